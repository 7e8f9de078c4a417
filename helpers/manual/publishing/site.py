"""`make site`: a static book, built by Sphinx from the committed notebooks."""

import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from helpers._folders import PACKAGE
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import HEADING, exercises, tags
from helpers.manual.publishing.cover import COVER
from helpers.manual.publishing.methods import METHODS

DOCS = PACKAGE.parent / "docs"
EXERCISE_LINK = re.compile(r"\]\([^()#\s]*#Exercise-(\d+)\.(\d+)[^()\s]*\)")
OTHER_ANCHOR = re.compile(r"#[A-Z][\w-]*\)")  # MyST's are in lower case
BOXES = ("problem", "takeaway", "erratum", "misprint")
RUN_IN_HEAD = re.compile(r"\s*\*\*(.+?)\.\*\*\s*")


def _label(number: str) -> str:
    """An exercise's anchor on the site. Unlike JupyterLab's, it has no title in it."""
    return f"exercise-{number.replace('.', '-')}"


def _relink(text: str) -> str:
    text = EXERCISE_LINK.sub(r"](#exercise-\1-\2)", text)
    text = OTHER_ANCHOR.sub(lambda anchor: anchor[0].lower(), text)
    return text.replace("](../notebooks/", "](")


def _for_the_web(cell: NotebookNode) -> str:
    """A markdown cell with the site's links, and in a box if its tag calls for one."""
    text, before = _relink(cell.source), ""
    if heading := HEADING.match(text):
        before, text = (
            f"({_label(heading[1])})=\n{heading[0]}\n\n",
            text[heading.end() :],
        )
    box = next((tag for tag in tags(cell) if tag in BOXES), None)
    if box is None:
        return before + text
    head = RUN_IN_HEAD.match(text)
    name, body = (head[1], text[head.end() :]) if head else ("Problem, continued", text)
    return f"{before}:::{{admonition}} {name}\n:class: {box}\n\n{body}\n:::"


def _index_by_method(notebooks: Sequence[NotebookNode]) -> str:
    entries = defaultdict(list)
    for exercise in (e for notebook in notebooks for e in exercises(notebook)):
        link = f"- [{exercise.number}: {exercise.title}](#{_label(exercise.number)})"
        for tag in tags(exercise.cells[0]):
            if tag.startswith("method:"):
                entries[METHODS[tag.removeprefix("method:")]].append(link)
    sections = (f"## {name}\n\n" + "\n".join(entries[name]) for name in sorted(entries))
    return "\n\n".join(["# Index by method", *sections]) + "\n"


def _write_sources(chapters: Sequence[Chapter], source: Path) -> None:
    shutil.copytree(DOCS / "site", source, dirs_exist_ok=True)
    shutil.copy(COVER, source)
    for page in DOCS.glob("*.md"):
        (source / page.name).write_text(_relink(page.read_text("utf-8")), "utf-8")

    notebooks = [read(chapter.notebook) for chapter in chapters]
    (source / "methods.md").write_text(_index_by_method(notebooks), "utf-8")
    addresses = {}
    for chapter, notebook in zip(chapters, notebooks):
        for exercise in exercises(notebook):
            addresses[exercise.number] = (
                f"{chapter.name}.html#{_label(exercise.number)}"
            )
            alt = f"Figure for Exercise {exercise.number}: {exercise.title}"
            for cell in exercise.cells:
                cell.metadata["mystnb"] = {"image": {"alt": alt}}
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = _for_the_web(cell)
            elif not any("---" in output.get("text", "") for output in cell.outputs):
                cell.metadata["tags"] = [*tags(cell), "wrap"]  # but never a table
        nbformat.write(notebook, source / chapter.notebook.name)
    script = f"const EXERCISES = {json.dumps(addresses, indent=1)};\n"
    (source / "static" / "exercises.js").write_text(script, "utf-8")


def build_site(chapters: Sequence[Chapter], out: Path) -> None:
    with TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        _write_sources(chapters, source)
        sphinx = [sys.executable, "-m", "sphinx", "-q", "-W", "-d", f"{scratch}/trees"]
        if subprocess.run([*sphinx, source, html]).returncode:
            raise ManualError("Sphinx could not build the site, for the reasons above")
        shutil.copytree(html, out, dirs_exist_ok=True)
    print(f"Open {out / 'index.html'}")
