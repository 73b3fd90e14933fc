"""``uabt.orders`` and ``uabt.reconcile`` give what the commands give."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.live.live_settings import OrdersSettings, ReconcileSettings

PRICES = simulate.universe(3, 60)
TODAY = f"{PRICES.index[-1]:%Y-%m-%d}"
WEIGHTS = pd.DataFrame(np.random.default_rng(0).random((60, 3)) / 3, PRICES.index, PRICES.columns)
HELD = {"T0": 10, "t1": -4.0, "OTHER": 7}


@pytest.fixture(scope="module")
def run():
    return uabt.book(PRICES[:50], weights={"mine": WEIGHTS[:50]}, strategies="as-given")


def orders(run, prices=PRICES, **options):
    return uabt.orders(run, prices, **{"weights": WEIGHTS, "today": TODAY, **options})


def test_tables_and_files_give_the_commands_orders(run, cli):
    PRICES.to_csv("p.csv")
    WEIGHTS.to_csv("w.csv")
    pd.Series(HELD, name="shares").to_csv("h.csv", index_label="ticker")
    folder = uabt.load_run(run.save("first")).save("run")
    line = f"orders run --prices p.csv --weights w.csv --holdings h.csv --today {TODAY} --json"
    printed = pd.DataFrame(json.loads(cli(line).stdout)["orders"]).set_index("ticker")
    target = (1e5 * WEIGHTS / PRICES).iloc[-1].round()
    assert printed["shares"].to_dict() == (target - [10, -4, 0]).to_dict()
    for found in (
        orders(run, holdings=HELD),
        orders(folder, "p.csv", holdings=Path("h.csv"), weights="w.csv"),
        orders("run", PRICES.rename(columns=str.lower), holdings=pd.Series(HELD)),
        orders(run, holdings=pd.read_csv("h.csv"), weights={"mine": WEIGHTS[45:]}),
    ):
        pd.testing.assert_frame_equal(found.orders, printed, check_dtype=False)
        assert found.outside == {"OTHER": 7}


def test_a_journal_of_a_run_that_was_never_saved_reconciles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = uabt.book(PRICES[:50], weights={"mine": WEIGHTS[:50]}, strategies="as-given")
    held = pd.Series(dtype=float)
    for day in PRICES.index[-3:]:
        found = orders(run, holdings=held, journal="journal", today=day, fractional=True)
        held = found.orders["target"]
    with pytest.raises(uabt.UabtError, match="was not saved"):
        uabt.reconcile("journal", PRICES, weights=WEIGHTS, today=TODAY)
    for named in (run, run.save("later")):
        days = uabt.reconcile("journal", PRICES, run=named, weights=WEIGHTS, today=TODAY).days
        earned = 1e5 * (WEIGHTS * PRICES.pct_change().shift(-1)).sum(axis=1)[-3:]
        np.testing.assert_allclose(days["live"], earned)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"prices": PRICES[:40]}, "prices"),
        ({"prices": PRICES[["T0", "T1"]]}, "T2 has no current price"),
        ({"weights": 100 * WEIGHTS}, "far beyond"),
        ({"holdings": {"T0.L": 5}}, "may be the run's T0"),
    ],
)
def test_unfit_inputs_raise_with_the_commands_code(run, options, words):
    with pytest.raises(uabt.UabtError, match=words) as caught:
        orders(run, **options)
    assert caught.value.exit_code == 3


def test_an_alias_settles_a_lookalike(run):
    same, other = (orders(run, holdings={"T0.L": 5}, alias={"T0.L": t}) for t in ("T0", None))
    assert (same.orders["held"]["T0"], other.outside) == (5, {"T0.L": 5})


@pytest.mark.parametrize("held", [{"T0": np.nan}, {"T0": "5"}, {"T0": True}, [5], PRICES])
def test_holdings_that_are_no_shares_are_refused(run, held):
    with pytest.raises(uabt.UsageError, match="holdings"):
        orders(run, holdings=held)


@pytest.mark.parametrize(
    ("options", "settings", "own"),
    [
        (uabt.OrdersOptions, OrdersSettings, {"holdings", "journal"}),
        (uabt.ReconcileOptions, ReconcileSettings, {"run"}),
    ],
)
def test_the_keywords_are_the_settings(options, settings, own):
    others = {"workers", "cache", "prices", "returns", "returns_unit"}
    assert set(options.__annotations__) ^ set(settings.model_fields) == own | others
