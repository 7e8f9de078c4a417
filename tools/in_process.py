"""Running exercises as plain Python, with no kernel and no rendering of figures.

This is several times faster than a notebook, and gives each check's numbers.
"""

import contextlib
import io
import os
import traceback
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import dropwhile
from typing import Any, Literal
from unittest import mock

import matplotlib.pyplot as plt
from nbformat import NotebookNode

from helpers import checks
from helpers.checks import givens
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import Exercise, exercises, setup_code
from helpers.streams import SEED, SEED_VARIABLE


@dataclass(frozen=True)
class Run:
    """What some cells printed, the checks they made, and the error that ended them."""

    printed: list[str]
    outcomes: list[checks.Outcome]
    error: str | None


def _describe(error: Exception, source: str) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno or 1 for frame in frames if frame.filename == "<cell>"]
    place = f" [in: {source.splitlines()[lines[0] - 1].strip()}]" if lines else ""
    return f"{type(error).__name__}: {error}{place}"


def run_cells(
    cells: Iterable[str],
    names: dict[str, Any],
    seed: int = SEED,
    on_warning: Literal["error", "ignore"] = "error",
) -> Run:
    """Run `cells` in the namespace `names`."""
    plt.switch_backend("agg")
    checks.history.clear()
    givens.changed.clear()
    names.setdefault("__name__", "__main__")
    printed, error = [], None
    with (
        mock.patch.dict(os.environ, {SEED_VARIABLE: str(seed)}),
        mock.patch.object(plt, "show", lambda: plt.close("all")),
        mock.patch("helpers.sliders._show"),
        warnings.catch_warnings(action=on_warning),
    ):
        for source in cells:
            with contextlib.redirect_stdout(io.StringIO()) as stdout:
                try:
                    exec(compile(source, "<cell>", "exec"), names)
                except Exception as raised:
                    error = _describe(raised, source)
            printed.append(stdout.getvalue())
            if error:
                break
    plt.close("all")
    return Run(printed, list(checks.history), error)


def closing(notebook: NotebookNode, chapter: int) -> list[Exercise]:
    """The code after a chapter's last exercise, as its Exercise N.0."""
    last = exercises(notebook)[-1].cells[-1]
    _, *cells = dropwhile(lambda cell: cell is not last, notebook.cells)
    section = Exercise(f"{chapter}.0", "", cells)
    return [section] if section.code else []


def run_chapter(chapter: Chapter, seed: int = SEED) -> dict[str, Run]:
    """Run each exercise by itself, after the set-up cell, and any closing section."""
    notebook = read(chapter.script)
    return {
        exercise.number: run_cells([setup_code(notebook), *exercise.code], {}, seed)
        for exercise in exercises(notebook) + closing(notebook, chapter.number)
    }
