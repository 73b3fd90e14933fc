"""The page of a backtest or a sweep."""

from uabt.report import strategy_charts as charts
from uabt.report import wording
from uabt.report.columns import COLUMNS
from uabt.report.model_charts import model_sections
from uabt.report.page import Page, Section, summary_table
from uabt.store.result import Result

TERMS = {
    "Utility": "The sure daily gain that is worth as much as the strategy's risky P&L, under the "
    "entropic utility with the run's risk aversion. Staying flat scores 0.",
    "plug-in": "Takes each day's fitted model for the truth.",
    "subsample": "Models made of a few draws from the day's forecast.",
    "kalman": "Models drawn from a Kalman filter over the daily parameter estimates.",
    "mixture": "Pools all the models into one, and so has no aversion to their disagreement.",
    "cvar": "Maximises the mean utility over the worst share alpha of the models.",
    "entropic": "Weighs each model the more, the worse the position does under it.",
}


def pair_page(result: Result) -> Page:
    summary = summary_table("All strategies", "", result.summary, list(COLUMNS))
    curves = [charts.cumulative_pnl(result), charts.drawdowns(result), charts.positions(result)]
    return Page(
        title=wording.title(result),
        lead="",
        facts=[wording.origin(result)],
        sections=[
            Section("Results", [charts.utility(result), summary]),
            Section("Over time", curves),
            *model_sections(result),
        ],
        terms=TERMS,
        dates=list(result.pnl.index.astype(str)),
    )
