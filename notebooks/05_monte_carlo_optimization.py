# %% [markdown]
# # Chapter 5: Monte Carlo optimisation
#
# An optimiser that only climbs stops at the first peak it meets, and it returns a point
# whether or not that peak is the highest. This chapter tries three ways of searching. A
# *stochastic gradient* climbs along random directions. *Simulated annealing* sometimes
# steps down, in the hope of finding a higher peak. The *EM algorithm* climbs a likelihood
# by filling in missing data, and *Monte Carlo EM* fills them in by simulation.
#
# **To run it.** Run the two set-up cells below, then any exercise from its first cell.
# Outside `make lab`, first install this project with `%pip install PATH`, where `PATH`
# is the folder of your clone, or `git+` and the repository's address. (`pip install
# helpers` fetches someone else's package.)
#
# **Checks.** A line that starts with ✓ compares a result with its exact value. A
# simulated result is shown ± its standard error, and passes if it is within five
# standard errors of the truth, that is, if $|z| \le 5$.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Notation.** $\varphi$ and $\Phi$ are the $\mathcal N(0, 1)$ density and cdf, $\ell$ is a
# log-likelihood, and MLE stands for maximum likelihood estimate. A *mode* is a local
# maximum, and the *main mode* is the highest one. $\mathcal{Exp}(\lambda)$ has *rate*
# $\lambda$, whereas NumPy and SciPy ask for `scale=1 / rate`. From the current $\theta$, a
# step of EM computes $Q(\theta' \mid \theta, x)$, the mean of the complete-data
# log-likelihood at $\theta'$ given the observed $x$ (the *E-step*), and moves to the
# $\theta'$ that maximises it (the *M-step*).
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

# %% tags=["setup"]
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, ndimage, optimize, special, stats

from helpers import (
    EXACT,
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
    sample_variance,
    use_style,
)

use_style()


# %% jupyter={"source_hidden": true} tags=["shared"]
# Set-up for the checks under "Going further". Run it; there is no need to read it.
def maximise(f: Callable, start: ArrayLike) -> np.ndarray:
    """A local maximum of a smooth f, to many digits."""

    def gradient(t: np.ndarray) -> list[float]:
        return [(f(t + e) - f(t - e)) / 2e-5 for e in 1e-5 * np.eye(len(t))]

    top = optimize.minimize(lambda t: -f(t), start, method="Nelder-Mead").x
    # A peak is flat, so the zero of the gradient locates it better than heights do.
    return optimize.root(gradient, top).x


def modes_by_em(x: np.ndarray, mass: np.ndarray | None = None) -> np.ndarray:
    """The normal mixture's mode with μ1 < μ2, then that with μ1 > μ2.

    A row holds μ1, μ2 and ℓ. The point x[i] counts mass[i] times (by default, once).
    """
    mass, rows = np.ones(len(x)) if mass is None else mass, []
    for mu1, mu2 in [(0, 3), (3, 0)]:
        for _ in range(300):
            first = np.exp(-((x - mu1) ** 2) / 2) / 4
            second = 3 * np.exp(-((x - mu2) ** 2) / 2) / 4
            mu1 = np.average(x, weights=mass * first / (first + second))
            mu2 = np.average(x, weights=mass * second / (first + second))
        rows.append([mu1, mu2, mass @ np.log((first + second) / np.sqrt(2 * np.pi))])
    return np.array(rows)


def ideal_sample(means: ArrayLike, weights: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Gauss–Hermite nodes and probabilities for a mixture of N(mean, 1) laws."""
    nodes, mass = special.roots_hermitenorm(150)
    probabilities = np.outer(weights, mass / mass.sum())
    return np.add.outer(means, nodes).ravel(), probabilities.ravel()


def law_of_iterate(counts: tuple, start: float, sizes: list[int]) -> tuple:
    """The values and probabilities of Monte Carlo EM's last iterate, for linkage data."""
    values, chances = np.array([start]), np.array([1.0])
    for size in sizes:
        trials, r = size * counts[0], values / (2 + values)
        low, high = stats.binom.ppf([1e-12, 1 - 1e-12], trials, [r.min(), r.max()])
        totals = np.arange(low, high + 1)
        chances = stats.binom.pmf(totals[:, None], trials, r) @ chances
        values = 1 - sum(counts[1:3]) / (totals / size + sum(counts[1:]))
        values, chances = values[chances > 1e-14], chances[chances > 1e-14]
    return values, chances


# %% [markdown] tags=["problem", "method:likelihood-surfaces", "method:mixtures"]
# ## Exercise 5.1: Fixed or random allocation in a mixture sample
#
# **Problem.** (On the book's Example 5.2.) The mixture
# $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$ has density $f_\theta$, with
# $\theta = (\mu_1, \mu_2)$, and log-likelihood
#
# $$
# \ell(\theta) = \sum_{i=1}^n \log\left[\tfrac14 \varphi(x_i - \mu_1)
#   + \tfrac34 \varphi(x_i - \mu_2)\right].
# $$
#
# Take $n = 400$ and the true value $\theta_0 = (0, 2.5)$. A shortcut, *fixed allocation*, is
# to draw exactly 100 points from the first component and 300 from the second. A true
# sample from the mixture has *random allocation*: the first count is
# $\mathcal{Bin}(400, 1/4)$.
#
# (a) Draw one sample in each way. Plot the two log-likelihoods on a $250 \times 250$
# grid over $[-2, 5]^2$, and compare their modes.

# %% [markdown] tags=["hint"]
# **Hint.** In a true sample, each point picks its own component. The surface is nearly flat
# at the top and very steep at the edges, so put most of the contours near the top, and
# look on both sides of the diagonal $\mu_1 = \mu_2$.

# %% [markdown] tags=["answer"]
# **Answer.** The two surfaces are almost the same. Each has a main mode near the true value
# $(0, 2.5)$, and a lower mode near $(3.2, 1.3)$, where the components have changed places.
# Fixing the allocation makes no difference that matters for the picture.

# %% [markdown]
# **Solution.** The shortcut repeats each mean a fixed number of times. In a true sample
# each point chooses its mean independently, which makes the first count binomial.

# %%
rng = exercise_rng("5.1")
n, truth = 400, (0, 2.5)


def fixed_sample() -> np.ndarray:
    return rng.normal(np.repeat(truth, [n // 4, n - n // 4]))


def random_sample() -> np.ndarray:
    return rng.normal(rng.choice(truth, size=n, p=[1 / 4, 3 / 4]))


samples = {"fixed": fixed_sample(), "random": random_sample()}

# %% [markdown]
# The log-likelihood is written just as it is defined. If we pass a row of values for
# $\mu_1$ and a column for $\mu_2$, NumPy's broadcasting returns the whole grid.


# %%
def density(x: ArrayLike, mu1: ArrayLike, mu2: ArrayLike) -> np.ndarray:
    return stats.norm.pdf(x - mu1) / 4 + 3 * stats.norm.pdf(x - mu2) / 4


def log_likelihood(sample: np.ndarray, mu1: ArrayLike, mu2: ArrayLike) -> np.ndarray:
    return sum(np.log(density(x, mu1, mu2)) for x in sample)


axis = np.linspace(-2, 5, 250)
mu1, mu2 = axis, axis[:, None]
surfaces = {name: log_likelihood(x, mu1, mu2) for name, x in samples.items()}

# %% [markdown]
# In the figure, yellow is high, and the contours lie $2, 8, 18, 32, \dots$ below the top.
# Both surfaces have two hills, one on each side of the dotted diagonal.

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(7.5, 3.7))
for ax, (name, surface) in zip(axes, surfaces.items()):
    depth = np.sqrt((surface.max() - surface) / 2)
    ax.contourf(axis, axis, depth, range(21), cmap="viridis_r", extend="max")
    ax.contour(axis, axis, depth, range(1, 21), colors="0.3", linewidths=0.4)
    ax.plot(axis, axis, ":", color="white")
    ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", title=f"{name} allocation")
plt.show()

# %% [markdown]
# To locate the two modes, we take the highest grid point on each side.


# %%
def highest_point(surface: np.ndarray, side: np.ndarray) -> list[float]:
    row, column = np.argwhere(side & (surface == surface[side].max()))[0]
    return [axis[column], axis[row], surface[row, column]]


for name, surface in surfaces.items():
    for side in (mu1 < mu2, mu1 > mu2):
        first, second, height = highest_point(surface, side)
        print(f"{name:>6}: mode at ({first:5.2f}, {second:.2f}), ℓ = {height:.1f}")

# %% [markdown]
# The main mode is near $\theta_0$. At the lower one, the light component sits on the right
# of the data, and the heavy one has to cover the rest. The two designs put these modes in
# nearly the same places.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Fixing the allocation is harmless for a picture of the likelihood. Either
# way, the surface has a second hill on which an optimiser can be trapped.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** The EM algorithm of [Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective) finds the modes without a grid. And
# 25 samples with random allocation, put together, should follow the mixture's law.

# %%
for name, surface in surfaces.items():
    found = np.array([highest_point(surface, side) for side in (mu1 < mu2, mu1 > mu2)])
    error = abs(found - modes_by_em(samples[name]))[:, :2] / (axis[1] - axis[0])
    check_that(f"(a) {name}: the modes are within two grid steps of EM's", error < 2)

check_law(
    "(a) 25 samples with random allocation, joined end to end",
    np.concatenate([random_sample() for _ in range(25)]),
    lambda t: (stats.norm.cdf(t, truth[0]) + 3 * stats.norm.cdf(t, truth[1])) / 4,
    answer="draws",
)

# %% [markdown] tags=["problem"]
# (b) *(extra)* The *limit surface* is $\mathbb E[\ell(\theta)] / n$. Show that it is the
# same for both designs. Find its two modes, and the gap between their heights.

# %% [markdown]
# Write $m_1(\theta)$ and $m_2(\theta)$ for the means of $\log f_\theta(X)$ when $X$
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
# The lower mode has no closed form, so we integrate by the trapezoidal rule and search.

# %%
grid = np.linspace(-10, 13, 461)
true_density = density(grid, *truth)


def limit(theta: ArrayLike) -> float:
    return np.trapezoid(true_density * np.log(density(grid, *theta)), grid)


lower = maximise(limit, [3, 1])
gap = limit(truth) - limit(lower)

# %% [markdown]
# For a second opinion, Gauss–Hermite quadrature turns the integral into the
# log-likelihood of a weighted sample, which EM can climb.

# %%
main, other = modes_by_em(*ideal_sample(truth, [1 / 4, 3 / 4]))
check_value(
    "(b) the main mode and its height", [*truth, limit(truth)], exact=main, scale=1
)
for k in (1, 2):
    label = f"(b) μ{k} at the lower mode of the limit surface"
    check_value(label, lower[k - 1], exact=other[k - 1], answer=f"lower_mu{k}")
label = "(b) gap between the heights of the limit surface's modes"
check_value(label, gap, exact=main[2] - other[2], answer="gap")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Let $G$ be $\ell$ at the higher of those two points minus $\ell$ at the
# lower. Compare the mean and standard deviation of $G$ under the two designs, with 2000
# samples of each. Compare the standard deviations of the sample mean too.

# %% [markdown]
# We have $G = \sum_i g(x_i)$, where $g$ is the difference of the two log densities. Its mean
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
g = np.log(true_density / density(grid, *lower))
components = np.array([stats.norm.pdf(grid, mean) for mean in truth])
g1, g2 = np.trapezoid(components * g, grid)
v1, v2 = np.trapezoid(components * g**2, grid) - [g1**2, g2**2]
print(f"g1 = {g1:.3f}, g2 = {g2:.3f}, v1 = {v1:.3f}, v2 = {v2:.3f}")

# %% [markdown]
# The same formula with $g(x) = x$ gives
# $n^2 \operatorname{var} \bar x = n + 2.5^2 \operatorname{var} N_1$. We test both on the
# solution's samplers.

# %%
designs = {"fixed": (fixed_sample, 0), "random": (random_sample, 3 * n / 16)}
for name, (draw, count_variance) in designs.items():
    x = np.column_stack([draw() for _ in range(2000)])
    G = log_likelihood(x, *truth) - log_likelihood(x, *lower)
    label = f"(c) mean of G, {name} allocation"
    check(label, sample_mean(G), exact=n * gap, answer=f"mean_{name}")

    found = function_of_means(np.sqrt, (G - G.mean()) ** 2)
    exact = np.sqrt(n * (v1 + 3 * v2) / 4 + (g1 - g2) ** 2 * count_variance)
    check(f"(c) sd of G, {name} allocation", found, exact=exact, answer=f"sd_{name}")

    found = function_of_means(np.sqrt, (x.mean(axis=0) - x.mean()) ** 2)
    exact = np.sqrt(n + (truth[1] - truth[0]) ** 2 * count_variance) / n
    label = f"(c) sd of the sample mean, {name} allocation"
    check(label, found, exact=exact, answer=f"sd_sample_mean_{name}")

# %% [markdown]
# The two standard deviations of $G$ are almost equal, because $g_1$ and $g_2$ happen to be
# close. The mean of $G$ is over four of them above zero, so the wrong mode hardly ever wins.
#
# The sample mean is another matter: the shortcut hides more than half of its variance. So
# a study of an estimator's error should use true mixture samples.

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
# (a) Find a simple set that contains $D$: show that the ellipse $c x^2 + y^2 \le 1$ will
# do, with $c = 1 - \sin(1/3)$.
#
# (b) Draw $10^5$ points uniformly on that ellipse, keep those in $D$, and estimate the
# acceptance probability.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** With the constraint of the first printing, the exercise has
# no simple solution. The authors replace it by
# $x^2 (1 + \sin(y/3) \cos(8x)) + y^2 (2 + \cos(5x) \cos(8y)) \le 1$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Bound $|y|$ first. That limits how small the coefficient of $x^2$ can be.
#
# (b) An ellipse is a stretched disc. For a uniform point on the unit disc, what is the
# probability of lying within $r$ of the centre?

# %% [markdown] tags=["answer"]
# **Answer.** (a) On $D$ we have $|y| \le 1$, so the coefficient of $x^2$ is at least
# $c = 0.673$, and that of $y^2$ is at least 1. (b) Take a uniform angle and the radius
# $\sqrt U$, with $U$ uniform, and divide $x$ by $\sqrt c$. The points that fall in $D$ are
# uniform on it, and the acceptance probability is 0.582.

# %% [markdown]
# **Solution.** (a) The coefficient of $x^2$ is at least 0 and that of $y^2$ is at
# least 1. So $y^2 \le h \le 1$ on $D$. For $|y| \le 1$ we have $|\sin(y/3)| \le \sin(1/3)$, and
# the coefficient of $x^2$ is then at least $c$. Hence $c x^2 + y^2 \le h \le 1$ on $D$.
#
# (b) A uniform point on the unit disc has a uniform angle and, independently, a radius
# $R$ with $P(R \le r) = r^2$, the share of the area within $r$. So $R = \sqrt U$, with $U$
# uniform on $(0, 1)$. Dividing $x$ by $\sqrt c$ maps the disc onto the ellipse $E$. The map
# is linear, so it multiplies all areas alike and the point stays uniform.

# %%
rng = exercise_rng("5.3")
n, c = 100_000, 1 - np.sin(1 / 3)

angle, radius = rng.uniform(0, 2 * np.pi, n), np.sqrt(rng.random(n))
x, y = radius * np.cos(angle) / np.sqrt(c), radius * np.sin(angle)

# %% [markdown]
# Write $|\cdot|$ for area. A point that is kept lies in a set $A \subset D$ with probability
# $(|A| / |E|) \big/ (|D| / |E|) = |A| / |D|$, so it is uniform on $D$. The acceptance
# probability is $|D| / |E|$.


# %%
def h(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    first = 1 + np.sin(y / 3) * np.cos(8 * x)
    second = 2 + np.cos(5 * x) * np.cos(8 * y)
    return first * x**2 + second * y**2


kept = h(x, y) <= 1
rate = proportion(kept.sum(), n)
print(f"c = {c:.4f}, share kept: {rate}")

# %% [markdown]
# The figure shows the first 5000 points, with those kept in blue. They cover $D$ evenly,
# right up to its dashed boundary.

# %% tags=["figure"]
across, up = np.linspace(-1.3, 1.3, 300), np.linspace(-1.05, 1.05, 300)
shown = np.arange(n) < 5000
_, ax = plt.subplots(figsize=(5.5, 4.2))
ax.plot(x[shown & ~kept], y[shown & ~kept], ".", color="0.75", markersize=2)
ax.plot(x[shown & kept], y[shown & kept], ".", markersize=2)
ax.contour(across, up, h(across, up[:, None]), [1], colors="k", linestyles="--")
ax.set(xlabel="$x$", ylabel="$y$", aspect="equal")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Uniform points on any set that contains $D$, kept when they fall in $D$,
# are uniform on $D$. The tighter the set, the fewer are wasted.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Estimate the area of $D$ from the same points, and test that the points kept
# are uniform.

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

# %% [markdown]
# The ellipse has area $\pi / \sqrt c$, and that times the acceptance rate estimates $|D|$.

# %%
ellipse = np.pi / np.sqrt(c)
check("(b) acceptance probability", rate, exact=area / ellipse, answer="acceptance")
check("(c) area of D", sample_mean(ellipse * kept), exact=area, answer="area")

# %% [markdown]
# We test uniformity in three ways. The slices give the exact law of $x$. They give the mean
# of $y$ too, since $y^2/2$ is an antiderivative of $y$. And the disc of radius $1/4$ about the
# origin, which lies in $D$ because $h \le 3 (x^2 + y^2)$, must hold its share of the points.


# %%
def cdf(t: np.ndarray) -> np.ndarray:
    return (1 + np.sign(t) * np.interp(abs(t), edges, area_within / area)) / 2


check_law("(b) x-coordinates of the points kept", x[kept], cdf, answer="draws_x")
mean_y = np.sum(signed * crossing.x / 2) / np.sum(signed)
check("(c) mean of y", sample_mean(y[kept]), exact=mean_y)
central = sample_mean(np.hypot(x, y)[kept] < 1 / 4)
check("(c) share within 1/4 of the origin", central, exact=np.pi / 16 / area)

# %% [markdown]
# **A tempting mistake** is to draw the radius uniformly. Here is that sampler as the 2010
# manual has it, with $x$ divided by $0.77$. It accepts more often than uniform points on
# its ellipse would, but only because it piles its points in the middle.

# %%
flat = rng.random(n)
bad_x, bad_y = flat * np.cos(angle) / 0.77, flat * np.sin(angle)
bad_kept = h(bad_x, bad_y) <= 1
print(f"share kept: {sample_mean(bad_kept)}; if uniform: {area * 0.77 / np.pi:.2f}")
print(
    f"within 1/4 of the origin: {sample_mean(np.hypot(bad_x, bad_y)[bad_kept] < 1 / 4)}"
)
largest = np.max(0.77 * lines[line] ** 2 + crossing.x**2)
print(f"largest value of 0.77 x² + y² on D: {largest:.2f}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its plan is ours, but its program draws the radius uniformly, where
# the square root of a uniform is needed. So its points are not uniform on the domain: about
# 30% of them lie within $1/4$ of the origin, instead of 8.8%. The program also divides $x$ by
# $0.77$, where the text rightly has $\sqrt{0.77}$. The reported efficiency of 73% belongs to
# that sampler; uniform points on the same ellipse give 55%. Finally, its argument yields the
# constant $1 - 0.33 = 0.67$, not $0.77$, although the ellipse $0.77 x^2 + y^2 \le 1$ does
# contain the domain.

# %% [markdown] tags=["problem", "method:stochastic-gradient", "method:mixtures"]
# ## Exercise 5.5: Stochastic gradient on the mixture likelihood
#
# **Problem.** (On the book's Examples 5.2 and 5.7.) Draw 400 points from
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
# step shorter than $10^{-5}$, or after 1000 steps.
#
# (a) Plot a path for each of the four schedules with $a \in \{0.01, 0.1\}$ and
# $p \in \{0.5, 0.1\}$. Which of them reach a mode?

# %% [markdown] tags=["hint"]
# **Hint.** The recursion climbs, so give it $\ell$, and not the $-\ell$ that a minimiser
# wants. To understand the paths, work out what a gradient step of size $\alpha$ does on the
# parabola $-\lambda \theta^2 / 2$, and ask how large $\lambda$ is here.

# %% [markdown] tags=["answer"]
# **Answer.** Both schedules with $a = 0.01$ reach a mode quickly, though not always the main
# one. With $a = 0.1$ the steps are too long for so sharp a peak: the path overshoots it again
# and again, and is usually still bouncing after 1000 steps. The exponent $p$ matters far
# less than $a$.

# %% [markdown]
# **Solution.** We draw the sample and define $\ell$. Only differences of $\ell$ matter, so we
# drop the constant factor $1 / (4 \sqrt{2\pi})$ from the density. We write the rest out,
# because SciPy's densities are slow when they are called thousands of times in a loop.

# %%
rng = exercise_rng("5.5")
x = rng.normal(rng.choice([0, 2.5], size=400, p=[1 / 4, 3 / 4]))


def bell(u: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * u**2)


def log_likelihood(theta: np.ndarray) -> float:
    return np.log(bell(x - theta[0]) + 3 * bell(x - theta[1])).sum()


# %% [markdown]
# A step picks a direction $z$, measures the slope of $\ell$ along it by a central
# difference, and moves in proportion to that slope.


# %%
def step(
    theta: np.ndarray, j: int, a: float, p: float, rng: np.random.Generator
) -> np.ndarray:
    alpha, beta = a / np.log(j + 1), 1 / np.log(j + 1) ** p
    angle = rng.uniform(0, 2 * np.pi)
    z = np.array([np.cos(angle), np.sin(angle)])
    rise = log_likelihood(theta + beta * z) - log_likelihood(theta - beta * z)
    return np.clip(alpha / (2 * beta) * rise, -1, 1) * z


# %% [markdown]
# The algorithm repeats this until a step is negligible.


# %%
def ascend(a: float, p: float, rng: np.random.Generator, cap: int = 1000) -> np.ndarray:
    path = [np.array([1.0, 1.0])]
    for j in range(1, cap + 1):
        move = step(path[-1], j, a, p, rng)
        path.append(path[-1] + move)
        if np.linalg.norm(move) < 1e-5:
            break
    return np.array(path)


# %% [markdown]
# We make one run for each schedule. Each gets a random stream of its own, so that the step
# at which one run stops has no effect on the others.

# %%
schedules = [(0.01, 0.5), (0.01, 0.1), (0.1, 0.5), (0.1, 0.1)]
paths = {(a, p): ascend(a, p, rng.spawn(1)[0]) for a, p in schedules}

# %% [markdown]
# Each path runs from the square to the orange dot, over the contours of $\ell$. The main
# mode is on the left. With $a = 0.01$ the path climbs one of the hills and stays at its top.
# With $a = 0.1$ it bounces from one side of a hill to the other, and may even change hills.
# If its last point happens to be near the top, the next one need not be.

# %% tags=["figure"]
axis = np.linspace(-2, 5, 60)
surface = np.array([[log_likelihood((mu1, mu2)) for mu1 in axis] for mu2 in axis])


def plot_path(ax: plt.Axes, path: np.ndarray, a: float, p: float) -> None:
    depth = np.sqrt((surface.max() - surface) / 2)
    ax.contour(axis, axis, depth, range(1, 21), colors="0.7", linewidths=0.5)
    ax.plot(*path.T, "s-", markevery=[0], linewidth=1 if a < 0.05 else 0.3)
    ax.plot(*path[-1], "o", markersize=5)
    ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", xlim=(-2, 5), ylim=(-0.5, 4.5))
    ax.set(title=f"a = {a:.3g}, p = {p:.2g}: {len(path) - 1} steps")


_, axes = plt.subplots(2, 2, figsize=(8, 5.6))
for ax, (a, p) in zip(axes.flat, schedules):
    plot_path(ax, paths[a, p], a, p)
    ax.label_outer()
plt.show()

# %% [markdown]
# The reason is the sharpness of the peak. On the parabola $-\lambda \theta^2 / 2$, a gradient
# step multiplies $\theta$ by $1 - \alpha \lambda$, so it comes closer to the top only if
# $\alpha < 2 / \lambda$. With 400 points, the curvature $\lambda$ is around 230 in the steepest
# direction, so $\alpha$ should be below about 0.009. With $a = 0.01$ that holds after a few
# steps, but with $a = 0.1$ even $\alpha_{1000}$ is 0.014.
#
# In between, a path overshoots at first and settles as $\alpha_j$ falls. The slider changes
# the schedule and keeps the random directions.


# %% tags=["figure"]
def draw_path(a: float = 0.04, p: float = 0.5) -> None:
    _, ax = plt.subplots()
    plot_path(ax, ascend(a, p, exercise_rng("5.5"), cap=300), a, p)


draw_path()
plt.show()

# %% tags=["slider"]
explore(draw_path, a=(0.005, 0.1, 0.005), p=(0.1, 0.9, 0.4))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A gradient step is safe when $\alpha$ is below 2 over the curvature, and
# the curvature of a log-likelihood grows with the sample size. A safe step finds a mode
# quickly, but nothing makes it the highest one.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (b) *(extra)* Show that an unshortened step points, on average, up the gradient of a
# smoothed version of $\ell$.

# %% [markdown]
# Let $\ell_\beta(\theta)$ be the average of $\ell$ over the disc $B$ of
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
# To test this, we need the exact gradient. The derivative of $\ell$ in $\mu_k$ is the sum of
# the $x_i - \mu_k$, each weighted by the probability that $x_i$ is from component $k$.


# %%
def score(theta: np.ndarray) -> np.ndarray:
    first, second = bell(x - theta[0]), 3 * bell(x - theta[1])
    w = first / (first + second)
    return np.array([w @ (x - theta[0]), (1 - w) @ (x - theta[1])])


# %% [markdown]
# We take step $j = 1000$ from $(1, 1)$ many times, with $a = 0.01$ and $p = 0.5$, and compare
# its mean with the gradient, averaged over the disc by quadrature. The long steps of
# $a = 0.1$ test the shortening.

# %%
start, log_j = np.ones(2), np.log(1001)
moves = np.array([step(start, 1000, 0.01, 0.5, rng) for _ in range(2000)])

squares, mass = special.roots_sh_legendre(8)  # the squared radius is uniform on (0, 1)
circle = np.array([[np.cos(t), np.sin(t)] for t in np.pi * np.arange(32) / 16])
rings = [[score(start + r * z) for z in circle] for r in np.sqrt(squares / log_j)]
mean_step = 0.01 / log_j / 2 * (mass @ np.mean(rings, axis=1))
for k in (0, 1):
    check(f"(b) mean step in μ{k + 1}", sample_mean(moves[:, k]), exact=mean_step[k])

longest = np.linalg.norm(np.diff(paths[0.1, 0.5], axis=0), axis=1).max()
check_value("(a) the longest step with a = 0.1", longest, exact=1.0)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Repeat each schedule with $a = 0.01$ twenty times. Which mode do the runs find,
# and how close do they come? Use the Hessian of $\ell$ to explain why $a = 0.1$ does worse.

# %% [markdown]
# We measure distances from the two modes as the EM algorithm of [Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective) finds them.

# %%
modes = modes_by_em(x)[:, :2]


def distance(points: np.ndarray) -> np.ndarray:
    """From each point to the nearer mode."""
    return np.min([np.linalg.norm(points - mode, axis=1) for mode in modes], axis=0)


rows, errors = [], {}
for a, p in schedules[:2]:
    runs = [ascend(a, p, rng) for _ in range(20)]
    ends = np.array([run[-1] for run in runs])
    at_main, at_lower = (np.linalg.norm(ends - mode, axis=1) < 0.3 for mode in modes)
    steps, errors[p] = (
        np.median([len(run) - 1 for run in runs]),
        np.median(distance(ends)),
    )
    rows.append([p, at_main.sum(), at_lower.sum(), round(steps), f"{errors[p]:.3f}"])
print_table(
    ["p", "at main mode", "at lower mode", "median steps", "median distance"], rows
)

# %% [markdown]
# The runs end close to a mode, but not on it. By (b) they climb $\ell_\beta$, whose modes are
# not quite those of $\ell$, and $\beta_j$ hardly shrinks: from step 100 to step 1000 it goes
# from 0.47 to 0.38 for $p = 0.5$, and from 0.86 to 0.82 for $p = 0.1$. The larger $\beta_j$
# of $p = 0.1$ makes the measured slope both more biased and noisier, so those runs end
# farther off.
#
# Indeed, none of the four schedules meets the usual condition for convergence,
# $\sum_j (\alpha_j / \beta_j)^2 < \infty$, since the terms shrink only like a power of
# $\log j$. Nor does stopping prove convergence, for a step is short whenever $z_j$ happens
# to run along a contour.
#
# We print no such table for $a = 0.1$. Those paths are chaotic: a change in the last bit of
# one number grows until the whole path is different, so their pictures can vary from one
# computer to the next, even with the same seed. Their broad behaviour does not.

# %%
check_that(
    "(c) a = 0.01, p = 0.5: the median distance is below 0.05", errors[0.5] < 0.05
)
check_that(
    "(c) a = 0.01, p = 0.1: the median distance is below 0.15", errors[0.1] < 0.15
)
bouncing = distance(np.concatenate([paths[0.1, p][100:200] for p in (0.5, 0.1)]))
label = "(c) a = 0.1: over steps 100 to 200 the median distance exceeds 0.2"
check_that(label, np.median(bouncing) > 0.2)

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
columns = [(score(modes[0] - e) - score(modes[0] + e)) / 2e-4 for e in 1e-4 * np.eye(2)]
rows = [
    [round(value), np.exp(0.01 * value / 2), np.exp(0.1 * value / 2)]
    for value in np.linalg.eigvalsh(columns)
]
print_table(["eigenvalue λ", "steps, a = 0.01", "steps, a = 0.1"], rows, digits=2)

# %% [markdown]
# So $a = 0.01$ is stable after a few steps, while $a = 0.1$ overshoots in some directions
# throughout the run. As $\alpha_j$ creeps down those directions become fewer, which is why
# the bounces slowly shrink.

# %% [markdown] tags=["problem", "method:annealing", "method:mixtures"]
# ## Exercise 5.7: How often annealing finds the main mode
#
# **Problem.** (On the book's Example 5.9.) Draw 400 points, with mean $\bar x$, from
# $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$ with
# $(\mu_1, \mu_2) = (0, 2.5)$. The log-likelihood $\ell(\theta)$ of
# $\theta = (\mu_1, \mu_2)$ has a main mode with $\mu_1 < \mu_2$ and a lower one with
# $\mu_1 > \mu_2$.
#
# At step $t = 1, \dots, 100$, simulated annealing proposes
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

# %% [markdown] tags=["hint"]
# **Hint.** Compare logarithms in the acceptance step, since the exponential can overflow. To
# make sense of the results, set the temperatures beside the depth of the valley between
# the two modes.

# %% [markdown] tags=["answer"]
# **Answer.** The schedule hardly matters, and the step size decides. With $s_t = 2$, the great
# majority of runs end on the side of the main mode, under all four schedules. With
# $s_t = \sqrt{T_t}$ only about half do, because most runs climb the hill on which they
# started. All four schedules are too cold for a run to walk through the valley.

# %% [markdown]
# **Solution.** The sample, and $\ell$ up to a constant, are made as in [Exercise 5.5](#Exercise-5.5:-Stochastic-gradient-on-the-mixture-likelihood).

# %%
rng = exercise_rng("5.7")
x = rng.normal(rng.choice([0, 2.5], size=400, p=[1 / 4, 3 / 4]))


def log_likelihood(theta: np.ndarray) -> float:
    first = np.exp(-0.5 * (x - theta[0]) ** 2)
    second = np.exp(-0.5 * (x - theta[1]) ** 2)
    return np.log(first + 3 * second).sum()


# %% [markdown]
# With $U$ uniform on $(0, 1)$, a proposal is accepted when
# $T_t \log U < \ell(\theta') - \ell(\theta)$. In this form nothing overflows, however small
# $T_t$ is. We remember the current height, so that a step evaluates $\ell$ only once.


# %%
def anneal(theta: np.ndarray, temperatures: ArrayLike, scales: ArrayLike) -> np.ndarray:
    """The end of a run from θ, with one step at each temperature and scale."""
    height = log_likelihood(theta)
    for temperature, scale in zip(temperatures, scales):
        proposal = theta + scale * rng.standard_normal(2)
        if min(proposal) >= -2 and max(proposal) <= 5:
            new_height = log_likelihood(proposal)
            if temperature * np.log(rng.random()) < new_height - height:
                theta, height = proposal, new_height
    return theta


# %% [markdown]
# Every setting uses the same 100 starting points.

# %%
t = np.arange(1, 101)
schedules = {
    "1 / log(1 + t)": 1 / np.log(1 + t),
    "1 / (10 log(1 + t))": 1 / (10 * np.log(1 + t)),
    "1 / (10 √log(1 + t))": 1 / (10 * np.sqrt(np.log(1 + t))),
    "0.95^(1 + t)": 0.95 ** (1 + t),
}
starts = np.clip(x.mean() + rng.standard_normal((100, 2)), -2, 5)

# %% [markdown]
# We make a run from each of them, first with the wide steps $s_t = 2$ and then with the
# narrow ones $s_t = \sqrt{T_t}$, and count the ends with $\mu_1 < \mu_2$.

# %%
wide, narrow, rows = {}, {}, []
for name, T in schedules.items():
    wide[name] = np.array([anneal(start, T, np.full(len(T), 2)) for start in starts])
    narrow[name] = np.array([anneal(start, T, np.sqrt(T)) for start in starts])
    successes = [ends[:, 0] < ends[:, 1] for ends in (wide[name], narrow[name])]
    rows.append([name, *(proportion(s.sum(), len(s)) for s in successes)])
print_table(["T", "s = 2", "s = √T"], rows)

# %% [markdown]
# The rows are much alike, and the columns are not. (If all 100 runs succeed, the binomial
# standard error is 0 and says nothing. The probability is then above 0.97, with 95%
# confidence, because $0.97^{100} < 0.05$.)
#
# The figure shows the end points. Wide steps find the main hill but scatter about its top,
# since few of them land close to it. Narrow steps climb whichever hill they are on, and the
# colder the schedule, the closer they end to its top.

# %% tags=["figure"]
axis = np.linspace(-2, 5, 60)
surface = np.array([[log_likelihood((mu1, mu2)) for mu1 in axis] for mu2 in axis])
depth = np.sqrt((surface.max() - surface) / 2)
fig, axes = plt.subplots(2, 2, figsize=(8, 5.6))
for ax, name in zip(axes.flat, schedules):
    ax.contour(axis, axis, depth, range(1, 21), colors="0.7", linewidths=0.5)
    ax.plot(axis, axis, ":", color="0.4")
    ax.plot(*wide[name].T, ".", markersize=4, label="s = 2")
    ax.plot(*narrow[name].T, ".", markersize=4, label="s = √T")
    ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", xlim=(-1.5, 4.5), ylim=(0.5, 3.5))
    ax.set(title=f"T = {name}")
    ax.label_outer()
fig.legend(handles=ax.lines[1:], loc="outside upper center", ncols=2, markerscale=3)
plt.show()

# %% [markdown]
# To change hills, a run must get across the dotted diagonal, where $\ell$ is dozens of units
# below either mode. No temperature here exceeds 1.5, so such a descent is practically never
# accepted. Wide steps succeed by jumping over the valley, as a plain random search would.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A temperature is measured in units of the objective, and these four
# schedules are all cold beside the valley between the modes. Success then depends on
# whether the steps are long enough to jump it, and not on the schedule.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** The probabilities asked for have no closed form, but the law of
# one step is known. We take that step from the lower mode, with $T = 50$ and $s = 2$. The
# density of a move to $\theta'$ is the proposal density times the acceptance probability,
# and we integrate it over the square.

# %%
main, lower = modes_by_em(x)[:, :2]
main_height, lower_height = log_likelihood(main), log_likelihood(lower)
grid = np.linspace(-2, 5, 200)
mu1, mu2 = grid, grid[:, None]
curves = np.exp(-((x[:, None] - grid) ** 2) / 2)  # a row for each point of the sample
heights = sum(np.log(row + 3 * row[:, None]) for row in curves)
proposed = stats.norm.pdf(mu1, lower[0], 2) * stats.norm.pdf(mu2, lower[1], 2)
moved = proposed * np.exp(np.minimum(0, heights - lower_height) / 50)


def over_square(values: np.ndarray) -> float:
    return np.trapezoid(np.trapezoid(values, grid), grid)


# %% [markdown]
# Now we let the solution's `anneal` take that step many times.

# %%
after = np.array([anneal(lower, [50], [2]) for _ in range(4000)])
shift = after[:, 0] - lower[0]
check(
    "(a) one step: chance of a move", sample_mean(shift != 0), exact=over_square(moved)
)
exact = over_square(moved * (mu1 - lower[0]))
check("(a) one step: mean change in μ1", sample_mean(shift), exact=exact)
check_that(
    "(a) one step: it ends strictly inside the square", (after > -2) & (after < 5)
)

# %% [markdown]
# Whichever hill a run with narrow steps chooses, it should finish near the top. We ask that
# the median run end with $\ell$ within 2 of the mode on its own side.


# %%
def on_main_side(points: ArrayLike) -> np.ndarray:
    return np.diff(points)[..., 0] > 0


def near_a_top(ends: np.ndarray) -> bool:
    tops = np.where(on_main_side(ends), main_height, lower_height)
    return np.median(tops - [log_likelihood(end) for end in ends]) < 2


check_that("(a) s = √T: runs end near a top", [near_a_top(e) for e in narrow.values()])
far, near = on_main_side(list(wide.values())), on_main_side(list(narrow.values()))
check_that("(a) s = 2 succeeds more often than s = √T", far.mean() > near.mean())
stayed = near == on_main_side(starts)
check_that("(a) s = √T: most runs end on their starting side", stayed.mean() > 0.6)

# %% [markdown] tags=["problem"]
# (b) *(extra)* Measure the valley, and the chance of jumping it with $s = 2$. Then try a hot
# start: 50 runs of 300 steps at $T_t = 100 \times 0.975^t$, with $s_t = \sqrt{T_t}$ and with
# $s_t = 1 / \sqrt{\log(1 + t)}$.

# %% [markdown]
# **Walking.** On the diagonal the model is $\mathcal N(\mu_1, 1)$, so $\ell$ is highest at
# $(\bar x, \bar x)$. A walk from the lower mode must therefore descend at least by a
# *barrier* $b$, the difference in height between those two points. At temperature $T$ the
# chain favours $\theta$ in proportion to $e^{\ell(\theta) / T}$, so such a descent is rare
# by a factor of about $e^{-b / T}$.
#
# **Jumping.** A proposal that is higher than the lower mode is always accepted. Let $q$ be
# the chance of one, with $s = 2$. A run waiting at the lower mode has none in 100 steps
# with probability $(1 - q)^{100}$, whatever the temperature.

# %%
barrier = lower_height - log_likelihood((x.mean(), x.mean()))
q = over_square(proposed * (heights > lower_height))
print(f"the main mode is {main_height - lower_height:.1f} above the lower one")
print(f"barrier b = {barrier:.1f}, q = {q:.2g}, (1 - q)^100 = {(1 - q) ** 100:.2g}")

# %% [markdown]
# For a run to walk across, the temperature has to start on the scale of the barrier and
# fall slowly. The hot start does that. But its $s_t = \sqrt{T_t}$ stays above 2 for more
# than 120 steps, so it can jump as well. The second choice of $s_t$, which is the narrow
# step of the first schedule, shows what heat does by itself.

# %%
t = np.arange(1, 301)
hot = 100 * 0.975**t
steps = {"s = √T": np.sqrt(hot), "narrow steps": 1 / np.sqrt(np.log(1 + t))}
for name, scales in steps.items():
    ends = np.array([anneal(start, hot, scales) for start in starts[:50]])
    print(f"hot start, {name}: {proportion(on_main_side(ends).sum(), len(ends))}")
    check_that(f"(b) hot start, {name}: runs cool to a top", near_a_top(ends))

# %% [markdown]
# The narrow steps found the main mode about half of the time when cold. Heat alone
# improves on that, but by too little for 50 runs to show it reliably. This is a quick
# cooling, and many runs are still on the lower hill when the barrier becomes too high to
# cross. Longer steps rescue most of those.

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

# %% [markdown] tags=["hint"]
# **Hint.** Write the contribution of $x_i$ to $L^c$ as a product of two factors, raised to
# the powers $z_i$ and $1 - z_i$. In $Q$, keep track of what depends on $\theta$ and what on
# $\theta'$.

# %% [markdown] tags=["answer"]
# **Answer.** Let $w_i = P_\theta(Z_i = 1 \mid x_i)$. Then $Q$ is
# $-\frac12 \sum_i \{w_i (x_i - \mu_1')^2 + (1 - w_i)(x_i - \mu_2')^2\}$, plus a constant, plus
# $\sum_i \{w_i \log\frac14 + (1 - w_i) \log\frac34\}$. That last sum depends on the current
# $\theta$ but not on $\theta'$, so it does not move the maximum.

# %% [markdown]
# **Solution.** The complete likelihood is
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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Terms of $Q$ that do not involve $\theta'$ can be dropped from the M-step,
# but the mixture's weights still belong in the E-step.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (b) *(extra)* Deduce the EM update, and show that it never decreases $\ell$.
#
# (c) *(extra)* Run it from several starts, on 400 points drawn with $\theta = (0, 2.5)$.

# %% [markdown]
# (b) The first line of $Q$ is a concave quadratic in $\mu_1'$ plus another in $\mu_2'$. Setting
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
x = rng.normal(rng.choice([0, 2.5], size=400, p=[1 / 4, 3 / 4]))


def e_step(theta: ArrayLike) -> np.ndarray:
    first, second = stats.norm.pdf(x - theta[0]), stats.norm.pdf(x - theta[1])
    return first / (first + 3 * second)


def m_step(w: np.ndarray) -> np.ndarray:
    return np.array([w @ x / w.sum(), (1 - w) @ x / (1 - w).sum()])


# %% [markdown]
# To test the formula for $Q$, simulate the allocations and average the complete
# log-likelihood. Then let an optimiser maximise the full $Q$. It should find the update,
# which was derived without the second line.


# %%
def objective(new: ArrayLike, w: np.ndarray) -> float:
    """Q in full, with the terms that could be left out."""
    squares = w @ (x - new[0]) ** 2 + (1 - w) @ (x - new[1]) ** 2
    weights = w.sum() * np.log(1 / 4) + (1 - w).sum() * np.log(3 / 4)
    return -squares / 2 + weights - len(x) * np.log(2 * np.pi) / 2


def components(theta: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    return stats.norm.pdf(x, theta[0]) / 4, 3 * stats.norm.pdf(x, theta[1]) / 4


# %%
theta, new = (1, 2), (0.5, 3)
first, second = components(theta)
z = rng.random((2000, len(x))) < first / (first + second)
complete = np.log(np.where(z, *components(new))).sum(axis=1)
w = e_step(theta)
check(
    f"(a) Q at θ = {theta}, θ′ = {new}", sample_mean(complete), exact=objective(new, w)
)
best = maximise(lambda new: objective(new, w), theta)
check_value("(b) the update maximises Q", m_step(w), exact=best)

# %% [markdown]
# (c) We start twice on each side of the diagonal $\mu_1 = \mu_2$, and once on it. There
# every $w_i$ is $1/4$, so one step leads to $(\bar x, \bar x)$ and the algorithm stops. That
# point is a saddle and not a mode ([Exercise 5.13](#Exercise-5.13:-A-two-component-likelihood-on-five-component-data)).


# %%
def log_likelihood(theta: ArrayLike) -> float:
    first, second = components(theta)
    return np.log(first + second).sum()


def em(start: tuple, cap: int = 1000) -> np.ndarray:
    path = [np.array(start, dtype=float)]
    for _ in range(cap):
        path.append(m_step(e_step(path[-1])))
        if abs(path[-1] - path[-2]).max() < 1e-8:
            return np.array(path)
    raise RuntimeError(f"EM has not converged after {cap} steps")


starts = [(-1.5, 0), (3.5, 4.5), (1, -1.5), (4.5, 3), (-1, -1)]
paths = [em(start) for start in starts]
climbs = [[log_likelihood(theta) for theta in path] for path in paths]
rows = [[start, *path[-1], c[-1]] for start, path, c in zip(starts, paths, climbs)]
print_table(["start", "μ1", "μ2", "ℓ"], rows)

# %% [markdown]
# The limits should be the modes that a general optimiser finds, and $\ell$ should never
# fall by more than rounding error.

# %%
main, lower = maximise(log_likelihood, [-1, 3]), maximise(log_likelihood, [3, 1])
ends, exact = [path[-1] for path in paths], [main, main, lower, lower, [x.mean()] * 2]
check_value("(c) the five limits", ends, exact=exact, rtol=1e-5, scale=1)
check_that("(b) ℓ never decreases", [np.diff(c).min() > -1e-9 for c in climbs])

# %% [markdown]
# On the left, no path crosses the dotted diagonal, and none can. If $\mu_1 < \mu_2$, then
# $w_i$ falls as $x_i$ grows, so $\mu_1' < \bar x < \mu_2'$; likewise on the other side. So
# the start decides which mode (a cross) is reached, and EM needs several starts. On the
# right, $\ell$ rises to the height of a mode (dashed) within a few steps, except on the path
# that stops at the saddle.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for path, heights in zip(paths, climbs):
    left.plot(*path.T, marker=".")
    right.plot(range(1, len(heights[:13])), heights[1:13], marker=".")
for mode in (main, lower):
    left.plot(*mode, "k+", markersize=14)
    right.axhline(log_likelihood(mode), **EXACT)
left.axline((0, 0), slope=1, color="0.4", linestyle=":")
left.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", title="five EM paths")
right.set(xlabel="step", ylabel=r"$\ell$", title="their heights, from step 1")
plt.show()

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
# (a) Derive the EM update. Print its iterates from $\theta_0 = 0.1$, and find the MLE.
#
# (b) Monte Carlo EM replaces the conditional mean of $Z$ by the average of $M$ draws. Plot
# the range of 500 paths of ten steps from $\theta_0 = 0.1$, with $M = 100$. See what a change
# of $M$ does, by trying 10 and 1000.

# %% tags=["problem"]
x1, x2, x3, x4 = 58, 12, 9, 13

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, the example on genetic linkage
# misplaces $x_4$ in the EM update. The update should be
# $\theta_1 = (m + x_4) / (m + x_2 + x_3 + x_4)$, with
# $m = x_1 \theta_0 / (2 + \theta_0)$, where $x_1, \dots, x_4$ are the four counts.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Each item in the first cell falls into one of its two parts, independently
# of the others. If $Z$ were known, the likelihood would be that of tosses of a coin.
#
# (b) Only the E-step changes. The bands are thin, so subtract the EM path to see them.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The update is $\theta' = (m + x_4) / (m + x_2 + x_3 + x_4)$, where
# $m = x_1 \theta / (2 + \theta)$ is the conditional mean of $Z$. It converges in a few steps to
# the MLE, 0.5482. (b) The paths form a band around the EM path. The band narrows as $M$
# grows, like $1 / \sqrt M$, but it does not close as the iterations go on.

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

# %%
rng = exercise_rng("5.11")
start, steps = 0.1, 10


def m_step(m: float) -> float:
    return (m + x4) / (m + x2 + x3 + x4)


def em_step(theta: float) -> float:
    return m_step(x1 * theta / (2 + theta))


# %%
em_path = [start]
for _ in range(steps):
    em_path.append(em_step(em_path[-1]))
print_table(["step", "θ"], enumerate(em_path), digits=6)

# %% [markdown]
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
mle = np.roots([x1 + x2 + x3 + x4, -(x1 - 2 * x2 - 2 * x3 - x4), -2 * x4]).max()
check_value("(a) the MLE", em_path[-1], exact=mle, answer="mle")

# %% [markdown]
# (b) Monte Carlo EM draws $M$ values of $Z$ from the binomial law above, and hands their
# average to the same M-step.


# %%
def monte_carlo_em(M: int) -> list[float]:
    path = [start]
    for _ in range(steps):
        z = rng.binomial(x1, path[-1] / (2 + path[-1]), size=M)
        path.append(m_step(z.mean()))
    return path


paths = {M: np.array([monte_carlo_em(M) for _ in range(500)]) for M in (10, 100, 1000)}

# %% [markdown]
# Each band holds 500 paths. On the right the EM path is subtracted. Ten times more draws
# make the band about three times narrower, but more steps do nothing for it, since every
# step brings fresh noise.

# %% tags=["figure"]
j = np.arange(steps + 1)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for color, M in zip(["C5", "C0", "C4"], paths):
    low, high = paths[M].min(axis=0), paths[M].max(axis=0)
    left.fill_between(j, low, high, color=color, label=f"M = {M}")
    right.fill_between(j, low - em_path, high - em_path, color=color)
left.plot(j, em_path, label="EM", **EXACT)
right.axhline(0, **EXACT)
left.set(xlabel="step", ylabel=r"$\theta$")
right.set(xlabel="step", ylabel="Monte Carlo EM minus EM")
left.legend(loc="lower right")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** With a fixed $M$, Monte Carlo EM does not converge: it follows EM to the
# MLE and then keeps moving, with a spread proportional to $1 / \sqrt M$. To converge it
# needs a growing $M$, as in [Exercise 5.21](#Exercise-5.21:-Genetic-linkage-on-the-classical-counts).

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** The $M$ draws of a step have a $\mathcal{Bin}(M x_1, r)$ sum, with
# $r = \theta / (2 + \theta)$. So an iterate takes finitely many values, and its exact law can
# be carried from one step to the next. We do that for $M = 10$.

# %%
for j in (1, steps):
    values, chances = law_of_iterate((x1, x2, x3, x4), start, [10] * j)
    mean, variance = chances @ values, np.cov(values, aweights=chances, ddof=0)
    found = paths[10][:, j]
    check(f"(b) mean of iterate {j}", sample_mean(found), exact=mean)
    check(f"(b) variance of iterate {j}", sample_variance(found), exact=variance)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Linearise a step of Monte Carlo EM about the MLE. For each $M$, give the standard
# deviation at which the linearised iterates settle, and compare it with that of the tenth
# iterate in (b).

# %% [markdown]
# Let $r = \hat\theta / (2 + \hat\theta)$, and let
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
# This is not zero, so for a fixed $M$ the iterates do not converge.

# %%
r = mle / (2 + mle)
slope = (x2 + x3) / (x1 * r + x2 + x3 + x4) ** 2
rho, sigma = slope * 2 * x1 / (2 + mle) ** 2, slope * np.sqrt(x1 * r * (1 - r))
print(f"ρ = {rho:.4f}, σ = {sigma:.4f}")

# %% [markdown]
# To confirm the algebra, we differentiate the solution's functions numerically and run the
# recursion for $v_j$.

# %%
factor = (em_step(mle + 1e-5) - em_step(mle - 1e-5)) / 2e-5
noise = stats.binom.std(x1, r) * (m_step(x1 * r + 1e-3) - m_step(x1 * r - 1e-3)) / 2e-3
linearised = {M: sigma / np.sqrt(M * (1 - rho**2)) for M in paths}
for M in paths:
    v = 0
    for _ in range(50):
        v = factor**2 * v + noise**2 / M
    label = f"(c) limiting sd of the linearised iterates, M = {M}"
    check_value(label, np.sqrt(v), exact=linearised[M], answer=f"sd_{M}")

# %% [markdown]
# For the real iterates this is an approximation, with a relative error of order $1/M$. It
# is already good at $M = 10$, where we know the exact value. As $\rho$ is small, ten steps are
# enough for the variance to settle.

# %%
print(f"exact sd of iterate {steps}, M = 10: {np.sqrt(variance):.6f}\n")
sd = {M: function_of_means(np.sqrt, (p[:, -1] - mle) ** 2) for M, p in paths.items()}
print_table(["M", "simulated", "linearised"], [[M, sd[M], linearised[M]] for M in sd])
close = [abs(sd[M].z(linearised[M])) < 5 for M in sd]
check_that("(c) they agree to within five standard errors", close)

# %% [markdown] tags=["problem", "method:likelihood-surfaces", "method:mixtures"]
# ## Exercise 5.13: A two-component likelihood on five-component data
#
# **Problem.** Draw $n = 400$ points from a mixture of five normal laws. Take equal
# weights, unit variances and means $-1, 0, 1, 2.5, 4$ (these constants are ours). Fit
# the wrong model $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$, whose
# log-likelihood is $\ell(\mu_1, \mu_2)$.
#
# (a) Plot $\ell$ on $[-2, 5]^2$ and count its modes.

# %% [markdown] tags=["hint"]
# **Hint.** The likelihood is the same function as for two-component data, and only the
# sample changes. A faint mode is easy to miss by eye, so compare each grid point with its
# neighbours.

# %% [markdown] tags=["answer"]
# **Answer.** There are two modes, not five: one on each side of the diagonal $\mu_1 = \mu_2$.
# They come from the two ways of ordering the model's components. With our constants, the
# mode with $\mu_1 > \mu_2$ is usually the higher.

# %% [markdown]
# **Solution.** Each point picks one of the five means at random.

# %%
rng = exercise_rng("5.13")
n, means = 400, [-1, 0, 1, 2.5, 4]


def five_components(size: int) -> np.ndarray:
    return rng.normal(rng.choice(means, size=size))


sample = five_components(n)

# %% [markdown]
# The log-likelihood is that of [Exercise 5.1](#Exercise-5.1:-Fixed-or-random-allocation-in-a-mixture-sample), and we evaluate it on a grid in the same way.


# %%
def density(x: ArrayLike, mu1: ArrayLike, mu2: ArrayLike) -> np.ndarray:
    return stats.norm.pdf(x - mu1) / 4 + 3 * stats.norm.pdf(x - mu2) / 4


def log_likelihood(sample: ArrayLike, mu1: ArrayLike, mu2: ArrayLike) -> np.ndarray:
    return sum(np.log(density(x, mu1, mu2)) for x in sample)


axis = np.linspace(-2, 5, 250)
surface = log_likelihood(sample, axis, axis[:, None])

# %% [markdown]
# Counting by eye can miss a faint mode. So we list every grid point that is as high as its
# eight neighbours, which SciPy's `maximum_filter` makes easy.


# %%
def peaks(surface: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """A row for each peak, with μ1, μ2 and the height."""
    rows, columns = np.nonzero(surface == ndimage.maximum_filter(surface, size=3))
    return np.column_stack([axis[columns], axis[rows], surface[rows, columns]])


modes = peaks(surface, axis)
print_table(["μ1", "μ2", "ℓ"], modes)

# %% [markdown]
# In the figure, yellow is high and the crosses are these modes. The surface has two hills,
# just as it does when the model is right. On one, the light component covers the left of the
# data, and on the other it covers the right.

# %% tags=["figure"]
depth = np.sqrt((surface.max() - surface) / 2)
_, ax = plt.subplots(figsize=(4.6, 4))
ax.contourf(axis, axis, depth, range(21), cmap="viridis_r", extend="max")
ax.contour(axis, axis, depth, range(1, 21), colors="0.3", linewidths=0.4)
ax.plot(modes[:, 0], modes[:, 1], "k+", markersize=9)
ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The modes of a likelihood do not count the components in the data. Here they
# count the ways in which the model can share the data between its own two components.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** A long sample should follow the five-component law, and the
# peaks of the grid should be the modes that the EM algorithm of [Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective) finds.

# %%
check_law(
    "(a) 10,000 draws from the five-component law",
    five_components(10_000),
    lambda t: np.mean([stats.norm.cdf(t, mean) for mean in means], axis=0),
    answer="draws",
)
errors = [abs(modes - mode)[:, :2].max(axis=1).min() for mode in modes_by_em(sample)]
close = np.array(errors) < 2 * (axis[1] - axis[0])
check_that("(a) each mode of EM is within two grid steps of a peak", close)

# %% [markdown] tags=["problem"]
# (b) *(extra)* Show that $\ell$ has at least one mode on each side of the diagonal
# $\mu_1 = \mu_2$, for any data with $s^2 = \frac1n \sum_i (x_i - \bar x)^2 > 1$. Can it have more?

# %% [markdown]
# The proof has three steps. Write $\ell_0 = \ell(\bar x, \bar x)$.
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
# The 2010 manual sees a single mode in the plot for its own sample. If that sample had
# $s^2 > 1$, the second mode was faint or lay outside the plot.
#
# A second difference tests the expansion.

# %%
t = 1e-3 * np.array([-1, 0, 1])
behind, middle, ahead = log_likelihood(sample, sample.mean() + 3 * t, sample.mean() - t)
found = (behind - 2 * middle + ahead) / (2 * t[2] ** 2)
print(f"s² = {sample.var():.3f}")
exact = 1.5 * n * (sample.var() - 1)
check_value("(b) coefficient of t²", found, exact=exact, rtol=1e-3)

# %% [markdown]
# There can be more, when the data fall into well separated clusters. The three points $-5$,
# $0$ and $5$ can be cut into two groups in two places, and either group can go to the light
# component, so there are four modes.

# %%
wider = np.linspace(-7, 7, 141)
found = peaks(log_likelihood([-5, 0, 5], wider, wider[:, None]), wider)
check_value("(b) number of modes for these three points", len(found), exact=4)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Locate the modes of the limit surface $\mathbb E[\ell] / n$, where the
# expectation is under the five-component law. Which is higher, and by how much?

# %% [markdown]
# We integrate by the trapezoidal rule, and search from each peak of the result.

# %%
grid, coarse = np.linspace(-11, 14, 501), np.linspace(-2, 5, 36)
true_density = np.mean([stats.norm.pdf(grid, mean) for mean in means], axis=0)


def limit(mu1: ArrayLike, mu2: float) -> np.ndarray:
    return np.trapezoid(true_density * np.log(density(grid, mu1, mu2)), grid)


tops = peaks(np.array([limit(coarse[:, None], mu2) for mu2 in coarse]), coarse)
check_value("(c) number of modes of the limit surface", len(tops), exact=2)
fits = [maximise(lambda theta: limit(*theta), top[:2]) for top in sorted(tops.tolist())]

# %% [markdown]
# Gauss–Hermite quadrature and EM give a second opinion, as in [Exercise 5.1](#Exercise-5.1:-Fixed-or-random-allocation-in-a-mixture-sample).

# %%
exact = modes_by_em(*ideal_sample(means, [1 / 5] * 5))
sides = {"less": "μ1 < μ2", "greater": "μ1 > μ2"}
for (key, side), fit, mode in zip(sides.items(), fits, exact):
    for k in (1, 2):
        label = f"(c) μ{k} at the limit mode with {side}"
        check_value(label, fit[k - 1], exact=mode[k - 1], answer=f"{key}_mu{k}")
label = "(c) limit height at the mode with μ1 > μ2, minus that at the other"
gap = limit(*fits[1]) - limit(*fits[0])
check_value(label, gap, exact=exact[1, 2] - exact[0, 2], answer="gap")

# %% [markdown]
# The mode with $\mu_1 > \mu_2$ is the higher. The five means are spread more thinly on
# the right, and the light component is best used there. For 400 points the expected gap
# is about 38, but it varies widely between samples, and now and then the other mode wins.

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
# (b) Build the EM algorithm and find the MLE. Report the two rates and the maximised
# log-likelihood.

# %% tags=["problem"]
x = np.array([0.12, 0.17, 0.32, 0.56, 0.98, 1.03, 1.10, 1.18, 1.23, 1.67, 1.68, 2.33])

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In question (a) of the first printing, the formula for the
# allocation probabilities should be written with the random variables $Z_i$, in capitals.
# Given $x_i$, $P(Z_i = 1) = 1 - P(Z_i = 2)$ is $p \lambda e^{-\lambda x_i}$ divided by
# $p \lambda e^{-\lambda x_i} + (1 - p) \mu e^{-\mu x_i}$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) If the allocations were known, what would the density of the data be?
#
# (b) Given the allocations, each component is an ordinary exponential sample, and the MLE of
# a rate is one over a mean. Try several starts, and compare where they end.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Let the $Z_i$ be independent with $P(Z_i = 1) = p$, and let $H$ be the density
# of the data given $Z$. Bayes' theorem gives $w_i = P(Z_i = 1 \mid x_i)$. (b) The new $p$ is the
# mean of the $w_i$, and the new rates are one over the means of the data, weighted by $w_i$ and
# by $1 - w_i$. EM ends at $\lambda = \mu = 1/\bar x = 0.9701$, with log-likelihood $-12.36$.
# The best mixture is a single exponential, and $p$ is not identified.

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
# over their sum, as claimed. The code keeps the two terms apart, since EM will need them.


# %%
def terms(p: float, lam: float, mu: float) -> tuple[np.ndarray, np.ndarray]:
    first = p * stats.expon.pdf(x, scale=1 / lam)
    second = (1 - p) * stats.expon.pdf(x, scale=1 / mu)
    return first, second


def log_likelihood(p: float, lam: float, mu: float) -> float:
    first, second = terms(p, lam, mu)
    return np.log(first + second).sum()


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
# So a step computes the $w_i$, and takes for each rate one over a weighted mean.


# %%
def em_step(p: float, lam: float, mu: float) -> tuple[float, float, float]:
    first, second = terms(p, lam, mu)
    w = first / (first + second)
    n, W = len(x), w.sum()
    return W / n, W / (w @ x), (n - W) / ((1 - w) @ x)


def em(start: tuple, steps: int = 50) -> np.ndarray:
    path = [start]
    for _ in range(steps):
        path.append(em_step(*path[-1]))
    return np.array(path)


# %% [markdown]
# EM finds only a local maximum, so we run it from several starts.

# %%
starts = [(0.5, 0.2, 5), (0.2, 3, 0.5), (0.8, 0.2, 0.5), (0.3, 5, 2)]
paths = [em(start) for start in starts]
rows = [[s, *path[-1], log_likelihood(*path[-1])] for s, path in zip(starts, paths)]
print_table(["start", "p", "λ", "μ", "log-likelihood"], rows)

# %% [markdown]
# In every run the two rates merge at $1 / \bar x$, the MLE for a *single* exponential. With
# equal rates the likelihood does not depend on $p$, so $p$ stops wherever it happens to be.
# The figure has one colour for each start.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for k, path in enumerate(paths):
    left.plot(path[:13, 1:], ".-", color=f"C{k}")
    right.plot(path[:13, 0], ".-", color=f"C{k}")
left.axhline(1 / x.mean(), label=r"$1 / \bar x$", **EXACT)
left.set(xlabel="step", ylabel="the two rates", ylim=(0, 3.2))
left.legend()
right.set(xlabel="step", ylabel="$p$", ylim=(0, 1))
plt.show()

# %% [markdown]
# This is no surprise, for mixing adds spread. If $X$ is exponential with a random mean $V$, then
# $\mathbb E[X^2] = 2\, \mathbb E[V^2] \ge 2\, (\mathbb E X)^2$, so every mixture has a standard
# deviation at least as large as its mean. For these data it is only 0.62 times the mean.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** These data are less spread out than any mixture of exponentials, and the
# best mixture turns out to be a single exponential. EM finds its rate from every start,
# but the weight $p$ that it returns means nothing.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** The best single exponential has the rate $1 / \bar x$ and the
# log-likelihood $-n (\log \bar x + 1)$. Any EM program must also climb at every step
# ([Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective)).

# %%
n, rate, end = len(x), 1 / x.mean(), paths[0][-1]
check_value("(b) the estimate of λ", end[1], exact=rate, answer="rate_lambda")
check_value("(b) the estimate of μ", end[2], exact=rate, answer="rate_mu")
label, exact = "(b) the maximised log-likelihood", -n * (np.log(x.mean()) + 1)
check_value(label, log_likelihood(*end), exact=exact, answer="log_likelihood")
check_value("(b) the rates from every start", np.array(paths)[:, -1, 1:], exact=rate)
heights = [[log_likelihood(*theta) for theta in path] for path in paths]
check_that("(b) the log-likelihood never decreases", np.diff(heights) > -1e-12)
print(f"standard deviation over mean: {x.std() / x.mean():.2f}")

# %% [markdown]
# A sample mean so close to 1 could hide a confusion of rates with means. But there are only
# $2^{12}$ allocations, so at $\theta = (0.3, 0.5, 2)$ we can list them all. That tests (a), and
# it gives a $Q$ for a general optimiser to maximise.

# %%
theta = (0.3, 0.5, 2)
in_first = (np.arange(2**n)[:, None] >> np.arange(n)) % 2 == 1  # the binary digits


def log_complete(p: float, lam: float, mu: float) -> np.ndarray:
    """For each allocation, the log of its probability times H."""
    chances, rates = np.where(in_first, p, 1 - p), np.where(in_first, lam, mu)
    return np.sum(np.log(chances * rates) - rates * x, axis=1)


joint = np.exp(log_complete(*theta))
check_value(
    "(a) the likelihood is E[H]", np.exp(log_likelihood(*theta)), exact=joint.sum()
)
best = maximise(lambda new: np.average(log_complete(*new), weights=joint), theta)
check_value("(b) the update maximises Q", em_step(*theta), exact=best)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Verify that the maximum found in (b) is global.

# %% [markdown]
# Agreement among several starts is evidence, but there is a direct criterion, due to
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
r = np.geomspace(1 / x.max(), 1 / x.min(), 20_001)[:, None]
D = np.mean(r * np.exp(-r * x) / (rate * np.exp(-rate * x)), axis=1)
check_value("(c) the largest value of D", D.max(), exact=1.0)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its E-step and its conclusion, that the fit has a single component,
# are right. But its M-step, in the formula and in the program, is $\lambda' = S_1 / W$ and
# $\mu' = S_2 / W$, where $W$ is the expected number of points in the first component and
# $S_1, S_2$ are the expected totals of the two components. The rates should be $W / S_1$ and
# $(12 - W) / S_2$. The printed update can lower the likelihood. At the maximum with $p = 1/2$,
# where both rates are $1 / \bar x = 0.970$, every point is shared equally, and the update
# moves both rates to $\bar x = 1.031$.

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

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In question (b) of the first printing, $\phi$ should be
# $\varphi$, the symbol that the example on censored data uses for the standard normal
# density.

# %% [markdown] tags=["hint"]
# **Hint.** (a) What do the data say about one missing value?
#
# (b) Centre the integral at $\theta$. What is the derivative of $\varphi$?

# %% [markdown] tags=["answer"]
# **Answer.** (a) It is $\mathcal N(\theta, 1)$ truncated to $(a, \infty)$, with density
# $\varphi(z - \theta) / \{1 - \Phi(a - \theta)\}$ there. (b) After the substitution
# $u = z - \theta$, the integrand $u\, \varphi(u)$ has the antiderivative $-\varphi(u)$.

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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The E-step fills in each censored value with the mean of a truncated normal.
# That mean exceeds both $a$ and the current $\theta$.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Take $n = 30$, $m = 20$, $\bar y = 0.32$ and $a = 1$. Evaluate
# $\mathbb E_\theta[Z_i]$ at $\theta = 0$. Derive the EM update, and iterate it from
# $\theta = 0$ to the MLE.

# %% [markdown]
# In floating point, $1 - \Phi(u)$ rounds to zero a little beyond $u = 8$. So the code uses
# SciPy's survival function `sf`, which computes the upper tail directly.

# %%
rng = exercise_rng("5.17")
n, m, observed_mean, a = 30, 20, 0.32, 1.0


def missing_mean(theta: float) -> float:
    return theta + stats.norm.pdf(a - theta) / stats.norm.sf(a - theta)


# %% [markdown]
# We test the formula by quadrature, at $\theta = 0$ and far into the tail. We also censor
# simulated values, with $\theta = 1/2$, and look at the ones that went missing.


# %%
def mean_by_quadrature(theta: float) -> float:
    def density(z: float) -> float:  # up to a constant, chosen to make it 1 at a
        return np.exp(((a - theta) ** 2 - (z - theta) ** 2) / 2)

    moment = integrate.quad(lambda z: z * density(z), a, np.inf)[0]
    return moment / integrate.quad(density, a, np.inf)[0]


label, exact = "(c) mean of a missing value at θ = 0", mean_by_quadrature(0)
check_value(label, missing_mean(0), exact=exact, answer="missing_mean")
check_value("(b) the same at θ = -10", missing_mean(-10), exact=mean_by_quadrature(-10))

values = rng.normal(0.5, size=100_000)
missing = sample_mean(values[values > a])
check("(b) mean of the missing values at θ = 1/2", missing, exact=missing_mean(0.5))

# %% [markdown]
# Up to terms free of $\theta'$, the complete log-likelihood is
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
# Ignoring the censored values would give 0.32, and setting them to $a$ would give 0.55, both
# well short of the MLE.
#
# The figure shows why EM climbs. Shifted so that it touches $\ell$ at the current point
# (a dot), each parabola $Q$ lies below $\ell$ ([Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective)). Moving to
# its top therefore raises $\ell$.

# %% tags=["figure"]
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

# %% [markdown] tags=["problem", "method:root-finding"]
# ## Exercise 5.19: What a bracketing root finder misses
#
# **Problem.** Let $h(x) = (x - 3)(x + 6)(1 + \sin 60x)$.
#
# (a) Apply a bracketing root finder, such as SciPy's `brentq`, on $(-2, 10)$ and on
# $(-8, 1)$. Compare its answers with the true zeros of $h$.

# %% [markdown] tags=["hint"]
# **Hint.** Find the zeros by hand, factor by factor. At which of them does $h$ change sign?

# %% [markdown] tags=["answer"]
# **Answer.** The root finder returns 3 on the first interval and $-6$ on the second. It misses
# all the zeros of $1 + \sin 60x$, which are $(4k - 1)\pi / 120$ for integer $k$. At those $h$
# touches the axis without changing sign, and a bracket can only close on a change of sign.

# %% [markdown]
# **Solution.** A product vanishes when a factor does. The last factor vanishes when
# $60 x = -\pi/2 + 2 \pi k$, so the zeros are
#
# $$
# 3, \qquad -6, \qquad \text{and} \quad \frac{(4k - 1)\, \pi}{120}
#   \quad \text{for every integer } k.
# $$
#
# There is one about every 0.1, so each interval holds about a hundred. The root finder
# returns just one.


# %%
def h(x: np.ndarray) -> np.ndarray:
    return (x - 3) * (x + 6) * (1 + np.sin(60 * x))


right, left = optimize.brentq(h, -2, 10), optimize.brentq(h, -8, 1)
check_value("(a) the root found on (-2, 10)", right, exact=3.0, answer="root_right")
check_value("(a) the root found on (-8, 1)", left, exact=-6.0, answer="root_left")

# %% [markdown]
# A bracketing method keeps two points at which $h$ has opposite signs, and brings them
# together. So it closes on a *change of sign*. Since $1 + \sin 60x \ge 0$, the sign of $h$
# changes only at $3$ and $-6$. At the other zeros $h$ touches the axis and turns back, and
# the method could stop at one only by landing on it by accident.
#
# In the left panel, every oscillation of $h$ returns to zero. In the close-up, $h$ passes from
# negative to positive at $3$. At each cross it only touches the axis, even at the one that
# is just $0.011$ further on.

# %% tags=["figure"]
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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A bracketing method finds one change of sign, and says nothing about other
# zeros. Those at which the function only touches the axis are extrema, and have to be
# sought as extrema.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (b) *(extra)* Count the distinct zeros in each interval, give the smallest positive
# zero, and find all the zeros numerically.

# %% [markdown]
# The zero $(4k - 1)\pi / 120$ lies in $(-2, 10)$ for $k = -18, \dots, 95$, and in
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
known = np.sort(np.append((4 * np.arange(-100, 101) - 1) * np.pi / 120, [-6, 3]))
for key, (low, high) in {"right": (-2, 10), "left": (-8, 1)}.items():
    found, wanted = all_zeros(low, high), known[(low < known) & (known < high)]
    label = f"(b) number of zeros in ({low}, {high})"
    check_value(label, len(found), exact=len(wanted), answer=f"count_{key}")
    check_value(f"(b) the zeros in ({low}, {high})", found, exact=wanted, rtol=1e-9)
smallest = found[found > 0].min()
check_value(
    "(b) the smallest positive zero", smallest, exact=np.pi / 40, answer="smallest"
)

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
# $\theta_0 = 0.5$ and report the MLE.
#
# (b) Give the Monte Carlo version, with $M_j$ draws of $Z$ at step $j$. Run ten steps from
# $\theta_0 = 0.5$, with a fixed $M_j = 10$ and with a doubling $M_j = 10 \times 2^{j - 1}$.

# %% tags=["problem"]
x1, x2, x3, x4 = 125, 18, 20, 34

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors point out that this exercise repeats
# [Exercise 5.11](05_monte_carlo_optimization.ipynb#Exercise-5.11:-EM-and-Monte-Carlo-EM-for-genetic-linkage),
# and was included by mistake.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Write the multinomial likelihood of the five complete counts. Its logarithm is
# linear in $Z$, so all that the E-step needs is the conditional mean of $Z$.
#
# (b) Replace that mean by an average.

# %% [markdown] tags=["answer"]
# **Answer.** (a) With $m = x_1 \theta / (2 + \theta)$, the expected complete log-likelihood is
# $(m + x_4) \log\theta' + (x_2 + x_3) \log(1 - \theta')$, up to a constant. Its maximum is at
# $\theta' = (m + x_4) / (m + x_2 + x_3 + x_4)$, and the MLE is 0.6268. (b) Replace $m$ by the
# average of $M_j$ draws from $\mathcal{Bin}(x_1, \theta / (2 + \theta))$. With a fixed $M_j$ the
# iterates keep wandering about the MLE, and with a doubling one they converge.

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

# %%
rng = exercise_rng("5.21")
start, steps = 0.5, 10


def m_step(m: float) -> float:
    return (m + x4) / (m + x2 + x3 + x4)


def em_step(theta: float) -> float:
    return m_step(x1 * theta / (2 + theta))


# %%
em_path = [start]
for _ in range(steps):
    em_path.append(em_step(em_path[-1]))
print_table(["step", "θ"], enumerate(em_path[:8]), digits=6)

# %% [markdown]
# We can confirm the limit directly. Up to a constant, the observed log-likelihood is
# $\ell(\theta) = x_1 \log(2 + \theta) + (x_2 + x_3) \log(1 - \theta) + x_4 \log\theta$. It is
# strictly concave, and $\ell' = 0$ reduces to $197 \theta^2 - 15 \theta - 68 = 0$, whose
# positive root is the MLE $\hat\theta$.

# %%
mle = np.roots([x1 + x2 + x3 + x4, -(x1 - 2 * x2 - 2 * x3 - x4), -2 * x4]).max()
check_value("(a) the MLE", em_path[-1], exact=mle, answer="mle")

# %% [markdown]
# (b) Monte Carlo EM replaces $m(\theta)$ by the average of $M_j$ draws of $Z$ from its binomial
# law. We make 400 runs with each plan.


# %%
def monte_carlo_em(sizes: list[int]) -> list[float]:
    path = [start]
    for size in sizes:
        z = rng.binomial(x1, path[-1] / (2 + path[-1]), size=size)
        path.append(m_step(z.mean()))
    return path


# %%
plans = {"fixed": [10] * steps, "doubling": [10 * 2**j for j in range(steps)]}
paths = {}
for name, sizes in plans.items():
    paths[name] = np.array([monte_carlo_em(sizes) for _ in range(400)])

# %% [markdown]
# The figure shows twenty runs of each, from the first step on. With a fixed $M_j$ they never
# settle. With a doubling $M_j$ they close in on the MLE, and the noise of their early steps
# does no lasting harm.

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
for ax, name in zip(axes, plans):
    ax.plot(range(1, steps + 1), paths[name][:20, 1:].T, color="C0", linewidth=0.6)
    ax.axhline(mle, label="MLE", **EXACT)
    ax.set(xlabel="step $j$", title=f"{name} $M_j$")
axes[0].set(ylabel=r"$\theta_j$")
axes[1].legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Here EM gains almost a digit a step. Monte Carlo EM forgets its early errors
# just as fast, so start with few draws and spend the effort on the last steps.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Prove that EM converges to the MLE from any start in $(0, 1)$. By what
# factor does each step multiply the error, in the limit?

# %% [markdown]
# Since $x_1 / (2 + \theta) = m(\theta) / \theta$, the derivative of $\ell$ is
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
errors = np.array(em_path) - mle
print(f"I = {observed:.6g}, I_c = {complete:.6g}")
label = "(c) limiting ratio of successive errors"
check_value(label, errors[8] / errors[7], exact=rho, answer="ratio")

# %% [markdown] tags=["problem"]
# (d) *(extra)* Linearise a step of Monte Carlo EM about the MLE, to predict the root mean square
# distance from the MLE after ten steps of each plan. Compare with the runs of (b).

# %% [markdown]
# As in [Exercise 5.11](#Exercise-5.11:-EM-and-Monte-Carlo-EM-for-genetic-linkage), a linearised step multiplies the variance by $\rho^2$ and adds
# $\sigma^2 / M_j$. Here $\sigma$ is the standard deviation of $Z$ times the slope of the M-step,
# both at $\hat\theta$. By step 10 the error of EM itself is negligible, so the mean square
# error is about
#
# $$
# \sigma^2 \sum_{j=1}^{10} \frac{\rho^{2 (10 - j)}}{M_j}.
# $$
#
# To confirm the algebra, we also differentiate the solution's functions numerically, and
# follow the variance step by step.

# %%
r = mle / (2 + mle)
sigma = np.sqrt(x1 * r * (1 - r)) * (x2 + x3) / (x1 * r + x2 + x3 + x4) ** 2
factor = (em_step(mle + 1e-5) - em_step(mle - 1e-5)) / 2e-5
noise = stats.binom.std(x1, r) * (m_step(x1 * r + 1e-3) - m_step(x1 * r - 1e-3)) / 2e-3

linearised = {}
for name, sizes in plans.items():
    linearised[name] = sigma * np.sqrt(
        np.sum(rho ** (2 * np.arange(steps)) / sizes[::-1])
    )
    v = 0
    for size in sizes:
        v = factor**2 * v + noise**2 / size
    label = f"(d) linearised root mean square error after ten steps, {name} M"
    check_value(label, np.sqrt(v), exact=linearised[name], answer=f"rmse_{name}")

# %% [markdown]
# The runs agree with this approximation. For the fixed plan we also have the exact value,
# because an iterate takes finitely many values, whose probabilities can be listed.

# %%
rmse = {
    name: function_of_means(np.sqrt, (paths[name][:, -1] - mle) ** 2) for name in plans
}
rows = [[name, rmse[name], linearised[name]] for name in plans]
print_table(["plan", "simulated", "linearised"], rows)
close = [abs(rmse[name].z(linearised[name])) < 5 for name in plans]
check_that("(d) they agree to within five standard errors", close)

values, chances = law_of_iterate((x1, x2, x3, x4), start, plans["fixed"])
exact = np.sqrt(chances @ (values - mle) ** 2)
check("(d) root mean square error, fixed M", rmse["fixed"], exact=exact)
