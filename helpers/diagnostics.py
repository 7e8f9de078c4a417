"""Convergence diagnostics: the classical ones, as in R's coda, and today's.

The classical ones rest on S(0), the spectral density of the chain at zero: the mean of
n draws has variance close to S(0) / n. All raise ValueError for a chain that is empty,
too short, not finite or of the wrong shape. A constant chain never reads as converged.
Several chains have shape (chain, draw), and a warning says if they seem transposed.
"""

from dataclasses import dataclass
from math import ceil, copysign, floor, hypot, inf, log10, nan, sqrt

import numpy as np
from numpy.typing import ArrayLike

from helpers._inputs import finite_array, warn

SHORTEST = 20  # draws; with fewer, Geweke's first tenth has no spread to measure
BLOCK = 2**14


def _standardise(x: np.ndarray) -> tuple[np.ndarray, float]:
    """`x` centred, in units of its range, so that no result depends on its scale."""
    unit = float(np.ptp(x))
    if unit == 0:
        return np.zeros(x.shape), 0.0
    centred = x - x.mean()
    centred /= unit
    return centred, unit


def _autocovariances(x: np.ndarray, lags: int) -> np.ndarray:
    """Those at lags 0 to `lags`, summed over blocks that fit the processor's cache."""
    mean, total = x.mean(), np.zeros(lags + 1)
    for begin in range(0, len(x), BLOCK):
        block = x[begin : begin + BLOCK + lags] - mean
        padded, size = np.append(block, np.zeros(lags)), min(BLOCK, len(block))
        total += np.correlate(padded[: size + lags], block[:size])
    return total / len(x)


def _error_of_mean(draws: np.ndarray) -> float:
    """√(S(0) / n), by a Yule–Walker autoregression whose order is chosen by AIC.

    Each stretch has its own units, since a wild draw elsewhere would round it away.
    """
    (x, unit), n = _standardise(draws), len(draws)
    if unit == 0:
        return 0.0
    lags = min(n - 2, floor(10 * log10(n)))
    covariance = _autocovariances(x, lags)
    if _is_straight_line(x, covariance):
        return 0.0

    # Durbin and Levinson's recursion fits each order from the one before.
    phi, variance = np.empty(0), covariance[0]
    fits = [(n * np.log(variance), variance * n / (n - 1))]
    for order in range(1, lags + 1):
        partial = (covariance[order] - phi @ covariance[order - 1 : 0 : -1]) / variance
        phi = np.append(phi - partial * phi[::-1], partial)
        variance *= 1 - partial**2
        aic = n * np.log(variance) + 2 * order
        fits.append((aic, variance * n / (n - order - 1) / (1 - phi.sum()) ** 2))
    return unit * sqrt(min(fits)[1] / n)


def _is_straight_line(x: np.ndarray, covariance: np.ndarray) -> bool:
    noise = 1e-8 * sqrt(covariance[0])
    return abs(x[0] - 2 * x[1] + x[2]) < noise and np.ptp(np.diff(x)) < noise


def effective_size(x: ArrayLike) -> float:
    """How many independent draws would estimate the mean as well: n var(x) / S(0).

    A constant chain has effective size 0.
    """
    chain, _ = _standardise(finite_array("the chain", x, least=SHORTEST))
    error = _error_of_mean(chain)
    variance = chain @ chain / (len(chain) - 1)  # the chain is centred
    return float(variance / error**2) if error else 0.0


def geweke(x: ArrayLike, frac1: float = 0.1, frac2: float = 0.5) -> float:
    """Geweke's (1992) z-score: the mean of the first 10% against that of the last 50%.

    It is close to N(0, 1) for a long stationary chain, and infinite for a constant one.
    `frac1` and `frac2` change the two shares, as in coda.
    """
    if not (frac1 > 0 and frac2 > 0 and frac1 + frac2 <= 1):
        raise ValueError(
            "frac1 and frac2 must be positive shares with a sum of at most 1, "
            f"not {frac1} and {frac2}"
        )
    chain = finite_array("the chain", x, least=SHORTEST)
    n = len(chain)
    early = chain[: ceil(1 + frac1 * (n - 1))]
    late = chain[floor(n - frac2 * (n - 1)) - 1 :]
    if min(len(early), len(late)) < 3:
        raise ValueError(f"frac1 and frac2 must each cover 3 or more of the {n} draws")
    gap = float((early - late[-1]).mean() - (late - late[-1]).mean())
    error = hypot(_error_of_mean(early), _error_of_mean(late))
    return gap / error if error else copysign(inf, gap)


@dataclass(frozen=True)
class HeidelbergerWelch:
    """The verdicts of `heidelberger_welch`.

    `start` is the first draw kept, counted from 1 as in coda. If no stretch is
    stationary it is None, and `mean` and `halfwidth` are NaN.
    """

    stationary: bool
    start: int | None
    p_value: float
    mean: float
    halfwidth: float
    halfwidth_passed: bool

    def __repr__(self) -> str:
        if not self.stationary:
            return f"not stationary (p = {self.p_value:.2g})"
        return (
            f"stationary from draw {self.start} (p = {self.p_value:.2g}); "
            f"precision {'passed' if self.halfwidth_passed else 'failed'}: "
            f"mean {self.mean:.4g}, half-width {self.halfwidth:.2g}"
        )


def heidelberger_welch(
    x: ArrayLike, eps: float = 0.1, pvalue: float = 0.05
) -> HeidelbergerWelch:
    """Heidelberger and Welch's (1983) tests of stationarity and of precision.

    The cumulative sums of a stationary chain form a Brownian bridge, which is tested at
    level `pvalue` after dropping 0%, 10%, ... 40% of the draws. The half-width test
    asks that 1.96 standard errors be at most `eps` times the mean of what is kept.
    """
    if not (eps > 0 and 0 < pvalue < 1):
        raise ValueError(
            f"eps must be positive and pvalue inside (0, 1), not {eps} and {pvalue}"
        )
    draws = finite_array("the chain", x, least=SHORTEST)
    n, late = len(draws), draws[(len(draws) - 1) // 2 :]
    root_spectrum = _error_of_mean(late) * sqrt(len(late))
    p_value = 0.0
    for tenths in range(5 if root_spectrum else 0):
        start = 1 + ceil(tenths * n / 10)
        kept = draws[start - 1 :]
        bridge, unit = _standardise(kept)
        np.cumsum(bridge, out=bridge)
        size = sqrt(bridge @ bridge) / len(kept) * unit / root_spectrum
        p_value = _cramer_von_mises_tail(size * size)
        if p_value > pvalue:
            mean, halfwidth = float(kept.mean()), 1.96 * _error_of_mean(kept)
            precise = halfwidth <= eps * abs(mean)
            return HeidelbergerWelch(True, start, p_value, mean, halfwidth, precise)
    return HeidelbergerWelch(False, None, p_value, nan, nan, False)


def _cramer_von_mises_tail(q: float) -> float:
    """P(integral of a squared Brownian bridge > q), by Anderson and Darling (1952).

    The series needs more terms as q grows: cut short, it tends to 0 instead of 1.
    """
    from scipy import special

    if q > 7:  # the tail is below 1e-15
        return 0.0
    k = np.arange(20)
    u = (4 * k + 1) ** 2 / (16 * q)
    weights = special.binom(k - 0.5, k) * np.sqrt(4 * k + 1)
    cdf = weights @ (np.exp(-u) * special.kv(0.25, u)) / (np.pi * sqrt(q))
    return float(np.clip(1 - cdf, 0, 1))


@dataclass(frozen=True)
class GelmanRubin:
    """The potential scale reduction factor: its `point` estimate and `upper` limit."""

    point: float
    upper: float

    def __repr__(self) -> str:
        return f"scale reduction {self.point:.3f} (97.5% limit {self.upper:.3f})"


def _moving_chains(chains: ArrayLike) -> np.ndarray | None:
    """The chains, or None with a warning if one of them is constant."""
    x = finite_array("the set of chains", chains, ndim=(2,), least=SHORTEST)
    if len(x) < 2:
        raise ValueError("at least two chains are needed, but a single one was given")
    if (constant := np.flatnonzero(np.ptp(x, axis=1) == 0)).size:
        warn(
            f"the chain in row {constant[0]} is constant, so the chains cannot be "
            "compared: it is stuck, or too short to have seen a rare event"
        )
    return None if constant.size else x


def gelman_rubin(chains: ArrayLike) -> GelmanRubin:
    """Gelman and Rubin's (1992) factor, with Brooks and Gelman's (1998) correction.

    `chains` has shape (chain, draw), and all its draws are used: drop the burn-in
    first. The factor is near 1 when the chains agree, and infinite if one is constant.
    """
    from scipy import stats

    if (x := _moving_chains(chains)) is None:
        return GelmanRubin(inf, inf)
    x, (m, n) = _standardise(x)[0], x.shape
    means = x.mean(axis=1)
    x -= means[:, None]  # x is our own copy, and `var` would make another
    variances = np.vecdot(x, x) / (n - 1)
    within, between = variances.mean(), means.var(ddof=1)
    a, b = (n - 1) / n, (m + 1) / m
    pooled = a * within + b * between

    # Degrees of freedom come from matching the two variances to chi-squared laws.
    var_within = variances.var(ddof=1) / m
    var_between = 2 * between**2 / (m - 1)
    covariance = np.cov(variances, (means - means.mean()) ** 2)[0, 1] / m
    var_pooled = a**2 * var_within + b**2 * var_between + 2 * a * b * covariance
    correction = (2 * pooled**2 + 3 * var_pooled) / (2 * pooled**2 + var_pooled)
    df_within = 2 * within**2 / max(var_within, 1e-10 * within**2)
    ratio = b * between / within
    upper_ratio = stats.f.ppf(0.975, m - 1, df_within) * ratio
    return GelmanRubin(*(sqrt(correction * (a + r)) for r in (ratio, upper_ratio)))


@dataclass(frozen=True)
class RankDiagnostics:
    """Rank-normalised split R-hat, and the bulk and tail effective sample sizes."""

    rhat: float
    bulk_ess: float
    tail_ess: float

    def __repr__(self) -> str:
        return (
            f"R-hat {self.rhat:.3f}, effective size {self.bulk_ess:.0f} (bulk) "
            f"and {self.tail_ess:.0f} (tail)"
        )


def rank_diagnostics(chains: ArrayLike) -> RankDiagnostics:
    """Today's diagnostics (Vehtari and others, 2021), as ArviZ computes them.

    `chains` has shape (chain, draw). Ask for an R-hat below 1.01, and for effective
    sizes above 100 for each chain, from chains that were started far apart.
    """
    from arviz_stats.base import array_stats

    if (x := _moving_chains(chains)) is None:
        return RankDiagnostics(inf, 0.0, 0.0)
    return RankDiagnostics(
        float(array_stats.rhat(x)),
        float(array_stats.ess(x, method="bulk")),
        float(array_stats.ess(x, method="tail", prob=(0.05, 0.95))),
    )
