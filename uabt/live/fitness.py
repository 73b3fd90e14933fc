"""Whether the last prices are fit to trade on, and in what unit they are quoted."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.errors import UabtError, counted, listing
from uabt.market.calendar import longest_gap, usual_periods
from uabt.market.history import History, common_currency

HOLIDAYS_IN_A_ROW = 2
SUSPECT_MOVE, USUAL_MOVES, RECENT_ROWS = 0.18, 6, 60
"""A log return that a 5-for-4 split exceeds, if it is also so many of the recent mean moves."""
ALWAYS_SUSPECT = 0.6
MINOR_UNITS = {"GBX": ("GBP", "pence"), "ZAc": ("ZAR", "cents"), "ILA": ("ILS", "agorot")}


@dataclass(frozen=True)
class Objection:
    tickers: Sequence[str]
    text: str
    hint: str


class Unfit(UabtError):  # noqa: N818
    """No order may be made from these inputs."""

    exit_code = 3

    def __init__(self, message: str, hint: str = "", tickers: Sequence[str] = ()) -> None:
        super().__init__(message, hint)
        self.tickers = list(tickers)


def require_fit(found: Sequence[Objection]) -> None:
    if found:
        more = [f"There are {len(found) - 5:,} more such findings."] * (len(found) > 5)
        raise Unfit(
            " ".join(["No order.", *(objection.text for objection in found[:5]), *more]),
            found[0].hint,
            list(dict.fromkeys(ticker for objection in found for ticker in objection.tickers)),
        )


def objections(
    histories: Sequence[History],
    *,
    today: dt.date,
    end: dt.date | None = None,
    accepted: Collection[str] = (),
    since: dt.date | None = None,
) -> list[Objection]:
    """What is wrong with the prices up to ``end``, for an order placed ``today``.

    The last move is checked, and any other after ``since``, but for the ``accepted`` tickers.
    """
    series = {h.ticker: h.prices.loc[: end and pd.Timestamp(end)] for h in histories}
    known = {ticker: prices.dropna() for ticker, prices in series.items()}
    latest = max((prices.index[-1] for prices in series.values() if len(prices)), default=None)
    found = [*_stale(known, today), *_missing(known, latest)]
    passed = set(map(str.casefold, accepted))
    for ticker, prices in known.items():
        if ticker.casefold() not in passed:
            found += _suspect(ticker, prices, since)
    if not common_currency(histories, {minor: major for minor, (major, _) in MINOR_UNITS.items()}):
        quoted = [history for history in histories if history.currency]
        named = listing(f"{history.ticker} in {history.currency}" for history in quoted)
        text = f"The prices are in different currencies: {named}."
        found.append(Objection([h.ticker for h in quoted], text, "convert them to one currency."))
    return found


def major_unit(history: History) -> tuple[float, str | None]:
    """What a quoted price is multiplied by to count in whole pounds, rand or shekels, and which."""
    if history.currency in MINOR_UNITS:
        return 0.01, MINOR_UNITS[history.currency][0]
    return 1.0, history.currency


def unhedged(shares: "pd.Series[float]", prices: "pd.Series[float]") -> str | None:
    """A warning if rounding to whole ``shares`` drops a leg that matters, and others are traded."""
    dollars, dropped = shares * prices, (shares.round() == 0) & (shares != 0)
    if dropped.all() or dollars[dropped].abs().sum() <= 0.05 * dollars.abs().sum():
        return None
    legs = listing((f"{count:+.2g} {ticker}" for ticker, count in shares[dropped].items()), 3)
    return (
        f"The target of {legs} is under one share and rounds to none, which leaves an exposure "
        f"of {-dollars[dropped].sum():+,.0f} unhedged. Use more capital, or trade fractions."
    )


def _stale(known: dict[str, "pd.Series[float]"], today: dt.date) -> Iterator[Objection]:
    priced = [prices.index for prices in known.values() if len(prices)]
    if not priced:
        return
    dates = max(priced, key=lambda index: index[-1])
    last = dates[-1].date()
    age = (today - last).days
    if usual_periods(dates) == 252:
        is_stale = np.busday_count(last, today) - 1 > HOLIDAYS_IN_A_ROW
    else:
        is_stale = age > longest_gap(dates)
    if is_stale:
        yield Objection(
            list(known),
            f"The prices are stale: the last close of {listing(known, 3)} is from {last}, "
            f"{counted(age, 'day')} ago.",
            "pass current prices.",
        )


def _missing(
    known: dict[str, "pd.Series[float]"], latest: pd.Timestamp | None
) -> Iterator[Objection]:
    for ticker, prices in known.items():
        if not len(prices):
            yield Objection([ticker], f"{ticker} has no price.", "pass its prices.")
        elif prices.index[-1] != latest:
            text = f"{ticker} has no price on {latest:%Y-%m-%d}; its last is from "
            yield Objection([ticker], f"{text}{prices.index[-1]:%Y-%m-%d}.", "add that close.")


def _suspect(ticker: str, prices: "pd.Series[float]", since: dt.date | None) -> Iterator[Objection]:
    new = max(int((prices.index > pd.Timestamp(since)).sum()), 1) if since else 1
    closes = prices.to_numpy()[-new - RECENT_ROWS - 1 :]
    if len(closes) < 2:
        return
    if closes[:-new].min(initial=1) > 0:
        with np.errstate(divide="ignore", invalid="ignore"):
            moves = np.nan_to_num(np.abs(np.diff(np.log(closes))), nan=np.inf)
        usual = USUAL_MOVES * moves[:-new].sum() / max(len(moves) - new, 1)
        most = min(max(SUSPECT_MOVE, usual), ALWAYS_SUSPECT)
    else:
        # A back-adjusted future has no meaningful return.
        moves = np.abs(np.diff(closes))
        most = 3 * USUAL_MOVES * moves[:-new].sum() / max(len(moves) - new, 1)
    for back in range(min(new, len(moves)), 0, -1):
        if moves[-back] > most:
            yield Objection(
                [ticker],
                f"{ticker} moved from {closes[-back - 1]:,.6g} to {closes[-back]:,.6g} on "
                f"{prices.index[-back]:%Y-%m-%d}, like a split or a bad tick.",
                f"adjust its history or, if the move is real, pass --accept {ticker}.",
            )
