"""Uncertainty-aware weights for a panel of prices, and the paper's test of CVaR-SGD on them."""

import itertools
from typing import Any

import jax
import numpy as np
import pandas as pd

from uabt.commands.inputs.market_inputs import abridged, data_record, load, snapshot_config
from uabt.commands.manifest import manifest_for
from uabt.commands.settings.size_limits import require_portfolio_fits
from uabt.data.audit import audit
from uabt.data.panel import Panel
from uabt.errors import UabtError, counted, listing
from uabt.ledger.ledger import Ledger, Terms
from uabt.ledger.targets import Targets
from uabt.messages import say
from uabt.numerics.arrays import Array
from uabt.rules.strategy import PLUG_IN, spell
from uabt.runtime import Runtime
from uabt.sizing.measures import Entropic
from uabt.store.run_record import Result
from uabt.studies.portfolio_problem import Portfolio, chance_of_no_drift, whiten
from uabt.studies.portfolio_solvers import by_cvar_sgd, by_descent, shrunk_covariance
from uabt.studies.study_settings import PortfolioSettings

METHODS = {"descent": by_descent, "cvar-sgd": by_cvar_sgd}


def run_portfolio(settings: PortfolioSettings, runtime: Runtime) -> Result:
    market = load(settings.tickers or (), settings, runtime)
    past, later, notes = _panel(market.frame(), settings)
    require_portfolio_fits(past.shape[1], max(settings.memory), min(settings.alphas))
    returns = np.diff(np.log(past.to_numpy()), axis=0)
    problem = _problem(returns, settings)
    levels = {PLUG_IN: 1.0} | {f"cvar:{spell(alpha)}": alpha for alpha in sorted(settings.alphas)}
    exposures = {label: problem.best_exposures(alpha) for label, alpha in levels.items()}
    weights = pd.DataFrame(
        {k: problem.weights(e) + 0.0 for k, e in exposures.items()}, past.columns
    )
    snapshot = pd.concat([past, later])
    tables = {
        "summary": _errors(problem, settings, runtime),
        "weights": weights.rename_axis("ticker"),
        "strategies": _outcomes(problem, exposures, weights, snapshot[len(past) - 1 :]),
        "prices": snapshot,
    }
    first, last = past.index[0], past.index[-1]
    findings = abridged(audit(market, first, last, joined=False), "`uabt prices` shows")
    details: dict[str, Any] = {"verdict": _verdict(returns), "data": data_record(market, snapshot)}
    manifest = manifest_for(settings.command, notes + findings, also=("jax", "optax"), **details)
    return Result(manifest, snapshot_config(settings, tickers=list(past), end=last.date()), tables)


def _panel(
    prices: pd.DataFrame, settings: PortfolioSettings
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The window's complete prices, as many days after it as there are, and what was dropped."""
    # One ticker's stray date must not make all the others incomplete.
    priced = prices.notna().sum(axis=1)
    prices = prices[2 * priced >= priced.rolling(11, center=True, min_periods=1).max()]
    stop = len(prices.loc[: settings.end and pd.Timestamp(settings.end)])
    if stop <= settings.window:
        raise UabtError(
            f"Too few days: there are {counted(stop, 'price')}, and {settings.window} returns "
            f"need {settings.window + 1}.",
            say("use a later {end}, a longer history or a smaller {window}."),
        )
    past = prices[stop - settings.window - 1 : stop]
    sound = (past > 0).all() & (past.nunique() > 1)
    if sound.sum() < 2:
        raise UabtError(
            "Fewer than two tickers have moving prices on every day of the window.",
            say("check them with `uabt prices`, or change {end} or {window}."),
        )
    dropped = list(prices.columns[~sound])
    note = f"Dropped for missing, non-positive or constant prices: {listing(dropped)}."
    later = prices[stop : stop + settings.window]
    return past.loc[:, sound], later.loc[:, sound], [note] if dropped else []


def _problem(returns: Array, settings: PortfolioSettings) -> Portfolio:
    days, assets = returns.shape
    shrunk = settings.covariance == "ledoit-wolf"
    covariance = shrunk_covariance(returns) if shrunk else np.cov(returns.T)
    problem = whiten(
        returns.mean(axis=0), covariance, observations=days, aversion=settings.risk_aversion
    )
    if len(problem.signal) < assets and settings.covariance != "pseudo-inverse":
        raise UabtError(
            f"The covariance is singular: {days} returns of {assets} tickers give it rank "
            f"{len(problem.signal)}, so some portfolio seems to have no risk.",
            say("use {covariance=ledoit-wolf} or pseudo-inverse, or a longer {window}."),
        )
    return problem


def _errors(problem: Portfolio, settings: PortfolioSettings, runtime: Runtime) -> pd.DataFrame:
    """Each solver's distance from the closed form, which is undefined where that is zero."""
    cases = list(
        itertools.product(METHODS, sorted(set(settings.alphas)), sorted(set(settings.memory)))
    )
    key, rows = jax.random.key(settings.seed % 2**32), []
    for done, (method, alpha, memory) in enumerate(cases):
        runtime.report("Solving", done, len(cases))
        exact, error = problem.weights(problem.best_exposures(alpha)), np.nan
        if exact.any():
            found = METHODS[method](problem, key, alpha=alpha, memory=memory, steps=settings.steps)
            error = float(np.linalg.norm(problem.weights(found) - exact) / np.linalg.norm(exact))
        rows.append(
            (method, alpha, memory, error, memory if method == "descent" else round(memory / alpha))
        )
    runtime.report("Solving", len(cases), len(cases))
    return pd.DataFrame(rows, columns=["method", "alpha", "memory", "error", "models"])


def _outcomes(
    problem: Portfolio, exposures: dict[str, Array], weights: pd.DataFrame, after: pd.DataFrame
) -> pd.DataFrame:
    """What each closed-form portfolio expects, and what it got on the days after the window."""
    ledger = Ledger(Panel.of(after.where(after > 0)), Terms())
    days = np.arange(len(ledger.dates))

    def realised(label: str) -> float:
        daily = Targets(days, np.tile(weights[label], (len(days), 1)))
        return float(Entropic(problem.aversion)(ledger.run(daily).pnl)) if len(days) else np.nan

    rows = {
        label: {
            "share_of_plug_in": np.linalg.norm(held) * problem.aversion / (problem.strength or 1),
            "leverage": weights[label].abs().sum(),
            "predicted_utility": held @ problem.signal - problem.aversion / 2 * held @ held,
            "realised_utility": realised(label),
            "days": len(days),
        }
        for label, held in exposures.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("strategy")


def _verdict(returns: Array) -> dict[str, object]:
    (days, assets), p_value = returns.shape, chance_of_no_drift(returns)
    sample = f"{days} returns of {assets} tickers"
    if p_value is None:
        text = (
            f"These estimates are too thin to invest on: {sample} cannot tell a drift from noise. "
            "CVaR allows for error in one direction, while the best of so many is found by chance."
        )
    elif p_value >= 0.05:
        text = (
            f"These estimates are too thin to invest on: noise alone gives {sample} means as "
            f"strong as these (p = {p_value:.2f})."
        )
    else:
        text = (
            f"The means in {sample} are stronger than noise explains (p = {p_value:.1g}). "
            "The weights still carry their estimation error, and no costs."
        )
    return {"text": text, "too_thin": p_value is None or p_value >= 0.05}
