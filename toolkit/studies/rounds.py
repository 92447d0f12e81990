"""The searches behind a comparison: every scenario of every week, in rounds."""

from collections.abc import Mapping, Sequence, Set
from concurrent.futures import CancelledError, Executor
from dataclasses import dataclass, field, replace
from threading import Event

from toolkit.engines.settings import Settings
from toolkit.model.week import Week
from toolkit.solving.result import Result
from toolkit.studies.batches import Job, Tick, run_jobs
from toolkit.studies.borrowing import best_on_offer, better, start_from
from toolkit.studies.scenarios import BASELINE

ALONE, FROM_THE_BEST = 0.75, 0.25  # shares of each scenario's budget, in the first round and the last
SECOND_CHANCES = (1, 2)  # the budgets of a weak baseline's further rounds
TELLING_GAP = 0.5  # a baseline is weak while its gap is over this share of some scenario's difference
TELLING_GAIN = 0.1  # and it gets another chance if the last one gained this share of that difference


@dataclass
class Contest:
    """One week and its scenarios, the baseline first."""

    weeks: Mapping[str, Week]
    best: dict[str, Result] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def closest_call(self) -> float | None:
        """The smallest difference that a weak baseline could explain, if it is weak."""
        if (base := self.best.get(BASELINE)) is None or base.total_cost is None:
            return None
        rivals = [each for each in self.best.values() if each.total_cost is not None]
        if not base.strands_least and any(
            (each.stranded_teu or 0) < (base.stranded_teu or 0) for each in rivals
        ):
            return 0.0
        peers = (each for each in rivals if each.stranded_teu == base.stranded_teu)
        closest = min(
            filter(None, (abs((each.total_cost or 0) - base.total_cost) for each in peers)), default=None
        )
        gap = base.total_cost - (base.lower_bound or 0)
        return closest if closest and gap > TELLING_GAP * closest else None

    def borrow(self) -> None:
        self.best = {name: best_on_offer(result, self.best.values()) for name, result in self.best.items()}


@dataclass
class Rounds:
    """It counts the runs for `progress`. Their total grows when more are called for."""

    settings: Settings
    executor: Executor | None
    progress: Tick | None
    stop: Event
    _done: int = 0
    _to_follow: int = 0

    def play(self, contests: Sequence[Contest], seeds: int) -> None:
        """A baseline's shortfall would enter every difference, so a weak one gets more time."""
        everyone = [(each, name, seed) for each in contests for name in each.weeks for seed in range(seeds)]
        self._to_follow = len(everyone)
        self._round(everyone, ALONE)
        weak = list(contests)
        for number, share in enumerate(SECOND_CHANCES):
            calls = [
                (each, call, each.best[BASELINE]) for each in weak if (call := each.closest_call) is not None
            ]
            # One run goes on from the best plan, and one begins afresh.
            more = [(each, BASELINE, seeds + 2 * number + run) for each, _, _ in calls for run in range(2)]
            self._round(more, share, afresh={seeds + 2 * number + 1})
            weak = [each for each, call, was in calls if _has_gained(was, each.best[BASELINE], call)]
        self._to_follow = 0
        self._round(everyone, FROM_THE_BEST)

    def job(self, week: Week, share: float, start: Result | None, seed: int = 0) -> Job:
        """With this share of the budget. `seed` is added to the settings'."""
        given = self.settings
        budget = {"effort": min(1000, given.effort * share), "seconds": given.seconds and given.seconds * share}
        return Job(week, given.model_dump() | budget | {"seed": given.seed + seed}, start_from(start))

    def run(self, jobs: Sequence[Job]) -> list[Result | Exception]:
        def tick(done: int, total: int) -> None:
            if self.progress:
                self.progress(self._done + done, self._done + total + self._to_follow)

        outcomes = run_jobs(jobs, self.executor, tick, self.stop) if jobs else []
        self._done += len(jobs)
        return outcomes

    def _round(
        self, runs: Sequence[tuple[Contest, str, int]], share: float, afresh: Set[int] = frozenset()
    ) -> None:
        jobs = [
            self.job(contest.weeks[name], share, None if seed in afresh else contest.best.get(name), seed)
            for contest, name, seed in runs
        ]
        changed = {}
        for (contest, name, _), outcome in zip(runs, self.run(jobs), strict=True):
            if isinstance(outcome, Result):
                contest.best[name] = better(contest.best.get(name), replace(outcome, settings=self.settings))
                changed[id(contest)] = contest
            elif not (isinstance(outcome, CancelledError) and self.stop.is_set()):
                contest.errors[name] = f"{type(outcome).__name__}: {outcome}"
        for contest in changed.values():
            contest.borrow()


def _has_gained(before: Result, after: Result, closest_call: float) -> bool:
    gain = (before.total_cost or 0) - (after.total_cost or 0)
    return after.stranded_teu != before.stranded_teu or gain > TELLING_GAIN * closest_call
