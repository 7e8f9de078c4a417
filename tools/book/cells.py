"""Cells and their stored outputs, as they are printed."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path

from nbformat import NotebookNode

from helpers.manual.notebooks.exercises import tags
from tools.book.data_tables import data_tables
from tools.book.figures import Picture, stored
from tools.book.markup import call, join, within
from tools.stored import is_picture, text_of

# Each is a function of the template.
BOXES = ("problem", "misprint", "hint", "answer", "takeaway", "try")


def _box(cell: NotebookNode) -> str | None:
    return next((tag for tag in tags(cell) if tag in BOXES), None)


class Printer:
    """Sets the cells of one section, and writes their pictures into `folder`."""

    def __init__(self, name: str, redrawn: Sequence[Picture], folder: Path) -> None:
        self.name, self.redrawn, self.folder, self.count = name, redrawn, folder, 0

    def cells(self, cells: Sequence[NotebookNode]) -> list[str]:
        """A block for each box, and for each cell that is in none."""
        movable = [cell for cell, after in pairwise(cells) if "slider" in tags(after)]
        blocks = []
        for box, group in groupby(cells, _box):
            bodies = [join(*self._cell(cell, cell in movable)) for cell in group]
            blocks += [within(box, *bodies)] if box else bodies
        return blocks

    def _cell(self, cell: NotebookNode, movable: bool) -> Iterator[str]:
        if cell.cell_type == "markdown":
            # The caller has set the heading, since it needs a label.
            headed = cell.source.startswith(("## ", "### Going further"))
            text = cell.source.partition("\n")[2].strip() if headed else cell.source
            # Paper has no folds.
            text = re.sub(r"<details><summary>(.*)</summary>\s*", r"*\1.* ", text)
            yield text.replace("</details>", "")
        elif "slider" not in tags(cell):
            printed = "".join(map(_text, cell.outputs)).strip("\n")
            if "figure" not in tags(cell):
                yield call("code", cell.source, printed)
            for output in filter(is_picture, cell.outputs):
                yield self._picture(output, "slider" if movable else "still")
            if "problem" in tags(cell) and not printed:
                yield from data_tables(cell.source)

    def _picture(self, output: NotebookNode, kind: str) -> str:
        picture = self.redrawn[self.count] if self.redrawn else stored(output)
        self.count += 1
        file = f"{self.name}-{self.count}.{picture.format}"
        (self.folder / file).write_bytes(picture.content)
        return call("picture", file, str(picture.inches), kind, text_of(output))


def _text(output: NotebookNode) -> str:
    if output.output_type == "stream":
        return output.text
    return "" if is_picture(output) else text_of(output) + "\n"
