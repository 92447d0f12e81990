"""Figures of a railway that leave a route or a set useless all week, as a slip in a unit or a year would."""

from collections.abc import Iterator, Sequence

from toolkit.model.booking import Booking
from toolkit.model.loads import Room, exceeded, in_words
from toolkit.model.units import long_date
from toolkit.model.week import Week
from toolkit.planning.obstacles import Obstacles
from toolkit.planning.pieces import fits
from toolkit.planning.wording import bound_name, listed


def misfits(week: Week, obstacles: Obstacles) -> Iterator[str]:
    if week.is_railway and week.slots:
        routes = list(_routes_too_small(week, obstacles))
        yield from routes or _sets_too_small(week, obstacles)  # which would only say it again
        yield from _sets_free_too_late(week)


def _routes_too_small(week: Week, obstacles: Obstacles) -> Iterator[str]:
    for name, slots in week.route_slots.items():
        bookings = [each for each in week.bookings if week.route(each.route).name == name]
        rooms = [room for slot in slots for _, room in obstacles.rooms(slot)]
        if cause := _why_no_box_fits(week, bookings, rooms):
            yield f"No train{f' on the route {name!r}' if name else ''} can carry any of its boxes: {cause}."


def _sets_too_small(week: Week, obstacles: Obstacles) -> Iterator[str]:
    pairs = [pair for slot in range(len(week.slots)) for pair in obstacles.rooms(slot)]
    for train_set in week.service.sets:
        if cause := _why_no_box_fits(week, week.bookings, [room for each, room in pairs if each is train_set]):
            yield f"The set {train_set.name!r} can carry none of the week's boxes: {cause}."


def _sets_free_too_late(week: Week) -> Iterator[str]:
    for each in week.service.sets:
        if each.free_from and each.free_from > week.last_departure:
            free = f"{long_date(each.free_from)} {each.free_from:%H:%M}"
            yield f"The set {each.name!r} is not free until {free}, after the week's last departure."


def _why_no_box_fits(week: Week, bookings: Sequence[Booking], rooms: Sequence[Room]) -> str:
    """Nothing, if one does."""
    distinct = {tuple(room.items()): room for room in rooms}.values()
    largest: dict[str, int] = {}  # of the rooms that are too small in each resource
    for box in (week.load(lot, lot.step) for booking in bookings for lot in booking.lots):
        for room in distinct:
            if fits(box, room):
                return ""
            resource = exceeded(box, room)[0]
            largest[resource] = max(room[resource], largest.get(resource, 0))
    bounds = [f"the {bound_name(resource)} of {in_words(resource, most)}" for resource, most in largest.items()]
    return f"each is over {listed(bounds, 'or')}" if bounds else ""
