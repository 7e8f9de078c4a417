"""A reader who changes a given gets a checked result, or a refusal that names it."""

import ast

import pytest

from helpers.checks.givens import BOOK
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises, setup_code, tagged
from helpers.manual.notebooks.parameters import assignments
from tools.givens import givens_of, recorded, retyped
from tools.sweep import by_hand, changes, try_change

NOTEBOOKS = [read(chapter.script) for chapter in all_chapters()]
CASES = [(setup_code(nb), e) for nb in NOTEBOOKS for e in exercises(nb)]
NO_GIVENS = {"1.3", "1.9", "1.11"}  # they look at Python itself
each_exercise = pytest.mark.parametrize(
    "exercise", [e for _, e in CASES], ids=lambda e: f"ch{e.number}"
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setup", "exercise", "change"),
    [
        pytest.param(
            setup, e, change, id=f"ch{e.number}-{k}-{'-'.join(change.settings)}"
        )
        for setup, e in CASES
        for k, change in enumerate(changes(e))
    ],
)
def test_the_sweep(setup, exercise, change):
    verdict, why = try_change(setup, exercise, change)
    assert verdict != "FAULT", f"{change}: {why}"


def test_the_books_givens_are_recorded():
    assert BOOK.read_text("utf-8") == recorded(all_chapters()), "run make notebooks"


@each_exercise
def test_a_cell_of_givens_comes_first_and_only_assigns_them(exercise):
    above = [cell for cell in exercise.above_fold if cell.cell_type == "code"]
    assert tagged(above, "parameters") == above[:1] or exercise.number in NO_GIVENS
    under = tagged(exercise.further, "parameters")
    assert len(under) <= 1 and (above or under or "rng" not in "".join(exercise.code))
    for second, cell in enumerate(exercise.tagged("parameters")):
        *lines, last = ast.parse(cell.source).body
        assert lines and all(isinstance(line, ast.Assign) for line in lines)
        extra = ", extra=True" * second
        assert ast.unparse(last) == f"note_givens('{exercise.number}'{extra})"


def bound_at_the_top(node):
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif isinstance(node, ast.FunctionDef):
        yield node.name
    elif not isinstance(node, ast.Lambda | ast.comprehension):
        for child in ast.iter_child_nodes(node):
            yield from bound_at_the_top(child)


@each_exercise
def test_each_given_is_assigned_once_and_used(exercise):
    cells = exercise.tagged("parameters")
    names = [name for cell in cells for name, _ in assignments(cell.source)]
    tree = ast.parse("\n".join(exercise.code))
    bound = list(bound_at_the_top(tree))
    uses = [node.id for node in ast.walk(tree) if isinstance(node, ast.Name)]
    assert [name for name in names if bound.count(name) != 1] == []
    assert [name for name in names if uses.count(name) < 2] == []


@each_exercise
def test_no_given_is_typed_again(exercise):
    assert list(retyped(exercise)) == []


@each_exercise
def test_data_and_lists_are_changed_by_hand(exercise):
    lists = {k for k, v in givens_of(exercise).items() if type(v) not in (int, float)}
    assert lists <= {name for c in by_hand(exercise.number) for name in c.settings}


@each_exercise
def test_keys_stay_under_the_fold(exercise):
    assert not any("answer=" in cell.source for cell in exercise.above_fold)
