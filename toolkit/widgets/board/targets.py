"""Where the cargo in her hand can go, and what each place would break or cost."""

from toolkit.checker.verdict import Fault, FaultKind
from toolkit.model.plan import TrainId
from toolkit.model.units import money, when
from toolkit.planning.drafts import Draft, Place
from toolkit.widgets.board.catalogue import Json
from toolkit.widgets.board.edits import cargo_of
from toolkit.widgets.board.view import signed, train_key, train_of

OFF_RAIL = "off rail"
IN_BRIEF = {
    FaultKind.NO_DEPARTURE: "no departure",
    FaultKind.TIMING: "wrong time",
    FaultKind.SPLIT: "may not split",
    FaultKind.OVERLOAD: "too full",
    FaultKind.UNDERLOAD: "too light",
    FaultKind.LIMIT: "over a limit",
    FaultKind.SET: "no set",
}


def targets(draft: Draft, order: Json) -> list[Json]:
    places = draft.places(order["booking"], **cargo_of(order))
    return [_target(place, train_of(draft, order["booking"], place.departure)) for place in places]


def _target(place: Place, train: TrainId | None) -> Json:
    if train is None:
        label = "nowhere: stranded" if place.stranded_teu > 0 else "the road"
    else:
        label = when(train.departure) if place.runs else f"a new train, {when(train.departure)}"
    why = [*dict.fromkeys(_in_brief(fault, train) for fault in place.faults)]
    if place.stranded_teu:
        why.append(f"{signed(place.stranded_teu)} TEU stranded")
    return {
        "key": train_key(train) if train else OFF_RAIL,
        "departure": train and train.departure.isoformat(),
        "label": label,
        "fits": place.fits,
        "tone": _tone(place),
        "cost": signed(place.cents / 100, money),
        "why": ", ".join(why) or "fits",
        "faults": [fault.sentence for fault in place.faults],
    }


def _tone(place: Place) -> str:
    """Most trains leave at the wrong time. They are muted, so that the few which are only full stand out."""
    if place.fits:
        return "caution" if place.faults or place.stranded_teu > 0 else "fits"
    return "untimely" if any(fault.kind == FaultKind.TIMING for fault in place.faults) else "misfit"


def _in_brief(fault: Fault, target: TrainId | None) -> str:
    if fault.kind == FaultKind.UNDERLOAD and fault.train != target:
        return "old train too light"
    return IN_BRIEF.get(fault.kind, fault.kind)
