import pytest

import toolkit
from tests.support import sample
from toolkit.engines.control import Control, Pacer


def test_calls_cover_every_step_once_and_end_when_told_to_stop():
    pacer = Pacer(Control(), 1)
    assert [step for call in pacer.calls(100) for step in call] == list(range(100))
    calls = Pacer(pacer.control, 1).calls(100)
    next(calls)
    pacer.control.stop.set()
    assert list(calls) == []


@pytest.mark.parametrize("engine", ["hybrid", "cls"])
def test_the_length_of_the_calls_does_not_change_the_plan(engine, monkeypatch):
    def uneven_calls(pacer, steps):
        return (range(first, min(steps, first + 61)) for first in range(0, steps, 61))

    week, settings = sample("small"), {"engine": engine, "effort": 0.005, "stall_limit": 2000}
    usual = toolkit.solve(week, **settings).plan
    monkeypatch.setattr(Pacer, "calls", uneven_calls)
    assert usual and toolkit.solve(week, **settings).plan == usual
