"""The controls in a real JupyterLab, started by `railweek lab`."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.lab import write_notebook
from tests.browser.support import picture, press


@pytest.fixture(scope="module")
def trace_page(run_in_lab):
    return run_in_lab("02-search-trace")


def test_stepping_the_player_and_moving_a_slider(trace_page):
    player = trace_page.locator(".widget-vbox", has_text="Jump to the next").first
    opening = picture(player)
    player.get_by_role("button", name="Forward").click()
    expect(player).to_contain_text("Flip 2:")
    stepped = picture(player, unlike=opening)
    player.get_by_role("button", name="worsening move").click()
    expect(player).to_contain_text("▲ worse")
    assert picture(player, unlike=stepped) != opening

    slider = trace_page.locator(".widget-vbox", has_text="Stall limit Z").first
    before = picture(slider)
    slider.locator(".noUi-handle").press("ArrowLeft")
    expect(slider).to_contain_text("With Z = 100,")
    assert picture(slider, unlike=before)


def test_predicting_a_move(trace_page):
    players = trace_page.locator(".widget-vbox", has_text="Jump to the next")
    expect(players.nth(1)).to_be_attached()
    player = players.last
    player.get_by_label("Predict the move").check()
    expect(player).to_contain_text("Which flip did it take?")
    expect(player).not_to_contain_text("✔ taken")
    asked = picture(player)
    player.get_by_role("button", name="Flip 2").dblclick()
    expect(player).to_contain_text("You said flip 2.")
    expect(player).to_contain_text("✔ taken")
    assert picture(player, unlike=asked)
    press(player, "Next question")
    expect(player).to_contain_text("h1 = ?")
    expect(player).to_contain_text(re.compile(r"Score: [01] of 1\b"))


@pytest.fixture(scope="module")
def tuning_page(run_in_lab):
    return run_in_lab("05-tuning")


@pytest.fixture
def panel(tuning_page):
    panel = tuning_page.locator(".widget-vbox", has_text="Save settings as").first
    panel.get_by_label("Week").select_option("medium")
    panel.get_by_label("Engine").select_option("cls")
    panel.get_by_label("Seconds").fill("0")
    press(panel, "Clear runs")
    expect(panel).to_contain_text("135 bookings")
    expect(panel).not_to_contain_text("Status")
    return panel


def upload(panel, path):
    with panel.page.expect_file_chooser() as choosing:
        panel.get_by_role("button", name="Upload bookings").click()
    choosing.value.set_files(path)


def test_run_and_stop(panel):
    press(panel, "Run")
    expect(panel).to_contain_text("Finished")
    first = picture(panel)

    panel.get_by_label("Engine").select_option("hybrid")
    panel.get_by_label("Seconds").fill("600")
    press(panel, "Run")
    expect(panel).to_contain_text("bound")
    expect(panel).to_contain_text("Running:")
    press(panel, "Stop")
    expect(panel).to_contain_text("Stopped, keeping the best plan so far. Status: feasible")
    expect(panel.locator("tbody tr")).to_have_count(2)
    assert picture(panel, unlike=first)


def test_a_run_that_has_no_plan_yet_leaves_the_tab_alive(panel):
    panel.get_by_label("Engine").select_option("mip")
    panel.get_by_label("Seconds").fill("2")
    press(panel, "Run")
    expect(panel).to_contain_text("Finished")
    assert panel.page.evaluate("failedPictures") == 0


def test_a_run_that_ends_with_no_plan_leaves_the_tab_alive(panel):
    panel.get_by_label("Week").select_option("small")
    expect(panel).to_contain_text("80 bookings")
    panel.get_by_label("Minimum load").fill("66")
    press(panel, "Run")
    expect(panel).to_contain_text("Finished. Status: no_plan")
    expect(panel.locator("canvas")).to_be_attached()
    assert panel.page.evaluate("failedPictures") == 0
    assert picture(panel)


def test_from_a_large_upload_to_its_report_and_workbook(panel, server, tmp_path):
    top = Path(server["root_dir"])
    header, *rows = (top / "data/inbox/export-2.csv").read_text().splitlines()
    export = "\n".join([f"{header},remark", *(f"{row},{'x' * 90_000}" for row in rows)]).encode()
    assert len(export) > 10 * 2**20
    (tmp_path / "large.csv").write_bytes(export)
    upload(panel, tmp_path / "large.csv")
    expect(panel).to_contain_text("for the week of 11 January 2027, so that week is planned")

    for _ in range(2):
        panel.get_by_label("Week").select_option("sample")
        expect(panel).to_contain_text("140 bookings")
        upload(panel, top / "data/inbox/export-2.csv")
        expect(panel).to_contain_text("128 bookings")

    panel.get_by_label("Engine").select_option("hybrid")
    panel.get_by_label("Seconds").fill("0.5")
    press(panel, "Write report")
    with panel.page.expect_popup() as opening:
        panel.get_by_role("link", name="Open the report").click()
    expect(opening.value.locator("h1")).to_contain_text("week of 11 January 2027")
    expect(opening.value.locator(".chart svg .role-mark path").first).to_be_attached()
    opening.value.get_by_role("link", name="workbook").click()
    expect(opening.value.get_by_text("right-click plan.xlsx in the file browser")).to_be_visible()
    expect(opening.value.get_by_role("cell", name="export-2.csv", exact=True).last).to_be_visible()
    opening.value.close()
    with panel.page.expect_download() as downloading:
        panel.get_by_role("link", name="Download the workbook").click()
    written = top / "reports/week-2027-01-11-r1/plan.xlsx"
    assert downloading.value.path().read_bytes() == written.read_bytes()


def test_in_labs_viewer_no_link_loses_the_report(tuning_page, server, awkward_report):
    shutil.copytree(awkward_report, Path(server["root_dir"]) / "saved")
    with tuning_page.context.new_page() as page:
        page.goto(f"{server['url']}lab/workspaces/saved/tree/saved/report.html")
        report = page.frame_locator(".jp-HTMLViewer iframe")
        with page.expect_console_message(lambda message: "plan.xlsx" in message.text):
            report.get_by_role("link", name="workbook").click()
        report.get_by_role("link", name="Find a booking").click(timeout=10_000)
        expect(report.locator("#bookings")).to_be_in_viewport(timeout=10_000)


@pytest.fixture(scope="module")
def own_page(server, run_in_lab):
    sources = [
        "import altair as alt, pandas as pd\nfrom toolkit import lessons, widgets",
        "widgets.TuningPanel('data/six')",
        "point = alt.Chart(pd.DataFrame({'x': [1], 'run': 'a'})).mark_point().encode(x='x:Q')\npoint",
        "point.transform_filter('false').encode(alt.Color('run:N').legend(columns=3))",
        "point.properties(width=70_000, height=10)",
        "lessons.open_week('data/sxi')",
    ]
    write_notebook(server, "own", sources)
    return run_in_lab("own")


def test_charts_that_yield_no_picture_leave_the_tab_alive(own_page):
    expect(own_page.locator(".vega-embed canvas")).to_have_count(3)
    assert own_page.evaluate("failedPictures") == 0
    saved = own_page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells[2].outputs[0].data")
    assert len(saved["image/png"]) > 1000


def test_a_refusal_is_words_alone(own_page, server):
    error = own_page.locator(".jp-OutputArea-output", has_text="no such file")
    expect(error).to_contain_text(str(Path(server["root_dir"]) / "data/sxi"))
    assert error.inner_text().startswith("data/sxi: There is no such file or folder.")


def test_a_file_too_large_to_arrive_gets_words_and_the_next_one_arrives(own_page, server, tmp_path):
    panel = own_page.locator(".widget-vbox", has_text="Save settings as").first
    expect(panel).to_contain_text("6 bookings")
    expect(panel).to_contain_text("up to 100 MB")
    (tmp_path / "huge.csv").write_bytes(bytes(102 * 2**20))
    upload(panel, tmp_path / "huge.csv")
    expect(panel).to_contain_text(
        "huge.csv: It has not arrived: it is 102.0 MB, and uploads here stop at 100 MB."
    )
    panel.get_by_label("Week").select_option("small")
    upload(panel, Path(server["root_dir"]) / "data/medium/bookings.csv")
    expect(panel).to_contain_text("135 bookings")
