"""Judged records, in the terminal and as a page."""

from collections.abc import Sequence

import pandas as pd

from uabt.commands.judge.judge_answer import judge_answer
from uabt.report import terminal, wording
from uabt.report.bets_table import sharpe_chart
from uabt.report.closer_look import closer_look_at
from uabt.report.columns import heading, period_of
from uabt.report.fan import outlook_sections
from uabt.report.figures import PALETTE, Figure, axis, colour, line, numbers
from uabt.report.page import Page, Section, Table, summary_table
from uabt.report.recommended import Recommended
from uabt.report.run_terminal import figures_table
from uabt.store.run_record import Result

SIZES = ("sharpe", "p_value", "expected_sharpe", "kelly", "size", "max_drawdown")
RECORD = ("cagr", "annual_volatility", "annual_utility", "worst_day", "days_held")
ON_PAGE = (*SIZES[:3], "expected_sharpe_interval", "chance_of_edge", *SIZES[3:5])
KEY_FIGURES = ("size", "kelly", "expected_sharpe", "sharpe", "cagr", "max_drawdown")
BRIEF_ROWS, TERMINAL_ROWS, PAGE_ROWS = 5, 30, 300


def screen(result: Result, ascii_only: bool) -> terminal.Screen:
    ranked, period = _ranked(result), period_of(result)
    tables = [
        table
        for names in (SIZES, RECORD)
        for table in (
            figures_table(result, ranked[:TERMINAL_ROWS], names),
            terminal.key(heading(name, period) for name in names),
        )
    ]
    brief = figures_table(result, ranked[:BRIEF_ROWS], SIZES)
    notes = [_left_out(ranked, TERMINAL_ROWS)]
    return terminal.Screen(
        wording.title(result), judge_answer(result), [_terms(result)], brief, tables, notes
    )


def page(result: Result) -> Page:
    ranked, subject = _ranked(result), Recommended(result).subject

    def table(title: str, names: Sequence[str], most: int = PAGE_ROWS) -> Table:
        return summary_table(title, _left_out(ranked, most), ranked[:most], names, result, "Record")

    sized = ranked.dropna(subset="size").assign(raw_sharpe=ranked["sharpe"])[:TERMINAL_ROWS]
    parts = [table("Edge and size", ON_PAGE), table("Growth and risk", (*RECORD, "max_drawdown"))]
    sections = [
        *outlook_sections(result),
        Section("Records", [*parts, *([sharpe_chart(sized, "own record")] if len(sized) else [])]),
    ]
    if subject:
        pnl = result.pnl[subject].dropna()
        sections.append(closer_look_at(result, subject, pnl, pnl != 0))
    figures = summary_table(str(ranked.index[0]), "", ranked[:1], KEY_FIGURES, result)
    dates, facts = list(result.pnl.index.astype(str)), [_terms(result)]
    return Page(
        wording.title(result),
        judge_answer(result),
        facts,
        sections,
        {},
        dates,
        figures,
        _chart(result, ranked),
    )


def _ranked(result: Result) -> pd.DataFrame:
    """From the record that the answer is about down."""
    chosen = Recommended(result)
    summary = chosen.summary.assign(leads=chosen.summary.index == chosen.subject)
    return summary.sort_values(["leads", "expected_sharpe"], ascending=False, kind="stable")


def _left_out(ranked: pd.DataFrame, most: int) -> str:
    return (
        f"These are the best {most} of {len(ranked):,} in summary.csv."
        if len(ranked) > most
        else ""
    )


def _terms(result: Result) -> str:
    config = result.config
    rate = config.get("cash_rate", 0.0)
    cash = f"{rate:.2%}" if isinstance(rate, float) else "its rates"
    return (
        f"Net of costs, with cash at {cash}. Sized for the worst "
        f"{100 * config['alpha']:g}% of models, at a risk aversion of {config['risk_aversion']:g}."
    )


def _chart(result: Result, ranked: pd.DataFrame) -> Figure:
    traces = []
    for place, name in enumerate(ranked.index[: len(PALETTE)]):
        growth = (1 + result.pnl[name]).cumprod()
        trace = line(name, (), colour(place), width=1.2 if place else 2.1, connectgaps=True)
        traces.append(trace | {"y": numbers(growth, 6)})
    best = f" These are the best {len(PALETTE)}." if len(ranked) > len(PALETTE) else ""
    layout = {"yaxis": axis(tickformat=",~r", hoverformat=",.3f")}
    caption = f"In excess of any cash rate.{best}"
    return Figure("Growth of 1", caption, traces, layout, 420, "Cumulative P&L", log_scale=True)
