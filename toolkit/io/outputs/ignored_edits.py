"""A warning for each edit that plays no part in the plan."""

import io
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from toolkit.io.outputs.edits import Edits
from toolkit.io.tabular.cells import text_of
from toolkit.io.tabular.sheet import Place, Sheet
from toolkit.io.tabular.table import as_one
from toolkit.model.findings import Finding
from toolkit.model.units import some

WHAT_COUNTS = (
    "Edit a booking's departure or how it goes, or a train's departure or set. The rest comes from the export."
)
TAKE_IT_OFF = "To take cargo off its train, write road as its departure."


def ignored_changes(
    edits: Edits, counted: Collection[Place] = (), read: Collection[int] = ()
) -> Iterator[Finding]:
    """Of all changed cells but the `counted`, and all added rows but those that were `read`."""
    for number in edits.now:
        for at in edits.changed(number):
            if (number, at) not in counted:
                yield _finding(edits, "This cell was changed, which changes nothing in the plan.", number, at)
    for number in set(edits.added).difference(read):
        at = next(at for at, cell in zip(edits.columns, edits.now[number], strict=True) if cell)
        yield _finding(edits, "This row was added, which changes nothing in the plan.", number, at)
    for number in _moved_between_blocks(edits):
        message = "This row was moved under another heading, which changes nothing in the plan."
        yield _finding(edits, message, number, edits.columns[0])
    if lost := [str(at + 1) for at in edits.lost_columns]:
        message = f"A column was deleted or renamed, so edits in it may go unseen. It was number {some(lost)}."
        yield Finding(edits.sheet.file, message, "", edits.sheet.name, edits.header)


def deletions(
    edits: Edits,
    numbers: Iterable[int],
    effect: str = "That changes nothing in the plan.",
    fix: str = WHAT_COUNTS,
) -> Iterator[Finding]:
    for number in numbers:
        message = f"The row that was written here has been deleted. {effect}"
        yield Finding(edits.sheet.file, message, fix, edits.sheet.name, number, edits.label(edits.columns[0]))


def markings(sheet: Sheet, header: int, workbook: bytes) -> Iterator[Finding]:
    """What only a person would see. Rows that a filter hides are no edit."""
    if not (shown := sheet.formatting):
        return

    def marked(message: str, number: int, at: int) -> Finding:
        label, value = (text_of(sheet.rows[row - 1][at]) for row in (header, number))
        return Finding(sheet.file, message, TAKE_IT_OFF, sheet.name, number, label, value)

    for number, at in dict(sorted(shown.struck_out, reverse=True)).items():
        yield marked("This is struck out, which changes nothing in the plan.", number, at)
    for number, at in shown.comments:
        yield marked("This cell has a comment, which changes nothing in the plan.", number, at)
    hidden = [
        number for number, row in enumerate(sheet.rows, start=1) if number in shown.hidden_rows and any(row)
    ]
    for number in hidden if hidden and not _is_filtered(workbook, sheet.name) else ():
        yield marked("This row is hidden, which changes nothing in the plan.", number, 0)


def gathered(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """One for each kind in each column, however many rows it concerns."""
    kinds: dict[Finding, list[Finding]] = {}
    for each in findings:
        kinds.setdefault(replace(each, row=None, value=""), []).append(each)
    return tuple(as_one(sorted(alike, key=lambda each: each.row or 0)) for alike in kinds.values())


def _finding(edits: Edits, message: str, number: int, at: int) -> Finding:
    sheet = edits.sheet
    return Finding(
        sheet.file, message, WHAT_COUNTS, sheet.name, number, edits.label(at), edits.text(number, at)
    )


def _moved_between_blocks(edits: Edits) -> Iterator[int]:
    """Blank rows divide the manifests. A row belongs to the block that the nearest title above it begins."""
    blocks, title = dict[int, int](), 0
    for number in edits.written:
        title = blocks[number] = title if number - 1 in edits.written else number
    titles = set(blocks.values())
    if edits.header == 1 or titles.intersection(edits.deleted):  # a table has no blocks
        return
    # Two manifests may have equal lines, so a line goes by what it says and not by the row that it had.
    room, under = Counter((blocks[number], line) for number, line in edits.written.items()), 0
    for number, origin in sorted(edits.origins.items()):
        under = origin if origin in titles else under
        room[under, edits.written[origin]] -= 1
        if room[under, edits.written[origin]] < 0:
            yield number


def _is_filtered(workbook: bytes, name: str) -> bool:
    import openpyxl  # here, so that a CSV need not load it

    with warnings.catch_warnings(action="ignore"):  # about extensions, which do not matter here
        sheet = openpyxl.load_workbook(io.BytesIO(workbook))[name]
    filters = (sheet.auto_filter, *(table.autoFilter for table in sheet.tables.values()))
    return any(each and each.filterColumn for each in filters)
