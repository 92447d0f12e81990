"""A service's files: service.toml, and the table of paths that it may name."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

from toolkit.io.files import read_bytes
from toolkit.io.inputs.columns import BOOKING_COLUMNS, PATH_COLUMNS, RAILWAY_COLUMNS, is_alternative
from toolkit.io.inputs.week_files import TABLE_SUFFIXES, TABLES, NamedBytes
from toolkit.io.toml_files import parse_toml, toml_text
from toolkit.model.findings import Finding, InputError, suggest
from toolkit.model.service import Service

SERVICE_FILE, SERVICE_FORMAT = "service.toml", 2


def parse_service(name: str, data: bytes) -> Service:
    """Without the paths of its `paths_file`."""
    service = Service.parse(parse_toml(data, name, SERVICE_FORMAT), name)
    if service.paths_file is None:
        require_known_columns(service, name)
    return service


def require_known_columns(service: Service, file: str) -> None:
    """It must have all its paths, since they may bring quotas."""
    names = [*(column.name for column in (*BOOKING_COLUMNS, *RAILWAY_COLUMNS)), *service.quotas]
    for name in service.columns:
        if name not in names and not is_alternative(name):
            fix = f'Write it as booking = "Your header". {suggest(name, names)}'
            if service.paths_file and any(column.name == name for column in PATH_COLUMNS):
                fix = "[columns] is for the bookings alone. In the table of paths, change the header itself."
            raise InputError(Finding(file, "Unknown key.", fix, column=f"columns.{name}"))


def service_files(path: Path) -> dict[str, NamedBytes]:
    """By role: the service, and any paths."""
    files = {"service": (str(path), read_bytes(path))}
    if name := paths_file_named_in(files["service"]):
        files["paths"] = paths_file_beside(path, name)
    return files


def paths_file_named_in(service: NamedBytes) -> Path | None:
    name = parse_toml(service[1], service[0], SERVICE_FORMAT).get("paths_file")
    return portable(name) if isinstance(name, str) and name.strip() else None


def portable(name: str) -> Path:
    """A service that was written on Windows works elsewhere."""
    return Path(name.strip().replace("\\", "/"))


def paths_file_beside(service: Path, name: Path) -> NamedBytes:
    if not (path := service.parent / name).is_file():
        tables = (each for each in path.parent.glob("*") if each.suffix.lower() in TABLE_SUFFIXES)
        others = {each.stem.lower(): each.name for each in sorted(tables) if each.stem.lower() not in TABLES}
        alike = get_close_matches(path.stem.lower(), others, n=1)
        advice = f"Did you mean {others[alike[0]]!r}?" if alike else "Put it there, or correct the name."
        fix = f"It is looked for from the service's folder. {advice}"
        raise InputError(
            Finding(str(service), "There is no such file.", fix, column="paths_file", value=str(name))
        )
    return str(path), read_bytes(path)


def copies_of_service(files: Mapping[str, NamedBytes]) -> dict[str, bytes]:
    """As files that load again from one folder, wherever the paths were kept."""
    name, data = files["service"]
    if "paths" not in files or not (path := paths_file_named_in(files["service"])):
        return {SERVICE_FILE: data}
    if path.parent != Path() or path.stem.lower() in (*TABLES, "service"):
        path = Path("paths").with_suffix(path.suffix)
        values = parse_toml(data, name, SERVICE_FORMAT) | {"paths_file": path.name}
        data = f"# A copy, in which paths_file names the copy beside it.\n{toml_text(values)}".encode()
    return {SERVICE_FILE: data, path.name: files["paths"][1]}
