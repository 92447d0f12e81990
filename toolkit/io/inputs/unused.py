"""Rows that the service leaves out, and what the columns that planning does not use say about the rest."""

import re

from toolkit.io.inputs.columns import WEIGHT_OR_VOLUME
from toolkit.io.inputs.sizes import is_size
from toolkit.io.tabular.cells import NO, YES, is_placeholder, text_of
from toolkit.io.tabular.date_text import is_no_date
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.table import Row, Table
from toolkit.model.findings import suggest
from toolkit.model.service import Service

FEWEST_TO_SHOW_A_PATTERN = 4  # rows
CANCELLED = re.compile(
    r"\b(cancel+(ed|ation)?|canx|cxld?|cnl|void(ed)?|storn\w+|annul[lé]\w*|anulad\w)\b|ยกเลิก"
)
NOT_FIRM = re.compile(
    r"(deleted|rejected|declined|withdrawn|expired|draft|quote|(on )?hold|no.?show"
    r"|tentative|provisional|inactive)"
)
FIRM = re.compile(r"(confirmed|booked|open|active|accepted|approved|firm|new|ok|live|amended|released)")
STATUS_HEADER = re.compile(r"(booking|bkg|order)?(status|state|stat|statut|estado|สถานะ)(code)?")
SAYS_UTC = re.compile(r"\b(utc|gmt|zulu)\b(?! ?[+-] ?0?[1-9])")


def leave_out_rows(table: Table, service: Service) -> list[Row]:
    """Takes the rows that `leave_out` names out of the table, and returns them."""
    unwanted: dict[int, set[str]] = {}
    for column, values in service.bookings.leave_out.items():
        labels = [squeezed(label) for label in table.header.labels]
        position = labels.index(key) if (key := squeezed(column)) in labels else table.positions.get(column)
        if position is None:
            message = f"The service leaves rows out by a column {column!r}, and there is none."
            table.warn(message, suggest(column, filter(None, table.header.labels)), table.header.row)
        else:
            unwanted.setdefault(position, set()).update(str(value).strip().casefold() for value in values)
    left_out = [
        row for row in table.rows if any(text_of(row.at(at)).casefold() in unwanted[at] for at in unwanted)
    ]
    table.tally["left out"] += len(left_out)
    gone = set(left_out)
    table.rows = [row for row in table.rows if row not in gone]
    return left_out


def refuse_stray_sizes(table: Table) -> None:
    """Sizes under a header that is not known would leave every 40 ft box counted as 1 TEU."""
    for label, position in table.questioned_columns().items():
        cells = table.cells_at(position)[:200]
        sizes = [text_of(cell) for cell in cells if is_size(cell)]
        is_no_accident = len(sizes) >= FEWEST_TO_SHOW_A_PATTERN or not all(map(str.isdigit, sizes))
        if is_size(label):
            message, fix = "It seems to count the boxes of one size.", "Add a teu column."
        elif is_no_accident and len(sizes) >= 0.8 * len(cells):
            message = "It seems to hold container sizes, but its header is not known."
            fix = f'Set size = "{label}" under [columns] in the service, or add a size column.'
        else:
            continue
        table.errors.append(table.finding(message, fix, table.header.row, label))


def question_the_rest(table: Table, service: Service) -> None:
    table.mention_unused_columns()
    labels, sorted_by = table.header.labels, {squeezed(column) for column in service.bookings.leave_out}
    unlabelled = range(max((len(row.cells) for row in table.rows), default=0))
    columns = {at: "" for at in unlabelled if at >= len(labels) or not labels[at]}
    columns |= {at: labels[at] for at in table.questioned_columns().values()}
    for position, label in columns.items():
        if position not in table.used_positions:
            _question_values(table, position, label, is_sorted_by=squeezed(label) in sorted_by)
    for row in table.rows:
        for column in ("booking", "customer"):
            if CANCELLED.search(row.text(column).lower()):
                row.warn(column, "It speaks of cancelling, and was planned all the same.", "Delete the row.")
    for row in table.remarks:
        if SAYS_UTC.search(text := " ".join(row.filled).lower()) and not re.search(r"\d:\d\d", text):
            _warn_of_utc(table, row, "", text)


def _question_values(table: Table, position: int, label: str, is_sorted_by: bool) -> None:
    rows_by_value: dict[str, list[Row]] = {}
    for row in table.rows:
        rows_by_value.setdefault(text_of(row.at(position)), []).append(row)
    is_status = STATUS_HEADER.fullmatch(squeezed(label)) and len(rows_by_value) > 1 and not is_sorted_by
    for value, rows in rows_by_value.items():
        text, first = value.lower(), rows[0]
        if _says_cancelled(label, text):
            fix = f'To drop such rows, set leave_out = {{ "{label}" = ["{value}"] }} under [bookings].'
            message = "This booking seems to be cancelled or not firm, and was planned all the same."
            for row in rows:
                table.warn(message, fix if label else "Delete the row.", row.number, label, value)
        elif is_status and not FIRM.fullmatch(text) and not is_placeholder(text):
            fix = "If it means cancelled, use leave_out under [bookings]. If not, use ignore_columns there."
            for row in rows:
                table.warn("This status plays no part in planning.", fix, row.number, label, value)
        elif re.fullmatch(WEIGHT_OR_VOLUME, text) and re.search("^(uom|unit)", squeezed(label)):
            message = "This unit is a weight or a volume, and the quantity was read as boxes or TEU."
            table.warn(message, "Name the column that counts them under [columns].", first.number, label, value)
        elif SAYS_UTC.fullmatch(text):
            _warn_of_utc(table, first, label, value)


def _says_cancelled(label: str, text: str) -> bool:
    if re.search("^(is)?(cancel|void|deleted|storn)", squeezed(label)) and not re.search(
        "fee|polic|charge", label.lower()
    ):
        return text in YES or not (text in NO or is_no_date(text))
    if re.fullmatch("(is)?(active|confirmed|valid|live)", squeezed(label)):
        return text in NO
    return bool(CANCELLED.search(text) or NOT_FIRM.fullmatch(text))


def _warn_of_utc(table: Table, row: Row, label: str, value: str) -> None:
    fix = "If they are in UTC, add (UTC) to their headers and set time_zone in the service."
    table.warn("The file speaks of UTC, and its times were read as local ones.", fix, row.number, label, value)
