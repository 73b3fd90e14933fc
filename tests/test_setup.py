"""The pins fit pyproject.toml, and the Makefile installs from the index that the user chose."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def test_every_dependency_is_pinned_within_its_range_and_to_no_host():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    assert not [line for line in lines if "://" in line]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for wanted in map(Requirement, group):
            found = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
            assert found or wanted.name == "uabt", f"run make pins, for {wanted}"
            assert all(str(pin.specifier).removeprefix("==") in wanted.specifier for pin in found)


@pytest.mark.skipif(not shutil.which("make"), reason="make is not on PATH")
@pytest.mark.parametrize(
    ("variables", "index"),
    [
        ({}, "file:///configured"),
        ({"PIP_INDEX_URL": "file:///pip"}, "file:///pip"),
        ({"PIP_INDEX_URL": "file:///pip", "UV_INDEX_URL": "file:///uv"}, "file:///uv"),
    ],
)
def test_uv_gets_pips_index_unless_it_has_its_own(tmp_path, variables, index):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "pip.conf").write_text("[global]\nindex-url = file:///configured\n")
    uv = tmp_path / ".venv/uv/bin/uv"
    uv.parent.mkdir(parents=True)
    uv.write_text('#!/bin/sh\necho "$UV_INDEX_URL" > index\n')
    uv.chmod(0o755)
    environment = {"PATH": os.environ["PATH"], "PIP_CONFIG_FILE": "pip.conf", **variables}
    command = ["make", ".venv/installed", f"PYTHON={sys.executable}"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "index").read_text().strip() == index
