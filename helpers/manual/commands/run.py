"""`mc-solutions run`: execute chapters or exercises, into copies."""

from collections.abc import Sequence
from pathlib import Path

from nbformat import NotebookNode

from helpers._console import say
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, find
from helpers.manual.notebooks.exercises import exercises, tagged
from helpers.manual.notebooks.kernel import count_checks, execute, for_each_chapter
from helpers.manual.notebooks.pairing import latest_source
from helpers.manual.notebooks.parameters import read_settings, with_givens
from helpers.manual.notebooks.safe_writes import holds_edits, save_built


def _make_room(copy: Path, chapter: Chapter, notebook: NotebookNode) -> None:
    if copy.parent.resolve() == chapter.script.parent.resolve():
        raise ManualError(f"{copy.parent} holds the sources: choose another --out")
    if holds_edits(copy, notebook):
        raise ManualError(f"{copy} has been edited: move it, or choose another --out")
    copy.parent.mkdir(parents=True, exist_ok=True)  # a bad --out shows before the run


def _run_into(copy: Path, notebook: NotebookNode, seed: int) -> str:
    failure = execute(notebook, seed)
    save_built(notebook, copy)  # a failed run is evidence
    if failure:
        raise ManualError(failure)
    return f"{count_checks(notebook)} checks passed"


def run_exercise(number: str, settings: str, seed: int, out: Path) -> None:
    """Run one exercise with some givens changed, and show what it printed."""
    chapter = find(number)[0]
    notebook = latest_source(chapter)
    own = (e for e in exercises(notebook) if e.number == number)
    exercise = with_givens(next(own, find(number)[1]), read_settings(settings))
    set_up = tagged(notebook.cells, "setup") + tagged(notebook.cells, "shared")
    notebook.cells = set_up + exercise.cells
    _make_room(copy := out / f"exercise_{number}.ipynb", chapter, notebook)
    print(f"Running exercise {number} (seed {seed})", flush=True)
    try:
        for_each_chapter([chapter], lambda _: _run_into(copy, notebook, seed))
    finally:
        outputs = (out for cell in notebook.cells for out in cell.get("outputs", []))
        say("".join(output.get("text", "") for output in outputs).rstrip())
    print(f"The executed copy, with its figures, is {copy}")


def run(chapters: Sequence[Chapter], seed: int, out: Path) -> None:
    sources = {chapter: latest_source(chapter) for chapter in chapters}
    for chapter, notebook in sources.items():
        _make_room(out / chapter.notebook.name, chapter, notebook)

    numbers = ", ".join(str(chapter.number) for chapter in chapters)
    print(f"Running chapters: {numbers} (seed {seed})", flush=True)
    for_each_chapter(
        chapters, lambda c: _run_into(out / c.notebook.name, sources[c], seed)
    )
    print(f"The executed copies are in {out}")
