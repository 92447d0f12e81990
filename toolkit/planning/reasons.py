"""Why each booking is off rail or outside its preferred window. Every reason is verified."""

from collections.abc import Iterable, Sequence

import pandas as pd

from toolkit.engines.presolve import Removal, preprocess
from toolkit.model.booking import Booking
from toolkit.model.findings import expect
from toolkit.model.units import long_date, money, when
from toolkit.planning.concessions import unbound
from toolkit.planning.headroom import limit_name
from toolkit.planning.next_steps import NextSteps, Step, other_week
from toolkit.planning.remedies import MOST_CHECKED, Remedies
from toolkit.solving.frames import TIME, typed_table
from toolkit.solving.result import Result

IMPOSSIBLE, ROAD_IS_CHEAPER, NO_PLACE, PINNED = (
    "proved impossible",
    "cheaper by road",
    "no place found",
    "pinned",
)
MOST_PRICED = 48  # ways onto a train, in the search for one that is cheaper than the road
COLUMNS = {
    "booking": "str",
    "customer": "str",
    "teu": "int64",
    "mode": "str",
    "departure": TIME,
    "kind": "str",
    "reason": "str",
    "remedy": "str",
    "remedy_cost": "float64",
}


def explain(result: Result) -> pd.DataFrame:
    """A row for each booking that is off rail or outside its preferred window.

    `remedy_cost` is the change in the total. Each remedy is checked alone, so two may want the same room.
    Every stranded booking has one. Where it offers alternatives, `remedy_cost` is the first one's.
    """
    expect(result, Result, "explain takes a Result, such as solve(...) returns")
    if result.verdict is None:
        return typed_table([], COLUMNS)
    explainer, rows = _Explainer(result), []
    for booking, mode in zip(result.week.bookings, result.bookings["mode"], strict=True):
        departure = result.plan[booking.id]
        if departure is not None and booking.prefers(departure):
            continue
        kind, reason, step = explainer.off_rail(booking) if departure is None else explainer.moved(booking)
        action, cost = step or Step("")
        remedy = action, None if cost is None else cost / 100
        rows.append((booking.id, booking.customer, booking.teu, mode, departure, kind, reason, *remedy))
    return typed_table(rows, COLUMNS)


class _Explainer:
    def __init__(self, result: Result) -> None:
        self._plan, self._week = result.plan, result.week
        self._remedies, self._preprocessed = Remedies(result), preprocess(result.week)
        self._next_steps = NextSteps(self._remedies)

    def off_rail(self, booking: Booking) -> tuple[str, str, Step | None]:
        kind, reason, step = self._without_a_train(booking)
        if self._week.road_price(booking) is not None:
            return kind, reason, step or self._next_steps.for_road(booking)
        return kind, f"{reason} {_why_not_by_road(booking)}", step or self._next_steps.for_stranded(booking)

    def moved(self, booking: Booking) -> tuple[str, str, Step | None]:
        if booking.pinned:
            fact = "It left on" if booking.pinned < self._week.now else "It is pinned to"
            return PINNED, f"{fact} {when(booking.pinned)}.", None
        slots = [
            slot for slot in self._week.wishes(booking) if booking.prefers(self._week.slots[slot].departure)
        ]
        where, usable = "its preferred window", self._usable(booking, slots)
        if not usable:
            return IMPOSSIBLE, self._obstacles(booking, slots, where), None
        return (
            NO_PLACE,
            self._crowding(booking, usable, where),
            self._within_rules(booking, usable, MOST_CHECKED),
        )

    def _without_a_train(self, booking: Booking) -> tuple[str, str, Step | None]:
        wishes, road = self._week.wishes(booking), self._week.road_price(booking)
        usable, where = sorted(self._usable(booking, wishes), key=wishes.__getitem__), "its windows"
        if booking.pinned:
            where = "its pinned hour"
        elif (booking.ready or booking.deadline) and 0 < len(wishes) < len(self._week.wishes(unbound(booking))):
            where += _onward(booking) + _until(booking)
        if not usable:
            return IMPOSSIBLE, self._obstacles(booking, list(wishes), where), None
        trains_first = sorted(usable, key=lambda slot: not self._remedies.runs(slot))
        step = self._within_rules(booking, trains_first, MOST_PRICED)
        if road is not None and wishes[usable[0]] > road:
            reason = f"The road costs {self._money(road)}, less than its dissatisfaction on any train."
            return ROAD_IS_CHEAPER, reason, step
        if road is not None and step and step.cost and step.cost > 0:
            return ROAD_IS_CHEAPER, f"The best way found onto a train adds {self._money(step.cost)}.", step
        if step:
            return NO_PLACE, "The search missed a place for it.", step
        reason = self._crowding(booking, usable, where)
        if road is None and (barred := [slot for slot in wishes if self._obstacle(booking, slot)]):
            reason += f" At other times in {where}, {' or '.join(self._clauses(booking, barred))}."
        return NO_PLACE, reason, None

    def _within_rules(self, booking: Booking, slots: list[int], most: int) -> Step | None:
        remedies = self._remedies.within_rules(booking, slots, most)
        return Step(remedies[0].action, remedies[0].cost) if remedies else None

    def _usable(self, booking: Booking, slots: Iterable[int]) -> list[int]:
        return [slot for slot in slots if not self._obstacle(booking, slot)]

    def _obstacle(self, booking: Booking, slot: int) -> Removal | None:
        if booking.teu > self._week.slots[slot].capacity:  # first, since lifting a closure would not help
            return Removal.UNWANTED
        if self._week.slots[slot].closure:
            return Removal.BANNED
        return self._preprocessed.removed.get(slot)

    def _obstacles(self, booking: Booking, slots: Sequence[int], where: str) -> str:
        if not slots:
            return self._nothing_in_reach(booking, where)
        clauses = self._clauses(booking, slots)
        if len(clauses) == 1:
            return f"{'At every departure in' if slots[1:] else 'In'} {where}, {next(iter(clauses))}."
        counted = (f"at {number} of them, {clause}" for clause, number in clauses.items())
        return f"No departure in {where} will do: {'; '.join(counted)}."

    def _clauses(self, booking: Booking, slots: Iterable[int]) -> dict[str, int]:
        """Each kind of obstacle in words, and how many of the slots it bars."""
        by_kind: dict[Removal | None, list[int]] = {}
        for slot in slots:
            by_kind.setdefault(self._obstacle(booking, slot), []).append(slot)
        return {self._clause(booking, kind, own): len(own) for kind, own in by_kind.items()}

    def _nothing_in_reach(self, booking: Booking, where: str) -> str:
        if booking.pinned and self._week.slot_at(booking.pinned) is None:
            return f"It is pinned to {when(booking.pinned)}, which is outside this week."
        if booking.wanted and other_week(self._week, booking) and not self._plan[booking.id]:
            return f"It is booked for {long_date(booking.wanted.first)}, which is outside this week."
        return f"No departure of this week{_onward(booking)} is in {where}{_until(booking)}."

    def _clause(self, booking: Booking, kind: Removal | None, slots: list[int]) -> str:
        rules = [self._week.slots[slot] for slot in slots]
        if kind == Removal.BANNED:
            return f"the line is closed ({', '.join(dict.fromkeys(slot.closure for slot in rules))})"
        if kind == Removal.UNWANTED:
            return (
                f"its {booking.teu:,} TEU are too large for a train of {max(slot.capacity for slot in rules)}"
            )
        if kind == Removal.LIMIT_FULL:
            return f"no path is left under {self._limits(slots)}"
        fullest = max(slots, key=self._preprocessed.demand.__getitem__)
        demand, minimum = self._preprocessed.demand[fullest], self._week.slots[fullest].min_load
        return f"too little cargo could travel: at most {demand} TEU, against a minimum load of {minimum}"

    def _crowding(self, booking: Booking, slots: list[int], where: str) -> str:
        """Why neither a train that runs nor an extra one takes it."""
        trains = [slot for slot in slots if self._remedies.runs(slot)]
        if roomy := [slot for slot in trains if self._remedies.free_teu(slot) >= booking.teu]:
            return self._why_it_stays(booking, roomy[0])
        empty = [slot for slot in slots if not self._remedies.runs(slot)]
        return f"{self._no_room(booking, trains, where)}{self._no_extra_train(booking, empty)}."

    def _no_room(self, booking: Booking, trains: list[int], where: str) -> str:
        if not trains:
            return f"No train runs in {where}"
        free = max(map(self._remedies.free_teu, trains))
        if not free:
            return (
                f"The {len(trains)} trains in {where} are full"
                if trains[1:]
                else f"The train in {where} is full"
            )
        which = (
            f"Of the {len(trains)} trains in {where}, the roomiest" if trains[1:] else f"The train in {where}"
        )
        return f"{which} has {free} TEU free for its {booking.teu}"

    def _no_extra_train(self, booking: Booking, empty: list[int]) -> str:
        if not empty:
            return ""
        allowed = [slot for slot in empty if not self._remedies.headroom.needed(slot)]
        if not allowed:
            return f", and other trains use up {self._limits(empty)} there"
        loads = {slot: self._remedies.extra_train_load(booking, slot) for slot in allowed}
        if any(load >= self._week.slots[slot].min_load for slot, load in loads.items()):
            return ""
        fullest = max(loads, key=loads.__getitem__)
        minimum = self._week.slots[fullest].min_load
        return f", and an extra train would carry {loads[fullest]} TEU, under the minimum load of {minimum}"

    def _why_it_stays(self, booking: Booking, roomy: int) -> str:
        departure = self._plan[booking.id]
        if departure and (home := self._week.slot_at(departure)) is not None:
            left = self._remedies.loads[home] - booking.teu
            if 0 < left < self._week.slots[home].min_load:
                return f"Without it, its train would carry {left} TEU, under the minimum load."
        return f"The train of {when(self._week.slots[roomy].departure)} has room, and the plan does not use it."

    def _limits(self, slots: list[int]) -> str:
        used_up = dict.fromkeys(limit for slot in slots for limit in self._remedies.headroom.needed(slot))
        return " and ".join(map(limit_name, used_up))

    def _money(self, cents: int) -> str:
        return money(cents / 100, self._week.service.currency)


def _why_not_by_road(booking: Booking) -> str:
    if booking.pinned:
        return f"Its pin to {when(booking.pinned)} rules out the road and every other train."
    return "It is marked must_go, which rules out the road." if booking.must_go else "It has no road price."


def _onward(booking: Booking) -> str:
    return f" from {when(booking.ready)} on" if booking.ready else ""


def _until(booking: Booking) -> str:
    return f" by its deadline of {when(booking.deadline)}" if booking.deadline else ""
