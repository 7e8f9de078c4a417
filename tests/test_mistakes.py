"""Plant each mistake of `mistakes/` in its solution: a check must catch it."""

import tomllib
from pathlib import Path

import pytest

from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises, setup_code, tags
from helpers.manual.notebooks.in_process import run_cells

CHAPTERS = {chapter.number: chapter for chapter in all_chapters()}
TABLES = {
    int(path.stem[2:]): tomllib.loads(path.read_text("utf-8"))["mistake"]
    for path in sorted((Path(__file__).parent / "mistakes").glob("ch*.toml"))
}


@pytest.mark.parametrize(
    ("number", "mistake"),
    [
        pytest.param(number, row, id=f"ch{number}-{row['exercise']}-{row['name']}")
        for number, rows in TABLES.items()
        for row in rows
    ],
)
def test_mistake_is_caught(number, mistake):
    notebook = read(CHAPTERS[number].script)
    (exercise,) = (e for e in exercises(notebook) if e.number == mistake["exercise"])
    cells = [setup_code(notebook), *exercise.code]
    assert sum(cell.count(mistake["right"]) for cell in cells) == 1

    planted = [cell.replace(mistake["right"], mistake["wrong"]) for cell in cells]
    run = run_cells(planted, {}, on_warning="ignore")  # a warning stops no student
    assert run.failed_a_check, run.error or "every check passed"


@pytest.mark.parametrize("number", CHAPTERS, ids=lambda n: f"ch{n}")
def test_every_solution_with_code_has_a_mistake_planted_above_the_fold(number):
    for exercise in exercises(read(CHAPTERS[number].script)):
        code = "\n".join(
            cell.source
            for cell in exercise.solution
            if cell.cell_type == "code" and {"figure", "slider"}.isdisjoint(tags(cell))
        )
        rows = [row for row in TABLES[number] if row["exercise"] == exercise.number]
        assert not code or any(row["right"] in code for row in rows), exercise.number
