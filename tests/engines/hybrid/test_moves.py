"""Each move and kernel of the corridor's annealer, by itself, against costs worked out afresh."""

from collections import Counter

import numpy as np
import pytest

from tests.engines.hybrid.searches import blank_searches, searches
from tests.engines.interpreted import interpreted
from toolkit.engines.hybrid.search import annealing, chains, state, timetable_moves
from toolkit.engines.hybrid.search.timetable_moves import NO_SLOT
from toolkit.engines.problem import OFF_RAIL

COMPILED = annealing
state, chains, timetable_moves, annealing = map(interpreted, (state, chains, timetable_moves, annealing))
HAIR, NO_PRUNING = 1e-3, 1e18  # cents


def options_of(problem, who):
    own = problem.option_booking == who
    return dict(zip(problem.option_slot[own], problem.option_cost[own], strict=True))


def test_a_booking_costs_its_option_in_a_slot_and_infinity_where_it_has_none():
    for search in blank_searches():
        search.assert_books_are_true()
        view, slots = search.view, np.arange(len(search.running))
        for who, booking in enumerate(view.bookings):
            costs = {slot: state.cost_in(view, booking, slot) for slot in slots}
            assert costs == dict.fromkeys(slots, np.inf) | options_of(search.problem, who)


def test_reseating_returns_the_real_change():
    for search in searches():
        for who in search.rng.integers(len(search.assignment), size=12):
            slot, before = search.rng.choice([OFF_RAIL, *options_of(search.problem, who)]), search.objective()
            assert state.reseat(search.view, who, slot) == pytest.approx(search.objective() - before, abs=HAIR)
            assert search.assignment[who] == slot
            search.assert_books_are_true()


def test_toggling_a_train_returns_the_real_change_and_limits_know_what_they_allow():
    refused = 0
    for search in searches():
        for slot in search.rng.choice(np.flatnonzero(~search.problem.committed), 12):
            wanted, before = search.running ^ (np.arange(len(search.running)) == slot), search.objective()
            if wanted[slot]:
                assert state.limits_allow(search.view, slot) == search.problem.keeps_limits(wanted)
            if not search.problem.keeps_limits(wanted):
                refused += 1
                continue
            assert state.toggle_train(search.view, slot) == pytest.approx(search.objective() - before, abs=HAIR)
            assert (search.running == wanted).all()
            search.assert_books_are_true()
    assert refused > 5


@pytest.mark.parametrize(
    ("violation", "stranded", "cost", "is_kept"),
    [(0, 5, 99, True), (0, 4, 200, True), (0, 5, 100, False), (0, 6, 1, False), (1, 0, 1, False)],
)
def test_the_best_plan_is_legal_and_strands_least_before_it_costs_least(violation, stranded, cost, is_kept):
    search = searches()[-1]
    totals, search.state.best[:] = search.state.totals, OFF_RAIL
    totals[["violation", "stranded", "cost", "best_stranded", "best_cost"]] = violation, stranded, cost, 5, 100
    state.keep_if_best(search.view)
    assert (search.state.best == search.assignment).all() == is_kept
    assert totals[["best_stranded", "best_cost"]].item() == ((stranded, cost) if is_kept else (5, 100))


def test_a_bookings_cheapest_place_is_the_cheapest_of_the_others():
    for search in searches():
        for who, home in enumerate(search.assignment):
            places = [slot for slot in options_of(search.problem, who) if search.running[slot] and slot != home]
            is_it = np.arange(len(search.assignment)) == who
            costs = {to: search.objective(np.where(is_it, to, search.assignment)) for to in [OFF_RAIL, *places]}
            assert costs[timetable_moves.cheapest_place(search.view, who)] < min(costs.values()) + HAIR


def tried(search, move, *arguments):
    """Whether the move was made. Its own price shows only in what it accepts, so that is held to the real one.

    On the same random numbers, a threshold a hair over its real change must accept it, and a hair under not.
    """
    before, threshold = search.copy(), search.unit * search.rng.uniform(-3, 10)
    is_made = move(search.view, *arguments, threshold, NO_PRUNING)
    search.assert_books_are_true()
    search.assert_hard_rules_hold()
    if not is_made:
        assert search.plan == before.plan
        return False
    change, over, under = search.objective() - before.objective(), before, before.copy()
    assert change < threshold
    assert move(over.view, *arguments, change + HAIR, NO_PRUNING) and over.plan == search.plan
    assert not move(under.view, *arguments, change - HAIR, NO_PRUNING) or under.plan != search.plan
    return True


def test_a_chains_predicted_change_is_the_real_one():
    lengths, endings = Counter(), Counter()
    for search in searches():
        for who in search.rng.integers(len(search.assignment), size=len(search.problem.option_slot) // 2):
            before, running = search.assignment, search.running
            if tried(search, chains.try_chain, who):
                went = search.assignment[search.assignment != before]
                lengths[len(went)] += 1
                endings[(went == before[who]).sum(), len(went) > 1 and OFF_RAIL in went] += 1
            assert (search.running == running).all()
    assert lengths.keys() >= {1, 2, 3, 4}
    # So many riders went home, and whether one was put off rail.
    assert endings.keys() >= {(0, False), (1, False), (2, False), (0, True)}


@pytest.mark.parametrize(("cancels", "adds"), [(1, 1), (0, 1), (1, 0)], ids=["shift", "add", "cancel"])
def test_a_retimings_predicted_change_is_the_real_one_and_a_rejected_one_is_undone(cancels, adds):
    outcomes = Counter()
    for search in searches():
        for _ in range(6):
            problem, before = search.problem, search.running
            olds, news = np.flatnonzero(before & ~problem.committed), np.flatnonzero(~before & problem.usable)
            if len(olds) < cancels or len(news) < adds:
                break
            old, new = (
                search.rng.choice(olds) if cancels else NO_SLOT,
                search.rng.choice(news) if adds else NO_SLOT,
            )
            outcomes[is_made := tried(search, timetable_moves.try_retiming, old, new)] += 1
            if is_made:
                assert set(np.flatnonzero(search.running != before)) == {old, new} - {NO_SLOT}
    assert min(outcomes[True], outcomes[False]) > 5


def test_a_shifted_trains_riders_follow_it_where_they_can():
    followed = 0
    for search in searches():
        problem, before = search.problem, search.assignment
        for old in np.flatnonzero(search.running)[:2]:
            for new in np.flatnonzero(~search.running & (problem.capacity >= problem.loads(before)[old])):
                twin, riders = search.copy(), np.flatnonzero(before == old)
                for slot in (old, new):
                    state.toggle_train(twin.view, slot)
                timetable_moves._empty_train(twin.view, old, new, NO_PRUNING)
                can_follow = [new in options_of(problem, who) for who in riders]
                assert (twin.assignment[riders] == new).tolist() == can_follow and old not in twin.assignment
                followed += sum(can_follow)
    assert followed > 50


def test_a_new_train_boards_only_bookings_that_fit_and_gain():
    boarded = 0
    for search in searches():
        for slot in np.flatnonzero(~search.running & search.problem.usable)[:3]:
            state.toggle_train(search.view, slot)
            before = search.objective()
            change = timetable_moves._fill_train(search.view, slot)
            assert change == pytest.approx(search.objective() - before, abs=HAIR)
            assert search.problem.loads(search.assignment)[slot] <= search.problem.capacity[slot]
            after, undone = search.objective(), search.assignment
            for who, home in search.state.log[: search.state.totals["logged"][0]][::-1]:
                undone[who], boarded = home, boarded + 1
                assert search.objective(undone) > after
                after = search.objective(undone)
            search.state.totals["logged"] = 0
    assert boarded > 50


def test_a_move_that_is_pruned_half_way_leaves_no_trace():
    for search in searches():
        before = search.plan
        for who, home in enumerate(search.assignment):
            assert not chains.try_chain(search.view, who, NO_PRUNING, -2 * NO_PRUNING)
            if home != OFF_RAIL:
                assert not timetable_moves.try_retiming(search.view, home, NO_SLOT, NO_PRUNING, -2 * NO_PRUNING)
        assert search.plan == before
        search.assert_books_are_true()


def test_penalties_and_markups_grow_while_their_fault_lasts_and_otherwise_decay():
    for search in searches():
        trains, bookings, stage = search.state.trains[:OFF_RAIL], search.state.bookings, search.stage
        penalties, markups = (
            trains["penalty_per_teu"].copy(),
            bookings["off_rail_price"] - bookings["base_price"],
        )
        annealing._adapt_penalties(search.view, stage._replace(temperature=0, max_penalty=2 * search.unit))
        faults = search.violations(search.assignment) > 0
        penalties *= np.select([faults, search.running], [stage.growth, stage.penalty_decay], 1)
        markups *= np.where(search.assignment == OFF_RAIL, stage.growth, stage.markup_decay)
        prices = np.minimum(bookings["full_price"], bookings["base_price"] + markups)
        assert np.allclose(trains["penalty_per_teu"], penalties.clip(max=2 * search.unit))
        assert np.allclose(bookings["off_rail_price"], prices)
        search.assert_books_are_true()


def test_when_cold_the_annealer_moves_only_downhill_and_when_hot_also_up():
    def changes(warmth):
        for search in searches():
            # Alike, since a shifted train takes its penalty along.
            search.state.trains["penalty_per_teu"][:OFF_RAIL] = search.unit
            stage = search.stage._replace(temperature=warmth * search.unit)
            for turn in range(len(search.assignment) - 1):  # the last turn would adapt the penalties
                before = search.objective()
                annealing.anneal(search.view, stage, turn, 1)
                yield search.objective() - before

    cold, hot = np.array([*changes(1e-12)]), np.array([*changes(10)])
    assert cold.max() < HAIR and (cold < -HAIR).sum() > 20 and (hot > HAIR).sum() > 20


def test_laying_out_follows_the_plan_as_far_as_the_limits_allow():
    barred = 0
    for search in blank_searches():
        wanted, assignment = search.lay_out_at_random()
        assert (search.running <= wanted | search.problem.committed).all()
        for slot in np.flatnonzero(wanted & ~search.running):
            barred += 1
            assert not search.problem.keeps_limits(search.running | (np.arange(len(wanted)) == slot))
        has_train = search.running[assignment]
        assert (search.assignment == assignment)[has_train].all()
        search.assert_books_are_true()
        search.assert_hard_rules_hold()
    assert barred and (search.assignment[~has_train] != OFF_RAIL).any()


def test_making_a_plan_legal_leaves_no_violation_no_empty_train_and_nobody_waiting_who_fits():
    illegal = 0
    for search in searches():
        problem, bookings = search.problem, search.state.bookings
        illegal += not problem.is_legal(search.assignment)
        annealing.make_legal(search.view, np.arange(len(bookings)), 1e12)
        assignment = search.assignment
        assert problem.is_legal(assignment) and (search.running == problem.running(assignment)).all()
        assert problem.score(search.state.best) <= problem.score(assignment)
        room, who = (problem.capacity - problem.loads(assignment)) * search.running, problem.option_booking
        fits = (assignment[who] == OFF_RAIL) & (problem.teu[who] <= room[problem.option_slot])
        assert (problem.option_cost >= bookings["full_price"][who])[fits].all()
        search.assert_books_are_true()
    assert illegal > 10


@pytest.mark.parametrize(("kernels", "moves"), [(annealing, 8), (COMPILED, 300)], ids=["source", "compiled"])
def test_annealing_keeps_its_books_its_rules_its_range_of_trains_and_its_best_plan(kernels, moves):
    for search in searches():
        trains, problem = int(search.running.sum()), search.problem
        stage = search.stage._replace(
            temperature=20 * search.unit, min_trains=trains - 1, max_trains=trains + 1
        )
        for call in range(10):
            kernels.anneal(search.state if kernels is COMPILED else search.view, stage, call * moves, moves)
            search.assert_books_are_true()
            search.assert_hard_rules_hold()
            assert abs(search.running.sum() - trains) <= 1
            best = search.state.totals[["best_stranded", "best_cost"]].item()
            assert problem.is_legal(search.state.best) and problem.score(search.state.best) <= best
            assert (
                search.violations(search.assignment).any()
                or best <= search.state.totals[["stranded", "cost"]].item()
            )


def test_the_compiled_annealer_does_what_its_source_does_however_its_moves_are_cut_into_calls():
    for search in searches():
        twin, order = search.copy(), np.arange(len(search.assignment))
        annealing.anneal(search.view, search.stage, 0, 50)
        for first in range(0, 50, 5):
            COMPILED.anneal(twin.state, twin.stage, first, 5)
        assert twin.plan == search.plan and twin.state.rng == search.state.rng
        annealing.make_legal(search.view, order, 1e12)
        COMPILED.make_legal(twin.state, order, 1e12)
        assert twin.plan == search.plan
