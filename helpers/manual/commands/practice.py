"""`mc-solutions practice`: write workbooks, or a sheet of chosen exercises."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

import nbformat

from helpers.manual.commands.lab import SOLUTIONS, WORKBOOK_SUFFIX, copy_notebooks
from helpers.manual.commands.workbook import workbook
from helpers.manual.notebooks.chapters import find, select
from helpers.manual.notebooks.safe_writes import create

EXERCISE = re.compile(r"\d+\.\d+")
MOST_IN_A_NAME = 8


def practice(wanted: Sequence[str], out: Path, solutions: bool = True) -> None:
    """`wanted` has numbers of chapters and of exercises. Empty, it is all chapters."""
    singles = _solved([name for name in wanted if EXERCISE.fullmatch(name)])
    whole = [name for name in wanted if not EXERCISE.fullmatch(name)]
    links = SOLUTIONS if solutions else None
    books = {
        chapter.name: workbook([chapter], solutions=links)
        for chapter in (select(whole) if whole or not singles else [])
    }
    if singles:
        chapters = select(number.partition(".")[0] for number in singles)
        books[_sheet_name(singles)] = workbook(chapters, singles, links)

    if solutions:
        copy_notebooks(out / SOLUTIONS)
    elif (out / SOLUTIONS).exists():
        print(f"Note that {out / SOLUTIONS} still holds the solutions, from earlier.")
    for name, book in books.items():
        path = out / f"{name}{WORKBOOK_SUFFIX}"
        written = create(path, f"{nbformat.writes(book)}\n")
        print(f"Wrote {path}" if written else f"Kept {path}, which already exists")
    print(f'Open them with: mc-solutions lab "{out}"')


def _solved(numbers: Sequence[str]) -> list[str]:
    """The numbers in the manual's order, each once."""
    found = {find(number)[1].number for number in numbers}
    return sorted(found, key=lambda number: [int(n) for n in number.split(".")])


def _sheet_name(numbers: Sequence[str]) -> str:
    name = "_".join(numbers)
    if len(numbers) > MOST_IN_A_NAME:
        digest = hashlib.sha256(name.encode()).hexdigest()[:6]
        name = f"{numbers[0]}_to_{numbers[-1]}_{digest}"
    return f"exercises_{name}"
