"""Did the next five years of real series fall within the outlook from the last five?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks import data
from benchmarks.measure import show
from uabt.analysis.curves import drawdown
from uabt.analysis.paths import Futures, by_year
from uabt.analysis.prospects import PRIOR_SHARPE, Appetite, Record, SharpeRatio
from uabt.data.calendar import periods_per_year
from uabt.sizing.measures import Entropic

YEARS, STEP_MONTHS, GOOD_SHARPE, PATHS = 5, 30, 0.7, 2000
APPETITE = Appetite()


def run() -> None:
    if data.REAL is None:
        print("It needs the real panels.")
        return
    cases = {
        "monthly": pd.DataFrame([outcome(*window) for window in windows(by_month=True)]),
        "daily": pd.DataFrame([outcome(*window) for window in windows(by_month=False)]),
    }
    groups = {
        f"{name} {kind}": rows
        for kind, every in cases.items()
        for name, rows in (("All", every), ("Good", every[every["sharpe"] > GOOD_SHARPE]))
    }
    shares = {"inside": "Inside the 90% band", "below": "Below it", "fell": "Beyond the bad fall"}
    show(
        (
            [name, f"{len(rows):,}", *(_beside(rows, share) for share in shares)]
            for name, rows in groups.items()
        ),
        ["Records", "Count", *shares.values()],
    )
    print("\nPlain resampling is in brackets. Next, the mean gain and its 5% quantile.\n")
    sizes = ["Plug-in", "Half of it", "Alpha 1", "Advised"]
    show(
        (
            [name, *(f"{rows[k].mean():+.1f}, {rows[k].quantile(0.05):+.1f}" for k in sizes)]
            for name, rows in groups.items()
        ),
        ["Records", *sizes],
    )


def windows(*, by_month: bool) -> Iterator[tuple[Record, np.ndarray]]:
    """Each record with what followed it, from about eight series of each panel."""
    for name in (*data.TUNED_PANELS, *data.LATER_PANELS):
        panel = data.panel(name)
        if not by_month and periods_per_year(panel.index) < 200:
            continue
        for _, series in panel.iloc[:, :: max(1, panel.shape[1] // 8)].items():
            returns = series.dropna()
            month = returns.index.to_period("M")
            if by_month:
                returns = (1 + returns).groupby(month).prod() - 1
                month = returns.index
            number = pd.factorize(month)[0]
            for first in range(0, number.max() + 2 - 24 * YEARS, STEP_MONTHS):
                past, future = (
                    returns[(number - first) // (12 * YEARS) == k].to_numpy() for k in (0, 1)
                )
                if (record := Record(past, len(past) / YEARS)).has_risk:
                    yield record, future


def outcome(record: Record, future: np.ndarray) -> dict[str, float]:
    total, fall = (1 + future).prod() - 1, drawdown(future, True).min()
    deviation = record.returns.std(ddof=1) * record.periods**0.5
    found = {"sharpe": record.mean / deviation}
    for kind, prior in (("", PRIOR_SHARPE), ("plain ", None)):
        ahead = by_year(Futures.drawn(record, prior, 12 * YEARS, 0, PATHS).at(1.0)).iloc[-1]
        found[f"{kind}inside"] = ahead["return_05"] <= total <= ahead["return_95"]
        found[f"{kind}below"] = total < ahead["return_05"]
        found[f"{kind}fell"] = fall < ahead["drawdown_95"]
    belief, plug_in = (
        SharpeRatio.of(record, PRIOR_SHARPE),
        found["sharpe"] / APPETITE.aversion / deviation,
    )
    sizes = {
        "Plug-in": plug_in,
        "Half of it": plug_in / 2,
        "Alpha 1": Appetite(alpha=1).size(belief, record.volatility),
        "Advised": APPETITE.size(belief, record.volatility),
    }
    utility, periods = Entropic(APPETITE.aversion), len(future) / YEARS
    for name, size in sizes.items():
        found[name] = 100 * periods * float(utility(np.clip(size, 0, APPETITE.most) * future))
    return found


def _beside(rows: pd.DataFrame, share: str) -> str:
    return f"{rows[share].mean():.1%} ({rows[f'plain {share}'].mean():.1%})"
