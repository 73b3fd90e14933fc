"""What each bet of an allocation or a book is trusted with, and why."""

import numpy as np
import pandas as pd

from uabt.analysis.curves import rolling_volatility
from uabt.report import strategy_charts as charts
from uabt.report.columns import GAIN, RATIO, SHARE, TIMES
from uabt.report.figures import GREY, Figure, axis, colour, label, line, numbers, whiskers
from uabt.report.page import Part, Section, Table
from uabt.report.recommended import recommended_of
from uabt.report.text import number
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

MOST_BETS = 60
MOST_PAIRS = 40
DATED = ("period_start", "opened")
SIZE = number(",.3g")
PAIR_HEADINGS = {"p_value": "Cointegration p", "half_life": "Half-life", "gross_pnl": "Gross P&L"}
PAIR_TERMS = {
    "Distance": "The sum of squared gaps between the two rescaled prices. Less is closer.",
    "Side": "Long buys the first ticker and sells the second.",
    "Gross P&L": "The profit before costs.",
}


def bet_sections(result: Result) -> list[Section]:
    if RunKind.of(result).is_spread:
        return []
    if "decisions" not in result.tables and len(result.tables["bets"]) < 2:
        return []
    parts: list[Part] = [bets_table(result, MOST_BETS, reasons=True)]
    if result.tables["bets"]["expected_sharpe"].notna().any():
        known = _ranked(result).dropna(subset="expected_sharpe")[:MOST_BETS]
        parts.append(sharpe_chart(known, "record at the last rebalance, with any before the run"))
    # An allocation's bets are the holdings that the page has just shown.
    folded = RunKind.of(result) is RunKind.ALLOCATION or len(result.tables["bets"]) < 2
    return [Section("Why these sizes", parts, folded=folded)]


def promise_sections(result: Result) -> list[Section]:
    if RunKind.of(result).is_spread or "decisions" not in result.tables:
        return []
    return [Section("Promised and realised", [_promises(result), *_risk(result)])]


def pair_sections(result: Result) -> list[Section]:
    """The latest pairs that a book chose, and their trades."""
    parts = []
    for name, title in (("pairs", "Pairs chosen"), ("trades", "Trades")):
        if len(table := result.tables.get(name, pd.DataFrame())):
            caption = f"The last {min(len(table), MOST_PAIRS)} of {len(table):,} in {name}.csv."
            shown = table.sort_values(table.columns[table.columns.isin(DATED)][0], kind="stable")
            shown = shown[-MOST_PAIRS:].dropna(axis=1, how="all")
            headings = [_heading(str(column)) for column in shown]
            rows = [[_cell(*cell) for cell in row.items()] for row in shown.to_dict("records")]
            parts.append(Table(title, caption, headings, rows, terms=PAIR_TERMS))
    return [Section("Pairs", parts)]


def _heading(column: str) -> str:
    return PAIR_HEADINGS.get(column, column.replace("_", " ").capitalize())


def _cell(column: object, value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    return number("+.2f", 100, "%")(value) if "pnl" in str(column) else SIZE(value)


def bets_table(result: Result, count: int, *, reasons: bool) -> Table:
    """The largest bets now."""
    bets, focus = _ranked(result), result.manifest["focus"]
    shown, is_book = bets[:count], "annual_saving" in bets
    columns = {
        "Sharpe alone" if is_book else "Raw Sharpe": map(
            RATIO, shown["sharpe" if is_book else "raw_sharpe"]
        ),
        "Expected Sharpe": map(RATIO, shown["expected_sharpe"]),
        "95% interval": (
            "n/a" if np.isnan(low) else f"{RATIO(low)} to {RATIO(high)}"
            for low, high in shown[["expected_sharpe_low", "expected_sharpe_high"]].to_numpy()
        ),
        "Size now" if is_book else "Target weight": map(SIZE if is_book else GAIN, shown["size"]),
    }
    if is_book:
        columns["Risk now"] = map(SHARE, shown["size"].abs() * shown["volatility"])
        columns["Share of P&L"] = map(number("+,.0f", 100, "%"), shown["pnl_share"])
    else:
        assets = result.tables["assets"]
        now = assets[assets["strategy"] == focus].set_index("ticker")["weight"]
        columns["Weight today"] = map(GAIN, now[shown.index])
    if reasons and shown["reason"].ne("").any():
        columns["Why none"] = iter(shown["reason"])
    caption = f"The bets of {focus}, as of its rebalance on {_last_rebalance(result):%Y-%m-%d}."
    if focus != (chosen := recommended_of(result)):
        caption += f" They are for comparison only, as {chosen} does not size its bets."
    if len(bets) > count:
        caption += f" These are the largest {count} of {len(bets):,}; bets.csv has them all."
    rows = list(zip(map(str, shown.index), *columns.values(), strict=True))
    return Table("Bets", f"{caption} {netting(result)}".strip(), ["Bet", *columns], rows)


def netting(result: Result) -> str:
    if RunKind.of(result) is not RunKind.BOOK or len(result.tables["bets"]) < 2:
        return ""
    apart, saving = result.manifest["turnover_unnetted"], result.manifest["annual_saving"]
    netted = result.summary["turnover"][result.manifest["focus"]]
    return (
        f"Netting cut its yearly turnover from {TIMES(apart)} to {TIMES(netted)}, and saved "
        f"{number('.2f', 100, '%')(saving)} a year."
    )


def _last_rebalance(result: Result) -> pd.Timestamp:
    dates = result.tables["decisions" if "decisions" in result.tables else "pnl"].index
    return pd.DatetimeIndex(dates).max()


def _ranked(result: Result) -> pd.DataFrame:
    bets = result.tables["bets"]
    # The sizes of a book's bets are in each one's own unit.
    unit = bets["volatility"].fillna(1.0) if "annual_saving" in bets else 1.0
    risk = (bets["size"] * unit).abs()
    return bets.iloc[np.lexsort((-bets["expected_sharpe"].fillna(-np.inf), -risk))]


def sharpe_chart(bets: pd.DataFrame, record: str) -> Figure:
    bets = bets.sort_values("expected_sharpe")
    dots = {"mode": "markers", "y": list(map(label, bets.index))}
    interval = (bets[f"expected_sharpe{end}"] for end in ("", "_low", "_high"))
    traces = [
        {"name": "raw", "x": numbers(bets["raw_sharpe"]), "marker": {"color": GREY, "symbol": "x"}},
        {
            "name": "expected",
            "x": numbers(bets["expected_sharpe"]),
            "error_x": whiskers(*interval, width=0, color=colour(0)),
            "marker": {"color": colour(0), "size": 8},
        },
    ]
    layout = {
        "xaxis": axis("Yearly Sharpe ratio"),
        "yaxis": axis(type="category", dtick=1),
        "hovermode": "y unified",
    }
    caption = (
        f"Raw is from each one's {record}. Expected is what remains of it after allowing for luck, "
        "with its 95% interval."
    )
    height = 130 + 18 * len(bets)
    return Figure("Sharpe ratios", caption, [dots | trace for trace in traces], layout, height)


def _promises(result: Result) -> Table:
    decisions, rows = result.tables["decisions"], []
    for strategy in charts.featured(result):
        if len(own := decisions[decisions["strategy"] == strategy]):
            realised = result.summary.to_dict("index")[strategy]
            promised = (own["promised_volatility"] ** 2).mean() ** 0.5, own["promised_pnl"].mean()
            risk = map(SHARE, (promised[0], realised["annual_volatility"]))
            rows.append([strategy, *risk, *map(GAIN, (promised[1], realised["gross_annual_pnl"]))])
    headings = ["Promised volatility", "Realised volatility", "Promised P&L", "Realised P&L"]
    caption = "A year, and before costs. A promise is the forecast at each rebalance, averaged."
    return Table("Over the whole run", caption, ["Strategy", *headings], rows)


def _risk(result: Result) -> list[Figure]:
    focus, decisions = result.manifest["focus"], result.tables["decisions"]
    own = decisions[decisions["strategy"] == focus]["promised_volatility"]
    if not own.notna().any():
        return []
    realised = rolling_volatility(result.pnl[focus], result.manifest["data"]["periods_per_year"])
    traces = [
        line("promised", own, colour(0), x=list(own.index.astype(str))),
        line("realised over the trailing year", realised, colour(1)),
    ]
    return [Figure("Volatility", f"Of {focus}.", traces, charts.PERCENT, 300)]
