"""Tables of dates and numbers that are no series: lists of trades, and grids of years by months.

A list of trades has dates, tickers and a column headed Price, and would otherwise pass for closes.
"""

import re
from collections.abc import Sequence

from uabt.data.reader.numbers import looks_like_number
from uabt.data.reader.sheet import NoPrices, Sheet
from uabt.data.reader.vocabulary import Role, month_of, role_of, words_of
from uabt.messages import say

SEARCHED_ROWS = 100
MOST_COLUMNS = 120

_SIDE = (
    r"((trade|order|transaction|trans|activity) ?)?(side|type|action|direction|code)"
    r"|buy ?(or )?sell|b s|long ?short|transaction|activity|operation|typ|sens|tipo"
)
_QUANTITY = r"(filled |trade )?(quantity|qty|shares|units|lots?|contracts|(position )?size)( .*)?"
_NUMBER = r"(trade|order|deal|exec(ution)?|fill|transaction) ?(#|id|no|num(ber)?)|ticket|deal"
_FEE = r"(ib ?)?(commissions?|comm|fees?)( .*)?"
_PROFIT = r"((net|gross|realized|realised) )?(profit|pnl|p l|pl)( .*)?"
_MOMENT = r" ?(date|time|date ?time|timestamp|price|rate)"
_BUY_OR_SELL = (
    r"((you|market|limit|stop) )?"
    r"(buy|sell|bought|sold|bot|sld|entry|exit|[bs]t[oc]|(ver)?kauf|achat|vente|compra|ven[td]a)\b"
)


class OtherTable(NoPrices):
    """A sheet holds a known kind of table, which the message names."""


def require_series(sheet: Sheet, what: str, price_column: str | None = None) -> None:
    """An account's balance beside its trades is a series, if ``price_column`` asks for it."""
    rows = [row for row in sheet.head.values() if len(row) <= MOST_COLUMNS][:SEARCHED_ROWS]
    for k, row in enumerate(rows):
        below = [cells + [""] * (len(row) - len(cells)) for cells in rows[k + 1 :]]
        if _heads_month_grid(row, below):
            raise OtherTable(
                f"{sheet.name} is a grid of years by months, not a series of {what}.",
                say("use uabt judge, or write a row per month, as 2024-03,1.5%, for {returns}."),
            )
        if sum(map(bool, row)) < 3 or any(map(looks_like_number, row)):
            continue
        wanted = words_of(price_column or "")
        if re.match(r"balance|equity|nav\b", wanted) and wanted in map(words_of, row):
            return
        if _heads_trades(row, below):
            raise OtherTable(
                f"{sheet.name} is a list of trades, not a series of {what}.",
                say(
                    "pass each asset's closes as {prices}, or the account's daily returns as "
                    "{returns}. uabt judge reads it as it is."
                ),
            )


def _heads_month_grid(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Months across and years down, or the reverse."""
    down = [cells[:2] for cells in below[:12]]
    if run_through_months(row):
        return any(map(_is_year, down[0])) if down else False
    years = [cell for cell in row[1:] if cell]
    return bool(years and _is_year(years[0])) and run_through_months([cells[0] for cells in down])


def run_through_months(cells: Sequence[str]) -> bool:
    return len(cells) >= 12 and sorted(filter(None, map(month_in, cells))) == list(range(1, 13))


def month_in(cell: str) -> int | None:
    return int(cell) if re.fullmatch(r"[0-9]{1,2}", cell) else month_of(cell.rstrip(". %"))


def _is_year(cell: str) -> bool:
    return re.fullmatch(r"(19|20)\d\d", cell) is not None


def _heads_trades(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    headings = list(map(words_of, row))

    def under(pattern: str) -> list[list[str]]:
        found = (k for k, heading in enumerate(headings) if re.fullmatch(pattern, heading))
        return [[cells[k] for cells in below if cells[k]] for k in found]

    # A strategy's daily log has a close beside its trades. "Close Price" is also a trade's exit.
    if any((role_of(h) or 0) >= Role.CLOSE and "price" not in h for h in headings):
        return False
    sides = [list(map(words_of, cells)) for cells in under(_SIDE)]
    quantities = under(_QUANTITY)
    is_sized = bool(quantities or under(_NUMBER))
    has_ends = under(f"open(ing)?{_MOMENT}") and under(f"clos(e|ing){_MOMENT}")
    return bool(
        any(_are_sides(cells, is_sized) for cells in sides)
        or (under(f"entry({_MOMENT})?") and under(f"exit({_MOMENT})?"))
        or (has_ends and under(_PROFIT))
        or (under(_NUMBER) and (quantities or under(_PROFIT)))
        or (quantities and under(_FEE) and under(".*price.*"))
    )


def _are_sides(cells: Sequence[str], is_sized: bool) -> bool:
    """A daily signal also says hold. Long and short may be a day's state, unless they are sized."""
    if not cells or {"hold", "flat", "neutral"} & set(cells):
        return False
    sides = _BUY_OR_SELL + (r"|(long|short|b|s)$" if is_sized else "")
    return 4 * sum(re.match(sides, cell) is not None for cell in cells) >= len(cells)
