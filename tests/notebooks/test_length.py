"""The solutions stay short enough to read. `benchmarks/length.py` has the measures."""

import pytest

from benchmarks.length import code_lines, measures
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises

LIMITS = {"median lines": 25, "median words": 350, "median cell": 8}


@pytest.mark.parametrize("chapter", all_chapters(), ids=lambda c: f"ch{c.number}")
def test_no_solution_or_answer_is_long(chapter):
    for exercise in exercises(read(chapter.script)):
        assert code_lines(exercise) <= 70, exercise.number
        (answer,) = exercise.tagged("answer")
        assert len(answer.source.split()) <= 150, exercise.number


def test_the_manual_as_a_whole():
    found = measures(all_chapters())
    assert not {name: found[name] for name in LIMITS if found[name] > LIMITS[name]}
