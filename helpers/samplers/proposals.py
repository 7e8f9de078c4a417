"""SciPy's many kinds of distribution, behind the one interface that samplers need."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from helpers import _inputs
from helpers.samplers import densities
from helpers.samplers.densities import LogDensity
from helpers.samplers.probing import unseen, vectorise

Distribution = Any  # SciPy's distributions have no public base class
Draw = Callable[[int, Any], Any]

TRIALS = 8  # points on which the target is tried before the run


class Proposal:
    """A distribution g whose points, each of `shape`, run along the first axis.

    Arrays of parameters give independent coordinates, unless `each` says that they are
    the parameters of so many chains.
    """

    def __init__(self, law: Distribution, each: int | None = None) -> None:
        self._draw, self._log_density, trials = _adapt(law, each)
        with unseen(getattr(law, "rvs", self._draw), None):  # it may ignore our stream
            self._trial = np.asarray(self._draw(trials, np.random.default_rng(0)))
        self.shape = self._trial.shape[1:]
        self.size = self._trial[0].size

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """log g at each of the points."""
        return np.asarray(self._log_density(points), dtype=float).reshape(len(points))

    def draw(self, size: int, rng: object) -> tuple[np.ndarray, np.ndarray]:
        """`size` points, and log g at each, which is finite."""
        y = np.reshape(self._draw(size, rng), (size, *self.shape))
        log_g = self.log_density(y)
        if not np.isfinite(log_g).all():
            self._leave_the_edge(y, log_g)
        return y, log_g

    def _leave_the_edge(self, y: np.ndarray, log_g: np.ndarray) -> None:
        """Move back inside the draws that were rounded onto a pole of g.

        Be(0.1, 0.1) gives exactly 1.0 once in 80 draws. To reject these would lose any
        mass that the target has there too.
        """
        edge = np.flatnonzero(~np.isfinite(log_g))
        for places in (1, -1, 4, -4, 16, -16):
            step = np.maximum(np.spacing(np.abs(y[edge])), np.finfo(float).tiny)
            inwards = np.where(y[edge] > self._trial.mean(axis=0), -1, 1)
            moved = y.copy()
            moved[edge] = y[edge] + places * inwards * step
            logs = self.log_density(moved)[edge]
            inside = np.isfinite(logs)
            y[edge[inside]], log_g[edge[inside]] = moved[edge[inside]], logs[inside]
            edge = edge[~inside]
            if not len(edge):
                return
        raise ValueError(
            f"the proposal drew {y[edge[0]]}, where its own log density is "
            f"{log_g[edge[0]]}: check its parameters"
        )

    def like_a_draw(self, x: np.ndarray) -> np.ndarray:
        """`x` in integers if the draws are, so that it too can index a table."""
        whole = self._trial.dtype.kind in "iu" and (x == x.round()).all()
        return x.astype(self._trial.dtype) if whole else x

    def target(self, log_density: LogDensity, rng: object) -> LogDensity:
        """The caller's log density, vetted, as a function of many points like ours."""
        densities.require_log_density(log_density)
        log_f = vectorise(_points_first(log_density), self._trial, rng)

        def at(point: np.ndarray) -> object:
            reachable = np.isfinite(self.log_density(point[None])).all()
            return log_f(point[None]) if reachable else np.nan

        with np.errstate(all="ignore"):
            centre, spread = self._trial[0], self._trial.std(axis=0)
        densities.warn_unless_logarithm(log_density, at, centre, spread, rng)
        return partial(densities.evaluate, log_f)


def _adapt(law: Distribution, each: int | None) -> tuple[Draw, LogDensity, int]:
    """How to draw from `law`, its log density, and how many trial points to ask for."""
    log_g: Any = getattr(law, "logpdf", None) or getattr(law, "logpmf", None)
    if log_g is None or isinstance(law, type):
        raise _not_a_distribution(law)
    if hasattr(law, "rvs"):
        if type(law).__name__ == "normal_inverse_gamma_frozen":  # it draws a pair
            return (
                lambda size, rng: np.column_stack(law.rvs(size, random_state=rng)),
                lambda y: log_g(*y.T),
                TRIALS,
            )
        shape = np.shape(law.support()[0]) if hasattr(law, "dist") else ()
        if shape not in ((), (1,), (each,)):
            return _coordinates(
                lambda size, rng: law.rvs(size=(size, *shape), random_state=rng), log_g
            )
        return (
            lambda size, rng: law.rvs(size=size, random_state=rng),
            _points_first(log_g),
            each if each and each > 1 and shape == (each,) else TRIALS,
        )
    if not hasattr(law, "sample"):
        raise _not_a_distribution(law)

    # SciPy's newer classes have both methods, and draw floats even when discrete.
    discrete = hasattr(law, "logpmf") and np.all(law.logpmf(law.median()) > -np.inf)
    kind = int if discrete else float
    return _coordinates(
        lambda size, rng: law.sample(size, rng=_inputs.generator(rng)).astype(kind),
        law.logpmf if discrete else log_g,
    )


def _not_a_distribution(law: object) -> ValueError:
    return ValueError(
        "the proposal must be a frozen SciPy distribution such as stats.norm(0, 2) or "
        f"stats.Normal(sigma=2), not {law!r}"
    )


def _coordinates(draw: Draw, log_g: LogDensity) -> tuple[Draw, LogDensity, int]:
    """A univariate law: with arrays of parameters, its coordinates are independent."""
    return draw, lambda y: log_g(y).reshape(len(y), -1).sum(axis=1), TRIALS


def _points_first(function: LogDensity) -> LogDensity:
    """SciPy's Dirichlet and Wishart laws draw along one axis, and evaluate another."""
    law: Any = getattr(function, "__self__", None)
    if type(law).__name__ in ("wishart_frozen", "invwishart_frozen"):
        return lambda y: function(np.moveaxis(y, 0, -1))
    if type(law).__name__ == "dirichlet_frozen":
        return partial(_log_dirichlet, law.alpha)
    return function


def _log_dirichlet(alpha: np.ndarray, y: np.ndarray) -> np.ndarray:
    """SciPy's own raises an error at a coordinate that was rounded to zero."""
    from scipy import special

    constant = special.gammaln(alpha.sum()) - special.gammaln(alpha).sum()
    inside = (y >= 0).all(axis=-1) & (abs(y.sum(axis=-1) - 1) < 1e-9)
    with np.errstate(invalid="ignore"):
        logs = constant + special.xlogy(alpha - 1, y).sum(axis=-1)
    return np.where(inside, logs, -np.inf)
