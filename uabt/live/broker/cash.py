"""The cash that a broker's export lists among its positions."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.numbers import looks_like_number
from uabt.data.reader.sheet import AMOUNTS
from uabt.data.reader.vocabulary import currency_in
from uabt.errors import UabtError, listing
from uabt.live.broker import broker_terms as terms
from uabt.live.broker.broker_terms import Role, says
from uabt.live.broker.lots import Kind, Lot


@dataclass(frozen=True)
class Cash:
    """Without an ``amount``, ``unclear`` says what was wrong with the rows, if there were any."""

    amount: float | None = None
    currency: str | None = None
    unclear: str = ""


def cash_in(lots: Sequence[Lot], mark: str | None) -> Cash:
    """That of the accounts which hold the run's tickers. Too much of it would overspend."""
    ours = [lot for lot in lots if lot.ticker]
    accounts = {lot.cell(Role.ACCOUNT) for lot in ours}
    rows = [lot for lot in lots if lot.kind is Kind.CASH or _is_sweep(lot)]
    rows = [lot for lot in rows if not ours or lot.cell(Role.ACCOUNT) in accounts]
    if not rows:
        return Cash()
    if not ours and len({lot.cell(Role.ACCOUNT) for lot in rows}) > 1:
        return Cash(unclear=f"{rows[0].table.place} has cash in several accounts.")
    try:
        amounts = {lot: _amount(lot, mark) for lot in rows}
    except UabtError as error:
        return Cash(unclear=error.message)
    named = [lot.cell(Role.CURRENCY) for lot in ours]
    named += [f"{lot.symbol} {lot.cell(Role.CURRENCY)}" for lot in rows if amounts[lot]]
    currencies = list(dict.fromkeys(filter(None, map(currency_in, named))))
    if len(currencies) > 1:
        return Cash(unclear=f"{rows[0].table.place} has money in {listing(currencies)}.")
    return Cash(math.fsum(amounts.values()), next(iter(currencies), None))


def _is_sweep(lot: Lot) -> bool:
    """Fidelity marks the money market fund that its purchases are paid from."""
    return re.fullmatch(r"[A-Z]{4,5}\*\*", lot.symbol) is not None and not lot.ticker


def _amount(lot: Lot, mark: str | None) -> float:
    if not (_is_sweep(lot) or says(terms.PLAIN_CASH, lot.symbol)):
        raise UabtError(f"{lot.place}: {lot.symbol[:40]} may not be cash that you can spend.")
    row = zip(lot.table.headings, lot.table.rows[lot.line], strict=False)
    values = [cell for heading, cell in row if says(terms.VALUE, heading)]
    cells = list(filter(looks_like_number, [*values, lot.quantity]))
    series = pd.Series(cells, [lot.line] * len(cells), dtype=object)
    column = Column(series, "", f"{lot.table.place}, line", mark, lambda: None)
    # A broker may give cash a quantity of zero.
    amounts = {round(amount, 2) for amount in read_numbers(column, AMOUNTS).values.tolist()}
    if len(amounts - {0}) > 1 or not amounts:
        raise UabtError(f"{lot.place} has {'several amounts' if amounts else 'no amount'} of cash.")
    return float(max(amounts, key=abs))
