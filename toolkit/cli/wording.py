"""A week, a verdict and a re-plan's changes, as lines for the console."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from toolkit.model.standing import Standing
from toolkit.model.units import count, money, some, when
from toolkit.model.week import Week

if TYPE_CHECKING:  # the checker needs numpy, for which --help should not wait
    from toolkit.checker import Verdict
    from toolkit.planning.drafts import Draft, Place


def week_in_words(week: Week) -> str:
    """With what was read of a railway, since a file of paths can be misread too."""
    service = week.service
    parts = [count(len(week.bookings), "booking"), f"{week.teu:,} TEU"]
    if service.routes:
        parts.append(count(len(service.routes), "route"))
    if service.has_paths:
        parts.append(f"{count(len(week.slots), 'departure')} on paths")
    if service.sets:
        parts.append(count(len(service.sets), "set"))
    return f"{week.title}: {', '.join(parts)}."


def verdict_in_words(week: Week, verdict: "Verdict", standing: Standing) -> str:
    cost = money(verdict.total_cost, week.service.currency)
    return (
        f"The plan has {count(verdict.trains, 'train')} and costs {cost}, with {verdict.road_teu:,} TEU "
        f"by road and {verdict.stranded_teu:,} TEU stranded. {railway_figures(week, verdict, standing)}"
    ).strip()


def draft_in_words(draft: "Draft") -> str:
    standing, lines = draft.standing, [verdict_in_words(draft.week, draft.verdict, draft.standing)]
    if draft.misfits and not set(draft.misfits) <= set(draft.faults):  # its figures would mean nothing
        return f"{draft.misfits[0]} If that is an earlier one of this week, re-plan from it."
    if standing.now:
        gone = sum(train.departure < standing.now for train in standing.announced)
        to_come = count(len(standing.announced) - gone, "announced train")
        lines.append(f"It is judged as of {when(standing.now)}, with {gone:,} gone and {to_come} to come.")
        withdrawn = [str(train) for train in standing.cancelled]
        lines += [f"Cancelled or retimed by hand: {some(withdrawn, 10)}."] if withdrawn else []
    if standing.pinned:
        lines.append(f"Pinned where they are: {some(list(standing.pinned), 10)}.")
    is_legal = "As it was read, it breaks no rule." if draft.notes else "It breaks no rule."
    return "\n".join([*lines, *(map(standing.told, draft.faults) if draft.faults else [is_legal])])


def edit_in_words(before: "Draft", after: "Draft") -> str:
    """Nothing if the edit changes neither the cost nor what is stranded."""
    cents = after.verdict.total_cents - before.verdict.total_cents
    stranded = after.verdict.stranded_teu - before.verdict.stranded_teu
    return f"This edit: {_effect(after.week, cents, stranded)}." if cents or stranded else ""


def _effect(week: Week, cents: int, stranded_teu: int) -> str:
    cost = f"{'+' if cents >= 0 else ''}{money(cents / 100, week.service.currency)}"
    return f"{cost}, {stranded_teu:+,} TEU stranded" if stranded_teu else cost


def place_in_words(week: Week, place: "Place") -> str:
    where = f"{when(place.departure)}{'' if place.runs else ', a new train'}" if place.departure else "off rail"
    effect = _effect(week, place.cents, place.stranded_teu)
    faults = " ".join(fault.sentence for fault in place.faults)
    return f"  {where}: {'fits' if place.fits else 'does not fit'}, {effect}. {faults}".rstrip()


def railway_figures(week: Week, verdict: "Verdict", standing: Standing) -> str:
    """Empty runs, splitting and fees, where there are any."""
    service, sentences = week.service, []
    dropped = standing.dropped_teu(service.all_routes[0].name)
    if service.sets and (
        empty := sum(not (own.teu or dropped[train]) for train, own in verdict.running.items())
    ):
        sentences.append(f"Of the trains, {empty:,} {'runs' if empty == 1 else 'run'} empty.")
    if verdict.split_cents:
        sentences.append(f"Splitting is {money(verdict.split_cents / 100, service.currency)} of the total.")
    if service.weekly_fees:
        sentences.append(
            f"Fees of {money(float(service.weekly_fees), service.currency)} are no part of the total."
        )
    return " ".join(sentences)


def changes_in_words(week: Week, changes: Iterable[Mapping[Any, Any]]) -> Iterator[str]:
    """The boxes of a booking that fare alike share a line. On a railway it says how many TEU they are."""
    alike = Counter[tuple[Any, ...]]()
    for row in changes:
        alike[row["booking"], row["change"], row["was"], row["now"]] += row["teu"] or 0
    for (booking, change, *times), teu in alike.items():
        was, now = (when(time) if time else "off rail" for time in times)
        where = {"new": now, "resized": now, "cancelled": f"was {was}", "missing": f"was {was}"}.get(
            change, f"{was} -> {now}"
        )
        sign = "+" if change == "resized" else ""
        size = f" ({teu:{sign},} TEU)" if week.is_railway and teu else ""
        yield f"  {booking} {change}{size}: {where}"
