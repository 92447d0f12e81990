"""A draft as the board draws it: trains, cargo, faults and totals, already in words."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache
from itertools import chain

from toolkit.checker.verdict import Fault, Verdict, Working
from toolkit.model.loads import KILOGRAMS, QUOTA, TEU, Amount
from toolkit.model.plan import Placement, TrainId
from toolkit.model.slots import Slot
from toolkit.model.units import money, when
from toolkit.model.week import Week
from toolkit.planning.drafts import Draft
from toolkit.planning.pieces import Piece, pieces_of
from toolkit.widgets.board.catalogue import Json, facts

MINUS = "−"
Cargo = list[tuple[TrainId | None, Json]]  # a booking's pieces, each with its train. None is off rail.


class _Worded:
    """What has been put into words for one week. A step changes little of it."""

    def __init__(self, _: Week) -> None:
        self.cargo: dict[tuple[Placement, ...], Cargo] = {}
        self.trains: dict[tuple[TrainId, str, bool], Json] = {}


def train_key(train: TrainId) -> str:
    return f"train {train.departure.isoformat()} {train.route}"


def piece_key(booking: str, departure: datetime | None) -> str:
    return f"piece {departure and departure.isoformat()} {booking}"


def train_of(draft: Draft, booking: str, departure: datetime | None) -> TrainId | None:
    return TrainId(departure, draft.route_of(booking)) if departure else None


def signed(amount: float, written: Callable[[float], str] = "{:,}".format) -> str:
    return f"{MINUS if amount < 0 else '+'}{written(abs(amount))}"


def plan_view(draft: Draft, before: Draft | None = None, focus: str = "") -> Json:
    """`before` is what the board showed last, from which the totals' changes count."""
    by_booking, cargo = _cargo_by_booking(draft), defaultdict[TrainId | None, list[Json]](list)
    for train, piece in chain.from_iterable(by_booking.values()):
        cargo[train].append(piece)
    trains = sorted({*draft.trains, *filter(None, cargo)})
    faults = _faults_by_place(draft, by_booking, set(trains))
    pinned, now = set(draft.standing.pinned), draft.standing.now

    def pieces(train: TrainId | None) -> list[Json]:
        return [
            each | {"pinned": each["booking"] in pinned, "faults": faults[each["key"]]} for each in cargo[train]
        ]

    return {
        "trains": [
            _train(draft, train) | {"pieces": pieces(train), "faults": faults[train_key(train)]}
            for train in trains
        ],
        "offRail": pieces(None),
        "totals": totals(draft, before),
        "faults": faults[""],
        "unaccepted": [fault.sentence for fault in draft.unaccepted],
        "stranded": draft.verdict.stranded_teu,
        "now": f"{now:%Y-%m-%d %H:%M}" if now else "",
        "focus": focus,
    }


def totals(draft: Draft, before: Draft | None) -> list[Json]:
    currency, figures = draft.week.service.currency, _figures(draft.verdict)
    earlier, tiles = _figures(before.verdict) if before else figures, []
    for label, figure in figures.items():
        change, is_cost = figure - earlier[label], label == "Total cost"
        is_judged = change and label in ("Total cost", "Stranded TEU", "Broken rules")
        tiles.append(
            {
                "label": label,
                "text": money(figure / 100, currency) if is_cost else f"{figure:,}",
                "change": "" if not change else signed(change / 100, money) if is_cost else signed(change),
                "tone": "" if not is_judged else "worse" if change > 0 else "better",
            }
        )
    return tiles


def _figures(verdict: Verdict) -> dict[str, int]:
    return {
        "Total cost": verdict.total_cents,
        "Trains": verdict.trains,
        "Rail TEU": sum(working.teu for working in verdict.running.values()),
        "Road TEU": verdict.road_teu,
        "Stranded TEU": verdict.stranded_teu,
        "Broken rules": len(verdict.breaches),
    }


def _cargo_by_booking(draft: Draft) -> dict[str, Cargo]:
    """In the export's order, so that a move shifts no other booking."""
    week, listed, cargo = draft.week, draft.plan.by_booking(), {}
    known = week.remembered(_Worded).cargo
    for booking in week.bookings:
        if (placements := tuple(listed.get(booking.id, ()))) not in known:
            pieces = pieces_of(week, booking, placements)
            known[placements] = [(train_of(draft, booking.id, each.departure), _piece(each)) for each in pieces]
        cargo[booking.id] = known[placements]
    return cargo


def _faults_by_place(draft: Draft, cargo: dict[str, Cargo], trains: set[TrainId]) -> dict[str, list[Json]]:
    """By the key of the piece or train that shows each. Those that have neither are under no key."""

    def place(fault: Fault) -> str:
        if pieces := cargo.get(fault.booking or ""):
            return dict(pieces).get(fault.train, pieces[-1][1])["key"]
        return train_key(fault.train) if fault.train and fault.train in trains else ""

    faults = defaultdict[str, list[Json]](list)
    for fault in draft.verdict.breaches:
        is_accepted = draft.standing.reason_for(fault.sentence) is not None
        faults[place(fault)].append({"text": draft.standing.told(fault.sentence), "accepted": is_accepted})
    return faults


def _piece(piece: Piece) -> Json:
    return {
        "key": piece_key(piece.booking.id, piece.departure),
        "booking": piece.booking.id,
        "departure": piece.departure and piece.departure.isoformat(),
        "teu": piece.teu,
        "mode": piece.mode,
        "left": piece.has_left,
        "shares": None if piece.is_whole else [(lot.container, teu // lot.step) for lot, teu in piece.shares],
    }


def _train(draft: Draft, train: TrainId) -> Json:
    week, working, set_name = draft.week, draft.verdict.running.get(train), draft.trains.get(train, "")
    number = week.slot_at(*train) if train.route in week.route_slots else None
    slot, known = None if number is None else week.slots[number], week.remembered(_Worded).trains
    if (key := (train, set_name, train in draft.standing.announced)) not in known:
        known[key] = _as_timetabled(week, slot, *key)
    return known[key] | {
        "left": train.departure < week.now and working is not None,
        "remark": _remark(draft, train, working),
        "gauges": list(_gauges(draft, slot, working or Working({}, set_name))) if slot else [],
    }


def _as_timetabled(week: Week, slot: Slot | None, train: TrainId, set_name: str, is_announced: bool) -> Json:
    said = slot and [
        ("Path", slot.path),
        ("Set", set_name),
        ("Arrives", slot.route.name and f"{when(slot.arrival)}, {slot.route.destination}"),
        ("Set is free", set_name and when(slot.free_again)),
        ("Minimum", slot.min_load and f"{slot.min_load} TEU"),
        ("Cost", money(slot.cost / 100, week.service.currency)),
        ("Announced", is_announced and "yes"),
    ]
    return {
        "key": train_key(train),
        "departure": train.departure.isoformat(),
        "route": train.route,
        "when": when(train.departure),
        "path": slot.path if slot else "",
        "set": set_name,
        "facts": facts(said or ()),
    }


def _remark(draft: Draft, train: TrainId, working: Working | None) -> str:
    if working is None:
        return "runs once it has cargo" if train in draft.trains else "does not run"
    if train.departure < draft.week.now:
        return "has left"
    return "added" if train in draft.standing.added else ""


def _gauges(draft: Draft, slot: Slot, working: Working) -> Iterator[Json]:
    train_set = draft.week.train_set(working.set)
    for resource, most in draft.week.room(slot, train_set).items():
        yield _gauge(resource, working.load.get(resource, 0), most, slot.min_load if resource == TEU else 0)


@lru_cache(maxsize=4096)  # a move changes only two trains' loads
def _gauge(resource: str, load: Amount, most: int, least: int) -> Json:
    return {
        "text": _against(resource, load, most),
        "share": round(float(load / most), 3) if most else float(load > 0),
        "least": round(least / most, 3) if most else 0,
        "over": load > most,
    }


def _against(resource: str, load: Amount, most: int) -> str:
    if resource == KILOGRAMS:
        aboard, limit = (f"{float(each) / 1000:,.1f}".removesuffix(".0") for each in (load, most))
        return f"{aboard} / {limit} t"
    return f"{load} / {most} {'TEU' if resource == TEU else resource.removeprefix(QUOTA)}"
