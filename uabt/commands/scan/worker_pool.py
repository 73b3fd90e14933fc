"""The workers of a scan. This module is light, so that they start before the heavy imports."""

import math
from contextlib import AbstractContextManager

from uabt import cluster
from uabt.commands.scan.scan_settings import ScanSettings
from uabt.runtime import Runtime


def worker_pool(
    settings: ScanSettings, runtime: Runtime, scheduler: str | None
) -> AbstractContextManager[cluster.Distribute]:
    pairs = math.comb(len(settings.tickers), 2) if settings.tickers else runtime.cores
    count = min(runtime.cores, pairs)
    return cluster.workers(count, scheduler, preload="uabt.commands.scan.scan_worker")
