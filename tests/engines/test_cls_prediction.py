"""The predictive choice model. Recorded searches are followed in plain Python, which shares no code with it."""

import json
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pytest

import toolkit
from tests.engines.test_cls import started
from tests.engines.test_cls_trace import digest
from tests.support import at, booking, random_week, sample, week_of
from toolkit import lessons
from toolkit.engines.cls import memory
from toolkit.engines.cls.engine import NO_RECORD, search_rules
from toolkit.engines.cls.flips import BOOKING, NOTHING, TRAIN
from toolkit.engines.cls.search import search_with_prediction
from toolkit.engines.settings import Settings
from toolkit.solving.request import Tuning

REFUSALS = {memory.LAST_SLOT, memory.NO_TRAIN, memory.NO_SLOT}
VARIANTS = [{}, {"aim_at_trains": False}, {"accept_worse": False}, {"soft_weight": 0.5, "removal": "random"}]


@dataclass
class Audit:
    """How often each rule was put to the test, and where it was broken."""

    tested: Counter = field(default_factory=Counter)
    broken: dict = field(default_factory=dict)

    def check(self, rule, holds):
        self.tested[rule] += 1
        if not holds:
            self.broken.setdefault(rule, self.tested[rule])


class Follower:
    """One round, from an empty memory."""

    def __init__(self, problem, each, audit):
        self.problem, self.check, self.slots = problem, audit.check, len(problem.slot_cost)
        self.x, self.at = each.start_x.copy(), each.start_assignment.copy()
        pairs = zip(problem.option_slot.tolist(), problem.option_booking.tolist(), strict=True)
        self.y = dict(enumerate(pairs, start=self.slots))
        self.of_slot, self.of_booking = defaultdict(set), defaultdict(set)
        for variable, (slot, rider) in self.y.items():
            self.of_slot[slot].add(variable)
            self.of_booking[rider].add(variable)
        self.histories, self.fixed = defaultdict(list), {}  # variable: (value, until, the variables it locks)

    def value(self, variable):
        return (
            self.x[variable] if variable < self.slots else self.at[self.y[variable][1]] == self.y[variable][0]
        )

    def locked(self):
        return set().union(*(locks for _, _, locks in self.fixed.values()))

    def h(self):
        problem, loads = self.problem, self.problem.loads(self.at)
        misload = np.maximum(loads - problem.capacity, 0) + np.maximum(problem.min_load - loads, 0) * (
            loads > 0
        )
        extra_trains = np.maximum(problem.trains_in_limits(self.x) - problem.limit_trains, 0)
        return np.where(self.x, misload, loads).sum() + extra_trains @ problem.capacity[problem.limit_first]

    def other_slots(self, variable):
        return self.of_booking[self.y[variable][1]] - {variable}

    def flippable_in(self, constraint):
        problem, limit = self.problem, constraint - self.slots
        if limit >= 0:
            under = range(problem.limit_first[limit], problem.limit_end[limit])
            return {slot for slot in under if self.x[slot] and not problem.committed[slot]}
        candidates = {variable for variable in self.of_slot[constraint] if self.other_slots(variable)}
        riders = set(filter(self.value, candidates))
        if not self.x[constraint]:
            return riders | {constraint}
        return riders if problem.loads(self.at)[constraint] > problem.capacity[constraint] else candidates

    def check_is_free(self, kind, source, target):
        if kind != NOTHING:
            changed = {source, target} if kind == TRAIN else {source + self.slots, target + self.slots}
            self.check("no flip changes a fixed or propagated variable", not changed & self.locked())

    def make(self, kind, source, target):
        self.check_is_free(kind, source, target)
        if kind == TRAIN:
            self.check("a train moves to an idle slot", self.x[source] and not self.x[target])
            self.check("a committed train stays", not self.problem.committed[source])
            self.x[source], self.x[target] = False, True
        elif kind == BOOKING:
            slot, rider = self.y[target + self.slots]
            self.at[rider] = slot

    def free(self, variable):
        self.fixed.pop(variable, None)
        self.histories[variable].clear()

    def iterate(self, number, row, tried, events, h):
        by_kind = defaultdict(list)
        for event in events:
            by_kind[event["event"]].append(event["variable"])
        self.unblock(row["constraint"], by_kind[memory.WHOLLY_FIXED])
        flips = [tuple(row[f"{part}{n}"] for part in ("kind", "source", "target")) for n in (1, 2)]
        for variable, flip, flipped in zip(tried, flips, (row["h1"], row["h2"]), strict=True):
            self.check_is_free(*flip)
            if flip[0] != NOTHING:
                self.histories[variable].append((flipped, h) if self.value(variable) else (h, flipped))
        if row["winner"]:
            self.make(*flips[row["winner"] - 1])
        due = {variable for variable, (_, until, _) in self.fixed.items() if until == number}
        if due or by_kind[memory.EXPIRED]:
            self.check("it is freed when its time is up", due == set(by_kind[memory.EXPIRED]))
        for variable in due:
            self.free(variable)
        self.act(number, events)
        for variable in set(tried) - self.locked():
            self.check("a full history is acted on", len(self.histories[variable]) < 20 or not row["h"])
        self.check("h is that of the plan", row["h"] == self.h())

    def unblock(self, constraint, freed):
        variables, expected = self.flippable_in(constraint), []
        while variables and variables <= self.locked():
            expected.append(next(fixed for fixed, (*_, locks) in self.fixed.items() if locks & variables))
            self.free(expected[-1])
        if expected or freed:
            self.check("a wholly fixed constraint loses its oldest", expected == freed)

    def act(self, number, events):
        forced = []
        for event in events:
            if event["event"] == memory.FORCED:
                forced.append((event["kind"], event["source"], event["target"]))
            elif event["event"] == memory.FIXED or event["event"] in REFUSALS:
                self.check("a feasible plan is left alone", self.h() > 0)
                self.check_prediction(event, self.histories[event["variable"]])
                self.check_guards(event)
                for flip in forced:
                    self.make(*flip)
                if event["event"] == memory.FIXED:
                    self.fix(event["variable"], event["value"], number + event["lasts"])
                else:
                    self.check("a refusal moves nothing", not forced)
                    self.histories[event["variable"]].clear()
                forced = []

    def check_prediction(self, event, history):
        h0, h1 = np.mean(history or [(1, 1)], axis=0)
        wins = [sum(a < b for a, b in history), sum(b < a for a, b in history)]
        told = event["records"], event["wins"], event["h0"], event["h1"]
        self.check(
            "each trial is recorded", told == pytest.approx((len(history), wins[event["value"]], h0, h1))
        )
        self.check("it waits for 20 records", len(history) >= 20)
        predicted = event["by_vote"], event["value"], event["probability"]
        if history and max(wins) >= 0.75 * len(history):
            rule = (
                "a vote of exactly 75% counts" if max(wins) == 0.75 * len(history) else "the vote comes first"
            )
            self.check(rule, predicted == pytest.approx((1, int(wins[1] > wins[0]), max(wins) / len(history))))
        else:
            beta2 = -abs(h0 - h1) / (h0 + h1)
            zero = 1 / (1 + math.exp(beta2 * h1 - (0.05 + beta2 * h0)))
            self.check(
                "the logit decides", predicted == pytest.approx((0, int(zero < 0.5), max(zero, 1 - zero)))
            )
        self.check(
            "it lasts 100 times its probability", abs(event["lasts"] - 100 * event["probability"]) < 0.5001
        )

    def check_guards(self, event):
        variable, locked, problem = event["variable"], self.locked(), self.problem
        slot = variable if variable < self.slots else self.y[variable][0]
        movable = set(np.flatnonzero(problem.usable & ~problem.committed).tolist()) - locked
        trains = set(filter(self.value, movable))
        evicted = filter(self.value, self.of_slot[slot] if variable == slot else {variable})
        self.check("only a free variable is predicted", variable not in locked)
        if event["value"] and not self.x[slot] and not trains:
            self.check("no more trains are fixed than there are", event["event"] == memory.NO_TRAIN)
        elif not event["value"] and any(self.other_slots(each) <= locked for each in evicted):
            self.check("no last slot is barred", event["event"] == memory.LAST_SLOT)
        else:
            self.check("nothing else is refused", event["event"] == memory.FIXED)

    def fix(self, variable, value, until):
        locks = {variable}
        self.check("it takes the predicted value", self.value(variable) == value)
        if variable < self.slots and not value:
            locks |= self.of_slot[variable]
            self.check("x = 0 bars every y", not any(map(self.value, self.of_slot[variable])))
        elif variable >= self.slots and value:
            locks |= {self.y[variable][0], *self.other_slots(variable)}
            self.check("y = 1 holds x = 1", self.x[self.y[variable][0]])
        self.fixed[variable] = value, until, locks


def follow(result, audit):
    for each, following in zip(result.trace.rounds, [*result.trace.rounds[1:], None], strict=True):
        follower, events, h = Follower(result.trace.problem, each, audit), defaultdict(list), each.first_h
        for event in as_dicts(each.recorded_events()):
            events[event["iteration"]].append(event)
        steps = zip(as_dicts(each.recorded_iterations()), each.tried_variables().tolist(), strict=True)
        for number, (row, tried) in enumerate(steps, start=1):
            follower.iterate(number, row, tried, events[number], h)
            h = row["h"]
        lowest = each.recorded_iterations()["h"].min(initial=each.first_h)
        made = (each.recorded_events()["event"] == memory.FIXED).sum()
        audit.check("the trace is of the search that ran", (lowest, made) == (each.best_h, each.fixings))
        if following and following.iterations and follower.fixed:
            # The next round's follower starts empty, and finds fault if the search does not.
            audit.tested["a train was removed while fixings stood"] += 1


def as_dicts(records):
    return [dict(zip(records.dtype.names, row, strict=True)) for row in records.tolist()]


@cache
def audit():
    """Weeks with pins, committed trains and limits, and so small that each guard is soon needed."""
    found = Audit()
    # The last three seeds are among the few on which a round runs out of trains to fix.
    seeds = [*range(20), 144, 200, 212]
    weeks = {seed: random_week(seed, bookings=4 + seed % 9, hours=4 + seed % 7) for seed in seeds}
    for seed, week in (weeks | {20: sample("six"), 24: sample("small")}).items():
        result = lessons.record(week, prediction=True, seed=seed, stall_limit=500, **VARIANTS[seed % 4])
        if result.trace:
            follow(result, found)
    return found


def assert_kept(*rules):
    assert [rule for rule in rules if not audit().tested[rule]] == []
    assert [rule for rule in rules if rule in audit().broken] == []


def test_each_trial_flip_taken_or_not_is_recorded():
    assert_kept("each trial is recorded", "it waits for 20 records", "a full history is acted on")


def test_a_value_that_won_three_quarters_of_the_records_is_taken():
    assert_kept("the vote comes first", "a vote of exactly 75% counts")


def test_failing_a_vote_the_logit_decides():
    assert_kept("the logit decides")


def test_a_fixing_holds_for_its_time_and_is_then_freed():
    assert_kept("it takes the predicted value", "it lasts 100 times its probability")
    assert_kept("no flip changes a fixed or propagated variable", "only a free variable is predicted")
    assert_kept("it is freed when its time is up", "a wholly fixed constraint loses its oldest")


def test_a_fixing_is_propagated():
    assert_kept("y = 1 holds x = 1", "x = 0 bars every y", "no flip changes a fixed or propagated variable")


def test_a_prediction_is_refused_only_where_a_guard_forbids_it():
    assert_kept("no last slot is barred", "no more trains are fixed than there are")
    assert_kept("nothing else is refused", "a refusal moves nothing")


def test_a_train_that_has_nowhere_to_go_stays():
    """It takes two predictions in one iteration, which is too rare to wait for."""
    problem, state = started(week_of(booking("A", 38, 0, 1), booking("B", 38, 0, 1), hours=2), seed=1)
    held, running = memory.blank_memory(problem, 30, events=10), int(state.x.argmax())
    held.locks[1 - running] = 1
    held.histories[running] = (20, 20, 0, 100, 200)
    search_with_prediction(problem, state, search_rules(problem, Settings()), held, 30, NO_RECORD)
    assert held.log[["event", "variable"]][0].tolist() == (memory.NO_SLOT, running)
    assert state.x[running] and held.histories[running]["records"] == 0


def test_removing_a_train_clears_everything():
    assert audit().tested["a train was removed while fixings stood"]
    assert_kept(
        "each trial is recorded", "it is freed when its time is up", "the trace is of the search that ran"
    )


def test_the_search_stays_sound_and_its_trace_true():
    assert_kept("h is that of the plan", "a train moves to an idle slot", "a committed train stays")
    assert_kept("a feasible plan is left alone", "the trace is of the search that ran")


def test_pins_committed_trains_and_limits_hold():
    loose = [booking(f"B{n}", 9 + 5 * (n % 5), n % 6, n % 6 + 5) for n in range(18)]
    rules = {"slots": {7: {"status": "committed"}}, "limits": [{"trains": 2, "hours": 3}], "hours": 12}
    week = week_of(booking("P", 20, 0, 9, pinned=at(3)), *loose, **rules)
    results = [
        toolkit.solve(week, engine="cls", prediction=True, seed=seed, stall_limit=3000) for seed in range(8)
    ]
    assert any(each.fixings and each.soft for result in results for each in result.trace.rounds)
    for result in results:
        assert not toolkit.check_plan(week, result).faults
        assert result.plan["P"] == at(3) and at(7) in result.verdict.loads


def test_it_is_the_plain_search_until_the_first_fixing():
    plain, predicting = (lessons.record(sample("six"), prediction=on).trace.rounds[0] for on in (False, True))
    first = predicting.recorded_events()["iteration"][0]
    assert first >= 10
    assert np.array_equal(
        plain.recorded_iterations()[: first - 1], predicting.recorded_iterations()[: first - 1]
    )
    assert not np.array_equal(plain.recorded_iterations()[:500], predicting.recorded_iterations()[:500])
    assert (plain.fixings, len(plain.recorded_events())) == (0, 0)


def test_a_seed_gives_one_search():
    assert (
        digest(lessons.record(sample("small"), prediction=True, seed=2, stall_limit=2000)) == "0977d41c098f69bb"
    )


def test_a_cut_trace_has_the_events_of_its_iterations_and_the_same_plan():
    settings = {"prediction": True, "stall_limit": 2000}
    none, cut, whole = (
        lessons.record(sample("small"), trace_limit=rows, **settings) for rows in (0, 900, 10**6)
    )
    assert none.plan == cut.plan == whole.plan and none.trace.rounds == cut.trace.rounds == whole.trace.rounds
    assert any(each.is_cut and len(each.recorded_events()) for each in cut.trace.rounds)
    for short, long in zip(cut.trace.rounds, whole.trace.rounds, strict=True):
        events = long.recorded_events()
        assert np.array_equal(short.recorded_events(), events[events["iteration"] <= 900])


@pytest.mark.parametrize("prediction", [False, True])
def test_a_rounds_moves_lead_to_its_end(prediction):
    trace = lessons.record(sample("small"), prediction=prediction, stall_limit=1500, refine=False).trace
    for each in trace.rounds:
        follower = Follower(trace.problem, each, found := Audit())
        for flip in each.moves(each.iterations).tolist():
            follower.make(*flip)
        assert not found.broken and (follower.x == each.end_x).all()
        assert (trace.problem.loads(follower.at) == each.end_loads).all()


def test_the_flag_is_stored_and_a_settings_file_or_flag_turns_it_on_or_off(railweek, tmp_path):
    def settings_of(name, *flags):
        railweek("solve", toolkit.sample("tiny"), "--engine", "cls", "--out", tmp_path / name, *flags)
        return json.loads((tmp_path / name / "summary.json").read_text())["settings"]

    saved = tmp_path / "settings.toml"
    saved.write_text(Tuning.parse({"search": {"prediction": True}}).as_toml())
    assert settings_of("flag", "--prediction")["prediction"] is True
    assert settings_of("file", "--settings", saved)["prediction"] is True
    assert "prediction" not in settings_of("overruled", "--settings", saved, "--no-prediction")
    assert "prediction" not in Tuning().as_toml()
