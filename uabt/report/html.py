"""One self-contained HTML file: its style, its data and plotly are all inside it."""

from importlib.resources import files

import jinja2

from uabt.report.figures import Figure
from uabt.report.pair_page import pair_page
from uabt.store.result import Result

PAGES = {"backtest": pair_page, "sweep-alpha": pair_page}


def to_html(result: Result) -> str:
    page = PAGES[result.command](result)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("uabt.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["figure"] = lambda part: isinstance(part, Figure)
    environment.filters["fields"] = vars
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    return environment.get_template("page.html").render(page=page, result=result, plotly=plotly)
