"""A caller's DataFrame or Series, as a sheet for the reader or as a market."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from uabt.data.compounding import Periods, compound, levels_in
from uabt.data.history import Market, NoSuchTicker, tidy
from uabt.data.months import one_row_a_month
from uabt.data.reader.containers import as_text, typed_sheet
from uabt.data.reader.dates import looks_like_date
from uabt.data.reader.header import SAMPLE, not_a_date
from uabt.data.reader.sheet import Sheet
from uabt.data.reader.timeline import read_timeline
from uabt.data.reader.vocabulary import Role, role_of
from uabt.errors import UabtError, UsageError, did_you_mean, listing

UNNAMED = "asset"
"""The ticker of a Series that has no name."""
ORIGIN = "a DataFrame"

# NumPy would turn each of these into floats without complaint.
_NO_PRICES = {
    "dates": ("datetime64", "datetime", "date", "period"),
    "durations": ("timedelta64", "timedelta"),
    "true and false": ("boolean",),
    "complex numbers": ("complex",),
}


def frame_sheet(source: pd.DataFrame | pd.Series, name: str) -> Sheet:
    """The dates may be the index, one level of it, or a column."""
    frame = source.to_frame(source.name or "") if isinstance(source, pd.Series) else source
    if frame.columns.nlevels > 1:
        raise UabtError(
            f"{name} has stacked columns.",
            f"keep one level of headings, for example with {name}['Close'].",
        )
    if len(frame) == 0:
        raise UabtError(f"{name} has no rows.", "pass a row per date.")
    headings = ["" if label is None else str(label) for label in (*frame.index.names, *frame)]
    levels = range(frame.index.nlevels)
    numbered = frame.set_axis(range(len(levels), len(headings)), axis=1)
    names: Any = list(levels) if len(levels) > 1 else 0
    index = frame.index.to_frame(index=False, name=names)
    cells = pd.concat([index, numbered.reset_index(drop=True)], axis=1)
    dates = next((k for k, head in enumerate(headings) if _holds_dates(cells[k], head)), 0)
    if cells[dates].dtype.kind in "fiub":
        raise UabtError(f"The index of {name} holds numbers, not dates.", _index_hint(name))
    tickers = [k for k in levels if k != dates and dates in levels][:1]
    sheet = typed_sheet(name, [], cells, SAMPLE)
    return replace(
        sheet, head={-1: headings} | sheet.head, stated_decimal=".", keys=(dates, *tickers)
    )


def market_of(
    frame: pd.DataFrame | pd.Series,
    tickers: Sequence[str] | None,
    *,
    returns: bool = False,
    date_order: str | None = None,
) -> Market:
    """The given columns of ``frame``, or all of them. ``returns`` are simple, and decimals."""
    what = "returns" if returns else "prices"
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(UNNAMED if frame.name is None else str(frame.name))
    if not isinstance(frame, pd.DataFrame):
        held = "simple returns" if returns else "closes"
        like = "" if returns else ", as uabt.load_prices returns"
        raise UsageError(
            f"{what} must be a DataFrame, not {type(frame).__name__}.",
            f"pass a column of {held} per ticker, indexed by date{like}.",
        )
    names = [str(name) for name in frame.columns]
    counts, places = Counter(names), {name: k for k, name in enumerate(names)}
    dates, notes = _dates(frame, what, date_order)
    # Sorted once, all columns share their dates.
    days, histories = dates.sort_values(), []
    rows = slice(None) if dates.is_monotonic_increasing else dates.argsort()
    if returns and not days.is_unique:
        day = days[days.duplicated()][0]
        raise UabtError(f"returns has two rows for {day:%Y-%m-%d}.", "keep one of them.")
    periods = Periods.of(days) if returns else None
    for ticker in tickers or names:
        if counts[ticker] != 1:
            refusal = UabtError if counts[ticker] else partial(NoSuchTicker, ticker=ticker)
            raise refusal(
                f"{what} has {counts[ticker]} columns named {ticker}, and needs one.",
                f"{did_you_mean(ticker, set(names) - {ticker})}Its columns are {listing(names)}.",
            )
        values = _numbers(frame.iloc[:, places[ticker]], ticker, what)[rows]
        if periods is None:
            histories.append(tidy(ticker, days, values, ORIGIN, notes=notes))
        elif kind := levels_in(values):
            raise UabtError(
                f"The values of {ticker} look like {kind}, not simple returns.",
                "pass them as prices." if kind == "prices" else "subtract 1 from each.",
            )
        else:
            hint = ", or divide by 100 if the returns are in percent"
            origin = f"{ORIGIN} of decimal returns"
            histories.append(compound(ticker, periods, values, origin, notes, hint))
    histories = one_row_a_month(histories, returns=returns)
    return Market(histories, "returns" if returns else "dataframe")


def _dates(frame: pd.DataFrame, what: str, order: str | None) -> tuple[pd.DatetimeIndex, list[str]]:
    """The trading date of every row, and any note on them."""
    sheet = frame_sheet(frame.iloc[:, :0], what)
    cells = sheet.body(0, None, 1, None)[0]
    timeline = read_timeline(sheet, cells, None, order)
    for row in np.setdiff1d(cells.index, timeline.rows, assume_unique=True)[:1]:
        error = not_a_date(sheet.place, row, as_text(cells[row]), "")
        raise error if len(timeline.rows) else UabtError(error.message, _index_hint(what))
    if sheet.keys[1:]:
        raise UabtError(f"The index of {what} has several levels.", "unstack its tickers.")
    return timeline.daily_sessions


def _holds_dates(cells: pd.Series, heading: str) -> bool:
    if cells.dtype.kind in "fiub":
        return False
    is_headed = role_of(heading) is Role.DATE and not heading.isupper()
    return cells.dtype.kind == "M" or is_headed or looks_like_date(as_text(cells.iloc[0]))


def _index_hint(what: str) -> str:
    return f"index {what} by date, for example with {what}.set_index('date')."


def _numbers(column: pd.Series, ticker: str, what: str) -> np.ndarray:
    is_coded = isinstance(column.dtype, pd.CategoricalDtype)
    kind = pd.api.types.infer_dtype(column.cat.categories if is_coded else column)
    for held, kinds in _NO_PRICES.items():
        if kind in kinds:
            raise UabtError(
                f"The column {ticker} holds {held}, not {what}.",
                f"leave it out, for example with {what}.drop(columns={column.name!r}).",
            )
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise UabtError(
            f"The column {ticker} is not numeric: {error}.", "convert it with pandas.to_numeric."
        ) from error
    if np.isinf(values).any():
        day = column.index[np.isinf(values)][0]
        raise UabtError(f"{ticker} is infinite on {day}.", "correct or remove that row.")
    return values
