"""From settings, and the tables that they name, to a ledger."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from uabt.analysis.exposures import require_overlap
from uabt.commands.settings.source_settings import ReadingSettings
from uabt.commands.settings.terms_settings import TermsSettings
from uabt.data import volumes
from uabt.data.asset_costs import read_costs
from uabt.data.calendar import period_starts
from uabt.data.dated import read_flows, read_rates, read_volumes
from uabt.data.expected_returns import read_expected_returns
from uabt.data.factors import read_factors
from uabt.data.groups import read_groups
from uabt.data.history import Market
from uabt.data.panel import Panel
from uabt.data.rates import HIGHEST
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError, counted, listing
from uabt.ledger.costs import costs_of
from uabt.ledger.ledger import DEFAULT_CAPITAL, Ledger, Terms
from uabt.messages import say
from uabt.numerics.arrays import Array, Integers
from uabt.sizing.limits import limits_of

SAVED_AS = {
    "cash_rate": "cash_rates",
    "flows": "flows",
    "costs": "asset_costs",
    "volumes": "volumes",
    "groups": "groups",
    "factors": "factors",
    "expected_returns": "expected_returns",
}
"""The settings that may name a table, and its name in a run's folder."""
READERS: dict[str, Callable[[Any, ReadOptions], pd.DataFrame]] = {
    "costs": read_costs,
    "groups": read_groups,
    "factors": read_factors,
    "expected_returns": read_expected_returns,
}
MANY_BLANKS = 0.2
GET_VOLUMES = say("pass {volumes}, or prices from Yahoo or from files with a column Volume.")


def spelling(settings: ReadingSettings) -> ReadOptions:
    """Of the flags for ambiguous files, those that also hold for tables other than prices."""
    return ReadOptions(settings.date_order, settings.decimal, encoding=settings.encoding)


@dataclass(frozen=True)
class TermsInputs:
    """A run's settings, with the ``tables`` that they name, by the setting's key."""

    settings: TermsSettings
    tables: dict[str, pd.DataFrame]

    @classmethod
    def read(cls, settings: TermsSettings, market: Market | None = None) -> Self:
        options, given, tables = spelling(settings), dict(settings), {}
        if not isinstance(given.get("cash_rate"), float | None):
            tables["cash_rate"] = read_rates(given["cash_rate"], options).to_frame("rate")
        if given.get("flows") is not None:
            tables["flows"] = read_flows(given["flows"], options).to_frame("amount")
        for key, read in READERS.items():
            if given.get(key) is not None:
                tables[key] = read(given[key], options)
        if given.get("volumes") is not None:
            tables["volumes"] = read_volumes(given["volumes"], options)
        elif given.get("impact"):
            if market is None or (own := volumes.of_market(market)) is None:
                raise UabtError(
                    say("{impact} needs volumes, and the prices have none."), GET_VOLUMES
                )
            tables["volumes"] = own
        return cls(settings, tables)

    def for_records(self, panel: Panel) -> Ledger:
        """A ledger of all the panel's days, on constant capital."""
        return Ledger(panel, self._terms(panel, -1)).for_records

    def ledger(self, panel: Panel, start: int) -> Ledger:
        terms = self._terms(panel, start)
        terms = replace(
            terms, flows=self._flows(panel, start), band=self._config.get("band") or 0.0
        )
        if terms.capital + np.broadcast_to(terms.flows, len(panel.dates))[start] <= 0:
            raise UabtError(
                f"A withdrawal takes all the capital as the run opens, on {_day(panel, start)}.",
                say("pass a larger {capital}, or check {flows}."),
            )
        if "factors" in self.tables:
            require_overlap(self.tables["factors"], panel.dates[start + 1 :])
        if "volumes" in self.tables:
            panel = replace(panel, volumes=volumes.filled(self._volumes(panel), panel))
        return Ledger(panel, terms, start)

    def snapshot(self, panel: Panel) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
        """The tables and the settings that repeat these terms from a run's folder."""
        tables = self.tables | (
            {"volumes": self._volumes(panel)} if "volumes" in self.tables else {}
        )
        resolved: dict[str, Any] = {key: f"{SAVED_AS[key]}.csv" for key in tables}
        if isinstance(rate := self._config.get("cash_rate"), float):
            resolved["cash_rate"] = rate
        return {SAVED_AS[key]: table for key, table in tables.items()}, resolved

    def warnings(self, ledger: Ledger) -> Iterator[str]:
        panel, start = ledger.panel, ledger.start
        yield from question_rates(self._config.get("cash_rate"))
        if (flows := self.tables.get("flows")) is not None:
            outside = flows["amount"][_flow_rows(flows, panel, start) < 0]
            if len(outside):
                yield (
                    f"The run leaves out {counted(len(outside), 'flow')} of {outside.sum():+,.0f} "
                    f"in all, such as that of {outside.index[0]:%Y-%m-%d}. It opens on "
                    f"{_day(panel, start)} with its capital, and ends on {_day(panel, -1)}."
                )
        if (factors := self.tables.get("factors")) is not None:
            first, last = factors.index[[0, -1]]
            if ledger.dates.to_series().between(first, last).mean() < 0.9:
                yield (
                    f"The factors run from {first:%Y-%m-%d} to {last:%Y-%m-%d}, so the alpha is "
                    "that of those dates."
                )
        if (costs := self.tables.get("costs")) is not None:
            unknown = costs.index[panel.places_of(costs.index) < 0]
            if len(unknown):
                yield f"The costs of {listing(unknown, 3)} are not used, as the run lacks them."
        if "volumes" in self.tables:
            known, priced = self._volumes(panel)[start:], panel.frame()[start:].notna()
            blanks = (known.isna() & priced[known.columns]).sum() / priced[known.columns].sum()
            if len(sparse := blanks.index[blanks > MANY_BLANKS]):
                yield (
                    f"The volumes of {listing(sparse, 3)} are blank or zero on up to "
                    f"{blanks.max():.0%} of the run's rows, where their recent mean stands in."
                )

    @cached_property
    def _config(self) -> dict[str, Any]:
        return {**dict(self.settings), **self.tables}

    def _terms(self, panel: Panel, start: int) -> Terms:
        config = self._config
        costs = self.tables.get("costs")
        if costs is not None and (panel.places_of(costs.index) < 0).all():
            raise UabtError(
                say("{costs} names {}, and none of the run's tickers.", listing(costs.index, 3)),
                f"spell them as the prices do, such as {listing(panel.tickers, 3)}.",
            )
        return Terms(
            costs_of(config),
            limits_of(config),
            self.settings.lag,
            self._cash_rate(panel, start),
            config.get("compound", False),
            self.settings.capital or DEFAULT_CAPITAL,
        )

    def _cash_rate(self, panel: Panel, start: int) -> float | Array:
        """The last rate known on each date. Before the first, which a warm-up may be, it is 0."""
        if (rates := self.tables.get("cash_rate")) is None:
            return self._config.get("cash_rate") or 0.0
        if rates.index[0] > panel.dates[start]:
            raise UabtError(
                f"The cash rates begin on {rates.index[0]:%Y-%m-%d}, and the run's first "
                f"trade is on {_day(panel, start)}.",
                say("add earlier rates to {cash_rate}, or pass a later {start}."),
            )
        return np.append(0.0, rates["rate"])[rates.index.searchsorted(panel.dates, side="right")]

    def _flows(self, panel: Panel, start: int) -> Array:
        dollars = np.zeros(len(panel.dates))
        dollars[period_starts(panel.dates, "monthly", start)[1:]] = self._config.get("deposit") or 0
        if (flows := self.tables.get("flows")) is not None:
            rows = _flow_rows(flows, panel, start)
            np.add.at(dollars, rows[rows >= 0], flows["amount"].to_numpy()[rows >= 0])
        return dollars

    def _volumes(self, panel: Panel) -> pd.DataFrame:
        if (known := volumes.aligned(given := self.tables["volumes"], panel)).empty:
            raise UabtError(
                f"The volumes, of {listing(given.columns, 3)}, have none above zero for "
                f"{listing(panel.tickers, 3)} from {_day(panel, 0)} to {_day(panel, -1)}.",
                "give them the tickers and the dates of the prices.",
            )
        return known


def _day(panel: Panel, row: int) -> str:
    return f"{panel.dates[row]:%Y-%m-%d}"


def _flow_rows(flows: pd.DataFrame, panel: Panel, start: int) -> Integers:
    """The close of each flow's date or else the next, and -1 outside the run."""
    days = panel.trade_dates(flows.index)
    rows = panel.dates.searchsorted(days)
    return np.where((days >= panel.dates[start]) & (rows < len(panel.dates)), rows, -1)


def question_rates(rates: float | pd.DataFrame | None) -> Iterator[str]:
    """A warning of a rate so high that it is more likely in percent. Some currencies do pay it."""
    highest = 0.0 if rates is None else float(max(np.ravel(rates), key=abs))
    if abs(highest) > HIGHEST:
        subject = "The cash rate is" if isinstance(rates, float) else "The cash rates reach"
        yield (
            f"{subject} {100 * highest:.4g}% a year, which few currencies have paid. If "
            f"{highest:.4g}% was meant, divide by 100: " + say("{cash_rate} takes 0.04 for 4%.")
        )
