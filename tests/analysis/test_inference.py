import arch
import numpy as np
import pytest
from arch.bootstrap import SPA, StationaryBootstrap

import uabt
from tests import simulate
from uabt.analysis.inference import Resampler, spa_p_values
from uabt.analysis.resampling import RESAMPLES, resample
from uabt.analysis.verdict import judge
from uabt.runtime import Runtime

infer = Resampler(aversion=0.87, periods=252, seed=4, runtime=Runtime()).infer


@pytest.fixture
def gains():
    """Ten series: dependent, of unlike scale, one hopeless, and one that seldom trades."""
    rng = np.random.default_rng(1)
    series = np.column_stack([simulate.garch_changes(400, ar=0.3, seed=k) for k in range(10)])
    series[:, 0] -= 0.01
    series[:, 1] *= rng.random(400) < 0.01
    return (series + 0.0005 * (series != 0)) * rng.uniform(1, 20, 10)


@pytest.mark.skipif(
    int(arch.__version__.partition(".")[0]) < 9,
    reason="an older arch's SPA may not studentise; tests/oracles checks p-values under any",
)
@pytest.mark.parametrize("block", [1, 4, 16])
def test_spa_equals_archs_on_the_same_resamples(gains, block):
    oracle = SPA(np.zeros(400), -gains, block_size=block, reps=RESAMPLES, seed=7)
    oracle.compute()
    p_values = spa_p_values(*resample(gains, block=block, seed=7, runtime=Runtime()), 10, 400)
    assert 0.01 < p_values.min() == oracle.pvalues["consistent"] < 0.9


def test_intervals_equal_archs(gains):
    pnl, plug_in = gains[:, 2], gains[:, 3]
    found = infer({"a": pnl}, plug_in)
    utility = uabt.Entropic(0.87)

    def statistics(x, control):
        return np.array(
            [utility(x), x.mean() / x.std(ddof=1) * 252**0.5, utility(x) - utility(control)]
        )

    bootstrap = StationaryBootstrap(found.block, pnl, plug_in * pnl.std() / plug_in.std(), seed=4)
    ends = bootstrap.conf_int(statistics, RESAMPLES, method="percentile")
    np.testing.assert_allclose(found.table.loc["a"][1:], ends.T.ravel(), rtol=1e-8)


def test_duplicates_and_idle_strategies_are_reported_but_are_no_further_tries(gains):
    pnl = {"a": gains[:, 2], "b": gains[:, 3]}
    plain = infer(pnl, gains[:, 4])
    padded = infer(pnl | {"twin": gains[:, 2].copy(), "idle": np.zeros(400)}, gains[:, 4])
    assert padded.tried == plain.tried == 2
    assert padded.table.loc["twin"].tolist() == plain.table.loc["a"].tolist()
    assert padded.table.loc["idle"].isna().all()


def test_a_planted_edge_is_found_until_costs_take_it():
    prices = simulate.pair(1501, ar=-0.3)
    free = uabt.sweep_alpha(prices)
    assert free.verdict["beats_flat"]
    assert free.verdict["p_value"] < 0.05
    assert f"{free.verdict['leader']} beats staying flat before costs" in free.verdict["text"]
    dear = uabt.backtest(prices, cost_bps=2 * free.summary["break_even_bps"].max()).verdict
    assert not dear["beats_flat"]
    assert dear["text"].startswith("Nothing beats staying flat, net of costs.")


def test_the_verdict_names_an_edge_that_has_faded_or_needs_an_instant_fill():
    result = uabt.backtest(simulate.pair(951, ar=-0.4), strategies="plug-in")
    assert "It loses to flat if each trade comes one day later." in result.verdict["text"]
    robust, faded = result.summary.assign(utility_day_later=0.01), result.pnl.copy()
    faded[-200:] = -0.001
    terms = {"aversion": 0.87, "tried": 1, "free": True}
    assert "loses" not in judge(robust, result.pnl, **terms).text
    assert "to flat over the run's last 200 days." in judge(robust, faded, **terms).text


@pytest.mark.parametrize("seed", range(3))
def test_noise_is_no_edge(seed):
    verdict = uabt.sweep_alpha(simulate.pair(700, ar=0, seed=seed), models=200).verdict
    assert not verdict["beats_flat"]
    assert verdict["text"].startswith("Nothing beats")


@pytest.mark.parametrize(
    ("rows", "strategies"), [(260, "flat"), (152, "plug-in"), (160, "plug-in")]
)
def test_no_trades_or_too_few_days_make_no_claim(prices, rows, strategies):
    verdict = uabt.backtest(prices[:rows], strategies=strategies).verdict
    assert (verdict["beats_flat"], verdict["p_value"]) == (False, 1.0)


def test_the_scaled_plug_in_is_a_column_and_never_a_strategy(prices):
    result = uabt.backtest(prices, strategies="plug-in,kalman-cvar", cost_bps=1)
    assert list(result.pnl) == ["plug-in", "kalman-cvar:0.15"]
    plug_in, own = result.pnl.T.to_numpy()
    control = uabt.Entropic(0.87)(plug_in * own.std() / plug_in.std())
    assert result.summary["scaled_plug_in_utility"].iloc[1] == pytest.approx(control)
