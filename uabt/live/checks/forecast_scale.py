"""Whether fresh expected returns are like those that a run was tested on."""

from collections.abc import Iterator

import pandas as pd

from uabt.errors import listing
from uabt.live.checks.fitness import Objection

FAR = 5.0


def unlike_forecasts(saved: pd.DataFrame, fresh: pd.DataFrame, place: str) -> Iterator[Objection]:
    """Their last date is on another scale than the run's, or has lost most of its tickers."""
    if fresh.empty:
        return
    last, sizes = fresh.loc[fresh.index[-1:]], saved["mean"].abs().groupby(level=0).mean()
    if not sizes.min() / FAR <= (size := last["mean"].abs().mean()) <= sizes.max() * FAR:
        text = (
            f"The expected returns of {last.index[0]:%Y-%m-%d} in {place} have a mean size of "
            f"{size:.3g}, and the run's from {sizes.min():.3g} to {sizes.max():.3g}."
        )
        yield Objection([], text, "write 5% a year as 0.05. If they are meant, make a new run.")
    before, now = (
        set(rows["ticker"].str.casefold()) for rows in (saved.loc[saved.index[-1:]], last)
    )
    if 2 * len(before & now) < len(before):
        text = (
            f"{place} lacks most of the run's tickers, such as {listing(sorted(before - now), 3)}."
        )
        yield Objection([], text, "spell them as the run does. If they are meant, make a new run.")
