"""The checker passes and prices ways aboard, with the rules that they name relaxed, and no others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from toolkit.checker import Checker, FaultKind, Reshare
from toolkit.model.plan import Placement
from toolkit.model.railway import TrainSet
from toolkit.model.service import Limit
from toolkit.model.units import Cents
from toolkit.planning.remedies.rosters import Rosters
from toolkit.planning.remedies.rules import Rule
from toolkit.planning.remedies.situation import Situation
from toolkit.planning.remedies.ways import Way

EXCUSES = {Rule.CAPACITY: FaultKind.OVERLOAD, Rule.MIN_LOAD: FaultKind.UNDERLOAD}  # on the one train


class Relaxation(NamedTuple):
    """A closure is lifted from every slot, so that a few relaxed weeks serve all the bookings."""

    is_line_open: bool
    has_every_path: bool
    may_end_away: bool
    limits: tuple[Limit, ...]
    new_sets: tuple[tuple[str, str], ...]  # each one's name and terminal


class Pricing:
    def __init__(self, situation: Situation, rosters: Rosters) -> None:
        self._situation, self._rosters, self._week = situation, rosters, situation.week
        self._checker = cache(self._relaxed_checker)

    def cost(self, ways: Sequence[Way]) -> Cents | None:
        """The change in the plan's total if all these ways are taken, or None if the checker objects."""
        before, slots = self._situation.verdict, self._week.slots
        rosters = [way.extra.roster for way in ways if way.extra]
        sets = {train: name for roster in rosters for train, name in self._rosters.assignments(roster).items()}
        after = self._checker(self._relaxation(ways)).check_moves(before, self._reshares(ways), sets)
        excused = {(EXCUSES.get(ask.rule), slots[ask.slot].train) for way in ways for ask in way.asks}
        if any((fault.kind, fault.train) not in excused for fault in after.breaches):
            return None
        return after.total_cents - before.total_cents

    def _reshares(self, ways: Sequence[Way]) -> Iterator[Reshare]:
        """A booking leaves its places on its old terms, and takes them on those that it has conceded."""
        for booking, old, new in self._situation.reshares(each for way in ways for each in way.transfers):
            willing, off_rail = booking, [Placement(booking.id, None)]
            for way in ways:
                willing = way.conceded(willing) if way.piece.booking is booking else willing
            if willing is booking:
                yield Reshare(booking, old, new)
            else:
                yield from (Reshare(booking, old, off_rail), Reshare(willing, off_rail, new))

    def _relaxation(self, ways: Sequence[Way]) -> Relaxation:
        rules = {rule for way in ways for rule in way.rules}
        limits = tuple(
            limit.model_copy(update={"trains": max(way.limits.get(limit, limit.trains) for way in ways)})
            for limit in self._week.service.limits
        )
        hired = (way.extra.roster.set for way in ways if way.extra and way.extra.roster.is_new)
        new_sets = tuple((each.name, each.at) for each in hired if each)
        return Relaxation(
            Rule.CLOSURE in rules, Rule.PATH in rules, Rule.END_AS_BEGUN in rules, limits, new_sets
        )

    def _relaxed_checker(self, relaxation: Relaxation) -> Checker:
        service, overrides = self._week.service, self._week.overrides
        changes = {
            "closures": () if relaxation.is_line_open else service.closures,
            "limits": relaxation.limits,
            "sets": (*service.sets, *(TrainSet(name=name, at=at) for name, at in relaxation.new_sets)),
            "sets_end_as_begun": service.sets_end_as_begun and not relaxation.may_end_away,
        }
        if relaxation.has_every_path:
            closed = {train: own for train, own in overrides.items() if own.status == "closed"}
            overrides = {**overrides, **{train: replace(own, status=None) for train, own in closed.items()}}
        return Checker(
            replace(self._week, service=service.model_copy(update=changes), overrides=overrides, booked=())
        )
