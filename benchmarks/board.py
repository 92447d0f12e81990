"""How soon the board answers a drag, in JupyterLab in Chromium. The browser's own clock times it."""

import random
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

import toolkit
from benchmarks.lab import Page, Server, chromium, jupyterlab, run_notebook, write_notebook
from benchmarks.weeks import RAILWAYS, Rows, rows_of, week_folders
from toolkit.planning.drafts import Draft

MOVES = 30
EFFORT = 0.05  # the plan need only be like a real one
PATIENCE = 120_000  # milliseconds
# Resolves to the milliseconds from an event until the frame that shows the selector has been painted.
STOPWATCH = """([event, selector]) => {
    let began;
    addEventListener(event, (happened) => { began = happened.timeStamp; }, {capture: true, once: true});
    window.lap = new Promise((resolve) => new MutationObserver((_, observer) => {
        if (!document.querySelector(selector)) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - began)));
    }).observe(document.querySelector(".rw-board"), {subtree: true, childList: true, attributes: true}));
}"""


def redraws(folders: list[Path]) -> Rows:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        home = Path(scratch)
        (home / "work/notebooks").mkdir(parents=True)
        if not folders:
            toolkit.generate_railway(**RAILWAYS["hub"], folder=home / "hub")
        with (
            jupyterlab(home / "work", home, subprocess.DEVNULL) as server,
            playwright.chromium.launch(executable_path=chromium()) as browser,
        ):
            for folder in week_folders(folders or [home / "hub"]):
                with browser.new_page(viewport={"width": 1920, "height": 1080}) as page:
                    yield _timed(page, server, folder)


def _timed(page: Page, server: Server, folder: Path) -> dict[str, object]:
    week, plan = toolkit.load_week(folder), Path(server["root_dir"]) / f"{folder.name}.json"
    draft = Draft.open(week, toolkit.solve(week, effort=EFFORT))
    draft.save(plan)
    cell = f"from toolkit import widgets\nwidgets.Board({str(folder)!r}, plan={str(plan)!r})"
    write_notebook(server, folder.name, [cell])
    page.set_default_timeout(PATIENCE)
    run_notebook(page, server, folder.name).locator(".rw-grid .rw-chip").first.wait_for()
    chance = random.Random(1)
    laps = pd.DataFrame([_drag(page, chance) for _ in range(MOVES)], columns=["targets", "redraw"]) / 1000
    return {
        "Week": folder.name,
        "Rows": f"{rows_of(week):,}",
        "Trains": len(draft.trains),
        "Lift to prices, median s": f"{laps['targets'].median():.3f}",
        "Drop to redraw, median s": f"{laps['redraw'].median():.3f}",
        f"Slowest of {MOVES}, s": f"{laps['redraw'].max():.3f}",
    }


def _drag(page: Page, chance: random.Random) -> tuple[float, float]:
    """Any booking to any other train of its route, whether or not it fits there."""
    board = page.locator(".rw-board")
    chips = board.locator(".rw-grid .rw-chip")
    chips.nth(chance.randrange(chips.count())).hover()
    page.mouse.down()
    page.evaluate(STOPWATCH, ["pointermove", ".rw-verdict"])
    board.locator(".rw-totals").hover()
    lifting = page.evaluate("lap")
    places = board.locator(".rw-train:has(.rw-verdict)")
    (places.nth(chance.randrange(places.count())) if places.count() else board.locator(".rw-tray")).hover()
    version = board.get_attribute("data-version")
    page.evaluate(STOPWATCH, ["pointerup", f".rw-board:not([data-version='{version}'])"])
    page.mouse.up()
    dropping = page.evaluate("lap")
    board.get_by_text("Saved in").wait_for()
    return lifting, dropping
