import re
from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

import toolkit
from tests.reporting.railway import BOOKINGS, FIRST_SET, PLAN, SECOND_SET, SERVICE, planned, railway
from tests.support import AWKWARD
from toolkit.display.prose import table
from toolkit.model.labels import label
from toolkit.reporting import sections
from toolkit.reporting.manifests import cell_text, manifests
from toolkit.reporting.pages import block
from toolkit.reporting.pages import page as page_of
from toolkit.reporting.sections import Report
from toolkit.reporting.timetables import timetables
from toolkit.reporting.whatif import write_comparison

PHONE = {"width": 390, "height": 800}
OFF_SCREEN = """() => [...document.querySelectorAll("main :is(h1, p, li, td, a, input, svg)")]
    .filter(each => each.getBoundingClientRect().right > innerWidth).map(each => each.textContent)"""


@pytest.fixture
def opened(browser):
    contexts = []

    def open_page(path, **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()


def test_the_report_draws_offline_and_runs_none_of_the_users_text(browser, awkward_report):
    page = browser.new_context(offline=True, timezone_id="America/Los_Angeles").new_page()
    requests, errors, address = [], [], (awkward_report / "report.html").as_uri()
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address)

    charts = page.locator(".chart")
    assert charts.count() >= 2
    for chart in charts.all():
        expect(chart.locator("svg .role-mark path").first).to_be_attached()
    charts.first.locator(".mark-rect.role-mark path").first.hover()
    expect(page.locator("#vg-tooltip-element")).to_contain_text("Mon 4 Jan 04:00")
    expect(page.locator("h1")).to_contain_text(AWKWARD[0])
    assert (len(requests), errors, page.evaluate("window.ran")) == (1, [], None)


def test_the_search_finds_any_booking_with_its_train(opened, awkward_report):
    page = opened(awkward_report / "report.html")
    box, found = page.get_by_role("searchbox"), page.locator(".booking:visible td:first-child")
    assert sorted(found.all_inner_texts()) == sorted(AWKWARD)
    for typed, names, trains in [
        ("msku504", ["007"], ["Mon 4 Jan 04:00"]),
        (" สยาม  บริษัท", [AWKWARD[2]], ["Stranded"]),
        ("=1+1", ["=1+1"], ["Mon 4 Jan 09:00"]),
        ("box", [], []),
    ]:
        box.fill(typed)
        expect(found).to_have_text(names)
        expect(page.locator(".manifest tbody:visible th")).to_contain_text(trains)
        expect(page.locator(".search output")).to_have_text(f"Found {len(names)} of 4.")
    page.locator("a.train").first.click()
    expect(page.locator(":target")).to_contain_text("007")
    expect(page.locator(":target")).to_be_in_viewport()
    assert (awkward_report / page.get_by_role("link", name="workbook").get_attribute("href")).is_file()


@pytest.fixture
def railway_page(tmp_path, monkeypatch):
    parts, report = [], Report(planned())
    monkeypatch.setattr(sections, "display", lambda *more: parts.extend(more))
    for show in (report.show_headline, report.show_trains, report.show_customers_moved, report.show_bookings):
        show()
    (tmp_path / "railway.html").write_bytes(page_of("Railway", *parts))
    return tmp_path / "railway.html"


def test_a_terminal_finds_a_box_or_a_train_and_prints_its_manifest(opened, railway_page):
    page = opened(railway_page)
    expect(page.locator(".chart svg")).to_have_count(3)
    box, titles = page.get_by_role("searchbox"), page.locator(".sheet:visible .found-by")
    for typed, trains, rows in [
        ("rwku 000001-0", ["801"], 1),
        ("rice", ["801", "803", "road"], 3),
        ("804", ["804"], 0),
        ("007", ["801", "804"], 3),
        ("long rice", ["803"], 1),
    ]:
        box.fill(typed)
        expect(titles).to_contain_text(trains)
        assert (titles.count(), page.locator(".booking:visible").count()) == (len(trains), rows)
    box.fill("0042")
    expect(page.locator(".booking:visible td:visible")).to_contain_text(["0042", "fruit", "Orchard", "9.25"])
    expect(page.locator(".search output")).to_have_text("Found 1 of 7.")
    page.locator("a.train", has_text="803").click()
    expect(page.locator(":target .total")).to_be_in_viewport()
    page.evaluate("window.print = () => {}; null")
    page.locator(":target").get_by_role("button", name="Print").click()
    page.emulate_media(media="print")
    expect(page.locator("h1:visible, .sheet:visible")).to_contain_text(["Train 803"])
    assert page.locator("h1:visible, .sheet:visible").count() == 1


def test_the_search_needs_no_accents_and_takes_a_sets_name_whole(opened, tmp_path):
    fruit, *others = BOOKINGS
    names = {FIRST_SET: "Set 1", SECOND_SET: "Set 4"}
    sets = [each | {"name": names[each["name"]]} for each in SERVICE["sets"]]
    week = railway((replace(fruit, customer="Żubr Łódź"), *others), sets=sets)
    plan = replace(PLAN, sets={train: names[name] for train, name in PLAN.sets.items()})
    listing = block("manifests.html", manifests=manifests(planned(week, plan)), label=label, cell=cell_text)
    (tmp_path / "page.html").write_bytes(page_of("Manifests", listing))
    page = opened(tmp_path / "page.html")
    for typed, trains in [("zubr lodz", ["801"]), ("ŻUBR", ["801"]), ("set 4", ["802", "803"])]:
        page.get_by_role("searchbox").fill(typed)
        expect(page.locator(".sheet:visible .found-by")).to_have_text([re.compile(each) for each in trains])


def test_long_text_is_neither_squeezed_nor_cut(opened, tmp_path):
    remedies = pd.DataFrame([dict.fromkeys("abcdef", "nineteen characters") | {"remedy": "Add a set. " * 40}])
    paths = [each | {"name": f"41{each['name']}/{each['name']}"} for each in SERVICE["paths"]]
    week = block("routes.html", timetables=timetables(planned(railway(paths=paths))))
    (tmp_path / "page.html").write_bytes(page_of("Long", table(remedies), week))
    page = opened(tmp_path / "page.html")
    assert page.locator("tbody").bounding_box()["height"] < 150
    assert page.get_by_text("41801/801").evaluate("number => number.scrollWidth <= number.clientWidth")


def test_on_a_phone_nothing_is_off_screen(opened, awkward_report, railway_page, tmp_path):
    week = toolkit.load_week(awkward_report / "inputs", skip_bad_rows=True)
    scenarios = {"x" * 80: {"train.min_load": 30}, "strands": {"train.min_load": 65}}
    what_if = write_comparison(toolkit.compare(week, scenarios), week, tmp_path)
    for path in (awkward_report / "report.html", railway_page, what_if):
        page = opened(path, viewport=PHONE)
        expect(page.locator(".chart svg").first).to_be_visible()
        assert page.evaluate(OFF_SCREEN) == []
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    expect(page.get_by_text("Not drawn: strands")).to_be_visible()


def test_without_scripts_there_is_a_timetable_and_nothing_dead(opened, awkward_report):
    page = opened(awkward_report / "report.html", viewport=PHONE, java_script_enabled=False)
    expect(page.locator("a.train")).to_have_text(["04:00 50 TEU", "09:00 60 TEU"], use_inner_text=True)
    expect(page.locator(".booking:visible")).to_have_count(4)
    expect(page.locator("input:visible, .chart:visible")).to_have_count(0)
