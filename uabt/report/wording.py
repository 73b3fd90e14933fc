"""The sentences about a pair's run that the terminal and the page share."""

from collections.abc import Mapping

from uabt.errors import counted
from uabt.market.calendar import FREQUENCIES
from uabt.store.result import Result


def title(result: Result) -> str:
    dates = result.pnl.index
    frequency = FREQUENCIES[result.manifest["data"]["periods_per_year"]]
    length = counted(len(dates), "day" if frequency == "daily" else f"{frequency} period")
    pair = " / ".join(result.config["pair"])
    return f"{pair}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}, {length}"


def origin(result: Result) -> str:
    data = result.manifest["data"]
    return describe_source(data["origins"], data["remark"])


def describe_source(origins: Mapping[str, str], remark: str) -> str:
    places = list(dict.fromkeys(origins.values()))
    more = f"; and {len(places) - 4:,} more" if len(places) > 4 else ""
    return f"Prices: {'; '.join(places[:4])}{more}. {remark}".strip()


HINDSIGHT = "The best alpha is chosen with hindsight. Nobody could have known it in advance."
