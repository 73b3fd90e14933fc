"""Scans on real processes and a real Dask cluster on loopback, interrupted in every way."""

import json
import shutil
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests import simulate
from tests.processes import is_gone, running, wait_until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard")


@pytest.fixture(scope="module")
def universe(tmp_path_factory):
    path = tmp_path_factory.mktemp("universe") / "prices.csv"
    simulate.universe(16, 4000).to_csv(path)
    return path


@pytest.fixture(scope="module")
def expected(universe):
    with running(
        "scan", "--prices", universe, "--workers=1", "--out", universe.parent / "run"
    ) as scan:
        assert scan.wait() == 0
    return (universe.parent / "run" / "summary.csv").read_bytes()


def batches_done(run):
    journal = Path(run, "unfinished.log")
    return journal.read_bytes().count(b"\n") - 1 if journal.exists() else 0


@pytest.fixture(scope="module")
def killed(universe):
    """The folder of a scan on two workers that was killed part of the way through."""
    run = universe.parent / "killed"
    with running("scan", "--prices", universe, "--workers=2", "--out", run) as scan:
        wait_until(lambda: batches_done(run) >= 3)
        workers = scan.children(recursive=True)
        scan.kill()
        assert workers
        wait_until(lambda: all(map(is_gone, workers)))
    return run


@pytest.fixture
def unfinished(killed, cli):
    return shutil.copytree(killed, Path("run"))


@pytest.mark.slow
def test_a_killed_scan_resumes_to_the_same_table(cli, unfinished, expected, monkeypatch):
    assert "unfinished scan" in cli("report run", code=1).stderr
    journal, progress = unfinished / "unfinished.log", []
    journal.write_bytes(journal.read_bytes()[:-50])
    monkeypatch.setattr("uabt.runtime.Runtime.report", lambda _, *step: progress.append(step))
    cli("scan --resume run --workers 2")
    done, total = next(step[1:] for step in progress if step[0] == "Scanning")
    assert 0 < done < total == 120
    assert (unfinished / "summary.csv").read_bytes() == expected
    assert not journal.exists()
    assert "finished already" in cli("scan --resume run").stderr


@pytest.mark.slow
def test_resuming_refuses_changed_settings_or_prices(cli, unfinished, universe, expected):
    assert (
        "began with --window 150, not 100" in cli("scan --resume run --window 100", code=2).stderr
    )
    Path("other.csv").write_text(universe.read_text().replace("\n2001-01-02,", "\n2001-01-02,1"))
    assert "prices have changed" in cli("scan --resume run --prices other.csv", code=1).stderr
    config = (unfinished / "config.toml").read_text()
    (unfinished / "config.toml").write_text(config.replace("lag = 0", "lag = 1"))
    assert "config.toml has changed" in cli("scan --resume run", code=2).stderr
    (unfinished / "config.toml").write_text(config)
    cli("scan --resume run --window 150 --prices run/prices.csv")
    assert (unfinished / "summary.csv").read_bytes() == expected


@pytest.mark.slow
def test_a_dask_scan_survives_the_death_of_a_worker(universe, expected, tmp_path):
    record, run = tmp_path / "scheduler.json", tmp_path / "run"
    with ExitStack() as stack:

        def start(*arguments, **options):
            return stack.enter_context(running(*arguments, cwd=tmp_path, **options))

        web = ("--dashboard-address", "127.0.0.1:0")
        start("scheduler", *LOOPBACK, *web, "--port=0", "--scheduler-file", record, module="dask")
        address = json.loads(wait_until(lambda: record.exists() and record.read_text()))["address"]
        worker = ("worker", address, *LOOPBACK, *web, "--nthreads=1", "--no-nanny")
        doomed = start(*worker, module="dask")
        scan = start("scan", "--prices", universe, "--scheduler", address, "--out", run)
        # It is the only worker so far, so it dies holding the prices and unfinished tasks.
        wait_until(lambda: batches_done(run) >= 2)
        doomed.kill()
        assert not (run / "manifest.json").exists()
        start(*worker, module="dask")
        start(*worker, module="dask")
        assert scan.wait(timeout=300) == 0
    assert (run / "summary.csv").read_bytes() == expected


@pytest.mark.slow
def test_an_unreachable_scheduler_is_named(cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        result = cli(f"scan --prices pair.csv --scheduler {address}", code=1)
    assert f"No Dask scheduler answers at {address}" in result.stderr
    assert not Path("runs").exists()


def test_a_missing_extra_gets_its_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install '.[cluster]'" in cli("scan --scheduler tcp://127.0.0.1:1", code=1).stderr
