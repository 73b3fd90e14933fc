"""The value of a run's accounts over time."""

from uabt.report import strategy_charts as charts
from uabt.report.figures import INK, Figure, axis, line, numbers
from uabt.rules.strategy import FLAT
from uabt.store.run_record import Result

DIGITS = 7


def account_chart(result: Result) -> Figure:
    values = result.tables["account"]
    dates = list(values.index.astype(str))
    names = list(charts.styles(result))
    traces = charts.lines(result, values, list)
    # With flows, the line to beat is no longer level.
    if FLAT in values and FLAT not in names and values[FLAT].nunique() > 1:
        names.append(FLAT)
        traces.append(line(FLAT, (), INK, dash="dot"))
    for trace, name in zip(traces, names, strict=True):
        trace |= {"x": dates, "y": numbers(values[name], DIGITS)}
    caption = "After costs, with any interest and deposits. Select a name to hide or show its line."
    layout = {"yaxis": axis(tickformat=",~r", hoverformat=",.0f")}
    return Figure("Account value", caption, traces, layout, 420, "Cumulative P&L", log_scale=True)
