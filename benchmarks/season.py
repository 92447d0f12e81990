"""A choice of paths against simple rules, on weeks that neither has seen."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import toolkit
from benchmarks.histories import SHAPES, generated_history
from benchmarks.weeks import Rows
from toolkit.model.railway import Path as TrainPath
from toolkit.model.units import DAYS
from toolkit.model.week import Week
from toolkit.solving.result import Result
from toolkit.studies.batches import Job, run_jobs

CHOSEN_ON = 8  # weeks
SECONDS_TO_TALLY, SECONDS_TO_RANK, SECONDS_TO_JUDGE = 4, 1, 5  # for each week, on one core


def choices(folders: list[Path], seconds: float) -> Rows:
    """The tally and every judging plan are made here, with none of the study's own code."""
    histories = {folder.name: toolkit.load_history(folder) for folder in folders}
    for name, history in (
        histories or {k: generated_history(**design) for k, design in SHAPES.items()}
    ).items():
        seen, unseen, offer = history[:CHOSEN_ON], history[CHOSEN_ON:], history.service.paths
        toolkit.solve(seen[0], effort=0.01)  # compiling is not counted
        began = time.perf_counter()
        choice = toolkit.choose_paths(seen, seconds=seconds)
        took = time.perf_counter() - began
        least, tally = _best_tally(seen)
        ours, tallied, everything = (
            _cost(unseen, held, SECONDS_TO_JUDGE) for held in (choice.paths, tally, offer)
        )
        yield {
            "History": name,
            "Seconds": f"{took:.0f}",
            "Paths held, of": f"{_days(choice.paths)} of {_days(offer)}",
            "Cost with fees": f"{ours[1]:,.0f}",
            "Over every path's": f"{ours[1] / everything[1]:.3f}",
            "Over the tally's": f"{ours[1] / tallied[1]:.3f}",
            "Its m and paths": f"{least} and {_days(tally)}",
            "TEU stranded by each": ", ".join(str(each[0]) for each in (ours, everything, tallied)),
        }


def _best_tally(weeks: Sequence[Week]) -> tuple[int, tuple[TrainPath, ...]]:
    used = Counter(
        (train.route, DAYS[train.departure.weekday()], train.departure.time())
        for result in _plans(weeks, SECONDS_TO_TALLY)
        for train in result.verdict.running
    )

    def tally(least: int) -> tuple[TrainPath, ...]:
        only = weeks[0].route().name if len(weeks[0].service.all_routes) == 1 else None
        days = (
            (path, tuple(day for day in path.days if used[path.route or only, day, path.time] >= least))
            for path in weeks[0].service.paths
        )
        return tuple(path.model_copy(update={"days": held}) for path, held in days if held)

    best = min(range(1, len(weeks) + 1), key=lambda least: _cost(weeks, tally(least), SECONDS_TO_RANK))
    return best, tally(best)


def _cost(weeks: Sequence[Week], paths: tuple[TrainPath, ...], seconds: float) -> tuple[int, float]:
    """The TEU stranded in all, and the mean total with fees."""
    service = weeks[0].service.model_copy(update={"paths": paths, "paths_file": "paths.csv"})
    results = _plans([replace(week, service=service) for week in weeks], seconds)
    total = fmean(result.total_cost for result in results) + float(service.weekly_fees)
    return sum(result.stranded_teu for result in results), total


def _plans(weeks: Sequence[Week], seconds: float) -> list[Result]:
    return run_jobs([Job(week, {"seconds": seconds}) for week in weeks])


def _days(paths: Sequence[TrainPath]) -> int:
    return sum(len(path.days) for path in paths)
