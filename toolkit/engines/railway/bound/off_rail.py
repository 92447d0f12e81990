"""What each booking earns at given multipliers by taking the road, or by being stranded."""

import numpy as np

from toolkit.engines.compiled import kernel, routine, step
from toolkit.engines.railway.bound.cargo import Cargo, Carried, Multipliers, booking_price, split_rate
from toolkit.engines.railway.problem import TEU

BISECTIONS = 24
NEGLIGIBLE = 1e-6  # cents. A booking priced at just its road price stays, whichever way that was rounded.


@routine
def _leave(
    cargo: Cargo,
    multipliers: Multipliers,
    booking: int,
    rate: float,
    most_teu: float,
    carried: Carried,
    weight: float,
) -> tuple[float, int]:
    """The profit and TEU of the best piece to leave at this rate. It is added to `carried` by `weight`."""
    option, whole_teu = cargo.off_rail[booking], cargo.booking_load[booking, TEU]
    lots, is_stranded = range(cargo.lot_start[booking], cargo.lot_start[booking + 1]), cargo.may_strand[booking]
    price = rate * whole_teu if is_stranded else cargo.whole_price[option]
    whole = booking_price(cargo, multipliers.box, booking) - price if whole_teu <= most_teu else -np.inf
    part, part_teu, counts_as = -np.inf, 0, 0.0
    part_rate = rate + split_rate(cargo, multipliers, booking)
    if cargo.fewest_pieces[booking]:
        counts_as = 1 - 1 / cargo.fewest_pieces[booking]  # it has no limit, so one more piece may be enough
        charge = 0.0 if is_stranded else cargo.split_cost - cargo.rounding[option]
        part = multipliers.split[booking] * counts_as - charge
        for lot in lots:
            profit = multipliers.box[lot] - part_rate * cargo.box_load[lot, TEU]
            if profit > 0:
                part += cargo.lot_boxes[lot] * profit
                part_teu += cargo.lot_boxes[lot] * cargo.box_load[lot, TEU]
    if max(whole, part) <= NEGLIGIBLE:
        return max(0.0, whole, part), 0
    for lot in lots:
        if whole >= part or multipliers.box[lot] > part_rate * cargo.box_load[lot, TEU]:
            carried.boxes[lot] += weight * cargo.lot_boxes[lot]
    if whole >= part:
        return whole, whole_teu
    carried.spare_pieces[booking] += weight * (counts_as - part_teu / whole_teu)
    return part, part_teu


@routine
def _strand(
    cargo: Cargo, multipliers: Multipliers, allowance: float, rate: float, carried: Carried, weight: float
) -> tuple[float, int]:
    """The profit and TEU when stranding costs `rate`, and the allowance is refunded at that rate."""
    total, total_teu = rate * allowance, 0
    for booking in range(len(cargo.may_strand)):
        if cargo.may_strand[booking]:
            profit, teu = _leave(cargo, multipliers, booking, rate, allowance, carried, weight)
            total, total_teu = total + profit, total_teu + teu
    return total, total_teu


@step
def _strand_within(cargo: Cargo, multipliers: Multipliers, allowance: float, carried: Carried) -> float:
    """Finds the rate at which the allowance is just used up, and mixes the answers on its two sides."""
    low, high = 0.0, 1.0
    while _strand(cargo, multipliers, allowance, high, carried, 0.0)[1] > allowance:
        low, high = high, 16 * high
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        is_over = _strand(cargo, multipliers, allowance, middle, carried, 0.0)[1] > allowance
        low, high = (middle, high) if is_over else (low, middle)
    low_profit, more = _strand(cargo, multipliers, allowance, low, carried, 0.0)
    high_profit, less = _strand(cargo, multipliers, allowance, high, carried, 0.0)
    mix = (allowance - less) / (more - less) if more > allowance else 1.0
    _strand(cargo, multipliers, allowance, low, carried, mix)
    _strand(cargo, multipliers, allowance, high, carried, 1 - mix)
    return min(low_profit, high_profit)


@kernel
def leave_off_rail(cargo: Cargo, multipliers: Multipliers, allowance: float, carried: Carried) -> float:
    """Starts `carried` afresh with what is best left off rail, and returns a limit on what that earns."""
    for lot in range(len(carried.boxes)):
        carried.boxes[lot] = 0.0
    total = 0.0
    for booking in range(len(cargo.may_strand)):
        carried.spare_pieces[booking] = 0.0
        if not cargo.may_strand[booking]:
            total += _leave(
                cargo, multipliers, booking, cargo.rate[cargo.off_rail[booking]], np.inf, carried, 1.0
            )[0]
    return total + (_strand_within(cargo, multipliers, allowance, carried) if allowance else 0.0)
