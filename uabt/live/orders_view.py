"""Orders in the terminal, as CSV and as JSON."""

import json
from typing import Any

import pandas as pd
from rich.console import Console
from rich.text import Text

from uabt.errors import counted, listing
from uabt.live.findings import Orders
from uabt.report.terminal import key, new_table
from uabt.report.text import number, plain
from uabt.store import csv_tables

FORMAT_VERSION = 1
COUNTS = ("held", "target", "shares")
KEY = {
    "Weight": "The target, as a share of capital. Below zero is short.",
    "Held, Target": "The shares that you have, and should have.",
    "Value": "What the order costs at the last close.",
}


def show(found: Orders, console: Console) -> None:
    orders, unit = found.orders, f" {found.currency}" if found.currency else ""
    title = f"Orders for {found.strategy}, after the close of {found.as_of}"
    console.print(Text(plain(title), "bold"))
    console.print(Text(plain(_summary(orders, unit))))
    if found.next_close:
        console.print(Text(_timing(found)))
    capital = f"Capital: {found.capital:,.0f}{unit or ', in the currency of the prices'}."
    capital += f" Cash after the orders, before fees: {found.cash_after:,.2f}."
    console.print(Text(f"\n{plain(found.origin)}\n{plain(capital)}", "dim"))
    table = new_table(
        "Ticker", ["Weight", "Held", "Target", "Order", f"Price{unit}", f"Value{unit}"]
    )
    for ticker, row in orders.iterrows():
        shares = row["shares"]
        table.add_row(
            Text(plain(str(ticker))),
            number("+.1%")(row["weight"]),
            _count(row["held"]),
            _count(row["target"]),
            f"{'buy' if shares > 0 else 'sell'} {_count(abs(shares))}" if shares else "none",
            f"{row['price']:,.2f}" if abs(row["price"]) >= 1 else f"{row['price']:.4g}",
            number("+,.0f")(row["value"]),
        )
    if len(orders):
        console.print("", table, "", key([found.strategy], KEY))
    if notes := _notes(found):
        console.print(Text("\n" + "\n".join(map(plain, notes))))


def _summary(orders: pd.DataFrame, unit: str) -> str:
    value = orders["value"][orders["shares"] != 0]
    if value.empty:
        return "Nothing to trade."
    return (
        f"{counted(len(value), 'order')}: buy {value[value > 0].sum():,.0f} and sell "
        f"{abs(value[value < 0].sum()):,.0f}{unit}. uabt sends none of them."
    )


def asides(found: Orders) -> list[str]:
    """What a CSV has no place for."""
    return [_timing(found), *_notes(found)] if found.next_close else _notes(found)


def _timing(found: Orders) -> str:
    return f"The run has a lag, so trade at the next close: {found.next_close}, holidays aside."


def _notes(found: Orders) -> list[str]:
    held = [f"{_count(shares)} {name}" for name, shares in found.outside.items()]
    outside = f"Outside the run, and left alone: {listing(held, len(held))}."
    return [*found.notes, outside] if held else found.notes


def to_csv(found: Orders) -> bytes:
    table = found.orders[[*COUNTS, "price", "value"]].round({"value": 2})
    whole = [name for name in COUNTS if (table[name] % 1 == 0).all()]
    table = table.astype(dict.fromkeys(whole, "int64"))
    return csv_tables.to_csv(table.assign(currency=found.currency or "", as_of=str(found.as_of)))


def to_json(found: Orders) -> str:
    content = {
        "format_version": FORMAT_VERSION,
        "as_of": found.as_of.isoformat(),
        "today": found.today.isoformat(),
        "due": (found.next_close or found.as_of).isoformat(),
        "strategy": found.strategy,
        "capital": found.capital,
        "cash_after": found.cash_after,
        "currency": found.currency,
        "orders": [_order(str(ticker), row) for ticker, row in found.orders.iterrows()],
        "outside": [{"ticker": name, "held": _plain(n)} for name, n in found.outside.items()],
        "origin": found.origin,
        "notes": [_timing(found), *found.notes] if found.next_close else found.notes,
        "warnings": found.warnings,
    }
    return json.dumps(content, indent=2, allow_nan=False)


def _order(ticker: str, row: "pd.Series[float]") -> dict[str, Any]:
    figures = {str(key): _plain(x) if key in COUNTS else float(x) for key, x in row.items()}
    return {"ticker": ticker, **figures}


def _plain(shares: float) -> float:
    return int(shares) if float(shares).is_integer() else float(shares)


def _count(shares: float) -> str:
    return f"{shares:,.6f}".rstrip("0").rstrip(".")
