"""Samplers that give independent, exact draws. The submodules vet a caller's input."""

from dataclasses import dataclass, field
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from helpers import _inputs
from helpers._inputs import Seed
from helpers.samplers.densities import USE_LOGS, LogDensity
from helpers.samplers.proposals import Distribution, Proposal

BATCH = 2**16  # random numbers are drawn this many at a time, to bound the memory
PATIENCE = 10**7  # proposals made before a hopeless acceptance rate is reported
LOWEST_RATE = 1e-5
ROUNDING = 1e-9  # a sharp bound may be exceeded by this much, on the log scale


@dataclass(frozen=True, eq=False)
class Sample:
    """What a sampler returns: its `draws`, and how many proposals it `accepted`."""

    draws: np.ndarray = field(repr=False)
    accepted: int
    proposed: int

    @property
    def acceptance_rate(self) -> float:
        """The share of proposals accepted (NaN if none was made)."""
        return self.accepted / self.proposed if self.proposed else np.nan


def accept_reject(
    log_density: LogDensity,
    proposal: Distribution,
    log_bound: float,
    n: int,
    *,
    rng: Seed,
) -> Sample:
    """Draw `n` values from a density f by accept–reject.

    `log_density` is log f, perhaps unnormalised, and fastest if vectorised. `proposal`
    is a SciPy distribution g, and `log_bound` is log M, where f <= M g. The draws have
    shape (n,), or (n, d) for a multivariate proposal. `rng` is a generator or a seed.

    Raises ValueError if a proposal violates the bound, if the density is NaN, if fewer
    than 1 in 100,000 of the first ten million proposals are accepted, or if `n` is
    negative or the draws would hold more than 100 million numbers.
    """
    n, rng, g = _inputs.count("n", n), _inputs.random_source(rng), Proposal(proposal)
    _inputs.require_room("n", n * g.size)
    log_f = g.target(log_density, rng)
    if not np.isfinite(log_bound):
        raise ValueError(f"log_bound must be finite, not {log_bound}")

    kept, accepted, proposed = [], 0, 0
    while accepted < n:
        expected = (n - accepted) * (proposed + 1) / (accepted + 1)
        size = int(min(BATCH, 1.1 * expected + 100))
        y, log_g = g.draw(size, rng)
        log_ratio = log_f(y) - log_g
        if log_ratio.max() > log_bound + ROUNDING:
            raise ValueError(
                f"the bound is violated: log(f/g) is {log_ratio.max():.6g} at "
                f"{y[log_ratio.argmax()]}, above log_bound = {log_bound:.6g}"
                + f". If f was given for log f, {USE_LOGS}"
                * all(log_ratio >= -log_g)
            )
        log_u = -rng.standard_exponential(size)
        hits = np.flatnonzero(log_u < log_ratio - log_bound)[: n - accepted]
        kept.append(y[hits])
        accepted += len(hits)
        proposed += size if accepted < n else int(hits[-1]) + 1
        if accepted < n and proposed >= PATIENCE and accepted < LOWEST_RATE * proposed:
            raise ValueError(
                f"next to nothing is being accepted ({accepted} of {proposed:,} "
                "proposals): the bound is far too large, or the proposal misses the "
                "target's support"
            )
    draws = np.concatenate(kept) if kept else np.empty((0, *g.shape))
    return Sample(draws, accepted, proposed)


def truncated_normal(
    mean: ArrayLike,
    sd: ArrayLike,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    *,
    rng: Seed,
    size: int | tuple[int, ...] | None = None,
) -> np.ndarray:
    """Draw from N(mean, sd²) restricted to (lower, upper); the arguments broadcast.

    The bounds are on the scale of the draws, not standardised as in SciPy. The cdf is
    inverted on the log scale (Exercise 7.21), which stays exact far into either tail.
    In a loop, pass a generator as `rng`: a seed would restart the stream at each call.
    """
    from scipy import special

    rng = _inputs.random_source(rng)
    mean, sd, lower, upper = (np.asarray(v, float) for v in (mean, sd, lower, upper))
    if not (np.isfinite(mean).all() and np.isfinite(sd).all() and (sd > 0).all()):
        raise ValueError("mean must be finite, and sd finite and positive")
    if not (lower < upper).all():
        raise ValueError("lower must be below upper, and neither may be NaN")
    a, b = (lower - mean) / sd, (upper - mean) / sd
    counts = [] if size is None else np.ravel(size).tolist()
    asked = tuple(_inputs.count("size", n) for n in counts)
    _inputs.require_room("size", prod(asked), limit=10**9)
    shape = np.broadcast_shapes(a.shape, b.shape, asked)

    # The cdf keeps its digits in the lower tail only, so reflect into that tail.
    reflect = a > -b
    log_low = special.log_ndtr(np.where(reflect, -b, a))
    log_high = special.log_ndtr(np.where(reflect, -a, b))
    log_u = log_high + np.log1p(rng.random(shape) * np.expm1(log_low - log_high))
    z = special.ndtri_exp(log_u)
    return np.clip(mean + sd * np.where(reflect, -z, z), lower, upper)
