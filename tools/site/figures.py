"""An exercise's pictures, with the controls of their sliders."""

import io
import json
from base64 import b64decode
from collections.abc import Sequence
from html import escape
from itertools import pairwise
from pathlib import Path

from nbformat import NotebookNode
from PIL import Image

from helpers.manual.notebooks.exercises import Exercise, tags
from tools.site.addresses import page_of
from tools.site.frames import Axis, Slider
from tools.site.markup import html
from tools.stored import text_of


def _control(axis: Axis) -> str:
    labels = [f"{value:g}" for value in axis.values]
    return (
        f"<label><code>{axis.name}</code>"
        f'<input type="range" min="0" max="{len(labels) - 1}" value="{axis.start}"'
        f' autocomplete="off" data-values="{escape(json.dumps(labels))}">'
        f"<output>{labels[axis.start]}</output></label>"
    )


class Figures:
    """Writes an exercise's stored pictures into `files`, as they are shown."""

    def __init__(
        self, exercise: Exercise, sliders: Sequence[Slider], files: Path
    ) -> None:
        self.exercise, self.files, self.count = exercise, files, 0
        movable = (a for a, b in pairwise(exercise.cells) if "slider" in tags(b))
        self.sliders = list(zip(movable, sliders, strict=True))

    def show(self, cell: NotebookNode, output: NotebookNode) -> str:
        self.count += 1
        number, words = self.exercise.number, escape(text_of(output))
        address = f"figures/{page_of(number)}-{self.count}.png"
        png = b64decode(output.data["image/png"])
        (self.files / address).parent.mkdir(exist_ok=True)
        (self.files / address).write_bytes(png)
        width, height = Image.open(io.BytesIO(png)).size
        picture = (
            f'<a href="{address}"><img src="{address}" loading="lazy" width="{width}"'
            f' height="{height}" alt="{words}"></a>'
        )
        for its_cell, slider in self.sliders:
            if its_cell is cell and output is cell.outputs[-1]:
                controls = "".join(map(_control, slider.axes))
                picture += (
                    f'<div class="sliders" data-frames="{slider.folder}" hidden>'
                    f"{controls}</div>"
                )
        return html(f'<div class="picture">{picture}</div>')
