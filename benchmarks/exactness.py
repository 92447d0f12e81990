"""Random tiny weeks against the tests' brute force: python -m benchmarks.exactness [FIRST_SEED] [WEEKS].

A seed fixes its week and what is run on it, so a long run can be split or resumed at any seed.
"""

import argparse
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from tests.brute_force import optimum
from tests.railways import random_railway
from tests.support import random_full_week, random_week
from toolkit.checker import check
from toolkit.engines import portfolio
from toolkit.engines.control import Control, Score
from toolkit.engines.dispatch import plan_week
from toolkit.engines.hybrid.subproblem import placeable_subproblem
from toolkit.engines.presolve import preprocess
from toolkit.engines.railway import portfolio as railway_portfolio
from toolkit.engines.railway.bound.proof import Proof
from toolkit.engines.railway.encoding import encode
from toolkit.engines.scope import is_corridor
from toolkit.engines.settings import Settings
from toolkit.engines.stranding import search_and_bound
from toolkit.model.week import Week

KINDS: dict[str, tuple[int, Callable[[int], Week]]] = {  # with the weeks of each in a cycle of seeds
    "corridor": (12, partial(random_week, bookings=4, hours=5)),
    "corridor, 6 bookings": (1, partial(random_week, bookings=6)),
    "corridor, all rules": (3, random_full_week),
    "railway": (3, partial(random_railway, bookings=3)),
    "railway, real prices": (1, partial(random_railway, bookings=3, large=True)),
}
CYCLE = [kind for kind, (weeks, _) in KINDS.items() for _ in range(weeks)]
COMPILED_EVERY = 7  # seeds. It shares no factor with the cycle, so every kind has its turn.
LOW_EFFORT = 0.001
DEARER, PROOF_WORK = 500, 50_000  # the cents by which a railway's bound is invited to go too far, and its work
SEEDS_BETWEEN_LINES = 5000
COLUMNS = ("Weeks", "Strand", "Have no plan", "Compiled too", "Its plan best", "Its bounds met", "Faults")


def default_engine(week: Week, best: Score | None) -> Iterator[str]:
    """It must find the optimum, and prove both parts of it."""
    answer = plan_week(week, Settings(), Control(), None)
    if answer.score != best:
        yield f"the plan scores {answer.score}"
    if answer.plan is not None:
        if (answer.stranded_bound, answer.bound) != best:
            yield f"the bounds are {answer.stranded_bound} TEU and {answer.bound} cents"
        if (verdict := check(week, answer.plan)).faults or verdict.rank[:2] != best:
            yield f"the checker finds {verdict.rank[:2]} and {verdict.faults}"


def compiled_search(week: Week, best: Score, seed: int, tally: Counter[str]) -> Iterator[str]:
    """On so little effort it may miss the optimum, but none of its bounds may ever pass it.

    A final bound is capped by the plan, which would hide one that is too high. So those reported on the way
    count too, and a railway's is also raised against a plan that is dearer than the best.
    """
    bounds, settings = [0], Settings(seed=seed, effort=LOW_EFFORT)
    control = Control(report=lambda _, bound: bounds.append(bound or 0))
    if is_corridor(week):
        whole = preprocess(week).problem
        corridor = placeable_subproblem(whole).problem
        if not len(corridor.teu):
            return
        aside = whole.unavoidably_stranded, int(whole.road_cost[~whole.placeable].clip(0).sum())
        best = best[0] - aside[0], best[1] - aside[1]
        assignment, bound, least = search_and_bound(portfolio.methods_for(corridor), None, settings, control)
        score, is_legal = corridor.score(assignment), corridor.is_legal(assignment)
    else:
        railway = encode(week).problem
        if not len(railway.candidates):
            return
        found, bound, least = search_and_bound(railway_portfolio.methods_for(railway), None, settings, control)
        proof = Proof(railway, Control())
        proof.improve((best[0], best[1] + DEARER), PROOF_WORK)
        bounds.append(proof.bound)
        score, is_legal = (railway.score(found), railway.is_legal(found)) if found else ((sys.maxsize, 0), True)
    bound = max(bound, *bounds)
    tally.update(
        {"Compiled too": 1, "Its plan best": int(score == best), "Its bounds met": int((least, bound) == best)}
    )
    if score < best or not is_legal:
        yield f"the compiled search's plan, which scores {score}, cannot be legal"
    if least > best[0] or bound > best[1]:
        yield f"the compiled search's bounds, {least} TEU and {bound} cents, pass {best}"


def run(seeds: range) -> dict[str, Counter[str]]:
    """The counts for each kind of week. Faults are printed as they are found."""
    tallies = defaultdict[str, Counter[str]](Counter)
    for seed in seeds:
        kind = CYCLE[seed % len(CYCLE)]
        week, tally = KINDS[kind][1](seed), tallies[kind]
        best = optimum(week)
        try:
            faults = list(default_engine(week, best))
            if best and seed % COMPILED_EVERY == 0:
                faults += compiled_search(week, best, seed, tally)
        except Exception as error:
            faults = [f"the engine raises {error!r}"]
        tally.update(
            {
                "Weeks": 1,
                "Strand": int(bool(best and best[0])),
                "Have no plan": int(not best),
                "Faults": len(faults),
            }
        )
        for fault in faults:
            print(f"Seed {seed} ({kind}) has the optimum {best}, but {fault}.", flush=True)
        if (seed + 1) % SEEDS_BETWEEN_LINES == 0:
            print(f"Done up to seed {seed}.", file=sys.stderr, flush=True)
    return tallies


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.exactness", description=__doc__)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    parser.add_argument("weeks", type=int, nargs="?", default=100_000)
    arguments = parser.parse_args()
    tallies = run(range(arguments.first_seed, arguments.first_seed + arguments.weeks))
    total = sum(tallies.values(), Counter[str]())
    print(f"| Kind | {' | '.join(COLUMNS)} |\n{'|---' * (1 + len(COLUMNS))}|")
    for kind, tally in (*tallies.items(), ("all", total)):
        print(f"| {kind} | {' | '.join(f'{tally[column]:,}' for column in COLUMNS)} |")
    return int(total["Faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
