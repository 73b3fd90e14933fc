"""What a user can say to settle an ambiguous file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the flag of the same name. None lets the file speak for itself.

    ``with_volumes`` alone is no flag: volumes take time to read, and few runs need them.
    """

    date_order: str | None = None
    decimal: str | None = None
    price_column: str | None = None
    date_column: str | None = None
    sheet: str | None = None
    ticker_column: str | None = None
    encoding: str | None = None
    with_volumes: bool = False

    def spelling(self) -> "ReadOptions":
        """Only those that also hold for tables other than prices and returns."""
        return ReadOptions(self.date_order, self.decimal, encoding=self.encoding)
