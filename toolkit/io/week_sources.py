"""A week as a person gives it in a notebook: by typing where it is, or by uploading it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from toolkit.io.inputs.loading import OWN_WEEK, load_week, week_from_bytes
from toolkit.io.inputs.services import SERVICE_FILE, paths_file_named_in, service_files
from toolkit.io.inputs.week_files import NamedBytes
from toolkit.io.places import locate, typed_path
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.units import long_date
from toolkit.model.week import Week


@dataclass(frozen=True)
class TypedWeek:
    """A week's folder, or a bookings file. With no `service`, it takes the one that lies with it."""

    path: str | Path
    service: str | Path = ""

    @property
    def name(self) -> str:
        return typed_path(self.path).resolve().name

    def read(self, skip_bad_rows: bool = False) -> Week:
        path, service = locate(self.path), self.service_path()
        # Left to find the service itself, load_week also takes the slots and options beside a bookings.csv.
        is_a_folders_own = path.stem.lower() == "bookings" and service == path.parent / SERVICE_FILE
        named = None if is_a_folders_own and path.is_file() else service
        return _in_its_own_week(partial(load_week, path, named, skip_bad_rows=skip_bad_rows), str(self.path))

    def service_files(self) -> dict[str, NamedBytes]:
        return service_files(self.service_path())

    def service_path(self) -> Path:
        if self.service:
            return locate(self.service)
        service = folder_of(self.path) / SERVICE_FILE
        if not service.exists():
            fix = "Name a week's folder, or a bookings file and its service file."
            raise refusal(self.path, f"No {SERVICE_FILE} lies with it.", fix)
        return service


@dataclass(frozen=True)
class UploadedWeek:
    files: Mapping[str, NamedBytes]  # by role, as week_from_bytes takes them

    @property
    def name(self) -> str:
        return self.files["bookings"][0]

    def read(self, skip_bad_rows: bool = False) -> Week:
        read = partial(week_from_bytes, self.files, skip_bad_rows=skip_bad_rows)
        return _in_its_own_week(read, self.name)

    def service_files(self) -> dict[str, NamedBytes]:
        return {role: self.files[role] for role in ("service", "paths") if role in self.files}


WeekSource = TypedWeek | UploadedWeek


def read_or_advise(source: WeekSource, skip_bad_rows: bool, how_to_skip: str) -> Week:
    """A refusal that skipping would get past says how, and says it first, as the list may be long."""
    try:
        return source.read(skip_bad_rows)
    except InputError as error:
        if not error.can_skip:
            raise
        advice = Finding("", f"Correct the rows below, or go on without them: {how_to_skip}.")
        raise InputError(advice, *error.findings, can_skip=True, warnings=error.warnings) from None


def folder_of(path: str | Path) -> Path:
    found = locate(path)
    return found if found.is_dir() else found.parent


def uploaded_week(uploads: list[NamedBytes], chosen: WeekSource) -> UploadedWeek:
    """New bookings borrow the service of the `chosen` week, and other files complete an earlier upload."""
    files: dict[str, NamedBytes] = {}
    service = next((each for each in uploads if each[0].lower().endswith(".toml")), None)
    borrowed = {} if service else chosen.service_files()
    paths_file = paths_file_named_in(service or borrowed["service"])
    for name, data in uploads:
        if (role := _role_of(Path(name.lower()), paths_file)) in files:
            raise refusal(f"{files[role][0]} and {name}", f"A week has one {role} file.", "Upload one of them.")
        files[role] = name, data
    if "bookings" in files:
        return UploadedWeek(borrowed | files)
    if isinstance(chosen, UploadedWeek):
        kept = {role: file for role, file in chosen.files.items() if role != "paths" or paths_file}
        return UploadedWeek(kept | files)
    raise refusal(uploads[0][0], "A bookings file is needed too.", "Select both files at once.")


def _role_of(name: Path, paths_file: Path | None) -> str:
    if name.suffix == ".toml":
        return "service"
    if paths_file and name.stem == paths_file.stem.lower():
        return "paths"
    return name.stem if name.stem in ("slots", "options", "paths") else "bookings"


def _in_its_own_week(read: Callable[..., Week], name: str) -> Week:
    """The service's week, unless the bookings are plainly for another. A service outlives its `start`."""
    try:
        week = read()
    except InputError as error:
        if error.can_skip or (moved := _moved(read, name)) is None:
            raise
        week = moved
    if week.reading.alarms:
        week = _moved(read, name) or week
    if not week.bookings:
        empty = Finding(name, "It holds no bookings, so there is nothing to plan.", "Export the week again.")
        raise InputError(empty, warnings=week.reading.warnings)  # which name any rows that were passed over
    return week


def _moved(read: Callable[..., Week], name: str) -> Week | None:
    """The week that the bookings are for, if that is another than the service's and suits them."""
    try:
        week = read(start=OWN_WEEK)
    except InputError as error:
        if error.can_skip:  # bad rows, which are then all that is wrong with the file
            raise
        return None
    start = week.service.start
    if start is None or start == week.start.date() or week.reading.alarms:
        return None
    message = (
        f"Its bookings are for the week of {long_date(week.start)}, so that week is planned. "
        f"The service starts on {long_date(start)}."
    )
    warnings = (Finding(name, message), *week.reading.warnings)
    return replace(week, reading=replace(week.reading, warnings=warnings))
