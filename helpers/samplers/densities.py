"""The caller's log density: is it one, and are its values fit to use?"""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from helpers._inputs import real, warn
from helpers.samplers.probing import attempt, unseen

LogDensity = Callable[[Any], Any]

USE_LOGS = "use logpdf or logpmf, or return the logarithm"


def require_log_density(log_density: object) -> None:
    """Refuse what is certainly no log density: a `pdf` method, or a distribution."""
    function = getattr(log_density, "func", log_density)  # inside a functools.partial
    name, owner = getattr(function, "__name__", ""), getattr(function, "__self__", None)
    if name in ("pdf", "pmf") and hasattr(owner, f"log{name}"):
        raise ValueError(f"a log density is needed: pass .log{name}, not .{name}")
    from_scipy = type(function).__module__.startswith("scipy.stats")
    if from_scipy or not callable(function):
        raise ValueError(
            "the log density must be a function, such as stats.norm(0, 2).logpdf, "
            f"not {log_density!r}"
        )


def warn_unless_logarithm(
    log_density: LogDensity,
    at: LogDensity,
    centre: np.ndarray,
    spread: np.ndarray,
    rng: object,
) -> None:
    """Warn of a density that was given for its logarithm, or of a lost minus sign.

    A log density may be positive wherever the draws go, but on an unbounded support it
    must turn negative in the end. So go outwards from `centre`, and stop when it does.
    `at` evaluates it at one point, and gives NaN where the sampler cannot go.
    """
    near, far = [], []
    with unseen(log_density, rng):
        for sign in (1, -1):
            for distance in (0, 0.1, 0.3, 1, 3, *10.0 ** np.arange(1, 7)):
                point = (centre + sign * distance * spread).astype(centre.dtype)
                value = attempt(at, point)
                if value.size != 1 or not value.item() < np.inf:
                    break
                if value.item() < 0:
                    return
                near.append(value.item())
            else:
                far.append(near[-1])
    if len(set(near)) < 2:  # flat
        return
    if _calls_pdf_without_log(log_density) or (far and max(far) < 1e-6 * max(near)):
        warn(
            "the log density is never negative, and looks like the density itself: "
            + USE_LOGS
        )
    elif len(far) == 2 and min(far) > 1e4 * (1 + near[0]):
        warn("the log density grows without bound: has it lost a minus sign?")


def _calls_pdf_without_log(function: LogDensity) -> bool:
    code = getattr(function, "__code__", None)
    names = {*code.co_names, *code.co_freevars} if code else set()
    logs = any("log" in name or name == "ln" for name in names)
    return bool(names & {"pdf", "pmf"}) and not logs


def require_valid_logs(logs: np.ndarray, points: np.ndarray) -> None:
    """Refuse log densities that are NaN or +inf."""
    if not logs.max() < np.inf:
        bad = ~(logs < np.inf)
        raise ValueError(
            f"the log density is {'NaN' if np.isnan(logs[bad][0]) else '+inf'} at "
            f"{points[bad][0]}; it must be finite on the support and -inf outside it"
        )


def at_one_point(log_density: LogDensity) -> LogDensity:
    """The same function, which now gives one real number below +inf, or raises."""

    def trusted(point: float | np.ndarray) -> float:
        value = log_density(point)
        if isinstance(value, float) and value < inf:
            return value
        logs = real(value)
        if logs.size != 1:
            raise ValueError(
                f"the log density must return one number, not shape {logs.shape}: "
                "sum over the observations, or pass chains= for several starts"
            )
        require_valid_logs(logs.reshape(()), np.asarray(point))
        return logs.item()

    return trusted


def evaluate(log_density: LogDensity, points: np.ndarray) -> np.ndarray:
    """A vectorised log density at `points`, which run along the first axis."""
    logs = real(log_density(points))
    if len(points) == 1 and logs.size == 1:
        logs = logs.reshape(1)  # SciPy's multivariate laws drop an axis of length one
    if logs.shape != (len(points),):
        raise ValueError(
            "the log density must be vectorised, with one value for each point: "
            f"points of shape {points.shape} gave shape {logs.shape}"
        )
    require_valid_logs(logs, points)
    return logs
