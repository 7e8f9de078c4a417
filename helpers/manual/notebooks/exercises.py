"""The parts of a chapter and of its exercises, as the cells' tags mark them."""

import re
from dataclasses import dataclass

from nbformat import NotebookNode

HEADING = re.compile(r"## Exercise (\d+\.\d+): (.+)")
PART = re.compile(r"^\(([a-z])\)", re.MULTILINE)


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def tagged(cells: list[NotebookNode], tag: str) -> list[NotebookNode]:
    return [cell for cell in cells if tag in tags(cell)]


@dataclass(frozen=True)
class Exercise:
    number: str
    title: str
    cells: list[NotebookNode]

    @property
    def anchor(self) -> str:
        """The fragment that JupyterLab gives the exercise's heading."""
        return f"Exercise {self.number}: {self.title}".replace(" ", "-")

    @property
    def code(self) -> list[str]:
        return [cell.source for cell in self.cells if cell.cell_type == "code"]

    def tagged(self, tag: str) -> list[NotebookNode]:
        return tagged(self.cells, tag)

    @property
    def above_fold(self) -> list[NotebookNode]:
        """The cells from the problem to the takeaway, and any *Try this*."""
        folds = (i for i, cell in enumerate(self.cells) if "further" in tags(cell))
        return self.cells[: next(folds, None)]

    @property
    def further(self) -> list[NotebookNode]:
        """The heading *Going further*, and the cells under it."""
        return self.cells[len(self.above_fold) :]

    @property
    def solution(self) -> list[NotebookNode]:
        """The cells between the answer and the fold."""
        before = {"problem", "misprint", "hint", "answer"}
        return [cell for cell in self.above_fold if before.isdisjoint(tags(cell))]

    @property
    def extra_parts(self) -> set[str]:
        """The letters of our own parts, which are those stated under the fold."""
        stated = (c for c in tagged(self.further, "problem") if c.cell_type != "code")
        return {letter for cell in stated for letter in PART.findall(cell.source)}


def exercises(notebook: NotebookNode) -> list[Exercise]:
    """Each exercise runs from its heading to the next heading of the same level."""
    found: list[Exercise] = []
    inside = False
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            heading = HEADING.match(cell.source)
            inside = heading is not None
            if heading:
                found.append(Exercise(heading[1], heading[2], []))
        if inside:
            found[-1].cells.append(cell)
    return found


def import_code(notebook: NotebookNode) -> str:
    """The first set-up cell, which only imports and sets the style."""
    return "\n".join(cell.source for cell in tagged(notebook.cells, "setup"))


def setup_code(notebook: NotebookNode) -> str:
    """All that an exercise needs run before it: the imports, and the checks' tools."""
    cells = (cell for cell in notebook.cells if {"setup", "shared"} & {*tags(cell)})
    return "\n".join(cell.source for cell in cells)


def title(notebook: NotebookNode) -> str:
    return notebook.cells[0].source.partition("\n")[0].removeprefix("# ")
