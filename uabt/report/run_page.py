"""The page of any run that trades. A section appears if the run has its tables."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.report import strategy_charts as charts
from uabt.report import wording
from uabt.report.account_chart import account_chart
from uabt.report.answer import answer_of
from uabt.report.attribution import attribution_sections
from uabt.report.bets_table import bet_sections, pair_sections, promise_sections
from uabt.report.closer_look import closer_look, deepest_falls
from uabt.report.columns import GAIN, compounds, marked, period_of, yearly_summary
from uabt.report.fan import outlook_sections
from uabt.report.gain_charts import capacity_chart, cost_ladder, gains
from uabt.report.glossary import explain
from uabt.report.holdings_charts import exposures, holding_sections
from uabt.report.key_figures import key_figures
from uabt.report.model_charts import model_sections
from uabt.report.page import Page, Part, Section, Table, summary_table
from uabt.rules.strategy import Strategy
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

EVIDENCE = "utility utility_interval annual_volatility p_value benchmark_p_value days_held"
GROWTH = "final_value cagr money_weighted_return max_drawdown calmar"
CONTROLS = "utility scaled_plug_in_utility edge edge_interval"
RETURNS = "annual_pnl total_pnl sharpe sharpe_interval sortino hit_rate best_five_share"
RISK = "drawdown_days value_at_risk cvar worst_day best_day skew excess_kurtosis"
LEVERAGE = "turnover mean_leverage max_leverage days_capped ruin_date"
COSTS = """gross_utility utility gross_sharpe sharpe gross_annual_pnl annual_costs annual_pnl
    utility_break_even_bps break_even_bps utility_day_later"""
DOLLARS = "total_pnl_dollars annual_pnl_dollars annual_costs_dollars max_drawdown_dollars"
EVERY_LEVEL = "utility utility_interval annual_volatility p_value sharpe max_drawdown days_held"

BETTING_LESS = (
    "Nearly anything that bets less beats the plug-in. So each strategy is also set against the "
    "plug-in scaled to its volatility, which takes hindsight."
)
CVAR = "Conditional value at risk, taken over models and not time: the mean of the worst of them."


def page(result: Result) -> Page:
    summary, labels = yearly_summary(result), charts.featured(result)
    terms = _meanings(result, labels)

    def table(title: str, names: str, caption: str = "") -> Table:
        known = [name for name in names.split() if name.removesuffix("_interval") in summary]
        return summary_table(title, caption, summary.loc[labels], known, result)

    record: list[Part] = [table("Growth", GROWTH)] if compounds(result) else []
    record += [_years(result, labels), charts.drawdowns(result), deepest_falls(result, labels)]
    evidence: list[Part] = [
        _strategies(terms, labels),
        gains(result),
        table("Against not trading", EVIDENCE, _method(result)),
    ]
    if summary["scaled_plug_in_utility"].notna().any():
        evidence.append(table("Against merely betting less", CONTROLS, BETTING_LESS))
    costs: list[Part] = [table("Before and after costs", COSTS), cost_ladder(result)]
    figures = [table("Returns", RETURNS), table("Losses and tails", RISK, wording.ruin(result))]
    figures.append(table("Leverage", LEVERAGE))
    if "capital" in result.config and not compounds(result):
        figures.append(table("In dollars", DOLLARS, wording.account(result)))
    over_time = [*charts.rolling(result), *charts.positions(result), *exposures(result)]
    over_time += [*charts.trust(result), *charts.levels(result)]
    details = [
        Section("Costs", [*costs, *capacity_chart(result)]),
        Section("Returns and risk", figures),
        Section("Over time", over_time),
        *closer_look(result),
        *promise_sections(result),
        *pair_sections(result),
        *model_sections(result),
    ]
    if len(labels) < len(summary):
        every = summary_table("All strategies", "", summary, EVERY_LEVEL.split(), result)
        details.append(Section("Every level", [every]))
    held, tested = [*holding_sections(result), *bet_sections(result)], Section("Evidence", evidence)
    is_spread = RunKind.of(result).is_spread
    sections = [tested, *held] if is_spread else [*held, *outlook_sections(result), tested]
    sections += attribution_sections(result, labels)
    sections += [Section("Record", record), *(replace(each, folded=True) for each in details)]
    if any("-cvar" in label for label in labels):
        terms |= {"alpha": explain("alpha"), "cvar": CVAR}
    facts = [
        *wording.signals(result),
        wording.account(result) if compounds(result) else "",
        wording.terms(result.config, period_of(result), is_spread=is_spread),
        _ruin(summary),
        *wording.idleness(result),
        wording.origin(result),
    ]
    return Page(
        title=wording.title(result),
        answer=answer_of(result),
        facts=list(filter(None, facts)),
        sections=[section for section in sections if section.parts],
        terms={term: meaning for term, meaning in terms.items() if meaning},
        dates=list(result.pnl.index.astype(str)),
        glance=key_figures(result),
        lead=account_chart(result) if compounds(result) else charts.cumulative_pnl(result),
    )


def _ruin(summary: pd.DataFrame) -> str:
    ruined = sum(marked(label, row) != label for label, row in summary.iterrows())
    text = f"Strategies that lost their whole capital, and are marked ruined: {ruined:,}."
    return text if ruined else ""


def _meanings(result: Result, labels: list[str]) -> dict[str, str]:
    best = result.manifest.get("hindsight_best", ())
    return {
        label: explain(label) + (" With hindsight, this alpha did best." if label in best else "")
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
