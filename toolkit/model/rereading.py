"""A week under a changed service, which may need columns that were only carried through."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import TYPE_CHECKING, Protocol

from toolkit.model.booking import Booking
from toolkit.model.delays import delayed_again, undelayed
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.plan import TrainId
from toolkit.model.railway import Path
from toolkit.model.service import Service
from toolkit.model.slots import SlotOverride
from toolkit.model.units import midnight

if TYPE_CHECKING:
    from toolkit.model.week import Week

PLANNING_RULES = {"hours_earlier", "hours_later", "split_oversize", "split_cost", "tonnes_per_teu"}


class Source(Protocol):
    def read(self, service: Service, start: datetime) -> "Week": ...

    def paths(self, service: Service) -> tuple[Path, ...]: ...


@dataclass(frozen=True, repr=False, eq=False)
class Origin:
    """How a week was read, and what that gave."""

    source: Source
    service: Service
    start: datetime
    booked: tuple[Booking, ...]
    overrides: Mapping[TrainId, SlotOverride]
    filed_paths: tuple[Path, ...]  # those of the service's `paths_file`


def under_service(week: "Week", service: Service, is_moved: bool, source: str) -> "Week":
    """As if it had been loaded with this service. Changes made to its bookings since then are kept.

    If it `is_moved`, it takes the service's start. `source` names the change in any error.
    """
    start = midnight(service.start) if is_moved and service.start else week.start
    try:
        return _read_again(week, service, start, source)
    except InputError as error:
        raise error.naming(
            dict.fromkeys(("service", "bookings", "slot costs") if source else (), source)
        ) from None


def _read_again(week: "Week", service: Service, start: datetime, source: str) -> "Week":
    origin = week.reading.origin
    if service.paths_file != week.service.paths_file:
        service, origin = _with_other_paths(service, origin, source)
    if origin is None or not _reads_otherwise(service, origin.service):
        return replace(week, service=service, start=start, reading=replace(week.reading, origin=origin))
    try:
        fresh = origin.source.read(service, origin.start)
    except InputError as error:
        cause = Finding(source, "With this change the week cannot be read:")
        raise InputError(cause, *error.findings, warnings=error.warnings) from None
    now = replace(origin, service=service, booked=fresh.booked, overrides=fresh.overrides)
    export = replace(
        week,
        service=service,
        start=start,
        delays=(),
        booked=_merged(undelayed(week).booked, origin.booked, fresh.booked, source),
        overrides=fresh.overrides if week.overrides == origin.overrides else week.overrides,
        reading=replace(fresh.reading, origin=now),
    )
    return delayed_again(export, week.delays)


def _reads_otherwise(service: Service, before: Service) -> bool:
    """A railway's first paths count too, since they end the warning that it has none."""
    gains_paths = before.has_paths and not before.paths and bool(service.paths)
    return gains_paths or _what_counts(service) != _what_counts(before)


def _what_counts(service: Service) -> list[object]:
    """All of a service that decides which columns are read, and how."""
    return [
        (service.is_format_2, service.is_railway, service.may_split, service.resources),
        [(route.name, route.origin, route.destination) for route in service.routes],
        service.is_format_2 and sorted(service.cargo),
        (service.columns, service.date_order, service.time_zone),
        service.bookings.model_dump(exclude=PLANNING_RULES),
    ]


def _with_other_paths(service: Service, origin: Origin | None, source: str) -> tuple[Service, Origin]:
    """The new file's paths replace the old one's."""
    if origin is None:
        raise refusal(source or "paths_file", "This week came from no files, so it can take no paths_file.")
    old = {(path.route, path.time, path.days) for path in origin.filed_paths}
    own = tuple(path for path in service.paths if (path.route, path.time, path.days) not in old)
    service = service.model_copy(update={"paths": own})
    filed = origin.source.paths(service) if service.paths_file else ()
    return service.model_copy(update={"paths": (*own, *filed)}), replace(origin, filed_paths=filed)


def _merged(
    current: tuple[Booking, ...], before: tuple[Booking, ...], after: tuple[Booking, ...], source: str
) -> tuple[Booking, ...]:
    """A three-way merge: what reading again changes is applied to the `current` bookings."""
    if current is before:
        return after
    was, now = ({booking.id: booking for booking in each} for each in (before, after))
    now_counted = _carried_columns(*before) - _carried_columns(*after)
    merged = []
    for booking in current:
        old, new = was.get(booking.id), now.get(booking.id)
        if old is None or old.teu != booking.teu:
            if needed := sorted(_carried_columns(booking) & now_counted):
                message = (
                    f"The column {needed[0]!r} would now count, and {booking.id!r} is no longer as it was read."
                )
                raise refusal(source or "bookings", message, "Change the service first, and then the bookings.")
            merged.append(booking)
        elif new:
            differing = (
                each.name for each in fields(new) if getattr(new, each.name) != getattr(old, each.name)
            )
            merged.append(replace(booking, **{name: getattr(new, name) for name in differing}))
    return (*merged, *(booking for booking in after if booking.id not in was))


def _carried_columns(*bookings: Booking) -> set[str]:
    return {label for booking in bookings for lot in booking.lots for label in lot.extra}
