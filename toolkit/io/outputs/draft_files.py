"""A draft's file: a plan's rows and its record, as JSON. It is quick enough to write after every edit."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from toolkit.io.files import read_bytes
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.model.findings import refusal
from toolkit.model.plan import PlanRow
from toolkit.model.standing import Stored

DRAFT_SUFFIX, DRAFT_FORMAT = ".json", 1
START_AGAIN = "Move it away, and start again from a plan."


class _Draft(Stored):
    railweek_draft: int  # its format
    rows: tuple[PlanRow, ...]
    record: dict[str, Any]


def draft_bytes(rows: Iterable[PlanRow], record: PlanRecord) -> bytes:
    return (
        _Draft(railweek_draft=DRAFT_FORMAT, rows=tuple(rows), record=record.values()).model_dump_json().encode()
    )


def read_draft(path: Path) -> tuple[tuple[PlanRow, ...], PlanRecord]:
    data = read_bytes(path)
    try:
        values = json.loads(data)
    except (ValueError, RecursionError):
        raise refusal(path, "This draft is damaged: it is cut short, or is not JSON.", START_AGAIN) from None
    if not isinstance(values, dict) or not isinstance(written := values.get("railweek_draft"), int):
        raise refusal(path, "It is not a draft.", "Name a draft, a plan.csv or a plan.xlsx.")
    if written > DRAFT_FORMAT:
        message = f"It has format {written}, and this Railweek reads drafts up to format {DRAFT_FORMAT}."
        raise refusal(path, message, "Upgrade Railweek.")
    try:
        draft = _Draft.model_validate(values)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise refusal(path, f"This draft is damaged, at {place}.", START_AGAIN) from None
    return draft.rows, PlanRecord.parse(draft.record, path)


def require_room_for_a_draft(path: Path) -> None:
    if path.is_file() and b'"railweek_draft"' not in read_bytes(path):
        raise refusal(path, "It already exists, and is not a draft.", "Choose another name.")
