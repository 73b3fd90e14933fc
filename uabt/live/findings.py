"""What ``orders`` and ``reconcile`` found, in memory."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd

CAUSES = ("revised", "skipped", "refused", "unfilled", "rounding")
MISSED = ("skipped", "refused", "unfilled")


@dataclass(frozen=True, eq=False)
class Orders:
    """What to trade. ``orders`` is a DataFrame by ticker.

    Its ``shares`` are to be bought, or sold if negative. They take those ``held`` to the
    ``target``, which is ``exact`` before rounding and a ``weight`` of the ``capital``, the
    account's value. Their ``value`` is at the last close, the ``price``. They leave ``cash_after``,
    before any fees.

    Money is in ``currency``, if the prices name one. ``outside`` are holdings that are left alone.
    A run with a lag trades at the ``next_close``, and any other at once.
    """

    as_of: dt.date
    today: dt.date
    next_close: dt.date | None
    strategy: str
    capital: float
    cash_after: float
    currency: str | None
    orders: pd.DataFrame
    outside: dict[str, float]
    origin: str
    notes: list[str]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """Each difference is the account less the backtest, in money.

    ``days`` has each day's ``status``, and the ``live`` and ``backtest`` P&L to the next close.
    ``differences`` has a row per date, ticker and cause: its ``shares``, ``position`` and ``pnl``.
    ``rescalings`` are the splits: date, ticker and the new shares for each old one.
    """

    strategy: str
    currency: str | None
    days: pd.DataFrame
    differences: pd.DataFrame
    rescalings: list[tuple[str, str, float]]
    warnings: list[str]
