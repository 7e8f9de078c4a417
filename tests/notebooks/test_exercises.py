"""Each exercise by itself. Two runs serve every test: another seed's, then our own."""

import inspect
import io
from types import SimpleNamespace

import matplotlib.pyplot as plt
import pytest

from helpers import mark
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises, setup_code, tags
from helpers.marking import load_answers
from tools.generated.answers import gather
from tools.generated.supports import finding_supports
from tools.in_process import closing, run_cells
from tools.quoted import computed, stated, try_this, untied
from tools.sweep import run_changed

pytestmark = pytest.mark.slow
NOTEBOOKS = [read(chapter.notebook) for chapter in all_chapters()]
CASES = {e.number: (setup_code(nb), e) for nb in NOTEBOOKS for e in exercises(nb)}


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(n, id=f"ch{n}", marks=pytest.mark.xdist_group(n)) for n in CASES
    ],
)
def ran(request):
    (setup, exercise), names = CASES[request.param], {}
    run_cells([setup], names)
    shared = dict(names)
    other = run_cells(exercise.code, names, seed=2)
    with finding_supports():
        own = run_cells(exercise.code, names)
    assert other.error is None and own.error is None
    assert not [name for name in shared if names[name] is not shared[name]]
    return SimpleNamespace(
        setup=setup, exercise=exercise, names=names, other=other, own=own
    )


def test_it_prints_alone_and_when_run_again_what_it_prints_in_a_full_run(ran):
    cells = [cell for cell in ran.exercise.cells if cell.cell_type == "code"]
    for cell, printed in zip(cells, ran.own.printed, strict=True):
        if "nbval-ignore-output" not in tags(cell):
            assert printed == "".join(out.get("text", "") for out in cell.outputs)
    assert "○" not in "".join(ran.own.printed + ran.other.printed)


def assert_same(stored, fresh, rel):
    if isinstance(fresh, dict | list):
        assert len(stored) == len(fresh), "run make notebooks"
        for key in fresh if isinstance(fresh, dict) else range(len(fresh)):
            assert_same(stored[key], fresh[key], 1e-4 if key == "law" else rel)
    else:
        near = pytest.approx(fresh, rel=rel, abs=0) if type(fresh) is float else fresh
        assert stored == near, "run make notebooks"


def test_the_stored_answers_are_its_own(ran):
    labels = [outcome.label for outcome in ran.own.outcomes]
    keys = [outcome.answer for outcome in ran.own.outcomes if outcome.answer]
    assert len(set(labels)) == len(labels) and len(set(keys)) == len(keys)
    fresh = gather(ran.exercise, ran.own)
    assert_same(load_answers()[ran.exercise.number], fresh, 1e-6)


def replaying(results):
    return lambda *_, rest=iter(results): next(rest)  # noqa: B008


def test_another_seed_has_the_same_exact_values_and_is_marked_right(ran, capsys):
    number, answers = ran.exercise.number, load_answers()[ran.exercise.number]
    outcomes = [outcome for outcome in ran.other.outcomes if outcome.answer]
    assert [outcome.answer for outcome in outcomes] == list(answers)
    for outcome in outcomes:
        entry = answers[outcome.answer]
        if outcome.calls:
            assert_same(entry["at"], outcome.calls["at"], 1e-6)
            given = [(replaying(outcome.results), None)]
        elif outcome.law:
            assert outcome.law.cuts == pytest.approx(entry["law"]["cuts"], rel=2e-5)
            given = [(outcome.draws, None)]
        else:
            assert outcome.exact == pytest.approx(entry["exact"], rel=1e-6, abs=0)
            errors = {outcome.se, outcome.se if outcome.wants_exact else None}
            given = [(outcome.value, se) for se in errors]
        for value, se in given:
            mark(number, outcome.answer, value, se=se)
            assert capsys.readouterr().out.endswith(": right\n"), outcome.label


def test_each_number_in_its_answer_and_its_try_this_is_given_or_computed(ran):
    exercise, found = ran.exercise, computed(ran.own, ran.other)
    (answer,) = exercise.tagged("answer")
    assert untied(answer.source, stated(exercise), found) == []
    if exercise.tagged("try"):
        settings, question, outcome = try_this(exercise)
        runs = [run_changed(ran.setup, exercise, settings, seed) for seed in (2010, 2)]
        for run in runs:
            assert run.error is None and "Changed: " in "".join(run.printed)
            assert any(o.kind != "skipped" for o in run.outcomes)
        changed = [*stated(exercise), " ".join(map(str, settings.values()))]
        assert untied(question + outcome, changed, found | computed(*runs)) == []


@pytest.mark.parametrize("number", [4, 8], ids=lambda n: f"ch{n}")
def test_a_closing_table_runs_by_itself_under_another_seed(number):
    notebook = NOTEBOOKS[number - 1]
    (section,) = closing(notebook, number)
    run = run_cells([setup_code(notebook), *section.code], {}, seed=2)
    assert run.error is None and run.outcomes and "---" in "".join(run.printed)


def test_its_sliders_draw_different_figures_at_their_ends(ran):
    for slider in ran.exercise.tagged("slider"):
        exec(slider.source, ran.names | {"explore": draw_at_the_ends})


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
