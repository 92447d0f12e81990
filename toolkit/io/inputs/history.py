"""Past weeks from their exports, each in the week that its own dates name."""

from collections.abc import Iterable
from datetime import date, timedelta
from os import PathLike
from pathlib import Path

from toolkit.io.inputs.loading import OWN_WEEK, load_service, load_week
from toolkit.io.inputs.services import SERVICE_FILE, portable
from toolkit.io.inputs.week_files import NEVER_AN_EXPORT, TABLE_SUFFIXES
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.history import History
from toolkit.model.week import Week

MOST_FINDINGS_OF_A_FILE = 10


def load_history(
    exports: str | Path | Iterable[str | Path],
    service: str | Path | None = None,
    *,
    skip_bad_rows: bool = False,
) -> History:
    """Read one export for each past week. A folder stands for all the exports in it.

    Without `service`, it is the service.toml that lies with the first. An export that cannot be read, or a
    second one of a week, raises an InputError. A missing week is among the history's `warnings`.
    """
    named = [Path(exports)] if isinstance(exports, str | PathLike) else [Path(each) for each in exports]
    if not named:
        raise refusal("exports", "There are none.", "Name one for each past week, or their folder.")
    home = Path(service) if service else _service_beside(named[0])
    rules = load_service(home)  # first, so that a fault in it is told once
    own = {home.resolve(), (home.parent / portable(rules.paths_file or home.name)).resolve()}
    found = [file for path in named for file in _exports_in(path)]
    sources = [each for each in found if isinstance(each, Path) and each.resolve() not in own]
    if not sources:
        raise refusal(named[0], "It holds no export.", "Name a .csv or .xlsx file for each past week.")

    weeks, errors = [], list[InputError]()
    for source in sources:
        try:
            weeks.append(_in_its_week(source, home, rules.start, skip_bad_rows))
        except InputError as error:
            errors.append(error)
    if errors:
        raise _all_of(errors, len(sources))
    return History(History.of(weeks).weeks, tuple(each for each in found if isinstance(each, Finding)))


def is_one_week(path: Path) -> bool:
    """Whether it is an export or a week's folder, and not a folder of exports."""
    return not path.is_dir() or any(each.stem.lower() == "bookings" for each in path.iterdir())


def _service_beside(path: Path) -> Path:
    if not path.exists():
        raise refusal(path, "There is no such file or folder.")
    if not (service := (path if path.is_dir() else path.parent) / SERVICE_FILE).is_file():
        raise refusal(path, f"No {SERVICE_FILE} lies with it.", "Name the service too, as with --service.")
    return service


def _exports_in(path: Path) -> list[Path | Finding]:
    """A finding stands for each file that is not read, and might be missed."""
    if not path.is_dir():
        return [path]
    files = [
        each for each in sorted(path.iterdir()) if each.is_file() and not NEVER_AN_EXPORT.fullmatch(each.name)
    ]
    tables = [each for each in files if each.suffix.lower() in TABLE_SUFFIXES]
    if tables and all(each.stem.lower() == "bookings" for each in tables):
        return [path]  # a week's folder, with any slots and options
    message = "It was not read, as its name is not that of a finished export, such as .csv or .xlsx."
    return [each if each in tables else Finding(str(each), message) for each in files]


def _in_its_week(source: Path, service: Path, usual_start: date | None, skip_bad_rows: bool) -> Week:
    """Weeks begin on the weekday of the service's start, or else on Monday."""
    week = load_week(source, service, start=OWN_WEEK, skip_bad_rows=skip_bad_rows)
    days = sorted(booking.wanted.first.date() for booking in week.bookings if booking.wanted)
    if not (days and usual_start and usual_start.weekday()):
        return week
    middle = days[len(days) // 2]
    start = middle - timedelta(days=(middle - usual_start).days % 7)
    return load_week(source, service, start=start, skip_bad_rows=skip_bad_rows)


def _all_of(errors: list[InputError], exports: int) -> InputError:
    findings = [Finding("", f"Of {exports:,} exports, {len(errors):,} cannot be read. Correct or remove them.")]
    for error in errors:
        findings += error.findings[:MOST_FINDINGS_OF_A_FILE]
        if (more := len(error.findings) - MOST_FINDINGS_OF_A_FILE) > 0:
            findings.append(Finding(error.findings[-1].file, f"And {more:,} more."))
    return InputError(
        *findings[exports == 1 :],
        can_skip=all(error.can_skip for error in errors),
        warnings=(warning for error in errors for warning in error.warnings),
    )
