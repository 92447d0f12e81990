"""The search near a plan that exists, with a price on every move and the planner's overrules kept."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import pandas as pd

from toolkit.checker import Checker, Fault, check
from toolkit.model.curves import Rate
from toolkit.model.findings import refusal
from toolkit.model.plan import Plan, TrainId
from toolkit.model.standing import Standing
from toolkit.model.units import LARGEST_PRICE, Cents, cents
from toolkit.model.week import Week
from toolkit.planning.differences import moves_in
from toolkit.planning.matching import Match
from toolkit.planning.past import Trains, as_it_stands, judged
from toolkit.planning.pieces import Piece
from toolkit.planning.replanning.giving_way import Timetable, timetables
from toolkit.planning.replanning.overrules import Holds, for_the_search, holds_of
from toolkit.planning.replanning.repair import repaired
from toolkit.planning.replanning.rostering import with_earlier_sets
from toolkit.planning.replanning.stand_ins import StandIns
from toolkit.solving.frames import none_for_missing
from toolkit.solving.result import Result
from toolkit.solving.solve import solve

MOVE_COST_SHARE = Decimal("0.1")  # of a train's cost
SEARCHES_BEFORE_SEALING_ALL, SECONDS_AFTER_A_STOP = 2, 0.2


def move_price(week: Week, move_cost: float | None, settings: Mapping[str, Any]) -> Cents:
    if move_cost is not None and not 0 <= move_cost <= LARGEST_PRICE:
        raise refusal("move cost", f"{move_cost!r} is not a price.")
    if settings.get("engine") == "cls":
        raise refusal("engine", "cls starts at random, so it would move everything.", "Re-plan with hybrid.")
    return cents(week.service.train.cost * MOVE_COST_SHARE if move_cost is None else Decimal(str(move_cost)))


@dataclass(frozen=True)
class Search:
    week: Week  # as it stands
    matches: Sequence[Match]
    trains: Trains
    standing: Standing
    accepted: Sequence[Fault]  # those of the plan's faults that are to stay
    price: Cents  # of a move

    def run(self, settings: Mapping[str, Any]) -> Result:
        """Where the search cannot seat a pinned booking, its train is sealed and the rest is searched again."""
        holds, seconds, searches = holds_of(self.standing, self.accepted, self._pieces), 0.0, 0
        while True:
            stand_ins, start = self._starting_point(holds)
            found = solve(stand_ins.week, start=start, **settings)
            seconds, searches = seconds + found.seconds, searches + 1
            found = replace(found, seconds=seconds, lower_bound=None, stranded_bound=0, history=())
            if found.verdict is None:
                return replace(found, week=self.week, standing=self.standing)
            if not (unseated := stand_ins.unseated(found.full_plan) - holds.sealed.keys()):
                return self._mapped_back(found, stand_ins)
            if searches >= SEARCHES_BEFORE_SEALING_ALL:
                unseated |= self._trains_with_pins(holds) - holds.sealed.keys()
            if found.stopped:  # what is left to do is only to seat the pins
                settings = {**settings, "seconds": SECONDS_AFTER_A_STOP}
            holds = holds.sealing(unseated, self._pieces, self.trains)

    def rank(self, result: Result, changes: pd.DataFrame) -> tuple[int, int, Cents, int]:
        """Lower is better. The search's prices for joining and parting pieces are only estimates."""
        assert result.verdict
        stranded, cost, by_road = result.verdict.rank
        added = result.verdict.running.keys() & self.standing.added
        paid_for = sum(slot.cost for slot in self.week.slots if slot.train in added)
        return len(result.unaccepted), stranded, cost - paid_for + sum(self.moves(changes)), by_road

    def moves(self, changes: pd.DataFrame) -> list[Cents]:
        """The price of each piece that has moved. If only some boxes have, it is their share by TEU."""
        moved = Counter[tuple[str, Any]]()
        for row in none_for_missing(moves_in(changes)).to_dict("records"):
            moved[row["booking"], row["was"]] += row["teu"]
        teu = {(piece.booking.id, piece.departure): piece.teu for piece in self._pieces}
        return [Rate(self.price, teu.get(place, share)).price(share) for place, share in moved.items()]

    @cached_property
    def _pieces(self) -> list[Piece]:
        matches = (replace(m, booking=each) for m, each in zip(self.matches, self.week.bookings, strict=True))
        return [piece for match in matches for piece in match.pieces(self.week)]

    def _trains_with_pins(self, holds: Holds) -> set[TrainId]:
        return {self.week.slots[p.slot].train for p in self._pieces if p.slot is not None and holds.pins(p)}

    def _starting_point(self, holds: Holds) -> tuple[StandIns, Plan]:
        """The week that gives way least and has a legal plan. If none has, the search is left to try."""
        week = for_the_search(self.week, self.trains, self.standing, self.accepted, holds, self.price)
        sets = self.trains if week.service.sets else {}
        for each in self._timetables(week) if week.is_railway and self.standing.now else ():
            stand_ins = StandIns(each.week, self.matches, self.price, holds)
            start = repaired(stand_ins.week, stand_ins.as_published(each.sets))
            if not check(stand_ins.week, start).faults:
                return stand_ins, start
        stand_ins = StandIns(week, self.matches, self.price, holds)
        return stand_ins, stand_ins.as_published(sets)

    def _timetables(self, week: Week) -> Iterator[Timetable]:
        announced = {train: self.trains.get(train, "") for train in self.standing.announced}
        if week.service.sets and self.trains.keys() - announced.keys():
            yield Timetable(week, self.trains)
        loaded = {self.week.slots[piece.slot].train for piece in self._pieces if piece.slot is not None}
        yield from timetables(week, announced, loaded)

    def _mapped_back(self, found: Result, stand_ins: StandIns) -> Result:
        assert found.verdict
        plan, running = stand_ins.mapped_back(found.full_plan), found.verdict.running
        committed = {slot.train for slot in stand_ins.week.slots if slot.committed}
        export = self.week.export or self.week
        standing = self.standing.but(
            announced=tuple(train for train in self.standing.announced if train in committed),
            added=tuple(train for train in self.standing.added if train in running),
            sets_end_away=bool(self.standing.now)
            and export.service.sets_end_as_begun
            and not stand_ins.week.service.sets_end_as_begun,
        )
        plan = replace(plan, sets=with_earlier_sets(stand_ins.week, running, self.trains))
        week = as_it_stands(export, {train: plan.sets.get(train, "") for train in running}, standing)
        verdict = judged(Checker(week), week, plan, standing)
        return replace(found, week=week, full_plan=plan, verdict=verdict, standing=standing)
