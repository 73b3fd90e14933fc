"""Plotly figures as plain data. Importing plotly's own classes would cost more than a run."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

Trace = dict[str, Any]

INK, GREY, GOOD, BAD = "#1c2430", "#8a929c", "#1a7f55", "#c2410c"
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6f4cb0", "#7a5c3e")
NEUTRAL = "#f7f7f7"
"""The middle of a colour scale."""
IN_DARK = {
    "#ffffff": "#14181e",
    "#edf0f3": "#262d36",
    NEUTRAL: "#1e242c",
    INK: "#e4e8ed",
    GOOD: "#3fb984",
    BAD: "#f07f4f",
    "#0072b2": "#3d8fe0",
    "#56b4e9": "#9adcf5",
    "#6f4cb0": "#a488e0",
    "#7a5c3e": "#b8946c",
}
"""What a dark page draws in place of the paper, the grid, and the colours that it would swallow."""


@dataclass(frozen=True)
class Figure:
    """A chart and its words. A trace without ``x`` runs along the page's dates.

    ``plot`` finds it by its title, or else by its ``alias``. A reader may choose a ``log_scale``.
    """

    title: str
    caption: str
    traces: Sequence[Trace]
    layout: dict[str, Any] = field(default_factory=dict)
    height: int = 340
    alias: str = field(default="", repr=False)
    log_scale: bool = False


def numbers(values: Iterable[float], digits: int = 5) -> list[float | None]:
    """A few significant digits, which keep a page small, and null for what is undefined."""
    return [float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in values]


def label(text: object) -> str:
    """Text for plotly, which would otherwise read tags in it."""
    return html.escape(str(text), quote=False)


def line(
    name: object,
    y: Iterable[float],
    colour: str,
    *,
    x: Sequence[Any] | None = None,
    width: float = 1.4,
    dash: str = "solid",
    **more: Any,
) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    trace = {"name": label(name), "y": numbers(y), "mode": "lines", "line": style, **more}
    return trace if x is None else trace | {"x": list(x)}


def band(
    low: Iterable[float], high: Iterable[float], colour: str, *, x: Sequence[Any] | None = None
) -> list[Trace]:
    quiet: dict[str, Any] = {"x": x, "width": 0, "showlegend": False, "hoverinfo": "skip"}
    return [
        line("", low, colour, **quiet),
        line("", high, colour, fill="tonexty", fillcolor=f"{colour}30", **quiet),
    ]


def bars(title: str, caption: str, shares: "pd.Series[float]", unit: str, **more: Any) -> Figure:
    """Gains and losses as shares of capital, each on a bar beside its name."""
    trace = {
        "type": "bar",
        "orientation": "h",
        "name": "",
        "x": numbers(shares),
        "y": list(map(label, shares.index)),
        "marker": {"color": [GOOD if share > 0 else BAD for share in shares]},
        **more,
    }
    layout = {
        "xaxis": axis(unit, tickformat=",.3~%", hoverformat="+,.1%"),
        "yaxis": axis(type="category", autorange="reversed", dtick=1),
        "hovermode": "closest",
    }
    return Figure(title, caption, [trace], layout, 80 + 24 * len(shares))


def whiskers(middle: pd.Series, low: pd.Series, high: pd.Series, **style: Any) -> dict[str, Any]:
    reach = {"array": numbers(high - middle), "arrayminus": numbers(middle - low)}
    return {**reach, "thickness": 1, **style}


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {"title": {"text": label(title), "standoff": 14}, **more}


def log_axis(title: str = "", **more: Any) -> dict[str, Any]:
    """Labelled 20, 50, 100, 200, where plotly would write 2, 5, 100, 2."""
    return axis(title, type="log", tickformat=",~r", **more)


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def stroke(index: int) -> dict[str, Any]:
    """A colour and a dash for ``line`` that no other index has."""
    lap = index // len(PALETTE)
    return {"colour": colour(index), "dash": f"{5 * lap}px,3px" if lap else "solid"}
