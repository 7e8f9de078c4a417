"""Checks on arguments, shared so that every function takes and refuses input alike."""

import inspect
import re
import warnings
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

Seed = np.random.Generator | np.random.RandomState | int | None

MAX_VALUES = 10**8  # 800 MB of draws
A_DRAW = re.compile(r"(draw|iter[a-z]*|sample|step|sweep|t)?[\W_]*\d+", re.IGNORECASE)


def warn(message: str) -> None:
    """Warn at the caller's own line, however deep in the package the doubt arose."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] == __package__:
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


def require_room(name: str, values: int, limit: int = MAX_VALUES) -> None:
    """Refuse what would not fit in an ordinary machine's memory."""
    if values > limit:
        raise ValueError(
            f"{name} is too large: the result would hold {values:,} numbers, "
            f"past the limit of {limit:,}"
        )


def chains_first(name: str, table: Any) -> Any:  # noqa: ANN401
    """Honour the names that xarray or pandas gives to a table's two axes."""
    columns = list(getattr(table, "columns", []))
    axes: Any = (
        [axis.name for axis in table.axes] if columns else getattr(table, "dims", ())
    )
    if len(axes) == 2 and axes[1] == "chain":
        return table.T
    named = [c for c in columns if isinstance(c, str) and not A_DRAW.fullmatch(c)]
    if (len(axes) == 2 and axes[0] == "draw") or 0 < len(named) <= len(table):
        raise ValueError(
            f"{name} has named columns, so its rows seem to be draws and not chains: "
            "take one column, or transpose it with .T if each column is a chain"
        )
    return table


def real(values: ArrayLike) -> np.ndarray:
    """As floats. Python makes (-1.0)**0.5 complex, where NumPy makes it NaN."""
    if np.iscomplexobj(values):
        values = np.where(np.imag(values), np.nan, np.real(values))
    return np.asarray(values, dtype=float)


def float_array(name: str, values: ArrayLike) -> np.ndarray:
    """`values` as floats, of any shape."""
    if hasattr(values, "acceptance_rate"):
        raise ValueError(f"{name} is a sampler's whole result: pass its .draws")
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values: pass its .compressed()")
    try:
        return real(values)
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
    if 2 in ndim and getattr(values, "ndim", 0) == 2:
        values = chains_first(name, values)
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
    from scipy import stats

    a, b = (stats.rankdata(y, axis=0) - (len(y) + 1) / 2 for y in (a, b))
    norms = np.sqrt((a * a).sum(axis=0) * (b * b).sum(axis=0))
    return (a * b).sum(axis=0) / np.where(norms > 0, norms, 1)
