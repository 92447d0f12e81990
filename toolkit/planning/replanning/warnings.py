"""What a planner must know about a re-plan, besides who moved."""

from collections.abc import Container, Iterator
from datetime import datetime, timedelta

from toolkit.checker import FaultKind, Working
from toolkit.model.loads import exceeded, in_words
from toolkit.model.plan import TrainId
from toolkit.model.slots import NOT_HELD, Slot
from toolkit.model.units import count, long_date, some, when
from toolkit.model.week import Week
from toolkit.planning.differences import train_change
from toolkit.planning.past import with_ad_hoc_slots
from toolkit.planning.pieces import pieces_of
from toolkit.planning.reasons.explaining import Explainer
from toolkit.planning.remedies.legal import Remedies
from toolkit.planning.remedies.next_steps import in_sentences
from toolkit.planning.replanning.published import Published
from toolkit.planning.wording import NO_PATH, about_missing, bound_name, listed
from toolkit.solving.result import Result

LONG_BEFORE = timedelta(days=60)


def warnings(published: Published, result: Result) -> Iterator[str]:
    """Trains that did not run or are withdrawn come first."""
    week = with_ad_hoc_slots(published.given.export, published.trains)
    for train, cause in published.not_run.items():
        still_here = "Its boxes and its set are" if week.service.sets else "Its boxes are"
        yield f"The train of {train} did not run, because {cause}. {still_here} taken not to have left."
    if missing := result.standing.missing:
        yield about_missing(missing)
    withdrawn = dict(_withdrawals(week, published, result))
    for train, cause in withdrawn.items():
        yield f"The train of {train} is withdrawn, because {cause}."
    yield from _perhaps_booked_twice(published)
    yield from published.given.notes
    yield from _about_a_rewritten_past(published)
    yield from _about_overrules(published, result)
    yield from _about_the_limits(published, week)
    now = result.week.now
    if now > week.last_departure:
        yield f"Now ({long_date(now)}) is after the last slot, so everything is frozen."
    elif now < week.start - LONG_BEFORE:
        yield f"Now ({long_date(now)}) is long before this week, so nothing is frozen."
    if week.service.sets_end_as_begun and not result.week.service.sets_end_as_begun:
        yield "The sets can no longer end the week as they began, so the new plan does not ask them to."
    yield from _about_trains(week, published, result, withdrawn)
    yield from _about_the_past(week, published, result)
    if result.verdict:
        yield from _about_those_left_off(published, result)


def _withdrawals(week: Week, published: Published, result: Result) -> Iterator[tuple[TrainId, str]]:
    """Each announced train that will not run, and why."""
    slots = {slot.train: slot for slot in week.slots}
    proviso = " within the limits" if week.service.limits else ""
    for train in sorted(published.trains):
        slot = slots.get(train)
        if train in published.not_run or (result.verdict and train in result.verdict.running):
            continue
        if slot is None or (train.departure >= result.week.now and slot.closure):
            cause = f"its slot is now closed ({slot.closure})" if slot and slot.closure != NOT_HELD else NO_PATH
            yield train, cause
        elif result.verdict:
            yield train, f"the sets can no longer work it{proviso}"


def _about_a_rewritten_past(published: Published) -> Iterator[str]:
    before, after = published.given.standing, published.standing
    if before.now and published.now < before.now:
        yield f"The published plan was made as of {when(before.now)}, which is later than now. Check the time."
        return
    failed = {train.departure for train in published.not_run}
    edited = [
        name
        for name, left in before.left.items()
        if name in after.pinned and left.keys() - failed - after.left.get(name, {}).keys()
    ]
    if edited:
        yield f"These had left, but the plan now says otherwise, which is believed: {some(edited, 20)}."


def _about_the_limits(published: Published, week: Week) -> Iterator[str]:
    """Once, when the span first has a train behind it."""
    since, told = published.given.standing.now or datetime.min, set[str]()
    announced = set(published.standing.announced)
    for span in week.limit_spans:
        times = sorted(slot.departure for at in span.slots if (slot := week.slots[at]).train in announced)
        if len(times) > span.trains and since <= times[0] < published.now and span.name not in told:
            told.add(span.name)
            trains = f"{len(times)} trains from {when(times[0])}"
            yield f"The limit {span.name!r} is overrun by the {trains}. That began before now, so it stands."


def _about_overrules(published: Published, result: Result) -> Iterator[str]:
    before, after = set(published.standing.pinned), set(result.standing.pinned)
    if kept := sorted(name for name in before & after if name not in result.standing.left):
        yield f"These stay where you put them: {some(kept, 20)}."
    if released := sorted(before - after):
        yield f"These can no longer stay where you put them, and are unpinned: {some(released, 20)}."
    if presumed := sorted(after - before):
        yield (
            f"These stay off rail, since you seem to have taken them off: {some(presumed, 20)}. "
            "If you did not, give the plan with the summary.json that was written beside it."
        )
    for fault in result.verdict.faults if result.verdict else ():
        yield f"A rule is broken. {result.standing.told(fault)}"


def _perhaps_booked_twice(published: Published) -> Iterator[str]:
    """A corrected container number looks like one box cancelled and another booked."""
    for match in published.matches:
        left = [row for row in match.cancelled if row.departure and published.has_left(row)]
        for teu in sorted({share.lot.teu for share in match.added}):
            if gone := list(dict.fromkeys(row.container for row in left if row.teu in (None, teu))):
                new = [share.lot.container for share in match.added if share.lot.teu == teu]
                yield (
                    f"In {match.booking.id}, {listed(new)} may be the same {'boxes' if new[1:] else 'box'} as "
                    f"{listed(gone)}, which left and {'are' if gone[1:] else 'is'} no longer in the export. "
                    "If so, the new plan books cargo that has gone: "
                    "correct the number in the published plan too, and re-plan."
                )


def _about_trains(
    week: Week, published: Published, result: Result, withdrawn: Container[TrainId]
) -> Iterator[str]:
    running, slots = result.verdict.running if result.verdict else {}, {slot.train: slot for slot in week.slots}
    accepted = result.standing.accepted_on(FaultKind.OVERLOAD)
    for train in sorted(train for train in running if train not in withdrawn):
        slot, working, announced = slots[train], running[train], published.trains.get(train)
        is_to_come, name = train.departure >= result.week.now, f"The train of {train}"
        if announced is None and not slot.committed:
            yield train_change(train, None, working.set)
        else:
            if announced and announced != working.set:
                yield train_change(train, announced, working.set)
            if is_to_come and working.teu < slot.min_load:
                yield f"{name} still runs, with {working.teu} TEU, under its minimum of {slot.min_load}."
            elif not is_to_come and train not in accepted and (excess := _excess(week, slot, working)):
                yield f"{name} has left, but the new export puts {excess}."


def _excess(week: Week, slot: Slot, working: Working) -> str:
    room = week.room(slot, week.train_set(working.set))
    over = exceeded(working.load, room)
    return f"{in_words(over[0], working.load[over[0]])} on it, over its {bound_name(over[0])}" if over else ""


def _about_the_past(week: Week, published: Published, result: Result) -> Iterator[str]:
    matches = published.matches
    left = [row for row in published.gone if published.has_left(row)]
    if trucked := list(dict.fromkeys(row.booking for row in left if not row.departure)):
        yield f"These were due to go by road before now, and are no longer in the export: {some(trucked, 20)}."
    if gone := list(dict.fromkeys(row.booking for row in left if row.departure)):
        yield f"{count(len(gone), 'booking')} left before being dropped from the export: {some(gone, 20)}."
    lost = (row for match in matches for row in (*match.cancelled, *match.resized))
    if amended := list(dict.fromkeys(row.booking for row in lost if row.departure and published.has_left(row))):
        yield f"Boxes that have left were dropped or resized in the export, in: {some(amended, 20)}."
    rebooked, grown = [], []
    overruled = {breach.booking for breach in result.standing.accepted}
    for match, booking in zip(matches, result.week.bookings, strict=True):
        wished = week.wishes(match.booking) if booking.departed else {}
        if booking.id not in overruled and any(
            week.slot_at(time, booking.route) not in wished for time in booking.departed
        ):
            rebooked.append(booking.id)
        if (
            booking.departed
            and booking.id not in overruled
            and not week.may_split(booking)
            and (match.added or len(match.kept) > 1)
        ):
            grown.append(booking.id)
    if rebooked:
        names = ", ".join(rebooked)
        yield f"{count(len(rebooked), 'booking')} left at a time that the export now forbids: {names}."
    if grown:
        yield f"These must stay whole, but only some of their boxes have left: {some(grown, 20)}."
    yield from _perhaps_on_the_road(week, published, result)


def _perhaps_on_the_road(week: Week, published: Published, result: Result) -> Iterator[str]:
    placed, due = result.full_plan.by_booking(), []
    for match in published.matches if result.verdict else ():
        booking, wanted = match.booking, week.preferred(match.booking)
        was_by_road = None in match.kept and week.road_price(booking) is not None
        if was_by_road and wanted and wanted.first < result.week.now:
            off_rail = (each.teu for each in pieces_of(week, booking, placed[booking.id]) if not each.departure)
            if sum(off_rail) < sum(share.teu for share in match.kept[None]):
                due.append(booking.id)
    if due:
        yield f"Check that these have not already gone by road: {', '.join(due)}."


def _about_those_left_off(published: Published, result: Result) -> Iterator[str]:
    """Each stranded piece with its reason and next step, and each that has lost its train with the reason."""
    explainer = Explainer(Remedies.of(result))
    matches = {match.booking.id: match for match in published.matches}
    for piece in explainer.pieces:
        if piece.departure or piece.booking.id in result.standing.pinned:
            continue
        name = piece.name if piece.is_whole else f"Part of {piece.booking.id} ({piece.teu} TEU)"
        match = matches[piece.booking.id]
        never_had_a_train = sum(share.teu for share in (*match.kept.get(None, ()), *match.added))
        if piece.mode == "stranded":
            _, reason, steps = explainer.explain(piece)
            yield f"{name} is stranded. {reason} {in_sentences(steps, result.week.service.currency)}"
        elif piece.teu > never_had_a_train:
            yield f"{name} now goes by road. {explainer.explain(piece).reason}"
