"""A way aboard: a piece, a train, and every rule that would have to give."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from toolkit.model.booking import Booking, Window
from toolkit.model.loads import TEU, Amount, in_words
from toolkit.model.service import Limit
from toolkit.model.slots import Slot
from toolkit.model.units import MINUTE, count, when
from toolkit.model.week import Week
from toolkit.planning.pieces import Piece
from toolkit.planning.remedies.extra_trains import ExtraTrain
from toolkit.planning.remedies.rules import BURDENS, Rule
from toolkit.planning.remedies.situation import Transfer
from toolkit.planning.wording import bound_name, limit_name, train_name

SMALL_SHIFT = timedelta(hours=6)  # of a ready time, a deadline or a cut-off


class Ask(NamedTuple):
    """One rule that must give for the train of one slot, and where it is a figure, from what to what."""

    rule: Rule
    slot: int
    of: Limit | str = TEU  # which limit or resource
    stated: Amount = 0
    needed: Amount = 0


@dataclass(frozen=True)
class Way:
    piece: Piece
    slot: int
    asks: tuple[Ask, ...]
    extra: ExtraTrain | None = None  # unless the train runs already

    @property
    def rules(self) -> set[Rule]:
        return {ask.rule for ask in self.asks}

    @property
    def burden(self) -> int:
        return sum(BURDENS[ask.rule] for ask in self.asks)

    @property
    def shift(self) -> timedelta:
        """How far it moves the booking's ready time, deadline and cut-off, together."""
        booking, slot = self.piece.booking, self.piece.week.slots[self.slot]
        shifts = {
            Rule.READY: _ready(booking) - _ready_by(slot),
            Rule.DEADLINE: slot.departure - (booking.deadline or slot.departure),
            Rule.CUT_OFF: _unloaded(slot) - (booking.arrive_by or _unloaded(slot)),
        }
        return sum((shift for rule, shift in shifts.items() if rule in self.rules), timedelta())

    @property
    def is_light(self) -> bool:
        return self.burden <= 1

    @property
    def is_small(self) -> bool:
        """If it asks for one light thing at most, or only for one of the booking's times to move a little."""
        return self.is_light or (len(self.asks) == 1 and timedelta() < self.shift <= SMALL_SHIFT)

    @property
    def asking(self) -> str:
        return ", ".join(map(self._asking, self.asks))

    @property
    def limits(self) -> Mapping[Limit, int]:
        """The trains that each broken limit must allow."""
        return {ask.of: int(ask.needed) for ask in self.asks if isinstance(ask.of, Limit)}

    @property
    def transfers(self) -> list[Transfer]:
        return self.extra.transfers if self.extra else [Transfer(self.piece, self.slot)]

    def in_words(self, name: str = "") -> str:
        """A sentence without its capital or its stop."""
        name = name or self.piece.pronoun
        if self.extra:
            boarding = self.extra.in_words(name)
        else:
            boarding = f"put {name} on {train_name(self.piece.week.slots[self.slot])}"
        return f"{self.asking}, and {boarding}" if self.asks else boarding

    def conceded(self, booking: Booking) -> Booking:
        """The booking once its customer has agreed to what this way asks."""
        week, slot = self.piece.week, self.piece.week.slots[self.slot]
        if Rule.WINDOWS in self.rules:
            agreed = Window(slot.departure, slot.departure)
            booking = replace(booking, alternatives=(*week.windows(booking), agreed))
        if Rule.PIN in self.rules:  # it comes from being stranded, and not from the road
            booking = replace(booking, pinned=None, must_go=True)
        if Rule.READY in self.rules:
            ready = min(_ready_by(slot), _ready(booking))
            preferred = Window(ready, ready) if booking.open_ended else booking.preferred
            booking = replace(booking, ready=ready, preferred=preferred)
        if Rule.DEADLINE in self.rules and booking.deadline:
            booking = replace(booking, deadline=max(slot.departure, booking.deadline))
        if Rule.CUT_OFF in self.rules and booking.arrive_by:
            booking = replace(booking, arrive_by=max(_unloaded(slot), booking.arrive_by))
        return booking

    def _asking(self, ask: Ask) -> str:
        slot = self.piece.week.slots[ask.slot]
        match ask.rule:
            case Rule.PIN:
                return "lift its pin"
            case Rule.READY:
                return f"have it ready by {when(_ready_by(slot))}"
            case Rule.DEADLINE:
                return f"extend its deadline to {when(slot.departure)}"
            case Rule.CUT_OFF:
                return f"have its cut-off moved to {when(_unloaded(slot))}"
            case Rule.WINDOWS:
                return "ask the customer to accept another time"
            case Rule.PATH:
                return f"get the path of {slot.train}"
            case Rule.CLOSURE:
                return f"lift the closure ({slot.closure}) for {self._which_train(ask, 'one train')}"
            case Rule.MIN_LOAD:
                return f"waive the minimum load for {self._which_train(ask, f'a train of {ask.needed:,} TEU')}"
            case Rule.END_AS_BEGUN:
                return "set sets_end_as_begun = false"
            case Rule.FLEET:
                return f"add a set at {slot.route.origin}"
        if isinstance(ask.of, Limit):
            return f"raise {limit_name(ask.of)} to {count(int(ask.needed), 'train')}"
        stated, needed = in_words(ask.of, ask.stated).split()[0], in_words(ask.of, ask.needed)
        return f"raise one train's {bound_name(ask.of)} from {stated} to {needed}"

    def _which_train(self, ask: Ask, its_own: str) -> str:
        return its_own if ask.slot == self.slot else f"the train of {self.piece.week.slots[ask.slot].train}"


def customers_rules(week: Week, booking: Booking, slot: Slot, is_in_windows: bool) -> Iterator[Rule]:
    """What the booking itself has against the slot."""
    broken = {
        Rule.PIN: booking.pinned and booking.pinned != slot.departure,
        Rule.READY: _ready_by(slot) < _ready(booking),
        Rule.DEADLINE: booking.deadline and slot.departure > booking.deadline,
        Rule.CUT_OFF: booking.arrive_by and week.service.routes and _unloaded(slot) > booking.arrive_by,
        Rule.WINDOWS: not (is_in_windows or booking.open_ended),
    }
    return (rule for rule, breaks in broken.items() if breaks)


def unbound(booking: Booking) -> Booking:
    """The booking with its windows alone."""
    return replace(booking, pinned=None, ready=None, deadline=None, arrive_by=None)


def _ready(booking: Booking) -> datetime:
    waits_from = booking.preferred.first if booking.open_ended and booking.preferred else datetime.min
    return max(booking.ready or datetime.min, waits_from)


def _ready_by(slot: Slot) -> datetime:
    return slot.departure - slot.route.load_minutes * MINUTE


def _unloaded(slot: Slot) -> datetime:
    return slot.arrival + slot.route.unload_minutes * MINUTE
