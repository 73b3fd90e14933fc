"""An outlook, in the terminal and as a page."""

from dataclasses import replace

import pandas as pd

from uabt.commands.outlook.outlook_answer import outlook_answer
from uabt.errors import counted
from uabt.report import terminal
from uabt.report.fan import TERMS, fan, years_table
from uabt.report.figures import INK, line, numbers
from uabt.report.page import Page, Section, Table
from uabt.store.run_record import Result

BRIEF_ROWS, KEY_FIGURES = 6, 6
PLAIN = "If the record were the truth"


def screen(result: Result, ascii_only: bool) -> terminal.Screen:
    table, plain = _tables(result)
    rows = table.rows[:: -(1 + (len(table.rows) - 1) // BRIEF_ROWS)][::-1]
    brief = terminal.from_page(replace(table, rows=rows))
    tables = [
        terminal.from_page(table),
        terminal.key([], {k: TERMS[k] for k in table.headings[1:]}),
    ]
    tables.append(terminal.from_page(replace(plain, headings=[PLAIN, *plain.headings[1:]])))
    return terminal.Screen(_title(result), outlook_answer(result), _facts(result), brief, tables)


def page(result: Result) -> Page:
    table, plain = _tables(result)
    config, tables, live = result.config, result.tables, []
    if len(returns := tables.get("live", pd.DataFrame())):
        value = config["capital"] * (1 + returns["return"]).cumprod()
        trace = line("live, above cash", (), INK, x=list(value.index.astype(str)), width=2)
        live = [trace | {"y": numbers(value, 6)}]
    start = pd.Timestamp(
        result.manifest.get("live", {}).get("opened", result.manifest["record"]["end"])
    )
    figures = Table(
        f"In {counted(config['years'], 'year')}",
        "",
        table.headings[: KEY_FIGURES + 1],
        [table.rows[-1], ["plain resampling", *plain.rows[-1][1:]]],
        terms=TERMS,
    )
    sections = [Section("The range", [table]), Section(PLAIN, [plain], folded=True)]
    chart = fan(tables["paths"], tables["plain_paths"], start, more=live)
    return Page(
        _title(result), outlook_answer(result), _facts(result), sections, {}, (), figures, chart
    )


def _tables(result: Result) -> tuple[Table, Table]:
    own, plain = (
        years_table(result.tables[f"{kind}summary"], result.tables[f"{kind}paths"])
        for kind in ("", "plain_")
    )
    return own, plain


def _title(result: Result) -> str:
    config, record = result.config, result.manifest["record"]
    size = "" if config["size"] == 1 else f" at {config['size']:g} times its size"
    return (
        f"{config['strategy']}{size}, from {record['years']:.1f} years of record to {record['end']}"
    )


def _facts(result: Result) -> list[str]:
    config, flow = result.config, ""
    if deposit := config["deposit"]:
        flow = f", {abs(deposit):,.0f} {'paid in' if deposit > 0 else 'taken out'} each month,"
    return [
        f"From {config['capital']:,.0f}{flow} with cash at {config['cash_rate']:.2%} and a prior "
        f"Sharpe ratio of {config['prior_sharpe']:g}. The range holds 9 in 10 of "
        f"{result.manifest['paths']:,} futures, before taxes and inflation.",
        result.manifest.get("live", {}).get("how", ""),
    ]
