"""Clocks, memory gauges, and the table of findings."""

import contextlib
import functools
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Sequence

import psutil

from benchmarks import data


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each work's median time once warm. They take turns, so that a busy spell hits all alike."""
    rounds = [[seconds(work) for work in works] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def bare_arch_fit(window) -> None:
    from arch import arch_model

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = arch_model(window / window.std(), mean="AR", lags=1, vol="GARCH", rescale=False)
        model.fit(disp="off", show_warning=False)


@functools.cache
def arch_loop_seconds() -> float:
    """The yardstick: a bare one-core arch loop over every window of the paper's backtest."""
    windows = data.windows_of("PEP/KO", data.START, data.END).take(slice(None))
    bare_arch_fit(windows[0])
    return seconds(lambda: [bare_arch_fit(window) for window in windows])


def command(*arguments: object) -> Callable[[], None]:
    """A whole ``uabt`` command in a new process and an empty folder."""

    def run() -> None:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(_line(arguments), cwd=folder, check=True, capture_output=True)

    return run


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
