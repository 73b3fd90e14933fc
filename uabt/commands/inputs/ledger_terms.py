"""From settings to the ledger's terms."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from uabt.commands.settings.source_settings import ReadingSettings
from uabt.commands.settings.terms_settings import TermsSettings
from uabt.data.dated import read_rates
from uabt.data.rates import HIGHEST
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError
from uabt.ledger.costs import costs_of
from uabt.ledger.ledger import Terms
from uabt.messages import say
from uabt.numerics.arrays import Array
from uabt.sizing.limits import limits_of


@dataclass(frozen=True)
class Cash:
    """The cash rate, with the table and the setting that repeat it from a run's folder."""

    rate: "float | pd.Series[float]" = 0.0
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    resolved: dict[str, Any] = field(default_factory=dict)

    def on(self, dates: pd.DatetimeIndex, start: int) -> float | Array:
        """The last rate known on each date. Before the first, which a warm-up may be, it is 0."""
        if isinstance(self.rate, float):
            return self.rate
        if self.rate.index[0] > dates[start]:
            raise UabtError(
                f"The cash rates begin on {self.rate.index[0]:%Y-%m-%d}, and the run's first "
                f"trade is on {dates[start]:%Y-%m-%d}.",
                say("add earlier rates to {cash_rate}, or pass a later {start}."),
            )
        return np.append(0.0, self.rate)[self.rate.index.searchsorted(dates, side="right")]


def read_cash(source: Any, settings: TermsSettings) -> Cash:
    if source is None:
        return Cash()
    if isinstance(source, float):
        return Cash(source, resolved={"cash_rate": source})
    rates = read_rates(source, spelling(settings))
    return Cash(rates, {"cash_rates": rates.to_frame("rate")}, {"cash_rate": "cash_rates.csv"})


def question_rates(rates: "float | pd.Series[float]") -> list[str]:
    """A warning of a rate so high that it is more likely in percent. Some currencies do pay it."""
    highest = float(max(np.atleast_1d(rates), key=abs))
    if abs(highest) <= HIGHEST:
        return []
    subject = "The cash rate is" if isinstance(rates, float) else "The cash rates reach"
    return [
        f"{subject} {100 * highest:.4g}% a year, which few currencies have paid. If "
        f"{highest:.4g}% was meant, divide by 100: " + say("{cash_rate} takes 0.04 for 4%.")
    ]


def spelling(settings: ReadingSettings) -> ReadOptions:
    """Of the flags for ambiguous files, those that also hold for tables other than prices."""
    return ReadOptions(settings.date_order, settings.decimal, encoding=settings.encoding)


def terms_of(settings: TermsSettings, cash_rate: float | Array) -> Terms:
    config = dict(settings)
    return Terms(costs_of(config), limits_of(config), settings.lag, cash_rate)
