"""`mc-solutions run`: execute chapters, and write the executed copies elsewhere."""

from collections.abc import Sequence
from pathlib import Path

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter
from helpers.manual.notebooks.kernel import count_checks, execute, for_each_chapter
from helpers.manual.notebooks.pairing import latest_source
from helpers.manual.notebooks.safe_writes import holds_edits, save_built


def run(chapters: Sequence[Chapter], seed: int, out: Path) -> None:
    sources = {chapter: latest_source(chapter) for chapter in chapters}
    for chapter, notebook in sources.items():
        if out.resolve() == chapter.script.parent.resolve():
            raise ManualError(f"{out} holds the sources: choose another --out")
        if holds_edits(copy := out / chapter.notebook.name, notebook):
            raise ManualError(
                f"{copy} has been edited: move it, or choose another --out"
            )
    out.mkdir(parents=True, exist_ok=True)

    def run_one(chapter: Chapter) -> str:
        notebook = sources[chapter]
        failure = execute(notebook, seed)
        save_built(notebook, out / chapter.notebook.name)  # a failed run is evidence
        if failure:
            raise ManualError(failure)
        return f"{count_checks(notebook)} checks passed"

    numbers = ", ".join(str(chapter.number) for chapter in chapters)
    print(f"Running chapters: {numbers} (seed {seed})", flush=True)
    for_each_chapter(chapters, run_one)
    print(f"The executed copies are in {out}")
