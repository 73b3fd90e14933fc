"""A user's own signal, which is shown a copy of the past and nothing else."""

from collections.abc import Callable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from uabt.data.calendar import period_starts
from uabt.data.panel import Panel
from uabt.doubt import Doubt
from uabt.errors import UabtError, UsageError, counted, did_you_mean, listing
from uabt.ledger.ledger import Ledger, Terms
from uabt.ledger.targets import Targets
from uabt.models.custom import import_named
from uabt.numerics.arrays import Array, Mask
from uabt.rules.bet import Bet
from uabt.rules.leaks import look_ahead
from uabt.runtime import Runtime

REBALANCES = ("daily", "weekly", "monthly", "quarterly")
ANSWER = "return a Series or a dict of weights by ticker, or None to hold"


def load_signal(name: str, spec: Any) -> Any:
    """The function or object that ``package.module:Name`` names, or that a class makes."""
    try:
        found = import_named(spec) if isinstance(spec, str) else spec
        return found() if isinstance(found, type) else found
    except (Exception, SystemExit) as error:
        raise UsageError(
            f"The signal {name} cannot be loaded: {type(error).__name__}: {error}",
            "name a function, or a class that takes no arguments, as package.module:Name, "
            "installed or in the current folder.",
        ) from error


def own_bet(name: str, signal: Any, panel: Panel, runtime: Runtime) -> Bet:
    """Asks ``signal`` at each of its rebalances in turn, on one thread."""
    subject = f"The signal {name}"
    decide, rebalance, most_rows = _parts(signal, subject)
    asked, answers = period_starts(panel.dates, rebalance).tolist(), {}
    tickers = pd.Index(panel.tickers)
    for done, row in enumerate(asked, 1):
        past = _past(panel, tickers, slice(max(row + 1 - (most_rows or row + 1), 0), row + 1))
        day = f"{panel.dates[row]:%Y-%m-%d}"
        if (answer := _ask(decide, past, subject, day)) is not None:
            answers[row] = _lined_up(answer, panel, tickers, subject, day)
        runtime.report(f"Asking {name}", done, len(asked))
    if not answers:
        raise UabtError(
            f"{subject} gave no weights on any of its {counted(len(asked), 'date')}, the last "
            f"being {panel.dates[asked[-1]]:%Y-%m-%d}.",
            "use a longer history, or check that it returns its weights.",
        )

    targets = Targets(np.array(list(answers), dtype=np.int64), np.array(list(answers.values())))
    doubts = list(_drop_unheld(targets, panel, subject))
    # A function can still reach prices of its own, outside its argument.
    doubts += look_ahead(targets, Ledger(panel, Terms()), subject)
    return Bet(name, targets, doubts)


def _parts(signal: Any, subject: str) -> tuple[Callable[[pd.DataFrame], Any], str, int | None]:
    method = getattr(signal, "weights", None)
    decide = method if callable(method) else signal
    if not callable(decide):
        raise UsageError(
            f"{subject} is a {type(signal).__name__}, which is no function and has no method "
            "weights.",
            f"pass a label, or a function that takes the past closes. It must {ANSWER}.",
        )
    rebalance, most = getattr(signal, "rebalance", "monthly"), getattr(signal, "past_rows", None)
    if not (isinstance(rebalance, str) and rebalance in REBALANCES):
        raise UsageError(
            f"{subject} has a rebalance of {rebalance!r}.",
            f"{did_you_mean(str(rebalance), REBALANCES)}Choose {', '.join(REBALANCES)}.",
        )
    if most is not None and not (isinstance(most, Integral) and int(most) >= 1):
        raise UsageError(
            f"{subject} has a past_rows of {most!r}.",
            "make it a whole number of at least 1, or omit it to see the whole past.",
        )
    return decide, rebalance, None if most is None else int(most)


def _past(panel: Panel, tickers: pd.Index, rows: slice) -> pd.DataFrame:
    """A slice, of closes or of dates, would keep the whole array within reach as its base."""
    dates = pd.DatetimeIndex(panel.dates[rows].to_numpy().copy(), name="date")
    return pd.DataFrame(panel.closes[rows].copy(), dates, tickers.copy(deep=True), copy=False)


def _ask(
    decide: Callable[[pd.DataFrame], Any], past: pd.DataFrame, subject: str, day: str
) -> "pd.Series[float] | None":
    """The weights, or None to hold. As in a file of weights, wholly blank ones hold too."""
    rows = len(past)
    try:
        answer = decide(past)
        if answer is None:
            return None
        if not isinstance(answer, pd.Series | Mapping):
            raise TypeError(f"it returned a {type(answer).__name__}")
        weights = pd.Series(answer if isinstance(answer, pd.Series) else dict(answer), dtype=float)
    except (Exception, SystemExit) as error:
        raise UabtError(
            f"{subject} failed for {day}: {type(error).__name__}: {error}",
            f"it must {ANSWER}, also while the past is short. It had {counted(rows, 'row')}.",
        ) from error
    return None if len(weights) and weights.isna().all() else weights


def _lined_up(
    weights: "pd.Series[float]", panel: Panel, tickers: pd.Index, subject: str, day: str
) -> Array:
    values = weights.to_numpy()
    # Looking up hundreds of names each day takes longer than most signals do.
    in_order = weights.index.equals(tickers)
    places = np.arange(len(tickers)) if in_order else panel.places_of(weights.index)
    if len(unknown := weights.index[places < 0]):
        raise UabtError(
            f"{subject} names {listing(unknown, 3)} for {day}, which the run's prices lack.",
            f"{did_you_mean(str(unknown[0]), panel.tickers)}Use the columns of its argument.",
        )
    if len(twins := weights.index[pd.Index(places).duplicated(keep=False)]):
        raise UabtError(
            f"{subject} has several weights for one asset for {day}: {listing(twins)}.", "keep one."
        )
    if len(endless := weights.index[np.isinf(values)]):
        raise UabtError(
            f"{subject} gives {listing(endless, 3)} an infinite weight for {day}.",
            "look for a division by zero. A blank weight counts as zero.",
        )
    aligned = np.zeros(len(panel.tickers))
    aligned[places] = np.nan_to_num(values)
    return aligned


def _drop_unheld(targets: Targets, panel: Panel, subject: str) -> Iterator[Doubt]:
    """Sets to zero the weights that cannot be held, with a note of each kind."""
    priced = np.logical_or.accumulate(panel.closes > 0, axis=0)
    allowed: dict[str, Mask | None] = {
        "on assets with no price yet": priced,
        "outside the universe": panel.members,
    }
    for where, mask in allowed.items():
        if mask is not None and (barred := (targets.values != 0) & ~mask[targets.rows]).any():
            targets.values[barred] = 0.0
            yield Doubt.note(
                f"{subject}: {counted(int(barred.sum()), 'weight')} {where} counted as zero "
                f"({listing(np.array(panel.tickers)[barred.any(axis=0)], 3)})."
            )
