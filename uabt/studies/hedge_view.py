"""The deep-hedging study in the terminal and as a page."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from uabt.messages import say
from uabt.report import terminal
from uabt.report.answer import Answer
from uabt.report.figures import GREY, INK, Figure, axis, colour, line, numbers
from uabt.report.page import Page, Section, Table
from uabt.report.text import number
from uabt.store.run_record import Result
from uabt.studies.hedge_policy import load_policy
from uabt.studies.hedge_scores import FEWEST_MODELS
from uabt.studies.hedge_verdict import SCORES, TEST_SETS, changes, most_averse
from uabt.studies.markers import marker

RISK, CHANGE = number(".3f", 100, "%"), number("+.2f", 100, "%")

MEASURES = {
    "Risk": "The standard deviation of the hedged P&L, in % of the share price.",
    "Mean": "The mean risk over the test models. Lower is better.",
    "Dispersion": "How much the risk varies between them. Lower is steadier.",
    "day": "Test models as far from the estimate as a day's refit moves it.",
    "wide": "Test models three times as far.",
}
HEDGES = {
    "unhedged": "Holds the option alone.",
    "delta": "The textbook Black-Scholes hedge.",
    "plug-in": "A network trained as if the estimated model were the truth.",
    "oracle": "A network trained on the wide test models themselves.",
    "subsample-cvar:alpha, size": "A cautious network, trained on the worst share alpha of "
    "batches of that many paths.",
}
PARAMETERS = {
    "speed": "Speed of reversion",
    "level": "Long-run variance",
    "vol_of_vol": "Volatility of the variance",
    "correlation": "Correlation of price and variance",
    "initial_variance": "Variance at the start",
}


def screen(result: Result, ascii_only: bool) -> terminal.Screen:
    by_set = dict(list(result.summary.groupby("test_set")))
    columns = {"Risk, own model": by_set["plug-in"]["mean"]} | {
        f"{score.capitalize()}, {name}": by_set[name][score]
        for name in TEST_SETS
        for score in SCORES
    }
    cells = (map(RISK, values) for values in columns.values())
    rows = list(zip(_names(by_set["day"]), *cells, strict=True))
    table = terminal.from_page(Table("", "", ["Hedge", *columns], rows))
    tables = [table, terminal.key([], MEASURES), terminal.key([], HEDGES)]
    notes = ["summary.csv and the report have the standard errors."]
    return terminal.Screen(
        _title(result), _answer(result), [_setting(result)], table, tables, notes
    )


def page(result: Result) -> Page:
    against_alpha = [_against_alpha(result, name, score) for name in TEST_SETS for score in SCORES]
    tables = [_scores(name, rows) for name, rows in result.summary.groupby("test_set", sort=False)]
    models = [_test_models(result, name) for name in PARAMETERS]
    sections = [
        Section("Against the plug-in hedge", against_alpha, side_by_side=True),
        Section("Scores", tables),
        Section("What they hold", [_policies(result)]),
        Section("Test models", models, side_by_side=True),
    ]
    terms = MEASURES | HEDGES
    facts = [_setting(result), *(f"{word}: {meaning}" for word, meaning in terms.items())]
    return Page(_title(result), _answer(result), facts, sections, terms)


def _title(result: Result) -> str:
    return f"Hedging a {result.config['option']} of {result.config['days']} days"


def _setting(result: Result) -> str:
    config = result.config
    cliquet = f"A cliquet is a call that is struck anew, here every {config['reset']} days. "
    model = "Prices are simulated from Heston's model, in which volatility itself moves at random."
    return cliquet + model if config["option"] == "cliquet" else model


def _answer(result: Result) -> Answer:
    config = result.config
    found = changes(result.summary, config["models"])
    own = result.summary.query("test_set == 'plug-in'").set_index("strategy")["mean"]
    points = {
        "Question": "Does a hedge that was trained with caution hold up better when its model is "
        "wrong? This is a simulation, with nothing to trade.",
        "Risk left": f"With the right model, {RISK(own['unhedged'])} of the share price unhedged, "
        f"{RISK(own['delta'])} with delta and {RISK(own['plug-in'])} with the plug-in network.",
    }
    if found is None:
        decision = "There are too few test models to tell whether caution helps."
        points["Try next"] = say("Run it with {models} of at least {}.", FEWEST_MODELS)
    else:
        mean, dispersion = ([found[name, score] for name in TEST_SETS] for score in SCORES)
        decision = (
            "Across models, the cautious hedge's risk is "
            f"{_direction(dispersion, 'steadier', 'less steady')}. "
            f"On average it is {_direction(mean, 'lower', 'higher')}."
        )
        hedge = most_averse(result.summary)["wide"]
        points["How sure"] = (
            f"That is for the most cautious hedge, {hedge['strategy']} at size {hedge['size']:g}, "
            "against the plug-in. A change counts beyond two standard errors, which leave out the "
            "luck of training."
        )
        points["Try next"] = say(
            "Train again with another {seed}, to see how much that luck matters."
        )
    return Answer(decision, result.verdict["text"], points)


def _direction(found: Sequence[float], better: str, worse: str) -> str:
    """One word for the changes under the test sets, which need not agree."""
    if min(found) < 0 < max(found):
        return f"{better} in one test and {worse} in the other"
    if not any(found):
        return f"not clearly {better}"
    return (better if min(found) < 0 else worse) + (
        " in one of two tests" if not all(found) else ""
    )


def _names(rows: pd.DataFrame) -> list[str]:
    sizes = zip(rows["strategy"], rows["size"], strict=True)
    return [name if math.isnan(size) else f"{name}, {size:g}" for name, size in sizes]


def _scores(test_set: object, rows: pd.DataFrame) -> Table:
    is_own, names = test_set == "plug-in", _names(rows)
    *_, cautious = HEDGES.values()
    columns, terms = {}, {name: HEDGES.get(name, cautious) for name in names}
    for score in SCORES[: 1 if is_own else 2]:
        heading = "Risk" if is_own else score.capitalize()
        change = f"{heading} against plug-in"
        terms[change] = "How much higher it is than the plug-in's, in % of that."
        for words, name, spell in ((heading, score, RISK), (change, f"{score}_change", CHANGE)):
            both = zip(rows[name], rows[f"{name}_error"], strict=True)
            columns[words] = [f"{spell(x)} ± {spell(error).lstrip('+')}" for x, error in both]
    title = "Under the estimated model" if is_own else f"Under the {test_set} models"
    caption = "Risks are in % of the share price, with one standard error."
    cells = list(zip(names, *columns.values(), strict=True))
    return Table(title, caption, ["Hedge", *columns], cells, terms=terms)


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
            marker=marker(k),
            error_y={"array": numbers(part[f"{change}_error"]), "thickness": 1},
        )
        for k, (size, part) in enumerate(rows.groupby("size"))
    ]
    for name, shade, dash in (("plug-in", GREY, "solid"), ("oracle", INK, "dash")):
        value = rows.set_index("strategy")[change][name]
        traces.append(line(name, [value, value], shade, x=[0, alphas[-1] * 1.1], dash=dash))
    layout = {
        "xaxis": axis("Alpha: less is more cautious"),
        "yaxis": axis("Against the plug-in", tickformat="+,~%", hoverformat="+.2%"),
    }
    title = f"{score.capitalize()} of the risk, under the {test_set} models"
    return Figure(title, "Lower is better. Bars are one standard error.", traces, layout, 300)


def _policies(result: Result) -> Figure:
    day, shown = result.manifest["option"]["reset"] // 2, result.tables["policies"][:3]
    spots = np.exp(np.linspace(-3, 3, 61) * load_policy(result).option.deviation(day))
    traces = []
    for k, (name, row) in enumerate(zip(_names(shown), shown.to_dict("records"), strict=True)):
        size = None if math.isnan(row["size"]) else int(row["size"])
        held = load_policy(result, row["strategy"], size=size).position(day, spots, 1.0)
        traces.append(line(name, held, colour(k), x=numbers(spots)))
    layout = {"xaxis": axis("Share price over strike"), "yaxis": axis("Shares per option")}
    return Figure("Position against price", f"On day {day}.", traces, layout)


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
    return Figure(PARAMETERS[parameter], "", traces, {"yaxis": axis("Models")}, 200)
