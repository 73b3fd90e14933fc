from functools import cache

import pandas as pd
import pytest

from tests.compatibility.comparison import corrected
from tests.oracles import runs
from tests.oracles.inference import inference
from tests.oracles.metrics import growth, point_metrics


@cache
def oracle(run):
    return point_metrics(run).join([inference(run), growth(run)]).rename_axis("strategy")


@runs.each_run
def test_every_column_has_an_oracle(run):
    assert set(run.summary) == set(oracle(run)), "add the column to metrics.py or inference.py"


@runs.each_run
def test_every_column_equals_its_oracle(run):
    found, expected = run.summary, corrected(oracle(run))
    pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-8, atol=1e-12)


@runs.each_run
def test_the_verdict_follows_from_the_summary(run):
    traded = corrected(oracle(run)).query("days_held > 0")
    winners = traded.query("p_value < 0.05 and utility > 0")
    assert run.verdict["beats_flat"] == (len(winners) > 0)
    assert run.verdict["leader"] == (winners if len(winners) else traded)["utility"].idxmax()
    assert run.verdict["p_value"] == pytest.approx(traded["p_value"].min())


def test_the_runs_put_every_column_to_work():
    """An oracle proves nothing about a column that is always empty, or always the same."""
    summaries = [run().summary for run in (runs.costly, runs.losing, runs.sweep)]
    assert pd.concat(summaries).nunique().min() > 1
    assert runs.costly().verdict["beats_flat"]
    assert not runs.losing().verdict["beats_flat"]
