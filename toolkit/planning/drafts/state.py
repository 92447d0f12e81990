"""What a draft holds, and what follows from it. It changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from toolkit.checker import Checker, Fault, FaultKind, Verdict
from toolkit.engines.settings import Settings
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.model.booking import Booking
from toolkit.model.findings import Finding, InputError, refusal, suggest
from toolkit.model.plan import Plan, PlanRow, TrainId
from toolkit.model.standing import Standing
from toolkit.model.units import count, some
from toolkit.model.week import Week
from toolkit.planning.past import Trains, as_it_stands, judged
from toolkit.planning.pieces import Piece, pieces_of
from toolkit.solving.result import Result

MOST_MISFITS_TOLD = 8


class Ground(NamedTuple):
    """Slow to work out, and the same from one move to the next."""

    key: tuple[Any, ...]
    week: Week
    checker: Checker
    bookings: dict[str, Booking]


@dataclass(frozen=True, repr=False, eq=False)
class DraftState:
    export: Week  # with any delays and carry-over
    plan: Plan
    standing: Standing = field(default_factory=Standing)
    notes: tuple[str, ...] = ()  # on how it was read
    _earlier_ground: Ground | None = None

    @property
    def week(self) -> Week:
        """By which it is judged."""
        return self._ground.week

    @property
    def checker(self) -> Checker:
        return self._ground.checker

    @cached_property
    def verdict(self) -> Verdict:
        return judged(self.checker, self.week, self.plan, self.standing)

    @property
    def faults(self) -> tuple[str, ...]:
        return self.verdict.faults

    @property
    def total_cost(self) -> float:
        return self.verdict.total_cost

    @property
    def unaccepted(self) -> list[Fault]:
        return [fault for fault in self.verdict.breaches if self.standing.reason_for(fault.sentence) is None]

    @property
    def unacceptable(self) -> list[Fault]:
        """Faults with which this is no plan of the week at all, so that no reason can excuse them."""
        week, sets = self.week, {each.name for each in self.week.service.sets}

        def is_unacceptable(kind: FaultKind, train: TrainId | None) -> bool:
            if train is None:  # a corridor's files have one row for each booking
                return kind == FaultKind.LISTING or (kind == FaultKind.SPLIT and not week.is_railway)
            if train.route not in week.route_slots or week.slot_at(*train) is None:
                return True
            return kind == FaultKind.SET and self.trains.get(train) not in sets

        return [fault for fault in self.verdict.breaches if is_unacceptable(fault.kind, fault.train)]

    @cached_property
    def trains(self) -> dict[TrainId, str]:
        """In order of time, each with any set. Without sets, an added train runs only once it has cargo."""
        added = () if self.week.service.sets else self.standing.added
        waiting = (train for train in added if train.departure >= self.week.now)
        return dict(sorted((dict.fromkeys(waiting, "") | self.running).items()))

    @property
    def running(self) -> dict[TrainId, str]:
        return {train: working.set for train, working in self.verdict.running.items()}

    @cached_property
    def pieces(self) -> dict[str, list[Piece]]:
        listed = self.plan.by_booking()
        return {each.id: pieces_of(self.week, each, listed.get(each.id, [])) for each in self.week.bookings}

    @property
    def full_plan(self) -> Plan:
        return self.plan

    @cached_property
    def rows(self) -> Sequence[PlanRow]:
        return [
            PlanRow(name, piece.departure, lot.container, teu, self.route_of(name), piece.booking.customer)
            for name, own in self.pieces.items()
            for piece in own
            for lot, teu in piece.shares
        ]

    @cached_property
    def record(self) -> PlanRecord:
        return PlanRecord.of(self.export, self.rows, self.running, self.standing)

    @cached_property
    def result(self) -> Result:
        """For its tables. It claims no bound."""
        self.require_a_plan_of_the_week()
        return Result(self.week, self.plan, self.verdict, None, Settings(), 0.0, standing=self.standing)

    def require_a_plan_of_the_week(self) -> None:
        if self.unacceptable:
            advice = Finding("", "The plan does not fit this week.", "Correct it, or re-plan from it.")
            raise InputError(advice, *(Finding("", sentence) for sentence in self.misfits))

    @property
    def misfits(self) -> list[str]:
        """The unacceptable faults in words. If they are many, one sentence says what they come to."""
        listed, booked = self.plan.by_booking(), self._ground.bookings
        lacking, strangers = (
            [name for name in booked if name not in listed],
            [n for n in listed if n not in booked],
        )
        if len(lacking) + len(strangers) <= MOST_MISFITS_TOLD:
            return [fault.sentence for fault in self.unacceptable]
        ways = (("lacks {} of this export", lacking), ("has {} that this export lacks", strangers))
        clauses = (f"{words.format(count(len(own), 'booking'))} ({some(own, 3)})" for words, own in ways if own)
        return [f"The plan is for another export: it {', and '.join(clauses)}."]

    def booking(self, name: str) -> Booking:
        if (booking := self._ground.bookings.get(str(name))) is None:
            nearest = suggest(str(name), self._ground.bookings)
            fix = nearest if nearest.startswith("Did you") else ""
            raise refusal("booking", f"This week has no booking {name!r}.", fix)
        return booking

    def route_of(self, booking: str) -> str:
        return self.week.route(self.booking(booking).route).name

    def _but(self, **changes: Any) -> Self:
        return replace(self, _earlier_ground=self._ground, **changes)

    @cached_property
    def _ground(self) -> Ground:
        export, standing, sets = self.export, self.standing, self.plan.sets
        routes = {each.id: export.route(each.route).name for each in export.bookings}
        loaded = {
            TrainId(p.departure, routes[p.booking])
            for p in self.plan.placements
            if p.departure and p.booking in routes
        }
        trains: Trains = dict.fromkeys((*loaded, *standing.added, *standing.announced), "") | dict(sets)
        off_offer = {t for t in trains if t.route in export.route_slots and export.slot_at(*t) is None}
        announced = {train: trains[train] for train in standing.announced}
        past = standing.now, standing.left, standing.cancelled, standing.accepted, standing.sets_end_away
        key = id(export), off_offer, announced, standing.now and past
        if self._earlier_ground and self._earlier_ground.key == key:
            return self._earlier_ground
        week = as_it_stands(export, trains, standing)
        return Ground(key, week, Checker(week), {booking.id: booking for booking in week.bookings})
