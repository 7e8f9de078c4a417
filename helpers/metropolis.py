"""Metropolis–Hastings samplers.

Both draw their random numbers ahead, a batch at a time, and leave inside the loop only
what depends on the state. With E = -log U exponential, a move is accepted when the log
ratio plus E is positive.
"""

from math import inf

import numpy as np
from numpy.typing import ArrayLike

from helpers import _inputs
from helpers._inputs import Distribution, LogDensity
from helpers.samplers import BATCH, Sample


def random_walk_metropolis(
    log_density: LogDensity,
    start: ArrayLike,
    n: int,
    *,
    scale: ArrayLike,
    rng: np.random.Generator,
    chains: int | None = None,
) -> Sample:
    """Run `n` steps of Metropolis with normal increments.

    `start` is a number or a vector of length d, and is not among the draws. `scale` is
    the increments' standard deviation (one, or one for each coordinate), or a matrix L
    that gives them covariance L L'. One chain has draws of shape (n,) or (n, d).

    With `chains=k`, k chains advance together: `log_density` takes shape (k,) or (k, d)
    and returns shape (k,), and the draws have shape (k, n) or (k, n, d). A `start` of
    shape (k,) or (k, d) then gives each chain its own.

    A log density of -inf is a rejection. Raises ValueError for a log density that is
    NaN, a start outside the support, a scale that is not positive, or draws that would
    hold more than 100 million numbers.
    """
    n = _inputs.count("n", n)
    x = _finite_start(start)
    if chains is None:
        if x.ndim > 1:
            raise ValueError(f"start must be a number or a vector, not shape {x.shape}")
        point_shape, advance = x.shape, _advance_one
    else:
        x = _spread_start(log_density, x, _inputs.count("chains", chains, least=1))
        point_shape, advance = x.shape[1:], _advance_many
    _inputs.require_room(max(n, 1) * x.size)
    factor = _step_factor(scale, point_shape)
    current = _log_density_at_start(log_density, x, one_chain=chains is None)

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
        current, moves = advance(log_density, x, current, steps, slack)
        x, accepted = steps[-1], accepted + moves
    if chains is None:
        return Sample(draws, accepted, n)
    return Sample(draws.swapaxes(0, 1), accepted, n * len(x))


def _advance_one(
    log_density: LogDensity,
    start: np.ndarray,
    log_start: np.ndarray,
    steps: np.ndarray,
    slack: np.ndarray,
) -> tuple[np.ndarray, int]:
    """Turn one chain's `steps` into states; return the last log density and moves."""
    # Python floats are several times faster than NumPy scalars, one at a time.
    scalar = steps.ndim == 1
    x, current = start.item() if scalar else start, log_start.item()
    path, moves = [], 0
    for step, e in zip(steps.tolist() if scalar else steps, slack.tolist()):
        y = x + step
        new = log_density(y)
        if not new + e <= current:  # written so that a NaN comes this way too
            if not new < inf:
                raise _inputs.density_error(new, y)
            x, current = y, new
            moves += 1
        path.append(x)
    steps[:] = path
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
    _inputs.require_valid_logs(slack, steps)
    return current, stayed.size - int(np.count_nonzero(stayed))


def independence_metropolis(
    log_density: LogDensity,
    proposal: Distribution,
    n: int,
    *,
    rng: np.random.Generator,
    start: ArrayLike | None = None,
    chains: int | None = None,
) -> Sample:
    """Run `n` steps of Metropolis–Hastings with proposals that ignore the state.

    `proposal` is a frozen SciPy distribution, univariate or multivariate, and
    `log_density` is vectorised over points along the first axis. Without a `start`, a
    chain starts from a draw of the proposal that lies in the target's support.

    Shapes, `chains` and errors are those of `random_walk_metropolis`.
    """
    n = _inputs.count("n", n)
    k = 1 if chains is None else _inputs.count("chains", chains, least=1)
    log_proposal = _inputs.log_density_of(proposal)
    dimension = getattr(proposal, "dim", 1)
    point_shape = (dimension,) if dimension > 1 else ()
    _inputs.require_room(max(n, 1) * k * dimension)

    def propose(size: int) -> tuple[np.ndarray, np.ndarray]:
        y = np.reshape(proposal.rvs(size=size, random_state=rng), (size, *point_shape))
        return y, _inputs.evaluate(log_density, y) - _inputs.evaluate(log_proposal, y)

    if start is None:
        x = _draw_starts(propose, k)
    else:
        x = _finite_start(start)
        if x.shape not in (point_shape, (k, *point_shape)):
            raise ValueError(f"start has shape {x.shape}, but a draw has {point_shape}")
        x = np.broadcast_to(x, (k, *point_shape))
    log_g = _inputs.evaluate(log_proposal, x)
    current = _log_density_at_start(log_density, x, one_chain=False) - log_g
    if np.isinf(log_g).any():
        raise ValueError("start is outside the proposal's support: it is never left")

    draws, accepted = np.empty((k, n, *point_shape)), 0
    batch, rows = max(1, BATCH // k), np.arange(k)[:, None]
    for begin in range(0, n, batch):
        m = min(batch, n - begin)
        y, log_w = propose(k * m)
        log_w = log_w.reshape(k, m)
        moved = _moves(log_w, log_w + rng.standard_exponential((k, m)), current)
        # A state is the latest proposal accepted; place 0 holds the batch's start.
        latest = np.maximum.accumulate(moved * np.arange(1, m + 1), axis=1)
        pool = np.concatenate([x[:, None], y.reshape(k, m, *point_shape)], axis=1)
        draws[:, begin : begin + m] = pool[rows, latest]
        x, accepted = draws[:, begin + m - 1], accepted + int(np.count_nonzero(moved))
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


def _draw_starts(propose: LogDensity, k: int) -> np.ndarray:
    """The first `k` proposals that lie in the target's support."""
    found, size = [], k
    for _ in range(100 + 100 * k // BATCH):
        y, log_w = propose(size)
        found.append(y[log_w > -inf])
        if sum(map(len, found)) >= k:
            return np.concatenate(found)[:k].astype(float)
        size = min(2 * size, BATCH)
    raise ValueError("no start was found: the proposal misses the target's support")


def _finite_start(start: ArrayLike) -> np.ndarray:
    x = np.array(start, dtype=float)  # an integer start must not make an integer chain
    if x.size == 0 or not np.isfinite(x).all():
        raise ValueError(f"start must be finite and not empty, but is {start!r}")
    return x


def _spread_start(log_density: LogDensity, x: np.ndarray, k: int) -> np.ndarray:
    """One start for each of `k` chains, along the first axis."""
    if x.ndim > 2 or (x.ndim == 2 and len(x) != k):
        raise ValueError(f"start has shape {x.shape}, which does not fit {k} chains")
    if x.ndim == 2:
        return x
    if x.shape == (k,):
        # Either k numbers or one point with k coordinates: the density knows which.
        try:
            if np.shape(log_density(x)) == (k,):
                return x
        except IndexError:
            pass
    return np.broadcast_to(x, (k, *x.shape))


def _log_density_at_start(
    log_density: LogDensity, x: np.ndarray, *, one_chain: bool
) -> np.ndarray:
    if one_chain:
        logs = np.asarray(log_density(x if x.ndim else x.item()), dtype=float)
        if logs.size != 1:
            raise ValueError(
                f"the log density must return one number, not shape {logs.shape}"
            )
        logs = logs.reshape(())
        _inputs.require_valid_logs(logs, x)
    else:
        logs = _inputs.evaluate(log_density, x)
    if (logs == -inf).any():
        raise ValueError(
            f"start is outside the support: the log density is -inf at "
            f"{x[logs == -inf][0]}"
        )
    return logs


def _step_factor(scale: ArrayLike, point_shape: tuple[int, ...]) -> np.ndarray:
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
