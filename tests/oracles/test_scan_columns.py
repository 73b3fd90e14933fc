import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests

import uabt
from tests import simulate
from tests.oracles import books, runs
from tests.oracles.metrics import point_metrics

PRICES = simulate.pair(420, ar=-0.45).join(simulate.universe(1, 420)[25:])
OPTIONS = runs.SMALL | {"cost_bps": 1, "borrow_bps": 100, "max_leverage": 90, "capital": 1000}
OPTIONS["strategies"] = "plug-in,subsample-cvar:0.3,calibrated"


@pytest.fixture(scope="module")
def backtests():
    pairs = itertools.combinations(PRICES, 2)
    return {pair: uabt.backtest(PRICES, pair=pair, **OPTIONS) for pair in pairs}


def evidence(run, label, days):
    """The utility on some days, and its one-sided p-value with Newey and West's errors."""
    net, held = run.pnl[label][days], np.count_nonzero(run.positions[label][days])
    aversion, lags = run.config["risk_aversion"], int(4 * (len(net) / 100) ** (2 / 9))
    if held < 2:
        return books.utility(net, aversion), np.nan
    model = sm.OLS(books.daily_utility(net.to_numpy(), aversion), np.ones(len(net)))
    t = model.fit(cov_type="HAC", cov_kwds={"maxlags": lags}).tvalues[0]
    return books.utility(net, aversion), stats.t.sf(t, held - 1)


def rows(backtests, split):
    for (first, second), run in backtests.items():
        dates = run.pnl.index
        after = dates >= (split or dates[0])
        for label, metrics in point_metrics(run).to_dict("index").items():
            row = {"first": first, "second": second, "status": "ok", "strategy": label, **metrics}
            row["start"], row["end"] = dates[[0, -1]].strftime("%Y-%m-%d")
            utility, row["p_value"] = evidence(run, label, after)
            if split:
                row["utility_before"], row["p_value_before"] = evidence(run, label, ~after)
                row["utility_after"] = utility
            yield row


def oracle(backtests, split):
    table = pd.DataFrame(rows(backtests, split))
    tested = table.query("utility_before > 0") if split else table
    q_values = multipletests(tested["p_value"].fillna(1), method="fdr_by")[1]
    table["q_value"] = pd.Series(q_values, tested.index)
    table["discovery"] = table["q_value"] <= 0.05
    merit = "p_value_before" if split else "p_value"
    table = table.sort_values(merit, kind="stable", ignore_index=True)
    return table.assign(rank=table.index + 1, doubt="")


@pytest.mark.parametrize("split", [None, "2001-12-03"])
def test_every_column_has_an_oracle_and_equals_it(backtests, split):
    scan, expected = uabt.scan_pairs(PRICES, split=split, **OPTIONS), oracle(backtests, split)
    assert set(scan.summary) == set(expected), "each column needs an oracle"
    found = scan.summary[expected.columns]
    pd.testing.assert_frame_equal(found, expected, rtol=1e-8, atol=1e-12)
    assert 0 < scan.verdict["discoveries"] == expected["discovery"].sum() < len(expected)
    assert scan.verdict["p_value"] == pytest.approx(expected["q_value"].min())
