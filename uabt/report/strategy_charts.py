"""Charts that compare a run's strategies."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from uabt.engine.strategy import FLAT, PLUG_IN, Strategy, cvar_families
from uabt.evaluate.metrics import drawdown
from uabt.report import wording
from uabt.report.figures import BAD, GOOD, GREY, Figure, Trace, axis, colour, line, numbers
from uabt.store.result import Result

PERCENT = {"yaxis": axis("Share of capital", tickformat=",.0%", hoverformat=",.1%")}


def featured(result: Result) -> list[str]:
    """The strategies worth a line each: of a family with several levels, only the best."""
    swept = {s.label for family in _swept(result).values() for s in family}
    hidden = swept - set(result.manifest["hindsight_best"]) | {FLAT}
    return [label for label in result.summary.index if label not in hidden] or [FLAT]


def utility(result: Result) -> Figure:
    return _utility_by_alpha(result) if _swept(result) else _utility_by_strategy(result)


def cumulative_pnl(result: Result) -> Figure:
    traces = _lines(result, result.pnl, lambda pnl: pnl.cumsum())
    caption = "Click a name to hide its line, and drag to zoom."
    return Figure("Cumulative P&L", caption, traces, PERCENT, 420)


def drawdowns(result: Result) -> Figure:
    traces = _lines(result, result.pnl, lambda pnl: drawdown(np.asarray(pnl)))
    return Figure("Drawdown", "The cumulative P&L below its peak so far.", traces, PERCENT)


def positions(result: Result) -> Figure:
    unit = "Shares" if result.config["spread"] == "price" else "Dollars"
    caption = f"{unit} of {result.config['pair'][0]} held per dollar of capital."
    return Figure("Positions", caption, _lines(result, result.positions, list, width=0.7))


def _swept(result: Result) -> dict[str, list[Strategy]]:
    families = cvar_families(map(Strategy.parse, result.summary.index))
    return {name: family for name, family in families.items() if len(family) > 1}


def _lines(
    result: Result,
    table: pd.DataFrame,
    curve: Callable[["pd.Series[float]"], Iterable[float]],
    width: float = 1.4,
) -> list[Trace]:
    labels = featured(result)
    coloured = [label for label in labels if label != PLUG_IN]
    colours = {PLUG_IN: GREY} | {label: colour(k) for k, label in enumerate(coloured)}
    best = result.manifest["hindsight_best"]
    return [
        line(
            f"{label} (hindsight)" if label in best else label,
            curve(table[label]),
            colours[label],
            width=width,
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
        "y": list(values.index),
        "marker": {"color": [GOOD if value > 0 else BAD for value in values]},
    }
    layout = {
        "xaxis": axis("Utility x1000"),
        "yaxis": axis(autorange="reversed"),
        "hovermode": "closest",
    }
    caption = "To draw utility against alpha, run uabt sweep-alpha."
    return Figure("Utility", caption, [bars], layout, 80 + 28 * len(values))


def _utility_by_alpha(result: Result) -> Figure:
    values = 1000 * result.summary["utility"]
    families = _swept(result)
    traces = [
        line(
            name,
            values[[s.label for s in family]],
            colour(k),
            x=[s.level for s in family],
            width=2,
            mode="lines+markers",
        )
        for k, (name, family) in enumerate(families.items())
    ]
    alphas = sorted(
        {s.level for family in families.values() for s in family if s.level is not None}
    )
    swept = {s.label for family in families.values() for s in family}
    for k, (name, value) in enumerate(values.drop(list(swept)).items()):
        shade = {FLAT: "#1c2430", PLUG_IN: GREY}.get(str(name), colour(k - 2))
        traces.append(line(name, [value] * len(alphas), shade, x=alphas, dash="dash"))
    layout = {"xaxis": axis("alpha (1 is the mean over models)"), "yaxis": axis("Utility x1000")}
    caption = f"Dashed lines need no alpha. {wording.HINDSIGHT}"
    return Figure("Utility against alpha", caption, traces, layout, 440)
