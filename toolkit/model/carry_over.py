"""What a week takes over from the one before it: stranded cargo, its sets' places and its last trains."""

from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import count as counting
from typing import TYPE_CHECKING

from pydantic import Field, NaiveDatetime

from toolkit.model.booking import Booking
from toolkit.model.delays import delayed_again, undelayed
from toolkit.model.findings import Finding, refusal
from toolkit.model.leftovers import Leftover, refreshed, with_only
from toolkit.model.plan import TrainId
from toolkit.model.railway import TrainSet
from toolkit.model.rebooking import Rebooking, Rebookings, less_what_has_left
from toolkit.model.standing import Stored
from toolkit.model.units import some, when

if TYPE_CHECKING:
    from toolkit.model.week import Week

CARRY_OVER = "carry-over"  # what its findings have in place of a file


class Whereabouts(Stored):
    at: str
    free_from: NaiveDatetime | None = None


class CarryOver(Stored):
    source: str = ""  # the name of the report's folder
    leftovers: tuple[Leftover, ...] = ()
    sets: dict[str, Whereabouts] = Field(default_factory=dict)
    trains: tuple[TrainId, ...] = ()  # its last departures, which count against limits
    doubts: tuple[str, ...] = ()  # about the source, such as a gap since it ended

    # These follow from the rest and from the export. Split parts go by their own names.
    rolled: dict[str, int] = Field(default_factory=dict)  # by booking, how many weeks it has been carried into
    notes: tuple[str, ...] = ()  # what a reader must know of it, such as a cut-off that has passed


def with_carry_over(week: "Week", carried: CarryOver | None) -> "Week":
    """`week` is an export, which may be newer than the plan. If it has its own carry-over, it keeps that."""
    if carried is None or week.carry_over is not None:
        return week
    opening = _Opening(export := undelayed(week))
    leftovers = tuple(map(opening.take, carried.leftovers))
    service = export.service
    if service.sets:
        service = service.model_copy(update={"sets": opening.sets(carried.sets)})
    if renamed := [each.name for each in leftovers if each.name != each.number and each.name in opening.rolled]:
        opening.notes.append(f"Some are renamed, as their numbers now belong to other cargo: {some(renamed)}.")
    carried = carried.but(leftovers=leftovers, rolled=opening.rolled, notes=tuple(opening.notes))
    warnings = (Finding(CARRY_OVER, each) for each in (*carried.doubts, *opening.doubts))
    reading = replace(export.reading, warnings=(*export.reading.warnings, *warnings))
    booked = tuple(opening.booked.values())
    begun = replace(export, service=service, booked=booked, carry_over=carried, reading=reading)
    as_read = {each.id: each for each in export.booked}
    return delayed_again(begun, week.delays, {each.id for each in booked if as_read.get(each.id) is not each})


class _Opening:
    """An export, as the carry-over is added to it."""

    def __init__(self, export: "Week") -> None:
        self._export, self._rebookings = export, Rebookings(export)
        self.booked = {each.id: each for each in export.booked}
        self._carried: set[str] = set()
        self.rolled: dict[str, int] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []  # guesses that could change the plan

    def take(self, leftover: Leftover) -> Leftover:
        """Returns it with the name that it now has, and with the boxes marked that the export lists."""
        self._require_its_route(leftover)
        rebookings = self._rebookings.of(leftover)
        for rebooking in rebookings:
            self._rebook(leftover, rebooking)
        listed = [boxes for each in rebookings for boxes in each.boxes]
        marked = tuple(each.but(rebooked=True) if each in listed else each for each in leftover.boxes)
        leftover = leftover.but(boxes=marked)
        if not (lots := [each.lot for each in marked if not each.rebooked]):
            return leftover
        leftover = self._named(leftover)
        if others := self._rebookings.lookalikes(leftover):
            self.doubts.append(
                f"The carried {leftover.name} resembles {some(others)} in the export, but differs in customer, "
                "cargo type, size or weight. Both were planned. If they are the same cargo, make them agree."
            )
        self._add(self._refreshed(with_only(leftover.booking, lots, leftover.is_itemised)), leftover)
        return leftover

    def _rebook(self, leftover: Leftover, rebooking: Rebooking) -> None:
        listed = self.booked[rebooking.booking.id]
        booking = less_what_has_left(listed, leftover, rebooking.is_certain)
        if rebooking.is_certain:
            self.notes.append(f"The export's {booking.id} has stranded boxes of {leftover.name}. They go once.")
        else:
            self.doubts.append(
                f"The export's {booking.id} was taken for the stranded cargo of that number, which goes once. "
                "If it is other cargo, give it another number."
            )
        if booking.teu < listed.teu:
            self.doubts.append(
                f"The export lists {listed.teu:,} TEU of {booking.id}. Some of them have gone already, "
                f"so only {booking.teu:,} were planned."
            )
        is_out_of_date = booking.wanted is not None and booking.wanted.last < self._export.start
        self._add(self._refreshed(booking) if is_out_of_date else booking, leftover)

    def _refreshed(self, booking: Booking) -> Booking:
        fresh, lost = refreshed(self._export, booking)
        self.notes += [f"{booking.id}: its {each} can no longer be met, and was dropped." for each in lost]
        return fresh

    def _add(self, booking: Booking, leftover: Leftover) -> None:
        self.booked[booking.id] = booking
        self._carried.add(booking.id)
        for part in self._parts(booking):
            self.rolled[part.id] = max(leftover.weeks, self.rolled.get(part.id, 0))

    def _parts(self, booking: Booking) -> list[Booking]:
        return self._export.parts(booking) if self._export.service.bookings.split_oversize else [booking]

    def _named(self, leftover: Leftover) -> Leftover:
        """Once a plan has the name, a newcomer gives way, or it would be taken for cargo that may have left."""
        name = leftover.name
        if leftover.is_planned and name not in self._carried:
            if newcomer := self.booked.pop(name, None):
                other = self._free_name(name, self._export.start.date())
                self.booked[other] = replace(newcomer, id=other)
                self.doubts.append(f"The export's {name} is called {other}, as carried cargo has its number.")
        elif self._is_taken(name):
            name = self._free_name(leftover.number, leftover.since)
        return leftover.but(name=name, is_planned=True)

    def _free_name(self, number: str, since: date) -> str:
        names = (f"{number}@{since:%Y-%m-%d}{f'-{each}' if each > 1 else ''}" for each in counting(1))
        return next(name for name in names if not self._is_taken(name))

    def _is_taken(self, name: str) -> bool:
        is_in_use = name in self.booked or name in self._export.reading.skipped_bookings
        return is_in_use or any(part.id == name for part in self._export.bookings)

    def _require_its_route(self, leftover: Leftover) -> None:
        routes, route = [each.name for each in self._export.service.all_routes], leftover.terms.route
        if route not in routes and (route or routes[1:]):
            message = f"The carried {leftover.name} is for the route {route!r}, which the service lacks."
            raise refusal(CARRY_OVER, message, "Use the service that the plan was made with.")

    def sets(self, carried: dict[str, Whereabouts]) -> tuple[TrainSet, ...]:
        service = self._export.service
        terminals = {end for route in service.routes for end in (route.origin, route.destination)}
        known = {name: each for name, each in carried.items() if each.at in terminals}
        sets = tuple(self._moved(own, known[own.name]) if own.name in known else own for own in service.sets)
        if gone := [name for name in carried if all(own.name != name for own in sets)]:
            self.doubts.append(f"The service no longer has {some(gone)}. A set is known by its name.")
        if unknown := [own.name for own in sets if own.name not in known]:
            self.doubts.append(
                f"The last week does not place {some(unknown)} at any of the service's terminals, "
                "so the service's own figures were used."
            )
        if service.sets_end_as_begun and _fleet(sets) != _fleet(service.sets):
            self.doubts.append(
                "The sets begin elsewhere than the service says. With sets_end_as_begun they end this week "
                "as they begin it, and so do not return."
            )
        return sets

    def _moved(self, own: TrainSet, left: Whereabouts) -> TrainSet:
        """The service may hold it back for longer, as for repairs."""
        start = self._export.start
        free = max(own.free_from or start, left.free_from or start)
        if left.at != own.at or free > max(start, own.free_from or start):
            self.notes.append(
                f"{own.name} begins at {left.at}{f', free from {when(free)}' if free > start else ''}."
            )
        return own.model_copy(update={"at": left.at, "free_from": free if free > start else own.free_from})


def _fleet(sets: tuple[TrainSet, ...]) -> Counter[object]:
    """How many sets of each kind each terminal has."""
    return Counter((each.at, frozenset(each.room.items())) for each in sets)
