"""``uabt report``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from uabt.cli import console
from uabt.errors import UsageError
from uabt.files import real_path, write_output
from uabt.report.text import plain


class Format(StrEnum):
    CSV = "csv"
    HTML = "html"


def report(
    run: Annotated[
        Path | None, typer.Argument(help="A run folder. By default the latest under runs/.")
    ] = None,
    form: Annotated[
        Format | None,
        typer.Option(
            "--format", help="CSV is the summary table. By default html, or as --out ends."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default RUN/report.html, and stdout for CSV."),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Print its whole answer here, and write no file.")
    ] = False,
) -> None:
    """Render a saved run as one self-contained HTML page, or as CSV.

    Example: uabt report --format html --out pep-ko.html
    """
    from uabt.cli.delivery import screen_of
    from uabt.report import terminal
    from uabt.store.csv_tables import to_csv
    from uabt.store.folder import files_of, latest_folder
    from uabt.store.run_record import load_run
    from uabt.views import to_html

    run = run or latest_folder()
    result = load_run(run)
    if explain:
        if form or out:
            raise UsageError("--explain writes no file.", "omit it, or --format and --out.")
        console.show_warnings(result.warnings)
        terminal.show(screen_of(result, run), console.stdout(), run)
        return
    as_csv = form is Format.CSV or bool(not form and out and out.suffix.lower() == ".csv")
    content = to_csv(result.summary) if as_csv else to_html(result, run).encode(errors="replace")
    if as_csv and out is None:
        sys.stdout.buffer.write(content)
        return
    out = out or run / "report.html"
    if real_path(out) in files_of(run, result.tables):
        raise UsageError(f"{out} is part of the run itself.", "pass another file to --out.")
    write_output(out, content)
    console.stdout().print(plain(f"Wrote {out}"), soft_wrap=True)
