import numpy as np
import pytest
from scipy import stats

from helpers import (
    chain_mean,
    check,
    check_law,
    independence_metropolis,
    metropolis,
    random_walk_metropolis,
)

GAMMA = stats.gamma(3)
COVARIANCE = np.array([[1.0, 1.8], [1.8, 4.0]])
PRECISION = np.linalg.inv(COVARIANCE)


def normal(x):
    return -x * x / 2


def correlated(x):
    return -((x @ PRECISION) * x).sum(axis=-1) / 2


def walk(log_density, n, rng, start=1.0, scale=1.5, **options):
    return random_walk_metropolis(
        log_density, start, n, scale=scale, rng=rng, **options
    )


def independent(log_density, n, rng, proposal=None, **options):
    proposal = proposal or stats.norm(0, 4)
    return independence_metropolis(log_density, proposal, n, rng=rng, **options)


both = pytest.mark.parametrize("sampler", [walk, independent])


@both
def test_one_step_of_many_chains_leaves_the_law_unchanged(sampler, rng):
    start = GAMMA.rvs(100_000, random_state=rng)
    result = sampler(GAMMA.logpdf, 1, rng, start=start, chains=len(start))
    after = result.draws[:, 0]
    assert 0.2 < result.acceptance_rate == np.mean(after != start)
    check_law("after", after, GAMMA.cdf)


@both
def test_steps_of_one_chain_leave_the_law_unchanged(sampler, rng):
    proposal = {"proposal": stats.norm(1, 2)} if sampler is independent else {}
    after = [
        sampler(normal, 5, rng, start=x, **proposal).draws[-1]
        for x in rng.normal(size=2000)
    ]
    check_law("after", after, stats.norm.cdf)


@pytest.mark.parametrize("chains", [None, 3, 40])
@pytest.mark.parametrize(
    ("sampler", "exact"),
    [
        (walk, 2 / np.pi * np.arctan(2 / 1.5)),
        (independent, 4 / np.pi * np.arctan(0.25)),
    ],
)
def test_exact_acceptance_rate_across_batches(sampler, exact, chains, rng, monkeypatch):
    monkeypatch.setattr(metropolis, "BATCH", 500)
    result = sampler(normal, 200_000 // (chains or 1), rng, start=1, chains=chains)
    moved = np.diff(result.draws, prepend=1) != 0
    assert result.acceptance_rate == moved.mean()
    check("rate", chain_mean(moved), exact=exact)
    check("second moment", chain_mean(result.draws**2), exact=1)


def test_acceptances_are_counted_even_if_the_state_repeats(rng):
    coin = stats.bernoulli(0.5)
    assert independent(coin.logpmf, 100, rng, proposal=coin).acceptance_rate == 1


@pytest.mark.parametrize("chains", [None, 4])
@pytest.mark.filterwarnings("ignore:100.0% of the steps")  # the target is flat
def test_a_matrix_scale_is_a_factor_of_the_covariance(chains, rng):
    factor = np.linalg.cholesky(COVARIANCE)
    flat = walk(lambda x: 0 * x[..., 0], 20_000, rng, [0, 0], factor, chains=chains)
    steps = np.diff(flat.draws, axis=-2).reshape(-1, 2)
    check_law("steps", -2 * correlated(steps), stats.chi2(2).cdf)


def test_vector_targets(rng):
    start = rng.multivariate_normal([0, 0], COVARIANCE, size=50_000)
    student = stats.multivariate_t([0, 0], COVARIANCE, df=4)
    for result in (
        walk(correlated, 2, rng, start, [1, 2], chains=len(start)),
        independent(correlated, 2, rng, student, start=start, chains=len(start)),
    ):
        check_law("after", -2 * correlated(result.draws[:, -1]), stats.chi2(2).cdf)
    x = walk(correlated, 30_000, rng, [0, 0], np.linalg.cholesky(COVARIANCE)).draws
    check("covariance", chain_mean(x[:, 0] * x[:, 1]), exact=1.8)
    assert independent(correlated, 1, rng, student).draws.shape == (1, 2)


@pytest.mark.parametrize(
    ("density", "start", "chains", "shape"),
    [
        (normal, 0, None, (7,)),
        (normal, 0, 1, (1, 7)),
        (normal, [0, 1], 2, (2, 7)),
        (normal, [0], None, (7, 1)),
        (correlated, [0, 1], None, (7, 2)),
        (correlated, [0, 1], 3, (3, 7, 2)),
        (correlated, [0, 1], 2, (2, 7, 2)),
        (lambda x: normal(x[:, 0]) + normal(x[:, 1]), [0, 1], 2, (2, 7, 2)),
    ],
)
def test_shapes_and_integer_starts(density, start, chains, shape, rng):
    draws = walk(density, 7, rng, start, scale=0.1, chains=chains).draws
    assert draws.shape == shape and (draws != draws.round()).any()


def test_a_default_start_lies_in_the_support(rng):
    target = stats.uniform(3, 0.5)
    result = independent(target.logpdf, 1, rng, chains=5000)
    assert (target.pdf(result.draws) > 0).all()


@both
@pytest.mark.parametrize("chains", [None, 3])
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"log_density": lambda x: np.where(x < 2, 0, np.nan)}, "NaN"),
        ({"log_density": lambda x: np.where(x < 2, 0, np.inf)}, r"\+inf"),
        ({"log_density": lambda x: x * np.nan}, "NaN"),
        ({"start": -1}, "outside the support"),
        ({"start": np.nan}, "start must be finite"),
        ({"n": -1}, "negative"),
        ({"n": 10**10}, "limit"),
        ({"chains": 10**10}, "limit"),
        ({"chains": 0}, "at least 1"),
    ],
)
def test_errors_name_the_cause(sampler, chains, change, cause, rng):
    good = dict(log_density=GAMMA.logpdf, n=500, rng=rng, start=1, chains=chains)
    with pytest.raises(ValueError, match=cause):
        sampler(**good | change)


@pytest.mark.parametrize("scale", [0, -1, np.nan, [1, 0], np.ones((2, 2)), np.eye(3)])
def test_a_bad_scale_is_refused(scale, rng):
    with pytest.raises(ValueError, match="scale"):
        walk(correlated, 5, rng, [0, 0], scale)


def test_a_proposal_that_cannot_work_is_refused(rng):
    with pytest.raises(ValueError, match="misses the target's support"):
        independent(GAMMA.logpdf, 5, rng, stats.uniform(-2, 1))
    with pytest.raises(ValueError, match="outside the proposal's support"):
        independent(GAMMA.logpdf, 5, rng, stats.uniform(), start=2)


def test_proposals_that_the_density_keeps_are_not_overwritten():
    kept, copies = [], []

    def recording(x):
        kept.append(x)
        copies.append(x.copy())
        return -x * x / 2

    rng = np.random.default_rng(0)
    sample = random_walk_metropolis(recording, 0, 50, scale=2.4, rng=rng, chains=4)
    assert sample.acceptance_rate < 1
    np.testing.assert_array_equal(kept, copies)
