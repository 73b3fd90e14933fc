"""Charts that compare a run's strategies."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from uabt.engine.strategy import FLAT, PLUG_IN, swept_families
from uabt.evaluate.curves import drawdown, rolling_sharpe, rolling_volatility
from uabt.report import wording
from uabt.report.figures import BAD, GOOD, GREY, INK, Figure, Trace, axis, colour, line, numbers
from uabt.report.figures import label as escaped
from uabt.store.result import Result

RECENT_DAYS = 90
PLAIN: dict[object, str] = {FLAT: INK, PLUG_IN: GREY}
PERCENT = {"yaxis": axis("Share of capital", tickformat=",.0%", hoverformat=",.1%")}


def featured(result: Result) -> list[str]:
    """The strategies worth a row each: of a family with several levels, only the best."""
    swept = {label for family in _swept(result).values() for label in family}
    hidden = swept - {*result.manifest.get("hindsight_best", ()), result.verdict["leader"]}
    return [label for label in result.summary.index if label not in hidden]


def named(result: Result, label: str) -> str:
    return f"{label} (hindsight)" if label in result.manifest.get("hindsight_best", ()) else label


def utility(result: Result) -> Figure:
    return _utility_by_alpha(result) if _swept(result) else _utility_by_strategy(result)


def cumulative_pnl(result: Result) -> Figure:
    traces = _lines(result, result.pnl, lambda pnl: pnl.cumsum())
    caption = "Click a name to hide its line, and drag to zoom."
    return Figure("Cumulative P&L", caption, traces, PERCENT, 420)


def drawdowns(result: Result) -> Figure:
    traces = _lines(result, result.pnl, lambda pnl: drawdown(np.asarray(pnl)))
    return Figure("Drawdown", "The cumulative P&L below its peak so far.", traces, PERCENT)


def by_strategy(result: Result, table: str, title: str, caption: str) -> Figure:
    """A table of daily shares of capital."""
    return Figure(title, caption, _lines(result, result.tables[table], list, width=1), PERCENT, 300)


def positions(result: Result) -> list[Figure]:
    """Years of daily positions are a solid block of ink, so the chart opens on the last days."""
    if "positions" not in result.tables:
        return []
    unit = "Shares" if result.config["spread"] == "price" else "Dollars"
    held = f"{unit} of {result.prices.columns[0]}" if "pair" in result.config else "Baskets"
    caption = f"{held} held per dollar of capital."
    traces = _lines(result, result.positions, list, width=1)
    if len(result.positions) <= RECENT_DAYS:
        return [Figure("Positions", caption, traces)]
    recent = result.positions[-RECENT_DAYS:]
    largest = 1.1 * np.abs(recent.to_numpy()).max() or 1.0
    layout = {
        "xaxis": axis(range=list(recent.index[[0, -1]].astype(str))),
        "yaxis": axis(range=[-largest, largest]),
    }
    caption += f" These are the last {RECENT_DAYS} days; double-click to see all."
    return [Figure("Positions", caption, traces, layout)]


def rolling(result: Result) -> list[Figure]:
    periods = result.manifest["data"]["periods_per_year"]
    if len(result.pnl) <= periods or not result.pnl.any(axis=None):
        return []
    sharpe = _lines(result, result.pnl, lambda pnl: rolling_sharpe(pnl, periods), width=1)
    volatility = _lines(result, result.pnl, lambda pnl: rolling_volatility(pnl, periods), width=1)
    return [
        Figure("Rolling Sharpe ratio", "Over the trailing year.", sharpe),
        Figure("Rolling volatility", "Over the trailing year.", volatility, PERCENT),
    ]


def cost_ladder(result: Result) -> Figure:
    ladder = result.tables["costs"].pivot(index="cost_bps", columns="strategy", values="utility")
    traces = _lines(result, 1000 * ladder, list, x=list(ladder.index), mode="lines+markers")
    # Big traders fall far below zero, and would flatten the part that decides.
    top = max(1000 * ladder.to_numpy().max(), 0.1)
    layout = {
        "xaxis": axis("Cost a trade, bp"),
        "yaxis": axis(
            "Utility x1000", range=[max(-3 * top, 1000 * ladder.to_numpy().min() - 0.1), 1.2 * top]
        ),
    }
    return Figure(
        "Cost ladder", "The same trades at other costs. Double-click to see all.", traces, layout
    )


def trust(result: Result) -> list[Figure]:
    if "trust" not in result.tables:
        return []
    shares = result.tables["trust"]
    traces = [line(name, shares[name], colour(k)) for k, name in enumerate(shares)]
    caption = "The share of the plug-in that calibrated holds, from the plug-in's record so far."
    layout = {"yaxis": axis(tickformat=".0%", rangemode="tozero")}
    return [Figure("Trust in the model", caption, traces, layout, 240)]


def levels(result: Result) -> list[Figure]:
    if "levels" not in result.tables:
        return []
    chosen = result.tables["levels"].fillna(0.0)
    dates = list(chosen.index.astype(str))
    traces = [line(name, chosen[name], colour(k), x=dates) for k, name in enumerate(chosen)]
    return [Figure("The level that auto chose", "Zero stands for flat.", traces, height=240)]


def _swept(result: Result) -> dict[str, dict[str, float]]:
    return swept_families(list(result.summary.index))


def _lines(
    result: Result,
    table: pd.DataFrame,
    curve: Callable[["pd.Series[float]"], Iterable[float]],
    **style: Any,
) -> list[Trace]:
    labels = [label for label in featured(result) if label != FLAT] or [FLAT]
    coloured = [label for label in labels if label != PLUG_IN]
    colours = {PLUG_IN: GREY} | {label: colour(k) for k, label in enumerate(coloured)}
    # This mixture is the plug-in up to sampling noise, and would paint over it.
    twins = {
        label for label in labels if label.startswith("subsample-mixture") and PLUG_IN in labels
    }
    return [
        line(
            named(result, label),
            curve(table[label]),
            colours[label],
            visible="legendonly" if label in twins else True,
            **style,
        )
        for label in labels
    ]


def _utility_by_strategy(result: Result) -> Figure:
    values = 1000 * result.summary["utility"]
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "",
        "x": numbers(values),
        "y": list(map(escaped, values.index)),
        "error_x": {
            "array": numbers(1000 * result.summary["utility_high"] - values),
            "arrayminus": numbers(values - 1000 * result.summary["utility_low"]),
            "thickness": 1,
        },
        "marker": {"color": [GOOD if value > 0 else BAD for value in values]},
    }
    layout = {
        "xaxis": axis("Utility x1000"),
        "yaxis": axis(type="category", autorange="reversed"),
        "hovermode": "closest",
    }
    caption = "With 95% intervals."
    return Figure("Utility", caption, [bars], layout, 80 + 28 * len(values))


def _utility_by_alpha(result: Result) -> Figure:
    values = 1000 * result.summary["utility"]
    families = _swept(result)
    traces = [
        line(
            name,
            values[list(family)],
            colour(k),
            x=list(family.values()),
            width=2,
            mode="lines+markers",
        )
        for k, (name, family) in enumerate(families.items())
    ]
    alphas = sorted({alpha for family in families.values() for alpha in family.values()})
    others = values.drop([label for family in families.values() for label in family])
    for k, (name, value) in enumerate(others.items(), len(families)):
        # A family's mixture and its auto level share its colour.
        kin = re.sub("-mixture|-cvar:auto", "-cvar", str(name))
        shade = colour(list(families).index(kin) if kin in families else k)
        dash = "dot" if ":auto" in str(name) else "dash"
        traces.append(
            line(name, [value] * len(alphas), PLAIN.get(name, shade), x=alphas, dash=dash)
        )
    layout = {"xaxis": axis("alpha (1 is the mean over models)"), "yaxis": axis("Utility x1000")}
    caption = f"Horizontal lines need no alpha. {wording.HINDSIGHT}"
    return Figure("Utility against alpha", caption, traces, layout, 440)
