"""A comparison of runs, in the terminal and as a page."""

from collections.abc import Iterator

import pandas as pd
from rich.console import Console
from rich.text import Text

from uabt.errors import counted, listing
from uabt.evaluate.contest import label_of
from uabt.report.columns import COLUMNS, GAIN, RATIO, Column
from uabt.report.figures import INK, PALETTE, Figure, colour, line
from uabt.report.glossary import RUN_TERMS
from uabt.report.page import Page, Section, Table
from uabt.report.run_terminal import PANEL_KEY
from uabt.report.strategy_charts import PERCENT
from uabt.report.terminal import frame, new_table
from uabt.report.text import number, plain
from uabt.store.result import Result

SPELLINGS = {**COLUMNS, "deflated_sharpe": Column("Deflated Sharpe", number(".2f"))}
IN_TERMINAL = ("annual_utility", "sharpe", "max_drawdown", "p_value", "deflated_sharpe")
ON_PAGE = ("annual_utility", "annual_pnl", "annual_volatility", *IN_TERMINAL[1:])
TERMINAL_ROWS, PAGE_ROWS, LONGEST_VALUE = 30, 300, 60

DEFLATED = (
    "The confidence, from 0 to 1, that the Sharpe ratio is above the best that luck gives so many "
    "tries."
)
TERMS = {
    **{term: RUN_TERMS[term] for term in ("Utility", "Gain after risk", "P&L", "p")},
    "Deflated Sharpe": f"{DEFLATED} It allows for skew and fat tails (Bailey and Lopez de Prado).",
    "Best so far": "Flat for a year, and then each month the strategy, or flat, with the best "
    "utility up to then. It needs no hindsight, is no trial, and pays nothing to switch.",
}


def show(result: Result, console: Console) -> None:
    rows = _shown(result, TERMINAL_ROWS)
    table = new_table("Run and strategy", [SPELLINGS[name].heading for name in IN_TERMINAL])
    # The variants of a grid differ only at the end of their names, which must not be cut off.
    table.columns[0].no_wrap, table.columns[0].overflow = False, "fold"
    for run, own in rows.groupby("run", sort=False):
        table.add_row(Text(plain(str(run)), "bold"))
        for _, row in own.iterrows():
            cells = [SPELLINGS[name].spell(row[name]) for name in IN_TERMINAL]
            table.add_row(Text(plain(f"  {_strategy(row)}")), *cells)
    facts = [*_settings(result), *_prices(result)]
    notes = [
        _left_out(result, rows),
        PANEL_KEY,
        f"Deflated Sharpe: t{DEFLATED[1:]}",
        _picking(result),
    ]
    frame(console, _title(result), facts, [table], notes, result.verdict["text"])


def page(result: Result) -> Page:
    rows = _shown(result, PAGE_ROWS)
    cells = [
        [
            label_of(row["run"], _strategy(row)),
            *(SPELLINGS[name].spell(row[name]) for name in ON_PAGE),
        ]
        for _, row in rows.iterrows()
    ]
    headings = ["Run and strategy", *(SPELLINGS[name].heading for name in ON_PAGE)]
    caption = f"Each p allows for every run. {_left_out(result, rows)}"
    sections = [
        Section("Results", [_chart(result), Table("On the common days", caption, headings, cells)]),
        Section("What differs", [_differences(result)]),
    ]
    facts = [*_prices(result), _picking(result)]
    dates = list(result.pnl.index.astype(str))
    return Page(_title(result), result.verdict["text"], facts, sections, TERMS, dates)


def _title(result: Result) -> str:
    dates, unit = result.pnl.index, "day" if result.manifest["periods_per_year"] > 160 else "period"
    return (
        f"{counted(len(result.tables['runs']), 'run')}, {dates[0]:%Y-%m-%d} to "
        f"{dates[-1]:%Y-%m-%d}, {counted(len(dates), f'common {unit}')}"
    )


def _ranked(result: Result) -> pd.DataFrame:
    """The strategies from the leader down, and those that cannot win last."""
    summary = result.summary.set_axis(result.pnl.columns)
    summary = summary.assign(
        leads=summary.index == result.verdict["leader"],
        sound=summary["doubt"] == "",
        trades=summary["days_held"] > 0,
    )
    order = ["leads", "sound", "trial", "trades", "utility"]
    return summary.sort_values(order, ascending=False, kind="stable")


def _shown(result: Result, most: int) -> pd.DataFrame:
    """All but flat or, where those are too many, the best of each run."""
    ranked = _ranked(result)
    trading = ranked[(ranked["strategy"] != "flat") | ~ranked["run"].duplicated()]
    each = most if len(trading) <= most else max(most // ranked["run"].nunique(), 1)
    best = trading.groupby("run", sort=False).head(each)
    return pd.concat([own for _, own in best.groupby("run", sort=False)])


def _left_out(result: Result, rows: pd.DataFrame) -> str:
    hidden = (result.summary["strategy"] != "flat").sum() - (rows["strategy"] != "flat").sum()
    return f"These are the best of each run. summary.csv has {hidden:,} more." if hidden else ""


def _strategy(row: pd.Series) -> str:
    remark = "in doubt" if row["doubt"] else "" if row["trial"] else "benchmark"
    return f"{row['strategy']} ({remark})" if remark else str(row["strategy"])


def _short(value: object) -> str:
    text = str(value)
    return text if len(text) <= LONGEST_VALUE else f"{text[: LONGEST_VALUE - 3]}..."


def _settings(result: Result) -> Iterator[str]:
    differences = result.tables["differences"]
    if differences.empty and len(result.tables["runs"]) > 1:
        yield "The settings are the same."
    for setting, rows in differences.groupby("setting", sort=False):
        groups = rows.groupby("value", sort=False)["run"]
        if setting in result.manifest["varied"]:
            values = [_short(value) for value, _ in groups]
        else:
            values = [f"{_short(value)} in {listing(runs, 3)}" for value, runs in groups]
        yield f"{setting!s} differs: {'; '.join(values)}."


def _prices(result: Result) -> list[str]:
    if differences := result.manifest["price_differences"]:
        more = f" The manifest has {len(differences) - 3:,} more." * (len(differences) > 3)
        return [f"The prices differ. {' '.join(differences[:3])}{more}"]
    return ["The prices are the same."] * (len(result.tables["runs"]) > 1)


def _picking(result: Result) -> str:
    if (record := result.manifest["walk_forward"]) is None:
        return "Picking the best so far needs more than a year of common days."
    opening = "Picking the best so far each month, after a year flat,"
    if not record["days_held"]:
        return f"{opening} would never have traded."
    return (
        f"{opening} would have gained {GAIN(record['annual_utility'])} a year after risk, at a "
        f"Sharpe ratio of {RATIO(record['sharpe'])}. Its switches, {record['switches']:,} in all, "
        "are not charged."
    )


def _differences(result: Result) -> Table:
    differences, runs = result.tables["differences"], result.tables["runs"]
    settings = list(dict.fromkeys(differences["setting"]))
    values = {(key, run): value for key, run, value in differences.itertuples(index=False)}
    rows = [
        [run, f"{start} to {end}", *(_short(values.get((key, run), "")) for key in settings)]
        for run, start, end in runs[["run", "start", "end"]].itertuples(index=False)
    ]
    caption = "Only those that differ. A blank is no setting of that run's command."
    caption = caption if settings else "The settings are the same."
    return Table("Settings", caption, ["Run", "Its own days", *settings], rows, prose=True)


def _chart(result: Result) -> Figure:
    best = _ranked(result).drop_duplicates("run")
    traces = [
        line(label_of(row["run"], _strategy(row)), result.pnl[label].cumsum(), colour(place))
        for place, (label, row) in enumerate(best[: len(PALETTE)].iterrows())
    ]
    for trace, is_sound in zip(traces, best["sound"], strict=False):
        # A run that saw the future would flatten every other line.
        trace["visible"] = True if is_sound or not best["sound"].any() else "legendonly"
    runs = "each run" if len(best) <= len(PALETTE) else f"the {len(PALETTE)} best runs"
    caption = f"The best strategy of {runs}, chosen with hindsight."
    if result.manifest["walk_forward"]:
        picked = result.tables["walk_forward"]["pnl"].cumsum()
        traces.append(line("best so far", picked, INK, width=2, dash="dot"))
        caption += " The dotted line picks from the past alone."
    return Figure("Cumulative P&L", caption, traces, PERCENT, 420)
