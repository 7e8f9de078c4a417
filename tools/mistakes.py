"""The mistakes of `tests/mistakes/`, and running a solution with one planted in it."""

import tomllib
from dataclasses import dataclass
from functools import cache
from unittest import mock

from nbformat import NotebookNode

from helpers import checks
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import exercises, setup_code
from helpers.streams import SEED
from tools import ROOT
from tools.in_process import Run, run_cells

FOLDER = ROOT / "tests" / "mistakes"


@dataclass(frozen=True)
class Mistake:
    """The code `wrong` in place of `right`. A student may be shown the `name`."""

    exercise: str
    name: str
    right: str
    wrong: str
    wild: bool = False  # its variance is infinite, so no two runs agree


def mistakes(chapter: Chapter) -> list[Mistake]:
    table = tomllib.loads((FOLDER / f"ch{chapter.number}.toml").read_text("utf-8"))
    return [Mistake(**row) for row in table["mistake"]]


@cache
def _script(chapter: Chapter) -> NotebookNode:
    return read(chapter.script)


def run_planted(chapter: Chapter, mistake: Mistake, seed: int = SEED) -> Run:
    """Run the exercise as a student would: on, past warnings and failed checks."""
    notebook = _script(chapter)
    (exercise,) = (e for e in exercises(notebook) if e.number == mistake.exercise)
    cells = [setup_code(notebook), *exercise.code]
    if (found := sum(cell.count(mistake.right) for cell in cells)) != 1:
        raise ManualError(
            f"exercise {mistake.exercise} has {mistake.right!r} {found} times, not once"
        )
    planted = [cell.replace(mistake.right, mistake.wrong) for cell in cells]
    with mock.patch.object(
        checks, "_report", lambda o, *_, **__: checks.history.append(o)
    ):
        return run_cells(planted, {}, seed, on_warning="ignore")
