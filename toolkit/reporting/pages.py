"""Single-file HTML pages that draw their charts with no network."""

import copy
import json
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from toolkit.charts.theme import MIME_TYPE, Chart

templates = Environment(loader=PackageLoader("toolkit.reporting"), autoescape=True, trim_blocks=True)
CHART = Markup('<div class="chart"></div><script class="chart-spec" type="application/json">{}</script>')


def heading(text: str, level: int = 2) -> Markup:
    return Markup("<h{0}>{1}</h{0}>").format(level, text)


def chart_html(spec: dict[str, Any]) -> Markup:
    return CHART.format(Markup(json.dumps(spec).replace("<", "\\u003c")))


def page(title: str, *blocks: Markup | Chart, code_style: str = "") -> bytes:
    body = Markup("\n").join(
        block if isinstance(block, str) else chart_html(block.to_dict()) for block in blocks
    )
    library = _chart_library() if "chart-spec" in body else ""
    html = templates.get_template("page.html").render(
        title=title, body=body, chart_library=library, code_style=Markup(code_style)
    )
    return html.encode()


def notebook_page(notebook: Any, title: str, show_code: bool, before: Markup | None = None) -> bytes:
    from nbconvert import HTMLExporter
    from pygments.formatters import HtmlFormatter

    notebook = copy.deepcopy(notebook)
    hidden = {"injected-parameters"} if show_code else {"lab-only"}
    notebook.cells = [cell for cell in notebook.cells if not hidden & set(cell.metadata.get("tags", ()))]
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        for output in cell.get("outputs", ()):
            if MIME_TYPE in output.get("data", ()):
                output.data = {"text/html": str(chart_html(output.data[MIME_TYPE]))}
    # The basic template is the body alone. The others load scripts from the network.
    body, _ = HTMLExporter(template_name="basic", exclude_input=not show_code).from_notebook_node(notebook)
    style = HtmlFormatter().get_style_defs(".highlight") if show_code else ""
    return page(title, before or Markup(), Markup(body), code_style=style)


@cache
def _chart_library() -> Markup:
    import vl_convert

    return Markup(vl_convert.javascript_bundle().replace("</script", "<\\/script"))  # type: ignore[call-arg]
