"""A closer look at the one strategy that the verdict discusses."""

import calendar

import numpy as np
import pandas as pd

from uabt.analysis.curves import monthly_pnl, worst_drawdowns
from uabt.report.columns import COUNT, GAIN, compounds, period_of
from uabt.report.figures import BAD, GOOD, NEUTRAL, Figure, axis, colour, numbers
from uabt.report.page import Section, Table
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result


def leader_sections(result: Result) -> list[Section]:
    leader = result.verdict["leader"]
    if leader is None:
        return []
    pnl, period = result.pnl[leader], period_of(result)
    held = result.tables["positions" if RunKind.of(result).is_spread else "leverage"]
    compound, histogram = compounds(result), _histogram(pnl[held[leader] != 0], period)
    parts = (_months(pnl, compound), histogram, _drawdowns(pnl, period, compound))
    return [Section(f"A closer look at {leader}", parts)]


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
        "xaxis": axis(showgrid=False),
        "yaxis": axis(type="category", autorange="reversed", showgrid=False, dtick=1),
        "hovermode": "closest",
    }
    caption = "In percent of capital. Gains are green and losses red."
    if len(months) < len(every):
        caption += " Years without any are left out."
    return Figure("Monthly P&L", caption, [heat], layout, 60 + 22 * len(months))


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
    rows = [
        [
            row["start"],
            row["trough"],
            row["recovered"] or "not yet",
            GAIN(row["depth"]),
            COUNT(row["days"]),
        ]
        for row in worst_drawdowns(pnl, 5, compound).to_dict("records")
    ]
    headings = ["Began", "Trough", "Recovered", "Depth", f"{period.capitalize()}s"]
    return Table("Worst drawdowns", "", headings, rows)
