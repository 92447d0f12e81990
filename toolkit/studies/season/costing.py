"""What holdings really cost: each week is planned with them, and the checker passes every plan."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, Executor
from dataclasses import replace
from datetime import datetime
from threading import Event
from typing import Any

import numpy as np

from toolkit.engines.problem import Flags, Ints
from toolkit.model.week import Week
from toolkit.solving.result import Result
from toolkit.studies.batches import Job, run_jobs
from toolkit.studies.borrowing import best_on_offer, better, start_from
from toolkit.studies.season.offers import Offers

SWEEPS = 2  # over the weeks that need more paths
Run = tuple[Flags, Week]
Rank = tuple[float, float]  # TEU stranded in all, and then the mean total with fees, in cents


class Costing:
    """It keeps the best plan for each holding in each week."""

    def __init__(self, offers: Offers, executor: Executor | None, tick: Callable[[int, int], None]) -> None:
        self._offers, self.executor, self._tick = offers, executor, tick
        self._best: dict[datetime, dict[bytes, Result]] = {}

    def results(self, held: Flags, weeks: Sequence[Week]) -> list[Result] | None:
        """None unless every week has a plan."""
        found = [self._of(week).get(held.tobytes()) for week in weeks]
        planned = [each for each in found if each and each.verdict]
        return planned if len(planned) == len(weeks) else None

    def rank(self, held: Flags, weeks: Sequence[Week]) -> Rank:
        verdicts = [each.verdict for each in self.results(held, weeks) or () if each.verdict]
        if not verdicts:
            return np.inf, np.inf
        mean = sum(each.total_cents for each in verdicts) / len(verdicts)
        return sum(each.stranded_teu for each in verdicts), mean + int(self._offers.fee @ held)

    def unplanned(self, runs: Iterable[Run]) -> list[Run]:
        return [(held, week) for held, week in _distinct(runs) if held.tobytes() not in self._of(week)]

    def unproved(self, runs: Iterable[Run]) -> list[Run]:
        found = ((run, self._of(run[1]).get(run[0].tobytes())) for run in _distinct(runs))
        return [run for run, result in found if not (result and result.gap == 0 and result.strands_least)]

    def empty_handed(self, runs: Iterable[Run]) -> list[Run]:
        """Those that have neither a train nor a bound, as when a slow machine lets the time run out."""
        found = ((run, self._of(run[1]).get(run[0].tobytes())) for run in _distinct(runs))
        return [run for run, each in found if each and each.gap in (None, 1) and not each.summary["trains"]]

    def plan(self, runs: Sequence[Run], settings: Mapping[str, Any], stop: Event) -> None:
        """Each goes on from its best plan so far. Afterwards it may borrow that of a smaller holding."""
        known = [self._of(week).get(held.tobytes()) for held, week in runs]
        jobs = [
            Job(result.week if result else self._offers.holding(week, held), settings, start_from(result))
            for (held, week), result in zip(runs, known, strict=True)
        ]
        for (held, week), before, found in zip(runs, known, self._run(jobs, stop), strict=True):
            if found:
                self._of(week)[held.tobytes()] = better(before, found)
        for week in {week.start: week for _, week in runs}.values():
            self._borrow(week)

    def used(self, result: Result) -> Flags:
        running = result.verdict.running if result.verdict else ()
        runs = np.array([slot.train in running for slot in result.week.slots], np.bool_)
        return self._offers.flags(self._offers.of_slots(result.week)[runs])

    def tally(self, results: Sequence[Result]) -> Ints:
        """In how many of these plans each offer is used."""
        return np.sum([self.used(result) for result in results], axis=0)

    def needy(self, held: Flags, weeks: Sequence[Week]) -> list[Result]:
        """Of the weeks that strand more than they would with every path, the plans with every path."""
        ours, least = self.results(held, weeks), self.results(np.ones_like(held), weeks) or []
        return [
            full
            for at, full in enumerate(least)
            if not ours or (ours[at].stranded_teu or 0) > (full.stranded_teu or 0)
        ]

    def enlarged(self, held: Flags, weeks: Sequence[Week], settings: Mapping[str, Any], stop: Event) -> Flags:
        """With the paths that the needy weeks lack.

        Each in turn is planned with every path, and pays the season's fee for any that is neither held nor used
        by another of them.
        """
        plans = self.needy(held, weeks)
        for at, full in list(enumerate(plans)) * SWEEPS:
            others = [self.used(plan) for plan in plans if plan is not plans[at]]
            prices = len(weeks) * self._offers.fee * ~np.any([held, *others], axis=0)
            job = Job(self._priced(full.week, prices), settings, plans[at].full_plan)
            plans[at] = self._run([job], stop)[0] or plans[at]
        enlarged = np.any([held, *map(self.used, plans)], axis=0)
        for plan in plans:  # so that the enlarged holding is sure to strand as little
            self._adopt(enlarged, next(week for week in weeks if week.start == plan.week.start), plan)
        return enlarged

    def trimmed(self, held: Flags, weeks: Sequence[Week]) -> Flags:
        """Without the paths that have a fee and that none of its plans uses. The plans stay as they are."""
        if not (results := self.results(held, weeks)):
            return held
        trimmed = held & ((self.tally(results) > 0) | (self._offers.fee == 0))
        for week, result in zip(weeks, results, strict=True):
            self._adopt(trimmed, week, result, result.lower_bound)  # fewer paths cannot cost less
        return trimmed if self.results(trimmed, weeks) else held  # split_oversize may now split otherwise

    def _adopt(self, held: Flags, week: Week, other: Result, bound: float | None = None) -> None:
        blank = replace(other, week=self._offers.holding(week, held), verdict=None, lower_bound=bound)
        own = self._of(week).get(held.tobytes(), blank)
        self._of(week)[held.tobytes()] = best_on_offer(own, [other])

    def _priced(self, week: Week, prices: Ints) -> Week:
        overrides = dict(week.overrides)
        for slot, price in zip(week.slots, prices[self._offers.of_slots(week)].tolist(), strict=True):
            own = week.override(slot)
            overrides[slot.train] = replace(own, cost=own.cost + price)
        return replace(week, overrides=overrides)

    def _run(self, jobs: Sequence[Job], stop: Event) -> list[Result | None]:
        """A run that a stop cut short would misjudge its holding, so it is dropped."""
        outcomes = run_jobs(jobs, self.executor, self._tick, stop)
        for error in (each for each in outcomes if isinstance(each, Exception)):
            if not (isinstance(error, CancelledError) and stop.is_set()):
                raise error
        return [each if isinstance(each, Result) and not each.stopped else None for each in outcomes]

    def _borrow(self, week: Week) -> None:
        """A train costs the same under every holding, so only a better plan on held paths is worth a check."""
        own = self._of(week)
        lenders = [(each.verdict.rank, self.used(each), each) for each in own.values() if each.verdict]
        lenders.sort(key=lambda lender: lender[0])
        for key, result in own.items():
            unheld = ~np.frombuffer(key, np.bool_)
            usable = (each for rank, used, each in lenders if not (used & unheld).any())
            if (lender := next(usable, result)) is not result:
                own[key] = best_on_offer(result, [lender])

    def _of(self, week: Week) -> dict[bytes, Result]:
        return self._best.setdefault(week.start, {})


def _distinct(runs: Iterable[Run]) -> Iterable[Run]:
    return {(held.tobytes(), week.start): (held, week) for held, week in runs}.values()
