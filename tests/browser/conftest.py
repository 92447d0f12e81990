import os

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.lab import chromium, jupyterlab, run_notebook
from toolkit.samples.bundled import make_workspace

PATIENCE = 120_000  # milliseconds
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
    if (path := chromium()) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium is on PATH or named by CHROMIUM.")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as launched:
        yield launched


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    make_workspace(home / "work")
    with jupyterlab(home / "work", home) as running:
        yield running


@pytest.fixture(scope="module")
def run_in_lab(browser, server):
    context = browser.new_context(viewport={"width": 1300, "height": 5000})
    context.set_default_timeout(PATIENCE)
    context.add_init_script(COUNT_FAILED_PICTURES)

    yield lambda name: run_notebook(context.new_page(), server, name)
    context.close()
