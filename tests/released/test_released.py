"""What readers saved with a release. Never edit `released/` to pass: only add to it."""

import json
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import helpers
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises
from helpers.marking import load_answers
from helpers.marking.verdicts import judge
from tools.in_process import run_cells

RELEASED = Path(__file__).parent
each_chapter = pytest.mark.parametrize(
    "chapter", all_chapters(), ids=lambda c: f"ch{c.number}"
)


@each_chapter
@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("answers_v*.json")), ids=lambda p: p.stem
)
def test_keys_keep_their_values_and_are_no_stricter(chapter, path):
    released, answers = json.loads(path.read_text("utf-8")), load_answers()
    for number in (exercise.number for exercise in exercises(read(chapter.script))):
        for key, old in released[number].items():
            new = answers[number][key]
            if "law" in old:  # the same cdf, though perhaps tabulated more finely
                assert new["law"]["cdf"] == pytest.approx(old["law"]["cdf"], abs=1e-4)
                spread = 1e-3 * np.ptp(old["law"]["cuts"])
                assert new["law"]["cuts"] == pytest.approx(
                    old["law"]["cuts"], abs=spread
                )
            elif "at" in old:
                assert (new["at"], new["up_to"]) == (old["at"], old["up_to"])
                assert np.allclose(new["values"], old["values"], rtol=1e-6, atol=0)
            else:
                assert new["exact"] == pytest.approx(old["exact"], rel=1e-6, abs=0)
            for limit in {"tolerance", "widest_se", "exact_within"} & set(old):
                assert new[limit] >= old[limit], (number, key)


@each_chapter
def test_headings_stay_since_saved_links_name_them(chapter):
    anchors = (RELEASED / "anchors.txt").read_text().split()
    theirs = [a for a in anchors if a.startswith(f"Exercise-{chapter.number}.")]
    assert [exercise.anchor for exercise in exercises(read(chapter.script))] == theirs


@pytest.mark.parametrize("version", [1, 2, 3])
def test_what_a_release_marked_right_is_still_right(version):
    released = json.loads((RELEASED / f"answers_v{version}.json").read_text("utf-8"))
    answers = load_answers()
    for number, entries in released.items():
        for key, old in entries.items():
            if "exact" not in old:
                continue
            exact, edge = old["exact"], 0.999 * old["tolerance"]
            given = [(exact + edge, None), (exact - edge, None)]
            if se := old.get("widest_se"):
                given += [(exact + 4.99 * se, se)]
            if old.get("rough"):
                given += [(exact + edge, old["tolerance"] / 5)] * (
                    old["tolerance"] / 5 <= abs(exact) / 3
                )
            if not se:  # version 1 ignored the standard error of an exact answer
                given += [(exact + edge, se) for se in (1e-300, 1e9, -1)]
            for value, se in given:
                found = judge(answers[number][key], [], value, se)
                assert found.mark == "right", (number, key, value, se)


@pytest.mark.parametrize("name", ["saved_workbook", "saved_workbook_v2"])
def test_a_saved_workbook_runs_and_marks(name):
    cells = read(RELEASED / f"{name}.ipynb").cells
    run = run_cells([cell.source for cell in cells if cell.cell_type == "code"], {})
    assert run.error is None and "".join(run.printed).count(": right\n") == 4


def test_the_names_that_saved_workbooks_import_are_there():
    assert set((RELEASED / "imports.txt").read_text().split()) <= set(helpers.__all__)


def test_every_released_module_still_has_its_names():
    for line in (RELEASED / "modules.txt").read_text().splitlines():
        module, *names = line.split()
        assert not [n for n in names if not hasattr(import_module(module), n)], module
