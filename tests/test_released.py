"""What readers saved with a release. Never edit `released/` to pass: only add to it."""

import json
from pathlib import Path

import pytest

from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises
from helpers.marking import load_answers

RELEASED = Path(__file__).parent / "released"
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
            assert new.get("exact") == pytest.approx(old.get("exact"), rel=1e-6, abs=0)
            for limit in {"tolerance", "widest_se"} & set(old):
                assert new[limit] >= old[limit], (number, key)


@each_chapter
def test_headings_stay_since_saved_links_name_them(chapter):
    anchors = (RELEASED / "anchors.txt").read_text().split()
    theirs = [a for a in anchors if a.startswith(f"Exercise-{chapter.number}.")]
    assert [exercise.anchor for exercise in exercises(read(chapter.script))] == theirs
