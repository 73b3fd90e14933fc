"""The value of a run's accounts over time."""

from uabt.report import strategy_charts as charts
from uabt.report.figures import INK, Figure, axis, label, line, numbers
from uabt.rules.strategy import FLAT
from uabt.store.run_record import Result

DIGITS = 7


def account_chart(result: Result) -> Figure:
    values, benchmark = result.tables["account"], result.verdict.get("benchmark")
    dates, traces = list(values.index.astype(str)), []
    styles = charts.styles(result)
    if benchmark in styles and len(styles) > 1:
        styles[benchmark] = {"colour": INK, "dash": "dash"}
    # With flows, the line to beat is no longer level.
    if FLAT in values and values[FLAT].nunique() > 1:
        styles[FLAT] = {"colour": INK, "dash": "dot"}
    for name, style in styles.items():
        trace = line(charts.named(result, name), (), **style, x=dates)
        if style["dash"] == "dash":
            trace["name"] = label(f"{name} (benchmark)")
        traces.append(trace | {"y": numbers(values[name], DIGITS)})
    caption = "After costs, with any interest and deposits. Select a name to hide or show its line."
    layout = {"yaxis": axis(tickformat=",~r", hoverformat=",.0f")}
    return Figure("Account value", caption, traces, layout, 420, "Cumulative P&L", log_scale=True)
