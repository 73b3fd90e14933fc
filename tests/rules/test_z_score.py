import numpy as np
import pytest

import uabt
from tests import simulate

PRICES = simulate.pair(400, ar=-0.3)
OPTIONS = {"strategies": "z-score", "window": 40, "model": "gaussian", "workers": 1}


@pytest.mark.parametrize("levels", [{}, {"entry": 1.2, "exit": 0.5}])
def test_it_follows_the_textbook_on_the_past_alone(levels):
    level = (PRICES.pct_change() @ [1, -1]).cumsum()
    scores = ((level - level.rolling(40).mean()) / level.rolling(40).std()).shift().dropna()
    entry, exit_at, side, expected = levels.get("entry", 2), levels.get("exit", 0), 0, []
    for score in scores:
        if abs(score) > entry:
            side = -np.sign(score)
        elif (side < 0 and score <= exit_at) or (side > 0 and score >= -exit_at):
            side = 0
        expected.append(side)
    assert set(expected) == {-1, 0, 1}
    assert uabt.backtest(PRICES, **OPTIONS, **levels).positions["z-score"].tolist() == expected


def test_a_signal_and_a_scan_agree_with_the_backtest():
    options = OPTIONS | {"cost_bps": 2, "cost_aware": True, "entry": 1.5}
    result = uabt.backtest(PRICES, **options)
    positions = result.positions["z-score"]
    for side in (-1, 1, 0):
        known = PRICES[: positions.index[positions == side][-1]][:-1]
        signal = uabt.next_position(known, holdings={"AAA": 10}, **options)
        assert signal.positions.item() == side
    assert "opens beyond 1.5" in signal.reasons["z-score"]
    scan = uabt.scan_pairs(PRICES, **options)
    assert scan.summary["utility"].item() == result.summary["utility"].item()


def test_it_holds_nothing_on_stale_prices():
    prices = PRICES.copy()
    prices.iloc[300:, 1] = prices.iloc[300, 1]
    assert (
        not uabt.backtest(prices, entry=0.1, **OPTIONS)
        .positions[prices.index[311] :]
        .any(axis=None)
    )


def test_it_must_close_inside_where_it_opens():
    with pytest.raises(uabt.UabtError, match="below entry=2"):
        uabt.backtest(PRICES, exit=2, **OPTIONS)
