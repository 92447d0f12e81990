"""What a planner can do about a booking for which no train has a place within the rules."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from toolkit.model.booking import Booking
from toolkit.model.loads import TEU
from toolkit.model.oversize import parts_of
from toolkit.model.units import HOUR, Cents, long_date, midnight, money
from toolkit.model.week import Week
from toolkit.planning.concessions import Concessions, Rule, Way
from toolkit.planning.remedies import Remedies

MOST_PARTS_PLACED = 6
WEEK = timedelta(days=7)


class Step(NamedTuple):
    action: str
    cost: Cents | None = None  # the change in the plan's total, where it can be known


class NextSteps:
    def __init__(self, remedies: Remedies) -> None:
        self._week, self._concessions = remedies.week, Concessions(remedies)

    def for_road(self, booking: Booking) -> Step | None:
        """The road serves it, so only a split or one small concession is worth a mention."""
        ways = [way for way in self._concessions.easiest_ways(booking) if way.burden <= 1]
        steps = [*self._split(booking), *self._checked(ways)]
        cheapest = min(steps, key=lambda step: step.cost or 0, default=None)
        return cheapest and self._in_sentences([cheapest])

    def for_stranded(self, booking: Booking) -> Step:
        """The likeliest step with its cost, followed in its text by the alternatives."""
        start = other_week(self._week, booking)
        if start and self._week.reading.alarms:
            return Step(f"Check which week is being planned: start = {start:%Y-%m-%d} would hold this booking.")
        steps = [Step(f"correct its dates, or plan it in the week of {long_date(start)}")] if start else []
        steps += self._split(booking)
        ways = self._concessions.easiest_ways(booking)
        if len(ways) > 1 and set(ways[0].rules) <= set(ways[1].rules):
            ways.pop()  # it asks for the same and more
        steps += self._checked([way for way in ways if Rule.CAPACITY not in way.rules])
        return self._in_sentences([*(steps or self._checked(ways[:1])), self._by_road(booking)])

    def _checked(self, ways: list[Way]) -> Iterator[Step]:
        for way in ways:
            if (cost := self._concessions.price([way])) is not None:
                yield Step(self._concessions.instruction(way), cost)

    def _split(self, booking: Booking) -> Iterator[Step]:
        slots = (self._week.slots[slot] for slot in self._week.wishes(booking))
        capacity = max(
            (slot.capacity for slot in slots if not slot.closure), default=self._week.service.train.capacity
        )
        allow = "set split_oversize = true under [bookings]"
        if capacity and booking.teu > MOST_PARTS_PLACED * capacity:
            yield Step(f"check its size, which is over {MOST_PARTS_PLACED} trainloads. If it is right, {allow}")
        elif len(parts := parts_of(booking, {TEU: capacity})) > 1 and (placed := self._placed(parts)):
            makes = f"{len(parts)} parts of up to {max(part.teu for part in parts):,} TEU"
            # A new plan can move other trains, so the split may need none of what this one must concede.
            split = f"{allow}, which makes {makes}, and plan again before you concede anything else"
            caveat = "Its cost is an upper figure, for one checked way with the rest of this plan unchanged"
            yield Step(f"{split}. {caveat}: {placed.action}", placed.cost)

    def _placed(self, parts: list[Booking]) -> Step | None:
        ways: list[Way] = []
        for part in parts:
            ways += self._concessions.easiest_ways(part, after=ways)[:1]
        if len(ways) < len(parts) or (cost := self._concessions.price(ways)) is None:
            return None
        return Step("; ".join(self._concessions.instruction(way, way.booking.id) for way in ways), cost)

    def _by_road(self, booking: Booking) -> Step:
        price = self._week.road_price(replace(booking, must_go=False, pinned=None))
        bars = [name for name, holds in (("must_go", booking.must_go), ("its pin", booking.pinned)) if holds]
        lift = f"lift {' and '.join(bars)}, and " if bars else ""
        if price is None:
            return Step(f"{lift}give it a road price (road_cost)")
        return Step(f"{lift}send it by road", price)

    def _in_sentences(self, steps: list[Step]) -> Step:
        first, *others = steps
        sentences = [f"{first.action[0].upper()}{first.action[1:]}."]
        for action, cost in others:
            price = "" if cost is None else f", for {money(cost / 100, self._week.service.currency)}"
            sentences.append(f"Or {action}{price}.")
        return Step(" ".join(sentences), first.cost)


def other_week(week: Week, booking: Booking) -> datetime | None:
    """If its pin or all its windows miss this week, a start from which a plan would reach it."""
    end = week.last_departure
    spans = [(time, time) for time in booking.listed or ()] or list(week.windows(booking))
    if booking.pinned:
        spans = [(booking.pinned, booking.pinned)]
    if not booking.wanted or any(first <= end and last >= week.start for first, last in spans):
        return None
    time = booking.pinned or booking.wanted.first
    same_weekday = week.start + (time - week.start) // WEEK * WEEK
    return same_weekday if time < same_weekday + week.service.hours * HOUR else midnight(time)
