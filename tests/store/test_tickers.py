"""Tickers that a spreadsheet would run, or pandas take for numbers, stay text in a saved run."""

import csv
import json

import numpy as np
import pandas as pd
import pytest

import uabt

pytestmark = pytest.mark.slow

FORMULAS = ["@ES", "=NQ", "-CL", "+GC"]
CODES = ["0700", "7203", "0005", "1e3"]
RUNS = {
    "backtest": lambda p: uabt.backtest(p.iloc[:, :2], strategies="plug-in", benchmark="hold"),
    "basket": lambda p: uabt.backtest(p, basket=dict.fromkeys(p, 0.25), strategies="plug-in"),
    "allocate": lambda p: uabt.allocate(p, strategies="equal,plug-in", benchmark=p.columns[1]),
    "book": lambda p: uabt.book(
        p,
        weights={name: pd.DataFrame({name: 0.5}, p.index[::20]) for name in p},
        universe=p[:1] > 0,
        pairs=[tuple(p.columns[:2])],
    ),
}


def prices_of(tickers):
    returns = np.random.default_rng(0).normal(0.001, 0.01, (400, len(tickers)))
    days = pd.bdate_range("2020-01-01", periods=400)
    return pd.DataFrame(100 * np.cumprod(1 + returns, axis=0), days, tickers)


@pytest.mark.parametrize("tickers", [FORMULAS, CODES])
@pytest.mark.parametrize("kind", RUNS)
def test_every_table_opens_as_it_was_and_holds_no_formula(cli, tmp_path, kind, tickers):
    result = RUNS[kind](prices_of(tickers))
    run = result.save(tmp_path / "run")
    loaded = uabt.load_run(run)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, obj=name)
        rows = csv.reader((run / f"{name}.csv").read_text().splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith(tuple(FORMULAS))]
    assert cli(f"report {run} --out {tmp_path}/page.html").exit_code == 0
    again = cli(f"{result.command} --config {run}/config.toml --out {tmp_path}/again --workers 1")
    assert again.exit_code == 0, again.stderr
    pd.testing.assert_frame_equal(uabt.load_run(tmp_path / "again").summary, result.summary)


@pytest.mark.parametrize("tickers", [FORMULAS, CODES])
def test_a_scan_keeps_its_pairs(cli, tmp_path, tickers):
    prices_of(tickers).to_csv("prices.csv")
    (tmp_path / "pairs.csv").write_text("{},{}\n{},{}\n".format(*tickers))
    cli("scan --prices prices.csv --pairs pairs.csv --strategies plug-in --workers 1 --out run")
    cli("scan --config run/config.toml --workers 1 --out again")
    for run in map(uabt.load_run, ("run", "again")):
        assert {*run.summary["first"], *run.summary["second"]} == set(run.prices) == set(tickers)
    cli("report run --out page.html")


@pytest.mark.parametrize("tickers", [FORMULAS, CODES])
def test_an_index_is_text_though_the_manifest_does_not_say_so(tmp_path, tickers):
    path = RUNS["allocate"](prices_of(tickers)).save(tmp_path / "run") / "manifest.json"
    manifest = json.loads(path.read_text())
    manifest["tables"]["bets"]["text"].remove("bet")
    path.write_text(json.dumps(manifest))
    assert list(uabt.load_run(path.parent).tables["bets"].index) == tickers
