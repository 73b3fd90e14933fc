import sys

import numpy as np
import pandas as pd
import pytest

from tests import simulate
from uabt.data.panel import Panel
from uabt.doubt import Cause
from uabt.errors import UabtError, UsageError
from uabt.rules.signals.catalogue import signal_bet
from uabt.rules.signals.formation import PairRules
from uabt.rules.signals.point_in_time import PointInTime
from uabt.runtime import Runtime


def make(spec, panel, progress=None):
    runtime = Runtime(1, progress=progress)
    return signal_bet("mine", spec, PointInTime(panel), rules=PairRules(), seed=0, runtime=runtime)


@pytest.fixture
def panel():
    return Panel.of(simulate.universe(3, 100))


class Weekly:
    rebalance = "weekly"

    def weights(self, past):
        return {"t1": past["T1"].iloc[-1]} if len(past) > 5 else None


@pytest.mark.parametrize("spec", [Weekly, Weekly()])
def test_a_class_decides_on_its_own_calendar(spec, panel):
    steps = []
    targets = make(spec, panel, lambda *step: steps.append(step)).targets
    assert targets.rows.tolist() == list(range(5, 100, 5))
    np.testing.assert_array_equal(targets.values, panel.closes[5::5] * [0, 1, 0])
    assert steps[-1] == ("Asking mine", 20, 20)


def test_a_module_may_share_a_built_in_name(panel, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "trend.py").write_text("def Mine(past):\n    return {'T2': 0.5}\n")
    try:
        assert make("trend:Mine", panel).targets.values.tolist() == [[0, 0, 0.5]] * 5
    finally:
        sys.modules.pop("trend", None)


def test_the_past_is_a_copy_that_ends_at_the_decision(panel):
    before, ends = panel.frame().copy(), []

    def careless(past):
        pd.testing.assert_frame_equal(past, before.iloc[: len(past)], check_freq=False)
        for array, cells in ((past.to_numpy(), past.size), (past.index.to_numpy(), len(past))):
            while array.base is not None:
                array = array.base
            assert array.size == cells
        ends.append(past.index[-1])
        past.iloc[:] = 0.0
        return {}

    rows = make(careless, panel).targets.rows
    assert ends == list(panel.dates[rows]) == list(pd.date_range("2001", periods=5, freq="BMS"))
    pd.testing.assert_frame_equal(panel.frame(), before)


def test_past_rows_shortens_the_past(panel):
    def recent(past):
        return {"T0": len(past), "T1": past["T1"].iloc[-1]}

    recent.past_rows = 30
    targets = make(recent, panel).targets
    assert targets.values[:, 0].tolist() == [1, 24, 30, 30, 30]
    np.testing.assert_array_equal(targets.values[:, 1], panel.closes[targets.rows, 1])


def test_wholly_blank_weights_hold_and_other_blanks_are_zero(panel):
    answers = iter([None, {"T0": 1, "T1": np.nan}, pd.Series(np.nan, ["T0"]), {}, None])
    targets = make(lambda past: next(answers), panel).targets
    assert targets.rows.tolist() == [23, 65]
    assert targets.values.tolist() == [[1, 0, 0], [0, 0, 0]]


def test_weights_that_cannot_be_held_are_zero_with_a_note():
    prices = simulate.universe(3, 50)
    prices.iloc[:30, 0] = np.nan
    panel = Panel.of(prices).within(pd.DataFrame(True, prices.index[:1], ["T0", "T1"]))
    bet = make(lambda past: pd.Series(1.0, past.columns), panel)
    assert bet.targets.values.tolist() == [[0, 1, 0], [0, 1, 0], [1, 1, 0]]
    assert [doubt.text for doubt in bet.doubts] == [
        "The signal mine: 2 weights on assets with no price yet counted as zero (T0).",
        "The signal mine: 3 weights outside the universe counted as zero (T2).",
    ]


def test_a_function_that_reads_later_prices_of_its_own_is_doubted(panel):
    ahead = panel.frame().pct_change().shift(-1)

    def leaky(past):
        return ahead.loc[past.index[-1]]

    leaky.rebalance = "daily"
    assert [doubt.cause for doubt in make(leaky, panel).doubts] == [Cause.LOOK_AHEAD]


@pytest.mark.parametrize(
    ("signal", "words"),
    [
        (lambda past: past.iloc[-5], "failed for 2001-01-01: IndexError"),
        (lambda past: sys.exit(), "failed for 2001-01-01: SystemExit"),
        (lambda past: past, "2001-01-01: TypeError: it returned a DataFrame"),
        (lambda past: {"T0": "much"}, "failed for 2001-01-01: ValueError"),
        (lambda past: {"T9": 1}, "names T9 for 2001-01-01"),
        (lambda past: {"T0": 1, "t0": 1}, "several weights for one asset for 2001-01-01"),
        (lambda past: {"T0": np.inf}, "T0 an infinite weight for 2001-01-01"),
        (lambda past: None, "no weights on any of its 5 dates"),
    ],
)
def test_an_error_names_the_signal_and_the_date(signal, words, panel):
    with pytest.raises(UabtError, match=f"The signal mine .*{words}"):
        make(signal, panel)


@pytest.mark.parametrize(
    ("attribute", "value", "words"),
    [("rebalance", "weakly", "did you mean weekly"), ("past_rows", 0, "at least 1")],
)
def test_a_bad_attribute_is_a_usage_error(attribute, value, words, panel):
    with pytest.raises(UsageError, match=words):
        make(type("Odd", (Weekly,), {attribute: value}), panel)
