import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import records, simulate
from tests.screens import next_command, unwrapped
from uabt.analysis.prospects import Record, SharpeRatio
from uabt.views import VIEWS

GOOD = records.monthly(1.2)


def row(*args, **options):
    return uabt.judge(*args, workers=1, **options).summary.iloc[0]


def answer(result):
    return VIEWS["judge"].page(result).answer


def noise(count, seed):
    values = np.random.default_rng(seed).normal(0, 0.03, (len(GOOD), count))
    return pd.DataFrame(values, GOOD.index).add_prefix("v")


def test_a_good_record_is_real_and_sized_far_below_kelly():
    result = uabt.judge(GOOD)
    found, record = result.summary.loc["fund"], Record(GOOD.to_numpy(), 12)
    expected = SharpeRatio.after(0.12 / record.volatility, 10, 0.25)
    assert (found["sharpe"], found["kelly"]) == pytest.approx((1.2, 12))
    assert found["expected_sharpe"] == pytest.approx(expected.mean)
    assert (
        found["expected_sharpe_low"]
        < found["expected_sharpe"]
        < 1.2
        < found["expected_sharpe_high"]
    )
    assert 0.5 < found["size"] < 2
    assert (result.verdict["recommended"], result.verdict["has_edge"]) == ("fund", True)
    pd.testing.assert_frame_equal(result.pnl, GOOD.to_frame(), check_freq=False)
    said = answer(result)
    assert said.decision.endswith(f"bet {found['size']:.2g} times the size of fund.")
    assert "would bet 12 times" in said.points["Size"]
    assert f"is real is {min(found['chance_of_edge'], 0.99):.0%}" in said.points["Edge"]


def test_the_size_of_a_record_changes_neither_its_test_nor_the_bet():
    small, large = (row(GOOD * scale, max_leverage="none") for scale in (1, 4))
    assert (small["p_value"], small["size"]) == pytest.approx((large["p_value"], 4 * large["size"]))


@pytest.mark.parametrize(
    ("options", "column", "moves"),
    [
        ({"trials": 500}, "p_value", "up"),
        ({"trials": 1}, "expected_sharpe", "down"),
        ({"prior_sharpe": 1}, "expected_sharpe", "up"),
        ({"risk_aversion": 6}, "size", "down"),
        ({"alpha": 1}, "size", "up"),
        ({"max_leverage": 0.1}, "size", "down"),
        ({"cash_rate": 0.03}, "sharpe", "down"),
        ({"capital": 5}, "final_value", "down"),
    ],
)
def test_each_setting_moves_its_figure(options, column, moves):
    usual, changed = row(GOOD)[column], row(GOOD, **options)[column]
    assert changed > usual if moves == "up" else changed < usual


def test_the_seed_moves_only_the_test():
    one, two = (row(records.monthly(0.4), seed=seed) for seed in (0, 1))
    assert one["p_value"] != two["p_value"]
    assert one.drop("p_value").equals(two.drop("p_value"))


def test_cash_earns_as_in_the_ledger_also_across_a_gap():
    table = pd.DataFrame({"a": GOOD, "b": GOOD.mask(GOOD.index.month == 2)})[:4]
    rates = pd.Series([0.036, 0.072], pd.to_datetime(["1999-01-01", "2000-03-31"]))
    earned = table - uabt.judge(table, cash_rate=rates).pnl
    np.testing.assert_allclose(earned["a"], [0.0031, 0.0029, 0.0031, 0.006])
    np.testing.assert_allclose(earned["b"], [0.0031, np.nan, 0.006, 0.006])


def test_the_best_of_many_variants_is_luck_though_it_passes_alone():
    variants = noise(200, 0)
    result = uabt.judge(variants, workers=1)
    best = result.verdict["leader"]
    assert uabt.judge(variants[best]).verdict["beats_flat"]
    assert (result.verdict["recommended"], result.verdict["has_edge"]) == ("flat", False)
    assert result.config["prior_sharpe"] == 0
    assert f"Do not trade {best}, the best of 200," in answer(result).decision
    assert re.search(r"\d+ (year|month)s? if it keeps", answer(result).points["To settle"])
    planted = uabt.judge(variants.assign(real=records.monthly(2), copy=variants["v0"]), workers=1)
    assert (planted.verdict["recommended"], planted.manifest["bootstrap"]["tried"]) == ("real", 201)
    named = uabt.judge(variants, recommend="v7", workers=1)
    assert " v7" in answer(named).decision


@pytest.mark.slow
def test_on_noise_an_edge_is_seldom_claimed():
    claims = [uabt.judge(noise(3, seed), workers=1).verdict["has_edge"] for seed in range(100)]
    assert sum(claims) <= 7


def test_each_record_is_judged_on_its_own_dates():
    late, days = records.monthly(1, 4, start="2006-01-31"), records.daily(1, 2, seed=3)
    result = uabt.judge({"long": GOOD, "late": late, "daily": days}, prior_sharpe=0.25)
    assert result.summary["sharpe"].tolist() == pytest.approx([1.2, 1, 1])
    assert result.summary["size"]["late"] == pytest.approx(row(late)["size"])
    assert "its own dates" in result.warnings[-1]


@pytest.mark.parametrize(
    ("record", "opening"),
    [
        (GOOD[:1], "There is nothing to judge"),
        (GOOD * 0, "There is nothing to judge"),
        (GOOD * 0 + 0.01, "There is nothing to judge"),
        (GOOD[:2], "Too short to tell"),
        (GOOD.abs().where(GOOD.index.month == 1, 0), "Too short to tell"),
        (-GOOD, "Do not trade fund: it did no better"),
        (GOOD.mask(GOOD.index == GOOD.index[-1], -1), "Do not trade fund at this size"),
        (records.monthly(4, 4), "Take care"),
    ],
)
def test_an_odd_record_is_still_shown(record, opening, tmp_path):
    result = uabt.judge(record)
    assert answer(result).decision.startswith(opening)
    assert not re.search(r"\bnan\b", str(result))
    uabt.load_run(result.save(tmp_path / "run")).report(tmp_path / "page.html")


def test_the_command_says_how_it_read_repeats_and_leads_to_the_outlook(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    (50_000 * GOOD).rename("P&L").to_csv("mine.csv")
    noise(1, 0).set_axis(["=1+1"], axis=1).to_csv("other.csv")
    assert "--capital" in cli("judge mine.csv", code=1).stderr
    printed = cli("judge mine.csv other.csv --capital 50000 --cash-rate 0.01 --out run")
    assert len(printed.output.splitlines()) <= 35
    assert "mine.csv, column P&L, holds P&L in money, on a capital of 50,000" in unwrapped(
        printed.stdout
    )
    first = uabt.load_run("run")
    assert first.summary["final_value"]["mine"] == pytest.approx(50_000 * (1 + GOOD.sum()))
    assert "'=1+1" in Path("run/pnl.csv").read_text()
    cli("judge --config run/config.toml --out again")
    pd.testing.assert_frame_equal(uabt.load_run("again").summary, first.summary)
    ahead = json.loads(cli("", *next_command(printed.stdout), "--json").stdout)
    assert ahead["command"] == "outlook"


def test_the_flags_of_the_reader_reach_it(cli):
    lines = [f"x;{day:%m/%d/%Y};1;{100 * gain:.4f}".replace(".", ",") for day, gain in GOOD.items()]
    Path("f.csv").write_text("\n".join(["note;wann;a;ü", *lines]), encoding="cp850")
    flags = "--date-column wann --date-order mdy --decimal comma --encoding cp850 --price-column ü"
    cli(f"judge f.csv {flags} --kind returns --returns-unit percent --out run")
    np.testing.assert_allclose(uabt.load_run("run").pnl["ü"], GOOD, atol=1e-6)


def test_compare_takes_a_judged_run_beside_one_that_trades():
    prices = simulate.universe(2, 500)
    record = records.daily(3, 2, start="2001-01-02")
    runs = {"mine": uabt.judge(record, trials=4), "mix": uabt.book(prices, mix="T0=1")}
    result = uabt.compare(runs, benchmark="T1", workers=1)
    assert result.verdict["recommended"] == "mine: fund"
    assert result.manifest["bootstrap"]["tried"] == 6
    assert "mine: fund" in str(result)
    with pytest.raises(uabt.UsageError, match="no settings to vary"):
        uabt.compare(runs["mine"], vary={"alpha": [0.2]})


@pytest.mark.slow
def test_too_many_records_are_refused():
    with pytest.raises(uabt.UsageError, match="10,001 records, and the limit is 10,000"):
        uabt.judge(noise(10_001, 0)[:3])


@pytest.mark.parametrize("given", [[], [0.1, 0.2], np.zeros(5), pd.Series([0.1, 0.2])])
def test_what_is_no_record_is_refused(given):
    with pytest.raises(uabt.UabtError):
        uabt.judge(given)
