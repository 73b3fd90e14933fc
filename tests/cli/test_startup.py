import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import uabt

HEAVY = {"pandas", "numpy", "numba", "arch", "yfinance", "jax", "scipy"}


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, check=True, **options
    )


@pytest.mark.parametrize("line", ["--help", "backtest --help", "--version"])
def test_help_imports_nothing_heavy(line):
    done = python("-X", "importtime", "-m", "uabt", *line.split())
    imported = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & HEAVY


NO_CACHE_FOLDER = """
from numba.core import caching

def refuse(self):
    raise PermissionError

caching._CacheLocator.ensure_cache_path = refuse
from uabt.cli.main import main
main()
"""


@pytest.mark.slow
def test_with_no_writable_cache_a_run_compiles_and_says_so(tmp_path, prices):
    prices.to_csv(tmp_path / "pair.csv")
    line = "backtest --pair AAA BBB --prices pair.csv --strategies plug-in --no-cache"
    done = python("-c", NO_CACHE_FOLDER, *line.split(), cwd=tmp_path)
    assert done.stderr.count("Compiling") == 1
    assert "plug-in" in done.stdout


def test_the_version_is_the_packages():
    assert python("-m", "uabt", "--version").stdout == f"uabt {metadata.version('uabt')}\n"


@pytest.mark.parametrize(
    ("typed", "offered"), [("swe", "sweep-alpha"), ("scan --sch", "--scheduler")]
)
def test_the_shell_can_complete_commands_and_flags(typed, offered):
    words = {"COMP_WORDS": f"uabt {typed}", "COMP_CWORD": str(len(typed.split()))}
    done = python("-m", "uabt", env=os.environ | words | {"_UABT_COMPLETE": "complete_bash"})
    assert done.stdout.split() == [offered]


AFTER_A_COMMAND = """
import contextlib, sys
from uabt.cli.main import main

with contextlib.suppress(SystemExit):
    main()
print("loaded:", *(name for name in ("scipy.stats", "matplotlib") if name in sys.modules))

import numpy, scipy.stats
from arch import arch_model

fit = arch_model(numpy.random.default_rng(0).standard_t(5, 300), dist="t").fit(disp="off")
print(fit.summary(), scipy.stats.norm.cdf(0))
"""


@pytest.mark.slow
def test_a_command_spares_archs_slow_imports_and_leaves_arch_whole(tmp_path, prices):
    prices.to_csv(tmp_path / "pair.csv")
    line = "backtest --pair AAA BBB --prices pair.csv --strategies plug-in --no-cache --out run"
    printed = python("-c", AFTER_A_COMMAND, *line.split(), cwd=tmp_path).stdout
    assert "loaded:\n" in printed
    assert "GARCH Model Results" in printed
    assert printed.endswith(" 0.5\n")
    audit = uabt.backtest(prices, strategies="plug-in").manifest["engine_audit"]
    saved = uabt.load_run(tmp_path / "run").manifest["engine_audit"]
    assert saved["arch_loglik"] == pytest.approx(audit["arch_loglik"], abs=1e-4)


@pytest.mark.slow
def test_python_says_that_it_compiles_and_compiles_only_what_it_uses(tmp_path):
    script = """import uabt; from tests import simulate
uabt.backtest(simulate.pair(200), model="gaussian", strategies="plug-in", cache=False)"""
    own = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert "Compiling" in python("-c", script, env=own, cwd=Path(__file__).parents[2]).stderr
    compiled = {path.name.partition(".")[0] for path in tmp_path.rglob("*.nbi")}
    assert compiled == {"loop", "resampling"}


PRECOMPILED = """
import uabt
from tests import simulate
from uabt.sizing import solver
from uabt.numerics.stamp import seems_compiled
from uabt.ledger import loop
from uabt.analysis import resampling
from uabt.models.distributions import recursion
from uabt.commands.backtest.precompile import precompile

before = seems_compiled("ledger", "_book")
precompile(solves=True)
print(before, seems_compiled("ledger", "_book"))
uabt.backtest(simulate.pair(200), strategies="kalman-cvar", cache=False)
for kernel in (recursion._forecast, solver._solve_days, loop._book, resampling._moments):
    print(len(kernel.signatures))
"""


@pytest.mark.slow
def test_precompiling_compiles_just_what_a_backtest_needs_and_is_seen_to(tmp_path):
    own = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = python("-c", PRECOMPILED, env=own, cwd=Path(__file__).parents[2]).stdout
    assert printed.split() == ["False", "True", "1", "1", "1", "1"]


@pytest.mark.slow
def test_models_compiled_in_separate_runs_stay_apart_in_one(tmp_path):
    script = """import sys, numpy
from uabt.models.fast import fit
window = numpy.random.default_rng(0).standard_normal((1, 99))
for name in sys.argv[1:]:
    print(getattr(fit, name)(window)[0].tolist())"""
    own = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    apart = [python("-c", script, name, env=own).stdout for name in ("fit_gjr", "fit_student")]
    together = python("-c", script, "fit_gjr", "fit_student", env=own)
    assert (together.stdout, together.stderr) == ("".join(apart), "")
    assert len(list(tmp_path.rglob("*.nbi"))) == 2
