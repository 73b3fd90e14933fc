import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate


@pytest.fixture(autouse=True)
def _no_work(monkeypatch):
    def work(*_, **__):
        pytest.fail("the work began")

    monkeypatch.setattr("uabt.runtime.Runtime.map", work)


def history(days):
    walks = np.exp(np.random.default_rng(0).normal(0, 0.001, (days, 2)).cumsum(axis=0))
    return pd.DataFrame(walks, pd.date_range("1600-01-01", periods=days, unit="s"), ["A", "B"])


@pytest.mark.parametrize(
    ("days", "options", "cause"),
    [
        (300, {"window": 10_001}, "window should be less"),
        (300, {"models": 1_000_001}, "models should be less"),
        (300, {"subsample_size": 10_001}, "subsample_size should be less"),
        (300, {"strategies": ["flat"] * 1001}, "at most 1000"),
        (300, {"models": 10**6}, "models times subsample-size"),
        (300, {"strategies": "bootstrap-cvar@999999"}, "models times subsample-size"),
        (300, {"models": 10**6, "strategies": "refit-cvar"}, "models times window"),
        (260_000, {}, "days, and the limit is 250,000"),
        (
            200_000,
            {"strategies": [f"kalman-cvar:0.{k}" for k in range(100, 200)]},
            "days times strat",
        ),
        (200_000, {"model": "gjr", "engine": "arch", "window": 1000}, "days times window"),
    ],
)
def test_a_backtest_beyond_a_limit_is_refused_at_once(days, options, cause):
    with pytest.raises(uabt.UabtError, match=cause):
        uabt.backtest(history(days), **options)


def test_too_many_levels_or_pairs_are_refused_at_once():
    with pytest.raises(uabt.UabtError, match="at most 200"):
        uabt.sweep_alpha(history(300), alphas=np.linspace(0, 1, 201))
    with pytest.raises(uabt.UabtError, match="1,124,250 pairs"):
        uabt.scan_pairs(simulate.universe(1500, 5))
