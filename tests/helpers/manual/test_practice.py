"""What a workbook holds, and the command that writes it."""

import ast
import re

import nbformat
import pytest

from helpers.manual.cli import main
from helpers.manual.commands.workbook import NOTHING_TO_MARK, workbook
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.kernel import execute
from helpers.marking import load_answers
from tools.in_process import run_cells

ANSWERS = load_answers()
each_chapter = pytest.mark.parametrize(
    "chapter", all_chapters(), ids=lambda c: f"ch{c.number}"
)


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def text(notebook):
    return "\n".join(cell.source for cell in notebook.cells)


@each_chapter
def test_a_fresh_workbook_runs_and_has_every_problem(chapter):
    book = workbook([chapter])
    nbformat.validate(book)
    run = run_cells(code(book), {})
    assert run.error is None and not run.outcomes
    solved = exercises(read(chapter.script))
    answers = sum(len(ANSWERS[exercise.number]) for exercise in solved)
    assert "".join(run.printed).count(": not attempted\n") == answers
    assert "The book's questions: 0 right" in run.printed[-1]
    assert "%pip install" in book.cells[0].source
    for ours, theirs in zip(solved, exercises(book), strict=True):
        assert "" in theirs.code and ours.anchor in text(theirs)
        assert "<details>\n<summary><b>Hint" in text(theirs)


@each_chapter
def test_the_books_questions_come_first_and_the_extras_are_folded(chapter):
    for exercise in exercises(workbook([chapter])):
        books, _, ours = text(exercise).partition("### Extra parts")
        entries = ANSWERS[exercise.number]
        for key, entry in entries.items():
            assert f'"{key}"' in (ours if entry.get("extra") else books)
        assert "(extra)" not in books
        assert (NOTHING_TO_MARK in books) == ("mark(" not in books)
        for cell in exercise.cells:
            folded = cell.metadata.get("jp-MarkdownHeadingCollapsed", False)
            assert folded == (cell.source == "### Extra parts")


@each_chapter
def test_no_solution_leaks(chapter):
    book = workbook([chapter])
    assert not re.search(r"\*\*(Solution|Answer)|\[exactly|\[within", text(book))
    *imports, style, rng = ast.parse(code(book)[0]).body
    assert all(isinstance(line, ast.Import | ast.ImportFrom) for line in imports)
    assert not re.search(r"metropolis|accept_reject|truncated_normal", code(book)[0])


def test_the_command_writes_working_links_and_never_overwrites(tmp_path, capsys):
    assert main(["practice", "2", "--out", str(tmp_path)]) == 0
    (path,) = tmp_path.glob("*.ipynb")
    book = read(path)
    links = re.findall(r"\]\((\S*)#Exercise", text(book))
    assert links and all((tmp_path / link).is_file() for link in links)
    assert execute(book) is None

    path.write_text("my work")
    assert main(["practice", "2", "3", "--out", str(tmp_path)]) == 0
    assert path.read_text() == "my work" and f"Kept {path}" in capsys.readouterr().out


def test_a_sheet_has_just_its_exercises_and_may_have_no_solutions(tmp_path):
    chosen = ["7.9", "6.9", "3.9", "6.9"]
    assert main(["practice", *chosen, "--no-solutions", "--out", str(tmp_path)]) == 0
    (path,) = tmp_path.iterdir()
    sheet = read(path)
    assert path.name == "exercises_3.9_6.9_7.9_workbook.ipynb"
    assert [exercise.number for exercise in exercises(sheet)] == ["3.9", "6.9", "7.9"]
    assert "](" not in text(sheet) and "Solution to" not in text(sheet)
    assert "Exercise 3.1" in text(sheet)
    assert run_cells(code(sheet), {}).error is None


@pytest.mark.parametrize(
    ("number", "cause"),
    [("6.12", "only odd-numbered"), ("4.7", "lacks it"), ("9.1", "unknown chapter")],
)
def test_an_exercise_that_is_not_solved_is_explained(number, cause, tmp_path, capsys):
    assert main(["practice", "2", number, "--out", str(tmp_path)]) == 1
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())
