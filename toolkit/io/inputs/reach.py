"""Whether the bookings and the week being planned belong together."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from toolkit.io.tabular.table import Table
from toolkit.io.tabular.zones import Zone
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import Finding, refusal
from toolkit.model.units import HOUR, MINUTE, long_date, midnight, short_date, some
from toolkit.model.week import Week

FEWEST_TO_SHOW_A_WRONG_WEEK = 10
USUAL_WAIT = 48 * HOUR  # of cargo that has neither a window nor a cut-off
CHOOSE_THE_WEEK = "Change start in the service, or give --week DATE or --week auto."


def busiest_monday(times: Iterable[datetime]) -> datetime | None:
    """The Monday of the week that holds most of the times. The earlier one wins a tie."""
    mondays = Counter(sorted(time.date() - timedelta(days=time.weekday()) for time in times))
    return midnight(mondays.most_common(1)[0][0]) if mondays else None


def wrong_week_alarms(week: Week, bookings: list[Booking], table: Table) -> tuple[Finding, ...]:
    """Refuses another week's file, raises an alarm if most of it is, and warns of the odd booking."""
    this_week, fix = f"the week of {long_date(week.start)}", CHOOSE_THE_WEEK
    if order := week.service.date_order:
        fix += f" Or is date_order wrong? It is {order}."
    outside = [booking.id for booking in bookings if not _is_within(week, booking)]
    if len(outside) == len(bookings) >= FEWEST_TO_SHOW_A_WRONG_WEEK:
        raise refusal(table.sheet.file, f"None of its bookings is in {this_week}.", fix)
    missing = {*outside, *(each.id for each in bookings if (own := _wanted(each)) and not _overlaps(week, own))}
    if 2 * len(missing) > len(bookings):
        return (
            table.finding(
                f"Most of its bookings miss {this_week}: {len(missing):,} of {len(bookings):,}.", fix
            ),
        )
    if outside:
        message = f"No departure of {this_week} suits {some(outside)}."
        table.warn(message, "Check the dates, and the week being planned.")
    return ()


def warn_of_clock_change(week: Week, zones: list[Zone], table: Table) -> None:
    """`zones` are those that the bookings name. The service's own comes first."""
    home = week.service.time_zone
    slots = "" if week.service.has_paths else "that day has 24 slots, and "
    spans = "run, turn or limit" if week.service.routes else "limit"
    for zone in [Zone(home, ZoneInfo(home))] if home else zones:
        if day := zone.clock_change(week.start, week.end - (MINUTE if week.service.has_paths else HOUR)):
            message = (
                f"The clocks change in {zone.name} on {short_date(day)}. Times are planned as the clock shows "
                f"them, so {slots}a span across the change is an hour out."
            )
            table.warn(message, f"Close the hour that is skipped or repeated, and check any {spans} across it.")


def _is_within(week: Week, booking: Booking) -> bool:
    """That no path suits a booking is no sign of the wrong week."""
    if booking.listed:
        windows = tuple(Window(time, time) for time in booking.listed)
    elif booking.open_ended and booking.ready:
        windows = (Window(booking.ready, _last_chance(booking) or datetime.max),)
    else:
        windows = week.windows(booking)
    if week.service.has_paths:
        return any(_overlaps(week, window) for window in windows)
    return any(week.slots_in(window, booking.route) for window in windows)


def _wanted(booking: Booking) -> Window | None:
    if booking.open_ended and booking.ready and not booking.listed:
        return Window(booking.ready, _last_chance(booking) or booking.ready + USUAL_WAIT)
    return booking.wanted


def _last_chance(booking: Booking) -> datetime | None:
    return min(filter(None, (booking.deadline, booking.arrive_by)), default=None)


def _overlaps(week: Week, window: Window) -> bool:
    return window.last >= week.start and window.first < week.end
