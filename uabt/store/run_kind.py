"""What a run traded."""

from enum import Enum, auto

from uabt.store.run_record import Result


class RunKind(Enum):
    PAIR = auto()
    BASKET = auto()
    ALLOCATION = auto()
    BOOK = auto()

    @classmethod
    def of(cls, result: Result) -> "RunKind":
        """For a backtest, a sweep, an allocation or a book."""
        spread = cls.BASKET if "basket" in result.config else cls.PAIR
        return {"allocate": cls.ALLOCATION, "book": cls.BOOK}.get(result.command, spread)

    @property
    def is_spread(self) -> bool:
        """One position in fixed legs, sized from forecasts. The others hold many bets."""
        return self in (RunKind.PAIR, RunKind.BASKET)
