"""Profits that come from a flaw in a run's prices or universe, whatever its rule."""

from collections.abc import Iterator, Mapping

import numpy as np

from uabt.data.audit import looks_like_returns
from uabt.data.bounce import bounce_size
from uabt.doubt import Cause, Doubt, Kind
from uabt.errors import listing
from uabt.ledger.account import BASIS_POINT, Account
from uabt.ledger.ledger import Ledger
from uabt.ledger.targets import Targets
from uabt.numerics.arrays import Array, Integers
from uabt.rules.leaks import look_ahead

PROMISING = 1.3
"""A t-statistic below which a profit gets no claim anyway, and its share of anything is noise."""
MOST_OF = 0.5


def artefacts(
    ledger: Ledger, targets: Mapping[str, Targets], accounts: Mapping[str, Account]
) -> Iterator[Doubt]:
    panel = ledger.panel
    held = np.flatnonzero(np.any([a.asset_leverage for a in accounts.values()], axis=0))
    closes = {asset: panel.closes[:, asset] for asset in held.tolist()}
    gross = [asset for asset, own in closes.items() if looks_like_returns(own[own > 0])]
    if gross:
        yield Doubt(Kind.GROSS_RETURNS, {"subject": panel.tickers[gross[0]]}, Cause.RETURNS)
    else:
        yield from _of_bounces(ledger, targets, accounts, closes)
    if panel.members is not None and (panel.members != panel.members[0]).any():
        members = Targets(np.arange(len(panel.dates)), panel.members.astype(float))
        yield from look_ahead(members, ledger, "The universe", ledger.start)


def _of_bounces(
    ledger: Ledger,
    targets: Mapping[str, Targets],
    accounts: Mapping[str, Account],
    closes: Mapping[int, Array],
) -> Iterator[Doubt]:
    promising = {
        label: account
        for label, account in accounts.items()
        if account.pnl.sum() > PROMISING * np.linalg.norm(account.pnl - account.pnl.mean())
    }
    if not promising:
        return
    sizes = {asset: size for asset, own in closes.items() if (size := bounce_size(own))}
    if not sizes:
        return
    # It is the best that would get the claim, and it may owe nothing to the bounce.
    best = max(promising, key=lambda k: promising[k].pnl.mean() / (promising[k].pnl.std() or 1))
    gain = _next_row_gain(ledger, targets[best], accounts[best], np.array(list(sizes)))
    if (share := gain / float(accounts[best].pnl.sum())) > MOST_OF:
        figures = {
            "tickers": listing([ledger.panel.tickers[asset] for asset in sizes], 3),
            "size": float(np.median(list(sizes.values()))),
            "share": min(share, 1.0),
            "subject": best,
        }
        yield Doubt(Kind.BOUNCE, figures, Cause.BOUNCE)


def _next_row_gain(ledger: Ledger, targets: Targets, account: Account, assets: Integers) -> float:
    """What the trades in some assets gain by the next close, less their costs.

    Only a trade can earn the bounce, as a share that is held has no use for the closes between.
    """
    targets = ledger.within_limits(targets, account)
    rows = targets.rows + ledger.terms.lag
    made = rows < len(ledger.panel.dates) - 1
    closes = ledger.panel.frame().iloc[:, assets].ffill().to_numpy()
    price, after = closes[rows[made]], closes[rows[made] + 1]
    held = targets.values[made][:, assets]
    shares = held if targets.in_shares else held / np.where(price > 0, price, np.nan)
    trades = np.diff(np.nan_to_num(shares), axis=0, prepend=0.0)
    costs = account.cost_bps * BASIS_POINT * np.abs(trades * price)
    return float(np.nansum(trades * (after - price) - costs))
