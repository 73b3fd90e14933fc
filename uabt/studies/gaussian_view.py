"""The Gaussian example in the terminal and as a page."""

import pandas as pd
from rich.console import Console

from uabt.report import terminal
from uabt.report.figures import GREY, INK, Figure, axis, colour, line
from uabt.report.glossary import RUN_TERMS
from uabt.report.page import Page, Section, Table
from uabt.report.text import number
from uabt.store.result import Result

VALUE = number("+,.3f", 1000)
VALUES = axis("Mean-variance x1000")
CURVES = {
    "cvar": ("CVaR", axis("alpha")),
    "entropic": ("Entropic", axis("Uncertainty aversion", type="log")),
    "variance": ("Variance adjustment", axis("Extra variance, in true variances", type="log")),
}

TERMS = {
    "Out of sample": "Over both the estimate of the drift and the next change. Flat scores 0.",
    "Mean-variance, entropic": "Two measures of that P&L. They differ since it is not Gaussian.",
    "oracle": "Knows the true drift.",
    "plug-in": "Takes the estimated drift for the truth.",
    "variance": "The plug-in with so many true variances added to its own.",
    **{term: RUN_TERMS[term] for term in ("mixture", "cvar", "entropic")},
    "subsample, bootstrap": "Models fitted to draws from the estimated Gaussian, or from the "
    "history itself.",
}


def show(result: Result, console: Console) -> None:
    tables = [terminal.from_page(_values(result))]
    notes = ["Values are out of sample. The position is that for an estimate equal to the truth."]
    terminal.frame(console, _title(result), [], tables, notes, result.verdict["text"])


def page(result: Result) -> Page:
    optima = [
        _optimum(result, v, level)
        for level in ("aversion", "alpha")
        for v in ("drift", "volatility")
    ]
    checks = [_check(result, v, m) for m in ("cvar", "entropic") for v in ("known", "estimated")]
    sections = [
        Section(
            "Out-of-sample value", [_curve(result, name) for name in CURVES], side_by_side=True
        ),
        Section("Exact values", [_values(result)]),
        Section("The best aversion", optima, side_by_side=True),
        Section("The estimate", [_densities(result), _positions(result)], side_by_side=True),
        Section("Resampling against the closed forms", checks, side_by_side=True),
    ]
    return Page(_title(result), result.verdict["text"], [], sections, TERMS)


def _title(result: Result) -> str:
    config = result.config
    market = f"Drift {100 * config['drift']:g}%, volatility {100 * config['volatility']:g}%"
    return f"{market}, window {config['window']:,}, risk aversion {config['risk_aversion']:g}"


def _values(result: Result) -> Table:
    rows = [
        [
            str(label),
            number("+.3g")(row["position"]),
            VALUE(row["mean_variance"]),
            VALUE(row["entropic"]),
        ]
        for label, row in result.summary.iterrows()
    ]
    headings = ["Strategy", "Position", "Mean-variance x1000", "Entropic x1000"]
    return Table(
        "Each strategy", "The position is that for an estimate equal to the truth.", headings, rows
    )


def _curve(result: Result, measure: str) -> Figure:
    (title, across), curves = CURVES[measure], result.tables["curves"]
    rows = curves[curves["measure"] == measure]
    levels = rows["level"].tolist()
    traces = [line(measure, 1000 * rows["mean_variance"], colour(0), x=levels, width=2)]
    for name, shade in (("oracle", INK), ("mixture", colour(1)), ("plug-in", GREY)):
        value = 1000 * result.summary["mean_variance"][name]
        traces.append(line(name, [value] * len(levels), shade, x=levels, dash="dash"))
    return Figure(title, "", traces, {"xaxis": across, "yaxis": VALUES}, 300)


def _optimum(result: Result, varied: str, level: str) -> Figure:
    rows = result.tables["optima"].query(f"varied == {varied!r}")
    trace = line(level, rows[level], colour(0), x=rows[varied].tolist(), width=2)
    layout = {
        "xaxis": axis(varied.capitalize(), tickformat=".0%"),
        "yaxis": axis(type="log" if level == "aversion" else "linear"),
    }
    return Figure(f"Best {level} against {varied}", "", [trace], layout, 240)


def _densities(result: Result) -> Figure:
    table = result.tables["estimates"]
    names = {
        "theory": "density",
        "subsample": "subsample_density",
        "bootstrap": "bootstrap_density",
    }
    return _along_estimates("Its distribution", "And how resampling sees it.", table, names)


def _positions(result: Result) -> Figure:
    labels = result.summary.index
    ranked = result.summary["mean_variance"].sort_values(ascending=False).index
    best = [next(k for k in ranked if k.startswith(name)) for name in ("entropic", "cvar")]
    shown = {label: label for label in labels if label in ("oracle", "plug-in", *best)}
    caption = "Entropic scales the plug-in down, and CVaR shifts it."
    return _along_estimates("Position against estimate", caption, result.tables["estimates"], shown)


def _along_estimates(
    title: str, caption: str, table: pd.DataFrame, columns: dict[str, str]
) -> Figure:
    x = table["estimate"].tolist()
    traces = [line(name, table[c], colour(k), x=x) for k, (name, c) in enumerate(columns.items())]
    return Figure(title, caption, traces, {"xaxis": axis("Estimated drift", tickformat=".0%")}, 300)


def _check(result: Result, variance: str, measure: str) -> Figure:
    table, (title, across) = result.tables["monte_carlo"], CURVES[measure]
    rows = table[(table["variance"] == variance) & table["strategy"].str.startswith(measure)]
    traces = [
        line(
            method,
            1000 * part["mean_variance"],
            colour(k),
            x=[float(label.partition(":")[2]) for label in part["strategy"]],
            mode="lines+markers",
        )
        for k, (method, part) in enumerate(rows.groupby("method", sort=False))
    ]
    caption = f"On the same {result.config['trials']:,} histories."
    return Figure(
        f"{title}, variance {variance}", caption, traces, {"xaxis": across, "yaxis": VALUES}, 280
    )
