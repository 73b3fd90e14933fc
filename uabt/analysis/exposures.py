"""Is a gain alpha, or only exposure? Each strategy's regression on factors."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.analysis.inference import FEWEST_DAYS, LEVEL
from uabt.analysis.newey_west import long_run_error
from uabt.analysis.run_accounts import RunAccounts
from uabt.analysis.verdict import Verdict
from uabt.data.calendar import usual_gap
from uabt.errors import UabtError, listing
from uabt.runtime import blocks

MARKET = "market"
PERIODS = ((300, "Y", 1), (80, "Q", 4), (20, "M", 12), (4, "W", 52))
"""Rows that lie over so many days apart are those periods, of which a year has so many."""
CELLS = 2_000_000


def market_of(run: RunAccounts) -> pd.DataFrame:
    """The benchmark's ticker or mix, or else equal weights on the assets. It is above cash."""
    ledger, mix = run.ledger, run.benchmark and run.benchmark.mix
    if run.benchmark and mix and ledger.terms.compound:
        return pd.DataFrame({MARKET: run.accounts[run.benchmark.label].pnl}, run.dates)
    panel, (totals, counts) = ledger.panel, np.zeros((2, len(run.dates)))
    weights = np.array([(mix or {}).get(ticker, 0.0 if mix else 1.0) for ticker in panel.tickers])
    for assets in blocks(len(weights), CELLS // len(run.dates)):
        closes = panel.closes[ledger.start :, assets]
        known = (
            pd.DataFrame(np.where(closes > 0, closes, np.nan)).ffill(limit_area="inside").to_numpy()
        )
        excess = known[1:] / known[:-1] - 1 - ledger.cash_return[:, None]
        if panel.members is not None and not mix:
            excess[~panel.members[ledger.start : -1, assets]] = np.nan
        totals += np.nan_to_num(excess) @ weights[assets]
        counts += (~np.isnan(excess)).sum(axis=1)
    return pd.DataFrame({MARKET: totals if mix else totals / np.maximum(counts, 1)}, run.dates)


def exposures(
    pnl: pd.DataFrame, factors: pd.DataFrame, periods: float, compound: bool
) -> pd.DataFrame:
    """A row per strategy. The errors are Newey and West's, and the p-value is two-sided."""
    from scipy.special import ndtr

    pnl, factors, periods = _aligned(pnl, factors, periods, compound)
    design, gains = np.column_stack([np.ones(len(pnl)), factors]), pnl.to_numpy()
    solver = np.linalg.pinv(design)
    fitted = solver @ gains
    residuals = gains - design @ fitted
    errors = np.array([long_run_error(row[:, None] * residuals) for row in solver])
    left, whole = residuals.var(axis=0), gains.var(axis=0)
    is_tested = (left > 1e-12 * whole) & (len(pnl) >= max(FEWEST_DAYS, 2 * len(fitted)))
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = {
            "annual_alpha": periods * fitted[0],
            "alpha_p_value": np.where(is_tested, 2 * ndtr(-np.abs(fitted[0]) / errors[0]), np.nan),
            "r_squared": 1 - left / whole,
            **{f"beta_{name}": beta for name, beta in zip(factors, fitted[1:], strict=True)},
            "alpha_error": periods * errors[0],
            **{f"error_{name}": error for name, error in zip(factors, errors[1:], strict=True)},
            "annual_from_factors": periods * factors.mean().to_numpy() @ fitted[1:],
            "observations": len(pnl),
        }
    return pd.DataFrame(columns, pd.Index(pnl.columns, name="strategy")) + 0


def with_alpha(verdict: Verdict, table: pd.DataFrame, tried: int) -> Verdict:
    """Unless it was fixed in advance, the recommended strategy was picked from all ``tried``."""
    if verdict.doubts or verdict.recommended not in table.index:
        return replace(verdict, has_alpha=False)
    row = table.to_dict("index")[verdict.recommended]
    # Only a positive alpha counts, so half of the two-sided p-value belongs to each try.
    allowed = LEVEL if verdict.fixed_in_advance else LEVEL / max(tried / 2, 1)
    return replace(
        verdict, has_alpha=bool(row["annual_alpha"] > 0 and row["alpha_p_value"] < allowed)
    )


def require_overlap(factors: pd.DataFrame, dates: pd.Index) -> None:
    shared = factors[dates[0] : dates[-1]]
    if len(shared) < factors.shape[1] + 3:
        raise UabtError(
            f"The factors run from {factors.index[0]:%Y-%m-%d} to {factors.index[-1]:%Y-%m-%d}, "
            f"and have only {len(shared)} rows within the run, from {dates[0]:%Y-%m-%d} to "
            f"{dates[-1]:%Y-%m-%d}.",
            "pass factors for the run's dates.",
        )
    if np.linalg.matrix_rank(shared - shared.mean()) < factors.shape[1]:
        raise UabtError(
            f"Of the factors {listing(factors)}, one is constant or a combination of others.",
            "remove it.",
        )


def _aligned(
    pnl: pd.DataFrame, factors: pd.DataFrame, periods: float, compound: bool
) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """On the rows that both have, in the longer of their two periods."""
    gap = max(usual_gap(pnl.index), usual_gap(factors.index))
    for least, period, a_year in PERIODS if not pnl.index.equals(factors.index) else ():
        if gap > least:
            pnl, factors = _by_period(pnl, period, compound), _by_period(factors, period, True)
            periods = a_year
            break
    shared = pnl.index.intersection(factors.index)
    return pnl.loc[shared], factors.loc[shared], periods


def _by_period(table: pd.DataFrame, period: str, compound: bool) -> pd.DataFrame:
    """The first and the last are left out if they are partial."""
    periods = pd.DatetimeIndex(table.index).to_period(period)
    totals = (1 + table).groupby(periods).prod() - 1 if compound else table.groupby(periods).sum()
    counts = periods.value_counts().sort_index()
    ends = counts.iloc[[0, -1]]
    return totals.drop(ends.index[ends < math.floor(0.85 * counts.median())].unique())
