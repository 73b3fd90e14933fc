import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from uabt.cli.config_file import from_flags
from uabt.commands.backtest.backtest_settings import BacktestSettings, SweepSettings
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.commands.settings.resolve import from_keywords
from uabt.errors import UsageError
from uabt.live.signal_settings import SignalSettings

CONFIGS = Path(__file__).parents[3] / "configs"


@pytest.fixture
def resolve(tmp_path):
    def run(text, encoding="utf-8", **flags):
        (tmp_path / "my.toml").write_bytes(text.encode(encoding))
        return from_flags(BacktestSettings, flags, tmp_path / "my.toml")

    return run


def test_flags_beat_the_file_which_beats_the_defaults(resolve):
    settings = resolve("window = 60\nalpha = 0.3", alpha="0.4", window=None)
    assert (settings.window, settings.alpha, settings.risk_aversion) == (60, 0.4, 0.87)


def test_a_flag_can_undo_a_switch_or_mend_what_the_file_alone_gets_wrong(resolve):
    text = 'cost_aware = true\nengine = "arch"\nstrategies = "refit-cvar"'
    assert not resolve(text, cost_aware=False, engine="fast").cost_aware


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(resolve, encoding):
    settings = resolve('risk-aversion = 2\r\nstart = "2001-02-03"\r\n', encoding)
    assert (settings.risk_aversion, settings.start) == (2, dt.date(2001, 2, 3))


def test_paths_start_from_the_files_own_folder(resolve, tmp_path):
    assert resolve('prices = "data"').prices == [str(tmp_path / "data")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("windwo = 60", "windwo is not a setting.*\n.*did you mean window"),
        ("[backtest]\nwindow = 60", "backtest is not a setting"),
        ('window = "60"', "window should be a valid integer"),
        ("window = 60.5", "window should be a valid integer"),
        ("alpha = true", "alpha cannot be True"),
        ("basket = {A = true}", "basket cannot hold True"),
        ('alpha = "atuo"', "alpha should be a valid number, or 'auto'"),
        ("alpha = 0,15", "not valid TOML.*line 1"),
        ('pair = ["A"]', "pair should have at least 2 items"),
        ('spread = "ratio"', "spread should be 'returns', 'log' or 'price'"),
    ],
)
def test_a_bad_file_is_refused_with_its_key(resolve, text, cause):
    with pytest.raises(UsageError, match=f"my.toml.*{cause}"):
        resolve(text)


def test_keywords_may_be_numpy_values():
    settings = from_keywords(SweepSettings, {"alphas": np.array([0.5, 1]), "window": np.int64(60)})
    assert (settings.alphas, settings.window) == ([0.5, 1.0], 60)


@pytest.mark.parametrize("kind", [BacktestSettings, SweepSettings])
@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.toml")), ids=lambda path: path.name)
def test_every_example_loads(kind, path):
    assert from_flags(kind, {}, path).model_fields_set


def test_the_papers_config_is_its_period_on_arch():
    settings = from_flags(BacktestSettings, {}, CONFIGS / "paper.toml")
    assert (settings.start.year, settings.end.year, settings.engine) == (1983, 1996, "arch")


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        (
            {"hedge_ratio": "roling"},
            "a valid number, or 'rolling' or 'cointegration', not 'roling'",
        ),
        ({"alpha": "2"}, "less than or equal to 1, or 'auto', not '2'"),
        ({"max_leverage": "off"}, "a valid number, or 'none', not 'off'"),
        ({"pairs": [["A", "B"], ["C"]]}, "should have at least 2 items, not ['C']"),
    ],
)
def test_an_error_names_every_form_that_a_setting_takes(flags, wanted):
    with pytest.raises(UsageError) as raised:
        from_flags(ScanSettings, flags, None)
    assert raised.value.message.endswith(f"{wanted}.")


@pytest.mark.parametrize(
    ("kind", "keywords"),
    [
        (SweepSettings, {"alphas": [0.5, True]}),
        (SweepSettings, {"alphas": np.array([True])}),
        (SweepSettings, {"subsample_size": (True,)}),
        (SweepSettings, {"lag": np.True_}),
        (SignalSettings, {"holdings": {"A": np.True_}}),
        (SignalSettings, {"basket": pd.Series({"A": True})}),
    ],
)
def test_a_boolean_is_no_number_at_any_depth(kind, keywords):
    with pytest.raises(UsageError, match=f"{next(iter(keywords))} cannot (be|hold) True"):
        from_keywords(kind, keywords)
