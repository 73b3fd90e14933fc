"""Spreads tasks over processes, here or on a Dask cluster, with one payload sent to each worker."""

import logging
import os
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from threading import Event, Thread
from time import monotonic
from typing import Any, TypeVar

from uabt import __version__
from uabt.errors import UabtError, UsageError, missing_extra
from uabt.messages import option, say
from uabt.runtime import process_pool
from uabt.shell import quoted

Payload = TypeVar("Payload")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

QUEUED = 3
CONNECT_SECONDS = 4
WORKER_SECONDS = 60
"""How long a cluster may have no worker, unless Dask's own setting below says otherwise."""
WORKER_TIMEOUT = "distributed.scheduler.no-workers-timeout"
POLL_SECONDS = 0.5

log = logging.getLogger("uabt")

_received: list[Any] = []


Distribute = Callable[[Callable[[Any, Any], Any], Any, Sequence[Any]], Generator[Any, None, None]]
"""Takes ``work``, a payload and tasks, and yields each ``work(payload, task)`` as it arrives."""


@contextmanager
def workers(count: int, scheduler: str | None, *, preload: str) -> Iterator[Distribute]:
    """Those of a Dask ``scheduler``, or else ``count`` on this machine, this process among them.

    They start at once, so that a bad address fails before any other work, and so that they import
    the module ``preload`` while this process gets ready.
    """
    if scheduler is not None:
        with _connect(scheduler) as client:
            yield partial(_on_dask, client, scheduler)
    elif count <= 1:
        yield lambda work, payload, tasks: (work(payload, task) for task in tasks)
    else:
        with process_pool(count - 1) as pool:
            for _ in range(count - 1):
                pool.submit(_import, preload)
            yield partial(_on_processes, pool, count - 1)


def _import(module: str) -> None:
    import_module(module)


def _on_processes(
    pool: Executor,
    helpers: int,
    work: Callable[[Payload, Task], Answer],
    payload: Payload,
    tasks: Sequence[Task],
) -> Generator[Answer, None, None]:
    waiting = deque(tasks)
    sent: set[Future[tuple[int, Answer]]] = set()
    supplied: set[int] = set()
    while waiting or sent:
        # Enough to keep the helpers busy meanwhile, but at the end no more than their share.
        while len(waiting) > 1 and len(sent) < helpers * min(QUEUED, len(waiting) - 1):
            # A pool cannot address a process, so the payload rides along until each has answered.
            parcel = [payload] if len(supplied) < helpers else []
            sent.add(pool.submit(_help, work, parcel, waiting.popleft()))
        if waiting:
            yield work(payload, waiting.popleft())
        done, sent = wait(sent, timeout=0 if waiting else None, return_when=FIRST_COMPLETED)
        for process, answer in (future.result() for future in done):
            supplied.add(process)
            yield answer


def _help(work: Callable[[Any, Task], Answer], parcel: list[Any], task: Task) -> tuple[int, Answer]:
    _received[:] = _received or parcel
    return os.getpid(), work(_received[0], task)


@contextmanager
def _connect(scheduler: str) -> Iterator[Any]:
    """A client of a Dask cluster whose scheduler and workers all run this version of uabt."""
    try:
        import distributed
    except ImportError as error:
        raise missing_extra(option("scheduler"), "cluster") from error
    # Dask logs a traceback for each failure that is reported below in a sentence.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise UsageError(
            f"{scheduler} is no scheduler's address.", "write it as tcp://HOST:PORT."
        ) from error
    except OSError as error:
        raise UabtError(
            f"No Dask scheduler answers at {scheduler}.",
            say("start one with `dask scheduler`, or omit {scheduler} to use this machine."),
        ) from error
    try:
        _check_versions(client, scheduler)
        yield client
    finally:
        client.close()


def _on_dask(
    client: Any,
    scheduler: str,
    work: Callable[[Payload, Task], Answer],
    payload: Payload,
    tasks: Sequence[Task],
) -> Generator[Answer, None, None]:
    """The answers as they arrive. Dask gives a lost worker's tasks to the others."""
    import distributed

    # Scattered data dies with its workers. As a task's result, the scheduler can send it again.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        shared = client.submit(_same, payload, pure=False)
    try:
        with _watching_workers(client, scheduler, shared):
            # Once tasks depend on it, its failure would show only as their cancellation.
            if failure := shared.exception():
                raise failure
            checked = partial(_work_at_version, __version__, work)
            futures = client.map(checked, [shared] * len(tasks), tasks, pure=False)
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
                future.release()
    except (CancelledError, OSError, distributed.KilledWorker) as error:
        raise UabtError(
            f"The cluster gave up: {type(error).__name__}.",
            "check that the scheduler is up and that its workers have enough memory.",
        ) from error
    except (ImportError, RuntimeError) as error:
        # Dask wraps what its scheduler cannot unpickle in a RuntimeError.
        if not isinstance(error, ImportError) and "deserialization" not in str(error):
            raise
        raise UabtError(
            f"The cluster cannot load the scan: {error.__cause__ or str(error).splitlines()[0]}.",
            "install uabt, and any model of your own, on the scheduler and on every worker.",
        ) from error


def _same(payload: Payload) -> Payload:
    return payload


def _work_at_version(
    version: str, work: Callable[[Payload, Task], Answer], payload: Payload, task: Task
) -> Answer:
    """Workers may join after the first check, as those of an adaptive cluster do."""
    _require_same("A worker", __version__, version)
    return work(payload, task)


@contextmanager
def _watching_workers(client: Any, scheduler: str, root: Any) -> Iterator[None]:
    """Dask waits for a worker for ever. This cancels ``root``, and all that rests on it."""
    from distributed.scheduler import NoWorkerError

    patience, ended, deserted = _worker_seconds(), Event(), Event()

    def watch() -> None:
        last_seen, waiting = monotonic(), False
        # A lost scheduler cancels the tasks by itself.
        with suppress(OSError, CancelledError, RuntimeError):
            while not ended.wait(POLL_SECONDS):
                if client.nthreads():
                    last_seen, waiting = monotonic(), False
                elif monotonic() - last_seen > patience:
                    deserted.set()
                    client.cancel([root])
                    return
                elif not waiting:
                    waiting = True
                    log.info("The cluster has no worker. Waiting up to %g seconds.", patience)

    Thread(target=watch, daemon=True).start()
    try:
        yield
    except (CancelledError, NoWorkerError) as error:
        if isinstance(error, CancelledError) and not deserted.is_set():
            raise
        raise UabtError(
            f"The scheduler at {scheduler} has no workers, and none came in {patience:g} seconds.",
            "to wait longer, set DASK_DISTRIBUTED__SCHEDULER__NO_WORKERS_TIMEOUT=10m. "
            f"Or start one: dask worker {quoted(scheduler)}",
        ) from error
    finally:
        ended.set()


def _worker_seconds() -> float:
    import dask.config
    import dask.utils

    return float(dask.utils.parse_timedelta(dask.config.get(WORKER_TIMEOUT) or WORKER_SECONDS))


def _check_versions(client: Any, scheduler: str) -> None:
    """The scheduler unpickles every task, and so needs uabt as the workers do."""

    # Nested, so that it travels as code to a process that cannot import this module.
    def installed() -> str:
        try:
            return str(__import__("uabt").__version__)
        except (ImportError, AttributeError):
            return ""

    _require_same(f"The scheduler at {scheduler}", client.run_on_scheduler(installed))
    if not client.nthreads():
        # An adaptive cluster starts a worker only for a task.
        first = client.submit(installed, pure=False)
        with _watching_workers(client, scheduler, first):
            _require_same("A worker", first.result())
    for worker, found in client.run(installed, on_error="ignore").items():
        _require_same(f"The worker {worker}", found)


def _require_same(place: str, found: str, version: str = __version__) -> None:
    if found != version:
        raise UabtError(
            f"{place} has {f'uabt {found}' if found else 'no uabt'}, and this machine has "
            f"{version}.",
            "install the same version, with the cluster extra, on the scheduler and every worker.",
        )
