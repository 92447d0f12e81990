"""What to give the operating system's scheduler, quoted by its own rules."""

import os
import re
import shlex
import subprocess
from datetime import date, time

from toolkit.model.fields import FULL_DAY_NAMES
from toolkit.model.findings import refusal


def schedule_text(system: str, command: list[str], weekday: int, at: time) -> str:
    """`weekday` counts from 0 for Monday."""
    for word in command:
        if re.search(r"[\x00-\x1f]", word):
            raise refusal(repr(word), "A scheduler cannot take a path with a line break or tab.", "Rename it.")
    return {"cron": _cron, "systemd": _systemd, "windows": _windows}[system](command, weekday, at)


def _cron(command: list[str], weekday: int, at: time) -> str:
    for word in command:
        if "\\" in word:
            raise refusal(
                word, "Versions of cron disagree on backslashes.", "Rename it, or use --system systemd."
            )
    # cron ends the command at a bare %, even inside quotes.
    return f"{at.minute} {at.hour} * * {(weekday + 1) % 7} " + shlex.join(command).replace("%", r"\%")


def _systemd(command: list[str], weekday: int, at: time) -> str:
    words = ['"' + word.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%") + '"' for word in command]
    line = " ".join([words[0], *(word.replace("$", "$$") for word in words[1:])])  # only arguments are expanded
    return f"""\
# ~/.config/systemd/user/railweek.service
[Unit]
Description=Railweek weekly report

[Service]
Type=oneshot
ExecStart={line}

# ~/.config/systemd/user/railweek.timer
[Unit]
Description=Railweek weekly report

[Timer]
OnCalendar={FULL_DAY_NAMES[weekday][:3].title()} *-*-* {at:%H:%M}:00
Persistent=true

[Install]
WantedBy=timers.target

# Then: systemctl --user enable --now railweek.timer && loginctl enable-linger"""


def _windows(command: list[str], weekday: int, at: time) -> str:
    """PowerShell, because schtasks cuts a command off at 261 characters."""
    variables, day = {name.upper() for name in os.environ}, FULL_DAY_NAMES[weekday].title()
    for word in command:
        if variables & set(word.upper().split("%")[1:-1]):
            raise refusal(
                word, "Task Scheduler would take part of it for an environment variable.", "Rename it."
            )

    def quoted(text: str) -> str:
        return "'" + re.sub("(['‘’‚‛])", r"\1\1", text) + "'"

    # The cmdlet stores the trigger in UTC, which shifts with daylight saving. A time with no zone is local.
    # A task with a stored password runs with nobody logged on and, unlike an S4U task, can reach shared drives.
    # The braces keep PowerShell from starting, and asking for the password, until the whole text is pasted.
    return f"""\
& {{
$action = New-ScheduledTaskAction -Execute {quoted(subprocess.list2cmdline(command[:1]))} \
-Argument {quoted(subprocess.list2cmdline(command[1:]))}
$trigger = New-ScheduledTaskTrigger -Weekly -DaysOfWeek {day} -At {at:%H:%M}
$trigger.StartBoundary = '{date.today().isoformat()}T{at:%H:%M}:00'
$settings = New-ScheduledTaskSettingsSet -StartWhenAvailable -AllowStartIfOnBatteries \
-DontStopIfGoingOnBatteries
$account = Get-Credential -UserName "$env:USERDOMAIN\\$env:USERNAME" -Message 'To run with nobody logged on'
Register-ScheduledTask -TaskName 'Railweek weekly report' -Action $action -Trigger $trigger \
-Settings $settings -User $account.UserName -Password $account.GetNetworkCredential().Password
}}"""
