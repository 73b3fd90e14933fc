"""One strategy of a saved run, decided again on current prices. Nothing is evaluated."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from uabt.analysis.run_accounts import Benchmark
from uabt.commands.allocate.allocate_run import allocation_rule
from uabt.commands.allocate.allocate_settings import AllocateSettings
from uabt.commands.book.bet_sources import Sources
from uabt.commands.book.book_run import book_rule
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.inputs.basket_inputs import sized_rule
from uabt.commands.inputs.panel_inputs import PanelInputs
from uabt.commands.rerun import RunSettings
from uabt.commands.settings.basket_settings import BasketSettings
from uabt.commands.settings.panel_settings import PanelSettings
from uabt.data.history import Market
from uabt.data.panel import Panel
from uabt.errors import UabtError
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger, delayed
from uabt.ledger.targets import Targets
from uabt.live.checks.fitness import Unfit
from uabt.live.saved_run import SavedRun
from uabt.messages import say
from uabt.numerics.arrays import Array, Mask
from uabt.rules.sized.sized_rule import Sized
from uabt.rules.strategy import AS_GIVEN, FLAT, Strategy
from uabt.runtime import Runtime


@dataclass(frozen=True)
class Replay:
    """``movers`` are the assets whose prices bear on the decisions, held or not.

    Those that are not held matter only up to the row ``decided``, the last with a decision.
    """

    ledger: Ledger
    targets: Targets
    movers: Mask
    decided: int
    warnings: Sequence[str]

    @cached_property
    def marks(self) -> pd.DataFrame:
        """Each asset's last known close on each day."""
        return self.ledger.panel.frame().ffill()

    @property
    def wanted(self) -> Mask:
        return _lately_held(self.targets, self.ledger)

    @property
    def as_of(self) -> dt.date:
        return self.ledger.panel.dates[-1].date()

    @cached_property
    def base(self) -> Array:
        """What the weights are a share of at each close, per unit of the run's capital."""
        if not self._account.base[-1]:
            day = self.ledger.dates[int((self._account.base[1:] == 0).argmax())]
            raise Unfit(
                f"No order. The strategy lost its whole account on {day:%Y-%m-%d}.",
                say("make a run with a lower {max_leverage}, or choose another strategy."),
            )
        return np.append(np.ones(self.ledger.start), self._account.base)

    @property
    def traded(self) -> int:
        """The row whose close priced the shares that are due."""
        last, rows = len(self.ledger.panel.dates) - 1, self._trades.rows
        return min(int(max(rows[rows <= self._due_row], default=last)), last)

    @property
    def trades_now(self) -> bool:
        return self._due_row in self._trades.rows

    @property
    def is_unlevered(self) -> bool:
        return self._is_unlevered(self._due_row)

    @cached_property
    def due_shares(self) -> Array:
        """What to hold now or, with a lag, after the next close."""
        return self.shares(-1, ahead=min(self.ledger.terms.lag, 1))

    @property
    def planned_shares(self) -> Array:
        """The same as they were ordered, which with a lag was a close before their trade."""
        if not self.ledger.terms.lag:
            return self.due_shares
        return self.shares(self.traded - 1, ahead=1) * float(
            self.base[self.traded - 1] / self.base[-1]
        )

    @property
    def position(self) -> float:
        """The multiple of a basket that the backtest holds after the last close."""
        assert self.targets.sizes is not None
        sizes = self.targets.sizes * self._account.kept
        return float(delayed(sizes, self.ledger.terms.lag)[-1]) + 0.0

    @property
    def leverage(self) -> float:
        """Of the shares that are due, at the close of their trade, since drift is no new bet."""
        dollars = np.nansum(np.abs(self.due_shares * self.marks.iloc[self.traded].to_numpy()))
        return float(dollars * self.base[-1] / self.base[self.traded])

    def shares(self, row: int, *, ahead: int = 0) -> Array:
        """What the backtest holds after the trades at a row's close, per unit of its base then.

        Or so many closes ``ahead``, if the prices stay as they are.
        """
        ledger, panel = self.ledger, self.ledger.panel
        stop = row % len(panel.dates) + 1
        if stop <= ledger.start:
            return np.zeros(len(panel.tickers))
        rows = np.minimum(np.arange(stop + ahead), stop - 1)
        known = Panel(panel.dates[rows], panel.tickers, panel.closes[rows])
        rates = np.broadcast_to(ledger.terms.cash_rate, len(panel.dates))[rows]
        terms = replace(ledger.terms, cash_rate=rates, flows=0.0)
        account = Ledger(known, terms, ledger.start).open()
        account.trade(self.targets, until=len(rows))
        held = account.holdings
        if not terms.compound:
            return held.shares
        # The backtest pays its costs even with cash that it lacks, and an account may not.
        overdraft = max(-held.cash, 0.0) if self._is_unlevered(len(rows) - 1) else 0.0
        return held.shares / (held.value + overdraft or 1.0)

    @cached_property
    def _account(self) -> Account:
        return self.ledger.run(self.targets)

    @property
    def _due_row(self) -> int:
        return len(self.ledger.panel.dates) - 1 + min(self.ledger.terms.lag, 1)

    @cached_property
    def _trades(self) -> Targets:
        """The decisions that no band holds back, each on the row of its trade."""
        made = self.ledger.within_limits(self.targets, self._account)
        return replace(made, rows=made.rows + self.ledger.terms.lag)

    def _is_unlevered(self, row: int) -> bool:
        """Whether the last trade up to a row has no shorts, and takes no more than the account."""
        count = int(self._trades.rows.searchsorted(row, side="right"))
        weights = self._trades.values[max(count - 1, 0) : count]
        if self.targets.in_shares:
            weights = weights * self.marks.iloc[min(row, len(self.marks) - 1)].to_numpy()
        return bool(weights.min(initial=0) >= 0 and weights.sum() <= 1 + 1e-6)


def closes_of(run: SavedRun, market: Market) -> pd.DatetimeIndex:
    """The days on which the run can trade: any asset's, or those that a basket's legs share."""
    prices = market.frame()
    days = prices.index if isinstance(run.settings, PanelSettings) else prices.dropna().index
    if not len(days) or days[-1] < run.first_day:
        raise UabtError(
            f"The prices end before the run's first day, {run.first_day:%Y-%m-%d}.",
            say("pass later prices, or a later {today}."),
        )
    return pd.DatetimeIndex(days)


def replay(run: SavedRun, settings: RunSettings, market: Market, runtime: Runtime) -> Replay:
    strategy, label = run.strategy, run.strategy.label
    if not isinstance(settings, AllocateSettings | BookSettings):
        return basket_replays(market.frame(), settings, runtime, only=strategy)[1][label]

    panel_inputs, itself = PanelInputs.of(market, settings), Benchmark(label, added=False)
    panel = panel_inputs.panel
    members = np.ones(panel.closes.shape, dtype=bool) if panel.members is None else panel.members
    if isinstance(settings, AllocateSettings):
        assets = allocation_rule(panel_inputs, settings, [strategy], itself, runtime)
        decided, notes = int(assets.rebalances[-1]), []
        history = assets.weight_histories.get(strategy)
        if history and (status := history.statuses[-1]) != "ok":
            notes.append(f"The rebalance of {panel.dates[decided]:%Y-%m-%d} ended as {status}.")
        movers = np.asarray(members[decided:].any(axis=0)) & (strategy.name != FLAT)
        return Replay(assets.ledger, assets.targets[label], movers, decided, notes)

    sources = Sources.read(settings)
    book, bets, _ = book_rule(panel_inputs, sources, [strategy], itself, runtime)
    # A sized book rests on every bet's record, also where it gives the bet nothing.
    movers = np.logical_or.reduce([_lately_held(bet.targets, book.ledger) for bet in bets])
    if settings.signals:
        movers |= members[-1]
    elif settings.scores or sources.pairs:
        movers |= members[-1] & sources.named(panel)
    elif strategy.name in (FLAT, AS_GIVEN):
        movers[:] = False
    notes = [doubt.text for doubt in book.doubts()]
    return Replay(book.ledger, book.targets[label], movers, len(panel.dates) - 1, notes)


def basket_replays(
    prices: pd.DataFrame,
    settings: BasketSettings,
    runtime: Runtime,
    *,
    only: Strategy | None = None,
    held: Array | None = None,
) -> tuple[Sized, dict[str, Replay]]:
    """A pair's or a basket's rule and its strategies. Cost-aware ones trade from any ``held``."""
    rule = sized_rule(prices, settings, runtime, ahead=True, only=only)
    # The day ahead has placeholders for prices, and its position is opened at the last close.
    known = _first(rule.ledger.panel, len(rule.ledger.panel.dates) - 1)
    ledger = Ledger(known, replace(rule.ledger.terms, cash_rate=0.0, flows=0.0), rule.ledger.start)
    notes = [*(doubt.text for doubt in rule.doubts()), *rule.cautions()]
    legs, last = np.ones(len(known.tickers), dtype=bool), len(known.dates) - 1
    targets = rule.targets_from(held)
    return rule, {label: Replay(ledger, own, legs, last, notes) for label, own in targets.items()}


def _first(panel: Panel, rows: int) -> Panel:
    return Panel(panel.dates[:rows], panel.tickers, panel.closes[:rows])


def _lately_held(targets: Targets, ledger: Ledger) -> Mask:
    """The assets in the decision that stood before the last close, or in any since."""
    traded = len(ledger.panel.dates) - 2 - ledger.terms.lag
    return np.asarray(targets.since(traded).values.any(axis=0))
