"""Simulated numbers with their standard errors."""

from collections.abc import Callable, Iterator
from dataclasses import InitVar, dataclass

import numpy as np
from numpy.typing import ArrayLike

from helpers._inputs import count, finite_array, real, require_room, warn


@dataclass(frozen=True)
class Estimate:
    """A simulated `value` and its standard error `se`. Prints as `0.7611 ± 0.0013`.

    It unpacks as `value, se`. `rests_on` is about how many draws decide the error bar.
    """

    value: float
    se: float
    rests_on: InitVar[float] = np.inf  # not a field: an estimate is still a pair

    def __post_init__(self, rests_on: float) -> None:
        object.__setattr__(self, "rests_on", rests_on)

    def __iter__(self) -> Iterator[float]:
        return iter((self.value, self.se))

    def z(self, exact: float) -> float:
        """How many standard errors the value lies above `exact`."""
        return float((self.value - exact) / self.se)

    def __str__(self) -> str:
        if not (np.isfinite(self.value) and 0 < self.se < np.inf):
            return f"{self.value:.6g} ± {self.se:.2g}"
        if self.se < 1e-14 * abs(self.value):  # a double has no further digits
            return f"{self.value:.15g} ± {self.se:.2g}"
        # Two digits of the standard error, and the value to the same place.
        place = int(np.floor(np.log10(self.se))) - 1
        power = int(np.floor(np.log10(max(abs(self.value), self.se))))
        if -4 <= power < 6:
            digits = max(0, -place)
            return f"{self.value:z.{digits}f} ± {self.se:.{digits}f}"
        value, se, digits = (
            self.value / 10.0**power,
            self.se / 10.0**power,
            power - place,
        )
        return f"({value:z.{digits}f} ± {se:.{digits}f})e{power:+03d}"


def _magnitude(x: np.ndarray) -> float:
    """A unit in which the squares of `x` neither underflow nor overflow."""
    return float(np.abs(x).max()) or 1.0


def _contributors(terms: np.ndarray) -> float:
    """Kish's effective number of the terms whose squares add up to a variance."""
    squares = np.square(terms / _magnitude(terms)).ravel()
    return float(squares.sum() ** 2 / ((squares @ squares) or 1))


def sample_mean(x: ArrayLike) -> Estimate:
    """The mean of independent draws, or of one number from each independent run."""
    x = finite_array("the sample", x)
    mean, unit = float(x.mean()), _magnitude(x)
    se = unit * float((x / unit).std(ddof=1) / len(x) ** 0.5)
    return Estimate(mean, se, _contributors(x - mean))


def sample_variance(x: ArrayLike) -> Estimate:
    """The variance of independent draws. Its error bar needs a finite fourth moment."""
    x = finite_array("the sample", x)
    return sample_mean((x - x.mean()) ** 2 * len(x) / (len(x) - 1))


def sample_quantile(x: ArrayLike, p: float) -> Estimate:
    """The `p`-quantile of independent draws from a continuous law.

    The error is that of a proportion, times the local slope of the quantile function.
    """
    x = finite_array("the sample", x)
    spread = np.sqrt(p * (1 - p) / len(x)) if 0 < p < 1 else np.inf
    if not 3 * spread < min(p, 1 - p):
        raise ValueError(f"p = {p} is not far enough inside (0, 1) for {len(x)} draws")
    low, value, high = np.quantile(x, [p - 3 * spread, p, p + 3 * spread])
    return Estimate(float(value), float(high - low) / 6, len(x) * min(p, 1 - p))


def proportion(successes: int, trials: int) -> Estimate:
    """The share of successes among independent trials."""
    successes, trials = count("successes", successes), count("trials", trials, least=1)
    if successes > trials:
        raise ValueError(f"{successes} successes cannot come from {trials} trials")
    p = successes / trials
    return Estimate(p, (p * (1 - p) / trials) ** 0.5, trials * min(p, 1 - p))


def function_of_means(function: Callable[..., float], *samples: ArrayLike) -> Estimate:
    """A smooth function of several means, with its error by the delta method.

    The samples have one length. Their i-th entries may depend on one another, but not
    on other entries. A ratio is `function_of_means(lambda a, b: a / b, top, bottom)`.
    """
    columns = [finite_array("a sample", sample) for sample in samples]
    if len({len(column) for column in columns}) != 1:
        raise ValueError("there must be one or more samples, all of the same length")
    means = np.array([column.mean() for column in columns])
    linearised = np.zeros(len(columns[0]))
    for column, mean, direction in zip(columns, means, np.eye(len(means))):
        step = max(sample_mean(column).se / 100, 1e-9 * abs(mean))
        if step > 0:
            shift = step * direction
            rise = function(*(means + shift)) - function(*(means - shift))
            linearised += rise / (2 * step) * (column - mean)
    se = sample_mean(linearised).se
    return Estimate(float(function(*means)), se, _contributors(linearised))


def weighted_mean(values: ArrayLike, log_weights: ArrayLike) -> Estimate:
    """Self-normalised importance sampling, with its error by the delta method.

    The log weights may lack a constant, and may be -inf. The error bar means something
    only if the weights have a finite variance (Exercise 3.13). It warns if a few
    draws carry all the weight.
    """
    values, log_weights = finite_array("values", values), real(log_weights)
    if log_weights.shape != values.shape:
        raise ValueError(
            f"values has shape {values.shape}, weights {log_weights.shape}"
        )
    if not np.isfinite(log_weights.max()):
        raise ValueError("the log weights include NaN or +inf, or are all -inf")
    if (
        log_weights.min() >= 0
        and np.ptp(log_weights) > 0
        and abs(log_weights.sum() - 1) < 1e-9
    ):
        warn("the log weights sum to 1, as weights do: pass np.log(weights)")
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    if (size := 1 / (weights @ weights)) < min(10, len(values) / 10):
        warn(
            f"the weights' effective size is {size:.1f} of {len(values):,} draws, so "
            "the mean and its error bar mean little: bring the proposal to the target"
        )
    mean = float(weights @ values)
    terms = weights * (values - mean)
    unit = _magnitude(terms)
    return Estimate(
        mean, unit * float(np.linalg.norm(terms / unit)), _contributors(terms)
    )


def chain_mean(draws: ArrayLike) -> Estimate:
    """The mean of Markov chains, of shape (draw,) or (chain, draw).

    The error allows for autocorrelation, through ArviZ's effective sample size. Drop
    the burn-in first. Each chain should be many autocorrelation times long. For an
    antithetic chain, the error bar errs on the wide side.
    """
    from arviz_stats.base import array_stats

    x = np.atleast_2d(finite_array("the chain", draws, ndim=(1, 2), least=8))
    if x.min() == x.max():
        return Estimate(float(x[0, 0]), 0.0, 0)
    centred = x - x.mean()
    unit = _magnitude(centred)
    se = float(array_stats.mcse(centred / unit))
    # A chain's variance has as few contributors as its draws, and fewer if it is slow.
    share = min(1, float(np.var(centred / unit)) / se**2 / x.size)
    return Estimate(float(x.mean()), unit * se, share * _contributors(centred))


def running_mean(x: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The means of the first 1, 2, ... independent draws, and their standard errors.

    The first standard error is NaN: one draw says nothing of its spread.
    """
    x = finite_array("the sample", x)
    n, unit = np.arange(1, len(x) + 1), _magnitude(x)
    shifted = (x - x[0]) / unit  # so that a large mean does not cancel the variance
    squares = np.maximum(np.cumsum(shifted**2) - np.cumsum(shifted) ** 2 / n, 0)
    se = unit * np.sqrt(squares[1:] / (n[1:] * (n[1:] - 1.0)))
    return np.cumsum(x) / n, np.concatenate([[np.nan], se])


def autocorrelation(draws: ArrayLike, max_lag: int) -> np.ndarray:
    """Autocorrelations at lags 0 to `max_lag`, along the last axis of `draws`.

    `draws` has shape (draw,) or (chain, draw), and each chain is treated by itself.
    """
    from arviz_stats.base import array_stats

    lags = count("max_lag", max_lag) + 1
    require_room("max_lag", lags)
    x = finite_array("the chain", draws, ndim=(1, 2), least=max(2, lags))
    if (np.ptp(x, axis=-1) == 0).any():
        raise ValueError("a constant chain has no autocorrelation")
    return array_stats.autocorr(x / _magnitude(x))[..., :lags]
