"""The manual's chapters, and their files."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from helpers.datasets import folder
from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import Exercise, exercises, tags

# Named, not searched for: readers keep their own files in the same folder.
NAMES = [
    "01_basic_programming",
    "02_random_variables",
    "03_monte_carlo_integration",
    "04_controlling_convergence",
    "05_monte_carlo_optimization",
    "06_metropolis_hastings",
    "07_gibbs_samplers",
    "08_convergence_monitoring",
]
KERNELSPEC = {"display_name": "Python 3", "language": "python", "name": "python3"}


def inputs(notebook: NotebookNode) -> list[tuple[str, str, list[str]]]:
    """What an author wrote, without outputs: equal for a pair that is in sync."""
    return [(cell.cell_type, cell.source, tags(cell)) for cell in notebook.cells]


@lru_cache(maxsize=8)
def _parse(script: str) -> NotebookNode:
    return jupytext.reads(script, fmt="py:percent")


def read(path: Path) -> NotebookNode:
    """A notebook, from its script or its `.ipynb` file."""
    try:
        text = path.read_text("utf-8-sig")
        if path.suffix == ".py":
            return deepcopy(_parse(text))
        return nbformat.reads(text, as_version=4)
    except FileNotFoundError:
        raise ManualError(f"{path} is missing: restore it, or reinstall") from None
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
    return [Chapter(folder("notebooks") / f"{name}.py") for name in NAMES]


def select(numbers: Iterable[str]) -> list[Chapter]:
    """The chapters with these numbers, or all of them if none is given."""
    known = {chapter.number: chapter for chapter in all_chapters()}
    chosen = set()
    for number in numbers:
        if not number.isdecimal() or int(number) not in known:
            raise ManualError(
                f"unknown chapter {number!r}: choose from {min(known)} to {max(known)}"
            )
        chosen.add(int(number))
    return [known[number] for number in sorted(chosen or known)]


def find(number: str) -> tuple[Chapter, Exercise]:
    """An exercise such as "7.5", as its script has it."""
    (chapter,) = select([number.partition(".")[0]])
    solved = {e.number: e for e in exercises(read(chapter.script))}
    if number not in solved:
        even = number.endswith(tuple("02468"))
        why = "only odd-numbered ones are solved" if even else "the manual lacks it"
        choices = ", ".join(solved)
        raise ManualError(f"no exercise {number}, as {why}: choose from {choices}")
    return chapter, solved[number]
