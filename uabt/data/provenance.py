"""A run's ``prices.csv`` is only a copy. The manifest beside it says where the prices came from."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

from uabt.data.history import Market
from uabt.messages import with_spellings


def with_first_origin(market: Market, file: Path) -> Market:
    """``market``, read from ``file``, under the origins and the remark of the run that saved it.

    Any other file, and one that has been edited since, is its own origin.
    """
    try:
        manifest = json.loads(file.with_name("manifest.json").read_bytes())
        saved = manifest["data"]
        with file.open("rb") as stream:
            if hashlib.file_digest(stream, "sha256").hexdigest() != saved["sha256"]:
                return market
        origins = dict(saved["origins"])
        remark = with_spellings(str(saved["remark"]), manifest.get("keywords", {}))
    except (OSError, ValueError, LookupError, TypeError):
        return market
    histories = [
        replace(history, origin=str(origins.get(history.ticker, history.origin)))
        for history in market.histories
    ]
    return replace(market, histories=histories, remark=remark)
