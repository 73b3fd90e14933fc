"""What was read for each ticker, and its audit."""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd
from rich.console import Console
from rich.text import Text

from uabt.data.history import Market
from uabt.report.terminal import new_table
from uabt.report.text import plain
from uabt.report.wording import describe_source


def show(prices: pd.DataFrame, market: Market, warnings: Sequence[str], console: Console) -> None:
    table = new_table("Ticker", ["Rows", "First date", "Last date", "First price", "Last price"])
    for row in _rows(prices, market):
        ends = [row["first_date"] or "", row["last_date"] or ""]
        ends += [f"{row[end]:,.7g}" if row["rows"] else "" for end in ("first_price", "last_price")]
        table.add_row(Text(plain(row["ticker"])), f"{row['rows']:,}", *ends)
    console.print(table)
    origins = {history.ticker: history.origin for history in market.histories}
    console.print(Text("\n" + plain(describe_source(origins, market.remark))))
    console.print(Text("\nAudit" if warnings else "\nThe audit found nothing.", "bold"))
    for warning in warnings:
        console.print(Text(f"- {plain(warning)}"))


def to_json(prices: pd.DataFrame, market: Market, warnings: Sequence[str]) -> str:
    content = {"source": market.source, "tickers": _rows(prices, market), "warnings": warnings}
    return json.dumps(content, indent=2)


def _rows(prices: pd.DataFrame, market: Market) -> list[dict[str, Any]]:
    rows = []
    for history in market.histories:
        known = prices[history.ticker].dropna()
        row: dict[str, Any] = {"ticker": history.ticker, "rows": len(known)}
        for name, end in (("first", 0), ("last", -1)):
            row[f"{name}_date"] = f"{known.index[end]:%Y-%m-%d}" if len(known) else None
            row[f"{name}_price"] = float(known.iloc[end]) if len(known) else None
        rows.append(row | {"origin": history.origin, "currency": history.currency})
    return rows
