"""A scan's rows as they are shown: which figures, over which days, and what each one means."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis.discovery import FALSE_DISCOVERY_RATE, periods_of
from uabt.analysis.verdict import passed_capital
from uabt.data.pair_screens import Relation
from uabt.report import glossary
from uabt.report.columns import COLUMNS, RUINED, Column, columns_per, period_of, periods_per_year
from uabt.report.page import Browser
from uabt.shell import quoted
from uabt.store.run_record import Result

UTILITIES = ("utility", "utility_before", "utility_after")
RISKS = ("sharpe", "annual_volatility", "worst_day", "max_drawdown", "days_held")

_P = replace(COLUMNS["p_value"], meaning="How often luck gives one row by itself such a result.")
FIGURES = {
    **COLUMNS,
    **dict.fromkeys(UTILITIES, COLUMNS["utility"]),
    **dict.fromkeys(("p_value", "p_value_before"), _P),
    "q_value": replace(
        COLUMNS["q_value"],
        meaning="The share of flukes to expect among rows this strong, given all the tests. Up "
        f"to {FALSE_DISCOVERY_RATE:g} is a discovery.",
    ),
}
"""A figure has one heading whatever its period, which stands above it."""
MARKS = {
    "discovery": "It beat not trading beyond luck, allowing for all the tests.",
    "ruined": glossary.explain(RUINED),
    "n/a": "Not tested: it hardly traded, is in doubt, or was not ahead before a split.",
}


def yearly_rows(result: Result) -> pd.DataFrame:
    """The summary with its utilities as gains a year."""
    summary = result.summary
    own = periods_of(summary, periods_per_year(result))
    return summary.assign(**{k: summary[k] * own for k in UTILITIES if k in summary})


def that_ran(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["status"] == "ok"]


def relation_of(rows: pd.DataFrame) -> list[str]:
    return [name for name in Relation._fields if name in rows]


def has_own_ratios(result: Result) -> bool:
    return result.config.get("hedge_ratio") == "cointegration"


def figures_of(result: Result) -> dict[str, Column]:
    """``FIGURES``, with the scan's own period in their words."""
    own = columns_per(period_of(result))
    return FIGURES | {name: own[name] for name in RISKS}


def ranking(result: Result) -> str:
    rows = f"{period_of(result)}s"
    if not (split := result.config.get("split")):
        return f"Ranked by p, least first. Every figure covers all of its pair's {rows}."
    fitted = f" The hedge ratios were fitted to the earlier {rows}, which flatters those."
    return (
        f"Ranked by p before {split}, least first, and judged on the {rows} from then on."
        f"{fitted if has_own_ratios(result) else ''}"
    )


def periods(result: Result) -> list[tuple[str, list[str]]]:
    """The table's figures, under the days that they cover."""
    whole = f"All {period_of(result)}s"
    if not (split := result.config.get("split")):
        return [(whole, ["p_value", "q_value", "utility", *RISKS])]
    return [
        (f"Before {split}", ["p_value_before", "utility_before"]),
        (f"From {split}", ["utility_after", "p_value", "q_value"]),
        (f"From {split}" if has_own_ratios(result) else whole, list(RISKS)),
        (f"Before {split}", relation_of(result.summary)),
    ]


def browser(result: Result) -> Browser:
    rows, figures = yearly_rows(result), figures_of(result)
    codes, tickers = pd.factorize(pd.concat([rows["first"], rows["second"]]), sort=True)
    columns = [
        {"name": figure.heading, "period": period, "meaning": figure.meaning}
        | {"isGain": name in UTILITIES}
        | _coded(rows[name], figure.spell)
        for period, names in periods(result)
        for name in names
        for figure in [figures[name]]
    ]
    columns[0]["name"] = "p, sets rank"
    data = {
        "tickers": list(tickers),
        "quoted": list(map(quoted, tickers)),
        "first": codes[: len(rows)].tolist(),
        "second": codes[len(rows) :].tolist(),
        "labels": _coded(rows["strategy"].where(rows["status"] == "ok", rows["status"]), str),
        "days": _coded(rows["start"] + " to " + rows["end"], str),
        "strategies": {label: glossary.explain(label) for label in result.config["strategies"]},
        "marks": MARKS,
        "discoveries": np.flatnonzero(rows["discovery"]).tolist(),
        "ruined": np.flatnonzero(passed_capital(rows)).tolist(),
        "columns": columns,
    }
    if "trials" not in result.config:
        # The config of an older scan does not count its other pairs.
        data["trials"] = sum(result.manifest["pairs"].values()) - 1
    if has_own_ratios(result):
        # In full, since a rounded ratio would not give the row again.
        data["ratios"] = ["" if np.isnan(x) else repr(x) for x in rows["hedge_ratio"].tolist()]
        data["start"] = str(result.config["split"])
    caption = f"{ranking(result)} Choose a heading to sort, or a row for its backtest command."
    return Browser("Every pair and strategy", caption, data)


def _coded(values: pd.Series, spell: Callable[[Any], str]) -> dict[str, list[Any]]:
    """The distinct texts in the order of their values, and each row's place among them, or -1.

    So the page stays small, and its script sorts and shows figures without knowing any format.
    """
    places, distinct = pd.factorize(values, sort=True)
    codes, texts = pd.factorize(np.array([spell(value) for value in distinct], dtype=object))
    return {"texts": list(texts), "codes": np.append(codes, -1)[places].tolist()}
