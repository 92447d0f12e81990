import json
import shutil
from pathlib import Path

import pytest

import toolkit
from tests.reporting.desk import THAI, contents, corridor, edit, notice, railway, sheet, summary, text_of
from tests.support import SERVICE_TOML, read_csv
from toolkit.io.files import write_files
from toolkit.reporting import report
from toolkit.reporting.sections import Report

pytestmark = pytest.mark.usefixtures("blank_pages")
LATER = {"bricks": None, "apples": ("Orchard", 45, 2)}
CHANGES = [
    ["apples", "Orchard", "45", "moved"],
    ["bricks", THAI, "20", "cancelled"],
    ["apples", "Orchard", "20", "resized"],
    ["", "", "", "train withdrawn"],
    ["", "", "", "train added"],
]


def changes(folder):
    return sorted(read_csv(folder / "changes.csv")[["booking", "customer", "teu", "change"]].values.tolist())


@pytest.fixture
def first(tmp_path, blank_pages):
    return toolkit.write_report(corridor(tmp_path), tmp_path)


def test_a_later_revision_tells_everyone_what_has_changed_for_them(first, tmp_path, shown):
    assert not (first / "changes.csv").exists() and "changed" not in notice(first, "Mill")
    second = toolkit.write_report(corridor(tmp_path, **LATER), tmp_path)
    assert changes(second) == sorted(CHANGES)
    assert len(sheet(second, "Changes")) == 1 + len(CHANGES)

    page = Report.saved_in(second)
    assert "2 bookings and 2 trains changed. The total cost is still 3,000." in shown(page.show_headline)
    assert THAI in shown(page.show_changes)
    manifest = text_of(second / "manifest.html")
    assert "Mon 4 Jan 01:00: Withdrawn." in manifest and "since revision 1. Added." in manifest
    assert "3,000" not in manifest

    assert "bricks 20 Cancelled. It was on the train of Mon 4 Jan 01:00." in notice(second, THAI)
    assert "It now leaves Mon 4 Jan 02:00." in notice(second, "Orchard")
    assert "bricks" not in notice(second, "Orchard") and "apples" not in notice(second, THAI)
    assert "Nothing changed" in notice(second, "Mill") and "Nothing changed" not in notice(second, "Orchard")
    assert summary(first)["notices"] == summary(second)["notices"]


def test_the_last_revision_is_that_of_the_same_service_and_week(first, tmp_path):
    other = toolkit.write_report(corridor(tmp_path, f'name = "Other"\n{SERVICE_TOML}', **LATER), tmp_path)
    assert summary(other)["revision"] == {"number": 2}
    third = toolkit.write_report(corridor(tmp_path), tmp_path)
    assert changes(third) == [] and "Nothing changed for your cargo since revision 1" in notice(third, THAI)


@pytest.mark.parametrize("edited", [["plan.csv"], ["plan.xlsx"], ["plan.csv", "plan.xlsx"]])
def test_edits_to_the_last_revisions_files_are_not_taken_for_what_was_published(first, tmp_path, edited):
    for name in edited:
        (first / name).write_text("booking,departure\napples,2027-01-04 02:00\n")
    assert changes(toolkit.write_report(corridor(tmp_path, **LATER), tmp_path)) == sorted(CHANGES)


def test_it_says_when_it_cannot_compare(first, tmp_path, shown):
    for name in ("plan.csv", "plan.xlsx"):
        (first / name).unlink()
    (first / "summary.json").write_text(json.dumps(summary(first) | {"record": "lost"}))
    second = toolkit.write_report(corridor(tmp_path), tmp_path)
    assert "nothing could be compared" in shown(Report.saved_in(second).show_headline)
    assert "Nothing changed" not in notice(second, "Mill") and not (second / "changes.csv").exists()

    (second / "summary.json").write_text("{")
    assert "r2 is damaged" in str(sheet(toolkit.write_report(corridor(tmp_path), tmp_path), "Summary"))


def test_a_booking_that_passes_to_another_customer_tells_neither_of_the_other(first, tmp_path):
    second = toolkit.write_report(corridor(tmp_path, cloth=("Weaver", 45, 31)), tmp_path)
    assert "No longer booked under this name" in notice(second, "Mill")
    assert "07:00" not in notice(second, "Mill") and "Weaver" not in notice(second, "Mill")
    assert "New." in notice(second, "Weaver") and "06:00" not in notice(second, "Weaver")


def test_a_change_from_stranded_to_the_road_is_news(tmp_path):
    toolkit.write_report(corridor(tmp_path, SERVICE_TOML, huge=("Mill", 99, 1)), tmp_path)
    second = toolkit.write_report(corridor(tmp_path, huge=("Mill", 99, 1)), tmp_path)
    assert "It now goes by road." in notice(second, "Mill")
    assert "cannot be compared, as 99 TEU were stranded" in read_csv(second / "changes.csv")["detail"].iloc[-1]


def test_a_skipped_row_is_not_called_cancelled(first, tmp_path):
    edit(corridor(tmp_path) / "bookings.csv", "Mill,31", "Mill,tbc")
    second = toolkit.write_report(tmp_path / "week", tmp_path, skip_bad_rows=True)
    assert "could not be read" in notice(second, "Mill") and "Cancelled" not in notice(second, "Mill")


def test_a_railways_revision_names_the_box_and_the_set(tmp_path):
    week = railway(tmp_path)
    toolkit.write_report(week, tmp_path)
    edit(week / "service.toml", "Set 1", "Set 2")
    edit(week / "bookings.csv", "SYNU0000020", "SYNU0000030")
    second = toolkit.write_report(week, tmp_path)
    table = read_csv(second / "changes.csv").set_index("change")
    assert table.loc[["cancelled", "new"], "container"].tolist() == ["SYNU0000020", "SYNU0000030"]
    assert set(table.loc["other set", "detail"]) == {"Now worked by Set 2, in place of Set 1."}
    assert "new here since revision 1" in text_of(second / "manifest.html")


@pytest.mark.parametrize("stored", ["1", "2"])
def test_a_revision_from_before_records_is_compared_too(tmp_path, stored):
    first = (
        shutil.copytree(Path(__file__).parents[1] / "formats" / stored, tmp_path / "out") / "week-2027-01-04-r1"
    )
    second = toolkit.write_report(first / "inputs", first.parent, plan=first / "plan.csv")
    assert summary(second)["revision"]["since"] == 1 and changes(second) == []


def test_a_run_that_loses_its_number_to_another_is_written_again(first, tmp_path, monkeypatch):
    blank = report.execute

    def overtaken(*arguments):
        shutil.copytree(first, tmp_path / "week-2027-01-04-r2")
        monkeypatch.setattr(report, "execute", blank)
        return blank(*arguments)

    monkeypatch.setattr(report, "execute", overtaken)
    third = toolkit.write_report(corridor(tmp_path), tmp_path)
    assert third.name.endswith("r3") and "revision 3" in notice(third, "Mill")
    assert summary(third)["revision"]["since"] == 2


def test_nothing_is_ever_written_inside_a_revision(first, tmp_path, railweek):
    (tmp_path / "link").symlink_to(first / "inputs")
    week, before = tmp_path / "week", contents(first)
    for place in (first, first / "new/deeper", tmp_path / "link", first / "new/../../beside"):
        for command in (
            ["solve", week],
            ["report", week],
            ["replan", week, "--published", first / "plan.csv", "--now", "2027-01-05"],
        ):
            code, text = railweek(*command, "--out", place)
            assert code == 2 and "never changed" in text
    with pytest.raises(toolkit.InputError, match="never changed"):
        write_files(tmp_path, {"fine.txt": b"", f"{first.name}/plan.csv": b""})
    assert contents(first) == before and not (tmp_path / "fine.txt").exists()
    write_files(first / "..", {"fine.txt": b""})


def test_a_plan_beside_a_page_is_no_report(tmp_path):
    write_files(tmp_path, {"report.html": b"", "summary.json": b""})
    write_files(tmp_path, {"summary.json": b"{}"})
    assert (tmp_path / "summary.json").read_bytes() == b"{}"


def test_an_old_plan_that_follows_a_re_plan_is_published_with_a_warning(first, tmp_path, railweek):
    week = toolkit.load_week(tmp_path / "week")
    second = toolkit.publish(toolkit.replan(week, first / "plan.csv", "2027-01-05"), tmp_path)
    assert "doubts" not in summary(second)["revision"]
    code, text = railweek("report", tmp_path / "week", "--plan", first / "plan.csv", "--out", tmp_path)
    assert code == 0 and "r2 was re-planned as of Tue 5 Jan 00:00, and this plan knows nothing" in text
