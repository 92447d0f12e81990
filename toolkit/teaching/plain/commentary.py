"""What a race shows, as sentences computed from its runs."""

import math
from collections.abc import Sequence
from statistics import median

from toolkit.model.units import count, money
from toolkit.teaching.plain.referee import Entrant, Run
from toolkit.teaching.sign_test import Tally, tally


def plans(yours: Entrant, engine: Entrant, currency: str) -> str:
    found = [[run.verdict for run in entrant.runs if run.verdict] for entrant in (yours, engine)]
    runs = count(len(yours.runs), "run")
    if not any(found):
        return (
            f"Neither finds a legal plan in {runs}. CLS must put every booking that has a slot on a train, and "
            "that may be impossible here, or only too hard for this Z. A local search cannot tell which."
        )
    sentences = [
        f"Your Python finds a legal plan in {len(found[0])} of {runs}, and the engine in {len(found[1])}."
    ]
    for whose, verdicts in zip(("Your", "The engine's"), found, strict=True):
        if verdicts:
            trains = _amount(median(each.trains for each in verdicts), "train")
            cost = money(median(each.total_cost for each in verdicts), currency)
            sentences.append(f"{whose} median is {trains} and {cost}.")
    seeds = tally(_costs(yours.runs), _costs(engine.runs))
    sentences.append(
        f"Yours does better on {count(seeds.wins, 'seed')} and worse on {seeds.losses}: {_agreement(seeds)}"
    )
    return " ".join(sentences)


def lengths(yours: Entrant, engine: Entrant) -> str:
    own, other = ([run.iterations for run in entrant.runs] for entrant in (yours, engine))
    seeds = tally(own, other)
    return (
        f"A whole run of yours takes a median of {_amount(median(own), 'iteration')}, and one of the engine's "
        f"{_amount(median(other), 'iteration')}. Yours is shorter on {count(seeds.wins, 'seed')} and longer on "
        f"{seeds.losses}: {_agreement(seeds)}"
    )


def speeds(yours: Entrant, patient: Run, stall_limit: int) -> str:
    """`patient` is a run of the engine with that stall limit."""
    own = _microseconds(yours)
    opening = f"On this machine, an iteration of yours takes {own:,.0f} µs."
    if patient.iterations < stall_limit:
        return f"{opening} The engine needs only {count(patient.iterations, 'iteration')}, too few to time."
    compiled = 1e6 * patient.seconds / patient.iterations
    plan = f"a plan with {count(patient.verdict.trains, 'train')}" if patient.verdict else "no plan"
    return (
        f"{opening} One of the engine's takes {compiled:,.2f} µs, so it makes {own / compiled:,.0f} to your "
        f"one. With its usual Z = {stall_limit:,}, on seed {patient.seed}, it makes {patient.iterations:,} "
        f"iterations in {patient.seconds:,.2f} s and finds {plan}. "
        f"At your speed they would take {patient.iterations * own / 1e6:,.1f} s."
    )


def rule(entrant: Entrant, reference: Entrant) -> str:
    if not entrant.runs:
        return entrant.trouble
    found = sum(run.verdict is not None for run in entrant.runs)
    sentences = [entrant.trouble] if entrant.trouble else []
    sentences.append(f"“{entrant.name}” finds a legal plan in {found} of {count(len(entrant.runs), 'run')}.")
    if (middle := median(_run_lengths(entrant.runs))) < math.inf:
        sentences.append(f"Its median run length is {_amount(middle, 'iteration')}.")
    if entrant.iterations:
        sentences.append(f"An iteration takes {_microseconds(entrant):,.0f} µs.")
    if entrant is not reference and reference.runs:
        sentences.append(_against(entrant, reference))
    return " ".join(sentences)


def _against(entrant: Entrant, reference: Entrant) -> str:
    shared = min(len(entrant.runs), len(reference.runs))
    own, other = entrant.runs[:shared], reference.runs[:shared]
    if not any(run.verdict for run in (*own, *other)):
        return f"There is nothing to compare: on the seeds that it shares with “{reference.name}”, both fail."
    by_iterations, by_time = (tally(effort(own), effort(other)) for effort in (_run_lengths, _times))
    return f"Against “{reference.name}”, in iterations: {_score(by_iterations)}. In seconds: {_score(by_time)}."


def _score(seeds: Tally) -> str:
    return f"{seeds.verdict} (ahead on {count(seeds.wins, 'seed')}, behind on {seeds.losses})"


def _agreement(seeds: Tally) -> str:
    if not seeds.is_clear:
        return "no clear difference."
    return (
        "a clear difference. Luck gives one in at most 1 of 20 comparisons, so try other seeds. "
        "If it stays, the two are not the same algorithm."
    )


# By each of these three measures, a run that finds no plan loses to any that does.
def _costs(runs: Sequence[Run]) -> list[float]:
    return [run.verdict.total_cost if run.verdict else math.inf for run in runs]


def _run_lengths(runs: Sequence[Run]) -> list[float]:
    return [math.inf if run.run_length is None else run.run_length for run in runs]


def _times(runs: Sequence[Run]) -> list[float]:
    return [run.seconds if run.verdict else math.inf for run in runs]


def _microseconds(entrant: Entrant) -> float:
    return 1e6 * sum(run.seconds for run in entrant.runs) / entrant.iterations


def _amount(middle: float, noun: str) -> str:
    """A median may end in a half."""
    return count(int(middle), noun) if middle == int(middle) else f"{middle:,.1f} {noun}s"
