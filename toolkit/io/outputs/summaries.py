"""Reading summary.json back."""

import hashlib
import json
from pathlib import Path
from typing import Any

from toolkit.io.files import read_bytes
from toolkit.model.findings import InputError, refusal
from toolkit.model.week import Week

SUMMARY_FORMAT = 1


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(read_bytes(path))
        written = summary["format"]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise refusal(path, "It is damaged.") from None
    if written != SUMMARY_FORMAT:
        raise refusal(
            path, f"It has format {written!r}, and this Railweek reads {SUMMARY_FORMAT}.", "Upgrade Railweek."
        )
    return summary


def summary_beside(plan: Path) -> dict[str, Any]:
    """The summary that was written with a plan file, or nothing if the plan has been moved or edited."""
    try:
        summary, digest = read_summary(plan.with_name("summary.json")), sha256(read_bytes(plan))
    except InputError:
        return {}
    outputs = summary.get("outputs")
    return summary if isinstance(outputs, dict) and outputs.get(plan.name) == digest else {}


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def fingerprint(week: Week) -> str:
    """Equal for two weeks that pose the same problem, however their files were saved or ordered."""
    bookings = sorted(
        (booking.id, booking.teu, week.road_price(booking), sorted(choices.items()))
        for booking, choices in zip(week.bookings, week.choices, strict=True)
    )
    slots = [(slot.cost, slot.min_load, slot.capacity, slot.committed) for slot in week.slots]
    limits = [
        (*(end for run in span.runs for end in (run.start, run.stop)), span.trains) for span in week.limit_spans
    ]
    return sha256(json.dumps([week.start.isoformat(), bookings, slots, limits]).encode())
