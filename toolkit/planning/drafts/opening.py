"""From a plan that is handed over to what a draft holds."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from toolkit.io.arguments import time_argument
from toolkit.io.outputs.plans import AnyPlan
from toolkit.model.findings import expect, refusal
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.standing import Standing
from toolkit.model.units import count, some
from toolkit.model.week import Week
from toolkit.planning.handover import Handover, handed_over
from toolkit.planning.matching import Match, matched
from toolkit.planning.past import did_not_run
from toolkit.planning.replanning.published import SAME_WEEK, Published


def opened(week: Week, plan: AnyPlan, now: date | str | None, published: AnyPlan | None) -> Handover:
    """With `now`, the past and the announced trains are those of `published`, or else of the plan itself."""
    expect(week, Week, "It takes a Week, and then a plan")
    given = handed_over(plan, week)
    if not now:
        if published is not None:
            raise refusal("now", "With a published plan, say what has left by giving the time.")
        return given
    earlier = given if published is None else handed_over(published, given.export)
    before, own = Published.read(earlier, time_argument(now, "now")), given.standing
    standing = before.standing.but(
        announced=tuple(sorted(set(before.standing.announced).difference(own.cancelled))),
        sets_end_away=own.sets_end_away,
        missing=before.standing.missing or own.missing,
        accepted=tuple(dict.fromkeys((*before.standing.accepted, *own.accepted))),
    )
    standing = standing.pinning(own.pinned).adding(*own.added).cancelling(*own.cancelled)
    return replace(given, export=before.given.export, standing=standing)


def fitted(given: Handover) -> Handover:
    """To an export that may have changed. New boxes go off rail, as do those of a train that did not run."""
    week, standing = given.export, given.standing
    matches, gone = matched(week, given.rows)
    if given.rows and week.bookings and not any(match.kept for match in matches):
        raise refusal(given.name, "It has none of this week's bookings.", SAME_WEEK)
    not_run = did_not_run(week, given.trains, standing.now, standing) if standing.now else {}
    placements = [each for match in matches for each in _placements(week, match, not_run)]
    sets = {train: name for train, name in given.sets.items() if train not in not_run}
    standing = standing.but(announced=tuple(train for train in standing.announced if train not in not_run))
    unbooked = [*gone, *(row for match in matches for row in match.cancelled)]
    shipped = [row for row in unbooked if row.departure in standing.left.get(row.booking, ())]
    notes = [
        *(f"The train of {train} did not run, because {cause}." for train, cause in not_run.items()),
        *_named([match.booking.id for match in matches if match.added], "new to the plan, and off rail so far"),
        *_named([row.booking for row in unbooked if row not in shipped], "no longer booked, wholly or in part"),
    ]
    standing = _for_these_bookings(standing, week).but(dropped=(*standing.dropped, *shipped))
    return replace(given, plan=Plan(tuple(placements), sets), standing=standing, notes=(*given.notes, *notes))


def _placements(week: Week, match: Match, not_run: dict[TrainId, str]) -> list[Placement]:
    name, route = match.booking.id, week.route(match.booking.route).name
    teu: dict[tuple[datetime | None, str], int] = {}
    for each in (*match.placements(), *(Placement(name, None, lot.container, n) for lot, n in match.added)):
        place = each.departure if each.departure and TrainId(each.departure, route) not in not_run else None
        teu[place, each.container] = teu.get((place, each.container), 0) + (each.teu or 0)
    return [Placement(name, *place, share) for place, share in teu.items()]


def _for_these_bookings(standing: Standing, week: Week) -> Standing:
    return standing.unpinning(set(standing.pinned).difference(booking.id for booking in week.bookings))


def _named(bookings: list[str], what: str) -> Iterator[str]:
    if names := list(dict.fromkeys(bookings)):
        yield f"{count(len(names), 'booking')} {'are' if names[1:] else 'is'} {what}: {some(names, 10)}."
