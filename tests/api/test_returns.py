"""quantstats itself reads the returns, and finds what uabt found."""

import numpy as np
import pandas as pd
import pytest
import quantstats

import uabt

# Dividing by flat's volatility of zero.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def held(changes, weight, **options):
    """A book that keeps one weight in one asset."""
    dates = pd.bdate_range("2020-01-01", periods=len(changes) + 1)
    prices = pd.DataFrame({"A": np.cumprod([100, *np.add(changes, 1)])}, dates)
    return uabt.book(
        prices, weights=prices * 0 + weight, strategies="flat,as-given", cost_bps=0, **options
    )


@pytest.fixture(scope="module")
def result():
    prices = uabt.load_prices(["PEP", "KO"])
    return uabt.backtest(prices, start="2021-01-01", max_leverage=4, cost_bps=2)


@pytest.mark.filterwarnings("error::UserWarning")
def test_each_column_has_the_summarys_figures(result):
    returns, periods = result.returns, result.manifest["data"]["periods_per_year"]
    assert isinstance(returns.index, pd.DatetimeIndex)
    for label, row in result.summary.iterrows():
        column = returns[label]
        sharpe = quantstats.stats.sharpe(column, periods=periods)
        assert sharpe == pytest.approx(row["sharpe"], nan_ok=True)
        assert quantstats.stats.comp(column) == pytest.approx(np.prod(1 + result.pnl[label]) - 1)
        assert -1 < quantstats.stats.max_drawdown(column) <= 0


@pytest.mark.parametrize("label", ["flat", "plug-in"])
def test_the_table_of_metrics_takes_a_column_even_of_zeros(result, label):
    table = quantstats.reports.metrics(result.returns[label], display=False, compounded=False)
    total = float(table.loc["Total Return"].iloc[0])
    assert total == pytest.approx(result.summary["total_pnl"][label], abs=0.006)


def test_changing_them_leaves_the_result_alone(result):
    returns = result.returns
    returns.iloc[:] = 1.0
    assert not result.pnl["flat"].any()


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_day_above_100_percent_is_still_a_return():
    returns = held([0.01, 0.03, -0.01], 50).returns["as-given"]
    assert quantstats.stats.comp(returns) == pytest.approx(1.5 * 2.5 * 0.5 - 1)
    assert quantstats.stats.avg_return(returns) == pytest.approx(0.5)


def test_a_loss_beyond_the_capital_stays_and_is_named():
    with pytest.warns(UserWarning, match="^as-given: a day loses more") as warned:
        returns = held([-0.03, -0.06], 50, compound=False).returns["as-given"]
    assert warned[0].filename == __file__
    assert returns.tolist() == pytest.approx([-1.5, -3])
    # The reason for the warning: two ruinous days compound to no loss at all.
    assert quantstats.stats.comp(returns) == pytest.approx(0, abs=1e-9)


def test_a_column_that_passes_for_prices_is_named():
    with pytest.warns(UserWarning, match="^as-given: no day loses"):
        returns = held([0.01, 0.03, 0.01], 50).returns["as-given"]
    assert quantstats.stats.avg_return(returns) != pytest.approx(returns.mean())
