"""`mc-solutions lab`: copy the notebooks to a folder, and open JupyterLab there."""

import os
from pathlib import Path

from helpers.manual.notebooks.chapters import all_chapters
from helpers.manual.notebooks.safe_writes import create

SOLUTIONS = "solutions"  # a copy beside the workbooks, so that links work anywhere
WORKBOOK_SUFFIX = "_workbook.ipynb"
DEFAULTS = Path(__file__).with_name("jupyter")


def copy_notebooks(directory: Path) -> list[Path]:
    """Copy the notebooks that are missing; return those that are there but differ."""
    kept = []
    for chapter in all_chapters():
        content, copy = chapter.notebook.read_bytes(), directory / chapter.notebook.name
        if not create(copy, content) and copy.read_bytes() != content:
            kept.append(copy)
    return kept


def lab(directory: Path, port: int | None, browser: bool) -> None:
    # A folder of workbooks has the solutions in a folder of their own.
    has_workbooks = any(directory.glob(f"*{WORKBOOK_SUFFIX}"))
    for copy in copy_notebooks(directory / SOLUTIONS if has_workbooks else directory):
        print(f"Kept your {copy}; delete it to get a fresh copy.", flush=True)

    # Otherwise a kernel named python3 in the reader's home could hide this one.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    # Defaults that a reader's own settings override. As JupyterLab comes, it guesses
    # the height of unseen cells, and a link to an exercise then misses its heading.
    searched = [os.environ.get("JUPYTER_CONFIG_PATH"), str(DEFAULTS)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, searched))
    from jupyterlab.labapp import LabApp

    options = [
        "--ip=127.0.0.1",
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
