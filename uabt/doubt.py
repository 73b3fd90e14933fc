"""Reasons to distrust a result, however good its statistics: their kinds, and all their words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Self

from uabt.messages import repeatable, say


class Cause(StrEnum):
    """What is known to turn out an edge that nobody could trade."""

    LOOK_AHEAD = "look-ahead"
    DATES = "suspect dates"
    ROUNDING = "rounding noise"
    RETURNS = "returns given as prices"
    BOUNCE = "bid-ask bounce"


class Kind(StrEnum):
    """What was found. A run saves these values, so they never change."""

    NOTE = "note"
    LEAKING_WEIGHTS = "leaking-weights"
    LEAKING_FORECASTS = "leaking-forecasts"
    LONG_LEAK = "long-leak"
    MISSING_WEEKDAY = "missing-weekday"
    LEADING_LEG = "leading-leg"
    ONLY_ROUNDING = "only-rounding"
    MUCH_ROUNDING = "much-rounding"
    GROSS_RETURNS = "gross-returns"
    BOUNCE = "bounce"
    AMONG_PAIRS = "among-pairs"
    HIGH_SHARPE = "high-sharpe"
    FLEETING = "fleeting"
    SMOOTHED = "smoothed"
    UNSEEN_CRASH = "unseen-crash"
    RUIN_LEFT_OUT = "ruin-left-out"
    LOSS_LEFT_OUT = "loss-left-out"


WORDING = {
    Kind.LEAKING_WEIGHTS: (
        "{subject} has a correlation of {correlation:.2f} with the returns that it earns, beyond "
        "what earlier returns explain. That is look-ahead: a row dated t is traded at t's close, "
        "and may use no later price."
    ),
    Kind.LEAKING_FORECASTS: (
        "{subject} have a correlation of {correlation:.2f} with the change that they trade, "
        "beyond what earlier changes explain. That is look-ahead: the row dated t may use only "
        "closes before t, so a rolling figure needs .shift(1)."
    ),
    Kind.LONG_LEAK: (
        "{subject}: a correlation of {correlation:.2f} with the move over the next {span} rows, "
        "beyond what earlier prices explain. That is look-ahead, as from a centred mean, "
        "interpolated data, or a period's figure dated at its start."
    ),
    Kind.MISSING_WEEKDAY: "The legs share no {weekday}s, so the dates of one may be a day off.",
    Kind.LEADING_LEG: (
        "{leader} seems to lead {follower} by a row{when}: its moves correlate {lead:.2f} with "
        "{follower}'s next, and {together:.2f} with those of the same date. Check that both are "
        "dated alike and close at the same hour."
    ),
    Kind.ONLY_ROUNDING: (
        "No position on {days}: the spread was no more than the rounding of its prices, as when "
        "one leg is a copy of another or has merged into it."
    ),
    Kind.MUCH_ROUNDING: (
        "The rounding of its prices makes up {share:.0%} of the spread's variance. Rounding "
        "reverses at the next close like an edge, but cannot be traded."
    ),
    Kind.GROSS_RETURNS: "{subject} hovers around 1 like a gross return, not a price.",
    Kind.BOUNCE: (
        "The closes of {tickers} bounce by about {size:.2%} either way, as between bid and ask. "
        "Trading at them makes {share:,.0%} of the profit of {subject}, but a real order would "
        "pay that spread and not earn it."
    ),
    Kind.AMONG_PAIRS: (
        "{subject} has a doubt about {doubted:,} of the {chosen} that it chose. The first is "
        "{first}"
    ),
    Kind.HIGH_SHARPE: (
        "{subject} has a Sharpe ratio of {sharpe:.1f}. Real strategies seldom keep one above 3, "
        "so first rule out look-ahead, stale prices and a rare large loss."
    ),
    Kind.FLEETING: (
        "{subject} has a Sharpe ratio of {sharpe:.1f}, and its edge is gone if each trade comes "
        "one {period} later. A real reversal can look like that, but so do stale closes and the "
        "bounce between bid and ask."
    ),
    Kind.SMOOTHED: (
        "The returns of {subject} look smoothed, as by appraisals or stale prices: each correlates "
        "{autocorrelation:.2f} with the last. So its {rows:,} rows are worth about "
        "{independent:,.0f} independent ones, and its volatility understates its risk."
    ),
    Kind.UNSEEN_CRASH: (
        "{subject} has a short, smooth record, as selling insurance has until its first crash. No "
        "test sees a crash that has not happened: one loss of {loss:,.1%} of capital would undo "
        "all {years:.1f} years."
    ),
    Kind.RUIN_LEFT_OUT: (
        "{subject} was ruined in its own run, with a drawdown of {drawdown:,.1%} of capital. The "
        "comparison does not show that, as {rows:,} of its rows are left out."
    ),
    Kind.LOSS_LEFT_OUT: (
        "{subject} lost {loss:,.1%} of capital on the {rows:,} of its rows that are left out, "
        "against a gain of {gain:,.1%} on those compared."
    ),
}
CURES = {
    Cause.LOOK_AHEAD: "Make each row use only what was known at its date's close.",
    Cause.DATES: "Check that the prices share one calendar and one closing time.",
    Cause.ROUNDING: say(
        "Use prices with more decimals, or begin after the coarse ones with {start}."
    ),
    Cause.RETURNS: say(
        "Take 1 from each value, and pass the file with {returns} in place of {prices}."
    ),
    Cause.BOUNCE: say(
        "Use prices midway between bid and ask, or charge the bounce with {cost_bps}."
    ),
}


@dataclass(frozen=True)
class Doubt:
    """A warning. With a ``cause`` it is direct evidence, and the run may claim no edge.

    ``figures`` fill the wording of its kind. ``bet`` names the bet that it is about, if any.
    """

    kind: Kind
    figures: Mapping[str, Any] = field(default_factory=dict)
    cause: Cause | None = None
    bet: str | None = None

    @classmethod
    def note(cls, text: str) -> Self:
        """A remark on the input, on which no verdict depends."""
        return cls(Kind.NOTE, {"text": text})

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        cause = record["cause"] and Cause(record["cause"])
        return cls(Kind(record["kind"]), record["figures"], cause, record["bet"])

    @property
    def record(self) -> dict[str, Any]:
        """As a verdict saves it."""
        cause = self.cause and self.cause.value
        return {
            "kind": self.kind.value,
            "figures": {**self.figures},
            "cause": cause,
            "bet": self.bet,
        }

    @property
    def warning(self) -> str:
        """Its text, which a view may join with others of its kind."""
        subject = self.bet or self.figures.get("subject")
        is_alone = self.kind is Kind.NOTE or not subject
        return self.text if is_alone else repeatable(self.text, self.kind.value, str(subject))

    @property
    def text(self) -> str:
        is_note = self.kind is Kind.NOTE
        text: str = self.figures["text"] if is_note else WORDING[self.kind].format_map(self.figures)
        return f"{self.bet}: " + text if self.bet else text
