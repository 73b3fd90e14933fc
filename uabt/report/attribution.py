"""What a gain came from: exposure to factors, a table's skill, and caution about its models."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from uabt.errors import listing
from uabt.report.columns import COLUMNS, GAIN, RATIO, SHARE, period_of
from uabt.report.figures import Figure, axis, colour, label, numbers, whiskers
from uabt.report.page import MARKS, Part, Section, Table, marks
from uabt.report.recommended import Recommended
from uabt.report.text import number
from uabt.rules.strategy import PLUG_IN
from uabt.store.run_record import Result

MOST_VIEWS = 30
IC = number("+.3f")
TERMS = {
    "Alpha": "The P&L a year that the factors do not explain.",
    "p of alpha": "How often luck gives an alpha as far from zero.",
    "R²": "The share of the P&L's variance that the factors explain.",
}


def exposure_in_words(chosen: Recommended) -> str:
    if not (row := chosen.exposure):
        return ""
    betas = sorted(_betas(row).items(), key=lambda beta: -abs(beta[1]))
    held = listing((f"{RATIO(beta)} to {name}" for name, beta in betas), 3)
    found = f"Its beta is {held}, with an R² of {row['r_squared']:.0%}."
    alpha = f"Its alpha, {GAIN(row['annual_alpha'])} a year,"
    if chosen.result.verdict.get("has_alpha"):
        return f"{alpha} is beyond luck. {found}"
    if chosen.is_only_exposure:
        verb = "may be" if row["annual_alpha"] > row["alpha_error"] else "is"
        return f"The gain {verb} only exposure. {found} {alpha} is no proven gain."
    return f"{alpha} is no proven gain. {found}"


def models_in_words(chosen: Recommended) -> str:
    """What caution gained over trusting the models' average, and where they differ most."""
    views, gains = chosen.result.tables.get("models"), chosen.summary["utility"]
    if views is None or not views["deviation"].any():
        return ""
    most = f"They are least sure of {', '.join(views['deviation'].nlargest(3).index)}."
    if PLUG_IN not in gains or not chosen.label.startswith("given-"):
        return most
    lead = gains[chosen.label] - gains[PLUG_IN]
    effect = f"{'gained' if lead >= 0 else 'lost'} {SHARE(abs(lead))}"
    return f"Against trusting their average, caution {effect} a year after risk. {most}"


def attribution_tables(result: Result, labels: list[str]) -> list[Table]:
    tables = [_exposures(result, labels)] if "exposures" in result.tables else []
    return tables + ([_information(result)] if "ic" in result.tables else [])


def attribution_sections(result: Result, labels: list[str]) -> list[Section]:
    parts: list[Part] = [*attribution_tables(result, labels)]
    if (views := result.tables.get("models")) is not None and views["deviation"].any():
        parts.append(_disagreement(views))
    return [Section("Where the gain came from", parts)]


def _betas(row: Mapping[Any, Any]) -> dict[str, float]:
    return {name[5:]: beta for name, beta in row.items() if name.startswith("beta_")}


def _exposures(result: Result, labels: list[str]) -> Table:
    table = result.tables["exposures"].to_dict("index")
    rows = [
        [
            name,
            GAIN(row["annual_alpha"]),
            COLUMNS["p_value"].spell(row["alpha_p_value"]),
            number(".0%")(row["r_squared"]),
            *map(RATIO, _betas(row).values()),
        ]
        for name in labels
        for row in [table[name]]
    ]
    caption = "A regression on your factors."
    if "factors" not in result.tables:
        caption = (
            "The market is the benchmark's ticker or mix, or else equal weights on the assets."
        )
    headings = ["Strategy", *TERMS, *(f"Beta to {name}" for name in _betas(table[labels[0]]))]
    return Table(
        "Alpha and beta", caption, headings, rows, terms=TERMS | MARKS, marks=marks(result)
    )


def _information(result: Result) -> Table:
    table = result.tables["ic"]
    rows = [
        [
            str(name),
            *(
                f"{IC(ic)} ({error:.3f})".removesuffix(" (nan)")
                for ic, error in own[["ic", "error"]].to_numpy()
            ),
        ]
        for name, own in table.groupby("name", sort=False)
    ]
    caption = (
        f"The rank correlation with the next so many {period_of(result)}s' returns, and its error."
    )
    return Table(
        "Information coefficient", caption, ["Table", *map(str, table["horizon"].unique())], rows
    )


def _disagreement(views: pd.DataFrame) -> Figure:
    shown = views.nlargest(MOST_VIEWS, "deviation").sort_values("mean")
    dots = {
        "name": "mean",
        "mode": "markers",
        "x": numbers(shown["mean"]),
        "y": list(map(label, shown.index)),
        "error_x": whiskers(shown["mean"], shown["low"], shown["high"], width=0, color=colour(0)),
        "marker": {"color": colour(0), "size": 8},
    }
    layout = {
        "xaxis": axis("Expected return, a year", tickformat=",.3~%", hoverformat="+,.1%"),
        "yaxis": axis(type="category", dtick=1),
        "hovermode": "y unified",
    }
    caption = (
        "At the last rebalance, from the lowest model to the highest, or over 95% of the error."
    )
    if len(views) > MOST_VIEWS:
        caption += f" These are the {MOST_VIEWS} widest; models.csv has them all."
    return Figure("Where the models disagree", caption, [dots], layout, 110 + 18 * len(shown))
