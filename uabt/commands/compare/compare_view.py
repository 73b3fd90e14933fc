"""A comparison of runs, in the terminal and as a page."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import pandas as pd
from rich.table import Table as TerminalTable
from rich.text import Text

from uabt.analysis.contest import label_of
from uabt.analysis.curves import cumulative
from uabt.analysis.verdict import passed_capital
from uabt.errors import counted, listing
from uabt.report import glossary
from uabt.report.answer import answer_of
from uabt.report.columns import COLUMNS, Column, marked, period_of
from uabt.report.figures import INK, PALETTE, Figure, axis, colour, line
from uabt.report.key_figures import key_figures
from uabt.report.page import MARKS, Page, Section, Table, marks
from uabt.report.recommended import Recommended
from uabt.report.terminal import RECOMMENDED, Screen, key, new_table
from uabt.report.text import number, plain
from uabt.store.run_record import Result

FIGURES = {
    **COLUMNS,
    "p_value": replace(
        COLUMNS["p_value"],
        meaning="How often luck looks this good, over all the runs. Under 0.05 counts.",
    ),
    "deflated_sharpe": Column(
        "Deflated Sharpe",
        number(".2f"),
        "The confidence, from 0 to 1, that the Sharpe ratio is above the best that luck gives so "
        "many tries.",
    ),
}
IN_TERMINAL = ("annual_utility", "annual_volatility", "sharpe", "p_value", "deflated_sharpe")
IN_BRIEF = ("annual_utility", "annual_volatility", "sharpe", "p_value")
ON_PAGE = ("annual_utility", "annual_pnl", "annual_volatility", "max_drawdown", *IN_TERMINAL[2:])
BRIEF_RUNS, TERMINAL_ROWS, PAGE_ROWS, LONGEST_VALUE = 5, 30, 300, 60

REMARKS = {
    "in doubt": "Its run cannot be trusted, so it counts as a try and cannot win.",
    "benchmark": "It was added to measure the others against, and is no try.",
}
BEST_SO_FAR = (
    "No trade for a year, and then each month the strategy with the best gain after risk up to "
    "then, or none. It needs no hindsight, and pays nothing to switch."
)


def screen(result: Result, ascii_only: bool) -> Screen:
    rows = _shown(result, TERMINAL_ROWS)
    labels = dict.fromkeys(marked(row["strategy"], row) for _, row in rows.iterrows())
    signs = _remarks(rows) | {RECOMMENDED: MARKS["recommended"]}
    keys = [key([], _meanings(IN_TERMINAL)), key(labels, signs)]
    return Screen(
        _title(result),
        answer_of(result),
        [*_settings(result), *_prices(result)],
        brief=_in_terminal(result, _in_brief(result), IN_BRIEF),
        tables=[_in_terminal(result, rows, IN_TERMINAL), *keys],
        notes=[_left_out(result, rows)],
    )


def page(result: Result) -> Page:
    rows = _shown(result, PAGE_ROWS)
    sections = [
        Section("Results", [_results(result, rows)]),
        Section("What differs", [_differences(result)]),
    ]
    labels = glossary.key(rows["strategy"].unique())
    terms = _meanings(ON_PAGE) | labels | _remarks(rows) | {"best so far": BEST_SO_FAR}
    return Page(
        _title(result),
        answer_of(result),
        _prices(result),
        sections,
        terms,
        dates=list(result.pnl.index.astype(str)),
        glance=key_figures(result),
        lead=_chart(result),
    )


def _in_brief(result: Result) -> pd.DataFrame:
    """The recommended strategy, the best of each of the best runs, and the benchmark."""
    ranked = _ranked(result)
    is_best = ranked.index.isin(ranked[ranked["trial"]].drop_duplicates("run").index[:BRIEF_RUNS])
    named = [Recommended(result).subject, result.verdict.get("benchmark")]
    return ranked[is_best | ranked.index.isin(named)]


def _in_terminal(result: Result, rows: pd.DataFrame, names: Sequence[str]) -> TerminalTable:
    table = new_table("Run and strategy", [FIGURES[name].heading for name in names], short=True)
    # The variants of a grid differ only at the end of their names, which must not be cut off.
    first = table.columns[0]
    first.no_wrap, first.overflow, first.max_width = False, "fold", None
    subjects, chosen = _subjects(result), Recommended(result).label
    for run, own in rows.groupby("run", sort=False):
        subject = (
            f": {subjects[run]}" if len(set(subjects.values())) > 1 and run in subjects else ""
        )
        table.add_row(Text(plain(f"{run}{subject}"), "bold"))
        for _, row in own.iterrows():
            cells = [FIGURES[name].spell(row[name]) for name in names]
            sign = f" {RECOMMENDED}" if row.name == chosen else ""
            table.add_row(Text(plain(f"  {marked(_strategy(row), row)}{sign}")), *cells)
    return table


def _results(result: Result, rows: pd.DataFrame) -> Table:
    named = {label_of(row["run"], _strategy(row)): row for _, row in rows.iterrows()}
    terms = {
        name: f"{glossary.explain(row['strategy'])} {REMARKS.get(_remark(row), '')}".strip()
        for name, row in named.items()
    }
    roles = marks(result)
    words = {
        name: "ruined" if passed_capital(row) else roles.get(str(row.name), "")
        for name, row in named.items()
    }
    return Table(
        f"On the common {period_of(result)}s",
        f"Gains are in % of capital a year. {_left_out(result, rows)}",
        ["Run and strategy", *(FIGURES[name].heading for name in ON_PAGE)],
        [[name, *(FIGURES[k].spell(row[k]) for k in ON_PAGE)] for name, row in named.items()],
        terms=terms | MARKS,
        marks={name: word for name, word in words.items() if word and f"({word})" not in name},
    )


def _meanings(names: Iterable[str]) -> dict[str, str]:
    return {FIGURES[name].heading: FIGURES[name].meaning for name in names}


def _subjects(result: Result) -> dict[object, str]:
    """What each run trades. An earlier release did not record it."""
    runs = result.tables["runs"].set_index("run")
    return runs["subject"].astype(str).to_dict() if "subject" in runs else {}


def _title(result: Result) -> str:
    dates, unit = result.pnl.index, period_of(result)
    subjects = set(_subjects(result).values())
    shared = f" of {subjects.pop()}" if len(subjects) == 1 else ""
    return (
        f"{counted(len(result.tables['runs']), 'run')}{shared}, "
        f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}, {counted(len(dates), f'common {unit}')}"
    )


def _ranked(result: Result) -> pd.DataFrame:
    """The strategies from the one that the answer is about down, and those that cannot win last."""
    summary = result.summary.set_axis(result.pnl.columns)
    summary = summary.assign(
        leads=summary.index == Recommended(result).subject,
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


def _remark(row: pd.Series) -> str:
    return "in doubt" if row["doubt"] else "" if row["trial"] else "benchmark"


def _remarks(rows: pd.DataFrame) -> dict[str, str]:
    return {remark: REMARKS[remark] for _, row in rows.iterrows() if (remark := _remark(row))}


def _strategy(row: pd.Series) -> str:
    return f"{row['strategy']} ({remark})" if (remark := _remark(row)) else str(row["strategy"])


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
        more = f" The manifest has {len(differences) - 3:,} more." if len(differences) > 3 else ""
        return [f"The prices differ. {' '.join(differences[:3])}{more}"]
    is_traded = "judge" not in result.manifest.get("commands", ())
    return ["The prices are the same."] if len(result.tables["runs"]) > 1 and is_traded else []


def _differences(result: Result) -> Table:
    differences, runs = result.tables["differences"], result.tables["runs"]
    settings = list(dict.fromkeys(differences["setting"]))
    values = {(name, run): value for name, run, value in differences.itertuples(index=False)}
    if subjects := _subjects(result):
        settings.insert(0, "Trades")
        values |= {("Trades", run): subject for run, subject in subjects.items()}
    rows = [
        [run, f"{start} to {end}", *(_short(values.get((name, run), "")) for name in settings)]
        for run, start, end in runs[["run", "start", "end"]].itertuples(index=False)
    ]
    caption = "Only those that differ. A blank is no setting of that run's command."
    caption = caption if len(differences) else "The settings are the same."
    return Table("Settings", caption, ["Run", "Its own dates", *settings], rows, prose=True)


def _chart(result: Result) -> Figure:
    best = _ranked(result).drop_duplicates("run")
    compound = "compound" in best and bool(best["compound"].all())

    def total(pnl: pd.Series) -> Iterable[float]:
        return cumulative(pnl.to_numpy(), compound)

    traces = [
        line(label_of(row["run"], _strategy(row)), total(result.pnl[label]), colour(place))
        for place, (label, row) in enumerate(best[: len(PALETTE)].iterrows())
    ]
    for trace, is_sound in zip(traces, best["sound"], strict=False):
        # A run that saw the future would flatten every other line.
        trace["visible"] = True if is_sound or not best["sound"].any() else "legendonly"
    runs = "each run" if len(best) <= len(PALETTE) else f"the {len(PALETTE)} best runs"
    caption = f"The best strategy of {runs}, chosen with hindsight."
    caption += " It compounds." if compound else " P&L adds up here, and does not compound."
    if result.manifest["walk_forward"]:
        picked = total(result.tables["walk_forward"]["pnl"])
        traces.append(line("best so far", picked, INK, width=2, dash="dot"))
        caption += " The dotted line picks from the past alone."
    layout = {"yaxis": axis("Share of capital", tickformat=",~%", hoverformat="+,.1%")}
    return Figure("Cumulative P&L", caption, traces, layout, 420)
