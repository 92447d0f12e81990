"""When a booking may leave, and what each place costs it."""

import math
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from toolkit.checker.departures import Terms
from toolkit.model.booking import Booking
from toolkit.model.curves import Points
from toolkit.model.railway import Route
from toolkit.model.service import Service
from toolkit.model.units import Cents, when

NO_TIME = timedelta()


def road_price(service: Service, route: Route, booking: Booking, teu: int) -> Cents | None:
    """Of so many TEU of the booking. None if it must go by rail."""
    if booking.pinned is not None or booking.must_go:
        return None
    if booking.road_cost is not None:
        return _half_up(Fraction(booking.road_cost * teu, booking.teu))
    if route.road_cost_per_teu is not None:
        return int(100 * route.road_cost_per_teu) * teu
    return None if service.road is None else int(100 * service.road.cost_per_teu) * teu


def objection(service: Service, booking: Booking, departure: datetime, terms: Terms) -> str:
    """Why the booking may not leave then, or nothing."""
    loading, unloading = (timedelta(minutes=m) for m in (terms.route.load_minutes, terms.route.unload_minutes))
    if booking.pinned and departure != booking.pinned:
        return f"it is pinned to {when(booking.pinned)}"
    if booking.ready and departure < booking.ready + loading:
        return f"it is not {'loaded' if loading else 'ready'} until {when(booking.ready + loading)}"
    if booking.deadline and departure > booking.deadline:
        return f"its deadline is {when(booking.deadline)}"
    if booking.arrive_by and service.routes and terms.arrival + unloading > booking.arrive_by:
        arrives = f"{'be unloaded' if unloading else 'arrive'} on {when(terms.arrival + unloading)}"
        return f"it would {arrives}, after its cut-off of {when(booking.arrive_by)}"
    if booking.listed is not None:
        return "" if departure in booking.listed else "that is not among its listed departures"
    return "" if _in_its_windows(service, terms.route, booking, departure) else "that is outside its windows"


def dissatisfaction(service: Service, route: Route, booking: Booking, departure: datetime, teu: int) -> Cents:
    if booking.listed is not None:
        return _half_up(Fraction(booking.listed[departure] * teu, booking.teu))
    rates = service.cargo.get(booking.cargo or "default")
    early, late = _time_outside(route, booking, departure)
    if rates is None or not (early or late):
        return 0
    return _half_up(100 * teu * (_along(rates.early, early) if early else _along(rates.late, late)))


def _in_its_windows(service: Service, route: Route, booking: Booking, departure: datetime) -> bool:
    early, late = _time_outside(route, booking, departure)
    if any(first <= departure <= last for first, last in booking.alternatives):
        return True
    if booking.open_ended:
        return not early
    if booking.alternatives:
        return not (early or late)
    rules = service.bookings
    return early <= timedelta(hours=rules.hours_earlier) and late <= timedelta(hours=rules.hours_later)


def _time_outside(route: Route, booking: Booking, departure: datetime) -> tuple[timedelta, timedelta]:
    assert booking.preferred, "a booking has windows or listed departures"
    first, last = booking.preferred
    if booking.open_ended:
        first = last = first + timedelta(minutes=route.load_minutes)
    return max(first - departure, NO_TIME), max(departure - last, NO_TIME)


def _along(curve: Decimal | Points, time: timedelta) -> Fraction:
    hours = Fraction(int(time.total_seconds()), 3600)
    if not isinstance(curve, tuple):
        return Fraction(curve) * hours
    lines = list(pairwise([(Fraction(0), Fraction(0)), *((Fraction(x), Fraction(y)) for x, y in curve)]))
    (x0, y0), (x1, y1) = next((line for line in lines if hours <= line[1][0]), lines[-1])
    return y0 + (y1 - y0) * (hours - x0) / (x1 - x0)


def _half_up(amount: Fraction) -> Cents:
    return math.floor(amount + Fraction(1, 2))
