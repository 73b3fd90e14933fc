"""A grid of variants of one run, from its own settings and saved inputs."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from uabt.commands.book.book_settings import BookSettings
from uabt.commands.compare.compared_runs import ComparedRun, naming, spelled
from uabt.commands.inputs.basket_inputs import leg_prices
from uabt.commands.inputs.forecast_inputs import spread_of
from uabt.commands.inputs.panel_inputs import PanelInputs, market_for
from uabt.commands.rerun import KINDS, Rerun, RunSettings
from uabt.commands.settings.panel_settings import PanelSettings
from uabt.commands.settings.source_settings import SOURCE_KEYS
from uabt.data.calendar import period_of_dates
from uabt.errors import UsageError, counted, did_you_mean, listing
from uabt.models.custom import load_forecaster
from uabt.rules.signals.catalogue import LABELS, WITH_SPAN
from uabt.rules.signals.own import load_signal
from uabt.runtime import Runtime
from uabt.store.run_record import Result

MOST_VARIANTS = 100
REMEDY = "A new run from the source may have more."
INPUTS = SOURCE_KEYS | {
    "weights",
    "scores",
    "universe",
    "forecasts",
    "pairs",
    "flows",
    "groups",
    "factors",
    "expected_returns",
    "costs",
    "volumes",
}
"""They say what is read, and a variant reads only what its run saved."""


@dataclass(frozen=True)
class Variant:
    """``notes`` say what the saved inputs cannot give it."""

    name: str
    rerun: Rerun
    notes: list[str]


def grid_of(vary: Mapping[str, Iterable[Any]], command: str) -> dict[str, list[Any]]:
    """The values by setting, whose name may be spelled as its flag is."""
    if not isinstance(vary, Mapping):
        raise UsageError(
            f"vary must be a dict, not {type(vary).__name__}.",
            'write it as {"window": [100, 250]}.',
        )
    known, grid = sorted(KINDS[command].model_fields.keys() - INPUTS), dict[str, list[Any]]()
    for name, values in vary.items():
        key = str(name).lstrip("-").replace("-", "_")
        if key in INPUTS:
            raise UsageError(
                f"{key} cannot be varied, since a variant reads only what its run saved.",
                "make a run for each, and compare those.",
            )
        if key not in known:
            raise UsageError(
                f"{name} cannot be varied, since it is no setting of {command}.",
                f"{did_you_mean(key, known)}Its settings are {listing(known, len(known))}.",
            )
        is_one = isinstance(values, str | Mapping) or not isinstance(values, Iterable)
        grid.setdefault(key, []).extend([values] if is_one else values)
        if not grid[key]:
            raise UsageError(f"{name} is varied over no values.", "list at least one.")
    if (count := math.prod(map(len, grid.values()))) > MOST_VARIANTS:
        raise UsageError(
            f"The grid has {count:,} variants, and the limit is {MOST_VARIANTS}.",
            "vary fewer settings, or list fewer values.",
        )
    return grid


def plan_variants(result: Result, grid: Mapping[str, list[Any]]) -> list[Variant]:
    """Every point of the grid, checked as far as that is possible without running it."""
    base, variants, taken = Rerun.of(result).settings, dict[str, Variant](), []
    for values in itertools.product(*grid.values()):
        changes = dict(zip(grid, values, strict=True))
        with naming(_name(changes)):
            rerun = Rerun.of(result, changes)
            point = {key: getattr(rerun.settings, key) for key in grid}
            if "cash_rate" in point and not isinstance(point["cash_rate"], float | None):
                raise UsageError("A varied cash rate must be a number.", "write 4% as 0.04.")
            if point in taken:
                continue
            taken.append(point)
            # Two forecasters of one class are spelled alike.
            name = _name(changes)
            name += f" #{len(taken)}" if name in variants else ""
            variants[name] = Variant(name, rerun, list(_examine(rerun, base, result)))
    return list(variants.values())


def run_variants(variants: list[Variant], runtime: Runtime) -> list[ComparedRun]:
    """A user's own code stays in this process, which alone may be able to import it."""
    if any(_has_own_code(variant.rerun.settings) for variant in variants):
        return [_run(runtime, variant) for variant in variants]
    share = Runtime(max(runtime.cores // len(variants), 1), runtime.cache)
    return runtime.map("Running variants", partial(_run, share), variants, processes=True)


def _run(runtime: Runtime, variant: Variant) -> ComparedRun:
    with naming(variant.name):
        result = variant.rerun.run(runtime)
    compared = ComparedRun.of(variant.name, result)
    return replace(compared, warnings=[*variant.notes, *compared.warnings])


def _name(changes: Mapping[str, Any]) -> str:
    return " ".join(f"{key}={spelled(value)}" for key, value in changes.items())


def _has_own_code(settings: RunSettings) -> bool:
    return (
        bool(_own_signals(settings))
        if isinstance(settings, PanelSettings)
        else settings.has_own_model
    )


def _own_signals(settings: PanelSettings) -> dict[str, Any]:
    built_in = "|".join([*LABELS, *(f"{kind}:[1-9][0-9]{{0,5}}" for kind in WITH_SPAN)])
    signals = settings.signals if isinstance(settings, BookSettings) else {}
    return {k: s for k, s in signals.items() if not re.fullmatch(built_in, str(s).strip().lower())}


def _examine(rerun: Rerun, base: RunSettings, result: Result) -> Iterator[str]:
    """Refuses what cannot run on the saved inputs, and says what they can give only in part."""
    settings = rerun.settings
    if base.end and (settings.end is None or settings.end > base.end):
        yield f"The saved prices end on {rerun.prices.index[-1]:%Y-%m-%d}. {REMEDY}"
    if isinstance(settings, PanelSettings):
        _require_panel(rerun, settings)
        return
    assert not isinstance(base, PanelSettings), "a variant has its run's command"
    if settings.has_own_model:
        load_forecaster(settings.model)
        if settings.model == base.model:
            yield f"The model {settings.model} is made anew from its name, with no arguments."
    spread, _ = spread_of(leg_prices(rerun.market(settings.legs)), settings)
    dates, first = rerun.prices.index, spread.dates[0]
    asked = result.pnl.index[0] if settings.start == base.start else settings.start or dates[0]
    spare = int(dates.searchsorted(result.pnl.index[0])) - 1 - base.window
    # A run that got less warm-up than it wanted saved all that its source had.
    is_cut = base.start is not None and spare >= base.window * base.is_garch
    cause = f"the saved prices begin on {dates[0]:%Y-%m-%d}." + (f" {REMEDY}" if is_cut else "")
    if first > dates[int(dates.searchsorted(pd.Timestamp(asked)))]:
        yield f"Its warm-up ends only on {first:%Y-%m-%d}, since {cause}"
    elif is_cut and settings.is_garch and spread.burn_in < settings.window:
        days = counted(spread.burn_in, period_of_dates(dates))
        yield f"Its filters warm up on {days}, not {settings.window}, since {cause}"


def _require_panel(rerun: Rerun, settings: PanelSettings) -> None:
    panel_inputs = PanelInputs.of(market_for(rerun.market, settings, {}), settings)
    panel_inputs.strategies(settings.chosen_strategies())
    panel_inputs.ledger(0)
    for name, signal in _own_signals(settings).items():
        if isinstance(signal, str) and ":" not in signal:
            raise UsageError(
                f"There is no signal {signal!r}.",
                f"{did_you_mean(signal, LABELS)}Choose {', '.join(LABELS)}, or your own.",
            )
        load_signal(name, signal)
