"""The range of an account's future value, beside what plain resampling would give."""

from collections.abc import Sequence

import pandas as pd

from uabt.analysis.paths import by_month, by_year
from uabt.report.basis import Basis
from uabt.report.columns import COUNT, GAIN
from uabt.report.figures import BAD, Figure, Trace, axis, colour, line, numbers
from uabt.report.page import Section, Table
from uabt.report.recommended import Recommended
from uabt.report.text import number
from uabt.store.run_record import Result

YEARS = 5
CHANCE = number(".0%")
VALUES = {"value_05": "Bad case", "value_50": "Middle", "value_95": "Good case"}
FIGURES = {
    "chance_of_loss": ("Chance of a loss", CHANCE),
    "drawdown_50": ("Usual fall", GAIN),
    "drawdown_95": ("Bad fall", GAIN),
    "chance_of_goal": ("Chance of goal", CHANCE),
    "chance_of_ruin": ("Chance of ruin", CHANCE),
}
TERMS = {
    "Bad case": "One future in 20 ends that year with less.",
    "Middle": "Half of the futures end that year with less.",
    "Good case": "One future in 20 ends that year with more.",
    "Chance of a loss": "That a dollar held from the start is then worth less.",
    "Usual fall": "The deepest fall from a peak up to then, in the middle future.",
    "Bad fall": "One future in 20 has fallen further by then.",
    "Chance of goal": "That the account is then worth the goal, or more.",
    "Chance of ruin": "That the account is empty by then.",
}


def outlook_sections(result: Result) -> list[Section]:
    """For the strategy that the answer is about, as ``uabt outlook`` gives it."""
    if not (label := Recommended(result).subject):
        return []
    basis, seed = Basis.of(result, label), result.config["seed"]
    if not (basis.record.has_risk and basis.capital > 0):
        return []
    paths, plain = (
        basis.futures(YEARS, seed, plain=p).at(1, basis.cash_rate) for p in (False, True)
    )
    values, resampled = (
        by_month(each.values(basis.capital, basis.deposit), basis.capital)
        for each in (paths, plain)
    )
    chart = fan(values, resampled, basis.returns.index[-1], f"Of {label}, at its size so far. ")
    return [Section("What to expect", [chart, years_table(by_year(paths), values)])]


def fan(
    values: pd.DataFrame,
    plain: pd.DataFrame,
    start: pd.Timestamp,
    about: str = "",
    more: Sequence[Trace] = (),
) -> Figure:
    dates = [f"{start + pd.DateOffset(months=k):%Y-%m-%d}" for k in values.index]

    def trace(name: str, column: pd.Series, shade: str, **style: object) -> Trace:
        return line(name, (), shade, x=dates) | {"y": numbers(column, 6), **style}

    blue, traces = colour(0), []
    for low, high, opacity in (("05", "95", "26"), ("25", "75", "40")):
        edge = {"line": {"color": blue, "width": 0}, "showlegend": False}
        traces += [
            trace(f"{int(low)}%", values[f"value_{low}"], blue, **edge),
            trace(f"{int(high)}%", values[f"value_{high}"], blue, **edge)
            | {"fill": "tonexty", "fillcolor": blue + opacity},
        ]
    traces.append(trace("middle", values["value_50"], blue))
    dashes = {"line": {"color": BAD, "width": 1.4, "dash": "dash"}}
    traces += [
        trace(f"plain resampling, {k}%", plain[f"value_{k:02}"], BAD, **dashes) for k in (5, 95)
    ]
    caption = (
        f"{about}The pale band holds 9 futures in 10, and the darker one half. The dashes would "
        "hold 9 in 10 if the record were the truth. The gap is what doubt about the model costs."
    )
    layout = {"yaxis": axis(tickformat=",~r", hoverformat=",.0f")}
    return Figure("Outlook", caption, [*traces, *more], layout, 420, log_scale=True)


def years_table(summary: pd.DataFrame, values: pd.DataFrame) -> Table:
    names = [name for name in FIGURES if name in summary]
    rows = [
        [
            str(years),
            *(COUNT(values[name][12 * years]) for name in VALUES),
            *(FIGURES[name][1](summary[name][years]) for name in names),
        ]
        for years in summary.index
    ]
    headings = ["Years", *VALUES.values(), *(FIGURES[name][0] for name in names)]
    return Table("Year by year", "", headings, rows, terms=TERMS)
