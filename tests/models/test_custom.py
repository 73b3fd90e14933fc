import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt

PAIR = "--pair AAA BBB --prices pair.csv"


class LastMonth:
    def forecast(self, window):
        answer = uabt.Forecast(window[-21:].mean(), window.var())
        window[:] = 0
        return answer


def test_a_forecaster_sees_its_own_copy_of_the_past(prices):
    result = uabt.backtest(prices, model=LastMonth(), strategies="plug-in")
    spread = prices.pct_change() @ [1, -1]
    expected = spread.rolling(21).mean() / (0.87 * spread.rolling(150).var(ddof=0))
    np.testing.assert_allclose(result.positions["plug-in"], expected.shift().dropna())
    assert result.config["model"].endswith(":LastMonth")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: uabt.Forecast(np.nan, 1), "mean of nan"),
        (lambda: uabt.Forecast(0, -1), "variance of -1"),
        (lambda: 0.5, "must return uabt.Forecast"),
    ],
)
def test_a_faulty_forecaster_stops_the_run_with_the_date(prices, fault, cause):
    class Faulty:
        calls = 0

        def forecast(self, window):
            self.calls += 1
            return fault() if self.calls == 3 else uabt.Forecast(0, 1)

    with pytest.raises(uabt.UabtError, match=cause) as error:
        uabt.backtest(prices, model=Faulty)
    assert "2001-08-02" in error.value.message


def test_a_module_in_the_current_folder_loads_to_run_but_never_to_report(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("my_model.py").write_text(f"from {__name__} import LastMonth as Mine\n")
    cli(f"backtest {PAIR} --model my_model:Mine --out run")
    del sys.modules["my_model"]
    cli("report run")
    assert "my_model" not in sys.modules


def test_a_runs_own_forecasts_give_its_positions_and_repeat_from_the_snapshot(cli):
    strategies = "--strategies plug-in,subsample-cvar:0.5,calibrated"
    cli(f"backtest {PAIR} {strategies} --out fitted")
    cli(f"backtest {PAIR} {strategies} --forecasts fitted/forecasts.csv --out given")
    Path("fitted").rename("gone")
    cli("backtest --config given/config.toml --out again")
    assert len({Path(run, "pnl.csv").read_bytes() for run in ("gone", "given", "again")}) == 1


@pytest.fixture
def table(prices):
    return pd.DataFrame({"Variance": 1e-4, "Mean": -1e-4}, prices.index[200:230])


def test_the_run_covers_the_files_days_and_the_signal_takes_the_next_row(prices, table, tmp_path):
    table.to_csv(tmp_path / "f.csv", sep=";", decimal=",")
    options = {"forecasts": tmp_path / "f.csv", "strategies": "plug-in", "risk_aversion": 1}
    positions = uabt.backtest(prices, **options).positions["plug-in"]
    assert positions.to_dict() == dict.fromkeys(table.index, -1)
    assert uabt.next_position(prices[:229], **options).positions.item() == -1
    with pytest.raises(uabt.UabtError, match="no forecast for 2001-11-19"):
        uabt.next_position(prices[:230], **options)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda t: t.drop(t.index[5]), "no forecast for 2001-10-15"),
        (lambda t: t.assign(Mean=t["Mean"].mask(t.index == t.index[5])), "nan .* for 2001-10-15"),
        (lambda t: -t, "variance of -0.0001 for 2001-10-08"),
    ],
)
def test_a_faulty_file_stops_the_run_with_the_date(prices, table, tmp_path, damage, cause):
    damage(table).to_csv(tmp_path / "f.csv")
    with pytest.raises(uabt.UabtError, match=cause):
        uabt.backtest(prices, forecasts=tmp_path / "f.csv")


def test_forecasts_that_know_the_answer_are_called_out(prices, table, tmp_path):
    table.assign(Mean=(prices.pct_change() @ [1, -1]) / 100).to_csv(tmp_path / "f.csv")
    assert "look-ahead" in uabt.backtest(prices, forecasts=tmp_path / "f.csv").warnings[0]
