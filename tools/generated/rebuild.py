"""`make notebooks`: rebuild the committed `.ipynb` files from their scripts."""

from collections.abc import Sequence

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.kernel import count_checks, execute, for_each_chapter
from helpers.manual.notebooks.pairing import Ahead, ahead, keep_pictures, out_of_sync
from helpers.manual.notebooks.safe_writes import save_built


def refresh(chapters: Sequence[Chapter]) -> None:
    for chapter in chapters:
        _refuse_to_lose_edits(chapter)
    for_each_chapter(chapters, _rebuild)


def _refuse_to_lose_edits(chapter: Chapter) -> None:
    if chapter.notebook.exists():
        side = ahead(read(chapter.script), read(chapter.notebook))
        if side in (Ahead.NOTEBOOK, Ahead.BOTH):
            raise out_of_sync(chapter)


def _rebuild(chapter: Chapter) -> str:
    notebook = read(chapter.script)
    if failure := execute(notebook):
        raise ManualError(failure)
    _refuse_to_lose_edits(chapter)  # it may have been saved meanwhile
    if chapter.notebook.exists():
        keep_pictures(notebook, read(chapter.notebook))
    save_built(notebook, chapter.notebook)
    return f"{count_checks(notebook)} checks passed"
