import json
from pathlib import Path

import pandas as pd
import pytest

from tests.screens import widest

PAIR = "--pair AAA BBB --prices pair.csv --models 100"


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_backtest_prints_a_table_and_saves_a_run(cli):
    result = cli(f"backtest {PAIR}")
    assert "AAA / BBB, 2001-07-31 to 2001-12-28, 109 days" in result.stdout
    assert "kalman-entropic:100" in result.stdout
    assert "No costs" in result.stdout
    assert widest(result.stdout) <= 80
    (run,) = Path("runs").iterdir()
    assert str(run) in result.stderr
    tables = {f"{name}.csv" for name in ("prices", "forecasts", "positions", "pnl", "summary")}
    assert tables | {"manifest.json", "config.toml"} <= set(files(run))


def test_the_sample_needs_no_flag_and_is_named(cli):
    assert "bundled sample" in cli("backtest --pair pep ko --start 2022-12-01 --window 30").stdout


def test_sweep_labels_the_best_alpha_as_hindsight(cli):
    stdout = cli(f"sweep-alpha {PAIR} --alphas 0,0.15,1 --subsample-size 10,30 --explain").stdout
    assert sum(line.rstrip().endswith(" best") for line in stdout.splitlines()) == 3
    assert "The best alpha, which only hindsight can know." in stdout
    assert "subsample-cvar:0.15@10" in stdout
    assert widest(stdout) <= 80


@pytest.mark.parametrize("more", ["", "--explain"])
@pytest.mark.parametrize("command", ["backtest --capital 1e9", "sweep-alpha --alphas 0.5"])
def test_huge_figures_keep_their_names_and_digits_within_80_columns(cli, command, more):
    stdout = cli(f"{command} {PAIR} --risk-aversion 1e-5 {more}").stdout
    assert widest(stdout) <= 80
    assert "\nsubsample-mixture " in stdout
    assert "\N{HORIZONTAL ELLIPSIS}" not in stdout


def test_json_is_all_that_stdout_holds(cli):
    printed = json.loads(cli(f"backtest {PAIR} --json --strategies flat,plug-in").stdout)
    assert [row["strategy"] for row in printed["summary"]] == ["flat", "plug-in"]
    assert printed["summary"][0]["sharpe"] is None
    assert Path(printed["run"]).is_dir()


@pytest.mark.usefixtures("cache")
@pytest.mark.parametrize("engine", ["fast", pytest.param("arch", marks=pytest.mark.slow)])
def test_one_seed_gives_the_same_files_for_any_number_of_workers(cli, engine):
    cli(f"backtest {PAIR} --engine {engine} --workers 1 --out run1")
    cli(f"backtest {PAIR} --engine {engine} --workers 3 --no-cache --out run3")
    assert files("run1") == files("run3")
    cli(f"backtest {PAIR} --engine {engine} --seed 1 --out other")
    assert files("other")["positions.csv"] != files("run1")["positions.csv"]


@pytest.mark.parametrize("command", ["backtest --alpha 0.4", "sweep-alpha --alphas 0.2,0.4"])
def test_a_moved_run_repeats_from_its_snapshot(cli, command):
    cli(f"{command} {PAIR} --window 60 --start 2001-10-01 --end 2001-11-30 --out first")
    Path("pair.csv").unlink()
    Path("first").rename("moved")
    cli(f"{command.split()[0]} --config moved/config.toml --no-cache --out again")
    assert files("again") | {"manifest.json": ""} == files("moved") | {"manifest.json": ""}


def test_report_takes_the_latest_run(cli):
    cli(f"backtest {PAIR} --strategies flat")
    cli(f"backtest {PAIR} --strategies plug-in")
    assert cli("report --format csv").stdout.splitlines()[1].startswith("plug-in,")
    cli("report --out summary.csv")
    assert pd.read_csv("summary.csv")["strategy"].tolist() == ["plug-in"]


def test_report_does_not_overwrite_the_run(cli):
    cli(f"backtest {PAIR} --strategies flat --out run")
    before = files("run")
    assert "part of the run" in cli("report run --out run/pnl.csv", code=2).stderr
    assert files("run") == before


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("backtest --pair AAA BBX --prices pair.csv", 1, "no ticker BBX"),
        ("backtest --pair AAA aaa --prices pair.csv", 1, "no variance"),
        ("backtest --pair AAA BBB --prices none.csv", 1, "none.csv"),
        (f"backtest {PAIR} --window 300", 1, "Too few days"),
        (f"backtest {PAIR} --start 2030-01-01", 1, "no prices for AAA and BBB from 2030-01-01"),
        (f"backtest {PAIR} --start 2001-09-01 --end 2001-08-01", 2, "after end"),
        (f"backtest {PAIR} --start 1/2/2001", 2, "YYYY-MM-DD"),
        (f"backtest {PAIR} --alpha 1.5", 2, "--alpha should be less than or equal to 1"),
        (f"backtest {PAIR} --alpha nan", 2, "--alpha"),
        (f"sweep-alpha {PAIR} --alphas 0.1,-1", 2, "--alphas should be greater"),
        (f"backtest {PAIR} --strategies kalman-cvar:2", 2, "between 0 and 1"),
        (f"backtest {PAIR} --strategies plugin", 2, "did you mean plug-in?"),
        (f"backtest {PAIR} --strategies kalman-mixture:3", 2, "takes no level"),
        (f"backtest {PAIR} --cost-bps -1", 2, "--cost-bps should be greater than or equal to 0"),
        (f"backtest {PAIR} --borrow-bps -1", 2, "--borrow-bps should be greater"),
        (f"backtest {PAIR} --lag -1", 2, "--lag should be greater"),
        (f"backtest {PAIR} --capital -1", 2, "--capital should be greater than 0"),
        (f"backtest {PAIR} --max-leverage 0", 2, "--max-leverage should be greater than 0"),
        (f"backtest {PAIR} --hedge-ratio ols", 2, "or rolling"),
        (f"backtest {PAIR} --model gjr --strategies kalman-cvar", 2, "GARCH parameters"),
        (f"backtest {PAIR} --engine arch --strategies refit-cvar", 2, "use --engine fast"),
        (f"backtest {PAIR} --model arima", 2, "built-in model"),
        (f"backtest {PAIR} --model no.such:Model", 2, "cannot be loaded"),
        (f"backtest {PAIR} --model gjr --forecasts pair.csv", 2, "takes the place"),
        (f"backtest {PAIR} --forecasts pair.csv", 1, "date, mean and variance"),
        (f"signal {PAIR} --holdings CCC=1", 2, "not in the pair"),
        (f"signal {PAIR} --holdings 100,200", 2, "name each ticker"),
        ("signal --pair PEP KO", 1, "offline"),
        (f"backtest {PAIR} --workers 0", 2, "workers"),
        (f"backtest {PAIR} --out .", 2, "already exists"),
        (f"backtest {PAIR} --out pair.csv/run", 1, "not a writable folder"),
        ("backtest", 2, "No pair"),
        ("report", 1, "no saved run"),
        ("report nowhere", 1, "does not exist"),
    ],
)
def test_an_error_names_cause_and_remedy_and_leaves_nothing(cli, line, code, cause):
    result = cli(line, code=code)
    assert cause in result.stderr
    assert "Hint: " in result.stderr
    assert not result.stdout
    assert [path.name for path in Path().iterdir()] == ["pair.csv"]


@pytest.mark.parametrize("ticker", ["[red]x", "<b>x", "=1+1", "../x", "a\x1b[2Jb"])
def test_a_ticker_stays_text(cli, prices, ticker):
    prices.rename(columns={"AAA": ticker}).to_csv("pair.csv")
    result = cli("backtest --prices pair.csv --strategies plug-in --pair", ticker, "BBB")
    assert ticker.replace("\x1b", r"\x1b") in result.stdout
    assert "\x1b" not in result.output
    assert len(list(Path("runs").glob("*/manifest.json"))) == 1
