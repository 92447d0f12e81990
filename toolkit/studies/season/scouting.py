"""The questions that a season study answers by estimates alone. Real plans then judge the answers."""

from collections.abc import Sequence
from concurrent.futures import Executor
from copy import copy

import numpy as np

from toolkit.engines.problem import Flags, Floats, Ints
from toolkit.engines.warm_up import is_planned_outright
from toolkit.model.week import Week
from toolkit.studies.fixed_timetable import routes_to_get_back
from toolkit.studies.season.descent import Allowance, Descent, Holding
from toolkit.studies.season.estimates import ExactEstimates, Relaxation
from toolkit.studies.season.offers import Offers
from toolkit.studies.season.pacing import Pacing, Step

TALLY_PART, TODAY_PART = 0.3, 0.15  # the most of a choice's budget that these rivals may take
MOST_FAILED_KICKS = 30
OTHER_FEES = (0.5, 0.15, 2.5, 6)  # as multiples of the real ones
USUAL_TALLY = 1 / 3  # of the weeks. The best threshold is looked for from there.


class Scout:
    def __init__(self, weeks: Sequence[Week], offers: Offers, pacing: Pacing, pool: Executor) -> None:
        self.weeks, self._offers, self._pacing, self._pool = weeks, offers, pacing, pool
        kinds = (ExactEstimates if is_planned_outright(week) else Relaxation for week in weeks)
        self._estimates = [kind(week, offers, len(weeks)) for kind, week in zip(kinds, weeks, strict=True)]
        self._fees = offers.fee.astype(float)
        committed = [
            offers.of_slots(week)[[slot.committed for slot in week.slots]] for week in weeks if week.slots
        ]
        self._kept = (offers.fee == 0) | offers.flags(np.concatenate([np.zeros(0, np.int64), *committed]))
        self.is_hurried = False  # the time ran out before its last search could try a move
        self._latest: list[Flags] = []  # shared with the scouts that are made from this one

    @property
    def latest(self) -> Flags | None:
        """The best that a search has reached, for when it is interrupted."""
        return self._latest[-1] if self._latest else None

    def on_the_first(self, weeks: int) -> "Scout":
        twin = copy(self)
        twin.weeks, twin._estimates = self.weeks[:weeks], self._estimates[:weeks]
        return twin

    def best_tally(self, used: Ints, step: Step) -> tuple[int, Flags]:
        """The paths used in at least so many weeks. It tries ever further thresholds, while they gain."""
        allowance, descent = self._allowance(step, TALLY_PART), self._descent(~self._kept)
        costs: dict[int, float] = {}

        def cost(least: int) -> float:
            if least not in costs and 1 <= least <= len(self.weeks) and not allowance.control.over():
                held = (used >= least) | self._kept
                costs[least] = descent.estimated(held, allowance.control).cost(self._fees)
            return costs.get(least, np.inf)

        least = max(1, round(USUAL_TALLY * len(self.weeks)))
        while (best := min((least, least - 1, least + 1), key=cost)) != least:
            least = best
        self._latest[:] = self._latest or [(used >= least) | self._kept]
        return least, (used >= least) | self._kept

    def todays_paths(self, step: Step) -> Flags:
        """Where the timetable lists no train on a route, the sets may still need paths there to get back."""
        offers = self._offers
        unlisted = ~np.isin(offers.route, offers.route[offers.timetabled])
        if not (unlisted.any() and any(map(routes_to_get_back, self.weeks))):
            return offers.timetabled | self._kept
        held = offers.timetabled | unlisted | self._kept
        allowance, descent = self._allowance(step, TODAY_PART), self._descent(unlisted & ~self._kept)
        return descent.descend(descent.estimated(held, allowance.control), self._fees, allowance).held

    def search(self, start: Flags, step: Step) -> Flags:
        allowance, descent = self._allowance(step), self._descent(~self._kept)
        first = descent.estimated(start, allowance.control)
        self.is_hurried = allowance.control.over()
        for holding in descent.improvements(first, self._fees, allowance, MOST_FAILED_KICKS):
            self._latest[:] = [start := holding.held]
            allowance.tell(f"{start.sum():,} paths held")
        return start

    def at_other_fees(self, held: Flags) -> list[Flags]:
        """What would be held if the fees were lower, or higher. Each is found from the nearest before it."""
        found, descent = {1.0: held}, self._descent(~self._kept)
        for number, multiple in enumerate(OTHER_FEES):
            allowance = self._allowance(Step.OTHER_FEES, 1 / (len(OTHER_FEES) - number))
            nearest = min(found, key=lambda known: abs(np.log(known / multiple)))
            start = descent.estimated(found[nearest], allowance.control)
            found[multiple] = descent.descend(start, multiple * self._fees, allowance, may_shift=False).held
        return [found[multiple] for multiple in OTHER_FEES]

    def worth(self, held: Flags) -> Floats:
        """For each held path, how many cents more a week would cost without it. NaN if the time ran out."""
        allowance, descent = self._allowance(Step.WORTH), self._descent(held)
        allowance.control = self._pacing.control  # it cannot be hurried, so it may take the later steps' time
        holding, worth = descent.estimated(held, allowance.control), np.full(len(held), np.nan)
        for path in np.flatnonzero(held):
            without = descent.changed(holding, held & (np.arange(len(held)) != path), allowance)
            if allowance.control.over():
                break
            worth[path] = np.inf if self._strands_more(without, holding) else without.mean - holding.mean
            allowance.tell(f"{np.count_nonzero(~np.isnan(worth))} of {held.sum()} paths")
        return worth

    def _strands_more(self, ours: Holding, theirs: Holding) -> bool:
        return (
            sum(a.stranded_teu - b.stranded_teu for a, b in zip(ours.weeks, theirs.weeks, strict=True)) > 1e-3
        )

    def _allowance(self, step: Step, part: float = 1.0) -> Allowance:
        return self._pacing.allowance(step, len(self.weeks), part)

    def _descent(self, movable: Flags) -> Descent:
        return Descent(self._estimates, self._offers, movable, self._pool, self._pacing.settings.seed)
