"""The door to the Metropolis samplers. What comes through it can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from helpers import _inputs
from helpers.samplers import BATCH, densities
from helpers.samplers.densities import LogDensity
from helpers.samplers.probing import attempt, unseen, vectorise
from helpers.samplers.proposals import Distribution, Proposal

LONG_RUN = 200  # steps; a shorter run may well reject them all


@dataclass(frozen=True)
class Walk:
    """For several chains, `x` and `log_f` have one entry for each."""

    n: int
    x: Any  # the start
    log_f_x: Any  # the log density there, which is finite
    log_f: LogDensity  # it raises an error rather than give NaN or +inf
    factor: np.ndarray  # the steps' standard deviations, or L
    rng: np.random.Generator


def vet_walk(
    log_density: LogDensity,
    start: ArrayLike,
    n: int,
    scale: ArrayLike,
    rng: _inputs.Seed,
    chains: int | None,
) -> Walk:
    n, rng = _inputs.count("n", n), _inputs.generator(rng)
    k = None if chains is None else _inputs.count("chains", chains, least=1)
    densities.require_log_density(log_density)
    _inputs.require_room("chains", k or 1)
    x = _walk_start(log_density, start, k, rng)
    _inputs.require_room("n" if n >= (k or 1) else "chains", max(n, 1) * x.size)
    factor = _step_factor(scale, x.shape[1:] if k else x.shape)
    sd = np.linalg.norm(factor, axis=1) if factor.ndim == 2 else factor
    if k:  # equal starts would hide a density that mixes up its points
        apart = x + np.linspace(0, 0.1, x.size).reshape(x.shape) * sd
        log_f: Any = partial(densities.evaluate, vectorise(log_density, apart, rng))
    else:
        log_f = densities.at_one_point(log_density)
    first = x if x.ndim else x.item()  # Python's floats are faster than NumPy's
    log_f_x = _inside_the_support(log_f(first), x)

    def at(point: np.ndarray) -> object:
        return log_f(np.broadcast_to(point, x.shape).copy())[0] if k else log_f(point)

    if np.all(log_f_x >= 0):  # as it would be, if it were not a logarithm
        densities.warn_unless_logarithm(log_density, at, x[0] if k else x, sd, rng)
    return Walk(n, first, log_f_x, log_f, factor, rng)


@dataclass(frozen=True)
class Independence:
    """`x` has a start for each chain, and `log_w_x` has log(f/g) there."""

    n: int
    x: np.ndarray
    log_w_x: np.ndarray
    propose: Callable[[int], tuple[np.ndarray, np.ndarray]]  # points, and log(f/g)
    rng: np.random.Generator


def vet_independence(
    log_density: LogDensity,
    proposal: Distribution,
    n: int,
    rng: _inputs.Seed,
    start: ArrayLike | None,
    chains: int | None,
) -> Independence:
    n, rng = _inputs.count("n", n), _inputs.random_source(rng)
    k = 1 if chains is None else _inputs.count("chains", chains, least=1)
    g = Proposal(proposal, each=k if n == 1 else None)
    _inputs.require_room("n" if n >= k else "chains", max(n, 1) * k * g.size)
    log_f = g.target(log_density, rng)

    def propose(size: int) -> tuple[np.ndarray, np.ndarray]:
        y, log_g = g.draw(size, rng)
        return y, log_f(y) - log_g

    if start is None:
        x = _drawn_starts(propose, k)
    elif (x := _finite_start(start)).shape in (g.shape, (k, *g.shape)):
        x = np.broadcast_to(g.like_a_draw(x), (k, *g.shape))
    else:
        raise ValueError(f"start has shape {x.shape}, but a draw has {g.shape}")
    log_g = g.log_density(x)
    if (log_g == inf).any():
        raise ValueError("start is where the proposal's density is infinite: move it")
    if not np.isfinite(log_g).all():
        raise ValueError("start is outside the proposal's support: it is never left")
    return Independence(n, x, _inside_the_support(log_f(x), x) - log_g, propose, rng)


def vet_moves(accepted: int, n: int, k: int, *, walk: bool) -> None:
    """Warn of `k` long chains that never moved, or that only crept."""
    rejected = 1 - accepted / max(n * k, 1)
    if accepted == 0 and n >= LONG_RUN:
        causes = (
            "the target is discrete, or confined to a surface, which normal steps "
            "never hit (use independence_metropolis with a proposal that does), or "
            "scale is far too large"
            if walk
            else "the proposal misses the target, as a continuous one does if the "
            "target is discrete, or start is far out in the proposal's tail"
        )
        _inputs.warn(
            f"nothing was accepted in {n:,} steps, so every draw is the start. "
            f"Either {causes}"
        )
    # On a normal target, such a walk is worth about 2.5 n rejected² draws.
    if walk and n >= 1000 and rejected < 0.02 and n * rejected**2 < 10:
        _inputs.warn(
            f"{1 - rejected:.1%} of the steps were accepted, so they are too small to "
            "cover the target. scale is a standard deviation, not a variance: for a "
            "covariance matrix C, pass np.linalg.cholesky(C)"
        )


def _inside_the_support(logs: np.ndarray, x: np.ndarray) -> np.ndarray:
    if (outside := np.equal(logs, -inf)).any():
        raise ValueError(
            f"start is outside the support: the log density is -inf at {x[outside][0]}"
        )
    return logs


def _finite_start(start: ArrayLike) -> np.ndarray:
    """A copy in floats: an integer start must not make an integer chain."""
    x = np.array(start, dtype=float)
    if x.size == 0 or not np.isfinite(x).all():
        raise ValueError(f"start must be finite and not empty, but is {start!r}")
    return x


def _walk_start(
    log_density: LogDensity, start: ArrayLike, k: int | None, rng: object
) -> np.ndarray:
    """The start of one walk, or one for each of `k`, along the first axis."""
    x = _finite_start(start)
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


def _step_factor(scale: ArrayLike, point_shape: tuple[int, ...]) -> np.ndarray:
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


def _drawn_starts(propose: Callable, k: int) -> np.ndarray:
    """The first `k` proposals that lie in the target's support."""
    found, size = [], k
    for _ in range(100 + 100 * k // BATCH):
        y, log_w = propose(size)
        found.append(y[log_w > -inf])
        if sum(map(len, found)) >= k:
            return np.concatenate(found)[:k]
        size = min(2 * size, BATCH)
    raise ValueError(
        "no start was found: the proposal misses the target's support, as a "
        "continuous proposal does if the target is discrete"
    )
