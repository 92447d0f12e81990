"""Excel's own charts: each set's week, and the trains' loads.

Every name in them refers to a cell. Written into a chart, a user's text could be taken for a formula.
"""

from datetime import datetime
from itertools import chain
from math import ceil
from typing import Any, NamedTuple

import pandas as pd

from toolkit.model.itineraries import EMPTY, LOADED, STANDING, Itinerary, itineraries
from toolkit.model.labels import label
from toolkit.model.units import HOUR, when
from toolkit.model.week import Week
from toolkit.reporting.breakdowns import by_set, limit_shares
from toolkit.reporting.past import trains_as_run
from toolkit.reporting.workbook.writer import Writer
from toolkit.solving.result import Result

POINTS, LOADS = "Diagram data", "Loads"
LINES: dict[str, dict[str, Any]] = {
    LOADED: {"color": "#0072B2", "width": 1.75},
    EMPTY: {"color": "#E69F00", "width": 1.75, "dash_type": "dash"},
    STANDING: {"color": "#8A9199", "width": 1.25},
}
BARS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9")
PALE_LINES = {"visible": True, "line": {"color": "#E3E6E9", "width": 0.75}}
# A scatter chart's axis has only numbers. So each terminal is a series of one point, which shows its name.
NAME_ALONE = {"line": {"none": True}, "data_labels": {"series_name": True, "position": "left"}}
WIDTH, ROW_HEIGHT, TRAIN_WIDTH = 1100, 20, 24  # pixels
MARGIN, MOST_DAYS_NAMED = 0.2, 14

Stop = tuple[str, datetime]  # a terminal and a time


class _Point(NamedTuple):
    set: str
    series: str
    time: datetime | None = None
    level: float | None = None


COORDINATES = {"categories": _Point._fields.index("time"), "values": _Point._fields.index("level")}


def write_diagrams(writer: Writer, result: Result) -> None:
    """A chart for each set, under the table of sets. What they draw is on a hidden sheet."""
    sets, points = by_set(result), list[_Point]()
    sheet = writer.table(
        "Sets" if result.week.service.sets else "Diagram", sets, list(map(label, sets.columns))
    )
    tops = [len(sets) + 2]
    for itinerary in itineraries(result.week, trains_as_run(result).to_dict("records")):
        rows = 9 + 2 * len(itinerary.places)
        chart = _diagram(writer, result.week, itinerary, points)
        chart.set_size({"width": WIDTH, "height": rows * ROW_HEIGHT})
        sheet.insert_chart(tops[-1], 0, chart, {"object_position": 2})
        tops.append(tops[-1] + rows + 1)
    sheet.set_h_pagebreaks(tops[1:-1:2])  # the table and a chart, and then two charts to a page
    table = pd.DataFrame(points)
    writer.table(POINTS, table, list(map(label, table.columns))).hide()


def _diagram(writer: Writer, week: Week, itinerary: Itinerary, points: list[_Point]) -> Any:
    """Adds what it draws to `points`."""
    chart, title_row = writer.book.add_chart({"type": "scatter", "subtype": "straight"}), len(points) + 1
    end = max(week.start + week.service.hours * HOUR, *(leg.arrival for leg in itinerary.legs))

    def add(series: str, stops: list[Stop | None], style: dict[str, Any]) -> None:
        first = len(points) + 1
        points.extend(_point(itinerary, series, stop) for stop in stops)
        cells = {key: [POINTS, first, column, len(points), column] for key, column in COORDINATES.items()}
        chart.add_series({"name": [POINTS, first, _Point._fields.index("series")], **cells, **style})

    for terminal in itinerary.places:
        add(terminal, [(terminal, week.start)], NAME_ALONE)
    for kind, line in LINES.items():
        if legs := [leg for leg in itinerary.legs if leg.kind == kind]:
            ends = (((leg.origin, leg.departure), (leg.destination, leg.arrival), None) for leg in legs)
            add(kind, list(chain.from_iterable(ends)), {"line": line})

    days = {"major_unit": ceil(week.service.hours / 24 / MOST_DAYS_NAMED), "num_format": "ddd d mmm"}
    chart.set_x_axis({"min": week.start, "max": end, "major_gridlines": PALE_LINES, **days})
    chart.set_y_axis({"min": 0, "max": 1 + 2 * MARGIN, "visible": False, "major_gridlines": {"visible": False}})
    chart.set_title({"name": [POINTS, title_row, _Point._fields.index("set")], "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom", "delete_series": list(range(len(itinerary.places)))})
    chart.set_plotarea({"layout": {"x": 0.12, "y": 0.14, "width": 0.84, "height": 0.62}})
    chart.show_hidden_data()
    return chart


def _point(itinerary: Itinerary, series: str, stop: Stop | None) -> _Point:
    """The first terminal is at the top. A point with no stop breaks the line."""
    if stop is None:
        return _Point(itinerary.name, series)
    terminal, time = stop
    return _Point(itinerary.name, series, time, MARGIN + 1 - itinerary.places[terminal])


def write_loads(writer: Writer, result: Result) -> None:
    """The share of each limit that each train uses."""
    trains, shares = result.trains, limit_shares(result).add_suffix(" used")
    names = [
        f"{when(time)} {route}".strip()
        for time, route in zip(trains["departure"], trains["route"], strict=True)
    ]
    table = pd.DataFrame({"Train": names}).join(shares)
    sheet = writer.table(LOADS, table, [name[0].upper() + name[1:] for name in table.columns])
    chart, last = writer.book.add_chart({"type": "column"}), len(table)
    for position in range(1, len(table.columns)):
        cells = {"categories": [LOADS, 1, 0, last, 0], "values": [LOADS, 1, position, last, position]}
        colour = BARS[(position - 1) % len(BARS)]
        chart.add_series(cells | {"name": [LOADS, 0, position], "fill": {"color": colour}, "gap": 60})
    chart.set_title({"name": "Each train against its limits", "name_font": {"size": 12}})
    chart.set_y_axis({"min": 0, "max": 1, "num_format": "0%", "major_gridlines": PALE_LINES})
    chart.set_x_axis({"num_font": {"rotation": -90, "size": 8}})
    chart.set_legend({"position": "top"})
    chart.set_size({"width": min(4 * WIDTH, max(WIDTH // 2, TRAIN_WIDTH * last)), "height": 24 * ROW_HEIGHT})
    sheet.insert_chart(1, len(table.columns) + 1, chart, {"object_position": 3})
