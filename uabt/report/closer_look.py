"""A closer look at the one strategy that the answer discusses."""

import calendar
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis.curves import monthly_pnl, worst_drawdowns
from uabt.report.columns import COUNT, GAIN, compounds, period_of
from uabt.report.figures import BAD, GOOD, NEUTRAL, Figure, axis, colour, numbers
from uabt.report.page import MARKS, Section, Table, marks
from uabt.report.recommended import Recommended
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result


def closer_look(result: Result) -> list[Section]:
    subject = Recommended(result).subject
    if subject is None or not result.summary["days_held"][subject]:
        return []
    held = result.tables["positions" if RunKind.of(result).is_spread else "leverage"]
    return [closer_look_at(result, subject, result.pnl[subject], held[subject] != 0)]


def closer_look_at(result: Result, name: str, pnl: pd.Series, is_held: pd.Series) -> Section:
    compound, period = compounds(result), period_of(result)
    parts = (
        _months(pnl, compound),
        _histogram(pnl[is_held], period),
        _drawdowns(pnl, period, compound),
    )
    return Section(f"A closer look at {name}", parts, folded=True)


def deepest_falls(result: Result, labels: Sequence[str]) -> Table:
    rows = [
        [label, *_fall(fall)]
        for label in labels
        for fall in worst_drawdowns(result.pnl[label], 1, compounds(result)).to_dict("records")
    ]
    headings = ["Strategy", *_headings(period_of(result))]
    return Table("Deepest falls", "", headings, rows, terms=MARKS, marks=marks(result))


def _months(pnl: pd.Series, compound: bool) -> Figure:
    every = 100 * monthly_pnl(pnl, compound)
    months = every[every.any(axis=1)] if pnl.any() else every
    heat = {
        "type": "heatmap",
        "x": calendar.month_abbr[1:],
        "y": [str(year) for year in months.index],
        "z": [numbers(row) for row in months.to_numpy()],
        "text": [[f"{x:.0f}" if abs(x) >= 0.5 else "" for x in row] for row in months.to_numpy()],
        "texttemplate": "%{text}",
        "hovertemplate": "%{x} %{y}: %{z:.2f}%<extra></extra>",
        "colorscale": [[0, BAD], [0.5, NEUTRAL], [1, GOOD]],
        "zmid": 0,
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
    }
    layout = {
        "xaxis": axis(showgrid=False, dtick=1, tickangle=-90),
        "yaxis": axis(type="category", autorange="reversed", showgrid=False, dtick=1),
        "hovermode": "closest",
    }
    caption = "In percent of capital. Gains are green and losses red."
    if len(months) < len(every):
        caption += " Years without any are left out."
    return Figure("Monthly P&L", caption, [heat], layout, 70 + 22 * len(months))


def _histogram(pnl: pd.Series, period: str) -> Figure:
    counts, edges = np.histogram(pnl, bins=60)
    bars = {
        "type": "bar",
        "name": f"{period}s",
        "x": numbers((edges[1:] + edges[:-1]) / 2),
        "y": counts.tolist(),
        "marker": {"color": colour(0)},
    }
    layout = {
        "xaxis": axis("Share of capital", tickformat=".3~%"),
        "yaxis": axis(f"{period.capitalize()}s"),
    }
    # "Monthly P&L" is taken, and ``plot`` finds a chart by its title.
    title = "Daily P&L" if period == "day" else "Distribution of P&L"
    return Figure(title, f"Of the {period}s with a position.", [bars], layout, 260, "Daily P&L")


def _drawdowns(pnl: pd.Series, period: str, compound: bool) -> Table:
    rows = list(map(_fall, worst_drawdowns(pnl, 5, compound).to_dict("records")))
    return Table("Worst drawdowns", "", _headings(period), rows)


def _fall(row: Mapping[Any, Any]) -> list[str]:
    dates = [row["start"], row["trough"], row["recovered"] or "not yet"]
    return [*dates, GAIN(row["depth"]), COUNT(row["days"])]


def _headings(period: str) -> list[str]:
    return ["Began", "Trough", "Recovered", "Depth", f"{period.capitalize()}s"]
