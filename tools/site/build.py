"""Gathering the site's sources, and running Sphinx on them."""

import json
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import exercises
from tools import ROOT
from tools.site.addresses import moved, page_of, relink
from tools.site.chapter_page import chapter_page, section_pages
from tools.site.downloads import download_address, standalone
from tools.site.exercise_page import exercise_page
from tools.site.frames import MOST_FRAMES, draw_frames
from tools.site.listings import (
    errata_page,
    methods_of,
    methods_page,
)

DOCS = ROOT / "docs"
PDF = "manual.pdf"
Notebooks = dict[str, NotebookNode]  # by the chapter's name


def _pages(notebooks: Notebooks, files: Path, most_frames: int) -> dict[str, str]:
    """Each page's MyST, by its name. What the pages show or offer goes into `files`."""
    pages = {doc.stem: relink(doc.read_text("utf-8")) for doc in DOCS.glob("*.md")}
    # docs/errata.md has its maths in GitHub's syntax.
    pages["errata"] = errata_page(notebooks.values())
    pages["methods"] = methods_page(notebooks.values())
    sliders = draw_frames(notebooks.values(), files, most_frames)
    for name, notebook in notebooks.items():
        pages[name] = chapter_page(name, notebook)
        pages |= section_pages(name, notebook)
        for exercise in exercises(notebook):
            its_sliders = sliders.get(exercise.number, [])
            page = exercise_page(name, exercise, its_sliders, files)
            pages[page_of(exercise.number)] = page
            download = files / download_address(exercise.number)
            download.parent.mkdir(exist_ok=True)
            nbformat.write(standalone(notebook, exercise), download)
    return pages


def _catalogue(notebooks: Notebooks) -> str:
    """What the site's own scripts need to know."""
    solved = {
        exercise.number: {
            "page": page_of(exercise.number),
            "methods": methods_of(exercise),
        }
        for notebook in notebooks.values()
        for exercise in exercises(notebook)
    }
    facts = {"EXERCISES": solved, "MOVED": moved(notebooks)}
    return "".join(f"const {k} = {json.dumps(v)};\n" for k, v in facts.items())


def _write_sources(notebooks: Notebooks, source: Path, most_frames: int) -> None:
    shutil.copytree(DOCS / "site", source)
    for picture in DOCS.glob("*.png"):
        shutil.copy(picture, source)
    (source / "files").mkdir()
    for name, text in _pages(notebooks, source / "files", most_frames).items():
        (source / f"{name}.md").write_text(text, "utf-8")
    (source / "static" / "catalogue.js").write_text(_catalogue(notebooks), "utf-8")


def build_site(
    chapters: Sequence[Chapter], out: Path, *, most_frames: int = MOST_FRAMES
) -> None:
    """Build the site into `out`, with the PDF if there is one beside that folder."""
    notebooks = {chapter.name: read(chapter.notebook) for chapter in chapters}
    with TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        print("Drawing the sliders' frames", flush=True)
        _write_sources(notebooks, source, most_frames)
        sphinx = [sys.executable, "-m", "sphinx", "-q", "-W", "-d", f"{scratch}/trees"]
        if (out.parent / PDF).is_file():
            shutil.copy(out.parent / PDF, source / "files")
            sphinx += ["--tag", "pdf"]
        print("Building the pages", flush=True)
        if subprocess.run([*sphinx, source, html]).returncode:
            raise ManualError("Sphinx could not build the site, for the reasons above")
        shutil.copytree(html, out, dirs_exist_ok=True)
    print(f"Open {out / 'index.html'}")
