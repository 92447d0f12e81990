"""The published plan, read against the new export."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.io.outputs.plans import PlanSource, read_plan, read_rows
from toolkit.io.outputs.summaries import summary_beside
from toolkit.io.outputs.trains import read_sets, trains_beside
from toolkit.model.findings import refusal
from toolkit.model.plan import PlanRow, TrainId
from toolkit.model.units import HOUR, long_date, when
from toolkit.model.week import Week
from toolkit.planning.matching import Match, matched
from toolkit.solving.result import Result

SAME_WEEK = "Check that the plan and the export are for the same week."
Trains = Mapping[TrainId, str]  # each with its set, where there are sets


@dataclass(frozen=True)
class Published:
    rows: Sequence[PlanRow]
    matches: Sequence[Match]  # one for each booking of the export
    gone: Sequence[PlanRow]  # of bookings that it no longer has
    trains: Trains  # the announced ones, empty or not
    is_for_this_export: bool

    @classmethod
    def read(cls, source: Result | PlanSource, week: Week, now: datetime) -> Self:
        name = source if isinstance(source, str | Path) else "published plan"
        rows = source.rows if isinstance(source, Result) else read_rows(source, week)
        _require_each_box_once(name, rows, week)
        loaded = set(_loaded_trains(name, rows, week))
        if isinstance(source, Result):
            running = source.verdict.running if source.verdict else {}
            is_same = week in (source.week, source.week.export)
            listed: Trains = {train: working.set for train, working in running.items()}
        else:
            summary = summary_beside(Path(source)) if isinstance(source, str | Path) else {}
            is_same = fingerprint(week) in (summary.get("week_fingerprint"), summary.get("export_fingerprint"))
            listed = _listed_trains(source, week, summary, loaded)
        listed = _on_known_routes(listed, week)
        trains = dict.fromkeys(sorted(loaded), "") | listed
        _require_trains_of_the_week(name, trains, week, now)
        _require_a_set_for_each(name, trains, listed, week)
        published = cls(rows, *matched(week, rows), trains, is_same)
        published._require_matching_bookings(week, now)
        return published

    @property
    def lists_the_same_boxes(self) -> bool:
        return not (self.gone or any(match.added or match.cancelled for match in self.matches))

    def loaded_trains(self, week: Week) -> set[TrainId]:
        """Those with cargo that is still booked."""
        places = ((place, match.booking.route) for match in self.matches for place in match.kept)
        return {TrainId(place, week.route(route).name) for place, route in places if place}

    def _require_matching_bookings(self, week: Week, now: datetime) -> None:
        """Refuses an export in which published cargo would wrongly look cancelled, or be shipped again."""
        booked, skipped = {booking.id for booking in week.booked}, week.reading.skipped_bookings
        planned = {booking.id for booking in week.bookings}
        for row in (*self.gone, *(row for match in self.matches for row in match.cancelled)):
            name, is_split = row.booking, week.service.bookings.split_oversize and row.booking not in planned
            family = {name, name.rpartition("/")[0]} if is_split else {name}
            if family & skipped:
                message = f"The row of {name} cannot be read, so it would lose its published place."
                raise refusal("bookings", message, "Correct that row.")
            if not (row.departure and row.departure < now and family & booked):
                continue
            left = f"{name} left on {when(row.departure)}"
            if name not in planned:
                fix = "Restore the size that was published, and book any more apart."
                raise refusal("bookings", f"{left}, and its booking's new size splits it differently.", fix)
            if row in self.gone:
                fix = "Restore its route, and give any new journey a booking of its own."
                raise refusal("bookings", f"{left}, on the route {row.route!r}. The export has another.", fix)
            if row.container.startswith("#"):
                fix = "Restore its rows, or give each box its container number."
                raise refusal("bookings", f"{left}, and now has fewer rows. Which have left is unknown.", fix)


def _require_each_box_once(name: object, rows: Sequence[PlanRow], week: Week) -> None:
    def place(row: PlanRow) -> object:
        return (row.departure,) if row.teu and week.service.may_split else None

    for (booking, box, _), times in Counter((row.booking, row.container, place(row)) for row in rows).items():
        if times > 1:
            what = f"Container {box!r} of booking {booking!r}" if box else f"Booking {booking!r}"
            raise refusal(name, f"{what} is listed {times} times.", "Keep one row.")


def _loaded_trains(name: object, rows: Sequence[PlanRow], week: Week) -> Iterator[TrainId]:
    routes = [route.name for route in week.service.all_routes]
    booked = {booking.id: week.route(booking.route).name for booking in week.bookings}
    for row in rows:
        if row.departure is None:
            continue
        if not _is_in(week, row.departure):
            leaves = f"{row.booking} leaves on {when(row.departure)}"
            raise refusal(name, f"{leaves}, no slot of the week of {long_date(week.start)}.", SAME_WEEK)
        stated = row.route if week.service.routes and row.route else booked.get(row.booking)
        possible = (
            [stated]
            if stated is not None
            else [r for r in routes if week.slot_at(row.departure, r) is not None]
        )
        if len(possible) == 1:
            yield TrainId(row.departure, possible[0])
        elif possible and not week.service.sets:
            message = f"{row.booking} is no longer booked, and nothing says on which route its train runs."
            raise refusal(name, message, "Give the published plan.csv, which has a route column.")


def _on_known_routes(trains: Trains, week: Week) -> dict[TrainId, str]:
    """The only route needs no name."""
    (only, *others), sets = week.service.all_routes, week.service.sets
    return {
        train if others else train._replace(route=only.name): name if sets else ""
        for train, name in trains.items()
    }


def _listed_trains(source: PlanSource, week: Week, summary: Mapping[str, Any], loaded: set[TrainId]) -> Trains:
    """Without sets, a train runs empty only because an earlier plan announced it, which its summary records."""
    if week.service.sets:
        return read_plan(source, week).sets
    empty = [
        time for text in summary.get("empty_trains", ()) if _is_in(week, time := datetime.fromisoformat(text))
    ]
    if empty and week.service.routes[1:] and (sheets := trains_beside(Path(str(source)), [], week)):
        return read_sets(sheets, week, loaded)
    return {} if week.service.routes[1:] else dict.fromkeys(map(TrainId, empty), "")


def _require_trains_of_the_week(name: object, trains: Trains, week: Week, now: datetime) -> None:
    """A path still to come may have been given up, and a set withdrawn. The past must fit the service."""
    routes, sets = week.route_slots, {each.name for each in week.service.sets}
    for train, worked_by in trains.items():
        if train.route not in routes or not _is_in(week, train.departure):
            raise refusal(name, f"Its train of {train} is on no route and slot of this week.", SAME_WEEK)
        if train.departure < now and week.slot_at(*train) is None:
            raise refusal(name, f"The train of {train} has left, but has no path.", "Restore that path.")
        if train.departure < now and worked_by and worked_by not in sets:
            message = f"The train of {train} left with {worked_by!r}, which is no set of the service."
            raise refusal(name, message, "Restore that set.")


def _require_a_set_for_each(name: object, trains: Trains, listed: Trains, week: Week) -> None:
    for train in (train for train, worked_by in trains.items() if week.service.sets and not worked_by):
        message = f"It does not say which set works the train of {train}."
        if train in listed:
            fix = "Fill in that train's set in its list of trains (trains.csv, or the sheet Trains)."
        elif listed:
            message = f"It loads the train of {train}, which its list of trains lacks."
            fix = (
                "The list (trains.csv, or the sheet Trains) is out of date, or belongs to another plan. "
                "Use the one that was written with this plan, or add that train and its set."
            )
        else:
            fix = "Give the plan with its list of trains: a Result, or plan.csv with trains.csv beside it."
        raise refusal(name, message, fix)


def _is_in(week: Week, time: datetime) -> bool:
    is_on_the_hour = not (time - week.start) % HOUR
    return week.start <= time < week.start + week.service.hours * HOUR and (
        is_on_the_hour or week.service.has_paths
    )
