"""What the board shows of the week itself. No move changes it, so it is sent once."""

import json
from collections.abc import Iterable
from datetime import timedelta
from fractions import Fraction
from typing import Any

from toolkit.model.booking import Booking, Lot, Window
from toolkit.model.loads import KILOGRAMS, in_words
from toolkit.model.units import money, short_date, some, when
from toolkit.model.week import Week

Json = dict[str, Any]


def as_json(value: object) -> str:
    """Text reaches the browser far sooner than nested values, which ipywidgets searches and compares."""
    return json.dumps(value, separators=(",", ":"))


def catalogue(week: Week) -> str:
    service, last_day = week.service, (week.end - timedelta.resolution).date()
    days = [week.start.date() + timedelta(days=n) for n in range((last_day - week.start.date()).days + 1)]
    export = week.export or week  # whose bookings have their own terms, with nothing frozen
    routes = [
        _option(route.name, f"{route.name}: {route.origin} → {route.destination}" if route.name else "")
        for route in service.all_routes
    ]
    return as_json(
        {
            "title": week.title,
            "days": [_option(day.isoformat(), short_date(day)) for day in days],
            "routes": routes,
            "sets": [each.name for each in service.sets],
            "splits": service.may_split,
            "slots": _open_slots(week),
            "columns": _columns(week),
            "bookings": [(booking.id, _booking(export, booking)) for booking in export.bookings],
        }
    )


def facts(pairs: Iterable[tuple[str, object]]) -> list[tuple[str, str]]:
    return [(name, str(value)) for name, value in pairs if value]


def _option(value: str, label: str) -> Json:
    return {"value": value, "label": label}


def _open_slots(week: Week) -> dict[str, list[Json]]:
    slots: dict[str, list[Json]] = {route.name: [] for route in week.service.all_routes}
    for slot in week.slots:
        if not slot.closure and slot.departure >= week.now:
            label = f"{when(slot.departure)} {slot.path}".strip()
            slots[slot.route.name].append(_option(slot.departure.isoformat(), label))
    return slots


def _columns(week: Week) -> dict[str, list[str]]:
    """The values by which cargo can be delayed. Her own columns come first, as a vessel is one of them."""
    rows = (row for each in week.booked for row in (each.extra, *(lot.extra for lot in each.itemised)))
    carried = (cell for row in rows for cell in row.items())
    own = (
        cell
        for each in week.booked
        for cell in (("customer", each.customer), ("cargo", each.cargo), ("booking", each.id))
    )
    columns: dict[str, set[str]] = {}
    for column, value in (*carried, *own):
        if value:
            columns.setdefault(column, set()).add(value)
    return {column: sorted(values) for column, values in columns.items()}


def _booking(week: Week, booking: Booking) -> Json:
    road, preferred = week.road_price(booking), booking.wanted
    listed = some([when(time) for time in sorted(booking.listed or ())])
    said = [
        ("Customer", booking.customer),
        ("Cargo", booking.cargo),
        ("Booked", f"{booking.teu} TEU"),
        ("Prefers", preferred and not booking.open_ended and _span(preferred)),
        *(("Or", _span(window)) for window in booking.alternatives),
        ("Accepts", listed),
        ("Ready", booking.ready and when(booking.ready)),
        ("Leave by", booking.deadline and when(booking.deadline)),
        ("Arrive by", booking.arrive_by and when(booking.arrive_by)),
        ("Road", "not allowed" if road is None else money(road / 100, week.service.currency)),
        *booking.extra.items(),
    ]
    return {
        "customer": booking.customer,
        "route": week.route(booking.route).name,
        "facts": facts(said),
        "lots": [_lot(lot, booking) for lot in booking.lots],
        "words": _words(booking.id, booking.customer, booking.cargo, *booking.extra.values()),
    }


def _lot(lot: Lot, booking: Booking) -> Json:
    weight = in_words(KILOGRAMS, Fraction(lot.kilograms, lot.boxes)) if lot.kilograms else ""
    weight += " each" if weight and lot.boxes > 1 else ""
    own = (value for column, value in lot.extra.items() if booking.extra.get(column) != value)
    parts = (lot.container, lot.size and f"size {lot.size}", weight, *sorted(lot.quotas), *own)
    return {
        "container": lot.container,
        "boxes": lot.teu // lot.step,
        "text": " · ".join(str(part) for part in parts if part),
        "words": _words(lot.container, *lot.quotas, *lot.extra.values()),
    }


def _span(window: Window) -> str:
    first, last = window
    if first == last:
        return when(first)
    return f"{when(first)} to {f'{last:%H:%M}' if last.date() == first.date() else when(last)}"


def _words(*texts: str) -> str:
    """For the search. No query holds a line break, so none matches across two values."""
    return "\n".join(texts).lower()
