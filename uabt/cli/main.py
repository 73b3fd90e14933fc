"""The ``uabt`` command, and the one place where errors become messages and exit codes."""

import gc
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from uabt import __version__
from uabt.boundary import command_line
from uabt.cli import console
from uabt.cli.allocate import allocate
from uabt.cli.backtest import backtest
from uabt.cli.book import book
from uabt.cli.compare import compare
from uabt.cli.gaussian_study import gaussian
from uabt.cli.hedge import hedge
from uabt.cli.json_errors import AnswersInJson
from uabt.cli.judge import judge
from uabt.cli.orders import orders
from uabt.cli.outlook import outlook
from uabt.cli.portfolio import portfolio
from uabt.cli.prices import prices
from uabt.cli.reconcile import reconcile
from uabt.cli.repeats import WarnsOfRepeats
from uabt.cli.report import report
from uabt.cli.scan import scan
from uabt.cli.signal import signal
from uabt.cli.sweep_alpha import sweep_alpha
from uabt.cli.switches import without_type_labels
from uabt.errors import UabtError
from uabt.runtime import GC_THRESHOLD

INTERRUPTED = 130


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return without_type_labels(super().get_params(ctx))


class ErrorBoundary(Group):
    def invoke(self, ctx: Any) -> Any:
        console.tolerate_any_encoding()
        try:
            with command_line():
                outcome = super().invoke(ctx)
            # A full disk or a closed pipe shows only now, while there is still a way to say so.
            sys.stdout.flush()
            return outcome
        except KeyboardInterrupt:
            console.show_note("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None
        except UabtError as error:
            failure = error
        except MemoryError:
            failure = UabtError("The run ran out of memory.", "use fewer --models or --workers.")
        except BrokenPipeError:
            # Typer ends quietly when the reader of a pipe has gone.
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            failure = UabtError(
                f"{place}{error.strerror or error}.",
                "check the path, its permissions and the disk.",
            )
        console.show_error(failure)
        raise typer.Exit(failure.exit_code)


app = typer.Typer(
    cls=ErrorBoundary,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
    epilog="Start with: uabt backtest --pair PEP KO",
)
JOBS = {
    "Should I bet, and how much?": (backtest, allocate, book, judge),
    "What should I expect?": (outlook,),
    "Search without fooling yourself": (sweep_alpha, scan, compare),
    "Trade day by day": (orders, signal, reconcile),
    "Look at results and prices": (report, prices),
}
for job, commands in JOBS.items():
    for command in commands:
        kind = AnswersInJson if command in (orders, reconcile) else WarnsOfRepeats
        app.command(cls=kind, rich_help_panel=job)(command)

study = typer.Typer(
    cls=Group, no_args_is_help=True, help="Repeat one of the paper's three studies."
)
app.add_typer(study, name="study", rich_help_panel="The paper")
for command in (gaussian, portfolio, hedge):
    study.command(cls=WarnsOfRepeats)(command)
    # Programs that were written against earlier releases call them so.
    app.command(cls=WarnsOfRepeats, hidden=True)(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"uabt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How much should I bet, and should I bet at all? uabt allows for costs and luck."""


def main() -> None:
    # uabt spreads its own work over the cores, and idle BLAS threads would spin against it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(GC_THRESHOLD)
    try:
        app(prog_name="uabt")
    finally:
        # Otherwise Python would collect once more on its way out.
        gc.freeze()
