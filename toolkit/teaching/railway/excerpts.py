"""The few lines of service.toml that state a rule, written from the service itself."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime, time
from decimal import Decimal
from typing import Any

import tomli_w

from toolkit.model.railway import Figures
from toolkit.model.schema import Schema
from toolkit.model.service import Service
from toolkit.model.units import count

MOST_ENTRIES = 2
ROUTE_KEYS = ("name", "origin", "destination", "run_minutes")


def excerpt(service: Service, rule: str) -> str:
    return "\n\n".join(_tables(service, rule))


def _tables(service: Service, rule: str) -> Iterator[str]:
    match rule:
        case "paths":
            if service.paths_file:
                yield f"{_line('paths_file', service.paths_file)}  # whose rows say the same as:"
            yield from _entries("path", service.paths)
        case "cut-offs":
            yield from _entries(
                "route", service.routes, ("name", "run_minutes", "load_minutes", "unload_minutes")
            )
        case "weight":
            yield from _wherever_stated(service, "max_tonnes")
            yield from _table("[bookings]", service.bookings, ["tonnes_per_teu"])
        case "quotas":
            yield from _wherever_stated(service, "quota")
        case "sets":
            yield from _entries("set", service.sets)
            yield from _entries("route", service.routes, ("name", "turn_minutes"))
        case "splitting":
            yield from _table("[bookings]", service.bookings, ["split_cost"])
        case _:
            yield from _table("[train]", service.train, ("capacity", "min_load", "cost"))
            yield from _entries("route", service.routes, (*ROUTE_KEYS, "capacity", "min_load", "cost"))


def _wherever_stated(service: Service, key: str) -> Iterator[str]:
    yield from _table("[train]", service.train, [key])
    for kind, entries in (("route", service.routes), ("path", service.paths)):
        yield from _entries(kind, [entry for entry in entries if getattr(entry, key)], ("name", key), most=1)


def _entries(
    kind: str, entries: Sequence[Schema], keys: Collection[str] | None = None, most: int = MOST_ENTRIES
) -> Iterator[str]:
    for entry in entries[:most]:
        yield from _table(f"[[{kind}s]]", entry, keys)
    if others := entries[most:]:
        yield f"# and {count(len(others), f'more {kind}')}"


def _table(header: str, entry: Schema, keys: Collection[str] | None) -> Iterator[str]:
    stated = entry.model_dump(exclude_defaults=True)
    keys = keys or sorted(stated, key=lambda key: key in Figures.model_fields)  # its name before its figures
    if lines := [line for key in keys if key in stated for line in _lines(key, stated[key])]:
        yield "\n".join([header, *lines])


def _lines(key: str, value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{key}.{_line(name, each)}" for name, each in value.items()]
    return [_line(key, value)]


def _line(key: str, value: Any) -> str:
    match value:
        case Decimal():
            value = float(value) if value % 1 else int(value)
        case datetime():
            value = f"{value:%Y-%m-%d %H:%M}"
        case time():
            value = f"{value:%H:%M}"
        case tuple():
            value = " ".join(value)  # days
    return tomli_w.dumps({key: value}).strip()
