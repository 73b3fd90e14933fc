"""Returns that echo the row before, and so hold less evidence than their number suggests."""

import math

import numpy as np

from uabt.data.calendar import period_name
from uabt.numerics.arrays import Array

ORDINARY = 0.2
"""Traded portfolios reach this autocorrelation, and a block bootstrap copes with it."""
PLAINLY = 0.3
MOST = 0.99
SHORT = 240
"""Weeks or months. With no more than these, fat tails make the bootstrap too lenient."""


def autocorrelation(series: Array) -> float:
    """With the previous row, corrected for the bias of a short sample (Kendall, 1954).

    The series is clipped first, so that a crash of two rows does not pass for smoothing.
    """
    centred = series - series.mean()
    reach = 5 * np.abs(centred).mean()
    centred = np.clip(centred, -reach, reach)
    centred -= centred.mean()
    if not (squares := centred @ centred) > 0:
        return 0.0
    sample = float(centred[1:] @ centred[:-1] / squares)
    return min(sample + (1 + 3 * sample) / len(series), MOST)


def is_plainly_smoothed(series: Array) -> bool:
    """Beyond both what traded portfolios show and what chance gives so few rows."""
    return autocorrelation(series) > max(PLAINLY, 2 / math.sqrt(len(series)))


def independent_rows(rows: int, autocorrelation: float) -> float:
    """How many independent rows would give as sure a mean as an AR(1) series does."""
    return rows * (1 - autocorrelation) / (1 + autocorrelation)


def student_score(series: Array, periods: float) -> float:
    """The normal score of a t-test of the mean on its independent rows.

    It is NaN for a long or daily series that is not smoothed, where the bootstrap decides alone.
    """
    from scipy.special import ndtri, stdtr

    echo = max(autocorrelation(series), 0.0)
    is_short = len(series) <= SHORT and period_name(periods) != "day"
    if (echo <= ORDINARY and not is_short) or not np.ptp(series):
        return math.nan
    rows = independent_rows(len(series), echo)
    t = series.mean() / series.std(ddof=1) * math.sqrt(rows)
    return -float(ndtri(max(stdtr(max(rows - 1, 1), -t), 1e-300)))
