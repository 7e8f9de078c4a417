import json
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest

from helpers import Estimate, mark
from helpers.manual.cli import main
from helpers.manual.commands.practice import NOTHING_TO_MARK, workbook
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.in_process import run_cells
from helpers.manual.notebooks.kernel import execute
from helpers.marking import load_answers

ANSWERS = load_answers()
RELEASED = Path(__file__).parent / "released"
RATE = np.sqrt(np.pi / 2 / np.e)  # the answer "rate_1" of Exercise 2.19


@pytest.fixture
def verdict(capsys):
    def marked(*arguments, **options):
        mark(*arguments, **options)
        return capsys.readouterr().out.strip().rpartition(": ")[2]

    return marked


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.parametrize("chapter", all_chapters(), ids=lambda c: f"ch{c.number}")
def test_a_fresh_workbook_runs_and_has_every_problem(chapter):
    book = workbook(chapter)
    nbformat.validate(book)
    run = run_cells(code(book), {})
    assert run.error is None and not run.outcomes
    solved = exercises(read(chapter.script))
    answers = sum(len(ANSWERS[exercise.number]) for exercise in solved)
    assert "".join(run.printed).count(": not attempted\n") == answers
    for ours, theirs in zip(solved, exercises(book), strict=True):
        closing = theirs.cells[-1].source
        assert "" in theirs.code and ours.anchor in closing
        assert (NOTHING_TO_MARK in closing) == (not ANSWERS[ours.number])
        assert not any("**Solution" in cell.source for cell in theirs.cells)


def test_the_command_writes_working_links_and_never_overwrites(tmp_path, capsys):
    assert main(["practice", "2", "--out", str(tmp_path)]) == 0
    (path,) = tmp_path.glob("*.ipynb")
    book = read(path)
    links = re.findall(r"\]\((\S*)#Exercise", "\n".join(c.source for c in book.cells))
    assert links and all((tmp_path / link).is_file() for link in links)
    assert execute(book) is None

    path.write_text("my work")
    assert main(["practice", "2", "3", "--out", str(tmp_path)]) == 0
    assert path.read_text() == "my work" and f"Kept {path}" in capsys.readouterr().out


def test_every_answer_accepts_four_digits_and_refuses_clearly_wrong_values(verdict):
    for number, entries in ANSWERS.items():
        for key, entry in entries.items():
            exact = entry["exact"]
            rounded = exact if "widest_se" in entry or not entry["tolerance"] else None
            assert verdict(number, key, rounded or float(f"{exact:.4g}")) == "right"
            for wrong in (2 * exact, exact / 2, -exact, 0) if exact else (1, -1):
                for se in (None, entry.get("widest_se"), abs(wrong - exact)):
                    found = verdict(number, key, wrong, se=se)
                    assert found.startswith("not yet"), (number, key, wrong, se)


@pytest.mark.parametrize(
    ("value", "se", "expected"),
    [
        (None, None, "not attempted"),
        (RATE + 0.005, None, "right"),
        (RATE + 0.02, None, "not yet"),
        (RATE + 0.02, 0.01, "right"),
        (Estimate(RATE + 0.02, 0.01), None, "right"),
        (np.array(RATE), None, "right"),
        (RATE + 0.005, 0.0001, "not yet"),
        (RATE, 0.2, "not yet (that error bar is too wide"),
        (RATE, -1, "not yet (a standard error is"),
        (RATE, np.nan, "not yet (a standard error is"),
        (np.nan, None, "not yet (enter one"),
        ("0.76", None, "not yet (enter one"),
    ],
)
def test_marks_reveal_nothing(value, se, expected, verdict):
    found = verdict("2.19", "rate_1", value, se=se)
    assert found.startswith(expected) and not re.search(r"\d", found)


def test_a_whole_number_may_carry_rounding_error_and_no_more(verdict):
    assert verdict("4.17", "determinant", 518399.9999999) == "right"
    assert verdict("4.17", "determinant", 518399) == "not yet"
    assert verdict("3.1", "delta_0", -3e-17) == "right"


def test_an_unknown_key_is_named():
    with pytest.raises(ValueError, match="no answer called 'rate_9'"):
        mark("2.19", "rate_9", 1)


def test_what_readers_saved_with_a_release_still_marks():
    """Never edit `released/` to pass this: add to it when a release adds answers."""
    keys = json.loads((RELEASED / "answer_keys.json").read_text())
    for number in keys | ANSWERS:
        assert set(keys[number].split()) == set(ANSWERS[number]), number
    run = run_cells(code(read(RELEASED / "saved_workbook.ipynb")), {})
    assert run.error is None and "".join(run.printed).count(": right\n") == 4
