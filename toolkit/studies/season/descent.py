"""A local search over holdings, for the least mean estimate plus fees."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.problem import Flags, Floats, Ints
from toolkit.studies.season.estimates import UNUSED, Estimate, Relaxation
from toolkit.studies.season.offers import Offers

NEIGHBOURS = 2  # on each side of a path, the unheld ones to which it may be shifted
PARTNERS = 1  # on each side, the paths back with which it may be bought or given up
NEAR_MINUTES = 12 * 60  # a change makes the paths within so long of it worth another look
KICKED = 8  # paths that a kick adds or reshuffles
FIRST_WEEKS = 2  # that try a move. Each later group is as large as all before it.
PATIENCE = 1.0  # in fees: a move is abandoned once the weeks tried have lost so much together
LEAST_GAIN = 0.5  # in cents


class Holding(NamedTuple):
    held: Flags
    weeks: tuple[Estimate, ...]

    @property
    def mean(self) -> float:
        return sum(week.cents for week in self.weeks) / len(self.weeks)

    def cost(self, fees: Floats) -> float:
        return self.mean + float(fees @ self.held)


@dataclass
class Allowance:
    """With no time limit, the search ends after so many estimates, and is repeatable."""

    control: Control
    estimates: float
    tell: Callable[[str], None]  # of progress

    @property
    def is_spent(self) -> bool:
        return self.estimates <= 0 or self.control.over()


class Descent:
    """It buys, gives up or shifts a path, or with sets a path and one back. Only `movable` paths change."""

    def __init__(
        self, weeks: Sequence[Relaxation], offers: Offers, movable: Flags, pool: Executor, seed: int
    ) -> None:
        self._weeks, self._offers, self._movable, self._pool = weeks, offers, movable, pool
        self._rng = np.random.default_rng(seed)

    def estimated(self, held: Flags, control: Control) -> Holding:
        return Holding(held, tuple(self._pool.map(lambda week: week.estimate(held, control), self._weeks)))

    def changed(self, holding: Holding, held: Flags, allowance: Allowance) -> Holding:
        """As `estimated`, but it spares the weeks to which the change can make no difference."""
        weeks = list(holding.weeks)
        self._estimate(weeks, self._affected(holding, held, self._floors(held[None])[:, 0]), held, allowance)
        return Holding(held, tuple(weeks))

    def descend(self, start: Holding, fees: Floats, allowance: Allowance, may_shift: bool = True) -> Holding:
        return [start, *self._steps_down(start, fees, allowance, self._movable, may_shift)][-1]

    def improvements(
        self, start: Holding, fees: Floats, allowance: Allowance, most_failures: int
    ) -> Iterator[Holding]:
        """It descends, and then again from kicks of the best, until so many in a row have gained nothing."""
        best, failures = start, 0
        for best in self._steps_down(start, fees, allowance, self._movable):
            yield best
        while failures < most_failures and self._movable.any() and not allowance.is_spent:
            held, region = self._kicked(best.held)
            found = [*self._steps_down(self.changed(best, held, allowance), fees, allowance, region)][-1]
            failures += 1
            if found.cost(fees) < best.cost(fees) - LEAST_GAIN:
                best, failures = found, 0
            yield best

    def _steps_down(
        self, start: Holding, fees: Floats, allowance: Allowance, around: Flags, may_shift: bool = True
    ) -> Iterator[Holding]:
        """Until no move gains. It looks at the paths `around`, and again at any that are near a gain."""
        best, waiting = self._without_unused(start), around.copy()
        yield best
        while waiting.any() and not allowance.is_spent:
            path = self._rng.choice(np.flatnonzero(waiting))
            waiting[path] = False
            moves = [self._offers.flags(move) for move in self._moves(best.held, path, may_shift)]
            if better := self._first_gain(best, best.held ^ np.array(moves), fees, allowance):
                waiting |= self._near(better.held != best.held)
                best = better
                yield best

    def _first_gain(self, holding: Holding, moves: Flags, fees: Floats, allowance: Allowance) -> Holding | None:
        """The moves that the cuts make most promising come first."""
        for held in moves[np.argsort(self._floors(moves).mean(axis=0) + moves @ fees, kind="stable")]:
            if not allowance.is_spent and (better := self._tried(holding, held, fees, allowance)):
                return better
        return None

    def _moves(self, held: Flags, path: int, may_shift: bool) -> Iterator[Ints]:
        offers = self._offers
        yield np.array([path])
        if held[path] and may_shift:
            others = self._movable & ~held & (offers.route == offers.route[path])
            yield from (np.array([path, other]) for other in self._either_side(path, others, NEIGHBOURS))
        if offers.service.sets:
            back = np.array([each.route.origin == offers.all[path].route.destination for each in offers.all])
            others = self._movable & back & (held == held[path])
            yield from (np.array([path, other]) for other in self._either_side(path, others, PARTNERS))

    def _either_side(self, path: int, among: Flags, most: int) -> Ints:
        others = np.flatnonzero(among)
        others = others[np.argsort(self._offers.minute[others], kind="stable")]
        place = int(np.searchsorted(self._offers.minute[others], self._offers.minute[path]))
        return others[max(0, place - most) : place + most]

    def _tried(self, holding: Holding, held: Flags, fees: Floats, allowance: Allowance) -> Holding | None:
        """The new holding if it is cheaper. Most moves are rejected after a few weeks, or by the cuts alone."""
        floors, weeks = self._floors(held[None])[:, 0], list(holding.weeks)
        waiting = self._rng.permutation(self._affected(holding, held, floors))
        before, more_fees = np.array([week.cents for week in weeks]), fees @ held - fees @ holding.held
        if not np.isfinite(before).all():
            found = self.changed(holding, held, allowance)
            return found if found.mean < math.inf else None
        tried, patience = 0, PATIENCE * fees[held != holding.held].max()
        while True:
            change = np.array([week.cents for week in weeks]) - before + more_fees
            is_hopeless = len(waiting) > tried > 0 and change[waiting[:tried]].sum() > patience
            change[waiting[tried:]] += (floors - before)[waiting[tried:]]
            if is_hopeless or change.mean() > -LEAST_GAIN:
                return None
            if tried == len(waiting):
                return self._without_unused(Holding(held, tuple(weeks)))
            group = waiting[tried : max(FIRST_WEEKS, 2 * tried)]
            self._estimate(weeks, group, held, allowance)
            tried += len(group)

    def _affected(self, holding: Holding, held: Flags, floors: Floats) -> Ints:
        """The weeks that lose a path that they use, or that might gain by a new one."""
        gains = bool((held & ~holding.held).any())
        return np.flatnonzero(
            [
                bool((week.use[~held] > UNUSED).any()) or (gains and floor < week.cents - LEAST_GAIN)
                for week, floor in zip(holding.weeks, floors, strict=True)
            ]
        )

    def _estimate(self, weeks: list[Estimate], which: Ints, held: Flags, allowance: Allowance) -> None:
        allowance.estimates -= len(which)
        found = self._pool.map(lambda week: self._weeks[week].estimate(held, allowance.control), which)
        for week, estimate in zip(which, found, strict=True):
            weeks[week] = estimate

    def _floors(self, holdings: Flags) -> Floats:
        """By week and holding."""
        return np.array([week.floors(holdings) for week in self._weeks])

    def _without_unused(self, holding: Holding) -> Holding:
        is_used = np.max([week.use for week in holding.weeks], axis=0) > UNUSED
        return holding._replace(held=holding.held & (is_used | ~self._movable))

    def _near(self, changed: Flags) -> Flags:
        minute = self._offers.minute
        return self._movable & (np.abs(minute[:, None] - minute[changed]) <= NEAR_MINUTES).any(axis=1)

    def _kicked(self, held: Flags) -> tuple[Flags, Flags]:
        """A stretch of paths, on the routes that meet one, is held whole or dealt afresh."""
        offers, rng = self._offers, self._rng
        centre = offers.all[rng.choice(np.flatnonzero(self._movable))]
        ends = {centre.route.origin, centre.route.destination}
        meets = np.array([bool({each.route.origin, each.route.destination} & ends) for each in offers.all])
        line = np.flatnonzero(self._movable & meets)
        stretch = line[np.argsort(np.abs(offers.minute[line] - centre.minute), kind="stable")[:KICKED]]
        kicked = held.copy()
        kicked[stretch] = rng.permutation(held[stretch]) if rng.random() < 0.5 else True
        return kicked, offers.flags(stretch)
