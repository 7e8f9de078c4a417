"""The exercise that opens the README, and its figure, which opens the website too."""

import re
from base64 import b64decode
from pathlib import Path

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import read, select
from helpers.manual.notebooks.exercises import HEADING, Exercise, exercises
from tools import ROOT
from tools.generated.errata import for_github

COVER = ROOT / "docs" / "figure.png"
README = ROOT / "README.md"
EXERCISE = "7.13"
PLACE = re.compile(r"(<!-- exercise: .*? -->\n).*?(<!-- end of the exercise -->)", re.S)


def _notebook() -> Path:
    return select([EXERCISE.partition(".")[0]])[0].notebook


def _exercise() -> Exercise:
    return next(e for e in exercises(read(_notebook())) if e.number == EXERCISE)


def cover() -> bytes:
    """The exercise's first figure, as its notebook stores it."""
    outputs = (out for cell in _exercise().cells for out in cell.get("outputs", []))
    return b64decode(
        next(o.data["image/png"] for o in outputs if "image/png" in o.get("data", {}))
    )


def _excerpt() -> str:
    exercise = _exercise()
    link = f"notebooks/{_notebook().name}#{exercise.anchor}"
    problem = HEADING.sub("", exercise.cells[0].source)
    texts = [problem, *(exercise.tagged(tag)[0].source for tag in ("hint", "answer"))]
    # The parts are run together, so that the excerpt fits the first screen.
    blocks = [
        f"**[Exercise {exercise.number}: {exercise.title}]({link})**",
        *(re.sub(r"\n+", "\n", for_github(text)) for text in texts),
        f"![The figure of Exercise {exercise.number}](docs/{COVER.name})",
        f"The [solution]({link}) follows, and then the folded *Going further*.",
    ]
    return "".join(
        f"> {line}".strip() + "\n" for line in "\n\n".join(blocks).split("\n")
    )


def readme() -> str:
    """The README as it stands, with the excerpt brought up to date."""
    text, excerpt = README.read_text("utf-8"), _excerpt()
    if not PLACE.search(text):
        raise ManualError("README.md has lost the comments that mark its exercise")
    return PLACE.sub(lambda marks: f"{marks[1]}{excerpt}\n{marks[2]}", text)
