"""Lagrangian relaxation: a price on each booking takes the place of the rule that it travels exactly once.

Limits on departures are left out. That only admits more plans, so the bound holds for the real ones.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from toolkit.checker import check
from toolkit.model.findings import expect, refusal, suggest
from toolkit.model.slots import Slot
from toolkit.model.units import Cents, count, when
from toolkit.model.week import Week
from toolkit.solving.result import Result
from toolkit.solving.solve import solve
from toolkit.teaching.bound.knapsack import Load, best_load
from toolkit.teaching.thesis import beyond_the_thesis

MOST_BOOKINGS = 20
MOST_KNAPSACK_CELLS = 50_000  # in all the slots together, which every step fills
MARKUP = 1.1  # of the first tariff over a full train's cost, so that some trains want to run
ROAD, STRANDED = "Road", "Stranded"

Prices = tuple[Cents, ...]  # in the order of the week's bookings


@dataclass(frozen=True)
class Carrier:
    """A slot's train, the road, or an imaginary free train for as much as the best plan strands."""

    name: str
    charges: Mapping[int, Cents]  # for each booking that it may take: dissatisfaction, or the road's price
    capacity: int
    min_load: int = 0
    cost: Cents = 0
    must_run: bool = True
    is_train: bool = False


class Offer(NamedTuple):
    """A carrier, and the load that it would choose."""

    carrier: Carrier
    load: Load

    @property
    def profit(self) -> Cents:
        return self.load.takings - self.carrier.cost


@dataclass(frozen=True)
class Market:
    """The plans that strand no more than `best` does, and that run from `fewest` to `most` trains."""

    best: Result
    carriers: tuple[Carrier, ...]
    fewest: int
    most: int

    @property
    def week(self) -> Week:
        return self.best.week

    @property
    def best_cost(self) -> Cents:
        assert self.best.verdict, "`market_for` refuses a week with no plan"
        return self.best.verdict.total_cents

    @cached_property
    def names(self) -> list[str]:
        return [booking.id for booking in self.week.bookings]

    @cached_property
    def teu(self) -> list[int]:
        return [booking.teu for booking in self.week.bookings]

    @cached_property
    def tariff(self) -> Cents:
        """A first guess at the price of a TEU: a little over its cost on a full train, to two figures."""
        rates = [each.cost / each.capacity for each in self.carriers if each.is_train and each.capacity]
        rate = max(1.0, MARKUP * (min(rates, default=0) or self.best_cost / self.week.teu))
        last_figure = 10 ** max(0, math.floor(math.log10(rate)) - 1)
        return math.ceil(rate / last_figure) * last_figure

    @cached_property
    def tick(self) -> Cents:
        """The least by which a price moves. Whole units keep the sums easy, where they are fine enough."""
        return 100 if self.tariff >= 10_000 else 10 if self.tariff >= 100 else 1

    def at_tariff(self) -> "Relaxation":
        """Every booking priced by its size."""
        return self.at(tuple(self.tariff * teu for teu in self.teu))

    def at(self, prices: Prices) -> "Relaxation":
        """Each carrier solves its own knapsack, with no thought for the others."""
        offers = []
        for carrier in self.carriers:
            pays = {booking: prices[booking] - charge for booking, charge in carrier.charges.items()}
            if load := best_load(pays, self.teu, carrier.min_load, carrier.capacity):
                offers.append(Offer(carrier, load))
        return Relaxation(self, prices, tuple(offers))

    def number_of(self, name: str) -> int:
        if name not in self.names:
            raise refusal(self.week.title, f"There is no booking called {name!r}.", suggest(name, self.names))
        return self.names.index(name)


@dataclass(frozen=True)
class Relaxation:
    """What the carriers do at some prices. They may take a booking twice, or not at all."""

    market: Market
    prices: Prices
    offers: tuple[Offer, ...]

    @cached_property
    def running(self) -> list[Offer]:
        """Those that must run, and the trains that make a profit, as far as the count of trains allows."""
        forced = [offer for offer in self.offers if offer.carrier.must_run]
        free = sorted((o for o in self.offers if not o.carrier.must_run), key=lambda offer: -offer.profit)
        forced_trains = sum(offer.carrier.is_train for offer in forced)
        willing = forced_trains + sum(offer.profit > 0 for offer in free)
        trains = min(max(willing, self.market.fewest), self.market.most)
        chosen = {offer.carrier.name for offer in forced + free[: trains - forced_trains]}
        return [offer for offer in self.offers if offer.carrier.name in chosen]

    @property
    def profits(self) -> Cents:
        return sum(offer.profit for offer in self.running)

    @property
    def bound(self) -> Cents:
        return sum(self.prices) - self.profits

    @cached_property
    def times_taken(self) -> list[int]:
        taken = Counter(booking for offer in self.running for booking in offer.load.bookings)
        return [taken[booking] for booking in range(len(self.prices))]

    def named(self, fewest: int, most: float = math.inf) -> list[str]:
        """The bookings that are taken so many times."""
        taken = zip(self.market.names, self.times_taken, strict=True)
        return [name for name, times in taken if fewest <= times <= most]

    def with_price(self, booking: int, price: Cents) -> "Relaxation":
        return self.market.at((*self.prices[:booking], price, *self.prices[booking + 1 :]))


def market_for(week: Week, seed: int = 1) -> Market:
    """Plans the week first, so that the bound has something to rise towards."""
    expect(week, Week, "Prices are put on a Week, such as lessons.open_week(...) returns")
    if obstacle := hard_to_follow(week):
        raise refusal(week.title, obstacle, 'Try a small week, such as the sample "nine".')
    best, trains = solve(week, seed=seed), list(_trains(week))
    return Market(best, (*trains, *_off_rail(week, best.stranded_teu or 0)), 0, len(trains))


def hard_to_follow(week: Week) -> str:
    """Why the week will not do for the lesson, or nothing."""
    if obstacle := beyond_the_thesis(week):
        return obstacle
    if not week.bookings:
        return "It has no bookings to price."
    if len(week.bookings) > MOST_BOOKINGS:
        return f"It has {count(len(week.bookings), 'booking')}, and at most {MOST_BOOKINGS} can be followed."
    if check(week, {booking.id: None for booking in week.bookings}).faults:
        return "Its committed trains alone break a limit, so it has no legal plan."
    cells = sum(min(week.slots[slot].capacity, week.teu) for own in week.choices for slot in own)
    if cells + week.teu > MOST_KNAPSACK_CELLS:
        return "Its bookings have too many departures, or its trains too much room, to be packed at each step."
    return ""


def least_load(slot: Slot) -> int:
    """Only a committed train runs empty."""
    return 0 if slot.committed else max(1, slot.min_load)


def _trains(week: Week) -> Iterator[Carrier]:
    teu = [booking.teu for booking in week.bookings]
    for number, slot in enumerate(week.slots):
        charges = {booking: own[number] for booking, own in enumerate(week.choices) if number in own}
        min_load = least_load(slot)
        if best_load(charges, teu, min_load, slot.capacity):
            name = when(slot.departure)
            yield Carrier(name, charges, slot.capacity, min_load, slot.cost, slot.committed, is_train=True)


def _off_rail(week: Week, stranded_teu: int) -> Iterator[Carrier]:
    roads = dict(enumerate(map(week.road_price, week.bookings)))
    if by_road := {booking: price for booking, price in roads.items() if price is not None}:
        yield Carrier(ROAD, by_road, week.teu)
    if stranded_teu:
        yield Carrier(STRANDED, {booking: 0 for booking in roads if booking not in by_road}, stranded_teu)
