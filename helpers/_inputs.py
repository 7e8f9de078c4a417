"""Checks on arguments, shared so that every function takes and refuses input alike."""

import inspect
import warnings
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

Seed = np.random.Generator | np.random.RandomState | int | None

MAX_VALUES = 10**8  # 800 MB of draws


def warn(message: str) -> None:
    """Warn at the caller's own line, however deep in the package the doubt arose."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def count(name: str, value: float, least: int = 0) -> int:
    """`value` as an int, if it is a whole number, such as 1e4, of at least `least`."""
    number = value.item() if isinstance(value, np.ndarray) and not value.ndim else value
    if isinstance(number, float | np.floating) and float(number).is_integer():
        number = int(number)
    if isinstance(number, bool) or not isinstance(number, int | np.integer):
        raise ValueError(f"{name} must be an integer, not {value!r}")
    if number < least:
        rule = f"be at least {least}" if least else "not be negative"
        raise ValueError(f"{name} must {rule}, but is {value}")
    return int(number)


def shape(size: ArrayLike | None) -> tuple[int, ...]:
    """NumPy's `size`, which is None, a count or several counts, as a shape."""
    if size is None:
        return ()
    return tuple(count("size", n) for n in np.ravel(size).tolist())


def random_source(rng: Seed) -> np.random.Generator:
    """`rng` if it can draw, as a RandomState can, or a generator seeded with it."""
    if hasattr(rng, "standard_exponential") and not isinstance(rng, type):
        return cast(np.random.Generator, rng)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            "rng must be a generator such as np.random.default_rng(42), or a seed "
            f"such as 42, not {rng!r}"
        ) from None


def generator(rng: Seed) -> np.random.Generator:
    """As `random_source`, but a RandomState becomes a Generator on the same stream."""
    source: Any = random_source(rng)
    if source is np.random:
        return np.random.default_rng(np.random.get_bit_generator())
    if isinstance(source, np.random.RandomState):
        return np.random.default_rng(source)
    return source


def require_room(values: int) -> None:
    """Refuse a run whose draws would not fit in an ordinary machine's memory."""
    if values > MAX_VALUES:
        raise ValueError(
            f"n is too large: the draws would hold {values:,} numbers, "
            f"past the limit of {MAX_VALUES:,}"
        )


def float_array(name: str, values: ArrayLike) -> np.ndarray:
    """`values` as floats, of any shape."""
    if hasattr(values, "acceptance_rate"):
        raise ValueError(f"{name} is a sampler's whole result: pass its .draws")
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values: pass its .compressed()")
    try:
        return np.asarray(values, dtype=float)
    except ValueError as error:
        if "inhomogeneous" not in str(error):
            raise
        raise ValueError(
            f"{name} has rows of unequal lengths: cut them to one"
        ) from None


def finite_array(
    name: str, values: ArrayLike, *, ndim: tuple[int, ...] = (1,), least: int = 2
) -> np.ndarray:
    """`values` as finite floats, with at least `least` along the last axis."""
    x = float_array(name, values)
    if x.size == 0:
        raise ValueError(f"{name} is empty")
    if x.ndim not in ndim:
        shapes = " or ".join({1: "(draw,)", 2: "(chain, draw)"}[d] for d in ndim)
        cure = "; take one coordinate or one chain at a time" * (x.ndim > max(ndim))
        raise ValueError(f"{name} must have shape {shapes}, not {x.shape}{cure}")
    if x.shape[-1] < least:
        cure = (
            f". Its shape {x.shape} is read as (chain, draw): transpose it with .T if "
            "the columns are chains, or take one column if they are coordinates"
        ) * (len(x) > x.shape[-1])
        raise ValueError(
            f"{name} is too short: {x.shape[-1]} draws, where {least} are needed{cure}"
        )
    if not np.isfinite(x).all():
        raise ValueError(f"{name} has non-finite values (NaN or infinity)")
    if x.ndim == 2 and _time_runs_down(x):
        warn(
            f"{name} seems to be in the order (draw, chain), as emcee gives it: each "
            f"row follows from the one before. Its shape {x.shape} is read as {len(x)} "
            f"chains of {x.shape[1]} draws. Transpose it with .T to get (chain, draw)"
        )
    return x


def _time_runs_down(x: np.ndarray) -> bool:
    """Whether the columns of `x` behave as separate chains, and its rows do not.

    The shape cannot tell, since chains may be many and short. Nor can a likeness of
    neighbouring rows alone, since chains may be sorted by their starts: the difference
    of two such rows is then still correlated from one column to the next.
    """
    if (
        len(x) < (20 if x.shape[1] >= 8 else 500) or x.shape[1] < 3
    ):  # too little to go on
        return False
    # Late columns recall the starts least, and a bounded block bounds the cost.
    x = x[-1000:, -np.clip(x.shape[1] // 2, 4, 32) :]
    needed = 0.05 + 3 / len(x) ** 0.5
    for y in (x, x - np.median(x, axis=1, keepdims=True)):  # rows may differ in level
        down = np.quantile(_rank_correlations(y[1:], y[:-1]), 0.1)
        if down < needed:
            return False
    steps = np.diff(x, axis=0)
    if np.median(np.count_nonzero(steps, axis=0)) < 15:  # too few moves to judge by
        return False
    across = max(  # a chain that alternates in sign may show only at the second lag
        abs(np.median(_rank_correlations(steps[:, lag:], steps[:, :-lag])))
        for lag in (1, 2)
    )
    return bool(across < min(0.2, down / 3))


def _rank_correlations(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Spearman's correlation of each column of `a` with that of `b`."""
    a, b = (stats.rankdata(y, axis=0) - (len(y) + 1) / 2 for y in (a, b))
    norms = np.sqrt((a * a).sum(axis=0) * (b * b).sum(axis=0))
    return (a * b).sum(axis=0) / np.where(norms > 0, norms, 1)
