"""The board in a real JupyterLab, by pointer and by keyboard. tests/widgets/support.py has the two weeks."""

import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.lab import IS_IDLE, write_notebook
from tests.support import AWKWARD, write_week
from tests.widgets.support import CORRIDOR, CORRIDOR_BOOKINGS, write_railway

BEST = {"Mon 4 Jan 08:00": ["A 10", "B 8"], "Mon 4 Jan 12:00": ["C 12", "D 6"], "Off rail": ["E 2"]}
OUT, BACK, LATER = "Mon 4 Jan 06:00, out", "Mon 4 Jan 10:00, back", "Mon 4 Jan 14:00, out"
# While a file called "slow" exists, re-optimising goes on until it is stopped.
SET_UP = """
import os
from toolkit import Draft, widgets
quickly = Draft.reoptimise
def reoptimise(draft, stop, **settings):
    if os.path.exists("slow"):
        stop.wait()
    return quickly(draft, **settings)
Draft.reoptimise = reoptimise
"""
CARGO = """board => Object.fromEntries([...board.querySelectorAll(".rw-train, .rw-tray")].map(place => [
    (place.querySelector(".rw-head") ?? place).ariaLabel.match(/Off rail|Mon [^,]+(, out|, back)?/)[0],
    [...place.querySelectorAll(".rw-chip")].map(chip => [...chip.children].map(e => e.textContent).join(" ")),
]))"""


class Board:
    def __init__(self, page, title):
        self.page, self.root = page, page.locator(".rw-board", has_text=title)
        self.message, self.tray = self.root.locator(".rw-message"), self.root.locator(".rw-tray")
        self.dialog = self.root.get_by_role("dialog")

    def cargo(self):
        return self.root.evaluate(CARGO)

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def chip(self, booking):
        return self.root.get_by_role("button", name=f"Booking {booking},")

    def head(self, time):
        return self.root.get_by_role("button", name=re.compile(f"^Train {time}"))

    def train(self, time):
        return self.head(time).locator("..")

    def total(self, label):
        return self.root.locator(".rw-summary").get_by_role("group", name=label)

    def lift(self, cargo, over):
        cargo.hover()
        self.page.mouse.down()
        over.hover()

    def drop(self, saying):
        self.page.mouse.up()
        expect(self.message).to_contain_text(saying)

    def keys(self, *keys, saying=""):
        for key in keys:
            self.page.keyboard.press(key)
        expect(self.message).to_contain_text(saying)

    def undo_all(self):
        expect(self.root.locator(".rw-head").first).to_be_visible()
        expect(self.button("Publish")).to_be_enabled()
        while self.button("Undo").is_enabled():
            version = self.root.get_attribute("data-version")
            self.button("Undo").click()
            expect(self.root).not_to_have_attribute("data-version", version)
        return self


@pytest.fixture(scope="module")
def top(server):
    return Path(server["root_dir"])


@pytest.fixture(scope="module")
def page(server, top, run_in_lab):
    write_week(top / "line", CORRIDOR_BOOKINGS, CORRIDOR.replace("hours = 48", "hours = 336"))
    write_railway(top / "shuttle")
    write_notebook(server, "board", [SET_UP, "widgets.Board('line')", "widgets.Board('shuttle')"])
    page, errors = run_in_lab("board"), []
    page.on("pageerror", lambda error: errors.append(error) if "blob:" in (error.stack or "") else None)
    yield page
    assert not errors and page.evaluate("window.ran") is None
    assert page.locator(".jp-CodeCell").count() == 3, "a key reached JupyterLab"


@pytest.fixture
def line(page):
    return Board(page, "Line, 14 days").undo_all()


@pytest.fixture
def shuttle(page):
    return Board(page, "Shuttle, 2 days").undo_all()


def test_a_drag_is_priced_before_the_drop_and_its_fault_shown_after(line):
    assert line.cargo() == BEST
    noon = line.train("Mon 4 Jan 12:00")
    line.lift(line.chip("B"), noon)
    expect(noon.locator(".rw-verdict")).to_have_text("✕ +32too full")
    expect(line.tray.locator(".rw-verdict")).to_have_text("✓ +240fits")
    expect(line.root.locator(".rw-ghost")).to_contain_text("carries 26 TEU, over its capacity of 20")
    line.drop("Moved B to Mon 4 Jan 12:00.")
    expect(noon).to_contain_text("26 / 20 TEU")
    expect(noon.locator(".rw-fault")).to_contain_text("over its capacity of 20")
    expect(line.total("Total cost")).to_have_text("Total cost292+32")
    expect(line.chip("B")).to_be_focused()

    line.lift(line.chip("D"), line.tray)
    line.drop("Moved D off rail.")
    expect(line.root.locator(".rw-fault")).to_have_count(0)
    assert line.cargo() == {
        "Mon 4 Jan 08:00": ["A 10"],
        "Mon 4 Jan 12:00": ["B 8", "C 12"],
        "Off rail": ["D 6", "E 2"],
    }


def test_a_drag_scrolls_at_the_edge_and_escape_ends_it(line):
    grid = line.root.get_by_role("group", name="Trains", exact=True).last
    box, version = grid.bounding_box(), line.root.get_attribute("data-version")
    line.lift(line.chip("B"), line.tray)
    line.page.mouse.move(box["x"] + box["width"] - 20, box["y"] + 100)
    line.page.wait_for_function("grid => grid.scrollLeft > 300", arg=grid.element_handle())
    line.tray.hover()
    expect(line.tray.locator(".rw-verdict")).to_be_visible()
    line.keys("Escape")
    line.page.mouse.up()
    expect(line.root.locator(".rw-verdict, .rw-ghost")).to_have_count(0)
    assert line.root.get_attribute("data-version") == version
    line.keys("p", saying="Pinned B.")
    assert line.cargo() == BEST


def test_a_corridor_by_keyboard_alone(line):
    line.root.focus()
    line.keys("/", *"ever l", "Enter")
    expect(line.chip("A")).to_be_focused()
    expect(line.root.locator(".rw-chip.match")).to_have_count(1)
    line.keys("Escape", "ArrowDown", "r", saying="Moved B off rail.")
    line.keys("p", saying="Unpinned B.")
    line.keys("m")
    expect(line.page.locator(":focus")).to_have_accessible_name("Mon 4 Jan 08:00. Fits. −240")
    line.keys("ArrowDown", "ArrowUp", "Enter", saying="Moved B to Mon 4 Jan 08:00.")
    line.keys(
        "ArrowDown", "t", "Tab", "Enter", saying="Retimed the train on Mon 4 Jan 12:00 to Mon 4 Jan 13:00."
    )
    expect(line.head("Mon 4 Jan 13:00")).to_be_focused()
    line.keys("a", "Tab", "Enter", saying="Added a train on Mon 4 Jan 14:00.")
    line.keys("ArrowUp", "ArrowUp", "ArrowUp", "c", saying="Cancelled the train on Mon 4 Jan 13:00.")
    assert line.cargo()["Off rail"] == ["C 12", "D 6", "E 2"]
    line.keys("Control+z", saying="Undone: Cancelled")
    line.keys("y", saying="Redone: Cancelled")
    line.keys("d", "Tab", "Tab", "9", "Enter", saying="Delayed Vessel Ever Late by 9 h.")
    line.keys("f")
    expect(line.chip("A")).to_be_focused()
    expect(line.train("Mon 4 Jan 08:00")).to_contain_text("A cannot leave on Mon 4 Jan 08:00")
    line.keys("o")
    expect(line.root.get_by_role("region", name="Details")).to_contain_text(AWKWARD[0])


def test_some_boxes_go_on_a_train_that_she_adds(shuttle):
    expect(shuttle.train(OUT)).to_contain_text("17 / 20 TEU155 / 300 t1 / 2 reefer")
    shuttle.head(OUT).click()
    shuttle.keys("a")
    shuttle.dialog.get_by_label("Set").select_option("Red")
    shuttle.button("Add").click()
    expect(shuttle.root.locator(".rw-notices")).to_contain_text("Depot ends with 1 set")

    shuttle.chip("rice").click()
    shuttle.root.get_by_label("RICU0000001").check()
    shuttle.lift(shuttle.root.get_by_text("Drag 1 box"), shuttle.train(LATER))
    expect(shuttle.train(LATER).locator(".rw-verdict")).to_have_text("✓ +21fits")
    shuttle.drop("Moved 1 box of rice")
    expect(shuttle.train(LATER)).to_contain_text("2 / 20 TEU25 / 300 t1 / 2 reefer")
    shuttle.chip("tyres").click()
    shuttle.keys("b", "Control+a", "2", "r", saying="Moved 2 boxes of tyres off rail.")
    expected = {OUT: ["rice 3", "tyres 8"], LATER: ["rice 2"], BACK: ["parts 16"], "Off rail": ["tyres 4"]}
    assert shuttle.cargo() == expected

    shuttle.keys("/", *"cu0000001", "Enter", "g")
    red = shuttle.root.get_by_role("group", name="Red")
    expect(red.locator(".rw-chip")).to_be_focused()
    shuttle.keys("Escape", "ArrowUp", "s", "ArrowUp", "Tab", "Enter", saying="to Blue.")
    expect(red.locator(".rw-train")).to_have_count(0)
    shuttle.keys("g")


def test_reoptimising_can_be_stopped_and_waits_for_her_word(line, top):
    line.lift(line.chip("B"), line.train("Mon 4 Jan 12:00"))
    line.drop("Moved B")
    overloaded, proposal = line.cargo(), line.root.get_by_role("region", name="What would change")
    (top / "notebooks/slow").touch()
    line.keys("i", saying="Re-optimising")
    expect(line.button("Undo")).to_be_disabled()
    line.button("Stop").click()
    expect(line.message).to_contain_text("Stopped early")
    line.button("Discard").click()
    expect(line.message).to_contain_text("Discarded")
    (top / "notebooks/slow").unlink()

    line.keys("i")
    expect(proposal).to_contain_text("would change 1 booking and 0 trains")
    expect(proposal.get_by_role("row").last).to_have_text(f"D{AWKWARD[2]}6Mon 4 Jan 12:00Mon 4 Jan 08:00")
    expect(proposal.get_by_role("group", name="Total cost")).to_contain_text("316+24")
    assert line.cargo() == overloaded
    line.keys("Enter", saying="Re-optimised: 1 booking")
    assert line.cargo() == BEST | {"Mon 4 Jan 08:00": ["A 10", "D 6"], "Mon 4 Jan 12:00": ["B 8", "C 12"]}


def test_the_workbook_equals_the_board_and_a_re_plan_begins_from_it(shuttle, top):
    shuttle.chip("tyres").click()
    shuttle.keys("b", "Control+a", "2", "r", saying="Moved 2 boxes")
    shuttle.head(OUT).click()
    shuttle.keys("a", "Tab", "Tab", "Tab", "Enter", saying="Added")
    shuttle.button("Publish").click()
    expect(shuttle.dialog).to_contain_text("Depot ends with 1 set")
    shuttle.keys("Enter")
    shuttle.dialog.get_by_label("Reason").fill("It stays for repairs")
    shuttle.dialog.get_by_role("button", name="Publish").dblclick()
    with shuttle.page.expect_download() as downloading:
        shuttle.root.get_by_role("link", name="Workbook").click()
    assert [folder.name for folder in (top / "reports").glob("week-*")] == ["week-2027-01-04-r1"]
    assert cargo_in(downloading.value.path()) == shuttle.cargo()
    expect(shuttle.root.locator(".rw-notices")).to_contain_text("Accepted: It stays for repairs")
    shuttle.root.get_by_text("Customers' notices").click()
    for name, words in (("Report", "It stays for repairs"), ("Siam Rice", "RICU0000002")):
        with shuttle.page.expect_popup() as opening:
            shuttle.root.get_by_role("link", name=name).click()
        expect(opening.value.locator("body")).to_contain_text(words)
        opening.value.close()

    shuttle.button("Re-plan").click()
    expect(shuttle.dialog.get_by_label("Published plan")).to_have_value("reports/week-2027-01-04-r1/plan.csv")
    shuttle.dialog.get_by_label("Now").fill("2027-01-04 09:00")
    shuttle.keys("Enter", saying="Re-planned week-2027-01-04-r1 at Mon 4 Jan 09:00.")
    expect(shuttle.train(OUT)).to_contain_text("has left")
    expect(shuttle.train(BACK)).not_to_contain_text("has left")


def cargo_in(workbook):
    sheets, cargo = pd.read_excel(workbook, sheet_name=None, engine="calamine"), {"Off rail": []}

    def place(row):
        time = row["Departure"]
        return "Off rail" if pd.isna(time) else f"{time:%a} {time.day} {time:%b %H:%M}, {row['Route']}"

    cargo |= {place(row): [] for _, row in sheets["Trains"].iterrows()}
    bookings = sheets["Bookings by train"].assign(place=lambda table: table.apply(place, axis=1))
    for (where, booking), teu in bookings.groupby(["place", "Booking"])["TEU"].sum().items():
        cargo[where].append(f"{booking} {teu}")
    return cargo


def test_the_draft_survives_a_restart(line):
    line.lift(line.chip("B"), line.tray)
    line.drop("Moved B off rail.")
    expect(line.root).to_contain_text("Saved in drafts/line-2027-01-04.json")
    line.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    line.page.wait_for_function(IS_IDLE)
    line.chip("A").click()
    line.keys("p", saying="run this cell again")
    line.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(line.message).to_have_text("Opened the saved draft, drafts/line-2027-01-04.json.")
    assert line.cargo() == BEST | {"Mon 4 Jan 08:00": ["A 10"], "Off rail": ["B 8", "E 2"]}
    expect(line.chip("B")).to_have_accessible_name(re.compile("pinned"))
