"""One record in each form that users bring it, and the files that must raise a question."""

import calendar

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests import records
from uabt.data.reader.read_options import ReadOptions
from uabt.data.records.any_record import read_records
from uabt.data.records.reading import Request
from uabt.errors import UabtError

FUND, DAYS = records.monthly(0.5, 3).round(4), records.daily(1, 0.5)
VALUE = 20_000 * (1 + DAYS).cumprod()
MONEY = VALUE.diff().fillna(VALUE.iloc[0] - 20_000)
TRADES = {"2024-03-05": 120.0, "2024-03-08": -45.5, "2024-03-14": 1300.25}


@pytest.fixture
def read(tmp_path):
    def reading(content, name="mine.csv", *, options=None, **request):
        if isinstance(content, str):
            (tmp_path / name).write_text(content, encoding="utf-16" if ".htm" in name else "utf-8")
        source = tmp_path / name if isinstance(content, str | None) else content
        return read_records(source, Request(ReadOptions(**options or {}), **request))

    return reading


def dollars(reading, capital):
    """Each day's P&L, from the returns alone."""
    value = capital * (1 + reading.returns.iloc[:, 0]).cumprod()
    pnl = value.diff().fillna(value.iloc[0] - capital).round(6)
    return {f"{day:%Y-%m-%d}": gain for day, gain in pnl.items() if gain}


@pytest.mark.parametrize(
    ("table", "request_", "kind"),
    [
        (DAYS, {}, "returns"),
        ((100 * DAYS).rename("Return %"), {}, "returns"),
        ((100 * DAYS).map("{:.12f}%".format), {}, "returns"),
        (100 * DAYS, {"unit": "percent"}, "returns"),
        (MONEY, {"capital": 20_000}, "pnl"),
        (MONEY.rename("Net P&L"), {"capital": 20_000}, "pnl"),
        (MONEY.map("${:,.8f}".format), {"capital": 20_000}, "pnl"),
        (MONEY / 1000, {"capital": 20, "kind": "pnl"}, "pnl"),
        (MONEY.cumsum().rename("Cumulative P&L"), {"capital": 20_000}, "pnl"),
        (VALUE, {}, "equity"),
        (VALUE / 20_000, {}, "equity"),
        (VALUE[::-1].rename("NAV"), {}, "equity"),
        (pd.DataFrame({"Equity": VALUE, "P&L": MONEY, "Drawdown": "3 days"}), {}, "equity"),
    ],
)
def test_every_form_of_a_series_gives_its_returns(read, table, request_, kind):
    reading = read(table.to_csv(), **request_)
    assert reading.kind == kind
    expected = DAYS[1:] if kind == "equity" else DAYS
    assert list(reading.returns.index) == list(expected.index)
    np.testing.assert_allclose(reading.returns.iloc[:, 0], expected, atol=1e-9)
    assert reading.opened < expected.index[0]


@pytest.mark.parametrize(
    ("table", "request_", "words"),
    [
        (300 * DAYS, {}, "does not show what its numbers are"),
        (1 + DAYS, {}, "does not show what its numbers are"),
        (MONEY, {}, "does not say how large the account was"),
        (MONEY.cumsum().rename("P&L"), {"capital": 1e4}, "running total"),
        ((VALUE / 20_000 - 1), {}, "cumulative returns"),
        (pd.DataFrame({"a pnl": MONEY, "b nav": VALUE}), {}, "columns of different kinds"),
        (DAYS.mask(DAYS.max() == DAYS, -1.5), {}, "does not show|more than a whole account"),
        (DAYS, {"kind": "trades"}, "no list of trades"),
    ],
)
def test_a_file_that_could_mean_two_things_is_asked_about(read, table, request_, words):
    with pytest.raises(UabtError, match=words):
        read(table.to_csv(), **request_)


def test_funds_may_be_called_value_and_equity(read):
    table = pd.DataFrame({"Value": FUND, "Growth": -FUND, "Equity": FUND / 2})
    np.testing.assert_allclose(read(table.to_csv()).returns, table)
    assert list(read(table.to_csv(), options={"price_column": "growth"}).returns) == ["Growth"]


def test_an_intraday_curve_has_each_days_last_value(read):
    hours = pd.date_range("2024-03-04 09:00", periods=72, freq="h")
    curve = pd.Series(1000.0 + np.arange(72), hours, name="Equity")
    closes = curve.resample("D").last()
    for table in (curve, curve[::-1].to_csv()):
        np.testing.assert_allclose(read(table).returns.iloc[:, 0], closes.pct_change()[1:])


@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize("spell", ["{:.2f}", "{:.2f}%"])
def test_a_grid_of_months_is_a_series(read, is_turned, spell):
    grid = (100 * FUND[2:]).groupby([FUND[2:].index.year, FUND[2:].index.month]).sum().unstack()
    grid = grid.set_axis(calendar.month_abbr[1:], axis=1).assign(YTD=7.5)
    grid = grid.map(lambda x: "" if np.isnan(x) else spell.format(x)).rename_axis("Year")[::-1]
    reading = read((grid.T if is_turned else grid).to_csv())
    assert list(reading.returns.index) == list(FUND.index[2:])
    np.testing.assert_allclose(reading.returns["mine"], FUND[2:])


def test_a_grid_with_a_row_for_its_benchmark_is_refused(read):
    row = ",".join(["1.5", "-2.5"] * 6)
    with pytest.raises(UabtError, match="two rows for 2020"):
        read(f"Year,{','.join(calendar.month_abbr[1:])}\n2020,{row}\n2020,{row}\n")


def tradingview(profit="Net P&L", total="Cumulative P&L"):
    lines = [f"Trade #,Type,Date/Time,Signal,{profit} USD,{profit} %,{total} USD,{total} %"]
    for k, ((day, gain), so_far) in enumerate(
        zip(TRADES.items(), np.cumsum([*TRADES.values()]), strict=True), 1
    ):
        figures = f"{gain},1.5,{so_far},{so_far / 250:.2f}"
        lines += [
            f"{k},Exit long,{day} 14:30,Out,{figures}",
            f"{k},Entry long,2024-03-04 10:00,In,{figures}",
        ]
    return "\n".join(lines)


@pytest.mark.parametrize("headings", [(), ("Profit", "Cum. Profit")])
def test_tradingview_has_two_rows_a_trade_and_implies_its_capital(read, headings):
    reading = read(tradingview(*headings))
    assert dollars(reading, 25_000) == TRADES
    assert "on a capital of 25,000" in reading.how
    assert "hides the falls" in reading.notes[0]
    assert len(reading.returns) == 9, "the weekdays from the first entry on"
    assert dollars(read(tradingview(*headings), capital=500), 500) == TRADES


def test_a_translated_list_counts_each_trade_once(read):
    content = tradingview().replace("Exit long", "Ausstieg").replace("Entry long", "Einstieg")
    assert dollars(read(content), 25_000) == TRADES


def test_a_trade_that_is_still_open_is_named(read):
    content = tradingview() + "\n4,Exit long,,Open,9,1,9,1\n4,Entry long,2024-03-15,In,9,1,9,1"
    reading = read(content)
    assert dollars(reading, 25_000) == TRADES
    assert "1 trade with no exit was left out" in reading.notes[1]


DEALS = [
    ["Time", "Deal", "Type", "Direction", "Commission", "Swap", "Profit", "Balance"],
    ["2024.03.01 00:00:00", "1", "balance", "", "0.00", "0.00", "10 000.00", "10 000.00"],
    ["2024.03.05 09:00:00", "2", "buy", "in", "-2.00", "0.00", "0.00", "9 998.00"],
    ["2024.03.05 15:00:00", "3", "sell", "out", "-2.00", "-1.00", "125.00", "10 120.00"],
    ["2024.03.07 08:00:00", "4", "balance", "", "0.00", "0.00", "5 000.00", "15 120.00"],
    ["2024.03.08 15:00:00", "5", "sell", "out", "0.00", "0.00", "-151.20", "14 968.80"],
    ["", "", "", "", "-4.00", "-1.00", "14 973.80", "14 968.80"],
]
ORDERS = [
    ["Open Time", "Order", "Type", "Volume"],
    *[["2024.03.05 09:00:00", "2", "buy", "1"]] * 400,
]


def as_page(rows):
    cells = ("".join(c if c.startswith("<td") else f"<td>{c}</td>" for c in row) for row in rows)
    return f"<html><body><table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table></body></html>"


@pytest.mark.parametrize("name", ["report.xlsx", "report.html", "report.csv"])
def test_metatrader_5_pays_its_costs_and_a_deposit_is_no_gain(read, name, tmp_path):
    rows = [["Strategy Tester Report"], ["Orders"], *ORDERS, ["Deals"], *DEALS]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "report.xlsx")
    text = {"report.html": as_page(rows), "report.csv": "\n".join(map(";".join, rows))}
    reading = read(text.get(name), name)
    returns = reading.returns["report"]
    assert returns[returns != 0].tolist() == pytest.approx([0.012, -0.01])
    assert reading.final_values == {"report": pytest.approx(14_968.80)}
    assert reading.opened == pd.Timestamp("2024-03-01")


def test_a_statement_of_metatrader_4_ends_where_its_open_trades_begin(read):
    head = ["Ticket", "Open Time", "Type", "Close Time", "Commission", "Taxes", "Swap", "Profit"]
    rows = [
        head,
        ["1", "2024.03.01 08:00", "balance", "<td colspan=4>Deposit</td>", "2 000.00"],
        ["2", "2024.03.04 08:00", "buy", "2024.03.05 08:00", "-7.00", "0.00", "-3.00", "130.00"],
        ["3", "2024.03.04 09:00", "buy limit", "2024.03.06 08:00", "<td colspan=4>cancelled</td>"],
        ["<td colspan=4></td>", "-7.00", "0.00", "-3.00", "130.00"],
        ["Open Trades:"],
        [*head[:3], "Price", *head[4:]],
        ["4", "2024.03.07 08:00", "buy", "1.1", "0.00", "0.00", "0.00", "999.00"],
    ]
    assert dollars(read(as_page(rows), "statement.htm"), 2000) == {"2024-03-05": 120.0}


def test_the_tables_of_vectorbt_and_backtesting_py(read):
    exits, gains = pd.to_datetime(list(TRADES)), list(TRADES.values())
    entries = exits - pd.Timedelta(days=1)
    columns = {"Entry Timestamp": entries, "Exit Fees": 1.0, "Exit Timestamp": exits, "PnL": gains}
    both = pd.concat([pd.DataFrame({"Column": name, **columns, "Return": 0.1}) for name in "AB"])
    one = pd.DataFrame(
        {
            "Size": 3,
            "PnL": gains,
            "Commission": 2.0,
            "ReturnPct": 0.1,
            "EntryTime": entries,
            "ExitTime": exits,
        }
    )
    for table, names in ((both, ["A", "B"]), (one, ["record"])):
        assert list(read(table, capital=5000).returns) == names
        for source in (table, table.to_csv()):
            assert dollars(read(source, capital=5000), 5000) == TRADES


def test_days_with_no_trade_are_flat_and_a_weekend_counts(read):
    content = "date,pnl\n2024-03-01,50\n2024-03-09,20\n2024-03-09,-5\n2024-03-20,10\n"
    reading = read(content, capital=1000)
    assert dollars(reading, 1000) == {"2024-03-01": 50, "2024-03-09": 15, "2024-03-20": 10}
    assert len(reading.returns) == 20


def test_one_account_trades_many_symbols(read):
    lines = [f"{day},{'AB'[k % 2]},{gain}" for k, (day, gain) in enumerate(TRADES.items())]
    content = "\n".join(["Date,Symbol,Profit", lines[0], "Week 2", *lines[1:], "Total,,1374.75"])
    assert dollars(read(content, capital=1000), 1000) == TRADES


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2024-03-05,A,1\n2024-13-45,A,2", "line 3: a trade has a profit, and '2024-13-45'"),
        ("2024-03-05,A,1\n,A,2\n2024-03-07,A,2", "line 3"),
        ("2024-03-05,A,1\n2024-03-06,A,lots", "line 3: 'lots'"),
        ("2024-03-05,A,1,200", "more cells than the header"),
        ("2024-03-05,A,1.5%", "in percent, which hides its size"),
        ("2024-03-05,A,", "no closed trade"),
    ],
)
def test_a_fault_in_a_list_is_named(read, rows, words):
    with pytest.raises(UabtError, match=words):
        read(f"Exit date,Symbol,Profit\n{rows}\n", capital=1000)


def test_a_record_ends_with_the_loss_of_its_account(read):
    reading = read("date,pnl\n2024-03-04,50\n2024-03-05,-400\n2024-03-06,900\n", capital=100)
    assert reading.returns["mine"].dropna().tolist() == [0.5, -1]
    assert "lost by mine on 2024-03-05" in reading.notes[-1]
    assert reading.final_values == {"mine": 0}


@pytest.mark.parametrize(
    ("name", "multiple"),
    [
        ("tradingview_trades_a.csv", 1.008),
        ("mt5_report_a.xlsx", 1.04),
        ("month_grid_a.csv", 0.979212),
    ],
)
def test_the_vendors_layouts(real_data, name, multiple):
    returns = read_records(real_data / "data/cases" / name, Request()).returns
    assert (1 + returns).prod().item() == pytest.approx(multiple)
