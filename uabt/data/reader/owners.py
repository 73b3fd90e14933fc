"""Shares out the rows of a long table among its tickers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.data.reader.containers import distinct
from uabt.numerics.arrays import Integers


@dataclass(frozen=True)
class Owner:
    """A ticker's ``rows``, of which some may give its name in other ``spellings``."""

    name: str
    rows: Integers
    spellings: tuple[str, ...] = ()


def find_owners(cells: pd.Series, days: pd.DatetimeIndex) -> list[Owner]:
    """The tickers in their order of appearance, each under its most common spelling.

    Names that differ in case alone are one ticker, unless both have rows on the same dates, as
    the share BCPC and the preferred share BCpC do.
    """
    codes, names = distinct(cells)
    parts = pd.Series(range(len(codes))).groupby(np.array(names, dtype=object)[codes], sort=False)
    spelled = [Owner(str(name), np.asarray(part, dtype=np.int64)) for name, part in parts]
    alike: dict[str, list[Owner]] = {}
    for owner in sorted(spelled, key=lambda owner: -len(owner.rows)):
        known = alike.setdefault(owner.name.casefold(), [])
        if known and not _run_side_by_side(days[known[0].rows], days[owner.rows]):
            rows = np.union1d(known[0].rows, owner.rows)
            known[0] = Owner(known[0].name, rows, (*known[0].spellings, owner.name))
        else:
            known.append(owner)
    owners = (owner for known in alike.values() for owner in known)
    return sorted(owners, key=lambda owner: owner.rows[0])


def _run_side_by_side(longer: pd.DatetimeIndex, shorter: pd.DatetimeIndex) -> bool:
    return bool(shorter.isin(longer).sum() > max(1, len(shorter) / 2))
