"""Sentences and tables for notebooks and pages. Whatever text they are given stays text."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Template
from markupsafe import Markup

from toolkit.model.labels import SHARES, label
from toolkit.model.units import money, percent_at_most, when

# The first two classes keep JupyterLab from typesetting dollar signs in users' text as mathematics.
WRAPPER = Markup('<div class="tex2jax_ignore mathjax_ignore railweek">{}</div>')

# DataFrame.style cannot give a cell its column's name, which a phone shows when it stacks a row's cells.
# The styles are inline because JupyterLab does not have page.css.
TABLE = Template(
    """<table{% if columns | length > 3 %} class="wide"{% endif %}><thead><tr>
{%- for column in columns -%}
<th style="{{ column.style }};white-space:normal">{{ column.label }}</th>
{%- endfor -%}
</tr></thead><tbody>
{%- for row in rows %}<tr>
{%- for column in columns -%}
<td data-label="{{ column.label }}" {% if column.wraps %}class="wraps" {% endif %}style="{{ column.style }}">
{{- row[loop.index0] }}</td>
{%- endfor %}</tr>
{%- endfor %}</tbody></table>""",
    autoescape=True,
)
LONGEST_UNWRAPPED = 19


class _Column(NamedTuple):
    label: str
    is_number: bool
    wraps: bool

    @property
    def style(self) -> str:
        align, wrap = "right" if self.is_number else "left", "" if self.wraps else ";white-space:nowrap"
        return f"padding:4px 7px;line-height:1.35;text-align:{align}{wrap}"


class Html(Markup):
    """Markup that a notebook displays."""

    def _repr_html_(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.striptags())


def say(text: str) -> Html:
    """A paragraph, for prose that holds computed figures."""
    return Html(WRAPPER.format(Markup('<p style="line-height:1.5;max-width:60em">{}</p>').format(text.strip())))


def listing(text: str) -> Html:
    """Lines of a file."""
    style = "width:fit-content;min-width:24em;padding:8px 14px;border-left:3px solid #8A9199;background:#8881"
    return Html(WRAPPER.format(Markup('<pre style="{}">{}</pre>').format(style, text)))


def answer(text: str) -> Html:
    """An exercise's answer, folded away until it is clicked."""
    return Html(Markup("<details><summary>Answer</summary>{}</details>").format(say(text)))


def table(frame: pd.DataFrame, most: int = 15, rest: str = "") -> Html:
    """The first rows, with readable headers, dates and numbers. `rest` says where the others are."""
    if frame.empty:
        return Html("")
    html = _table_html(frame.head(most))
    if len(frame) > most:
        html += Markup('<p class="aside">And {:,} more{}.</p>').format(len(frame) - most, rest)
    return Html(WRAPPER.format(html))


def whole_table(frame: pd.DataFrame, most: int) -> Html:
    """Every row. Those after the first `most` are a click away."""
    if len(frame) <= most:
        return table(frame, most)
    folded = Markup("<details><summary>Show the other {:,}</summary>{}</details>")
    rest = folded.format(len(frame) - most, _table_html(frame.iloc[most:]))
    return Html(WRAPPER.format(_table_html(frame.head(most)) + rest))


def _table_html(frame: pd.DataFrame) -> Markup:
    columns, cells = [], []
    for name, values in frame.items():
        show = _formatter(str(name), values)
        texts = ["" if pd.isna(value) else show(value) for value in values]
        wraps = any(len(str(text)) > LONGEST_UNWRAPPED for text in texts)
        columns.append(_Column(label(str(name)), values.dtype.kind in "iuf", wraps))
        cells.append(texts)
    return Markup(TABLE.render(columns=columns, rows=zip(*cells, strict=True)))


def _formatter(name: str, column: pd.Series) -> Callable[[Any], Any]:
    if name in SHARES:
        return percent_at_most if name == "gap" else "{:.1%}".format
    if name == "difference":
        return lambda amount: f"+{money(amount)}" if amount > 0 else money(amount)
    formatters: dict[str, Callable[[Any], Any]] = {
        "M": when,
        "b": lambda flag: "yes" if flag else "no",
        "i": "{:,}".format,
        "f": money,
    }
    return formatters.get(column.dtype.kind, lambda text: text)
