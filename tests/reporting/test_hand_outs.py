import re

import pytest

import toolkit
from tests.reporting.desk import CORRIDOR, THAI, corridor, edit, notice, railway, summary, text_of
from tests.support import AWKWARD, read_csv
from toolkit.reporting.hand_outs.notices import notice_name
from toolkit.reporting.sections import Report

pytestmark = pytest.mark.usefixtures("blank_pages")


def test_a_notice_holds_its_customers_cargo_and_nothing_else(tmp_path, shown):
    folder = toolkit.write_report(corridor(tmp_path), tmp_path)
    assert set(summary(folder)["notices"]) == {"Orchard", "Mill", THAI}
    for customer, file in summary(folder)["notices"].items():
        source = (folder / file).read_text(encoding="utf-8")
        for name, (whose, _, _) in CORRIDOR.items():
            assert (name in source) == (whose == customer)
            assert (whose in source) == (whose in (customer, ""))
    assert notice(folder, "Mill").endswith(
        "Your cargo Booking TEU Goes by Departure cloth 31 rail Tue 5 Jan 06:00"
    )
    assert "No notice covers 1 booking with no customer: eggs" in shown(Report.saved_in(folder).show_hand_outs)


def test_a_notice_is_the_same_whatever_the_others_have_booked(tmp_path):
    first = toolkit.write_report(corridor(tmp_path), tmp_path / "a")
    others = {"doors": ("Joiner", 22, 30), "apples": None, "eggs": ("Farm", 99, 54)}
    second = toolkit.write_report(corridor(tmp_path, **others), tmp_path / "b")
    assert (first / notice_name("Mill")).read_bytes() == (second / notice_name("Mill")).read_bytes()


def test_a_later_notice_tells_only_of_its_own_customers_changes(tmp_path):
    toolkit.write_report(corridor(tmp_path), tmp_path)
    second = toolkit.write_report(corridor(tmp_path, doors=("Orchard", 16, 30)), tmp_path)
    assert notice(second, "Orchard").count("doors") == 2
    assert "doors" not in notice(second, "Mill") and "Nothing changed" in notice(second, "Mill")


def test_nobody_is_reassured_when_cargo_of_an_unknown_customer_is_cancelled(tmp_path):
    toolkit.write_report(corridor(tmp_path), tmp_path)
    second = toolkit.write_report(corridor(tmp_path, eggs=None), tmp_path)
    assert "Nothing changed" not in notice(second, "Mill")


def test_a_cell_with_more_than_boxes_numbers_stays_off_the_manifest(tmp_path):
    week = corridor(tmp_path)
    edit(week / "bookings.csv", "SYNU0000025", "SYNU0000025 at half price")
    manifest = text_of(toolkit.write_report(week, tmp_path) / "manifest.html")
    assert "SYNU0000031" in manifest and "half price" not in manifest


def test_a_corridors_manifest_has_its_boxes_numbers_and_no_price(tmp_path):
    folder = toolkit.write_report(corridor(tmp_path), tmp_path)
    table = read_csv(folder / "manifest.csv")
    assert table[["booking", "departure"]].equals(read_csv(folder / "plan.csv")[["booking", "departure"]])
    assert set(table["boxes"]) == {""}  # a count of TEU says nothing of boxes
    for text in (text_of(folder / "manifest.html"), table.to_string()):
        assert "SYNU0000025" in text and not re.search("9025|Agreed rate|1,?000|777", text)


def test_a_railways_hand_outs_have_every_box_and_every_train(tmp_path):
    folder = toolkit.write_report(railway(tmp_path), tmp_path)
    table, plan = read_csv(folder / "manifest.csv"), read_csv(folder / "plan.csv")
    same = ["booking", "departure", "mode", "set", "boxes", "teu"]
    assert sorted(table.query("booking != ''")[same].values.tolist()) == sorted(plan[same].values.tolist())
    assert set(table["departure"]) - {""} == set(read_csv(folder / "trains.csv")["departure"])
    assert "Depot Port" in notice(folder, "Orchard")
    assert "SYNU0000010" in notice(folder, "Orchard") and "SYNU" not in notice(folder, "Mill")


def test_names_of_notices_are_safe_and_distinct_on_any_disk():
    customers = [
        "ACME",
        "Acme",
        "a/b",
        "a\\b",
        "../up",
        "CON",
        "nul.txt",
        "...",
        "x" * 300,
        "x" * 301,
        "é",
        "e\u0301",
    ]
    names = [notice_name(customer) for customer in (*customers, *AWKWARD, "😀" * 99, "𠀀" * 99)]
    assert len({name.casefold() for name in names}) == len(names)
    for name in names:
        assert re.fullmatch(r'notices/[^<>:"/\\|?*. ]+-[0-9a-f]{10}\.html', name) and len(name.encode()) < 200
    assert notice_name(THAI).startswith("notices/บริษัท-น้ำดี-จำกัด-")
    assert notice_name("Mill") == "notices/mill-a5feb9527e.html"


def test_text_stays_text_in_the_hand_outs(awkward_report):
    pages = [awkward_report / "manifest.html", *(awkward_report / "notices").iterdir()]
    assert len(pages) == 1 + len(AWKWARD)
    assert not any("<script>window.ran" in page.read_text(encoding="utf-8") for page in pages)
    assert "'=1+1" in read_csv(awkward_report / "manifest.csv")["customer"].tolist()
    assert "no place yet" in notice(awkward_report, AWKWARD[2])
    assert f'href="{notice_name("007")}"' in (awkward_report / "report.html").read_text(encoding="utf-8")
