import numba
import numpy as np

from uabt.numerics.exponential import exp
from uabt.numerics.lanes import WIDTH, clip, exponent, fill, load, log, mantissa, store, where


def exercise(table, out):
    a, b = load(table, 0), load(table, 1)
    results = (a + b, a - 2, 3.0 * b, a / b, a < b, a >= 1.0, where(a > b, a, -1.0), fill(7.0))
    more = (clip(b, 0.5, a + 1.0), log(a), mantissa(a), exponent(a), clip(a * np.nan, 0.0, 1.0))
    for row, value in enumerate(results + more):
        store(out, row, value)


def test_compiled_lanes_do_what_their_numpy_bodies_say():
    table = np.random.default_rng(0).lognormal(0, 3, (2, WIDTH))
    expected, compiled = np.empty((2, 13, WIDTH))
    exercise(table, expected)
    numba.njit(exercise)(table, compiled)
    np.testing.assert_allclose(compiled, expected, rtol=1e-15)


def test_the_exponential_is_numpys():
    table = np.random.default_rng(0).uniform(-1, 1, (300, WIDTH)) ** 5 * 700
    found = np.empty_like(table)
    one_row = numba.njit(lambda table, row, out: store(out, row, exp(load(table, row))))
    for row in range(len(table)):
        one_row(table, row, found)
    np.testing.assert_allclose(found, np.exp(table), rtol=1e-13)
