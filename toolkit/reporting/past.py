"""The part of a re-planned week that has already happened."""

from datetime import datetime

import pandas as pd

from toolkit.model.plan import TrainId
from toolkit.model.units import count, when
from toolkit.solving.result import Result
from toolkit.solving.train_table import DROPPED


def has_left(result: Result, departure: datetime | None) -> bool:
    return bool(departure and result.standing.now and departure < result.standing.now)


def trains_as_run(result: Result) -> pd.DataFrame:
    """The table of trains, with dropped cargo back in `teu`, so that only an empty train has none."""
    trains = result.trains
    return trains.assign(teu=trains["teu"] + trains[DROPPED]) if result.dropped_teu else trains


def trains_left(result: Result) -> pd.DataFrame:
    trains = trains_as_run(result).assign(no_longer_listed=lambda run: run["teu"] - result.trains["teu"])
    shown = [name for name in ("departure", "route", "train", "set", "teu") if name in trains]
    left = trains[trains["departure"] < (result.standing.now or datetime.min)]
    return left[[*shown, "no_longer_listed"] if result.standing.dropped else shown]


def load_in_words(result: Result, train: TrainId, load: str, dropped: int) -> str:
    """`load` tells of the cargo that is still listed, and is empty if there is none."""
    if not has_left(result, train.departure):
        return load or "Runs empty."
    if dropped:
        gone = f"{dropped:,} TEU that the export no longer lists."
        return f"Has left. {load}, and {gone}" if load else f"Has left, with {gone}"
    return f"Has left. {load}" if load else "Has left, empty."


def as_of(result: Result) -> str:
    """Empty unless it is a re-plan."""
    if not (now := result.standing.now):
        return ""
    left = len(trains_left(result))
    return f"Re-planned as of {when(now)}, when {count(left, 'train') if left else 'no train'} had left."


def about_dropped(result: Result) -> str:
    if not (teu := result.dropped_teu.total()):
        return ""
    return (
        f"The export no longer lists {teu:,} TEU that have left. "
        "The costs and totals leave them out, but count their trains."
    )
