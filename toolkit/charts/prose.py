"""Sentences and tables for notebooks and pages. Whatever text they are given stays text."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd
from markupsafe import Markup

from toolkit.model.units import money, when

LABELS = {
    "teu": "TEU",
    "rail_teu": "TEU by rail",
    "road_teu": "TEU by road",
    "stranded_teu": "TEU stranded",
    "booked_teu": "TEU booked",
    "free_teu": "TEU free",
    "possible_teu": "TEU that could use it",
    "min_load": "Minimum load",
    "cash_per_teu": "Cash per TEU",
    "preferred_share": "In preferred window",
    "mode": "Goes by",
    "kind": "Kind",
    "flip1": "First flip",
    "flip2": "Second flip",
    "best_h": "Lowest h",
    "first_h": "First h",
    "s2_before": "s2 before refinement",
    "gap": "Proved gap",
}
SHARES = ("load_factor", "preferred_share", "gap")
# The first two classes keep JupyterLab from typesetting dollar signs in users' text as mathematics.
WRAPPER = Markup('<div class="tex2jax_ignore mathjax_ignore railweek">{}</div>')


class Html(Markup):
    """Markup that a notebook displays."""

    def _repr_html_(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self.striptags())


def label(column: str) -> str:
    if re.fullmatch(r"[hs]\d?", column) or not re.fullmatch(r"[a-z0-9_]+", column):
        return column
    return LABELS.get(column, column.replace("_", " ").capitalize())


def say(text: str) -> Html:
    """A paragraph, for prose that holds computed figures."""
    return Html(WRAPPER.format(Markup('<p style="line-height:1.5;max-width:60em">{}</p>').format(text.strip())))


def table(frame: pd.DataFrame, most: int = 15, rest: str = "") -> Html:
    """The first rows, with readable headers, dates and numbers. `rest` says where the others are."""
    if frame.empty:
        return Html("")
    cell = Markup('<{0} style="padding:4px 7px;line-height:1.35;{1}">{2}</{0}>')
    styles = [_style(frame[name].head(most)) for name in frame.columns]
    shows = [_formatter(str(name), frame[name]) for name in frame.columns]
    head = Markup().join(
        cell.format("th", style, label(str(name))) for name, style in zip(frame.columns, styles, strict=True)
    )
    body = Markup()
    for row in frame.head(most).itertuples(index=False):
        texts = ("" if pd.isna(value) else show(value) for value, show in zip(row, shows, strict=True))
        body += Markup("<tr>{}</tr>").format(
            Markup().join(cell.format("td", *each) for each in zip(styles, texts, strict=True))
        )
    more = (
        Markup('<p class="aside">And {:,} more{}.</p>').format(len(frame) - most, rest)
        if len(frame) > most
        else ""
    )
    return Html(
        WRAPPER.format(
            Markup("<table><thead><tr>{}</tr></thead><tbody>{}</tbody></table>{}").format(head, body, more)
        )
    )


def _style(column: pd.Series) -> str:
    """Numbers go to the right, and only sentences wrap."""
    if column.dtype.kind in "iuf":
        return "text-align:right"
    return "text-align:left" + ";white-space:nowrap" * all(len(str(value)) < 20 for value in column)


def _formatter(name: str, column: pd.Series) -> Callable[[Any], Any]:
    if name in SHARES:
        return "{:.2%}".format if name == "gap" else "{:.1%}".format
    if name == "difference":
        return lambda amount: "+" * (amount > 0) + money(amount)
    formatters: dict[str, Callable[[Any], Any]] = {
        "M": when,
        "b": lambda flag: "yes" if flag else "no",
        "i": "{:,}".format,
        "f": money,
    }
    return formatters.get(column.dtype.kind, lambda text: text)
