"""`replan`: freezes the past, keeps what was announced, and searches with a price on every move."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from html import escape
from typing import Any, Unpack

import pandas as pd

from toolkit.checker import Checker
from toolkit.engines.settings import Settings
from toolkit.io.arguments import time_argument
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.plans import AnyPlan
from toolkit.model.findings import expect
from toolkit.model.plan import Plan, PlanRow
from toolkit.model.units import money
from toolkit.model.week import Week
from toolkit.planning.differences import changes, moves_in
from toolkit.planning.handover import handed_over
from toolkit.planning.past import as_it_stands, judged
from toolkit.planning.replanning.overrules import faults_to_keep
from toolkit.planning.replanning.pins import outdated_pins, seemingly_taken_off
from toolkit.planning.replanning.published import Published
from toolkit.planning.replanning.searching import Search, move_price
from toolkit.planning.replanning.warnings import warnings
from toolkit.solving.result import Result
from toolkit.solving.solve import SearchArguments


@dataclass(frozen=True, repr=False, eq=False)
class Replan:
    """`result` holds real costs only. `move_cost` is the price put on the moves, which nobody pays."""

    result: Result
    changes: pd.DataFrame
    moved: int
    move_cost: float
    warnings: tuple[str, ...]

    @property
    def full_plan(self) -> Plan:
        return self.result.full_plan

    @property
    def rows(self) -> Sequence[PlanRow]:
        return self.result.rows

    @property
    def record(self) -> PlanRecord:
        return self.result.record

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
    published: AnyPlan,
    now: date | str,
    *,
    move_cost: float | None = None,
    **settings: Unpack[SearchArguments],
) -> Replan:
    """Plan `week` again. Departures before `now` are frozen, and every announced train still runs.

    Moving a booking, or a piece of a split one, is priced at `move_cost`, by default a tenth of a train.
    The planner's overrules stand, and announced trains keep their sets. Where that has become impossible,
    the warnings say what gave way.
    """
    expect(week, Week, "replan takes the new Week, and then the published plan")
    price = move_price(week, move_cost, settings)
    before = Published.read(handed_over(published, week), time_argument(now, "now"))
    as_published = _as_published(before, settings)
    search = _search_from(as_published, before, price)
    is_sound = not any(match.added for match in before.matches) and not as_published.unaccepted
    result = replace(as_published, standing=search.standing)
    if not (is_sound and _needs_no_search(result, before)):
        found = search.run(settings)
        if is_sound and not (found.verdict and _rank(search, before, found) < _rank(search, before, result)):
            found = replace(result, seconds=found.seconds, stopped=found.stopped)
        result = found
    table = changes(before.rows if result.verdict else (), result)
    moves = search.moves(table)
    result = replace(result, standing=result.standing.unpinning(moves_in(table)["booking"]))
    return Replan(result, table, len(moves), sum(moves) / 100, tuple(warnings(before, result)))


def _as_published(published: Published, settings: Mapping[str, Any]) -> Result:
    """The boxes that are still booked, where they were. It may well break rules by now."""
    trains = published.running
    week = as_it_stands(published.given.export, trains, published.standing)
    placements = tuple(placement for match in published.matches for placement in match.placements())
    plan = Plan(placements, trains if week.service.sets else {})
    verdict = judged(Checker(week), week, plan, published.standing)
    search_settings = {key: value for key, value in settings.items() if key not in ("progress", "stop")}
    chosen = Settings.parse(search_settings, "settings")
    return Result(week, plan, verdict, None, chosen, 0.0, standing=published.standing)


def _search_from(as_published: Result, published: Published, price: int) -> Search:
    assert as_published.verdict
    week, standing, faults = as_published.week, as_published.standing, as_published.verdict.breaches
    accepted = faults_to_keep(faults, standing, published.given.is_for_this_export)
    outdated = outdated_pins(week, published, [fault for fault in faults if fault not in accepted])
    standing = standing.unpinning(outdated).pinning(seemingly_taken_off(week, published))
    return Search(week, published.matches, published.running, standing, accepted, price)


def _needs_no_search(kept: Result, published: Published) -> bool:
    """A changed export may have made room, for cargo that is off rail or where boxes were cancelled."""
    assert kept.verdict
    is_all_aboard = not (kept.verdict.stranded_teu or kept.verdict.road_teu)
    return published.lists_the_same_boxes and (is_all_aboard or published.given.is_for_this_export)


def _rank(search: Search, published: Published, result: Result) -> tuple[int, ...]:
    return search.rank(result, changes(published.rows, result))
