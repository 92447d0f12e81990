"""A corridor's week as the arrays that engines search, and an assignment's loads, legality and score."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolkit.model.plan import Departures
from toolkit.model.week import Week

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

OFF_RAIL = -1  # in an assignment, which gives each booking's slot
NO_ROAD = -1


class Problem(NamedTuple):
    """An option is one booking in one slot, and a slot's candidates are the options in it.

    The `*_start` arrays are offsets, as in a compressed sparse row matrix: booking b has the options from
    `option_start[b]` up to `option_start[b + 1]`.
    """

    teu: Ints
    road_cost: Ints
    option_start: Ints  # by booking, into the three arrays below
    option_booking: Ints
    option_slot: Ints
    option_cost: Ints
    slot_cost: Ints
    min_load: Ints
    capacity: Ints
    committed: Flags
    candidate_start: Ints  # by slot, into `candidates`
    candidates: Ints  # options
    limit_first: Ints  # a limit counts the trains in slots first <= t < end
    limit_end: Ints
    limit_trains: Ints
    slot_limits: Ints  # by slot, rows of (low, high): the limits low <= n < high count its train

    @property
    def usable(self) -> Flags:
        """The slots that may get a train."""
        return (np.diff(self.candidate_start) > 0) | self.committed

    @property
    def placeable(self) -> Flags:
        """The bookings that have a slot."""
        return np.diff(self.option_start) > 0

    @property
    def unavoidably_stranded(self) -> int:
        return int(self.teu[~self.placeable & (self.road_cost == NO_ROAD)].sum())

    def loads(self, assignment: Ints) -> Ints:
        aboard = assignment != OFF_RAIL
        return np.bincount(assignment[aboard], self.teu[aboard], len(self.slot_cost)).astype(np.int64)

    def running(self, assignment: Ints) -> Flags:
        return (self.loads(assignment) > 0) | self.committed

    def taken(self, assignment: Ints) -> Flags:
        """The options that an assignment takes."""
        return assignment[self.option_booking] == self.option_slot

    def trains_in_limits(self, running: Flags | Floats) -> Ints:
        before = np.concatenate([[0], np.cumsum(running)])
        return before[self.limit_end] - before[self.limit_first]

    def limits_on(self, slot: int) -> list[slice]:
        return [slice(low, high) for low, high in self.slot_limits[slot].tolist()]

    def limit_slack(self, running: Flags) -> Ints:
        """How many more trains each limit allows."""
        return self.limit_trains - self.trains_in_limits(running)

    def keeps_limits(self, running: Flags) -> bool:
        return bool((self.limit_slack(running) >= 0).all())

    def stranded(self, assignment: Ints) -> Flags:
        return (assignment == OFF_RAIL) & (self.road_cost == NO_ROAD)

    def is_legal(self, assignment: Ints) -> bool:
        """Checks loads and limits. Every booking is assumed to be off rail or on one of its options."""
        loads, running = self.loads(assignment), self.running(assignment)
        loaded_well = (self.min_load <= loads) & (loads <= self.capacity)
        return bool(loaded_well[running].all()) and self.keeps_limits(running)

    def score(self, assignment: Ints) -> tuple[int, int]:
        """Stranded TEU, then cost in cents. Lower is better."""
        stranded = self.stranded(assignment)
        by_road = (assignment == OFF_RAIL) & ~stranded
        cost = self.slot_cost[self.running(assignment)].sum() + self.option_cost[self.taken(assignment)].sum()
        return int(self.teu[stranded].sum()), int(cost + self.road_cost[by_road].sum())

    def keeping(self, options: Flags) -> "Problem":
        """The same problem with only some of its options."""
        kept = self.option_booking[options], self.option_slot[options], self.option_cost[options]
        return self._replace(**option_arrays(*kept, len(self.teu), len(self.slot_cost)))


def option_arrays(booking: Ints, slot: Ints, cost: Ints, bookings: int, slots: int) -> dict[str, NDArray]:
    """The option fields of a Problem, from options in order of booking and slot."""
    return {
        "option_start": run_starts(booking, bookings),
        "option_booking": booking,
        "option_slot": slot,
        "option_cost": cost,
        "candidate_start": run_starts(slot, slots),
        "candidates": np.argsort(slot, kind="stable"),
    }


def limit_arrays(first: Ints, end: Ints, trains: Ints, slots: int) -> dict[str, NDArray]:
    """The limit fields of a Problem.

    The limits of one rule come in order of time, so those on any slot are consecutive. Two numbers then stand
    for them all, where a list would grow with the square of the rule's length.
    """
    steps_back = np.flatnonzero((np.diff(first) < 0) | (np.diff(end) < 0)) + 1
    rules = list(pairwise([0, *steps_back, len(first)])) if len(first) else []
    slot_limits = np.empty((slots, len(rules), 2), np.int64)
    for rule, (low, high) in enumerate(rules):
        for side, edges in enumerate((end, first)):
            slot_limits[:, rule, side] = low + np.searchsorted(edges[low:high], np.arange(slots), "right")
    return {"limit_first": first, "limit_end": end, "limit_trains": trains, "slot_limits": slot_limits}


def run_starts(owner: Ints, owners: int) -> Ints:
    """Where each owner's entries would start if all were sorted by owner, and lastly where they end."""
    return np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=owners))]).astype(np.int64)


def plan_of(week: Week, assignment: Ints) -> Departures:
    slots = zip(week.bookings, assignment.tolist(), strict=True)
    return {booking.id: None if slot == OFF_RAIL else week.slots[slot].departure for booking, slot in slots}


def assignment_of(week: Week, problem: Problem, plan: Departures) -> Ints:
    """A booking that the plan omits, or puts where it cannot go, is off rail."""
    wanted = (week.slot_at(time, b.route) if (time := plan.get(b.id)) else None for b in week.bookings)
    slots = np.array([OFF_RAIL if slot is None else slot for slot in wanted], np.int64)
    return assignment_taking(problem, problem.taken(slots))


def assignment_taking(problem: Problem, options: Flags | Ints) -> Ints:
    assignment = np.full(len(problem.teu), OFF_RAIL, np.int64)
    assignment[problem.option_booking[options]] = problem.option_slot[options]
    return assignment
