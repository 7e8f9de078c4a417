"""Each exercise by itself, after the set-up cell alone."""

import inspect
import io

import matplotlib.pyplot as plt
import pytest

from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises, setup_code, tags
from helpers.manual.notebooks.in_process import run_cells
from helpers.manual.publishing.answers import gather
from helpers.marking import load_answers

NOTEBOOKS = [read(chapter.notebook) for chapter in all_chapters()]
CASES = {e.number: (setup_code(nb), e) for nb in NOTEBOOKS for e in exercises(nb)}


@pytest.mark.parametrize("number", CASES, ids=lambda n: f"ch{n}")
def test_exercise_prints_alone_and_again_what_it_prints_in_a_full_run(number):
    (setup, exercise), names = CASES[number], {}
    run_cells([setup], names)
    shared = dict(names)
    cells = [cell for cell in exercise.cells if cell.cell_type == "code"]
    for _ in range(2):
        run = run_cells(exercise.code, names)
        assert run.error is None
        for cell, printed in zip(cells, run.printed):
            if "nbval-ignore-output" not in tags(cell):
                assert printed == "".join(out.get("text", "") for out in cell.outputs)
    assert not [name for name in shared if names[name] is not shared[name]]

    labels = [outcome.label for outcome in run.outcomes]
    keys = [outcome.answer for outcome in run.outcomes if outcome.answer]
    assert len(set(labels)) == len(labels) and len(set(keys)) == len(keys)
    stored, fresh = load_answers()[number], gather(exercise, run)
    assert list(stored) == list(fresh), "run make notebooks"
    for key, entry in fresh.items():
        for field, value in entry.items():
            if field == "law":
                value = {k: pytest.approx(v, rel=1e-4) for k, v in value.items()}
            elif field != "label":
                value = pytest.approx(value, rel=1e-6, abs=0)
            assert stored[key][field] == value, "run make notebooks"

    for slider in exercise.tagged("slider"):
        exec(slider.source, names | {"explore": draw_at_the_ends})


def draw_at_the_ends(draw, **ranges):
    for name, (low, high, _) in ranges.items():
        assert low <= inspect.signature(draw).parameters[name].default <= high
    pictures = set()
    for end in (0, 1):
        draw(**{name: limits[end] for name, limits in ranges.items()})
        assert len(plt.get_fignums()) == 1
        plt.savefig(picture := io.BytesIO(), format="raw", dpi=40)
        plt.close("all")
        pictures.add(picture.getvalue())
    assert len(pictures) == 2
