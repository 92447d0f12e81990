"""Each step of the railway's moves, run from its source. What it predicts or returns is the real change."""

from collections import Counter

import numpy as np
import pytest

from tests.engines.interpreted import interpreted, with_attributes
from tests.engines.railway.searches import objective, searches, solution_in
from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import TEU
from toolkit.engines.railway.search import annealing, cargo, chains, cycles, repacking, timetable_moves
from toolkit.engines.railway.search.state import NO_PIECE

annealing, cargo, chains, cycles, repacking, timetable_moves = map(
    interpreted, (annealing, cargo, chains, cycles, repacking, timetable_moves)
)


class Case:
    def __init__(self, problem, search, stage):
        self.problem, self.stage, self.rules = problem, stage, search.rules
        self.state = with_attributes(search.state)
        self.search, self._rng = search._replace(state=self.state), np.random.default_rng(1)
        self._objective = objective(problem, search)

    def real_change(self):
        """Since this was last asked."""
        before, self._objective = self._objective, objective(self.problem, self.search)
        return pytest.approx(self._objective - before, abs=1e-3)

    def plan(self):
        return [each.tolist() for each in solution_in(self.search)]

    def links(self, count):
        """Random pairs of a loaded piece and another of its booking, neither on a train that does not run."""
        for _ in range(count):
            is_open = self.state.trains["open"][self.problem.option_slot] > 0
            source = self._rng.choice(np.flatnonzero(is_open & (self.state.pieces["teu"] > 0)))
            own = np.flatnonzero(is_open & (self.problem.option_booking == self.problem.option_booking[source]))
            if len(own) > 1:
                yield source, self._rng.choice(own[own != source])

    def trains(self):
        return np.flatnonzero(self.state.trains["open"][:OFF_RAIL])

    def proposals(self, count):
        """The timetable that each would give."""
        for seed in self._rng.choice(np.flatnonzero(self.problem.usable), count):
            if cycles.propose_cycle(self.state, self.rules, seed):
                timetable, (slots, pools) = solution_in(self.search).timetable, self.changes().T
                timetable[slots] = pools
                yield timetable

    def changes(self):
        return self.rules.changes[: self.state.totals[0].changes]

    def parcel(self, piece):
        """The load of the parcel that was cut last."""
        lots = slice(*self.problem.lot_start[self.problem.option_booking[piece] :][:2])
        boxes = self.state.parcels[self.state.totals[0].parcelled :][: lots.stop - lots.start]
        assert (boxes <= self.state.boxes[self.problem.cell_start[piece] :][: len(boxes)]).all()
        return boxes @ self.problem.box_load[lots]

    def crowd(self):
        """Overloads some trains."""
        for source, target in self.links(8):
            if self.problem.option_slot[target] != OFF_RAIL:
                cargo.cut_all(self.state, source)
                cargo.transfer(self.state, source, target)
        cargo.keep_transfers(self.state)
        self.real_change()
        return self


def cases(count=24):
    return (Case(*each) for each in searches(count))


def test_a_transfer_costs_what_was_predicted_and_what_it_returns():
    seen = Counter()
    for case in cases():
        state, slot = case.state, case.problem.option_slot
        for source, target in case.links(12):
            cargo.cut_teu(state, source, 1.0) if (source + target) % 2 else cargo.cut_all(state, source)
            shares = case.parcel(source) / state.piece_load[source].clip(1)
            share = shares[TEU]
            predicted = cargo.price_change(state, source, target, share) + sum(
                cargo.penalty_with(state, each, source, sign * share) - cargo.penalty_of(state, each)
                for each, sign in ((slot[source], -1), (slot[target], 1))
            )
            is_like_the_whole = np.allclose(shares[state.piece_load[source] > 0], share)
            returned, real = cargo.transfer(state, source, target), case.real_change()
            assert returned == real
            assert predicted == real or not is_like_the_whole
            seen[share == 1, is_like_the_whole] += 1
    assert seen[True, True] > 50 and seen[False, True] > 10


def test_undoing_takes_back_only_the_later_transfers():
    for case in cases(12):
        state, plans = case.state, [case.plan()]
        for source, target in case.links(6):
            cargo.cut_teu(state, source, 2.0)
            cargo.transfer(state, source, target)
            plans.append(case.plan())
        for kept in (len(plans) // 2, 0):
            cargo.undo_transfers(state, kept)
            assert case.plan() == plans[kept]
        assert state.totals[0].parcelled == 0


def test_a_parcel_fits_the_room_or_covers_the_overload():
    seen = Counter()
    for case in map(Case.crowd, cases()):
        state, slot = case.state, case.problem.option_slot
        free = state.holds["most"] - state.holds["load"]
        for source, target in case.links(20):
            whole = state.piece_load[source]
            if cargo.cut_to_fit(state, source, slot[target]):
                assert (case.parcel(source) <= free[slot[target]].clip(0)).all()
                seen["part fits"] += case.parcel(source)[TEU] < whole[TEU]
            if cargo.cut_overload(state, source):
                assert (case.parcel(source) >= np.minimum(whole, -free[slot[source]])).all()
                seen["part covers"] += case.parcel(source)[TEU] < whole[TEU]
    assert seen["part fits"] > 3 and seen["part covers"] > 3


def test_an_ejection_that_can_end_a_chain_is_preferred():
    endings = 0
    for case in map(Case.crowd, cases(40)):
        state = case.state
        for slot in case.trains():
            riders = np.flatnonzero((case.problem.option_slot == slot) & (state.pieces["teu"] > 0))
            if not len(riders) or state.bookings["divisible"][case.problem.option_booking[riders]].any():
                continue

            def tried(source, target, case=case):
                cargo.cut_all(case.state, source)
                cargo.transfer(case.state, source, target)
                change = case.real_change().expected
                cargo.undo_transfers(case.state, 0)
                case.real_change()
                return change

            off_rail = case.problem.option_start[case.problem.option_booking[riders] + 1] - 1
            slack = min(map(tried, riders, off_rail)) + 0.01
            source, target, _ = chains._best_ejection(state, slot, OFF_RAIL, NO_PIECE, slack)
            assert tried(source, target) < slack
            endings += 1
    assert endings > 20


def test_a_chain_costs_what_it_returns_or_else_changes_nothing():
    lengths = Counter()
    for case in cases():
        for source, target in case.links(25):
            before, threshold = case.plan(), case.stage.temperature
            change = chains.make_chain(case.state, source, target, threshold, case.stage.margins.chain)
            if change == np.inf:
                assert case.plan() == before
            else:
                assert threshold > change == case.real_change()
            lengths[min(2, case.state.totals[0].transfers)] += 1
            cargo.keep_transfers(case.state)
    assert min(lengths[0], lengths[1], lengths[2]) > 15


def test_a_change_of_pool_costs_what_it_returns_and_counts_what_it_breaks():
    broken = 0
    for case in cases():
        for slot, pool in np.argwhere(case.problem.may_work & ~case.problem.committed[:, None])[::3]:
            had = case.state.trains[slot].pool
            for new in (IDLE if had == pool else pool, had):
                assert timetable_moves.set_pool(case.state, case.rules, slot, new) == case.real_change()
                timetable, network = solution_in(case.search).timetable, case.problem.network
                over = case.problem.trains_in_limits(timetable != IDLE) > case.problem.limit_trains
                lacking = (network.waiting(timetable) < 0).sum() if network else 0
                assert case.state.totals[0].overruns == over.sum() + lacking
                broken += over.any() or lacking > 0
    assert broken > 10


def test_emptying_and_filling_a_train_cost_what_they_return():
    emptied = filled = 0
    for case in cases():
        state = case.state
        for slot in case.trains()[:3]:
            pool = state.trains[slot].pool
            emptied += state.trains[slot].riders > 0
            change = timetable_moves.set_pool(state, case.rules, slot, IDLE)
            assert change + timetable_moves._empty_train(state, slot, np.inf) == case.real_change()
            assert not state.holds["load"][slot].any()
            assert timetable_moves.set_pool(state, case.rules, slot, pool) == case.real_change()
            change = timetable_moves.fill_train(state, slot)
            assert change == case.real_change()
            filled += change < 0
            cargo.keep_transfers(state)
    assert emptied > 25 and filled > 0.8 * emptied


def test_repacking_gains_what_it_returns_and_can_be_undone_with_the_move():
    gains = 0
    for case in cases():
        before = case.plan()
        for source, target in case.links(3):
            cargo.cut_all(case.state, source)
            cargo.transfer(case.state, source, target)
        case.real_change()
        change = repacking.repack(case.state, 1e15, case.stage.margins.chain)
        assert 0 >= change == case.real_change()
        gains += change < 0
        cargo.undo_transfers(case.state, 0)
        assert case.plan() == before
    assert gains > 12


def test_cycles_shift_add_cancel_and_swap_trains_and_nearly_all_leave_the_sets_in_place():
    kinds, workable = Counter(), []
    for case in (each for each in cases(60) if each.problem.network):
        now = solution_in(case.search).timetable
        for timetable in case.proposals(25):
            runs, added = timetable != IDLE, timetable_moves.trains_added(case.state, case.rules)
            assert case.problem.may_work[runs, timetable[runs]].all() and runs[case.problem.committed].all()
            assert added == runs.sum() - (now != IDLE).sum()
            kinds["swap" if (runs == (now != IDLE)).all() else np.sign(added)] += 1
            workable.append(case.problem.network.can_work(timetable))
    assert min(kinds[kind] for kind in ("swap", -1, 0, 1)) > 5
    assert np.mean(workable) > 0.9


@pytest.mark.parametrize("repacking_margin", [0.0, 1e15])
def test_a_timetable_move_is_made_under_its_threshold_or_else_changes_nothing(repacking_margin):
    outcomes = Counter()
    for case in map(Case.crowd, cases()):
        for timetable in case.proposals(10):
            before, threshold = case.plan(), case.stage.temperature
            margins = case.stage.margins._replace(repacking=repacking_margin)
            is_made = timetable_moves.try_changes(case.state, case.rules, threshold, margins)
            if is_made:
                assert case.real_change().expected < threshold
                assert case.plan()[0] == timetable.tolist() and case.problem.can_run(timetable)
            else:
                assert case.plan() == before
            outcomes[is_made] += 1
    assert min(outcomes[True], outcomes[False]) > 15


def test_a_penalty_rises_while_it_is_violated_and_otherwise_sinks_to_its_floor():
    risen = 0
    for case in map(Case.crowd, cases(12)):
        holds, trains = case.state.holds, case.trains()
        is_violated = ((holds["load"] > holds["most"]) | (holds["load"] < holds["least"]))[trains]
        holds["penalty"], floor = 100, np.full(holds.shape[1], 30.0)
        stage = case.stage._replace(rise=2, fall=0.5, lowest_penalty=floor, highest_penalty=300)
        for violated, met in ((200, 50), (300, 30)):
            annealing._adjust_penalties(case.search, stage)
            assert (holds["penalty"][trains] == np.where(is_violated, violated, met)).all()
        risen += is_violated.any()
    assert risen > 5
