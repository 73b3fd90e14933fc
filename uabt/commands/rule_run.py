"""The one path from a rule to a result: book its targets, evaluate them, and record it all."""

from dataclasses import asdict

from uabt.analysis.capacity import capacity
from uabt.analysis.evaluation import evaluate
from uabt.commands import account_checks
from uabt.commands.inputs.market_inputs import data_record, snapshot_config
from uabt.commands.inputs.run_inputs import Inputs
from uabt.commands.manifest import manifest_for
from uabt.commands.settings.account_settings import AccountSettings
from uabt.rules.rule import Rule
from uabt.runtime import Runtime
from uabt.store.run_record import Result


def run_rule(
    rule: Rule, inputs: Inputs, settings: AccountSettings, runtime: Runtime, other_runs: int = 0
) -> Result:
    """The verdict allows for ``other_runs`` like this one, from among which it was picked."""
    run = rule.run()
    account_checks.require_volumes(run)
    doubts = rule.all_doubts(run)
    judged = evaluate(
        run,
        doubts,
        aversion=settings.risk_aversion,
        seed=settings.seed,
        in_dollars=settings.capital is not None,
        runtime=runtime,
        choice=rule.choice(),
        other_runs=other_runs,
        factors=inputs.tables.get("factors"),
    )
    findings = rule.findings(judged.run.accounts, judged.tables["summary"])
    chosen, doubted = str(judged.verdict.recommended), [doubt.warning for doubt in doubts]
    own = [*judged.warnings, *account_checks.emptied(judged.tables["summary"])]
    own += account_checks.large_trades(run, chosen)
    if "cash_rate" not in inputs.resolved:
        own += account_checks.unpaid_cash(judged.run, chosen)
    tables, details = {**judged.tables, **inputs.tables, **findings.tables}, {**findings.details}
    if settings.impact:
        tables["capacity"], details["capacity"] = capacity(run, settings.risk_aversion, runtime)
    manifest = manifest_for(
        settings.command,
        list(dict.fromkeys([*doubted, *inputs.warnings, *findings.warnings, *own])),
        # A terminal shows only the first few, so those about the recommended strategy come early.
        in_brief=[*doubted, *own, *findings.warnings, *inputs.warnings],
        verdict=asdict(judged.verdict),
        data=data_record(inputs.market, inputs.tables["prices"], run.periods),
        bootstrap=judged.bootstrap,
        **details,
    )
    return Result(manifest, snapshot_config(settings, **inputs.resolved), tables)
