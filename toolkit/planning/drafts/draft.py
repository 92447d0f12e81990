"""The edits that a planner can make."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from html import escape
from pathlib import Path
from typing import Self, Unpack

import pandas as pd

from toolkit.checker import Verdict, check
from toolkit.io.files import write_files
from toolkit.io.outputs.draft_files import DRAFT_SUFFIX, draft_bytes, require_room_for_a_draft
from toolkit.io.outputs.plans import AnyPlan
from toolkit.model.delays import delayed
from toolkit.model.findings import expect, refusal
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.standing import Breach, Standing
from toolkit.model.units import count, money
from toolkit.model.week import Week
from toolkit.planning.differences import MISSING, changes, train_changes
from toolkit.planning.drafts import cargo, opening, timetabling
from toolkit.planning.drafts.cargo import ALL, ROAD, Boxes, Where
from toolkit.planning.drafts.places import Place, as_a_table, places
from toolkit.planning.drafts.state import DraftState
from toolkit.planning.handover import Handover
from toolkit.planning.matching import matched
from toolkit.planning.past import did_not_run, wholly_left
from toolkit.planning.replanning.overrules import faults_to_keep
from toolkit.planning.replanning.searching import Search, move_price
from toolkit.solving.result import Result
from toolkit.solving.solve import SearchArguments

MOST_FAULTS_TOLD = 5

log = logging.getLogger("railweek")


class Draft(DraftState):
    """A plan that may break rules. Each edit returns a new draft, so to undo one, keep the old."""

    @classmethod
    def open(
        cls, week: Week, plan: AnyPlan, *, now: date | str | None = None, published: AnyPlan | None = None
    ) -> Self:
        """`plan` is a Result, a re-plan, a file, a DataFrame or a dictionary. Edits made in its file are pins.

        At `now`, earlier trains have left and the others are announced: those of `published`, or its own.
        """
        return cls._of(opening.opened(week, plan, now, published))

    @classmethod
    def fitted(cls, week: Week, plan: AnyPlan, *, now: date | str | None = None) -> Self:
        """As `open`, for an export that may have changed since. New bookings begin off rail."""
        return cls._of(opening.fitted(opening.opened(week, plan, now, None)))

    def move(self, booking: str, to: Where, *, source: Where = ALL, boxes: Boxes = None) -> Self:
        """To a departure or to "road", and pins it there. `boxes` is a number of them, or their containers.

        `source` is the departure of one piece of a split booking, or "road".
        """
        own, departure = self.booking(booking), cargo.departure_of(to, "to")
        moved, draft = cargo.chosen(self, own, source, boxes), self
        if cargo.is_word(to, ROAD) and self.week.road_price(own) is None:
            raise refusal("to", f"{own.id} cannot go by road.", 'To strand it, move it to "off".')
        if departure:
            train = TrainId(departure, self.route_of(own.id))
            timetabling.require_to_come(self, train)
            draft = self if train in self.trains else self.add_train(*train)
        placed = {own.id: cargo.placements_after(self, own, moved, departure)}
        return draft._but(plan=_with_placements(draft.plan, placed), standing=draft.standing.pinning([own.id]))

    def places(self, booking: str, *, source: Where = ALL, boxes: Boxes = None) -> list[Place]:
        """What `move` would cost and break, for each place that it could go to. The best come first."""
        own = self.booking(booking)
        return places(self, own, cargo.chosen(self, own, source, boxes))

    def places_table(self, booking: str, *, source: Where = ALL, boxes: Boxes = None) -> pd.DataFrame:
        return as_a_table(self.places(booking, source=source, boxes=boxes))

    def pin(self, booking: str) -> Self:
        """No search then moves any of it."""
        return self._but(standing=self.standing.pinning([self.booking(booking).id]))

    def unpin(self, booking: str) -> Self:
        return self._but(standing=self.standing.unpinning([self.booking(booking).id]))

    def add_train(self, departure: date | str, route: str = "", set: str | None = None) -> Self:
        """Unless it is given a set, it takes the one that causes least trouble."""
        train = timetabling.new_train(self, departure, route)
        added = self._but(standing=self.standing.adding(train))
        names = [timetabling.known_set(self, set)] if set else [each.name for each in self.week.service.sets]
        trials = [added._with_sets({**self.plan.sets, train: name}) for name in names]
        return min(trials, key=lambda trial: timetabling.set_trouble(trial, train), default=added)

    def cancel_train(self, departure: date | str, route: str = "") -> Self:
        """Its cargo goes off rail, unpinned. A train before `now` is one that did not run."""
        train = timetabling.existing_train(self, departure, route)
        timetabling.require_not_committed(self, train)
        standing = self.standing.cancelling(train)
        lost = {train, *did_not_run(self.export, self.trains, self.week.now, standing)}
        placed = self._riders_moved(lost, None)
        plan = _with_placements(self.plan, placed)
        sets = {each: name for each, name in plan.sets.items() if each not in lost}
        left = {
            name: {
                time: teu
                for time, teu in own.items()
                if name not in placed or (time, self.route_of(name)) not in lost
            }
            for name, own in standing.left.items()
        }
        standing = standing.cancelling(*lost).unpinning(placed).but(left=left)
        return self._but(plan=replace(plan, sets=sets), standing=standing)

    def retime_train(self, departure: date | str, to: date | str, route: str = "") -> Self:
        """Its cargo and its set go with it."""
        old = timetabling.existing_train(self, departure, route)
        timetabling.require_to_come(self, old)
        timetabling.require_not_committed(self, old)
        new = timetabling.new_train(self, to, old.route)
        standing = self.standing.cancelling(old).adding(new)
        if old in self.standing.announced:
            standing = standing.but(announced=tuple(sorted({*standing.announced, new})))
        plan = _with_placements(self.plan, self._riders_moved({old}, new.departure))
        sets = {new if each == old else each: name for each, name in plan.sets.items()}
        return self._but(plan=replace(plan, sets=sets), standing=standing)

    def assign_set(self, departure: date | str, set: str, route: str = "") -> Self:
        train = timetabling.existing_train(self, departure, route)
        return self._with_sets({**self.plan.sets, train: timetabling.known_set(self, set)})

    def delay(self, column: str, value: str, hours: float) -> Self:
        """As `Week.delayed`. No cargo moves, so some may now be on the wrong train."""
        export = delayed(self.export, column, value, hours, but=wholly_left(self.export, self.standing))
        said = (each.sentence for each in export.reading.warnings if each not in self.export.reading.warnings)
        return type(self)(export, self.plan, self.standing, tuple(said))

    def accept(self, reason: str) -> Self:
        """Records that every rule which it now breaks is broken knowingly."""
        if not str(reason).strip():
            raise refusal("accept", "A broken rule needs a reason.")
        self.require_a_plan_of_the_week()
        new = (Breach(**fault._asdict(), reason=str(reason).strip()) for fault in self.unaccepted)
        return self._but(standing=self.standing.but(accepted=(*self.standing.accepted, *new)))

    def reoptimise(self, *, move_cost: float | None = None, **settings: Unpack[SearchArguments]) -> "Proposal":
        """Mends what it can, keeps the pins, and moves other cargo only where that saves over `move_cost`."""
        price, result = move_price(self.export, move_cost, settings), self.result
        accepted = faults_to_keep(self.verdict.breaches, self.standing, are_her_own=True)
        search = Search(
            self.week, matched(self.week, self.rows)[0], self.running, self.standing, accepted, price
        )
        found = search.run(settings)
        moved = changes(self.rows, found)
        moved, unchanged = moved[moved["change"] != MISSING], moved.iloc[:0]
        if found.verdict is None or moved["booking"].isin(self.standing.pinned).any():
            return Proposal(self, self, unchanged, ("No plan was found that keeps your pins and your trains.",))
        if search.rank(found, moved) >= search.rank(result, unchanged):
            return Proposal(self, self, unchanged, tuple(_still_broken(self)))
        draft = type(self)(self.export, found.full_plan, found.standing)
        return Proposal(self, draft, moved, (*train_changes(self.trains, draft.trains), *_still_broken(draft)))

    def save(self, path: str | Path) -> None:
        """As a .json file, which serves wherever a plan does. It replaces only another draft."""
        path = Path(path)
        if path.suffix.lower() != DRAFT_SUFFIX:
            raise refusal(path, f"A draft's name ends in {DRAFT_SUFFIX}.")
        require_room_for_a_draft(path)
        write_files(path.parent, {path.name: draft_bytes(self.rows, self.record)})

    def __repr__(self) -> str:
        return "\n".join(self._sentences())

    def _repr_html_(self) -> str:
        first, *others = map(escape, self._sentences())
        return f"<p>{first}</p><ul>{''.join(f'<li>{each}</li>' for each in others)}</ul>"

    def _sentences(self) -> list[str]:
        verdict, pins = self.verdict, count(len(self.standing.pinned), "booking")
        cost = money(verdict.total_cost, self.week.service.currency)
        off_rail = f"{verdict.road_teu:,} TEU by road, {verdict.stranded_teu:,} TEU stranded"
        head = f"A draft: {count(verdict.trains, 'train')}, total cost {cost}, {off_rail}, {pins} pinned."
        return [
            head,
            *self.notes,
            *(map(self.standing.told, verdict.faults) if verdict.faults else ["It breaks no rule."]),
        ]

    @classmethod
    def _of(cls, given: Handover) -> Self:
        return cls(given.export, replace(given.plan, sets=given.sets), given.standing, given.notes)

    def _with_sets(self, sets: Mapping[TrainId, str]) -> Self:
        return self._but(plan=replace(self.plan, sets=sets))

    def _riders_moved(self, trains: set[TrainId], to: datetime | None) -> dict[str, list[Placement]]:
        placed = {}
        for booking in self.week.bookings:
            route, own = self.route_of(booking.id), cargo.cargo_of(self, booking)
            if aboard := {key: teu for key, teu in own.items() if (key[0], route) in trains}:
                placed[booking.id] = cargo.placements_after(self, booking, cargo.Cargo(aboard), to)
        return placed


@dataclass(frozen=True, repr=False, eq=False)
class Proposal:
    """What re-optimising would make of a draft. To accept it, go on with `draft`."""

    before: Draft
    draft: Draft
    changes: pd.DataFrame
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        if self.draft is self.before:
            return "\n".join(["Nothing better was found.", *self.warnings])
        was, now, currency = self.before.verdict, self.draft.verdict, self.draft.week.service.currency
        moved = f"The proposal moves {count(self.changes['booking'].nunique(), 'booking')}"
        cost = f"{money(now.total_cost, currency)} in place of {money(was.total_cost, currency)}"
        stranded = f", with {now.stranded_teu:,} TEU stranded in place of {was.stranded_teu:,}"
        return "\n".join(
            [
                f"{moved}, and costs {cost}{stranded if was.stranded_teu or now.stranded_teu else ''}.",
                *self.warnings,
            ]
        )


def _still_broken(draft: Draft) -> Iterable[str]:
    faults = draft.unaccepted
    yield from (f"A rule is still broken. {fault.sentence}" for fault in faults[:MOST_FAULTS_TOLD])
    if more := faults[MOST_FAULTS_TOLD:]:
        yield f"The draft has {count(len(more), 'other fault')}."


def _with_placements(plan: Plan, placed: Mapping[str, list[Placement]]) -> Plan:
    by_booking = plan.by_booking() | dict(placed)
    return replace(plan, placements=tuple(each for own in by_booking.values() for each in own))


def check_plan(
    week: Week, plan: AnyPlan, *, now: date | str | None = None, published: AnyPlan | None = None
) -> Verdict:
    """Cost a plan and list the rules that it breaks: a Result, a file, a DataFrame or a dictionary.

    Where the service has sets, a pair of DataFrames gives the bookings and the trains. A re-plan is judged
    with its own past and announced trains. `now` and `published` give those to any other plan.
    """
    expect(week, Week, "check_plan takes a Week, and then a plan")
    if isinstance(plan, Result) and plan.week is week and plan.standing == Standing() and not now:
        return check(week, plan.full_plan)
    draft = Draft.open(week, plan, now=now, published=published)
    for note in draft.notes:
        log.warning(f"Warning: {note}")
    return draft.verdict
