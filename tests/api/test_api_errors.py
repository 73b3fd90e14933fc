"""Through Python an error names keywords, and on the command line flags."""

import ast
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from uabt.errors import UsageError

RUN = Path(__file__).parents[1] / "compatibility/format-1/backtest"


@pytest.mark.parametrize(
    ("function", "options", "ending"),
    [
        (
            uabt.backtest,
            {"cost_bps": -1},
            "cost_bps: Basis points paid on each dollar traded; 1 is 0.01%.",
        ),
        (uabt.backtest, {"model": "gjr", "strategies": "kalman-cvar"}, 'use model="garch", or'),
        (uabt.sweep_alpha, {"window": 9000}, "a later end or a smaller window."),
        (uabt.next_position, {"holdings": {"X": 1}}, "holdings names X"),
        (uabt.scan_pairs, {"screen_level": 0.1}, "screen_level needs a screen."),
    ],
)
def test_every_function_names_keywords(prices, function, options, ending):
    with pytest.raises(uabt.UabtError, match=re.escape(ending)) as raised:
        function(prices, **options)
    assert "--" not in f"{raised.value} {raised.value.args}"


def test_saving_names_its_argument_and_the_command_its_flag(cli):
    with pytest.raises(UsageError, match=r"pair\.csv already exists") as raised:
        uabt.load_run(RUN).save("pair.csv")
    assert raised.value.hint == "pass a new folder to out."
    line = "backtest --pair AAA BBB --prices pair.csv --strategies flat --model gaussian"
    assert "pass --out with" in cli(line, "--out", "x" * 200 + "/" + "x" * 300, code=1).stderr


def test_the_users_own_text_stays(cli):
    with pytest.raises(uabt.UabtError) as raised:
        uabt.load_prices(prices=Path("old --end of/--start 2.csv"))
    assert raised.value.message == "There is no file or folder old --end of/--start 2.csv."
    assert raised.value.hint == "check the path in prices."
    Path("my pair.csv").touch()
    with pytest.raises(UsageError, match=r'pass it as prices="my pair\.csv"$'):
        uabt.load_prices("my pair.csv")
    Path("run").mkdir()
    Path("run/unfinished.log").touch()
    with pytest.raises(uabt.UabtError, match=r"uabt scan --resume run$"):
        uabt.load_run("run")


def test_no_text_under_the_api_spells_a_flag_itself():
    """Only a shell command may. Elsewhere ``say`` keeps the option as data."""
    files = [p for p in Path(uabt.__file__).parent.rglob("*.py") if "cli" not in p.parts[-2:]]
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_bytes()))]
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    texts = [str(n.value) for n in nodes if isinstance(n, ast.Constant) and id(n) not in docstrings]
    assert [
        text for text in texts if re.search(r"(^| )--[a-z]", text) and "uabt " not in text
    ] == []


@pytest.mark.parametrize("missing", [pd.NaT, np.datetime64("NaT", "D"), np.nan])
@pytest.mark.parametrize("key", ["start", "end", "split"])
def test_a_missing_date_is_refused(prices, key, missing):
    with pytest.raises(UsageError, match=f"^{key} should be a date"):
        uabt.scan_pairs(prices, **{key: missing})


def test_a_warning_points_at_the_callers_line(cli, prices):
    prices.drop(prices.index[5:20]).to_csv("gap.csv")
    with pytest.warns(UserWarning, match="gap") as warned:
        uabt.load_prices(prices="gap.csv", start=np.datetime64("2001-01-02", "ns"))
    assert {warning.filename for warning in warned} == {__file__}
