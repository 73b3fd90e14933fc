"""The time and the memory of an outlook, and of judging a thousand variants."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from arch.bootstrap import SPA

import uabt
from benchmarks.measure import (
    at_least,
    at_most,
    median_seconds,
    observed,
    peak_megabytes,
    seconds,
    show,
)
from uabt.analysis.paths import PATHS
from uabt.analysis.resampling import RESAMPLES


def run() -> None:
    random = np.random.default_rng(0)
    dates = pd.bdate_range("2010-01-04", periods=2520, name="date")
    variants = pd.DataFrame(random.normal(0, 0.01, (len(dates), 1000)), dates).add_prefix("v")
    judged = uabt.judge(variants["v0"])
    outlook, normals, judging = median_seconds(
        lambda: uabt.outlook(judged),
        lambda: random.standard_normal((PATHS, 5 * 252)),
        lambda: uabt.judge(variants),
    )
    peer = seconds(lambda: SPA(np.zeros(len(dates)), -variants, reps=RESAMPLES, seed=0).compute())
    with tempfile.TemporaryDirectory() as folder:
        variants.to_csv(file := Path(folder, "variants.csv"))
        run_folder = judged.save(Path(folder, "run"))
        memory = peak_megabytes("outlook", run_folder), peak_megabytes("judge", file)
    show(
        [
            at_most("An outlook, over NumPy's draw of as many normals", outlook / normals, 4),
            observed("Its seconds", outlook, ".2f"),
            at_most("MB of the command", memory[0], 500, ",.0f"),
            at_least("arch's SPA, over judging 1,000 variants", peer / judging, 20),
            observed("Its seconds", judging, ".2f"),
            at_most("MB of the command", memory[1], 1000, ",.0f"),
        ]
    )
