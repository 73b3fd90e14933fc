"""A book of the user's own bets."""

from pathlib import Path

from uabt.config.panels import BookSettings
from uabt.engine.strategy import AS_GIVEN, FLAT
from uabt.errors import UabtError, UsageError
from uabt.market.dated import read_weights
from uabt.market.history import Market, NoSuchTicker
from uabt.rules.book import Book
from uabt.rules.given import Given
from uabt.runtime import Runtime
from uabt.store.result import Result
from uabt.workflows.panel import Load, Stage
from uabt.workflows.run import run_rule
from uabt.workflows.terms import spelling


def run_book(load: Load, settings: BookSettings, runtime: Runtime) -> Result:
    if not settings.weights:
        raise UsageError("The book has no bets.", "pass a file of them to --weights.")
    bets = {
        name or "weights": Given(read_weights(source, spelling(settings)), _place(name, source))
        for name, source in settings.weights.items()
    }
    is_strategy = settings.benchmark in (FLAT, AS_GIVEN)
    stage = Stage.of(_market(load, bets, settings, is_strategy), settings)
    aligned = [(bet, bet.on(stage.panel)) for bet in bets.values()]
    ledger = stage.ledger(min(int(targets.rows[0]) for _, targets in aligned))
    for bet, targets in aligned:
        bet.require_prices(targets.since(ledger.start), stage.panel, whole=not settings.start)
    benchmark = stage.benchmark(settings.benchmark, settings.strategies, is_strategy)
    rule = Book(ledger, aligned, settings.strategies, benchmark)

    names = {name: f"bet_{number}" for number, name in enumerate(bets, 1)}
    tables = {names[name]: bet.frame for name, bet in bets.items()}
    resolved = {"weights": {name: f"{table}.csv" for name, table in names.items()}}
    return run_rule(rule, stage.inputs(rule, tables, resolved), settings, runtime)


def _place(name: str, source: object) -> str:
    if isinstance(source, str):
        return Path(source).name
    return f"weights[{name!r}]" if name else "weights"


def _market(
    load: Load, bets: dict[str, Given], settings: BookSettings, is_strategy: bool
) -> Market:
    naming = [(str(ticker), bet.place) for bet in bets.values() for ticker in bet.frame]
    if settings.tickers:
        naming = [(ticker, "The list of tickers") for ticker in settings.tickers]
    if not is_strategy:
        naming.append((settings.benchmark, "--benchmark"))
    first: dict[str, tuple[str, str]] = {}
    for ticker, place in naming:
        first.setdefault(ticker.casefold(), (ticker, place))
    try:
        return load([ticker for ticker, _ in first.values()], not settings.tickers)
    except NoSuchTicker as error:
        ticker, place = first[error.ticker.casefold()]
        raise UabtError(f"{place} names {ticker}. {error.message}", error.hint) from error
