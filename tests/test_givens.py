"""A reader who changes a given gets a new result, and checks that still pass."""

import pytest

from helpers.manual.notebooks.chapters import read, select
from helpers.manual.notebooks.exercises import exercises, setup_code
from helpers.manual.notebooks.in_process import run_cells

CHANGES = [
    ("2.7", "alpha, beta = 2.7, 6.3", "alpha, beta = 1.9, 4.4"),
    ("6.9", "shape, rate, n = 4.3, 6.2,", "shape, rate, n = 4.3, 6.9,"),
    ("7.15", "n, total, grouped = 360,", "n, total, grouped = 720,"),
    ("7.15", "n, total, grouped = 360, 313,", "n, total, grouped = 360, 626,"),
]


@pytest.mark.parametrize(
    ("number", "given", "changed"), CHANGES, ids=[f"ch{row[0]}" for row in CHANGES]
)
def test_the_checks_follow_a_changed_given(number, given, changed):
    notebook = read(select([number[0]])[0].script)
    (exercise,) = (e for e in exercises(notebook) if e.number == number)
    cells = [source.replace(given, changed) for source in exercise.code]
    assert cells != list(exercise.code)
    run = run_cells([setup_code(notebook), *cells], {})
    assert run.error is None and run.outcomes
