"""The answer in plain words, with which the terminal, the page and a notebook all lead.

It keeps three questions apart: is there an edge, how much to bet, and does it beat the alternative.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from uabt.analysis.inference import FEWEST_DAYS, LEVEL
from uabt.analysis.verdict import beyond_capital, spell_p
from uabt.doubt import Doubt
from uabt.errors import counted, listing
from uabt.report import wording
from uabt.report.attribution import exposure_in_words, models_in_words
from uabt.report.columns import GAIN, RATIO, SHARE, compounds, period_of
from uabt.report.holdings import in_words, weights_now
from uabt.report.next_step import RUN, next_step
from uabt.report.outcome import TOO_LARGE, Outcome, headline, outcome_of
from uabt.report.recommended import Recommended
from uabt.report.text import fraction, money, times
from uabt.rules.strategy import FLAT, PLUG_IN, swept_families
from uabt.shell import quoted
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result


@dataclass(frozen=True)
class Answer:
    """``decision`` is the headline, and ``points`` are short sentences by their headings.

    ``finding`` is the saved verdict. ``command`` is the words of what to run next, in which
    ``RUN`` stands for the run's folder.
    """

    decision: str
    finding: str
    points: dict[str, str]
    command: Sequence[str | Path] = ()

    def command_for(self, run: Path | None) -> str:
        """As it can be typed. A run that is not saved has none."""
        if run is None or not self.command:
            return ""
        words = (run / w.relative_to(RUN) if isinstance(w, Path) else w for w in self.command)
        return " ".join(["uabt", *map(quoted, words)])


def answer_of(result: Result) -> Answer:
    """The answer of a backtest, a sweep, an allocation, a book or a comparison."""
    chosen = Recommended(result)
    outcome, points = outcome_of(chosen), {}
    if outcome is Outcome.DOUBTED:
        points["Why"] = _evidence(result)
    elif outcome is not Outcome.IDLE:
        points = {
            "Edge": _edge(chosen),
            "Size": _size(chosen, outcome),
            "Benchmark": _benchmark(chosen),
            "Alpha": _alpha(chosen),
            "Models": models_in_words(chosen),
            "Holds": _holdings(chosen),
            "Bets": _kept(chosen),
            "Limits": f"{_binding(result)} {_unmet(chosen)}".strip(),
            "Capacity": _capacity(chosen),
            "Caution": " ".join(doubt.text for doubt in chosen.cautions),
            "Best alpha": _best_alphas(result),
        }
    points["Others"] = hindsight(chosen)
    points["No hindsight"] = _picking(result) if chosen.row and "Why" not in points else ""
    points["Try next"], command = next_step(chosen, outcome)
    said = {heading: text for heading, text in points.items() if text}
    return Answer(headline(outcome, chosen), result.verdict["text"], said, command)


def brief_warnings(result: Result, answer: Answer) -> list[str]:
    """One of each kind, and none that the run's answer gives already."""
    warnings = result.manifest.get("warnings_in_brief", result.warnings)
    said = " ".join(answer.points.values())
    return [warning for warning in warnings if warning not in said]


def _evidence(result: Result) -> str:
    records = result.verdict.get("evidence")
    return Doubt.from_record(records[0]).text if records else str(result.verdict["text"])


def _edge(chosen: Recommended) -> str:
    row, period = chosen.row, period_of(chosen.result)
    who = f"The nearest, {chosen.subject}," if chosen.label == FLAT else "It"
    gain = f"{who} scored {GAIN(row['utility'])} a year after a charge for risk"
    if row["days"] < FEWEST_DAYS:
        return f"Unknown. {gain}, but {wording.length(chosen.result)} cannot tell that from luck."
    if row["days_held"] < FEWEST_DAYS and not chosen.beats_flat:
        return f"Unknown. {gain}, on only {counted(row['days_held'], period)} with a position."
    if math.isfinite(row["utility_high"] - row["utility_low"]):
        gain += f", and its true figure is probably {GAIN(row['utility_low'])} to "
        gain += GAIN(row["utility_high"])
    tried = f", allowing for {chosen.tried:,} strategies" if chosen.tried > 1 else ""
    odds = f"({spell_p(chosen.p_value)}{tried})"
    if chosen.beats_flat:
        return f"Yes. {gain}. Luck seldom does as well {odds}.{chosen.weaknesses.text(period)}"
    if chosen.has_edge:
        return f"Yes in its mean P&L, but not proven at this size. {gain} {odds}."
    if row["utility"] > 0:
        return f"Not proven. {gain}. Luck often does as well {odds}."
    return f"None found. {gain} {odds}."


def _size(chosen: Recommended, outcome: Outcome) -> str:
    row = chosen.row
    loss = beyond_capital(row, period_of(chosen.result))
    risk = loss or f"fell by {SHARE(-row['max_drawdown'])} at worst"
    if most := row.get("max_leverage"):
        risk = f"held up to {most:{',.1f' if most >= 1 else '.2g'}} times the account, and {risk}"
    if chosen.has_edge and 0 < chosen.best_size < TOO_LARGE:
        return f"{fraction(chosen.cautious_size).capitalize()} as much. At full size it {risk}."
    if outcome is Outcome.THIN and not chosen.is_long_only and chosen.label != FLAT:
        return f"Start with {fraction(min(chosen.cautious_size, 0.5))}. At full size it {risk}."
    if outcome is Outcome.RUINOUS:
        return f"Far less. At full size it {risk}."
    if chosen.label != FLAT and (chosen.beats_flat or chosen.is_long_only):
        if outcome is Outcome.LOSING and chosen.best_size > 0:
            return f"At most {fraction(chosen.best_size)} as much. At full size it {risk}."
        if outcome is not Outcome.LOSING:
            return f"As tested. It {risk}."
    return f"Nothing, on this evidence. {chosen.subject} {risk}."


def _benchmark(chosen: Recommended) -> str:
    result, own = chosen.result, chosen.row
    rival = result.verdict.get("benchmark")
    if rival in (None, FLAT, chosen.subject) or rival not in chosen.summary.index:
        return _without_benchmark(chosen)
    theirs = chosen.summary.loc[rival]
    if own["utility"] <= theirs["utility"]:
        lead = f"It did not beat {rival}."
    elif own["benchmark_p_value"] < LEVEL:
        lead = f"It beat {rival} beyond luck."
    else:
        lead = f"It led {rival} after risk, but that may be luck."
    if not compounds(result):
        return f"{lead} It scored {GAIN(own['utility'])}, against {GAIN(theirs['utility'])}."
    falls = (SHARE(-row["max_drawdown"]) for row in (own, theirs))
    return (
        f"{lead} It grew by {GAIN(own['cagr'])} a year against {GAIN(theirs['cagr'])}, and its "
        f"worst fall was {' against '.join(falls)}."
    )


def _without_benchmark(chosen: Recommended) -> str:
    """The simple alternative is then cash or, for a winner on a pair, merely betting less."""
    row = chosen.row
    if compounds(chosen.result) and FLAT in chosen.summary.index:
        cash = GAIN(chosen.summary["cagr"][FLAT])
        return f"Only cash. It grew by {GAIN(row['cagr'])} a year, against {cash} for cash."
    if not chosen.beats_flat or chosen.subject == PLUG_IN or math.isnan(row.get("edge", math.nan)):
        return ""
    lead = "It beat" if row["edge_low"] > 0 else "It did not clearly beat"
    return f"{lead} merely betting less on plug-in, at {GAIN(row['scaled_plug_in_utility'])}."


def _holdings(chosen: Recommended) -> str:
    if chosen.label == FLAT or chosen.result.command == "compare":
        return ""
    day, weights = weights_now(chosen.result, chosen.label)
    return f"{in_words(weights, with_cash=chosen.is_long_only)}, as of {day:%Y-%m-%d}."


def _alpha(chosen: Recommended) -> str:
    """A spread is meant to have no exposure, so only its having some is news."""
    is_news = chosen.is_only_exposure or not RunKind.of(chosen.result).is_spread
    return exposure_in_words(chosen) if chosen.has_edge and is_news else ""


def _kept(chosen: Recommended) -> str:
    result = chosen.result
    if not (kept := result.config.get("keep")) or result.manifest["focus"] != chosen.label:
        return ""
    sizes = result.tables["bets"]["size"].drop(kept).sort_values(ascending=False)
    added = listing((f"{name} at {times(size)} times" for name, size in sizes.items() if size), 4)
    more = f"{added} its own size" if added else "nothing more"
    return f"Beside {listing(kept, 3)} as it is, hold {more}."


def _binding(result: Result) -> str:
    """That none binds is news only to a user who set limits of their own."""

    def in_words(limit: str, value: float, name: str = "", side: str = "high") -> str:
        level = f"{100 * value:g}%" if name else f"{value:g}"
        end = {"low": "its floor of ", "high": "its cap of ", "both": ""}[side]
        return f"{name or limit.removeprefix('max_')} at {end}{level}"

    named = [in_words(**each) for each in result.manifest.get("binding", ())]
    is_own = any(map(result.config.get, ("bounds", "max_turnover", "max_holdings")))
    none = "None binds now." if is_own and "binding" in result.manifest else ""
    return f"Binding now: {listing(named, 4)}." if named else none


def _unmet(chosen: Recommended) -> str:
    """To sit out a crash for this reason would flatter the result."""
    if (decisions := chosen.result.tables.get("decisions")) is None:
        return ""
    own = decisions[(decisions["strategy"] == chosen.label) & (decisions["status"] == "infeasible")]
    if own.empty:
        return ""
    return (
        f"They could not be met at {counted(len(own), 'rebalance')}, up to "
        f"{own.index[-1]:%Y-%m-%d}, so it held nothing then."
    )


def _capacity(chosen: Recommended) -> str:
    if (halves := chosen.result.manifest.get("capacity")) is None:
        return ""
    if size := halves.get(chosen.subject):
        return f"Market impact takes half of its gain after risk at a capital of {money(size)}."
    table = chosen.result.tables["capacity"]
    if table["utility"][table["strategy"] == chosen.subject].min() > 0:
        return "Market impact takes less than half of its gain after risk at any capital."
    return "None, as it has no gain after risk even before market impact."


def hindsight(chosen: Recommended) -> str:
    if not (best := chosen.hindsight):
        return ""
    gains = chosen.summary["utility"]
    return (
        f"With hindsight, {best} did better: {GAIN(gains[best])} a year after risk, against "
        f"{GAIN(gains.get(chosen.label, 0.0))}."
    )


def _best_alphas(result: Result) -> str:
    found, best = [], result.manifest.get("hindsight_best", ())
    for family, levels in swept_families(list(result.pnl.columns)).items() if best else ():
        for label in levels.keys() & best:
            ends = {min(levels.values()): "lowest", max(levels.values()): "highest"}
            edge = f" (the {ends[levels[label]]} tried)" if levels[label] in ends else ""
            found.append(f"{levels[label]:g} for {family}{edge}")
    return f"{listing(found, 2)}. Less is more cautious." if found else ""


def _picking(result: Result) -> str:
    """What a comparison's runs would have earned by picking the best so far."""
    if not (record := result.manifest.get("walk_forward")):
        return ""
    if not record["days_held"]:
        return "Picking the best so far each month would never have traded."
    return (
        f"Picking the best so far each month scores {GAIN(record['annual_utility'])}, at a Sharpe "
        f"ratio of {RATIO(record['sharpe'])}."
    )
