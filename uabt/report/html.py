"""One self-contained HTML file: its style, its data and plotly are all inside it."""

import re
from importlib.resources import files
from pathlib import Path

from uabt.report.answer import brief_warnings
from uabt.report.figures import IN_DARK, Figure
from uabt.report.next_step import REPORT
from uabt.report.page import Browser, Page, Switch
from uabt.shell import quoted
from uabt.store.folder import CONFIG
from uabt.store.run_record import Result

FLAG = re.compile(r"(?<!\S)(--[a-z][a-z-]{1,24}(?: \d{1,9}(?:\.\d{1,9})?\b)?)")


def render(page: Page, result: Result, run: Path | None) -> str:
    """``run`` is the result's folder, if it has one."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("uabt.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.do"],
    )
    environment.tests["figure"] = lambda part: isinstance(part, Figure)
    environment.tests["browser"] = lambda part: isinstance(part, Browser)
    environment.tests["switch"] = lambda part: isinstance(part, Switch)
    environment.filters["fields"] = vars
    environment.filters["around_flags"] = FLAG.split
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    # A page's commands are run from any folder.
    run = run and run.absolute()
    return environment.get_template("page.html").render(
        page=page,
        result=result,
        warnings=brief_warnings(result, page.answer),
        command="" if page.answer.command == REPORT else page.answer.command_for(run),
        config=quoted(run / CONFIG) if run else "",
        plotly=plotly,
        in_dark=IN_DARK,
    )
