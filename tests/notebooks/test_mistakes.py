"""Plant each mistake of `mistakes/`: a check must catch it, and a workbook name it."""

import pytest

from helpers import mark
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises, tags
from helpers.marking import load_answers, load_diagnoses
from tools.generated.diagnoses import alike
from tools.mistakes import mistakes, run_planted
from tools.mutations import KINDS

CHAPTERS = all_chapters()
each_chapter = pytest.mark.parametrize(
    "chapter", CHAPTERS, ids=lambda c: f"ch{c.number}"
)


def stands_out(mistake, known):
    """Whether it is stored, and no other planted mistake leads to the same answer."""
    planted = [m for m in known if "generated" not in m]
    others = [m for m in planted if m["name"] != mistake.name]
    own = (m for m in planted if m not in others)
    return any(not any(alike(m, other) for other in others) for m in own)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chapter", "mistake"),
    [
        pytest.param(chapter, m, id=f"ch{chapter.number}-{m.exercise}-{m.name}")
        for chapter in CHAPTERS
        for m in mistakes(chapter)
    ],
)
def test_mistake_is_caught_and_named(chapter, mistake, capsys):
    run = run_planted(chapter, mistake)
    failed = [outcome for outcome in run.outcomes if not outcome.passed]
    assert failed, run.error or "every check passed"

    # The diagnoses were made under other seeds, so this is a fresh student's run.
    number = mistake.exercise
    stored = load_diagnoses().get(number, {})
    keys = [k for k in stored if stands_out(mistake, stored[k]) and not mistake.wild]
    for key in keys:
        for outcome in run.outcomes:
            if "at" in load_answers()[number][key]:
                if outcome.answer == key:
                    rest = iter(outcome.results)
                    mark(number, key, lambda *_, rest=rest: next(rest))
            elif "law" in load_answers()[number][key]:
                mark(number, key, outcome.draws if outcome.answer == key else None)
            else:
                mark(number, key, outcome.value, se=outcome.se)
                mark(number, key, outcome.exact)
    assert not keys or mistake.name in capsys.readouterr().out, "run make diagnoses"


@each_chapter
def test_every_solution_with_code_has_a_mistake_planted_above_the_fold(chapter):
    for exercise in exercises(read(chapter.script)):
        code = "\n".join(
            cell.source
            for cell in exercise.solution
            if cell.cell_type == "code" and {"figure", "slider"}.isdisjoint(tags(cell))
        )
        planted = [m for m in mistakes(chapter) if m.exercise == exercise.number]
        assert not code or any(m.right in code for m in planted), exercise.number


@each_chapter
def test_diagnoses_name_listed_mistakes_and_do_not_look_like_marks(chapter):
    listed = {(m.exercise, m.name) for m in mistakes(chapter)}
    assert not [name for _, name in listed if "right" in name or "?" in name]
    for exercise in exercises(read(chapter.script)):
        for key, found in load_diagnoses().get(exercise.number, {}).items():
            assert key in load_answers()[exercise.number], "run make diagnoses"
            named = {
                (exercise.number, m["name"]) for m in found if m["name"] not in KINDS
            }
            assert named <= listed, "run make diagnoses"
