"""What a run amounts to, from its figures alone, and the headline that says so."""

from enum import Enum, auto

from uabt.analysis.verdict import passed_capital
from uabt.doubt import Kind
from uabt.errors import listing
from uabt.report import wording
from uabt.report.recommended import Recommended
from uabt.report.text import fraction
from uabt.rules.strategy import FLAT

TOO_LARGE = 0.8
"""A bet whose best multiple is below this is too large."""
AMPLE_BPS = 100
"""No ordinary cost of trading comes near such a break-even."""
FUND_TURNOVER = 12
"""Returns that are traded less than so many times a year are taken to be net of their costs."""


class Outcome(Enum):
    DOUBTED = auto()
    IDLE = auto()
    LOSING = auto()
    LUCK = auto()
    RUINOUS = auto()
    OVERSIZED = auto()
    THIN = auto()
    FREE = auto()
    FRAGILE = auto()
    SUSPECT = auto()
    EXPOSURE = auto()
    SOUND = auto()


HEADLINES = {
    Outcome.DOUBTED: "Do not trade on this result: it shows signs of {doubts}.",
    Outcome.IDLE: "Do not trade this: {name} found no bet worth making.",
    Outcome.LOSING: "Do not trade {name}: it did no better than not trading.",
    Outcome.LUCK: "Do not trade {name} on this evidence: its gain may be luck.",
    Outcome.RUINOUS: "There is an edge, but no account could have held {name} at this size.",
    Outcome.OVERSIZED: "There is an edge, but {name} bets too much: bet {size} as much.",
    Outcome.THIN: "Take care: {name} has an edge, but its gain after risk may be luck.",
    Outcome.FREE: "Check the costs first: {name} has an edge, but this run paid none.",
    Outcome.FRAGILE: "Take care: {name} has an edge after costs, but a fragile one.",
    Outcome.SUSPECT: "Take care: {name} has an edge, but its record may flatter it.",
    Outcome.EXPOSURE: "No skill shown: {name} gained, but only by its exposure to {factors}.",
    Outcome.SOUND: "Worth trading, on this record: {name} beat not trading beyond luck.",
}
FOR_FLAT = {
    Outcome.IDLE: "Do not trade this: no strategy found a bet worth making.",
    Outcome.LOSING: "Do not trade this: no strategy did better than not trading.",
    Outcome.LUCK: "Do not trade on this evidence: the best result may be luck.",
    Outcome.RUINOUS: "Stay flat at this size: there is an edge, but no account could have held it.",
    Outcome.OVERSIZED: "Stay flat at this size: there is an edge, but only for {size} as much.",
    Outcome.THIN: "Stay flat for now: there is an edge, but its gain after risk may be luck.",
}
FOR_INVESTORS = {
    Outcome.IDLE: "Hold cash: {name} found nothing worth holding.",
    Outcome.LOSING: "Hold less of the {name} weights, or cash: they did not pay for their risk.",
    Outcome.LUCK: "Hold the {name} weights if you trust these assets: the gain may be luck.",
    Outcome.OVERSIZED: "Hold {size} as much of the {name} weights: they paid, but with much risk.",
    Outcome.THIN: "Hold the {name} weights: they beat cash, though after risk that may be luck.",
    Outcome.EXPOSURE: "Hold the {name} weights, or just {factors}: their gain is only exposure.",
    Outcome.SOUND: "Hold the {name} weights: on this record they beat cash beyond luck.",
}
"""An investor's money is somewhere in any case, so not trading is no advice."""


def outcome_of(chosen: Recommended) -> Outcome:
    row, kinds = chosen.row, {doubt.kind for doubt in chosen.cautions}
    if chosen.result.verdict.get("doubts"):
        return Outcome.DOUBTED
    if not row.get("days_held"):
        return Outcome.IDLE
    if chosen.has_edge and (passed_capital(row) or Kind.RUIN_LEFT_OUT in kinds):
        return Outcome.RUINOUS
    if not chosen.beats_flat:
        if chosen.has_edge and 0 < chosen.best_size < TOO_LARGE:
            return Outcome.OVERSIZED
        if chosen.has_edge and row["utility"] > 0:
            return Outcome.THIN
        return Outcome.LUCK if row["utility"] > 0 and not passed_capital(row) else Outcome.LOSING
    if _lacks_costs(chosen):
        return Outcome.FREE
    if chosen.is_only_exposure and _claims_skill(chosen):
        return Outcome.EXPOSURE
    if chosen.weaknesses:
        return Outcome.FRAGILE
    is_unchecked = chosen.result.command == "compare" and "cautions" not in chosen.result.verdict
    return Outcome.SUSPECT if kinds or is_unchecked else Outcome.SOUND


def headline(outcome: Outcome, chosen: Recommended) -> str:
    own = FOR_FLAT if chosen.label == FLAT else FOR_INVESTORS if chosen.is_long_only else {}
    if chosen.label == FLAT and chosen.beats_flat and outcome is not Outcome.DOUBTED:
        return f"Stay flat, as you asked, though {chosen.subject} beat that beyond luck."
    return (HEADLINES | own)[outcome].format(
        name=chosen.subject,
        size=fraction(chosen.cautious_size) if outcome is Outcome.OVERSIZED else "",
        factors="the factors" if "factors" in chosen.result.tables else "the market",
        doubts=listing(chosen.result.verdict.get("doubts", ())),
    )


def _claims_skill(chosen: Recommended) -> bool:
    """Whoever only spreads money over assets means to earn their exposure."""
    result, config = chosen.result, chosen.result.config
    is_mix = "mix" in config and len(result.tables["bets"]) == 1
    is_spreading = is_mix or (result.command == "allocate" and "expected_returns" not in config)
    return not (is_spreading and chosen.is_long_only) or "factors" in config


def _lacks_costs(chosen: Recommended) -> bool:
    result, row = chosen.result, chosen.row
    if result.command == "compare":
        return bool(result.verdict.get("free"))
    is_net = result.manifest["data"]["source"] == "returns" and row["turnover"] < FUND_TURNOVER
    is_ample = row["utility_break_even_bps"] > AMPLE_BPS
    return not (wording.has_costs(result.config) or is_net or is_ample)
