"""All that the evaluation needs to know of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from uabt.ledger.account import Account
from uabt.numerics.arrays import Array


@dataclass(frozen=True)
class Benchmark:
    """One that is ``added`` to the strategies is no trial.

    One that is ``matched`` has no size of its own, and takes its rival's volatility.
    """

    label: str
    added: bool
    matched: bool = False


@dataclass(frozen=True)
class RunAccounts:
    """Each label's account, and its P&L had every trade come a row ``late``.

    ``control`` is the plug-in's P&L, in a run that has one.
    """

    accounts: Mapping[str, Account]
    late: Mapping[str, Array]
    control: Array | None
    dates: pd.DatetimeIndex
    periods: float
    benchmark: Benchmark | None = None

    @property
    def trials(self) -> list[str]:
        added = self.benchmark.label if self.benchmark and self.benchmark.added else None
        return [label for label in self.accounts if label != added]

    def with_scaled(self, label: str, factor: float) -> Self:
        return replace(
            self,
            accounts={**self.accounts, label: self.accounts[label].scaled(factor)},
            late={**self.late, label: factor * self.late[label]},
        )
