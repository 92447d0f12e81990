"""What the report and the workbook both say about a plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from toolkit.planning.reasons import explain
from toolkit.reporting.headline import Caveats, attention, status_words
from toolkit.solving.result import Result
from toolkit.studies.comparison import Comparison


@dataclass(frozen=True, eq=False)
class Briefing:
    result: Result
    timetable: Comparison | None = None
    record: Mapping[str, Any] = field(default_factory=dict)  # what summary.json holds, for a saved run

    @cached_property
    def caveats(self) -> Caveats:
        return Caveats.of(self.result.week.reading, self.record.get("alarms", ()))

    @property
    def alarms(self) -> list[str]:
        return self.caveats.alarms

    @property
    def status(self) -> tuple[str, str]:
        return status_words(self.result, self.caveats)

    @cached_property
    def reasons(self) -> pd.DataFrame:
        return explain(self.result)

    @cached_property
    def attention(self) -> list[str]:
        return list(attention(self.result))

    @cached_property
    def calls(self) -> pd.DataFrame:
        """Customers who must hear from the planner, the most urgent first."""
        why = {
            "stranded": "no place at all",
            "not agreed": "time not agreed",
            "road": "goes by road",
            "alternative": "alternative window",
        }
        bookings = self.result.bookings
        case = bookings["window"].where(bookings["mode"] == "rail", bookings["mode"])
        calls = bookings.assign(why=case.map(why), urgency=case.map({name: at for at, name in enumerate(why)}))
        calls = (
            calls.merge(self.reasons[["booking", "reason", "remedy"]], how="left")
            .dropna(subset="why")
            .sort_values(["urgency", "customer"], kind="stable")
        )
        times = ["preferred_from", "preferred_to", "departure", "hours_moved"]
        return calls[["customer", "booking", "teu", "why", *times, "reason", "remedy"]]
