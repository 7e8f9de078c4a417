"""What stands before and after the chapters: title page, errata, index by method."""

import re
from collections.abc import Sequence

from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import exercises, tags, title
from tools import ROOT
from tools.book.markup import (
    call,
    join,
    join_chapter,
    label,
    within,
)
from tools.generated.errata import INTRODUCTION, notes
from tools.methods import METHODS

README = ROOT / "README.md"


def _find(pattern: str, what: str, readme: str) -> str:
    found = re.search(pattern, readme, re.MULTILINE | re.DOTALL)
    if not found:
        raise ManualError(f"README.md has no {what}, which the title page needs")
    return found[1].strip()


def front(readme: str, full: bool) -> str:
    """The title page, in the README's words, and the contents."""
    return join(
        call("book-title", _find(r"^# (.+?)$", "title", readme)),
        within("subtitle", _find(r"^(\w.+?)\.\s", "opening sentence", readme)),
        call("edition", "full" if full else "short"),
        within("credit", _find(r"^## Credit$(.+?)(?=^## |\Z)", "Credit", readme)),
        call("contents"),
    )


def errata(notebooks: Sequence[NotebookNode]) -> str:
    blocks = [call("chapter", "Errata", "errata"), INTRODUCTION]
    for notebook in notebooks:
        corrected = list(filter(notes, exercises(notebook)))
        if corrected:
            blocks.append(call("errata-of", title(notebook)))
        for exercise in corrected:
            target = label(exercise.anchor)
            heading = call("erratum", exercise.number, exercise.title, target)
            blocks.append(join(heading, *(note.source for note in notes(exercise))))
    return within("smaller", join_chapter(blocks))


def index(notebooks: Sequence[NotebookNode]) -> str:
    every = [exercise for notebook in notebooks for exercise in exercises(notebook)]
    entries = []
    for key in sorted(METHODS, key=lambda key: METHODS[key].casefold()):
        users = [e for e in every if f"method:{key}" in tags(e.cells[0])]
        if users:
            lines = [[e.number, e.title, label(e.anchor)] for e in users]
            entries.append([METHODS[key], lines])
    return join(call("chapter", "Index by method", "index"), call("index", entries))
