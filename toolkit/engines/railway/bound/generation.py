"""Column generation: packing every train at the master's duals, which gives the master new loads to mix."""

import numpy as np

from toolkit.engines.problem import Flags
from toolkit.engines.railway.bound.cargo import Multipliers, cargo_of
from toolkit.engines.railway.bound.master import Master
from toolkit.engines.railway.bound.off_rail import leave_off_rail
from toolkit.engines.railway.bound.packing import pack_trains, working_space
from toolkit.engines.railway.bound.tasks import Task
from toolkit.engines.railway.bound.trains import trains_of
from toolkit.engines.railway.problem import Railway

WORK_PER_ROUND = 1000
HASTY_NODES, HASTY_SWEEPS = 100, 15  # of each train's search, and of the master's descent


class Generation:
    """The master, and the working space in which its columns are found."""

    def __init__(self, problem: Railway) -> None:
        self._cargo, self.trains = cargo_of(problem), trains_of(problem)
        self.packing, self._items, self._sack = working_space(problem, self.trains)
        self._boxes_off_rail = np.zeros(len(problem.lot_boxes), np.int64)
        self.master = Master(problem, self._cargo, self.trains)

    @property
    def size(self) -> int:
        """In bytes, roughly."""
        return (
            self.master.size
            + self._sack.tables.nbytes
            + self.packing.boxes.nbytes
            + self._cargo.rate.nbytes * 8
        )

    def price(self, allowed: Flags, allowance: int, nodes: int) -> Task[tuple[Multipliers, float]]:
        """Packs the allowed workings' trains. Returns the multipliers, and what can be earned off rail."""
        master, packing, space = self.master, self.packing, (self.packing, self._items, self._sack)
        multipliers, which = (
            master.multipliers(master.rows.dual.copy()),
            np.unique(self.trains.of_working[allowed]),
        )
        master.brief(packing)
        while len(which):
            which = which[pack_trains(self._cargo, self.trains, multipliers, *space, which, nodes) :]
            yield int(packing.nanoseconds[0]) // 1000
        off_rail = leave_off_rail(self._cargo, multipliers, allowance, self._boxes_off_rail)
        master.add_columns(packing, self._boxes_off_rail)
        yield WORK_PER_ROUND + len(packing.boxes) // 100 + len(master.rows.dual) // 10
        return multipliers, off_rail

    def hasty_round(self, allowed: Flags, allowance: int, reach: float, stiffness: float) -> Task[None]:
        """A step of the method of multipliers. It proves nothing, and so is several times as quick."""
        yield from self.price(allowed, allowance, HASTY_NODES)
        yield from self.master.solve(reach, HASTY_SWEEPS, stiffness)
        self.master.recentre()
