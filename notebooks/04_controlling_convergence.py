# %% [markdown]
# # Chapter 4: Controlling and accelerating convergence
#
# The error of a Monte Carlo average falls like $\sigma / \sqrt n$, so one more digit
# costs a hundred times the work. This chapter is about measuring that error, and about
# making $\sigma$ smaller. *Rao–Blackwellisation* replaces a term by its conditional
# expectation. *Antithetic variables* pair each draw with one that errs the other way.
# A *control variate* subtracts a quantity whose mean is known. Two exercises estimate a
# ratio of normalising constants, where a poor choice makes $\sigma$ infinite.
#
# Most of the exercises ask for a proof. Under *Going further*, each result is then put
# to work in an experiment that a wrong formula would fail. A [closing table](#The-methods-compared)
# tries the methods on one integral, at equal cost.
#
# **To run it.** Run the two set-up cells below, then any exercise from its first cell.
# Outside `make lab`, first install this project with `%pip install PATH`, where `PATH`
# is the folder of your clone, or `git+` and the repository's address. (`pip install
# helpers` fetches someone else's package.)
#
# **Checks.** A line that starts with ✓ compares a result with its exact value. A
# simulated result is shown ± its standard error, and passes if it is within five
# standard errors of the truth, that is, if $|z| \le 5$. A test of a whole law passes if its
# p-value is above $5.7 \times 10^{-7}$, which is the same risk. "At 10 quantiles" means that
# the share of the draws below each of 10 points is compared with its exact probability.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("4.5")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. `sample_mean` and `sample_variance` return an `Estimate`, which is a value
# with its standard error. So does `function_of_means`, for a function of averages such as
# their ratio. It uses the *delta method*, which treats the function as linear near those
# averages. `check_value` compares a number with its exact value, `check_that` tests a claim,
# and `print_table` lines up rows under a header.
#
# **Notation.** $\mathbf 1\{A\}$ is 1 if $A$ holds and 0 otherwise.
# $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$. $\mathcal{Ga}(a, b)$ and
# $\mathcal{Exp}(b)$ have *rate* $b$, whereas NumPy and SciPy ask for `scale=1 / b`.
# $\mathcal P$, $\mathcal{Bin}$ and $\mathcal{Be}$ are the Poisson, binomial and beta laws.
# To *Rao–Blackwellise* an estimator is to replace it by its conditional expectation,
# given some of the simulated variables. The *quadratic risk* of an estimator is its mean
# squared error.
#
# **Exercises.**
#
# - [4.1: A ratio of normalising constants](#Exercise-4.1:-A-ratio-of-normalising-constants)
# - [4.3: The range of the effective sample size](#Exercise-4.3:-The-range-of-the-effective-sample-size)
# - [4.5: The covariance of running means](#Exercise-4.5:-The-covariance-of-running-means)
# - [4.9: A conditional expectation for the t distribution](#Exercise-4.9:-A-conditional-expectation-for-the-t-distribution)
# - [4.11: Antithetic variables for a monotone function](#Exercise-4.11:-Antithetic-variables-for-a-monotone-function)
# - [4.13: Bridge sampling and harmonic means](#Exercise-4.13:-Bridge-sampling-and-harmonic-means)
# - [4.15: Rao-Blackwellisation in three mixtures](#Exercise-4.15:-Rao-Blackwellisation-in-three-mixtures)
# - [4.17: The inverse covariance of running means](#Exercise-4.17:-The-inverse-covariance-of-running-means)
# - [4.19: Rao-Blackwellised accept-reject](#Exercise-4.19:-Rao-Blackwellised-accept-reject)
# - [4.21: Control variates on all the accept-reject draws](#Exercise-4.21:-Control-variates-on-all-the-accept-reject-draws)

# %% tags=["setup"]
import math
from collections.abc import Callable
from itertools import pairwise, product

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, special, stats

from helpers import (
    EXACT,
    Estimate,
    accept_reject,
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
    plot_histogram,
    plot_running_mean,
    print_table,
    proportion,
    require,
    sample_mean,
    sample_quantile,
    sample_variance,
    show_figure,
    use_style,
)

use_style()


# %% jupyter={"source_hidden": true} tags=["shared"]
# Set-up for the checks under "Going further". Run it; there is no need to read it.
def integral(function: Callable, *points: float) -> float:
    """From the least of the points to the greatest, by quadrature between them."""
    pieces = pairwise(sorted(points))
    return sum(integrate.quad(function, *p, epsabs=0, epsrel=1e-9)[0] for p in pieces)


def ratio_of_means(top: np.ndarray, bottom: np.ndarray) -> Estimate:
    """mean(top) / mean(bottom), with its standard error by the delta method."""
    return function_of_means(lambda a, b: a / b, top, bottom)


def variance_ratio(top: np.ndarray, bottom: np.ndarray) -> Estimate:
    """var(top) / var(bottom), with its standard error by the delta method."""
    return ratio_of_means((top - top.mean()) ** 2, (bottom - bottom.mean()) ** 2)


# %% [markdown] tags=["problem", "method:marginal-likelihood", "method:bridge-sampling", "method:importance-sampling"]
# ## Exercise 4.1: A ratio of normalising constants
#
# **Problem.** Two models share a parameter $\theta$. Their posteriors are
# $\pi_k = q_k / c_k$ for $k = 1, 2$. The product $q_k$ of prior and likelihood is
# known, but the marginal likelihood $c_k = \int q_k$ is not. We want the Bayes factor
# $\rho = c_1 / c_2$. Write $\mathbb E_k$ for an expectation under $\pi_k$.
#
# (a) Show that the average of $q_1 / q_2$ over draws from $\pi_2$ estimates $\rho$.
#
# (b) Show that
#
# $$
# \rho = \frac{\mathbb E_2[q_1(\theta)\,\alpha(\theta)]}
#             {\mathbb E_1[q_2(\theta)\,\alpha(\theta)]}
# $$
#
# for any function $\alpha$ that makes both expectations finite and non-zero.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Write the expectation as an integral, and note where $\pi_2$ has to be
# positive for nothing to be lost.
#
# (b) Write both expectations as integrals, and look for what they have in common.

# %% [markdown] tags=["answer"]
# **Answer.** (a) In $\mathbb E_2[q_1 / q_2]$ the factor $q_2$ cancels and leaves
# $\int q_1 / c_2 = \rho$, provided that $q_2 > 0$ wherever $q_1 > 0$. So the average is
# unbiased and consistent. (b) With $J = \int q_1 q_2\,\alpha$, the two expectations are
# $J / c_2$ and $J / c_1$, and $J$ cancels.

# %% [markdown]
# **Solution.** (a) One condition is needed: $q_2 > 0$ wherever $q_1 > 0$. Then
#
# $$
# \mathbb E_2\!\left[\frac{q_1}{q_2}\right]
#   = \int_{q_2 > 0} \frac{q_1}{q_2}\,\frac{q_2}{c_2}\,d\theta
#   = \frac{1}{c_2} \int_{q_2 > 0} q_1\,d\theta
#   = \frac{c_1}{c_2}.
# $$
#
# So the average is unbiased, and it converges to $\rho$ by the law of large numbers.
# Without the condition, the last integral misses the part of $c_1$ that lies where
# $\pi_2$ never goes. The same calculation for the square gives the variance of one
# term:
#
# $$
# \operatorname{var}_2\!\left(\frac{q_1}{q_2}\right)
#   = \frac{1}{c_2} \int \frac{q_1^2}{q_2}\,d\theta - \rho^2.
# $$
#
# For this to be finite, the tails of $q_2$ must not be much lighter than those of $q_1$.
#
# (b) Both expectations are multiples of one integral,
# $J = \int q_1 q_2\,\alpha\,d\theta$:
#
# $$
# \begin{aligned}
# \mathbb E_2[q_1 \alpha] &= \int q_1 \alpha\,\frac{q_2}{c_2}\,d\theta = \frac{J}{c_2}, \\
# \mathbb E_1[q_2 \alpha] &= \int q_2 \alpha\,\frac{q_1}{c_1}\,d\theta = \frac{J}{c_1}.
# \end{aligned}
# $$
#
# By assumption $J$ is finite and non-zero, so it cancels and leaves $c_1 / c_2$. Here
# the supports need only overlap. Part (a) is the case $\alpha = 1 / q_2$.
#
# The choice $\alpha = 1 / (q_1 + q_2)$ keeps both $q_1 \alpha$ and $q_2 \alpha$ between 0 and 1,
# whatever the tails. But if $\rho$ is far from 1, one term of that sum swamps the other, and
# we are nearly back at (a), perhaps in the wrong direction. So take
# $\alpha = 1 / (q_1 + \hat\rho\,q_2)$, where $\hat\rho$ is a first estimate.
# [Exercise 4.13](#Exercise-4.13:-Bridge-sampling-and-harmonic-means) tries both.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A Bayes factor can be estimated from posterior draws without finding
# either marginal likelihood. With one sample, draw from the posterior that has the
# heavier tails. With two, $\alpha = 1 / (q_1 + \hat\rho\,q_2)$ keeps every term bounded, and
# gives both samples a say.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* We observe $x = 2$ from $\mathcal N(\theta, 1)$. The prior is
# $\mathcal N(0, 1)$ in model 1 and standard Cauchy in model 2. Give the exact $\rho$
# and the exact variance of one term of the average in (a). Then draw $10^4$ values from
# each posterior, and estimate $\rho$ by (a) and by (b) with $\alpha = 1 / (q_1 + q_2)$.

# %% tags=["parameters"]
x, n = 2.0, 10_000
note_givens("4.1")

# %% [markdown]
# To draw from a posterior we may drop the constants of its prior. Here we must keep them
# all, because they are part of the marginal likelihoods that we are comparing.

# %%
rng = exercise_rng("4.1")
require(abs(x) <= 20, "x must lie in [-20, 20], or the densities underflow")
require(n >= 2, "n must be at least 2")


def likelihood(theta: np.ndarray) -> np.ndarray:
    return np.exp(-((x - theta) ** 2) / 2) / np.sqrt(2 * np.pi)


def q1(theta: np.ndarray) -> np.ndarray:
    return likelihood(theta) * np.exp(-(theta**2) / 2) / np.sqrt(2 * np.pi)


def q2(theta: np.ndarray) -> np.ndarray:
    return likelihood(theta) / (np.pi * (1 + theta**2))


# %% [markdown]
# The observation is $\theta$ plus standard normal noise. So $c_1$ is the
# $\mathcal N(0, 2)$ density at $x$, and $c_2$ is the density of a Cauchy plus a normal
# variable, which SciPy knows as the Voigt profile.
#
# For the variance, write $\varphi(\cdot\,; m, v)$ for the $\mathcal N(m, v)$ density.
# Completing the square in $\theta$ gives
#
# $$
# \frac{q_1^2}{q_2} = \frac{\sqrt\pi}{2}\,\varphi(x; 0, \tfrac32)\,
#   (1 + \theta^2)\,\varphi(\theta; \tfrac{x}{3}, \tfrac13),
# $$
#
# and the last two factors integrate to $4/3 + x^2/9$. Quadrature confirms both results.

# %%
c1, c2 = stats.norm.pdf(x, scale=np.sqrt(2)), special.voigt_profile(x, 1, 1)
rho = c1 / c2
constant = np.sqrt(np.pi) / 2 * stats.norm.pdf(x, scale=np.sqrt(3 / 2))
variance = constant * (4 / 3 + x**2 / 9) / c2 - rho**2

span = (min(x, 0) - 12, max(x, 0) + 12)  # both posteriors are negligible outside
mass1, mass2 = integral(q1, *span), integral(q2, *span)
check_value("(c) Bayes factor ρ = c₁/c₂", mass1 / mass2, exact=rho, answer="rho")
found = integral(lambda t: (q1(t) / q2(t) - rho) ** 2 * q2(t) / mass2, *span)
label = "(c) variance of one term q₁/q₂ under π₂"
check_value(label, found, exact=variance, answer="variance")

# %% [markdown]
# Now simulate. The first posterior is $\mathcal N(x/2, 1/2)$. The second is sampled by
# accept–reject from its prior, as in
# [Exercise 3.9](03_monte_carlo_integration.ipynb#Exercise-3.9:-A-posterior-mean-by-accept-reject).

# %%
theta1 = rng.normal(x / 2, np.sqrt(1 / 2), size=n)
theta2 = accept_reject(
    lambda t: stats.cauchy.logpdf(t) - (x - t) ** 2 / 2, stats.cauchy(), 0, n, rng=rng
).draws

grid = np.linspace(*span, 4001)
cdf = integrate.cumulative_trapezoid(q2(grid) / c2, grid, initial=0)
label = "(c) draws from π₂"
check_law(label, theta2, lambda t: np.interp(t, grid, cdf), answer="draws")

# %% [markdown]
# The estimator of (a) uses only the second sample, and that of (b) uses both. Here
# $\rho$ is near 1, so $\alpha$ needs no first estimate.


# %%
def alpha(theta: np.ndarray) -> np.ndarray:
    return 1 / (q1(theta) + q2(theta))


terms = q1(theta2) / q2(theta2)
check("(c) ρ from the average in (a)", sample_mean(terms), exact=rho)
check("(c) sample variance of its terms", sample_variance(terms), exact=variance)
top, bottom = q1(theta2) * alpha(theta2), q2(theta1) * alpha(theta1)
check("(c) ρ from the ratio in (b)", ratio_of_means(top, bottom), exact=rho)

# %% [markdown]
# Both work, but in (a) the direction matters. The ratio $q_1 / q_2$ is bounded, because
# the Cauchy prior has the heavier tails. Exchange the models, and the variance involves
# $q_2^2 / q_1$, which is proportional to $e^{x\theta} / (1 + \theta^2)^2$ and has an
# infinite integral. The figure shows why: $q_2 / q_1$ explodes on the right, where $\pi_2$
# still has mass and $\pi_1$ is seldom sampled.

# %% tags=["figure"]
grid = np.linspace(min(x, 0) - 2, max(x, 0) + 3.5, 301)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.plot(grid, q1(grid) / c1, label=r"$\pi_1$, normal prior")
left.plot(grid, q2(grid) / c2, label=r"$\pi_2$, Cauchy prior")
left.set(xlabel=r"$\theta$", ylabel="posterior density")
left.legend()
right.plot(grid, q2(grid) / q1(grid), label=r"$q_2 / q_1$, averaged under $\pi_1$")
right.plot(grid, q1(grid) / q2(grid), label=r"$q_1 / q_2$, averaged under $\pi_2$")
right.set(xlabel=r"$\theta$", ylabel="one term of the average", ylim=(0, 10))
right.legend(loc="upper left")
show_figure(
    "Left, the two posteriors: that of the Cauchy prior reaches further right. Right, "
    "the term q1/q2 stays bounded, while q2/q1 shoots off the top of the plot."
)

# %% [markdown] tags=["problem", "method:effective-size", "method:importance-sampling"]
# ## Exercise 4.3: The range of the effective sample size
#
# **Problem.** An importance sample has weights $w_1, \dots, w_n \ge 0$, not all zero.
# Its effective sample size is
#
# $$
# \mathrm{ESS} = \frac{1}{\sum_i \bar w_i^2},
# \qquad \bar w_i = \frac{w_i}{\sum_j w_j}.
# $$
#
# (a) Show that $1 \le \mathrm{ESS} \le n$, and say when each bound is reached.

# %% [markdown] tags=["hint"]
# **Hint.** Write the ESS in terms of $\sum_i w_i$ and $\sum_i w_i^2$. For one bound, expand
# the square of the first sum. For the other, add up $(w_i - w_j)^2$ over all pairs.

# %% [markdown] tags=["answer"]
# **Answer.** With $S = \sum_i w_i$ and $Q = \sum_i w_i^2$, the ESS is $S^2 / Q$. Both
# $S^2 - Q = 2 \sum_{i < j} w_i w_j$ and $nQ - S^2 = \sum_{i < j} (w_i - w_j)^2$ are
# non-negative. The ESS is 1 when exactly one weight is non-zero, and it is $n$ when all the
# weights are equal.

# %% [markdown]
# **Solution.** (a) Let $S = \sum_i w_i$ and $Q = \sum_i w_i^2$. Both are positive, and
# $\mathrm{ESS} = S^2 / Q$. Expanding the square,
#
# $$
# S^2 - Q = 2 \sum_{i < j} w_i w_j \ge 0.
# $$
#
# Hence $\mathrm{ESS} \ge 1$. Equality needs every product $w_i w_j$ to vanish, which
# happens if and only if *exactly one weight is non-zero*.
#
# For the upper bound, note that each index belongs to $n - 1$ pairs. Therefore
#
# $$
# \begin{aligned}
# \sum_{i < j} (w_i - w_j)^2 &= (n - 1)\,Q - 2 \sum_{i < j} w_i w_j \\
#   &= n Q - S^2.
# \end{aligned}
# $$
#
# The left side is a sum of squares, so $S^2 \le n Q$ and $\mathrm{ESS} \le n$. Equality
# holds if and only if *all the weights are equal*.
#
# We take ten uneven weights, and then the two extremes.

# %% tags=["parameters"]
w = np.array([1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0])
note_givens("4.3")

# %%
require(w.min() >= 0 and w.any(), "w must be non-negative, and not all zero")


def ess(weights: np.ndarray) -> float:
    normalised = weights / weights.sum()
    return 1 / np.sum(normalised**2)


n = len(w)
print(f"ESS of the {n} weights: {ess(w):.3f}")
check_value("(a) one non-zero weight", ess(np.array([7] + (n - 1) * [0])), exact=1)
check_value("(a) equal weights", ess(np.full(n, 7)), exact=n)

# %% [markdown]
# What lies between the extremes? The weights have mean $S / n$ and variance
# $Q / n - (S / n)^2$, with divisor $n$. It follows that
#
# $$
# \frac{n}{\mathrm{ESS}} = \frac{n Q}{S^2}
#   = 1 + \frac{\text{variance of the weights}}{(\text{mean of the weights})^2}.
# $$
#
# So the more uneven the weights are, the smaller is the share of the sample that counts.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The ESS runs from 1, when one draw carries all the weight, to $n$, when
# all carry the same. It describes only the weights that were seen: a small ESS is a
# real warning, but a large one does not prove that the variance is finite, as the slider
# under *Going further* shows.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **In practice.** Weights usually arrive as logarithms. Scaling the weights does not
# change the ESS, so subtract the largest logarithm before taking exponentials, and nothing
# will overflow. (The function `effective_size` in `helpers` is a different measure, for
# Markov chains.)

# %% [markdown] tags=["problem"]
# (b) *(extra)* Give the ESS of the weights $w_i = i$ for $i = 1, \dots, 10$.
#
# (c) *(extra)* Give the exact limit of $\mathrm{ESS} / n$ when the target $f$ is
# $\mathcal N(0, 1)$ and the proposal $g$ is $\mathcal N(0, 4)$. Confirm it with $10^5$
# draws.

# %% tags=["parameters"]
s, draws = 2.0, 100_000  # s is the standard deviation of the proposal
note_givens("4.3", extra=True)

# %% [markdown]
# (b) With $w_i = i$ we have $S = 55$ and $Q = 385$, so the ESS is $55^2 / 385 = 55/7$. The mean
# and variance of the weights give the same.

# %%
exact = n / (1 + np.var(w / w.mean()))
check_value(f"(b) ESS of the {n} weights", ess(w), exact=exact, answer="ess")

# %% [markdown]
# (c) The weights are $w = f / g$ at independent draws from $g$. By the law of large
# numbers, $S / n \to \mathbb E_g[w] = 1$ and $Q / n \to \mathbb E_g[w^2]$. So
# $\mathrm{ESS} / n = (S/n)^2 / (Q/n)$ tends to $1 / \mathbb E_g[w^2]$. For a
# $\mathcal N(0, s^2)$ proposal,
#
# $$
# \mathbb E_g[w^2] = \int \frac{f^2}{g}
#   = \frac{s}{\sqrt{2\pi}} \int e^{-(2 - 1/s^2)\,x^2 / 2}\,dx
#   = \frac{s^2}{\sqrt{2 s^2 - 1}}
# $$
#
# if $s^2 > 1/2$. Otherwise the integral is infinite, and $\mathrm{ESS} / n \to 0$. At
# $s = 2$ the limit is $\sqrt 7 / 4$.


# %%
def limit(s: float) -> float:
    return np.sqrt(max(2 * s**2 - 1, 0)) / s**2


def log_weight(x: np.ndarray, s: float) -> np.ndarray:
    return np.log(s) - x**2 / 2 + (x / s) ** 2 / 2


# %% [markdown]
# The share $\mathrm{ESS} / n$ is a function of two averages, so the delta method gives it a
# standard error. That needs $\mathbb E_g[w^4]$ to be finite, which it is if $s^2 > 3/4$.

# %%
require(s > 0 and draws >= 2, "s must be positive, and draws at least 2")
rng = exercise_rng("4.3")
logs = log_weight(rng.normal(scale=s, size=draws), s)
weights = np.exp(logs - logs.max())
if s == 1:  # the proposal is the target, so there is no error
    check_value("(c) ESS / n", ess(weights) / draws, exact=limit(s))
elif applies("(c) the limit", when=s**2 > 3 / 4, why="w² has infinite variance"):
    share = function_of_means(lambda m1, m2: m1**2 / m2, weights, weights**2)
    found = Estimate(ess(weights) / draws, share.se, share.rests_on)
    check("(c) limit of ESS / n", found, exact=limit(s), exact_answer="limit")

# %% [markdown]
# The left panel shows the limit for every $s$. A proposal that is too wide costs a
# little at a time, whereas one that is too narrow falls off a cliff at $s = 1/\sqrt 2$.
# The right panel follows five independent samples as they grow.
#
# Move the slider to $s = 0.7$. The weights then have infinite variance and the limit is 0,
# yet the runs typically report a healthy ESS. It drops only when a rare, huge weight
# turns up.


# %% tags=["figure"]
def draw_effective_size(s: float = s) -> None:
    logs = log_weight(s * exercise_rng("4.3").standard_normal((5, 10_000)), s)
    n = np.unique(np.geomspace(10, 10_000, 400).round().astype(int))
    log_s, log_q = np.logaddexp.accumulate([logs, 2 * logs], axis=2)[:, :, n - 1]
    sizes, widths = np.exp(2 * log_s - log_q), np.linspace(min(s, 0.3), max(s, 4), 741)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
    left.plot(widths, [limit(width) for width in widths], **EXACT)
    left.plot(s, limit(s), "o", color="C1")
    left.set(xlabel="standard deviation $s$ of the proposal", ylabel="ESS / $n$")
    left.set(title="the limit", ylim=(-0.05, 1.05))
    right.plot(n, (sizes / n).T, color="C0", linewidth=0.8)
    right.axhline(limit(s), **EXACT)
    right.set(xscale="log", xlabel="number of draws $n$", title=f"five runs, s = {s:g}")
    right.minorticks_off()


draw_effective_size()
show_figure(
    "Left, the limit of ESS / n is zero for a narrow proposal, leaps to 1 at s = 1 and "
    "then declines slowly. Right, five runs settle on the limit as they grow."
)

# %% tags=["slider"]
explore(draw_effective_size, s=(min(s, 0.3), max(s, 4.0), 0.1))

# %% [markdown] tags=["problem", "method:error-bars"]
# ## Exercise 4.5: The covariance of running means
#
# **Problem.** Let $X_1, X_2, \dots$ be independent and identically distributed with
# variance $\sigma^2$, and let $M_k$ be the mean of the first $k$.
#
# (a) Show that $\operatorname{cov}(M_k, M_l) = \sigma^2 / \max(k, l)$.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The first printing sets the running mean $\bar X_k$ in bold,
# as if it were a vector. It is a scalar, and the result to prove is
# $\operatorname{cov}(\bar X_k, \bar X_l) = \sigma^2 / \max(k, l)$.

# %% [markdown] tags=["hint"]
# **Hint.** Expand the covariance of the two sums term by term, and count the terms that
# are not zero.

# %% [markdown] tags=["answer"]
# **Answer.** The two means share $\min(k, l)$ observations, and each of these contributes
# $\sigma^2 / (kl)$ to the covariance. The total is
# $\sigma^2 \min(k, l) / (kl) = \sigma^2 / \max(k, l)$.

# %% [markdown]
# **Solution.** (a) Covariance is linear in each argument, so
#
# $$
# \operatorname{cov}(M_k, M_l)
#   = \frac{1}{k l} \sum_{i=1}^{k} \sum_{j=1}^{l} \operatorname{cov}(X_i, X_j).
# $$
#
# By independence, a term is $\sigma^2$ if $i = j$ and 0 otherwise. There are
# $\min(k, l)$ terms with $i = j$. Since $k l = \min(k, l) \max(k, l)$,
#
# $$
# \operatorname{cov}(M_k, M_l) = \frac{\sigma^2 \min(k, l)}{k l}
#   = \frac{\sigma^2}{\max(k, l)}.
# $$
#
# Dividing by the standard deviations $\sigma / \sqrt k$ and $\sigma / \sqrt l$ gives
# the correlation, $\sqrt{\min(k, l) / \max(k, l)}$. It depends only on the ratio of the two
# lengths. Neighbouring means are almost perfectly correlated, and a run must grow a
# hundredfold before the correlation falls to 0.1.
#
# To see what this does to a plot, we make five runs of standard normal draws.

# %% tags=["parameters"]
length = 1000  # of each run
note_givens("4.5")


# %%
def running_means(x: np.ndarray) -> np.ndarray:
    """Each row of x is one sequence."""
    return x.cumsum(axis=1) / np.arange(1, x.shape[1] + 1)


require(length >= 1, "length must be at least 1")
five_runs = running_means(exercise_rng("4.5").standard_normal((5, length)))

# %% [markdown]
# Each path soon looks smooth, and yet it tends to stay on one side of its limit for a long
# time.

# %% tags=["figure"]
edge = 12 / np.sqrt(length)
_, ax = plt.subplots()
ax.plot(np.arange(1, length + 1), five_runs.T, linewidth=1)
ax.axhline(0, **EXACT)
ax.set(xlabel="$k$", ylabel="running mean $M_k$", ylim=(-edge, edge))
show_figure(
    "Five running means swing widely at first, then drift slowly near 0, often staying "
    "on one side of it for hundreds of draws."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Successive running means share most of their terms, so a running mean
# looks settled whether or not it is near its limit. Judge it by its standard error, and not
# by its smoothness.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the formula.** Each $M_k$ is a weighted sum of the $X_i$, so a matrix product gives
# the covariances too.


# %%
def covariance(k: int, ell: int, sigma: float) -> float:
    return sigma**2 / max(k, ell)


def by_matrices(k: int, ell: int, sigma: float) -> float:
    weights = running_means(sigma * np.eye(k + ell))
    return weights[:, k - 1] @ weights[:, ell - 1]


at = {"k": [3, 11, 4], "ell": [8, 5, 13], "sigma": [1.7, 0.6, 2.3]}
label = "(a) covariance of M_k and M_ell, if each draw has standard deviation sigma"
check_function(label, covariance, exact=by_matrices, at=at)

# %% [markdown] tags=["problem"]
# (b) *(extra)* For $\mathcal{Exp}(1)$ variables, give the exact covariance and
# correlation of $M_3$ and $M_7$. Confirm them with $10^5$ sequences.
#
# (c) *(extra)* For $\mathcal N(0, 1)$ variables, each $M_k$ lies within
# $\pm 1.96 / \sqrt k$ with probability 0.95. Use $10^4$ sequences to estimate the
# probability that $M_1, \dots, M_{100}$ all do.

# %% tags=["parameters"]
k, ell, sequences = 3, 7, 100_000  # for (b)
horizon, runs = 100, 10_000  # for (c)
note_givens("4.5", extra=True)

# %% [markdown]
# (b) Here $\sigma^2 = 1$, so the covariance is $1/7$ and the correlation is $\sqrt{3/7}$. In
# the simulation, each row is one sequence, and the covariance is taken *across* the rows.
# Python counts from 0, so $M_3$ and $M_7$ are columns 2 and 6.

# %%
require(min(k, ell, horizon) >= 1, "k, ell and horizon must be at least 1")
require(min(sequences, runs) >= 2, "sequences and runs must be at least 2")
rng = exercise_rng("4.5")
means = running_means(rng.exponential(size=(sequences, max(k, ell))))
errors = means - means.mean(axis=0)
u, v = errors[:, k - 1], errors[:, ell - 1]

# %%
exact, label = covariance(k, ell, 1), f"(b) covariance of M_{k} and M_{ell}"
check(label, sample_mean(u * v), exact=exact, exact_answer="covariance")
if applies("(b) the correlation", when=k != ell, why="it is 1, with no error"):
    corr = function_of_means(lambda c, a, b: c / np.sqrt(a * b), u * v, u**2, v**2)
    label = f"(b) correlation of M_{k} and M_{ell}"
    check(label, corr, exact=exact * np.sqrt(k * ell), exact_answer="correlation")

# %% [markdown]
# (c) Means that are far apart are nearly independent, so a long path has many chances to
# leave its intervals. We count the paths that never do.

# %%
paths = running_means(rng.standard_normal((runs, horizon)))
counts = np.arange(1, horizon + 1)
stays = (abs(paths) <= 1.96 / np.sqrt(counts)).all(axis=1)

# %% [markdown]
# The exact probability comes from the sums $k M_k$, which form a random walk. Start
# from the density of the first sum, cut it off outside $\pm 1.96 \sqrt k$, convolve it
# with a normal density to make one step, and repeat. The mass that survives is the
# answer.


# %%
def probability_always_inside(length: int) -> float:
    nodes, weights = special.roots_legendre(10 * math.isqrt(length) + 10)
    points, mass = np.zeros(1), np.ones(1)  # the walk starts at 0
    for edge in 1.96 * np.sqrt(np.arange(1, length + 1)):
        steps = edge * nodes[:, None] - points
        density = np.exp(-(steps**2) / 2) @ mass / np.sqrt(2 * np.pi)
        points, mass = edge * nodes, edge * weights * density
    return mass.sum()


found, exact = proportion(stays.sum(), runs), probability_always_inside(horizon)
label = f"(c) probability that all {horizon} means lie in their intervals"
check(label, found, exact=exact, answer="always_inside")

# %% [markdown]
# More than a third of the paths stray at some point. The usual band around a running mean
# holds for one $k$ at a time, and not for the whole path. The figure shows the first 15
# paths, multiplied by $\sqrt k$ so that the intervals become two horizontal lines.

# %% tags=["figure"]
_, ax = plt.subplots()
for path, inside in zip(np.sqrt(counts) * paths[:15], stays):
    ax.plot(counts, path, color="0.75" if inside else "C1", linewidth=0.8)
    outside = abs(path) > 1.96
    ax.plot(counts[outside], path[outside], ".", color="C1")
ax.hlines([-1.96, 1.96], 1, horizon, **EXACT)
ax.set(xscale="log", xlabel="$k$", ylabel=r"$\sqrt{k}\,M_k$")
ax.minorticks_off()
ax.set(title="paths in colour leave the 95% intervals at least once")
show_figure(
    "Fifteen standardised running means wander between lines at −1.96 and 1.96. Those "
    "that cross a line at some point, typically about a third, are in colour."
)

# %% [markdown] tags=["problem", "method:rao-blackwell", "method:mixtures"]
# ## Exercise 4.9: A conditional expectation for the t distribution
#
# **Problem.** Let $Y \sim \mathcal{Ga}(\nu/2, \nu/2)$ and
# $X \mid Y = y \sim \mathcal N(\mu, \sigma^2 / y)$. Then $X$ has Student's $t$ law with
# $\nu$ degrees of freedom, location $\mu$ and scale $\sigma$.
#
# (a) By completing the square, show that $G(y) = \mathbb E[e^{-X^2} \mid Y = y]$ is
#
# $$
# G(y) = \frac{1}{\sqrt{1 + 2\sigma^2 / y}}\,
#   \exp\!\left(-\frac{\mu^2}{1 + 2\sigma^2 / y}\right).
# $$

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The first printing leaves a variance term out of the formula
# to be proved. With $X \mid y \sim \mathcal N(\mu, \sigma^2 / y)$ and
# $k = 1 + 2\sigma^2 / y$, the result is
# $\mathbb E[e^{-X^2} \mid y] = e^{-\mu^2 / k} / \sqrt k$.

# %% [markdown] tags=["hint"]
# **Hint.** The integrand is the exponential of a quadratic in $x$. Write it as a normal
# density times a factor that is free of $x$.

# %% [markdown] tags=["answer"]
# **Answer.** Put $v = \sigma^2 / y$ and $k = 1 + 2v$. Then $e^{-x^2}$ times the
# $\mathcal N(\mu, v)$ density is $e^{-\mu^2 / k} / \sqrt k$ times the
# $\mathcal N(\mu / k, v / k)$ density, and a density integrates to 1.

# %% [markdown]
# **Solution.** (a) Write $v = \sigma^2 / y$ for the conditional variance. Then
#
# $$
# G(y) = \frac{1}{\sqrt{2\pi v}}
#   \int \exp\!\left(-x^2 - \frac{(x - \mu)^2}{2v}\right) dx.
# $$
#
# Put $k = 1 + 2v$, collect the powers of $x$, and complete the square:
#
# $$
# \begin{aligned}
# x^2 + \frac{(x - \mu)^2}{2v}
#   &= \frac{k x^2 - 2\mu x + \mu^2}{2v} \\
#   &= \frac{k}{2v} \left(x - \frac{\mu}{k}\right)^2
#      + \frac{\mu^2}{2v} \left(1 - \frac1k\right) \\
#   &= \frac{(x - \mu / k)^2}{2v / k} + \frac{\mu^2}{k}.
# \end{aligned}
# $$
#
# The last step uses $1 - 1/k = 2v / k$. The first term is the exponent of a
# $\mathcal N(\mu / k, v / k)$ density, so it contributes $\sqrt{2\pi v / k}$ to the
# integral. The second does not involve $x$. Hence
#
# $$
# G(y) = \frac{\sqrt{2\pi v / k}}{\sqrt{2\pi v}}\,e^{-\mu^2 / k}
#   = \frac{e^{-\mu^2 / k}}{\sqrt k},
# $$
#
# which is the stated formula.
#
# Its use is in estimating $\mathbb E[e^{-X^2}]$. The terms $G(Y)$ have the same mean as the
# terms $e^{-X^2}$, and by the law of total variance
#
# $$
# \operatorname{var}(e^{-X^2})
#   = \operatorname{var} G(Y) + \mathbb E[\operatorname{var}(e^{-X^2} \mid Y)].
# $$
#
# The last term is the noise that conditioning removes, so it is better to average $G(Y)$.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Simulate only what you cannot integrate. Doing the normal integral by
# hand keeps the mean, lowers the variance, and even saves drawing $X$.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the formula.** We compare it with the defining integral, written in terms of
# $z = (x - \mu) / \sqrt v$.


# %%
def conditional_mean(y: np.ndarray, mu: float, sigma: float) -> np.ndarray:
    k = 1 + 2 * sigma**2 / y
    return np.exp(-(mu**2) / k) / np.sqrt(k)


def by_quadrature(y: float, mu: float, sigma: float) -> float:
    sd = sigma / math.sqrt(y)
    points = (-np.inf, -mu / sd, 0, np.inf)
    area = integral(lambda z: math.exp(-((mu + sd * z) ** 2) - z**2 / 2), *points)
    return area / math.sqrt(2 * math.pi)


at = {"y": [0.2, 1.3, 4.1], "mu": [-1.1, 2.9, 0.4], "sigma": [0.6, 0.7, 2.2]}
label = "(a) G(y), given y, the location mu and the scale sigma (not its square)"
check_function(label, conditional_mean, exact=by_quadrature, at=at)

# %% [markdown] tags=["problem"]
# (b) *(extra)* Take $\nu = 5$, $\mu = 3$ and $\sigma = 0.5$. Give the exact values of
# $G(1)$, of $\mathbb E[e^{-X^2}]$ and of the variance ratio
# $\operatorname{var}(e^{-X^2}) / \operatorname{var} G(Y)$.
#
# (c) *(extra)* Compare the running means of $e^{-X^2}$ and of $G(Y)$ over $10^4$ draws.
# Confirm the mean and the variance ratio with $10^6$ draws.

# %% tags=["parameters"]
nu, mu, sigma = 5.0, 3.0, 0.5
n, long_run = 10_000, 1_000_000
note_givens("4.9")

# %% [markdown]
# (b) At $y = 1$ we have $k = 3/2$, so $G(1) = e^{-6} \sqrt{2/3}$. The moments need
# quadrature. Those of $e^{-X^2}$ are integrals against the $t$ density, and those of
# $G(Y)$ are integrals against the gamma density.

# %%
require(nu > 0 and sigma > 0, "nu and sigma must be positive")
require(min(n, long_run) >= 2, "n and long_run must be at least 2")


def over_t(function: Callable, nu: float, mu: float, sigma: float) -> float:
    """E[function(X)]."""
    ends, p = (-np.inf, -mu / sigma, 0, np.inf), -(nu + 1) / 2
    area = integral(lambda z: function(mu + sigma * z) * (1 + z**2 / nu) ** p, *ends)
    return area / (np.sqrt(nu) * special.beta(nu / 2, 1 / 2))


def over_gamma(function: Callable, nu: float) -> float:
    """E[function(Y)]."""
    a = nu / 2
    c, ends = a * np.log(a) - special.gammaln(a), (0, 1, np.inf)
    return integral(lambda y: function(y) * np.exp(c + a * (np.log(y) - y)) / y, *ends)


# %% [markdown]
# This gives two routes to the mean. There are two to the variance ratio as well, because
# (a) also gives the conditional variance. Indeed $(e^{-X^2})^2 = e^{-(\sqrt 2 X)^2}$, and
# $\sqrt 2 X$ has location $\sqrt 2 \mu$ and scale $\sqrt 2 \sigma$.


# %%
def conditional_variance(y: float) -> float:
    square = conditional_mean(y, np.sqrt(2) * mu, np.sqrt(2) * sigma)
    return square - conditional_mean(y, mu, sigma) ** 2


mean = over_t(lambda x: np.exp(-(x**2)), nu, mu, sigma)
var_plain = over_t(lambda x: np.exp(-2 * x**2), nu, mu, sigma) - mean**2
mean_g = over_gamma(lambda y: conditional_mean(y, mu, sigma), nu)
var_g = over_gamma(lambda y: (conditional_mean(y, mu, sigma) - mean_g) ** 2, nu)

# %%
at_1 = conditional_mean(1, mu, sigma)
check_value("(b) G(1)", at_1, exact=by_quadrature(1, mu, sigma), answer="g_at_1")
check_value("(b) E[exp(−X²)]", mean_g, exact=mean, answer="mean")
found = 1 + over_gamma(conditional_variance, nu) / var_g
label = "(b) variance of exp(−X²) over variance of G(Y)"
check_value(label, found, exact=var_plain / var_g, answer="variance_ratio")

# %% [markdown]
# (c) Two conventions need care. The rate $\nu / 2$ is NumPy's `scale=2 / nu`, and $y$
# divides the *variance*, so the standard deviation is $\sigma / \sqrt y$.


# %%
def draw_pairs(
    nu: float, mu: float, sigma: float, n: int, rng: np.random.Generator
) -> tuple:
    y = rng.gamma(nu / 2, scale=2 / nu, size=n)
    return rng.normal(mu, sigma / np.sqrt(y)), y


rng = exercise_rng("4.9")
x, y = draw_pairs(nu, mu, sigma, n, rng)
check_law("(c) draws of X", x, stats.t(nu, mu, sigma).cdf, answer="draws")
print(f"mean of exp(−X²): {sample_mean(np.exp(-(x**2)))}")
print(f"mean of G(Y):     {sample_mean(conditional_mean(y, mu, sigma))}")

# %% [markdown]
# The figure follows this run, with bands of two standard errors. The plain mean jumps
# whenever an $X$ lands near 0, six scale units from $\mu$. The mean of $G(Y)$ is steadier,
# because each term already averages over all the places where $X$ might have landed.
#
# Raise $\nu$ above 5 with the slider, and the gain grows. As $Y$ concentrates at 1, $G(Y)$
# becomes almost constant, while $e^{-X^2}$ keeps the noise of the normal draw.


# %% tags=["figure"]
def draw_running_means(nu: float = nu) -> None:
    exact = over_t(lambda x: np.exp(-(x**2)), nu, mu, sigma)
    x, y = draw_pairs(nu, mu, sigma, n, exercise_rng("4.9"))
    plain, conditioned = np.exp(-(x**2)), conditional_mean(y, mu, sigma)
    _, ax = plt.subplots()
    plot_running_mean(ax, plain, label="$e^{-X^2}$", first=100)
    plot_running_mean(ax, conditioned, label="$G(Y)$", exact=exact, first=100)
    ax.set(ylim=(0, 3 * exact), title=f"ν = {nu:g}")
    ax.minorticks_off()
    ax.legend(loc="upper right", ncols=3)


draw_running_means()
show_figure(
    "Two running means approach the same exact value. The plain one moves in jumps "
    "within a wide band, and that of G(Y) is steadier, with a much narrower band."
)

# %% tags=["slider"]
explore(draw_running_means, nu=(min(nu, 1.0), max(nu, 30.0), 1.0))

# %% [markdown]
# The plain terms are so skewed that it takes the longer run to pin down their variance.

# %%
x, y = draw_pairs(nu, mu, sigma, long_run, rng)
plain, conditioned = np.exp(-(x**2)), conditional_mean(y, mu, sigma)
check("(c) mean of exp(−X²), long run", sample_mean(plain), exact=mean)
check("(c) mean of G(Y), long run", sample_mean(conditioned), exact=mean)
ratio = variance_ratio(plain, conditioned)
check("(c) simulated variance ratio", ratio, exact=var_plain / var_g)

# %% [markdown] tags=["problem", "method:antithetic"]
# ## Exercise 4.11: Antithetic variables for a monotone function
#
# **Problem.** Let $U$ be uniform on $(0, 1)$, and let $H$ be monotone with
# $\mathbb E[H(U)^2] < \infty$. Typically $H(u) = h(F^{-1}(u))$, for a monotone $h$ and
# a cdf $F$.
#
# (a) Show that $H(U)$ and $H(1 - U)$ are negatively correlated, unless $H$ is constant.
# Deduce that such *antithetic* pairs estimate $\mathbb E[H(U)]$ better than independent
# pairs do.

# %% [markdown] tags=["hint"]
# **Hint.** Bring in a second, independent uniform $V$. When we pass from $V$ to $U$, in
# which directions do $H(u)$ and $H(1 - u)$ move? Take the expectation of the product of the
# two changes.

# %% [markdown] tags=["answer"]
# **Answer.** For an independent uniform $V$, the differences $H(U) - H(V)$ and
# $H(1 - U) - H(1 - V)$ never have the same sign, and the expectation of their product is
# twice the covariance. So the correlation $r$ is negative. An antithetic pair has $1 + r$
# times the variance of an independent pair.

# %% [markdown]
# **Solution.** (a) Replacing $H$ by $-H$ leaves the covariance unchanged, so suppose
# that $H$ is non-decreasing. Let $V$ be a second uniform, independent of $U$, and put
#
# $$
# D = [H(U) - H(V)]\,[H(1 - U) - H(1 - V)].
# $$
#
# If $U \ge V$, the first factor is at least 0 and the second is at most 0. If $U < V$,
# it is the other way round. So $D \le 0$ always.
#
# Now expand $D$. All four values of $H$ have the same mean $I$ and a finite variance.
# The two products that involve only one uniform have mean $\mathbb E[H(U) H(1 - U)]$.
# The two that involve both have mean $I^2$, by independence. Hence
#
# $$
# 2 \operatorname{cov}(H(U), H(1 - U)) = \mathbb E[D] \le 0.
# $$
#
# The inequality is strict if $H$ is not constant on $(0, 1)$. For then some
# $\varepsilon \in (0, 1/2)$ has $\Delta = H(1 - \varepsilon) - H(\varepsilon) > 0$. The
# event that $U > 1 - \varepsilon$ and $V < \varepsilon$ has probability
# $\varepsilon^2$, and on it $D \le -\Delta^2$. So
# $\mathbb E[D] \le -\varepsilon^2 \Delta^2 < 0$.
#
# Finally, let $\sigma^2$ be the variance of $H(U)$ and $r$ the correlation. The mean of
# an antithetic pair is unbiased, and
#
# $$
# \operatorname{var}\!\left(\frac{H(U) + H(1 - U)}{2}\right)
#   = \frac{2\sigma^2 + 2 r \sigma^2}{4} = (1 + r)\,\frac{\sigma^2}{2}.
# $$
#
# An independent pair also costs two evaluations of $H$, and has variance
# $\sigma^2 / 2$. At equal cost, the variance is multiplied by $1 + r < 1$.
#
# We try both kinds of pair on two monotone functions and on a parabola. The standard error
# must come from the *pair means*, which are independent, and not from the single values.

# %% tags=["parameters"]
centre = 0.5  # of the parabola
pairs = 100_000
note_givens("4.11")

# %%
require(pairs >= 2, "pairs must be at least 2")
shapes = {
    "exp(u)": np.exp,
    "−log u": lambda u: -np.log(u),
    f"(u − {centre:g})²": lambda u: (u - centre) ** 2,
}
rng = exercise_rng("4.11")
u, v = rng.random((2, pairs))
independent = {name: (h(u) + h(v)) / 2 for name, h in shapes.items()}
antithetic = {name: (h(u) + h(1 - u)) / 2 for name, h in shapes.items()}

rows = [(H, sample_mean(independent[H]), sample_mean(antithetic[H])) for H in shapes]
print_table(["H", "independent pairs", "antithetic pairs"], rows)

# %% [markdown]
# The figure shows what is left to estimate after pairing. For the two monotone functions,
# the mean of the pair varies much less than $H$ does. The parabola is not monotone, and
# its second evaluation merely repeats the first.

# %% tags=["figure"]
grid = np.linspace(0.01, 0.99, 197)
figure, axes = plt.subplots(1, 3, figsize=(9, 3.2))
for ax, (name, h) in zip(axes, shapes.items()):
    ax.plot(grid, h(grid), linewidth=4, alpha=0.5, label="$H(u)$")
    ax.plot(grid, (h(grid) + h(1 - grid)) / 2, label="mean of $H(u)$ and $H(1 - u)$")
    ax.set(xlabel="$u$", title=f"H(u) = {name}")
axes[0].set(ylabel="value")
figure.legend(handles=axes[0].get_lines(), loc="outside lower center", ncols=2)
show_figure(
    "Each function H with the mean of H(u) and H(1 − u). That mean is nearly flat for "
    "exp(u), a shallow bowl for −log u, and the same curve as H for the parabola."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Pairing $U$ with $1 - U$ cancels the part of $H$ that is odd about $1/2$
# and leaves the even part. It always helps a monotone function, most of all a nearly
# linear one, and it wastes half the work on a symmetric function.

# %% [markdown] tags=["try"]
# **Try this.** Set `centre = 0.25`. The parabola still falls and then rises, so the proof says
# nothing about it. Do antithetic pairs still lose?
#
# <details><summary>What happens</summary>
#
# They win. The correlation goes from 1 to −0.579, so pairing multiplies the variance by 0.421
# where it used to double it. Monotonicity is sufficient but not necessary: all that is needed
# is for the odd part of $H$ to vary more than the even part.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The variance of a pair.** The covariance matrix of the two values confirms the formula.


# %%
def pair_variance(sigma: float, r: float) -> float:
    return (1 + r) * sigma**2 / 2


def by_matrices(sigma: float, r: float) -> float:
    return np.mean(sigma**2 * np.array([[1, r], [r, 1]]))


at = {"sigma": [1.7, 0.6, 2.3], "r": [-0.8, -0.35, 0.4]}
label = "(a) variance of a pair's mean, given the sd and correlation of its values"
check_function(label, pair_variance, exact=by_matrices, at=at, answer="pair_variance")

# %% [markdown]
# **Rough functions.** The proof needs no smoothness, so we try it on 1000 random
# staircases of 20 equal steps. For these, $H(1 - u)$ is the same list of heights read
# backwards.

# %%
heights = np.cumsum(rng.exponential(size=(1000, 20)) ** 3, axis=1)
centred = heights - heights.mean(axis=1, keepdims=True)
covariances = np.mean(centred * centred[:, ::-1], axis=1)
check_that("(a) every staircase has a negative covariance", covariances < 0)

# %% [markdown] tags=["problem"]
# (b) *(extra)* Give the exact correlation for $H(u) = e^u$, for $H(u) = -\log u$, and
# for $H(u) = (u - 1/2)^2$, which is not monotone. In each case, compare $10^5$
# antithetic pairs with $10^5$ independent pairs.

# %% [markdown]
# For $e^u$, the product $H(u) H(1 - u)$ is the constant $e$. The mean is $e - 1$
# and the mean square is $(e^2 - 1) / 2$, so
#
# $$
# r = \frac{e - (e - 1)^2}{(e^2 - 1) / 2 - (e - 1)^2}.
# $$
#
# The variable $-\log U$ is $\mathcal{Exp}(1)$, with mean and variance 1. Expand
# $-\log(1 - u) = \sum_{k \ge 1} u^k / k$, and use
# $\int_0^1 -u^k \log u\,du = 1 / (k + 1)^2$:
#
# $$
# \int_0^1 \log u\,\log(1 - u)\,du = \sum_{k \ge 1} \frac{1}{k (k + 1)^2}
#   = 2 - \frac{\pi^2}{6}.
# $$
#
# The sum follows from splitting each term into $1/k - 1/(k + 1) - 1/(k + 1)^2$. So
# $r = 1 - \pi^2 / 6$. A parabola with centre $1/2 + \delta$ has an even part of variance $1/180$
# and an odd part of variance $\delta^2 / 3$. So $r = (1 - 60\delta^2) / (1 + 60\delta^2)$, which is
# 1 for ours. Quadrature confirms all three.

# %%
e, odd = np.e, 60 * (centre - 1 / 2) ** 2
exact = {
    "exp": (e - (e - 1) ** 2) / ((e**2 - 1) / 2 - (e - 1) ** 2),
    "log": 1 - np.pi**2 / 6,
    "parabola": (1 - odd) / (1 + odd),
}


# %%
def correlation(h: Callable) -> float:
    mean = integral(h, 0, 1)
    covariance = integral(lambda u: h(u) * h(1 - u), 0, 1) - mean**2
    return covariance / (integral(lambda u: h(u) ** 2, 0, 1) - mean**2)


for (name, h), (key, r) in zip(shapes.items(), exact.items()):
    label = f"(b) correlation of H(U) and H(1 − U), H = {name}"
    check_value(label, correlation(h), exact=r, answer=key)

# %% [markdown]
# The pairs of the solution have the right means, and their variances are in the ratio $1 + r$.

# %%
for (name, h), r in zip(shapes.items(), exact.values()):
    found = sample_mean(antithetic[name])
    check(f"(b) antithetic mean, H = {name}", found, exact=integral(h, 0, 1))
    ratio = variance_ratio(antithetic[name], independent[name])
    check(f"(b) variance ratio is 1 + r, H = {name}", ratio, exact=1 + r)

# %% [markdown]
# Pairing divides the variance by about 31 for $e^u$ and by about 2.8 for $-\log u$. For
# the parabola it doubles the variance.

# %% [markdown] tags=["problem", "method:bridge-sampling", "method:marginal-likelihood"]
# ## Exercise 4.13: Bridge sampling and harmonic means
#
# **Problem.** As in [Exercise 4.1](#Exercise-4.1:-A-ratio-of-normalising-constants), two
# densities $\pi_k = q_k / c_k$ are known up to their constants $c_k$, and we want
# $\rho = c_1 / c_2$. For $k = 1, 2$, let $\theta_{k1}, \dots, \theta_{k n_k}$ be independent
# draws from $\pi_k$. Given a function $\alpha$ for which $\int q_1 q_2\,\alpha$ is finite
# and non-zero, the *bridge estimator* is
#
# $$
# \hat\rho = \frac{\frac{1}{n_2} \sum_i q_1(\theta_{2i})\,\alpha(\theta_{2i})}
#                 {\frac{1}{n_1} \sum_i q_2(\theta_{1i})\,\alpha(\theta_{1i})}.
# $$
#
# (a) Show that $\hat\rho$ converges to $\rho$ as $n_1$ and $n_2$ grow.
#
# (b) Show that $\alpha = 1 / (q_1 q_2)$ leads to
# $\rho = \mathbb E_2[1 / q_2] \,/\, \mathbb E_1[1 / q_1]$, where $\mathbb E_k$ is an
# expectation under $\pi_k$. When is this valid?

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, this exercise refers back to the wrong
# exercise. The setting and the identity that it uses are those of
# [Exercise 4.1](04_controlling_convergence.ipynb#Exercise-4.1:-A-ratio-of-normalising-constants).

# %% [markdown] tags=["hint"]
# **Hint.** (a) Find the limits of the numerator and of the denominator separately.
#
# (b) Work out $\mathbb E_k[1 / q_k]$ as an integral. Over which set does it run?

# %% [markdown] tags=["answer"]
# **Answer.** (a) By the law of large numbers, the two averages tend to $J / c_2$ and
# $J / c_1$, where $J = \int q_1 q_2\,\alpha$. So their ratio tends to $\rho$. (b) The
# expectation $\mathbb E_k[1 / q_k]$ is the volume of the support of $q_k$, divided by $c_k$.
# The identity is therefore valid when the two supports have the same finite volume. It
# fails for densities that are positive on the whole line.

# %% [markdown]
# **Solution.** (a) Let $J = \int q_1 q_2\,\alpha\,d\theta$. The numerator is an average
# of independent terms with the same law and the finite mean
# $\mathbb E_2[q_1 \alpha] = J / c_2$. By the strong law of large numbers, it converges
# to $J / c_2$ with probability 1. In the same way, the denominator converges to
# $\mathbb E_1[q_2 \alpha] = J / c_1$.
#
# With probability 1 both limits hold together. The function $(a, b) \mapsto a / b$ is
# continuous wherever $b \ne 0$, and $J \ne 0$. Therefore
#
# $$
# \hat\rho \longrightarrow \frac{J / c_2}{J / c_1} = \rho.
# $$
#
# The estimator is consistent, but in general it is biased: the mean of a ratio is not
# the ratio of the means.
#
# (b) With this $\alpha$, we have $q_1 \alpha = 1 / q_2$ and $q_2 \alpha = 1 / q_1$, so
# the limit in (a) takes the stated form. The estimator is a ratio of two harmonic
# means. But the cancellation hides a condition, for it ignores the places where $q_1$
# or $q_2$ is zero. Let $V_k$ be the volume of the set where $q_k > 0$. Then
#
# $$
# \mathbb E_k\!\left[\frac{1}{q_k}\right]
#   = \int_{q_k > 0} \frac{1}{q_k}\,\frac{q_k}{c_k}\,d\theta = \frac{V_k}{c_k},
# \qquad
# \frac{\mathbb E_2[1 / q_2]}{\mathbb E_1[1 / q_1]} = \rho\,\frac{V_2}{V_1}.
# $$
#
# So the identity holds if and only if *the two supports have the same finite volume*.
# It fails on the real line and on a half-line, where it reads $\infty / \infty$.
#
# An error bar needs more. The second moment of $1 / q_k$ is $c_k^{-1} \int 1 / q_k$,
# and this can be infinite even on a compact space: take $q_k(\theta) = \theta$ on
# $[0, 1]$.
#
# **A better choice.** With $\alpha = 1 / (q_1 + s\,q_2)$, every term is bounded, for any $s > 0$.
# We try it on $q_1(\theta) = e^{-\theta}$ and $q_2(\theta) = 1 / (1 + \theta^2)$ for $\theta > 0$,
# where (b) fails. Their integrals are 1 and $\pi / 2$, so $\rho = 2 / \pi$.

# %% tags=["parameters"]
factor = 1.0  # multiplies q₂, and so divides ρ
n = 10_000  # draws from each law
note_givens("4.13")

# %%
require(factor > 0 and n >= 2, "factor must be positive, and n at least 2")


def q1(theta: np.ndarray) -> np.ndarray:
    return np.exp(-theta)


def q2(theta: np.ndarray) -> np.ndarray:
    return factor / (1 + theta**2)


# %%
def bridge(
    q1: Callable, q2: Callable, theta1: np.ndarray, theta2: np.ndarray, s: float
) -> Estimate:
    top = q1(theta2) / (q1(theta2) + s * q2(theta2))
    bottom = q2(theta1) / (q1(theta1) + s * q2(theta1))
    return function_of_means(lambda a, b: a / b, top, bottom)


# %% [markdown]
# Each of 100 runs starts with $s = 1$. It then repeats the sums with that first estimate as
# $s$, which gives $q_1$ and $s\,q_2$ about the same integral.

# %%
rng = exercise_rng("4.13")
first, second = [], []
for _ in range(100):
    theta1, theta2 = rng.exponential(size=n), abs(rng.standard_cauchy(n))
    first.append(bridge(q1, q2, theta1, theta2, s=1))
    second.append(bridge(q1, q2, theta1, theta2, s=first[-1].value))

# %% [markdown]
# An interval of 1.96 standard errors on each side should cover $\rho$ in about 95 of the runs.
# Here $\rho$ is near 1, and the two choices do equally well.

# %%
rho = 2 / (np.pi * factor)
rows = []
for name, runs in [("1", first), ("the first estimate", second)]:
    covered = sum(abs(run.value - rho) < 1.96 * run.se for run in runs)
    rows.append([name, runs[0], rho, np.std([run.value for run in runs]), covered])
print_table(["s", "one run", "exact", "sd over the runs", "runs that cover"], rows)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Bridge sampling is consistent whenever $\int q_1 q_2\,\alpha$ is finite
# and non-zero. The harmonic-mean choice breaks that condition on a space of infinite
# volume, and still returns a number. Prefer $\alpha = 1 / (q_1 + s\,q_2)$, with a first
# estimate of $\rho$ as $s$.

# %% [markdown] tags=["try"]
# **Try this.** Set `factor = 1e-6`, so that $c_2 / c_1$ is of order $10^{-6}$, as it may well be for
# two real models. The laws and the draws are the same, and every term is still bounded. Can
# you still trust the error bar of $s = 1$?
#
# <details><summary>What happens</summary>
#
# No. The estimates of $\rho$, now 636,620, spread many times more widely than in the second
# row, and far too few of their intervals cover it. The sum $q_1 + q_2$ is nearly $q_1$, so the
# denominator averages $q_2 / q_1$ under the law with the lighter tail. The bound on its terms
# is reached only far beyond the draws. With the first estimate as $s$, the relative error
# and the coverage are as good as before.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The error bars.** If they are honest, the errors of the solution's runs, each divided by its
# standard error, are close to standard normal.

# %%
if applies("(a) the error bars", when=n >= 100, why="the run is too short to judge"):
    errors = [run.z(rho) for run in second]
    check_law("(a) standardised errors, with s estimated", errors, stats.norm.cdf)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Take $q_1(\theta) = e^{-\theta}$ and $q_2(\theta) = 1 / (1 + \theta^2)$,
# first on $(0, 1)$ and then on $(0, \infty)$. Give the exact $\rho$ in both cases. Try
# the estimator of (b) on each, with $10^4$ draws from each law, and compare it with the
# choice $\alpha = 1 / (q_1 + q_2)$.

# %% [markdown]
# On $(0, b)$ the constants are $c_1 = 1 - e^{-b}$ and $c_2 = \arctan b$. So
# $\rho = 4 (1 - 1/e) / \pi$ on $(0, 1)$, and $\rho = 2 / \pi$ on $(0, \infty)$.

# %%
rho_unit = 4 * (1 - 1 / np.e) / (np.pi * factor)
found = [integral(q1, 0, b) / integral(q2, 0, b) for b in (1, np.inf)]
check_value("(c) ρ = c₁/c₂ on (0, 1)", found[0], exact=rho_unit, answer="unit")
check_value("(c) ρ = c₁/c₂ on (0, ∞)", found[1], exact=rho, answer="half_line")

# %% [markdown]
# Both laws can be sampled by inverting their cdfs, $(1 - e^{-\theta}) / c_1$ and
# $\arctan(\theta) / c_2$.


# %%
def draw1(b: float, size: int) -> np.ndarray:
    return -np.log1p(-rng.random(size) * (1 - np.exp(-b)))


def draw2(b: float, size: int) -> np.ndarray:
    return np.tan(rng.random(size) * np.arctan(b))


theta1, theta2 = draw1(1, n), draw2(1, n)
cdf1, cdf2 = stats.truncexpon(1).cdf, lambda t: np.arctan(np.clip(t, 0, 1)) * 4 / np.pi
check_law("(c) draws from π₁ on (0, 1)", theta1, cdf1, answer="draws_1")
check_law("(c) draws from π₂ on (0, 1)", theta2, cdf2, answer="draws_2")

# %% [markdown]
# Each estimator is a ratio of two means, which has a standard error by the delta method.
# For $\alpha = 1 / (q_1 + q_2)$ on the half-line we have the solution's first run.

# %%
harmonic = ratio_of_means(1 / q2(theta2), 1 / q1(theta1))
check("(c) harmonic means on (0, 1)", harmonic, exact=rho_unit)
check("(c) s = 1 on (0, 1)", bridge(q1, q2, theta1, theta2, s=1), exact=rho_unit)
if applies("(c) s = 1", when=rho < 100, why="its error bar fails for so large a ρ"):
    check("(c) s = 1 on (0, ∞)", first[0], exact=rho)

# %% [markdown]
# On $(0, 1)$ both choices work. On $(0, \infty)$ the harmonic means have no standard
# error to report, so we make 100 independent runs there and watch them grow.


# %%
def harmonic_run(b: float, k: np.ndarray) -> np.ndarray:
    """The estimates after k draws from each law, for increasing k."""
    top, bottom = 1 / q2(draw2(b, k[-1])), 1 / q1(draw1(b, k[-1]))
    return (top.cumsum() / bottom.cumsum())[k - 1]


k = np.geomspace(min(10, n), n, 301).round().astype(int)
half_line = np.array([harmonic_run(np.inf, k) for _ in range(100)])
rows = [(k[i], sample_quantile(half_line[:, i], 0.5)) for i in (100, 200, 300)]
print_table(["draws", "median estimate on (0, ∞)"], rows)
if applies("(c) the drift", when=n > 5000, why="the run is too short to judge"):
    median = np.median(half_line[:, -1])
    check_that("(c) the last median is over 100 times ρ", median > 100 * rho)

# %% [markdown]
# Every run returns a finite number, and more draws tend to make it worse. Among $n$
# draws from $\pi_2$ the largest is of order $n$. Its square alone makes the average of
# $1 + \theta^2$ of order $n$. Under $\pi_1$, $e^\theta$ is the reciprocal of a uniform,
# and its average grows only like $\log n$. The ratio therefore drifts upwards like
# $n / \log n$. The figure shows 20 runs on each space.

# %% tags=["figure"]
unit = np.array([harmonic_run(1, k) for _ in range(20)])
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for ax, runs, exact in [(left, unit, rho_unit), (right, half_line, rho)]:
    ax.plot(k, runs[:20].T, color="C0", linewidth=0.6, alpha=0.6)
    ax.axhline(exact, label="exact ρ", **EXACT)
    ax.set(xscale="log", xlabel="draws from each law")
    ax.minorticks_off()
left.set(title="on (0, 1)", ylabel="ratio of harmonic means")
right.set(title="on (0, ∞)", ylabel="the same, on a log scale", yscale="log")
left.legend(loc="upper right")
show_figure(
    "Twenty runs of the ratio of harmonic means. On the unit interval they close in on "
    "the exact value. On the half-line they jump about and drift far above it."
)

# %% [markdown]
# **The condition on the supports.** Two more experiments test what we found in (b). First,
# finite volumes are not enough if they differ. With $q_1$ on $(0, 1)$ and $q_2$ on $(0, 2)$,
# the estimator settles on twice the right answer.


# %%
def harmonic_limit(rho: float, v1: float, v2: float) -> float:
    return rho * v2 / v1


def by_quadrature(rho: float, v1: float, v2: float) -> float:
    pi1, pi2 = stats.truncexpon(v1), stats.truncexpon(v2)  # q₁ = ρ π₁ and q₂ = π₂
    top = pi2.expect(lambda t: 1 / pi2.pdf(t))
    return top / pi1.expect(lambda t: 1 / (rho * pi1.pdf(t)))


at = {"rho": [0.7, 2.6, 1.4], "v1": [1.5, 3.2, 0.4], "v2": [2.3, 0.9, 1.1]}
label = "(b) E₂[1/q₂] / E₁[1/q₁], given ρ and supports (0, v1) of q₁ and (0, v2) of q₂"
check_function(label, harmonic_limit, exact=by_quadrature, at=at, answer="limit")

# %%
exact = harmonic_limit(integral(q1, 0, 1) / integral(q2, 0, 2), 1, 2)
estimate = ratio_of_means(1 / q2(draw2(2, n)), 1 / q1(draw1(1, n)))
check("(b) supports of lengths 1 and 2 give 2ρ", estimate, exact=exact)

# %% [markdown]
# Second, the space need not be compact, or even bounded. The union of the intervals
# $[j, j + 2^{-j}]$ for $j = 1, 2, \dots$ has length 1. On it we keep $q_2$ and take
# $q_1(\theta) = 1 / \theta$, so that both variances are finite. Both $q_k$ are at most 1
# there, so we can draw uniform points of the set and keep each with probability $q_k$.


# %%
def draw_on_union(q: Callable) -> np.ndarray:
    j = rng.geometric(1 / 2, size=10 * n + 100)  # interval j has probability 2^-j
    theta = j + 0.5**j * rng.random(len(j))
    return theta[rng.random(len(j)) < q(theta)][:n]


starts = np.arange(1, 50)  # later intervals are too short to matter
ends = starts + 0.5**starts
true_ratio = np.log(ends / starts).sum() / (np.arctan(ends) - np.arctan(starts)).sum()
theta1, theta2 = draw_on_union(lambda t: 1 / t), draw_on_union(lambda t: q2(t) / factor)
estimate = ratio_of_means(1 / q2(theta2), theta1)  # here 1 / q₁ is θ itself
check("(b) an unbounded space of length 1 gives ρ", estimate, exact=true_ratio / factor)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It rightly notes that the identity
# $\rho = \mathbb E_2[1 / q_2] / \mathbb E_1[1 / q_1]$, for unnormalised posteriors
# $q_1$ and $q_2$, needs a parameter space of finite measure. It goes on to say that the
# space must be compact, which is more than is needed. The identity holds, for instance,
# on the unbounded union of the intervals $[j, j + 2^{-j}]$ for $j = 1, 2, \dots$, whose
# length is 1.

# %% [markdown] tags=["problem", "method:rao-blackwell", "method:mixtures"]
# ## Exercise 4.15: Rao-Blackwellisation in three mixtures
#
# **Problem.** In each model, simulate $10^4$ pairs $(X_i, Y_i)$. Estimate $\mathbb E[X]$ and
# $\operatorname{var} X$ in the plain way, and by the Rao–Blackwellised estimators that
# condition on the $Y_i$. Compare their spreads over 100 such runs. Take $a = 3$, $b = 2$ (a
# rate in the gamma law) and $n = 8$.
#
# (a) $X \mid y \sim \mathcal P(y)$, with $Y \sim \mathcal{Ga}(a, b)$.
#
# (b) $X \mid y \sim \mathcal N(0, y)$, with $Y \sim \mathcal{Ga}(a, b)$.
#
# (c) $X \mid y \sim \mathcal{Bin}(n, y)$, with $Y \sim \mathcal{Be}(a, b)$.

# %% tags=["problem", "parameters"]
a, b, n = 3.0, 2.0, 8
pairs, runs = 10_000, 100
note_givens("4.15")

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In part (c), the first printing omits the number of trials
# and writes $\mathcal{Bin}(y)$. It should be $X \mid y \sim \mathcal{Bin}(n, y)$.

# %% [markdown] tags=["hint"]
# **Hint.** In each model you know the mean and the variance of $X$ given $Y$. For
# $\operatorname{var} X$, let the law of total variance be your guide: it has two terms.

# %% [markdown] tags=["answer"]
# **Answer.** Let $m(y)$ and $v(y)$ be the mean and variance of $X$ given $Y = y$. Estimate
# $\mathbb E[X]$ by the average of the $m(Y_i)$, and $\operatorname{var} X$ by the average of
# the $v(Y_i)$ plus the sample variance of the $m(Y_i)$. The exact mean and variance are
# (a) 1.5 and 2.25, (b) 0 and 1.5, and (c) 4.8 and 4.16. Conditioning lowers the spread in
# every case. It gains most in (b), where the mean has no error at all, and least in (c).

# %% [markdown]
# **Solution.** Write $m_i$ and $v_i$ for the mean and variance of $X_i$ given $Y_i$. From $N$
# pairs, the plain estimators are the sample mean $\bar X$ and the sample variance
#
# $$
# S_X^2 = \frac{1}{N (N - 1)} \sum_{i < j} (X_i - X_j)^2.
# $$
#
# We take their expectations given all the $Y_i$. For $\bar X$ this gives the average of the
# $m_i$. The term $(X_i - X_j)^2$ has expectation $v_i + v_j + (m_i - m_j)^2$, and each index
# occurs in $N - 1$ terms. So $S_X^2$ becomes the average of the $v_i$ plus the sample variance
# of the $m_i$, which mirrors the law of total variance. Conditioning keeps both estimators
# unbiased, and cannot raise their variances.

# %%
require(min(a, b, n) > 0, "a, b and n must be positive")
require(min(pairs, runs) >= 2, "pairs and runs must be at least 2")
rng = exercise_rng("4.15")


def conditioned_variance(m: np.ndarray, v: np.ndarray) -> float:
    return v.mean() + m.var(ddof=1)


def four_estimates(x: np.ndarray, m: np.ndarray, v: np.ndarray) -> list[float]:
    return [x.mean(), m.mean(), x.var(ddof=1), conditioned_variance(m, v)]


# %% [markdown]
# One run of a model returns the three arrays `x`, `m` and `v`. We print the estimates of the
# first run, and their standard deviations over all the runs. From 100 runs these are rough:
# their standard error is 7%, and an unlucky one is out by several times that. To show how
# rough, we add the exact value for $\bar X$, which is $\sqrt{\operatorname{var} X / N}$.


# %%
def compare(samples: list[tuple], mean: float, var: float) -> np.ndarray:
    names = ["E[X], plain", "E[X], conditioned", "var X, plain", "var X, conditioned"]
    found = np.array([four_estimates(x, m, v) for x, m, v in samples])
    exact, exact_sd = [mean, mean, var, var], [np.sqrt(var / pairs), "", "", ""]
    rows = zip(names, found[0], exact, found.std(axis=0, ddof=1), exact_sd)
    print_table(["estimator", "first run", "exact", "sd over runs", "exact sd"], rows)
    return found


# %% [markdown]
# (a) A Poisson law has $m = v = Y$. The gamma law has mean $a / b$ and variance $a / b^2$, so
# $\mathbb E[X] = a / b = 1.5$ and $\operatorname{var} X = a / b + a / b^2 = 2.25$.


# %%
def poisson_gamma(a: float, b: float, pairs: int) -> tuple[np.ndarray, ...]:
    y = rng.gamma(a, scale=1 / b, size=pairs)
    return rng.poisson(y), y, y


samples_a = [poisson_gamma(a, b, pairs) for _ in range(runs)]
found_a = compare(samples_a, a / b, a / b + a / b**2)

# %% [markdown]
# (b) Here $m = 0$ and $v = Y$. The conditioned estimator of $\mathbb E[X]$ is exactly 0, and
# that of $\operatorname{var} X = a / b = 1.5$ is the average of the $Y_i$.


# %%
def normal_gamma(a: float, b: float, pairs: int) -> tuple[np.ndarray, ...]:
    y = rng.gamma(a, scale=1 / b, size=pairs)
    return rng.normal(0, np.sqrt(y)), np.zeros(pairs), y


samples_b = [normal_gamma(a, b, pairs) for _ in range(runs)]
found_b = compare(samples_b, 0.0, a / b)

# %% [markdown]
# (c) Here $m = nY$ and $v = nY(1 - Y)$. The beta law has mean $p = a / (a + b)$ and variance
# $\tau^2 = p (1 - p) / (a + b + 1)$, so $\mathbb E[Y (1 - Y)] = (a + b)\,\tau^2$. Hence
# $\mathbb E[X] = np = 4.8$ and $\operatorname{var} X = n (a + b + n)\,\tau^2 = 4.16$.


# %%
def binomial_beta(a: float, b: float, n: int, pairs: int) -> tuple[np.ndarray, ...]:
    y = rng.beta(a, b, size=pairs)
    return rng.binomial(n, y), n * y, n * y * (1 - y)


samples_c = [binomial_beta(a, b, n, pairs) for _ in range(runs)]
p = a / (a + b)
found_c = compare(samples_c, n * p, n * (a + b + n) * p * (1 - p) / (a + b + 1))

# %% [markdown]
# In the figure, each band covers the central 90% of the running means of the runs. In (b) we
# follow $\mathbb E[X^2]$, since the mean leaves nothing to compare. Conditioning narrows the
# band most in (b), and least in (c), where the count $X$ already follows $nY$ closely.

# %% tags=["figure"]
panels = {
    "(a) E[X]": ([(x, m) for x, m, v in samples_a], a / b),
    "(b) E[X²]": ([(x**2, v) for x, m, v in samples_b], a / b),
    "(c) E[X]": ([(x, m) for x, m, v in samples_c], n * p),
}
k = np.unique(np.geomspace(min(10, pairs - 1), pairs, 100).round().astype(int))
figure, axes = plt.subplots(1, 3, figsize=(9, 3.2))
for ax, (title, (terms, exact)) in zip(axes, panels.items()):
    for i, (label, color) in enumerate([("plain", "C5"), ("conditioned", "C1")]):
        means = [run[i].cumsum()[k - 1] / k for run in terms]
        low, high = np.quantile(means, [0.05, 0.95], axis=0)
        ax.fill_between(k, low, high, color=color, linewidth=0, label=label)
    ax.axhline(exact, label="exact", **EXACT)
    ax.set(xscale="log", xlabel="number of pairs", title=title)
    ax.minorticks_off()
axes[0].set(ylabel="running mean")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
show_figure(
    "In each model, two bands of running means narrow towards the exact value. The "
    "conditioned band is the thinner, by most in (b) and by least in (c)."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Rao–Blackwellisation removes the noise of $X$ given $Y$ and keeps the
# noise of $Y$. It gains most when $Y$ says little about $X$, and little when $X$ nearly
# repeats $Y$, as a binomial count with large $n$ does.

# %% [markdown] tags=["try"]
# **Try this.** Set `b = 50.0`, which makes $Y$ much smaller. Does conditioning now gain more in
# (a), in (b), or in both?
#
# <details><summary>What happens</summary>
#
# Only in (a), where it divides the variance of the mean by 51 instead of 3. Nearly every count
# is now 0, whatever $Y$ is, so almost all the noise is the Poisson draw's. In (b) the rate only
# changes the unit of $X$, and the gain for $\mathbb E[X^2]$ stays at 9.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact laws.** The law of $X$ is negative binomial in (a) and beta-binomial in (c),
# and SciPy has both. In (b) its cdf is the mean of the normal cdf at $x / \sqrt Y$, which we
# take over a fine grid of gamma quantiles. The draws of the first run follow these laws.

# %%
law_a, law_c = stats.nbinom(a, b / (b + 1)), stats.betabinom(n, a, b)
gamma = stats.gamma(a, scale=1 / b)
sds = np.sqrt(gamma.ppf((np.arange(1000) + 0.5) / 1000))
grid = np.geomspace(sds[0] / 100, 8 * sds[-1], 601)  # finest near the peak at 0
above_0 = special.ndtr(grid[:, None] / sds).mean(axis=1)
grid, cdf_b = np.append(-grid[::-1], grid), np.append(1 - above_0[::-1], above_0)

x_a, x_b, x_c = samples_a[0][0], samples_b[0][0], samples_c[0][0]
check_law("(a) draws of X", x_a, law_a.cdf, answer="draws_a")
check_law("(b) draws of X", x_b, lambda x: np.interp(x, grid, cdf_b), answer="draws_b")
check_law("(c) draws of X", x_c, law_c.cdf, answer="draws_c")

# %% [markdown]
# The standard deviation over the runs estimates the standard error of any one run. With it
# we test the first run's estimates against the exact moments.

# %%
cases = {
    "a": (found_a, law_a.mean(), law_a.var()),
    "b": (found_b, 0.0, gamma.mean()),
    "c": (found_c, law_c.mean(), law_c.var()),
}
size = min(pairs, runs)  # what these standard errors rest on
for part, (found, mean, var) in cases.items():
    x_bar, _, plain, rb = (Estimate(e[0], e.std(ddof=1), size) for e in found.T)
    label = f"({part}) E[X] by the plain sample mean of X, in one run"
    check(label, x_bar, exact=mean, answer=f"mean_{part}")
    label = f"({part}) var X by the plain sample variance of X, in one run"
    check(label, plain, exact=var, answer=f"variance_{part}")
    label = f"({part}) var X by the Rao–Blackwellised sample variance, in one run"
    check(label, rb, exact=var, answer=f"rb_variance_{part}")

# %% [markdown]
# The formula for the Rao–Blackwellised sample variance holds for any law of $X$ given $Y$. So
# we can test it by enumeration, letting each $X_i$ be $m_i \pm \sqrt{v_i}$ with equal chances.


# %%
def by_enumeration(m: np.ndarray, v: np.ndarray) -> float:
    signs = np.array(list(product([-1, 1], repeat=len(m))))
    return np.var(m + signs * np.sqrt(v), axis=1, ddof=1).mean()


at = {"m": [[0.4, 2.1], [1.3, 0.2, 3.5], [2.2, 0.7]]}
at["v"] = [[0.4, 2.1], [0.6, 1.9, 0.8], [1.5, 3.1]]
label = "(a) Rao–Blackwellised unbiased var X, given arrays of E[X | y] and var(X | y)"
check_function(label, conditioned_variance, exact=by_enumeration, at=at, answer="rb")

# %% [markdown]
# The spreads can be tested too. That of $\bar X$ should be $\sqrt{\operatorname{var} X / N}$,
# and the standard deviation of $R$ nearly normal values has a relative standard error of
# $1 / \sqrt{2 (R - 1)}$. So a spread from 100 runs is often 10% out, and once in a while
# much more.

# %%
for part, (found, _, var) in cases.items():
    exact = np.sqrt(var / pairs)
    spread = Estimate(found[:, 0].std(ddof=1), exact / np.sqrt(2 * (runs - 1)), size)
    check(f"({part}) sd of the plain E[X] over the runs", spread, exact=exact)

# %% [markdown]
# The conditioned means in (a) and (c) can be tested more sharply, on all the runs together.

# %%
check("(a) Rao–Blackwellised E[X]", sample_mean(found_a[:, 1]), exact=law_a.mean())
check("(c) Rao–Blackwellised E[X]", sample_mean(found_c[:, 1]), exact=law_c.mean())

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give the exact ratio of variances, plain over Rao–Blackwellised, for the
# estimators of $\mathbb E[X]$ in (a) and (c), and of $\mathbb E[X^2]$ in (b).

# %% [markdown]
# Each estimator is an average of $N$ independent terms, so the ratio is that of the
# variances of single terms. In (a) and (c) it is
# $\operatorname{var} X / \operatorname{var} m$:
#
# $$
# \frac{a / b + a / b^2}{a / b^2} = 1 + b,
# \qquad
# \frac{n (a + b + n)\,\tau^2}{n^2 \tau^2} = \frac{a + b + n}{n}.
# $$
#
# In (b), the terms are $X^2$ and $Y$. A centred normal variable has fourth moment three
# times its squared variance, so
# $\mathbb E[X^4] = 3\,\mathbb E[Y^2] = 3 a (a + 1) / b^2$, and
#
# $$
# \frac{\operatorname{var} X^2}{\operatorname{var} Y}
#   = \frac{3 a (a + 1) / b^2 - a^2 / b^2}{a / b^2} = 2a + 3.
# $$
#
# The bands in the figure differ in width by about the square roots of these ratios. A ratio
# of the variances of only 100 estimates would be too rough to test them. So we take the
# variance of the single terms within each run, and average that over the runs.

# %%
ratios = [
    ("a", "E[X]", [(x.var(), m.var()) for x, m, v in samples_a], 1 + b),
    ("b", "E[X²]", [(np.var(x**2), v.var()) for x, m, v in samples_b], 2 * a + 3),
    ("c", "E[X]", [(x.var(), m.var()) for x, m, v in samples_c], (a + b + n) / n),
]
for part, target, variances, exact in ratios:
    found = ratio_of_means(*np.transpose(variances))
    label = f"(d) plain over Rao–Blackwellised variance, for {target} in ({part})"
    check(label, found, exact=exact, exact_answer=f"ratio_{part}")

# %% [markdown]
# **The law in (b).** It is tempting to call it a $t$ law, but that needs a gamma
# *precision*, as in
# [Exercise 4.9](#Exercise-4.9:-A-conditional-expectation-for-the-t-distribution). A gamma
# *variance* gives the variance-gamma law. Its tails are exponential, since for $s^2 < 2b$
#
# $$
# \mathbb E[e^{sX}] = \mathbb E[e^{s^2 Y / 2}] = \left(1 - \frac{s^2}{2b}\right)^{-a}.
# $$
#
# For any $t$ law, this expectation is infinite at every $s \ne 0$.

# %%
s = np.sqrt(b / 8)  # small enough for a finite variance
found = sample_mean([np.exp(s * x).mean() for x, m, v in samples_b])
check(f"(b) E[exp({s:.3g} X)]", found, exact=(1 - s**2 / (2 * b)) ** -a)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** In part (b) it simulates $X \mid y \sim \mathcal N(0, y)$ with a
# gamma variance $Y$, and calls $X$ a generalised $t$ variable. That law is the
# variance-gamma, whose tails are exponential. A $t$ law needs a gamma precision. Only
# the name is affected: the value $\mathbb E[X^2] = a / b$ is right.

# %% [markdown] tags=["problem", "method:error-bars"]
# ## Exercise 4.17: The inverse covariance of running means
#
# **Problem.** Let $X_1, X_2, \dots$ be independent and identically distributed with
# mean $\mu$ and variance $\sigma^2$, and let $M_i$ be the mean of the first $i$. By
# [Exercise 4.5](#Exercise-4.5:-The-covariance-of-running-means), the vector
# $M = (M_1, \dots, M_k)$ has covariance matrix $\sigma^2 S_k$, where
# $S_k[i, j] = 1 / \max(i, j)$. The book displays its inverse $P_k$, which is tridiagonal, with
# $P_k[k, k] = k^2$ and, for $i < k$,
#
# $$
# P_k[i, i] = 2 i^2, \qquad P_k[i, i + 1] = P_k[i + 1, i] = -i (i + 1).
# $$
#
# (a) Give a recursion that turns $P_k$ into $P_{k+1}$.

# %% [markdown] tags=["hint"]
# **Hint.** Write out $P_2$ and $P_3$. Which entries of the smaller matrix survive unchanged
# in the larger one?

# %% [markdown] tags=["answer"]
# **Answer.** Start from $P_1 = (1)$. Double the last diagonal entry of $P_k$, and append a
# row and a column that end in $-k (k + 1)$ and $(k + 1)^2$ and are zero elsewhere.

# %% [markdown]
# **Solution.** (a) The entries of $P_k$ do not depend on $k$, with one exception: the last
# diagonal entry is $k^2$ and not $2 k^2$. So in passing to $P_{k+1}$, that corner gains another
# $k^2$. The new row and column are zero, apart from $-k (k + 1)$ next to the diagonal and
# $(k + 1)^2$ on it.
#
# These four changes are the entries of $v v^\top$, where $v^\top = (0, \dots, 0, -k, k + 1)$.
# So the recursion is $P_1 = (1)$ and
#
# $$
# P_{k+1} = \begin{pmatrix} P_k & 0 \\ 0 & 0 \end{pmatrix} + v v^\top.
# $$

# %% tags=["parameters"]
k = 6
note_givens("4.17")


# %%
def gains(k: int) -> tuple[int, int, int]:
    """What the entries [k, k], [k, k + 1] and [k + 1, k + 1] gain."""
    return k**2, -k * (k + 1), (k + 1) ** 2


def extend(precision: np.ndarray) -> np.ndarray:
    corner, side, last = gains(len(precision))
    larger = np.pad(precision, (0, 1))
    larger[-2:, -2:] += [[corner, side], [side, last]]
    return larger


# %% [markdown]
# We build the matrices up to $P_k$, and look at the last two.

# %%
require(k >= 2, "k must be at least 2, or there is no step to take")
P = {1: np.array([[1]])}
for i in range(1, k):
    P[i + 1] = extend(P[i])
print(P[k - 1], P[k], sep="\n\n")

# %% [markdown]
# To be sure that the recursion inverts $S_k$, we multiply the two.


# %%
def covariance(k: int) -> np.ndarray:
    i = np.arange(1, k + 1)
    return 1 / np.maximum.outer(i, i)


inverts = [np.allclose(P[i] @ covariance(i), np.eye(i)) for i in P]
check_that(f"(a) P S is the identity, up to size {len(P)}", inverts)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The covariance matrix of the running means is full, but its inverse is
# tridiagonal, and each new draw touches only four of its entries. There is never a matrix
# to invert.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the recursion.** Numerical inversion of $S_k$ and $S_{k+1}$ gives the same gains.


# %%
def by_inversion(k: int) -> tuple[float, float, float]:
    old, new = np.linalg.inv(covariance(k)), np.linalg.inv(covariance(k + 1))
    return new[-2, -2] - old[-1, -1], new[-2, -1], new[-1, -1]


label = "(a) what P_k, padded with 0, gains at [k, k], [k, k+1] and [k+1, k+1]"
check_function(label, gains, exact=by_inversion, at={"k": [3, 7, 12]}, answer="gains")

# %% [markdown] tags=["problem"]
# (b) *(extra)* Prove that $P_k$ is the inverse of $S_k$ for every $k$.
#
# (c) *(extra)* Print $P_6$, and give its trace and its determinant.

# %% [markdown]
# (b) The observations can be recovered from their running means:
#
# $$
# X_1 = M_1, \qquad X_i = i M_i - (i - 1) M_{i-1} \quad (i \ge 2).
# $$
#
# In matrix form $X = B M$, where $B[i, i] = i$, $B[i + 1, i] = -i$, and all other
# entries are zero. The matrix $B$ is triangular with a non-zero diagonal, so it is
# invertible. Taking covariances in $M = B^{-1} X$ gives $S_k = B^{-1} (B^{-1})^\top$,
# and so
#
# $$
# S_k^{-1} = B^\top B.
# $$
#
# Its entry $[i, j]$ is the inner product of columns $i$ and $j$ of $B$. For $i < k$,
# column $i$ holds $i$ in row $i$ and $-i$ in row $i + 1$. The last column holds only
# $k$, in row $k$. This gives every entry of $P_k$:
#
# - a column with itself gives $i^2 + i^2 = 2 i^2$, except that the last gives $k^2$;
# - columns $i$ and $i + 1$ share only row $i + 1$, and give $-i (i + 1)$;
# - columns further apart share no row, and give 0.
#
# This also explains the recursion. The product $B^\top B$ is the sum of $v v^\top$ over the
# rows $v^\top$ of $B$, and one more observation adds the row $(0, \dots, 0, -k, k + 1)$.
#
# (c) The solution printed $P_6$. Its trace is $2 (1^2 + \dots + 5^2) + 6^2 = 146$.
# The determinant of the triangular matrix $B$ is $k!$, so $\det P_k = (k!)^2$.

# %%
exact = 2 * sum(i**2 for i in range(1, k)) + k**2
check_value(f"(c) trace of P_{k}", P[k].trace(), exact=exact, answer="trace")
if applies("(c) the determinant", when=k <= 90, why="it is too large for a float"):
    found, exact = np.linalg.det(P[k]), math.factorial(k) ** 2
    check_value(f"(c) determinant of P_{k}", found, exact=exact, answer="determinant")

# %% [markdown] tags=["problem"]
# (d) *(extra)* For normal $X_i$, find the law of
# $(M - \mu)^\top P_k (M - \mu) / \sigma^2$. Test it at $k = 6$ on $10^4$ sequences.
#
# (e) *(extra)* In practice $\mu$ is unknown. How does this quadratic form change when the
# sample mean $M_k$ replaces $\mu$? Find its new law, give its exact mean at $k = 6$, and test
# it on the same sequences. (This is probably the book's Exercise 4.7, which the 2010
# manual skips. The number and the statement are inferred.)

# %% tags=["parameters"]
mu, sigma, sequences = 1.0, 2.0, 10_000
note_givens("4.17", extra=True)

# %% [markdown]
# (d) For any number $c$, the running means of the $X_i - c$ are the $M_i - c$, so
# $B (M - c) = X - c$. Hence, for any data,
#
# $$
# (M - c)^\top P_k (M - c) = \lVert B (M - c) \rVert^2 = \sum_{i=1}^{k} (X_i - c)^2.
# $$
#
# Take $c = \mu$. For normal data, dividing by $\sigma^2$ leaves a sum of $k$ independent squared
# standard normals, so the law is $\chi^2_k$. A quantile of that law therefore bounds a region
# that holds the whole path with a chosen probability. A long run needs no matrix at all,
# since each draw just adds a square to the sum.

# %%
require(sigma > 0 and sequences >= 2, "sigma must be positive, and sequences 2 or more")
rng = exercise_rng("4.17")
x = rng.normal(mu, sigma, size=(sequences, k))
means = x.cumsum(axis=1) / np.arange(1, k + 1)


def quadratic_form(errors: np.ndarray, precision: np.ndarray) -> np.ndarray:
    return np.sum((errors @ precision) * errors, axis=1)


known = quadratic_form(means - mu, P[k] / sigma**2)
check_law("(d) draws of the form about μ", known, stats.chi2(k).cdf, answer="draws")

# %% [markdown]
# (e) The identity holds for every $c$, and so for $c = M_k$, although that is random. Splitting
# the sum of squares at the sample mean gives
#
# $$
# \sum_{i=1}^{k} (X_i - M_k)^2 = \sum_{i=1}^{k} (X_i - \mu)^2 - k (M_k - \mu)^2.
# $$
#
# So the form falls by $k (M_k - \mu)^2 / \sigma^2$. What remains is $k - 1$ times the sample
# variance, over $\sigma^2$, which for normal data is $\chi^2_{k-1}$. Its mean at $k = 6$ is 5.

# %%
estimated = quadratic_form(means - means[:, [-1]], P[k] / sigma**2)
fall = k * (x.mean(axis=1) - mu) ** 2 / sigma**2
check_value("(e) the new form plus the fall is the old", estimated + fall, exact=known)
label = "(e) draws of the form centred at the sample mean"
check_law(label, estimated, stats.chi2(k - 1).cdf, answer="draws_estimated")
label = f"(e) mean of the form centred at the sample mean, k = {k}"
check(label, sample_mean(estimated), exact=k - 1, exact_answer="mean_estimated")

# %% [markdown]
# Estimating the centre costs one degree of freedom, because a path is closer to its own
# end than to $\mu$, in the sense of this form. In the right panel, the histogram has moved
# to the left of the $\chi^2_6$ density.

# %% tags=["figure"]
limits = (0, stats.chi2.isf(0.003, k))
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
plot_histogram(left, known, stats.chi2(k).pdf, limits=limits)
left.set(xlabel="quadratic form", title="centred at μ")
plot_histogram(right, estimated, stats.chi2(k - 1).pdf, limits=limits)
grid = np.linspace(*limits, 201)
right.plot(grid, stats.chi2.pdf(grid, k), "C1", label=rf"$\chi^2_{{{k}}}$ density")
right.set(xlabel="quadratic form", ylabel="", title="centred at the sample mean")
right.legend()
show_figure(
    "Two histograms of the quadratic form follow their chi-squared densities. Centred "
    "at the sample mean, it has one degree of freedom fewer and lies further left."
)

# %% [markdown] tags=["problem", "method:rao-blackwell", "method:accept-reject"]
# ## Exercise 4.19: Rao-Blackwellised accept-reject
#
# **Problem.** Accept–reject for a density $f \le M g$ draws $Y_j \sim g$ and a uniform
# $U_j$, all independently. It accepts $Y_j$ when $U_j \le w_j = f(Y_j) / (M g(Y_j))$,
# and stops at the $m$-th acceptance, on trial $N$. We want $I = \int h f$, where
# $\int h^2 f < \infty$.
#
# (a) Find $\rho_i = P(U_i \le w_i \mid N = n, Y_1, \dots, Y_n)$ for $i = 1, \dots, n$.
#
# (b) Let $\delta_1$ be the mean of $h$ over the $m$ accepted values, and let
#
# $$
# \delta_2 = \frac1m \sum_{i=1}^{N} \rho_i\,h(Y_i).
# $$
#
# Show that the two have the same expectation, and that the quadratic risk of $\delta_2$
# is no larger.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Given the $Y_j$, the acceptances are independent coin tosses. Say in terms of
# those tosses what $N = n$ means, and treat the last trial separately.
#
# (b) Take the expectation of $\delta_1$ given $N$ and the $Y_j$.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Let $T = \{1, \dots, n - 1\}$, and let $C_k(T)$ be the probability of exactly
# $k$ successes in independent trials with chances $w_j$, $j \in T$. Then $\rho_n = 1$, and
# $\rho_i = w_i\,C_{m-2}(T \setminus \{i\}) / C_{m-1}(T)$ for $i < n$. (b) The estimator
# $\delta_2$ is the expectation of $\delta_1$ given $N$ and the $Y_j$. So both are unbiased, and
# the risk of $\delta_1$ is larger by $\mathbb E[(\delta_1 - \delta_2)^2]$.

# %% [markdown]
# **Solution.** (a) Let $A_j = \mathbf 1\{U_j \le w_j\}$. Given $Y_1, \dots, Y_n$, the
# indicators $A_1, \dots, A_n$ are independent Bernoulli variables with means $w_j$. All
# probabilities in this part are conditional on those $Y$'s. For a set $T$ of trials,
# the probability of exactly $k$ acceptances in $T$ is a sum over its subsets $S$ of
# size $k$:
#
# $$
# C_k(T) = \sum_{S \subseteq T,\ |S| = k}\ \prod_{j \in S} w_j
#   \prod_{j \in T \setminus S} (1 - w_j).
# $$
#
# Now let $T = \{1, \dots, n - 1\}$. The run stops at $n$ if and only if trial $n$ is
# accepted and $T$ holds exactly $m - 1$ acceptances. So $\rho_n = 1$, and
#
# $$
# P(N = n) = w_n\,C_{m-1}(T).
# $$
#
# For $i < n$, the event that $A_i = 1$ and $N = n$ needs trials $i$ and $n$ to be
# accepted, along with exactly $m - 2$ of the others. These three events are
# independent, so
#
# $$
# P(A_i = 1, N = n) = w_i\,w_n\,C_{m-2}(T \setminus \{i\}).
# $$
#
# Dividing one by the other,
#
# $$
# \rho_i = w_i\,\frac{C_{m-2}(T \setminus \{i\})}{C_{m-1}(T)} \quad (i < n),
# \qquad \rho_n = 1.
# $$
#
# If $m = 1$, read $C_{-1} = 0$: every earlier trial was rejected. The $\rho_i$ always
# sum to $m$, because the $A_i$ do.
#
# For a small case, let the third acceptance come on the sixth trial.

# %% tags=["parameters"]
w = np.array([0.9, 0.2, 0.5, 0.7, 0.1, 0.6])
m = 3
note_givens("4.19")

# %% [markdown]
# We need not list the subsets. A count of acceptances is a sum of independent Bernoulli
# variables, so its law is the convolution of theirs.


# %%
def exactly(k: int, w: np.ndarray) -> float:
    """C_k, the probability of k acceptances in trials with the chances w."""
    law = np.ones(1)
    for chance in w:
        law = np.convolve(law, [1 - chance, chance])
    return law[k] if k >= 0 else 0.0


def rho(w: np.ndarray, m: int) -> np.ndarray:
    earlier = w[:-1]
    others = [exactly(m - 2, np.delete(earlier, i)) for i in range(len(earlier))]
    return np.append(earlier * others / exactly(m - 1, earlier), 1)


# %%
require((w >= 0) & (w <= 1) & (w[-1] > 0), "w must lie in [0, 1], and not end in 0")
require(sum(w[:-1] == 1) < m <= sum(w > 0), "m must let the last trial end the run")
print_table(["trial", "w", "ρ"], zip(range(1, len(w) + 1), w, rho(w, m)))

# %% [markdown]
# The first five chances add up to 2.4, but we know that only two of those trials were
# accepted. So the $\rho_i$ are not the $w_i$: the doubtful trials lose weight.
#
# (b) Write $\mathcal Y = (N, Y_1, \dots, Y_N)$ for all that the run shows apart from
# its uniforms. In $\delta_1 = \frac1m \sum_{i \le N} A_i\,h(Y_i)$, the number of terms
# and the values $h(Y_i)$ are fixed by $\mathcal Y$. Therefore
#
# $$
# \mathbb E[\delta_1 \mid \mathcal Y]
#   = \frac1m \sum_{i=1}^{N} \mathbb E[A_i \mid \mathcal Y]\,h(Y_i) = \delta_2.
# $$
#
# Taking expectations gives $\mathbb E[\delta_2] = \mathbb E[\delta_1]$. This equals
# $I$, because the accepted values are $m$ independent draws from $f$. For the risk,
# write $\delta_1 - I = (\delta_2 - I) + (\delta_1 - \delta_2)$ and square. Given
# $\mathcal Y$, the first bracket is a constant and the second has mean zero. So the
# cross term has expectation zero, and
#
# $$
# \mathbb E[(\delta_1 - I)^2]
#   = \mathbb E[(\delta_2 - I)^2] + \mathbb E[(\delta_1 - \delta_2)^2].
# $$
#
# The last term is non-negative, which proves the claim. It is zero only if
# $\delta_1 = \delta_2$ with probability 1.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The uniforms of accept–reject add noise and say nothing about $h$.
# Averaging them out puts the rejected values to use, and can only lower the risk. The
# price is the work of computing the $\rho_i$, and $h$ at every proposal. It is worth paying
# when draws are expensive.

# %% [markdown] tags=["try"]
# **Try this.** Set `m = 5`, so that only one trial was rejected. The fifth had a chance of only
# 0.1. What weight does it get now?
#
# <details><summary>What happens</summary>
#
# It rises from 0.038 to 0.381, although its own chance has not changed. The length of a run
# says how lucky its trials were, and so each weight depends on all the others.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Give every $\rho_i$ for $n = 6$, $m = 3$ and
# $w = (0.9, 0.2, 0.5, 0.7, 0.1, 0.6)$.
#
# (d) *(extra)* Take $f(y) = 2y$ on $(0, 1)$, $g$ uniform, $M = 2$, $h(y) = y$ and
# $m = 20$. Compare the two estimators over 2000 runs.

# %% tags=["parameters"]
acceptances, runs = 20, 2000  # for (d), where m is the number of acceptances
note_givens("4.19", extra=True)

# %% [markdown]
# **Computing the weights faster.** The solution's `rho` starts afresh for each $i$, which is
# wasteful for the many runs of (d). Two tables serve every $i$ at once.
# Let $F[j, k]$ be the probability of $k$ acceptances in the first $j$
# trials. Trial $j$ is either rejected or accepted, so
#
# $$
# F[j, k] = (1 - w_j)\,F[j - 1, k] + w_j\,F[j - 1, k - 1],
# $$
#
# with $F[j, -1] = 0$. Before any trial the count is zero, so $F[0, 0] = 1$ and the other
# $F[0, k]$ are 0.


# %%
def count_table(w: np.ndarray, m: int) -> np.ndarray:
    """Entry [j, k] is P(k acceptances in the first j trials), for k < m."""
    table = np.zeros((len(w) + 1, m, *w.shape[1:]))
    table[0, 0] = 1
    for j, chance in enumerate(w):
        table[j + 1] = (1 - chance) * table[j]
        table[j + 1, 1:] += chance * table[j, :-1]
    return table


# %% [markdown]
# The same recursion, run backwards from trial $n - 1$, gives the probability $B[j, k]$ of $k$
# acceptances in trials $j$ to $n - 1$. Split the other $m - 2$ acceptances into those before
# $i$ and those after it:
#
# $$
# C_{m-2}(T \setminus \{i\}) = \sum_{k=0}^{m-2} F[i - 1, k]\,B[i + 1, m - 2 - k].
# $$
#
# The two tables and the $n - 1$ sums take $O(nm)$ operations in all. Every entry is a
# probability, built from non-negative terms, so nothing overflows or cancels. If `w` has a
# column for each of several runs, the same code treats them all together.


# %%
def fast_rho(w: np.ndarray, m: int) -> np.ndarray:
    earlier = w[:-1]
    forward, backward = count_table(earlier, m), count_table(earlier[::-1], m)[::-1]
    before, after = forward[:-1, : m - 1], backward[1:, : m - 1]
    others = np.sum(before * after[:, ::-1], axis=1)  # k before, m - 2 - k after
    return np.concatenate([earlier * others / forward[-1, m - 1], np.ones_like(w[-1:])])


# %% [markdown]
# (c) With six trials we can also work straight from the definition. List all $2^6$
# patterns of acceptances, keep those that stop at trial 6, and average them by their
# probabilities.


# %%
def by_enumeration(w: np.ndarray, m: int) -> np.ndarray:
    patterns = np.array(list(product([False, True], repeat=len(w))))
    patterns = patterns[(patterns.sum(axis=1) == m) & patterns[:, -1]]
    chances = np.where(patterns, w, 1 - w).prod(axis=1)
    return chances @ patterns / chances.sum()


route = by_enumeration if len(w) <= 16 else fast_rho  # or there are too many patterns
for i, (found, exact) in enumerate(zip(rho(w, m), route(w, m)), 1):
    check_value(f"(c) ρ for trial {i}", found, exact=exact, answer=f"rho_{i}")

at = {"w": [[0.8, 0.3, 0.55, 0.15, 0.4]] * 3, "m": [2, 3, 4]}
label = "(a) all the ρ_i, given m and the array w of the n probabilities of acceptance"
check_function(label, rho, exact=by_enumeration, at=at, answer="rho")

# %% [markdown]
# An index error could hide at one value of $m$. So we also take ten random $w_j$, and try
# every $m$ from 1, where all the earlier weights are 0, to 10, where they are all 1. Far
# beyond the reach of enumeration, the weights still sum to $m$.

# %%
rng = exercise_rng("4.19")
ten = rng.random(10)
fast = [fast_rho(ten, k) for k in range(1, 11)]
slow = [by_enumeration(ten, k) for k in range(1, 11)]
check_value("(a) recursion against enumeration, n = 10", fast, exact=slow)
total = fast_rho(rng.random(1000), 500).sum()
check_value("(a) the weights sum to m, for n = 1000 and m = 500", total, exact=500)

# %% [markdown]
# (d) Here $w_j = Y_j$. A run keeps all its proposals, and notes which were accepted.


# %%
def one_run(m: int) -> tuple[np.ndarray, np.ndarray]:
    y, accepted = [], []
    while sum(accepted) < m:
        y.append(rng.random())
        accepted.append(rng.random() <= y[-1])
    return np.array(y), np.array(accepted)


require(acceptances >= 1 and runs >= 2, "acceptances must be 1 or more, and runs 2")
results = [one_run(acceptances) for _ in range(runs)]
draws = np.concatenate([y[accepted] for y, accepted in results])
check_law("(d) accepted values", draws, stats.beta(2, 1).cdf, answer="draws")

# %% [markdown]
# A trial with $w_j = 0$ changes no weight. So we pad the runs to one length with zeros in
# front, and pass them to `fast_rho` in batches.

# %%
longest = max(len(y) for y, _ in results)
padded = np.array([np.append(np.zeros(longest - len(y)), y) for y, _ in results]).T
batches = np.array_split(padded, 25, axis=1)
weights = np.hstack([fast_rho(batch, acceptances) for batch in batches])
delta1 = draws.reshape(runs, acceptances).mean(axis=1)
delta2 = np.sum(weights * padded, axis=0) / acceptances

# %% [markdown]
# Under $f$ the mean is $I = 2/3$ and the variance is $1/18$, so $\delta_1$ has risk
# $1 / (18 m) = 1/360$. We have no closed form for the risk of $\delta_2$, but (b) says that
# adding $\mathbb E[(\delta_1 - \delta_2)^2]$ to it must give exactly $1/360$.

# %%
mean, risk = 2 / 3, 1 / (18 * acceptances)
loss1, loss2 = (delta1 - mean) ** 2, (delta2 - mean) ** 2
check("(d) mean of δ₁", sample_mean(delta1), exact=mean)
check("(d) mean of δ₂", sample_mean(delta2), exact=mean)
check("(d) risk of δ₁", sample_mean(loss1), exact=risk)
both_parts = sample_mean(loss2 + (delta1 - delta2) ** 2)
check("(d) risk of δ₂ plus E[(δ₁ − δ₂)²]", both_parts, exact=risk)
print(f"risk of δ₂: {sample_mean(loss2)}")
print(f"risk of δ₂ over risk of δ₁: {ratio_of_means(loss2, loss1)}")

# %% [markdown]
# The left panel shows the first run, without its last trial. Where $\delta_1$ gives each
# proposal a weight of 0 or 1, $\delta_2$ gives it a weight that rises smoothly with $w_i$. The
# right panel shows the effect over all the runs: large errors become rarer.

# %% tags=["figure"]
y, accepted = results[0]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.plot(y[:-1], accepted[:-1], "|", markersize=9, label=r"$A_i$, in $\delta_1$")
left.plot(y[:-1], fast_rho(y, acceptances)[:-1], ".", label=r"$\rho_i$, in $\delta_2$")
left.set(xlabel="acceptance probability $w_i$", ylabel="weight")
left.set(ylim=(-0.08, 1.25), yticks=[0, 0.5, 1])
left.legend(loc="upper center", ncols=2)
right.ecdf(abs(delta1 - mean), complementary=True, label=r"$\delta_1$")
right.ecdf(abs(delta2 - mean), complementary=True, label=r"$\delta_2$")
right.set(xlabel="absolute error", ylabel="share of runs with a larger error")
right.set(yscale="log", xlim=(0, 3 * np.sqrt(risk)), ylim=(0.005, 1))
right.minorticks_off()
right.legend()
show_figure(
    "Left, one run's indicators are 0 or 1, while its weights rise smoothly with the "
    "chance of acceptance. Right, large errors are rarer with the smooth weights."
)

# %% [markdown] tags=["problem", "method:control-variates", "method:accept-reject", "method:importance-sampling"]
# ## Exercise 4.21: Control variates on all the accept-reject draws
#
# **Problem.** Accept–reject for a density $f \le M g$, with $M > 1$, proposes
# $Y_1, Y_2, \dots$ from $g$. It stops at the $t$-th acceptance, on trial $N$, where
# $t \ge 2$. Rejected values have the density $r = (g - f / M) / (1 - 1 / M)$. We want
# to use them too in estimating $I = \int h f$.
#
# (a) Show that, given $N = n$, each $Y_i$ with $i < n$ has the density
#
# $$
# m = a f + (1 - a)\,r, \qquad a = \frac{t - 1}{n - 1}.
# $$
#
# Deduce that $I = \mathbb E[\,\mathbb E[d(Y) \mid N]\,]$, where $d = h f / m$ and $Y$
# is one of those draws.
#
# (b) Let $c$ be a function whose mean under $m$ is known. Show that
# $I = \beta\,\mathbb E[c(Y)] + \mathbb E[d(Y) - \beta c(Y)]$ for any constant $\beta$.
#
# (c) Show that the variance of $d(Y) - \beta c(Y)$ under $m$ is least at
# $\beta^* = \operatorname{cov}(d(Y), c(Y)) / \operatorname{var} c(Y)$.
#
# (d) Find functions $c$ for which $\beta^*$ can be worked out. Try
# $c(y) = \mathbf 1\{y > y_0\}$ and $c(y) = y$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Condition first on which trials were accepted. Given $N = n$, how likely is
# trial $i$ to be one of them?
#
# (b) Split the second expectation in two.
#
# (c) The variance is a quadratic in $\beta$.
#
# (d) See what cancels in the mean of $d\,c$ under $m$.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Given $N = n$, the $t - 1$ earlier acceptances are equally likely to be any of
# the first $n - 1$ trials. Then $m$ cancels in the mean of $d$, which is $I$ for every $n$.
# (b) This is the linearity of expectation. (c) The variance is a constant plus
# $(\beta - \beta^*)^2 \operatorname{var} c$. (d) For the indicator, with mean $p$ under $m$,
# $\beta^* = (\int_{y > y_0} h f - I p) / \{p (1 - p)\}$. For $c(y) = y$, with moments $m_1$ and
# $m_2$ under $m$, $\beta^* = (\int y h f - I m_1) / (m_2 - m_1^2)$.

# %% [markdown]
# **Solution.** (a) The trials are independent, and each is accepted with probability
# $1 / M$. Given the whole pattern of acceptances and rejections, the $Y_i$ are
# therefore still independent. The accepted ones have density $f$, and the others have
# density $r$.
#
# The event $N = n$ depends only on that pattern: trial $n$ is accepted, and so are
# exactly $t - 1$ of the first $n - 1$. All such patterns have the same probability,
# $M^{-t} (1 - 1 / M)^{n - t}$. So, given $N = n$, the earlier acceptances fall on a
# uniformly chosen subset of size $t - 1$. It contains a given $i < n$ with probability
# $a = (t - 1) / (n - 1)$, and hence $Y_i$ has density $a f + (1 - a)\,r$. The last draw
# $Y_n$ has density $f$, and must be left out.
#
# Since $t \ge 2$, we have $a > 0$, and so $m > 0$ wherever $f > 0$. For every $n$,
# then,
#
# $$
# \mathbb E[d(Y) \mid N = n] = \int_{m > 0} \frac{h f}{m}\,m = \int h f = I.
# $$
#
# Averaging this constant over $N$ gives $I$ again. Note that $m$ and $d$ change with
# $n$.
#
# (b) Expectation is linear, so
# $\mathbb E[d(Y) - \beta c(Y)] = I - \beta\,\mathbb E[c(Y)]$, which is the claim. The
# same holds given $N = n$. Writing $\mathbb E_m$ for a mean under $m$, the estimator
#
# $$
# \hat I_\beta = \beta\,\mathbb E_m[c]
#   + \frac{1}{n - 1} \sum_{i < n} \big(d(Y_i) - \beta c(Y_i)\big)
# $$
#
# is thus unbiased for every $\beta$.
#
# (c) Suppose that $d$ and $c$ have finite variances under $m$, and that $c$ is not
# constant. The variance is a quadratic in $\beta$, and we complete its square:
#
# $$
# \begin{aligned}
# \operatorname{var}(d - \beta c)
#   &= \operatorname{var} d - 2\beta \operatorname{cov}(d, c)
#      + \beta^2 \operatorname{var} c \\
#   &= (\beta - \beta^*)^2 \operatorname{var} c
#      + \operatorname{var} d - \frac{\operatorname{cov}(d, c)^2}{\operatorname{var} c}.
# \end{aligned}
# $$
#
# Only the first term involves $\beta$, and it vanishes only at $\beta^*$. What remains
# is $\operatorname{var} d$ times $1 - \operatorname{corr}(d, c)^2$.
#
# (d) The density $m$ cancels in $\mathbb E_m[d c] = \int c h f$, so
#
# $$
# \beta^* = \frac{\int c h f - I\,\mathbb E_m[c]}{\mathbb E_m[c^2] - \mathbb E_m[c]^2}.
# $$
#
# A usable $c$ is one with two known moments under $m$, such as an indicator or a
# polynomial. For the indicator, both moments equal $p = \int_{y > y_0} m$. For
# $c(y) = y$ they are $m_1 = \int y\,m$ and $m_2 = \int y^2 m$. The two coefficients are
#
# $$
# \beta^* = \frac{\int_{y > y_0} h f - I p}{p (1 - p)},
# \qquad
# \beta^* = \frac{\int y h f - I m_1}{m_2 - m_1^2}.
# $$
#
# Both involve the unknown $I$. In practice $\beta^*$ is estimated by the slope of a
# regression of the $d(Y_i)$ on the $c(Y_i)$. Using the same draws twice brings a bias
# of order $1 / n$, which a separate pilot run avoids.
#
# **A small case.** Take $f(y) = 2y$ on $(0, 1)$, $g$ uniform, $M = 2$ and $h(y) = y$, so that
# $r(y) = 2 (1 - y)$ and $I = 2/3$. Let the tenth acceptance come on trial 25.

# %% tags=["parameters"]
t, n, y0 = 10, 25, 0.75
runs = 10_000
note_givens("4.21")

# %% [markdown]
# Every integral in (d) is then that of a polynomial, which NumPy finds exactly.

# %%
require(2 <= t <= n, "t must lie between 2 and n")
require(0 < y0 < 1 and runs >= 2, "y0 must lie in (0, 1), and runs be at least 2")
a = (t - 1) / (n - 1)
linear = np.polynomial.Polynomial([0, 1])
f, r, h = 2 * linear, 2 * (1 - linear), linear
m = a * f + (1 - a) * r


def area(polynomial: np.polynomial.Polynomial, low: float = 0) -> float:
    """Its integral from low to 1."""
    return polynomial.integ(lbnd=low)(1)


# %%
def indicator_beta(tail: float, target: float, p: float) -> float:
    return (tail - target * p) / (p * (1 - p))


def linear_beta(cross: float, target: float, m1: float, m2: float) -> float:
    return (cross - target * m1) / (m2 - m1**2)


target, p, m1, m2 = area(h * f), area(m, y0), area(linear * m), area(linear**2 * m)
beta_indicator = indicator_beta(area(h * f, y0), target, p)
beta_linear = linear_beta(area(linear * h * f), target, m1, m2)

# %% [markdown]
# By (a), such a run holds $t$ draws from $f$, which is $\mathcal{Be}(2, 1)$, and $n - t$ from $r$,
# which is $\mathcal{Be}(1, 2)$. We make many, one to a row, and compare the estimators with the
# plain mean of the accepted values. Multiplying by $n - 1$ puts a variance on the scale of one
# term.


# %%
def d(y: np.ndarray) -> np.ndarray:
    return h(y) * f(y) / m(y)


rng = exercise_rng("4.21")
accepted = rng.beta(2, 1, size=(runs, t))
y = np.hstack([accepted[:, :-1], rng.beta(1, 2, size=(runs, n - t))])
terms = {
    "accepted values": h(accepted),
    "all, no control": d(y),
    "all, indicator": d(y) - beta_indicator * ((y > y0) - p),
    "all, control y": d(y) - beta_linear * (y - m1),
}

# %%
estimates = {name: values.mean(axis=1) for name, values in terms.items()}
rows = [(name, sample_mean(e), (n - 1) * e.var()) for name, e in estimates.items()]
print_table(["draws used", "mean over the runs", "(n − 1) × variance"], rows)

# %% [markdown]
# All four are unbiased. But using every draw is by itself *worse* than throwing the rejected
# ones away, because the weights $f / m$ add more noise than the extra draws remove. The
# indicator about makes up the loss, and only the linear control gains much. That gain is no
# argument for recycling, since the accepted values could have had a control too, as they do in
# the [closing table](#The-methods-compared).

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Given the stopping time, the draws before the last come from a known
# mixture, so importance sampling can use them all, though that alone may raise the variance.
# A control variate then removes the part of each term that is linear in $c$. Its moments must
# be taken under that mixture, and not under $f$ or $g$.

# %% [markdown] tags=["try"]
# **Try this.** Set `n = 100`, an unlucky run with many more rejected values to recycle. Does
# the linear control now beat the plain mean by more?
#
# <details><summary>What happens</summary>
#
# No, it now loses. On the table's scale it has 0.688 against the plain mean's 0.55, where it
# had 0.058 against 0.133. The mixture is now nearly $r$, which is small just where $h f$ is
# large. So $d$ shoots up near $y = 1$, and a straight line no longer fits it well.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the coefficients.** By (c), $\beta^*$ is the slope of the least-squares line of $d$
# on $c$, so it also solves the normal equations.


# %%
def least_squares(cross: float, target: float, m1: float, m2: float) -> float:
    return np.linalg.solve([[1, m1], [m1, m2]], [target, cross])[1]


at = {"cross": [0.7, 1.9, 0.2], "target": [0.9, 2.3, 0.6]}
at |= {"m1": [0.4, 0.7, 1.3], "m2": [0.3, 1.6, 2.1]}
label = "(d) β* for c(y) = y, given ∫ y h f, I, and the means of y and y² under m"
check_function(label, linear_beta, exact=least_squares, at=at, answer="linear")
check_function(
    "(d) β* for the indicator, given ∫ h f over y > y₀, I, and P(Y > y₀) under m",
    indicator_beta,
    exact=lambda tail, target, p: least_squares(tail, target, p, p),
    at={"tail": [0.7, 1.9, 0.2], "target": [0.9, 2.3, 0.6], "p": [0.4, 0.7, 0.15]},
    answer="indicator",
)

# %% [markdown] tags=["problem"]
# (e) *(extra)* Take $f(y) = 2y$ on $(0, 1)$, $g$ uniform, $M = 2$, $h(y) = y$,
# $t = 10$, $n = 25$ and $y_0 = 3/4$. Give the exact $\beta^*$ for both functions. For
# $c(y) = y$, give also the $\beta$ that minimises the variance, given $N = n$, of the
# *average* of $d(Y_i) - \beta c(Y_i)$ over $i < n$. To confirm these, make 200,000
# runs and keep those that have $N = 25$.

# %% tags=["parameters"]
attempts = 200_000
note_givens("4.21", extra=True)

# %% [markdown]
# Here $a = 3/8$, so $m(y) = 5/4 - y/2$, and the solution has found both $\beta^*$. To test
# them, we run accept–reject itself, which knows nothing of $m$. A proposal $y$ is accepted
# with probability $f(y) / (M g(y)) = y$. We make 25 trials many times, and keep the runs whose
# tenth acceptance is the last trial.


# %%
def runs_that_stop_at(n: int, t: int, attempts: int) -> np.ndarray:
    """The draws before the last, with one row for each run that has N = n."""
    y = rng.random((attempts, n))
    accepted = rng.random(y.shape) <= y
    return y[(accepted.sum(axis=1) == t) & accepted[:, -1], :-1]


draws = np.concatenate([runs_that_stop_at(n, t, attempts // 10) for _ in range(10)])
enough = applies("(e) the runs", when=len(draws) >= 20, why="too few of them stop at n")
if enough:
    cdf, label = m.integ(), f"(e) draws of Y₁ from the runs with N = {n}"
    check_law(label, draws[:, 0], lambda y: cdf(np.clip(y, 0, 1)), answer="draws")

# %% [markdown]
# By (c), $\beta^*$ is the slope of a regression of $d$ on $c$ over all these draws. Only the runs
# are independent, so its standard error is built from their averages.


# %%
def indicator(y: np.ndarray) -> np.ndarray:
    return 1.0 * (y > y0)


def slope(u: np.ndarray, v: np.ndarray) -> Estimate:
    """The regression of u on v, where each row is one run."""
    u, v = u - u.mean(), v - v.mean()
    return ratio_of_means(np.mean(u * v, axis=1), np.mean(v**2, axis=1))


# %%
if enough:
    found = slope(d(draws), indicator(draws))
    label = "(e) β* for the indicator, best for one term"
    check(label, found, exact=beta_indicator, exact_answer="beta_indicator")
    found, label = slope(d(draws), draws), "(e) β* for c(y) = y, best for one term"
    check(label, found, exact=beta_linear, exact_answer="beta_linear")

# %% [markdown]
# **The variance of the average.** Part (c) concerns one term. The $n - 1$ terms are not
# independent given $N = n$, because exactly $t - 1$ of them come from $f$. Let
# $e = d - \beta c$. Given the pattern, the sum of the $e(Y_i)$ has $t - 1$ independent
# terms from $f$ and $n - t$ from $r$. Its mean and variance are the same for every
# pattern, so
#
# $$
# (n - 1) \operatorname{var}(\hat I_\beta \mid N = n)
#   = a \operatorname{var}_f e + (1 - a) \operatorname{var}_r e.
# $$
#
# This is a stratified sample. Completing the square as in (c), the best coefficient is
#
# $$
# \tilde\beta
#   = \frac{a \operatorname{cov}_f(d, c) + (1 - a) \operatorname{cov}_r(d, c)}
#          {a \operatorname{var}_f c + (1 - a) \operatorname{var}_r c}.
# $$


# %%
def cov(u: Callable, v: Callable, density: Callable) -> float:
    def mean(g: Callable) -> float:
        return integrate.quad(lambda y: g(y) * density(y), 0, 1, points=[y0])[0]

    return mean(lambda y: u(y) * v(y)) - mean(u) * mean(v)


def stratified(u: Callable, v: Callable) -> float:
    return a * cov(u, v, f) + (1 - a) * cov(u, v, r)


# %% [markdown]
# Each run gives an average of $d$ and an average of $c$. The slope of one on the other,
# across the runs, estimates $\tilde\beta$.

# %%
best = stratified(d, linear) / stratified(linear, linear)
if enough:
    found = slope(d(draws).mean(axis=1)[:, None], draws.mean(axis=1)[:, None])
    label = "(e) the best β for the average, c(y) = y"
    check(label, found, exact=best, exact_answer="beta_average")

# %% [markdown]
# The solution's estimators are unbiased, and the three that use all the draws have the
# stratified variance. The plain mean has variance $\operatorname{var}_f h / t$.


# %%
def variances(c: Callable, beta: float) -> tuple[float, float]:
    """The variance of one term, and n - 1 times that of the average."""

    def e(y: np.ndarray) -> np.ndarray:
        return d(y) - beta * c(y)

    return cov(e, e, m), stratified(e, e)


# %%
plain = (n - 1) * cov(h, h, f) / t
controls = [(linear, 0.0), (indicator, beta_indicator), (linear, beta_linear)]
exact = [plain] + [variances(c, beta)[1] for c, beta in controls]
for (name, values), variance in zip(estimates.items(), exact):
    if applies(f"(b) {name}", when=variance > 1e-12, why="it has no error at all"):
        check(f"(b) mean, {name}", sample_mean(values), exact=target)
        found = sample_variance(np.sqrt(n - 1) * values)
        check(f"(e) (n − 1) × variance, {name}", found, exact=variance)

# %% [markdown]
# How much does each coefficient gain? The table gives the variance of one term, and then
# $n - 1$ times the variance of the average, which would be the same if the terms were
# independent. The first row is the one to beat, and the last two
# are for the note on the 2010 manual below.

# %%
choices = [
    ("no control", linear, 0.0),
    ("indicator, β*", indicator, beta_indicator),
    ("y, β*", linear, beta_linear),
    ("y, best for the average", linear, best),
    ("indicator, tail integral for I", indicator, area(h * f, y0) / p),
    ("y, m₂ for the variance", linear, beta_linear * (m2 - m1**2) / m2),
]
rows = [("plain mean of the accepted", "", "", plain)]
rows += [(name, beta, *variances(c, beta)) for name, c, beta in choices]
print_table(["control", "β", "one term", "average"], rows)

# %% [markdown]
# Recycling alone has 0.360 against the plain mean's 0.133, and the controls bring that down to
# 0.121 and 0.058. The linear control is much the better of the two,
# because $d$ is smooth and increasing.
# Using $\beta^*$ in place of $\tilde\beta$ costs almost nothing.
#
# The left panel shows that the draws follow $m$, and not the uniform $g$ that proposed
# them: a run as long as 25 has had more than its share of rejections. The right panel
# shows the two variances as $\beta$ varies.

# %% tags=["figure"]
betas = np.linspace(0, 1.7 * beta_linear, 21)
one_term, average = zip(*[variances(linear, beta) for beta in betas])
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
if enough:
    plot_histogram(left, draws, m, limits=(0, 1), bins=25)
left.axhline(1, color="C1", label="proposal $g$")
left.set(xlabel="$y$", title=f"draws before the last, given $N = {n}$")
left.set(ylim=(0, 1.3 * max(m(0), m(1))))
left.legend(ncols=3, loc="upper center")
right.plot(betas, one_term, color="C1", label="if the terms were independent")
right.plot(betas, average, label="true, with a fixed number accepted")
right.axhline(plain, color="C2", label="plain mean of the accepted")
right.set(xlabel="β", ylabel="$(n - 1)$ × variance", title="the control $c(y) = y$")
right.legend(loc="upper right")
show_figure(
    "Left, the draws follow the falling line m, not the flat proposal. Right, the true "
    "variance is a parabola in β, which beats the plain mean only for a middle range."
)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It has the right general coefficient for a control variate $c$ in
# estimating $I = \int h f$, but its two special cases need correcting. The figures are for
# $f(y) = 2y$ on $(0, 1)$, a uniform proposal, $h(y) = y$, and a tenth acceptance on trial 25.
#
# - For the control $\mathbf 1\{y > y_0\}$ with mean $p$, its covariance has
#   $\int_{y > y_0} h f$ where the full integral $I$ belongs. The right coefficient is
#   $(\int_{y > y_0} h f - I p) / (p (1 - p))$. At $y_0 = 3/4$ this is 1.54, and the
#   manual's formula gives 1.90.
# - For the control $y$, it divides by the second moment $m_2$ instead of the variance
#   $m_2 - m_1^2$. Unless $m_2$ is read as a central moment, this gives 0.67 instead of
#   2.38, and each term keeps about five times the variance.

# %% [markdown]
# ## The methods compared
#
# We end by trying every way of reducing variance on one integral, $I = \mathbb E[e^X] = 2$,
# where $X$ has the density $f(x) = 2x$ on $(0, 1)$. This section needs only the set-up cells.
#
# **The unit of cost is one simulated point**: a draw, its antithetic partner, or a proposal,
# whether accepted or not. Each run gets 20 points. We do not count the arithmetic done on
# them, nor the uniforms that decide acceptance. A control's coefficient comes free too, since
# we fit it across all the runs. A single run would have to fit its own, and would gain less.
#
# The plain estimator averages $e^X$ over 20 draws $X = \sqrt U$. The antithetic one uses 10
# pairs $\sqrt U$ and $\sqrt{1 - U}$. The control is $X$, whose mean is $2/3$. To
# Rao–Blackwellise, note that $X$ is the larger of two uniforms. Given the smaller,
# $Y \sim \mathcal{Be}(1, 2)$, which we draw directly, it is uniform on $(Y, 1)$, so
# $\mathbb E[e^X \mid Y] = (e - e^Y) / (1 - Y)$.

# %%
rng = exercise_rng("4.0")
runs, t = 5000, 10  # a run costs 2t points


def controlled(values: np.ndarray, control: np.ndarray) -> np.ndarray:
    """The control must have mean zero."""
    return values - np.polyfit(control, values, 1)[0] * control


def paired(u: np.ndarray) -> np.ndarray:
    return (np.exp(np.sqrt(u)) + np.exp(np.sqrt(1 - u))) / 2


def given_smaller(y: np.ndarray) -> np.ndarray:
    return (np.e - np.exp(y)) / (1 - y)


x = np.sqrt(rng.random((2 * t, runs)))  # a column for each run
plain, smaller = np.exp(x).mean(axis=0), rng.beta(1, 2, x.shape)
methods = {
    "plain": plain,
    "antithetic pairs (4.11)": paired(rng.random((t, runs))).mean(axis=0),
    "Rao–Blackwellised (4.9, 4.15)": given_smaller(smaller).mean(axis=0),
    "control variate (4.21)": controlled(plain, x.mean(axis=0) - 2 / 3),
}

# %% [markdown]
# Accept–reject with a uniform proposal accepts $y$ with probability $y$. We stop it at the
# tenth acceptance, which costs 20 proposals on average. For the estimator of Exercise 4.19,
# one pass through the trials before the last is enough. For each number of acceptances so
# far, it carries their probability, and the part of the expected sum of $e^Y$ that goes with it.

# %%
y = rng.random((10 * t, runs))  # far more proposals than a run will need
accepted = rng.random(y.shape) <= y
earlier = accepted.cumsum(axis=0) < t  # the trials before the last
last = np.exp(y[earlier.sum(axis=0), np.arange(runs)])

chance, total = np.zeros((2, t + 1, runs))  # row k + 1 is for k acceptances
chance[1] = 1
for w in (y * earlier)[earlier.any(axis=1)]:
    total[1:] = (1 - w) * total[1:] + w * (total[:-1] + np.exp(w) * chance[:-1])
    chance[1:] = (1 - w) * chance[1:] + w * chance[:-1]

# %% [markdown]
# The estimators of Exercise 4.21 weight those same trials by $f / m$, where $m$ has mean
# $(1 + a) / 3$. To be fair to the accepted values, we give them a control too.

# %%
a = (t - 1) / earlier.sum(axis=0)
recycled = np.mean(np.exp(y) * y / (a * y + (1 - a) * (1 - y)), axis=0, where=earlier)
control = y.mean(axis=0, where=earlier) - (1 + a) / 3
kept = accepted & (accepted.cumsum(axis=0) <= t)
usual = np.exp(y).mean(axis=0, where=kept)
methods |= {
    "accept–reject": usual,
    "  with a control": controlled(usual, y.mean(axis=0, where=kept) - 2 / 3),
    "  Rao–Blackwellised (4.19)": (total[t] / chance[t] + last) / t,
    "  all draws (4.21)": recycled,
    "  all draws and a control (4.21)": controlled(recycled, control),
}

# %% [markdown]
# The last column divides the variance of a run by the exact variance of the plain estimator.
# A method with 0.1 there needs a tenth as many points for the same precision.

# %%
variance = (np.e**2 + 1) / 2 - 4  # of one plain term
ratios = {k: sample_variance(e * np.sqrt(2 * t / variance)) for k, e in methods.items()}
rows = [(name, sample_mean(methods[name]), ratios[name]) for name in methods]
print_table(["method", "mean over the runs", "variance, against plain"], rows)

# %% [markdown]
# Antithetic pairs and the control variate gain most, because both remove a linear trend, and
# there is little else in this integrand. Conditioning gains less. Accept–reject throws half its
# points away, and so starts with twice the variance. Averaging out its uniforms wins back a
# part of that. Reweighting all its draws makes matters much worse. A control repairs that, but
# the same control does far better on the accepted values alone.
#
# The order belongs to this integral and to this unit of cost. For an integrand that is symmetric
# in $U$, antithetic pairs would double the variance. If only evaluations of $e^X$ were costly,
# accept–reject would be level with the plain estimator, and averaging out its uniforms, which
# needs twice as many, would lose.
#
# Every method should give $I$, and the first six ratios are known exactly. The control leaves
# $1 - \operatorname{corr}(X, e^X)^2$ of the variance, where the covariance is $2e - 16/3$ and $X$
# has variance $1/18$.

# %%
left_by_control = 1 - 18 * (2 * np.e - 16 / 3) ** 2 / variance
exact = [
    1,
    2 * integral(lambda u: (paired(u) - 2) ** 2, 0, 1) / variance,
    integral(lambda y: (given_smaller(y) - 2) ** 2 * 2 * (1 - y), 0, 1) / variance,
    left_by_control,
    2,
    2 * left_by_control,
]
for name, ratio in zip(methods, exact):
    check(f"variance ratio, {name.strip()}", ratios[name], exact=ratio)
for name, values in methods.items():
    check(f"mean, {name.strip()}", sample_mean(values), exact=2)
rejecting, alone, averaged, bare, helped = [r.value for r in ratios.values()][4:]
check_that("averaging out the uniforms helps", averaged < rejecting)
check_that("reweighting loses, control or not", [rejecting < bare, alone < helped])
