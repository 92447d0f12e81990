"""The controls in a real JupyterLab, started by `railweek lab`."""

import json
import os
import subprocess
import time

import pytest
from playwright.sync_api import expect

from tests.support import COMMAND
from toolkit.io.bundled import make_workspace

PATIENCE = 120_000  # milliseconds
OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
IS_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
PICTURE = "box => box.querySelector('canvas')?.toDataURL() ?? box.querySelector('svg.marks')?.outerHTML ?? ''"
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    make_workspace(home / "work")
    places = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--LabApp.expose_app_in_browser=True",
        *OFFLINE,
    ]
    command = [*COMMAND, "lab", str(home / "work"), "--", *options]
    with subprocess.Popen(command, env=os.environ | dict.fromkeys(places, str(home))) as lab:
        try:
            while not list(home.glob("jpserver-*-open.html")):
                assert lab.poll() is None
                time.sleep(0.1)
            yield json.loads(next(home.glob("jpserver-*.json")).read_text())
        finally:
            lab.terminate()


@pytest.fixture
def run_in_lab(browser, server):
    page = browser.new_page(viewport={"width": 1300, "height": 5000})
    page.set_default_timeout(PATIENCE)

    def run(name):
        page.goto(
            f"{server['url']}lab/workspaces/w{name[:2]}/tree/notebooks/{name}.ipynb?token={server['token']}"
        )
        page.wait_for_function(IS_IDLE)
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        assert not page.locator("[data-mime-type='application/vnd.jupyter.error']").count()
        return page

    yield run
    page.close()


def picture(control, unlike=""):
    """The control's chart, once it has drawn something other than `unlike`."""
    changed = f"([box, old]) => (now => now.length > 5000 && now != old && now)(({PICTURE})(box))"
    return control.page.wait_for_function(changed, arg=[control.element_handle(), unlike]).json_value()


def test_stepping_the_player_and_moving_a_slider(run_in_lab):
    page = run_in_lab("02-search-trace")
    player = page.locator(".widget-vbox", has_text="Jump to the next").first
    opening = picture(player)
    player.get_by_role("button", name="Forward").click()
    expect(player).to_contain_text("Flip 2:")
    stepped = picture(player, unlike=opening)
    player.get_by_role("button", name="worsening move").click()
    expect(player).to_contain_text("▲ worse")
    assert picture(player, unlike=stepped) != opening

    slider = page.locator(".widget-vbox", has_text="Stall limit Z").first
    before = picture(slider)
    slider.locator(".noUi-handle").press("ArrowLeft")
    expect(slider).to_contain_text("With Z = 100,")
    assert picture(slider, unlike=before)


def test_run_and_stop(run_in_lab):
    panel = run_in_lab("05-tuning").locator(".widget-vbox", has_text="Save settings as").first
    panel.get_by_role("button", name="Run").first.click()
    expect(panel).to_contain_text("Finished")
    first = picture(panel)

    panel.get_by_label("Engine").select_option("hybrid")
    panel.get_by_label("Seconds").fill("600")
    panel.get_by_role("button", name="Run").first.click()
    expect(panel).to_contain_text("bound")
    expect(panel).to_contain_text("Running:")
    panel.get_by_role("button", name="Stop").click()
    expect(panel).to_contain_text("Stopped, keeping the best plan so far. Status feasible")
    expect(panel.locator("tbody tr")).to_have_count(2)
    assert picture(panel, unlike=first)
