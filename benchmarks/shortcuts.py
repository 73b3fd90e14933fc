"""What each shortcut past a supported interface saves. One stays only while that is a fifth.

Times are of the processor, summed over a command's processes.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import data
from benchmarks.measure import ROOT, at_least, show
from tests import simulate

BACKTEST = ["backtest", *data.PAPER_FLAGS, "--no-cache"]
ALLOCATE = [
    "allocate",
    "--prices",
    "prices.csv",
    "--rebalance",
    "daily",
    "--strategies",
    "pooled-cvar",
]
WITHOUT = {
    "Deferring arch's imports, in `backtest`": (
        "import uabt.models.arch_import as m; m.SLOW = ()",
        BACKTEST,
    ),
    "Eight inverses at once, in a daily `allocate` of 74 assets": (
        "import uabt.sizing.portfolio.inverses as m; m.LARGEST_IN_LANES = 0",
        ALLOCATE,
    ),
}


def processor_seconds(preamble: str, arguments: list[str]) -> float:
    def so_far() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with tempfile.TemporaryDirectory() as folder:
        simulate.universe(74, 2520).to_csv(Path(folder, "prices.csv"))
        script = f"{preamble}\nfrom uabt.cli.main import main; main()"
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        before, line = so_far(), [sys.executable, "-c", script, *arguments]
        subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True)
        return so_far() - before


def run() -> None:
    rows = []
    for name, (preamble, arguments) in WITHOUT.items():
        times = [[processor_seconds(each, arguments) for each in ("", preamble)] for _ in range(3)]
        own, plain = map(statistics.median, zip(*times, strict=True))
        rows.append(at_least(f"{name}, share saved", 1 - own / plain, 0.2, ".2f"))
    show(rows)
