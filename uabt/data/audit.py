"""Looks for what makes prices lie, on the dates that a run uses. It warns and never repairs."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from uabt.data import calendar
from uabt.data.alignment import misalignments
from uabt.data.bounce import bounce_size
from uabt.data.history import History, Market, common_currency
from uabt.errors import counted, listing
from uabt.messages import repeatable, say
from uabt.numerics.arrays import Array, spells

STALE_RUN = 5
"""Unchanged prices in a row. Cheap stocks on a coarse tick reach three or four by chance."""
JUMP = 0.35
"""A log return that a 3-for-2 split exceeds, and KO's fall on Black Monday does not."""
SPIKE = 0.15
DIVIDEND = 0.03
BOUNCE = 0.005
US_CLOSURE = pd.Timestamp("2001-09-10")
"""US exchanges shut for the rest of that week, which is no fault of any file."""
EXAMPLES = 3
EARLY = (
    "the dates run from Sunday to Thursday. Unless the exchange does, they are a day early, as "
    "when a bar is stamped at the session's open."
)
RETURNS_HINT = say("pass the file as {returns}, in place of {prices}.")

Finding = tuple[str, str]
"""Its kind, and its text."""


def audit(
    market: Market, first: dt.date | None = None, last: dt.date | None = None, *, joined: bool
) -> list[str]:
    """A line for each kind of finding in each ticker, and across them if they are ``joined``."""
    span = slice(first and pd.Timestamp(first), last and pd.Timestamp(last))
    findings: list[str] = [
        repeatable(note, note.removeprefix(history.ticker), history.ticker)
        for history in market.histories
        for note in history.notes
    ]
    # Tickers that share their dates share what is wrong with them.
    spacing: dict[int, list[str]] = {}
    used: dict[int, slice] = {}
    sharing: dict[str, list[str]] = {}
    for history in market.histories:
        days = id(history.prices.index)
        if days not in spacing:
            used[days] = history.prices.index.slice_indexer(span.start, span.stop)
            spacing[days] = list(_spacing(history.prices.index[used[days]]))
        for finding in spacing[days]:
            sharing.setdefault(finding, []).append(history.ticker)
    findings += [f"{listing(names, EXAMPLES)}: " + finding for finding, names in sharing.items()]
    for history in market.histories:
        rows = used[id(history.prices.index)]
        findings += [
            repeatable(f"{history.ticker}: " + finding, kind, history.ticker)
            for kind, finding in _of_one(history, rows)
        ]
    if joined:
        findings += _across(market.histories, span)
        if len(shared := market.frame().loc[span].dropna()) > 1:
            findings += (doubt.text for doubt in misalignments(shared))
    return list(dict.fromkeys(findings))


def looks_like_returns(values: Array) -> bool:
    """A price stays near its last value. A return scatters anew each day, around 0 or 1."""
    if len(values) < 5:
        return False
    low, high = values.min(), values.max()
    is_gross = len(values) >= 30 and 0.2 < low < 0.99 and 1.01 < high < 2
    # One negative tick among prices does not put them around zero.
    if not (is_gross or (low < 0 < high and abs(np.median(values)) < 2 * values.std())):
        return False
    # The variance of a change is twice that of the values, times one less their autocorrelation.
    return bool(np.diff(values).var() > (1.4 if is_gross else 1) * values.var())


def _of_one(history: History, rows: slice) -> Iterator[Finding]:
    days, prices = history.prices.index[rows], np.asarray(history.prices, dtype=np.float64)[rows]
    if history.repeated and len(repeated := days.intersection(list(history.repeated))):
        yield (
            "twice",
            f"duplicate rows with equal prices on {_days(repeated, days)}. Each counts once.",
        )
    if not prices.min(initial=np.inf) > 1 and looks_like_returns(prices[~np.isnan(prices)]):
        yield "returns", "its values look like returns, not prices. If they are, " + RETURNS_HINT
        return
    good = prices > 0
    is_whole = good.all()
    if not is_whole:
        yield from _holes(days, prices)
    logs = np.log(prices if is_whole else prices[good])
    dates, returns = (days if is_whole else days[good])[1:], logs[1:] - logs[:-1]
    yield from _stale_runs(dates, returns)
    yield from _jumps(dates, returns)
    if (size := bounce_size(prices)) > BOUNCE:
        yield "bounce", f"its closes bounce by about {size:.1%} either way, as between bid and ask."
    if history.close is not None:
        both = good & (history.close[rows] > 0)
        adjusted, plain = np.diff(np.log([prices[both], history.close[rows][both]]))
        yield from _dividends(days[both][1:], adjusted, plain)


def _holes(days: pd.Index, prices: Array) -> Iterator[Finding]:
    """Blanks before the first price and after the last are only the history's ends."""
    known = ~np.isnan(prices)
    inside = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    if len(blank := days[inside & ~known]):
        yield (
            "blank",
            f"no price on {_days(blank, days)}. Each move spans its gap, with no trade inside.",
        )
    if _is_early(days[known]) and not _is_early(days):
        yield "early", EARLY
    if len(low := days[prices <= 0]):
        yield "zero", f"a zero or negative price on {_days(low, days)}."


def _spacing(days: pd.Index) -> Iterator[str]:
    periods, gaps = calendar.periods_per_year(days), calendar.day_gaps(days)
    if (frequency := calendar.frequency_of(periods)) != "daily":
        yield (
            f"the prices are {frequency or 'at no customary frequency'}, so a year has "
            f"{periods:.4g} {'period' if periods == 1 else 'periods'}, "
            "and windows and lags count such periods."
        )
    if (usual := calendar.usual_gap(days)) > 4 and gaps[-1] < 0.7 * usual:
        yield (
            f"the last row, {days[-1]:%Y-%m-%d}, comes only {counted(gaps[-1], 'day')} after the "
            "one before. It may repeat that period's close, or be a live quote; "
            + say("{end} drops it.")
        )
    if _is_early(days):
        yield EARLY
    longest = calendar.longest_gap(days)
    if len(wide := np.flatnonzero((gaps > longest) & ~((gaps == 7) & (days[:-1] == US_CLOSURE)))):
        wide = wide[np.argsort(-gaps[wide], kind="stable")]
        spans = (f"{days[k]:%Y-%m-%d} to {days[k + 1]:%Y-%m-%d}" for k in wide[:EXAMPLES])
        yield f"{counted(len(wide), 'gap')} in the dates ({_examples(spans, len(wide))})."


def _is_early(days: pd.Index) -> bool:
    *_, friday, _, sunday = calendar.weekday_shares(days)
    return len(days) >= 10 and friday < 0.02 < sunday < 0.3


def _stale_runs(dates: pd.Index, returns: Array) -> Iterator[Finding]:
    still = returns == 0
    if np.count_nonzero(still) < STALE_RUN:
        return
    starts, stops = spells(still)
    lengths = stops - starts
    if count := int((lengths >= STALE_RUN).sum()):
        start, length = starts[lengths.argmax()], lengths.max()
        yield (
            "stale",
            (
                f"{counted(count, 'stale run')} of {STALE_RUN} or more unchanged prices; the "
                f"longest lasts {counted(length, calendar.period_of_dates(dates))}, "
                f"{dates[start]:%Y-%m-%d} to {dates[start + length - 1]:%Y-%m-%d}."
            ),
        )


def _jumps(dates: pd.Index, returns: Array) -> Iterator[Finding]:
    size = np.abs(returns)
    if size.max(initial=0) <= SPIKE:
        return
    # Ten typical moves, but even in a wild or very short series a halving deserves a look.
    unusual = min(10 * np.median(size), 0.6)
    undone = np.append(np.abs(returns[:-1] + returns[1:]) < size[:-1] / 4, False)
    spikes = undone & (size > max(SPIKE, unusual))
    jumps = (size > max(JUMP, unusual)) & ~spikes & ~np.roll(spikes, 1)
    if spikes.any():
        yield "spike", f"a spike that reverses like a bad tick on {_moves(dates, returns, spikes)}."
    if jumps.any():
        yield (
            "jump",
            f"a jump that may be a split or a unit change on {_moves(dates, returns, jumps)}.",
        )


def _dividends(dates: pd.Index, adjusted: Array, plain: Array) -> Iterator[Finding]:
    """A real payout or split moves the plain close. A phantom one moves only the adjusted."""
    implied = adjusted - plain
    phantom = (np.abs(implied) > DIVIDEND) & (np.abs(plain) < np.abs(implied) / 2)
    if phantom.any():
        yield (
            "dividend",
            (
                "the adjusted close implies an implausible dividend, which the plain close does "
                f"not show, on {_moves(dates, implied, phantom)}. Compare another source."
            ),
        )


def _across(histories: Sequence[History], span: slice) -> Iterator[str]:
    if not common_currency(histories):
        named = listing(f"{h.ticker} in {h.currency}" for h in histories if h.currency)
        yield f"The legs are in different currencies: {named}. Nothing is converted."
    priced = {history.ticker: history.prices.loc[span].dropna().index for history in histories}
    if all(map(len, priced.values())):
        first, last = max(d[0] for d in priced.values()), min(d[-1] for d in priced.values())
        for ticker, days in priced.items():
            for history in histories:
                # A row without a price has had its own line already.
                lost = days[(first <= days) & (days <= last)].difference(history.prices.index)
                if len(lost):
                    loss = _days(lost, days)
                    yield f"The join loses {loss} of {ticker} that {history.ticker} lacks."


def _days(days: pd.Index, among: pd.Index) -> str:
    examples = _examples((f"{day:%Y-%m-%d}" for day in days[:EXAMPLES]), len(days))
    return f"{counted(len(days), calendar.period_of_dates(among))} ({examples})"


def _moves(dates: pd.Index, returns: Array, flagged: np.ndarray) -> str:
    """The flagged days, the largest moves first."""
    rows = np.flatnonzero(flagged)
    largest = rows[np.argsort(-np.abs(returns[rows]), kind="stable")][:EXAMPLES]
    moves = (f"{dates[k]:%Y-%m-%d}: {np.expm1(min(returns[k], 30)):+,.0%}" for k in largest)
    return f"{counted(len(rows), calendar.period_of_dates(dates))} ({_examples(moves, len(rows))})"


def _examples(shown: Iterable[str], count: int) -> str:
    return ", ".join(shown) + (", ..." if count > EXAMPLES else "")
