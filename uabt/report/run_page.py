"""The page of any run that trades. A section appears if the run has its tables."""

import re

import numpy as np
import pandas as pd

from uabt.report import strategy_charts as charts
from uabt.report import wording
from uabt.report.account_chart import account_chart
from uabt.report.answer import Answer, answer_of
from uabt.report.bets_table import bet_sections, pair_sections
from uabt.report.columns import GAIN, compounds, marked, period_of, yearly_summary
from uabt.report.gain_charts import capacity_chart, cost_ladder, gains
from uabt.report.glossary import explain
from uabt.report.holdings_charts import holding_sections
from uabt.report.leader import leader_sections
from uabt.report.model_charts import model_sections
from uabt.report.page import Page, Part, Section, Table, summary_table
from uabt.rules.strategy import Strategy
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

GLANCE = "utility annual_volatility p_value days_held sharpe max_drawdown"
EVIDENCE = "utility utility_interval annual_volatility p_value benchmark_p_value days_held"
GROWTH = "final_value cagr money_weighted_return max_drawdown calmar total_pnl"
CONTROLS = "utility scaled_plug_in_utility edge edge_interval"
RETURNS = """annual_pnl total_pnl annual_volatility sharpe sharpe_interval sortino days_held
    hit_rate best_five_share"""
RISK = "max_drawdown drawdown_days value_at_risk cvar worst_day best_day skew excess_kurtosis"
LEVERAGE = "turnover mean_leverage max_leverage days_capped ruin_date"
COSTS = """gross_utility utility gross_sharpe sharpe gross_annual_pnl annual_costs annual_pnl
    utility_break_even_bps break_even_bps utility_day_later"""
DOLLARS = "total_pnl_dollars annual_pnl_dollars annual_costs_dollars max_drawdown_dollars"
EVERY_LEVEL = "utility utility_interval annual_volatility p_value sharpe max_drawdown days_held"

CVAR = "Conditional value at risk, taken over models and not time: the mean of the worst of them."


def page(result: Result) -> Page:
    answer, summary, labels = answer_of(result), yearly_summary(result), charts.featured(result)
    featured = summary.loc[labels].rename(lambda label: charts.named(result, label))
    period = period_of(result)

    def table(title: str, names: str, caption: str = "") -> Table:
        known = [name for name in names.split() if name.removesuffix("_interval") in featured]
        return summary_table(title, caption, featured, known, period)

    terms = _meanings(result, labels)
    evidence: list[Part] = [
        _strategies(terms, labels),
        gains(result),
        table("Against not trading", EVIDENCE, _method(result)),
    ]
    if summary["scaled_plug_in_utility"].notna().any():
        caption = (
            "Nearly anything that bets less beats the plug-in. So each strategy is also set "
            "against the plug-in scaled to its volatility, which takes hindsight."
        )
        evidence.append(table("Against merely betting less", CONTROLS, caption))
    returns: list[Part] = [] if compounds(result) else [charts.cumulative_pnl(result)]
    returns += [table("Returns", RETURNS), _years(result, labels)]
    if "capital" in result.config:
        returns.append(table("In dollars", DOLLARS, wording.account(result)))
    risk: list[Part] = [
        charts.drawdowns(result),
        table("Losses and tails", RISK, wording.ruin(result)),
        table("Leverage", LEVERAGE),
    ]
    over_time = [*charts.rolling(result), *charts.positions(result)]
    over_time += [*charts.trust(result), *charts.levels(result)]
    sections = [
        Section(
            "Account", [account_chart(result), table("Growth", GROWTH)] if compounds(result) else []
        ),
        Section("Evidence", evidence),
        *bet_sections(result),
        *holding_sections(result),
        *pair_sections(result),
        Section(
            "Costs",
            [table("Before and after costs", COSTS), cost_ladder(result), *capacity_chart(result)],
        ),
        Section("Returns", returns),
        Section("Risk", risk),
        Section("Over time", over_time),
        *leader_sections(result),
        *model_sections(result),
    ]
    if len(labels) < len(summary):
        every = summary_table("All strategies", "", summary, EVERY_LEVEL.split(), period)
        sections.append(Section("Every level", [every]))
    if any("-cvar" in label for label in labels):
        terms |= {"alpha": explain("alpha"), "cvar": CVAR}
    facts = [
        wording.account(result) if compounds(result) else "",
        wording.terms(result.config, period, is_spread=RunKind.of(result).is_spread),
        _ruin(summary),
        *wording.idleness(result),
        wording.origin(result),
    ]
    return Page(
        title=wording.title(result),
        answer=answer,
        facts=list(filter(None, facts)),
        sections=[section for section in sections if section.parts],
        terms={term: meaning for term, meaning in terms.items() if meaning},
        dates=list(result.pnl.index.astype(str)),
        glance=_glance(result, summary, answer),
    )


def _glance(result: Result, summary: pd.DataFrame, answer: Answer) -> Table | None:
    """The leader's figures, under a line on it and on each strategy that the answer names."""
    leader = result.verdict["leader"]
    if leader is None:
        return None
    said = " ".join([*answer.points.values(), answer.finding, explain(leader)])
    words = {word.rstrip(".:") for word in re.split(r"[\s,;]+", said)}
    others = [label for label in summary.index if label in words and label != leader]
    caption = "\n".join(f"{name}: {explain(name)}" for name in [leader, *others] if explain(name))
    title = f"{leader}, the best with hindsight" if len(summary) > 1 else leader
    return summary_table(title, caption, summary.loc[[leader]], GLANCE.split(), period_of(result))


def _ruin(summary: pd.DataFrame) -> str:
    ruined = sum(marked(label, row) != label for label, row in summary.iterrows())
    text = f"Strategies that lost their whole capital, and are marked ruined: {ruined:,}."
    return text if ruined else ""


def _meanings(result: Result, labels: list[str]) -> dict[str, str]:
    best = result.manifest.get("hindsight_best", ())
    return {
        charts.named(result, label): explain(label)
        + (" This alpha did best." if label in best else "")
        for label in labels
    }


def _strategies(meanings: dict[str, str], labels: list[str]) -> Table:
    caption = "An estimate may be wrong. Each model is one version of what the truth may be."
    rows = list(meanings.items())
    has_models = any(Strategy(re.split("[:@]", label)[0]).distribution for label in labels)
    return Table(
        "The strategies", caption if has_models else "", ["Strategy", "What it does"], rows, True
    )


def _method(result: Result) -> str:
    bootstrap = result.manifest["bootstrap"]
    text = (
        "The charge for risk is that of entropic utility, at a risk aversion of "
        f"{result.config['risk_aversion']:g}."
    )
    if bootstrap["block"] is not None:
        text += (
            f" Intervals and p come from {bootstrap['resamples']:,} resamples of the run, in "
            f"blocks of mean length {bootstrap['block']}. p allows for all the strategies tried "
            "(Hansen's SPA test)."
        )
    return text


def _years(result: Result, labels: list[str]) -> Table:
    shown = [label for label in labels if label != "flat"] or labels
    title, values = ("Return", "total_return") if compounds(result) else ("P&L", "pnl")
    years = result.tables["years"].pivot(index="year", columns="strategy", values=values)[shown]
    pnl = years.fillna(0.0).to_numpy()
    # The root keeps a cautious strategy's years from fading beside a reckless one's.
    shades = np.sign(pnl) * np.sqrt(np.abs(pnl) / (np.abs(pnl).max() or 1.0))
    return Table(
        f"{title} by year",
        "Gains are green and losses red, the deeper the larger. The end years may be partial.",
        ["Year", *shown],
        [[str(year), *map(GAIN, row)] for year, row in years.iterrows()],
        shades=shades.tolist(),
    )
