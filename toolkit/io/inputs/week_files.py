"""Which files make up a week."""

import re
from pathlib import Path

from toolkit.model.findings import Finding, refusal

USUAL_SUFFIXES, OTHER_SUFFIXES = (".csv", ".xlsx"), (".xlsm", ".xlsb", ".xls", ".ods", ".tsv", ".txt")
TABLE_SUFFIXES = USUAL_SUFFIXES + OTHER_SUFFIXES
# Hidden files, editors' locks and backups, Windows' folder files, and the other files of a Railweek week.
NEVER_AN_EXPORT = re.compile(
    r"[.~].*|.*(~|\.lock|\.toml)|thumbs\.db|desktop\.ini|(paths|slots|options)\.\w+", re.I
)
TABLES = ("bookings", "slots", "options")  # a folder's files are called by these roles
NamedBytes = tuple[str, bytes]


def week_files(path: Path, service: Path | None) -> tuple[dict[str, Path], list[Finding]]:
    """The file for each role, and a warning of any newer one that was passed over."""
    if not path.exists():
        raise refusal(path, "There is no such file or folder.")
    if not path.is_dir():
        if service is None and path.stem.lower() == "bookings" and path.with_name("service.toml").exists():
            files, warnings = _in_folder(path.parent, ("slots", "options"))
            return {"service": path.with_name("service.toml"), "bookings": path, **files}, warnings
        if service is None:
            raise refusal(path, "A bookings file needs its service.", "Name a service.toml with --service.")
        return {"service": service, "bookings": path}, []
    files, warnings = _in_folder(path, TABLES)
    if "bookings" not in files:
        raise refusal(path, "This folder has no bookings.csv or bookings.xlsx.", "Name a week's folder.")
    return {"service": service or path / "service.toml", **files}, warnings


def _in_folder(folder: Path, roles: tuple[str, ...]) -> tuple[dict[str, Path], list[Finding]]:
    files, warnings = {}, []
    for role in roles:
        named = sorted(path for path in folder.iterdir() if path.stem.lower() == role)
        usual, other = (
            [path for path in named if path.suffix.lower() in kinds]
            for kinds in (USUAL_SUFFIXES, OTHER_SUFFIXES)
        )
        if not (found := usual or other):
            continue
        if len(found) > 1:
            raise refusal(
                folder, f"It holds both {found[0].name} and {found[1].name}.", "Remove the older one."
            )
        files[role] = found[0]
        warnings += newer_twins(found[0])
    return files, warnings


def newer_twins(read: Path) -> list[Finding]:
    """A table that was edited in Excel is often saved under another suffix."""
    return [
        Finding(str(path), f"It is newer than {read.name}, and was not read.", "Remove the older one.")
        for path in sorted(read.parent.iterdir())
        if path.stem.lower() == read.stem.lower()
        and path.suffix.lower() in TABLE_SUFFIXES
        and path.is_file()
        and not path.samefile(read)
        and path.stat().st_mtime >= read.stat().st_mtime
    ]


def suffix_of_copy(name: str, is_workbook: bool) -> str:
    """For the copy that a report keeps, whatever the export was called."""
    suffix = Path(name).suffix.lower()
    return (suffix if suffix in OTHER_SUFFIXES else ".xlsx") if is_workbook else ".csv"
