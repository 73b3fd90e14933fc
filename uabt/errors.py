"""The errors that uabt raises on purpose."""

import difflib
from collections.abc import Iterable

from uabt.messages import options_in
from uabt.shell import quoted


class UabtError(Exception):
    """A problem found in the data or during a run.

    ``message`` names the place and the cause, and ``hint`` the way out. ``options`` holds the
    keywords of the options that they name.
    """

    exit_code = 1

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message, hint)
        self.message = message
        self.hint = hint
        self.options = options_in([message, hint])

    def __str__(self) -> str:
        return f"{self.message}\nHint: {self.hint}" if self.hint else self.message


class UsageError(UabtError):
    """A bad flag, option or config file, or an output that is already there."""

    exit_code = 2


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The opening of a hint that offers the nearest known word, or nothing if none is near.

    >>> did_you_mean("windw", ["window", "seed"])
    'did you mean window? '
    """
    spellings = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), spellings, n=1)
    return f"did you mean {spellings[nearest[0]]}? " if nearest else ""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names for a message, cut short where there are many.

    >>> listing("ABCDE", most=2)
    'A, B and 3 more'
    """
    words = [str(name) for name in names]
    shown = ", ".join(words[:most])
    return f"{shown} and {len(words) - most:,} more" if len(words) > most else shown


def counted(count: int, noun: str) -> str:
    """A count with its regular noun.

    >>> counted(1, "day"), counted(3540, "day")
    ('1 day', '3,540 days')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def missing_extra(feature: str, extra: str) -> UabtError:
    return UabtError(
        feature + f" needs uabt's {extra} extra, which is not installed.",
        f"in uabt's folder, run: pip install {quoted(f'.[{extra}]')}",
    )
