"""Real faults in real processes. No finished run is damaged, and no half run looks finished."""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import uabt
from tests.processes import is_gone, running, wait_until

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="the faults are staged on Linux"),
]

QUICK = "backtest --pair AAA BBB --prices pair.csv --strategies plug-in"
SLOW = "backtest --pair PEP KO --engine arch --workers 2 --no-cache --out run"
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_finished_run(cli):
    cli(f"{QUICK} --out finished")
    yield
    assert len(uabt.load_run("finished").pnl) == 109


def finish(line, **options):
    with running(*line.split(), **PIPES | options) as process:
        stdout, stderr = process.communicate()
    assert "Traceback" not in stderr
    assert "Exception ignored" not in stderr
    return process.returncode, stdout, stderr


def leftovers():
    return {path.name for path in Path().iterdir()} - {"pair.csv", "finished", "cache"}


def busy_workers(process):
    workers = [child for child in process.children() if child.cpu_times().user > 1.5]
    return len(workers) == 2 and process.children(recursive=True)


def heed_ctrl_c():
    """A shell starts its background jobs with SIGINT ignored, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
def test_an_interrupted_run_leaves_no_folder_and_no_worker(how):
    with running(*SLOW.split(), stderr=subprocess.PIPE, preexec_fn=heed_ctrl_c) as run:
        children = wait_until(lambda: busy_workers(run))
        if how == "ctrl-c":
            os.killpg(run.pid, signal.SIGINT)
            assert run.communicate(timeout=120)[1].strip() == "Interrupted."
            assert run.returncode == 130
        else:
            run.kill()
        wait_until(lambda: all(map(is_gone, children)))
    assert not leftovers()


KILLED_WHILE_SAVING = """
import os, signal
from uabt.store import folder
folder._checksum = lambda path: os.kill(os.getpid(), signal.SIGKILL)
from uabt.cli.main import main
main()
"""


def test_a_run_killed_while_saving_is_not_taken_for_a_run(cli):
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_SAVING, *QUICK.split()])
    assert killed.returncode == -signal.SIGKILL
    assert list(Path("runs").glob(".*.partial/pnl.csv"))
    assert "no saved run" in cli("report", code=1).stderr


def test_a_full_disk_is_named_and_keeps_an_earlier_report(cli, cache):
    import resource

    cli("report finished")
    before = Path("finished/report.html").read_bytes()
    no_room = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))}
    for line in (f"{QUICK} --out run", "report finished"):
        code, _, stderr = finish(line, **no_room)
        assert (code, "File too large" in stderr) == (1, True)
    assert not leftovers()
    assert not [path for path in cache.rglob("*") if path.is_file()]
    assert Path("finished/report.html").read_bytes() == before


@pytest.mark.parametrize("line", ["report finished --format csv", "prices --prices pair.csv"])
def test_a_full_disk_behind_stdout_is_named(line):
    with Path("/dev/full").open("w") as full:
        code, _, stderr = finish(line, stdout=full)
    assert (code, "No space left" in stderr) == (1, True)


def obey_permissions():
    """Root would write anywhere, so the child gives up CAP_DAC_OVERRIDE."""
    ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)


def test_a_read_only_folder_is_refused_and_a_read_only_cache_is_done_without(cache):
    for folder in (cache, Path("locked")):
        folder.mkdir(mode=0o555)
    code, _, stderr = finish(f"{QUICK} --out locked/run", preexec_fn=obey_permissions)
    assert (code, "not a writable folder" in stderr) == (1, True)
    code, _, stderr = finish(f"{QUICK} --out run", preexec_fn=obey_permissions)
    assert (code, "not cached" in stderr) == (0, True)


@pytest.mark.usefixtures("cache")
@pytest.mark.parametrize(("out", "codes"), [("", [0, 0, 0]), ("--out runs/one", [0, 2, 2])])
def test_runs_can_share_a_cache_and_only_one_gets_an_out_folder(out, codes):
    with ExitStack() as stack:
        runs = [stack.enter_context(running(*f"{QUICK} {out}".split())) for _ in codes]
        assert sorted(run.wait() for run in runs) == codes
    saved = [uabt.load_run(folder).pnl for folder in Path("runs").iterdir()]
    assert len(saved) == codes.count(0)
    assert all(pnl.equals(uabt.load_run("finished").pnl) for pnl in saved)


def test_damaged_kernels_are_compiled_again(tmp_path):
    own = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    line = f"{QUICK} --model gaussian --no-cache"
    assert "Compiling" in finish(line, **own)[2]
    for path in Path("cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:200])
    code, _, stderr = finish(line, **own)
    assert (code, "Compiling" in stderr) == (0, True)
    assert "Compiling" not in finish(line, **own)[2]


@pytest.mark.parametrize("flags", ["", "--json"])
def test_a_closed_pipe_ends_quietly_with_the_run_saved(flags):
    reader, writer = os.pipe()
    os.close(reader)
    _, _, stderr = finish(f"{QUICK} --quiet --out run {flags}", stdout=writer)
    os.close(writer)
    run = uabt.load_run("run")
    # The short answer holds this run's one warning itself.
    assert stderr.splitlines() == [f"Warning: {warning}" for warning in run.warnings if flags]
    assert len(run.pnl) == 109


def test_with_no_utf_8_and_no_terminal_the_output_is_plain_ascii(prices):
    prices.add_prefix("贵").to_csv("pair.csv")
    Path("pair.toml").write_text('pair = ["贵AAA", "贵BBB"]\nprices = "pair.csv"', encoding="utf-8")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for line in ("sweep-alpha --config pair.toml --alphas 0.5,1", "backtest --help"):
        code, stdout, stderr = finish(line, env=os.environ | locale)
        assert code == 0
        assert (stdout + stderr).isascii()
        assert "\x1b" not in stdout + stderr


def test_a_terminal_gets_a_progress_bar_and_stdout_does_not():
    screen, terminal = os.openpty()
    with running(
        *f"{QUICK} --no-cache".split(),
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    ) as run:
        stdout = run.communicate()[0]
    assert b"Fitting" in os.read(screen, 100_000)
    assert "Fitting" not in stdout
    assert "Try next" in stdout
