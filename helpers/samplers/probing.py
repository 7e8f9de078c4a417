"""Trial calls of a caller's function, to learn how it was written."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from helpers._inputs import real

Function = Callable[[Any], Any]


@contextmanager
def unseen(function: object, rng: object) -> Iterator[None]:
    """Silence the trial calls, and put back any random numbers that they draw.

    A density may itself simulate: from `rng`, NumPy's global stream, or a generator
    that it holds or can name.
    """
    sources = [rng, *_within_reach(function)]
    streams = [s.bit_generator for s in sources if isinstance(s, np.random.Generator)]
    states = [(stream, stream.state) for stream in streams]
    legacy: list[Any] = [s for s in sources if isinstance(s, np.random.RandomState)]
    legacy_states = [(s, s.get_state(legacy=False)) for s in (*legacy, np.random)]
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    finally:
        for stream, state in states:
            stream.state = state
        for source, legacy_state in legacy_states:
            source.set_state(legacy_state)


def _within_reach(function: object) -> Iterator[object]:
    if isinstance(function, partial):
        yield from (*function.args, *function.keywords.values())
        function = function.func
    yield from getattr(getattr(function, "__self__", function), "__dict__", {}).values()
    yield from getattr(function, "__globals__", {}).values()
    yield from getattr(function, "__defaults__", None) or ()
    for cell in getattr(function, "__closure__", None) or ():
        try:
            yield cell.cell_contents
        except ValueError:  # a variable that is not assigned yet
            continue


def attempt(function: Function, argument: np.ndarray) -> np.ndarray:
    """The function's values, or none if it fails: a real call will show the error."""
    try:
        return real(function(argument.copy()))
    except Exception:
        return np.empty(0)


def vectorise(function: Function, points: np.ndarray, rng: object) -> Function:
    """`function` if it takes many points at once, or a loop if it takes only one.

    Shapes may fit by accident, as when there are as many points as coordinates. So a
    point's value must not depend on the other points, nor on how many they are.
    """
    more = np.concatenate([points, points[-1:]])
    with unseen(function, rng):
        if len(points) not in (1, *points.shape[1:]) and _keeps_apart(function, points):
            return function
        values = attempt(function, more)
        if values.shape == (len(more),):
            alone = attempt(function, points[:1])
            if alone.size == 1:
                _require_same(function, more, values[0], alone.item())
                return function
        if any(attempt(function, point).size == 1 for point in points[:8]):
            return lambda many: np.array([_one_value(function, x) for x in many])
    return function  # it has a parameter for each chain, or a fault of its own


def _keeps_apart(function: Function, points: np.ndarray) -> bool:
    varied = attempt(function, points)
    alike = attempt(function, np.broadcast_to(points[0], points.shape))
    fits = varied.shape == alike.shape == (len(points),)
    return fits and bool(varied[0] == alike[0])


def _one_value(function: Function, point: np.ndarray) -> float:
    value = function(point)
    return value if isinstance(value, float) else real(value).item()


def _require_same(
    function: Function, points: np.ndarray, among: float, alone: float
) -> None:
    """Refuse a function that mixes up its points, as a sum with no axis does."""
    if np.isclose(among, alone, rtol=1e-5, atol=1e-3, equal_nan=True):
        return
    if among in attempt(function, points)[:1]:  # or else it is merely random
        raise ValueError(
            f"the log density must be vectorised, but at {points[0]} it gives "
            f"{alone:.6g} alone and {among:.6g} among other points. Give each sum or "
            "maximum its axis, or pass "
            "lambda points: np.array([f(x) for x in points])"
        )
