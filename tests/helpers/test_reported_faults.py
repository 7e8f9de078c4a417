"""Input of the kinds that users of other MCMC libraries report."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray
from arviz_stats.base import array_stats
from scipy import signal, stats

import helpers
from helpers import Estimate, random_walk_metropolis, rank_diagnostics, weighted_mean

pytestmark = pytest.mark.filterwarnings("error")
TAKE_CHAINS = [
    helpers.chain_mean,
    helpers.gelman_rubin,
    rank_diagnostics,
    lambda x: helpers.autocorrelation(x, 3).tolist(),
]


def normal(x):
    return -np.sum(np.square(x)) / 2


@pytest.mark.parametrize("chains", [None, 2])
@pytest.mark.parametrize("start", [0.5, -0.5])
@pytest.mark.parametrize("cast", [lambda x: x, float])
def test_a_complex_log_density_is_outside_the_support(cast, start, chains):
    def log_f(x):
        return np.log(cast(x) ** 1.7 * (1 - cast(x)) ** 5.3)

    with pytest.raises(ValueError, match="NaN at"), np.errstate(invalid="ignore"):
        random_walk_metropolis(log_f, start, 5000, scale=0.2, rng=1, chains=chains)


def test_complex_draws_are_not_cut_to_their_real_part():
    with pytest.raises(ValueError, match="non-finite"):
        helpers.sample_mean([x**0.5 for x in (4.0, -1.0, 9.0)])


def test_weights_that_one_draw_carries(rng):
    x = rng.normal(size=1000)
    with pytest.warns(UserWarning, match=r"effective size is 1\.0 of 1,000"):
        found = weighted_mean(x, stats.norm(6, 0.1).logpdf(x) - stats.norm.logpdf(x))
    assert len(str(found)) < 30
    assert weighted_mean(x, x).se < 0.2 and weighted_mean([1, 2, 3], [0, -1, -2]).se


@pytest.mark.parametrize("function", TAKE_CHAINS)
def test_a_table_of_parameters_is_not_read_as_chains(function, rng):
    x = rng.normal(size=(1000, 25))
    for names in (
        [f"theta[{k}]" for k in range(25)],
        list("abcdefghijklmnopqrstuvwxy"),
    ):
        with pytest.raises(ValueError, match="named columns"):
            function(pd.DataFrame(x, columns=names))
    for names in (
        None,
        [f"draw_{k}" for k in range(1000)],
        [f"V{k}" for k in range(1000)],
    ):
        table = pd.DataFrame(x.T, columns=names)
        assert str(function(table))[:12] == str(function(x.T))[:12]


@pytest.mark.parametrize("function", TAKE_CHAINS)
def test_named_axes_are_honoured(function, rng):
    x = rng.normal(size=(4, 100)) + np.arange(4)[:, None]
    named = xarray.DataArray(x, dims=("chain", "draw"))
    for table in (named, named.T, named.T.to_pandas()):
        assert str(function(table))[:12] == str(function(x))[:12]
    with pytest.raises(ValueError, match="rows seem to be draws"):
        function(xarray.DataArray(x.T, dims=("draw", "parameter")))


@pytest.mark.parametrize("chains", [None, 3])
def test_a_covariance_given_as_scale(chains):
    covariance = 1e-4 * np.array([[1, 0.5], [0.5, 1]])
    target = stats.multivariate_normal(cov=covariance).logpdf

    def walk(scale):
        random_walk_metropolis(target, [0, 0], 2000, scale=scale, rng=1, chains=chains)

    with pytest.warns(UserWarning, match="accepted.*cholesky"):
        walk(covariance)
    walk(np.linalg.cholesky(covariance) / 5)


@pytest.mark.parametrize("function", [helpers.gelman_rubin, rank_diagnostics])
def test_a_constant_chain_is_named(function, rng):
    rare = rng.random((4, 1000)) < 0.01
    rare[2] = False
    with pytest.warns(UserWarning, match="row 2 is constant"):
        function(rare)


@pytest.mark.parametrize("style", ["dark_background", "Solarize_Light2", "ggplot"])
def test_the_style_has_the_same_colours_after_any_other(style):
    def colours(*styles):
        with plt.style.context(["default", *styles]):
            helpers.use_style()
            return dict(plt.rcParams.find_all("color"))

    assert colours(style) == colours()


def axes():
    return plt.Figure().subplots()


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("size", lambda: helpers.truncated_normal(0, 1, size=10**15, rng=1)),
        ("size", lambda: helpers.truncated_normal(0, 1, size=(10**10, 10**10), rng=1)),
        ("max_lag", lambda: helpers.autocorrelation(range(99), 10**12)),
        ("max_lag", lambda: helpers.plot_autocorrelation(axes(), range(99), 10**12)),
        ("bins", lambda: helpers.plot_histogram(axes(), range(99), bins=10**12)),
        (
            "chains",
            lambda: random_walk_metropolis(normal, 0, 1, scale=1, rng=1, chains=10**9),
        ),
        (
            "chains",
            lambda: helpers.independence_metropolis(
                normal, stats.t(3), 1, rng=1, chains=10**9
            ),
        ),
        (
            "n",
            lambda: random_walk_metropolis(
                np.negative, 0, 10**9, scale=1, rng=1, chains=2
            ),
        ),
    ],
)
def test_what_would_not_fit_in_memory_is_refused_by_name(name, call):
    with pytest.raises(ValueError, match=f"^{name} is too large"):
        call()


def test_an_estimate_unpacks_and_prints_no_digit_past_a_doubles():
    value, se = Estimate(3.07, 3e-43)
    assert (value, se, str(Estimate(value, se))) == (3.07, 3e-43, "3.07 ± 3e-43")


def generated(kind, rng):
    x = signal.lfilter([1], [1, -rng.uniform(-0.5, 0.95)], rng.normal(size=(4, 600)))
    if kind == "heavy tails":
        return 10.0 ** np.arange(4)[:, None] / rng.gamma(0.1, size=x.shape)
    if kind == "wild start":
        return x + 10.0 ** rng.uniform(3, 40) * 0.1 ** np.arange(600).clip(0, 300)
    return x.round() if kind == "ties" else x * 10.0 ** rng.choice([-100, -9, 9, 100])


@pytest.mark.parametrize("kind", ["heavy tails", "wild start", "ties", "extreme scale"])
@pytest.mark.parametrize("seed", range(5))
def test_rank_diagnostics_are_arvizs(kind, seed):
    x = generated(kind, np.random.default_rng(seed))
    found = rank_diagnostics(x)
    assert found.rhat == pytest.approx(array_stats.rhat(x))
    assert found.bulk_ess == pytest.approx(array_stats.ess(x, method="bulk"))
    tail = array_stats.ess(x, method="tail", prob=(0.05, 0.95))
    assert found.tail_ess == pytest.approx(tail)


def test_a_wild_draw_does_not_round_away_the_stretches_without_it(rng):
    x = rng.normal(size=1000)
    middle, first = x.copy(), x.copy()
    middle[300], first[0] = 1e30, 1e30
    assert helpers.geweke(middle) == helpers.geweke(x)
    found = helpers.heidelberger_welch(first)
    assert found.start == 101 and found.halfwidth == pytest.approx(1.96 / 30, rel=0.2)
