"""Railweek and its peers on the same weeks, one run at a time. It goes on where its file of results stops."""

import gc
import sys
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import toolkit
from benchmarks.peers import PEERS, Figures, run_peer
from toolkit.engines.scope import is_corridor
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.model.week import Week

OURS = "Railweek"
PARTS = SHORT, LONG, PEER = "short", "long", "peers"
SHORT_SECONDS, SEEDS = (0.25, 1, 5), range(1, 11)
CORRIDOR_SECONDS, RAILWAY_SECONDS, PEER_SECONDS = 30, 60, 60


class Run(NamedTuple):
    week: str
    fingerprint: str  # so that another week of the same name is run afresh
    part: str
    solver: str
    seconds: float
    seed: int = 1


def schedule(name: str, week: Week, scale: float) -> list[Run]:
    key, long = (name, fingerprint(week)[:12]), CORRIDOR_SECONDS if is_corridor(week) else RAILWAY_SECONDS
    runs = [Run(*key, SHORT, OURS, seconds, seed) for seconds in SHORT_SECONDS for seed in SEEDS]
    runs += [Run(*key, LONG, OURS, long), *(Run(*key, PEER, peer, PEER_SECONDS) for peer in PEERS)]
    return [run._replace(seconds=round(run.seconds * scale, 6)) for run in runs]


def contest(
    weeks: dict[str, Week], file: Path, parts: Collection[str] = PARTS, scale: float = 1, again: bool = False
) -> pd.DataFrame:
    """Makes those runs of `parts` that the file lacks, and returns all that it then has for these weeks."""
    runs = [run for name, week in weeks.items() for run in schedule(name, week, scale)]
    chosen, done = [run for run in runs if run.part in parts], _read(file)
    if again:
        done = {run: figures for run, figures in done.items() if run not in chosen}
    due = [run for run in chosen if run not in done]
    for number, run in enumerate(due):
        if not number or run.week != due[number - 1].week:
            print(f"{run.week}: {sum(each.seconds for each in due[number:]):,.0f} s to go", file=sys.stderr)
        done[run] = _measured(run, weeks[run.week])
        _write(done, file)
    return _table({run: done[run] for run in runs if run in done})


def _measured(run: Run, week: Week) -> Figures:
    gc.collect()
    gc.freeze()  # or a short run could spend its time on the collector's walk through all the other weeks
    if run.solver in PEERS:
        return run_peer(run.solver, week, run.seconds)
    # A week remembers its prices. Working them out belongs on each run's clock, so each gets a new copy.
    result = toolkit.solve(replace(week), seconds=run.seconds, seed=run.seed)
    if result.stopped:
        raise KeyboardInterrupt
    if result.verdict is None:
        return Figures(result.seconds, 0, float("inf"), 0)
    return Figures(result.seconds, result.stranded_teu, result.total_cost, result.lower_bound)


def _table(done: dict[Run, Figures]) -> pd.DataFrame:
    rows = [run + figures for run, figures in done.items()]
    return pd.DataFrame(rows, columns=Run._fields + Figures._fields)


def _read(file: Path) -> dict[Run, Figures]:
    if not file.exists():
        return {}
    table = pd.read_csv(file, dtype={"week": str, "fingerprint": str})
    width = len(Run._fields)
    return {Run(*row[:width]): Figures(*row[width:]) for row in table.itertuples(index=False)}


def _write(done: dict[Run, Figures], file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    _table(done).round({"took": 3}).to_csv(draft := file.with_suffix(".part"), index=False)
    draft.replace(file)
