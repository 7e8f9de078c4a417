"""Where Metropolis chains start, how far they step, and whether they ever left."""

from collections.abc import Callable
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from helpers import _densities, _inputs
from helpers._densities import LogDensity
from helpers._probing import attempt, unseen, vectorise
from helpers._proposals import Proposal

LONG_RUN = 200  # steps; a shorter run may well reject them all


def finite_start(start: ArrayLike) -> np.ndarray:
    """A copy in floats: an integer start must not make an integer chain."""
    x = np.array(start, dtype=float)
    if x.size == 0 or not np.isfinite(x).all():
        raise ValueError(f"start must be finite and not empty, but is {start!r}")
    return x


def walk_start(
    log_density: LogDensity, start: ArrayLike, k: int | None, rng: object
) -> np.ndarray:
    """The start of one walk, or one for each of `k`, along the first axis."""
    x = finite_start(start)
    if k is None:
        if x.ndim > 1:
            raise ValueError(
                f"start must be a number or a vector, not shape {x.shape}; "
                f"for one chain from each row, pass chains={len(x)}"
            )
        return x
    if x.ndim > 2 or (x.ndim == 2 and len(x) != k):
        raise ValueError(f"start has shape {x.shape}, which does not fit {k} chains")
    if x.ndim == 2 or (x.shape == (k,) and _are_numbers(log_density, x, rng)):
        return x
    return np.broadcast_to(x, (k, *x.shape))


def _are_numbers(log_density: LogDensity, x: np.ndarray, rng: object) -> bool:
    """Is `x` k starts, or one point with k coordinates? The density knows which."""
    whole = attempt(log_density, x)
    if whole.shape == x.shape:
        return True
    with unseen(log_density, rng):
        if attempt(log_density, x[0]).size != 1:
            return False
        if whole.size != 1:
            return True
        if (
            len(x) == 1
            or attempt(log_density, np.tile(x, (len(x), 1))).shape == x.shape
        ):
            return False
    raise ValueError(
        f"start could be {len(x)} numbers, or one point with {len(x)} coordinates, "
        "and the log density takes either: give start one row for each chain"
    )


def step_factor(scale: ArrayLike, point_shape: tuple[int, ...]) -> np.ndarray:
    """`scale` as standard deviations, or as a factor of a covariance."""
    factor = np.asarray(scale, dtype=float)
    if factor.shape not in ((), point_shape, point_shape * 2):
        raise ValueError(
            f"scale has shape {factor.shape}, but a point has shape {point_shape}"
        )
    if not np.isfinite(factor).all() or (factor.ndim < 2 and (factor <= 0).any()):
        raise ValueError(f"scale must be positive and finite, not {scale!r}")
    if factor.ndim == 2 and np.linalg.slogdet(factor).sign == 0:
        raise ValueError("scale is singular: L L' must be positive definite")
    return factor


def _step_sizes(factor: np.ndarray) -> np.ndarray:
    """The standard deviation of a step, in each coordinate."""
    return np.linalg.norm(factor, axis=1) if factor.ndim == 2 else factor


def for_many_walks(
    log_density: LogDensity, x: np.ndarray, factor: np.ndarray, rng: object
) -> LogDensity:
    """The log density as a function of all the chains' points at once."""
    # Equal starts would hide a density that mixes up its points.
    apart = np.linspace(0, 0.1, x.size).reshape(x.shape) * _step_sizes(factor)
    return vectorise(log_density, x + apart, rng)


def vet_walk_density(
    log_density: LogDensity,
    log_f: LogDensity,
    x: np.ndarray,
    k: int | None,
    factor: np.ndarray,
    rng: object,
) -> None:
    """Warn unless `log_density`, which walks from `x` called as `log_f`, is a log."""

    def at(point: np.ndarray) -> object:
        return log_f(np.broadcast_to(point, x.shape).copy())[0] if k else log_f(point)

    centre = x[0] if k else x
    _densities.warn_unless_logarithm(log_density, at, centre, _step_sizes(factor), rng)


def log_density_at_start(
    log_density: LogDensity, x: np.ndarray, *, one_chain: bool
) -> np.ndarray:
    """The log density at the start, or at each start, where it must be finite."""
    if one_chain:
        logs = np.asarray(log_density(x if x.ndim else x.item()), dtype=float)
        if logs.size != 1:
            raise ValueError(
                f"the log density must return one number, not shape {logs.shape}: "
                "sum over the observations, or pass chains= for several starts"
            )
        logs = logs.reshape(())
        _densities.require_valid_logs(logs, x)
    else:
        logs = _densities.evaluate(log_density, x)
    if (logs == -inf).any():
        raise ValueError(
            f"start is outside the support: the log density is -inf at "
            f"{x[logs == -inf][0]}"
        )
    return logs


def given_starts(start: ArrayLike, k: int, g: Proposal) -> np.ndarray:
    """One start for each of `k` independence samplers."""
    x = finite_start(start)
    if x.shape not in (g.shape, (k, *g.shape)):
        raise ValueError(f"start has shape {x.shape}, but a draw has {g.shape}")
    return np.broadcast_to(g.like_a_draw(x), (k, *g.shape))


def drawn_starts(propose: Callable, k: int, batch: int) -> np.ndarray:
    """The first `k` proposals that lie in the target's support."""
    found, size = [], k
    for _ in range(100 + 100 * k // batch):
        y, log_w = propose(size)
        found.append(y[log_w > -inf])
        if sum(map(len, found)) >= k:
            return np.concatenate(found)[:k]
        size = min(2 * size, batch)
    raise ValueError(
        "no start was found: the proposal misses the target's support, as a "
        "continuous proposal does if the target is discrete"
    )


def log_weight_at_start(log_f: LogDensity, x: np.ndarray, g: Proposal) -> np.ndarray:
    """log(f/g) at each start."""
    log_g = g.log_density(x)
    if (log_g == inf).any():
        raise ValueError("start is where the proposal's density is infinite: move it")
    if not np.isfinite(log_g).all():
        raise ValueError("start is outside the proposal's support: it is never left")
    return log_density_at_start(log_f, x, one_chain=False) - log_g


def warn_if_stuck(accepted: int, n: int, causes: str) -> None:
    """Warn of a long run in which no chain ever moved."""
    if accepted == 0 and n >= LONG_RUN:
        _inputs.warn(
            f"nothing was accepted in {n:,} steps, so every draw is the start. {causes}"
        )


WALK_CAUSES = (
    "Either the target is discrete, or confined to a surface, which normal steps never "
    "hit (use independence_metropolis with a proposal that does), or scale is far too "
    "large"
)
INDEPENDENCE_CAUSES = (
    "Either the proposal misses the target, as a continuous one does if the target is "
    "discrete, or start is far out in the proposal's tail"
)
