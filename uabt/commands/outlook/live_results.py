"""Results since a record: do they ring the alarm, and what is the size now?"""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uabt.analysis import alarm
from uabt.analysis.prospects import Record, SharpeRatio, records_in
from uabt.commands.inputs.record_inputs import less_cash, read_all
from uabt.commands.outlook.journal_returns import journal_returns
from uabt.commands.outlook.outlook_settings import MOST_YEARS, OutlookSettings
from uabt.data.records.reading import Reading
from uabt.errors import UabtError, counted, listing
from uabt.messages import say
from uabt.report.basis import Basis

MONTH = pd.Timedelta(days=365.25 / 12)


@dataclass(frozen=True)
class Live:
    """``verdict`` adds to the outlook's own. The ``table`` has the results that were checked."""

    verdict: dict[str, Any]
    details: dict[str, Any]
    table: pd.DataFrame
    warnings: list[str]


def journal_of(settings: OutlookSettings) -> Path | None:
    path = Path(settings.live).expanduser() if isinstance(settings.live, str) else None
    return path if path and path.is_dir() else None


def check_live(basis: Basis, settings: OutlookSettings) -> Live:
    reading, label = _read(basis, settings), str(basis.returns.name)
    if reading.returns.shape[1] > 1 and label not in reading.returns:
        raise UabtError(
            f"The live results have {listing(reading.returns, 4)}, and no column {label}.",
            say("choose one with {price_column}."),
        )
    # A journal has no interest on its cash, so taking all of the rate from it would be too harsh.
    excess = less_cash(reading, None if journal_of(settings) else basis.cash_rate)
    every = (excess[label] if label in excess else excess.iloc[:, 0]).dropna()
    end, warnings = basis.returns.index[-1], list(reading.notes)
    returns = every[every.index > end]
    if len(returns) < len(every):
        if returns.empty:
            raise UabtError(
                f"The live results end on {every.index[-1]:%Y-%m-%d}, and so are none after the "
                f"record, which ends on {end:%Y-%m-%d}.",
                "pass results that the record has not seen.",
            )
        warnings.append(
            f"{counted(len(every) - len(returns), 'live row')} within the record did not count."
        )
    table = returns.to_frame("return").rename_axis("date")
    now = {"live_percentile": None, "alarm": False, "size_now": advised_size(basis, basis.record)}
    if returns.empty:
        return Live(now, {"how": reading.how}, table, warnings)

    earlier = reading.returns.index[reading.returns.index < returns.index[0]]
    opened = earlier[-1] if len(earlier) else reading.opened
    elapsed = np.asarray((returns.index - opened) / MONTH)
    years = max(settings.years, math.ceil(alarm.months_of(elapsed)[-1] / 12))
    if years > MOST_YEARS:
        raise UabtError(f"The live results span over {MOST_YEARS} years.", "check their dates.")
    if years > settings.years:
        warnings.append(
            f"The live results outlast the {counted(settings.years, 'year')} within which a false "
            + say("alarm is held to 5%. Set {years} to as long as you mean to watch.")
        )
    futures = basis.futures(years, settings.seed)
    found = alarm.check(futures, settings.size, returns.to_numpy(), elapsed)
    first = found.month and returns.index[alarm.months_of(elapsed) == found.month][-1]
    details = asdict(found) | {"how": reading.how, "months": float(elapsed[-1])}
    details["opened"] = f"{opened:%Y-%m-%d}"
    details["alarm_date"] = f"{first:%Y-%m-%d}" if first else None
    now = {"live_percentile": found.total_share, "alarm": bool(first)}
    now["size_now"] = advised_size(basis, _joined(basis, returns / (settings.size or 1.0)))
    return Live(now, details, table, warnings)


def _read(basis: Basis, settings: OutlookSettings) -> Reading:
    if journal := journal_of(settings):
        return journal_returns(journal)
    return read_all(settings.live, settings, basis.capital, is_live=True)[0]


def _joined(basis: Basis, live: "pd.Series[float]") -> Record:
    """Row by row if the two are spaced alike, and otherwise month by month."""
    record, own = basis.record, records_in(live.to_frame("live"))["live"]
    if len(live) < 3 or abs(math.log(own.periods / record.periods)) < 0.5:
        return Record(np.append(record.returns, own.returns), record.periods)
    both = pd.concat([basis.returns, live])
    months = (1 + both).groupby(pd.DatetimeIndex(both.index).to_period("M")).prod() - 1
    return Record(np.asarray(months, dtype=float), len(months) / (record.years + own.years))


def advised_size(basis: Basis, record: Record) -> float:
    return float(basis.appetite.size(SharpeRatio.of(record, basis.prior), record.volatility))
