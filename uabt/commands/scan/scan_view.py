"""A scan in the terminal and as a page."""

import pandas as pd
from rich.table import Table as TerminalTable

from uabt.commands.scan.scan_answer import scan_answer
from uabt.commands.scan.scan_charts import charts
from uabt.commands.scan.scan_rows import (
    FIGURES,
    MARKS,
    browser,
    figures_of,
    periods,
    ranking,
    relation_of,
    that_ran,
    yearly_rows,
)
from uabt.errors import counted
from uabt.report import glossary, terminal, wording
from uabt.report.columns import cell, marked, period_of
from uabt.report.page import Page, Section, Table
from uabt.store.run_record import Result

BRIEF_ROWS, TOP_ROWS = 8, 15
WHOLE = ("utility", "annual_volatility", "sharpe", "p_value", "q_value")
SPLIT = {
    "p_value_before": "p before",
    "utility_before": "Gain before",
    "utility_after": "Gain after",
    "p_value": "p after",
    "q_value": "q after",
}


def screen(result: Result, ascii_only: bool) -> terminal.Screen:
    rows = yearly_rows(result)
    top = that_ran(rows)[:TOP_ROWS]
    tables = _ranked(top, result.config["strategies"])
    notes = [ranking(result), f"These are the first {len(top)} of {len(rows):,} in summary.csv."]
    if related := relation_of(rows):
        pairs = rows.dropna(subset=related[:1]).drop_duplicates(["first", "second"])
        relations = _relations(pairs[:TOP_ROWS])
        meaning = {"Screen": "Whether it kept close enough to be run. All is before the split."}
        tables += [terminal.from_page(relations), terminal.key(relations.headings, meaning)]
    brief = _ranked(top[:BRIEF_ROWS], [])[0]
    return terminal.Screen(
        _title(result), scan_answer(result), _facts(result), brief, tables, notes
    )


def page(result: Result) -> Page:
    ran = that_ran(yearly_rows(result))
    sections = [
        Section("Pairs", [browser(result)]),
        Section("Charts", charts(ran, result.config.get("split"))),
    ]
    if len(findings := result.tables["audit"]):
        rows = [finding.split(": ", 1) for finding in findings["finding"]]
        audit = Table("Findings on the prices", "", ["Ticker", "Finding"], rows, prose=True)
        sections.append(Section("Audit", [audit], folded=True))
    known = figures_of(result)
    figures = [known[name] for _, names in periods(result) for name in names]
    terms = {figure.heading: figure.meaning for figure in figures if figure.meaning}
    labels = glossary.key(result.config["strategies"])
    facts = [*(f"{label}: {meaning}" for label, meaning in labels.items()), *_facts(result)]
    return Page(_title(result), scan_answer(result), facts, sections, terms | labels | MARKS)


def _ranked(top: pd.DataFrame, strategies: list[str]) -> list[TerminalTable]:
    """The best rows, and keys to their headings and labels."""
    is_split = "utility_before" in top
    headings = SPLIT if is_split else {name: FIGURES[name].heading for name in WHOLE}
    labels = [marked(row["strategy"], row) for _, row in top.iterrows()]
    rows = [
        [_pair(row), label, *(FIGURES[name].spell(row[name]) for name in headings)]
        for label, (_, row) in zip(labels, top.iterrows(), strict=True)
    ]
    table = terminal.from_page(Table("", "", ["Pair", "Strategy", *headings.values()], rows))
    pairs, names = table.columns[:2]
    # Long tickers fold before a label or a figure does.
    pairs.no_wrap, pairs.overflow, names.no_wrap, names.justify = False, "fold", True, "left"
    key = {FIGURES[name].heading: FIGURES[name].meaning for name in headings}
    if is_split:
        key = {word.removesuffix(" after risk"): meaning for word, meaning in key.items()}
    if any("n/a" in row for row in rows):
        key["n/a"] = MARKS["n/a"]
    return [table, terminal.key([], key), terminal.key([*strategies, *labels])]


def _relations(pairs: pd.DataFrame) -> Table:
    names = relation_of(pairs)
    rows = [
        [
            _pair(row),
            *(cell(row, name) for name in names),
            "failed" if row["status"].startswith("screened") else "passed",
        ]
        for _, row in pairs.iterrows()
    ]
    return Table("", "", ["Pair", *(FIGURES[name].heading for name in names), "Screen"], rows)


def _pair(row: pd.Series) -> str:
    return f"{row['first']}/{row['second']}"


def _title(result: Result) -> str:
    counts = result.manifest["pairs"]
    fates = {"screened": "screened out", "failed": "failed"}
    others = [f"{counts[key]:,} {fate}" for key, fate in fates.items() if counts[key]]
    title = (
        f"{counted(sum(counts.values()), 'pair')} of {counted(result.prices.shape[1], 'ticker')}"
    )
    return ", ".join([title, *others])


def _facts(result: Result) -> list[str]:
    return [wording.terms(result.config, period_of(result), is_spread=True), wording.origin(result)]
