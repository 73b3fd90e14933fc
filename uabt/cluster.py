"""Spreads tasks over processes, here or on a Dask cluster, with one payload sent to each worker."""

import logging
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, as_completed, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from uabt import __version__
from uabt.errors import UabtError, UsageError, missing_extra
from uabt.runtime import process_pool

Payload = TypeVar("Payload")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

QUEUED = 3
CONNECT_SECONDS = 4
WORKER_SECONDS = 15

_received: list[Any] = []


def on_processes(
    work: Callable[[Payload, Task], Answer], payload: Payload, tasks: Sequence[Task], workers: int
) -> Iterator[Answer]:
    """The answers as they arrive. This process, which needs no time to start, is one worker."""
    helpers, waiting = min(workers, len(tasks)) - 1, deque(tasks)
    if helpers < 1:
        yield from (work(payload, task) for task in tasks)
        return
    with process_pool(helpers, lambda: _receive(payload)) as pool:
        sent: set[Future[Answer]] = set()
        while waiting:
            # Enough to keep the helpers busy meanwhile, but at the end no more than their share.
            while len(sent) < helpers * min(QUEUED, len(waiting) - 1):
                sent.add(pool.submit(_with_received, work, waiting.popleft()))
            yield work(payload, waiting.popleft())
            done, sent = wait(sent, timeout=0)
            yield from (future.result() for future in done)
        yield from (future.result() for future in as_completed(sent))


def _receive(payload: object) -> None:
    _received.append(payload)


def _with_received(work: Callable[[Any, Task], Answer], task: Task) -> Answer:
    return work(_received[0], task)


@contextmanager
def connect(scheduler: str) -> Iterator[Any]:
    """A client of a Dask scheduler whose workers all run this version of uabt."""
    try:
        import distributed
    except ImportError as error:
        raise missing_extra("--scheduler", "cluster") from error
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
            "start one with `dask scheduler`, or leave --scheduler away to use this machine.",
        ) from error
    try:
        _check_workers(client, scheduler)
        yield client
    finally:
        client.close()


def on_dask(
    work: Callable[[Payload, Task], Answer], payload: Payload, tasks: Sequence[Task], client: Any
) -> Iterator[Answer]:
    """The answers as they arrive. Dask gives a lost worker's tasks to the others."""
    import distributed

    # Scattered data dies with its workers. As a task's result, the scheduler can send it again.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        shared = client.submit(_same, payload, pure=False)
    futures = client.map(work, [shared] * len(tasks), tasks, pure=False)
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            yield future.result()
            future.release()
    except (CancelledError, OSError, distributed.KilledWorker) as error:
        raise UabtError(
            f"The cluster gave up: {type(error).__name__}.",
            "check that the scheduler is up and that its workers have enough memory.",
        ) from error


def _same(payload: Payload) -> Payload:
    return payload


def _check_workers(client: Any, scheduler: str) -> None:
    def installed() -> str:
        from importlib import metadata

        return next((found.version for found in metadata.distributions(name="uabt")), "none")

    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError as error:
        raise UabtError(
            f"The scheduler at {scheduler} has no workers.", f"start one: dask worker {scheduler}"
        ) from error
    for worker, found in client.run(installed, on_error="ignore").items():
        if found != __version__:
            raise UabtError(
                f"The worker {worker} has uabt {found}, and this machine has {__version__}.",
                "install the same version, with the cluster extra, on every worker.",
            )
