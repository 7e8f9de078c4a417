"""Seeds, counts, proposals and arrays of chains, as students write them."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import signal, stats

import helpers
from helpers import (
    accept_reject,
    chain_mean,
    check,
    independence_metropolis,
    random_walk_metropolis,
    sample_mean,
    truncated_normal,
)

pytestmark = pytest.mark.filterwarnings("error")


def f(x):
    return -x * x / 2


every_sampler = pytest.mark.parametrize(
    "draw",
    [
        lambda n, rng: random_walk_metropolis(f, 0, n, scale=1, rng=rng).draws,
        lambda n, rng: (
            random_walk_metropolis(f, 0, 5, scale=1, rng=rng, chains=n).draws
        ),
        lambda n, rng: independence_metropolis(f, stats.t(3), n, rng=rng).draws,
        lambda n, rng: (
            independence_metropolis(f, stats.Normal(), 5, rng=rng, chains=n).draws
        ),
        lambda n, rng: accept_reject(f, stats.laplace(), 1.2, n, rng=rng).draws,
        lambda n, rng: truncated_normal(0, 1, 0, rng=rng, size=n),
        lambda n, rng: truncated_normal(0, 1, 0, rng=rng, size=(2, n)),
    ],
)


@every_sampler
def test_seeds_and_whole_floats(draw):
    np.testing.assert_array_equal(draw(1e2, 42), draw(100, np.random.default_rng(42)))
    for n in (2.5, np.inf, np.nan, "100"):
        with pytest.raises(ValueError, match="integer"):
            draw(n, 42)
    for rng in (np.random.default_rng, -1, 0.5):
        with pytest.raises(ValueError, match="rng must be"):
            draw(5, rng)


@every_sampler
def test_a_random_state_is_used_and_advanced(draw):
    state = np.random.RandomState(1)
    first = draw(20, state)
    np.testing.assert_array_equal(first, draw(20, np.random.RandomState(1)))
    assert (first != draw(20, state)).any()
    assert draw(20, None).shape == draw(20, np.random).shape == first.shape


@pytest.mark.parametrize("start", [None, 2, 2.0])
@pytest.mark.parametrize(
    "proposal",
    [
        stats.randint(0, 4),
        *([stats.Binomial(n=3, p=0.5)] if hasattr(stats, "Binomial") else []),
    ],
)
def test_a_discrete_proposal_can_index_a_table(proposal, start):
    table = np.log([0.1, 0.2, 0.3, 0.4])
    for logs in (table, list(table), dict(enumerate(table))):
        run = independence_metropolis(
            lambda k, logs=logs: logs[k], proposal, 5000, rng=1, start=start
        )
        check("mean", chain_mean(run.draws), exact=2)


@pytest.mark.parametrize(
    ("target", "proposal", "log_bound", "exact"),
    [
        (stats.dirichlet([2, 3, 4]).logpdf, stats.dirichlet([1, 1, 1]), 2, 2 / 9),
        (lambda p: np.log(p[:, 0]), stats.dirichlet([1, 1]), 0, 2 / 3),
        (
            stats.multinomial(3, [0.3, 0.7]).logpmf,
            stats.multinomial(3, [0.5, 0.5]),
            1.1,
            0.9,
        ),
        (
            lambda w: stats.wishart(4, np.eye(2)).logpdf(w),
            stats.wishart(4, 1.2 * np.eye(2)),
            0.8,
            4,
        ),
        (
            stats.invwishart(10, np.eye(2)).logpdf,
            stats.invwishart(10, np.eye(2) * 0.9),
            1.1,
            1 / 7,
        ),
        (
            lambda m: f(m).sum(axis=(1, 2)),
            stats.matrix_normal(np.zeros((2, 2)), 2),
            5.1,
            0,
        ),
        (lambda v: 0 * v[:, 0], stats.vonmises_fisher([1, 0, 0], 1), 3.7, 0),
        (lambda p: f(p - 1).sum(axis=1), stats.norm([1, 1], 2), 3.3, 1),
        (lambda p: f(p - 1).sum(axis=1), stats.Normal(mu=[1, 1], sigma=2), 3.3, 1),
        (lambda x: f(x - 1), stats.Normal(sigma=2), 1.8, 1),
        (
            stats.Normal(mu=1).logpdf,
            stats.Mixture([stats.Normal(), stats.Normal(mu=2)]),
            0.6,
            1,
        ),
        (stats.beta(2, 3).logpdf, stats.beta(0.1, 0.1), 2.6, 0.4),
    ],
)
def test_proposals_of_every_kind(target, proposal, log_bound, exact):
    def first_coordinate(run):
        return run.draws.reshape(1000, -1)[:, 0]

    exactly = accept_reject(target, proposal, log_bound, 1000, rng=1)
    check("accept-reject", sample_mean(first_coordinate(exactly)), exact=exact)
    chain = independence_metropolis(target, proposal, 1000, rng=1)
    check("Metropolis", chain_mean(first_coordinate(chain)), exact=exact)


@pytest.mark.parametrize(
    "law",
    [
        stats.beta(0.1, 0.1),
        stats.beta(0.1, 0.1, 2, 3),
        stats.gamma(0.003),
        stats.dirichlet([0.003, 1, 1]),
        stats.normal_inverse_gamma(),
    ],
)
def test_draws_on_a_pole_of_the_proposal_are_not_lost(law):
    pair = isinstance(law.rvs(random_state=1), tuple)
    target = (lambda p: law.logpdf(*p.T)) if pair else law.logpdf
    assert independence_metropolis(target, law, 2000, rng=1).acceptance_rate == 1


def test_a_bad_proposal_is_the_one_blamed():
    with pytest.raises(ValueError, match="proposal"):
        accept_reject(f, stats.Normal(sigma=-1), 0, 5, rng=1)
    with pytest.raises(ValueError, match="proposal's density is infinite"):
        independence_metropolis(f, stats.beta(0.1, 0.1), 5, rng=1, start=1)


def autoregressions(rng, chains, draws, rho, start=0):
    noise = rng.normal(size=(chains, draws))
    noise[:, 0] += start
    return signal.lfilter([1], [1, -rho], noise)


@pytest.mark.parametrize(
    "function",
    [
        helpers.gelman_rubin,
        helpers.rank_diagnostics,
        chain_mean,
        lambda x: helpers.autocorrelation(x, 5),
        lambda x: helpers.plot_autocorrelation(plt.Figure().subplots(), x, 5.0),
    ],
)
@pytest.mark.parametrize("rho", [0.5, 0.999])
@pytest.mark.parametrize("start", [0, 50, np.linspace(-50, 50, 32)])
def test_chains_in_emcees_order_bring_a_warning(function, rho, start, rng):
    x = autoregressions(rng, 32, 500, rho, start)
    function(x)
    with pytest.warns(UserWarning, match=r"\(draw, chain\)") as caught:
        function(x.T)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("chains", [20, 100, 3000])
@pytest.mark.parametrize("draws", [8, 20, 100])
def test_many_short_chains_bring_none(chains, draws, rng):
    in_order = np.linspace(-50, 50, chains)
    for rho in (-0.9, 0, 0.2, 0.5, 0.9, 1):
        for start in (0, 50, in_order):
            x = autoregressions(rng, chains, draws, rho, start)
            for values in (x, x > 1, x + in_order[:, None], np.exp(x / 10)):
                assert chain_mean(values).value == pytest.approx(values.mean())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: helpers.gelman_rubin(np.ones((500, 4))), "transpose"),
        (lambda: chain_mean(np.ones((4, 500, 2))), "one coordinate"),
        (lambda: chain_mean([range(50), range(60)]), "unequal lengths"),
        (
            lambda: chain_mean(random_walk_metropolis(f, 0, 9, scale=1, rng=1)),
            r"\.draws",
        ),
        (lambda: sample_mean(np.ma.masked_less([1, 2, 3], 2)), "masked"),
        (lambda: helpers.geweke(range(99), 0.6, 0.5), "sum of at most 1"),
        (lambda: helpers.geweke(range(99), frac1=0.001), "3 or more"),
        (lambda: helpers.heidelberger_welch(range(99), pvalue=5), "inside"),
    ],
)
def test_the_cure_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_weights_for_log_weights_bring_a_warning():
    with pytest.warns(UserWarning, match="np.log"):
        helpers.weighted_mean([1, 2, 3], [0.2, 0.3, 0.5])


def test_plots_take_a_function_of_one_point_and_whole_floats(rng):
    ax, x = plt.Figure().subplots(), rng.exponential(size=500)
    helpers.plot_histogram(ax, x, lambda t: np.exp(-t) if t > 0 else 0, bins=2e1)
    grid, curve = ax.lines[-1].get_data()
    assert curve == pytest.approx(np.exp(-grid))
    helpers.plot_histogram(ax, x, lambda t: np.exp(-t) / np.trapezoid(np.exp(-t), t))
    assert np.trapezoid(*ax.lines[-1].get_data()[::-1]) == pytest.approx(1)
    helpers.plot_autocorrelation(ax, x, 2.0, exact=lambda lag: 0 if lag else 1)
    assert list(ax.lines[-2].get_ydata()) == [1, 0, 0]
    with pytest.raises(ValueError, match=r"pass \.pdf"):
        helpers.plot_histogram(ax, x, stats.expon.logpdf)
    with pytest.warns(UserWarning, match="log density"):
        helpers.plot_histogram(ax, x, lambda t: -t)
    assert helpers.proportion(25.0, 1e2) == helpers.proportion(25, 100)
