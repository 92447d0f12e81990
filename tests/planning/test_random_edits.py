"""Whatever a planner does to a draft, its prices are right, her pins hold, and the week can be re-planned."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

import toolkit
from tests.railways import random_railway
from tests.support import random_full_week
from toolkit import Draft, InputError
from toolkit.model.units import MINUTE

EXACT = {"engine": "mip", "threads": 1}


def edited(draft, rng):
    name, slot = rng.choice(list(draft.pieces)), rng.choice(draft.week.slots)
    train, boxes = rng.choice([*draft.trains, slot.train]), rng.choice([None, None, 1])
    with suppress(InputError):
        match rng.randrange(8):
            case 0:
                return draft.add_train(*slot.train)
            case 1:
                return draft.cancel_train(*train)
            case 2:
                return draft.retime_train(
                    train.departure, slot.departure + rng.choice([0, 20]) * MINUTE, train.route
                )
            case 3:
                return draft.pin(name)
            case _ if places := draft.places(name, boxes=boxes):
                place = rng.choice(places)
                moved = draft.move(name, place.departure, boxes=boxes)
                assert moved.verdict.total_cents - draft.verdict.total_cents == place.cents
                assert moved.verdict.stranded_teu - draft.verdict.stranded_teu == place.stranded_teu
                assert draft.faults or {fault.sentence for fault in place.faults} == set(moved.faults)
                return moved
    return draft


def rows_of(plan, bookings, before=None):
    rows = (row for row in plan.rows if row.booking in bookings)
    return sorted((row[:4] for row in rows if not before or (row.departure or before) < before), key=str)


def one_week(seed, folder):
    rng = random.Random(seed)
    week = random_railway(seed, now=False) if seed % 2 else random_full_week(seed)
    if not week.slots or (first := toolkit.solve(week, **EXACT)).verdict is None:
        return
    draft = Draft.open(week, first)
    for now in sorted(rng.choice(week.slots).departure for _ in range(2)):
        for _ in range(3):
            draft = edited(draft, rng)
        draft.save(folder / "draft.json")
        assert Draft.open(week, folder / "draft.json").verdict == draft.verdict

        better, pinned = draft.reoptimise(**EXACT).draft, draft.standing.pinned
        assert rows_of(better, pinned) == rows_of(draft, pinned)
        assert not better.trains.keys() & draft.standing.cancelled

        published = draft.accept("a trial").result
        toolkit.explain(published)
        update = toolkit.replan(week, published, now, **EXACT)
        assert update.result.verdict and not update.result.unaccepted
        assert update.changes.empty, "the export is the same, and every fault is accepted"
        toolkit.save_plan(update, folder / "replan")
        draft = Draft.open(week, folder / "replan" / "plan.csv")
        assert (draft.verdict, draft.notes) == (update.result.verdict, ())

        fewer = toolkit.replan(replace(week, booked=week.booked[1:]), published, now, **EXACT).result
        assert fewer.verdict
        assert rows_of(fewer, fewer.plan, now) == rows_of(published, fewer.plan, now)


@pytest.mark.parametrize("seed", range(24))
def test_a_week_of_edits(seed, tmp_path):
    one_week(seed, tmp_path)
