"""A month's return ends at the month's end, and one month is one row."""

import json
import logging

import numpy as np
import pandas as pd
import pytest

import uabt
from uabt.data.dated import read_universe, read_weights
from uabt.data.frame import market_of
from uabt.data.reader.read_options import ReadOptions
from uabt.data.sources import Request, load_market

MONTHS = pd.period_range("2012-01", periods=84, freq="M")
ENDS = MONTHS.to_timestamp(how="end").normalize()
FIRSTS = MONTHS.to_timestamp()
LAST_WEEKDAYS = pd.date_range("2012-01", periods=84, freq="BME")
RETURNS = pd.DataFrame(np.random.default_rng(0).normal(0, 0.03, (84, 2)), columns=["A", "B"])
GROWTH = 100 * (1 + RETURNS).cumprod()
STAMPS = {
    "ends": ENDS,
    "last weekdays": LAST_WEEKDAYS,
    "firsts": FIRSTS,
    "periods": MONTHS,
    "text": MONTHS.astype(str),
}
EARLY = {"first weekdays": pd.date_range("2012-01", periods=84, freq="BMS")}
MIDDLES = FIRSTS + pd.Timedelta(days=14)


def saved(folder, name, table):
    table.to_csv(folder / name, index_label="date")
    return str(folder / name)


def as_given(weights, **source):
    terms = {"strategies": "as-given", "cost_bps": 0, "cash_rate": 0, "workers": 1}
    return uabt.book(weights=weights, **source, **terms)


@pytest.mark.parametrize("form", ["%Y%m", "%Y-%m", "%Y/%m", "%b %Y", "%B-%Y", "%YM%m"])
def test_a_month_with_no_day_is_dated_at_its_end(closes, form):
    text = "date,KO\n" + "".join(f"{day:{form}},1.5\n" for day in ENDS)
    assert list(closes(text)) == list(ENDS.astype(str))


@pytest.mark.parametrize("form", ["2023Q{}", "2023-Q{}", "Q{} 2023", "{}Q2023", "2023 q{}"])
def test_a_quarter_is_dated_at_its_end(closes, form):
    text = "date,KO\n" + "".join(f"{form.format(k)},1.5\n" for k in (1, 2, 3, 4))
    assert list(closes(text)) == ["2023-03-31", "2023-06-30", "2023-09-30", "2023-12-31"]


@pytest.mark.parametrize("period", ["M", "Q", "Y"])
@pytest.mark.parametrize("stamp", [lambda p: p, lambda p: p.astype(str), lambda p: p.start_time])
def test_a_return_ends_with_its_period(period, stamp):
    periods = pd.period_range("1990-01-01", periods=13, freq=period)
    frame = market_of(pd.Series(0.01, stamp(periods[1:])), None, returns=True).frame()
    assert list(frame.index) == list(periods.end_time.normalize())
    np.testing.assert_allclose(frame["asset"], 100 * 1.01 ** np.arange(13))


@pytest.mark.parametrize("stamp", [*STAMPS, *EARLY, "middles"])
@pytest.mark.parametrize("other", ["ends", "last weekdays"])
def test_files_of_returns_share_each_months_row(tmp_path, stamp, other):
    dates = (STAMPS | EARLY | {"middles": MIDDLES})[stamp]
    files = [
        saved(tmp_path, "a.csv", RETURNS["A"].set_axis(dates)),
        saved(tmp_path, "b.csv", RETURNS["B"].set_axis(STAMPS[other])),
    ]
    frame = load_market([], Request(returns=files)).frame()
    np.testing.assert_allclose(frame.pct_change()[1:], RETURNS)
    assert list(frame.index[1:].to_period("M")) == list(MONTHS)
    assert (frame.index[1:] >= LAST_WEEKDAYS).all()


@pytest.mark.parametrize("dates", [LAST_WEEKDAYS, FIRSTS])
@pytest.mark.parametrize("late", [0, 2, 3])
def test_columns_of_one_table_share_each_months_row(tmp_path, dates, late):
    own = [RETURNS["A"].set_axis(ENDS), RETURNS["B"].set_axis(dates)[late:]]
    table = pd.concat(own, axis=1, sort=True)
    from_file = load_market([], Request(returns=[saved(tmp_path, "r.csv", table)]))
    for market in (market_of(table, None, returns=True), from_file):
        returns = market.frame().pct_change(fill_method=None)[1:]
        assert list(returns.index) == list(ENDS)
        np.testing.assert_allclose(returns[late:], RETURNS[late:])


@pytest.mark.parametrize("dates", [LAST_WEEKDAYS, FIRSTS, *EARLY.values()])
def test_monthly_prices_share_rows_and_none_is_dated_earlier(dates):
    own = [GROWTH["A"].set_axis(ENDS), GROWTH["B"].set_axis(dates)]
    market = market_of(pd.concat(own, axis=1, sort=True), None)
    assert list(market.frame().index) == list(ENDS)
    np.testing.assert_array_equal(market.frame(), GROWTH)
    assert bool(market.histories[1].notes) == (dates is not LAST_WEEKDAYS)


def test_quarters_dated_at_their_start_join_those_dated_at_their_end():
    quarters = pd.period_range("2000Q1", periods=84, freq="Q")
    ends = quarters.end_time.normalize()
    own = [GROWTH["A"].set_axis(ends), GROWTH["B"].set_axis(quarters.start_time)]
    assert list(market_of(pd.concat(own, axis=1, sort=True), None).frame().index) == list(ends)


def test_one_tickers_files_join_month_by_month(tmp_path):
    old = saved(tmp_path, "old.csv", GROWTH["A"].set_axis(MONTHS)[:60])
    new = saved(tmp_path, "new.csv", GROWTH["A"].set_axis(LAST_WEEKDAYS)[48:])
    np.testing.assert_allclose(load_market([], Request([old, new])).frame()["A"], GROWTH["A"])


def test_closes_that_truly_are_of_the_first_are_not_moved_a_month_behind_the_rest():
    twin = GROWTH["A"] * (1 + RETURNS["B"] / 10)
    own = [GROWTH["A"].set_axis(ENDS), twin.rename("B").set_axis(ENDS + pd.Timedelta(days=1))]
    with pytest.raises(uabt.UabtError, match=r"B: .* seems to close the month before"):
        market_of(pd.concat(own, axis=1, sort=True), None)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (FIRSTS, FIRSTS),
        (LAST_WEEKDAYS, LAST_WEEKDAYS),
        (ENDS, MIDDLES),
        (ENDS, pd.date_range("2012-01-06", periods=84, freq="4W-FRI")),
        (LAST_WEEKDAYS, pd.bdate_range("2012-01-02", periods=84)),
    ],
)
def test_prices_that_agree_or_are_of_other_days_keep_their_dates(one, other):
    own = [GROWTH["A"].set_axis(one), GROWTH["B"].set_axis(other)]
    table = pd.concat(own, axis=1, sort=True)
    assert list(market_of(table, None).frame().index) == list(table.index)


@pytest.mark.parametrize("returns", STAMPS)
@pytest.mark.parametrize("weights", ["ends", "last weekdays", "periods", "text"])
def test_month_end_weights_earn_the_next_month(tmp_path, returns, weights):
    may = MONTHS.get_loc("2014-05")
    assert ENDS[may].day_name() == "Saturday"
    held = pd.DataFrame({"A": [1.0, 0.0]}, STAMPS[weights][may : may + 2])
    for table in (held, saved(tmp_path, "w.csv", held)):
        result = as_given(table, returns=RETURNS.set_axis(STAMPS[returns]))
        assert result.pnl["as-given"].sum() == pytest.approx(RETURNS["A"][may + 1])
        assert not any("wait" in warning for warning in result.warnings)


def test_a_universe_dated_on_a_weekend_holds_from_that_months_close():
    members = pd.DataFrame({"A": [0, 1]}, pd.to_datetime(["2012-01-31", "2014-05-31"]))
    weights = pd.DataFrame({"A": [1.0, 0.0]}, pd.to_datetime(["2014-05-31", "2014-06-30"]))
    result = as_given(weights, prices=GROWTH.set_axis(LAST_WEEKDAYS), universe=members)
    assert result.pnl["as-given"].sum() == pytest.approx(RETURNS["A"][MONTHS.get_loc("2014-06")])


@pytest.mark.parametrize(
    ("closes", "traded"),
    [
        (pd.bdate_range("2014-04-01", periods=84), "2014-06-02"),
        (pd.date_range("2014-01-03", periods=84, freq="W-FRI"), "2014-06-06"),
        (FIRSTS + pd.Timedelta(days=27), "2014-06-28"),
    ],
)
def test_among_other_closes_a_weekends_row_waits_for_the_next(closes, traded):
    weights = pd.DataFrame({"A": 1.0}, pd.to_datetime(["2014-05-31"]))
    result = as_given(weights, prices=GROWTH.set_axis(closes))
    assert result.weights["as-given"].index[0] == pd.Timestamp(traded)


@pytest.mark.parametrize("read", [read_weights, read_universe])
def test_a_table_of_bare_months_says_when_its_rows_count(tmp_path, caplog, read):
    table = pd.DataFrame({"A": 1}, STAMPS["text"])
    for source in (table, saved(tmp_path, "table.csv", table)):
        caplog.clear()
        with caplog.at_level(logging.WARNING, "uabt"):
            assert list(read(source, ReadOptions()).index) == list(ENDS)
        assert "dated at its period's end" in caplog.text


@pytest.mark.parametrize("rebalance", ["monthly", "quarterly"])
def test_later_months_do_not_change_earlier_profits(rebalance):
    def pnl(months):
        own = [
            RETURNS["A"].set_axis(FIRSTS)[:months],
            RETURNS["B"].set_axis(LAST_WEEKDAYS)[:months],
        ]
        returns = pd.concat(own, axis=1, sort=True)
        return uabt.allocate(returns=returns, strategies="plug-in", rebalance=rebalance).pnl

    cut = pnl(70)
    assert cut["plug-in"].abs().sum() > 0
    pd.testing.assert_frame_equal(pnl(84).loc[cut.index], cut)


def test_a_run_dated_on_the_first_goes_on_with_a_file_of_bare_months(cli, tmp_path):
    run = uabt.allocate(GROWTH.set_axis(FIRSTS)[:-1], strategies="inverse-volatility")
    run.save(tmp_path / "run")

    (tmp_path / "held.csv").write_text("ticker,shares\nA,1\n")
    flags = "--holdings held.csv --capital 1e6 --json"

    def orders(prices):
        file = saved(tmp_path, "now.csv", prices)
        return json.loads(cli(f"orders run --prices {file} --today {ENDS[-1]:%F} {flags}").stdout)

    whole, recent = (orders(GROWTH.set_axis(MONTHS)[first:]) for first in (0, -2))
    assert "afresh" not in str(whole["warnings"] + recent["warnings"])
    assert recent["orders"] == whole["orders"]
