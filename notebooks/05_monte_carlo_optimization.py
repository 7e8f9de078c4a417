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
# standard errors of the truth, that is, if $|z| \le 5$. A whole sample is tested by the
# largest gap between its cdf and the exact one, the *KS distance*. It passes if $p$ is above
# $5.7 \times 10^{-7}$, which is the same risk as five standard errors.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("5.1")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. `proportion(k, n)` gives the share $k / n$ as an `Estimate`, which is a value
# with its standard error. `print_table` prints rows under a header, `show_figure` shows a
# figure with its description in words, and `explore` adds sliders to one. `EXACT` is the
# dashed style in which exact values are drawn.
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
from itertools import permutations, product

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, ndimage, optimize, special, stats

from helpers import (
    EXACT,
    applies,
    check,
    check_function,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    function_of_means,
    note_givens,
    print_table,
    proportion,
    require,
    sample_mean,
    sample_variance,
    show_figure,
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
    # The solver's steps are relative, so we keep its unknowns near 1, and away from 0.
    return top - 1 + optimize.root(lambda u: gradient(top - 1 + u), np.ones(len(top))).x


def modes_by_em(
    x: np.ndarray, mass: ArrayLike = 1, weight: float = 1 / 4, also: ArrayLike = ()
) -> np.ndarray:
    """The normal mixture's modes, highest first. A row holds μ1, μ2 and ℓ.

    EM runs from 20 starts and from those in `also`. The point x[i] counts mass[i] times.
    """
    mass = mass * np.ones(len(x))
    mean, sd = np.average(x, weights=mass), np.cov(x, aweights=mass, ddof=0) ** 0.5
    theta = np.array([*permutations(mean + sd * np.arange(-2, 3), 2), *also])
    for _ in range(20_000):
        logs = np.log([[weight], [1 - weight]]) - (x - theta[:, :, None]) ** 2 / 2
        shares = mass * special.softmax(logs, axis=1)
        theta, before = shares @ x / shares.sum(axis=2), theta
        if abs(theta - before).max() < 1e-12:
            break
    heights = (special.logsumexp(logs, axis=1) - np.log(2 * np.pi) / 2) @ mass
    distinct = {tuple(t.round(2)): [*t, height] for t, height in zip(theta, heights)}
    return np.array(sorted(distinct.values(), key=lambda row: -row[2]))


def best_on_each_side(modes: np.ndarray) -> np.ndarray:
    """The first of these modes with μ1 ≤ μ2, then the first with μ1 ≥ μ2."""
    lean = (modes[:, 1] - modes[:, 0]).round(6)
    return modes[[np.argmax(lean >= 0), np.argmax(lean <= 0)]]


def ideal_sample(means: ArrayLike, weights: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Gauss–Hermite nodes and probabilities for a mixture of N(mean, 1) laws."""
    nodes, mass = special.roots_hermitenorm(3000)
    nodes, mass = nodes[mass > 1e-16], mass[mass > 1e-16] / mass.sum()
    return np.add.outer(means, nodes).ravel(), np.outer(weights, mass).ravel()


def update_by_search(theta: float, x: tuple) -> float:
    """EM's step for linkage data, from the multinomial law of the five complete counts."""
    tables = [[x[0] - z, z, *x[1:]] for z in range(x[0] + 1)]

    def logs(t: float) -> np.ndarray:
        return np.array(tables) @ np.log(np.array([2, t, 1 - t, 1 - t, t]) / 4)

    chances = special.softmax(logs(theta) - special.gammaln(np.add(tables, 1)).sum(1))
    return optimize.fminbound(lambda t: -chances @ logs(t), 0, 1, xtol=1e-12)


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
# to draw exactly 100 points from the first component and 300 from the second, and the
# sample `given` below is made in this way. A true sample from the mixture has *random
# allocation*: the first count is $\mathcal{Bin}(400, 1/4)$.
#
# (a) Draw a true sample. Plot the two log-likelihoods on a $250 \times 250$ grid over
# $[-2, 5]^2$, and compare their modes. Locate those of the given sample to four digits.

# %% tags=["problem", "parameters"]
n, truth = 400, (0.0, 2.5)
weight = 1 / 4  # of the first component
note_givens("5.1")

# %% tags=["problem"]
require(0 < weight < 1 and n > 1, "weight must lie in (0, 1), and n exceed 1")
require(len(truth) == 2, "truth must hold two means")
require(0 < np.ptp(truth) <= 25, "the means in truth must differ, by at most 25")
count = round(n * weight)
# Unlike default_rng, RandomState gives the same numbers in every version of NumPy.
given = np.random.RandomState(51).normal(np.repeat(truth, [count, n - count]))

# %% [markdown] tags=["hint"]
# **Hint.** In a true sample, each point picks its own component. The surface is nearly flat
# at the top and very steep at the edges, so put most of the contours near the top, and
# look on both sides of the diagonal $\mu_1 = \mu_2$. An optimiser can improve on a grid point,
# but for four digits of a small number it may need a tighter tolerance than its default.

# %% [markdown] tags=["answer"]
# **Answer.** The two surfaces are almost the same. Each has a main mode near the true value
# $(0, 2.5)$, and a lower mode where the components have changed places. For the given sample
# these are at $(0.02445, 2.405)$ and $(3.048, 1.254)$. Fixing the allocation makes no
# difference that matters for the picture.

# %% [markdown]
# **Solution.** The shortcut repeats each mean a fixed number of times. In a true sample
# each point chooses its mean independently, which makes the first count binomial.

# %%
rng = exercise_rng("5.1")


def random_sample(n: int, means: tuple, weight: float) -> np.ndarray:
    return rng.normal(rng.choice(means, size=n, p=[weight, 1 - weight]))


samples = {"fixed": given, "random": random_sample(n, truth, weight)}

# %% [markdown]
# The log-likelihood adds up the log densities of the points. If we pass a row of values for
# $\mu_1$ and a column for $\mu_2$, NumPy's broadcasting returns the whole grid.


# %%
def density(x: ArrayLike, mu1: ArrayLike, mu2: ArrayLike, weight: float) -> np.ndarray:
    return weight * stats.norm.pdf(x - mu1) + (1 - weight) * stats.norm.pdf(x - mu2)


axis = np.linspace(min(truth) - 2, max(truth) + 2.5, 250)
mu1, mu2 = axis, axis[:, None]
surfaces = {}
for name, x in samples.items():
    surfaces[name] = sum(np.log(density(point, mu1, mu2, weight)) for point in x)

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
show_figure(
    "Contour maps of the log-likelihood for fixed and for random allocation. They look "
    "alike: a high hill above the diagonal, and a lower one below it."
)

# %% [markdown]
# To locate the two modes, we take the highest grid point on each side, and let an optimiser
# finish the climb. SciPy's only minimises, so we hand it $-\ell$.


# %%
def climb(start: list, x: np.ndarray, weight: float) -> list[float]:
    """μ1, μ2 and ℓ at a mode near the start."""
    fit = optimize.minimize(lambda t: -np.log(density(x, *t, weight)).sum(), start)
    return [*fit.x, -fit.fun]


modes = {"fixed": [], "random": []}
for name, surface in surfaces.items():
    for side in (mu1 < mu2, mu1 > mu2):
        row, column = np.argwhere(side & (surface == surface[side].max()))[0]
        modes[name].append(climb([axis[column], axis[row]], samples[name], weight))
rows = [[name, *mode] for name in modes for mode in modes[name]]
print_table(["allocation", "μ1", "μ2", "ℓ"], rows)

# %% [markdown]
# The main mode is near $\theta_0$. At the lower one, the light component sits on the right
# of the data, and the heavy one has to cover the rest. The two designs put these modes in
# nearly the same places.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Fixing the allocation is harmless for a picture of the likelihood. Either
# way, the surface has a second hill on which an optimiser can be trapped.

# %% [markdown] tags=["try"]
# **Try this.** Set `weight = 0.5`, so that the two components are equally heavy. Which hill
# is the higher now?
#
# <details><summary>What happens</summary>
#
# Neither. Exchanging $\mu_1$ and $\mu_2$ no longer changes the model, so each hill is the
# mirror image of the other, and the table gives them the same height. No amount of data can
# say which component is the first.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** The EM algorithm of [Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective) finds the modes without a grid. And
# 25 samples with random allocation, put together, should follow the mixture's law.

# %%
fixed, drawn = (best_on_each_side(modes_by_em(x, 1, weight)) for x in samples.values())
spread = min(x.var() for x in samples.values())
order = 1 if truth[0] < truth[1] else -1  # the main mode is on the side of the truth
if applies("(a) two modes", when=spread > 1, why="it needs a sample variance over 1"):
    check_value("(a) random: modes", modes["random"], exact=drawn, rtol=1e-4, scale=1)
    for (i, key), k in product(enumerate(["main", "second"][::order]), (1, 2)):
        label = f"(a) given sample: μ{k} at the {key} mode"
        ours, em = modes["fixed"][i][k - 1], fixed[i, k - 1]
        check_value(label, ours, exact=em, rtol=1e-4, scale=1, answer=f"{key}_mu{k}")

weights = np.array([weight, 1 - weight])
check_law(
    "(a) 25 samples with random allocation, joined end to end",
    np.concatenate([random_sample(n, truth, weight) for _ in range(25)]),
    lambda t: stats.norm.cdf(np.subtract.outer(t, truth)) @ weights,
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
# The lower mode has no closed form, so we integrate by the trapezoidal rule and search. For
# a second opinion, Gauss–Hermite quadrature turns the integral into the log-likelihood of a
# weighted sample, which EM can climb.

# %%
grid = np.arange(min(truth) - 10, max(truth) + 10, 0.05)
true_density = density(grid, *truth, weight)


def limit(theta: ArrayLike) -> float:
    return np.trapezoid(true_density * np.log(density(grid, *theta, weight)), grid)


limit_modes = modes_by_em(*ideal_sample(truth, weights), weight)
main, other = best_on_each_side(limit_modes)[::order]
lower = maximise(limit, other[:2].round(2))
gap = limit(truth) - limit(lower)

check_value("(b) main mode and height", [*truth, limit(truth)], exact=main, scale=1)
for k in (1, 2):
    label = f"(b) μ{k} at the lower mode of the limit surface"
    check_value(label, lower[k - 1], exact=other[k - 1], scale=1, answer=f"lower_mu{k}")
label = "(b) gap between the heights of the limit surface's modes"
check_value(label, gap, exact=main[2] - other[2], scale=0.01, answer="gap")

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
g = np.log(true_density / density(grid, *lower, weight))
components = np.array([stats.norm.pdf(grid, mean) for mean in truth])
g1, g2 = np.trapezoid(components * g, grid)
v1, v2 = np.trapezoid(components * g**2, grid) - [g1**2, g2**2]
print(f"g1 = {g1:.3f}, g2 = {g2:.3f}, v1 = {v1:.3f}, v2 = {v2:.3f}")

# %% [markdown]
# The same formula with $g(x) = x$ gives
# $n^2 \operatorname{var} \bar x = n + 2.5^2 \operatorname{var} N_1$. We test both on fresh
# samples of each kind.


# %%
def fixed_sample(n: int, means: tuple, weight: float) -> np.ndarray:
    first = round(n * weight)
    return rng.normal(np.repeat(means, [first, n - first]))


designs = {  # each sampler, with the mean and the variance of its first count
    "fixed": (fixed_sample, count, 0),
    "random": (random_sample, n * weight, n * weight * (1 - weight)),
}
for name, (draw, n1, count_variance) in designs.items():
    x = np.column_stack([draw(n, truth, weight) for _ in range(2000)])
    G = np.log(density(x, *truth, weight) / density(x, *lower, weight)).sum(axis=0)
    variance = n1 * v1 + (n - n1) * v2 + (g1 - g2) ** 2 * count_variance
    if applies(f"(c) G, {name}", when=variance > 0.01, why="it hardly varies"):
        label, exact = f"(c) mean of G, {name} allocation", n1 * g1 + (n - n1) * g2
        check(label, sample_mean(G), exact=exact, answer=f"mean_{name}")
        sd = function_of_means(np.sqrt, (G - G.mean()) ** 2)
        exact = np.sqrt(variance)
        check(f"(c) sd of G, {name} allocation", sd, exact=exact, answer=f"sd_{name}")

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
# The same argument, with any *level* $L$ in place of the 1 that defines $D$, gives the
# ellipse $c x^2 + y^2 \le L$ with $c = 1 - \sin(\sqrt L / 3)$.

# %% tags=["parameters"]
n, level = 100_000, 1.0
note_givens("5.3")

# %% [markdown]
# (b) A uniform point on the unit disc has a uniform angle and, independently, a radius
# $R$ with $P(R \le r) = r^2$, the share of the area within $r$. So $R = \sqrt U$, with $U$
# uniform on $(0, 1)$. Dividing $x$ by $\sqrt c$ maps the disc onto the ellipse $E$. The map
# is linear, so it multiplies all areas alike and the point stays uniform. For another level, the
# radius is multiplied by $\sqrt L$.

# %%
require(0 < level < (3 * np.pi / 2) ** 2, "the ellipse needs 0 < level < (3π/2)²")
rng = exercise_rng("5.3")
c = 1 - np.sin(np.sqrt(level) / 3)

angle, radius = rng.uniform(0, 2 * np.pi, n), np.sqrt(level * rng.random(n))
x, y = radius * np.cos(angle) / np.sqrt(c), radius * np.sin(angle)

# %% [markdown]
# Write $|\cdot|$ for area. A point that is kept lies in a set $A \subset D$ with probability
# $(|A| / |E|) \big/ (|D| / |E|) = |A| / |D|$, so it is uniform on $D$. The acceptance
# probability is $|D| / |E|$. Adding up thin vertical slices of $D$, as we do under
# *Going further*, puts it at 0.582.


# %%
def h(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    first = 1 + np.sin(y / 3) * np.cos(8 * x)
    second = 2 + np.cos(5 * x) * np.cos(8 * y)
    return first * x**2 + second * y**2


kept = h(x, y) <= level
rate = proportion(kept.sum(), n)
print(f"c = {c:.4f}, share kept: {rate}")

# %% [markdown]
# The figure shows the first 5000 points, with those kept in blue. They cover $D$ evenly,
# right up to its dashed boundary.

# %% tags=["figure"]
up = np.sqrt(level) * np.linspace(-1.05, 1.05, 300)
across, shown = up / np.sqrt(c), np.arange(n) < 5000
_, ax = plt.subplots(figsize=(5.5, 4.2))
ax.plot(x[shown & ~kept], y[shown & ~kept], ".", color="0.75", markersize=2)
ax.plot(x[shown & kept], y[shown & kept], ".", markersize=2)
ax.contour(across, up, h(across, up[:, None]), [level], colors="k", linestyles="--")
ax.set(xlabel="$x$", ylabel="$y$", aspect="equal")
show_figure(
    "Points spread evenly over an ellipse. Those inside the wavy boundary of the domain "
    "are blue, and the rest, in a band round the edge, are grey."
)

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

edges = np.linspace(0, np.sqrt(level / c), 10_001)
lines, heights = (edges[:-1] + edges[1:]) / 2, np.sqrt(level) * np.linspace(-1, 1, 401)
inside = h(lines[:, None], heights) < level
line, below = np.nonzero(inside[:, :-1] != inside[:, 1:])
bracket = heights[below], heights[below + 1]
crossing = find_root(lambda y, x: h(x, y) - level, bracket, args=(lines[line],))
check_that("(c) the root finder converged at every crossing", crossing.success)

signed = np.where(inside[line, below], crossing.x, -crossing.x)
lengths = np.bincount(line, weights=signed, minlength=len(lines))
area_within = 2 * edges[1] * np.append(0, np.cumsum(lengths))  # of |x| <= each edge
area = area_within[-1]

# %% [markdown]
# The ellipse has area $\pi / \sqrt c$, and that times the acceptance rate estimates $|D|$.

# %%
ellipse = np.pi * level / np.sqrt(c)
check("(b) acceptance probability", rate, exact=area / ellipse, answer="acceptance")
if applies("(c) area of D", when=n > 1, why="the run is too short to judge"):
    check("(c) area of D", sample_mean(ellipse * kept), exact=area, answer="area")

# %% [markdown]
# We test uniformity in three ways. The slices give the exact law of $x$. They give the mean
# of $y$ too, since $y^2/2$ is an antiderivative of $y$. And the disc of radius $1/4$ about the
# origin, which lies in $D$ because $h \le 3 (x^2 + y^2)$, must hold its share of the points.


# %%
def cdf(t: np.ndarray) -> np.ndarray:
    return (1 + np.sign(t) * np.interp(abs(t), edges, area_within / area)) / 2


check_law("(b) x-coordinates of the points kept", x[kept], cdf, answer="draws_x")
if applies("(c) uniformity", when=kept.sum() > 1, why="too few points were kept"):
    mean_y = np.sum(signed * crossing.x / 2) / np.sum(signed)
    check("(c) mean of y", sample_mean(y[kept]), exact=mean_y)
    central = sample_mean(np.hypot(x, y)[kept] < np.sqrt(level) / 4)
    check("(c) share in the central disc", central, exact=np.pi * level / 16 / area)

# %% [markdown]
# **A tempting mistake** is to draw the radius uniformly. Here is that sampler as the 2010
# manual has it, with $x$ divided by $0.77$. It accepts more often than uniform points on
# its ellipse would, but only because it piles its points in the middle.

# %%
why = "it needs level = 1, and n of 50 or more"
if applies("the 2010 manual's sampler", when=level == 1 and n >= 50, why=why):
    flat = rng.random(n)
    bad_x, bad_y = flat * np.cos(angle) / 0.77, flat * np.sin(angle)
    bad_kept = h(bad_x, bad_y) <= 1
    print(f"share kept: {sample_mean(bad_kept)}; if uniform: {area * 0.77 / np.pi:.2f}")
    central = sample_mean(np.hypot(bad_x, bad_y)[bad_kept] < 1 / 4)
    print(f"within 1/4 of the origin: {central}")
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

# %% tags=["parameters"]
n, truth, start = 400, (0.0, 2.5), (1.0, 1.0)
schedules = [(0.01, 0.5), (0.01, 0.1), (0.1, 0.5), (0.1, 0.1)]  # each is (a, p)
most_steps, runs = 1000, 10
note_givens("5.5")

# %%
require(len(truth) == len(start) == 2, "truth and start must each hold two means")
require(np.ptp([*truth, *start]) <= 25, "truth and start must span at most 25")
require(min(schedules)[0] > 0, "each a in schedules must be positive, to climb")
require(min(n, most_steps, runs) > 0, "n, most_steps and runs must be positive")
rng = exercise_rng("5.5")
x = rng.normal(rng.choice(truth, size=n, p=[1 / 4, 3 / 4]))


def log_likelihood(theta: ArrayLike, x: np.ndarray) -> float:
    first = np.exp(-0.5 * (x - theta[0]) ** 2)
    second = np.exp(-0.5 * (x - theta[1]) ** 2)
    return np.log(first + 3 * second).sum()


# %% [markdown]
# A step picks a direction $z$, measures the slope of $\ell$ along it by a central
# difference, and moves in proportion to that slope.


# %%
def direction(rng: np.random.Generator) -> np.ndarray:
    angle = rng.uniform(0, 2 * np.pi)
    return np.array([np.cos(angle), np.sin(angle)])


def step(
    theta: np.ndarray, z: np.ndarray, j: int, a: float, p: float, x: np.ndarray
) -> np.ndarray:
    alpha, beta = a / np.log(j + 1), 1 / np.log(j + 1) ** p
    rise = log_likelihood(theta + beta * z, x) - log_likelihood(theta - beta * z, x)
    return np.clip(alpha / (2 * beta) * rise, -1, 1) * z


# %% [markdown]
# The algorithm repeats this until a step is negligible.


# %%
def ascend(
    start: tuple, a: float, p: float, x: np.ndarray, cap: int, rng: np.random.Generator
) -> np.ndarray:
    path = [np.array(start)]
    for j in range(1, cap + 1):
        move = step(path[-1], direction(rng), j, a, p, x)
        path.append(path[-1] + move)
        if np.hypot(*move) < 1e-5:
            break
    return np.array(path)


# %% [markdown]
# One path could be lucky, so we make ten runs with each schedule. Each gets a random stream
# of its own, so that the step at which one run stops has no effect on the others.

# %%
paths = {}
for a, p in schedules:
    paths[a, p] = [ascend(start, a, p, x, most_steps, own) for own in rng.spawn(runs)]

# %% [markdown]
# Each panel shows the first path, from the square, over the contours of $\ell$. The orange
# dots are the ends of all ten, and the main mode is on the left. With $a = 0.01$ a path climbs
# either hill and stays at its top, even if it never stops. With $a = 0.1$ it bounces across a
# hill, and may change hills.

# %% tags=["figure"]
axis = np.linspace(min(*truth, *start) - 2, max(*truth, *start) + 2.5, 60)
surface = np.array([[log_likelihood((mu1, mu2), x) for mu1 in axis] for mu2 in axis])
depth = np.sqrt((surface.max() - surface) / 2)


def plot_paths(ax: plt.Axes, paths: list, a: float, p: float) -> None:
    ax.contour(axis, axis, depth, range(1, 21), colors="0.7", linewidths=0.5)
    ax.plot(*paths[0].T, "s-", markevery=[0], linewidth=0.6)
    ax.plot(*np.transpose([path[-1] for path in paths]), "o", markersize=4)
    ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", xlim=axis[[0, -1]], ylim=axis[[0, -1]])
    ax.set(title=f"a = {a:.3g}, p = {p:.2g}: {len(paths[0]) - 1} steps")


fig, rows = plt.figure(figsize=(8, 5.6)), (len(paths) + 1) // 2
for k, (a, p) in enumerate(paths):
    plot_paths(fig.add_subplot(rows, 2, k + 1), paths[a, p], a, p)
show_figure(
    "A path for each schedule, and the ends of ten runs, on a map with two hills. With "
    "a = 0.01 the runs end on a hilltop. With a = 0.1 the path is a tangle."
)

# %% [markdown]
# Here is a close-up of the last 50 steps of a path with $a = 0.1$ and $p = 0.5$. It goes round
# and across the top without landing. It may linger there for a while, but a step along the
# sharpest direction throws it off again.

# %% tags=["figure"]
a, p = max(paths)  # the largest a
_, ax = plt.subplots()
ax.plot(*paths[a, p][0][-51:].T, ".-", linewidth=0.6)
ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", xlim=ax.get_xlim(), ylim=ax.get_ylim())
ax.contour(axis, axis, depth, range(1, 21), colors="0.7", linewidths=0.5)
show_figure("The last 50 steps with a = 0.1 go round and across the top of a hill.")

# %% [markdown]
# The reason is the sharpness of the peak. On the parabola $-\lambda \theta^2 / 2$, a gradient
# step multiplies $\theta$ by $1 - \alpha \lambda$, so it comes closer to the top only if
# $\alpha < 2 / \lambda$. The log-likelihood of $k$ points from $\mathcal N(\mu, 1)$ is such a
# parabola, with *curvature* $\lambda = k$. Our heavy component has about 300 points, and its
# overlap with the other takes a little off that. So $\alpha$ is safe below about
# $2 / 300 = 0.007$. With $a = 0.01$ that holds after a few steps, but with $a = 0.1$ even
# $\alpha_{1000}$ is 0.014.
#
# In between, a path overshoots at first and settles as $\alpha_j$ falls. The slider changes
# the schedule and keeps the random directions.


# %% tags=["figure"]
def draw_path(a: float = 0.04, p: float = 0.5) -> None:
    _, ax = plt.subplots()
    plot_paths(ax, [ascend(start, a, p, x, 300, exercise_rng("5.5"))], a, p)


draw_path()
show_figure("A path with a = 0.04 overshoots at first, then closes in on a hilltop.")

# %% tags=["slider"]
explore(draw_path, a=(0.005, 0.1, 0.005), p=(0.1, 0.9, 0.4))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A gradient step is safe when $\alpha$ is below 2 over the curvature, and
# the curvature of a log-likelihood grows with the sample size. A safe step finds a mode
# quickly, but nothing makes it the highest one.

# %% [markdown] tags=["try"]
# **Try this.** Set `n = 40`, and leave the schedules as they are. Do the paths with $a = 0.1$
# still bounce?
#
# <details><summary>What happens</summary>
#
# No, they settle. A tenth of the data has about a tenth of the curvature, so $a = 0.1$ now
# behaves as $a = 0.01$ did. A schedule tuned on a small sample can fail on a large one.
#
# </details>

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
def score(theta: np.ndarray, x: np.ndarray) -> np.ndarray:
    odds = stats.norm.logpdf(x - theta[0]) - stats.norm.logpdf(x - theta[1])
    w = special.expit(odds - np.log(3))
    return np.array([w @ (x - theta[0]), (1 - w) @ (x - theta[1])])


# %% [markdown]
# We take the first step many times, with $p = 0.5$ and an $a$ so small that no step is
# shortened. Its mean should agree with the gradient, averaged over the disc by quadrature.

# %%
small, beta = 0.01 / n, 1 / np.sqrt(np.log(2))
moves = np.array([step(start, direction(rng), 1, small, 0.5, x) for _ in range(2000)])

squares, mass = special.roots_sh_legendre(8)  # the squared radius is uniform on (0, 1)
circle = np.array([[np.cos(t), np.sin(t)] for t in np.pi * np.arange(32) / 16])
rings = [[score(start + r * z, x) for z in circle] for r in beta * np.sqrt(squares)]
mean_step = small / np.log(2) / 2 * (mass @ np.mean(rings, axis=1))
for k in (0, 1):
    check(f"(b) mean step in μ{k + 1}", sample_mean(moves[:, k]), exact=mean_step[k])

# %% [markdown]
# The gradient tests a single step too, since a central difference is the average of the
# slope along a chord. The last of these three steps has to be shortened.


# %%
def along_chord(
    theta: np.ndarray, z: np.ndarray, j: int, a: float, p: float, x: np.ndarray
) -> np.ndarray:
    half = z * np.log(j + 1) ** -p
    slope = integrate.quad(lambda t: score(theta + t * half, x) @ z, -1, 1)[0] / 2
    move = a / np.log(j + 1) * slope * z
    return move / max(1, np.linalg.norm(move))


at = {
    "theta": [[0.7, 1.9], [2.6, 0.4], [-1.8, -0.6]],
    "z": [[0.6, 0.8], [-0.8, 0.6], [0.28, 0.96]],
    "j": [3, 17, 2],
    "a": [0.07, 0.3, 0.9],
    "p": [0.4, 0.2, 0.7],
    "x": [[-0.4, 2.1, 3.3], [0.3, 1.7, 2.2, 4.1], [1.4, 2.9, 3.6]],
}
label = (
    "(a) the vector added to theta at step j = 1, 2, …, after any shortening, "
    "for the direction z, the schedule's a and p, and data x"
)
check_function(label, step, exact=along_chord, at=at, answer="step")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Repeat each schedule with $a = 0.01$ ten times. Which mode do the runs find,
# and how close do they come? Use the Hessian of $\ell$ to explain why $a = 0.1$ does worse.

# %% [markdown]
# We measure the solution's runs against the modes that the EM algorithm of [Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective) finds.

# %%
modes = modes_by_em(x)[:, :2]


def distance(points: np.ndarray) -> np.ndarray:
    """From each point to the nearest mode."""
    return np.min([np.linalg.norm(points - mode, axis=1) for mode in modes], axis=0)


rows, errors = [], {}
for a, p in paths:
    if a == min(paths)[0]:
        ends = np.array([path[-1] for path in paths[a, p]])
        near = [np.sum(np.linalg.norm(ends - mode, axis=1) < 0.3) for mode in modes]
        steps = round(np.median([len(path) - 1 for path in paths[a, p]]))
        errors[p] = np.median(distance(ends))
        rows.append([a, p, near[0], sum(near[1:]), steps, f"{errors[p]:.3f}"])
print_table(["a", "p", "at main", "at lower", "median steps", "median distance"], rows)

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
if applies("(c) a = 0.01 settles, and a = 0.1 bounces"):
    for p, most in {0.5: 0.05, 0.1: 0.15}.items():
        label = f"(c) a = 0.01, p = {p}: the median distance is below {most}"
        check_that(label, errors[p] < most)
    long = paths[0.1, 0.5] + paths[0.1, 0.1]
    early = distance(np.concatenate([path[100:200] for path in long]))
    label = "(c) a = 0.1: over steps 100 to 200 the median distance exceeds 0.2"
    check_that(label, np.median(early) > 0.2)
    strays = [distance(path[-100:]).max() > 0.3 for path in long]
    label = "(c) a = 0.1: in their last 100 steps most runs still stray by over 0.3"
    check_that(label, np.mean(strays) > 0.5)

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
# differencing the gradient, and print the base-10 logarithm of that number of steps for each
# eigenvalue.

# %%
top, gains = modes[0], sorted({a for a, _ in paths})
H = [(score(top - e, x) - score(top + e, x)) / 2e-4 for e in 1e-4 * np.eye(2)]
rows = [
    [round(value), *(a * value / 2 / np.log(10) for a in gains)]
    for value in np.linalg.eigvalsh(H)
]
print_table(["eigenvalue λ", *(f"log10 steps, a = {a}" for a in gains)], rows, digits=2)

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

# %% tags=["parameters"]
n, truth, square = 400, (0.0, 2.5), (-2.0, 5.0)
steps, runs = 100, 100
s = 2.0  # the scale of a wide step
note_givens("5.7")

# %%
low, high = square
require(len(truth) == 2, "truth must hold two means")
require(low < truth[0] < truth[1] < high, "truth must increase, inside the square")
require(high - low <= 30, "the square must be at most 30 wide")
require(min(n, steps, runs, s) > 0, "n, steps, runs and s must be positive")
rng = exercise_rng("5.7")
x = rng.normal(rng.choice(truth, size=n, p=[1 / 4, 3 / 4]))


def log_likelihood(theta: np.ndarray, x: np.ndarray) -> float:
    first = np.exp(-0.5 * (x - theta[0]) ** 2)
    second = np.exp(-0.5 * (x - theta[1]) ** 2)
    return np.log(first + 3 * second).sum()


# %% [markdown]
# With $U$ uniform on $(0, 1)$, a proposal is accepted when
# $T_t \log U < \ell(\theta') - \ell(\theta)$. In this form nothing overflows, however small
# $T_t$ is. We remember the current height, so that a step evaluates $\ell$ only once.


# %%
def anneal(
    theta: np.ndarray, temperatures: list, scales: list, x: np.ndarray, square: tuple
) -> np.ndarray:
    """The end of a run from θ, with one step at each temperature and scale."""
    height = log_likelihood(theta, x)
    for temperature, scale in zip(temperatures, scales):
        proposal = theta + scale * rng.standard_normal(2)
        if min(proposal) >= square[0] and max(proposal) <= square[1]:
            new_height = log_likelihood(proposal, x)
            if temperature * np.log(rng.random()) < new_height - height:
                theta, height = proposal, new_height
    return theta


# %% [markdown]
# Every setting uses the same 100 starting points.

# %%
t = np.arange(1, steps + 1)
schedules = {
    "1 / log(1 + t)": 1 / np.log(1 + t),
    "1 / (10 log(1 + t))": 1 / (10 * np.log(1 + t)),
    "1 / (10 √log(1 + t))": 1 / (10 * np.sqrt(np.log(1 + t))),
    "0.95^(1 + t)": 0.95 ** (1 + t),
}
starts = np.clip(x.mean() + rng.standard_normal((runs, 2)), low, high)

# %% [markdown]
# We make a run from each of them, first with the wide steps $s_t = 2$ and then with the
# narrow ones $s_t = \sqrt{T_t}$, and count the ends with $\mu_1 < \mu_2$.

# %%
wide, narrow, rows = {}, {}, []
for name, T in schedules.items():
    wide[name] = np.array([anneal(a, T, [s] * steps, x, square) for a in starts])
    narrow[name] = np.array([anneal(a, T, np.sqrt(T), x, square) for a in starts])
    successes = [ends[:, 0] < ends[:, 1] for ends in (wide[name], narrow[name])]
    rows.append([name, *(proportion(found.sum(), runs) for found in successes)])
print_table(["T", f"s = {s:g}", "s = √T"], rows)

# %% [markdown]
# The rows are much alike, and the columns are not. (If all 100 runs succeed, the binomial
# standard error is 0 and says nothing. The probability is then above 0.97, with 95%
# confidence, because $0.97^{100} < 0.05$.)
#
# The figure shows the end points. Wide steps find the main hill but scatter about its top,
# since few of them land close to it. Narrow steps climb whichever hill they are on, and the
# colder the schedule, the closer they end to its top.

# %% tags=["figure"]
axis = np.linspace(low, high, 60)
surface = np.array([[log_likelihood((mu1, mu2), x) for mu1 in axis] for mu2 in axis])
depth = np.sqrt((surface.max() - surface) / 2)
ends = np.concatenate([*wide.values(), *narrow.values()])
across, up = np.transpose([ends.min(axis=0) - 0.3, ends.max(axis=0) + 0.3])
fig, axes = plt.subplots(2, 2, figsize=(8, 5.6))
for ax, name in zip(axes.flat, schedules):
    ax.contour(axis, axis, depth, range(1, 21), colors="0.7", linewidths=0.5)
    ax.plot(axis, axis, ":", color="0.4")
    ax.plot(*wide[name].T, ".", markersize=4, label=f"s = {s:g}")
    ax.plot(*narrow[name].T, ".", markersize=4, label="s = √T")
    ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", xlim=across, ylim=up)
    ax.set(title=f"T = {name}")
    ax.label_outer()
fig.legend(handles=ax.lines[1:], loc="outside upper center", ncols=2, markerscale=3)
show_figure(
    "The ends of the runs, in a panel for each schedule. Wide steps leave a loose cloud "
    "on the main hill, and narrow steps a tight cluster on each of the two hills."
)

# %% [markdown]
# To change hills, a run must get across the dotted diagonal, where $\ell$ is dozens of units
# below either mode. No temperature here exceeds 1.5, so such a descent is practically never
# accepted. Wide steps succeed by jumping over the valley, as a plain random search would.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A temperature is measured in units of the objective, and these four
# schedules are all cold beside the valley between the modes. Success then depends on
# whether the steps are long enough to jump it, and not on the schedule.

# %% [markdown] tags=["try"]
# **Try this.** Set `s = 20`. If it is long steps that find the main mode, do longer ones
# find it more often?
#
# <details><summary>What happens</summary>
#
# They do much worse. Nearly every proposal falls outside the square and is rejected, so a
# run hardly moves, and the blue points lie scattered far from either top. A step should be
# about as long as the distance between the modes.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** The probabilities asked for have no closed form, but the law of
# one step is known. We take that step from the lower mode, with $T = n/8$ and a scale of 2. The
# density of a move to $\theta'$ is the proposal density times the acceptance probability,
# and we integrate it over the square.

# %%
main, lower = np.clip(best_on_each_side(modes_by_em(x))[:, :2], low, high)
main_height, lower_height = log_likelihood(main, x), log_likelihood(lower, x)
grid = np.linspace(low, high, 200)
curves = np.exp(-((x[:, None] - grid) ** 2) / 2)  # a row for each point of the sample
heights = sum(np.log(row + 3 * row[:, None]) for row in curves)


def over_proposals(values: np.ndarray, scale: float) -> float:
    """The mean of `values`, taken as 0 off the square, for a step from the lower mode."""
    across, up = (stats.norm.pdf(grid, centre, scale) for centre in lower)
    return np.trapezoid(up * np.trapezoid(across * values, grid), grid)


# %% [markdown]
# Now we let the solution's `anneal` take that step many times.

# %%
after = np.array([anneal(lower, [n / 8], [2], x, square) for _ in range(4000)])
shift = after[:, 0] - lower[0]
accepted = np.exp(np.minimum(0, heights - lower_height) / (n / 8))
exact = over_proposals(accepted, 2)
check("(a) one step: chance of a move", sample_mean(shift != 0), exact=exact)
exact = over_proposals(accepted * (grid - lower[0]), 2)
check("(a) one step: mean change in μ1", sample_mean(shift), exact=exact)
inside = (after == lower) | ((low < after) & (after < high))
check_that("(a) one step: a move ends strictly inside the square", inside)

# %% [markdown]
# Whichever hill a run with narrow steps chooses, it should finish near the top. We ask that
# the median run end with $\ell$ within 2 of the mode on its own side.


# %%
def on_main_side(points: ArrayLike) -> np.ndarray:
    return np.diff(points)[..., 0] > 0


def near_a_top(ends: np.ndarray) -> bool:
    tops = np.where(on_main_side(ends), main_height, lower_height)
    return np.median(tops - [log_likelihood(end, x) for end in ends]) < 2


if applies("(a) narrow steps climb their own hill, and wide ones succeed"):
    check_that("(a) s = √T: runs end near a top", [*map(near_a_top, narrow.values())])
    far, near = on_main_side(list(wide.values())), on_main_side(list(narrow.values()))
    check_that("(a) s = 2 succeeds more often than s = √T", far.mean() > near.mean())
    stayed = near == on_main_side(starts)
    check_that("(a) s = √T: most runs end on their starting side", stayed.mean() > 0.6)

# %% [markdown] tags=["problem"]
# (b) *(extra)* Measure the valley, and the chance of jumping it with $s = 2$. Then try a hot
# start: 300 steps at $T_t = 100 \times 0.975^t$, with $s_t = \sqrt{T_t}$ and with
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
barrier = lower_height - log_likelihood((x.mean(), x.mean()), x)
q = over_proposals(heights > lower_height, s)
print(f"the main mode is {main_height - lower_height:.1f} above the lower one")
print(f"b = {barrier:.1f}, q = {q:.2g}, (1 - q)^{steps} = {(1 - q) ** steps:.2g}")

# %% [markdown]
# For a run to walk across, the temperature has to start on the scale of the barrier and
# fall slowly. The hot start does that. But its $s_t = \sqrt{T_t}$ stays above 2 for more
# than 120 steps, so it can jump as well. The second choice of $s_t$, which is the narrow
# step of the first schedule, shows what heat does by itself.
#
# That effect is small, and it takes thousands of runs to see it. So we move 4000 runs
# together, and interpolate $\ell$ from the grid above.


# %%
def anneal_many(temperatures: np.ndarray, scales: np.ndarray) -> np.ndarray:
    theta = np.clip(x.mean() + rng.standard_normal((4000, 2)), low, high)

    def height(points: np.ndarray) -> np.ndarray:
        places = (points.T - low) / (grid[1] - grid[0])
        return ndimage.map_coordinates(heights.T, places, order=1, cval=-1e300)

    current = height(theta)
    for temperature, scale in zip(temperatures, scales):
        proposal = theta + scale * rng.standard_normal(theta.shape)
        new = height(proposal)  # vanishingly low outside the square
        moves = temperature * np.log(rng.random(len(theta))) < new - current
        theta[moves], current[moves] = proposal[moves], new[moves]
    return theta


# %%
t = np.arange(1, 301)
cold, hot = 1 / np.log(1 + t), 100 * 0.975**t  # the schedules of (a) and (b)
cases = {
    "cold, narrow steps": (cold, np.sqrt(cold)),
    "hot, narrow steps": (hot, np.sqrt(cold)),
    "hot, s = √T": (hot, np.sqrt(hot)),
}
rates = {k: sample_mean(on_main_side(anneal_many(*case))) for k, case in cases.items()}
print_table(["300 steps", "at the main mode"], rates.items())

# %% [markdown]
# Heat alone improves on the cold schedule, but not by much. This is a quick cooling, and
# many runs are still on the lower hill when the barrier becomes too high to cross. Longer
# steps rescue most of those. Last, the solution's own `anneal` should cool to a top from
# the hot start.

# %%
if applies("(b) the findings on the hot start"):
    gains = np.diff([rate.value for rate in rates.values()])
    check_that("(b) each row succeeds more often than the one before", gains > 0)
    for name in list(cases)[1:]:
        ends = np.array([anneal(a, *cases[name], x, square) for a in starts[:15]])
        check_that(f"(b) {name}: runs cool to a top", near_a_top(ends))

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

# %% tags=["parameters"]
n, truth = 400, (0.0, 2.5)
starts = [(-1.5, 0), (3.5, 4.5), (1, -1.5), (4.5, 3), (-1, -1)]
note_givens("5.9")

# %%
require(n > 1 and np.ptp(truth) <= 25, "n must exceed 1, and truth span at most 25")
require(len(truth) == 2, "truth must hold two means")
rng = exercise_rng("5.9")
x = rng.normal(rng.choice(truth, size=n, p=[1 / 4, 3 / 4]))
reach = abs(np.subtract.outer(starts, x)).min(axis=2)
require(reach < 6, "starts must be near some point of x, or a component gets no weight")


def e_step(theta: ArrayLike, x: np.ndarray) -> np.ndarray:
    first, second = stats.norm.pdf(x - theta[0]), stats.norm.pdf(x - theta[1])
    return first / (first + 3 * second)


def em_step(theta: ArrayLike, x: np.ndarray) -> np.ndarray:
    w = e_step(theta, x)
    return np.array([w @ x / w.sum(), (1 - w) @ x / (1 - w).sum()])


def objective(new: ArrayLike, theta: ArrayLike, x: np.ndarray) -> float:
    """Q in full, with the terms that could be left out."""
    w = e_step(theta, x)
    squares = w @ (x - new[0]) ** 2 + (1 - w) @ (x - new[1]) ** 2
    weights = w.sum() * np.log(1 / 4) + (1 - w).sum() * np.log(3 / 4)
    return -squares / 2 + weights - len(x) * np.log(2 * np.pi) / 2


# %% [markdown]
# For a few points we can list all the allocations, and average the complete log-likelihood
# over them. That tests the formula for $Q$. An optimiser that maximises this full $Q$ should
# then find the update, which was derived without the second line.


# %%
def by_listing(new: ArrayLike, theta: ArrayLike, x: np.ndarray) -> float:
    z = np.array(list(product([True, False], repeat=len(x))))

    def log_complete(means: ArrayLike) -> np.ndarray:
        densities = stats.norm.pdf(x, np.where(z, *means)) * np.where(z, 1 / 4, 3 / 4)
        return np.log(densities).sum(axis=1)

    return special.softmax(log_complete(theta)) @ log_complete(new)


theta, few = [0.8, 2.1], np.array([-0.4, 1.3, 2.2, 3.6])
news = [[0.3, 2.9], [-0.7, 1.6], [2.4, 0.2], [1.2, 3.4]]
at = {"new": news, "theta": [theta] * 4, "x": [few] * 4}
label = "(a) Q(new | theta, x) up to a term free of new; new and theta are (μ1, μ2)"
check_function(label, objective, exact=by_listing, at=at, up_to="term", answer="Q")
check_function("(a) Q with all its terms", objective, exact=by_listing, at=at)
best = maximise(lambda new: by_listing(new, theta, few), theta)
check_value("(b) the update maximises Q", em_step(theta, few), exact=best)

# %% [markdown]
# (c) We start twice on each side of the diagonal $\mu_1 = \mu_2$, and once on it. There
# every $w_i$ is $1/4$, so one step leads to $(\bar x, \bar x)$ and the algorithm stops. That
# point is a saddle and not a mode ([Exercise 5.13](#Exercise-5.13:-A-two-component-likelihood-on-five-component-data)).


# %%
def log_likelihood(theta: ArrayLike) -> float:
    first, second = stats.norm.pdf(x, theta[0]), stats.norm.pdf(x, theta[1])
    return np.log(first / 4 + 3 * second / 4).sum()


def em(start: tuple, x: np.ndarray, cap: int = 20_000) -> np.ndarray:
    path = [np.array(start, dtype=float)]
    for _ in range(cap):
        path.append(em_step(path[-1], x))
        if abs(path[-1] - path[-2]).max() < 1e-8:
            return np.array(path)
    raise RuntimeError(f"EM has not converged after {cap} steps")


paths = [em(start, x) for start in starts]
climbs = [[log_likelihood(theta) for theta in path] for path in paths]
rows = [[start, *path[-1], c[-1]] for start, path, c in zip(starts, paths, climbs)]
print_table(["start", "μ1", "μ2", "ℓ"], rows)

# %% [markdown]
# Off the diagonal, each limit should be a mode that a general optimiser finds from nearby.
# And $\ell$ should never fall by more than rounding error.

# %%
ends, off = np.array([path[-1] for path in paths]), np.ptp(starts, axis=1) > 0
exact = np.full(ends.shape, x.mean())
for k in np.flatnonzero(off):
    exact[k] = maximise(log_likelihood, ends[k].round(2))
check_value("(c) the limits", ends, exact=exact, rtol=1e-5, scale=1)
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
for mode in exact[off]:
    left.plot(*mode, "k+", markersize=14)
    right.axhline(log_likelihood(mode), **EXACT)
left.axline((0, 0), slope=1, color="0.4", linestyle=":")
left.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", title="the EM paths")
right.set(xlabel="step", ylabel=r"$\ell$", title="their heights, from step 1")
show_figure(
    "Five EM paths: two reach the mode above the diagonal, two the mode below it, and one "
    "stays on it. Beside them, their log-likelihoods rise and level off at three heights."
)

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

# %% tags=["problem", "parameters"]
x = (58, 12, 9, 13)
start, steps = 0.1, 10
runs, sizes = 500, [10, 100, 1000]  # the number of paths, and the values of M
note_givens("5.11")

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, the example on genetic linkage
# misplaces the fourth count, $x_4$, in the EM update. Derive the update afresh, and do not
# copy it from there.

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
require(len(x) == 4 and min(x) >= 0, "x must hold four counts")
require(x[0] * (x[1] + x[2]) * x[3] > 0, "x needs x1, x2 + x3 and x4 above 0")
require(0 < start < 1, "start must lie in (0, 1)")
require(min(steps, runs - 1, *sizes) > 0, "steps and sizes must be ≥ 1, and runs ≥ 2")


def m_step(m: float, x: tuple) -> float:
    _, x2, x3, x4 = x
    return (m + x4) / (m + x2 + x3 + x4)


def em_step(theta: float, x: tuple) -> float:
    return m_step(x[0] * theta / (2 + theta), x)


# %%
em_path = [start]
for _ in range(steps):
    em_path.append(em_step(em_path[-1], x))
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
x1, x2, x3, x4 = x
mle = np.roots([sum(x), -(x1 - 2 * x2 - 2 * x3 - x4), -2 * x4]).max()
print(f"the MLE is {mle:.6f}")

# %% [markdown]
# (b) Monte Carlo EM draws $M$ values of $Z$ from the binomial law above, and hands their
# average to the same M-step.


# %%
def monte_carlo_em(start: float, steps: int, M: int, x: tuple) -> list[float]:
    path = [start]
    for _ in range(steps):
        z = rng.binomial(x[0], path[-1] / (2 + path[-1]), size=M)
        path.append(m_step(z.mean(), x))
    return path


rng = exercise_rng("5.11")
paths = {M: [monte_carlo_em(start, steps, M, x) for _ in range(runs)] for M in sizes}

# %% [markdown]
# Each band holds 500 paths. On the right the EM path is subtracted. Ten times more draws
# make the band about three times narrower, but more steps do nothing for it, since every
# step brings fresh noise.

# %% tags=["figure"]
j = np.arange(steps + 1)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for color, M in zip(plt.cm.Blues(np.linspace(0.3, 0.75, len(paths))), sorted(paths)):
    low, high = np.min(paths[M], axis=0), np.max(paths[M], axis=0)
    left.fill_between(j, low, high, color=color, label=f"M = {M}")
    right.fill_between(j, low - em_path, high - em_path, color=color)
left.plot(j, em_path, label="EM", **EXACT)
right.axhline(0, **EXACT)
left.set(xlabel="step", ylabel=r"$\theta$")
right.set(xlabel="step", ylabel="Monte Carlo EM minus EM")
left.legend(loc="lower right")
show_figure(
    "The EM path rises to the MLE in about three steps, inside thin bands of Monte Carlo "
    "paths. With EM subtracted, the bands narrow as M grows, but not as the steps go on."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** With a fixed $M$, Monte Carlo EM does not converge: it follows EM to the
# MLE and then keeps moving, with a spread proportional to $1 / \sqrt M$. To converge it
# needs a growing $M$, as in [Exercise 5.21](#Exercise-5.21:-Genetic-linkage-on-the-classical-counts).

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** The update should be what an optimiser finds when the E-step is
# done by listing every value of $Z$, and its iterates should end at the root of the quadratic.

# %%
check_function(
    "(a) the EM iterate that follows theta, for the given counts",
    lambda theta: em_step(theta, x),
    exact=lambda theta: update_by_search(theta, x),
    at={"theta": [0.13, 0.37, 0.62, 0.91]},
    answer="update",
)
limit = optimize.fixed_point(em_step, start, (x,), 1e-12, 100_000, method="iteration")
check_value("(a) the MLE", limit, exact=mle, answer="mle")
if applies("(a) EM has converged by its last step"):
    check_value("(a) the last iterate", em_path[-1], exact=mle)

# %% [markdown]
# The $M$ draws of a step have a $\mathcal{Bin}(M x_1, r)$ sum, with
# $r = \theta / (2 + \theta)$. So an iterate takes finitely many values, and its exact law can
# be carried from one step to the next. We do that for the smallest $M$.

# %%
M = min(sizes)
if applies("(b) the exact law", when=M * x1 < 2e5, why="it has too many values"):
    for j in (1, steps):
        values, chances = law_of_iterate(x, start, [M] * j)
        mean, variance = chances @ values, np.cov(values, aweights=chances, ddof=0)
        found = [path[j] for path in paths[M]]
        check(f"(b) mean of iterate {j}", sample_mean(found), exact=mean)
        check(f"(b) variance of iterate {j}", sample_variance(found), exact=variance)
    print(f"exact sd of iterate {steps}, M = {M}: {np.sqrt(variance):.6f}")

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
factor = (em_step(mle + 1e-5, x) - em_step(mle - 1e-5, x)) / 2e-5
rise = m_step(x1 * r + 1e-3, x) - m_step(x1 * r - 1e-3, x)
noise = stats.binom.std(x1, r) * rise / 2e-3
linearised = {M: sigma / np.sqrt(M * (1 - rho**2)) for M in paths}
for M in paths:
    v = 0
    for _ in range(5000):
        v = factor**2 * v + noise**2 / M
    label = f"(c) limiting sd of the linearised iterates, M = {M}"
    check_value(label, np.sqrt(v), exact=linearised[M], answer=f"sd_{M}")

# %% [markdown]
# For the real iterates this is an approximation, with a relative error of order $1/M$. It
# is already good at $M = 10$, where we found the exact value above. As $\rho$ is small, ten
# steps are enough for the variance to settle.

# %%
last = {M: np.array(paths[M])[:, -1] for M in paths}
sd = {M: function_of_means(np.sqrt, (last[M] - mle) ** 2) for M in paths}
print_table(["M", "simulated", "linearised"], [[M, sd[M], linearised[M]] for M in sd])
if applies("(c) the approximation is good"):
    close = [abs(sd[M].z(linearised[M])) < 5 for M in sd]
    check_that("(c) they agree to within five standard errors", close)

# %% [markdown] tags=["problem", "method:likelihood-surfaces", "method:mixtures"]
# ## Exercise 5.13: A two-component likelihood on five-component data
#
# **Problem.** Take a mixture of five normal laws, with equal weights, unit variances and
# means $-1, 0, 1, 2.5, 4$ (these constants are ours). The sample `given` below has
# $n = 400$ points, 80 from each component. Fit the wrong model
# $\frac14 \mathcal N(\mu_1, 1) + \frac34 \mathcal N(\mu_2, 1)$, whose log-likelihood is
# $\ell(\mu_1, \mu_2)$.
#
# (a) Plot $\ell$ for the given sample, count its modes, and locate them to four digits. Then
# draw 400 points of your own from the five-component mixture, and do the same.

# %% tags=["problem", "parameters"]
n, means = 400, [-1.0, 0.0, 1.0, 2.5, 4.0]
note_givens("5.13")

# %% tags=["problem"]
require(n > 1 and np.ptp(means) <= 25, "n must exceed 1, and means span at most 25")
# Unlike default_rng, RandomState gives the same numbers in every version of NumPy.
given = np.random.RandomState(513).normal(np.resize(means, n))  # the means in turn

# %% [markdown] tags=["hint"]
# **Hint.** The likelihood is the same function as for two-component data, and only the
# sample changes. A faint mode is easy to miss by eye, so compare each grid point with its
# neighbours. An optimiser can then improve on a grid point.

# %% [markdown] tags=["answer"]
# **Answer.** There are two modes, not five: one on each side of the diagonal $\mu_1 = \mu_2$.
# They come from the two ways of ordering the model's components. For the given sample they
# are at $(3.467, 0.03251)$, which is the higher, and at $(-0.6036, 2.676)$.

# %% [markdown]
# **Solution.** In our own sample, each point picks one of the five means at random.

# %%
rng = exercise_rng("5.13")


def mixture_sample(size: int, means: list[float]) -> np.ndarray:
    return rng.normal(rng.choice(means, size=size))


samples = {"given": given, "our own": mixture_sample(n, means)}

# %% [markdown]
# The log-likelihood is that of [Exercise 5.1](#Exercise-5.1:-Fixed-or-random-allocation-in-a-mixture-sample), and we evaluate it on a grid in the same way.
# If a mean lies beyond all the data, moving it towards them raises $\ell$. So a grid that
# spans the data holds every mode.


# %%
def density(x: ArrayLike, mu1: ArrayLike, mu2: ArrayLike) -> np.ndarray:
    return stats.norm.pdf(x - mu1) / 4 + 3 * stats.norm.pdf(x - mu2) / 4


def on_grid(x: ArrayLike, axis: np.ndarray) -> np.ndarray:
    return sum(np.log(density(point, axis, axis[:, None])) for point in x)


both = np.concatenate(list(samples.values()))
axis = np.linspace(both.min(), both.max(), 150)
surfaces = {name: on_grid(x, axis) for name, x in samples.items()}

# %% [markdown]
# Counting by eye can miss a faint mode. So we list every grid point that is as high as its
# eight neighbours, which SciPy's `maximum_filter` makes easy. An optimiser finishes the climb
# from each, and two climbs that end at the same place count once.


# %%
def peaks(surface: np.ndarray, axis: np.ndarray) -> np.ndarray:
    rows, columns = np.nonzero(surface == ndimage.maximum_filter(surface, size=3))
    return np.column_stack([axis[columns], axis[rows]])


def climb(starts: np.ndarray, x: np.ndarray) -> np.ndarray:
    """A row for each mode, highest first, with μ1, μ2 and ℓ."""
    found = []
    for peak in starts:
        fit = optimize.minimize(lambda t: -np.log(density(x, *t)).sum(), peak, tol=1e-7)
        if all(np.linalg.norm(fit.x - mode[:2]) > 0.01 for mode in found):
            found.append([*fit.x, -fit.fun])
    return np.array(sorted(found, key=lambda mode: -mode[2]))


# %%
modes = {name: climb(peaks(surfaces[name], axis), x) for name, x in samples.items()}
rows = [[name, *mode] for name in modes for mode in modes[name]]
print_table(["sample", "μ1", "μ2", "ℓ"], rows)

# %% [markdown]
# In the figure, yellow is high and the crosses are these modes. The surface has two hills,
# just as it does when the model is right. On one, the light component covers the left of the
# data, and on the other it covers the right. (The 2010 manual reports a single mode for its
# own sample. Part (b) shows that any sample with a variance above 1 has at least two.)

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(7.5, 3.7))
for ax, (name, surface) in zip(axes, surfaces.items()):
    depth = np.sqrt((surface.max() - surface) / 2)
    ax.contourf(axis, axis, depth, range(21), cmap="viridis_r", extend="max")
    ax.contour(axis, axis, depth, range(1, 21), colors="0.3", linewidths=0.4)
    ax.plot(*modes[name][:, :2].T, "k+", markersize=9)
    ax.set(xlabel=r"$\mu_1$", ylabel=r"$\mu_2$", title=f"{name} sample")
show_figure(
    "Contour maps of the log-likelihood for the given sample and for our own. Each has "
    "two hills, one on either side of the diagonal, with a cross at each top."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The modes of a likelihood do not count the components in the data. Here they
# count the ways in which the model can share the data between its own two components.

# %% [markdown] tags=["try"]
# **Try this.** Set `means = [-10, 0, 10]`, for three clusters that lie far apart. Are there
# still two modes, or are there three?
#
# <details><summary>What happens</summary>
#
# There are four. The clusters can be cut into two groups in two places, and either group
# can go to the light component.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** A long sample should follow the five-component law. And the EM
# algorithm of [Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective), run from our modes and from twenty other starts, should
# confirm them and find no more.

# %%
check_law(
    "(a) 10,000 draws from the five-component law",
    mixture_sample(10_000, means),
    lambda t: np.mean([stats.norm.cdf(t, mean) for mean in means], axis=0),
    answer="draws",
)
by_em = {name: modes_by_em(x, also=modes[name][:, :2]) for name, x in samples.items()}
found, exact = modes["our own"], by_em["our own"]
check_value("(a) our own sample: the modes", found, exact=exact, rtol=1e-4, scale=1)

# %%
found, exact = modes["given"], by_em["given"]
label = "(a) given sample: the number of modes"
check_value(label, len(found), exact=len(exact), answer="modes")
for (key, i), k in product({"highest": 0, "lowest": -1}.items(), (1, 2)):
    label = f"(a) given sample: μ{k} at the {key} mode"
    ours, theirs = found[i, k - 1], exact[i, k - 1]
    check_value(label, ours, exact=theirs, rtol=1e-4, scale=1, answer=f"{key}_mu{k}")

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
# So if the sample of the 2010 manual had $s^2 > 1$, its second mode was faint or lay outside
# the plot.
#
# A second difference tests the expansion.

# %%
t = 1e-4 * np.array([[-1], [0], [1]])
along = np.log(density(given, given.mean() + 3 * t, given.mean() - t)).sum(axis=1)
print(f"s² = {given.var():.3f}")
found, exact = np.diff(along, 2)[0] / 2e-8, 1.5 * n * (given.var() - 1)
check_value("(b) coefficient of t²", found, exact=exact, rtol=1e-3, scale=n)

# %% [markdown]
# There can be more, when the data fall into well separated clusters. Even the three points
# $-5$, $0$ and $5$ give four modes.

# %%
wider = np.linspace(-7, 7, 101)
found = peaks(on_grid([-5, 0, 5], wider), wider)
check_value("(b) number of modes for these three points", len(found), exact=4)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Locate the modes of the limit surface $\mathbb E[\ell] / n$, where the
# expectation is under the five-component law. Which is higher, and by how much?

# %% [markdown]
# We integrate by the trapezoidal rule, and search. Gauss–Hermite quadrature and EM give a
# second opinion, as in [Exercise 5.1](#Exercise-5.1:-Fixed-or-random-allocation-in-a-mixture-sample).

# %%
grid = np.arange(min(means) - 10, max(means) + 10, 0.05)
true_density = np.mean([stats.norm.pdf(grid, mean) for mean in means], axis=0)


def limit(mu1: ArrayLike, mu2: float) -> np.ndarray:
    return np.trapezoid(true_density * np.log(density(grid, mu1, mu2)), grid)


if applies("(c) the limit surface has two modes"):
    coarse = axis[::4]
    tops = peaks(np.array([limit(coarse[:, None], mu2) for mu2 in coarse]), coarse)
    check_value("(c) number of modes of the limit surface", len(tops), exact=2)

# %%
if applies("(c) two modes", when=np.var(means) > 0, why="the means are equal"):
    equal = np.full(len(means), 1 / len(means))
    exact = best_on_each_side(modes_by_em(*ideal_sample(means, equal)))
    fits = [maximise(lambda theta: limit(*theta), mode[:2].round(2)) for mode in exact]
    sides = {"less": "μ1 < μ2", "greater": "μ1 > μ2"}
    for (i, key), k in product(enumerate(sides), (1, 2)):
        label = f"(c) μ{k} at the limit mode with {sides[key]}"
        ours, theirs = fits[i][k - 1], exact[i, k - 1]
        check_value(label, ours, exact=theirs, scale=0.05, answer=f"{key}_mu{k}")
    label = "(c) limit height at the mode with μ1 > μ2, minus that at the other"
    gap = limit(*fits[1]) - limit(*fits[0])
    check_value(label, gap, exact=exact[1, 2] - exact[0, 2], scale=0.05, answer="gap")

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

# %% tags=["problem", "parameters"]
x = np.array([0.12, 0.17, 0.32, 0.56, 0.98, 1.03, 1.10, 1.18, 1.23, 1.67, 1.68, 2.33])
note_givens("5.15")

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
require(x > 0, "x must be positive")


def terms(p: float, lam: float, mu: float, x: np.ndarray) -> tuple:
    return p * lam * np.exp(-lam * x), (1 - p) * mu * np.exp(-mu * x)


def log_likelihood(p: float, lam: float, mu: float, x: np.ndarray) -> float:
    first, second = terms(p, lam, mu, x)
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
def em_step(p: float, lam: float, mu: float, x: np.ndarray) -> tuple:
    first, second = terms(p, lam, mu, x)
    w = first / (first + second)
    n, W = len(x), w.sum()
    return W / n, W / (w @ x), (n - W) / ((1 - w) @ x)


# %% [markdown]
# We repeat the step until nothing moves, or until one component has lost all its weight.


# %%
def em(start: ArrayLike, x: np.ndarray, cap: int = 20_000) -> np.ndarray:
    path = [start]
    for _ in range(cap):
        path.append(em_step(*path[-1], x))
        p = path[-1][0]
        if np.allclose(path[-1], path[-2], rtol=1e-10, atol=0) or p * (1 - p) < 1e-10:
            break
    return np.array(path)


# %% [markdown]
# EM finds only a local maximum, so we run it from several starts. Their rates are multiples
# of $1 / \bar x$, so that they suit data in any unit.

# %%
starts = [(0.5, 0.2, 5), (0.2, 3, 0.5), (0.8, 0.2, 0.5), (0.3, 5, 2)]
paths = [em((p, a / x.mean(), b / x.mean()), x) for p, a, b in starts]
rows = [[len(path) - 1, *path[-1], log_likelihood(*path[-1], x)] for path in paths]
print_table(["steps", "p", "λ", "μ", "log-likelihood"], rows)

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
left.set(xlabel="step", ylabel="the two rates")
left.legend()
right.set(xlabel="step", ylabel="$p$", ylim=(0, 1))
show_figure(
    "From four starts, both rates close in on one over the sample mean within a few steps, "
    "while the weight p levels off at four different values."
)

# %% [markdown]
# This is no surprise, for mixing adds spread. If $X$ is exponential with a random mean $V$, then
# $\mathbb E[X^2] = 2\, \mathbb E[V^2] \ge 2\, (\mathbb E X)^2$, so every mixture has a standard
# deviation at least as large as its mean. For these data it is only 0.62 times the mean.
# That is a clue, but it does not prove that no mixture fits better. Part (c) does.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** These data are less spread out than any mixture of exponentials, and the
# best mixture turns out to be a single exponential. EM finds its rate from every start,
# but the weight $p$ that it returns means nothing.

# %% [markdown] tags=["try"]
# **Try this.** Set `x = np.array([0.1, 0.2, 0.3, 0.4, 5.0, 8.0, 12.0])`, a sample whose
# standard deviation exceeds its mean. Do the two rates still merge?
#
# <details><summary>What happens</summary>
#
# No. Every run ends with the rates 0.132 and 4.06, in one order or the other, and $p$ now
# means something: the faster component has the weight 0.527.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** Any EM program must climb at every step ([Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective)), and
# end where a general optimiser can climb no higher. Whether that end is the MLE is settled
# in (c).

# %%
heights = [[log_likelihood(*theta, x) for theta in path] for path in paths]
rises = np.concatenate([np.diff(height) for height in heights])
check_that("(b) the log-likelihood never decreases", rises > -1e-13 * len(x))
_, *end, top = max(rows, key=lambda row: row[-1])
limits = [(0, 1), (1e-12, None), (1e-12, None)]
fit = optimize.minimize(lambda t: -log_likelihood(*t, x), end, bounds=limits)
check_value("(b) the best run ends at a maximum", top, exact=-fit.fun, scale=1)
print(f"standard deviation over mean: {x.std() / x.mean():.2f}")
rate = 1 / x.mean()
if applies("(b) all the starts agree"):
    check_value("(b) the rates of every run", [p[-1, 1:] for p in paths], exact=rate)

# %% [markdown]
# A sample mean so close to 1 could hide a confusion of rates with means. But for a few other
# points we can list all the allocations. That tests (a), and it gives a $Q$ for a general
# optimiser to maximise.


# %%
def log_complete(p: float, lam: float, mu: float, x: np.ndarray) -> np.ndarray:
    """For each allocation, the log of its probability times H."""
    in_first = np.array(list(product([True, False], repeat=len(x))))
    chances, rates = np.where(in_first, p, 1 - p), np.where(in_first, lam, mu)
    return np.sum(np.log(chances * rates) - rates * x, axis=1)


def by_search(p: float, lam: float, mu: float, x: np.ndarray) -> np.ndarray:
    chances = special.softmax(log_complete(p, lam, mu, x))
    return maximise(lambda new: chances @ log_complete(*new, x), [p, lam, mu])


at = {"p": [0.3, 0.6, 0.45], "lam": [0.5, 2.3, 0.8], "mu": [1.9, 0.7, 0.35]}
at["x"] = [[0.2, 0.9, 3.1], [0.3, 0.4, 1.6, 2.7], [0.6, 1.4, 2.2, 5.3]]
point = (0.3, 0.5, 2, np.array(at["x"][1]))
exact = special.logsumexp(log_complete(*point))
check_value("(a) the logarithm of E[H]", log_likelihood(*point), exact=exact)
label = "(b) the next (p, λ, μ) of EM, from weight p and rates lam and mu, for data x"
check_function(label, em_step, exact=by_search, at=at, answer="update")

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
r = np.geomspace(1 / x.max(), 1 / x.min(), 20_001)
D = sum(r / rate * np.exp((rate - r) * point) for point in x) / len(x)
single = D.max() < 1 + 1e-6
if applies("(c) the criterion", when=single, why="a mixture does better"):
    check_value("(c) the largest value of D", D.max(), exact=1.0)

# %% [markdown]
# So the MLE is the best single exponential, which has the rate $1 / \bar x$ and the
# log-likelihood $-n (\log \bar x + 1)$. With other data, EM's rates can merge although a
# mixture does better, and then it needs more starts.

# %%
merged = abs(end[1] / end[2] - 1) < 1e-5
why = "EM missed a better mixture" if merged else "the two rates differ"
if applies("(b) a single exponential", when=merged and single, why=why):
    check_value("(b) the MLE of the rate λ", end[1], exact=rate, answer="rate_lambda")
    check_value("(b) the MLE of the rate μ", end[2], exact=rate, answer="rate_mu")
    label, exact = "(b) the maximised log-likelihood", -len(x) * (np.log(x.mean()) + 1)
    check_value(label, top, exact=exact, answer="log_likelihood")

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
# SciPy's `logsf`, which computes the logarithm of the upper tail directly.

# %% tags=["parameters"]
n, m, observed_mean, a = 30, 20, 0.32, 1.0
note_givens("5.17")

# %%
require(0 < m <= n, "m must lie between 1 and n")
rng = exercise_rng("5.17")


def missing_density(z: float, theta: float, a: float) -> float:
    return np.exp(stats.norm.logpdf(z - theta) - stats.norm.logsf(a - theta))


def missing_mean(theta: float, a: float) -> float:
    return theta + np.exp(stats.norm.logpdf(a - theta) - stats.norm.logsf(a - theta))


# %% [markdown]
# We test the density against SciPy's, and the mean by quadrature, at $\theta = 0$ and far into
# the tail. We also censor simulated values, and look at the ones that went missing.

# %%
check_function(
    "(a) the density of a missing value, constant included, at a point z above a",
    missing_density,
    exact=lambda z, theta, a: stats.truncnorm.pdf(z, a - theta, np.inf, loc=theta),
    at={"z": [1.7, 0.4, 3.2], "theta": [0.3, 1.6, -0.8], "a": [1.2, -0.5, 2.1]},
    answer="density",
)


def mean_by_quadrature(theta: float) -> float:
    limits = max(a, theta - 10), max(a, theta) + 10
    return integrate.quad(lambda z: z * missing_density(z, theta, a), *limits)[0]


label, exact = "(c) mean of a missing value at θ = 0", mean_by_quadrature(0)
check_value(label, missing_mean(0, a), exact=exact, scale=1, answer="missing_mean")
label, exact = "(b) the same at θ = -10", mean_by_quadrature(-10)
check_value(label, missing_mean(-10, a), exact=exact, scale=1)

values = rng.normal(a - 0.5, size=100_000)
label, exact = "(b) mean of the missing values at θ = a - 1/2", missing_mean(a - 0.5, a)
check(label, sample_mean(values[values > a]), exact=exact)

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
def em(n: int, m: int, observed_mean: float, a: float) -> list[float]:
    path = [0.0]
    for _ in range(20_000):
        path.append((m * observed_mean + (n - m) * missing_mean(path[-1], a)) / n)
        if len(path) > 2 and abs(path[-1] - path[-2]) < 1e-10:
            break
    return path


def log_lik(theta: np.ndarray) -> np.ndarray:
    return -m * (theta - observed_mean) ** 2 / 2 + (n - m) * special.log_ndtr(theta - a)


path = em(n, m, observed_mean, a)
mle = maximise(lambda theta: log_lik(theta[0]), [1.0])[0]
print_table(["step", "θ"], enumerate(path[:8]), digits=6)
check_value("(c) the MLE", path[-1], exact=mle, scale=0.5, answer="mle")

# %% [markdown]
# Ignoring the censored values would give 0.32, and setting them to $a$ would give 0.55, both
# well short of the MLE.
#
# The figure shows why EM climbs. Shifted so that it touches $\ell$ at the current point
# (a dot), each parabola $Q$ lies below $\ell$ ([Exercise 5.9](#Exercise-5.9:-The-weights-drop-out-of-the-EM-objective)). Moving to
# its top (a triangle) therefore raises $\ell$. The second step is far shorter than the first,
# so it has a close-up of its own.

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.2))
for j, ax in enumerate(axes):
    now, following = path[j], path[j + 1]
    grid = following + max(abs(following - now), 1e-3) * np.linspace(-1.3, 1.3, 201)
    Q = log_lik(now) + n * ((now - following) ** 2 - (grid - following) ** 2) / 2
    ax.plot(grid, Q, "^-", markevery=[100], label=rf"$Q$ from $\theta_{j}$")
    ax.plot(now, log_lik(now), "o", color="C0")
    ax.plot(grid, log_lik(grid), label=r"$\ell$", **EXACT)
    ax.plot(mle, log_lik(mle), "k+", markersize=12, label="MLE")
    ax.set(xlabel=r"$\theta$", ylabel="log-likelihood", title=f"step {j + 1}")
    ax.legend(loc="lower center")
show_figure(
    "The first two steps of EM. In each, a parabola touches the log-likelihood at the "
    "current point and lies below it elsewhere, with its top a little short of the MLE."
)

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
# returns just one, and it needs $h$ to have opposite signs at the two ends.

# %% tags=["parameters"]
frequency = 60.0
right, left = (-2.0, 10.0), (-8.0, 1.0)  # the two intervals
note_givens("5.19")

# %%
require(frequency > 0, "frequency must be positive")
require(np.diff([right, left]) > 0, "right and left must each run from low to high")


def h(x: np.ndarray, frequency: float) -> np.ndarray:
    return (x - 3) * (x + 6) * (1 + np.sin(frequency * x))


roots = {}
for low, high in (right, left):
    if h(low, frequency) * h(high, frequency) > 0:
        print(f"({low:g}, {high:g}) is no bracket: h has one sign at both ends")
    else:
        roots[low, high] = optimize.brentq(h, low, high, args=(frequency,))
        print(f"root found on ({low:g}, {high:g}): {roots[low, high]:.6f}")

# %% [markdown]
# A bracketing method keeps two points at which $h$ has opposite signs, and brings them
# together. So it closes on a *change of sign*. Since $1 + \sin 60x \ge 0$, the sign of $h$
# changes only at $3$ and $-6$. At the other zeros $h$ touches the axis and turns back, and
# the method stops at one only if a trial point falls so close that $h$ rounds to 0.
#
# In the left panel, every oscillation of $h$ returns to zero. In the middle one, $h$ passes
# from negative to positive at $3$, and at each cross it only touches the axis. It does so even
# at the cross that is just $0.011$ further on, as the close-up on the right shows.

# %% tags=["figure"]
period = 2 * np.pi / frequency
touching = period * (np.round(3 / period + 1 / 4) + np.arange(-2, 3) - 1 / 4)
gap = touching[2] - 3  # to the nearest of these zeros
views = [(min(*right, *left), max(*right, *left)), (3 - 1.5 * period, 3 + 1.5 * period)]
views.append(sorted([3 - 0.2 * gap, 3 + 1.4 * gap]))
fig, axes = plt.subplots(1, 3, figsize=(9, 3.2))
for ax, limits, width in zip(axes, views, [0.3, 1.4, 1.4]):
    grid = np.linspace(*limits, 5000)
    ax.plot(grid, h(grid, frequency), linewidth=width)
    ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.plot([-6, 3], [0, 0], "o", color="C1", label="changes sign")
    if ax is not axes[0]:
        ax.plot(touching, 0 * touching, "k+", markersize=9, label="only touches")
    ax.set(xlabel="$x$", ylabel="$h(x)$", xlim=limits)
fig.legend(handles=ax.lines[2:], loc="outside upper center", ncols=2)
show_figure(
    "The function at three scales. It oscillates fast, back to zero each time. It crosses "
    "the axis at 3, rises in a tiny bump, and comes down to touch the axis just after."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A bracketing method finds one change of sign, and says nothing about other
# zeros. Those at which the function only touches the axis are extrema, and have to be
# sought as extrema.

# %% [markdown] tags=["try"]
# **Try this.** Set `right = (-8, 10)`, an interval that holds both $-6$ and $3$. Which of the two
# does the root finder return?
#
# <details><summary>What happens</summary>
#
# Neither. After two changes of sign $h$ is positive at both ends, so the method cannot even
# start. A wider interval is not a safer one.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** An interval with one change of sign should give that zero, unless a
# trial point happens to hit another.

# %%
intervals = {"right": tuple(right), "left": tuple(left)}
for key, (low, high) in intervals.items():
    inside = [zero for zero in (3.0, -6.0) if low <= zero <= high]
    label = f"(a) the root found on ({low:g}, {high:g})"
    hit = np.sin(frequency * roots.get((low, high), 0)) == -1
    why = "the last factor vanishes there" if hit else "it needs one change of sign"
    if applies(label, when=len(inside) == 1 and not hit, why=why):
        check_value(label, roots[low, high], exact=inside[0], answer=f"root_{key}")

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
def derivative(x: np.ndarray, frequency: float) -> np.ndarray:
    wave, slope = 1 + np.sin(frequency * x), frequency * np.cos(frequency * x)
    return (2 * x + 3) * wave + (x - 3) * (x + 6) * slope


def sign_changes(f: Callable, grid: np.ndarray) -> np.ndarray:
    positive = f(grid, frequency) > 0
    cells = np.flatnonzero(positive[:-1] != positive[1:])
    return np.array([optimize.brentq(f, *grid[i : i + 2], (frequency,)) for i in cells])


def all_zeros(low: float, high: float, spacing: float) -> np.ndarray:
    grid = np.linspace(low + 1e-9, high - 1e-9, 2 + int((high - low) / spacing))
    turning = sign_changes(derivative, grid)
    touches = turning[abs(h(turning, frequency)) < 1e-10]
    return np.sort(np.append(sign_changes(h, grid), touches))


# %% [markdown]
# The list should agree with the formula, zero for zero.

# %%
most = int(np.abs([*right, *left, 6]).max() * frequency / (2 * np.pi)) + 2
k = np.arange(-most, most + 1)
known = np.sort(np.append((4 * k - 1) * np.pi / (2 * frequency), [-6, 3]))
spacing = 0.01 / (1 + frequency)
apart = np.diff(known).min() > 5 * spacing
if applies("(b) the scan", when=apart, why="two zeros are too close to tell apart"):
    for key, (low, high) in intervals.items():
        found = all_zeros(low, high, spacing)
        wanted, place = known[(low < known) & (known < high)], f"({low:g}, {high:g})"
        label = f"(b) number of distinct zeros in {place}"
        check_value(label, len(found), exact=len(wanted), answer=f"count_{key}")
        if len(wanted):
            check_value(f"(b) the zeros in {place}", found, exact=wanted, rtol=1e-9)
    first, exact = all_zeros(0, 4, spacing)[0], known[known > 0].min()
    check_value("(b) the smallest positive zero", first, exact=exact, answer="smallest")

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

# %% tags=["problem", "parameters"]
x = (125, 18, 20, 34)
start, steps = 0.5, 10
M, runs = 10, 400  # the first sample size, and the number of runs with each plan
note_givens("5.21")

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
require(len(x) == 4 and min(x) >= 0, "x must hold four counts")
require(x[0] * (x[1] + x[2]) * x[3] > 0, "x needs x1, x2 + x3 and x4 above 0")
require(0 < start < 1, "start must lie in (0, 1)")
require(min(steps, M, runs - 1) > 0, "steps and M must be ≥ 1, and runs ≥ 2")


def m_step(m: float, x: tuple) -> float:
    _, x2, x3, x4 = x
    return (m + x4) / (m + x2 + x3 + x4)


def em_step(theta: float, x: tuple) -> float:
    return m_step(x[0] * theta / (2 + theta), x)


# %%
em_path = [start]
for _ in range(steps):
    em_path.append(em_step(em_path[-1], x))
print_table(["step", "θ"], enumerate(em_path), digits=6)

# %% [markdown]
# We can confirm the limit directly. Up to a constant, the observed log-likelihood is
# $\ell(\theta) = x_1 \log(2 + \theta) + (x_2 + x_3) \log(1 - \theta) + x_4 \log\theta$. It is
# strictly concave, and $\ell' = 0$ reduces to $197 \theta^2 - 15 \theta - 68 = 0$, whose
# positive root is the MLE $\hat\theta$.

# %%
x1, x2, x3, x4 = x
mle = np.roots([sum(x), -(x1 - 2 * x2 - 2 * x3 - x4), -2 * x4]).max()
print(f"the MLE is {mle:.6f}")

# %% [markdown]
# (b) Monte Carlo EM replaces $m(\theta)$ by the average of $M_j$ draws of $Z$ from its binomial
# law. Their total is again binomial, with $M_j x_1$ trials, so here one draw can stand for them
# all. We make 400 runs with each plan.


# %%
def monte_carlo_em(start: float, sizes: list[int], x: tuple) -> list[float]:
    path = [start]
    for size in sizes:
        total = rng.binomial(size * x[0], path[-1] / (2 + path[-1]))
        path.append(m_step(total / size, x))
    return path


# %%
require(M * 2**steps * x[0] < 2**63, "with so many steps, a doubling M overflows")
rng = exercise_rng("5.21")
plans = {"fixed": [M] * steps, "doubling": [M * 2**j for j in range(steps)]}
paths = {}
for name, sizes in plans.items():
    paths[name] = np.array([monte_carlo_em(start, sizes, x) for _ in range(runs)])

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
show_figure(
    "Twenty paths of Monte Carlo EM for each plan. With a fixed sample size they keep "
    "wandering about the MLE, and with a doubling one they close in on it."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Here EM gains almost a digit a step. Monte Carlo EM forgets its early errors
# just as fast, so start with few draws and spend the effort on the last steps.

# %% [markdown] tags=["try"]
# **Try this.** Set `x = (125, 30, 32, 1)`. Most of the animals in the two cells of probability
# $\theta/4$ are now hidden in the first class. Does EM still gain almost a digit a step?
#
# <details><summary>What happens</summary>
#
# No. Near the MLE, 0.1031, a step multiplies the error by 0.73 in place of 0.13, and the table
# ends before it gets there. The more of the information is missing, the slower EM is. The Monte
# Carlo paths lag just as much, since more draws remove only the noise.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the solution.** As in [Exercise 5.11](#Exercise-5.11:-EM-and-Monte-Carlo-EM-for-genetic-linkage), we compare the update with an optimiser's, and
# its limit with the root of the quadratic.

# %%
at = {"theta": [0.17, 0.44, 0.83], "x": [[47, 6, 13, 2], [31, 7, 4, 9], [8, 5, 11, 3]]}
label = "(a) the EM iterate that follows theta, for an array x of four counts"
check_function(label, em_step, exact=update_by_search, at=at, answer="update")
limit = optimize.fixed_point(em_step, start, (x,), 1e-12, 100_000, method="iteration")
check_value("(a) the MLE", limit, exact=mle, answer="mle")
if applies("(a) EM has converged by its last step"):
    check_value("(a) the last iterate", em_path[-1], exact=mle)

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
factor = (em_step(mle + 1e-6, x) - em_step(mle - 1e-6, x)) / 2e-6
print(f"I = {observed:.6g}, I_c = {complete:.6g}")
label = "(c) limiting ratio of an error of EM to the one before"
check_value(label, factor, exact=rho, answer="ratio")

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
rise = m_step(x1 * r + 1e-3, x) - m_step(x1 * r - 1e-3, x)
noise = stats.binom.std(x1, r) * rise / 2e-3

linearised = {}
for name, sizes in plans.items():
    shares = rho ** (2 * np.arange(steps)) / sizes[::-1]
    linearised[name] = sigma * np.sqrt(shares.sum())
    v = 0
    for size in sizes:
        v = factor**2 * v + noise**2 / size
    label = f"(d) linearised root mean square error after {steps} steps, {name} M"
    check_value(label, np.sqrt(v), exact=linearised[name], answer=f"rmse_{name}")

# %% [markdown]
# The runs agree with this approximation. For the fixed plan we also have the exact value,
# because an iterate takes finitely many values, whose probabilities can be listed.

# %%
rmse = {k: function_of_means(np.sqrt, (paths[k][:, -1] - mle) ** 2) for k in plans}
rows = [[name, rmse[name], linearised[name]] for name in plans]
print_table(["plan", "simulated", "linearised"], rows)
if applies("(d) the approximation is good"):
    close = [abs(rmse[name].z(linearised[name])) < 5 for name in plans]
    check_that("(d) they agree to within five standard errors", close)

if applies("(d) the exact law", when=M * x1 < 2e5, why="it has too many values"):
    values, chances = law_of_iterate(x, start, plans["fixed"])
    exact = np.sqrt(chances @ (values - mle) ** 2)
    check("(d) root mean square error, fixed M", rmse["fixed"], exact=exact)
