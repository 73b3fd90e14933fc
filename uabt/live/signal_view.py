"""The next position, in the terminal and as JSON."""

import json
from collections.abc import Mapping
from typing import Any

from rich.console import Console
from rich.text import Text

from uabt.errors import counted
from uabt.live.next_position import Signal
from uabt.messages import say
from uabt.report import wording
from uabt.report.terminal import key, new_table
from uabt.report.text import number, plain

SIGNED = number("+,.0f")
NO_ADVICE = "These are sizes only. uabt backtest says whether any of them is worth trading."
KEY = {
    "Position": "Units of the spread per dollar of capital. Below zero is short.",
    "Target": "What to hold of each ticker, or leg, until the next close.",
    "Order": "The shares to trade to get there.",
}


def show(signal: Signal, config: Mapping[str, Any], console: Console) -> None:
    first = signal.orders.loc[signal.positions.index[0]]
    closes = ", ".join(f"{ticker} {price:,.6g}" for ticker, price in first["price"].items())
    age = f"{counted(signal.age_days, 'day')} old"
    console.print(Text(plain(f"After the close of {signal.as_of} ({age}): {closes}"), "bold"))
    console.print(NO_ADVICE)
    terms = wording.terms(config, "period", is_spread=True)
    console.print(Text(f"\n{terms}\n{plain(signal.origin)}\n", "dim"))
    table = new_table("Strategy", ["Position", "Leg", "Target dollars", "Target shares", "Order"])
    for label, position in signal.positions.items():
        lead = [str(label), number("+.3g")(position)]
        for ticker, leg in signal.orders.loc[str(label)].iterrows():
            shares = round(leg["order_shares"])
            order = f" {'buy' if shares > 0 else 'sell'} {abs(shares):,}" if shares else "none"
            target = SIGNED(round(leg["dollars"])), SIGNED(round(leg["shares"]))
            table.add_row(*lead, Text(plain(str(ticker))), *target, order)
            lead = ["", ""]
    console.print(table, "", key((), KEY), "", key(signal.positions.index))
    held = ", ".join(
        f"{SIGNED(shares)} {ticker}" for ticker, shares in first["held_shares"].items()
    )
    terms = say(
        "For a capital of {:,.0f} ({capital}), holding {} ({holdings}).", signal.capital, held
    )
    console.print(Text("\n" + plain(terms), "dim"))
    for label, reason in signal.reasons.items():
        if label != "flat":
            console.print(Text(f"{label} is flat. {reason}"))


def to_json(signal: Signal) -> str:
    content = {
        "as_of": signal.as_of.isoformat(),
        "age_days": signal.age_days,
        "capital": signal.capital,
        "positions": signal.positions.to_dict(),
        "orders": {
            label: legs.droplevel(0).to_dict("index")
            for label, legs in signal.orders.groupby(level=0, sort=False)
        },
        "reasons": signal.reasons,
        "origin": signal.origin,
        "warnings": signal.warnings,
    }
    return json.dumps(content, indent=2)
