"""The side rows of a node: limits, branches on a number of trains, and cuts.

Each says that a sum is at least some number. The sum is over the trains of a period, which is some
consecutive slots, and over the row's members, which are bookings that mostly ride then.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import step
from toolkit.engines.problem import Flags, Floats, Ints, Problem, run_starts

AT_LEAST, AT_MOST = 1, -1


class SideRow(NamedTuple):
    """trains . (train runs) + elsewhere . (member rides outside the period) >= least

    In the master, each member's own row is subtracted from it, times the member's share. That rules out no more
    and no less, but lets this row's multiplier move without those of all its members.
    """

    first: int  # the period is the slots first <= t < end
    end: int
    least: int
    trains: Floats  # the coefficient of each slot's train
    members: Ints
    elsewhere: Floats  # each member's coefficient, if it does not ride in the period
    shares: Floats  # each member's share of a trainload


def total_row(problem: Problem) -> SideRow:
    """The bookings' own rows, added up by TEU. It is every node's first side row, and its only equation.

    It rules nothing out. But it lets all multipliers fall together, as they must where trains have room.
    """
    shares = -problem.teu / problem.capacity.max()
    return SideRow(0, 0, 0, np.zeros(0), np.arange(len(shares)), 0 * shares, shares)


def count_row(problem: Problem, first: int, end: int, sense: int, trains: int, members: Ints) -> SideRow:
    """AT_LEAST or AT_MOST so many trains run in the period."""
    shares = sense * problem.teu[members] / max(1, problem.capacity[first:end].max())
    return SideRow(first, end, sense * trains, np.full(end - first, float(sense)), members, 0 * shares, shares)


def capacity_cut(problem: Problem, first: int, end: int, members: Ints) -> SideRow:
    """The period's trains carry all the members but those that go elsewhere.

    That is rounded by the largest train (mixed-integer rounding: Nemhauser and Wolsey, 1990). So if the
    members need a last train for a remainder of TEU, it runs, or that many of their TEU go elsewhere.
    """
    capacity, teu = problem.capacity[first:end], problem.teu[members]
    trainload = int(capacity.max())
    trains = -(-int(teu.sum()) // trainload)
    remainder = int(teu.sum()) - (trains - 1) * trainload
    return SideRow(
        first,
        end,
        trains,
        np.minimum(1, capacity / remainder),
        members,
        np.minimum(1, teu / remainder),
        teu / trainload,
    )


def cover_cut(problem: Problem, too_few: Flags, short: int) -> SideRow:
    """Some trains are `short` TEU too few for what must go by rail, so the others must make that up."""
    trains = np.minimum(1, problem.capacity[: len(too_few)] / short) * ~too_few
    return SideRow(0, len(too_few), 1, trains, np.zeros(0, np.int64), np.zeros(0), np.zeros(0))


class SideRows(NamedTuple):
    """As kernels read them. Memberships are listed by booking."""

    first: Ints
    end: Ints
    target: Floats
    train_start: Ints  # by row, where slot 0 would be in `trains`
    trains: Floats
    membership_start: Ints
    membership_row: Ints
    anywhere: Floats  # the member's coefficient wherever it goes
    elsewhere: Floats  # and what is added to that outside the period


def tabulated(rows: Sequence[SideRow], bookings: int) -> SideRows:
    first, end, least = np.array([row[:3] for row in rows], np.int64).reshape(-1, 3).T.copy()
    members = np.concatenate([np.zeros(0, np.int64), *(row.members for row in rows)])
    trains, elsewhere, shares = (
        np.concatenate([np.zeros(0), *(getattr(row, name) for row in rows)])
        for name in ("trains", "elsewhere", "shares")
    )
    owner = np.repeat(np.arange(len(rows)), [len(row.members) for row in rows])
    order = by_booking(members, bookings)
    return SideRows(
        first,
        end,
        target=least.astype(np.float64) - np.bincount(owner, shares, len(rows)),
        train_start=np.cumsum(end - first) - end,
        trains=trains,
        membership_start=run_starts(members, bookings),
        membership_row=owner[order],
        anywhere=-shares[order],
        elsewhere=elsewhere[order],
    )


def by_booking(booking: Ints, bookings: int) -> Ints:
    """A stable order. numpy sorts narrow integers by radix, which is many times as fast."""
    return np.argsort(booking.astype(np.min_scalar_type(bookings)), kind="stable")


@step
def covers(side: SideRows, row: int, slot: int) -> bool:
    return (side.first[row] <= slot) & (slot < side.end[row])


@step
def train_coefficient(side: SideRows, row: int, slot: int) -> float:
    """For a slot in the row's period."""
    return side.trains[side.train_start[row] + slot]


@step
def member_coefficient(side: SideRows, membership: int, slot: int) -> float:
    is_elsewhere = not covers(side, side.membership_row[membership], slot)
    return side.anywhere[membership] + is_elsewhere * side.elsewhere[membership]
