"""A simulation as the tables of a run folder."""

import itertools

import numpy as np
import pandas as pd

from uabt.core.measures import Entropic
from uabt.engine.strategy import CALIBRATED
from uabt.evaluate.metrics import sharpe
from uabt.forecast.fits import PARAMETERS
from uabt.workflows.simulation import Simulation

BAND_DEVIATIONS = 1.645
"""Kalman bands hold 90% of the predictive law."""

LADDER_BPS = (0.0, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)


def pair_tables(simulation: Simulation) -> dict[str, pd.DataFrame]:
    desk, dates = simulation.desk, simulation.spread.dates
    accounts = {strategy.label: desk.account(strategy) for strategy in desk.strategies}
    tables = {
        "prices": simulation.spread.prices,
        "forecasts": _forecasts(simulation),
        "positions": pd.DataFrame({k: account.positions for k, account in accounts.items()}, dates),
        "pnl": pd.DataFrame({k: account.pnl for k, account in accounts.items()}, dates),
        "years": _years(simulation),
        "costs": _cost_ladder(simulation),
    }
    if any(strategy.distribution == "kalman" for strategy in desk.strategies):
        tables["kalman"] = _kalman(simulation)
    if autos := [strategy for strategy in desk.strategies if desk.candidates(strategy)]:
        levels = {s: np.array([c.level for c in desk.candidates(s)], dtype=float) for s in autos}
        tables["levels"] = pd.DataFrame({s.label: levels[s][desk.choices(s)] for s in autos}, dates)
    if calibrated := [s for s in desk.strategies if s.name == CALIBRATED and s not in autos]:
        tables["trust"] = pd.DataFrame({s.label: desk.trust(s) for s in calibrated}, dates)
    return tables


def _forecasts(simulation: Simulation) -> pd.DataFrame:
    spread, fits = simulation.spread, simulation.fits
    forecast = {"spread": spread.realised, "mean": fits.mean, "variance": fits.variance}
    quality = {"loglik": fits.loglik, "status": fits.status_labels}
    parameters = dict(zip(PARAMETERS, fits.parameters.T, strict=True))
    columns = {**forecast, **quality, **parameters, "hedge_ratio": spread.hedge}
    return pd.DataFrame(columns, spread.dates)


def _years(simulation: Simulation) -> pd.DataFrame:
    desk, periods = simulation.desk, simulation.periods
    utility = Entropic(desk.sizer.risk_aversion)
    years, starts = np.unique(simulation.spread.dates.year, return_index=True)
    rows = [
        (strategy.label, int(year), pnl.sum(), utility(pnl), sharpe(pnl, periods), len(pnl))
        for strategy in desk.strategies
        for year, pnl in zip(years, np.split(desk.account(strategy).pnl, starts[1:]), strict=True)
    ]
    return pd.DataFrame(rows, columns=["strategy", "year", "pnl", "utility", "sharpe", "days"])


def _cost_ladder(simulation: Simulation) -> pd.DataFrame:
    """The run's own trades at other costs. A strategy that watches costs would trade otherwise."""
    desk, periods = simulation.desk, simulation.periods
    utility, rows = Entropic(desk.sizer.risk_aversion), []
    ladder = sorted({*LADDER_BPS, desk.ledger.terms.cost_bps})
    for strategy, cost in itertools.product(desk.strategies, ladder):
        pnl = desk.account(strategy).pnl_at(cost)
        rows.append(
            (strategy.label, cost, utility(pnl), sharpe(pnl, periods), pnl.mean() * periods)
        )
    return pd.DataFrame(rows, columns=["strategy", "cost_bps", "utility", "sharpe", "annual_pnl"])


def _kalman(simulation: Simulation) -> pd.DataFrame:
    spread, states = simulation.spread, simulation.desk.sizer.kalman_states
    edges = {"": 0.0, "_low": -BAND_DEVIATIONS, "_high": BAND_DEVIATIONS}
    values = np.stack([states.parameters_at(edge) for edge in edges.values()], axis=2)
    names = [name + suffix for name in PARAMETERS for suffix in edges]
    return pd.DataFrame(values[spread.burn_in :].reshape(-1, len(names)), spread.dates, names)
