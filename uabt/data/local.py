"""Finds tickers in a user's files and folders."""

import contextlib
import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from uabt.data.entries import split_entry
from uabt.data.history import History, NoSuchTicker, joined
from uabt.data.months import one_row_a_month
from uabt.data.reader.containers import first_table
from uabt.data.reader.read_options import ReadOptions
from uabt.data.reader.returns import ReturnsTable
from uabt.data.reader.sheet import PRICES, RETURNS
from uabt.data.reader.table import Table
from uabt.errors import UabtError, did_you_mean, listing
from uabt.messages import option, say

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
    """Every ticker that the ``--prices`` entries offer. A folder's files open only if chosen.

    With ``returns`` the entries are those of ``--returns``, perhaps in a stated ``unit``.
    """

    def __init__(
        self,
        entries: Sequence[str],
        options: ReadOptions,
        *,
        returns: bool = False,
        unit: str | None = None,
    ) -> None:
        def open_file(path: Path) -> Table | ReturnsTable:
            if returns:
                return first_table(
                    path, options, partial(ReturnsTable.of, options=options, unit=unit), RETURNS
                )
            return first_table(path, options, partial(Table, options=options), PRICES)

        self._entries, self._key = entries, "returns" if returns else "prices"
        self._open = functools.cache(open_file)
        self._in_files: list[str] = []
        self._offers: list[Offer] = []
        named = {}
        for ticker, path in map(split_entry, dict.fromkeys(entries)):
            if not path.exists():
                raise UabtError(
                    f"There is no file or folder {path}.",
                    say("check the path in {}.", option(self._key)),
                )
            if ticker:
                offers = [Offer(ticker, partial(self._pick, path, ticker), path.name, path)]
                named[ticker.casefold()] = offers[0]
            else:
                offers = self._in_folder(path) if path.is_dir() else self._in_file(path)
                self._offers += offers
            if not path.is_dir():
                self._in_files += [offer.name for offer in offers]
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

    def others(self, tickers: Sequence[str]) -> list[str]:
        """The tickers of the plain files that none of ``tickers`` stands for."""
        taken = set()
        for ticker in tickers:
            with contextlib.suppress(UabtError):
                taken.add(self._offer(ticker).name)
        offered = set(self.tickers) - taken
        return [name for name in dict.fromkeys(self._in_files) if name in offered]

    def history(self, ticker: str) -> History:
        return self._offer(ticker).read(ticker)

    def close(self) -> None:
        """Let go of the files' bytes and cells now, since the offers form a cycle with this."""
        self._open.cache_clear()
        self._offers.clear()
        self._by_name.clear()

    def _offer(self, ticker: str) -> Offer:
        offers = self._by_name.get(ticker.casefold()) or self._offers
        offer = _choose(ticker, offers, self._key)
        if offer is None:
            raise NoSuchTicker(
                f"There is no ticker {ticker} in {listing(self._entries, 3)}.",
                f"{did_you_mean(ticker, self.tickers)}The tickers there are "
                f"{listing(self.tickers, 20) or 'none'}. To name a file's only series, "
                + say("pass {}.", option(self._key, f"{ticker}=FILE")),
                ticker,
            )
        return offer

    def _in_folder(self, folder: Path) -> list[Offer]:
        # Names that begin so belong to the system, or to a workbook that is open.
        files = [f for f in sorted(folder.iterdir()) if not f.name.startswith((".", "~$"))]
        return [
            Offer(stem_of(file), partial(self._pick, file, None), file.name, file)
            for file in files
            if _ENDINGS.search(file.name) and file.is_file()
        ]

    def _in_file(self, path: Path) -> list[Offer]:
        table = self._open(path)
        readers, stem, alias = table.readers, stem_of(path), ""
        if len(readers) == 1:
            alias = stem if readers[0][0] else table.stated_heading
        named = ((name or stem, read) for name, read in readers)
        return [Offer(name, read, f"{name} in {path.name}", path, alias) for name, read in named]

    def _pick(self, path: Path, wanted: str | None, ticker: str) -> History:
        """A file's only series, or the wanted one of several."""
        if path.is_dir():
            offers = self._in_folder(path)
        elif len(offers := self._in_file(path)) == 1:
            return offers[0].read(ticker)
        if offer := _choose(wanted or ticker, offers, self._key):
            return offer.read(ticker)
        names = listing((offer.name for offer in offers), 12)
        hint = say("pass {} and ask for one of {}", option(self._key, path), names or "its tickers")
        if self._key == "prices" and not (path.is_dir() or self._open(path).is_long):
            hint += say(", or choose the column with {price_column}")
        raise NoSuchTicker(
            f"{path.name} holds several series, and none is {wanted or ticker}.", hint + ".", ticker
        )


def _choose(ticker: str, offers: Sequence[Offer], key: str) -> Offer | None:
    """The offer of that name or else, whatever the case, the only one with a vendor's additions.

    Prices under one name in several files are one history.
    """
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
    files, names = {o.file for o in matching}, {o.name for o in matching}
    if key == "prices" and len(files) == len(matching) > 1 == len(names):
        hint = _way_to_one(ticker, matching, key)

        def read(name: str) -> History:
            return joined(one_row_a_month([offer.read(name) for offer in matching]), hint)

        return replace(matching[0], read=read)
    if len(matching) > 1:
        raise UabtError(
            f"{ticker} could be any of {listing(offer.where for offer in matching)}.",
            _way_to_one(ticker, matching, key),
        )
    return matching[0] if matching else None


def _way_to_one(ticker: str, matching: Sequence[Offer], key: str) -> str:
    """TICKER=FILE chooses among files, and cannot choose within one."""
    first = matching[0]
    if sum(offer.file == first.file for offer in matching) == 1:
        return say("name the file that you mean, as in {}.", option(key, f"{ticker}={first.file}"))
    if len({offer.name for offer in matching}) > 1:
        return say(
            "pass {} and write the name in full, as in {}.", option(key, first.file), first.name
        )
    return say("choose one with {price_column} and its column's number.")


def stem_of(path: Path) -> str:
    return _ENDINGS.sub("", path.name) or path.name
