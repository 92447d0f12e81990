"""How large a week may be. docs/limits.md gives the reasons.

Every `Week` passes these checks as it is made. They count what would be built, and build none of it.
"""

from bisect import bisect_left, bisect_right
from heapq import nlargest
from operator import mul
from typing import TYPE_CHECKING, NamedTuple

from toolkit.model.booking import Booking
from toolkit.model.findings import Finding, InputError
from toolkit.model.loads import QUOTA
from toolkit.model.oversize import fewest_parts
from toolkit.model.service import Limit, Service
from toolkit.model.slots import kind_of
from toolkit.model.units import HOUR, Cents, cents, count

if TYPE_CHECKING:
    from toolkit.model.week import Week

MOST_BOOKINGS = 200_000
MOST_OPTIONS = 3_000_000
MOST_SPANNED_HOURS = 30_000_000
MOST_RULES = {"closures": 20_000, "slot_costs": 20_000, "timetable": 1000}
MOST_ENTRIES = {"routes": 200, "paths": 10_000, "sets": 200}
MOST_QUOTAS, MOST_SLOTS = 10, 100_000
MOST_WORKINGS = 500_000  # the sets times the departures on offer
MOST_OPTIONS_BY_KIND = 8_000_000  # the rows' possible departures times the kinds of set
MOST_LIMIT_HOURS = 500_000  # the number of limits times the hours planned
MOST_SPANS_ON_A_SLOT = 25_000
LARGEST_TOTAL = 7 * 10**13  # under 2**46, up to which a float tells every cent from the next

FEWER_WEEKS = "plan fewer weeks at a time."


class Extent(NamedTuple):
    """The size of a booking's wishes."""

    options: int = 0
    span: int = 0  # hours from its first departure to its last
    worst: Cents = 0  # its highest dissatisfaction


def require_modest_service(service: Service) -> None:
    for key, most in MOST_RULES.items():
        if (rules := len(getattr(service, key))) > most:
            fix = "Merge those that repeat, or list single departures in slots.csv."
            raise _too_large("service", key, f"It has {rules:,} entries", most, fix)
    _require_modest_railway(service)
    slots, unit = _slots(service), "departures" if service.has_paths or service.routes else "hours"
    if (limit_hours := len(service.limits) * slots) > MOST_LIMIT_HOURS:
        cause = f"{len(service.limits):,} limits times {slots:,} {unit} make {limit_hours:,}"
        fix = f"Remove the limits that others imply, or {FEWER_WEEKS}"
        raise _too_large("service", "limits", cause, MOST_LIMIT_HOURS, fix)


def _require_modest_railway(service: Service) -> None:
    for key, most in MOST_ENTRIES.items():
        if (entries := len(getattr(service, key))) > most:
            fix = "Plan the parts of the railway that share no sets apart."
            raise _too_large("service", key, f"It has {entries:,} entries", most, fix)
    if (quotas := sum(name.startswith(QUOTA) for name in service.resources)) > MOST_QUOTAS:
        raise _too_large("service", "quota", f"It has {quotas} kinds of quota", MOST_QUOTAS, "Merge some.")
    if (slots := _slots(service)) > MOST_SLOTS:
        cause = f"Its routes offer up to {slots:,} departures"
        raise _too_large("service", "hours", cause, MOST_SLOTS, FEWER_WEEKS.capitalize())
    if (workings := slots * len(service.sets)) > MOST_WORKINGS:
        cause = f"{len(service.sets):,} sets times {slots:,} departures make {workings:,}"
        raise _too_large("service", "sets", cause, MOST_WORKINGS, FEWER_WEEKS.capitalize())


def _slots(service: Service) -> int:
    """At most."""
    if service.has_paths:
        return sum(len(path.days) for path in service.paths) * -(-service.hours // 168)
    return len(service.all_routes) * service.hours


def require_modest_bookings(week: "Week") -> None:
    if len(week.booked) > MOST_BOOKINGS:
        cause = f"There are {len(week.booked):,} bookings"
        raise _too_large("bookings", "", cause, MOST_BOOKINGS, FEWER_WEEKS.capitalize())
    extents = [_extent(week, booking) for booking in week.booked]
    parts = [1] * len(week.booked)
    _require_few_options(week, extents, parts)  # first, because counting the parts visits every option
    if week.service.bookings.split_oversize:
        parts = [fewest_parts(each, week.largest_room(each), week.kilograms_per_teu) for each in week.booked]
        _require_few_parts(week, parts)
        _require_few_options(week, extents, parts)
    most_trains = sum(parts) + sum(slot.committed for slot in week.slots)
    if week.service.sets or week.service.may_split:
        most_trains = len(week.slots)  # a booking may take many trains, and some may run empty
        _require_few_lot_options(week, extents)
    _require_shallow_limits(week, most_trains)
    _require_exact_total(week, extents, most_trains)


def _extent(week: "Week", booking: Booking) -> Extent:
    named = len(booking.listed or booking.alternatives)  # each split part has these, even outside the week
    if not (runs := week.reach(booking)):
        return Extent(named)
    first, last = runs[0][0], runs[-1][-1]
    # Dissatisfaction grows away from the preferred window, so it is highest at one end.
    costs = booking.listed or week.costs(booking, (first, last))
    return Extent(max(named, sum(map(len, runs))), last - first + 1, max(costs.values()))


def _require_few_parts(week: "Week", parts: list[int]) -> None:
    if sum(parts) > MOST_BOOKINGS:
        largest = week.booked[parts.index(max(parts))]
        cause = f"With split_oversize, the bookings become {sum(parts):,} parts"
        fix = (
            f"The most come from {largest.id!r}, whose {largest.teu:,} TEU make {max(parts):,}. "
            "Check the bookings' sizes and the train's capacity."
        )
        raise _too_large("bookings", "", cause, MOST_BOOKINGS, fix)


def _require_few_options(week: "Week", extents: list[Extent], parts: list[int]) -> None:
    rules = week.service.bookings
    who = "bookings and their split parts" if sum(parts) > len(parts) else "bookings"
    measures = (
        ([extent.options for extent in extents], MOST_OPTIONS, "have {:,} possible departures in all"),
        ([extent.span for extent in extents], MOST_SPANNED_HOURS, "span {:,} hours in all, first to last"),
    )
    for sizes, most, wording in measures:
        sizes = list(map(mul, sizes, parts))
        if sum(sizes) > most:
            widest = week.booked[sizes.index(max(sizes))]
            leeway = " lower hours_earlier and hours_later," if rules.hours_earlier or rules.hours_later else ""
            fix = f"The most are those of {widest.id!r}: {max(sizes):,}. Narrow the windows,{leeway} or "
            raise _too_large("bookings", "", f"The {who} {wording.format(sum(sizes))}", most, fix + FEWER_WEEKS)


def _require_few_lot_options(week: "Week", extents: list[Extent]) -> None:
    options = sum(extent.options * len(each.lots) for each, extent in zip(week.booked, extents, strict=True))
    if options > MOST_OPTIONS:
        cause = f"The rows of the bookings have {options:,} possible departures in all"
        fix = f"Give the bookings a deadline or arrive_by, or {FEWER_WEEKS}"
        raise _too_large("bookings", "", cause, MOST_OPTIONS, fix)
    kinds = len({kind_of(week.service, each) for each in week.service.sets})
    if options * kinds > MOST_OPTIONS_BY_KIND:
        cause = f"{kinds} kinds of set times the rows' {options:,} possible departures make {options * kinds:,}"
        fix = f"Give sets that are nearly alike the same figures, or {FEWER_WEEKS}"
        raise _too_large("service", "sets", cause, MOST_OPTIONS_BY_KIND, fix)


def _require_shallow_limits(week: "Week", most_trains: int) -> None:
    """Moving a train updates every span that counts it. A limit that cannot bind is dropped before that."""
    spans = 0
    for limit in week.service.limits:
        departures, overlapping = _busiest_span(week, limit)
        if limit.trains < min(departures, most_trains):
            spans += 1 if limit.per else overlapping
    if spans > MOST_SPANS_ON_A_SLOT:
        cause = f"They count one train in up to {spans:,} overlapping periods"
        raise _too_large("service", "limits", cause, MOST_SPANS_ON_A_SLOT, "Shorten the longest ones.")


def _busiest_span(week: "Week", limit: Limit) -> tuple[int, int]:
    """The most departures in one of the limit's spans, and the most of its spans that can share one."""
    service = week.service
    length = min(limit.hours or 24, service.hours)
    if not service.has_paths:
        routes = sum(limit.applies_to(route.name) for route in service.all_routes)
        return routes * length, min(length, service.hours - length + 1)
    times = sorted(slot.departure for slot in week.slots if limit.applies_to(slot.route.name))
    most = max((bisect_left(times, time + length * HOUR) - at for at, time in enumerate(times)), default=0)
    return most, min(most, 1 + bisect_right(times, times[-1] - length * HOUR)) if times else 0


def _require_exact_total(week: "Week", extents: list[Extent], most_trains: int) -> None:
    """No plan costs more than the dearest trains, with every booking in its dearest place."""
    trains = nlargest(most_trains, week.slots, key=lambda slot: slot.cost)
    train_cents = sum(slot.cost for slot in trains)
    roads = [week.road_price(booking) or 0 for booking in week.booked]
    dearest = [max(road, extent.worst) for road, extent in zip(roads, extents, strict=True)]
    splits = cents(week.service.bookings.split_cost or 0) * sum(extent.options for extent in extents)
    if (total := train_cents + sum(dearest) + splits) <= cents(LARGEST_TOTAL):
        return
    if train_cents >= sum(dearest):
        file, cost = "service", trains[0].cost
        item = f"the train on {trains[0].train}, one of {count(len(trains), 'train')}"
    else:
        file, cost = "bookings", max(dearest)
        booking = week.booked[at := dearest.index(cost)]
        kind = "road price" if cost == roads[at] else "dissatisfaction"
        item = f"the {kind} of {booking.id!r}, with {booking.teu:,} TEU"
    fix = f"The dearest is {item}, at {cost // 100:,}. Check the prices, or use a larger unit of money."
    raise _too_large(file, "", f"A plan could cost as much as {-(-total // 100):,}", LARGEST_TOTAL, fix)


def _too_large(file: str, key: str, cause: str, most: int, fix: str) -> InputError:
    return InputError(Finding(file, f"{cause}, over the limit of {most:,}.", fix, column=key))
