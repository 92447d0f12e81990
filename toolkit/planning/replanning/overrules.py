"""A planner's overrules, as changes to the week that the search sees."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from toolkit.checker import Fault, FaultKind
from toolkit.model.loads import Load, room_left
from toolkit.model.plan import TrainId
from toolkit.model.railway import TrainSet
from toolkit.model.slots import Slot, SlotOverride
from toolkit.model.standing import Standing
from toolkit.model.units import Cents
from toolkit.model.week import Week
from toolkit.planning.past import Trains, overrun_by, without_split_oversize
from toolkit.planning.pieces import Piece


@dataclass(frozen=True)
class Holds:
    """The cargo that the search must leave where it is. A train that is withdrawn holds nothing."""

    pinned: Collection[str] = ()
    announced: Collection[TrainId] = ()
    sealed: Mapping[TrainId, Collection[str]] = field(default_factory=dict)  # it takes these, and no others

    def fixes(self, piece: Piece) -> bool:
        if piece.has_left or piece.departure is None:
            return piece.has_left or piece.booking.id in self.pinned
        slot = _slot_of(piece)
        return bool(slot and slot.committed and piece.booking.id in self.sealed.get(slot.train, ()))

    def pins(self, piece: Piece) -> bool:
        slot = _slot_of(piece)
        if slot is None or slot.closure or slot.departure < piece.week.now:
            return False
        return piece.booking.id in self.pinned and (slot.committed or slot.train not in self.announced)

    def sealing(self, trains: Iterable[TrainId], pieces: Sequence[Piece], sets: Trains) -> "Holds":
        """Each train keeps its pinned cargo, and as much of the rest as fits."""
        sealed = dict(self.sealed)
        for train in trains:
            riders = sorted(riders_of(train, pieces), key=lambda p: (p.booking.id not in self.pinned, -p.teu))
            room, kept = room_on(riders[0].week, train, sets), []
            for piece in riders:
                if piece.booking.id in self.pinned or piece.fits(room):
                    room = room_left(room, piece.load)
                    kept.append(piece.booking.id)
            sealed[train] = kept
        return replace(self, sealed=sealed)


def faults_to_keep(faults: Iterable[Fault], standing: Standing, are_her_own: bool) -> list[Fault]:
    """Those that she has accepted. If they `are_her_own` doing, also a departure on which she insists."""

    def is_insisted_on(fault: Fault) -> bool:
        is_hers = fault.train in standing.added or fault.booking in standing.pinned
        return are_her_own and is_hers and fault.kind == FaultKind.NO_DEPARTURE

    return [each for each in faults if standing.reason_for(each.sentence) is not None or is_insisted_on(each)]


def holds_of(standing: Standing, accepted: Iterable[Fault], pieces: Sequence[Piece]) -> Holds:
    """Whatever an accepted fault concerns stays as it is."""
    pinned, sealed = set(standing.pinned), {}
    for fault in accepted:
        if fault.kind in (FaultKind.TIMING, FaultKind.SPLIT) and fault.booking:
            pinned.add(fault.booking)
        elif fault.kind in (FaultKind.OVERLOAD, FaultKind.UNDERLOAD, FaultKind.NO_DEPARTURE) and fault.train:
            sealed[fault.train] = [piece.booking.id for piece in riders_of(fault.train, pieces)]
    return Holds(pinned, frozenset(standing.announced), sealed)


def riders_of(train: TrainId, pieces: Iterable[Piece]) -> list[Piece]:
    return [piece for piece in pieces if (slot := _slot_of(piece)) and slot.train == train]


def room_on(week: Week, train: TrainId, sets: Trains) -> Load:
    slot = next(slot for slot in week.slots if slot.train == train)
    return week.room(slot, week.train_set(sets.get(train)))


def for_the_search(
    week: Week, trains: Trains, standing: Standing, accepted: Sequence[Fault], holds: Holds, move_price: Cents
) -> Week:
    """The week in which what she has decided is legal, and what she has cancelled is closed."""
    hers = {
        *set(standing.added).intersection(standing.announced),
        *(fault.train for fault in accepted if fault.kind == FaultKind.LIMIT),
    }
    excused = {train for span in overrun_by(week, trains) if span & hers for train in span}
    tight = {fault.train for fault in accepted if fault.kind == FaultKind.SET}
    sets, handovers = _handovers(week, trains, tight)
    overrides = dict(week.overrides)
    for slot in week.slots:
        own = before = week.override(slot)
        train, name = slot.train, trains.get(slot.train) or None
        if train in holds.sealed:
            own = replace(own, status="departed", set=name, capacity=0)
        elif train in standing.cancelled and not slot.committed:
            own = replace(own, status="closed")
        elif not (slot.committed or slot.closure):
            own = _while_unannounced(own, slot, trains, standing, move_price, train in {*tight, *handovers})
        own = replace(own, is_excused=own.is_excused or train in excused, handover=handovers.get(train))
        if own != before:
            overrides[train] = own
    ends = {"sets_end_as_begun": False} if None in tight else {}
    service = without_split_oversize(week.service).model_copy(update={"sets": sets, **ends})
    return replace(week, service=service, booked=week.bookings, overrides=overrides)


def _while_unannounced(
    own: SlotOverride, slot: Slot, trains: Trains, standing: Standing, move_price: Cents, must_run: bool
) -> SlotOverride:
    """A train that she added is free, and any other in her plan costs a move less, so that few change."""
    if must_run or (slot.train in standing.added and slot.train in trains and not slot.min_load):
        return replace(own, status="committed", set=trains.get(slot.train) or None)
    if slot.train in standing.added:
        return replace(own, cost=own.cost - slot.cost)
    return replace(own, cost=own.cost - min(move_price, slot.cost)) if slot.train in trains else own


def _handovers(
    week: Week, trains: Trains, tight: Collection[TrainId | None]
) -> tuple[tuple[TrainSet, ...], dict[TrainId, tuple[str, datetime]]]:
    """Puts each set where a train needs it, if that train has left or its fault is accepted."""
    sets, handovers = [], {}
    for train_set in week.service.sets:
        previous: Slot | None = None
        for slot in _worked_by(week, trains, train_set.name):
            terminal, free = (
                (previous.route.destination, previous.free_again)
                if previous
                else (train_set.at, train_set.free_from or datetime.min)
            )
            is_there = terminal == slot.route.origin and free <= slot.departure
            if not is_there and (slot.departure < week.now or slot.train in tight):
                if previous:
                    handovers[previous.train] = slot.route.origin, slot.departure
                else:
                    train_set = train_set.model_copy(
                        update={"at": slot.route.origin, "free_from": slot.departure}
                    )
            previous = slot
        sets.append(train_set)
    return tuple(sets), handovers


def _worked_by(week: Week, trains: Trains, name: str) -> Iterator[Slot]:
    own = (slot for slot in week.slots if trains.get(slot.train) == name)
    return iter(sorted(own, key=lambda slot: slot.train))


def _slot_of(piece: Piece) -> Slot | None:
    return None if piece.slot is None else piece.week.slots[piece.slot]
