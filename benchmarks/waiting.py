"""How long a reader waits: `python -m benchmarks.waiting [links] [install]`."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import timeit
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import nbformat
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import Browser, Page, sync_playwright
from playwright.sync_api import TimeoutError as TimedOut

from benchmarks.routines import verdict
from helpers import print_table
from helpers.manual.cli import main
from helpers.manual.commands.lab import SOLUTIONS, WORKBOOK_SUFFIX
from helpers.manual.notebooks.chapters import KERNELSPEC, read, select
from helpers.manual.notebooks.exercises import Exercise, exercises
from tools import ROOT

TOKEN = os.urandom(16).hex()
REPEATS = 3
LANDED = """number => [...document.querySelectorAll(
    ".jp-NotebookPanel:not(.lm-mod-hidden) h2"
)].some(h => h.textContent.startsWith(`Exercise ${number}:`)
    && h.offsetHeight > 0 && Math.abs(h.getBoundingClientRect().top - 150) < 100)"""


@contextmanager
def serving(command: list[str], cwd: Path, **env: str) -> Iterator[str]:
    """Run a command that ends in JupyterLab, and give its address once it listens."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with TemporaryDirectory() as home, Path(home, "log").open("wb") as log:
        private = ("CONFIG_DIR", "DATA_DIR", "RUNTIME_DIR")
        env |= {f"JUPYTER_{name}": home for name in private} | {"JUPYTER_TOKEN": TOKEN}
        server = subprocess.Popen(
            [word.replace("{port}", str(port)) for word in command],
            cwd=cwd,
            env=os.environ | env,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,  # so that what make starts is stopped with it
        )
        try:
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                if server.poll() is not None:
                    raise RuntimeError(Path(log.name).read_text(errors="replace"))
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            if server.poll() is None:
                os.killpg(server.pid, signal.SIGTERM)
                server.wait()
                time.sleep(2)  # make ends before its JupyterLab does


@contextmanager
def opened(browser: Browser, url: str, path: str) -> Iterator[Page]:
    """A new tab, in a workspace that has nothing else to restore."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(120_000)
    workspace = f"w{time.monotonic_ns()}"
    page.goto(f"{url}/lab/workspaces/{workspace}/tree/{path}?token={TOKEN}")
    yield page
    page.close()


def landing(page: Page, exercise: Exercise, began: float) -> float:
    """Seconds until the heading is at the top. Infinite unless it is 3 s later too."""
    try:
        page.wait_for_function(LANDED, arg=exercise.number)
    except TimedOut:
        return float("inf")
    seconds = time.perf_counter() - began
    page.wait_for_timeout(3000)
    return seconds if page.evaluate(LANDED, exercise.number) else float("inf")


def one_round(browser: Browser, url: str) -> list[float]:
    (chapter,) = select(["7"])
    last = exercises(read(chapter.notebook))[-1]
    link = f'a[href*="#Exercise-{last.number}:"]'

    began = time.perf_counter()
    with opened(browser, url, "one_cell.ipynb") as page:
        page.locator(".jp-Cell .cm-line").wait_for()
        times = [time.perf_counter() - began]

    began = time.perf_counter()
    with opened(browser, url, f"{SOLUTIONS}/{chapter.notebook.name}") as page:
        page.locator(link).first.click()
        times.append(landing(page, last, began))

    with opened(browser, url, f"{chapter.name}{WORKBOOK_SUFFIX}") as page:
        solution = page.locator(f'{link}[href*="{SOLUTIONS}"]').last
        solution.scroll_into_view_if_needed()
        page.wait_for_timeout(3000)  # the reader has been working there
        began = time.perf_counter()
        solution.click()
        page.locator(".jp-mod-current", has_text=chapter.notebook.name).wait_for()
        times.append(landing(page, last, began))
    return times


def links() -> None:
    names = [os.environ.get("CHROMIUM", ""), "google-chrome", "chromium"]
    chromium = next(filter(None, map(shutil.which, [*names, "chromium-browser"])), None)
    if chromium is None:
        print("\nLinks not timed: no Chromium found (install it, or set CHROMIUM)")
        return
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = Path(scratch)
        main(["practice", "7", "--out", scratch])
        small = new_notebook(cells=[new_code_cell("1 + 1")])
        small.metadata["kernelspec"] = KERNELSPEC
        nbformat.write(small, folder / "one_cell.ipynb")
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        command = str(Path(sys.executable).with_name("mc-solutions"))
        with serving(
            [command, "lab", ".", "--no-browser", "--port={port}"], folder
        ) as url:
            rounds = [one_round(browser, url) for _ in range(REPEATS)]

    print(f"\nJupyterLab, median of {REPEATS}. Goal: 2.5 times a one-cell notebook.")
    cases = [
        "open a one-cell notebook",
        "open chapter 7, and land on its last exercise",
        "from its workbook, land on the last solution",
    ]
    floor = median(times[0] for times in rounds)
    rows = []
    for case, times in zip(cases, zip(*rounds)):
        ratio, missed = median(times) / floor, times.count(float("inf"))
        met = verdict(ratio <= 2.5 and not missed)
        rows.append([case, median(times), ratio, missed, met])
    print_table(["", "s", "ratio", "missed the heading", ""], rows, digits=3)


def first_lab(revision: str) -> tuple[float, float]:
    """Seconds from `make lab` in a new clone until it listens, and MB installed."""
    with TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        command = ["make", "lab", "OPTIONS=--no-browser --port={port}"]
        cold = {"PIP_NO_CACHE_DIR": "1", "PYTHONPATH": "", "MAKEFLAGS": ""}
        began = time.perf_counter()
        with serving(command, Path(scratch), MPLCONFIGDIR=f"{scratch}/mpl", **cold):
            seconds = time.perf_counter() - began
        size = sum(file.lstat().st_size for file in Path(scratch, ".venv").rglob("*"))
    return seconds, size / 1e6


def install() -> None:
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        print("\nThe first make lab was not timed: it needs git, and a clone")
        return
    print("\nFrom a new clone to JupyterLab, with pip's cache off.", flush=True)
    print("{:.0f} s, and {:.0f} MB installed".format(*first_lab("HEAD")))


def first_mark() -> None:
    def seconds(code: str) -> float:
        run = partial(subprocess.check_output, [sys.executable, "-c", code])
        return min(timeit.repeat(run, number=1, repeat=10))

    numpy = seconds("import numpy")
    ours = seconds("from helpers import mark; mark('2.19', 'bound_1', 1.5)")
    print(
        f"\nA new Python marks a number in {ours:.2f} s, and imports NumPy in "
        f"{numpy:.2f} s: {ours / numpy:.1f} times as long."
    )


if __name__ == "__main__":
    measurements = {"links": links, "install": install, "mark": first_mark}
    if unknown := set(sys.argv[1:]) - set(measurements):
        sys.exit(f"unknown measurement {min(unknown)!r}: choose links, install or mark")
    for name in sys.argv[1:] or measurements:
        measurements[name]()
