import gc
import os
from pathlib import Path
from types import SimpleNamespace

# As the command does, and before NumPy loads: idle BLAS threads spin against the other workers.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
from hypothesis import settings
from typer.testing import CliRunner

import uabt
from tests import simulate
from uabt.cli.main import app

pytest_plugins = ["tests.browser", "tests.fake_yahoo"]

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

# Two CPU devices, so that sharding is tested without an accelerator.
os.environ["JAX_NUM_CPU_DEVICES"] = "2"

# The libraries' millions of objects live to the end, and each full collection walks them all.
gc.set_threshold(200_000)

REAL_DATA = Path(os.environ["UABT_REAL_DATA"]).resolve() if "UABT_REAL_DATA" in os.environ else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Drawing a page in a browser takes seconds."""
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.slow)


def pytest_sessionfinish():
    """pytest collects garbage several times on its way out."""
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def _offline_with_own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("UABT_OFFLINE", "1")
        patch.setenv("UABT_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("COLUMNS", "80")
        yield


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache folder."""
    monkeypatch.setenv("UABT_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def real_data():
    if REAL_DATA is None:
        pytest.skip("UABT_REAL_DATA does not name a folder of real prices")
    return REAL_DATA


@pytest.fixture
def prices():
    return simulate.pair(260, ar=-0.25)


@pytest.fixture
def cli(tmp_path, monkeypatch, prices):
    """Runs a command line in an empty folder that holds pair.csv, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    prices.to_csv("pair.csv")

    def run(line, *more, code=0):
        result = CliRunner().invoke(app, [*line.split(), *map(str, more)], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture(scope="session")
def readme_run(tmp_path_factory):
    """What the README's first command prints, and the run that it saves."""
    out = tmp_path_factory.mktemp("readme") / "run"
    line = ["backtest", "--pair", "PEP", "KO", "--out", str(out)]
    printed = CliRunner().invoke(app, line, catch_exceptions=False).stdout
    return SimpleNamespace(stdout=printed, result=uabt.load_run(out))
