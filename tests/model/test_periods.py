import random

import pytest

from tests.support import at, week_of
from toolkit.model.units import DAYS


def random_period(rng, name):
    first, last = (at(rng.randrange(-400, 1800) / 2) for _ in range(2))
    ends = rng.choice([(first.time(), last.time()), sorted([first, last]), sorted([first.date(), last.date()])])
    return {"name": name, "days": rng.sample(DAYS, rng.randint(1, 7)), "first": ends[0], "last": ends[1]}


@pytest.mark.parametrize("seed", range(20))
def test_each_slot_gets_the_costs_and_the_first_closure_that_cover_it(seed):
    rng = random.Random(seed)
    week = week_of(
        hours=rng.randint(1, 800),
        closures=[random_period(rng, name) for name in "abc"],
        slot_costs=[random_period(rng, name) | {"cost": rng.randint(-300, 300)} for name in "abc"],
    )
    for slot in week.slots:
        extra = sum(rule.cost for rule in week.service.slot_costs if rule.covers(slot.departure))
        assert slot.cost == 100 * (1000 + extra)
        assert slot.closure == next((c.name for c in week.service.closures if c.covers(slot.departure)), "")
