"""A scan's answer in plain words."""

from pathlib import Path

import pandas as pd

from uabt.analysis.cautions import HIGH_SHARPE
from uabt.analysis.discovery import FALSE_DISCOVERY_RATE, too_good
from uabt.analysis.verdict import beyond_capital, passed_capital
from uabt.commands.scan.scan_rows import FIGURES, has_own_ratios, that_ran, yearly_rows
from uabt.errors import counted
from uabt.messages import flag, option, say
from uabt.report import wording
from uabt.report.answer import Answer
from uabt.report.columns import GAIN, SHARE, period_of
from uabt.report.next_step import BET_LESS, LONG_WINDOW, REPORT, RUN, Step
from uabt.store.folder import CONFIG
from uabt.store.run_record import Result

AGAIN = ("scan", flag("config"), RUN / CONFIG)


def scan_answer(result: Result) -> Answer:
    """It speaks of the best-ranked discovery that an account could have held, if there is one."""
    ran = that_ran(yearly_rows(result))
    found = ran[ran["discovery"]]
    bearable = found[~passed_capital(found)]
    traded = ran[ran["days_held"] > 0]
    if traded.empty:
        decision = "Do not trade these pairs: no strategy found a bet worth making."
        step, command = _retry(result)
        return Answer(decision, result.verdict["text"], {"Try next": step}, command)
    best = next(rows for rows in (bearable, found, traded) if len(rows)).iloc[0]

    command = _backtest(result, best)
    if found.empty:
        decision = "Do not trade these pairs: none beat not trading by more than luck explains."
        step, command = _retry(result)
    elif bearable.empty:
        decision = "There is an edge, but no account could have held it at this size."
        step, command = BET_LESS, (*command, flag("max_leverage"), "1")
    elif not wording.has_costs(result.config):
        decision = "Check the costs first: there is an edge, but this scan paid none."
        step = say("Run it with your own {cost_bps} and {borrow_bps}.")
        command = (*AGAIN, flag("cost_bps"), "2", flag("borrow_bps"), "50")
    else:
        pairs = counted(len(bearable.drop_duplicates(["first", "second"])), "pair")
        decision = f"Worth a closer look: {pairs} beat not trading, after costs and beyond luck."
        step = "Backtest the pair by itself. The report has each row's command."
        if "utility_before" not in ran:
            step = say("Rank on early dates and judge on later ones, with a date in {split}.")
            middle = result.prices.index[len(result.prices) // 2]
            command = (*AGAIN, flag("split"), f"{middle:%Y-%m-%d}")
    points = {
        "Best" if len(found) else "Ranked first": _record(result, best),
        "How sure": _confidence(best, ran["q_value"].dropna()),
    }
    if best["discovery"] and best["sharpe"] > HIGH_SHARPE:
        points["Caution"] = too_good(best).text
    return Answer(decision, result.verdict["text"], points | {"Try next": step}, command)


def _backtest(result: Result, row: pd.Series) -> tuple[str | Path, ...]:
    """The command that gives the row again, as the page's script writes it for any row."""
    words: list[str | Path] = ["backtest", flag("config"), RUN / CONFIG]
    words += [flag("pair"), row["first"], row["second"]]
    if has_own_ratios(result):
        words += [flag("hedge_ratio"), repr(float(row["hedge_ratio"]))]
        words += [flag("start"), str(result.config["split"])]
    if "trials" not in result.config:
        words += [flag("trials"), str(sum(result.manifest["pairs"].values()) - 1)]
    return tuple(words)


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


def _retry(result: Result) -> Step:
    if result.config["window"] < LONG_WINDOW < len(result.prices) / 2:
        text = say("Estimate from more history, with {}.", option("window", LONG_WINDOW))
        return text, (*AGAIN, flag("window"), str(LONG_WINDOW))
    text = say("Get more history, or scan only pairs with a reason to move together, with {pairs}.")
    return text, REPORT
