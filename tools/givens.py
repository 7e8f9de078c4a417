"""The exercises' givens: their values, and the numbers that ought to be among them."""

import ast
import json
import re
from collections.abc import Iterable, Iterator

from nbformat import NotebookNode

from helpers.checks.givens import BOOK, plain
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import Exercise, exercises, tagged, tags
from helpers.manual.notebooks.parameters import assignments
from helpers.manual.notebooks.safe_writes import replace

# Numbers that belong to formulas and to the 95% interval, whatever the givens are.
COMMON = {*range(11), 0.5, 1.96, 0.025, 0.975}


def _values(cells: list[NotebookNode]) -> dict:
    """A value may be arithmetic, such as 1 / 3, but can name nothing."""
    return {
        name: eval(ast.unparse(value), {"__builtins__": {}})
        for cell in tagged(cells, "parameters")
        for name, value in assignments(cell.source)
    }


def givens_of(exercise: Exercise) -> dict:
    return _values(exercise.cells)


def recorded(chapters: Iterable[Chapter]) -> str:
    """What `note_givens` compares a reader's values with, a line to a cell."""
    lines = []
    for e in (e for chapter in chapters for e in exercises(read(chapter.script))):
        for suffix, cell in zip(("", " extra"), e.tagged("parameters")):
            lines.append(f' "{e.number}{suffix}": {json.dumps(plain(_values([cell])))}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def record_givens(chapters: Iterable[Chapter]) -> None:
    replace(BOOK, recorded(chapters))


def retyped(exercise: Exercise) -> Iterator[str]:
    """Lines with a number that equals a given, or that looks worked out from some.

    No run can see these if a solution and its check agree on them. A comment on the
    line, to say where the number comes from, clears it.
    """
    scalars = {abs(v) for v in givens_of(exercise).values() if type(v) in (int, float)}
    for cell in exercise.cells:
        if cell.cell_type != "code" or {"parameters", "slider"} & {*tags(cell)}:
            continue
        tree, drawing = ast.parse(cell.source), "figure" in tags(cell)
        for node in ast.walk(tree):
            if not isinstance(node, ast.Constant):
                continue
            line = cell.source.splitlines()[node.lineno - 1]
            if "  # " in line or "figsize" in line:
                continue
            if isinstance(node.value, int | float) and not drawing:
                digits = len(f"{node.value:.10e}".split("e")[0].rstrip("0")) - 1
                if type(node.value) is int and node.value % 100 == 1:  # a grid's size
                    digits = 1
                if node.value not in COMMON and (node.value in scalars or digits > 2):
                    yield line.strip()
            elif isinstance(node.value, str):  # a label, as in "ρ = 0.8"
                quoted = re.findall(r"[=(,] ?[-−]?(\d+(?:\.\d+)?)", node.value)
                if scalars & {*map(float, quoted)} - COMMON:
                    yield line.strip()
