"""The week that a command's flags name, and what is said of it before any work."""

from argparse import Namespace

from toolkit.cli.console import Console
from toolkit.cli.parser import search_flags
from toolkit.cli.wording import week_in_words
from toolkit.io.files import require_writable
from toolkit.model.findings import refusal
from toolkit.model.week import Week
from toolkit.solving.request import Request, Tuning

MOST_REMARKS = 20


def load(arguments: Namespace) -> tuple[Request, Week]:
    tuning = Tuning.read(arguments.settings, search_flags(arguments))
    request = Request(arguments.path, arguments.service, arguments.week, arguments.skip_bad_rows, tuning)
    week = request.load()
    for column, value, hours in arguments.delay:
        week = week.delayed(column, value, _hours(hours))
    return request, week


def begin(arguments: Namespace, console: Console) -> tuple[Request, Week]:
    require_writable(arguments.out)
    request, week = load(arguments)
    console.say(week_in_words(week))
    remarks(week, console)
    return request, week


def remarks(week: Week, console: Console, with_notes: bool = True) -> None:
    reading = week.reading
    for note in reading.notes[:MOST_REMARKS] if with_notes else ():
        console.say(f"Note: {note}")
    for kind, findings in (("Warning", reading.alarms + reading.warnings), ("Left out", reading.skipped)):
        for finding in findings[:MOST_REMARKS]:
            console.fail(f"{kind}: {finding}")
        if len(findings) > MOST_REMARKS:
            console.fail(f"{kind}: {len(findings) - MOST_REMARKS:,} more.")


def _hours(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise refusal("--delay", f"{text!r} is not a number of hours.", "Write it like 12 or 1.5.") from None
