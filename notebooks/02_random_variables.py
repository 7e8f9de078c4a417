# %% [markdown]
# # Chapter 2: Random variable generation
#
# A computer offers one kind of randomness: numbers that behave like independent
# uniforms on $(0, 1)$. This chapter turns them into draws from other laws, in three
# ways. *Inversion* feeds a uniform to the quantile function. A *transformation* builds
# the law out of simpler ones. *Accept–reject* draws from a convenient law and discards
# just enough of the draws to leave the right one.
#
# A wrong generator raises no error, and its histogram often looks fine. So each
# generator here is proved correct and then tested against the exact law.
#
# **Notation.** $U$ is uniform on $(0, 1)$. In accept–reject, $f$ is the target density,
# $g$ the proposal density and $M$ a bound on $f/g$. $\mathcal N(\mu, \sigma^2)$ has
# variance $\sigma^2$. $\mathcal{Ga}(a, b)$ and $\mathcal{Exp}(b)$ have *rate* $b$,
# whereas NumPy and SciPy ask for `scale=1 / b`.
#
# **Exercises.**
#
# - [2.1: The generalised inverse](#Exercise-2.1:-The-generalised-inverse)
# - [2.3: Twelve uniforms against Box-Muller](#Exercise-2.3:-Twelve-uniforms-against-Box-Muller)
# - [2.5: The acceptance rate and the missing constant](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant)
# - [2.7: A beta target with a beta proposal](#Exercise-2.7:-A-beta-target-with-a-beta-proposal)
# - [2.9: Posterior draws by matching the data](#Exercise-2.9:-Posterior-draws-by-matching-the-data)
# - [2.11: A binomial by inversion, and a uniform by waiting](#Exercise-2.11:-A-binomial-by-inversion,-and-a-uniform-by-waiting)
# - [2.13: A Pareto by inversion](#Exercise-2.13:-A-Pareto-by-inversion)
# - [2.15: Two Poisson generators](#Exercise-2.15:-Two-Poisson-generators)
# - [2.17: A gamma by accept-reject](#Exercise-2.17:-A-gamma-by-accept-reject)
# - [2.19: A normal from a Laplace proposal](#Exercise-2.19:-A-normal-from-a-Laplace-proposal)
# - [2.21: The noncentral chi-squared law](#Exercise-2.21:-The-noncentral-chi-squared-law)
# - [2.23: Accept-reject from the prior](#Exercise-2.23:-Accept-reject-from-the-prior)
#
# Run the cell below once, and then any exercise from its first cell. A line that starts
# with ✓ is a check: a simulated value ± its standard error, the exact value, and the
# number $z$ of standard errors between them. A check raises an error when it fails.

# %% tags=["setup"]
import math
import timeit
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, optimize, special, stats

from helpers import (
    EXACT,
    Estimate,
    accept_reject,
    check,
    check_counts,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    plot_histogram,
    print_table,
    proportion,
    sample_mean,
    sample_quantile,
    sample_variance,
    use_style,
)

use_style()


def time_per_draw(generate: Callable[[int], object], n: int) -> str:
    """The time that generate(n) takes for each draw, in the best of three runs."""
    seconds = min(timeit.repeat(lambda: generate(n), number=1, repeat=3))
    return f"{seconds / n * 1e9:,.0f} ns"


# %% [markdown] tags=["problem", "method:inversion"]
# ## Exercise 2.1: The generalised inverse
#
# **Problem.** The *generalised inverse* of a cdf $F$, continuous or not, is
#
# $$
# F^-(u) = \inf\{x : F(x) \ge u\}, \qquad 0 < u < 1.
# $$
#
# (a) Prove that $F^-(U)$ has cdf $F$ when $U$ is uniform on $(0, 1)$.
#
# (b) *(extra)* Let $F(x) = 0$ for $x < 0$ and $F(x) = 1 - 0.7 e^{-x}$ for $x \ge 0$.
# Derive $F^-$ and give $F^-(0.9)$. From $10^5$ draws of $X = F^-(U)$, estimate
# $P(X = 0)$ and test the law of the positive draws. Show that $F(X)$ is not uniform.

# %% [markdown]
# **Solution.** (a) Fix $u$ in $(0, 1)$ and let $A = \{x : F(x) \ge u\}$. This set is
# not empty, because $F$ tends to 1 at $+\infty$. It is bounded below, because $F$ tends
# to 0 at $-\infty$. So $F^-(u) = \inf A$ is finite. The direction of the inequality
# matters: the set $\{x : F(x) \le u\}$ holds every sufficiently negative $x$, and its
# infimum is $-\infty$.
#
# The proof rests on one equivalence: for every $y$,
#
# $$
# F^-(u) \le y \iff u \le F(y).
# $$
#
# If $u \le F(y)$, then $y$ is in $A$, so $\inf A \le y$.
#
# For the converse, take points $x_n$ of $A$ that decrease to $F^-(u)$. Each has
# $F(x_n) \ge u$, and a cdf is *right-continuous*, so $F(F^-(u)) \ge u$ in the limit. If
# $F^-(u) \le y$, then $F(y) \ge F(F^-(u)) \ge u$, since $F$ never decreases.
#
# The two events $\{F^-(U) \le y\}$ and $\{U \le F(y)\}$ are therefore the same, and
#
# $$
# P(F^-(U) \le y) = P(U \le F(y)) = F(y).
# $$
#
# (b) This $F$ jumps from 0 to 0.3 at $x = 0$. For $u \le 0.3$ the set $A$ is
# $[0, \infty)$. For larger $u$ it starts at the root of $1 - 0.7 e^{-x} = u$. So
#
# $$
# F^-(u) = \max\left(0, \ \log\frac{0.7}{1 - u}\right).
# $$
#
# A root-finder applied to $F$ tests the algebra.

# %%
rng = exercise_rng("2.1")


def cdf(x: np.ndarray) -> np.ndarray:
    return np.where(x < 0, 0, 1 - 0.7 * np.exp(-x))


def generalised_inverse(u: np.ndarray) -> np.ndarray:
    return np.maximum(0, np.log(0.7 / (1 - u)))


root = optimize.brentq(lambda x: cdf(x) - 0.9, 0, 10)
check_value("(b) F⁻(0.9)", generalised_inverse(0.9), exact=root, answer="inverse")

# %% [markdown]
# The Kolmogorov–Smirnov (KS) test measures the largest gap between a sample's cdf and
# the exact one. It assumes a continuous law, so the atom is counted separately. The
# positive draws should be $\mathcal{Exp}(1)$, because
# $P(X > x \mid X > 0) = 0.7 e^{-x} / 0.7$.

# %%
n = 100_000
x = generalised_inverse(rng.random(n))
check("(b) P(X = 0)", proportion(np.sum(x == 0), n), exact=cdf(0), answer="atom")
check_law("(b) positive draws are Exp(1)", x[x > 0], stats.expon.cdf)

# %% [markdown]
# Going back from $X$ to $U$ fails. Every $U \le 0.3$ gives $X = 0$, so
# $F(X) = \max(U, 0.3)$. This variable is never below 0.3, and its mean is
# $0.3^2 + (1 - 0.3^2)/2$, where a uniform has mean $1/2$.

# %%
check("(b) mean of F(X)", sample_mean(cdf(x)), exact=0.3**2 + (1 - 0.3**2) / 2)

# %% [markdown]
# On the left, inversion reads the graph of $F$ backwards, from a height $u$ to a point
# $x$. Every height within the jump leads to 0. On the right, those draws form a step in
# the cdf of $F(X)$.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
grid = np.linspace(0, 3.5, 200)
left.plot([-1, 0, np.nan, *grid], [0, 0, np.nan, *cdf(grid)], label="$F$", **EXACT)
left.plot(0, cdf(0), "ko", markersize=4)
for u, colour in ((0.2, "C1"), (0.9, "C0")):
    point = generalised_inverse(u)
    left.plot([-1, point, point], [u, u, 0], color=colour, label=f"$u$ = {u}")
left.set(xlabel="$x$", ylabel="$u = F(x)$", xlim=(-1, 3.5))
left.legend(loc="lower right")
levels = np.linspace(0, 1, 501)
right.plot(levels, np.sort(cdf(x)).searchsorted(levels, "right") / n, label="$F(X)$")
right.plot([0, 0.3, 0.3, 1], [0, 0, 0.3, 1], label="exact", **EXACT)
right.plot([0, 1], [0, 1], ":", color="0.4", label="a uniform")
right.set(xlabel="$u$", ylabel="share of draws at most $u$")
right.legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Inversion works for every law on the line: a jump of $F$ becomes a flat
# stretch of $F^-$, and so an atom. The reverse statement, that $F(X)$ is uniform, needs
# a continuous $F$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It defines the generalised inverse $F^-(u)$ as
# $\inf\{x : F(x) \le u\}$, and repeats this in the proof. That infimum is $-\infty$ for
# every $u$ in $(0, 1)$. The inequality should be $F(x) \ge u$. Then $F^-(U)$ does have
# cdf $F$, but the proof needs the right-continuity of $F$ as well as its monotonicity.

# %% [markdown] tags=["problem", "method:transformation", "method:tail-probabilities"]
# ## Exercise 2.3: Twelve uniforms against Box-Muller
#
# **Problem.** An old normal generator returns $Z = U_1 + \dots + U_{12}$, where the
# $U_i$ are independent and uniform on $(-1/2, 1/2)$. The Box–Muller generator turns two
# independent uniforms $V_1, V_2$ on $(0, 1)$ into the pair
#
# $$
# \sqrt{-2 \log V_1}\, \cos(2\pi V_2), \qquad \sqrt{-2 \log V_1}\, \sin(2\pi V_2).
# $$
#
# (a) Show that $Z$ has mean 0 and variance 1.
#
# (b) Compare the two generators by histograms, and above all in the tails. Use $10^6$
# draws from each.
#
# (c) Compare both with NumPy's normal generator.
#
# (d) *(extra)* Give the exact $P(Z > 3)$ and $P(Z > 4)$, and the same two probabilities
# for $\mathcal N(0, 1)$. Would $10^4$ draws reveal the difference at 3?

# %% [markdown]
# **Solution.** (a) Each $U_i$ has mean 0, by symmetry, and variance
# $\int_{-1/2}^{1/2} u^2 \, du = 1/12$. Means add, and so do the variances of independent
# terms. Hence $\mathbb E[Z] = 0$ and $\operatorname{var}(Z) = 12/12 = 1$. A million draws agree.

# %%
rng = exercise_rng("2.3")


def twelve_uniforms(n: int) -> np.ndarray:
    return sum(rng.uniform(-0.5, 0.5, n) for _ in range(12))


n = 1_000_000
z = twelve_uniforms(n)
check("(a) mean of Z", sample_mean(z), exact=0)
check("(a) variance of Z", sample_variance(z), exact=1)

# %% [markdown]
# (b) $Z$ is only roughly normal: it can never exceed 6. Box–Muller is exact. In polar
# coordinates, a pair of independent standard normals has density
# $\frac{1}{2\pi}\, r e^{-r^2/2}$. So its angle is uniform on $(0, 2\pi)$, and its radius
# $R$ is independent of the angle, with $P(R > r) = e^{-r^2/2}$. These are the laws of
# $2\pi V_2$ and $\sqrt{-2 \log V_1}$.


# %%
def box_muller(pairs: int) -> np.ndarray:
    """The cosine and the sine of each pair, in one vector."""
    v1, v2 = 1 - rng.random((2, pairs))  # rng.random can return 0, but never 1
    radius, angle = np.sqrt(-2 * np.log(v1)), 2 * np.pi * v2
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])


normals = box_muller(n // 2)
check_law("(b) Box–Muller draws are N(0, 1)", normals, stats.norm.cdf)

# %% [markdown]
# The two members of a pair share a radius and an angle, and yet they are independent.
# So both should exceed 1 with the square of the probability for one.

# %%
both = (normals.reshape(2, -1) > 1).all(axis=0)
label = "(b) share of pairs with both members above 1"
check(label, proportion(both.sum(), len(both)), exact=stats.norm.sf(1) ** 2)

# %% [markdown]
# To judge the tails we need the exact law of $Z$. By symmetry,
# $P(Z > a) = P(Z + 6 < s)$ with $s = 6 - a$. Now $Z + 6$ is a sum of twelve uniforms on
# $(0, 1)$, so this is the volume of the part of the cube $[0, 1]^{12}$ where the
# coordinates sum to less than $s$.
#
# Without the upper limits of 1, the volume would be that of a simplex, $s^{12}/12!$. The
# part of the simplex in which $k$ given coordinates exceed 1 is a simplex of side
# $s - k$, and is empty if $k > s$. By inclusion–exclusion,
#
# $$
# P(Z > a) = \frac{1}{12!} \sum_{0 \le k \le s} (-1)^k \binom{12}{k} (s - k)^{12}.
# $$


# %%
def tail_of_z(a: float) -> float:
    s = 6 - a
    terms = [(-1) ** k * math.comb(12, k) * (s - k) ** 12 for k in range(int(s) + 1)]
    return sum(terms) / math.factorial(12)


# %% [markdown]
# (c) Add NumPy's generator, and count the draws above 3 in all three samples.

# %%
samples = {"twelve uniforms": z, "Box–Muller": normals, "NumPy": rng.normal(size=n)}
for name, x in samples.items():
    exact = tail_of_z(3) if name == "twelve uniforms" else stats.norm.sf(3)
    check(f"(c) share above 3, {name}", proportion(np.sum(x > 3), n), exact=exact)

# %% [markdown]
# Box–Muller and NumPy both match the normal tail, and the sum of uniforms falls short
# by about a quarter. The histograms on the left hide this. The right panel, in the same
# colours, divides each sample's tail by the normal one, with bars of two standard errors.
# The two exact generators stay near 1, and the sum follows the falling curve.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
edges, levels = np.linspace(-4, 4, 41), np.arange(1, 3.6, 0.5)
for shift, (name, x) in zip((0, -0.07, 0.07), samples.items()):
    left.stairs(np.histogram(x, 40, (-4, 4))[0] / (n * 0.2), edges, label=name)
    p, normal = np.array([np.mean(x > a) for a in levels]), stats.norm.sf(levels)
    bars = 2 * np.sqrt(p * (1 - p) / n) / normal
    right.errorbar(levels + shift, p / normal, bars, fmt="o", markersize=3)
left.plot(edges, stats.norm.pdf(edges), label="N(0, 1)", **EXACT)
left.set(xlabel="$x$", ylabel="density", xlim=(-4, 5))
left.legend(loc="upper right")
grid = np.linspace(0.8, 5, 100)
right.plot(grid, [tail_of_z(a) for a in grid] / stats.norm.sf(grid), **EXACT)
right.axhline(1, label="exact ratios", **EXACT)
right.set(xlabel="$a$", ylabel="share above $a$ / normal tail")
right.legend(loc="lower left")
plt.show()

# %% [markdown]
# (d) The law of $Z + 6$ is called the Irwin–Hall law, and SciPy's version of it tests
# our formula. The normal tail is $\frac12 \operatorname{erfc}(a / \sqrt 2)$.

# %%
curve = [tail_of_z(a) for a in grid]
check_value("(d) the figure's curve", curve, exact=stats.irwinhall.cdf(6 - grid, 12))
for a in (3, 4):
    exact = stats.irwinhall.cdf(6 - a, 12)
    check_value(f"(d) P(Z > {a})", tail_of_z(a), exact=exact, answer=f"sum_above_{a}")
    check_value(
        f"(d) P(N(0, 1) > {a})",
        math.erfc(a / math.sqrt(2)) / 2,
        exact=stats.norm.sf(a),
        answer=f"normal_above_{a}",
    )
for a in (3, 4, 5):
    print(f"P(N(0, 1) > {a}) / P(Z > {a}) = {stats.norm.sf(a) / tail_of_z(a):.3g}")

# %% [markdown]
# The defect grows quickly with $a$. But $10^4$ draws are too few to reveal it at 3. The
# numbers of draws above 3 are then two small binomial counts, which often tie or come
# out in the wrong order.

# %%
of_z = stats.binom(10_000, tail_of_z(3))
of_normal = stats.binom(10_000, stats.norm.sf(3))
counts = np.arange(100)
print(f"twelve uniforms: mean count {of_z.mean():.1f}, sd {of_z.std():.1f}")
print(f"normal:          mean count {of_normal.mean():.1f}, sd {of_normal.std():.1f}")
print(f"P(first count ≥ second) = {of_z.pmf(counts) @ of_normal.cdf(counts):.2f}")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The right mean, the right variance and a good histogram do not make a
# normal generator. Twelve uniforms give too few extreme values, by a factor above 100
# beyond 5. Seeing a defect in a tail takes enough draws to put hundreds in that tail.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its conclusion, that the sum of twelve uniforms has tails that are
# too light, is right, but its experiment is too small to show it. In $10^4$ draws it
# finds 5 values above 3, against 16 and 13 for two exact generators. The expected counts
# are 10.1 and 13.5, each with a standard deviation above 3. In 27% of such experiments
# the sum has at least as many values above 3 as Box–Muller.

# %% [markdown] tags=["problem", "method:accept-reject", "method:marginal-likelihood"]
# ## Exercise 2.5: The acceptance rate and the missing constant
#
# **Problem.** Let $f$ and $g$ be densities with $f \le M g$. Accept–reject draws a
# proposal $Y$ from $g$ and an independent uniform $U$, and keeps $Y$ if
# $U \le f(Y) / (M g(Y))$.
#
# (a) Show that a proposal is kept with probability $1/M$.
#
# (b) Suppose that $f/g = k \tilde f / \tilde g$, where the functions $\tilde f$ and
# $\tilde g$ are known and the constant $k$ is not, and that
# $\tilde f / \tilde g \le \tilde M$. Show how the acceptance rate of the test
# $U \le \tilde f(Y) / (\tilde M \tilde g(Y))$ yields $k$.
#
# (c) *(extra)* Take $\tilde f(x) = x^{1.7} (1 - x)^{5.3}$ on $(0, 1)$, which is the
# $\mathcal{Be}(2.7, 6.3)$ density without its constant. Take the uniform proposal
# $\tilde g = g = 1$, and $\tilde M = \max \tilde f$. Give the exact $k$ and the exact
# acceptance probability. Estimate both from $10^5$ proposals, with standard errors.

# %% [markdown]
# **Solution.** (a) Given $Y = y$, the proposal is kept with probability
# $f(y) / (M g(y))$, since this number lies in $[0, 1]$. For any set $A$, then,
#
# $$
# P(Y \in A \text{ and kept})
#   = \int_A \frac{f(y)}{M g(y)}\, g(y) \, dy
#   = \frac{1}{M} \int_A f(y) \, dy.
# $$
#
# (Where $g$ is zero, so is $f$, and neither integral gains anything.) Taking for $A$
# the whole space gives $P(\text{kept}) = 1/M$. Dividing by this gives
# $P(Y \in A \mid \text{kept}) = \int_A f$, which is why the method works: the proposals
# that are kept have density $f$. The number of proposals needed for one draw is
# geometric, with mean $M$.
#
# (b) Multiply the top and the bottom of the test's ratio by $k$:
#
# $$
# \frac{\tilde f(y)}{\tilde M \tilde g(y)} = \frac{f(y)}{k \tilde M g(y)}.
# $$
#
# This is the test of (a) with $M = k \tilde M$. So the draws still have density $f$, and
# the acceptance probability is $p = 1 / (k \tilde M)$. If a share $\hat p$ of $N$
# proposals is kept, we estimate $k$ by
#
# $$
# \hat k = \frac{1}{\tilde M \hat p}.
# $$
#
# The share $\hat p$ is unbiased, with standard error $\sqrt{p (1 - p) / N}$. By the delta
# method, its reciprocal has the same *relative* standard error. The estimate $\hat k$
# is consistent but not unbiased, and it is undefined if nothing is kept.
#
# (c) The derivative of $\log \tilde f$ is $1.7/x - 5.3/(1 - x)$, which falls through
# zero at the mode $x = 1.7/7$. The whole algorithm is the last three lines below.

# %%
rng = exercise_rng("2.5")


def kernel(x: np.ndarray) -> np.ndarray:
    return x**1.7 * (1 - x) ** 5.3


n, bound = 100_000, kernel(1.7 / 7)

y = rng.random(n)  # the proposals
u = rng.random(n)
keep = u <= kernel(y) / bound

# %% [markdown]
# Each pair $(Y, U \tilde M)$ is a point thrown uniformly into a box of height
# $\tilde M$. It is kept if it falls under the curve. The share that is kept, times
# $\tilde M$, estimates the area under the curve, and that area is $1/k$.

# %%
_, ax = plt.subplots()
for chosen, name in ((keep[:1500], "kept"), (~keep[:1500], "rejected")):
    ax.plot(y[:1500][chosen], bound * u[:1500][chosen], ".", markersize=3, label=name)
grid = np.linspace(0, 1, 300)
ax.plot(grid, kernel(grid), label=r"$\tilde f$", **EXACT)
ax.set(xlabel="proposal $Y$", ylabel=r"$U \tilde M$", title="The first 1500 proposals")
ax.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=3)
plt.show()

# %% [markdown]
# Here the area is known: it is the beta function $B(2.7, 6.3)$. So $k = 1/B(2.7, 6.3)$
# and $p = B(2.7, 6.3) / \tilde M$. Quadrature and an optimiser confirm both.

# %%
k, p = 1 / special.beta(2.7, 6.3), special.beta(2.7, 6.3) / bound
area = integrate.quad(kernel, 0, 1)[0]
height = -optimize.minimize_scalar(lambda x: -kernel(x), bounds=(0, 1)).fun
check_value("(c) exact k", k, exact=1 / area, answer="constant")
check_value("(c) exact acceptance probability", p, exact=area / height, answer="rate")

# %% [markdown]
# The simulation knows nothing of the beta function, and recovers the same numbers.

# %%
rate = proportion(keep.sum(), n)
k_hat = 1 / (bound * rate.value)
check("(c) acceptance rate", rate, exact=p)
check("(c) estimate of k", Estimate(k_hat, k_hat * rate.se / rate.value), exact=k)
check_law("(c) kept draws are Be(2.7, 6.3)", y[keep], stats.beta(2.7, 6.3).cdf)

# %% [markdown]
# From now on, where the algorithm itself is not the point, we call `accept_reject` from
# `helpers`. It runs the same test, and goes on until it has as many draws as we ask for.
# It takes the target and the bound as logarithms, which do not underflow, and the
# proposal as a SciPy distribution. It raises an error if a proposal shows that the bound
# is too small, a mistake that would otherwise distort the sample in silence.


# %%
def log_kernel(x: np.ndarray) -> np.ndarray:
    return 1.7 * np.log(x) + 5.3 * np.log1p(-x)


sample = accept_reject(log_kernel, stats.uniform(), np.log(bound), 10_000, rng=rng)
check("(c) the helper's rate", proportion(sample.accepted, sample.proposed), exact=p)
check_law("(c) the helper's draws", sample.draws, stats.beta(2.7, 6.3).cdf)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Accept–reject needs the target only up to a constant, and its acceptance
# rate estimates that constant at no further cost. With normalised densities, each draw
# costs $M$ proposals on average.

# %% [markdown] tags=["problem", "method:accept-reject"]
# ## Exercise 2.7: A beta target with a beta proposal
#
# **Problem.** The $\mathcal{Be}(\alpha, \beta)$ density is
# $f(x) = x^{\alpha - 1} (1 - x)^{\beta - 1} / B(\alpha, \beta)$ on $(0, 1)$. We simulate
# it by accept–reject, with the $\mathcal{Be}(a, b)$ density as the proposal $g$. Integer
# $a$ and $b$ are convenient: the $a$-th smallest of $a + b - 1$ uniforms has that law.
#
# (a) Show that $f/g$ is bounded if and only if $a \le \alpha$ and $b \le \beta$, and find
# the smallest bound $M(a, b)$.
#
# (b) Examine the claim that $a = \lfloor \alpha \rfloor$, $b = \lfloor \beta \rfloor$ is
# the best choice of integers. For $\alpha = 2.7$ and $\beta = 6.3$, tabulate $M$ over
# $a = 1, 2$ and $b = 1, \dots, 6$. Give $M(1, 1)$, $M(2, 6)$, and the best pair with its
# $M$.
#
# (c) *(extra)* For $(1, 1)$, $(2, 6)$ and the best pair, estimate the acceptance rate
# from a run that yields $2 \times 10^4$ draws.

# %% [markdown]
# **Solution.** (a) Write $s = \alpha - a$ and $t = \beta - b$. Then
#
# $$
# \frac{f(x)}{g(x)} = \frac{B(a, b)}{B(\alpha, \beta)}\, x^s (1 - x)^t.
# $$
#
# If $s < 0$, this tends to infinity as $x \to 0$. If $t < 0$, it does so as $x \to 1$.
# If $s \ge 0$ and $t \ge 0$, both powers are at most 1, and the ratio is bounded.
#
# When $s$ and $t$ are positive, $s \log x + t \log(1 - x)$ is concave, and its derivative
# $s/x - t/(1 - x)$ vanishes at $x = s / (s + t)$. The largest ratio is therefore
#
# $$
# M(a, b) = \frac{B(a, b)}{B(\alpha, \beta)}\, \frac{s^s \, t^t}{(s + t)^{s + t}}.
# $$
#
# When $s$ or $t$ is zero, the supremum of $x^s (1 - x)^t$ is 1, and the formula still
# holds with $0^0 = 1$. SciPy's `xlogy(s, s)` is $s \log s$ with that convention.

# %%
rng = exercise_rng("2.7")
alpha, beta = 2.7, 6.3
target = stats.beta(alpha, beta)


def bound(a: float, b: float) -> float:
    s, t = alpha - a, beta - b
    log_peak = special.xlogy(s, s) + special.xlogy(t, t) - special.xlogy(s + t, s + t)
    return np.exp(special.betaln(a, b) - special.betaln(alpha, beta) + log_peak)


# %% [markdown]
# (b) The acceptance rate is $1/M$ ([Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant)), so the best pair has
# the *smallest* $M$. If $\alpha$ and $\beta$ are integers, the claim is true, since then
# $g = f$ and $M = 1$. For our target, (a) allows only twelve pairs.

# %%
print_table(
    ["M(a, b)", *(f"b = {b}" for b in range(1, 7))],
    [[f"a = {a}", *(f"{bound(a, b):.3f}" for b in range(1, 7))] for a in (1, 2)],
)

# %% [markdown]
# The claim is false: $(2, 5)$ beats $(2, 6)$, and so does $(2, 4)$. To test the formula,
# take the largest ratio of SciPy's two densities on a fine grid.

# %%
pairs = [(a, b) for a in (1, 2) for b in range(1, 7)]
grid = np.linspace(0, 1, 20_001)[1:-1]
log_f = target.logpdf(grid)
on_grid = {
    pair: np.exp(np.max(log_f - stats.beta.logpdf(grid, *pair))) for pair in pairs
}
by_formula = {pair: bound(*pair) for pair in pairs}
best, best_on_grid = min(pairs, key=by_formula.get), min(pairs, key=on_grid.get)

check_value("(b) the table", [*by_formula.values()], exact=[*on_grid.values()])
check_value("(b) M(1, 1)", bound(1, 1), exact=on_grid[1, 1], answer="bound_1_1")
check_value("(b) M(2, 6)", bound(2, 6), exact=on_grid[2, 6], answer="bound_2_6")
check_value("(b) the best a", best[0], exact=best_on_grid[0], answer="best_a")
check_value("(b) the best b", best[1], exact=best_on_grid[1], answer="best_b")
check_value("(b) the best M", bound(*best), exact=on_grid[best], answer="best_bound")

# %% [markdown]
# The figure shows why. The shaded area is the waste, $M - 1$, and the dot marks where the
# envelope touches the target. The target has mean 0.3. Rounding down takes 26% off
# $\alpha$ and only 5% off $\beta$, which moves the proposal's mean to 0.25. Its right
# tail is then too thin, and the whole envelope must rise to cover the target at
# $x = 0.7$. Lowering $b$ to 5 brings the mean back to $2/7$, close to the target's.


# %%
def plot_envelope(ax: plt.Axes, a: float, b: float) -> None:
    x, m = np.linspace(0, 1, 401), bound(a, b)
    f, envelope = target.pdf(x), m * stats.beta.pdf(x, a, b)
    ax.plot(x, envelope, label="envelope Mg")
    ax.plot(x, f, label="target f", **EXACT)
    ax.fill_between(x, f, envelope, alpha=0.2)
    if (a, b) != (alpha, beta):
        touch = (alpha - a) / (alpha - a + beta - b)
        ax.plot(touch, target.pdf(touch), "o", color="C1", clip_on=False)
    title = f"a = {a:g}, b = {b:g}: M = {m:.2f}, {1 / m:.0%} accepted"
    ax.set(xlabel="x", ylabel="density", title=title, xlim=(0, 1), ylim=(0, 5))


_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
plot_envelope(left, 2, 6)
plot_envelope(right, *best)
right.legend()
plt.show()

# %% [markdown]
# The sliders below are not limited to integers. Hold $a$ fixed and find the best $b$:
# the smaller $a$ is, the smaller $b$ must be to keep the envelope centred. The axes stay
# fixed, so a very poor envelope runs off the top.


# %%
def draw_envelope(a: float = 2.0, b: float = 6.0) -> None:
    figure, ax = plt.subplots(layout="none")  # fixed margins redraw faster
    figure.subplots_adjust(left=0.08, right=0.78, bottom=0.14, top=0.9)
    plot_envelope(ax, min(a, alpha), min(b, beta))  # a slider may round past its end
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))


# %% tags=["slider"]
explore(draw_envelope, a=(1.0, 2.7, 0.1), b=(1.0, 6.3, 0.1))

# %% [markdown]
# No factor of $M$ that depends on $a$ or $b$ may be dropped in this comparison. Leave
# out the divisor $\Gamma(a + b)$ of $B(a, b)$, and look for a maximum in place of a
# minimum, as the 2010 manual does. The two errors together seem to confirm the claim.

# %%
without_divisor = {(a, b): bound(a, b) * math.gamma(a + b) for a, b in pairs}
print("largest M, the worst pair:", max(pairs, key=by_formula.get))
print("largest M × Γ(a + b):     ", max(pairs, key=without_divisor.get))

# %% [markdown]
# (c) The sampler is `accept_reject`, from [Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant). The proposal
# changes the cost of the draws, and leaves their law alone.

# %%
for name, key, (a, b) in (
    ("(1, 1)", "rate_1_1", (1, 1)),
    ("(2, 6)", "rate_2_6", (2, 6)),
    ("best pair", "best_rate", best),
):
    log_bound = np.log(bound(a, b))
    sample = accept_reject(target.logpdf, stats.beta(a, b), log_bound, 20_000, rng=rng)
    rate = proportion(sample.accepted, sample.proposed)
    check(f"(c) acceptance rate, {name}", rate, exact=1 / on_grid[a, b], answer=key)
    check_law(f"(c) draws are Be(2.7, 6.3), {name}", sample.draws, target.cdf)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A good proposal has tails at least as heavy as the target's, and is
# centred on it. The nearest parameters need not give the nearest shape, so compute $M$
# before choosing.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its bound $M(a, b)$ for a $\mathcal{Be}(\alpha, \beta)$ target and
# a $\mathcal{Be}(a, b)$ proposal is right. Its conclusion, that
# $a = \lfloor \alpha \rfloor$, $b = \lfloor \beta \rfloor$ is the best integer choice, is
# false in general. For the target $\mathcal{Be}(2.7, 6.3)$, the proposal
# $\mathcal{Be}(2, 6)$ accepts 60% of the time and $\mathcal{Be}(2, 5)$ accepts 85%. The
# manual looks for the maximum of $M$ where the minimum is wanted, and its code for
# $\log M$ lacks the term $-\log \Gamma(a + b)$. Together these errors point to $(2, 6)$.

# %% [markdown] tags=["problem", "method:accept-reject"]
# ## Exercise 2.9: Posterior draws by matching the data
#
# **Problem.** We have a prior $\pi(\theta)$, a model $f(x \mid \theta)$ for discrete
# data, and an observation $x_0$. One *pass* draws $\theta$ from $\pi$, and then $X$ from
# $f(\cdot \mid \theta)$. Passes are repeated until $X = x_0$, and the last $\theta$ is
# returned.
#
# (a) Show that, given $\theta$, a pass is accepted with probability
# $f(x_0 \mid \theta)$.
#
# (b) Deduce that the output follows the posterior $\pi(\theta \mid x_0)$. What happens
# if $X$ is continuous?
#
# (c) *(extra)* Let $\theta \sim \mathcal{Be}(2, 2)$, $X \sim \mathcal{Bin}(10, \theta)$
# and $x_0 = 3$. Give the exact overall acceptance probability, the posterior mean and
# $P(\theta > 1/2 \mid x_0)$. Compare them with the results of $10^5$ passes.

# %% [markdown]
# **Solution.** (a) A pass is accepted when $X = x_0$. Given $\theta$, the variable $X$
# has mass function $f(\cdot \mid \theta)$, so this has probability $f(x_0 \mid \theta)$.
#
# (b) Averaging over $\theta$, a pass is accepted with probability
#
# $$
# m = \int f(x_0 \mid \theta)\, \pi(\theta) \, d\theta,
# $$
#
# the marginal probability of the data. We assume $m > 0$, as the definition of the
# posterior does. Passes are independent, so their number is geometric with mean $1/m$,
# and the loop ends. The output lies in a set $A$ if, for some $j \ge 0$, the first $j$
# passes fail and the next is accepted with $\theta$ in $A$. Hence
#
# $$
# \begin{aligned}
# P(\text{output} \in A)
#   &= \sum_{j \ge 0} (1 - m)^j \int_A f(x_0 \mid \theta)\, \pi(\theta) \, d\theta \\
#   &= \int_A \frac{f(x_0 \mid \theta)\, \pi(\theta)}{m} \, d\theta.
# \end{aligned}
# $$
#
# By Bayes' theorem, the last integrand is $\pi(\theta \mid x_0)$. Every pass must draw a
# new $\theta$. If we kept the first one and redrew only $X$, the output would be that
# first $\theta$, a draw from the prior.
#
# If $X$ is continuous, then $P(X = x_0 \mid \theta) = 0$, and with probability 1 the loop
# never ends. Accepting when $|X - x_0| \le \varepsilon$ repairs this, but the output then
# follows the law of $\theta$ given that event, which only approximates the posterior.
# This is *approximate Bayesian computation*.
#
# (c) The product $f(3 \mid \theta)\, \pi(\theta)$ is
# $\binom{10}{3} \theta^4 (1 - \theta)^8 / B(2, 2)$. So the posterior is
# $\mathcal{Be}(5, 9)$, with mean $5/14$, and $m = \binom{10}{3} B(5, 9) / B(2, 2)$.
# Quadrature of the likelihood times the prior confirms these.

# %%
rng = exercise_rng("2.9")
posterior = stats.beta(5, 9)
m = math.comb(10, 3) * special.beta(5, 9) / special.beta(2, 2)


def joint(theta: float) -> float:
    return math.comb(10, 3) * theta**3 * (1 - theta) ** 7 * 6 * theta * (1 - theta)


total = integrate.quad(joint, 0, 1)[0]
mean = integrate.quad(lambda theta: theta * joint(theta), 0, 1)[0] / total
upper = integrate.quad(joint, 0.5, 1)[0] / total
check_value("(c) exact acceptance probability", m, exact=total, answer="rate")
check_value("(c) exact posterior mean", posterior.mean(), exact=mean, answer="mean")
check_value("(c) exact P(θ > 1/2 | x₀)", posterior.sf(0.5), exact=upper, answer="upper")

# %% [markdown]
# All the passes can be made at once. Each match ends one run of the loop, so the values
# of $\theta$ that gave a match are independent outputs.

# %%
passes = 100_000
theta = rng.beta(2, 2, size=passes)
x = rng.binomial(10, theta)
kept = theta[x == 3]

check("(c) acceptance rate", proportion(len(kept), passes), exact=m)
check("(c) mean of the draws", sample_mean(kept), exact=mean)
check("(c) share above 1/2", proportion(np.sum(kept > 0.5), len(kept)), exact=upper)
check_law("(c) draws are Be(5, 9)", kept, posterior.cdf)

# %% [markdown]
# The proposals follow the prior, and those that reproduce the data follow the posterior.
# Each histogram is scaled to area 1, although only about one pass in nine is kept.

# %%
_, ax = plt.subplots()
plot_histogram(ax, theta, limits=(0, 1), label="all passes (prior)", color="C1")
plot_histogram(ax, kept, posterior.pdf, limits=(0, 1), label="passes with $X = 3$")
ax.set(xlabel=r"$\theta$")
ax.legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Simulating the model is enough to draw from the posterior exactly: the
# likelihood is never evaluated. The price is $1/m$ passes for each draw, and $m$ is tiny
# when the data can take many values.

# %% [markdown] tags=["problem", "method:inversion", "method:accept-reject", "method:truncated-laws"]
# ## Exercise 2.11: A binomial by inversion, and a uniform by waiting
#
# **Problem.** (a) Generate $\mathcal{Bin}(25, 0.2)$ by inverting a table of its cdf.
# Compare 5000 draws with the mass function, and the speed with that of NumPy's
# generator. *(extra)* Give the exact $P(X = 5)$ and $P(X \le 5)$, beside the observed
# frequencies.
#
# (b) Let $0 < \alpha \le 1$. Show that drawing uniforms on $(0, 1)$ until one is at most
# $\alpha$ gives a uniform on $[0, \alpha]$. Compare the speed of this method with that
# of $\alpha U$ and of NumPy's uniform generator, for $\alpha = 0.01$, $0.5$ and $0.99$.
# *(extra)* For each $\alpha$, find the expected number of uniforms used for one draw,
# and estimate it from $5 \times 10^4$ draws.

# %% [markdown]
# **Solution.** (a) By [Exercise 2.1](#Exercise-2.1:-The-generalised-inverse), we should return the smallest $k$
# with $F(k) \ge U$. The values start at 0, so this $k$ is the number of entries of the
# table $F(0), \dots, F(25)$ that lie strictly below $U$. The function `np.searchsorted`
# finds that number by bisection.

# %%
rng = exercise_rng("2.11")
values = np.arange(26)
masses = special.comb(25, values) * 0.2**values * 0.8 ** (25 - values)
table = np.cumsum(masses)
table[-1] = 1  # rounding could leave it just below 1, and U above it


def binomial_by_inversion(n: int) -> np.ndarray:
    return np.searchsorted(table, rng.random(n))


# %% [markdown]
# First test the table against SciPy, and then the draws. Pearson's $\chi^2$ test compares
# all the counts at once, after pooling the rare values.

# %%
law = stats.binom(25, 0.2)
check_value("(a) exact P(X = 5)", masses[5], exact=law.pmf(5), answer="mass_at_5")
check_value("(a) exact P(X ≤ 5)", table[5], exact=law.cdf(5), answer="cdf_at_5")

n = 5000
x = binomial_by_inversion(n)
check("(a) share equal to 5", proportion(np.sum(x == 5), n), exact=law.pmf(5))
check("(a) share at most 5", proportion(np.sum(x <= 5), n), exact=law.cdf(5))
counts = np.bincount(x, minlength=26)
check_counts("(a) draws are Bin(25, 0.2)", counts, law.pmf(values))

# %% [markdown]
# A discrete sample needs one bar for each integer. The default bins of a histogram would
# merge some values and not others. The bars match the exact masses, up to the noise of
# 5000 draws.

# %%
_, ax = plt.subplots()
ax.bar(values, counts / n, alpha=0.5, label="5000 draws")
ax.plot(values, law.pmf(values), marker="o", markersize=4, label="exact", **EXACT)
ax.set(xlabel="$k$", ylabel="$P(X = k)$", xlim=(-0.7, 15.5), xticks=range(16))
ax.legend()
plt.show()

# %% [markdown]
# Times depend on the machine, so they are shown and never checked. Both generators here
# run in compiled code, and their speeds should be of the same order. A Python loop over
# the draws would mostly measure the interpreter.

# %% tags=["timing", "nbval-ignore-output"]
print("inversion:", time_per_draw(binomial_by_inversion, 5000))
print("NumPy:    ", time_per_draw(lambda n: rng.binomial(25, 0.2, n), 5000))

# %% [markdown]
# (b) Let $T$ be the number of uniforms used and $X = U_T$ the output. For $j \ge 1$ and
# $0 \le x \le \alpha$, the first $j - 1$ uniforms must fail, so
#
# $$
# P(T = j, \ X \le x)
#   = (1 - \alpha)^{j - 1} x
#   = \alpha (1 - \alpha)^{j - 1} \cdot \frac{x}{\alpha}.
# $$
#
# Summing over $j$ gives $P(X \le x) = x / \alpha$, the uniform cdf on $[0, \alpha]$.
# Setting $x = \alpha$ shows that $T$ is geometric, with mean $1/\alpha$. The direct method
# uses a single uniform, since $P(\alpha U \le x) = x / \alpha$ too.
#
# The code serves all the draws together. Each round gives a new uniform to those that
# are still waiting.


# %%
def uniform_by_waiting(alpha: float, n: int) -> tuple[np.ndarray, np.ndarray]:
    """n draws, and the number of uniforms that each one used."""
    draws, used, waiting = np.empty(n), np.empty(n), np.arange(n)
    for trial in range(1, 100_001):
        u = rng.random(len(waiting))
        hit = u <= alpha
        draws[waiting[hit]], used[waiting[hit]] = u[hit], trial
        waiting = waiting[~hit]
        if len(waiting) == 0:
            return draws, used
    raise RuntimeError("some draws are still waiting after 100,000 uniforms")


# %% [markdown]
# The law is right for every $\alpha$. Only the cost changes.

# %%
for alpha in (0.01, 0.5, 0.99):
    draws, used = uniform_by_waiting(alpha, 50_000)
    check_law(f"(b) draws are uniform, α = {alpha}", draws, lambda x: x / alpha)
    check(
        f"(b) mean number of uniforms for one draw, α = {alpha}",
        sample_mean(used),
        exact=1 / alpha,
        answer=f"uniforms_{round(100 * alpha)}_percent",
    )

# %% [markdown]
# The time of the waiting method grows like $1/\alpha$, and that of the other two does
# not depend on $\alpha$. Near $\alpha = 1$ almost no uniform is wasted, and what remains
# of the gap is the cost of testing and bookkeeping.

# %% tags=["timing", "nbval-ignore-output"]
methods = {
    "waiting": uniform_by_waiting,
    "αU": lambda alpha, n: alpha * rng.random(n),
    "NumPy": lambda alpha, n: rng.uniform(0, alpha, n),
}
rows = [
    [alpha, *(time_per_draw(lambda n: f(alpha, n), 20_000) for f in methods.values())]
    for alpha in (0.01, 0.5, 0.99)
]
print_table(["α", *methods], rows)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A law on finitely many values needs only a table and a search. Waiting
# for a draw to land in a set is exact too, but its cost is the reciprocal of the set's
# probability, so transform when you can.

# %% [markdown] tags=["problem", "method:inversion"]
# ## Exercise 2.13: A Pareto by inversion
#
# **Problem.** The Pareto law with parameter $\alpha > 0$ has density
# $f(x) = \alpha x^{-\alpha - 1}$ on $x > 1$.
#
# (a) Show that $U^{-1/\alpha}$ has this law when $U$ is uniform on $(0, 1)$.
#
# (b) For $\alpha = 3$, plot a histogram of $10^5$ draws against the density. *(extra)*
# Give the exact median and 99% quantile, beside those of the sample.

# %% [markdown]
# **Solution.** (a) Integrating the density gives $F(x) = 1 - x^{-\alpha}$ for $x > 1$.
# The variable $U^{-1/\alpha}$ exceeds 1, and $u \mapsto u^{-1/\alpha}$ is decreasing. So
# for $x > 1$,
#
# $$
# P(U^{-1/\alpha} \le x) = P(U \ge x^{-\alpha}) = 1 - x^{-\alpha} = F(x).
# $$
#
# This is inversion ([Exercise 2.1](#Exercise-2.1:-The-generalised-inverse)). The quantile function is
# $F^-(p) = (1 - p)^{-1/\alpha}$, and $1 - U$ is uniform whenever $U$ is.
#
# (b) The code uses the form with $1 - U$, because `rng.random` can return 0 but never 1.

# %%
rng = exercise_rng("2.13")
alpha, n = 3, 100_000


def quantile(p: np.ndarray) -> np.ndarray:
    return (1 - p) ** (-1 / alpha)


x = quantile(rng.random(n))
law = stats.pareto(alpha)
check_law("(b) draws are Pareto(3)", x, law.cdf)

# %% [markdown]
# Moments make poor tests here, since $\mathbb E[X^r]$ is infinite for $r \ge \alpha$. With
# $\alpha = 3$, the sample variance itself has infinite variance. Quantiles have valid
# error bars for every $\alpha$.

# %%
for name, key, p in (("median", "median", 0.5), ("99% quantile", "quantile_99", 0.99)):
    check_value(f"(b) exact {name}", quantile(p), exact=law.ppf(p), answer=key)
    check(f"(b) sample {name}", sample_quantile(x, p), exact=law.ppf(p))

# %% [markdown]
# The ordinary histogram on the left hides the tail. On the logarithmic axes of the right
# panel, the density is a line of slope $-(\alpha + 1)$, and bins that widen geometrically
# follow it until the draws run out. In both panels the counts are divided by the size of
# the *whole* sample, including the draws that are off the scale.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, x, law.pdf, limits=(1, 5))
left.set(xlabel="$x$")
left.legend()
edges = np.geomspace(1, 50, 26)
heights = np.histogram(x, edges)[0] / (n * np.diff(edges))
right.stairs(heights, edges, fill=True, alpha=0.5)
right.plot(edges, law.pdf(edges), **EXACT)
right.set(xscale="log", yscale="log", xlabel="$x$", ylabel="density")
right.set_xticks([1, 2, 5, 10, 20, 50], labels=[1, 2, 5, 10, 20, 50])
plt.show()

# %% [markdown]
# Beware of NumPy's `rng.pareto`: it draws $X - 1$, whose values start at 0.

# %%
check_law("(b) 1 + rng.pareto(3) is Pareto(3)", 1 + rng.pareto(alpha, n), law.cdf)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** When the cdf can be inverted by hand, the generator is one line. Test a
# heavy-tailed generator by its quantiles, and look at it on logarithmic axes.

# %% [markdown] tags=["problem", "method:inversion", "method:transformation"]
# ## Exercise 2.15: Two Poisson generators
#
# **Problem.** Here are two ways to draw from the Poisson law $\mathcal P(\lambda)$.
#
# - *Exponentials.* Add independent $\mathcal{Exp}(\lambda)$ variables until the sum
#   exceeds 1. Return the number $K$ of terms before the one that crosses 1.
# - *Table.* Tabulate the cdf on the integers from $\max(0, \lambda - 3\sqrt\lambda)$ to
#   $\lambda + 3\sqrt\lambda$, both rounded, and locate a uniform in the table.
#
# (a) *(extra)* Prove that $K \sim \mathcal P(\lambda)$. Give the exact $P(K = 0)$ and
# $P(K \le 3)$ for $\lambda = 3.4$.
#
# (b) *(extra)* For $\lambda = 100$ the table runs from 70 to 130. Give the probability
# that lies outside this range, and make the table method exact.
#
# (c) Compare the two generators with each other and with NumPy's, for $\lambda = 3.4$
# and $\lambda = 100$. *(extra)* Test the law of $10^5$ draws from each before timing it.

# %% [markdown]
# **Solution.** (a) Let $S_k$ be the sum of the first $k$ terms, which is
# $\mathcal{Ga}(k, \lambda)$. Then $K = k$ means $S_k \le 1 < S_{k+1}$. For $k = 0$ this
# has probability $P(S_1 > 1) = e^{-\lambda}$. For $k \ge 1$, given $S_k = s$, the next
# term must exceed $1 - s$, which it does with probability $e^{-\lambda (1 - s)}$. So
#
# $$
# \begin{aligned}
# P(K = k)
#   &= \int_0^1 \frac{\lambda^k s^{k-1} e^{-\lambda s}}{(k - 1)!}\,
#      e^{-\lambda (1 - s)} \, ds \\
#   &= e^{-\lambda} \frac{\lambda^k}{(k - 1)!} \int_0^1 s^{k-1} \, ds
#    = e^{-\lambda} \frac{\lambda^k}{k!}.
# \end{aligned}
# $$
#
# A draw needs $K + 1$ exponentials, which is $\lambda + 1$ on average. The code grows $n$
# sums side by side, until the last of them has crossed 1.

# %%
rng = exercise_rng("2.15")


def by_exponentials(lam: float, n: int) -> np.ndarray:
    total, k = np.zeros(n), np.zeros(n, dtype=int)
    for _ in range(100_000):
        total += rng.exponential(scale=1 / lam, size=n)
        if total.min() > 1:
            return k
        k += total <= 1
    raise RuntimeError("some sums are still below 1 after 100,000 terms")


# %% [markdown]
# The same argument gives the cdf. The event $K \le k$ is $\lambda S_{k+1} > \lambda$, so
# $F(k)$ is the probability that a $\mathcal{Ga}(k + 1, 1)$ variable exceeds $\lambda$.
# SciPy calls this `gammaincc(k + 1, lam)`. Sums of Poisson masses test it.


# %%
def cdf(k: np.ndarray, lam: float) -> np.ndarray:
    return special.gammaincc(k + 1, lam)


masses = stats.poisson.pmf(range(4), 3.4)
check_value("(a) P(K = 0), λ = 3.4", cdf(0, 3.4), exact=masses[0], answer="mass_at_0")
check_value("(a) P(K ≤ 3), λ = 3.4", cdf(3, 3.4), exact=sum(masses), answer="cdf_at_3")

# %% [markdown]
# (b) Inversion returns the smallest $k$ with $F(k) \ge u$
# ([Exercise 2.1](#Exercise-2.1:-The-generalised-inverse)). Within the table, that is the first tabulated integer
# plus the number of entries below $u$.


# %%
def table_range(lam: float) -> tuple[int, int]:
    return round(max(0, lam - 3 * lam**0.5)), round(lam + 3 * lam**0.5)


def look_up(lam: float, u: np.ndarray) -> np.ndarray:
    first, last = table_range(lam)
    return first + np.searchsorted(cdf(np.arange(first, last + 1), lam), u)


# %% [markdown]
# This is not yet exact. For $\lambda = 100$ it returns 70 in place of every smaller
# value, and 131 in place of every larger one. So 131 comes up with the probability of
# the whole upper tail.

# %%
law, n = stats.poisson(100), 100_000
check_value(
    "(b) probability outside 70 to 130, λ = 100",
    cdf(69, 100) + 1 - cdf(130, 100),
    exact=1 - law.pmf(range(70, 131)).sum(),
    answer="outside",
)
plain = look_up(100, rng.random(n))
share = proportion(np.sum(plain == 131), n)
check("(b) the plain table's share of 131 is P(K ≥ 131)", share, exact=law.sf(130))
print(f"It should be P(K = 131) = {law.pmf(131):.6f}")

# %% [markdown]
# The repair is to continue the search from either end of the table. Step up while
# $F(k) < u$, and down while $F(k - 1) \ge u$. The walk stops when
# $F(k - 1) < u \le F(k)$, which is exact inversion. Few draws need it, so it costs little.


# %%
def by_table(lam: float, n: int) -> np.ndarray:
    u = 1 - rng.random(n)  # never 0, so the walk cannot go below k = 0
    k = look_up(lam, u)
    first, last = table_range(lam)
    unsure = np.flatnonzero((k == first) | (k > last))
    for _ in range(100_000):
        up = cdf(k[unsure], lam) < u[unsure]
        down = cdf(k[unsure] - 1, lam) >= u[unsure]
        k[unsure[up]] += 1
        k[unsure[down]] -= 1
        unsure = unsure[up | down]
        if len(unsure) == 0:
            return k
    raise RuntimeError("the search has not ended after 100,000 steps")


# %% [markdown]
# (c) Test all three generators at both values of $\lambda$, by Pearson's $\chi^2$ test on
# the count of each value. We count the impossible value $-1$ too, so that a generator
# which returns it even once fails the test.

# %%
generators = {"exponentials": by_exponentials, "table": by_table, "NumPy": rng.poisson}
values, edges = np.arange(-1, 250), np.arange(-1.5, 250)
draws = {}
for lam in (3.4, 100):
    for name, generate in generators.items():
        draws[name, lam] = generate(lam, n)
        counts = np.histogram(draws[name, lam], edges)[0]
        check_counts(f"(c) {name}, λ = {lam}", counts, stats.poisson.pmf(values, lam))

# %% [markdown]
# A logarithmic scale shows what the repair has done. The plain table piles each tail on
# one value. The repaired one follows the exact masses, as far as $10^5$ draws can show.

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
shown = np.arange(55, 151)
for ax, x, title in zip(axes, (plain, draws["table", 100]), ("plain", "repaired")):
    shares = np.bincount(x, minlength=151)[shown] / n
    ax.stairs(shares, np.arange(54.5, 151), fill=True, alpha=0.5, label="draws")
    ax.plot(shown, law.pmf(shown), label="exact", **EXACT)
    ax.set(
        xlabel="$k$", yscale="log", ylim=(3e-6, 0.1), title=f"{title} table, λ = 100"
    )
axes[0].set(ylabel="$P(K = k)$")
axes[0].legend()
plt.show()

# %% [markdown]
# Each method invites an error of one: counting the term that crosses 1, or subtracting 1
# from the position in the table. Such a shift leaves the variance and the shape as they
# were. The mean gives it away. For a small $\lambda$, so does the smallest draw, which
# should be 0.

# %%
rows = []
for lam in (3.4, 100):
    for name, x in (
        ("crossing term counted", draws["exponentials", lam] + 1),
        ("plain table minus 1", look_up(lam, rng.random(n)) - 1),
    ):
        rows.append([name, lam, sample_mean(x), x.min()])
print_table(["wrong generator", "λ", "mean", "smallest draw"], rows)

# %% [markdown]
# Now the times, which depend on the machine. The work of the exponential method grows
# in proportion to $\lambda$. The table has about $6\sqrt\lambda$ entries, so the work of
# a bisection grows only like $\log\lambda$, provided that one table serves many draws.
# For a large $\lambda$, NumPy uses an accept–reject method, whose work does not grow.

# %% tags=["timing", "nbval-ignore-output"]
rows = [
    [lam, *(time_per_draw(lambda n: f(lam, n), 20_000) for f in generators.values())]
    for lam in (3.4, 100)
]
print_table(["λ", *generators], rows)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Summing exponentials is exact and simple, but suits only a small
# $\lambda$. A table is fast for any $\lambda$, and exact only if the search can leave it.
# Test a generator's law before you time it.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Both of its Poisson generators are off by one. The exponential
# one counts the term that crosses 1, so its mean is $\lambda + 1$ and it never returns 0.
# The table one subtracts 1 too many, so its mean is close to $\lambda - 1$. The manual
# notices negative outputs and concludes that the method does not suit a small $\lambda$.
# They come from this subtraction, which turns every 0 into $-1$: 3.3% of the draws for
# $\lambda = 3.4$. Even with the right offset the table is not exact, because each tail
# is piled on one value. For $\lambda = 100$, 0.24% of the mass lies outside the table.

# %% [markdown] tags=["problem", "method:accept-reject", "method:transformation"]
# ## Exercise 2.17: A gamma by accept-reject
#
# **Problem.** The $\mathcal{Ga}(\alpha, \beta)$ density is
# $\beta^\alpha x^{\alpha - 1} e^{-\beta x} / \Gamma(\alpha)$ on $x > 0$. For an integer
# $\alpha$ it is the law of a sum of $\alpha$ independent $\mathcal{Exp}(\beta)$ variables.
# We want a generator for every $\alpha \ge 1$.
#
# (a) Show that it is enough to treat $\beta = 1$.
#
# (b) For the target $\mathcal{Ga}(n, 1)$ and the proposal $\mathcal{Exp}(\lambda)$, find
# the best $\lambda$.
#
# (c) For the target $\mathcal{Ga}(\alpha, 1)$ and the proposal $\mathcal{Ga}(a, b)$, with
# $a < \alpha$ and $b < 1$, show that $f/g$ is bounded and find the smallest bound
# $M(a, b)$.
#
# (d) Show that the best $b$ is $a / \alpha$, which gives the two laws the same mean.
#
# (e) Show that the best integer $a$ is $\lfloor \alpha \rfloor$.
#
# (f) *(extra)* With normalised densities, give the best bound of (b) for $n = 5$, and
# $M(a, a/\alpha)$ for $\alpha = 4.3$ and $a = 1, \dots, 4$. For each of these $a$,
# estimate the acceptance rate from $10^5$ proposals.

# %% [markdown]
# **Solution.** (a) Let $X \sim \mathcal{Ga}(\alpha, 1)$ have density $f$. By a change of
# variable, $X / \beta$ has density
# $\beta f(\beta x) = \beta^\alpha x^{\alpha - 1} e^{-\beta x} / \Gamma(\alpha)$. So
# dividing by $\beta$ gives $\mathcal{Ga}(\alpha, \beta)$, whether or not $\alpha$ is an
# integer.
#
# (b) If $n = 1$, take $\lambda = 1$: the proposal is the target. If $n > 1$, the ratio
#
# $$
# \frac{f(x)}{g(x)} = \frac{x^{n-1} e^{-(1 - \lambda) x}}{\lambda\, \Gamma(n)}
# $$
#
# is unbounded for $\lambda \ge 1$. For $\lambda < 1$ its logarithm is concave in $x$, with
# a maximum at $x = (n - 1)/(1 - \lambda)$. The bound is then a constant times
# $\lambda^{-1} (1 - \lambda)^{1 - n}$. The logarithm of this is convex, and its derivative
# $-1/\lambda + (n - 1)/(1 - \lambda)$ vanishes at $\lambda = 1/n$. That choice gives
# $M = n^n e^{1 - n} / \Gamma(n)$.
#
# (c) In the same way,
#
# $$
# \frac{f(x)}{g(x)}
#   = \frac{\Gamma(a)}{\Gamma(\alpha)}\, b^{-a}\, x^{\alpha - a} e^{-(1 - b) x}.
# $$
#
# Its logarithm is concave in $x$, and the derivative $(\alpha - a)/x - (1 - b)$ vanishes
# at $x^* = (\alpha - a)/(1 - b)$. The value there is the smallest bound:
#
# $$
# M(a, b) = \frac{\Gamma(a)}{\Gamma(\alpha)}\, b^{-a}
#   \left( \frac{\alpha - a}{(1 - b)\, e} \right)^{\alpha - a}.
# $$
#
# (d) The acceptance rate is $1/M$ ([Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant)), so we *minimise* $M$.
# Up to terms free of $b$, $\log M = -a \log b - (\alpha - a) \log(1 - b)$. This is
# strictly convex on $(0, 1)$ and tends to infinity at both ends. Its derivative
# $-a/b + (\alpha - a)/(1 - b)$ vanishes at $b = a/\alpha$, the only minimum. The
# proposal's mean $a/b$ is then $\alpha$, the mean of the target.
#
# (e) With $b = a/\alpha$ we have $x^* = \alpha$, and
#
# $$
# M(a, a/\alpha)
#   = \frac{\Gamma(a)}{\Gamma(\alpha)}\, \frac{\alpha^\alpha}{a^a}\, e^{a - \alpha}.
# $$
#
# The derivative of its logarithm in $a$ is $\Gamma'(a)/\Gamma(a) - \log a$. Let
# $Y \sim \mathcal{Ga}(a, 1)$. Differentiating $\Gamma(a) = \int y^{a-1} e^{-y} \, dy$ under
# the integral shows that $\Gamma'(a)/\Gamma(a) = \mathbb E[\log Y]$. By Jensen's inequality,
# $\mathbb E[\log Y] < \log \mathbb E[Y] = \log a$. So the derivative is negative, and $a$ should be as
# large as possible. It cannot exceed $\alpha$, or $f/g$ would be unbounded near 0. The
# best integer is therefore $\lfloor \alpha \rfloor$. If $\alpha$ is itself an integer,
# this makes $g = f$ and $M = 1$.
#
# (f) Here are the bounds of (c) and (e). Part (b) is the case $a = 1$.

# %%
rng = exercise_rng("2.17")


def bound(alpha: float, a: float, b: float) -> float:
    peak = ((alpha - a) / ((1 - b) * np.e)) ** (alpha - a)
    return math.gamma(a) / math.gamma(alpha) * b**-a * peak


def best_bound(alpha: float, a: float) -> float:
    powers = alpha**alpha / a**a
    return math.gamma(a) / math.gamma(alpha) * powers * math.exp(a - alpha)


# %% [markdown]
# To test them, take the largest ratio of SciPy's two densities on a fine grid. An
# optimiser then confirms the best $b$.

# %%
grid = np.linspace(0.001, 15, 15_000)


def largest_ratio(alpha: float, a: float, b: float) -> float:
    log_g = stats.gamma.logpdf(grid, a, scale=1 / b)
    return np.exp(np.max(stats.gamma.logpdf(grid, alpha) - log_g))


alpha, shapes = 4.3, (1, 2, 3, 4)
check_value("(c) M(2, 0.7)", bound(alpha, 2, 0.7), exact=largest_ratio(alpha, 2, 0.7))
best_b = optimize.fminbound(lambda b: bound(alpha, 2, b), 0, 1, xtol=1e-8)
check_value("(d) the best b for a = 2", best_b, exact=2 / alpha)

exact = largest_ratio(5, 1, 1 / 5)
check_value("(f) best bound, n = 5", best_bound(5, 1), exact=exact, answer="bound_n_5")
for a in shapes:
    label, exact = f"(f) M(a, a/α), a = {a}", largest_ratio(alpha, a, a / alpha)
    check_value(label, best_bound(alpha, a), exact=exact, answer=f"bound_{a}")

# %% [markdown]
# The factors $\Gamma(a)$ and $e^a$ depend on $a$, so they cannot be dropped as constants
# when values of $a$ are compared. The powers $\alpha^\alpha / a^a$ alone also decrease,
# but they say nothing about the cost of a draw.

# %%
rows = [[a, best_bound(alpha, a), alpha**alpha / a**a] for a in shapes]
print_table(["a", "M(a, a/α)", "α^α / a^a"], rows)

# %% [markdown]
# On the left, each curve has its minimum at $b = a/\alpha$, and the minima fall as $a$
# grows. On the right, in the same colours, each best envelope touches the target at
# $x = \alpha$.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
rates, x = np.linspace(0.02, 0.9999, 400), np.linspace(0, 14, 300)
for a in shapes:
    left.plot(rates, bound(alpha, a, rates))
    left.plot(a / alpha, best_bound(alpha, a), "ko", markersize=4)
    envelope = best_bound(alpha, a) * stats.gamma.pdf(x, a, scale=alpha / a)
    right.plot(x, envelope, label=f"$a$ = {a}")
right.plot(x, stats.gamma.pdf(x, alpha), label="target", **EXACT)
left.set(xlabel="$b$", ylabel="$M(a, b)$", ylim=(0.8, 5), title="bounds, α = 4.3")
right.set(xlabel="$x$", ylabel="density", title="best envelopes")
right.legend()
plt.show()

# %% [markdown]
# The finished generator needs no gamma function, and no gamma generator. A proposal $Y$
# is a sum of $a$ exponentials. Dividing $f/g$ by its value at $x^* = \alpha$ gives the
# probability of keeping it, $(t e^{1 - t})^{\alpha - a}$ with $t = Y / \alpha$.


# %%
def gamma_draws(alpha: float, beta: float, a: int, n: int) -> np.ndarray:
    """The Ga(alpha, beta) draws that n proposals of integer shape a yield."""
    b = a / alpha
    y = rng.exponential(scale=1 / b, size=(a, n)).sum(axis=0)
    t = y / alpha
    return y[rng.random(n) < (t * np.exp(1 - t)) ** (alpha - a)] / beta


# %% [markdown]
# We run it with $\beta = 2$, which tests (a) as well and does not affect the rates.

# %%
n, law = 100_000, stats.gamma(alpha, scale=1 / 2)
for a in shapes:
    kept = gamma_draws(alpha, 2, a, n)
    rate, exact = proportion(len(kept), n), 1 / best_bound(alpha, a)
    check(f"(f) acceptance rate, a = {a}", rate, exact=exact, answer=f"rate_{a}")
    if a in (1, 4):
        check_law(f"(f) draws are Ga(4.3, 2), a = {a}", kept, law.cdf)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Round the shape down and match the means: for $\alpha = 4.3$ only about 4%
# of the proposals are wasted. When proposals are compared, every factor of $M$ that
# depends on the proposal must be kept.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors report a typo in part (d) in the first printing.
# The function to study is $b^{-a} (1 - b)^{a - \alpha}$. The task is to show that its
# optimum is at $b = a/\alpha$, so that this is the best rate for the proposal
# $\mathcal{Ga}(a, b)$, which then has the same mean as the target
# $\mathcal{Ga}(\alpha, 1)$. Their correction calls the optimum a maximum. It is a minimum.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** For a $\mathcal{Ga}(\alpha, 1)$ target and a $\mathcal{Ga}(a, b)$
# proposal, its choices $b = a/\alpha$ and $a = \lfloor \alpha \rfloor$ are right, but
# three steps are not. In (a) it writes the variable as a sum of $\alpha$ terms, which
# leaves out the non-integer shapes that the exercise is about. In (d) it says that
# $b = a/\alpha$ maximises the bound $M$, which it minimises. In (e) it reaches
# $M = \alpha^\alpha / a^a$, without the factors $e^{a - \alpha}$ and
# $\Gamma(a)/\Gamma(\alpha)$, both of which depend on $a$. For $\alpha = 4.3$ that formula
# gives 530 at $a = 1$ and 2.07 at $a = 4$. The true bounds are 2.21 and 1.04.

# %% [markdown] tags=["problem", "method:accept-reject"]
# ## Exercise 2.19: A normal from a Laplace proposal
#
# **Problem.** Generate $\mathcal N(0, 1)$ by accept–reject from the Laplace density
# $g_\alpha(x) = \frac{\alpha}{2} e^{-\alpha |x|}$, where $\alpha > 0$.
#
# (a) Find the smallest bound $M(\alpha)$ on $f / g_\alpha$.
#
# (b) Show that $\alpha = 1$ accepts most often.
#
# (c) *(extra)* Give $M(1)$ and $M(2)$. For both values of $\alpha$, make $10^5$
# proposals, estimate the acceptance rate, and test the law of the draws that are kept.

# %% [markdown]
# **Solution.** (a) Completing the square in the exponent,
#
# $$
# \frac{f(x)}{g_\alpha(x)}
#   = \sqrt{\frac{2}{\pi}}\,\frac{e^{\alpha |x| - x^2/2}}{\alpha}
#   = \underbrace{\sqrt{\frac{2}{\pi}}\,\frac{e^{\alpha^2/2}}{\alpha}}_{M(\alpha)}
#     \, e^{-(|x| - \alpha)^2 / 2}.
# $$
#
# The last factor is at most 1 and reaches 1 at $|x| = \alpha$. So $M(\alpha)$ is the
# smallest bound, and that factor is the probability of keeping a proposal $x$.
#
# (b) The acceptance rate is $1/M$ ([Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant)). Up to a constant,
# $\log M = \alpha^2/2 - \log\alpha$. Its derivative $\alpha - 1/\alpha$ vanishes at
# $\alpha = 1$, and its second derivative $1 + 1/\alpha^2$ is positive, so this is the
# only minimum. The best acceptance rate is $\sqrt{\pi / (2e)} \approx 0.76$.
#
# (c) Both formulas go straight into code.

# %%
rng = exercise_rng("2.19")


def bound(alpha: float) -> float:
    return np.sqrt(2 / np.pi) * np.exp(alpha**2 / 2) / alpha


def normal_from_laplace(alpha: float, n: int) -> np.ndarray:
    """The proposals that are kept, out of n."""
    y = rng.laplace(scale=1 / alpha, size=n)
    return y[rng.random(n) < np.exp(-((abs(y) - alpha) ** 2) / 2)]


# %% [markdown]
# To test the algebra, let an optimiser find the largest ratio of SciPy's two densities,
# and then the $\alpha$ that makes it least.


# %%
def largest_ratio(alpha: float) -> float:
    def minus_log_ratio(x: float) -> float:
        return stats.laplace.logpdf(x, scale=1 / alpha) - stats.norm.logpdf(x)

    return np.exp(-optimize.minimize_scalar(minus_log_ratio, bounds=(0, 10)).fun)


check_value("(c) M(1)", bound(1), exact=largest_ratio(1), answer="bound_1")
check_value("(c) M(2)", bound(2), exact=largest_ratio(2), answer="bound_2")
best = optimize.minimize_scalar(largest_ratio, bounds=(0.1, 5)).x
check_value("(b) the best α", best, exact=1.0, rtol=1e-4)

# %% [markdown]
# Now the sampler. Confusing the rate $\alpha$ with NumPy's scale would go unnoticed at
# $\alpha = 1$, which is why $\alpha = 2$ is tried as well.

# %%
n = 100_000
for alpha in (1, 2):
    kept = normal_from_laplace(alpha, n)
    check(
        f"(c) acceptance rate, α = {alpha}",
        proportion(len(kept), n),
        exact=1 / bound(alpha),
        answer=f"rate_{alpha}",
    )
    check_law(f"(c) kept draws are N(0, 1), α = {alpha}", kept, stats.norm.cdf)

# %% [markdown]
# The envelope $M g_\alpha$ touches the target at $\pm\alpha$. The shaded area between
# the two is $M - 1$, the number of proposals wasted for each one that is kept.


# %%
def draw_envelope(alpha: float = 1.0) -> None:
    x = np.linspace(-4, 4, 401)
    envelope = bound(alpha) * stats.laplace.pdf(x, scale=1 / alpha)
    _, ax = plt.subplots()
    ax.plot(x, envelope, label=r"envelope $M g_\alpha$")
    ax.plot(x, stats.norm.pdf(x), label="target $f$", **EXACT)
    ax.fill_between(x, stats.norm.pdf(x), envelope, alpha=0.2)
    title = f"α = {alpha:g}: {1 / bound(alpha):.0%} accepted"
    ax.set(xlabel="$x$", ylabel="density", title=title)
    ax.legend(loc="upper right")


draw_envelope()
plt.show()

# %% [markdown]
# Move $\alpha$ either way: a small one wastes proposals in the tails, and a large one
# wastes them at the centre.

# %% tags=["slider"]
explore(draw_envelope, alpha=(0.3, 3.0, 0.1))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The best envelope wastes about a quarter of its proposals. Tuning a
# proposal means minimising one number, $M$, and that can be done before drawing anything.

# %% [markdown] tags=["problem", "method:mixtures", "method:transformation"]
# ## Exercise 2.21: The noncentral chi-squared law
#
# **Problem.** Let $Y \sim \mathcal N_p(\theta, I)$ and $\lambda = \|\theta\|^2$. The law
# of $X = \|Y\|^2$ is the noncentral chi-squared law $\chi^2_p(\lambda)$.
#
# (a) Prove that each of the following has this law:
#
# - (i) a central $\chi^2_{p + 2K}$ variable, where $K$ is Poisson with mean $\lambda/2$;
# - (ii) a central $\chi^2_{p-1}$ variable plus the square of an independent
#   $\mathcal N(\sqrt\lambda, 1)$ variable.
#
# (b) Compare the two generators with each other and with NumPy's, for a small and a large
# $\lambda$. Use $10^6$ draws, $p = 5$, and $\lambda = 3$ and $100$. *(extra)* Give the
# exact $P(X \le 8)$ for $\lambda = 3$ and $P(X \le 100)$ for $\lambda = 100$, and test
# each generator against them.

# %% [markdown]
# **Solution.** (a) We start with (ii). Choose an orthogonal matrix $Q$ with
# $Q\theta = (0, \dots, 0, \sqrt\lambda)$. For $\theta \ne 0$, its rows are any orthonormal
# basis that ends with $\theta / \|\theta\|$, and for $\theta = 0$ take $Q = I$. Then
# $W = QY$ has the same length as $Y$, and is normal with mean $Q\theta$ and covariance
# $Q Q^\top = I$. Its coordinates are therefore independent, and
#
# $$
# X = (W_1^2 + \dots + W_{p-1}^2) + W_p^2.
# $$
#
# The bracket is $\chi^2_{p-1}$ (zero if $p = 1$), and $W_p \sim \mathcal N(\sqrt\lambda, 1)$.
# This proves (ii), and shows that the law depends on $\theta$ only through $\lambda$.
#
# For (i), compare moment generating functions. Let $t < 1/2$ and write $c = 1 - 2t$.
# Completing the square gives
#
# $$
# t w^2 - \frac{(w - \mu)^2}{2}
#   = -\frac{c}{2} \left(w - \frac{\mu}{c}\right)^2 + \frac{\mu^2 t}{c}.
# $$
#
# Integrating over $w$, the square of a $\mathcal N(\mu, 1)$ variable has moment generating
# function $c^{-1/2} e^{\mu^2 t / c}$. Multiplying over the $p$ coordinates of $Y$,
#
# $$
# \mathbb E[e^{tX}] = c^{-p/2} e^{\lambda t / c}.
# $$
#
# The case $\lambda = 0$ shows that a central $\chi^2_\nu$ has $c^{-\nu/2}$. So the
# mixture in (i) has
#
# $$
# \begin{aligned}
# \sum_{k \ge 0} e^{-\lambda/2} \frac{(\lambda/2)^k}{k!}\, c^{-p/2 - k}
#   &= c^{-p/2} \exp\left(\frac{\lambda}{2c} - \frac{\lambda}{2}\right) \\
#   &= c^{-p/2} e^{\lambda t / c}.
# \end{aligned}
# $$
#
# The two functions agree on an interval around 0, so the laws are the same.
#
# (b) Each representation is a generator. NumPy refuses a chi-squared law with no degrees
# of freedom, so for $p = 1$ the second would have to drop its first term.

# %%
rng = exercise_rng("2.21")


def by_mixture(p: int, lam: float, n: int) -> np.ndarray:
    return rng.chisquare(p + 2 * rng.poisson(lam / 2, n))


def by_sum(p: int, lam: float, n: int) -> np.ndarray:
    return rng.chisquare(p - 1, n) + rng.normal(np.sqrt(lam), 1, n) ** 2


generators = {"mixture": by_mixture, "sum": by_sum, "NumPy": rng.noncentral_chisquare}

# %% [markdown]
# Representation (i) also gives the cdf, as a Poisson average of central cdfs. It agrees
# with SciPy's noncentral law.

# %%
p, cases, k = 5, {3: 8, 100: 100}, np.arange(200)
for lam, point in cases.items():
    check_value(
        f"(b) exact P(X ≤ {point}), λ = {lam}",
        stats.poisson.pmf(k, lam / 2) @ stats.chi2.cdf(point, p + 2 * k),
        exact=stats.ncx2.cdf(point, p, lam),
        answer=f"cdf_lambda_{lam}",
    )

# %% [markdown]
# Now test the three generators against these two probabilities.

# %%
n, draws = 1_000_000, {}
for lam, point in cases.items():
    for name, generate in generators.items():
        draws[name, lam] = generate(p, lam, n)
        check(
            f"(b) share at most {point}, λ = {lam}, {name}",
            proportion(np.sum(draws[name, lam] <= point), n),
            exact=stats.ncx2.cdf(point, p, lam),
        )

# %% [markdown]
# One probability is only one point of the cdf. To test the whole law of our two
# generators, count their draws in 50 cells of equal exact probability.

# %%
for lam in cases:
    edges = stats.ncx2.ppf(np.linspace(0, 1, 51), p, lam)
    for name in ("mixture", "sum"):
        counts = np.histogram(draws[name, lam], edges)[0]
        check_counts(f"(b) whole law, λ = {lam}, {name}", counts, np.full(50, 1 / 50))

# %% [markdown]
# The three histograms lie on top of one another. The law is skewed for a small
# $\lambda$, and close to normal for a large one.

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.2))
for ax, lam, limits in zip(axes, cases, ((0, 30), (40, 200))):
    for name in generators:
        counts, edges = np.histogram(draws[name, lam], 40, limits)
        ax.stairs(counts / (n * np.diff(edges)), edges, label=name)
    x = np.linspace(*limits, 200)
    ax.plot(x, stats.ncx2.pdf(x, p, lam), label="exact", **EXACT)
    ax.set(xlabel="$x$", ylabel="density", title=f"p = {p}, λ = {lam}")
axes[0].legend()
plt.show()

# %% [markdown]
# That leaves speed, for which shorter runs are enough. Each of our generators draws one
# central chi-squared. The mixture adds a Poisson variable, and the sum adds a normal one.
# Which is cheaper depends on the library and the machine, so a ranking found in one
# language need not hold in another.

# %% tags=["timing", "nbval-ignore-output"]
rows = [
    [
        lam,
        *(time_per_draw(lambda n: f(p, lam, n), 100_000) for f in generators.values()),
    ]
    for lam in cases
]
print_table(["λ", *generators], rows)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Every representation of a law is a generator for it. Both of these are
# exact, and both use two random variables for a draw, however large $p$ and $\lambda$
# are, where the definition uses $p$.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors report a typo in the statement of this exercise.
# The corrected version gives two representations of the noncentral law
# $\chi^2_p(\lambda)$: (i) a mixture of $\chi^2_{p + 2K}$ laws, with $K$ Poisson of mean
# $\lambda/2$, and (ii) a $\chi^2_{p-1}$ variable plus the square of a
# $\mathcal N(\sqrt\lambda, 1)$ variable. The tasks are to prove both, and to compare the
# two generators with each other and with the built-in one, for small and large $\lambda$.

# %% [markdown] tags=["problem", "method:accept-reject"]
# ## Exercise 2.23: Accept-reject from the prior
#
# **Problem.** A parameter $\theta$ has a proper prior $\pi$ and a likelihood $L(\theta)$,
# which is largest at $\hat\theta$. We simulate the posterior by accept–reject, with the
# prior as the proposal.
#
# (a) Show that the best bound comes from $L(\hat\theta)$, and that a proposal $\theta$ is
# then kept with probability $L(\theta) / L(\hat\theta)$.
#
# (b) Let $X_1, \dots, X_n$ be independent $\mathcal N(\theta, 1)$ variables, and let the
# prior be standard Cauchy. Simulate $n = 10$ observations with $\theta = 3$, and make
# $10^4$ posterior draws. Give the rejection rate and the equal-tailed 95% credible
# interval. How well is the value 3 recovered?
#
# (c) Repeat with $n = 100$.
#
# (d) *(extra)* The data matter only through their mean $\bar x$. Fix $\bar x = 3$. For
# $n = 10$ and $n = 100$, estimate the acceptance probability, the posterior mean and the
# two 95% limits from $10^4$ posterior draws. Compare them with their exact values.

# %% [markdown]
# **Solution.** (a) Let $m = \int L(\theta)\, \pi(\theta) \, d\theta$. By Bayes' theorem,
# the ratio of the target to the proposal is
#
# $$
# \frac{\pi(\theta \mid x)}{\pi(\theta)} = \frac{L(\theta)}{m}
#   \le \frac{L(\hat\theta)}{m} = M.
# $$
#
# There is equality at $\hat\theta$. So no smaller bound will do, provided that $L$ is
# continuous there and the prior gives mass to every neighbourhood of $\hat\theta$. A
# proposal is kept with probability $L(\theta) / (m M) = L(\theta) / L(\hat\theta)$, in
# which the unknown $m$ has cancelled. The overall acceptance probability is
# $1/M = m / L(\hat\theta)$ ([Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant)). The prior has to be proper
# because we draw from it.
#
# (b) Since $\sum (x_i - \theta)^2 = \sum (x_i - \bar x)^2 + n (\theta - \bar x)^2$, the
# likelihood is largest at $\hat\theta = \bar x$, and
#
# $$
# \frac{L(\theta)}{L(\hat\theta)} = e^{-n (\theta - \bar x)^2 / 2}.
# $$
#
# This form is fast and safe. A product of $n$ densities would underflow to zero for $n$
# beyond about 500. We give `accept_reject` the prior times this ratio as its target, so
# the bound is 1 and its logarithm is 0.

# %%
rng = exercise_rng("2.23")


def posterior_draws(xbar: float, n: int) -> tuple[np.ndarray, Estimate]:
    """10,000 draws from the posterior, and the acceptance rate."""

    def log_target(theta: np.ndarray) -> np.ndarray:
        log_prior = -np.log(np.pi * (1 + theta**2))
        return log_prior - n * (theta - xbar) ** 2 / 2

    sample = accept_reject(log_target, stats.cauchy(), 0, 10_000, rng=rng)
    return sample.draws, proportion(sample.accepted, sample.proposed)


# %% [markdown]
# The exact answers come from quadrature of the same product, whose integral is the
# acceptance probability. Its peak is narrow, so we integrate over
# $\bar x \pm 10 / \sqrt n$, where the routine cannot miss it.


# %%
def kernel(theta: float, xbar: float, n: int) -> float:
    return math.exp(-n * (theta - xbar) ** 2 / 2) / (math.pi * (1 + theta**2))


def window(xbar: float, n: int) -> tuple[float, float]:
    return xbar - 10 / math.sqrt(n), xbar + 10 / math.sqrt(n)


def exact_rate(xbar: float, n: int) -> float:
    return integrate.quad(kernel, *window(xbar, n), args=(xbar, n))[0]


def exact_mean(xbar: float, n: int) -> float:
    moment = integrate.quad(lambda t: t * kernel(t, xbar, n), *window(xbar, n))[0]
    return moment / exact_rate(xbar, n)


# %% [markdown]
# A limit of the credible interval is a root of the posterior cdf minus its level.


# %%
def exact_mass(low: float, high: float, xbar: float, n: int) -> float:
    return integrate.quad(kernel, low, high, args=(xbar, n))[0] / exact_rate(xbar, n)


def exact_quantile(p: float, xbar: float, n: int) -> float:
    low, high = window(xbar, n)
    return optimize.brentq(lambda q: exact_mass(low, q, xbar, n) - p, low, high)


# %% [markdown]
# Parts (b) and (c) differ only in $n$. Each run is tested against the exact posterior of
# its own data. The limits of the interval are the 2.5% and 97.5% quantiles of the draws.

# %%
runs = {}
for part, n in (("(b)", 10), ("(c)", 100)):
    xbar = rng.normal(3, 1, n).mean()
    draws, rate = posterior_draws(xbar, n)
    runs[n] = xbar, draws
    print(f"n = {n}: the data have mean {xbar:.4f}")
    rejected = Estimate(1 - rate.value, rate.se)
    check(f"{part} rejection rate", rejected, exact=1 - exact_rate(xbar, n))
    check(f"{part} posterior mean", sample_mean(draws), exact=exact_mean(xbar, n))
    limits = []
    for side, p in (("lower", 0.025), ("upper", 0.975)):
        limits.append(exact_quantile(p, xbar, n))
        check(f"{part} {side} 95% limit", sample_quantile(draws, p), exact=limits[-1])
    mass = exact_mass(*limits, xbar, n)
    check_value(f"{part} probability between the exact limits", mass, exact=0.95)
    print("the interval", "contains" if limits[0] < 3 < limits[1] else "misses", "3")

# %% [markdown]
# The prior varies little across the peak of the likelihood, so the posterior is close to
# $\mathcal N(\bar x, 1/n)$. The interval is about $3.92 / \sqrt n$ wide: 1.2 for $n = 10$
# and 0.39 for $n = 100$. It is centred near $\bar x$, not on 3, and it misses 3 for about
# one data set in 20. More posterior draws would not narrow it. Only more data do that.
# The figure shows both posteriors on one scale of $\theta$. The second is about a third
# as wide as the first.

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharex=True)
for ax, (n, (xbar, draws)) in zip(axes, runs.items()):
    total = exact_rate(xbar, n)
    plot_histogram(ax, draws, lambda grid: [kernel(t, xbar, n) / total for t in grid])
    limits = np.quantile(draws, [0.025, 0.975])
    ax.plot(limits, [0, 0], "C1", linewidth=4, clip_on=False, label="95% interval")
    ax.axvline(3, color="C2", label=r"true $\theta$")
    ax.set(xlabel=r"$\theta$", title=f"n = {n}", ylim=(0, None))
axes[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()

# %% [markdown]
# (d) With $\bar x$ fixed, the exact values are the same for every reader.

# %%
for n in (10, 100):
    draws, rate = posterior_draws(3, n)
    low, high = exact_quantile(0.025, 3, n), exact_quantile(0.975, 3, n)
    for name, key, estimate, exact in (
        ("acceptance probability", "rate", rate, exact_rate(3, n)),
        ("posterior mean", "mean", sample_mean(draws), exact_mean(3, n)),
        ("lower 95% limit", "lower", sample_quantile(draws, 0.025), low),
        ("upper 95% limit", "upper", sample_quantile(draws, 0.975), high),
    ):
        check(f"(d) {name}, n = {n}", estimate, exact=exact, answer=f"{key}_{n}")

# %% [markdown]
# The prior pulls the mean a little towards 0, and less so with more data. But more data
# also make the sampler slower. Treating the prior as constant across the peak gives an
# acceptance probability near $0.8 / ((1 + \bar x^2) \sqrt n)$, so a hundred times more
# data cost ten times more proposals.
#
# **Two tests of a reported result.** The 2010 manual prints a rejection rate of 0.9785
# and two 95% intervals, without its data. We can still test them. First, 99.9% of data
# sets have $\bar x$ within $3.3 / \sqrt n$ of 3. The rejection rate rises as
# $\bar x$ moves away from the prior's centre, so the two ends of this range confine it.

# %%
for n in (10, 100):
    least, most = (1 - exact_rate(3 + z / math.sqrt(n), n) for z in (-3.3, 3.3))
    print(f"n = {n}: rejection rate between {least:.4f} and {most:.4f}")
check_that("(c) a rejection rate of 0.9785 is too low for n = 100", least > 0.9785)

# %% [markdown]
# That rate fits $n = 10$ only. Second, give each interval the $\bar x$ that suits it
# best, and compute its posterior probability. Both come out near 90%, not 95%.

# %%
for n, low, high in ((10, 2.73, 3.799), (100, 2.994, 3.321)):
    best = optimize.minimize_scalar(
        lambda xbar: -exact_mass(low, high, xbar, n), bounds=(low, high)
    )
    print(f"n = {n}: ({low}, {high}) has probability at most {-best.fun:.3f}")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Proposing from the prior gives exact posterior draws, and needs only the
# maximum of the likelihood. It is wasteful whenever the data say much more than the
# prior: here about 99% of the proposals are rejected at $n = 100$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its code simulates $n = 100$ observations from $\mathcal N(3, 1)$,
# but its first results fit $n = 10$. It reports that a share 0.9785 of the Cauchy
# proposals is rejected, whereas for $n = 100$ the rate lies between 0.990 and 0.994 for
# 99.9% of data sets. Its two 95% credible intervals are also too short. Whatever the
# data, $(2.73, 3.799)$ has a posterior probability of at most 0.91 for $n = 10$, and
# $(2.994, 3.321)$ at most 0.90 for $n = 100$. They match 90% intervals.
