"""Whether interest rates are written as decimals or in percent."""

import logging
import re

import numpy as np

from uabt.data.reader.cells import Column, Numbers, read_numbers
from uabt.numerics.arrays import Array

HIGHEST = 0.25
"""A yearly rate above any that the dollar, the euro, the pound or the yen has paid."""

# FRED's names for rates in percent. It gives the first kind to two places, and the others to more.
_TO_TWO_PLACES = re.compile(
    r"[DW]?TB\d+(WK|MS|YR)?|[DW]?GS\d+(MO?|YR)?|DFF|FF|FEDFUNDS|DFEDTAR[UL]?|EFFR|OBFR|SOFR"
    r"|IORB|IOER|[DWM]PRIME|DCP[FN]\d+M|CP[FN]\d+M|ECB(DFR|MRRFR|MLFR)|RIF[SL]\w+(\.[BDM])?"
)
_TO_MORE_PLACES = re.compile(
    r"SOFR\d+DAYAVG|IUDSOIA|ECBESTR\w+|AMERIBOR|(USD|EUR|GBP|JPY|CHF)\w{3,4}D156N|\^IRX"
    r"|IR\w{6}(US|EZ|DE|FR|GB|JP|CH|CA|AU|NZ|SE|NO|DK)[MQA]156N|.*(%|\bPER ?CENT\b).*"
)

log = logging.getLogger("uabt")


def as_decimals(column: Column) -> Array:
    """A column of yearly rates. Dividing by 100 keeps a heading, so the values decide too."""
    written, heading = read_numbers(column, "rates"), column.heading
    sizes = np.abs(written.values[~np.isnan(written.values)])
    to_two = _TO_TWO_PLACES.fullmatch(heading.upper())
    if not written.signed.any() and (to_two or _TO_MORE_PLACES.fullmatch(heading.upper())):
        if (sizes > HIGHEST).any() or (to_two and _have_places(sizes, 2)):
            log.info("The rates headed %s were read in percent.", heading)
            return Numbers(written.values, ~np.isnan(written.values)).decimals()
        if not (to_two and _have_places(sizes, 4)):
            log.warning(
                "%s",
                f"The heading {heading} suggests percent, but the rates are small enough to be "
                f"decimals, and the highest was read as {sizes.max(initial=0):.2%}. If they are in "
                "percent, divide them by 100. Headed rate, they are read as decimals with no note.",
            )
    if (large := (np.abs(written.values) > 1) & ~written.signed).any():
        raise column.fault(
            int(large.argmax()),
            "is over 100% a year as a decimal, so the rates seem to be in percent",
            "divide them by 100, or give each its sign, as in 4.5%.",
        )
    return written.decimals()


def _have_places(values: Array, places: int) -> bool:
    # The tolerance allows for single precision.
    return np.allclose(values, values.round(places), rtol=1e-6, atol=0)
