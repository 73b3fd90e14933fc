import shlex

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.stattools import coint

import uabt
from tests import simulate
from tests.screens import widest
from uabt.commands.scan import scan_run as scan

PRICES = simulate.universe(2, 700)
GAP = lfilter([0.004], [1, -0.8], np.random.default_rng(3).standard_normal(700))
PRICES.insert(0, "TIED", PRICES["T0"] ** 1.5 * np.exp(GAP) / 7)
SPLIT = "2003-01-02"
OPTIONS = {"split": SPLIT, "screen": "cointegration", "model": "gaussian", "window": 40}
OPTIONS |= {"strategies": "z-score,plug-in,calibrated", "cost_bps": 1, "workers": 1}
RELATION = ["cointegration_p_value", "hedge_ratio", "half_life"]


@pytest.fixture(scope="module")
def traded():
    return uabt.scan_pairs(PRICES, hedge_ratio="cointegration", **OPTIONS)


@pytest.mark.parametrize("spread", ["returns", "price"])
def test_every_pair_shows_the_relation_of_the_days_before_the_split(spread, monkeypatch):
    # A batch for each pair, so that some hold no pair that runs.
    monkeypatch.setattr(scan, "BATCH_DAYS", 1100)
    summary = uabt.scan_pairs(PRICES.iloc[:, ::-1], spread=spread, **OPTIONS).summary
    assert list(summary)[-3:] == RELATION
    assert summary["status"].eq("ok").tolist() == [True] * 3 + [False] * 2
    for row in summary.itertuples():
        known = PRICES.loc[:"2003-01-01", [row.first, row.second]].to_numpy().T
        logs = np.log(known)
        t = np.mean([coint(*legs, maxlag=1, autolag=None)[0] for legs in (logs, logs[::-1])])
        first, second = known if spread == "price" else logs
        line = sm.OLS(first, sm.add_constant(second)).fit()
        kept = np.polyfit(line.resid[:-1], line.resid[1:], 1)[0]
        expected = [mackinnonp(t, N=2), line.params[1], np.log(0.5) / np.log(kept)]
        assert [getattr(row, name) for name in RELATION] == pytest.approx(expected)


def test_only_the_days_from_the_split_on_judge_a_fitted_ratio(traded):
    rows = traded.summary.query("status == 'ok'").set_index("strategy")
    assert rows["hedge_ratio"].iloc[0] == pytest.approx(1.5, abs=0.03)
    options = {key: OPTIONS[key] for key in ("model", "window", "strategies", "cost_bps")}
    options |= {"pair": ["TIED", "T0"], "hedge_ratio": rows["hedge_ratio"].iloc[0]}
    after = uabt.backtest(PRICES, start=SPLIT, **options).summary
    before = uabt.backtest(PRICES, end="2003-01-01", **options).summary
    rows, common = rows.loc[after.index], ["utility", "sharpe", "max_drawdown", "days_held"]
    np.testing.assert_array_equal(rows[common], after[common])
    np.testing.assert_array_equal(rows["utility_after"], after["utility"])
    np.testing.assert_array_equal(rows["utility_before"], before["utility"])
    assert any("in-sample" in warning for warning in traded.warnings)


def test_later_prices_move_neither_the_relation_nor_the_rank(traded):
    changed = PRICES.copy()
    changed[SPLIT:] *= simulate.universe(3, 700, seed=5)[SPLIT:].to_numpy() / 50
    again = uabt.scan_pairs(changed, hedge_ratio="cointegration", **OPTIONS).summary
    names = ["first", "second", "strategy", "utility_before", *RELATION]
    pd.testing.assert_frame_equal(again[names], traded.summary[names], check_exact=True)


def test_the_terminal_shows_it_and_the_folder_repeats(traded, cli):
    traded.save("run")
    printed = cli("scan --config run/config.toml --workers 1 --out again --explain").stdout
    assert widest(printed) <= 80
    row = traded.summary.iloc[0]
    expected = f"TIED/T0 <0.001 {row['hedge_ratio']:.3f} {row['half_life']:.1f} passed"
    assert expected in " ".join(printed.split())
    assert uabt.load_run("again").summary["utility"].equals(traded.summary["utility"])
    assert "Only a scan" in cli("backtest --config run/config.toml --pair TIED T0", code=2).stderr
    assert "add --screen" in cli("scan --hedge-ratio cointegration", code=2).stderr


def test_the_pages_command_reproduces_its_row(traded, open_report, cli):
    traded.save("run")
    page = open_report(traded)
    assert "Half-life" in page.inner_text(".rows thead")
    page.click(".rows [data-row]")
    cli("", *shlex.split(page.inner_text(".command"))[1:], "--out", "one")
    # This is the widest table that a scan has.
    page.emulate_media(media="print")
    assert page.locator(".rows").bounding_box()["width"] <= 700
    rows = traded.summary[:3].set_index("strategy")
    assert uabt.load_run("one").summary["utility"].to_dict() == rows["utility"].to_dict()
