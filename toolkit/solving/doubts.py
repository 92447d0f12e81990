"""Why a plan may not be a plan of the bookings that its reader has in mind."""

from pathlib import Path

from toolkit.model.history import History
from toolkit.model.reading import Reading
from toolkit.model.units import count


def doubts(reading: Reading) -> list[str]:
    """Signs of the wrong week, and skipped rows. Every display of a plan puts these before its status."""
    sentences = [alarm.sentence for alarm in reading.alarms]
    if reading.skipped:
        holding = f", holding at least {reading.skipped_teu:,} TEU" if reading.skipped_teu else ""
        rows = count(skipped_rows(reading), "bad row")
        sentences.append(f"Rows were skipped. This plan leaves out {rows} of the bookings file{holding}.")
    return sentences


def history_doubts(history: History) -> list[str]:
    """Missing and partial weeks, and skipped rows."""
    skipped = (
        f"{Path(week.reading.file).name or week.title}: {doubt}"
        for week in history
        for doubt in doubts(week.reading)
    )
    return [*(warning.sentence for warning in history.warnings), *skipped]


def skipped_rows(reading: Reading) -> int:
    return reading.rows.get("skipped", 0)
