"""Re-planning: a new export against a published plan, changing as little as pays."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from toolkit.checker import check
from toolkit.engines.settings import Settings
from toolkit.io.arguments import time_argument
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.io.outputs.plans import PlanSource
from toolkit.io.outputs.summaries import summary_beside
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import InputError, expect, refusal
from toolkit.model.plan import Departures, Plan
from toolkit.model.slots import SlotOverride
from toolkit.model.units import LARGEST_PRICE, Cents, cents, long_date, money, when
from toolkit.model.week import Week
from toolkit.planning.differences import MOVES, changes
from toolkit.planning.replan_warnings import warnings
from toolkit.solving.result import Result
from toolkit.solving.solve import plan_from, solve

MOVE_COST_SHARE = Decimal("0.1")  # of a train's cost


@dataclass(frozen=True, repr=False, eq=False)
class Replan:
    """`result` holds real costs only. `move_cost` is the price put on the moves, which nobody pays."""

    result: Result
    changes: pd.DataFrame
    moved: int
    move_cost: float
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        tally = ", ".join(f"{number} {change}" for change, number in Counter(self.changes["change"]).items())
        price = money(self.move_cost, self.result.week.service.currency)
        priced = f" The moves were priced at {price}, apart from real costs."
        if self.result.verdict is None:
            return " ".join(["No new plan was found.", *self.warnings])
        if tally:
            return " ".join([f"Bookings: {tally}.{priced if self.moved else ''}", *self.warnings])
        calm = "Nothing changed in the plan's departures." if self.warnings else "Nothing changed."
        return " ".join([calm, *self.warnings])

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>"


def replan(
    week: Week,
    published: Result | PlanSource,
    now: date | str,
    *,
    move_cost: float | None = None,
    **settings: Any,
) -> Replan:
    """Plan `week` again. Departures before `now` are frozen, and every announced train still runs.

    Moving a booking from its published place is priced at `move_cost`, by default a tenth of a train.
    """
    expect(week, Week, "replan takes the new Week, and then the published plan")
    if move_cost is not None and not 0 <= move_cost <= LARGEST_PRICE:
        raise refusal("move cost", f"{move_cost!r} is not a price.")
    if settings.get("engine") == "cls":
        raise refusal("engine", "cls starts at random, so it would move everything.", "Re-plan with hybrid.")
    price = cents(week.service.train.cost * MOVE_COST_SHARE if move_cost is None else Decimal(str(move_cost)))
    now = time_argument(now, "now")
    plan, trains, unchanged = _published(published, week)
    _require_matching_bookings(week, plan, now)
    real = _frozen(week, plan, trains, now)

    kept = check(real, plan)
    if not kept.faults and (unchanged or not (kept.stranded_teu or kept.road_teu)):
        search_settings = {key: value for key, value in settings.items() if key not in ("progress", "stop")}
        result = Result(real, Plan.of(plan), kept, None, Settings.parse(search_settings, "settings"), 0.0)
    else:
        found = solve(_with_move_price(real, plan, price), start=plan, **settings)
        verdict = check(real, found.plan) if found.verdict else None
        assert not (verdict and verdict.faults), "pricing moves changes no rule"
        result = replace(found, week=real, verdict=verdict, lower_bound=None, history=())
    table = changes(plan, result) if result.verdict else changes({}, result).iloc[:0]
    moved = int(table["change"].isin(MOVES.values()).sum())
    return Replan(result, table, moved, moved * price / 100, tuple(warnings(week, plan, trains, result)))


def _published(source: Result | PlanSource, week: Week) -> tuple[Departures, set[datetime], bool]:
    """The plan, its trains with any that run empty, and whether it was made for this very week."""
    rows = [each[:2] for each in plan_from(source, week).placements]
    name = source if isinstance(source, str | Path) else "published plan"
    for booking, times in Counter(booking for booking, _ in rows).items():
        if times > 1:
            raise refusal(name, f"Booking {booking!r} is listed {times} times.", "Keep one row.")
    for booking, departure in rows:
        if departure and week.slot_at(departure) is None:
            message = f"{booking} leaves on {when(departure)}, no slot of the week of {long_date(week.start)}."
            raise refusal(name, message, "Check that the plan and the export are for the same week.")
    trains = {departure for _, departure in rows if departure}
    if isinstance(source, Result):
        return dict(rows), trains | set(source.verdict.loads if source.verdict else ()), source.week == week
    summary = summary_beside(Path(source)) if isinstance(source, str | Path) else {}
    empty = {
        time
        for text in summary.get("empty_trains", ())
        if week.slot_at(time := datetime.fromisoformat(text)) is not None
    }
    return dict(rows), trains | empty, summary.get("week_fingerprint") == fingerprint(week)


def _require_matching_bookings(week: Week, plan: Departures, now: datetime) -> None:
    """Refuses an export in which a published booking would wrongly look cancelled."""
    parts, whole = {booking.id for booking in week.bookings}, {booking.id for booking in week.booked}
    for name, departure in plan.items():
        if name in parts:
            continue
        family = {name, name.rpartition("/")[0]} if week.service.bookings.split_oversize else {name}
        if family & week.reading.skipped_bookings:
            message = f"The row of {name} cannot be read, so it would lose its published place."
            raise refusal("bookings", message, "Correct that row.")
        if departure and departure < now and family & whole:
            message = f"{name} left on {when(departure)}, and its booking's new size splits it differently."
            raise refusal("bookings", message, "Restore the size that was published, and book any more apart.")


def _frozen(week: Week, plan: Departures, trains: Collection[datetime], now: datetime) -> Week:
    """The week with the past fixed and the announced trains committed."""
    bookings, departed = [], Counter[datetime]()
    for booking in week.bookings:
        if (departure := plan.get(booking.id)) and departure < now:
            bookings.append(_as_departed(week, booking, departure))
            departed[departure] += booking.teu
        else:
            bookings.append(replace(booking, ready=max(booking.ready or now, now)))
    overrides = dict(week.overrides)
    for slot in week.slots:
        own, is_past = overrides.get(slot.train, SlotOverride()), slot.departure < now
        if slot.departure in trains and (is_past or not slot.closure):
            capacity = max(slot.capacity, departed[slot.departure])
            overrides[slot.train] = replace(
                own, status="departed" if is_past else "committed", capacity=capacity
            )
    unsplit = week.with_service({"bookings": {"split_oversize": False}})  # its bookings are split already
    return replace(unsplit, booked=tuple(bookings), overrides=overrides, now=now)


def _as_departed(week: Week, booking: Booking, departure: datetime) -> Booking:
    """What has left has left, even if the new export no longer allows it."""
    gone = replace(booking, pinned=departure, ready=None, deadline=None)
    if week.wishes(gone):
        return gone
    if booking.listed is not None:
        return replace(gone, listed={**booking.listed, departure: max(booking.listed.values())})
    return replace(gone, alternatives=(*booking.alternatives, Window(departure, departure)))


def _with_move_price(week: Week, plan: Departures, price: Cents) -> Week:
    """Every place but a booking's published one costs more, also for one that was off rail."""

    def priced(booking: Booking, choices: dict[int, Cents]) -> Booking:
        if booking.id not in plan or not choices:
            return booking
        home, road = plan[booking.id], week.road_price(booking)
        times = {week.slots[slot].departure: cost for slot, cost in choices.items()}
        listed = {time: cost if time == home else cost + price for time, cost in times.items()}
        if road is not None and home is not None:
            road += price
        return replace(booking, listed=listed, road_cost=road)

    try:
        return replace(week, booked=tuple(map(priced, week.bookings, week.choices)))
    except InputError as error:  # only the prices are new
        raise refusal("move cost", error.findings[0].message, "Lower the price of a move.") from None
