"""What the account is worth today, and how much of that is cash."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from uabt.data.history import same_currency
from uabt.errors import UsageError
from uabt.ledger.ledger import DEFAULT_CAPITAL
from uabt.live.broker.cash import Cash
from uabt.live.checks.fitness import Objection, Unfit
from uabt.live.live_settings import OrdersSettings
from uabt.live.saved_run import SavedRun
from uabt.messages import say
from uabt.numerics.arrays import Array

APART = 0.05
CLEARLY_MORE = 1.2
STATE_IT = say("{cash_balance}, or the account's whole value as {capital}.")


@dataclass(frozen=True)
class AccountValue:
    """``value`` is what the weights apply to. It is ``assumed`` if only the run gave it.

    ``cash`` that nobody stated is what that value leaves.
    """

    value: float
    cash: float
    assumed: bool
    warnings: Sequence[str]
    objections: Sequence[Objection] = ()


def account_value(
    run: SavedRun, settings: OrdersSettings, positions: Array, export: Cash, currency: str | None
) -> AccountValue:
    """``positions`` is the money in each of the run's tickers, whose prices are in ``currency``."""
    if export.amount and not same_currency(export.currency, currency):
        export = Cash(unclear=f"The cash is in {export.currency}, and the prices in {currency}.")
    cash = export.amount if settings.cash_balance is None else settings.cash_balance
    worth, stated = float(positions.sum()), settings.capital
    if run.compounds and cash is not None:
        return _from_cash(worth + cash, cash, stated)

    capital = stated or run.settings.capital or DEFAULT_CAPITAL
    if settings.buy_only and cash is None and not stated and positions.any():
        raise UsageError(say("{buy_only=True} needs to know your cash."), "pass " + STATE_IT)
    warnings, objections = [], list[Objection]()
    if not (stated or run.settings.capital):
        warnings.append(
            say("Neither the run nor {capital} gives a capital, so it is {:,.0f}.", capital)
        )
    if run.compounds and not stated:
        lack = f"{export.unclear} " if export.unclear else ""
        objections += _outgrown(run, positions, capital, lack)
        warnings.append(
            f"{lack}Your cash is not known, so the account is taken to be worth the run's "
            f"{capital:,.0f}. Pass " + STATE_IT
        )
    cash = capital - worth if cash is None else cash
    return AccountValue(capital, cash, not stated, warnings, objections)


def _from_cash(total: float, cash: float, stated: float | None) -> AccountValue:
    found = f"Your cash, {cash:,.0f}, and the run's tickers come to {total:,.0f}"
    if total <= 0 and not stated:
        raise Unfit(f"No order. {found}.", say("check {holdings} and {cash_balance}."))
    warnings = []
    if stated and abs(stated - total) > APART * total:
        warnings.append(say("{}, but {capital} says {:,.0f}, which is used.", found, stated))
    return AccountValue(stated or total, cash, False, warnings)


def _outgrown(run: SavedRun, positions: Array, capital: float, lack: str) -> Iterator[Objection]:
    """Else an account that has grown would be sold down to the capital that it began with."""
    held = float(np.abs(positions).sum())
    if held > CLEARLY_MORE * capital * max(run.most_leverage, 1.0):
        yield Objection(
            [],
            f"{lack}The run's tickers in your holdings are worth {held:,.0f}, more than "
            f"its capital of {capital:,.0f} could have bought.",
            "pass " + STATE_IT,
        )
