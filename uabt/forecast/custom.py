"""Forecasts that uabt does not make itself: a user's forecaster, or numbers made elsewhere."""

import importlib
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from uabt.core.arrays import Array
from uabt.core.windows import Windows
from uabt.errors import UabtError, UsageError
from uabt.forecast.fits import COLUMNS, MEAN, STATUS, VARIANCE, Fits, Status
from uabt.runtime import Runtime


@dataclass(frozen=True)
class Forecast:
    """The mean and the variance of the spread's next change, in the units of its window."""

    mean: float
    variance: float


class Forecaster(Protocol):
    """Any object with this one method can be a ``model``."""

    def forecast(self, window: Array) -> Forecast:
        """``window`` is a copy of the spread's last changes, the oldest first."""


def load_forecaster(model: Any) -> Forecaster:
    """The forecaster that ``package.module:Name`` names, or a given class or object."""
    try:
        found = _import(model) if isinstance(model, str) else model
        forecaster: Forecaster = found() if isinstance(found, type) else found
    except (Exception, SystemExit) as error:
        raise UsageError(
            f"The model {model} cannot be loaded: {type(error).__name__}: {error}",
            "name a class that takes no arguments as package.module:Name, installed or in the "
            "current folder.",
        ) from error
    if not callable(getattr(forecaster, "forecast", None)):
        raise UsageError(
            f"The model {model} has no method forecast.",
            "give it one that takes a window and returns uabt.Forecast(mean, variance).",
        )
    return forecaster


def ask(forecaster: Forecaster, windows: Windows, days: Sequence[str], runtime: Runtime) -> Fits:
    """A forecast for each day in turn. It runs on one thread, and nothing is cached."""
    answers = np.zeros((len(windows), 2))
    blocks = windows.blocks(most_days=64)
    for done, block in enumerate(blocks, 1):
        for day, window in enumerate(windows.take(block), block.start):
            if window.min() < window.max():
                answers[day] = _ask_once(forecaster, window.copy(), days[day])
        runtime.report("Forecasting", done, len(blocks))
    return given(answers[:, 0], answers[:, 1])


def given(mean: Array, variance: Array) -> Fits:
    """Forecasts taken as they are, with no guard but that no variance means no position."""
    table = np.full((len(mean), len(COLUMNS)), np.nan)
    table[:, MEAN], table[:, VARIANCE] = mean, variance
    table[:, STATUS] = np.where(variance > 0, Status.OK, Status.NO_VARIANCE)
    return Fits(table)


def require_sound(mean: float, variance: float, source: str, day: str) -> None:
    if not (math.isfinite(mean) and 0 <= variance < math.inf):
        raise UabtError(
            f"{source} gives a mean of {mean:g} and a variance of {variance:g} for {day}.",
            "both must be finite numbers, and the variance cannot be negative.",
        )


def _import(name: str) -> Any:
    module, _, attribute = name.partition(":")
    # A console script, unlike python itself, does not look in the current folder.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return getattr(importlib.import_module(module), attribute)


def _ask_once(forecaster: Forecaster, window: Array, day: str) -> tuple[float, float]:
    name = f"The forecaster {type(forecaster).__name__}"
    try:
        answer = forecaster.forecast(window)
        mean, variance = float(answer.mean), float(answer.variance)
    except (Exception, SystemExit) as error:
        raise UabtError(
            f"{name} failed for {day}: {type(error).__name__}: {error}",
            "its forecast method must return uabt.Forecast(mean, variance) for every window.",
        ) from error
    require_sound(mean, variance, name, day)
    return mean, variance
