"""The Python API's boundary, where a text that names flags comes to name keywords.

Errors and warnings are written once, for the command line. The keywords, their choices and which of
them are switches all come from the annotations of the API's own functions.
"""

import functools
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, get_args, get_type_hints, is_typeddict

from uabt.errors import UabtError
from uabt.messages import in_keywords
from uabt.shell import quoted

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

COMMAND = r"`[^`]*`|(?<=: )uabt .*|\buabt [\w-]+ --.*"
"""A whole shell command stands in backticks, or runs to the end of the text."""
FLAG = r"(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w/\\=-]|\.\w)"
VALUE = r"[A-Z]+ [A-Z]+\b|[^\s,;]*[^\s,;.:)]"

_functions: list[Callable[..., Any]] = []
_on_command_line = ContextVar("on_command_line", default=False)


def names_keywords(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Mark a function of the Python API. Its errors keep their class and their traceback."""

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        try:
            return function(*arguments, **options)
        except UabtError as error:
            if not _on_command_line.get():
                _reword(error, set(_texts([arguments, options])))
            raise

    _functions.append(function)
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


def for_python(text: str, given: object) -> str:
    """A warning or a sentence of a view in keywords. ``given`` holds the user's names and paths."""
    if "--" not in text or _on_command_line.get():
        return text
    return with_keywords(text, {word for word in _texts(given, keys=True) if "--" in word})


def with_keywords(text: str, own: Iterable[str] = ()) -> str:
    """``text`` with keywords for flags, except in shell commands and the user's ``own`` text."""
    if "--" not in text:
        return text
    spellings = {spelling: word for word in own for spelling in (word, quoted(word)) if word}
    longest_first = sorted(spellings, key=len, reverse=True)
    given = [re.escape(word) for word in longest_first if word in text]
    kept = [re.escape(word) for word in longest_first if "--" in word and word != "--"]
    values = "|".join([*(rf"{word}(?=[.,;]?$|[.,;] )" for word in given), VALUE])
    flag = rf"{FLAG}(?: (?!--)(?P<value>{values}))?(?P<colon>:?)"
    keywords = _keywords()

    def reword(found: re.Match[str]) -> str:
        key, value = (found["name"] or "").replace("-", "_"), found["value"] or ""
        rest = found[0].removeprefix(f"--{found['name']}")
        comma = "," * text.startswith(" --", found.end())
        if key.startswith("no_") and keywords.get(key[3:]) is bool:
            return f"{key[3:]}=False{rest or comma}"
        if key not in keywords:
            return found[0]
        if found["colon"] and value == value.upper():
            # A line of --help, whose placeholder means nothing in Python.
            return f"{key}:"
        if keywords[key] is bool:
            return f"{key}=True{rest or comma}"
        literal = _literal(key, value, keywords[key], spellings)
        return f"{key}={literal}{found['colon']}{comma}" if literal else f"{key}{rest}"

    return re.sub("|".join([*kept, COMMAND, flag]), reword, text)


def _literal(key: str, value: str, kind: Any, own: Mapping[str, str]) -> str | None:
    """The word after a flag as Python writes it, or None if it only continues the sentence."""
    if re.fullmatch(r"-?\d+(\.\d+)?", value):
        return value
    if key == "pair" and " " in value:
        return f"({', '.join(map(json.dumps, value.split()))})"
    if re.fullmatch("[A-Z]+", value) and value not in own:
        return value
    # A model's annotation lists no names, since it may name a user's own.
    choices = {"garch"} if key == "model" else set(_choices(kind))
    if value in choices or value in own or "=" in value:
        return json.dumps(own.get(value, value), ensure_ascii=False)
    return None


def _choices(kind: Any) -> Iterator[str]:
    for part in get_args(kind):
        yield from [part] if isinstance(part, str) else _choices(part)


def _keywords() -> dict[str, Any]:
    """Every keyword of the API with its type. One function's hint may name another's keyword."""
    keywords: dict[str, Any] = {}
    for function in _functions:
        for name, kind in get_type_hints(function).items():
            unpacked = next(filter(is_typeddict, get_args(kind)), None)
            keywords |= get_type_hints(unpacked) if unpacked else {name: kind}
    return keywords


def _texts(value: object, keys: bool = False) -> Iterator[str]:
    """The paths, tickers and column names in what a caller passed."""
    if isinstance(value, str | os.PathLike):
        yield from (str(value), str(Path(str(value))), Path(str(value)).name, str(value).upper())
    elif isinstance(value, dict):
        yield from _texts([*value.values(), *(value if keys else ())], keys)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts(item, keys)
    elif hasattr(value, "columns"):
        yield from map(str, value.columns)


def _reword(error: BaseException | None, own: set[str]) -> None:
    """A traceback shows an error's causes too."""
    while isinstance(error, UabtError):
        error.message, error.hint = (
            with_keywords(in_keywords(text), own) for text in (error.message, error.hint)
        )
        error.args = error.message, error.hint
        error = error.__cause__
