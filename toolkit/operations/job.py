"""The arguments of a weekly run, and which week they mean."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from toolkit.io.arguments import time_argument
from toolkit.io.files import require_writable
from toolkit.io.inputs.loading import load_service
from toolkit.io.inputs.services import service_files
from toolkit.model.findings import refusal
from toolkit.model.service import Service
from toolkit.operations.delivery import Recipients
from toolkit.operations.inbox import Inbox
from toolkit.operations.journal import JOURNAL
from toolkit.solving.request import Request, Tuning


@dataclass(frozen=True)
class Job:
    """No file is read until it is asked for, so that a broken one fails a run that can tell someone."""

    inbox: Path
    service: Path
    out: Path
    settings: Path | None = None
    notify: Path | None = None
    search: Mapping[str, Any] = field(default_factory=dict)  # flags, which win over `settings`
    skip_bad_rows: bool = False
    week: str | None = None
    due: int | None = None  # the weekday on which the scheduler should run it, from 0 for Monday
    every_week: bool = False
    carry_over: bool = False

    def read_service(self) -> Service:
        """Its paths are read too, or a fault in them would be blamed on every export in the inbox."""
        return load_service(self.service)

    def open_inbox(self) -> Inbox:
        tuning = Tuning.read(self.settings, self.search)
        service = (Path(name) for name, _ in service_files(self.service).values())
        own = (*service, self.settings, self.notify, self.out / "index.html", self.out / JOURNAL)
        request = Request(self.inbox, self.service, None, self.skip_bad_rows, tuning)
        return Inbox(request, tuple(filter(None, own)))

    def weeks(self, service: Service, inbox: Inbox) -> list[date]:
        """The first day of each week to plan."""
        first_weekday = service.start.weekday() if service.start else 0
        if self.every_week:
            return inbox.weeks(first_weekday)
        if self.week:
            return [time_argument(self.week, "--week").date()]
        return [coming_week(date.today(), first_weekday, self.due)]

    def rehearse(self) -> None:
        """Refuses today the arguments that would fail when the scheduler runs them."""
        if not self.inbox.is_dir():
            raise refusal(self.inbox, "There is no such folder.")
        self.weeks(self.read_service(), self.open_inbox())
        require_writable(self.out)
        if self.notify:
            Recipients.read(self.notify).require_no_faults()


def coming_week(today: date, first_weekday: int, due: int | None = None) -> date:
    """The first day of the next week to begin. A late run counts from the last day on which it was `due`."""
    day = today if due is None else today - timedelta(days=(today.weekday() - due) % 7)
    return day + timedelta(days=(first_weekday - day.weekday() - 1) % 7 + 1)
