"""The export on the board, and what it is called."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from toolkit.io.inputs.week_files import NamedBytes
from toolkit.io.places import locate
from toolkit.io.week_sources import TypedWeek, UploadedWeek, WeekSource
from toolkit.model.findings import refusal
from toolkit.model.week import Week


@dataclass(frozen=True, kw_only=True)
class GivenWeek(TypedWeek):
    """A week that the notebook has read already, for the picker's list. `path` only names it."""

    week: Week

    @property
    def name(self) -> str:
        return str(self.path)

    def read(self, skip_bad_rows: bool = False) -> Week:
        return self.week

    def service_files(self) -> dict[str, NamedBytes]:
        files = {Path(name).stem: (name, data) for name, data in self.week.reading.files.items()}
        if "service" not in files:
            raise refusal("upload", "This week came from no service file.", "Select one with the bookings.")
        return {role: files[role] for role in ("service", "paths") if role in files}


class Export(NamedTuple):
    week: Week
    name: str  # for the report
    stem: str  # of its draft's name

    @classmethod
    def of(cls, source: WeekSource, week: Week) -> Self:
        if isinstance(source, GivenWeek) and not week.reading.file:
            return cls(week, "", source.name)
        if isinstance(source, UploadedWeek):
            return cls(week, source.name, Path(source.name).stem)
        path = (Path(week.reading.file) if isinstance(source, GivenWeek) else locate(source.path)).resolve()
        if not path.is_dir() and path.stem.lower() != "bookings":
            return cls(week, path.name, path.stem)
        # Every week's folder has a bookings.csv, so the folder's name tells them apart.
        return cls(week, path.name, (path if path.is_dir() else path.parent).name)
