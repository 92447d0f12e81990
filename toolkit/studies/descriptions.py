"""What a scenario changed, found by comparing its week with the baseline's."""

from collections.abc import Iterator, Mapping
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from toolkit.model.service import Service
from toolkit.model.units import DAYS, count, some, when
from toolkit.model.week import Week

ENTRIES = {
    "routes": "route",
    "paths": "path",
    "sets": "set",
    "slot_costs": "slot cost",
    "closures": "closure",
    "limits": "limit",
    "timetable": "timetable line",
}
MOST_NAMED = 4  # of one kind. More are counted.
Entry = dict[str, Any]


def changes_in_words(week: Week, base: Week) -> str:
    changes = [*_to_settings(week.service, base.service), *_to_the_week(week, base)]
    for key, kind in ENTRIES.items():
        changes += _to_entries(kind, *(_entries(each.service, key) for each in (week, base)))
    return "; ".join(changes) or "nothing"


def _to_the_week(week: Week, base: Week) -> Iterator[str]:
    if week.teu != base.teu:
        yield f"{week.teu / max(1, base.teu) - 1:+.0%} TEU booked"
    elif week.without_pins().booked != base.without_pins().booked and week.service == base.service:
        yield "other bookings"
    if week.overrides != base.overrides:
        fixed = sum(slot.committed for slot in week.slots)
        is_fixed = fixed > sum(slot.committed for slot in base.slots)
        yield f"runs {count(fixed, 'fixed train')}, whatever their loads" if is_fixed else "other slots"


def _to_settings(service: Service, base: Service) -> Iterator[str]:
    yield from _to_values(*(_flat(each.model_dump(exclude={"format", *ENTRIES})) for each in (service, base)))


def _to_values(new: Entry, old: Entry) -> Iterator[str]:
    for key in {**old, **new}:
        if key not in new:
            yield f"no {key}"
        elif new[key] != old.get(key):
            yield f"{key} = {_text(new[key])}" + (f" (was {_text(old[key])})" if key in old else "")


def _to_entries(kind: str, new: list[Entry], old: list[Entry]) -> Iterator[str]:
    added, gone = [each for each in new if each not in old], [each for each in old if each not in new]
    changed, are_few = list[Entry](), len(added) <= MOST_NAMED
    for entry in list(added):
        if twin := next((each for each in gone if "name" in each and each["name"] == entry.get("name")), None):
            if are_few:
                yield f"gives {kind} “{entry['name']}” {', '.join(_to_values(entry, twin))}"
            else:
                changed.append(entry)
            added.remove(entry)
            gone.remove(twin)
    for verb, entries in (("changes", changed), ("adds", added), ("drops", gone)):
        if len(entries) > MOST_NAMED:
            names = some([each["name"] for each in entries if "name" in each], MOST_NAMED)
            yield f"{verb} {count(len(entries), kind)}" + (f": {names}" if names else "")
        else:
            yield from (f"{verb} {kind} {_entry_text(each)}" for each in entries)


def _entries(service: Service, key: str) -> list[Entry]:
    return [_flat(each.model_dump(exclude_defaults=True)) for each in getattr(service, key)]


def _entry_text(entry: Entry) -> str:
    figures = ", ".join(f"{key} {_text(value)}" for key, value in entry.items() if key != "name")
    return f"“{entry['name']}” ({figures})" if "name" in entry else f"({figures})"


def _flat(table: Mapping[str, Any], prefix: str = "") -> Entry:
    """With dotted keys, and without what is not set."""
    flat: Entry = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            flat |= _flat(value, f"{prefix}{key}.")
        elif value is not None:
            flat[prefix + key] = value
    return flat


def _text(value: Any) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | Decimal():
            return f"{Decimal(value).normalize():,f}"
        case datetime():
            return when(value)
        case time():
            return f"{value:%H:%M}"
        case tuple() | list():
            is_days = all(each in DAYS for each in value)
            return " ".join(value) if is_days else f"[{', '.join(map(_text, value))}]"
    return str(value)
