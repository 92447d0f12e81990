"""A plan's record: what it was made for, what it said when it was written, and how it stands.

summary.json, the workbook and a draft each hold one. An edited plan is read against it.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, Self

from pydantic import Field, ValidationError

from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.model.carry_over import CarryOver, with_carry_over
from toolkit.model.delays import Delay, with_delays
from toolkit.model.findings import refusal
from toolkit.model.plan import PlanRow, TrainId
from toolkit.model.standing import Standing, Stored
from toolkit.model.week import Week

RECORD_FORMAT = 1
OFF_RAIL = ""
Pieces = dict[str, dict[str, int]]  # by booking, the TEU at each departure or OFF_RAIL


class PlanRecord(Stored):
    format: int = RECORD_FORMAT
    start: datetime
    export: str  # the fingerprint of the week, with its delays and carry-over and before any freezing
    pieces: Pieces
    trains: tuple[tuple[TrainId, str], ...]  # all that run, each with any set
    trucks_due: dict[str, datetime] = Field(default_factory=dict)  # the end of each preferred window
    standing: Standing = Standing()
    delays: tuple[Delay, ...] = ()
    carry_over: CarryOver | None = None

    @classmethod
    def of(cls, week: Week, rows: Iterable[PlanRow], trains: Mapping[TrainId, str], standing: Standing) -> Self:
        export, pieces = week.export or week, pieces_in(rows)
        off_rail = (each for each in export.bookings if OFF_RAIL in pieces.get(each.id, ()))
        by_road = {each.id: export.preferred(each) for each in off_rail if export.road_price(each) is not None}
        return cls(
            start=week.start,
            export=export.remembered(fingerprint),
            pieces=pieces,
            trucks_due={name: window.last for name, window in by_road.items() if window},
            trains=tuple(sorted(trains.items())),
            standing=standing,
            delays=export.delays,
            carry_over=export.carry_over,
        )

    @classmethod
    def parse(cls, values: Any, file: object) -> Self:
        if (
            isinstance(values, dict)
            and isinstance(written := values.get("format"), int)
            and written > RECORD_FORMAT
        ):
            message = f"Its record has format {written}, and this Railweek reads up to format {RECORD_FORMAT}."
            raise refusal(file, message, "Upgrade Railweek.")
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            place = ".".join(map(str, error.errors()[0]["loc"]))
            message = f"Its record of the plan is damaged{f', at {place}' if place else ''}."
            raise refusal(file, message, "Use an undamaged copy.") from None

    def values(self) -> dict[str, Any]:
        return {"format": self.format} | self.model_dump(mode="json", exclude_defaults=True)

    def amend(self, week: Week) -> Week:
        """The export, with the carry-over and the delays that the plan was made with."""
        return with_delays(with_carry_over(week, self.carry_over), self.delays)


def pieces_in(rows: Iterable[PlanRow]) -> Pieces:
    pieces: Pieces = {}
    for row in rows:
        own, place = (
            pieces.setdefault(row.booking, {}),
            row.departure.isoformat() if row.departure else OFF_RAIL,
        )
        own[place] = own.get(place, 0) + (row.teu or 0)
    return pieces
