"""The model of a railway. docs/formulation.md has it as equations."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from toolkit.engines.control import Control, Proved
from toolkit.engines.mip.corridor import MOST_OPTIONS
from toolkit.engines.mip.highs import INTEGRALITY, minimise
from toolkit.engines.mip.model import Columns, Model, Rows
from toolkit.engines.mip.timetable import add_trains, train_rules
from toolkit.engines.problem import OFF_RAIL, Floats, Ints
from toolkit.engines.railway.problem import TEU, Railway, Solution, sums_by

MOST_CELLS, MOST_CELLS_BY_POOL = 2 * MOST_OPTIONS, 2_000_000
MOST_ROUNDED_EXACTLY = 200  # pieces. With more, prices are left unrounded and the bound allows for it.
LARGEST_COEFFICIENT = 2**21  # beyond it, a row's sum is no longer exact to HiGHS's tolerance
STRICT = 1e-9  # a tolerance at which the largest coefficient hides nothing. HiGHS is slower with it.


class Formulation:
    """Besides the trains' columns, it has y for the boxes in each cell.

    A booking of several boxes has p for each piece that it might have, s for the number of its splits,
    and r for the cents to which the fractions in a piece's price are rounded.
    """

    def __init__(self, problem: Railway, always_rounds: bool = False) -> None:
        self.problem, self._columns = problem, Columns()
        self._box_teu = problem.box_load[problem.cell_lot, TEU]
        divisible = problem.booking_boxes > 1
        self._bookings = np.flatnonzero(divisible)
        self._pieces = np.flatnonzero(divisible[problem.option_booking] & ~problem.strands)
        fractional = self._pieces[problem.is_rounded[self._pieces]]
        is_exact = always_rounds or len(fractional) <= MOST_ROUNDED_EXACTLY
        self._rounded = fractional if is_exact else fractional[:0]
        self.rounding_allowance = 0 if is_exact else _most_rounded_off(problem, fractional)
        self._whole_cents, self._fraction = _box_prices(problem)

        self.trains = add_trains(self._columns, problem, problem.slot_cost[:, None])
        box_cost = self._whole_cents if is_exact else self._whole_cents + self._fraction
        self.y = self._columns.add(box_cost, upper=problem.lot_boxes[problem.cell_lot])
        self._p = self._columns.add(np.zeros(len(self._pieces)))
        splits = np.diff(problem.option_start)[self._bookings]
        self._s = self._columns.add(np.full(len(self._bookings), problem.split_cost), upper=splits)
        boxes = problem.booking_boxes[problem.option_booking[self._rounded]]
        self._r = self._columns.add(np.ones(len(self._rounded)), upper=boxes)

    def model(self, strandable_teu: int) -> Model:
        return self._columns.subject_to(
            *train_rules(self.problem, self.trains),
            self._every_box_once(),
            *map(self._within_room, range(self.problem.room.shape[2])),
            self._minimum_loads(),
            self._boxes_make_a_piece(),
            self._pieces_need_a_train(),
            self._splits_are_counted(),
            self._prices_round_half_up(),
            self._little_stranded(strandable_teu),
        )

    @property
    def stranded_teu(self) -> np.ndarray:
        """For each box in each cell."""
        return self._box_teu * self.problem.strands[self.problem.cell_option]

    def solution(self, values: Floats) -> Solution:
        found = Solution(self.trains.timetable(values), values[self.y].round().astype(np.int64))
        return self.problem.without_needless_trains(found)

    def values(self, solution: Solution) -> Floats:
        problem, values = self.problem, np.zeros(len(self._columns))
        teu = problem.piece_teu(solution.boxes)
        self.trains.set_values(values, problem, solution.timetable)
        values[self.y], values[self._p] = solution.boxes, teu[self._pieces] > 0
        prices = [problem.rates[option].price(int(teu[option])) for option in self._rounded]
        whole_cents = sums_by(problem.cell_option, solution.boxes * self._whole_cents, len(teu))
        values[self._r] = prices - whole_cents[self._rounded]
        pieces = sums_by(problem.option_booking, (teu > 0) & ~problem.strands, len(problem.must_go))
        values[self._s] = (pieces[self._bookings] - 1).clip(0)
        return values

    def _cells_of(self, options: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Their cells, and for each the position of its option among them."""
        cells = np.flatnonzero(np.isin(self.problem.cell_option, options))
        return cells, np.searchsorted(options, self.problem.cell_option[cells])

    def _every_box_once(self) -> Rows:
        boxes = self.problem.lot_boxes
        return Rows(len(boxes), [(self.problem.cell_lot, self.y, 1)], lower=boxes, upper=boxes)

    def _load_against(self, resource: int, amounts: np.ndarray) -> Rows:
        """Each slot's load, less the amount for the pool that works it."""
        problem, x = self.problem, self.trains.x
        cells, scale = problem.cell_slot != OFF_RAIL, min(1, LARGEST_COEFFICIENT / amounts.max(initial=1))
        aboard = (
            problem.cell_slot[cells],
            self.y[cells],
            scale * problem.box_load[problem.cell_lot[cells], resource],
        )
        return Rows(len(x), [aboard, (np.arange(len(x))[:, None], x, -scale * amounts)])

    def _within_room(self, resource: int) -> Rows:
        return self._load_against(resource, self.problem.room[:, :, resource])._replace(upper=0)

    def _minimum_loads(self) -> Rows:
        return self._load_against(TEU, self.problem.min_load[:, None])._replace(lower=0)

    def _boxes_make_a_piece(self) -> Rows:
        problem, (cells, piece) = self.problem, self._cells_of(self._pieces)
        whole_teu = problem.booking_load[problem.option_booking[self._pieces], TEU]
        terms = [(piece, self.y[cells], self._box_teu[cells]), (np.arange(len(self._p)), self._p, -whole_teu)]
        return Rows(len(self._p), terms, upper=0)

    def _pieces_need_a_train(self) -> Rows:
        """The loads imply it, and it tightens the relaxation. A booking of one box is its own piece."""
        problem = self.problem
        piece = self.y[problem.cell_start[:-1]]
        piece[self._pieces] = self._p
        options, row = problem.candidates, np.arange(len(problem.candidates))
        terms = [(row, piece[options], 1), (row[:, None], self.trains.x[problem.option_slot[options]], -1)]
        return Rows(len(options), terms, upper=0)

    def _splits_are_counted(self) -> Rows:
        booking = np.searchsorted(self._bookings, self.problem.option_booking[self._pieces])
        return Rows(len(self._s), [(booking, self._p, 1), (np.arange(len(self._s)), self._s, -1)], upper=1)

    def _prices_round_half_up(self) -> Rows:
        """The least whole number above the fractions' sum less a half. Such sums differ by a `step`.

        Whole cents stay out of the row, where HiGHS's tolerance on y would be worth a cent of a large price.
        """
        cells, piece = self._cells_of(self._rounded)
        step = np.array([1 / Fraction(*self.problem.rates[option]).denominator for option in self._rounded])
        terms = [(np.arange(len(step)), self._r, 1), (piece, self.y[cells], -self._fraction[cells])]
        return Rows(len(step), terms, lower=step / 4 - 0.5)

    def _little_stranded(self, strandable_teu: int) -> Rows:
        return Rows(1, [(0, self.y, self.stranded_teu)], upper=strandable_teu)


def _box_prices(problem: Railway) -> tuple[Ints, Floats]:
    """Of a box in each cell, as whole cents and a fraction. A booking's only box is a piece, and is rounded."""
    is_piece = (problem.booking_boxes == 1)[problem.lot_booking[problem.cell_lot]].tolist()
    box_teu, whole, fraction = problem.box_load[problem.cell_lot, TEU].tolist(), [], []
    for option, teu, is_rounded in zip(problem.cell_option.tolist(), box_teu, is_piece, strict=True):
        rate = problem.rates[option]
        cents, rest = (rate.price(teu), 0) if is_rounded else divmod(rate.numerator * teu, rate.denominator)
        whole.append(cents)
        fraction.append(rest / rate.denominator)
    return np.array(whole, np.int64), np.array(fraction, np.float64)


def _most_rounded_off(problem: Railway, options: Ints) -> int:
    """Half a cent for each piece that a plan could have among these options."""
    places = np.bincount(problem.option_booking[options], minlength=len(problem.must_go))
    return -(-int(np.minimum(places, problem.booking_boxes).sum()) // 2)


def too_large_for_highs(problem: Railway) -> str:
    """Why, or nothing."""
    if (cells := len(problem.cell_lot)) > MOST_CELLS:
        return f"The bookings' boxes have {cells:,} possible places, over its limit of {MOST_CELLS:,}."
    if (terms := cells * problem.may_work.shape[1]) > MOST_CELLS_BY_POOL:
        return f"Places times kinds of set make {terms:,}, over its limit of {MOST_CELLS_BY_POOL:,}."
    return ""


def solve_railway_mip(
    problem: Railway, start: Solution | None, control: Control, nodes: int | None, least: int = 0
) -> Proved[Solution | None]:
    """Strands as little as it can, then minimises cost. The answer is no worse than the legal plan `start`.

    It is known already that no plan strands under `least` TEU.
    """
    search, least = (
        _Search(Formulation(problem), start, control, nodes),
        max(least, problem.unavoidably_stranded),
    )
    if search.strandable > least:
        least = max(least, search.minimise_stranded(time_share=0.5))
    bound, allowance = search.minimise_cost(), search.formulation.rounding_allowance
    if allowance and search.score and 0 < search.score[1] - bound <= 2 * allowance + 1:
        # Nothing but rounding is left to prove.
        search = _Search(Formulation(problem, always_rounds=True), search.plan, control.above(bound), nodes)
        bound = max(bound, search.minimise_cost())
    return Proved(search.plan, bound, least)


def strand_least(
    problem: Railway, start: Solution | None, control: Control, nodes: int | None, time_share: float
) -> tuple[Solution | None, int]:
    """A plan that is no worse than the legal plan `start`, and the TEU that every plan strands."""
    search = _Search(Formulation(problem), start, control, nodes)
    least = search.minimise_stranded(time_share)
    return search.plan, least


class _Search:
    """Keeps the best plan from one objective to the next. Each `minimise_` returns a bound."""

    def __init__(
        self, formulation: Formulation, plan: Solution | None, control: Control, nodes: int | None
    ) -> None:
        self.formulation, self._problem = formulation, formulation.problem
        self._control, self._nodes = control, nodes
        self.plan, self.score = plan, self._problem.score(plan) if plan else None
        self._is_misled = False  # HiGHS's best is no plan: a box that is not quite whole can hide a kilogram

    @property
    def strandable(self) -> int:
        return (self.score or self._problem.score(self._problem.all_off_rail()))[0]

    def minimise_stranded(self, time_share: float) -> int:
        model = self.formulation.model(self.strandable)
        cost = np.zeros(len(model.cost))
        cost[self.formulation.y] = self.formulation.stranded_teu
        return self._minimise(model._replace(cost=cost), lambda teu: None, time_share)

    def minimise_cost(self) -> int:
        def in_cents(reached: int) -> int:
            return max(0, reached - self.formulation.rounding_allowance)

        return in_cents(self._minimise(self.formulation.model(self.strandable), in_cents, 1.0))

    def _minimise(self, model: Model, in_cents: Callable[[int], int | None], time_share: float) -> int:
        def report(reached: int) -> None:
            self._control.report(self.score, in_cents(reached))

        def run(tolerance: float) -> int:
            values = self.formulation.values(self.plan) if self.plan else None
            self._is_misled = False
            return minimise(
                model, values, self._control, self._nodes, self._consider, report, time_share, tolerance
            )

        bound = run(INTEGRALITY)
        return max(bound, run(STRICT)) if self._is_misled else bound

    def _consider(self, values: Floats) -> None:
        score = self._problem.score(found := self.formulation.solution(values))
        self._is_misled = not self._problem.is_legal(found)
        if not self._is_misled and (self.score is None or score < self.score):
            self.plan, self.score = found, score
