"""The manual's examples run and print what it shows, and its links and flags exist.

A ``text`` block is the stdout of the ``sh`` or ``python`` block straight before it, at 80 columns.
Whitespace does not count, and ``...`` skips any text. Any other block needs another language tag.
A ``console`` block needs a cluster, a network or minutes, so its commands are only parsed.
"""

import re
import shlex
import shutil
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pytest
import typer.main

from uabt.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]
LONG_EXAMPLES = ("cvar-sgd.md", "investor.md", "pairs.md", "studies.md", "trader.md")
COMMANDS = typer.main.get_command(app).commands
PRINTING = ("sh", "python")
README_COMMAND = "uabt backtest --pair PEP KO"


def name_of(page):
    return str(page.relative_to(ROOT))


each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def parse(line):
    _, name, *arguments = shlex.split(line)
    if name == "study":
        name, *arguments = arguments
    return COMMANDS[name].make_context(name, arguments).params


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


def blocks(markdown):
    """Each fenced block's language, its code, and the output shown straight after it, if any."""
    fence = r"^ *```(\S*)\n(.*?)^ *```$"
    found, end = [], 0
    for match in re.finditer(fence, markdown, re.MULTILINE | re.DOTALL):
        language, code = match.groups()
        adjacent = found and not markdown[end : match.start()].strip()
        if language == "text" and adjacent and found[-1][0] in PRINTING and not found[-1][2]:
            found[-1] = (*found[-1][:2], code)
        else:
            found.append((language, code, None))
        end = match.end()
    return found


def examples(page):
    found = blocks(page.read_text(encoding="utf-8"))
    return [block for block in found if block[0] in (*PRINTING, "console", "toml")]


def is_excerpt(shown, printed):
    """Whether the words are the same and in order, where ``...`` stands for any text."""
    if not shown.replace("...", "").strip():
        return False
    pattern = "".join(
        r"(?:\S+ )*?" if word == "..." else ".*?".join(map(re.escape, word.split("..."))) + " "
        for word in shown.split()
    )
    return bool(re.fullmatch(pattern, "".join(f"{word} " for word in printed.split())))


@pytest.fixture
def run_example(cli, request):
    """Runs a block in a folder that has the repository's data and configs, and gives its stdout."""
    for folder in ("configs", "data"):
        shutil.copytree(ROOT / folder, folder)

    def run_line(line):
        words = shlex.split(line, comments=True)
        if words in (["make", "run"], README_COMMAND.split()):
            made = request.getfixturevalue("readme_run")
            made.result.save(f"runs/example-{len(list(Path().glob('runs/*')))}")
            return made.stdout
        return cli("", *words[1:]).stdout if words[:1] == ["uabt"] else ""

    def run(language, code):
        lines = code.replace("\\\n", " ").splitlines()
        if language == "sh":
            return "".join(map(run_line, lines))
        if language == "python":
            with redirect_stdout(StringIO()) as printed:
                exec(code, {"__name__": "example"})
            return printed.getvalue()
        if language == "toml":
            Path("example.toml").write_text(code)
            return run_line("uabt backtest --config example.toml")
        assert all(parse(line[2:]) for line in lines if line.startswith("$ uabt "))
        return ""

    return run


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(
            page, id=name_of(page), marks=pytest.mark.slow if page.name in LONG_EXAMPLES else ()
        )
        for page in filter(examples, PAGES)
    ],
    ids=name_of,
)
def test_the_examples_run_and_print_what_the_page_shows(page, run_example):
    for language, code, shown in examples(page):
        printed = run_example(language, code)
        assert shown is None or is_excerpt(shown, printed), f"{code}\nprints\n\n{printed}"


@each_page
def test_no_output_goes_unchecked(page):
    for language, code, _ in blocks(page.read_text(encoding="utf-8")):
        assert language not in ("", "text"), f"Put it after its example, or retag it:\n{code}"
        if language == "console":
            lines = code.replace("\\\n", " ").splitlines()
            assert all(line.startswith("$ ") for line in lines if line), code


@pytest.mark.parametrize(
    ("shown", "matches"),
    [
        ("flat 0%\n  plug-in -15% Saved runs/7", True),
        ("flat ... -15% ...", True),
        ("... flat 0% ... plug-in -15% Saved runs/...", True),
        ("flat 0%", False),
        ("flat ... 15% ...", False),
        ("... plug-in ... flat ...", False),
        ("flat 0. ...", False),
        ("...", False),
    ],
)
def test_an_excerpt_keeps_whole_words_in_order_and_marks_each_cut(shown, matches):
    assert is_excerpt(shown, "flat       0%\nplug-in  -15%\n\nSaved runs/7\n") == matches


def test_only_the_text_straight_after_an_example_is_its_output():
    sh, text = "```sh\na\n```\n\n", "```text\nb\n```\n\n"
    assert blocks(sh + text + text) == [("sh", "a\n", "b\n"), ("text", "b\n", None)]
    assert blocks(f"{sh}Prose.\n\n{text}") == [("sh", "a\n", None), ("text", "b\n", None)]


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "study"])
def test_each_help_has_a_valid_example_and_each_flag_is_in_the_manual(name):
    assert parse(COMMANDS[name].help.partition("Example: ")[2])
    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    flags = " ".join(parameter.opts[0] for parameter in COMMANDS[name].params)
    assert not flags_in(flags) - flags_in(manual)


def test_a_flag_is_a_whole_word():
    assert flags_in("`--alphas 1`, (--cost-bps=2) and a--b") == {"--alphas", "--cost-bps"}


def test_make_run_is_the_command_that_stands_for_it():
    assert f"run: .venv/installed\n\t$(BIN)/{README_COMMAND}\n" in (ROOT / "Makefile").read_text()
