"""What a run of many assets held, and which of them paid."""

import numpy as np
import pandas as pd

from uabt.report import strategy_charts as charts
from uabt.report.columns import GAIN, SHARE
from uabt.report.figures import BAD, NEUTRAL, Figure, axis, bars, colour, label, numbers
from uabt.report.page import Part, Section, Table
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

MOST_BARS = 30
MOST_DECISIONS = 1500
"""Weights are drawn for an even sample of the decisions, which keeps the page small."""


def holding_sections(result: Result) -> list[Section]:
    if RunKind.of(result).is_spread or result.verdict["leader"] is None:
        return []
    leader = result.manifest["focus"]
    if not result.summary["days_held"][leader]:
        leader = result.verdict["leader"]
    assets = assets_of(result, leader)
    parts: list[Part] = [
        charts.by_strategy(result, "leverage", "Gross exposure", "Long and short dollars added."),
        charts.by_strategy(result, "net_exposure", "Net exposure", "Long less short dollars."),
        _weights(result, leader, assets),
        largest_holdings(result, leader, 15),
        _pnl_by_asset(leader, assets),
    ]
    return [Section("Holdings", parts)]


def assets_of(result: Result, strategy: str) -> pd.DataFrame:
    assets = result.tables["assets"]
    return assets[assets["strategy"] == strategy].set_index("ticker")


def largest_holdings(result: Result, strategy: str, count: int) -> Table:
    """By their weight now or, where that is equal, by their mean."""
    assets = assets_of(result, strategy).query("mean_leverage > 0 or weight != 0")
    order = np.lexsort((-assets["mean_leverage"], -assets["weight"].abs()))
    rows = [
        [str(ticker), GAIN(row["weight"]), SHARE(row["mean_leverage"]), GAIN(row["pnl"])]
        for ticker, row in assets.iloc[order[:count]].iterrows()
    ]
    caption = f"The holdings of {strategy} after the close of {result.pnl.index[-1]:%Y-%m-%d}."
    if len(assets) > count:
        caption += f" These are the largest {count} of {len(assets):,}; assets.csv has them all."
    headings = ["Holding", "Weight now", "Mean size", "Total P&L"]
    return Table("Largest holdings", caption, headings, rows)


def _weights(result: Result, strategy: str, assets: pd.DataFrame) -> Figure:
    weights = result.weights[strategy]
    weights = weights[:: 1 + len(weights) // MOST_DECISIONS]
    largest = assets["mean_leverage"].nlargest(MOST_BARS).index
    values = 100 * weights[largest].to_numpy().T
    reach = float(np.quantile(np.abs(values[values != 0]), 0.98)) if values.any() else 1.0
    # Each cell runs from its decision to the next, and the last to the run's end.
    end = max(result.pnl.index[-1], weights.index[-1] + pd.Timedelta(days=1))
    heat = {
        "type": "heatmap",
        "x": [f"{day:%Y-%m-%d}" for day in (*weights.index, end)],
        "y": list(map(label, largest)),
        "z": [numbers(row, 3) for row in values],
        "zmin": -reach,
        "zmax": reach,
        "colorscale": [[0, BAD], [0.5, NEUTRAL], [1, colour(0)]],
        "colorbar": {"ticksuffix": "%", "thickness": 10},
        "hovertemplate": "%{y}, %{x}: %{z}%<extra></extra>",
    }
    layout = {
        "yaxis": axis(type="category", autorange="reversed", dtick=1, showgrid=False),
        "hovermode": "closest",
    }
    caption = f"The targets of {strategy}: long is blue and short is red."
    if len(assets) > MOST_BARS:
        caption += f" These are the {MOST_BARS} largest on average."
    return Figure("Weights", caption, [heat], layout, 120 + 16 * len(largest))


def _pnl_by_asset(strategy: str, assets: pd.DataFrame) -> Figure:
    pnl = assets["pnl"][assets["mean_leverage"] > 0].sort_values(ascending=False)
    caption = f"The total of {strategy}, net of each asset's own costs."
    if len(pnl) > MOST_BARS:
        half = MOST_BARS // 2
        rest = pd.Series({f"the other {len(pnl) - MOST_BARS:,}": pnl.iloc[half:-half].sum()})
        pnl = pd.concat([pnl.iloc[:half], rest, pnl.iloc[-half:]])
    return bars("P&L by asset", caption, pnl, "Share of capital")
