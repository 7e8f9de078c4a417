"""The whole manual under another seed: its checks, its marks and its short Answers."""

from functools import cache

import pytest
from answer_numbers import untied

from helpers import mark
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.in_process import run_chapter
from helpers.marking import load_answers

pytestmark = pytest.mark.parametrize(
    "chapter", all_chapters(), ids=lambda c: f"ch{c.number}"
)


@cache
def runs(chapter):
    return run_chapter(chapter, seed=2)


def test_checks_pass_and_their_answers_are_marked_right(chapter, capsys):
    for number, run in runs(chapter).items():
        assert run.error is None, number
        answers = load_answers()[number]
        outcomes = [outcome for outcome in run.outcomes if outcome.answer]
        assert [outcome.answer for outcome in outcomes] == list(answers)
        for outcome in outcomes:
            # The exact side must not depend on the student's own simulated data.
            entry = answers[outcome.answer]
            if outcome.law:
                same = pytest.approx(entry["law"]["cuts"], rel=2e-5)
                assert outcome.law.cuts == same, (number, outcome.label)
                mark(number, outcome.answer, outcome.draws)
                assert capsys.readouterr().out.endswith(": right\n"), number
                continue
            same = pytest.approx(entry["exact"], rel=1e-6, abs=0)
            assert outcome.exact == same, (number, outcome.label)
            for se in {outcome.se, outcome.se if outcome.wants_exact else None}:
                mark(number, outcome.answer, outcome.value, se=se)
                assert capsys.readouterr().out.endswith(": right\n"), number


def test_each_number_in_an_answer_is_given_or_computed(chapter):
    loose = {
        exercise.number: untied(exercise, runs(chapter)[exercise.number])
        for exercise in exercises(read(chapter.notebook))
    }
    assert not {number: found for number, found in loose.items() if found}
