"""The inverses of eight positive definite matrices: small ones at once, and large ones in turn.

For 74 bets, a matrix in each SIMD lane takes a fraction of the time of eight calls to LAPACK, or of
the two generalised eigendecompositions that could stand in for them. LAPACK wins once the eight no
longer fit in the processor's cache.

With ``A = LL'``, the lanes' one step is forward substitution on four rows at a time. Applied to
the rows of ``A`` it gives ``L``, and to the identity's ``U = inverse(L)'``, so that ``A^-1 = UU'``.
"""

import math

import numpy as np
from scipy.linalg import lapack

from uabt.numerics.arrays import Array
from uabt.numerics.jit import kernel, step
from uabt.numerics.lanes import WIDTH, Lanes, aligned, fill, load, store

ROWS = 4
LARGEST_IN_LANES = 320
# A term with less than this share of a sum's weight is lost in its rounding.
NEGLIGIBLE = 1e-18


def inverses(
    base: Array, matrix: Array, scales: Array, ridges: Array, vectors: Array
) -> "AtOnce | InTurn":
    """Of ``base + scales[k] * matrix + ridges[k] * I`` for each ``k`` below 8.

    ``solved[k, c]`` is that inverse times ``vectors[c]``, of which there are at most four. A matrix
    that is not positive definite gives NaN.
    """
    kind = AtOnce if len(base) <= LARGEST_IN_LANES else InTurn
    return kind(base, matrix, scales, ridges, vectors)


def solve(matrix: Array, vectors: Array) -> tuple[Array, float, Array]:
    """A matrix's inverse times each vector, its log determinant, and its lower Cholesky factor."""
    factor, solved, failed = lapack.dposv(matrix.T, vectors.T, lower=True)
    if failed:
        return np.full_like(vectors, np.nan), math.nan, np.full_like(factor, np.nan)
    return solved.T, 2 * float(np.log(factor.diagonal()).sum()), factor


class InTurn:
    def __init__(
        self, base: Array, matrix: Array, scales: Array, ridges: Array, vectors: Array
    ) -> None:
        found, total = [], np.empty_like(base)
        for scale, ridge in zip(scales, ridges, strict=True):
            np.multiply(matrix, scale, out=total)
            total += base
            total.flat[:: len(base) + 1] += ridge
            found.append(solve(total, vectors))
        solved, log_determinants, self._factors = zip(*found, strict=True)
        self.solved: Array = np.array(solved)
        self.log_determinants: Array = np.array(log_determinants)

    def weighted_sum(self, weights: Array) -> Array:
        total = np.zeros_like(self._factors[0])
        for k in np.flatnonzero(~(weights < NEGLIGIBLE * weights.sum())):
            total += weights[k] * lapack.dpotri(self._factors[k], lower=True)[0]
        symmetric: Array = np.where(np.tri(len(total), dtype=bool), total, total.T)
        return symmetric


class AtOnce:
    def __init__(
        self, base: Array, matrix: Array, scales: Array, ridges: Array, vectors: Array
    ) -> None:
        self._size = size = len(base)
        padded = -(-size // ROWS) * ROWS
        # A row of the table holds one of L, then one of U moved right by ROWS. The last rows are
        # for the vectors.
        self._stride = padded + ROWS
        self._table = aligned(self._stride**2)
        pivots, solved = np.empty((padded, WIDTH)), np.empty((ROWS * size, WIDTH))
        _write(self._table, self._stride, base, matrix, np.array([scales, ridges]), vectors)
        _invert(self._table, self._stride, pivots, solved)
        self.solved: Array = solved.T.reshape(WIDTH, ROWS, size)[:, : len(vectors)]
        self.log_determinants: Array = -2 * np.log(pivots).sum(axis=0)

    def weighted_sum(self, weights: Array) -> Array:
        total = np.empty((self._stride - ROWS, self._stride - ROWS))
        _combine(self._table, self._stride, weights, total, np.empty((ROWS, WIDTH)))
        return total[: self._size, : self._size]


@kernel
def _write(
    table: Array, stride: int, base: Array, matrix: Array, multiples: Array, vectors: Array
) -> None:
    """Lay out the matrices, padded with the identity, then the identity and the vectors."""
    size, padded = len(base), stride - ROWS
    scales, ridges = load(multiples, 0), load(multiples, 1)
    for row in range(stride):
        given = row + 1 if row < size else 0
        for column in range(given):
            store(table, row * stride + column, base[row, column] + matrix[row, column] * scales)
        for column in range(given, stride):
            store(table, row * stride + column, 0.0)
        if row < padded:
            diagonal = row * stride + row
            store(table, diagonal, load(table, diagonal) + (ridges if row < size else fill(1.0)))
            store(table, diagonal + ROWS, 1.0)
        elif row - padded < len(vectors):
            for column in range(size):
                store(table, row * stride + column, vectors[row - padded, column])


@kernel
def _invert(table: Array, stride: int, pivots: Array, solved: Array) -> None:
    """Turn the table into L and U. ``pivots`` gets the reciprocals of L's diagonal."""
    padded, size = stride - ROWS, len(solved) // ROWS
    # With a literal zero, numba would compile the steps twice.
    zero = size - size
    for block in range(0, stride, ROWS):
        for column in range(block + ROWS if block < padded else padded):
            _eliminate(table, block * stride, stride, zero, column)
            if column >= block:
                for lane in range(WIDTH):
                    pivots[column, lane] = 1 / math.sqrt(table[column * stride + column, lane])
            _scale(table, block * stride + column, stride, load(pivots, column))
    for block in range(0, padded, ROWS):
        for column in range(block, padded):
            _eliminate(table, block * stride + ROWS, stride, block, column)
            _scale(table, block * stride + ROWS + column, stride, load(pivots, column))
    for row in range(size):
        dots = _dots(table, padded * stride, stride, row * stride + ROWS, row, padded)
        for k in range(ROWS):
            store(solved, k * size + row, dots[k])


@kernel
def _combine(table: Array, stride: int, weights: Array, total: Array, scratch: Array) -> None:
    for block in range(0, len(total), ROWS):
        for row in range(block, len(total)):
            dots = _dots(table, block * stride + ROWS, stride, row * stride + ROWS, row, len(total))
            for k in range(ROWS):
                store(scratch, k, dots[k])
                entry = 0.0
                for lane in range(WIDTH):
                    entry += weights[lane] * scratch[k, lane]
                total[row, block + k] = total[block + k, row] = entry


@step
def _eliminate(table: Array, rows: int, stride: int, first: int, column: int) -> None:
    """Take from this column of four rows what their earlier columns account for."""
    dots = _dots(table, rows, stride, column * stride, first, column)
    for k in range(ROWS):
        store(table, rows + k * stride + column, load(table, rows + k * stride + column) - dots[k])


@step
def _scale(table: Array, top: int, stride: int, factor: Lanes) -> None:
    for k in range(ROWS):
        store(table, top + k * stride, load(table, top + k * stride) * factor)


@step
def _dots(
    table: Array, rows: int, stride: int, other: int, first: int, end: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The products of four rows with another, over the columns from ``first`` to ``end``."""
    one = two = three = four = fill(0.0)
    for column in range(first, end):
        shared = load(table, other + column)
        one += shared * load(table, rows + column)
        two += shared * load(table, rows + stride + column)
        three += shared * load(table, rows + 2 * stride + column)
        four += shared * load(table, rows + 3 * stride + column)
    return one, two, three, four
