"""A page's chart as a Plotly figure, for notebooks."""

import re
import textwrap
from typing import TYPE_CHECKING, Any

import pandas as pd

from uabt.errors import UabtError, UsageError, did_you_mean
from uabt.report.figures import Figure, Trace, label
from uabt.report.page import Page

if TYPE_CHECKING:
    import plotly.graph_objects as go

CAPTION_WIDTH, LINE_HEIGHT, TITLE_HEIGHT = 100, 18, 60
LOG_SWITCH = {
    "type": "buttons",
    "buttons": [
        {
            "label": "Log scale",
            "method": "relayout",
            "args": [{"yaxis.type": "log"}],
            "args2": [{"yaxis.type": "linear"}],
        }
    ],
    "active": -1,
    "x": 0.01,
    "xanchor": "left",
}


def plot(page: Page, title: str | None) -> "go.Figure":
    """The chart that ``title`` names, or without one the first below the page's head."""
    import plotly.graph_objects as go

    chart = _find(page, title)
    caption = [label(line) for line in textwrap.wrap(chart.caption, CAPTION_WIDTH)]
    top = TITLE_HEIGHT + LINE_HEIGHT * len(caption)
    frame = {
        "template": "plotly_white",
        "title": {
            "text": _title(chart.title),
            "subtitle": {"text": "<br>".join(caption)},
            "yref": "container",
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 20},
        },
        "height": chart.height + top + 40,
        "margin": {"t": top, "b": 40},
        "hovermode": "x unified",
        "hoverlabel": {"namelength": -1},
        # One click on that button would begin to upload the chart's data.
        "modebar": {"remove": ["sendChartToCloud"]},
    }
    if chart.log_scale:
        frame["updatemenus"] = [LOG_SWITCH]
    traces = [_dated(trace, page, chart) | _fill(trace) for trace in chart.traces]
    figure = go.Figure(traces, frame | chart.layout)
    if isinstance(traces[0]["x"], pd.DatetimeIndex):
        figure.update_xaxes(hoverformat="%Y-%m-%d")
    return figure


def _find(page: Page, title: str | None) -> Figure:
    charts = [part for part in page.parts if isinstance(part, Figure)]
    if not charts:
        raise UabtError("This run's report has no chart.", "see its tables.")
    if title is None:
        return next((chart for chart in charts if chart is not page.lead), charts[0])
    wanted, titles = str(title).casefold(), [chart.title for chart in charts]
    found = [chart for chart in charts if wanted == chart.title.casefold()][:1]
    found = found or [chart for chart in charts if wanted in chart.title.casefold()]
    found = found or [chart for chart in charts if wanted in chart.alias.casefold()]
    if len(found) == 1:
        return found[0]
    choices = ", ".join(repr(chart.title) for chart in found or charts)
    raise UsageError(
        f"{'Several charts have' if found else 'No chart has'} {title!r} in the title.",
        f"{'' if found else did_you_mean(wanted, titles)}Choose from {choices}.",
    )


def _title(text: str) -> str:
    """Only a tag or an entity needs escaping, so that ``P&L`` reads the same in the figure."""
    return label(text) if re.search("[<;]", text) else text


def _fill(trace: Trace) -> Trace:
    """Plotly 6.0 takes a colour's opacity in a page, but in Python only as rgba."""
    if not re.fullmatch("#[0-9a-f]{8}", fill := trace.get("fillcolor", "")):
        return {}
    red, green, blue, opacity = bytes.fromhex(fill[1:])
    return {"fillcolor": f"rgba({red},{green},{blue},{opacity / 255:.2f})"}


def _dated(trace: Trace, page: Page, chart: Figure) -> Trace:
    """A page keeps its dates as text, and only once."""
    across: Any = trace.get("x", page.dates)
    are_names = chart.layout.get("xaxis", {}).get("type") == "category"
    if len(across) and re.fullmatch(r"\d{4}-\d\d-\d\d", str(across[0])) and not are_names:
        across = pd.to_datetime(list(across))
    return trace | {"x": across}
