"""A week from its files or from DataFrames."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toolkit.io.arguments import time_argument
from toolkit.io.files import read_bytes
from toolkit.io.inputs.assembly import assemble
from toolkit.io.inputs.columns import PathHeaders, headers_of
from toolkit.io.inputs.paths import read_paths
from toolkit.io.inputs.services import (
    copies_of_service,
    parse_service,
    paths_file_beside,
    portable,
    require_known_columns,
    service_files,
)
from toolkit.io.inputs.week_files import TABLES, NamedBytes, newer_twins, suffix_of_copy, week_files
from toolkit.io.tabular.headers import Headers
from toolkit.io.tabular.locating import sheets_of
from toolkit.io.tabular.sheet import Sheet
from toolkit.model import railway
from toolkit.model.findings import Finding, InputError, expect, refusal
from toolkit.model.reading import Reading
from toolkit.model.references import timetable_off_the_paths
from toolkit.model.rereading import Origin
from toolkit.model.service import Service
from toolkit.model.slips import likely_slips
from toolkit.model.units import midnight
from toolkit.model.week import Week

if TYPE_CHECKING:
    import pandas as pd

OWN_WEEK = "auto"  # as a start: the week that the bookings are for, whichever the service names


def load_week(
    path: str | Path,
    service: str | Path | None = None,
    *,
    start: date | str | None = None,
    skip_bad_rows: bool = False,
) -> Week:
    """Read a week's folder, or a bookings file with its `service` file.

    `start` overrides the service's first day. Bad input raises an InputError that lists every problem,
    unless `skip_bad_rows` goes on without the bookings concerned; `week.reading` then lists them.
    """
    paths, warnings = week_files(Path(path), Path(service) if service else None)
    home = paths.pop("service")
    files = service_files(home) | {role: (str(file), read_bytes(file)) for role, file in paths.items()}
    if "paths" in files:
        warnings += newer_twins(Path(files["paths"][0]))
    inputs = Inputs(files, skip_bad_rows, home.absolute())
    return inputs.load(parse_service(*files["service"]), start, warnings)


def load_service(path: Path) -> Service:
    """With all its paths, and no bookings."""
    files = service_files(path)
    service = parse_service(*files["service"])
    if "paths" not in files:
        return service
    filed, _ = read_paths(_sheets(files["paths"], PathHeaders(service), service), service)
    return service.model_copy(update={"paths": (*service.paths, *filed)})


def week_from_bytes(
    files: Mapping[str, NamedBytes], *, start: date | str | None = None, skip_bad_rows: bool = False
) -> Week:
    """`files` holds the name and contents of the service, the bookings, and any paths, slots and options."""
    service = parse_service(*files["service"])
    if service.paths_file is not None and "paths" not in files:
        message = f"It takes its paths from {service.paths_file}, which did not come with it."
        raise refusal(files["service"][0], message, "Upload that file too.")
    if service.paths_file is None and "paths" in files:
        fix = f'Add paths_file = "{Path(files["paths"][0]).name}" at the top of {files["service"][0]}.'
        raise refusal(files["paths"][0], "The service names no file of paths.", fix)
    return Inputs(files, skip_bad_rows).load(service, start, [])


def week_from_frames(
    bookings: "pd.DataFrame",
    service: Mapping[str, Any] | str | Path,
    *,
    paths: "pd.DataFrame | None" = None,
    slots: "pd.DataFrame | None" = None,
    options: "pd.DataFrame | None" = None,
    start: date | str | None = None,
    skip_bad_rows: bool = False,
) -> Week:
    """Build a week from tables with the files' columns. `service` is a file, or its keys as a dictionary.

    `paths` stands in for the service's `paths_file`.
    """
    import pandas as pd

    from toolkit.io.tabular.frames import sheet_of_frame

    expect(bookings, pd.DataFrame, "week_from_frames takes DataFrames, and load_week takes files")
    frames = {"bookings": bookings, "paths": paths, "slots": slots, "options": options}
    tables: dict[str, NamedBytes | Sheet] = {
        role: sheet_of_frame(frame, role) for role, frame in frames.items() if frame is not None
    }
    is_file, warnings = not isinstance(service, Mapping), []
    home = Path(str(service) if is_file else "service")
    rules = (
        Service.parse(service, "service")
        if isinstance(service, Mapping)
        else parse_service(str(home), read_bytes(home))
    )
    if paths is not None:
        rules = rules.model_copy(update={"paths_file": rules.paths_file or "paths"})
    elif rules.paths_file and not is_file and "paths" in rules.model_fields_set:  # as `Service.values` gives it
        message = f"It lists its paths, so {rules.paths_file} was not read."
        warnings.append(Finding("service", message, "For more of them, pass a table as paths."))
    elif rules.paths_file:
        tables["paths"] = paths_file_beside(home, portable(rules.paths_file))
    return Inputs(tables, skip_bad_rows, home.absolute()).load(rules, start, warnings)


@dataclass(frozen=True)
class Inputs:
    """What a week is read from. The week keeps it, since under another service other columns may count."""

    contents: Mapping[str, NamedBytes | Sheet]  # by role
    skip_bad_rows: bool
    service_path: Path | None = None  # an upload has none

    def load(self, service: Service, first_day: date | str | None, warnings: list[Finding]) -> Week:
        filed, on_paths = tuple[railway.Path, ...](), Reading()
        named = self._names.get("service", "service")
        slips = list(likely_slips(service, named))
        if "paths" in self.contents:
            filed, on_paths = read_paths(
                _sheets(self.contents["paths"], PathHeaders(service), service), service
            )
            service = service.model_copy(update={"paths": (*service.paths, *filed)})
        require_known_columns(service, named)
        week = self.read(service, _first_midnight(service, first_day))
        reading = replace(
            week.reading,
            warnings=(
                *warnings,
                *slips,
                *on_paths.warnings,
                *timetable_off_the_paths(service, named),
                *week.reading.warnings,
            ),
            notes=(*on_paths.notes, *week.reading.notes),
            origin=Origin(self, service, week.start, week.booked, week.overrides, filed),
        )
        return week.with_reading(reading)

    def read(self, service: Service, start: datetime | None) -> Week:
        """`service` has all its paths."""
        known = headers_of(service)
        sheets = {
            role: _sheets(self.contents[role], known[role], service) for role in TABLES if role in self.contents
        }
        try:
            week = assemble(service, sheets, start, self.skip_bad_rows, self._copies(sheets))
        except InputError as error:
            raise error.naming(self._names) from None
        return week.with_reading(replace(week.reading, file=self._names.get("bookings", "")))

    def paths(self, service: Service) -> tuple[railway.Path, ...]:
        """Those of another `paths_file` than the one that was loaded."""
        if self.service_path is None:
            raise refusal("paths_file", "An uploaded week has no folder to look in.", "Load it from its files.")
        file = paths_file_beside(self.service_path, portable(service.paths_file or ""))
        return read_paths(_sheets(file, PathHeaders(service), service), service)[0]

    @property
    def _files(self) -> dict[str, NamedBytes]:
        return {role: each for role, each in self.contents.items() if not isinstance(each, Sheet)}

    @property
    def _names(self) -> dict[str, str]:
        return {role: name for role, (name, _) in self._files.items()}

    def _copies(self, sheets: Mapping[str, list[Sheet]]) -> dict[str, bytes]:
        """For a report to keep. A week from DataFrames has none."""
        if "service" not in (files := self._files):
            return {}
        return copies_of_service(files) | {
            role + suffix_of_copy(files[role][0], is_workbook=bool(own[0].name)): files[role][1]
            for role, own in sheets.items()
        }


def _sheets(table: NamedBytes | Sheet, known: Headers, service: Service) -> list[Sheet]:
    if isinstance(table, Sheet):
        return [table]
    name, data = table
    return sheets_of(data, name, known, service.bookings.encoding)


def _first_midnight(service: Service, first_day: date | str | None) -> datetime | None:
    if isinstance(first_day, str) and first_day == OWN_WEEK:
        return None
    day = first_day or service.start
    return midnight(time_argument(day, "week")) if day else None
