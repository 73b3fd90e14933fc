import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.commands.compare import variants
from uabt.commands.rerun import Rerun
from uabt.runtime import Runtime

RELEASED = Path(__file__).parents[2] / "compatibility/format-1"
QUICK = {"model": "gaussian", "strategies": ["flat", "plug-in"], "window": 40, "workers": 1}
PAIR, PANEL = simulate.pair(260, ar=-0.25), simulate.universe(3, 330)
WEIGHTS = pd.DataFrame({"T0": 0.5, "T1": -0.2}, PANEL.index[::20])


@pytest.fixture(scope="module")
def base():
    return uabt.backtest(PAIR, **QUICK)


def with_pnl(run, pnl):
    return replace(run, tables={**run.tables, "pnl": pnl})


def test_a_run_alone_keeps_its_own_figures(base):
    found = uabt.compare([base, base])
    columns = ["annual_utility", "utility", "sharpe", "p_value", "max_drawdown", "sharpe_low"]
    np.testing.assert_allclose(found.summary[columns], base.summary[columns])
    assert found.warnings == ["backtest-1 is given twice, and counts once."]


def test_any_mix_is_judged_on_its_common_days(base):
    book = uabt.book(PANEL, weights=WEIGHTS, strategies=["as-given"], benchmark="T2")
    with pytest.raises(uabt.UabtError, match=r"0\.87 and b of 3,(.|\n)*risk_aversion=0\.87"):
        uabt.compare({"a": base, "b": book})
    found = uabt.compare({"a": base, "b": book}, risk_aversion=2)
    rows = found.summary.set_index(["run", "strategy"])
    pnl = book.pnl["as-given"][PAIR.index[41:]]
    expected = -252 * np.log(np.exp(-2 * pnl).mean()) / 2
    assert rows["annual_utility"]["b", "as-given"] == pytest.approx(expected)
    assert rows["trial"].tolist() == [True, True, True, False]
    assert found.manifest["bootstrap"]["tried"] == 2
    differences = found.tables["differences"].set_index(["setting", "run"])["value"]
    assert differences["cost_bps"].to_dict() == {"a": "0", "b": "5"}
    assert not {"lag", "max_leverage", "model"} & set(found.tables["differences"]["setting"])


def test_revised_prices_are_named(base):
    revised = PAIR.copy()
    revised.iloc[100, 1] *= 1.01
    found = uabt.compare({"a": base, "b": uabt.backtest(revised, **QUICK)})
    assert found.tables["differences"].empty
    assert found.manifest["price_differences"] == [
        "b has other closes than a for BBB on 1 day, first on 2001-05-21."
    ]


def test_a_day_that_one_run_lacks_joins_the_next(base):
    found = uabt.compare({"a": base, "b": with_pnl(base, base.pnl.drop(base.pnl.index[5]))})
    assert found.pnl["a: plug-in"].iloc[5] == pytest.approx(base.pnl["plug-in"].iloc[5:7].sum())
    assert found.pnl["a: plug-in"].sum() == pytest.approx(base.pnl["plug-in"].sum())


def test_what_cannot_be_compared_is_refused(base):
    weekly = uabt.backtest(PAIR[::5], **QUICK | {"window": 20})
    for runs, message in [
        ([base, weekly], "252 periods a year and backtest-2 has 52"),
        ([base, with_pnl(base, base.pnl[:29])], "29 days in common"),
        ([base, RELEASED / "scan"], "scan is a scan run"),
        ([RELEASED / "gaussian"], "a study has no daily P&L"),
        (base.pnl, "not DataFrame"),
        ([], "no run to compare"),
    ]:
        with pytest.raises(uabt.UabtError, match=message):
            uabt.compare(runs)


def test_a_run_that_saw_the_future_supplies_no_winner():
    peek = np.sign(PANEL.pct_change().shift(-1)).dropna() / 10
    terms = {"strategies": ["as-given"], "workers": 1}
    runs = {name: uabt.book(PANEL, weights=w, **terms) for name, w in (("a", peek), ("b", WEIGHTS))}
    verdict = uabt.compare(runs).verdict
    assert (verdict["beats_flat"], verdict["leader"]) == (False, "b: as-given")
    assert "a can supply no winner, because of look-ahead." in verdict["text"]


def test_released_runs_compare_and_vary():
    saved = uabt.load_run(RELEASED / "backtest")
    found = uabt.compare([RELEASED / "backtest", RELEASED / "sweep-alpha"])
    assert found.pnl["backtest: plug-in"].tolist() == saved.pnl["plug-in"].tolist()
    grid = uabt.compare(RELEASED / "backtest", vary={"cost_bps": [1]}, workers=1)
    np.testing.assert_allclose(grid.pnl["cost_bps=1: plug-in"], saved.pnl["plug-in"], atol=1e-7)


def test_a_grid_is_the_runs_made_one_by_one(base):
    found = uabt.compare(base, vary={"window": [30, 60, 60.0], "cost-bps": 2}, workers=1)
    runs = {
        f"window={n} cost_bps=2": uabt.backtest(PAIR, **QUICK | {"window": n}, cost_bps=2)
        for n in (30, 60)
    }
    expected = uabt.compare({"backtest-1": base, **runs})
    pd.testing.assert_frame_equal(found.summary, expected.summary)
    assert found.pnl.index[0] == PAIR.index[61]


class Reversal:
    def __init__(self, share=0.1):
        self.share = share

    def forecast(self, window):
        return uabt.Forecast(-self.share * window[-1], window.var())


def test_a_run_that_its_settings_do_not_repeat_stays_in_its_grid():
    run = uabt.backtest(PAIR, **QUICK | {"model": Reversal(0.2)})
    grid = uabt.compare(run, vary={"model": [Reversal(0.1), Reversal(0.4)]})
    assert list(grid.tables["runs"]["run"]) == ["backtest-1", "model=Reversal", "model=Reversal #2"]
    np.testing.assert_allclose(grid.pnl["model=Reversal #2: plug-in"], 2 * run.pnl["plug-in"])


@pytest.mark.slow
def test_workers_change_no_result(base):
    one, two = (uabt.compare(base, vary={"window": [30, 40, 60]}, workers=n) for n in (1, 2))
    assert one.manifest == two.manifest
    pd.testing.assert_frame_equal(one.summary, two.summary, check_exact=True)
    assert list(one.tables["runs"]["run"]) == ["window=30", "window=40", "window=60"]


def test_a_rerun_takes_the_saved_tables(base, tmp_path):
    rates = pd.Series([0.02, 0.05], PANEL.index[[0, 100]])
    shared = {"cash_rate": rates, "universe": PANEL[:1] * [1, 1, 0] > 0, "workers": 1}
    base.forecasts[["mean", "variance"]].to_csv(tmp_path / "own.csv")
    runs = [
        uabt.book(
            PANEL, weights=WEIGHTS, scores={"s": PANEL[::30]}, strategies="as-given", **shared
        ),
        uabt.allocate(PANEL, strategies="plug-in", benchmark="T2", **shared),
        uabt.backtest(PAIR, forecasts=str(tmp_path / "own.csv"), window=40, strategies="plug-in"),
    ]
    (tmp_path / "own.csv").unlink()
    for run in runs:
        assert run.pnl.any(axis=None)
        for source in (run, uabt.load_run(run.save(tmp_path / run.command))):
            pd.testing.assert_frame_equal(Rerun.of(source).run(Runtime(1)).pnl, run.pnl)


def test_a_grid_says_what_the_snapshot_lacks():
    cut = uabt.backtest(PAIR, start=PAIR.index[100], end=PAIR.index[200], **QUICK)
    found = uabt.compare(cut, vary={"window": [60], "end": ["2002-01-01"]}, workers=1)
    assert found.pnl.index[0] == PAIR.index[120]
    assert "The saved prices end on 2001-10-08" in found.warnings[0]
    assert (
        "ends only on 2001-06-18, since the saved prices begin on 2001-03-23" in found.warnings[1]
    )


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"window": [50, 5]}, "window=5: window should be greater than or equal to 20"),
        ({"window": [50, 5000]}, "window=5000: Too few days"),
        ({"windw": [50]}, "did you mean window"),
        ({"window": []}, "no values"),
        ({"prices": ["a.csv"]}, "reads only what its run saved"),
        ({"pair": [("AAA", "BBB"), ("AAA", "CCC")]}, "pair=AAA,CCC: .* CCC"),
        ({"model": ["gaussian", "no.such:Model"]}, "cannot be loaded"),
        ({"risk_aversion": [1, 2]}, "different scales"),
        ({"seed": range(11), "lag": range(10)}, "110 variants, and the limit is 100"),
    ],
)
def test_every_variant_is_checked_before_any_work(base, monkeypatch, vary, message):
    monkeypatch.setattr(variants, "_run", lambda *_: pytest.fail("a variant ran"))
    with pytest.raises(uabt.UabtError, match=message):
        uabt.compare(base, vary=vary, workers=1)


def test_the_command_saves_a_run_like_any_other(cli, base):
    base.save("first")
    shown = cli(
        "compare first --vary window=30,60 --trials 2 --workers 1 --out grid --explain"
    ).stdout
    assert max(map(len, shown.splitlines())) <= 80
    assert "window differs: 40; 30; 60." in shown
    saved = uabt.load_run("grid")
    assert saved.verdict["text"].split() == shown.partition("Verdict:")[2].split("Try")[0].split()
    assert saved.manifest["bootstrap"]["tried"] == 5
    done = cli("compare first --json --quiet")
    assert json.loads(done.stdout)["summary"][1]["sharpe"] == base.summary["sharpe"]["plug-in"]
    assert not done.stderr
    assert cli("report grid --format csv").stdout.startswith("run,strategy,annual_utility,")
    assert "lacks a setting or a value" in cli("compare first --vary window", code=2).stderr
    assert "is a compare run" in cli("compare first grid", code=2).stderr


def test_names_stay_text(cli, base):
    name = "=<img src=x onerror=alert(1)>[red]\x1b[2J" + "long" * 20
    found = uabt.compare({name: base, "007": with_pnl(base, base.pnl * 0.5)})
    assert set(uabt.load_run(found.save("both")).summary["run"]) == {name, "007"}
    assert "\n'=<img" in cli("report both --format csv").stdout
    cli("report both")
    assert "<img src=x" not in Path("both/report.html").read_text(encoding="utf-8")
    base.save("[red]\x1b[2J" + "long" * 20)
    shown = cli("compare", "[red]\x1b[2J" + "long" * 20).stdout
    assert "[red]\\x1b[2J" in shown
    assert max(map(len, shown.splitlines())) <= 80
