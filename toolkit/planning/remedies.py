"""Small changes to a plan that would help one booking. The checker passes and prices every one."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice

from toolkit.checker import Checker, Move
from toolkit.model.booking import Booking
from toolkit.model.findings import refusal
from toolkit.model.units import Cents, when
from toolkit.planning.headroom import Headroom
from toolkit.solving.result import Result

MOST_CHECKED = 6  # for each booking and kind of change


@dataclass(frozen=True)
class Remedy:
    slot: int
    action: str
    cost: Cents  # the change in the plan's total
    needs: str = ""  # whose consent, if it bends a rule


class Remedies:
    def __init__(self, result: Result) -> None:
        if result.verdict is None:
            raise refusal("result", "There is no plan to work from.", "Solve again with the hybrid engine.")
        week = result.week
        self.week, self.plan, self.verdict = week, result.plan, result.verdict
        slots = {slot.departure: index for index, slot in enumerate(week.slots)}
        self.loads = {slots[departure]: load for departure, load in self.verdict.loads.items()}
        self._checker = Checker(week)
        self.headroom = Headroom(week, self.loads)
        self._riders: dict[int, list[Booking]] = defaultdict(list)
        self._waiting: dict[int, list[Booking]] = defaultdict(list)  # off rail, and willing to take the slot
        self._trains_for: dict[str, list[int]] = {}  # those that each rider would take, the best first
        for booking, choices in zip(week.bookings, week.choices, strict=True):
            if departure := result.plan[booking.id]:
                self._riders[slots[departure]].append(booking)
                self._trains_for[booking.id] = sorted(filter(self.runs, choices), key=choices.__getitem__)
            else:
                for slot in choices:
                    self._waiting[slot].append(booking)

    def runs(self, slot: int) -> bool:
        return slot in self.loads

    def free_teu(self, slot: int) -> int:
        return self.week.slots[slot].capacity - self.loads.get(slot, 0)

    def company(self, booking: Booking, slot: int, spoken_for: Container[str] = ()) -> list[Booking]:
        """Off-rail bookings that would share an extra train with this one."""
        company, room = [], self.week.slots[slot].capacity - booking.teu
        for other in self._waiting[slot]:
            if other.teu <= room and other.id != booking.id and other.id not in spoken_for:
                company.append(other)
                room -= other.teu
        return company

    def extra_train_load(self, booking: Booking, slot: int) -> int:
        return booking.teu + sum(other.teu for other in self.company(booking, slot))

    def within_rules(
        self, booking: Booking, slots: Iterable[int], most: int | None = MOST_CHECKED
    ) -> list[Remedy]:
        """Legal ways onto a train in the first `most` of `slots` that have one, cheapest first."""
        found = filter(None, (self._cheapest_way(booking, slot) for slot in slots))
        return sorted(islice(found, most), key=lambda remedy: remedy.cost)

    def light_train(self, booking: Booking, slot: int) -> Remedy | None:
        """An extra train, run under its minimum load."""
        if self.runs(slot) or booking.teu >= self.week.slots[slot].min_load or self.headroom.needed(slot):
            return None
        action = f"Run an extra train on {when(self._time(slot))}, under its minimum load."
        remedy = self._checked(booking, slot, action, [], waive=True)
        return remedy and replace(remedy, needs="a waiver of the minimum load")

    def _cheapest_way(self, booking: Booking, slot: int) -> Remedy | None:
        ways = (self._checked(booking, slot, *way) for way in self._ways_aboard(booking, slot))
        return min(filter(None, ways), key=lambda remedy: remedy.cost, default=None)

    def _ways_aboard(self, booking: Booking, slot: int) -> Iterator[tuple[str, list[Move]]]:
        departure, rules = self._time(slot), self.week.slots[slot]
        if not self.runs(slot):
            if not self.headroom.needed(slot) and self.extra_train_load(booking, slot) >= rules.min_load:
                company = self.company(booking, slot)
                action = f"Run an extra train on {when(departure)}{together_with(company)}."
                yield action, [Move(other, None, departure) for other in company]
        elif self.free_teu(slot) >= booking.teu:
            yield f"Put it on the train of {when(departure)}.", []
        else:
            for other, elsewhere in islice(self._ways_off(booking, slot), MOST_CHECKED):
                action = f"Put it on the train of {when(departure)}, and move {other.id} to {when(elsewhere)}."
                yield action, [Move(other, departure, elsewhere)]

    def _ways_off(self, booking: Booking, slot: int) -> Iterator[tuple[Booking, datetime]]:
        """Riders whose leaving would make room, each with a train that could take it."""
        home = self.plan.get(booking.id)
        for other in self._riders[slot]:
            if self.free_teu(slot) + other.teu < booking.teu:
                continue
            for target in self._trains_for[other.id]:
                vacated = booking.teu if self._time(target) == home else 0
                if target != slot and self.free_teu(target) + vacated >= other.teu:
                    yield other, self._time(target)
                    break

    def _checked(
        self, booking: Booking, slot: int, action: str, others: list[Move], waive: bool = False
    ) -> Remedy | None:
        departure = self._time(slot)
        moves = [Move(booking, self.plan.get(booking.id), departure), *others]
        after = self._checker.check_moves(
            self.verdict, moves, waived=self.week.slots[slot].train if waive else None
        )
        if after.faults:
            return None
        return Remedy(slot, action, after.total_cents - self.verdict.total_cents)

    def _time(self, slot: int) -> datetime:
        return self.week.slots[slot].departure


def together_with(company: Iterable[Booking]) -> str:
    names = ", ".join(other.id for other in company)
    return f", together with {names}" if names else ""
