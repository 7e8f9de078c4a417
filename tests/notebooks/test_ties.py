"""NumPy's default sort leaves ties in an order that depends on the processor."""

from functools import wraps

import numpy as np
import pytest

from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises, setup_code, tags
from tools.generated.answers import gather
from tools.in_process import run_cells

NOTEBOOKS = [read(chapter.script) for chapter in all_chapters()]
SORTING = {
    exercise.number: (exercise, cells)
    for notebook in NOTEBOOKS
    for exercise in exercises(notebook)
    for cells in [[setup_code(notebook), *exercise.code]]
    if any("np.argsort(" in source for source in cells)
}


def breaking_ties(direction, argsort=np.argsort):
    @wraps(argsort)
    def sort(values, *arguments, **options):
        if arguments or options:
            return argsort(values, *arguments, **options)
        places = np.indices(np.shape(values))[-1]
        return np.lexsort([direction * places, values])

    return sort


@pytest.mark.parametrize("number", SORTING, ids=lambda n: f"ch{n}")
def test_no_output_or_answer_depends_on_the_order_of_ties(number, monkeypatch):
    exercise, cells = SORTING[number]
    code = [cell for cell in exercise.cells if cell.cell_type == "code"]
    timed = [cell.source for cell in code if "nbval-ignore-output" in tags(cell)]
    results = []
    for direction in (1, -1):
        monkeypatch.setattr(np, "argsort", breaking_ties(direction))
        run = run_cells(cells, {})
        printed = [text for cell, text in zip(cells, run.printed) if cell not in timed]
        results.append((printed, gather(exercise, run)))
    assert results[0] == results[1]
