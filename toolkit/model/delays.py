"""A late vessel: every booking with one value in a column moves by so many hours.

Hours count from the export. So each change takes all of a week's delays off its bookings, and lays them anew.
"""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING

from pydantic import Field

from toolkit.model.booking import Booking, Window
from toolkit.model.findings import Finding, refusal, suggest
from toolkit.model.spelling import loosely
from toolkit.model.standing import Stored
from toolkit.model.units import count, some, when

if TYPE_CHECKING:
    from toolkit.model.week import Week

LONGEST_HOURS = 366 * 24
MOST_VALUES_LISTED = 12
OWN_COLUMNS = ("booking", "customer", "cargo", "route")
DELAY, EARLIER_DELAY = "delay", "earlier delay"  # what their findings have in place of a file


class Delay(Stored):
    column: str
    value: str
    hours: float
    moved: dict[str, str] = Field(default_factory=dict)  # by booking, a stamp of its times in the export
    exempt: tuple[str, ...] = ()  # they have the value, and had left
    released: dict[str, datetime] = Field(default_factory=dict)  # pins, which return if it ends

    @property
    def key(self) -> tuple[str, str]:
        return loosely(self.column), loosely(self.value)

    @property
    def shift(self) -> timedelta:
        return timedelta(seconds=round(3600 * max(-LONGEST_HOURS, min(self.hours, LONGEST_HOURS))))

    @property
    def in_words(self) -> str:
        return f"{abs(self.hours):g} h {'later' if self.hours > 0 else 'earlier'}"


def delayed(week: "Week", column: str, value: object, hours: float, but: Collection[str] = ()) -> "Week":
    """`but` names bookings that stay as they are. Of one that `split_oversize` divides, it takes every part."""
    is_a_number = isinstance(hours, Real | Decimal) and not isinstance(hours, bool)
    if not (is_a_number and abs(float(hours)) <= LONGEST_HOURS):
        fix = f"Give a number from -{LONGEST_HOURS:,} to {LONGEST_HOURS:,}."
        raise refusal(DELAY, f"It cannot be {hours!r} hours.", fix)
    column = _known_column(week, str(column))
    delay = Delay(column=column, value=_known_value(week, column, str(value)), hours=float(hours))
    export, exempt = undelayed(week), _wholly_among(week, but)
    meant = _meant_by(export, delay)
    delay = delay.but(
        moved={each.id: _stamp(each) for each in meant if each.id not in exempt},
        exempt=tuple(each.id for each in meant if each.id in exempt),
    )
    others = [each for each in week.delays if each.key != delay.key]
    warnings = tuple(
        each
        for each in export.reading.warnings
        if (each.file, loosely(each.column), loosely(each.value)) != (EARLIER_DELAY, *delay.key)
    )
    export = export.with_reading(replace(export.reading, warnings=warnings))
    if not delay.hours:
        return _laid(replace(export, ended_delays=week.ended_delays | {delay.key}), others)
    return _laid(export, [*others, delay])


def exempting(week: "Week", delay: Delay, bookings: Collection[str]) -> "Week":
    """Takes one of the week's delays off these bookings, which are named as for `delayed`."""
    named = _wholly_among(week, bookings)

    def narrowed(own: Delay) -> Delay:
        moved = {name: stamp for name, stamp in own.moved.items() if name not in named}
        return own.but(moved=moved, exempt=(*own.exempt, *(name for name in own.moved if name in named)))

    delays = tuple(narrowed(own) if own.key == delay.key else own for own in week.delays)
    return week if delays == week.delays else _laid(undelayed(week), delays)


def with_delays(week: "Week", remembered: Iterable[Delay]) -> "Week":
    """A plan's delays, on an export that may be newer, and may hold the new times already."""
    settled = {each.key for each in week.delays} | week.ended_delays
    if not (wanted := [each for each in remembered if each.key not in settled]):
        return week
    export, delays, warnings = undelayed(week), list(week.delays), []
    for delay in wanted:
        meant = _meant_by(export, delay)
        moved = {each.id: stamp for each in meant if (stamp := _stamp(each)) == delay.moved.get(each.id)}
        warnings += _passed_over(export, delay, meant, moved)
        if moved or (meant and not delay.moved):
            delays.append(delay.but(moved=moved))
    reading = replace(export.reading, warnings=tuple(dict.fromkeys((*export.reading.warnings, *warnings))))
    return _laid(export.with_reading(reading), delays)


def undelayed(week: "Week") -> "Week":
    if not week.delays:
        return week
    shifts = _shifts(week.delays)
    pins = {name: pin for delay in week.delays for name, pin in delay.released.items()}
    booked = tuple(
        replace(_shifted(each, -shifts[each.id]), pinned=each.pinned or pins.get(each.id))
        if each.id in shifts
        else each
        for each in week.booked
    )
    reading = replace(
        week.reading,
        warnings=tuple(each for each in week.reading.warnings if each.file != DELAY),
        notes=tuple(each for each in week.reading.notes if each.file != DELAY),
    )
    return replace(week, booked=booked, delays=(), reading=reading)


def delayed_again(export: "Week", delays: Sequence[Delay], newcomers: Collection[str] = ()) -> "Week":
    """After a change to a week that was `undelayed`. They also move any `newcomers` that have their value."""

    def renewed(delay: Delay) -> Delay:
        names = {name for name in delay.moved if name not in newcomers}
        names |= {each.id for each in _meant_by(export, delay) if each.id in newcomers}
        return delay.but(moved={each.id: _stamp(each) for each in export.booked if each.id in names})

    return _laid(export, [renewed(delay) for delay in delays])


def _laid(export: "Week", delays: Sequence[Delay]) -> "Week":
    if not delays:
        return export
    shifts = _shifts(delays)
    moved = {each.id: _shifted(each, shifts[each.id]) for each in export.booked if each.id in shifts}
    pins = {name: each.pinned for name, each in moved.items() if each.pinned and not export.pin_holds(each)}
    moved |= {name: replace(moved[name], pinned=None) for name in pins}
    delays = [each.but(released={n: pin for n, pin in pins.items() if n in each.moved}) for each in delays]
    notes = (_finding(each, f"{count(len(each.moved), 'booking')} moved {each.in_words}.") for each in delays)
    warnings = (finding for each in delays for finding in _consequences(export, each, moved))
    reading = replace(
        export.reading, warnings=(*export.reading.warnings, *warnings), notes=(*export.reading.notes, *notes)
    )
    booked = tuple(moved.get(each.id, each) for each in export.booked)
    return replace(export, booked=booked, delays=tuple(delays), reading=reading)


def _shifts(delays: Iterable[Delay]) -> dict[str, timedelta]:
    """Delays by different columns add up."""
    shifts: dict[str, timedelta] = {}
    for delay in delays:
        for name in delay.moved:
            shifts[name] = shifts.get(name, timedelta()) + delay.shift
    return shifts


def _shifted(booking: Booking, by: timedelta) -> Booking:
    """A pin names a train, and so stays."""

    def window(old: Window) -> Window:
        return Window(old.first + by, old.last + by)

    return replace(
        booking,
        preferred=booking.preferred and window(booking.preferred),
        alternatives=tuple(map(window, booking.alternatives)),
        listed=booking.listed and {time + by: cost for time, cost in booking.listed.items()},
        ready=booking.ready and booking.ready + by,
        deadline=booking.deadline and booking.deadline + by,
        arrive_by=booking.arrive_by and booking.arrive_by + by,
    )


def _stamp(booking: Booking) -> str:
    """Records hold it, so it must never change."""
    windows = (end for window in (booking.preferred or (None, None), *booking.alternatives) for end in window)
    times = (booking.ready, booking.deadline, booking.arrive_by, *windows, *sorted(booking.listed or ()))
    return hashlib.sha256(" ".join(map(str, times)).encode()).hexdigest()[:8]


def _consequences(export: "Week", delay: Delay, moved: dict[str, Booking]) -> Iterator[Finding]:
    if delay.released:
        pins = some([f"{name} ({when(pin)})" for name, pin in delay.released.items()])
        yield _finding(delay, f"Pins that no longer hold were released: {pins}.")
    lost = [
        moved[each.id]
        for each in export.booked
        if each.id in delay.moved and export.reach(each) and not export.reach(moved[each.id])
    ]
    if beyond := [each.id for each in lost if _is_beyond(export, each)]:
        yield _finding(delay, f"It moves {some(beyond)} beyond this week.", "Plan them in their new week.")
    if within := [each.id for each in lost if not _is_beyond(export, each)]:
        yield _finding(delay, f"No departure of this week now suits {some(within)}.")


def _is_beyond(week: "Week", booking: Booking) -> bool:
    spans = [Window(time, time) for time in booking.listed or ()] or week.windows(booking)
    opens = max(week.start, booking.ready or week.start)
    closes = min(filter(None, (week.end, booking.deadline, booking.arrive_by)))
    return not any(max(first, opens) <= min(last, closes) and first < week.end for first, last in spans)


def _passed_over(export: "Week", delay: Delay, meant: list[Booking], moved: Collection[str]) -> list[Finding]:
    """On the bookings that a remembered delay does not move."""
    meant_ids = {each.id for each in meant}
    causes = {
        "whose times have changed since": [
            name for name in delay.moved if name in meant_ids and name not in moved
        ],
        "which it did not move before": [
            each.id for each in meant if each.id not in delay.moved and each.id not in delay.exempt
        ],
        "where the export no longer has that value": [
            each.id for each in export.booked if each.id in delay.moved and each.id not in meant_ids
        ],
    }
    opening, fix = f"The plan had this cargo {delay.in_words}.", "Give the delay again if it still holds."
    return [
        _finding(delay, f"{opening} That was not applied to {some(names)}, {cause}.", fix, EARLIER_DELAY)
        for cause, names in causes.items()
        if names
    ]


def _finding(delay: Delay, message: str, fix: str = "", source: str = DELAY) -> Finding:
    return Finding(source, message, fix, column=delay.column, value=delay.value)


def _meant_by(week: "Week", delay: Delay) -> list[Booking]:
    value = loosely(delay.value)
    return [each for each in week.booked if value in map(loosely, _values(week, each, delay.column))]


def _values(week: "Week", booking: Booking, column: str) -> Iterator[str]:
    """What its rows have in the column."""
    own = booking.id, booking.customer, booking.cargo, week.route(booking.route).name
    rows = (dict(zip(OWN_COLUMNS, own, strict=True)), booking.extra, *(lot.extra for lot in booking.itemised))
    column = loosely(column)
    return (text for row in rows for label, text in row.items() if text and loosely(label) == column)


def _known_column(week: "Week", column: str) -> str:
    carried = (
        label for booking in week.booked for lot in booking.lots for label in {**booking.extra, **lot.extra}
    )
    columns = {name: name for name in (*carried, *OWN_COLUMNS)}
    columns |= {header: name for name, header in week.service.columns.items() if name in OWN_COLUMNS}
    for header, name in columns.items():
        if loosely(header) == loosely(column):
            return name
    raise refusal(DELAY, f"The bookings have no column {column!r} to go by.", suggest(column, columns))


def _known_value(week: "Week", column: str, value: str) -> str:
    values = list(dict.fromkeys(text for booking in week.booked for text in _values(week, booking, column)))
    for text in values:
        if loosely(text) == loosely(value):
            return text
    fix = suggest(value, values)
    if fix.startswith("Choose"):
        fix = f"Choose from: {some(values, MOST_VALUES_LISTED)}."
    raise refusal(DELAY, f"No booking has {value!r} under {column!r}.", fix)


def _wholly_among(week: "Week", names: Collection[str]) -> set[str]:
    named = set(names)
    if named and week.service.bookings.split_oversize:
        named |= {each.id for each in week.booked if all(part.id in named for part in week.parts(each))}
    return named
