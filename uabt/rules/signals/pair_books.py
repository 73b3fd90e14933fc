"""Bets on pairs: a book that chooses its own each period, or one bet for each listed pair."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from uabt.data.alignment import misalignments, require_one_frequency
from uabt.data.panel import Panel
from uabt.doubt import Cause, Doubt, Kind
from uabt.errors import UabtError, UsageError, counted, did_you_mean
from uabt.numerics.arrays import Array, Integers
from uabt.rules.bet import Bet
from uabt.rules.signals.formation import FEWEST_ROWS, PairRules, Period, trading_periods
from uabt.rules.signals.matching import Match, closest, most_cointegrated
from uabt.rules.signals.pair_rules import WINDOW, garch_path, z_score_path
from uabt.rules.signals.pair_trades import PairPath, PairPeriod, joined
from uabt.rules.signals.point_in_time import PointInTime, too_short
from uabt.runtime import Runtime

METHODS = ("distance", "cointegration", "garch")
PAIR_RULES = ("z-score", "garch")
WIDESPREAD = 0.1
"""The share of a book's pairs that a fault must touch to count against it. Among hundreds of
pairs, a few fail a test by chance."""

Chosen = tuple[PairPeriod, Callable[[Array], Array]]


def pair_book(
    name: str,
    method: str,
    point_in_time: PointInTime,
    rules: PairRules,
    seed: int,
    runtime: Runtime,
) -> Bet:
    """The ``top`` pairs of each period as one bet, by one of the ``METHODS``."""
    panel, periods = point_in_time.panel, trading_periods(point_in_time.panel.dates, rules)
    choose = most_cointegrated if method == "cointegration" else closest
    # In the order of their names, so that the order of the columns settles no tie.
    assets = np.argsort(panel.tickers)

    def form(period: Period) -> list[Chosen]:
        members = assets if panel.members is None else assets[panel.members[period.start, assets]]
        closes = panel.closes[period.formed, members]
        closes = closes[~np.isnan(closes).all(axis=1)]
        return _chosen(point_in_time, period, closes, members, choose, rules.top)

    by_period = runtime.map(f"Choosing {name}", form, periods)
    chosen = [pair for pairs in by_period for pair in pairs]
    if not chosen:
        raise too_short(f"The signal {name}", _need(rules), panel)
    doubts = list(_of_few_pairs(name, panel, periods, by_period, rules.top))
    if method != "garch":
        paths = [z_score_path(pair_period, scores, rules) for pair_period, scores in chosen]
        doubts += _summarised(
            name, [(pair_period, _out_of_step(pair_period)) for pair_period, _ in chosen]
        )
        return joined(name, paths, chosen[0][0].period.start, doubts)

    def size(pair_period: PairPeriod) -> tuple[PairPath, int | None, list[Doubt]]:
        try:
            return garch_path(pair_period, rules.top, seed)
        except UabtError as error:
            # A spread that has stopped moving is one idle pair, and no reason to lose the book.
            idle = PairPath(pair_period, np.zeros(len(pair_period.closes)), "")
            return idle, pair_period.period.start, [Doubt.note(error.message)]

    sized = runtime.map(f"Sizing {name}", size, [pair_period for pair_period, _ in chosen])
    decided = [row for _, row, _ in sized if row is not None]
    if not decided:
        raise too_short(f"The signal {name}", f"a pair with {WINDOW + 1} prices in common", panel)
    doubts += _summarised(name, [(path.pair_period, found) for path, _, found in sized])
    return joined(name, [path for path, _, _ in sized], min(decided), doubts)


def listed_pairs(
    pairs: Sequence[tuple[str, str]],
    point_in_time: PointInTime,
    rule: str,
    rules: PairRules,
    runtime: Runtime,
    *,
    seed: int = 0,
) -> list[Bet]:
    """A bet named ``A/B`` for each pair, under one of the ``PAIR_RULES``. ``top`` plays no part."""
    if rule not in PAIR_RULES:
        raise UsageError(
            f"There is no pair rule {rule!r}.",
            f"{did_you_mean(rule, PAIR_RULES)}Choose {' or '.join(PAIR_RULES)}.",
        )
    panel, periods = point_in_time.panel, trading_periods(point_in_time.panel.dates, rules)
    alone = replace(rules, top=1)

    def bet(legs: tuple[int, int]) -> Bet:
        name = "/".join(panel.tickers[leg] for leg in legs)
        prices = panel.frame().iloc[:, list(legs)]
        require_one_frequency(prices, prices.notna().to_numpy())
        if rule == "garch":
            return _listed_garch(name, point_in_time, legs, seed)
        return _listed_z_score(name, point_in_time, legs, periods, alone)

    return runtime.map("Trading pairs", bet, list(dict.fromkeys(_legs(p, panel) for p in pairs)))


def _listed_z_score(
    name: str,
    point_in_time: PointInTime,
    legs: tuple[int, int],
    periods: list[Period],
    rules: PairRules,
) -> Bet:
    """As in a backtest, a pair is formed on the dates that its legs share."""
    paths = []
    for period in periods:
        closes = point_in_time.panel.closes[period.formed, legs]
        shared = ~np.isnan(closes).any(axis=1)
        # A holiday may open the formation, but a late listing or a long halt leaves it incomplete.
        if point_in_time.quoted[period.formed, legs].all():
            chosen = _chosen(point_in_time, period, closes[shared], np.array(legs), closest, 1)
            paths += [z_score_path(pair_period, scores, rules) for pair_period, scores in chosen]
    if not paths:
        raise too_short(f"The pair {name}", _need(rules), point_in_time.panel)
    whole = PairPeriod(point_in_time, Period(slice(0), 0, len(point_in_time.panel.dates)), legs)
    named = [replace(doubt, bet=name) for doubt in _out_of_step(whole)]
    return joined(name, paths, paths[0].pair_period.period.start, named)


def _out_of_step(pair_period: PairPeriod) -> list[Doubt]:
    """Over a pair's formation and its trading."""
    rows = slice(pair_period.period.formed.start, pair_period.period.stop)
    panel = pair_period.point_in_time.panel
    closes = panel.closes[rows, pair_period.legs]
    shared = np.flatnonzero(~np.isnan(closes).any(axis=1))
    prices = pd.DataFrame(closes[shared], panel.dates[rows][shared], pair_period.tickers)
    return list(misalignments(prices)) if len(prices) > 1 else []


def _listed_garch(name: str, point_in_time: PointInTime, legs: tuple[int, int], seed: int) -> Bet:
    pair_period = PairPeriod(
        point_in_time, Period(slice(0), 0, len(point_in_time.panel.dates)), legs
    )
    path, first, doubts = garch_path(pair_period, 1, seed)
    if first is None:
        raise too_short(f"The pair {name}", f"{WINDOW + 1} prices in common", point_in_time.panel)
    traded = replace(pair_period, period=replace(pair_period.period, start=first))
    named = [replace(doubt, bet=name) for doubt in doubts]
    return joined(name, [PairPath(traded, path.orders[first:], path.cause)], first, named)


def _chosen(
    point_in_time: PointInTime,
    period: Period,
    closes: Array,
    assets: Integers,
    choose: Callable[[Array, int], list[Match]],
    top: int,
) -> list[Chosen]:
    """The best pairs among the ``assets`` whose formation ``closes`` are complete, and move."""
    fit = (closes > 0).all(axis=0) & (closes != closes[:1]).any(axis=0)
    if len(closes) < FEWEST_ROWS or fit.sum() < 2:
        return []
    places, chosen = assets[fit].tolist(), []
    for match in choose(closes[:, fit], top):
        legs = places[match.first], places[match.second]
        figures = match.hedge, match.half_life, match.distance, match.p_value
        chosen.append((PairPeriod(point_in_time, period, legs, *figures), match.scores))
    return chosen


def _legs(pair: tuple[str, str], panel: Panel) -> tuple[int, int]:
    first, second = places = panel.places_of(pd.Index(pair)).tolist()
    if -1 in places:
        ticker = pair[places.index(-1)]
        raise UabtError(
            f"The pair {'/'.join(pair)} names {ticker}, which the run's prices lack.",
            f"{did_you_mean(ticker, panel.tickers)}Add its prices, or remove that pair.",
        )
    if first == second:
        raise UabtError(
            f"The pair {'/'.join(pair)} names one asset twice.", "choose different tickers."
        )
    return first, second


def _need(rules: PairRules) -> str:
    return (
        f"two assets that are no copies, with complete and moving prices on at least {FEWEST_ROWS} "
        f"rows over the {counted(rules.formation, 'month')} before a trading period begins"
    )


def _of_few_pairs(
    name: str, panel: Panel, periods: list[Period], by_period: list[list[Chosen]], top: int
) -> Iterator[Doubt]:
    counts = np.array([len(pairs) for pairs in by_period])
    begun = counts.cumsum() > 0
    if (short := begun & (counts < top)).any():
        yield Doubt.note(
            f"{name} found fewer than {counted(top, 'pair')} in {short.sum()} of its "
            f"{counted(int(begun.sum()), 'period')}, first on "
            f"{panel.dates[periods[short.argmax()].start]:%Y-%m-%d}, and left their share unused. "
            "An asset needs a price on every row of the formation."
        )


def _summarised(name: str, found: Sequence[tuple[PairPeriod, list[Doubt]]]) -> Iterator[Doubt]:
    """One doubt for each cause, with its first case."""
    cases: dict[Cause | None, list[str]] = defaultdict(list)
    for pair_period, doubts in found:
        for cause, doubt in {doubt.cause: doubt for doubt in doubts}.items():
            cases[cause].append(f"{'/'.join(pair_period.tickers)}: {doubt.text}")
    for cause, texts in cases.items():
        figures = {"doubted": len(texts), "chosen": counted(len(found), "pair"), "first": texts[0]}
        is_widespread = len(texts) >= WIDESPREAD * len(found)
        yield Doubt(
            Kind.AMONG_PAIRS, {"subject": name, **figures}, cause if is_widespread else None
        )
