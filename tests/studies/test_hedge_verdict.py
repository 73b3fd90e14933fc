import numpy as np
import pandas as pd
import pytest

from uabt.studies.hedge_scores import hedge_scores
from uabt.studies.hedge_verdict import verdict
from uabt.studies.hedge_view import _direction


def summary(models, spread):
    """Three hedges, of which the last has half the plug-in's deviation under every model."""
    deviations = np.outer(1 + spread * np.arange(models), [2, 1, 0.5])
    moments = np.stack([0 * deviations, deviations**2], axis=2)[..., None]
    names = {"strategy": ["delta", "plug-in", "subsample-cvar:0.5"], "size": [np.nan, np.nan, 16]}
    scores = pd.DataFrame(names | hedge_scores(moments, baseline=1, seed=0))
    return pd.concat(scores.assign(test_set=name) for name in ("plug-in", "day", "wide"))


@pytest.mark.parametrize(("models", "spread"), [(2, 0.1), (4, 0.1), (9, 0.1), (50, 0)])
def test_too_few_models_give_no_finding(models, spread):
    text = verdict(summary(models, spread), models)
    assert "too few models to tell" in text
    assert "noise" not in text
    assert "claim" not in text


def test_enough_models_give_one():
    text = verdict(summary(10, 0.1), 10)
    assert "dispersion is 50.0% lower under day" in text
    assert text.endswith("holds here.")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([-0.1, -0.2], "lower"),
        ([0.0, 0.0], "not clearly lower"),
        ([0.0, 0.1], "higher in one of two tests"),
        ([-0.1, 0.1], "lower in one test and higher in the other"),
    ],
)
def test_the_answer_claims_no_more_than_both_tests_show(changes, words):
    assert _direction(changes, "lower", "higher") == words
