"""What a run of many assets held, as tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from uabt.errors import counted, listing
from uabt.ledger.account import Account
from uabt.ledger.ledger import Ledger
from uabt.ledger.loop import GONE_AFTER
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Mask
from uabt.store.saved_weights import table_names


def holdings(
    ledger: Ledger,
    targets: Mapping[str, Targets],
    accounts: Mapping[str, Account],
    named: Mask | None = None,
) -> tuple[dict[str, pd.DataFrame], dict[str, Any], list[str]]:
    """The tables, the manifest's list of the weights' tables, and warnings.

    They cover the assets that some strategy wanted, and any others that are ``named``.
    """
    wanted = np.logical_or.reduce([own.values.any(axis=0) for own in targets.values()])
    shown = np.flatnonzero(wanted if named is None else wanted | named)
    tickers, names = pd.Index(ledger.panel.tickers)[shown], table_names(targets)
    tables = {
        "leverage": pd.DataFrame({k: a.leverage for k, a in accounts.items()}, ledger.dates),
        "net_exposure": pd.DataFrame({k: a.net for k, a in accounts.items()}, ledger.dates),
        "assets": pd.concat(
            [
                pd.DataFrame(
                    {
                        "strategy": label,
                        "ticker": tickers,
                        "pnl": account.asset_pnl[shown],
                        "mean_leverage": account.asset_leverage[shown],
                        "weight": account.last_weights[shown] + 0.0,
                    }
                )
                for label, account in accounts.items()
            ],
            ignore_index=True,
        ),
    }
    for label, own in targets.items():
        made = ledger.within_limits(own, accounts[label])
        weights = np.add(made.values, 0.0, out=made.values)
        columns = weights if len(shown) == len(wanted) else weights[:, shown]
        dates = ledger.panel.dates[made.rows]
        tables[names[label]] = pd.DataFrame(columns, dates, tickers, copy=False)
    return tables, {"weights": names}, list(_delistings(ledger, targets))


def _delistings(ledger: Ledger, targets: Mapping[str, Targets]) -> Iterator[str]:
    """The assets whose prices end for good while some strategy holds them."""
    panel, ended = ledger.panel, []
    for asset in np.flatnonzero(np.isnan(panel.closes[-GONE_AFTER:]).all(axis=0)).tolist():
        last = int(np.flatnonzero(~np.isnan(panel.closes[:, asset])).max(initial=-1))
        for own in targets.values():
            decision = own.rows.searchsorted(last - ledger.terms.lag, side="right") - 1
            if decision >= 0 and own.values[decision, asset]:
                ended.append(f"{panel.tickers[asset]} on {panel.dates[last]:%Y-%m-%d}")
                break
    if ended:
        yield (
            f"The prices of {counted(len(ended), 'held asset')} end early ({listing(ended, 3)}). "
            f"Each stays at its last close, and leaves the exposures after {GONE_AFTER} rows. "
            "A delisting's loss is not in the prices."
        )
