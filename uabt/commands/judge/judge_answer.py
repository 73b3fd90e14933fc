"""Is the best record real, and how much should one bet on it? In plain words."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from uabt.analysis.inference import FEWEST_DAYS, LEVEL
from uabt.analysis.judgement import years_to_settle
from uabt.analysis.verdict import passed_capital, spell_p
from uabt.errors import counted
from uabt.messages import flag, say
from uabt.report.answer import Answer, hindsight
from uabt.report.columns import GAIN, RATIO, SHARE, period_of
from uabt.report.next_step import REPORT, RUN
from uabt.report.recommended import Recommended
from uabt.report.text import times
from uabt.rules.strategy import FLAT
from uabt.store.run_record import Result

Row = Mapping[Any, Any]
MOST_READINGS = 2


def judge_answer(result: Result) -> Answer:
    chosen, finding = Recommended(result), result.verdict["text"]
    readings = result.manifest["data"]["readings"]
    read_as = " ".join(readings[:MOST_READINGS])
    if len(readings) > MOST_READINGS:
        read_as += f" The manifest has {len(readings) - MOST_READINGS:,} more."
    if not chosen.row or math.isnan(chosen.row["size"]):
        decision = "There is nothing to judge: a record needs returns that vary."
        return Answer(
            decision, finding, {"Read as": read_as, "Try next": "Check the file."}, REPORT
        )
    row, is_real = chosen.row, chosen.p_value < LEVEL
    size = 0.0 if passed_capital(row) else row["size"]
    points = {
        "Edge": _edge(chosen, is_real),
        "Size": _size(row, result.config, is_real),
        "Record": (
            f"It grew by {GAIN(row['cagr'])} a year for {row['years']:.1f} years, and fell by "
            f"{SHARE(-row['max_drawdown'])} at worst."
        ),
        "To settle": "" if is_real else _to_settle(row, chosen.tried),
        "Caution": " ".join(doubt.text for doubt in chosen.cautions),
        "Others": hindsight(chosen) if chosen.label != FLAT else "",
        "Read as": read_as,
        "Try next": say(
            "See what to expect, and what falls to bear. Count other tries in {trials}."
        ),
    }
    command: tuple[str | Path, ...] = (
        "outlook",
        RUN,
        *((flag("size"), f"{size:.2g}") if size else ()),
    )
    said = {heading: text for heading, text in points.items() if text}
    return Answer(
        _headline(chosen, is_real), finding, said, REPORT if passed_capital(row) else command
    )


def _headline(chosen: Recommended, is_real: bool) -> str:
    name, row = chosen.subject, chosen.row
    if passed_capital(row):
        return f"Do not trade {name} at this size: it lost the whole account."
    if row["days_held"] < FEWEST_DAYS:
        rows = counted(int(row["days_held"]), period_of(chosen.result))
        return f"Too short to tell: {name} has a gain or a loss on only {rows}."
    if not row["sharpe"] > 0:
        return f"Do not trade {name}: it did no better than cash."
    if not is_real:
        best = f", the best of {chosen.tried:,}," if chosen.tried > 1 else ""
        return f"Do not trade {name}{best} on this evidence: its gain may be luck."
    if chosen.label == FLAT:
        return f"Stay flat, as you asked, though {name} beat that beyond luck."
    if not row["size"]:
        return f"Wait: {name} is beyond luck, but too little of its edge may last to bet on."
    if chosen.cautions:
        return f"Take care: {name} has an edge, but its record may flatter it."
    return f"Worth trading, on this record: bet {times(row['size'])} times the size of {name}."


def _edge(chosen: Recommended, is_real: bool) -> str:
    row = chosen.row
    tried = f", allowing for {chosen.tried:,} tries" if chosen.tried > 1 else ""
    test = "Unknown."
    if math.isfinite(row["p_value"]):
        word = "Yes" if is_real else "Not proven" if row["sharpe"] > 0 else "None found"
        test = f"{word} ({spell_p(row['p_value'])}{tried})."
    low, high = (RATIO(row[f"expected_sharpe_{end}"]) for end in ("low", "high"))
    chance = min(max(row["chance_of_edge"], 0.01), 0.99)
    return (
        f"{test} Its Sharpe ratio was {RATIO(row['sharpe'])}. Expect "
        f"{RATIO(row['expected_sharpe'])}, and probably {low} to {high}. From a prior of "
        f"{chosen.result.config['prior_sharpe']:g}, the chance that its edge is real is "
        f"{chance:.0%}."
    )


def _size(row: Row, config: Mapping[str, Any], is_real: bool) -> str:
    kelly = f"Kelly, trusting the record, would bet {times(max(row['kelly'], 0))} times."
    if not row["size"]:
        return f"Nothing. {kelly}"
    own = f"{times(row['size'])} times the record's own"
    if row["size"] == config["max_leverage"]:
        own += say(", which is the {max_leverage}")
    return ("" if is_real else "If you trade it all the same, at most ") + own + f". {kelly}"


def _to_settle(row: Row, tried: int) -> str:
    """The test also needs so many rows."""
    least = row["years"] * (FEWEST_DAYS / row["days_held"] - 1)
    own, expected = (
        _span(max(years_to_settle(row["sharpe"], row["years"], tried, sharpe), least))
        for sharpe in (row["sharpe"], row["expected_sharpe"])
    )
    if not row["sharpe"] > 0 and least <= 0:
        return "No more of the same would show an edge."
    if not row["sharpe"] > 0:
        return f"It needs at least {_span(least)} more to be tested."
    return f"More record: {own} if it keeps its Sharpe ratio, and {expected} at the expected one."


def _span(years: float) -> str:
    if years >= 100:
        return "over a century"
    return (
        counted(round(years), "year")
        if years >= 1.5
        else counted(max(math.ceil(12 * years), 1), "month")
    )
