"""One path of weights in a book."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from uabt.doubt import Doubt
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Array, Integers


@dataclass(frozen=True)
class Bet:
    """``targets`` are weights on the whole panel, from the first row that the bet can decide.

    A book joins its bets' ``tables`` by name, with the bet's name as their first column. One that
    is made from ``scores`` has their rows, and their values with NaN for a blank.
    """

    name: str
    targets: Targets
    doubts: Sequence[Doubt] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    scores: tuple[Integers, Array] | None = None
