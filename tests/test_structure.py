"""The form of every chapter, read from its script."""

import ast
import re

import pytest

from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises, tags
from helpers.manual.publishing.methods import METHODS

LAST = {1: 23, 2: 23, 3: 17, 4: 21, 5: 21, 6: 15, 7: 25, 8: 17}
ABSENT = {"4.7", "7.3"}  # the 2010 manual has no such exercises
OPENINGS = {
    "takeaway": "**Takeaway.** ",
    "erratum": "**The 2010 manual.** ",
    "misprint": "**Misprint in the book.** ",
}
TAGS = {"setup", "problem", "slider", "timing", "version", "nbval-ignore-output"}
TAGS |= {*OPENINGS, *(f"method:{key}" for key in METHODS)}

pytestmark = pytest.mark.parametrize(
    "chapter", all_chapters(), ids=lambda c: f"ch{c.number}"
)


def test_every_exercise_is_present(chapter):
    numbers = [f"{chapter.number}.{k}" for k in range(1, LAST[chapter.number] + 1, 2)]
    found = [exercise.number for exercise in exercises(read(chapter.script))]
    assert found == [number for number in numbers if number not in ABSENT]


def test_opening_lists_the_exercises_and_has_one_setup_cell(chapter):
    notebook = read(chapter.script)
    opening, setup, first = notebook.cells[:3]
    assert opening.source.startswith(f"# Chapter {chapter.number}: ")
    assert [cell for cell in notebook.cells if "setup" in tags(cell)] == [setup]
    assert "problem" in tags(first)
    for exercise in exercises(notebook):
        assert f"[{exercise.number}: {exercise.title}](#" in opening.source


def test_every_exercise_has_its_parts(chapter):
    for exercise in exercises(read(chapter.script)):
        problem, number = exercise.cells[0], exercise.number
        assert "problem" in tags(problem) and "**Problem.**" in problem.source, number
        assert any(tag.startswith("method:") for tag in tags(problem)), number
        assert re.fullmatch(r"[A-Za-z0-9 ,-]+", exercise.title), number
        assert any(c.source.startswith("**Solution.**") for c in exercise.cells), number
        assert len(exercise.tagged("takeaway")) == 1, number
        code = "\n".join(exercise.code)
        assert re.search(r"\bcheck(_[a-z]+)?\(", code), number
        assert set(re.findall(r'exercise_rng\("(.*?)"\)', code)) <= {number}


def test_tags_are_known_and_set_off_cells_open_alike(chapter):
    for cell in read(chapter.script).cells:
        assert set(tags(cell)) <= TAGS, cell.source
        for tag, opening in OPENINGS.items():
            starts = cell.source.startswith(opening.strip())
            assert starts == (tag in tags(cell)), cell.source


def test_only_timing_and_version_cells_escape_comparison(chapter):
    for cell in read(chapter.script).cells:
        exempt = "nbval-ignore-output" in tags(cell)
        assert exempt == bool({"timing", "version"} & set(tags(cell))), cell.source
        assert "NBVAL_" not in cell.source
        assert not (exempt and re.search(r"\bcheck(_[a-z]+)?\(|plt\.", cell.source))


def test_no_warning_is_silenced_wholesale(chapter):
    assert not re.search("filterwarnings|seterr", chapter.script.read_text("utf-8"))


def test_sliders_stand_alone_in_tagged_cells(chapter):
    cells = [cell for cell in read(chapter.script).cells if cell.cell_type == "code"]
    for cell in cells:
        assert ("explore(" in cell.source) == ("slider" in tags(cell)), cell.source
        assert "slider" not in tags(cell) or len(ast.parse(cell.source).body) == 1
    assert chapter.number == 1 or any("slider" in tags(cell) for cell in cells)
