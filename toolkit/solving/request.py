"""What to plan and how: the inputs and settings of a run, in a form that can be saved and run again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Self

from pydantic import Field

from toolkit.engines.settings import Settings
from toolkit.io.files import read_bytes
from toolkit.io.inputs.loading import load_week
from toolkit.io.toml_files import parse_toml, toml_text
from toolkit.model.schema import Schema
from toolkit.model.week import Week


class TrainChanges(Schema):
    min_load: int | None = Field(default=None, ge=0)
    capacity: int | None = Field(default=None, ge=1)


class Tuning(Schema):
    """A settings file: search settings, and changes to the service's train."""

    format: int = 1
    search: Settings = Settings()
    train: TrainChanges = TrainChanges()

    @classmethod
    def read(cls, path: str | Path | None, search: Mapping[str, Any]) -> Self:
        """The file's settings, if there is a file, with `search` laid over them."""
        saved = cls.parse(parse_toml(read_bytes(Path(path)), str(path)), str(path)) if path else cls()
        return saved.model_copy(
            update={"search": Settings.parse(saved.search.model_dump() | dict(search), "settings")}
        )

    def as_toml(self) -> str:
        return toml_text(self.model_dump(exclude_none=True, exclude={"search": {"trace_limit"}}))

    def applied_to(self, week: Week) -> Week:
        changes = self.train.model_dump(exclude_none=True)
        return week.with_service({"train": changes}, "settings") if changes else week


@dataclass(frozen=True)
class Request:
    path: Path
    service: Path | None = None
    start: date | str | None = None
    skip_bad_rows: bool = False
    tuning: Tuning = field(default_factory=Tuning)

    def load(self) -> Week:
        return self.tuning.applied_to(
            load_week(self.path, self.service, start=self.start, skip_bad_rows=self.skip_bad_rows)
        )

    @property
    def settings(self) -> dict[str, Any]:
        return self.tuning.search.model_dump()
