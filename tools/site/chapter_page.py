"""A chapter's page: its introduction, and its list of exercises."""

import re
from pathlib import Path

from nbformat import NotebookNode

from helpers.manual.notebooks.exercises import Exercise, exercises, import_code, tagged
from tools.site.addresses import (
    chapter_anchors,
    page_of,
    relink,
    sections,
)
from tools.site.exercise_page import Cells
from tools.site.figures import Figures
from tools.site.markup import anchor, code, division, fold, join
from tools.site.opening import opening

SET_UP = """\
The code of every exercise runs after this. An exercise's notebook, which you can \
download from its page, has it at the top."""


def _with_anchors(listing: str, notebook: NotebookNode) -> str:
    """Without JavaScript, a link to an exercise here lands on its line of the list."""
    for exercise in exercises(notebook):
        link = f"[{exercise.number}: "
        spans = (f'<span id="{name}"></span>' for name in chapter_anchors(exercise))
        listing = listing.replace(link, "".join(spans) + link, 1)
    return listing


def _contents(notebook: NotebookNode) -> str:
    entries = [
        f"{exercise.number}: {exercise.title} <{page_of(exercise.number)}>"
        for exercise in exercises(notebook)
    ]
    return "\n".join(["```{toctree}", ":hidden:", *entries, *sections(notebook), "```"])


def chapter_page(name: str, notebook: NotebookNode) -> str:
    introduction, paragraphs = opening(notebook)
    listing = _with_anchors(paragraphs["Exercises"], notebook)
    prose = join(
        introduction,
        "## Exercises",
        division("exercise-list", listing),
        *(
            f"## {head}\n\n{paragraphs[head]}"
            for head in ("Notation", "Checks", "Givens", "Helpers")
            if head in paragraphs
        ),
    )
    imports = join(anchor("imports"), code(import_code(notebook)))
    shared = (
        fold("set-up", "Tools for the checks under *Going further*", code(cell.source))
        for cell in tagged(notebook.cells, "shared")
    )
    return join(
        relink(prose, name),
        "## Set-up",
        SET_UP,
        fold("set-up", "Imports", imports),
        *shared,
        _contents(notebook),
    )


def section_pages(name: str, notebook: NotebookNode, files: Path) -> dict[str, str]:
    """A page for each section that is not an exercise."""
    pages = {}
    for page, cells in sections(notebook).items():
        figures = Figures(Exercise(page, "", cells), [], files)
        text = Cells(name, figures, files).render(cells)
        pages[page] = re.sub("^#(#+ )", r"\1", text, flags=re.MULTILINE)
    return pages
