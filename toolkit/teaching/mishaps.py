"""Things that go wrong in a planner's week, chosen to suit any week."""

from typing import Any

from toolkit.planning.drafts import Draft
from toolkit.solving.result import Result


def booking_for_the_road(draft: Draft) -> str | None:
    """The smallest on a train that could go by road with no rule broken, if there is one."""
    riders = (own[0].booking for own in draft.pieces.values() if own[0].departure and own[0].road_price)
    in_order = sorted(riders, key=lambda booking: booking.teu)
    return next((each.id for each in in_order if not draft.move(each.id, "road").faults), None)


def last_train_closed(result: Result) -> dict[str, Any]:
    """A change to the service, by which the last loaded train before a re-plan did not run. It may be empty."""
    running = result.verdict.running if result.verdict else {}
    left = [train for train, working in running.items() if working.teu and train.departure < result.week.now]
    if not left:
        return {}
    time, route = max(left)
    closure = {"name": "a failed signal", "first": time, "last": time}
    return {"closures": [closure | {"routes": [route]} if route else closure]}
