"""Cargo that a week left stranded: how it is stored, and the times that it gets in a later week."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from pydantic import Field, NaiveDatetime, NonNegativeInt, PositiveInt

from toolkit.model.booking import Booking, Lot, Window
from toolkit.model.curves import Rate
from toolkit.model.standing import Stored
from toolkit.model.units import HOUR, MINUTE, when

if TYPE_CHECKING:
    from toolkit.model.week import Week

Span = tuple[NaiveDatetime, NaiveDatetime]


class Boxes(Stored):
    """A stranded lot."""

    container: str = ""
    boxes: PositiveInt
    teu: PositiveInt
    kilograms: Fraction | None = None
    quotas: tuple[str, ...] = ()
    extra: dict[str, str] = Field(default_factory=dict)
    size: str = ""
    rebooked: bool = False  # an export has listed them, so one that no longer does has cancelled them

    @staticmethod
    def of(lot: Lot) -> "Boxes":
        weight = None if lot.kilograms is None else Fraction(lot.kilograms)
        return Boxes(**_values(lot, Boxes) | {"kilograms": weight, "quotas": sorted(lot.quotas)})

    @property
    def lot(self) -> Lot:
        weight = self.kilograms
        kilograms = int(weight) if weight is not None and weight.denominator == 1 else weight
        return Lot(
            self.container, self.boxes, self.teu, kilograms, frozenset(self.quotas), self.extra, self.size
        )


class Terms(Stored):
    """Those of a whole booking, in the week that stranded it. They are called as in `Booking`."""

    teu: PositiveInt
    customer: str = ""
    cargo: str = ""
    route: str = ""
    preferred: Span | None = None
    alternatives: tuple[Span, ...] = ()
    listed: dict[NaiveDatetime, NonNegativeInt] | None = None
    open_ended: bool = False
    ready: NaiveDatetime | None = None
    deadline: NaiveDatetime | None = None
    arrive_by: NaiveDatetime | None = None
    pinned: NaiveDatetime | None = None
    road_cost: NonNegativeInt | None = None
    must_go: bool = False
    splittable: bool = True
    teu_per_box: PositiveInt | None = None
    extra: dict[str, str] = Field(default_factory=dict)

    @staticmethod
    def of(booking: Booking) -> "Terms":
        return Terms(**_values(booking, Terms))


class Leftover(Stored):
    name: str  # its `number`, unless an export has used that for other cargo
    number: str
    is_planned: bool = False  # under that name, which it then keeps all week
    since: date  # the first day of the week that first stranded it
    weeks: PositiveInt = 1  # that it has been carried into
    terms: Terms
    boxes: tuple[Boxes, ...] = Field(min_length=1)
    is_itemised: bool = False
    gone: tuple[str, ...] = ()  # the containers of its booking that have left

    @property
    def teu(self) -> int:
        return sum(each.teu for each in self.boxes)

    @property
    def booking(self) -> Booking:
        """All that was booked, without its rows."""
        terms = self.terms
        preferred = Window(*terms.preferred) if terms.preferred else None
        windows = {"preferred": preferred, "alternatives": tuple(Window(*each) for each in terms.alternatives)}
        values: dict[str, Any] = dict(terms) | windows
        return Booking(self.name, **values)


def _values(source: Booking | Lot, stored: type[Stored]) -> dict[str, Any]:
    return {name: getattr(source, name) for name in stored.model_fields if hasattr(source, name)}


def with_only(booking: Booking, lots: Sequence[Lot], is_itemised: bool) -> Booking:
    """Prices go by share."""
    teu = sum(lot.teu for lot in lots)
    return replace(
        booking,
        teu=teu,
        itemised=tuple(lots) if is_itemised else (),
        road_cost=booking.road_cost and Rate(booking.road_cost, booking.teu).price(teu),
        listed=booking.listed
        and {at: Rate(cost, booking.teu).price(teu) for at, cost in booking.listed.items()},
    )


def refreshed(week: "Week", booking: Booking) -> tuple[Booking, list[str]]:
    """The booking as it waits at the terminal when `week` begins, and in words the times that it has lost."""
    route, start = week.route(booking.route), week.start
    quickest = min(
        (slot.arrival - slot.departure for slot in week.slots if slot.route == route), default=0 * HOUR
    )
    earliest = {"deadline": start, "arrive_by": start + quickest + route.unload_minutes * MINUTE}
    passed = {
        term: time for term, first in earliest.items() if (time := getattr(booking, term)) and time < first
    }
    is_loaded = booking.ready is None or booking.ready + route.load_minutes * MINUTE <= start
    fresh = replace(
        _with_fresh_windows(week, booking),
        ready=None if is_loaded else booking.ready,
        deadline=None if "deadline" in passed else booking.deadline,
        arrive_by=None if "arrive_by" in passed else booking.arrive_by,
    )
    if fresh.pinned and (fresh.pinned < start or not week.pin_holds(fresh)):
        passed["pinned"], fresh = fresh.pinned, replace(fresh, pinned=None)
    words = {"deadline": "deadline of", "arrive_by": "cut-off of", "pinned": "pin to"}
    return fresh, [f"{words[term]} {when(time)}" for term, time in passed.items()]


def _with_fresh_windows(week: "Week", booking: Booking) -> Booking:
    start, last = week.start, week.end - MINUTE
    if listed := {time: cost for time, cost in (booking.listed or {}).items() if time >= start}:
        return replace(booking, listed=listed)
    own = booking.preferred if booking.listed is None else None
    if own and own.first >= start:
        return booking
    ahead = (each for each in booking.alternatives if each.last > last)
    return replace(
        booking,
        preferred=Window(start, max(min(start + 24 * HOUR - MINUTE, last), own.last if own else start)),
        alternatives=(Window(start, last), *ahead),
        listed=None,
        open_ended=False,
    )
