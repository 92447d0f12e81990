"""The rules on trains: their loads, the limits on departures, and the sets that work them."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from fractions import Fraction

from toolkit.checker.departures import Offer, Terms, room_in
from toolkit.checker.verdict import Fault, FaultKind, Working
from toolkit.model.fields import MOST_HOURS
from toolkit.model.loads import KILOGRAMS, TEU, Room, in_words
from toolkit.model.plan import TrainId
from toolkit.model.railway import TrainSet
from toolkit.model.service import Limit, Service
from toolkit.model.units import count, midnight, short_date, when

GRAM = Fraction(1, 1000)  # boxes that share a row's weight are not told apart more finely


def load_faults(
    service: Service, train: TrainId, terms: Terms, working: Working, is_waived: bool
) -> Iterator[Fault]:
    room = _room(service, terms, next((each for each in service.sets if each.name == working.set), None))
    for resource, most in room.items():
        if (aboard := working.load.get(resource, 0)) > most and aboard - most >= GRAM:
            bound = {TEU: f"capacity of {most}", KILOGRAMS: f"weight limit of {in_words(resource, most)}"}
            over = f"{in_words(resource, aboard)}, over its {bound.get(resource, f'quota of {most}')}"
            yield Fault(FaultKind.OVERLOAD, f"The train on {train} carries {over}.", train=train)
    if working.teu < terms.min_load and working.teu <= room[TEU] and not is_waived:
        sentence = f"The train on {train} carries {working.teu} TEU, under its minimum of {terms.min_load}."
        yield Fault(FaultKind.UNDERLOAD, sentence, train=train)


def _room(service: Service, terms: Terms, train_set: TrainSet | None) -> Room:
    room = _kind(service, train_set) if train_set else room_in(service.train)
    for resource, most in terms.stated.items():
        room[resource] = min(most, room[resource]) if train_set and resource in room else most
    return room


def _kind(service: Service, train_set: TrainSet) -> dict[str, int]:
    return room_in(service.train) | room_in(train_set)


def limit_faults(
    service: Service, trains: Iterable[TrainId], earlier: Iterable[TrainId], excused: Iterable[TrainId]
) -> Iterator[Fault]:
    """`earlier` trains, of the week before, count too. A span may have as many as are `excused` in it."""
    for limit in service.limits:
        own = (
            sorted(train for train in each if limit.routes is None or train.route in limit.routes)
            for each in (trains, earlier, excused)
        )
        name = f"The limit {limit.name!r}" if limit.name else "A limit"
        for train, excess in _overruns(limit, *own):
            yield Fault(FaultKind.LIMIT, f"{name} allows {count(limit.trains, 'train')} {excess}.", train=train)


def _overruns(
    limit: Limit, trains: list[TrainId], earlier: list[TrainId], excused: list[TrainId]
) -> Iterator[tuple[TrainId, str]]:
    """The last train of each span that has too many, and the span in words."""
    departures = [train.departure for train in (*earlier, *trains)]
    span = timedelta(hours=min(limit.hours or 24, MOST_HOURS))
    for first in dict.fromkeys(departures if limit.hours else map(midnight, departures)):
        inside, before, forgiven = (_between(each, first, first + span) for each in (trains, earlier, excused))
        if (number := len(inside) + len(before)) > limit.trains and len(inside) > len(forgiven):
            if limit.hours:
                yield (
                    inside[-1],
                    f"in {limit.hours} h, and the {limit.hours} h from {when(first)} have {number}",
                )
            else:
                yield inside[-1], f"a day, and {short_date(first)} has {number}"


def _between(in_order: list[TrainId], first: datetime, end: datetime) -> list[TrainId]:
    return in_order[bisect_left(in_order, TrainId(first)) : bisect_left(in_order, TrainId(end))]


def set_faults(service: Service, offer: Offer, running: Mapping[TrainId, Working]) -> Iterator[Fault]:
    whereabouts = {each.name: (each.at, each.free_from or datetime.min) for each in service.sets}
    for train in sorted(running):
        name, terms = running[train].set, offer.terms(train)
        assert terms, "only a departure of the week can run"
        if name not in whereabouts:
            lacks = f"is worked by {name!r}, which is no set of the service" if name else "has no set"
            yield Fault(FaultKind.SET, f"The train on {train} {lacks}.", train=train)
            continue
        if not terms.has_left and (objection := _set_objection(name, *whereabouts[name], train, terms)):
            yield Fault(FaultKind.SET, f"{name} cannot work the train on {train}: {objection}.", train=train)
        whereabouts[name] = terms.handover
    if service.sets_end_as_begun:
        yield from _imbalances(service, {name: terminal for name, (terminal, _) in whereabouts.items()})


def _set_objection(name: str, terminal: str, free: datetime, train: TrainId, terms: Terms) -> str:
    if terms.set not in (None, name):
        return f"that train is announced with {terms.set}"
    if terminal != terms.route.origin:
        return f"it is at {terminal}, and the train leaves from {terms.route.origin}"
    return f"it is not free at {terminal} until {when(free)}" if free > train.departure else ""


def _imbalances(service: Service, ends_at: Mapping[str, str]) -> Iterator[Fault]:
    kinds: dict[frozenset, list[TrainSet]] = {}
    for each in service.sets:
        kinds.setdefault(frozenset(_kind(service, each).items()), []).append(each)
    for alike in kinds.values():
        begun, ended = Counter(each.at for each in alike), Counter(ends_at[each.name] for each in alike)
        kind = f" like {alike[0].name}" if len(kinds) > 1 else ""
        for terminal in begun - ended:
            sentence = (
                f"{terminal} ends with {count(ended[terminal], 'set')}{kind}, and began with {begun[terminal]}."
            )
            yield Fault(FaultKind.SET, sentence)
