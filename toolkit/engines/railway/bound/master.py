"""The restricted master programme of a railway: its rows, and the loads that have been found so far.

Its blocks are the workings, then the bookings off rail, then the sets that wait. All nodes share the columns.
"""

import numpy as np

from toolkit.engines.compiled import new_rng
from toolkit.engines.problem import Floats, Ints, run_starts
from toolkit.engines.railway.bound.cargo import Cargo, Multipliers, fair_rates
from toolkit.engines.railway.bound.columns import (
    Layout,
    add_off_rail_columns,
    add_train_columns,
    set_profits_to_beat,
)
from toolkit.engines.railway.bound.descent import Mixture, Rows, Vectors, descend, refresh
from toolkit.engines.railway.bound.packing import Packing
from toolkit.engines.railway.bound.tasks import Task
from toolkit.engines.railway.bound.timetables import Timetables
from toolkit.engines.railway.bound.trains import Trains
from toolkit.engines.railway.problem import TEU, Railway, owners, sums_by

FEWEST_COLUMNS, MOST_COLUMNS, MOST_ENTRIES = 4, 24, 2**24  # for each working, and in all
COLUMNS_OFF_RAIL = 4
SWEEPS, ENTRIES_PER_CALL, READS_PER_WORK = 30, 2 * 10**7, 350
ROUTE_PENALTY, ROOM_PENALTY = 0.1, 7.0  # against a lot's


class Master:
    """`restrict` poses a node's programme, to which `rows` then belong."""

    def __init__(self, problem: Railway, cargo: Cargo, trains: Trains) -> None:
        self._problem, self._cargo, self._trains = problem, cargo, trains
        self._route_load = sums_by(cargo.route, problem.booking_load, problem.slot_route.max(initial=0) + 1)
        sizes = len(problem.lot_boxes), len(problem.must_go), 1, self._route_load.size, trains.room.size
        self._layout = Layout(*np.cumsum(sizes).tolist())
        self._fair_rates, self._mixture = fair_rates(problem), _empty_mixture(problem, trains)
        self.rng = new_rng(0)
        self._trainload = max(1, trains.room[:, TEU].sum() / max(1, len(trains.room)))
        users_teu = (problem.box_load > 0) * (problem.box_load[:, TEU] * problem.lot_boxes)[:, None]
        self._teu_per_unit = users_teu.sum(axis=0) / problem.booking_load.sum(axis=0).clip(1)

    def first_duals(self) -> Floats:
        problem, layout, duals = self._problem, self._layout, np.zeros(self._layout.timetable)
        duals[: layout.splits] = self._fair_rates[problem.lot_booking] * problem.box_load[:, TEU]
        duals[layout.splits : layout.stranding] = problem.split_cost * (self._cargo.fewest_pieces > 0)
        duals[layout.stranding] = self._fair_rates.max(initial=0)
        return duals

    def multipliers(self, duals: Floats) -> Multipliers:
        problem, layout = self._problem, self._layout
        by_route = duals[layout.routes : layout.rooms].reshape(self._route_load.shape)
        common = (by_route[self._cargo.route[problem.lot_booking]] * problem.box_load).sum(axis=1)
        return Multipliers(
            box=duals[: layout.splits] + common,
            split=duals[layout.splits : layout.stranding],
            stranding=float(duals[layout.stranding]),
            room=duals[layout.rooms : layout.timetable].reshape(self._trains.room.shape),
        )

    def restrict(self, timetables: Timetables, allowance: int, duals: Floats) -> None:
        """`duals` may lack the last rows."""
        mixture = self._mixture = self._mixture._replace(blocks=self._blocks(timetables, allowance))
        is_shut = np.isinf(mixture.blocks.cost)
        mixture.idle[is_shut], mixture.weight[is_shut[owners(mixture.column_start)]] = 1, 0
        target, least_dual, most_dual = self._row_bounds(timetables, allowance)
        penalty, centre, unclipped, dual, change = np.zeros((5, len(target)))
        centre[: len(duals)] = duals
        dual[:] = centre.clip(least_dual, most_dual)
        self.rows = Rows(target, least_dual, most_dual, penalty, centre, unclipped, dual, change)

    @property
    def runs(self) -> Floats:
        return (1 - self._mixture.idle[: len(self._trains.of_working)]).clip(0, 1)

    @property
    def size(self) -> int:
        """Of its columns, in bytes."""
        return sum(each.nbytes for each in self._mixture.columns)

    @property
    def trainload_worth(self) -> float:
        return float(self._route_rates().mean() * self._trainload)

    def surcharge(self, amounts: Floats) -> None:
        """Adds to each working's cost, until the next `restrict`."""
        self._mixture.blocks.cost[: len(amounts)] += amounts

    def brief(self, packing: Packing) -> None:
        """Tells the packing which loads would be news, and on what scale its prices lie."""
        set_profits_to_beat(self._trains, self._mixture, self.rows, packing.to_beat)
        packing.least_step[:] = np.outer(0.005 * self._route_rates()[self._trains.route], self._teu_per_unit)

    def add_columns(self, packing: Packing, boxes_off_rail: Ints) -> None:
        load, master = np.zeros(self._trains.room.shape[1]), (self._layout, self._mixture, self.rows)
        add_train_columns(self._cargo, self._trains, packing, *master, load)
        add_off_rail_columns(self._cargo, boxes_off_rail, *master, len(self._trains.of_working), load)

    def recentre(self) -> None:
        self.rows.centre[: self._layout.timetable] = self.rows.dual[: self._layout.timetable]

    def solve(self, reach: float, sweeps: int = SWEEPS, stiffness: float = 1.0) -> Task[float]:
        """Moves the duals, and returns the bound that the columns so far promise there.

        A lot that no train carries has its price raised by the share `reach` of its route's.
        `stiffness` weighs the timetable's rows against the lots'.
        """
        self.rows.penalty[:] = reach * self._penalties(stiffness)
        refresh(self._mixture, self.rows)
        at_once = ENTRIES_PER_CALL // (len(self._mixture.columns.row) + 1) + 1
        for first in range(0, sweeps, at_once):
            now = min(at_once, sweeps - first)
            yield descend(self._mixture, self.rows, self._layout.timetable, now, self.rng) // READS_PER_WORK
        return refresh(self._mixture, self.rows)

    def _route_rates(self) -> Floats:
        """What a TEU is now worth on each route, which sets every scale."""
        problem, teu = self._problem, self._problem.booking_load[:, TEU]
        lot_prices = self.multipliers(self.rows.centre).box * problem.lot_boxes
        prices = np.maximum(np.bincount(problem.lot_booking, lot_prices, len(teu)), self._fair_rates * teu)
        by_route = np.bincount(self._cargo.route, prices, len(self._route_load))
        return (by_route / self._route_load[:, TEU].clip(1)).clip(1)

    def _penalties(self, stiffness: float) -> Floats:
        problem, trains, rates = self._problem, self._trains, self._route_rates()
        booking_rate, unit_price = rates[self._cargo.route], np.outer(rates, self._teu_per_unit)
        trainload = self._trainload
        families = (
            booking_rate[problem.lot_booking] * problem.box_load[:, TEU] / problem.lot_boxes,
            booking_rate * problem.booking_load[:, TEU],
            rates.mean() / trainload,
            ROUTE_PENALTY * unit_price * self._teu_per_unit / trainload,
            ROOM_PENALTY * unit_price[trains.route] / trains.room.clip(1),
            np.full(len(self.rows.dual) - self._layout.timetable, stiffness * rates.mean() * trainload),
        )
        return np.concatenate([np.ravel(family) for family in families])

    def _row_bounds(self, timetables: Timetables, allowance: int) -> Floats:
        """Each row's target, least dual and most dual."""
        cargo, lower, upper = self._cargo, timetables.model.row_lower, timetables.model.row_upper
        is_at_least = np.isinf(upper)  # where the timetable has two sides, the lower is zero or the same
        families = (
            (cargo.lot_boxes, -np.inf, np.inf),
            (0, 0, cargo.fewest_pieces * cargo.split_cost),
            ([-allowance], 0, np.inf),
            (self._route_load.ravel(), -np.inf, np.inf),
            (np.zeros(self._trains.room.size), 0, np.inf),
            (
                np.where(is_at_least, lower, upper),
                np.where(is_at_least, 0, -np.inf),
                np.where(is_at_least | (lower == upper), np.inf, 0),
            ),
        )
        return np.hstack([np.array(np.broadcast_arrays(*family), np.float64) for family in families])

    def _blocks(self, timetables: Timetables, allowance: int) -> Vectors:
        trains, model = self._trains, timetables.model
        working_cost = self._problem.slot_cost[trains.slot[trains.of_working]]
        cost = np.concatenate(
            [
                np.where(model.upper[timetables.x], working_cost, np.inf),
                np.where(self._cargo.may_strand & (allowance == 0), np.inf, 0),
                np.zeros(len(timetables.waiting)),
            ]
        )
        block = np.full(len(model.cost), -1)
        block[timetables.x] = np.arange(len(timetables.x))
        block[timetables.waiting] = np.arange(len(cost) - len(timetables.waiting), len(cost))
        entry_block = block[model.column]
        entries = np.argsort(entry_block, kind="stable")[(entry_block < 0).sum() :]
        start = run_starts(entry_block[entries], len(cost))
        row = self._layout.timetable + owners(model.row_start)[entries]
        value = (model.value * model.upper[model.column])[entries]
        return Vectors(cost, start, start[1:], row.astype(np.uint32), value.astype(np.float32))


def _empty_mixture(problem: Railway, trains: Trains) -> Mixture:
    resources, waiting = trains.room.shape[1], problem.network.supply.size if problem.network else 0
    lots = np.minimum(np.diff(trains.cell_start), 2 * trains.room[:, TEU])
    pieces = np.minimum(np.diff(trains.candidate_start)[trains.slot], lots)
    train_entries = (lots + pieces + 2 * resources)[trains.of_working]
    affordable = np.clip(MOST_ENTRIES // (train_entries.sum() + 1), FEWEST_COLUMNS, MOST_COLUMNS)
    entries = np.concatenate(
        [train_entries, np.diff(problem.lot_start) + 2 + resources, np.zeros(waiting, np.int64)]
    )
    count = np.repeat([affordable, COLUMNS_OFF_RAIL, 1], [len(train_entries), len(problem.must_go), waiting])
    column_start, start = (
        np.concatenate([[0], np.cumsum(each)]) for each in (count, np.repeat(entries, count))
    )
    cost, weight, last_cost = np.zeros((3, column_start[-1]))
    cost[: len(cost) - waiting] = np.inf  # to wait is a block's one column, which is empty
    columns = Vectors(
        cost, start, start[:-1].copy(), np.zeros(start[-1], np.uint32), np.zeros(start[-1], np.float32)
    )
    return Mixture(
        columns, np.arange(len(count)), np.ones(len(count)), column_start, columns, weight, last_cost
    )
