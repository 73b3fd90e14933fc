"""A command for scheduled jobs, which read stdout and must learn there of any failure."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import typer

from uabt.cli import console
from uabt.cli.repeats import WarnsOfRepeats
from uabt.errors import UabtError, UsageError

WANTS_JSON = "uabt.json"


class AnswersInJson(WarnsOfRepeats):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # The words are looked at as typed, since the parser may be what fails.
        asked = {"--json", "--format=json"} & set(args) or ("--format", "json") in pairwise(args)
        ctx.meta[WANTS_JSON] = bool(asked)
        with _reported(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _reported(ctx):
            return super().invoke(ctx)


@contextmanager
def _reported(ctx: Any) -> Iterator[None]:
    try:
        yield
    except (typer.Exit, BrokenPipeError):
        raise
    except Exception as error:
        if ctx.meta[WANTS_JSON]:
            console.show_error_as_json(_worded(error, ctx.info_name))
        raise


def _worded(error: Exception, command: str) -> UabtError:
    if isinstance(error, UabtError):
        return error
    if hasattr(error, "format_message"):
        return UsageError(error.format_message(), f"see uabt {command} --help.")
    return UabtError(f"{type(error).__name__}: {error}", "see the message on stderr.")
