"""`docs/errata.md`, generated from the cells tagged `erratum` and `misprint`."""

from collections.abc import Sequence

from helpers._folders import PACKAGE
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import exercises, tags, title

ERRATA = PACKAGE.parent / "docs" / "errata.md"
OPENING = """\
# Errata

<!-- Generated from the notebooks by `make notebooks`: edit the tagged cells there. -->

Where our results differ from those of the authors' 2010 manual, and the misprints that
it reports in the book's first printing. Each heading links to the solution, which
demonstrates the difference. Slips of typing, and proofs that are merely missing, are
not listed."""


def errata(chapters: Sequence[Chapter]) -> str:
    blocks = [OPENING]
    for chapter in chapters:
        notebook, page = read(chapter.script), f"../notebooks/{chapter.notebook.name}"
        blocks.append(f"## {title(notebook)}")
        for exercise in exercises(notebook):
            notes = [c for c in exercise.cells if {"erratum", "misprint"} & {*tags(c)}]
            if notes:
                heading = f"{exercise.number}: {exercise.title}"
                blocks.append(f"### [{heading}]({page}#{exercise.anchor})")
            blocks += [
                note.source.replace("](0", "](../notebooks/0").replace(
                    "](#", f"]({page}#"
                )
                for note in notes
            ]
    return "\n\n".join(blocks) + "\n"
