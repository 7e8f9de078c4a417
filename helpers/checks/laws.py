"""Comparing draws with an exact law, at a fixed set of its quantiles.

A law is reduced to a short table, so that it can be stored with the workbooks' answers.
The share of draws at or below each cut is then tested as a binomial proportion, whose
number of trials is the effective one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from helpers.estimates import chain_mean

TAIL = np.array([0.001, 0.005, 0.01, 0.025, 0.05])
LEVELS = np.concatenate([TAIL, np.linspace(0.1, 0.9, 9), 1 - TAIL[::-1]])
LEAST_EFFECTIVE = 400  # with fewer draws, a shift of a third of an sd would pass
VISIBLE = 3.0  # standard errors; enough to describe a misfit that is already certain


@dataclass(frozen=True)
class Law:
    """The exact probabilities `cdf` of falling at or below the `cuts`."""

    cuts: list[float]
    cdf: list[float]
    whole: bool  # whether the draws are whole numbers
    support: Sequence[float | None] = (None, None)  # its ends, where they are known


def tabulate(cdf: Callable[[np.ndarray], ArrayLike], draws: np.ndarray) -> Law:
    """The table of a law. The `draws` only say where to start looking, and its type."""

    def at(x: np.ndarray) -> np.ndarray:
        return np.asarray(cdf(x), dtype=float)

    low, high = (np.full(len(LEVELS), float(end)) for end in (draws.min(), draws.max()))
    for _ in range(100):
        too_high, too_low = at(low) >= LEVELS, at(high) < LEVELS
        if not (too_high | too_low).any():
            break
        width = np.maximum(high - low, 1e-9)
        low, high = low - width * too_high, high + width * too_low
    for _ in range(60):
        middle = (low + high) / 2
        above = at(middle) >= LEVELS
        low, high = np.where(above, low, middle), np.where(above, middle, high)

    whole = draws.dtype.kind in "iu"
    if whole:
        cuts = np.unique([high.round() - 1, high.round()])
    else:  # rounded, so that the table does not depend on where the search began
        noise = 1e-9 * np.subtract(*np.quantile(high, [0.75, 0.25]))
        cuts = np.unique([float(f"{x:.6g}") if abs(x) > noise else 0.0 for x in high])
    p = at(cuts).round(9)
    inside = (p > 0) & (p < 1)
    return Law((cuts[inside] + 0.0).tolist(), p[inside].tolist(), whole)


@dataclass(frozen=True, eq=False)
class Shares:
    """The share of some draws at or below each cut, and the trials each is worth."""

    below: np.ndarray
    trials: np.ndarray
    effective: float  # the number of independent draws that the whole sample is worth

    def worst(self, law: Law) -> float:
        return float(np.abs(self.z(law.cdf)).max())

    def z(self, cdf: ArrayLike) -> np.ndarray:
        """Each share's exact binomial tail probability, as a normal deviate."""
        from scipy import special

        k, n, p = self.below * self.trials, self.trials, np.asarray(cdf)
        with np.errstate(invalid="ignore"):  # no excess is possible at k = 0 or n
            as_many = np.where(k > 0, special.betainc(k, n - k + 1, p), 1)
            as_few = np.where(k < n, special.betaincc(k + 1, n - k, p), 1)
        tail = np.clip(np.minimum(as_many, as_few), 1e-300, 0.5)
        return np.sign(self.below - p) * -special.ndtri(tail)


def _effective_size(x: np.ndarray) -> float:
    if x.min() == x.max():
        return x.size
    return min(x.size, float(x.var()) / chain_mean(x).se ** 2)


def shares(draws: np.ndarray, law: Law, chain: bool = True) -> Shares:
    """`draws` has shape (draw,) or (chain, draw), in the order in which they came."""
    from scipy import stats

    if not chain:
        below = (draws.reshape(-1, 1) <= law.cuts).mean(axis=0)
        return Shares(below, np.full(len(below), draws.size), draws.size)
    ranks = stats.rankdata(draws).reshape(draws.shape)
    effective = _effective_size(ranks) if np.ptp(draws) > 0 else 1.0
    series = [(draws <= cut).astype(float) for cut in law.cuts]
    # A tail that was seldom visited says little of how long the visits last.
    trials = [min(effective, _effective_size(x)) for x in series]
    return Shares(np.array([x.mean() for x in series]), np.array(trials), effective)


def misfit(found: Shares, law: Law) -> str:
    """In words, how draws that failed the test differ from the law."""
    p, z = np.array(law.cdf), found.z(law.cdf)

    def excess(level: float) -> int:
        """+1 or -1 if visibly too many or too few draws lie below this quantile."""
        nearest = z[np.abs(p - level).argmin()]
        return int(np.sign(nearest)) if abs(nearest) > VISIBLE else 0

    lower, middle, upper = excess(0.2), excess(0.5), excess(0.8)
    if lower * upper < 0:
        return "they are too " + ("wide" if lower > 0 else "narrow")
    if middle and middle in (lower, upper):
        return "they are shifted " + ("down" if middle > 0 else "up")
    worst = np.abs(z).argmax()
    if abs(p[worst] - 0.5) > 0.39:
        heavy = (z[worst] > 0) == (p[worst] < 0.5)
        return "their tails are too " + ("heavy" if heavy else "light")
    if lower or upper:
        return "they are too " + ("wide" if lower > upper else "narrow")
    return "their law has the wrong shape"
