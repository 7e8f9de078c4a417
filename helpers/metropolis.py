"""Metropolis–Hastings samplers. `samplers/vetting.py` checks their input first."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from helpers._inputs import Seed
from helpers.samplers import BATCH, Sample
from helpers.samplers.densities import LogDensity
from helpers.samplers.proposals import Distribution
from helpers.samplers.vetting import Walk, vet_independence, vet_moves, vet_walk


def random_walk_metropolis(
    log_density: LogDensity,
    start: ArrayLike,
    n: int,
    *,
    scale: ArrayLike,
    rng: Seed,
    chains: int | None = None,
) -> Sample:
    """Run `n` steps of Metropolis with normal increments.

    `start` is a number or a vector of length d, and is not among the draws. `scale` is
    the increments' standard deviation (one, or one for each coordinate), or a matrix L
    that gives them covariance L L'. One chain has draws of shape (n,) or (n, d).

    With `chains=k`, k chains advance together: `log_density` takes shape (k,) or (k, d)
    and returns shape (k,), and the draws have shape (k, n) or (k, n, d). A `start` of
    shape (k,) or (k, d) then gives each chain its own. A density that is written for
    one point works too, more slowly. `rng` is a generator or a seed.

    A log density of -inf is a rejection. Raises ValueError for a log density that is
    NaN, a start outside the support, a scale that is not positive, or draws that would
    hold more than 100 million numbers. Warns if a long run rejects every step, or
    accepts nearly all.
    """
    walk = vet_walk(log_density, start, n, scale, rng, chains)
    draws, accepted = _one_chain(walk) if chains is None else _many_chains(walk)
    k = np.size(walk.log_f_x)
    vet_moves(accepted, walk.n, k, walk=True)
    return Sample(draws, accepted, walk.n * k)


def _one_chain(walk: Walk) -> tuple[np.ndarray, int]:
    """The algorithm of Exercise 6.3."""
    x, log_f, log_f_x = walk.x, walk.log_f, walk.log_f_x
    draws, accepted = np.empty((walk.n, *np.shape(x))), 0
    for t, (step, log_u) in enumerate(_steps_and_log_uniforms(walk)):
        y = x + step
        log_f_y = log_f(y)
        if log_f_y - log_u > log_f_x:  # u < f(y) / f(x)
            x, log_f_x = y, log_f_y
            accepted += 1
        draws[t] = x
    return draws, accepted


def _many_chains(walk: Walk) -> tuple[np.ndarray, int]:
    """The same, with a row of `x` for each chain."""
    x, log_f, log_f_x = walk.x, walk.log_f, walk.log_f_x
    draws, accepted = np.empty((walk.n, *x.shape)), 0
    for t, (step, log_u) in enumerate(_steps_and_log_uniforms(walk)):
        y = x + step
        log_f_y = log_f(y)
        move = log_f_y - log_u > log_f_x
        x, log_f_x = np.where(move, y.T, x.T).T, np.where(move, log_f_y, log_f_x)
        accepted += int(np.count_nonzero(move))
        draws[t] = x
    return draws.swapaxes(0, 1), accepted


def _steps_and_log_uniforms(walk: Walk) -> Iterator[tuple[Any, Any]]:
    """They are drawn a batch at a time, which is much faster than one by one."""
    batch = max(1, BATCH // np.size(walk.x))
    for begin in range(0, walk.n, batch):
        m = min(batch, walk.n - begin)
        z = walk.rng.standard_normal((m, *np.shape(walk.x)))
        steps = z @ walk.factor.T if walk.factor.ndim == 2 else z * walk.factor
        log_u = -walk.rng.standard_exponential((m, *np.shape(walk.log_f_x)))
        yield from zip(*(a.tolist() if a.ndim == 1 else a for a in (steps, log_u)))


def independence_metropolis(
    log_density: LogDensity,
    proposal: Distribution,
    n: int,
    *,
    rng: Seed,
    start: ArrayLike | None = None,
    chains: int | None = None,
) -> Sample:
    """Run `n` steps of Metropolis–Hastings with proposals that ignore the state.

    `proposal` is a SciPy distribution: continuous or discrete, univariate or
    multivariate. `log_density` is fastest if vectorised over points along the first
    axis. Without a `start`, a chain starts from a draw of the proposal that lies in the
    target's support. The draws are floats, even if the proposal is discrete.

    Shapes, `chains`, `rng`, errors and warnings are those of `random_walk_metropolis`.
    """
    run = vet_independence(log_density, proposal, n, rng, start, chains)
    n, x, current, (k, *shape) = run.n, run.x, run.log_w_x, run.x.shape
    draws, accepted = np.empty((k, n, *shape)), 0
    batch, rows = max(1, BATCH // k), np.arange(k)[:, None]
    for begin in range(0, n, batch):
        m = min(batch, n - begin)
        y, log_w = run.propose(k * m)
        log_w = log_w.reshape(k, m)
        moved = _moves(log_w, log_w + run.rng.standard_exponential((k, m)), current)
        # A state is the latest proposal accepted; place 0 holds the batch's start.
        latest = np.maximum.accumulate(moved * np.arange(1, m + 1), axis=1)
        pool = np.concatenate([x[:, None], y.reshape(k, m, *shape)], axis=1)
        draws[:, begin : begin + m] = pool[rows, latest]
        x, accepted = draws[:, begin + m - 1], accepted + int(np.count_nonzero(moved))
    vet_moves(accepted, n, k, walk=False)
    return Sample(draws[0] if chains is None else draws, accepted, n * k)


def _moves(log_w: np.ndarray, reach: np.ndarray, current: np.ndarray) -> np.ndarray:
    """Accept where `reach`, log w(y) - log u, tops `current`, which is then updated."""
    k, m = log_w.shape
    moved = np.zeros((k, m), dtype=bool)
    if k >= 32:  # enough chains to pay for a NumPy call at every step
        for t in range(m):
            moved[:, t] = reach[:, t] > current
            current[:] = np.where(moved[:, t], log_w[:, t], current)
        return moved
    for chain in range(k):
        level, flags = float(current[chain]), bytearray(m)
        weights = memoryview(log_w[chain])  # hands out Python floats without a copy
        for t, height in enumerate(memoryview(reach[chain])):
            if height > level:
                level, flags[t] = weights[t], True
        current[chain], moved[chain] = level, np.frombuffer(flags, dtype=bool)
    return moved
