"""The load that pays one train best."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from toolkit.model.units import Cents


class Load(NamedTuple):
    takings: Cents
    teu: int
    bookings: tuple[int, ...]


def best_load(pays: Mapping[int, Cents], teu: Sequence[int], min_load: int, capacity: int) -> Load | None:
    """`pays` holds what each booking would pay. There is no load if no set of them is within the limits.

    Dynamic programming: keep the best set of each exact size, and offer each booking to every set so far.
    """
    best = {0: Load(0, 0, ())}
    for booking, pay in pays.items():
        for takings, size, bookings in list(best.values()):
            takings, size = takings + pay, size + teu[booking]
            if size <= capacity and (size not in best or takings > best[size].takings):
                best[size] = Load(takings, size, (*bookings, booking))
    return max((load for load in best.values() if load.teu >= min_load), default=None)
