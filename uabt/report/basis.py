"""What an outlook takes from a run: one strategy's record, and where its account stands."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from uabt.analysis.paths import Futures
from uabt.analysis.prospects import PRIOR_SHARPE, Appetite, Record, records_in
from uabt.ledger.ledger import DEFAULT_CAPITAL
from uabt.report.columns import periods_per_year
from uabt.store.run_record import Result


@dataclass(frozen=True)
class Basis:
    """``returns`` are in excess of cash. The account goes on as it ended, deposits included."""

    returns: "pd.Series[float]"
    record: Record
    capital: float
    deposit: float
    cash_rate: float
    prior: float
    appetite: Appetite

    @classmethod
    def of(cls, result: Result, label: str) -> Self:
        config, returns = result.config, result.pnl[label].dropna()
        record = Record(returns.to_numpy(), periods_per_year(result))
        prior, appetite = PRIOR_SHARPE, Appetite(config.get("risk_aversion", Appetite.aversion))
        if result.command == "judge":
            record = records_in(returns.to_frame())[label]
            prior, appetite = config["prior_sharpe"], Appetite.of(config)
        capital = config.get("capital", DEFAULT_CAPITAL)
        if "final_value" in result.summary:
            capital = float(result.summary["final_value"][label])
        rate = config.get("cash_rate", 0.0)
        if "cash_rates" in result.tables:
            rate = float(result.tables["cash_rates"]["rate"][: returns.index[-1]].iloc[-1])
        return cls(returns, record, capital, config.get("deposit", 0.0), rate, prior, appetite)

    def futures(self, years: int, seed: int, *, plain: bool = False) -> Futures:
        return Futures.drawn(self.record, None if plain else self.prior, 12 * years, seed)
