"""Reasons to distrust a result, however good its statistics."""

from dataclasses import dataclass
from enum import StrEnum


class Cause(StrEnum):
    """What is known to turn out an edge that nobody could trade."""

    LOOK_AHEAD = "look-ahead"
    DATES = "suspect dates"
    ROUNDING = "rounding noise"
    RETURNS = "returns given as prices"


@dataclass(frozen=True)
class Doubt:
    """A warning. With a ``cause`` it is direct evidence, and the run may claim no edge."""

    text: str
    cause: Cause | None = None
