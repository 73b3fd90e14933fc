"""From a book's settings to its bets."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from uabt.commands.book.book_settings import BookSettings
from uabt.commands.inputs.ledger_terms import spelling
from uabt.commands.settings.size_limits import require_bets_fit
from uabt.data.dated import read_weights, without_cash
from uabt.data.pair_list import read_pairs
from uabt.data.panel import Panel
from uabt.errors import UsageError
from uabt.ledger.ledger import Ledger
from uabt.messages import option, say
from uabt.numerics.arrays import Mask
from uabt.rules.bet import Bet
from uabt.rules.given_weights import Given
from uabt.rules.mixes import MIX, mix_bet
from uabt.rules.signals.catalogue import signal_bet
from uabt.rules.signals.formation import PairRules
from uabt.rules.signals.pair_books import listed_pairs
from uabt.rules.signals.point_in_time import PointInTime
from uabt.rules.signals.scoring import scored
from uabt.runtime import Runtime


@dataclass(frozen=True)
class Sources:
    """All that a book's bets are made from, but for the prices."""

    weights: dict[str, Given]
    scores: dict[str, Given]
    pairs: list[tuple[str, str]]
    settings: BookSettings

    @classmethod
    def read(cls, settings: BookSettings) -> Self:
        def tables(what: str, sources: dict[str, Any]) -> dict[str, Given]:
            return {
                name or what: Given(
                    read_weights(source, spelling(settings), what=what), _place(what, name, source)
                )
                for name, source in sources.items()
            }

        if isinstance(settings.pairs, str):
            pairs = read_pairs(Path(settings.pairs), settings.encoding)
        else:
            pairs = list(dict.fromkeys((first, second) for first, second in settings.pairs or ()))
        weights, scores = tables("weights", settings.weights), tables("scores", settings.scores)
        names = Counter([*weights, *scores, *settings.signals, *map("/".join, pairs)])
        names.update([MIX] if settings.mix else [])
        if not names:
            raise UsageError(
                "The book has no bets.",
                say("pass {mix}, {weights}, {scores}, {signals} or {pairs}."),
            )
        if twice := [name for name, count in names.items() if count > 1]:
            raise UsageError(f"Two bets are named {twice[0]}.", "name each, as in NAME=FILE.")
        return cls(weights, scores, pairs, settings)

    def without_cash(self, is_priced: Callable[[str], bool]) -> Self:
        weights = {
            k: replace(g, frame=without_cash(g.frame, is_priced)) for k, g in self.weights.items()
        }
        return replace(self, weights=weights)

    @property
    def tickers(self) -> dict[str, str]:
        """Each ticker that the bets name, with the first place that does."""
        naming = [(str(t), given.place) for given in self._tables for t in given.frame]
        naming += [(ticker, option("pairs")) for pair in self.pairs for ticker in pair]
        naming += [(ticker, option("mix")) for ticker in self.settings.mix or ()]
        places: dict[str, str] = {}
        for ticker, place in naming:
            places.setdefault(ticker, place)
        return places

    def named(self, panel: Panel) -> Mask:
        return np.isin(np.arange(len(panel.tickers)), panel.places_of(pd.Index(list(self.tickers))))

    def bets(self, whole: Ledger, runtime: Runtime, *, as_given: bool) -> list[Bet]:
        """The weights come first. Their scale matters only if they are run ``as_given``."""
        settings, panel, bets = self.settings, whole.panel, []
        point_in_time = PointInTime(panel)
        start = int(panel.dates.searchsorted(pd.Timestamp(settings.start))) if settings.start else 0
        for name, given in self.weights.items():
            targets = given.on(panel)
            doubts = [
                *given.doubts(targets, whole, start),
                *(given.scale_doubts(targets, panel) if as_given else ()),
            ]
            bets.append(Bet(name, targets, doubts))
        if settings.mix:
            bets.append(mix_bet(settings.mix, panel, settings.rebalance, start))
        bets += [
            scored(k, given, whole, point_in_time, neutral=settings.neutral, start=start)
            for k, given in self.scores.items()
        ]
        rules = PairRules(
            settings.top, settings.formation, settings.trading, settings.entry, settings.exit
        )
        bets += [
            signal_bet(
                name, signal, point_in_time, rules=rules, seed=settings.seed, runtime=runtime
            )
            for name, signal in settings.signals.items()
        ]
        if self.pairs:
            bets += listed_pairs(
                self.pairs, point_in_time, settings.pair_rule, rules, runtime, seed=settings.seed
            )
        require_bets_fit(sum(bet.targets.values.size for bet in bets))
        return bets

    def require_prices(self, bets: Sequence[Bet], panel: Panel, start: int | None) -> None:
        """Weights from before a ``start`` that the user chose may wait for their prices."""
        for given, bet in zip(self.weights.values(), bets, strict=False):
            given.require_prices(bet.targets.since(start or 0), panel, whole=start is None)

    def snapshot(
        self, bets: Sequence[Bet], panel: Panel
    ) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
        """The tables and the settings that repeat these bets from a run's folder.

        A signal that was given as an object has no name to import it by, and is kept as weights.
        """
        weights = {name: given.frame for name, given in self.weights.items()}
        labels = {
            k: signal for k, signal in self.settings.signals.items() if isinstance(signal, str)
        }
        for bet in bets:
            if bet.name in self.settings.signals.keys() - labels:
                dates = panel.dates[bet.targets.rows]
                weights[bet.name] = pd.DataFrame(bet.targets.values, dates, panel.tickers)
        tables: dict[str, pd.DataFrame] = {}
        resolved: dict[str, Any] = {"signals": labels, "weights": {}, "scores": {}}
        scores = {name: given.frame for name, given in self.scores.items()}
        for key, frames in (("weights", weights), ("scores", scores)):
            for name, frame in frames.items():
                table = f"bet_{len(tables) + 1}"
                tables[table], resolved[key][name] = frame, f"{table}.csv"
        return tables, resolved | (
            {"pairs": [list(pair) for pair in self.pairs]} if self.pairs else {}
        )

    @property
    def _tables(self) -> list[Given]:
        return [*self.weights.values(), *self.scores.values()]


def _place(what: str, name: str, source: object) -> str:
    if isinstance(source, str):
        return Path(source).name
    return f"{what}[{name!r}]" if name else what
