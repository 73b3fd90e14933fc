"""The exponential function on lanes. The C library's takes one lane at a time."""

import math

from uabt.numerics.jit import step
from uabt.numerics.lanes import Lanes, power_of_two


@step
def exp(x: Lanes) -> Lanes:
    """``e**x`` to 1e-13, for x up to 700 in size."""
    # Adding and removing 1.5 * 2**52 rounds to a whole number.
    twos = x * (1 / math.log(2.0)) + 1.5 * 2.0**52 - 1.5 * 2.0**52
    r = x - twos * math.log(2.0)
    # Taylor's series, grouped so that few products wait for each other.
    r2 = r * r
    r4 = r2 * r2
    low = 1.0 + r + r2 * (1 / 2 + r * (1 / 6))
    middle = 1 / 24 + r * (1 / 120) + r2 * (1 / 720 + r * (1 / 5040))
    high = 1 / 40320 + r * (1 / 362880) + r2 * (1 / 3628800 + r * (1 / 39916800))
    return (low + r4 * middle + r4 * r4 * high) * power_of_two(twos)
