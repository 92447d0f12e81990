"""The inputs that a report keeps: files from which the week that was planned loads again."""

import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import xlsxwriter

from toolkit.io.inputs.loading import Inputs, week_from_bytes
from toolkit.io.inputs.services import SERVICE_FILE
from toolkit.io.inputs.week_files import TABLES
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.toml_files import toml_text
from toolkit.model.findings import InputError, refusal
from toolkit.model.service import Service
from toolkit.model.week import Week
from toolkit.solving.result import Result


def with_its_inputs(result: Result) -> Result:
    """The same result, whose week's `reading.files` are what it was planned from, whatever Python changed."""
    week = result.week
    files = dict(week.reading.files)
    if files and _loads_again(files, result):
        return result
    tables = {name: data for name, data in files.items() if Path(name).stem in TABLES} or _frames_of(week)
    files = {SERVICE_FILE: _service_file((week.export or week).service), **tables}
    if not (tables and _loads_again(files, result)):
        message = "A report keeps its inputs, and this week's bookings were made or changed in Python."
        raise refusal("week", message, "Save them as a file, and read that with load_week.")
    return replace(result, week=week.with_reading(replace(week.reading, files=files)))


def _loads_again(files: Mapping[str, bytes], result: Result) -> bool:
    export = result.week.export or result.week
    roles = {name: Path(name).stem if Path(name).stem in (*TABLES, "service") else "paths" for name in files}
    with suppress(InputError):
        by_role = {roles[name]: (name, data) for name, data in files.items()}
        read = week_from_bytes(by_role, start=export.start, skip_bad_rows=bool(export.reading.skipped))
        read = result.record.amend(read)
        return _rules(read.service) == _rules(export.service) and _is_the_same(read, export)
    return False


def _is_the_same(read: Week, export: Week) -> bool:
    if (read.booked, read.overrides) == (export.booked, export.overrides):
        return True
    names = [[(booking.id, booking.customer) for booking in week.bookings] for week in (read, export)]
    return sorted(names[0]) == sorted(names[1]) and fingerprint(read) == export.remembered(fingerprint)


def _rules(service: Service) -> str:
    """As text, in which it makes no difference where the paths are kept."""
    return toml_text(service.model_dump(exclude={"paths_file"}))


def _service_file(service: Service) -> bytes:
    values = {key: value for key, value in service.values().items() if key != "paths_file"}
    return f"# The service as it was planned, with all its paths.\n{toml_text(values)}".encode()


def _frames_of(week: Week) -> dict[str, bytes]:
    source = week.reading.origin and week.reading.origin.source
    contents = source.contents if isinstance(source, Inputs) else {}
    return {
        f"{role}.xlsx": _workbook(sheet)
        for role, sheet in contents.items()
        if role in TABLES and isinstance(sheet, Sheet)
    }


def _workbook(sheet: Sheet) -> bytes:
    """Unlike CSV, it keeps text, numbers and times apart, as the DataFrame did."""
    options = {
        "in_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "nan_inf_to_errors": True,
        "default_date_format": "yyyy-mm-dd hh:mm",
    }
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        worksheet, day = book.add_worksheet(sheet.file), book.add_format({"num_format": "yyyy-mm-dd"})
        for number, row in enumerate(sheet.rows):
            for position, cell in enumerate(row):
                plain = cell.isoformat() if isinstance(cell, datetime) and cell.tzinfo else cell
                worksheet.write(number, position, plain, day if type(cell) is date else None)
    return file.getvalue()
