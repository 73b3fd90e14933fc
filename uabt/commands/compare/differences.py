"""What differs between the runs of a comparison, in their settings and in their prices."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from uabt.commands.compare.compared_runs import ComparedRun
from uabt.data.calendar import period_of_dates
from uabt.errors import counted, listing


def differing_settings(compared_runs: Sequence[ComparedRun]) -> pd.DataFrame:
    """A row per run for each setting that differs among the runs that have it."""
    rows = []
    for key in dict.fromkeys(key for compared in compared_runs for key in compared.settings):
        values = {e.name: e.settings[key] for e in compared_runs if key in e.settings}
        if len(set(values.values())) > 1:
            rows += [(key, name, value) for name, value in values.items()]
    return pd.DataFrame(rows, columns=["setting", "run", "value"], dtype=str)


def differing_prices(prices: Mapping[str, pd.DataFrame]) -> list[str]:
    """A sentence for each run with other tickers than the first, or other closes than an earlier.

    A longer warm-up is no difference.
    """
    first, tickers = next(((k, set(p.columns)) for k, p in prices.items()), ("", set()))
    sentences = []
    distinct: dict[str, pd.DataFrame] = {}
    for name, own in prices.items():
        if changes := [
            f"{verb} {listing(sorted(map(str, changed)), 3)}"
            for verb, changed in (("adds", set(own) - tickers), ("lacks", tickers - set(own)))
            if changed
        ]:
            sentences.append(f"Beside {first}, {name} {' and '.join(changes)}.")
        revisions = (_revision(name, own, *earlier) for earlier in distinct.items())
        sentences += filter(None, [next(filter(None, revisions), "")])
        if not any(own.equals(other) for other in distinct.values()):
            distinct[name] = own
    return sentences


def _revision(name: str, own: pd.DataFrame, other: str, theirs: pd.DataFrame) -> str:
    own, theirs = own.align(theirs, join="inner")
    unlike = ~np.isclose(own.to_numpy(float), theirs.to_numpy(float), 1e-9, 0, equal_nan=True)
    if not unlike.any():
        return ""
    rows, columns = (np.unique(places) for places in np.nonzero(unlike))
    days = own.index[rows]
    return (
        f"{name} has other closes than {other} for {listing(own.columns[columns], 3)} "
        f"on {counted(len(days), period_of_dates(own.index))}, first on {days[0]:%Y-%m-%d}."
    )
