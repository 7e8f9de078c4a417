# %% [markdown]
# # Chapter 1: Basic programming
#
# The book's first chapter teaches R. This one teaches the same lessons in Python: how
# to compute with whole arrays, how to find out what a function really does, and where
# floating-point arithmetic departs from algebra. It also holds the first Monte Carlo
# method of the book, the bootstrap.
#
# Where an exercise is about R itself, the problem says what the book asks and then
# sets a Python counterpart of our own. The solution says what R does differently; the
# R results quoted are those of version 4.2. The differences that matter most raise no
# error. They give a plausible wrong number, so the chapter ends with a table of them.
#
# **Notation.** Mathematics and R count positions from 1, and Python counts from 0.
# Several exercises use the book's sample of $n = 8$ values, called `y` in the code.
#
# **Exercises.**
#
# - [1.1: First steps](#Exercise-1.1:-First-steps)
# - [1.3: Using the help system](#Exercise-1.3:-Using-the-help-system)
# - [1.5: Sequences and operator precedence](#Exercise-1.5:-Sequences-and-operator-precedence)
# - [1.7: Bootstrap and double bootstrap of a quantile](#Exercise-1.7:-Bootstrap-and-double-bootstrap-of-a-quantile)
# - [1.9: Interpreted or compiled](#Exercise-1.9:-Interpreted-or-compiled)
# - [1.11: Names and namespaces](#Exercise-1.11:-Names-and-namespaces)
# - [1.13: Saving objects and output](#Exercise-1.13:-Saving-objects-and-output)
# - [1.15: Matching and membership](#Exercise-1.15:-Matching-and-membership)
# - [1.17: Timing a loop against vectorised code](#Exercise-1.17:-Timing-a-loop-against-vectorised-code)
# - [1.19: Powers of a stochastic matrix](#Exercise-1.19:-Powers-of-a-stochastic-matrix)
# - [1.21: Regression on the orange trees](#Exercise-1.21:-Regression-on-the-orange-trees)
# - [1.23: A simple Sudoku solver](#Exercise-1.23:-A-simple-Sudoku-solver)
# - [From R to NumPy and SciPy](#From-R-to-NumPy-and-SciPy), a table for the rest of the book
#
# Run the cell below once, and then any exercise from its first cell. A line that starts
# with ✓ is a check: a simulated value ± its standard error, the exact value, and the
# number $z$ of standard errors between them. A check raises an error when it fails.

# %% tags=["setup"]
import inspect
import math
from collections.abc import Callable
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
from scipy import special, stats

from helpers import (
    EXACT,
    Estimate,
    check,
    check_counts,
    check_that,
    check_value,
    exercise_rng,
    load_data,
    plot_histogram,
    print_table,
    proportion,
    sample_mean,
    sample_quantile,
    sample_variance,
    use_style,
)

use_style()

y = np.array([4.313, 4.513, 5.489, 4.265, 3.641, 5.106, 8.006, 5.087])

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.1: First steps
#
# **Problem.** The book opens with R's built-in demonstrations of graphics. Python has
# no such command, so take this short tour instead. Let $\varphi$ be the
# $\mathcal N(0, 1)$ density.
#
# (a) Print the versions of Python and NumPy.
#
# (b) Without a loop, evaluate $\varphi(u)\,\varphi(v)$ on the $61 \times 61$ grid
# $u, v = -3, -2.9, \ldots, 3$.
#
# (c) Draw the result as an image with contours, and draw one slice of it.
#
# (d) Compute 0.01 times the sum of all the grid values. Why is it a little below 1?
#
# (e) Show that two generators with the same seed give the same draws.

# %% [markdown]
# **Solution.** (a) Note the versions beside any simulation that you report. NumPy does
# not promise that a seed will give the same draws in every release.

# %% tags=["version", "nbval-ignore-output"]
import platform

print(f"Python {platform.python_version()}, NumPy {np.__version__}")

# %% [markdown]
# (b) Arithmetic on arrays works entry by entry, so the product of two vectors of length
# 61 is another vector. To get all pairs, turn one of them into a column. NumPy then
# *broadcasts*: it repeats each array along any axis of length 1 until the shapes agree.
# R would use `outer`.


# %%
def phi(x: np.ndarray) -> np.ndarray:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


u = v = np.linspace(-3, 3, 61)
column = phi(v)[:, None]  # None adds an axis of length 1
surface = column * phi(u)  # surface[i, j] belongs to v[i] and u[j]
print(f"{column.shape} times {phi(u).shape} gives {surface.shape}")

# %% [markdown]
# (c) `imshow` puts row 0 at the top, as a matrix is printed. A graph needs it at the
# bottom, hence `origin="lower"`. The contours are circles, because the surface depends
# only on $u^2 + v^2$. Every slice is a multiple of $\varphi$: the right-hand panel
# shows the one along the orange line.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), gridspec_kw={"wspace": 0.1})
image = left.imshow(surface, origin="lower", extent=(-3.05, 3.05, -3.05, 3.05))
left.contour(u, v, surface, levels=5, colors="white", linewidths=0.7)
left.axhline(v[40], color="C1")
left.set(xlabel="$u$", ylabel="$v$", title=r"$\varphi(u)\,\varphi(v)$")
plt.colorbar(image)
right.plot(u, surface[40], "o", markersize=3, color="C1", label="row 40")
right.plot(u, np.exp(-(u**2 + 1) / 2) / (2 * np.pi), label="exact", **EXACT)
right.set(xlabel="$u$", ylabel=r"$\varphi(u)\,\varphi(1)$", title="The slice $v = 1$")
right.legend()
plt.show()

# %% [markdown]
# (d) Each grid point is the centre of a square of area $0.1^2 = 0.01$, and these
# squares tile $[-3.05, 3.05]^2$. So the sum is the midpoint rule for the integral of a
# density over that region. It factorises: with $\Phi$ the normal cdf,
#
# $$
# \begin{aligned}
# 0.01 \sum_{i, j} \varphi(v_i)\,\varphi(u_j)
#   &= \Big(0.1 \sum_j \varphi(u_j)\Big)^2 \\
#   &\approx \big(2\,\Phi(3.05) - 1\big)^2.
# \end{aligned}
# $$

# %%
total = 0.01 * surface.sum()
factorised = (0.1 * stats.norm.pdf(np.arange(-30, 31) / 10).sum()) ** 2
inside = (2 * stats.norm.cdf(3.05) - 1) ** 2
check_value("(d) 0.01 times the grid's sum", total, exact=factorised, answer="grid_sum")
check_value("(d) close to the mass of the region", total, exact=inside, rtol=1e-4)

# %% [markdown]
# The missing 0.46% is the probability outside the region. The midpoint rule's own error
# shows only in the fifth decimal.
#
# (e) R has one hidden generator, which `set.seed` resets. In NumPy a generator is an
# object, made by `np.random.default_rng(seed)`. This manual's `exercise_rng` makes one
# with a fixed seed for each exercise, so two calls give twins.

# %%
first, twin = exercise_rng("1.1"), exercise_rng("1.1")
draws, twin_draws, later_draws = first.random(4), twin.random(4), first.random(4)
print("first generator:", draws.round(4))
print("its twin:       ", twin_draws.round(4))
print("first, again:   ", later_draws.round(4))
check_that("(e) the same seed gives the same draws", draws == twin_draws)
check_that("(e) a generator moves on as it is used", draws != later_draws)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Broadcasting replaces nested loops, and printing a shape is the quickest
# way to see that it did what you meant. A seed makes a simulation repeatable.

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.3: Using the help system
#
# **Problem.** The book asks you to learn about `seq`, `sample` and `order` from R's
# help pages. Study their counterparts `np.arange`, `np.linspace`, `Generator.choice`
# and `np.argsort`. Answer from the documentation, then confirm by running code.
#
# (a) Which of the two grid functions includes its end point?
#
# (b) Does `choice` sample with replacement by default?
#
# (c) What does `argsort` return for the sample
#
# $$
# y = (4.313, 4.513, 5.489, 4.265, 3.641, 5.106, 8.006, 5.087)?
# $$
#
# How does this differ from the ranks of $y$, and how can you get the ranks from it?

# %% [markdown]
# **Solution.** `help(np.arange)` prints a function's whole documentation, its
# *docstring*, and `help(help)` describes `help` itself. In Jupyter, `np.arange?` does
# the same job. The pages are long, so we print only the entry for one argument.

# %%
rng = exercise_rng("1.3")


def show_entry(function: Callable, argument: str, lines: int) -> None:
    """Print the first lines of what the docstring says about an argument."""
    entry = inspect.getdoc(function).partition(f"\n{argument} :")[2]
    text = "\n".join(entry.splitlines()[:lines])
    print(f"{function.__name__}, {argument}:{text}")


show_entry(np.arange, "stop", lines=4)
show_entry(np.linspace, "endpoint", lines=3)

# %% [markdown]
# (a) `linspace` includes the end point, as R's `seq` does when a step lands on it.
# `arange` leaves it out, with a proviso about rounding that
# [Exercise 1.5](#Exercise-1.5:-Sequences-and-operator-precedence) takes up.

# %%
by_step, by_count = np.arange(0, 1, 0.25), np.linspace(0, 1, 5)
print("arange:  ", by_step)
print("linspace:", by_count)
check_that("(a) only linspace reaches 1", by_step[-1] < 1 and by_count[-1] == 1)

# %% [markdown]
# (b) Default values are quickest to read in the *signature*.

# %%
print(f"choice{inspect.signature(rng.choice)}")
print("default:      ", rng.choice(5, size=5))
print("replace=False:", rng.choice(5, size=5, replace=False))

# %% [markdown]
# So `choice` samples **with** replacement, and `choice(5)` draws from $0, \ldots, 4$.
# R's `sample(5)` does the opposite: it shuffles $1, \ldots, 5$ without replacement.
#
# One sample may have no repeats by luck, so count the distinct values in many. Without
# replacement there are always 5. With replacement each value is missed with probability
# $(4/5)^5$, which leaves $5\,(1 - (4/5)^5)$ on average.

# %%
samples = rng.choice(5, size=(10_000, 5))
distinct = [len(set(sample)) for sample in samples.tolist()]
check("(b) distinct values in 5 draws", sample_mean(distinct), exact=5 * (1 - 0.8**5))

# %% [markdown]
# (c) The first line of the docstring gives the answer.

# %%
print(inspect.getdoc(np.argsort).splitlines()[0])
order = np.argsort(y)
ranks = np.argsort(order) + 1
print("y:       ", y)
print("order:   ", order)
print("y[order]:", y[order])
print("ranks:   ", ranks)

# %% [markdown]
# `order[k]` says *where* the value in sorted place `k` is to be found: the smallest,
# 3.641, has index 4. A rank says *which place* a given value takes: the first, 4.313,
# is third. Counted from 0, the two are inverse permutations. And `argsort` inverts a
# permutation, since its entry `i` is the index at which the permutation holds `i`. So
# `argsort` applied twice, plus 1, gives the ranks.

# %%
check_value("(c) y[order] is sorted", y[order], exact=sorted(y), rtol=0)
check_value("(c) the ranks are SciPy's", ranks, exact=stats.rankdata(y), rtol=0)

# %% [markdown]
# R's `order(y)` is `order + 1`. With tied values use `stats.rankdata`, which averages
# their ranks as R's `rank` does.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Read the defaults before you trust a function that looks familiar. R's
# `sample` and NumPy's `choice` have opposite ones, and a mix-up need not raise an
# error.

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.5: Sequences and operator precedence
#
# **Problem.** The book asks how R's `1:n-1`, `1:(n-1)` and `seq(1, n-1, by=1)` differ.
#
# (a) For $n = 10, 2, 1, 0$, compare `np.arange(1, n + 1) - 1`, `np.arange(1, n)` and
# `range(1, n)`. Where do they depart from R?
#
# (b) *(extra)* Predict the values of `-2**2` and `2**3**2`, then evaluate them.
#
# (c) Build the decreasing grid $1, 0.99, \ldots, 0.05$, both ends included, with
# `arange` and with `linspace`. Give its length and its sum.

# %% [markdown]
# **Solution.** (a) The first expression builds $1, \ldots, n$ and then subtracts 1 from
# every entry. The other two stop just before $n$. A `range` yields the same integers
# as `arange`, but one at a time, and it allows no arithmetic.

# %%
rows = [
    (n, (np.arange(1, n + 1) - 1).tolist(), np.arange(1, n).tolist(), list(range(1, n)))
    for n in (10, 2, 1, 0)
]
print_table(["n", "arange(1, n + 1) - 1", "arange(1, n)", "range(1, n)"], rows)
check_that("(a) the first is 0 to n - 1", [a == list(range(n)) for n, a, _, _ in rows])
check_that("(a) the other two agree", [b == c for _, _, b, c in rows])

# %% [markdown]
# In R the colon binds more tightly than the minus sign, so `1:n-1` means `(1:n) - 1`.
# R gives:
#
# | $n$ | `1:n-1` | `1:(n-1)` | `seq(1, n-1, by=1)` |
# | --- | --- | --- | --- |
# | 10 | 0, 1, …, 9 | 1, 2, …, 9 | 1, 2, …, 9 |
# | 2 | 0, 1 | 1 | 1 |
# | 1 | 0 | 1, 0 | an error |
# | 0 | 0, −1 | 1, 0, −1 | an error |
#
# The languages agree for $n \ge 2$. When the end lies below the start, Python gives an
# empty sequence, R's colon counts *down*, and `seq` rejects the sign of the step. So at
# $n = 1$ an R loop over `1:(n-1)` runs twice when it should not run at all. The safe
# form in R, for $n \ge 1$, is `seq_len(n-1)`.
#
# (b) A power binds more tightly than a minus sign on its left, and a chain of powers is
# read from the right. So the values are $-(2^2)$ and $2^{(3^2)}$, not $4$ and $64$. R's
# `^` follows the same rules.

# %%
negated, tower = -2**2, 2**3**2  # fmt: skip
check_value("(b) `-2**2`", negated, exact=-pow(2, 2), answer="negated_power")
check_value("(b) `2**3**2`", tower, exact=pow(2, pow(3, 2)), answer="tower")

# %% [markdown]
# (c) `arange` returns $\lceil (\text{stop} - \text{start}) / \text{step} \rceil$
# values. When that ratio should be a whole number, rounding decides whether the end
# point is in.

# %%
for start, stop, step in [(1, 0.05, -0.01), (1, 1.3, 0.1)]:
    values = np.arange(start, stop, step)
    print(f"arange{start, stop, step}: {len(values)} values, ending at {values[-1]:g}")

# %% [markdown]
# The first call omits its end point and the second includes it, because
# $(1.3 - 1) / 0.1$ comes out just above 3. There are two cures: put `stop` half a step
# beyond the last value, or give `linspace` the number of points. The grid is $k / 100$
# for $k = 100, \ldots, 5$, so integer arithmetic gives its length and its sum.

# %%
grid = np.arange(1, 0.045, -0.01)
hundredths = range(100, 4, -1)
check_value("(c) length of the grid", len(grid), exact=len(hundredths), answer="length")
check_value(
    "(c) sum of the grid", grid.sum(), exact=sum(hundredths) / 100, answer="sum"
)
check_value("(c) linspace gives the same grid", np.linspace(1, 0.05, 96), exact=grid)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Python's ranges stop before their end and never turn round. Use `arange`
# for integers and `linspace` for everything else.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It treats R's `seq(1, n-1, by=1)` and `1:(n-1)` as equivalent.
# For whole numbers $n$, that holds only if $n \ge 2$. At $n = 1$ the colon gives
# $(1, 0)$, whereas `seq` stops with an error. This matters in loops, where the colon
# silently runs the body twice.

# %% [markdown] tags=["problem", "method:bootstrap"]
# ## Exercise 1.7: Bootstrap and double bootstrap of a quantile
#
# **Problem.** The data are the $n = 8$ values
#
# $$
# y = (4.313, 4.513, 5.489, 4.265, 3.641, 5.106, 8.006, 5.087).
# $$
#
# We want $q$, the 95% quantile of the sampling distribution of the mean. Throughout,
# the $p$-quantile is the smallest value at which the cdf is at least $p$, and a
# *resample* is $n$ draws with replacement.
#
# (a) Draw 2500 resamples of $y$. Plot the histogram of their means, and estimate $q$ by
# the 95% quantile of these means.
#
# (b) Attach an interval to this estimate. For each of 1000 resamples of $y$, repeat the
# estimation with 1000 resamples *of that resample*. Plot the 1000 estimates, and give
# their equal-tailed 90% and 95% percentile intervals.
#
# (c) *(extra)* Remove the simulation error. By enumeration, find the values that the
# estimate in (a) and the four limits in (b) approach as the numbers of resamples grow.

# %% [markdown]
# **Solution.** (a) The law that produced $y$ is unknown. The bootstrap puts in its
# place the law that gives probability $1/n$ to each observation. A sample from that law
# is a resample, and we can draw as many as we like.
#
# Among $B$ sorted values, the empirical cdf first reaches $p$ at number
# $\lceil pB \rceil$, which has index $\lceil pB \rceil - 1$. NumPy calls this
# definition `"inverted_cdf"`. By default it interpolates, as R does.

# %%
rng = exercise_rng("1.7")
n = len(y)


def bootstrap_means(sample: np.ndarray, resamples: int) -> np.ndarray:
    return rng.choice(sample, size=(resamples, n)).mean(axis=1)


def quantile(values: np.ndarray, p: float) -> float:
    return np.quantile(values, p, method="inverted_cdf")


def quantile_with_error(values: np.ndarray, p: float) -> Estimate:
    return Estimate(quantile(values, p), sample_quantile(values, p).se)


check_value("(a) 95% quantile of 1 to 100", quantile(np.arange(1, 101), 0.95), exact=95)
means = bootstrap_means(y, 2500)
q_hat = quantile_with_error(means, 0.95)
print(f"estimate of q: {q_hat}")

# %% [markdown]
# This error bar measures only the noise of the simulation, which more resamples would
# remove. It does not say how far the estimate would move with eight new observations.
#
# (b) To learn that, apply the bootstrap to the whole procedure. Each outer resample
# plays the part of a new data set, so the inner level must draw from it and not from
# $y$.

# %%
outer = rng.choice(y, size=(1000, n))
estimates = np.array([quantile(bootstrap_means(new, 1000), 0.95) for new in outer])

ends = {"90% lower": 0.05, "90% upper": 0.95, "95% lower": 0.025, "95% upper": 0.975}
limits = {name: quantile_with_error(estimates, p) for name, p in ends.items()}
for level in ("90%", "95%"):
    print(f"{level} interval: {limits[f'{level} lower']} to {limits[f'{level} upper']}")

# %% [markdown]
# The intervals are far wider than the error bar of (a). The error bars on their limits
# are rough, because the law of the estimates is lumpy. Exact ones follow (c), and so do
# the histograms, which can then be drawn with their exact shapes.
#
# (c) The mean of a resample depends only on how often each value is drawn. Suppose that
# a sample has $k$ distinct values $x_1, \ldots, x_k$, which occur $m_1, \ldots, m_k$
# times. Of the $n^n$ equally likely sequences of draws,
#
# $$
# \frac{n!}{c_1! \cdots c_k!} \; m_1^{c_1} \cdots m_k^{c_k}
# $$
#
# take each $x_i$ exactly $c_i$ times. The fraction counts the ways to assign the draws
# to values, and the powers count the choices among equal observations. For $y$ there
# are only $\binom{15}{7} = 6435$ vectors of counts $c$, against $8^8 \approx 17$
# million sequences. We list them once for each $k$.

# %%
from itertools import combinations_with_replacement

factorial = np.array([math.factorial(c) for c in range(n + 1)])
counts, orderings = {}, {}
for k in range(1, n + 1):
    picks = np.array(list(combinations_with_replacement(range(k), n)))
    counts[k] = (picks[:, :, None] == np.arange(k)).sum(axis=1)  # one vector c a row
    orderings[k] = factorial[n] // factorial[counts[k]].prod(axis=1)

# %% [markdown]
# The data are whole numbers of thousandths. In that unit the sums and the numbers of
# sequences are integers, so rounding cannot put a quantile on the wrong value.


# %%
def law_of_mean(sample: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means of all resamples and their probabilities, from data in thousandths."""
    x, m = np.unique(sample, return_counts=True)
    c = counts[len(x)]
    sequences = orderings[len(x)] * (m**c).prod(axis=1)
    return c @ x / (1000 * n), sequences / n**n


def exact_quantile(values: np.ndarray, probabilities: np.ndarray, p: float) -> float:
    order = np.argsort(values)
    return values[order[np.searchsorted(probabilities[order].cumsum(), p)]]


thousandths = np.sort(np.rint(1000 * y).astype(int))
all_means, probabilities = law_of_mean(thousandths)
q_exact = exact_quantile(all_means, probabilities, 0.95)

# %% [markdown]
# A second route needs no counting. The law of a sum of $n$ independent draws is an
# $n$-fold convolution: adding one draw shifts the law by each observation in turn, and
# averages the results.


# %%
def by_convolution(sample: np.ndarray) -> float:
    """The 95% quantile of the mean of a resample, from data in thousandths."""
    law = np.zeros(n * sample.max() + 1)  # law[s] is the probability of the sum s
    law[0] = 1
    for _ in range(n):
        law = sum(np.roll(law, x) for x in sample) / n
    return np.argmax(law.cumsum() >= 0.95) / (1000 * n)


label = "(c) exact bootstrap estimate of q"
check_value(label, q_exact, exact=by_convolution(thousandths), answer="quantile")

# %% [markdown]
# For (b), repeat the enumeration inside each of the 6435 possible outer resamples. This
# gives the exact law of the estimates. Convolution confirms every 500th of them, and so
# tests the counting on samples with ties.

# %%
all_laws = [law_of_mean(np.repeat(thousandths, c)) for c in counts[n]]
all_estimates = np.array([exact_quantile(*law, 0.95) for law in all_laws])
convolved = [by_convolution(np.repeat(thousandths, c)) for c in counts[n][::500]]
check_value("(c) estimates from outer resamples", all_estimates[::500], exact=convolved)

# %% [markdown]
# The limits are quantiles of this law. We compare them with NumPy's weighted quantiles.

# %%
exact_limits = {}
for name, p in ends.items():
    exact_limits[name] = exact_quantile(all_estimates, probabilities, p)
    check_value(
        f"(c) exact {name} limit",
        exact_limits[name],
        exact=np.quantile(
            all_estimates, p, weights=probabilities, method="inverted_cdf"
        ),
        answer="limit_" + name.replace("% ", "_"),
    )

# %% [markdown]
# Each exact interval should hold its stated probability. The law is discrete, so it
# holds a little more with its end points, and a little less without them.

# %%
for level in (90, 95):
    low, high = exact_limits[f"{level}% lower"], exact_limits[f"{level}% upper"]
    closed = probabilities @ ((low <= all_estimates) & (all_estimates <= high))
    inside = probabilities @ ((low < all_estimates) & (all_estimates < high))
    check_that(
        f"(c) the {level}% interval's probability", inside < level / 100 <= closed
    )

# %% [markdown]
# **Testing the simulation.** A quantile of finitely many draws is slightly biased, so
# the values of (c) are not quite the right targets for (a) and (b). But its exact law is
# within reach. Take $B$ draws from a cdf $F$. Their $p$-quantile is at most $t$ when at
# least $\lceil pB \rceil$ of them are at most $t$, so
#
# $$
# P(\text{quantile} \le t) = P\big(\mathcal{Bin}(B, F(t)) \ge \lceil pB \rceil\big).
# $$
#
# SciPy's `bdtrc(k, B, q)` is the probability that a $\mathcal{Bin}(B, q)$ count exceeds
# $k$. We judge the estimate of (a) by the mean and standard deviation of this law.


# %%
def law_of_quantile(
    values: np.ndarray, probabilities: np.ndarray, p: float, draws: int
) -> tuple[np.ndarray, np.ndarray]:
    """The law of the p-quantile of so many draws: sorted values, and probabilities."""
    order = np.argsort(values)
    cdf = np.minimum(probabilities[order].cumsum(), 1)  # rounding may pass 1
    at_most = special.bdtrc(math.ceil(p * draws) - 1, draws, cdf)
    return values[order], np.diff(at_most, prepend=0)


def mean_and_sd(values: np.ndarray, probabilities: np.ndarray) -> tuple[float, float]:
    mean = probabilities @ values
    return mean, math.sqrt(probabilities @ (values - mean) ** 2)


mean, sd = mean_and_sd(*law_of_quantile(all_means, probabilities, 0.95, 2500))
label = "(a) estimate of q from 2500 resamples"
check(label, Estimate(q_hat.value, sd), exact=mean, answer="estimate")

# %% [markdown]
# For (b), average this law over the 6435 outer resamples. The result is the exact law of
# one estimate made from 1000 inner resamples, and our 1000 estimates are independent
# draws from it.

# %%
grid = np.arange(n * thousandths.max() + 1) / (1000 * n)  # every mean is on this grid
masses = np.zeros(len(grid))
for law, weight in zip(all_laws, probabilities):
    values, chances = law_of_quantile(*law, 0.95, 1000)
    np.add.at(masses, np.rint(1000 * n * values).astype(int), weight * chances)

mean, sd = mean_and_sd(grid, masses)
check("(b) mean of the estimates", sample_mean(estimates), exact=mean)
check("(b) variance of the estimates", sample_variance(estimates), exact=sd**2)

# %% [markdown]
# Each simulated limit is in turn a quantile of 1000 draws from that law, so the same
# formula gives its own law. The table's $z$ uses the mean and standard deviation of
# that law, so it has mean 0 and variance 1. But its tails can be much heavier than
# normal ones. So instead of bounding $z$, we check that the limit lies in the range that
# leaves out $10^{-7}$ in each tail.

# %%
rows = []
for name, p in ends.items():
    law, simulated = law_of_quantile(grid, masses, p, 1000), limits[name].value
    low, high = exact_quantile(*law, 1e-7), exact_quantile(*law, 1 - 1e-7)
    label = f"(b) the {name} limit is between {low:.2f} and {high:.2f}"
    check_that(label, low - 1e-9 < simulated < high + 1e-9)  # means are rounded
    mean, sd = mean_and_sd(*law)
    z = (simulated - mean) / sd
    rows.append((name, simulated, mean, sd, f"{z:+z.1f}", exact_limits[name]))
print()
print_table(["limit", "simulated", "exact mean", "exact sd", "z", "value in (c)"], rows)

# %% [markdown]
# The bias matters most at the upper 95% limit, which averages 6.935 where (c) gives
# 6.962: a gap of one standard deviation.
#
# One more check explains the histograms: how often does an outer resample hold the
# outlier 8.006?

# %%
copies = (outer == y.max()).sum(axis=1)
label = "(b) copies of 8.006 in an outer resample are binomial"
check_counts(
    label, np.bincount(copies, minlength=9), stats.binom.pmf(range(9), n, 1 / n)
)

# %% [markdown]
# A resample misses the outlier with probability $(7/8)^8 \approx 0.34$, and its estimate
# of $q$ then cannot exceed the next largest value, 5.489. These resamples form the
# left-hand cluster in the second panel. The next three clusters come mainly from
# resamples that hold the outlier once, twice and three times. The outlier also gives
# the first panel its long right tail.

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.2))
panels = [(means, all_means, probabilities), (estimates, grid, masses)]
for ax, (simulated, values, weights) in zip(axes, panels):
    plot_histogram(ax, simulated, limits=(3.6, 8), bins=44, label="simulated")
    mass, edges = np.histogram(values, bins=44, range=(3.6, 8), weights=weights)
    ax.stairs(mass / np.diff(edges), edges, label="exact", **EXACT)
axes[0].axvline(q_hat.value, color="C1", label="estimate of $q$")
axes[0].set(xlabel="mean of a resample", title="(a) Bootstrap")
interval = [limits["95% lower"].value, limits["95% upper"].value]
axes[1].plot(interval, [1.45, 1.45], "|-", color="C1", label="95% interval")
axes[1].set(xlabel="estimate of $q$", title="(b) Double bootstrap", ylim=(0, 1.55))
axes[0].legend()
axes[1].legend(loc=(0.7, 0.6))
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** More resamples remove the simulation error, but not the uncertainty that
# comes from having eight observations: the exact bootstrap estimate is 5.841, with a
# 95% interval from 4.63 to 6.96. "Exact" refers to the computation. With so few data
# and one outlier, the interval's true coverage may be far from 95%.

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.9: Interpreted or compiled
#
# **Problem.** The book asks which of R's `mean`, `sd`, `var` and `cov` are written in
# R, and which in compiled code.
#
# (a) Use `inspect.getsource` to classify `np.mean`, `np.std`, `np.var`, `np.cov`,
# `np.add`, `np.dot` and `math.fsum` as Python or compiled.
#
# (b) Follow `np.mean` down to the compiled routine that does the work.
#
# (c) *(extra)* Which divisors do `np.std` and `np.cov` use, and which does R use? Give
# the standard deviation of
#
# $$
# y = (4.313, 4.513, 5.489, 4.265, 3.641, 5.106, 8.006, 5.087)
# $$
#
# with divisor $n$ and with divisor $n - 1$.

# %% [markdown]
# **Solution.** (a) `getsource` returns the text of a Python function. A compiled
# function has no such text, and raises `TypeError`.


# %%
def language(function: Callable) -> str:
    try:
        inspect.getsource(function)
    except TypeError:
        return "compiled"
    return "Python"


functions = [np.mean, np.std, np.var, np.cov, np.add, np.dot, math.fsum]
rows = [(f.__name__, language(f), type(f).__name__) for f in functions]
print_table(["function", "written in", "type"], rows)
found = [language(f) for f in functions]
check_that("(a) four are Python", found == 4 * ["Python"] + 3 * ["compiled"])

# %% [markdown]
# The type does not settle the question: `np.mean` and `np.dot` sit behind the same kind
# of wrapper.
#
# (b) Nor does Python source mean that Python does the arithmetic. `np.mean` ends by
# calling a function of the private module `_methods`, and that one calls `umr_sum`.
# Private names may change between releases: read them, but do not build on them.

# %%
from numpy._core import _methods

for function, call in [(np.mean, "_methods._mean("), (_methods._mean, "umr_sum(")]:
    for line in inspect.getsource(function).splitlines():
        if call in line:
            print(f"in {function.__name__}: {line.strip()}")
print("umr_sum is np.add.reduce:", _methods.umr_sum == np.add.reduce)
print("np.add.reduce is", language(np.add.reduce))
check_value(
    "(b) a reduction and a division", np.add.reduce(y) / len(y), exact=np.mean(y)
)

# %% [markdown]
# So the Python layers handle the options, and the loop over the data is in C. R is
# built in the same way. Typing a function's name there prints its body:
#
# | R function | What its body does |
# | --- | --- |
# | `mean` | chooses a method for the class of its argument |
# | `mean.default` | checks and trims in R, then calls `.Internal(mean(x))`, which is C |
# | `sd` | takes the square root of `var` |
# | `var`, `cov` | check their arguments in R, then call the C routine `C_cov` |
# | `sum` | has no R body: it is a *primitive*, like `np.add` |
#
# (c) NumPy divides by $n$ minus an argument called `ddof`. Its default is 0 in `np.std`
# and `np.var`. In `np.cov` it is in effect 1, unless `bias=True`. R's `sd`, `var` and
# `cov` all divide by $n - 1$. To confirm NumPy's divisors, compute the sum of squares
# from its definition, in exact fractions.

# %%
n = len(y)
data = [Fraction(str(value)) for value in y]
squares = sum((value - sum(data) / n) ** 2 for value in data)

sd_n, sd_r = math.sqrt(squares / n), math.sqrt(squares / (n - 1))
check_value("(c) standard deviation, divisor n", np.std(y), exact=sd_n, answer="sd_n")
check_value(
    "(c) standard deviation, divisor n - 1",
    np.std(y, ddof=1),
    exact=sd_r,
    answer="sd_n_minus_1",
)
check_value("(c) np.cov divides by n - 1", np.cov(y), exact=float(squares / (n - 1)))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** In both languages the statistical functions are thin interpreted
# wrappers around compiled loops, and their source is there to be read. R's `sd(y)` is
# `np.std(y, ddof=1)`; with eight values, NumPy's default is about 6% smaller.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** From the one-line listing of `mean`, it concludes that this
# function, unlike `sd`, `var` and `cov`, is not R code. That line only selects a
# method, and typing `mean.default` shows some twenty lines of R. All four functions are
# R wrappers around compiled arithmetic. A function with no R body at all is `sum`.

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.11: Names and namespaces
#
# **Problem.** The book asks about two R functions. `assign` creates a variable whose
# name is computed at run time, and `attach` makes the columns of a data set visible as
# plain variables.
#
# (a) Store the six vectors $(1), (1, 2), \ldots, (1, \ldots, 6)$ under the computed
# names `r1` to `r6`, first in a `dict` and then as attributes of a
# `types.SimpleNamespace`.
#
# (b) Let `data` be a `dict` of arrays, and imitate `attach` with
# `collections.ChainMap({}, data)`. Show that assigning to a column's name hides the
# column and leaves `data` unchanged. What if you assign to one entry of a column?
#
# (c) Copy the columns into a namespace that already uses one of their names. What is
# lost, and why is an explicit container safer?

# %% [markdown]
# **Solution.** (a) A namespace is a table from names to objects, and so is a `dict`.
# For attributes, `setattr` and `getattr` play the parts of R's `assign` and `get`.

# %%
from collections import ChainMap
from types import SimpleNamespace

vectors = {f"r{k}": np.arange(1, k + 1) for k in range(1, 7)}
space = SimpleNamespace()
for name, vector in vectors.items():
    setattr(space, name, vector)

print("names:", *vectors)
print("by key:", vectors["r3"], " by attribute:", space.r3)
check_that("(a) both hold the same names", list(vars(space)) == list(vectors))
check_value("(a) r6 runs from 1 to 6", space.r6, exact=[1, 2, 3, 4, 5, 6], rtol=0)

# %% [markdown]
# (b) R looks a name up first in the workspace and then in whatever is attached, but it
# assigns in the workspace. A `ChainMap` does the same: it reads from the first of its
# dictionaries that has the key, and always writes to the first of all.

# %%
data = {"age": np.array([118, 484, 664]), "size": np.array([30, 58, 87])}
attached = ChainMap({}, data)

attached["size"] = attached["size"] / 10
print("visible:", attached["size"], " in data:", data["size"])
check_value("(b) the hidden column is intact", data["size"], exact=[30, 58, 87], rtol=0)

del attached["size"]
check_that("(b) deleting the new name uncovers it", attached["size"] is data["size"])

# %% [markdown]
# Assigning to one entry is different. In R, `age[1] <- 0` changes a copy, and the data
# set is safe. In Python the two names refer to one array, and a slice of it shares its
# memory too. Only an explicit `.copy()` protects the original.

# %%
separate, view = attached["age"].copy(), attached["age"][:2]
attached["age"][0] = 0
print("in data:", data["age"], " slice:", view, " copy:", separate)
check_that("(b) changing an entry changes data", data["age"][0] == 0)
check_that("(b) a slice shares memory", np.shares_memory(view, data["age"]))
check_that("(b) a copy does not", not np.shares_memory(separate, data["age"]))

# %% [markdown]
# (c) The tempting shortcut is `globals().update(data)`. Here it is, on a stand-in for a
# workspace in which `size` already means the length of a simulation.

# %%
workspace = {"size": 1000}
workspace.update(data)
print("size is now", workspace["size"])
check_that(
    "(c) the column has replaced the old value", workspace["size"] is data["size"]
)

# %% [markdown]
# The 1000 is gone, without a warning, and deleting the column will not bring it back.
# R's `attach` fails the other way round: it prints a message, the old variable wins,
# and code meant for the column uses the wrong object. Either way, the meaning of `size`
# depends on what was run before. The meaning of `data["size"]` does not.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Keep computed names as the keys of a dictionary. And remember that
# naming an array, or putting it in a list, never copies it: a chain that stores its
# current state, and then updates that state in place, overwrites its own history.

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.13: Saving objects and output
#
# **Problem.** The book compares R's ways of writing to a file: `save` (binary), `dump`
# (source text), `write` (bare numbers) and `sink` (console output). In a temporary
# directory, store the matrix
#
# $$
# M = \begin{pmatrix} 1 & 2 & 3 \\ \pi & e & 1/3 \end{pmatrix}
# $$
#
# with `np.save`, as JSON and with `np.savetxt`, and read it back.
#
# (a) Which formats keep an array's shape, its type (`dtype`) and every bit of its
# values?
#
# (b) Write $M$ as text with 7 significant digits, R's default. What is the absolute
# error in $\pi$?
#
# (c) Flatten $M$ by rows and by columns. What does a reader get who assumes the wrong
# order?
#
# (d) Capture printed output with `contextlib.redirect_stdout`, the counterpart of
# `sink`.

# %% [markdown]
# **Solution.** (a) The three formats stand for `save`, `dump` and `write`. One function
# writes an array in each and reads it back. JSON knows lists but not arrays, hence
# `tolist`.

# %%
import contextlib
import io
import json
import tempfile
from pathlib import Path


def round_trips(array: np.ndarray, fmt: str = "%.18e") -> dict[str, np.ndarray]:
    """The array as read back from each format. `fmt` is savetxt's, with its default."""
    with tempfile.TemporaryDirectory() as folder:
        binary, lists, text = (
            Path(folder, f"m.{end}") for end in ("npy", "json", "txt")
        )
        np.save(binary, array)
        lists.write_text(json.dumps(array.tolist()))
        np.savetxt(text, array, fmt=fmt)
        return {
            "np.save": np.load(binary),
            "JSON": np.array(json.loads(lists.read_text())),
            "np.savetxt": np.loadtxt(text),
        }


# %% [markdown]
# $M$ alone is too easy a test, since a matrix of doubles is what the readers expect. So
# we also try its first row as a $1 \times 3$ matrix, and a copy in single precision.

# %%
M = np.array([[1, 2, 3], [np.pi, np.e, 1 / 3]])
whole, one_row, single = (round_trips(a) for a in (M, M[:1], M.astype(np.float32)))

rows = [(f, whole[f].shape, one_row[f].shape, single[f].dtype) for f in whole]
print_table(["format", "(2, 3) becomes", "(1, 3) becomes", "float32 becomes"], rows)
for name, copy in whole.items():
    check_that(f"(a) {name} returns M bit for bit", np.array_equal(copy, M))

# %% [markdown]
# All three keep every bit of $M$. JSON writes the shortest decimal that identifies each
# double, and `savetxt` writes 19 significant digits, where 17 always suffice. Plain
# text can lose the shape: a single row comes back as a vector. JSON's nested brackets
# keep it, but only `np.save` records the type as well.
#
# Two other routes are best avoided. The `repr` of an array keeps only 8 decimals, so it
# is no substitute for `dump`. And `pickle` stores almost any object, but loading a
# pickle can run code, so open only those you trust.
#
# (b) Seven digits turn $\pi$ into 3.141593.

# %%
rounded = round_trips(M, fmt="%.7g")["np.savetxt"]
check_value(
    "(b) absolute error in π",
    abs(rounded[1, 0] - np.pi),
    exact=float(Fraction("3.141593") - Fraction(math.pi)),
    answer="error_in_pi",
)
check_that("(b) 17 digits lose nothing", round_trips(M, fmt="%.17g")["np.savetxt"] == M)

# %% [markdown]
# (c) NumPy flattens by rows, and R by columns, which NumPy calls `order="F"` after
# Fortran. A reader who assumes the wrong order gets the right shape and the right
# numbers, in the wrong places.

# %%
by_rows, by_columns = M.ravel(), M.ravel(order="F")
print("by rows:   ", by_rows.round(2))
print("by columns:", by_columns.round(2))
print("written by columns, read by rows:", by_columns.reshape(2, 3).round(2), sep="\n")
restored = by_columns.reshape(2, 3, order="F")
check_value("(c) reading in the same order restores M", restored, exact=M, rtol=0)
check_value("(c) the columns of M are the rows of M.T", by_columns, exact=M.T.ravel())

# %% [markdown]
# This is why R needs `write(t(M), file, ncolumns=3)`, with a transpose, to put the rows
# of $M$ on the lines of a file. `savetxt` already writes by rows: carrying the
# transposition over from R would create the bug that it cures there.
#
# (d) Inside the `with` block, `print` writes to the object given, which could also be
# an open file. R's `sink` stays on until you turn it off. This redirection ends with
# the block, even after an error.

# %%
with contextlib.redirect_stdout(io.StringIO()) as log:
    print("the shape is", M.shape)
print("captured:", repr(log.getvalue()))
check_that("(d) the line was captured", log.getvalue() == "the shape is (2, 3)\n")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Use `np.save` for results that you will load again. If they must travel
# as text, write 17 significant digits and state the order.

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.15: Matching and membership
#
# **Problem.** In R, `match(a, x)` scans the vector `x` from the left and returns the
# position at which it finds `a`, and `which(x == a)` lists all the positions that hold
# `a`. The book asks how they are related, and how they differ from `%in%`.
#
# (a) Show that `match(a, x)` equals `min(which(x == a))`. Write `match` in Python, with
# an explicit marker for "absent", and test it against `np.flatnonzero`. For
# $x = (3, 1, 3, 5, 3)$ and $a = 3$, give the first and the last position, counted
# from 1. Then try $a = 9$.
#
# (b) For $u = (1, \ldots, 5)$ and $v = (3, \ldots, 8)$, match each entry of $u$ in $v$
# and each entry of $v$ in $u$. Compare with `np.isin(u, v)` and `np.isin(v, u)`, and
# explain why `u == v` asks a different question.

# %% [markdown]
# **Solution.** (a) `which(x == a)` is the set $W = \{i : x_i = a\}$. Suppose that it is
# not empty, and that the scan stops at $j$. Then $x_j = a$, so $j \in W$. The scan
# passed every $i < j$, so none of those is in $W$. Hence $j = \min W$.
#
# If $W$ is empty, the identity fails: R's `match` returns `NA`, whereas `min` returns
# `Inf` with a warning. We also assume that $a$ is not itself a missing value, since
# nothing compares equal to one.
#
# In Python, `None` is a good marker for "absent". The popular $-1$ is a poor one,
# because it is a valid index: it silently selects the last entry.

# %%
rng = exercise_rng("1.15")


def match(a: int, x: np.ndarray) -> int | None:
    """The index of the first entry of x that equals a, or None."""
    for index, value in enumerate(x):
        if value == a:
            return index
    return None


x = np.array([3, 1, 3, 5, 3])
which = np.flatnonzero(x == 3)
last = len(x) - match(3, x[::-1])  # scan from the right
check_value(
    "(a) first position of 3, counted from 1",
    match(3, x) + 1,
    exact=which.min() + 1,
    answer="first",
)
check_value(
    "(a) last position of 3, counted from 1", last, exact=which.max() + 1, answer="last"
)

# %% [markdown]
# Now the absent value. The common shortcut `np.argmax(x == a)` finds the first `True`
# if there is one. If there is none it returns 0, which looks like a match at the start.

# %%
print("match:      ", match(9, x))
print("flatnonzero:", np.flatnonzero(x == 9))
print("argmax:     ", np.argmax(x == 9))

# %% [markdown]
# One example tests little. Six random digits from 0 to 4 always include a tie, and
# about a quarter of the time they include no 3.

# %%
agree = [
    match(3, trial) == min(np.flatnonzero(trial == 3), default=None)
    for trial in rng.integers(5, size=(1000, 6))
]
check_that("(a) match is the least index, on 1000 random vectors", agree)

# %% [markdown]
# (b) Given a vector, R's `match` looks up each entry in turn. It says *where* the entry
# is in the other vector. `np.isin`, which is R's `%in%`, says only *whether* it is
# there. Both give one answer for each entry of their first argument, so neither is
# symmetric. The indices below count from 0, and R's are greater by 1.

# %%
u, v = np.arange(1, 6), np.arange(3, 9)
for name, wanted, table in [("u in v", u, v), ("v in u", v, u)]:
    where = [match(a, table) for a in wanted]
    whether = np.isin(wanted, table)
    print(f"{name}: match {where}, isin {whether.tolist()}")
    found = [index is not None for index in where]
    check_that(f"(b) {name}: isin is true where match succeeds", whether == found)

# %% [markdown]
# `u == v` compares position by position: is $u_i = v_i$? That needs equal lengths. Even
# with $v$ cut to five entries it finds nothing, although the vectors share 3, 4 and 5.

# %%
try:
    print(u == v)
except ValueError:
    print("u == v raises ValueError: the lengths are", len(u), "and", len(v))
print("u == v[:5] gives", u == v[:5])

# %% [markdown]
# R does not refuse. It *recycles* the shorter vector, starting again from its first
# entry, and here `which(u == v)` comes out empty. R warns only if the longer length is
# not a multiple of the shorter.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** "Where is it?", "is it there?" and "are they equal in each place?" are
# three questions. Test any search on a repeated value and on an absent one.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It adds that `max(which(x == a))` also agrees with `match(a, x)`.
# That is so in its example, which has no repeated value, but not in general: the
# maximum is the last occurrence and `match` finds the first. For $x = (3, 1, 3, 5, 3)$
# and $a = 3$ they are 5 and 1.

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.17: Timing a loop against vectorised code
#
# **Problem.** Compute the vector of $e^t$ for $t = 1, \ldots, 100$ in the following
# ways, and time them with `timeit`.
#
# (a) By a loop that extends an empty array with `np.append`, and by one that extends an
# empty list.
#
# (b) By one call of `np.exp`.
#
# (c) By `map` and by `np.vectorize`, the counterparts of R's `sapply`.
#
# (d) *(extra)* Check that all give the same vector, and give its sum. Repeat the
# timings with $10^4$ evenly spaced points from 1 to 100. How does the cost grow?

# %% [markdown]
# **Solution.** (a)–(c) Here are the five methods.

# %%
import timeit


def grow_array(t: np.ndarray) -> np.ndarray:
    result = np.empty(0)
    for value in t:
        result = np.append(result, math.exp(value))
    return result


def grow_list(t: np.ndarray) -> np.ndarray:
    result = []
    for value in t:
        result.append(math.exp(value))
    return np.array(result)


methods = {
    "(a) np.append": grow_array,
    "(a) list": grow_list,
    "(b) np.exp": np.exp,
    "(c) map": lambda t: np.array(list(map(math.exp, t))),
    "(c) np.vectorize": np.vectorize(math.exp),
}

# %% [markdown]
# (d) Check the results before timing them. The entries run from $e$ to about $10^{43}$,
# so they must be compared by relative error. Their sum is the geometric series
# $e\,(e^{100} - 1) / (e - 1)$.

# %%
t = np.arange(1.0, 101)
powers = [math.e**k for k in range(1, 101)]
for name, method in methods.items():
    check_value(name, method(t), exact=powers, rtol=1e-12)
series = math.e * math.expm1(100) / (math.e - 1)
check_value("(d) sum of the 100 values", np.exp(t).sum(), exact=series, answer="sum")

# %% [markdown]
# A single call takes microseconds. R's `system.time` counts in milliseconds, so it
# would report 0, and one reading of any clock is at the mercy of whatever else the
# machine is doing. So time a batch of calls, repeat it, and keep the *fastest* batch,
# since interruptions only ever add time.
#
# The longer test has more points in the same interval. Running $t$ up to $10^4$ would
# not do, because $e^t$ overflows from $t = 710$.


# %% tags=["timing", "nbval-ignore-output"]
def nanoseconds_per_point(method: Callable, t: np.ndarray, calls: int) -> int:
    fastest = min(timeit.repeat(lambda: method(t), number=calls, repeat=5))
    return round(1e9 * fastest / (calls * len(t)))


fine = np.linspace(1, 100, 10_000)
rows = [
    (name, nanoseconds_per_point(method, t, 20), nanoseconds_per_point(method, fine, 1))
    for name, method in methods.items()
]
print_table(["nanoseconds a point", "100 points", "10,000 points"], rows)

# %% [markdown]
# Your figures will differ, and only large ratios mean anything. Expect three groups.
#
# - `np.exp` is the fastest by far, because its loop is compiled. Its cost for each
#   point falls as the fixed cost of the call is spread over more points.
# - The list, `map` and `np.vectorize` all make one Python-level call for each point, so
#   their total cost is about proportional to the number $n$ of points. Despite its
#   name, `np.vectorize` is a convenience and not a way to get compiled speed.
# - `np.append` is the slowest. It builds a new array every time, and copies
#   $0 + 1 + \cdots + (n - 1) = n(n - 1)/2$ old entries in all. That is about 50 copies
#   a point at $n = 100$, which hardly shows, and 5000 at $n = 10^4$. For large $n$ its
#   total cost is quadratic. A list avoids this by reserving spare room as it grows.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Work on whole arrays where you can. Where a loop is unavoidable, as in a
# Markov chain, fill a list or an array made in advance, and never grow an array.

# %% [markdown] tags=["problem", "method:programming", "method:markov-chains"]
# ## Exercise 1.19: Powers of a stochastic matrix
#
# **Problem.** A matrix is *stochastic* if its entries are non-negative and each row
# sums to 1.
#
# (a) Build a $2 \times 2$ stochastic matrix $A$ by rescaling the rows of a matrix of
# uniform draws.
#
# (b) Prove that every power of $A$ is stochastic.
#
# (c) Square the matrix 100 times in succession. Do the rows still sum to 1?
#
# (d) *(extra)* Repeat (c) for 1000 random matrices, and count the outcomes.
#
# (e) *(extra)* For the matrix $A$ with rows $(0.7, 0.3)$ and $(0.4, 0.6)$, give the top
# left entry of $A^4$ and of $\lim_m A^m$. Show that rescaling the rows after each
# squaring recovers this limit.

# %% [markdown]
# **Solution.** (a) The row sums must be kept as a column. Without `keepdims=True` they
# would be broadcast as a row, and *column* $j$ would silently be divided by the sum of
# row $j$. R recycles a vector down the columns, so there the plain division is right.

# %%
rng = exercise_rng("1.19")


def rescale_rows(A: np.ndarray) -> np.ndarray:
    return A / A.sum(axis=-1, keepdims=True)


A = rescale_rows(rng.random((2, 2)))
print(A.round(4))
check_value("(a) the rows sum to 1", A.sum(axis=1), exact=1, rtol=1e-12)

# %% [markdown]
# (b) Let $\mathbf 1$ be the column of ones. The row sums of $A$ are the entries of
# $A \mathbf 1$, so $A \mathbf 1 = \mathbf 1$. If $A^m \mathbf 1 = \mathbf 1$, then
#
# $$
# A^{m+1} \mathbf 1 = A\,(A^m \mathbf 1) = A \mathbf 1 = \mathbf 1,
# $$
#
# and by induction this holds for every $m \ge 1$. The entries of $A^m$ are sums of
# products of non-negative numbers, so they are non-negative too.
#
# In NumPy the matrix product is `A @ A`, while `A * A` and `A**2` work entry by entry.
# Here we spell the product out, because rounding is our subject and `@` rounds
# differently on different processors. In exact fractions the row sums stay at 1.


# %%
def square(A: np.ndarray) -> np.ndarray:
    """A @ A, for a 2 x 2 matrix or a stack of them."""
    return A[..., :, :1] * A[..., :1, :] + A[..., :, 1:] * A[..., 1:, :]


check_value("(b) square(A) is A @ A", square(A), exact=A @ A, rtol=1e-12)

power = rescale_rows(np.array([[Fraction(entry) for entry in row] for row in A]))
for _ in range(6):
    power = square(power)
check_that("(b) in fractions, the rows of A⁶⁴ sum to exactly 1", power.sum(axis=1) == 1)

# %% [markdown]
# (c) After $k$ squarings we have $A^{2^k}$, so the last power is
# $2^{100} \approx 10^{30}$.


# %%
def row_sum_history(A: np.ndarray) -> np.ndarray:
    """The row sums after 0, 1, ..., 100 squarings."""
    history = [A.sum(axis=-1)]
    with np.errstate(over="ignore"):  # overflow is one of the outcomes under study
        for _ in range(100):
            A = square(A)
            history.append(A.sum(axis=-1))
    return np.array(history)


sums = row_sum_history(A)
rows = [(k, *sums[k]) for k in (1, 30, 40, 45, 50, 55, 60, 100)]
print_table(["squarings", "sum of row 1", "sum of row 2"], rows, digits=6)

# %% [markdown]
# For most matrices the sums look right for about thirty squarings, and then run away.
# Part (b) says that 1 is an eigenvalue of $A$. The stored matrix is rounded, and its
# largest eigenvalue is $1 + \delta$, with $\delta$ of the order of $\pm 10^{-16}$.
# Squaring $k$ times turns this into
#
# $$
# (1 + \delta)^{2^k} \approx \exp(2^k \delta).
# $$
#
# Each squaring adds a rounding error of its own, which is then doubled in the same way.
# The error is of order 1 near $k = 53$, the number of bits in a double. The sums then
# overflow if the accumulated error is positive, and fall to 0 if it is negative.
#
# (d) The same functions handle a stack of 1000 matrices.

# %%
histories = row_sum_history(rescale_rows(rng.random((1000, 2, 2))))[:, :, 0]
final = histories[100]
outcomes = {"infinite": np.isinf(final), "0": final == 0, "1": abs(final - 1) < 1e-9}
rows = [
    (name, hit.sum(), proportion(hit.sum(), 1000)) for name, hit in outcomes.items()
]
print_table(["final sum of row 1", "matrices", "share"], rows)
check_that("(d) all three outcomes occur", [hit.any() for hit in outcomes.values()])

# %% [markdown]
# Overflow and collapse are about equally common. A few matrices survive, because they
# land on a matrix that the *rounded* squaring leaves unchanged.
#
# The explanation in (c) can be tested: once the error is well above the rounding level,
# each squaring should double the logarithm of a row sum. In the figure the errors climb
# parallel to the dashed line, and the survivors stay at the bottom. A sum that falls to
# 0 levels off at an error of 1. The figure shows up to 15 matrices of each kind, with an
# error of exactly 0 drawn at $10^{-17}$.

# %%
drifting = abs(histories[45] - 1) > 1e-6
growth = np.log(histories[46, drifting]) / np.log(histories[45, drifting])
check_value("(d) growth of log(row sum) in one squaring", np.median(growth), exact=2.0)

k = np.arange(61)
errors = np.clip(abs(histories[k] - 1), 1e-17, 1e3)  # so that 0 and inf can be drawn
_, ax = plt.subplots()
for color, (name, hit) in zip(("C1", "C0", "C2"), outcomes.items()):
    lines = ax.semilogy(
        k, errors[:, hit][:, :15], color=color, linewidth=0.7, alpha=0.7
    )
    lines[0].set_label(f"the sum ends at {name.replace('infinite', 'infinity')}")
ax.semilogy(k, 2.0 ** (k - 53), label="$2^{k - 53}$", **EXACT)
ax.set(xlabel="number of squarings, $k$", ylabel="|row sum − 1|", ylim=(3e-18, 1e2))
ax.legend()
plt.show()

# %% [markdown]
# (e) Write the rows as $(1 - a, a)$ and $(b, 1 - b)$, and let $P$ be the matrix whose
# rows both equal $(b, a) / (a + b)$. Comparing entries shows that
# $A = P + \lambda (I - P)$, with $\lambda = 1 - a - b$. Since $P^2 = P$, we have
# $(I - P)^2 = I - P$ and $P (I - P) = (I - P) P = 0$. So all the cross terms in a power
# vanish:
#
# $$
# A^m = P + \lambda^m (I - P).
# $$
#
# Here $a = 0.3$, $b = 0.4$ and $\lambda = 0.3$. The top left entry of $A^m$ is
# $4/7 + (3/7)\,0.3^m$, which tends to $4/7$. Rescaling after each squaring removes the
# error in the row sums before it can be doubled.

# %%
A = np.array([[0.7, 0.3], [0.4, 0.6]])
fourth = square(square(A))[0, 0]
check_value("(e) top left of A⁴", fourth, exact=4 / 7 + 3 / 7 * 0.3**4, answer="fourth")

limit = A
for _ in range(100):
    limit = rescale_rows(square(limit))
check_value("(e) top left of the limit", limit[0, 0], exact=4 / 7, answer="limit")
print("without rescaling, the rows end with sums", row_sum_history(A)[100])

# %% [markdown] tags=["takeaway"]
# **Takeaway.** An identity that holds in algebra holds only to about 16 digits in
# floating point, and an iteration can amplify the difference until nothing is left.
# When you know a constraint, such as probabilities that sum to 1, impose it again at
# each step.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It squares a random stochastic matrix 100 times, finds that the
# row sums overflow, and rightly blames rounding. But that outcome depends on the draw.
# About as many matrices end with row sums of 0, and a few per cent keep sums of 1, so a
# reader who gets another result has made no mistake.

# %% [markdown] tags=["problem", "method:regression"]
# ## Exercise 1.21: Regression on the orange trees
#
# **Problem.** R's `Orange` data, loaded below, give the trunk circumference in
# millimetres of five orange trees, each measured at the same seven ages in days.
#
# (a) Plot one growth curve for each tree.
#
# (b) Regress circumference on age, and give the slope.
#
# (c) Add one intercept for each tree, and give the $F$ statistic for this tree effect.
# *(extra)* Then add one slope for each tree, and give the $F$ statistic for that step.
#
# (d) *(extra)* Reverse the roles: regress age on circumference, with one intercept for
# each tree, and give the coefficient of circumference. Is its reciprocal the growth
# rate?

# %% tags=["problem"]
orange = load_data("orange")
table = orange.pivot(index="tree", columns="age", values="circumference")
print_table(["tree, at age", *table.columns], table.itertuples())

# %% [markdown]
# **Solution.** (a) The trees start at almost the same size and then fan out. That
# suggests that they differ in their rate of growth more than in their starting point.

# %%
_, ax = plt.subplots()
for (tree, sizes), marker in zip(table.iterrows(), "os^vD"):
    ax.plot(table.columns, sizes, marker=marker, markersize=4, label=f"tree {tree}")
ax.set(xlabel="age (days)", ylabel="circumference (mm)")
ax.legend()
plt.show()

# %% [markdown]
# (b) `statsmodels` reads R's formulas, and `ols(...).fit()` stands for `lm`. To check
# it, recall that the least-squares slope of $z$ on $x$ is
# $\sum (x - \bar x)(z - \bar z) / \sum (x - \bar x)^2$.

# %%
from statsmodels.formula.api import ols

one_line = ols("circumference ~ age", orange).fit()
slope = one_line.params["age"]
print(f"slope {slope:.4f} mm a day, with standard error {one_line.bse['age']:.4f}")

z = table.to_numpy()  # one row for each tree
x = table.columns.to_numpy()
x_centred, z_centred = x - x.mean(), z - z.mean()
exact_slope = (x_centred * z_centred).sum() / (5 * (x_centred**2).sum())
check_value("(b) slope, in mm a day", slope, exact=exact_slope, answer="slope")

# %% [markdown]
# That is about 39 mm a year.
#
# (c) The trees' numbers are labels, and `C(tree)` says so. A bare `tree` would be
# fitted as a quantity, with a single coefficient. (In R's copy of the data it is
# already a factor.) Two nested models, with residual sums of squares $S_0 \ge S_1$ on
# $d_0 > d_1$ degrees of freedom, are compared by
#
# $$
# F = \frac{(S_0 - S_1) / (d_0 - d_1)}{S_1 / d_1}.
# $$

# %%
parallel = ols("circumference ~ age + C(tree)", orange).fit()
separate = ols("circumference ~ age * C(tree)", orange).fit()
f_intercepts, p_intercepts, _ = parallel.compare_f_test(one_line)
f_slopes, p_slopes, _ = separate.compare_f_test(parallel)

rows = [
    ("one line", one_line.ssr, one_line.df_resid, "", ""),
    (
        "five intercepts",
        parallel.ssr,
        parallel.df_resid,
        f_intercepts,
        f"{p_intercepts:.1e}",
    ),
    ("and five slopes", separate.ssr, separate.df_resid, f_slopes, f"{p_slopes:.1e}"),
]
print_table(["model", "S", "d", "F", "p"], rows, digits=5)

# %% [markdown]
# The three fits can also be done by hand. Giving each tree an intercept amounts to
# centring its measurements on their own mean. All the trees share the same ages, and
# the centred ages sum to 0, so this leaves the common slope as it was in (b).

# %%
z_within = z - z.mean(axis=1, keepdims=True)
own_slopes = z_within @ x_centred / (x_centred**2).sum()
print("each tree's own slope:", own_slopes.round(3))

s_line = ((z_centred - exact_slope * x_centred) ** 2).sum()
s_parallel = ((z_within - exact_slope * x_centred) ** 2).sum()
s_separate = ((z_within - own_slopes[:, None] * x_centred) ** 2).sum()

check_value(
    "(c) the common slope is unchanged", parallel.params["age"], exact=exact_slope
)
by_hand = (s_line - s_parallel) / 4 / (s_parallel / 29)
check_value(
    "(c) F for the intercepts", f_intercepts, exact=by_hand, answer="f_intercepts"
)
by_hand = (s_parallel - s_separate) / 4 / (s_separate / 25)
check_value("(c) F for the slopes", f_slopes, exact=by_hand, answer="f_slopes")

# %% [markdown]
# The trees differ in level, and in slope as well. The $p$-values are only indicative:
# they assume straight lines and independent errors, whereas the curves bend and
# successive measurements of one tree are related.
#
# (d) The reversed regression minimises errors in age, although the ages were fixed by
# design and the circumferences were measured.

# %%
reverse = ols("age ~ circumference + C(tree)", orange).fit().params["circumference"]
by_hand = (z_within * x_centred).sum() / (z_within**2).sum()
label = "(d) coefficient of circumference, in days a mm"
check_value(label, reverse, exact=by_hand, answer="reversed_slope")

pooled = ols("age ~ circumference", orange).fit().params["circumference"]
rows = [("with tree intercepts", slope, 1 / reverse), ("without", slope, 1 / pooled)]
print_table(["mm a day", "direct slope", "1 / reversed slope"], rows)
within = np.corrcoef(np.tile(x, 5), z_within.ravel())[0, 1]
products, squared = [slope * reverse, slope * pooled], [within**2, one_line.rsquared]
check_value("(d) the slopes multiply to squared correlations", products, exact=squared)

# %% [markdown]
# The reciprocal is not the slope of (b). By the formula given there, the slopes of $z$
# on $x$ and of $x$ on $z$ multiply to the squared correlation, not to 1. With tree
# intercepts, the same holds once each tree is centred on its own mean. So inverting the
# reversed slope overstates the growth, unless the fit is perfect.
#
# **Reading R's output.** For `lm(age ~ circumference + Tree)`, R prints rows called
# `Tree.L`, `Tree.Q`, `Tree.C` and `Tree^4`. They are not trees. R stores `Tree` as an
# *ordered* factor, in the order 3, 1, 5, 2, 4 of final size, and codes it by orthonormal
# polynomials of degree 1 to 4 in that order. We can do the same, and also try the order
# 1 to 5.

# %%
polynomials = np.array(
    [[-2, -1, 0, 1, 2], [2, -1, -2, -1, 2], [-1, 2, 0, -2, 1], [1, -4, 6, -4, 1]]
)
polynomials = polynomials / np.linalg.norm(polynomials, axis=1, keepdims=True)

fits = []
for order in ([3, 1, 5, 2, 4], [1, 2, 3, 4, 5]):
    codes = polynomials[:, [order.index(tree) for tree in orange["tree"]]]
    coded = orange.assign(**dict(zip(["L", "Q", "Cubic", "Quartic"], codes)))
    fits.append(ols("age ~ circumference + L + Q + Cubic + Quartic", coded).fit())
by_size, by_number = fits

terms = ["intercept", "circumference", "Tree.L", "Tree.Q", "Tree.C", "Tree^4"]
p_values = ([f"{p:.2g}" for p in fit.pvalues] for fit in fits)
rows = zip(terms, by_size.params, by_size.tvalues, *p_values)
print_table(["term", "estimate", "t", "p", "p in order 1 to 5"], rows)

published = [-90.0596, 8.7366, -348.8982, -22.0154, 72.2267, 41.0233]
check_value("(d) the 2010 manual's table", by_size.params, exact=published, rtol=1e-5)
check_value(
    "(d) both orders fit alike", by_number.fittedvalues, exact=by_size.fittedvalues
)

# %% [markdown]
# The two codings give the same fitted values, yet the significant tree term moves from
# the linear one to the quartic one. A linear trend is no surprise among trees that were
# sorted by size. The $F$ test of a whole factor does not depend on the coding.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The trunks gain about 0.107 mm a day, at rates that differ from tree to
# tree. Put the measured quantity on the left of the formula, declare labels as
# categorical, and test a factor as a whole.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It regresses age on circumference and tree, and concludes that
# `Tree.L` is the only significant term. Its table is right, but circumference has
# $t = 20$ there. And `Tree.L` is just a linear trend across trees that R has sorted by
# size: in the order 1 to 5 it has $p = 0.16$. Age is fixed by design, so circumference
# is the natural response. It grows by 0.107 mm a day, and the $F$ statistic for the
# whole tree effect is 12.7, on 4 and 29 degrees of freedom.

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.23: A simple Sudoku solver
#
# **Problem.** A Sudoku grid must be completed so that each row, each column and each of
# the nine $3 \times 3$ boxes holds the digits 1 to 9 once. The grid `s` is given below,
# with 0 for an empty cell. Cell $(a, b)$ is in row $a$ and column $b$, counted from 1.
#
# (a) Print the grid.
#
# (b) Set up a $9 \times 9 \times 9$ Boolean array that records whether each digit is
# still possible in each cell. Start with everything possible, and update the given
# cells.
#
# (c) In R, which cell is `s[i]`, for a single index $i = 1, \ldots, 81$? Give the NumPy
# counterpart for both storage orders.
#
# (d) Derive the rows and columns of the box that holds cell $(a, b)$.
#
# (e) Justify and code two rules. A digit that is present in the row, column or box of
# an empty cell is excluded from it. A cell with one candidate left takes that digit.
# *(extra)* How many candidates do the empty cells have in all, after exclusion by the
# given digits alone?
#
# (f) Solve the grid by sweeping over the cells in random order until none is empty.
# *(extra)* Stop cleanly on a contradiction, or after a sweep with no progress.

# %% tags=["problem"]
lines = """
    000006040 279000050 050800002
    002600000 000000000 001090673
    805200400 300000085 600000901
"""
s = np.array([[int(digit) for digit in line] for line in lines.split()])

# %% [markdown]
# **Solution.** (a) Dots for the empty cells and gaps between the boxes make it
# readable.

# %%
rng = exercise_rng("1.23")


def show(grid: np.ndarray) -> None:
    for row, digits in enumerate(grid):
        if row in (3, 6):
            print()
        boxes = (" ".join(map(str, three)) for three in digits.reshape(3, 3))
        print("   ".join(boxes).replace("0", "."))


show(s)

# %% [markdown]
# (b) In the code, rows and columns count from 0, and digit $k$ has index $k - 1$. A
# digit starts as possible if the cell is empty or holds that very digit. R would strike
# out the others with the index `-k`, meaning "all but $k$". In NumPy that means "$k$th
# from the end".


# %%
def initial_candidates(grid: np.ndarray) -> np.ndarray:
    cells = grid[:, :, None]
    return (cells == 0) | (cells == np.arange(1, 10))


print("cell (1, 1), empty:", initial_candidates(s)[0, 0].astype(int))
print("cell (1, 6), a 6:  ", initial_candidates(s)[0, 5].astype(int))

# %% [markdown]
# (c) R stores a matrix column after column. Cell $(a, b)$ comes after $b - 1$ full
# columns, so $i - 1 = 9(b - 1) + (a - 1)$, with $0 \le a - 1 < 9$. Division by 9 with
# remainder gives
#
# $$
# a = (i - 1) \bmod 9 + 1, \qquad b = \lfloor (i - 1) / 9 \rfloor + 1.
# $$
#
# In NumPy, R's `s[i]` is `s.ravel(order="F")[i - 1]`. The default, `s.ravel()`, goes
# row after row, which exchanges the two formulas. (NumPy's own `s[i]` is a whole row.)

# %%
quotient, remainder = np.divmod(np.arange(81), 9)  # of i - 1
as_in_r, as_in_numpy = s[remainder, quotient], s[quotient, remainder]
check_value("(c) column order", as_in_r, exact=s.ravel(order="F"), rtol=0)
check_value("(c) row order", as_in_numpy, exact=s.ravel(), rtol=0)
print(f"i = 2 gives {as_in_r[1]} by columns and {as_in_numpy[1]} by rows")
print(
    f"the two orders give different values at {(as_in_r != as_in_numpy).sum()} indices"
)

# %% [markdown]
# (d) The rows come in three bands, $\{3j + 1, 3j + 2, 3j + 3\}$ for $j = 0, 1, 2$. Row
# $a$ is in band $j$ when $3j \le a - 1 < 3j + 3$, that is, when
# $j = \lfloor (a - 1)/3 \rfloor$. So its box has the rows
#
# $$
# 3 \lfloor (a - 1)/3 \rfloor + \{1, 2, 3\},
# $$
#
# and likewise the columns, with $b$ for $a$. Counting from 0 makes this simpler. Call
# the other cells of a cell's row, column and box its *peers*. There are
# $8 + 8 + 4 = 20$.


# %%
def band(index: int) -> slice:
    start = 3 * (index // 3)
    return slice(start, start + 3)


cells = list(np.ndindex(9, 9))
peers = {}
for row, column in cells:
    mask = np.zeros((9, 9), dtype=bool)
    mask[row, :] = mask[:, column] = mask[band(row), band(column)] = True
    mask[row, column] = False
    peers[row, column] = mask
check_value(
    "(d) each cell has 20 peers", [m.sum() for m in peers.values()], exact=20, rtol=0
)

# %% [markdown]
# (e) Take any solution of the puzzle. We claim that its digit in each cell is always
# among that cell's candidates, and that every filled cell agrees with it. This is true
# at the start. The first rule keeps it true, since a solution cannot repeat a peer's
# digit. So does the second: if one candidate is left, it must be the solution's digit.
#
# Two things follow. If a cell runs out of candidates, there is no solution. And if the
# rules fill the grid, there is no *other* solution.


# %%
def exclude(
    grid: np.ndarray, possible: np.ndarray, cell: tuple[int, int]
) -> np.ndarray:
    """Strike out the digits of the cell's peers, and return those that are left."""
    seen = grid[peers[cell]]
    possible[cell][seen[seen > 0] - 1] = False
    return np.flatnonzero(possible[cell]) + 1


possible = initial_candidates(s)
for cell in cells:
    exclude(s, possible, cell)
choices = possible.sum(axis=2)

# %% [markdown]
# As a check, count the candidates again with Python's sets, straight from the rules of
# the game.


# %%
def allowed(grid: list[list[int]], a: int, b: int) -> set[int]:
    box = {grid[a - a % 3 + i][b - b % 3 + j] for i in range(3) for j in range(3)}
    return set(range(1, 10)) - set(grid[a]) - {line[b] for line in grid} - box


check_value(
    "(e) candidates in all the empty cells",
    choices[s == 0].sum(),
    exact=sum(len(allowed(s.tolist(), a, b)) for a, b in cells if s[a, b] == 0),
    answer="candidates",
)

# %% [markdown]
# (f) A sweep applies both rules to every cell. It visits the filled cells too, which
# exposes any clash between the given digits. If a sweep fills nothing, the next would
# see the same grid, so we stop. We go on only after filling a cell, so there are at
# most 81 sweeps.


# %%
def solve(puzzle: np.ndarray) -> tuple[np.ndarray, str]:
    """The grid as far as the two rules take it, and why they stopped."""
    grid, possible = puzzle.copy(), initial_candidates(puzzle)
    for sweep in range(1, 82):
        before = grid.copy()
        for index in rng.permutation(81):
            left = exclude(grid, possible, cells[index])
            if len(left) == 0:
                return grid, f"contradiction in sweep {sweep}"
            if len(left) == 1:
                grid[cells[index]] = left[0]
        if grid.all():
            return grid, f"solved in sweep {sweep}"
        if np.array_equal(grid, before):
            break
    return grid, f"stuck in sweep {sweep}"


solution, verdict = solve(s)
print(verdict, end="\n\n")
show(solution)

# %% [markdown]
# The number of sweeps depends on the random order, but by (e) the solution does not.
# For an independent answer, a *backtracking* search tries every allowed digit in the
# most constrained cell, and so finds all the solutions.


# %%
def all_solutions(grid: list[list[int]]) -> list[np.ndarray]:
    """Every completion of a grid whose given digits do not clash."""
    options = {(a, b): allowed(grid, a, b) for a, b in cells if grid[a][b] == 0}
    if not options:
        return [np.array(grid)]
    a, b = min(options, key=lambda cell: len(options[cell]))
    found = []
    for digit in options[a, b]:
        grid[a][b] = digit
        found += all_solutions(grid)
        if len(found) > 1000:
            raise RuntimeError("the search stopped after more than 1000 solutions")
    grid[a][b] = 0
    return found


boxes = solution.reshape(3, 3, 3, 3).swapaxes(1, 2).reshape(9, 9)
units = np.vstack([solution, solution.T, boxes])
check_that(
    "(f) rows, columns and boxes hold 1 to 9", np.sort(units) == np.arange(1, 10)
)
check_that("(f) the given digits are kept", solution[s > 0] == s[s > 0])
searched = all_solutions(s.tolist())
check_that(
    "(f) the search finds this solution alone", np.array_equal(searched, [solution])
)

# %% [markdown]
# The figure shows how little there is to go on at first. Only cell $(1, 1)$ can be
# filled at once. Its digit then removes candidates from its peers, and the rest
# follows.

# %%
_, axes = plt.subplots(1, 2, figsize=(8, 3.6))
axes[0].imshow(np.where(s == 0, choices, np.nan), cmap="Oranges", vmin=0, vmax=13)
axes[1].imshow(s > 0, cmap="Greys", vmax=4)
for row, column in cells:
    if s[row, column] == 0:
        axes[0].text(column, row, choices[row, column], ha="center", va="center")
    axes[1].text(column, row, solution[row, column], ha="center", va="center")
titles = [
    "Number of candidates at the start",
    "Solution, with the given digits in grey",
]
for ax, title in zip(axes, titles):
    ax.hlines([-0.5, 2.5, 5.5, 8.5], -0.5, 8.5, color="black", clip_on=False)
    ax.vlines([-0.5, 2.5, 5.5, 8.5], -0.5, 8.5, color="black", clip_on=False)
    ax.set_xticks(range(9), range(1, 10))
    ax.set_yticks(range(9), range(1, 10))
    ax.set(xlabel="column", ylabel="row", title=title)
plt.show()

# %% [markdown]
# Finally, two ways to fail. Writing a 1 in cell $(1, 2)$ clashes with no given digit,
# but leaves no solution. Erasing the 6 from cell $(1, 6)$ leaves many solutions, so no
# sound rule can finish the grid.

# %%
spoilt, sparse = s.copy(), s.copy()
spoilt[0, 1], sparse[0, 5] = 1, 0
for name, puzzle, ending in [
    ("1 added", spoilt, "contradiction"),
    ("6 erased", sparse, "stuck"),
]:
    _, verdict = solve(puzzle)
    print(
        f"{name}: {verdict}; solutions by search: {len(all_solutions(puzzle.tolist()))}"
    )
    check_that(
        f"(f) {name}: the solver says why it stopped", verdict.startswith(ending)
    )

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Two sound rules solve this grid and prove that its solution is unique,
# but they do not solve every grid. A loop that runs "until done" needs an exit for the
# case in which it never will be.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its formula for entry `s[i]` of the Sudoku grid exchanges row and
# column. R stores by columns, so `s[2]` is cell $(2, 1)$, not $(1, 2)$; the formula
# gives the wrong value for 36 of the 81 indices. Its program uses the right formula and
# solves the grid, but can only stop when no cell is empty. It therefore runs for ever
# on a contradiction (add a 1 in cell $(1, 2)$) and when excluding digits is not enough
# (erase the 6 in cell $(1, 6)$).

# %% [markdown]
# ## From R to NumPy and SciPy
#
# These tables translate the R of the rest of the book. Here `rng` is a NumPy generator,
# and `stats`, `special`, `optimize` and `integrate` come from SciPy. A **Trap** marks a
# place where a literal translation can run without complaint and give a wrong answer.
#
# **Random numbers.** R takes the number of draws first. NumPy takes it last, as `size`.
# **Trap:** `rng.normal(10)` is one draw with mean 10, where `rnorm(10)` is ten draws.
#
# | R | Python | Note |
# | --- | --- | --- |
# | `set.seed(1)` | `rng = np.random.default_rng(1)` | The draws differ from R's. |
# | `runif(n, a, b)` | `rng.uniform(a, b, n)` | **Trap:** in SciPy it is `stats.uniform(a, b - a)`. |
# | `rnorm(n, m, s)` | `rng.normal(m, s, n)` | Both take the standard deviation, not the variance. |
# | `rexp(n, b)` | `rng.exponential(1 / b, n)` | **Trap:** R takes the rate, NumPy the scale. |
# | `rgamma(n, a, b)` | `rng.gamma(a, 1 / b, n)` | **Trap:** rate against scale again. |
# | `rbeta(n, a, b)` | `rng.beta(a, b, n)` | Likewise `binomial`, `poisson`, `chisquare` and `standard_t`. |
# | `rgeom(n, p)` | `rng.geometric(p, n) - 1` | **Trap:** R counts failures, NumPy trials. |
# | `sample(x)` | `rng.permutation(x)` | **Trap:** `rng.choice(x, len(x))` can repeat values. |
# | `sample(x, k)` | `rng.choice(x, k, replace=False)` | **Trap:** NumPy replaces by default, and R does not. |
# | `sample(x, k, TRUE, w)` | `rng.choice(x, k, p=w / w.sum())` | R normalises the weights; NumPy raises an error unless they sum to 1. |
#
# **Distributions and summaries.**
#
# | R | Python | Note |
# | --- | --- | --- |
# | `dnorm`, `pnorm`, `qnorm` | `stats.norm.pdf`, `.cdf`, `.ppf` | Discrete laws have `.pmf`. |
# | `dnorm(x, log=TRUE)` | `stats.norm.logpdf(x)` | Add logs; do not multiply densities. |
# | `pnorm(x, lower.tail=FALSE)` | `stats.norm.sf(x)` | **Trap:** `1 - cdf` rounds to 0 far in the tail. |
# | `dgamma(x, a, b)` | `stats.gamma.pdf(x, a, scale=1 / b)` | **Trap:** an unnamed third argument is a shift, `loc`. |
# | `lgamma(x)`, `lbeta(a, b)` | `special.gammaln(x)`, `special.betaln(a, b)` | |
# | `var(x)`, `sd(x)` | `x.var(ddof=1)`, `x.std(ddof=1)` | **Trap:** NumPy's default divisor is $n$; R's and pandas' is $n - 1$. |
# | `cov(X)` or `var(X)`, for a matrix | `np.cov(X, rowvar=False)` | **Trap:** by default NumPy's variables are rows, and `X.var()` pools all the entries. The divisor of `np.cov` is $n - 1$. |
# | `quantile(x, p)` | `np.quantile(x, p)` | Both interpolate in the same way. |
# | `cumsum(x) / (1:n)` | `x.cumsum() / np.arange(1, n + 1)` | The running mean. |
#
# **Arrays.**
#
# | R | Python | Note |
# | --- | --- | --- |
# | `x[1]`, `x[2:4]` | `x[0]`, `x[1:4]` | **Trap:** indices start at 0, and a slice omits its end. |
# | `x[-1]` | `x[1:]` | **Trap:** NumPy's `x[-1]` is the last entry. |
# | `1:n`, `seq(a, b, length=n)` | `np.arange(1, n + 1)`, `np.linspace(a, b, n)` | |
# | `z <- x` | `z = x.copy()` | **Trap:** `z = x` and slices share their memory with `x`. |
# | `matrix(x, 2, 3)` | `x.reshape(2, 3, order="F")` | **Trap:** R stores by columns, NumPy by rows. |
# | `apply(A, 1, sum)` | `A.sum(axis=1)` | R names the axis kept, from 1; NumPy the axis removed, from 0. |
# | `A / rowSums(A)` | `A / A.sum(axis=1, keepdims=True)` | **Trap:** without `keepdims`, a square matrix has its columns divided. |
# | `A %*% B`, `A * B` | `A @ B`, `A * B` | In both languages `*` works entry by entry. |
# | `x^k` | `x**k` | **Trap:** on integers, Python's `^` is exclusive or. And an array of integers overflows silently, where R's `^` gives doubles. |
# | `chol(S)` | `np.linalg.cholesky(S).T` | **Trap:** R's factor is upper triangular, NumPy's lower. |
# | `ifelse(c, a, b)` | `np.where(c, a, b)` | |
# | `pmax(x, 0)` | `np.maximum(x, 0)` | **Trap:** in `np.max(x, 0)` the 0 names an axis. Likewise for `pmin`. |
#
# **Numerical routines.**
#
# | R | Python | Note |
# | --- | --- | --- |
# | `integrate(f, a, b)` | `integrate.quad(f, a, b)` | Returns the value and an estimate of its error. |
# | `optimise(f, c(a, b))` | `optimize.minimize_scalar(f, bounds=(a, b))` | To maximise, negate `f`. |
# | `optim(x0, f)` | `optimize.minimize(f, x0)` | The default method is Nelder–Mead in R, BFGS in SciPy. |
# | `uniroot(f, c(a, b))` | `optimize.brentq(f, a, b)` | `f` must change sign on the interval. |
