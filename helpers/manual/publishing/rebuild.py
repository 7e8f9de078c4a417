"""`make notebooks`: rebuild the committed `.ipynb` files from their scripts."""

from collections.abc import Sequence

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.kernel import count_checks, execute, for_each_chapter
from helpers.manual.notebooks.safe_writes import holds_edits, out_of_sync, save_built


def refresh(chapters: Sequence[Chapter]) -> None:
    for chapter in chapters:
        if holds_edits(chapter.notebook, read(chapter.script)):
            raise out_of_sync(chapter)
    for_each_chapter(chapters, _rebuild)


def _rebuild(chapter: Chapter) -> str:
    notebook = read(chapter.script)
    if failure := execute(notebook):
        raise ManualError(failure)
    if holds_edits(chapter.notebook, notebook):  # it may have been saved meanwhile
        raise out_of_sync(chapter)
    save_built(notebook, chapter.notebook)
    return f"{count_checks(notebook)} checks passed"
