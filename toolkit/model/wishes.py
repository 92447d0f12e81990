"""Where one booking may go, and what each place costs it."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from itertools import chain

from toolkit.model.booking import Booking, Window
from toolkit.model.calendar import Calendar
from toolkit.model.curves import Curve, Rate
from toolkit.model.units import HOUR, MINUTE, Cents, cents

SECOND = timedelta(seconds=1)
FREE = Rate(0)


class Wishes(Calendar):
    """A base of `Week`. It answers for any booking, also one that the week does not hold."""

    def preferred(self, booking: Booking) -> Window | None:
        """An open-ended booking prefers the time from its loading until lateness begins to cost."""
        if not (booking.open_ended and booking.preferred) or booking.listed is not None:
            return booking.wanted
        loaded, curves = (
            self._loaded(booking, booking.preferred.first),
            self._curves.get(booking.cargo or "default"),
        )
        if curves is None or not curves[1].costs[-1]:
            return Window(loaded, max(loaded, booking.deadline or booking.arrive_by or self.last_departure))
        return Window(loaded, loaded + curves[1].grace * SECOND)

    def prefers(self, booking: Booking, departure: datetime) -> bool:
        if booking.open_ended and booking.listed is None and (window := self.preferred(booking)):
            return window.holds(departure)
        return booking.prefers(departure)

    def windows(self, booking: Booking) -> tuple[Window, ...]:
        """The booking's windows. One that names no alternative gets the service's leeway instead."""
        if booking.preferred is None or booking.listed is not None:
            return ()
        rules, (first, last) = self.service.bookings, booking.preferred
        if booking.open_ended:
            return (Window(self._loaded(booking, first), datetime.max), *booking.alternatives)
        if booking.alternatives or not (rules.hours_earlier or rules.hours_later):
            return (booking.preferred, *booking.alternatives)
        return (Window(first - rules.hours_earlier * HOUR, last + rules.hours_later * HOUR),)

    def reach(self, booking: Booking) -> list[range]:
        """The slots that the booking would take, closed or not, as runs in order that share no slot."""
        taken = (self.slots_in(Window(time, time), booking.route) for time in booking.departed)
        return [*taken, *self._allowed(booking)]

    def pin_holds(self, booking: Booking) -> bool:
        """Whether its own times allow the departure that it is pinned to, which may be in another week."""
        if not (pin := booking.pinned):
            return True
        if self.start <= pin < self.end:
            return bool(self.reach(booking))
        windows = self.windows(booking)
        in_a_window = pin in booking.listed if booking.listed else any(each.holds(pin) for each in windows)
        is_a_time = not pin.second and (self.service.has_paths or not pin.minute)
        return in_a_window and is_a_time and (booking.ready or pin) <= pin <= (booking.deadline or pin)

    def _allowed(self, booking: Booking) -> list[range]:
        if booking.by_road:
            return []
        windows = self.windows(booking) if booking.listed is None else (Window(t, t) for t in booking.listed)
        ready = self._loaded(booking, booking.ready) if booking.ready else datetime.min
        opens = max(ready, booking.pinned or datetime.min)
        closes = min(booking.deadline or datetime.max, booking.pinned or datetime.max)
        allowed = self.slots_in(Window(opens, closes), booking.route)
        first, runs = allowed.start, []
        for slots in sorted(
            (self.slots_in(each, booking.route) for each in windows), key=lambda run: run.start
        ):
            if run := range(max(first, slots.start), min(allowed.stop, slots.stop)):
                runs.append(run)
                first = run.stop
        return self._in_time(booking, runs) if booking.arrive_by and self.service.routes else runs

    def wishes(self, booking: Booking) -> dict[int, Cents]:
        """The slots that the booking would take, closed or not, and its dissatisfaction in each."""
        return self.costs(booking, chain.from_iterable(self.reach(booking)))

    def costs(self, booking: Booking, slots: Iterable[int]) -> dict[int, Cents]:
        """The dissatisfaction of the whole booking in each of the slots."""
        return {slot: rate.price(booking.teu) for slot, rate in self.rates(booking, slots).items()}

    def rates(self, booking: Booking, slots: Iterable[int]) -> dict[int, Rate]:
        """The booking's dissatisfaction per TEU in each of the slots."""
        if (listed := booking.listed) is not None:
            dearest = max(listed.values(), default=0)  # for a departure that a planner has forced on it
            return {slot: Rate(listed.get(self._departures[slot], dearest), booking.teu) for slot in slots}
        curves = self._curves.get(booking.cargo or "default")
        if curves is None or booking.preferred is None:
            return dict.fromkeys(slots, FREE)
        ends = (
            [self._loaded(booking, end) for end in booking.preferred]
            if booking.open_ended
            else booking.preferred
        )
        (opens, closes), (early, late), times = (
            ((end - self.start) // SECOND for end in ends),
            curves,
            self._seconds,
        )
        return {
            slot: early.at(opens - time) if (time := times[slot]) < opens else late.at(max(0, time - closes))
            for slot in slots
        }

    def road_price(self, booking: Booking) -> Cents | None:
        """What the road costs all of this booking, or None if it must go by rail."""
        if booking.must_go or booking.pinned:
            return None
        if booking.road_cost is not None:
            return booking.road_cost
        rate, road = self.route(booking.route).road_cost_per_teu, self.service.road
        rate = road.cost_per_teu if rate is None and road else rate
        return None if rate is None else cents(rate) * booking.teu

    @cached_property
    def _seconds(self) -> list[int]:
        return [(departure - self.start) // SECOND for departure in self._departures]

    @cached_property
    def _curves(self) -> dict[str, tuple[Curve, Curve]]:
        return {name: (Curve.of(each.early), Curve.of(each.late)) for name, each in self.service.cargo.items()}

    def _loaded(self, booking: Booking, ready: datetime) -> datetime:
        return ready + self.route(booking.route).load_minutes * MINUTE

    def _in_time(self, booking: Booking, runs: list[range]) -> list[range]:
        """Less the slots that miss the cut-off. A slow path may miss it where a later one does not."""
        assert booking.arrive_by
        latest, kept = booking.arrive_by - self.route(booking.route).unload_minutes * MINUTE, list[range]()
        end = self.slots_in(Window(datetime.min, latest), booking.route).stop
        for slot in (slot for run in runs for slot in range(run.start, min(end, run.stop))):
            if self.slots[slot].arrival <= latest:
                kept.append(range(kept.pop().start if kept and kept[-1].stop == slot else slot, slot + 1))
        return kept
