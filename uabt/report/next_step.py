"""What to do after a run: a sentence, and a command that runs as it is printed."""

from pathlib import Path

from uabt.doubt import CURES
from uabt.errors import counted
from uabt.messages import flag, join, option, say
from uabt.report.columns import periods_per_year
from uabt.report.outcome import Outcome
from uabt.report.recommended import Recommended
from uabt.rules.strategy import FLAT
from uabt.store.run_kind import RunKind

RUN = Path("RUN")
LONG_WINDOW = 1000
"""The window at which docs/what-works.md finds most of the plug-in's loss gone."""
BET_LESS = say("Bet less, with a lower {max_leverage}.")
RULE_OUT = "Rule out what the caution names, and test it on dates that it has not seen."
REPORT = ("report", RUN)
HELD_ALL_THE_SAME = (Outcome.LUCK, Outcome.THIN, Outcome.FRAGILE, Outcome.EXPOSURE)
"""An investor's money must be somewhere."""

Step = tuple[str, tuple[str | Path, ...]]

_ANOTHER = say("Compare any new runs with these, and count those that you threw away in {trials}.")
AFTER_COMPARING = {
    Outcome.DOUBTED: "Put right what each run's own answer names, and compare them again.",
    Outcome.RUINOUS: say("Make that run with a lower {max_leverage}, and compare again."),
    Outcome.OVERSIZED: say("Make that run with a lower {max_leverage}, and compare again."),
    Outcome.FREE: say("Make the runs with your own {cost_bps}, and compare them again."),
    Outcome.FRAGILE: say("Make that run on recent years alone, with {start}."),
    Outcome.SUSPECT: RULE_OUT,
    Outcome.SOUND: say("Count any other tries in {trials}. If it still wins, trade that run."),
}


def next_step(chosen: Recommended, outcome: Outcome) -> Step:
    """Another try is a variant of the run, so that the test allows for both."""
    result, row = chosen.result, chosen.row
    if result.command == "compare":
        if outcome is Outcome.SUSPECT and not chosen.cautions:
            return "An older version judged these runs, so compare them again.", REPORT
        return AFTER_COMPARING.get(outcome, _ANOTHER), REPORT
    match outcome:
        case Outcome.DOUBTED:
            return join(" ", (CURES.get(cause, "") for cause in result.verdict["doubts"])), REPORT
        case Outcome.RUINOUS | Outcome.OVERSIZED:
            share = chosen.cautious_size if 0 < chosen.best_size < 1 else 0.25
            held = row["mean_leverage"] * row["days"] / row["days_held"]
            return BET_LESS, _vary("max_leverage", f"{float(f'{share * held:.2g}'):g}")
        case Outcome.FREE:
            text = "Charge your own {cost_bps}. Its lead ends if a trade costs {:,.1f} bp."
            return say(text, row["utility_break_even_bps"]), _vary("cost_bps", "2,10")
        case Outcome.FRAGILE if not chosen.is_long_only:
            text = say("Trade it later, and try recent years alone with {start}.")
            return text, _vary("lag", str(result.config["lag"] + 1))
        case Outcome.EXPOSURE if not chosen.is_long_only:
            return say(
                "That exposure is cheaper to hold outright. Test it as a {benchmark}."
            ), REPORT
        case Outcome.SUSPECT:
            return RULE_OUT, REPORT
    is_held = chosen.is_long_only and outcome in HELD_ALL_THE_SAME
    if chosen.label != FLAT and (outcome is Outcome.SOUND or is_held):
        return _orders(chosen)
    return _another_try(chosen)


def _orders(chosen: Recommended) -> Step:
    """Only Yahoo has current prices to hand, so a run on any others rehearses its last day."""
    result = chosen.result
    # An older run's orders do not follow its recommendation.
    named = () if "recommended" in result.verdict else (flag("strategy"), chosen.label)
    source = result.manifest["data"]["source"]
    if source == "returns":
        return say("To trade it, give uabt orders the real {prices}."), REPORT
    if source == "yahoo" and "end" not in result.config:
        return say("Get the trades, from your {holdings}."), ("orders", RUN, *named)
    last = (flag("prices"), RUN / "prices.csv", flag("today"), f"{result.pnl.index[-1]:%Y-%m-%d}")
    text = say("Rehearse its last day. To trade, give your {holdings} and current prices.")
    return text, ("orders", RUN, *named, *last)


def _another_try(chosen: Recommended) -> Step:
    """The likeliest cure for a run without an edge."""
    result, row, kind = chosen.result, chosen.row, RunKind.of(chosen.result)
    config, is_active = result.config, bool(row.get("days_held"))
    if is_active and row["utility"] <= 0 < row["gross_utility"] and not config.get("cost_aware"):
        if kind is RunKind.BOOK or len(config.get("basket", ())) > 2:
            band = _vary("band", "0.05") if kind is RunKind.BOOK else REPORT
            return "Costs take the gain, so trade less often.", band
        text = say("Costs take the gain, so weigh them with {cost_aware=True}.")
        return text, _vary("cost_aware", "true")
    short_window = kind.is_spread and config["window"] < LONG_WINDOW
    if short_window and "forecasts" not in config and len(result.prices) > 2 * LONG_WINDOW:
        text = say("Estimate from more history, with {}.", option("window", LONG_WINDOW))
        return text, _vary("window", str(LONG_WINDOW))
    # A mean lies two standard errors from zero after 4 / Sharpe² years.
    needed = 4 / row["sharpe"] ** 2 if is_active and row["sharpe"] > 0 else 0
    if needed > len(result.pnl) / periods_per_year(result):
        years = counted(max(round(needed), 1), "year") if needed < 100 else "over a century"
        return f"Get more history: this Sharpe ratio needs {years} to show.", REPORT
    if kind is RunKind.PAIR:
        return say("Look for a better pair with uabt scan, and its {split}."), REPORT
    return "Judge any further tries together with this one, with uabt compare.", REPORT


def _vary(key: str, values: str) -> tuple[str | Path, ...]:
    return "compare", RUN, flag("vary"), f"{key}={values}"
