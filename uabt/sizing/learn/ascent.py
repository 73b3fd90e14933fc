"""What CVaR-SGD returns. It imports without JAX, as every public type must."""

from dataclasses import dataclass
from typing import Any

from uabt.numerics.arrays import Array


@dataclass(frozen=True)
class Ascent:
    """The last ``params``, the ``average`` of all iterates, and each step's CVaR in ``values``.

    A step's CVaR is that on its own models.
    """

    params: Any
    average: Any
    values: Array
