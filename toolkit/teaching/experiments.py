"""Experiments on the searches themselves, because one run of a random search proves nothing."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pandas as pd

from toolkit.engines.scope import require_thesis_model
from toolkit.engines.settings import SettingsArguments
from toolkit.model.findings import expect
from toolkit.model.units import count
from toolkit.model.week import Week
from toolkit.solving.frames import typed_table
from toolkit.solving.result import Progress, Result
from toolkit.studies.batches import Job, Tick, run_jobs
from toolkit.teaching.recordings import rounds
from toolkit.teaching.sign_test import Tally, tally

ABLATIONS: dict[str, dict[str, Any]] = {
    "as in the thesis": {},
    "no worsening moves": {"accept_worse": False},
    "no refinement": {"refine": False},
    "blind choice of slot": {"aim_at_trains": False},
    "S* on": {"soft_weight": 1.0},
}
KEYS = {"week": "str", "variant": "str", "seed": "int64"}
FIGURES = {"status": "str", "total_cost": "float64", "stranded_teu": "Int64", "trains": "Int64"}
FIGURES |= {"dissatisfaction": "float64", "load_factor": "float64", "seconds": "float64", "error": "str"}
FIGURES |= {"iterations": "Int64"}  # of cls alone


@dataclass(frozen=True, eq=False)
class Experiment:
    """Every run by week, variant and seed: its Result, or the error that ended it."""

    outcomes: Mapping[tuple[str, str, int], Result | Exception]

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run, the failed ones too."""
        rows = [
            dict(zip(KEYS, key, strict=True))
            | (_figures(each) if isinstance(each, Result) else {"status": "failed", "error": repr(each)})
            for key, each in self.outcomes.items()
        ]
        return typed_table(rows, KEYS | FIGURES)

    def spread(self) -> pd.DataFrame:
        """For each variant, how many runs found a plan, and what those plans were like."""
        return (
            self.runs.groupby(["week", "variant"], sort=False)
            .agg(
                runs=("seed", "size"),
                with_a_plan=("total_cost", "count"),
                best=("total_cost", "min"),
                median=("total_cost", "median"),
                worst=("total_cost", "max"),
                stranded_teu=("stranded_teu", "max"),
                trains=("trains", "median"),
                dissatisfaction=("dissatisfaction", "median"),
            )
            .reset_index()
        )

    def time_to_target(self, total_cost: float) -> pd.DataFrame:
        """When each run first held a plan that costs at most this, and strands the least of any run.

        A run that never did keeps its row, with `reached` false and the effort that it spent.
        Iterations are counted for cls alone.
        """
        least = self.runs.groupby("week")["stranded_teu"].min().fillna(0)
        rows = [(*key, *_effort_to(each, total_cost, least[key[0]])) for key, each in self.outcomes.items()]
        return typed_table(rows, KEYS | {"reached": "bool", "seconds": "float64", "iterations": "float64"})

    def within_iterations(self, budget: int) -> pd.DataFrame:
        """Each cls run's best plan after the same number of iterations. The cost is missing if it had none."""
        rows = []
        for key, each in self.outcomes.items():
            best = _best_round(each, budget) if isinstance(each, Result) and each.verdict else {}
            rows.append((*key, best.get("total_cost"), best.get("s1"), best.get("s2")))
        return typed_table(
            rows, KEYS | {"total_cost": "float64", "trains": "Int64", "dissatisfaction": "float64"}
        )

    def _repr_html_(self) -> str:
        return self.spread().to_html(index=False, na_rep="", float_format="{:,.0f}".format)


def experiment(
    weeks: Week | Mapping[str, Week],
    variants: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    seeds: int | Iterable[int] = 10,
    executor: Executor | None = None,
    progress: Tick | None = None,
    **settings: Unpack[SettingsArguments],
) -> Experiment:
    """Run every variant of `settings` on every week with the same seeds, in parallel."""
    named = {weeks.title: weeks} if isinstance(weeks, Week) else weeks
    expect(named, Mapping, 'experiment takes a Week, or named ones: {"quiet": week, "busy": other}')
    numbers = list(range(1, seeds + 1) if isinstance(seeds, int) else seeds)
    jobs = {
        (week_name, name, seed): Job(week, {**settings, **variant, "seed": seed})
        for week_name, week in named.items()
        for name, variant in (variants or {"default": {}}).items()
        for seed in numbers
    }
    for job in jobs.values():
        if job.settings.get("engine") == "cls":
            require_thesis_model(job.week)  # at once, since every such run would fail alike
    return Experiment(dict(zip(jobs, run_jobs(list(jobs.values()), executor, progress), strict=True)))


def _figures(result: Result) -> dict[str, Any]:
    iterations = sum(each.iterations for each in result.trace.rounds) if result.trace else None
    return result.summary | {"iterations": iterations}


def _best_round(result: Result, iterations: int) -> dict[Any, Any]:
    table = rounds(result)
    solved = table[table["iterations"].cumsum() <= iterations].dropna(subset="total_cost")
    return {} if solved.empty else solved.iloc[solved["total_cost"].argmin()].to_dict()


def _effort_to(outcome: Result | Exception, target: float, stranded_teu: int) -> tuple[bool, float, float]:
    if isinstance(outcome, Exception):
        return False, np.nan, np.nan

    def is_there(point: Progress) -> bool:
        return (
            point.total_cost is not None and point.total_cost <= target and point.stranded_teu == stranded_teu
        )

    hit, iterations = next(filter(is_there, outcome.history), None), np.nan
    if outcome.trace:
        table = rounds(outcome)
        last = int((table["total_cost"] <= target).argmax()) if hit else len(table) - 1
        iterations = table["iterations"].iloc[: last + 1].sum()
    return hit is not None, hit.seconds if hit else outcome.seconds, iterations


def run_lengths(times: pd.DataFrame, effort: str = "iterations") -> pd.DataFrame:
    """From `time_to_target`: the share of all runs, failures too, that had reached it by each effort."""
    curves = []
    for variant, runs in times.groupby("variant", sort=False):
        hits = np.sort(runs.loc[runs["reached"], effort].to_numpy())
        efforts = [times[effort].min(), *hits, times[effort].max()]
        shares = np.array([0, *range(1, len(hits) + 1), len(hits)]) / len(runs)
        curves.append(pd.DataFrame({"variant": variant, effort: efforts, "share": shares}))
    return pd.concat(curves, ignore_index=True)


def paired(runs: pd.DataFrame, reference: str) -> pd.DataFrame:
    """Each variant against `reference`, seed by seed. A run with no plan loses to any that has one."""
    costs = runs.pivot(index=["week", "seed"], columns="variant", values="total_cost").fillna(np.inf)
    rows = []
    for variant in runs["variant"].unique():
        own = runs[runs["variant"] == variant]
        better, worse = tally(costs[variant], costs[reference])
        medians = (own[column].astype(float).median() for column in ("trains", "dissatisfaction", "total_cost"))
        rows.append((variant, own["total_cost"].count(), *medians, better, worse))
    columns = ["variant", "runs_with_a_plan", "median_trains", "median_dissatisfaction", "median_cost"]
    return pd.DataFrame(rows, columns=[*columns, "seeds_better", "seeds_worse"])


def paired_findings(runs: pd.DataFrame, reference: str) -> list[str]:
    """A sentence on each variant. It claims a difference only if a two-sided sign test passes at 5%."""
    return [f"With {variant}: {verdict}." for variant, verdict in paired_verdicts(runs, reference).items()]


def paired_verdicts(runs: pd.DataFrame, reference: str) -> dict[str, str]:
    """For each variant but `reference`, a phrase such as "clearly better (9 seeds better, 1 worse)"."""
    table = paired(runs, reference).set_index("variant")
    verdicts = {}
    for variant, row in table.drop(reference).to_dict("index").items():
        better, worse = row["seeds_better"], row["seeds_worse"]
        if better or worse:
            verdict = f"{Tally(better, worse).verdict} ({count(better, 'seed')} better, {worse} worse)"
        else:
            verdict = "the same cost on every seed" if row["runs_with_a_plan"] else "no plan, either way"
        verdicts[str(variant)] = verdict
    return verdicts
