"""Text that names options, spelled as flags for the terminal and as keywords for Python."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from string import Formatter
from typing import Any, Self

from uabt.shell import quoted

Value = str | Path | float | list[str] | tuple[str, ...]


class Message(str):
    """A text with flags, which also holds itself with ``keywords``, and the ``options`` it names.

    ``+``, ``say`` and ``join`` keep all three. An f-string keeps only the flags.
    """

    keywords: str
    options: frozenset[str]

    def __new__(cls, flags: str, keywords: str = "", options: Iterable[str] = ()) -> Self:
        message = super().__new__(cls, flags)
        message.keywords, message.options = keywords, frozenset(options)
        return message

    def __add__(self, other: str) -> "Message":
        return join("", [self, other])

    def __radd__(self, other: str) -> "Message":
        return join("", [other, self])


class Repeatable(Message):
    """A warning of a ``kind`` that other subjects may get too. It may stand for ``several``."""

    kind: str
    subject: str
    several: Sequence[str]


def repeatable(text: str, kind: str, subject: str, several: Sequence[str] = ()) -> Repeatable:
    warning = Repeatable(text, in_keywords(text), options_in([text]))
    warning.kind, warning.subject, warning.several = kind, subject, several
    return warning


def kind_of(warning: str) -> str:
    return warning.kind if isinstance(warning, Repeatable) else ""


def condensed(warnings: Iterable[str]) -> list[str]:
    """The first warning of each kind, which goes on to name the subjects of the others.

    Those that cannot repeat are about the whole run, and come first.

    >>> condensed([repeatable(f"{name}: a gap.", "gap", name) for name in "ABCDEF"])
    ['A: a gap. Likewise B, C, D and 2 more.']
    """
    kinds: dict[str, list[str]] = {}
    for text in (each for w in warnings for each in getattr(w, "several", None) or [w]):
        kinds.setdefault(kind_of(text) or text, []).append(text)
    lines = []
    for first, *rest in sorted(kinds.values(), key=lambda own: isinstance(own[0], Repeatable)):
        names = dict.fromkeys(getattr(text, "subject", "") for text in (first, *rest))
        others = list(names)[1:]
        more = f" and {len(others) - 3:,} more" if len(others) > 3 else ""
        likewise = first + f" Likewise {', '.join(others[:3])}{more}."
        lines.append(repeatable(likewise, kind_of(first), "") if others else first)
    return lines


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def option(key: str, value: Value | None = None) -> Message:
    """One option, perhaps with its value. A list repeats the flag, and a tuple follows one flag.

    >>> order, cache = option("date_order", "dmy"), option("cache", False)
    >>> order, order.keywords, cache, cache.keywords
    ('--date-order dmy', 'date_order="dmy"', '--no-cache', 'cache=False')
    """
    if value is None:
        return Message(flag(key), key, [key])
    if isinstance(value, bool):
        return Message(flag(key if value else f"no_{key}"), f"{key}={value}", [key])
    if isinstance(value, str | Path):
        typed, literal = quoted(value), json.dumps(str(value), ensure_ascii=False)
    elif isinstance(value, list):
        typed, literal = f" {flag(key)} ".join(map(quoted, value)), json.dumps(value)
    elif isinstance(value, tuple):
        typed, literal = " ".join(map(quoted, value)), f"({json.dumps(value)[1:-1]})"
    else:
        typed = literal = f"{value:.12g}"
    return Message(f"{flag(key)} {typed}", f"{key}={literal}", [key])


def say(template: str, *values: object) -> Message:
    """Fills each ``{}`` with the next value, and each ``{key}`` or ``{key=value}`` with an option.

    >>> hint = say("cut {} with {end}, or use {engine=fast}.", "--end.csv")
    >>> print(hint, hint.keywords, sep="\\n")
    cut --end.csv with --end, or use --engine fast.
    cut --end.csv with end, or use engine="fast".
    """
    parts, remaining, previous = [], iter(values), None
    for text, field, spec, _ in Formatter().parse(template):
        # Flags in a row are arguments in a row.
        parts.append(Message(" ", ", ") if previous and field and text == " " else text)
        previous = field
        if field:
            key, _, word = field.partition("=")
            parts.append(option(key, _literal(word) if word else None))
        elif field is not None:
            value = next(remaining)
            parts.append(value if isinstance(value, Message) else format(value, spec or ""))
    return join("", parts)


def join(separator: str, texts: Iterable[str]) -> Message:
    parts = list(texts)
    keywords = separator.join(map(in_keywords, parts))
    return Message(separator.join(parts), keywords, options_in(parts))


def options_in(texts: Iterable[str]) -> frozenset[str]:
    return frozenset(key for text in texts if isinstance(text, Message) for key in text.options)


def in_keywords(text: str) -> str:
    return text.keywords if isinstance(text, Message) else text


def spellings_in(record: object) -> dict[str, str]:
    """The keywords of each message in JSON's kind of data, which JSON alone would lose."""
    if isinstance(record, dict | list | tuple):
        parts = record.values() if isinstance(record, dict) else record
        return {text: keywords for part in parts for text, keywords in spellings_in(part).items()}
    return (
        {record: record.keywords}
        if isinstance(record, Message) and record.keywords != record
        else {}
    )


def with_spellings(record: Any, spellings: Mapping[str, str]) -> Any:
    """The data with those texts as messages again."""
    if isinstance(record, dict):
        return {key: with_spellings(part, spellings) for key, part in record.items()}
    if isinstance(record, list):
        return [with_spellings(part, spellings) for part in record]
    return Message(record, spellings[record]) if record in spellings else record


def _literal(word: str) -> str | int:
    return int(word) if word.isdigit() else {"True": True, "False": False}.get(word, word)
