"""``uabt orders``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from uabt.cli import console
from uabt.cli.options import Job, running_option, with_settings
from uabt.errors import UsageError
from uabt.live.live_settings import OrdersSettings


class Layout(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


@with_settings(OrdersSettings, "prices cash_balance capital buy_only", explains=False)
def orders(
    settings: OrdersSettings,
    job: Job,
    run: Annotated[
        Path, typer.Argument(help="A saved backtest, sweep, allocation or book.", metavar="RUN")
    ],
    holdings: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The shares that you hold, as ticker,shares or a broker's export.",
        ),
    ] = None,
    journal: Annotated[
        Path | None, running_option("--journal", "Record the day in this folder.", "DIR")
    ] = None,
    layout: Annotated[
        Layout | None, running_option("--format", "table, csv or json. By default table.", "NAME")
    ] = None,
) -> None:
    """Show the orders that take your holdings to a saved run's next position. It sends none.

    Example: uabt orders runs/mine --holdings held.csv --cash-balance 5000
    """
    from uabt.live import orders_view as view
    from uabt.live.current_run import CurrentRun
    from uabt.live.orders_run import run_orders
    from uabt.live.saved_run import SavedRun

    if job.json and layout not in (None, Layout.JSON):
        raise UsageError(f"--json and --format {layout} ask for two formats.", "omit one.")
    current = CurrentRun(SavedRun.open(run, settings.strategy), settings, job.runtime)
    found = run_orders(current, holdings=holdings, journal=journal)
    console.show_warnings(found.warnings)
    if job.json or layout is Layout.JSON:
        print(view.to_json(found))
    elif layout is Layout.CSV:
        sys.stdout.buffer.write(view.to_csv(found))
        for note in view.asides(found) if not job.quiet else ():
            console.show_note(note)
    else:
        view.show(found, console.stdout())
