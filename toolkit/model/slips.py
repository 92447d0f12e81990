"""What a service may hold, but more likely holds by mistake."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING

from toolkit.model.findings import Finding
from toolkit.model.railway import Route

if TYPE_CHECKING:
    from toolkit.model.service import Service

USUAL_SPREAD, USUAL_MINUTES = 0.25, 30  # a path's run time is within either of its route's
NEARLY_THE_SAME = 0.85


def likely_slips(service: "Service", source: str) -> Iterator[Finding]:
    """`service` has only its own paths, since those of a table are questioned by row."""
    for number, path in enumerate(service.paths, start=1):
        route = next((each for each in service.routes if path.route in (None, each.name)), None)
        if route and path.run_minutes and is_far_from_usual(path.run_minutes, route):
            message = f"This is far from its route's {route.run_minutes} minutes."
            key = f"paths[{number}].run_minutes"
            yield Finding(source, message, "Check both.", column=key, value=str(path.run_minutes))
    for key, terminal, twin in misspelt_terminals(service.routes) if service.sets else ():
        fix = "If they are one terminal, use one spelling, or no set can pass between them."
        yield Finding(source, f"Another route has {twin!r}.", fix, column=key, value=terminal)


def is_far_from_usual(run_minutes: int, route: Route) -> bool:
    return abs(run_minutes - route.run_minutes) > max(USUAL_SPREAD * route.run_minutes, USUAL_MINUTES)


def misspelt_terminals(routes: Sequence[Route]) -> Iterator[tuple[str, str, str]]:
    """The key and the name of each terminal that is named only once, with another that is spelt nearly so."""
    ends = {
        f"routes[{number}].{end}": getattr(route, end)
        for number, route in enumerate(routes, start=1)
        for end in ("origin", "destination")
    }
    mentions = Counter(ends.values())
    for key, terminal in ends.items():
        if mentions[terminal] == 1:
            others = [other for other in mentions if _unnumbered(other) != _unnumbered(terminal)]
            for twin in get_close_matches(terminal, others, n=1, cutoff=NEARLY_THE_SAME):
                yield key, terminal, twin


def _unnumbered(terminal: str) -> str:
    """Terminal 1 and Terminal 2, or Quay A and Quay B, are meant to differ."""
    return re.sub(r"\d+|\b\w\b", "", terminal)
