"""`mc-solutions lab`: copy the notebooks to a folder, and open JupyterLab there."""

import os
from pathlib import Path

import nbformat

from helpers.manual.commands.start_page import START_PAGE, chapters_in, workbooks_in
from helpers.manual.commands.start_page import WORKBOOK_SUFFIX as WORKBOOK_SUFFIX
from helpers.manual.notebooks.chapters import all_chapters
from helpers.manual.notebooks.pairing import from_script
from helpers.manual.notebooks.safe_writes import create

SOLUTIONS = "solutions"  # a copy beside the workbooks, so that links work anywhere
DEFAULTS = Path(__file__).with_name("jupyter")


def copy_notebooks(directory: Path) -> list[Path]:
    """Copy the notebooks that are missing; return those that are there but differ."""
    kept = []
    for chapter in all_chapters():
        copy = directory / chapter.notebook.name
        if chapter.notebook.exists():
            content = chapter.notebook.read_bytes()
            if not create(copy, content) and copy.read_bytes() != content:
                kept.append(copy)
        elif create(copy, f"{nbformat.writes(from_script(chapter))}\n"):
            print(
                f"{chapter.notebook} was missing, so {copy} was made from its script. "
                f"For its outputs: make notebooks CHAPTERS={chapter.number}",
                flush=True,
            )
    return kept


def refill(directory: Path) -> None:
    """A folder of workbooks has its solutions in a folder of their own, or none."""
    has_workbooks = bool(workbooks_in(directory))
    kept = []
    if chapters_in(directory) or not has_workbooks:
        kept += copy_notebooks(directory)
    if has_workbooks and (directory / SOLUTIONS).is_dir():
        kept += copy_notebooks(directory / SOLUTIONS)
    for copy in kept:
        print(f"Kept your {copy}; delete it to get a fresh copy.", flush=True)
    if (rival := directory / "helpers.py").exists():
        print(f"Rename {rival}: it hides the manual's helpers.", flush=True)


def lab(directory: Path, port: int | None, browser: bool) -> None:
    refill(directory)

    # Otherwise a kernel named python3 in the reader's home could hide this one.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    # Defaults that a reader's own settings override. As JupyterLab comes, it guesses
    # the height of unseen cells, and a link to an exercise then misses its heading.
    # Of the modes that do not guess, "none" is the quickest to follow a link.
    searched = [os.environ.get("JUPYTER_CONFIG_PATH"), str(DEFAULTS)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, searched))
    from jupyterlab.labapp import LabApp

    options = [
        "--ip=127.0.0.1",
        f"--LabApp.default_url=/lab/tree/{START_PAGE}",
        "--ServerApp.contents_manager_class=helpers.manual.commands.lab_files.LabFiles",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        f"--ServerApp.root_dir={directory.resolve()}",
    ]
    if port is not None:
        options.append(f"--port={port}")
    if not browser:
        options.append("--no-browser")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in most containers
        options.append("--allow-root")
    LabApp.launch_instance(options)
