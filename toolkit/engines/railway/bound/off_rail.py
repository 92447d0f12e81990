"""What each booking earns at given multipliers by taking the road, or by being stranded."""

import numpy as np

from toolkit.engines.compiled import kernel, step
from toolkit.engines.problem import Ints
from toolkit.engines.railway.bound.cargo import Cargo, Multipliers, split_rate
from toolkit.engines.railway.problem import TEU


@step
def _best_part(cargo: Cargo, multipliers: Multipliers, booking: int, rate: float, boxes: Ints) -> float:
    """Takes the boxes that are worth more than `rate` a TEU, but at least one and never all."""
    total, taken, left, closest, least_loss = 0.0, 0, 0, 0, np.inf
    for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
        profit = multipliers.box[lot] - rate * cargo.box_load[lot, TEU]
        boxes[lot] = cargo.lot_boxes[lot] if profit > 0 else 0
        total += boxes[lot] * profit
        taken, left = taken + boxes[lot], left + cargo.lot_boxes[lot] - boxes[lot]
        if abs(profit) < least_loss:
            closest, least_loss = lot, abs(profit)
    if taken and left:
        return total
    boxes[closest] += -1 if taken else 1
    return total - least_loss


@step
def _best_piece(cargo: Cargo, multipliers: Multipliers, booking: int, allowance: int, boxes: Ints) -> float:
    option, teu = cargo.off_rail[booking], cargo.booking_load[booking, TEU]
    whole, charge = -cargo.whole_price[option], cargo.split_cost - cargo.rounding[option]
    rate, part = cargo.rate[option] + split_rate(cargo, multipliers, booking), -np.inf
    if cargo.may_strand[booking]:
        whole = -multipliers.stranding * teu if teu <= allowance else -np.inf
        charge, rate = 0.0, rate + multipliers.stranding
    if cargo.fewest_pieces[booking]:
        counts_as = 1 - 1 / cargo.fewest_pieces[booking]  # it has no limit, so one more piece may be enough
        part = _best_part(cargo, multipliers, booking, rate, boxes) + multipliers.split[booking] * counts_as
    for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
        whole += cargo.lot_boxes[lot] * multipliers.box[lot]
    if whole > part - charge:
        for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
            boxes[lot] = cargo.lot_boxes[lot]
    return max(whole, part - charge)


@kernel
def leave_off_rail(cargo: Cargo, multipliers: Multipliers, allowance: int, boxes: Ints) -> float:
    """Sets `boxes`, by lot, to each booking's best piece. Returns a limit on what all can earn off rail."""
    for lot in range(len(boxes)):
        boxes[lot] = 0
    total = multipliers.stranding * allowance
    for booking in range(len(cargo.off_rail)):
        if allowance or not cargo.may_strand[booking]:
            total += max(0.0, _best_piece(cargo, multipliers, booking, allowance, boxes))
    return total
