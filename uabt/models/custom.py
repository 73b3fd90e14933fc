"""Forecasts that uabt does not make itself: loading and asking a user's forecaster."""

import importlib
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from uabt.data.windows import Windows
from uabt.errors import UabtError, UsageError, counted
from uabt.models.opinions import ONE_KIND, Opinions, numbered, require_sound
from uabt.numerics.arrays import Array
from uabt.runtime import Runtime

MUST_RETURN = (
    "its forecast method must return uabt.Forecast(mean, variance), or a list of them, for every "
    "window."
)


@dataclass(frozen=True)
class Forecast:
    """The mean and the variance of the spread's next change, in the units of its window.

    Without a ``variance``, uabt's GARCH forecast of it is used. ``mean_error`` is the standard
    error of the mean, for the ``given`` strategies.
    """

    mean: float
    variance: float | None = None
    mean_error: float | None = None


class Forecaster(Protocol):
    """Any object with this one method can be a ``model``."""

    def forecast(self, window: Array) -> Forecast | Sequence[Forecast]:
        """``window`` is a copy of the spread's last changes, the oldest first.

        Several forecasts are equally likely models, in the same order on every day.
        """


def load_forecaster(model: Any) -> Forecaster:
    """The forecaster that ``package.module:Name`` names, or a given class or object."""
    try:
        found = import_named(model) if isinstance(model, str) else model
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


def ask(
    forecaster: Forecaster, windows: Windows, days: Sequence[str], runtime: Runtime
) -> Opinions:
    """A forecast for each day in turn. It runs on one thread, and nothing is cached."""
    name, answers = f"The forecaster {type(forecaster).__name__}", {}
    blocks = windows.blocks(most_days=64)
    for done, block in enumerate(blocks, 1):
        for day, window in enumerate(windows.take(block), block.start):
            if window.min() < window.max():
                answers[day] = _ask_once(forecaster, window.copy(), name, days[day])
        runtime.report("Forecasting", done, len(blocks))
    return _gathered(answers, name, days)


def _gathered(answers: dict[int, Array], name: str, days: Sequence[str]) -> Opinions:
    """A day that stays flat for want of a variance need not answer in the form of the others."""
    traded = {day: rows for day, rows in answers.items() if rows[:, 1].all()} or answers
    first = next(iter(traded), 0)
    usual = traded.get(first, np.array([[0.0, 0.0, np.nan]]))
    table = np.zeros((len(days), *usual.shape))
    for day, rows in answers.items():
        if _form(rows) == _form(usual):
            table[day] = rows
        elif not rows[:, 1].all():
            table[day, :, 0] = rows[:, 0].mean()
        else:
            raise UabtError(
                f"{name} gives {_form(usual)} for {days[first]}, "
                f"but {_form(rows)} for {days[day]}.",
                "return the same form on every day, or a variance of 0 to stay flat.",
            )
    mean, variance, error = np.moveaxis(table, 2, 0)
    stated = None if np.isnan(usual[0, 2]) else error[:, 0]
    return Opinions(numbered(len(usual)), mean, variance, stated)


def _form(rows: Array) -> str:
    return counted(len(rows), "forecast") + ("" if np.isnan(rows[0, 2]) else " with a mean_error")


def import_named(name: str) -> Any:
    """The object that ``package.module:Name`` names."""
    module, _, attribute = name.partition(":")
    # A console script, unlike python itself, does not look in the current folder.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    return getattr(importlib.import_module(module), attribute)


def _ask_once(forecaster: Forecaster, window: Array, name: str, day: str) -> Array:
    """A row of mean, variance and error for each model, with NaN for what is left out."""
    try:
        answer: Any = forecaster.forecast(window)
        # A named tuple with these fields is one forecast, though it is a sequence too.
        is_several = isinstance(answer, Iterable) and not hasattr(answer, "variance")
        rows = [
            (float(one.mean), _stated(one.variance), _stated(getattr(one, "mean_error", None)))
            for one in (answer if is_several else [answer])
        ]
    except (Exception, SystemExit) as error:
        raise UabtError(
            f"{name} failed for {day}: {type(error).__name__}: {error}", MUST_RETURN
        ) from error
    if not rows:
        raise UabtError(f"{name} gives no forecast for {day}.", MUST_RETURN)
    for row in rows:
        require_sound(*row, name, day)
        if len(rows) > 1 and row[2] is not None:
            raise UabtError(f"{name} gives several models and a mean_error for {day}.", ONE_KIND)
    return np.array(rows, dtype=float)


def _stated(value: Any) -> float | None:
    return None if value is None else float(value)
