"""`mc-solutions practice`: workbooks with the problems, and answers to be marked."""

import re
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from helpers.manual.commands.lab import SOLUTIONS, WORKBOOK_SUFFIX, copy_notebooks
from helpers.manual.notebooks.chapters import KERNELSPEC, Chapter, read
from helpers.manual.notebooks.exercises import Exercise, exercises, setup_code, title
from helpers.manual.notebooks.safe_writes import create
from helpers.marking import load_answers

INSTRUCTIONS = """\
Run the set-up cell, pick a problem, and work in the empty cell under it. Then put each
numerical answer in place of its `None` and run that cell. The mark is *right*,
*not yet* or *not attempted*; it never shows the value.

For a simulated answer, give its standard error as `se` too. It is then right within 5
standard errors, provided that the error bar is narrow enough to mean something. Without
`se`, it must meet the stated tolerance, as a correct run of the stated length does."""
NOTHING_TO_MARK = "This exercise has no numerical answer to mark."
NOTATION = re.compile(r"\*\*Notation\.\*\*.*?(?=\n\n\*\*Exercises)", re.DOTALL)


def workbook(chapter: Chapter) -> NotebookNode:
    source, answers = read(chapter.script), load_answers()
    solution = f"{SOLUTIONS}/{chapter.notebook.name}"

    def relink(text: str) -> str:
        text = re.sub(r"\]\((?=\d\d_\w+\.ipynb)", f"]({SOLUTIONS}/", text)
        return text.replace("](#", f"]({solution}#")

    notation = map(relink, NOTATION.findall(source.cells[0].source))
    opening = [f"# {title(source)} (workbook)", INSTRUCTIONS, *notation]
    cells = [
        new_markdown_cell("\n\n".join(opening)),
        new_code_cell(f"from helpers import mark\n\n{setup_code(source)}"),
    ]
    for exercise in exercises(source):
        cells += [
            new_code_cell(cell.source)
            if cell.cell_type == "code"
            else new_markdown_cell(relink(cell.source))
            for cell in exercise.tagged("problem")
        ]
        cells.append(new_code_cell(""))
        closing = (
            f"[Solution to Exercise {exercise.number}]({solution}#{exercise.anchor})"
        )
        if entries := answers.get(exercise.number):
            cells.append(new_code_cell(_answer_lines(exercise, entries)))
        else:
            closing = f"{NOTHING_TO_MARK} {closing}"
        cells.append(new_markdown_cell(closing))
    for index, cell in enumerate(cells):
        cell.id = f"c{index:03d}"
    return new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})


def _answer_lines(exercise: Exercise, entries: dict[str, dict]) -> str:
    lines = []
    for key, entry in entries.items():
        if "widest_se" in entry:
            rule, se = f"within {entry['tolerance']:g}, or with its se", ", se=None"
        else:
            rule, se = "4 significant digits" if entry["tolerance"] else "exactly", ""
        call = f'mark("{exercise.number}", "{key}", None{se})'
        lines.append(f"# {entry['label']}  [{rule}]\n{call}")
    return "\n\n".join(lines)


def practice(chapters: Sequence[Chapter], out: Path) -> None:
    copy_notebooks(out / SOLUTIONS)
    for chapter in chapters:
        path = out / f"{chapter.name}{WORKBOOK_SUFFIX}"
        written = create(path, f"{nbformat.writes(workbook(chapter))}\n".encode())
        print(f"Wrote {path}" if written else f"Kept {path}, which already exists")
    print(f'Open them with: mc-solutions lab "{out}"')
