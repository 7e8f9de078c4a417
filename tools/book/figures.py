"""The figures, drawn again as vectors: the stored ones are too coarse for paper."""

import io
from base64 import b64decode
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.artist import Artist
from matplotlib.collections import Collection, QuadMesh
from matplotlib.lines import Line2D
from nbformat import NotebookNode
from PIL import Image

from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import Exercise, exercises, setup_code, tags
from tools.in_process import run_cells
from tools.stored import is_picture
from tools.workers import in_parallel

MOST_MARKS = 1000  # a cloud of more points is smaller, and opens faster, as pixels
CLOUD_DPI = 220  # figures are set at three quarters of their size or less
STORED_DPI = 100


@dataclass(frozen=True)
class Picture:
    format: str
    content: bytes
    inches: float  # its width


def stored(output: NotebookNode) -> Picture:
    png = b64decode(output.data["image/png"])
    return Picture("png", png, Image.open(io.BytesIO(png)).width / STORED_DPI)


def _is_cloud(artist: Artist) -> bool:
    if isinstance(artist, Line2D):
        marked = artist.get_marker() not in ("None", "")
        return marked and artist.get_xydata().size > 2 * MOST_MARKS  # type: ignore[union-attr]
    if isinstance(artist, Collection):
        marks = len(artist.get_offsets())  # type: ignore[arg-type]
        return isinstance(artist, QuadMesh) or marks > MOST_MARKS
    return False


def _take_open_figures() -> list[Picture]:
    pictures = []
    for figure in map(plt.figure, plt.get_fignums()):
        for artist in figure.findobj(_is_cloud):
            artist.set_rasterized(True)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", dpi=CLOUD_DPI)
        pictures.append(Picture("svg", svg.getvalue(), figure.get_figwidth()))
    plt.close("all")
    return pictures


def redraw(exercise: Exercise, setup: str, full: bool) -> list[Picture]:
    """The exercise's figures in order, or none if it does not print what is stored.

    Another NumPy may give other draws, and a figure must show those of the text.
    """
    cells = exercise.cells if full else exercise.above_fold
    cells = [c for c in cells if c.cell_type == "code" and "slider" not in tags(c)]
    while cells and not any(map(is_picture, cells[-1].outputs)):
        cells.pop()
    if not cells:
        return []

    pictures: list[Picture] = []
    names: dict = {}
    run_cells([setup], names, on_warning="ignore")
    names["show_figure"] = lambda _: pictures.extend(_take_open_figures())
    run = run_cells([cell.source for cell in cells], names, on_warning="ignore")
    if run.error:
        raise ManualError(f"Exercise {exercise.number} does not run: {run.error}")
    agrees = all(
        printed == "".join(output.get("text", "") for output in cell.outputs)
        for cell, printed in zip(cells, run.printed)
        if "nbval-ignore-output" not in tags(cell)
    )
    expected = sum(is_picture(output) for cell in cells for output in cell.outputs)
    if agrees and len(pictures) == expected:
        return pictures
    print(
        f"Exercise {exercise.number} does not give its stored outputs here, "
        "so it keeps its stored figures, which are less sharp"
    )
    return []


def redraw_all(
    notebooks: Sequence[NotebookNode], full: bool, cache: Path
) -> dict[str, list[Picture]]:
    jobs = {
        e.number: (_without_prose(e), setup_code(notebook), full)
        for notebook in notebooks
        for e in exercises(notebook)
        if e.tagged("figure")
    }
    return in_parallel("Figures for print", redraw, jobs, cache)


def _without_prose(exercise: Exercise) -> Exercise:
    """So that an edit to the text, or to another exercise, draws nothing again."""
    cells = [
        NotebookNode(cell, id="", execution_count=None)
        if cell.cell_type == "code"
        else NotebookNode(cell_type=cell.cell_type, metadata=cell.metadata)
        for cell in exercise.cells
        if cell.cell_type == "code" or "further" in tags(cell)
    ]
    return Exercise(exercise.number, "", cells)
