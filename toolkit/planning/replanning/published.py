"""The published plan, read against the new export."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Self

from toolkit.checker import FaultKind, check
from toolkit.model.delays import exempting
from toolkit.model.findings import refusal
from toolkit.model.plan import Plan, PlanRow, TrainId
from toolkit.model.standing import Standing
from toolkit.model.units import long_date, when
from toolkit.model.week import Week
from toolkit.planning.handover import Handover
from toolkit.planning.matching import Match, matched
from toolkit.planning.past import Trains, did_not_run, wholly_left, with_ad_hoc_slots

SAME_WEEK = "Check that the plan and the export are for the same week."


@dataclass(frozen=True)
class Published:
    given: Handover
    now: datetime
    rows: Sequence[PlanRow]
    matches: Sequence[Match]  # one for each booking of the export
    gone: Sequence[PlanRow]  # of bookings that it no longer has
    trains: Trains  # the announced ones, empty or not
    not_run: Mapping[TrainId, str]  # those of them that should have left and have not, with the cause

    @classmethod
    def read(cls, given: Handover, now: datetime) -> Self:
        name, week = given.name, given.export
        rows = [*given.rows, *_booked_again(given)]
        _require_each_box_once(name, rows, week, given.standing)
        trains = dict.fromkeys(sorted(_loaded_trains(given)), "") | dict(given.trains)
        _require_trains_of_the_week(given, trains, now)
        _require_a_set_for_each(name, trains, given.sets, week)
        not_run = did_not_run(week, trains, now, given.standing)
        published = cls(given, now, rows, *matched(week, rows), trains, not_run)
        published._require_matching_bookings(week)
        published._require_workable_past(week)
        return published._sparing_those_left()

    def _sparing_those_left(self) -> Self:
        """A delay that is new to this plan comes too late for cargo that has gone."""
        week, record = self.given.export, self.given.record
        known = {(each.key, each.hours) for each in (record.delays if record else ())}
        for delay in (each for each in week.delays if (each.key, each.hours) not in known):
            week = exempting(week, delay, wholly_left(week, self.standing))
        if week is self.given.export:
            return self
        return replace(self, given=replace(self.given, export=week), matches=matched(week, self.rows)[0])

    @cached_property
    def standing(self) -> Standing:
        """The plan's own, brought up to `now`."""
        week, before = self.given.export, self.given.standing
        left = {
            match.booking.id: {
                place: sum(teu for _, teu in shares)
                for place, shares in match.kept.items()
                if place and self._has_run(place, week.route(match.booking.route).name)
            }
            for match in self.matches
        }
        forgotten = [*(row for row in before.dropped if row not in self.rows), *self._unbooked]
        stayed = [row for row in forgotten if self._has_stayed(row)]
        return before.but(
            now=self.now,
            announced=tuple(sorted(self.running)),
            left={name: own for name, own in left.items() if own},
            dropped=tuple(
                row for row in forgotten if self.has_left(row) or (row in before.dropped and row not in stayed)
            ),
            missing=tuple(stayed),
            sets_end_away=False,
            pinned=tuple(name for name in before.pinned if name in left),
        )

    @property
    def running(self) -> Trains:
        """The trains that have run or are still to."""
        return {train: name for train, name in self.trains.items() if train not in self.not_run}

    def has_left(self, row: PlanRow) -> bool:
        """For a row that the export has dropped. A truck is taken to have gone once it was due."""
        if row.departure is None:
            due = self.given.record.trucks_due.get(row.booking) if self.given.record else None
            return due is not None and due < self.now
        return self._has_run(row.departure, row.route)

    def _has_stayed(self, row: PlanRow) -> bool:
        return bool(row.departure and row.departure < self.now and not self.has_left(row))

    @property
    def lists_the_same_boxes(self) -> bool:
        """Of those that are still here."""
        return all(map(self.has_left, self._unbooked)) and not any(match.added for match in self.matches)

    @cached_property
    def _unbooked(self) -> dict[PlanRow, None]:
        return dict.fromkeys([*self.gone, *(row for match in self.matches for row in match.cancelled)])

    def _has_run(self, departure: datetime, route: str) -> bool:
        failed = (train for train in self.not_run if train.departure == departure)
        return departure < self.now and not any(route in ("", train.route) for train in failed)

    def _require_matching_bookings(self, week: Week) -> None:
        """Refuses an export in which published cargo would wrongly look cancelled, or be shipped again."""
        booked, skipped = {booking.id for booking in week.booked}, week.reading.skipped_bookings
        planned = {booking.id for booking in week.bookings}
        for row in self._unbooked:
            name, is_split = row.booking, week.service.bookings.split_oversize and row.booking not in planned
            family = {name, name.rpartition("/")[0]} if is_split else {name}
            if family & skipped:
                message = f"The row of {name} cannot be read, so it would lose its published place."
                raise refusal("bookings", message, "Correct that row.")
            if not (row.departure and self.has_left(row) and family & booked):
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

    def _require_workable_past(self, week: Week) -> None:
        """The service must fit the trains that have left, unless the planner herself broke its rules."""
        if not week.service.sets or self.given.is_for_this_export:
            return
        ran = {train: name for train, name in self.running.items() if train.departure < self.now}
        standing = self.given.standing
        own_doing = {ran.get(train) for train in (*standing.added, *standing.accepted_on(FaultKind.SET))}
        for fault in check(with_ad_hoc_slots(replace(week, booked=()), ran), Plan(sets=ran)).breaches:
            if fault.kind == FaultKind.SET and fault.train in ran and ran[fault.train] not in own_doing:
                fix = "A set that has worked must keep the `at` and `free_from` that were published."
                raise refusal("service", f"It does not fit the trains that have left. {fault.sentence}", fix)


def _booked_again(given: Handover) -> Iterable[PlanRow]:
    """Cargo that has left, that one export dropped, and that this one lists again. It must not go twice."""
    booked = {(booking.id, lot.container) for booking in given.export.bookings for lot in booking.lots}
    unplanned = booked.difference((row.booking, row.container) for row in given.rows)
    return (row for row in given.standing.dropped if (row.booking, row.container) in unplanned)


def _require_each_box_once(name: object, rows: Sequence[PlanRow], week: Week, standing: Standing) -> None:
    by_hand = (
        {*standing.pinned, *(breach.booking for breach in standing.accepted)} if week.is_railway else set()
    )

    def place(row: PlanRow) -> object:
        return (row.departure,) if row.teu and (week.service.may_split or row.booking in by_hand) else None

    for (booking, box, _), times in Counter((row.booking, row.container, place(row)) for row in rows).items():
        if times > 1:
            what = f"Container {box!r} of booking {booking!r}" if box else f"Booking {booking!r}"
            raise refusal(name, f"{what} is listed {times} times.", "Keep one row.")


def _loaded_trains(given: Handover) -> Iterator[TrainId]:
    name, week = given.name, given.export
    routes = [route.name for route in week.service.all_routes]
    booked = {booking.id: week.route(booking.route).name for booking in week.bookings}
    for row in given.rows:
        if row.departure is None:
            continue
        if not _is_in(given, row.departure):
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


def _require_trains_of_the_week(given: Handover, trains: Trains, now: datetime) -> None:
    """A path still to come may have been given up, and a set withdrawn. The past must fit the service."""
    name, week = given.name, given.export
    routes, sets = week.route_slots, {each.name for each in week.service.sets}
    for train, worked_by in trains.items():
        if train.route not in routes or not _is_in(given, train.departure):
            raise refusal(name, f"Its train of {train} is on no route and slot of this week.", SAME_WEEK)
        if train.departure < now and week.slot_at(*train) is None and train not in _own_trains(given):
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


def _own_trains(given: Handover) -> set[TrainId]:
    """Those that the planner has put where they are, perhaps with no path."""
    return {*given.standing.added, *given.standing.accepted_on(FaultKind.NO_DEPARTURE)}


def _is_in(given: Handover, time: datetime) -> bool:
    week, is_her_own = given.export, any(train.departure == time for train in _own_trains(given))
    is_a_departure = not time.second and (week.service.has_paths or is_her_own or not time.minute)
    return week.start <= time < week.end and is_a_departure
