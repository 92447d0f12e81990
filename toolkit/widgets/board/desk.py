"""The state behind one board: its history, its saved draft, and the one job that may be running."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from threading import Event, RLock, Thread
from typing import NamedTuple

from toolkit.io.files import printable
from toolkit.model.findings import InputError, refusal
from toolkit.model.week import Week
from toolkit.planning.drafts import Draft, Proposal
from toolkit.planning.handover import AnyPlan
from toolkit.reporting.publishing import publish_result
from toolkit.solving.result import Progress
from toolkit.widgets.board import notices
from toolkit.widgets.board.baseline import Baseline
from toolkit.widgets.board.beginnings import Watch, latest_published, opened, planned, replanned
from toolkit.widgets.board.catalogue import Json, as_json, catalogue
from toolkit.widgets.board.draft_file import DraftFile
from toolkit.widgets.board.edits import EDITS
from toolkit.widgets.board.exports import Export
from toolkit.widgets.board.history import History, Step
from toolkit.widgets.board.notices import Notice, trouble
from toolkit.widgets.board.proposals import extent, proposal_view
from toolkit.widgets.board.targets import targets
from toolkit.widgets.board.view import plan_view

NOTHING = as_json(None)
AT_ANY_TIME = ("stop", "hide", "save")  # they change no plan
WHATEVER_THE_VERSION = ("undo", "redo")  # pressed twice, they are meant twice
FIRST_RUN = "The very first run on a machine compiles the engine, for up to a minute."
_versions = count(1)  # shared, so that no order for one export can pass for another's


class Shown(NamedTuple):
    """All that the screen draws, as JSON."""

    week: str = NOTHING
    baseline: str = as_json({})
    plan: str = NOTHING
    status: str = as_json({"version": 0, "message": Notice()._asdict(), "notices": [], "saved": ""})


class Job(NamedTuple):
    text: str
    stop: Event | None  # None if it must run to its end


class Publication(NamedTuple):
    draft: Draft
    folder: Path

    def holds(self, draft: Draft) -> bool:
        return (draft.rows, draft.record) == (self.draft.rows, self.draft.record) and self.folder.is_dir()


class Desk:
    """With no `show` there is no screen, as in a batch run, and nothing is saved."""

    def __init__(self, export: Export, top: Path, show: Callable[[Shown], None] | None = None) -> None:
        self._week, self._name, self._top, self._show = export.week, export.name, top, show
        self._file = DraftFile(top, export.stem, export.week.start)
        self._history, self._version = History(), next(_versions)
        self._shown, self._baseline, self._saved = Shown(), Baseline(), ""
        self.message = Notice()
        self._notices: dict[str, Notice] = {}  # by subject
        self._proposal: tuple[Proposal, Json] | None = None
        self._published: Publication | None = None
        self._latest = latest_published(top / "reports", export.week)
        self._given: tuple[AnyPlan | None, str] = None, ""
        self._job: Job | None = None
        self._thread: Thread | None = None
        self._lock = RLock()  # orders come on the kernel's thread, and a job ends on its own

    @property
    def draft(self) -> Draft | None:
        return self._history.draft

    def begin(self, plan: AnyPlan | None = None, now: str = "") -> None:
        """With the saved draft, or else the given plan, or else a new one."""
        with self._lock:
            self._given = plan, now
            try:
                if self._file.path.exists():
                    self._open_saved()
                else:
                    self._open_given({})
            except Exception as error:
                self.message = trouble(error)
            self._refresh()

    def obey(self, order: Json) -> Json:
        """Carries out an order from the screen, and returns any answer. Nothing that goes wrong is hidden."""
        with self._lock:
            try:
                self._require_current(order)
                if order["do"] == "targets":
                    return {"targets": targets(self._required_draft(), order)}
                if order["do"] in EDITS:
                    self._take(EDITS[order["do"]](self._required_draft(), order))
                else:
                    self._commands()[order["do"]](order)
            except Exception as error:
                self.message = trouble(error)
            self._refresh()
            return {}

    def wait(self) -> None:
        if self._thread:
            self._thread.join()

    def close(self) -> None:
        """She has chosen another export. A search that is running is dropped."""
        with self._lock:
            self._show = None
            self._stop({})

    def _commands(self) -> dict[str, Callable[[Json], None]]:
        return {
            "undo": self._undo,
            "redo": self._redo,
            "save": lambda _: self._save(),
            "stop": self._stop,
            "hide": self._hide,
            "open_given": self._open_given,
            "open_plan": lambda order: self._take(opened(self._week, order["path"])),
            "plan_afresh": self._plan_afresh,
            "replan": self._replan,
            "reoptimise": self._reoptimise,
            "accept": self._accept,
            "discard": self._discard,
            "publish": self._publish,
        }

    def _require_current(self, order: Json) -> None:
        if order["do"] in AT_ANY_TIME:
            return
        if self._job:
            raise refusal("", "The board was busy, so that was not done.")
        if order["do"] not in WHATEVER_THE_VERSION and order.get("version") != self._version:
            raise refusal("", "The board had changed, so that was not done.", "Look again, and repeat it.")
        if self._proposal and order["do"] not in ("accept", "discard"):
            raise refusal("", "Accept or discard the proposal first.")

    def _required_draft(self) -> Draft:
        if self.draft is None:
            raise refusal("", "There is no plan on the board.", "Plan afresh, or open a plan.")
        return self.draft

    def _hide(self, order: Json) -> None:
        self._notices.pop(order["subject"], None)

    # Beginning

    def _open_saved(self) -> None:
        try:
            contents = self._file.contents()
            step = opened(self._week, self._file.path)
        except InputError as error:
            offer = "Keep it aside, and start again", {"do": "open_given"}
            self._notices["beginning"] = trouble(error, "The saved draft cannot be opened.")._replace(
                offer=offer
            )
            self.message = Notice(f"Nothing was opened, as {self._file} cannot be. It is as it was.", "bad")
            return
        if not step.notes:  # otherwise it has been changed to fit, and the first save keeps it aside
            self._file.adopt(contents)
        self._display(self._history.after(step), f"Opened the saved draft, {self._file}.")
        self._saved = f"Saved in {self._file}"
        if self._given != (None, ""):
            text = "This is your saved draft, and not the plan or the time that the notebook gave."
            self._notices["beginning"] = Notice(text, "", ("Use those instead", {"do": "open_given"}))

    def _open_given(self, _: Json) -> None:
        plan, now = self._given
        if plan is not None:
            step = opened(self._week, plan, now)
            # Until she changes it, the given plan is no draft, and the notebook may give another.
            self._take(step, saves=self._file.path.exists())
        elif now and self._latest:
            self._replan({"published": self._latest, "now": now})
        elif now:
            raise refusal(
                "now", "No plan of this week is published, so there is none to re-plan.", "Give a plan."
            )
        else:
            self._plan_afresh({})

    def _plan_afresh(self, _: Json) -> None:
        def plan(watch: Watch) -> None:
            step = planned(self._export, watch)
            if self._latest:
                advice = f"{self._latest.parent.name} is published. To keep its trains, press Re-plan."
                step = step._replace(notes=(advice,))
            self._take(step)

        self._start("Planning", plan)

    def _replan(self, order: Json) -> None:
        published, now = order["published"], order["now"]
        self._start(
            "Re-planning", lambda watch: self._take(replanned(self._export, published, now, watch, self.draft))
        )

    @property
    def _export(self) -> Week:
        """With any delays that she has entered."""
        return self.draft.export if self.draft else self._week

    # Steps

    def _take(self, step: Step, saves: bool = True) -> None:
        with self._lock:
            self._display(self._history.after(step), step.sentence, step.focus)
            if saves:
                self._save()
            else:
                self._saved = "Not saved until you change it"

    def _undo(self, _: Json) -> None:
        if sentence := self._history.to_undo:
            self._display(self._history.undoing(), f"Undone: {sentence}")
            self._save()

    def _redo(self, _: Json) -> None:
        if sentence := self._history.to_redo:
            self._display(self._history.redoing(), f"Redone: {sentence}", self._history.undone[0].focus)
            self._save()

    def _display(self, history: History, sentence: str, focus: str = "") -> None:
        """The screen gets a step before the disk does, as she is waiting for it."""
        step = history.done[-1]
        plan = self._baseline.abridged(plan_view(step.draft, self.draft, focus))
        self._shown = Shown(step.draft.week.remembered(catalogue), self._baseline.text, plan)
        self._history, self._version, self.message = history, next(_versions), Notice(sentence)
        self._notices.pop("beginning", None)
        self._notices.pop("notes", None)
        if step.notes:
            self._notices["notes"] = Notice("\n".join(step.notes), "warning")
        self._saved = "Saving…"
        self._refresh()

    def _save(self) -> None:
        if not self._show:
            return
        try:
            if copy := self._file.save(self._required_draft()):
                self._notices["kept"] = notices.kept_aside(copy)
        except Exception as error:
            failure = trouble(error, "The draft is not saved, and a restart would lose it.")
            self._notices["save"], self._saved = (
                failure._replace(offer=("Try again", {"do": "save"})),
                "Not saved",
            )
        else:
            self._notices.pop("save", None)
            self._saved = f"Saved in {self._file}"

    # Re-optimising

    def _reoptimise(self, _: Json) -> None:
        draft = self._required_draft()

        def search(watch: Watch) -> None:
            proposal = draft.reoptimise(progress=watch.progress, stop=watch.stop)
            ending = "Stopped early." if watch.stop and watch.stop.is_set() else "The search is done."
            with self._lock:
                if proposal.draft is draft:
                    self.message = Notice(" ".join([ending, "It found nothing better.", *proposal.warnings]))
                else:
                    self._proposal, self._version = (proposal, proposal_view(proposal)), next(_versions)
                    self.message = Notice(f"{ending} Nothing changes until you accept.")

        self._start("Re-optimising", search)

    def _accept(self, _: Json) -> None:
        if self._proposal:
            (proposal, _), self._proposal = self._proposal, None
            self._take(Step(f"Re-optimised: {extent(proposal)} changed.", proposal.draft))

    def _discard(self, _: Json) -> None:
        self._proposal, self._version, self.message = None, next(_versions), Notice("Discarded the proposal.")

    # Publishing

    def _publish(self, order: Json) -> None:
        draft, reason = self._required_draft(), order.get("reason", "").strip()
        if self._published and self._published.holds(draft):
            self.message = Notice(f"This plan is published already, as {self._published.folder.name}.")
            return
        if draft.unaccepted and not reason:
            raise refusal("", "This plan breaks a rule, so it was not published.", "Mend it, or give a reason.")
        accepted = draft.accept(reason) if draft.unaccepted else draft

        def write(_: Watch) -> None:
            folder = publish_result(accepted, self._top / "reports", {"export": self._name})
            with self._lock:
                if accepted is not draft:
                    self._take(Step(f"Accepted the broken rules: {reason}", accepted))
                self._published = Publication(accepted, folder)
                self._notices["published"] = notices.published(folder)
                self._latest = latest_published(folder.parent, self._week)
                self.message = Notice("Published. A later change needs publishing again.")

        self._start("Publishing", write, can_stop=False)

    # Jobs

    def _start(self, doing: str, work: Callable[[Watch], None], can_stop: bool = True) -> None:
        """On a thread, so that the page and its Stop button stay alive."""
        stop = Event() if can_stop else None

        def progress(point: Progress) -> None:
            with self._lock:
                self._job = Job(f"{doing}: {point}", stop)
                self._refresh()

        def run() -> None:
            try:
                work(Watch(progress, stop))
            except Exception as error:
                self.message = trouble(error)
            with self._lock:
                self._job = None
                self._refresh()

        self._job = Job(f"{doing}. {FIRST_RUN}" if can_stop else f"{doing}…", stop)
        self._thread = Thread(target=run, daemon=True)
        self._thread.start()

    def _stop(self, _: Json) -> None:
        if self._job and self._job.stop:
            self._job.stop.set()

    def _refresh(self) -> None:
        job, latest = self._job, self._latest
        status = {
            "version": self._version,
            "message": self.message._asdict(),
            "notices": [notice._asdict() | {"subject": subject} for subject, notice in self._notices.items()],
            "job": job and {"text": job.text, "stoppable": job.stop is not None},
            "proposal": self._proposal and self._proposal[1],
            "undo": self._history.to_undo,
            "redo": self._history.to_redo,
            "saved": self._saved,
            "published": printable(latest.relative_to(self._top).as_posix()) if latest else "",
        }
        if self._show:
            self._show(self._shown._replace(status=as_json(status)))
