"""Other people's rules for many assets, as weights that the one ledger can book."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import special

AVERSION, LEVERAGE, YEARS = 3.0, 2.0, 10


def walk_forward(
    rule: Callable[[np.ndarray], np.ndarray], returns: pd.DataFrame, dates: pd.Index
) -> pd.DataFrame:
    """Each decision sees the last ten years, of the assets that were there throughout."""
    rows = {}
    for date in dates:
        past = returns[date - pd.DateOffset(years=YEARS) + pd.Timedelta(days=1) : date]
        past = past.loc[:, past[:5].notna().any() & past[-5:].notna().any()].fillna(0.0)
        rows[date] = pd.Series(rule(past.to_numpy()), past.columns)
    return pd.DataFrame(rows).T.fillna(0.0)


def three_funds(returns: np.ndarray) -> np.ndarray:
    """Kan and Zhou (2007): the best mix of cash, the sample tangency and minimum variance."""
    (rows, assets), mean = returns.shape, returns.mean(axis=0)
    if rows <= assets + 4:
        return np.zeros(assets)
    covariance = np.cov(returns.T, ddof=0)
    tangency, least = np.linalg.solve(covariance, np.column_stack([mean, np.ones(assets)])).T
    common = tangency.sum() / least.sum()
    slope = (mean - common) @ (tangency - common * least)
    a, b = (assets - 1) / 2, (rows - assets + 1) / 2
    log_beta = np.log(special.betainc(a, b, slope / (1 + slope))) + special.betaln(a, b)
    correction = 2 * np.exp(a * np.log(slope) - (rows - 2) / 2 * np.log1p(slope) - log_beta)
    adjusted = ((rows - assets - 1) * slope - (assets - 1) + correction) / rows
    share = adjusted / (adjusted + assets / rows)
    scale = (rows - assets - 1) * (rows - assets - 4) / (rows * (rows - 2))
    return scale / AVERSION * (share * tangency + (1 - share) * common * least)


def uncertainty_set(returns: np.ndarray) -> np.ndarray:
    """skfolio's mean-variance, for the worst mean in its default 95% ellipsoid."""
    import cvxpy
    from skfolio.optimization import MeanRisk, ObjectiveFunction
    from skfolio.uncertainty_set import EmpiricalMuUncertaintySet

    model = MeanRisk(
        objective_function=ObjectiveFunction.MAXIMIZE_UTILITY,
        risk_aversion=AVERSION / 2,
        mu_uncertainty_set_estimator=EmpiricalMuUncertaintySet(),
        budget=None,
        min_weights=-LEVERAGE,
        max_weights=LEVERAGE,
        add_constraints=lambda weights: cvxpy.norm1(weights) <= LEVERAGE,
    )
    return model.fit(returns).weights_
