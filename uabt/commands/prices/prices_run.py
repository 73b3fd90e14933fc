"""Loads prices and audits them, with no trading."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from uabt.commands.inputs.market_inputs import load
from uabt.commands.settings.source_settings import PeriodSettings
from uabt.data.audit import audit
from uabt.data.history import Market
from uabt.errors import UabtError
from uabt.messages import say
from uabt.runtime import Runtime


@dataclass(frozen=True)
class Inspection:
    """Prices from ``start`` to ``end``, with the market that they came from and its audit."""

    prices: pd.DataFrame
    market: Market
    warnings: list[str]


def inspect(tickers: Sequence[str], settings: PeriodSettings, runtime: Runtime) -> Inspection:
    market = load(list(dict.fromkeys(tickers)), settings, runtime)
    whole, start, end = market.frame(), settings.start, settings.end
    prices = whole.loc[start and pd.Timestamp(start) : end and pd.Timestamp(end)]
    if prices.empty:
        raise UabtError(
            say("There are no prices between {start} and {end}."),
            f"they run from {whole.index[0]:%Y-%m-%d} to {whole.index[-1]:%Y-%m-%d}.",
        )
    return Inspection(prices, market, audit(market, start, end, joined=len(market.histories) == 2))
