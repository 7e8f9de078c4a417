"""An exercise, and its workbook, as small notebooks that run by themselves."""

import re

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from helpers.manual.commands.workbook import INSTALLING, workbook
from helpers.manual.notebooks.chapters import KERNELSPEC, find
from helpers.manual.notebooks.exercises import Exercise, import_code, tagged, title
from helpers.marking import load_answers
from tools.site.addresses import page_of
from tools.site.markup import join
from tools.site.needs import names_in, used_definitions, used_imports
from tools.site.opening import opening
from tools.site.wheel import REQUIREMENTS

CREDIT = """\
One exercise from *Monte Carlo solutions*, which solves in Python the odd-numbered
exercises of Robert and Casella's *Introducing Monte Carlo Methods with R*."""
LIVE_KERNEL = {
    "display_name": "Python (Pyodide)",
    "language": "python",
    "name": "python",
}
BY_HAND = f"**To run it.** {INSTALLING}"
BY_ITSELF = """\
**To run it.** Run the cells in order, in Colab, VS Code or Jupyter. The first one
installs this project and its libraries with pip, unless the kernel has it already."""
IN_THE_BROWSER = """\
**To run it.** Press Shift+Enter on each cell in turn, or choose *Run > Run All Cells*.
Python runs in your browser, and the first cell waits while it is downloaded.

Your work is saved in this browser, on this device alone, and is lost if you clear the
site's data. To keep it, choose *File > Download*. For a fresh copy, or the latest
edition, rename this one with *File > Rename* and follow the link again."""
# It names an address and never a package, since an index has a stranger's `helpers`.
INSTALL = """\
try:
    import helpers
except ModuleNotFoundError:
    import importlib, subprocess, sys

    wheel = "{}"
    subprocess.check_call([sys.executable, "-m", "pip", "install", "-q", "-r", wheel])
    importlib.invalidate_caches()"""
LINK_IN_THE_MANUAL = re.compile(r"\[([^][]*)\]\((?:#|\.\./|\d\d_\w+\.ipynb)[^()\s]*\)")


def download_address(number: str) -> str:
    return f"notebooks/{page_of(number)}.ipynb"


def workbook_address(number: str) -> str:
    return f"notebooks/{page_of(number)}_workbook.ipynb"


def _alone(cell: NotebookNode) -> NotebookNode:
    """Without outputs, and without links to files that the reader may not have."""
    if cell.cell_type == "code":
        return new_code_cell(cell.source, metadata=cell.metadata)
    text = LINK_IN_THE_MANUAL.sub(r"\1", cell.source)
    return new_markdown_cell(text, metadata=cell.metadata)


def _for_its_place(cells: list[NotebookNode], url: str, live: bool) -> NotebookNode:
    """`url` is the site's own address, if it is known."""
    advice = IN_THE_BROWSER if live else BY_ITSELF if url else BY_HAND
    cells[0].source = cells[0].source.replace(INSTALLING, advice)
    if url:  # also in the browser, since that notebook may be downloaded in its turn
        cells.insert(1, new_code_cell(INSTALL.format(f"{url}/{REQUIREMENTS}")))
    for index, cell in enumerate(cells):
        cell.id = f"c{index:03d}"
    kernel = LIVE_KERNEL if live else KERNELSPEC
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


def standalone(
    notebook: NotebookNode, exercise: Exercise, url: str = "", live: bool = False
) -> NotebookNode:
    paragraphs = opening(notebook)[1]
    heads = [h for h in paragraphs if h not in ("Exercises", "To run it")]
    needed = (f"**{head}.** {paragraphs[head]}" for head in heads)
    first = new_markdown_cell(join(f"# {title(notebook)}", CREDIT, INSTALLING, *needed))
    given = (first, *tagged(notebook.cells, "setup"), *tagged(notebook.cells, "shared"))
    first, setup, *shared = map(_alone, given)
    if live:  # where every library is a download
        code = "\n".join(exercise.code)
        for cell in shared:
            cell.source = used_definitions(cell.source, code)
        shared = [cell for cell in shared if cell.source]
        code = "\n".join([code, *(cell.source for cell in shared)])
        setup.source = used_imports(import_code(notebook), code)
    cells = [first, setup, *shared, *map(_alone, exercise.cells)]
    return _for_its_place(cells, url, live)


def one_workbook(exercise: Exercise, url: str = "", live: bool = False) -> NotebookNode:
    cells = workbook([find(exercise.number)[0]], [exercise.number], None).cells
    if live:
        code = "\n".join(c.source for c in cells[2:] if c.cell_type == "code")
        # A student may import anything. These only spare them the error of a helper.
        offered = {"np", "sample_mean"} | {"chain_mean"} & names_in(
            "\n".join(exercise.code)
        )
        if any("law" in entry for entry in load_answers()[exercise.number].values()):
            offered.add("chain_mean")  # draws are marked with its libraries
        cells[1].source = used_imports(cells[1].source, code, offered)
    return _for_its_place(cells, url, live)
