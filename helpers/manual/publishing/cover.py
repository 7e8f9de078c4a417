"""`docs/figure.png`, the figure that opens the README and the website."""

from base64 import b64decode

from helpers._folders import PACKAGE
from helpers.manual.notebooks.chapters import read, select
from helpers.manual.notebooks.exercises import exercises

COVER = PACKAGE.parent / "docs" / "figure.png"
EXERCISE = "7.13"


def cover() -> bytes:
    """The exercise's first figure, as its notebook stores it."""
    (chapter,) = select([EXERCISE.partition(".")[0]])
    (exercise,) = (e for e in exercises(read(chapter.notebook)) if e.number == EXERCISE)
    outputs = (output for cell in exercise.cells for output in cell.get("outputs", []))
    return b64decode(next(o.data["image/png"] for o in outputs if "data" in o))
