"""What a workbook holds: the problems and hints, and cells that mark the answers."""

import ast
import re
from collections import defaultdict
from collections.abc import Sequence
from textwrap import wrap

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from helpers.checks.laws import LEAST_EFFECTIVE
from helpers.manual.notebooks.chapters import KERNELSPEC, Chapter, read
from helpers.manual.notebooks.exercises import (
    Exercise,
    exercises,
    import_code,
    tagged,
    title,
)
from helpers.marking import load_answers

INSTRUCTIONS = """\
Run the set-up cell, pick a problem, and work in the empty cell under it. Then put each
answer in place of its `None`, and run that cell. The mark is *right*, *not yet* or *not
attempted*. It never shows the value, but it says what went wrong where it can tell.

- **An exact value** needs four significant digits.
- **A simulated value** may come with its standard error, which is optional:
  `se=0.002`. With one, it may answer any question, and is right within five standard
  errors if the error bar is narrow enough to mean something. Without, it must be as
  precise as the run that the problem states. `sample_mean(x)`, or `chain_mean(x)`
  for a Markov chain, can be entered as it is, or unpacked: `value, se =
  chain_mean(x)`.
- **A formula** is entered as a function, such as `lambda x, rate: rate * x`. It is
  called at a few points, one at a time, with its arguments in the order that the
  prompt shows.
- **Draws** are entered as an array. A chain's go in the order in which they came,
  after any burn-in, and several chains as the rows of one array: `np.stack([first,
  second])`."""
INSTALLING = """\
Outside `make practice`, first install this project with `%pip install PATH`, where
`PATH` is the folder of your clone, or `git+` and the repository's address. (`pip
install helpers` fetches someone else's package.)"""
STANDARD_IMPORTS = """\
import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, optimize, special, stats
from helpers import chain_mean, load_data, mark, progress, sample_mean, use_style"""
PROGRESS = """\
## Progress

This counts the marks given since the kernel started. *Run All* brings it up to date."""
NOTHING_TO_MARK = "There is nothing to mark here."
NOTATION = re.compile(r"\*\*Notation\.\*\*(.*?)(?=\n\n\*\*Exercises)", re.DOTALL)
LINK = re.compile(r"\[([^][]*)\]\((\d\d_\w+\.ipynb)?(#[^()\s]*)?\)")


def workbook(
    chapters: Sequence[Chapter],
    only: Sequence[str] = (),
    solutions: str | None = "solutions",
) -> NotebookNode:
    """A chapter's workbook, or a sheet with `only` those exercises of the chapters.

    Its links lead into the folder `solutions`. If that is None, it has no links.
    """
    notebooks = {chapter: read(chapter.script) for chapter in chapters}
    chosen = [
        (chapter, exercise)
        for chapter, notebook in notebooks.items()
        for exercise in exercises(notebook)
        if exercise.number in only or not only
    ]
    numbers = [exercise.number for _, exercise in chosen]
    name = f"Exercises {', '.join(numbers)}" if only else title(notebooks[chapters[0]])
    opening = [f"# {name} (workbook)", INSTRUCTIONS, INSTALLING]
    for chapter, notebook in notebooks.items():
        head = f"Notation of chapter {chapter.number}" if only else "Notation"
        for text in NOTATION.findall(notebook.cells[0].source):
            opening.append(f"**{head}.**{_relink(text, chapter, solutions)}")

    problems = [_copy(cell) for _, e in chosen for cell in e.tagged("problem")]
    givens = "\n".join(cell.source for cell in problems if cell.cell_type == "code")
    cells = [
        new_markdown_cell("\n\n".join(opening)),
        new_code_cell(_set_up("\n".join(map(import_code, notebooks.values())), givens)),
    ]
    for chapter, exercise in chosen:
        for cell in _exercise_cells(exercise):
            if cell.cell_type == "markdown":
                cell.source = _relink(cell.source, chapter, solutions)
            if cell.source or cell.cell_type == "code":
                cells.append(cell)
    counted = numbers if only else [str(chapters[0].number)]
    call = "progress({})".format(", ".join(f'"{name}"' for name in counted))
    cells += [new_markdown_cell(PROGRESS), new_code_cell(call)]
    for index, cell in enumerate(cells):
        cell.id = f"c{index:03d}"
    return new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})


def _relink(text: str, chapter: Chapter, solutions: str | None) -> str:
    def rewritten(link: re.Match) -> str:
        words, file, anchor = link.groups(default="")
        if solutions is None:
            return "" if words.startswith("Solution to") else words
        return f"[{words}]({solutions}/{file or chapter.notebook.name}{anchor})"

    return LINK.sub(rewritten, text).rstrip()


def _set_up(imports: str, givens: str) -> str:
    """The usual imports, and those of the solutions' that the givens need.

    The others stay out, since their names would be hints that nobody asked for.
    """
    used = {n.id for n in ast.walk(ast.parse(givens)) if isinstance(n, ast.Name)}
    names: dict[str, set[str]] = defaultdict(set)
    for code, keep_all in ((STANDARD_IMPORTS, True), (imports, False)):
        for line in ast.parse(code).body:
            if isinstance(line, ast.Import | ast.ImportFrom):
                for alias in line.names:
                    if keep_all or (alias.asname or alias.name) in used:
                        names[getattr(line, "module", "")].add(ast.unparse(alias))
    lines = [f"import {name}" for name in sorted(names.pop(""))]
    for module in sorted(names, key=lambda module: (module == "helpers", module)):
        gap = "\n" * (module == "helpers")
        lines.append(f"{gap}from {module} import {', '.join(sorted(names[module]))}")
    return "\n".join([*lines, "", "use_style()", "rng = np.random.default_rng()"])


def _exercise_cells(exercise: Exercise) -> list[NotebookNode]:
    entries = load_answers()[exercise.number]
    books = {key: entry for key, entry in entries.items() if not entry.get("extra")}
    ours = {key: entry for key, entry in entries.items() if entry.get("extra")}
    stated = tagged(exercise.above_fold, "problem") + exercise.tagged("misprint")
    (hint,) = (c.source.removeprefix("**Hint.**") for c in exercise.tagged("hint"))
    link = f"[Solution to Exercise {exercise.number}](#{exercise.anchor})"
    cells = [
        *map(_copy, stated),
        # Without the blank lines, the maths in the hint would not be set.
        new_markdown_cell(
            f"<details>\n<summary><b>Hint</b></summary>\n\n{hint.strip()}\n\n</details>"
        ),
        *_room_to_answer(exercise.number, books),
        new_markdown_cell(link if books else f"{NOTHING_TO_MARK} {link}"),
    ]
    if extras := tagged(exercise.further, "problem"):
        folded = {"jp-MarkdownHeadingCollapsed": True}
        cells.append(new_markdown_cell("### Extra parts", metadata=folded))
        cells += [*map(_copy, extras), *_room_to_answer(exercise.number, ours)]
    return cells


def _copy(cell: NotebookNode) -> NotebookNode:
    new = new_code_cell if cell.cell_type == "code" else new_markdown_cell
    return new(re.sub(r"\s*note_givens.*", "", cell.source))


def _room_to_answer(number: str, entries: dict[str, dict]) -> list[NotebookNode]:
    """An empty cell, and one of prompts in the order of the problem's parts."""
    prompts = []
    for key in sorted(entries, key=lambda key: entries[key]["label"][:3]):
        entry = entries[key]
        rule, se = "4 significant digits", ""
        if "law" in entry:
            kind = "worth {} independent ones" if entry.get("chain") else "{} or more"
            rule = f"an array of draws, {kind.format(LEAST_EFFECTIVE)}"
        elif "at" in entry:
            free = f", up to a constant {entry['up_to']}" if entry["up_to"] else ""
            rule = f"lambda {', '.join(entry['at'])}: ...{free}"
        elif entry.get("simulated"):
            rule, se = "simulated", ", se=None"
        comment = wrap(f"{entry['label']}  [{rule}]", 86, break_on_hyphens=False)
        call = f'mark("{number}", "{key}", None{se})'
        prompts.append("\n".join([*(f"# {line}" for line in comment), call]))
    return [new_code_cell(""), *[new_code_cell("\n\n".join(prompts))] * bool(prompts)]
