"""Log densities as students write them."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import special, stats

from helpers import (
    accept_reject,
    chain_mean,
    check,
    independence_metropolis,
    random_walk_metropolis,
)

pytestmark = pytest.mark.filterwarnings("error")

BETA = stats.beta(2.7, 6.3)
DATA = np.linspace(-1, 2, 8)


def f(x):
    return -x * x / 2


def walk(density, n=300, start=0.5, rng=1, **options):
    return random_walk_metropolis(density, start, n, scale=1, rng=rng, **options)


def walks(density, n=300, chains=3, **options):
    return walk(density, n, chains=chains, **options)


def independent(density, n=300, proposal=stats.norm(0, 3), rng=1, **options):  # noqa: B008
    return independence_metropolis(density, proposal, n, rng=rng, **options)


def rejecting(density, n=300, proposal=stats.norm(0, 3), rng=1):  # noqa: B008
    return accept_reject(density, proposal, 7, n, rng=rng)


every_sampler = pytest.mark.parametrize(
    "sampler", [walk, walks, independent, rejecting]
)
vectorised_samplers = pytest.mark.parametrize(
    "sampler", [walks, independent, rejecting]
)


@pytest.mark.parametrize("chains", [1, 2, 3])
@pytest.mark.parametrize(
    "density",
    [
        lambda p: f(p[0] - 5) + f(p[1] + 5),
        lambda p: sum(f(p - [5, -5])),
        lambda p: np.sum(f(p - [5, -5])),
        lambda p: f(p[0] - 5) + np.sum(f(p[1:] + 5)),
        lambda p: -(p - [5, -5]) @ (p - [5, -5]) / 2,
    ],
)
def test_a_density_for_one_point_gives_the_draws_of_a_vectorised_one(density, chains):
    def vectorised(p):
        return f(p[:, 0] - 5) + f(p[:, 1] + 5)

    start, wide = np.zeros((chains, 2)), stats.multivariate_normal([5, -5], 4)
    for run in (
        partial(walks, start=start, chains=chains),
        partial(independent, proposal=wide, chains=chains),
        partial(independent, n=1, proposal=wide, chains=chains, start=start),
        partial(rejecting, n=2, proposal=wide),
    ):
        np.testing.assert_array_equal(run(density).draws, run(vectorised).draws)


def test_two_chains_in_two_dimensions_find_the_means():
    draws = walks(lambda p: f(p[0] - 5) + f(p[1] + 5), 5000, 2, start=[0, 0]).draws
    check("first", chain_mean(draws[:, 200:, 0]), exact=5)
    check("second", chain_mean(draws[:, 200:, 1]), exact=-5)


@vectorised_samplers
@pytest.mark.parametrize(
    "density",
    [
        lambda x: -x if x > 0 else -np.inf,
        lambda x: math.log(math.exp(-x)) if 0 < x < 700 else -math.inf,
        lambda x: -np.inf if np.any(x <= 0) else -np.sum(x),
    ],
)
def test_a_density_with_an_if_works(sampler, density):
    expected = sampler(lambda x: np.where(x > 0, -x, -np.inf), 5).draws
    np.testing.assert_array_equal(sampler(density, 5).draws, expected)


def test_a_density_with_an_if_takes_a_start_for_each_chain():
    draws = walks(lambda x: -x if x > 0 else -np.inf, 1, start=[10, 20, 30]).draws
    assert abs(draws[:, 0] - [10, 20, 30]).max() < 5


def test_as_many_chains_as_observations():
    def run(density):
        return walks(density, chains=len(DATA)).draws

    expected = run(lambda m: f(DATA[:, None] - m).sum(axis=0) + f(m))
    np.testing.assert_array_equal(run(lambda m: f(DATA - m).sum() + f(m)), expected)


@vectorised_samplers
def test_a_sum_over_all_the_points_is_refused(sampler):
    with pytest.raises(ValueError, match="must be vectorised.*axis"):
        sampler(lambda x: special.logsumexp([f(x - 1), f(x + 1)]) + f(x))


def test_a_start_that_could_be_read_two_ways_is_refused():
    with pytest.raises(ValueError, match="one row for each chain"):
        walks(lambda x: np.sum(f(x)), start=[1, 2, 3])


@pytest.mark.parametrize("start", [0.0, np.zeros((2, 2))])
def test_each_chain_may_have_its_own_target(start):
    centres = np.array([-5, 5])

    def density(x):
        return f(x.T - centres).reshape(-1, 2).sum(axis=0)

    draws = walks(density, 3000, 2, start=start).draws[:, 200:]
    for chain, centre in zip(draws, centres):
        check("mean", chain_mean(chain.reshape(len(chain), -1)[:, 0]), exact=centre)


@every_sampler
@pytest.mark.parametrize(
    "density",
    [
        BETA.pdf,
        stats.poisson(4).pmf,
        stats.Normal().pdf,
        partial(stats.beta.pdf, a=2, b=3),
        BETA,
        stats.gaussian_kde(DATA),
    ],
)
def test_a_pdf_is_refused(sampler, density):
    with pytest.raises(ValueError, match=r"\.logp[dm]f"):
        sampler(density)


@every_sampler
@pytest.mark.parametrize(
    "density",
    [lambda x: np.exp(f(x)), lambda x: 1 / (1 + x * x), lambda x: BETA.pdf(x)],
)
def test_a_pdf_in_a_function_brings_a_warning_at_the_callers_line(sampler, density):
    with pytest.warns(UserWarning, match="logpdf") as caught:
        sampler(density, 0 if sampler is rejecting else 5)  # it finds no bound
    assert caught[0].filename == __file__


def test_a_pdf_is_seen_on_a_bounded_support_too():
    with pytest.warns(UserWarning, match="logpdf"):
        independent(lambda x: stats.beta.pdf(x, 2.7, 6.3), proposal=stats.uniform())
    with pytest.raises(ValueError, match="bound is violated.*logarithm"):
        accept_reject(
            lambda x: 6 * x * (1 - x), stats.uniform(), np.log(1.5), 99, rng=1
        )


@pytest.mark.parametrize("sampler", [walk, walks, independent])
def test_a_lost_minus_sign_brings_a_warning(sampler):
    with pytest.warns(UserWarning, match="minus sign"):
        sampler(lambda x: x * x / 2, 5)


@pytest.mark.parametrize("sampler", [walk, walks, independent])
@pytest.mark.parametrize(
    "density",
    [
        lambda x: f(x) + 1000,
        lambda x: 1000 - np.log1p(x * x),
        lambda x: 0 * x,
        lambda x: 1 + np.cos(x),
        lambda x: np.where(abs(x) < 2, 0.0, -np.inf),
        lambda x: np.where(abs(x) < 2, 4 - x * x, -np.inf),
    ],
)
def test_a_log_density_may_be_positive(sampler, density):
    assert sampler(density).accepted > 0


def test_a_bounded_proposal_may_confine_a_positive_log_density():
    assert rejecting(lambda x: np.exp(f(x)), proposal=stats.uniform()).accepted == 300


@pytest.mark.parametrize("sampler", [walk, walks, independent])
def test_a_long_run_that_never_moves_brings_a_warning(sampler):
    with pytest.warns(UserWarning, match="nothing was accepted.*discrete"):
        sampler(stats.poisson(4).logpmf, start=3)
    assert sampler(stats.poisson(4).logpmf, 50, start=3).accepted == 0
