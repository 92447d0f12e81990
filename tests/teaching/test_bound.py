"""The lesson's bound, branches and chains, against brute force and the checker."""

import random
from collections import Counter
from functools import cache
from itertools import combinations, pairwise, product

import pytest

from tests.support import booking, legal_plans, random_week, sample, week_of
from toolkit.checker import check
from toolkit.model.units import when
from toolkit.teaching.bound import commentary, tables
from toolkit.teaching.bound.ascent import Ascent
from toolkit.teaching.bound.branching import branch_and_bound
from toolkit.teaching.bound.ejection import chain_to
from toolkit.teaching.bound.knapsack import best_load
from toolkit.teaching.bound.pricing import ROAD, STRANDED, hard_to_follow, market_for


def packed_week(seed, bookings):
    """Three slots and awkward sizes, which make for duality gaps and chains."""
    rng = random.Random(seed)
    rows = [booking(f"B{n}", rng.randint(8, 40), rng.randrange(3)) for n in range(bookings)]
    road = {"cost_per_teu": 30} if seed % 2 else None
    return week_of(*rows, hours=3, bookings={"hours_earlier": 2, "hours_later": 2}, road=road)


def two_triangles():
    """Any two of three bookings share a slot. Six half trains add up to three, so only slots can be split."""
    rows = []
    for hour in (0, 3):
        rows += [booking(f"A{hour}", 30, hour, hour + 1), booking(f"B{hour}", 30, hour + 1, hour + 2)]
        rows.append(booking(f"C{hour}", 30, hour, alt=[(hour + 2, hour + 2)]))
    return week_of(*rows, hours=6, bookings={"hours_earlier": 0, "hours_later": 0}, road={"cost_per_teu": 30})


@cache
def solved_weeks():
    """Each week's market, and all the legal plans that its bound speaks of, with their costs in cents."""
    weeks = [*map(random_week, range(30)), *(packed_week(seed, 4) for seed in range(10)), two_triangles()]
    solved = []
    for week in weeks:
        plans = legal_plans(week)
        assert bool(hard_to_follow(week)) == plans.empty
        if not plans.empty:
            market = market_for(week)
            peers = plans[plans["stranded_teu"] <= market.best.stranded_teu]
            solved.append((market, [(round(100 * each.total_cost), each.plan) for each in peers.itertuples()]))
    return solved


def test_a_knapsack_finds_the_best_of_all_loads():
    rng = random.Random(1)
    for _ in range(300):
        teu = [rng.randint(1, 9) for _ in range(7)]
        pays = {each: rng.randint(-20, 30) for each in rng.sample(range(7), rng.randint(0, 6))}
        least, most = sorted(rng.choices(range(22), k=2))
        takings = {
            frozenset(load): sum(pays[each] for each in load)
            for size in range(len(pays) + 1)
            for load in combinations(pays, size)
            if least <= sum(teu[each] for each in load) <= most
        }
        if load := best_load(pays, teu, least, most):
            assert load.takings == takings[frozenset(load.bookings)] == max(takings.values())
            assert load.teu == sum(teu[each] for each in load.bookings)
        else:
            assert not takings


def test_the_random_weeks_have_every_rule():
    markets = [market for market, _ in solved_weeks()]
    carriers = [carrier for market in markets for carrier in market.carriers]
    assert {ROAD, STRANDED} <= {carrier.name for carrier in carriers}
    assert any(carrier.is_train and carrier.must_run for carrier in carriers)
    assert any(market.week.service.limits for market in markets)
    assert any(each.pinned for market in markets for each in market.week.bookings)


def test_no_prices_lift_the_bound_over_the_cheapest_plan():
    rng, met = random.Random(1), 0
    for market, plans in solved_weeks():
        cheapest, ascent = min(cost for cost, _ in plans), Ascent(market)
        ascent.climb(60)
        best_prices = branch_and_bound(market, most_splits=0).root.fractional.relaxation.prices
        assert ascent.highest <= cheapest
        for spread in (0, 1, 10, 1000, 100_000):
            prices = tuple(price + rng.randint(-spread, spread) for price in best_prices)
            assert market.at(prices).bound <= cheapest
        met += market.at(best_prices).bound == cheapest
    assert met > len(solved_weeks()) / 2  # or a bound of zero would pass


def test_the_ascent_closes_most_of_the_way_to_the_best_prices():
    left = whole = 0
    for market, _ in solved_weeks():
        ascent, ceiling = Ascent(market), branch_and_bound(market, most_splits=0).root.fractional.cost
        whole += ceiling - ascent.highest
        ascent.climb(100)
        assert ascent.highest <= ceiling
        left += ceiling - ascent.highest
    assert left < 0.02 * whole


def test_a_step_is_told_as_it_happened():
    overshot = 0
    for market, _ in solved_weeks():
        ascent = Ascent(market)
        for _ in range(10):
            before, news = ascent.now, commentary.steps_taken(ascent, ascent.climb(1), 1)
            for old, new, times in zip(before.prices, ascent.now.prices, before.times_taken, strict=True):
                assert new == old or (times == 0 if new > old else times > 1)
            assert ("overshot" in news) == ("bound fell" in news) == (ascent.now.bound < before.bound)
            assert ("has met" in news) == (before.bound == market.best_cost)
            overshot += "overshot" in news
    assert overshot


def test_a_fractional_plan_carries_each_booking_once_and_costs_what_the_best_prices_prove():
    for market, _ in solved_weeks():
        fractional, carried = branch_and_bound(market, most_splits=0).root.fractional, Counter()
        for load, share in fractional.mix:
            carried.update(dict.fromkeys(load.bookings, share))
        assert list(carried.values()) == pytest.approx([1] * len(market.names))
        assert all(share < 1 + 1e-6 for share in fractional.shares.values())
        assert 0 <= fractional.cost - fractional.relaxation.bound <= len(market.names)  # prices are rounded


def obeys(week, plan, decision):
    """Read from the words that the student sees."""
    trains = [when(departure) for departure in check(week, plan).loads]
    if " on " in decision:
        return (decision.split(" on ")[1] in trains) == decision.startswith("A train")
    number = int(decision.split()[2])
    return len(trains) <= number if decision.startswith("At most") else len(trains) >= number


def test_each_plan_lies_in_one_branch_and_costs_at_least_its_bound():
    seen, closed = set(), 0
    for market, plans in solved_weeks():
        tree = branch_and_bound(market)
        for cost, plan in plans:
            (home,) = (
                leaf for leaf in tree.leaves if all(obeys(market.week, plan, each) for each in leaf.decisions)
            )
            assert tree.bound <= home.bound <= cost and not home.is_empty
        seen |= {decision[:7] for leaf in tree.leaves for decision in leaf.decisions}
        closed += tree.root.bound < tree.bound == market.best_cost
    assert seen == {"At most", "At leas", "No trai", "A train"} and closed > 3


@cache
def chains():
    markets = map(market_for, [sample("nine"), *(packed_week(seed, 8) for seed in range(8))])
    found = [chain for market in markets if (chain := chain_to(market.week, market.best.plan))]
    assert len(found) > 2
    return found


def test_a_chain_saves_what_the_checker_says_and_no_move_would_alone():
    for chain in chains():
        before, after = check(chain.week, chain.before), check(chain.week, chain.after)
        assert not before.faults and not after.faults and before.stranded_teu == after.stranded_teu
        assert chain.saving == before.total_cents - after.total_cents > 0
        for move in chain.moves:
            alone = check(chain.week, chain.before | {move.booking.id: move.new})
            assert alone.faults or alone.rank[:2] >= before.rank[:2]


def test_each_move_of_a_chain_overloads_the_train_that_the_next_leaves():
    for chain in chains():
        stages = [rows for _, rows in tables.chain_stages(chain).groupby("stage", sort=False)]
        for made, (move, following) in enumerate(pairwise(chain.moves), 1):
            train = stages[made][stages[made]["place"] == when(move.new)]
            assert move.new == following.old and {move.booking.id, following.booking.id} <= set(
                train["booking"]
            )
            assert train["teu"].sum() == check(chain.week, chain.plan_after(chain.moves[:made])).loads[move.new]
            assert train["teu"].sum() > train["capacity"].max()


def test_a_local_optimum_is_one():
    for chain in chains():
        plan, places = chain.before, [None, *(slot.departure for slot in chain.week.slots)]
        changes = [{name: place} for name, place in product(plan, places)]
        changes += [{one: plan[other], other: plan[one]} for one, other in combinations(plan, 2)]
        verdicts = [check(chain.week, plan | change) for change in changes]
        best = min(verdict.rank[:2] for verdict in verdicts if not verdict.faults)
        assert chain.starts_at_local_optimum == (best == check(chain.week, plan).rank[:2])
    assert {chain.starts_at_local_optimum for chain in chains()} == {True, False}
