"""The commands that trade a saved run, as functions."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, Unpack

import pandas as pd

from uabt.api.docstrings import lists_options
from uabt.api.keywords import OrdersOptions, ReconcileOptions
from uabt.api.result import Result
from uabt.boundary import names_keywords
from uabt.commands.settings.resolve import from_keywords
from uabt.errors import UsageError
from uabt.live.current_run import CurrentRun
from uabt.live.findings import Orders, Reconciliation
from uabt.live.live_settings import CurrentSettings, OrdersSettings, ReconcileSettings
from uabt.live.orders_run import run_orders
from uabt.live.reconcile_run import run_of, run_reconcile
from uabt.live.saved_run import SavedRun
from uabt.messages import in_keywords
from uabt.runtime import Runtime
from uabt.store.run_record import Result as Record

Place = str | os.PathLike[str]
Prices = pd.DataFrame | pd.Series | Place | list[Place]
Kind = TypeVar("Kind", bound=CurrentSettings)


@lists_options(OrdersSettings, OrdersOptions)
@names_keywords
def orders(
    run: Result | Place,
    prices: Prices | None = None,
    **options: Unpack[OrdersOptions],
) -> Orders:
    """The orders that take your ``holdings`` to a run's next position. It sends none.

    ``run`` is a result or its folder. ``prices`` are current closes or their files, and by default
    Yahoo's. Inputs that are unfit to trade on raise a ``UabtError`` whose ``exit_code`` is 3.

    >>> import uabt
    >>> prices = uabt.load_prices(["PEP", "KO"], start="2020-01-01")
    >>> run = uabt.allocate(prices, strategies="equal", end="2022-06-30", capital=50_000)
    >>> found = uabt.orders(run, prices, holdings={"PEP": 100}, today="2022-11-01")
    >>> found.orders["shares"].gt(0).to_dict()
    {'PEP': True, 'KO': True}
    """
    holdings, journal = options.pop("holdings", None), options.pop("journal", None)
    settings, runtime, frame = _resolve(OrdersSettings, prices, options)
    current = CurrentRun(_saved(run, settings.strategy), settings, runtime, frame)
    held = _path(holdings, "holdings") if isinstance(holdings, str | os.PathLike) else holdings
    folder = None if journal is None else _path(journal, "journal")
    found = run_orders(current, holdings=held, journal=folder)
    notes, warnings = (list(map(in_keywords, texts)) for texts in (found.notes, found.warnings))
    return replace(found, notes=notes, warnings=warnings)


@lists_options(ReconcileSettings, ReconcileOptions)
@names_keywords
def reconcile(
    journal: Place,
    prices: Prices | None = None,
    **options: Unpack[ReconcileOptions],
) -> Reconciliation:
    """Has your trading followed the backtest? It reads the ``journal`` that ``orders`` keeps.

    ``prices`` are as for ``orders``.

    >>> import uabt
    >>> prices = uabt.load_prices(["PEP", "KO"], start="2020-01-01")
    >>> run = uabt.allocate(prices, strategies="equal", end="2022-06-30", capital=50_000)
    >>> first = uabt.orders(run, prices, journal="journal", today="2022-11-01")
    >>> uabt.reconcile("journal", prices, run=run, today="2022-11-03").days["status"].tolist()
    ['ordered', 'skipped']
    """
    run = options.pop("run", None)
    settings, runtime, frame = _resolve(ReconcileSettings, prices, options)
    folder = _path(journal, "journal")
    saved = run_of(folder, run if isinstance(run, Record | None) else _path(run, "run"))
    found = run_reconcile(CurrentRun(saved, settings, runtime, frame), folder)
    return replace(found, warnings=list(map(in_keywords, found.warnings)))


def _resolve(
    kind: type[Kind], prices: Prices | None, options: Mapping[str, Any]
) -> tuple[Kind, Runtime, Any]:
    """The last is the prices, unless they are files."""
    keywords = dict(options)
    runtime = Runtime(keywords.pop("workers", None), keywords.pop("cache", True))
    if isinstance(prices, str | os.PathLike | list):
        keywords["prices"], prices = prices, None
    return from_keywords(kind, keywords), runtime, prices


def _saved(run: Result | Place, strategy: str | None) -> SavedRun:
    if isinstance(run, Result):
        return SavedRun.of(run, strategy, run._folder)
    return SavedRun.open(_path(run, "run"), strategy)


def _path(place: object, name: str) -> Path:
    if not isinstance(place, str | os.PathLike):
        raise UsageError(f"{name} cannot be a {type(place).__name__}.", "pass its path.")
    return Path(place).expanduser()
