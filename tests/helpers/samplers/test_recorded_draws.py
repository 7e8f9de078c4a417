"""The same seed gives the same draws, from one release to the next."""

import numpy as np
import pytest
from scipy import stats

from helpers import accept_reject, independence_metropolis, random_walk_metropolis

pytestmark = pytest.mark.filterwarnings("error")


def f(x):
    return -x * x / 2


def radial(x):
    return f(x).sum(axis=-1)


def noisy(rng):
    """A density that simulates, as a pseudo-marginal one does."""
    return lambda x: 3 + f(x) + rng.normal(size=np.shape(x))


def walk(density, start, rng, scale=2, **options):
    return random_walk_metropolis(density, start, 50, scale=scale, rng=rng, **options)


CALLS = {
    "walk": lambda r: walk(f, 0, r),
    "vector walk": lambda r: walk(radial, [0, 1], r, [[1, 0], [1, 2]]),
    "walks": lambda r: walk(f, [0, 1, 2], r, chains=3),
    "square walks": lambda r: walk(radial, [0, 1], r, chains=2),
    "noisy walk": lambda r: walk(noisy(r), 0, r),
    "noisy walks": lambda r: walk(noisy(r), [0, 1], r, chains=2),
    "own noise": lambda r: walk(noisy(np.random.default_rng(2)), 0, r, chains=3),
    "independent": lambda r: independence_metropolis(noisy(r), stats.t(3), 50, rng=r),
    "discrete": lambda r: independence_metropolis(f, stats.poisson(2), 50, rng=r),
    "a proposal for each chain": lambda r: independence_metropolis(
        f, stats.norm([0, 1, 2]), 1, rng=r, start=2, chains=3
    ),
    "accept-reject": lambda r: accept_reject(f, stats.laplace(), 1.2, 50, rng=r),
    "RandomState": lambda r: accept_reject(
        f, stats.laplace(), 1.2, 50, rng=np.random.RandomState(1)
    ),
}
RECORDED = {
    "walk": (5.577818836408655, 883429),
    "vector walk": (-4.819677679828782, 730181),
    "walks": (17.17338798917444, 337701),
    "square walks": (6.321800918052183, 794864),
    "noisy walk": (-12.236593311692513, 637155),
    "noisy walks": (48.14114637256921, 557437),
    "own noise": (-8.255651991530502, 337701),
    "independent": (19.437502523412263, 787320),
    "discrete": (11.0, 538666),
    "a proposal for each chain": (4.167202335565944, 273169),
    "accept-reject": (0.3804158741326063, 408199),
    "RandomState": (-5.07655405697425, 473188),
}


def summary(name):
    """The sum of the draws, and the number that the stream gives next."""
    rng = np.random.default_rng(1)
    return float(CALLS[name](rng).draws.sum()), int(rng.integers(10**6))


@pytest.mark.parametrize("name", CALLS)
def test_draws_are_those_of_the_first_release(name):
    assert summary(name) == pytest.approx(RECORDED[name], rel=1e-10)
