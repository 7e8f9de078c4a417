"""An exercise's page: the problem, and then help in steps, each one folded."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode

from helpers.manual.notebooks.exercises import HEADING, Exercise, tagged, tags
from tools.live.build import live_address
from tools.site import markup
from tools.site.addresses import anchor_of, page_of, relink
from tools.site.data_tables import data_tables
from tools.site.downloads import download_address, workbook_address
from tools.site.figures import Figures
from tools.site.frames import Slider
from tools.site.listings import methods_of
from tools.site.markup import anchor, box, fold, join, split_head
from tools.stored import is_picture, text_of

BOXED = ("misprint", "takeaway", "try", "erratum")
FOLDED = ("Hint", "Answer", "Solution")
ICONS = {
    "Hint": "light-bulb",
    "Answer": "check-circle",
    "Solution": "book",
    "Going further": "telescope",
}


class Cells:
    """Turns an exercise's cells into MyST."""

    def __init__(self, chapter: str, figures: Figures, files: Path) -> None:
        self.chapter, self.figures, self.files = chapter, figures, files
        self.data_shown: set[str] = set()

    def render(self, cells: Iterable[NotebookNode]) -> str:
        """Neighbouring `problem` cells share a box."""
        blocks: list[str] = []
        for is_problem, group in groupby(cells, lambda cell: "problem" in tags(cell)):
            run = list(group)
            blocks += [self._problem(run)] if is_problem else map(self._cell, run)
        return join(*blocks)

    def _problem(self, cells: list[NotebookNode]) -> str:
        text = HEADING.sub("", join(*map(self._cell, cells)), count=1).lstrip()
        opens = text.startswith("**Problem.**")
        title, body = split_head(text) if opens else ("Problem, continued", text)
        tables = data_tables(cells, self.data_shown, self.files)
        return box("problem", title, join(body, *tables))

    def _cell(self, cell: NotebookNode) -> str:
        if cell.cell_type == "code":
            return self._code(cell)
        text = relink(cell.source, self.chapter)
        head, body = split_head(text)
        if "further" in tags(cell):
            return text.partition("\n")[2].strip()
        for kind in set(BOXED) & set(tags(cell)):
            return join(anchor(kind), box(kind, head, body))
        return body if head in FOLDED else text

    def _code(self, cell: NotebookNode) -> str:
        if "slider" in tags(cell):
            return ""  # it is shown with the figure before it
        outputs = [
            self.figures.show(cell, output)
            if is_picture(output)
            else markup.printed(text_of(output))
            for output in cell.outputs
        ]
        source = markup.code(cell.source)
        if "figure" in tags(cell):
            return join(*outputs, fold("plotting", "Plotting code", source))
        return markup.division("cell", join(source, *outputs))


def _toolbar(chapter: str, exercise: Exercise, live: bool) -> str:
    notebook, workbook = (
        f(exercise.number) for f in (download_address, workbook_address)
    )
    in_the_browser = f"""\
<a class="live" href="{live_address(workbook)}">Try it first</a>
<a class="live" href="{live_address(notebook)}">Run</a>
"""
    return markup.html(f"""\
<div class="toolbar">
<button type="button" class="open-all" aria-expanded="false" hidden>Open all</button>
{in_the_browser * live}<a href="{chapter}.html#notation">Notation</a>
<a href="{chapter}.html#imports">Imports</a>
<a href="{workbook}" download>Download workbook</a>
<a href="{notebook}" download>Download notebook</a>
</div>""")


def _methods(exercise: Exercise) -> str:
    links = (
        f'<a href="methods.html#{anchor_of(name)}">{name}</a>'
        for name in methods_of(exercise)
    )
    return markup.html(f'<p class="methods">More on: {" ".join(links)}</p>')


def exercise_page(
    chapter: str, exercise: Exercise, sliders: Sequence[Slider], files: Path, live: bool
) -> str:
    cells = Cells(chapter, Figures(exercise, sliders, files), files)
    above = exercise.above_fold
    problem = cells.render(tagged(above, "problem") + tagged(above, "misprint"))
    steps = {
        "Hint": tagged(above, "hint"),
        "Answer": tagged(above, "answer"),
        "Solution": exercise.solution,
        "Going further": exercise.further,
    }
    folds = (
        fold(
            f"step {anchor_of(title)}",
            title,
            join(anchor(anchor_of(title)), cells.render(step)),
            ICONS[title],
        )
        for title, step in steps.items()
        if step
    )
    heading = f"# Exercise {exercise.number}: {exercise.title}"
    return join(
        f"({page_of(exercise.number)})=\n{heading}",
        problem,
        _toolbar(chapter, exercise, live),
        *folds,
        _methods(exercise),
    )
