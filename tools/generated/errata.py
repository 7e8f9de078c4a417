"""`docs/errata.md`, generated from the cells tagged `erratum` and `misprint`."""

import re
from collections.abc import Sequence

from nbformat import NotebookNode

from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import Exercise, exercises, tags, title
from tools import ROOT

ERRATA = ROOT / "docs" / "errata.md"
INTRODUCTION = """\
Where our results differ from those of the authors' 2010 manual, and the misprints that
it reports in the book's first printing. Each heading links to the solution, which
demonstrates the difference. Slips of typing, and proofs that are merely missing, are
not listed."""
OPENING = f"""\
# Errata

<!-- Generated from the notebooks by `make notebooks`: edit the tagged cells there. -->

{INTRODUCTION}"""

# Code and escapes are matched only so that a dollar in them is passed over.
SPAN = re.compile(
    r"(?P<ticks>`+).+?(?P=ticks)|\\."
    r"|\s*\$\$(?P<display>.+?)\$\$\s*|\$(?P<inline>(?:\\.|[^$\\])+)\$",
    re.DOTALL,
)
OPERATOR = re.compile(r"\\operatorname(\*?)\s*\{((?:[^{}]|\{[^{}]*\})*)\}")


def _operator(found: re.Match[str]) -> str:
    return rf"\mathop{{\mathrm{{{found[2]}}}}}" + ("" if found[1] else r"\nolimits ")


def _span(found: re.Match[str]) -> str:
    tex = found["display"] or found["inline"]
    if tex is None:
        return found[0]
    tex = OPERATOR.sub(_operator, tex).strip()
    if found["display"]:
        return f"\n\n```math\n{tex}\n```\n\n"
    return f"$`{' '.join(tex.split())}`$"


def for_github(markdown: str) -> str:
    """The same text, with its formulas in the forms that GitHub leaves alone.

    Between plain dollars it reads backslashes and stars as Markdown, and it refuses
    `operatorname` anywhere.
    """
    return SPAN.sub(_span, markdown).strip()


def notes(exercise: Exercise) -> list[NotebookNode]:
    return [cell for cell in exercise.cells if {"erratum", "misprint"} & {*tags(cell)}]


def errata(chapters: Sequence[Chapter]) -> str:
    blocks = [OPENING]
    for chapter in chapters:
        notebook, page = read(chapter.script), f"../notebooks/{chapter.notebook.name}"
        blocks.append(f"## {title(notebook)}")
        for exercise in filter(notes, exercises(notebook)):
            heading = f"{exercise.number}: {exercise.title}"
            blocks.append(f"### [{heading}]({page}#{exercise.anchor})")
            blocks += [
                for_github(note.source)
                .replace("](0", "](../notebooks/0")
                .replace("](#", f"]({page}#")
                for note in notes(exercise)
            ]
    return "\n\n".join(blocks) + "\n"
