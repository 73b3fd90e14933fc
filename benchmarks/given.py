"""Does caution about a user's models help? Bootstrapped ridge regressions on 150 stocks.

The models are those of examples/researcher.ipynb. Nothing in them was tuned.
"""

import numpy as np
import pandas as pd

import uabt
from benchmarks import data
from benchmarks.measure import show

STRATEGIES = ["equal", "plug-in", "given-mixture", "given-entropic", "given-cvar:0.5"]


def run() -> None:
    if not data.REAL:
        print("Skipped: UABT_REAL_DATA is not set.")
        return
    prices, sectors = data.panel("us_150_prices"), data.REAL / "data/panels/us_150_sectors.csv"
    neutral = dict.fromkeys(pd.read_csv(sectors)["group"], (0, 0))
    cases = {
        "Long and short": {},
        "Long only, no leverage": {"long_only": True, "max_leverage": 1},
        "Neutral in each sector": {"groups": sectors, "bounds": neutral},
    }
    terms = {"expected_returns": forecasts(prices), "strategies": STRATEGIES, "cost_bps": 10}
    rows = []
    for name, limits in cases.items():
        result = uabt.allocate(prices, benchmark="plug-in", **terms, **limits)
        gains = (f"{100 * gain:.1f}" for gain in result.summary["annual_utility"])
        alpha = result.tables["exposures"].loc[STRATEGIES[-1]]
        rows.append([name, *gains, f"{100 * alpha['annual_alpha']:.1f}"])
        rows[-1].append(f"{result.summary['benchmark_p_value'].iloc[-1]:.2f}")
    print("Gain after risk in % a year, at 10 bp:\n")
    show(rows, ["Limits", *STRATEGIES, "Its alpha", "p against plug-in"])
    print(f"\n{result.tables['ic'].round(3)}")


def forecasts(prices: pd.DataFrame, models: int = 20) -> dict[str, pd.DataFrame]:
    """Each year's models are fitted to resamples of the months whose outcome was known by then."""
    from sklearn.linear_model import Ridge

    closes = prices.groupby(prices.index.to_period("M")).tail(1)
    returns = closes.pct_change()
    signals = [closes.shift(1) / closes.shift(12), returns, returns.rolling(12).std()]
    features = np.stack([signal.rank(axis=1, pct=True) - 0.5 for signal in signals], axis=-1)
    outcomes, rng = 12 * returns.shift(-1).to_numpy(), np.random.default_rng(0)
    means = np.full((models, *closes.shape), np.nan)
    for now in range(48, len(closes), 12):
        for own in means:
            months = rng.integers(12, now, now - 12)
            fit = Ridge().fit(features[months].reshape(-1, 3), outcomes[months].ravel())
            own[now : now + 12] = features[now : now + 12] @ fit.coef_ + fit.intercept_
    return {
        f"ridge {k}": pd.DataFrame(own, closes.index, closes.columns)[48:]
        for k, own in enumerate(means)
    }
