"""Each setting moves some number of every command that takes it. Other tests say by how much."""

import functools

import pandas as pd
import pytest

import uabt
from tests import simulate
from tests.wiring import market

# The drift gives every strategy a position, and the hedge ratio leaves a balance of cash.
PAIR = simulate.pair_with_spread(simulate.garch_changes(129) + 0.004)
CAUTIOUS = "plug-in,subsample-cvar,subsample-entropic,calibrated"
ON_PAIR = {"window": 40, "model": "gaussian", "models": 50, "hedge_ratio": 0.8, "cost_bps": 2}
NAMED = ON_PAIR | {"strategies": f"{CAUTIOUS},z-score", "alpha": 0.6}

TERMS = {
    "borrow_bps": 500,
    "capital": 7000,
    "cost_bps": 20,
    "end": "2001-06-20",
    "lag": 1,
    "max_leverage": 0.3,
    "risk_aversion": 40,
    "seed": 1,
    "start": "2001-05-01",
}
PAIRS = TERMS | {
    "cost_aware": True,
    "hedge_ratio": 0.5,
    "model": "empirical",
    "models": 20,
    "spread": "price",
    "subsample_size": 10,
    "window": 30,
}
LEVELS = {"alpha": 0.9, "uncertainty_aversion": 5}
Z_SCORE = {"entry": 9, "exit": 1.5}
ONE_BASKET = {
    "basket": {"AAA": 1, "BBB": -0.5},
    "cash_rate": 0.1,
    "forecasts": pd.Series(1e-3, pd.bdate_range("2001", "2002")),
    "pair": ("BBB", "AAA"),
}
VOLUMES = pd.DataFrame(1e6, pd.bdate_range("2001", "2003"), [*PAIR, *market.PRICES])
ACCOUNT = {"compound": True, "costs": {"AAA": 30, "T0": 30}}
NEEDS = {
    "deposit": (500, {"compound": True, "max_leverage": 2}),
    "flows": (
        pd.Series(500.0, pd.to_datetime(["2001-05-02", "2002-04-02"])),
        {"compound": True, "max_leverage": 2},
    ),
    "impact": (2, {"volumes": VOLUMES}),
    "volumes": (VOLUMES / 4, {"impact": 1, "volumes": VOLUMES}),
}
"""A value of each setting that works only with others, and those."""
MANY = (
    TERMS
    | ACCOUNT
    | {
        "band": 0.3,
        "benchmark": "T1",
        "cash_rate": 0.1,
        "end": "2002-04-30",
        "max_weight": 0.05,
        "start": "2002-03-01",
        "universe": pd.DataFrame({"T0": 0, "T1": 1, "T2": 1, "T3": 1}, market.MONTHS),
    }
)
OWN_LIMITS = {
    "bounds": {"T0": (0.5, 0.6)},
    "expected_returns": pd.DataFrame(0.05, market.MONTHS, market.PRICES.columns),
    "fully_invested": True,
    "max_holdings": 1,
    "max_turnover": 0.01,
}
REPLACES = {"forecasts": "model", "basket": "hedge_ratio"}


def on_pair(command, usual):
    def run(**options):
        replaced = {REPLACES[name]: None for name in options.keys() & REPLACES}
        return command(PAIR, workers=1, **usual | replaced | options)

    return run


COMMANDS = {
    "backtest": (
        on_pair(uabt.backtest, NAMED),
        PAIRS | LEVELS | Z_SCORE | ONE_BASKET | ACCOUNT | {"benchmark": "hold", "trials": 1000},
    ),
    "sweep-alpha": (
        on_pair(uabt.sweep_alpha, ON_PAIR | {"alphas": [0.6]}),
        PAIRS | ONE_BASKET | ACCOUNT | {"benchmark": "hold", "trials": 1000, "alphas": [0.9]},
    ),
    "scan": (on_pair(uabt.scan_pairs, NAMED), PAIRS | LEVELS | Z_SCORE),
    "signal": (on_pair(uabt.next_position, NAMED), PAIRS | LEVELS | Z_SCORE | ONE_BASKET),
    "allocate": (
        market.allocate,
        MANY | OWN_LIMITS | {"covariance": "sample", "long_only": True, "window": 100},
    ),
    "book": (market.book, MANY | {"mix": "T0=0.5,T3=-0.5", "keep": "long"}),
}


def numbers(result):
    table = result.summary if isinstance(result, uabt.Result) else result.orders
    return table.select_dtypes("number").to_numpy(dtype=float, na_value=0.0).tolist()


@functools.cache
def usual_numbers(command):
    return numbers(COMMANDS[command][0]())


@pytest.mark.parametrize("command", COMMANDS)
def test_the_same_settings_give_the_same_numbers(command):
    assert numbers(COMMANDS[command][0]()) == usual_numbers(command)


@pytest.mark.parametrize(
    ("command", "name"), [(command, name) for command in COMMANDS for name in COMMANDS[command][1]]
)
def test_another_value_gives_other_numbers(command, name):
    run, others = COMMANDS[command]
    assert numbers(run(**{name: others[name]})) != usual_numbers(command)


@pytest.mark.parametrize("command", ["backtest", "sweep-alpha", "allocate", "book"])
@pytest.mark.parametrize("name", NEEDS)
def test_a_setting_of_the_account_moves_its_final_value(command, name):
    run, (value, others) = COMMANDS[command][0], NEEDS[name]
    before, after = (run(**options).summary for options in (others, others | {name: value}))
    assert before["final_value"]["plug-in"] != after["final_value"]["plug-in"]
