"""Clocks, memory gauges, and the table of findings."""

import compileall
import contextlib
import functools
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import psutil

from benchmarks import data
from uabt.models.arch_engine import SPECIFICATIONS

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "62dcfdc"
EVERY = 60


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each work's median time once warm. They take turns, so that a busy spell hits all alike."""
    rounds = [[seconds(work) for work in works] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def bare_arch_fit(window, model: str = "garch") -> None:
    from arch import arch_model

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        unit = window / window.std()
        specified = arch_model(unit, mean="AR", lags=1, rescale=False, **SPECIFICATIONS[model])
        specified.fit(disp="off", show_warning=False)


def arch_loop(model: str = "garch") -> Callable[[], object]:
    """The yardstick: bare arch fits on one core, of one in ``EVERY`` of the paper's windows."""
    windows = data.windows_of("PEP/KO", data.START, data.END).take(slice(None, None, EVERY))
    return lambda: [bare_arch_fit(window, model) for window in windows]


@functools.cache
def arch_loop_seconds() -> float:
    return EVERY * median_seconds(arch_loop(), repeats=3)[0]


def command(*arguments: object, source: Path = ROOT, cold: bool = False) -> Callable[[], None]:
    """A whole ``uabt`` command in a new process and an empty folder. A ``cold`` one compiles."""

    def run() -> None:
        with tempfile.TemporaryDirectory() as folder:
            own = {"PYTHONPATH": str(source), **({"NUMBA_CACHE_DIR": folder} if cold else {})}
            quietly = {"check": True, "capture_output": True}
            subprocess.run(_line(arguments), cwd=folder, env=os.environ | own, **quietly)

    return run


@contextlib.contextmanager
def first_release() -> Iterator[Path]:
    """The source of version 0.1.0, from this repository's history, as a yardstick."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "uabt"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        # Installing does this too.
        compileall.compile_dir(folder, quiet=1)
        yield Path(folder)


def peak_megabytes(*arguments: object) -> float:
    """The most resident memory of a command and its workers together, sampled every 20 ms."""
    peak = 0
    with tempfile.TemporaryDirectory() as folder:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = psutil.Popen(_line(arguments), cwd=folder, **quiet)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"{_line(arguments)} failed")
    return peak / 1e6


def at_least(what: str, value: float, target: float, spec: str = ",.1f") -> list[str]:
    return [
        what,
        f"{value:{spec}}",
        f"at least {target:,g}",
        "met" if value >= target else "MISSED",
    ]


def at_most(what: str, value: float, target: float, spec: str = ",.1f") -> list[str]:
    return [what, f"{value:{spec}}", f"at most {target:,g}", "met" if value <= target else "MISSED"]


def observed(what: str, value: float, spec: str = ",.1f") -> list[str]:
    return [what, f"{value:{spec}}", "", ""]


def show(
    rows: Iterable[Sequence[str]], headings: Sequence[str] = ("", "Measured", "Target", "")
) -> None:
    for row in (headings, ["---"] * len(headings)):
        print("| " + " | ".join(row) + " |")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def _line(arguments: Sequence[object]) -> list[str]:
    return [sys.executable, "-m", "uabt", *map(str, arguments)]
