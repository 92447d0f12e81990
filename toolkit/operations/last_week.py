"""`--carry-over`: finds the last published week of a service, and reads off where it ended."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

from toolkit.io.files import REPORT_NAME
from toolkit.io.outputs.summaries import SUMMARY_FILE, read_summary
from toolkit.model.booking import Booking
from toolkit.model.carry_over import CARRY_OVER, CarryOver, Whereabouts
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.leftovers import Boxes, Leftover, Terms
from toolkit.model.plan import TrainId
from toolkit.model.railway import Route
from toolkit.model.units import HOUR, long_date, some, when
from toolkit.model.week import Week
from toolkit.operations.inbox import WEEK
from toolkit.planning.pieces import pieces_of
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.records import PastRun
from toolkit.solving.result import Result

OR_BEGIN_AFRESH = "or run this week without --carry-over."

log = logging.getLogger("railweek")


def carried_into(out: Path, week: Week) -> CarryOver | None:
    """For `week`, from the latest revision of the latest week before it. None if there is no such week."""
    if (folder := _last_report(out, week)) is None:
        log.warning(
            f"Nothing was carried into the week of {long_date(week.start)}: "
            f"{out} has no earlier week of {week.service.name!r}."
        )
        return None
    try:
        PastRun.read(folder)
        result = Briefing.saved_in(folder).result
    except InputError as error:
        cause = Finding(str(folder), "It cannot be carried over.", f"Restore it, remove it, {OR_BEGIN_AFRESH}")
        raise InputError(cause, *error.findings) from None
    return left_by(result, week, folder.name)


def _last_report(out: Path, week: Week) -> Path | None:
    """A report too damaged to name its service counts as this one's, so that no cargo is forgotten."""
    names = filter(None, (REPORT_NAME.fullmatch(path.name) for path in out.iterdir()))
    earlier = sorted((name[1], int(name[2]), name[0]) for name in names if name[1] < f"{week.start:%Y-%m-%d}")
    for *_, name in reversed(earlier):
        with suppress(InputError):
            service = read_summary(out / name / SUMMARY_FILE).get("name")
            if isinstance(service, str) and service != week.service.name:
                continue
        return out / name
    return None


def left_by(last: Result, week: Week, source: str) -> CarryOver:
    """In the names that `week` has for its routes."""
    before = last.week.export or last.week
    if last.verdict is None:
        raise refusal(source, "It has no plan to carry over.", f"Plan that week again, {OR_BEGIN_AFRESH}")
    if before.end > week.start:
        message = f"It runs until {when(before.end)}, and this week begins before that."
        raise refusal(source, message, f"Plan weeks that do not overlap, {OR_BEGIN_AFRESH}")
    routes = {old.name: new.name for old in before.service.all_routes if (new := _successor(old, before, week))}
    longest = max([24, *(limit.hours or 0 for limit in week.service.limits)])
    trains = sorted({*(before.carry_over.trains if before.carry_over else ()), *last.verdict.running})
    return CarryOver(
        source=source,
        leftovers=tuple(_leftovers(last, routes)),
        sets=_whereabouts(last, week.start),
        trains=tuple(
            TrainId(departure, routes[route])
            for departure, route in trains
            if route in routes and (week.start - departure) / HOUR <= longest
        ),
        doubts=tuple(_doubts(before, week, routes)),
    )


def _successor(old: Route, before: Week, week: Week) -> Route | None:
    """The route of that name, or else the only new one between the same terminals."""
    routes, old_names = week.service.all_routes, [each.name for each in before.service.all_routes]
    if named := [each for each in routes if each.name == old.name]:
        return named[0]
    alike = [
        each
        for each in routes
        if each.name not in old_names
        and ((each.origin, each.destination) == (old.origin, old.destination) or not (old.name and each.name))
    ]
    return alike[0] if len(alike) == 1 and (alike[0].name or len(old_names) == 1) else None


def _doubts(before: Week, week: Week, routes: dict[str, str]) -> Iterator[str]:
    if week.start - before.end >= WEEK:
        yield (
            f"The last published week is that of {long_date(before.start)}. Nothing is known of the weeks "
            "since, so its stranded cargo and its sets were taken to be where it left them."
        )
    for old, new in routes.items():
        if old and new and old != new:
            yield f"The route {old!r} was taken to be the one that is now called {new!r}."
    if lost := [repr(each.name) for each in before.service.routes if each.name not in routes]:
        yield f"The service no longer has {some(lost)}, whose last departures count against no limit."


def _leftovers(last: Result, routes: dict[str, str]) -> Iterator[Leftover]:
    """The parts that `split_oversize` made are put together again."""
    before, stranded = last.week.export or last.week, _stranded(last)
    for booking in before.booked:
        parts = before.parts(booking) if before.service.bookings.split_oversize else [booking]
        if not (teu := sum((stranded.get(part.id, Counter()) for part in parts), Counter[str]())):
            continue
        if (route := before.route(booking.route).name) not in routes:
            message = f"{booking.id} was stranded on {f'the route {route!r}' if route else 'the only route'}, "
            message += "and no route of the service now matches that."
            raise refusal(CARRY_OVER, message, f"Keep the route's name or its terminals, {OR_BEGIN_AFRESH}")
        number, since = _first_known_as(before, booking)
        rolled = before.carry_over.rolled if before.carry_over else {}
        yield Leftover(
            name=booking.id,
            number=number,
            since=since,
            weeks=1 + max(rolled.get(part.id, 0) for part in (booking, *parts)),
            terms=Terms.of(booking).but(route=routes[route]),
            boxes=tuple(Boxes.of(lot.part(teu[lot.container])) for lot in booking.lots if teu[lot.container]),
            is_itemised=bool(booking.itemised),
            gone=tuple(lot.container for lot in booking.lots if not teu[lot.container]),
        )


def _first_known_as(before: Week, booking: Booking) -> tuple[str, date]:
    """Its number in the export that first had it, and that export's week."""
    for earlier in before.carry_over.leftovers if before.carry_over else ():
        if earlier.name == booking.id and not all(each.rebooked for each in earlier.boxes):
            return earlier.number, earlier.since
    return booking.id, before.start.date()


def _stranded(last: Result) -> dict[str, Counter[str]]:
    """By booking, the stranded TEU of each of its lots."""
    placements = last.full_plan.by_booking()
    return {
        booking.id: Counter({lot.container: teu for lot, teu in piece.shares})
        for booking in last.week.bookings
        for piece in pieces_of(last.week, booking, placements[booking.id])
        if piece.mode == "stranded"
    }


def _whereabouts(last: Result, start: datetime) -> dict[str, Whereabouts]:
    assert last.verdict
    week = last.week
    sets = {each.name: (each.at, each.free_from or start) for each in week.service.sets}
    for train in sorted(last.verdict.running):
        name, number = last.verdict.running[train].set, week.slot_at(*train)
        if name in sets and number is not None:
            slot = week.slots[number]
            sets[name] = slot.route.destination, slot.free_again
    return {
        name: Whereabouts(at=at, free_from=free if free > start else None) for name, (at, free) in sets.items()
    }
