"""The one strategy that a run's answer, figures, holdings and charts are about."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis.inference import FEWEST_DAYS, LEVEL
from uabt.analysis.verdict import Weaknesses
from uabt.doubt import Doubt
from uabt.report.columns import yearly_summary
from uabt.rules.allocation_labels import default_choice
from uabt.rules.strategy import FLAT
from uabt.sizing.gaussian import kappa
from uabt.store.run_record import Result

CAUTION = 0.5
"""The alpha at which a smaller size is advised, as for pooled-cvar."""


def recommended_of(result: Result) -> str:
    """A run of an earlier release names none, and gets the one that it would get today."""
    verdict = result.verdict
    if label := verdict.get("recommended"):
        return str(label)
    if "bets" in result.tables:
        named = result.config.get("strategies")
        labels = [k for k in result.summary.index if k != verdict["benchmark"] or not named]
        is_one_bet = result.command == "book" and len(result.tables["bets"]) == 1
        return default_choice(labels or [verdict["benchmark"]], is_one_bet=is_one_bet)
    return str(verdict["leader"]) if verdict["beats_flat"] else FLAT


@dataclass(frozen=True)
class Recommended:
    """For a run that trades, or a comparison. Gains are a year's."""

    result: Result

    @cached_property
    def label(self) -> str:
        return recommended_of(self.result)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return yearly_summary(self.result).set_axis(self.result.pnl.columns)

    @cached_property
    def subject(self) -> str | None:
        """Whose record is discussed: its own or, if that is flat's, the nearest to an edge."""
        if self.label != FLAT:
            return self.label
        subject: str | None = self.result.verdict.get("edge_of") or self.result.verdict["leader"]
        return subject

    @cached_property
    def row(self) -> dict[Any, Any]:
        return self.summary.loc[self.subject].to_dict() if self.subject else {}

    @property
    def p_value(self) -> float:
        own = self.result.verdict.get("recommended_p_value") if self.label != FLAT else None
        return float(self.row.get("p_value", math.nan) if own is None else own)

    @property
    def tried(self) -> int:
        """How many strategies that p-value allows for."""
        is_fixed = self.result.verdict.get("fixed_in_advance")
        return 1 if is_fixed else int(self.result.manifest["bootstrap"]["tried"])

    @property
    def beats_flat(self) -> bool:
        return bool(self.p_value < LEVEL and self.row["utility"] > 0)

    @property
    def has_edge(self) -> bool:
        return bool(self.beats_flat or self.result.verdict.get("has_edge"))

    @cached_property
    def is_long_only(self) -> bool:
        """Whether it only ever bought assets, as an investor does."""
        tables = self.result.tables
        if self.label == FLAT or "net_exposure" not in tables:
            return False
        gross, net = tables["leverage"][self.label], tables["net_exposure"][self.label]
        return bool(
            np.allclose(gross, net) and (gross.any() or self.result.config.get("long_only"))
        )

    @cached_property
    def cautions(self) -> list[Doubt]:
        doubts = map(Doubt.from_record, self.result.verdict.get("cautions", ()))
        return [doubt for doubt in doubts if doubt.figures["subject"] == self.subject]

    @cached_property
    def weaknesses(self) -> Weaknesses:
        later, pnl = self.row.get("utility_day_later", math.nan), self.result.pnl[self.subject]
        return Weaknesses.of(later, pnl.to_numpy(), self.result.config["risk_aversion"])

    @cached_property
    def exposure(self) -> dict[Any, Any]:
        """Its regression, unless that says only that a lone asset is itself."""
        tables = self.result.tables
        if "exposures" not in tables or self.label == FLAT or not self.row.get("days_held"):
            return {}
        row = tables["exposures"].loc[self.label].to_dict()
        is_itself = (
            "factors" not in tables and self.result.prices.shape[1] == 1 and row["r_squared"] > 0.98
        )
        return (
            {}
            if is_itself or not row["r_squared"] >= 0 or row["observations"] < FEWEST_DAYS
            else row
        )

    @property
    def is_only_exposure(self) -> bool:
        """Whether its factors account for most of its gain, and the rest may be luck."""
        row = self.exposure
        is_explained = row and row["annual_from_factors"] > max(row["annual_alpha"], 0.0)
        return bool(is_explained and not self.result.verdict.get("has_alpha"))

    @property
    def best_size(self) -> float:
        """The multiple of its size that would have gained most after risk."""
        variance = self.row["annual_volatility"] ** 2
        return float(self.row["annual_pnl"] / self.result.config["risk_aversion"] / variance)

    @property
    def cautious_size(self) -> float:
        """The same, less a margin for the error in its mean."""
        pnl = self.result.pnl[self.subject]
        return self.best_size * max(1 - kappa(CAUTION) * float(pnl.sem() / pnl.mean()), 0.25)

    @property
    def hindsight(self) -> str | None:
        """The strategy that did best, if that is another. A run in doubt has none."""
        sound = self.summary[self.summary.get("doubt", pd.Series("", self.summary.index)) == ""]
        own = self.summary["utility"].get(self.label, 0.0)
        if self.result.verdict.get("doubts") or not (sound["utility"] > own + 1e-9).any():
            return None
        return str(sound["utility"].idxmax())
