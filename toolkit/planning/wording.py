"""What planners call a railway's trains, limits and closures."""

from collections.abc import Iterable, Sequence

from toolkit.model.loads import KILOGRAMS, TEU
from toolkit.model.plan import PlanRow
from toolkit.model.service import Limit
from toolkit.model.slots import Slot
from toolkit.model.units import count, some, when

NO_PATH = "you hold no path then"


def train_name(slot: Slot) -> str:
    return f"{f'train {slot.path}' if slot.path else 'the train'} of {when(slot.departure)}"


def limit_name(limit: Limit) -> str:
    if limit.name:
        return f"the limit {limit.name!r}"
    span = "a day" if limit.hours is None else f"in {limit.hours:,} h"
    routes = f" on {listed(limit.routes)}" if limit.routes else ""
    return f"the limit of {count(limit.trains, 'train')} {span}{routes}"


def bound_name(resource: str) -> str:
    """What limits a train in this resource."""
    return {TEU: "capacity", KILOGRAMS: "weight limit"}.get(resource, "quota")


def about_missing(rows: Sequence[PlanRow]) -> str:
    names, teu = list(dict.fromkeys(row.booking for row in rows)), sum(row.teu or 0 for row in rows)
    cargo = count(len(names), "booking") + (f" of {teu:,} TEU" if teu else "")
    fix = "Unless they are cancelled, put them back in it, and re-plan."
    return f"The export no longer lists {cargo} whose train did not run: {some(names, 20)}. {fix}"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."
