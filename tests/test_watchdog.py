"""A worker's watch on its parent, on a pretended Windows."""

import sys
from types import SimpleNamespace

import pytest

from uabt import runtime


@pytest.mark.parametrize(
    ("refusal", "expected"),
    [(None, ["wait for 42", "exit"]), (OSError, ["exit"]), (PermissionError, [])],
)
def test_a_worker_ends_when_its_parent_has_and_only_then(monkeypatch, refusal, expected):
    events = []

    def open_process(access, inherit, number):
        if refusal:
            raise refusal
        return f"{access} for {number}"

    def wait(handle, limit):
        assert limit == "no limit"
        events.append(handle)

    winapi = SimpleNamespace(
        SYNCHRONIZE="wait", INFINITE="no limit", OpenProcess=open_process, WaitForSingleObject=wait
    )
    monkeypatch.setitem(sys.modules, "_winapi", winapi)
    monkeypatch.setattr(runtime, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(runtime, "os", SimpleNamespace(_exit=lambda _: events.append("exit")))
    runtime._end_with(42)
    assert events == expected
