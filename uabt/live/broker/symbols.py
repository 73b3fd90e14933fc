"""Which of a run's tickers a broker's symbol is, or may be."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from uabt.errors import UsageError, did_you_mean, listing
from uabt.messages import option, say

_ISIN_OR_CUSIP = re.compile(r"[A-Z]{2}[A-Z\d]{9}\d|\d{3}[A-Z\d]{5}\d")


@dataclass(frozen=True)
class Symbols:
    """``aliases`` give the ticker of a held symbol, or "" if it is another security."""

    tickers: Sequence[str]
    aliases: Mapping[str, str]

    @classmethod
    def of(cls, tickers: Sequence[str], entries: Iterable[str] = ()) -> Self:
        """From entries of the form ``HELD=TICKER`` or ``HELD=``."""
        aliases: dict[str, str] = {}
        for held, ticker in (_alias(entry, tickers) for entry in entries):
            if aliases.setdefault(held, ticker) != ticker:
                raise UsageError(say("{alias} gives {} two meanings.", held), "omit one.")
        return cls(tickers, aliases)

    def is_aliased(self, symbol: str) -> bool:
        return self._alias(symbol) is not None

    def ticker_of(self, symbol: str) -> str | None:
        """Brokers write BRK-B as BRK.B, BRK/B or BRK B, and some put the exchange first."""
        if (alias := self._alias(symbol)) is not None:
            return alias or None
        spellings = self._spellings
        found = spellings.get(symbol) or spellings.get(_loosely(symbol), [])
        return found[0] if len(found) == 1 else None

    def _alias(self, symbol: str) -> str | None:
        """Case matters only beside a ticker: a row of Cash need not be the ticker CASH."""
        if symbol in self.aliases or symbol in self._spellings.get(symbol, ()):
            return self.aliases.get(symbol)
        folded = (t for held, t in self.aliases.items() if held.casefold() == symbol.casefold())
        return next(folded, None)

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        spellings: dict[str, list[str]] = {}
        for ticker in self.tickers:
            spellings.setdefault(_loosely(ticker), []).append(ticker)
        return spellings | {ticker: [ticker] for ticker in self.tickers}


def lookalikes(symbols: Iterable[str], tickers: Iterable[str]) -> dict[str, str]:
    """For each symbol that has the stem of a ticker in it, that ticker.

    >>> lookalikes(["VOD", "BRKB", "US.KO", "BRK.A", "KOF"], ["VOD.L", "BRK-B", "KO"])
    {'VOD': 'VOD.L', 'BRKB': 'BRK-B', 'US.KO': 'KO'}
    """
    stems = {stem: ticker for ticker in tickers for stem in _stems(ticker)}
    found = {}
    for symbol in symbols:
        parts = _parts(symbol)
        runs = ("".join(parts[k : k + n]) for n in (3, 2, 1) for k in range(len(parts)))
        if ticker := next((stems[run] for run in runs if run in stems), None):
            found[symbol] = ticker
    return found


def is_identifier(symbol: str) -> bool:
    return _ISIN_OR_CUSIP.fullmatch(symbol) is not None


def is_opaque(symbol: str) -> bool:
    """Whether it is an ISIN, a CUSIP or a company's name, which may stand for any ticker.

    >>> [is_opaque(s) for s in ("US0378331005", "037833100", "Apple Inc.", "BRK B", "AAPL US")]
    [True, True, True, False, False]
    """
    is_name = re.search(r"\w\w[\s-]+[^\W\d]{3}|[A-Z][a-z]{3}", symbol.removesuffix(" Equity"))
    return is_identifier(symbol) or bool(is_name)


def _alias(entry: str, tickers: Sequence[str]) -> tuple[str, str]:
    """Either side may have an equals sign of its own, as ES=F has."""
    known = {"": ""} | {ticker.casefold(): ticker for ticker in tickers} | {t: t for t in tickers}
    splits = [(entry[:k].strip(), entry[k + 1 :].strip()) for k, c in enumerate(entry) if c == "="]
    if not splits or not splits[0][0]:
        raise UsageError(
            option("alias") + f" {entry} is not of the form HELD=TICKER.",
            "give the symbol in your holdings, then = and the run's ticker, or nothing.",
        )
    for held, ticker in splits:
        if (found := known.get(ticker, known.get(ticker.casefold()))) is not None:
            return held, found
    raise UsageError(
        say("{alias} names {}, which the run lacks.", splits[0][1]),
        f"{did_you_mean(splits[0][1], tickers)}It has {listing(tickers)}.",
    )


def _loosely(symbol: str) -> str:
    bare = re.sub(r"^\w+:\s*|[*.]+$", "", unicodedata.normalize("NFKC", symbol).casefold())
    return re.sub(r"[-./\s]+", "-", bare)


def _parts(symbol: str) -> list[str]:
    # A small letter after capitals is an exchange, as in VODl. Hong Kong's 0700 is also 700.
    spaced = re.sub(r"(?<=[A-Z]{2})(?=[a-z])", " ", unicodedata.normalize("NFKC", symbol))
    return [part.lstrip("0") for part in re.findall(r"[^\W_]+", spaced.casefold())]


def _stems(ticker: str) -> set[str]:
    """The ticker without punctuation, and without its exchange or its quote currency."""
    exchange = r"(?i)^\w+:|([.:][a-z]{1,4}|=[a-z]| [a-z]{2}( equity)?|[-/](usdt?|eur|gbp))$"
    whole, bare = "".join(_parts(ticker)), "".join(_parts(re.sub(exchange, "", ticker)))
    return {whole, bare, f"{bare}usd", f"{bare}usdt"} - {""}
