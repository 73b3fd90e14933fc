"""Walk-forward sizing of many assets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from uabt.analysis.run_accounts import Benchmark
from uabt.commands.allocate.allocate_settings import AllocateSettings
from uabt.commands.allocate.own_limits import group_notes, require_possible
from uabt.commands.inputs.ledger_terms import spelling
from uabt.commands.inputs.market_inputs import SURVIVORSHIP
from uabt.commands.inputs.panel_inputs import Load, PanelInputs, market_for, plan_of
from uabt.commands.rule_run import run_rule
from uabt.commands.settings.size_limits import require_allocation_fits
from uabt.data.calendar import period_of_dates
from uabt.data.expected_returns import read_expected_returns
from uabt.data.quotes import halted, never_moved
from uabt.errors import UabtError, counted, listing
from uabt.messages import option, say
from uabt.rules.allocated import Assets
from uabt.rules.decision import Method
from uabt.rules.given_models import GivenModels
from uabt.rules.strategy import Strategy
from uabt.rules.track_records import Records
from uabt.runtime import Runtime
from uabt.store.run_record import Result


def run_allocate(load: Load, settings: AllocateSettings, runtime: Runtime) -> Result:
    panel_inputs = PanelInputs.of(market_for(load, settings, _forecast_tickers(settings)), settings)
    rule = allocation_rule(
        panel_inputs, settings, *panel_inputs.strategies(settings.chosen_strategies()), runtime
    )
    survivors = [SURVIVORSHIP] if len(rule.records.names) > 1 else []
    table = panel_inputs.terms.tables.get("groups")
    groups = group_notes(rule.ledger.terms.limits, table, panel_inputs.panel)
    inputs = panel_inputs.inputs(rule, {}, {}, [*survivors, *groups, *_default_cap(rule, settings)])
    return run_rule(rule, inputs, settings, runtime)


def _forecast_tickers(settings: AllocateSettings) -> dict[str, str]:
    """Yahoo cannot list its tickers, so unless some are named the forecasts choose them."""
    if settings.expected_returns is None or settings.source != "yahoo" or settings.tickers:
        return {}
    table = read_expected_returns(settings.expected_returns, spelling(settings))
    return dict.fromkeys(table["ticker"], option("expected_returns"))


def allocation_rule(
    panel_inputs: PanelInputs,
    settings: AllocateSettings,
    strategies: Sequence[Strategy],
    benchmark: Benchmark,
    runtime: Runtime,
) -> Assets:
    require_allocation_fits(len(panel_inputs.panel.tickers))
    whole, tables = panel_inputs.whole_ledger(), panel_inputs.terms.tables
    require_possible(whole.terms.limits, tables.get("groups"), whole.panel)
    records = Records.of_assets(whole)
    first = records.first_row(settings.window)
    if (
        first is None
        and (halted(panel_inputs.panel) | never_moved(panel_inputs.panel.closes))[-1].all()
    ):
        raise UabtError("No asset's price ever moves for long.", "check them with `uabt prices`.")
    if first is None:
        needed = settings.window or records.needed(-1)
        period = period_of_dates(panel_inputs.panel.dates)
        raise UabtError(
            f"Too few {period}s: no asset has {counted(needed, 'return')} before the last date, "
            f"{panel_inputs.panel.dates[-1]:%Y-%m-%d}, and it takes that many to size one.",
            say(
                "use a longer history, a later {end} or a smaller {window}, and check any "
                "{universe}."
            ),
        )
    method = _method(settings)
    if "expected_returns" in tables:
        given = GivenModels.on(tables["expected_returns"], whole.panel)
        method, first = replace(method, given=given), max(first, int(given.rows[0]))
    ledger, plan = panel_inputs.ledger(first), plan_of(settings, strategies, method)
    panel_inputs.require_fit(ledger, plan)
    rule = Assets(ledger, records, plan, benchmark, runtime)
    if any(set(history.statuses) == {"singular"} for history in rule.weight_histories.values()):
        raise UabtError(
            "The sample covariance is singular at every rebalance: there are as many assets as "
            "returns, or one asset is a combination of others.",
            say("use {covariance=shrunk}, a longer {window}, or fewer tickers."),
        )
    return rule


def _default_cap(rule: Assets, settings: AllocateSettings) -> Iterator[str]:
    """Warns where a cap that nobody chose has shaped the weights."""
    if "max_leverage" in settings.model_fields_set:
        return
    cap = rule.ledger.constraints.max_leverage
    gross = {s.label: np.abs(rule.weight_histories[s].sizes).sum(axis=1) for s in rule.plan.walking}
    counts = {label: int(np.isclose(sums, cap, rtol=1e-4).sum()) for label, sums in gross.items()}
    if capped := [label for label, count in counts.items() if count]:
        yield (
            say(
                "{} met the default cap on leverage, {:g}, at up to {:,} of {}. Set your own, or "
                "lift it with {max_leverage=none}.",
                listing(capped, 3),
                cap,
                max(counts.values()),
                counted(len(rule.rebalances), "rebalance"),
            )
        )


def _method(settings: AllocateSettings) -> Method:
    return Method(
        settings.risk_aversion,
        settings.prior_sharpe,
        window=settings.window,
        sample_covariance=settings.covariance == "sample",
        cost_aware=settings.cost_aware,
    )
