"""The flags that find and read prices reach the reader, whichever command is given them."""

import json

import numpy as np
import pandas as pd
import pytest

import uabt
from tests.wiring.market import PRICES

CLOSES = (10 * PRICES[["T0", "T1"]]).round(3).iloc[:290]
TODAY = f"--today {CLOSES.index[-1]:%Y-%m-%d}"
METHOD = "--model gaussian --window 30 --models 10 --workers 1"
# Each is completed by two tickers.
RUNS = {
    "allocate": "allocate --strategies equal --out run",
    "book": "book --signals long --strategies as-given --out run",
    "backtest": f"backtest {METHOD} --strategies plug-in --out run --pair",
    "sweep-alpha": f"sweep-alpha {METHOD} --alphas 0.5 --out run --pair",
    "scan": f"scan {METHOD} --strategies plug-in --out run",
    "portfolio": "portfolio --window 289 --alphas 0.001 --memory 2 --steps 1 --out run",
}
COMMANDS = [pytest.param(c, marks=[pytest.mark.slow] if c == "portfolio" else []) for c in RUNS]
SIGNAL = f"signal {METHOD} --strategies plug-in --json --pair"
AWKWARD = (
    "--prices awkward.xlsx --sheet mine --date-column settled --ticker-column code"
    " --price-column mid --decimal comma --date-order ymd"
)


@pytest.fixture
def awkward(cli):
    """A workbook in which the usual choice of sheet, column or spelling is the wrong one."""
    rows = CLOSES.rename_axis(columns="code").stack().rename("mid").reset_index()
    table = pd.DataFrame(
        {
            "date": (rows["date"] - pd.Timedelta(weeks=1)).dt.strftime("%y/%m/%d"),
            "ticker": "X" + rows["code"],
            "close": (2 * rows["mid"]).round(),
            "settled": rows["date"].dt.strftime("%y/%m/%d"),
            "code": rows["code"],
            "mid": rows["mid"].map("{:.3f}".format).str.replace(".", ","),
        }
    )
    with pd.ExcelWriter("awkward.xlsx") as workbook:
        table[:20].to_excel(workbook, sheet_name="other", index=False)
        table.to_excel(workbook, sheet_name="mine", index=False)


@pytest.mark.usefixtures("awkward")
@pytest.mark.parametrize("command", COMMANDS)
def test_a_run_reads_an_awkward_file_as_it_is_told(cli, command):
    cli(f"{RUNS[command]} T0 T1 {AWKWARD}")
    assert uabt.load_run("run").prices.to_dict() == CLOSES.to_dict()


@pytest.mark.usefixtures("awkward")
def test_prices_and_signal_read_an_awkward_file_as_they_are_told(cli):
    cli(f"prices T0 T1 {AWKWARD} --out clean.csv")
    assert pd.read_csv("clean.csv", index_col=0, parse_dates=True).to_dict() == CLOSES.to_dict()
    told, clean = (cli(f"{SIGNAL} T0 T1 {flags}") for flags in (AWKWARD, "--prices clean.csv"))
    for key in ("as_of", "orders"):
        assert json.loads(told.stdout)[key] == json.loads(clean.stdout)[key]


@pytest.mark.usefixtures("awkward")
def test_orders_and_reconcile_read_an_awkward_file_as_they_are_told(cli):
    uabt.allocate(CLOSES[:-5], strategies="equal", workers=1).save("run")
    printed = json.loads(cli(f"orders run {AWKWARD} {TODAY} --journal journal --json").stdout)
    assert [order["price"] for order in printed["orders"]] == CLOSES.iloc[-1].tolist()
    found = json.loads(cli(f"reconcile journal {AWKWARD} {TODAY} --json").stdout)
    bought = sum(order["value"] for order in printed["orders"])
    assert found["days"][0]["live_position"] == pytest.approx(bought)


@pytest.mark.parametrize("command", COMMANDS)
def test_returns_are_read_in_the_unit_that_is_given(cli, command):
    """These would pass for decimals."""
    percent = CLOSES.pct_change().dropna()
    percent.to_csv("returns.csv")
    cli(f"{RUNS[command]} T0 T1 --returns returns.csv --returns-unit percent")
    read = uabt.load_run("run").prices.pct_change().iloc[-200:]
    np.testing.assert_allclose(read, percent.iloc[-200:] / 100, atol=1e-12)


def test_returns_of_a_hundredth_the_size_give_a_signal_a_hundred_times_the_dollars(cli):
    CLOSES.pct_change().dropna().to_csv("returns.csv")

    def dollars(unit):
        printed = cli(f"{SIGNAL} T0 T1 --returns returns.csv --returns-unit {unit}").stdout
        return json.loads(printed)["orders"]["plug-in"]["T0"]["dollars"]

    assert dollars("percent") / dollars("decimal") == pytest.approx(100)


@pytest.mark.parametrize(
    "line",
    [
        pytest.param(line, marks=pytest.mark.slow if line.startswith("portfolio") else ())
        for line in (*RUNS.values(), SIGNAL, "prices")
    ],
    ids=lambda line: line.split()[0],
)
def test_a_run_that_is_offline_asks_neither_yahoo_nor_the_sample(cli, server, line):
    assert "offline" in cli(f"{line} PEP KO --source yahoo --offline", code=1).output
    assert server.requests == 0


@pytest.mark.parametrize("command", COMMANDS)
def test_a_run_speaks_json_and_is_quiet_on_request(cli, command):
    CLOSES.to_csv("closes.csv")
    line = f"{RUNS[command]} T0 T1 --prices closes.csv --json"
    told, quiet = cli(line), cli(f"{line} --quiet --out other")
    assert json.loads(quiet.stdout)["summary"] == json.loads(told.stdout)["summary"]
    assert "Saved as" in told.stderr
    assert "Saved as" not in quiet.stderr


def test_prices_is_quiet_on_request(cli):
    line = "prices --prices pair.csv --out clean.csv"
    assert "Wrote" in cli(line).stderr
    assert "Wrote" not in cli(f"{line} --quiet").stderr


def test_orders_and_reconcile_ask_yahoo_nothing_when_offline(cli, server):
    uabt.allocate(CLOSES, strategies="equal", workers=1).save("run")
    cli(f"orders run --prices run/prices.csv {TODAY} --journal journal")
    for command in ("orders run", "reconcile journal"):
        assert "offline" in cli(f"{command} {TODAY} --offline", code=1).output
    assert server.requests == 0


def test_orders_and_reconcile_can_rehearse_on_the_sample(cli):
    cli(f"{RUNS['allocate']} PEP KO --start 2022-01-01 --end 2022-06-30")
    rehearsal = "--source sample --today 2022-07-06 --json"
    printed = json.loads(cli(f"orders run --journal journal {rehearsal}").stdout)
    closes = uabt.load_prices(["PEP", "KO"], source="sample").loc["2022-07-06"]
    assert [order["price"] for order in printed["orders"]] == closes.tolist()
    assert (
        json.loads(cli(f"reconcile journal {rehearsal}").stdout)["days"][0]["status"] == "ordered"
    )
