"""Searches of alike weeks help one another: a plan for one is often legal in the next."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from toolkit.checker import check
from toolkit.model.plan import Placement, Plan
from toolkit.model.week import Week
from toolkit.solving.result import Result


def better(held: Result | None, new: Result) -> Result:
    """The better plan and bounds. A bound on cost holds for any plan that strands no more than its own."""
    if held is None or held.verdict is None or new.verdict is None:
        return held if held and held.verdict else new
    bounds = [each.lower_bound for each in (held, new) if each.lower_bound is not None]
    winner = held if held.verdict.rank <= new.verdict.rank else new
    return replace(
        winner,
        lower_bound=max(bounds, default=None),
        stranded_bound=max(held.stranded_bound, new.stranded_bound),
        seconds=held.seconds + new.seconds,
    )


def best_on_offer(result: Result, others: Iterable[Result]) -> Result:
    """So a week that only relaxes another's rules never comes out dearer."""
    for other in (each for each in others if each.verdict and each is not result):
        plan = carried_over(other.full_plan, result.week)
        if not (verdict := check(result.week, plan)).faults:
            result = better(result, replace(result, full_plan=plan, verdict=verdict, seconds=0.0))
    return result


def carried_over(plan: Plan, week: Week) -> Plan:
    """Another week's plan, for this week's bookings. Those that it does not know are off rail."""
    known = plan.by_booking()
    placements = (known.get(booking.id) or [Placement(booking.id, None)] for booking in week.bookings)
    return Plan(tuple(chain.from_iterable(placements)), plan.sets if week.service.sets else {})


def start_from(result: Result | None) -> Plan | None:
    return result.full_plan if result and result.verdict else None
