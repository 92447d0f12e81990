"""Why, in this plan, neither a train that runs nor an extra one takes a piece."""

from collections.abc import Sequence

from toolkit.model.loads import TEU, Amount, exceeded, in_words
from toolkit.planning.pieces import Piece
from toolkit.planning.remedies.extra_trains import ExtraTrain
from toolkit.planning.remedies.legal import Remedies
from toolkit.planning.wording import bound_name, limit_name, listed, sentence, train_name


class Crowding:
    def __init__(self, remedies: Remedies) -> None:
        self._remedies, self._situation, self._week = remedies, remedies.situation, remedies.week

    def reason(self, piece: Piece, slots: Sequence[int], where: str) -> str:
        situation = self._situation
        trains = [slot for slot in slots if situation.runs(slot)]
        if roomy := [slot for slot in trains if piece.fits(situation.free[slot])]:
            return self._why_it_stays(piece, roomy[0])
        empty = [slot for slot in slots if not situation.runs(slot)]
        extra = empty and self._no_extra_train(piece, empty)
        return f"{self._no_room(piece, trains, where)}{f', and {extra}' if extra else ''}."

    def _no_room(self, piece: Piece, trains: list[int], where: str) -> str:
        if not trains:
            return f"No train runs in {where}"
        free = max(self._situation.free[slot][TEU] for slot in trains)
        if free >= piece.teu:
            return self._over_the_limits(piece, trains, where)
        if not free:
            return (
                f"The {len(trains)} trains in {where} are full"
                if trains[1:]
                else f"The train in {where} is full"
            )
        which = (
            f"Of the {len(trains)} trains in {where}, the roomiest" if trains[1:] else f"The train in {where}"
        )
        return f"{which} has {free} TEU free for its {piece.teu}"

    def _over_the_limits(self, piece: Piece, trains: list[int], where: str) -> str:
        """Where some train has the TEU to spare, but not the weight or the quota."""
        excess: dict[str, list[Amount]] = {}
        for slot in trains:
            over = exceeded(piece.load, free := self._situation.free[slot])
            for resource in [TEU] if TEU in over else over:
                excess.setdefault(resource, []).append(piece.load[resource] - free[resource])
        clauses = []
        for resource, own in excess.items():
            by = f"{in_words(resource, min(own))}{' or more' if own[1:] else ''}"
            clauses.append(
                f"{f'{len(own)} ' if trains[1:] else ''}would be over the {bound_name(resource)} by {by}"
            )
        which = f"of the {len(trains)} trains in {where}," if trains[1:] else f"the train in {where}"
        return f"With it aboard, {which} {listed(clauses)}"

    def _no_extra_train(self, piece: Piece, empty: list[int]) -> str:
        remedies, headroom = self._remedies, self._situation.headroom
        allowed = [slot for slot in empty if not headroom.needed(slot)]
        if not allowed:
            used_up = dict.fromkeys(limit for slot in empty for limit in headroom.needed(slot))
            return f"other trains use up {' and '.join(map(limit_name, used_up))} there"
        rosters = list(filter(None, (remedies.roster_for(piece, slot) for slot in allowed)))
        if not rosters:
            return self._no_set(piece, allowed)
        loads = {r.slot: ExtraTrain.filled(self._situation, piece, r).teu(r.slot) for r in rosters}
        if any(load >= self._week.slots[slot].min_load for slot, load in loads.items()):
            return ""
        fullest = max(loads, key=loads.__getitem__)
        minimum = self._week.slots[fullest].min_load
        return f"an extra train would carry {loads[fullest]} TEU, under the minimum load of {minimum}"

    def _no_set(self, piece: Piece, slots: list[int]) -> str:
        rosters, origin = self._remedies.rosters, self._week.route(piece.booking.route).origin
        if any(map(rosters.legal, slots)):
            return "an extra train could not take all of it"
        if any(map(rosters.is_at_origin, slots)):
            return f"no set at {origin} is free for an extra train and the way back"
        return f"no set is at {origin} for an extra train"

    def _why_it_stays(self, piece: Piece, roomy: int) -> str:
        if piece.slot is not None:
            left = self._situation.trains[piece.slot].teu - piece.teu
            if left < self._week.slots[piece.slot].min_load and (left or self._week.service.sets):
                return f"Without it, its train would carry {left} TEU, under the minimum load."
        return sentence(f"{train_name(self._week.slots[roomy])} has room, and the plan does not use it")
