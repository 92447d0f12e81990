"""Single-file HTML pages that draw their charts with no network."""

import copy
import subprocess
import sys
from functools import cache
from importlib import import_module
from typing import Any

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from toolkit.charts.screen import MIME_TYPE
from toolkit.charts.theme import WIDTH, Chart
from toolkit.display.prose import WRAPPER, Html

templates = Environment(loader=PackageLoader("toolkit.reporting"), autoescape=True, trim_blocks=True)
templates.policies["json.dumps_kwargs"] = {}  # a chart's keys keep their order
CHART = templates.from_string(
    '<div class="chart"></div><script class="chart-spec" type="application/json">{{ spec | tojson }}</script>'
)


def heading(text: str, level: int = 2) -> Markup:
    return Markup("<h{0}>{1}</h{0}>").format(level, text)


def chart_html(spec: dict[str, Any]) -> Markup:
    return Markup(CHART.render(spec=spec))


def block(template: str, **values: Any) -> Html:
    """A part of a page, which a notebook can display too."""
    return Html(WRAPPER.format(Markup(templates.get_template(template).render(values))))


def page(title: str, *blocks: Markup | Chart, code_style: str = "") -> bytes:
    body = Markup("\n").join(
        each if isinstance(each, str) else chart_html(_fitted(each.to_dict())) for each in blocks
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
                spec = output.data[MIME_TYPE]
                output.data = {"text/html": str(chart_html(spec if show_code else _fitted(spec)))}
    # The basic template is the body alone. The others load scripts from the network.
    body, _ = HTMLExporter(template_name="basic", exclude_input=not show_code).from_notebook_node(notebook)
    style = HtmlFormatter().get_style_defs(".highlight") if show_code else ""
    return page(title, before or Markup(), Markup(body), code_style=style)


def _fitted(spec: dict[str, Any]) -> dict[str, Any]:
    """A full-width chart is drawn at the screen's width, as shrinking it would leave its labels unreadable."""
    if spec.get("width") != WIDTH:
        return spec
    return {**spec, "width": "container", "autosize": {"type": "fit-x", "contains": "padding"}}


def prepare_for_a_notebook_page() -> None:
    """Does its slow parts, as when there is a notebook to wait for."""
    _chart_library()
    import_module("nbconvert")


@cache
def _chart_library() -> Markup:
    """In a process of its own, since it would hold the GIL for seconds."""
    script = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"
    bundle = subprocess.run([sys.executable, "-P", "-c", script], stdout=subprocess.PIPE, check=True).stdout
    return Markup(bundle.decode().replace("</script", "<\\/script"))
