import datetime as dt
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from tests.processes import wait_until
from uabt.errors import UabtError
from uabt.store.order_journal import Entry, Line, Owner, newest_first, record

OWNER = Owner("run", "../run", "abc", "equal")
ENTRY = Entry("2020-01-02", {}, {"A": 1.0}, "2020-01-02", lines={"A": Line(1, 2.2, 1, [5.0, None])})

STALLED_WRITER = """
import os, sys, time
from pathlib import Path
from uabt.store.order_journal import Entry, Owner, record

def stall(_):
    Path(sys.argv[2]).touch()
    time.sleep(100)

os.fsync = stall
owner = Owner("run", "../run", "abc", "equal")
record(Path(sys.argv[1]), owner, Entry("2020-01-02", {}, refused="x"))
"""


def entries(journal):
    return list(newest_first(journal, dt.date.max))[::-1]


def test_a_repeat_adds_nothing_and_a_refusal_does_not_displace_an_order(tmp_path):
    other, refusal = replace(ENTRY, capital=5.0), replace(ENTRY, refused="No order.")
    assert [record(tmp_path, OWNER, e) for e in (ENTRY, ENTRY, other, refusal)] == [1, 1, 2, 3]
    assert entries(tmp_path) == [ENTRY, other, refusal]
    assert json.loads((tmp_path / "2020-01-02.json").read_text())["counts"] == 2


@pytest.mark.parametrize("distinct", [1, 8])
def test_jobs_at_once_neither_double_nor_lose(tmp_path, distinct):
    written = [replace(ENTRY, capital=k % distinct) for k in range(8)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda entry: record(tmp_path / "new", OWNER, entry), written))
    assert sorted(entry.capital for entry in entries(tmp_path / "new")) == list(range(distinct))


def test_a_journal_has_one_owner_and_a_known_format(tmp_path):
    journal = tmp_path / "log"
    record(journal, OWNER, ENTRY)
    for stranger in (replace(OWNER, strategy="plug-in"), replace(OWNER, fingerprint="x")):
        with pytest.raises(UabtError, match="belongs to equal"):
            record(journal, stranger, ENTRY)
    with pytest.raises(UabtError, match="is not a journal"):
        record(tmp_path, OWNER, ENTRY)
    (journal / "2020-01-02.json").write_text("{")
    with pytest.raises(UabtError, match="is damaged"):
        record(journal, OWNER, ENTRY)
    (journal / "journal.json").write_text('{"format_version": 2}')
    with pytest.raises(UabtError, match="has format 2"):
        record(journal, OWNER, ENTRY)


@pytest.mark.slow
@pytest.mark.parametrize("begun", [False, True])
def test_a_process_killed_while_it_writes_leaves_the_journal_whole(tmp_path, begun):
    journal, writing = tmp_path / "log", tmp_path / "writing"
    if begun:
        record(journal, OWNER, ENTRY)
    with subprocess.Popen([sys.executable, "-c", STALLED_WRITER, journal, writing]) as process:
        try:
            wait_until(writing.exists, 60)
        finally:
            process.kill()
    assert list(journal.glob(".*.partial"))
    assert entries(journal) == [ENTRY] * begun
    assert record(journal, OWNER, ENTRY) == 1
    assert entries(journal) == [ENTRY]
    assert not list(journal.glob(".*.partial"))
