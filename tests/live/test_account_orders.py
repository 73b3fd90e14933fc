"""Orders for an account that compounds: from its own value, and within its own cash."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uabt
from tests import simulate
from uabt.live.whole_shares import Rounding

PRICES = simulate.universe(3, 110) * [13, 9, 0.3] * np.exp(np.outer(range(110), [4e-3, 0, -1e-3]))
MIX = pd.Series({"T0": 0.5, "T1": 0.3, "T2": 0.2})
LAST = PRICES.iloc[-1]


def mixed(prices=PRICES[:30], **options):
    return uabt.book(prices, **{"mix": MIX, "capital": 50_000, "workers": 1} | options)


@pytest.fixture(scope="module")
def run():
    return mixed()


def orders(run, row=-1, **options):
    return uabt.orders(run, PRICES, today=PRICES.index[row], **options)


def test_the_drifted_weights_apply_to_the_holdings_and_the_cash(run):
    held, bought = pd.Series({"T0": 100.0, "T1": 50.0}), PRICES.loc["2001-05-01"]
    found = orders(run, -2, holdings=held, cash_balance=30_000, fractional=True)
    now = PRICES.iloc[-2]
    value, drifted = 30_000 + held @ now[:2], MIX * now / bought
    assert (found.capital, found.warnings) == (pytest.approx(value), [])
    np.testing.assert_allclose(found.orders["target"], value * drifted / drifted.sum() / now)
    assert found.cash_after == pytest.approx(0, abs=1e-5)


def test_a_levered_run_has_the_weights_of_its_longer_backtest():
    options = {"mix": {"T0": 1.5, "T1": -0.4}, "cash_rate": 0.05, "band": 0.02, "cost_bps": 30}
    whole = mixed(PRICES, **options).tables["assets"].query("strategy == 'as-given'")
    found = orders(mixed(**options, deposit=-40_000), cash_balance=7e4)
    np.testing.assert_allclose(found.orders["weight"], whole["weight"])


@pytest.mark.parametrize(
    ("terms", "options"),
    [({}, {}), ({"lag": 1}, {}), ({"mix": {"T0": 1.3, "T1": -0.5}}, {"fractional": True})],
)
def test_an_account_that_follows_gets_orders_only_at_rebalances(tmp_path, terms, options):
    run, lag = mixed(**terms), terms.get("lag", 0)
    held, cash, days = pd.Series(0.0, PRICES.columns), 61_000.0, []
    for row in range(36, 70):
        found = orders(
            run, row, holdings=held, cash_balance=cash, journal=tmp_path / "j", **options
        )
        shares = found.orders["shares"].reindex(held.index, fill_value=0.0)
        if shares.any():
            days.append(f"{found.as_of:%m-%d}")
            assert found.cash_after == pytest.approx(cash - shares @ PRICES.iloc[row], abs=1e-5)
            assert options or found.cash_after >= 0
        fills = shares * PRICES.iloc[row + lag]
        held, cash = held + shares, cash - fills.sum() - 5e-4 * fills.abs().sum()
    assert days == ["02-20", "03-01", "04-02"]
    checked = uabt.reconcile(tmp_path / "j", PRICES, run=run, today=PRICES.index[70])
    assert set(checked.differences["cause"]) == {"rounding"}
    assert checked.days["live"].sum() == pytest.approx(checked.days["backtest"].sum(), rel=0.1)


def test_a_skipped_day_is_no_missed_trade_while_the_account_only_drifts(run, tmp_path):
    orders(run, 45, cash_balance=9e4, fractional=True, journal=tmp_path / "j")
    days = uabt.reconcile(tmp_path / "j", PRICES, run=run, today=PRICES.index[60]).days
    np.testing.assert_allclose(days["live"], days["backtest"], rtol=1e-3)


def test_a_deposit_between_rebalances_is_invested(run):
    first = orders(run, -3, cash_balance=5e5)
    found = orders(run, -2, holdings=first.orders["target"], cash_balance=first.cash_after + 5e4)
    assert found.orders["value"].sum() == pytest.approx(5e4, abs=LAST.max())


def test_a_stated_value_is_used_but_spends_no_cash_that_is_not_there(run):
    found = orders(run, holdings={"T0": 10}, cash_balance=20_000, capital=80_000)
    assert (found.capital, "but capital says 80,000" in found.warnings[0]) == (80_000, True)
    assert 0 <= found.cash_after < LAST.max()
    assert not orders(run, holdings={"T0": 10}, cash_balance=20_000, capital=30_000).warnings


def test_with_no_cash_known_the_value_is_the_runs_unless_the_holdings_deny_it(run):
    first = orders(run, 95)
    assert (first.capital, "cash is not known" in first.warnings[-1]) == (50_000, True)
    assert not orders(run, 105, holdings=first.orders["target"]).orders["shares"].any()
    with pytest.raises(uabt.UabtError, match="could have bought") as refusal:
        orders(run, 105, holdings=2 * first.orders["target"])
    assert refusal.value.exit_code == 3
    with pytest.raises(uabt.UabtError, match="come to -5"):
        orders(run, cash_balance=-5)


def test_buy_only_fills_what_is_furthest_below_its_target(run):
    held = pd.Series({"T0": 70_000, "T1": 12_000, "T2": 10_000}) / LAST
    found = orders(run, holdings=held, cash_balance=8000, buy_only=True, fractional=True)
    assert found.orders["value"].tolist() == pytest.approx([0, 8000, 0], abs=1e-5)
    held["T0"] = 58_000 / LAST["T0"]
    found = orders(run, holdings=held, cash_balance=20_000, buy_only=True, fractional=True)
    assert found.orders["value"].tolist() == pytest.approx([0, 14_000, 6000], abs=1e-5)
    with pytest.raises(uabt.UabtError, match="needs to know your cash"):
        orders(run, holdings=held / 2, buy_only=True)
    with pytest.raises(uabt.UabtError, match="shorts"):
        orders(mixed(mix={"T0": -0.5}), cash_balance=1e4, buy_only=True)


def test_constant_capital_warns_where_it_overspends():
    found = orders(mixed(compound=False), -2, holdings={})
    assert f"cost {-found.cash_after:,.0f} more than the account has" in found.warnings[0]


@given(st.integers(0, 2**32), st.booleans(), st.booleans(), st.sampled_from([0, 300]))
def test_the_buys_never_exceed_the_cash_and_the_sales(seed, fractional, buy_only, least):
    rng = np.random.default_rng(seed)
    price, weights = rng.lognormal(4, 1.5, 6), rng.dirichlet(np.ones(6)) * (rng.random(6) < 0.9)
    held = rng.integers(0, 40, 6) + rng.choice([0, 0.4], 6)
    cash = rng.choice([0, 50, 5000])
    exact = weights * (cash + held @ price) / price
    shares, dropped = Rounding(held, price, fractional, least).within_cash(
        exact, cash, buy_only=buy_only
    )
    assert shares @ price <= cash + 1e-9
    assert (held + shares >= 0).all()
    assert ((np.abs(shares * price) >= least) | (shares == 0)).all()
    assert fractional or ((shares % 1 == 0) | (held + shares == 0)).all()
    if buy_only:
        assert shares.min() >= 0
        assert least or not ((exact - held - shares > 1e-6) & (price < cash - shares @ price)).any()
    elif not dropped.any():
        assert np.abs(held + shares - exact).max() < (1e-6 if fractional else 1)


@pytest.mark.parametrize(
    ("rows", "cash"),
    [
        ("ticker,shares\nT0,10\nCASH,2500.50\n", 2500.5),
        (
            "Symbol,Qty (Quantity),Mkt Val (Market Value)\nT0,10,$1\n"
            'Cash & Cash Investments,--,"$2,500.50"\nAccount Total,--,"$9,999.00"\n',
            2500.5,
        ),
        (
            "Account Number,Symbol,Quantity,Current Value\nA,T0,10,$1\nA,SPAXX**,,$2600.50\n"
            "A,Pending Activity,,-$100.00\nB,SPAXX**,,$77.00\n",
            2500.5,
        ),
        ("Symbol;Anzahl;Wert\nT0;10;1,00\nEUR;;2.500,50\n", 2500.5),
        ("Symbol,Qty\nT0,10\nUSD,2500\nEUR,10\n", "money in USD, EUR"),
        ("Symbol,Qty\nT0,10\nCash,2500\nTotal cash,2500\n", "may not be cash"),
        ("Symbol,Qty,Value\nT0,10,1\nCash,100,110\n", "several amounts"),
        ("Symbol,Qty\nT0,10\nCash,--\n", "no amount"),
    ],
)
def test_an_exports_cash_counts_only_where_it_is_plain(cli, run, rows, cash):
    run.save("run"), PRICES.to_csv("now.csv"), Path("held.csv").write_text(rows)
    line = "orders run --prices now.csv --today 2001-06-01 --holdings held.csv --json"
    found, stated = (json.loads(cli(line + flag).stdout) for flag in ("", " --cash-balance 900"))
    assert stated["capital"] == pytest.approx(900 + 10 * LAST["T0"])
    if isinstance(cash, str):
        assert (found["capital"], cash in found["warnings"][0]) == (50_000, True)
    else:
        spent = sum(order["value"] for order in found["orders"])
        assert found["capital"] == pytest.approx(cash + 10 * LAST["T0"])
        assert found["cash_after"] == pytest.approx(cash - spent, abs=1e-5)
        assert min(o["shares"] for o in json.loads(cli(line, "--buy-only").stdout)["orders"]) == 0
