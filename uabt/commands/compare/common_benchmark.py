"""One benchmark for all the runs of a comparison, from what they saved."""

from collections.abc import Mapping, Sequence

import pandas as pd

from uabt.analysis.contest import Contender
from uabt.analysis.run_accounts import Benchmark
from uabt.commands.inputs.ledger_terms import TermsInputs
from uabt.commands.rerun import Rerun
from uabt.commands.settings.spellings import mix_of
from uabt.data.panel import Panel
from uabt.errors import UsageError, listing
from uabt.messages import say
from uabt.rules.mixes import benchmark_targets
from uabt.store.run_record import Result

NAME = "benchmark"


def benchmark_of(label: str, results: Mapping[str, Result], runs: Sequence[Contender]) -> Contender:
    """The first run with such a strategy supplies it, or else the first with the mix's prices."""
    name = NAME
    while any(run.name == name for run in runs):
        name = f"({name})"
    mark = Benchmark(label, added=True)
    for run in (run for run in runs if label in run.pnl):
        return Contender(name, run.pnl[[label]], mark, (), run.free, 0, compound=run.compound)
    mix = mix_of(label)
    for result in (result for result in results.values() if "prices" in result.tables):
        panel = Panel.of(result.prices)
        if (panel.places_of(pd.Index(list(mix))) >= 0).all():
            settings = Rerun.of(result).settings
            start = int(panel.dates.searchsorted(result.pnl.index[0])) - 1
            ledger = TermsInputs.read(settings).ledger(panel, start)
            rebalance = result.config.get("rebalance", "monthly")
            pnl = ledger.run(benchmark_targets(mix, ledger, rebalance)).pnl
            table = pd.DataFrame({label: pnl}, ledger.dates)
            return Contender(name, table, mark, (), False, 0, compound=settings.compound)
    raise UsageError(
        f"No run has a strategy {label}, or the prices of {listing(mix)}.",
        say("a comparison reads only what its runs saved, so make one with that {benchmark}."),
    )
