"""`make check-live`: run the built site's exercises in Chromium, on Pyodide."""

import json
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from playwright.sync_api import Browser, Error, Page

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import find, read
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.kernel import count_checks
from tools.browser import serving
from tools.live.build import FOLDER, live_address
from tools.site.downloads import download_address
from tools.stored import is_picture

PANEL = "window.jupyterapp?.shell.currentWidget"
IDLE = f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"
PATIENCE = 600_000  # milliseconds


def run_all(page: Page) -> NotebookNode:
    """Run the notebook that is opening in this page, and return it with its outputs."""
    page.wait_for_function(IDLE, timeout=PATIENCE)
    page.evaluate("""() => {
        window.finished = false;
        const end = () => { window.finished = true };
        jupyterapp.commands.execute("notebook:run-all-cells").then(end, end);
    }""")
    page.wait_for_function("window.finished", timeout=PATIENCE)
    return nbformat.v4.to_notebook(
        json.loads(page.evaluate(f"{PANEL}.model.toString()"))
    )


def fault(ran: NotebookNode, number: str) -> str:
    """How the run falls short of the stored one, if it does."""
    stored = next(
        e for e in exercises(read(find(number)[0].notebook)) if e.number == number
    )
    ours, theirs = (
        [output for cell in cells for output in cell.get("outputs", [])]
        for cells in (ran.cells, stored.cells)
    )
    for error in (output for output in ours if output.output_type == "error"):
        return f"{error.ename}: {error.evalue}"
    found = count_checks(ran), sum(map(is_picture, ours))
    wanted = (
        count_checks(NotebookNode(cells=stored.cells)),
        sum(map(is_picture, theirs)),
    )
    return f"checks and figures: {found}, not {wanted}" * (found != wanted)


def check_live(browser: Browser, site: Path, numbers: Sequence[str]) -> None:
    if not (site / FOLDER).is_dir():
        raise ManualError(f"{site} is not a live site: run make site LIVE=1")
    failed = []
    with serving(site) as root, browser.new_context() as context:  # with one cache
        for done, number in enumerate(numbers, 1):
            with context.new_page() as page:
                try:
                    page.goto(f"{root}/{live_address(download_address(number))}")
                    news = fault(run_all(page), number)
                except Error as error:
                    news = error.message
            print(f"[{done}/{len(numbers)}] {number}: {news or 'passed'}", flush=True)
            failed += [number] * bool(news)
    if failed:
        raise ManualError(f"these fail in the browser: {', '.join(failed)}")
