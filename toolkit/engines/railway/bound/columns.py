"""Writes loads into the master programme as columns."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import kernel, routine
from toolkit.engines.problem import Floats, Ints
from toolkit.engines.railway.bound.cargo import Cargo
from toolkit.engines.railway.bound.descent import (
    Mixture,
    Rows,
    Vectors,
    add_entry,
    close_column,
    open_column,
    reduced_cost,
)
from toolkit.engines.railway.bound.packing import Packing
from toolkit.engines.railway.bound.trains import Trains
from toolkit.engines.railway.problem import TEU

NEARLY = 0.98  # of its cost, a train must earn to be worth packing


class Layout(NamedTuple):
    """Where each family of the master's rows starts. The lots' come first."""

    splits: int  # by booking
    stranding: int
    routes: int  # by route and resource. These only add up the lots' rows, so that prices can move together.
    rooms: int  # by train and resource
    timetable: int


@routine
def _add_piece(
    cargo: Cargo, layout: Layout, columns: Vectors, column: int, option: int, boxes: Ints, at: int, load: Floats
) -> None:
    """The boxes of the booking's lots begin `at` that place. Their load is added to `load`."""
    booking, teu = cargo.option_booking[option], 0
    first = cargo.lot_start[booking]
    for lot in range(first, cargo.lot_start[booking + 1]):
        count = boxes[at + lot - first]
        if count:
            add_entry(columns, column, lot, count)
            teu += count * cargo.box_load[lot, TEU]
            for resource in range(len(load)):
                load[resource] += count * cargo.box_load[lot, resource]
    share, is_off_rail = teu / cargo.booking_load[booking, TEU], option == cargo.off_rail[booking]
    if share == 1:
        columns.cost[column] += cargo.whole_price[option]
    elif teu:
        counts_as = 1 - 1 / cargo.fewest_pieces[booking] if is_off_rail else 1 / cargo.fewest_pieces[booking]
        pieces = 0 if is_off_rail and cargo.may_strand[booking] else 1
        columns.cost[column] += cargo.rate[option] * teu + cargo.split_cost * (pieces - share)
        add_entry(columns, column, layout.splits + booking, counts_as - share)


@routine
def _add_to_route(layout: Layout, columns: Vectors, column: int, route: int, load: Floats) -> None:
    for resource in range(len(load)):
        add_entry(columns, column, layout.routes + route * len(load) + resource, load[resource])
        load[resource] = 0.0


@kernel
def add_train_columns(
    cargo: Cargo, trains: Trains, packing: Packing, layout: Layout, mixture: Mixture, rows: Rows, load: Floats
) -> None:
    """The first blocks are the workings. `load` is working space, at zero."""
    for block in range(len(trains.of_working)):
        train = trains.of_working[block]
        if mixture.blocks.cost[block] == np.inf or not packing.is_new[train]:
            continue
        column, cell, slot = open_column(mixture, block), trains.cell_start[train], trains.slot[train]
        for candidate in range(trains.candidate_start[slot], trains.candidate_start[slot + 1]):
            option = trains.candidates[candidate]
            _add_piece(cargo, layout, mixture.columns, column, option, packing.boxes, cell, load)
            booking = cargo.option_booking[option]
            cell += cargo.lot_start[booking + 1] - cargo.lot_start[booking]
        for resource in range(0 if trains.is_exact[train] else len(load)):
            row = layout.rooms + train * len(load) + resource
            add_entry(mixture.columns, column, row, trains.room[train, resource] - load[resource])
        _add_to_route(layout, mixture.columns, column, trains.route[train], load)
        close_column(mixture, rows, block, column)


@kernel
def add_off_rail_columns(
    cargo: Cargo, boxes: Ints, layout: Layout, mixture: Mixture, rows: Rows, first_block: int, load: Floats
) -> None:
    """Each booking has a block, and `boxes` is by lot."""
    for booking in range(len(cargo.off_rail)):
        if mixture.blocks.cost[first_block + booking] == np.inf:
            continue
        column = open_column(mixture, first_block + booking)
        _add_piece(
            cargo,
            layout,
            mixture.columns,
            column,
            cargo.off_rail[booking],
            boxes,
            cargo.lot_start[booking],
            load,
        )
        add_entry(mixture.columns, column, layout.stranding, -load[TEU] if cargo.may_strand[booking] else 0.0)
        _add_to_route(layout, mixture.columns, column, cargo.route[booking], load)
        close_column(mixture, rows, first_block + booking, column)


@kernel
def set_profits_to_beat(trains: Trains, mixture: Mixture, rows: Rows, to_beat: Floats) -> None:
    """A new load matters only if it earns more than its train's columns do, and nearly pays for the train."""
    for train in range(len(to_beat)):
        to_beat[train] = np.inf
    for block in range(len(trains.of_working)):
        cost = reduced_cost(mixture.blocks, block, rows.dual)
        profit = min(cost * NEARLY, cost / NEARLY)
        for column in range(mixture.column_start[block], mixture.column_start[block + 1]):
            profit = max(profit, -reduced_cost(mixture.columns, column, rows.dual))
        to_beat[trains.of_working[block]] = min(to_beat[trains.of_working[block]], profit)
