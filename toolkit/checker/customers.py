"""When a booking may leave, and what each place costs it."""

from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from toolkit.checker.departures import Terms
from toolkit.model.booking import Booking
from toolkit.model.curves import Points
from toolkit.model.railway import Route
from toolkit.model.service import Service
from toolkit.model.units import HOUR, MINUTE, Cents, when

NO_TIME, SECOND = timedelta(), timedelta(seconds=1)
Corner = tuple[int, Cents]  # of a curve: seconds, and the cost per TEU


def road_price(service: Service, route: Route, booking: Booking, teu: int) -> Cents | None:
    """Of so many TEU of the booking. None if it must go by rail."""
    if booking.pinned is not None or booking.must_go:
        return None
    if booking.road_cost is not None:
        return _half_up(booking.road_cost * teu, booking.teu)
    if route.road_cost_per_teu is not None:
        return int(100 * route.road_cost_per_teu) * teu
    return None if service.road is None else int(100 * service.road.cost_per_teu) * teu


def objection(service: Service, booking: Booking, departure: datetime, terms: Terms) -> str:
    """Why the booking may not leave then, or nothing."""
    if departure in booking.departed:
        return ""
    if booking.by_road:
        return "it is pinned to the road"
    if booking.pinned and departure != booking.pinned:
        return f"it is pinned to {when(booking.pinned)}"
    if booking.ready and departure < booking.ready + (loading := terms.route.load_minutes * MINUTE):
        return f"it is not {'loaded' if loading else 'ready'} until {when(booking.ready + loading)}"
    if booking.deadline and departure > booking.deadline:
        return f"its deadline is {when(booking.deadline)}"
    if booking.arrive_by and service.routes:
        unloading = terms.route.unload_minutes * MINUTE
        if terms.arrival + unloading > booking.arrive_by:
            arrives = f"{'be unloaded' if unloading else 'arrive'} on {when(terms.arrival + unloading)}"
            return f"it would {arrives}, after its cut-off of {when(booking.arrive_by)}"
    if booking.listed is not None:
        return "" if departure in booking.listed else "that is not among its listed departures"
    return "" if _in_its_windows(service, terms.route, booking, departure) else "that is outside its windows"


def dissatisfaction(service: Service, route: Route, booking: Booking, departure: datetime, teu: int) -> Cents:
    if booking.listed is not None:
        cost = booking.listed[departure] if departure in booking.listed else max(booking.listed.values())
        return _half_up(cost * teu, booking.teu)
    rates = service.cargo.get(booking.cargo or "default")
    early, late = _time_outside(route, booking, departure)
    if rates is None or not (early or late):
        return 0
    return _along(rates.early, early, teu) if early else _along(rates.late, late, teu)


def _in_its_windows(service: Service, route: Route, booking: Booking, departure: datetime) -> bool:
    for first, last in booking.alternatives:
        if first <= departure <= last:
            return True
    early, late = _time_outside(route, booking, departure)
    if booking.open_ended:
        return not early
    if booking.alternatives:
        return not (early or late)
    rules = service.bookings
    return early <= rules.hours_earlier * HOUR and late <= rules.hours_later * HOUR


def _time_outside(route: Route, booking: Booking, departure: datetime) -> tuple[timedelta, timedelta]:
    assert booking.preferred, "a booking has windows or listed departures"
    first, last = booking.preferred
    if booking.open_ended:
        first = last = first + route.load_minutes * MINUTE
    return max(first - departure, NO_TIME), max(departure - last, NO_TIME)


def _along(curve: Decimal | Points, time: timedelta, teu: int) -> Cents:
    seconds, lines = time // SECOND, _lines(curve)
    (x0, y0), (x1, y1) = next((line for line in lines if seconds <= line[1][0]), lines[-1])
    return _half_up(teu * (y0 * (x1 - seconds) + y1 * (seconds - x0)), x1 - x0)


@lru_cache(maxsize=256)
def _lines(curve: Decimal | Points) -> list[tuple[Corner, Corner]]:
    points = curve if isinstance(curve, tuple) else [(Decimal(1), curve)]
    return list(pairwise([(0, 0), *((int(3600 * hours), int(100 * cost)) for hours, cost in points)]))


def _half_up(numerator: int, denominator: int) -> Cents:
    whole, rest = divmod(numerator, denominator)
    return whole + 1 if 2 * rest >= denominator else whole
