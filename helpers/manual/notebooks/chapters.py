"""The manual's chapters, and their files."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from helpers._folders import folder
from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import tags

KERNELSPEC = {"display_name": "Python 3", "language": "python", "name": "python3"}


def inputs(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    """What an author wrote, without outputs: equal for a pair that is in sync."""
    return [(cell.cell_type, cell.source, tags(cell)) for cell in notebook.cells]


def read(path: Path) -> NotebookNode:
    """A notebook, from its script or its `.ipynb` file."""
    try:
        text = path.read_text("utf-8-sig")
        if path.suffix == ".py":
            return jupytext.reads(text, fmt="py:percent")
        return nbformat.reads(text, as_version=4)
    except Exception as error:  # the parsers have many ways to refuse a damaged file
        cause = str(error).partition("\n")[0]
        raise ManualError(f"{path} cannot be read: {cause}") from None


@dataclass(frozen=True)
class Chapter:
    script: Path

    @property
    def number(self) -> int:
        return int(self.script.name[:2])

    @property
    def name(self) -> str:
        return self.script.stem

    @property
    def notebook(self) -> Path:
        return self.script.with_suffix(".ipynb")


def all_chapters() -> list[Chapter]:
    scripts = folder("notebooks").glob("[0-9][0-9]_*.py")
    return [Chapter(script) for script in sorted(scripts)]


def select(numbers: Iterable[str]) -> list[Chapter]:
    """The chapters with these numbers, or all of them if none is given."""
    known = {chapter.number: chapter for chapter in all_chapters()}
    if not known:
        raise ManualError(f"there are no chapters in {folder('notebooks')}")
    chosen = set()
    for number in numbers:
        if not number.isdecimal() or int(number) not in known:
            raise ManualError(
                f"unknown chapter {number!r}: choose from {min(known)} to {max(known)}"
            )
        chosen.add(int(number))
    return [known[number] for number in sorted(chosen or known)]
