"""A plan as a planner hands it over. Whatever she has changed since it was written is an overrule."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.io.outputs.given import GivenPlan, read_given
from toolkit.io.outputs.plan_records import PlanRecord, pieces_in
from toolkit.io.outputs.plans import AnyPlan, PlanSource, is_recorded
from toolkit.model.plan import Plan, PlanRow, TrainId
from toolkit.model.standing import Standing
from toolkit.model.week import Week
from toolkit.planning.past import Trains


@dataclass(frozen=True)
class Handover:
    name: str  # for messages
    export: Week  # with the plan's carry-over and delays
    plan: Plan
    rows: Sequence[PlanRow]
    trains: Trains  # empty ones too
    standing: Standing
    made_for: frozenset[str]  # the export's fingerprint, where the plan's files give it
    record: PlanRecord | None
    notes: tuple[str, ...] = ()  # on edits that do not count

    @property
    def sets(self) -> Trains:
        return _on_known_routes(self.plan.sets, self.export) if self.export.service.sets else {}

    @property
    def is_for_this_export(self) -> bool:
        return bool(self.made_for) and self.export.remembered(fingerprint) in self.made_for


def handed_over(source: AnyPlan, week: Week) -> Handover:
    week = week.export or week
    if is_recorded(source):
        own = source.record
        trains = _on_known_routes(dict(own.trains), week)
        made_for = frozenset([own.export])
        return Handover(
            "plan", own.amend(week), source.full_plan, source.rows, trains, own.standing, made_for, own
        )
    given = read_given(cast(PlanSource, source), week)
    record, trains = given.record, _on_known_routes(given.trains, week)
    standing = _overruled(record, given.rows, trains, week) if record else _seemingly_added(given)
    return Handover(
        given.name,
        given.week,
        given.plan,
        given.rows,
        trains,
        standing.pinning(given.edited),
        given.fingerprints,
        record,
        tuple(warning.sentence for warning in given.warnings),
    )


def _overruled(record: PlanRecord, rows: Iterable[PlanRow], trains: Trains, week: Week) -> Standing:
    written, pieces = _on_known_routes(dict(record.trains), week), pieces_in(rows)
    moved = (name for name, own in pieces.items() if _differ(own, record.pieces.get(name, own)))
    standing = record.standing.pinning(moved).adding(*trains.keys() - written.keys())
    return standing.cancelling(
        *(train for train in written.keys() - trains.keys() if _is_to_come(train, standing))
    )


def _seemingly_added(given: GivenPlan) -> Standing:
    """With no record, a train is hers if she put all of its cargo there."""
    others = {row.departure for row in given.rows if row.booking not in given.edited}
    hers = {row.departure for row in given.rows if row.booking in given.edited} - others
    trains = _on_known_routes(given.trains, given.week)
    return Standing().adding(*(train for train in trains if train.departure in hers))


def _differ(pieces: Mapping[str, int], written: Mapping[str, int]) -> bool:
    """The only piece of a booking holds all of it, whatever its row says."""
    return pieces != written if len(pieces) > 1 else pieces.keys() != written.keys()


def _is_to_come(train: TrainId, standing: Standing) -> bool:
    return standing.now is None or train.departure >= standing.now


def _on_known_routes(trains: Trains, week: Week) -> dict[TrainId, str]:
    return {week.with_its_route(train): name if week.service.sets else "" for train, name in trains.items()}
