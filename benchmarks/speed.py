"""How long things take, and how that grows."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from statistics import median

import numpy as np

import toolkit
from benchmarks.weeks import Rows
from toolkit.engines.cls.engine import search_rules
from toolkit.engines.cls.search import search, start_at_random
from toolkit.engines.cls.state import empty_state
from toolkit.engines.compiled import new_rng
from toolkit.engines.presolve import preprocess
from toolkit.engines.settings import Settings
from toolkit.model.week import Week
from toolkit.teaching.experiments import paired_verdicts

ITERATIONS = 500_000
MONDAY = date(2027, 1, 4)


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def thesis_search(weeks: dict[str, Week]) -> Rows:
    for name, week in weeks.items():
        runs = toolkit.experiment(week, seeds=10, engine="cls", threads=1).runs
        yield {
            "Week": name,
            "Seeds with a plan": f"{runs['total_cost'].count()} of {len(runs)}",
            "Load factor": f"{runs['load_factor'].median():.0%}".replace("nan%", ""),
            "Seconds": f"{runs['seconds'].median():.2f}",
            "ns an iteration": f"{1e9 * _iteration_seconds(week):.0f}",
        }


def prediction(weeks: dict[str, Week]) -> Rows:
    variants = {"off": {}, "on": {"prediction": True}}
    for name, week in weeks.items():
        if week.service.hours > 168:
            continue  # sixty such runs would take longer than all the rest
        runs = toolkit.experiment(week, variants, seeds=30, engine="cls", threads=1).runs
        off, on = (runs[runs["variant"] == variant] for variant in variants)
        seconds_off, seconds_on = (each["seconds"].sum() / each["iterations"].sum() for each in (off, on))
        cost_ratio = on["total_cost"].median() / off["total_cost"].median()
        yield {
            "Week": name,
            "Seeds with a plan, off and on": f"{off['total_cost'].count()} and {on['total_cost'].count()}",
            "Median cost, on over off": f"{cost_ratio:.3f}".replace("nan", ""),
            "Seed by seed": paired_verdicts(runs, "off")["on"],
            "Time an iteration, on over off": f"{seconds_on / seconds_off:.1f}",
        }


def _iteration_seconds(week: Week) -> float:
    """With as few trains as could hold the cargo, the search never ends early."""
    problem = preprocess(week).problem
    state, rules = empty_state(problem, new_rng(1)), search_rules(problem, Settings(stall_limit=10**8))
    start_at_random(problem, state, min(week.teu // week.service.train.capacity, state.free_count), True)
    run = partial(search, problem, state, rules, ITERATIONS, np.empty((0, 0), np.int64))
    return median(timed(run) for _ in range(5)) / ITERATIONS


def default_budget(weeks: dict[str, Week]) -> Rows:
    for name, week in weeks.items():
        result = toolkit.solve(week)
        yield {"Week": name, "Seconds": f"{result.seconds:.1f}", "Proved gap": f"{result.gap:.2%}"}


def scaling() -> Rows:
    """Ten weeks, planned one by one and then as one horizon. Both have the same optimum, so costs compare."""
    weeks = [toolkit.generate_week(290, seed=n + 1, start=MONDAY + timedelta(weeks=n)) for n in range(10)]
    bookings = tuple(replace(each, id=f"{n}-{each.id}") for n, week in enumerate(weeks) for each in week.booked)
    joined = replace(weeks[0].with_service({"hours": 168 * len(weeks)}), booked=bookings)
    for seconds in (1, 3):
        apart = [toolkit.solve(week, seconds=seconds).summary for week in weeks]
        cost, bound = (sum(each[figure] for each in apart) for figure in ("total_cost", "lower_bound"))
        whole = toolkit.solve(joined, seconds=12 * seconds)
        yield {
            "Seconds for each week": seconds,
            "For all ten at once": 12 * seconds,
            "Cost at once, over apart": f"{whole.total_cost / cost:.4f}",
            "Proved gap apart": f"{1 - bound / cost:.2%}",
            "At once": f"{whole.gap:.2%}",
        }


def start_up() -> Rows:
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"NUMBA_CACHE_DIR": scratch}

        def solve(name: str, *flags: str) -> str:
            command = [sys.executable, "-m", "toolkit", "solve", toolkit.sample(name), "--out", scratch, *flags]
            run = partial(subprocess.run, command, env=environment, check=True, capture_output=True)
            return f"{timed(run):.1f}"

        for engine in ("hybrid", "cls"):
            for case in ("compiling", "compiled"):
                seconds = solve("small", "--engine", engine, "--seconds", "0.1")
                yield {"Whole process": f"`small` for 0.1 s, {engine}, {case}", "Seconds": seconds}
        yield {"Whole process": "`six`, proved optimal", "Seconds": solve("six")}


def study() -> Rows:
    week, scenarios = toolkit.load_week(toolkit.sample()), toolkit.sample() / "scenarios.toml"
    toolkit.solve(week, effort=0.01)
    run = partial(toolkit.compare, week, scenarios, seeds=2, effort=0.2)
    turns = [[timed(partial(run, threads=threads)) for threads in (1, 2)] for _ in range(5)]
    one, two = map(median, zip(*turns, strict=True))
    yield {"One core": f"{one:.1f} s", "Two cores": f"{two:.1f} s", "Ratio": f"{one / two:.2f}"}


def loading() -> Rows:
    for bookings in (5000, 50_000):
        with tempfile.TemporaryDirectory() as scratch:
            toolkit.generate_week(bookings, hours=366 * 24, folder=scratch)
            yield {
                "Bookings in a year": f"{bookings:,}",
                "Seconds": f"{timed(partial(toolkit.load_week, scratch)):.1f}",
            }
