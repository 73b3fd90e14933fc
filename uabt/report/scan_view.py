"""A scan in the terminal and as a page that stays usable with a few hundred thousand rows."""

import numpy as np
import pandas as pd
from rich.console import Console

from uabt.errors import counted
from uabt.evaluate.discovery import passed_capital
from uabt.market.screen import Relation
from uabt.report import terminal, wording
from uabt.report.columns import cell, heading
from uabt.report.figures import BAD, GOOD, Figure, Trace, axis, colour, label, numbers
from uabt.report.glossary import RELATION_TERMS, SCAN_TERMS
from uabt.report.page import Browser, Page, Section, Table
from uabt.shell import quoted
from uabt.store.result import Result

TOP_ROWS = 15
LOSSES = ("worst_day", "max_drawdown")
MOST_TICKERS = 600
MOST_POINTS = 1500
"""For each strategy. A browser slows down on many more markers."""


def show(result: Result, console: Console) -> None:
    summary = result.summary
    names = [*_utilities(summary), "sharpe", "p_value", "q_value"]
    if "utility_before" in summary:
        names.remove("sharpe")
    top = _ran(summary)[:TOP_ROWS]
    top = top.assign(strategy=top["strategy"].mask(passed_capital(top), top["strategy"] + " !"))
    rows = [
        [f"{row['first']}/{row['second']}", row["strategy"], *(cell(row, name) for name in names)]
        for _, row in top.iterrows()
    ]
    table = terminal.from_page(Table("", "", ["Pair", "Strategy", *map(heading, names)], rows))
    table.columns[1].justify = "left"
    notes = [f"The first {len(rows)} of {len(summary):,} rows in summary.csv.", _ranking(result)]
    if passed_capital(top).any():
        notes.append("A row with ! lost more than the whole capital, in a day or from a peak.")
    tables = [table]
    if related := _relation(summary):
        pairs = summary.dropna(subset=related[:1]).drop_duplicates(["first", "second"])
        tables.append(terminal.from_page(_relations(pairs[:TOP_ROWS])))
        notes.append("Each relation is that of the days before the split, its half-life in days.")
    terminal.frame(console, _title(result), _facts(result), tables, notes, result.verdict["text"])


def _relations(pairs: pd.DataFrame) -> Table:
    names = _relation(pairs)
    rows = [
        [
            f"{row['first']}/{row['second']}",
            *(cell(row, name) for name in names),
            "failed" if row["status"].startswith("screened") else "passed",
        ]
        for _, row in pairs.iterrows()
    ]
    return Table("", "", ["Pair", *map(heading, names), "Screen"], rows)


def page(result: Result) -> Page:
    ran = _ran(result.summary)
    charts = [_heat_map(ran), _p_values(ran)]
    if "utility_before" in ran:
        charts.insert(0, _before_and_after(ran))
    sections = [Section("Pairs", [_browser(result)]), Section("Charts", charts)]
    if len(findings := result.tables["audit"]):
        rows = [finding.split(": ", 1) for finding in findings["finding"]]
        sections.append(
            Section(
                "Audit", [Table("Findings on the prices", "", ["Ticker", ""], rows, prose=True)]
            )
        )
    terms = SCAN_TERMS | (RELATION_TERMS if _relation(ran) else {})
    return Page(_title(result), result.verdict["text"], _facts(result), sections, terms)


def _title(result: Result) -> str:
    counts = result.manifest["pairs"]
    fates = {"screened": "screened out", "failed": "failed"}
    others = [f"{counts[key]:,} {fate}" for key, fate in fates.items() if counts[key]]
    title = (
        f"{counted(sum(counts.values()), 'pair')} of {counted(result.prices.shape[1], 'ticker')}"
    )
    return ", ".join([title, *others])


def _facts(result: Result) -> list[str]:
    return [wording.origin(result), wording.terms(result.config)]


def _ranking(result: Result) -> str:
    split = result.config.get("split")
    basis = f"the days before {split}; p and q judge the days from then on" if split else "p"
    fitted = " The hedge ratios were fitted before it, so Before is in-sample." * _own_ratios(
        result
    )
    return f"Ranked on {basis}.{fitted} q is the least false discovery rate at which a row counts."


def _own_ratios(result: Result) -> bool:
    return result.config.get("hedge_ratio") == "cointegration"


def _relation(summary: pd.DataFrame) -> list[str]:
    return [name for name in Relation._fields if name in summary]


def _ran(summary: pd.DataFrame) -> pd.DataFrame:
    return summary[summary["status"] == "ok"]


def _utilities(summary: pd.DataFrame) -> list[str]:
    return ["utility_before", "utility_after"] if "utility_before" in summary else ["utility"]


def _browser(result: Result) -> Browser:
    summary = result.summary
    scales = dict.fromkeys(_utilities(summary), 1000) | {"sharpe": 1, "p_value": 1, "q_value": 1}
    codes, tickers = pd.factorize(pd.concat([summary["first"], summary["second"]]))
    what, labels = pd.factorize(
        summary["strategy"].where(summary["status"] == "ok", summary["status"])
    )
    columns = {heading(name): numbers(summary[name] * scale, 3) for name, scale in scales.items()}
    data = {
        "tickers": list(tickers),
        "quoted": list(map(quoted, tickers)),
        "labels": list(labels),
        "strategies": result.config["strategies"],
        "first": codes[: len(summary)].tolist(),
        "second": codes[len(summary) :].tolist(),
        "what": what.tolist(),
        "discoveries": np.flatnonzero(summary["discovery"]).tolist(),
        "columns": columns
        | {"Days held": numbers(summary["days_held"], 9)}
        | {f"{heading(name)}, %": numbers(100 * summary[name], 3) for name in LOSSES}
        | {heading(name): numbers(summary[name], 3) for name in _relation(summary)},
    }
    if _own_ratios(result):
        # In full, since a rounded ratio would not give the row again.
        data["ratios"] = ["" if np.isnan(x) else repr(x) for x in summary["hedge_ratio"].tolist()]
        data["start"] = str(result.config["split"])
    caption = f"{_ranking(result)} Click a heading to sort, and a row for its backtest command."
    return Browser("Every pair and strategy", caption, data)


def _heat_map(ran: pd.DataFrame) -> Figure:
    strategy, name = ran["strategy"].iloc[0], _utilities(ran)[-1]
    rows = ran[ran["strategy"] == strategy]
    best_first = pd.unique(rows[["first", "second"]].to_numpy().ravel())
    tickers = sorted(best_first[:MOST_TICKERS])
    rows = rows[rows["first"].isin(tickers) & rows["second"].isin(tickers)]
    grid = rows.pivot(index="first", columns="second", values=name).reindex(
        index=tickers, columns=tickers
    )
    values = 1000 * grid.fillna(grid.T).to_numpy()
    limit = float(np.nanquantile(np.abs(values), 0.98)) or 1.0
    heat = {
        "type": "heatmap",
        "x": list(map(label, tickers)),
        "y": list(map(label, tickers)),
        "z": [numbers(row, 2) for row in values],
        "zmin": -limit,
        "zmax": limit,
        "colorscale": [[0, BAD], [0.5, "#f7f7f7"], [1, GOOD]],
        "hovertemplate": "%{y} and %{x}: %{z}<extra></extra>",
        "hoverongaps": False,
    }
    names = axis(type="category", showgrid=False)
    layout = {"xaxis": names, "yaxis": names | {"autorange": "reversed"}, "hovermode": "closest"}
    caption = f"{heading(name)}, for the top-ranked strategy."
    if len(best_first) > MOST_TICKERS:
        caption += f" It shows the {MOST_TICKERS} tickers whose pairs rank highest."
    return Figure(f"Heat map of {strategy}", caption, [heat], layout, 620)


def _before_and_after(ran: pd.DataFrame) -> Figure:
    traces: list[Trace] = []
    thinned = False
    for index, (strategy, rows) in enumerate(ran.groupby("strategy", sort=False)):
        best, rest = rows[: MOST_POINTS // 3], rows[MOST_POINTS // 3 :]
        shown = pd.concat([best, rest[:: 1 + len(rest) // MOST_POINTS]])
        thinned |= len(shown) < len(rows)
        traces.append(
            {
                "name": strategy,
                "mode": "markers",
                # The plug-in's losses would crowd the others into a corner.
                "visible": "legendonly" if strategy == "plug-in" and traces else True,
                "x": numbers(1000 * shown["utility_before"]),
                "y": numbers(1000 * shown["utility_after"]),
                "text": list(map(label, shown["first"] + "/" + shown["second"])),
                "marker": {"color": colour(index), "size": 5, "opacity": 0.6},
            }
        )
    layout = {"xaxis": axis("Before, x1000"), "yaxis": axis("After, x1000"), "hovermode": "closest"}
    caption = "A lasting edge lies at the upper right. Click a name to show or hide it."
    if thinned:
        caption += " It shows the best-ranked pairs and an even sample of the rest."
    return Figure("Utility before and after the split", caption, traces, layout, 480)


def _p_values(ran: pd.DataFrame) -> Figure:
    counts, edges = np.histogram(ran["p_value"].dropna(), bins=20, range=(0, 1))
    bars = {
        "type": "bar",
        "name": "tests",
        "x": numbers(edges[:-1] + 0.025),
        "y": counts.tolist(),
        "marker": {"color": colour(0)},
    }
    caption = "Real edges pile up near 0, and strategies that lose to flat near 1."
    return Figure("p-values", caption, [bars], {"xaxis": axis("p"), "yaxis": axis("Tests")}, 260)
