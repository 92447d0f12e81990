import numpy as np
import pytest

from toolkit.engines.hybrid.search.rounding import rounded, topped_up

OFFSETS = (np.arange(200) + 0.5) / 200


def fractions(total):
    drawn = np.random.default_rng(1).uniform(0.2, 0.6, 30)
    return drawn * total / drawn.sum()


def test_a_slot_runs_as_often_as_its_fraction_and_every_period_is_within_a_train_of_its_own():
    timetable = fractions(12.5)
    runs = np.array([rounded(timetable, offset) for offset in OFFSETS])
    assert runs.mean(axis=0) == pytest.approx(timetable, abs=0.01)
    drift = np.cumsum(np.pad(runs - timetable, [(0, 0), (1, 0)]), axis=1)
    assert np.ptp(drift, axis=1).max() < 1


@pytest.mark.parametrize("total", [11.85, 12, 12.15])
def test_a_nearly_whole_total_gives_that_many_trains_and_nearly_whole_slots_are_settled(total):
    timetable = np.concatenate([[0.005, 0.98], fractions(total - 0.985)])
    runs = np.array([rounded(timetable, offset) for offset in OFFSETS])
    assert (runs.sum(axis=1) == 12).all() and not runs[:, 0].any() and runs[:, 1].all()


def test_topping_up_shares_the_new_trains_by_headroom_among_the_slots_in_use():
    timetable = np.array([0, 0.2, 0.8, 1])
    assert topped_up(timetable, 2.5) == pytest.approx([0, 0.6, 0.9, 1])
    assert topped_up(timetable, 9) == pytest.approx([0, 1, 1, 1])
