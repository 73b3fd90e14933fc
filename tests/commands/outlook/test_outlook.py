import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import records, simulate
from tests.wiring import market
from uabt.commands.outlook.journal_returns import journal_returns

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GOOD, DAYS = records.monthly(1.2), records.daily(1.2)
JUDGED = uabt.judge(GOOD)


def last(source=JUDGED, **options):
    return uabt.outlook(source, **options).summary.iloc[-1]


def test_doubt_about_the_model_widens_the_range_and_lowers_it():
    result = uabt.outlook(GOOD)
    own, plain = result.summary, result.tables["plain_summary"]
    assert (own.index.name, list(own.index)) == ("years", [1, 2, 3, 4, 5])
    assert (own.filter(like="return").diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
    assert (own["drawdown_95"] < own["drawdown_50"]).all()
    lower = ["return_05", "return_50", "drawdown_95"]
    assert (own[lower] < plain[lower]).all(axis=None)
    paths, start = result.tables["paths"], 100_000 * (1 + GOOD).prod()
    assert paths.loc[0].tolist() == pytest.approx([start] * 5)
    np.testing.assert_allclose(paths.loc[60] / start - 1, own.loc[5].filter(like="return"))
    names = [trace.name for trace in result.plot().data]
    assert {"middle", "plain resampling, 5%"} <= set(names)


def test_the_same_seed_gives_the_same_result():
    assert last(DAYS, seed=3).equals(last(DAYS, seed=3, workers=1))
    assert not last(DAYS, seed=3).equals(last(DAYS, seed=4))


def test_at_no_size_it_is_a_savings_account():
    result = uabt.outlook(
        JUDGED, size=0, years=2, capital=1000, deposit=100, cash_rate=0.06, goal=3500
    )
    growth = 1 + 0.06 * 365.25 / 360 / 12
    saved = 1000 * growth**24 + 100 * (growth**24 - 1) / (growth - 1)
    assert result.tables["paths"].loc[24].tolist() == pytest.approx([saved] * 5)
    assert result.summary["chance_of_goal"].tolist() == [0, 1]
    assert result.summary["return_50"][2] == pytest.approx(growth**24 - 1)
    spent = uabt.outlook(JUDGED, size=0, years=3, capital=1000, deposit=-50).summary
    assert spent["chance_of_ruin"].tolist() == [0, 1, 1]
    assert "chance_of_ruin" not in result.summary


def test_the_size_for_a_loss_gives_that_fall():
    size = uabt.outlook(JUDGED, max_loss="20%", size=3).verdict["size_for_max_loss"]
    assert -0.2 <= last(size=size)["drawdown_95"] < -0.197


def test_a_judged_run_brings_its_prior():
    picked = uabt.judge(GOOD, trials=5)
    assert last(picked).equals(last(prior_sharpe=0))
    assert last(picked)["return_50"] < last()["return_50"]


def test_an_account_goes_on_as_it_ended_and_its_page_has_the_same_fan():
    run = uabt.allocate(market.PRICES, strategies="min-variance,equal", deposit=200, cash_rate=0.02)
    result = uabt.outlook(run)
    expected = {"strategy": "min-variance", "deposit": 200, "cash_rate": 0.02}
    assert expected.items() <= result.config.items()
    assert result.tables["paths"]["value_50"][0] == run.summary["final_value"]["min-variance"]
    for own, shown in zip(result.plot().data, run.plot("Outlook").data, strict=True):
        assert own.y == shown.y
    assert "Under 3" in result.warnings[0]
    assert not last(run, strategy="equal").equals(result.summary.iloc[-1])


def test_a_run_that_recommends_flat_is_looked_at_with_a_warning():
    run = uabt.backtest(
        simulate.pair(300, ar=0), model="gaussian", strategies="flat,plug-in", max_leverage=1
    )
    for source in (run, uabt.compare([run])):
        assert "recommends flat" in uabt.outlook(source).warnings[0]


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (JUDGED, {"years": 101}, "years should be less than or equal to 100"),
        (JUDGED, {"max_loss": 20}, "max_loss should be less than 1"),
        (JUDGED, {"strategy": "fnd"}, "did you mean fund"),
        (JUDGED, {"live": GOOD[-5:]}, "none after the record"),
        (JUDGED, {"live": pd.DataFrame({"a": DAYS, "b": DAYS})}, "no column fund"),
        (GOOD * 0, {}, "never vary"),
        (Path(__file__).parents[2] / "compatibility/format-1/scan", {}, "no record to look"),
    ],
)
def test_what_cannot_be_answered_is_refused(source, options, words):
    with pytest.raises(uabt.UabtError, match=words):
        uabt.outlook(source, **options)


@pytest.mark.parametrize("run", ["format-1/backtest", "release-0.2/saved/allocate"])
def test_a_run_of_an_earlier_release_has_an_outlook(run):
    assert len(uabt.outlook(Path(__file__).parents[2] / "compatibility" / run).summary) == 5


def test_live_results_as_before_ring_no_alarm_and_an_ended_edge_lowers_the_size():
    same, ended = (
        records.after(GOOD, records.monthly(s, 3, seed=2).to_numpy()) for s in (1.2, -0.1)
    )
    kept, lost = (uabt.outlook(JUDGED, live=live).verdict for live in (same, ended))
    assert (kept["alarm"], lost["alarm"]) == (False, False)
    assert lost["live_percentile"] < 0.25 < 0.5 < kept["live_percentile"]
    assert lost["size_now"] < lost["size"] == pytest.approx(JUDGED.summary["size"]["fund"])
    assert lost["size_now"] == pytest.approx(
        uabt.judge(pd.concat([GOOD, ended])).summary["size"].item()
    )


def test_an_alarm_stays_once_it_has_rung_and_is_for_the_size_that_was_held():
    live = records.after(GOOD, [0.01, -0.2, -0.2, 0.3, 0.3])
    result = uabt.outlook(JUDGED, live=live)
    assert result.verdict["alarm"]
    assert result.manifest["live"]["alarm_date"] == "2010-02-28"
    assert not uabt.outlook(JUDGED, live=live, size=5).verdict["alarm"]
    assert uabt.outlook(JUDGED, live=pd.concat([GOOD, live])).verdict == result.verdict


def test_a_daily_record_is_watched_within_a_month():
    calm, crash = (records.after(DAYS, [0.0] * 4 + [gain], "B") for gain in (0.001, -0.25))
    assert 0.35 < uabt.outlook(DAYS, live=calm).verdict["live_percentile"] < 0.65
    assert uabt.outlook(DAYS, live=crash).verdict["alarm"]
    # Monthly paths hide the falls within a month, so live ones may not count against them.
    dip = records.after(GOOD, [-0.2, 0.25] + [0.0] * 40, "B")
    assert not uabt.outlook(JUDGED, live=dip).verdict["alarm"]


@pytest.mark.slow
def test_the_command_exits_with_4_on_an_alarm_and_still_answers(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    GOOD.to_csv("fund.csv")
    records.after(GOOD, [-0.2] * 3).to_csv("bad.csv")
    records.after(GOOD, [0.01, -0.01]).to_csv("fine.csv")
    cli("judge fund.csv --out run")
    everything = "--years 30 --deposit -900 --goal 1e6 --max-loss 0.3 --live fine.csv --out all"
    assert len(cli(f"outlook run {everything}").output.splitlines()) <= 35
    assert json.loads(cli("outlook run --live bad.csv --json", code=4).stdout)["verdict"]["alarm"]
    cli("outlook fund.csv --config all/config.toml --out again")
    assert uabt.load_run("again").summary.equals(uabt.load_run("all").summary)
    assert uabt.load_run("all").tables["paths"].index[-1] == 360
    cli("report all")


@pytest.mark.parametrize("tells", [True, False], ids=["holdings", "none"])
def test_a_journal_gives_the_accounts_returns_across_a_rescaled_history(tmp_path, tells):
    prices, journal = market.PRICES[["T0", "T1"]], tmp_path / "journal"
    run = uabt.book(prices[:-8], mix="T0=0.6,T1=0.4", rebalance="daily", cost_bps=0)
    held = {}
    for back in range(8, 0, -1):
        split = 2 if back < 3 else 1
        held = {ticker: shares * (2 if back == 2 else 1) for ticker, shares in held.items()}
        known = prices[: len(prices) - back + 1] / split
        given = {"holdings": held or {"T0": 0}, "accept": ["T0", "T1"]} if tells else {}
        today = {"prices": known, "today": known.index[-1], "fractional": True, **given}
        held = uabt.orders(run, capital=1e5, journal=journal, **today).orders["target"].to_dict()
    expected = prices.pct_change()[-7:] @ [0.6, 0.4]
    np.testing.assert_allclose(journal_returns(journal).returns["live"], expected, atol=1e-9)
    result = uabt.outlook(run, live=journal)
    assert (len(result.tables["live"]), result.verdict["alarm"]) == (7, False)
    with pytest.raises(uabt.UsageError, match="follows another run"):
        uabt.outlook(JUDGED, live=journal)
