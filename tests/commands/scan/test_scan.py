from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.data.pair_list import read_pairs


@pytest.fixture(scope="module")
def planted():
    """Four walks, and AAA, which follows BBB with a spread that reverts."""
    return simulate.universe(4, 1500).join(simulate.pair(1500, ar=-0.4))


def scan(prices, **options):
    return uabt.scan_pairs(prices, workers=1, **options)


@pytest.mark.parametrize("split", [None, "2004-01-01"])
def test_a_planted_pair_is_found_and_noise_is_not(planted, split):
    result = scan(planted, split=split)
    summary = result.summary
    assert len(summary) == 15 * 3
    assert summary.loc[0, ["first", "second", "discovery"]].tolist() == ["AAA", "BBB", True]
    assert not summary["discovery"][~summary[["first", "second"]].eq("AAA").any(axis=1)].any()
    assert result.verdict["beats_flat"]
    assert "Survivorship" in result.warnings[-1]


@pytest.mark.parametrize("seed", range(4))
def test_independent_noise_gives_no_discovery(seed):
    assert scan(simulate.universe(6, 600, seed=seed)).verdict["discoveries"] == 0


def test_a_row_equals_the_pairs_own_backtest_whatever_the_histories():
    prices = simulate.universe(3, 420)
    prices.iloc[:60, 0] = prices.iloc[-40:, 1] = prices.iloc[300, 2] = np.nan
    options = {"strategies": "plug-in,kalman-cvar:0.5,calibrated", "cost_bps": 1, "capital": 1000}
    options |= {"start": "2001-09-01", "window": 80, "hedge_ratio": "rolling", "cost_aware": True}
    for pair, rows in scan(prices, **options).summary.groupby(["first", "second"]):
        own = uabt.backtest(prices, pair=pair, **options).summary
        common = [name for name in own if name in rows and name != "p_value"]
        assert len(common) >= 35
        scanned = rows.set_index("strategy").loc[own.index, common]
        pd.testing.assert_frame_equal(scanned, own[common], check_exact=True)


@pytest.mark.parametrize("screen", [None, "correlation", "cointegration"])
def test_nothing_after_the_split_moves_the_rank_or_the_screen(planted, screen):
    options = {"split": "2004-01-01", "screen": screen}
    options["screen_level"] = {"correlation": 0.01, "cointegration": 0.6}.get(screen)
    changed = planted.copy()
    changed["2004":] = simulate.universe(6, 1500, seed=9)["2004":].to_numpy()
    columns = ["first", "second", "strategy", "status", "utility_before", "p_value_before"]
    first, second = (scan(prices, **options).summary for prices in (planted, changed))
    pd.testing.assert_frame_equal(first[columns], second[columns], check_exact=True)
    assert first["status"].str.startswith("screened out").any() == bool(screen)
    assert not first["utility_after"].equals(second["utility_after"])


def test_the_audit_covers_the_warm_up_and_nothing_before_it():
    prices = simulate.universe(2, 500)
    prices.iloc[:20] *= 2
    prices.iloc[:350] *= 3
    findings = scan(prices, start=prices.index[400]).tables["audit"]["finding"]
    assert len(findings) == 2
    assert findings.str.contains(f"on 1 day ({prices.index[350]:%Y-%m-%d}", regex=False).all()


def test_a_failed_pair_is_a_row_with_its_reason(cli, prices):
    prices.assign(NEW=prices["AAA"][-20:] + 1, TRIPLE=3 * prices["AAA"]).to_csv("all.csv")
    Path("pairs.txt").write_text("aaa,BBB\nAAA,NEW\nAAA,TRIPLE\nAAA,NONE\nBBB,bbb\n")
    result = cli("scan --pairs pairs.txt --prices all.csv --workers 1 --out run")
    assert max(map(len, result.stdout.splitlines())) <= 80
    statuses = uabt.load_run("run").summary["status"].tolist()
    causes = ["ok", "ok", "ok", "Too few days", "no variance", "no ticker NONE", "against itself"]
    assert all(cause in status for cause, status in zip(causes, statuses, strict=True))
    cli("scan --config run/config.toml --workers 1 --out again")
    assert uabt.load_run("again").summary[:3].equals(uabt.load_run("run").summary[:3])


@pytest.mark.parametrize(
    "content",
    [
        b"PEP,KO\nXOM,BRK.B\nPEP,KO",
        b"# drinks\nPEP KO\n\nXOM   BRK.B\n",
        b"PEP/KO\r\nXOM/BRK.B\r\n",
        'My pairs\n"Ticker 1";"Ticker 2";Note\nPEP;KO;a, b\n;;\nXOM;BRK.B;\n'.encode("utf-16"),
    ],
)
def test_a_pairs_file_in_any_usual_form(tmp_path, content):
    (tmp_path / "pairs").write_bytes(content)
    assert read_pairs(tmp_path / "pairs") == [("PEP", "KO"), ("XOM", "BRK.B")]


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        ("AAA", 2, "at least two"),
        ("AAA BBB --pairs pair.csv", 2, "both say"),
        ("--pairs none.txt", 1, "none.txt"),
        ("--screen correlation", 2, "--split"),
        ("--window 900", 1, "No pair could be run"),
        ("--split 1999-01-01", 1, "no days before the split"),
        ("--model no:Such", 2, "cannot be loaded"),
        ("--resume .", 1, "not an unfinished scan"),
    ],
)
def test_errors_leave_no_run(cli, flags, code, cause):
    assert cause in cli(f"scan --prices pair.csv {flags}", code=code).stderr
    assert not list(Path().glob("runs/*"))
