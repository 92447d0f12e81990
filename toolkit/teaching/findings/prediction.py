"""What the predictive choice model fixes, why, and whether that helps."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from toolkit.io.inputs.loading import load_week
from toolkit.model.units import count, when
from toolkit.samples.bundled import sample
from toolkit.solving.result import Result
from toolkit.teaching.experiments import Experiment
from toolkit.teaching.findings.studies import contest
from toolkit.teaching.fixing import Fixing, RoundFixings
from toolkit.teaching.recordings import record, trace_of
from toolkit.teaching.sign_test import Tally, tally

if TYPE_CHECKING:
    from toolkit.engines.cls.trace import Round

STAND_IN = "small"  # whose last rounds stall on any seed


def most_fixings(result: Result) -> tuple[Result, int, str]:
    """A recording with fixings, the round that has most, and a sentence. A sample stands in if need be."""
    opening = ""
    if result.trace is None or not any(each.fixings for each in result.trace.rounds):
        opening = (
            "Prediction fixes nothing in this run, so the worked examples, the player and exercise 3 "
            f'use the sample "{STAND_IN}". '
        )
        result = record(load_week(sample(STAND_IN)), prediction=True, seed=result.settings.seed)
    played = trace_of(result).rounds
    made = [each.fixings for each in played]
    number = int(np.argmax(made)) + 1
    sentence = (
        f"{opening}Prediction fixes variables in {np.count_nonzero(made)} of {count(len(made), 'round')}."
    )
    if idle := max((each.iterations for each in played if not each.fixings), default=0):
        sentence += f" The rest end within {count(idle, 'iteration')}, before it has fixed any."
    busiest = played[number - 1]
    sentence += (
        f" Round {number}, with {count(busiest.trains, 'train')}, has the most: "
        f"{count(busiest.fixings, 'fixing')} in {count(busiest.iterations, 'iteration')}."
    )
    return result, number, sentence


def worked_fixing(result: Result, number: int, method: str) -> tuple[str, pd.DataFrame, str]:
    """One fixing by "vote" or by "logit": a sentence on its variable, its history, and what came of that."""
    reader = RoundFixings(result, number)
    candidates = [each for each in reader.all if each.method == method]
    if not candidates:
        return f"No fixing recorded in round {number} comes from the {method}.", pd.DataFrame(), ""
    chosen = max(candidates, key=lambda each: bool(each.follows))  # the first, with propagation if any has it
    history, week = reader.history(chosen), result.week
    time = when(week.slots[chosen.slot].departure)
    meaning = f"an x, which is 1 if a train leaves at {time}"
    if chosen.booking is not None:
        meaning = f"a y, which is 1 if {week.bookings[chosen.booking].id} leaves at {time}"
    opening = (
        f"The variable is {meaning}. By iteration {chosen.fixed_at:,} of round {number}, "
        f"it has {chosen.records} records."
    )
    return opening, history, f"{_reasoning(chosen, history)} {_fate(chosen)}"


def fixings_in_brief(table: pd.DataFrame) -> str:
    """`table` comes from `fixings`."""
    if table.empty:
        return "No fixing was recorded."
    votes, zeros = (table["method"] == "vote").sum(), (table["value"] == 0).sum()
    early = (table["freed_at"] < table["fixed_at"] + table["lasts"]).sum()
    return (
        f"Of the {count(len(table), 'fixing')} recorded, the vote decides {votes:,} and the logit "
        f"{len(table) - votes:,}. The value is 0 in {zeros:,} of them, and 1 in {len(table) - zeros:,}. "
        f"The search frees {early:,} before their time, to have a variable to flip."
    )


def forced_flips(result: Result, number: int) -> str:
    """What it does to h when a fixing has to move something."""
    made = RoundFixings(result, number).all
    forcing = [each.fixed_at for each in made if each.forced_flips]
    if not forcing:
        return f"In round {number} no recorded fixing has to move anything."
    steps = trace_of(result).rounds[number - 1].recorded_iterations()
    index = np.unique(forcing) - 1
    before = np.concatenate([[trace_of(result).rounds[number - 1].first_h], steps["h"]])[index]
    moved = np.choose(steps["winner"][index], [before, steps["h1"][index], steps["h2"][index]])
    change = steps["h"][index] - moved
    return (
        f"In round {number}, {len(forcing):,} of {count(len(made), 'fixing')} have to move something. "
        f"That raises h in {count(int((change > 0).sum()), 'iteration')} and lowers it in "
        f"{(change < 0).sum():,}. The mean change is {change.mean():+.1f} TEU."
    )


def prediction_helps(study: Experiment) -> str:
    """The study has two variants: without prediction, and then with it."""
    runs, played = study.runs, list(map(_rounds_of, study.outcomes.values()))
    plain, predicting = runs["variant"].unique()
    fixing = sum(any(each.fixings for each in rounds) for rounds in played)
    if not fixing:
        return "On the week that you chose, prediction fixes nothing on any seed, so it makes no difference."
    has_plans = runs["total_cost"].notna().any()
    lowest_h = pd.Series([min((each.best_h for each in rounds), default=np.inf) for rounds in played])
    scores = runs["total_cost"].fillna(np.inf) if has_plans else lowest_h
    seeds = tally(scores[runs["variant"] == predicting], scores[runs["variant"] == plain])
    if has_plans:
        account = contest(study, plain, predicting)
    else:
        account = (
            "No seed finds a plan either way, so each run is judged by the lowest h that it reaches. "
            f"With prediction, that is lower on {count(seeds.wins, 'seed')} and higher on {seeds.losses}."
        )
    opening = f"Prediction fixes variables on {fixing} of {count(runs['seed'].nunique(), 'seed')}."
    return f"{opening} {account} {_conclusion(seeds)}"


def _conclusion(seeds: Tally) -> str:
    if not seeds.is_clear:
        return "So these seeds do not show that prediction helps on this week, nor that it does harm."
    return f"So prediction {'helps' if seeds.wins > seeds.losses else 'does harm'} on this week."


def _rounds_of(outcome: Result | Exception) -> "list[Round]":
    return outcome.trace.rounds if isinstance(outcome, Result) and outcome.trace else []


def _reasoning(fixing: Fixing, history: pd.DataFrame) -> str:
    from toolkit.engines.cls.choice import BIAS_TO_ZERO, WINNING_SHARE, utilities

    zero, one, ties = ((history["lower"] == side).sum() for side in ("0", "1", "tie"))
    score = f"The value 0 gives the lower h in {count(zero, 'record')} and the value 1 in {one}"
    score += f", with {count(ties, 'tie')}." if ties else "."
    if fixing.method == "vote":
        return f"{score} So {fixing.value:d} wins {fixing.probability:.0%}, and it needs {WINNING_SHARE:.0%}."
    beta2, v0, v1 = utilities.py_func(fixing.h0, fixing.h1)  # type: ignore[attr-defined]
    chance = 1 - fixing.probability if fixing.value else fixing.probability
    return (
        f"{score} Neither has {WINNING_SHARE:.0%}, so the logit decides. "
        f"The means are h0 = {fixing.h0:.2f} and h1 = {fixing.h1:.2f}, so β2 = {beta2:z.4f}. "
        f"Then V0 = {BIAS_TO_ZERO} + β2 h0 = {v0:z.3f} and V1 = β2 h1 = {v1:z.3f}, "
        f"which give P(0) = {chance:.1%}."
    )


def _fate(fixing: Fixing) -> str:
    parts = [
        f"The search fixes it at {fixing.value:d}, {fixing.claim}, for {count(fixing.lasts, 'iteration')}."
    ]
    if fixing.follows:
        parts.append(f"That {fixing.follows}.")
    if fixing.forced_flips:
        parts.append(f"The plan does not yet agree, which forces {count(fixing.forced_flips, 'flip')}.")
    if fixing.freed_at is not None:
        parts.append(f"It is freed in iteration {fixing.freed_at:,}, because {fixing.freed_because}.")
    return " ".join(parts)
