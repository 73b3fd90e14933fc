import errno
import json
import os

import pandas as pd
import pytest

import uabt
from tests import simulate
from uabt.store import folder


@pytest.fixture(scope="module")
def result():
    return uabt.backtest(
        simulate.pair(170, ar=-0.25).set_axis(["=1+1", 'é, "b"'], axis=1), models=50
    )


def test_a_saved_run_opens_exactly_as_it_was(result, tmp_path):
    loaded = uabt.load_run(result.save(tmp_path / "run"))
    assert loaded.manifest == result.manifest
    assert loaded.config == result.config
    assert list(loaded.tables) == list(result.tables)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_exact=True)


def test_a_ticker_is_no_formula_in_a_spreadsheet(result, tmp_path):
    text = (result.save(tmp_path / "run") / "prices.csv").read_text(encoding="utf-8")
    assert text.startswith("date,'=1+1,")


def test_a_run_never_overwrites(result, tmp_path):
    with pytest.raises(uabt.UabtError, match="already exists"):
        result.save(tmp_path)


def test_a_full_disk_leaves_nothing_behind(result, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(uabt.UabtError, match="No space left"):
        result.save(tmp_path / "run")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["pnl.csv", "summary.csv", "manifest.json", "config.toml"])
@pytest.mark.parametrize("kept", [0, 0.5, 0.97])
def test_a_truncated_file_is_named(result, tmp_path, name, kept):
    path = result.save(tmp_path / "run") / name
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(uabt.UabtError, match=f"{name} is damaged"):
        uabt.load_run(path.parent)


def test_a_changed_digit_is_noticed_but_windows_line_ends_are_no_damage(result, tmp_path):
    path = result.save(tmp_path / "run") / "pnl.csv"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert uabt.load_run(path.parent).pnl.equals(result.pnl)
    path.write_bytes(path.read_bytes().replace(b"7", b"1"))
    with pytest.raises(uabt.UabtError, match=r"pnl\.csv is damaged"):
        uabt.load_run(path.parent)


def test_a_newer_format_is_refused(result, tmp_path):
    path = result.save(tmp_path / "run") / "manifest.json"
    path.write_text(json.dumps({"format_version": folder.FORMAT_VERSION + 1}))
    with pytest.raises(uabt.UabtError, match="upgrade"):
        uabt.load_run(path.parent)


def test_no_name_leads_out_of_the_runs_folder():
    assert folder.default_folder("backtest-../../x").parent == folder.RUNS
