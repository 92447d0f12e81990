"""What a scenario can do to a service besides overriding it: switch a rule off, and edit or remove by name.

Each function takes the service's keys as `Service.values` gives them, and returns new ones.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from toolkit.model.findings import Finding, InputError, refusal, suggest

Values = dict[str, Any]

RULE_LISTS = ("slot_costs", "closures", "limits")
KINDS = {"routes": "route", "paths": "path", "sets": "set"} | dict.fromkeys(RULE_LISTS, "rule")
LISTS_WITH_FIGURES = ("routes", "paths", "sets")
NEED_PATHS = ("paths", "paths_file", "timetable")
WITHOUT_ANY = {"paths": "trains could leave at any hour", "sets": "any number of trains could run"}


def switched_off(values: Values, changes: Values, source: str) -> tuple[Values, Values]:
    """The service without the rules that `changes` set to false, and the changes that remain.

    A rule goes wherever it is stated, so `train.max_tonnes = false` also lifts the sets' and paths' limits.
    """
    for key in list(_keys_set_to_false(changes)):
        match key:
            case ("road",):
                values = _without_in_entries(_without(values, key), ("road_cost_per_teu",))
            case ("paths",):
                values = {name: value for name, value in values.items() if name not in NEED_PATHS}
            case ("paths_file" | "sets" | "slot_costs" | "closures" | "limits",) | ("bookings", "split_cost"):
                values = _without(values, key)
            case ("train", "max_tonnes" | "quota") | ("train", "quota", _):
                _require_known_quota(values, key, source)
                values = _without_in_entries(_without(values, key), key[1:])
            case _:
                continue  # false is an ordinary value here, or one for the service to refuse
        changes = _without(changes, key)
    return values, changes


def _keys_set_to_false(table: Mapping[str, Any]) -> Iterator[tuple[str, ...]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from ((key, *inner) for inner in _keys_set_to_false(value))
        elif value is False:
            yield (key,)


def _without(table: Values, key: Sequence[str]) -> Values:
    first, *rest = key
    if not rest:
        return {name: value for name, value in table.items() if name != first}
    return table | {first: _without(table[first], rest)} if first in table else table


def _without_in_entries(values: Values, key: Sequence[str]) -> Values:
    lists = (name for name in LISTS_WITH_FIGURES if name in values)
    return values | {name: [_without(entry, key) for entry in values[name]] for name in lists}


def _require_known_quota(values: Values, key: tuple[str, ...], source: str) -> None:
    tables = [values["train"], *(entry for name in LISTS_WITH_FIGURES for entry in values.get(name, ()))]
    known = {quota for table in tables for quota in table.get("quota", ())}
    if key[2:] and key[2] not in known:
        fix = suggest(key[2], sorted(known))
        raise InputError(Finding(source, "The service has no such quota.", fix, column=".".join(key)))


class Named(NamedTuple):
    """Every entry of one kind that has this name. A path may have several, for different days."""

    kind: str
    name: str


def named(values: Values, name: str, source: str) -> Named:
    """A name that two kinds share needs its kind before it, as in "path 1" and "set 1"."""
    entries = [(kind, entry.get("name")) for key, kind in KINDS.items() for entry in values.get(key, ())]
    known = list(dict.fromkeys(Named(*entry) for entry in entries if entry[1]))
    found = [each for each in known if each.name == name] or [each for each in known if " ".join(each) == name]
    if not found:
        kinds = "slot cost, closure or limit"
        if any(each.kind != "rule" for each in known):
            kinds = f"route, path, set, {kinds}"
        raise refusal(source, f"No {kinds} is called {name!r}.", suggest(name, [each.name for each in known]))
    if found[1:]:
        choices = " or ".join(f'"{" ".join(each)}"' for each in found)
        raise refusal(source, f"Several things are called {name!r}.", f"Write {choices}.")
    return found[0]


def with_entry_changed(values: Values, which: Named, change: Mapping[str, Any]) -> Values:
    return values | {
        key: [_changed(entry, change) if entry.get("name") == which.name else entry for entry in values[key]]
        for key in _lists_of(which, values)
    }


def _changed(entry: Values, change: Mapping[str, Any]) -> Values:
    """Here a list replaces the old one, as new days should. False takes the entry's own figure away."""
    changed = dict(entry)
    for key, value in change.items():
        if value is False:
            changed.pop(key, None)
        elif key == "quota" and isinstance(value, Mapping):
            changed[key] = _changed(entry.get(key, {}), value)
        else:
            changed[key] = value
    return changed


def without_entry(values: Values, which: Named) -> Values:
    if which.kind == "route":
        return _with_route_withdrawn(values, which.name)
    lists = _lists_of(which, values)
    return values | {key: [entry for entry in values[key] if entry.get("name") != which.name] for key in lists}


def _with_route_withdrawn(values: Values, route: str) -> Values:
    """Its bookings still have to go somewhere, so the route stays, closed for good and holding no path."""
    values = values | {"closures": [*values.get("closures", ()), {"name": "withdrawn", "routes": [route]}]}
    others = [path for path in values.get("paths", ()) if path.get("route", route) != route]
    return values | {"paths": others} if others else values


def _lists_of(which: Named, values: Values) -> list[str]:
    return [key for key, kind in KINDS.items() if kind == which.kind and key in values]


def with_paths_on_their_route(values: Values, changes: Values) -> Values:
    """Paths need not name the only route, until a scenario adds another."""
    added = changes.get("routes")
    routes = [*values.get("routes", ()), *(added if isinstance(added, list | tuple) else ())]
    if not (added and routes[1:] and "paths" in values and isinstance(routes[0], Mapping)):
        return values
    return values | {"paths": [{"route": routes[0].get("name")} | path for path in values["paths"]]}


def require_some_left(before: Values, after: Values, source: str) -> None:
    """Removing the last path or set would lift the rule, which is the opposite of what was asked."""
    for key, consequence in WITHOUT_ANY.items():
        if before.get(key) and not after.get(key) and not (key == "paths" and "paths_file" in after):
            message = f"It removes all the {key}, and without any, {consequence}."
            raise refusal(source, message, f"If that is meant, write {key} = false.")
