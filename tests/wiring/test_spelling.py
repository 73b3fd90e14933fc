"""The encoding and the order of dates reach every file that a command reads."""

import json
from pathlib import Path

import pandas as pd
import pytest

import uabt
from tests.wiring.market import PRICES

NAMES = ["NESTLÉ", "ØRSTED"]
CLOSES = PRICES[["T0", "T1"]].set_axis(NAMES, axis=1).iloc[:290]
# No detector guesses this code page.
MAC = "--prices p.csv --encoding mac_roman"


def save(name, text):
    Path(name).write_text(text, encoding="mac_roman")


def test_a_stated_encoding_reaches_every_file(cli):
    first, last = (f"{day:%Y-%m-%d}" for day in CLOSES.index[[0, -1]])
    save("p.csv", CLOSES.to_csv())
    save("w.csv", f"date,{','.join(NAMES)}\n{first},0.5,0.25\n{last},0.5,0.25\n")
    save("u.csv", f"date,{','.join(NAMES)}\n{first},1,0\n")
    save("pairs.csv", ",".join(NAMES))
    save("held.csv", "ticker,shares\nNESTLÉ,7\n")
    cli(f"book {MAC} --weights w.csv --universe u.csv --strategies as-given --out run")
    printed = cli(f"orders run {MAC} --weights w.csv --holdings held.csv --today {last} --json")
    orders = json.loads(printed.stdout)["orders"]
    assert [(o["ticker"], o["held"]) for o in orders if o["shares"]] == [("NESTLÉ", 7)]
    cli(f"book {MAC} --pairs pairs.csv --formation 3 --strategies as-given --out pairs")
    cli(f"scan {MAC} --pairs pairs.csv --model gaussian --window 30 --strategies plug-in --out s")


@pytest.mark.parametrize("name", ["klingon", "hex"])
def test_an_unknown_encoding_is_named(cli, name):
    assert f"no text encoding {name}" in cli(f"prices --encoding {name}", code=2).stderr


@pytest.mark.parametrize(("order", "day"), [("dmy", "2023-02-01"), ("mdy", "2023-01-02")])
def test_a_function_takes_the_spelling_of_its_tables(tmp_path, order, day):
    prices = CLOSES.set_axis(pd.bdate_range("2022-12-01", periods=len(CLOSES)))
    save(path := tmp_path / "w.csv", "date;NESTLÉ\n01/02/2023;1,250\n")
    spelling = {"date_order": order, "decimal": "comma", "encoding": "mac_roman"}
    told = uabt.book(prices, weights=path, strategies="as-given", **spelling)
    plain = pd.DataFrame({"NESTLÉ": 1.25}, pd.to_datetime([day]))
    assert told.pnl.equals(uabt.book(prices, weights=plain, strategies="as-given").pnl)
