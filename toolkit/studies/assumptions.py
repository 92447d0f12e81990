"""What a scenario had to assume. It travels with the changed week, for any comparison to show."""

from dataclasses import replace

from toolkit.model.findings import Finding
from toolkit.model.week import Week

SOURCE = "scenario"


def assuming(week: Week, *sentences: str) -> Week:
    if not sentences:
        return week
    notes = (*week.reading.notes, *(Finding(SOURCE, sentence) for sentence in sentences))
    return replace(week, reading=replace(week.reading, notes=notes))


def assumptions(week: Week) -> list[str]:
    return [note.message for note in week.reading.notes if note.file == SOURCE]
