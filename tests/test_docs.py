"""The manual's examples run, and its links and flags exist.

A ``console`` block needs a cluster, a network or minutes, so its commands are only parsed.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer.main

from uabt.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = typer.main.get_command(app).commands

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def parse(line):
    _, name, *arguments = shlex.split(line)
    return COMMANDS[name].make_context(name, arguments).params


def examples(page):
    return re.findall(
        r"(?ms)^```(sh|console|python|toml)\n(.*?)^```", page.read_text(encoding="utf-8")
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, cli):
    shutil.copytree(ROOT / "configs", "configs")
    Path("data").mkdir()
    shutil.copy(ROOT / "data/example.csv", "data")
    for language, code in examples(page):
        if language == "python":
            exec(code, {"__name__": "example"})
        elif language == "toml":
            Path("example.toml").write_text(code)
            cli("backtest --config example.toml")
        for line in re.findall(r"(?m)^uabt .*", code):
            cli("", *shlex.split(line, comments=True)[1:])
        for line in re.findall(r"(?m)^\$ (uabt .*)", code):
            assert parse(line)


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_a_valid_example_and_each_flag_is_in_the_manual(name):
    assert parse(COMMANDS[name].help.partition("Example: ")[2])
    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    flags = [parameter.opts[0] for parameter in COMMANDS[name].params]
    assert not [flag for flag in flags if flag.startswith("--") and flag not in manual]
