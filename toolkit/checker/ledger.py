"""Enters a plan piece by piece, and then judges the trains."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from toolkit.checker import customers
from toolkit.checker.departures import Offer
from toolkit.checker.listing import Tally, add_to, bookings_to_place, pieces_of, strangers
from toolkit.checker.trains import limit_faults, load_faults, set_faults
from toolkit.checker.verdict import Fault, FaultKind, Verdict, Working
from toolkit.model.booking import Booking
from toolkit.model.loads import TEU, Load
from toolkit.model.plan import Departures, Placement, Plan, TrainId
from toolkit.model.units import cents, when
from toolkit.model.week import Week


class Move(NamedTuple):
    """All of a booking leaves one place for another. None is off rail."""

    booking: Booking
    old: datetime | None
    new: datetime | None


class Reshare(NamedTuple):
    """A booking's boxes are placed anew."""

    booking: Booking
    old: Sequence[Placement]
    new: Sequence[Placement]


def check(week: Week, plan: Plan | Departures | Iterable[tuple[str, datetime | None]]) -> Verdict:
    return Checker(week).check(Plan.of(plan))


class Checker:
    """Keep one to check many plans or moves of the same week."""

    def __init__(self, week: Week) -> None:
        self._week, self._offer = week, Offer(week)

    def check(self, plan: Plan) -> Verdict:
        (bookings, faults), listed = bookings_to_place(self._week), plan.by_booking()
        ledger = _Ledger(self._week, self._offer, Verdict(breaches=(*faults, *strangers(bookings, listed))))
        for train in self._offer.committed():
            ledger.touch(train)
        for name, placements in listed.items():
            if name in bookings:
                ledger.enter(bookings[name], placements)
        ledger.assign(plan.sets)
        return ledger.verdict(is_whole_plan=True)

    def check_moves(
        self,
        before: Verdict,
        moves: Iterable[Move | Reshare],
        sets: Mapping[TrainId, str | None] | None = None,
        waived: TrainId | None = None,
    ) -> Verdict:
        """The verdict on a plan after a few moves. Of its faults, it has those of what the moves touch.

        `sets` gives trains another set, or with None takes theirs away. `waived` needs no minimum load.
        """
        ledger = _Ledger(self._week, self._offer, replace(before, breaches=()))
        for booking, old, new in moves:
            for place, times in ((old, -1), (new, 1)):
                ledger.enter(
                    booking, place if isinstance(place, Sequence) else [Placement(booking.id, place)], times
                )
        ledger.assign(sets or {})
        return ledger.verdict(waived=waived)


class _Ledger:
    """Judges only the trains that its entries touch, so that checking a move is quick on any horizon."""

    def __init__(self, week: Week, offer: Offer, opening: Verdict) -> None:
        self._service, self._offer, self._opening = week.service, offer, opening
        rules = week.service.bookings
        self._kilograms_per_teu = int(1000 * (rules.tonnes_per_teu or 0))
        self._split_cost = None if rules.split_cost is None else cents(rules.split_cost)
        self._boarded: dict[TrainId, Tally] = {}
        self._sets: dict[TrainId, str] = {}
        self._faults = list(opening.breaches)
        self._road, self._dissatisfaction = opening.road_cents, opening.dissatisfaction_cents
        self._splitting = opening.split_cents
        self._road_teu, self._stranded_teu = opening.road_teu, opening.stranded_teu

    def touch(self, train: TrainId) -> Tally:
        return self._boarded.setdefault(train, {})

    def enter(self, booking: Booking, placements: Sequence[Placement], times: int = 1) -> None:
        pieces, wrong = pieces_of(booking, placements, self._kilograms_per_teu)
        for sentence in wrong:
            self._faults.append(Fault(FaultKind.LISTING, sentence, booking.id))
        paid = len(pieces)
        for departure, load in pieces.items():
            teu = int(load[TEU])
            if departure is not None:
                self._board(booking, self._offer.train(departure, booking.route), load, times)
            elif not self._send_by_road(booking, teu, times):
                self._stranded_teu += times * teu
                paid -= 1  # stranded boxes are no piece
        if len(pieces) > 1:
            self._splitting += times * (self._split_cost or 0) * (paid - 1)
            still_here = pieces.keys() - booking.departed
            if not wrong and len(still_here) > 1 and (self._split_cost is None or not booking.splittable):
                cause = (
                    "the service has no split_cost" if self._split_cost is None else "its split column says no"
                )
                sentence = f"{booking.id} may not be split: {cause}."
                self._faults.append(Fault(FaultKind.SPLIT, sentence, booking.id))

    def assign(self, sets: Mapping[TrainId, str | None]) -> None:
        for listed, name in sorted(sets.items()) if self._service.sets else ():
            train = self._offer.train(*listed)
            if name is None and train not in self._opening.running:
                continue
            if objection := self._offer.objection(train):
                sentence = f"No train can leave on {train}: {objection}."
                self._faults.append(Fault(FaultKind.NO_DEPARTURE, sentence, train=train))
            if self._offer.terms(train) is None:
                continue
            self.touch(train)
            self._sets[train] = name or ""
            if name == "":
                self._faults.append(Fault(FaultKind.SET, f"The train on {train} has no set.", train=train))

    def verdict(self, is_whole_plan: bool = False, waived: TrainId | None = None) -> Verdict:
        running, train_cents = dict(self._opening.running), self._opening.train_cents
        for train, boarded in sorted(self._boarded.items()):
            terms, before = self._offer.terms(train), running.pop(train, None)
            assert terms, "only a departure of the week is touched"
            add_to(boarded, before.load if before else {})
            load = {resource: amount for resource, amount in boarded.items() if amount > 0}
            working = Working(load, self._sets.get(train, before.set if before else ""))
            if working.teu or working.set or terms.committed:
                running[train] = working
            if train in running and not terms.has_left:
                is_waived = train == waived or bool(terms.closure)  # which has a graver fault
                self._faults += load_faults(self._service, train, terms, working, is_waived)
            train_cents += terms.cost * ((train in running) - (before is not None))
        has_new_trains = any(train not in self._opening.running for train in self._boarded)
        if self._service.limits and has_new_trains:
            self._faults += limit_faults(self._service, running, self._offer.earlier, self._offer.excused)
        if self._service.sets and (is_whole_plan or has_new_trains or self._sets):
            self._faults += set_faults(self._service, self._offer, running)
        costs = train_cents, self._road, self._dissatisfaction, self._splitting
        return Verdict(running, *costs, self._road_teu, self._stranded_teu, tuple(dict.fromkeys(self._faults)))

    def _send_by_road(self, booking: Booking, teu: int, times: int) -> bool:
        price = customers.road_price(self._service, self._offer.route(booking.route), booking, teu)
        if price is not None:
            self._road += times * price
            self._road_teu += times * teu
        return price is not None

    def _board(self, booking: Booking, train: TrainId, load: Load, times: int) -> None:
        """Cargo that may not be there is aboard all the same, since a planner may accept the fault."""
        service, terms = self._service, self._offer.terms(train)
        kind, objection = FaultKind.NO_DEPARTURE, self._offer.objection(train)
        if terms and not objection:
            kind, objection = FaultKind.TIMING, customers.objection(service, booking, train.departure, terms)
            if objection and terms.has_left:
                objection = "that train has left"
        if objection:
            sentence = f"{booking.id} cannot leave on {when(train.departure)}: {objection}."
            self._faults.append(Fault(kind, sentence, booking.id, train))
        if terms is None:
            return
        add_to(self.touch(train), load, times)
        price = customers.dissatisfaction(service, terms.route, booking, train.departure, int(load[TEU]))
        self._dissatisfaction += times * price
