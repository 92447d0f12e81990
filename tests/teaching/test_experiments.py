import pytest

import toolkit
from tests.support import sample
from toolkit import lessons
from toolkit.teaching.replay import EVENTS, Replay


@pytest.fixture(scope="module")
def study():
    variants = {"patient": {"stall_limit": 2000}, "hopeless": {"stall_limit": 1}}
    return toolkit.experiment(sample("medium"), variants, seeds=8, engine="cls")


def test_failed_runs_stay_in_the_run_length_distribution(study):
    times = study.time_to_target(study.runs["total_cost"].max())
    assert len(times) == 16
    reached = lessons.run_lengths(times).groupby("variant")["share"].max()
    assert reached.to_dict() == {"hopeless": 0, "patient": 1}


def test_variants_are_compared_seed_by_seed_on_equal_budgets(study):
    (finding,) = lessons.paired_findings(study.within_iterations(10**6), "patient")
    assert "clearly worse (0 seeds better, 8 worse)" in finding
    assert study.within_iterations(0)["total_cost"].isna().all()


@pytest.fixture(scope="module")
def replay():
    return Replay(lessons.record(sample("tiny"), stall_limit=40))


def test_every_frame_shows_loads_that_add_up_to_its_h(replay):
    for step in range(len(replay)):
        frame = replay.frame(step)
        slots, teu = frame.slots, frame.slots["teu"]
        misload = (teu - slots["capacity"]).clip(lower=0) + (slots["min_load"] - teu).clip(lower=0) * (teu > 0)
        assert misload.where(slots["has_train"], teu).sum() == frame.h
        assert slots["has_train"].sum() == frame.trains


@pytest.mark.parametrize(
    ("event", "words"),
    list(zip(EVENTS, ["h rises", "h falls", "feasible plan", "swaps", "taken out"], strict=True)),
)
def test_jumps_land_on_their_events(replay, event, words):
    assert words in replay.frame(replay.next_event(event, 0)).sentence


def test_cargo_that_every_run_strands_does_not_keep_them_from_the_target():
    study = toolkit.experiment(sample("quiet"), seeds=3, engine="cls")
    assert study.runs["stranded_teu"].min() > 0
    assert study.time_to_target(study.runs["total_cost"].median())["reached"].sum() == 2
