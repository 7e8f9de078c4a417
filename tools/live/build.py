"""JupyterLite, with each exercise's solution and workbook in it."""

import json
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.safe_writes import replace
from tools.live.runtime import write_runtime
from tools.site.downloads import (
    download_address,
    one_workbook,
    standalone,
    workbook_address,
)

FOLDER = "live"
EXTENSIONS = [
    "@jupyterlite/pyodide-kernel-extension",
    "@jupyter-widgets/jupyterlab-manager",
]
KERNEL = {"pyodideUrl": "./static/pyodide/pyodide.mjs", "disablePyPIFallback": True}
SETTINGS = {
    "jupyter-lite.json": {
        "jupyter-lite-schema-version": 0,
        "jupyter-config-data": {
            "appName": "Monte Carlo solutions",
            "exposeAppInBrowser": True,  # for check.py
            "litePluginSettings": {f"{EXTENSIONS[0]}:kernel": KERNEL},
        },
    },
    "overrides.json": {
        "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 5},  # seconds
        "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    },
    "jupyter_lite_config.json": {
        "LiteBuildConfig": {
            "apps": ["notebooks", "tree"],
            "no_sourcemaps": True,
            "no_unused_shared_packages": True,
            "ignore_sys_prefix": ["federated_extensions"],
            "federated_extensions": [
                str(Path(sys.prefix, "share", "jupyter", "labextensions", name))
                for name in EXTENSIONS
            ],
        }
    },
}


def live_address(download: str) -> str:
    """A reader's work is saved under the notebook's name, so that never changes."""
    return f"{FOLDER}/notebooks/index.html?path={Path(download).name}"


def build_live(
    notebooks: Iterable[NotebookNode],
    site: Path,
    wheel: Path,
    cache: Path,
    url: str = "",
    own_numpy: bool = False,
) -> None:
    print("Building JupyterLite", flush=True)
    with TemporaryDirectory() as scratch:
        for name, settings in SETTINGS.items():
            replace(Path(scratch, name), json.dumps(settings))
        for notebook in notebooks:
            for e in exercises(notebook):
                for address, made in (
                    (
                        download_address(e.number),
                        standalone(notebook, e, url, live=True),
                    ),
                    (workbook_address(e.number), one_workbook(e, url, live=True)),
                ):
                    replace(
                        Path(scratch, "files", Path(address).name),
                        nbformat.writes(made),
                    )
        out = (site / FOLDER).resolve()
        command = [
            sys.executable,
            "-m",
            "jupyterlite_core",
            "build",
            "--output-dir",
            str(out),
        ]
        done = subprocess.run(
            command, cwd=scratch, capture_output=True, encoding="utf-8"
        )
        if done.returncode:
            raise ManualError(f"JupyterLite could not be built:\n{done.stderr[-3000:]}")
    write_runtime(out / "static" / "pyodide", wheel, cache, own_numpy)
