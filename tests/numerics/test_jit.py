import runpy

import numba
import pytest
from numba.core import caching, dispatcher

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
