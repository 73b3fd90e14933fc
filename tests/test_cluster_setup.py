"""A real Dask cluster on loopback, whose workers come and go, or lack what a scan needs."""

import json
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

import pandas as pd
import pytest

import uabt
from tests.processes import running, wait_until
from uabt import cluster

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


@pytest.fixture
def local_cluster(tmp_path):
    """It has no worker yet. Its workers are threads, so they start at once."""
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    small = {"n_workers": 0, "threads_per_worker": 1, "processes": False}
    with LocalCluster(**loopback, **small, local_directory=str(tmp_path)) as started:
        yield started


@pytest.fixture
def impatient(local_cluster):
    """Set after the scheduler has started, so that only uabt sees it."""
    import dask

    with dask.config.set({cluster.WORKER_TIMEOUT: "1s"}):
        yield


def slowly(payload, task):
    time.sleep(0.1)
    return payload + task


@pytest.mark.slow
def test_an_adaptive_cluster_gets_a_task_that_starts_its_workers(local_cluster, prices):
    local_cluster.adapt(minimum=0, maximum=1, interval="100ms")
    quick = {"model": "gaussian", "strategies": "plug-in", "workers": 1}
    there = uabt.scan_pairs(prices, scheduler=local_cluster.scheduler_address, **quick)
    pd.testing.assert_frame_equal(there.summary, uabt.scan_pairs(prices, **quick).summary)


@pytest.mark.slow
@pytest.mark.usefixtures("impatient")
def test_a_cluster_that_never_gets_a_worker_is_named(local_cluster, prices):
    with pytest.raises(uabt.UabtError, match="has no workers"):
        uabt.scan_pairs(prices, scheduler=local_cluster.scheduler_address)


@pytest.mark.slow
@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("answered", [0, 2])
def test_the_work_stops_when_the_last_worker_has_left(local_cluster, answered):
    local_cluster.scale(1)
    local_cluster.wait_for_workers(1)
    with cluster.workers(1, local_cluster.scheduler_address, preload="uabt") as distribute:
        answers = distribute(slowly, 100, range(500))
        assert all(next(answers) >= 100 for _ in range(answered))
        local_cluster.scale(0)
        wait_until(lambda: not local_cluster.scheduler.workers)
        with pytest.raises(uabt.UabtError, match="has no workers"):
            list(answers)


@pytest.mark.slow
@pytest.mark.usefixtures("cli")
def test_a_late_worker_of_another_version_is_named():
    older = ("--preload", "import uabt\nuabt.__version__ = '0.0'")
    with scheduler() as address:
        worker = ("worker", address, *LOOPBACK, "--nthreads=1", "--no-nanny")
        with (
            running(*worker, module="dask") as first,
            cluster.workers(1, address, preload="uabt") as distribute,
        ):
            first.kill()
            with running(*worker, *older, module="dask"):
                answers = distribute(max, 1, [2])
                with pytest.raises(uabt.UabtError, match=r"A worker has uabt 0\.0,"):
                    list(answers)
