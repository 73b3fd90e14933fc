"""A book of bets, netted into one set of targets."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from uabt.core.account import Account
from uabt.core.doubt import Doubt
from uabt.engine.ledger import Ledger
from uabt.engine.strategy import AS_GIVEN, FLAT
from uabt.engine.targets import Targets, netted
from uabt.evaluate.books import Benchmark
from uabt.rules.given import Given
from uabt.rules.holdings import holdings
from uabt.rules.rule import Findings, Rule


class Book(Rule):
    def __init__(
        self,
        ledger: Ledger,
        bets: Sequence[tuple[Given, Targets]],
        labels: Sequence[str],
        benchmark: Benchmark,
    ) -> None:
        super().__init__(ledger, benchmark)
        self._bets = [(given, targets.since(ledger.start)) for given, targets in bets]
        self._labels = list(dict.fromkeys([*labels, benchmark.label]))

    def decide(self) -> Mapping[str, Targets]:
        return {label: self._decide(label) for label in self._labels}

    def doubts(self) -> Iterator[Doubt]:
        for given, targets in self._bets:
            yield from given.doubts(targets, self.ledger)
            yield from given.scale_doubts(targets, self.ledger.panel)

    def findings(self, accounts: Mapping[str, Account], summary: pd.DataFrame) -> Findings:
        panel, named = self.ledger.panel, np.zeros(len(self.ledger.panel.tickers), dtype=bool)
        for given, _ in self._bets:
            named[panel.places_of(given.frame.columns)] = True
        return Findings(*holdings(self.ledger, self.targets, accounts, named))

    def _decide(self, label: str) -> Targets:
        panel = self.ledger.panel
        if label == FLAT:
            return Targets.flat(self.ledger.start, len(panel.tickers))
        if label == AS_GIVEN:
            return netted([targets for _, targets in self._bets], panel.closes)
        return one_asset(self.ledger, label)


def one_asset(ledger: Ledger, ticker: str) -> Targets:
    """A benchmark that keeps the whole capital in one asset, and so earns its returns."""
    panel = ledger.panel
    rows, weights = np.arange(ledger.start, len(panel.dates)), np.zeros(len(panel.tickers))
    weights[panel.places_of(pd.Index([ticker]))] = 1.0
    return Targets(rows, np.tile(weights, (len(rows), 1)), exempt=True)
