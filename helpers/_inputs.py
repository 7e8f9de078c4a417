"""Checks on arguments, shared so that every function refuses bad input alike."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

LogDensity = Callable[[Any], Any]
Distribution = Any  # SciPy's frozen distributions have no public base class

MAX_VALUES = 10**8  # 800 MB of draws


def count(name: str, value: int, least: int = 0) -> int:
    """`value` as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise ValueError(f"{name} must be an integer, not {value!r}")
    if value < least:
        rule = f"be at least {least}" if least else "not be negative"
        raise ValueError(f"{name} must {rule}, but is {value}")
    return int(value)


def require_room(values: int) -> None:
    """Refuse a run whose draws would not fit in an ordinary machine's memory."""
    if values > MAX_VALUES:
        raise ValueError(
            f"n is too large: the draws would hold {values:,} numbers, "
            f"past the limit of {MAX_VALUES:,}"
        )


def finite_array(
    name: str, values: ArrayLike, *, ndim: tuple[int, ...] = (1,), least: int = 2
) -> np.ndarray:
    """`values` as finite floats, with at least `least` along the last axis."""
    x = np.asarray(values, dtype=float)
    if x.size == 0:
        raise ValueError(f"{name} is empty")
    if x.ndim not in ndim:
        shapes = " or ".join({1: "(draw,)", 2: "(chain, draw)"}[d] for d in ndim)
        raise ValueError(f"{name} must have shape {shapes}, not {x.shape}")
    if x.shape[-1] < least:
        raise ValueError(
            f"{name} is too short: {x.shape[-1]} draws, where {least} are needed"
        )
    if not np.isfinite(x).all():
        raise ValueError(f"{name} has non-finite values (NaN or infinity)")
    return x


def density_error(value: float, point: object) -> ValueError:
    """The error for a log density that is NaN or +inf."""
    return ValueError(
        f"the log density is {'NaN' if np.isnan(value) else '+inf'} at {point}; "
        "it must be finite on the support and -inf outside it"
    )


def require_valid_logs(logs: np.ndarray, points: np.ndarray) -> None:
    """Refuse log densities that are NaN or +inf."""
    if not logs.max() < np.inf:
        bad = ~(logs < np.inf)
        raise density_error(logs[bad][0], points[bad][0])


def evaluate(log_density: LogDensity, points: np.ndarray) -> np.ndarray:
    """A vectorised log density at `points`, which run along the first axis."""
    logs = np.asarray(log_density(points), dtype=float)
    if len(points) == 1 and logs.size == 1:
        logs = logs.reshape(1)  # SciPy's multivariate laws drop an axis of length one
    if logs.shape != (len(points),):
        raise ValueError(
            "the log density must be vectorised, with one value for each point: "
            f"points of shape {points.shape} gave shape {logs.shape}"
        )
    require_valid_logs(logs, points)
    return logs


def log_density_of(proposal: Distribution) -> LogDensity:
    """The log density, or log mass function, of a frozen SciPy distribution."""
    for method in ("logpdf", "logpmf"):
        if hasattr(proposal, "rvs") and hasattr(proposal, method):
            return getattr(proposal, method)
    raise ValueError(
        "the proposal must be a frozen SciPy distribution such as stats.norm(0, 2), "
        f"not {proposal!r}"
    )
