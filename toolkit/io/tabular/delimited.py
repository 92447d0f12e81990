"""A CSV file, whatever its separator, as a sheet."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from toolkit.io.tabular.cells import Cell, tidy
from toolkit.io.tabular.headers import ROWS_SEARCHED, Headers
from toolkit.io.tabular.sheet import Sheet, require_within_limits
from toolkit.io.tabular.text import decode
from toolkit.model.findings import Finding, InputError
from toolkit.model.units import some

SEPARATORS = ",;\t|"
DECLARED_SEPARATOR = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)


def delimited_sheet(data: bytes, file: str, headers: Headers, code_page: str | None) -> Sheet:
    text, guessed = decode(data, file, code_page)
    if declared := DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]  # Excel hides this line, so rows count after it
    else:
        separator = max(SEPARATORS, key=lambda candidate: _header_found(text[:200_000], candidate, headers))
    if separator == "," and re.match(
        r"[^\r\n]*;\r?\n", text
    ):  # saved again by an Excel that expected semicolons
        text = re.sub(r";+(?=\r?\n|$)", "", text)
    rows, cells = list[list[Cell]](), 0
    try:
        for row in _records(text, separator):
            rows.append(row)
            cells += len(row)
            require_within_limits(file, len(rows), cells)
    except csv.Error as error:
        fix = "Look for a quotation mark that is never closed, and check that the file is not cut short."
        raise InputError(Finding(file, f"It is not valid CSV ({error}).", fix, row=len(rows) + 1)) from None
    warnings = (_guessed_code_page(file, guessed, rows),) if guessed else ()
    return Sheet(file, "", rows, separator, ends_mid_line=not text.endswith(("\n", "\r")), warnings=warnings)


def _records(text: str, separator: str, strict: bool = True) -> Iterator[list[Cell]]:
    if strict:  # padding after a closing quote is harmless, unlike a quote that swallows the next rows
        text = re.sub(rf'(?<=[^"]") +(?={re.escape(separator)}(?: *"| )|[\r\n])', "", text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )
    for record in reader:
        # ="007" is how exports stop Excel from dropping the zeros.
        yield [tidy(cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell) for cell in record]


def _header_found(text: str, separator: str, headers: Headers) -> tuple[int, int]:
    """The right separator gives the header with the most known columns, and then with the most columns."""
    with suppress(csv.Error):
        header = headers.find(islice(_records(text, separator, strict=False), 10 * ROWS_SEARCHED))
        return len(header.names), len(header.labels)
    return 0, 0


def _guessed_code_page(file: str, code_page: str, rows: list[list[Cell]]) -> Finding:
    names = dict.fromkeys(repr(str(cell)[:40]) for row in rows for cell in row if not str(cell).isascii())
    message = f"Its encoding was guessed to be {code_page}, which gives {some(list(names), 3)}."
    fix = f'If that is right, set encoding = "{code_page}" under [bookings]. If not, save it as CSV UTF-8.'
    return Finding(file, message, fix)
