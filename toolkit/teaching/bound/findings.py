"""What the lesson on the lower bound finds, as sentences. Each holds for any week and seed."""

import math

from toolkit.checker import check
from toolkit.model.units import Cents, count, when
from toolkit.solving.result import Result
from toolkit.teaching.bound.ascent import Ascent
from toolkit.teaching.bound.branching import Tree
from toolkit.teaching.bound.commentary import how_often, price_change, term, went, who_is_taken
from toolkit.teaching.bound.ejection import Chain
from toolkit.teaching.bound.fractional import FractionalPlan
from toolkit.teaching.bound.pricing import ROAD, STRANDED, Market, Relaxation
from toolkit.teaching.bound.tables import exact

MOST_STEPS = 200
NO_PLAN = "The engine found no legal plan, so there is no guarantee."


def tariff(market: Market) -> str:
    week, carriers = market.week, {carrier.name: carrier for carrier in market.carriers}
    rate = f"{exact(market.tariff)} {week.service.currency}".strip()
    sentences = [f"The first guess is a flat tariff of {rate} a TEU."]
    if ROAD in carriers:
        sentences.append("The road is one more carrier: it takes any booking whose price beats its road cost.")
    if STRANDED in carriers:
        sentences.append(
            f"The best plan strands {carriers[STRANDED].capacity} TEU, so an imaginary free train has room "
            "for that much. The bound then holds for the plans that strand no more."
        )
    if any(slot.committed for slot in week.slots):
        sentences.append("A committed train runs even at a loss, which counts as a negative profit.")
    if week.service.limits:
        sentences.append(
            "This lesson leaves out the limits on departures. Its bound is still true, but may be lower "
            "than the engine's, which puts a price on each limit too."
        )
    return " ".join(sentences)


def one_knapsack(relaxation: Relaxation) -> str:
    """The most profitable train's sum, in full."""
    trains = [offer for offer in relaxation.offers if offer.carrier.is_train]
    if not trains:
        return f"No slot can load a train, whatever the prices. {who_is_taken(relaxation)}"
    carrier, load = offer = max(trains, key=lambda offer: offer.profit)
    names, prices = relaxation.market.names, relaxation.prices
    pays = [
        f"{names[each]} pays {exact(prices[each])} − {term(carrier.charges[each])}" for each in load.bookings
    ]
    return (
        f"Take the train on {carrier.name}. After dissatisfaction, {'; '.join(pays) or 'nobody pays'}. "
        f"That is {exact(load.takings)} against a cost of {exact(carrier.cost)}, a "
        f"{'loss' if offer.profit < 0 else 'profit'} of {exact(abs(offer.profit))}. {who_is_taken(relaxation)}"
    )


def the_sum(relaxation: Relaxation) -> list[str]:
    """A line each for the prices, the profits and the bound."""
    market, prices = relaxation.market, list(relaxation.prices)
    return [
        f"Prices: {_added(prices)}",
        f"Profits: {_added([offer.profit for offer in relaxation.running])}",
        f"Bound: {exact(sum(prices))} − {term(relaxation.profits)} = {exact(relaxation.bound)}. So no "
        f"{_plan(market.best)} costs less than that. The best plan found costs {exact(market.best_cost)}.",
    ]


def duality_gap(tree: Tree) -> str:
    market, fractional = tree.root.market, tree.root.fractional
    ascent, best = Ascent(market), market.best_cost
    steps = ascent.climb(MOST_STEPS)
    reached = f"After {count(steps, 'step')} the ascent's highest bound is {exact(ascent.highest)}"
    if ascent.highest == best:
        return f"{reached}, which the best plan costs. This week has no duality gap."
    if not tree.has_gap:
        return (
            f"{reached}, which is {exact(best - ascent.highest)} short of the best plan. This week has no "
            "duality gap: a linear programme finds no cheaper fractional plan, so better prices exist."
        )
    if fractional.is_whole:
        return (
            f"{reached}. A linear programme finds a plan of whole trains that costs {exact(fractional.cost)}, "
            f"so no prices can prove more than that. {_verdict_on(market, fractional)}"
        )
    parts = ["the duality gap"]
    if market.best.gap != 0:
        parts.append("whatever a better plan could save")
    if market.week.service.limits:
        parts.append("whatever is lost by leaving out the limits")
    return (
        f"{reached}. A linear programme finds the fractional plan below, whose trains add up to "
        f"{round(fractional.trains, 2) + 0.0:g}. It costs {exact(fractional.cost)}, so no prices can "
        f"prove more than that. The best plan costs {exact(best)}. "
        f"The difference of {exact(best - fractional.cost)} is {', plus '.join(parts)}."
    )


def _verdict_on(market: Market, whole: FractionalPlan) -> str:
    departures = {when(slot.departure): slot.departure for slot in market.week.slots}
    plan = {
        market.names[booking]: departures.get(column.carrier.name)
        for column, _ in whole.mix
        for booking in column.bookings
    }
    if faults := check(market.week, plan).faults:
        return f"But the checker refuses it, for a rule that this lesson leaves out. {faults[0]}"
    return f"The checker passes it, so the engine's plan at {exact(market.best_cost)} was not the cheapest."


def branching(tree: Tree) -> str:
    market, splits = tree.root.market, len(tree.leaves) - 1
    opening = f"After {count(splits, 'split')}, the lowest branch has" if splits else "Unsplit, the week has"
    ending = f"which the best plan costs. So no {_plan(market.best)} is cheaper."
    if shortfall := market.best_cost - tree.bound:
        ending = f"still {exact(shortfall)} under the best plan. This lesson splits no further."
    return (
        f"{opening} a bound of {exact(tree.bound)}, {ending} "
        f"At its usual effort, the engine says of this week: “{market.best.guarantee}”"
    )


def chain_saving(chain: Chain) -> str:
    start = "A simpler move would also improve the first plan, though none of these would alone."
    if chain.starts_at_local_optimum:
        start = "No move of one booking improves the first plan, and no swap of two: it is a local optimum."
    return (
        f"This chain of {count(len(chain.moves), 'move')} saves {exact(chain.saving)}. The checker passes "
        f"the plan before it at {exact(chain.verdict_before.total_cents)}, and the plan after it at "
        f"{exact(chain.verdict_after.total_cents)}. {start}"
    )


def guarantee(result: Result) -> str:
    """The arithmetic behind the engine's own sentence."""
    if result.verdict is None:
        return NO_PLAN
    cost, bound = result.verdict.total_cents, _bound(result)
    share = f", or {1 - bound / cost:.3%} of the cost" if bound < cost else ""
    return (
        f"The checker puts the plan's cost at {exact(cost)}, and the engine's bound is {exact(bound)}. "
        f"The gap is {exact(cost - bound)}{share}. Hence: “{result.guarantee}”"
    )


def price_exercise(first: Relaxation) -> tuple[str, str]:
    """A question on the booking that is furthest from being taken once, and its answer."""
    market = first.market
    booking = max(range(len(market.names)), key=lambda each: abs(first.times_taken[each] - 1))
    after = first.with_price(booking, first.prices[booking] + 10 * market.tick)
    question = (
        f"At the flat tariff, {market.names[booking]} is taken {how_often(first.times_taken[booking])}. What "
        f"happens to the bound if its price goes from {exact(first.prices[booking])} to "
        f"{exact(after.prices[booking])}?"
    )
    rule = "A price counts once in the sum of the prices, and once more in each taker's profit."
    return question, f"{rule} {price_change(first, after, booking)}"


def doubling(first: Relaxation) -> str:
    doubled = first.market.at(tuple(2 * price for price in first.prices))
    return (
        "Higher prices also raise the profits, which are taken off. Where several slots want a booking, each "
        "of them gains what the sum of the prices gains only once. Here the prices "
        f"{went(sum(first.prices))} and the profits {went(doubled.profits - first.profits)}, "
        f"so the bound {went(doubled.bound - first.bound)}."
    )


def vendors_promise(result: Result, saving: float) -> str:
    """Whether a plan could be cheaper than this one by that share."""
    if result.verdict is None:
        return NO_PLAN
    cost, bound = result.verdict.total_cents, _bound(result)
    if not cost:
        return "No. The plan costs nothing as it is."
    if (promised := math.floor((1 - saving) * cost)) < bound:
        return f"No. It would cost {exact(promised)}, which is under the bound of {exact(bound)}."
    return f"Perhaps. The bound of {exact(bound)} does not rule out {exact(promised)}, nor does it promise it."


def _bound(result: Result) -> Cents:
    return round(100 * (result.lower_bound or 0))


def _plan(best: Result) -> str:
    return "plan that strands as little" if best.stranded_teu else "plan"


def _added(amounts: list[Cents]) -> str:
    total = exact(sum(amounts))
    return f"{' + '.join(map(term, amounts))} = {total}" if len(amounts) > 1 else total
