"""Strategies, and the labels that name them in flags, columns and reports."""

import contextlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final, Literal, Self

from uabt.errors import UsageError, did_you_mean

FLAT, PLUG_IN, CALIBRATED = "flat", "plug-in", "calibrated"
AS_GIVEN = "as-given"
Z_SCORE, GIVEN = "z-score", "given"
AUTO: Final = "auto"
DEFAULT_MODELS = {"subsample": 20_000, "kalman": 256, "bootstrap": 1000, "refit": 200}
DISTRIBUTIONS = tuple(DEFAULT_MODELS)
SIZED = ("subsample", "bootstrap")
ON_GARCH = ("kalman", "refit")
"""The distributions over GARCH's parameters, which no other model has."""
MOST_AVERSION = 1e9
"""Far beyond the point at which the entropic measure is the worst case."""
MEASURES = ("mixture", "cvar", "entropic")
NAMES = (FLAT, PLUG_IN, CALIBRATED, *(f"{d}-{m}" for d in DISTRIBUTIONS for m in MEASURES))
BASKET_NAMES = (*NAMES, Z_SCORE, *(f"{GIVEN}-{measure}" for measure in MEASURES))
"""With the baseline that uses no forecast, and those that need the user's own uncertainty."""

Level = float | Literal["auto"]

_LABEL = re.compile(r"(?P<name>[^:@]*)(?::(?P<level>[^@]*))?(?:@(?P<size>.*))?", re.DOTALL)
_SWEPT = re.compile(r"(?P<name>[a-z]+-cvar):(?P<level>\d[\d.]*(e-\d+)?)(?P<size>(@\d+)?)")


@dataclass(frozen=True)
class Strategy:
    """``NAME[:LEVEL][@SIZE]``: a name from ``NAMES``, an alpha or aversion, a subsample size.

    >>> Strategy.parse("subsample-cvar:0.150@30").label
    'subsample-cvar:0.15@30'
    """

    name: str
    level: Level | None = None
    size: int | None = None

    @classmethod
    def parse(cls, label: str, names: Sequence[str] = NAMES) -> Self:
        match = _LABEL.fullmatch(label.strip().lower())
        assert match, "every text has a name, be it empty"
        name, level, size = match.groups()
        if name not in names:
            plain = [known for known in names if not cls(known).distribution]
            distributions = dict.fromkeys(filter(None, (cls(n).distribution for n in names)))
            raise UsageError(
                f"There is no strategy {label!r}.",
                f"{did_you_mean(name, names)}Choose {', '.join(plain)} or "
                f"DISTRIBUTION-MEASURE[:LEVEL], from {', '.join(distributions)} "
                f"and {', '.join(MEASURES)}.",
            )
        bare = cls(name)
        return cls(name, bare._read_level(level, label), bare._read_size(size, label))

    @property
    def distribution(self) -> str | None:
        distribution, _, measure = self.name.partition("-")
        return distribution if measure in MEASURES else None

    @property
    def measure(self) -> str | None:
        return self.name.partition("-")[2] if self.distribution else None

    @property
    def label(self) -> str:
        level = "" if self.level is None else f":{spell(self.level)}"
        return self.name + level + ("" if self.size is None else f"@{self.size}")

    def with_levels(self, *, alpha: Level, uncertainty_aversion: float) -> Self:
        """This strategy with the run's level, where it needs one and has none of its own."""
        defaults: dict[str | None, Level] = {"cvar": alpha, "entropic": uncertainty_aversion}
        return replace(self, level=defaults.get(self.measure)) if self.level is None else self

    def _read_level(self, text: str | None, label: str) -> Level | None:
        if text is None:
            return None
        if self.name != CALIBRATED and self.measure in (None, "mixture"):
            raise UsageError(f"The strategy {self.name} takes no level.", f"write {self.name}.")
        if text == AUTO:
            return AUTO
        try:
            level = float(text)
        except ValueError:
            level = math.nan
        if self.measure != "entropic" and not 0 <= level <= 1:
            raise UsageError(
                f"In {label!r}, alpha must be auto or a number between 0 and 1.",
                f"write, for example, {self.name}:0.15.",
            )
        if not 0 <= level <= MOST_AVERSION:
            raise UsageError(
                f"In {label!r}, the uncertainty aversion must be from 0 to {MOST_AVERSION:g}.",
                f"write, for example, {self.name}:100.",
            )
        return level

    def _read_size(self, text: str | None, label: str) -> int | None:
        if text is None:
            return None
        if self.distribution not in SIZED or not re.fullmatch("[1-9][0-9]{0,8}", text):
            raise UsageError(
                f"In {label!r}, what follows @ is not a subsample size.",
                "only subsample and bootstrap take a size, as in subsample-cvar:0.15@30.",
            )
        return int(text)


def among(label: str, known: Sequence[Strategy]) -> Strategy | None:
    """The known strategy of that label. A name will do where only one has it."""
    with contextlib.suppress(UsageError):
        asked = Strategy.parse(label, [strategy.name for strategy in known])
        namesakes = [strategy for strategy in known if strategy.name == asked.label]
        return asked if asked in known else namesakes[0] if len(namesakes) == 1 else None
    return None


def swept_families(labels: Sequence[str]) -> dict[str, dict[str, float]]:
    """The CVaR strategies that were run at several levels, by the label that they share.

    >>> swept_families(["flat", "kalman-cvar:0.5", "kalman-cvar:0.1", "kalman-cvar:auto"])
    {'kalman-cvar': {'kalman-cvar:0.1': 0.1, 'kalman-cvar:0.5': 0.5}}
    """
    families: dict[str, dict[str, float]] = {}
    matches = filter(None, map(_SWEPT.fullmatch, labels))
    for match in sorted(matches, key=lambda match: float(match["level"])):
        family = families.setdefault(match["name"] + match["size"], {})
        family[match[0]] = float(match["level"])
    in_order = sorted(families, key=lambda name: min(map(labels.index, families[name])))
    return {name: families[name] for name in in_order if len(families[name]) > 1}


def hindsight_best(utilities: Mapping[Any, float]) -> list[str]:
    """The best level of each family that was run at several."""
    families = swept_families(list(utilities)).values()
    return [max(family, key=utilities.__getitem__) for family in families]


def spell(level: Level) -> str:
    """A level as ``%g``, or in full where that would name another number."""
    if level == AUTO:
        return AUTO
    short = f"{level:g}"
    return short if float(short) == level else repr(level)
