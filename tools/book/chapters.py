"""A chapter of the book: its opening, its exercises, and any section after them."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from itertools import dropwhile
from pathlib import Path

from nbformat import NotebookNode

from helpers.manual.notebooks.exercises import (
    Exercise,
    exercises,
    import_code,
    tagged,
    tags,
    title,
)
from tools.book.cells import Printer
from tools.book.figures import Picture
from tools.book.markup import (
    call,
    join,
    join_chapter,
    label,
    within,
)

RUN_IN_HEAD = re.compile(r"^(?=\*\*[A-Z][a-z ]+\.\*\*)", re.MULTILINE)
FOR_JUPYTER = ("**To run it.**", "**Exercises.**")  # the template lists them by page


def _filled(imports: str) -> str:
    """The imports, with several names to a line and no blank ones."""

    def fill(names: re.Match[str]) -> str:
        lines = textwrap.fill(" ".join(names[1].split()), 84)
        return f"import (\n{textwrap.indent(lines, '    ')}\n)"

    return re.sub(r"import \(([^)]+)\)", fill, imports).replace("\n\n", "\n")


def _opening(notebook: NotebookNode, full: bool) -> str:
    paragraphs = RUN_IN_HEAD.split(notebook.cells[0].source.partition("\n")[2])
    shared = tagged(notebook.cells, "shared") if full else []
    return join(
        *(text for text in paragraphs if not text.startswith(FOR_JUPYTER)),
        within("lead-in", "**Exercises.**"),
        call("chapter-contents"),
        within("lead-in", "**Set-up.** The code of this chapter starts from here."),
        call("code", _filled(import_code(notebook)), ""),
        *(call("code", cell.source, "") for cell in shared),
    )


def _exercise(exercise: Exercise, printer: Printer, full: bool) -> list[str]:
    ending = exercise.tagged("takeaway") + exercise.tagged("try")
    body = exercise.above_fold[: -len(ending)]
    note = call("erratum-note", exercise.number) if exercise.tagged("erratum") else ""
    blocks = [
        call("exercise", exercise.number, exercise.title, label(exercise.anchor)),
        *printer.cells(body),
        *printer.cells(ending[:-1]),
        within("together", *printer.cells(ending[-1:]), note),
    ]
    if full:
        further = [cell for cell in exercise.further if "erratum" not in tags(cell)]
        blocks += [call("further"), *printer.cells(further)]
    return blocks


def _closing(notebook: NotebookNode, printer: Printer) -> list[str]:
    last = exercises(notebook)[-1].cells[-1]
    _, *cells = dropwhile(lambda cell: cell is not last, notebook.cells)
    blocks = []
    for cell in cells:
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            heading = cell.source.partition("\n")[0].removeprefix("## ")
            blocks.append(call("section", heading, label(heading)))
        blocks += printer.cells([cell])
    return blocks


def chapter(
    name: str,
    notebook: NotebookNode,
    redrawn: Mapping[str, Sequence[Picture]],
    folder: Path,
    full: bool,
) -> str:
    blocks = [call("chapter", title(notebook), label(name)), _opening(notebook, full)]
    for exercise in exercises(notebook):
        printer = Printer(exercise.number, redrawn.get(exercise.number, []), folder)
        blocks += _exercise(exercise, printer, full)
    blocks += _closing(notebook, Printer(name, [], folder))
    return join_chapter(blocks)
