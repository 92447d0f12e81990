"""What a planner can do about cargo for which no train has a place within the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from toolkit.model.booking import Booking
from toolkit.model.curves import Rate
from toolkit.model.loads import TEU
from toolkit.model.railway import Path
from toolkit.model.units import DAYS, HOUR, MINUTE, Cents, cents, long_date, midnight, money, when
from toolkit.model.week import Week
from toolkit.planning.obstacles import Obstacles
from toolkit.planning.pieces import Piece
from toolkit.planning.remedies.concessions import Concessions
from toolkit.planning.remedies.pricing import Pricing
from toolkit.planning.remedies.rosters import Rosters
from toolkit.planning.remedies.rules import Rule
from toolkit.planning.remedies.situation import Situation
from toolkit.planning.remedies.ways import Way
from toolkit.planning.wording import sentence

MOST_PARTS_PLACED = 6
WEEK = timedelta(days=7)


class Step(NamedTuple):
    action: str  # a sentence without its capital or its stop
    cost: Cents | None = None  # the change in the plan's total, where it can be known


class NextSteps:
    def __init__(self, situation: Situation, rosters: Rosters) -> None:
        self._situation, self._week = situation, situation.week
        self._concessions, self._pricing = Concessions(situation, rosters), Pricing(situation, rosters)

    @cached_property
    def _obstacles(self) -> Obstacles:
        return Obstacles(self._week)

    def for_road(self, piece: Piece) -> list[Step]:
        """The road serves it, so only a split or one small concession is worth a mention.

        On a railway, it must also cost less than the road.
        """
        if not self._week.is_railway:
            ways = self._concessions.easiest_ways(piece, tolerates=lambda way: way.is_light)
            return sorted([*self._split(piece), *self._checked(ways)], key=_cost)[:1]
        ways = self._concessions.easiest_ways(piece, tolerates=lambda way: way.is_small)
        steps = [*self._split(piece, is_modest=True), *self._checked(ways)]
        savings = [step for step in steps if step.cost is None or step.cost < 0]
        return sorted(savings, key=_cost)[:1] or self._opening_a_path(piece)

    def for_stranded(self, piece: Piece) -> list[Step]:
        """The likeliest step, and then the alternatives."""
        start = other_week(self._week, piece.booking)
        if start and self._week.reading.alarms:
            return [
                Step(f"check which week is being planned: start = {start:%Y-%m-%d} would hold this booking")
            ]
        steps = [Step(f"correct its dates, or plan it in the week of {long_date(start)}")] if start else []
        steps += self._split(piece)
        ways = self._concessions.easiest_ways(piece)
        if len(ways) > 1 and ways[0].rules <= ways[1].rules:
            ways.pop()  # it asks for the same and more
        steps += self._checked([way for way in ways if Rule.CAPACITY not in way.rules])
        steps += self._new_path(piece)
        return [*(steps or self._checked(ways[:1])), self._by_road(piece)]

    def _checked(self, ways: Sequence[Way]) -> Iterator[Step]:
        for way in ways:
            if (cost := self._pricing.cost([way])) is not None:
                yield Step(way.in_words(), cost)

    def _opening_a_path(self, piece: Piece) -> list[Step]:
        """For cargo that just misses every path. Only a new plan can say whether a train would take it."""
        if any(self._situation.is_to_come(run[-1]) for run in self._week.reach(piece.booking) if run):
            return []
        for way in self._concessions.near_misses(piece):
            if not self._obstacles.to(piece, way.slot):
                departure = when(self._week.slots[way.slot].departure)
                return [Step(f"{way.asking}, which opens the departure of {departure}, and plan again")]
        return []

    def _split(self, piece: Piece, is_modest: bool = False) -> Iterator[Step]:
        """For cargo that is too much for any one train. If modest, its parts share one small concession."""
        week, booking = self._week, piece.booking
        if piece.fits(room := week.largest_room(booking)):
            return
        if week.service.may_split:
            yield from self._in_trainloads(piece, is_modest)
            return
        allow = "set split_oversize = true under [bookings]"
        if room[TEU] and booking.teu > MOST_PARTS_PLACED * room[TEU]:
            yield Step(f"check its size, which is over {MOST_PARTS_PLACED} trainloads. If it is right, {allow}")
        elif len(parts := week.parts(booking)) > 1:
            ways = self._one_after_another([Piece.whole(week, part) for part in parts], is_modest)
            if len(ways) == len(parts) and (cost := self._pricing.cost(ways)) is not None:
                makes = f"{len(parts)} parts of up to {max(part.teu for part in parts):,} TEU"
                # A new plan can move other trains, so the split may need none of what this one must concede.
                split = f"{allow}, which makes {makes}, and plan again before you concede anything else"
                caveat = "Its cost is an upper figure, for one checked way with the rest of this plan unchanged"
                placed = "; ".join(way.in_words(way.piece.booking.id) for way in ways)
                yield Step(f"{split}. {caveat}: {placed}", cost)

    def _in_trainloads(self, piece: Piece, is_modest: bool) -> Iterator[Step]:
        """As many of them as can be placed."""
        rest: Piece | None = replace(piece, booking=replace(piece.booking, splittable=True))
        room, loads = self._week.largest_room(piece.booking), list[Piece]()
        while rest and len(loads) < MOST_PARTS_PLACED and (load := rest.portion(room)):
            loads.append(load)
            rest = rest.without(load)
        ways = self._one_after_another(loads, is_modest)
        while ways and (cost := self._pricing.cost(ways)) is None:
            ways.pop()
        if ways:
            consent = [] if piece.booking.splittable else ["let it be split, which its split column forbids"]
            yield Step("; ".join([*consent, *(way.in_words() for way in ways)]), cost)

    def _one_after_another(self, pieces: Sequence[Piece], is_modest: bool) -> list[Way]:
        ways: list[Way] = []

        def tolerates(way: Way) -> bool:
            return not (is_modest and way.asks) or (way.is_small and not any(each.asks for each in ways))

        for piece in pieces:
            ways += self._concessions.easiest_ways(piece, ways, tolerates)[:1]
        return ways

    def _new_path(self, piece: Piece) -> Iterator[Step]:
        """For cargo that no path suits. It is checked in a week that has the path."""
        week, booking = self._week, piece.booking
        if not week.service.has_paths or week.reach(booking) or not (time := _first_chance(week, booking)):
            return
        path = Path(
            route=week.route(booking.route).name or None, days=(DAYS[time.weekday()],), time=time.time()
        )
        service = week.service.model_copy(update={"paths": (*week.service.paths, path)})
        widened = replace(week, service=service, booked=(booking,))
        if widened.reach(booking) and widened.bookings == (booking,):
            situation = Situation(widened, self._situation.plan, self._situation.verdict)
            steps, slot = NextSteps(situation, Rosters(situation)), widened.slot_at(time, booking.route)
            ways = steps._concessions.easiest_ways(replace(piece, week=widened))
            for action, cost in steps._checked([way for way in ways if way.slot == slot]):
                yield Step(f"get a path on {when(time)}; {action}", cost)

    def _by_road(self, piece: Piece) -> Step:
        week, booking = self._week, piece.booking
        price = week.road_price(replace(booking, must_go=False, pinned=None))
        bars = [name for name, holds in (("must_go", booking.must_go), ("its pin", booking.pinned)) if holds]
        lift = f"lift {' and '.join(bars)}, and " if bars else ""
        if price is None:
            return Step(f"{lift}give it a road price (road_cost)")
        splitting = 0 if piece.is_whole else cents(week.service.bookings.split_cost or 0)
        return Step(f"{lift}send it by road", Rate(price, booking.teu).price(piece.teu) + splitting)


def _cost(step: Step) -> Cents:
    return step.cost or 0


def in_sentences(steps: Sequence[Step], currency: str) -> str:
    """The first step, whose cost has a column of its own, and then the alternatives with theirs."""
    sentences = [sentence(step.action) for step in steps[:1]]
    for action, cost in steps[1:]:
        price = "" if cost is None else f", for {money(cost / 100, currency)}"
        sentences.append(f"Or {action}{price}.")
    return " ".join(sentences)


def other_week(week: Week, booking: Booking) -> datetime | None:
    """If its pin or all its windows miss this week, a start from which a plan would reach it."""
    length = week.service.hours * HOUR
    end = week.start + length - (MINUTE if week.service.has_paths else HOUR)
    spans = [(time, time) for time in booking.listed or ()] or list(week.windows(booking))
    if booking.pinned:
        spans = [(booking.pinned, booking.pinned)]
    elif booking.open_ended and (due := booking.deadline or booking.arrive_by):
        spans = [(first, min(last, due)) for first, last in spans]
    if not (wanted := week.preferred(booking)) or any(a <= end and b >= week.start for a, b in spans):
        return None
    time = booking.pinned or wanted.first
    same_weekday = week.start + (time - week.start) // WEEK * WEEK
    return same_weekday if time < same_weekday + length else midnight(time)


def _first_chance(week: Week, booking: Booking) -> datetime | None:
    """The first whole minute of the week at which it would like to leave, unless a path is there already."""
    if not (wanted := week.preferred(booking)):
        return None
    loaded = booking.ready + week.route(booking.route).load_minutes * MINUTE if booking.ready else week.start
    time = max(booking.pinned or wanted.first, loaded, week.start, week.now)
    time += (week.start - time) % MINUTE
    return time if week.slot_at(time, booking.route) is None else None
