"""In words, the times at which a booking could leave."""

from datetime import datetime

from toolkit.model.booking import Booking
from toolkit.model.units import HOUR, MINUTE, long_date, when
from toolkit.model.week import Week
from toolkit.planning.pieces import Piece
from toolkit.planning.remedies.next_steps import other_week
from toolkit.planning.remedies.ways import unbound
from toolkit.planning.wording import NO_PATH


def allowed_times(week: Week, booking: Booking) -> str:
    """Such as "its windows", to follow "in"."""
    if booking.pinned:
        return "its pinned time" if week.service.has_paths else "its pinned hour"
    if booking.open_ended and booking.listed is None:
        if booking.deadline or booking.arrive_by:
            return f"the time before its {'deadline' if booking.deadline else 'cut-off'}"
        return "the rest of the week"
    allowed, in_windows = (sum(map(len, week.reach(each))) for each in (booking, unbound(booking)))
    if 0 < allowed < in_windows:
        return f"its windows{_onward(week, booking)}{_until(week, booking)}"
    return "its windows"


def waiting_time(piece: Piece, since: datetime) -> str:
    """To follow "in"."""
    assert piece.departure
    hours = (piece.departure - since) / HOUR
    length = f"{round(hours, 1):g} h" if hours >= 1 else f"{max(1, round(60 * hours))} min"
    return f"the {length} that it waits"


def why_no_departure(piece: Piece, where: str) -> str:
    """For a piece that has no slot at all in the times that `where` names."""
    week, booking = piece.week, piece.booking
    if not piece.departure and (cause := _out_of_the_week(week, booking) or _misses_its_cut_off(week, booking)):
        return cause
    onward, until = _onward(week, booking), _until(week, booking)
    if booking.open_ended and piece.departure:
        onward = until = ""  # it has met both already
    elif booking.open_ended:
        onward, where = f" from {when(_opens(week, booking))} on", "this week"
    if not week.service.has_paths:
        return f"No departure of this week{onward} is in {where}{until}."
    slots = (week.slots[slot] for run in week.reach(unbound(booking)) for slot in run)
    if booking.open_ended or any(not piece.departure or booking.prefers(slot.departure) for slot in slots):
        return f"You hold no path in {where}{onward}{until}."
    return f"You hold no path in {where}."


def why_not_by_road(booking: Booking) -> str:
    if booking.pinned:
        return f"Its pin to {when(booking.pinned)} rules out the road and every other train."
    return "It is marked must_go, which rules out the road." if booking.must_go else "It has no road price."


def _out_of_the_week(week: Week, booking: Booking) -> str:
    start = other_week(week, booking)
    if booking.pinned and week.slot_at(booking.pinned, booking.route) is None:
        cause = f"and {NO_PATH}" if week.service.has_paths and not start else "which is outside this week"
        return f"It is pinned to {when(booking.pinned)}, {cause}."
    if start and (wanted := week.preferred(booking)):
        return f"It is booked for {long_date(wanted.first)}, which is outside this week."
    return ""


def _misses_its_cut_off(week: Week, booking: Booking) -> str:
    """If it would even on the quickest train, leaving as soon as it could."""
    if not (booking.arrive_by and week.service.routes):
        return ""
    route, opens = week.route(booking.route), _opens(week, booking)
    runs = (week.slots[slot].arrival - week.slots[slot].departure for slot in week.route_slots[route.name])
    unloaded = opens + min(runs, default=route.run_minutes * MINUTE) + route.unload_minutes * MINUTE
    if unloaded <= booking.arrive_by:
        return ""
    loading = ", once it is loaded," if route.load_minutes and opens > max(week.now, week.start) else ""
    arrive = "be unloaded" if route.unload_minutes else "arrive"
    return (
        f"It cannot leave before {when(opens)}{loading} and so cannot {arrive} before {when(unloaded)}, "
        f"which misses its cut-off of {when(booking.arrive_by)}."
    )


def _opens(week: Week, booking: Booking) -> datetime:
    """The first moment of the week at which it could leave."""
    windows = booking.listed or [window.first for window in week.windows(booking)]
    return max(booking.pinned or min(windows), _loaded(week, booking) or week.start, week.start)


def _loaded(week: Week, booking: Booking) -> datetime | None:
    return booking.ready and booking.ready + week.route(booking.route).load_minutes * MINUTE


def _onward(week: Week, booking: Booking) -> str:
    return f" from {when(loaded)} on" if (loaded := _loaded(week, booking)) else ""


def _until(week: Week, booking: Booking) -> str:
    deadline = f" by its deadline of {when(booking.deadline)}" if booking.deadline else ""
    if booking.arrive_by and week.service.routes:
        return f"{deadline}{' and' if deadline else ''} in time for its cut-off of {when(booking.arrive_by)}"
    return deadline
