"""Charts that compare a run's strategies over time."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis.curves import drawdown, rolling_sharpe, rolling_volatility
from uabt.report.columns import compounds, period_of
from uabt.report.figures import GREY, INK, Figure, Trace, axis, line, stroke
from uabt.report.page import marks
from uabt.report.recommended import Recommended, recommended_of
from uabt.rules.strategy import FLAT, PLUG_IN, swept_families
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

RECENT_ROWS = 90
PERCENT = {"yaxis": axis("Share of capital", tickformat=",.3~%", hoverformat=",.1%")}


def featured(result: Result) -> list[str]:
    """The strategies worth a row each: of a family with several levels, only the best."""
    families = swept_families(list(result.summary.index))
    swept = {label for family in families.values() for label in family}
    named = {result.verdict["leader"], recommended_of(result), Recommended(result).subject}
    hidden = swept - {*result.manifest.get("hindsight_best", ()), *named}
    return [label for label in result.summary.index if label not in hidden]


def named(result: Result, label: str) -> str:
    """As a legend names it."""
    roles = dict.fromkeys(result.manifest.get("hindsight_best", ()), "hindsight") | marks(result)
    return f"{label} ({roles[label]})" if label in roles else label


def styles(result: Result) -> dict[str, dict[str, Any]]:
    """The strategies that get a line, each with the colour and dash that it has in every chart."""
    labels = [label for label in featured(result) if label != FLAT] or [FLAT]
    coloured = [label for label in labels if label != PLUG_IN]
    coloured.sort(key=lambda label: label != recommended_of(result))
    chosen = {label: stroke(k) for k, label in enumerate(coloured)}
    chosen[PLUG_IN] = {"colour": GREY, "dash": "solid"}
    for label in _twins(labels)[:1]:
        chosen[label]["dash"] = "dot"
    benchmark = result.verdict.get("benchmark", FLAT)
    if len(labels) > 1 and benchmark != recommended_of(result):
        chosen[benchmark] = {"colour": INK, "dash": "dash"}
    return {label: chosen[label] for label in labels}


def at_first(result: Result) -> dict[str, bool | str]:
    """Each line's ``visible``. An allocation or a book opens on those that its answer names."""
    labels, chosen = list(styles(result)), Recommended(result)
    shown = {chosen.subject, result.verdict.get("benchmark")}
    if RunKind.of(result).is_spread or chosen.label == FLAT:
        shown |= set(labels) - set(_twins(labels))
    return {label: label in shown or "legendonly" for label in labels}


def cumulative_pnl(result: Result) -> Figure:
    traces = lines(result, result.pnl, lambda pnl: pnl.cumsum())
    caption = (
        "After costs, on a constant capital. It does not compound, so a loss can pass 100%. "
        "Select a name to hide or show its line."
    )
    return Figure("Cumulative P&L", caption, traces, PERCENT, 420)


def drawdowns(result: Result) -> Figure:
    compound = compounds(result)
    traces = lines(result, result.pnl, lambda pnl: drawdown(np.asarray(pnl), compound))
    if not compound:
        return Figure("Drawdown", "The cumulative P&L below its peak so far.", traces, PERCENT)
    layout = {"yaxis": PERCENT["yaxis"] | axis("Below the peak")}
    return Figure("Drawdown", "Deposits and withdrawals do not count.", traces, layout)


def by_strategy(result: Result, table: str, title: str, caption: str) -> Figure:
    """A table of daily shares of capital."""
    return Figure(title, caption, lines(result, result.tables[table], list, width=1), PERCENT, 300)


def positions(result: Result) -> list[Figure]:
    """Years of daily positions are a solid block of ink, so the chart opens on the last days."""
    if not (kind := RunKind.of(result)).is_spread:
        return []
    unit = "Shares" if result.config["spread"] == "price" else "Dollars"
    held = f"{unit} of {result.prices.columns[0]}" if kind is RunKind.PAIR else "Baskets"
    caption = f"{held} held per dollar of capital."
    traces = lines(result, result.positions, list, width=1)
    if len(result.positions) <= RECENT_ROWS:
        return [Figure("Positions", caption, traces)]
    recent = result.positions[-RECENT_ROWS:]
    largest = 1.1 * np.abs(recent.to_numpy()).max() or 1.0
    layout = {
        "xaxis": axis(range=list(recent.index[[0, -1]].astype(str))),
        "yaxis": axis(range=[-largest, largest]),
    }
    caption += f" It opens on the last {RECENT_ROWS} {period_of(result)}s."
    return [Figure("Positions", caption, traces, layout)]


def rolling(result: Result) -> list[Figure]:
    periods = result.manifest["data"]["periods_per_year"]
    if len(result.pnl) <= periods or not result.pnl.any(axis=None):
        return []
    sharpe = lines(result, result.pnl, lambda pnl: rolling_sharpe(pnl, periods), width=1)
    volatility = lines(result, result.pnl, lambda pnl: rolling_volatility(pnl, periods), width=1)
    return [
        Figure("Rolling Sharpe ratio", "Over the trailing year.", sharpe),
        Figure("Rolling volatility", "Over the trailing year.", volatility, PERCENT),
    ]


def trust(result: Result) -> list[Figure]:
    if "trust" not in result.tables:
        return []
    shares = result.tables["trust"]
    traces = [line(name, shares[name], **stroke(k)) for k, name in enumerate(shares)]
    caption = "The share of the plug-in that calibrated holds, from the plug-in's record so far."
    layout = {"yaxis": axis(tickformat=".3~%", rangemode="tozero")}
    return [Figure("Trust in the model", caption, traces, layout, 240)]


def levels(result: Result) -> list[Figure]:
    if "levels" not in result.tables:
        return []
    chosen = result.tables["levels"].fillna(0.0)
    dates = list(chosen.index.astype(str))
    traces = [line(name, chosen[name], **stroke(k), x=dates) for k, name in enumerate(chosen)]
    caption = "Its alpha or aversion, picked from past results alone. Zero stands for not trading."
    return [Figure("The level that auto chose", caption, traces, height=240)]


def _twins(labels: Collection[str]) -> list[str]:
    """This mixture is the plug-in up to sampling noise, and would paint over it."""
    return [name for name in labels if name.startswith("subsample-mixture") and PLUG_IN in labels]


def lines(
    result: Result,
    table: pd.DataFrame,
    curve: Callable[["pd.Series[float]"], Iterable[float]],
    width: float = 1.4,
) -> list[Trace]:
    shown, recommended = at_first(result), recommended_of(result)
    return [
        line(
            named(result, label),
            curve(table[label]),
            **style,
            width=1.5 * width if label == recommended else width,
            visible=shown[label],
        )
        for label, style in styles(result).items()
    ]
