"""How each column of a summary is headed, spelled and explained."""

from dataclasses import dataclass
from functools import cache

import pandas as pd

from uabt.analysis.verdict import passed_capital
from uabt.data.calendar import period_name
from uabt.report.text import Format, chance, number
from uabt.store.run_record import Result


@dataclass(frozen=True)
class Column:
    """``meaning`` is one line, or empty where a trader needs none.

    Both texts may leave a ``{period}`` to be named: the day, week or month that a row lasts.
    A meaning may only if its heading does, since the glossary has one for each heading.
    """

    heading: str
    spell: Format
    meaning: str = ""

    def per(self, period: str) -> "Column":
        words = {"period": period, "Period": period.capitalize()}
        return Column(self.heading.format(**words), self.spell, self.meaning.format(**words))


GAIN, SHARE, COUNT = number("+,.1f", 100, "%"), number(",.1f", 100, "%"), number(",.0f")

RATIO, TIMES, DOLLARS = number("+.2f"), number(",.1f"), number("+,.0f")

RUINED = "!"
PER_PERIOD = """utility utility_low utility_high gross_utility utility_day_later utility_before
    utility_after scaled_plug_in_utility edge edge_low edge_high"""
"""The columns that are saved per period, and shown per year."""


def _probability(value: float) -> str:
    return "<0.001" if value < 0.001 else number(".3f")(value)


_GAIN_AFTER_RISK = Column(
    "Gain after risk", GAIN, "Yearly P&L less a charge for risk. Not trading scores 0."
)
_COLUMNS = {
    "utility": _GAIN_AFTER_RISK,
    "annual_utility": _GAIN_AFTER_RISK,
    "sharpe": Column("Sharpe", RATIO, "Annual P&L over annual volatility."),
    "annual_pnl": Column("Annual P&L", GAIN, "Mean profit a year after costs, in % of capital."),
    "annual_volatility": Column("Annual volatility", SHARE, "How much a year's P&L varies."),
    "max_drawdown": Column("Max drawdown", GAIN, "The deepest fall from a peak."),
    "days_held": Column("{Period}s held", COUNT, "The {period}s with a position."),
    "turnover": Column("Yearly turnover", TIMES, "Dollars traded a year, per dollar of capital."),
    "total_pnl": Column("Total P&L", GAIN, "All P&L together. It compounds if the account does."),
    "sortino": Column("Sortino", RATIO, "Annual P&L over the volatility of losses alone."),
    "drawdown_days": Column(
        "Longest drawdown, {period}s", COUNT, "The longest wait for a new peak."
    ),
    "value_at_risk": Column("Bad {period}", GAIN, "One {period} in twenty was this bad or worse."),
    "cvar": Column("Mean bad {period}", GAIN, "The mean P&L of the worst 5% of {period}s."),
    "worst_day": Column("Worst {period}", GAIN),
    "best_day": Column("Best {period}", GAIN),
    "skew": Column("Skew", number("+.1f"), "Below zero, the largest moves are mostly losses."),
    "excess_kurtosis": Column("Excess kurtosis", TIMES, "How fat the tails are. Normal is 0."),
    "hit_rate": Column("Hit rate", SHARE, "How often a position made money."),
    "best_five_share": Column(
        "Best five {period}s", number(",.0f", 100, "%"), "Their share of the total profit."
    ),
    "mean_leverage": Column("Mean leverage", TIMES, "Longs plus shorts, per dollar of capital."),
    "max_leverage": Column(
        "Max leverage", TIMES, "The most longs plus shorts, per dollar of capital."
    ),
    "days_capped": Column("{Period}s capped", COUNT, "How often a limit cut the position."),
    "ruin_date": Column(
        "Capital lost on",
        lambda day: str(day) or "never",
        "The first date on which the total loss reached the whole capital.",
    ),
    "gross_utility": Column("Before costs", GAIN, "The gain after risk if trading were free."),
    "gross_sharpe": Column("Gross Sharpe", RATIO, "The Sharpe ratio if trading were free."),
    "gross_annual_pnl": Column("Gross annual P&L", GAIN, "The annual P&L if trading were free."),
    "annual_costs": Column("Annual costs", SHARE, "All costs a year, in % of capital."),
    "break_even_bps": Column(
        "Break-even bp", TIMES, "The cost a trade that takes all profit. 1 bp is 0.01%."
    ),
    "utility_break_even_bps": Column(
        "Break-even after risk, bp", TIMES, "The cost a trade that takes all the gain after risk."
    ),
    "utility_day_later": Column(
        "One {period} later", GAIN, "The gain after risk if each trade came a {period} later."
    ),
    "scaled_plug_in_utility": Column(
        "Scaled plug-in", GAIN, "What merely betting less gains: plug-in at this risk."
    ),
    "edge": Column("Edge", GAIN, "The gain after risk less the scaled plug-in's."),
    "p_value": Column("p", _probability, "How often luck looks this good. Under 0.05 counts."),
    "benchmark_p_value": Column(
        "p against benchmark", _probability, "How often luck beats the benchmark by this much."
    ),
    "q_value": Column("q", _probability, "p, allowing for all the tests. Up to 0.05 counts."),
    "utility_before": Column("Gain before", GAIN, "The gain after risk before the split."),
    "utility_after": Column("Gain after", GAIN, "The gain after risk from the split on."),
    "cointegration_p_value": Column(
        "Cointegration p", _probability, "How often two unrelated prices keep this close."
    ),
    "hedge_ratio": Column(
        "Hedge ratio", number(",.3f"), "Units of the second ticker against one of the first."
    ),
    "half_life": Column("Half-life", TIMES, "The closes in which a gap between the two halves."),
    "final_value": Column("Final value", COUNT, "What the account is worth at the last close."),
    "cagr": Column("CAGR", GAIN, "Its growth a year, with cash and apart from any deposits."),
    "money_weighted_return": Column(
        "Money-weighted", GAIN, "The yearly rate that your money earned, given when it went in."
    ),
    "calmar": Column("Calmar", RATIO, "The CAGR over the max drawdown."),
    "expected_sharpe": Column(
        "Expected Sharpe", RATIO, "The Sharpe ratio to expect, allowing for luck."
    ),
    "chance_of_edge": Column(
        "Chance of an edge", chance, "That its coming Sharpe ratio is above 0."
    ),
    "kelly": Column(
        "Kelly",
        number(",.2f"),
        "The multiple that would grow fastest, if the record were the truth.",
    ),
    "size": Column("Size", number(",.2f"), "The multiple of the record's own size to bet."),
    "total_pnl_dollars": Column("Total dollars", DOLLARS),
    "annual_pnl_dollars": Column("Yearly dollars", DOLLARS),
    "annual_costs_dollars": Column("Yearly costs", COUNT),
    "max_drawdown_dollars": Column("Worst fall, dollars", DOLLARS),
}


@cache
def columns_per(period: str) -> dict[str, Column]:
    """The columns of a run whose rows each last a ``period``."""
    return {name: column.per(period) for name, column in _COLUMNS.items()}


COLUMNS = columns_per("day")
"""For spelling, and for the columns whose words name no period."""


def compounds(result: Result) -> bool:
    return bool(result.config.get("compound")) or result.command == "judge"


def period_of(result: Result) -> str:
    return period_name(periods_per_year(result))


def periods_per_year(result: Result) -> float:
    return float(result.manifest.get("data", result.manifest)["periods_per_year"])


def yearly(table: pd.DataFrame, periods: float) -> pd.DataFrame:
    """A table with its utilities as gains a year, which is how ``COLUMNS`` spells them.

    A run of the first release gains its ``annual_utility`` here.
    """
    scaled = {name: table[name] * periods for name in PER_PERIOD.split() if name in table}
    if "utility" in scaled:
        scaled["annual_utility"] = scaled["utility"]
    return table.assign(**scaled)


def yearly_summary(result: Result) -> pd.DataFrame:
    return yearly(result.summary, periods_per_year(result))


def marked(label: object, row: pd.Series) -> str:
    """A strategy's label, with a mark if it lost more than its whole capital."""
    return f"{label} {RUINED}" if passed_capital(row) else str(label)


def heading(name: str, period: str) -> str:
    return "95% interval" if name.endswith("_interval") else columns_per(period)[name].heading


def cell(row: pd.Series, name: str) -> str:
    """A summary's cell. ``utility_interval`` and the like join a low and a high column."""
    if name.endswith("break_even_bps") and row["days_held"] and not row[name] > 0:
        return "none"
    if not name.endswith("_interval"):
        return COLUMNS[name].spell(row[name])
    base = name.removesuffix("_interval")
    low, high = (COLUMNS[base].spell(row[f"{base}_{end}"]) for end in ("low", "high"))
    return low if low == "n/a" else f"{low} to {high}"
