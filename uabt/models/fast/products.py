"""A sum of logarithms, kept as a product, which costs far less."""

import math
from typing import TypeAlias

from uabt.numerics.jit import step
from uabt.numerics.lanes import Lanes, exponent, log, mantissa

Product: TypeAlias = tuple[Lanes, Lanes]
"""``(rest, twos)`` stands for ``rest * 2**twos``."""

FACTORS = 16
"""Factors multiplied before the exponent is taken out.

A product that underflows makes a variance near zero look infinitely likely. Sixteen factors of at
least 1e-18 cannot.
"""


@step
def multiplied(product: Product, factor: Lanes, count: int) -> Product:
    """The product with its ``count``-th factor."""
    rest, twos = product
    rest *= factor
    if count % FACTORS == 0:
        rest, twos = mantissa(rest), twos + exponent(rest)
    return rest, twos


@step
def log_of(product: Product) -> Lanes:
    return log(product[0]) + math.log(2.0) * product[1]
