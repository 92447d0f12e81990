"""The steps from past weeks to a tested choice of paths."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from threading import Event
from typing import Any

import numpy as np

from toolkit.engines.problem import Flags, Floats
from toolkit.engines.settings import Settings
from toolkit.engines.warm_up import prepare
from toolkit.model.findings import refusal
from toolkit.model.history import History
from toolkit.model.week import Week
from toolkit.studies.batches import cores_for
from toolkit.studies.season.choice import (
    CHOICE,
    EVERYTHING,
    TODAY,
    TRIAL_CHOICE,
    Contenders,
    PathChoice,
    tally_name,
)
from toolkit.studies.season.costing import SWEEPS, Costing, Run
from toolkit.studies.season.offers import Offers
from toolkit.studies.season.pacing import Pacing, Step
from toolkit.studies.season.scouting import Scout

MOST_PRUNED, PRUNING_NEEDS = 4, 0.15  # paths, and the share of a time limit that must be left
SHARE_KEPT_BACK = 1 / 4  # of the weeks, to test the method when no others are given


def choose_paths(
    weeks: Iterable[Week],
    *,
    test_on: Iterable[Week] | None = None,
    seconds: float | None = None,
    effort: float = 1.0,
    seed: int = 1,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> PathChoice:
    """Choose which of the service's paths to hold on which days, for the least mean total plus fees.

    The choice rests on all of `weeks`, and is tested on those of `test_on`. With none, the method is tested: a
    trial choice is made without the last quarter of the weeks, and run on those.
    `seconds` is for the whole study. Without it, `effort` multiplies a fixed and repeatable budget.
    Ctrl-C, a kernel interrupt or setting `stop` returns the best choice so far.
    """
    settings = Settings.parse(
        {"seconds": seconds, "effort": effort, "seed": seed, "threads": threads}, "settings"
    )
    chosen_on, unseen = History.of(weeks), History.of(test_on) if test_on else None
    history = History.joined(chosen_on, unseen)
    _require_paths_on_offer(history)
    for week in history if executor is None else ():
        prepare(week, settings)
    pacing = Pacing(settings, stop or Event(), progress)
    with ThreadPoolExecutor(cores_for(settings), "railweek-estimate") as pool:
        study = _Study(history, chosen_on, unseen, pacing, executor, pool)
        try:
            study.run()
        except KeyboardInterrupt:
            pacing.stop.set()
        return study.outcome()


def _require_paths_on_offer(history: History) -> None:
    service = history.service
    if not service.paths:
        fix = "List them, each with its weekly fee, in a paths_file or as [[paths]]."
        raise refusal("service", "It has no paths on offer, so there is nothing to choose.", fix)
    for week in history:
        if (week.service.paths, week.service.routes) != (service.paths, service.routes):
            message = "Its service offers other paths than the first week's."
            raise refusal(week.reading.file or week.title, message, "Read every week with the same service.")


def _can_strand(week: Week) -> bool:
    return any(week.road_price(booking) is None for booking in week.bookings)


class _Study:
    def __init__(
        self,
        history: History,
        chosen_on: History,
        unseen: History | None,
        pacing: Pacing,
        executor: Executor | None,
        pool: Executor,
    ) -> None:
        self._history, self._pacing, self._pool = history, pacing, pool
        self._offers = Offers(history.service)
        self._costing = Costing(self._offers, executor, pacing.tick)
        self._weeks = [week.without_pins() for week in chosen_on]
        kept_back = 0 if unseen or len(chosen_on) < 2 else max(1, round(SHARE_KEPT_BACK * len(chosen_on)))
        self._trial_weeks = self._weeks[: len(chosen_on) - kept_back]
        self._test_weeks = [week.without_pins() for week in unseen or chosen_on[len(self._trial_weeks) :]]
        self._is_rehearsed = kept_back > 0
        self._everything = np.ones(len(self._offers), np.bool_)
        self._rivals: dict[str, Flags] = {EVERYTHING: self._everything}
        self._trial: dict[str, Flags] = {}
        self._found: list[Flags] = []  # by the search, the first for the real fees
        self._scout: Scout | None = None
        self._worth: Floats | None = None
        self._choice: Flags | None = None

    def run(self) -> None:
        self._plan(Step.EVERYTHING, self._runs([self._everything], self._weeks))
        if not self._costing.results(self._everything, self._weeks):
            return
        self._scout = scout = Scout(self._weeks, self._offers, self._pacing, self._pool)
        start = None
        if self._is_rehearsed:
            self._trial = self._contenders(scout.on_the_first(len(self._trial_weeks)), None, Step.TRIAL)
            start = self._trial[CHOICE]
        self._rivals = self._contenders(scout, start, Step.CHOICE)
        self._found = [self._rivals.pop(CHOICE)]
        self._found += scout.at_other_fees(self._found[0])
        self._plan(Step.CONTENDERS, self._runs([*self._found, *self._rivals.values()], self._weeks))
        self._found.append(self._carrying_all(self._found[0], self._weeks))
        self._choice = self._best()
        self._worth = scout.worth(self._choice)
        if (pruned := self._pruned(self._choice, self._worth)) is not self._choice:
            self._choice, self._worth = pruned, None
            self._worth = scout.worth(pruned)
        if not self._is_rehearsed:
            self._trial = {CHOICE: self._choice, **self._rivals}
        elif any(map(_can_strand, self._trial_weeks)):
            self._trial[CHOICE] = self._carrying_all(self._trial[CHOICE], self._trial_weeks)
        self._plan(Step.TEST, self._runs(self._trial.values(), self._test_weeks))
        compared = self._runs([self._choice, *self._rivals.values()], self._weeks)
        compared += self._runs(self._trial.values(), self._test_weeks)
        self._improve(Step.PROOF, self._costing.unproved(compared))

    def outcome(self) -> PathChoice:
        """After a stop, the holding that the search had reached is planned quickly, as no other is shown."""
        stopped = self._pacing.stop.is_set()
        if stopped and self._choice is None and self._scout and self._scout.latest is not None:
            self._found.append(self._scout.latest)
            self._costing.executor = None  # a cluster may be why she stopped
            runs = self._costing.unplanned(self._runs([self._scout.latest], self._weeks))
            self._pacing.tell("Stopping. Planning each week with the best choice so far")
            self._costing.plan(runs, self._pacing.least_budget(), Event())
        choice = self._best() if self._choice is None else self._choice
        if not self._costing.results(choice, self._weeks):
            if stopped:
                raise KeyboardInterrupt
            fix = "Plan each week by itself with railweek solve, which says what clashes."
            raise refusal("weeks", "Some week has no legal plan, even with every path.", fix)
        return PathChoice(
            self._history,
            self._offers,
            choice,
            self._costed({CHOICE: choice, **self._rivals}, self._weeks, self._weeks),
            self._costed(self._trial, self._trial_weeks, self._test_weeks) if self._is_tested() else None,
            [own for held in self._found if (own := self._costing.results(held, self._weeks))],
            self._worth,
            stopped,
            is_hurried=not stopped and self._scout is not None and self._scout.is_hurried,
        )

    def _is_tested(self) -> bool:
        """A stop may have come first."""
        held = self._trial.get(CHOICE)
        return held is not None and bool(self._costing.results(held, self._test_weeks))

    def _contenders(self, scout: Scout, start: Flags | None, step: Step) -> dict[str, Flags]:
        """All are settled on the scout's weeks alone."""
        used = self._costing.tally(self._costing.results(self._everything, scout.weeks) or ())
        least, tally = scout.best_tally(used, step)
        contenders = {tally_name(least, len(scout.weeks)): tally, EVERYTHING: self._everything}
        if self._offers.timetabled.any():
            contenders = {TODAY: scout.todays_paths(step), **contenders}
        return {CHOICE: scout.search(tally if start is None else start, step), **contenders}

    def _carrying_all(self, held: Flags, weeks: Sequence[Week]) -> Flags:
        """The estimates divide bookings, and so can miss that a whole one would be stranded."""
        self._plan(Step.MENDING, self._runs([held], weeks))
        if not (needy := self._costing.needy(held, weeks)):
            return held
        budget = self._pacing.budget(Step.MENDING, SWEEPS * len(needy) * cores_for(self._pacing.settings))
        enlarged = self._costing.enlarged(held, weeks, budget, self._pacing.stop)
        self._improve(Step.MENDING, self._runs([enlarged], weeks))
        return enlarged

    def _pruned(self, held: Flags, worth: Floats) -> Flags:
        """Without the paths that seem to lose money, as far as real plans agree and the time allows."""
        earnings = np.nan_to_num(worth - self._offers.fee, nan=0.0)
        for path in np.argsort(earnings, kind="stable")[: min(MOST_PRUNED, np.count_nonzero(earnings < -1))]:
            if self._pacing.control.remaining() < PRUNING_NEEDS * (self._pacing.settings.seconds or 0):
                break
            without = held & ~self._offers.flags(path)
            self._plan(Step.MENDING, self._runs([without], self._weeks))
            held = min(held, without, key=lambda each: self._costing.rank(each, self._weeks))
        return held

    def _best(self) -> Flags:
        """A rival may win. Either way, it gives up the paths that its plans never use."""
        best = min(
            [*self._found, *self._rivals.values()], key=lambda held: self._costing.rank(held, self._weeks)
        )
        return self._costing.trimmed(best, self._weeks)

    def _plan(self, step: Step, runs: list[Run]) -> None:
        self._improve(step, self._costing.unplanned(runs))

    def _improve(self, step: Step, runs: list[Run]) -> None:
        if runs and (step is not Step.PROOF or self._pacing.has_time_for(len(runs))):
            self._costing.plan(runs, self._pacing.budget(step, len(runs)), self._pacing.stop)
            self._costing.plan(self._costing.empty_handed(runs), self._pacing.least_budget(), self._pacing.stop)
        self._pacing.heed_a_stop()

    def _runs(self, holdings: Iterable[Flags], weeks: Sequence[Week]) -> list[Run]:
        return [(held, week) for held in holdings for week in weeks]

    def _costed(self, holdings: dict[str, Flags], chosen_on: list[Week], run_on: list[Week]) -> Contenders:
        found: dict[str, Any] = {name: self._costing.results(held, run_on) for name, held in holdings.items()}
        renamed = {CHOICE: TRIAL_CHOICE} if len(chosen_on) < len(self._weeks) else {}
        results = {renamed.get(name, name): own for name, own in found.items() if own}
        return Contenders(History(tuple(chosen_on)), History(tuple(run_on)), results)
