"""A comparison's answer in plain words."""

import math
from typing import Any

from uabt.analysis.verdict import beyond_capital
from uabt.errors import counted, listing
from uabt.messages import say
from uabt.report.answer import RULE_OUT, Answer, Outcome, caution, odds, outcome_of, weaknesses
from uabt.report.columns import GAIN, RATIO, SHARE, period_of, yearly_summary
from uabt.store.run_record import Result

_ANOTHER = say(
    "Keep these runs, and pass them to uabt compare with any that you make next. "
    "Count those that you threw away in {trials}."
)
UNCHECKED = "Take care: there was an edge, but an older version judged it."
AGAIN = "Compare the runs again, to check their costs and the dates that are left out."
NEXT_STEPS = {
    Outcome.DOUBTED: "Put right what each run's own answer names, and compare them again.",
    Outcome.IDLE: _ANOTHER,
    Outcome.LOSING: _ANOTHER,
    Outcome.LUCK: _ANOTHER,
    Outcome.RUINOUS: say("Make that run with a lower {max_leverage}, and compare again."),
    Outcome.FREE: say("Make the runs with your own {cost_bps}, and compare them again."),
    Outcome.FRAGILE: say("Make that run on recent years alone, with {start}."),
    Outcome.SUSPECT: RULE_OUT,
    Outcome.SOUND: say(
        "Count the tries that you did not keep in {trials}. If it still wins, make it a "
        "run of its own, unless it is one, and get its trades with uabt orders."
    ),
}


def comparison_answer(result: Result) -> Answer:
    verdict = result.verdict
    rows = yearly_summary(result).set_axis(result.pnl.columns)
    best = rows.loc[verdict["leader"]].to_dict() if verdict["leader"] else {}
    paid = not verdict.get("free")
    outcome, points = outcome_of(result, best, paid=paid), {}
    if outcome is Outcome.SOUND and "cautions" not in verdict:
        return Answer(
            UNCHECKED, verdict["text"], {"Best": _record(result, best), "Try next": AGAIN}
        )
    if outcome is Outcome.DOUBTED:
        points["Why"] = f"There is evidence of {listing(verdict['doubts'])}."
    elif best:
        points["Nearest" if outcome is Outcome.LOSING else "Best"] = _record(result, best)
        points["How sure"] = _confidence(result, best)
        if said := caution(result):
            points["Caution"] = said
        if verdict["beats_flat"] and verdict["benchmark"] and not verdict["beats_benchmark"]:
            points["Benchmark"] = f"Nothing has an edge over {verdict['benchmark']} beyond luck."
        points["No hindsight"] = _picking(result)
    points["Try next"] = NEXT_STEPS[outcome]
    return Answer(outcome.value, verdict["text"], points)


def _record(result: Result, best: dict[Any, Any]) -> str:
    period = period_of(result)
    loss = f" It {fall}." if (fall := beyond_capital(best, period)) else ""
    return (
        f"{best['strategy']} in {best['run']}, at {GAIN(best['utility'])} a year after a charge "
        f"for its {SHARE(best['annual_volatility'])} volatility. It gained or lost on "
        f"{best['days_held']:,} of {best['days']:,} {period}s.{loss}"
    )


def _confidence(result: Result, best: dict[Any, Any]) -> str:
    low, high = best["utility_low"], best["utility_high"]
    span = f"Its true gain is probably between {GAIN(low)} and {GAIN(high)}. "
    fading = (
        weaknesses(result, best).text(period_of(result)) if result.verdict["beats_flat"] else ""
    )
    luck = odds(best["p_value"], result.manifest["bootstrap"]["tried"])
    return f"{span}{luck}{fading}" if math.isfinite(high - low) else f"{luck}{fading}"


def _picking(result: Result) -> str:
    if (record := result.manifest["walk_forward"]) is None:
        return f"Picking the best so far needs more than a year of common {period_of(result)}s."
    opening = "Picking the best so far each month, after a year of watching,"
    if not record["days_held"]:
        return f"{opening} would never have traded."
    return (
        f"{opening} comes to {GAIN(record['annual_utility'])} a year after risk, at a Sharpe "
        f"ratio of {RATIO(record['sharpe'])}. It pays nothing for "
        f"{counted(record['switches'], 'change')} of strategy."
    )
