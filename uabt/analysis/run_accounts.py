"""All that the evaluation needs to know of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Array


@dataclass(frozen=True)
class Benchmark:
    """One that is ``added`` to the strategies is no trial.

    One that is ``matched`` has no size of its own, and takes its rival's volatility. One that is no
    strategy has the weights of its ``mix``, which may be a lone ticker.
    """

    label: str
    added: bool
    matched: bool = False
    mix: Mapping[str, float] | None = None


@dataclass(frozen=True)
class RunAccounts:
    """Each label's account, and its P&L had every trade come a row ``late``.

    ``control`` is the plug-in's P&L, in a run that has one.
    """

    ledger: Ledger
    targets: Mapping[str, Targets]
    accounts: Mapping[str, Account]
    late: Mapping[str, Array]
    control: Array | None
    benchmark: Benchmark | None = None

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.ledger.dates

    @property
    def periods(self) -> float:
        return self.ledger.periods

    @property
    def trials(self) -> list[str]:
        added = self.benchmark.label if self.benchmark and self.benchmark.added else None
        return [label for label in self.accounts if label != added]

    def with_scaled(self, label: str, factor: float) -> Self:
        """With one label's trades at ``factor`` times their size, which it counts as kept."""
        own = self.targets[label]
        scaled = replace(own, values=factor * own.values)
        account, late = self.ledger.run(scaled), self.ledger.run(scaled, later=1).pnl
        accounts = {**self.accounts, label: replace(account, kept=factor * account.kept)}
        return replace(self, accounts=accounts, late={**self.late, label: late})
