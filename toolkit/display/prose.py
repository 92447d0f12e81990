"""Sentences and tables for notebooks and pages. Whatever text they are given stays text."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd
from jinja2 import Template
from markupsafe import Markup

from toolkit.model.labels import SHARES, label
from toolkit.model.units import money, percent_at_most, signed, when

# The first two classes keep JupyterLab from typesetting dollar signs in users' text as mathematics.
WRAPPER = Markup('<div class="tex2jax_ignore mathjax_ignore railweek">{}</div>')

# DataFrame.style cannot give a cell its column's name, which a phone shows when it stacks a row's cells.
# The styles are inline because JupyterLab does not have page.css.
TABLE = Template(
    """<table{% if is_wide %} class="wide"{% endif %}><thead><tr>
{%- for column in columns -%}
<th style="{{ column.style }};white-space:normal">{{ column.label }}</th>
{%- endfor -%}
</tr></thead><tbody>
{%- for row in rows %}<tr{% if beneath %} class="continued"{% endif %}>
{%- for column in columns -%}
<td data-label="{{ column.label }}" {% if column.wraps %}class="wraps" {% endif %}style="{{ column.style }}">
{{- column.texts[row] }}</td>
{%- endfor %}</tr>
{%- if beneath %}<tr class="beneath"><td colspan="{{ columns | length }}" style="padding:0 7px;text-align:left">
{%- for column in beneath if column.texts[row] %}
<div style="margin:0 0 5px 1.5em;line-height:1.35"><i>{{ column.label }}:</i> {{ column.texts[row] }}</div>
{%- endfor %}</td></tr>{% endif %}
{%- endfor %}</tbody></table>""",
    autoescape=True,
)
LONGEST_UNWRAPPED = 19
DIFFERENCES = (
    "difference",
    "difference_from",
    "difference_to",
    "difference_with_fees",
    "best_week",
    "worst_week",
)
MOST_NARROW_COLUMNS = 3
LONGEST_IN_A_WIDE_TABLE = 100  # longer text would be a tall strip, so its column goes beneath each row


@dataclass(frozen=True, eq=False)
class _Column:
    label: str
    is_number: bool
    texts: list[Any]

    @cached_property
    def length(self) -> int:
        return max((len(str(text)) for text in self.texts), default=0)

    @property
    def wraps(self) -> bool:
        return self.length > LONGEST_UNWRAPPED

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


def lead(text: str) -> Html:
    """The sentence that answers a page's question."""
    style = "font-size:1.15em;font-weight:600;line-height:1.4;max-width:56em"
    return Html(WRAPPER.format(Markup('<p style="{}">{}</p>').format(style, text)))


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
    html = _table_html(_columns(frame.head(most)), range(min(most, len(frame))))
    if len(frame) > most:
        html += Markup('<p class="aside">And {:,} more{}.</p>').format(len(frame) - most, rest)
    return Html(WRAPPER.format(html))


def whole_table(frame: pd.DataFrame, most: int) -> Html:
    """Every row. Those after the first `most` are a click away."""
    if len(frame) <= most:
        return table(frame, most)
    folded = Markup("<details><summary>Show the other {:,}</summary>{}</details>")
    columns = _columns(frame)
    rest = folded.format(len(frame) - most, _table_html(columns, range(most, len(frame))))
    return Html(WRAPPER.format(_table_html(columns, range(most)) + rest))


def filled_columns(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.loc[:, (frame.notna() & (frame.astype("str") != "")).any()]


def _columns(frame: pd.DataFrame) -> list[_Column]:
    columns = []
    for name, values in frame.items():
        show = _formatter(str(name), values, frame)
        texts = ["" if pd.isna(value) else show(value) for value in values]
        columns.append(_Column(label(str(name)), values.dtype.kind in "iuf", texts))
    return columns


def _table_html(columns: list[_Column], rows: range) -> Markup:
    is_wide = len(columns) > MOST_NARROW_COLUMNS
    beneath = [each for each in columns[1:] if is_wide and each.length > LONGEST_IN_A_WIDE_TABLE]
    across = [each for each in columns if each not in beneath]
    return Markup(TABLE.render(columns=across, beneath=beneath, rows=rows, is_wide=is_wide))


def _formatter(name: str, column: pd.Series, frame: pd.DataFrame) -> Callable[[Any], Any]:
    if name in SHARES:
        return percent_at_most if name == "gap" else "{:.1%}".format
    if name in DIFFERENCES:
        total = _largest(frame.get("total_cost", column))
        return partial(signed, beside=total)
    if column.dtype.kind == "f":
        return partial(money, beside=_largest(column))
    formatters: dict[str, Callable[[Any], Any]] = {
        "M": when,
        "b": lambda flag: "yes" if flag else "no",
        "i": "{:,}".format,
    }
    return formatters.get(column.dtype.kind, lambda text: text)


def _largest(amounts: pd.Series) -> float:
    return float(max(map(abs, amounts.dropna()), default=0))
