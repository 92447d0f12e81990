"""A railway's week as arrays, and what a plan of it costs.

A lot is some boxes of one booking that are alike. A booking that must stay whole is one lot of one large box.
An option is a booking in one slot, or off rail. A cell is one lot in one option, and a plan counts its boxes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from toolkit.engines.control import Score
from toolkit.engines.problem import OFF_RAIL, Flags, Floats, Ints, run_starts
from toolkit.engines.railway.network import IDLE, Network
from toolkit.model.curves import Rate

TEU = 0  # the first resource


class Solution(NamedTuple):
    timetable: Ints  # for each slot, the pool that works it, or IDLE
    boxes: Ints  # in each cell


@dataclass(frozen=True)
class Railway:
    """Each `*_start` array cuts another into a run for each owner. Without sets there is one endless pool."""

    lot_start: Ints  # by booking. Its lots go from the lightest per TEU to the heaviest.
    lot_boxes: Ints
    box_load: Ints  # by lot and resource
    must_go: Flags  # off rail, these bookings are stranded, which costs nothing and is no piece
    split_cost: int
    option_start: Ints  # by booking. Its options are in order of time, and then comes OFF_RAIL.
    option_slot: Ints
    rates: tuple[Rate, ...]  # of each option
    slot_route: Ints  # slots go route by route, and within a route in order of time
    slot_minute: Ints  # from the start
    slot_cost: Ints
    min_load: Ints
    committed: Flags
    may_work: Flags  # by slot and pool
    room: Ints  # by slot, pool and resource. Where nothing limits one, it is all that could board.
    limit_start: Ints  # by limit, into the slots that it counts
    limit_slots: Ints
    limit_trains: Ints
    network: Network | None

    @cached_property
    def lot_booking(self) -> Ints:
        return owners(self.lot_start)

    @cached_property
    def option_booking(self) -> Ints:
        return owners(self.option_start)

    @cached_property
    def cell_start(self) -> Ints:
        """By option. Its cells follow the order of the booking's lots."""
        return np.concatenate([[0], np.cumsum(np.diff(self.lot_start)[self.option_booking])]).astype(np.int64)

    @cached_property
    def cell_option(self) -> Ints:
        return owners(self.cell_start)

    @cached_property
    def cell_lot(self) -> Ints:
        shift = self.lot_start[self.option_booking] - self.cell_start[:-1]
        return np.arange(len(self.cell_option)) + shift[self.cell_option]

    @cached_property
    def cell_slot(self) -> Ints:
        return self.option_slot[self.cell_option]

    @cached_property
    def candidates(self) -> Ints:
        """The options on trains, slot by slot."""
        by_rail = np.flatnonzero(self.option_slot != OFF_RAIL)
        return by_rail[np.argsort(self.option_slot[by_rail], kind="stable")]

    @cached_property
    def candidate_start(self) -> Ints:
        return run_starts(self.option_slot[self.candidates], len(self.slot_cost))

    @cached_property
    def rate(self) -> Floats:
        """Of each option, in cents per TEU. A piece's price is rounded, so it may be half a cent less."""
        return np.array([numerator / denominator for numerator, denominator in self.rates], np.float64)

    @cached_property
    def booking_load(self) -> Ints:
        """By booking and resource."""
        return sums_by(self.lot_booking, self.box_load * self.lot_boxes[:, None], len(self.must_go))

    @cached_property
    def booking_boxes(self) -> Ints:
        return sums_by(self.lot_booking, self.lot_boxes, len(self.must_go))

    @cached_property
    def strands(self) -> Flags:
        """The options that strand."""
        return (self.option_slot == OFF_RAIL) & self.must_go[self.option_booking]

    @cached_property
    def is_rounded(self) -> Flags:
        """The options in which a box's price is no whole number of cents."""
        box_teu = np.zeros(len(self.must_go), np.int64)
        np.gcd.at(box_teu, self.lot_booking, self.box_load[:, TEU])
        each = zip(self.rates, box_teu[self.option_booking].tolist(), strict=True)
        return np.array([numerator * teu % denominator > 0 for (numerator, denominator), teu in each], np.bool_)

    @property
    def usable(self) -> Flags:
        return self.may_work.sum(axis=1) > 0

    @property
    def unavoidably_stranded(self) -> int:
        return int(self.booking_load[self.must_go & (np.diff(self.option_start) == 1), TEU].sum())

    def all_off_rail(self) -> Solution:
        """With sets it has no train at all, which is legal only if none is committed."""
        timetable = np.where(self.committed & (self.network is None), 0, IDLE)
        return Solution(timetable, self.lot_boxes[self.cell_lot] * (self.cell_slot == OFF_RAIL))

    def piece_teu(self, boxes: Ints) -> Ints:
        """In each option."""
        cells = np.flatnonzero(boxes)
        return sums_by(
            self.cell_option[cells], boxes[cells] * self.box_load[self.cell_lot[cells], TEU], len(self.rates)
        )

    def loads(self, boxes: Ints) -> Ints:
        """By slot and resource."""
        cells = np.flatnonzero(boxes)
        cells = cells[self.cell_slot[cells] != OFF_RAIL]
        aboard = boxes[cells, None] * self.box_load[self.cell_lot[cells]]
        return sums_by(self.cell_slot[cells], aboard, len(self.slot_cost))

    def trains_in_limits(self, running: Flags) -> Ints:
        before = np.concatenate([[0], np.cumsum(running[self.limit_slots])])
        return np.diff(before[self.limit_start])

    def can_run(self, timetable: Ints) -> bool:
        """Whether the limits, the commitments and the sets allow these trains."""
        running = timetable != IDLE
        return bool(
            self.may_work[running, timetable[running]].all()
            and running[self.committed].all()
            and (self.trains_in_limits(running) <= self.limit_trains).all()
            and (self.network is None or self.network.can_work(timetable))
        )

    def is_legal(self, solution: Solution) -> bool:
        timetable, boxes = solution
        running, loads = timetable != IDLE, self.loads(boxes)
        room = self.room[np.arange(len(timetable)), timetable] * running[:, None]
        return bool(
            (boxes >= 0).all()
            and (np.bincount(self.cell_lot, boxes, len(self.lot_boxes)) == self.lot_boxes).all()
            and (loads <= room).all()
            and (loads[:, TEU] >= self.min_load)[running].all()
            and self.can_run(timetable)
        )

    def without_needless_trains(self, solution: Solution) -> Solution:
        """Only a set has reason to run empty."""
        if self.network is not None:
            return solution
        is_needed = (self.loads(solution.boxes)[:, TEU] > 0) | self.committed
        return solution._replace(timetable=np.where(is_needed, solution.timetable, IDLE))

    def score(self, solution: Solution) -> Score:
        teu = self.piece_teu(solution.boxes)
        pieces = np.flatnonzero((teu > 0) & ~self.strands)
        prices = sum(
            self.rates[at].price(size) for at, size in zip(pieces.tolist(), teu[pieces].tolist(), strict=True)
        )
        splits = len(pieces) - len(np.unique(self.option_booking[pieces]))
        trains = int(self.slot_cost[solution.timetable != IDLE].sum())
        return int(teu[self.strands].sum()), trains + prices + self.split_cost * splits


def owners(start: Ints) -> Ints:
    """The owner of each item, from where each owner's run starts."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def sums_by(owner: Ints, amounts: Ints | Flags, number_of_owners: int) -> Ints:
    sums = np.zeros((number_of_owners, *amounts.shape[1:]), np.int64)
    np.add.at(sums, owner, amounts)
    return sums
