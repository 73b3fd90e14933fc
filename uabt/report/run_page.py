"""The page of any run that trades. A section appears if the run has its tables."""

from uabt.report import strategy_charts as charts
from uabt.report import wording
from uabt.report.bets import bet_sections, pair_sections
from uabt.report.columns import GAIN
from uabt.report.glossary import OF_STRATEGIES, RUN_TERMS
from uabt.report.holdings import holding_sections
from uabt.report.leader import leader_sections
from uabt.report.model_charts import model_sections
from uabt.report.page import Page, Part, Section, Table, summary_table
from uabt.store.result import Result

GLANCE = "utility sharpe annual_pnl max_drawdown max_leverage break_even_bps"
EVIDENCE = "annual_utility utility utility_interval p_value benchmark_p_value"
CONTROLS = "scaled_plug_in_utility edge edge_interval"
RETURNS = """annual_pnl total_pnl annual_volatility sharpe sharpe_interval sortino days_held
    hit_rate best_five_share"""
RISK = "max_drawdown drawdown_days value_at_risk cvar worst_day best_day skew excess_kurtosis"
LEVERAGE = "turnover mean_leverage max_leverage days_capped ruin_date"
COSTS = """gross_utility utility gross_sharpe sharpe gross_annual_pnl annual_costs annual_pnl
    utility_break_even_bps break_even_bps utility_day_later"""
DOLLARS = "total_pnl_dollars annual_pnl_dollars annual_costs_dollars max_drawdown_dollars"
EVERY_LEVEL = "utility utility_interval p_value sharpe annual_pnl max_drawdown days_held"


def page(result: Result) -> Page:
    labels = charts.featured(result)
    featured = result.summary.loc[labels].rename(lambda label: charts.named(result, label))

    def table(title: str, names: str, caption: str = "") -> Table:
        known = [name for name in names.split() if name.removesuffix("_interval") in featured]
        return summary_table(title, caption, featured, known)

    if _has_control(result):
        title, names = "Against flat, and against a smaller plug-in", f"{EVIDENCE} {CONTROLS}"
    else:
        title, names = "Against flat", EVIDENCE
    controls = table(title, names, _controls_caption(result))
    returns: list[Part] = [
        charts.cumulative_pnl(result),
        table("Returns", RETURNS),
        _years(result, labels),
    ]
    if "capital" in result.config:
        returns.append(
            table("In dollars", DOLLARS, f"On a capital of {result.config['capital']:,.0f}.")
        )
    risk: list[Part] = [charts.drawdowns(result), table("Tails", RISK), table("Leverage", LEVERAGE)]
    over_time = [*charts.rolling(result), *charts.positions(result)]
    over_time += [*charts.trust(result), *charts.levels(result)]
    sections = [
        Section("Evidence", [charts.utility(result), controls]),
        *bet_sections(result),
        *holding_sections(result),
        *pair_sections(result),
        Section("Costs", [table("Gross beside net", COSTS), charts.cost_ladder(result)]),
        Section("Returns", returns),
        Section("Risk", risk),
        Section("Over time", over_time),
        *leader_sections(result),
        *model_sections(result),
    ]
    if len(labels) < len(result.summary):
        every = summary_table("All strategies", "", result.summary, EVERY_LEVEL.split())
        sections.append(Section("Every level", [every]))
    return Page(
        title=wording.title(result),
        answer=result.verdict["text"],
        facts=list(
            filter(
                None,
                [
                    wording.terms(result.config),
                    wording.ruin(result),
                    *wording.idleness(result),
                    wording.origin(result),
                ],
            )
        ),
        sections=[section for section in sections if section.parts],
        terms=_terms(result),
        dates=list(result.pnl.index.astype(str)),
        glance=_glance(result),
    )


def _glance(result: Result) -> Table | None:
    leader = result.verdict["leader"]
    if leader is None:
        return None
    title = f"{leader}, the run's best with hindsight" if len(result.summary) > 1 else leader
    return summary_table(title, "", result.summary.loc[[leader]], _glance_columns(result))


def _glance_columns(result: Result) -> list[str]:
    names = GLANCE.split()
    return ["annual_utility", *names[1:]] if "assets" in result.tables else names


def _has_control(result: Result) -> bool:
    return bool(result.summary["scaled_plug_in_utility"].notna().any())


def _terms(result: Result) -> dict[str, str]:
    labels = " ".join(result.summary.index)
    unused = {term for term in OF_STRATEGIES if term not in labels}
    if _has_control(result):
        unused.discard("plug-in")
    else:
        unused |= {"Scaled plug-in", "Edge"}
    if "benchmark_p_value" not in result.summary:
        unused.add("p against benchmark")
    return {term: meaning for term, meaning in RUN_TERMS.items() if term not in unused}


def _controls_caption(result: Result) -> str:
    sentences, bootstrap = [], result.manifest["bootstrap"]
    if _has_control(result):
        sentences.append(
            "Nearly anything that bets less beats the plug-in, so these are the fair controls. "
            "The scaled plug-in uses hindsight."
        )
    if bootstrap["block"] is not None:
        sentences.append(
            f"Intervals and p come from {bootstrap['resamples']:,} stationary-bootstrap "
            f"resamples, with a mean block length of {bootstrap['block']}."
        )
    return " ".join(sentences)


def _years(result: Result, labels: list[str]) -> Table:
    shown = [label for label in labels if label != "flat"] or labels
    years = result.tables["years"].pivot(index="year", columns="strategy", values="pnl")[shown]
    rows = [[str(year), *map(GAIN, row)] for year, row in years.iterrows()]
    return Table(
        "P&L by year", "The first and the last year may be partial.", ["Year", *shown], rows
    )
