"""Plants one bug at a time in a copy of the tree, and shows which test catches it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]

SUMMARY = "tests/oracles/test_summary.py"
TABLES = "tests/oracles/test_tables.py"
POSITIONS = "tests/oracles/test_positions.py"
SCAN = "tests/oracles/test_scan_columns.py"
PINNED = "tests/compatibility/test_values.py"
SHARES = "tests/oracles/test_shares.py"
MANY = "tests/wiring/test_many_assets.py"
COMPARISONS = "tests/wiring/test_comparisons.py"
LIVE = "tests/wiring/test_live.py"
ACCOUNT = "tests/oracles/test_account.py"
ORDERS = "tests/live/test_account_orders.py"
GUARDS = (
    SUMMARY,
    TABLES,
    POSITIONS,
    SCAN,
    PINNED,
    SHARES,
    MANY,
    COMPARISONS,
    LIVE,
    ACCOUNT,
    ORDERS,
)


class Bug(NamedTuple):
    name: str
    right: str
    wrong: str


# By the guard that runs first, and then by file. A change under numerics/ or models/ would
# recompile every kernel.
BUGS = {
    (SUMMARY, "analysis/metrics.py"): [
        Bug("Volatility not annualised", "(pnl) * math.sqrt(periods),", "(pnl),"),
        Bug("Second worst day", '"worst_day": ranked[0]', '"worst_day": ranked[1]'),
        Bug("Skew negated", '"skew": _ratio(', '"skew": -_ratio('),
        Bug("Kurtosis not in excess", "deviation**4) - 3", "deviation**4)"),
        Bug("Mean leverage of one leg", "leverage.mean()", "leverage.mean() / 2"),
        Bug("Gross Sharpe after costs", "sharpe(account.gross,", "sharpe(account.pnl,"),
        Bug("Drawdown at the end", "compound).min()", "compound)[-1]"),
        Bug("Hit rate over all days", ".sum(), held.sum())", ".sum(), len(held))"),
    ],
    (SUMMARY, "analysis/inference.py"): [
        Bug("90% intervals", "[LEVEL / 2, 1 - LEVEL / 2]", "[LEVEL, 1 - LEVEL]"),
        Bug("p-value ignores the other tries", "1e-300)).max(axis=1)", "1e-300))[:, 0]"),
    ],
    (SUMMARY, "rules/rule.py"): [Bug("Day later is the same day", "later=1", "later=0")],
    (TABLES, "analysis/summary_tables.py"): [
        Bug("Yearly P&L negated", '"pnl": pnl.sum()', '"pnl": -pnl.sum()'),
        Bug("Cost ladder ignores costs", ".pnl_at(cost)", ".pnl"),
    ],
    (TABLES, "rules/sized/model_tables.py"): [
        Bug("Kalman bands swapped", "BAND_DEVIATIONS = 1.645", "BAND_DEVIATIONS = -1.645"),
    ],
    (TABLES, "ledger/loop.py"): [
        Bug("Costs ignore the holding", "abs((bought - shares) * price)", "abs(bought * price)"),
        Bug("Borrow on the long leg", "(shares < 0)", "(shares > 0)"),
    ],
    (TABLES, "ledger/ledger.py"): [
        Bug("No borrow over weekends", "[self.start :]) / 360", "[self.start :]).clip(1, 1) / 360"),
        Bug("Records see the day itself", "axis=0), 1)", "axis=0), 0)"),
    ],
    (TABLES, "rules/sized/self_calibration.py"): [
        Bug("Trust has no hurdle", "total - kappa(alpha) * np.sqrt(squares)", "total"),
        Bug("Auto follows the worst level", "record.argmax(", "record.argmin("),
    ],
    (TABLES, "data/spread.py"): [
        Bug("Windows see the day itself", "self._sides[:-1].T", "self._sides[1:].T"),
    ],
    (POSITIONS, "ledger/ledger.py"): [
        Bug("Trades ignore the lag", "ledger.terms.lag + later", "later"),
    ],
    (POSITIONS, "ledger/loop.py"): [
        Bug("The cap counts one leg", "tradable += dollars", "tradable = dollars"),
    ],
    (SHARES, "ledger/ledger.py"): [
        Bug("Tomorrow's cash rate", "rates[self.start : -1]", "rates[self.start + 1 :]"),
    ],
    (SHARES, "ledger/loop.py"): [
        Bug("A delisting stays in the exposure", "] >= GONE_AFTER", "] >= 10**9"),
        Bug("Cash on gross exposure", "cash * by_day[NET, row]", "cash * by_day[LEVERAGE, row]"),
    ],
    (ACCOUNT, "ledger/loop.py"): [
        Bug("A deposit stays in cash", "*= after / value", "*= 1.0"),
        Bug("The account earns no interest", "(1 + pnl + cash)", "(1 + pnl)"),
        Bug("Impact ignores the capital", "* root * change", "* change"),
    ],
    (ACCOUNT, "ledger/costs/impact.py"): [
        Bug(
            "Impact sees tomorrow's return",
            "closes / closes.ffill().shift()",
            "closes.shift(-1) / closes",
        ),
    ],
    (ACCOUNT, "rules/book_rule.py"): [
        Bug("A holding bet grows with the account", "[row - 1] / growth", "[row - 1]"),
    ],
    (ORDERS, "live/whole_shares.py"): [
        Bug("Rounding up overspends", " & (price <= left)", ""),
    ],
    (SHARES, "ledger/targets.py"): [
        Bug("A holding bet does not drift", "*= price / last[asset]", "*= 1.0"),
    ],
    (SCAN, "analysis/discovery.py"): [
        Bug("q-values assume independence", " * (1 / ranks).sum()", ""),
    ],
    (SCAN, "commands/scan/scan_worker.py"): [
        Bug("A scan is judged before its split too", "slice(cut, None)", "slice(None)"),
    ],
    (PINNED, "live/signal_run.py"): [
        Bug("Orders add the holdings", '- orders["held_shares"]', '+ orders["held_shares"]'),
    ],
    (MANY, "commands/allocate/allocate_run.py"): [
        Bug("An allocation ignores its prior", "settings.prior_sharpe", "0.5"),
    ],
    (MANY, "commands/book/book_run.py"): [
        Bug("A book ignores its prior", "settings.prior_sharpe", "0.5")
    ],
    (MANY, "rules/allocator.py"): [
        Bug("Cost-aware holdings never drift", "if step and (cost or", "if step and (False or"),
    ],
    (MANY, "rules/decision.py"): [
        Bug("A trade must pay for itself in a day", "cost / estimates.periods", "cost"),
    ],
    (MANY, "ledger/ledger.py"): [
        Bug(
            "An asset's leverage is summed",
            "[loop.DOLLARS] / max(len(self.dates), 1)",
            "[loop.DOLLARS]",
        ),
    ],
    (COMPARISONS, "analysis/contest.py"): [
        Bug("The best so far is held without the lag", "max(run.lag for run in runs)", "0"),
    ],
    (COMPARISONS, "commands/inputs/basket_inputs.py"): [
        Bug("A pair's benchmark keeps its own volatility", "matched=True", "matched=False"),
    ],
    (COMPARISONS, "commands/compare/compared_runs.py"): [
        Bug("A comparison forgets to match it", 'hasattr(settings, "spread")', "False"),
    ],
    (LIVE, "live/current_prices.py"): [
        Bug("A split's ratio is inverted", "now[0] / then[0]", "then[0] / now[0]"),
    ],
    (LIVE, "live/account_value.py"): [
        Bug(
            "The run's capital overrides the flag",
            "= stated or run.settings.capital",
            "= run.settings.capital or stated",
        ),
    ],
}


def failing_test(tree: Path, first: str) -> str | None:
    guards = sorted(GUARDS, key=lambda guard: guard != first)
    line = [sys.executable, "-B", "-m", "pytest", "-x", "-q", "--tb=no", *guards]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    done = subprocess.run(line, cwd=tree, env=environment, capture_output=True, text=True)
    if done.returncode == 0:
        return None
    # A change that only breaks the run says nothing about the tests' eye for a wrong number.
    if not (failed := re.search(r"(?m)^FAILED (\S+)", done.stdout)):
        sys.exit(f"The tests could not run:\n{done.stdout}{done.stderr}")
    return failed[1]


def require_that_all_apply() -> None:
    stale = [
        f"{bug.name}: uabt/{file} should hold {bug.right!r} exactly once."
        for (_, file), bugs in BUGS.items()
        for bug in bugs
        if (ROOT / "uabt" / file).read_text(encoding="utf-8").count(bug.right) != 1
    ]
    if stale:
        sys.exit("\n".join(["These bugs no longer apply. Plant them anew.", *stale]))


def run() -> None:
    require_that_all_apply()
    with tempfile.TemporaryDirectory() as folder:
        tree, catchers = Path(folder), []
        for part in ("uabt", "tests"):
            shutil.copytree(ROOT / part, tree / part)
        shutil.copy(ROOT / "pyproject.toml", tree)
        if failed := failing_test(tree, SUMMARY):
            sys.exit(f"{failed} fails with no bug planted.")
        print("| Bug | Caught by |\n| --- | --- |")
        for (guard, file), bugs in BUGS.items():
            sound, copy = ROOT / "uabt" / file, tree / "uabt" / file
            for bug in bugs:
                source = sound.read_text(encoding="utf-8")
                copy.write_text(source.replace(bug.right, bug.wrong), encoding="utf-8")
                catchers.append(failing_test(tree, guard))
                print(f"| {bug.name} | {catchers[-1] or 'MISSED'} |", flush=True)
            shutil.copy2(sound, copy)
    print(f"\n{sum(map(bool, catchers))} of {len(catchers)} bugs were caught.")
    if not all(catchers):
        sys.exit(1)
