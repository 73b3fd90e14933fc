"""Flags given twice, and paths and run folders that are not what they should be."""

import json
from pathlib import Path

import pytest

from uabt.errors import UabtError

RUN = Path(__file__).parents[1] / "compatibility/format-1/backtest"
QUICK = "--prices pair.csv --strategies plug-in --model gaussian --workers 1"


def test_the_warning_names_the_value_that_is_used(cli):
    done = cli(f"scan {QUICK} --split 2001-09-03 --split=2001-10-01 --quiet --json --out run")
    assert "--split is given 2 times, and only the last is used: --split 2001-10-01" in done.stderr
    assert json.loads(done.stdout)
    assert "split = 2001-10-01" in Path("run/config.toml").read_text()


@pytest.mark.parametrize(
    ("line", "used"),
    [
        ("backtest --pair A B --pair C D --window 1", "--pair C D"),
        ("signal --offline --no-offline --window 1", "--no-offline"),
        ("gaussian --workers 1 --workers 2 --window 1", "--workers 2"),
        ("report --format csv --format html", "--format html"),
    ],
)
def test_any_command_warns_of_any_flag_given_twice(cli, line, used):
    code = 1 if "report" in line else 2
    assert f"only the last is used: {used}\n" in cli(line, code=code).stderr


def test_a_flag_that_may_repeat_gets_no_warning(cli):
    line = "prices AAA BBB --prices AAA=pair.csv --prices BBB=pair.csv --json --json"
    assert "is given" not in cli(line).stderr


@pytest.mark.parametrize("out", ["loop", "loop/inside"])
@pytest.mark.parametrize(
    "line",
    ["backtest", "sweep-alpha", "gaussian", "scan", "scan --resume run", "prices", "report"],
)
def test_an_output_on_a_loop_of_links_is_refused(cli, line, out):
    Path("loop").symlink_to("loop")
    more = {"report": [RUN], "prices": ["--prices=pair.csv"]}.get(line, ["--workers=1"])
    taken = out == "loop" and line in ("backtest", "sweep-alpha", "gaussian", "scan")
    said = cli(f"{line} --out {out}", *more, code=2 if taken else 1).stderr
    assert f"{out} {'already exists' if taken else 'leads into a loop of symbolic links'}" in said
    assert Path("loop").is_symlink()


@pytest.mark.parametrize("content", [b"window = = 1", b"\xff\x00", b"a = " + b"[" * 2000, None])
def test_a_damaged_config_is_named_on_resuming(cli, monkeypatch, content):
    def stop(*_):
        raise UabtError("It stops.")

    with monkeypatch.context() as patch:
        patch.setattr("uabt.commands.scan.resumable.run_scan", stop)
        assert "uabt scan --resume 'my run'" in cli(f"scan {QUICK} --out", "my run", code=1).stderr
    config = Path("my run/config.toml")
    config.write_bytes(content) if content else config.unlink()
    said = cli("scan --workers 1 --resume", "my run", code=1).stderr
    assert f"Error: {config} is damaged" in said
    assert "--config" not in said
