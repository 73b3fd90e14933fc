"""Returns of factors, such as Ken French's, whose files are read as they are downloaded."""

import re

import pandas as pd

from uabt.data.dated import Source, source_of
from uabt.data.reader.containers import first_table
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.returns import ReturnsTable
from uabt.data.reader.sheet import RETURNS, Sheet
from uabt.errors import UabtError

MOST_FACTORS = 100


def read_factors(source: Source, options: ReadOptions) -> pd.DataFrame:
    """As decimals. The rate on cash, which French lists beside them, is no factor."""

    is_decimal = (
        isinstance(source, pd.DataFrame | pd.Series)
        and pd.DataFrame(source).select_dtypes("number").abs().max().max() < 1
    )

    def read(sheet: Sheet) -> ReturnsTable:
        return ReturnsTable.of(sheet, options.spelling(), "decimal" if is_decimal else None)

    try:
        table = first_table(source_of(source, "factors"), options.spelling(), read, RETURNS)
    except UabtError as error:
        if "returns_unit" not in error.options:
            raise
        raise UabtError(error.message, "give each percentage its sign, as in 1.5%.") from error
    factors = table.decimals("factor")[1].dropna(axis=1, how="all")
    factors = factors[[name for name in factors.columns if not re.fullmatch("(?i)r_?f", name)]]
    if not 0 < factors.shape[1] <= MOST_FACTORS:
        raise UabtError(
            f"There are {factors.shape[1]:,} factors, and the limit is from 1 to {MOST_FACTORS}.",
            "keep a column of returns for each factor.",
        )
    return factors.dropna()
