"""How work is run: cores, cache and progress. Nothing here can change a result."""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, TypeVar

import loky

from uabt.errors import UabtError, UsageError
from uabt.messages import say

Task = TypeVar("Task")
Answer = TypeVar("Answer")

Progress = Callable[[str, int, int], None]
"""Receives the name of a stage, the steps done and the steps in all."""

# A worker has one core, and BLAS threads on small matrices only fight over it.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

MOST_WORKERS = 1024

GC_THRESHOLD = 500_000
"""Imports make millions of objects that live to the end. Collecting among them as often as Python
does by default takes a fifth of a backtest's time."""


@dataclass(frozen=True)
class Runtime:
    """The means of a run. Without ``workers`` it takes every core."""

    workers: int | None = None
    cache: bool = True
    progress: Progress | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        is_count = isinstance(self.workers, Integral) and not isinstance(self.workers, bool)
        if self.workers is not None and not (is_count and 1 <= self.workers <= MOST_WORKERS):
            raise UsageError(
                f"workers should be from 1 to {MOST_WORKERS:,}, not {self.workers!r}.",
                "omit it to use every core.",
            )

    @property
    def cores(self) -> int:
        return int(self.workers or loky.cpu_count())

    def map(
        self,
        stage: str,
        work: Callable[[Task], Answer],
        tasks: Sequence[Task],
        *,
        processes: bool = False,
    ) -> list[Answer]:
        """Do ``work`` on every task and return the answers in order.

        Threads suit NumPy and compiled kernels. Work that holds the GIL needs ``processes``.
        """
        answers: list[Answer] = []
        self.report(stage, 0, len(tasks))
        cores = min(self.cores, len(tasks))
        with _mapper(cores, processes) as mapper:
            for answer in mapper(work, tasks):
                answers.append(answer)
                self.report(stage, len(answers), len(tasks))
        return answers

    def report(self, stage: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(stage, done, total)


def blocks(count: int, size: int) -> list[slice]:
    """Slices that cover ``range(count)``.

    >>> blocks(5, 3)
    [slice(0, 3, None), slice(3, 5, None)]
    """
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


@contextmanager
def process_pool(workers: int) -> Iterator[Executor]:
    """Fresh processes that end with the block, or with this process if it is killed.

    Unlike ``multiprocessing``, loky neither forks nor runs the caller's script again, so a
    user's program needs no ``__main__`` guard.
    """
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_start_worker, initargs=(os.getpid(),), env=ONE_THREAD
    )
    try:
        yield pool
    except loky.BrokenProcessPool as error:
        raise UabtError(
            "A worker process died, most often for lack of memory.",
            say("run again with fewer {workers}."),
        ) from error
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _mapper(cores: int, processes: bool) -> Iterator[Callable[..., Iterator[Any]]]:
    if cores <= 1:
        yield map
    elif processes:
        with process_pool(cores) as pool:
            # Executor.map cancels its tasks when interrupted, which loky's shutdown trips over.
            yield lambda work, tasks: (
                future.result() for future in [pool.submit(work, task) for task in tasks]
            )
    else:
        threads = ThreadPoolExecutor(cores)
        try:
            yield threads.map
        finally:
            threads.shutdown(cancel_futures=True)


def _end_with(parent: int) -> None:
    if sys.platform == "win32":
        # There a launcher can stand between the two, and a dead parent keeps its number.
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        except PermissionError:
            # The parent lives, and may not be watched.
            return
        except OSError:
            # It has ended already.
            pass
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    os._exit(1)


def _start_worker(parent: int) -> None:
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    # Ctrl-C reaches the whole process group, and the parent alone should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(GC_THRESHOLD)
