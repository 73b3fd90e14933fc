import shlex
import sys
from pathlib import Path

import pytest

from uabt import shell
from uabt.errors import missing_extra


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shell, "sys", type("Windows", (), {"platform": "win32"}))


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"runs\20250301-090000-scan", r"runs\20250301-090000-scan"),
        (r"C:\Ann's runs\a", '"C:\\Ann\'s runs\\a"'),
        ("my runs\\", r'"my runs\\"'),
        ("^GSPC", '"^GSPC"'),
        ("M&M.NS", '"M&M.NS"'),
        ("", '""'),
    ],
)
@pytest.mark.usefixtures("windows")
def test_windows_gets_double_quotes_and_only_where_needed(word, typed):
    assert shell.quoted(word) == typed


@pytest.mark.usefixtures("windows")
def test_an_install_command_works_in_cmd():
    assert missing_extra("It", "learn").hint.endswith('pip install ".[learn]"')


@pytest.mark.skipif(sys.platform == "win32", reason="it splits as a POSIX shell does")
def test_a_suggested_command_splits_into_its_words(cli):
    run = Path("Ann's $runs")
    run.mkdir()
    (run / "unfinished.log").touch()
    hint = cli("report", run, code=1).stderr.partition("run: ")[2]
    assert shlex.split(hint) == ["uabt", "scan", "--resume", str(run)]
    hint = cli("scan --workers 1 --resume", run, code=1).stderr.partition("again: ")[2]
    assert shlex.split(hint) == ["uabt", "scan", "--config", str(run / "config.toml")]
