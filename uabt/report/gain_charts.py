"""Charts of the gain after risk: by strategy, and against alpha, costs and capital."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from uabt.errors import listing
from uabt.report.columns import GAIN, periods_per_year, yearly_summary
from uabt.report.figures import INK, Figure, Trace, axis, bars, label, line, numbers, whiskers
from uabt.report.glossary import explain
from uabt.report.strategy_charts import at_first, named, styles
from uabt.report.text import money
from uabt.rules.strategy import FLAT, swept_families
from uabt.store.run_record import Result

TITLE = "Gain after risk, a year"
EVEN_UP_TO = 0.5
"""Beyond this gain or loss an even scale would flatten the strategies near zero, which decide."""
KNEE = 0.03
"""A squeezed scale is even within about this of zero, and logarithmic outside."""


def gains(result: Result) -> Figure:
    summary = yearly_summary(result)
    if families := swept_families(list(summary.index)):
        return _by_alpha(result, summary["utility"], families)
    gain = summary["utility"]
    errors = whiskers(gain, summary["utility_low"], summary["utility_high"], color=INK)
    caption = f"{explain('Gain after risk')} The true figure probably lies on the thin line."
    return bars("Gain after risk", caption, gain, "A year", error_x=errors)


def cost_ladder(result: Result) -> Figure:
    """Each line goes on to its break-even, which the run found exactly."""
    ladder = result.tables["costs"].pivot(index="cost_bps", columns="strategy", values="utility")
    ladder, traces = ladder * periods_per_year(result), []
    shown = at_first(result)
    for name, style in styles(result).items():
        gain = ladder[name].copy()
        if gain.index[-1] < (even := result.summary["utility_break_even_bps"][name]) < math.inf:
            gain[even] = 0.0
        trace = line(named(result, name), gain, **style, x=numbers(gain.index))
        traces.append(trace | {"mode": "lines+markers", "visible": shown[name]})
    caption = "The same trades at other costs. Below zero, not trading is better."
    return _figure("Cost ladder", caption, traces, axis("Cost a trade, in bp (0.01%)"))


def capacity_chart(result: Result) -> list[Figure]:
    if "capacity" not in result.tables:
        return []
    table = result.tables["capacity"]
    gain = table.pivot(index="capital", columns="strategy", values="annual_utility")
    traces = [
        line(named(result, name), gain[name], **style, x=list(gain.index), mode="lines+markers")
        for name, style in styles(result).items()
        if name in gain
    ]
    halves = [f"{money(size)} for {name}" for name, size in result.manifest["capacity"].items()]
    caption = "The same decisions with more or less money to begin with."
    caption += f" Impact takes half the gain at {listing(halves, 6)}." if halves else ""
    ticks = [size for size in gain.index if math.log10(size).is_integer()]
    across = axis("Capital", type="log", tickvals=ticks, ticktext=list(map(money, ticks)))
    return [_figure("Capacity", caption, traces, across | {"hoverformat": ",.0f"})]


def _by_alpha(
    result: Result, gain: "pd.Series[float]", families: dict[str, dict[str, float]]
) -> Figure:
    style, traces, at_edge = styles(result), [], False
    for family, levels in families.items():
        best, alphas = str(gain[list(levels)].idxmax()), list(levels.values())
        edge = {alphas[0]: ", the lowest tried", alphas[-1]: ", the highest tried"}.get(
            levels[best]
        )
        at_edge |= bool(edge)
        star = {"symbol": "star", "size": 13, "color": style[best]["colour"]}
        traces += [
            line(family, gain[list(levels)], **style[best], x=alphas, width=2.5),
            {
                "name": label(f"best: {levels[best]:g}{edge or ''}"),
                "x": [levels[best]],
                "y": numbers([gain[best]]),
                "mode": "markers",
                "marker": star | {"line": {"color": INK, "width": 1}},
            },
        ]
    swept = {name: alpha for levels in families.values() for name, alpha in levels.items()}
    grid = sorted(set(swept.values()))
    traces += [
        line(name, [gain[name]] * len(grid), **style[name], x=grid, width=1.2)
        for name in style
        if name not in swept and name != FLAT
    ]
    caption = (
        f"Alpha: {explain('alpha')} Horizontal lines need none. "
        "A star marks the best, which nobody could have known in advance."
    )
    if at_edge:
        caption += " A star at the end of its line is at the grid's edge: better may lie beyond."
    return _figure("Gain against alpha", caption, traces, axis("alpha (lower is more cautious)"))


def _figure(title: str, caption: str, traces: Sequence[Trace], across: dict[str, Any]) -> Figure:
    """Traces of gains, on a scale that shows them all."""
    values = [np.array(trace["y"], dtype=float) for trace in traces]
    reach = float(np.nanmax(np.abs(np.concatenate([[0.0], *values]))))
    upward = axis(TITLE, tickformat=",.3~%", rangemode="tozero")
    traces = [
        trace | {"text": list(map(GAIN, y)), "hovertemplate": "%{text}"}
        for trace, y in zip(traces, values, strict=True)
    ]
    if reach > EVEN_UP_TO:
        ticks = _ticks(reach)
        upward |= {"tickvals": _squeezed(ticks), "ticktext": [f"{tick:,.0%}" for tick in ticks]}
        traces = [trace | {"y": _squeezed(y)} for trace, y in zip(traces, values, strict=True)]
        caption += " The scale is squeezed away from zero, so that every strategy shows."
    return Figure(title, caption, traces, {"xaxis": across, "yaxis": upward}, 420)


def _squeezed(gains: Any) -> list[float | None]:
    return numbers(np.arcsinh(np.asarray(gains) / KNEE))


def _ticks(reach: float) -> list[float]:
    """0, 3%, 10%, 30% and so on to either side, or only the powers of ten if those are many."""
    powers = [10.0**power for power in range(-1, math.ceil(math.log10(reach)) + 1)]
    sizes = powers if len(powers) > 4 else [*powers, *(0.3 * power for power in powers)]
    return sorted([0.0, *sizes, *(-size for size in sizes)])
