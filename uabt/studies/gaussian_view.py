"""The Gaussian example in the terminal and as a page."""

import math
from dataclasses import replace

import pandas as pd

from uabt.messages import say
from uabt.report import terminal
from uabt.report.answer import Answer
from uabt.report.columns import GAIN
from uabt.report.figures import GREY, INK, Figure, Trace, axis, colour, line, log_axis
from uabt.report.page import Page, Section, Table
from uabt.report.text import number
from uabt.store.run_record import Result
from uabt.studies.markers import marker

GAINS = axis("Gain after risk, a year", tickformat=",~%", hoverformat="+,.1%")
CURVES = {
    "cvar": axis("Alpha: less is more cautious"),
    "entropic": log_axis("Aversion: more is more cautious"),
    "variance": log_axis("Extra variance, in true variances"),
}

HEADINGS = {
    "Position": "Dollars held per dollar of capital, if the estimate is just right.",
    "Gain after risk": "Yearly P&L less a charge for its variance, over all the estimates that "
    "one might have made. Not trading scores 0.",
    "With tail risk": "The same with a charge for large losses too, as in a backtest.",
}
FAMILIES = {
    "oracle": "Knows the true drift, which nobody does.",
    "plug-in": "Bets as if its estimate were the truth.",
    "mixture": "Counts the estimate's error as ordinary risk.",
    "variance:X": "The plug-in, with X times the variance added to its risk.",
    "entropic:aversion": "Scales the plug-in down, the more for a higher aversion.",
    "cvar:alpha": "Sizes for the worst share alpha of the likely drifts.",
}
RESAMPLING = {
    "closed-form": "The exact formula.",
    "subsample": "Models fitted to draws from the estimated Gaussian.",
    "bootstrap": "Models fitted to draws from the history itself.",
}


def screen(result: Result, ascii_only: bool) -> terminal.Screen:
    """In brief, each family of strategies has its best level."""
    values = _values(result)
    tables = [terminal.from_page(values), terminal.key([], HEADINGS | FAMILIES)]
    gains = result.summary["mean_variance"]
    best = set(gains.groupby(gains.index.str.partition(":").get_level_values(0)).idxmax())
    brief = terminal.from_page(replace(values, rows=[row for row in values.rows if row[0] in best]))
    return terminal.Screen(_title(result), _answer(result), [_market(result)], brief, tables)


def page(result: Result) -> Page:
    optima = [
        _optimum(result, v, level)
        for level in ("aversion", "alpha")
        for v in ("drift", "volatility")
    ]
    checks = [_check(result, v, m) for m in ("cvar", "entropic") for v in ("known", "estimated")]
    sections = [
        Section("How much caution", [_curve(result, name) for name in CURVES], side_by_side=True),
        Section("Exact values", [_values(result)]),
        Section("The best level", optima, side_by_side=True),
        Section("The estimate", [_densities(result), _positions(result)], side_by_side=True),
        Section("Resampling against the formulas", checks, side_by_side=True),
    ]
    facts = [_market(result), *(f"{word}: {meaning}" for word, meaning in FAMILIES.items())]
    return Page(_title(result), _answer(result), facts, sections, HEADINGS | FAMILIES | RESAMPLING)


def _title(result: Result) -> str:
    config = result.config
    market = f"drift {100 * config['drift']:g}%, volatility {100 * config['volatility']:g}%"
    return f"A made-up market: {market}, window {config['window']:,}"


def _market(result: Result) -> str:
    config = result.config
    return (
        f"The drift is the true mean return a year, and is estimated from {config['window']:,} "
        f"days. Risk aversion, which sets the charge for risk, is {config['risk_aversion']:g}."
    )


def _yearly(result: Result, values: pd.Series) -> pd.Series:
    return values * int(result.config["days_per_year"])


def _answer(result: Result) -> Answer:
    config, gains = result.config, _yearly(result, result.summary["mean_variance"])
    best = str(gains.drop("oracle").idxmax())
    error = config["volatility"] * math.sqrt(config["days_per_year"] / config["window"])
    real = "See what caution does on real prices, with uabt sweep-alpha."
    step: str
    if not gains["oracle"]:
        decision, step = "With no drift to find, it is best not to trade.", say("Set a {drift}.")
    elif gains["plug-in"] > 0:
        decision, step = "Here even betting on the estimate as it is beats not trading.", real
    else:
        decision = "Betting on the estimate as it is does worse than not trading."
        # The plug-in's value is (s² - (1 + s²) / n) / 2, for a daily Sharpe ratio s.
        noise = config["volatility"] / config["drift"]
        days = 1 + config["days_per_year"] * noise * noise
        step = say(
            "The plug-in needs a {window} of over {} days to gain. {}", number(",.0f")(days), real
        )
    points = {
        "Found": f"The plug-in gets {GAIN(gains['plug-in'])} a year after a charge for risk, and "
        f"the oracle {GAIN(gains['oracle'])}. The best of the rest is {best}, at "
        f"{GAIN(gains[best])}.",
        "Why": f"The drift is {100 * config['drift']:g}%, and its estimate is typically "
        f"{100 * error:,.1f} points off. The plug-in bets on that error too.",
        "How sure": "The figures are exact, for this market alone. There is nothing here to trade.",
        "Try next": step,
    }
    return Answer(decision, result.verdict["text"], points)


def _values(result: Result) -> Table:
    summary = result.summary
    gains = [map(GAIN, _yearly(result, summary[name])) for name in ("mean_variance", "entropic")]
    rows = list(zip(summary.index, map(number("+,.2f"), summary["position"]), *gains, strict=True))
    by_name = {family.partition(":")[0]: meaning for family, meaning in FAMILIES.items()}
    terms = {label: by_name[label.partition(":")[0]] for label in summary.index}
    caption = "Gains are in % of capital a year."
    return Table("Each strategy", caption, ["Strategy", *HEADINGS], rows, terms=terms)


def _curve(result: Result, measure: str) -> Figure:
    curves = result.tables["curves"]
    rows = curves[curves["measure"] == measure]
    levels, gains = rows["level"].tolist(), _yearly(result, result.summary["mean_variance"])
    traces = [line(measure, _yearly(result, rows["mean_variance"]), colour(0), x=levels, width=2)]
    # The mixture lies almost on the plug-in, and must not hide it.
    for name, shade, dash in (
        ("oracle", INK, "dash"),
        ("plug-in", GREY, "solid"),
        ("mixture", colour(1), "dot"),
    ):
        traces.append(line(name, [gains[name]] * len(levels), shade, x=levels, dash=dash))
    layout = {"xaxis": CURVES[measure], "yaxis": GAINS}
    return Figure(f"{measure} at each level", "Above zero beats not trading.", traces, layout, 300)


def _optimum(result: Result, varied: str, level: str) -> Figure:
    rows = result.tables["optima"].query(f"varied == {varied!r}")
    trace = line(level, rows[level], colour(0), x=rows[varied].tolist(), width=2)
    layout = {
        "xaxis": axis(f"True {varied}, a year", tickformat=",~%"),
        "yaxis": (log_axis if level == "aversion" else axis)(f"Best {level}"),
    }
    return Figure(f"Best {level} against {varied}", "", [trace], layout, 240)


def _densities(result: Result) -> Figure:
    table = result.tables["estimates"]
    names = {
        "theory": "density",
        "subsample": "subsample_density",
        "bootstrap": "bootstrap_density",
    }
    caption = "The estimates that one might have made, and how resampling sees them."
    return Figure(
        "Its distribution", caption, _lines(table, names), _along_estimates("Density"), 300
    )


def _positions(result: Result) -> Figure:
    labels = result.summary.index
    ranked = result.summary["mean_variance"].sort_values(ascending=False).index
    best = [next(k for k in ranked if k.startswith(name)) for name in ("entropic", "cvar")]
    shown = {label: label for label in labels if label in ("oracle", "plug-in", *best)}
    traces = _lines(result.tables["estimates"], shown)
    caption = "entropic scales the plug-in down. cvar waits until the estimate is large."
    return Figure("Position against estimate", caption, traces, _along_estimates("Position"), 300)


def _lines(table: pd.DataFrame, columns: dict[str, str]) -> list[Trace]:
    x = table["estimate"].tolist()
    return [line(name, table[c], colour(k), x=x) for k, (name, c) in enumerate(columns.items())]


def _along_estimates(up: str) -> dict[str, object]:
    return {"xaxis": axis("Estimated drift, a year", tickformat=",~%"), "yaxis": axis(up)}


def _check(result: Result, variance: str, measure: str) -> Figure:
    table = result.tables["monte_carlo"]
    rows = table[(table["variance"] == variance) & table["strategy"].str.startswith(measure)]
    traces = [
        line(
            method,
            _yearly(result, part["mean_variance"]),
            colour(k),
            x=[float(label.partition(":")[2]) for label in part["strategy"]],
            mode="lines+markers",
            marker=marker(k),
        )
        for k, (method, part) in enumerate(rows.groupby("method", sort=False))
    ]
    caption = (
        f"Subsampling and the bootstrap should match the closed form, on the same "
        f"{result.config['trials']:,} histories."
    )
    layout = {"xaxis": CURVES[measure], "yaxis": GAINS}
    return Figure(f"{measure}, with the variance {variance}", caption, traces, layout, 280)
