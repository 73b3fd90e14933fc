"""A book: each bet is a path of weights, and their sum is netted and booked once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.analysis.curves import cumulative
from uabt.analysis.growth import total_returns
from uabt.analysis.information import information_coefficients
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
        if len(self._paths) == 1 and sizes.values.tolist() == [[1.0]]:
            total = self._paths[0]
        else:
            total = netted(self._paths, sizes, self._multiples(sizes), self.ledger.panel.closes)
        return replace(total, values=self._within_universe(total.rows, total.values))

    def named_assets(self) -> Mask:
        return self._named

    def doubts(self) -> Iterator[Doubt]:
        for bet in self._bets:
            yield from bet.doubts

    def shares_of(self, label: str, account: Account) -> tuple[pd.DataFrame, dict[str, float]]:
        """The book's costs are shared in proportion to those that each bet would pay alone."""
        # A part's dollars become a share of the account, which is linked over time as assets' are.
        base, linked = self._without_flows(account), cumulative(account.pnl, account.compounds)
        share = np.divide(1, base[:-1], out=np.zeros_like(account.pnl), where=account.base[:-1] > 0)
        link = np.append(1.0, 1 + linked[:-1]) if account.compounds else np.ones_like(linked)
        parts = [(account, np.ones_like(share))]
        if len(self._bets) > 1:
            parts = [(part, share) for part in self._parts(label, account, base)]
        gross, traded, apart = np.array(
            [(p.gross * k @ link, p.traded @ k, (p.gross - p.pnl) @ k) for p, k in parts]
        ).T
        costs = account.gross - account.pnl
        a_year = self.ledger.periods / len(account.pnl)
        due = apart / (apart.sum() or 1.0)
        saving = (apart - due * costs.sum()) * a_year
        shares = pd.DataFrame({"pnl": gross - due * (costs @ link), "annual_saving": saving})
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
        if scores := {bet.name: bet.scores for bet in self._bets if bet.scores}:
            joined["ic"] = information_coefficients(scores, self.ledger.panel, self.ledger.start)
        return replace(found, tables={**found.tables, **joined})

    def _within_universe(self, rows: Integers, weights: Array) -> Array:
        """A bet that holds may drift past an asset's exit, but no new row may buy it back."""
        members = self.ledger.panel.members
        return weights if members is None else weights * members[rows]

    def _multiples(self, sizes: Targets) -> Array:
        """What each bet's drifted weights are multiplied by, on each of the panel's rows.

        Between its own rows and those of the sizes, a bet keeps its shares. As the account grows,
        those are a smaller part of it, which matters where another bet trades.
        """
        ledger, rows = self.ledger, np.arange(len(self.ledger.panel.dates))
        by_row = np.vstack([np.zeros(len(self._paths)), sizes.values])
        multiples = by_row[sizes.rows.searchsorted(rows, side="right")]
        if not ledger.terms.compound:
            return multiples
        is_set = np.zeros(multiples.shape, dtype=bool)
        for column, path in enumerate(self._paths):
            is_set[path.rows, column] = is_set[sizes.rows, column] = True
        if (is_set == is_set[:, :1]).all():
            return multiples
        for day, row in enumerate(rows[ledger.start + 1 :].tolist()):
            growth = 1 + ledger.cash_return[day] + multiples[row - 1] @ self._own_pnl[day]
            if growth > 0:
                multiples[row] = np.where(is_set[row], multiples[row], multiples[row - 1] / growth)
        return multiples

    @cached_property
    def _own_pnl(self) -> Array:
        """By day and bet, as known at each close: alone, at once, and on constant capital."""
        ledger = self.ledger.for_records
        alone = replace(ledger, terms=replace(ledger.terms, lag=0))
        return np.column_stack([alone.run(replace(p, exempt=True)).pnl for p in self._paths])

    def _without_flows(self, account: Account) -> Array:
        """The account's base at each close, had nothing been paid in or out."""
        if not account.compounds:
            return account.base
        return np.append(1.0, np.cumprod(1 + total_returns(account, self.ledger)))

    def _parts(self, label: str, account: Account, base: Array) -> Iterator[Account]:
        """Each bet's own account, in the dollars that it had in the book."""
        strategy = next(s for s in self.plan.strategies if s.label == label)
        ledger, made = self.ledger, ~np.isnan(account.kept)
        multiples, rows = self._multiples(self.sizes(strategy)), self.targets[label].rows[made]
        due = np.minimum(rows + ledger.terms.lag - ledger.start, len(base) - 1)
        for column, path in enumerate(self._paths):
            weights = part_of(path, multiples[:, column], rows, ledger.panel.closes)
            weights = self._within_universe(rows, weights)
            part = Targets(rows, weights, account.kept[made] * base[due], exempt=True)
            yield ledger.for_records.run(part)
