"""How each column of a summary is headed and spelled."""

from dataclasses import dataclass

import pandas as pd

from uabt.report.text import Format, number


@dataclass(frozen=True)
class Column:
    heading: str
    spell: Format


UTILITY = number("+,.2f", 1000)
GAIN, SHARE, COUNT = number("+,.1f", 100, "%"), number(",.1f", 100, "%"), number(",.0f")

RATIO, TIMES, DOLLARS = number("+.2f"), number(",.1f"), number("+,.0f")


def _probability(value: float) -> str:
    return "<0.001" if value < 0.001 else number(".3f")(value)


COLUMNS = {
    "utility": Column("Utility x1000", UTILITY),
    "annual_utility": Column("Gain after risk", GAIN),
    "sharpe": Column("Sharpe", RATIO),
    "annual_pnl": Column("Annual P&L", GAIN),
    "annual_volatility": Column("Annual volatility", SHARE),
    "max_drawdown": Column("Max drawdown", GAIN),
    "days_held": Column("Days held", COUNT),
    "turnover": Column("Yearly turnover", COUNT),
    "total_pnl": Column("Total P&L", GAIN),
    "sortino": Column("Sortino", RATIO),
    "drawdown_days": Column("Longest drawdown, days", COUNT),
    "value_at_risk": Column("VaR", GAIN),
    "cvar": Column("CVaR", GAIN),
    "worst_day": Column("Worst day", GAIN),
    "best_day": Column("Best day", GAIN),
    "skew": Column("Skew", number("+.1f")),
    "excess_kurtosis": Column("Excess kurtosis", TIMES),
    "hit_rate": Column("Hit rate", SHARE),
    "best_five_share": Column("Best five days", number(",.0f", 100, "%")),
    "mean_leverage": Column("Mean leverage", TIMES),
    "max_leverage": Column("Max leverage", TIMES),
    "days_capped": Column("Days capped", COUNT),
    "ruin_date": Column("Capital lost on", lambda day: str(day) or "never"),
    "gross_utility": Column("Gross utility", UTILITY),
    "gross_sharpe": Column("Gross Sharpe", RATIO),
    "gross_annual_pnl": Column("Gross annual P&L", GAIN),
    "annual_costs": Column("Annual costs", SHARE),
    "break_even_bps": Column("Break-even bp", TIMES),
    "utility_break_even_bps": Column("Utility break-even, bp", TIMES),
    "utility_day_later": Column("One day later", UTILITY),
    "scaled_plug_in_utility": Column("Scaled plug-in", UTILITY),
    "edge": Column("Edge", UTILITY),
    "p_value": Column("p", _probability),
    "benchmark_p_value": Column("p against benchmark", _probability),
    "q_value": Column("q", _probability),
    "utility_before": Column("Before x1000", UTILITY),
    "utility_after": Column("After x1000", UTILITY),
    "cointegration_p_value": Column("Cointegration p", _probability),
    "hedge_ratio": Column("Hedge ratio", number(",.3f")),
    "half_life": Column("Half-life", TIMES),
    "total_pnl_dollars": Column("Total dollars", DOLLARS),
    "annual_pnl_dollars": Column("Yearly dollars", DOLLARS),
    "annual_costs_dollars": Column("Yearly costs", COUNT),
    "max_drawdown_dollars": Column("Max drawdown", DOLLARS),
}


def heading(name: str) -> str:
    return "95% interval" if name.endswith("_interval") else COLUMNS[name].heading


def cell(row: pd.Series, name: str) -> str:
    """A summary's cell. ``utility_interval`` and the like join a low and a high column."""
    if name.endswith("break_even_bps") and row["days_held"] and not row[name] > 0:
        return "none"
    if not name.endswith("_interval"):
        return COLUMNS[name].spell(row[name])
    base = name.removesuffix("_interval")
    low, high = (COLUMNS[base].spell(row[f"{base}_{end}"]) for end in ("low", "high"))
    return low if low == "n/a" else f"{low} to {high}"
