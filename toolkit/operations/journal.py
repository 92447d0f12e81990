"""runs.json: what report folders cannot say. It holds failed runs, outdated reports, and who was told."""

import logging
from datetime import date, datetime
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, Field

from toolkit.io.files import read_bytes, write_files

JOURNAL = "runs.json"

log = logging.getLogger("railweek")


class Delivery(BaseModel):
    reached: list[str] = []  # the keys of recipients
    faults: list[str] = []  # while there are any, the next run tries again


class Source(BaseModel):
    """Which service a run is for. Its name is empty if its file has never been readable."""

    name: str
    file: str  # from the folder above the reports if it lies there, so that a workspace can be moved

    def is_same(self, other: "Source") -> bool:
        return self.file == other.file or (self.name != "" and self.name == other.name)


class Failure(BaseModel):
    service: Source
    week: date | None  # None if the run failed before it knew
    cause: str
    time: datetime = Field(default_factory=datetime.now)
    delivery: Delivery = Delivery()


class Journal(BaseModel):
    format: Literal[1] = 1
    services: dict[str, str] = {}  # the file from which each name was last read
    failures: list[Failure] = []
    outdated: dict[str, str] = {}  # the newer export's name, by the report's stamp
    deliveries: dict[str, Delivery] = {}  # by the report's stamp

    @classmethod
    def read(cls, out: Path) -> Self:
        if not (out / JOURNAL).exists():
            return cls()
        try:
            return cls.model_validate_json(read_bytes(out / JOURNAL))
        except ValueError:
            log.warning(f"{out / JOURNAL} cannot be read, so it starts afresh. A report may be sent again.")
            return cls()

    def save(self, out: Path) -> None:
        write_files(out, {JOURNAL: self.model_dump_json(indent=1).encode()})

    def source(self, service_file: Path, out: Path) -> Source:
        """The service that this file held when it was last read."""
        path, home = service_file.resolve(), out.resolve().parent
        file = str(path.relative_to(home) if path.is_relative_to(home) else path)
        return Source(name=next((name for name, at in self.services.items() if at == file), ""), file=file)

    def enrol(self, service: Source, out: Path) -> str | None:
        """Notes where the service is kept. Returns another file that went by its name, if that still exists."""
        other = self.services.get(service.name, service.file)
        self.services = {name: file for name, file in self.services.items() if file != service.file}
        self.services[service.name] = service.file
        return other if other != service.file and _exists(other, out) else None

    def failures_of(self, service: Source) -> list[Failure]:
        return [failure for failure in self.failures if failure.service.is_same(service)]

    def forget_failure(self, service: Source, week: date | None) -> None:
        """A new outcome replaces a failure of its week, and one that came before any week was known."""
        stale = [failure for failure in self.failures_of(service) if failure.week in (week, None)]
        self.failures = [failure for failure in self.failures if failure not in stale]

    def forget_all_failures(self, service: Source, out: Path) -> None:
        """Those of a mistyped service file go too, since no run of theirs can ever succeed."""
        self.failures = [
            failure
            for failure in self.failures
            if not failure.service.is_same(service)
            and (failure.service.name or _exists(failure.service.file, out))
        ]


def _exists(file: str, out: Path) -> bool:
    return (out.resolve().parent / file).is_file()
