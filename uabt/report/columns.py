"""How each column of a summary is headed and spelled."""

from dataclasses import dataclass

from uabt.report.text import Format, number


@dataclass(frozen=True)
class Column:
    heading: str
    spell: Format


UTILITY = number("+,.2f", 1000)
GAIN, SHARE, COUNT = number("+,.1f", 100, "%"), number(",.1f", 100, "%"), number(",.0f")

COLUMNS = {
    "utility": Column("Utility x1000", UTILITY),
    "sharpe": Column("Sharpe", number("+.2f")),
    "annual_pnl": Column("Annual P&L", GAIN),
    "annual_volatility": Column("Annual vol.", SHARE),
    "max_drawdown": Column("Max drawdown", GAIN),
    "days_held": Column("Days held", COUNT),
    "turnover": Column("Turnover a year", COUNT),
}
