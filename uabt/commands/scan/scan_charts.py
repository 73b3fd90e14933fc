"""A scan's charts, from its rows that ran. They stay usable with a few hundred thousand."""

import numpy as np
import pandas as pd

from uabt.report.figures import BAD, GOOD, NEUTRAL, Figure, Trace, axis, colour, label, numbers

MOST_TICKERS = 600
MOST_NAMED = 24
"""As many names as fit along a heat map on a phone."""
MOST_POINTS = 1500
"""For each strategy. A browser slows down on many more markers."""


def charts(ran: pd.DataFrame, split: object) -> list[Figure]:
    days = f"from {split} on" if split else "over all dates"
    figures = [
        *_heat_maps(ran, "utility_after" if split else "utility", days),
        _p_values(ran, days),
    ]
    return [_before_and_after(ran, split), *figures] if split else figures


def _heat_maps(ran: pd.DataFrame, name: str, days: str) -> list[Figure]:
    """An axis names every ticker or none, since a name beside every other cell misleads."""
    strategy = ran["strategy"].iloc[0]
    rows = ran[ran["strategy"] == strategy]
    best_first = list(pd.unique(rows[["first", "second"]].to_numpy().ravel()))
    figures = []
    for most in [MOST_NAMED] + ([MOST_TICKERS] if len(best_first) > MOST_NAMED else []):
        tickers, is_named = sorted(best_first[:most]), most == MOST_NAMED
        caption = f"Gain after risk a year, {days}, of the strategy that ranks first."
        if len(best_first) > most:
            caption += f" It shows the {most} tickers whose pairs rank highest."
        if not is_named:
            caption += " The tickers run from A to Z. Point at a cell, or tap it, for its pair."
        names = axis(type="category", showgrid=False, dtick=1, ticks="", showticklabels=is_named)
        names["tickfont"] = {"size": 10}
        layout = {
            "xaxis": names | {"tickangle": -90},
            "yaxis": names | {"autorange": "reversed"},
            "hovermode": "closest",
        }
        title = f"Heat map of {strategy}{'' if is_named else f', {len(tickers)} tickers'}"
        height = min(200 + 20 * len(tickers), 620)
        figures.append(Figure(title, caption, [_heat(rows, name, tickers)], layout, height))
    return figures


def _heat(rows: pd.DataFrame, name: str, tickers: list[str]) -> Trace:
    rows = rows[rows["first"].isin(tickers) & rows["second"].isin(tickers)]
    grid = rows.pivot(index="first", columns="second", values=name)
    grid = grid.reindex(index=tickers, columns=tickers)
    values = grid.fillna(grid.T).to_numpy()
    limit = float(np.nanquantile(np.abs(values), 0.98)) or 1.0
    return {
        "type": "heatmap",
        "x": list(map(label, tickers)),
        "y": list(map(label, tickers)),
        "z": [numbers(row, 9) for row in values.round(3)],
        "zmin": -limit,
        "zmax": limit,
        "colorscale": [[0, BAD], [0.5, NEUTRAL], [1, GOOD]],
        "colorbar": {"orientation": "h", "thickness": 10, "tickformat": ",~%", "outlinewidth": 0},
        "hovertemplate": "%{y} and %{x}: %{z:+,.1%}<extra></extra>",
        "hoverongaps": False,
    }


def _before_and_after(ran: pd.DataFrame, split: object) -> Figure:
    traces: list[Trace] = []
    thinned = False
    for index, (strategy, rows) in enumerate(ran.groupby("strategy", sort=False)):
        best, rest = rows[: MOST_POINTS // 3], rows[MOST_POINTS // 3 :]
        shown = pd.concat([best, rest[:: 1 + len(rest) // MOST_POINTS]])
        thinned |= len(shown) < len(rows)
        traces.append(
            {
                "name": label(strategy),
                "mode": "markers",
                # The plug-in's losses would crowd the others into a corner.
                "visible": "legendonly" if strategy == "plug-in" and traces else True,
                "x": numbers(shown["utility_before"]),
                "y": numbers(shown["utility_after"]),
                "text": list(map(label, shown["first"] + "/" + shown["second"])),
                "marker": {"color": colour(index), "symbol": index, "size": 6, "opacity": 0.7},
            }
        )
    percent = {"tickformat": ",~%", "hoverformat": "+,.1%"}
    layout = {
        "xaxis": axis(f"Before {split}, a year", **percent),
        "yaxis": axis(f"From {split}, a year", **percent),
        "hovermode": "closest",
    }
    caption = "A lasting edge lies at the upper right. Choose a name to show or hide it."
    if thinned:
        caption += " It shows the best-ranked pairs and an even sample of the rest."
    return Figure("Gain after risk, before and after the split", caption, traces, layout, 480)


def _p_values(ran: pd.DataFrame, days: str) -> Figure:
    counts, edges = np.histogram(ran["p_value"].dropna(), bins=20, range=(0, 1))
    bars = {
        "type": "bar",
        "name": "rows",
        "x": numbers(edges[:-1] + 0.025),
        "y": counts.tolist(),
        "marker": {"color": colour(0)},
    }
    caption = "Real edges pile up near 0, and strategies that lose to not trading near 1."
    layout = {"xaxis": axis(f"p {days}"), "yaxis": axis("Rows")}
    return Figure("p-values", caption, [bars], layout, 260)
