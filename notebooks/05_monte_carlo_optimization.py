# %% [markdown]
# # Chapter 5: Monte Carlo optimisation
#
# An optimiser that only climbs stops at the first peak it meets. This chapter looks at
# functions with more than one peak, and at three ways of searching them. A *stochastic
# gradient* climbs along random directions. *Simulated annealing* sometimes steps down,
# in the hope of finding a higher peak. The *EM algorithm* climbs a likelihood by filling
# in missing data, and *Monte Carlo EM* fills them in by simulation.
#
# An optimiser returns a point whether or not it has found the maximum. So each search
# here is compared with a maximum located in another way.
#
# **Notation.** $\varphi$ and $\Phi$ are the standard normal density and cdf, and $\ell$
# is a log-likelihood. A *mode* is a local maximum. $\mathcal{Exp}(\lambda)$ has *rate*
# $\lambda$. Five exercises fit the mixture
# $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$, with
# $\theta = (\mu_1, \mu_2)$, so the cell below defines it once. For speed, it writes the
# density as
#
# $$
# \begin{aligned}
# f_\theta(x) &= \tfrac34 \varphi(x - \mu_2) \, (1 + e^{d}), \\
# d &= (\mu_1 - \mu_2)\, x - \tfrac12 (\mu_1^2 - \mu_2^2) - \log 3,
# \end{aligned}
# $$
#
# where $d$ is the log odds that $x$ comes from the first component. (Far from the
# data, with $|\mu_2|$ beyond about 30, $e^d$ can overflow: use `np.logaddexp` there.) The
# cell also has the tools that locate the modes and draw the surface. They accept a
# weighted sample, so that an expectation can be handled like a data set.
#
# **Exercises.**
#
# - [5.1: Fixed or random allocation in a mixture sample](#Exercise-5.1:-Fixed-or-random-allocation-in-a-mixture-sample)
# - [5.3: Uniform simulation on an irregular domain](#Exercise-5.3:-Uniform-simulation-on-an-irregular-domain)
# - [5.5: Stochastic gradient on the mixture likelihood](#Exercise-5.5:-Stochastic-gradient-on-the-mixture-likelihood)
# - [5.7: How often annealing finds the main mode](#Exercise-5.7:-How-often-annealing-finds-the-main-mode)
# - [5.9: The weights drop out of the EM objective](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective)
# - [5.11: EM and Monte Carlo EM for genetic linkage](#Exercise-5.11:-EM-and-Monte-Carlo-EM-for-genetic-linkage)
# - [5.13: A two-component likelihood on five-component data](#Exercise-5.13:-A-two-component-likelihood-on-five-component-data)
# - [5.15: EM for a mixture of two exponentials](#Exercise-5.15:-EM-for-a-mixture-of-two-exponentials)
# - [5.17: The E-step for censored normal data](#Exercise-5.17:-The-E-step-for-censored-normal-data)
# - [5.19: What a bracketing root finder misses](#Exercise-5.19:-What-a-bracketing-root-finder-misses)
# - [5.21: Genetic linkage on the classical counts](#Exercise-5.21:-Genetic-linkage-on-the-classical-counts)
#
# Run the cell below once, and then any exercise from its first cell. A line that starts
# with ✓ is a check: a simulated value ± its standard error, the exact value, and the
# number $z$ of standard errors between them. A check raises an error when it fails.

# %% tags=["setup"]
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, optimize, special, stats

from helpers import (
    EXACT,
    Estimate,
    check,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    function_of_means,
    print_table,
    proportion,
    sample_mean,
    use_style,
)

use_style()


def mixture_sample(rng: np.random.Generator, size: int | tuple = 400) -> np.ndarray:
    """Independent draws from N(0, 1) / 4 + 3 N(2.5, 1) / 4."""
    return rng.normal(np.where(rng.random(size) < 1 / 4, 0.0, 2.5))


def log_odds(theta: np.ndarray, x: np.ndarray) -> np.ndarray:
    """d for each θ and x: theta of shape (..., 2) gives shape (..., len(x))."""
    mu1, mu2 = theta[..., :1], theta[..., 1:]
    line = np.concatenate([mu1 - mu2, (mu2**2 - mu1**2) / 2 - np.log(3)], axis=-1)
    return line @ np.array([x, np.ones(len(x))])  # slope times x, plus intercept


def log_likelihood(
    theta: np.ndarray, x: np.ndarray, count: np.ndarray | None = None
) -> np.ndarray:
    """ℓ at each θ. The point x[i] counts count[i] times (by default, once)."""
    count = np.ones(len(x)) if count is None else count
    n, mu2, d = count.sum(), theta[..., 1], log_odds(theta, x)
    squares = count @ x**2 - 2 * mu2 * (count @ x) + n * mu2**2
    second = n * np.log(0.75 / np.sqrt(2 * np.pi)) - squares / 2
    return second + np.log1p(np.exp(d, out=d), out=d) @ count


def maximise(f: Callable, start: ArrayLike, cap: int = 2000) -> np.ndarray:
    """A local maximum of a smooth f, by SciPy's search from `start`."""
    top = optimize.minimize(
        lambda t: -f(t), start, method="Nelder-Mead", options={"maxiter": cap}
    )
    if not top.success:
        raise RuntimeError(f"the search has not converged after {cap} steps")

    def slope(t: np.ndarray) -> list[float]:
        return [(f(t + e) - f(t - e)) / 2e-5 for e in 1e-5 * np.eye(len(t))]

    # A peak is flat, so the zero of the slope locates it better than the heights do.
    zero = optimize.root(slope, top.x)
    if not np.allclose(zero.fun, 0, atol=1e-5):
        raise RuntimeError("the search stopped at a point that is not a maximum")
    return zero.x


def climb(
    start: np.ndarray, x: np.ndarray, count: np.ndarray | None = None
) -> np.ndarray:
    """The mode of ℓ that a search from `start` reaches."""
    return maximise(lambda theta: log_likelihood(theta, x, count), start)


def find_modes(x: np.ndarray, count: np.ndarray | None = None) -> np.ndarray:
    """Two rows: a mode with μ1 < μ2, and one with μ1 > μ2.

    Both exist if the variance of the data exceeds 1 (Exercise 5.13).
    """
    mean = np.average(x, weights=count)
    t = np.sqrt((np.average((x - mean) ** 2, weights=count) - 1) / 3)
    # Both starts give the model the mean and the variance of the data.
    return np.array([climb(mean + s * np.array([3, -1]), x, count) for s in (-t, t)])


def ideal_sample(means: list, weights: list) -> tuple[np.ndarray, np.ndarray]:
    """Gauss–Hermite nodes and probabilities for a mixture of N(mean, 1) laws."""
    nodes, mass = special.roots_hermitenorm(150)
    probabilities = np.outer(weights, mass / mass.sum())
    return np.add.outer(means, nodes).ravel(), probabilities.ravel()


def surface(
    x: np.ndarray, count: np.ndarray | None = None, size: int = 250
) -> np.ndarray:
    """ℓ on a grid over [-2, 5]², with μ2 down the rows and μ1 along them."""
    axis = np.linspace(-2, 5, size)
    rows = np.stack(np.meshgrid(axis, axis), axis=-1)
    return np.array([log_likelihood(row, x, count) for row in rows])


def draw_surface(
    ax: plt.Axes, heights: np.ndarray, modes: np.ndarray, filled: bool = False
) -> None:
    """Contours 2, 8, 18, 32, ... below the top of a surface, and its modes as +."""
    axis = np.linspace(-2, 5, len(heights))
    depth = np.sqrt((heights.max() - heights) / 2)
    if filled:
        ax.contourf(axis, axis, depth, range(21), cmap="viridis_r", extend="max")
    grey = "0.3" if filled else "0.75"
    ax.contour(axis, axis, depth, range(1, 21), colors=grey, linewidths=0.4)
    ax.plot(*modes.T, "k+", markersize=9 if filled else 16, zorder=5)
    ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$")


# %% [markdown] tags=["problem", "method:likelihood-surfaces", "method:mixtures"]
# ## Exercise 5.1: Fixed or random allocation in a mixture sample
#
# **Problem.** The mixture $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$
# has density $f_\theta$, with $\theta = (\mu_1, \mu_2)$, and log-likelihood
#
# $$
# \ell(\theta) = \sum_{i=1}^n \log\left[\tfrac14 \varphi(x_i - \mu_1)
#   + \tfrac34 \varphi(x_i - \mu_2)\right].
# $$
#
# Take $n = 400$ and the true value $\theta_0 = (0, 2.5)$. A shortcut is to draw exactly
# 100 points from the first component and 300 from the second. In a true sample from the
# mixture, the first of these counts is $\mathcal{Bin}(400, 1/4)$.
#
# (a) Draw one sample in each way. Plot the two log-likelihoods on a $250 \times 250$
# grid over $[-2, 5]^2$, and compare their modes.
#
# (b) *(extra)* The *limit surface* is $\mathbb E[\ell(\theta)] / n$. Show that it is the
# same for both designs. Find its two modes, and the gap between their heights.
#
# (c) *(extra)* Let $G$ be $\ell$ at the higher of those two points minus $\ell$ at the
# lower. Compare the mean and standard deviation of $G$ under the two designs, with 4000
# samples of each. Compare the standard deviations of the sample mean too.

# %% [markdown]
# **Solution.** (a) `mixture_sample` picks a component for each point independently,
# which makes the first count binomial. The shortcut joins two groups end to end. (In R,
# join them with `c`. Stacking them with `rbind` would silently repeat the shorter one,
# and split the sample half and half.)

# %%
rng = exercise_rng("5.1")
n = 400


def fixed_sample(rng: np.random.Generator, size: int | tuple = 400) -> np.ndarray:
    """100 draws from N(0, 1) and 300 from N(2.5, 1), along the last axis."""
    return rng.normal(np.repeat([0.0, 2.5], [100, 300]), size=size)


designs = {"fixed": fixed_sample, "random": mixture_sample}
samples = {name: draw(rng) for name, draw in designs.items()}
modes = {name: find_modes(x) for name, x in samples.items()}
print_table(
    ["allocation", "μ1", "μ2", "ℓ"],
    [
        (name, *mode, log_likelihood(mode, x))
        for name, x in samples.items()
        for mode in modes[name]
    ],
)

# %% [markdown]
# Each sample has a *main mode* near $\theta_0$ and a *lower mode* with $\mu_1 > \mu_2$.
# There the components have changed places: the light one sits on the right of the data,
# and the heavy one has to cover the rest.
#
# In the figure, yellow is high and the crosses are the modes. The contours lie
# $2, 8, 18, 32, \dots$ below the top. The third panel is $n$ times the limit surface of
# part (b). All three have the same two hills, in nearly the same places.

# %%
nodes, probabilities = ideal_sample([0.0, 2.5], [1 / 4, 3 / 4])
limit_modes = find_modes(nodes, probabilities)

_, axes = plt.subplots(1, 3, figsize=(9, 3.2))
for ax, (name, x) in zip(axes, samples.items()):
    draw_surface(ax, surface(x), modes[name], filled=True)
    ax.set(title=f"{name} allocation")
draw_surface(axes[2], n * surface(nodes, probabilities), limit_modes, filled=True)
axes[2].set(title="expected under either")
plt.show()

# %% [markdown]
# (b) Write $m_1(\theta)$ and $m_2(\theta)$ for the means of $\log f_\theta(X)$ when $X$
# is $\mathcal N(0, 1)$ and $\mathcal N(2.5, 1)$. Given the first count $N_1$, the mean of
# $\ell$ is $N_1 m_1 + (n - N_1)\, m_2$. This is linear in $N_1$, and
# $\mathbb E[N_1] = n/4$ in both designs. So in both the limit surface is
#
# $$
# \tfrac14 m_1(\theta) + \tfrac34 m_2(\theta)
#   = \int f_{\theta_0}(x) \log f_\theta(x) \, dx.
# $$
#
# Its highest point is $\theta_0$, because $\log u \le u - 1$ gives
# $\int f_{\theta_0} \log (f_\theta / f_{\theta_0}) \le \int f_\theta - 1 = 0$.
#
# The lower mode has no closed form. The cell above found it by Gauss–Hermite quadrature,
# which treats the integral as the log-likelihood of a weighted sample. For a second
# opinion, write the density afresh and integrate it by the trapezoidal rule.


# %%
def log_density(theta: np.ndarray, x: np.ndarray) -> np.ndarray:
    first = np.log(1 / 4) - (x - theta[0]) ** 2 / 2
    second = np.log(3 / 4) - (x - theta[1]) ** 2 / 2
    return np.logaddexp(first, second) - np.log(2 * np.pi) / 2


truth, grid = np.array([0.0, 2.5]), np.linspace(-10, 13, 461)


def limit(theta: np.ndarray) -> float:
    return np.trapezoid(
        np.exp(log_density(truth, grid)) * log_density(theta, grid), grid
    )


lower = maximise(limit, [2.5, 0])
gap = limit(truth) - limit(lower)
top, second_top = log_likelihood(limit_modes, nodes, probabilities)

# %% [markdown]
# The two routes should give the same modes and the same heights.

# %%
check_value("(b) the main mode is (0, 2.5)", limit_modes[0], exact=truth, scale=1)
for k in (1, 2):
    check_value(
        f"(b) μ{k} at the lower mode of the limit surface",
        limit_modes[1, k - 1],
        exact=lower[k - 1],
        answer=f"lower_mu{k}",
    )
check_value("(b) height of the main mode", top, exact=limit(truth))
check_value(
    "(b) gap between the heights of the limit surface's modes",
    top - second_top,
    exact=gap,
    answer="gap",
)

# %% [markdown]
# (c) $G = \sum_i g(x_i)$, where $g$ is the difference of the two log densities. Its mean
# is $n$ times the gap in both designs. Let $g(X)$ have means $g_1, g_2$ and variances
# $v_1, v_2$ under the two components. Conditioning on $N_1$,
#
# $$
# \operatorname{var} G = n \left(\tfrac14 v_1 + \tfrac34 v_2\right)
#   + (g_1 - g_2)^2 \operatorname{var} N_1 .
# $$
#
# The shortcut removes the last term: $\operatorname{var} N_1$ is 0 instead of $3n/16$.


# %%
def g(x: np.ndarray) -> np.ndarray:
    return log_density(truth, x) - log_density(lower, x)


components = stats.norm.pdf(grid, loc=truth[:, None])
g1, g2 = np.trapezoid(components * g(grid), grid)
v1, v2 = np.trapezoid(components * g(grid) ** 2, grid) - [g1**2, g2**2]
print(f"g1 = {g1:.3f}, g2 = {g2:.3f}, v1 = {v1:.3f}, v2 = {v2:.3f}")

# %% [markdown]
# Now draw the 4000 samples of each design, as the rows of an array.

# %%
count_variances = {"fixed": 0, "random": 3 * n / 16}
replicates = {name: draw(rng, (4000, n)) for name, draw in designs.items()}


def spread(values: np.ndarray) -> Estimate:
    """The standard deviation of independent values, with its standard error."""
    return function_of_means(lambda a, b: np.sqrt(b - a**2), values, values**2)


for name, x in replicates.items():
    gaps = g(x).sum(axis=1)
    variance = n * (v1 + 3 * v2) / 4 + (g1 - g2) ** 2 * count_variances[name]
    check(
        f"(c) mean of G, {name} allocation",
        sample_mean(gaps),
        exact=n * gap,
        answer=f"mean_{name}",
    )
    check(
        f"(c) standard deviation of G, {name} allocation",
        spread(gaps),
        exact=np.sqrt(variance),
        answer=f"sd_{name}",
    )

# %% [markdown]
# The exact standard deviations, $10.31$ and $10.33$, are too close for this experiment
# to separate, because $g_1$ and $g_2$ happen to be close. In both designs the mean of
# $G$ is more than four standard deviations above zero, so the wrong mode hardly ever wins.
#
# The sample mean is another matter. The same formula with $g(x) = x$ gives
# $n^2 \operatorname{var} \bar x = n + 2.5^2 \operatorname{var} N_1$, and here the last
# term is more than half of the total.

# %%
for name, x in replicates.items():
    check(
        f"(c) standard deviation of the sample mean, {name} allocation",
        spread(x.mean(axis=1)),
        exact=np.sqrt(n + 2.5**2 * count_variances[name]) / n,
        answer=f"sd_sample_mean_{name}",
    )

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Fixing the allocation leaves the expected surface and its two modes
# unchanged, so it is harmless for a picture. But it can hide much of the variation from
# sample to sample, so a study of an estimator's error should use true mixture samples.

# %% [markdown] tags=["problem", "method:accept-reject", "method:transformation"]
# ## Exercise 5.3: Uniform simulation on an irregular domain
#
# **Problem.** A random search over a domain needs points that are uniform on it. Let
# $D = \{(x, y) : h(x, y) \le 1\}$, where
#
# $$
# \begin{aligned}
# h(x, y) = {} & x^2 \,\bigl(1 + \sin(y/3) \cos(8x)\bigr) \\
#   & + y^2 \,\bigl(2 + \cos(5x) \cos(8y)\bigr).
# \end{aligned}
# $$
#
# (a) Find a simple set that contains $D$. *(extra)* Show that the ellipse
# $c x^2 + y^2 \le 1$ will do, with $c = 1 - \sin(1/3)$.
#
# (b) Draw $10^5$ points uniformly on that ellipse, keep those in $D$, and estimate the
# acceptance probability.
#
# (c) *(extra)* Estimate the area of $D$, and test that the points kept are uniform.

# %% [markdown]
# **Solution.** (a) The coefficient of $x^2$ is at least 0 and that of $y^2$ is at least
# 1. So $y^2 \le h \le 1$ on $D$. For $|y| \le 1$ we have $|\sin(y/3)| \le \sin(1/3)$, and
# the coefficient of $x^2$ is then at least $c$. Hence $c x^2 + y^2 \le h \le 1$ on $D$.
#
# (b) A uniform point on the unit disc has a uniform angle and, independently, a radius
# $R$ with $P(R \le r) = r^2$, the share of the area within $r$. So $R = \sqrt U$, with $U$
# uniform on $(0, 1)$. Dividing $x$ by $\sqrt c$ maps the disc onto the ellipse $E$. The map
# is linear, so it multiplies all areas alike and the point stays uniform.
#
# For $A \subset D$, a point that is kept lies in $A$ with probability
# $(|A| / |E|) \big/ (|D| / |E|) = |A| / |D|$, where $|\cdot|$ is area. So it is uniform
# on $D$. The acceptance probability is $|D| / |E|$, with $|E| = \pi / \sqrt c$.

# %%
rng = exercise_rng("5.3")
c = 1 - np.sin(1 / 3)


def h(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    first, second = 1 + np.sin(y / 3) * np.cos(8 * x), 2 + np.cos(5 * x) * np.cos(8 * y)
    return first * x**2 + second * y**2


n = 100_000
angle, radius = rng.uniform(0, 2 * np.pi, n), np.sqrt(rng.random(n))
x, y = radius * np.cos(angle) / np.sqrt(c), radius * np.sin(angle)
kept = h(x, y) <= 1
ellipse_area = np.pi / np.sqrt(c)
print(f"c = {c:.6g}, area of the ellipse = {ellipse_area:.6g}")

# %% [markdown]
# For an exact value, cut $D$ into thin vertical slices. The boundary is wavy, and a
# vertical line may cross it more than twice. So we bracket every crossing on a grid and
# refine it with a root finder. A slice's length is the sum of the heights where it
# leaves $D$, minus those where it enters. As $h$ is even in $x$, half of $D$ is enough.

# %%
from scipy.optimize.elementwise import find_root

edges = np.linspace(0, 1 / np.sqrt(c), 10_001)
lines, levels = (edges[:-1] + edges[1:]) / 2, np.linspace(-1.01, 1.01, 401)
inside = h(lines[:, None], levels) <= 1
line, level = np.nonzero(inside[:, :-1] != inside[:, 1:])
bracket = levels[level], levels[level + 1]
crossing = find_root(lambda y, x: h(x, y) - 1, bracket, args=(lines[line],))
check_that("(c) the root finder converged at every crossing", crossing.success)

signed = np.where(inside[line, level], crossing.x, -crossing.x)
lengths = np.bincount(line, weights=signed, minlength=len(lines))
area_within = 2 * edges[1] * np.append(0, np.cumsum(lengths))  # of |x| <= each edge
area = area_within[-1]
check_that(
    "(a) the boundary of D is inside the ellipse",
    c * lines[line] ** 2 + crossing.x**2 <= 1,
)

# %% [markdown]
# (c) The area is estimated by $|E|$ times the acceptance rate. Uniformity is tested in
# two ways. The slices give the exact law of $|X|$. And the disc of radius $1/4$ about the
# origin, which lies in $D$ because $h \le 3 (x^2 + y^2)$, must hold its share of points.

# %%
rate = proportion(kept.sum(), n)
check(
    "(b) acceptance probability", rate, exact=area / ellipse_area, answer="acceptance"
)
check("(c) area of D", sample_mean(ellipse_area * kept), exact=area, answer="area")
check_law(
    "(c) law of |X| on D",
    abs(x[kept]),
    lambda t: np.interp(t, edges, area_within / area),
)
central = np.hypot(x, y)[kept] < 1 / 4
check(
    "(c) share within 1/4 of the origin", sample_mean(central), exact=np.pi / 16 / area
)

# %% [markdown]
# **A tempting mistake** is to draw the radius uniformly. Here is that sampler as the
# 2010 manual has it, with $x$ divided by $0.77$.

# %%
flat_radius = rng.random(n)
bad_x, bad_y = flat_radius * np.cos(angle) / 0.77, flat_radius * np.sin(angle)
bad_kept = h(bad_x, bad_y) <= 1
bad_central = sample_mean(np.hypot(bad_x, bad_y)[bad_kept] < 1 / 4)
print(f"uniform radius: acceptance rate {proportion(bad_kept.sum(), n)}")
print(f"uniform radius: share within 1/4 of the origin {bad_central}")
check_that(
    "(c) a uniform radius crowds the centre", bad_central.z(np.pi / 16 / area) > 5
)

# %% [markdown]
# That sampler covers the ellipse $k x^2 + y^2 \le 1$ with $k = 0.77^2$, where $k = 0.77$
# was intended. Both ellipses contain $D$, as the middle column shows, and the last column
# is the acceptance probability that uniform points would have.

# %%
print_table(
    ["k", "largest k x² + y² on D", "acceptance"],
    [
        (k, np.max(k * lines[line] ** 2 + crossing.x**2), area * np.sqrt(k) / np.pi)
        for k in (0.77**2, 0.77)
    ],
    digits=2,
)

# %% [markdown]
# The figure shows the first 4000 points of each sampler, with those kept in blue and the
# boundary of $D$ dashed. The wrong sampler accepts more often only because it piles its
# points in the middle.

# %%
across, up = np.linspace(-1.3, 1.3, 300), np.linspace(-1, 1, 300)
panels = {
    r"radius $\sqrt{U}$: uniform": (x, y, kept),
    "radius $U$: not uniform": (bad_x, bad_y, bad_kept),
}
_, axes = plt.subplots(1, 2, figsize=(9, 3.2))
for ax, (title, points) in zip(axes, panels.items()):
    u, v, keep = (column[:4000] for column in points)
    ax.plot(u[~keep], v[~keep], ".", color="0.75", markersize=2)
    ax.plot(u[keep], v[keep], ".", color="C0", markersize=2)
    ax.contour(across, up, h(across, up[:, None]), [1], colors="k", linestyles="--")
    ax.set(xlabel="$x$", ylabel="$y$", title=title, aspect="equal")
    ax.set(xlim=(-1.4, 1.4), ylim=(-1.05, 1.05))
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Uniform points on any set that contains $D$, kept when they fall in $D$,
# are uniform on $D$, and the acceptance rate measures its area. A high acceptance rate
# is no evidence that a sampler is right.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** With the constraint of the first printing, the exercise has
# no simple solution. The authors replace it by
# $x^2 (1 + \sin(y/3) \cos(8x)) + y^2 (2 + \cos(5x) \cos(8y)) \le 1$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its program draws the radius uniformly, where the square root of a
# uniform is needed, so its points are not uniform on the domain: about 30% of them lie
# within $1/4$ of the origin, instead of 8.8%. It also divides $x$ by $0.77$ rather than
# $\sqrt{0.77}$. The reported efficiency of 73% belongs to that sampler; uniform points on
# the same ellipse give 55%. Finally, its argument yields the constant
# $1 - 0.33 = 0.67$, not $0.77$, although the smaller ellipse $0.77 x^2 + y^2 \le 1$ does
# happen to contain the domain.

# %% [markdown] tags=["problem", "method:stochastic-gradient", "method:mixtures"]
# ## Exercise 5.5: Stochastic gradient on the mixture likelihood
#
# **Problem.** Draw 400 points from
# $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$ with
# $(\mu_1, \mu_2) = (0, 2.5)$, and let $\ell(\theta)$ be the log-likelihood of
# $\theta = (\mu_1, \mu_2)$. Maximise it by
#
# $$
# \theta_{j+1} = \theta_j + \frac{\alpha_j}{2 \beta_j}
#   \bigl[\ell(\theta_j + \beta_j z_j) - \ell(\theta_j - \beta_j z_j)\bigr] z_j,
# $$
#
# where the $z_j$ are independent and uniform on the unit circle,
# $\alpha_j = a / \log(j + 1)$ and $\beta_j = 1 / (\log(j + 1))^p$. Start at
# $\theta_1 = (1, 1)$, and shorten any step longer than 1 to length 1. Stop at the first
# step shorter than $10^{-5}$, or after 5000 steps.
#
# (a) *(extra)* Show that an unshortened step points, on average, up the gradient of a
# smoothed version of $\ell$.
#
# (b) Plot a path for each of the four schedules with $a \in \{0.01, 0.1\}$ and
# $p \in \{0.5, 0.1\}$. Which of them reach a mode?
#
# (c) *(extra)* Repeat with 100 runs of each schedule with $a = 0.01$, and 10 of each with
# $a = 0.1$. Explain the differences.

# %% [markdown]
# **Solution.** (a) Let $\ell_\beta(\theta)$ be the average of $\ell$ over the disc $B$ of
# radius $\beta$ about $\theta$. Its gradient is the average of $\nabla \ell$ over $B$. The
# outward normal of $B$ at $\theta + \beta z$ is $z$, so by the divergence theorem
#
# $$
# \nabla \ell_\beta(\theta) = \frac{1}{\pi \beta^2} \int_B \nabla \ell
#   = \frac{2 \pi \beta}{\pi \beta^2} \, \mathbb E\bigl[\ell(\theta + \beta z)\, z\bigr].
# $$
#
# As $-z$ has the same law as $z$, the two terms of the step have equal means. The mean
# step is therefore
#
# $$
# \frac{\alpha}{\beta} \, \mathbb E\bigl[\ell(\theta + \beta z)\, z\bigr]
#   = \frac{\alpha}{2} \, \nabla \ell_\beta(\theta).
# $$
#
# Note the sign. The recursion *climbs*, so it must be given $\ell$, and not the
# $-\ell$ that one would hand to a minimiser.

# %%
rng = exercise_rng("5.5")
x = mixture_sample(rng)


def directions(rng: np.random.Generator, size: int | tuple) -> np.ndarray:
    angle = rng.uniform(0, 2 * np.pi, size)
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def step(
    theta: np.ndarray, z: np.ndarray, j: int, a: np.ndarray, p: np.ndarray
) -> np.ndarray:
    """Step j of several runs. theta and z have a row for each run, a and p an entry."""
    alpha, beta = a / np.log(j + 1), 1 / np.log(j + 1) ** p
    probe = beta[:, None] * z
    ahead, behind = log_likelihood(np.array([theta + probe, theta - probe]), x)
    return np.clip(alpha / (2 * beta) * (ahead - behind), -1, 1)[:, None] * z


# %% [markdown]
# To test both the formula and the code, take step $j = 1000$ from $(1, 1)$ in 5000 random
# directions, with $a = 0.01$ and $p = 0.5$. Compare the mean step with the exact gradient,
# averaged over the disc by quadrature. The derivative of $\ell$ in $\mu_k$ is the sum of
# the $x_i - \mu_k$, each weighted by the probability that $x_i$ is from component $k$.


# %%
def score(theta: np.ndarray) -> np.ndarray:
    """The gradient of ℓ at each θ."""
    first = special.expit(log_odds(theta, x))
    shares = np.stack([first, 1 - first], axis=-2)
    return np.sum(shares * (x - theta[..., None]), axis=-1)


start = np.ones(2)
steps = step(start, directions(rng, 5000), 1000, np.array([0.01]), np.array([0.5]))

u, mass = special.roots_sh_legendre(8)  # the squared radius is uniform on (0, 1)
circle = np.exp(2j * np.pi * np.arange(32) / 32)
disc = np.outer(np.sqrt(u / np.log(1001)), circle)
gradients = score(start + np.stack([disc.real, disc.imag], axis=-1))
mean_step = 0.01 / np.log(1001) / 2 * (mass @ gradients.mean(axis=1))
for k in (0, 1):
    check(f"(a) mean step in μ{k + 1}", sample_mean(steps[:, k]), exact=mean_step[k])

# %% [markdown]
# (b) We make the runs of part (c) at the same time. They all advance together, as the
# rows of one array, and a run that has stopped stays where it is.


# %%
def ascend(
    a: np.ndarray, p: np.ndarray, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Paths of shape (step, run, 2), and which runs reached the cap of len(z) steps."""
    paths = np.ones((len(z) + 1, len(a), 2))
    going = np.arange(len(a))
    for j in range(1, len(z) + 1):
        move = step(paths[j - 1, going], z[j - 1, going], j, a[going], p[going])
        paths[j] = paths[j - 1]
        paths[j, going] += move
        going = going[np.hypot(*move.T) >= 1e-5]
    return paths, np.isin(np.arange(len(a)), going)


schedules = [(0.01, 0.5), (0.01, 0.1), (0.1, 0.5), (0.1, 0.1)]
names = [f"a = {a}, p = {p}" for a, p in schedules]
group = np.repeat(range(4), [100, 100, 10, 10])  # the schedule of each run
paths, capped = ascend(
    *np.array(schedules)[group].T, directions(rng, (5000, len(group)))
)
lengths = np.linalg.norm(np.diff(paths[:101], axis=0), axis=-1)
check_value("(b) the longest of the first 100 steps", lengths.max(), exact=1.0)

# %% [markdown]
# Each panel shows the first 700 steps of one run, from the blue square. The black crosses
# are the two modes, and the orange dots are the points where all the runs finally ended.
# The titles count the runs that were still going at the cap of 5000 steps.

# %%
modes, heights = find_modes(x), surface(x, size=80)
window = {"xlim": (-2, 5), "ylim": (-0.5, 4.5)}
_, axes = plt.subplots(2, 2, figsize=(8, 5.6), sharex=True, sharey=True)
for k, ax in enumerate(axes.flat):
    runs = paths[:, group == k]
    draw_surface(ax, heights, modes)
    ax.plot(*runs[:701, 0].T, linewidth=1 if k < 2 else 0.3)
    ax.plot(*start, "s", color="C0")
    ax.plot(*runs[-1].T, ".", color="C1", markersize=4, zorder=6)
    count = f"{capped[group == k].sum()} of {runs.shape[1]} runs hit the cap"
    ax.set(title=f"{names[k]}: {count}", **window)
    ax.label_outer()
plt.show()

# %% [markdown]
# Both schedules with $a = 0.01$ reach a mode quickly and stay there, though it is not
# always the main one. Neither schedule with $a = 0.1$ settles in these 700 steps: the
# path bounces from one side of a hill to the other, and may even leave the frame or
# change hills. Only much later do these runs close in on a mode.
#
# (c) For $a = 0.01$ we count the runs that end within $0.3$ of each mode. We print no
# such counts for $a = 0.1$. Those paths are chaotic: a change in the last bit of one
# number grows until the whole path is different. So what the figures show for $a = 0.1$,
# titles included, can vary from one computer to the next, even with the same seed.

# %%
to_main, to_lower = (np.hypot(*(paths - mode).T).T for mode in modes)
distance = np.minimum(to_main, to_lower)
rows = []
for k in (0, 1):
    ends = [d[-1, group == k] < 0.3 for d in (to_main, to_lower)]
    rows.append([names[k], *map(sample_mean, ends), capped[group == k].sum()])
print_table(["schedule", "at the main mode", "at the lower mode", "runs capped"], rows)

# %% [markdown]
# The broad behaviour of both kinds of schedule is the same on any computer.

# %%
small = group < 2
check_that(
    "(c) a = 0.01: over 80% of runs end at a mode",
    np.mean(distance[-1, small] < 0.3) > 0.8,
)
bouncing = np.median(distance[100:200, ~small])
check_that(
    "(c) a = 0.1: steps 100 to 200 are typically over 0.3 from a mode", bouncing > 0.3
)
check_that(
    "(c) a = 0.1: the runs end closer than that",
    np.median(distance[-1, ~small]) < bouncing,
)

# %% [markdown]
# **Why $a = 0.1$ bounces.** Near a mode $\hat\theta$, put $e = \theta - \hat\theta$. Then
# $\ell \approx \ell(\hat\theta) - \frac12 e^\top H e$, where $H$ is minus the Hessian. A
# central difference is exact for a quadratic, so the step is
# $-\alpha (z^\top H e)\, z$, and it raises $\ell$ by
#
# $$
# \alpha \, (z^\top H e)^2 \left(1 - \tfrac12 \alpha \, z^\top H z\right).
# $$
#
# The curvature $z^\top H z$ lies between the eigenvalues $\lambda_{\min}$ and
# $\lambda_{\max}$ of $H$. If $\alpha > 2 / \lambda_{\min}$, every step overshoots so far
# that it ends lower than it began. If $\alpha < 2 / \lambda_{\max}$, none does. And
# $\alpha_j$ falls below $2 / \lambda$ only when $j + 1 > e^{a \lambda / 2}$. We find $H$ by
# differencing the gradient, and print that number of steps for each eigenvalue.

# %%
shifts = 1e-4 * np.eye(2)
curvature = (score(modes[0] - shifts) - score(modes[0] + shifts)) / 2e-4
print_table(
    ["eigenvalue λ", "steps, a = 0.01", "steps, a = 0.1"],
    [
        (f"{value:.0f}", *np.exp(np.array([0.01, 0.1]) * value / 2))
        for value in np.linalg.eigvalsh(curvature)
    ],
    digits=2,
)

# %% [markdown]
# So $a = 0.01$ is stable after a few steps, while $a = 0.1$ overshoots in some directions
# throughout the run. As $\alpha_j$ creeps down those directions become fewer, the good
# steps begin to outweigh the bad, and the path begins to close in. The next figure shows
# how late that happens.

# %%
shown = np.unique(np.geomspace(1, 5000, 150).round().astype(int))
_, ax = plt.subplots()
for k, name in enumerate(names):
    ax.loglog(shown, np.median(distance[shown][:, group == k], axis=1), label=name)
ax.set(xlabel="steps taken", ylabel="median distance to the nearer mode")
ax.minorticks_off()
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plt.show()

# %% [markdown]
# **What $p$ does.** The two curves with $a = 0.01$ level off above zero. By (a), the paths
# climb $\ell_\beta$, whose modes are not quite those of $\ell$. And $\beta_j$ hardly
# shrinks: at step 5000 it is still $0.34$ for $p = 0.5$, and $0.81$ for $p = 0.1$. The
# wider average leaves the larger error.
#
# None of the four schedules meets the usual condition for convergence,
# $\sum_j (\alpha_j / \beta_j)^2 < \infty$, since the terms shrink only like a power of
# $\log j$. Nor does stopping prove convergence: a step is short whenever $z_j$ happens
# to run along a contour, so now and then a run stops far from either mode.
#
# The last figure follows one run for up to 300 steps, with $a$ between the two values
# above. It overshoots at first and settles as $\alpha_j$ falls. The dot is its end.


# %%
def draw_path(a: float = 0.04, p: float = 0.5) -> None:
    z = directions(exercise_rng("5.5"), (300, 1))
    path, reached_cap = ascend(np.array([a]), np.array([p]), z)
    _, ax = plt.subplots()
    draw_surface(ax, heights, modes)
    ax.plot(*path[:, 0].T, linewidth=0.6)
    ax.plot(*start, "s", color="C0")
    ax.plot(*path[-1, 0], "o", color="C1")
    ending = "hit the cap of 300 steps" if reached_cap[0] else "stopped on a short step"
    ax.set(title=f"a = {a:.3g}, p = {p:.2g}: {ending}", **window)


draw_path()
plt.show()

# %% [markdown]
# Lower $a$ and the overshooting stops. Raise it and the path never settles in the time
# allowed. The random directions stay the same.

# %% tags=["slider"]
explore(draw_path, a=(0.002, 0.12, 0.002), p=(0.1, 1.0, 0.1))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A gradient step is safe when $\alpha$ is below 2 over the curvature, and
# the curvature of a log-likelihood grows with the sample size. A safe step finds a mode
# quickly, but nothing makes it the highest one.

# %% [markdown] tags=["problem", "method:annealing", "method:mixtures"]
# ## Exercise 5.7: How often annealing finds the main mode
#
# **Problem.** Draw 400 points, with mean $\bar x$, from
# $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$ with
# $(\mu_1, \mu_2) = (0, 2.5)$. The log-likelihood $\ell(\theta)$ of
# $\theta = (\mu_1, \mu_2)$ has a main mode with $\mu_1 < \mu_2$ and a lower one with
# $\mu_1 > \mu_2$.
#
# At step $t = 1, \dots, 1000$, simulated annealing proposes
# $\theta' = \theta + s_t \varepsilon$, with $\varepsilon \sim \mathcal N(0, I_2)$. It
# rejects $\theta'$ outside the square $[-2, 5]^2$, and otherwise accepts it with
# probability $\min\{1, e^{(\ell(\theta') - \ell(\theta)) / T_t}\}$. A run starts at
# $(\bar x, \bar x) + \mathcal N(0, I_2)$, moved to the nearest point of the square if need
# be. The four schedules for the temperature $T_t$ are
#
# $$
# \frac{1}{\log(1 + t)}, \quad \frac{1}{10 \log(1 + t)}, \quad
# \frac{1}{10 \sqrt{\log(1 + t)}}, \quad 0.95^{1 + t}.
# $$
#
# (a) For each schedule, estimate from 100 runs the probability of ending with
# $\mu_1 < \mu_2$. Do so with $s_t = 2$ and with $s_t = \sqrt{T_t}$, and give standard
# errors.
#
# (b) *(extra)* Explain the results. Then try the hot start $T_t = 100 \times 0.995^t$,
# with $s_t = \sqrt{T_t}$ and with $s_t = 1 / \sqrt{\log(1 + t)}$.

# %% [markdown]
# **Solution.** (a) With $U$ uniform on $(0, 1)$, a proposal is accepted when
# $T_t \log U < \ell(\theta') - \ell(\theta)$. In this form nothing overflows, however
# small $T_t$ is. The runs advance together, as the rows of one array.

# %%
rng = exercise_rng("5.7")
x = mixture_sample(rng)


def anneal(
    starts: np.ndarray, temperatures: np.ndarray, scales: np.ndarray
) -> np.ndarray:
    """The end points of runs that take one step at each temperature and scale."""
    theta, height = starts.copy(), log_likelihood(starts, x)
    noise = rng.standard_normal((len(scales), *theta.shape))
    log_u = -rng.standard_exponential((len(scales), len(theta)))
    for t, (temperature, scale) in enumerate(zip(temperatures, scales)):
        proposal = theta + scale * noise[t]
        allowed = ((proposal >= -2) & (proposal <= 5)).all(axis=1)
        new_height = np.full(len(theta), -np.inf)
        new_height[allowed] = log_likelihood(proposal[allowed], x)
        accept = temperature * log_u[t] < new_height - height
        theta[accept], height[accept] = proposal[accept], new_height[accept]
    return theta


# %% [markdown]
# The probabilities asked for have no closed form, but the law of one step is known. So
# we test the code on one step from the lower mode, with $T = 50$ and $s = 2$. The density
# of a move to $\theta'$ is the proposal density times the acceptance probability, and we
# integrate it over the square.

# %%
modes, heights = find_modes(x), surface(x)
main_height, lower_height = log_likelihood(modes, x)
axis = np.linspace(-2, 5, len(heights))
proposed = np.outer(*stats.norm.pdf(axis, loc=modes[1, ::-1, None], scale=2))
moved = proposed * np.exp(np.minimum(0, heights - lower_height) / 50)


def integral(values: np.ndarray) -> float:
    return np.trapezoid(np.trapezoid(values, axis), axis)


after = anneal(np.tile(modes[1], (20_000, 1)), np.array([50.0]), np.array([2.0]))
shift = after[:, 0] - modes[1, 0]
check("(a) one step: chance of a move", sample_mean(shift != 0), exact=integral(moved))
check(
    "(a) one step: mean change in μ1",
    sample_mean(shift),
    exact=integral(moved * (axis - modes[1, 0])),
)
check_that("(a) one step: it ends strictly inside the square", abs(after - 1.5) < 3.5)

# %% [markdown]
# Now the experiment. Every setting uses the same 100 starting points.

# %%
t = np.arange(1, 1001)
schedules = {
    "1 / log(1 + t)": 1 / np.log(1 + t),
    "1 / (10 log(1 + t))": 1 / (10 * np.log(1 + t)),
    "1 / (10 √log(1 + t))": 1 / (10 * np.sqrt(np.log(1 + t))),
    "0.95^(1 + t)": 0.95 ** (1 + t),
}
starts = np.clip(x.mean() + rng.standard_normal((100, 2)), -2, 5)
wide = np.array([anneal(starts, T, np.full(len(t), 2.0)) for T in schedules.values()])
narrow = np.array([anneal(starts, T, np.sqrt(T)) for T in schedules.values()])


def on_main_side(theta: np.ndarray) -> np.ndarray:
    return theta[..., 0] < theta[..., 1]


def success_rate(theta: np.ndarray) -> Estimate:
    return proportion(on_main_side(theta).sum(), len(theta))


print_table(
    ["T", "s = 2", "s = √T"],
    zip(schedules, map(success_rate, wide), map(success_rate, narrow)),
)
print(f"\nshare of the starts with μ1 < μ2: {success_rate(starts)}")

# %% [markdown]
# The schedule hardly matters, and the step size decides. (If all 100 runs succeed, the
# binomial standard error is 0 and says nothing. The probability is then above $0.97$,
# with 95% confidence, because $0.97^{100} < 0.05$.)
#
# The figure shows the end points, and the black crosses are the modes. Long steps (blue)
# find the right hill but scatter about its top, since few of them land close to it. Short
# steps (orange) climb whichever hill they are on, and the colder the schedule, the closer
# they end to its top. In the last panel, each orange dot is dozens of runs.

# %%
fig, axes = plt.subplots(2, 2, figsize=(8, 5.6), sharex=True, sharey=True)
for ax, name, far, near in zip(axes.flat, schedules, wide, narrow):
    draw_surface(ax, heights[::3, ::3], modes)
    ax.axline((0, 0), slope=1, color="0.4", linewidth=0.8, linestyle=":")
    (blue,) = ax.plot(*far.T, ".", markersize=4, label="s = 2")
    (orange,) = ax.plot(*near.T, ".", markersize=4, label="s = √T", zorder=6)
    ax.set(title=f"T = {name}", xlim=(-1, 4), ylim=(0.5, 3.5), yticks=[1, 2, 3])
    ax.label_outer()
fig.legend(handles=[blue, orange], loc="outside upper center", ncols=2, markerscale=3)
plt.show()

# %% [markdown]
# Whichever hill a run chooses, it should finish near the top. We ask that the typical
# run end with $\ell$ within 2 of the mode on its own side.


# %%
def near_a_top(ends: np.ndarray) -> np.ndarray:
    tops = np.where(on_main_side(ends), main_height, lower_height)
    return np.median(tops - log_likelihood(ends, x), axis=-1) < 2


check_that(
    "(a) in every setting the median run ends near a top",
    near_a_top(np.concatenate([wide, narrow])),
)

# %% [markdown]
# (b) To change hills, a run must either walk across the dotted diagonal $\mu_1 = \mu_2$
# or jump over it.
#
# **Walking.** On the diagonal the model is $\mathcal N(\mu_1, 1)$, so $\ell$ is highest at
# $(\bar x, \bar x)$. A walk from the lower mode must therefore descend at least by a
# *barrier* $b$, the difference in height between those two points. At temperature $T$ the
# chain favours $\theta$ in proportion to $e^{\ell(\theta) / T}$, so such a descent is rare
# by a factor of about $e^{-b / T}$.
#
# **Jumping.** A proposal that is higher than the lower mode is always accepted. Let $q$ be
# the chance of one, with $s = 2$. A run waiting at the lower mode has none in 1000 steps
# with probability $(1 - q)^{1000}$, whatever the temperature.

# %%
barrier = lower_height - log_likelihood(np.full(2, x.mean()), x)
hottest = max(T.max() for T in schedules.values())
q = integral(proposed * (heights > lower_height))
print(f"the main mode is {main_height - lower_height:.1f} above the lower one")
print(f"barrier b = {barrier:.1f}, highest temperature = {hottest:.2f}")
print(f"q = {q:.2g}, (1 - q)^1000 = {(1 - q) ** 1000:.2g}")

# %% [markdown]
# All four schedules are far too cold for walking. With $s_t = 2$ a run succeeds by
# jumping, as a plain random search would. With $s_t = \sqrt{T_t}$ the steps soon become
# too short for that. A run may cross the diagonal at first, while it is still low down,
# but most stay on the side where they began.

# %%
stayed = on_main_side(narrow) == on_main_side(starts)
print(f"s = √T: share ending on the starting side {sample_mean(stayed.mean(axis=0))}")
check_that("(b) s = √T: most runs end on their starting side", stayed.mean() > 0.6)
check_that(
    "(b) s = 2 succeeds more often than s = √T",
    on_main_side(wide).mean() > on_main_side(narrow).mean(),
)

# %% [markdown]
# For a run to walk across, the temperature has to start on the scale of the barrier and
# fall slowly. The hot start does that. But its $s_t = \sqrt{T_t}$ stays above 2 for more
# than 600 steps, so it can jump as well. To see what heat does by itself, we also give it
# the short steps of the first schedule, $s_t = 1 / \sqrt{\log(1 + t)}$.

# %%
hot = 100 * 0.995**t
hot_ends = anneal(starts, hot, np.sqrt(hot))
walked = anneal(starts, hot, 1 / np.sqrt(np.log(1 + t)))
print(f"hot start, s = √T: {success_rate(hot_ends)}")
print(f"hot start, short steps: {success_rate(walked)}")
check_that("(b) the hot runs cool to a top", near_a_top(np.array([hot_ends, walked])))
check_that(
    "(b) the hot start beats the cold ones with s = √T",
    on_main_side(hot_ends).mean() > on_main_side(narrow).mean(),
)

# %% [markdown]
# The short steps found the main mode about half of the time when cold, and heat alone
# usually improves on that. But 1000 steps is a quick cooling, and some runs are still on
# the lower hill when the barrier becomes too high to cross. Longer steps rescue those.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A temperature is measured in units of the objective, and these four
# schedules are all cold beside the valley between the modes. Success then depends on
# whether the steps are long enough to jump it, and not on the schedule.

# %% [markdown] tags=["problem", "method:em", "method:mixtures"]
# ## Exercise 5.9: The weights drop out of the EM objective
#
# **Problem.** A sample $x_1, \dots, x_n$ comes from
# $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$, and $\ell$ is the
# log-likelihood of $\theta = (\mu_1, \mu_2)$. Let $Z_i = 1$ if $x_i$ comes from the first
# component, and $Z_i = 0$ otherwise. With $L^c$ the likelihood of the complete data
# $(x, Z)$, the EM algorithm moves from $\theta$ to the $\theta'$ that maximises
#
# $$
# Q(\theta' \mid \theta, x)
#   = \mathbb E_\theta\bigl[\log L^c(\theta' \mid x, Z) \mid x\bigr].
# $$
#
# (a) Derive $Q$, and explain why the terms in $\log\frac14$ and $\log\frac34$ can be left
# out.
#
# (b) *(extra)* Deduce the EM update, and show that it never decreases $\ell$.
#
# (c) *(extra)* Run it from several starts, on 400 points drawn with $\theta = (0, 2.5)$.

# %% [markdown]
# **Solution.** (a) The complete likelihood is
#
# $$
# L^c(\theta' \mid x, z) = \prod_{i=1}^n
#   \left[\tfrac14 \varphi(x_i - \mu_1')\right]^{z_i}
#   \left[\tfrac34 \varphi(x_i - \mu_2')\right]^{1 - z_i}.
# $$
#
# Its logarithm is linear in the $z_i$, so the expectation replaces each $z_i$ by
# $w_i = P_\theta(Z_i = 1 \mid x_i)$. By Bayes' theorem,
#
# $$
# w_i = \frac{\varphi(x_i - \mu_1)}{\varphi(x_i - \mu_1) + 3 \varphi(x_i - \mu_2)}.
# $$
#
# With $W = \sum_i w_i$, this gives
#
# $$
# \begin{aligned}
# Q(\theta' \mid \theta, x) = {} & -\frac12 \sum_i w_i (x_i - \mu_1')^2
#   - \frac12 \sum_i (1 - w_i)(x_i - \mu_2')^2 \\
#   & + W \log\tfrac14 + (n - W) \log\tfrac34 - \frac n2 \log(2\pi).
# \end{aligned}
# $$
#
# The second line depends on the current $\theta$, through $W$, but not on $\theta'$. It
# shifts $Q$ up or down without moving its maximum, so it can be left out. The weights
# must still be kept in $w_i$, where they appear as the factor 3.
#
# (b) The first line is a concave quadratic in $\mu_1'$ plus another in $\mu_2'$. Setting
# the derivatives to zero gives two weighted means,
#
# $$
# \mu_1' = \frac{\sum_i w_i x_i}{W}, \qquad
# \mu_2' = \frac{\sum_i (1 - w_i)\, x_i}{n - W}.
# $$
#
# Under $\theta$, the law of $Z$ given $x$ is $L^c(\theta \mid x, z) / L(\theta \mid x)$,
# where $L = e^\ell = \sum_z L^c$. Hence, with Jensen's inequality in the second line,
#
# $$
# \begin{aligned}
# \ell(\theta') - \ell(\theta)
#   &= \log \mathbb E_\theta\left[
#     \frac{L^c(\theta' \mid x, Z)}{L^c(\theta \mid x, Z)} \,\middle|\, x\right] \\
#   &\ge Q(\theta' \mid \theta, x) - Q(\theta \mid \theta, x).
# \end{aligned}
# $$
#
# The right side is at least 0 when $\theta'$ maximises $Q$. Nothing in this argument is
# special to mixtures: every EM algorithm climbs its likelihood.

# %%
rng = exercise_rng("5.9")
x = mixture_sample(rng)


def e_step(theta: np.ndarray) -> np.ndarray:
    first, second = np.exp(-((x - theta[:, None]) ** 2) / 2)
    return first / (first + 3 * second)


def m_step(w: np.ndarray) -> np.ndarray:
    return np.array([w @ x / w.sum(), (1 - w) @ x / (1 - w).sum()])


def objective(new: np.ndarray, w: np.ndarray) -> float:
    """Q in full, with the terms that could be left out."""
    squares = w @ (x - new[0]) ** 2 + (1 - w) @ (x - new[1]) ** 2
    weights = w.sum() * np.log(1 / 4) + (1 - w).sum() * np.log(3 / 4)
    return -squares / 2 + weights - len(x) * np.log(2 * np.pi) / 2


# %% [markdown]
# To test the formula for $Q$, simulate the allocations and average the complete
# log-likelihood. Then let an optimiser maximise the full $Q$. It should find the update,
# which was derived without the second line.

# %%
theta, new = np.array([1.0, 2.0]), np.array([0.5, 3.0])
z = rng.logistic(size=(2000, len(x))) < log_odds(theta, x)
complete = np.where(z, stats.norm.pdf(x, new[0]) / 4, 3 * stats.norm.pdf(x, new[1]) / 4)
w = e_step(theta)
check(
    "(a) Q at θ = (1, 2), θ′ = (0.5, 3)",
    sample_mean(np.log(complete).sum(axis=1)),
    exact=objective(new, w),
)
best = maximise(lambda new: objective(new, w), theta)
check_value("(b) the update maximises Q", m_step(w), exact=best)

# %% [markdown]
# (c) We start twice on each side of the diagonal $\mu_1 = \mu_2$, and once on it. There
# every $w_i$ is $1/4$, so one step leads to $(\bar x, \bar x)$ and the algorithm stays
# put. That point is a saddle and not a mode ([Exercise 5.13](#Exercise-5.13:-A-two-component-likelihood-on-five-component-data)).


# %%
def em(start: tuple, cap: int = 1000) -> np.ndarray:
    path = [np.array(start, dtype=float)]
    for _ in range(cap):
        path.append(m_step(e_step(path[-1])))
        if abs(path[-1] - path[-2]).max() < 1e-8:
            return np.array(path)
    raise RuntimeError(f"EM has not converged after {cap} steps")


starts = [(-1.5, 0), (3.5, 4.5), (1, -1.5), (4.5, 3), (-1, -1)]
paths = [em(start) for start in starts]
climbs = [log_likelihood(path, x) for path in paths]
print_table(
    ["start", "μ1", "μ2", "ℓ"],
    [(start, *path[-1], c[-1]) for start, path, c in zip(starts, paths, climbs)],
)

# %% [markdown]
# The limits should be the modes that a general optimiser finds, and $\ell$ should never
# fall by more than rounding error.

# %%
modes, ends = find_modes(x), np.array([path[-1] for path in paths])
check_value(
    "(c) EM ends at the mode on its own side",
    ends[:4],
    exact=modes[[0, 0, 1, 1]],
    rtol=1e-5,
    scale=1,
)
check_value("(c) from the diagonal it ends at the sample mean", ends[4], exact=x.mean())
check_that("(b) ℓ never decreases", [np.diff(c).min() > -1e-9 for c in climbs])

# %% [markdown]
# On the left, no path crosses the dotted diagonal, and none can. If $\mu_1 < \mu_2$, then
# $w_i$ falls as $x_i$ grows, so $\mu_1' < \bar x < \mu_2'$; likewise on the other side. So
# the start decides which mode (a cross) is reached. On the right, $\ell$ rises to the height
# of a mode (dashed) within a few steps, except on the path that stops at the saddle.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
draw_surface(left, surface(x, size=80), modes)
for path, heights in zip(paths, climbs):
    left.plot(*path.T, marker=".")
    right.plot(range(1, len(heights[:13])), heights[1:13], marker=".")
for height in log_likelihood(modes, x):
    right.axhline(height, **EXACT)
left.axline((0, 0), slope=1, color="0.4", linewidth=0.8, linestyle=":")
left.set(title="five EM paths")
right.set(xlabel="step", ylabel=r"$\ell$", title="their heights, from step 1")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Terms of $Q$ that do not involve $\theta'$ can be dropped from the M-step,
# but the weights still belong in the E-step. EM never goes down, so it needs several
# starts to find the highest mode.

# %% [markdown] tags=["problem", "method:em", "method:data-augmentation"]
# ## Exercise 5.11: EM and Monte Carlo EM for genetic linkage
#
# **Problem.** The counts $x = (58, 12, 9, 13)$ are multinomial, with cell probabilities
#
# $$
# \left(\frac12 + \frac\theta4, \; \frac{1 - \theta}{4}, \; \frac{1 - \theta}{4}, \;
#   \frac\theta4\right), \qquad 0 < \theta < 1.
# $$
#
# Split the first cell into two, of probabilities $1/2$ and $\theta/4$, and let $Z$ be the
# unobserved count in the second of these.
#
# (a) Derive the EM update. Print its iterates from $\theta_0 = 0.1$, and find the maximum
# likelihood estimate (MLE).
#
# (b) Monte Carlo EM replaces the conditional mean of $Z$ by the average of $M$ draws.
# Plot the range of 500 paths from $\theta_0 = 0.1$, for $M = 100$ and *(extra)* for
# $M = 10$ and $1000$.
#
# (c) *(extra)* For each $M$, estimate from $10^4$ paths the standard deviation of the
# tenth iterate. Does Monte Carlo EM converge?

# %% [markdown]
# **Solution.** (a) Each of the $x_1$ items in the first cell belongs to its second part
# with probability $(\theta/4) / (1/2 + \theta/4)$, independently. So
#
# $$
# Z \mid x, \theta \sim \mathcal{Bin}\left(x_1, \frac{\theta}{2 + \theta}\right),
# \qquad m = \mathbb E_\theta[Z \mid x] = \frac{x_1 \theta}{2 + \theta}.
# $$
#
# The complete likelihood is proportional to $\theta^{Z + x_4} (1 - \theta)^{x_2 + x_3}$.
# Its logarithm is linear in $Z$, so up to a constant its conditional mean is
# $(m + x_4) \log\theta' + (x_2 + x_3) \log(1 - \theta')$. This is concave in $\theta'$,
# and its derivative vanishes at
#
# $$
# \theta' = g(m) = \frac{m + x_4}{m + x_2 + x_3 + x_4}.
# $$
#
# Here the MLE can also be found directly. The log-likelihood
# $x_1 \log(2 + \theta) + (x_2 + x_3) \log(1 - \theta) + x_4 \log\theta$ is strictly
# concave and tends to $-\infty$ at 0 and 1. Set its derivative to zero and clear the
# denominators. With $n = \sum_k x_k$,
#
# $$
# n \theta^2 - (x_1 - 2 x_2 - 2 x_3 - x_4)\, \theta - 2 x_4 = 0.
# $$
#
# The product of the roots is negative, so the MLE $\hat\theta$ is the only positive one.

# %%
rng = exercise_rng("5.11")
x1, x2, x3, x4 = 58, 12, 9, 13


def m_step(m: np.ndarray) -> np.ndarray:
    return (m + x4) / (m + x2 + x3 + x4)


em_path = [0.1]
for _ in range(20):
    theta = em_path[-1]
    em_path.append(m_step(x1 * theta / (2 + theta)))

mle = np.roots([x1 + x2 + x3 + x4, -(x1 - 2 * x2 - 2 * x3 - x4), -2 * x4]).max()
print_table(["step", "θ"], enumerate(em_path[:10]), digits=6)
check_value("(a) the MLE", em_path[-1], exact=mle, answer="mle")

# %% [markdown]
# (b) A sum of $M$ independent $\mathcal{Bin}(x_1, r)$ draws is $\mathcal{Bin}(M x_1, r)$,
# so one binomial draw gives the whole average. The law of the first iterate follows by
# listing the values of that draw, which tests the code.


# %%
def monte_carlo_em(draws: int, runs: int, steps: int = 10) -> np.ndarray:
    """Paths from 0.1, of shape (step, run), with `draws` values of Z in each E-step."""
    paths = np.full((steps + 1, runs), 0.1)
    for j in range(steps):
        total = rng.binomial(draws * x1, paths[j] / (2 + paths[j]))
        paths[j + 1] = m_step(total / draws)
    return paths


paths = {draws: monte_carlo_em(draws, 10_000) for draws in (10, 100, 1000)}
for draws, path in paths.items():
    totals = np.arange(draws * x1 + 1)
    law = stats.binom.pmf(totals, draws * x1, 0.1 / 2.1)
    mean = 1 - law @ ((x2 + x3) / (totals / draws + x2 + x3 + x4))
    check(
        f"(b) mean of the first iterate, M = {draws}", sample_mean(path[1]), exact=mean
    )

# %% [markdown]
# The bands hold the first 500 paths. On the right the EM path is subtracted, to show that
# they narrow as $M$ grows but not as the iterations go on. A range also widens with the
# number of paths, so the standard deviation is the better summary.

# %%
steps, centre = np.arange(11), np.array(em_path[:11])
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for color, (draws, path) in zip(["C5", "C0", "C4"], paths.items()):
    low, high = path[:, :500].min(axis=1), path[:, :500].max(axis=1)
    left.fill_between(steps, low, high, color=color, label=f"M = {draws}")
    right.fill_between(steps, low - centre, high - centre, color=color)
left.plot(steps, centre, label="EM", **EXACT)
right.plot(steps, 0 * centre, **EXACT)
left.set(xlabel="step", ylabel=r"$\theta$")
right.set(xlabel="step", ylabel="Monte Carlo EM minus EM")
left.legend(loc="lower right")
plt.show()

# %% [markdown]
# (c) Linearise a step about $\hat\theta$. Let $r = \hat\theta / (2 + \hat\theta)$, and let
# $g' = (x_2 + x_3) / (m + x_2 + x_3 + x_4)^2$ be the slope of $g$ at $m = x_1 r$. Then
#
# $$
# \theta_{j+1} - \hat\theta \approx \rho \,(\theta_j - \hat\theta) + \varepsilon_j,
# \qquad \rho = g' \, \frac{2 x_1}{(2 + \hat\theta)^2}.
# $$
#
# The simulation error $\varepsilon_j$ has mean 0 given the past, and variance
# $\sigma^2 / M$, with $\sigma^2 = g'^2 x_1 r (1 - r)$. So the variance of $\theta_j$
# obeys $v_{j+1} = \rho^2 v_j + \sigma^2 / M$, and it settles at
#
# $$
# v = \frac{\sigma^2}{M (1 - \rho^2)}.
# $$
#
# This is not zero, so for a fixed $M$ the iterates do not converge. As $\rho$ is small, ten
# steps are enough for the variance to settle. The linearisation makes a relative error of
# order $1/M$ in $v$, too small to be seen with $10^4$ paths.

# %%
r = mle / (2 + mle)
slope = (x2 + x3) / (x1 * r + x2 + x3 + x4) ** 2
rho, sigma = slope * 2 * x1 / (2 + mle) ** 2, slope * np.sqrt(x1 * r * (1 - r))
print(f"ρ = {rho:.4f}, σ = {sigma:.4f}")
for draws, path in paths.items():
    error = path[10] - mle
    spread = function_of_means(lambda a, b: np.sqrt(b - a**2), error, error**2)
    check(
        f"(c) standard deviation of the tenth iterate, M = {draws}",
        spread,
        exact=sigma / np.sqrt(draws * (1 - rho**2)),
        answer=f"sd_{draws}",
    )

# %% [markdown] tags=["takeaway"]
# **Takeaway.** With a fixed $M$, Monte Carlo EM does not converge: it follows EM to the
# MLE and then keeps moving, with a spread proportional to $1 / \sqrt M$. To converge it
# needs a growing $M$, as in [Exercise 5.21](#Exercise-5.21:-Genetic-linkage-on-the-classical-counts).

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, the example on genetic linkage
# misplaces $x_4$ in the EM update. The update should be
# $\theta_1 = (m + x_4) / (m + x_2 + x_3 + x_4)$, with
# $m = x_1 \theta_0 / (2 + \theta_0)$, where $x_1, \dots, x_4$ are the four counts.

# %% [markdown] tags=["problem", "method:likelihood-surfaces", "method:mixtures"]
# ## Exercise 5.13: A two-component likelihood on five-component data
#
# **Problem.** Draw $n = 400$ points from a mixture of five normal laws. Take equal
# weights, unit variances and means $-1, 0, 1, 2.5, 4$ (these constants are ours). Fit
# the wrong model $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$, whose
# log-likelihood is $\ell(\mu_1, \mu_2)$.
#
# (a) Plot $\ell$ on $[-2, 5]^2$ and count its modes.
#
# (b) *(extra)* Show that $\ell$ has a mode on each side of the diagonal $\mu_1 = \mu_2$
# for any data with $s^2 = \frac1n \sum_i (x_i - \bar x)^2 > 1$.
#
# (c) *(extra)* Locate the modes of the limit surface $\mathbb E[\ell] / n$, where the
# expectation is under the five-component law. Which is higher, and by how much?

# %% [markdown]
# **Solution.** (a) Each point picks its own component.

# %%
from scipy import ndimage

rng = exercise_rng("5.13")
n, means = 400, [-1, 0, 1, 2.5, 4]
x = rng.normal(rng.choice(means, size=n))
check_law(
    "(a) the sample has the five-component law",
    x,
    lambda t: stats.norm.cdf(t[:, None], loc=means).mean(axis=1),
)

# %% [markdown]
# Counting by eye can miss a faint mode. So we take every grid point that is as high as
# its eight neighbours, climb from it, and count the distinct ends.


# %%
def all_modes(
    heights: np.ndarray, x: np.ndarray, count: np.ndarray | None = None
) -> np.ndarray:
    """The modes reached from the peaks of a grid, in increasing order of μ1."""
    axis, found = np.linspace(-2, 5, len(heights)), []
    for row, column in np.argwhere(heights == ndimage.maximum_filter(heights, size=3)):
        mode = climb(axis[[column, row]], x, count)
        if not any(np.allclose(mode, other, atol=1e-4) for other in found):
            found.append(mode)
    return np.array(sorted(found, key=lambda mode: mode[0]))


heights = surface(x)
modes = all_modes(heights, x)
print(f"s² = {x.var():.3f}, and there are {len(modes)} modes\n")
print_table(["μ1", "μ2", "ℓ"], [(*mode, log_likelihood(mode, x)) for mode in modes])
check_that(
    "(a) there is a mode on each side",
    set(np.sign(modes[:, 0] - modes[:, 1])) == {-1, 1},
)

# %% [markdown]
# The surface still has two hills, not five: they come from the two ways of ordering the
# model's components, and not from the clusters in the data. Yellow is high, the crosses
# are the modes, and the right panel is $n$ times the limit surface of part (c).

# %%
nodes, probabilities = ideal_sample(means, [1 / 5] * 5)
limit_heights = surface(nodes, probabilities, size=100)
limit_modes = all_modes(limit_heights, nodes, probabilities)

_, (left, right) = plt.subplots(1, 2)
draw_surface(left, heights, modes, filled=True)
draw_surface(right, n * limit_heights, limit_modes, filled=True)
left.set(title="this sample")
right.set(title="expected")
plt.show()

# %% [markdown]
# (b) The proof has three steps. Write $\ell_0 = \ell(\bar x, \bar x)$.
#
# **On the diagonal, $\ell \le \ell_0$.** There the model is $\mathcal N(\mu_1, 1)$, whose
# likelihood is highest at $\bar x$.
#
# **On each side, $\ell$ exceeds $\ell_0$ somewhere.** Move along the line
# $(\bar x + 3t, \bar x - t)$, which keeps the model's mean at $\bar x$. With
# $u_i = x_i - \bar x$, the density of $x_i$ is
#
# $$
# \begin{aligned}
# & \varphi(u_i) \left[\tfrac14 e^{3 t u_i - 9 t^2 / 2}
#   + \tfrac34 e^{-t u_i - t^2 / 2}\right] \\
# & \quad = \varphi(u_i) \left[1 + \tfrac32 (u_i^2 - 1)\, t^2 + O(t^3)\right].
# \end{aligned}
# $$
#
# Taking logarithms and summing, $\ell = \ell_0 + \frac32 n (s^2 - 1)\, t^2 + O(t^3)$. As
# $s^2 > 1$, this exceeds $\ell_0$ for small $t$ of either sign, and the two signs lie on
# opposite sides of the diagonal.
#
# **Far away, $\ell < \ell_0$.** Given $0 < \epsilon < 1/2$, every
# $\frac14 \varphi(x_i - \mu_1)$ is below $\epsilon$ once $|\mu_1|$ is large. Whatever
# $\mu_2$ is, the likelihood is then at most
#
# $$
# \prod_i \left[\epsilon + \tfrac34 \varphi(x_i - \mu_2)\right]
#   \le \left(\tfrac34\right)^n e^{\ell_0} + n \epsilon,
# $$
#
# because removing $\epsilon$ from one factor changes the product by at most $\epsilon$,
# all the factors being below 1. For a small $\epsilon$ the bound is below $e^{\ell_0}$.
# The same holds for large $|\mu_2|$, with $\frac14$ in place of $\frac34$.
#
# So the set where $\ell \ge \ell_0$ is bounded, and the continuous function $\ell$ attains
# its maximum over the closed half-plane $\mu_1 \le \mu_2$. That maximum exceeds $\ell_0$, so
# it is off the diagonal and is a mode. The other half-plane holds another.
#
# A second difference tests the expansion.

# %%
t = 1e-3 * np.array([-1, 0, 1])
behind, middle, ahead = log_likelihood(x.mean() + np.outer(t, [3, -1]), x)
coefficient = (behind - 2 * middle + ahead) / (2 * t[2] ** 2)
check_value(
    "(b) coefficient of t², over n",
    coefficient / n,
    exact=1.5 * (x.var() - 1),
    rtol=1e-3,
)

# %% [markdown]
# (c) The modes in the right panel came from Gauss–Hermite quadrature. We confirm them with
# the trapezoidal rule and a fresh copy of the density, searching from each side.

# %%
grid = np.linspace(-11, 14, 501)
true_density = stats.norm.pdf(grid[:, None], loc=means).mean(axis=1)


def limit(theta: np.ndarray) -> float:
    first, second = np.exp(-((grid - theta[:, None]) ** 2) / 2) / np.sqrt(2 * np.pi)
    return np.trapezoid(true_density * np.log(first / 4 + 3 * second / 4), grid)


fits = [maximise(limit, start) for start in ([-1, 2], [3, 1])]
check_value("(c) number of modes of the limit surface", len(limit_modes), exact=2)
sides = {"less": "μ1 < μ2", "greater": "μ1 > μ2"}
for (key, side), mode, fit in zip(sides.items(), limit_modes, fits):
    for k in (1, 2):
        check_value(
            f"(c) μ{k} at the limit mode with {side}",
            mode[k - 1],
            exact=fit[k - 1],
            answer=f"{key}_mu{k}",
        )
less, greater = log_likelihood(limit_modes, nodes, probabilities)
check_value(
    "(c) limit height at the mode with μ1 > μ2, minus that at the other",
    greater - less,
    exact=limit(fits[1]) - limit(fits[0]),
    answer="gap",
)

# %% [markdown]
# The mode with $\mu_1 > \mu_2$ is the higher. The five means are spread more thinly on
# the right, and the light component is best used there. For 400 points the expected gap
# is about 38, but it varies widely between samples, and now and then the other mode wins.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The two modes belong to the model and not to the data: any sample with a
# variance above 1 has one on each side of the diagonal. The number of modes of a
# likelihood does not count the components in the data.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It reports a single mode for the two-component log-likelihood of a
# five-component sample. That is possible only if the sample variance (with divisor $n$)
# is at most 1. Otherwise there is a mode on each side of the diagonal $\mu_1 = \mu_2$. We
# have not seen the manual's sample; its second mode may have been faint, or outside the
# plot.

# %% [markdown] tags=["problem", "method:em", "method:mixtures"]
# ## Exercise 5.15: EM for a mixture of two exponentials
#
# **Problem.** The $n = 12$ observations below come from the mixture
# $p \, \mathcal{Exp}(\lambda) + (1 - p) \, \mathcal{Exp}(\mu)$, where $\lambda$ and $\mu$
# are rates. All of $\theta = (p, \lambda, \mu)$ is unknown.
#
# (a) Write the likelihood as an expectation $\mathbb E[H(x, Z)]$ over allocations
# $Z_i \in \{1, 2\}$, and show that
#
# $$
# P(Z_i = 1 \mid x_i) = \frac{p \lambda e^{-\lambda x_i}}
#   {p \lambda e^{-\lambda x_i} + (1 - p) \mu e^{-\mu x_i}}.
# $$
#
# (b) Build the EM algorithm and find the maximum likelihood estimate. Report the two
# rates and the maximised log-likelihood.
#
# (c) *(extra)* Verify that this maximum is global.

# %% tags=["problem"]
x = np.array([0.12, 0.17, 0.32, 0.56, 0.98, 1.03, 1.10, 1.18, 1.23, 1.67, 1.68, 2.33])

# %% [markdown]
# **Solution.** (a) Let the $Z_i$ be independent with $P(Z_i = 1) = p$. Put
# $r_1 = \lambda$ and $r_2 = \mu$, and let $x_i$ be $\mathcal{Exp}(r_{Z_i})$ given $Z_i$.
# The density of the data given the allocations is
#
# $$
# H(x, Z) = \prod_{i=1}^n r_{Z_i} e^{-r_{Z_i} x_i}.
# $$
#
# Its factors are independent, so its mean is the product of their means:
#
# $$
# \mathbb E[H(x, Z)] = \prod_{i=1}^n
#   \left[p \lambda e^{-\lambda x_i} + (1 - p) \mu e^{-\mu x_i}\right].
# $$
#
# This is the likelihood. The two terms in a bracket are the joint densities of $x_i$ with
# $Z_i = 1$ and with $Z_i = 2$. By Bayes' theorem, $w_i = P(Z_i = 1 \mid x_i)$ is the first
# over their sum, as claimed.


# %%
def log_terms(theta: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The logs of the two terms in each bracket. theta has shape (..., 3)."""
    p, lam, mu = theta[..., :1], theta[..., 1:2], theta[..., 2:]
    return np.log(p * lam) - lam * x, np.log((1 - p) * mu) - mu * x


def log_lik(theta: np.ndarray, x: np.ndarray) -> np.ndarray:
    return np.logaddexp(*log_terms(theta, x)).sum(axis=-1)


def e_step(theta: np.ndarray, x: np.ndarray) -> np.ndarray:
    first, second = log_terms(theta, x)
    return special.expit(first - second)


# %% [markdown]
# There are only $2^{12}$ allocations, so both formulas can be tested by listing them all.
# We do so at $\theta = (0.3, 0.5, 2)$.

# %%
n, theta = len(x), np.array([0.3, 0.5, 2.0])
in_first = (np.arange(2**n)[:, None] >> np.arange(n)) % 2 == 1  # the binary digits
chance = np.where(in_first, 0.3, 0.7).prod(axis=1)
H = stats.expon.pdf(x, scale=1 / np.where(in_first, 0.5, 2.0)).prod(axis=1)
posterior = chance * H / (chance @ H)
check_value("(a) the likelihood is E[H]", np.exp(log_lik(theta, x)), exact=chance @ H)
check_value(
    "(a) allocation probabilities", e_step(theta, x), exact=posterior @ in_first
)

# %% [markdown]
# (b) With the $w_i$ computed at the current $\theta$, put $W = \sum_i w_i$,
# $S_1 = \sum_i w_i x_i$ and $S_2 = \sum_i (1 - w_i)\, x_i$. The complete log-likelihood is
# linear in the indicators of $Z_i = 1$, so its conditional mean is
#
# $$
# \begin{aligned}
# Q(\theta' \mid \theta, x) = {} & W \log p' + (n - W) \log(1 - p') \\
#   & + W \log\lambda' - \lambda' S_1 + (n - W) \log\mu' - \mu' S_2.
# \end{aligned}
# $$
#
# It is a sum of three concave functions, one of each parameter. Their derivatives vanish
# at
#
# $$
# p' = \frac Wn, \qquad \lambda' = \frac{W}{S_1}, \qquad \mu' = \frac{n - W}{S_2}.
# $$
#
# Each rate is one over a weighted mean.


# %%
def em_step(theta: np.ndarray, x: np.ndarray) -> np.ndarray:
    w = e_step(theta, x)
    total = w.sum(axis=-1)
    lam, mu = total / (w @ x), (len(x) - total) / ((1 - w) @ x)
    return np.stack([total / len(x), lam, mu], axis=-1)


def iterate(
    update: Callable, starts: np.ndarray, x: np.ndarray, cap: int = 1000
) -> np.ndarray:
    """Paths of shape (step, start, 3), continued until all of them have settled."""
    paths = [starts]
    for _ in range(cap):
        paths.append(update(paths[-1], x))
        if np.allclose(paths[-1], paths[-2], rtol=1e-10, atol=0):
            return np.array(paths)
    raise RuntimeError(f"no convergence after {cap} steps")


# %% [markdown]
# First compare one step with a numerical maximum of $Q$, computed from the list of
# allocations.


# %%
def objective(new: np.ndarray) -> float:
    return posterior @ np.where(in_first, *log_terms(new, x)).sum(axis=1)


best = maximise(objective, theta)
check_value("(b) the update maximises Q", em_step(theta, x), exact=best)

# %% [markdown]
# Now run EM from 60 starts. The sample mean is close to 1, which would hide a confusion of
# rates with means, so we also fit $10 x$, whose rates must be ten times smaller.

# %%
rates = [0.2, 0.5, 1.5, 3, 5]
starts = np.array(
    [(p, a, b) for p in (0.2, 0.5, 0.8) for a in rates for b in rates if a != b]
)
paths = iterate(em_step, starts, x)
ends, heights = paths[-1], log_lik(paths, x)
print(f"p ends between {ends[:, 0].min():.3f} and {ends[:, 0].max():.3f}")

check_that("(b) the log-likelihood never decreases", np.diff(heights, axis=0) > -1e-12)
check_value(
    "(b) the estimate of λ", ends[0, 1], exact=1 / x.mean(), answer="rate_lambda"
)
check_value("(b) the estimate of μ", ends[0, 2], exact=1 / x.mean(), answer="rate_mu")
check_value(
    "(b) the maximised log-likelihood",
    heights[-1, 0],
    exact=-n * (np.log(x.mean()) + 1),
    answer="log_likelihood",
)
check_value("(b) every start gives these rates", ends[:, 1:], exact=1 / x.mean())
scaled = iterate(em_step, starts / [1, 10, 10], 10 * x)[-1]
check_value("(b) the rates for 10x", scaled[:, 1:], exact=0.1 / x.mean())

# %% [markdown]
# Every run ends at $\lambda = \mu = 1 / \bar x$, the best *single* exponential, whose
# log-likelihood is $-n (\log \bar x + 1)$. With equal rates the likelihood does not depend
# on $p$, so $p$ is not identified and its final value depends on the start.
#
# This is no surprise: mixing adds spread. If $X$ is exponential with a random mean $V$, then
# $\mathbb E[X^2] = 2\, \mathbb E[V^2] \ge 2\, (\mathbb E X)^2$. So every mixture has a
# standard deviation at least as large as its mean. These data have less spread than that.
#
# (c) Agreement among 60 starts is evidence, but there is a direct criterion, due to
# Lindsay. Let $f_r$ be the $\mathcal{Exp}(r)$ density, put $\hat r = 1 / \bar x$, and define
#
# $$
# D(r) = \frac1n \sum_{i=1}^n \frac{f_r(x_i)}{f_{\hat r}(x_i)}.
# $$
#
# For a mixture $f = p f_\lambda + (1 - p) f_\mu$, the inequality $\log u \le u - 1$ gives
#
# $$
# \sum_{i=1}^n \log \frac{f(x_i)}{f_{\hat r}(x_i)}
#   \le n \bigl[p D(\lambda) + (1 - p) D(\mu) - 1\bigr].
# $$
#
# So if $D \le 1$ everywhere, no mixture beats $f_{\hat r}$. The $i$th term of $D$ rises
# for $r < 1 / x_i$ and falls after that. The maximum of $D$ therefore lies between
# $1 / \max_i x_i$ and $1 / \min_i x_i$, and we search that interval on a fine grid.


# %%
def lindsay(r: np.ndarray) -> np.ndarray:
    best_single = stats.expon.pdf(x, scale=x.mean())
    ratios = stats.expon.pdf(x, scale=1 / r[:, None]) / best_single
    return ratios.mean(axis=1)


print(f"standard deviation over mean: {x.std() / x.mean():.2f}")
candidates = np.geomspace(1 / x.max(), 1 / x.min(), 20_001)
check_value("(c) the largest value of D", lindsay(candidates).max(), exact=1.0)

# %% [markdown]
# On the left, the 20 paths that start from $p = 1/2$ all close in on one point of the
# dotted diagonal. On the right, $D$ reaches 1 at $\hat r$ and nowhere else.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
halves = paths[:, starts[:, 0] == 0.5]
left.loglog(
    halves[..., 1], halves[..., 2], color="C0", marker=".", markersize=4, linewidth=0.6
)
left.plot(1 / x.mean(), 1 / x.mean(), "k+", markersize=12)
left.plot([0.2, 5], [0.2, 5], color="0.4", linewidth=0.8, linestyle=":")
left.set(xlabel=r"$\lambda$", ylabel=r"$\mu$")
left.set(xticks=rates, xticklabels=rates, yticks=rates, yticklabels=rates)
left.minorticks_off()
r = np.geomspace(0.1, 20, 200)
right.semilogx(r, lindsay(r))
right.axhline(1, **EXACT)
right.plot(1 / x.mean(), 1, "k+", markersize=12)
right.set(xlabel="rate $r$", ylabel="$D(r)$", ylim=(0, 1.1))
plt.show()

# %% [markdown]
# **A test for any EM program** is that the log-likelihood never falls
# ([Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective)). The 2010 manual's update, $\lambda' = S_1 / W$ and
# $\mu' = S_2 / W$, fails it, even from a start at the maximum.


# %%
def inverted_step(theta: np.ndarray, x: np.ndarray) -> np.ndarray:
    w = e_step(theta, x)
    return np.array([w.sum() / len(x), w @ x / w.sum(), (1 - w) @ x / w.sum()])


path = iterate(inverted_step, np.array([0.5, 1 / x.mean(), 1 / x.mean()]), x)
rows = {"start": path[0], "end": path[-1]}
print_table(
    ["", "p", "λ", "μ", "log-likelihood"],
    [(name, *at, log_lik(at, x)) for name, at in rows.items()],
    digits=5,
)
check_that(
    "(b) the inverted update goes downhill", log_lik(path[-1], x) < log_lik(path[0], x)
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** These data are less spread out than any mixture of exponentials, and the
# best mixture turns out to be a single exponential. EM finds its rate from every start,
# but the weight $p$ that it returns means nothing.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In question (a) of the first printing, the formula for the
# allocation probabilities should be written with the random variables $Z_i$, in capitals.
# Given $x_i$, $P(Z_i = 1) = 1 - P(Z_i = 2)$ is $p \lambda e^{-\lambda x_i}$ divided by
# $p \lambda e^{-\lambda x_i} + (1 - p) \mu e^{-\mu x_i}$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its M-step, in the formula and in the program, is
# $\lambda' = S_1 / W$ and $\mu' = S_2 / W$, where $W$ is the expected number of points in
# the first component and $S_1, S_2$ are the expected totals of the two components. The
# rates should be $W / S_1$ and $(12 - W) / S_2$. The printed update can lower the
# likelihood: from the maximum with $p = 1/2$, where both rates are $0.970$, it moves them
# to $1.031$, the sample mean. The manual's conclusion, that the fit has a single
# component, is correct.

# %% [markdown] tags=["problem", "method:em", "method:truncated-laws"]
# ## Exercise 5.17: The E-step for censored normal data
#
# **Problem.** Of $n$ independent $\mathcal N(\theta, 1)$ values, $m$ are observed, with
# mean $\bar y$. The other $n - m$, written $Z_{m+1}, \dots, Z_n$, are known only to exceed
# $a$.
#
# (a) Give the law of a missing value $Z_i$, given the data.
#
# (b) Show that, under this law,
#
# $$
# \mathbb E_\theta[Z_i] = \theta + \frac{\varphi(a - \theta)}{1 - \Phi(a - \theta)}.
# $$
#
# (c) *(extra)* Take $n = 30$, $m = 20$, $\bar y = 0.32$ and $a = 1$. Evaluate
# $\mathbb E_\theta[Z_i]$ at $\theta = 0$. Derive the EM update, and iterate it from
# $\theta = 0$ to the maximum likelihood estimate (MLE).

# %% [markdown]
# **Solution.** (a) The values are independent, so all that the data say about $Z_i$ is that
# it exceeds $a$. For $z > a$,
#
# $$
# P(Z_i \le z \mid Z_i > a)
#   = \frac{\Phi(z - \theta) - \Phi(a - \theta)}{1 - \Phi(a - \theta)}.
# $$
#
# Differentiating, the missing values are independent with density
# $\varphi(z - \theta) / (1 - \Phi(a - \theta))$ on $z > a$. This is
# $\mathcal N(\theta, 1)$ truncated to $(a, \infty)$.
#
# (b) Substitute $u = z - \theta$, and use $\varphi'(u) = -u \varphi(u)$:
#
# $$
# \begin{aligned}
# \mathbb E_\theta[Z_i] - \theta
#   &= \frac{1}{1 - \Phi(a - \theta)} \int_{a - \theta}^\infty u \, \varphi(u) \, du \\
#   &= \frac{\bigl[-\varphi(u)\bigr]_{a - \theta}^\infty}{1 - \Phi(a - \theta)}
#   = \frac{\varphi(a - \theta)}{1 - \Phi(a - \theta)}.
# \end{aligned}
# $$
#
# In floating point, $1 - \Phi(u)$ rounds to zero a little beyond $u = 8$. So the code uses
# $\Phi(-u)$ instead, on the log scale.

# %%
rng = exercise_rng("5.17")
n, m, observed_mean, a = 30, 20, 0.32, 1.0


def missing_mean(theta: float) -> float:
    log_phi = -((a - theta) ** 2) / 2 - np.log(2 * np.pi) / 2
    return theta + np.exp(log_phi - special.log_ndtr(theta - a))


# %% [markdown]
# We test the formula by quadrature, at $\theta = 0$ and far into the tail. We also censor
# simulated values, with $\theta = 1/2$, and look at the ones that went missing.


# %%
def mean_by_quadrature(theta: float) -> float:
    def density(z: float) -> float:  # up to a constant, chosen to make it 1 at a
        return np.exp(((a - theta) ** 2 - (z - theta) ** 2) / 2)

    moment = integrate.quad(lambda z: z * density(z), a, np.inf)[0]
    return moment / integrate.quad(density, a, np.inf)[0]


check_value(
    "(c) mean of a missing value at θ = 0",
    missing_mean(0),
    exact=mean_by_quadrature(0),
    answer="missing_mean",
)
check_value("(b) the same at θ = -10", missing_mean(-10), exact=mean_by_quadrature(-10))

values = rng.normal(0.5, size=100_000)
missing = values[values > a]
check_law(
    "(a) law of the missing values at θ = 1/2",
    missing,
    lambda z: 1 - stats.norm.sf(z - 0.5) / stats.norm.sf(a - 0.5),
)
check("(b) their mean", sample_mean(missing), exact=missing_mean(0.5))

# %% [markdown]
# (c) Up to terms free of $\theta'$, the complete log-likelihood is
# $\theta' (m \bar y + \sum_i Z_i) - n \theta'^2 / 2$. The E-step replaces each $Z_i$ by
# its mean under the current $\theta$. The result $Q(\theta' \mid \theta)$ is a parabola
# with its top at
#
# $$
# \theta' = \frac{m \bar y + (n - m)\, \mathbb E_\theta[Z_i]}{n}.
# $$
#
# For comparison we maximise the observed log-likelihood directly. Each missing value
# contributes the probability of exceeding $a$, so up to a constant
#
# $$
# \ell(\theta) = -\frac m2 (\theta - \bar y)^2 + (n - m) \log \Phi(\theta - a).
# $$


# %%
def em(start: float, cap: int = 200) -> list[float]:
    path = [start]
    for _ in range(cap):
        path.append((m * observed_mean + (n - m) * missing_mean(path[-1])) / n)
        if abs(path[-1] - path[-2]) < 1e-10:
            return path
    raise RuntimeError(f"EM has not converged after {cap} steps")


def log_lik(theta: np.ndarray) -> np.ndarray:
    return -m * (theta - observed_mean) ** 2 / 2 + (n - m) * special.log_ndtr(theta - a)


path = em(0.0)
mle = maximise(lambda theta: log_lik(theta[0]), [1.0])[0]
print_table(["step", "θ"], enumerate(path[:8]), digits=6)
check_value("(c) the MLE", path[-1], exact=mle, answer="mle")

# %% [markdown]
# The figure shows why EM climbs. Shifted so that it touches $\ell$ at the current point
# (a dot), each parabola $Q$ lies below $\ell$ ([Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective)). Moving to
# its top therefore raises $\ell$.

# %%
grid = np.linspace(-0.2, 1.4, 200)
_, ax = plt.subplots()
for j in (0, 1):
    now, following = path[j], path[j + 1]
    rise = n * ((now - following) ** 2 - (grid - following) ** 2) / 2
    ax.plot(grid, log_lik(now) + rise, color=f"C{j}", label=rf"$Q$ from $\theta_{j}$")
    ax.plot(now, log_lik(now), "o", color=f"C{j}")
ax.plot(grid, log_lik(grid), label=r"log-likelihood $\ell$", **EXACT)
ax.plot(mle, log_lik(mle), "k+", markersize=12, label="MLE")
ax.set(xlabel=r"$\theta$", ylabel="log-likelihood")
ax.legend(loc="lower center")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** EM fills in each censored value with the mean of a truncated normal, and
# then averages. Ignoring those values would give $0.32$, and setting them to $a$ would give
# $0.55$, both well short of the MLE.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In question (b) of the first printing, $\phi$ should be
# $\varphi$, the symbol that the example on censored data uses for the standard normal
# density.

# %% [markdown] tags=["problem", "method:root-finding"]
# ## Exercise 5.19: What a bracketing root finder misses
#
# **Problem.** Let $h(x) = (x - 3)(x + 6)(1 + \sin 60x)$.
#
# (a) Apply a bracketing root finder, such as SciPy's `brentq`, on $(-2, 10)$ and on
# $(-8, 1)$. Compare its answers with the true zeros of $h$.
#
# (b) *(extra)* Count the distinct zeros in each interval, give the smallest positive
# zero, and find all the zeros numerically.

# %% [markdown]
# **Solution.** (a) A product vanishes when a factor does. The last factor vanishes when
# $60 x = -\pi/2 + 2 \pi k$, so the zeros are
#
# $$
# 3, \qquad -6, \qquad \text{and} \quad \frac{(4k - 1)\, \pi}{120}
#   \quad \text{for every integer } k.
# $$
#
# A bracketing method keeps two points at which $h$ has opposite signs, and brings them
# together. So it closes on a *change of sign*. Since $1 + \sin 60x \ge 0$, the sign of $h$
# changes only at $3$ and $-6$. At the other zeros $h$ touches the axis and turns back, and
# the method could stop at one only by landing on it by accident. (`brentq` has a cap of
# 100 iterations, and raises an error if it reaches it.)


# %%
def h(x: np.ndarray) -> np.ndarray:
    return (x - 3) * (x + 6) * (1 + np.sin(60 * x))


check_value(
    "(a) the root found on (-2, 10)",
    optimize.brentq(h, -2, 10),
    exact=3.0,
    answer="root_right",
)
check_value(
    "(a) the root found on (-8, 1)",
    optimize.brentq(h, -8, 1),
    exact=-6.0,
    answer="root_left",
)

# %% [markdown]
# On the left, every oscillation of $h$ returns to zero. In the close-up, $h$ passes from
# negative to positive at $3$. At each cross it only touches the axis, even at the one that
# is just $0.011$ further on.

# %%
touching = (4 * np.arange(-100, 101) - 1) * np.pi / 120  # enough to cover (-8, 10)
_, axes = plt.subplots(1, 2, figsize=(9, 3.2))
for ax, limits, width in zip(axes, [(-8, 10), (2.85, 3.15)], [0.4, 1.4]):
    grid = np.linspace(*limits, 5000)
    ax.plot(grid, h(grid), linewidth=width)
    ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.plot([-6, 3], [0, 0], "o", color="C1", label="changes sign: found")
    ax.set(xlabel="$x$", ylabel="$h(x)$", xlim=limits)
axes[1].plot(touching, 0 * touching, "k+", markersize=9, label="touches zero: missed")
axes[1].legend(loc="upper left")
plt.show()

# %% [markdown]
# (b) The zero $(4k - 1)\pi / 120$ lies in $(-2, 10)$ for $k = -18, \dots, 95$, and in
# $(-8, 1)$ for $k = -76, \dots, 9$. It is irrational, so it is neither $3$ nor $-6$. With
# one of those added, the intervals hold $114 + 1 = 115$ and $86 + 1 = 87$ zeros. The
# smallest positive one has $k = 1$, and is $\pi / 40$.
#
# Scanning a grid for sign changes of $h$ would miss the same zeros. But where $h$ touches
# the axis it has a turning point, and there $h'$ does change sign. So we find the sign
# changes of $h'$ too, and keep those at which $h$ vanishes. The grid must be fine: one
# zero is only $0.005$ from $-6$.


# %%
def derivative(x: np.ndarray) -> np.ndarray:
    return (2 * x + 3) * (1 + np.sin(60 * x)) + 60 * (x - 3) * (x + 6) * np.cos(60 * x)


def sign_changes(f: Callable, grid: np.ndarray) -> np.ndarray:
    positive = f(grid) > 0
    cells = np.flatnonzero(positive[:-1] != positive[1:])
    return np.array([optimize.brentq(f, grid[i], grid[i + 1]) for i in cells])


def all_zeros(low: float, high: float) -> np.ndarray:
    grid = np.linspace(low, high, 50_000)
    turning = sign_changes(derivative, grid)
    return np.sort(np.append(sign_changes(h, grid), turning[abs(h(turning)) < 1e-10]))


# %% [markdown]
# The list should agree with the formula, zero for zero.

# %%
known = np.sort(np.append(touching, [-6, 3]))
for key, (low, high) in {"right": (-2, 10), "left": (-8, 1)}.items():
    found, wanted = all_zeros(low, high), known[(low < known) & (known < high)]
    check_value(
        f"(b) number of zeros in ({low}, {high})",
        len(found),
        exact=len(wanted),
        answer=f"count_{key}",
    )
    check_value(
        f"(b) their positions in ({low}, {high})", found, exact=wanted, rtol=1e-9
    )
check_value(
    "(b) the smallest positive zero",
    found[found > 0].min(),
    exact=np.pi / 40,
    answer="smallest",
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A bracketing method finds one change of sign, and says nothing about other
# zeros. Those at which the function only touches the axis are extrema, and have to be
# sought as extrema.

# %% [markdown] tags=["problem", "method:em", "method:data-augmentation"]
# ## Exercise 5.21: Genetic linkage on the classical counts
#
# **Problem.** In the classical data on genetic linkage, 197 animals fall into four classes
# with counts $x = (125, 18, 20, 34)$ and probabilities
#
# $$
# \left(\frac12 + \frac\theta4, \; \frac{1 - \theta}{4}, \; \frac{1 - \theta}{4}, \;
#   \frac\theta4\right), \qquad 0 < \theta < 1.
# $$
#
# Complete the data by splitting the first class into two, of probabilities $1/2$ and
# $\theta/4$, with unobserved counts $x_1 - Z$ and $Z$. (The model is that of
# [Exercise 5.11](#Exercise-5.11:-EM-and-Monte-Carlo-EM-for-genetic-linkage); the choice of counts is ours.)
#
# (a) Derive the expected complete log-likelihood and the EM update. Run EM from
# $\theta_0 = 0.5$ and report the maximum likelihood estimate (MLE).
#
# (b) *(extra)* Prove that EM converges to the MLE from any start in $(0, 1)$. By what
# factor does each step multiply the error, in the limit?
#
# (c) Give the Monte Carlo version, with $M_j$ draws of $Z$ at step $j$. *(extra)* Over
# 5000 paths from $\theta_0 = 0.5$, find the root mean square distance from the MLE after
# 10 steps, for $M_j = 10$ and for $M_j = 10 \times 2^{j - 1}$.

# %% [markdown]
# **Solution.** (a) The five complete counts are multinomial, so the complete likelihood is
# proportional to
#
# $$
# \left(\tfrac12\right)^{x_1 - Z} \left(\tfrac\theta4\right)^{Z + x_4}
#   \left(\tfrac{1 - \theta}{4}\right)^{x_2 + x_3}.
# $$
#
# Each of the $x_1$ animals in the first class belongs to its second part with
# probability $(\theta/4) / (1/2 + \theta/4)$, independently. So $Z$ given $x$ is binomial,
# with mean $m(\theta) = x_1 \theta / (2 + \theta)$. The complete log-likelihood is linear
# in $Z$, so up to terms free of $\theta'$ its conditional mean is
#
# $$
# Q(\theta' \mid \theta, x)
#   = (m(\theta) + x_4) \log\theta' + (x_2 + x_3) \log(1 - \theta').
# $$
#
# This is concave in $\theta'$, and its derivative vanishes at
#
# $$
# \theta' = F(\theta) = \frac{m(\theta) + x_4}{m(\theta) + x_2 + x_3 + x_4}.
# $$
#
# The observed log-likelihood is
# $\ell(\theta) = x_1 \log(2 + \theta) + (x_2 + x_3) \log(1 - \theta) + x_4 \log\theta$, up
# to a constant. It is strictly concave, and $\ell' = 0$ reduces to
# $197 \theta^2 - 15 \theta - 68 = 0$. So the MLE is
# $\hat\theta = (15 + \sqrt{53809}) / 394$.

# %%
rng = exercise_rng("5.21")
x1, x2, x3, x4 = 125, 18, 20, 34


def m_step(m: np.ndarray) -> np.ndarray:
    return (m + x4) / (m + x2 + x3 + x4)


em_path = np.full(16, 0.5)
for j in range(15):
    em_path[j + 1] = m_step(x1 * em_path[j] / (2 + em_path[j]))

mle = (15 + np.sqrt(53809)) / 394
print_table(["step", "θ"], enumerate(em_path[:8]), digits=6)
check_value("(a) the MLE", em_path[-1], exact=mle, answer="mle")

# %% [markdown]
# (b) Since $x_1 / (2 + \theta) = m(\theta) / \theta$, the derivative of $\ell$ is
# $(m + x_4) / \theta - (x_2 + x_3) / (1 - \theta)$. Putting $F(\theta) - \theta$ over one
# denominator then gives
#
# $$
# F(\theta) - \theta
#   = \frac{\theta (1 - \theta)}{m(\theta) + x_2 + x_3 + x_4} \, \ell'(\theta).
# $$
#
# So $\hat\theta$ is the only fixed point in $(0, 1)$, and every step heads towards it.
# Also $F$ is increasing, because $m$ is, so a step never passes
# $\hat\theta = F(\hat\theta)$. The iterates are thus monotone and bounded. They converge,
# and as $F$ is continuous their limit is the fixed point.
#
# Near $\hat\theta$ each step multiplies the error by $\rho = F'(\hat\theta)$.
# Differentiating the last display, and using $\ell'(\hat\theta) = 0$,
#
# $$
# \rho = 1 - \frac{I}{I_c}, \qquad I = -\ell''(\hat\theta), \qquad
# I_c = \frac{m(\hat\theta) + x_2 + x_3 + x_4}{\hat\theta (1 - \hat\theta)}.
# $$
#
# $I$ is the information in the observed data. $I_c$, which is minus the second derivative
# of $Q$ at $\hat\theta$, is the information that the complete data would hold. So $\rho$ is
# the share of the information that is missing.

# %%
observed = x1 / (2 + mle) ** 2 + (x2 + x3) / (1 - mle) ** 2 + x4 / mle**2
complete = (x1 * mle / (2 + mle) + x2 + x3 + x4) / (mle * (1 - mle))
rho = 1 - observed / complete
errors = em_path - mle
print(f"I = {observed:.6g}, I_c = {complete:.6g}")
check_value(
    "(b) limiting ratio of successive errors",
    errors[8] / errors[7],
    exact=rho,
    answer="ratio",
)

# %% [markdown]
# (c) Monte Carlo EM replaces $m(\theta)$ by the average of $M_j$ draws of $Z$. Their sum
# is one binomial draw with $M_j x_1$ trials.


# %%
def monte_carlo_em(sizes: np.ndarray, runs: int) -> np.ndarray:
    """Paths from 0.5, of shape (step, run). Step j averages sizes[j - 1] draws of Z."""
    paths = np.full((len(sizes) + 1, runs), 0.5)
    for j, size in enumerate(sizes):
        total = rng.binomial(size * x1, paths[j] / (2 + paths[j]))
        paths[j + 1] = m_step(total / size)
    return paths


# %% [markdown]
# To predict the error, linearise as in [Exercise 5.11](#Exercise-5.11:-EM-and-Monte-Carlo-EM-for-genetic-linkage). A step multiplies
# the variance by $\rho^2$ and adds $\sigma^2 / M_j$. Here $\sigma$ is the standard
# deviation of $Z$ times the slope of the M-step, both at $\hat\theta$. The mean square
# error is that variance plus the square of the error of EM itself.

# %%
r = mle / (2 + mle)
sigma = np.sqrt(x1 * r * (1 - r)) * (x2 + x3) / (x1 * r + x2 + x3 + x4) ** 2
plans = {"fixed": np.full(10, 10), "doubling": 10 * 2 ** np.arange(10)}
squares, predicted = {}, {}
for name, sizes in plans.items():
    squares[name] = (monte_carlo_em(sizes, 5000) - mle) ** 2
    variances = [0.0]
    for size in sizes:
        variances.append(rho**2 * variances[-1] + sigma**2 / size)
    predicted[name] = np.sqrt(variances + errors[:11] ** 2)
    check(
        f"(c) root mean square error after 10 steps, {name} M",
        function_of_means(np.sqrt, squares[name][10]),
        exact=predicted[name][10],
        answer=f"rmse_{name}",
    )

# %% [markdown]
# The error of EM falls geometrically. With a fixed $M$ the error stops falling after two
# or three steps. With a doubling $M$ it goes on falling, by a factor $\sqrt 2$ a step.

# %%
_, ax = plt.subplots()
for name in plans:
    ax.semilogy(np.sqrt(squares[name].mean(axis=1)), "o", label=f"{name} $M$")
    ax.plot(predicted[name], label="predicted" if name == "doubling" else None, **EXACT)
ax.plot(abs(errors[:11]), marker=".", label="EM")
ax.set(xlabel="step", ylabel="root mean square error", ylim=(1e-5, 0.2))
ax.legend(loc="lower left")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** EM is fast when little information is missing: here it gains almost a digit
# a step. Monte Carlo EM soon forgets its early errors too, so start with few draws and
# spend the effort on the last steps.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors point out that this exercise repeats
# [Exercise 5.11](#Exercise-5.11:-EM-and-Monte-Carlo-EM-for-genetic-linkage), and was included by mistake.
