"""Rows that are not firm bookings: those that the service leaves out, and those that it may have missed."""

import json
import re
from collections import Counter
from collections.abc import Sequence

from toolkit.io.tabular.cells import NO, is_placeholder, text_of
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.no_dates import is_no_date
from toolkit.io.tabular.table import Row, Table
from toolkit.model.findings import suggest
from toolkit.model.service import Service

CANCELLED = re.compile(
    r"^cancel|\b(cancell?ed|canx|cxld?|voided|do not (load|ship|plan))\b"
    r"|\b(storn|annul[léá]|anul[ao]|cancelad|geannul|zrušen|отмен|iptal|dibatal)|hủy|ยกเลิก|取消|취소|キャンセル"
)
NOT_FIRM = re.compile(
    r"void|deleted?|rejected|declined|withdrawn|expired|draft|quote|(on )?hold|no.?show"
    r"|tentative|provisional|inactive"
)
FIRM = re.compile(r"confirmed|booked|open|active|accepted|approved|firm|new|ok|live|amended|released")
STATUS_HEADER = re.compile(
    r"(booking|bkg|order)?(status|state?|sts|statut|stato|[eé]tat|estado|zustand|durum|สถานะ|状态)(code|cd)?"
)
CANCELLED_HEADER = re.compile(
    r"(is)?(cancel+(ed|ation)?|void(ed)?|deleted|storn\w+)(on|at|by|date|flag|yn|reason)?"
)
ACTIVE_HEADER = re.compile(r"(is)?(active|confirmed|valid|live)")
MOST_VALUES_SUGGESTED = 5


def leave_out_rows(table: Table, service: Service) -> list[Row]:
    """Takes the rows that `leave_out` names out of the table, and returns them."""
    unwanted: dict[int, set[str]] = {}
    for column, values in service.bookings.leave_out.items():
        if (position := table.position_of(column)) is None:
            message = f"The service leaves rows out by a column {column!r}, and there is none."
            table.warn(message, suggest(column, filter(None, table.header.labels)), table.header.row)
        else:
            unwanted.setdefault(position, set()).update(str(value).strip().casefold() for value in values)
    kept, left_out = list[Row](), list[Row]()
    for row in table.rows:
        is_unwanted = any(text_of(row.at(at)).casefold() in values for at, values in unwanted.items())
        (left_out if is_unwanted else kept).append(row)
    table.rows = kept
    table.tally["left out"] += len(left_out)
    return left_out


def question_cancellations(table: Table, service: Service) -> None:
    """Looks in every cell that planning does not use, and in the names that people write remarks on."""
    labels = table.header.labels
    planned_by = table.used_positions - {
        table.positions.get(name) for name in ("booking", "customer", "container")
    }
    already = {squeezed(column): values for column, values in service.bookings.leave_out.items()}
    for position in range(max((len(row.cells) for row in table.rows), default=0)):
        label = labels[position] if position < len(labels) else ""
        if position not in planned_by and not table.known.ignores(label):
            texts = {row: text_of(row.at(position)) for row in table.rows}
            _question_column(texts, label, left_out=already.get(squeezed(label), ()))


def _question_column(texts: dict[Row, str], label: str, left_out: Sequence[object]) -> None:
    header, values = squeezed(label), Counter(texts.values())
    cancelled = [value for value in values if _says_cancelled(header, value.lower())]
    fix = _how_to_drop(label, [*left_out, *cancelled[:MOST_VALUES_SUGGESTED]]) if label else "Delete the row."
    _warn(texts, label, cancelled, "This booking seems to be cancelled or not firm", fix)
    if STATUS_HEADER.fullmatch(header) and not left_out:
        rarer = [value for value, _ in values.most_common()[1:] if value not in cancelled]  # most rows are firm
        unknown = [value for value in rarer if not (FIRM.fullmatch(value.lower()) or is_placeholder(value))]
        fix = "Put any status that does under leave_out in [bookings], or the column under ignore_columns."
        _warn(texts, label, unknown, "This status may mean that the booking is cancelled", fix)


def _says_cancelled(header: str, text: str) -> bool:
    if CANCELLED_HEADER.fullmatch(header):
        return not (text in NO or is_no_date(text))
    if ACTIVE_HEADER.fullmatch(header):
        return text in NO
    return bool(CANCELLED.search(text) or NOT_FIRM.fullmatch(text))


def _how_to_drop(label: str, values: list[object]) -> str:
    key, listed = (json.dumps(each, ensure_ascii=False) for each in (label, values))  # which TOML reads too
    return (
        f"To drop such rows, set leave_out = {{ {key} = {listed} }} under [bookings]. "
        "If they are all firm, list the column in ignore_columns there."
    )


def _warn(texts: dict[Row, str], label: str, values: list[str], doubt: str, fix: str) -> None:
    wanted = set(values)
    for row, text in texts.items():
        if text in wanted:
            row.table.warn(f"{doubt}, and it was planned all the same.", fix, row.number, label, text)
