"""How every chart reaches a notebook's screen, whoever made it."""

from base64 import b64encode
from contextlib import suppress
from typing import Any

from IPython.core.getipython import get_ipython

MIME_TYPE = "application/vnd.vegalite.v5+json"
NOTHING_TO_SHOW = "There is nothing to show."
BLANK_PICTURE = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAAC0lEQVR4nGNgAAIAAAUAAXpeqz8AAAAASUVORK5CYII="


def someone_is_watching() -> bool:
    """JupyterLab lets a cell ask for input. Papermill, nbconvert and nbval do not."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


def mime_bundle(spec: dict[str, Any]) -> dict[str, Any]:
    """JupyterLab draws this type with no network. An HTML copy beside it would blank the chart there.

    The picture is what keeps the tab alive. Given none, JupyterLab takes its own and draws the output again,
    until it has one. A canvas with no area, or a huge one, never yields one, so that would go on for ever.
    """
    return {
        MIME_TYPE: _in_words(spec) if _has_no_rows(spec) else spec,
        "image/png": BLANK_PICTURE,
        "text/plain": "<a chart, which JupyterLab draws>",
    }


def render(spec: dict[str, Any], **_: Any) -> Any:
    """A cell's chart. One that a person may save gets its true picture, for viewers that draw no charts."""
    bundle = mime_bundle(spec)
    if someone_is_watching():
        import vl_convert

        with suppress(ValueError):  # the same charts yield no picture here either
            picture = vl_convert.vegalite_to_png(bundle[MIME_TYPE], allowed_base_urls=[])
            bundle["image/png"] = b64encode(picture).decode()
    return bundle


def _has_no_rows(spec: dict[str, Any]) -> bool:
    tables = spec.get("datasets")
    return bool(tables and not any(tables.values()))


def _in_words(spec: dict[str, Any]) -> dict[str, Any]:
    title = spec.get("title", "")
    return {key: spec[key] for key in ("$schema", "config") if key in spec} | {
        "title": title["text"] if isinstance(title, dict) else title,
        "data": {"values": [{}]},
        "mark": {"type": "text", "text": NOTHING_TO_SHOW, "x": 0, "align": "left", "fontSize": 13},
        "width": 300,
        "height": 24,
    }
