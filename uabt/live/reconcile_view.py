"""A reconciliation in the terminal and as JSON."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from rich.console import Console
from rich.text import Text

from uabt.errors import counted, listing
from uabt.live.findings import CAUSES, MISSED, Reconciliation
from uabt.messages import say
from uabt.report.terminal import key, new_table
from uabt.report.text import number, plain

FORMAT_VERSION = 1
GROUPS = {"revised_prices": ("revised",), "missed_trades": MISSED, "rounding": ("rounding",)}
ROWS = {
    "Revised prices or signals": ("revised",),
    "Missed trades": MISSED,
    "  on skipped days": ("skipped",),
    "  on refused days": ("refused",),
    "  not filled as ordered": ("unfilled",),
    say("Rounding and {min_trade}"): ("rounding",),
    "All": CAUSES,
}
KEY = {
    "Days": "The days on which this cause set the account apart.",
    "Position": "The gap in money held, long or short. Causes can cancel in All.",
    "P&L": "The account's less the backtest's, at today's closes and before costs.",
    "Revised": "A price or a signal has changed since the order was made.",
    "Refused": "uabt gave no order, as the prices or signals were unfit.",
}


def show(found: Reconciliation, console: Console) -> None:
    days, unit = found.days, f" {found.currency}" if found.currency else ""
    span = f"from {days.index[0]:%Y-%m-%d} to {days.index[-1]:%Y-%m-%d}"
    console.print(Text(plain(f"{found.strategy} beside its backtest, {span}"), "bold"))
    live, backtest = days["live"].sum(), days["backtest"].sum()
    gains = (
        f"In {counted(len(days), 'day')} the account made {_money(live)}{unit} and the backtest "
        f"{_money(backtest)}, a difference of {_money(live - backtest)}."
    )
    console.print(Text(plain(gains) + "\n"))
    table = new_table("Cause", ["Days", "Mean position", "Largest position", "P&L"])
    for name, causes in ROWS.items():
        part = _totals(found, causes)
        sizes = (f"{part[key]:,.0f}" for key in ("mean_position", "largest_position"))
        table.add_row(name, f"{part['days']:,}", *sizes, _money(part["pnl"]))
    console.print(table, "", key((), KEY), "")
    for event in _events(found):
        console.print(Text(plain(event)))
    console.print(Text("The last order is taken as filled. Financing is left out.", "dim"))


def to_json(found: Reconciliation) -> str:
    days, differences = found.days, found.differences
    live, backtest = float(days["live"].sum()), float(days["backtest"].sum())
    content = {
        "format_version": FORMAT_VERSION,
        "strategy": found.strategy,
        "currency": found.currency,
        "live_pnl": live,
        "backtest_pnl": backtest,
        "difference": live - backtest,
        **{name: _totals(found, causes) for name, causes in GROUPS.items()},
        "unexplained": live - backtest - float(differences["pnl"].sum()),
        "causes": {cause: _totals(found, [cause]) for cause in CAUSES},
        "splits": [
            dict(zip(("date", "ticker", "ratio"), s, strict=True)) for s in found.rescalings
        ],
        "days": _records(days.reset_index()),
        "differences": _records(differences),
        "warnings": found.warnings,
    }
    return json.dumps(content, indent=2, allow_nan=False)


def _records(table: pd.DataFrame) -> list[Any]:
    return table.assign(date=table["date"].dt.strftime("%Y-%m-%d")).to_dict("records")


def _money(amount: float) -> str:
    return number("+,.2f")(round(amount, 2))


def _totals(found: Reconciliation, causes: Sequence[str]) -> dict[str, float]:
    own = found.differences[found.differences["cause"].isin(causes)]
    by_day = own.groupby(["date", "ticker"])["position"].sum().abs().groupby("date").sum()
    return {
        "days": len(by_day),
        "mean_position": float(by_day.sum() / len(found.days)),
        "largest_position": float(by_day.to_numpy().max(initial=0.0)),
        "pnl": float(own["pnl"].sum()),
    }


def _events(found: Reconciliation) -> Iterator[str]:
    days, differences = found.days, found.differences
    for status, words in (("skipped", "The job did not run"), ("refused", "It gave no order")):
        if len(dates := days.index[days["status"] == status]):
            yield f"{words} for {listing((f'{day:%Y-%m-%d}' for day in dates), 4)}."
    for cause, words in (("unfilled", "Not filled as ordered"), ("revised", "Revised")):
        own = differences[differences["cause"] == cause]
        own = own[own["date"].isin(days.index[days["status"] == "ordered"])]
        largest = own.loc[own["position"].abs().sort_values(ascending=False).index]
        cases = [
            f"{ticker} on {day:%Y-%m-%d} ({position:+,.0f})"
            for day, ticker, position in largest[["date", "ticker", "position"]].to_numpy()
            if abs(position) >= 0.5
        ]
        if cases:
            yield f"{words}, largest first: {listing(cases, 3)}."
    for day, ticker, ratio in found.rescalings:
        terms = f"{ratio:.4g} for 1" if ratio > 1 else f"1 for {1 / ratio:.4g}"
        yield f"{ticker} split {terms} by {day}, which is no trade."
