"""Small changes to a plan that would help one booking. The checker passes and prices every one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from toolkit.checker import Move, check_moves
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import refusal
from toolkit.model.units import Cents, some, when
from toolkit.solving.result import Result

MOST_CHECKED = 6  # for each booking and kind of change


@dataclass(frozen=True)
class Remedy:
    departure: datetime
    action: str
    cost: Cents  # the change in the plan's total
    needs: str = ""  # whose consent, if it bends a rule


class Remedies:
    def __init__(self, result: Result) -> None:
        if result.verdict is None:
            raise refusal("result", "There is no plan to work from.", "Solve again with the hybrid engine.")
        self._week, self._plan, self._verdict = result.week, result.plan, result.verdict
        self._choices = {
            b.id: choices for b, choices in zip(result.week.bookings, result.week.choices, strict=True)
        }
        self._riders: dict[datetime | None, list[Booking]] = defaultdict(list)
        for booking in result.week.bookings:
            self._riders[result.plan[booking.id]].append(booking)

    def load(self, slot: int) -> int | None:
        """None if no train runs there."""
        return self._verdict.loads.get(self._week.slots[slot].departure)

    def free_teu(self, slot: int) -> int:
        return self._week.slots[slot].capacity - (self.load(slot) or 0)

    def within_rules(
        self, booking: Booking, slots: Iterable[int], most: int | None = MOST_CHECKED
    ) -> list[Remedy]:
        """Legal ways onto a train in one of `slots`, cheapest first."""
        found: list[Remedy] = []
        for slot in slots:
            ways = (
                self._checked(booking, slot, action, others)
                for action, others in self._ways_aboard(booking, slot)
            )
            found += sorted(filter(None, ways), key=lambda remedy: remedy.cost)[:1]
            if len(found) == most:
                break
        return sorted(found, key=lambda remedy: remedy.cost)

    def light_train(self, booking: Booking, slot: int) -> Remedy | None:
        """An extra train, run under its minimum load."""
        if self.load(slot) is not None or booking.teu >= self._week.slots[slot].min_load:
            return None
        action = f"Run an extra train on {when(self._week.slots[slot].departure)}, under its minimum load."
        remedy = self._checked(booking, slot, action, [], waive=True)
        return remedy and replace(remedy, needs="a waiver of the minimum load")

    def outside_windows(self, booking: Booking) -> Remedy | None:
        """The nearest train with room, if the customer would accept it."""
        if booking.preferred is None or booking.listed is not None or booking.pinned:
            return None
        first, last = booking.preferred
        nearest = sorted(self._verdict.loads, key=lambda departure: max(first - departure, departure - last))
        slots = (self._week.slot_at(departure) or 0 for departure in nearest)
        roomy = [s for s in slots if self.free_teu(s) >= booking.teu and s not in self._choices[booking.id]]
        for slot in roomy[:MOST_CHECKED]:
            departure = self._week.slots[slot].departure
            willing = replace(booking, alternatives=(*booking.alternatives, Window(departure, departure)))
            action = f"Ask the customer to accept {when(departure)}, which has room."
            if remedy := self._checked(willing, slot, action, []):
                return replace(remedy, needs="the customer's consent")
        return None

    def _ways_aboard(self, booking: Booking, slot: int) -> Iterator[tuple[str, list[Move]]]:
        departure, home = self._week.slots[slot].departure, self._plan.get(booking.id)
        if self.load(slot) is None:
            if (company := self._company(booking, slot)) is not None:
                names = some([other.id for other in company])
                action = f"Run an extra train on {when(departure)}" + (
                    f", together with {names}." if company else "."
                )
                yield action, [Move(other, None, departure) for other in company]
        elif self.free_teu(slot) >= booking.teu:
            yield f"Put it on the train of {when(departure)}.", []
        else:
            for other, elsewhere in list(self._ways_off(booking, slot, home))[:MOST_CHECKED]:
                action = f"Put it on the train of {when(departure)}, and move {other.id} to {when(elsewhere)}."
                yield action, [Move(other, departure, elsewhere)]

    def _company(self, booking: Booking, slot: int) -> list[Booking] | None:
        """Off-rail bookings that would share a new train, or None if it would miss its minimum."""
        company, load, rules = [], booking.teu, self._week.slots[slot]
        for other in self._riders[None]:
            if (
                other.id != booking.id
                and slot in self._choices[other.id]
                and load + other.teu <= rules.capacity
            ):
                company.append(other)
                load += other.teu
        return company if rules.min_load <= load <= rules.capacity else None

    def _ways_off(
        self, booking: Booking, slot: int, home: datetime | None
    ) -> Iterator[tuple[Booking, datetime]]:
        """Riders whose leaving would make room, each with a train that could take it."""
        for other in self._riders[self._week.slots[slot].departure]:
            if self.free_teu(slot) + other.teu < booking.teu:
                continue
            for target in sorted(self._choices[other.id], key=self._choices[other.id].__getitem__):
                elsewhere = self._week.slots[target].departure
                room = self.free_teu(target) + booking.teu * (elsewhere == home)
                if target != slot and self.load(target) is not None and room >= other.teu:
                    yield other, elsewhere
                    break

    def _checked(
        self, booking: Booking, slot: int, action: str, others: list[Move], waive: bool = False
    ) -> Remedy | None:
        departure = self._week.slots[slot].departure
        moves = [Move(booking, self._plan.get(booking.id), departure), *others]
        after = check_moves(self._week, self._verdict, moves, departure if waive else None)
        if after.faults:
            return None
        return Remedy(departure, action, after.total_cents - self._verdict.total_cents)
