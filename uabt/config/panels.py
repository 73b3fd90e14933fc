"""The settings of the commands that size many bets at once."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from uabt.config.fields import ALPHAS, Alpha, Label, List, Pair, as_list, setting
from uabt.config.limits import MOST_STRATEGIES
from uabt.config.terms import (
    NO_LIMIT,
    Limit,
    Rate,
    Table,
    TermsSettings,
    as_table,
    aversion_setting,
    cash_setting,
    cost_setting,
    leverage_setting,
)
from uabt.engine.allocations import (
    DEFAULT_ALPHAS,
    EQUAL,
    OF_ASSETS,
    OF_BOOKS,
    SIZED_BY_DEFAULT,
    SIZED_NAMES,
)
from uabt.engine.strategy import AS_GIVEN, AUTO, MOST_AVERSION, Level, Strategy
from uabt.errors import UsageError
from uabt.market.entries import split_entry
from uabt.messages import say


def _by_name(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(named := dict(entries)) < len(entries):
        raise ValueError("should give each bet a name of its own")
    return named


def _as_tables(value: Any) -> Any:
    """Tables by name. A file that is given no name has its own, and a lone frame the empty one."""
    if isinstance(value, Mapping):
        return {str(name): as_table(table) for name, table in value.items()}
    entries = []
    for entry in map(as_table, value if isinstance(value, list | tuple) else [value]):
        name, table = "", entry
        if isinstance(entry, str):
            given, path = split_entry(entry)
            name, table = given or path.name.partition(".")[0], os.fspath(path)
        entries.append((name, table))
    return _by_name(entries)


def _as_signals(value: Any) -> Any:
    """Labels, the names of a user's signals or, from Python, those signals themselves."""
    if isinstance(value, Mapping):
        return {str(name): signal for name, signal in value.items()}
    signals = [each for item in as_list(value) for each in as_list(item)]
    names = [s if isinstance(s, str) else getattr(s, "__name__", type(s).__name__) for s in signals]
    return _by_name(list(zip(names, signals, strict=True)))


def _strategies_setting(baselines: tuple[str, ...]) -> Any:
    text = (
        f"Labels, separated by commas: {', '.join(baselines)}, plug-in, or one of subsample and "
        "pooled with one of mixture, cvar and entropic, as in pooled-cvar:0.3."
    )
    return setting(None, "LIST", text, max_length=MOST_STRATEGIES)


def _benchmark_setting(default: str) -> Any:
    return setting(default, "LABEL|TICKER", "What else the strategies must beat, besides flat.")


def _volatility_setting(default: float | str) -> Any:
    return setting(default, "X", "The most volatility forecast for a year, as a decimal, or none.")


Tables = Annotated[dict[str, Any], BeforeValidator(_as_tables)]
Signals = Annotated[dict[str, Any], BeforeValidator(_as_signals)]


class PanelSettings(TermsSettings):
    baselines: ClassVar[tuple[str, ...]]

    tickers: List[Label] | None = setting(None, "TICKERS", "By default all tickers in the source.")
    universe: Table = setting(
        None, "FILE", "A column per ticker, with 1 from each date on which it may be held, or 0."
    )
    zero_returns: bool = setting(
        False, "", say("Take an unchanged price for a zero return and no halt, as {returns} does.")
    )
    strategies: List[str] | None
    benchmark: Label
    rebalance: Literal["daily", "weekly", "monthly", "quarterly"] = setting(
        "monthly", "PERIOD", "How often bets are sized: daily, weekly, monthly or quarterly."
    )
    risk_aversion: float = aversion_setting(3.0)
    prior_sharpe: float = setting(
        0.5, "X", "The yearly Sharpe ratio that pooled expects before any data.", ge=-10, le=10
    )
    alpha: Alpha | Literal["auto"] | None = setting(
        None,
        "X",
        "The share of worst models that cvar sizes for: 0.15 for subsample, 0.5 for pooled.",
    )
    alphas: List[Alpha] | None = setting(
        None, "LIST", "Also run each cvar strategy at these alphas, and at auto.", max_length=200
    )
    uncertainty_aversion: float = setting(
        100.0, "X", "How far entropic leans toward the worst models.", ge=0, le=MOST_AVERSION
    )
    cost_bps: float = cost_setting(5.0)
    cash_rate: Rate = cash_setting()
    max_leverage: Limit = leverage_setting(NO_LIMIT)
    max_weight: Limit = setting(NO_LIMIT, "X", "The most dollars in one asset per dollar, or none.")
    max_volatility: Limit = _volatility_setting(NO_LIMIT)

    @property
    def auto_alphas(self) -> list[float]:
        return self.alphas or ALPHAS

    @property
    def benchmark_strategy(self) -> Strategy | None:
        """None if the benchmark is a ticker."""
        name = self.benchmark.partition(":")[0]
        return self._parse(self.benchmark) if name in (*self.baselines, *SIZED_NAMES) else None

    def chosen_strategies(self) -> list[Strategy]:
        labels = self.strategies or [*self.baselines, *SIZED_BY_DEFAULT]
        chosen = []
        for strategy in map(self._parse, labels):
            if self.alphas and strategy.measure == "cvar" and strategy.level != AUTO:
                assert isinstance(strategy.level, float)
                levels: list[Level] = [*sorted({*self.alphas, strategy.level}), AUTO]
                chosen += [replace(strategy, level=level) for level in levels]
            else:
                chosen.append(strategy)
        return list(dict.fromkeys(chosen))

    def _parse(self, label: str) -> Strategy:
        strategy = Strategy.parse(label, (*self.baselines, *SIZED_NAMES))
        if strategy.size:
            raise UsageError(
                f"{label} names a subsample size.", "omit it: the whole record counts."
            )
        usual = DEFAULT_ALPHAS.get(strategy.distribution or "", 1.0)
        return strategy.with_levels(
            alpha=usual if self.alpha is None else self.alpha,
            uncertainty_aversion=self.uncertainty_aversion,
        )

    @model_validator(mode="after")
    def _known_strategies(self) -> Self:
        has_cvar = any(strategy.measure == "cvar" for strategy in self.chosen_strategies())
        if self.alphas and not has_cvar:
            raise UsageError(
                say("{alphas} needs a CVaR strategy."), say("add pooled-cvar to {strategies}.")
            )
        return self


class AllocateSettings(PanelSettings):
    command: ClassVar[str] = "allocate"
    baselines: ClassVar[tuple[str, ...]] = OF_ASSETS

    strategies: List[str] | None = _strategies_setting(OF_ASSETS)
    benchmark: Label = _benchmark_setting(EQUAL)
    window: int | None = setting(
        None, "N", "Estimate from the last N returns alone, weighted equally.", ge=2, le=100_000
    )
    covariance: Literal["shrunk", "sample"] = setting(
        "shrunk", "NAME", "shrunk, or the textbook's sample covariance."
    )
    max_leverage: Limit = leverage_setting(2.0)
    long_only: bool = setting(False, "", "Hold no short positions.")
    cost_aware: bool = setting(False, "", "Weigh the cost of each trade before making it.")


class BookSettings(PanelSettings):
    command: ClassVar[str] = "book"
    baselines: ClassVar[tuple[str, ...]] = OF_BOOKS

    weights: Tables = setting(
        {}, "[NAME=]FILE", "A bet in dollars per dollar of capital, by date and ticker. Repeatable."
    )
    scores: Tables = setting(
        {}, "[NAME=]FILE", "A bet in scores of any scale, by date and ticker. Repeatable."
    )
    signals: Signals = setting(
        {},
        "SIGNALS",
        "Bets, separated by commas: long, trend[:MONTHS], momentum, reversal[:ROWS], "
        "pairs:distance, pairs:cointegration, pairs:garch, or your package.module:Name.",
    )
    pairs: str | list[Pair] | None = setting(None, "FILE", "A file of pairs, each one a bet.")
    pair_rule: Literal["z-score", "garch"] = setting(
        "z-score", "NAME", say("What trades each of {pairs}: z-score, or the paper's garch.")
    )
    top: int = setting(20, "N", "Pairs chosen for each period.", ge=1, le=1000)
    formation: int = setting(12, "N", "Months on which pairs are chosen.", ge=1, le=600)
    trading: int = setting(6, "N", "Months for which they are traded.", ge=1, le=600)
    entry: float = setting(2.0, "X", "Deviations of its spread at which a pair opens.", gt=0)
    exit: float = setting(0.0, "X", "Deviations at which it closes again.")
    neutral: bool = setting(False, "", say("Demean the weights that {scores} give."))
    strategies: List[str] | None = _strategies_setting(OF_BOOKS)
    benchmark: Label = _benchmark_setting(AS_GIVEN)
    max_volatility: Limit = _volatility_setting(0.2)

    @model_validator(mode="after")
    def _exit_inside_entry(self) -> Self:
        if self.exit >= self.entry:
            raise UsageError(say("{exit} must lie below {entry}."), say("try {entry=2} {exit=0}."))
        return self
