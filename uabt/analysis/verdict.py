"""Does anything beat staying flat, net of costs and beyond chance, and at what cost does it end?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from uabt.analysis.inference import FEWEST_DAYS, LEVEL
from uabt.analysis.resampling import RESAMPLES
from uabt.analysis.run_accounts import Benchmark
from uabt.doubt import Doubt
from uabt.errors import counted
from uabt.numerics.arrays import Array
from uabt.sizing.measures import Entropic

RECENT_PART = 4
"""A winner is also judged on the last of so many parts of its run."""


@dataclass(frozen=True)
class Verdict:
    """``p_value`` is corrected for all the strategies tried. ``leader`` is the best of them.

    ``doubts`` names the causes, if any, for which no edge may be claimed. ``evidence`` has the
    records of the findings behind them, and ``cautions`` of those that only warn. ``free`` says
    that the finding is before costs.

    ``recommended`` is the one strategy that every view is about. Its p-value has no correction if
    it was ``fixed_in_advance``. ``has_edge`` is that test on mean P&L, which ``edge_of`` passed.
    ``has_alpha`` is whether it gained beyond its exposure to factors, if the run trades.
    """

    text: str
    beats_flat: bool
    p_value: float
    leader: str | None
    doubts: list[str] = field(default_factory=list)
    benchmark: str | None = None
    beats_benchmark: bool | None = None
    evidence: list[dict[str, Any]] = field(default_factory=list)
    cautions: list[dict[str, Any]] = field(default_factory=list)
    free: bool = False
    recommended: str | None = None
    recommended_p_value: float = 1.0
    fixed_in_advance: bool = False
    has_edge: bool = False
    edge_of: str | None = None
    has_alpha: bool | None = None


@dataclass(frozen=True)
class Weaknesses:
    """A significant edge may still be the bounce between bid and ask, or have faded since."""

    loses_later: bool
    loses_lately: bool
    recent_rows: int

    @classmethod
    def of(cls, utility_day_later: float, pnl: Array, aversion: float) -> Self:
        recent = pnl[-(len(pnl) // RECENT_PART) :]
        return cls(bool(utility_day_later < 0), bool(Entropic(aversion)(recent) < 0), len(recent))

    def __bool__(self) -> bool:
        return self.loses_later or self.loses_lately

    def text(self, period: str) -> str:
        cases = {
            f"if each trade comes one {period} later": self.loses_later,
            f"over the run's last {counted(self.recent_rows, period)}": self.loses_lately,
        }
        losing = [case for case, loses in cases.items() if loses]
        return f" It loses to flat {', and '.join(losing)}." if losing else ""


def judge(
    summary: pd.DataFrame,
    pnl: pd.DataFrame,
    *,
    aversion: float,
    tried: int,
    free: bool,
    doubts: Sequence[Doubt] = (),
    period: str = "day",
) -> Verdict:
    """The verdict on a summary. ``free`` says that the run charged no costs."""
    verdict = _on_statistics(summary, pnl, aversion, tried, free, period)
    if evidence := [doubt for doubt in doubts if doubt.cause]:
        causes = list(dict.fromkeys(str(doubt.cause) for doubt in evidence))
        verdict = no_claim(causes, evidence[0].text, verdict.leader)
    verdict = replace(verdict, evidence=[doubt.record for doubt in evidence], free=free)
    return with_losses(verdict, summary, period)


def no_claim(causes: list[str], evidence: str, leader: str | None) -> Verdict:
    text = f"No edge can be claimed, because of {' and '.join(causes)}. {evidence}"
    return Verdict(text, False, 1.0, leader, causes)


def with_losses(verdict: Verdict, summary: pd.DataFrame, period: str) -> Verdict:
    """The verdict with any loss of its leader's that took more than the whole capital."""
    rows = summary.to_dict("index")
    if verdict.leader and (loss := beyond_capital(rows[verdict.leader], period)):
        text = f"{verdict.text} No account could have held {verdict.leader}: it {loss}."
        verdict = replace(verdict, text=text)
    return verdict


def with_cautions(verdict: Verdict, cautions: Sequence[Doubt]) -> Verdict:
    """A program that reads only the text must not miss what qualifies a claim."""
    claimed = verdict.leader, verdict.recommended
    own = [doubt.text for doubt in cautions if doubt.figures["subject"] in claimed]
    text = " ".join([verdict.text, *own]) if verdict.beats_flat else verdict.text
    return replace(verdict, text=text, cautions=[doubt.record for doubt in cautions])


def with_benchmark(verdict: Verdict, summary: pd.DataFrame, benchmark: Benchmark) -> Verdict:
    """The verdict with its second question: does any strategy beat the benchmark too?

    It must also beat flat. On noise a risky benchmark loses, and doing nothing would beat it.
    """
    p_values, text = summary["benchmark_p_value"].dropna(), ""
    ahead = p_values.index[(p_values < LEVEL) & (not verdict.doubts)]
    winners = ahead.intersection(_winners(summary).index)
    size = " at the same volatility" if benchmark.matched else ""
    rival = f"the benchmark, {benchmark.label}{size}"
    if len(winners):
        best = verdict.leader if verdict.leader in winners else summary["utility"][winners].idxmax()
        text = f" {best} beats {rival}, beyond chance ({spell_p(p_values[str(best)])})."
    elif len(ahead):
        text = f" {ahead[0]} is ahead of {rival}, but that is no edge, as it does not beat flat."
    elif len(p_values) and not verdict.doubts:
        text = f" Nothing beats {rival}, beyond chance ({spell_p(p_values.min())})."
        if summary["utility"][benchmark.label] > summary["utility"][p_values.index].max():
            text += f" {benchmark.label} did better than every other strategy that traded."
    return replace(
        verdict,
        text=verdict.text + text,
        benchmark=benchmark.label,
        beats_benchmark=bool(len(winners)),
    )


def leader_of(summary: pd.DataFrame) -> str | None:
    """The best of the strategies that beat flat beyond chance or, failing those, of all."""
    trading = summary[summary["days_held"] > 0]
    winners = _winners(trading)
    if "free" in winners and not winners["free"].all():
        # A run that paid nothing is ahead of its own variants, and says less than they do.
        winners = winners[~winners["free"]]
    return str((winners if len(winners) else trading)["utility"].idxmax()) if len(trading) else None


def passed_capital(rows: pd.DataFrame | pd.Series | Mapping[Any, Any]) -> Any:
    """For a summary or one of its rows. A drawdown is at least as deep as the worst day in it."""
    return rows["max_drawdown"] <= -1


def beyond_capital(row: Mapping[Any, Any], period: str = "day") -> str:
    """How a summary's row lost more than its whole capital, if it did."""
    if row["worst_day"] == -1:
        return "lost the whole account"
    if row["worst_day"] < -1:
        return f"lost {-row['worst_day']:,.1%} of capital in one {period}"
    if passed_capital(row):
        return f"had a drawdown of {-row['max_drawdown']:,.1%} of capital"
    return ""


def against_flat(summary: pd.DataFrame, *, tried: int, free: bool, period: str) -> Verdict:
    """The finding that every verdict opens with. It needs no account of the trades."""
    leader = leader_of(summary)
    if not (tried and leader):
        text = "No strategy ever traded, so none beats staying flat. There is nothing to test."
        return Verdict(text, beats_flat=False, p_value=1.0, leader=None)
    trading = summary[summary["days_held"] > 0]
    winners = _winners(trading)
    best, days = trading.to_dict("index")[leader], int(trading["days"].iloc[0])
    p_value = float(trading["p_value"].fillna(1.0).min())
    costs = "before costs" if free else "net of costs"
    trials = "1 strategy" if tried == 1 else f"{tried} strategies"

    if best["utility"] <= 0:
        finding = f"Nothing beats staying flat, {'even ' if free else ''}{costs}."
    elif len(winners):
        odds = f"{spell_p(best['p_value'])}, allowing for {trials} tried"
        finding = f"{leader} beats staying flat {costs}, by more than chance explains ({odds})."
    elif days < FEWEST_DAYS:
        finding = (
            f"With {counted(days, period)}, nothing can be told from chance. "
            f"The best, {leader}, is ahead of flat {costs}."
        )
    else:
        finding = (
            f"Nothing beats staying flat beyond chance ({spell_p(p_value)}, allowing for {trials} "
            f"tried). The best, {leader}, is ahead {costs}, but that may be luck."
        )
    return Verdict(finding, bool(len(winners)), p_value, leader)


def _on_statistics(
    summary: pd.DataFrame, pnl: pd.DataFrame, aversion: float, tried: int, free: bool, period: str
) -> Verdict:
    verdict = against_flat(summary, tried=tried, free=free, period=period)
    if not (leader := verdict.leader):
        return verdict
    trading = summary[summary["days_held"] > 0]
    best = trading.to_dict("index")[leader]
    if best["utility"] <= 0:
        gains = trading[trading["utility_break_even_bps"] > 0]["utility_break_even_bps"]
        ending = (
            f"{gains.idxmax()} would be ahead only at costs below {_bp(gains.max())} a trade."
            if len(gains)
            else f"Nearest is {leader}, at {best['annual_utility']:+,.1%} a year after risk."
        )
    else:
        ending = (
            f"Its lead over flat ends at a cost of {_bp(best['utility_break_even_bps'])} a trade, "
            f"and its profit at {_bp(best['break_even_bps'])}."
        )
    if verdict.beats_flat:
        ending += Weaknesses.of(best["utility_day_later"], pnl[leader].to_numpy(), aversion).text(
            period
        )
    return replace(verdict, text=f"{verdict.text} {ending}")


def _winners(summary: pd.DataFrame) -> pd.DataFrame:
    return summary[(summary["p_value"] < LEVEL) & (summary["utility"] > 0)]


def spell_p(p_value: float) -> str:
    if p_value < 1 / RESAMPLES:
        return f"p < {1 / RESAMPLES:g}"
    return f"p = {p_value:.3f}"


def _bp(cost: float) -> str:
    return f"{cost:,.1f} bp" if cost >= 0.1 else f"{cost:.1g} bp"
