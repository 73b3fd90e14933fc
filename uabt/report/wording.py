"""The sentences about a run that the terminal and the page share."""

from collections.abc import Mapping
from typing import Any

from uabt.analysis.verdict import beyond_capital
from uabt.errors import counted, listing
from uabt.ledger.costs import costs_of
from uabt.ledger.ledger import DEFAULT_CAPITAL
from uabt.messages import say
from uabt.report.columns import compounds, period_of
from uabt.report.glossary import explain_signal
from uabt.report.recommended import recommended_of
from uabt.sizing.limits import limits_of
from uabt.sizing.limits.max_leverage import MaxLeverage
from uabt.sizing.limits.max_volatility import MaxVolatility
from uabt.sizing.limits.max_weight import MaxWeight
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

MOST_IDLE = 6
REALISTIC = say("{cost_bps=2} {borrow_bps=50} {max_leverage=4}")


def title(result: Result) -> str:
    dates = result.pnl.index
    return f"{subject(result)}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}, {length(result)}"


def length(result: Result) -> str:
    return counted(len(result.pnl), period_of(result))


def subject(result: Result) -> str:
    """What the run trades."""
    config, kind = result.config, RunKind.of(result)
    if result.command == "judge":
        names = result.pnl.columns
        return listing(names) if len(names) < 3 else counted(len(names), "record")
    if kind is RunKind.PAIR:
        return " / ".join(config["pair"])
    if kind is RunKind.BASKET:
        legs = [f"{weight:+g} {ticker}" for ticker, weight in config["basket"].items()]
        return legs[0].removeprefix("+1 ") if len(legs) == 1 else listing(legs, 5)
    if "mix" in config and len(result.tables["bets"]) == 1:
        return listing((f"{100 * share:.3g}% {name}" for name, share in config["mix"].items()), 5)
    assets = counted(result.tables["assets"]["ticker"].nunique(), "asset")
    return (
        f"{listing(result.tables['bets'].index, 4)} on {assets}" if kind is RunKind.BOOK else assets
    )


def signals(result: Result) -> list[str]:
    """What each of a book's signals does."""
    named = result.config.get("signals", {}).items()
    return [f"{name} {explain_signal(label)}" for name, label in named]


def has_costs(config: Mapping[str, Any]) -> bool:
    return bool(costs_of(config))


def has_cap(config: Mapping[str, Any]) -> bool:
    return any(isinstance(limit, MaxLeverage | MaxWeight) for limit in limits_of(config))


def origin(result: Result) -> str:
    data = result.manifest["data"]
    return describe_source(data["origins"], data["remark"])


def describe_source(origins: Mapping[str, str], remark: str) -> str:
    places = list(dict.fromkeys(origins.values()))
    if len(places) > 4:
        places = list(dict.fromkeys(place.partition(", column ")[0] for place in places))
    more = f"; and {len(places) - 4:,} more" if len(places) > 4 else ""
    return f"Prices: {'; '.join(places[:4])}{more}." + (" " + remark if remark else "")


def terms(config: Mapping[str, Any], period: str, *, is_spread: bool) -> str:
    """The conditions of trading, with a plain word where they flatter the result."""
    costs, limits, rate = costs_of(config), limits_of(config), config.get("cash_rate")
    parts = [*map(str, costs)] or ["no costs"]
    if config.get("cost_aware"):
        parts[0] += ", weighed in each decision"
    if rate:
        parts.append(f"cash at {rate:.2%}" if isinstance(rate, float) else "cash at its rates")
    parts.append(f"trades {counted(config['lag'], period)} late" if config["lag"] else "no delay")
    parts += map(str, limits)
    if band := config.get("band"):
        parts.append(f"no trade within {100 * band:g} points of the target")
    if not any(isinstance(limit, MaxLeverage | MaxWeight | MaxVolatility) for limit in limits):
        parts.append("no cap on leverage")
    sentence = f"{', '.join(parts[:-1])} and {parts[-1]}."
    sentence = sentence[0].upper() + sentence[1:]
    if is_spread and not (costs or limits or config["lag"]):
        sentence += say(" These defaults are the paper's. For a realistic run, add {}.", REALISTIC)
    return sentence


def account(result: Result) -> str:
    """What the account began with, and what was paid in."""
    config = result.config
    capital = config.get("capital", DEFAULT_CAPITAL)
    if not compounds(result):
        return f"On a constant capital of {capital:,.0f}."
    flows = []
    if deposit := config.get("deposit"):
        flows.append(f"{abs(deposit):,.0f} {'paid in' if deposit > 0 else 'taken out'} each month")
    if "flows" in config:
        flows.append("your deposits and withdrawals")
    paid = f", with {' and '.join(flows)}" if flows else ""
    if flows and (chosen := recommended_of(result)) in result.summary.index:
        paid += f" ({result.summary['net_flows'][chosen]:+,.0f} in all)"
    return f"The account compounds from {capital:,.0f}{paid}."


def idleness(result: Result) -> list[str]:
    """Why each strategy that never traded did not. Those with one reason share a sentence."""
    labels: dict[str, list[str]] = {}
    for label, reason in result.manifest.get("never_traded", {}).items():
        labels.setdefault(reason, []).append(label)
    # Of a sweep's many idle levels, the last came nearest.
    return [f"{listing(idle, 3)} never traded. " + why for why, idle in labels.items()][-MOST_IDLE:]


def ruin(result: Result) -> str:
    """Which strategies lost all their capital, or as much in a day or from a peak."""
    dates = result.summary["ruin_date"]
    ruined = [f"{label} on {day}" for label, day in dates[dates != ""].sort_values().items()]
    rows = result.summary[dates == ""].to_dict("index")
    losses = {label: beyond_capital(row, period_of(result)) for label, row in rows.items()}
    fallen = [f"{label} {loss}" for label, loss in losses.items() if loss]
    groups = {"The capital was lost by": ruined, "After earlier gains,": fallen}
    return " ".join(f"{words} {listing(named, 3)}." for words, named in groups.items() if named)
