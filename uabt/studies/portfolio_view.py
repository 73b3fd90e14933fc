"""The portfolio study in the terminal and as a page."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.analysis.curves import drawdown
from uabt.analysis.verdict import passed_capital
from uabt.errors import counted
from uabt.report import glossary, terminal, wording
from uabt.report.answer import Answer
from uabt.report.columns import GAIN, RUINED, SHARE, TIMES, marked, periods_per_year
from uabt.report.figures import Figure, axis, colour, label, line, log_axis, numbers
from uabt.report.page import Page, Section, Table
from uabt.report.text import number
from uabt.store.run_record import Result
from uabt.studies.markers import marker

MOST_BARS = 40
SOLVERS = ("descent", "cvar-sgd")

SPELLINGS = {
    "predicted_utility": GAIN,
    "realised_utility": GAIN,
    "max_drawdown": GAIN,
    "share_of_plug_in": number(".0%"),
    "leverage": TIMES,
}
HEADINGS = {
    "Expected gain": "The yearly P&L, less a charge for risk, that the estimates promise.",
    "Realised gain": "The same on the days that followed. Not trading scores 0.",
    "Max drawdown": "The deepest fall from a peak on those days, in % of capital.",
    "Share of plug-in": "Its size beside the plug-in's. At 0% it holds nothing.",
    "Leverage": "Longs plus shorts, per dollar of capital.",
}
FAMILIES = {
    "plug-in": glossary.explain("plug-in"),
    "cvar:alpha": "The plug-in, scaled down for the worst share alpha of likely means.",
}
SOLVING = {
    "Alpha": "The share of worst cases to size for. Less is more cautious.",
    "descent": "The plain solver. Its memory, the number after it, holds that many models.",
    "cvar-sgd": "The paper's solver. In that memory it uses 1 / alpha times as many.",
}


def screen(result: Result, ascii_only: bool) -> terminal.Screen:
    outcomes = _outcomes(result)
    strategies, errors = _strategies(outcomes), _errors(result)
    names = [marked(name, row) for name, row in outcomes.iterrows()]
    rows = [[name, *row[1:]] for name, row in zip(names, strategies.rows, strict=True)]
    ruin = {RUINED: glossary.explain(RUINED)} if strategies.marks else {}
    tables = [
        terminal.from_page(replace(strategies, rows=rows)),
        terminal.key([], HEADINGS | FAMILIES | ruin),
        terminal.from_page(errors),
        terminal.key([], {"Figures": errors.caption} | SOLVING),
    ]
    notes = [strategies.caption, "weights.csv has the weights."]
    answer = _answer(result, outcomes)
    return terminal.Screen(_title(result), answer, _facts(result), tables[0], tables, notes)


def page(result: Result) -> Page:
    outcomes = _outcomes(result)
    solvers = [_against_alpha(result, "error"), _against_alpha(result, "models")]
    sections = [
        Section("The portfolios", [_strategies(outcomes), _weights(result)]),
        Section("The two solvers", solvers, side_by_side=True),
        Section("Their errors", [_errors(result)]),
    ]
    words = FAMILIES | {name: SOLVING[name] for name in SOLVERS}
    facts = [*(f"{word}: {meaning}" for word, meaning in words.items()), *_facts(result)]
    terms = HEADINGS | FAMILIES | SOLVING
    return Page(_title(result), _answer(result, outcomes), facts, sections, terms)


def _title(result: Result) -> str:
    config = result.config
    returns = f"{config['window']:,} returns to {config['end']}"
    return f"Weights for {len(config['tickers']):,} tickers, from {returns}"


def _facts(result: Result) -> list[str]:
    covariance = {
        "ledoit-wolf": "is shrunk toward equal, unrelated risks (Ledoit and Wolf)",
        "pseudo-inverse": "is the sample's, without the mixes that seem to have no risk",
        "sample": "is the sample's",
    }[result.config["covariance"]]
    return [
        f"No costs and no cap on leverage. The covariance {covariance}.",
        wording.origin(result),
    ]


def _outcomes(result: Result) -> pd.DataFrame:
    """The strategies with their utilities as gains a year, and their drawdowns after the window."""
    table, periods = result.tables["strategies"], periods_per_year(result)
    later = result.prices.loc[pd.Timestamp(result.config["end"]) :]
    returns = later.where(later > 0).ffill().pct_change()[1:]
    pnl = returns @ result.tables["weights"]
    return table.assign(
        **{name: table[name] * periods for name in ("predicted_utility", "realised_utility")},
        max_drawdown=[
            drawdown(pnl[k].to_numpy()).min() if len(pnl) else np.nan for k in table.index
        ],
    )


def _answer(result: Result, outcomes: pd.DataFrame) -> Answer:
    plug_in = outcomes.to_dict("index")["plug-in"]
    found = (
        f"At a leverage of {TIMES(plug_in['leverage'])}, the plug-in expects "
        f"{GAIN(plug_in['predicted_utility'])} a year after a charge for risk."
    )
    if days := plug_in["days"]:
        found += (
            f" Over the next {counted(days, 'day')} it got a yearly rate of "
            f"{GAIN(plug_in['realised_utility'])}, and its drawdown was "
            f"{SHARE(-plug_in['max_drawdown'])} of capital."
        )
    if result.verdict["too_thin"]:
        decision = "Do not invest in these weights: the estimates behind them may be all noise."
    else:
        decision = "Do not invest yet: the means stand out from noise, but this is one window."
    points = {
        "Found": found,
        "Solvers": _race(result),
        "How sure": "This is one window and one draw of models. It tests the solvers, and is no "
        "track record.",
        "Try next": "Backtest a portfolio over many years, with costs and limits: uabt allocate.",
    }
    return Answer(decision, result.verdict["text"], points)


def _race(result: Result) -> str:
    errors = result.summary.pivot(index=["alpha", "memory"], columns="method", values="error")
    if (errors := errors.dropna()).empty:
        return "Every cvar portfolio is empty, so the solvers had nothing to find."
    plain, own = (errors[name] for name in SOLVERS)
    return (
        f"cvar-sgd came nearer to the exact weights than descent in {(own < plain).sum()} of "
        f"{counted(len(errors), 'case')}. On average it was {own.mean():.1%} off, against "
        f"{plain.mean():.1%}."
    )


def _strategies(outcomes: pd.DataFrame) -> Table:
    rows = [
        [str(name), *(spell(row[column]) for column, spell in SPELLINGS.items())]
        for name, row in outcomes.iterrows()
    ]
    days = outcomes["days"].iloc[0]
    caption = f"Realised gains are those of the next {days} days, scaled to a year."
    terms = dict.fromkeys(outcomes.index.drop("plug-in"), FAMILIES["cvar:alpha"])
    return Table(
        "What each portfolio expects, and what it got",
        caption if days else "No later prices test the weights.",
        ["Strategy", *HEADINGS],
        rows,
        terms=terms | {"ruined": glossary.explain(RUINED)},
        marks=dict.fromkeys(outcomes.index[passed_capital(outcomes)], "ruined"),
    )


def _errors(result: Result) -> Table:
    grid = result.summary.pivot(index="alpha", columns=["memory", "method"], values="error")
    cases = list(itertools.product(sorted(set(result.summary["memory"])), SOLVERS))
    rows = [[f"{alpha:g}", *map(SHARE, row)] for alpha, row in grid[cases].iterrows()]
    terms = {f"{method} {memory}": SOLVING[method] for memory, method in cases}
    caption = "How far each solver's weights are from the exact ones. n/a where those are zero."
    return Table("Error of the weights", caption, ["Alpha", *terms], rows, terms=terms)


def _weights(result: Result) -> Figure:
    weights = result.tables["weights"]
    largest = weights.iloc[np.argsort(-weights["plug-in"].abs().to_numpy())[:MOST_BARS]]
    traces = [
        {
            "type": "bar",
            "name": name,
            "orientation": "h",
            "x": numbers(largest[name]),
            "y": list(map(label, largest.index)),
            "marker": {"color": colour(k)},
        }
        for k, name in enumerate(weights.columns[:2])
    ]
    caption = f"The largest {len(largest)} of {len(weights):,}. Below zero is short."
    layout = {
        "xaxis": axis("Dollars per dollar of capital"),
        "yaxis": axis(type="category", dtick=1, autorange="reversed"),
        "hovermode": "y unified",
    }
    return Figure("Weights", caption, traces, layout, 110 + 18 * len(largest))


def _against_alpha(result: Result, column: str) -> Figure:
    """A colour for each memory, and a marker and a dash for each solver."""
    traces = [
        line(
            f"{method}, memory {memory}",
            rows[column],
            colour(k),
            x=rows["alpha"].tolist(),
            dash="dash" if method == "descent" else "solid",
            mode="lines+markers",
            marker=marker(int(method == "descent")),
        )
        for k, (memory, cases) in enumerate(result.summary.groupby("memory"))
        for method, rows in cases.groupby("method")
    ]
    if column == "error":
        title, caption = "Distance from the exact weights", "Lower is better."
        up = axis("Error", rangemode="tozero", tickformat=",~%")
    else:
        title, caption = "Models used at equal memory", "More models leave less error."
        up = log_axis("Models")
    across = axis("Alpha: less is more cautious")
    return Figure(title, caption, traces, {"xaxis": across, "yaxis": up})
