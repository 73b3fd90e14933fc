"""Runs the named benchmarks, or all of them, and prints their findings as Markdown."""

import os
import platform
import sys
from importlib import import_module

BENCHMARKS = (
    "fits",
    "commands",
    "scaling",
    "reading",
    "ledger",
    "noise",
    "doubts",
    "likelihoods",
    "refits",
    "selection",
    "strategies",
    "allocation",
    "allocation_speed",
    "books",
    "comparisons",
    "scans",
    "universe",
    "studies",
    "planted_bugs",
)


def main(names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    os.environ["UABT_OFFLINE"] = "1"
    # This makes "one core" true of the peers as well.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names or BENCHMARKS:
        print(f"\n## {name}\n", flush=True)
        import_module(f"benchmarks.{name}").run()


if __name__ == "__main__":
    main(sys.argv[1:])
