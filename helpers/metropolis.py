"""Metropolis–Hastings samplers.

Both draw their random numbers ahead, a batch at a time, and leave inside the loop only
what depends on the state. With E = -log U exponential, a move is accepted when the log
ratio plus E is positive.
"""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from helpers import _chain_setup as setup
from helpers import _densities, _inputs
from helpers._densities import LogDensity
from helpers._inputs import Seed
from helpers._proposals import Distribution, Proposal
from helpers.samplers import BATCH, Sample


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
    hold more than 100 million numbers. Warns if 200 steps or more are all rejected.
    """
    n, rng = _inputs.count("n", n), _inputs.generator(rng)
    k = None if chains is None else _inputs.count("chains", chains, least=1)
    _densities.require_log_density(log_density)
    x = origin = setup.walk_start(log_density, start, k, rng)
    _inputs.require_room(max(n, 1) * x.size)
    factor = setup.step_factor(scale, x.shape[1:] if k else x.shape)
    log_f = setup.for_many_walks(log_density, x, factor, rng) if k else log_density
    current = setup.log_density_at_start(log_f, x, one_chain=not k)
    advance = _advance_many if k else _advance_one

    draws, accepted = np.empty((n, *x.shape)), 0
    batch = max(1, BATCH // x.size)
    for begin in range(0, n, batch):
        # The steps are drawn where the states will be: fresh memory costs time.
        steps = rng.standard_normal(out=draws[begin : begin + batch])
        if factor.ndim == 2:
            steps[:] = steps @ factor.T
        else:
            steps *= factor
        slack = rng.standard_exponential((len(steps), *current.shape))
        current, moves = advance(log_f, x, current, steps, slack)
        x, accepted = steps[-1], accepted + moves

    setup.warn_if_stuck(accepted, n, setup.WALK_CAUSES)
    if (current >= 0).all():  # as it would be, if it were not a logarithm
        setup.vet_walk_density(log_density, log_f, origin, k, factor, rng)
    return Sample(draws.swapaxes(0, 1) if k else draws, accepted, n * (k or 1))


def _advance_one(
    log_density: LogDensity,
    start: np.ndarray,
    log_start: np.ndarray,
    steps: np.ndarray,
    slack: np.ndarray,
) -> tuple[np.ndarray, int]:
    """Turn one chain's `steps` into states; return the last log density and moves."""
    # An array's `data` hands out Python floats, several times faster than NumPy's.
    scalar = steps.ndim == 1
    path: Any = steps.data if scalar else steps
    x, current, moves = start.item() if scalar else start, log_start.item(), 0
    for t, e in enumerate(slack.data):
        y = x + path[t]
        new = log_density(y)
        if not new + e <= current:  # written so that a NaN comes this way too
            if not new < inf:
                raise _densities.density_error(new, y)
            x, current = y, new
            moves += 1
        path[t] = x
    return np.reshape(current, ()), moves


def _advance_many(
    log_density: LogDensity,
    start: np.ndarray,
    log_start: np.ndarray,
    steps: np.ndarray,
    slack: np.ndarray,
) -> tuple[np.ndarray, int]:
    """As `_advance_one`, for all chains at once. It overwrites `slack` too."""
    x, current = start, log_start
    stayed = np.empty(slack.shape, dtype=bool)
    masks = stayed if x.ndim == 1 else stayed[..., None]
    for step, reach, stay, mask in zip(steps, slack, stayed, masks):
        y = x + step  # a new array, since the density may keep it
        new = log_density(y)
        reach += new
        np.less_equal(reach, current, out=stay)  # a NaN moves, so its point is kept
        current = np.where(stay, current, new)
        step[...] = x = np.where(mask, x, y)
    _densities.require_valid_logs(slack, steps)
    return current, stayed.size - int(np.count_nonzero(stayed))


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
    n, rng = _inputs.count("n", n), _inputs.random_source(rng)
    k = 1 if chains is None else _inputs.count("chains", chains, least=1)
    g = Proposal(proposal, each=k if n == 1 else None)
    _inputs.require_room(max(n, 1) * k * g.size)
    log_f = g.target(log_density, rng)

    def propose(size: int) -> tuple[np.ndarray, np.ndarray]:
        y, log_g = g.draw(size, rng)
        return y, log_f(y) - log_g

    if start is None:
        x = setup.drawn_starts(propose, k, BATCH)
    else:
        x = setup.given_starts(start, k, g)
    current = setup.log_weight_at_start(log_f, x, g)

    draws, accepted = np.empty((k, n, *g.shape)), 0
    batch, rows = max(1, BATCH // k), np.arange(k)[:, None]
    for begin in range(0, n, batch):
        m = min(batch, n - begin)
        y, log_w = propose(k * m)
        log_w = log_w.reshape(k, m)
        moved = _moves(log_w, log_w + rng.standard_exponential((k, m)), current)
        # A state is the latest proposal accepted; place 0 holds the batch's start.
        latest = np.maximum.accumulate(moved * np.arange(1, m + 1), axis=1)
        pool = np.concatenate([x[:, None], y.reshape(k, m, *g.shape)], axis=1)
        draws[:, begin : begin + m] = pool[rows, latest]
        x, accepted = draws[:, begin + m - 1], accepted + int(np.count_nonzero(moved))
    setup.warn_if_stuck(accepted, n, setup.INDEPENDENCE_CAUSES)
    return Sample(draws[0] if chains is None else draws, accepted, n * k)


def _moves(log_w: np.ndarray, reach: np.ndarray, current: np.ndarray) -> np.ndarray:
    """Which proposals are accepted. Updates `current`, the states' log weights."""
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
