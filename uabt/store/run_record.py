"""What a command found, in memory."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from uabt.boundary import names_keywords
from uabt.errors import UabtError, listing
from uabt.store import folder
from uabt.store.saved_weights import BasketWeights


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A finished run. Its parts are the files of its run folder.

    The public ``uabt.Result`` is a subclass, which adds the views that this layer cannot import.
    """

    manifest: Mapping[str, Any]
    config: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]

    @property
    def command(self) -> str:
        """The command that made it, such as ``backtest`` or ``sweep-alpha``."""
        return str(self.manifest["command"])

    @property
    def warnings(self) -> list[str]:
        """What the run noticed about its data and itself."""
        return list(self.manifest["warnings"])

    @property
    def verdict(self) -> dict[str, Any]:
        """The finding as ``text`` and, if the run trades, ``beats_flat`` and its ``p_value``."""
        return dict(self.manifest["verdict"])

    @property
    def summary(self) -> pd.DataFrame:
        """The table of results. For a run that trades it is indexed by strategy."""
        return self._table("summary")

    @property
    def prices(self) -> pd.DataFrame:
        """The prices used, warm-up included."""
        return self._table("prices")

    @property
    def forecasts(self) -> pd.DataFrame:
        """Each day's forecast beside the change that followed."""
        return self._table("forecasts")

    @property
    def positions(self) -> pd.DataFrame:
        """The position carried into each day's close, a column per strategy."""
        return self._table("positions")

    @property
    def pnl(self) -> pd.DataFrame:
        """Each day's net P&L per unit of capital, a column per strategy."""
        return self._table("pnl")

    @property
    def weights(self) -> Mapping[str, pd.DataFrame]:
        """Each strategy's targets, in dollars per dollar of capital, after any limits.

        A row is dated at the close of its decision, as ``uabt.book`` takes them.
        """
        if "positions" in self.tables:
            return BasketWeights(self.config, self.tables)
        if "weights" not in self.manifest:
            raise UabtError(f"A {self.command} run books no weights.", "see its tables.")
        return {label: self.tables[name] for label, name in self.manifest["weights"].items()}

    @names_keywords
    def save(self, out: str | os.PathLike[str]) -> Path:
        """Write the run folder ``out``, which must not exist yet."""
        folder.write(Path(out), self.manifest, self.config, self.tables)
        return Path(out)

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise UabtError(
                f"A {self.command} run has no {name} table.", f"it has {listing(self.tables)}."
            )
        return self.tables[name]

    def __repr__(self) -> str:
        return f"<uabt.Result of {self.command}: {listing(self.tables)}>"


@names_keywords
def load_run(run: str | os.PathLike[str]) -> Result:
    """Open a saved run folder. It reads data only, and runs no code that the run names."""
    return Result(*folder.read(Path(run)))
