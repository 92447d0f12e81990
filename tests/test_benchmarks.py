"""The contest with the peers: its runs are made once, and its tables say what the runs found."""

import math

import pytest

import toolkit
from benchmarks import contest, quality, quality_chart
from benchmarks.peers import Figures, run_peer
from tests.railways import random_railway
from tests.support import sample


@pytest.fixture
def made(monkeypatch):
    """The runs so far. Seed 3 strands cargo in its shortest, and CP-SAT has the better bound but no plan."""
    runs = []

    def measured(run, week):
        runs.append(run)
        peers = {"HiGHS": Figures(60, 0, 1000, 800), "CP-SAT": Figures(60, 0, math.inf, 880)}
        stranded = int((run.seconds, run.seed) == (0.25, 3))
        return peers.get(run.solver, Figures(run.seconds + 0.01, stranded, 900 + 10 * run.seed, 891))

    monkeypatch.setattr(contest, "_measured", measured)
    return runs


def test_a_run_is_made_once_unless_it_is_asked_for_again_or_its_week_has_changed(made, tmp_path):
    def newly_made(week, **choice):
        made.clear()
        return len(contest.contest({"007": sample(week)}, tmp_path / "runs.csv", **choice)), len(made)

    assert newly_made("six", parts=["peers"]) == (2, 2)
    assert newly_made("six") == (33, 31)
    assert newly_made("six", parts=["long"], again=True) == (33, 1)
    assert newly_made("six", scale=0.07) == newly_made("nine") == (33, 33)
    assert newly_made("six", scale=0.07) == newly_made("six") == (33, 0)


def test_the_tables_set_the_worst_seed_against_the_better_peer_and_bound_against_bound(made, tmp_path):
    weeks = {"six": sample("six")}
    results = contest.contest(weeks, tmp_path / "runs.csv")
    plans, proof, mean = (list(row.values()) for row in quality.tables(weeks, results))
    assert plans[2:6] == ["1,000", "no plan", "incomplete (0.9650)", "1.0000 (0.9550)"]
    assert proof[1:] == ["30", "910", "891", "2.09%", "800 (+11.375%)", "880 (+1.250%)"]
    assert mean == ["One-week corridors", 1, "2.09%"]
    quality_chart.save_svg(quality_chart.quality_against_time(results), chart := tmp_path / "chart.svg")
    assert chart.read_text(encoding="utf-8").count('opacity="0.6"') >= 31


@pytest.mark.parametrize("peer", ["HiGHS", "CP-SAT"])
def test_a_peer_finds_and_proves_the_optimum_of_a_tiny_week(peer):
    if peer == "CP-SAT":
        pytest.importorskip("ortools")
    weeks = [sample("six"), *map(random_railway, range(25))]
    solved = [(week, best) for week in weeks if (best := toolkit.solve(week, engine="mip")).status == "optimal"]
    assert len(solved) > 5
    for week, best in solved:
        assert run_peer(peer, week, 60)[1:] == (0, best.total_cost, pytest.approx(best.total_cost, abs=0.005))
