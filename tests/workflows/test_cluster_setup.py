"""A real Dask cluster on loopback, with a part that lacks what a scan needs."""

import json
import sys
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

import pytest

import uabt
from tests.processes import running, wait_until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WITHOUT_UABT = ("--preload", "import sys\nsys.modules['uabt'] = None")


@contextmanager
def scheduler(*more):
    record = Path("scheduler.json")
    with running(
        "scheduler", *LOOPBACK, "--port=0", "--scheduler-file", record, *more, module="dask"
    ):
        yield json.loads(wait_until(lambda: record.exists() and record.read_text()))["address"]


@pytest.mark.slow
def test_a_scheduler_without_uabt_is_named(cli):
    with scheduler(*WITHOUT_UABT) as address:
        said = cli(f"scan --prices pair.csv --scheduler {address}", code=1).stderr
    assert f"Error: The scheduler at {address} has no uabt" in said
    assert not Path("runs").exists()


@pytest.mark.slow
@pytest.mark.usefixtures("cli")
def test_a_model_that_the_cluster_cannot_import_is_named(prices, monkeypatch):
    module = ModuleType("only_here")
    module.Own = type("Own", (), {"forecast": lambda *_: (0.0, 1.0), "__module__": "only_here"})
    monkeypatch.setitem(sys.modules, "only_here", module)
    with (
        scheduler() as address,
        running("worker", address, *LOOPBACK, "--nthreads=1", "--no-nanny", module="dask"),
        pytest.raises(uabt.UabtError, match=r"cannot load the scan.*only_here"),
    ):
        uabt.scan_pairs(prices, model=module.Own(), scheduler=address)
