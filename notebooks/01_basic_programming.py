# %% [markdown]
# # Chapter 1: Basic programming
#
# The book's first chapter teaches R. This one teaches the same lessons in Python: how
# to compute with whole arrays, how to find out what a function really does, and where
# floating-point arithmetic departs from algebra. It also holds the first Monte Carlo
# method of the book, the bootstrap.
#
# Where an exercise is about R itself, the problem says what the book asks and then
# sets a Python counterpart of our own. The R results quoted are those of version 4.2.
# The differences that matter most raise no error, so the chapter ends with a table of
# them.
#
# **To run it.** Run the set-up cell below, then any exercise from its first cell.
# Outside `make lab`, first install this project with `%pip install PATH`, where `PATH`
# is the folder of your clone, or `git+` and the repository's address. (`pip install
# helpers` fetches someone else's package.)
#
# **Checks.** A line that starts with ✓ compares a result with its exact value. A
# simulated result is shown ± its standard error, and passes if it is within five
# standard errors of the truth, that is, if $|z| \le 5$. A test of a whole law
# prints a $p$-value, and passes if this is above $5.7 \times 10^{-7}$, which is the same
# risk of a false alarm.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("1.7")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. `load_data` reads one of the book's data sets, `print_table` aligns
# rows under a header, and `plot_histogram` draws a histogram on the scale of a density.
# `check_value` compares numbers with their exact values, and
# `check_that` tests a claim: each prints ✓, or stops with ✗. `sample_mean` and
# `proportion` return an `Estimate`, which is a value with its standard error.
#
# **Notation.** Mathematics and R count positions from 1, and Python counts from 0.
# $\varphi$ and $\Phi$ are the density and the cdf of $\mathcal N(0, 1)$.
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
    applies,
    check,
    check_counts,
    check_function,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    load_data,
    note_givens,
    plot_histogram,
    print_table,
    proportion,
    require,
    sample_mean,
    sample_variance,
    show_figure,
    use_style,
)

use_style()

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.1: First steps
#
# **Problem.** The book opens with R's built-in demonstrations of graphics. Python has
# no such command, so take this short tour instead.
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

# %% [markdown] tags=["hint"]
# **Hint.** (b) What does NumPy do when you multiply a column by a row?
#
# (d) Think of 0.01 as the area of a small square.

# %% [markdown] tags=["answer"]
# **Answer.** (b) Multiply a column of values of $\varphi$ by a row of them, and NumPy
# *broadcasts* to all pairs. (c) The contours are circles, and each slice is a bell curve.
# (d) The result is 0.9954. It approximates the probability of a square, and 0.46% of the
# law lies outside that square. (e) A generator's draws are fixed by its seed.

# %% [markdown]
# **Solution.** (a) Note the versions beside any simulation that you report. NumPy does
# not promise that a seed will give the same draws in every release.

# %% tags=["parameters"]
limit, points = 3.0, 61  # u and v take so many values, from -limit to limit
seed = 1234
note_givens("1.1")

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


require(limit > 0 and points > 1, "a grid needs limit > 0 and points > 1")
u = v = np.linspace(-limit, limit, points)
column = phi(v)[:, None]  # None adds an axis of length 1
surface = column * phi(u)  # surface[i, j] belongs to v[i] and u[j]
print(f"{column.shape} times {phi(u).shape} gives {surface.shape}")

# %% [markdown]
# (c) `imshow` puts row 0 at the top, as a matrix is printed. A graph needs it at the
# bottom, hence `origin="lower"`. The contours are circles, because the surface depends
# only on $u^2 + v^2$. Every slice is a multiple of $\varphi$: the right-hand panel
# shows the one along the orange line.

# %% tags=["figure"]
edge = limit + (u[1] - u[0]) / 2
row = np.abs(v - 1).argmin()
_, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), gridspec_kw={"wspace": 0.1})
image = left.imshow(surface, origin="lower", extent=(-edge, edge, -edge, edge))
left.contour(u, v, surface, levels=5, colors="white", linewidths=0.7)
left.axhline(v[row], color="C1")
left.set(xlabel="$u$", ylabel="$v$", title=r"$\varphi(u)\,\varphi(v)$")
plt.colorbar(image)
right.plot(u, surface[row], "o", markersize=3, color="C1")
right.set(xlabel="$u$", ylabel="height", title=f"The slice $v = {v[row]:.3g}$")
show_figure(
    "An image of the surface, brightest at the centre, with circular contours. "
    "Beside it, the values along one horizontal line form a bell curve."
)

# %% [markdown]
# (d) Each grid point is the centre of a square of area $0.1^2 = 0.01$, and these squares
# tile $[-3.05, 3.05]^2$. So the sum is the midpoint rule for the integral of a density over
# that region, which is $\{2\,\Phi(3.05) - 1\}^2$. What is missing is the probability outside.

# %%
step = u[1] - u[0]
total = step**2 * surface.sum()
inside = (2 * stats.norm.cdf(limit + step / 2) - 1) ** 2
print(f"the sum gives {total:.5f} and the integral {inside:.5f}")
print(f"probability outside the region: {1 - inside:.2%}")

# %% [markdown]
# (e) R has one hidden generator, which `set.seed` resets. In NumPy a generator is an
# object, made by `np.random.default_rng(seed)`. Two with the same seed are twins, and
# each moves on as it is used. From here on we get ours from `exercise_rng`, which makes
# this same call with a fixed seed for each exercise.

# %%
first, twin = np.random.default_rng(seed), np.random.default_rng(seed)
print("first generator:", first.random(4).round(4))
print("its twin:       ", twin.random(4).round(4))
print("first, again:   ", first.random(4).round(4))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Broadcasting replaces nested loops, and printing a shape is the quickest
# way to see that it did what you meant. A seed makes a simulation repeatable.

# %% [markdown] tags=["try"]
# **Try this.** Set `points = 7`, so that each square has area 1 and the image is a
# coarse mosaic. Is the sum still close to the integral?
#
# <details><summary>What happens</summary>
#
# It is: 0.99946 against 0.99907. Under a smooth bell curve the midpoint rule is too high
# in the middle and too low on the flanks, and the errors all but cancel. In one or two
# dimensions a grid is hard to beat, which is why later chapters use one to test simulations.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# The double sum factorises, as $\{0.1 \sum_j \varphi(u_j)\}^2$. This gives its exact value
# with no broadcasting, and with SciPy's density in place of ours.

# %%
heights = stats.norm.pdf(-limit + step * np.arange(points))
factorised = (2 * limit / (points - 1) * heights.sum()) ** 2
label = "(d) the grid's sum, times the area of one small square"
check_value(label, total, exact=factorised, answer="grid_sum")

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
# (c) What does `argsort` return for the sample `y` below? How does this differ from the
# ranks of `y`, and how can you get the ranks from it?

# %% tags=["problem", "parameters"]
y = np.array([4.313, 4.513, 5.489, 4.265, 3.641, 5.106, 8.006, 5.087])
note_givens("1.3")

# %% [markdown] tags=["hint"]
# **Hint.** Try `help(np.arange)`, and look at the default values in each signature. For
# (c), see what `y[np.argsort(y)]` is.

# %% [markdown] tags=["answer"]
# **Answer.** (a) `linspace` includes its end point, and `arange` does not. (b) Yes, unlike
# R's `sample`. (c) It returns the indices that would sort `y`. The ranks are the inverse
# permutation, so they are `argsort` of that result, plus 1.

# %% [markdown]
# **Solution.** `help(np.arange)` prints a function's whole documentation, its
# *docstring*, and `help(help)` describes `help` itself. In Jupyter, `np.arange?` does
# the same job. The pages are long, so we print only the entry for one argument.


# %%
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
print("arange:  ", np.arange(0, 1, 0.25))
print("linspace:", np.linspace(0, 1, 5))

# %% [markdown]
# (b) Default values are quickest to read in the *signature*.

# %%
rng = exercise_rng("1.3")
print(f"choice{inspect.signature(rng.choice)}")
print("default:      ", rng.choice(5, size=5))
print("replace=False:", rng.choice(5, size=5, replace=False))

# %% [markdown]
# So `choice` samples **with** replacement, and `choice(5)` draws from $0, \ldots, 4$.
# R's `sample(5)` does the opposite: it shuffles $1, \ldots, 5$ without replacement.

# %% [markdown]
# (c) The docstring of `argsort` says that it returns the indices that would sort an array.
# With `kind="stable"`, tied values keep their order, as they do in R.


# %%
def ranks_of(y: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(y, kind="stable")) + 1


order = np.argsort(y, kind="stable")
print("y:       ", y)
print("order:   ", order)
print("y[order]:", y[order])
print("ranks:   ", ranks_of(y))

# %% [markdown]
# `order[k]` says *where* the value in sorted place `k` is to be found: the smallest,
# 3.641, has index 4. A rank says *which place* a given value takes: the first, 4.313,
# is third. Counted from 0, the two are inverse permutations. And `argsort` inverts a
# permutation, since its entry `i` is the index at which the permutation holds `i`. So
# `argsort` applied twice, plus 1, gives the ranks.

# %% [markdown]
# R's `order(y)` is `order + 1`. With tied values use `stats.rankdata`, which averages
# their ranks as R's `rank` does.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Read the defaults before you trust a function that looks familiar. R's
# `sample` and NumPy's `choice` have opposite ones, and a mix-up need not raise an
# error.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# SciPy has its own routine for ranks. With `"ordinal"` it breaks ties as we do.

# %%
check_value("(c) ranks of y", ranks_of(y), exact=stats.rankdata(y, "ordinal"), rtol=0)

at = {"y": [[2.7, 0.4, 5.1, 1.9], [6.2, 8.5, -1.3, 3.6], [0.8, 7.4, 2.2, 4.9]]}
label = "(c) the ranks of an array y without ties, 1 for its smallest value"
check_function(label, ranks_of, exact=stats.rankdata, at=at, answer="ranks")

# %% [markdown]
# One sample from `choice` may have no repeats by luck, so we count the distinct values in
# many. Without replacement there are always 5. With replacement each value is missed with
# probability $(4/5)^5$, which leaves $5\,(1 - (4/5)^5)$ on average.

# %%
samples = rng.choice(5, size=(10_000, 5))
distinct = [len(set(sample)) for sample in samples.tolist()]
check("(b) distinct values in 5 draws", sample_mean(distinct), exact=5 * (1 - 0.8**5))

# %% [markdown] tags=["problem", "method:programming"]
# ## Exercise 1.5: Sequences and operator precedence
#
# **Problem.** The book asks how R's `1:n-1`, `1:(n-1)` and `seq(1, n-1, by=1)` differ.
#
# (a) For $n = 10, 2, 1, 0$, compare `np.arange(1, n + 1) - 1`, `np.arange(1, n)` and
# `range(1, n)`. Where do they depart from R?
#
# (b) Build the decreasing grid $1, 0.99, \ldots, 0.05$, both ends included, with `arange`
# and with `linspace`. Give its length and its sum.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Which operation comes first? And what should a sequence do when its end
# lies below its start?
#
# (b) Look at the last value that `arange` gives you.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The first runs from 0 to $n - 1$, like R's `1:n-1`, and the other two from 1
# to $n - 1$. For $n \le 1$ those two are empty, whereas R's `1:(n-1)` counts down and `seq`
# stops with an error. At $n = 0$ the first is empty too, and R's is not. (b) Stop `arange`
# half a step beyond the end, or give `linspace` the number of points. There are 96, and
# their sum is 50.4.

# %% [markdown]
# **Solution.** (a) The first expression builds $1, \ldots, n$ and then subtracts 1 from
# every entry. The other two stop just before $n$. A `range` yields the same integers
# as `arange`, but one at a time, and it allows no arithmetic.

# %% tags=["parameters"]
sizes = [10, 2, 1, 0]  # the values of n
start, end, step = 1.0, 0.05, -0.01
note_givens("1.5")

# %%
require((end - start) * step > 0, "step must lead from start towards end")
rows = []
for n in sizes:
    shifted, stopped = np.arange(1, n + 1) - 1, np.arange(1, n)
    rows.append([n, shifted, stopped, list(range(1, n))])
print_table(["n", "arange(1, n + 1) - 1", "arange(1, n)", "range(1, n)"], rows)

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
# empty sequence, R's colon counts *down*, and `seq` rejects the sign of the step. This
# reaches the first expression at $n = 0$, and the others already at $n = 1$, where an R loop
# over `1:(n-1)` runs twice when it should not run at all. The safe form in R, for
# $n \ge 1$, is `seq_len(n-1)`.

# %% [markdown]
# (b) `arange` returns $\lceil (\text{stop} - \text{start}) / \text{step} \rceil$
# values. When that ratio should be a whole number, rounding decides whether the end
# point is in.

# %%
for arguments in [(start, end, step), (1, 1.3, 0.1)]:
    values = np.arange(*arguments)
    print(f"arange{arguments}: {len(values)} values, ending at {values[-1]:g}")

# %% [markdown]
# The first call omits its end point and the second includes it, because
# $(1.3 - 1) / 0.1$ comes out just above 3. So count the whole steps that fit, with a
# little allowance for rounding, as R's `seq` does. Then put `stop` half a step beyond the
# last value, or give `linspace` the number of points.

# %%
steps = math.floor((end - start) / step + 1e-8)
last = start + steps * step
grid = np.arange(start, last + step / 2, step)
print(f"{len(grid)} values, with sum {grid.sum():g}")

spaced = np.linspace(start, last, steps + 1)
check_value("(b) linspace agrees", spaced, exact=grid, rtol=1e-8, scale=abs(start))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Python's ranges stop before their end and never turn round. Use `arange`
# for integers and `linspace` for everything else.

# %% [markdown] tags=["try"]
# **Try this.** Set `end = 0.7`. Does the plain call of `arange` still leave out its end
# point?
#
# <details><summary>What happens</summary>
#
# No: it gives 31 values, and the last is 0.7. This time the ratio is rounded up, to just
# above a whole number. Nothing in the call warns you which way it will go.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# The grid is an arithmetic progression, so exact fractions give its length and its sum
# with no rounding.

# %%
a, b, h = (Fraction(str(value)) for value in (start, end, step))
length = (b - a) // h + 1
total = float(length * a + h * length * (length - 1) / 2)
check_value("(b) length of the grid", len(grid), exact=length, answer="length")
label = "(b) sum of the grid"
check_value(label, grid.sum(), exact=total, scale=abs(grid).sum(), answer="sum")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Predict the values of `-2**2` and `2**3**2`, then evaluate them.

# %% [markdown]
# A power binds more tightly than a minus sign on its left, and a chain of powers is
# read from the right. So the values are $-(2^2)$ and $2^{(3^2)}$, not $4$ and $64$. R's
# `^` follows the same rules.

# %%
negated, tower = -2**2, 2**3**2  # fmt: skip
check_value("(c) -2**2", negated, exact=-pow(2, 2), answer="negated_power")
check_value("(c) 2**3**2", tower, exact=pow(2, pow(3, 2)), answer="tower")

# %% [markdown] tags=["problem", "method:bootstrap"]
# ## Exercise 1.7: Bootstrap and double bootstrap of a quantile
#
# **Problem.** The data are the $n = 8$ values `y` below. We want $q$, the 95% quantile of the
# sampling distribution of their mean. Throughout, the $p$-quantile is the smallest value at
# which the cdf is at least $p$, and a *resample* is $n$ draws with replacement.
#
# (a) Draw 2500 resamples of $y$. Plot the histogram of their means, and estimate $q$ by
# the 95% quantile of these means.
#
# (b) Attach an interval to this estimate. For each of 1000 resamples of $y$, repeat the
# estimation with 1000 resamples *of that resample*. Plot the 1000 estimates, and give
# their equal-tailed 90% and 95% percentile intervals.

# %% tags=["problem", "parameters"]
y = np.array([4.313, 4.513, 5.489, 4.265, 3.641, 5.106, 8.006, 5.087])
p = 0.95  # q is the p-quantile
resamples, outer, inner = 2500, 1000, 1000  # for (a), and the two levels of (b)
note_givens("1.7")

# %% [markdown] tags=["hint"]
# **Hint.** (a) Let the eight observations stand in for the unknown law.
#
# (b) Treat each resample as a new data set, and do to it all that you did to `y`.

# %% [markdown] tags=["answer"]
# **Answer.** (a) With unlimited resamples the estimate of $q$ would be 5.841. (b) The 90%
# interval would run from 4.72 to 6.81, and the 95% interval from 4.63 to 6.96. A run of the
# stated size comes close to these. The histogram of (b) has several peaks, according to how
# often a resample holds the outlier 8.006.

# %% [markdown]
# **Solution.** (a) The law that produced $y$ is unknown. The bootstrap puts in its place
# the law that gives probability $1/n$ to each observation. A sample from that law is a
# resample, and we can draw as many as we like, one to a row.

# %%
require(np.ptp(y) > 0, "y must hold two different values")
require(0 < p < 1, "p must lie in (0, 1)")
require(min(resamples, outer, inner) > 1, "resamples, outer and inner must exceed 1")
rng = exercise_rng("1.7")


def bootstrap_means(sample: np.ndarray, resamples: int) -> np.ndarray:
    return rng.choice(sample, size=(resamples, len(sample))).mean(axis=1)


# %% [markdown]
# NumPy calls our definition of a quantile `"inverted_cdf"`. By default it interpolates
# between the values, as R does.


# %%
def quantile(values: np.ndarray, p: float) -> float:
    return np.quantile(values, p, method="inverted_cdf")


means = bootstrap_means(y, resamples)
q_hat = quantile(means, p)
print(f"estimate of q: {q_hat:.3f}")

# %% [markdown]
# (b) More resamples would steady this number, but they cannot say how far it would move
# with eight new observations. To learn that, apply the bootstrap to the whole procedure.
# Each outer resample plays the part of a new data set, so the inner level must draw from
# it and not from $y$.

# %%
data_sets = rng.choice(y, size=(outer, len(y)))
estimates = np.array([quantile(bootstrap_means(new, inner), p) for new in data_sets])

# %% [markdown]
# A percentile interval leaves out the same share of these estimates at each end.


# %%
def interval(values: np.ndarray, level: float) -> tuple[float, float]:
    tail = (100 - level) / 200
    return quantile(values, tail), quantile(values, 1 - tail)


for level in (90, 95):
    low, high = interval(estimates, level)
    print(f"{level}% interval: {low:.3f} to {high:.3f}")

# %% [markdown]
# The Answer's values are what these numbers approach in a long run. They are found by
# listing every possible resample with its probability, as we do under *Going further*.
#
# The outlier 8.006 shapes both histograms. It gives the first its long right tail. An
# outer resample misses it with probability $(7/8)^8 \approx 0.34$, and those resamples form
# the left-hand cluster of the second. The next clusters come mainly from resamples that
# hold it once, twice and three times.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
limits = y.min(), y.max()  # no mean can lie outside them
plot_histogram(left, means, limits=limits, bins=44, label=None)
left.axvline(q_hat, color="C1", label="estimate of $q$")
left.set(xlabel="mean of a resample", title="(a) Bootstrap")
left.legend()
plot_histogram(right, estimates, limits=limits, bins=44, label=None)
top = right.get_ylim()[1]
right.plot(interval(estimates, 95), [top, top], "|-", color="C1", label="95% interval")
right.set(xlabel="estimate of $q$", title="(b) Double bootstrap", ylim=(0, 1.25 * top))
right.legend(loc="upper right")
show_figure(
    "Histograms of the means, skewed to the right with the estimate of q in the tail, "
    "and of the repeated estimates, which form clusters under a wide 95% interval."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** More resamples remove the simulation error, but not the uncertainty that
# comes from having eight observations. With so few data and one outlier, even the
# interval's true coverage may be far from 95%.

# %% [markdown] tags=["try"]
# **Try this.** Replace the outlier by an ordinary value:
# `y = np.array([4.313, 4.513, 5.489, 4.265, 3.641, 5.106, 5.006, 5.087])`. How much of the
# interval's width was due to that one observation?
#
# <details><summary>What happens</summary>
#
# Over two thirds. In a long run the 95% interval goes from 4.57 to 5.29, where it went from
# 4.63 to 6.96, and the separate clusters are gone. The bootstrap knows nothing of the tail
# of the law but what the sample happens to show.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Remove the simulation error. By enumeration, find the values that the
# estimate in (a) and the four limits in (b) approach as the numbers of resamples grow.

# %% [markdown]
# The mean of a resample depends only on how often each value is drawn. Suppose that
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
# million sequences. We list them once for each $k$. Part (b) needs such a list within
# each resample, and beyond eight observations that takes too long.

# %%
from functools import cache
from itertools import combinations_with_replacement

n = len(y)
listed = applies("(b), (c) the enumeration", when=n <= 8, why="y has over eight values")


@cache
def count_vectors(k: int) -> tuple[np.ndarray, np.ndarray]:
    picks = np.array(list(combinations_with_replacement(range(k), n)))
    c = (picks[:, :, None] == np.arange(k)).sum(axis=1)  # one vector c a row
    return c, math.factorial(n) / special.factorial(c).prod(axis=1)


# %% [markdown]
# We hold a law as its values in increasing order, and their probabilities. Different counts
# can give the same mean, so we pool the values that agree to 12 decimals.

# %%
Law = tuple[np.ndarray, np.ndarray]


def pooled(values: np.ndarray, masses: np.ndarray) -> Law:
    distinct, which = np.unique(values.ravel().round(12), return_inverse=True)
    return distinct, np.bincount(which, weights=masses.ravel())


def by_enumeration(sample: np.ndarray) -> Law:
    x, m = np.unique(sample, return_counts=True)
    c, orderings = count_vectors(len(x))
    sequences = orderings * (m**c).prod(axis=1)
    return pooled(c @ x / n, sequences / n**n)


def exact_quantile(law: Law, p: float) -> float:
    values, masses = law
    return values[np.searchsorted(masses.cumsum(), p - 1e-12)]


# %% [markdown]
# A second route needs no counting, and copes with longer samples. The law of a sum of $n$
# independent draws is an $n$-fold convolution: adding one draw shifts the law by each
# observation in turn, and averages the results.


# %%
def by_convolution(sample: np.ndarray) -> Law | None:
    """The law of the mean of a resample, or None if it has too many values."""
    sums, masses = np.zeros(1), np.ones(1)
    for _ in range(n):
        if n * len(sums) > 2_000_000:
            return None
        sums, masses = pooled(sums + sample[:, None], np.tile(masses / n, n))
    return sums / n, masses


law_of_mean = by_convolution(y)
if listed:
    found, exact = (exact_quantile(law, p) for law in (by_enumeration(y), law_of_mean))
    label = "(c) exact bootstrap estimate of q"
    check_value(label, found, exact=exact, scale=y.std(), answer="quantile")

# %% [markdown]
# For (b), repeat the enumeration inside each of the 6435 possible outer resamples. This
# gives the exact law of the estimates. Convolution confirms every 500th of them, and so
# tests the counting on samples with ties.

# %%
if listed:
    all_samples = [np.repeat(y, c) for c in count_vectors(n)[0]]
    weights = count_vectors(n)[1] / n**n
    all_laws = [by_enumeration(sample) for sample in all_samples]
    all_estimates = np.array([exact_quantile(law, p) for law in all_laws])
    exact = [exact_quantile(by_convolution(x), p) for x in all_samples[::500]]
    label = "(c) estimates from outer resamples"
    check_value(label, all_estimates[::500], exact=exact, scale=y.std())

# %% [markdown]
# The limits are quantiles of this law, which NumPy's weighted quantiles confirm.

# %%
ends = {"90% lower": 0.05, "90% upper": 1 - 0.05}
ends |= {"95% lower": 0.025, "95% upper": 1 - 0.025}
if listed:
    for name, end in ends.items():
        found = exact_quantile(pooled(all_estimates, weights), end)
        exact = np.quantile(all_estimates, end, weights=weights, method="inverted_cdf")
        key = "limit_" + name.replace("% ", "_")
        check_value(f"(c) exact {name} limit", found, exact=exact, answer=key)

# %% [markdown]
# **Testing the simulation.** The mean of a resample has the variance of the data, with
# divisor $n$, over $n$. A quantile that is off by one place would pass any test by
# simulation, so we try ours on $1, \ldots, 100$.

# %%
check("(a) variance of the means", sample_variance(means), exact=y.var() / n)
found = quantile(np.arange(1, 101), p)
check_value("(a) the quantile of 1 to 100", found, exact=math.ceil(100 * p))

# %% [markdown]
# A quantile of finitely many draws is slightly biased, so the values of (c) are not quite
# the right targets for (a) and (b). But its exact law is within reach. Take $B$ draws from
# a cdf $F$. Their $p$-quantile is at most $t$ when at least $\lceil pB \rceil$ of them are
# at most $t$, so
#
# $$
# P(\text{quantile} \le t) = P\big(\mathcal{Bin}(B, F(t)) \ge \lceil pB \rceil\big).
# $$
#
# SciPy's `bdtrc(k, B, q)` is the probability that a $\mathcal{Bin}(B, q)$ count exceeds
# $k$. We judge a quantile by the mean and standard deviation of this law, provided that a
# correct one would very seldom lie five standard deviations out.


# %%
def law_of_quantile(law: Law, p: float, draws: int) -> Law:
    values, masses = law
    cdf = np.minimum(masses.cumsum(), 1)  # rounding may pass 1
    at_most = special.bdtrc(math.ceil(p * draws) - 1, draws, cdf)
    return values, np.diff(at_most, prepend=0)


def mean_and_sd(law: Law) -> tuple[float, float]:
    values, masses = law
    mean = masses @ values
    return mean, math.sqrt(max(masses @ (values - mean) ** 2, 1e-18))  # for rounding


def check_quantile(label: str, found: float, law: Law, *, answer: str) -> None:
    (values, masses), (mean, sd) = law, mean_and_sd(law)
    false_alarm = masses[abs(values - mean) > 5 * sd].sum()
    if applies(label, when=false_alarm < 0.001, why="its law is too far from normal"):
        check(label, Estimate(found, sd), exact=mean, answer=answer)


# %% [markdown]
# The means themselves can be tested against their law too. The steps of its cdf are small
# enough to be joined up. Where they are not, as with fewer data or a much longer run, we
# count how often each value comes up.

# %%
if applies("(a) the exact law", when=bool(law_of_mean), why="it has too many values"):
    law = law_of_quantile(law_of_mean, p, resamples)
    check_quantile("(a) estimate of q", q_hat, law, answer="estimate")

    values, masses = law_of_mean
    label = "(a) the means of the resamples"
    if masses.max() < 0.5 / resamples**0.5:
        steps = values, masses.cumsum() - masses / 2
        check_law(label, means, lambda t: np.interp(t, *steps), answer="draws")
    else:
        apart = np.diff(values) > 1e-9 * np.ptp(y)  # by more than rounding
        edges = [-np.inf, *(values[:-1] + values[1:])[apart] / 2, np.inf]
        shares = np.histogram(values, edges, weights=masses)[0]
        check_counts(label, np.histogram(means, edges)[0], shares)

# %% [markdown]
# For (b), average the law of the quantile over the 6435 outer resamples. This gives the
# exact law of one estimate made from 1000 inner resamples, and our 1000 estimates are independent
# draws from it.

# %%
if listed:
    laws = [law_of_quantile(law, p, inner) for law in all_laws]
    values = np.concatenate([law[0] for law in laws])
    masses = np.concatenate([weight * law[1] for weight, law in zip(weights, laws)])
    law_of_estimate = pooled(values[masses > 0], masses[masses > 0])

    mean, sd = mean_and_sd(law_of_estimate)
    check("(b) mean of the estimates", sample_mean(estimates), exact=mean)
    check("(b) variance of the estimates", sample_variance(estimates), exact=sd**2)

# %% [markdown]
# Each simulated limit is in turn a quantile of 1000 draws from that law, so the same
# formula gives its mean and its standard deviation. Its tails are heavier than normal ones:
# the last of these checks would fail about once in 7000 runs.

# %%
if listed:
    simulated = [*interval(estimates, 90), *interval(estimates, 95)]
    for (name, end), found in zip(ends.items(), simulated):
        law = law_of_quantile(law_of_estimate, end, outer)
        key = "simulated_" + name.replace("% ", "_")
        check_quantile(f"(b) {name} percentile limit", found, law, answer=key)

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) See what `getsource` does when there is no Python source to get.
#
# (b) Read the last lines of the source, and look up the function that they call.

# %% [markdown] tags=["answer"]
# **Answer.** (a) `mean`, `std`, `var` and `cov` are written in Python, while `add`, `dot` and
# `fsum` are compiled. (b) `np.mean` handles the options, and hands the summing to the
# compiled `np.add.reduce`. R's four functions are likewise R wrappers around compiled code.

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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** In both languages the statistical functions are thin interpreted
# wrappers around compiled loops, and their source is there to be read.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# Python's own test for a plain function gives the same verdicts, once NumPy's wrapper is
# taken off.

# %%
agree = [
    (language(f) == "Python") == inspect.isfunction(inspect.unwrap(f))
    for f in functions
]
check_that("(a) the two classifications agree", agree)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Which divisors do `np.std` and `np.cov` use, and which does R use? Give
# the standard deviation of `y` with divisor $n$ and with divisor $n - 1$.

# %% tags=["problem", "parameters"]
y = np.array([4.313, 4.513, 5.489, 4.265, 3.641, 5.106, 8.006, 5.087])
note_givens("1.9")

# %% [markdown]
# NumPy divides by $n$ minus an argument called `ddof`. Its default is 0 in `np.std` and
# `np.var`, and in effect 1 in `np.cov`. R's `sd`, `var` and `cov` all divide by $n - 1$, so
# R's `sd(y)` is `np.std(y, ddof=1)`. We confirm this from the definition, in exact fractions.

# %%
require(np.ptp(y) > 0, "y must hold two different values")
n = len(y)
data = [Fraction(str(value)) for value in y]
squares = sum((value - sum(data) / n) ** 2 for value in data)

sd_n, sd_r = math.sqrt(squares / n), math.sqrt(squares / (n - 1))
check_value("(c) sd, divisor n", np.std(y), exact=sd_n, answer="sd_n")
found = np.std(y, ddof=1)
check_value("(c) sd, divisor n - 1", found, exact=sd_r, answer="sd_n_minus_1")
check_value("(c) np.cov divides by n - 1", np.cov(y), exact=float(squares / (n - 1)))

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) An f-string computes a name, and `setattr` uses one.
#
# (b) Where does a `ChainMap` read from, and where does it write? Does naming an array copy
# it?

# %% [markdown] tags=["answer"]
# **Answer.** (a) Use the computed names as keys, or pass them to `setattr`. (b) Assigning to
# a name writes to the front dictionary, and the column survives behind it. Assigning to an
# entry changes the column itself, unlike in R. (c) The old variable is lost without a
# warning. With `data["size"]`, no such clash can happen.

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

# %% [markdown]
# (b) R looks a name up first in the workspace and then in whatever is attached, but it
# assigns in the workspace. A `ChainMap` does the same: it reads from the first of its
# dictionaries that has the key, and always writes to the first of all.

# %%
ages, sizes = [118, 484, 664], [30, 58, 87]  # the first tree of Exercise 1.21
data = {"age": np.array(ages), "size": np.array(sizes)}
attached = ChainMap({}, data)

attached["size"] = attached["size"] / 10
print("visible:", attached["size"], " in data:", data["size"])

del attached["size"]
print("after del:", attached["size"])

# %% [markdown]
# Assigning to one entry is different. In R, `age[1] <- 0` changes a copy, and the data
# set is safe. In Python the two names refer to one array, and a slice of it shares its
# memory too. Only an explicit `.copy()` protects the original.

# %%
separate, view = attached["age"].copy(), attached["age"][:2]
attached["age"][0] = 0
print("in data:", data["age"], " slice:", view, " copy:", separate)

# %% [markdown]
# (c) The tempting shortcut is `globals().update(data)`. Here it is, on a stand-in for a
# workspace in which `size` already means the length of a simulation.

# %%
workspace = {"size": 1000}
workspace.update(data)
print("size is now", workspace["size"])

# %% [markdown]
# The 1000 is gone, without a warning, and deleting the column will not bring it back.
# R's `attach` fails the other way round: it prints a message, the old variable wins,
# and code meant for the column uses the wrong object. Either way, the meaning of `size`
# depends on what was run before. The meaning of `data["size"]` does not.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Keep computed names as the keys of a dictionary. And remember that
# naming an array, or putting it in a list, never copies it: a chain that stores its
# current state, and then updates that state in place, overwrites its own history.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# The vector named `rk` should sum to $k(k + 1)/2$. And after all our steps in (b), the
# column that we only hid and the copy that we took should both hold their first values.

# %%
sums = [getattr(space, f"r{k}").sum() for k in range(1, 7)]
check_value(
    "(a) sums of the vectors", sums, exact=[k * (k + 1) / 2 for k in range(1, 7)]
)
check_value("(b) the hidden column is intact", data["size"], exact=sizes, rtol=0)
check_value("(b) the copy is intact", separate, exact=ages, rtol=0)

# %% [markdown]
# **A chain that overwrites its history.** Start at 1, halve the state five times, and store
# it after each step. The states should add up to $1 - 2^{-5}$. Stored without a copy, they
# are one array five times over, and add up to $5 \times 2^{-5}$.

# %%
state, copied, shared = np.ones(1), [], []
for _ in range(5):
    state /= 2
    copied.append(state.copy())
    shared.append(state)

check_value("(b) sum of the copied states", np.sum(copied), exact=1 - 2**-5)
check_value("(b) sum of the shared states", np.sum(shared), exact=5 * 2**-5)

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) Try a matrix with one row too, and one in single precision.
#
# (c) `ravel` and `reshape` both have an argument called `order`.

# %% [markdown] tags=["answer"]
# **Answer.** (a) All three keep every bit of $M$. JSON keeps the shape too, and only `np.save`
# also keeps the type. (b) The error is $3.464 \times 10^{-7}$. (c) The right numbers in the
# wrong places, and no error message. (d) Whatever is printed inside the `with` block goes
# to the object given.

# %% [markdown]
# **Solution.** (a) The three formats stand for `save`, `dump` and `write`. One function
# writes an array in each and reads it back. JSON knows lists but not arrays, hence
# `tolist`.

# %% tags=["parameters"]
digits = 7  # significant digits, in (b)
note_givens("1.13")

# %%
import contextlib
import io
import json
import tempfile
from pathlib import Path

# %% [markdown]
# The folder is temporary, and vanishes at the end of the `with` block.


# %%
def round_trips(array: np.ndarray, fmt: str = "%.18e") -> dict[str, np.ndarray]:
    """The array as read back from each format. `fmt` is savetxt's, with its default."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "m.npy", array)
        (folder / "m.json").write_text(json.dumps(array.tolist()))
        np.savetxt(folder / "m.txt", array, fmt=fmt)
        return {
            "np.save": np.load(folder / "m.npy"),
            "JSON": np.array(json.loads((folder / "m.json").read_text())),
            "np.savetxt": np.loadtxt(folder / "m.txt"),
        }


# %% [markdown]
# $M$ alone is too easy a test, since the loading functions expect a matrix of *doubles*,
# that is, of 64-bit numbers (`float64`). So we also try its first row as a $1 \times 3$
# matrix, and a copy in single precision (`float32`).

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
# (b) Seven digits turn $\pi$ into 3.141593.

# %%
require(digits > 0, "digits must be at least 1")
rounded = round_trips(M, fmt=f"%.{digits}g")["np.savetxt"]
error = abs(rounded[1, 0] - np.pi)
print(f"absolute error in π: {error:.4g}")

# %% [markdown]
# (c) NumPy flattens by rows, and R by columns, which NumPy calls `order="F"` after
# Fortran. A reader who assumes the wrong order gets the right shape and the right
# numbers, in the wrong places.

# %%
by_rows, by_columns = M.ravel(), M.ravel(order="F")
print("by rows:   ", by_rows.round(2))
print("by columns:", by_columns.round(2))
print("written by columns, read by rows:", by_columns.reshape(2, 3).round(2), sep="\n")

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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Use `np.save` for results that you will load again. If they must travel
# as text, write 17 significant digits and state the order.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# Rounding an exact fraction confirms the error in $\pi$. Seventeen digits lose nothing, and reading in
# the order of writing restores $M$.

# %%
exact = abs(float(round(Fraction(math.pi), digits - 1)) - math.pi)
check_value("(b) absolute error in π", error, exact=exact, answer="error_in_pi")
check_that("(b) 17 digits lose nothing", round_trips(M, fmt="%.17g")["np.savetxt"] == M)
restored = by_columns.reshape(2, 3, order="F")
check_value("(c) reading in the same order restores M", restored, exact=M, rtol=0)

# %% [markdown]
# Two other routes are best avoided. The `repr` of an array keeps only 8 decimals, so it
# is no substitute for `dump`. And `pickle` stores almost any object, but loading a
# pickle can run code, so open only those you trust.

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) What do you know about the entries that the scan has passed? Take care when
# `a` is absent.
#
# (b) How long is each result?

# %% [markdown] tags=["answer"]
# **Answer.** (a) The scan stops at a position that holds $a$, and no earlier one does, so it
# is the least. The identity fails if $a$ is absent. Here the first position is 1 and the last
# is 5. (b) `match` says where each entry is found, and `isin` says only whether. `u == v`
# compares position by position, and needs equal lengths.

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

# %% tags=["parameters"]
x = np.array([3, 1, 3, 5, 3])
a, other = 3.0, 9.0  # the two values to look for
u, v = np.array([1, 2, 3, 4, 5]), np.array([3, 4, 5, 6, 7, 8])
note_givens("1.15")


# %%
def match(a: float, x: np.ndarray) -> int | None:
    """The index of the first entry of x that equals a, or None."""
    for index, value in enumerate(x):
        if value == a:
            return index
    return None


which = np.flatnonzero(x == a)
print(f"match gives the index {match(a, x)}, and flatnonzero gives {which}")
print("counted from 1, the positions are", which + 1)

# %% [markdown]
# Now the absent value. The common shortcut `np.argmax(x == a)` finds the first `True`
# if there is one. If there is none it returns 0, which looks like a match at the start.

# %%
print("match:      ", match(other, x))
print("flatnonzero:", np.flatnonzero(x == other))
print("argmax:     ", np.argmax(x == other))

# %% [markdown]
# (b) Given a vector, R's `match` looks up each entry in turn. It says *where* the entry
# is in the other vector. `np.isin`, which is R's `%in%`, says only *whether* it is
# there. Both give one answer for each entry of their first argument, so neither is
# symmetric. The indices below count from 0, and R's are greater by 1.

# %%
for name, wanted, table in [("u in v", u, v), ("v in u", v, u)]:
    where = [match(entry, table) for entry in wanted]
    whether = np.isin(wanted, table)
    print(f"{name}: match {where}, isin {whether.tolist()}")

# %% [markdown]
# `u == v` compares position by position: is $u_i = v_i$? That needs equal lengths. Even
# with $v$ cut to five entries it finds nothing, although the vectors share 3, 4 and 5.

# %%
try:
    print("u == v:", u == v)
except ValueError:
    print("u == v raises ValueError: the lengths are", len(u), "and", len(v))
print("cut to one length:", u[: len(v)] == v[: len(u)])

# %% [markdown]
# R does not refuse. It *recycles* the shorter vector, starting again from its first
# entry, and here `which(u == v)` comes out empty. R warns only if the longer length is
# not a multiple of the shorter.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** "Where is it?", "is it there?" and "are they equal in each place?" are
# three questions. Test any search on a repeated value and on an absent one.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# Scanning from the right finds the last position, as the greatest entry of `which` does.

# %%
if applies("(a) the positions of a", when=a in x, why="a is absent from x"):
    first, last = match(a, x) + 1, len(x) - match(a, x[::-1])
    least, greatest = which.min() + 1, which.max() + 1
    check_value("(a) first position, from 1", first, exact=least, answer="first")
    check_value("(a) last position, from 1", last, exact=greatest, answer="last")
check_that("(b) match and isin agree", whether == [i is not None for i in where])

# %% [markdown]
# One example tests little. Six random digits from 0 to 4 always include a tie, and
# about a quarter of the time they include no 3.

# %%
rng = exercise_rng("1.15")
agree = [
    match(3, trial) == min(np.flatnonzero(trial == 3), default=None)
    for trial in rng.integers(5, size=(1000, 6))
]
check_that("(a) match is the least index, on 1000 random vectors", agree)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It shows the identity on one example, and adds that
# `max(which(x == a))` gives the same answer. That is true of its example, which has no
# repeated value, but it is not a second identity: the maximum is the last occurrence, and
# `match` finds the first. For $x = (3, 1, 3, 5, 3)$ and $a = 3$ they are 5 and 1.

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

# %% [markdown] tags=["hint"]
# **Hint.** One call is too quick for a clock. Time a batch of calls, and repeat the batch.

# %% [markdown] tags=["answer"]
# **Answer.** One call of `np.exp` is the fastest by far, because its loop is compiled. The
# list, `map` and `np.vectorize` all loop in Python, and come next. Growing an array is the
# slowest, because each call of `np.append` has a large fixed cost. On long arrays, its
# copying adds to this.

# %% [markdown]
# **Solution.** (a) The two loops differ only in what they extend. For comparison we add a
# third, which fills an array made in advance.

# %% tags=["parameters"]
n = 100  # the last value of t
note_givens("1.17")


# %%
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


def fill_array(t: np.ndarray) -> np.ndarray:
    result = np.empty(len(t))
    for i, value in enumerate(t):
        result[i] = math.exp(value)
    return result


# %% [markdown]
# (b), (c) The other three methods take a line each. Before timing anything, we make sure
# that all six agree, by relative error, since the entries reach $10^{43}$.

# %%
methods = {
    "(a) np.append": grow_array,
    "(a) list": grow_list,
    "(a) made in advance": fill_array,
    "(b) np.exp": np.exp,
    "(c) map": lambda t: np.array(list(map(math.exp, t))),
    "(c) np.vectorize": np.vectorize(math.exp),
}

# %%
require(0 < n < 710, "n must be from 1 to 709, beyond which exp(n) overflows")
t = np.arange(1.0, n + 1)
powers = [math.e**k for k in range(1, n + 1)]
for name, method in methods.items():
    check_value(name, method(t), exact=powers, rtol=1e-12)

# %% [markdown]
# A single call takes microseconds. R's `system.time` counts in milliseconds, so it
# would report 0, and one reading of any clock is at the mercy of whatever else the
# machine is doing. So time a batch of calls, repeat it, and keep the *fastest* batch,
# since interruptions only ever add time.

# %% tags=["timing", "nbval-ignore-output"]
import timeit


def nanoseconds_per_point(method: Callable, t: np.ndarray, calls: int) -> int:
    fastest = min(timeit.repeat(lambda: method(t), number=calls, repeat=5))
    return round(1e9 * fastest / (calls * len(t)))


rows = [
    (name, nanoseconds_per_point(method, t, 20)) for name, method in methods.items()
]
print_table(["method", "nanoseconds a point"], rows)

# %% [markdown]
# Your figures will differ, and only large ratios mean anything. Expect three groups.
# `np.exp` is far ahead, because its loop is compiled. The list, the array made in advance,
# `map` and `np.vectorize` all make one Python-level call for each point: despite its name,
# `np.vectorize` is a convenience and not a way to get compiled speed. `np.append` comes last.
# Every call converts its arguments to arrays and sets up a new one, and this costs far more
# than the exponential. It also copies the old entries, but at this length that hardly counts.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Work on whole arrays where you can. Where a loop is unavoidable, as in a
# Markov chain, fill a list or an array made in advance, and never grow an array.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give the sum of the 100 values. Repeat the timings with $10^4$ evenly spaced
# points from 1 to 100. How does the cost grow?

# %% [markdown]
# The sum is the geometric series $e\,(e^{100} - 1) / (e - 1)$.

# %% tags=["parameters"]
points = 10_000
note_givens("1.17", extra=True)

# %%
require(points > 0, "points must be at least 1")
series = math.expm1(n) / (1 - 1 / math.e)
check_value(
    f"(d) sum of the {n} values", grow_list(t).sum(), exact=series, answer="sum"
)

# %% [markdown]
# The longer test has more points in the same interval. Running $t$ up to $10^4$ would
# not do, because $e^t$ overflows from $t = 710$.

# %% tags=["timing", "nbval-ignore-output"]
fine = np.linspace(1, n, points)
timed = dict(methods)
if not applies("(d) np.append", when=points <= 50_000, why="it would take too long"):
    del timed["(a) np.append"]
rows = [(name, nanoseconds_per_point(timed[name], fine, 1)) for name in timed]
print_table(["method", "nanoseconds a point"], rows)

# %% [markdown]
# The cost of a point falls for `np.exp`, as the fixed cost of the call is spread more
# thinly, and stays about the same for the Python loops. It rises for `np.append`, which
# copies $m(m - 1)/2$ old entries for $m$ points, so that for large $m$ its total is quadratic.
# A list avoids this by reserving spare room as it grows.
#
# To tell the cost of the call from that of the copying, time one append to arrays of three
# lengths. The first has nothing to copy, yet it takes nearly as long as the second.

# %% tags=["timing", "nbval-ignore-output"]
rows = []
for old in (np.zeros(0), t, fine):
    fastest = min(timeit.repeat(lambda: np.append(old, 1.0), number=200, repeat=5))
    rows.append((len(old), round(1e9 * fastest / 200)))
print_table(["entries copied", "nanoseconds an append"], rows)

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

# %% [markdown] tags=["hint"]
# **Hint.** (b) Write the row sums as a product of $A$ with a vector.
#
# (c) Which power of $A$ do you reach? What is that power of a number that is almost 1?

# %% [markdown] tags=["answer"]
# **Answer.** (a) Divide by the row sums, kept as a column. (b) With $\mathbf 1$ the vector of
# ones, $A \mathbf 1 = \mathbf 1$ gives $A^m \mathbf 1 = \mathbf 1$ by induction. (c) Usually
# not. Each squaring doubles the rounding error, until the sums overflow or fall to 0.

# %% [markdown]
# **Solution.** (a) The row sums must be kept as a column. Without `keepdims=True` they
# would be broadcast as a row, and *column* $j$ would silently be divided by the sum of
# row $j$. R recycles a vector down the columns, so there the plain division is right.

# %% tags=["parameters"]
squarings = 100
precision = "float64"  # or "float32"
note_givens("1.19")

# %%
require(precision in ("float64", "float32"), "precision must be float64 or float32")
rng = exercise_rng("1.19")


def rescale_rows(A: np.ndarray) -> np.ndarray:
    return A / A.sum(axis=1, keepdims=True)


A = rescale_rows(rng.random((2, 2), dtype=precision))
print(A.round(4))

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
# (c) In NumPy the matrix product is `A @ A`, while `A * A` works entry by entry. Here we
# spell the product out, because rounding is our subject and `@` rounds differently on
# different processors.


# %%
def square(A: np.ndarray) -> np.ndarray:
    (a, b), (c, d) = A
    return np.array([[a * a + b * c, a * b + b * d], [c * a + d * c, c * b + d * d]])


# %% [markdown]
# After $k$ squarings we have $A^{2^k}$, so the last power is $2^{100} \approx 10^{30}$.


# %%
def row_sum_history(A: np.ndarray, squarings: int) -> np.ndarray:
    history = [A.sum(axis=1)]
    with np.errstate(over="ignore"):  # overflow is one of the outcomes under study
        for _ in range(squarings):
            A = square(A)
            history.append(A.sum(axis=1))
    return np.array(history)


# %%
sums = row_sum_history(A, squarings)
rows = [(k, *sums[k]) for k in [*range(0, squarings, 10), squarings]]
print_table(["squarings", "sum of row 1", "sum of row 2"], rows, digits=6)

bits = np.finfo(precision).nmant + 1
print(f"a {precision} has {bits} significant bits")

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
# The error is of order 1 near $k = 53$, the number of significant bits in a double. The sums then
# overflow if the accumulated error is positive, and fall to 0 if it is negative.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** An identity that holds in algebra holds only to about 16 digits in
# floating point, and an iteration can amplify the difference until nothing is left.
# When you know a constraint, such as probabilities that sum to 1, impose it again at
# each step.

# %% [markdown] tags=["try"]
# **Try this.** Set `precision = "float32"`, in which a number has about half as many
# digits. Rounding errors are now hundreds of millions of times larger. How many squarings
# does it take to ruin the sums?
#
# <details><summary>What happens</summary>
#
# For most matrices it takes about 24, where it took about 53. Each squaring doubles the error,
# and so uses up one significant bit. For the same reason, more precision only puts off the
# failure.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# Rescaling the rows is the same as solving $DA = U$, where the diagonal matrix $D$ holds the
# row sums of the draws $U$.

# %%
rtol = 10.0 ** (3 - np.finfo(precision).precision)  # the last three digits may differ
check_value("(a) the rows sum to 1", A.sum(axis=1), exact=1, rtol=rtol)
check_function(
    "(a) the first row of A, as two numbers, from the 2 × 2 array U of draws",
    lambda U: rescale_rows(U)[0],
    exact=lambda U: np.linalg.solve(np.diag(U @ np.ones(2)), U)[0],
    at={"U": np.reshape([2, 7, 9, 4, 8, 3, 1, 6, 4, 1, 7, 9], (3, 2, 2)) / 10},
    answer="first_row",
)

# %% [markdown]
# Rounding really is to blame. Our `square` is the matrix product, and in exact fractions
# it keeps the row sums at 1.

# %%
check_value("(c) square(A) is A @ A", square(A), exact=A @ A, rtol=rtol)
power = rescale_rows(np.array([[Fraction(x) for x in row] for row in A.tolist()]))
for _ in range(6):
    power = square(power)
check_that("(b) in fractions, the rows of A⁶⁴ sum to exactly 1", power.sum(axis=1) == 1)

# %% [markdown] tags=["problem"]
# (d) *(extra)* Repeat (c) for 1000 random matrices, and count the outcomes.
#
# (e) *(extra)* For the matrix $A$ with rows $(0.7, 0.3)$ and $(0.4, 0.6)$, give the top
# left entry of $A^4$ and of $\lim_m A^m$. Show that rescaling the rows after each
# squaring recovers this limit.

# %% [markdown]
# (d) We follow the sum of the first row of each matrix. Our functions work on all of them
# at once, if a third axis runs over the matrices.

# %% tags=["parameters"]
matrices = 1000
a, b = 0.3, 0.4  # in (e), A has the rows (1 - a, a) and (b, 1 - b)
note_givens("1.19", extra=True)

# %%
require(matrices > 0, "matrices must be at least 1")
many = rescale_rows(rng.random((2, 2, matrices), dtype=precision))
histories = row_sum_history(many, squarings)[:, 0]
final = histories[-1]
outcomes = {"infinity": np.isinf(final), "0": final == 0, "1": abs(final - 1) < rtol}
outcomes["another value"] = ~np.any(list(outcomes.values()), axis=0)
rows = [(name, proportion(hit.sum(), len(final))) for name, hit in outcomes.items()]
print_table(["final sum of row 1", "share of the matrices"], rows)

# %% [markdown]
# Overflow, which the 2010 manual met, and collapse are about equally common. A few
# matrices survive, because they land on one that the *rounded* squaring leaves unchanged.
#
# The explanation in (c) can be tested: once the error is well above the rounding level,
# each squaring should double the logarithm of a row sum.

# %%
k = bits - 8
drifting = abs(histories[min(k, squarings)] - 1) > 1e-6
label = "(d) growth of log(row sum) in one squaring"
if applies(label, when=squarings > k and drifting.any(), why="the drift is too slight"):
    growth = np.log(histories[k + 1, drifting]) / np.log(histories[k, drifting])
    check_value(label, np.median(growth), exact=2.0, rtol=max(rtol, 1e-6))

# %% [markdown]
# In the figure the errors climb parallel to the dashed line, and the survivors stay at the
# bottom. A sum that falls to 0 levels off at an error of 1. We draw up to 15 matrices of
# each kind, and put an error of exactly 0 just above the lower edge.

# %% tags=["figure"]
k = np.arange(min(bits + 7, squarings) + 1)
floor = 2.0 ** -(bits + 3)
errors = np.clip(abs(histories[k] - 1), floor, 2000)  # so that 0 and inf can be drawn
_, ax = plt.subplots()
for color, (name, hit) in zip(("C1", "C0", "C2", "C3"), outcomes.items()):
    if hit.any():
        lines = ax.semilogy(k, errors[:, hit][:, :15], color=color, lw=0.7, alpha=0.7)
        lines[0].set_label(f"the sum ends at {name}")
ax.semilogy(k, 2.0 ** (k - bits), label=f"$2^{{k - {bits}}}$", **EXACT)
ax.set(xlabel="number of squarings, $k$", ylabel="|row sum − 1|", ylim=(floor / 3, 1e2))
ax.legend()
show_figure(
    "On a log scale, most errors in a row sum climb in parallel straight lines, "
    "doubling at each squaring. A few stay at the level of rounding."
)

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
require(0 <= a <= 1 and 0 <= b <= 1, "a and b must be probabilities")
require(0 < a + b < 2, "a and b must not both be 0, or both be 1")
A = np.array([[1 - a, a], [b, 1 - b]])
exact = (b + a * (1 - a - b) ** 4) / (a + b)
check_value("(e) top left of A⁴", square(square(A))[0, 0], exact=exact, answer="fourth")

limit, enough = A, 200  # squarings to reach the limit, however few (c) makes
for _ in range(enough):
    limit = rescale_rows(square(limit))
check_value("(e) top left of the limit", limit[0, 0], exact=b / (a + b), answer="limit")
print("without rescaling, the rows end with sums", row_sum_history(A, enough)[-1])

# %% [markdown] tags=["problem", "method:regression"]
# ## Exercise 1.21: Regression on the orange trees
#
# **Problem.** R's `Orange` data, loaded below, give the trunk circumference in
# millimetres of five orange trees, each measured at the same seven ages in days.
#
# (a) Plot the data in several ways, among them one growth curve for each tree.
#
# (b) Regress circumference on age, and give the slope.
#
# (c) Add one intercept for each tree, and give the $F$ statistic for this tree effect.
#
# (d) Reverse the roles, as the 2010 manual does: regress age on circumference, with one
# intercept for each tree. Give the coefficient of circumference. Is its reciprocal the
# growth rate?

# %% tags=["problem", "parameters"]
trees = [1, 2, 3, 4, 5]  # those to use
note_givens("1.21")

# %% tags=["problem"]
data = load_data("orange")
orange = data[data["tree"].isin(trees)]
require(orange["tree"].nunique() > 1, "trees must name at least two of the five")
table = orange.pivot(index="tree", columns="age", values="circumference")
print_table(["tree, at age", *table.columns], table.itertuples())

# %% [markdown] tags=["hint"]
# **Hint.** `statsmodels.formula.api.ols` reads R's formulas.
#
# (c) A tree's number is a label, not a quantity.
#
# (d) What is the product of the slopes of $z$ on $x$ and of $x$ on $z$?

# %% [markdown] tags=["answer"]
# **Answer.** (a) The trees start alike, and then fan out. (b) They gain 0.1068 mm a day.
# (c) They clearly differ: $F = 12.71$, on 4 and 29 degrees of freedom. (d) The coefficient is
# 8.737 days a millimetre. Its reciprocal, 0.1145, overstates the growth rate.

# %% [markdown]
# **Solution.** (a) Here are counterparts of four of R's `lattice` plots. The boxes
# show the spread growing with age, and the bars and dots compare the trees. The growth
# curves show all of this at once: the trees start at almost the same size, and then fan
# out.

# %% tags=["figure"]
_, ((curves, boxes), (bars, dots)) = plt.subplots(2, 2, figsize=(9, 5.6))
for (tree, sizes), marker in zip(table.iterrows(), "os^vD"):
    curves.plot(table.columns, sizes, marker=marker, markersize=4, label=f"tree {tree}")
    bars.bar(tree, sizes.iloc[-1])
    dots.plot(sizes, np.full(len(sizes), tree), marker)
curves.set(xlabel="age (days)", ylabel="circumference (mm)")
curves.legend()
boxes.boxplot(table.to_numpy(), tick_labels=table.columns.astype(int))
boxes.set(xlabel="age (days)", ylabel="circumference (mm)")
bars.set(xlabel="tree", ylabel="final circumference (mm)", xticks=table.index)
dots.set(xlabel="circumference at each age (mm)", ylabel="tree", yticks=table.index)
show_figure(
    "Four views of the data: growth curves, box plots by age, bars of final size and "
    "dots by tree. The trees start alike and fan out, with trees 2 and 4 the largest."
)

# %% [markdown]
# (b) In `statsmodels`, `ols(...).fit()` stands for R's `lm`.

# %%
from statsmodels.formula.api import ols

one_line = ols("circumference ~ age", orange).fit()
slope = one_line.params["age"]
print(f"slope {slope:.4f} mm a day, with standard error {one_line.bse['age']:.4f}")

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
f_intercepts, p, df = parallel.compare_f_test(one_line)
print(f"F = {f_intercepts:.2f} on {df:g} and {parallel.df_resid:g} degrees of freedom")
print(f"p = {p:.1e}")

# %% [markdown]
# The trees differ. The $p$-value is only indicative: it assumes straight lines and
# independent errors, whereas the curves bend and successive measurements of one tree are
# related.
#
# (d) The reversed regression minimises errors in age, although the ages were fixed by
# design and the circumferences were measured. We fit it with one intercept, and then with
# one for each tree.

# %%
plain = ols("age ~ circumference", orange).fit()
common = plain.params["circumference"]
reverse = ols("age ~ circumference + C(tree)", orange).fit().params["circumference"]
for name, days in [("one intercept", common), ("one for each tree", reverse)]:
    print(f"{name}: {days:.3f} days a mm, whose reciprocal is {1 / days:.4f} mm a day")

# %% [markdown]
# Neither reciprocal is the slope of (b). The slope of $z$ on $x$ is
# $\operatorname{cov}(x, z) / \operatorname{var}(x)$, so the slopes of $z$ on $x$ and of $x$ on $z$
# multiply to the squared correlation, not to 1. With tree intercepts, the same holds once
# each tree is centred on its own mean. So inverting the reversed slope overstates the
# growth, unless the fit is perfect. The figure shows the two lines with one
# intercept. One makes the vertical distances small, and the other the horizontal ones.

# %% tags=["figure"]
age, size = orange["age"], orange["circumference"]
_, ax = plt.subplots()
ax.plot(age, size, "o", markersize=4, color="grey")
ax.plot(age, one_line.fittedvalues, label="circumference on age")
ax.plot(plain.fittedvalues, size, label="age on circumference")
ax.set(xlabel="age (days)", ylabel="circumference (mm)")
ax.legend()
show_figure("Two fitted lines cross amid the data. The reversed fit is the steeper.")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Put the measured quantity on the left of the formula, declare labels as
# categorical, and test a factor as a whole.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The fits by hand.** Giving each tree an intercept amounts to centring its measurements
# on their own mean. All the trees share the same ages, so this leaves the common slope as
# it was in (b).

# %%
z, x = table.to_numpy(), table.columns.to_numpy()
k, m = z.shape  # trees, and ages
x, z_centred = x - x.mean(), z - z.mean()
z_within = z - z.mean(axis=1, keepdims=True)
by_hand = (x * z_centred).sum() / (k * (x**2).sum())
check_value(
    "(b) least-squares slope, in mm a day", slope, exact=by_hand, answer="slope"
)

s_line = ((z_centred - by_hand * x) ** 2).sum()
s_parallel = ((z_within - by_hand * x) ** 2).sum()
exact = (s_line - s_parallel) / (k - 1) / (s_parallel / (k * m - k - 1))
label = "(c) F for the trees' intercepts, against the single line of (b)"
check_value(label, f_intercepts, exact=exact, answer="f_intercepts")

check_value("(d) one intercept", common, exact=(z * x).sum() / (z_centred**2).sum())
exact = (z_within * x).sum() / (z_within**2).sum()
label = "(d) coefficient of circumference, with tree intercepts, in days a mm"
check_value(label, reverse, exact=exact, answer="reversed_slope")

# %% [markdown] tags=["problem"]
# (e) *(extra)* To the model of (c), add one slope for each tree. Give the $F$ statistic for
# this step.

# %% [markdown]
# In a formula, `*` adds the interaction. The rates of growth differ too, as the curves
# suggested.

# %%
separate = ols("circumference ~ age * C(tree)", orange).fit()
f_slopes, p, _ = separate.compare_f_test(parallel)
own_slopes = z_within @ x / (x**2).sum()
print(f"each tree's own slope: {own_slopes.round(3)}, p = {p:.1e}")

s_separate = ((z_within - own_slopes[:, None] * x) ** 2).sum()
exact = (s_parallel - s_separate) / (k - 1) / (s_separate / (k * m - 2 * k))
label = "(e) F for the trees' slopes, against the parallel lines of (c)"
check_value(label, f_slopes, exact=exact, answer="f_slopes")

# %% [markdown]
# **Reading R's output.** For `lm(age ~ circumference + Tree)`, R prints rows called
# `Tree.L`, `Tree.Q`, `Tree.C` and `Tree^4`. They are not trees. R stores `Tree` as an
# *ordered* factor, in the order 3, 1, 5, 2, 4 of final size, and codes it by orthonormal
# polynomials of degree 1 to 4 in that order. We can do the same with all the data, and
# also try the order 1 to 5.

# %%
polynomials = np.array(
    [[-2, -1, 0, 1, 2], [2, -1, -2, -1, 2], [-1, 2, 0, -2, 1], [1, -4, 6, -4, 1]]
)
polynomials = polynomials / np.linalg.norm(polynomials, axis=1, keepdims=True)

fits = []
for order in ([3, 1, 5, 2, 4], [1, 2, 3, 4, 5]):
    codes = polynomials[:, [order.index(tree) for tree in data["tree"]]]
    coded = data.assign(**dict(zip(["L", "Q", "Cubic", "Quartic"], codes)))
    fits.append(ols("age ~ circumference + L + Q + Cubic + Quartic", coded).fit())
by_size, by_number = fits

terms = ["intercept", "circumference", "Tree.L", "Tree.Q", "Tree.C", "Tree^4"]
p_values = ([f"{p:.2g}" for p in fit.pvalues] for fit in fits)
rows = zip(terms, by_size.params, by_size.tvalues, *p_values)
print_table(["term", "estimate", "t", "p", "p in order 1 to 5"], rows)

published = [-90.0596, 8.7366, -348.8982, -22.0154, 72.2267, 41.0233]  # in 2010
check_value("(d) the 2010 manual's table", by_size.params, exact=published, rtol=1e-5)

# %% [markdown]
# The two codings give the same fitted values, yet the significant tree term moves from
# the linear one to the quartic one. A linear trend is no surprise among trees that were
# sorted by size. The $F$ test of a whole factor does not depend on the coding.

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
#
# (f) Solve the grid by sweeping over the cells in random order until none is empty.

# %% tags=["problem", "parameters"]
lines = """
    000006040 279000050 050800002
    002600000 000000000 001090673
    805200400 300000085 600000901
"""
note_givens("1.23")

# %% tags=["problem"]
text = "".join(lines.split())
require(len(text) == 81 and text.isdecimal(), "lines must hold 81 digits")
s = np.array([int(digit) for digit in text]).reshape(9, 9)
print(s)

# %% [markdown] tags=["hint"]
# **Hint.** (c), (d) Count from 0, and use division with remainder.
#
# (e) Suppose that the puzzle has a solution. What can each rule do to its digits?
#
# (f) Give the loop a way out, in case the rules are not enough.

# %% [markdown] tags=["answer"]
# **Answer.** (b) A digit starts as possible in a cell that is empty or holds that digit.
# (c) R stores by columns, so `s[i]` is in row $(i - 1) \bmod 9 + 1$ and column
# $\lfloor (i - 1)/9 \rfloor + 1$. NumPy's default order exchanges the two. (d) The box has the
# rows $3 \lfloor (a - 1)/3 \rfloor + \{1, 2, 3\}$, and likewise the columns. (e) Neither rule
# ever removes a digit that a solution uses. (f) Together they fill this grid, which proves
# that its solution is unique.

# %% [markdown]
# **Solution.** (a) Dots for the empty cells and gaps between the boxes make it
# readable.


# %%
def show(grid: np.ndarray) -> None:
    for row, digits in enumerate(grid):
        if row in (3, 6):
            print()
        boxes = (" ".join(map(str, three)) for three in digits.reshape(3, 3))
        print("   ".join(boxes).replace("0", "."))


show(s)

# %% [markdown]
# (b) NumPy counts from 0, so digit $k$ in cell $(a, b)$ has the index
# `[a - 1, b - 1, k - 1]`. A digit starts as possible if the cell is empty or holds that very
# digit. R would strike out the others with the index `-k`, meaning "all but $k$". In NumPy
# that means "$k$th from the end".


# %%
def initial_candidates(grid: np.ndarray) -> np.ndarray:
    cells = grid[:, :, None]
    return (cells == 0) | (cells == np.arange(1, 10))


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
def cell_of(i: int) -> tuple[int, int]:
    return (i - 1) % 9 + 1, (i - 1) // 9 + 1


# %% [markdown]
# (d) The rows come in three bands, $\{3j + 1, 3j + 2, 3j + 3\}$ for $j = 0, 1, 2$. Row
# $a$ is in band $j$ when $3j \le a - 1 < 3j + 3$, that is, when
# $j = \lfloor (a - 1)/3 \rfloor$. So its box has the rows
#
# $$
# 3 \lfloor (a - 1)/3 \rfloor + \{1, 2, 3\},
# $$
#
# and likewise the columns, with $b$ for $a$. Call the other cells of a cell's row,
# column and box its *peers*.


# %%
def box_corner(a: int, b: int) -> tuple[int, int]:
    return 3 * ((a - 1) // 3) + 1, 3 * ((b - 1) // 3) + 1


def peers(a: int, b: int) -> np.ndarray:
    top, left = box_corner(a, b)
    mask = np.zeros((9, 9), dtype=bool)
    mask[a - 1, :] = True
    mask[:, b - 1] = True
    mask[top - 1 : top + 2, left - 1 : left + 2] = True
    mask[a - 1, b - 1] = False
    return mask


# %% [markdown]
# (e) Take any solution of the puzzle. We claim that its digit in each cell is always
# among that cell's candidates, and that every filled cell agrees with it. This is true
# at the start. The first rule keeps it true, since a solution cannot repeat a peer's
# digit. So does the second: if one candidate is left, it must be the solution's digit.
#
# Two things follow. If a cell runs out of candidates, there is no solution. And if the
# rules fill the grid, there is no *other* solution.


# %%
def exclude(grid: np.ndarray, possible: np.ndarray, a: int, b: int) -> np.ndarray:
    """Strike out the digits of the cell's peers, and return those that are left."""
    for digit in grid[peers(a, b)]:
        if digit > 0:
            possible[a - 1, b - 1, digit - 1] = False
    return np.flatnonzero(possible[a - 1, b - 1]) + 1


# %% [markdown]
# (f) A sweep applies both rules to every cell. If it fills nothing, the next would see the
# same grid, so we stop. A sweep visits the filled cells too, so this last one exposes any
# clash, even in a grid that was full from the start.


# %%
def solve(puzzle: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, str]:
    """The grid as far as the two rules take it, and why they stopped."""
    grid, possible = puzzle.copy(), initial_candidates(puzzle)
    while True:
        before = grid.copy()
        for i in rng.permutation(81) + 1:
            a, b = cell_of(i)
            left = exclude(grid, possible, a, b)
            if len(left) == 0:
                return grid, "contradiction"
            if len(left) == 1:
                grid[a - 1, b - 1] = left[0]
        if np.array_equal(grid, before):
            return grid, "solved" if grid.all() else "stuck"


# %% [markdown]
# The number of sweeps depends on the random order. If the puzzle has a solution, the result
# does not. By (e), two runs never disagree on a digit. Now suppose that one fills a cell that
# the other leaves empty, and take the first such cell. The digits that forced it are all
# in the other's final grid, whose last sweep would therefore have filled it too.

# %%
rng = exercise_rng("1.23")
solution, verdict = solve(s, rng)
print(verdict, end="\n\n")
show(solution)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Two sound rules solve this grid and prove that its solution is unique,
# but they do not solve every grid. A loop that runs "until done" needs an exit for the
# case in which it never will be.

# %% [markdown] tags=["try"]
# **Try this.** Erase the 4 in cell $(7, 7)$, with
# `lines = "000006040 279000050 050800002 002600000 000000000 001090673 805200000 300000085 600000901"`.
# The solver gets stuck. Does that mean that the puzzle now has several solutions?
#
# <details><summary>What happens</summary>
#
# No. The search under *Going further* still finds exactly one. The two rules never make a
# mistake, but they miss some deductions, such as that a digit has only one place left in a row.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# The formulas of (c) and (d) can be tested by looking the answers up: in a matrix that holds
# 1 to 81 in R's order, and in the list of the rows at which boxes start.

# %%
numbered = np.arange(1, 82).reshape(9, 9, order="F")


def look_up_cell(i: int) -> np.ndarray:
    return np.argwhere(numbered == i)[0] + 1


def look_up_box(a: int, b: int) -> list[int]:
    return [max(start for start in (1, 4, 7) if start <= x) for x in (a, b)]


label, at = "(c) row and column, from 1, of R's s[i]", {"i": [2, 18, 34, 46, 66, 80]}
check_function(label, cell_of, exact=look_up_cell, at=at, answer="cell")
label = "(d) first row and first column, from 1, of the box of cell (a, b)"
at = {"a": [2, 3, 4, 6, 7, 9], "b": [7, 5, 9, 2, 3, 4]}
check_function(label, box_corner, exact=look_up_box, at=at, answer="box")

# %% [markdown] tags=["problem"]
# (g) *(extra)* How many candidates do the empty cells have in all, after exclusion by the
# given digits alone?

# %% [markdown]
# We count them with the solution's rule, and again with Python's sets, straight from the
# rules of the game.


# %%
def allowed(grid: list[list[int]], a: int, b: int) -> set[int]:
    box = {grid[a - a % 3 + i][b - b % 3 + j] for i in range(3) for j in range(3)}
    return set(range(1, 10)) - set(grid[a]) - {line[b] for line in grid} - box


cells = list(np.ndindex(9, 9))  # from here on, counted from 0
possible = initial_candidates(s)
for row, column in cells:
    exclude(s, possible, row + 1, column + 1)
choices = possible.sum(axis=2)
exact = sum(len(allowed(s.tolist(), a, b)) for a, b in cells if s[a, b] == 0)
label = "(g) candidates in all the empty cells, before any is filled"
check_value(label, choices[s == 0].sum(), exact=exact, answer="candidates")

# %% [markdown]
# The figure shows how little there is to go on at first. Only cell $(1, 1)$ can be
# filled at once. Its digit then removes candidates from its peers, and the rest
# follows.

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(8, 3.6))
axes[0].imshow(np.where(s == 0, choices, np.nan), cmap="Oranges", vmin=0, vmax=13)
axes[1].imshow(s > 0, cmap="Greys", vmax=4)
for row, column in cells:
    if s[row, column] == 0:
        axes[0].text(column, row, choices[row, column], ha="center", va="center")
    axes[1].text(column, row, solution[row, column] or "", ha="center", va="center")
titles = ["Number of candidates at the start", "Result, with the given digits in grey"]
for ax, title in zip(axes, titles):
    ax.hlines([-0.5, 2.5, 5.5, 8.5], -0.5, 8.5, color="black", clip_on=False)
    ax.vlines([-0.5, 2.5, 5.5, 8.5], -0.5, 8.5, color="black", clip_on=False)
    ax.set_xticks(range(9), range(1, 10))
    ax.set_yticks(range(9), range(1, 10))
    ax.set(xlabel="column", ylabel="row", title=title)
show_figure(
    "Two Sudoku grids. The first gives the number of candidates in each empty cell at "
    "the start, which is 1 only in the top left corner. The second is the solution."
)

# %% [markdown]
# **An independent solver.** A *backtracking* search tries every allowed digit in the most
# constrained cell, and so finds all the solutions. We stop it at 100.


# %%
def completions(grid: list[list[int]], most: int) -> list[np.ndarray]:
    options = {(a, b): allowed(grid, a, b) for a, b in cells if grid[a][b] == 0}
    if not options:
        return [np.array(grid)]
    a, b = min(options, key=lambda cell: len(options[cell]))
    found = []
    for digit in options[a, b]:
        if len(found) < most:
            grid[a][b] = digit
            found += completions(grid, most - len(found))
    grid[a][b] = 0
    return found


def search(grid: np.ndarray) -> list[np.ndarray]:
    boxes = [grid[a : a + 3, b : b + 3] for a in (0, 3, 6) for b in (0, 3, 6)]
    groups = [group[group > 0] for group in (*grid, *grid.T, *boxes)]
    clash = any(len(set(group)) < len(group) for group in groups)
    return [] if clash else completions(grid.tolist(), most=100)


# %% [markdown]
# Whatever our solver has filled in must agree with every solution. If it finished there
# must be exactly one, and after a contradiction none.

# %%
searched = search(s)
print("solutions by search:", len(searched))
agree = all(np.all((found == solution) | (solution == 0)) for found in searched)
check_that("(f) no solution differs from ours in a filled cell", agree)
if applies("(f) the verdict", when=verdict != "stuck", why="the rules gave none"):
    check_that("(f) the verdict holds", len(searched) == (verdict == "solved"))

# %% [markdown]
# **Three ways to fail.** Writing a 1 in cell $(1, 2)$ clashes with no given digit,
# but leaves no solution. Erasing the 6 from cell $(1, 6)$ leaves many solutions, so no
# sound rule can finish the grid. And a full grid is no solution if it has a clash.

# %%
if applies("(f) three ways to fail"):
    spoilt, sparse, full = s.copy(), s.copy(), solution.copy()
    spoilt[0, 1], sparse[0, 5], full[0, 0] = 1, 0, 3
    print("solutions by search:", *(len(search(g)) for g in (spoilt, sparse, full)))
    check_that("(f) 1 added: contradiction", solve(spoilt, rng)[1] == "contradiction")
    check_that("(f) 6 erased: stuck", solve(sparse, rng)[1] == "stuck")
    check_that("(f) full grid: contradiction", solve(full, rng)[1] == "contradiction")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its formula for entry `s[i]` of the Sudoku grid exchanges row and
# column. R stores by columns, so `s[2]` is cell $(2, 1)$, not $(1, 2)$. Its program uses the
# right formula, and solves the grid. It also detects a contradiction, but its `break` leaves
# only the inner loop, so that it then repeats its message for ever.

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
