import json
from pathlib import Path

import pytest
import typer

from uabt.cli.main import app


@pytest.mark.parametrize("command", ["", *typer.main.get_command(app).commands])
def test_no_help_shows_a_value_beside_a_switch(cli, command):
    shown = cli(f"{command} --help").stdout
    assert "--help" in shown
    assert "bool" not in shown.lower()


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("backtest --pair PEP KO --json true", "write --json alone"),
        ("backtest --pair PEP KO --quiet 1", "write --quiet alone"),
        ("backtest --pair PEP KO --no-cache FALSE", "omit --no-cache"),
        ("allocate PEP KO --json=true", "write --json alone"),
        ("allocate PEP KO --long-only False", "write --no-long-only alone"),
        ("allocate --no-cost-aware no PEP KO", "write --cost-aware alone"),
        ("compare a b --json yes", "write --json alone"),
    ],
)
def test_a_value_after_a_switch_is_refused_with_the_right_spelling(cli, line, hint):
    said = cli(line, code=2).stderr
    assert "is a switch, and takes no value" in said
    assert hint in said


def test_a_scheduled_job_learns_of_it_in_json(cli):
    error = json.loads(cli("orders run --json true", code=2).stdout)["error"]
    assert "--json is a switch" in error["message"]


@pytest.mark.parametrize("ticker", ["TRUE", "ON", "on", "1"])
def test_a_ticker_may_follow_a_switch(cli, prices, ticker):
    prices.set_axis([ticker.upper(), "KO"], axis=1).to_csv("odd.csv")
    assert json.loads(cli(f"prices --prices odd.csv --json {ticker}").stdout)


def test_a_runs_folder_may_follow_a_switch(cli):
    Path("yes").mkdir()
    assert "switch" not in cli("compare --json yes", code=1).stderr
