import numpy as np
import pytest
from scipy import stats

from helpers import (
    accept_reject,
    check,
    check_counts,
    check_law,
    proportion,
    samplers,
    truncated_normal,
)

BETA = stats.beta(2.7, 6.3)
LOG_M = BETA.logpdf(1.7 / 7)


def test_accept_reject_has_the_law_and_the_rate(rng):
    result = accept_reject(BETA.logpdf, stats.uniform(), LOG_M, 100_000, rng=rng)
    assert result.draws.shape == (100_000,)
    check_law("draws", result.draws, BETA.cdf)
    rate = proportion(result.accepted, result.proposed)
    assert rate.value == result.acceptance_rate
    check("rate", rate, exact=np.exp(-LOG_M))


def test_discrete_and_multivariate_proposals(rng):
    target = stats.binom(10, 0.3)
    draws = accept_reject(target.logpmf, stats.randint(0, 11), 1.2, 5000, rng=rng).draws
    check_counts("binomial", np.bincount(draws, minlength=11), target.pmf(range(11)))
    narrow, wide = (stats.multivariate_normal([0, 0], v) for v in (1, 4))
    draws = accept_reject(narrow.logpdf, wide, np.log(4), 5000, rng=rng).draws
    check_law("radius", (draws**2).sum(axis=1), stats.chi2(2).cdf)


def test_a_rate_of_one_in_ten_thousand_works_in_bounded_batches(rng):
    sizes = []

    def sliver(x):
        sizes.append(len(x))
        return np.where(x < 1e-4, 0.0, -np.inf)

    result = accept_reject(sliver, stats.uniform(), 0, 1200, rng=rng)
    assert result.proposed > samplers.PATIENCE and max(sizes) <= samplers.BATCH
    check("rate", proportion(result.accepted, result.proposed), exact=1e-4)


def test_no_draws(rng):
    assert (
        accept_reject(BETA.logpdf, stats.uniform(), LOG_M, 0, rng=rng).draws.size == 0
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"log_bound": LOG_M - 0.01}, "bound is violated"),
        ({"log_bound": np.nan}, "log_bound must be finite"),
        ({"log_density": lambda x: np.where(x < 0.5, 0, np.nan)}, "NaN"),
        ({"log_density": lambda x: np.full(len(x), -np.inf)}, "nothing is being acc"),
        ({"log_density": lambda x: np.zeros(3)}, "vectorised"),
        ({"proposal": np.random.default_rng}, "frozen SciPy"),
        ({"n": -1}, "negative"),
        ({"n": 2.5}, "integer"),
        ({"n": 10**12}, "limit"),
    ],
)
def test_accept_reject_names_the_cause(change, cause, rng):
    good = dict(log_density=BETA.logpdf, proposal=stats.uniform(), log_bound=LOG_M)
    with pytest.raises(ValueError, match=cause):
        accept_reject(**good | {"n": 1000} | change, rng=rng)


@pytest.mark.parametrize(
    ("a", "b"),
    [(-1, 1), (-np.inf, 1), (3, np.inf), (-np.inf, np.inf), (40, np.inf)]
    + [(-np.inf, -40), (40, 40.01), (-40.01, -40), (-50, 60)],
)
def test_truncated_normal_is_exact(a, b, rng):
    x = truncated_normal(2, 3, 2 + 3 * a, 2 + 3 * b, rng=rng, size=5000)
    assert len(np.unique(x)) == 5000
    check_law("draws", x, stats.truncnorm(a, b, loc=2, scale=3).cdf)


def test_truncated_normal_broadcasts(rng):
    x = truncated_normal(np.zeros((3, 1)), 1, [0, -np.inf], [np.inf, 0], rng=rng)
    assert (np.sign(x) == [1, -1]).all() and len(np.unique(x)) == 6


@pytest.mark.parametrize("bad", [(0, 0, 0, 1), (np.nan, 1, 0, 1), (0, 1, 1, 1)])
def test_truncated_normal_refuses(bad, rng):
    with pytest.raises(ValueError, match="must be"):
        truncated_normal(*bad, rng=rng)
