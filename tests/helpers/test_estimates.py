import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats

from helpers import (
    Estimate,
    autocorrelation,
    chain_mean,
    check,
    exercise_rng,
    function_of_means,
    proportion,
    running_mean,
    sample_mean,
    sample_quantile,
    sample_variance,
    weighted_mean,
)


def ar(rng, shape, rho=0.8):
    return signal.lfilter([1], [1, -rho], rng.normal(size=shape))


def ratio(rng):
    x = rng.exponential(size=4000)
    return function_of_means(lambda a, b: a / b, x**2, x)


def tilted(rng):
    x = rng.normal(scale=2, size=2000)
    return weighted_mean(x, 1000 - (x - 1) ** 2 / 2 + x**2 / 8)


@pytest.mark.parametrize(
    ("estimator", "exact"),
    [
        (lambda rng: sample_mean(rng.random(500)), 0.5),
        (lambda rng: sample_variance(rng.random(500)), 1 / 12),
        (lambda rng: sample_quantile(rng.exponential(size=9000), 0.9), np.log(10)),
        (lambda rng: proportion(rng.binomial(2000, 0.3), 2000), 0.3),
        (lambda rng: chain_mean(ar(rng, 4000)), 0),
        (lambda rng: chain_mean(ar(rng, (4, 1000))), 0),
        (ratio, 2),
        (tilted, 1),
    ],
)
def test_error_bars_have_the_right_width(estimator, exact, rng):
    z = np.array([estimator(rng).z(exact) for _ in range(1000)])
    check("mean of z", sample_mean(z), exact=0)
    check("variance of z", sample_variance(z), exact=1)


@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e200])
def test_errors_scale_with_the_draws(unit, rng):
    x = rng.normal(size=500)
    for estimator in (sample_mean, chain_mean, lambda v: weighted_mean(v, x)):
        assert estimator(x * unit).se / unit == approx(estimator(x).se)


def test_running_mean_agrees_with_scipy_far_from_zero(rng):
    x = 1e8 + rng.normal(size=50)
    mean, se = running_mean(x)
    assert mean - 1e8 == approx([x[:n].mean() - 1e8 for n in range(1, 51)], abs=1e-6)
    assert se[1:] == approx([stats.sem(x[:n]) for n in range(2, 51)])


def test_a_zero_weight_drops_its_value():
    assert weighted_mean([1, 3, 99], [-900, -900, -np.inf]).value == 2


def test_autocorrelation_of_an_autoregression(rng):
    rho = autocorrelation(ar(rng, (100, 20_000)), 3)
    for lag in (1, 3):
        check(f"lag {lag}", sample_mean(rho[:, lag]), exact=0.8**lag)


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [
        (0.76113, 0.00134, "0.7611 ± 0.0013"),
        (2.753e-89, 3.9e-90, "(2.75 ± 0.39)e-89"),
        (-0.0001, 0.02, "0.000 ± 0.020"),
        (1234.5, 56, "1234 ± 56"),
    ],
)
def test_printing(value, se, text):
    assert str(Estimate(value, se)) == text


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sample_mean([]), "empty"),
        (lambda: sample_mean([1, np.nan]), "non-finite"),
        (lambda: sample_mean(np.eye(3)), "shape"),
        (lambda: sample_quantile(range(50), 0.99), "not far enough"),
        (lambda: proportion(5, 4), "cannot come"),
        (lambda: weighted_mean([1, 2], [-np.inf, -np.inf]), "all -inf"),
        (lambda: weighted_mean([1, 2], [0, np.nan]), "NaN"),
        (lambda: function_of_means(max, [1, 2], [1, 2, 3]), "same length"),
        (lambda: autocorrelation(np.ones(9), 2), "constant"),
        (lambda: exercise_rng(2.1), "a string"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
