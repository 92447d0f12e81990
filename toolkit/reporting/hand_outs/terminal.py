"""The terminal's manifest, as a page and a table. It holds no price."""

from collections import defaultdict
from collections.abc import Iterator

from toolkit.display.prose import filled_columns, table
from toolkit.io.tabular.csv_writing import csv_bytes
from toolkit.model.labels import label
from toolkit.model.plan import TrainId
from toolkit.model.spelling import ISO_NUMBER
from toolkit.model.units import some
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.decisions import accepted
from toolkit.reporting.manifests import CARGO, COLUMNS, Line, Manifest, cell_text, manifests
from toolkit.reporting.pages import block, page
from toolkit.reporting.past import as_of
from toolkit.reporting.revisions import BookingChange, Revision, changes_in_words

MANIFEST_PAGE, MANIFEST_TABLE = "manifest.html", "manifest.csv"
TRAIN_COLUMNS = ("mode", "departure", "train", "set", "status")
MOST_NAMED = 12


def manifest_files(briefing: Briefing, revision: Revision) -> dict[str, bytes]:
    result = briefing.result
    sheets = list(_for_the_terminal(briefing, revision))
    title = f"Manifest: {result.week.title}"
    cover = block(
        "terminal.html",
        title=title,
        revision=revision,
        as_of=as_of(result),
        is_in_doubt=bool(briefing.alarms),
        breaches=accepted(result),
        changes=table(filled_columns(changes_in_words(revision.bookings)), len(revision.bookings)),
    )
    stamp = f"{result.week.title}, revision {revision.number}"
    trains = block("manifests.html", manifests=sheets, stamp=stamp, label=label, cell=cell_text)
    return {MANIFEST_PAGE: page(title, cover, trains), MANIFEST_TABLE: _table(sheets)}


def _for_the_terminal(briefing: Briefing, revision: Revision) -> Iterator[Manifest]:
    """Each sheet is handed out by itself, so it repeats what concerns its train."""
    notes: dict[TrainId | None, list[str]] = defaultdict(list)
    for breach in accepted(briefing.result):
        if breach.train:
            notes[breach.train].append(f"Accepted by the planner: {breach.sentence}")
    for each in revision.trains:
        notes[each.train].append(f"Changed since revision {revision.since}. {each.sentence}")
    for train, lost in _taken_off(revision).items():
        notes[train].append(f"No longer on this train: {some(lost, MOST_NAMED)}.")
    changed = {(each.booking, each.container, each.now): each for each in revision.bookings if each.mode}
    for sheet in manifests(briefing.result, for_the_planner=False):
        departure = sheet.train and sheet.train.departure
        lines = [
            _line(line, changed.get((line.cells["booking"], line.cells["lot"], departure)), revision)
            for line in sheet.lines
        ]
        yield sheet._replace(lines=lines, notes=(*sheet.notes, *notes[sheet.train]))


def _taken_off(revision: Revision) -> dict[TrainId, list[str]]:
    names: dict[TrainId, list[str]] = defaultdict(list)
    for each in revision.bookings:
        if each.was and each.was != each.now:
            teu = f" ({each.teu} TEU)" if each.teu else ""
            names[TrainId(each.was, each.route)].append(each.box_number or each.booking + teu)
    return names


def _line(line: Line, change: BookingChange | None, revision: Revision) -> Line:
    """Of the user's own columns, any of which may be a price, only containers' numbers are passed on."""
    details = [(name, text) for name, text in line.details if name == CARGO or _lists_boxes(text)]
    news = "resized" if change and change.change == "resized" else "new here"
    return Line(
        line.cells, [*line.remarks, *([f"{news} since revision {revision.since}"] if change else [])], details
    )


def _lists_boxes(text: str) -> bool:
    rest, found = ISO_NUMBER.subn("", text)
    return bool(found) and not rest.strip(" ,;/\n")


def _table(sheets: list[Manifest]) -> bytes:
    """A row for each line, and one for each train that has none."""
    rows: list[list[object]] = []
    for sheet in sheets:
        mode, departure = ("rail", sheet.train.departure) if sheet.train else (sheet.anchor, None)
        train = [mode, departure, sheet.number, sheet.set, "left" if sheet.has_left else ""]
        for cells, remarks, details in sheet.lines:
            notes = "; ".join([*remarks, *(f"{name}: {text}" for name, text in details)])
            rows.append([*train, *(cells[name] for name in COLUMNS), notes])
        if sheet.train and not sheet.lines:
            rows.append(
                [*train, *(sheet.train.route if name == "route" else "" for name in COLUMNS), sheet.load]
            )
    return csv_bytes((*TRAIN_COLUMNS, *COLUMNS, "details"), rows)
