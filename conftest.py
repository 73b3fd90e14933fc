"""The docstrings' examples run offline, in a folder of their own that holds one saved run."""

import shutil
from importlib.util import find_spec

import pytest

# `make test` installs no JAX. These import it, and hold no quick test.
NEED_JAX = [
    "tests/sizing/learn",
    "tests/studies/test_heston.py",
    "uabt/sizing/learn",
    *(f"uabt/studies/hedge_{part}.py" for part in ("heston", "run", "training")),
    *(f"uabt/studies/portfolio_{part}.py" for part in ("run", "solvers")),
]
collect_ignore = [] if find_spec("jax") else NEED_JAX


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """JAX takes seconds to compile even a small example."""
    for item in items:
        if item.nodeid.startswith("uabt/sizing/learn/"):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _place_for_examples(request):
    if isinstance(request.node, pytest.DoctestItem):
        folder, patch = map(request.getfixturevalue, ("tmp_path", "monkeypatch"))
        hedge = request.config.rootpath / "tests/compatibility/format-1/hedge"
        shutil.copytree(hedge, folder / "runs/hedge")
        patch.chdir(folder)
        patch.setenv("UABT_OFFLINE", "1")
        patch.setenv("UABT_CACHE_DIR", str(folder / "cache"))
