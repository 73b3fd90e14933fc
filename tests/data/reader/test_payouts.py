"""Unadjusted prices beside their returns, as CRSP keeps them."""

import numpy as np
import pandas as pd
import pytest

DAYS = pd.bdate_range("2021-03-01", periods=40)
PRICES = (60 * np.exp(np.random.default_rng(0).normal(0, 0.02, 40).cumsum())).round(2)
MOVES = np.append(0, PRICES[1:] / PRICES[:-1] - 1)


def table(prices, returns, header="PERMNO,date,PRC,RET"):
    cells = (cell if isinstance(cell, str) else f"{cell:.6f}" for cell in returns)
    rows = zip(DAYS, prices, cells, strict=True)
    return f"{header}\n" + "".join(f"10001,{d:%Y%m%d},{p:.5f},{r}\n" for d, p, r in rows)


@pytest.mark.parametrize("header", ["PERMNO,date,PRC,RET", "permno,DlyCalDt,DlyPrc,DlyRet"])
@pytest.mark.parametrize("split", [1.5, 0.1])
def test_the_return_settles_a_split_and_a_dividend(read, header, split):
    prices, returns = PRICES.copy(), MOVES.copy()
    prices[:20] *= split
    returns[30] += 0.25 / prices[29]
    (history,) = read(table(prices, returns, header)).histories
    assert history.prices.pct_change().to_numpy()[1:] == pytest.approx(returns[1:], abs=1e-6)
    assert list(history.prices[30:]) == list(PRICES[30:])
    assert history.origin.endswith(f"adjusted by {header.split(',')[-1]}")
    assert "2 days (2021-03-29, 2021-04-12)" in history.notes[0]


def test_prc_and_ret_alone_are_one_series_and_not_two_tickers(closes):
    text = "DATE,PRC,RET\n20210301,30,C\n20210302,33,0.100000\n20210303,-22.44,0.020000\n"
    text += "20210304,22.50,0.002674\n"
    assert list(closes(text).values()) == pytest.approx([20, 22, 22.44, 22.5])


@pytest.mark.parametrize("code", ["C", "B", "", -66, -77, -88, -99])
def test_a_code_leaves_the_prices_own_move(closes, notes, code):
    text = table(PRICES, [*MOVES[:9], code, *MOVES[10:]])
    assert (list(closes(text).values()), notes(text)) == (list(PRICES), "")


def test_a_negative_prc_is_a_midpoint_and_zero_is_no_price(closes, notes):
    prices, returns = PRICES.copy(), MOVES.copy()
    prices[[0, 5, 6]] *= -1
    prices[9], returns[9], returns[10] = 0, -99, PRICES[10] / PRICES[8] - 1
    assert list(closes(table(prices, returns)).values()) == list(np.delete(PRICES, 9))
    assert "negative on 3 rows" in notes(table(prices, returns))
    assert list(closes("date,PRC\n2021-03-01,-22\n2021-03-02,22.5\n").values()) == [22, 22.5]


@pytest.mark.parametrize("heading", ["Close", "Settle", "PRC"])
def test_a_future_below_zero_stays_there(closes, heading):
    text = f"date,{heading}\n2020-04-17,18.27\n2020-04-20,-37.63\n2020-04-21,10.01\n"
    assert list(closes(text).values()) == [18.27, -37.63, 10.01]


@pytest.mark.parametrize("heading", ["Return", "Change", "ret"])
@pytest.mark.parametrize(
    "returns",
    [
        100 * MOVES,
        np.log1p(MOVES),
        np.roll(MOVES, -1),
        MOVES - 0.001,
        MOVES.round(2),
        0 * MOVES,
        [f"{move:.2%}" for move in MOVES],
    ],
)
def test_another_kind_of_return_leaves_a_close_alone(closes, notes, heading, returns):
    text = table(PRICES, returns, f"code,date,Close,{heading}")
    assert (list(closes(text).values()), notes(text)) == (list(PRICES), "")


def test_a_log_return_does_not_overrule_a_crash_among_quiet_days(closes):
    prices = np.where(np.arange(40) < 20, 10, 6) + np.arange(40) % 3 / 100
    text = table(prices, np.diff(np.log(prices), prepend=0), "code,date,Close,ret")
    assert list(closes(text).values()) == pytest.approx(prices, rel=1e-12)


def test_returns_that_do_not_fit_prc_are_named(notes):
    assert "RET does not follow the moves of PRC" in notes(table(PRICES, 100 * MOVES))
