import os
import subprocess
import sys
from importlib import metadata

import pytest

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
