import os
import runpy
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core import caching, dispatcher

from uabt.models.fast.fit import fit_garch
from uabt.numerics import jit


@pytest.fixture
def compile_anew(tmp_path, monkeypatch):
    """Defines a kernel as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "numba"))
    (tmp_path / "sums.py").write_text("def double(x):\n    return 2 * x\n")
    return lambda: jit.kernel(runpy.run_path(tmp_path / "sums.py", run_name="runpy")["double"])


def test_a_kernel_is_kept_and_a_damaged_one_is_compiled_again(compile_anew, tmp_path):
    def hits():
        double = compile_anew()
        assert double(21) == 42
        return sum(double.stats.cache_hits.values())

    assert [hits(), hits()] == [0, 1]
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"damaged")
    assert [hits(), hits()] == [0, 1]


@pytest.mark.parametrize("gone", ["the attribute", "its methods", "its class"])
def test_a_kernel_runs_if_numbas_private_cache_goes(compile_anew, monkeypatch, gone):
    if gone == "the attribute":
        monkeypatch.setattr(numba, "njit", lambda **_: lambda function: function)
    elif gone == "its methods":
        bare = {"load_overload": lambda *_: None, "save_overload": lambda *_: None}
        monkeypatch.setattr(dispatcher, "FunctionCache", lambda _: type("Cache", (), bare)())
    else:
        monkeypatch.delattr(caching, "FunctionCache")
    assert compile_anew()(21) == 42


CLIMB = """
import numpy
from uabt.models.fast.fit import fit_garch
print(fit_garch(numpy.random.default_rng(0).standard_normal((1, 99)))[0][0, 5])
"""


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["NUMBA_OPT=0", "NUMBA_DEBUGINFO=1", "NUMBA_BOUNDSCHECK=1"])
def test_steps_have_no_code_of_their_own_so_they_are_inlined_under_any_setting(setting, tmp_path):
    own = os.environ | dict([setting.split("=")], NUMBA_CACHE_DIR=str(tmp_path))
    loglik = subprocess.check_output([sys.executable, "-c", CLIMB], env=own)
    usual = fit_garch(np.random.default_rng(0).standard_normal((1, 99)))[0][0, 5]
    assert float(loglik) == pytest.approx(usual, abs=1e-5)
