"""A week as plain dictionaries, for a search that a student writes, and the checker's word on her plans."""

from collections.abc import Mapping, Set
from dataclasses import replace
from datetime import datetime
from reprlib import repr as briefly
from typing import Protocol

from toolkit.checker import Fault, FaultKind, Verdict, check
from toolkit.engines.presolve import preprocess
from toolkit.model.findings import expect, refusal
from toolkit.model.units import count, money, some, when
from toolkit.model.week import Week
from toolkit.teaching.thesis import require_thesis_week

HOURS_WITH_DISTINCT_WEEKDAYS = 168
MOST_FAULTS_TOLD = 3


class PlainPlan(Protocol):
    """The student defines the class."""

    trains: Set[str]
    slot_of: Mapping[str, str]


class PlainWeek:
    """What preprocessing leaves of a week, by the names of its bookings and slots.

    It has no departure limits and no committed trains. `simplified` is the Week that it stands for.
    """

    def __init__(self, week: Week) -> None:
        expect(week, Week, "PlainWeek takes a Week, such as load_week(...) returns")
        require_thesis_week(week)
        self.original, self.simplified = week, _without_limits_or_commitments(week)
        problem = preprocess(self.simplified).problem
        names = [_name(slot.departure, week) for slot in week.slots]
        usable = {
            name: slot
            for name, slot, is_usable in zip(names, self.simplified.slots, problem.usable, strict=True)
            if is_usable
        }
        self.slots = list(usable)
        self.departure = {name: slot.departure for name, slot in usable.items()}
        self.capacity = {name: slot.capacity for name, slot in usable.items()}
        # An empty train is dropped, so 0 and 1 mean the same, and the student may divide by this.
        self.min_load = {name: max(1, slot.min_load) for name, slot in usable.items()}
        self.train_cost = {name: slot.cost / 100 for name, slot in usable.items()}
        self.teu: dict[str, int] = {}
        self.options: dict[str, dict[str, float]] = {}
        self.candidates: dict[str, list[str]] = {name: [] for name in usable}
        options = problem.option_booking.tolist(), problem.option_slot.tolist(), problem.option_cost.tolist()
        for number, slot, cents in zip(*options, strict=True):
            booking = self.simplified.bookings[number]
            self.teu[booking.id] = booking.teu
            self.options.setdefault(booking.id, {})[names[slot]] = cents / 100
            self.candidates[names[slot]].append(booking.id)

    def __repr__(self) -> str:
        bookings, slots = count(len(self.teu), "booking"), count(len(self.slots), "slot")
        return f"<{self.original.title}: {bookings}, {sum(self.teu.values()):,} TEU, {slots}>"

    def account(self) -> str:
        """What the plain search is given of the week, and what it is not."""
        week = self.original
        sentences = [
            f"{week.title}. The search gets {count(len(self.teu), 'booking')} of {sum(self.teu.values()):,} "
            f"TEU in all, and {count(len(self.slots), 'slot')}."
        ]
        if aside := [booking.id for booking in self.simplified.bookings if booking.id not in self.teu]:
            sentences.append(
                f"Preprocessing sets aside {count(len(aside), 'booking')} with no slot: {some(aside)}."
            )
        rules = {
            "departure limit": len(week.service.limits),
            "train commitment": sum(slot.committed for slot in week.slots),
        }
        if left_out := " and ".join(count(number, rule) for rule, number in rules.items() if number):
            sentences.append(
                f"The plain version leaves out this week's {left_out}. So from here on do the engine and the "
                "checker, and a plan that they pass may not be legal in the real week."
            )
        return " ".join(sentences)

    def flaw(self, plan: object) -> str:
        """Why this is not even a point of the search space, or nothing if it is one."""
        trains, slot_of = getattr(plan, "trains", None), getattr(plan, "slot_of", None)
        if not isinstance(trains, Set) or not isinstance(slot_of, Mapping):
            return f"{briefly(plan)} is not a Plan with a set of trains and a dictionary slot_of"
        if strays := set(trains) - self.capacity.keys():
            return f"it has a train in {briefly(min(strays, key=str))}, which is not one of the week's slots"
        for booking, options in self.options.items():
            if booking not in slot_of:
                return f"booking {booking} has no slot"
            if not isinstance(slot := slot_of[booking], str) or slot not in options:
                return f"booking {booking} is in {briefly(slot)}, which is not one of its options"
        if len(slot_of) > len(self.teu):
            return (
                f"{briefly(min(slot_of.keys() - self.teu.keys(), key=str))} is not one of the week's bookings"
            )
        return ""

    def verdict(self, plan: PlainPlan) -> Verdict:
        """The checker's. It takes every loaded slot for a train, so cargo with no train is looked for here."""
        if flaw := self.flaw(plan):
            raise refusal("plan", f"It cannot be checked, because {flaw}.")
        departures = {booking: self.departure[slot] for booking, slot in plan.slot_of.items()}
        off_rail = dict.fromkeys(booking.id for booking in self.simplified.bookings)
        verdict = check(self.simplified, off_rail | departures)
        running = {self.departure[slot] for slot in plan.trains}
        waiting = {train: each.teu for train, each in verdict.running.items() if train.departure not in running}
        faults = [
            Fault(
                FaultKind.NO_DEPARTURE, f"No train leaves on {train} for the {teu} TEU put there.", train=train
            )
            for train, teu in waiting.items()
        ]
        faults += [fault for fault in verdict.breaches if fault.train not in waiting]
        return replace(verdict, breaches=tuple(faults))

    def judge(self, plan: PlainPlan) -> str:
        """The verdict in words."""
        verdict = self.verdict(plan)
        if faults := verdict.faults:
            first = f" The first {MOST_FAULTS_TOLD}:" if len(faults) > MOST_FAULTS_TOLD else ""
            return (
                f"The checker finds {count(len(faults), 'fault')}.{first} {' '.join(faults[:MOST_FAULTS_TOLD])}"
            )
        off_rail = verdict.road_teu + verdict.stranded_teu
        aside = f" The {off_rail:,} TEU that were set aside stay off rail." if off_rail else ""
        cost = money(verdict.total_cost, self.original.service.currency)
        return f"The checker passes it: {count(verdict.trains, 'train')}, at a total cost of {cost}.{aside}"


def _name(departure: datetime, week: Week) -> str:
    return f"{departure:%a %H:%M}" if week.service.hours <= HOURS_WITH_DISTINCT_WEEKDAYS else when(departure)


def _without_limits_or_commitments(week: Week) -> Week:
    if not week.service.limits and not any(slot.committed for slot in week.slots):
        return week
    overrides = {
        time: own if own.status == "closed" else replace(own, status=None)
        for time, own in week.overrides.items()
    }
    return replace(week, service=week.service.model_copy(update={"limits": ()}), overrides=overrides)
