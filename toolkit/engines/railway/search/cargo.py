"""Moving boxes between two pieces of a booking, which every move is made of, and what that would cost.

The boxes that move are a parcel. Each transfer is logged, so that a move can be tried and then taken back.
"""

import numpy as np

from toolkit.engines.compiled import below, int64, routine, step
from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.problem import TEU
from toolkit.engines.railway.search.state import Record, State

index = np.uint64  # an unsigned index needs no check for wrapping around


@step
def violation(hold: Record, load: float) -> float:
    return max(0.0, max(load - hold.most, hold.least - load))


@step
def penalty_at(hold: Record, load: float) -> float:
    amount = violation(hold, load)
    return hold.penalty * (amount + min(amount, 1.0) * hold.surcharge)


@step
def penalty_of(state: State, slot: int) -> float:
    total = 0.0
    for resource in range(len(state.amounts)):
        hold = state.holds[slot, index(resource)]
        total += penalty_at(hold, hold.load)
    return total


@step
def penalty_with(state: State, slot: int, piece: int, share: float) -> float:
    """If the train gained this share of the piece, or with a negative share lost it."""
    total = 0.0
    for resource in range(len(state.amounts)):
        hold = state.holds[slot, index(resource)]
        total += penalty_at(hold, hold.load + share * state.piece_load[index(piece), index(resource)])
    return total


@step
def price_change(state: State, source: int, target: int, share: float) -> float:
    """In dissatisfaction, road and splitting, if this share of one piece joined another."""
    old, new = state.pieces[index(source)], state.pieces[index(target)]
    paid = state.bookings[index(old.booking)].paid
    then_paid = paid + new.is_paid * (new.teu == 0) - old.is_paid * (share == 1)
    splits = max(1, then_paid) - max(1, paid)
    return (new.rate - old.rate) * old.teu * share + state.totals[0].split_cost * splits


@step
def piece_in(state: State, booking: Record, slot: int) -> int:
    if slot == OFF_RAIL:
        return int64(booking.first_piece + booking.options)
    # Each band ends in one NO_PIECE, which stands for every slot outside it.
    return int64(
        state.piece_at[index(booking.band) + min(index(slot - booking.first_slot), index(booking.span))]
    )


@step
def booking_of(state: State, piece: int) -> Record:
    return state.bookings[index(state.pieces[index(piece)].booking)]


@step
def rider(state: State, train: Record, seat: int) -> int:
    return int64(state.seats[index(train.first_seat + seat)])


@step
def random_rider(state: State, slot: int) -> int:
    return rider(state, state.trains[slot], below(state.rng, state.trains[slot].riders))


@step
def random_piece(state: State, booking: Record) -> int:
    """One that is loaded."""
    return int64(state.places[index(booking.first_piece + below(state.rng, booking.places))])


@step
def is_open(state: State, piece: int) -> bool:
    return state.trains[state.pieces[index(piece)].slot].open != 0


@step
def is_overloaded(state: State, slot: int) -> bool:
    is_over = False
    for resource in range(len(state.amounts)):
        is_over |= state.holds[slot, resource].load > state.holds[slot, resource].most
    return is_over


@step
def has_space_to_log(state: State, booking: Record) -> bool:
    totals = state.totals[0]
    return totals.transfers < len(state.transfers) and totals.parcelled + booking.lots <= len(state.parcels)


@step
def cut_all(state: State, piece: int) -> None:
    own, parcel = state.pieces[index(piece)], state.parcels[state.totals[0].parcelled :]
    for lot in range(state.bookings[index(own.booking)].lots):
        parcel[index(lot)] = state.boxes[index(own.first_cell + lot)]


@step
def _boxes_to_cover(state: State, lot: int) -> float:
    """The fewest that leave none of `amounts` that they can help with."""
    boxes = 0.0
    for resource in range(len(state.amounts)):
        each = state.box_load[index(lot), index(resource)]
        if each > 0:
            boxes = max(boxes, state.amounts[resource] / each)
    return np.ceil(boxes)


@step
def _boxes_that_fit(state: State, lot: int) -> float:
    boxes = np.inf
    for resource in range(len(state.amounts)):
        each = state.box_load[index(lot), index(resource)]
        if each > 0:
            boxes = min(boxes, state.amounts[resource] / each)
    return max(0.0, np.floor(boxes))


@routine
def cut_part(state: State, piece: int, to_cover: np.bool_) -> bool:
    """Cuts just enough to cover `amounts`, or else as much as fits in them. False if that is nothing.

    The lots are in order of weight, so a random start and direction yields light parcels and heavy ones.
    """
    own, parcel, is_cut = state.pieces[index(piece)], state.parcels[state.totals[0].parcelled :], False
    booking = state.bookings[index(own.booking)]
    lots = int64(booking.lots)
    lot, stride = below(state.rng, lots) * below(state.rng, 2), 1 + below(state.rng, 2) * (lots - 2)
    for _ in range(lots):
        lot += stride - lots * (lot + stride >= lots)
        boxes = float(state.boxes[index(own.first_cell + lot)])
        if boxes:
            which = booking.first_lot + lot
            boxes = min(boxes, _boxes_to_cover(state, which) if to_cover else _boxes_that_fit(state, which))
            for resource in range(len(state.amounts)):
                state.amounts[resource] -= boxes * state.box_load[index(which), index(resource)]
        parcel[index(lot)], is_cut = int(boxes), is_cut or boxes > 0
    return is_cut


@step
def cut_overload(state: State, piece: int) -> bool:
    """The boxes that its train has too many."""
    for resource in range(len(state.amounts)):
        hold = state.holds[state.pieces[index(piece)].slot, resource]
        state.amounts[resource] = hold.load - hold.most
    return cut_part(state, piece, np.bool_(True))


@step
def cut_to_fit(state: State, piece: int, slot: int) -> bool:
    """The boxes for which a train has room."""
    for resource in range(len(state.amounts)):
        hold = state.holds[slot, resource]
        state.amounts[resource] = hold.most - hold.load
    return cut_part(state, piece, np.bool_(False))


@step
def cut_teu(state: State, piece: int, teu: float) -> bool:
    for resource in range(len(state.amounts)):
        state.amounts[resource] = teu if resource == TEU else 0.0
    return cut_part(state, piece, np.bool_(True))


@step
def _mark_loaded(state: State, number: int, sign: int) -> None:
    """Moves a piece into, or with sign -1 out of, the loaded ones of its train and of its booking."""
    piece = state.pieces[index(number)]
    train, booking = state.trains[piece.slot], state.bookings[index(piece.booking)]
    seat, place = (
        train.first_seat + train.riders - (sign < 0),
        booking.first_piece + booking.places - (sign < 0),
    )
    other = state.seats[index(seat)]
    state.seats[index(piece.seat)], state.pieces[index(other)].seat = other, piece.seat
    state.seats[index(seat)], piece.seat = number, seat
    other = state.places[index(place)]
    state.places[index(piece.place)], state.pieces[index(other)].place = other, piece.place
    state.places[index(place)], piece.place = number, place
    train.riders += sign
    booking.places += sign
    booking.paid += sign * piece.is_paid


@step
def _add_amounts(state: State, number: int, sign: int) -> float:
    """Adds `amounts` to a piece and its train, and returns the change in price and penalty."""
    piece, totals, change = state.pieces[index(number)], state.totals[0], 0.0
    for resource in range(len(state.amounts)):
        hold, amount = state.holds[piece.slot, index(resource)], sign * state.amounts[resource]
        change += penalty_at(hold, hold.load + amount) - penalty_at(hold, hold.load)
        totals.violations += int(violation(hold, hold.load + amount) > 0) - int(violation(hold, hold.load) > 0)
        hold.load += amount
        state.piece_load[index(number), index(resource)] += amount
    teu = sign * state.amounts[TEU]
    if piece.teu == 0 or piece.teu + teu == 0:
        _mark_loaded(state, number, sign)
    piece.teu += teu
    totals.cost += piece.is_paid * piece.rate * teu
    totals.stranded += (1 - piece.is_paid) * teu
    return change + piece.rate * teu


@step
def _move_boxes(state: State, old_cell: int, new_cell: int, lot: int, boxes: int) -> None:
    state.boxes[index(old_cell)] -= boxes
    state.boxes[index(new_cell)] += boxes
    for resource in range(len(state.amounts)):
        state.amounts[resource] += boxes * state.box_load[index(lot), index(resource)]


@routine
def _carry(state: State, source: int, target: int, parcel: int) -> float:
    old, new = state.pieces[index(source)], state.pieces[index(target)]
    booking = state.bookings[index(old.booking)]
    amounts = state.amounts
    for resource in range(len(amounts)):
        amounts[resource] = 0.0
    for lot in range(booking.lots):
        boxes = state.parcels[index(parcel + lot)]
        if boxes > 0:
            _move_boxes(state, old.first_cell + lot, new.first_cell + lot, booking.first_lot + lot, boxes)
    paid, booking.has_moved = booking.paid, True
    change = _add_amounts(state, source, -1) + _add_amounts(state, target, 1)
    splitting = state.totals[0].split_cost * (max(1, booking.paid) - max(1, paid))
    state.totals[0].cost += splitting
    return change + splitting


@step
def transfer(state: State, source: int, target: int) -> float:
    """Moves the parcel that was cut last, and returns the change in cost and penalties."""
    totals = state.totals[0]
    row, parcel = index(totals.transfers), int64(totals.parcelled)
    state.transfers[row, 0], state.transfers[row, 1], state.transfers[row, 2] = source, target, parcel
    totals.transfers += 1
    totals.parcelled += booking_of(state, source).lots
    return _carry(state, int64(source), int64(target), parcel)


@step
def keep_transfers(state: State) -> None:
    state.totals[0].transfers = state.totals[0].parcelled = 0


@step
def undo_transfers(state: State, kept: int) -> None:
    """All but the first so many."""
    log, totals = state.transfers, state.totals[0]
    while totals.transfers > kept:
        totals.transfers -= 1
        row = index(totals.transfers)
        totals.parcelled = log[row, 2]
        _carry(state, int64(log[row, 1]), int64(log[row, 0]), int64(log[row, 2]))
