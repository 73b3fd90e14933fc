"""The one path from a rule to a result: book its targets, evaluate them, and record it all."""

from collections.abc import Iterator
from dataclasses import asdict

from uabt.analysis.evaluation import Evaluation, evaluate
from uabt.commands.inputs.ledger_terms import question_rates
from uabt.commands.inputs.market_inputs import data_record, snapshot_config
from uabt.commands.inputs.run_inputs import Inputs
from uabt.commands.manifest import manifest_for
from uabt.commands.settings.terms_settings import TermsSettings
from uabt.messages import say
from uabt.rules.rule import Rule
from uabt.runtime import Runtime
from uabt.store.run_record import Result

NET_LONG = 0.25
"""The share of the dollars held by which longs must exceed shorts for cash to matter."""


def run_rule(
    rule: Rule, inputs: Inputs, settings: TermsSettings, runtime: Runtime, other_runs: int = 0
) -> Result:
    """The verdict allows for ``other_runs`` like this one, from among which it was picked."""
    run = rule.run()
    doubts = rule.all_doubts(run)
    judged = evaluate(
        run,
        doubts,
        aversion=settings.risk_aversion,
        seed=settings.seed,
        capital=settings.capital,
        runtime=runtime,
        other_runs=other_runs,
    )
    findings = rule.findings(judged.run.accounts, judged.tables["summary"])
    warnings = [doubt.text for doubt in doubts]
    warnings += [*inputs.warnings, *findings.warnings, *judged.warnings]
    if "cash_rate" not in inputs.resolved:
        warnings += _unpaid_cash(judged)
    elif "cash_rates" in inputs.tables:
        warnings += question_rates(inputs.tables["cash_rates"]["rate"])
    else:
        warnings += question_rates(inputs.resolved["cash_rate"])
    manifest = manifest_for(
        settings.command,
        list(dict.fromkeys(warnings)),
        verdict=asdict(judged.verdict),
        data=data_record(inputs.market, inputs.tables["prices"], run.periods),
        bootstrap=judged.bootstrap,
        **findings.details,
    )
    tables = {**judged.tables, **inputs.tables, **findings.tables}
    return Result(manifest, snapshot_config(settings, **inputs.resolved), tables)


def _unpaid_cash(judged: Evaluation) -> Iterator[str]:
    if leader := judged.verdict.leader:
        account = judged.run.accounts[leader]
        if account.net.mean() > max(NET_LONG * account.leverage.mean(), 0.01):
            yield (
                f"{leader} is net long by {account.net.mean():,.0%} of capital on average, and "
                "pays nothing for that cash. "
                + say("Pass {cash_rate}, unless the returns are already in excess of cash.")
            )
