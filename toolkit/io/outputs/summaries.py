"""summary.json: a plan's figures, and checksums that tie it to its inputs and to the files beside it."""

import csv
import io
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from toolkit.io.files import read_bytes
from toolkit.io.outputs.digests import digests
from toolkit.io.outputs.fingerprints import fingerprint, sha256
from toolkit.io.outputs.imprints import Imprint, imprint_values
from toolkit.io.outputs.tables import PLAN_FILE, TRAINS_FILE
from toolkit.model.findings import InputError, refusal
from toolkit.model.week import Week

SUMMARY_FILE = "summary.json"
CORRIDOR_FORMAT, RAILWAY_FORMAT = 1, 2  # the second only adds keys


def summary_bytes(week: Week, figures: Mapping[str, Any], beside: Mapping[str, bytes]) -> bytes:
    summary = {
        "format": RAILWAY_FORMAT if week.is_railway else CORRIDOR_FORMAT,
        **figures,
        "inputs": {name: sha256(data) for name, data in week.reading.files.items()},
        "outputs": {name: sha256(data) for name, data in beside.items()},
        "week_fingerprint": week.remembered(fingerprint),
        "imprint": imprint_values(_imprint(beside)),
    }
    return json.dumps(summary, indent=1).encode()


def _imprint(files: Mapping[str, bytes]) -> Imprint:
    imprint = {}
    for name in (name for name in (PLAN_FILE, TRAINS_FILE) if name in files):
        with suppress(csv.Error):  # a cell too long to be read back
            rows = csv.reader(io.StringIO(files[name].decode("utf-8-sig"), newline=""))
            imprint[name] = digests(rows, is_csv=True)
    return imprint


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(read_bytes(path))
        written = summary["format"]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise refusal(path, "It is damaged.") from None
    if written not in (CORRIDOR_FORMAT, RAILWAY_FORMAT):
        message = f"It has format {written!r}, and this Railweek reads up to format {RAILWAY_FORMAT}."
        raise refusal(path, message, "Upgrade Railweek.")
    return summary


def summary_beside(plan: Path) -> dict[str, Any]:
    """The summary that was written with a plan file, or nothing if the plan has been moved or edited."""
    try:
        summary, digest = read_summary(plan.with_name(SUMMARY_FILE)), sha256(read_bytes(plan))
    except InputError:
        return {}
    outputs = summary.get("outputs")
    return summary if isinstance(outputs, dict) and outputs.get(plan.name) == digest else {}
