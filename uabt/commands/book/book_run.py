"""A book of bets, each sized by its own record."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from uabt.analysis.run_accounts import Benchmark
from uabt.commands.book.bet_sources import Sources
from uabt.commands.book.book_settings import BookSettings
from uabt.commands.inputs.market_inputs import SURVIVORSHIP
from uabt.commands.inputs.panel_inputs import Load, PanelInputs, market_for, only_named, plan_of
from uabt.commands.rule_run import run_rule
from uabt.commands.settings.size_limits import require_allocation_fits
from uabt.data.history import NoSuchTicker
from uabt.data.reader.vocabulary import names_cash
from uabt.errors import UabtError, UsageError, counted, did_you_mean, listing
from uabt.messages import say
from uabt.rules.bet import Bet
from uabt.rules.book_rule import Book
from uabt.rules.decision import Method
from uabt.rules.strategy import AS_GIVEN, FLAT, Strategy
from uabt.rules.track_records import Records
from uabt.runtime import Runtime
from uabt.store.run_record import Result

KEPT_SIGNALS = "kept_signals"
"""In a manifest, the signals that were given as objects, and so were saved as weights."""


def run_book(load: Load, settings: BookSettings, runtime: Runtime) -> Result:
    sources = Sources.read(settings).without_cash(partial(_is_priced, load))
    if sources.pairs and not (
        settings.tickers or settings.signals or settings.weights or settings.scores
    ):
        # Each pair is a bet with a weight for every asset, so the others would only take memory.
        load = only_named(load)
    market = market_for(load, settings, sources.tickers, whole=bool(settings.signals))
    if market.source == "yahoo" and (cash := list(filter(names_cash, settings.mix or ()))):
        raise UsageError(
            f"At Yahoo, the mix's {cash[0]} is a company's shares.",
            say("leave it out, since what a mix does not hold is cash. Or pass {weights}."),
        )
    panel_inputs = PanelInputs.of(market, settings)
    strategies, benchmark = panel_inputs.strategies(settings.chosen_strategies())
    rule, bets, notes = book_rule(panel_inputs, sources, strategies, benchmark, runtime)
    inputs = panel_inputs.inputs(rule, *sources.snapshot(bets, panel_inputs.panel), notes)
    result = run_rule(rule, inputs, settings, runtime)
    if kept := [name for name, signal in settings.signals.items() if not isinstance(signal, str)]:
        return replace(result, manifest={**result.manifest, KEPT_SIGNALS: kept})
    return result


def _is_priced(load: Load, name: str) -> bool:
    """At Yahoo, CASH is a bank's shares, which only its own spelling asks for."""
    try:
        return load([name], False).source != "yahoo" or name == "CASH"
    except UabtError as error:
        return name == "CASH" and not isinstance(error, NoSuchTicker)


def book_rule(
    panel_inputs: PanelInputs,
    sources: Sources,
    strategies: Sequence[Strategy],
    benchmark: Benchmark,
    runtime: Runtime,
) -> tuple[Book, list[Bet], list[str]]:
    """The rule, its bets, and notes on them."""
    settings, whole = sources.settings, panel_inputs.whole_ledger()
    bets = sources.bets(whole, runtime, as_given=Strategy(AS_GIVEN) in strategies)
    require_allocation_fits(len(bets))
    records, notes = Records.of_bets(whole, bets), [SURVIVORSHIP] if settings.signals else []
    for name in (name for name in settings.keep if name not in records.names):
        raise UsageError(
            say("{keep} names {}, which is not one of the book's bets.", name),
            f"{did_you_mean(name, records.names)}Choose one of {listing(records.names)}.",
        )
    kept = [records.names.index(name) for name in settings.keep]
    method = Method(settings.risk_aversion, settings.prior_sharpe, paths=True, kept=kept)
    plan = plan_of(settings, strategies, method)

    first = records.first_row(None) if plan.walking else None
    if plan.walking and first is None:
        needed = counted(records.needed(-1), whole.period)
        lack = f"No bet has the {needed} of record that sizing takes"
        if settings.strategies or not (benchmark.mix or benchmark.label in (FLAT, AS_GIVEN)):
            raise UabtError(f"{lack}.", say("use a longer history, or {strategies=flat,as-given}."))
        plan = plan_of(settings, [Strategy(FLAT), Strategy(AS_GIVEN)], method)
        notes.append(f"{lack}, so only as-given is run.")
    earliest = min(int(bet.targets.rows[0]) for bet in bets if len(bet.targets.rows))
    ledger = panel_inputs.ledger(earliest if first is None else first)
    panel_inputs.require_fit(ledger, plan)
    sources.require_prices(bets, whole.panel, ledger.start if settings.start else None)
    rule = Book(ledger, bets, records, plan, benchmark, runtime, sources.named(panel_inputs.panel))
    return rule, bets, notes
