"""`make notebooks`: rebuild the committed `.ipynb` files from their scripts."""

import hashlib
import json
from collections.abc import Sequence

import nbformat
from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.chapters import Chapter, inputs, read
from helpers.manual.kernel import (
    count_checks,
    execute,
    for_each_chapter,
    write_atomically,
)

STAMP = (
    "built_from"  # metadata: a digest of the cells, when the notebook was last built
)


def digest(notebook: NotebookNode) -> str:
    return hashlib.sha256(json.dumps(inputs(notebook)).encode()).hexdigest()[:16]


def protect_edits(chapter: Chapter) -> None:
    """Stop if the `.ipynb` has changed since it was built, and its script differs."""
    if not chapter.notebook.exists():
        return
    saved = read(chapter.notebook)
    if digest(saved) not in (saved.metadata.get(STAMP), digest(read(chapter.script))):
        raise ManualError(
            f"{chapter.notebook.name} has edits that its script lacks, so it was left "
            "alone.\nTo keep them, in place of any made to the script alone:\n"
            f'    .venv/bin/jupytext --to py:percent "{chapter.notebook}"\n'
            "To drop them, delete the .ipynb file. Then run this again."
        )


def refresh(chapters: Sequence[Chapter]) -> None:
    for chapter in chapters:
        protect_edits(chapter)
    for_each_chapter(chapters, _rebuild)


def _rebuild(chapter: Chapter) -> str:
    notebook = read(chapter.script)
    if failure := execute(notebook):
        raise ManualError(failure)
    notebook.metadata[STAMP] = digest(notebook)
    protect_edits(chapter)  # again: it may have been saved during the run
    write_atomically(chapter.notebook, nbformat.writes(notebook) + "\n")
    return f"{count_checks(notebook)} checks passed"
