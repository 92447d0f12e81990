"""The week as it stands at `now`: the past is fixed, and the announced trains are committed."""

from collections import Counter
from dataclasses import replace
from datetime import datetime

from toolkit.model.booking import Booking
from toolkit.model.plan import TrainId
from toolkit.model.slots import SlotOverride
from toolkit.model.units import MINUTE
from toolkit.model.week import Week
from toolkit.planning.matching import Match
from toolkit.planning.replanning.published import Published
from toolkit.planning.wording import override_of


def frozen(week: Week, published: Published, now: datetime) -> Week:
    rules = week.service.bookings.model_copy(update={"split_oversize": False})  # its bookings are split already
    return replace(
        week,
        service=week.service.model_copy(update={"bookings": rules}),
        booked=tuple(_from_now_on(week, match, now) for match in published.matches),
        overrides={**week.overrides, **_announcements(week, published, now)},
        now=now,
        export=week,
    )


def _from_now_on(week: Week, match: Match, now: datetime) -> Booking:
    """Only `ready` keeps it off the trains that have left, so its preferred time stays where it was."""
    booking, departed = match.booking, tuple(sorted(place for place in match.kept if place and place < now))
    loadable = now - week.route(booking.route).load_minutes * MINUTE
    booking = replace(booking, ready=max(booking.ready or loadable, loadable), departed=departed)
    if departed and booking.listed is not None:
        booking = replace(
            booking, listed=dict.fromkeys(departed, max(booking.listed.values())) | {**booking.listed}
        )
    if departed and len(match.kept) == 1 and not match.added:
        return replace(booking, pinned=departed[0])
    return booking


def _announcements(week: Week, published: Published, now: datetime) -> dict[TrainId, SlotOverride]:
    aboard = Counter[TrainId]()
    for match in published.matches:
        for place, shares in match.kept.items():
            if place and place < now:
                aboard[TrainId(place, week.route(match.booking.route).name)] += sum(teu for _, teu in shares)
    overrides, sets = {}, {each.name for each in week.service.sets}
    for slot in week.slots:
        is_past = slot.departure < now
        if slot.train in published.trains and (is_past or not slot.closure):
            own, name = override_of(week, slot), published.trains[slot.train]
            overrides[slot.train] = replace(
                own,
                status="departed" if is_past else "committed",
                capacity=aboard[slot.train] if aboard[slot.train] > slot.capacity else own.capacity,
                set=name if name in sets else None,
            )
    return overrides
