"""What is wrong with a week: its data, and pins, commitments and limits that cannot all be honoured."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from toolkit.engines.problem import Removal, preprocess
from toolkit.model.booking import Booking
from toolkit.model.findings import Finding
from toolkit.model.units import count, some, when
from toolkit.model.week import Week
from toolkit.solving.tables import typed_table

COLUMNS = {"kind": "str", "file": "str", "sheet": "str", "row": "Int64", "column": "str", "value": "str"}
COLUMNS |= {"problem": "str", "suggested_fix": "str"}


def data_problems(week: Week) -> pd.DataFrame:
    """Contradictions, rows left out, warnings and notes, the gravest first."""
    kinds = {
        "contradiction": tuple(Finding("", sentence) for sentence in contradictions(week)),
        "row left out": week.reading.skipped,
        "warning": week.reading.alarms + week.reading.warnings,
        "note": week.reading.notes,
    }
    rows = [
        (kind, Path(each.file).name, each.sheet, each.row, each.column, each.value, each.message, each.fix)
        for kind, findings in kinds.items()
        for each in findings
    ]
    return typed_table(rows, COLUMNS)


def contradictions(week: Week) -> list[str]:
    """A sentence for each, naming the bookings, trains and rules involved."""
    pins: dict[int, list[Booking]] = defaultdict(list)
    for booking in week.bookings:
        if booking.pinned and (slot := week.slot_at(booking.pinned)) is not None:
            pins[slot].append(booking)
    closed = [
        f"The train of {when(slot.departure)} is committed, but its slot is closed ({slot.closure}). "
        "It is paid for and carries nothing."
        for slot in week.slots
        if slot.committed and slot.closure
    ]
    return [*closed, *_impossible_pins(week, pins), *_overrun_limits(week, pins)]


def _impossible_pins(week: Week, pins: dict[int, list[Booking]]) -> Iterator[str]:
    preprocessed = preprocess(week) if pins else None
    for index, bookings in sorted(pins.items()):
        assert preprocessed
        slot, teu = week.slots[index], sum(booking.teu for booking in bookings)
        names, verb = some([booking.id for booking in bookings]), "is" if len(bookings) == 1 else "are"
        pinned = f"{names} {verb} pinned to {when(slot.departure)}"
        if slot.closure:
            yield f"{pinned}, which is closed ({slot.closure})."
        elif teu > slot.capacity:
            yield f"{pinned}: {teu} TEU on a train that holds {slot.capacity}."
        elif preprocessed.removed.get(index) == Removal.TOO_LITTLE:
            demand = preprocessed.demand[index]
            yield f"{pinned}, where at most {demand} TEU could travel, under the minimum of {slot.min_load}."


def _overrun_limits(week: Week, pins: dict[int, list[Booking]]) -> Iterator[str]:
    forced = {
        slot: f"pinned by {some([b.id for b in pins[slot]], 2)}"
        for slot in pins
        if not week.slots[slot].closure
    }
    forced |= {index: "committed" for index, slot in enumerate(week.slots) if slot.committed}
    named: dict[str, set[int]] = defaultdict(set)
    for span in week.limit_spans if forced else ():
        inside = [slot for slot in span.slots if slot in forced]
        if len(inside) > span.trains and not set(inside) <= named[span.name]:
            named[span.name] |= set(inside)
            trains = some([f"{when(week.slots[slot].departure)} ({forced[slot]})" for slot in inside], 12)
            allowed = count(span.trains, "train")
            yield f"The limit {span.name!r} allows {allowed} where {len(inside)} are required: {trains}."
