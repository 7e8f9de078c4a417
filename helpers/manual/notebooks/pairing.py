"""Keeping a chapter's notebook and script in step. Contents decide, never file times.

The notebook's metadata holds digests of the cells at two moments when the pair agreed:
when it was built, and when JupyterLab last saved it. They show which side has changed.
"""

from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from difflib import SequenceMatcher
from enum import Enum, auto
from urllib.parse import unquote

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import KERNELSPEC, Chapter, read
from helpers.manual.notebooks.exercises import tags
from helpers.manual.notebooks.safe_writes import STAMP, SYNCED, digest, replace

NOTICE = "pair-conflict"  # the id of a cell that is shown, and never saved

# By script and build: its latest save, since that of the notebook may then have failed.
_written: dict[tuple, dict[str, str]] = {}


class Ahead(Enum):
    """Which side has edits that the other lacks."""

    NEITHER = auto()
    SCRIPT = auto()
    NOTEBOOK = auto()
    BOTH = auto()


def _record(script: NotebookNode, notebook: NotebookNode) -> dict[str, str]:
    # Two digests, since a script cannot hold a cell exactly: its last blank lines, say.
    return {"script": digest(script), "notebook": digest(notebook)}


def ahead(script: NotebookNode, notebook: NotebookNode) -> Ahead:
    now, synced = _record(script, notebook), notebook.metadata.get(SYNCED, {})
    if now["script"] == now["notebook"] or now == synced:
        return Ahead.NEITHER
    # The build comes first: to restore one file with git drops no edit from the other.
    for agreed in (dict.fromkeys(now, notebook.metadata.get(STAMP)), synced):
        if now["notebook"] == agreed.get("notebook"):
            return Ahead.SCRIPT
        if now["script"] == agreed.get("script"):
            return Ahead.NOTEBOOK
    return Ahead.BOTH


def _remedies(chapter: Chapter) -> str:
    return (
        "To keep the notebook's version, replacing edits made to the script only:\n\n"
        "    .venv/bin/jupytext --to py:percent --opt notebook_metadata_filter=-all "
        f'"{chapter.notebook}"\n\n'
        "To keep the script's version, rename or delete the .ipynb file."
    )


def out_of_sync(chapter: Chapter) -> ManualError:
    return ManualError(
        f"{chapter.notebook.name} has edits that its script lacks, so it was left "
        f"alone.\n{_remedies(chapter)}"
    )


def latest_source(chapter: Chapter) -> NotebookNode:
    """The script, or the `.ipynb` if that alone was edited."""
    script = read(chapter.script)
    if not chapter.notebook.exists():
        return script
    saved = read(chapter.notebook)
    side = ahead(script, saved)
    if side is Ahead.BOTH:
        raise out_of_sync(chapter)
    keep_pictures(script, saved)
    return saved if side is Ahead.NOTEBOOK else script


def from_script(chapter: Chapter) -> NotebookNode:
    """A notebook without outputs, to stand in for one that was renamed or deleted."""
    notebook = read(chapter.script)
    notebook.metadata = {"kernelspec": KERNELSPEC, SYNCED: _record(notebook, notebook)}
    return notebook


def _counterparts(
    notebook: NotebookNode, other: NotebookNode
) -> Iterator[tuple[NotebookNode, NotebookNode | None]]:
    """Each cell of `notebook`, with the one in `other` that it is, or is an edit of."""
    ours, theirs = (
        [(cell.cell_type, cell.source) for cell in side.cells]
        for side in (notebook, other)
    )
    matcher = SequenceMatcher(None, ours, theirs, autojunk=False)
    for _, start, end, other_start, other_end in matcher.get_opcodes():
        candidates = other.cells[other_start:other_end]
        for cell in notebook.cells[start:end]:
            kind = (cell.cell_type, tags(cell))
            alike = (
                i for i, c in enumerate(candidates) if (c.cell_type, tags(c)) == kind
            )
            found = next(alike, None)
            yield cell, None if found is None else candidates.pop(found)


def keep_pictures(cells: NotebookNode, notebook: NotebookNode) -> None:
    """Give a script's `cells` the pictures pasted into `notebook`, which it lacks."""
    pasted: dict = {}
    for cell in notebook.cells:
        pasted |= cell.get("attachments", {})
    for cell, old in _counterparts(cells, notebook):
        known = pasted | getattr(old, "attachments", {})  # names may recur
        text = unquote(cell.source) * (cell.cell_type == "markdown")
        if used := {k: v for k, v in known.items() if f"attachment:{k}" in text}:
            cell.attachments = used


def open_pair(chapter: Chapter, notebook: NotebookNode) -> None:
    """Bring a notebook just read up to date with its script. No file is changed."""
    try:
        script = read(chapter.script)
    except ManualError:  # a lost script is no reason to refuse the notebook
        return
    side = ahead(script, notebook)
    if side is Ahead.BOTH:
        notice = (
            f"**This notebook and its script, `{chapter.script.name}`, have different "
            "edits.** Both are kept: this is the notebook, and saving it leaves the "
            f"script alone. {_remedies(chapter)} Then start `make lab` again."
        )
        notebook.cells.insert(0, new_markdown_cell(notice, id=NOTICE))
        return
    if side is Ahead.SCRIPT:
        keep_pictures(script, notebook)
        notebook.cells = [
            old if old and old.source == cell.source else cell
            for cell, old in _counterparts(script, notebook)
        ]
    agreed = script if side is Ahead.NOTEBOOK else notebook
    notebook.metadata[SYNCED] = _record(script, agreed)


def _as_script(notebook: NotebookNode, script: NotebookNode) -> str:
    """The notebook's cells, with the script's folds and spacing, not the reader's."""
    updated = deepcopy(script)
    updated.cells = []
    for cell, old in _counterparts(notebook, script):
        own = {"tags": tags(cell)} if tags(cell) else {}
        updated.cells.append(NotebookNode(cell, metadata=old.metadata if old else own))
    return jupytext.writes(updated, fmt="py:percent")


def save_script(
    chapter: Chapter, notebook: NotebookNode, replaced: NotebookNode | None
) -> None:
    """Before `notebook` is saved over `replaced`, give its edits to the script.

    A script that was edited since the notebook was opened is left as it is.
    """
    notebook.cells = [cell for cell in notebook.cells if cell.get("id") != NOTICE]
    # JupyterLab sends back the record that it opened. That of its last save is on disk.
    pair = chapter.script, notebook.metadata.get(STAMP)
    records = [notebook.metadata.get(SYNCED, {}), _written.get(pair, {})]
    if replaced and replaced.metadata.get(STAMP) == notebook.metadata.get(STAMP):
        records.append(replaced.metadata.get(SYNCED, {}))
    for record in records:
        if record.get("notebook") == digest(notebook):
            notebook.metadata[SYNCED] = record

    with suppress(ManualError, OSError):  # the notebook is saved in any case
        script = read(chapter.script)
        if digest(script) != digest(notebook):
            if all(record.get("script") != digest(script) for record in records):
                return
            if _record(script, notebook) not in records:
                replace(chapter.script, _as_script(notebook, script))
                script = read(chapter.script)
                _written[pair] = _record(script, notebook)
        notebook.metadata[SYNCED] = _record(script, notebook)
        if digest(script) == digest(notebook) == notebook.metadata.get(STAMP):
            del notebook.metadata[SYNCED]  # nothing to add, so git sees no change
