"""A scan's answer in plain words."""

import pandas as pd

from uabt.analysis.cautions import HIGH_SHARPE
from uabt.analysis.discovery import FALSE_DISCOVERY_RATE, too_good
from uabt.analysis.verdict import beyond_capital, passed_capital
from uabt.commands.scan.scan_rows import FIGURES, has_own_ratios, that_ran, yearly_rows
from uabt.errors import counted
from uabt.messages import option, say
from uabt.report import wording
from uabt.report.answer import BET_LESS, LONG_WINDOW, Answer, Outcome
from uabt.report.columns import GAIN, SHARE, period_of
from uabt.store.run_record import Result


def scan_answer(result: Result) -> Answer:
    """It speaks of the best-ranked discovery that an account could have held, if there is one."""
    ran = that_ran(yearly_rows(result))
    found = ran[ran["discovery"]]
    bearable = found[~passed_capital(found)]
    traded = ran[ran["days_held"] > 0]
    if traded.empty:
        return Answer(Outcome.IDLE.value, result.verdict["text"], {"Try next": _retry(result)})
    best = next(rows for rows in (bearable, found, traded) if len(rows)).iloc[0]

    if found.empty:
        decision = "Do not trade these pairs: none beat not trading by more than luck explains."
        step = _retry(result)
    elif bearable.empty:
        decision = Outcome.RUINOUS.value
        step = BET_LESS
    elif not wording.has_costs(result.config):
        decision, step = (
            Outcome.FREE.value,
            say("Run it with your own {cost_bps} and {borrow_bps}."),
        )
    else:
        pairs = counted(len(bearable.drop_duplicates(["first", "second"])), "pair")
        decision = f"Worth a closer look: {pairs} beat not trading, after costs and beyond luck."
        step = "Backtest the pair by itself. The report has each row's command."
        if "utility_before" not in ran:
            step = say("Rank on early dates and judge on later ones, with a date in {split}.")
    points = {
        "Best" if len(found) else "Ranked first": _record(result, best),
        "How sure": _confidence(best, ran["q_value"].dropna()),
    }
    if best["discovery"] and best["sharpe"] > HIGH_SHARPE:
        points["Caution"] = too_good(best).text
    return Answer(decision, result.verdict["text"], points | {"Try next": step})


def _record(result: Result, row: pd.Series) -> str:
    split, days = result.config.get("split"), "the later" if has_own_ratios(result) else "all"
    gain = f"{GAIN(row['utility_after' if split else 'utility'])} a year after a charge for risk"
    if split:
        gain += f" from {split} on, and {GAIN(row['utility_before'])} before"
    period = period_of(result)
    loss = f" It {fall}." if (fall := beyond_capital(row.to_dict(), period)) else ""
    return (
        f"{row['first']}/{row['second']} with {row['strategy']}, at {gain}. Of {days} "
        f"{row['days']:,.0f} {period}s it held a position on {row['days_held']:,.0f}, and its "
        f"volatility was {SHARE(row['annual_volatility'])}.{loss}"
    )


def _confidence(best: pd.Series, q_values: pd.Series) -> str:
    if q_values.empty:
        return "No row was ahead before the split, so there was nothing to test after it."
    tests, spell = counted(len(q_values), "test"), FIGURES["q_value"].spell
    opening = (
        f"Allowing for {tests}, its q is {spell(best['q_value'])}"
        if best["discovery"]
        else f"Over {tests}, the least q is {spell(q_values.min())}"
    )
    return (
        f"{opening}. That is the share of flukes to expect among results this strong; up to "
        f"{FALSE_DISCOVERY_RATE:g} counts."
    )


def _retry(result: Result) -> str:
    if result.config["window"] < LONG_WINDOW < len(result.prices) / 2:
        return say("Estimate from more history, with {}.", option("window", LONG_WINDOW))
    return say("Get more history, or scan only pairs with a reason to move together, with {pairs}.")
