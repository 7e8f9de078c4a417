"""Gathering the site's sources, and running Sphinx on them."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.safe_writes import replace
from tools import ROOT
from tools.live.build import build_live
from tools.site.addresses import moved, page_of, relink
from tools.site.chapter_page import chapter_page, section_pages
from tools.site.downloads import (
    download_address,
    one_workbook,
    standalone,
    workbook_address,
)
from tools.site.exercise_page import exercise_page
from tools.site.frames import MOST_FRAMES, draw_frames
from tools.site.listings import (
    errata_page,
    methods_of,
    methods_page,
)
from tools.site.wheel import build_wheel
from tools.stored import read_stored

DOCS = ROOT / "docs"
PDF = "manual.pdf"
Notebooks = dict[str, NotebookNode]  # by the chapter's name


def _pages(
    notebooks: Notebooks, files: Path, sliders: dict, url: str, live: bool
) -> dict[str, str]:
    """Each page's MyST, by its name. What the pages show or offer goes into `files`."""
    pages = {doc.stem: relink(doc.read_text("utf-8")) for doc in DOCS.glob("*.md")}
    # docs/errata.md has its maths in GitHub's syntax.
    pages["errata"] = errata_page(notebooks.values())
    pages["methods"] = methods_page(notebooks.values())
    for name, notebook in notebooks.items():
        pages[name] = chapter_page(name, notebook)
        pages |= section_pages(name, notebook, files)
        for e in exercises(notebook):
            its_sliders = sliders.get(e.number, [])
            pages[page_of(e.number)] = exercise_page(name, e, its_sliders, files, live)
            for address, made in (
                (download_address(e.number), standalone(notebook, e, url)),
                (workbook_address(e.number), one_workbook(e, url)),
            ):
                replace(files / address, nbformat.writes(made))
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


def _write_sources(
    pages: dict[str, str], catalogue: str, wheel: Path, source: Path
) -> None:
    shutil.copytree(DOCS / "site", source, dirs_exist_ok=True)
    for picture in DOCS.glob("*.png"):
        shutil.copy(picture, source)
    index = (source / "index.md").read_text("utf-8").replace("WHEEL", wheel.name)
    for name, text in (pages | {"index": index}).items():
        (source / f"{name}.md").write_text(text, "utf-8")
    (source / "static" / "catalogue.js").write_text(catalogue, "utf-8")


def build_site(
    chapters: Sequence[Chapter],
    out: Path,
    *,
    most_frames: int = MOST_FRAMES,
    url: str = "",
    live: bool = False,
    own_numpy: bool = False,
) -> None:
    """Build the site into `out`, with the PDF if there is one beside that folder."""
    if url and not re.fullmatch(r"https?://[\w.:~%/-]+", url):
        raise ManualError(f"URL must be like https://example.org/manual, not {url!r}")
    notebooks = {chapter.name: read_stored(chapter) for chapter in chapters}
    url, cache = url.rstrip("/"), out.parent / "cache"
    with TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        wheel = build_wheel(files := source / "files", url)
        if live:  # first, since it may need downloads
            build_live(
                notebooks.values(), html, wheel, cache / "pyodide", url, own_numpy
            )
        sliders = draw_frames(notebooks.values(), files, most_frames, cache / "frames")
        print("Building the pages", flush=True)
        pages = _pages(notebooks, files, sliders, url, live)
        _write_sources(pages, _catalogue(notebooks), wheel, source)
        sphinx = [sys.executable, "-m", "sphinx", "-W", "-d", f"{scratch}/trees"]
        if (out.parent / PDF).is_file():
            shutil.copy(out.parent / PDF, files)
            sphinx += ["--tag", "pdf"]
        if subprocess.run([*sphinx, source, html]).returncode:
            raise ManualError("Sphinx could not build the site, for the reasons above")
        shutil.copytree(html, out, dirs_exist_ok=True)
    print(f"Open {out / 'index.html'}" + ", through a web server" * live)
