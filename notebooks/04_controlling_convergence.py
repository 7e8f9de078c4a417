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
# to work in an experiment that a wrong formula would fail.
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
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, special, stats

from helpers import (
    EXACT,
    Estimate,
    accept_reject,
    check,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    function_of_means,
    plot_histogram,
    plot_running_mean,
    print_table,
    proportion,
    sample_mean,
    sample_quantile,
    sample_variance,
    use_style,
)

use_style()


# %% jupyter={"source_hidden": true} tags=["shared"]
# Set-up for the checks under "Going further". Run it; there is no need to read it.
def integral(function: Callable, low: float, high: float) -> float:
    """An integral by adaptive quadrature."""
    return integrate.quad(function, low, high, epsabs=1e-13, epsrel=1e-9)[0]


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
# the supports need only overlap. Part (a) is the case $\alpha = 1 / q_2$. A safer choice
# is $\alpha = 1 / (q_1 + q_2)$, for then both $q_1 \alpha$ and $q_2 \alpha$ lie between 0
# and 1, whatever the tails.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A Bayes factor can be estimated from posterior draws without finding
# either marginal likelihood. With one sample, draw from the posterior that has the
# heavier tails. With two, $\alpha = 1 / (q_1 + q_2)$ keeps every term bounded.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* We observe $x = 2$ from $\mathcal N(\theta, 1)$. The prior is
# $\mathcal N(0, 1)$ in model 1 and standard Cauchy in model 2. Give the exact $\rho$
# and the exact variance of one term of the average in (a). Then draw $10^4$ values from
# each posterior, and estimate $\rho$ by (a) and by (b) with $\alpha = 1 / (q_1 + q_2)$.

# %% [markdown]
# To draw from a posterior we may drop the constants of its prior. Here we must keep them
# all, because they are part of the marginal likelihoods that we are comparing.

# %%
rng = exercise_rng("4.1")
x = 2.0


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

span = (x - 12, x + 12)  # the likelihood is negligible outside
mass1, mass2 = integral(q1, *span), integral(q2, *span)
check_value("(c) Bayes factor ρ", mass1 / mass2, exact=rho, answer="rho")
found = integral(lambda t: (q1(t) / q2(t) - rho) ** 2 * q2(t) / mass2, *span)
label = "(c) variance of one term q₁/q₂ under π₂"
check_value(label, found, exact=variance, answer="variance")

# %% [markdown]
# Now simulate. The first posterior is $\mathcal N(x/2, 1/2)$. The second is sampled by
# accept–reject from its prior, as in
# [Exercise 3.9](03_monte_carlo_integration.ipynb#Exercise-3.9:-A-posterior-mean-by-accept-reject).

# %%
n = 10_000
theta1 = rng.normal(x / 2, np.sqrt(1 / 2), size=n)
theta2 = accept_reject(
    lambda t: stats.cauchy.logpdf(t) - (x - t) ** 2 / 2, stats.cauchy(), 0, n, rng=rng
).draws

grid = np.linspace(*span, 4001)
cdf = integrate.cumulative_trapezoid(q2(grid) / c2, grid, initial=0)
label = "(c) draws from π₂"
check_law(label, theta2, lambda t: np.interp(t, grid, cdf), answer="draws")

# %% [markdown]
# The estimator of (a) uses only the second sample, and that of (b) uses both.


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
grid = np.linspace(-2, 5.5, 301)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.plot(grid, q1(grid) / c1, label=r"$\pi_1$, normal prior")
left.plot(grid, q2(grid) / c2, label=r"$\pi_2$, Cauchy prior")
left.set(xlabel=r"$\theta$", ylabel="posterior density")
left.legend()
right.plot(grid, q2(grid) / q1(grid), label=r"$q_2 / q_1$, averaged under $\pi_1$")
right.plot(grid, q1(grid) / q2(grid), label=r"$q_1 / q_2$, averaged under $\pi_2$")
right.set(xlabel=r"$\theta$", ylabel="one term of the average", ylim=(0, 10))
right.legend(loc="upper left")
plt.show()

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
# We can see both extremes with ten weights.


# %%
def ess(weights: np.ndarray) -> float:
    normalised = weights / weights.sum()
    return 1 / np.sum(normalised**2)


check_value("(a) one non-zero weight in ten", ess(np.array([7] + 9 * [0])), exact=1)
check_value("(a) ten equal weights", ess(np.full(10, 7)), exact=10)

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

# %% [markdown]
# (b) With $w_i = i$ we have $S = 55$ and $Q = 385$, so the ESS is $55^2 / 385 = 55/7$.

# %%
found = ess(np.arange(1, 11))
check_value("(b) ESS of the weights 1, ..., 10", found, exact=55 / 7, answer="ess")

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


def weight(x: np.ndarray, s: float) -> np.ndarray:
    return s * np.exp(-(x**2) / 2 + (x / s) ** 2 / 2)


# %% [markdown]
# The share $\mathrm{ESS} / n$ is a function of two averages, so the delta method gives it a
# standard error.

# %%
rng = exercise_rng("4.3")
s, n = 2, 100_000
w = weight(rng.normal(scale=s, size=n), s)
se = function_of_means(lambda mean, square: mean**2 / square, w, w**2).se
share = Estimate(ess(w) / n, se)
check("(c) limit of ESS / n", share, exact=limit(s), exact_answer="limit")

# %% [markdown]
# The left panel shows the limit for every $s$. A proposal that is too wide costs a
# little at a time, whereas one that is too narrow falls off a cliff at $s = 1/\sqrt 2$.
# The right panel follows five independent samples as they grow.
#
# Move the slider to $s = 0.7$. The weights then have infinite variance and the limit is 0,
# yet the runs typically report a healthy ESS. It drops only when a rare, huge weight
# turns up.


# %% tags=["figure"]
def draw_effective_size(s: float = 2.0) -> None:
    w = weight(s * exercise_rng("4.3").standard_normal((5, 10_000)), s)
    n = np.unique(np.geomspace(10, 10_000, 400).round().astype(int))
    sizes = (w.cumsum(axis=1) ** 2 / (w**2).cumsum(axis=1))[:, n - 1]
    widths = np.linspace(0.3, 4, 741)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
    left.plot(widths, [limit(width) for width in widths], **EXACT)
    left.plot(s, limit(s), "o", color="C1")
    left.set(xlabel="standard deviation $s$ of the proposal", ylabel="ESS / $n$")
    left.set(title="the limit", ylim=(-0.05, 1.05))
    right.plot(n, (sizes / n).T, color="C0", linewidth=0.8)
    right.axhline(limit(s), **EXACT)
    right.set(xscale="log", xlabel="number of draws $n$", title=f"five runs, s = {s:g}")
    right.minorticks_off()
    right.minorticks_off()


draw_effective_size()
plt.show()

# %% tags=["slider"]
explore(draw_effective_size, s=(0.3, 4.0, 0.1))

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
# The figure shows five runs of standard normal draws. Each path soon looks smooth, and yet
# it tends to stay on one side of its limit for a long time.

# %% tags=["figure"]
k = np.arange(1, 1001)
_, ax = plt.subplots()
for x in exercise_rng("4.5").standard_normal((5, len(k))):
    ax.plot(k, x.cumsum() / k, linewidth=1)
ax.axhline(0, **EXACT)
ax.set(xlabel="$k$", ylabel="running mean $M_k$", ylim=(-0.4, 0.4))
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Successive running means share most of their terms, so a running mean
# looks settled whether or not it is near its limit. Judge it by its standard error, and not
# by its smoothness.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (b) *(extra)* For $\mathcal{Exp}(1)$ variables, give the exact covariance and
# correlation of $M_3$ and $M_7$. Confirm them with $10^5$ sequences.
#
# (c) *(extra)* For $\mathcal N(0, 1)$ variables, each $M_k$ lies within
# $\pm 1.96 / \sqrt k$ with probability 0.95. Use $10^4$ sequences to estimate the
# probability that $M_1, \dots, M_{100}$ all do.

# %% [markdown]
# (b) Here $\sigma^2 = 1$, so the covariance is $1/7$ and the correlation is $\sqrt{3/7}$. In
# the simulation, each row is one sequence, and the covariance is taken *across* the rows.
# Python counts from 0, so $M_3$ and $M_7$ are columns 2 and 6.


# %%
def running_means(x: np.ndarray) -> np.ndarray:
    return x.cumsum(axis=1) / np.arange(1, x.shape[1] + 1)


rng = exercise_rng("4.5")
means = running_means(rng.exponential(size=(100_000, 7)))
errors = means - means.mean(axis=0)
m3, m7 = errors[:, 2], errors[:, 6]

# %%
cov = sample_mean(m3 * m7)
corr = function_of_means(lambda c, u, v: c / np.sqrt(u * v), m3 * m7, m3**2, m7**2)
check("(b) covariance of M₃ and M₇", cov, exact=1 / 7, exact_answer="covariance")
label = "(b) correlation of M₃ and M₇"
check(label, corr, exact=np.sqrt(3 / 7), exact_answer="correlation")

# %% [markdown]
# (c) Means that are far apart are nearly independent, so a long path has many chances to
# leave its intervals. We count the paths that never do.

# %%
paths = running_means(rng.standard_normal((10_000, 100)))
k = np.arange(1, 101)
stays = (abs(paths) <= 1.96 / np.sqrt(k)).all(axis=1)

# %% [markdown]
# The exact probability comes from the sums $k M_k$, which form a random walk. Start
# from the density of the first sum, cut it off outside $\pm 1.96 \sqrt k$, convolve it
# with a normal density to make one step, and repeat. The mass that survives is the
# answer.


# %%
def probability_always_inside(length: int) -> float:
    nodes, weights = special.roots_legendre(100)
    points, mass = np.zeros(1), np.ones(1)  # the walk starts at 0
    for edge in 1.96 * np.sqrt(np.arange(1, length + 1)):
        steps = edge * nodes[:, None] - points
        density = np.exp(-(steps**2) / 2) @ mass / np.sqrt(2 * np.pi)
        points, mass = edge * nodes, edge * weights * density
    return mass.sum()


found, exact = proportion(stays.sum(), len(stays)), probability_always_inside(len(k))
label = "(c) probability that all 100 means lie in their intervals"
check(label, found, exact=exact, answer="always_inside")

# %% [markdown]
# More than a third of the paths stray at some point. The usual band around a running mean
# holds for one $k$ at a time, and not for the whole path. The figure shows the first 15
# paths, multiplied by $\sqrt k$ so that the intervals become two horizontal lines.

# %% tags=["figure"]
_, ax = plt.subplots()
for path, inside in zip(np.sqrt(k) * paths[:15], stays):
    ax.plot(k, path, color="0.75" if inside else "C1", linewidth=0.8)
    outside = abs(path) > 1.96
    ax.plot(k[outside], path[outside], ".", color="C1")
ax.hlines([-1.96, 1.96], 1, 100, **EXACT)
ax.set(xscale="log", xlabel="$k$", ylabel=r"$\sqrt{k}\,M_k$")
ax.minorticks_off()
ax.set(title="paths in colour leave the 95% intervals at least once")
plt.show()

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
# **Testing the formula.** We compare it with the defining integral, for 18 combinations of
# $y$, $\mu$ and $\sigma$.


# %%
def conditional_mean(y: np.ndarray, mu: float, sigma: float) -> np.ndarray:
    k = 1 + 2 * sigma**2 / y
    return np.exp(-(mu**2) / k) / np.sqrt(k)


def by_quadrature(y: float, mu: float, sigma: float) -> float:
    v = sigma**2 / y
    area = integral(lambda x: math.exp(-(x**2) - (x - mu) ** 2 / (2 * v)), -8, 8)
    return area / math.sqrt(2 * math.pi * v)


cases = list(product([0.2, 1, 4], [-1, 0, 3], [0.5, 2]))
formula = [conditional_mean(*case) for case in cases]
check_value("(a) the formula for G", formula, exact=[by_quadrature(*c) for c in cases])

# %% [markdown] tags=["problem"]
# (b) *(extra)* Take $\nu = 5$, $\mu = 3$ and $\sigma = 0.5$. Give the exact values of
# $G(1)$, of $\mathbb E[e^{-X^2}]$ and of the variance ratio
# $\operatorname{var}(e^{-X^2}) / \operatorname{var} G(Y)$.
#
# (c) *(extra)* Compare the running means of $e^{-X^2}$ and of $G(Y)$ over $10^4$ draws.
# Confirm the mean and the variance ratio with $10^6$ draws.

# %% [markdown]
# (b) At $y = 1$ we have $k = 3/2$, so $G(1) = e^{-6} \sqrt{2/3}$. The moments need
# quadrature. Those of $e^{-X^2}$ are integrals against the $t$ density, and those of
# $G(Y)$ are integrals against the gamma density.

# %%
nu, mu, sigma = 5, 3, 0.5


def over_t(function: Callable, nu: float) -> float:
    """E[function(X)]."""
    area = integral(
        lambda x: function(x) * (1 + ((x - mu) / sigma) ** 2 / nu) ** (-(nu + 1) / 2),
        -np.inf,
        np.inf,
    )
    return area / (sigma * np.sqrt(nu) * special.beta(nu / 2, 1 / 2))


def over_gamma(function: Callable, nu: float) -> float:
    """E[function(Y)]."""
    a = nu / 2
    area = integral(lambda y: function(y) * y ** (a - 1) * np.exp(-a * y), 0, np.inf)
    return area * a**a / special.gamma(a)


# %% [markdown]
# This gives two routes to the mean. There are two to the variance ratio as well, because
# (a) also gives the conditional variance. Indeed $(e^{-X^2})^2 = e^{-(\sqrt 2 X)^2}$, and
# $\sqrt 2 X$ has location $\sqrt 2 \mu$ and scale $\sqrt 2 \sigma$.


# %%
def conditional_variance(y: float) -> float:
    square = conditional_mean(y, np.sqrt(2) * mu, np.sqrt(2) * sigma)
    return square - conditional_mean(y, mu, sigma) ** 2


mean = over_t(lambda x: np.exp(-(x**2)), nu)
var_plain = over_t(lambda x: np.exp(-2 * x**2), nu) - mean**2
mean_g = over_gamma(lambda y: conditional_mean(y, mu, sigma), nu)
var_g = over_gamma(lambda y: conditional_mean(y, mu, sigma) ** 2, nu) - mean_g**2

# %%
at_1 = conditional_mean(1, mu, sigma)
check_value("(b) G(1)", at_1, exact=by_quadrature(1, mu, sigma), answer="g_at_1")
check_value("(b) E[exp(−X²)]", mean_g, exact=mean, answer="mean")
found = 1 + over_gamma(conditional_variance, nu) / var_g
label = "(b) variance ratio, exp(−X²) over G(Y)"
check_value(label, found, exact=var_plain / var_g, answer="variance_ratio")

# %% [markdown]
# (c) Two conventions need care. The rate $\nu / 2$ is NumPy's `scale=2 / nu`, and $y$
# divides the *variance*, so the standard deviation is $\sigma / \sqrt y$.


# %%
def draw_pairs(nu: float, n: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    y = rng.gamma(nu / 2, scale=2 / nu, size=n)
    return rng.normal(mu, sigma / np.sqrt(y)), y


rng = exercise_rng("4.9")
x, y = draw_pairs(nu, 10_000, rng)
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
def draw_running_means(nu: int = 5) -> None:
    exact = over_t(lambda x: np.exp(-(x**2)), nu)
    x, y = draw_pairs(nu, 10_000, exercise_rng("4.9"))
    plain, conditioned = np.exp(-(x**2)), conditional_mean(y, mu, sigma)
    _, ax = plt.subplots()
    plot_running_mean(ax, plain, label="$e^{-X^2}$", first=100)
    plot_running_mean(ax, conditioned, label="$G(Y)$", exact=exact, first=100)
    ax.set(ylim=(0, 3 * exact), title=f"ν = {nu}")
    ax.minorticks_off()
    ax.legend(loc="upper right", ncols=3)


draw_running_means()
plt.show()

# %% tags=["slider"]
explore(draw_running_means, nu=(1, 30, 1))

# %% [markdown]
# The plain terms are so skewed that it takes the longer run to pin down their variance.

# %%
x, y = draw_pairs(nu, 1_000_000, rng)
plain, conditioned = np.exp(-(x**2)), conditional_mean(y, mu, sigma)
check("(c) mean of exp(−X²), 10⁶ draws", sample_mean(plain), exact=mean)
check("(c) mean of G(Y), 10⁶ draws", sample_mean(conditioned), exact=mean)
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
# The figure shows what is left to estimate after pairing. For the two monotone functions,
# the mean of the pair varies much less than $H$ does. The parabola is not monotone, and
# its second evaluation merely repeats the first.

# %% tags=["figure"]
shapes = {
    "$e^u$": np.exp,
    r"$-\log u$": lambda u: -np.log(u),
    "$(u - 1/2)^2$": lambda u: (u - 0.5) ** 2,
}
u = np.linspace(0.01, 0.99, 197)
figure, axes = plt.subplots(1, 3, figsize=(9, 3.2))
for ax, (name, h) in zip(axes, shapes.items()):
    ax.plot(u, h(u), linewidth=4, alpha=0.5, label="$H(u)$")
    ax.plot(u, (h(u) + h(1 - u)) / 2, label="mean of $H(u)$ and $H(1 - u)$")
    ax.set(xlabel="$u$", title=f"$H(u)$ = {name}")
axes[0].set(ylabel="value")
figure.legend(handles=axes[0].get_lines(), loc="outside lower center", ncols=2)
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Pairing $U$ with $1 - U$ cancels the part of $H$ that is odd about $1/2$
# and leaves the even part. It always helps a monotone function, most of all a nearly
# linear one, and it wastes half the work on a symmetric function.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Rough functions.** The proof needs no smoothness, so we try it on 1000 random
# staircases of 20 equal steps. For these, $H(1 - u)$ is the same list of heights read
# backwards.

# %%
rng = exercise_rng("4.11")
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
# $r = 1 - \pi^2 / 6$. For the parabola, $H(1 - u) = H(u)$ and $r = 1$. Quadrature confirms
# all three.

# %%
e = np.e
r_exp = (e - (e - 1) ** 2) / ((e**2 - 1) / 2 - (e - 1) ** 2)
cases = [
    ("exp", "exp(u)", np.exp, r_exp),
    ("log", "−log u", lambda u: -np.log(u), 1 - np.pi**2 / 6),
    ("parabola", "(u − 1/2)²", lambda u: (u - 0.5) ** 2, 1.0),
]


# %%
def correlation(h: Callable) -> float:
    mean = integral(h, 0, 1)
    covariance = integral(lambda u: h(u) * h(1 - u), 0, 1) - mean**2
    return covariance / (integral(lambda u: h(u) ** 2, 0, 1) - mean**2)


for key, name, h, r in cases:
    check_value(f"(b) correlation, H = {name}", correlation(h), exact=r, answer=key)

# %% [markdown]
# Now the two estimators. The standard error must come from the *pair means*, which are
# independent. The $2n$ single values are not, and treating them as if they were would
# hide the gain, or the loss.

# %%
u, v = rng.random((2, 100_000))
rows = []
for _, name, h, r in cases:
    independent = (h(u) + h(v)) / 2
    antithetic = (h(u) + h(1 - u)) / 2
    ratio = variance_ratio(antithetic, independent)
    check(f"(b) variance ratio is 1 + r, H = {name}", ratio, exact=1 + r)
    rows.append(
        [name, integral(h, 0, 1), sample_mean(independent), sample_mean(antithetic)]
    )
print()
print_table(["H", "exact mean", "independent", "antithetic"], rows, digits=6)

# %% [markdown]
# Pairing divides the variance by about 31 for $e^u$ and by about 2.8 for $-\log u$. For
# the parabola it doubles the variance, because the second evaluation repeats the first.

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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Bridge sampling is consistent whenever $\int q_1 q_2\,\alpha$ is finite
# and non-zero. The harmonic-mean choice breaks that condition on a space of infinite
# volume, and still returns a number. The choice $\alpha = 1 / (q_1 + q_2)$ is safe
# whenever the supports overlap.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Take $q_1(\theta) = e^{-\theta}$ and $q_2(\theta) = 1 / (1 + \theta^2)$,
# first on $(0, 1)$ and then on $(0, \infty)$. Give the exact $\rho$ in both cases. Try
# the estimator of (b) on each, with $10^4$ draws from each law, and compare it with the
# choice $\alpha = 1 / (q_1 + q_2)$.

# %% [markdown]
# On $(0, b)$ the constants are $c_1 = 1 - e^{-b}$ and $c_2 = \arctan b$. So
# $\rho = 4 (1 - 1/e) / \pi$ on $(0, 1)$, and $\rho = 2 / \pi$ on $(0, \infty)$.


# %%
def q1(theta: np.ndarray) -> np.ndarray:
    return np.exp(-theta)


def q2(theta: np.ndarray) -> np.ndarray:
    return 1 / (1 + theta**2)


def rho(b: float) -> float:
    return integral(q1, 0, b) / integral(q2, 0, b)


check_value("(c) ρ on (0, 1)", rho(1), exact=4 * (1 - 1 / np.e) / np.pi, answer="unit")
check_value("(c) ρ on (0, ∞)", rho(np.inf), exact=2 / np.pi, answer="half_line")

# %% [markdown]
# Both laws can be sampled by inverting their cdfs, $(1 - e^{-\theta}) / c_1$ and
# $\arctan(\theta) / c_2$.


# %%
def draw1(b: float, size: int | tuple[int, int]) -> np.ndarray:
    return -np.log1p(-rng.random(size) * (1 - np.exp(-b)))


def draw2(b: float, size: int | tuple[int, int]) -> np.ndarray:
    return np.tan(rng.random(size) * np.arctan(b))


rng = exercise_rng("4.13")
n = 10_000
theta1, theta2 = draw1(1, n), draw2(1, n)
cdf1, cdf2 = stats.truncexpon(1).cdf, lambda t: np.arctan(np.clip(t, 0, 1)) * 4 / np.pi
check_law("(c) draws from π₁ on (0, 1)", theta1, cdf1, answer="draws_1")
check_law("(c) draws from π₂ on (0, 1)", theta2, cdf2, answer="draws_2")

# %% [markdown]
# The bridge estimator is a ratio of two means, which has a standard error by the delta
# method.


# %%
def bridge(alpha: Callable, theta1: np.ndarray, theta2: np.ndarray) -> Estimate:
    return ratio_of_means(q1(theta2) * alpha(theta2), q2(theta1) * alpha(theta1))


def bounded(theta: np.ndarray) -> np.ndarray:
    return 1 / (q1(theta) + q2(theta))


harmonic = ratio_of_means(1 / q2(theta2), 1 / q1(theta1))
check("(c) harmonic means on (0, 1)", harmonic, exact=rho(1))
for name, b in [("(0, 1)", 1), ("(0, ∞)", np.inf)]:
    estimate = bridge(bounded, draw1(b, n), draw2(b, n))
    check(f"(c) α = 1/(q₁ + q₂) on {name}", estimate, exact=rho(b))

# %% [markdown]
# On $(0, 1)$ both choices work. On $(0, \infty)$ the harmonic means have no standard
# error to report, so we make 100 independent runs on each space and watch them grow.


# %%
def harmonic_runs(b: float) -> np.ndarray:
    """The estimates after 1, ..., n draws from each law, with one row for each run."""
    top, bottom = 1 / q2(draw2(b, (100, n))), 1 / q1(draw1(b, (100, n)))
    return top.cumsum(axis=1) / bottom.cumsum(axis=1)


unit, half_line = harmonic_runs(1), harmonic_runs(np.inf)
rows = [(k, sample_quantile(half_line[:, k - 1], 0.5)) for k in (100, 1000, n)]
print_table(["draws", "median estimate on (0, ∞)"], rows)
median = np.median(half_line[:, -1])
check_that("(c) the last median is over 100 times ρ", median > 100 * rho(np.inf))

# %% [markdown]
# Every run returns a finite number, and more draws tend to make it worse. Among $n$
# draws from $\pi_2$ the largest is of order $n$. Its square alone makes the average of
# $1 + \theta^2$ of order $n$. Under $\pi_1$, $e^\theta$ is the reciprocal of a uniform,
# and its average grows only like $\log n$. The ratio therefore drifts upwards like
# $n / \log n$. The figure shows 20 runs on each space.

# %% tags=["figure"]
k = np.unique(np.geomspace(10, n, 300).round().astype(int))
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for ax, runs, b in [(left, unit, 1), (right, half_line, np.inf)]:
    ax.plot(k, runs[:20, k - 1].T, color="C0", linewidth=0.6, alpha=0.6)
    ax.axhline(rho(b), label="exact ρ", **EXACT)
    ax.set(xscale="log", xlabel="draws from each law")
    ax.minorticks_off()
left.set(title="on (0, 1)", ylabel="ratio of harmonic means")
right.set(title="on (0, ∞)", ylabel="the same, on a log scale", yscale="log")
left.legend(loc="upper right")
plt.show()

# %% [markdown]
# **The condition on the supports.** Two more experiments test what we found in (b). First,
# finite volumes are not enough if they differ. With $q_1$ on $(0, 1)$ and $q_2$ on $(0, 2)$,
# the estimator settles on twice the right answer.

# %%
true_ratio = integral(q1, 0, 1) / integral(q2, 0, 2)
estimate = ratio_of_means(1 / q2(draw2(2, n)), 1 / q1(draw1(1, n)))
check("(b) supports of lengths 1 and 2 give 2ρ", estimate, exact=2 * true_ratio)

# %% [markdown]
# Second, the space need not be compact, or even bounded. The union of the intervals
# $[j, j + 2^{-j}]$ for $j = 1, 2, \dots$ has length 1. On it we keep $q_2$ and take
# $q_1(\theta) = 1 / \theta$, so that both variances are finite. Both $q_k$ are at most 1
# there, so we can draw uniform points of the set and keep each with probability $q_k$.


# %%
def draw_on_union(q: Callable) -> np.ndarray:
    j = rng.geometric(1 / 2, size=10 * n)  # interval j has probability 2^-j
    theta = j + 0.5**j * rng.random(len(j))
    return theta[rng.random(len(j)) < q(theta)][:n]


starts = np.arange(1, 50)  # later intervals are too short to matter
ends = starts + 0.5**starts
true_ratio = np.log(ends / starts).sum() / (np.arctan(ends) - np.arctan(starts)).sum()
theta1, theta2 = draw_on_union(lambda t: 1 / t), draw_on_union(q2)
estimate = ratio_of_means(1 / q2(theta2), theta1)  # here 1 / q₁ is θ itself
check("(b) an unbounded space of length 1 gives ρ", estimate, exact=true_ratio)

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

# %% tags=["problem"]
a, b, n = 3, 2, 8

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
rng = exercise_rng("4.15")
pairs, runs = 10_000, 100
names = ["E[X], plain", "E[X], conditioned", "var X, plain", "var X, conditioned"]


def four_estimates(x: np.ndarray, m: np.ndarray, v: np.ndarray) -> list[float]:
    return [x.mean(), m.mean(), x.var(ddof=1), v.mean() + m.var(ddof=1)]


# %% [markdown]
# One run of a model returns the three arrays `x`, `m` and `v`. We print the estimates of the
# first run, and their standard deviations over all the runs. From 100 runs, these are
# themselves uncertain by about 7%.


# %%
def compare(samples: list[tuple]) -> np.ndarray:
    found = np.array([four_estimates(x, m, v) for x, m, v in samples])
    rows = zip(names, found[0], found.std(axis=0, ddof=1))
    print_table(["estimator", "first run", "sd over the runs"], rows)
    return found


# %% [markdown]
# (a) A Poisson law has $m = v = Y$. The gamma law has mean $a / b$ and variance $a / b^2$, so
# $\mathbb E[X] = a / b = 1.5$ and $\operatorname{var} X = a / b + a / b^2 = 2.25$.


# %%
def poisson_gamma() -> tuple[np.ndarray, ...]:
    y = rng.gamma(a, scale=1 / b, size=pairs)
    return rng.poisson(y), y, y


samples_a = [poisson_gamma() for _ in range(runs)]
found_a = compare(samples_a)

# %% [markdown]
# (b) Here $m = 0$ and $v = Y$. The conditioned estimator of $\mathbb E[X]$ is exactly 0, and
# that of $\operatorname{var} X = a / b = 1.5$ is the average of the $Y_i$.


# %%
def normal_gamma() -> tuple[np.ndarray, ...]:
    y = rng.gamma(a, scale=1 / b, size=pairs)
    return rng.normal(0, np.sqrt(y)), np.zeros(pairs), y


samples_b = [normal_gamma() for _ in range(runs)]
found_b = compare(samples_b)

# %% [markdown]
# (c) Here $m = nY$ and $v = nY(1 - Y)$. The beta law has mean $p = a / (a + b)$ and variance
# $\tau^2 = p (1 - p) / (a + b + 1)$, so $\mathbb E[Y (1 - Y)] = (a + b)\,\tau^2$. Hence
# $\mathbb E[X] = np = 4.8$ and $\operatorname{var} X = n (a + b + n)\,\tau^2 = 4.16$.


# %%
def binomial_beta() -> tuple[np.ndarray, ...]:
    y = rng.beta(a, b, size=pairs)
    return rng.binomial(n, y), n * y, n * y * (1 - y)


samples_c = [binomial_beta() for _ in range(runs)]
found_c = compare(samples_c)

# %% [markdown]
# In the figure, each band covers the central 90% of the running means of the runs. In (b) we
# follow $\mathbb E[X^2]$, since the mean leaves nothing to compare. Conditioning narrows the
# band most in (b), and least in (c), where the count $X$ already follows $nY$ closely.

# %% tags=["figure"]
panels = {
    "(a) E[X]": ([(x, m) for x, m, v in samples_a], a / b),
    "(b) E[X²]": ([(x**2, v) for x, m, v in samples_b], a / b),
    "(c) E[X]": ([(x, m) for x, m, v in samples_c], n * a / (a + b)),
}
k = np.unique(np.geomspace(10, pairs, 100).round().astype(int))
figure, axes = plt.subplots(1, 3, figsize=(9, 3.2))
for ax, (title, (terms, exact)) in zip(axes, panels.items()):
    for i, (label, color) in enumerate([("plain", "C5"), ("conditioned", "C1")]):
        means = [run[i].cumsum()[k - 1] / k for run in terms]
        low, high = np.quantile(means, [0.05, 0.95], axis=0)
        ax.fill_between(k, low, high, color=color, linewidth=0, label=label)
    ax.axhline(exact, label="exact", **EXACT)
    ax.set(xscale="log", xlabel="number of pairs", title=title)
    ax.minorticks_off()
    ax.minorticks_off()
axes[0].set(ylabel="running mean")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Rao–Blackwellisation removes the noise of $X$ given $Y$ and keeps the
# noise of $Y$. It gains most when $Y$ says little about $X$, and little when $X$ nearly
# repeats $Y$, as a binomial count with large $n$ does.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact laws.** The law of $X$ is negative binomial in (a) and beta-binomial in (c),
# and SciPy has both. In (b) its cdf is the mean of the normal cdf at $x / \sqrt Y$, which we
# take over a fine grid of gamma quantiles. The draws of the first run follow these laws.

# %%
law_a, law_c = stats.nbinom(a, b / (b + 1)), stats.betabinom(n, a, b)
gamma, grid = stats.gamma(a, scale=1 / b), np.linspace(-12, 12, 1201)
quantiles = gamma.ppf((np.arange(1000) + 0.5) / 1000)
cdf_b = special.ndtr(grid[:, None] / np.sqrt(quantiles)).mean(axis=1)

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
for part, (found, mean, var) in cases.items():
    x_bar, _, plain, conditioned = (Estimate(e[0], e.std(ddof=1)) for e in found.T)
    check(f"({part}) E[X] from one run", x_bar, exact=mean, answer=f"mean_{part}")
    check(f"({part}) var X from one run", plain, exact=var, answer=f"variance_{part}")
    label = f"({part}) var X from one run, Rao–Blackwellised"
    check(label, conditioned, exact=var, answer=f"rb_variance_{part}")

# %% [markdown]
# The spreads can be tested too. That of $\bar X$ should be $\sqrt{\operatorname{var} X / N}$,
# and the standard deviation of $R$ nearly normal values has a relative standard error of
# $1 / \sqrt{2 (R - 1)}$. So a spread from 100 runs is often 10% out, and once in a while
# much more.

# %%
for part, (found, _, var) in cases.items():
    exact = np.sqrt(var / pairs)
    spread = Estimate(found[:, 0].std(ddof=1), exact / np.sqrt(2 * (runs - 1)))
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
    label = f"(d) variance ratio for {target} in ({part})"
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
s = 0.5
found = sample_mean([np.exp(s * x).mean() for x, m, v in samples_b])
check("(b) E[exp(X/2)]", found, exact=(1 - s**2 / (2 * b)) ** -a)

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


# %%
def extend(precision: np.ndarray) -> np.ndarray:
    """P_(k+1) from P_k."""
    k = len(precision)
    larger = np.pad(precision, (0, 1))
    larger[-2:, -2:] += np.outer([-k, k + 1], [-k, k + 1])
    return larger


# %% [markdown]
# We build the first few matrices, and look at two neighbours.

# %%
P = {1: np.array([[1]])}
for k in range(1, 8):
    P[k + 1] = extend(P[k])
print(P[3], P[4], sep="\n\n")

# %% [markdown]
# To be sure that the recursion inverts $S_k$, we multiply the two.


# %%
def covariance(k: int) -> np.ndarray:
    i = np.arange(1, k + 1)
    return 1 / np.maximum.outer(i, i)


inverts = [np.allclose(P[k] @ covariance(k), np.eye(k)) for k in P]
check_that(f"(a) P S is the identity, for k = 1, ..., {len(P)}", inverts)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The covariance matrix of the running means is full, but its inverse is
# tridiagonal, and each new draw touches only four of its entries. There is never a matrix
# to invert.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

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
# (c) The trace is $2 (1^2 + \dots + 5^2) + 6^2 = 146$. The determinant of the triangular
# matrix $B$ is $k!$, so $\det P_k = (k!)^2$.

# %%
print(P[6])
exact = 2 * sum(i**2 for i in range(1, 6)) + 6**2
check_value("(c) trace of P₆", P[6].trace(), exact=exact, answer="trace")
found, exact = np.linalg.det(P[6]), math.factorial(6) ** 2
check_value("(c) determinant of P₆", found, exact=exact, answer="determinant")

# %% [markdown] tags=["problem"]
# (d) *(extra)* For normal $X_i$, find the law of
# $(M - \mu)^\top P_k (M - \mu) / \sigma^2$. Test it at $k = 6$ on $10^4$ sequences.
#
# (e) *(extra)* In practice $\mu$ is unknown. How does this quadratic form change when the
# sample mean $M_k$ replaces $\mu$? Find its new law, give its exact mean at $k = 6$, and test
# it on the same sequences. (This is probably the book's Exercise 4.7, which the 2010
# manual skips. The number and the statement are inferred.)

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
rng = exercise_rng("4.17")
mu, sigma, k = 1.0, 2.0, 6
x = rng.normal(mu, sigma, size=(10_000, k))
means = x.cumsum(axis=1) / np.arange(1, k + 1)


def quadratic_form(errors: np.ndarray) -> np.ndarray:
    return np.sum((errors @ P[k]) * errors, axis=1) / sigma**2


known = quadratic_form(means - mu)
check_law("(d) draws of the quadratic form", known, stats.chi2(k).cdf, answer="draws")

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
estimated = quadratic_form(means - means[:, [-1]])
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
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
plot_histogram(left, known, stats.chi2(k).pdf, limits=(0, 20))
left.set(xlabel="quadratic form", title="centred at μ")
plot_histogram(right, estimated, stats.chi2(k - 1).pdf, limits=(0, 20))
grid = np.linspace(0, 20, 201)
right.plot(grid, stats.chi2.pdf(grid, k), color="C1", label=rf"$\chi^2_{k}$ density")
right.set(xlabel="quadratic form", ylabel="", title="centred at the sample mean")
right.legend()
plt.show()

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
# price is the work of computing the $\rho_i$, which is worth paying when draws are expensive.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Give every $\rho_i$ for $n = 6$, $m = 3$ and
# $w = (0.9, 0.2, 0.5, 0.7, 0.1, 0.6)$.
#
# (d) *(extra)* Take $f(y) = 2y$ on $(0, 1)$, $g$ uniform, $M = 2$, $h(y) = y$ and
# $m = 20$. Compare the two estimators over 2000 runs.

# %% [markdown]
# **Computing the weights.** A typical run in (d) has $n = 40$, and a sum over
# $\binom{39}{19} \approx 7 \times 10^{10}$ subsets is out of reach. Instead, add one
# trial at a time. Let $F[j, k]$ be the probability of $k$ acceptances in the first $j$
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
    table = np.zeros((len(w) + 1, m))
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
# probability, built from non-negative terms, so nothing overflows or cancels.


# %%
def rho(w: np.ndarray, m: int) -> np.ndarray:
    earlier = w[:-1]
    forward, backward = count_table(earlier, m), count_table(earlier[::-1], m)[::-1]
    before, after = forward[:-1, : m - 1], backward[1:, : m - 1]
    others = np.sum(before * after[:, ::-1], axis=1)  # k before, m - 2 - k after
    return np.append(earlier * others / forward[-1, m - 1], 1)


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


w, m = np.array([0.9, 0.2, 0.5, 0.7, 0.1, 0.6]), 3
for i, (fast, slow) in enumerate(zip(rho(w, m), by_enumeration(w, m)), 1):
    check_value(f"(c) ρ for trial {i}", fast, exact=slow, answer=f"rho_{i}")

# %% [markdown]
# An index error could hide at one value of $m$. So we also take ten random $w_j$, and try
# every $m$ from 1, where all the earlier weights are 0, to 10, where they are all 1. Far
# beyond the reach of enumeration, the weights still sum to $m$.

# %%
rng = exercise_rng("4.19")
w = rng.random(10)
fast = [rho(w, m) for m in range(1, 11)]
slow = [by_enumeration(w, m) for m in range(1, 11)]
check_value("(a) recursion against enumeration, n = 10", fast, exact=slow)
total = rho(rng.random(1000), 500).sum()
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


# %%
m = 20
runs = [one_run(m) for _ in range(2000)]
delta1 = np.array([y[accepted].mean() for y, accepted in runs])
delta2 = np.array([rho(y, m) @ y / m for y, _ in runs])
draws = np.concatenate([y[accepted] for y, accepted in runs])
check_law("(d) accepted values", draws, stats.beta(2, 1).cdf, answer="draws")

# %% [markdown]
# Under $f$ the mean is $I = 2/3$ and the variance is $1/18$, so $\delta_1$ has risk
# $1 / (18 m) = 1/360$. We have no closed form for the risk of $\delta_2$, but (b) says that
# adding $\mathbb E[(\delta_1 - \delta_2)^2]$ to it must give exactly $1/360$.

# %%
mean, risk = 2 / 3, 1 / (18 * m)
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
# right panel shows the effect over all the runs: large errors become much rarer.

# %% tags=["figure"]
y, accepted = runs[0]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.plot(y[:-1], accepted[:-1], "|", markersize=9, label=r"$A_i$, in $\delta_1$")
left.plot(y[:-1], rho(y, m)[:-1], ".", label=r"$\rho_i$, in $\delta_2$")
left.set(xlabel="acceptance probability $w_i$", ylabel="weight")
left.set(ylim=(-0.08, 1.25), yticks=[0, 0.5, 1])
left.legend(loc="upper center", ncols=2)
right.ecdf(abs(delta1 - mean), complementary=True, label=r"$\delta_1$")
right.ecdf(abs(delta2 - mean), complementary=True, label=r"$\delta_2$")
right.set(xlabel="absolute error", ylabel="share of runs with a larger error")
right.set(yscale="log", xlim=(0, 0.15), ylim=(0.005, 1))
right.minorticks_off()
right.legend()
plt.show()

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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Given the stopping time, the draws before the last come from a known
# mixture, so importance sampling can use them all. A control variate then removes the part
# of each term that is linear in $c$. Its moments must be taken under that mixture, and not
# under $f$ or $g$.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (e) *(extra)* Take $f(y) = 2y$ on $(0, 1)$, $g$ uniform, $M = 2$, $h(y) = y$,
# $t = 10$, $n = 25$ and $y_0 = 3/4$. Give the exact $\beta^*$ for both functions. For
# $c(y) = y$, give also the $\beta$ that minimises the variance, given $N = n$, of the
# *average* of $d(Y_i) - \beta c(Y_i)$ over $i < n$. To confirm these, make 200,000
# runs and keep those that have $N = 25$.

# %% [markdown]
# Here $r(y) = 2 (1 - y)$ and $a = 3/8$, so $m(y) = 5/4 - y/2$. NumPy's polynomials can be added,
# multiplied and evaluated, which is all that we need.

# %%
t, n, y0 = 10, 25, 0.75
a = (t - 1) / (n - 1)
linear = np.polynomial.Polynomial([0, 1])
f, r, h = 2 * linear, 2 * (1 - linear), linear
m = a * f + (1 - a) * r

# %% [markdown]
# The formulas of (d) then give the two coefficients.

# %%
target, tail = integral(h * f, 0, 1), integral(h * f, y0, 1)
p = integral(m, y0, 1)
m1, m2 = integral(linear * m, 0, 1), integral(linear**2 * m, 0, 1)
beta_indicator = (tail - target * p) / (p * (1 - p))
beta_linear = (integral(linear * h * f, 0, 1) - target * m1) / (m2 - m1**2)

# %% [markdown]
# To test all this, we run accept–reject itself, which knows nothing of $m$. A proposal $y$ is
# accepted with probability $f(y) / (M g(y)) = y$. We make 25 trials many times, and keep the
# runs whose tenth acceptance is the last trial.


# %%
def runs_that_stop_at_n(attempts: int) -> np.ndarray:
    """The draws before the last, with one row for each run that has N = n."""
    y = rng.random((attempts, n))
    accepted = rng.random(y.shape) <= y
    return y[(accepted.sum(axis=1) == t) & accepted[:, -1], :-1]


rng = exercise_rng("4.21")
draws = np.concatenate([runs_that_stop_at_n(20_000) for _ in range(10)])
cdf, label = m.integ(), "(e) draws of Y₁ from the runs with N = 25"
check_law(label, draws[:, 0], lambda y: cdf(np.clip(y, 0, 1)), answer="draws")

# %% [markdown]
# By (c), $\beta^*$ is the slope of a regression of $d$ on $c$ over all these draws. Only the runs
# are independent, so its standard error is built from their averages.


# %%
def d(y: np.ndarray) -> np.ndarray:
    return h(y) * f(y) / m(y)


def indicator(y: np.ndarray) -> np.ndarray:
    return 1.0 * (y > y0)


def slope(u: np.ndarray, v: np.ndarray) -> Estimate:
    """The regression of u on v, where each row is one run."""
    u, v = u - u.mean(), v - v.mean()
    return ratio_of_means(np.mean(u * v, axis=1), np.mean(v**2, axis=1))


# %%
found, label = slope(d(draws), indicator(draws)), "(e) β* for the indicator"
check(label, found, exact=beta_indicator, exact_answer="beta_indicator")
found, label = slope(d(draws), draws), "(e) β* for c(y) = y"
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
found = slope(d(draws).mean(axis=1, keepdims=True), draws.mean(axis=1, keepdims=True))
label = "(e) the best β for the average, c(y) = y"
check(label, found, exact=best, exact_answer="beta_average")

# %% [markdown]
# With or without the control, the estimator of (b) is unbiased and has the stratified
# variance.


# %%
def variances(c: Callable, beta: float) -> tuple[float, float]:
    """The variance of one term, and n - 1 times that of the average."""

    def e(y: np.ndarray) -> np.ndarray:
        return d(y) - beta * c(y)

    return cov(e, e, m), stratified(e, e)


# %%
for name, beta in [("β = 0", 0), ("the best β", best)]:
    estimates = np.mean(d(draws) - beta * (draws - m1), axis=1)
    check(f"(e) mean of the estimator, {name}", sample_mean(estimates), exact=target)
    found = sample_variance(np.sqrt(n - 1) * estimates)
    _, exact = variances(linear, beta)
    check(f"(e) n − 1 times its variance, {name}", found, exact=exact)

# %% [markdown]
# How much does each coefficient gain? The table gives the variance of one term, and then
# $n - 1$ times the variance of the average, which would be the same if the terms were
# independent. The last two rows are for the note on the 2010 manual below.

# %%
choices = [
    ("no control", linear, 0.0),
    ("indicator, β*", indicator, beta_indicator),
    ("y, β*", linear, beta_linear),
    ("y, best for the average", linear, best),
    ("indicator, tail integral for I", indicator, tail / p),
    ("y, m₂ for the variance", linear, beta_linear * (m2 - m1**2) / m2),
]
rows = [(name, beta, *variances(c, beta)) for name, c, beta in choices]
print_table(["control", "β", "one term", "average"], rows)

# %% [markdown]
# The linear control is much the better of the two, because $d$ is smooth and increasing.
# Using $\beta^*$ in place of $\tilde\beta$ costs almost nothing.
#
# The left panel shows that the draws follow $m$, and not the uniform $g$ that proposed
# them: a run as long as 25 has had more than its share of rejections. The right panel
# shows the two variances as $\beta$ varies.

# %% tags=["figure"]
betas = np.linspace(0, 4, 21)
one_term, average = zip(*[variances(linear, beta) for beta in betas])
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, draws, m, limits=(0, 1), bins=25)
left.axhline(1, color="C1", label="proposal $g$")
left.set(xlabel="$y$", ylim=(0, 1.6), title="draws before the last, given $N = 25$")
left.legend(ncols=3, loc="upper center")
right.plot(betas, one_term, color="C1", label="if the terms were independent")
right.plot(betas, average, label="true, with a fixed number accepted")
right.set(xlabel="β", ylabel="$(n - 1)$ × variance", title="the control $c(y) = y$")
right.legend(loc="upper right")
plt.show()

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
