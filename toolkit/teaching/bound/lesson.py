"""The parts of the lesson on the lower bound, which its notebook lays out."""

from collections.abc import Mapping
from functools import cached_property
from numbers import Real

from IPython.display import display

from toolkit.display.prose import answer, say, table
from toolkit.io.inputs.loading import load_week
from toolkit.model.findings import expect, refusal
from toolkit.model.units import LARGEST_PRICE
from toolkit.model.week import Week
from toolkit.samples.bundled import sample
from toolkit.solving.result import Result
from toolkit.teaching.bound import findings, tables
from toolkit.teaching.bound.branching import Tree, branch_and_bound
from toolkit.teaching.bound.ejection import chain_to
from toolkit.teaching.bound.pricing import hard_to_follow, market_for
from toolkit.teaching.pictures.bound import branch_bounds, knapsacks, proved_range
from toolkit.teaching.pictures.chain import ejection_chain

STAND_IN = "nine"
VENDORS_SAVING = 0.05


class BoundLesson:
    """Each `show_` method displays one section. Money is in currency units.

    `week` is the week that is followed: the one given, unless a sample has to stand in for it.
    `prices` has each booking's price at the flat tariff.
    """

    def __init__(self, week: Week, seed: int = 1) -> None:
        expect(week, Week, "The lesson takes a Week, such as lessons.open_week(...) returns")
        self._given, self._seed, self._obstacle = week, seed, hard_to_follow(week)
        self.week = load_week(sample(STAND_IN)) if self._obstacle else week
        self._market = market_for(self.week, seed)
        self._first = self._market.at_tariff()
        self.prices = {
            name: price / 100 for name, price in zip(self._market.names, self._first.prices, strict=True)
        }

    def bound(self, prices: Mapping[str, float]) -> float:
        """The bound at these prices. A booking that is not named keeps the tariff's."""
        expect(prices, Mapping, 'Prices are given by booking, such as {"A": 3000}')
        chosen = list(self._first.prices)
        for name, price in prices.items():
            booking = self._market.number_of(name)
            if not isinstance(price, Real) or not abs(price) <= LARGEST_PRICE:
                raise refusal(f"The price of {name}", f"{price!r} is no number within ±{LARGEST_PRICE:,}.")
            chosen[booking] = round(100 * price)
        return self._market.at(tuple(chosen)).bound / 100

    def show_week(self) -> None:
        if self._obstacle:
            stand_in = f'Until the last section, the synthetic sample "{STAND_IN}" stands in.'
            display(say(f"{self._given.title}: {self._obstacle} {stand_in}"))
        display(self._market.best)

    def show_knapsacks(self) -> None:
        first = self._first
        chart = knapsacks(tables.prices(first), tables.knapsacks(first), self.week.service.currency)
        display(say(findings.tariff(self._market)), chart, say(findings.one_knapsack(first)))

    def show_sum(self) -> None:
        display(*map(say, findings.the_sum(self._first)))

    def show_gap(self) -> None:
        display(say(findings.duality_gap(self._tree)))
        if self._tree.has_gap and not self._tree.root.fractional.is_whole:
            mix = tables.fractional_loads(self._tree.root)
            display(table(mix, most=len(mix)))

    def show_branches(self) -> None:
        chart = branch_bounds(tables.branches(self._tree), self.week.service.currency)
        display(chart, say(findings.branching(self._tree)))

    def show_chain(self) -> None:
        if not (chain := chain_to(self.week, self._market.best.plan)):
            display(
                say(f'No chain was found that leads to this week\'s best plan. Here is one on "{STAND_IN}".')
            )
            best = market_for(load_week(sample(STAND_IN)), self._seed).best
            chain = chain_to(best.week, best.plan)
        assert chain, "the sample was chosen to have one"
        display(ejection_chain(tables.chain_stages(chain)), table(tables.chain_moves(chain)))
        display(say(findings.chain_saving(chain)))

    def show_guarantee(self, result: Result) -> None:
        """`result` may be of any week."""
        if result.lower_bound is not None and result.total_cost is not None:
            display(proved_range(result.lower_bound, result.total_cost, result.week.service.currency))
        display(say(findings.guarantee(result)))

    def show_exercises(self, result: Result) -> None:
        """The last is about `result`."""
        question, reply = findings.price_exercise(self._first)
        exercises = {
            f"{question} Work it out. Then press Reset in the control, and set that price.": reply,
            "The bound adds up the prices, so why not double them all?": findings.doubling(self._first),
            f"A vendor promises a plan that costs {VENDORS_SAVING:.0%} less than the one just above, under the "
            "same rules, and strands no more. Could that be true?": findings.vendors_promise(
                result, VENDORS_SAVING
            ),
        }
        for number, (question, reply) in enumerate(exercises.items(), 1):
            display(say(f"{number}. {question}"), answer(reply))

    @cached_property
    def _tree(self) -> Tree:
        return branch_and_bound(self._market)
