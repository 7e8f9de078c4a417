"""The whole manual under another seed, with its results marked as a student's are."""

import pytest

from helpers import mark
from helpers.manual.notebooks.chapters import all_chapters
from helpers.manual.notebooks.in_process import run_chapter
from helpers.marking import load_answers


@pytest.mark.parametrize("chapter", all_chapters(), ids=lambda c: f"ch{c.number}")
def test_checks_pass_and_their_answers_are_marked_right(chapter, capsys):
    for number, run in run_chapter(chapter, seed=2).items():
        assert run.error is None, number
        answers = load_answers()[number]
        outcomes = [outcome for outcome in run.outcomes if outcome.answer]
        assert [outcome.answer for outcome in outcomes] == list(answers)
        for outcome in outcomes:
            # Otherwise the answer would depend on the student's own simulated data.
            same = pytest.approx(answers[outcome.answer]["exact"], rel=1e-6, abs=0)
            assert outcome.exact == same, (number, outcome.label)
            for se in (None, outcome.se):
                mark(number, outcome.answer, outcome.value, se=se)
                assert capsys.readouterr().out == f"{outcome.label}: right\n", number
