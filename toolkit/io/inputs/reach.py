"""Whether the bookings and the week being planned belong together."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from toolkit.io.tabular.table import Table
from toolkit.io.tabular.zones import Zone
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import Finding, refusal
from toolkit.model.units import HOUR, long_date, midnight, short_date, some
from toolkit.model.week import Week

FEWEST_TO_SHOW_A_WRONG_WEEK = 10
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
    outside = [booking.id for booking in bookings if not any(map(week.slots_in, _windows(week, booking)))]
    if len(outside) == len(bookings) >= FEWEST_TO_SHOW_A_WRONG_WEEK:
        raise refusal(table.sheet.file, f"None of its bookings is in {this_week}.", fix)
    end = week.start + week.service.hours * HOUR
    wanted = ((booking.id, booking.wanted) for booking in bookings if booking.wanted)
    missing = {*outside, *(name for name, (first, last) in wanted if last < week.start or first >= end)}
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
    for zone in [Zone(home, ZoneInfo(home))] if home else zones:
        if day := zone.clock_change(week.start, week.start + (week.service.hours - 1) * HOUR):
            message = (
                f"The clocks change in {zone.name} on {short_date(day)}. Times are planned as the clock shows "
                "them, so that day has 24 slots, and a span across the change is an hour out."
            )
            table.warn(message, "Close the hour that is skipped or repeated, and check any limit across it.")


def _windows(week: Week, booking: Booking) -> Iterable[Window]:
    return [Window(time, time) for time in booking.listed] if booking.listed else week.windows(booking)
