"""The imprint: the digests of a plan's tables, kept in summary.json and, with the record, in the workbook."""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from typing import Any

import numpy as np

from toolkit.io.outputs.digests import EMPTY, Digests
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.tabular.cells import text_of
from toolkit.io.tabular.sheet import MOST_CELLS, Sheet

Imprint = Mapping[str, Digests]  # by the name of the sheet or the file
IMPRINT_FORMAT = 1
HIDDEN_SHEET = "Railweek record"
HIDDEN_HEADING = "What this workbook said when it was written. Railweek reads it to find your edits."
PIECE_LENGTH = 16_000  # a cell holds 32,767 characters
DIGEST = np.dtype("<u4")
DAMAGE = (ValueError, KeyError, TypeError, AttributeError, RecursionError, zlib.error)


def imprint_values(imprint: Imprint) -> dict[str, Any]:
    return {"format": IMPRINT_FORMAT, "tables": {name: _table_values(rows) for name, rows in imprint.items()}}


def parse_imprint(values: Any) -> Imprint:
    """Raises one of DAMAGE."""
    if values["format"] != IMPRINT_FORMAT:
        raise ValueError(values["format"])
    return {
        name: np.frombuffer(_unpacked(table["digests"]), DIGEST).reshape(table["columns"], -1).T.tolist()
        for name, table in values["tables"].items()
    }


def hidden_cells(record: PlanRecord, imprint: Imprint) -> list[str]:
    """The hidden sheet's one column."""
    text = _packed(json.dumps({"record": record.values(), "imprint": imprint_values(imprint)}).encode())
    return [
        HIDDEN_HEADING,
        *(text[first : first + PIECE_LENGTH] for first in range(0, len(text), PIECE_LENGTH)),
    ]


def read_hidden(sheet: Sheet) -> tuple[Any, Any]:
    """The values of the record and of the imprint. Raises one of DAMAGE."""
    values = json.loads(_unpacked("".join(text_of(row[0]) for row in sheet.rows[1:] if row)))
    return values["record"], values["imprint"]


def _table_values(rows: Digests) -> dict[str, Any]:
    """Column by column, in which order they pack smallest."""
    width = max(map(len, rows))
    grid = np.array([row + [EMPTY] * (width - len(row)) for row in rows], DIGEST)
    return {"columns": width, "digests": _packed(grid.T.tobytes())}


def _packed(data: bytes) -> str:
    """No spreadsheet program alters these characters, and zlib's checksum shows any damage."""
    return b64encode(zlib.compress(data)).decode()


def _unpacked(text: str) -> bytes:
    stream = zlib.decompressobj()
    data = stream.decompress(b64decode(text), MOST_CELLS * DIGEST.itemsize)
    if not stream.eof:
        raise ValueError("It is cut short, or too large.")
    return data
