"""Writing files without ever losing a reader's edits."""

import hashlib
import json
import os
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from helpers.manual.notebooks.chapters import inputs, read

STAMP = "built_from"  # metadata: a digest of the cells, as they were when it was built
SYNCED = "synced_at"  # metadata: those of a pair, when JupyterLab last saved it


def digest(notebook: NotebookNode) -> str:
    return hashlib.sha256(json.dumps(inputs(notebook)).encode()).hexdigest()[:16]


def holds_edits(path: Path, replacement: NotebookNode) -> bool:
    """Whether the notebook at `path` was edited in ways that `replacement` lacks."""
    if not path.exists():
        return False
    saved = read(path)
    return digest(saved) not in (saved.metadata.get(STAMP), digest(replacement))


def save_built(notebook: NotebookNode, path: Path) -> None:
    notebook.metadata[STAMP] = digest(notebook)
    notebook.metadata.pop(SYNCED, None)
    replace(path, nbformat.writes(notebook) + "\n")


def replace(path: Path, content: str | bytes) -> None:
    """Write a file in one step, so that a failure leaves the old one, or none."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    except OSError as error:  # a full disk names no file
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def create(path: Path, content: str | bytes) -> bool:
    """Write a file only if there is none, and say whether it was written."""
    if absent := not os.path.lexists(path):
        replace(path, content)
    return absent
