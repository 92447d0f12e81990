"""The commands for the weekly run. Each imports what it needs, so that the others start quickly."""

import os
import stat
import sys
from argparse import Namespace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from toolkit.cli.console import DONE, FAILED, NEEDS_A_PERSON, Console
from toolkit.cli.parser import SEARCH_FLAGS, search_flags
from toolkit.model.findings import refusal
from toolkit.model.units import DAYS

if TYPE_CHECKING:
    from toolkit.operations.job import Job


def weekly(arguments: Namespace, console: Console) -> int:
    from toolkit.operations.weekly import run_weekly

    job = _job(arguments, arguments.due, arguments.all)
    return NEEDS_A_PERSON if run_weekly(job, console.progress) else DONE


def schedule(arguments: Namespace, console: Console) -> int:
    from toolkit.operations.scheduling import schedule_text

    try:
        at = datetime.strptime(arguments.at, "%H:%M").time()
    except ValueError:
        raise refusal("--at", f"{arguments.at!r} is not a time of day.", "Write it like 06:00.") from None
    _job(arguments, arguments.day).rehearse()
    if arguments.week:
        console.fail(f"Warning: every run will plan the week of {arguments.week}. Leave out --week to move on.")
    if arguments.notify:
        _warn_if_exposed(arguments.notify, console)
    print(schedule_text(arguments.system, _weekly_command(arguments), DAYS.index(arguments.day), at))
    return DONE


def notify(arguments: Namespace, console: Console) -> int:
    from toolkit.operations.delivery import Recipients
    from toolkit.operations.messages import TEST_MESSAGE

    recipients = Recipients.read(arguments.addresses)
    recipients.require_no_faults()
    _warn_if_exposed(arguments.addresses, console)
    sent, faults = recipients.send(TEST_MESSAGE)
    for recipient in sent:
        console.say(f"Sent a test message to {recipient.place}.")
    for fault in faults:
        console.fail(f"Could not send to {fault}")
    return FAILED if faults else DONE


def _job(arguments: Namespace, due: str | None, every_week: bool = False) -> "Job":
    from toolkit.operations.job import Job

    return Job(
        inbox=arguments.path,
        service=arguments.service,
        out=arguments.out,
        settings=arguments.settings,
        notify=arguments.notify,
        search=search_flags(arguments),
        skip_bad_rows=arguments.skip_bad_rows,
        week=arguments.week,
        due=DAYS.index(due) if due else None,
        every_week=every_week,
        carry_over=arguments.carry_over,
    )


def _weekly_command(arguments: Namespace) -> list[str]:
    # -P keeps a folder called toolkit, wherever the scheduler starts, from being imported instead.
    command = [sys.executable, "-P", "-m", "toolkit", "weekly", str(arguments.path.absolute()), "--quiet"]
    command += ["--due", arguments.day]
    for name in ("service", "out", "settings", "notify", "week", "skip_bad_rows", "carry_over", *SEARCH_FLAGS):
        value, flag = getattr(arguments, name), name.replace("_", "-")
        if value is True:
            command.append(f"--{flag}")
        elif value is False and name in SEARCH_FLAGS:
            command.append(f"--no-{flag}")
        elif value is not None and value is not False:
            command += [f"--{flag}", str(value.absolute() if isinstance(value, Path) else value)]
    return command


def _warn_if_exposed(addresses: Path, console: Console) -> None:
    if os.name == "posix" and addresses.stat().st_mode & stat.S_IROTH:
        console.fail(f"Warning: other users can read the passwords in {addresses}. Protect it with chmod 600.")
