"""The checker against the tests' brute force, and against itself."""

import random
from dataclasses import replace
from itertools import islice

import pytest

from tests.brute_force import every_legal_plan
from tests.railways import random_railway
from tests.support import random_full_week
from toolkit.checker import Checker, Move, Reshare, check
from toolkit.model.plan import Placement, Plan
from toolkit.model.week import Week


def weeks():
    return [*map(random_railway, range(60)), *map(random_full_week, range(15))]


def some_legal_plans(week):
    return list(islice(every_legal_plan(week), 0, 200, 25))


def test_what_brute_force_calls_legal_passes_at_the_same_cost():
    plans = [(week, *found) for week in weeks() for found in some_legal_plans(week)]
    assert len(plans) > 200
    for week, score, plan in plans:
        verdict = check(week, plan)
        assert (verdict.faults, verdict.rank[:2]) == ((), score)


def test_it_uses_nothing_that_the_week_derives_for_the_engines(monkeypatch):
    cases = [(week, plan) for week in weeks() for _, plan in some_legal_plans(week)[-1:]]
    verdicts = [check(week, plan) for week, plan in cases]
    allowed = {"service", "start", "booked", "overrides", "now", "carry_over"}

    def only_as_written(week, name):
        sizes_of_parts = name == "bookings" and week.service.bookings.split_oversize
        assert name in allowed or sizes_of_parts, f"The checker asked for week.{name}"
        return object.__getattribute__(week, name)

    with monkeypatch.context() as patch:
        patch.setattr(Week, "__getattribute__", only_as_written)
        assert [check(week, plan) for week, plan in cases] == verdicts


def random_change(rng, week, plan):
    """Some moves and changes of set, and the plan that they lead to."""
    placed, moves = plan.by_booking(), []
    for booking in rng.sample(week.bookings, rng.randint(0, 2)):
        old = placed[booking.id]
        places = [None, *(week.slots[at].departure for at in week.route_slots[booking.route][-6:])]
        places += [each.departure for each in plan.placements]
        if len({each.departure for each in old}) == 1 and rng.random() < 0.5:
            moves.append(Move(booking, old[0].departure, rng.choice(places)))
            placed[booking.id] = [Placement(booking.id, moves[-1].new)]
        else:
            boxes = [(lot.container, lot.step) for lot in booking.lots for _ in range(lot.teu // lot.step)]
            two = rng.choices(places, k=2)
            placed[booking.id] = [Placement(booking.id, rng.choice(two), *box) for box in boxes]
            moves.append(Reshare(booking, old, placed[booking.id]))
    names = [None, *(each.name for each in week.service.sets)]
    trains = [*plan.sets, *(slot.train for slot in week.slots)] if week.service.sets else []
    sets = {train: rng.choice(names) for train in rng.choices(trains, k=rng.randint(0, 2) if trains else 0)}
    worked = {train: name for train, name in {**plan.sets, **sets}.items() if name}
    return moves, sets, Plan(tuple(each for own in placed.values() for each in own), worked)


@pytest.mark.parametrize(("make", "seeds"), [(random_railway, 60), (random_full_week, 15)])
def test_checking_moves_equals_checking_the_whole_plan(make, seeds):
    legal_after = []
    for seed in range(seeds):
        week, rng = make(seed), random.Random(seed)
        checker = Checker(week)
        for _, plan in some_legal_plans(week) * 3:
            moves, sets, changed = random_change(rng, week, plan)
            moved, whole = checker.check_moves(checker.check(plan), moves, sets), check(week, changed)
            assert set(moved.breaches) == set(whole.breaches), seed
            assert replace(moved, breaches=()) == replace(whole, breaches=()), seed
            legal_after.append(not whole.faults)
    assert 0.2 < sum(legal_after) / len(legal_after) < 0.8
