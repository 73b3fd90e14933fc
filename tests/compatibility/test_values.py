"""The values that release 0.1 gave. Never record them again: a change here is a break."""

import numpy as np
import pytest

from tests.compatibility import pinned
from tests.compatibility.comparison import assert_same_tables, assert_same_verdict


def assert_as_pinned(name, result):
    (old_tables, old_facts), (tables, facts) = pinned.load(name), pinned.values_of(result)
    assert_same_tables(old_tables, tables)
    assert_same_verdict(old_facts, facts, old_tables.get("summary", ()))


@pytest.mark.parametrize("name", pinned.RUNS)
def test_a_run_gives_the_values_that_it_gave(name):
    assert_as_pinned(name, pinned.RUNS[name]())


def test_the_readmes_command_gives_the_values_that_it_gave(readme_run):
    assert_as_pinned("readme", readme_run.result)


@pytest.mark.parametrize(
    ("column", "change"),
    [
        ("sharpe", lambda values: values * 1.00001),
        ("days_held", lambda values: values + 1),
        ("strategy", lambda values: values.str.upper()),
        ("break_even_bps", lambda values: values * np.nan),
        ("utility_low", lambda values: values * np.nan),
        ("p_value", lambda values: values.clip(lower=0.5)),
    ],
)
def test_a_change_that_is_no_correction_is_noticed(column, change):
    summary = pinned.load("returns")[0]["summary"]
    changed = summary.assign(**{column: change(summary[column])})
    with pytest.raises(AssertionError, match=f"{column} has changed"):
        assert_same_tables({"summary": summary}, {"summary": changed})
