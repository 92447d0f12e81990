"""The column "Goes by". Where it and the departure disagree, the one that was edited counts."""

from datetime import datetime
from typing import NamedTuple

from toolkit.io.tabular.cells import Cell, text_of
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.table import Row

RAIL, ROAD, STRANDED = "rail", "road", "stranded"
MODES = {
    **dict.fromkeys(("rail", "train"), RAIL),
    **dict.fromkeys(("road", "truck", "lorry"), ROAD),
    **dict.fromkeys(("stranded", "unplanned", "offrail"), STRANDED),
}
SAY_ONE = "For the road, write road as its departure. For a train, write rail here."


class Past(NamedTuple):
    """What is known of a row as it was written. None is unknown."""

    was_by_rail: bool | None
    has_new_mode: bool | None
    has_new_departure: bool | None


def mode_in(cell: Cell) -> str | None:
    return MODES.get(squeezed(text_of(cell)).removeprefix("by"))


def place_of(row: Row, departure: datetime | None, past: Past, has_road: bool) -> datetime | None:
    """The train that takes the row. Whatever the row asks for and does not get is warned of."""
    mode = mode_in(row["mode"])
    if mode_in(row["departure"]) in (ROAD, STRANDED):
        _question_leaving(row, "departure", has_road)
        return None
    if mode is None:
        if row["mode"] != "" or past.has_new_mode:
            row.warn(
                "mode", "This is neither rail nor road, so only the departure counts.", "Write rail or road."
            )
        return departure
    if mode == RAIL:
        if departure is None:
            row.warn("mode", "It has no departure, so it is off rail.", "Give it a departure, or write road.")
        return departure
    if departure is None:
        if past.has_new_mode or past.was_by_rail or (past.has_new_mode is None and _was_never_priced(row)):
            _question_leaving(row, "mode", has_road)
        return None
    if past.was_by_rail:
        if past.has_new_departure:
            row.warn("mode", "Its departure was changed too. It was taken off rail all the same.", SAY_ONE)
        _question_leaving(row, "mode", has_road)
        return None
    if past.was_by_rail is None or past.has_new_mode:
        row.warn("mode", "It has a departure too, and was read as going on that train.", SAY_ONE)
    return departure


def _was_never_priced(row: Row) -> bool:
    """So it was written as stranded."""
    return mode_in(row["mode"]) == ROAD and row.text("road_cost") in ("0", "0.0", "0,0")


def _question_leaving(row: Row, column: str, has_road: bool) -> None:
    if mode_in(row[column]) == ROAD and not has_road:
        message = "This booking has no road price or must go by rail, so it is stranded."
        row.warn(column, message, "Give it a road price in the export, or a departure here.")
    elif mode_in(row[column]) == STRANDED and has_road:
        row.warn(column, "This booking has a road price, so off rail it goes by road.")
