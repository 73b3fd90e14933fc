"""Whether the last prices are fit to trade on, and in what unit they are quoted."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.data.calendar import longest_gap, usual_periods
from uabt.data.currencies import MINOR_UNITS
from uabt.data.history import History, common_currency
from uabt.errors import UabtError, counted, listing
from uabt.live.checks.moves import Move, suspect_moves
from uabt.messages import join, option, say

HOLIDAYS_IN_A_ROW = 2
FAR_BEYOND, LEVERED = 3, 2


@dataclass(frozen=True)
class Objection:
    tickers: Sequence[str]
    text: str
    hint: str = ""
    """It is empty for a large move, since one hint accepts them all."""


class Unfit(UabtError):  # noqa: N818
    """No order may be made from these inputs."""

    exit_code = 3

    def __init__(self, message: str, hint: str = "", tickers: Sequence[str] = ()) -> None:
        super().__init__(message, hint)
        self.tickers = list(tickers)


def require_fit(found: Sequence[Objection]) -> None:
    if found:
        more = [f"There are {len(found) - 5:,} more such findings."] if len(found) > 5 else []
        raise Unfit(
            join(" ", ["No order.", *(objection.text for objection in found[:5]), *more]),
            found[0].hint or _accepting(found),
            list(dict.fromkeys(ticker for objection in found for ticker in objection.tickers)),
        )


def _accepting(found: Sequence[Objection]) -> str:
    tickers = list(dict.fromkeys(t for each in found if not each.hint for t in each.tickers))
    if len(tickers) > 1:
        return say("adjust them or, if the moves are real, pass {}.", option("accept", tickers))
    return say("adjust its history or, if the move is real, pass {}.", option("accept", tickers[0]))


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
            new = int((prices.index > pd.Timestamp(since)).sum()) if since else 1
            found += [of_move(ticker, move) for move in suspect_moves(prices, max(new, 1))]
    if not common_currency(histories, {code: unit.major for code, unit in MINOR_UNITS.items()}):
        priced = [history for history in histories if history.currency]
        named = listing(f"{history.ticker} in {history.currency}" for history in priced)
        text = f"The prices are in different currencies: {named}."
        found.append(Objection([h.ticker for h in priced], text, "convert them to one currency."))
    return found


def is_far_beyond(leverage: float, most: float) -> bool:
    """Whether it is far above the ``most`` that a run held, and large in itself."""
    return leverage > max(FAR_BEYOND * most, LEVERED)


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


def of_move(ticker: str, move: Move) -> Objection:
    return Objection(
        [ticker],
        f"{ticker} moved from {move.before:,.6g} to {move.after:,.6g} on {move.day:%Y-%m-%d}, "
        "like a split or a bad tick.",
    )
