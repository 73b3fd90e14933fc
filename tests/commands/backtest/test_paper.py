"""The paper's experiments, against separate prototypes and against the manual's figures."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import uabt
from benchmarks import data
from uabt.studies.gaussian_theory import best_alpha, best_aversion
from uabt.studies.study_settings import GaussianSettings

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DOCS = Path(__file__).parents[3] / "docs"
PERIOD = {"start": "1983-01-01", "end": "1996-12-31"}


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def printed_gains(name, column):
    """A column of the page's table of gains, by the label that begins each row."""
    rows = re.findall(r"(?m)^\| `([a-z][^`]*)` \|(.*[+-]\d+\.\d\**) \|$", page(name))
    assert rows
    return {label: float(cells.split("|")[column].strip(" *")) for label, cells in rows}


def assert_as_printed(result, column, within):
    printed, gains = printed_gains("results.md", column), 100 * result.summary["annual_utility"]
    assert gains[list(printed)].to_dict() == pytest.approx(printed, abs=within)


@pytest.fixture(scope="module")
def pep_ko(real_data):
    return uabt.load_prices(["PEP", "KO"], prices=real_data / "data/prices")


@pytest.fixture(scope="module")
def reference(real_data):
    table = pd.read_csv(real_data / "reference/pep_ko_1983_1996.csv", index_col=0)
    # pandas 2 would parse to nanoseconds, and then refuse to compare with a run's dates.
    return table.set_axis(pd.DatetimeIndex(table.index).as_unit("us"))


@pytest.mark.slow
def test_arch_reproduces_the_papers_account(pep_ko, reference):
    result = uabt.sweep_alpha(pep_ko, engine="arch", **PERIOD)
    utility = result.summary["utility"]
    assert len(result.pnl) == 3540
    assert utility["plug-in"] == pytest.approx(-8.18e-3, abs=0.3e-3)
    assert utility["subsample-cvar:0.15"] == pytest.approx(0.30e-3, abs=0.1e-3)
    # arch's optimiser stops at other points on other processors.
    assert_as_printed(result, 0, within=1)
    assert utility.filter(like="kalman-cvar").max() > 0
    assert utility["plug-in"] < utility["kalman-mixture"] < 0
    assert ((result.forecasts["loglik"] - reference["loglik"]).abs() < 0.01).mean() >= 0.98


def test_the_fast_engine_is_as_likely_as_arch_and_tells_the_same_story(pep_ko, reference):
    result = uabt.backtest(pep_ko, **PERIOD)
    assert (result.forecasts["loglik"] >= reference["loglik"] - 1e-3).mean() >= 0.999
    assert not result.verdict["beats_flat"]
    assert not uabt.backtest(pep_ko, strategies="subsample-cvar", **PERIOD).verdict["beats_flat"]
    assert result.manifest["engine_audit"]["disagreements"] == []
    utility = result.summary["utility"]
    assert utility["plug-in"] == pytest.approx(-8.48e-3, abs=0.3e-3)
    assert utility["subsample-cvar:0.15"] == pytest.approx(0.17e-3, abs=0.1e-3)
    assert utility["kalman-cvar:0.15"] == pytest.approx(0.70e-3, abs=0.1e-3)


@pytest.mark.slow
def test_the_manual_has_the_fast_engines_sweep(pep_ko):
    result = uabt.sweep_alpha(pep_ko, **PERIOD)
    assert_as_printed(result, 1, within=0.05)
    assert f"is {result.verdict['p_value']:.2f}." in page("results.md")
    rows = result.summary.loc[["subsample-cvar:0.15", "kalman-cvar:0.3"]]
    assert all(f"at {cost:.1f} bp" in page("results.md") for cost in rows["utility_break_even_bps"])
    assert (rows["max_drawdown"] < -1).all()


def test_the_manual_has_the_gaussian_example_at_its_defaults():
    study = GaussianSettings()
    terms = study.model_dump(include={"window", "risk_aversion"}) | {"volatility": study.deviation}
    printed = printed_gains("studies.md", -1)
    for label, gain in printed.items():
        daily = uabt.gaussian_value(label, study.mean, **terms).mean_variance
        assert 100 * study.days_per_year * daily == pytest.approx(gain, abs=0.05)
    assert f"entropic:{best_aversion(study.signal, study.risk_aversion):.0f}" in printed
    assert f"cvar:{best_alpha(study.signal, study.window):.2f}" in printed


@pytest.mark.slow
def test_calibrated_at_a_long_window_beats_the_papers_rule_on_the_classic_pairs(real_data):
    def utility(prices, **options):
        return data.gains(prices, **options).item() / (100 * 252)

    pairs = [data.prices_of(pair)["1984":] for pair in data.CLASSIC_PAIRS]
    long = {"strategies": "calibrated", "window": 1000}
    calibrated = np.array([utility(prices, **long) for prices in pairs])
    assert calibrated.mean() >= 0.9e-3
    assert calibrated.min() >= -0.15e-3
    assert (
        sum(calibrated > [utility(prices, strategies="subsample-cvar") for prices in pairs]) >= 14
    )
    assert np.mean([utility(prices, cost_bps=2, **long) for prices in pairs]) > 0


def test_the_readme_repeats_the_manuals_figures():
    readme, page = ((DOCS / name).read_text("utf-8") for name in ("../README.md", "results.md"))
    loss, gain = re.search(r"loses (\d+)% a year on PEP/KO.*?gains ([\d.]+\d)%", readme).groups()
    assert f"| `plug-in` | -{loss}." in page
    assert f"| `subsample-cvar:0.15` | **+{gain}** |" in page
