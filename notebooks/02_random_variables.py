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
# standard errors of the truth, that is, if $|z| \le 5$. A test of a sample's whole law
# passes if its $p$-value is above $5.7 \times 10^{-7}$, which is the same risk. For whole
# numbers, "at 13 quantiles" means that the sample's cdf was compared with the exact one at
# 13 points, and must be within five standard errors at each.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("2.3")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. An `Estimate` is a value with its standard error. `sample_mean`,
# `sample_variance` and `sample_quantile` make one from independent draws, and `proportion`
# from the numbers of successes and of trials. `check` compares one with its exact value,
# and `print_table` lines up rows under a header.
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
    applies,
    check,
    check_counts,
    check_function,
    check_law,
    check_value,
    exercise_rng,
    explore,
    note_givens,
    plot_histogram,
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
# **Solution.** It helps to see first what $F^-$ does. We take a cdf with a jump at 1 and a
# flat stretch from 2 to 3, and apply the definition on a fine grid, at a few heights $u$.

# %% tags=["parameters"]
heights = [0.35, 0.7, 0.85]
note_givens("2.1")

# %%
require(all(0 < u < 1 for u in heights), "the heights must lie in (0, 1)")
grid = np.linspace(0, 4, 4001)
F = np.where(grid < 1, 0.2 * grid, np.interp(grid, [1, 2, 3, 4], [0.5, 0.7, 0.7, 1]))
points = [grid[u <= F].min() for u in heights]

# %% [markdown]
# In the picture, we go across at the height $u$ until $F$ reaches that height, and then
# down. Every height within a jump leads to the same point, and at the height of a flat
# stretch we stop at its left end.

# %% tags=["figure"]
_, ax = plt.subplots()
for side in (grid < 1, grid >= 1):
    ax.plot(grid[side], F[side], "k")
ax.plot(1, 0.5, "ko")
ax.plot(1, 0.2, "ko", markerfacecolor="white")
for u, point in zip(heights, points):
    ax.plot([0, point, point], [u, u, 0], ":", zorder=1, label=f"$u$ = {u}")
ax.set(xlabel="$x$", ylabel="$F(x)$", xlim=(0, 4), ylim=(0, 1))
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
show_figure(
    "A cdf that jumps at 1 and is flat from 2 to 3. Dotted lines run across from each "
    "height to the first point where the cdf reaches it, and then down to the axis."
)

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
#
# **The points of the picture.** Inverting each straight piece of its cdf gives the same
# points, to within the grid's step.

# %%
u = np.array(heights)
before_flat = np.interp(u, [0, 0.2, 0.5, 0.7], [0, 1, 1, 2])
exact = np.where(u <= 0.7, before_flat, np.interp(u, [0.7, 1], [3, 4]))
check_value("(a) F⁻ in the picture", points, exact=exact, rtol=2e-3, scale=1)

# %% [markdown] tags=["problem"]
# (b) *(extra)* Let $F(x) = 0$ for $x < 0$ and $F(x) = 1 - 0.7 e^{-x}$ for $x \ge 0$.
# Derive $F^-$ and give $F^-(0.9)$. From $10^5$ draws of $X = F^-(U)$, estimate
# $P(X = 0)$ and test the law of the positive draws. Show that $F(X)$ is not uniform.

# %% tags=["parameters"]
atom, level, n = 0.3, 0.9, 100_000  # F(0), the u of F⁻(u), and the number of draws
note_givens("2.1", extra=True)

# %% [markdown]
# This $F$ jumps from 0 to 0.3 at $x = 0$. For $u \le 0.3$ the set $A$ is $[0, \infty)$, and
# for larger $u$ it starts at the root of $1 - 0.7 e^{-x} = u$. So
#
# $$
# F^-(u) = \max\left(0, \ \log\frac{0.7}{1 - u}\right).
# $$
#
# Bisection applied to $F$ tests the algebra.

# %%
rng = exercise_rng("2.1")
require(0 <= atom < 1 and 0 < level < 1, "atom must lie in [0, 1), and level in (0, 1)")
require(n >= 2, "n must be at least 2")


def cdf(x: np.ndarray, atom: float) -> np.ndarray:
    return np.where(x < 0, 0, 1 - (1 - atom) * np.exp(-x))


def generalised_inverse(u: np.ndarray, atom: float) -> np.ndarray:
    return np.maximum(0, np.log((1 - atom) / (1 - u)))


root = round(optimize.bisect(lambda x: cdf(x, atom) - level, -1, 50), 10)
found = generalised_inverse(level, atom)
check_value(f"(b) F⁻({level})", found, exact=root, scale=1, answer="inverse")

# %% [markdown]
# The KS test assumes a continuous law, so we count the atom separately. The positive
# draws should be $\mathcal{Exp}(1)$, because $P(X > x \mid X > 0) = 0.7 e^{-x} / 0.7$.

# %%
x = generalised_inverse(rng.random(n), atom)
check("(b) P(X = 0)", proportion(np.sum(x == 0), n), exact=atom, answer="atom")
check_law("(b) the positive draws of X", x[x > 0], stats.expon.cdf, answer="draws")

# %% [markdown]
# Going back from $X$ to $U$ works only for a continuous $F$. Here every $U \le 0.3$ gives
# $X = 0$, so $F(X) = \max(U, 0.3)$. This variable is never below 0.3, and its mean is
# $0.3^2 + (1 - 0.3^2)/2$, where a uniform has mean $1/2$.

# %%
check("(b) mean of F(X)", sample_mean(cdf(x, atom)), exact=atom**2 + (1 - atom**2) / 2)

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
# confirm. With any other number of terms, the code rescales the sum to variance 1.

# %% tags=["parameters"]
terms, n, levels = 12, 1_000_000, [2, 3, 4]  # (c) counts the draws above each level
note_givens("2.3")

# %%
rng = exercise_rng("2.3")
require(terms >= 1 and n >= 4, "terms must be at least 1, and n at least 4")
sd = np.sqrt(terms / 12)  # each uniform has variance 1/12
z = sum(rng.uniform(-0.5, 0.5, n) for _ in range(terms)) / sd
print(f"mean {sample_mean(z)}, variance {sample_variance(z)}")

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


samples = {"sum of uniforms": z, "Box–Muller": box_muller(n // 2)}

# %% [markdown]
# Both histograms follow the normal density closely. Only the logarithmic scale of the
# lower row shows the sum of uniforms falling away in the tails.

# %% tags=["figure"]
_, axes = plt.subplots(2, 2, figsize=(9, 4.6), sharex=True, sharey="row")
for (top, bottom), (name, x) in zip(axes.T, samples.items()):
    for ax in (top, bottom):
        plot_histogram(ax, x, stats.norm.pdf, limits=(-5, 5), bins=40)
    top.set(title=name)
    bottom.set(xlabel="$x$", yscale="log", ylim=(2 / n, 1))
    bottom.minorticks_off()
axes[0, 1].legend(["draws", "N(0, 1)"])
show_figure(
    "Histograms of the sum of uniforms and of Box–Muller draws, which both follow the "
    "normal density. On a logarithmic scale, the sum falls below it in both far tails."
)

# %% [markdown]
# (c) We add NumPy's generator, and count the draws above three levels. A count is nearly
# Poisson, so its standard error is about its square root. The exact tails of $Z$ come from
# the cdf of a sum of uniforms, the *Irwin–Hall* law, which is derived under *Going further*.

# %%
samples["NumPy"] = rng.normal(size=n)
law_of_z = stats.irwinhall(terms, loc=-terms / 2 / sd, scale=1 / sd)
rows = [[name, *(np.sum(x > a) for a in levels)] for name, x in samples.items()]
rows.append(["expected of the sum", *(round(n * law_of_z.sf(a)) for a in levels)])
rows.append(["expected if normal", *(round(n * stats.norm.sf(a)) for a in levels)])
print_table(["", *(f"above {a}" for a in levels)], rows)

# %% [markdown]
# Box–Muller and NumPy both match the normal counts, up to such noise. The sum of
# uniforms is nearly right at 2, but on average it lacks a quarter of the values above 3,
# and almost three quarters of those above 4.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The right mean, the right variance and a good histogram do not make a
# normal generator. Look at the tails, with a sample large enough to reach them.

# %% [markdown] tags=["try"]
# **Try this.** Set `terms = 48`, which is four times the work. Does that mend the tails?
#
# <details><summary>What happens</summary>
#
# Only in part. The expected count above 4 rises from 9 to 25, where a normal law gives 32.
# The central limit theorem works slowly in the tails, whereas Box–Muller is exact with one
# uniform for each draw.
#
# </details>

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
#
# The terms of this sum nearly cancel, so we write $s$ as a fraction and add whole numbers.


# %%
def tail_of_z(a: float, terms: int) -> float:
    s = terms / 2 - a * math.sqrt(terms / 12)  # each uniform has variance 1/12
    top, bottom = s.as_integer_ratio()
    total = 0
    for k in range(math.floor(s) + 1):
        total += (-1) ** k * math.comb(terms, k) * (top - k * bottom) ** terms
    return total / (bottom**terms * math.factorial(terms))


# %% [markdown]
# SciPy's version of the Irwin–Hall law tests our formula. For the normal tail, we compare
# with quadrature of the density. The last line shows how much wider the gap has become at 5.

# %%
for a in (3, 4):
    found, exact = tail_of_z(a, terms), law_of_z.cdf(-a)
    check_value(f"(d) P(Z > {a})", found, exact=exact, answer=f"sum_above_{a}")
    area, label = integrate.quad(stats.norm.pdf, a, 20)[0], f"(d) P(N(0, 1) > {a})"
    check_value(label, area, exact=stats.norm.sf(a), answer=f"normal_above_{a}")
found, exact = tail_of_z(4.5, terms), law_of_z.cdf(-4.5)
check_value("(d) P(Z > 4.5), between two integers", found, exact=exact)
print(f"P(Z > 5) = {tail_of_z(5, terms):.1e}, P(N(0, 1) > 5) = {stats.norm.sf(5):.1e}")

# %% [markdown]
# **The solution's draws.** We test the law of every fiftieth draw, and the moments and the
# tail of the whole sample.

# %%
normals, grid = samples["Box–Muller"], np.linspace(-6, 6, 1201)
cdf = [tail_of_z(-a, terms) for a in grid]
label = "(b) draws of Z"
check_law(label, z[::50], lambda x: np.interp(x, grid, cdf), answer="draws_sum")
label = "(b) Box–Muller draws"
check_law(label, normals[::50], stats.norm.cdf, answer="draws_box_muller")

# %%
check("(a) mean of Z", sample_mean(z), exact=0)
check("(a) variance of Z", sample_variance(z), exact=1)
label, exact = "(b) share of Z above 3", tail_of_z(3, terms)
if applies(label, when=exact > 0, why="so few terms cannot exceed 3"):
    check(label, proportion(np.sum(z > 3), n), exact=exact)
found = proportion(np.sum(normals > 3), len(normals))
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
# The share $\hat p$ is unbiased, with standard error $\sqrt{p (1 - p) / N}$. The *delta
# method* carries a small error through a function by its tangent, and shows that $1/\hat p$
# has the same *relative* standard error. The estimate $\hat k$ is consistent but not
# unbiased, and it is undefined if nothing is kept.
#
# To see it work, take $\tilde f(x) = x^{\alpha - 1} (1 - x)^{\beta - 1}$ on $(0, 1)$, for which
# $k = 1 / B(\alpha, \beta)$, and a uniform proposal. The least bound is $\tilde f$ at its mode,
# and we take for $\tilde M$ that bound times `slack`.

# %% tags=["parameters"]
alpha, beta, n, slack = 2.7, 6.3, 100_000, 1.0
note_givens("2.5")

# %%
rng = exercise_rng("2.5")
require(min(alpha, beta) >= 1, "alpha and beta must be at least 1, or f̃ has no bound")
require(slack > 0 and alpha + beta < 1000, "slack must be > 0, and alpha + beta < 1000")


def kernel(x: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    return x ** (alpha - 1) * (1 - x) ** (beta - 1)


def constant(rate: float, bound: float) -> float:
    return 1 / (bound * rate)


# %% [markdown]
# The whole algorithm is to propose, to draw a uniform, and to compare.

# %%
mode = (alpha - 1) / (alpha + beta - 2) if alpha > 1 else 0
bound = slack * kernel(mode, alpha, beta)
y, u = rng.random(n), rng.random(n)
keep = u <= kernel(y, alpha, beta) / bound

require(keep.any(), "nothing was kept: raise n, or lower slack")
rate = proportion(keep.sum(), n)
k_hat = constant(rate.value, bound)
k = Estimate(k_hat, k_hat * rate.se / rate.value)
print(f"share kept {rate}, so k is {k}; exact {1 / special.beta(alpha, beta):.5g}")

# %% [markdown]
# Each pair $(Y, U \tilde M)$ is a point thrown uniformly into a box of height
# $\tilde M$, and it is kept if it falls under the curve. The share that is kept, times
# $\tilde M$, estimates the area under the curve, and that area is $1/k$.

# %% tags=["figure"]
_, ax = plt.subplots()
for chosen, name in ((keep[:1500], "kept"), (~keep[:1500], "rejected")):
    ax.plot(y[:1500][chosen], bound * u[:1500][chosen], ".", markersize=3, label=name)
grid = np.linspace(0, 1, 300)
ax.plot(grid, kernel(grid, alpha, beta), label=r"$\tilde f$", **EXACT)
ax.set(xlabel="proposal $Y$", ylabel=r"$U \tilde M$", title="The first proposals")
ax.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=3)
show_figure(
    "Points scattered evenly over a box, with the target's curve drawn across it. The "
    "points under the curve are kept, and those above it are rejected."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Accept–reject needs the target only up to a constant, and its acceptance
# rate estimates that constant at no further cost. With normalised densities, each draw
# takes $M$ proposals on average.

# %% [markdown] tags=["try"]
# **Try this.** Set `slack = 0.5`, so that $\tilde M$ is no longer a bound. More proposals are
# kept, and no error is raised. What has gone wrong?
#
# <details><summary>What happens</summary>
#
# The box cuts off the top of the curve, so the draws follow $\min(\tilde f, \tilde M)$ and too
# few fall near the mode. The area is too small as well, so $\hat k$ lies far above the true
# 129.3, with an error bar that gives no warning.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the formula.** Against a uniform proposal, $\tilde f(x) = \tilde M x^{1/p - 1}$ has
# the bound $\tilde M$ and the acceptance probability $p$. Quadrature finds its constant.


# %%
def by_quadrature(rate: float, bound: float) -> float:
    return 1 / integrate.quad(lambda x: bound * x ** (1 / rate - 1), 0, 1)[0]


at = {"rate": [0.37, 0.12, 0.81], "bound": [0.021, 3.4, 1.7]}
label = "(b) the estimate of k, from the acceptance rate and the bound M̃"
check_function(label, constant, exact=by_quadrature, at=at, answer="k_from_rate")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Take $\tilde f(x) = x^{1.7} (1 - x)^{5.3}$ on $(0, 1)$, which is the
# $\mathcal{Be}(2.7, 6.3)$ density without its constant. Take the uniform proposal
# $\tilde g = g = 1$, and $\tilde M = \max \tilde f$. Estimate the acceptance probability and
# $k$ from $10^5$ proposals, with standard errors, and compare with the exact values.

# %% [markdown]
# This is the solution's run. The acceptance probability is the share of the box that lies
# under the curve, which we find on a grid, without the formula for the mode.

# %%
grid = np.linspace(0, 1, 200_001)
curve = kernel(grid, alpha, beta)
share = integrate.trapezoid(np.minimum(curve / (slack * curve.max()), 1), grid)
check("(c) acceptance probability", rate, exact=share, answer="rate")
area, law = special.beta(alpha, beta), stats.beta(alpha, beta)
k = Estimate(k.value, k.se, rate.rests_on)  # it can be judged when the rate can
if applies("(c) k and the law", when=slack >= 1, why="with slack < 1, M̃ is no bound"):
    check("(c) the constant k", k, exact=1 / area, answer="constant")
    check_law("(c) the kept draws", y[keep], law.cdf, answer="draws")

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

# %% tags=["parameters"]
alpha, beta = 2.7, 6.3
note_givens("2.7")

# %%
require(min(alpha, beta) >= 1, "alpha and beta must be at least 1, as a and b are")


def bound(alpha: float, beta: float, a: float, b: float) -> float:
    s, t = alpha - a, beta - b
    x = s / (s + t) if s + t > 0 else 0  # where the ratio is largest
    return special.beta(a, b) / special.beta(alpha, beta) * x**s * (1 - x) ** t


# %% [markdown]
# (b) The acceptance rate is $1/M$
# ([Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant)), so the best
# pair has the *smallest* $M$. If $\alpha$ and $\beta$ are integers, the claim is true, since
# then $g = f$ and $M = 1$. For our target, (a) allows only twelve pairs, and we try them all.

# %%
a_values, b_values = range(1, int(alpha) + 1), range(1, int(beta) + 1)
bounds = {(a, b): bound(alpha, beta, a, b) for a in a_values for b in b_values}
rows = [[f"a = {a}", *(f"{bounds[a, b]:.3f}" for b in b_values)] for a in a_values]
print_table(["M(a, b)", *(f"b = {b}" for b in b_values)], rows)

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
    x, target = np.linspace(0, 1, 401)[1:-1], stats.beta(alpha, beta)
    top = 1.85 * target.pdf(x).max()
    for ax, (a_shown, b_shown) in zip(axes, [(a, b), best]):
        m = bound(alpha, beta, a_shown, b_shown)
        envelope = m * stats.beta.pdf(x, a_shown, b_shown)
        ax.plot(x, envelope, label="envelope $Mg$")
        ax.plot(x, target.pdf(x), label="target $f$", **EXACT)
        ax.fill_between(x, target.pdf(x), envelope, alpha=0.2)
        touch = x[np.argmax(x ** (alpha - a_shown) * (1 - x) ** (beta - b_shown))]
        ax.plot(touch, target.pdf(touch), "o", color="C1", clip_on=False)
        title = f"a = {a_shown:g}, b = {b_shown:g}: M = {m:.2f}, {1 / m:.0%} accepted"
        ax.set(xlabel="$x$", title=title, xlim=(0, 1), ylim=(0, top))
    axes[0].set(ylabel="density")
    axes[1].legend()


draw_envelopes()
show_figure(
    "The target density under two envelopes. That of the rounded-down pair peaks far "
    "above the target and to its left, while that of the best pair fits it closely."
)

# %% tags=["slider"]
explore(draw_envelopes, a=(0.5, alpha, 0.5), b=(0.5, beta, 0.5))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A good proposal has tails at least as heavy as the target's, and is
# centred on it. The nearest parameters need not give the nearest shape, so compute $M$
# before choosing.

# %% [markdown] tags=["try"]
# **Try this.** Set `alpha = 1.9` and `beta = 10.0`. Rounding down now leaves $\beta$ exactly
# as it is. Is the rounded pair any nearer to being the best?
#
# <details><summary>What happens</summary>
#
# It is much worse: $(1, 10)$ has $M = 9.0$, and the best pair, $(1, 5)$, has $M = 1.4$. Since
# $a$ must lose almost half of $\alpha$, the proposal is centred only if $b$ loses as much of
# $\beta$.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the formula.** An optimiser finds the largest ratio of SciPy's two densities. It
# searches over $\log(x / (1 - x))$, so that it can come very close to either end.


# %%
def largest_ratio(alpha: float, beta: float, a: float, b: float) -> float:
    def minus_log_ratio(logit: float) -> float:
        log_f, log_g = stats.beta.logpdf(special.expit(logit), [alpha, a], [beta, b])
        return log_g - log_f

    return np.exp(-optimize.minimize_scalar(minus_log_ratio, bounds=(-30, 30)).fun)


at = dict(alpha=[3.4, 5.2, 2.9], beta=[7.1, 3.6, 4.4], a=[2, 4, 1.5], b=[5, 2, 3])
label = "(a) the smallest bound M on the ratio of the normalised densities"
check_function(label, bound, exact=largest_ratio, at=at, answer="bound")

# %%
searched = {pair: largest_ratio(alpha, beta, *pair) for pair in bounds}
best_a, best_b = min(searched, key=searched.get)
rounded = int(alpha), int(beta)

check_value("(b) M(1, 1)", bounds[1, 1], exact=searched[1, 1], answer="bound_1_1")
exact = searched[rounded]
check_value(f"(b) M{rounded}", bounds[rounded], exact=exact, answer="bound_2_6")
check_value("(b) the best a", best[0], exact=best_a, answer="best_a")
check_value("(b) the best b", best[1], exact=best_b, answer="best_b")
exact = searched[best_a, best_b]
check_value("(b) M for the best pair", bounds[best], exact=exact, answer="best_bound")
check_value("(b) the whole table", [*bounds.values()], exact=[*searched.values()])

# %% [markdown] tags=["problem"]
# (c) *(extra)* For $(1, 1)$, $(2, 6)$ and the best pair, estimate the acceptance rate
# from a run that yields $2 \times 10^4$ draws. Test the law of the draws from the best pair.

# %% tags=["parameters"]
size = 20_000
note_givens("2.7", extra=True)

# %% [markdown]
# The algorithm is not the point here, so we call `accept_reject` from `helpers`. It takes
# the target and the bound as logarithms, and the proposal as a SciPy distribution. It
# raises an error if a proposal shows that the bound is too small, a mistake that would
# otherwise distort the sample in silence. Each rate should be the reciprocal of its bound.

# %%
rng, target = exercise_rng("2.7"), stats.beta(alpha, beta)
require(size >= 1, "size must be at least 1")


def run(pair: tuple[int, int], exact: float, label: str, key: str) -> np.ndarray:
    log_bound = np.log(bounds[pair])
    sample = accept_reject(target.logpdf, stats.beta(*pair), log_bound, size, rng=rng)
    if applies(label, when=pair != (alpha, beta), why="g = f, so nothing is rejected"):
        check(label, proportion(size, sample.proposed), exact=exact, answer=key)
    return sample.draws


# %%
for a, b in ((1, 1), rounded):
    run((a, b), 1 / searched[a, b], f"(c) acceptance rate, ({a}, {b})", f"rate_{a}_{b}")
exact = 1 / searched[best_a, best_b]
draws = run(best, exact, "(c) acceptance rate, best pair", "best_rate")
check_law("(c) draws from the best pair", draws, target.cdf, answer="draws")

# %% [markdown]
# **Two errors that seem to confirm the claim.** Leave out the divisor $\Gamma(a + b)$ of
# $B(a, b)$, and look for a maximum in place of a minimum. The rounded-down pair then wins.

# %%
logs = {(a, b): np.log(bounds[a, b]) + math.lgamma(a + b) for a, b in bounds}
print("the largest M × Γ(a + b) is at", max(logs, key=logs.get))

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
#
# For an example, let $\theta \sim \mathcal{Be}(a, b)$, and let $X$ count the successes in some
# trials of probability $\theta$. All the passes can be made at once. Each match ends one run of
# the loop, so the values of $\theta$ that gave a match are independent outputs.

# %% tags=["parameters"]
a, b = 2.0, 2.0
trials, x0, passes = 10, 3, 100_000
note_givens("2.9")

# %%
rng = exercise_rng("2.9")
require(min(a, b) > 0 and x0 <= trials, "a, b must be positive, and x0 at most trials")

theta = rng.beta(a, b, size=passes)
x = rng.binomial(trials, theta)
kept = theta[x == x0]
require(len(kept) > 1, "too few matches: raise passes, or change a, b, trials or x0")

# %% [markdown]
# Multiplying the prior by the binomial mass adds the successes to $a$ and the failures to $b$,
# so here the posterior is known. The integral $m$ is the *beta–binomial* mass at $x_0$.

# %%
posterior = stats.beta(a + x0, b + trials - x0)
rate, m = proportion(len(kept), passes), stats.betabinom.pmf(x0, trials, a, b)
print(f"share of passes accepted: {rate}, exact {m:.4g}")

# %% [markdown]
# The proposals follow the prior, and those that reproduce the data follow the posterior.
# Each histogram is scaled to area 1, although only about one pass in nine is kept.

# %% tags=["figure"]
_, ax = plt.subplots()
plot_histogram(ax, theta, limits=(0, 1), label="all passes (prior)", color="C1")
plot_histogram(ax, kept, posterior.pdf, limits=(0, 1), label=f"passes with $X = {x0}$")
ax.set(xlabel="θ")
ax.legend()
show_figure(
    "A broad histogram of all the proposed values of θ, and a narrower one of those "
    "that reproduced the data, which follows the exact posterior density."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Simulating the model is enough to draw from the posterior exactly: the
# likelihood is never evaluated. The price is $1/m$ passes for each draw, and $m$ is tiny
# when the data can take many values.

# %% [markdown] tags=["try"]
# **Try this.** Set `trials = 1000` and `x0 = 300`, the same share of successes in a hundred
# times the data. How many of the passes still match?
#
# <details><summary>What happens</summary>
#
# The chance of a match falls from 0.112 to 0.00126, because the prior spreads $X$ over about a
# hundred times as many values. The few draws that are left still follow the posterior exactly.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Let $\theta \sim \mathcal{Be}(2, 2)$, $X \sim \mathcal{Bin}(10, \theta)$
# and $x_0 = 3$. From $10^5$ passes, estimate the overall acceptance probability, the
# posterior mean and $P(\theta > 1/2 \mid x_0)$. Compare with the exact values.

# %% [markdown]
# This is the solution's run. The product $f(3 \mid \theta)\, \pi(\theta)$ is
# $\binom{10}{3} \theta^4 (1 - \theta)^8 / B(2, 2)$. So the posterior is $\mathcal{Be}(5, 9)$, and
# $m = \binom{10}{3} B(5, 9) / B(2, 2)$.

# %%
check("(c) acceptance probability of one pass", rate, exact=m, answer="rate")
check("(c) posterior mean", sample_mean(kept), exact=posterior.mean(), answer="mean")
found = proportion(np.sum(kept > 0.5), len(kept))
check("(c) P(θ > 1/2 | x₀)", found, exact=posterior.sf(0.5), answer="upper")
label, inside = "(c) the accepted values of θ", kept.min() > 0 and kept.max() < 1
if applies(label, when=inside, why="with so small an a or b, some round to 0 or 1"):
    check_law(label, kept, posterior.cdf, answer="draws")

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

# %% tags=["parameters"]
trials, p, n = 25, 0.2, 5000
alphas, size = [0.01, 0.5, 0.99], 10_000  # for (b)
note_givens("2.11")

# %%
rng = exercise_rng("2.11")
require(0 < p < 1 and min(trials, n) >= 1, "p must lie in (0, 1), and trials, n be ≥ 1")
law = stats.binom(trials, p)
table = law.cdf(np.arange(trials + 1))


def by_inversion(table: np.ndarray, n: int) -> np.ndarray:
    return np.searchsorted(table, rng.random(n))


x = by_inversion(table, n)

# %% [markdown]
# The frequencies of the draws follow the mass function.

# %% tags=["figure"]
values = np.arange(x.min(), x.max() + 1)
_, ax = plt.subplots()
ax.bar(values, np.bincount(x)[values] / n, alpha=0.5, label=f"{n} draws")
ax.plot(values, law.pmf(values), "ko", markersize=4, label="exact")
ax.set(xlabel="$k$", ylabel="$P(X = k)$")
ax.locator_params(axis="x", integer=True)
ax.legend()
show_figure(
    "Bars for the frequency of each value, and dots for the exact binomial masses. Each "
    "dot lies close to the top of its bar."
)

# %% [markdown]
# Times depend on the machine and on what else it is doing, so we keep the least of several.
# Both generators run in compiled code, and their speeds are of the same order.

# %% tags=["timing", "nbval-ignore-output"]
ours = min(repeat(lambda: by_inversion(table, n), number=1, repeat=20))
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
# Waiting and scaling give the same flat histogram, whatever $\alpha$ is.

# %%
require(all(0 < alpha <= 1 for alpha in alphas), "the alphas must lie in (0, 1]")
require(2 <= size <= 1e8 * min(alphas), "size must be from 2 to 10⁸ × min(alphas)")
waited = {a: np.array([by_waiting(a) for _ in range(size)]) for a in alphas}
scaled = {a: a * rng.random(size) for a in alphas}

# %% tags=["figure"]
_, axes = plt.subplots(1, len(alphas), figsize=(9, 2.8), squeeze=False)
for ax, a in zip(axes[0], alphas):
    plot_histogram(ax, waited[a][:, 0], bins=20, label="waiting")
    ax.hist(scaled[a], 20, density=True, histtype="step", color="C1", label="αU")
    ax.set(xlabel="$x$", title=f"α = {a}", xticks=[0, a / 2, a])
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
show_figure(
    "For each α, histograms of the draws by waiting and of α times a uniform. Both are "
    "flat from 0 to α, at a height of one over α."
)

# %% [markdown]
# Only the cost differs. To be fair to the loop, we ask all three methods for one draw at a
# time.

# %% tags=["timing", "nbval-ignore-output"]
rows, calls = [], math.ceil(size / 20)
for alpha in alphas:
    waiting = min(repeat(lambda: by_waiting(alpha), number=calls, repeat=3))
    scaling = min(repeat(lambda: alpha * rng.random(), number=calls))
    numpys = min(repeat(lambda: rng.uniform(0, alpha), number=calls))
    rows.append(
        [f"α = {alpha}", *(1e6 * t / calls for t in (waiting, scaling, numpys))]
    )
print_table(["µs for one draw", "waiting", "αU", "NumPy"], rows, digits=3)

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
#
# **The law of the draws.** The solution's binomial draws pass a test against the exact cdf.

# %%
check_law("(a) binomial draws", x, law.cdf, answer="draws_binomial")

# %% [markdown] tags=["problem"]
# (c) *(extra)* In (a), give the exact $P(X = 5)$ and $P(X \le 5)$, beside the observed
# frequencies.

# %% tags=["parameters"]
k = 5
note_givens("2.11", extra=True)

# %% [markdown]
# The exact values come from the mass function $\binom{25}{k}\, 0.2^k\, 0.8^{25 - k}$.

# %%
masses = law.pmf(np.arange(k + 1))
equal, at_most = proportion(np.sum(x == k), n), proportion(np.sum(x <= k), n)
check(f"(c) P(X = {k})", equal, exact=masses[k], exact_answer="mass_at_5")
check(f"(c) P(X ≤ {k})", at_most, exact=masses.sum(), exact_answer="cdf_at_5")

# %% [markdown] tags=["problem"]
# (d) *(extra)* For each $\alpha$ in (b), make $10^4$ draws by waiting. Test their law, and
# estimate the mean number of uniforms used for one draw, the last one included.

# %% [markdown]
# These are the draws of the solution's histograms. The law is right for every $\alpha$, and
# only the cost changes.

# %%
for alpha in alphas:
    draws, used = waited[alpha].T
    key = f"{round(100 * alpha)}_percent"
    label, cdf = f"(b) draws by waiting, α = {alpha}", stats.uniform(0, alpha).cdf
    check_law(label, draws, cdf, answer=f"draws_{key}")
    label = f"(d) mean number of uniforms for one draw, the last included, α = {alpha}"
    if applies(label, when=alpha < 1, why="the first uniform is always kept"):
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

# %% tags=["parameters"]
alpha, n = 3.0, 100_000
note_givens("2.13")

# %%
rng = exercise_rng("2.13")
require(alpha >= 0.1 and n >= 2, "alpha must be ≥ 0.1 (or draws overflow), and n ≥ 2")

x = (1 - rng.random(n)) ** (-1 / alpha)
law = stats.pareto(alpha)

# %% [markdown]
# The ordinary histogram on the left fits well, but hides the tail. On the logarithmic
# axes of the right panel the density is a line of slope $-(\alpha + 1)$, and bins that widen
# geometrically follow it until the draws run out. In both panels the counts are divided by
# the size of the whole sample, including the draws that are off the scale.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, x, law.pdf, limits=(1, 1 + 12 / alpha))
left.set(xlabel="$x$")
left.legend()
edges = np.geomspace(1, law.isf(1 / n), 26)
heights = np.histogram(x, edges)[0] / (n * np.diff(edges))
right.stairs(heights, edges, fill=True, alpha=0.5)
right.plot(edges, law.pdf(edges), **EXACT)
right.set(xscale="log", yscale="log", xlabel="$x$", ylabel="density")
right.minorticks_off()
right.set_xticks(edges[::5], labels=[f"{edge:.3g}" for edge in edges[::5]])
show_figure(
    "Two histograms of the draws under the Pareto density. On ordinary axes both fall "
    "steeply from 1. On logarithmic axes they follow a straight line far into the tail."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** When the cdf can be inverted by hand, the generator is one line. Look at a
# heavy tail on logarithmic axes.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The law of the draws.** SciPy's `stats.pareto` is the law of this exercise, and we test
# against its cdf. Beware of NumPy's `rng.pareto`: it draws $X - 1$, whose values start at 0.

# %%
check_law("(b) Pareto draws", x, law.cdf, answer="draws")

# %% [markdown] tags=["problem"]
# (c) *(extra)* For $\alpha = 3$, give the exact median and 99% quantile, beside those of
# the sample.

# %% [markdown]
# They are $2^{1/\alpha}$ and $100^{1/\alpha}$. Moments would make poor tests here, since
# $\mathbb E[X^r]$ is infinite for $r \ge \alpha$: with $\alpha = 3$, the sample variance itself
# has infinite variance. Quantiles have valid error bars for every $\alpha$.

# %%
if applies("(c) the quantiles", when=n >= 1000, why="the run is too short to judge"):
    middle, top = sample_quantile(x, 0.5), sample_quantile(x, 0.99)
    check("(c) median", middle, exact=2 ** (1 / alpha), exact_answer="median")
    check("(c) 99% quantile", top, exact=100 ** (1 / alpha), exact_answer="quantile_99")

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
# **Solution.** Arrivals that are separated by independent $\mathcal{Exp}(\lambda)$ waits form a
# *Poisson process*, so called because the number $K$ of them up to time 1 is Poisson with mean
# $\lambda$. We grow $n$ sums side by side, and drop each as soon as it has crossed 1.

# %% tags=["parameters"]
small, large, n = 3.4, 100.0, 100_000
width = 3.0  # of the table on each side of λ, in standard deviations
note_givens("2.15")

# %%
rng = exercise_rng("2.15")
require(min(small, large, width) > 0, "small, large and width must be positive")
require(n >= 2, "n must be at least 2")


def by_exponentials(lam: float, n: int) -> np.ndarray:
    total, k = np.zeros(n), np.zeros(n, dtype=int)
    going = np.arange(n)  # the sums that have not yet crossed 1
    while len(going) > 0:
        total[going] += rng.exponential(scale=1 / lam, size=len(going))
        going = going[total[going] <= 1]
        k[going] += 1
    return k


# %% [markdown]
# The table method is inversion ([Exercise 2.1](#Exercise-2.1:-The-generalised-inverse)). Its
# output is the first tabulated integer plus the number of entries below $U$.


# %%
def table_range(lam: float, width: float) -> tuple[int, int]:
    return round(max(0, lam - width * lam**0.5)), round(lam + width * lam**0.5)


def look_up(lam: float, width: float, u: np.ndarray) -> np.ndarray:
    first, last = table_range(lam, width)
    table = stats.poisson.cdf(np.arange(first, last + 1), lam)
    return first + np.searchsorted(table, u)


# %% [markdown]
# A Poisson variable has mean and variance $\lambda$, and all three generators come close.

# %%
generators = {
    "exponentials": by_exponentials,
    "table": lambda lam, n: look_up(lam, width, rng.random(n)),
    "NumPy": rng.poisson,
}
draws, rows = {}, []
for lam in (small, large):
    for name, generate in generators.items():
        x = generate(lam, n)
        draws[name, lam] = x
        rows.append([name, lam, sample_mean(x), sample_variance(x)])
print_table(["", "λ", "mean", "variance"], rows)

# %% [markdown]
# But the table returns its first integer in place of every smaller value, and the integer after
# its last in place of every larger one. The Poisson cdf gives the mass of these two tails.

# %%
first, last = table_range(large, width)
outside = stats.poisson.cdf(first - 1, large) + stats.poisson.sf(last, large)
print(f"λ = {large:g}: the table runs from {first} to {last}, and misses {outside:.2%}")

# %% [markdown]
# A logarithmic scale shows the two piles. The exponential method follows the exact masses as
# far as the draws reach.

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
low, high = stats.poisson.ppf([0.1 / n, 1 - 0.1 / n], large)
shown = np.arange(low, high + 1)
edges = np.append(shown, shown[-1] + 1) - 0.5
for ax, name in zip(axes, ("exponentials", "table")):
    shares = np.histogram(draws[name, large], edges)[0] / n
    ax.stairs(shares, edges, fill=True, alpha=0.5, label="draws")
    ax.plot(shown, stats.poisson.pmf(shown, large), label="exact", **EXACT)
    ax.set(xlabel="$k$", yscale="log", title=f"{name}, λ = {large:g}")
    ax.minorticks_off()
axes[0].set(ylabel="probability", ylim=(0.3 / n, None))
axes[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
show_figure(
    "Frequencies against the exact Poisson masses, on a logarithmic scale. The draws by "
    "exponentials follow both tails. Those from the table stop short, with a spike at each end."
)

# %% [markdown]
# The times depend on the machine, but their pattern does not. A draw needs $K + 1$
# exponentials, so that method slows down as $\lambda$ grows. The table has only about
# $6\sqrt\lambda$ entries, which a bisection searches in a few steps. For a large $\lambda$,
# NumPy uses an accept–reject method whose work does not grow. A tenth of the draws is enough
# to show this.

# %% tags=["timing", "nbval-ignore-output"]
for lam in (small, large):
    for name, generate in generators.items():
        seconds = min(repeat(lambda: generate(lam, n // 10), number=1, repeat=3))
        print(f"λ = {lam:g}, {name}: {1000 * seconds:.1f} ms")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Summing exponentials is exact and simple, but suits only a small
# $\lambda$. A table is fast when it serves many draws, but it loses whatever lies beyond its
# ends. Test a generator's law before you time it.

# %% [markdown] tags=["try"]
# **Try this.** Set `width = 1.0`, which makes the table a third as long. For $\lambda = 100$,
# would the mean of its draws warn you?
#
# <details><summary>What happens</summary>
#
# Hardly, because the errors in the two tails nearly cancel. Yet the table now misses 29% of the
# mass, and the variance of its draws is little more than half of $\lambda$.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The law of the draws.** The exponential method should be exactly Poisson. The table
# should be Poisson with each tail moved to one value, so its cdf is 0 before the table and 1
# after it. We first compare each cdf with that of its draws.


# %%
def table_cdf(k: np.ndarray, lam: float) -> np.ndarray:
    first, last = table_range(lam, width)
    return np.select([k < first, k >= last + 1], [0, 1], stats.poisson.cdf(k, lam))


x, label = draws["exponentials", small], f"(a) draws by exponentials, λ = {small:g}"
check_law(label, x, stats.poisson(small).cdf, answer="draws_exponentials")
x, label = draws["table", large], f"(a) draws from the table, unrepaired, λ = {large:g}"
check_law(label, x, lambda k: table_cdf(k, large), answer="draws_table")

# %% [markdown]
# Pearson's $\chi^2$ test then compares the count of every value, for both values of $\lambda$.

# %%
cdfs = {"exponentials": stats.poisson.cdf, "table": table_cdf}
for lam in (small, large):
    edges = np.arange(-0.5, stats.poisson.isf(1e-12, lam) + 1)
    for name, cdf in cdfs.items():
        counts = np.histogram(draws[name, lam], edges)[0]
        check_counts(f"(a) {name}, λ = {lam:g}", counts, np.diff(cdf(edges, lam)))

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
found, label = proportion(np.sum(x == 0), n), f"(b) P(K = 0), λ = {small:g}"
check(label, found, exact=law.pmf(0), exact_answer="mass_at_0")
found, label = proportion(np.sum(x <= 3), n), f"(b) P(K ≤ 3), λ = {small:g}"
check(label, found, exact=law.cdf(3), exact_answer="cdf_at_3")

# %% [markdown] tags=["problem"]
# (c) *(extra)* For $\lambda = 100$ the table runs from 70 to 130. Give the exact Poisson
# probability that lies outside this range, and make the table method exact.

# %% [markdown]
# The draws by exponentials show how often the table is too short.

# %%
x = draws["exponentials", large]
found = proportion(np.sum((x < first) | (x > last)), n)
label = f"(c) probability below {first} or above {last}, λ = {large:g}"
check(label, found, exact=outside, exact_answer="outside")

# %% [markdown]
# The repair is to continue the search from either end of the table. We step up while
# $F(k) < u$, and down while $F(k - 1) \ge u$. The walk stops when $F(k - 1) < u \le F(k)$, which
# is exact inversion. Few draws need it, so it costs little.


# %%
def continue_search(k: int, u: float, lam: float, width: float) -> int:
    first, last = table_range(lam, width)
    if k == first or k > last:
        while stats.poisson.cdf(k, lam) < u:
            k += 1
        while stats.poisson.cdf(k - 1, lam) >= u:
            k -= 1
    return k


# %% [markdown]
# The result agrees with SciPy's quantile function, from $u = 10^{-6}$ to $1 - 10^{-6}$.

# %%
levels = special.expit(np.linspace(-14, 14, 57))
starts = look_up(large, width, levels)
found = [continue_search(k, u, large, width) for k, u in zip(starts, levels)]
exact = stats.poisson.ppf(levels, large)
check_value("(c) the repaired table", found, exact=exact, rtol=0)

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
# The function to optimise is the bound that you find in (c). Their corrected
# statement calls the optimum in $b$ a maximum, but it is a minimum.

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

# %% tags=["parameters"]
alpha, beta, proposals = 4.3, 2.0, 100_000
note_givens("2.17")

# %%
rng = exercise_rng("2.17")
require(alpha >= 1 and beta > 0, "alpha must be at least 1, and beta positive")


def bound(alpha: float, a: float, b: float) -> float:
    log_peak = special.xlogy(alpha - a, (alpha - a) / ((1 - b) * np.e))  # x log y
    return np.exp(math.lgamma(a) - math.lgamma(alpha) - a * np.log(b) + log_peak)


# %% [markdown]
# (d) The factor of $M$ that depends on $b$ is $b^{-a} (1 - b)^{a - \alpha}$. Its logarithm is
# strictly convex on $(0, 1)$, and the derivative $-a/b + (\alpha - a)/(1 - b)$ vanishes at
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


# %%
def best_bound(alpha: float, a: float) -> float:
    log_gammas = math.lgamma(a) - math.lgamma(alpha)
    log_powers = alpha * np.log(alpha) - a * np.log(a)
    return np.exp(log_gammas + log_powers + a - alpha)


shapes = sorted({round(a) for a in np.linspace(1, int(alpha), 4)})  # at most four

# %% [markdown]
# The figure takes $\alpha = 4.3$. On the left, each curve has its minimum at $b = a/\alpha$,
# and the minima fall as $a$ grows. On the right, the best envelopes close in on the target,
# and all touch it at $x = \alpha$.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
rates, x = np.linspace(0.001, 0.9999, 800), np.linspace(0, alpha + 5 * alpha**0.5, 300)
for a in shapes:
    m = best_bound(alpha, a)
    with np.errstate(over="ignore"):  # far above the top of the panel
        left.plot(rates, np.minimum(bound(alpha, a, rates), 1e3))
    left.plot(a / alpha, m, "ko", markersize=4)
    right.plot(x, m * stats.gamma.pdf(x, a, scale=alpha / a), label=f"$a$ = {a}")
right.plot(x, stats.gamma.pdf(x, alpha), label="target", **EXACT)
top = 2.25 * best_bound(alpha, 1)
left.set(xlabel="$b$", ylabel="$M(a, b)$", ylim=(0.8, top), title="bounds")
right.set(xlabel="$x$", ylabel="density", title="best envelopes")
right.legend()
show_figure(
    "On the left, the bound against b is a U-shaped curve for each shape a, and its minimum "
    "falls towards 1 as a grows. On the right, the best envelopes close in on the target."
)

# %% [markdown]
# The generator itself needs no gamma function. A proposal $Y$ is a sum of $a$ exponentials,
# and dividing $f/g$ by its value at $x^* = \alpha$ gives the probability of keeping it,
# $(t e^{1 - t})^{\alpha - a}$ with $t = Y / \alpha$. Each shape accepts as often as (e) predicts.


# %%
def gamma_draws(alpha: float, beta: float, a: int, n: int) -> np.ndarray:
    """The Ga(alpha, beta) draws that n proposals of integer shape a yield."""
    b = a / alpha
    y = sum(rng.exponential(scale=1 / b, size=n) for _ in range(a))
    t = y / alpha
    return y[rng.random(n) < (t * np.exp(1 - t)) ** (alpha - a)] / beta


# %%
require(proposals >= 1, "proposals must be at least 1")
kept = {a: gamma_draws(alpha, beta, a, proposals) for a in shapes}
rate = {a: proportion(len(kept[a]), proposals) for a in shapes}
rows = [[a, rate[a], 1 / best_bound(alpha, a)] for a in shapes]
print_table(["a", "share kept", "1/M"], rows)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** To accept most often, round the shape down and match the means: for
# $\alpha = 4.3$ only 4% of the proposals are rejected. That need not make the draws cheapest,
# since a proposal of shape $a$ takes $a$ exponentials.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the formulas.** An optimiser finds the largest ratio of SciPy's two densities,
# searching over $\log x$. A second one minimises the bound over $b$, which confirms (b) and (d).


# %%
def largest_ratio(alpha: float, a: float, b: float) -> float:
    def minus_log_ratio(log_x: float) -> float:
        log_f, log_g = stats.gamma.logpdf(np.exp(log_x), [alpha, a], scale=[1, 1 / b])
        return log_g - log_f

    return np.exp(-optimize.minimize_scalar(minus_log_ratio, bounds=(-10, 12)).fun)


def best_b(alpha: float, a: float = 1) -> float:
    return optimize.fminbound(lambda b: bound(alpha, a, b), 0, 1, xtol=1e-10)


# %%
at = {"n": [3, 7, 12]}
label = "(b) the best rate λ of the exponential proposal, for the target Ga(n, 1)"
check_function(label, lambda n: 1 / n, exact=best_b, at=at, answer="best_rate")
at = {"alpha": [3.7, 6.2, 2.6], "a": [2, 5, 1.4], "b": [0.7, 0.45, 0.3]}
label = "(c) the smallest bound M for normalised densities, where b is a rate"
check_function(label, bound, exact=largest_ratio, at=at, answer="bound")
at = {"alpha": at["alpha"], "a": at["a"]}
check_function("(d) the best b", lambda alpha, a: a / alpha, exact=best_b, at=at)

# %% [markdown] tags=["problem"]
# (f) *(extra)* With normalised densities, give the best bound of (b) for $n = 5$, and
# $M(a, a/\alpha)$ for $\alpha = 4.3$ and $a = 1, \dots, 4$.

# %% tags=["parameters"]
n = 5
note_givens("2.17", extra=True)

# %% [markdown]
# Part (b) is the case $a = 1$ of the formula in (e).

# %%
require(n >= 1, "n must be at least 1")
found, exact = best_bound(n, 1), largest_ratio(n, 1, 1 / n)
check_value(f"(f) best bound, n = {n}", found, exact=exact, answer="bound_n_5")
for a in shapes:
    label, exact = f"(f) M(a, a/α), a = {a}", largest_ratio(alpha, a, a / alpha)
    check_value(label, best_bound(alpha, a), exact=exact, answer=f"bound_{a}")

# %% [markdown] tags=["problem"]
# (g) *(extra)* Write the generator, and draw from $\mathcal{Ga}(4.3, 2)$. For each of these
# $a$, estimate the acceptance rate from $10^5$ proposals. Which $a$ uses the fewest random
# numbers for a draw?

# %% [markdown]
# These are the solution's runs. The rate $\beta = 2$ tests (a) as well, and does not affect the
# acceptance rates.

# %%
for a in shapes:
    label = f"(g) acceptance rate, a = {a}"
    if applies(label, when=a < alpha, why="g = f, so nothing is rejected"):
        check(label, rate[a], exact=1 / best_bound(alpha, a), answer=f"rate_{a}")
cdf = stats.gamma(alpha, scale=1 / beta).cdf
check_law(f"(g) draws of shape {alpha:g}, rate {beta:g}", kept[1], cdf, answer="draws")
check_law("(g) draws from the best proposal", kept[shapes[-1]], cdf)

# %% [markdown]
# A proposal and its test take $a + 1$ random numbers, so a draw takes $(a + 1) M$ on average.
# By that measure $a = 1$ is the cheapest, and the "best" $a = 4$ the dearest. The last column
# is the bound given by the 2010 manual, for the note below.

# %%
bounds = {a: best_bound(alpha, a) for a in shapes}
with np.errstate(over="ignore"):  # the last column is infinite for a very large α
    theirs = {a: np.exp(alpha * np.log(alpha) - a * np.log(a)) for a in shapes}
rows = [[a, m, (a + 1) * m, theirs[a]] for a, m in bounds.items()]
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

# %% tags=["parameters"]
alpha, n = 1.0, 100_000
note_givens("2.19")

# %%
rng = exercise_rng("2.19")
require(0 < alpha < 30 and n >= 1, "alpha must lie in (0, 30), and n be at least 1")


def bound(alpha: float) -> float:
    return np.sqrt(2 / np.pi) * np.exp(alpha**2 / 2) / alpha


# %% [markdown]
# The envelope $M g_\alpha$ touches the target at $\pm\alpha$, and the shaded area between them
# is $M - 1$. A smaller $\alpha$ wastes proposals in the tails, and a larger one wastes them at
# the centre.


# %% tags=["figure"]
def draw_envelope(alpha: float = alpha) -> None:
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
show_figure(
    "The normal density under a Laplace envelope with a sharp peak at 0. They touch on "
    "each side, at plus and minus α, and the gaps at the centre and in the tails are shaded."
)

# %% tags=["slider"]
explore(draw_envelope, alpha=(min(0.3, alpha), max(3.0, alpha), 0.1))

# %% [markdown]
# (b) By [Exercise 2.5](#Exercise-2.5:-The-acceptance-rate-and-the-missing-constant), the
# acceptance probability is $1/M(1) = \sqrt{\pi / (2e)}$, and a draw takes $M(1)$ proposals on
# average. Each of them uses two uniforms.

# %%
uniforms = 2 * bound(alpha)
print(f"M({alpha:g}) = {bound(alpha):.4g}, so a draw takes {uniforms:.4g} uniforms")

# %% [markdown]
# (c) The Laplace cdf is $e^{\alpha x}/2$ for $x < 0$, and $1 - e^{-\alpha x}/2$ for $x \ge 0$.
# Setting it equal to $u$ gives $x = \log(2u)/\alpha$ for $u < 1/2$, and
# $x = -\log(2 - 2u)/\alpha$ otherwise.


# %%
def laplace_quantile(u: np.ndarray, alpha: float) -> np.ndarray:
    return np.where(u < 0.5, np.log(2 * u), -np.log(2 - 2 * u)) / alpha


def normal_from_laplace(alpha: float, n: int) -> np.ndarray:
    """The proposals that are kept, out of n."""
    y = laplace_quantile(rng.random(n), alpha)
    return y[rng.random(n) < np.exp(-((abs(y) - alpha) ** 2) / 2)]


# %% [markdown]
# The run accepts as often as (b) predicts.

# %%
kept = normal_from_laplace(alpha, n)
rate = proportion(len(kept), n)
print(f"acceptance rate: {rate}, exact {1 / bound(alpha):.4g}")

# %% [markdown]
# For a fair race, we ask Box–Muller for as many draws as those proposals yielded.


# %%
def box_muller(pairs: int) -> np.ndarray:
    v1, v2 = 1 - rng.random((2, pairs))
    radius, angle = np.sqrt(-2 * np.log(v1)), 2 * np.pi * v2
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])


# %% tags=["timing", "nbval-ignore-output"]
rejecting = min(repeat(lambda: normal_from_laplace(alpha, n), number=1, repeat=10))
direct = min(repeat(lambda: box_muller(len(kept) // 2), number=1, repeat=10))
print(f"accept–reject {1000 * rejecting:.1f} ms, Box–Muller {1000 * direct:.1f} ms")

# %% [markdown]
# The race is closer than the count of uniforms suggests, and the winner may depend on the
# machine. Box–Muller takes one uniform for each draw and discards nothing, but its sines and
# cosines are slow to compute.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Tuning a proposal means minimising one number, $M$, and that can be done
# before drawing anything. But $M$ counts only proposals, so to compare two methods we must
# also know what a proposal costs.

# %% [markdown] tags=["try"]
# **Try this.** Set `alpha = 3.0`, so that the proposal is much narrower than the target. Can the
# draws still be normal?
#
# <details><summary>What happens</summary>
#
# They are, since a Laplace tail, however steep, is heavier in the end than a normal one. Only
# the cost changes. The envelope must rise until it covers the target at $\pm 3$, and a draw takes
# 47.9 uniforms in place of 2.6.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the algebra.** An optimiser finds the largest ratio of SciPy's two densities,
# and then the $\alpha$ that makes it least.


# %%
def largest_ratio(alpha: float) -> float:
    def minus_log_ratio(x: float) -> float:
        return stats.laplace.logpdf(x, scale=1 / alpha) - stats.norm.logpdf(x)

    search = optimize.minimize_scalar(minus_log_ratio, bounds=(0, alpha + 10))
    return np.exp(-search.fun)


label, at = "(a) the smallest bound M(α)", {"alpha": [0.45, 1.3, 2.4]}
check_function(label, bound, exact=largest_ratio, at=at, answer="bound")
exact = largest_ratio(alpha)
check_value(f"(a) M({alpha:g})", bound(alpha), exact=exact, answer="bound_1")
best = optimize.minimize_scalar(largest_ratio, bounds=(0.1, 5)).x
check_value("(a) the best α", best, exact=1.0, rtol=1e-4)

# %% [markdown]
# **Testing the generator.** Our inverse cdf agrees with SciPy's, the solution's run accepts at
# the right rate, and what it keeps is normal.


# %%
def scipys_quantile(u: float, alpha: float) -> float:
    return stats.laplace.ppf(u, scale=1 / alpha)


at = {"u": [0.07, 0.38, 0.61, 0.93], "alpha": [1.6, 0.7, 2.3, 0.4]}
label = "(c) the inverse cdf of the Laplace density, at u"
check_function(label, laplace_quantile, exact=scipys_quantile, at=at, answer="inverse")
label = f"(b) acceptance rate, α = {alpha:g}"
check(label, rate, exact=1 / bound(alpha), answer="rate_1")
check_law(f"(c) the kept draws, α = {alpha:g}", kept, stats.norm.cdf, answer="draws")

# %% [markdown]
# **Counting uniforms.** The book is reported to put the cost at about 1.3 uniforms, which is
# the number of proposals. We can count what the code really consumes, by repeating the run,
# noting the next uniform, and finding its place in a copy of the stream. We divide that count
# by the number of draws that were kept.

# %%
rng, stream = exercise_rng("2.19"), exercise_rng("2.19").random(5 * n)
count = len(normal_from_laplace(alpha, n))
used = np.argmax(stream == rng.random())
label = f"(b) mean number of uniforms for one normal draw, α = {alpha:g}"
if applies(label, when=count > 0, why="the run is too short to judge"):
    found = Estimate(used / count, used / count * rate.se / rate.value, rests_on=count)
    check(label, found, exact=uniforms, exact_answer="uniforms")

# %% [markdown]
# The rival in the race must be a normal generator too.

# %%
check_law("(c) Box–Muller draws", box_muller(n // 2), stats.norm.cdf)

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give $M(2)$. With $\alpha = 2$, test the law of your Laplace draws, and estimate
# the acceptance rate from $10^5$ proposals.

# %% tags=["parameters"]
other_alpha = 2.0
note_givens("2.19", extra=True)

# %% [markdown]
# This is the sharper test, because at $\alpha = 1$ a rate that was used as a scale would go
# unnoticed.

# %%
require(0 < other_alpha < 30, "other_alpha must lie in (0, 30)")
m, case = largest_ratio(other_alpha), f"α = {other_alpha:g}"
check_value(f"(d) M({other_alpha:g})", bound(other_alpha), exact=m, answer="bound_2")
y = laplace_quantile(rng.random(10_000), other_alpha)
cdf = stats.laplace(scale=1 / other_alpha).cdf
check_law(f"(d) Laplace draws, {case}", y, cdf, answer="draws_laplace")
kept = normal_from_laplace(other_alpha, n)
rate = proportion(len(kept), n)
check(f"(d) acceptance rate, {case}", rate, exact=1 / m, answer="rate_2")
check_law(f"(d) the kept draws, {case}", kept, stats.norm.cdf)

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
# The two functions agree on an interval around 0, so the laws are the same. Averaging the
# central densities over $K$ now gives the density of $X$. The sum is the series of the modified
# Bessel function $I_\nu$, with $\nu = p/2 - 1$:
#
# $$
# f(x) = \tfrac12\, (x / \lambda)^{\nu/2}\, e^{-(x + \lambda)/2}\, I_\nu(\sqrt{\lambda x}).
# $$
#
# (b) Each representation is a short generator, and neither needs that density.

# %% tags=["parameters"]
p, small, large, n = 5, 3.0, 100.0, 1_000_000
note_givens("2.21")

# %%
rng = exercise_rng("2.21")
require(p >= 1 and n >= 2, "p must be at least 1, and n at least 2")
require(min(small, large) >= 0, "small and large must not be negative")


def by_mixture(p: int, lam: float, n: int) -> np.ndarray:
    return rng.chisquare(p + 2 * rng.poisson(lam / 2, n))


def by_sum(p: int, lam: float, n: int) -> np.ndarray:
    central = rng.chisquare(p - 1, n) if p > 1 else 0
    return central + rng.normal(np.sqrt(lam), 1, n) ** 2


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
        ax.set(xlabel="$x$", title=f"{name}, λ = {lam:g}")
axes[0, -1].legend()
show_figure(
    "Six histograms, one for each generator and each λ. All lie on the exact density, which "
    "is skewed to the right for the small λ and nearly symmetric for the large one."
)

# %% [markdown]
# That leaves speed, for which a twentieth of the draws is enough. For $p > 1$ NumPy itself uses
# representation (ii), so those two times are close. The mixture draws a Poisson variable
# in place of a normal one, which usually costs more here, but the ranking depends on the
# library.

# %% tags=["timing", "nbval-ignore-output"]
for lam in (small, large):
    for name, generate in generators.items():
        seconds = min(repeat(lambda: generate(p, lam, n // 20), number=1))
        print(f"λ = {lam:g}, {name}: {1000 * seconds:.1f} ms")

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
        x, label = draws[name, lam][:10_000], f"(b) draws of the {name}, λ = {lam:g}"
        check_law(label, x, stats.ncx2(p, lam).cdf, answer=f"draws_{name}_{lam:g}")

# %% [markdown]
# **The density.** The Bessel form agrees with SciPy's density at three points around the mean.
# We take logarithms, and use `special.ive`, which is $I_\nu(z)\, e^{-z}$ and does not overflow.

# %%
x, nu = (p + small) * np.array([0.5, 1, 1.5]), p / 2 - 1
z = np.sqrt(small * x)
bessel = special.ive(nu, z)
usable = small > 0 and bessel.min() > 0
if applies("(a) the density", when=usable, why="λ is 0, or too small for this p"):
    log_factors = nu / 2 * np.log(x / small) - (x + small) / 2
    found = np.exp(log_factors + z + np.log(bessel)) / 2
    check_value("(a) the density", found, exact=stats.ncx2.pdf(x, p, small))

# %% [markdown]
# **The ranking in R.** The 2010 manual times the generators in R, and finds the mixture the
# fastest. With NumPy we usually find it the slowest. The two verdicts do not conflict, since
# each measures one library's Poisson, normal and gamma generators.

# %% [markdown] tags=["problem"]
# (c) *(extra)* With $p = 5$, give the exact $P(X \le 8)$ for $\lambda = 3$ and $P(X \le 100)$ for
# $\lambda = 100$, and test the generators against them.

# %% [markdown]
# Representation (i) gives the cdf as a Poisson average of central cdfs. It agrees with
# SciPy's noncentral law, and so do the whole samples.

# %%
for lam, point in ((small, p + small), (large, large)):
    k = np.arange(lam + 60)  # far into the upper tail of K
    found = stats.poisson.pmf(k, lam / 2) @ stats.chi2.cdf(point, p + 2 * k)
    exact, label = stats.ncx2.cdf(point, p, lam), f"(c) P(X ≤ {point:g}), λ = {lam:g}"
    check_value(label, found, exact=exact, scale=1e-9, answer=f"cdf_lambda_{lam:g}")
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

# %% tags=["parameters"]
true_theta, n_b, n_c = 3.0, 10, 100  # θ, and the numbers of observations in (b) and (c)
size = 10_000
note_givens("2.23")

# %%
rng = exercise_rng("2.23")
require(min(n_b, n_c) >= 1 and size >= 400, "n_b, n_c must be ≥ 1, and size ≥ 400")
cost = size * (1 + true_theta**2) * np.sqrt(max(n_b, n_c))  # roughly, in proposals
require(cost < 1e9, "over 10⁹ proposals are needed: lower size, true_theta, n_b or n_c")


def keep_probability(theta: np.ndarray, xbar: float, n: int) -> np.ndarray:
    return np.exp(-n * (theta - xbar) ** 2 / 2)


# %%
def posterior_draws(xbar: float, n: int, size: int) -> tuple[np.ndarray, Estimate]:
    """Draws from the posterior, and the rejection rate."""
    draws, proposals = [], 0
    while len(draws) < size:
        theta = rng.standard_cauchy(size)
        keep = rng.random(size) < keep_probability(theta, xbar, n)
        draws.extend(theta[keep])
        proposals += size
    return np.array(draws[:size]), proportion(proposals - len(draws), proposals)


# %% [markdown]
# An experiment simulates the data and then their posterior. The limits of the interval are
# the 2.5% and 97.5% quantiles of the draws.


# %%
def interval(draws: np.ndarray) -> tuple[Estimate, Estimate]:
    return sample_quantile(draws, 0.025), sample_quantile(draws, 0.975)


def experiment(true_theta: float, n: int, size: int) -> tuple[float, np.ndarray]:
    xbar = rng.normal(true_theta, 1, n).mean()
    draws, rejected = posterior_draws(xbar, n, size)
    low, high = interval(draws)
    print(f"mean of the data: {xbar:.3f}")
    print(f"rejection rate:   {rejected}")
    print(f"95% interval:     from {low} to {high}")
    return xbar, draws


# %%
xbar_b, draws_b = experiment(true_theta, n_b, size)

# %% [markdown]
# The prior varies little across the peak of the likelihood, so the posterior is close to
# $\mathcal N(\bar x, 1/n)$, and the interval is about $3.92 / \sqrt n = 1.2$ wide. It is centred
# near $\bar x$, not on 3, and it misses 3 for about one data set in 20. More posterior draws
# would not narrow it.
#
# (c) More data do narrow it. Ten times as many make the interval about a third as wide, as
# the figure shows.

# %%
xbar_c, draws_c = experiment(true_theta, n_c, size)

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharex=True)
for ax, n, draws in zip(axes, (n_b, n_c), (draws_b, draws_c)):
    plot_histogram(ax, draws)
    limits = [limit.value for limit in interval(draws)]
    ax.plot(limits, [0, 0], "C1", linewidth=4, clip_on=False, label="95% interval")
    ax.axvline(true_theta, color="C2", label="true θ")
    ax.set(xlabel="θ", title=f"n = {n}", ylim=(0, None))
axes[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
show_figure(
    "Bell-shaped histograms of the posterior draws for the two sample sizes, each with its "
    "95% interval and the true θ. The larger sample's is about a third as wide."
)

# %% [markdown]
# But the narrower peak is also harder for a Cauchy proposal to hit. The acceptance rate
# is roughly proportional to its width, and so falls like $1/\sqrt n$. Exactly, it is the
# integral of $\pi(\theta)\, e^{-n (\theta - \bar x)^2 / 2}$. Integrating this product numerically
# gives the rates and the intervals of the Answer.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Proposing from the prior gives exact posterior draws, and needs only the
# maximum of the likelihood. It is wasteful whenever the data say much more than the
# prior: here about 99% of the proposals are rejected at $n = 100$.

# %% [markdown] tags=["try"]
# **Try this.** Set `true_theta = 10.0`, far out in the tail of the prior. Which suffers, the
# interval or the sampler?
#
# <details><summary>What happens</summary>
#
# The sampler. For $n = 10$ and $\bar x = \theta$, the acceptance probability falls from 2.6% to
# 0.25%, in step with the prior density. The interval is as narrow as before and still lies around
# $\bar x$, because a Cauchy tail is too flat to pull it far.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The test.** The short form of $L(\theta) / L(\hat\theta)$ agrees with a product of normal
# densities, whose maximum an optimiser finds. Any data with the right mean will do.


# %%
def likelihood_ratio(theta: float, xbar: float, n: int) -> float:
    data = xbar + np.linspace(-1, 1, n)
    search = optimize.minimize_scalar(lambda t: -stats.norm.logpdf(data, t).sum())
    return np.exp(stats.norm.logpdf(data, theta).sum() + search.fun)


at = {"theta": [2.6, 3.3, -0.4], "xbar": [3.1, 2.9, 0.7], "n": [8, 25, 3]}
label = "(b) the probability of keeping a proposal θ, for n observations with mean x̄"
check_function(label, keep_probability, exact=likelihood_ratio, at=at, answer="keep")

# %% [markdown]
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
for part, n, xbar, draws in (("b", n_b, xbar_b, draws_b), ("c", n_c, xbar_c, draws_c)):
    grid, cdf, _ = exact_posterior(xbar, n)
    check_law(f"({part}) our own draws", draws, lambda t: np.interp(t, grid, cdf))

# %% [markdown] tags=["problem"]
# (d) *(extra)* The data matter only through their mean $\bar x$. Fix $\bar x = 3$. For
# $n = 10$ and $n = 100$, estimate the rates of acceptance and rejection, the posterior mean
# and the two 95% limits from $10^4$ posterior draws. Compare them with their exact values.

# %% [markdown]
# With $\bar x$ fixed at the true $\theta$, the exact values are the same for every reader. The
# exact mean is the grid's first point plus the integral of one minus the cdf.

# %%
for n in (n_b, n_c):
    draws, rejected = posterior_draws(true_theta, n, size)
    accepted = Estimate(1 - rejected.value, rejected.se)
    low, high = interval(draws)
    grid, cdf, acceptance = exact_posterior(true_theta, n)
    mean = grid[0] + integrate.trapezoid(1 - cdf, grid)
    exact_low, exact_high = np.interp([0.025, 0.975], cdf, grid)
    case = f"n = {n} and x̄ = {true_theta:g}"
    for name, key, found, exact in (
        ("acceptance rate", "rate", accepted, acceptance),
        ("rejection rate", "rejection", rejected, 1 - acceptance),
        ("posterior mean", "mean", sample_mean(draws), mean),
        ("lower limit of the equal-tailed 95% interval", "lower", low, exact_low),
        ("upper limit of the equal-tailed 95% interval", "upper", high, exact_high),
    ):
        check(f"(d) {name}, {case}", found, exact=exact, answer=f"{key}_{n}")
    label = f"(d) posterior draws of θ, {case}"
    check_law(label, draws, lambda t: np.interp(t, grid, cdf), answer=f"draws_{n}")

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


reported = [(10, 2.73, 3.799), (100, 2.994, 3.321)]  # the manual's n and limits
for n, low, high in reported:
    best = optimize.fminbound(lambda xbar: -mass(low, high, xbar, n), low, high)
    print(f"n = {n}: ({low}, {high}) holds at most {mass(low, high, best, n):.3f}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its sampler of the normal–Cauchy posterior is right, but its two 95%
# credible intervals are too short. We take the first to be for $n = 10$, since the text then
# repeats the experiment with $n = 100$. Whatever the data, $(2.73, 3.799)$ has a posterior
# probability of at most 0.91 for $n = 10$, and $(2.994, 3.321)$ at most 0.90 for $n = 100$. They
# match 90% intervals.
