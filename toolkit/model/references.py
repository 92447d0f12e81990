"""Whether a service's routes, paths, sets and rules agree with one another."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from toolkit.model.findings import Finding, suggest
from toolkit.model.railway import Path, Route
from toolkit.model.units import some

if TYPE_CHECKING:
    from toolkit.model.service import Service

NO_ROUTES = "Add [[routes]] to the service, or leave this out."


class BadEntry(NamedTuple):
    position: int  # in its list
    key: str
    value: str
    message: str
    fix: str


def broken_references(service: "Service", source: str) -> Iterator[Finding]:
    lists = {
        "routes": _bad_routes(service.routes),
        "paths": bad_paths(service.paths, service.routes),
        "sets": _bad_sets(service),
        "timetable": _times_off_the_hour(service),
    }
    bad = [(table, entry) for table, entries in lists.items() for entry in entries]
    for table in ("slot_costs", "closures", "limits", "timetable"):
        for position, rule in enumerate(getattr(service, table)):
            for name in rule.routes or ():
                bad += [(table, entry) for entry in _unknown_route(position, "routes", name, service.routes)]
    for table, (position, key, value, message, fix) in bad:
        yield Finding(source, message, fix, column=f"{table}[{position + 1}].{key}", value=value)


def bad_paths(paths: Sequence[Path], routes: Sequence[Route]) -> Iterator[BadEntry]:
    held: dict[tuple, Path] = {}
    for position, path in enumerate(paths):
        if path.route is not None:
            yield from _unknown_route(position, "route", path.route, routes)
        elif len(routes) > 1:
            names = ", ".join(route.name for route in routes)
            yield BadEntry(position, "route", "", "This path names no route.", f"Choose from: {names}.")
            continue
        departures = [(path.route if len(routes) > 1 else "", path.time, day) for day in path.days]
        if clash := next((each for each in departures if each in held), None):
            other = f"Path {held[clash].name}" if held[clash].name else "An earlier path"
            message = f"{other} leaves on the same route at this time on {clash[-1].title()}."
            yield BadEntry(position, "time", f"{path.time:%H:%M}", message, "Change or remove one of the two.")
        held.update(dict.fromkeys(departures, path))


def _unknown_route(position: int, key: str, name: str, routes: Sequence[Route]) -> Iterator[BadEntry]:
    if name not in (names := [route.name for route in routes]):
        yield BadEntry(position, key, name, "The service has no such route.", suggest(name, names) or NO_ROUTES)


def _repeated_names(kind: str, names: Sequence[str]) -> Iterator[BadEntry]:
    first: dict[str, int] = {}
    for position, name in enumerate(names):
        if first.setdefault(name.casefold(), position) != position:
            yield BadEntry(position, "name", name, f"An earlier {kind} has this name.", "Rename one.")


def _bad_routes(routes: Sequence[Route]) -> Iterator[BadEntry]:
    """With "Port" and "port" as two terminals, no set could come back."""
    yield from _repeated_names("route", [route.name for route in routes])
    spellings: dict[str, str] = {}
    for position, route in enumerate(routes):
        for key, terminal in (("origin", route.origin), ("destination", route.destination)):
            if (first := spellings.setdefault("".join(terminal.casefold().split()), terminal)) != terminal:
                yield BadEntry(
                    position, key, terminal, f"It is spelt {first!r} elsewhere.", "Use one spelling."
                )


def _bad_sets(service: "Service") -> Iterator[BadEntry]:
    yield from _repeated_names("set", [each.name for each in service.sets])
    terminals = dict.fromkeys(end for route in service.routes for end in (route.origin, route.destination))
    for position, each in enumerate(service.sets):
        if each.at not in terminals:
            fix = suggest(each.at, terminals) or "Sets need routes: add [[routes]] to the service."
            yield BadEntry(position, "at", each.at, "No route serves this terminal.", fix)


def _times_off_the_hour(service: "Service") -> Iterator[BadEntry]:
    for position, entry in enumerate(() if service.has_paths else service.timetable):
        for time in (time for time in entry.times if time.minute):
            message = "Trains leave on the hour, because the service has no paths."
            yield BadEntry(position, "times", f"{time:%H:%M}", message, "Use a whole hour, or add [[paths]].")


def timetable_off_the_paths(service: "Service", source: str) -> Iterator[Finding]:
    """Only a warning, since a scenario may give up a path that today's timetable uses."""
    for position, entry in enumerate(service.timetable if service.has_paths else ()):
        own = (path for path in service.paths if path.route is None or entry.applies_to(path.route))
        held = {path.time for path in own if set(path.days) & set(entry.days)}
        if missing := [f"{time:%H:%M}" for time in entry.times if time not in held]:
            message = f"No path leaves at {some(missing)}, so the fixed timetable has no train then."
            yield Finding(source, message, "Use the times of paths.", column=f"timetable[{position + 1}].times")
