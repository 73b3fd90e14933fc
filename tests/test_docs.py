"""The manual's examples run, its links and flags exist, and the README's output is real.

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
LONG_EXAMPLES = ("cvar-sgd.md", "studies.md", "tutorial.md")
COMMANDS = typer.main.get_command(app).commands

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def parse(line):
    _, name, *arguments = shlex.split(line)
    return COMMANDS[name].make_context(name, arguments).params


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


def examples(page):
    return re.findall(
        r"(?ms)^```(sh|console|python|toml)\n(.*?)^```", page.read_text(encoding="utf-8")
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in LONG_EXAMPLES))
        for page in filter(examples, PAGES)
    ],
)
def test_the_examples_run(page, cli):
    shutil.copytree(ROOT / "configs", "configs")
    Path("data").mkdir()
    for name in ("example.csv", "weights.csv"):
        shutil.copy(ROOT / "data" / name, "data")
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
    flags = " ".join(parameter.opts[0] for parameter in COMMANDS[name].params)
    assert not flags_in(flags) - flags_in(manual)


def test_a_flag_is_a_whole_word():
    assert flags_in("`--alphas 1`, (--cost-bps=2) and a--b") == {"--alphas", "--cost-bps"}


def test_the_readme_shows_what_its_command_prints(readme_run):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert "uabt backtest --pair PEP KO\n" in readme
    shown = re.search(r"(?ms)^```text\n(.*?)^```", readme)[1]
    table, _, verdict = shown.partition("Verdict:")
    lines = [line.split() for line in table.splitlines() if line.strip(". ")]
    printed = [line.split() for line in readme_run.stdout.splitlines()]
    assert len(lines) > len(readme_run.result.summary)
    assert [line for line in printed if line in lines][: len(lines)] == lines
    assert verdict.split() == readme_run.stdout.partition("Verdict:")[2].split()
