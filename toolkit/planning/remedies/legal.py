"""Ways onto a train that bend no rule."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple, Self

from toolkit.checker import Checker
from toolkit.model.findings import refusal
from toolkit.model.loads import TEU, Load
from toolkit.model.units import Cents, cents, when
from toolkit.planning.pieces import Piece
from toolkit.planning.remedies.extra_trains import ExtraTrain
from toolkit.planning.remedies.rosters import Roster, Rosters
from toolkit.planning.remedies.situation import Situation, Transfer
from toolkit.planning.wording import train_name
from toolkit.solving.result import Result

MOST_WEIGHED = 6  # for each piece and kind of change


@dataclass(frozen=True)
class Remedy:
    slot: int
    action: str  # a sentence without its capital or its stop
    cost: Cents  # the change in the plan's total
    free: Load  # on the train, before the change
    needs: str = ""  # whose consent, if it bends a rule


class Change(NamedTuple):
    transfers: Sequence[Transfer]  # the first is that of the cargo which it helps
    extra: ExtraTrain | None = None


class Remedies:
    def __init__(self, situation: Situation) -> None:
        self.situation, self.week, self.rosters = situation, situation.week, Rosters(situation)
        self._checker = Checker(situation.week)
        self._price = lru_cache(maxsize=2**16)(lambda piece, slot: piece.prices([slot])[slot])

    @classmethod
    def of(cls, result: Result) -> Self:
        if result.verdict is None:
            raise refusal("result", "There is no plan to work from.", "Solve again with the hybrid engine.")
        return cls(Situation(result.week, result.full_plan, result.verdict))

    def for_all_of(self, piece: Piece, slots: Iterable[int], most: int = MOST_WEIGHED) -> Remedy | None:
        """The cheapest way onto a train, in the first `most` of the slots that have one."""
        by_slot = filter(None, (self._cheapest_first(self._changes(piece, slot)) for slot in slots))
        while batch := list(islice(by_slot, most)):
            in_order = (change for _, change in sorted(chain(*batch), key=lambda priced: priced[0]))
            if remedy := next(filter(None, map(self._checked, in_order)), None):
                return remedy
        return None

    def for_some_of(self, piece: Piece, slots: Iterable[int]) -> Remedy | None:
        """Where its booking may be split, the way that takes most of it. Trains that run come first."""
        if not self.week.may_split(piece.booking):
            return None
        situation, slots = self.situation, list(slots)
        portions = ((piece.portion(situation.free[slot]), slot) for slot in slots if situation.runs(slot))
        aboard = (Change([Transfer(portion, slot)]) for portion, slot in portions if portion)
        extras = (self._extra_train(piece, slot, may_split=True) for slot in slots if not situation.runs(slot))
        for changes in (aboard, filter(None, extras)):
            priced = self._cheapest_first(islice(changes, MOST_WEIGHED))
            fullest = sorted(
                (change for _, change in priced), key=lambda change: -change.transfers[0].piece.teu
            )
            if remedy := next(filter(None, map(self._checked, fullest)), None):
                return remedy
        return None

    def light_train(self, piece: Piece, slot: int) -> Remedy | None:
        """An extra train, run under its minimum load."""
        if piece.teu >= self.week.slots[slot].min_load or not (roster := self.roster_for(piece, slot)):
            return None
        extra = ExtraTrain.filled(self.situation, piece, roster)
        extra = replace(extra, cargo={**extra.cargo, slot: ()})
        remedy = self._checked(Change(extra.transfers, extra), waive=True)
        action = extra.in_words(remark="under its minimum load")
        return remedy and replace(remedy, action=action, needs="a waiver of the minimum load")

    def roster_for(self, piece: Piece, slot: int, may_split: bool = False) -> Roster | None:
        """The cheapest by which an extra train could take it, if the limits and the sets allow one."""
        if self.situation.runs(slot) or self.situation.headroom.needed(slot):
            return None
        takes = piece.portion if may_split else piece.fits
        return next((r for r in self.rosters.legal(slot) if takes(self.situation.room(slot, r.set))), None)

    def _changes(self, piece: Piece, slot: int) -> Iterator[Change]:
        if not self.situation.runs(slot):
            yield from filter(None, [self._extra_train(piece, slot)])
        elif piece.fits(self.situation.free[slot]):
            yield Change([Transfer(piece, slot)])
        else:
            for way_off in islice(self._ways_off(piece, slot), MOST_WEIGHED):
                yield Change([Transfer(piece, slot), way_off])

    def _extra_train(self, piece: Piece, slot: int, may_split: bool = False) -> Change | None:
        roster = self.roster_for(piece, slot, may_split)
        if not (roster and (aboard := piece.portion(self.situation.room(slot, roster.set)))):
            return None
        extra = ExtraTrain.filled(self.situation, aboard, roster)
        return Change(extra.transfers, extra) if extra.teu(slot) >= self.week.slots[slot].min_load else None

    def _ways_off(self, piece: Piece, slot: int) -> Iterator[Transfer]:
        """Riders whose leaving would make room, each with a train that could take it."""
        situation, free = self.situation, self.situation.free
        for other in situation.riders[slot]:
            if free[slot][TEU] + other.teu < piece.teu or other.booking is piece.booking:
                continue
            if piece.fits(_freed(free[slot], other)):
                for target in situation.options(other):
                    room = _freed(free[target], piece) if target == piece.slot else free[target]
                    if target != slot and other.fits(room):
                        yield Transfer(other, target)
                        break

    def _cheapest_first(self, changes: Iterable[Change]) -> list[tuple[Cents, Change]]:
        """By estimate, so that the checker need see only the best. None leaves a train under its minimum."""
        estimates = ((self._estimate(change), change) for change in changes)
        return sorted(((cost, change) for cost, change in estimates if cost is not None), key=lambda e: e[0])

    def _estimate(self, change: Change) -> Cents | None:
        slots, trains, boarded = self.week.slots, self.situation.trains, Counter[int]()
        cost = change.extra.roster.cost + slots[change.extra.roster.slot].cost if change.extra else 0
        for piece, slot in change.transfers:
            cost += self._price(piece, slot) - piece.price + self._splitting(piece, slot)
            boarded[slot] += piece.teu
            if piece.slot is not None:
                boarded[piece.slot] -= piece.teu
        for slot in boarded.keys() & trains.keys():
            left = trains[slot].teu + boarded[slot]
            if not (left or trains[slot].set or slots[slot].committed):
                cost -= slots[slot].cost
            elif left < slots[slot].min_load:
                return None
        return cost

    def _splitting(self, piece: Piece, slot: int) -> Cents:
        if piece.is_whole:
            return 0
        joins = any(other.slot == slot for other in self.situation.pieces[piece.booking.id])
        vacates = not piece.is_portion and piece.mode != "stranded"
        return cents(self.week.service.bookings.split_cost or 0) * (1 - joins - vacates)

    def _checked(self, change: Change, waive: bool = False) -> Remedy | None:
        situation, extra, slot = self.situation, change.extra, change.transfers[0].slot
        sets = self.rosters.assignments(extra.roster) if extra else None
        waived = self.week.slots[slot].train if waive else None
        after = self._checker.check_moves(situation.verdict, situation.reshares(change.transfers), sets, waived)
        if after.faults:
            return None
        free = situation.room(slot, extra.roster.set) if extra else situation.free[slot]
        cost = after.total_cents - situation.verdict.total_cents
        return Remedy(slot, self._in_words(change), cost, free)

    def _in_words(self, change: Change) -> str:
        (piece, slot), *others = change.transfers
        if change.extra:
            return change.extra.in_words(piece.pronoun if piece.is_portion else "")
        slots = self.week.slots
        moves = "".join(f", and move {other.name} to {when(slots[to].departure)}" for other, to in others)
        return f"put {piece.pronoun} on {train_name(slots[slot])}{moves}"


def _freed(room: Load, piece: Piece) -> Load:
    """Once the piece has gone from it."""
    return {resource: most + piece.load.get(resource, 0) for resource, most in room.items()}
