"""The portfolio study in the terminal and as a page."""

import numpy as np
from rich.console import Console

from uabt.report import terminal, wording
from uabt.report.figures import Figure, axis, colour, label, line, numbers
from uabt.report.page import Page, Section, Table
from uabt.report.text import number
from uabt.store.result import Result

MOST_BARS = 40

TERMS = {
    "plug-in": "Takes the estimated means for the truth.",
    "cvar": "Holds the plug-in's direction, less what the error of its mean could take away.",
    "Utility": "The sure daily gain that is worth as much as the P&L. Flat scores 0.",
    "descent": "Gradient ascent through as many fixed subsamples as its memory holds.",
    "cvar-sgd": "Needs gradients for only the worst share alpha, and so can use memory / alpha.",
    "Relative error": "The distance from the closed form's weights, over their length.",
}


def show(result: Result, console: Console) -> None:
    tables = [_strategies(result), _errors(result)]
    notes = ["weights.csv has the weights.", *(table.caption for table in tables)]
    shown = map(terminal.from_page, tables)
    terminal.frame(
        console, _title(result), [wording.origin(result)], shown, notes, result.verdict["text"]
    )


def page(result: Result) -> Page:
    solvers = [_against_alpha(result, "error"), _against_alpha(result, "models")]
    sections = [
        Section("Closed form", [_strategies(result), _weights(result)]),
        Section("Descent against CVaR-SGD", solvers, side_by_side=True),
        Section("Solver errors", [_errors(result)]),
    ]
    return Page(_title(result), result.verdict["text"], [wording.origin(result)], sections, TERMS)


def _title(result: Result) -> str:
    config = result.config
    returns = f"{config['window']:,} returns to {config['end']}"
    return f"{len(config['tickers']):,} tickers, {returns}, {config['covariance']} covariance"


def _strategies(result: Result) -> Table:
    table = result.tables["strategies"]
    spellings = {
        "share_of_plug_in": number(".0%"),
        "leverage": number(",.1f"),
        "predicted_utility": number("+,.3f"),
        "realised_utility": number("+,.3f"),
    }
    rows = [
        [str(k), *(spell(row[c]) for c, spell in spellings.items())] for k, row in table.iterrows()
    ]
    days = table["days"].iloc[0]
    caption = (
        f"Realised is over the next {days} days." if days else "No later prices test the weights."
    )
    if not table["leverage"].all():
        caption += " A share of 0% lies in the zero-investment region."
    headings = [
        "Strategy",
        "Share of plug-in",
        "Gross leverage",
        "Predicted utility",
        "Realised utility",
    ]
    return Table("What each portfolio expects, and what it got", caption, headings, rows)


def _errors(result: Result) -> Table:
    grid = result.summary.pivot(index="alpha", columns=["memory", "method"], values="error")
    cases = sorted(grid.columns.tolist(), key=lambda case: (case[0], case[1] != "descent"))
    rows = [[f"{alpha:g}", *map(number(".3f"), row)] for alpha, row in grid[cases].iterrows()]
    caption = "Errors are relative to the closed form, for each method and memory."
    return Table(
        "Relative error", caption, ["Alpha", *(f"{case[1]} {case[0]}" for case in cases)], rows
    )


def _weights(result: Result) -> Figure:
    weights = result.tables["weights"]
    largest = weights.iloc[np.argsort(-weights["plug-in"].abs().to_numpy())[:MOST_BARS]]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": list(map(label, largest.index)),
            "y": numbers(largest[name]),
            "marker": {"color": colour(k)},
        }
        for k, name in enumerate(weights.columns[:2])
    ]
    caption = f"Dollars per dollar of capital, for the largest {len(largest)} of {len(weights):,}."
    return Figure("Weights", caption, traces, {"xaxis": axis(type="category")})


def _against_alpha(result: Result, column: str) -> Figure:
    memories = sorted(set(result.summary["memory"]))
    traces = [
        line(
            f"{rows['method'].iloc[0]}, memory {memory}",
            rows[column],
            colour(k),
            x=rows["alpha"].tolist(),
            dash="dash" if rows["method"].iloc[0] == "descent" else "solid",
            mode="lines+markers",
        )
        for k, memory in enumerate(memories)
        for _, rows in result.summary[result.summary["memory"] == memory].groupby("method")
    ]
    title = "Relative error" if column == "error" else "Subsamples at equal memory"
    scale = axis(rangemode="tozero") if column == "error" else axis(type="log")
    return Figure(title, "", traces, {"xaxis": axis("alpha"), "yaxis": scale})
