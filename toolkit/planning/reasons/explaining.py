"""The table of reasons: for each piece, what kind of cause it has, and what would help."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from toolkit.model.booking import Window
from toolkit.model.findings import expect
from toolkit.model.units import Cents, money, when
from toolkit.model.week import Week
from toolkit.planning.obstacles import Obstacles
from toolkit.planning.pieces import Piece
from toolkit.planning.reasons.crowding import Crowding
from toolkit.planning.reasons.times import allowed_times, waiting_time, why_no_departure, why_not_by_road
from toolkit.planning.remedies.legal import Remedies, Remedy
from toolkit.planning.remedies.next_steps import NextSteps, Step, in_sentences
from toolkit.planning.wording import sentence
from toolkit.solving.frames import TIME, typed_table
from toolkit.solving.result import Result

IMPOSSIBLE = "proved impossible"
ROAD_IS_CHEAPER = "cheaper by road"
NO_PLACE = "no place found"
PINNED = "pinned"
MOST_PRICED = 48  # slots, in the search for a way onto a train that is cheaper than the road
COLUMNS = {
    "booking": "str",
    "route": "str",
    "customer": "str",
    "boxes": "int64",
    "teu": "int64",
    "mode": "str",
    "departure": TIME,
    "cost": "float64",
    "kind": "str",
    "reason": "str",
    "remedy": "str",
    "remedy_cost": "float64",
}


class Explanation(NamedTuple):
    kind: str
    reason: str
    steps: Sequence[Step] = ()  # the likeliest first


def explain(result: Result) -> pd.DataFrame:
    """A row for each booking, or piece of a split one, that is off rail or outside its preferred window.

    `remedy_cost` is the change in the total. Each remedy is checked alone, so two may want the same room.
    Every stranded booking has one. Where it offers alternatives, `remedy_cost` is the first one's.
    On a railway, the gravest come first: stranded cargo, and then by `cost`, a piece's price where it is.
    """
    expect(result, Result, "explain takes a Result, such as solve(...) returns")
    if result.verdict is None:
        return typed_table([], _columns(result.week))
    week, explainer = result.week, Explainer(Remedies.of(result))
    exceptions = [p for p in explainer.pieces if not (p.departure and week.prefers(p.booking, p.departure))]
    if week.is_railway:
        exceptions.sort(key=lambda piece: (0, -piece.teu) if piece.mode == "stranded" else (1, -piece.price))
    pinned = set(result.standing.pinned)
    explained = ((piece, explainer.explain(piece)) for piece in exceptions)
    rows = [
        _row(piece, _overruled(why) if piece.booking.id in pinned and not piece.has_left else why)
        for piece, why in explained
    ]
    return typed_table(rows, _columns(week))


def _overruled(explanation: Explanation) -> Explanation:
    """Its remedy still says what the planner's choice costs."""
    return explanation._replace(kind=PINNED, reason="The planner has pinned it here.")


def _columns(week: Week) -> dict[str, str]:
    needs = {"route": bool(week.service.routes), "boxes": week.is_railway, "cost": week.is_railway}
    return {name: kind for name, kind in COLUMNS.items() if needs.get(name, True)}


def _row(piece: Piece, explanation: Explanation) -> dict[str, Any]:
    week, booking, (kind, reason, steps) = piece.week, piece.booking, explanation
    return {
        "booking": booking.id,
        "route": week.route(booking.route).name,
        "customer": booking.customer,
        "boxes": piece.boxes,
        "teu": piece.teu,
        "mode": piece.mode,
        "departure": piece.departure,
        "cost": piece.price / 100,
        "kind": kind,
        "reason": reason,
        "remedy": in_sentences(steps, week.service.currency),
        "remedy_cost": steps[0].cost / 100 if steps and steps[0].cost is not None else None,
    }


class Explainer:
    def __init__(self, remedies: Remedies) -> None:
        self._remedies, self._week, self._situation = remedies, remedies.week, remedies.situation
        self._obstacles, self._crowding = Obstacles(remedies.week), Crowding(remedies)
        self._next_steps = NextSteps(remedies.situation, remedies.rosters)
        self.pieces = [piece for pieces in remedies.situation.pieces.values() for piece in pieces]

    def explain(self, piece: Piece) -> Explanation:
        if piece.departure:
            return self._on_another_train(piece)
        if piece.booking.by_road:
            return _pinned_to_the_road(piece)
        explanation = self._off_rail(piece)
        if cause := self._obstacles.need_to_split(piece):
            return explanation._replace(reason=f"{sentence(cause)} {explanation.reason}")
        return explanation

    def _off_rail(self, piece: Piece) -> Explanation:
        slots = self._slots_to_come(piece)
        usable, where = self._usable(piece, slots), allowed_times(self._week, piece.booking)
        kind, reason, steps = self._without_a_train(piece, slots, usable, where)
        some = [] if steps else _steps(self._remedies.for_some_of(piece, usable))
        if piece.road_price is not None:
            return Explanation(kind, reason, steps or some or self._next_steps.for_road(piece))
        steps = steps or list(dict.fromkeys([*some, *self._next_steps.for_stranded(piece)]))
        return Explanation(kind, f"{reason} {why_not_by_road(piece.booking)}", steps)

    def _on_another_train(self, piece: Piece) -> Explanation:
        week, booking, departure = self._week, piece.booking, piece.departure
        assert departure
        if piece.has_left or booking.pinned:
            return Explanation(
                PINNED, f"It {'left on' if piece.has_left else 'is pinned to'} {when(departure)}."
            )
        slots, where = self._slots_to_come(piece), "its preferred window"
        if booking.open_ended and booking.listed is None and (wanted := week.preferred(booking)):
            # It has no window to speak of, so any earlier train would be better.
            waits = Window(max(wanted.first, week.start, week.now), departure)
            slots = [slot for slot in slots if waits.first <= week.slots[slot].departure < waits.last]
            where = waiting_time(piece, waits.first)
        else:
            slots = [slot for slot in slots if week.prefers(booking, week.slots[slot].departure)]
        if not (usable := self._usable(piece, slots)):
            return Explanation(IMPOSSIBLE, self._proof(piece, slots, where))
        remedy = self._remedies.for_all_of(piece, usable) or self._remedies.for_some_of(piece, usable)
        return Explanation(NO_PLACE, self._crowding.reason(piece, usable, where), _steps(remedy))

    def _without_a_train(self, piece: Piece, slots: list[int], usable: list[int], where: str) -> Explanation:
        """Its step, if it has one, takes all of the piece within the rules."""
        if not usable:
            return Explanation(IMPOSSIBLE, self._proof(piece, slots, where))
        prices, road = piece.prices(usable), piece.road_price
        usable = sorted(usable, key=prices.__getitem__)
        trains_first = sorted(usable, key=lambda slot: not self._situation.runs(slot))
        remedy = self._remedies.for_all_of(piece, trains_first, MOST_PRICED)
        if road is not None and prices[usable[0]] > road:
            reason = f"The road costs {self._money(road)}, less than its dissatisfaction on any train."
            return Explanation(ROAD_IS_CHEAPER, reason, _steps(remedy))
        if road is not None and remedy and remedy.cost > 0:
            reason = f"The best way found onto a train adds {self._money(remedy.cost)}."
            return Explanation(ROAD_IS_CHEAPER, reason, _steps(remedy))
        if remedy:
            return Explanation(NO_PLACE, "The search missed a place for it.", _steps(remedy))
        reason = self._crowding.reason(piece, usable, where)
        if road is None and (barred := self._obstacles.clauses(piece, slots)):
            reason += f" At other times in {where}, {' or '.join(barred)}."
        return Explanation(NO_PLACE, reason)

    def _slots_to_come(self, piece: Piece) -> list[int]:
        """That its booking would take, closed or not."""
        runs = self._week.reach(piece.booking)
        return [slot for run in runs for slot in run if self._situation.is_to_come(slot)]

    def _usable(self, piece: Piece, slots: Iterable[int]) -> list[int]:
        return [slot for slot in slots if not self._obstacles.to(piece, slot)]

    def _proof(self, piece: Piece, slots: Sequence[int], where: str) -> str:
        if not slots:
            return why_no_departure(piece, where)
        clauses = self._obstacles.clauses(piece, slots)
        if len(clauses) == 1:
            return f"{'At every departure in' if slots[1:] else 'In'} {where}, {next(iter(clauses))}."
        counted = (f"at {number} of them, {clause}" for clause, number in clauses.items())
        return f"No departure in {where} will do: {'; '.join(counted)}."

    def _money(self, amount: Cents) -> str:
        return money(amount / 100, self._week.service.currency)


def _pinned_to_the_road(piece: Piece) -> Explanation:
    if piece.road_price is not None:
        return Explanation(PINNED, "It is pinned to the road.")
    step = Step("give it a road price (road_cost), or lift its pin")
    return Explanation(PINNED, "It is pinned to the road, and has no road price.", [step])


def _steps(remedy: Remedy | None) -> list[Step]:
    return [Step(remedy.action, remedy.cost)] if remedy else []
