"""A run's settings with fresh weights, scores, forecasts, universe and rates in place."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from uabt.commands.book.book_run import KEPT_SIGNALS
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.inputs.forecast_table import read_forecasts
from uabt.commands.inputs.ledger_terms import spelling
from uabt.commands.rerun import RunSettings
from uabt.commands.settings.panel_settings import PanelSettings
from uabt.data.calendar import day_gaps, longest_gap
from uabt.data.dated import read_rates, read_universe, read_weights, without_cash
from uabt.data.entries import split_entry
from uabt.data.expected_returns import read_expected_returns
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UsageError, did_you_mean, listing
from uabt.live.broker.symbols import lookalikes
from uabt.live.checks.cadence import is_overdue
from uabt.live.checks.fitness import Objection, is_far_beyond, require_fit
from uabt.live.checks.forecast_scale import unlike_forecasts
from uabt.live.live_settings import CurrentSettings
from uabt.live.saved_run import SavedRun
from uabt.messages import option, say

Source = str | pd.DataFrame | pd.Series
Entry = str | tuple[str, pd.DataFrame | pd.Series]
"""``FILE`` or ``NAME=FILE``, or a caller's table with any name."""


@dataclass(frozen=True)
class Refreshed:
    """``objections`` name each table that has missed a row, or is unlike the run's."""

    settings: RunSettings
    objections: list[Objection]
    warnings: list[str]


def refreshed(run: SavedRun, given: CurrentSettings, closes: pd.DatetimeIndex) -> Refreshed:
    """The run from its own first day to the last of ``closes``."""
    settings, tables = run.settings, _Tables(run, given, closes)
    is_panel = isinstance(settings, PanelSettings)
    uses = {
        "weights": isinstance(settings, BookSettings) and settings.weights,
        "scores": isinstance(settings, BookSettings) and settings.scores,
        "universe": is_panel,
        "forecasts": getattr(settings, "has_table", False),
        "expected_returns": "expected_returns" in run.result.tables,
    }
    for key, is_used in uses.items():
        if _is_given(getattr(given, key)) and not is_used:
            raise UsageError(say("The run takes no {}.", option(key)), "omit it.")
    update: dict[str, Any] = {"start": run.first_day.date(), "end": None}
    # No decision rests on the account's size, and today's account is the user's own.
    update |= dict.fromkeys(("deposit", "flows", "impact", "volumes", "recommend", "factors"))
    if is_panel:
        update["strategies"] = [run.strategy.label]
    if isinstance(settings, BookSettings):
        update["weights"] = tables.bets("weights", settings.weights, given.weights)
        update["scores"] = tables.bets("scores", settings.scores, given.scores)
    if uses["forecasts"]:
        update |= tables.forecasts()
    if uses["expected_returns"]:
        update["expected_returns"] = tables.expected_returns()
    if _is_given(given.universe):
        update["universe"] = tables.universe(given.universe)
    if is_panel:
        tables.check_universe(update.get("universe", run.result.tables.get("universe")))
    if isinstance(given.cash_rate, float):
        update["cash_rate"] = given.cash_rate
    elif given.cash_rate is not None:
        fresh = read_rates(given.cash_rate, tables.spelling).to_frame("rate")
        update["cash_rate"] = tables.continued("cash_rates", fresh, given.cash_rate)
    return Refreshed(settings.model_copy(update=update), tables.objections, tables.warnings)


@dataclass(frozen=True)
class _Tables:
    """Fresh files are read here, so that the flags for their spelling never reach the run's."""

    run: SavedRun
    given: CurrentSettings
    closes: pd.DatetimeIndex
    objections: list[Objection] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def spelling(self) -> ReadOptions:
        return spelling(self.given)

    def continued(self, table: str, fresh: pd.DataFrame, file: Source) -> pd.DataFrame:
        saved = self.run.result.tables.get(table)
        return fresh if saved is None else self._joined(saved, fresh, file)

    def universe(self, file: Source) -> pd.DataFrame:
        fresh, name = read_universe(file, self.spelling), _name(file)
        members, ours = fresh.columns[fresh.any()], set(map(str.casefold, self.run.tickers))
        lacking = _lacking(self.run.investable, fresh)
        unknown = [member for member in members if member.casefold() not in ours]
        self.objections.extend(
            Objection(
                [ticker],
                f"The universe lacks {ticker}, and has {member}, which the run lacks.",
                f"write it as {ticker} in {name}. If it is another security, remove it.",
            )
            for member, ticker in lookalikes(unknown, lacking).items()
        )
        saved = self.run.result.tables.get("universe")
        if lost := lacking if saved is None else _lost(saved, fresh, self.run.tickers):
            self.warnings.append(f"The universe lacks {listing(lost, 3)}, so any shares are sold.")
        if unknown and saved is not None and (new := _lacking(unknown, saved)):
            self.warnings.append(
                f"{name} adds {listing(new, 3)}, which the run lacks and cannot buy. Make a new "
                "run with their prices."
            )
        return self.continued("universe", fresh.astype(int), file).fillna(0)

    def check_universe(self, universe: pd.DataFrame | None) -> None:
        """Only a warning, since a universe may have rows just for the days on which it changes."""
        if universe is None or self.closes[-1] <= self.run.result.prices.index[-1]:
            return
        if is_overdue(dates := pd.DatetimeIndex(universe.index), self.closes):
            self.warnings.append(
                f"The universe is overdue: its last row is from "
                f"{dates[dates <= self.closes[-1]][-1]:%Y-%m-%d}, and its members are kept. Pass "
                + say("a fresh one with {universe}.")
            )

    def bets(self, what: str, own: dict[str, Any], entries: Sequence[Entry]) -> dict[str, Any]:
        files, frames = _matched(what, list(own), entries), {}
        for name, frame in own.items():
            if (file := files.get(name)) is not None:
                fresh = self._known(read_weights(file, self.spelling, what=what), file)
                self._compare(what, frame, fresh, file)
                frame = self._joined(frame, fresh, file)
            frames[name], dates = frame, pd.DatetimeIndex(frame.index)
            is_kept = file is None and name in self.run.result.manifest.get(KEPT_SIGNALS, ())
            if is_kept and self.closes[-1] > self.run.result.prices.index[-1]:
                text = f"The signal {name} was an object, so the run kept only its past weights."
                flag = option("weights", f"{name}=FILE")
                hint = say("pass {}, or run again with package.module:Name.", flag)
                self.objections.append(Objection([], text, hint))
            elif is_overdue(dates, self.closes):
                saved = f"the run's {self.run.result.config[what][name]}"
                place = saved if file is None else _name(file)
                last = dates[dates <= self.closes[-1]][-1]
                text = (
                    f"The {what} of {name} in {place} are stale: their last row is from "
                    f"{last:%Y-%m-%d}, and another was due by {self.closes[-1]:%Y-%m-%d}."
                )
                flag = option(what, f"{name}=FILE")
                hint = say("pass {} with that row. A blank row holds the shares.", flag)
                self.objections.append(Objection([], text, hint))
        return frames

    def expected_returns(self) -> pd.DataFrame:
        table = saved = self.run.result.tables["expected_returns"]
        place = "the run's expected_returns.csv"
        if _is_given(file := self.given.expected_returns):
            fresh, place = read_expected_returns(file, self.spelling), _name(file)
            if set(fresh) != set(saved):
                raise UsageError(
                    f"{place} has the columns {listing(fresh)}, and the run's {listing(saved)}.",
                    "give the same, or make a new run.",
                )
            table = self._joined(saved, fresh, file)
            self.objections.extend(unlike_forecasts(saved, table.loc[: self.closes[-1]], place))
        if is_overdue(dates := pd.DatetimeIndex(table.index.unique()), self.closes):
            text = (
                f"The expected returns in {place} are stale: their last date is "
                f"{dates[dates <= self.closes[-1]][-1]:%Y-%m-%d}, and another was due."
            )
            self.objections.append(Objection([], text, say("pass {expected_returns} with it.")))
        return table

    def forecasts(self) -> dict[str, Any]:
        """No position can be worked out without a forecast for each day, and for the next."""
        saved = read_forecasts(self.run.result.forecasts, ReadOptions()).rows
        rows, place, start = saved, "The run's forecasts.csv", self.run.first_day
        if _is_given(file := self.given.forecasts):
            table = read_forecasts(file, self.spelling)
            rows, place = table.rows, table.name
            self.warnings.extend(table.notes)
            if set(rows) <= set(saved):
                rows = self._joined(saved[rows.columns], rows, file)
            elif rows.index[0] > start:
                start = rows.index[0]
                self.warnings.append(
                    f"{place} has other columns than the run's forecasts and begins later, so "
                    "track records start afresh, and the target may differ from the run's."
                )
        days, as_of = self.closes[self.closes >= start], self.closes[-1]
        lacking = [f"{day:%Y-%m-%d}" for day in days.difference(pd.DatetimeIndex(rows.index))[:1]]
        later = rows.index[rows.index > as_of]
        if not len(later) or (later[0] - as_of).days > longest_gap(self.closes):
            lacking.append(f"the day after {as_of:%Y-%m-%d}")
        hint = say("pass {forecasts} with a row for each day, up to the next close.")
        text = f"{place} is stale: it has no forecast for {' or for '.join(lacking)}."
        require_fit([Objection([], text, hint)] if lacking else [])
        return {"forecasts": rows, "start": start.date()}

    def _joined(self, saved: pd.DataFrame, fresh: pd.DataFrame, file: Source) -> pd.DataFrame:
        """A table that begins where the run's did, so that its record does too."""
        if saved.index[0] in fresh.index:
            return fresh.loc[saved.index[0] :]
        earlier = saved[saved.index < fresh.index[0]]
        if not len(earlier):
            return fresh
        gap = (fresh.index[0] - earlier.index[-1]).days
        has_hole = len(saved) > 1 and gap > int(day_gaps(saved.index).max()) + 3
        lost = " Any rows in between are lost to the record, which may change the target."
        self.warnings.append(
            f"{_name(file)} begins on {fresh.index[0]:%Y-%m-%d}, so the run's own rows stand "
            f"before it, up to {earlier.index[-1]:%Y-%m-%d}." + (lost if has_hole else "")
        )
        spelt = {str(name).casefold(): name for name in saved.columns}
        return pd.concat([earlier, fresh.rename(columns=lambda c: spelt.get(c.casefold(), c))])

    def _compare(self, what: str, saved: pd.DataFrame, fresh: pd.DataFrame, file: Source) -> None:
        if lost := _lost(saved, fresh, self.run.tickers):
            self.warnings.append(
                f"{_name(file)} lacks {listing(lost, 3)}, which the run's {what} have, so it "
                "counts as blank, and any shares are sold."
            )
        gross = fresh.loc[: self.closes[-1]].abs().sum(axis=1)
        most = float(saved.abs().sum(axis=1).max())
        # Scores have no unit, so only a row on quite another scale is suspect.
        most *= 10 if what == "scores" else 1
        if most and len(gross := gross[[is_far_beyond(each, most) for each in gross]][-1:]):
            text = (
                f"The {what} of {gross.index[0]:%Y-%m-%d} in {_name(file)} add up to "
                f"{gross.iloc[0]:,.4g}, far beyond those of the run."
            )
            hint = "write 5% as 0.05, or on the run's scale. If they are meant, make a new run."
            self.objections.append(Objection([], text, hint))

    def _known(self, frame: pd.DataFrame, file: Source) -> pd.DataFrame:
        known = {ticker.casefold() for ticker in self.run.tickers}
        frame = without_cash(frame, lambda name: name.casefold() in known)
        ours = frame.columns.str.casefold().isin(known)
        if len(strangers := frame.columns[~ours & frame.abs().gt(0).any().to_numpy()]):
            raise UsageError(
                f"{_name(file)} names {listing(strangers, 3)}, which the run lacks.",
                "remove those, or make a new run with their prices.",
            )
        return frame.loc[:, ours]


def _lacking(tickers: Iterable[str], table: pd.DataFrame) -> list[str]:
    present = set(table.columns.str.casefold())
    return [ticker for ticker in tickers if ticker.casefold() not in present]


def _lost(saved: pd.DataFrame, fresh: pd.DataFrame, tickers: Sequence[str]) -> list[str]:
    """The tickers that a fresh table omits, though the saved one has them in its last row."""
    last = saved.dropna(how="all").iloc[-1:]
    active = last.loc[:, last.abs().gt(0).any()]
    return [ticker for ticker in _lacking(tickers, fresh) if not _lacking([ticker], active)]


def _is_given(table: object) -> bool:
    return isinstance(table, pd.DataFrame | pd.Series) or bool(table)


def _name(table: Source) -> str:
    return Path(table).name if isinstance(table, str) else f"the {type(table).__name__}"


def _matched(what: str, names: Sequence[str], entries: Sequence[Entry]) -> dict[str, Source]:
    """A file goes by its own name, unless it is given one or the run has only one such bet."""
    files: dict[str, Source] = {}
    for entry in entries:
        given, table = split_entry(entry) if isinstance(entry, str) else entry
        source = str(table) if isinstance(table, Path) else table
        name = given or (names[0] if len(names) == 1 else _name(source).partition(".")[0])
        if name not in names:
            raise UsageError(
                f"The run has no {what} named {name!r}.",
                did_you_mean(name, names)
                + say("Pass {} with one of {}.", option(what, "NAME=FILE"), listing(names)),
            )
        if name in files:
            raise UsageError(option(what) + f" gives {name} two files.", "omit one.")
        files[name] = source
    return files
