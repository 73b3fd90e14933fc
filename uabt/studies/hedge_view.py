"""The deep-hedging study in the terminal and as a page."""

import math

import numpy as np
import pandas as pd
from rich.console import Console

from uabt.report import terminal
from uabt.report.figures import GREY, INK, Figure, axis, colour, line, numbers
from uabt.report.page import Page, Section, Table
from uabt.report.text import number
from uabt.store.result import Result
from uabt.studies.hedge_policy import load_policy

TEST_SETS = ("day", "wide")
SCORES = ("mean", "dispersion")
SCORE = number(".3f", 1000)

TERMS = {
    "Mean, dispersion": "The mean and the standard deviation, across test models, of the standard "
    "deviation of the hedged P&L.",
    "day, wide": "Heston models around the plug-in's: as far as a day's recalibration moves them, "
    "and three times as far.",
    "delta": "The Black-Scholes delta of the running leg, at the initial volatility.",
    "plug-in": "A network trained on the estimated model.",
    "subsample-cvar": "Trained on the worst share alpha of subsamples, each of so many paths.",
    "oracle": "Trained on the mixture of the wide test models.",
}


def show(result: Result, console: Console) -> None:
    by_set = dict(list(result.summary.groupby("test_set")))
    columns = [("plug-in", "mean"), *((name, score) for name in TEST_SETS for score in SCORES)]
    cells = (map(SCORE, by_set[name][score]) for name, score in columns)
    rows = list(zip(_names(by_set["day"]), *cells, strict=True))
    table = Table("", "", ["Hedge, size", *(" ".join(column) for column in columns)], rows)
    notes = [
        "The mean and the dispersion, across test models, of the P&L's standard deviation, x1000.",
        "Lower is better. summary.csv and the report have the standard errors.",
    ]
    terminal.frame(
        console, _title(result), [], [terminal.from_page(table)], notes, result.verdict["text"]
    )


def page(result: Result) -> Page:
    against_alpha = [_against_alpha(result, name, score) for name in TEST_SETS for score in SCORES]
    tables = [_scores(name, rows) for name, rows in result.summary.groupby("test_set", sort=False)]
    parameters = result.tables["test_models"].columns.drop("test_set")
    sections = [
        Section("Against the plug-in hedge", against_alpha, side_by_side=True),
        Section("Scores", tables),
        Section("Policies", [_policies(result)]),
        Section(
            "Test models", [_test_models(result, name) for name in parameters], side_by_side=True
        ),
    ]
    return Page(_title(result), result.verdict["text"], [], sections, TERMS)


def _title(result: Result) -> str:
    config = result.config
    resets = f" with resets every {config['reset']}" if config["option"] == "cliquet" else ""
    return f"Hedging a {config['option']} of {config['days']} days{resets}, under Heston"


def _names(rows: pd.DataFrame) -> list[str]:
    sizes = zip(rows["strategy"], rows["size"], strict=True)
    return [name if math.isnan(size) else f"{name}, {size:g}" for name, size in sizes]


def _scores(test_set: object, rows: pd.DataFrame) -> Table:
    columns = {}
    for score in SCORES[: 1 if test_set == "plug-in" else 2]:
        for heading, name, spell in (
            (f"{score.capitalize()} x1000", score, SCORE),
            (f"{score.capitalize()} against plug-in", f"{score}_change", number(".2f", 100, "%")),
        ):
            both = zip(rows[name], rows[f"{name}_error"], strict=True)
            columns[heading] = [f"{spell(value)} ± {spell(error)}" for value, error in both]
    cells = list(zip(_names(rows), *columns.values(), strict=True))
    return Table(f"Under {test_set}", "With one standard error.", ["Hedge, size", *columns], cells)


def _against_alpha(result: Result, test_set: str, score: str) -> Figure:
    rows, change = result.summary[result.summary["test_set"] == test_set], f"{score}_change"
    alphas = sorted(set(result.config["alphas"]))
    traces = [
        line(
            f"size {size:g}",
            part[change],
            colour(k),
            x=alphas,
            mode="lines+markers",
            error_y={"array": numbers(part[f"{change}_error"]), "thickness": 1},
        )
        for k, (size, part) in enumerate(rows.groupby("size"))
    ]
    for name, shade in (("plug-in", GREY), ("oracle", INK)):
        value = rows.set_index("strategy")[change][name]
        traces.append(line(name, [value, value], shade, x=[0, alphas[-1] * 1.1], dash="dash"))
    layout = {"xaxis": axis("alpha"), "yaxis": axis(tickformat="+.1%")}
    return Figure(f"{score.capitalize()} under {test_set}", "Lower is better.", traces, layout, 300)


def _policies(result: Result) -> Figure:
    day, shown = result.manifest["option"]["reset"] // 2, result.tables["policies"][:3]
    spots = np.exp(np.linspace(-3, 3, 61) * load_policy(result).option.deviation(day))
    traces = []
    for k, (name, row) in enumerate(zip(_names(shown), shown.to_dict("records"), strict=True)):
        size = None if math.isnan(row["size"]) else int(row["size"])
        held = load_policy(result, row["strategy"], size=size).position(day, spots, 1.0)
        traces.append(line(name, held, colour(k), x=numbers(spots)))
    layout = {"xaxis": axis("Spot over strike"), "yaxis": axis("Shares")}
    return Figure("Position against spot", f"On day {day}.", traces, layout)


def _test_models(result: Result, parameter: str) -> Figure:
    models = result.tables["test_models"]
    edges = np.histogram_bin_edges(models[parameter], bins=30)
    traces = [
        line(
            name,
            np.histogram(models[models["test_set"] == name][parameter], edges)[0],
            colour(k),
            x=numbers((edges[1:] + edges[:-1]) / 2),
            fill="tozeroy",
        )
        for k, name in enumerate(TEST_SETS)
    ]
    return Figure(parameter, "", traces, {"yaxis": axis("Models")}, 200)
