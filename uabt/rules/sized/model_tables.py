"""The forecasts and the models behind a basket's positions, as tables of a run."""

from typing import Any

import numpy as np
import pandas as pd

from uabt.data.spread import Spread
from uabt.errors import listing
from uabt.messages import say
from uabt.models.crosscheck import crosscheck
from uabt.models.fits import PARAMETERS
from uabt.rules.sized.strategy_set import StrategySet
from uabt.rules.strategy import CALIBRATED, PLUG_IN, Strategy

BAND_DEVIATIONS = 1.645
"""Kalman bands hold 90% of the predictive law."""


def model_tables(spread: Spread, strategy_set: StrategySet) -> dict[str, pd.DataFrame]:
    tables, dates = {"forecasts": _forecasts(spread, strategy_set)}, spread.dates
    if any(strategy.distribution == "kalman" for strategy in strategy_set.strategies):
        tables["kalman"] = _kalman(spread, strategy_set)
    if autos := [
        strategy for strategy in strategy_set.strategies if strategy_set.candidates(strategy)
    ]:
        levels = {
            s: np.array([c.level for c in strategy_set.candidates(s)], dtype=float) for s in autos
        }
        tables["levels"] = pd.DataFrame(
            {s.label: levels[s][strategy_set.choices(s)] for s in autos}, dates
        )
    if calibrated := [
        s for s in strategy_set.strategies if s.name == CALIBRATED and s not in autos
    ]:
        tables["trust"] = pd.DataFrame({s.label: strategy_set.trust(s) for s in calibrated}, dates)
    return tables


def engine_audit(
    spread: Spread, strategy_set: StrategySet, model: str
) -> tuple[dict[str, Any], list[str]]:
    """arch's second opinion on a few of the fast engine's fits, and a warning if it differs."""
    stakes = np.concatenate([np.zeros(spread.burn_in), strategy_set.decisions(Strategy(PLUG_IN))])
    check = crosscheck(spread.windows, strategy_set.sizer.fits, stakes, model)
    dates, doubted = (
        list(spread.dates[days - spread.burn_in].astype(str))
        for days in (check.days, check.disagreeing)
    )
    record = {
        "dates": dates,
        "loglik": check.reported.tolist(),
        "arch_loglik": check.by_arch.tolist(),
        "disagreements": doubted,
    }
    warning = (
        f"arch disagrees with the fast engine on {len(doubted)} of {len(dates)} audited windows "
        f"({listing(doubted)}). " + say("Compare the results with {engine=arch}.")
    )
    return record, [warning] if doubted else []


def _forecasts(spread: Spread, strategy_set: StrategySet) -> pd.DataFrame:
    fits = strategy_set.sizer.fits[spread.burn_in :]
    forecast = {"spread": spread.realised, "mean": fits.mean, "variance": fits.variance}
    quality = {"loglik": fits.loglik, "status": fits.status_labels}
    parameters = dict(zip(PARAMETERS, fits.parameters.T, strict=True))
    hedge = np.nan if spread.basket else spread.hedge
    own = strategy_set.sizer.opinions.columns() if strategy_set.sizer.opinions else {}
    columns = {**forecast, **quality, **parameters, "hedge_ratio": hedge, **own}
    return pd.DataFrame(columns, spread.dates)


def _kalman(spread: Spread, strategy_set: StrategySet) -> pd.DataFrame:
    states = strategy_set.sizer.kalman_states
    edges = {"": 0.0, "_low": -BAND_DEVIATIONS, "_high": BAND_DEVIATIONS}
    values = np.stack([states.parameters_at(edge) for edge in edges.values()], axis=2)
    names = [name + suffix for name in PARAMETERS for suffix in edges]
    return pd.DataFrame(values[spread.burn_in :].reshape(-1, len(names)), spread.dates, names)
