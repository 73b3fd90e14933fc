"""Fixed weights, as a bet or as a benchmark."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from uabt.data.calendar import period_starts
from uabt.data.panel import Panel
from uabt.doubt import Doubt
from uabt.errors import UabtError, listing
from uabt.ledger.ledger import Ledger
from uabt.ledger.loop import GONE_AFTER
from uabt.ledger.targets import Targets
from uabt.messages import say
from uabt.numerics.arrays import Array, Integers
from uabt.rules.bet import Bet

MIX = "mix"


def mix_bet(mix: Mapping[str, float], panel: Panel, rebalance: str, start: int) -> Bet:
    """It opens at the first close that all its assets have. The user's run begins at ``start``."""
    weights = _weights(mix, panel)
    priced = panel.closes[:, weights != 0] > 0
    if not priced.all(axis=1).any():
        raise UabtError(
            f"The mix's tickers, {listing(mix)}, never all have a price on one day.",
            say("check their dates with `uabt prices`, and any {end}."),
        )
    first, notes = int(priced.all(axis=1).argmax()), []
    if first >= max(start, int(priced.any(axis=1).argmax()) + GONE_AFTER):
        latest = np.array(panel.tickers)[weights != 0][priced.argmax(axis=0).argmax()]
        text = f"The mix opens on {panel.dates[first]:%Y-%m-%d}, as {latest} has no earlier price."
        notes.append(Doubt.note(text))
    rows = _rows(weights, panel, rebalance, first)
    return Bet(MIX, Targets(rows, np.tile(weights, (len(rows), 1))), notes)


def benchmark_targets(mix: Mapping[str, float], ledger: Ledger, rebalance: str) -> Targets:
    """On constant capital a lone ticker keeps all of it every day, and so earns its returns."""
    panel, days = ledger.panel, np.arange(ledger.start, len(ledger.panel.dates))
    weights = _weights(mix, panel)
    for place in np.flatnonzero(weights).tolist():
        priced = days[panel.closes[days, place] > 0]
        if not len(priced) or max(priced[0] - days[0], days[-1] - priced[-1]) >= GONE_AFTER:
            ends = panel.dates[priced[[0, -1]] if len(priced) else priced].strftime("%Y-%m-%d")
            span = f"prices only from {' to '.join(ends)}" if len(ends) else "no prices"
            raise UabtError(
                f"The benchmark {panel.tickers[place]} has {span}, and would count as flat on the "
                "run's other days.",
                say("choose another, or fit the run to it with {start} and {end}."),
            )
    is_daily = _is_lone(weights) and not ledger.terms.compound
    rows = days if is_daily else _rows(weights, panel, rebalance, ledger.start)
    return Targets(rows, np.tile(weights, (len(rows), 1)), exempt=True)


def _weights(mix: Mapping[str, float], panel: Panel) -> Array:
    names = pd.Index(list(mix))
    if ((places := panel.places_of(names)) < 0).any():
        raise UabtError(
            f"The mix names {listing(names[places < 0], 3)}, which the run's prices lack.",
            "add its prices and name it among the tickers, or leave it out.",
        )
    weights = np.zeros(len(panel.tickers))
    weights[places] = list(mix.values())
    return weights


def _rows(weights: Array, panel: Panel, rebalance: str, first: int) -> Integers:
    """A lone ticker is bought and held."""
    return np.array([first]) if _is_lone(weights) else period_starts(panel.dates, rebalance, first)


def _is_lone(weights: Array) -> bool:
    return bool(weights[weights != 0].tolist() == [1.0])
