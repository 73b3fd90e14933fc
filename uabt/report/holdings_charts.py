"""What each strategy held, and which of its assets paid."""

import numpy as np
import pandas as pd

from uabt.report import strategy_charts as charts
from uabt.report.figures import (
    BAD,
    NEUTRAL,
    Figure,
    Trace,
    axis,
    bars,
    colour,
    label,
    line,
    numbers,
    stroke,
)
from uabt.report.holdings import assets_of, holdings_table
from uabt.report.page import Part, Section, Switch
from uabt.report.recommended import recommended_of
from uabt.rules.strategy import FLAT
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

MOST_BARS = 30
MOST_DECISIONS = 600
"""Weights are drawn for an even sample of the decisions, which keeps the page small."""


def holding_sections(result: Result) -> list[Section]:
    chosen = recommended_of(result)
    others = [name for name in charts.featured(result) if name not in (chosen, FLAT)]
    options = {name: _of_strategy(result, name) for name in [chosen, *others]}
    return [Section("Holdings", [Switch("Strategy", options)])]


def exposures(result: Result) -> list[Figure]:
    if RunKind.of(result).is_spread:
        return []
    return [
        charts.by_strategy(result, "leverage", "Gross exposure", "Long and short dollars added."),
        charts.by_strategy(result, "net_exposure", "Net exposure", "Long less short dollars."),
    ]


def _of_strategy(result: Result, strategy: str) -> list[Part]:
    if strategy not in result.summary.index:
        return []
    table = holdings_table(result, strategy)
    if RunKind.of(result).is_spread or not result.summary["days_held"][strategy]:
        return [table]
    assets = assets_of(result, strategy).query("mean_leverage > 0")
    figures = [_weights(result, strategy, assets), _pnl_by_asset(strategy, assets)]
    return [table, *_by_group(result, strategy), *figures]


def _by_group(result: Result, strategy: str) -> list[Figure]:
    if "groups" not in result.tables:
        return []
    weights = result.weights[strategy]
    weights, traces = weights[:: 1 + len(weights) // MOST_DECISIONS], list[Trace]()
    dates, held = list(weights.index.astype(str)), weights.columns.str.casefold()
    for group, rows in result.tables["groups"].groupby("group", sort=False):
        if (inside := held.isin(rows["ticker"].str.casefold())).any() and len(traces) < MOST_BARS:
            traces.append(
                line(group, weights.loc[:, inside].sum(axis=1), **stroke(len(traces)), x=dates)
            )
    caption = f"The net targets of {strategy}, at each rebalance."
    return [Figure("Weights by group", caption, traces, charts.PERCENT)] if traces else []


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
