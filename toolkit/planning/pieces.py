"""A plan's cargo as pieces: the boxes of one booking that are in one place."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple, Self

from toolkit.model.booking import Booking, Lot
from toolkit.model.curves import Rate
from toolkit.model.loads import KILOGRAMS, TEU, Load, exceeded, room_left, total
from toolkit.model.plan import Placement
from toolkit.model.units import Cents
from toolkit.model.week import Week


class Share(NamedTuple):
    """So many TEU of one of a booking's rows."""

    lot: Lot
    teu: int

    @property
    def boxes(self) -> int:
        return self.lot.boxes * self.teu // self.lot.teu

    def __str__(self) -> str:
        return f"{self.boxes} of {self.lot.container}" if self.lot.boxes > 1 else self.lot.container


@dataclass(frozen=True, eq=False)
class Piece:
    week: Week
    booking: Booking
    departure: datetime | None  # None is off rail
    shares: tuple[Share, ...]
    is_portion: bool = False  # if it leaves some of the boxes that are in its place behind
    left_behind: tuple[Share, ...] = ()  # those, where it is the first portion taken

    @classmethod
    def whole(cls, week: Week, booking: Booking, departure: datetime | None = None) -> Self:
        return cls(week, booking, departure, tuple(Share(lot, lot.teu) for lot in booking.lots))

    @cached_property
    def teu(self) -> int:
        return sum(share.teu for share in self.shares)

    @property
    def boxes(self) -> int:
        return sum(share.boxes for share in self.shares)

    @cached_property
    def load(self) -> Load:
        return total(self.week.load(*share) for share in self.shares)

    @cached_property
    def units(self) -> list[Load]:
        """The least that can travel: any one of its boxes if the booking may be split, or else all of it."""
        if not self.week.may_split(self.booking):
            return [self.load]
        return [self.week.load(lot, lot.step) for lot, _ in self.shares]

    @cached_property
    def slot(self) -> int | None:
        return self.week.slot_at(self.departure, self.booking.route) if self.departure else None

    @property
    def is_whole(self) -> bool:
        return self.teu == self.booking.teu

    @property
    def has_left(self) -> bool:
        return self.departure in self.booking.departed

    @cached_property
    def road_price(self) -> Cents | None:
        price = self.week.road_price(self.booking)
        return None if price is None else Rate(price, self.booking.teu).price(self.teu)

    @property
    def mode(self) -> str:
        return "rail" if self.departure else "stranded" if self.road_price is None else "road"

    @cached_property
    def price(self) -> Cents:
        """Where it is: its dissatisfaction on its train, or its road price."""
        return (self.road_price or 0) if self.slot is None else self.prices([self.slot])[self.slot]

    def prices(self, slots: Iterable[int]) -> dict[int, Cents]:
        """Its dissatisfaction in each of the slots."""
        return {slot: rate.price(self.teu) for slot, rate in self.week.rates(self.booking, slots).items()}

    def placements(self, departure: datetime | None) -> list[Placement]:
        return [Placement(self.booking.id, departure, lot.container, teu) for lot, teu in self.shares]

    def fits(self, room: Load) -> bool:
        return fits(self.load, room)

    def portion(self, room: Load) -> "Piece | None":
        """All of it if it fits. If not, and it may be split, the boxes that do, the lightest first."""
        if self.fits(room):
            return self
        if room[TEU] < 1 or not self.week.may_split(self.booking):
            return None
        taken = {}
        for (lot, teu), box in self._lightest_first:
            boxes = min(teu // lot.step, *(most // box[each] for each, most in room.items() if box.get(each)))
            if boxes > 0:
                taken[lot.container] = boxes * lot.step
                room = room_left(room, self.week.load(lot, boxes * lot.step))
        portion = self._with_only(taken)
        rest = portion and not self.is_portion and self.without(portion)
        return replace(portion, left_behind=rest.shares) if portion and rest else portion

    def without(self, portion: "Piece") -> "Piece | None":
        gone = {lot.container: teu for lot, teu in portion.shares}
        return self._with_only({lot.container: teu - gone.get(lot.container, 0) for lot, teu in self.shares})

    @property
    def name(self) -> str:
        """As a remedy for another booking calls it."""
        return self.booking.id if self.is_whole else f"{_boxes(self.boxes)} of {self.booking.id}{self._which}"

    @property
    def pronoun(self) -> str:
        """As its own remedy calls it."""
        return f"{self.boxes:,} of its boxes{self._which}" if self.is_portion else "it"

    @property
    def _which(self) -> str:
        if not (self.is_portion and self.booking.lots[1:]):
            return ""
        if 0 < len(self.left_behind) < len(self.shares):
            return f" (all but {', '.join(map(str, self.left_behind))})"
        return f" ({', '.join(map(str, self.shares))})"

    @cached_property
    def _lightest_first(self) -> list[tuple[Share, Load]]:
        with_a_box = zip(self.shares, self.units, strict=True)
        return sorted(with_a_box, key=lambda pair: pair[1][KILOGRAMS] / pair[1][TEU])

    def _with_only(self, teu: dict[str, int]) -> "Piece | None":
        shares = tuple(Share(lot, teu[lot.container]) for lot, _ in self.shares if teu.get(lot.container))
        return Piece(self.week, self.booking, self.departure, shares, is_portion=True) if shares else None


def pieces_of(week: Week, booking: Booking, placements: Sequence[Placement]) -> list[Piece]:
    """From placements that list each box once. They come in order of time, with any that is off rail last."""
    lots, rows = booking.lots, dict[str, list[Placement]]()
    for placement in placements:
        rows.setdefault(placement.container if lots[1:] else "", []).append(placement)
    places: dict[datetime | None, dict[Lot, int]] = {}
    for lot in lots:
        own = rows.get(lot.container) or rows.get("", [])
        for placement in own:
            shares = places.setdefault(placement.departure, {})
            shares[lot] = shares.get(lot, 0) + (placement.teu if own[1:] and placement.teu else lot.teu)
    return [
        Piece(week, booking, departure, tuple(map(Share._make, places[departure].items())))
        for departure in sorted(places, key=lambda departure: departure or datetime.max)
    ]


def fits(load: Load, room: Load) -> bool:
    return load[TEU] <= room[TEU] and not exceeded(load, room)


def _boxes(number: int) -> str:
    return f"{number:,} {'box' if number == 1 else 'boxes'}"
