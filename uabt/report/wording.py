"""The sentences about a pair's run that the terminal and the page share."""

from uabt.errors import counted
from uabt.market.calendar import FREQUENCIES
from uabt.store.result import Result

SOURCES = {"sample": "the bundled sample", "dataframe": "a DataFrame"}


def title(result: Result) -> str:
    dates = result.pnl.index
    frequency = FREQUENCIES[result.manifest["data"]["periods_per_year"]]
    length = counted(len(dates), "day" if frequency == "daily" else f"{frequency} period")
    pair = " / ".join(result.config["pair"])
    return f"{pair}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}, {length}"


def origin(result: Result) -> str:
    data = result.manifest["data"]
    where = SOURCES.get(data["source"]) or "; ".join(dict.fromkeys(data["origins"].values()))
    return f"Prices: {where}. {data['remark']}".strip()


HINDSIGHT = "The best alpha is chosen with hindsight. Nobody could have known it in advance."
