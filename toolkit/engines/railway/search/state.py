"""The annealer's working plan.

A train may be overloaded or under its minimum for a while, at a penalty. The limits and the sets' rules always
hold between moves. Whatever is indexed by slot has one more entry, at OFF_RAIL, for a free and endless train.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.compiled import Rng, new_rng
from toolkit.engines.problem import OFF_RAIL, Flags, Floats, Ints, run_starts
from toolkit.engines.railway.network import IDLE, Network
from toolkit.engines.railway.problem import TEU, Railway, Solution, owners

NO_PIECE = -1
MOST_CHANGES = 8  # to the timetable, in one move
Records = NDArray[Any]
Record = Any


def _record(floats: str, whole_numbers: str) -> np.dtype:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in whole_numbers.split()]
    return np.dtype(fields, align=True)


# `places` of its options hold boxes, and `paid` of those are not stranded.
# Its `band` of `State.piece_at` covers `span` slots from `first_slot`.
# Unless it `has_moved`, the best plan has its boxes where they are now.
BOOKING = _record("", "first_lot lots first_piece options places paid first_slot span band divisible has_moved")
# There is one for each option, loaded or not. `seat` and `place` are its positions in `seats` and `places`.
PIECE = _record("rate teu", "booking slot first_cell seat place is_paid")
# Cargo may board or leave a train that is `open`: it runs, and is in the part of the plan being searched.
TRAIN = _record("cost", "pool route first_seat riders in_focus open committed min_load tail head")
# One resource of one train. `surcharge` is added to any violation, to favour a few large ones over many small.
HOLD = _record("load least most penalty surcharge", "")
# `overruns` counts broken limits and missing sets. The last three say how full the logs are.
TOTALS = _record(
    "cost stranded best_cost best_stranded split_cost",
    "violations trains overruns in_focus slots_in_focus transfers parcelled changes",
)


class Fleet(NamedTuple):
    """The sets' network. The last pool, at IDLE, stands for running no train, and is never short."""

    waiting: NDArray[np.int32]  # by pool and node
    kind: Ints  # a set may end where another of its kind began. Without that rule, all are one kind.
    node_terminal: Ints
    node_start: Ints
    node_slot: Ints
    arrival_start: Ints  # by node, into the slots whose set joins it
    arrivals: Ints


class State(NamedTuple):
    bookings: Records
    pieces: Records
    trains: Records
    holds: Records  # by slot and resource
    totals: Records
    boxes: NDArray[np.int32]  # in each cell
    box_load: Floats  # by lot and resource
    piece_load: Floats  # by piece and resource
    piece_at: NDArray[np.int32]  # a booking's piece in a slot, or NO_PIECE
    seats: NDArray[np.int32]  # each train's pieces, the loaded ones first
    places: NDArray[np.int32]  # each booking's pieces, the loaded ones first
    transfers: NDArray[np.int32]  # the move so far: rows of a source, a target and where its parcel starts
    parcels: NDArray[np.int32]  # boxes of each lot of a booking
    amounts: Floats  # working space, by resource
    rng: Rng


class Rules(NamedTuple):
    """What only the moves that change the timetable need."""

    room: Floats  # by slot, pool and resource
    may_work: Flags  # by slot and pool, and at IDLE whether the train may be cancelled
    slot_limit_start: Ints
    slot_limits: Ints
    trains_left: Ints  # under each limit
    changes: Ints  # the move so far: rows of a slot and the other pool that it had or is to have
    fleet: Fleet


class Search(NamedTuple):
    """The working plan, the part of it that may change, and the best legal plan met."""

    state: State
    rules: Rules
    bookings: Ints  # the first `in_focus` may move
    slots: Ints  # the first `slots_in_focus` may change
    best: Solution


def new_search(problem: Railway) -> Search:
    """With no train at all, committed or not, and everything off rail."""
    lots, bookings, slots = np.diff(problem.lot_start), len(problem.must_go), len(problem.slot_cost)
    off_rail = problem.option_start[1:] - 1
    piece_load = np.zeros((len(problem.rates), problem.room.shape[2]))
    piece_load[off_rail] = problem.booking_load
    seats = np.concatenate([problem.candidates, off_rail]).astype(np.int32)
    places = np.lexsort((problem.option_slot != OFF_RAIL, problem.option_booking)).astype(np.int32)
    pieces = np.zeros(len(problem.rates), PIECE)
    pieces["rate"], pieces["teu"], pieces["is_paid"] = problem.rate, piece_load[:, TEU], ~problem.strands
    pieces["booking"], pieces["slot"] = problem.option_booking, problem.option_slot
    pieces["first_cell"], pieces["seat"], pieces["place"] = (
        problem.cell_start[:-1],
        seats.argsort(),
        places.argsort(),
    )
    holds = np.zeros((slots + 1, problem.room.shape[2]), HOLD)
    holds["most"], holds["load"][OFF_RAIL] = np.inf, problem.booking_load.sum(axis=0)
    totals = np.zeros(1, TOTALS)
    totals["split_cost"] = problem.split_cost
    totals["stranded"], totals["cost"] = problem.score(
        Solution(np.full(slots, IDLE), problem.all_off_rail().boxes)
    )
    records, piece_at = _bookings(problem)
    boxes = problem.all_off_rail().boxes.astype(np.int32)
    state = State(
        records,
        pieces,
        _trains(problem),
        holds,
        totals,
        boxes,
        problem.box_load.astype(np.float64),
        piece_load,
        piece_at,
        seats,
        places,
        transfers=np.zeros((4 * bookings + 64, 3), np.int32),
        parcels=np.zeros(4 * lots.sum() + 64 * lots.max(), np.int32),
        amounts=np.zeros(problem.room.shape[2]),
        rng=new_rng(0),
    )
    best = Solution(np.full(slots, IDLE), boxes.astype(np.int64))
    return Search(state, _rules(problem), np.arange(bookings), np.arange(slots), best)


def _bookings(problem: Railway) -> tuple[Records, NDArray[np.int32]]:
    bookings, start = np.zeros(len(problem.must_go), BOOKING), problem.option_start
    bookings["first_lot"], bookings["lots"] = problem.lot_start[:-1], np.diff(problem.lot_start)
    bookings["first_piece"], bookings["options"] = start[:-1], np.diff(start) - 1
    bookings["places"], bookings["paid"], bookings["divisible"] = 1, ~problem.must_go, problem.booking_boxes > 1
    bookings["has_moved"] = True
    first = bookings["first_slot"] = problem.option_slot[start[:-1]]
    span = bookings["span"] = np.where(bookings["options"], problem.option_slot[start[1:] - 2] - first + 1, 0)
    band = bookings["band"] = np.cumsum(span + 1) - span - 1
    piece_at, options = np.full((span + 1).sum(), NO_PIECE, np.int32), problem.candidates
    piece_at[(band - first)[problem.option_booking[options]] + problem.option_slot[options]] = options
    return bookings, piece_at


def _trains(problem: Railway) -> Records:
    trains = np.zeros(len(problem.slot_cost) + 1, TRAIN)
    trains["first_seat"], trains["pool"], trains["route"] = problem.candidate_start, IDLE, -1
    trains["riders"][OFF_RAIL], trains["open"][OFF_RAIL] = len(problem.must_go), True
    slots = trains[:OFF_RAIL]
    slots["cost"], slots["route"] = problem.slot_cost, problem.slot_route
    slots["committed"], slots["min_load"] = problem.committed, problem.min_load
    if problem.network:
        slots["tail"], slots["head"] = problem.network.tail, problem.network.head
    return trains


def _rules(problem: Railway) -> Rules:
    by_slot = np.argsort(problem.limit_slots, kind="stable")
    return Rules(
        room=problem.room.astype(np.float64),
        may_work=np.column_stack([problem.may_work, ~problem.committed]),
        slot_limit_start=run_starts(problem.limit_slots, len(problem.slot_cost)),
        slot_limits=owners(problem.limit_start)[by_slot],
        trains_left=problem.limit_trains.copy(),
        changes=np.zeros((MOST_CHANGES, 2), np.int64),
        fleet=_fleet(problem.network),
    )


def _fleet(network: Network | None) -> Fleet:
    if network is None:
        return Fleet(np.zeros((2, 0), np.int32), *(np.zeros(0, np.int64) for _ in range(6)))
    nodes, slots = int(network.node_start[-1]), np.arange(len(network.tail))
    node_slot = np.full(nodes, OFF_RAIL)
    node_slot[network.tail] = slots
    waiting = np.vstack([network.waiting(np.full(len(slots), IDLE)), np.full(nodes, 2**30)])
    return Fleet(
        waiting.astype(np.int32),
        np.append(network.pool_kind, IDLE) * network.ends_as_begun,
        network.node_terminal,
        network.node_start,
        node_slot,
        run_starts(network.head, nodes),
        np.argsort(network.head, kind="stable"),
    )
