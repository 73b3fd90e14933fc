"""What a strategy holds at the end of its run."""

import pandas as pd

from uabt.errors import counted
from uabt.report.columns import GAIN, SHARE
from uabt.report.page import Table
from uabt.store.run_record import Result

DUST = 1e-9
WORDS = 150
"""The characters that a sentence may spend on holdings."""


def assets_of(result: Result, strategy: str) -> pd.DataFrame:
    assets = result.tables["assets"]
    return assets[assets["strategy"] == strategy].set_index("ticker")


def weights_now(result: Result, strategy: str) -> tuple[pd.Timestamp, "pd.Series[float]"]:
    """Their close, and the weights that are not zero, the largest first.

    A pair keeps no weights for its last close, whose day has not come.
    """
    if "assets" in result.tables:
        day, weights = result.pnl.index[-1], assets_of(result, strategy)["weight"]
    elif len(decided := result.weights[strategy]):
        day, weights = decided.index[-1], decided.iloc[-1]
    else:
        day, weights = result.pnl.index[-1], pd.Series(dtype=float)
    held = weights[weights.abs() > DUST]
    return day, held.sort_values(key=abs, ascending=False, kind="stable")


def spell_weight(weight: float, sign: str = "+") -> str:
    """No holding rounds to nothing.

    >>> spell_weight(0.3), spell_weight(-0.00004)
    ('+30.0%', '-0.004%')
    """
    return f"{weight:{sign},.1%}" if abs(weight) >= 0.0005 else f"{100 * weight:{sign}.1g}%"


def in_words(weights: "pd.Series[float]", *, with_cash: bool) -> str:
    """As many as fit a line or two."""
    words, room = [], WORDS
    for ticker, weight in weights.items():
        text = f"{str(ticker)[:32]} {spell_weight(weight, '-' if with_cash else '+')}"
        if (room := room - len(text) - 2) < 0:
            break
        words.append(text)
    if rest := len(weights) - len(words):
        words.append(f"{rest:,} more")
    if with_cash and abs(cash := 1 - weights.sum()) >= 0.005:
        words.append(f"cash {cash:,.1%}")
    return ", ".join(words) or "Nothing"


def holdings_table(result: Result, strategy: str, most: int | None = None) -> Table:
    day, weights = weights_now(result, strategy)
    rows = [[str(ticker), spell_weight(weight)] for ticker, weight in weights[:most].items()]
    headings = ["Holding", "Weight now"]
    if "assets" in result.tables:
        past = assets_of(result, strategy).loc[weights.index[:most], ["mean_leverage", "pnl"]]
        rows = [
            [*row, SHARE(a), GAIN(b)] for row, (a, b) in zip(rows, past.to_numpy(), strict=True)
        ]
        headings += ["Mean size", "Total P&L"]
    held = counted(len(weights), "asset") if len(weights) else "nothing"
    caption = f"{strategy} holds {held} after the close of {day:%Y-%m-%d}."
    if len(rows) < len(weights):
        caption += f" These are the largest {len(rows)}; assets.csv has them all."
    return Table("What it holds", caption, headings, rows)
