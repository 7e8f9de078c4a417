"""How much a reader must read between an exercise's answer and its fold."""

import sys
from collections.abc import Sequence
from statistics import median

from nbformat import NotebookNode

from helpers import print_table
from helpers.manual.notebooks.chapters import Chapter, read, select
from helpers.manual.notebooks.exercises import Exercise, exercises, tags


def lines(cell: NotebookNode) -> int:
    """Its lines of code that are not blank."""
    is_code = cell.cell_type == "code"
    return is_code * sum(bool(line.strip()) for line in cell.source.splitlines())


def code_lines(exercise: Exercise) -> int:
    cells = exercise.solution
    return sum(lines(c) for c in cells if {"figure", "slider"}.isdisjoint(tags(c)))


def words(exercise: Exercise) -> int:
    """Whatever stands between blanks counts, in formulas too."""
    cells = (cell for cell in exercise.solution if "try" not in tags(cell))
    prose = (cell for cell in cells if cell.cell_type == "markdown")
    return sum(len(cell.source.split()) for cell in prose)


def measures(chapters: Sequence[Chapter]) -> dict[str, float]:
    notebooks = [read(chapter.script) for chapter in chapters]
    solved = [exercise for notebook in notebooks for exercise in exercises(notebook)]
    code = [n for n in map(code_lines, solved) if n]
    cells = [n for exercise in solved for n in map(lines, exercise.solution) if n]
    return {
        "median lines": median(code),
        "most lines": max(code),
        "median words": median(map(words, solved)),
        "median cell": median(cells),
        "all code": sum(lines(c) for notebook in notebooks for c in notebook.cells),
    }


def report(chapters: Sequence[Chapter]) -> None:
    rows = [[chapter.number, *measures([chapter]).values()] for chapter in chapters]
    overall = measures(chapters)
    print("\nBetween the answer and the fold; the last column is the whole notebook.")
    print_table(["chapter", *overall], [*rows, ["all", *overall.values()]])


if __name__ == "__main__":
    report(select(sys.argv[1:]))
