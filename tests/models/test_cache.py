import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from uabt.models import fit_cache
from uabt.numerics import stamp


def fitted(line, cli, monkeypatch):
    """Whether a command line fits anything."""
    stages = []
    monkeypatch.setattr("uabt.runtime.Runtime.report", lambda _, stage, *a: stages.append(stage))
    cli(f"{line} --pair AAA BBB --prices pair.csv --models 50 --end 2001-08-10")
    return "Fitting" in stages


@pytest.mark.usefixtures("cache")
@pytest.mark.slow
def test_fits_are_reused_exactly_when_data_and_settings_allow(cli, monkeypatch, prices):
    assert fitted("backtest --strategies plug-in", cli, monkeypatch)
    assert not fitted("sweep-alpha --seed 5 --risk-aversion 2", cli, monkeypatch)
    assert fitted("backtest --no-cache", cli, monkeypatch)
    assert fitted("backtest --window 149", cli, monkeypatch)
    assert fitted("backtest --spread log", cli, monkeypatch)
    assert fitted("backtest --hedge-ratio 0.9", cli, monkeypatch)
    prices.iloc[5, 0] += 0.01
    prices.to_csv("pair.csv")
    assert fitted("backtest", cli, monkeypatch)


@pytest.mark.parametrize("damage", [lambda b: b[:-8], lambda b: b[:-1] + b"x", lambda b: b""])
def test_a_damaged_entry_is_rebuilt(cache, prices, damage):
    first = uabt.backtest(prices[:160], strategies="plug-in")
    (entry,) = cache.rglob("*.bin")
    whole = entry.read_bytes()
    entry.write_bytes(damage(whole))
    second = uabt.backtest(prices[:160], strategies="plug-in")
    pd.testing.assert_frame_equal(first.forecasts, second.forecasts, check_exact=True)
    assert entry.read_bytes() == whole


@pytest.mark.parametrize("part", ["numpy", "scipy", "numba", "arch", "source", "processor"])
def test_other_machinery_gets_its_own_fits(cache, prices, monkeypatch, part):
    def entries():
        uabt.next_position(prices[:152], strategies="plug-in", model="gaussian")
        return len(list(cache.rglob("*.bin")))

    assert entries() == entries() == 1
    real = fit_cache.version
    monkeypatch.setattr(fit_cache, "version", lambda name: "0" if name == part else real(name))
    if part == "source":
        monkeypatch.setattr(fit_cache, "source_stamp", lambda: "edited")
    if part == "processor":
        monkeypatch.setattr(fit_cache.binding, "get_host_cpu_name", lambda: "another")
    assert entries() == 2


@pytest.mark.parametrize("file", ["models/guards.py", "models/fast/garch.py", "numerics/lanes.py"])
def test_the_stamp_follows_an_edit_of_the_fitting_code(tmp_path, monkeypatch, file):
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(uabt.__file__).parent, tmp_path / "uabt", ignore=ignored)
    monkeypatch.setattr(stamp, "__file__", copy / "numerics/stamp.py")
    before = stamp.source_stamp.__wrapped__()
    (copy / file).write_bytes((copy / file).read_bytes() + b"EDITED = 1")
    assert stamp.source_stamp.__wrapped__() != before


def test_a_run_needs_no_writable_cache(cache, prices):
    cache.write_text("a file stands where the folder should be")
    assert len(uabt.backtest(prices[:160], strategies="plug-in").pnl) == 9


def test_the_cache_stays_within_its_size(cache, monkeypatch):
    monkeypatch.setattr(fit_cache, "MOST_BYTES", 2000)
    for key in "abcde":
        fit_cache.keep(key, np.zeros(100))
    assert len(list(cache.rglob("*.bin"))) == 2
