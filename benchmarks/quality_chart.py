"""The contest's chart: quality against time, with a panel for each week."""

import math
import re
from pathlib import Path

import altair as alt
import pandas as pd
import vl_convert

from benchmarks.contest import OURS, PEER
from benchmarks.peers import PEERS
from benchmarks.quality import comparable
from toolkit.charts.theme import BLUE, GREEN, ORANGE, Chart, colours

LEAST_EXCESS = 0.01  # per cent. A logarithmic axis has no zero.
SECONDS_SHOWN, EXCESSES_SHOWN = [0.25, 1, 5, 60], [0.01, 0.1, 1, 10, 100]


def quality_against_time(results: pd.DataFrame) -> Chart:
    runs = comparable(results)
    excess = 100 * (runs["cost"] / runs.groupby("week")["bound"].transform("max") - 1)
    runs = runs.assign(excess=excess.clip(LEAST_EXCESS))[excess < math.inf]
    panel = alt.Chart().encode(
        y=_log(alt.Y, "excess", "% over the bound", EXCESSES_SHOWN),
        color=colours("solver", dict(zip([OURS, *PEERS], [BLUE, ORANGE, GREEN], strict=True))),
    )
    is_peer, x = alt.datum.part == PEER, _log(alt.X, "took", "Seconds", SECONDS_SHOWN)
    medians = panel.transform_filter(~is_peer).transform_aggregate(
        took="median(took)", excess="median(excess)", groupby=["solver", "seconds"]
    )
    layers = alt.layer(
        panel.transform_filter(is_peer).mark_rule(strokeDash=[3, 3]),
        medians.mark_line(strokeWidth=1.2).encode(x=x),
        panel.mark_square(size=22, opacity=0.6).encode(x=x),
        data=runs[["week", "part", "solver", "seconds", "took", "excess"]],
    )
    weeks = alt.Facet(
        "week:N", title=None, sort=list(runs["week"].unique()), header=alt.Header(labelFontSize=13)
    )
    title = alt.Title(
        "A plan's cost over the best bound that any solver proved",
        subtitle="A square is a run, and the line joins the medians. Runs with no complete plan are left out.",
    )
    facets = layers.properties(width=165, height=130).facet(weeks, columns=4, spacing=14, title=title)
    return facets.resolve_axis(x="independent").configure_mark(aria=False).configure_axis(aria=False)


def _log(channel: type, field: str, title: str, ticks: list[float]) -> Chart:
    scale = alt.Scale(type="log", nice=False, padding=8)
    return channel(f"{field}:Q", title=title, scale=scale, axis=alt.Axis(values=ticks, format="~g"))


def save_svg(chart: Chart, file: Path) -> None:
    """Vega writes each position to 16 digits, each text's font, and labels for scripts."""
    svg = vl_convert.vegalite_to_svg(chart.to_dict(), allowed_base_urls=[])
    font = re.findall(r' font-family="[^"]*"', svg)[0]
    svg = re.sub(r' (class|role|aria-[a-z]+|pointer-events|font-family)="[^"]*"| opacity="1"', "", svg)
    svg = re.sub(r' (transform|d|[xy]2)="[^"]*"', lambda found: re.sub(r"(\.\d)\d+", r"\1", found[0]), svg)
    file.write_text(svg.replace("<svg", f"<svg{font}", 1) + "\n", encoding="utf-8")
