import pandas as pd
import pytest

from uabt.live.checks.cadence import is_overdue

CLOSES = pd.bdate_range("2019-01-01", "2021-12-31")


@pytest.mark.parametrize("habit", ["B", "W-FRI", "W-SUN", "ME", "BME", "MS", "BMS", "QE", "BQS"])
def test_a_table_is_overdue_from_the_close_that_would_trade_its_next_row(habit):
    rows = pd.date_range("2019-01-02", "2021-11-30", freq=habit)
    for known in range(len(rows) - 5, len(rows)):
        due = CLOSES.searchsorted(rows[known])
        assert not is_overdue(rows[:known], CLOSES[:due])
        assert is_overdue(rows[:known], CLOSES[: due + 1])


def test_a_lone_row_is_held_and_an_irregular_table_may_pause_as_long_as_ever():
    assert not is_overdue(CLOSES[:1], CLOSES)
    rows = CLOSES[[0, 3, 103, 104, 110, 130]]
    assert not is_overdue(rows, CLOSES[:220])
    assert is_overdue(rows, CLOSES[:240])
