"""The week by which a plan is judged: the past is fixed, and the announced trains are committed."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from toolkit.checker import Checker, Fault, FaultKind, Verdict
from toolkit.model.booking import Booking
from toolkit.model.plan import Plan, TrainId
from toolkit.model.service import Service
from toolkit.model.slots import NOT_HELD, SlotOverride
from toolkit.model.standing import Standing
from toolkit.model.units import MINUTE, when
from toolkit.model.week import Week
from toolkit.planning.pieces import pieces_of
from toolkit.planning.wording import NO_PATH

Trains = Mapping[TrainId, str]  # each with its set, where there are sets


def as_it_stands(export: Week, trains: Trains, standing: Standing) -> Week:
    week = with_ad_hoc_slots(export, trains)
    if (now := standing.now) is None:
        return week
    announced = {train: trains.get(train, "") for train in standing.announced}
    not_run = did_not_run(week, announced, now, standing)
    left = {booking.id: _left(week, booking, standing, not_run) for booking in week.bookings}
    service = without_split_oversize(week.service)
    running = {train: name for train, name in announced.items() if train not in not_run}
    return replace(
        week,
        service=service.model_copy(update={"sets_end_as_begun": False}) if standing.sets_end_away else service,
        booked=tuple(_from_now_on(week, booking, left[booking.id], now) for booking in week.bookings),
        overrides={**week.overrides, **_announcements(week, running, left, now)},
        now=now,
        export=export,
    )


def without_split_oversize(service: Service) -> Service:
    """For a week whose bookings are the parts already."""
    return service.model_copy(
        update={"bookings": service.bookings.model_copy(update={"split_oversize": False})}
    )


def with_ad_hoc_slots(export: Week, trains: Trains) -> Week:
    """A train at a time that is not on offer gets a closed slot, so that it can be shown with its fault."""
    ad_hoc = {
        train: SlotOverride(status="closed", is_ad_hoc=True)
        for train in trains
        if train.route in export.route_slots and export.start <= train.departure < export.end
        if export.slot_at(*train) is None and not (train.departure.second or train.departure.microsecond)
    }
    return replace(export, overrides={**export.overrides, **ad_hoc}, export=export) if ad_hoc else export


def did_not_run(week: Week, trains: Trains, now: datetime, standing: Standing) -> dict[TrainId, str]:
    """The cause, for each train before `now` that was closed or cancelled, or whose set that held up."""
    causes, held_at = {}, dict[str, str]()
    ran_anyway = standing.accepted_on(FaultKind.NO_DEPARTURE)
    for train, name in sorted(trains.items()):
        if train.departure >= now or train.route not in week.route_slots:
            continue
        if (number := week.slot_at(*train)) is None:
            continue
        slot = week.slots[number]
        if train in standing.cancelled:
            causes[train] = "you cancelled it"
        elif slot.closure and not (train in ran_anyway or week.override(slot).is_ad_hoc):
            causes[train] = NO_PATH if slot.closure == NOT_HELD else f"its slot is closed ({slot.closure})"
        elif held_at.get(name, slot.route.origin) != slot.route.origin:
            causes[train] = f"{name} was still at {held_at[name]}"
        if train not in causes:
            held_at.pop(name, None)
        elif name:
            held_at.setdefault(name, slot.route.origin)
    return causes


def judged(checker: Checker, week: Week, plan: Plan, standing: Standing) -> Verdict:
    """The checker's verdict, and a fault wherever the plan rewrites the past or drops an announced train."""
    verdict = checker.check(plan)
    if standing.now is None:
        return verdict
    lacking = sorted(set(standing.announced).intersection(verdict.running).difference(plan.sets))
    dropped = [
        Fault(FaultKind.SET, f"The train of {train} was announced, and the plan does not list it.", train=train)
        for train in (lacking if week.service.sets else ())
    ]
    others = (f for f in verdict.breaches if not (dropped and f.kind == FaultKind.SET and f.train in lacking))
    return replace(verdict, breaches=(*_rewritten(week, plan, standing), *dropped, *others))


def wholly_left(week: Week, standing: Standing) -> set[str]:
    return {each.id for each in week.bookings if sum(standing.left.get(each.id, {}).values()) >= each.teu}


def overrun_by(week: Week, trains: Trains) -> Iterator[set[TrainId]]:
    """The trains in each span of a limit that has too many of them."""
    for span in week.limit_spans:
        inside = {train for slot in span.slots if (train := week.slots[slot].train) in trains}
        if len(inside) > span.trains:
            yield inside


def _left(week: Week, booking: Booking, standing: Standing, not_run: Trains) -> dict[datetime, int]:
    route, pieces = week.route(booking.route).name, standing.left.get(booking.id, {})
    return {time: teu for time, teu in pieces.items() if TrainId(time, route) not in not_run}


def _from_now_on(week: Week, booking: Booking, left: Mapping[datetime, int], now: datetime) -> Booking:
    """Only `ready` keeps it off the trains that have left, so its preferred time stays where it was."""
    departed, loadable = tuple(sorted(left)), now - week.route(booking.route).load_minutes * MINUTE
    booking = replace(booking, ready=max(booking.ready or loadable, loadable), departed=departed)
    if departed and booking.listed is not None:
        booking = replace(
            booking, listed=dict.fromkeys(departed, max(booking.listed.values())) | {**booking.listed}
        )
    return replace(booking, pinned=departed[0]) if list(left.values()) == [booking.teu] else booking


def _announcements(
    week: Week, announced: Trains, left: Mapping[str, Mapping[datetime, int]], now: datetime
) -> dict[TrainId, SlotOverride]:
    aboard = Counter[TrainId]()
    for booking in week.bookings:
        aboard.update({TrainId(t, week.route(booking.route).name): teu for t, teu in left[booking.id].items()})
    # A limit that was overrun before now can no longer be mended.
    too_late = {train for span in overrun_by(week, announced) if min(span).departure < now for train in span}
    overrides, sets = {}, {each.name for each in week.service.sets}
    for slot in week.slots:
        is_past = slot.departure < now
        if slot.train in announced and (is_past or not slot.closure):
            own, name = week.override(slot), announced[slot.train]
            overrides[slot.train] = replace(
                own,
                status="departed" if is_past else "committed",
                capacity=aboard[slot.train] if aboard[slot.train] > slot.capacity else own.capacity,
                set=name if name in sets else None,
                is_excused=slot.train in too_late,
            )
    return overrides


def _rewritten(week: Week, plan: Plan, standing: Standing) -> Iterator[Fault]:
    listed = plan.by_booking()
    for booking in (each for each in week.bookings if each.departed and each.id in listed):
        placed = {piece.departure: piece.teu for piece in pieces_of(week, booking, listed[booking.id])}
        for time in booking.departed:
            left = standing.left[booking.id][time]
            if placed.get(time) != left and list(placed) != [time]:
                sentence = f"{left} TEU of {booking.id} left on {when(time)}, and the plan says otherwise."
                yield Fault(
                    FaultKind.TIMING, sentence, booking.id, TrainId(time, week.route(booking.route).name)
                )
