"""A scheduled run after the planner has published a plan of her own."""

import pytest

import toolkit
from tests.operations.support import FIRST, folders, index, summary, weekly
from tests.support import SERVICE_TOML, at, write_week
from toolkit.operations import planners_work
from toolkit.operations.messages import report_message
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.records import PastRun

HERS, NEXT = "week-2027-01-04-r2", "week-2027-01-04-r3"
SERVICE = f"{SERVICE_TOML}[road]\ncost_per_teu = 100\n"
EXPORT = f"booking,teu,preferred_from,preferred_to\nA,45,{at(9)},{at(9)}\nB,10,{at(50)},{at(50)}\n"
EXPORT += f"C,45,{at(50)},{at(50)}\n"
NEWER = f"{EXPORT}D,5,{at(9)},{at(50)}\n"


@pytest.fixture
def home(tmp_path, railweek, blank_pages, monkeypatch):
    """The scheduled run has put everything on two trains, and the first has left."""
    monkeypatch.setattr(planners_work, "clock", lambda _: at(24))
    (tmp_path / "inbox").mkdir()
    (tmp_path / "service.toml").write_text(SERVICE)
    (tmp_path / "inbox/a.csv").write_text(EXPORT)
    assert run(railweek, tmp_path)[0] == 0
    return tmp_path


def run(railweek, home):
    return railweek(*weekly(home, "2027-01-04"))


def publish(railweek, home, booking, *flags, export=EXPORT, slots=""):
    """She sends this booking by road."""
    folder = write_week(home / "hers", export, SERVICE)
    if slots:
        (folder / "slots.csv").write_text(slots)
    draft = toolkit.Draft.fitted(toolkit.load_week(folder), home / "out" / FIRST / "plan.csv")
    draft.move(booking, "road").save(home / "draft.json")
    _, text = railweek("report", folder, "--plan", home / "draft.json", "--out", home / "out", *flags)
    assert folders(home) == [FIRST, HERS], text


def published(home, folder):
    return Briefing.saved_in(home / "out" / folder).result


def test_hers_stands_until_the_export_changes_and_is_then_replanned(home, railweek):
    publish(railweek, home, "B")
    assert (run(railweek, home)[0], folders(home)) == (0, [FIRST, HERS])
    (home / "inbox/a.csv").write_text(NEWER)
    assert [run(railweek, home)[0] for _ in range(2)] == [0, 0]
    result = published(home, NEXT)
    assert result.plan == {"A": at(9), "B": None, "C": at(50), "D": at(50)}
    assert (result.standing.now, result.standing.pinned, folders(home)[-1]) == (at(24), ("B",), NEXT)

    (home / "inbox/a.csv").write_text(EXPORT)
    run(railweek, home)
    assert published(home, "week-2027-01-04-r4").plan == {"A": at(9), "B": None, "C": at(50)}


def test_an_older_export_in_the_inbox_does_not_undo_her_newer_one(home, railweek):
    publish(railweek, home, "B", export=NEWER)
    assert (run(railweek, home)[0], folders(home)) == (0, [FIRST, HERS])


def test_a_departure_that_she_closed_stays_closed(home, railweek):
    publish(railweek, home, "B", slots=f"departure,status\n{at(80)},closed\n")
    (home / "inbox/a.csv").write_text(f"{EXPORT}D,60,{at(80)},{at(80)}\n")
    run(railweek, home)
    assert published(home, NEXT).plan["D"] is None


def test_hers_is_left_and_marked_if_it_cannot_be_replanned(home, railweek):
    publish(railweek, home, "B")
    (home / "out" / HERS / "plan.csv").write_text("booking,departure\n")
    (home / "inbox/a.csv").write_text(NEWER)
    code, text = run(railweek, home)
    assert (code, folders(home)) == (2, [FIRST, HERS])
    assert "It is the planner's own" in text and "outdated" in index(home)


def test_a_file_that_casts_doubt_is_told_of_though_hers_stands(home, railweek):
    publish(railweek, home, "B")
    (home / "inbox/new.xlsx").write_bytes(b"PK\x03\x04 half copied")
    code, text = run(railweek, home)
    assert (code, folders(home)) == (3, [FIRST, HERS]) and "new.xlsx, could not be read" in text


def test_an_accepted_breach_is_shown_with_its_reason_and_needs_nobody(home, railweek):
    publish(railweek, home, "C", "--accept", "<b>promised</b>")
    assert (run(railweek, home)[0], summary(home, HERS)["status"]) == (0, "breaks_rules")
    assert "breaks rules" in index(home) and "&lt;b&gt;promised" in index(home)
    message = report_message(PastRun.read(home / "out" / HERS), [], True)
    assert message.title.startswith("Ready, with warnings")
    assert "under its minimum of 40. The planner's reason: <b>promised</b>" in message.body
