from functools import cache

import numpy as np
import pytest

import toolkit
from tests.support import sample
from toolkit import lessons
from toolkit.engines.cls import memory
from toolkit.model.units import when
from toolkit.teaching.fixing import COLUMNS, RoundFixings, fixings


@cache
def busiest(name, **settings):
    result = lessons.record(sample(name), prediction=True, stall_limit=1200, **settings)
    counts = [each.fixings for each in result.trace.rounds]
    return result, int(np.argmax(counts)) + 1


@pytest.mark.parametrize("name", ["six", "small"])
def test_each_history_adds_up_to_its_prediction(name):
    reader = RoundFixings(*busiest(name))
    assert {each.method for each in reader.all} == {"vote", "logit"}
    for each in reader.all:
        history = reader.history(each)
        assert (len(history), history["iteration"].iloc[-1]) == (each.records, each.fixed_at)
        assert (history["h0"].mean(), history["h1"].mean()) == pytest.approx((each.h0, each.h1))
        assert (history["lower"] == str(int(each.value))).sum() == each.wins


@pytest.mark.parametrize("name", ["six", "small"])
def test_the_fixings_in_force_are_those_fixed_and_not_yet_freed(name):
    result, number = busiest(name)
    reader, played = RoundFixings(result, number), result.trace.rounds[number - 1]
    log, standing = played.recorded_events(), []
    for iteration in range(played.iterations + 1):
        logged = log[log["iteration"] == iteration]
        for event, variable in logged[["event", "variable"]].tolist():
            if event == memory.FIXED:
                standing.append(variable)
            elif event in (memory.EXPIRED, memory.WHOLLY_FIXED):
                standing.remove(variable)
        assert [each.variable for each in reader.in_force(iteration)] == standing
        assert len(reader.events(iteration)) == len(logged)


def test_the_events_tell_each_fixing_from_its_cause_to_its_end():
    result, number = busiest("six")
    reader = RoundFixings(result, number)
    for each in reader.all:
        events = reader.events(each.fixed_at)
        at = next(
            at for at, event in enumerate(events) if f"fixes {each.claim} for {each.lasts}" in event.sentence
        )
        assert each.why in events[at].sentence and each.follows in events[at].sentence
        assert when(result.week.slots[each.slot].departure) in each.claim
        assert bool(each.follows) == (each.value != (each.booking is None))
        forced = events[at + 1 : at + 1 + each.forced_flips]
        assert [event.kind for event in forced] == ["forced"] * each.forced_flips
        if each.freed_at:
            ending = f"The fixing of {each.claim} ends: {each.freed_because}."
            assert ending in [event.sentence for event in reader.events(each.freed_at)]
    log = result.trace.rounds[number - 1].recorded_events()
    assert sum(each.forced_flips for each in reader.all) == (log["event"] == memory.FORCED).sum() > 0


def test_the_table_says_why_each_was_freed():
    table = fixings(*busiest("six"))
    stood = table["freed_at"] - table["fixed_at"]
    expired, early = table["freed_because"] == "its time was up", table["freed_because"].str.contains("oldest")
    assert expired.any() and (stood == table["lasts"])[expired].all()
    assert early.any() and (stood <= table["lasts"])[early].all()
    assert set(table.loc[stood.isna(), "freed_because"]) == {"the round ended"}
    cut = fixings(*busiest("six", trace_limit=500))
    assert set(cut.loc[cut["freed_at"].isna(), "freed_because"]) == {""}


@pytest.mark.parametrize("settings", [{"trace_limit": 1000}, {"prediction": True}])
def test_without_prediction_or_a_recording_there_are_none(settings):
    result = toolkit.solve(sample("six"), engine="cls", stall_limit=500, **settings)
    reader, table = RoundFixings(result, 1), fixings(result, 1)
    assert table.empty and list(table) == list(COLUMNS)
    assert reader.in_force(300) == reader.events(300) == reader.fixed_at.tolist() == []


@pytest.mark.parametrize("number", [0, 2])
def test_a_round_that_there_is_not_is_refused(number):
    with pytest.raises(toolkit.InputError, match=f"no round {number}"):
        fixings(busiest("six")[0], number)
