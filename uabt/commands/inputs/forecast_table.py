"""Forecasts made elsewhere, from a file, a DataFrame or a Series."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uabt.data.dated import read_fields
from uabt.data.reader.cells import Column, read_numbers
from uabt.data.reader.containers import as_text
from uabt.data.reader.grid import Grid
from uabt.data.reader.read_options import ReadOptions
from uabt.errors import UabtError, listing
from uabt.messages import say
from uabt.models.opinions import ONE_KIND, Opinions, numbered, require_sound
from uabt.numerics.arrays import Array

MEAN, VARIANCE, ERROR, MODEL = "mean", "variance", "mean_error", "model"
LAYOUT = say(
    "{forecasts} takes a table with the columns date, mean and variance, of which the "
    "variance may be left out. Add mean_error, or give several models as in mean_1 and mean_2."
)


@dataclass(frozen=True)
class ForecastTable:
    """``rows`` has the columns that are used, under their plain names, and ``models`` their ends.

    A lone model's end is empty. The others' are as in ``_ridge``.
    """

    name: str
    rows: pd.DataFrame
    models: Sequence[str]
    notes: Sequence[str]

    def on(self, days: pd.DatetimeIndex) -> Opinions:
        if len(lacking := days[~days.isin(self.rows.index)]):
            raise UabtError(
                f"{self.name} has no forecast for {lacking[0]:%Y-%m-%d}, a day of the run.",
                say("add that row, with a variance of 0 to stay flat, or move {start} or {end}."),
            )
        rows, variances = self.rows.loc[days], []
        error = rows[ERROR].to_numpy() if ERROR in rows else None
        for end in self.models:
            mean = rows[MEAN + end].to_numpy()
            stated = (rows[name].to_numpy() for name in (VARIANCE + end, VARIANCE) if name in rows)
            variance = next(stated, None)
            signs = [values >= 0 for values in (variance, error) if values is not None]
            for day in np.flatnonzero(~np.all([np.isfinite(mean), *signs], axis=0))[:1]:
                second, third = (None if x is None else x[day] for x in (variance, error))
                source = f"The model {end[1:]} in {self.name}" if end else self.name
                require_sound(mean[day], second, third, source, f"{days[day]:%Y-%m-%d}")
            variances.append(np.full(len(days), np.nan) if variance is None else variance)
        means = rows[[MEAN + end for end in self.models]].to_numpy()
        return Opinions([end[1:] for end in self.models], means, np.column_stack(variances), error)


def read_forecasts(source: str | pd.DataFrame | pd.Series, options: ReadOptions) -> ForecastTable:
    table = source.to_frame(MEAN) if isinstance(source, pd.Series) else source
    grid = read_fields(table, options, "forecasts", lambda head: _key(head) not in (None, MODEL))
    fields = [*grid.columns, *grid.others]
    columns = {key: column for column in fields if (key := _key(column.heading))}
    counts = Counter(_key(column.heading) for column in fields)
    if twice := [key for key in columns if counts[key] > 1]:
        raise UabtError(f"{grid.name} has several columns named {twice[0]}.", "keep one of them.")
    owners = columns.pop(MODEL, None)
    if not any(key.startswith(MEAN) and not key.startswith(ERROR) for key in columns):
        found = listing(filter(None, (column.heading for column in fields))) or "none"
        raise UabtError(
            f"{grid.name} has no column mean for its forecasts. It has {found}.", LAYOUT
        )
    rows = pd.DataFrame(_figures(columns), grid.days)
    # With a row a day, a column model only says which one was in use.
    if owners and MEAN in rows and _share_days(grid, owners):
        rows = _by_model(rows, owners, grid.name)
    models, notes = _models(rows, grid.name)
    wanted = [kind + end for end in models for kind in (MEAN, VARIANCE)]
    if not all(VARIANCE + end in rows for end in models):
        wanted.append(VARIANCE)
    rows = rows[[name for name in dict.fromkeys([*wanted, ERROR]) if name in rows]]
    rows = _once_a_day(rows.dropna(how="all"), grid.name).sort_index()
    # A rolling figure begins with blanks.
    if not (whole := rows.notna().all(axis=1).to_numpy()).any():
        raise UabtError(f"{grid.name} has no row with a whole forecast.", "fill in its blanks.")
    return ForecastTable(grid.name, rows.iloc[whole.argmax() :], models, [*grid.notes, *notes])


def _key(heading: str) -> str | None:
    """The plain name of a column that belongs to a forecast.

    >>> _key("Mean Error"), _key("variance2"), _key("meaning")
    ('mean_error', 'variance_2', None)
    """
    key = re.sub(r"^(mean|variance)(?=\d)", r"\1_", _plain(heading))
    return key if re.fullmatch(r"model|(mean|variance)(_.+)?", key) else None


def _plain(text: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))


def _figures(columns: dict[str, Column]) -> dict[str, Array]:
    """Beside a column mean, one such as mean_method may be a remark and no model."""
    figures = {}
    for key, column in columns.items():
        try:
            figures[key] = read_numbers(column, "forecasts").decimals()
        except UabtError:
            if key in (MEAN, VARIANCE, ERROR) or MEAN not in columns:
                raise
    return figures


def _share_days(grid: Grid, owners: Column) -> bool:
    labels = pd.MultiIndex.from_arrays([grid.days, list(map(as_text, owners.cells))])
    return len(labels.unique()) > grid.days.nunique()


def _by_model(rows: pd.DataFrame, owners: Column, name: str) -> pd.DataFrame:
    """Long rows as a column of means, and any of variances, for each model."""
    labels = list(map(as_text, owners.cells))
    if "" in labels:
        raise owners.fault(labels.index(""), "names no model", "fill in the model on every row.")
    if ERROR in rows and rows[ERROR].notna().any():
        raise UabtError(f"{name} has several models and a mean_error.", ONE_KIND)
    codes, written = pd.factorize(np.array(labels, dtype=object))
    names = list(map(_plain, written))
    # A run saves them as headings, which must read back as the same models.
    if len(set(names)) < len(names) or any(re.match("error|$", plain) for plain in names):
        names = numbered(len(names))
    own = rows[[kind for kind in (MEAN, VARIANCE) if kind in rows]]
    parts = [_once_a_day(own[codes == k], name).add_suffix(f"_{n}") for k, n in enumerate(names)]
    return pd.concat(parts, axis=1, sort=True)


def _models(rows: pd.DataFrame, name: str) -> tuple[list[str], list[str]]:
    """The ends of the models' headings, and a note on any that are left out."""
    means = [
        key for key in rows.columns if key.startswith(f"{MEAN}_") and not key.startswith(ERROR)
    ]
    if MEAN in rows:
        if len(means) < 2:
            return [""], []
        slack = 1e-3 * rows[means].abs().max().max()
        if not np.allclose(rows[MEAN], rows[means].mean(axis=1), 0, slack, equal_nan=True):
            note = (
                f"{name} has a column mean that is not the average of {listing(means, 3)}, so it "
                "alone is the forecast. Remove it to use those as models."
            )
            return [""], [note]
    ends = [key.removeprefix(MEAN) for key in means]
    if any(key.startswith(ERROR) and (key != ERROR or len(ends) > 1) for key in rows.columns):
        raise UabtError(f"{name} has columns by model and a mean_error.", ONE_KIND)
    for key in rows.columns:
        if key.startswith(f"{VARIANCE}_") and (end := key.removeprefix(VARIANCE)) not in ends:
            raise UabtError(
                f"{name} has a column {key}, and no {MEAN}{end}.",
                "end the headings of a model's mean and variance alike.",
            )
    return ends, []


def _once_a_day(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    """A row that is merely repeated does no harm."""
    rows = rows[~rows.reset_index(names="date").duplicated().to_numpy()]
    if len(twice := rows.index[rows.index.duplicated()]):
        raise UabtError(
            f"{name} has two different forecasts for {twice[0]:%Y-%m-%d}.",
            "keep one of them, or tell models apart in a column model.",
        )
    return rows
