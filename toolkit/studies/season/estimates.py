"""What one week would cost with a given holding, answered in milliseconds."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.highs import load_highs
from toolkit.engines.mip.model import Columns, Model, Rows
from toolkit.engines.mip.timetable import add_trains, train_rules
from toolkit.engines.problem import Flags, Floats, Ints
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.problem import TEU, Railway
from toolkit.model.week import Week
from toolkit.solving.solve import solve
from toolkit.studies.season.offers import Offers

MOST_CUTS = 200
UNUSED = 1e-6  # of a train


class Estimate(NamedTuple):
    cents: float  # with stranded cargo at its penalty. Infinite if the committed trains cannot run.
    use: Floats  # of each offer, in trains
    stranded_teu: float = math.inf


class Relaxation:
    """The week as a linear programme, in which trains and bookings may be divided at will.

    A holding only sets the trains' upper bounds, so each solve starts from the last. Its reduced costs give a
    Benders cut: a linear function of the holding that never exceeds the cost.
    """

    def __init__(self, week: Week, offers: Offers, weeks: int) -> None:
        problem = encode(week).problem
        self._offers = offers
        # So dear that one TEU would pay for a round trip, and for its paths in all the weeks.
        trip = len(week.service.all_routes) * (problem.slot_cost.max(initial=0) + weeks * offers.fee.max())
        self.stranding_price = float(2 * trip + problem.rate.max(initial=0) + 1)
        model, trains = _model(problem, self.stranding_price)
        self._unit = float(max(1, problem.slot_cost.max(initial=0)))  # HiGHS wants costs near 1
        self._trains, self._may_work = trains.ravel().astype(np.int32), problem.may_work.ravel()
        self._offer = np.repeat(offers.of_slots(week), trains.shape[1])  # of each of those columns
        self._highs = load_highs(model._replace(cost=model.cost / self._unit))
        self._highs.setOptionValue("solve_relaxation", True)
        self._strands = problem.strands * problem.booking_load[problem.option_booking, TEU]  # the last columns
        self._cuts = deque[Floats](maxlen=MOST_CUTS)  # a slope for each offer, and then a constant

    def estimate(self, held: Flags, control: Control) -> Estimate:
        """Also infinite if the time runs out."""
        highs, upper = self._highs, (held[self._offer] & self._may_work).astype(float)
        highs.changeColsBounds(len(upper), self._trains, np.zeros(len(upper)), upper)
        highs.setOptionValue("time_limit", highs.getRunTime() + control.remaining())
        highs.run()
        if highs.getModelStatus().name != "kOptimal":
            return Estimate(math.inf, held.astype(float))
        solution, cents = highs.getSolution(), highs.getObjectiveValue() * self._unit
        reduced_costs = np.array(solution.col_dual[: len(upper)]) * self._unit  # the trains' columns come first
        slopes = self._by_offer(np.minimum(reduced_costs, 0) * self._may_work)
        self._cuts.append(np.append(slopes, cents - slopes @ held))
        values = np.array(solution.col_value)
        return Estimate(
            cents, self._by_offer(values[: len(upper)]), values[-len(self._strands) :] @ self._strands
        )

    def floors(self, holdings: Flags) -> Floats:
        """For each row, what the cuts prove of its estimate."""
        if not self._cuts:
            return np.zeros(len(holdings))
        cuts = np.array(self._cuts)
        return (np.einsum("ho,co->hc", holdings.astype(float), cuts[:, :-1]) + cuts[:, -1]).max(axis=1)

    def _by_offer(self, amounts: Floats) -> Floats:
        return np.bincount(self._offer, amounts, len(self._offers)).astype(float)


class ExactEstimates(Relaxation):
    """For a week so small that it is planned outright. There the relaxation is at its least true."""

    def __init__(self, week: Week, offers: Offers, weeks: int) -> None:
        super().__init__(week, offers, weeks)
        self._week, self._known = week, dict[bytes, Estimate]()

    def estimate(self, held: Flags, control: Control) -> Estimate:
        if held.tobytes() not in self._known:
            super().estimate(held, control)  # for its cut
            self._known[held.tobytes()] = self._planned(self._offers.holding(self._week, held), held)
        return self._known[held.tobytes()]

    def _planned(self, week: Week, held: Flags) -> Estimate:
        if (verdict := solve(week, engine="mip", threads=1).verdict) is None:
            return Estimate(math.inf, held.astype(float))
        runs = [slot.train in verdict.running for slot in week.slots]
        use = np.bincount(self._offers.of_slots(week), runs, len(held)).astype(float)
        return Estimate(
            verdict.total_cents + self.stranding_price * verdict.stranded_teu, use, verdict.stranded_teu
        )


def _model(problem: Railway, stranding_price: float) -> tuple[Model, Ints]:
    """With the trains' columns, by slot and pool. The others are each booking's share in each option."""
    columns, teu = Columns(), problem.booking_load[problem.option_booking, TEU]
    trains = add_trains(columns, problem, problem.slot_cost[:, None])
    share = columns.add(teu * np.where(problem.strands, stranding_price, problem.rate))
    by_rail = problem.candidates
    slot, booking = problem.option_slot[by_rail], problem.option_booking[by_rail]

    def load_against(resource: int, amounts: Ints) -> Rows:
        scale = 1 / amounts.max(initial=1)
        aboard = slot, share[by_rail], scale * problem.booking_load[booking, resource]
        return Rows(len(trains.x), [aboard, (np.arange(len(trains.x))[:, None], trains.x, -scale * amounts)])

    resources, row = range(problem.room.shape[2]), np.arange(len(by_rail))
    within_room = [load_against(each, problem.room[:, :, each])._replace(upper=0) for each in resources]
    minimum_loads = load_against(TEU, problem.min_load[:, None])._replace(lower=0)
    every_booking_once = Rows(len(problem.must_go), [(problem.option_booking, share, 1)], lower=1, upper=1)
    shares_need_a_train = Rows(
        len(row), [(row, share[by_rail], 1), (row[:, None], trains.x[slot], -1)], upper=0
    )
    cargo_rules = every_booking_once, *within_room, minimum_loads, shares_need_a_train
    return columns.subject_to(*train_rules(problem, trains), *cargo_rules), trains.x
