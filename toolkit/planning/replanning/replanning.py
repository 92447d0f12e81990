"""`replan`: freezes the past, keeps what was announced, and searches with a price on every move."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from html import escape
from typing import Any

import pandas as pd

from toolkit.checker import check
from toolkit.engines.settings import Settings
from toolkit.io.arguments import time_argument
from toolkit.io.outputs.plans import PlanSource
from toolkit.model.curves import Rate
from toolkit.model.findings import expect, refusal
from toolkit.model.plan import Plan
from toolkit.model.units import LARGEST_PRICE, Cents, cents, money
from toolkit.model.week import Week
from toolkit.planning.differences import MOVES, changes
from toolkit.planning.replanning.freezing import frozen
from toolkit.planning.replanning.giving_way import timetables
from toolkit.planning.replanning.published import Published
from toolkit.planning.replanning.repair import repaired
from toolkit.planning.replanning.stand_ins import StandIns
from toolkit.planning.replanning.warnings import warnings
from toolkit.solving.frames import none_for_missing
from toolkit.solving.result import Result
from toolkit.solving.solve import solve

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
        return "\n".join([self._headline(), *self.warnings])

    def _repr_html_(self) -> str:
        warned = "".join(f"<li>{escape(warning)}</li>" for warning in self.warnings)
        return f"<p>{escape(self._headline())}</p><ul>{warned}</ul>"

    def _headline(self) -> str:
        if self.result.verdict is None:
            return "No new plan was found."
        if self.changes.empty:
            return "Nothing changed in the plan's departures." if self.warnings else "Nothing changed."
        by_change = self.changes.groupby("change", sort=False)
        if "container" in self.changes:  # where some boxes of a booking may change, and not all
            unit, numbers = "TEU", by_change["teu"].agg(lambda teu: teu.abs().sum())
        else:
            unit, numbers = "Bookings", by_change["booking"].nunique()
        tally = f"{unit}: {', '.join(f'{number} {change}' for change, number in numbers.items())}."
        price = money(self.move_cost, self.result.week.service.currency)
        return f"{tally} The moves were priced at {price}, apart from real costs." if self.moved else tally


def replan(
    week: Week,
    published: Result | PlanSource,
    now: date | str,
    *,
    move_cost: float | None = None,
    **settings: Any,
) -> Replan:
    """Plan `week` again. Departures before `now` are frozen, and every announced train still runs.

    Moving a booking, or a piece of a split one, is priced at `move_cost`, by default a tenth of a train.
    Announced trains keep their sets. Where that has become impossible, the warnings say what gave way.
    """
    expect(week, Week, "replan takes the new Week, and then the published plan")
    if move_cost is not None and not 0 <= move_cost <= LARGEST_PRICE:
        raise refusal("move cost", f"{move_cost!r} is not a price.")
    if settings.get("engine") == "cls":
        raise refusal("engine", "cls starts at random, so it would move everything.", "Re-plan with hybrid.")
    price = cents(week.service.train.cost * MOVE_COST_SHARE if move_cost is None else Decimal(str(move_cost)))
    now = time_argument(now, "now")
    before = Published.read(published, week, now)
    real = frozen(week, before, now)
    result = _as_published(real, before, settings)
    if not (result and _needs_no_search(result, before)):
        found = _searched(week, real, before, price, settings)
        if result and not (found.verdict and _rank(found, before, price) < _rank(result, before, price)):
            found = replace(result, seconds=found.seconds, stopped=found.stopped)
        result = found
    table = changes(before.rows if result.verdict else (), result)
    moves = _moves(table, before, price)
    return Replan(result, table, len(moves), sum(moves) / 100, tuple(warnings(week, before, result)))


def _as_published(real: Week, published: Published, settings: dict[str, Any]) -> Result | None:
    """If the published plan still places every box, and breaks no rule."""
    if any(match.added for match in published.matches):
        return None
    placements = tuple(placement for match in published.matches for placement in match.placements())
    plan = Plan(placements, published.trains if real.service.sets else {})
    if (verdict := check(real, plan)).faults:
        return None
    search_settings = {key: value for key, value in settings.items() if key not in ("progress", "stop")}
    return Result(real, plan, verdict, None, Settings.parse(search_settings, "settings"), 0.0)


def _needs_no_search(kept: Result, published: Published) -> bool:
    """A changed export may have made room, for cargo that is off rail or where boxes were cancelled."""
    assert kept.verdict
    is_all_aboard = not (kept.verdict.stranded_teu or kept.verdict.road_teu)
    return published.lists_the_same_boxes and (published.is_for_this_export or is_all_aboard)


def _searched(export: Week, real: Week, published: Published, price: Cents, settings: dict[str, Any]) -> Result:
    real, stand_ins, start = _starting_point(export, real, published, price)
    found = solve(stand_ins.week, start=start, **settings)
    if found.verdict is None:
        return replace(found, week=real, history=())
    plan = stand_ins.mapped_back(found.full_plan)
    verdict = check(real, plan)
    assert not verdict.faults, f"pricing moves changes no rule: {verdict.faults[0]}"
    return replace(
        found, week=real, full_plan=plan, verdict=verdict, lower_bound=None, stranded_bound=0, history=()
    )


def _starting_point(
    export: Week, real: Week, published: Published, price: Cents
) -> tuple[Week, StandIns, Plan]:
    """The week that gives way least and has a legal plan. If none has, the search is left to try."""
    for week, sets in timetables(export, real, published) if real.is_railway else ():
        stand_ins = StandIns(week, published.matches, price)
        if not check(stand_ins.week, start := repaired(stand_ins.week, stand_ins.as_published(sets))).faults:
            return week, stand_ins, start
    stand_ins = StandIns(real, published.matches, price)
    return real, stand_ins, stand_ins.as_published(published.trains if real.service.sets else {})


def _rank(result: Result, published: Published, price: Cents) -> tuple[int, Cents, int]:
    """The search's prices for joining and parting pieces are estimates, so its plan is judged again."""
    assert result.verdict
    stranded, cost, by_road = result.verdict.rank
    return stranded, cost + sum(_moves(changes(published.rows, result), published, price)), by_road


def _moves(table: pd.DataFrame, published: Published, price: Cents) -> list[Cents]:
    """The price of each published piece that has moved. If only some boxes have, it is their share by TEU."""
    moved = Counter[tuple[str, Any]]()
    for row in none_for_missing(table[table["change"].isin(MOVES.values())]).to_dict("records"):
        moved[row["booking"], row["was"]] += row["teu"]
    kept = {match.booking.id: match.kept for match in published.matches}
    return [Rate(price, sum(n for _, n in kept[name][was])).price(teu) for (name, was), teu in moved.items()]
