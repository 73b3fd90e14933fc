"""What a rule is. A new one needs only ``decide``."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from uabt.analysis.choice import Choice
from uabt.analysis.run_accounts import Benchmark, RunAccounts
from uabt.doubt import Doubt
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.rules.artefacts import artefacts
from uabt.rules.holdings_tables import holdings


@dataclass(frozen=True)
class Findings:
    """What a rule adds to a run: ``tables`` by name, and ``details`` for the manifest."""

    tables: Mapping[str, pd.DataFrame]
    details: Mapping[str, Any]
    warnings: Iterable[str] = ()


class Rule(ABC):
    """Decides targets on a ledger's panel. A row of them may use the closes up to its own."""

    def __init__(self, ledger: Ledger, benchmark: Benchmark | None = None) -> None:
        self.ledger, self.benchmark = ledger, benchmark

    @abstractmethod
    def decide(self) -> Mapping[str, Targets]:
        """Each strategy's targets by its label, and the benchmark's."""

    def control(self) -> Targets | None:
        """The plug-in, if there is one. At the same volatility it is each strategy's fair rival."""
        return None

    def choice(self) -> Choice:
        """Which strategy to recommend. By default the leader, if it passes the test."""
        return Choice()

    def doubts(self) -> Iterable[Doubt]:
        return ()

    def all_doubts(self, run: RunAccounts) -> list[Doubt]:
        """The rule's own, and those that its prices and its universe raise once it is booked."""
        trials = {label: run.accounts[label] for label in run.trials}
        return [*self.doubts(), *artefacts(self.ledger, self.targets, trials)]

    def findings(self, accounts: Mapping[str, Account], summary: pd.DataFrame) -> Findings:
        return Findings(*holdings(self.ledger, self.targets, accounts))

    @cached_property
    def targets(self) -> Mapping[str, Targets]:
        return self.decide()

    def run(self) -> RunAccounts:
        ledger, control = self.ledger, self.control()
        return RunAccounts(
            ledger=ledger,
            targets=self.targets,
            accounts={label: ledger.run(targets) for label, targets in self.targets.items()},
            late={label: ledger.run(t, later=1).pnl for label, t in self.targets.items()},
            control=None if control is None else ledger.run(control).pnl,
            benchmark=self.benchmark,
        )
