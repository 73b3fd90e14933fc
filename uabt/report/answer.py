"""The answer in plain words, with which the terminal, the page and a notebook all lead."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

from uabt.analysis.inference import FEWEST_DAYS, LEVEL
from uabt.analysis.resampling import RESAMPLES
from uabt.analysis.verdict import Weaknesses, beyond_capital, passed_capital
from uabt.doubt import CURES, Doubt, Kind
from uabt.errors import counted, listing
from uabt.ledger.ledger import DEFAULT_CAPITAL
from uabt.messages import join, option, say
from uabt.report import wording
from uabt.report.columns import GAIN, SHARE, compounds, period_of, periods_per_year, yearly_summary
from uabt.report.text import money
from uabt.rules.strategy import swept_families
from uabt.shell import quoted
from uabt.store.run_kind import RunKind
from uabt.store.run_record import Result

LONG_WINDOW = 1000
"""The window at which docs/what-works.md finds most of the plug-in's loss gone."""
BET_LESS = say("Bet less: lower {max_leverage}, or raise {risk_aversion}.")
RULE_OUT = "Rule out what the caution names, and test it on dates that it has not seen."


@dataclass(frozen=True)
class Answer:
    """``decision`` is whether to trade, and ``points`` are short sentences by their headings.

    ``finding`` is the saved verdict, which the rest follows from.
    """

    decision: str
    finding: str
    points: dict[str, str]


class Outcome(Enum):
    """What a run amounts to. Each value is its decision."""

    DOUBTED = "Do not trade on this result: it cannot be trusted."
    IDLE = "Do not trade this: no strategy found a bet worth making."
    LOSING = "Do not trade this: no strategy did better than not trading."
    LUCK = "Do not trade on this evidence: the best result may be luck."
    RUINOUS = "There was an edge, but no account could have held it at this size."
    FREE = "Do not trade yet: there was an edge, but this run paid no costs."
    FRAGILE = "Take care: there was an edge after costs, but a fragile one."
    SUSPECT = "Take care: there was an edge after costs, but the record may flatter it."
    SOUND = "Worth trading, on this record: it beat not trading, after costs and beyond luck."


def answer_of(result: Result) -> Answer:
    """The answer of a backtest, a sweep, an allocation or a book."""
    leader = result.verdict["leader"]
    best = yearly_summary(result).to_dict("index")[leader] if leader else {}
    paid = wording.has_costs(result.config)
    outcome = outcome_of(result, best, paid=paid)
    points = {}
    if outcome is Outcome.DOUBTED:
        points["Why"] = f"There is evidence of {listing(result.verdict['doubts'])}."
    elif leader:
        heading = "Nearest" if outcome is Outcome.LOSING else "Best"
        points[heading] = _record(result, leader, best)
        points["Account"] = _account(result, best) if compounds(result) else ""
        points["Capacity"] = _capacity(result, leader)
        points["How sure"] = _confidence(result, best)
        points["Caution"] = caution(result)
        points["Benchmark"] = _benchmark(result, leader) if best["utility"] > 0 else ""
        points["Best alpha"] = _best_alphas(result)
    points["Try next"] = _next_step(result, outcome, best)
    said = {heading: text for heading, text in points.items() if text}
    return Answer(outcome.value, result.verdict["text"], said)


def odds(p_value: float, tried: int) -> str:
    """A p-value that allows for ``tried`` strategies, in words.

    >>> print(odds(0.31, 8))
    Luck alone gives the best of 8 strategies such a result 31.0% of the time; under 5% counts.
    """
    often = f"{p_value:.1%}"
    if p_value < 1 / RESAMPLES:
        often = f"under {1 / RESAMPLES:.1%}"
    whom = f" the best of {tried:,} strategies" if tried > 1 else ""
    return f"Luck alone gives{whom} such a result {often} of the time; under {LEVEL:.0%} counts."


def outcome_of(result: Result, best: dict[Any, Any], *, paid: bool) -> Outcome:
    """``best`` is the leader's row, if any. No wording bears on it."""
    if result.verdict.get("doubts"):
        return Outcome.DOUBTED
    if not best:
        return Outcome.IDLE
    if not result.verdict["beats_flat"]:
        return Outcome.LUCK if best["utility"] > 0 else Outcome.LOSING
    kinds = {doubt.kind for doubt in _leaders_cautions(result)}
    if passed_capital(best) or Kind.RUIN_LEFT_OUT in kinds:
        return Outcome.RUINOUS
    if not paid:
        return Outcome.FREE
    if weaknesses(result, best):
        return Outcome.FRAGILE
    return Outcome.SUSPECT if kinds else Outcome.SOUND


def caution(result: Result) -> str:
    """What speaks against the leader's record, if anything."""
    return " ".join(doubt.text for doubt in _leaders_cautions(result))


def _leaders_cautions(result: Result) -> list[Doubt]:
    doubts = map(Doubt.from_record, result.verdict.get("cautions", ()))
    return [doubt for doubt in doubts if doubt.figures["subject"] == result.verdict["leader"]]


def weaknesses(result: Result, best: dict[Any, Any]) -> Weaknesses:
    pnl = result.pnl[result.verdict["leader"]].to_numpy()
    later = best.get("utility_day_later", math.nan)
    return Weaknesses.of(later, pnl, result.config["risk_aversion"])


def _record(result: Result, leader: str, best: dict[Any, Any]) -> str:
    days, held = wording.length(result), best["days_held"]
    when = f"all {days}" if held == best["days"] else f"{held:,} of {days}"
    size = format(best["max_leverage"], ",.1f" if best["max_leverage"] >= 1 else ".2g")
    sentences = [
        f"{leader}, at {GAIN(best['utility'])} a year after a charge for its "
        f"{SHARE(best['annual_volatility'])} volatility.",
        f"It held a position on {when}, of up to {size} times its capital.",
    ]
    if loss := beyond_capital(best, period_of(result)):
        sentences.append(f"It {loss}.")
    if result.verdict["beats_flat"] and result.summary["utility"].idxmax() != leader:
        sentences.append("Another scored more, but that may be luck.")
    return " ".join(sentences)


def _account(result: Result, best: dict[Any, Any]) -> str:
    start, paid = result.config.get("capital", DEFAULT_CAPITAL), ""
    if net_flows := best.get("net_flows"):
        paid = f", with {abs(net_flows):,.0f} {'paid in' if net_flows > 0 else 'taken out'},"
    return (
        f"{start:,.0f}{paid} became {best['final_value']:,.0f}. It grew by {GAIN(best['cagr'])} a "
        f"year, and fell by {SHARE(-best['max_drawdown'])} at worst."
    )


def _capacity(result: Result, leader: str) -> str:
    if "capacity" not in result.manifest:
        return ""
    if size := result.manifest["capacity"].get(leader):
        return f"Market impact takes half of its gain after risk at a capital of {money(size)}."
    gains = result.tables["capacity"].query("strategy == @leader")["utility"]
    if gains.min() > 0:
        return "Market impact takes less than half of its gain after risk at any capital."
    return "It has none, as it has no gain after risk even before market impact."


def _confidence(result: Result, best: dict[Any, Any]) -> str:
    if best["days"] < FEWEST_DAYS:
        return f"Not at all. With {wording.length(result)}, nothing can be told from luck."
    if best["days_held"] < FEWEST_DAYS and not result.verdict["beats_flat"]:
        held = counted(best["days_held"], period_of(result))
        return f"Hardly at all, as it rests on {held} with a position."
    low, high = best["utility_low"], best["utility_high"]
    span = f"Its true gain is probably between {GAIN(low)} and {GAIN(high)}"
    if best["utility"] <= 0:
        return f"{span}, so {'a gain is not ruled out' if high > 0 else 'the loss is no bad luck'}."
    weak = weaknesses(result, best).text(period_of(result)) if result.verdict["beats_flat"] else ""
    return f"{span}. {odds(best['p_value'], result.manifest['bootstrap']['tried'])}{weak}"


def _benchmark(result: Result, leader: str) -> str:
    if not (benchmark := result.verdict.get("benchmark")):
        return ""
    p_values = result.summary["benchmark_p_value"].dropna()
    if p_values.empty:
        return ""
    if not result.verdict["beats_benchmark"]:
        return f"No strategy has an edge over plain {benchmark}, beyond luck."
    if p_values.get(leader, 1.0) < LEVEL:
        return f"It also beats {benchmark}, beyond luck."
    return f"It does not beat {benchmark} beyond luck, though another strategy does."


def _best_alphas(result: Result) -> str:
    found = []
    for family, levels in swept_families(list(result.summary.index)).items():
        for label in levels.keys() & result.manifest.get("hindsight_best", ()):
            ends = {min(levels.values()): "lowest", max(levels.values()): "highest"}
            edge = f", the {ends[levels[label]]} tried" if levels[label] in ends else ""
            idle = "" if result.summary["days_held"][label] else ", where it never traded"
            found.append((f"{levels[label]:g} for {family}{edge}{idle}", bool(edge)))
    if not found:
        return ""
    is_at_edge = any(at for _, at in found)
    edge = " At the grid's edge, a better one may lie beyond." if is_at_edge else ""
    return (
        f"{'; '.join(text for text, _ in found)}. Alpha is the share of worst models to size "
        f"for, so less is more cautious. Nobody could have known the best in advance.{edge}"
    )


def _next_step(result: Result, outcome: Outcome, best: dict[Any, Any]) -> str:
    match outcome:
        case Outcome.DOUBTED:
            return join(" ", (CURES.get(cause, "") for cause in result.verdict["doubts"]))
        case Outcome.RUINOUS:
            return BET_LESS
        case Outcome.FREE:
            return say(
                "Run it with your own {cost_bps}. Its lead ends if a trade costs {:,.1f} bp, "
                "where 1 bp is 0.01%.",
                best["utility_break_even_bps"],
            )
        case Outcome.FRAGILE:
            return say("Run it with {lag=1}, and on recent years alone with {start}.")
        case Outcome.SUSPECT:
            return RULE_OUT
        case Outcome.SOUND:
            return _before_trading(result)
    return _another_try(result, best)


def _before_trading(result: Result) -> str:
    steps = ["Heed the run's warnings."] if result.warnings else []
    steps.append("If you tried other runs, put them all through uabt compare.")
    strategy = quoted(result.verdict["leader"])
    return " ".join([*steps, f"Then get the trades with uabt orders RUN --strategy {strategy}."])


def _another_try(result: Result, best: dict[Any, Any]) -> str:
    """The likeliest cure for a run without an edge."""
    config, periods = result.config, periods_per_year(result)
    kind = RunKind.of(result)
    step: str
    short_window = kind.is_spread and config["window"] < LONG_WINDOW
    if best and best["utility"] <= 0 < best["gross_utility"] and not config.get("cost_aware"):
        cure = (
            say("weigh them with {cost_aware=True}")
            if kind is not RunKind.BOOK
            else "trade less often"
        )
        step = say("Costs take the gain, so {}.", cure)
    elif short_window and "forecasts" not in config and len(result.prices) > 2 * LONG_WINDOW:
        step = say("Estimate from more history, with {}.", option("window", LONG_WINDOW))
    elif (
        best and best["sharpe"] > 0 and (needed := 4 / best["sharpe"] ** 2) > best["days"] / periods
    ):
        # A mean lies two standard errors from zero after 4 / Sharpe² years.
        years = counted(max(round(needed), 1), "year") if needed < 100 else "over a century"
        step = f"Get more history or a stronger bet: this Sharpe ratio needs {years} to show."
    elif kind is RunKind.PAIR:
        step = say("Look for a better pair with uabt scan, and its {split}.")
    else:
        step = "Try another bet."
    return step + " Judge all your tries together, with uabt compare."
