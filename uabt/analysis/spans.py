"""Whether a supplied signal knows where prices will be many rows later.

Skill and a leak both correlate with the move over a long span, but they leave different remainders.
A signal that knows the drift leaves all the noise of the rows in between. One that has seen the
later price leaves less than that noise, as a bridge does that is tied at both ends.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, fdtrc

from uabt.analysis.foresight import CHANCE, TOO_GOOD, TOO_GOOD_RARELY, residuals, standardised
from uabt.numerics.arrays import Array, Integers, Mask

SPANS = (2, 3, 5, 8, 12, 21, 34, 63, 94, 126, 189, 252, 504)
"""Rows. Whatever span a leak has, one of these correlates with it by over 0.8."""
PAST = (2, 5, 13, 34, 89, 233)
"""Rows in the trailing means from which an honest signal might have known the move."""
SPANS_AT_LEAST = 3
FEWEST_MOVES = 20
FAINT = 0.2
"""A plain correlation below this is not worth the regression."""
TURN = 0.5
"""A change of the signal, in its typical sizes, that is a new decision and no drift."""
MOST_CELLS = 10_000
QUIET = 0.01
"""How seldom luck may leave as little noise as is found."""


class Leak(NamedTuple):
    correlation: float
    span: int


def far_foresight(signal: Array, changes: Array) -> Leak | None:
    """The span over which ``signal`` gives most away, if that is too much to be honest.

    Both are ``[rows, assets]``, and row t of the signal is held over row t of the changes, which
    may be NaN. A signal that picks among assets is also tried on their moves against the average.
    """
    signal, known = standardised(signal), ~np.isnan(changes)
    paths = [_Paths(signal, np.nan_to_num(changes), known)]
    if signal.shape[1] > 1:
        paths.append(_Paths(signal, np.nan_to_num(changes - paths[0].average), known))
    spans = [span for span in SPANS if span * SPANS_AT_LEAST <= len(signal)]
    return max((leak for own in paths for span in spans for leak in own.leaks(span)), default=None)


@dataclass(frozen=True)
class _Paths:
    signal: Array
    changes: Array
    known: Mask

    @cached_property
    def average(self) -> Array:
        counts = np.maximum(self.known.sum(axis=1, keepdims=True), 1)
        average: Array = self.changes.sum(axis=1, keepdims=True) / counts
        return average

    @cached_property
    def _totals(self) -> tuple[Array, Array, Array]:
        """Before each row: the level, the sum of squared changes, and the number of them."""
        return _running(self.changes), _running(self.changes**2), _running(self.known)

    @cached_property
    def _level_sums(self) -> Array:
        return _running(self._totals[0])

    @cached_property
    def _turns(self) -> tuple[Integers, Integers]:
        steps = np.diff(self.signal, axis=0, prepend=self.signal[:1])
        rows, assets = np.nonzero(np.abs(steps) > TURN)
        return rows, assets

    def _first_turns(self, every: int) -> tuple[Integers, Integers]:
        """A flurry of turns sees one move, which would otherwise count many times."""
        rows, assets = self._turns
        first = np.unique(rows // every * self.signal.shape[1] + assets, return_index=True)[1]
        return rows[first], assets[first]

    def leaks(self, span: int) -> Iterator[Leak]:
        """At rows a quarter of a span apart, and at the turns, where a held side shows most."""
        length, width = self.signal.shape
        spaced = np.arange(1, length, max(span // 4, 1 + length * width // MOST_CELLS))
        everywhere = np.repeat(spaced, width), np.tile(np.arange(width), len(spaced))
        turns = self._first_turns(max(span // 4, 1))
        for (rows, assets), least in ((everywhere, TOO_GOOD), (turns, TOO_GOOD_RARELY)):
            every = 1 + len(rows) // MOST_CELLS
            rows, assets, moves = self._moves(rows[::every], assets[::every], span)
            if len(rows) < FEWEST_MOVES:
                continue
            choices = [(np.ones(len(rows), dtype=bool), CHANCE)]
            if width > 1:
                # One asset that leaks among many honest ones is enough.
                worst = _most_telling(self.signal[rows, assets], moves, assets)
                choices.append((assets == worst, CHANCE / width))
            for chosen, chance in choices:
                found = self._given_away(rows[chosen], assets[chosen], moves[chosen], span, chance)
                if found > least:
                    yield Leak(found, span)

    def _moves(
        self, rows: Integers, assets: Integers, span: int
    ) -> tuple[Integers, Integers, Array]:
        """Each move over the root of its rows' squares, so that pure noise has a variance of 1."""
        length, width = self.signal.shape
        first, last = rows * width + assets, np.minimum(rows + span, length) * width + assets
        move, squares, count = (x.take(last) - x.take(first) for x in self._totals)
        kept = (2 * count > span) & (squares > 1e-18)
        return rows[kept], assets[kept], move[kept] / np.sqrt(squares[kept])

    def _given_away(
        self, rows: Integers, assets: Integers, moves: Array, span: int, chance: float
    ) -> float:
        """The root of the share of the noise that the signal explains, or 0 if it may be luck."""
        now = self.signal[rows, assets]
        if len(rows) < FEWEST_MOVES or abs(_correlation(now, moves)) < FAINT:
            return 0.0
        # Spans that overlap are fewer observations than they seem.
        apart = len(np.unique(rows // span * self.signal.shape[1] + assets))
        past = self._past(rows, assets, span, max(apart // 8, 1))
        without, free = residuals(moves, past)
        signals = np.column_stack([now, self.signal[rows - 1, assets]])
        within, left = residuals(moves, np.column_stack([past, signals]))
        if left == free or not without @ without > 1e-12 * len(rows):
            return 0.0

        # So are assets that move together.
        scores = (without - within) * within
        crowding = (np.bincount(rows // (2 * span), scores) ** 2).sum() / (scores @ scores or 1.0)
        most = min(apart, len(np.unique(rows // span)) * self._breadth)
        evidence = min(most, len(rows) / max(crowding, 1.0)) - (len(rows) - left)
        ratio, added = max(float(within @ within / (without @ without)), 1e-300), free - left
        if evidence < 1 or fdtrc(added, evidence, (1 / ratio - 1) * evidence / added) >= chance:
            return 0.0
        remainder = within @ within / left / min(float(without @ without) / free, 1.0)
        is_quiet = chdtr(evidence, evidence * remainder) < QUIET
        return float(np.sqrt(1 - remainder)) if is_quiet else 0.0

    def _past(self, rows: Integers, assets: Integers, span: int, most: int) -> Array:
        """A constant, and how far the asset and its hedge stand from their trailing means.

        The means nearest to the span come first, as few observations can afford only ``most``.
        """
        level, squares, count = self._totals
        sums, scale = self._level_sums, np.sqrt(squares[-1] / np.maximum(count[-1], 1))
        legs = [assets, self._hedges[assets]] if self.signal.shape[1] > 1 else [assets]
        columns = [np.ones(len(rows))]
        for window in sorted(PAST, key=lambda window: abs(np.log(window / span / 2))):
            first = np.maximum(rows + 1 - window, 0)
            for leg in legs[: most - len(columns)]:
                mean = (sums[rows + 1, leg] - sums[first, leg]) / (rows + 1 - first)
                size = np.maximum(scale[assets], 1e-12) * np.sqrt(window)
                columns.append(np.clip((level[rows, leg] - mean) / size, -3, 3))
        return np.column_stack(columns)

    @cached_property
    def _breadth(self) -> float:
        """How many independent assets these are worth: 1 if all move as one."""
        units = self.changes / np.maximum(np.linalg.norm(self.changes, axis=0), 1e-12)
        cosines = units.T @ units
        return float(np.trace(cosines) ** 2 / ((cosines**2).sum() or 1.0))

    @cached_property
    def _hedges(self) -> Integers:
        """The asset that is most often held against each, as a pair is traded on both its legs."""
        together = self.signal.T @ self.signal
        np.fill_diagonal(together, np.inf)
        hedges: Integers = together.argmin(axis=1)
        return hedges


def _running(values: Array | Mask) -> Array:
    totals = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, out=totals[1:])
    return totals


def _correlation(first: Array, second: Array) -> float:
    first, second = first - first.mean(), second - second.mean()
    return float(first @ second / (np.sqrt((first @ first) * (second @ second)) or 1.0))


def _most_telling(signal: Array, moves: Array, assets: Integers) -> int:
    """The asset whose signal has the largest t-statistic against its moves."""
    means = np.bincount(assets, signal) / np.maximum(np.bincount(assets), 1)
    centred = signal - means[assets]
    squares = np.maximum(np.bincount(assets, centred**2), 1e-12)
    return int((np.bincount(assets, centred * moves) ** 2 / squares).argmax())
