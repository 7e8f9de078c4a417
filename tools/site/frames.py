"""The sliders' frames, drawn beforehand by the notebooks' own functions."""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import Exercise, exercises, setup_code, tags
from tools.in_process import run_cells
from tools.site.addresses import page_of
from tools.workers import process_pool

MOST_FRAMES = 100  # of one figure, over all its sliders
Range = tuple[float, float, float]


@dataclass(frozen=True)
class Axis:
    """The values that an argument takes, and the index of the one it starts at."""

    name: str
    values: list[float]
    start: int


@dataclass(frozen=True)
class Slider:
    """The frame at the indices (2, 5) of the axes is `folder/2-5.webp`."""

    folder: str
    axes: list[Axis]


def axes_of(draw: Callable, ranges: dict[str, Range], most_frames: int) -> list[Axis]:
    """The sliders' grids, thinned evenly if need be. Ends and defaults always stay."""
    grids = {}
    for name, (low, high, step) in ranges.items():
        steps = math.floor((high - low) / step + 1e-9)
        # Adding 0 turns -0.0 into 0.0, and leaves integers as they are.
        grids[name] = [round(low + k * step, 10) + 0 for k in range(steps + 1)]
    sizes = {name: len(grid) for name, grid in grids.items()}
    while math.prod(sizes.values()) > most_frames and max(sizes.values()) > 3:
        sizes[max(sizes, key=sizes.__getitem__)] -= 1

    axes = []
    for name, grid in grids.items():
        default = inspect.signature(draw).parameters[name].default
        start = grid[0] if default is inspect.Parameter.empty else default
        values = [grid[round(k)] for k in np.linspace(0, len(grid) - 1, sizes[name])]
        if start not in values and len(values) > 2:
            values.remove(min(values[1:-1], key=lambda value: abs(value - start)))
        values = sorted({*values, start})
        axes.append(Axis(name, values, values.index(start)))
    return axes


def _save_frames(draw: Callable, axes: list[Axis], folder: Path) -> None:
    folder.mkdir(parents=True)
    for place in product(*(range(len(axis.values)) for axis in axes)):
        draw(**{axis.name: axis.values[k] for axis, k in zip(axes, place)})
        frame = folder / f"{'-'.join(map(str, place))}.webp"
        plt.gcf().savefig(frame, pil_kwargs={"quality": 90, "method": 2})
        plt.close("all")


def draw_exercise(
    setup: str, exercise: Exercise, files: Path, most_frames: int
) -> list[Slider]:
    """Run the exercise as far as its last slider, with an `explore` that saves."""
    sliders: list[Slider] = []

    def explore(draw: Callable, **ranges: Range) -> None:
        folder = f"frames/{page_of(exercise.number)}-{len(sliders) + 1}"
        sliders.append(Slider(folder, axes_of(draw, ranges, most_frames)))
        _save_frames(draw, sliders[-1].axes, files / folder)

    cells = [cell for cell in exercise.cells if cell.cell_type == "code"]
    last = max(k for k, cell in enumerate(cells) if "slider" in tags(cell))
    names: dict[str, Any] = {}
    error = run_cells([setup], names, on_warning="ignore").error
    names["explore"] = explore
    sources = exercise.code[: last + 1]
    if error := error or run_cells(sources, names, on_warning="ignore").error:
        raise ManualError(f"exercise {exercise.number}, drawing its frames: {error}")
    return sliders


def draw_frames(
    notebooks: Iterable[NotebookNode], files: Path, most_frames: int
) -> dict[str, list[Slider]]:
    """Draw every slider's frames into `files`. The result is by exercise number."""
    with process_pool() as pool:
        jobs = {
            exercise.number: pool.submit(
                draw_exercise, setup_code(notebook), exercise, files, most_frames
            )
            for notebook in notebooks
            for exercise in exercises(notebook)
            if exercise.tagged("slider")
        }
        return {number: job.result() for number, job in jobs.items()}
