"""Why each booking is off rail or outside its preferred window. Every reason is verified."""

from collections.abc import Iterable

import pandas as pd

from toolkit.analysis.remedies import MOST_CHECKED, Remedies, Remedy
from toolkit.engines.problem import Removal, preprocess
from toolkit.model.booking import Booking
from toolkit.model.findings import expect
from toolkit.model.units import money, when
from toolkit.solving.result import Result
from toolkit.solving.tables import TIME, typed_table

IMPOSSIBLE, ROAD_IS_CHEAPER, NO_PLACE, PINNED = (
    "proved impossible",
    "cheaper by road",
    "no place found",
    "pinned",
)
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
    """
    expect(result, Result, "explain takes a Result, such as solve(...) returns")
    if result.verdict is None:
        return typed_table([], COLUMNS)
    explainer, rows = _Explainer(result), []
    for booking, mode in zip(result.week.bookings, result.bookings["mode"], strict=True):
        departure = result.plan[booking.id]
        if departure is not None and booking.prefers(departure):
            continue
        kind, reason, remedy = explainer.off_rail(booking) if departure is None else explainer.moved(booking)
        help_ = (remedy.action, remedy.cost / 100) if remedy else ("", None)
        rows.append((booking.id, booking.customer, booking.teu, mode, departure, kind, reason, *help_))
    return typed_table(rows, COLUMNS)


class _Explainer:
    def __init__(self, result: Result) -> None:
        self._result, self._week = result, result.week
        self._remedies, self._preprocessed = Remedies(result), preprocess(result.week)
        running = [self._remedies.load(slot) is not None for slot in range(len(self._week.slots))]
        used_up = (s for s in self._week.limit_spans if sum(running[s.slots.start : s.slots.stop]) >= s.trains)
        self._barred_by = {slot: span.name for span in used_up for slot in span.slots}

    def off_rail(self, booking: Booking) -> tuple[str, str, Remedy | None]:
        wishes, road = self._week.wishes(booking), self._week.road_price(booking)
        usable = sorted(self._usable(booking, wishes), key=wishes.__getitem__)
        if not usable:
            return (
                IMPOSSIBLE,
                self._obstacles(booking, wishes, "its windows"),
                self._bending_a_rule(booking, wishes),
            )
        remedy = next(iter(self._remedies.within_rules(booking, usable, most=None)), None)
        if road is not None and wishes[usable[0]] > road:
            reason = f"The road costs {self._money(road)}, less than its dissatisfaction on any train."
            return ROAD_IS_CHEAPER, reason, remedy
        if road is not None and remedy and remedy.cost > 0:
            return ROAD_IS_CHEAPER, f"The best way found onto a train adds {self._money(remedy.cost)}.", remedy
        reason = (
            "The search missed a place for it." if remedy else self._crowding(booking, usable, "its windows")
        )
        return NO_PLACE, reason, remedy or self._bending_a_rule(booking, wishes)

    def moved(self, booking: Booking) -> tuple[str, str, Remedy | None]:
        if booking.pinned:
            fact = "It left on" if booking.pinned < self._week.now else "It is pinned to"
            return PINNED, f"{fact} {when(booking.pinned)}.", None
        slots = [
            slot for slot in self._week.wishes(booking) if booking.prefers(self._week.slots[slot].departure)
        ]
        usable = self._usable(booking, slots)
        if not usable:
            return IMPOSSIBLE, self._obstacles(booking, slots, "its preferred window"), None
        remedy = next(iter(self._remedies.within_rules(booking, usable)), None)
        return NO_PLACE, self._crowding(booking, usable, "its preferred window"), remedy

    def _usable(self, booking: Booking, slots: Iterable[int]) -> list[int]:
        return [slot for slot in slots if not self._obstacle(booking, slot)]

    def _obstacle(self, booking: Booking, slot: int) -> Removal | None:
        if self._week.slots[slot].closure:
            return Removal.BANNED
        if booking.teu > self._week.slots[slot].capacity:
            return Removal.UNWANTED
        return self._preprocessed.removed.get(slot)

    def _obstacles(self, booking: Booking, slots: Iterable[int], where: str) -> str:
        by_kind: dict[Removal | None, list[int]] = {}
        for slot in slots:
            by_kind.setdefault(self._obstacle(booking, slot), []).append(slot)
        if not by_kind:
            return self._nothing_in_reach(booking, where)
        clauses = [self._clause(booking, kind, own) for kind, own in by_kind.items()]
        if len(clauses) == 1:
            return f"At every departure in {where}, {clauses[0]}."
        counted = (
            f"at {len(own)} of them, {clause}" for own, clause in zip(by_kind.values(), clauses, strict=True)
        )
        return f"No departure in {where} will do: {'; '.join(counted)}."

    def _nothing_in_reach(self, booking: Booking, where: str) -> str:
        if booking.pinned and self._week.slot_at(booking.pinned) is None:
            return f"It is pinned to {when(booking.pinned)}, which is outside this week."
        onward = f" from {when(booking.ready)} on" if booking.ready else ""
        until = f" by its deadline of {when(booking.deadline)}" if booking.deadline else ""
        return f"No departure of this week{onward} is in {where}{until}."

    def _clause(self, booking: Booking, kind: Removal | None, slots: list[int]) -> str:
        rules = [self._week.slots[slot] for slot in slots]
        if kind == Removal.BANNED:
            return f"the line is closed ({', '.join(dict.fromkeys(slot.closure for slot in rules))})"
        if kind == Removal.UNWANTED:
            return f"its {booking.teu} TEU are too large for a train of {max(slot.capacity for slot in rules)}"
        if kind == Removal.LIMIT_FULL:
            return "a limit allows no further train"
        fullest = max(slots, key=self._preprocessed.demand.__getitem__)
        demand, minimum = self._preprocessed.demand[fullest], self._week.slots[fullest].min_load
        return f"too little cargo could travel: at most {demand} TEU, against a minimum load of {minimum}"

    def _crowding(self, booking: Booking, slots: list[int], where: str) -> str:
        trains = [slot for slot in slots if self._remedies.load(slot) is not None]
        if not trains and all(slot in self._barred_by for slot in slots):
            limits = " and ".join(dict.fromkeys(repr(self._barred_by[slot]) for slot in slots))
            return f"No train runs in {where}, and other trains use up the limit {limits} there."
        if not trains:
            return f"No train runs in {where}."
        roomiest = max(trains, key=self._remedies.free_teu)
        if not (free := self._remedies.free_teu(roomiest)) and trains[1:]:
            return f"The {len(trains)} trains in {where} are full."
        if free < booking.teu:
            which = (
                f"Of the {len(trains)} trains in {where}, the roomiest"
                if trains[1:]
                else f"The train in {where}"
            )
            return f"{which} has {free} TEU free, and it needs {booking.teu}." if free else f"{which} is full."
        home = self._week.slot_at(self._result.plan[booking.id] or self._week.start) or 0
        if 0 < (left := (self._remedies.load(home) or 0) - booking.teu) < self._week.slots[home].min_load:
            return f"Without it, its train would carry {left} TEU, under the minimum load."
        return (
            f"The train of {when(self._week.slots[roomiest].departure)} has room, and the plan does not use it."
        )

    def _bending_a_rule(self, booking: Booking, wishes: dict[int, int]) -> Remedy | None:
        cheapest = sorted(wishes, key=lambda slot: wishes[slot] + self._week.slots[slot].cost)
        light = (self._remedies.light_train(booking, slot) for slot in cheapest[: 4 * MOST_CHECKED])
        ways = [self._remedies.outside_windows(booking), next(filter(None, light), None)]
        return min(filter(None, ways), key=lambda remedy: remedy.cost, default=None)

    def _money(self, cents: int) -> str:
        return money(cents / 100, self._week.service.currency)
