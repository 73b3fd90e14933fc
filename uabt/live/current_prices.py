"""Current prices of a run's tickers, made to begin where the run's did.

Estimates, track records, the Kalman filter and the first rebalance all count from the first
price, so a history that began elsewhere would give other positions than the run's.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.commands.inputs.market_inputs import load
from uabt.commands.settings.source_settings import SOURCE_KEYS, SourceSettings
from uabt.data.calendar import period_name, usual_periods
from uabt.data.currencies import major_unit
from uabt.data.download import UnknownTicker
from uabt.data.entries import split_entry
from uabt.data.frame import market_of
from uabt.data.history import History, Market, NoSuchTicker
from uabt.data.months import dated_like
from uabt.errors import UsageError, listing
from uabt.files import real_path
from uabt.ledger.loop import GONE_AFTER
from uabt.live.checks.fitness import Objection, require_fit
from uabt.live.live_settings import CurrentSettings
from uabt.live.saved_run import SavedRun
from uabt.messages import join, option, say
from uabt.runtime import Runtime

REVISION = 0.05
"""A difference in one day's return that neither a dividend nor rounding is likely to explain."""
RESCALING = 0.2
"""A difference in the level of log prices that years of dividends are needed to explain."""


def current_market(
    run: SavedRun, loaded: Market, settings: CurrentSettings, today: dt.date
) -> tuple[Market, list[str]]:
    """The run's tickers in the run's order, up to ``today``, and warnings."""
    saved = run.result.prices
    read = [ticker for ticker in run.tickers if not {ticker, ticker.upper()} & set(loaded.unread)]
    found = dict(zip(read, loaded.histories, strict=True))
    warnings = [*_of_absent(run, loaded, found, settings), *_of_frequency(run, loaded, today)]
    if settings.today is None:
        warnings += _of_later_closes(loaded, today)
    is_signed = getattr(run.settings, "spread", None) == "price"
    extended: list[str] = []
    short: list[str] = []
    histories, revised, rescaled = [], [], []
    for ticker in run.tickers:
        old = dated_like(saved[ticker].dropna(), found.get(ticker))
        absent = History(ticker, old, "the run", None, None, (), ())
        history = _between(found.get(ticker, absent), (old if len(old) else saved).index[0], today)
        new = history.prices.dropna()
        if _differ(old, new):
            revised.append(ticker)
        if not run.is_from_returns and (level := _other_level(old, history)):
            rescaled.append(f"{ticker} ({level:.3g} times)")
        if len(old) and len(new) and new.index[0] > old.index[0]:
            earlier = _earlier(old, new, is_signed)
            (short if earlier is None else extended).append(ticker)
            if earlier is not None:
                prices = pd.concat([earlier, history.prices.loc[new.index[0] :]])
                history = replace(history, prices=prices, close=None)
        histories.append(replace(history, ticker=ticker))
    if extended:
        warnings.append(
            f"The prices of {listing(extended, 3)} begin later than the run's, so the run's own "
            "stand before them, rescaled to join."
        )
    if short:
        warnings.append(
            f"The prices of {listing(short, 3)} do not reach back to the run's, so estimates and "
            "track records start afresh, and the target may differ from the run's. Pass prices "
            f"from {saved.index[-1]:%Y-%m-%d} or earlier."
        )
    if revised:
        warnings.append(
            f"The prices of {listing(revised, 3)} differ from the run's by over {REVISION:.0%} in "
            "a day's return. Check that they are the same securities, adjusted alike."
        )
    if rescaled:
        warnings.append(
            f"On the same dates, the prices of {listing(rescaled, 3)} are at another level than "
            "the run's. Unless a split explains it, check that they are what one share costs, "
            "as the orders are counted from them."
        )
    return replace(loaded, histories=histories), warnings


def load_current(
    run: SavedRun,
    settings: CurrentSettings,
    runtime: Runtime,
    prices: pd.DataFrame | pd.Series | None,
) -> Market:
    """Those of the run's tickers that the caller's ``prices`` have, or else the source."""
    if prices is not None:
        whole = market_of(prices, None, date_order=settings.date_order)
        found = {history.ticker.casefold(): history for history in whole.histories}
        found |= {history.ticker: history for history in whole.histories}
        own = {t: found.get(t) or found.get(t.casefold()) for t in run.tickers}
        unread = {ticker: "" for ticker, history in own.items() if not history}
        return replace(whole, histories=list(filter(None, own.values())), unread=unread)
    saved = {real_path(run.folder), real_path(run.folder / "prices.csv")} if run.folder else set()
    if run.is_from_returns and any(
        real_path(split_entry(entry)[1]) in saved for entry in settings.prices
    ):
        raise UsageError(
            f"{run.folder} was made from returns, so its prices.csv holds no share prices.",
            say("pass the real ones to {prices}."),
        )
    where = settings.model_dump(include=set(SOURCE_KEYS))
    if settings.source == "auto" and not settings.prices:
        where["source"] = "yahoo"
    source = SourceSettings(**where)
    try:
        return load(run.tickers, source, runtime)
    except (NoSuchTicker, UnknownTicker):
        # Vendors drop what has been delisted.
        return load(run.tickers, source, runtime, lenient=True)


def _of_absent(
    run: SavedRun, loaded: Market, found: dict[str, History], settings: CurrentSettings
) -> Iterator[str]:
    """A ticker that the source lacks is delisted only if the run, or the user, says so."""
    alive = run.result.prices.iloc[-GONE_AFTER:].notna().any()
    absent = [ticker for ticker in run.investable if ticker not in found and alive[ticker]]
    accepted = set(map(str.casefold, settings.accept))
    require_fit(
        [
            Objection(
                [ticker],
                join(
                    " ",
                    filter(None, [f"{ticker} has no current price.", loaded.unread.get(ticker)]),
                ),
                say("pass its prices or, if it has been delisted, {}.", option("accept", ticker)),
            )
            for ticker in absent
            if ticker.casefold() not in accepted
        ]
    )
    if absent:
        yield f"The source lacks {listing(absent, 3)}, whose prices end with the run's."


def _of_frequency(run: SavedRun, loaded: Market, today: dt.date) -> Iterator[str]:
    """Windows, lags and signals count rows, so other rows give another strategy."""
    saved = run.result.prices.index
    dates = loaded.frame().loc[saved[0] : pd.Timestamp(today)].index
    for span in (dates, dates[dates > saved[-1]]):
        own, current = usual_periods(saved), usual_periods(span)
        # It takes some weeks to tell a five-day week from a seven-day one.
        if len(span) < (30 if min(own, current) >= 252 else 3) or own == current:
            continue
        text = (
            f"The current prices have {current} rows a year and the run's had {own}, so its "
            "windows and lags would span other times."
        )
        hint = f"pass prices like the run's, with a row a {period_name(own)}, or make a new run."
        if run.estimates or run.settings.lag:
            require_fit([Objection([], text, hint)])
        yield text
        return


def _of_later_closes(loaded: Market, today: dt.date) -> Iterator[str]:
    dates = loaded.frame().index
    if len(dates) and (last := dates[-1].date()) > today:
        yield (
            f"The prices go on to {last}, and any after today, {today}, are ignored. If that "
            + say("market has closed for the day, pass {}.", option("today", str(last)))
        )


def _other_level(old: "pd.Series[float]", history: History) -> float | None:
    """The last shared close over the run's, if they are far apart. Pence count as pounds too."""
    then, now = (side.to_numpy() for side in old.align(history.prices.dropna(), join="inner"))
    if not len(then) or min(then[-1], now[-1]) <= 0:
        return None
    level = float(now[-1] / then[-1])
    nearest = np.abs(np.log([level, level * major_unit(history)[0]])).min()
    return level if nearest > RESCALING else None


def _between(history: History, first: pd.Timestamp, today: dt.date) -> History:
    rows = history.prices.index.slice_indexer(first, pd.Timestamp(today))
    close = None if history.close is None else history.close[rows]
    return replace(history, prices=history.prices.iloc[rows], close=close)


def _differ(old: "pd.Series[float]", new: "pd.Series[float]") -> bool:
    then, now = (side.to_numpy() for side in old.align(new, join="inner"))
    if len(then) < 2 or min(then.min(), now.min()) <= 0:
        return False
    return bool(np.abs(np.diff(np.log(now / then))).max() > REVISION)


def _earlier(
    old: "pd.Series[float]", new: "pd.Series[float]", is_signed: bool
) -> "pd.Series[float] | None":
    """The run's prices before the current ones, adjusted as those have been since."""
    then, now = (side.to_numpy() for side in old.align(new, join="inner"))
    if not len(then):
        return None
    before: pd.Series[float] = old[old.index < new.index[0]]
    # A future is back-adjusted by a difference, and a share by a ratio.
    if is_signed and len(then) > 1 and np.allclose(now - then, now[0] - then[0]):
        return before + float(now[0] - then[0])
    return before * float(now[0] / then[0]) if min(now[0], then[0]) > 0 else None
