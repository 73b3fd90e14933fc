"""Many pairs: the plan of a scan, its execution, and its ranked result."""

import datetime as dt
import itertools
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis.discovery import cautions, judge_scan, ranked
from uabt.analysis.summary_tables import in_order, with_dollars
from uabt.cluster import Distribute
from uabt.commands.inputs.market_inputs import SURVIVORSHIP, abridged, data_record, snapshot_config
from uabt.commands.manifest import manifest_for
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.commands.scan.scan_worker import DATES, DOUBTS, OK, SCREENED, Universe, scan_batch
from uabt.commands.settings.basket_settings import COINTEGRATION
from uabt.commands.settings.size_limits import require_scan_fits
from uabt.data.audit import audit
from uabt.data.history import Market
from uabt.data.pair_list import read_pairs
from uabt.data.pair_screens import Relation
from uabt.errors import UabtError, UsageError, counted
from uabt.ledger.costs import costs_of
from uabt.messages import say
from uabt.models.custom import load_forecaster
from uabt.runtime import Runtime, blocks
from uabt.store.run_record import Result
from uabt.store.scan_journal import Batch

Pair = tuple[str, str]

BATCH_DAYS = 20_000
"""About a third of a second of work. A pair's fixed costs count as 400 days."""
COUNTS = ("days", "days_held", "drawdown_days", "days_capped")
IN_SAMPLE = (
    "Each hedge ratio was fitted to the dates before the split, so those are in-sample and "
    "only rank the pairs. Every other figure is from a run that starts at the split."
)


@dataclass(frozen=True)
class Plan:
    market: Market
    pairs: list[Pair]
    settings: ScanSettings

    @cached_property
    def inputs(self) -> dict[str, pd.DataFrame]:
        """The tables from which the scan can be repeated."""
        end = self.settings.end and pd.Timestamp(self.settings.end)
        tables = {"prices": self.market.frame().loc[:end]}
        if self.settings.pairs:
            tables["pairs"] = pd.DataFrame(self.pairs, columns=["first", "second"])
        return tables

    @cached_property
    def data(self) -> dict[str, Any]:
        return data_record(self.market, self.inputs["prices"])

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(strategy.label for strategy in self.settings.chosen_strategies()))

    @property
    def config(self) -> dict[str, Any]:
        # The strategies are spelled out, so that a backtest on this config runs the same ones.
        listed = {"pairs": "pairs.csv"} if self.settings.pairs else {}
        config = snapshot_config(self.settings, strategies=self.labels, **listed)
        # And its verdict must allow for the other pairs.
        return config | {"trials": len(self.pairs) - 1}


def plan_scan(settings: ScanSettings, load: Callable[[Sequence[str]], Market]) -> Plan:
    """``load`` gives the market of some tickers or, given none, all that it has."""
    if settings.has_own_model:
        load_forecaster(settings.model)
    if isinstance(settings.pairs, str):
        pairs = read_pairs(Path(settings.pairs), settings.encoding)
    else:
        pairs = [(first, second) for first, second in settings.pairs or ()]
    # A ticker is one ticker however it is capitalised.
    spellings: dict[str, str] = {}
    for ticker in settings.tickers or itertools.chain(*pairs):
        spellings.setdefault(ticker.casefold(), ticker)
    market = load(list(spellings.values()))
    loaded = {history.ticker.casefold(): history.ticker for history in market.histories}
    spellings = spellings | loaded | {ticker.casefold(): ticker for ticker in market.unread}
    strategies = len(settings.chosen_strategies())
    require_scan_fits(len(pairs) or len(spellings) * (len(spellings) - 1) // 2, strategies)
    named = [(spellings[first.casefold()], spellings[second.casefold()]) for first, second in pairs]
    pairs = list(dict.fromkeys(named)) or list(itertools.combinations(spellings.values(), 2))
    if not pairs:
        raise UsageError(
            "A scan needs at least two tickers.", say("name more, or pass other {prices}.")
        )
    return Plan(market, pairs, settings)


def run_scan(
    plan: Plan,
    distribute: Distribute,
    runtime: Runtime,
    done: Iterable[Batch] = (),
    keep: Callable[[Batch], None] | None = None,
) -> Result:
    """Run the pairs that are not ``done``, and hand each new batch to ``keep``."""
    tally, prices = _Tally(len(plan.pairs)), plan.inputs["prices"]
    for batch in done:
        tally.add(batch)
    waiting = [(k, *pair) for k, pair in enumerate(plan.pairs) if not tally.statuses[k]]
    tasks = [waiting[block] for block in blocks(len(waiting), BATCH_DAYS // (len(prices) + 400))]
    finished = len(plan.pairs) - len(waiting)
    runtime.report("Scanning", finished, len(plan.pairs))
    universe = Universe(prices, dict(plan.market.unread), plan.settings)
    with closing(distribute(scan_batch, universe, tasks)) as batches:
        for batch in batches:
            if keep:
                keep(batch)
            tally.add(batch)
            finished += len(batch.places)
            runtime.report("Scanning", finished, len(plan.pairs))
    return _result(plan, tally)


class NothingRan(UabtError):  # noqa: N818
    """Every pair failed or was screened out, so there is nothing to rank or to resume."""


class _Tally:
    """The result rows in the order of the plan, whatever the order in which they arrive."""

    def __init__(self, pairs: int) -> None:
        self.statuses = [""] * pairs
        self.columns: list[str] = []
        self.values = np.empty((pairs, 0, 0))
        self.relations = np.full((pairs, len(Relation._fields)), np.nan)

    def add(self, batch: Batch) -> None:
        for place, status in zip(batch.places, batch.statuses, strict=True):
            self.statuses[place] = status
        columns = [name for name in batch.columns if name not in Relation._fields]
        if len(columns) < len(batch.columns):
            self.relations[batch.places] = batch.values[:, 0, len(columns) :]
        if columns and not self.columns:
            self.columns = columns
            self.values = np.full((len(self.statuses), batch.values.shape[1], len(columns)), np.nan)
        if columns:
            self.values[batch.places] = batch.values[:, :, : len(columns)]


def _result(plan: Plan, tally: _Tally) -> Result:
    settings = plan.settings
    if not tally.columns:
        raise NothingRan(
            f"No pair could be run. For {' and '.join(plan.pairs[0])}: {tally.statuses[0]}",
            say("check the tickers, the dates, {window} and any {screen}."),
        )
    summary = in_order(ranked(with_dollars(_rows(plan, tally), settings.capital)))
    # They come last, since a program may count the other columns by their place.
    summary = summary[sorted(summary.columns, key=lambda name: name in Relation._fields)]
    findings = audit(plan.market, _warm_up_start(plan), settings.end, joined=False)
    warnings = abridged(findings, "audit.csv has")
    failures = [s for s in tally.statuses if s != OK and not s.startswith(SCREENED)]
    if failures:
        warnings.append(
            f"{counted(len(failures), 'pair')} failed; see the status. The first: {failures[0]}"
        )
    warnings += cautions(summary, plan.data["periods_per_year"])
    if settings.hedge_ratio == COINTEGRATION:
        warnings.append(IN_SAMPLE)
    is_free = not costs_of(dict(settings))
    verdict = judge_scan(summary, free=is_free, periods=plan.data["periods_per_year"])
    ran = tally.statuses.count(OK)
    counts = {
        "ran": ran,
        "failed": len(failures),
        "screened": len(plan.pairs) - ran - len(failures),
    }
    details: dict[str, Any] = {"verdict": verdict, "data": plan.data, "pairs": counts}
    manifest = manifest_for(settings.command, [*warnings, SURVIVORSHIP], **details)
    tables = {
        "summary": summary,
        **plan.inputs,
        "audit": pd.DataFrame({"finding": findings}, dtype=str),
    }
    return Result(manifest, plan.config, tables)


def _warm_up_start(plan: Plan) -> dt.date | None:
    """A pair reaches back from ``start`` by its first window, and by as many days of burn-in."""
    start, reach = plan.settings.start, 2 * plan.settings.window + 1
    if start is None:
        return None
    calendars = (history.prices.dropna().index for history in plan.market.histories)
    cuts = ((days, int(days.searchsorted(pd.Timestamp(start)))) for days in calendars)
    return min((days[max(cut - reach, 0)] for days, cut in cuts if cut < len(days)), default=start)


def _rows(plan: Plan, tally: _Tally) -> pd.DataFrame:
    """A row per strategy for each pair that ran, and a single row for each that did not."""
    ran = np.array(tally.statuses, dtype=object) == OK
    pair, strategy = np.nonzero(ran[:, None] | (np.arange(len(plan.labels)) == 0))
    first, second = np.array(plan.pairs, dtype=object)[pair].T
    names = {
        "first": first,
        "second": second,
        "status": np.array(tally.statuses, dtype=object)[pair],
        "strategy": np.where(ran[pair], np.array(plan.labels, dtype=object)[strategy], ""),
    }
    columns: dict[str, Any] = {}
    for index, name in enumerate(tally.columns):
        values = tally.values[pair, strategy, index]
        if name in DATES:
            days = np.nan_to_num(values).astype("datetime64[D]").astype(str)
            columns[name] = np.where(np.isnan(values), "", days)
        elif name == "doubt":
            columns[name] = np.array(DOUBTS, dtype=object)[np.nan_to_num(values).astype(int)]
        else:
            columns[name] = values.astype(int) if name in COUNTS and ran.all() else values
    if plan.settings.screen == COINTEGRATION:
        columns |= dict(zip(Relation._fields, tally.relations[pair].T, strict=True))
    return pd.DataFrame(names | columns, copy=False)
