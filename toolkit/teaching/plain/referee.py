"""Runs a student's search, seed by seed. Whatever her code does, that ends soon, and in words."""

import ctypes
import random
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import perf_counter

from toolkit.checker import Verdict
from toolkit.model.units import count
from toolkit.teaching.plain.week import PlainPlan, PlainWeek

Rule = Callable[[PlainWeek, PlainPlan], PlainPlan]  # makes one iteration
Search = Callable[[PlainWeek, Rule, int], Iterator[PlainPlan]]  # takes Z, and yields each legal plan


@dataclass
class Run:
    seed: int
    iterations: int = 0
    seconds: float = 0.0
    run_length: int | None = None  # the iterations that led to its first legal plan
    verdict: Verdict | None = None  # on its cheapest plan


@dataclass
class Entrant:
    name: str
    runs: list[Run] = field(default_factory=list)  # those that finished
    trouble: str = ""  # why the others did not

    @property
    def iterations(self) -> int:
        return sum(run.iterations for run in self.runs)


class Foul(Exception):
    """The student's code broke a rule of the search."""


class OutOfTime(BaseException):
    """Not an Exception, so that a student's `except Exception` lets it through."""


@dataclass(frozen=True)
class Referee:
    week: PlainWeek
    stall_limit: int
    seeds: Sequence[int]
    seconds: float  # for all the runs of one entrant

    def enter(self, name: str, search: Search, rule: Rule, *, until_first_plan: bool) -> Entrant:
        entrant, run, generator = Entrant(name), Run(self.seeds[0]), random.getstate()
        week = PlainWeek(self.week.original)  # a rule that alters its week must not alter the next rule's
        try:
            with _time_limit(self.seconds):
                for seed in self.seeds:
                    run = Run(seed)
                    self._run(week, search, rule, run, until_first_plan)
                    entrant.runs.append(run)
        except OutOfTime:
            entrant.trouble = self._out_of_time(entrant, run)
        except Exception as error:
            what = str(error) if isinstance(error, Foul) else _raised(error)
            after = count(run.iterations, "iteration")
            return Entrant(name, trouble=f"“{name}” was stopped on seed {run.seed}, after {after}. {what}")
        finally:
            random.setstate(generator)
        return entrant

    def _run(self, week: PlainWeek, search: Search, rule: Rule, run: Run, until_first_plan: bool) -> None:
        """The clock stands still while the referee looks at a move or a plan."""

        def watched(week: PlainWeek, plan: PlainPlan) -> PlainPlan:
            trains, moved = len(plan.trains), rule(week, plan)
            paused = perf_counter()
            self._check_move(moved, trains)
            run.iterations += 1
            run.seconds -= perf_counter() - paused
            return moved

        random.seed(run.seed)
        started = perf_counter()
        plans = search(week, watched, self.stall_limit)
        if not isinstance(plans, Iterator):
            raise Foul("The search must `yield` each legal plan as it finds it, and not `return` them.")
        for plan in plans:
            paused = perf_counter()
            self._accept(plan, run)
            run.seconds -= perf_counter() - paused
            if until_first_plan:
                break
        run.seconds += perf_counter() - started

    def _check_move(self, moved: PlainPlan, trains: int) -> None:
        if moved is None:
            raise Foul("A rule must return the next plan, but it returned None. Is a `return` missing?")
        if flaw := self.week.flaw(moved):
            raise Foul(f"A rule must return the next plan, but {flaw}.")
        if len(moved.trains) != trains:
            raise Foul(
                f"A move must keep the number of trains, but it went from {trains} to {len(moved.trains)}."
            )

    def _accept(self, plan: PlainPlan, run: Run) -> None:
        if flaw := self.week.flaw(plan):
            raise Foul(f"The search must yield plans, but {flaw}.")
        verdict = self.week.verdict(plan)
        if verdict.faults:
            raise Foul(f"The search took an illegal plan for legal, so look at h. {self.week.judge(plan)}")
        if run.run_length is None:
            run.run_length = run.iterations
        if run.verdict is None or verdict.rank < run.verdict.rank:
            run.verdict = verdict

    def _out_of_time(self, entrant: Entrant, run: Run) -> str:
        ended = f"“{entrant.name}” used up its {self.seconds:g} s"
        if entrant.runs:
            return f"{ended} after {len(entrant.runs)} of {count(len(self.seeds), 'seed')}. Only those count."
        return (
            f"{ended} in its first run, after {count(run.iterations, 'iteration')}. "
            "Look for an endless loop, or take a smaller week, or allow more seconds."
        )


def _raised(error: Exception) -> str:
    """Points at the innermost line that is not the toolkit's, nor the random module's."""
    frames = traceback.extract_tb(error.__traceback__)
    hers = [frame for frame in frames if frame.filename not in (__file__, random.__file__)]
    place = f" in {hers[-1].name}, at “{hers[-1].line}”" if hers else ""
    return f"It raised {type(error).__name__}{place}: {str(error).rstrip('.') or 'it gave no reason'}."


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Raises OutOfTime inside the block, even in an endless loop. An alarm signal would not work on Windows."""
    thread = ctypes.c_ulong(threading.get_ident())
    timer = threading.Timer(
        seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, [thread, ctypes.py_object(OutOfTime)]
    )
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
