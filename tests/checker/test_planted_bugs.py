"""Bugs planted between the week and the engines. The checker must refuse a plan that is illegal or miscosted.

A legal plan that is merely too dear passes any checker, so that is left to brute force.
"""

from dataclasses import replace

import pytest

import toolkit
from tests.brute_force import optimum
from tests.railways import random_railway
from tests.support import random_full_week
from toolkit.engines import dispatch
from toolkit.model import calendar
from toolkit.model.loads import KILOGRAMS, TEU
from toolkit.model.railway import Figures
from toolkit.model.slots import Slot
from toolkit.model.week import Week


def distort(patch, owner, name, change):
    """Passes what a function or property gives through `change`."""
    original = getattr(owner, name)
    if getter := getattr(original, "fget", None) or getattr(original, "func", None):
        patch.setattr(owner, name, property(lambda self: change(getter(self))))
    else:
        patch.setattr(owner, name, lambda *arguments: change(original(*arguments)))


def distort_slots(patch, changes):
    distort(patch, calendar, "slots_of", lambda slots: [replace(slot, **changes(slot)) for slot in slots])


def train_cost_halved(patch):
    distort_slots(patch, lambda slot: {"cost": slot.cost // 2})


def capacity_raised(patch):
    distort_slots(patch, lambda slot: {"capacity": slot.capacity + 10})
    distort(patch, Week, "room", lambda room: {**room, TEU: room[TEU] + 10})


def closures_ignored(patch):
    distort_slots(patch, lambda slot: {"closure": ""})


def split_part_lost(patch):
    distort(patch, Week, "parts", lambda parts: parts[:-1] or parts)


def best_option_dropped(patch):
    def without_best(costs):
        return {slot: cost for slot, cost in costs.items() if slot != min(costs, key=costs.get)}

    distort(patch, Week, "choices", lambda choices: tuple(map(without_best, choices)))


def turn_time_ignored(patch):
    patch.setattr(Slot, "free_again", property(lambda slot: slot.arrival, lambda slot, time: None))


def weight_ignored(patch):
    distort(patch, Figures, "room", lambda room: {key: most for key, most in room.items() if key != KILOGRAMS})


def cut_off_ignored(patch):
    reach = Week.reach
    patch.setattr(Week, "reach", lambda week, booking: reach(week, replace(booking, arrive_by=None)))


def split_cost_dropped(patch):
    distort(
        patch, dispatch, "encode", lambda found: replace(found, problem=replace(found.problem, split_cost=0))
    )


def limits_ignored(patch):
    patch.setattr(Week, "limit_spans", ())


def catcher(make_week, seed):
    """Who objects to the answer, and in what words, or nothing."""
    week = make_week(seed)
    try:
        result = toolkit.solve(week, engine="mip", threads=1)
    except RuntimeError as refusal:
        return str(refusal)
    score = result.verdict and result.verdict.rank[:2]
    return "" if score == optimum(week) else "brute force"


@pytest.mark.parametrize(
    ("plant", "make_week", "words"),
    [
        (train_cost_halved, random_full_week, "the engine said"),
        (train_cost_halved, random_railway, "the engine said"),
        (capacity_raised, random_full_week, "over its capacity"),
        (capacity_raised, random_railway, "over its capacity"),
        (closures_ignored, random_full_week, "is closed"),
        (closures_ignored, random_railway, "is closed"),
        (split_part_lost, random_full_week, "do not add up"),
        (best_option_dropped, random_full_week, "brute force"),
        (best_option_dropped, random_railway, "brute force"),
        (turn_time_ignored, random_railway, "is not free"),
        (weight_ignored, random_railway, "over its weight limit"),
        (cut_off_ignored, random_railway, "after its cut-off"),
        (split_cost_dropped, random_railway, "the engine said"),
        (limits_ignored, random_railway, "limit allows"),
    ],
)
def test_a_planted_bug_is_caught(plant, make_week, words):
    with pytest.MonkeyPatch.context() as patch:
        plant(patch)
        seed = next((seed for seed in range(100) if words in catcher(make_week, seed)), None)
    assert seed is not None
    assert catcher(make_week, seed) == ""
