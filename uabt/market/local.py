"""Finds tickers in a user's files and folders."""

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from uabt.errors import UabtError, did_you_mean, listing
from uabt.market.entries import split_entry
from uabt.market.history import History
from uabt.market.reader.options import ReadOptions
from uabt.market.reader.table import open_table

_ENDINGS = re.compile(r"(\.(csv|tsv|tab|txt|xlsx|xlsm|parquet|pq|gz|bz2|xz|zip))+$", re.IGNORECASE)


@dataclass(frozen=True)
class Offer:
    """A history that can be read on demand, under its ``name`` or an ``alias``."""

    name: str
    read: Callable[[str], History]
    where: str
    file: Path
    alias: str = ""


class Catalogue:
    """Every ticker that the ``--prices`` entries offer. A folder's files open only if chosen."""

    def __init__(self, entries: Sequence[str], options: ReadOptions) -> None:
        self._entries = entries
        self._open = functools.cache(partial(open_table, options=options))
        self._offers: list[Offer] = []
        named = {}
        for ticker, path in map(split_entry, dict.fromkeys(entries)):
            if not path.exists():
                raise UabtError(
                    f"There is no file or folder {path}.", "check the path in --prices."
                )
            if ticker:
                named[ticker.casefold()] = Offer(
                    ticker, partial(self._pick, path, ticker), path.name, path
                )
            else:
                self._offers += self._in_folder(path) if path.is_dir() else self._in_file(path)
        # TICKER=FILE is the way to overrule a folder's file of the same name.
        self._offers = [
            *named.values(),
            *(o for o in self._offers if o.name.casefold() not in named),
        ]
        self._by_name: dict[str, list[Offer]] = {}
        for offer in self._offers:
            self._by_name.setdefault(offer.name.casefold(), []).append(offer)

    @property
    def tickers(self) -> list[str]:
        return list(dict.fromkeys(offer.name for offer in self._offers))

    def history(self, ticker: str) -> History:
        offers = self._by_name.get(ticker.casefold()) or self._offers
        offer = _choose(ticker, offers)
        if offer is None:
            raise UabtError(
                f"There is no ticker {ticker} in {listing(self._entries, 3)}.",
                f"{did_you_mean(ticker, self.tickers)}The tickers there are "
                f"{listing(self.tickers, 20) or 'none'}. To name a file's only series, "
                f"pass --prices {ticker}=FILE.",
            )
        return offer.read(ticker)

    def _in_folder(self, folder: Path) -> list[Offer]:
        # Names that begin so belong to the system, or to a workbook that is open.
        files = [f for f in sorted(folder.iterdir()) if not f.name.startswith((".", "~$"))]
        return [
            Offer(_stem(file), partial(self._pick, file, None), file.name, file)
            for file in files
            if _ENDINGS.search(file.name) and file.is_file()
        ]

    def _in_file(self, path: Path) -> list[Offer]:
        table = self._open(path)

        stem = _stem(path)
        alias = ""
        if len(table.series) == 1:
            alias = stem if table.series[0].ticker else table.stated_heading
        named = ((series.ticker or stem, partial(table.history, series)) for series in table.series)
        return [Offer(name, read, f"{name} in {path.name}", path, alias) for name, read in named]

    def _pick(self, path: Path, wanted: str | None, ticker: str) -> History:
        """A file's only series, or the wanted one of several."""
        if path.is_dir():
            offers = self._in_folder(path)
        elif len(offers := self._in_file(path)) == 1:
            return offers[0].read(ticker)
        if offer := _choose(wanted or ticker, offers):
            return offer.read(ticker)
        names = listing((offer.name for offer in offers), 12)
        hint = f"pass --prices {path} and ask for one of {names or 'its tickers'}"
        if not (path.is_dir() or self._open(path).is_long):
            hint += ", or choose the column with --price-column"
        raise UabtError(
            f"{path.name} holds several series, and none is {wanted or ticker}.", f"{hint}."
        )


def _choose(ticker: str, offers: Sequence[Offer]) -> Offer | None:
    """The offer of that name or else, whatever the case, the only one with a vendor's additions."""
    wanted = ticker.casefold()
    listed = rf"(\w+:)?{re.escape(wanted)}"
    extended = rf"(?s){listed}([ ._:(].*)?|.*\({listed}\).*"
    tests: tuple[Callable[[Offer], object], ...] = (
        lambda offer: offer.name == ticker,
        lambda offer: offer.name.casefold() == wanted,
        lambda offer: offer.alias.casefold() == wanted,
        lambda offer: re.fullmatch(extended, offer.name.casefold()),
        lambda offer: re.fullmatch(extended, offer.alias.casefold()),
    )
    matching = next(filter(None, ([o for o in offers if test(o)] for test in tests)), [])
    if len(matching) > 1:
        raise UabtError(
            f"{ticker} could be any of {listing(offer.where for offer in matching)}.",
            _way_to_one(ticker, matching),
        )
    return matching[0] if matching else None


def _way_to_one(ticker: str, matching: Sequence[Offer]) -> str:
    """TICKER=FILE chooses among files, and cannot choose within one."""
    first = matching[0]
    if sum(offer.file == first.file for offer in matching) == 1:
        return f"name the file that you mean, as in --prices {ticker}={first.file}."
    if len({offer.name for offer in matching}) > 1:
        return f"pass --prices {first.file} and write the name in full, as in {first.name}."
    return "choose one with --price-column and its column's number."


def _stem(path: Path) -> str:
    return _ENDINGS.sub("", path.name) or path.name
