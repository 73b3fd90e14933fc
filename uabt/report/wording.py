"""The sentences about a pair's run that the terminal and the page share."""

from collections.abc import Mapping
from typing import Any

from uabt.errors import counted, listing
from uabt.evaluate.verdict import beyond_capital
from uabt.market.calendar import frequency_of
from uabt.store.result import Result


def title(result: Result) -> str:
    dates = result.pnl.index
    periods = result.manifest["data"]["periods_per_year"]
    frequency = frequency_of(periods) or ("daily" if periods > 160 else "")
    length = counted(len(dates), "day" if frequency == "daily" else f"{frequency} period".strip())
    pair = " / ".join(result.config["pair"])
    return f"{pair}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}, {length}"


def origin(result: Result) -> str:
    data = result.manifest["data"]
    return describe_source(data["origins"], data["remark"])


def describe_source(origins: Mapping[str, str], remark: str) -> str:
    places = list(dict.fromkeys(origins.values()))
    if len(places) > 4:
        places = list(dict.fromkeys(place.partition(", column ")[0] for place in places))
    more = f"; and {len(places) - 4:,} more" if len(places) > 4 else ""
    return f"Prices: {'; '.join(places[:4])}{more}. {remark}".strip()


def terms(config: Mapping[str, Any]) -> str:
    """The conditions of trading, with a plain word where they flatter the result."""
    cost, borrow, cap = config["cost_bps"], config["borrow_bps"], config.get("max_leverage")
    parts = [
        f"Costs of {cost:g} bp a leg and borrow of {borrow:g} bp a year"
        if cost or borrow
        else "No costs",
        f"trades {counted(config['lag'], 'day')} late" if config["lag"] else "no delay",
        f"leverage capped at {cap:g}" if cap else "no cap on leverage",
    ]
    if config["cost_aware"]:
        parts[0] += ", weighed in each decision"
    as_paper = not (cost or borrow or cap or config["lag"])
    remedy = ", as in the paper; see --cost-bps, --lag and --max-leverage" if as_paper else ""
    return f"{parts[0]}, {parts[1]} and {parts[2]}{remedy}."


def ruin(result: Result) -> str:
    """Which strategies lost all their capital, or as much in a day or from a peak."""
    dates = result.summary["ruin_date"]
    ruined = [f"{label} on {day}" for label, day in dates[dates != ""].sort_values().items()]
    rows = result.summary[dates == ""].to_dict("index")
    fallen = [f"{label} {loss}" for label, row in rows.items() if (loss := beyond_capital(row))]
    sentences = [f"Losses passed capital for {listing(ruined, 3)}."] * bool(ruined)
    sentences += [f"After earlier gains, {listing(fallen, 3)}."] * bool(fallen)
    return " ".join(sentences)


HINDSIGHT = "The best alpha is chosen with hindsight. Nobody could have known it in advance."
