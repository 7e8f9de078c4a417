# %% [markdown]
# # Chapter 2: Random variable generation
#
# A computer offers one kind of randomness: numbers that behave like independent
# uniforms on $(0, 1)$. This chapter turns them into draws from other laws, in three
# ways. *Inversion* feeds a uniform to the quantile function. A *transformation* builds
# the law out of simpler ones. *Accept–reject* draws from a convenient law and discards
# just enough of the draws to leave the right one.
#
# A wrong generator raises no error, and its histogram often looks fine. So the
# generators here are proved correct, and then tested against the exact law.
#
# **To run it.** Run the set-up cell below, then any exercise from its first cell.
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
# **Notation.** $U$ is uniform on $(0, 1)$. In accept–reject, $f$ is the target density,
# $g$ the proposal density and $M$ a bound on $f/g$, and a proposal $Y$ is kept if
# $U \le f(Y) / (M g(Y))$. $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$.
# $\mathcal{Be}$ and $\mathcal{Bin}$ are the beta and binomial laws, and $B$ is the beta
# function. $\mathcal{Ga}(a, b)$ and $\mathcal{Exp}(b)$ have *rate* $b$, whereas NumPy and
# SciPy ask for `scale=1 / b`. The *Kolmogorov–Smirnov* (KS) test of a sample uses the
# largest distance between its cdf and the exact one.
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

# %% tags=["setup"]
import math
from timeit import repeat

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

# %% [markdown] tags=["hint"]
# **Hint.** Turn the event $F^-(U) \le y$ into an event about $U$ alone. One direction
# needs only the definition. For the other, ask why the infimum belongs to the set.

# %% [markdown] tags=["answer"]
# **Answer.** Because $F$ is non-decreasing and right-continuous, $F^-(u) \le y$ holds
# exactly when $u \le F(y)$. So $P(F^-(U) \le y) = P(U \le F(y)) = F(y)$.

# %% [markdown]
# **Solution.** The picture shows what $F^-$ does: it goes across at the height $u$ until
# $F$ reaches that height, and then down. Every height within a jump leads to the same point,
# and at the height of a flat stretch we stop at its left end.

# %% tags=["figure"]
_, ax = plt.subplots()
ax.plot([0, 1, np.nan, 1, 2, 3, 4], [0, 0.2, np.nan, 0.5, 0.7, 0.7, 1], "k")
ax.plot(1, 0.5, "ko")
ax.plot(1, 0.2, "ko", markerfacecolor="white")
for u, point in ((0.35, 1), (0.7, 2), (0.85, 3.5)):
    ax.plot([0, point, point], [u, u, 0], ":", zorder=1, label=f"$u$ = {u}")
ax.set(xlabel="$x$", ylabel="$F(x)$", xlim=(0, 4), ylim=(0, 1))
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()

# %% [markdown]
# Fix $u$ in $(0, 1)$ and let $A = \{x : F(x) \ge u\}$. This set is not empty, because $F$
# tends to 1 at $+\infty$, and it is bounded below, because $F$ tends to 0 at $-\infty$. So
# $F^-(u) = \inf A$ is finite. We claim that, for every $y$,
#
# $$
# F^-(u) \le y \iff u \le F(y).
# $$
#
# If $u \le F(y)$, then $y$ is in $A$, so $\inf A \le y$.
#
# For the converse, take points $x_n$ of $A$ that decrease to $F^-(u)$. Each has
# $F(x_n) \ge u$, and a cdf is *right-continuous*, so $F(F^-(u)) \ge u$ in the limit. If now
# $F^-(u) \le y$, then $F(y) \ge F(F^-(u)) \ge u$, since $F$ never decreases.
#
# The events $\{F^-(U) \le y\}$ and $\{U \le F(y)\}$ are therefore the same, and
#
# $$
# P(F^-(U) \le y) = P(U \le F(y)) = F(y).
# $$

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Inversion works for every law on the line, whether it is continuous,
# discrete or a mixture of the two. A jump of $F$ catches a whole interval of uniforms, and
# so gives an atom of the right size.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (b) *(extra)* Let $F(x) = 0$ for $x < 0$ and $F(x) = 1 - 0.7 e^{-x}$ for $x \ge 0$.
# Derive $F^-$ and give $F^-(0.9)$. From $10^5$ draws of $X = F^-(U)$, estimate
# $P(X = 0)$ and test the law of the positive draws. Show that $F(X)$ is not uniform.

# %% [markdown]
# This $F$ jumps from 0 to 0.3 at $x = 0$. For $u \le 0.3$ the set $A$ is $[0, \infty)$, and
# for larger $u$ it starts at the root of $1 - 0.7 e^{-x} = u$. So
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
# The KS test assumes a continuous law, so we count the atom separately. The positive
# draws should be $\mathcal{Exp}(1)$, because $P(X > x \mid X > 0) = 0.7 e^{-x} / 0.7$.

# %%
n = 100_000
x = generalised_inverse(rng.random(n))
check("(b) P(X = 0)", proportion(np.sum(x == 0), n), exact=cdf(0), answer="atom")
check_law("(b) the positive draws of X", x[x > 0], stats.expon.cdf, answer="draws")

# %% [markdown]
# Going back from $X$ to $U$ works only for a continuous $F$. Here every $U \le 0.3$ gives
# $X = 0$, so $F(X) = \max(U, 0.3)$. This variable is never below 0.3, and its mean is
# $0.3^2 + (1 - 0.3^2)/2$, where a uniform has mean $1/2$.

# %%
check("(b) mean of F(X)", sample_mean(cdf(x)), exact=0.3**2 + (1 - 0.3**2) / 2)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its proof that $F^-(U)$ has cdf $F$ has the right key step, that
# $F^-(u) \le y$ exactly when $u \le F(y)$. But it credits that step to the monotonicity of
# $F$ alone, and at a jump right-continuity is needed too. It also writes $F^-(u)$ as
# $\inf\{x : F(x) \le u\}$, which is $-\infty$: the inequality should be $F(x) \ge u$.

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) Start with the mean and variance of a single $U_i$.
#
# (b), (c) On an ordinary histogram the tails are too low to see. Count the draws beyond a
# few high levels, and compare with the counts that a normal law would give.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The twelve terms are independent, and each has mean 0 and variance
# $\int_{-1/2}^{1/2} u^2\,du$, which is a twelfth. (b) The histograms look alike, but the
# tails of $Z$ are too light. It exceeds 3 with probability 0.00101, where a normal gives
# 0.00135, and exceeds 4 with probability $8.5 \times 10^{-6}$, against $3.2 \times 10^{-5}$.
# (c) Box–Muller is exact, and cannot be told from NumPy's generator.

# %% [markdown]
# **Solution.** (a) Each $U_i$ has mean 0, by symmetry, and variance
# $\int_{-1/2}^{1/2} u^2 \, du = 1/12$. Means add, and so do the variances of independent
# terms. Hence $\mathbb E[Z] = 0$ and $\operatorname{var}(Z) = 12/12 = 1$, as a million draws
# confirm.

# %%
rng = exercise_rng("2.3")
n = 1_000_000

z = sum(rng.uniform(-0.5, 0.5, n) for _ in range(12))
check("(a) mean of Z", sample_mean(z), exact=0)
check("(a) variance of Z", sample_variance(z), exact=1)

# %% [markdown]
# (b) $Z$ is only roughly normal, since it can never exceed 6. Box–Muller is exact. In polar
# coordinates, a pair of independent standard normals has density $r e^{-r^2/2} / (2\pi)$.
# So its angle is uniform on $(0, 2\pi)$, and its radius $R$ is independent of the angle,
# with $P(R > r) = e^{-r^2/2}$. These are the laws of $2\pi V_2$ and $\sqrt{-2 \log V_1}$.


# %%
def box_muller(pairs: int) -> np.ndarray:
    v1, v2 = 1 - rng.random((2, pairs))  # rng.random can return 0, but never 1
    radius, angle = np.sqrt(-2 * np.log(v1)), 2 * np.pi * v2
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])


normals = box_muller(n // 2)

# %% [markdown]
# Both histograms follow the normal density closely. Only the logarithmic scale of the
# lower row shows the sum of uniforms falling away in the tails.

# %% tags=["figure"]
_, axes = plt.subplots(2, 2, figsize=(9, 4.6), sharex=True, sharey="row")
for (top, bottom), x, name in zip(
    axes.T, (z, normals), ("twelve uniforms", "Box–Muller")
):
    for ax in (top, bottom):
        plot_histogram(ax, x, stats.norm.pdf, limits=(-5, 5), bins=40)
    top.set(title=name)
    bottom.set(xlabel="$x$", yscale="log", ylim=(2e-6, 1))
    bottom.minorticks_off()
axes[0, 1].legend(["draws", "N(0, 1)"])
plt.show()

# %% [markdown]
# (c) We add NumPy's generator, and count the draws above three levels. A count is nearly
# Poisson, so its standard error is about its square root.

# %%
samples = {"twelve uniforms": z, "Box–Muller": normals, "NumPy": rng.normal(size=n)}
levels = (2, 3, 4)
rows = [[name, *(np.sum(x > a) for a in levels)] for name, x in samples.items()]
rows.append(["expected if normal", *(round(n * stats.norm.sf(a)) for a in levels)])
print_table(["", *(f"above {a}" for a in levels)], rows)

# %% [markdown]
# Box–Muller and NumPy both match the normal counts, up to such noise. The sum of
# uniforms is nearly right at 2, but on average it lacks a quarter of the values above 3,
# and almost three quarters of those above 4.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The right mean, the right variance and a good histogram do not make a
# normal generator. Look at the tails, with a sample large enough to reach them.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give the exact $P(Z > 3)$ and $P(Z > 4)$, and the same two probabilities
# for $\mathcal N(0, 1)$.

# %% [markdown]
# By symmetry, $P(Z > a) = P(Z + 6 < s)$ with $s = 6 - a$. Now $Z + 6$ is a sum of twelve
# uniforms on $(0, 1)$, so this is the volume of the part of the cube $[0, 1]^{12}$ where the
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
# The law of $Z + 6$ is called the Irwin–Hall law, and SciPy's version of it tests our
# formula. For the normal tail, we compare with quadrature of the density. The last line
# shows how much wider the gap has become at 5.

# %%
for a in (3, 4):
    exact = stats.irwinhall.cdf(6 - a, 12)
    check_value(f"(d) P(Z > {a})", tail_of_z(a), exact=exact, answer=f"sum_above_{a}")
    area, label = integrate.quad(stats.norm.pdf, a, 12)[0], f"(d) P(N(0, 1) > {a})"
    check_value(label, area, exact=stats.norm.sf(a), answer=f"normal_above_{a}")
found, exact = tail_of_z(4.5), stats.irwinhall.cdf(1.5, 12)
check_value("(d) P(Z > 4.5), between two integers", found, exact=exact)
print(f"P(N(0, 1) > 5) / P(Z > 5) = {stats.norm.sf(5) / tail_of_z(5):.0f}")

# %% [markdown]
# **The solution's draws.** We test the law of every fiftieth draw, and the tail of the
# whole sample.

# %%
grid = np.linspace(-6, 6, 1201)
cdf = [tail_of_z(-a) for a in grid]
label = "(b) draws of Z"
check_law(label, z[::50], lambda x: np.interp(x, grid, cdf), answer="draws_sum")
label = "(b) Box–Muller draws"
check_law(label, normals[::50], stats.norm.cdf, answer="draws_box_muller")

# %%
check("(b) share of Z above 3", proportion(np.sum(z > 3), n), exact=tail_of_z(3))
found = proportion(np.sum(normals > 3), n)
check("(b) share of Box–Muller draws above 3", found, exact=stats.norm.sf(3))

# %% [markdown]
# The two members of a pair share a radius and an angle, and yet they are independent.
# So both should exceed 1 with the square of the probability for one.

# %%
first, second = np.split(normals, 2)
found = proportion(np.sum((first > 1) & (second > 1)), len(first))
check("(b) share of pairs with both above 1", found, exact=stats.norm.sf(1) ** 2)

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) Condition on $Y$.
#
# (b) Rewrite the new test in terms of $f$ and $g$. What plays the part of $M$?

# %% [markdown] tags=["answer"]
# **Answer.** (a) Averaging $f(Y) / (M g(Y))$ over $Y \sim g$ leaves $\int f / M = 1/M$.
# (b) The new test is the old one with $M = k \tilde M$. So if a share $\hat p$ of the
# proposals is kept, $\hat k = 1 / (\tilde M \hat p)$ estimates $k$.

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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Accept–reject needs the target only up to a constant, and its acceptance
# rate estimates that constant at no further cost. With normalised densities, each draw
# takes $M$ proposals on average.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Take $\tilde f(x) = x^{1.7} (1 - x)^{5.3}$ on $(0, 1)$, which is the
# $\mathcal{Be}(2.7, 6.3)$ density without its constant. Take the uniform proposal
# $\tilde g = g = 1$, and $\tilde M = \max \tilde f$. Estimate the acceptance probability and
# $k$ from $10^5$ proposals, with standard errors, and compare with the exact values.

# %% [markdown]
# The derivative of $\log \tilde f$ is $1.7/x - 5.3/(1 - x)$, which falls through zero at the
# mode $x = 1.7/7$. The whole algorithm is the last three lines below.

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
# $\tilde M$, and it is kept if it falls under the curve. The share that is kept, times
# $\tilde M$, estimates the area under the curve, and that area is $1/k$.

# %% tags=["figure"]
_, ax = plt.subplots()
for chosen, name in ((keep[:1500], "kept"), (~keep[:1500], "rejected")):
    ax.plot(y[:1500][chosen], bound * u[:1500][chosen], ".", markersize=3, label=name)
grid = np.linspace(0, 1, 300)
ax.plot(grid, kernel(grid), label=r"$\tilde f$", **EXACT)
ax.set(xlabel="proposal $Y$", ylabel=r"$U \tilde M$", title="The first 1500 proposals")
ax.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=3)
plt.show()

# %% [markdown]
# Here the area is known to be $B(2.7, 6.3)$, and an optimiser finds the height of the box
# for itself. The simulation knows nothing of the beta function, and recovers both $p$
# and $k$.

# %%
area = special.beta(2.7, 6.3)
height = -optimize.minimize_scalar(lambda x: -kernel(x), bounds=(0, 1)).fun
rate = proportion(keep.sum(), n)
k_hat = 1 / (bound * rate.value)
k = Estimate(k_hat, k_hat * rate.se / rate.value)
check("(c) acceptance probability", rate, exact=area / height, answer="rate")
check("(c) the constant k", k, exact=1 / area, answer="constant")
check_law("(c) the kept draws", y[keep], stats.beta(2.7, 6.3).cdf, answer="draws")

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
# the choice of integers that accepts most often. For $\alpha = 2.7$ and $\beta = 6.3$,
# tabulate $M$ over $a = 1, 2$ and $b = 1, \dots, 6$. Give $M(1, 1)$, $M(2, 6)$, and the best
# pair with its $M$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Look at $f/g$ near 0 and near 1, and then maximise its logarithm.
#
# (b) Keep the normalising constant of $g$, because it changes with $a$ and $b$. Do you want
# $M$ to be large or small?

# %% [markdown] tags=["answer"]
# **Answer.** (a) With $s = \alpha - a$ and $t = \beta - b$, the ratio is a constant times
# $x^s (1 - x)^t$. It is bounded exactly when $s, t \ge 0$, and then
#
# $$
# M(a, b) = \frac{B(a, b)}{B(\alpha, \beta)}\, \frac{s^s \, t^t}{(s + t)^{s + t}}.
# $$
#
# (b) The claim is false in general. Here $M(1, 1) = 2.670$ and $M(2, 6) = 1.672$, but the
# best pair is $(2, 5)$, with $M = 1.181$.

# %% [markdown]
# **Solution.** (a) Write $s = \alpha - a$ and $t = \beta - b$. Then
#
# $$
# \frac{f(x)}{g(x)} = \frac{B(a, b)}{B(\alpha, \beta)}\, x^s (1 - x)^t.
# $$
#
# If $s < 0$, this tends to infinity as $x \to 0$, and if $t < 0$, it does so as $x \to 1$.
# If $s \ge 0$ and $t \ge 0$, both powers are at most 1, and the ratio is bounded.
#
# When $s$ and $t$ are positive, $s \log x + t \log(1 - x)$ is concave, and its derivative
# $s/x - t/(1 - x)$ vanishes at $x = s / (s + t)$. The largest ratio is therefore
#
# $$
# M(a, b) = \frac{B(a, b)}{B(\alpha, \beta)}\, \frac{s^s \, t^t}{(s + t)^{s + t}}.
# $$
#
# When $s$ or $t$ is zero, the supremum of $x^s (1 - x)^t$ is 1. The formula still holds
# with $0^0 = 1$, which is Python's convention too.

# %%
alpha, beta = 2.7, 6.3


def bound(a: float, b: float) -> float:
    s, t = alpha - a, beta - b
    peak = s**s * t**t / (s + t) ** (s + t)
    return special.beta(a, b) / special.beta(alpha, beta) * peak


# %% [markdown]
# (b) The acceptance rate is $1/M$
# ([Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant)), so the best
# pair has the *smallest* $M$. If $\alpha$ and $\beta$ are integers, the claim is true, since
# then $g = f$ and $M = 1$. For our target, (a) allows only twelve pairs, and we try them all.

# %%
a_values, b_values = range(1, int(alpha) + 1), range(1, int(beta) + 1)
rows = [[f"a = {a}", *(f"{bound(a, b):.3f}" for b in b_values)] for a in a_values]
print_table(["M(a, b)", *(f"b = {b}" for b in b_values)], rows)

bounds = {(a, b): bound(a, b) for a in a_values for b in b_values}
best = min(bounds, key=bounds.get)
print(f"\nthe best pair is {best}")

# %% [markdown]
# The claim is false: $(2, 5)$ beats $(2, 6)$, and so does $(2, 4)$. The figure shows why.
# The target has mean 0.3, but rounding down takes 26% off $\alpha$ and only 5% off $\beta$,
# which moves the proposal's mean to 0.25. Its right tail is then too thin, and the whole
# envelope $Mg$ must rise to cover the target at $x = 0.7$, the dot. Lowering $b$ to 5 brings
# the mean back to $2/7$. The shaded area, $M - 1$, is the waste. The sliders change the
# proposal on the left, and the best integer pair stays on the right.


# %% tags=["figure"]
def draw_envelopes(a: float = alpha // 1, b: float = beta // 1) -> None:
    _, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
    x, target = np.linspace(0, 1, 401), stats.beta(alpha, beta)
    for ax, (a_shown, b_shown) in zip(axes, [(a, b), best]):
        m = bound(a_shown, b_shown)
        envelope = m * stats.beta.pdf(x, a_shown, b_shown)
        ax.plot(x, envelope, label="envelope $Mg$")
        ax.plot(x, target.pdf(x), label="target $f$", **EXACT)
        ax.fill_between(x, target.pdf(x), envelope, alpha=0.2)
        touch = x[np.argmax(x ** (alpha - a_shown) * (1 - x) ** (beta - b_shown))]
        ax.plot(touch, target.pdf(touch), "o", color="C1", clip_on=False)
        title = f"a = {a_shown:g}, b = {b_shown:g}: M = {m:.2f}, {1 / m:.0%} accepted"
        ax.set(xlabel="$x$", title=title, xlim=(0, 1), ylim=(0, 5))
    axes[0].set(ylabel="density")
    axes[1].legend()


draw_envelopes()
plt.show()

# %% tags=["slider"]
explore(draw_envelopes, a=(1.0, 2.5, 0.5), b=(1.0, 6.0, 0.5))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A good proposal has tails at least as heavy as the target's, and is
# centred on it. The nearest parameters need not give the nearest shape, so compute $M$
# before choosing.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the formula.** We take the largest ratio of SciPy's two densities on a fine
# grid.

# %%
target, grid = stats.beta(alpha, beta), np.linspace(0, 1, 20_001)[1:-1]
f = target.pdf(grid)
on_grid = {pair: np.max(f / stats.beta.pdf(grid, *pair)) for pair in bounds}
best_a, best_b = min(on_grid, key=on_grid.get)
rounded = int(alpha), int(beta)

# %%
check_value("(b) M(1, 1)", bound(1, 1), exact=on_grid[1, 1], answer="bound_1_1")
exact = on_grid[rounded]
check_value(f"(b) M{rounded}", bound(*rounded), exact=exact, answer="bound_2_6")
check_value("(b) the best a", best[0], exact=best_a, answer="best_a")
check_value("(b) the best b", best[1], exact=best_b, answer="best_b")
exact = on_grid[best_a, best_b]
check_value("(b) M for the best pair", bound(*best), exact=exact, answer="best_bound")
check_value("(b) the whole table", [*bounds.values()], exact=[*on_grid.values()])

# %% [markdown] tags=["problem"]
# (c) *(extra)* For $(1, 1)$, $(2, 6)$ and the best pair, estimate the acceptance rate
# from a run that yields $2 \times 10^4$ draws. Test the law of the draws from the best pair.

# %% [markdown]
# The algorithm is not the point here, so we call `accept_reject` from `helpers`. It takes
# the target and the bound as logarithms, and the proposal as a SciPy distribution. It
# raises an error if a proposal shows that the bound is too small, a mistake that would
# otherwise distort the sample in silence.

# %%
rng = exercise_rng("2.7")


def run(a: int, b: int) -> tuple[np.ndarray, Estimate]:
    log_bound = np.log(bound(a, b))
    sample = accept_reject(target.logpdf, stats.beta(a, b), log_bound, 20_000, rng=rng)
    return sample.draws, proportion(sample.accepted, sample.proposed)


# %% [markdown]
# Each rate should be the reciprocal of its bound.

# %%
for a, b in ((1, 1), rounded):
    draws, rate = run(a, b)
    label = f"(c) acceptance rate, ({a}, {b})"
    check(label, rate, exact=1 / on_grid[a, b], answer=f"rate_{a}_{b}")
draws, rate = run(*best)
exact = 1 / on_grid[best_a, best_b]
check("(c) acceptance rate, best pair", rate, exact=exact, answer="best_rate")
check_law("(c) draws from the best pair", draws, target.cdf, answer="draws")

# %% [markdown]
# **Two errors that seem to confirm the claim.** Leave out the divisor $\Gamma(a + b)$ of
# $B(a, b)$, and look for a maximum in place of a minimum. The rounded-down pair then wins.

# %%
without_divisor = {(a, b): bound(a, b) * math.gamma(a + b) for a, b in bounds}
print("the largest M × Γ(a + b) is at", max(without_divisor, key=without_divisor.get))

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its bound $M(a, b)$ for a $\mathcal{Be}(\alpha, \beta)$ target and
# a $\mathcal{Be}(a, b)$ proposal is right. It then singles out $a = \lfloor \alpha \rfloor$,
# $b = \lfloor \beta \rfloor$ among the integers, but that pair need not be the best. For the
# target $\mathcal{Be}(2.7, 6.3)$, the proposal $\mathcal{Be}(2, 6)$ accepts 60% of the time and
# $\mathcal{Be}(2, 5)$ accepts 85%. The manual looks for the maximum of $M$ where the minimum is
# wanted, and its code for $\log M$ lacks the term $-\log \Gamma(a + b)$. Together these
# point to $(2, 6)$.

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

# %% [markdown] tags=["hint"]
# **Hint.** (b) Find the probability that a single pass is accepted with $\theta$ in a set
# $A$. Then sum over the number of passes that failed before it.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Acceptance is the event $X = x_0$, and $f(\cdot \mid \theta)$ is the mass
# function of $X$. (b) A value $\theta$ is proposed with density $\pi(\theta)$ and kept with
# probability $f(x_0 \mid \theta)$. The output has a density proportional to their product,
# which is the posterior. If $X$ is continuous, a match has probability zero and the loop
# never ends.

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
# posterior does. Passes are independent, since each draws a new $\theta$. So their number
# is geometric with mean $1/m$, and the loop ends.
#
# The output lies in a set $A$ if, for some $j \ge 0$, the first $j$ passes fail and the next
# is accepted with $\theta$ in $A$. Hence
#
# $$
# \begin{aligned}
# P(\text{output} \in A)
#   &= \sum_{j \ge 0} (1 - m)^j \int_A f(x_0 \mid \theta)\, \pi(\theta) \, d\theta \\
#   &= \int_A \frac{f(x_0 \mid \theta)\, \pi(\theta)}{m} \, d\theta.
# \end{aligned}
# $$
#
# By Bayes' theorem, the last integrand is $\pi(\theta \mid x_0)$.
#
# If $X$ is continuous, then $P(X = x_0 \mid \theta) = 0$, and with probability 1 the loop
# never ends. Accepting when $|X - x_0| \le \varepsilon$ repairs this, but the output then
# follows the law of $\theta$ given that event, which only approximates the posterior.
# This is *approximate Bayesian computation*.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Simulating the model is enough to draw from the posterior exactly: the
# likelihood is never evaluated. The price is $1/m$ passes for each draw, and $m$ is tiny
# when the data can take many values.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Let $\theta \sim \mathcal{Be}(2, 2)$, $X \sim \mathcal{Bin}(10, \theta)$
# and $x_0 = 3$. From $10^5$ passes, estimate the overall acceptance probability, the
# posterior mean and $P(\theta > 1/2 \mid x_0)$. Compare with the exact values.

# %% [markdown]
# All the passes can be made at once. Each match ends one run of the loop, so the values
# of $\theta$ that gave a match are independent outputs.

# %%
rng = exercise_rng("2.9")
passes = 100_000

theta = rng.beta(2, 2, size=passes)
x = rng.binomial(10, theta)
kept = theta[x == 3]

# %% [markdown]
# The product $f(3 \mid \theta)\, \pi(\theta)$ is $\binom{10}{3} \theta^4 (1 - \theta)^8 / B(2, 2)$.
# So the posterior is $\mathcal{Be}(5, 9)$, and $m = \binom{10}{3} B(5, 9) / B(2, 2)$.

# %%
posterior = stats.beta(5, 9)
m = math.comb(10, 3) * special.beta(5, 9) / special.beta(2, 2)
check(
    "(c) acceptance probability", proportion(len(kept), passes), exact=m, answer="rate"
)
check("(c) posterior mean", sample_mean(kept), exact=posterior.mean(), answer="mean")
found = proportion(np.sum(kept > 0.5), len(kept))
check("(c) P(θ > 1/2 | x₀)", found, exact=posterior.sf(0.5), answer="upper")
check_law("(c) the accepted values of θ", kept, posterior.cdf, answer="draws")

# %% [markdown]
# The proposals follow the prior, and those that reproduce the data follow the posterior.
# Each histogram is scaled to area 1, although only about one pass in nine is kept.

# %% tags=["figure"]
_, ax = plt.subplots()
plot_histogram(ax, theta, limits=(0, 1), label="all passes (prior)", color="C1")
plot_histogram(ax, kept, posterior.pdf, limits=(0, 1), label="passes with $X = 3$")
ax.set(xlabel="θ")
ax.legend()
plt.show()

# %% [markdown] tags=["problem", "method:inversion", "method:accept-reject", "method:truncated-laws"]
# ## Exercise 2.11: A binomial by inversion, and a uniform by waiting
#
# **Problem.** (a) Generate $\mathcal{Bin}(25, 0.2)$ by inverting a table of its cdf.
# Compare 5000 draws with the mass function, and the speed with that of NumPy's
# generator.
#
# (b) Let $0 < \alpha \le 1$. Show that drawing uniforms on $(0, 1)$ until one is at most
# $\alpha$ gives a uniform on $[0, \alpha]$. Compare the speed of this method with that
# of $\alpha U$ and of NumPy's uniform generator, for $\alpha = 0.01$, $0.5$ and $0.99$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) You want the smallest $k$ with $F(k) \ge U$. How many entries of the table
# come before it?
#
# (b) Split the event that the output is at most $x$ according to the number of uniforms
# that were used.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Return the number of entries of the cdf table that lie below $U$. With a
# compiled search, its speed is of the same order as NumPy's. (b) The output is at most $x$
# with probability $P(U \le x \mid U \le \alpha) = x/\alpha$. A draw takes $1/\alpha$ uniforms on
# average, where $\alpha U$ takes one, so waiting is competitive for $\alpha$ near 1 and very
# slow for $\alpha$ near 0.

# %% [markdown]
# **Solution.** (a) By [Exercise 2.1](#Exercise-2.1:-The-generalised-inverse), we should
# return the smallest $k$ with $F(k) \ge U$. The values start at 0, so this $k$ is the number
# of entries of the table $F(0), \dots, F(25)$ that lie strictly below $U$. The function
# `np.searchsorted` finds that number by bisection.

# %%
rng = exercise_rng("2.11")
trials, p, n = 25, 0.2, 5000
law = stats.binom(trials, p)
table = law.cdf(np.arange(trials + 1))


def by_inversion(n: int) -> np.ndarray:
    return np.searchsorted(table, rng.random(n))


# %% [markdown]
# The draws pass a test against the exact law, and their frequencies follow the mass
# function.

# %%
x = by_inversion(n)
check_law("(a) binomial draws", x, law.cdf, answer="draws_binomial")

# %% tags=["figure"]
counts = np.bincount(x)
values = np.arange(len(counts))
_, ax = plt.subplots()
ax.bar(values, counts / n, alpha=0.5, label=f"{n} draws")
ax.plot(values, law.pmf(values), "ko", markersize=4, label="exact")
ax.set(xlabel="$k$", ylabel="$P(X = k)$", xticks=values)
ax.legend()
plt.show()

# %% [markdown]
# Times depend on the machine and on what else it is doing, so we keep the least of several.
# Both generators run in compiled code, and their speeds are of the same order.

# %% tags=["timing", "nbval-ignore-output"]
ours = min(repeat(lambda: by_inversion(n), number=1, repeat=20))
numpys = min(repeat(lambda: rng.binomial(trials, p, n), number=1, repeat=20))
print(f"ms for {n} draws: inversion {1000 * ours:.2f}, NumPy {1000 * numpys:.2f}")

# %% [markdown]
# (b) Let $T$ be the number of uniforms used, and $X$ the last of them. For $T = j$, the
# first $j - 1$ must fail, so for $0 \le x \le \alpha$,
#
# $$
# P(T = j, \ X \le x) = (1 - \alpha)^{j - 1} x.
# $$
#
# Summing over $j \ge 1$ gives $P(X \le x) = x / \alpha$, the uniform cdf on $[0, \alpha]$.
# Setting $x = \alpha$ instead shows that $T$ is geometric, with mean $1/\alpha$. The direct
# method uses a single uniform, since $P(\alpha U \le x) = x / \alpha$ too.


# %%
def by_waiting(alpha: float) -> tuple[float, int]:
    """One draw, and the number of uniforms that it used."""
    u, used = rng.random(), 1
    while u > alpha:
        u, used = rng.random(), used + 1
    return u, used


# %% [markdown]
# To be fair to this loop, we ask all three methods for one draw at a time.

# %% tags=["timing", "nbval-ignore-output"]
rows = []
for alpha in (0.01, 0.5, 0.99):
    waiting = min(repeat(lambda: by_waiting(alpha), number=1000))
    scaling = min(repeat(lambda: alpha * rng.random(), number=1000))
    numpys = min(repeat(lambda: rng.uniform(0, alpha), number=1000))
    rows.append([f"α = {alpha}", 1000 * waiting, 1000 * scaling, 1000 * numpys])
print_table(["ms for 1000 draws", "waiting", "αU", "NumPy"], rows, digits=3)

# %% [markdown]
# The time of waiting grows like $1/\alpha$, and that of the other two does not depend on
# $\alpha$. NumPy computes $\alpha U$ as well, but spends some time reading its arguments at
# each call.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A law on finitely many values needs only a table and a search. Waiting
# for a draw to land in a set is exact too, but its cost is the reciprocal of the set's
# probability, so transform when you can.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* In (a), give the exact $P(X = 5)$ and $P(X \le 5)$, beside the observed
# frequencies.

# %% [markdown]
# The exact values come from the mass function $\binom{25}{k}\, 0.2^k\, 0.8^{25 - k}$.

# %%
masses = [math.comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in range(6)]
equal, at_most = proportion(np.sum(x == 5), n), proportion(np.sum(x <= 5), n)
check("(c) P(X = 5)", equal, exact=masses[5], exact_answer="mass_at_5")
check("(c) P(X ≤ 5)", at_most, exact=sum(masses), exact_answer="cdf_at_5")

# %% [markdown] tags=["problem"]
# (d) *(extra)* For each $\alpha$ in (b), make $10^4$ draws by waiting. Test their law, and
# estimate the mean number of uniforms used for one draw, the last one included.

# %% [markdown]
# The law is right for every $\alpha$, and only the cost changes.

# %%
for alpha in (0.01, 0.5, 0.99):
    draws, used = np.transpose([by_waiting(alpha) for _ in range(10_000)])
    key = f"{round(100 * alpha)}_percent"
    label, cdf = f"(b) draws by waiting, α = {alpha}", stats.uniform(0, alpha).cdf
    check_law(label, draws, cdf, answer=f"draws_{key}")
    label = f"(d) mean number of uniforms for one draw, α = {alpha}"
    check(label, sample_mean(used), exact=1 / alpha, answer=f"uniforms_{key}")

# %% [markdown] tags=["problem", "method:inversion"]
# ## Exercise 2.13: A Pareto by inversion
#
# **Problem.** The Pareto law with parameter $\alpha > 0$ has density
# $f(x) = \alpha x^{-\alpha - 1}$ on $x > 1$.
#
# (a) Show that $U^{-1/\alpha}$ has this law when $U$ is uniform on $(0, 1)$.
#
# (b) For $\alpha = 3$, plot a histogram of $10^5$ draws against the density.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Integrate the density, and remember that a negative power reverses an
# inequality.
#
# (b) A few draws will be very large. Limit the range, or use logarithmic axes.

# %% [markdown] tags=["answer"]
# **Answer.** (a) For $x > 1$, $P(U^{-1/\alpha} \le x) = P(U \ge x^{-\alpha}) = 1 - x^{-\alpha}$,
# which is the Pareto cdf. (b) The histogram follows the density, which on logarithmic axes
# is a straight line of slope $-(\alpha + 1)$.

# %% [markdown]
# **Solution.** (a) Integrating the density gives $F(x) = 1 - x^{-\alpha}$ for $x > 1$.
# The variable $U^{-1/\alpha}$ exceeds 1, and $u \mapsto u^{-1/\alpha}$ is decreasing. So
# for $x > 1$,
#
# $$
# P(U^{-1/\alpha} \le x) = P(U \ge x^{-\alpha}) = 1 - x^{-\alpha} = F(x).
# $$
#
# This is inversion ([Exercise 2.1](#Exercise-2.1:-The-generalised-inverse)). The quantile
# function is $F^-(p) = (1 - p)^{-1/\alpha}$, and $1 - U$ is uniform whenever $U$ is.
#
# (b) The code uses the form with $1 - U$, because `rng.random` can return 0 but never 1.

# %%
rng = exercise_rng("2.13")
alpha, n = 3, 100_000
law = stats.pareto(alpha)

x = (1 - rng.random(n)) ** (-1 / alpha)
check_law("(b) Pareto draws", x, law.cdf, answer="draws")

# %% [markdown]
# The ordinary histogram on the left fits well, but hides the tail. On the logarithmic
# axes of the right panel the density is a line of slope $-(\alpha + 1)$, and bins that widen
# geometrically follow it until the draws run out. In both panels the counts are divided by
# the size of the whole sample, including the draws that are off the scale.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, x, law.pdf, limits=(1, 5))
left.set(xlabel="$x$")
left.legend()
edges = np.geomspace(1, 50, 26)
heights = np.histogram(x, edges)[0] / (n * np.diff(edges))
right.stairs(heights, edges, fill=True, alpha=0.5)
right.plot(edges, law.pdf(edges), **EXACT)
right.set(xscale="log", yscale="log", xlabel="$x$", ylabel="density")
right.minorticks_off()
right.set_xticks([1, 2, 5, 10, 20, 50], labels=[1, 2, 5, 10, 20, 50])
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** When the cdf can be inverted by hand, the generator is one line. Look at a
# heavy tail on logarithmic axes.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **NumPy's own generator.** Beware of `rng.pareto`: it draws $X - 1$, whose values start
# at 0. SciPy's `stats.pareto` is the law of this exercise.

# %% [markdown] tags=["problem"]
# (c) *(extra)* For $\alpha = 3$, give the exact median and 99% quantile, beside those of
# the sample.

# %% [markdown]
# They are $2^{1/\alpha}$ and $100^{1/\alpha}$. Moments would make poor tests here, since
# $\mathbb E[X^r]$ is infinite for $r \ge \alpha$: with $\alpha = 3$, the sample variance itself
# has infinite variance. Quantiles have valid error bars for every $\alpha$.

# %%
middle, high = sample_quantile(x, 0.5), sample_quantile(x, 0.99)
check("(c) median", middle, exact=2 ** (1 / alpha), exact_answer="median")
check("(c) 99% quantile", high, exact=100 ** (1 / alpha), exact_answer="quantile_99")

# %% [markdown] tags=["problem", "method:inversion", "method:transformation"]
# ## Exercise 2.15: Two Poisson generators
#
# **Problem.** Here are two ways to draw from the Poisson law with mean $\lambda$.
#
# - *Exponentials.* Add independent $\mathcal{Exp}(\lambda)$ variables until the sum
#   exceeds 1. Return the number $K$ of terms before the one that crosses 1.
# - *Table.* Tabulate the cdf on the integers from $\max(0, \lambda - 3\sqrt\lambda)$ to
#   $\lambda + 3\sqrt\lambda$, both rounded. Return the first of these integers at which the
#   cdf reaches a uniform $U$, or the integer after the table if there is none.
#
# (a) Write both generators. Compare them with each other and with NumPy's, in law and in
# speed, for $\lambda = 3.4$ and $\lambda = 100$. Use $10^5$ draws.

# %% [markdown] tags=["hint"]
# **Hint.** Look at the mean of each sample before you time anything, since it is easy to
# be out by one. Then ask how the work for one draw grows with $\lambda$, and what the table
# does with a $U$ that is very close to 0 or 1.

# %% [markdown] tags=["answer"]
# **Answer.** The exponential method is exact, but a draw takes $\lambda + 1$ exponentials on
# average, so it is slow for a large $\lambda$. The table is fast for both values, as NumPy's
# generator is, but it is not quite exact: it piles each tail on a single value. For
# $\lambda = 100$, the tails outside the table hold 0.24% of the mass.

# %% [markdown]
# **Solution.** The partial sums are the arrival times of a Poisson process of rate
# $\lambda$, and $K$ counts the arrivals up to time 1. We grow $n$ sums side by side, until
# the last of them has crossed 1.

# %%
rng = exercise_rng("2.15")
small, large, n = 3.4, 100, 100_000


def by_exponentials(lam: float, n: int) -> np.ndarray:
    total, k = np.zeros(n), np.zeros(n, dtype=int)
    while total.min() <= 1:
        total += rng.exponential(scale=1 / lam, size=n)
        k += total <= 1
    return k


# %% [markdown]
# The table method is inversion ([Exercise 2.1](#Exercise-2.1:-The-generalised-inverse)). Its
# output is the first tabulated integer plus the number of entries below $U$.


# %%
def table_range(lam: float) -> tuple[int, int]:
    return round(max(0, lam - 3 * lam**0.5)), round(lam + 3 * lam**0.5)


def look_up(lam: float, u: np.ndarray) -> np.ndarray:
    first, last = table_range(lam)
    table = stats.poisson.cdf(np.arange(first, last + 1), lam)
    return first + np.searchsorted(table, u)


def by_table(lam: float, n: int) -> np.ndarray:
    return look_up(lam, rng.random(n))


# %% [markdown]
# A Poisson variable has mean and variance $\lambda$, and all three generators come close.

# %%
generators = {"exponentials": by_exponentials, "table": by_table, "NumPy": rng.poisson}
draws, rows = {}, []
for lam in (small, large):
    for name, generate in generators.items():
        x = generate(lam, n)
        draws[name, lam] = x
        rows.append([name, lam, sample_mean(x), sample_variance(x)])
print_table(["", "λ", "mean", "variance"], rows)

# %% [markdown]
# A logarithmic scale shows a difference. The exponential method follows the exact masses
# as far as the draws reach. For $\lambda = 100$ the table runs from 70 to 130, so it returns 70
# in place of every smaller value, and 131 in place of every larger one.

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
shown = np.arange(*stats.poisson.ppf([1e-6, 1 - 1e-6], large))
edges = np.append(shown, shown[-1] + 1) - 0.5
for ax, name in zip(axes, ("exponentials", "table")):
    shares = np.histogram(draws[name, large], edges)[0] / n
    ax.stairs(shares, edges, fill=True, alpha=0.5, label="draws")
    ax.plot(shown, stats.poisson.pmf(shown, large), label="exact", **EXACT)
    ax.set(xlabel="$k$", yscale="log", ylim=(3e-6, 0.1), title=f"{name}, λ = {large}")
    ax.minorticks_off()
axes[0].set(ylabel="probability")
axes[1].legend()
plt.show()

# %% [markdown]
# The times depend on the machine, but their pattern does not. A draw needs $K + 1$
# exponentials, so that method slows down as $\lambda$ grows. The table has only about
# $6\sqrt\lambda$ entries, which a bisection searches in a few steps. For a large $\lambda$,
# NumPy uses an accept–reject method whose work does not grow.

# %% tags=["timing", "nbval-ignore-output"]
for lam in (small, large):
    for name, generate in generators.items():
        seconds = min(repeat(lambda: generate(lam, n), number=1, repeat=3))
        print(f"λ = {lam}, {name}: {1000 * seconds:.1f} ms")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Summing exponentials is exact and simple, but suits only a small
# $\lambda$. A table is fast when it serves many draws, but it loses whatever lies beyond its
# ends. Test a generator's law before you time it.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The law of the draws.** The exponential method should be exactly Poisson. The table
# should be Poisson with each tail moved to one value, so its cdf is 0 before the table and 1
# after it. We first compare each cdf with that of its draws.


# %%
def table_cdf(k: np.ndarray, lam: float) -> np.ndarray:
    first, last = table_range(lam)
    return np.select([k < first, k >= last + 1], [0, 1], stats.poisson.cdf(k, lam))


x, label = draws["exponentials", small], f"(a) draws by exponentials, λ = {small}"
check_law(label, x, stats.poisson(small).cdf, answer="draws_exponentials")
x, label = draws["table", large], f"(a) draws from the table, λ = {large}"
check_law(label, x, lambda k: table_cdf(k, large), answer="draws_table")

# %% [markdown]
# Pearson's $\chi^2$ test then compares the count of every value, for both values of $\lambda$.

# %%
edges = np.arange(-0.5, 3 * large)
for lam in (small, large):
    cdfs = {"exponentials": stats.poisson.cdf, "table": table_cdf}
    for name, cdf in cdfs.items():
        counts = np.histogram(draws[name, lam], edges)[0]
        check_counts(f"(a) {name}, λ = {lam}", counts, np.diff(cdf(edges, lam)))

# %% [markdown] tags=["problem"]
# (b) *(extra)* Prove that $K$ is Poisson with mean $\lambda$. Give the exact $P(K = 0)$ and
# $P(K \le 3)$ for $\lambda = 3.4$.

# %% [markdown]
# Let $S_k$ be the sum of the first $k$ terms, which is $\mathcal{Ga}(k, \lambda)$. Then $K = k$
# means $S_k \le 1 < S_{k+1}$. For $k = 0$ this has probability $P(S_1 > 1) = e^{-\lambda}$. For
# $k \ge 1$, given $S_k = s$, the next term must exceed $1 - s$, which it does with probability
# $e^{-\lambda (1 - s)}$. So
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
# The solution's draws agree with both probabilities.

# %%
x, law = draws["exponentials", small], stats.poisson(small)
found, label = proportion(np.sum(x == 0), n), f"(b) P(K = 0), λ = {small}"
check(label, found, exact=law.pmf(0), exact_answer="mass_at_0")
found, label = proportion(np.sum(x <= 3), n), f"(b) P(K ≤ 3), λ = {small}"
check(label, found, exact=law.cdf(3), exact_answer="cdf_at_3")

# %% [markdown] tags=["problem"]
# (c) *(extra)* For $\lambda = 100$ the table runs from 70 to 130. Give the exact Poisson
# probability that lies outside this range, and make the table method exact.

# %% [markdown]
# The draws by exponentials show how often the table is too short.

# %%
x, law = draws["exponentials", large], stats.poisson(large)
first, last = table_range(large)
found = proportion(np.sum((x < first) | (x > last)), n)
label = f"(c) probability outside {first} to {last}, λ = {large}"
check(label, found, exact=law.cdf(first - 1) + law.sf(last), exact_answer="outside")

# %% [markdown]
# The repair is to continue the search from either end of the table. We step up while
# $F(k) < u$, and down while $F(k - 1) \ge u$. The walk stops when $F(k - 1) < u \le F(k)$, which
# is exact inversion. Few draws need it, so it costs little.


# %%
def continue_search(k: int, u: float) -> int:
    if k == first or k > last:
        while law.cdf(k) < u:
            k += 1
        while law.cdf(k - 1) >= u:
            k -= 1
    return k


# %% [markdown]
# The result agrees with SciPy's quantile function, from $u = 10^{-6}$ to $1 - 10^{-6}$.

# %%
levels = special.expit(np.linspace(-14, 14, 57))
found = [continue_search(k, u) for k, u in zip(look_up(large, levels), levels)]
check_value("(c) the repaired table", found, exact=law.ppf(levels), rtol=0)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It rightly finds the exponential method slow for a large $\lambda$, but
# both of its Poisson generators are out by one. The exponential one counts the term that
# crosses 1, so its mean is $\lambda + 1$ and it never returns 0. The table one subtracts 1 too
# many, so its mean is close to $\lambda - 1$. The manual notes that it can return negative
# values, and concludes that it does not suit a small $\lambda$. Those values come from the
# subtraction, which turns every 0 into $-1$: 3.3% of the draws for $\lambda = 3.4$.

# %% [markdown] tags=["problem", "method:accept-reject", "method:transformation"]
# ## Exercise 2.17: A gamma by accept-reject
#
# **Problem.** The $\mathcal{Ga}(\alpha, \beta)$ density is
# $\beta^\alpha x^{\alpha - 1} e^{-\beta x} / \Gamma(\alpha)$ on $x > 0$. For an integer
# $\alpha$ it is the law of a sum of $\alpha$ independent $\mathcal{Exp}(\beta)$ variables.
# We want a generator for every $\alpha \ge 1$, and call a proposal *best* if it is accepted
# most often.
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

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors report a typo in part (d) in the first printing.
# The function to study is $b^{-a} (1 - b)^{a - \alpha}$, and the task is to show that its
# optimum is at $b = a/\alpha$. Their correction calls this optimum a maximum, but it is a
# minimum.

# %% [markdown] tags=["hint"]
# **Hint.** (b), (c), (d) Take logarithms. First maximise $f/g$ over $x$, and then minimise
# that maximum over the proposal's rate.
#
# (e) Keep every factor that depends on $a$, and treat $a$ as a real number. The ratio
# $\Gamma'(a)/\Gamma(a)$ is the mean of the logarithm of a gamma variable.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Divide a $\mathcal{Ga}(\alpha, 1)$ draw by $\beta$. (b) The best rate is
# $\lambda = 1/n$. (c) The ratio is largest at $x = (\alpha - a)/(1 - b)$, where it equals
#
# $$
# M(a, b) = \frac{\Gamma(a)}{\Gamma(\alpha)}\, b^{-a}
#   \left( \frac{\alpha - a}{(1 - b)\, e} \right)^{\alpha - a}.
# $$
#
# (d) In $b$, $\log M$ is convex, and its derivative vanishes at $a/\alpha$. (e) The derivative
# of $\log M(a, a/\alpha)$ in $a$ is $\Gamma'(a)/\Gamma(a) - \log a$, which is negative. So $a$
# should be as large as $a \le \alpha$ allows.

# %% [markdown]
# **Solution.** (a) Let $X \sim \mathcal{Ga}(\alpha, 1)$ have density $f$. By a change of
# variable, $X / \beta$ has density $\beta f(\beta x)$. This is the
# $\mathcal{Ga}(\alpha, \beta)$ density, whether or not $\alpha$ is an integer.
#
# (b) The acceptance rate is $1/M$
# ([Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant)), so we
# minimise $M$. If $n = 1$, the rate $\lambda = 1$ makes the proposal the target. If $n > 1$,
#
# $$
# \frac{f(x)}{g(x)} = \frac{x^{n-1} e^{-(1 - \lambda) x}}{\lambda\, \Gamma(n)}
# $$
#
# is unbounded for $\lambda \ge 1$. For $\lambda < 1$ its logarithm is concave in $x$, with
# a maximum at $x = (n - 1)/(1 - \lambda)$. The bound is then a constant times
# $\lambda^{-1} (1 - \lambda)^{1 - n}$. The logarithm of this is convex, and its derivative
# $-1/\lambda + (n - 1)/(1 - \lambda)$ vanishes at $\lambda = 1/n$.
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


# %%
def bound(alpha: float, a: float, b: float) -> float:
    peak = ((alpha - a) / ((1 - b) * np.e)) ** (alpha - a)
    return math.gamma(a) / math.gamma(alpha) * b**-a * peak


# %% [markdown]
# (d) Up to terms free of $b$, $\log M = -a \log b - (\alpha - a) \log(1 - b)$. This is
# strictly convex on $(0, 1)$, and its derivative $-a/b + (\alpha - a)/(1 - b)$ vanishes at
# $b = a/\alpha$, the only minimum. The proposal's mean $a/b$ is then $\alpha$, the mean of
# the target.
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
# the integral shows that $\Gamma'(a)/\Gamma(a) = \mathbb E[\log Y]$, and by Jensen's
# inequality $\mathbb E[\log Y] < \log \mathbb E[Y] = \log a$. So the derivative is negative,
# and $a$ should be as large as possible. It cannot exceed $\alpha$, or $f/g$ would be
# unbounded near 0. The best integer is therefore $\lfloor \alpha \rfloor$. If $\alpha$ is
# itself an integer, this makes $g = f$ and $M = 1$.
#
# The figure takes $\alpha = 4.3$. On the left, each curve has its minimum at $b = a/\alpha$,
# and the minima fall as $a$ grows. On the right, the best envelopes close in on the target,
# and all touch it at $x = \alpha$.

# %%
alpha = 4.3
shapes = range(1, math.ceil(alpha))

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
rates, x = np.linspace(0.02, 0.9999, 400), np.linspace(0, 14, 300)
for a in shapes:
    m = bound(alpha, a, a / alpha)
    left.plot(rates, bound(alpha, a, rates))
    left.plot(a / alpha, m, "ko", markersize=4)
    right.plot(x, m * stats.gamma.pdf(x, a, scale=alpha / a), label=f"$a$ = {a}")
right.plot(x, stats.gamma.pdf(x, alpha), label="target", **EXACT)
left.set(xlabel="$b$", ylabel="$M(a, b)$", ylim=(0.8, 5), title="bounds")
right.set(xlabel="$x$", ylabel="density", title="best envelopes")
right.legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** To accept most often, round the shape down and match the means: for
# $\alpha = 4.3$ only 4% of the proposals are rejected. That need not make the draws cheapest,
# since a proposal of shape $a$ takes $a$ exponentials.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (f) *(extra)* With normalised densities, give the best bound of (b) for $n = 5$, and
# $M(a, a/\alpha)$ for $\alpha = 4.3$ and $a = 1, \dots, 4$.

# %% [markdown]
# Part (b) is the case $a = 1$ of the formula in (e). To test the formulas, we take the
# largest ratio of SciPy's two densities on a fine grid.


# %%
def best_bound(alpha: float, a: float) -> float:
    powers = alpha**alpha / a**a
    return math.gamma(a) / math.gamma(alpha) * powers * math.exp(a - alpha)


def largest_ratio(alpha: float, a: float, b: float) -> float:
    x = np.linspace(0.001, 15, 15_000)
    return np.max(stats.gamma.pdf(x, alpha) / stats.gamma.pdf(x, a, scale=1 / b))


# %%
found, exact = bound(5, 1, 1 / 5), largest_ratio(5, 1, 1 / 5)
check_value("(f) best bound, n = 5", found, exact=exact, answer="bound_n_5")
for a in shapes:
    label, exact = f"(f) M(a, a/α), a = {a}", largest_ratio(alpha, a, a / alpha)
    check_value(label, best_bound(alpha, a), exact=exact, answer=f"bound_{a}")

# %% [markdown]
# The formula of (c) holds away from the best $b$ too, and an optimiser confirms (d).

# %%
check_value("(c) M(2, 0.7)", bound(alpha, 2, 0.7), exact=largest_ratio(alpha, 2, 0.7))
best_b = optimize.fminbound(lambda b: bound(alpha, 2, b), 0, 1, xtol=1e-8)
check_value("(d) the best b for a = 2", best_b, exact=2 / alpha)

# %% [markdown] tags=["problem"]
# (g) *(extra)* Write the generator, and draw from $\mathcal{Ga}(4.3, 2)$. For each of these
# $a$, estimate the acceptance rate from $10^5$ proposals. Which $a$ uses the fewest random
# numbers for a draw?

# %% [markdown]
# The generator needs no gamma function. A proposal $Y$ is a sum of $a$ exponentials, and
# dividing $f/g$ by its value at $x^* = \alpha$ gives the probability of keeping it,
# $(t e^{1 - t})^{\alpha - a}$ with $t = Y / \alpha$.


# %%
def gamma_draws(alpha: float, beta: float, a: int, n: int) -> np.ndarray:
    """The Ga(alpha, beta) draws that n proposals of integer shape a yield."""
    b = a / alpha
    y = rng.exponential(scale=1 / b, size=(a, n)).sum(axis=0)
    t = y / alpha
    return y[rng.random(n) < (t * np.exp(1 - t)) ** (alpha - a)] / beta


# %% [markdown]
# The rate $\beta = 2$ tests (a) as well, and does not affect the acceptance rates.

# %%
rng = exercise_rng("2.17")
beta, n = 2, 100_000
kept = {a: gamma_draws(alpha, beta, a, n) for a in shapes}
for a in shapes:
    rate, exact = proportion(len(kept[a]), n), 1 / best_bound(alpha, a)
    check(f"(g) acceptance rate, a = {a}", rate, exact=exact, answer=f"rate_{a}")
cdf = stats.gamma(alpha, scale=1 / beta).cdf
check_law(f"(g) draws of Ga({alpha}, {beta})", kept[1], cdf, answer="draws")

# %% [markdown]
# A proposal and its test take $a + 1$ random numbers, so a draw takes $(a + 1) M$ on average.
# By that measure $a = 1$ is the cheapest, and the "best" $a = 4$ the dearest. The last column
# is the bound given by the 2010 manual, for the note below.

# %%
bounds = {a: best_bound(alpha, a) for a in shapes}
rows = [[a, m, (a + 1) * m, alpha**alpha / a**a] for a, m in bounds.items()]
print_table(["a", "M", "random numbers for a draw", "α^α / a^a"], rows, digits=3)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** For a $\mathcal{Ga}(\alpha, 1)$ target and a $\mathcal{Ga}(a, b)$
# proposal, its choices $b = a/\alpha$ and $a = \lfloor \alpha \rfloor$ are right. But it
# justifies the second by $M = \alpha^\alpha / a^a$, which lacks two factors that depend on $a$.
# One is $\Gamma(a)/\Gamma(\alpha)$, which it had set aside while $a$ was fixed, and the other is
# $e^{a - \alpha}$. For $\alpha = 4.3$ that formula gives 530 at $a = 1$ and 2.07 at $a = 4$,
# where the true bounds are 2.21 and 1.04.

# %% [markdown] tags=["problem", "method:accept-reject", "method:inversion"]
# ## Exercise 2.19: A normal from a Laplace proposal
#
# **Problem.** Generate $\mathcal N(0, 1)$ by accept–reject from the Laplace density
# $g_\alpha(x) = \frac{\alpha}{2} e^{-\alpha |x|}$, where $\alpha > 0$.
#
# (a) Find the smallest bound $M(\alpha)$ on $f / g_\alpha$. Show that it is least at
# $\alpha = 1$, and give $M(1)$.
#
# (b) Find the acceptance probability at $\alpha = 1$. How many uniforms does one normal draw
# take on average, if a proposal takes one and its test another?
#
# (c) Show how to draw from $g_\alpha$ by inversion. Run the generator on $10^5$ proposals with
# $\alpha = 1$, confirm the acceptance rate, and compare the speed with that of Box–Muller
# ([Exercise 2.3](#Exercise-2.3:-Twelve-uniforms-against-Box-Muller)).

# %% [markdown] tags=["hint"]
# **Hint.** (a) Complete the square in $|x|$, and then minimise $\log M$.
#
# (b) The number of proposals for one draw is geometric.
#
# (c) Find the cdf separately on each side of 0. Compare the times for one normal draw, not
# for one proposal.

# %% [markdown] tags=["answer"]
# **Answer.** (a) $M(\alpha) = \sqrt{2/\pi}\, e^{\alpha^2/2} / \alpha$, and its least value is
# $M(1) = 1.315$. (b) The acceptance probability is $1/M(1) = 0.760$. A draw takes 1.315
# proposals on average, and so 2.631 uniforms. (c) Return $\log(2U)/\alpha$ if $2U < 1$, and
# $-\log(2 - 2U)/\alpha$ otherwise. Box–Muller takes a single uniform for each draw, but needs
# sines and cosines, so the two speeds are of the same order.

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
# Up to a constant, $\log M = \alpha^2/2 - \log\alpha$. Its derivative $\alpha - 1/\alpha$
# vanishes at $\alpha = 1$, and its second derivative $1 + 1/\alpha^2$ is positive, so this is
# the only minimum.

# %%
rng = exercise_rng("2.19")
n = 100_000


def bound(alpha: float) -> float:
    return np.sqrt(2 / np.pi) * np.exp(alpha**2 / 2) / alpha


# %% [markdown]
# The envelope $M g_\alpha$ touches the target at $\pm\alpha$, and the shaded area between them
# is $M - 1$. A smaller $\alpha$ wastes proposals in the tails, and a larger one wastes them at
# the centre.


# %% tags=["figure"]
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

# %% tags=["slider"]
explore(draw_envelope, alpha=(0.3, 3.0, 0.1))

# %% [markdown]
# (b) By [Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant), the
# acceptance probability is $1/M(1) = \sqrt{\pi / (2e)}$, and a draw takes $M(1)$ proposals on
# average. Each of them uses two uniforms.

# %%
uniforms = 2 * bound(1)
print(f"M(1) = {bound(1):.3f}, so a draw takes {uniforms:.3f} uniforms")

# %% [markdown]
# (c) The Laplace cdf is $e^{\alpha x}/2$ for $x < 0$, and $1 - e^{-\alpha x}/2$ for $x \ge 0$.
# Setting it equal to $u$ gives $x = \log(2u)/\alpha$ for $u < 1/2$, and
# $x = -\log(2 - 2u)/\alpha$ otherwise.


# %%
def laplace(alpha: float, n: int) -> np.ndarray:
    u = rng.random(n)
    return np.where(u < 0.5, np.log(2 * u), -np.log(2 - 2 * u)) / alpha


def normal_from_laplace(alpha: float, n: int) -> np.ndarray:
    """The proposals that are kept, out of n."""
    y = laplace(alpha, n)
    return y[rng.random(n) < np.exp(-((abs(y) - alpha) ** 2) / 2)]


# %% [markdown]
# The run accepts as often as (b) predicts, and what it keeps is normal.

# %%
kept = normal_from_laplace(1, n)
rate = proportion(len(kept), n)
check("(b) acceptance rate, α = 1", rate, exact=1 / bound(1), answer="rate_1")
check_law("(c) the kept draws, α = 1", kept, stats.norm.cdf, answer="draws")

# %% [markdown]
# For a fair race, we ask Box–Muller for as many draws as those proposals yielded.


# %%
def box_muller(pairs: int) -> np.ndarray:
    v1, v2 = 1 - rng.random((2, pairs))
    radius, angle = np.sqrt(-2 * np.log(v1)), 2 * np.pi * v2
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])


# %% tags=["timing", "nbval-ignore-output"]
rejecting = min(repeat(lambda: normal_from_laplace(1, n), number=1, repeat=20))
direct = min(repeat(lambda: box_muller(len(kept) // 2), number=1, repeat=20))
print(f"accept–reject {1000 * rejecting:.1f} ms, Box–Muller {1000 * direct:.1f} ms")

# %% [markdown]
# The race is closer than the count of uniforms suggests, and the winner may depend on the
# machine. Box–Muller takes one uniform for each draw and discards nothing, but its sines and
# cosines are slow to compute.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Tuning a proposal means minimising one number, $M$, and that can be done
# before drawing anything. But $M$ counts only proposals, so to compare two methods we must
# also know what a proposal costs.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the algebra.** An optimiser finds the largest ratio of SciPy's two densities,
# and then the $\alpha$ that makes it least.


# %%
def largest_ratio(alpha: float) -> float:
    def minus_log_ratio(x: float) -> float:
        return stats.laplace.logpdf(x, scale=1 / alpha) - stats.norm.logpdf(x)

    return np.exp(-optimize.minimize_scalar(minus_log_ratio, bounds=(0, 10)).fun)


check_value("(a) M(1)", bound(1), exact=largest_ratio(1), answer="bound_1")
best = optimize.minimize_scalar(largest_ratio, bounds=(0.1, 5)).x
check_value("(a) the best α", best, exact=1.0, rtol=1e-4)

# %% [markdown]
# **Counting uniforms.** The book is reported to put the cost at about 1.3 uniforms, which is
# the number of proposals. We can count what the code really consumes, by noting the next
# uniform after a run and finding its place in a copy of the stream. That gives the uniforms
# for one proposal, which we multiply by the optimiser's $M(1)$.

# %%
rng, stream = exercise_rng("2.19"), exercise_rng("2.19").random(5 * n)
normal_from_laplace(1, n)
used = np.argmax(stream == rng.random())
exact, label = used / n * largest_ratio(1), "(b) mean number of uniforms for one draw"
check_value(label, uniforms, exact=exact, answer="uniforms")

# %% [markdown]
# The rival in the race must be a normal generator too.

# %%
check_law("(c) Box–Muller draws", box_muller(n // 2), stats.norm.cdf)

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give $M(2)$. With $\alpha = 2$, test the law of your Laplace draws, and estimate
# the acceptance rate from $10^5$ proposals.

# %% [markdown]
# This is the sharper test, because at $\alpha = 1$ a rate that was used as a scale would go
# unnoticed.

# %%
check_value("(d) M(2)", bound(2), exact=largest_ratio(2), answer="bound_2")
y, cdf = laplace(2, 10_000), stats.laplace(scale=1 / 2).cdf
check_law("(d) Laplace draws, α = 2", y, cdf, answer="draws_laplace")
kept = normal_from_laplace(2, n)
rate = proportion(len(kept), n)
check("(d) acceptance rate, α = 2", rate, exact=1 / bound(2), answer="rate_2")
check_law("(d) the kept draws, α = 2", kept, stats.norm.cdf)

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
# $\lambda$. Use $10^6$ draws, $p = 5$, and $\lambda = 3$ and $100$.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors report a typo in this exercise, and we follow their
# corrected statement, with its two representations of $\chi^2_p(\lambda)$ and its two parts.
# The first printing has a further part (b), which takes $\lambda = \theta^2/2$ where
# $\lambda = \theta^2$ is right. Its part (c), the comparison of the generators, is our (b).

# %% [markdown] tags=["hint"]
# **Hint.** (a) For (ii), a rotation changes neither the length of $Y$ nor its covariance.
# For (i), compare moment generating functions.
#
# (b) Each draw of the mixture needs its own $K$.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Rotating $\theta$ onto the last axis gives (ii). Both $X$ and the mixture (i)
# have the moment generating function $(1 - 2t)^{-p/2} e^{\lambda t / (1 - 2t)}$. (b) The three
# generators have the same law, and none slows down much as $\lambda$ grows. NumPy's own is
# representation (ii), so those two take about the same time. The mixture is usually slower.

# %% [markdown]
# **Solution.** (a) We start with (ii). Choose an orthogonal matrix $Q$ with
# $Q\theta = (0, \dots, 0, \sqrt\lambda)$. Then $W = QY$ has the same length as $Y$, and is
# normal with mean $Q\theta$ and covariance $Q Q^\top = I$. Its coordinates are therefore
# independent, and
#
# $$
# X = (W_1^2 + \dots + W_{p-1}^2) + W_p^2.
# $$
#
# The bracket is $\chi^2_{p-1}$, and $W_p \sim \mathcal N(\sqrt\lambda, 1)$, which proves (ii).
#
# For (i), we compare moment generating functions. Let $t < 1/2$ and write $c = 1 - 2t$.
# Completing the square gives
#
# $$
# t w^2 - \frac{(w - \mu)^2}{2}
#   = -\frac{c}{2} \left(w - \frac{\mu}{c}\right)^2 + \frac{\mu^2 t}{c}.
# $$
#
# Integrating its exponential over $w$ shows that the square of a $\mathcal N(\mu, 1)$ variable
# has the moment generating function $c^{-1/2} e^{\mu^2 t / c}$. Multiplying over the $p$
# coordinates of $Y$,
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
# (b) Each representation is a generator of one line. (For $p = 1$, the second would drop its
# first term.)

# %%
rng = exercise_rng("2.21")
p, small, large, n = 5, 3, 100, 1_000_000


def by_mixture(p: int, lam: float, n: int) -> np.ndarray:
    return rng.chisquare(p + 2 * rng.poisson(lam / 2, n))


def by_sum(p: int, lam: float, n: int) -> np.ndarray:
    return rng.chisquare(p - 1, n) + rng.normal(np.sqrt(lam), 1, n) ** 2


# %% [markdown]
# All three histograms lie on the exact density, which is skewed for a small $\lambda$ and
# nearly normal for a large one.

# %%
generators = {"mixture": by_mixture, "sum": by_sum, "NumPy": rng.noncentral_chisquare}
draws = {}
for lam in (small, large):
    for name, generate in generators.items():
        draws[name, lam] = generate(p, lam, n)

# %% tags=["figure"]
_, axes = plt.subplots(2, 3, figsize=(9, 4.4), sharey="row")
for row, lam in zip(axes, (small, large)):
    law = stats.ncx2(p, lam)
    for ax, name in zip(row, generators):
        plot_histogram(ax, draws[name, lam], law.pdf, limits=law.interval(0.999))
        ax.set(xlabel="$x$", title=f"{name}, λ = {lam}")
axes[0, -1].legend()
plt.show()

# %% [markdown]
# That leaves speed, for which a twentieth of the draws is enough. For $p > 1$ NumPy itself uses
# representation (ii), so those two times are close. The mixture draws a Poisson variable
# in place of a normal one, which usually costs more here, but the ranking depends on the
# library.

# %% tags=["timing", "nbval-ignore-output"]
for lam in (small, large):
    for name, generate in generators.items():
        seconds = min(repeat(lambda: generate(p, lam, n // 20), number=1))
        print(f"λ = {lam}, {name}: {1000 * seconds:.1f} ms")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Every representation of a law is a generator for it. Both of these are
# exact, and both use two random variables for a draw, however large $p$ and $\lambda$
# are, where the definition uses $p$.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The law of the draws.** To save time, we test the first $10^4$
# draws of each of our generators.

# %%
for name in ("mixture", "sum"):
    for lam in (small, large):
        x, label = draws[name, lam][:10_000], f"(b) draws of the {name}, λ = {lam}"
        check_law(label, x, stats.ncx2(p, lam).cdf, answer=f"draws_{name}_{lam}")

# %% [markdown] tags=["problem"]
# (c) *(extra)* With $p = 5$, give the exact $P(X \le 8)$ for $\lambda = 3$ and $P(X \le 100)$ for
# $\lambda = 100$, and test the generators against them.

# %% [markdown]
# Representation (i) gives the cdf as a Poisson average of central cdfs. It agrees with
# SciPy's noncentral law, and so do the whole samples.

# %%
k = np.arange(1000)
for lam, point in ((small, 8), (large, 100)):
    found = stats.poisson.pmf(k, lam / 2) @ stats.chi2.cdf(point, p + 2 * k)
    exact, label = stats.ncx2.cdf(point, p, lam), f"(c) P(X ≤ {point}), λ = {lam}"
    check_value(label, found, exact=exact, answer=f"cdf_lambda_{lam}")
    for name in ("mixture", "sum"):
        share = proportion(np.sum(draws[name, lam] <= point), n)
        check(f"{label}, {name}", share, exact=exact)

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) Divide the posterior by the prior.
#
# (b) Simplify $L(\theta) / L(\hat\theta)$ on paper: it depends on the data only through their
# mean. Most proposals will be rejected, so make them in batches.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The posterior over the prior is $L(\theta)$ divided by a constant, so it is
# largest at $\hat\theta$, and the constant cancels in the test. (b) Keep a Cauchy draw with
# probability $e^{-n (\theta - \bar x)^2 / 2}$. The results depend on your data. If $\bar x = 3$,
# then 97.4% of the proposals are rejected, and the interval is $(2.31, 3.56)$. About 95% of data
# sets give an interval that covers 3. (c) With $\bar x = 3$ again, 99.2% are rejected, and the
# interval narrows to $(2.80, 3.19)$.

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
# which the unknown $m$ has cancelled.
#
# (b) Since $\sum (x_i - \theta)^2 = \sum (x_i - \bar x)^2 + n (\theta - \bar x)^2$, the
# likelihood is largest at $\hat\theta = \bar x$, and
#
# $$
# \frac{L(\theta)}{L(\hat\theta)} = e^{-n (\theta - \bar x)^2 / 2}.
# $$
#
# We make proposals in batches, until enough of them have been kept.

# %%
rng = exercise_rng("2.23")
true_theta, size, batch = 3, 10_000, 10_000


# %%
def posterior_draws(xbar: float, n: int) -> tuple[np.ndarray, Estimate]:
    """Draws from the posterior, and the acceptance rate."""
    draws, proposals = [], 0
    while len(draws) < size:
        theta = rng.standard_cauchy(batch)
        keep = rng.random(batch) < np.exp(-n * (theta - xbar) ** 2 / 2)
        draws.extend(theta[keep])
        proposals += batch
    return np.array(draws[:size]), proportion(len(draws), proposals)


# %% [markdown]
# An experiment simulates the data and then their posterior. The limits of the interval are
# the 2.5% and 97.5% quantiles of the draws.


# %%
def interval(draws: np.ndarray) -> tuple[Estimate, Estimate]:
    return sample_quantile(draws, 0.025), sample_quantile(draws, 0.975)


def experiment(n: int) -> tuple[float, np.ndarray]:
    xbar = rng.normal(true_theta, 1, n).mean()
    draws, rate = posterior_draws(xbar, n)
    low, high = interval(draws)
    print(f"mean of the data: {xbar:.3f}")
    print(f"rejection rate:   {Estimate(1 - rate.value, rate.se)}")
    print(f"95% interval:     from {low} to {high}")
    return xbar, draws


# %%
runs = {10: experiment(10)}

# %% [markdown]
# The prior varies little across the peak of the likelihood, so the posterior is close to
# $\mathcal N(\bar x, 1/n)$, and the interval is about $3.92 / \sqrt n = 1.2$ wide. It is centred
# near $\bar x$, not on 3, and it misses 3 for about one data set in 20. More posterior draws
# would not narrow it.
#
# (c) More data do narrow it. Ten times as many make the interval about a third as wide, as
# the figure shows.

# %%
runs[100] = experiment(100)

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharex=True)
for ax, (n, (_, draws)) in zip(axes, runs.items()):
    plot_histogram(ax, draws)
    limits = [limit.value for limit in interval(draws)]
    ax.plot(limits, [0, 0], "C1", linewidth=4, clip_on=False, label="95% interval")
    ax.axvline(true_theta, color="C2", label="true θ")
    ax.set(xlabel="θ", title=f"n = {n}", ylim=(0, None))
axes[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()

# %% [markdown]
# But the narrower peak is also harder for a Cauchy proposal to hit. The acceptance rate
# is roughly proportional to its width, and so falls like $1/\sqrt n$.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Proposing from the prior gives exact posterior draws, and needs only the
# maximum of the likelihood. It is wasteful whenever the data say much more than the
# prior: here about 99% of the proposals are rejected at $n = 100$.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posterior.** The prior times $L(\theta) / L(\hat\theta)$ is proportional to the
# posterior, and its integral is the acceptance probability. Its peak is narrow, so we
# integrate on a fine grid over $\bar x \pm 10 / \sqrt n$.


# %%
def exact_posterior(xbar: float, n: int) -> tuple[np.ndarray, np.ndarray, float]:
    """A grid, the posterior cdf on it, and the acceptance probability."""
    grid = xbar + np.linspace(-10, 10, 20_001) / np.sqrt(n)
    kernel = stats.cauchy.pdf(grid) * np.exp(-n * (grid - xbar) ** 2 / 2)
    area = integrate.cumulative_trapezoid(kernel, grid, initial=0)
    return grid, area / area[-1], area[-1]


# %% [markdown]
# Each of the solution's runs is tested against the posterior of its own data.

# %%
for part, (n, (xbar, draws)) in zip("bc", runs.items()):
    grid, cdf, _ = exact_posterior(xbar, n)
    check_law(f"({part}) draws of θ, n = {n}", draws, lambda t: np.interp(t, grid, cdf))

# %% [markdown] tags=["problem"]
# (d) *(extra)* The data matter only through their mean $\bar x$. Fix $\bar x = 3$. For
# $n = 10$ and $n = 100$, estimate the acceptance probability, the posterior mean and the
# two 95% limits from $10^4$ posterior draws. Compare them with their exact values.

# %% [markdown]
# With $\bar x$ fixed, the exact values are the same for every reader. The exact mean is the
# grid's first point plus the integral of one minus the cdf.

# %%
for n in (10, 100):
    draws, rate = posterior_draws(3, n)
    grid, cdf, acceptance = exact_posterior(3, n)
    mean = grid[0] + integrate.trapezoid(1 - cdf, grid)
    low, high = interval(draws)
    exact_low, exact_high = np.interp([0.025, 0.975], cdf, grid)
    for name, key, found, exact in (
        ("acceptance probability", "rate", rate, acceptance),
        ("posterior mean", "mean", sample_mean(draws), mean),
        ("lower 95% limit", "lower", low, exact_low),
        ("upper 95% limit", "upper", high, exact_high),
    ):
        check(f"(d) {name}, n = {n}", found, exact=exact, answer=f"{key}_{n}")
    label = f"(d) draws of θ, n = {n}"
    check_law(label, draws, lambda t: np.interp(t, grid, cdf), answer=f"draws_{n}")
    print(f"exact rejection rate, n = {n}: {1 - acceptance:.1%}")

# %% [markdown]
# The prior pulls the mean a little towards 0, and less so with more data.
#
# **Testing a reported interval.** An interval can be tested even without its data. We give
# it the $\bar x$ that suits it best, and compute its posterior probability. These two come
# from the 2010 manual.


# %%
def mass(low: float, high: float, xbar: float, n: int) -> float:
    grid, cdf, _ = exact_posterior(xbar, n)
    return np.interp(high, grid, cdf) - np.interp(low, grid, cdf)


for n, low, high in ((10, 2.73, 3.799), (100, 2.994, 3.321)):
    best = optimize.fminbound(lambda xbar: -mass(low, high, xbar, n), low, high)
    print(f"n = {n}: ({low}, {high}) holds at most {mass(low, high, best, n):.3f}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its sampler of the normal–Cauchy posterior is right, but its two 95%
# credible intervals are too short. We take the first to be for $n = 10$, since the text then
# repeats the experiment with $n = 100$. Whatever the data, $(2.73, 3.799)$ has a posterior
# probability of at most 0.91 for $n = 10$, and $(2.994, 3.321)$ at most 0.90 for $n = 100$. They
# match 90% intervals.
