"""A summary's intervals and p-values, in plain NumPy on arch's resamples."""

import math

import numpy as np
import pandas as pd
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from scipy.signal import fftconvolve

from tests.oracles import books


def inference(run):
    aversion, periods = run.config["risk_aversion"], books.periods(run)
    pnl = run.pnl.loc[:, run.pnl.any()]
    gains = books.daily_utility(pnl, aversion)
    lengths = optimal_block_length(gains.T.drop_duplicates().T)["stationary"]
    block = min(math.ceil(lengths.median()), len(pnl) // 25)
    bootstrap = StationaryBootstrap(block, np.arange(len(pnl)), seed=run.config["seed"])
    resamples = np.array([days for (days,), _ in bootstrap.bootstrap(1000)])

    table = p_values(gains, resamples, block).to_frame("p_value")
    for label, net in pnl.items():
        control = pnl["plug-in"] * net.std() / pnl["plug-in"].std()
        drawn, drawn_control = net.to_numpy()[resamples], control.to_numpy()[resamples]
        statistics = {
            "utility": books.utility(drawn, aversion),
            "sharpe": drawn.mean(axis=1) / drawn.std(axis=1, ddof=1) * periods**0.5,
            "edge": books.utility(drawn, aversion) - books.utility(drawn_control, aversion),
        }
        for name, values in statistics.items():
            table.loc[label, [f"{name}_low", f"{name}_high"]] = np.percentile(values, [2.5, 97.5])
    return table


def p_values(gains, resamples, block):
    """Hansen's SPA test: how often the best resampled t-statistic exceeds each observed one."""
    observed, best = {}, np.full(len(resamples), -np.inf)
    for label, gain in gains.items():
        drawn = gain.to_numpy()[resamples]
        observed[label] = gain.mean() / standard_error(gain.to_numpy(), block)
        is_hopeless = observed[label] < -math.sqrt(2 * math.log(math.log(len(gain))))
        centre = 0 if is_hopeless else gain.mean()
        best = np.maximum(best, (drawn.mean(axis=1) - centre) / standard_error(drawn, block))
    return pd.Series({label: (best > t).mean() for label, t in observed.items()})


def standard_error(series, block):
    """Politis and Romano's, of the mean under the stationary bootstrap, along the last axis."""
    days, stay = series.shape[-1], 1 - 1 / block
    centred = series - series.mean(axis=-1, keepdims=True)
    covariances = fftconvolve(centred, centred[..., ::-1], axes=-1)[..., days - 1 :] / days
    lags = np.arange(1, days)
    weights = (1 - lags / days) * stay**lags + lags / days * stay ** (days - lags)
    return np.sqrt((covariances[..., 0] + 2 * covariances[..., 1:] @ weights) / days)
