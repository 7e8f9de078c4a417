"""The form of every chapter, read from its script."""

import ast
import re
import subprocess
import sys
from itertools import pairwise

import pytest

import helpers
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import (
    PART,
    exercises,
    import_code,
    tagged,
    tags,
)
from helpers.marking import load_answers
from tools.givens import givens_of
from tools.methods import METHODS
from tools.quoted import try_this

LAST = {1: 23, 2: 23, 3: 17, 4: 21, 5: 21, 6: 15, 7: 25, 8: 17}
ABSENT = {"4.7", "7.3"}  # the 2010 manual has no such exercises
OPENINGS = {
    "hint": "**Hint.** ",
    "answer": "**Answer.** ",
    "further": "### Going further",
    "takeaway": "**Takeaway.** ",
    "try": "**Try this.** ",
    "erratum": "**The 2010 manual.** ",
    "misprint": "**Misprint in the book.** ",
}
TAGS = {"setup", "shared", "problem", "parameters", "figure", "slider"}
TAGS |= {"timing", "version", "nbval-ignore-output"}
TAGS |= {*OPENINGS, *(f"method:{key}" for key in METHODS)}
CHECK = re.compile(r"\bcheck(_[a-z]+)?\(")
ROLES = ("problem", "misprint", "hint", "answer", "takeaway", "try", "further")
ROLES += ("erratum",)
ORDER = re.compile(
    "(problem )+(misprint )?hint answer (body )+takeaway (try )?"
    "further (body |problem )+(erratum )?"
)

pytestmark = pytest.mark.parametrize(
    "chapter", all_chapters(), ids=lambda c: f"ch{c.number}"
)


def test_every_exercise_is_present(chapter):
    numbers = [f"{chapter.number}.{k}" for k in range(1, LAST[chapter.number] + 1, 2)]
    found = [exercise.number for exercise in exercises(read(chapter.script))]
    assert found == [number for number in numbers if number not in ABSENT]


def test_the_opening_lists_the_exercises_and_says_what_a_reader_needs(chapter):
    notebook = read(chapter.script)
    opening = " ".join(notebook.cells[0].source.split())
    assert opening.startswith(f"# Chapter {chapter.number}: ")
    for exercise in exercises(notebook):
        assert f"[{exercise.number}: {exercise.title}](#" in opening
    assert "five standard errors" in opening and "%pip install" in opening
    cells = (c for e in exercises(notebook) for c in e.above_fold)
    plain = (c for c in cells if {"figure", "slider"}.isdisjoint(tags(c)))
    above = (c.source for c in plain if c.cell_type == "code")
    used = set(re.findall(r"(\w+)\(", " ".join(above))) & set(helpers.__all__)
    explained = " ".join(re.findall("`(.*?)`", opening))
    assert not used - set(re.findall(r"\w+", explained))


def test_the_first_code_cell_only_imports_and_sets_the_style(chapter):
    notebook = read(chapter.script)
    first_problem = notebook.cells.index(exercises(notebook)[0].cells[0])
    setup, *shared = notebook.cells[1:first_problem]
    assert tagged(notebook.cells, "setup") == [setup]
    *imports, last = ast.parse(setup.source).body
    assert all(isinstance(line, ast.Import | ast.ImportFrom) for line in imports)
    assert ast.unparse(last) == "use_style()"
    assert tagged(notebook.cells, "shared") == shared and len(shared) <= 1
    assert all(cell.metadata.jupyter.source_hidden for cell in shared)


def test_nothing_above_the_fold_needs_the_cell_that_is_put_away(chapter):
    notebook = read(chapter.script)
    for exercise in exercises(notebook):
        above = [c.source for c in exercise.above_fold if c.cell_type == "code"]
        lint = [sys.executable, "-m", "ruff", "check", "--select=F821", "-q", "-"]
        code = "\n".join([import_code(notebook), *above])
        found = subprocess.run(lint, input=code, capture_output=True, encoding="utf-8")
        assert found.returncode == 0, f"{exercise.number}: {found.stdout}"


def test_every_exercise_has_its_parts_in_order(chapter):
    for exercise in exercises(read(chapter.script)):
        problem, number = exercise.cells[0], exercise.number
        roles = (
            next((t for t in tags(c) if t in ROLES), "body") for c in exercise.cells
        )
        assert ORDER.fullmatch("".join(f"{role} " for role in roles)), number
        assert "**Problem.**" in problem.source, number
        assert any(tag.startswith("method:") for tag in tags(problem)), number
        assert re.fullmatch(r"[A-Za-z0-9 ,-]+", exercise.title), number
        assert exercise.solution[0].source.startswith("**Solution.**"), number
        assert exercise.further[0].metadata["jp-MarkdownHeadingCollapsed"], number
        code = "\n".join(exercise.code)
        assert CHECK.search(code), number
        assert set(re.findall(r'exercise_rng\("(.*?)"\)', code)) <= {number}


def test_the_books_parts_come_first_and_ours_are_under_the_fold(chapter):
    for exercise in exercises(read(chapter.script)):
        number = exercise.number
        assert not any("(extra)" in cell.source for cell in exercise.above_fold), number
        stated = (c.source for c in exercise.tagged("problem") if c.cell_type != "code")
        text = "\n".join(stated).replace("**Problem.** ", "")
        letters = "".join(PART.findall(text))
        assert letters in ("abcdefghij"[: len(letters)], "bcdefghij"[: len(letters)])
        for letter in exercise.extra_parts:
            assert f"({letter}) *(extra)*" in text, number
        for entry in load_answers()[number].values():
            part = PART.findall(entry["label"])
            assert set(part) <= set(letters), (number, entry["label"])
            assert part or not letters.startswith("a"), (number, entry["label"])


def test_figures_are_drawn_in_cells_that_do_nothing_else(chapter):
    for cell in read(chapter.script).cells:
        if cell.cell_type == "code":
            assert "plt.show()" not in cell.source, "use show_figure"
            assert ("show_figure(" in cell.source) == ("figure" in tags(cell))
        if "figure" in tags(cell):
            assert not CHECK.search(cell.source) and "print(" not in cell.source


def test_a_try_this_changes_a_given_asks_a_question_and_folds_its_outcome(chapter):
    for exercise in exercises(read(chapter.script)):
        if exercise.tagged("try"):
            settings, question, outcome = try_this(exercise)
            assert settings and set(settings) <= set(givens_of(exercise))
            assert question.endswith("?\n\n"), exercise.number
            assert outcome.startswith("<summary>What happens</summary>\n\n")
            assert outcome.endswith("\n\n</details>"), exercise.number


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


def test_a_slider_has_a_cell_to_itself_just_after_its_figure(chapter):
    cells = read(chapter.script).cells
    for before, cell in pairwise(cells):
        assert "slider" not in tags(cell) or "figure" in tags(before), cell.source
        assert ("explore(" in cell.source) == ("slider" in tags(cell)), cell.source
        assert "slider" not in tags(cell) or len(ast.parse(cell.source).body) == 1
    assert chapter.number == 1 or any("slider" in tags(cell) for cell in cells)
