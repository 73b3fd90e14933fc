"""The account as its users meet it: how it ends, what it warns of, and what it saves."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import quantstats

import uabt
from tests import simulate
from tests.compatibility import pinned_0_2
from uabt.report.answer import answer_of

PRICES = simulate.universe(3, 400) * np.exp(np.outer(range(400), [2e-3, 1e-3, 0]))
VOLUMES = 0 * PRICES + 1e7
MIX = {"T0": 0.6, "T1": 0.4}


def mixed(prices=PRICES, **options):
    return uabt.book(prices, **{"mix": MIX, "cash_rate": 0} | options)


def warning(result, words):
    (text,) = (text for text in result.warnings if words in text)
    return text


def test_the_figures_that_other_tools_give_for_real_prices(real_data):
    options = {"prices": real_data / "data/prices", "start": "2005-01-03", "end": "2018-12-31"}
    prices = uabt.load_prices("PG", "XOM", "GLD", "HD", **options)
    mix = {"PG": 0.3, "XOM": 0.3, "GLD": 0.4}
    summary = mixed(prices, mix=mix, rebalance="quarterly", cost_bps=0, benchmark="HD").summary
    assert summary["final_value"]["as-given"] == pytest.approx(272_581.21, abs=0.005)
    assert summary["cagr"]["as-given"] == pytest.approx(0.074306, abs=5e-7)
    assert summary["max_drawdown"]["as-given"] == pytest.approx(-0.21979, abs=5e-6)
    assert (summary["final_value"]["HD"], summary["max_drawdown"]["HD"]) == pytest.approx(
        (560_000, -0.56), rel=0.015
    )


def test_quantstats_gives_the_totals_of_the_summary():
    result = mixed(deposit=5000)
    returns, row = result.returns["as-given"], result.summary.loc["as-given"]
    assert quantstats.stats.comp(returns) == pytest.approx(row["total_pnl"])
    assert quantstats.stats.max_drawdown(returns) == pytest.approx(row["max_drawdown"])
    years = (PRICES.index[-1] - PRICES.index[0]).days / 365.25
    assert (1 + row["cagr"]) ** years == pytest.approx(1 + row["total_pnl"])


@pytest.mark.parametrize("compound", [True, False])
def test_a_lone_ticker_is_bought_and_held_unless_the_capital_is_constant(compound):
    summary = mixed(mix="T0", benchmark="T0", cost_bps=0, compound=compound).summary
    held, daily = PRICES["T0"].iloc[-1] / PRICES["T0"].iloc[0] - 1, PRICES["T0"].pct_change().sum()
    assert summary["total_pnl"][1:].tolist() == pytest.approx([held, held if compound else daily])


def test_a_ruined_account_loses_all_and_stops():
    prices = PRICES.copy()
    prices.iloc[200:, 0] *= 0.7
    result = mixed(prices, mix={"T0": 5}, rebalance="weekly", deposit=100, cash_rate=0.03)
    row, day = result.summary.loc["as-given"], prices.index[200]
    assert result.pnl["as-given"][day:].tolist() == [-1] + [0] * 199
    assert not result.tables["account"]["as-given"][day:].any()
    assert not result.weights["as-given"][day:].any(axis=None)
    assert (row["ruin_date"], row["emptied_date"]) == (f"{day:%Y-%m-%d}", "")
    assert row[["total_pnl", "max_drawdown", "cagr", "money_weighted_return"]].tolist() == [-1] * 4
    assert "lost the whole account" in result.verdict["text"]
    with pytest.raises(uabt.UabtError, match=f"lost its whole account on {day:%Y-%m-%d}"):
        uabt.orders(result, prices, today=prices.index[-1])


def test_a_withdrawal_that_empties_the_account_ends_it_and_is_no_loss():
    result, kept = mixed(deposit=-10_000, cost_bps=0), mixed(cost_bps=0)
    summary = result.summary
    assert summary["emptied_date"].tolist() == ["2001-11-01", "2002-01-01"]
    assert "flat on 2001-11-01, as-given on 2002-01-01" in warning(result, "emptied")
    assert (summary["ruin_date"].tolist(), summary["final_value"].tolist()) == ([""] * 2, [0, 0])
    lived = kept.pnl["as-given"].where(kept.pnl.index <= "2002-01-01", 0.0)
    np.testing.assert_allclose(result.pnl["as-given"], lived, atol=1e-14)
    assert summary["cagr"]["as-given"] == pytest.approx((1 + lived).prod() ** (365.25 / 365) - 1)
    assert summary.loc["flat", ["net_flows", "money_weighted_return"]].tolist() == pytest.approx(
        [-100_000, 0], abs=1e-9
    )


def test_what_cannot_pay_for_its_own_sale_is_withdrawn_too():
    value = mixed().tables["account"]["as-given"]
    row = mixed(flows=1 - value[100:101]).summary.loc["as-given"]
    assert (row["emptied_date"], row["ruin_date"]) == (f"{value.index[100]:%Y-%m-%d}", "")


def test_small_weights_are_bought_though_each_is_within_the_band():
    result = mixed(mix={"T0": 0.02, "T1": 0.02}, band=0.05)
    assert list(result.weights["as-given"].index) == [PRICES.index[0]]


def test_a_mix_waits_for_its_last_asset_and_says_so():
    prices = PRICES.assign(T1=PRICES["T1"][50:])
    assert f"{PRICES.index[50]:%Y-%m-%d}, as T1" in warning(mixed(prices), "mix opens")


def test_no_size_depends_on_the_account():
    options = {"mix": MIX, "signals": "long", "strategies": "pooled-cvar:auto,plug-in"}
    plain = mixed(**options, compound=False)
    grown = mixed(**options, deposit=1e6, impact=1, volumes=VOLUMES)
    for name in ("decisions", "levels"):
        pd.testing.assert_frame_equal(plain.tables[name], grown.tables[name])


def test_later_prices_volumes_and_flows_do_not_change_the_earlier_account():
    volumes = VOLUMES * np.random.default_rng(0).choice([0, 1, 3], PRICES.shape)
    volumes.iloc[0] = 1e7
    options = {"signals": "reversal", "impact": 1, "band": 0.02, "deposit": 900, "lag": 1}
    whole, cut = (
        mixed(PRICES[:rows], volumes=volumes[:rows], **options).tables["account"]
        for rows in (400, 330)
    )
    pd.testing.assert_frame_equal(whole.loc[cut.index], cut, rtol=1e-9)


def test_trades_that_are_large_for_their_day_are_named():
    result = mixed(volumes=VOLUMES, capital=2e6)
    assert "made 1 trade of over 10%" in warning(result, "day's volume")
    assert "T0 (12% on 2001-01-01)" in warning(result, "day's volume")
    assert not [text for text in mixed(volumes=VOLUMES).warnings if "volume" in text]
    assert "capacity" not in result.tables


def test_the_answer_and_the_page_show_the_account_and_its_capacity():
    result = mixed(impact=1, volumes=VOLUMES, benchmark="T2", deposit=1000)
    points, final = answer_of(result).points, result.summary["final_value"]["as-given"]
    assert "100,000, with 1,000 paid in each month (+18,000 in all)" in " ".join(
        str(result).split()
    )
    assert f"{final:,.0f}" in str(result)
    assert f"{result.manifest['capacity']['as-given'] / 1e9:.2g} billion" in points["Capacity"]
    chart = result.plot()
    names = [trace.name for trace in chart.data]
    assert names == ["as-given (recommended)", "T2 (benchmark)", "flat"]
    assert chart.data[0].y[-1] == pytest.approx(final)
    assert result.plot("Cumulative P&L").layout.title.text == "Account value"
    assert len(result.plot("capacity").data[0].x) == 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"impact": 1}, "needs volumes"),
        ({"impact": 1, "volumes": VOLUMES[["T0"]]}, "trades T1 with no volume known"),
        ({"impact": 1, "volumes": VOLUMES[9:]}, "first T0 on 2001-01-01"),
        ({"volumes": VOLUMES.add_prefix("X")}, "none above zero for T0"),
        ({"volumes": -VOLUMES}, "below zero"),
        ({"deposit": 5, "compound": False}, "keeps it constant"),
        ({"flows": pd.Series(-1e5, PRICES.index[:1])}, "takes all the capital"),
        ({"costs": {"VTI": 1}}, "none of the run's tickers"),
        ({"mix": "T0=60,T1=40"}, "as in 0.6 or 60%"),
        ({"mix": "T0=0,6,T1=0,4"}, "each ticker its weight"),
        ({"mix": "T0=0.6,t0=0.4"}, "each ticker once"),
        ({"mix": {"T0": float("nan")}}, "shares of the account"),
        ({"mix": {"T0": 0.5, "VTI": 0.5}}, "names VTI"),
        ({"benchmark": {"T0": 0.5, "VTI": 0.5}}, "benchmark VTI is neither"),
        ({"band": 5}, "less than 1"),
    ],
)
def test_what_cannot_be_booked_is_refused(options, words):
    with pytest.raises(uabt.UabtError, match=words):
        mixed(**options)


def test_what_is_left_out_of_a_table_is_named():
    flows = pd.Series([5.0, 7.0, 11.0], pd.to_datetime(["2000-06-01", "2001-06-02", "2003-01-01"]))
    result = mixed(flows=flows, costs={"T0": 1, "TO": 2}, volumes=VOLUMES[::3])
    assert "2 flows of +16 in all" in warning(result, "leaves out")
    assert result.tables["account"]["flat"]["2001-06-01":"2001-06-04"].tolist() == [1e5, 1e5 + 7]
    assert "costs of TO" in warning(result, "not used")
    assert "on up to 66%" in warning(result, "blank or zero")


@pytest.mark.parametrize(
    "line",
    [
        "book --mix T0=0.6,T1=0.4 --band 0.01 --benchmark T1=0.5,T2=0.5",
        "backtest --pair T0 T1 --model gaussian --window 60 --max-leverage 2 --compound",
    ],
)
def test_a_run_repeats_and_varies_from_its_folder_alone(cli, line):
    PRICES.to_csv("p.csv"), VOLUMES.to_csv("v.csv")
    Path("f.csv").write_text("date,amount\n2001-06-05,-500\n")
    Path("c.csv").write_text("ticker,cost_bps\nT0,25\n")
    files = "--prices p.csv --volumes v.csv --flows f.csv --costs c.csv"
    cli(f"{line} {files} --impact 1 --deposit 300 --workers 1 --out run")
    for name in "pvfc":
        Path(f"{name}.csv").unlink()
    cli(f"{line.split()[0]} --config run/config.toml --workers 1 --out again")
    for file in Path("run").iterdir():
        assert file.read_bytes() == Path("again", file.name).read_bytes(), file.name
    assert {"account", "asset_costs", "capacity"} <= {f.stem for f in Path("run").iterdir()}
    rows = json.loads(cli("compare run --vary impact=1,9 --workers 1 --json").stdout)["summary"]
    assert {row["run"] for row in rows} == {"impact=1", "impact=9"}


def test_an_earlier_releases_config_keeps_its_capital_constant_wherever_it_lies(cli):
    saved = pinned_0_2.FOLDER / "saved/lagged"
    shutil.copy(saved / "config.toml", "mine.toml"), shutil.copy(saved / "prices.csv", ".")
    cli("allocate --config mine.toml --out again")
    cli("allocate --config mine.toml --compound --out grown")
    old, again, grown = map(uabt.load_run, (saved, "again", "grown"))
    assert [run.config["compound"] for run in (old, again, grown)] == [False, False, True]
    pd.testing.assert_frame_equal(again.pnl, old.pnl)


def test_a_comparison_compounds_and_takes_one_benchmark_for_all():
    runs = {"mix": mixed(), "sparse": mixed(PRICES.drop(PRICES.index[5:390:9]), mix="T1")}
    own = mixed(benchmark="T1=0.2,T2=0.8").summary
    result = uabt.compare(runs, benchmark={"T1": 0.2, "T2": 0.8})
    totals = result.summary.set_axis(result.pnl.columns)["total_pnl"]
    assert totals["mix: as-given"] == pytest.approx(own["total_pnl"]["as-given"])
    assert totals[result.verdict["benchmark"]] == pytest.approx(own["total_pnl"].iloc[-1])
    assert result.manifest["bootstrap"]["tried"] == 2
    assert "T1=0.2,T2=0.8" in str(result)
    whole = uabt.compare({"mix": runs["mix"]}).summary["max_drawdown"]
    assert whole.tolist() == pytest.approx(runs["mix"].summary["max_drawdown"].tolist())
    with pytest.raises(uabt.UabtError, match="prices of SPY"):
        uabt.compare(runs, benchmark="SPY")
