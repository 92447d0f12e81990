"""What is wrong with a week: its data, and pins, commitments and limits that cannot all be honoured."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from toolkit.engines.presolve import Removal, preprocess
from toolkit.model.booking import Booking
from toolkit.model.findings import Finding
from toolkit.model.spans import LimitSpan
from toolkit.model.units import count, when
from toolkit.model.week import Week
from toolkit.solving.frames import typed_table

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
        names, verb = ", ".join(booking.id for booking in bookings), "is" if len(bookings) == 1 else "are"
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
        slot: f"pinned by {', '.join(b.id for b in pins[slot])}"
        for slot in pins
        if not week.slots[slot].closure
    }
    forced |= {index: "committed" for index, slot in enumerate(week.slots) if slot.committed}
    required = sorted(forced)
    for run in _overrun_spans(week, required):
        whole = range(run[0].runs[0].start, run[-1].runs[0].stop)
        inside = [required[position] for position in _positions(required, whole)]
        most = max(len(_positions(required, span.runs[0])) for span in run)
        trains = ", ".join(f"{when(week.slots[slot].departure)} ({forced[slot]})" for slot in inside)
        needed = f"up to {most}" if most < len(inside) else most
        allowed = count(run[0].trains, "train")
        yield f"The limit {run[0].name!r} allows {allowed} where {needed} are required: {trains}."


def _overrun_spans(week: Week, required: list[int]) -> list[list[LimitSpan]]:
    """The spans that hold too many required trains, in runs that overlap, so that each train is named once."""
    runs: list[list[LimitSpan]] = []
    for span in week.limit_spans if required else ():
        if len(_positions(required, span.runs[0])) <= span.trains:
            continue
        last = runs[-1][-1] if runs else None
        if last and (last.name, last.trains) == (span.name, span.trains) and span.runs[0].start in last.runs[0]:
            runs[-1].append(span)
        else:
            runs.append([span])
    return runs


def _positions(ordered: list[int], slots: range) -> range:
    """Where in `ordered` the slots of the range are."""
    return range(bisect_left(ordered, slots.start), bisect_left(ordered, slots.stop))
