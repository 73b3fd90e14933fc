"""The trained hedges that a ``hedge`` run keeps as plain numbers."""

import os

from uabt.errors import UabtError, listing
from uabt.store.run_record import Result, load_run
from uabt.studies.hedge_option import Cliquet, Policy


def load_policy(
    run: str | os.PathLike[str] | Result, strategy: str = "plug-in", *, size: int | None = None
) -> Policy:
    """A trained hedge from ``run``, the folder or result of a hedging study. It needs no JAX.

    Options
    -------
    strategy = 'plug-in'
        The hedge's label in the run's summary.
    size = None
        Its subsample size, if it was trained at several.

    Examples
    --------
    >>> import uabt
    >>> policy = uabt.load_policy("runs/hedge")
    >>> policy.position(day=1, spot=[0.98, 1.02], strike=1.0).shape
    (2,)
    """
    result = run if isinstance(run, Result) else load_run(run)
    if "policies" not in result.tables:
        raise UabtError(
            f"A {result.command} run has no policies.", "name a run of `uabt study hedge`."
        )
    table = result.tables["policies"]
    rows = table[(table["strategy"] == strategy) & ((table["size"] == size) | (size is None))]
    if len(rows) != 1:
        known = zip(table["strategy"], table["size"], strict=True)
        names = (f"{label} with size={n:g}" if n > 0 else label for label, n in known)
        raise UabtError(
            f"The run has {len(rows)} policies that fit {strategy}.",
            f"choose one of {listing(names, len(table))}.",
        )
    return Policy(Cliquet(**result.manifest["option"]), rows.iloc[0, 2:].to_numpy(dtype=float))
