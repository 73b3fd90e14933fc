"""The manual's new cost, limit and analysis each work in a whole run, with no other change."""

import numpy as np
import pandas as pd
import pytest

import uabt
from tests import simulate
from tests.test_docs import ROOT, examples
from uabt.analysis.evaluation import ANALYSES
from uabt.commands.allocate.allocate_run import run_allocate
from uabt.commands.allocate.allocate_settings import AllocateSettings
from uabt.commands.settings.fields import setting
from uabt.data.frame import market_of
from uabt.ledger import costs
from uabt.report.wording import terms
from uabt.runtime import Runtime
from uabt.sizing import limits

PRICES = simulate.universe(4, 600) * np.exp(np.outer(np.arange(600), [3e-3, 3e-3, 0, 0]))


class Settings(AllocateSettings):
    spread_share: float = setting(0.0, "X", "The bid-ask spread, per unit of volatility.")
    max_group: dict[str, float] = setting({}, "GROUP=X", "Caps on groups.")


@pytest.fixture(autouse=True)
def _listed(monkeypatch):
    files = {"__name__": __name__}
    for _, code, _ in examples(ROOT / "docs/architecture.md")[:3]:
        exec(code, files)
    monkeypatch.setattr(costs, "COSTS", (*costs.COSTS, files["WideningSpread"]))
    monkeypatch.setattr(limits, "LIMITS", (*limits.LIMITS, files["MaxGroup"]))
    monkeypatch.setitem(ANALYSES, "correlations", files["correlations"])


def allocate(**options):
    settings = Settings(strategies=["equal", "pooled-cvar:0.5"], long_only=True, **options)
    return run_allocate(lambda *_: market_of(PRICES, None), settings, Runtime(1))


def test_the_cost_is_charged_on_each_trade_by_its_day_and_asset():
    free, paying = allocate(compound=False), allocate(spread_share=0.2, compound=False)
    weights = free.weights["equal"]
    closes = PRICES.loc[weights.index]
    traded = (weights - (weights / closes).shift(fill_value=0) * closes).abs()
    volatility = PRICES.pct_change().rolling(21).std().loc[weights.index]
    charged = (0.2 * volatility * traded).sum(axis=1)
    lost = (free.pnl - paying.pnl)["equal"]
    np.testing.assert_allclose(lost[lost.abs() > 1e-14], charged)
    assert "a spread of 0.2 times" in terms(paying.config, "day", is_spread=False)


def test_the_limit_binds_the_optimum_and_the_baseline():
    free, capped = allocate(), allocate(max_group={"T0+T1": 0.3})
    for label in ("equal", "pooled-cvar:0.5"):
        loose, held = (run.weights[label][["T0", "T1"]].sum(axis=1) for run in (free, capped))
        assert loose.max() > 0.4
        assert held.max() == pytest.approx(0.3, abs=1e-6)


def test_the_analysis_is_saved_with_the_run(tmp_path):
    saved = uabt.load_run(allocate().save(tmp_path / "run"))
    expected = saved.pnl.corr().rename_axis("strategy")
    pd.testing.assert_frame_equal(saved.tables["correlations"], expected)
