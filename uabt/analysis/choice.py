"""Which one strategy a run recommends, and what the test says of it."""

from dataclasses import dataclass, replace

import pandas as pd

from uabt.analysis.inference import LEVEL, Inference
from uabt.analysis.verdict import Verdict, spell_p

FLAT = "flat"


@dataclass(frozen=True)
class Choice:
    """A strategy that is ``fixed`` before any result is seen needs no correction for the others.

    Without a ``label`` the leader is recommended, if it beats flat.
    """

    label: str | None = None
    fixed: bool = False

    @property
    def alone(self) -> str | None:
        return self.label if self.fixed else None

    def of(self, verdict: Verdict) -> str:
        return self.label or (verdict.beats_flat and verdict.leader) or FLAT


LEADER = Choice()


def with_recommendation(
    verdict: Verdict, choice: Choice, summary: pd.DataFrame, inference: Inference
) -> Verdict:
    """``summary`` has the strategies that can win. If none is recommended, any may have an edge."""
    label = choice.of(verdict)
    p_value = inference.alone if choice.fixed else summary["p_value"].get(label, 1.0)
    on_mean = inference.mean_p_values.reindex(summary.index if label == FLAT else [label]).dropna()
    if verdict.doubts or pd.isna(p_value):
        p_value = 1.0
    edges = summary["sharpe"].reindex(on_mean.index[on_mean < LEVEL]).dropna()
    with_edge = str(edges.idxmax()) if len(edges) and not verdict.doubts else None
    text = verdict.text
    if choice.label and len(summary.drop(FLAT, errors="ignore")) > 1 and not verdict.doubts:
        how = "fixed in advance" if choice.fixed else "as you named it"
        text += f" The recommended strategy is {label}, {how} ({spell_p(p_value)})."
    return replace(
        verdict,
        text=text,
        recommended=label,
        recommended_p_value=float(p_value),
        fixed_in_advance=choice.fixed,
        has_edge=with_edge is not None,
        edge_of=with_edge,
    )
