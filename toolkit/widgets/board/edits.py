"""The planner's edits: an order from the board in, a step of its history out."""

from collections.abc import Callable
from datetime import datetime

from toolkit.model.plan import TrainId
from toolkit.model.units import count, when
from toolkit.planning.drafts import Draft
from toolkit.widgets.board.catalogue import Json
from toolkit.widgets.board.history import Step
from toolkit.widgets.board.view import piece_key, train_key


def cargo_of(order: Json) -> Json:
    """As `Draft.move` and `Draft.places` take it."""
    return {"source": _time(order["source"]), "boxes": dict(order["boxes"]) if order.get("boxes") else None}


def _time(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def _train(order: Json, time: str = "departure") -> TrainId:
    return TrainId(datetime.fromisoformat(order[time]), order["route"])


def _move(draft: Draft, order: Json) -> Step:
    booking, to, cargo = order["booking"], _time(order["to"]), cargo_of(order)
    what = f"{count(sum(cargo['boxes'].values()), 'box', 'boxes')} of {booking}" if cargo["boxes"] else booking
    sentence = f"Moved {what} {f'to {when(to)}' if to else 'off rail'}."
    return Step(sentence, draft.move(booking, to, **cargo), piece_key(booking, to))


def _pin(draft: Draft, order: Json) -> Step:
    return Step(f"Pinned {order['booking']}.", draft.pin(order["booking"]))


def _unpin(draft: Draft, order: Json) -> Step:
    return Step(f"Unpinned {order['booking']}.", draft.unpin(order["booking"]))


def _add_train(draft: Draft, order: Json) -> Step:
    train = _train(order)
    added = draft.add_train(*train, set=order.get("set") or None)
    return Step(f"Added a train on {train}.", added, train_key(train))


def _cancel_train(draft: Draft, order: Json) -> Step:
    train = _train(order)
    is_past = train.departure < draft.week.now
    sentence = f"The train on {train} did not run." if is_past else f"Cancelled the train on {train}."
    return Step(sentence, draft.cancel_train(*train))


def _retime_train(draft: Draft, order: Json) -> Step:
    old, new = _train(order), _train(order, "to")
    retimed = draft.retime_train(old.departure, new.departure, old.route)
    return Step(f"Retimed the train on {old} to {when(new.departure)}.", retimed, train_key(new))


def _assign_set(draft: Draft, order: Json) -> Step:
    train, name = _train(order), order["set"]
    assigned = draft.assign_set(train.departure, name, train.route)
    return Step(f"Gave the train on {train} to {name}.", assigned, train_key(train))


def _delay(draft: Draft, order: Json) -> Step:
    column, value, hours = order["column"], order["value"], float(order["hours"])
    delayed = draft.delay(column, value, hours)
    sentence = f"Delayed {column} {value} by {hours:g} h." if hours else f"Ended the delay of {column} {value}."
    return Step(sentence, delayed, notes=delayed.notes)


EDITS: dict[str, Callable[[Draft, Json], Step]] = {
    "move": _move,
    "pin": _pin,
    "unpin": _unpin,
    "add_train": _add_train,
    "cancel_train": _cancel_train,
    "retime_train": _retime_train,
    "assign_set": _assign_set,
    "delay": _delay,
}
