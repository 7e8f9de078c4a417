"""The whole manual: `make run`, its slowest exercises, and its kernels' memory."""

import json
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from nbformat.v4 import new_code_cell, new_notebook

from benchmarks.routines import verdict
from helpers import print_table
from helpers.manual.commands.run import run
from helpers.manual.notebooks.chapters import Chapter, all_chapters, read
from helpers.manual.notebooks.exercises import exercises, setup_code
from helpers.manual.notebooks.kernel import execute, for_each_chapter
from helpers.streams import SEED

STOPWATCH = """\
import time as _time
_times = []
_events = get_ipython().events
_events.register("pre_run_cell", lambda _: _times.append(_time.perf_counter()))
"""
# Linux gives the peak of this process alone; getrusage would count the parent's too.
READING = """\
import json, pathlib, re
_status = pathlib.Path("/proc/self/status")
_text = _status.read_text() if _status.exists() else "VmHWM: 0"
_peak = int(re.search(r"VmHWM:\\s*(\\d+)", _text)[1])
print(json.dumps([_times, _peak * 1024 / 1e6]))
"""


def elapsed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def run_setup_only(chapter: Chapter) -> str:
    cell = new_code_cell(setup_code(read(chapter.script)))
    if failure := execute(new_notebook(cells=[cell])):
        raise RuntimeError(failure)
    return "set-up only"


def profile(chapter: Chapter) -> list[object]:
    """A row of the table, from a kernel that has the machine to itself."""
    notebook = read(chapter.script)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    solved = exercises(notebook)
    notebook.cells = [new_code_cell(STOPWATCH), *code, new_code_cell(READING)]
    if failure := execute(notebook):
        raise RuntimeError(failure)
    times, peak = json.loads(notebook.cells[-1].outputs[0].text)
    cost = {id(cell): end - start for cell, start, end in zip(code, times, times[1:])}
    slowest, number = max(
        (sum(cost.get(id(cell), 0) for cell in e.cells), e.number) for e in solved
    )
    sliders = [cost[id(cell)] for e in solved for cell in e.tagged("slider")]
    met = verdict(slowest <= 3 and peak <= 500)
    return [
        chapter.number,
        times[-1] - times[0],
        number,
        slowest,
        max(sliders, default="-"),  # the cell builds the widgets and draws once
        round(peak) or "-",
        met,
    ]


def whole_manual() -> None:
    chapters = all_chapters()
    print()
    floor = elapsed(lambda: for_each_chapter(chapters, run_setup_only))
    with TemporaryDirectory() as out:
        full = elapsed(lambda: run(chapters, SEED, Path(out)))
    print(
        f"\nAll notebooks: {full:.1f} s. Set-up cells only: {floor:.1f} s. "
        f"Ratio {full / floor:.1f}, goal at most 6: {verdict(full <= 6 * floor)}\n\n"
        "One chapter at a time. Goals: 3 s for an exercise, 500 MB for a kernel."
    )
    header = ["chapter", "s", "slowest exercise", "s", "slider s", "peak MB", ""]
    print_table(header, map(profile, chapters), digits=3)
