"""An extra train for a piece, with its company and whatever else its set must work."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from toolkit.model.loads import room_left
from toolkit.model.units import when
from toolkit.planning.pieces import Piece
from toolkit.planning.remedies.rosters import Roster
from toolkit.planning.remedies.situation import Situation, Transfer


@dataclass(frozen=True)
class ExtraTrain:
    piece: Piece
    roster: Roster
    cargo: Mapping[int, Sequence[Piece]]  # from off rail, on the train itself and on each of the workings

    @classmethod
    def filled(cls, situation: Situation, piece: Piece, roster: Roster, spoken_for: Iterable[str] = ()) -> Self:
        slot, taken = roster.slot, {piece.booking.id, *spoken_for}
        room = room_left(situation.room(slot, roster.set), piece.load)
        cargo = {slot: situation.company(slot, room, situation.week.slots[slot].min_load - piece.teu, taken)}
        for working in roster.workings:
            taken.update(each.booking.id for pieces in cargo.values() for each in pieces)
            cargo[working] = situation.makeweight(working, roster.set, taken)
        return cls(piece, roster, cargo)

    @property
    def transfers(self) -> list[Transfer]:
        others = (Transfer(piece, slot) for slot, pieces in self.cargo.items() for piece in pieces)
        return [Transfer(self.piece, self.roster.slot), *others]

    def teu(self, slot: int) -> int:
        own = self.piece.teu if slot == self.roster.slot else 0
        return own + sum(piece.teu for piece in self.cargo[slot])

    def in_words(self, passenger: str = "", remark: str = "") -> str:
        slots, roster = self.piece.week.slots, self.roster
        for_whom = f" for {passenger}" if passenger else ""
        company = f", together with {_names(self.cargo[roster.slot])}" if self.cargo[roster.slot] else ""
        words = f"run an extra train{for_whom} on {when(slots[roster.slot].departure)}{company}"
        if remark:
            words += f", {remark}"
        if roster.set is None:
            return words
        earlier = [each for each in roster.workings if slots[each].departure < slots[roster.slot].departure]
        duties = {
            "first runs": map(self._working, earlier),
            "then runs": map(self._working, roster.workings[len(earlier) :]),
            "no longer runs": (f"empty on {slots[each].train}" for each in roster.dropped),
        }
        told = [f"{verb} {trains}" for verb, own in duties.items() if (trains := " and ".join(own))]
        which = f", which {', and '.join(told)}" if told else ""
        return f"{words}, worked by {roster.set.name}{which}"

    def _working(self, slot: int) -> str:
        cargo = f"with {_names(self.cargo[slot])}" if self.cargo[slot] else "empty"
        return f"{cargo} on {self.piece.week.slots[slot].train}"


def _names(pieces: Iterable[Piece]) -> str:
    return ", ".join(piece.name for piece in pieces)
