"""A book: each bet is a path of weights, and their sum is netted and booked once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.analysis.run_accounts import Benchmark
from uabt.doubt import Doubt
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets, netted, part_of
from uabt.numerics.arrays import Array, Integers, Mask
from uabt.rules.allocated import Allocated, Plan
from uabt.rules.bet import Bet
from uabt.rules.rule import Findings
from uabt.rules.track_records import Records
from uabt.runtime import Runtime


class Book(Allocated):
    """``named`` are the assets that the user's own tables mention."""

    def __init__(
        self,
        ledger: Ledger,
        bets: Sequence[Bet],
        records: Records,
        plan: Plan,
        benchmark: Benchmark,
        runtime: Runtime,
        named: Mask,
    ) -> None:
        self._bets, self._named = bets, named
        self._paths = [bet.targets.since(ledger.start) for bet in bets]
        super().__init__(ledger, records, plan, benchmark, runtime)

    def combined(self, sizes: Targets) -> Targets:
        total = netted(self._paths, sizes, self.ledger.panel.closes)
        return replace(total, values=self._within_universe(total.rows, total.values))

    def named_assets(self) -> Mask:
        return self._named

    def doubts(self) -> Iterator[Doubt]:
        for bet in self._bets:
            yield from bet.doubts

    def shares_of(self, label: str, account: Account) -> tuple[pd.DataFrame, dict[str, float]]:
        """The book's costs are shared in proportion to those that each bet would pay alone."""
        parts = [account] if len(self._bets) == 1 else list(self._parts(label, account))
        gross, traded, apart = np.array(
            [(p.gross.sum(), p.traded.sum(), (p.trade_costs + p.other_costs).sum()) for p in parts]
        ).T
        together = (account.gross - account.pnl).sum()
        a_year = self.ledger.periods / len(account.pnl)
        paid = apart * (together / apart.sum() if apart.any() else 0.0)
        shares = pd.DataFrame({"pnl": gross - paid, "annual_saving": (apart - paid) * a_year})
        totals = {
            "turnover_unnetted": float(traded.sum() * a_year),
            "annual_saving": float(shares["annual_saving"].sum()),
        }
        return shares, totals

    def findings(self, accounts: Mapping[str, Account], summary: pd.DataFrame) -> Findings:
        found, own = super().findings(accounts, summary), defaultdict(list)
        for bet in self._bets:
            for name, table in bet.tables.items():
                own[name].append(table.assign(bet=bet.name)[["bet", *table]])
        joined = {name: pd.concat(tables, ignore_index=True) for name, tables in own.items()}
        return replace(found, tables={**found.tables, **joined})

    def _within_universe(self, rows: Integers, weights: Array) -> Array:
        """A bet that holds may drift past an asset's exit, but no new row may buy it back."""
        members = self.ledger.panel.members
        return weights if members is None else weights * members[rows]

    def _parts(self, label: str, account: Account) -> Iterator[Account]:
        """Each bet's own account at its size in the book, and scaled as the book was."""
        strategy = next(s for s in self.plan.strategies if s.label == label)
        sizes, rows, closes = (
            self.sizes(strategy),
            self.targets[label].rows,
            self.ledger.panel.closes,
        )
        for column, path in enumerate(self._paths):
            weights = self._within_universe(rows, part_of(path, sizes, column, rows, closes))
            yield self.ledger.run(Targets(rows, weights, account.kept, exempt=True))
