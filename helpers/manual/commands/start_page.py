"""The page that JupyterLab opens on: what is in the folder, and how to begin."""

import json
import os
import re
from pathlib import Path
from urllib.parse import quote

import nbformat

from helpers.manual.notebooks.chapters import all_chapters
from helpers.manual.notebooks.exercises import exercises, title

START_PAGE = "start-here.md"
WORKBOOK_SUFFIX = "_workbook.ipynb"

HOW_TO_RUN = """\
Click a chapter, or an exercise's number. You can read it without running anything.

To run an exercise, first run the set-up at the top of its chapter: click in it and
press **Shift+Enter**, once for each cell. Then click the exercise's heading, and step
down with **Shift+Enter**. No exercise needs another to be run first."""
HOW_TO_PRACTISE = """\
Click a workbook, and run its set-up cell with **Shift+Enter**. Work in the empty cell
under a problem. Then put each answer in place of its `None`, and run that cell to have
it marked."""
OWN_FILES = """\
You can keep your own notebooks and modules in this folder. Name none of them
`helpers.py`, which would hide the manual's `helpers`."""


def chapters_in(directory: Path) -> list[Path]:
    copies = (directory / chapter.notebook.name for chapter in all_chapters())
    return [copy for copy in copies if copy.exists()]


def workbooks_in(directory: Path) -> list[Path]:
    return sorted(directory.glob(f"[!.]*{WORKBOOK_SUFFIX}"))


def _as_text(name: str) -> str:
    """With nothing left that Markdown, HTML or TeX could take for its own."""
    name = name.encode(errors="replace").decode()
    name = re.sub(r"[^\w ,:-]|_", lambda mark: f"&#{ord(mark[0])};", name)
    return name.replace("&#36;", "<span>&#36;</span>")


def _entry(path: Path) -> str:
    address = quote(os.fsencode(path.name))
    try:  # without nbformat's validation, which would keep the reader waiting
        notebook = nbformat.v4.to_notebook(json.loads(path.read_bytes()))
        name = title(notebook) if notebook.cells[0].source[:2] == "# " else path.name
        links = [
            f"[{exercise.number}]({address}#{quote(exercise.anchor, safe=':,')})"
            for exercise in exercises(notebook)
        ]
    except Exception:  # a damaged file must not hide the others
        name, links = path.name, []
    return f"- **[{_as_text(name)}]({address})**  \n  {' · '.join(links)}".rstrip()


def start_page(directory: Path) -> str:
    parts = ["# Monte Carlo solutions"]
    for advice, paths in (
        (HOW_TO_RUN, chapters_in(directory)),
        (HOW_TO_PRACTISE, workbooks_in(directory)),
    ):
        if paths:
            parts += [advice, "\n".join(map(_entry, paths))]
    return "\n\n".join([*parts, OWN_FILES]) + "\n"
