"""Decides whether a table of dated numbers is wide or long, and which columns hold what.

No heading of a wide table has a meaning, since LOW, OPEN and NAV are tickers.
"""

import re
from collections.abc import Mapping, Sequence

from uabt.data.reader.cells import is_blank, is_figure, is_flag
from uabt.data.reader.dates import looks_like_date
from uabt.data.reader.sheet import MEMBERS, UNSAVED, VOLUMES
from uabt.data.reader.vocabulary import Role, fold, role_of
from uabt.errors import UabtError, listing

Samples = Mapping[int, Sequence[str]]
"""The first cells of each column but the dates', as text."""

_HEADINGS = {
    "weights": r"((target|portfolio) ?)?(weights?|wgt|wt|gewicht|poids|peso)|positions?|target",
    "scores": r"(z ?)?scores?|signals?",
    "returns": r"((simple|total|excess|daily|weekly|monthly|dly|mth|tot) ?)?(ret|returns?)"
    r"|dretwd|pct change|rendite|rendement",
    VOLUMES: r"(dollar ?)?(volumes?|vol)( usd)?",
    MEMBERS: r"(is ?)?members?|membership|(in ?)?universe|included",
}


def names_values(heading: str, what: str | None = None) -> bool:
    """Whether a heading says what its numbers are, and not whose. WT and RET may be tickers."""
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*|in %", "", fold(heading))))
    kinds = [_HEADINGS.get(what, what)] if what else [*_HEADINGS.values(), "values?"]
    return any(re.fullmatch(kind, words) for kind in kinds)


def is_anonymous(heading: str) -> bool:
    """Whether a lone column's heading is no ticker. pandas writes 0 for a Series with no name."""
    is_short_ticker = heading.isupper() and len(heading) <= 4 and heading != "RET"
    return heading in ("", "0") or (names_values(heading) and not is_short_ticker)


def is_remark(heading: str) -> bool:
    """Whether it heads a column that is meant for people. In capitals, NOTE is a ticker."""
    is_named = re.fullmatch(r"(remark|note|comment)s?", heading, re.IGNORECASE) is not None
    return is_named and not heading.isupper()


def find_symbol(
    headings: Sequence[str], samples: Samples, dates: Sequence[str], what: str
) -> int | None:
    """The column of a long table's tickers."""
    symbols = [k for k in samples if _holds_tickers(k, headings, samples, dates, what)]
    ranks = {k: (role_of(headings[k]) is Role.SYMBOL, is_id(headings[k])) for k in symbols}
    return max(ranks, key=ranks.__getitem__, default=None)


def long_values(
    symbol: int, headings: Sequence[str], samples: Samples, what: str, place: str
) -> list[int]:
    """A long table's one column of values, or none if it only lists members."""
    rest = [k for k in samples if k != symbol and not is_id(headings[k])]
    named = [k for k in rest if names_values(headings[k], what)]
    values = named or [k for k in rest if not _holds_words(samples[k])] or rest
    if len(values) > 1 or not (values or what == MEMBERS):
        found = listing(headings[k] or k + 1 for k in values) or "none"
        raise UabtError(
            f"{place} has a column of tickers, and needs one of {what} beside it. It has {found}.",
            f"head the one that you mean {what.removesuffix('s')}, as in "
            f"date,ticker,{what.removesuffix('s')}.",
        )
    return values


def _holds_tickers(
    column: int, headings: Sequence[str], samples: Samples, dates: Sequence[str], what: str
) -> bool:
    heading, cells = headings[column], [cell for cell in samples[column] if cell]
    is_worded, is_named = _holds_words(cells), is_id(heading)
    is_narrow = len(samples) <= 2
    if not cells or not (is_worded or is_named or is_narrow):
        return False
    if (len(samples) == 1 and what != MEMBERS) or (names_values(heading) and not is_named):
        return False
    others = (headings[k] for k in samples if k != column)
    has_values = any(
        names_values(h, what if h.isupper() else None) and is_anonymous(h) for h in others
    )
    repeats = len(set(dates)) < len(dates)
    if is_worded:
        # A wide table's column of slips must be named as such, and not become its tickers.
        is_full = len(cells) == len(dates) and not heading.isupper()
        return is_named or has_values or (repeats and len(samples) < 10) or (is_full and is_narrow)
    if all(re.fullmatch(r"\d{3,}", cell) for cell in cells):
        return is_named or has_values or (repeats and column == min(samples))
    # Under "stock" and "bond", 1 and 0 are weights.
    is_keyed = has_values or (repeats and not heading.isupper())
    return is_named and is_keyed and all(map(str.isalnum, cells))


def is_id(heading: str) -> bool:
    return role_of(heading) in (Role.SYMBOL, Role.NAME) or heading == "id"


def _holds_words(cells: Sequence[str]) -> bool:
    """Whether most cells are names. A ticker may well be TRUE, NA or 7203, but not all are."""
    if all(cell.isdigit() or cell[-4:-2] in ("e+", "e-") for cell in cells):
        return False
    told = [cell for cell in cells if not is_blank(cell) and cell != UNSAVED]
    if any(re.fullmatch(r"-?\d*[.,]\d+", cell) for cell in told[:5]):
        return False
    words = sum(not (is_figure(c) or is_flag(c) or looks_like_date(c)) for c in told)
    return 2 * words > len(told)
