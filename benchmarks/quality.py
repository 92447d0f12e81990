"""How good the default engine's plans are: against general solvers, and against its own bound."""

import resource
from statistics import mean, median

import toolkit
from benchmarks.weeks import Rows
from toolkit.model.week import Week

PEER_SECONDS = 60
SEEDS = range(1, 6)


def against_peers(weeks: dict[str, Week]) -> Rows:
    from benchmarks.peers import cost_by, cp_sat, highs

    for name, week in weeks.items():
        peers = {"HiGHS": cost_by(highs, week, PEER_SECONDS), "CP-SAT": cost_by(cp_sat, week, PEER_SECONDS)}
        row = {"Week": name} | {f"{peer}, {PEER_SECONDS} s": f"{cost:,.0f}" for peer, cost in peers.items()}
        for seconds in (5, 1):
            results = [toolkit.solve(week, seconds=seconds, seed=seed) for seed in SEEDS]
            assert len({result.stranded_teu for result in results}) == 1, "costs would not compare"
            ours = median(result.total_cost for result in results)
            row[f"hybrid, {seconds} s"] = f"{ours:,.0f} ({ours / min(peers.values()):.4f})"
        yield row


def proved_gaps(weeks: dict[str, Week]) -> Rows:
    gaps = []
    for name, week in weeks.items():
        is_long = week.service.hours > 168
        result = toolkit.solve(week, seconds=60 if is_long else 30)
        gaps += [] if is_long else [result.gap]
        yield {
            "Week": name,
            "Bookings": len(week.bookings),
            "Seconds": f"{result.seconds:.1f}",
            "Cost": f"{result.total_cost:,.0f}",
            "Bound": f"{result.lower_bound:,.0f}",
            "Proved gap": f"{result.gap:.2%}",
            "Load factor": f"{result.summary['load_factor']:.1%}",
        }
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nMean gap of the one-week cases: {mean(gaps):.2%}. Peak memory of the process: {peak:.0f} MB.")
