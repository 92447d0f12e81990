"""One step of the deflected subgradient method."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import kernel, step
from toolkit.engines.problem import Floats, Ints
from toolkit.engines.railway.bound.cargo import Cargo, Carried, Multipliers, booking_price
from toolkit.engines.railway.bound.packing import Packing, Trains
from toolkit.engines.railway.problem import TEU


class Ascent(NamedTuple):
    booking_route: Ints
    reach: Multipliers  # how far each moves in a step of size 1
    common_reach: Floats  # by lot, in its route's common shift
    direction: Multipliers
    unserved: Floats  # by route: the latest TEU, their running mean, and their running mean square
    tune: Floats


@step
def _is_capped(cargo: Cargo, multipliers: Multipliers, booking: int) -> bool:
    road = cargo.whole_price[cargo.off_rail[booking]]
    return not cargo.may_strand[booking] and booking_price(cargo, multipliers.box, booking) > road - 1e-3


@step
def _track_unserved(cargo: Cargo, multipliers: Multipliers, carried: Carried, ascent: Ascent) -> None:
    unserved = ascent.unserved
    for route in range(len(unserved)):
        unserved[route, 0] = 0.0
    for booking in range(len(cargo.may_strand)):
        teu = 0.0
        for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
            teu += (cargo.lot_boxes[lot] - carried.boxes[lot]) * cargo.box_load[lot, TEU]
        if teu < 0 or not _is_capped(cargo, multipliers, booking):
            unserved[ascent.booking_route[booking], 0] += teu
    for route in range(len(unserved)):
        unserved[route, 1] += ascent.tune[0] * (unserved[route, 0] - unserved[route, 1])
        unserved[route, 2] += 0.05 * (unserved[route, 0] ** 2 - unserved[route, 2])


@step
def _cap_at_road(cargo: Cargo, multipliers: Multipliers, booking: int) -> None:
    """A booking priced above the road would only take the road."""
    excess = booking_price(cargo, multipliers.box, booking) - cargo.whole_price[cargo.off_rail[booking]]
    if excess > 0 and not cargo.may_strand[booking]:
        for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
            multipliers.box[lot] -= excess * cargo.box_load[lot, TEU] / cargo.booking_load[booking, TEU]


@kernel
def move_multipliers(
    cargo: Cargo,
    trains: Trains,
    packing: Packing,
    carried: Carried,
    multipliers: Multipliers,
    ascent: Ascent,
    size: float,
) -> None:
    _track_unserved(cargo, multipliers, carried, ascent)
    reach, direction, unserved = ascent.reach, ascent.direction, ascent.unserved
    for booking in range(len(cargo.may_strand)):
        route = ascent.booking_route[booking]
        common = max(-1.0, min(1.0, unserved[route, 1] / (np.sqrt(unserved[route, 2]) + 1e-9)))
        for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
            direction.box[lot] += ascent.tune[0] * (
                1 - carried.boxes[lot] / cargo.lot_boxes[lot] - direction.box[lot]
            )
            multipliers.box[lot] += size * (
                reach.box[lot] * direction.box[lot] + common * ascent.common_reach[lot]
            )
        _cap_at_road(cargo, multipliers, booking)
        direction.split[booking] += ascent.tune[0] * (-carried.spare_pieces[booking] - direction.split[booking])
        moved = multipliers.split[booking] + size * reach.split[booking] * direction.split[booking]
        multipliers.split[booking] = max(0.0, min(moved, cargo.fewest_pieces[booking] * cargo.split_cost))
    for train in range(len(trains.room)):
        for resource in range(trains.room.shape[1]):
            room = trains.room[train, resource]
            excess = max(
                -1.0, min(1.0, ascent.tune[1] * (packing.demand[train, resource] - room) / max(1, room))
            )
            moved = multipliers.resource[train, resource] + size * reach.resource[train, resource] * excess
            multipliers.resource[train, resource] = max(0.0, moved)
