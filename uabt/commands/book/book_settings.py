"""The settings of ``book``."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from uabt.commands.settings.fields import List, Pair, as_items, as_list, setting
from uabt.commands.settings.panel_settings import (
    PanelSettings,
    benchmark_setting,
    strategies_setting,
    volatility_setting,
)
from uabt.commands.settings.spellings import BenchmarkName, Mix
from uabt.commands.settings.terms_settings import Limit, as_table
from uabt.data.entries import split_entry
from uabt.errors import UsageError
from uabt.messages import say
from uabt.rules.allocation_labels import KEPT_ALONE, OF_BOOKS, SIZED_BY_DEFAULT
from uabt.rules.strategy import AS_GIVEN, FLAT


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


Tables = Annotated[dict[str, Any], BeforeValidator(_as_tables)]


Signals = Annotated[dict[str, Any], BeforeValidator(_as_signals)]


class BookSettings(PanelSettings):
    command: ClassVar[str] = "book"
    baselines: ClassVar[tuple[str, ...]] = (*OF_BOOKS, KEPT_ALONE)

    mix: Mix | None = setting(
        None,
        "LIST",
        say("A bet in fixed weights, as in VTI=0.6,AGG=0.4, restored at each {rebalance}."),
    )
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
    keep: Annotated[list[str], BeforeValidator(as_items)] = setting(
        [], "BET", "Hold this bet at its given size, and size the others around it. Repeatable."
    )
    strategies: List[str] | None = strategies_setting(OF_BOOKS)
    benchmark: BenchmarkName = benchmark_setting(AS_GIVEN)
    max_volatility: Limit = volatility_setting(0.2)

    @property
    def default_labels(self) -> list[str]:
        """Whoever gives only a mix has chosen its size."""
        is_alone = self.mix and not (self.weights or self.scores or self.signals or self.pairs)
        return [FLAT, AS_GIVEN] if is_alone else [*OF_BOOKS, *SIZED_BY_DEFAULT]

    @model_validator(mode="before")
    @classmethod
    def _against_the_kept(cls, given: Any) -> Any:
        """Whoever keeps a book asks whether the new bets add to it."""
        return {"benchmark": KEPT_ALONE, **given} if given.get("keep") else given

    @model_validator(mode="after")
    def _exit_inside_entry(self) -> Self:
        if self.exit >= self.entry:
            raise UsageError(say("{exit} must lie below {entry}."), say("try {entry=2} {exit=0}."))
        if not self.keep and KEPT_ALONE in (self.benchmark, *(self.strategies or ())):
            raise UsageError(
                f"{KEPT_ALONE} holds the bets that you keep.", say("name one with {keep}.")
            )
        return self
