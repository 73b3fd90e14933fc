import json
from pathlib import Path

import pandas as pd
import pytest

import uabt


def test_it_shows_what_was_read_and_saves_it_clean_without_repairs(cli):
    Path("a=b.txt").write_text("Datum;Schluss\n14.03.2024;0\n13.03.2024;1.234,5\n")
    result = cli("prices X=F --prices X=F=a=b.txt --out clean.csv")
    assert "a=b.txt, column Schluss" in result.stdout
    assert "zero or negative price on 1 day (2024-03-14)" in result.stdout
    assert Path("clean.csv").read_text() == "date,X=F\n2024-03-13,1234.5\n2024-03-14,0.0\n"


def test_a_folder_is_matched_by_file_name_and_a_named_file_overrules_it(cli, prices):
    Path("folder").mkdir()
    for ticker in prices:
        prices[ticker].rename("Close").to_csv(f"folder/{ticker.lower()}.us.txt")
    Path("folder/broken.csv").write_text("never opened")
    cli("prices AAA BBB --prices folder --out both.csv")
    pd.testing.assert_frame_equal(pd.read_csv("both.csv"), pd.read_csv("pair.csv"))
    shown = json.loads(cli("prices BBB --prices folder --prices BBB=pair.csv --json").stdout)
    assert shown["tickers"][0]["origin"] == "pair.csv, column BBB"


def test_without_tickers_it_lists_the_whole_source(cli):
    assert len(json.loads(cli("prices --json --start 2022-01-01").stdout)["tickers"]) == 20


def test_a_run_repeats_without_the_flags_that_its_files_needed(cli, prices):
    prices.round(3).to_csv("odd.csv", sep=";", decimal=",", float_format="%.3f")
    line = "backtest --pair AAA BBB --prices odd.csv --strategies plug-in"
    assert "--decimal" in cli(line, code=1).stderr
    cli(f"{line} --decimal , --date-order dmy --out first")
    cli("backtest --config first/config.toml --out again")
    assert Path("again/pnl.csv").read_bytes() == Path("first/pnl.csv").read_bytes()


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("prices AAA --prices pair.csv --out pair.csv", 2, "among the files being read"),
        ("prices AAA --prices pair.csv --source yahoo", 2, "two sources"),
        ("prices AAA --prices pair.csv --date-order ydm", 2, "'dmy', 'mdy' or 'ymd'"),
        ("prices AAA --prices pair.csv --start 2030-01-01", 1, "no prices"),
        ("prices X --prices X=pair.csv", 1, "several series"),
        ("prices PEPS", 1, "Did you mean PEP?"),
        ("prices PEP --end 1985-01-01", 1, "only for 1990 to 2022"),
    ],
)
def test_errors(cli, line, code, cause):
    assert cause in cli(line, code=code).stderr


def test_a_file_in_place_of_a_ticker_is_pointed_to_the_flag(cli):
    assert "--prices pair.csv" in cli("prices pair.csv", code=2).stderr
    with pytest.raises(uabt.UabtError, match="is a path, not a ticker"):
        uabt.load_prices(Path("pair.csv"))
