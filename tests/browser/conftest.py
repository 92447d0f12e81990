import json
import os
import shutil
import subprocess
import time

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import COMMAND
from toolkit.samples.bundled import make_workspace

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "msedge")
PATIENCE = 120_000  # milliseconds
OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
IS_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
# Each picture that JupyterLab fails to take starts another redraw. Throwing lets a test fail, and not hang.
COUNT_FAILED_PICTURES = """
    window.failedPictures = 0;
    const take = HTMLCanvasElement.prototype.toDataURL;
    HTMLCanvasElement.prototype.toDataURL = function (type) {
        const picture = take.call(this, type);
        if (type && picture == "data:," && ++window.failedPictures > 20) throw Error("endless redraw");
        return picture;
    };
"""
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium is on PATH or named by CHROMIUM.")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as launched:
        yield launched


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


@pytest.fixture(scope="module")
def run_in_lab(browser, server):
    context = browser.new_context(viewport={"width": 1300, "height": 5000})
    context.set_default_timeout(PATIENCE)
    context.add_init_script(COUNT_FAILED_PICTURES)

    def run(name):
        page = context.new_page()
        page.goto(f"{server['url']}lab/workspaces/{name}/tree/notebooks/{name}.ipynb?token={server['token']}")
        page.wait_for_function(IS_IDLE)
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        return page

    yield run
    context.close()
