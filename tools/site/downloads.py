"""An exercise as a small notebook that runs by itself."""

import re

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from helpers.manual.notebooks.chapters import KERNELSPEC
from helpers.manual.notebooks.exercises import Exercise, tagged, title
from tools.site.addresses import page_of
from tools.site.markup import join
from tools.site.opening import opening

CREDIT = """\
One exercise from *Monte Carlo solutions*, which solves in Python the odd-numbered
exercises of Robert and Casella's *Introducing Monte Carlo Methods with R*."""
LINK_IN_THE_MANUAL = re.compile(r"\[([^][]*)\]\((?:#|\.\./|\d\d_\w+\.ipynb)[^()\s]*\)")


def download_address(number: str) -> str:
    return f"notebooks/{page_of(number)}.ipynb"


def _alone(cell: NotebookNode) -> NotebookNode:
    """Without outputs, and without links to files that the reader may not have."""
    if cell.cell_type == "code":
        return new_code_cell(cell.source, metadata=cell.metadata)
    text = LINK_IN_THE_MANUAL.sub(r"\1", cell.source)
    return new_markdown_cell(text, metadata=cell.metadata)


def standalone(notebook: NotebookNode, exercise: Exercise) -> NotebookNode:
    _, paragraphs = opening(notebook)
    needed = (f"**{h}.** {text}" for h, text in paragraphs.items() if h != "Exercises")
    first = new_markdown_cell(join(f"# {title(notebook)}", CREDIT, *needed))
    set_up = tagged(notebook.cells, "setup") + tagged(notebook.cells, "shared")
    cells = [_alone(cell) for cell in (first, *set_up, *exercise.cells)]
    for index, cell in enumerate(cells):
        cell.id = f"c{index:03d}"
    return new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})
