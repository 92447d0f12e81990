from dataclasses import replace

import pandas as pd
import pytest

import toolkit
from tests.reporting.desk import THAI, corridor, edit, notice, railway, sheet, summary, text_of
from tests.support import SERVICE, SERVICE_TOML, at, read_csv
from toolkit.model.carry_over import with_carry_over
from toolkit.operations.last_week import carried_into
from toolkit.planning.drafts import Draft
from toolkit.reporting.publishing import BreachError, publish, publish_result
from toolkit.reporting.records import PastRun
from toolkit.reporting.sections import Report

PLAN = {"apples": at(1), "bricks": at(1), "cloth": at(30), "doors": at(30), "eggs": at(54)}
REASON = "<b>Agreed</b> with the yard"


@pytest.fixture
def draft(tmp_path):
    return Draft.open(toolkit.load_week(corridor(tmp_path)), PLAN)


@pytest.fixture
def page_of(shown, blank_pages):
    """All that the page of a folder would say."""

    def text(folder):
        report = Report.saved_in(folder)
        return " ".join(shown(getattr(report, name)) for name in dir(report) if name.startswith("show_"))

    return text


def test_a_breach_is_refused_and_nothing_is_written(draft, tmp_path):
    broken = draft.move("doors", at(80))
    for plan in (broken, broken.result):
        with pytest.raises(BreachError) as refused:
            publish(plan, tmp_path / "out")
        assert [each.message for each in refused.value.findings] == list(broken.verdict.faults) != []
    with pytest.raises(toolkit.InputError, match="blank"):
        publish(broken, tmp_path / "out", accept=" ")
    with pytest.raises(BreachError, match="cannot be accepted"):
        publish(Draft.open(draft.export, PLAN | {"stranger": at(1)}), tmp_path / "out", accept=REASON)
    assert not (tmp_path / "out").exists()


def test_an_accepted_breach_leads_the_page_and_the_workbook(draft, tmp_path):
    broken = draft.move("doors", at(80))
    folder = publish(broken, tmp_path, accept=REASON)
    record, page, faults = summary(folder), text_of(folder / "report.html"), broken.verdict.faults
    assert record["accepted"] == [{"sentence": fault, "reason": REASON} for fault in faults]
    assert (record["status"], record["given"], record["needs_a_person"]) == ("breaks_rules", True, False)
    assert page.index(faults[0]) < page.index(REASON) < page.index("Breaks the rules") < page.index("Trains")
    assert not any(words in page for words in ("Ready", "passed the", "seconds", "seed"))
    assert "pinned by the planner" in page and "The planner's overrules" in page
    assert sheet(folder, "Summary")[1:4] == [
        *(("Breach", each) for each in faults),
        ("Accepted because", REASON),
    ]
    assert sheet(folder, "Overrules")[1] == ("pinned", "doors", "Orchard", "Thu 7 Jan 08:00")
    assert toolkit.check_plan(draft.export, folder / "plan.xlsx") == broken.verdict
    assert faults[0] in text_of(folder / "manifest.html") and "yard" not in text_of(folder / "manifest.html")
    assert "yard" not in notice(folder, "Orchard") and not PastRun.read(folder).figures.concerns


def test_stranded_cargo_needs_a_person_though_a_breach_is_accepted(draft, tmp_path, page_of):
    week = draft.export.with_service({"road": None})
    folder = publish(Draft.open(week, PLAN | {"doors": None}).result, tmp_path, accept=REASON)
    assert "14 TEU are stranded" in PastRun.read(folder).figures.concerns[0]
    assert "accepted. Some bookings are stranded." in page_of(folder)


def test_a_result_is_published_unchanged_with_no_search(draft, tmp_path, page_of, monkeypatch):
    dear = draft.move("eggs", "road").result
    monkeypatch.setattr("toolkit.solving.solve.plan_week", None)
    folder = publish_result(dear, tmp_path, {"run_key": "k", "notes": ["An edit did not count."]})
    assert Report.saved_in(folder).result.plan == dear.plan and summary(folder)["run_key"] == "k"
    assert "with no search" in page_of(folder) and "An edit did not count." in page_of(folder)
    assert ("Warning", "An edit did not count.") in sheet(folder, "Summary")


def test_a_replan_after_a_closure_made_in_python_is_published(draft, tmp_path, page_of):
    publish(draft, tmp_path)
    closure = {"name": "flood", "first": str(at(30)), "last": str(at(30))}
    week = toolkit.load_week(corridor(tmp_path, apples=None, bricks=None)).with_service({"closures": [closure]})
    done = toolkit.replan(week, draft, at(20))
    folder = publish(done, tmp_path)
    page = page_of(folder)
    assert toolkit.load_week(folder / "inputs").service == week.service
    assert "as of Mon 4 Jan 20:00, when 1 train had left" in page and done.warnings[0] in page
    assert "Has left, with 45 TEU that the export no longer lists." in page
    assert "empty" not in page + text_of(folder / "manifest.html") and summary(folder)["empty_trains"] == []
    assert "cancelled" not in set(read_csv(folder / "changes.csv")["change"])
    assert "Nothing changed" in notice(folder, THAI) and "bricks 20 rail Mon 4 Jan 01:00 Has left." in notice(
        folder, THAI
    )
    assert sheet(folder, "Already left")[1] == (at(1), 45, 45)


def test_a_railways_replan_is_published_from_its_file(tmp_path, page_of):
    files = railway(tmp_path)
    first = toolkit.solve(toolkit.load_week(files))
    edit(files / "bookings.csv", "rice,,12", "rice,,13")
    done = toolkit.replan(toolkit.load_week(files), first, at(6))
    toolkit.save_plan(replace(done, warnings=("Mind the gap.",)), tmp_path / "new")
    folder = toolkit.write_report(files, tmp_path, plan=tmp_path / "new/plan.csv")
    assert (folder / "plan.csv").read_bytes() == (tmp_path / "new/plan.csv").read_bytes()
    assert "Mind the gap." in page_of(folder) and "Has left. " in page_of(folder)
    assert set(read_csv(folder / "manifest.csv").query("status == 'left'")["train"]) == {"801"}


def test_a_train_that_is_not_on_offer_is_in_every_hand_out(draft, tmp_path, page_of):
    shuttle = toolkit.load_week(railway(tmp_path / "railway"))
    solved = Draft.open(shuttle, toolkit.solve(shuttle))
    for edited in (draft.retime_train(at(1), at(1.5)), solved.retime_train(at(5.7), at(6.5), "export")):
        folder = publish(edited, tmp_path, accept=REASON)
        added = edited.standing.added[0].departure
        assert Report.saved_in(folder).result.verdict == edited.verdict and "train added" in page_of(folder)
        assert f"{added:%Y-%m-%d %H:%M}" in set(read_csv(folder / "manifest.csv")["departure"])
        assert f"{added:%H:%M}" in notice(folder, "Orchard")


def test_a_railway_changed_in_python_keeps_its_paths(tmp_path, page_of):
    week = toolkit.load_week(railway(tmp_path)).with_service({"train.cost": 123.45})
    result = toolkit.solve(week)
    folder = publish(result, tmp_path)
    assert Report.saved_in(folder).result.verdict == result.verdict and "Optimal" in page_of(folder)
    assert set(summary(folder)["inputs"]) == {path.name for path in (folder / "inputs").iterdir()}


def test_a_delay_is_shown(draft, tmp_path, page_of):
    folder = publish(draft.delay("customer", "Mill", 1.5).move("cloth", "road").move("doors", "road"), tmp_path)
    assert sheet(folder, "Delays")[1:] == [("customer", "Mill", 1.5)]
    assert "Delays" in page_of(folder) and "Mill1.50" in page_of(folder)


def test_the_report_says_how_often_a_booking_has_been_rolled(tmp_path, page_of):
    files = corridor(tmp_path, SERVICE_TOML, huge=("Mill", 99, 1))
    publish(toolkit.solve(toolkit.load_week(files)), tmp_path)
    for start, capacity in ((at(168), 68), (at(336), 99)):
        (files / "bookings.csv").write_text(
            f"booking,teu,preferred_from,preferred_to\nB{capacity},50,{start},{start}"
        )
        week = toolkit.load_week(files, start=start).with_service({"train.capacity": capacity})
        folder = publish(toolkit.solve(with_carry_over(week, carried_into(tmp_path, week))), tmp_path)
    (rolled,) = sheet(folder, "Carried over")[1:]
    assert rolled[:4] == ("huge", "Mill", 99, 2) and rolled[4].startswith("Mon 18 Jan")
    assert "where week-2027-01-11-r1 ended" in page_of(folder) and f"hugeMill992{rolled[4]}" in page_of(folder)


def test_a_week_from_frames_keeps_its_inputs(tmp_path, page_of):
    rows = {"booking": ["007", "=1+1"], "teu": [20, 25], "preferred_from": at(1), "preferred_to": at(2)}
    week = toolkit.week_from_frames(pd.DataFrame(rows), SERVICE)
    folder = publish(toolkit.solve(week), tmp_path)
    assert toolkit.load_week(folder / "inputs").booked == week.booked and "=1+1" in page_of(folder)


def test_bookings_changed_in_python_are_refused(draft, tmp_path):
    week = replace(draft.export, booked=draft.export.booked[:2])
    with pytest.raises(toolkit.InputError, match="made or changed in Python"):
        publish(toolkit.solve(week), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_draft_is_saved_as_a_plan_but_never_in_a_revision(draft, tmp_path, blank_pages):
    toolkit.save_plan(draft.pin("eggs"), tmp_path / "plan")
    assert Draft.open(draft.export, tmp_path / "plan/plan.csv").standing.pinned == ("eggs",)
    with pytest.raises(toolkit.InputError, match="never changed"):
        draft.save(publish(draft, tmp_path) / "notices/draft.json")
