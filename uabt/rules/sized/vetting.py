"""What a spread and its forecasts show against themselves."""

from collections.abc import Iterator

import numpy as np

from uabt.analysis.foresight import foresight
from uabt.analysis.spans import far_foresight
from uabt.data.alignment import misalignments
from uabt.data.audit import looks_like_returns
from uabt.data.calendar import period_of_dates
from uabt.data.quotes import ONLY_ROUNDING, STILL_ROWS, rounding_share, still_legs
from uabt.data.spread import Spread
from uabt.doubt import Cause, Doubt, Kind
from uabt.errors import counted
from uabt.ledger.ledger import delayed
from uabt.messages import say
from uabt.models.fits import STATUS, Fits, Status
from uabt.models.opinions import Opinions
from uabt.numerics.arrays import Array, Mask

MUCH_ROUNDING = 0.2
"""This share of the variance gives an autocorrelation of -0.1, which passes for a strong edge."""
OFTEN = 0.05


def vetted(spread: Spread, fits: Fits) -> tuple[Fits, list[Doubt]]:
    """The fits without the days that must not be traded, and the doubts about the prices."""
    still, share = still_legs(spread), rounding_share(spread)
    fits = fits.withheld(np.asarray(still.any(axis=1)), Status.STALE)
    rounded = fits.usable & (share > ONLY_ROUNDING)
    fits = fits.withheld(rounded, Status.ROUNDING)
    own = slice(spread.burn_in, None)
    doubts = [
        *_of_still_legs(spread, still[own]),
        *_of_rounding(spread, rounded[own], share[own][fits.usable[own]]),
        *_of_restricted(spread, fits[own].table[:, STATUS] == Status.RESTRICTED),
        *misalignments(spread.known_prices),
        *(
            Doubt(Kind.GROSS_RETURNS, {"subject": ticker}, Cause.RETURNS)
            for ticker, closes in zip(spread.prices, spread.closes.T, strict=True)
            if looks_like_returns(closes)
        ),
    ]
    return fits, doubts


def look_ahead(
    spread: Spread, fits: Fits, lag: int, opinions: Opinions | None = None
) -> Iterator[Doubt]:
    """For forecasts that uabt did not make. What a lag makes known in time is no look-ahead."""
    known = slice(-1 if spread.ahead else None)
    changes = spread.realised[known, None]
    for subject, signal in _signals(fits, opinions):
        traded = delayed(np.where(fits.usable, signal, 0.0), lag)[known, None]
        if correlation := foresight(traded, changes):
            figures = {"subject": subject, "correlation": correlation}
            yield Doubt(Kind.LEAKING_FORECASTS, figures, Cause.LOOK_AHEAD)
            return
        if leak := far_foresight(traded, changes):
            yield Doubt(Kind.LONG_LEAK, {"subject": subject, **leak._asdict()}, Cause.LOOK_AHEAD)
            return


def _signals(fits: Fits, opinions: Opinions | None) -> Iterator[tuple[str, Array]]:
    """One model that knows the answer can hide in the mean of many, and still steer CVaR."""
    if opinions and opinions.are_several:
        for name, mean in zip(opinions.names, opinions.mean.T, strict=True):
            yield f"The forecasts of the model {name}", mean
    yield "The forecasts", fits.mean
    if opinions and (error := opinions.error) is not None:
        ratio = np.divide(fits.mean, error, out=np.zeros_like(error), where=error > 0)
        yield "The forecasts over their mean_error", ratio


def _of_still_legs(spread: Spread, still: Mask) -> Iterator[Doubt]:
    for ticker, days in zip(spread.prices, still.T, strict=True):
        if days.any():
            yield Doubt.note(
                f"No position on {_days(spread, days)}: {ticker} had not moved for {STILL_ROWS} "
                "rows, as if halted or delisted."
            )


def _of_rounding(spread: Spread, rounded: Mask, share_when_traded: Array) -> Iterator[Doubt]:
    if rounded.any():
        cause = None if len(share_when_traded) else Cause.ROUNDING
        yield Doubt(Kind.ONLY_ROUNDING, {"days": _days(spread, rounded)}, cause)
    if len(share_when_traded) and (share := float(share_when_traded.mean())) > MUCH_ROUNDING:
        yield Doubt(Kind.MUCH_ROUNDING, {"share": share}, Cause.ROUNDING)


def _of_restricted(spread: Spread, restricted: Mask) -> Iterator[Doubt]:
    if restricted.mean() > OFTEN:
        yield Doubt.note(
            f"EGARCH had no good stable fit on {_days(spread, restricted)}. There it was "
            + say(
                "restricted, so that no shock lowers the variance. A longer {window} is steadier."
            )
        )


def _days(spread: Spread, days: Mask) -> str:
    dates = spread.dates[days]
    return f"{counted(len(dates), period_of_dates(spread.dates))}, the first on {dates[0]:%Y-%m-%d}"
