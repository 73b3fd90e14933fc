"""The Python API's boundary, where errors come to name keywords in place of flags."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

from uabt.errors import UabtError
from uabt.messages import in_keywords

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_on_command_line = ContextVar("on_command_line", default=False)


def names_keywords(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Mark a function of the Python API. Its errors keep their class and their traceback."""

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        try:
            return function(*arguments, **options)
        except UabtError as error:
            if not is_command_line():
                _respell(error)
            raise

    return call


@contextmanager
def command_line() -> Iterator[None]:
    """Commands call functions of the API too, and their errors keep the flags."""
    token = _on_command_line.set(True)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def is_command_line() -> bool:
    return _on_command_line.get()


def _respell(error: BaseException | None) -> None:
    """A traceback shows an error's causes too."""
    while isinstance(error, UabtError):
        error.args = error.message, error.hint = in_keywords(error.message), in_keywords(error.hint)
        error = error.__cause__
