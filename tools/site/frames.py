"""The sliders' frames, drawn beforehand by the notebooks' own functions."""

import inspect
import io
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
from helpers.manual.notebooks.exercises import exercises, setup_code
from tools.in_process import run_cells
from tools.site.addresses import page_of
from tools.workers import in_parallel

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
    frames: dict[str, bytes]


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


def _frames(draw: Callable, axes: list[Axis]) -> dict[str, bytes]:
    frames = {}
    for place in product(*(range(len(axis.values)) for axis in axes)):
        draw(**{axis.name: axis.values[k] for axis, k in zip(axes, place)})
        webp = io.BytesIO()
        plt.gcf().savefig(webp, format="webp", pil_kwargs={"quality": 90, "method": 2})
        plt.close("all")
        frames[f"{'-'.join(map(str, place))}.webp"] = webp.getvalue()
    return frames


def draw_exercise(number: str, setup: str, code: list[str], most: int) -> list[Slider]:
    """Run an exercise's code, with an `explore` that draws every frame."""
    sliders: list[Slider] = []

    def explore(draw: Callable, **ranges: Range) -> None:
        folder = f"frames/{page_of(number)}-{len(sliders) + 1}"
        axes = axes_of(draw, ranges, most)
        sliders.append(Slider(folder, axes, _frames(draw, axes)))

    names: dict[str, Any] = {}
    error = run_cells([setup], names, on_warning="ignore").error
    names["explore"] = explore
    if error := error or run_cells(code, names, on_warning="ignore").error:
        raise ManualError(f"exercise {number}, drawing its frames: {error}")
    return sliders


def draw_frames(
    notebooks: Iterable[NotebookNode], files: Path, most_frames: int, cache: Path
) -> dict[str, list[Slider]]:
    """Put every slider's frames into `files`. The result is by exercise number."""
    jobs = {}
    for notebook in notebooks:
        for e in exercises(notebook):
            if sliders := e.tagged("slider"):
                code = e.code[: e.code.index(sliders[-1].source) + 1]
                jobs[e.number] = e.number, setup_code(notebook), code, most_frames
    drawn = in_parallel("Sliders' frames", draw_exercise, jobs, cache)
    for slider in (slider for sliders in drawn.values() for slider in sliders):
        (files / slider.folder).mkdir(parents=True)
        for name, frame in slider.frames.items():
            (files / slider.folder / name).write_bytes(frame)
    return drawn
