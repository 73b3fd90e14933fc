"""The few figures that stand beside a page's answer."""

from uabt.report.columns import compounds
from uabt.report.glossary import explain
from uabt.report.page import Table, summary_table
from uabt.report.recommended import Recommended
from uabt.rules.strategy import FLAT
from uabt.store.run_record import Result

OF_ACCOUNT = "final_value cagr money_weighted_return max_drawdown annual_volatility sharpe"
OF_BET = "utility annual_pnl max_drawdown annual_volatility sharpe days_held"


def key_figures(result: Result) -> Table:
    """Those of the recommended strategy, and then of what the answer sets against it."""
    chosen = Recommended(result)
    summary = chosen.summary
    if chosen.label not in summary.index:
        summary = summary.reindex([*summary.index, chosen.label])
        summary.loc[chosen.label, summary.columns.intersection(OF_BET.split()).drop("sharpe")] = 0
    other = chosen.subject if chosen.label == FLAT else result.verdict.get("benchmark")
    labels = [
        str(label) for label in dict.fromkeys([chosen.label, other]) if label in summary.index
    ]
    is_account = compounds(result) and summary["cagr"][labels].notna().all()
    names = [name for name in (OF_ACCOUNT if is_account else OF_BET).split() if name in summary]
    return summary_table(chosen.label, explain(chosen.label), summary.loc[labels], names, result)
