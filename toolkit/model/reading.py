"""The account of how a week was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from toolkit.model.findings import Finding
from toolkit.model.units import count

if TYPE_CHECKING:
    from toolkit.model.rereading import Origin


@dataclass(frozen=True)
class Reading:
    """Where a week came from, and what became of every row of its bookings file."""

    files: Mapping[str, bytes] = field(default_factory=dict)  # by name, as a folder from which it loads again
    file: str = ""  # of the bookings, as it was named
    rows: Mapping[str, int] = field(default_factory=dict)  # how many of each kind
    skipped_teu: int = 0
    skipped: tuple[Finding, ...] = ()
    skipped_bookings: frozenset[str] = frozenset()
    alarms: tuple[Finding, ...] = ()  # signs that this is the wrong week altogether: its plan needs a person
    warnings: tuple[Finding, ...] = ()  # guesses that could change the plan, and what the file shows in vain
    notes: tuple[Finding, ...] = ()  # readings that cannot be meant another way
    has_dates: bool = True  # False if it names weekdays alone, and so would fit any week
    origin: "Origin | None" = field(default=None, repr=False, compare=False)

    @property
    def account(self) -> str:
        return ", ".join(count(number, f"{kind} row") for kind, number in self.rows.items())
