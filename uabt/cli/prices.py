"""``uabt prices``."""

from pathlib import Path
from typing import Annotated

import typer

from uabt.cli import console
from uabt.cli.options import Job, with_settings
from uabt.commands.prices.prices_settings import PricesSettings
from uabt.data.entries import split_entry
from uabt.errors import UsageError
from uabt.files import real_path, write_output


@with_settings(PricesSettings, "prices start end", explains=False)
def prices(
    settings: PricesSettings,
    job: Job,
    tickers: Annotated[
        list[str] | None, typer.Argument(help="By default all in --prices, or in the sample.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the prices as date,TICKER,...")
    ] = None,
) -> None:
    """Show the prices as they were read, check them for faults, and save a clean file.

    Example: uabt prices KO --prices KO=download.xlsx --out KO.csv
    """
    from uabt.commands.prices import prices_view as view
    from uabt.commands.prices.prices_run import inspect
    from uabt.store.csv_tables import to_csv

    if out and out.is_file() and _is_input(out, [*settings.prices, *settings.returns]):
        raise UsageError(f"{out} is among the files being read.", "pass another file to --out.")
    found = inspect(tickers or (), settings, job.runtime)
    if out:
        write_output(out, to_csv(found.prices))
    if job.json:
        print(view.to_json(found.prices, found.market, found.warnings))
    else:
        view.show(found.prices, found.market, found.warnings, console.stdout())
    if out and not job.quiet:
        console.show_note(f"Wrote {out}")


def _is_input(file: Path, entries: list[str]) -> bool:
    sources = {real_path(split_entry(entry)[1]) for entry in entries}
    return bool(sources & {real_path(file), real_path(file).parent})
