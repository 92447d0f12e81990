"""Finds the rules of a week that contradict one another."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.timetable import cheapest_timetable
from toolkit.engines.railway.encoding import encode
from toolkit.model.booking import Booking
from toolkit.model.loads import TEU, Load, Room, exceeded, in_words, total
from toolkit.model.spans import LimitSpan
from toolkit.model.units import HOUR, count, some, when
from toolkit.model.week import Week
from toolkit.planning.misfits import misfits
from toolkit.planning.obstacles import Obstacle, Obstacles, lack_of_sets
from toolkit.planning.reach import Reach
from toolkit.planning.wording import NO_PATH, bound_name

SECONDS_FOR_A_TIMETABLE = 20  # if the search for one takes longer, nothing is claimed


class Conflicts:
    def __init__(self, week: Week) -> None:
        self._week, self._obstacles = week, Obstacles(week)
        self._pins: dict[int, list[Booking]] = defaultdict(list)
        for booking in week.bookings:
            if booking.pinned and (slot := week.slot_at(booking.pinned, booking.route)) is not None:
                self._pins[slot].append(booking)
        self._required = {  # the trains that must run, and why
            slot: f"pinned by {', '.join(booking.id for booking in bookings)}"
            for slot, bookings in self._pins.items()
            if not week.slots[slot].closure
        } | {number: "committed" for number, slot in enumerate(week.slots) if slot.committed}

    def clashes(self) -> Iterator[str]:
        """Pins, commitments and limits that no plan can all honour."""
        yield from self._closed_commitments()
        yield from self._pins_without_a_path()
        yield from (pins := list(self._impossible_pins()))
        # Each of these would only say again, less exactly, what one before it has.
        trains = list(self._overrun_limits()) or list(self._commitments_without_a_set())
        yield from trains if pins or trains else self._no_timetable()

    def likely_slips(self) -> Iterator[str]:
        """Routes and sets that can be of no use. A plan can honour them, and they may be meant."""
        yield from self._unserved_routes()
        yield from misfits(self._week, self._obstacles)

    def _closed_commitments(self) -> Iterator[str]:
        for slot in self._week.slots:
            if slot.closure and self._week.override(slot).status == "committed":
                clash = f"The train of {slot.train} is committed, but its slot is closed ({slot.closure})."
                if slot.committed:
                    yield f"{clash} It is paid for and carries nothing."
                else:
                    yield f"{clash} No set can work it, so it does not run."

    def _pins_without_a_path(self) -> Iterator[str]:
        week = self._week
        end = week.start + week.service.hours * HOUR
        for booking in week.bookings if week.service.has_paths else ():
            if (pin := booking.pinned) and week.start <= pin < end and week.slot_at(pin, booking.route) is None:
                yield f"{booking.id} is pinned to {when(pin)}, and {NO_PATH}."

    def _impossible_pins(self) -> Iterator[str]:
        for slot, bookings in sorted(self._pins.items()):
            if cause := self._against_pins(slot, total(map(self._week.whole_load, bookings))):
                names, verb = ", ".join(each.id for each in bookings), "are" if bookings[1:] else "is"
                yield f"{names} {verb} pinned to {self._week.slots[slot].train}{cause}."

    def _against_pins(self, slot: int, load: Load) -> str:
        terms, obstacles, rooms = self._week.slots[slot], self._obstacles, self._obstacles.rooms(slot)
        able, obstacle = (
            [each for each, room in rooms if not exceeded(load, room)],
            obstacles.to_any_train(slot),
        )
        if terms.closure:
            return (
                f", and {NO_PATH}" if obstacle == Obstacle.NO_PATH else f", which is closed ({terms.closure})"
            )
        if terms.departure < self._week.now:
            return "" if terms.committed else ", which has passed"
        if not able:
            return f": {_excess(load, [room for _, room in rooms])}"
        if obstacle == Obstacle.TOO_LITTLE:
            demand = obstacles.demand[slot]
            return f", where at most {demand} TEU could travel, under the minimum of {terms.min_load}"
        if not obstacle and (lack := obstacles.to_sets(able, slot)):
            which = "no set" if len(able) == len(self._week.service.sets) else "no set that could take the load"
            return f", but {lack_of_sets(lack, terms.route, which)}"
        return ""

    def _commitments_without_a_set(self) -> Iterator[str]:
        for number, slot in enumerate(self._week.slots):
            sets = [each for each in self._week.service.sets if slot.set in (None, each.name)]
            if slot.committed and (obstacle := self._obstacles.to_sets(sets, number)):
                lack = lack_of_sets(
                    obstacle, slot.route, f"there is no way that {slot.set}" if slot.set else "no set"
                )
                yield f"The train of {slot.train} is committed, but {lack}."

    def _no_timetable(self) -> Iterator[str]:
        """The sets may be able to work each required train, and still not all of them."""
        if not (self._week.service.sets and self._required):
            return
        problem, control = encode(self._week).problem, Control(SECONDS_FOR_A_TIMETABLE)
        problem = replace(problem, committed=np.isin(np.arange(len(self._week.slots)), list(self._required)))
        if cheapest_timetable(problem, np.zeros(1), control) is None and not control.over():
            service, in_order = self._week.service, sorted(self._required, key=self._departure)
            terms = {
                "within the limits": service.limits,
                "and end the week as they began": service.sets_end_as_begun,
            }
            proviso = "".join(f" {words}" for words, applies in terms.items() if applies)
            trains = some([self._named(slot) for slot in in_order], most=8)
            yield f"The sets cannot work every required train{proviso}: {trains}."

    def _unserved_routes(self) -> Iterator[str]:
        """Those that have bookings, and on which no train could run, whatever the cargo."""
        week, booked = self._week, defaultdict(list)
        for booking in week.bookings:
            booked[week.route(booking.route).name].append(booking)
        reach = Reach(week, (slot for slot in week.slots if not slot.closure))
        for name, bookings in booked.items():
            if cause := self._why_no_train(name, reach):
                whose = f"The route {name!r}" if name else "The week"
                cargo = f"{count(len(bookings), 'booking')} of {sum(each.teu for each in bookings):,} TEU"
                yield f"{whose} has {cargo}, but {cause}."

    def _why_no_train(self, name: str, reach: Reach) -> str:
        week, route = self._week, self._week.route(name)
        if not week.route_slots[name]:
            return f"you hold no path {'on it' if name else 'in it'}"
        slots = [slot for number in week.route_slots[name] if not (slot := week.slots[number]).closure]
        if not (week.service.sets and slots):
            return ""
        there = [(each, slot) for slot in slots for each in week.service.sets if reach.gets_to(each, slot)]
        if not there:
            return f"no set starts at {route.origin} or can get there in time for a train"
        if not any(reach.gets_back(*pair) for pair in there):
            fix = "Add a route or a path back, or set sets_end_as_begun = false"
            return f"{lack_of_sets(Obstacle.NO_WAY_BACK, route)}. {fix}"
        return ""

    def _overrun_limits(self) -> Iterator[str]:
        required = sorted(self._required)
        for run in _overrun_spans(self._week.limit_spans, required):
            inside = sorted({slot for span in run for slot in _within(span, required)}, key=self._departure)
            most = max(len(_within(span, required)) for span in run)
            needed = f"up to {most}" if most < len(inside) else most
            allowed, trains = count(run[0].trains, "train"), ", ".join(map(self._named, inside))
            yield f"The limit {run[0].name!r} allows {allowed} where {needed} are required: {trains}."

    def _named(self, slot: int) -> str:
        return f"{self._week.slots[slot].train} ({self._required[slot]})"

    def _departure(self, slot: int) -> datetime:
        return self._week.slots[slot].departure


def _excess(load: Load, rooms: list[Room]) -> str:
    """Against the room that comes nearest to holding it."""
    room = min(rooms, key=lambda room: (len(exceeded(load, room)), -room[TEU]))
    if (resource := exceeded(load, room)[0]) == TEU:
        return f"{load[TEU]} TEU on a train that holds {room[TEU]}"
    aboard, most = in_words(resource, load[resource]), in_words(resource, room[resource])
    return f"{aboard}, over the {bound_name(resource)} of {most}"


def _overrun_spans(spans: Sequence[LimitSpan], required: list[int]) -> list[list[LimitSpan]]:
    """The spans that hold too many required trains, in runs that overlap, so that each train is named once."""
    runs: list[list[LimitSpan]] = []
    for span in spans if required else ():
        if len(_within(span, required)) <= span.trains:
            continue
        if runs and _overlap(runs[-1][-1], span):
            runs[-1].append(span)
        else:
            runs.append([span])
    return runs


def _overlap(earlier: LimitSpan, later: LimitSpan) -> bool:
    is_one_limit = (earlier.name, earlier.trains) == (later.name, later.trains)
    return is_one_limit and any(run.start in other for run in later.runs for other in earlier.runs)


def _within(span: LimitSpan, ordered: list[int]) -> list[int]:
    """Those of the slots that the span counts."""
    ends = ((bisect_left(ordered, run.start), bisect_left(ordered, run.stop)) for run in span.runs)
    return [slot for first, end in ends for slot in ordered[first:end]]
