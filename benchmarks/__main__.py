"""Runs the named benchmarks, or all of them, and prints their findings as Markdown."""

import os
import platform
import sys
from importlib import import_module

BENCHMARKS = (
    "fits",
    "models",
    "commands",
    "jobs",
    "first_run",
    "scaling",
    "reading",
    "ledger",
    "account",
    "noise",
    "records",
    "doubts",
    "leaks",
    "likelihoods",
    "relatives",
    "refits",
    "selection",
    "strategies",
    "allocation",
    "held_back",
    "allocation_speed",
    "given",
    "books",
    "comparisons",
    "outlook",
    "outlook_speed",
    "alarms",
    "routine",
    "scans",
    "universe",
    "shortcuts",
    "studies",
    "planted_bugs",
)

AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Haswell",
}
"""With ``--avx2``, these keep numba, NumPy and BLAS from a processor's wider vectors."""


def vectors() -> str:
    from llvmlite import binding

    features = os.environ.get("NUMBA_CPU_FEATURES") or binding.get_host_cpu_features().flatten()
    widths = {"+avx512f": "AVX-512", "+avx2": "AVX2"}
    return next((name for flag, name in widths.items() if flag in features), "128-bit vectors")


def main(names: list[str]) -> None:
    if "--avx2" in names:
        names.remove("--avx2")
        os.environ.update(AVX2)
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    os.environ["UABT_OFFLINE"] = "1"
    # This makes "one core" true of the peers as well.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"{vectors()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names or BENCHMARKS:
        print(f"\n## {name}\n", flush=True)
        import_module(f"benchmarks.{name}").run()


if __name__ == "__main__":
    main(sys.argv[1:])
