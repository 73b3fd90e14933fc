"""From a signal's label, or a user's own signal, to its bet."""

import re

from uabt.errors import UsageError, did_you_mean
from uabt.rules.bet import Bet
from uabt.rules.signals.formation import PairRules
from uabt.rules.signals.own import load_signal, own_bet
from uabt.rules.signals.pair_books import METHODS, pair_book
from uabt.rules.signals.point_in_time import PointInTime
from uabt.rules.signals.textbook import long_bet, momentum_bet, reversal_bet, trend_bet
from uabt.runtime import Runtime

PLAIN = {"long": long_bet, "trend": trend_bet, "momentum": momentum_bet, "reversal": reversal_bet}
WITH_SPAN = {"trend": (trend_bet, "months"), "reversal": (reversal_bet, "rows")}
LABELS = (*PLAIN, *(f"pairs:{method}" for method in METHODS))


def signal_bet(
    name: str,
    spec: object,
    point_in_time: PointInTime,
    *,
    rules: PairRules,
    seed: int,
    runtime: Runtime,
) -> Bet:
    """``spec`` is a label, ``package.module:Name``, or a user's function, class or object."""
    if not isinstance(spec, str):
        return own_bet(name, load_signal(name, spec), point_in_time.panel, runtime)
    spec = spec.strip()
    label = spec.lower()
    kind, _, option = label.partition(":")
    if label in PLAIN:
        return PLAIN[label](name, point_in_time)
    if label in LABELS:
        return pair_book(name, option, point_in_time, rules, seed, runtime)
    if kind in WITH_SPAN and re.fullmatch(r"[1-9][0-9]{0,5}", option):
        return WITH_SPAN[kind][0](name, point_in_time, int(option))
    return own_bet(name, _imported(spec), point_in_time.panel, runtime)


def _imported(spec: str) -> object:
    module, _, attribute = spec.partition(":")
    if not all(part.isidentifier() for part in [*module.split("."), attribute]):
        raise _unknown(spec)
    try:
        return load_signal(spec, spec)
    except UsageError as error:
        # A user's module may be called trend, so trend:long is a slip only if there is none.
        cause = error.__cause__
        absent = isinstance(cause, ModuleNotFoundError) and cause.name == module
        if absent and did_you_mean(module, [*PLAIN, "pairs"]):
            raise _unknown(spec) from error
        raise


def _unknown(spec: str) -> UsageError:
    kind, colon, _ = spec.lower().partition(":")
    if kind in WITH_SPAN:
        return UsageError(
            f"In {spec!r}, the {WITH_SPAN[kind][1]} must be a whole number from 1 to 999,999.",
            f"write {kind} or, for example, {kind}:3.",
        )
    if kind in PLAIN and colon:
        return UsageError(f"In {spec!r}, {kind} takes nothing after its name.", f"write {kind}.")
    return UsageError(
        f"There is no signal {spec!r}.",
        f"{did_you_mean(spec, LABELS)}Choose {', '.join(LABELS)}, or your own package.module:Name.",
    )
