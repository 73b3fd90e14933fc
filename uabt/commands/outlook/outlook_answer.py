"""What to expect, in plain words."""

from collections.abc import Mapping
from typing import Any

from uabt.errors import counted
from uabt.messages import say
from uabt.report.answer import Answer
from uabt.report.columns import GAIN, RATIO, SHARE
from uabt.report.next_step import REPORT
from uabt.report.text import chance, rough, times
from uabt.store.run_record import Result


def outlook_answer(result: Result) -> Answer:
    decision, points = in_words(result)
    step: str = say("Set a limit with {max_loss=0.2}, or watch it with {live}.")
    if "live" in result.manifest:
        step = "Look again as results come in, and follow the size for now."
    elif "max_loss" in result.config:
        step = say("Once you trade it, watch it with {live}.")
    if result.verdict.get("alarm"):
        step = "Check the results for errors. If they stand, cut the size or stop."
    return Answer(decision, result.verdict["text"], points | {"Try next": step}, REPORT)


def in_words(result: Result) -> tuple[str, dict[str, str]]:
    """The headline, and the points below it."""
    config, verdict, record = result.config, result.verdict, result.manifest["record"]
    last, plain = (result.tables[name].iloc[-1] for name in ("summary", "plain_summary"))
    end, plain_end = (result.tables[name].iloc[-1] for name in ("paths", "plain_paths"))
    horizon = counted(config["years"], "year")
    decision = (
        f"In {horizon}, expect {rough(end['value_05'])} to {rough(end['value_95'])}, and "
        f"{rough(end['value_50'])} in the middle."
    )
    points = {
        "Loss": (
            f"The chance of a loss by then is {chance(last['chance_of_loss'])}. Expect a fall of "
            f"{SHARE(-last['drawdown_50'])} on the way, and one time in 20 of "
            f"{SHARE(-last['drawdown_95'])}."
        )
    }
    if "goal" in config:
        points["Goal"] = (
            f"The chance of having {config['goal']:,.0f} then is {chance(last['chance_of_goal'])}."
        )
    if "chance_of_ruin" in last:
        points["Ruin"] = f"The chance that the money runs out is {chance(last['chance_of_ruin'])}."
    if "max_loss" in config:
        points["Size"] = (
            f"At most {verdict['size_for_max_loss']:g} times the record's own, to keep the chance "
            f"of a {100 * config['max_loss']:g}% fall within 1 in 20."
        )
    points["Doubt"] = (
        f"Its Sharpe ratio was {RATIO(record['sharpe'])}; expect "
        f"{RATIO(record['expected_sharpe'])}. Taking the record for the truth would promise "
        f"{rough(plain_end['value_05'])} to {rough(plain_end['value_95'])}, and a bad fall of "
        f"{SHARE(-plain['drawdown_95'])}."
    )
    if live := result.manifest.get("live"):
        points = {**_live(live, verdict), "Outlook": decision, **points}
        decision = "No alarm: the live results are within what the record led one to expect."
        if verdict["alarm"]:
            decision = f"Alarm: since {live['alarm_date']}, luck cannot explain the live results."
    return decision, points


def _live(live: Mapping[str, Any], verdict: Mapping[str, Any]) -> dict[str, str]:
    if "total" not in live:
        return {"Live": "There is no result yet."}
    months = counted(max(round(live["months"]), 1), "month")
    found = (
        f"Within {months} it made {GAIN(live['total'])}, and fell by {SHARE(-live['fall'])} at "
        f"worst. Of the futures, {chance(live['total_share'])} made less, and "
        f"{chance(live['fall_share'])} fell further."
    )
    slow = (
        "" if verdict["alarm"] else " An edge that merely ends takes years to see, so follow this."
    )
    size = f"{times(verdict['size_now'])} times the record's own. It was {times(verdict['size'])}."
    return {"Live": found, "Size now": size + slow}
