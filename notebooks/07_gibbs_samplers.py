# %% [markdown]
# # Chapter 7: Gibbs samplers
#
# A joint law can be hard to draw from when each of its variables, given all the others,
# is easy. The *Gibbs sampler* draws from these *full conditionals* in turn. To find one,
# write down the joint density and drop every factor that does not contain the variable.
# When the result is not a standard law, more variables can make it so. This is *data
# augmentation*, or *completion*, and here it adds censored values, hidden counts or a
# height under the density.
#
# A Gibbs sampler rejects nothing, so nothing warns of a wrong conditional. It even runs
# when there is no joint law at all.
#
# **To run it.** Run the two set-up cells below, then any exercise from its first cell.
# Outside `make lab`, first install this project with `%pip install PATH`, where `PATH`
# is the folder of your clone, or `git+` and the repository's address. (`pip install
# helpers` fetches someone else's package.)
#
# **Checks.** A line that starts with ✓ compares a result with its exact value. A
# simulated result is shown ± its standard error, and passes if it is within five
# standard errors of the truth, that is, if $|z| \le 5$. A test of a whole law passes
# if its $p$ is above $5.7 \times 10^{-7}$, which is the same risk. "At 19 quantiles" means
# that the share of a chain's draws below each of 19 exact quantiles is checked in this way.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("7.7")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. `sample_mean` gives the mean of independent draws as an `Estimate`, which
# is a value with its standard error, and `chain_mean` does so for a chain. `autocorrelation`
# gives a chain's autocorrelations from lag 0 on. `truncated_normal` draws from a normal law
# between two bounds. `check` compares an estimate with its exact value, and `applies` prints
# a ○ if a step has to be left out. `load_data` reads a data set, and `print_table` prints a
# table.
#
# **Notation.** $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$, and $\varphi$ and
# $\Phi$ are the density and cdf of $\mathcal N(0, 1)$. $\mathcal{Ga}(a, b)$ and
# $\mathcal{Exp}(b)$ have *rate* $b$, whereas NumPy and SciPy ask for `scale=1 / b`.
# $\mathcal{IG}(a, b)$ is the law of $b / \mathcal{Ga}(a, 1)$, and $\mathcal U$,
# $\mathcal{Bin}$, $\mathcal{Be}$ and $\mathcal D$ are the uniform, binomial, beta and
# Dirichlet laws. A *sweep* updates every variable once, and the *burn-in* is the first
# few sweeps, which we discard. A stationary chain with autocorrelations $\rho_k$ has
# *autocorrelation time* $\tau = 1 + 2 \sum_{k \ge 1} \rho_k$: it needs about $\tau$ draws
# to do the work of one independent draw. The standard error of `chain_mean` allows for
# this.
#
# **Exercises.**
#
# - [7.1: The two-stage sampler and its marginal chain](#Exercise-7.1:-The-two-stage-sampler-and-its-marginal-chain)
# - [7.5: An equicorrelated normal, with and without a constraint](#Exercise-7.5:-An-equicorrelated-normal,-with-and-without-a-constraint)
# - [7.7: Censored normal data](#Exercise-7.7:-Censored-normal-data)
# - [7.9: Allele frequencies from blood groups](#Exercise-7.9:-Allele-frequencies-from-blood-groups)
# - [7.11: A slice sampler](#Exercise-7.11:-A-slice-sampler)
# - [7.13: Decorrelating a bivariate normal](#Exercise-7.13:-Decorrelating-a-bivariate-normal)
# - [7.15: Grouped Poisson counts](#Exercise-7.15:-Grouped-Poisson-counts)
# - [7.17: Conditionals without a joint law](#Exercise-7.17:-Conditionals-without-a-joint-law)
# - [7.19: The inverse gamma law](#Exercise-7.19:-The-inverse-gamma-law)
# - [7.21: A truncated normal by inversion](#Exercise-7.21:-A-truncated-normal-by-inversion)
# - [7.23: A grouped multinomial model](#Exercise-7.23:-A-grouped-multinomial-model)
# - [7.25: Rao-Blackwellisation in five models](#Exercise-7.25:-Rao-Blackwellisation-in-five-models)

# %% tags=["setup"]
import timeit
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, ndimage, optimize, special, stats

from helpers import (
    EXACT,
    Estimate,
    applies,
    autocorrelation,
    chain_mean,
    check,
    check_counts,
    check_function,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    function_of_means,
    load_data,
    note_givens,
    plot_autocorrelation,
    plot_histogram,
    plot_running_mean,
    plot_trace,
    print_table,
    proportion,
    require,
    sample_mean,
    sample_variance,
    show_figure,
    truncated_normal,
    use_style,
)

use_style()


# %% jupyter={"source_hidden": true} tags=["shared"]
# Set-up for the checks under "Going further". Run it; there is no need to read it.
def from_batches(function: Callable, *series: np.ndarray) -> Estimate:
    """A function of chain averages. 100 batch means stand in for independent draws."""
    count = min(100, len(series[0]))
    means = [[batch.mean() for batch in np.array_split(x, count)] for x in series]
    rests_on = min(chain_mean(x).rests_on for x in series)  # few, if the chain is slow
    return Estimate(*function_of_means(function, *means), rests_on)


def on_grid(log_density: Callable, *box: tuple, size: int) -> tuple[np.ndarray, ...]:
    """A grid that closes in on the mass within a box, and weights that sum to 1."""
    for points in (size // 4, size // 4, size // 4, size):
        mesh = np.meshgrid(*(np.linspace(*ends, points) for ends in box), indexing="ij")
        logs = log_density(*mesh)
        held = ndimage.maximum_filter(logs, 3) > logs.max() - 35
        box = [(t[held].min(), t[held].max()) for t in mesh]
    return *mesh, special.softmax(logs)


def cdf_on_grid(grid: np.ndarray, density: np.ndarray) -> Callable:
    """The cdf of a density that is tabulated, up to a constant, on a fine grid."""
    mass = integrate.cumulative_trapezoid(density, grid, initial=0)
    return lambda t: np.interp(t, grid, mass / mass[-1])


# %% [markdown] tags=["problem", "method:gibbs", "method:markov-chains"]
# ## Exercise 7.1: The two-stage sampler and its marginal chain
#
# **Problem.** For a joint density $f(x, y)$, the two-stage Gibbs sampler draws
# $Y_t \sim f(y \mid X_{t-1})$ and then $X_t \sim f(x \mid Y_t)$.
#
# (a) Show that the pairs $(X_t, Y_t)$ form a Markov chain, and that so does the sequence
# $(X_t)$ by itself.

# %% [markdown] tags=["hint"]
# **Hint.** Write down the density of $(X_t, Y_t)$ given everything drawn before. Which of
# the earlier values appear in it?

# %% [markdown] tags=["answer"]
# **Answer.** Given the whole past, the law of $(X_t, Y_t)$ depends on $X_{t-1}$ alone. So
# the pairs are Markov, and integrating $Y_t$ out shows that $(X_t)$ is Markov too, with
# kernel $K(x, x') = \int f(y \mid x)\, f(x' \mid y)\,dy$.

# %% [markdown]
# **Solution.** Condition on everything drawn up to time $t - 1$. The first step draws $Y_t$
# from $f(y \mid X_{t-1})$, and the second draws $X_t$ from a law that depends only on $Y_t$.
# So the pair $(X_t, Y_t)$ has the conditional density
#
# $$
# f(y \mid X_{t-1})\, f(x' \mid y)
# $$
#
# at the point $(x', y)$. This involves nothing older than the previous pair, so the pairs
# form a Markov chain.
#
# That does not finish the proof, because a function of a Markov chain need not be Markov.
# What helps here is that the density involves $X_{t-1}$ and not $Y_{t-1}$. Integrating $y$
# out, $X_t$ given the whole past has the density $K(X_{t-1}, \cdot)$, where
#
# $$
# K(x, x') = \int f(y \mid x)\, f(x' \mid y)\,dy .
# $$
#
# Averaging over the past values of $Y$ changes nothing, since they do not appear. So $X_t$
# given $X_0, \dots, X_{t-1}$ has this density too, and $(X_t)$ is a Markov chain with the
# same transition density, or *kernel*, $K$ at every step.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Each half of a two-stage Gibbs sampler is a Markov chain of its own. We may
# study the variable that interests us, and treat the other as a device for moving it.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The kernel for a table.** On a finite space the integral is a sum. To test it, we list
# every path $x \to y \to x'$ of a stationary chain, with its probability.


# %%
def kernel(f: np.ndarray, x: int, x_new: int) -> float:
    return np.sum(f[x] / f[x].sum() * f[x_new] / f.sum(axis=0))


def by_paths(f: np.ndarray, x: int, x_new: int) -> float:
    paths = np.array([np.outer(column, column) / column.sum() for column in f.T])
    return paths[:, x, x_new].sum() / paths[:, x].sum()


table = np.array([[3, 9, 2], [11, 4, 7], [5, 17, 8], [19, 2, 13]]) / 100
at = {"f": [table] * 3, "x": [2, 3, 2], "x_new": [3, 2, 2]}
label = "(a) P(X_t = x_new | X_{t−1} = x), from the joint table f[x, y], indexed from 0"
check_function(label, kernel, exact=by_paths, at=at, answer="kernel")

# %% [markdown] tags=["problem"]
# (b) *(extra)* Show that $(X_t)$ is reversible, and that the marginal $f_X$ is stationary
# for it.

# %% [markdown]
# Multiply the kernel by $f_X(x)$:
#
# $$
# f_X(x)\, K(x, x') = \int \frac{f(x, y)\, f(x', y)}{f_Y(y)}\,dy .
# $$
#
# The right side is symmetric in $x$ and $x'$, which is reversibility. So the left side
# equals $f_X(x')\, K(x', x)$, whose integral over $x$ is $f_X(x')$, and $f_X$ is stationary.

# %% [markdown] tags=["problem"]
# (c) *(extra)* Let $x$ (the row) and $y$ (the column) take the values 1, 2, 3, with
#
# $$
# f = \frac{1}{20} \begin{pmatrix} 6 & 1 & 1 \\ 2 & 3 & 1 \\ 0 & 1 & 5 \end{pmatrix}.
# $$
#
# Give the exact transition matrix $K$ of $(X_t)$, in particular $K(1, 1)$, and its second
# largest eigenvalue. Test the Markov property on a run of $10^4$ sweeps.

# %% tags=["parameters"]
weights = np.array([[6, 1, 1], [2, 3, 1], [0, 1, 5]])  # f, up to a constant
sweeps = 10_000
note_givens("7.1")

# %% [markdown]
# The sum for $K$ is a product of two matrices. By hand,
# $K(1, 1) = \frac68 \cdot \frac68 + \frac18 \cdot \frac15 + \frac18 \cdot \frac17
# = \frac{339}{560}$.

# %%
require(weights.ndim == 2 and min(weights.shape) > 1, "weights must be 2 × 2 or larger")
filled = weights.any(axis=0).all() and weights.any(axis=1).all()
require(filled and weights.min() >= 0, "weights must be ≥ 0, with no line of zeros")

joint = weights / weights.sum()
f_x, f_y = joint.sum(axis=1), joint.sum(axis=0)
y_given_x = joint / f_x[:, None]
x_given_y = joint.T / f_y[:, None]
K = y_given_x @ x_given_y

print_table(["K", *range(1, len(K) + 1)], [[i + 1, *row] for i, row in enumerate(K)])
check_value("(c) K(1, 1)", K[0, 0], exact=by_paths(joint, 0, 0), answer="k_11")

# %% [markdown]
# The second eigenvalue is the rate at which the chain forgets its start. For another
# route to it, let $A$ have the entries $f(x, y) / \sqrt{f_X(x) f_Y(y)}$. Then
# $(A A^\top)(x, x') = \sqrt{f_X(x)}\, K(x, x') / \sqrt{f_X(x')}$, so $K$ is similar to
# $A A^\top$, and its eigenvalues are the squared singular values of $A$.

# %%
second = np.sort(np.linalg.eigvals(K).real)[-2]
exact = np.linalg.svd(joint / np.sqrt(np.outer(f_x, f_y)), compute_uv=False)[1] ** 2
label = "(c) second largest eigenvalue of K"
check_value(label, second, exact=exact, scale=1e-6, answer="second_eigenvalue")

# %% [markdown]
# The sampler uses only the two conditionals, never $K$. In the code the states are
# numbered 0, 1, 2, and we start from $f_X$, so that no burn-in is needed.

# %%
rng = exercise_rng("7.1")
xs, ys = np.empty(sweeps), np.empty(sweeps)
x = rng.choice(len(f_x), p=f_x)
for t in range(sweeps):
    y = rng.choice(len(f_y), p=y_given_x[x])
    x = rng.choice(len(f_x), p=x_given_y[y])
    xs[t], ys[t] = x, y

# %% [markdown]
# If $(X_t)$ is Markov, its chance of staying at 1 is $K(1, 1)$ wherever it was before. We
# also test the joint law, because a sampler that updates both variables at once, from
# their old values, has the right marginals but makes $X_t$ and $Y_t$ independent.

# %%
for before in range(len(K)):
    after = xs[2:][(xs[:-2] == before) & (xs[1:-1] == 0)]
    label = f"(c) stays at 1, having come from {before + 1}"
    if applies(label, when=len(after) > 0, why="the run never made that move"):
        check(label, proportion(np.sum(after == 0), len(after)), exact=K[0, 0])
label = "(c) P(X = Y)"
if applies(label, when=second < 1 - 10 / sweeps, why="the chain cannot mix in time"):
    check(label, chain_mean(xs == ys), exact=np.trace(joint))

# %% [markdown]
# Unlike $(X_t)$, the chain of pairs need not be reversible. Here it can move from
# $(x, y) = (1, 1)$ to $(3, 2)$ in one sweep. It cannot move back in one, because $y = 1$ is
# impossible given $x = 3$.

# %% [markdown] tags=["problem", "method:gibbs", "method:truncated-laws"]
# ## Exercise 7.5: An equicorrelated normal, with and without a constraint
#
# **Problem.** Let $X \sim \mathcal N_p(0, \Sigma)$ with $\Sigma = (1 - r) I + r J$, where
# $J$ is the matrix of ones, $p = 5$ and $r = 0.25$. With $\bar x_{-i}$ the mean of the
# other coordinates, the full conditionals are
#
# $$
# X_i \mid x_{-i} \sim \mathcal N\left( \frac{(p - 1) r}{1 + (p - 2) r}\, \bar x_{-i},\
#   \frac{1 + (p - 2) r - (p - 1) r^2}{1 + (p - 2) r} \right).
# $$
#
# (a) Write the Gibbs sampler, and check on 3000 sweeps that every marginal is
# $\mathcal N(0, 1)$.
#
# (b) Compare its run time for $T = 500$ draws with that of direct simulation.
#
# (c) Derive a sampler for the same law restricted to
#
# $$
# C = \{ x : x_1^2 + \dots + x_m^2 \le x_{m+1}^2 + \dots + x_p^2 \},
# $$
#
# and run it for 3000 sweeps with $m = 2$. Are the marginals still $\mathcal N(0, 1)$?

# %% [markdown] tags=["hint"]
# **Hint.** (a) Update the coordinates one at a time, each from the newest values of the
# others.
#
# (c) Fix all the coordinates but one, and solve the constraint for its square. For
# $i > m$, the allowed set is not an interval.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Draw $x_1, \dots, x_p$ in turn from their conditionals, and repeat.
# (b) Direct simulation is many times faster, and its draws are independent. (c) Each
# conditional is the same normal law, restricted to an interval $|x_i| \le b$ if $i \le m$,
# and to two tails $|x_i| \ge b$ otherwise, where $b$ depends on the other coordinates. The
# marginals change: the first $m$ are narrower than before, and the others are wider.

# %% [markdown]
# **Solution.** (a) Call the conditional mean $\mu_i$ and the conditional standard deviation
# $s$. Note that $(p - 1)\, \bar x_{-i}$ is the sum of the other coordinates.

# %% tags=["parameters"]
p, r, m = 5, 0.25, 2
sweeps, T = 3000, 500
note_givens("7.5")

# %%
rng = exercise_rng("7.5")
require(0 < m < p, "m must lie between 1 and p − 1")
require(-1 / (p - 1) < r < 1, "r must lie in (−1/(p − 1), 1), or Σ is no covariance")


def conditional(x: np.ndarray, i: int, r: float) -> tuple[float, float]:
    """The mean and the standard deviation of x[i], given the others."""
    p = len(x)
    mean = r * (x.sum() - x[i]) / (1 + (p - 2) * r)
    variance = (1 + (p - 2) * r - (p - 1) * r**2) / (1 + (p - 2) * r)
    return mean, np.sqrt(variance)


# %%
def free_gibbs(p: int, r: float, sweeps: int) -> np.ndarray:
    x, states = np.zeros(p), np.empty((sweeps, p))
    for t in range(sweeps):
        for i in range(p):
            x[i] = rng.normal(*conditional(x, i, r))
        states[t] = x
    return states


# %% [markdown]
# After a burn-in, every coordinate has mean 0 and mean square 1, within its error. The
# first panel of the figure below shows that the shape is normal too.

# %%
burn_in = 50
free = free_gibbs(p, r, burn_in + sweeps)[burn_in:]
rows = [[i + 1, chain_mean(x), chain_mean(x**2)] for i, x in enumerate(free.T)]
print_table(["i", "E[X_i]", "E[X_i²]"], rows)

# %% [markdown]
# (b) Direct simulation factorises $\Sigma$ once, and multiplies independent normals by the
# factor. The chain makes $pT$ updates, each of which waits for the last.

# %% tags=["timing", "nbval-ignore-output"]
zero, Sigma = np.zeros(p), (1 - r) * np.eye(p) + r
methods = {
    "Gibbs": lambda: free_gibbs(p, r, T),
    "direct": lambda: rng.multivariate_normal(zero, Sigma, size=T),
}
for name, method in methods.items():
    print(f"{name}: {1000 * min(timeit.repeat(method, number=1, repeat=3)):.2f} ms")

# %% [markdown]
# Much of the gap is the cost of a Python loop, so its size depends on the language and the
# machine. But the direct draws are also independent.
#
# (c) The new density is the old one times the indicator of $C$. So each conditional is the
# same normal law, restricted to the values that keep $x$ in $C$:
#
# $$
# \begin{aligned}
# i \le m: \quad x_i^2 &\le \sum_{j > m} x_j^2 - \sum_{j \le m,\, j \ne i} x_j^2, \\
# i > m: \quad x_i^2 &\ge \sum_{j \le m} x_j^2 - \sum_{j > m,\, j \ne i} x_j^2 .
# \end{aligned}
# $$
#
# Write $b^2$ for the right side. In the first case it cannot be negative while the chain
# is in $C$, and $x_i$ lies in $[-b, b]$. In the second, a negative right side is no
# restriction, so we then take $b = 0$. Now $x_i$ lies in one of two tails, $|x_i| \ge b$.


# %%
def bound(x: np.ndarray, i: int, m: int) -> float:
    squares = x**2
    squares[i] = 0
    left, right = squares[:m].sum(), squares[m:].sum()
    if i < m:
        return np.sqrt(right - left)
    return np.sqrt(max(left - right, 0))


# %% [markdown]
# The upper tail has the mass $\Phi((\mu_i - b)/s)$, and the lower has $\Phi((-\mu_i - b)/s)$.
# We choose one in proportion to its mass, using `log_ndtr`, which is $\log \Phi$, in case
# both are tiny. Then `truncated_normal` draws within it, by the method of
# [Exercise 7.21](#Exercise-7.21:-A-truncated-normal-by-inversion). The chain starts in $C$.


# %%
def gibbs_in_c(bound: Callable, p: int, r: float, m: int, sweeps: int) -> np.ndarray:
    x, states = np.append(np.zeros(m), np.ones(p - m)), np.empty((sweeps, p))
    for t in range(sweeps):
        for i in range(p):
            mu, s = conditional(x, i, r)
            b = bound(x, i, m)
            log_odds = special.log_ndtr((mu - b) / s) - special.log_ndtr((-mu - b) / s)
            if i < m:
                x[i] = truncated_normal(mu, s, -b, b, rng=rng)
            elif rng.random() < special.expit(log_odds):  # odds / (1 + odds)
                x[i] = truncated_normal(mu, s, lower=b, rng=rng)
            else:
                x[i] = truncated_normal(mu, s, upper=-b, rng=rng)
        states[t] = x
    return states


# %%
restricted = gibbs_in_c(bound, p, r, m, burn_in + sweeps)[burn_in:]
first, last = chain_mean(restricted[:, 0] ** 2), chain_mean(restricted[:, -1] ** 2)
print(f"E[X_1² | C]: {first}\nE[X_{p}² | C]: {last}")
inside = np.sum(free[:, :m] ** 2, axis=1) <= np.sum(free[:, m:] ** 2, axis=1)
print(f"share of the unrestricted draws that lie in C: {chain_mean(inside)}")

# %% [markdown]
# The marginals are no longer $\mathcal N(0, 1)$. The constraint squeezes the first $m$
# coordinates towards 0, and pushes the others away from it.

# %% tags=["figure"]
end = max(4, abs(restricted).max())
grid = np.linspace(-end, end, 201)
panels = [("free", free, 0), ("in $C$", restricted, 0), ("in $C$", restricted, p - 1)]
_, axes = plt.subplots(1, 3, figsize=(9, 3), sharey=True)
for ax, (title, states, i) in zip(axes, panels):
    plot_histogram(ax, states[:, i], limits=(-end, end), bins=24)
    ax.plot(grid, stats.norm.pdf(grid), label="N(0, 1)", **EXACT)
    ax.set(xlabel=f"$x_{{{i + 1}}}$", title=title)
axes[0].legend()
show_figure(
    "Three histograms against the standard normal density. The free first coordinate "
    "follows it. In C the first coordinate is narrower, and the last is wider."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** For a plain normal law, Gibbs sampling is slower than direct simulation. A
# constraint only truncates each conditional, however improbable the constrained set is.
# That pays when few direct draws would satisfy it; here most do, and keeping those is
# quicker.

# %% [markdown] tags=["try"]
# **Try this.** Set `p = 20` and `m = 19`, so that the last coordinate must outweigh all
# the others. Is it still a good plan to keep the direct draws that fall in $C$?
#
# <details><summary>What happens</summary>
#
# No, for $P(C)$ falls from 0.649 to 0.00025, and few if any of the unrestricted draws
# qualify. The chain rejects nothing, and finds that the last coordinate lives in two
# humps, far from 0.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Where the conditionals come from.** Since $J^2 = pJ$, multiplying out confirms that
#
# $$
# Q = \Sigma^{-1} = \frac{1}{1 - r} \left( I - \frac{r}{1 + (p - 1) r}\, J \right).
# $$
#
# The terms of the log density that contain $x_i$ are
# $-\frac12 Q_{ii} x_i^2 - x_i \sum_{j \ne i} Q_{ij} x_j$. So the conditional is normal, with mean
# $-\sum_{j \ne i} Q_{ij} x_j / Q_{ii}$ and variance $1 / Q_{ii}$, which are the stated values.
# Inverting a matrix numerically confirms the code.


# %%
def by_inverse(x: np.ndarray, i: int, r: float) -> tuple[float, float]:
    Q = np.linalg.inv((1 - r) * np.eye(len(x)) + r)
    return x[i] - Q[i] @ x / Q[i, i], 1 / np.sqrt(Q[i, i])


at = {"x": [[0.7, -1.3, 0.4, 1.9]] * 3, "i": [2, 3, 1], "r": [0.3, -0.2, 0.8]}
check_function("(a) the full conditional", conditional, exact=by_inverse, at=at)

# %% [markdown]
# **The law in (a).** We test each marginal against the normal cdf. Right marginals do not
# prove a right joint law, so we also test the variance of the sum, $p + p(p - 1) r$.

# %%
check_law("(a) draws of X_1", free[:, 0], stats.norm.cdf, chain=True, answer="draws")
for i in range(1, p):
    check_law(f"(a) draws of X_{i + 1}", free[:, i], stats.norm.cdf, chain=True)
check("(a) variance of the sum", chain_mean(free.sum(axis=1) ** 2), exact=Sigma.sum())

# %% [markdown]
# **The bounds in (c).** Call the right side of the constraint minus its left the *slack*.
# A root finder locates the value of $x_i$ at which it changes sign, if there is one.


# %%
def slack(x: np.ndarray, m: int) -> np.ndarray:
    return np.sum(x[..., m:] ** 2, axis=-1) - np.sum(x[..., :m] ** 2, axis=-1)


def by_root(x: np.ndarray, i: int, m: int) -> float:
    def at_value(t: float) -> float:
        return slack(np.r_[x[:i], t, x[i + 1 :]], m)

    return optimize.brentq(at_value, 0, 9) if at_value(0) * at_value(9) < 0 else 0


at = {"x": [[0.7, -1.3, 0.4, 1.9, -0.6]] * 4, "i": [2, 3, 3, 4], "m": [3, 2, 3, 2]}
label = "(c) the bound, upper or lower, on |x[i]| given the rest; i from 0; 0 if none"
check_function(label, bound, exact=by_root, at=at, answer="bound")
check_that("(c) the chain stays in C", slack(restricted, m) >= 0)

# %% [markdown] tags=["problem"]
# (d) *(extra)* For $m = 2$, estimate $P(C)$ from $10^5$ direct draws of the unrestricted law.
# Estimate $\mathbb E[X_1^2 \mid C]$ and $\mathbb E[X_5^2 \mid C]$ from the run of (c).

# %% [markdown]
# For exact values, write $X = L Z$ with $Z$ standard normal, and rotate $Z$ until the slack
# is a sum of squares, $S = \sum_j \lambda_j Z_j^2$. Normal integrals then give
#
# $$
# \mathbb E[e^{itS}] = \prod_j (1 - 2it\lambda_j)^{-1/2}, \qquad
# \mathbb E[X_k^2\, e^{itS}] = \mathbb E[e^{itS}] \sum_j \frac{L_{kj}^2}{1 - 2it\lambda_j}.
# $$
#
# Since $\int_0^\infty \sin(tS)\,dt / t$ is $\pi/2$ times the sign of $S$, any $h$ with mean 1 has
#
# $$
# \mathbb E[h\, \mathbf 1_C] = \frac12 + \frac1\pi \int_0^\infty
#   \operatorname{Im} \mathbb E[h\, e^{itS}]\, \frac{dt}{t}.
# $$
#
# We take $h = 1$ and $h = X_k^2$, and integrate over $\log t$.

# %%
L = np.linalg.cholesky(Sigma)
lam, rotation = np.linalg.eigh(L[m:].T @ L[m:] - L[:m].T @ L[:m])
log_t = np.linspace(-40, 40, 4001)
factors = 1 / (1 - 2j * np.outer(lam, np.exp(log_t)))
transform = np.sqrt(factors).prod(axis=0)
prob_c = 1 / 2 + integrate.trapezoid(transform.imag, log_t) / np.pi
transforms = (L @ rotation) ** 2 @ factors * transform
squares = (1 / 2 + integrate.trapezoid(transforms.imag, log_t) / np.pi) / prob_c

# %% [markdown]
# The direct draws and the solution's chain agree with these values. Squares hardly notice
# which tail was chosen. The sum of the coordinates does, so we also compare its mean square
# in the chain and in the direct draws that fell in $C$.

# %%
direct = rng.multivariate_normal(zero, Sigma, 100_000, method="cholesky")
kept = direct[slack(direct, m) >= 0]
check("(d) P(C)", proportion(len(kept), len(direct)), exact=prob_c, answer="prob_c")
if applies("(d) the squares", when=prob_c > 1e-11, why="rounding swamps P(C)"):
    check("(d) E[X_1² | C]", first, exact=squares[0], answer="square_1")
    check(f"(d) E[X_{p}² | C]", last, exact=squares[-1], answer="square_5")

label = "(c) mean square of the sum, chain minus direct"
if applies(label, when=len(kept) > 1, why="too few direct draws fell in C"):
    ours = chain_mean(restricted.sum(axis=1) ** 2)
    theirs = sample_mean(kept.sum(axis=1) ** 2)
    se, fewest = np.hypot(ours.se, theirs.se), min(ours.rests_on, theirs.rests_on)
    check(label, Estimate(ours.value - theirs.value, se, fewest), exact=0)

# %% [markdown]
# **A sampler with no bounds.** We can instead propose $x_i$ from its unrestricted
# conditional, and accept by the Metropolis–Hastings rule, which is called
# *Metropolis-within-Gibbs*. Inside $C$ the target and the proposal are proportional, so the
# acceptance probability is 1 there and 0 outside.


# %%
def hybrid_gibbs(accepts: Callable, sweeps: int) -> np.ndarray:
    x, states = restricted[-1], np.empty((sweeps, p))
    for t in range(sweeps):
        for i in range(p):
            proposed = x.copy()
            proposed[i] = rng.normal(*conditional(x, i, r))
            x = proposed if accepts(proposed, x, i) else x
        states[t] = x
    return states


def in_c(proposed: np.ndarray, x: np.ndarray, i: int) -> bool:
    return proposed[:m] @ proposed[:m] <= proposed[m:] @ proposed[m:]


hybrid = hybrid_gibbs(in_c, sweeps)
check_that("(c) the Metropolis chain stays in C", slack(hybrid, m) >= 0)
label = f"(d) E[X_{p}² | C], Metropolis"
if applies(label, when=prob_c * sweeps > 50, why="too few proposals would fall in C"):
    check(label, chain_mean(hybrid[:, -1] ** 2), exact=squares[-1])

# %% [markdown]
# **Two slips in the 2010 manual.** The note below reports two, both for $i > m$, and here is
# what they do. One reverses the sign of the lower bound. That forces a coordinate to exceed
# the others of its block, whose bounds then grow in their turn, and the chain runs away.


# %%
def reversed_bound(x: np.ndarray, i: int, m: int) -> float:
    others = np.where(np.arange(len(x)) == i, 0, x)
    return np.sqrt(max(slack(others, m), 1e-12))  # never an empty interval


why = "the second block has only one coordinate"
if applies("the reversed bound", when=p - m > 1, why=why):
    steps = max(300 // (p - m), 1)  # or it overflows
    largest = abs(gibbs_in_c(reversed_bound, p, r, m, steps)).max()
    print(f"reversed bound, largest |x_i| by sweep {steps}: {largest:.0e}")

# %% [markdown]
# The other, in the Metropolis test, leaves the old $x_i^2$ in the sum, and adds the
# proposal's square once for every term. That lets the chain out of $C$.


# %%
def miscounted(proposed: np.ndarray, x: np.ndarray, i: int) -> bool:
    if i < m:
        return in_c(proposed, x, i)
    terms = x[m:-1] if i == m else x[m:]  # drops the wrong coordinate, or none
    return x[:m] @ x[:m] < np.sum(terms**2 + proposed[i] ** 2)


if applies("the miscounted test", when=p - m > 1, why=why):
    outside = chain_mean(slack(hybrid_gibbs(miscounted, 2000), m) < 0)
    print(f"miscounted test, share of states outside C: {outside}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It rightly finds truncated normal conditionals in (c), but its lower
# bound for $i > m$ has the wrong sign. The bound is
# $x_i^2 \ge \sum_{j \le m} x_j^2 - \sum_{j > m,\, j \ne i} x_j^2$, and a sampler built on the
# printed one diverges. Its Metropolis alternative is a valid idea, but the code adds the
# squared proposal once for every term of the sum, and in the second block it drops the
# wrong coordinate or none. For $m = 2$, about a fifth of the states then violate the
# constraint.

# %% [markdown] tags=["problem", "method:gibbs", "method:data-augmentation", "method:truncated-laws"]
# ## Exercise 7.7: Censored normal data
#
# **Problem.** (On the book's Example 7.6.) Of $n = 30$ independent
# $\mathcal N(\theta, 1)$ values, the $m = 20$ values $y_i$ below are seen. The other
# ten are known only to exceed $a = 3.5$. The prior on $\theta$ is flat.
#
# (a) Let $z$ hold the censored values. Show that the likelihood of $(y, z)$ is
# proportional, as a function of $\theta$, to a normal density.
#
# (b) Write the Gibbs sampler. From $10^4$ sweeps, estimate the posterior mean and
# standard deviation of $\theta$, and the posterior mean of $\bar z$.

# %% tags=["problem", "parameters"]
y = np.array(
    [3.64, 2.78, 2.91, 2.85, 2.54, 2.62, 3.16, 2.21, 4.05, 2.19]
    + [2.97, 4.32, 3.56, 3.39, 3.59, 4.13, 4.21, 1.68, 3.88, 4.33]
)
n, a = 30, 3.5
sweeps = 10_000
note_givens("7.7")

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, the example's likelihood should have
# the factor $\Phi(\theta - a)^{n - m}$ before the product of normal densities. There and in
# this exercise, the seen data should be $y$, not $x$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) If you knew $z$, you would have an ordinary normal sample. Split its sum
# of squares at the sample mean.
#
# (b) Given $\theta$, all that is known of a censored value is that it exceeds $a$.

# %% [markdown] tags=["answer"]
# **Answer.** (a) It is the density of $\mathcal N(\bar w, 1/n)$, where $\bar w$ is the
# mean of all $n$ values. (b) Draw each $z_j$ from $\mathcal N(\theta, 1)$ restricted to
# $(a, \infty)$, then $\theta$ from $\mathcal N(\bar w, 1/n)$, and repeat. The posterior
# of $\theta$ has mean 3.616 and standard deviation 0.196, and $\bar z$ has mean 4.346.

# %% [markdown]
# **Solution.** (a) Together, $y$ and $z$ are $n$ independent normal values $w_i$, with
# mean $\bar w = (m \bar y + (n - m) \bar z)/n$. Their likelihood is proportional to
# $\exp(-\frac12 \sum_i (w_i - \theta)^2)$, and
#
# $$
# \sum_i (w_i - \theta)^2 = \sum_i (w_i - \bar w)^2 + n (\theta - \bar w)^2 .
# $$
#
# The first sum on the right is free of $\theta$. What remains,
# $e^{-n (\theta - \bar w)^2 / 2}$, is the $\mathcal N(\bar w, 1/n)$ density up to a
# constant.
#
# (b) The prior is flat, so (a) gives the law of $\theta$ given $z$. Given $\theta$, the
# censored values are independent draws from the model that happened to exceed $a$. The
# sampler alternates between the two.

# %%
rng = exercise_rng("7.7")
m = len(y)
require(n > m, "n must exceed len(y), or nothing is censored")


def theta_given_z(y: np.ndarray, z: np.ndarray) -> tuple[float, float]:
    """The mean and the standard deviation of θ."""
    w = np.concatenate([y, z])
    return w.mean(), 1 / np.sqrt(len(w))


def censored_gibbs(y: np.ndarray, n: int, a: float, sweeps: int) -> np.ndarray:
    """A row for each sweep: θ, and the mean of the censored values."""
    theta, draws = y.mean(), np.empty((sweeps, 2))
    for t in range(sweeps):
        z = truncated_normal(theta, 1, lower=a, size=n - len(y), rng=rng)
        theta = rng.normal(*theta_given_z(y, z))
        draws[t] = theta, z.mean()
    return draws


# %% [markdown]
# We drop the first hundred sweeps, which still remember the start. Successive draws are
# correlated, and the standard errors of `chain_mean` allow for that.

# %%
burn_in = 100
thetas, z_means = censored_gibbs(y, n, a, burn_in + sweeps)[burn_in:].T

print(f"posterior mean of θ: {chain_mean(thetas)}")
print(f"posterior sd of θ:   {thetas.std():.3f}")
print(f"posterior mean of z̄: {chain_mean(z_means)}")

# %% [markdown]
# The exact values of the Answer come from integrating the posterior on a grid, and these
# agree. The chain mixes quickly. The posterior lies well above the mean of the values that
# were seen, because the ten missing ones are known to be large.

# %% tags=["figure"]
_, (left, middle, right) = plt.subplots(1, 3, figsize=(9, 3))
plot_trace(left, thetas[:500])
left.set(ylabel="θ")
plot_histogram(middle, thetas, label=None)
middle.axvline(y.mean(), color="C1", label="mean of the seen values")
middle.set(xlabel="θ")
middle.legend(loc="lower center", bbox_to_anchor=(0.5, 1))
plot_histogram(right, z_means)
right.set(xlabel=r"$\bar z$")
show_figure(
    "A trace of θ that mixes quickly, and bell-shaped histograms of θ and of the mean "
    "of the censored values. Nearly all of θ lies above the mean of the seen values."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Treat what is missing as more unknowns. Given them, the model is the
# ordinary one. Given the parameter, they are draws from the model, restricted to what
# is known about them.

# %% [markdown] tags=["try"]
# **Try this.** Set `n = 300`, so that nearly all are censored. There are now ten times as
# many units. Does the standard deviation of $\theta$ fall by a factor of $\sqrt{10}$?
#
# <details><summary>What happens</summary>
#
# It only falls from 0.196 to 0.112, since a censored value says less than a seen one. The
# chain is slower too, as its trace shows: it moves in steps of about $1/\sqrt n$, as if
# every value had been seen.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posterior.** With one parameter, quadrature can test the sampler. Each
# censored value contributes $P(Z > a) = \Phi(\theta - a)$ to the likelihood, and given
# $\theta$ it has mean $\theta + \varphi(\theta - a) / \Phi(\theta - a)$.

# %%
grid = np.linspace(y.mean() - 8 / np.sqrt(m), max(y.mean(), a) + 8, 8001)


def posterior(seen: np.ndarray) -> np.ndarray:
    logs = -np.sum((seen[:, None] - grid) ** 2, axis=0) / 2
    return special.softmax(logs + (n - len(seen)) * stats.norm.logcdf(grid - a))


density = posterior(y)
mean = density @ grid
sd = np.sqrt(density @ (grid - mean) ** 2)
excess = np.exp(stats.norm.logpdf(grid - a) - stats.norm.logcdf(grid - a))
mean_z = density @ (grid + excess)

# %% [markdown]
# The formula of (a) gives the mean and standard deviation of the normalised likelihood.


# %%
def by_quadrature(y: np.ndarray, z: np.ndarray) -> tuple[float, float]:
    t = np.linspace(-5, 15, 2001)
    p = special.softmax(stats.norm.logpdf(np.append(y, z)[:, None], t).sum(axis=0))
    return p @ t, np.sqrt(p @ t**2 - (p @ t) ** 2)


at = {
    "y": [[1.0, 2.5], [3.0], [0.4, 2.0, 3.1]],
    "z": [[4.0], [5.0, 6.5, 4.2], [3.6, 7.0]],
}
label = "(a) mean and standard deviation of θ, given the arrays y and z"
check_function(label, theta_given_z, exact=by_quadrature, at=at, answer="theta_given_z")

# %% [markdown]
# The checks use the very draws of the solution. For the standard deviation, the means
# of 100 long batches stand in for independent draws.

# %%
spread = from_batches(np.sqrt, (thetas - mean) ** 2)
check("(b) posterior mean of θ", chain_mean(thetas), exact=mean, answer="mean")
check("(b) posterior sd of θ", spread, exact=sd, answer="sd")
check("(b) posterior mean of z̄", chain_mean(z_means), exact=mean_z, answer="mean_z")

# %% [markdown]
# The draws also follow the whole posterior law, and not only its first two moments.

# %%
cdf = cdf_on_grid(grid, density)
check_law("(b) draws of θ", thetas, cdf, chain=True, answer="draws")

# %% [markdown]
# **A second look at the data.** Nine of the seen values exceed 3.5, which could not happen
# if every unit were censored there. The likelihood is still right if only the ten other
# units were subject to the limit, and that is how we have read the problem.

# %% [markdown] tags=["problem"]
# (c) *(extra)* Suppose that the limit applied to every unit, so that the seen values above
# $a$ are censored too. How far does the posterior mean of $\theta$ move?

# %% [markdown]
# The posterior has the same form, with fewer values seen and more censored.

# %%
strict = posterior(y[y <= a])
moved = strict @ grid
proper = applies("(c)", when=y.min() <= a, why="with nothing seen, it has no posterior")
if proper:
    print(f"with {np.sum(y > a)} more censored, the mean is {moved:.3f}")
    print(f"the shift is {(moved - mean) / sd:.2f} posterior standard deviations")

# %% [markdown]
# The solution's histogram follows the exact posterior, and the other reading of the data
# lies clearly to its right.

# %% tags=["figure"]
_, ax = plt.subplots()
plot_histogram(ax, thetas)
step = grid[1] - grid[0]
ax.plot(grid, density / step, label="exact", **EXACT)
if proper:
    ax.plot(grid, strict / step, "C1", label="reading of (c)")
ax.set(xlabel="θ", xlim=(mean - 5 * sd, moved + 5 * sd))
ax.legend()
show_figure(
    "The histogram of θ follows the exact posterior density. The density for the "
    "reading of (c) has much the same shape, and lies to its right."
)

# %% [markdown] tags=["problem", "method:gibbs", "method:data-augmentation"]
# ## Exercise 7.9: Allele frequencies from blood groups
#
# **Problem.** (On the book's Example 7.8.) The alleles A, B and O have frequencies
# $p_A + p_B + p_O = 1$, with the uniform prior $\mathcal D(1, 1, 1)$. A person inherits two
# alleles independently, and only the blood group is observed.
#
# | Group | Genotypes | Probability | Count |
# | --- | --- | --- | --- |
# | A | AA, AO | $p_A^2 + 2 p_A p_O$ | $n_A = 186$ |
# | B | BB, BO | $p_B^2 + 2 p_B p_O$ | $n_B = 38$ |
# | AB | AB | $2 p_A p_B$ | $n_{AB} = 13$ |
# | O | OO | $p_O^2$ | $n_O = 284$ |
#
# (a) Derive the likelihood of the observed counts.
#
# (b) Let $Z_A$ and $Z_B$ be the numbers of people with genotypes AA and BB. Derive the
# likelihood of the complete data.
#
# (c) Write a Gibbs sampler. From $10^4$ sweeps, estimate the posterior means of $p_A$, $p_B$
# and $p_O$.

# %% tags=["problem", "parameters"]
n_a, n_b, n_ab, n_o = 186, 38, 13, 284
sweeps = 10_000
note_givens("7.9")

# %% [markdown] tags=["hint"]
# **Hint.** (b) With $Z_A$ and $Z_B$, you know how many people have each of the six genotypes.
#
# (c) Collect the powers of $p_A$, $p_B$ and $p_O$. What does each exponent count?

# %% [markdown] tags=["answer"]
# **Answer.** (a) The likelihood is multinomial, over the four groups. (b) It is multinomial
# over the six genotypes, and proportional to $p_A^{c_A} p_B^{c_B} p_O^{c_O}$, where the
# exponents count the alleles in the sample. (c) Draw $Z_A$ from
# $\mathcal{Bin}(n_A, p_A / (p_A + 2 p_O))$ and $Z_B$ likewise, then $p$ from
# $\mathcal D(c_A + 1, c_B + 1, c_O + 1)$, and repeat. The posterior means are 0.2140, 0.0510
# and 0.7350.

# %% [markdown]
# **Solution.** (a) The $n = 521$ people fall into the four groups independently, so the
# counts are multinomial:
#
# $$
# L(p) = \frac{n!}{n_A!\, n_B!\, n_{AB}!\, n_O!}\,
#   (p_A^2 + 2 p_A p_O)^{n_A} (p_B^2 + 2 p_B p_O)^{n_B} (2 p_A p_B)^{n_{AB}} p_O^{2 n_O}.
# $$
#
# (b) The counts of the six genotypes are multinomial too. Their coefficient is the one
# above times $\binom{n_A}{z_A} \binom{n_B}{z_B}$, so up to a factor free of $p$ and $z$,
#
# $$
# \begin{aligned}
# L(p, z) \propto{} & \binom{n_A}{z_A} (p_A^2)^{z_A} (2 p_A p_O)^{n_A - z_A} \\
#   & \times \binom{n_B}{z_B} (p_B^2)^{z_B} (2 p_B p_O)^{n_B - z_B}
#     \times (p_A p_B)^{n_{AB}} p_O^{2 n_O}.
# \end{aligned}
# $$
#
# Summing over $z_A$ and $z_B$ by the binomial theorem gives back $L(p)$.
#
# (c) The prior is constant, so the joint posterior is proportional to $L(p, z)$. As a
# function of $z$ it is a product of two binomial laws. As a function of $p$ it is
# $p_A^{c_A} p_B^{c_B} p_O^{c_O}$, where the exponents count the alleles in the sample:
#
# $$
# c_A = n_A + n_{AB} + z_A, \quad c_B = n_B + n_{AB} + z_B, \quad c_O = 2n - c_A - c_B .
# $$
#
# So the sampler draws in turn
#
# $$
# \begin{aligned}
# Z_A \mid p &\sim \mathcal{Bin}\bigl(n_A,\ p_A / (p_A + 2 p_O)\bigr), \\
# Z_B \mid p &\sim \mathcal{Bin}\bigl(n_B,\ p_B / (p_B + 2 p_O)\bigr), \\
# p \mid z &\sim \mathcal D(c_A + 1,\ c_B + 1,\ c_O + 1).
# \end{aligned}
# $$

# %%
rng = exercise_rng("7.9")


def p_given_z(n_a: int, n_b: int, n_ab: int, n_o: int, z_a: int, z_b: int) -> tuple:
    """The parameters of the Dirichlet law."""
    c_a, c_b = n_a + n_ab + z_a, n_b + n_ab + z_b
    c_o = 2 * (n_a + n_b + n_ab + n_o) - c_a - c_b
    return c_a + 1, c_b + 1, c_o + 1


# %%
def blood_gibbs(n_a: int, n_b: int, n_ab: int, n_o: int, sweeps: int) -> np.ndarray:
    draws = np.empty((sweeps, 3))
    p_a, p_b, p_o = 1 / 3, 1 / 3, 1 / 3
    for t in range(sweeps):
        z_a = rng.binomial(n_a, p_a / (p_a + 2 * p_o))
        z_b = rng.binomial(n_b, p_b / (p_b + 2 * p_o))
        p_a, p_b, p_o = rng.dirichlet(p_given_z(n_a, n_b, n_ab, n_o, z_a, z_b))
        draws[t] = p_a, p_b, p_o
    return draws


# %% [markdown]
# We drop a hundred sweeps of burn-in, and average the rest. The exact means of the Answer
# come from integrating the likelihood of (a) on a grid.

# %%
burn_in = 100
draws = blood_gibbs(n_a, n_b, n_ab, n_o, burn_in + sweeps)[burn_in:]
for allele, chain in zip("ABO", draws.T):
    print(f"posterior mean of p_{allele}: {chain_mean(chain)}")

# %% [markdown]
# With over a thousand alleles in the sample, each marginal is narrow and nearly normal.
# That of the rare allele B is skewed a little to the right.

# %% tags=["figure"]
_, axes = plt.subplots(1, 3, figsize=(9, 2.8))
for ax, allele, chain in zip(axes, "ABO", draws.T):
    plot_histogram(ax, chain, bins=35)
    ax.set(xlabel=f"$p_{allele}$")
show_figure("Narrow, bell-shaped histograms: A near 0.21, B near 0.05, O near 0.73.")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A sum inside a likelihood can be split by a hidden count. Here that turns
# the problem into counting alleles, where a Dirichlet prior gives a Dirichlet posterior.

# %% [markdown] tags=["try"]
# **Try this.** Set `n_o = 0`, so that nobody in the sample has group O. Does the
# estimate of $p_O$ fall to nearly 0?
#
# <details><summary>What happens</summary>
#
# No, the posterior mean only falls from 0.735 to 0.220. Without the allele O, so many people
# in groups A and B would imply far more than 13 in group AB. The model explains their
# absence by the hidden genotypes AO and BO.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posterior.** There are only two free parameters, so we can put the likelihood
# of (a) on a grid. It has no hidden counts, and so it tests the completion as well as the
# code. Writing $p_B = (1 - p_A)\, v$ turns the triangle into a square, with the Jacobian
# $1 - p_A$. Exchanging the counts of A and B gives the marginal of $p_B$.


# %%
def marginal(*counts: int) -> tuple[float, Callable]:
    """The posterior mean and cdf of p_A."""

    def log_posterior(a: np.ndarray, v: np.ndarray) -> np.ndarray:
        b, o = (1 - a) * v, (1 - a) * (1 - v)
        groups = a**2 + 2 * a * o, b**2 + 2 * b * o, 2 * a * b, o**2
        return sum(map(special.xlogy, counts, groups))  # xlogy(n, p) is n log p

    a, _, weights = on_grid(log_posterior, (0, 1), (0, 1), size=401)
    grid, density = a[:, 0], integrate.trapezoid(weights * (1 - a))
    mean = integrate.trapezoid(grid * density) / integrate.trapezoid(density)
    return mean, cdf_on_grid(grid, density)


# %% [markdown]
# The solution's draws have the right means, and the right marginal laws.

# %%
mean_a, cdf_a = marginal(n_a, n_b, n_ab, n_o)
mean_b, cdf_b = marginal(n_b, n_a, n_ab, n_o)
found_a, found_b, found_o = map(chain_mean, draws.T)
check("(c) posterior mean of p_A", found_a, exact=mean_a, answer="mean_a")
check("(c) posterior mean of p_B", found_b, exact=mean_b, answer="mean_b")
check("(c) posterior mean of p_O", found_o, exact=1 - mean_a - mean_b, answer="mean_o")
check_law("(c) draws of p_A", draws[:, 0], cdf_a, chain=True, answer="draws_a")
check_law("(c) draws of p_B", draws[:, 1], cdf_b, chain=True, answer="draws_b")

# %% [markdown]
# **The exponents.** We can also write out everyone's genotype, and count the letters.


# %%
def by_letters(n_a: int, n_b: int, n_ab: int, n_o: int, z_a: int, z_b: int) -> list:
    people = "AA" * z_a + "AO" * (n_a - z_a) + "BB" * z_b + "BO" * (n_b - z_b)
    return [(people + "AB" * n_ab + "OO" * n_o).count(allele) + 1 for allele in "ABO"]


at = {"n_a": [19, 7, 42], "n_b": [11, 23, 6], "n_ab": [4, 9, 17], "n_o": [29, 3, 8]}
at |= {"z_a": [6, 2, 15], "z_b": [3, 12, 5]}
label = "(c) the three parameters of the law of (p_A, p_B, p_O), given the data and z"
check_function(label, p_given_z, exact=by_letters, at=at, answer="p_given_z")

# %% [markdown] tags=["problem", "method:slice-sampling", "method:transformation", "method:effective-size"]
# ## Exercise 7.11: A slice sampler
#
# **Problem.** (On the book's Example 7.10.) Let $f(x) = \frac12 e^{-\sqrt x}$ for $x > 0$.
#
# (a) Derive the slice sampler for $f$, and run it for 50,000 sweeps.
#
# (b) Find the law of $Y = \sqrt X$. Use it to simulate $X$ directly, and compare the two
# methods.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Take a point uniformly under the graph of $f$. What is the law of each
# coordinate given the other?
#
# (b) Remember the Jacobian. Then compare the standard errors of the two sample means.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Draw $U$ uniformly on $(0, f(X))$, then $X$ uniformly on $(0, (\log 2U)^2)$,
# and repeat. (b) $Y$ is $\mathcal{Ga}(2, 1)$, so $X$ is the square of a gamma draw. Both methods
# have the right law, but the slice sampler's draws are correlated. It needs 4.7 times as
# many to estimate $\mathbb E[X] = 6$ equally well.

# %% [markdown]
# **Solution.** (a) Let $(X, U)$ be uniform on the region under the graph,
# $\{(x, u) : 0 < u < f(x)\}$, which has area 1. Integrating out $u$ shows that $X$ has density
# $f$. The slice sampler is the Gibbs sampler for this pair.
#
# Each conditional of a uniform law is uniform on a section of the region. For
# $0 < u < 1/2$, the inequality $u < f(x)$ says that $\sqrt x < -\log 2u$. So
#
# $$
# U \mid x \sim \mathcal U\bigl(0,\ \tfrac12 e^{-\sqrt x}\bigr), \qquad
# X \mid u \sim \mathcal U\bigl(0,\ (\log 2u)^2\bigr).
# $$

# %% tags=["parameters"]
sweeps = 50_000
note_givens("7.11")

# %%
rng = exercise_rng("7.11")


def f(x: np.ndarray) -> np.ndarray:
    return np.exp(-np.sqrt(x)) / 2


def slice_end(u: float) -> float:
    return np.log(2 * u) ** 2


# %%
def slice_sampler(sweeps: int) -> np.ndarray:
    x, draws = 1.0, np.empty((sweeps, 2))
    for t in range(sweeps):
        u = f(x) * rng.random()
        x = slice_end(u) * rng.random()
        draws[t] = x, u
    return draws


burn_in = 100
xs, us = slice_sampler(burn_in + sweeps)[burn_in:].T

# %% [markdown]
# The chain moves under the graph by vertical and horizontal steps, and can reach the tail
# only through a low slice. We draw the histogram of $\sqrt X$, because the peak at 0 and the
# long tail make that of $X$ hard to read. Its exact density is found in (b).

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
grid = np.linspace(0, np.sqrt(1.1 * xs[:20].max()), 200) ** 2
left.plot(xs[:20], us[:20], drawstyle="steps-pre", marker=".", linewidth=0.7)
left.plot(grid, f(grid), label="$f$", **EXACT)
left.set(xlabel="$x$", ylabel="$u$", yscale="log", title="20 sweeps")
left.legend(loc="upper right")
plot_histogram(right, np.sqrt(xs), stats.gamma(2).pdf, limits=(0, 10))
right.set(xlabel=r"$\sqrt{x}$")
right.legend()
show_figure(
    "Twenty sweeps make vertical and horizontal steps under the graph of f. Beside them, "
    "the histogram of the square root of X follows a gamma density with its peak at 1."
)

# %% [markdown]
# (b) With $x = y^2$ and $dx = 2y\,dy$, the density of $Y$ is $2y\, f(y^2) = y\, e^{-y}$. So
# $Y \sim \mathcal{Ga}(2, 1)$, and $X$ is the square of a gamma draw. Since
# $\mathbb E[Y^k] = (k + 1)!$, the mean of $X$ is 6, and we can test both methods on it.

# %%
direct = rng.gamma(2, size=sweeps) ** 2
by_slices, by_gammas = chain_mean(xs), sample_mean(direct)
check("(a) mean of the slice draws", by_slices, exact=6)
check("(b) mean of the direct draws", by_gammas, exact=6)
print(f"ratio of the squared standard errors: {(by_slices.se / by_gammas.se) ** 2:.1f}")

# %% [markdown]
# Both are right, but the slice sampler's error bar is about twice as wide. The reason is
# that its chain remembers its past for about ten sweeps, while the direct draws are
# independent. The printed ratio is a rough estimate of the autocorrelation time $\tau$.
# The exact autocorrelations are $\frac67 (2/3)^k + \frac17 (1/2)^k$, as *Going further* shows,
# and summing them gives $\tau = 33/7 \approx 4.7$.

# %% tags=["figure"]
_, ax = plt.subplots(figsize=(7, 2.8))
plot_autocorrelation(ax, xs, 15, label="slice sampler")
plot_autocorrelation(ax, direct, 15, label="direct")
ax.legend()
show_figure("Autocorrelations fade over ten lags for slices; direct draws have none.")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The slice sampler needs no tuning, only the set where $f$ exceeds a level.
# Its price is autocorrelation, so a direct method is better when there is one.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The whole law.** Integrating $f$ gives the cdf $1 - (1 + \sqrt x)\, e^{-\sqrt x}$, and both
# samples follow it.


# %%
def cdf(x: np.ndarray) -> np.ndarray:
    y = np.sqrt(np.maximum(x, 0))
    return 1 - (1 + y) * np.exp(-y)


check_law("(a) draws of X, slice sampler", xs, cdf, chain=True, answer="draws")
check_law("(b) draws of X, direct", direct, cdf, answer="draws_direct")

# %% [markdown]
# **The slice.** A root finder, applied to $f$ itself, gives the same end point.


# %%
def by_root(u: float) -> float:
    return optimize.brentq(lambda x: f(x) - u, 0, 1000)


at = {"u": [0.003, 0.07, 0.21, 0.44]}
label = "(a) the largest value that X can take, given the height u under f"
check_function(label, slice_end, exact=by_root, at=at, answer="slice_end")

# %% [markdown] tags=["problem"]
# (c) *(extra)* For the slice sampler's chain $(X_t)$, give the exact lag-1 autocorrelation
# and the exact autocorrelation time $\tau$.

# %% [markdown]
# Write $U = f(X)\, e^{-E}$ with $E \sim \mathcal{Exp}(1)$. Then $-\log 2U = Y + E$, and the next
# state is $X' = (Y + E)^2\, V$ with $V$ uniform. Since $\mathbb E[V] = 1/2$,
# $\mathbb E[\sqrt V] = 2/3$ and $\mathbb E[E^2] = 2$,
#
# $$
# \mathbb E[X' \mid X] = \tfrac12 X + Y + 1, \qquad
# \mathbb E[Y' \mid X] = \tfrac23 (Y + 1).
# $$
#
# Take the covariance of each equation with $X_0$ in a stationary chain. Then
# $\gamma_k = \operatorname{cov}(X_0, X_k)$ and $c_k = \operatorname{cov}(X_0, Y_k)$ satisfy
#
# $$
# \gamma_{k+1} = \tfrac12 \gamma_k + c_k, \qquad c_{k+1} = \tfrac23 c_k,
# $$
#
# from $\gamma_0 = 5! - 6^2 = 84$ and $c_0 = 4! - 6 \cdot 2 = 12$. The solution is
# $\gamma_k = 72\, (2/3)^k + 12\, (1/2)^k$. Dividing by 84 and summing the geometric series,
#
# $$
# \rho_1 = \frac{9}{14}, \qquad
# \tau = \frac67 \cdot 5 + \frac17 \cdot 3 = \frac{33}{7} \approx 4.7 .
# $$
#
# The solution's chain agrees. For $\tau$ we stop the sum at lag 20, which leaves out only
# 0.001.

# %%
centred, lags = xs - 6, min(20, sweeps // 2)
now, *later = (centred[k : sweeps - lags + k] for k in range(lags + 1))
lag_one = from_batches(np.divide, now * later[0], now**2)
tau = from_batches(np.divide, now * (now + 2 * sum(later)), now**2)
check("(c) lag-1 autocorrelation of X", lag_one, exact=9 / 14, exact_answer="rho_1")
check("(c) τ = 1 + 2 Σ ρ_k, for X", tau, exact=33 / 7, exact_answer="tau")

# %% [markdown] tags=["problem", "method:gibbs", "method:transformation", "method:effective-size"]
# ## Exercise 7.13: Decorrelating a bivariate normal
#
# **Problem.** $(X, Y)$ is bivariate normal with means 0, variances $\sigma_x^2$ and
# $\sigma_y^2$, and correlation $\rho$, where $|\rho| < 1$. For numbers, take $\rho = 0.8$,
# $\sigma_x^2 = 50$ and $\sigma_y^2 = 100$.
#
# (a) If both variances are 1, show that $X + Y$ and $X - Y$ are independent.
#
# (b) Show that they are dependent if $\sigma_x \ne \sigma_y$. Run the Gibbs sampler for
# $(X, Y)$ for $10^4$ sweeps. Estimate the correlation of $X + Y$ with $X - Y$, and the lag-1
# autocorrelation of $(X_t)$. How does the autocorrelation depend on $\rho$, $\sigma_x^2$ and
# $\sigma_y^2$?
#
# (c) Find $a$ such that $X + aY$ and $Y$ are independent.

# %% [markdown] tags=["hint"]
# **Hint.** (a) For jointly normal variables, one covariance decides independence.
#
# (b) Write each draw as its conditional mean plus noise, and substitute one into the
# other.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The sum and the difference are jointly normal with covariance
# $\sigma_x^2 - \sigma_y^2$, which is 0 for equal variances. (b) Otherwise it is not 0, and here
# their correlation is $-0.508$. The chain $(X_t)$ has autocorrelation $\rho^{2k}$ at lag $k$,
# whatever the variances, which is 0.64 at lag 1. (c) Take $a = -\rho\, \sigma_x / \sigma_y$,
# which is $-0.5657$.

# %% [markdown]
# **Solution.** (a) A linear image of a normal vector is normal, and two coordinates of a
# normal vector are independent exactly when they are uncorrelated. Here
#
# $$
# \operatorname{cov}(X + Y, X - Y) = \sigma_x^2 - \sigma_y^2,
# $$
#
# which is 0 for equal variances, whatever $\rho$ is.

# %% tags=["parameters"]
rho, var_x, var_y = 0.8, 50.0, 100.0
sweeps = 10_000
note_givens("7.13")

# %% [markdown]
# (b) For unequal variances the same covariance is not 0, so the two are dependent. Their
# variances are $\sigma_x^2 + \sigma_y^2 \pm 2 \rho \sigma_x \sigma_y$, which makes their correlation
# $-0.508$. The Gibbs sampler uses the usual conditionals of a bivariate normal,
#
# $$
# \begin{aligned}
# Y \mid x &\sim \mathcal N\bigl(\rho\, \sigma_y x / \sigma_x,\ \sigma_y^2 (1 - \rho^2)\bigr), \\
# X \mid y &\sim \mathcal N\bigl(\rho\, \sigma_x y / \sigma_y,\ \sigma_x^2 (1 - \rho^2)\bigr).
# \end{aligned}
# $$


# %%
def normal_gibbs(
    rho: float, sd_x: float, sd_y: float, sweeps: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    xs, ys = np.empty(sweeps), np.empty(sweeps)
    x, shrink = rng.normal(0, sd_x), np.sqrt(1 - rho**2)
    for t in range(sweeps):
        y = rng.normal(rho * sd_y / sd_x * x, sd_y * shrink)
        x = rng.normal(rho * sd_x / sd_y * y, sd_x * shrink)
        xs[t], ys[t] = x, y
    return xs, ys


# %% [markdown]
# The chain starts from the marginal law of $X$, so it needs no burn-in.

# %%
rng = exercise_rng("7.13")
require(abs(rho) < 1 and min(var_x, var_y) > 0, "need |rho| < 1 and var_x, var_y > 0")
sd_x, sd_y = np.sqrt(var_x), np.sqrt(var_y)
x, y = normal_gibbs(rho, sd_x, sd_y, sweeps, rng)
print(f"corr(X + Y, X − Y) ≈ {np.corrcoef(x + y, x - y)[0, 1]:.2f}")
print(f"lag-1 autocorrelation of X ≈ {autocorrelation(x, 1)[1]:.2f}")

# %% [markdown]
# To explain the autocorrelation, substitute the first draw into the second. The ratios of
# standard deviations cancel, and the two noise terms merge into one:
#
# $$
# X_t = \rho^2 X_{t-1} + \varepsilon_t, \qquad
# \varepsilon_t \sim \mathcal N\bigl(0,\ \sigma_x^2 (1 - \rho^4)\bigr),
# $$
#
# with $\varepsilon_t$ independent of the past. So the autocorrelation at lag $k$ is $\rho^{2k}$,
# and $\tau = (1 + \rho^2) / (1 - \rho^2)$. Neither depends on the variances, and $\tau$ grows
# without bound as $|\rho| \to 1$.

# %%
tau = (1 + rho**2) / (1 - rho**2)
print(f"τ = {tau:.1f}, so the run is worth {sweeps / tau:.0f} independent draws of X")

# %% [markdown]
# The figure shows why. The sampler moves parallel to the axes, so a thin, tilted ellipse
# takes many steps to cross. Changing a variance only relabels an axis.


# %% tags=["figure"]
def draw_chain(rho: float = rho) -> None:
    x, y = normal_gibbs(rho, sd_x, sd_y, 20_000, exercise_rng("7.13"))
    angle, radius = np.linspace(0, 2 * np.pi, 200), np.sqrt(-2 * np.log(0.05))
    edge_x, edge_y = radius * np.cos(angle), radius * np.cos(angle - np.arccos(rho))
    _, (left, right) = plt.subplots(1, 2)
    left.plot(x[:30], y[:30], drawstyle="steps-pre", marker=".", linewidth=0.7)
    left.plot(sd_x * edge_x, sd_y * edge_y, **EXACT)
    left.set(xlim=(-3.5 * sd_x, 3.5 * sd_x), ylim=(-3.5 * sd_y, 3.5 * sd_y))
    left.set(xlabel="$x$", ylabel="$y$", title="30 sweeps and the 95% ellipse")
    plot_autocorrelation(right, x, 30, exact=lambda k: rho ** (2 * k), label="$X_t$")
    title = f"ρ = {round(rho, 8):zg}, τ = {(1 + rho**2) / (1 - rho**2):.1f}"
    right.set(title=title, ylim=(-0.2, 1.05))
    right.legend(loc="center right")


draw_chain()
show_figure(
    "Thirty sweeps zigzag, parallel to the axes, along a tilted ellipse. Beside them, "
    "the autocorrelations of X decay geometrically, and follow the exact curve."
)

# %% tags=["slider"]
explore(draw_chain, rho=(min(rho, -0.95), max(rho, 0.95), 0.05))

# %% [markdown]
# (c) The covariance of $X + aY$ and $Y$ is $\rho \sigma_x \sigma_y + a \sigma_y^2$, which vanishes
# for $a = -\rho\, \sigma_x / \sigma_y$. So $X + aY$ is the residual from regressing $X$ on $Y$. Our
# draws confirm that it is uncorrelated with $Y$.

# %%
a = -rho * sd_x / sd_y
print(f"a = {a:.4f}")
check("(c) covariance of X + aY and Y", chain_mean((x + a * y) * y), exact=0)

# %% [markdown]
# The cloud of sums and differences is tilted, and that of the new pair is level. The
# conditionals of an independent pair are its marginals. So a Gibbs sampler in these new
# coordinates makes a fresh draw at every sweep, and has no autocorrelation at all.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2)
left.plot((x + y)[:2000], (x - y)[:2000], ".", markersize=2)
left.set(xlabel="$x + y$", ylabel="$x - y$")
right.plot(y[:2000], (x + a * y)[:2000], ".", markersize=2)
right.set(xlabel="$y$", ylabel="$x + ay$")
show_figure("X − Y against X + Y is a tilted cloud; X + aY against Y is a level one.")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A Gibbs sampler is slowed by correlation between its variables, and is
# indifferent to their scales. The same target can be slow in one set of coordinates and
# give independent draws in another.

# %% [markdown] tags=["try"]
# **Try this.** Set `rho = 0.999`. Every conditional draw is still exact, and none is
# rejected. How many independent draws are the $10^4$ sweeps now worth?
#
# <details><summary>What happens</summary>
#
# About 10, since $\tau$ rises from 4.6 to 999.5. The ellipse is now a needle, and each step
# is only as long as the needle is wide, so the path in the figure covers little of it. As
# $\rho$ nears 1, the cost grows like $1 / (1 - \rho)$.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact correlation.** Dividing the covariance by the two standard deviations gives
#
# $$
# \operatorname{corr}(X + Y, X - Y) = \frac{\sigma_x^2 - \sigma_y^2}
#   {\sqrt{(\sigma_x^2 + \sigma_y^2)^2 - 4 \rho^2 \sigma_x^2 \sigma_y^2}} .
# $$
#
# It vanishes if we standardise first, so the sum and the difference of $X / \sigma_x$ and
# $Y / \sigma_y$ are another independent pair.

# %%
corr = (var_x - var_y) / np.sqrt((var_x + var_y) ** 2 - 4 * rho**2 * var_x * var_y)
moments = (x + y) * (x - y), (x + y) ** 2, (x - y) ** 2
found = from_batches(lambda c, v, w: c / np.sqrt(v * w), *moments)
check("(b) corr(X + Y, X − Y)", found, exact=corr, answer="correlation")
law = stats.norm(0, np.sqrt(var_x))
check_law("(b) draws of X", x, law.cdf, chain=True, answer="draws")

# %% [markdown]
# **Two slopes.** The lag-1 autocorrelation is the slope of $X_t$ on $X_{t-1}$, and $a$ is the
# slope of $-X$ on $Y$. Both are ratios of averages along the solution's chain.


# %%
def slope(response: np.ndarray, predictor: np.ndarray) -> Estimate:
    return from_batches(np.divide, response * predictor, predictor**2)


found = slope(x[1:], x[:-1])
check("(b) lag-1 autocorrelation of X", found, exact=rho**2, answer="lag_one")
check("(c) the coefficient a", slope(-x, y), exact=a, exact_answer="a")

# %% [markdown]
# **Other settings.** The autocorrelation follows $\rho^2$, and ignores the sign of $\rho$ and
# the scales.

# %%
for r, scale in [(0.3, 1), (rho, 1), (rho, 20), (-0.95, 1)]:
    chain, _ = normal_gibbs(r, 1, scale, sweeps, rng)
    label = f"(b) lag 1, ρ = {r}, standard deviations 1 and {scale}"
    check(label, slope(chain[1:], chain[:-1]), exact=r**2)

# %% [markdown]
# **Every lag.** Let $Q$ be the inverse of the covariance matrix $\Sigma$. On average,
# a sweep multiplies $(X, Y)$ by the matrix $G$ of a Gauss–Seidel step for $Q$. So states that
# are $k$ sweeps apart have the covariance $G^k \Sigma$.


# %%
def at_lag(k: int, rho: float, var_x: float, var_y: float) -> float:
    return rho ** (2 * k)


def by_matrices(k: int, rho: float, var_x: float, var_y: float) -> float:
    cov = rho * np.sqrt(var_x * var_y)
    Q = np.linalg.inv([[var_x, cov], [cov, var_y]])
    G = -np.linalg.solve(np.triu(Q), np.tril(Q, -1))
    return np.linalg.matrix_power(G, k)[0] @ [var_x, cov] / var_x


at = {"k": [2, 3, 5], "rho": [0.6, -0.7, 0.9], "var_x": [3, 7, 4], "var_y": [5, 2, 9]}
label = "(b) the exact autocorrelation of X at a lag of k sweeps"
check_function(label, at_lag, exact=by_matrices, at=at, answer="at_lag")

# %% [markdown] tags=["problem", "method:gibbs", "method:data-augmentation", "method:rao-blackwell", "method:truncated-laws"]
# ## Exercise 7.15: Grouped Poisson counts
#
# **Problem.** Of 360 independent $\text{Poisson}(\lambda)$ counts, 347 are at most 3 and are
# recorded exactly. Their sum is 313. The other 13 are recorded only as "4 or more". The
# prior density is $1/\lambda$. Write $N$ for a $\text{Poisson}(\lambda)$ variable.
#
# (a) Justify the likelihood $e^{-347 \lambda} \lambda^{313} P(N \ge 4)^{13}$, and the sampler
# that draws $z_1, \dots, z_{13}$ from the law of $N$ given $N \ge 4$, and then
# $\lambda \sim \mathcal{Ga}(313 + \sum_i z_i,\ 360)$.
#
# (b) From 1000 sweeps, estimate the posterior mean of $\lambda$. Compare the average of
# $\lambda$ with the Rao–Blackwell average of $R = (313 + \sum_i z_i)/360$.
#
# (c) Compare two generators of $z_i$: redrawing $N$ until it is at least 4, and drawing from
# a table of its probabilities from 4 to a largest value `top`. How should `top` be chosen?

# %% [markdown] tags=["hint"]
# **Hint.** (a) Write the joint posterior of $\lambda$ and the 13 unknown counts, and read it as
# a function of each in turn.
#
# (c) How often is $N$ at least 4? And of which law does the table leave a part out?

# %% [markdown] tags=["answer"]
# **Answer.** (a) A grouped count contributes $P(N \ge 4)$. Given the unknown counts, we have
# an ordinary Poisson sample, whose posterior is gamma. (b) Both averages tend to the
# posterior mean, 1.0224, and that of $R$ is about ten times as precise. (c) Redrawing is
# exact, but at $\lambda = 1$ it takes 53 draws for each value. The table wastes none, but
# drops a tail. Choose `top` so that $P(N > \text{top}) / P(N \ge 4)$ is negligible.

# %% [markdown]
# **Solution.** (a) An exact count $x$ contributes $e^{-\lambda} \lambda^x / x!$ to the likelihood,
# and a grouped one contributes $P(N \ge 4)$. Multiplying and dropping the factorials gives
# the stated form.

# %% tags=["parameters"]
n, total, grouped = 360, 313, 13
least, top = 4, 20  # the smallest grouped count, and the end of the table
sweeps = 1000
note_givens("7.15")

# %% [markdown]
# Now add the 13 unknown values, with sum $S$. Their joint posterior with $\lambda$ is
#
# $$
# \pi(\lambda, z) \propto \lambda^{313 + S - 1} e^{-360 \lambda}
#   \prod_{i=1}^{13} \frac{\mathbf 1\{z_i \ge 4\}}{z_i!}.
# $$
#
# Summing over $z$ gives back the prior times the likelihood. As a function of $\lambda$ this is
# the $\mathcal{Ga}(313 + S, 360)$ density. As a function of $z$ it is a product of terms
# $\lambda^{z_i} / z_i!$ on $z_i \ge 4$, so the $z_i$ are independent truncated Poisson variables.
#
# (b) To draw one, we tabulate these weights up to a generous `top`. The function `softmax`
# turns their logarithms into probabilities.

# %%
rng = exercise_rng("7.15")
require(0 < grouped < n, "grouped must lie between 1 and n − 1")
require(0 < least <= top, "least must lie between 1 and top")
require(total <= (least - 1) * (n - grouped), "total exceeds (least − 1)(n − grouped)")


def by_table(lam: float, size: int, least: int, top: int) -> np.ndarray:
    k = np.arange(least, top + 1)
    log_weights = k * np.log(lam) - special.gammaln(k + 1)
    return rng.choice(k, size, p=special.softmax(log_weights))


# %% [markdown]
# The sampler stores $R$, which is the mean of the gamma law, beside each draw from it.


# %%
def grouped_gibbs(draw_z: Callable, n: int, total: int, sweeps: int) -> np.ndarray:
    lam, draws = 1.0, np.empty((sweeps, 2))
    for t in range(sweeps):
        shape = total + draw_z(lam).sum()
        lam = rng.gamma(shape, scale=1 / n)
        draws[t] = lam, shape / n
    return draws


# %% [markdown]
# To average a conditional mean in place of the draws is called *Rao–Blackwellisation*. Since
# $R = \mathbb E[\lambda \mid z]$, the two averages have the same limit. Integrating the posterior
# on a grid shows that it is 1.0224.


# %%
def draw_z(lam: float) -> np.ndarray:
    return by_table(lam, grouped, least, top)


burn_in = 30
lams, terms = grouped_gibbs(draw_z, n, total, burn_in + sweeps)[burn_in:].T
print(f"average of λ: {chain_mean(lams)}")
print(f"average of R: {chain_mean(terms)}")

# %% [markdown]
# The average of $R$ is about ten times as precise, because it leaves out the noise of the
# gamma draw. For the same reason, its histogram is not the posterior of $\lambda$. Only the
# means agree.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, lams, bins=25, label="λ")
low, high = terms.min() - 0.5 / n, terms.max() + 0.5 / n
bins = round((high - low) * n)  # one for each value that R can take
plot_histogram(left, terms, limits=(low, high), bins=bins, label="$R$", color="C1")
left.set(xlabel="value")
left.legend()
plot_running_mean(right, lams, label="λ", band=False)
plot_running_mean(right, terms, label="$R$", band=False)
right.legend()
show_figure(
    "The histogram of R is a narrow spike in the middle of the wide histogram of λ. The "
    "running mean of R is almost flat, while that of λ wanders before it comes close."
)

# %% [markdown]
# (c) The other generator draws Poisson counts, a batch at a time, and keeps those that are
# large enough.


# %%
def by_redrawing(lam: float, size: int, least: int) -> np.ndarray:
    z = np.empty(0, dtype=int)
    while len(z) < size:
        counts = rng.poisson(lam, size=1000)  # one batch
        z = np.append(z, counts[counts >= least])
    return z[:size]


# %%
typical = float(f"{(total + least * grouped) / n:.2g}")  # λ, roughly
tail = stats.poisson.sf(least - 1, typical)
print(f"at λ = {typical:g}, redrawing takes {1 / tail:,.0f} draws for each value")

# %% tags=["timing", "nbval-ignore-output"]
if applies("(c) the timing", when=tail > 1e-4, why="redrawing would take too long"):
    redrawing = timeit.repeat(lambda: by_redrawing(typical, grouped, least), number=10)
    table = timeit.repeat(lambda: draw_z(typical), number=10)
    print(f"time of redrawing / time of the table: {min(redrawing) / min(table):.1f}")

# %% [markdown]
# NumPy draws a batch so quickly that the waste costs little here, though it grows as
# $N \ge 4$ becomes rarer. And redrawing is exact, whereas the table loses the share
# $P(N > \text{top}) / P(N \ge 4)$ of the conditional law. Here is that share at $\lambda = 1$.


# %%
def share_lost(lam: float, least: int, top: int) -> float:
    return stats.poisson.sf(top, lam) / stats.poisson.sf(least - 1, lam)


tops = sorted({least + 2, least + 3, least + 6, top})
rows = [[k, stats.poisson.sf(k, typical), share_lost(typical, least, k)] for k in tops]
print_table(["top", "P(N > top)", "share lost"], rows, digits=2)

# %% [markdown]
# The share lost is far larger than $P(N > \text{top})$ suggests. It should be negligible for
# every $\lambda$ that the chain visits, and a generous `top`, such as 20, costs almost nothing.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Averaging a conditional mean in place of the draws gains a digit here at no
# cost. When you cut a table short, judge the loss against the conditional law that you
# are drawing from.

# %% [markdown] tags=["try"]
# **Try this.** Set `top = 5`, which leaves out only 0.06% of the Poisson law.
# Does the average of $R$ suffer, and does its error bar warn you?
#
# <details><summary>What happens</summary>
#
# The table loses 3.1% of the conditional law, and the average settles on 1.0200, not 1.0224.
# That is many standard errors too low, yet the error bar is narrower than before: it
# measures noise, not bias.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posterior.** We put the prior times the likelihood of (a) on a grid, working
# with logarithms. A table that stops at `top` is exact for another model, with
# $P(4 \le N \le \text{top})$ in place of $P(N \ge 4)$, so one function serves for both.
# The sampler is checked against the model of its own `top`, and the table of biases below
# shows how far that is from the true one.


# %%
def posterior(top: float) -> tuple[np.ndarray, np.ndarray]:
    def log_posterior(lam: np.ndarray) -> np.ndarray:
        mass = stats.poisson.sf(least - 1, lam) - stats.poisson.sf(top, lam)
        exact_counts = (total - 1) * np.log(lam) - (n - grouped) * lam
        return exact_counts + special.xlogy(grouped, mass)

    end = 40 * (total + least * grouped) / (n - grouped)  # far beyond the mass
    return on_grid(log_posterior, (end / 1e9, end), size=2001)


grid, weights = posterior(top)
mean = weights @ grid
check("(b) posterior mean of λ", chain_mean(lams), exact=mean, answer="mean")
if applies("(b) the average of R", when=top > least, why="R is constant"):
    check("(b) the same, Rao–Blackwell", chain_mean(terms), exact=mean)

# %% [markdown]
# **The two generators.** Each follows its truncated Poisson law. A short table would show
# only in the rarest values, so that generator gets many more draws.

# %%
pmf = stats.poisson.pmf(np.arange(least, top + 1), typical)
if applies("(c) the table", when=top > least, why="it has only one value"):
    z = by_table(typical, 1_000_000, least, top)
    counts = np.bincount(z - least, minlength=len(pmf))
    check_counts("(c) law of z, by the table", counts, pmf / pmf.sum())
if applies("(c) redrawing", when=tail > 1e-4, why="it would take too long"):
    counts = np.bincount(by_redrawing(typical, 5000, least) - least)
    pmf = stats.poisson.pmf(least + np.arange(len(counts)), typical)
    check_counts("(c) law of z, by redrawing", counts, pmf / tail)

# %% [markdown]
# Adding up the table's weights confirms the share that it loses.


# %%
def by_adding(lam: float, least: int, top: int) -> float:
    k = np.arange(least, 99)
    return np.average(k > top, weights=lam**k / special.factorial(k))


at = {"lam": [0.7, 1.6, 3.2], "least": [4, 3, 5], "top": [6, 8, 7]}
label = "(c) the share of the law of z above top, if the grouped counts are ≥ least"
check_function(label, share_lost, exact=by_adding, at=at, answer="share_lost")

# %% [markdown]
# **Speed.** The 2010 manual times the book's two R programs, and finds one almost ten times
# as fast as the other. We do not find such a gap when both generators work on whole arrays.
# Redrawing one count at a time is far slower, but that is the cost of a Python loop.

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give the exact posterior standard deviations of $\lambda$ and of $R$.

# %% [markdown]
# The grid gives the first. Since $\operatorname{var}(\lambda \mid z) = R / 360$, the law of total
# variance gives the second:
#
# $$
# \operatorname{var} R = \operatorname{var} \lambda - \mathbb E[\lambda] / 360 .
# $$
#
# We test them, and the whole posterior, on a longer run.

# %%
sd = np.sqrt(weights @ (grid - mean) ** 2)
lams, terms = grouped_gibbs(draw_z, n, total, burn_in + 10_000)[burn_in:].T
found = from_batches(np.sqrt, (lams - mean) ** 2)
check("(d) posterior sd of λ", found, exact=sd, exact_answer="sd")
if applies("(d) the sd of R", when=top > least, why="R is constant"):
    found, exact = from_batches(np.sqrt, (terms - mean) ** 2), np.sqrt(sd**2 - mean / n)
    check("(d) posterior sd of R", found, exact=exact, exact_answer="sd_term")
cdf = cdf_on_grid(grid, weights)
check_law("(b) draws of λ", lams, cdf, chain=True, answer="draws")

# %% [markdown]
# **The bias of a short table.** A fixed `top` of 6 lowers the posterior mean by about three
# standard errors of the Rao–Blackwell average in (b), and a longer run does not reduce
# the bias.

# %%
true_mean = np.dot(*posterior(np.inf))
rows = [[k, f"{np.dot(*posterior(k)) - true_mean:z.7f}"] for k in tops]
print_table(["top", "bias of the mean"], rows)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** In (c) it suggests ending the table at the 0.9999 quantile of the
# current Poisson law, and finds 6. That rule overlooks the conditioning on $N \ge 4$, an
# event of probability 0.02. At $\lambda = 1$, stopping at 6 drops 0.44% of the law that is
# being simulated, not 0.01%. The effect on the posterior mean is small, and its program
# for (b) uses a safer cut.

# %% [markdown] tags=["problem", "method:gibbs", "method:markov-chains", "method:truncated-laws"]
# ## Exercise 7.17: Conditionals without a joint law
#
# **Problem.** Consider the conditionals $X \mid y \sim \mathcal{Exp}(y)$ and
# $Y \mid x \sim \mathcal{Exp}(x)$, with rates $y$ and $x$.
#
# (a) Run the Gibbs sampler for 1000 sweeps. Plot the histogram and the running mean of $X$,
# and explain them.
#
# (b) The Hammersley–Clifford formula recovers a joint density from its conditionals:
#
# $$
# f(x, y) = \frac{f(y \mid x)}{\int f(y' \mid x) / f(x \mid y')\,dy'} .
# $$
#
# Show that here it leads to $e^{-xy}$, which is not integrable.
#
# (c) Restrict both conditionals to $(0, B)$, with $B = 10$. Find the joint and marginal
# densities, and the integral $Z$ of $e^{-xy}$ over $(0, B)^2$. Run the sampler for 50,000
# sweeps, discard the first tenth, and estimate $\mathbb E[X]$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Plot $\log X_t$ too. An $\mathcal{Exp}(x)$ variable is a standard one divided by
# $x$, so what does one sweep do to $\log X$?
#
# (c) The normalising constant of each conditional now depends on the other variable. To
# draw from it, invert its cdf.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Nothing converges, because $\log X_t$ is a random walk, with no stationary
# law. (b) The ratio of the conditionals is $x/y'$, whose integral is infinite, so no joint
# density exists. (c) The joint density is $e^{-xy}/Z$, and the marginal is
# $(1 - e^{-Bx}) / (Zx)$, with $Z = 5.182$. The sampler now converges, and
# $\mathbb E[X] = 1.910$.

# %% [markdown]
# **Solution.** (a) The sampler takes the exponential generator as an argument, so that we
# can use it again in (c). It stops early if $X$ is about to leave the range of floating
# point.

# %% tags=["parameters"]
B = 10.0
sweeps_a, sweeps_c = 1000, 50_000
note_givens("7.17")

# %%
rng = exercise_rng("7.17")
require(B > 0, "B must be positive")


def gibbs(draw: Callable, sweeps: int) -> np.ndarray:
    x, draws = 1.0, []
    while len(draws) < sweeps and 1e-200 < x < 1e200:
        y = draw(rate=x)
        x = draw(rate=y)
        draws.append([x, y])
    return np.array(draws)


# %%
walk, _ = gibbs(lambda rate: rng.exponential(scale=1 / rate), sweeps_a).T
print(f"in {len(walk):,} sweeps, X ranged from {walk.min():.0e} to {walk.max():.0e}")

# %% [markdown]
# Nothing raises an error. But the histogram is little more than a bar at 0, and the
# running mean never settles: it jumps when the chain reaches new heights, and decays in
# between. The last panel shows that $X_t$ wanders over many powers of ten.

# %% tags=["figure"]
t = np.arange(1, len(walk) + 1)
_, (left, middle, right) = plt.subplots(1, 3, figsize=(9, 3))
left.hist(walk, bins=25, alpha=0.5)
left.set(xlabel="$x$", ylabel="count")
middle.plot(t, np.cumsum(walk) / t)
middle.set(xlabel="iteration", ylabel="running mean")
right.plot(t, np.log10(walk), linewidth=0.8)
right.set(xlabel="iteration", ylabel=r"$\log_{10} X_t$")
show_figure(
    "A histogram that is little more than one bar at 0, a running mean that jumps and "
    "decays, and a trace of log X that wanders over many powers of ten."
)

# %% [markdown]
# With standard exponentials $W_t$ and $W_t'$, a sweep is $Y_t = W_t / X_{t-1}$ and then
# $X_t = X_{t-1} W_t' / W_t$. So $\log X_t$ is a random walk with symmetric steps. It has no
# stationary law, and the averages have nothing to estimate.
#
# (b) The ratio of the conditionals is $x e^{-xy'} / (y' e^{-xy'}) = x / y'$, so
#
# $$
# f(x, y) = \frac{x e^{-xy}}{x \int_0^\infty dy' / y'} .
# $$
#
# The integral is infinite. If we treat it as a constant, we get $f(x, y) \propto e^{-xy}$,
# but $\iint e^{-xy}\,dy\,dx = \int_0^\infty dx / x = \infty$. No other joint density will do: if
# there were one, the ratio would equal $f_Y(y') / f_X(x)$, whose integral is finite.
#
# (c) Now $f(y \mid x) = e^{-xy} / g(x)$ on $(0, B)$, where $g(x) = (1 - e^{-Bx}) / x$. The ratio
# of the conditionals is $g(y') / g(x)$, and the formula gives
#
# $$
# f(x, y) = \frac{e^{-xy}}{Z}, \qquad f_X(x) = \frac{g(x)}{Z}, \qquad Z = \int_0^B g(y)\,dy .
# $$
#
# This $Z$ is finite, because $g \le B$.


# %%
def g(x: np.ndarray, B: float) -> np.ndarray:
    return (1 - np.exp(-B * x)) / x


Z = integrate.quad(g, 0, B, args=(B,), limit=200)[0]
print(f"Z = {Z:.4f}")

# %% [markdown]
# To draw $Y$, we invert its cdf, $(1 - e^{-xy}) / (1 - e^{-Bx})$. The functions `expm1` and
# `log1p` compute $e^u - 1$ and $\log(1 + u)$ accurately when the rate is small. The exact
# mean is $\int_0^B x\, g(x)\,dx / Z = (B - g(B)) / Z$.


# %%
def inverse_cdf(u: float, rate: float, B: float) -> float:
    return -np.log1p(u * np.expm1(-B * rate)) / rate


draws = gibbs(lambda rate: inverse_cdf(rng.random(), rate, B), sweeps_c)
x, y = draws[sweeps_c // 10 :].T
print(f"E[X]: {chain_mean(x)}, exact {(B - g(B, B)) / Z:.3f}")

# %% [markdown]
# This time the histogram matches the marginal, and the running mean settles.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, x, lambda x: g(x, B) / Z, limits=(0, B), bins=100)
left.set(xlabel="$x$")
left.legend()
plot_running_mean(right, x, band=False)
show_figure("The histogram of X follows its exact density. The running mean settles.")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Proper conditionals do not imply a proper joint law, and the Gibbs sampler
# runs either way. With an improper prior, prove that the posterior is integrable before
# sampling from it.

# %% [markdown] tags=["try"]
# **Try this.** A far-off bound may look like a harmless cure for (a). Set `B = 1000.0`.
# Does $\mathbb E[X]$ stay near its value for $B = 10$?
#
# <details><summary>What happens</summary>
#
# No, it rises from 1.910 to 69.48, and it grows without limit, like $B / (2 \log B)$. The
# sampler converges for every $B$, but what it reports is our choice of bound.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The random walk.** Since $P(W' / W \le r) = r / (1 + r)$, the steps of $\log X_t$ have the
# standard logistic law, with variance $\pi^2 / 3$. Such a walk returns to every interval, but
# the probability of finding it there at time $t$ tends to 0: it is *null recurrent*. After
# $10^5$ sweeps $\log X_t$ has standard deviation 574, and floating point overflows at
# $e^{710}$, so a long run of (a) may well stop early.

# %%
check_law("(a) the steps of log X", np.diff(np.log(walk)), stats.logistic.cdf)

# %% [markdown]
# **Exact values for (c).** In terms of Euler's constant $\gamma$ and the exponential integral
# $E_1$, we have $\int_0^x g = \gamma + \log Bx + E_1(Bx)$. So
#
# $$
# Z = \gamma + \log B^2 + E_1(B^2), \qquad
# \mathbb E[X] = \frac1Z \left( B - \frac{1 - e^{-B^2}}{B} \right).
# $$
#
# As $B$ grows, $Z$ tends to infinity, which is (b) again.


# %%
def integral_of_g(x: np.ndarray) -> np.ndarray:
    x = np.clip(x, 1e-12 / B, B)
    return np.euler_gamma + np.log(B * x) + special.exp1(B * x)


mean = (B - (1 - np.exp(-(B**2))) / B) / integral_of_g(B)
check_value("(c) the constant Z", Z, exact=integral_of_g(B), answer="constant")
check("(c) E[X]", chain_mean(x), exact=mean, answer="mean")

# %% [markdown]
# SciPy's truncated exponential law confirms the inverse cdf.


# %%
def by_scipy(u: float, rate: float, B: float) -> float:
    return stats.truncexpon.ppf(u, B * rate, scale=1 / rate)


at = {"u": [0.15, 0.6, 0.93], "rate": [0.3, 2.5, 0.08], "B": [4.0, 0.7, 12.0]}
label = "(c) the inverse cdf at u of the exponential law of this rate, cut to (0, B)"
check_function(label, inverse_cdf, exact=by_scipy, at=at, answer="inverse_cdf")

# %% [markdown]
# The draws also follow the marginal law. The mean of $XY$, which integration by parts shows
# to be $1 - (1 - e^{-B^2}) / Z$, tests the joint one.

# %%
label = "(c) draws of X, after the burn-in"
check_law(label, x, lambda x: integral_of_g(x) / Z, chain=True, answer="draws")
check("(c) E[XY]", chain_mean(x * y), exact=1 + np.expm1(-(B**2)) / integral_of_g(B))

# %% [markdown]
# **A slip in the 2010 manual.** The note below reports a burn-in that leaves the count of a
# running mean, but not its sum. If the burn-in is a tenth of the run, the curve ends too
# high by a ninth.

# %%
print(f"expected end of the miscounted running mean: {mean / 0.9:.2f}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its samplers and its algebra are right. But its running means in (a)
# and (c) keep the 100 burn-in draws in the sum, and leave them out of the count. In (c) the
# curve therefore starts about 100 times too high and ends, on average, at 2.12, where
# $\mathbb E[X] = 1.91$.

# %% [markdown] tags=["problem", "method:transformation"]
# ## Exercise 7.19: The inverse gamma law
#
# **Problem.** $X \sim \mathcal{Ga}(a, b)$ has the density $b^a x^{a - 1} e^{-bx} / \Gamma(a)$ for
# $x > 0$.
#
# (a) Derive the density of $Y = 1/X$, whose law is the inverse gamma $\mathcal{IG}(a, b)$.

# %% [markdown] tags=["hint"]
# **Hint.** Write the event $Y \le y$ in terms of $X$, and differentiate its probability.

# %% [markdown] tags=["answer"]
# **Answer.** The change of variable $x = 1/y$ has the Jacobian $1/y^2$, so
# $f_Y(y) = f_X(1/y) / y^2 = b^a y^{-a - 1} e^{-b/y} / \Gamma(a)$.

# %% [markdown]
# **Solution.** Since $X$ is positive, for $y > 0$ we have
#
# $$
# P(Y \le y) = P(X \ge 1/y) = 1 - F_X(1/y),
# $$
#
# where $F_X$ is the cdf of $X$. Differentiating by the chain rule brings out a factor $1/y^2$:
#
# $$
# f_Y(y) = \frac{1}{y^2}\, f_X\!\left(\frac1y\right)
#   = \frac{1}{y^2}\, \frac{b^a}{\Gamma(a)}\, y^{-(a - 1)} e^{-b/y}
#   = \frac{b^a}{\Gamma(a)}\, y^{-a - 1} e^{-b/y} .
# $$
#
# The same $b$ that is a rate for $X$ is a scale for $Y$, because $Y = b / (bX)$ and
# $bX \sim \mathcal{Ga}(a, 1)$.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** To draw from $\mathcal{IG}(a, b)$, write `b / rng.gamma(a)`. This law is the full
# conditional of every variance in
# [Exercise 7.25](#Exercise-7.25:-Rao-Blackwellisation-in-five-models).

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The density in code.** Its factors can overflow, so we add their logarithms. SciPy wants
# `scale=1 / b` for the gamma law, but `scale=b` for the inverse gamma.


# %%
def density(y: np.ndarray, a: float, b: float) -> np.ndarray:
    return np.exp(a * np.log(b) - (a + 1) * np.log(y) - b / y - special.gammaln(a))


def by_scipy(y: float, a: float, b: float) -> float:
    return stats.invgamma.pdf(y, a, scale=b)


at = {"y": [0.4, 1.7, 3.2], "a": [2.5, 4.0, 0.6], "b": [1.3, 6.0, 2.2]}
label = "(a) the density of 1/X at y, when X is gamma with shape a and rate b"
check_function(label, density, exact=by_scipy, at=at, answer="density")

# %% [markdown] tags=["problem"]
# (b) *(extra)* For $a = 5$ and $b = 3$, give the exact $P(Y \le 1)$ and $\mathbb E[Y]$, and
# confirm them with $10^5$ draws.

# %% tags=["parameters"]
a, b = 5.0, 3.0
n = 100_000
note_givens("7.19")

# %% [markdown]
# The cdf is $P(bX \ge b/y) = Q(a, b/y)$, the upper regularised incomplete gamma function. For
# $k < a$, a gamma integral gives $\mathbb E[Y^k] = b^k\, \Gamma(a - k) / \Gamma(a)$, and the
# moments from $k = a$ on are infinite. So $\mathbb E[Y] = b / (a - 1)$ if $a > 1$. Integrating
# the density of (a) reproduces both values.

# %%
require(a >= 0.05 and b > 0, "b must be positive, and a ≥ 0.05, or the draws overflow")
mode = b / (a + 1)
grid = np.geomspace(min(mode, 1) / 100, 1, 20_001)
found = integrate.simpson(density(grid, a, b), x=grid)
below_one = special.gammaincc(a, b)
check_value("(b) P(Y ≤ 1)", found, exact=below_one, scale=1e-20, answer="probability")
if applies("(b) E[Y]", when=a > 1, why="it is infinite for a ≤ 1"):
    scaled = integrate.quad(lambda s: s * mode * density(mode * s, a, b), 0, np.inf)[0]
    check_value("(b) E[Y]", mode * scaled, exact=b / (a - 1), answer="mean")

# %% [markdown]
# Reciprocals of gamma draws agree.

# %%
rng = exercise_rng("7.19")
y = 1 / rng.gamma(a, scale=1 / b, size=n)
check("(b) share of draws at most 1", sample_mean(y <= 1), exact=below_one)
if applies("(b) mean of the draws", when=a > 2, why="Y has infinite variance"):
    check("(b) mean of the draws", sample_mean(y), exact=b / (a - 1))
check_law("(b) draws of Y", y, stats.invgamma(a, scale=b).cdf, answer="draws")

# %% [markdown]
# Forgetting the Jacobian would give, after normalising, $\mathcal{IG}(a - 2, b)$. That is the
# orange curve, whose mean is twice as large.

# %% tags=["figure"]
grid = np.linspace(0, 6 * mode, 301)[1:]
_, ax = plt.subplots()
plot_histogram(ax, y, lambda y: density(y, a, b), limits=(0, grid[-1]), bins=75)
if a > 2:  # otherwise it cannot be normalised
    ax.plot(grid, density(grid, a - 2, b), "C1", label="no Jacobian")
ax.set(xlabel="$y$")
ax.legend()
show_figure(
    "The histogram of Y follows the inverse gamma density, which is skewed to the right. "
    "The curve without the Jacobian is flatter, and lies further to the right."
)

# %% [markdown] tags=["problem", "method:inversion", "method:truncated-laws", "method:tail-probabilities"]
# ## Exercise 7.21: A truncated normal by inversion
#
# **Problem.** To draw from $\mathcal N(\mu, \sigma^2)$ restricted to $(l, u)$, put
# $a = (l - \mu)/\sigma$ and $b = (u - \mu)/\sigma$. Draw $U$ uniformly between $\Phi(a)$ and
# $\Phi(b)$, and return $\mu + \sigma\, \Phi^{-1}(U)$.
#
# (a) Justify this method. Check $10^4$ draws against the exact density for $\mathcal N(0, 1)$
# restricted to each of $(-1, 1)$, $(-\infty, 1)$ and $(3, \infty)$.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, the R function `rtnorm` uses a standard
# deviation `sigma` that is not among its arguments. It should be one, with the default
# value 1.

# %% [markdown] tags=["hint"]
# **Hint.** Find the cdf of $\Phi^{-1}(U)$, using the fact that $\Phi$ is increasing.

# %% [markdown] tags=["answer"]
# **Answer.** $\Phi^{-1}(U)$ has the cdf $\{\Phi(z) - \Phi(a)\} / \{\Phi(b) - \Phi(a)\}$ on $(a, b)$,
# which is that of the restricted standard normal law. So the method is exact and rejects
# nothing, and all three samples follow their densities.

# %% [markdown]
# **Solution.** Let $Z = \Phi^{-1}(U)$ and $M = \Phi(b) - \Phi(a)$. Since $\Phi$ is increasing, for
# $a < z < b$,
#
# $$
# P(Z \le z) = P\bigl(U \le \Phi(z)\bigr) = \frac{\Phi(z) - \Phi(a)}{M}.
# $$
#
# The derivative is $\varphi(z) / M$, the standard normal density restricted to $(a, b)$. The
# map $z \mapsto \mu + \sigma z$ takes this law to $\mathcal N(\mu, \sigma^2)$ restricted to $(l, u)$.
# In SciPy, $\Phi^{-1}$ is `norm.ppf`.

# %% tags=["parameters"]
mu, sigma = 0.0, 1.0
low, high = -1.0, 1.0  # the first interval
below, above = 1.0, 3.0  # the finite ends of the other two
n = 10_000
note_givens("7.21")

# %%
rng = exercise_rng("7.21")
require(sigma > 0 and low < high, "sigma must be positive, and low less than high")


def invert(
    v: np.ndarray, mu: float, sigma: float, lower: float, upper: float
) -> np.ndarray:
    """Turn v, which is uniform on (0, 1), into the restricted normal law."""
    a, b = (lower - mu) / sigma, (upper - mu) / sigma
    u = stats.norm.cdf(a) + v * (stats.norm.cdf(b) - stats.norm.cdf(a))
    return mu + sigma * stats.norm.ppf(u)


# %% [markdown]
# Draws from a continuous law should all be finite and different, so we count them too.

# %%
intervals = [(low, high), (-np.inf, below), (above, np.inf)]
samples = [invert(rng.random(n), mu, sigma, *ends) for ends in intervals]
for ends, x in zip(intervals, samples):
    print(f"on {ends}: {len(np.unique(x)):,} distinct, {np.isinf(x).sum():,} infinite")

# %% [markdown]
# Each histogram follows its piece of the normal density, scaled up to have area 1. The
# last case shows the method's worth, since only about one normal draw in 740 exceeds 3.

# %% tags=["figure"]
_, axes = plt.subplots(1, 3, figsize=(9, 2.8))
for ax, (lower, upper), x in zip(axes, intervals, samples):
    law = stats.truncnorm((lower - mu) / sigma, (upper - mu) / sigma, mu, sigma)
    if np.isfinite(x).sum() > 1:
        plot_histogram(ax, x[np.isfinite(x)], law.pdf, bins=30)
    ax.set(xlabel="$x$", title=f"({lower:g}, {upper:g})".replace("inf", "∞"))
axes[-1].legend(*axes[0].get_legend_handles_labels())
show_figure("Histograms on three intervals follow their pieces of the normal curve.")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** To truncate a law, truncate the uniform draw that goes into its inverse cdf.
# This takes one uniform for each value, however improbable the interval. But rounding
# ruins it about eight standard deviations into the upper tail, where $\Phi$ is almost 1.

# %% [markdown] tags=["try"]
# **Try this.** Set `above = 8.0`. The proof holds for any bound. Does the code?
#
# <details><summary>What happens</summary>
#
# No. The draws take only a handful of distinct values, and some are infinite. Floating
# point has only a few numbers between $\Phi(8)$ and 1, and one of them is 1 itself.
# *Going further* has the cure.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The whole law.** The draws are independent, so a Kolmogorov–Smirnov test can compare each
# sample with SciPy's `truncnorm`. That takes the standardised bounds $a$ and $b$, not $l$
# and $u$.


# %%
def exact_law(mu: float, sigma: float, lower: float, upper: float) -> object:
    return stats.truncnorm((lower - mu) / sigma, (upper - mu) / sigma, mu, sigma)


def sound(label: str, x: np.ndarray) -> bool:
    unspoilt = np.isfinite(x).all() and len(np.unique(x)) > len(x) / 2
    return applies(label, when=unspoilt, why="rounding has ruined these draws")


keys = ["draws_middle", "draws_left", "draws_tail"]
for (lower, upper), x, key in zip(intervals, samples, keys):
    label = f"(a) draws on ({lower:g}, {upper:g})"
    if sound(label, x):
        check_law(label, x, exact_law(mu, sigma, lower, upper).cdf, answer=key)

# %% [markdown]
# The three cases do not test $\mu$ and $\sigma$, so we also compare quantiles for other values.


# %%
def by_scipy(v: float, *parameters: float) -> float:
    return exact_law(*parameters).ppf(v)


at = {"v": [0.2, 0.55, 0.9], "mu": [5, -2, 0.7], "sigma": [2, 0.6, 3]}
at |= {"lower": [3, -1.7, -4], "upper": [6, 0.4, 2.5]}
label = "(a) the inverse cdf at v of N(mu, sigma²) restricted to (lower, upper)"
check_function(label, invert, exact=by_scipy, at=at, answer="invert")

# %% [markdown] tags=["problem"]
# (b) *(extra)* Give the exact variance in the first case of (a), and the exact mean in the
# third.

# %% [markdown]
# Since $\varphi'(z) = -z \varphi(z)$, integrating directly and then by parts gives
#
# $$
# \mathbb E[Z] = \frac{\varphi(a) - \varphi(b)}{M}, \qquad
# \mathbb E[Z^2] = 1 + \frac{a \varphi(a) - b \varphi(b)}{M}.
# $$
#
# On $(-1, 1)$ the mean is 0, so the variance is $1 - 2 \varphi(1) / M$. On $(a, \infty)$ the mean
# is $\varphi(a) / \Phi(-a)$. SciPy's law supplies both numbers.

# %%
middle, _, tail = samples
if sound(label := f"(b) variance on ({low:g}, {high:g})", middle):
    exact = exact_law(mu, sigma, low, high).var()
    check(label, sample_variance(middle), exact=exact, exact_answer="variance")
if sound(label := f"(b) mean on ({above:g}, ∞)", tail):
    exact = exact_law(mu, sigma, above, np.inf).mean()
    check(label, sample_mean(tail), exact=exact, exact_answer="mean_3")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Try the method for $\mathcal N(0, 1)$ on $(10, \infty)$. Make it work there, and
# give the exact mean. Then make it work on $(40, \infty)$.

# %% [markdown]
# The proof holds for real numbers. Floating-point numbers just below 1 are about $10^{-16}$
# apart, and $1 - \Phi(8)$ is only $6 \times 10^{-16}$. So far out in the upper tail, $U$ has few
# values to choose from. One of them is 1, and $\Phi^{-1}(1) = \infty$. On $(10, \infty)$ it is
# the only one, and every draw is infinite.
#
# Near 0, floating-point numbers are dense. So we reflect the interval into the lower tail,
# where $\Phi$ keeps its digits: $Z = -\Phi^{-1}\bigl(V\, \Phi(-a)\bigr)$, with $V$ uniform on
# $(0, 1)$. This works until $\Phi(-a)$ underflows, near $a = 38$. To go further we use
# logarithms, for SciPy has $\log \Phi$ as `log_ndtr`, and its inverse as `ndtri_exp`.


# %%
def upper_tail(a: float, n: int) -> np.ndarray:
    log_u = np.log(rng.random(n)) + special.log_ndtr(-a)
    return -special.ndtri_exp(log_u)


# %% [markdown]
# A test this far out needs an exact law that does not rely on the same functions. The
# excess $Z - a$ has a density proportional to $\varphi(a + t) / \varphi(a) = e^{-at - t^2/2}$,
# which involves no tiny numbers, and we can integrate it on a grid.

# %%
found, exact = sample_mean(upper_tail(10, n)), stats.norm.pdf(10) / stats.norm.cdf(-10)
check("(c) mean on (10, ∞)", found, exact=exact, exact_answer="mean_10")
for a in (10, 40):
    t = np.linspace(0, 30 / a, 4001)
    cdf = cdf_on_grid(a + t, np.exp(-a * t - t**2 / 2))
    check_law(f"(c) draws on ({a}, ∞)", upper_tail(a, n), cdf, answer=f"draws_{a}")

# %% [markdown]
# A Gibbs sampler with a poor start can ask for such a draw. So `truncated_normal`, which the
# other exercises use, reflects and takes logarithms in the same way, for any interval.

# %% [markdown] tags=["problem", "method:gibbs", "method:data-augmentation", "method:mixtures"]
# ## Exercise 7.23: A grouped multinomial model
#
# **Problem.** In a model of Tanner and Wong (1987), the five counts $x$ below are
# multinomial, with probabilities
#
# $$
# (a_1 \theta_1 + b_1,\ a_2 \theta_1 + b_2,\ a_3 \theta_2 + b_3,\ a_4 \theta_2 + b_4,\
#   c\, \theta_3),
# $$
#
# where $\theta_3 = 1 - \theta_1 - \theta_2$ and $c = 0.2$. The prior is
# $(\theta_1, \theta_2, \theta_3) \sim \mathcal D(\alpha_1, \alpha_2, \alpha_3)$.
#
# (a) Show that the marginal posteriors of $\theta_1$ and $\theta_2$ are explicit when the
# $\alpha_j$ are integers.
#
# (b) Find the posterior of $\xi = \theta_1 / \theta_3$.
#
# (c) Complete the data with $z_1, \dots, z_4$, where $z_i$ is the part of $x_i$ due to the term
# $a_i \theta_j$, with $j = 1$ for $i = 1, 2$ and $j = 2$ for $i = 3, 4$. Derive the Gibbs sampler.
# With every $\alpha_j = 1/2$, estimate the posterior means of $\theta_1$, $\theta_2$ and $\xi$ from
# $10^4$ sweeps, and compare with their exact values.

# %% tags=["problem", "parameters"]
x = np.array([9, 15, 12, 7, 8])
a = np.array([0.06, 0.14, 0.11, 0.09])  # each pair sums to c
b = np.array([0.17, 0.24, 0.19, 0.20])  # these sum to 1 − c
alpha = np.array([0.5, 0.5, 0.5])
sweeps = 10_000
note_givens("7.23")

# %% [markdown] tags=["hint"]
# **Hint.** (a) Expand the first four factors of the likelihood in powers of $\theta_1$ and
# $\theta_2$, and leave the fifth alone. You should recognise each term.
#
# (b) A Dirichlet vector is a vector of independent gammas divided by their sum.
#
# (c) Split each of the first four cells in two.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The posterior is a finite mixture of Dirichlet laws, so each marginal is a
# mixture of beta laws, for any positive $\alpha_j$. (b) The posterior of $\xi$ is a mixture,
# with the same weights, of beta prime laws, which are rescaled $F$ laws. (c) Draw each $z_i$
# from $\mathcal{Bin}(x_i, a_i \theta_j / (a_i \theta_j + b_i))$, then $\theta$ from
# $\mathcal D(z_1 + z_2 + \alpha_1, z_3 + z_4 + \alpha_2, x_5 + \alpha_3)$, and repeat. The exact
# means of $\theta_1$, $\theta_2$ and $\xi$ are 0.166, 0.123 and 0.296.

# %% [markdown]
# **Solution.** (a) Expand $(a_1 \theta_1 + b_1)^{x_1} (a_2 \theta_1 + b_2)^{x_2}$ as
# $\sum_k A_k \theta_1^k$, and the next two factors as $\sum_l B_l \theta_2^l$. With
# $d = x_5 + \alpha_3$, the posterior density is then proportional to
#
# $$
# \sum_{k, l} A_k B_l\, \theta_1^{k + \alpha_1 - 1} \theta_2^{l + \alpha_2 - 1} \theta_3^{d - 1}.
# $$
#
# Each term is an unnormalised $\mathcal D(k + \alpha_1, l + \alpha_2, d)$ density. So the posterior
# is a finite mixture of these laws, with weights
#
# $$
# w_{kl} \propto A_k B_l\,
#   \frac{\Gamma(k + \alpha_1)\, \Gamma(l + \alpha_2)}{\Gamma(k + \alpha_1 + l + \alpha_2 + d)} .
# $$
#
# A coordinate of a Dirichlet vector has a beta law, so the marginal of $\theta_1$ is
# $\sum_{k, l} w_{kl}\, \mathcal{Be}(k + \alpha_1, l + \alpha_2 + d)$, and likewise for $\theta_2$. For
# integer $\alpha_j$ these densities are polynomials, but the argument needs no integers.
# So we can compute the weights for the prior of (c), in a table with a row for each $k$ and
# a column for each $l$. Dividing each factor by $b_i^{x_i}$ changes only the constant.

# %%
require((len(x), len(a), len(b)) == (5, 4, 4), "x, a and b need 5, 4 and 4 values")
require(x.dtype == int and min(x) >= 0 and sum(x) <= 1000, "x needs counts, sum ≤ 1000")
require(len(alpha) == 3 and min(*a, *b, *alpha) > 0, "need a, b > 0 and 3 alphas > 0")
require(np.allclose(a[::2] + a[1::2], 1 - sum(b)), "a's pairs must sum to 1 − sum(b)")

cells = [np.polynomial.polynomial.polypow([1, a[i] / b[i]], x[i]) for i in range(4)]
A, B = np.convolve(cells[0], cells[1]), np.convolve(cells[2], cells[3])  # products

# %%
shape_1 = np.arange(len(A))[:, None] + alpha[0]
shape_2 = np.arange(len(B)) + alpha[1]
d = x[4] + alpha[2]
total = shape_1 + shape_2 + d
logs = special.gammaln(shape_1) + special.gammaln(shape_2) - special.gammaln(total)
w = np.outer(A, B) * np.exp(logs - logs.max())
w /= w.sum()

# %% [markdown]
# (b) A Dirichlet vector is a vector of independent gammas divided by their sum, and the sum
# cancels in a ratio. So within a component, $\xi = G_1 / G_3$ with
# $G_1 \sim \mathcal{Ga}(k + \alpha_1, 1)$ and $G_3 \sim \mathcal{Ga}(d, 1)$. Then $\xi / (1 + \xi)$ is
# $\mathcal{Be}(k + \alpha_1, d)$, and changing variables, with the Jacobian $(1 + \xi)^{-2}$, gives
#
# $$
# \pi(\xi \mid x) = \sum_{k, l} \frac{w_{kl}}{\mathrm B(k + \alpha_1, d)}\,
#   \frac{\xi^{k + \alpha_1 - 1}}{(1 + \xi)^{k + \alpha_1 + d}},
# $$
#
# where $\mathrm B$ is the beta function. The components are *beta prime* laws, with means
# $\mathbb E[G_1]\, \mathbb E[1 / G_3] = (k + \alpha_1) / (d - 1)$ if $d > 1$. Each exact
# posterior mean is the weighted average of the components' means.

# %%
mean_1, mean_2 = np.sum(w * shape_1 / total), np.sum(w * shape_2 / total)
mean_xi = np.sum(w * shape_1) / (d - 1) if d > 1 else np.inf

# %% [markdown]
# (c) Split each of the first four cells in two, with probabilities $a_i \theta_j$ and $b_i$, and
# counts $z_i$ and $x_i - z_i$. The joint posterior is proportional to
#
# $$
# \theta_1^{\alpha_1 - 1} \theta_2^{\alpha_2 - 1} \theta_3^{d - 1}
#   \prod_{i=1}^4 \binom{x_i}{z_i} (a_i \theta_j)^{z_i}\, b_i^{x_i - z_i} .
# $$
#
# Collecting the factors in $z_i$, and then those in $\theta$, gives
#
# $$
# \begin{aligned}
# z_i \mid \theta &\sim \mathcal{Bin}\bigl(x_i,\ a_i \theta_j / (a_i \theta_j + b_i)\bigr), \\
# \theta \mid z &\sim \mathcal D(z_1 + z_2 + \alpha_1,\ z_3 + z_4 + \alpha_2,\ d).
# \end{aligned}
# $$

# %%
rng = exercise_rng("7.23")


def multinomial_gibbs(
    x: np.ndarray, a: np.ndarray, b: np.ndarray, alpha: np.ndarray, sweeps: int
) -> np.ndarray:
    draws, theta = np.empty((sweeps, 3)), np.full(3, 1 / 3)
    for t in range(sweeps):
        part = a * theta[[0, 0, 1, 1]]
        z = rng.binomial(x[:4], part / (part + b))
        theta = rng.dirichlet(alpha + [z[0] + z[1], z[2] + z[3], x[4]])
        draws[t] = theta
    return draws


# %% [markdown]
# After a burn-in, its averages agree with the exact means.

# %%
burn_in = 100
draws = multinomial_gibbs(x, a, b, alpha, burn_in + sweeps)[burn_in:]
theta_1, theta_2, xi = draws[:, 0], draws[:, 1], draws[:, 0] / draws[:, 2]
print(f"E[θ_1 | x]: {chain_mean(theta_1)}, exact {mean_1:.3f}")
print(f"E[θ_2 | x]: {chain_mean(theta_2)}, exact {mean_2:.3f}")
print(f"E[ξ | x]:   {chain_mean(xi)}, exact {mean_xi:.3f}")

# %% [markdown]
# The histograms follow the mixtures, including the spikes at 0 that come from the prior.

# %% tags=["figure"]
panels = [
    (r"$\theta_1$", theta_1, stats.beta(shape_1, total - shape_1)),
    (r"$\theta_2$", theta_2, stats.beta(shape_2, total - shape_2)),
    (r"$\xi$", xi, stats.betaprime(shape_1, d)),
]
_, axes = plt.subplots(1, 3, figsize=(9, 2.8))
for ax, (name, chain, laws) in zip(axes, panels):
    grid = np.linspace(0, np.quantile(chain, 0.99), 101)[1:]
    plot_histogram(ax, chain, limits=(0, grid[-1]), bins=35)
    ax.set(xlabel=name, ylim=(0, 1.3 * ax.get_ylim()[1]))
    ax.plot(grid, [np.sum(w * laws.pdf(t)) for t in grid], label="exact", **EXACT)
axes[-1].legend()
show_figure("Histograms of θ₁, θ₂ and ξ spike at 0 and follow their exact densities.")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A completion with finitely many values makes the posterior a finite mixture,
# and the Gibbs sampler hops between its components. Here we can list them all, but the
# sampler still works when there are far too many.

# %% [markdown] tags=["try"]
# **Try this.** Empty the fifth cell, with `x = np.array([9, 15, 12, 7, 0])`. The sampler
# still prints an average of $\xi$, with an error bar. What does it estimate?
#
# <details><summary>What happens</summary>
#
# Nothing. Now $d = 1/2$, so $\theta_3$ is often close to 0, and the posterior mean of
# $\xi = \theta_1 / \theta_3$ is infinite. The average is decided by a few huge draws. The
# chain itself is sound, and the means of $\theta_1$ and $\theta_2$ are still right.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **A test without the completion.** The mixture and the sampler rest on the same idea, so
# we also integrate the original likelihood. Writing $\theta_2 = (1 - \theta_1)\, v$ turns the
# triangle into a square. The integrand is then a polynomial times powers of $\theta_1$,
# $1 - \theta_1$, $v$ and $1 - v$, which Gauss–Jacobi quadrature integrates exactly. A moment
# only shifts those powers.


# %%
nodes = x[:4].sum() // 2 + 1  # enough for the polynomial's degree


def four_cells(t1: np.ndarray, t2: np.ndarray) -> np.ndarray:
    first = (1 + a[0] / b[0] * t1) ** x[0] * (1 + a[1] / b[1] * t1) ** x[1]
    return first * (1 + a[2] / b[2] * t2) ** x[2] * (1 + a[3] / b[3] * t2) ** x[3]


def integral(power_1: int, power_2: int, power_3: int) -> float:
    s1, s2, s3 = alpha[0] + power_1, alpha[1] + power_2, d + power_3
    t, t_weights = special.roots_sh_jacobi(nodes, s1 + s2 + s3 - 1, s1)
    v, v_weights = special.roots_sh_jacobi(nodes, s2 + s3 - 1, s2)
    return t_weights @ four_cells(t[:, None], np.outer(1 - t, v)) @ v_weights


# %% [markdown]
# These integrals confirm the mixture's means, and the solution's draws agree with both. The
# mean of $\theta_1 \theta_2$ tests their joint law.

# %%
mass = integral(0, 0, 0)
exact = integral(1, 0, 0) / mass, integral(0, 1, 0) / mass
check_value("(c) the mixture's means of θ_1 and θ_2", [mean_1, mean_2], exact=exact)
check("(c) E[θ_1 | x]", chain_mean(theta_1), exact=mean_1, answer="mean_theta_1")
check("(c) E[θ_2 | x]", chain_mean(theta_2), exact=mean_2, answer="mean_theta_2")
product = integral(1, 1, 0) / mass
check("(c) E[θ_1 θ_2 | x]", chain_mean(theta_1 * theta_2), exact=product)
if applies("(c) the mixture's mean of ξ", when=d > 1, why="it is infinite"):
    check_value("(c) the mixture's mean of ξ", mean_xi, exact=integral(1, 0, -1) / mass)
if applies("(c) E[ξ | x]", when=d > 2, why="ξ has infinite variance"):
    check("(c) E[ξ | x]", chain_mean(xi), exact=mean_xi, answer="mean_xi")

# %% [markdown]
# **The law of $\xi$.** To test the density of (b), we change variables in the original
# posterior, to $\xi$ and $s = \theta_1 + \theta_3$, and integrate $s$ out. The draws follow the
# same mixture.


# %%
def xi_density(xi: float) -> float:
    terms = xi ** (shape_1 - 1) * (1 / (1 + xi)) ** (shape_1 + d)
    return np.sum(w * terms / special.beta(shape_1, d))


def by_quadrature(xi: float) -> float:
    power = alpha[0] + d
    s, weights = special.roots_sh_jacobi(nodes, power + alpha[1] - 1, power)
    inner = weights @ four_cells(s * xi / (1 + xi), 1 - s)
    return inner * xi ** (alpha[0] - 1) * (1 + xi) ** -power / mass


def xi_cdf(t: np.ndarray) -> np.ndarray:
    return w.sum(axis=1) @ stats.betaprime.cdf(t, shape_1, d)


at = {"xi": [0.04, 0.3, 0.8, 1.7]}
label = "(b) the normalised posterior density of ξ, for the prior of (c)"
check_function(label, xi_density, exact=by_quadrature, at=at, answer="xi_density")
check_law("(c) draws of ξ", xi, xi_cdf, chain=True, answer="draws_xi")

# %% [markdown]
# **Another route to (a).** The 2010 manual expands the last factor instead,
#
# $$
# (1 - \theta_1 - \theta_2)^{x_5}
#   = \sum_{j=0}^{x_5} \binom{x_5}{j} (1 - \theta_1)^{x_5 - j}\, (-\theta_2)^j .
# $$
#
# Each term then has a beta integral over $0 < \theta_2 < 1 - \theta_1$, and their sum must give
# the marginal of our mixture. The signs alternate, and the terms are much larger than their
# sum, so the mixture is safer to compute with.


# %%
def term_by_term(theta_1: float) -> float:
    j = np.arange(x[4] + 1)
    coefficients = special.comb(x[4], j) * (-1) ** j
    integrals = special.beta(shape_2[:, None] + j, alpha[2]) @ coefficients
    inner = np.sum(B * (1 - theta_1) ** (shape_2 + d - 1) * integrals)
    return theta_1 ** (alpha[0] - 1) * four_cells(theta_1, 0) * inner / mass


def by_mixture(theta_1: float) -> float:
    return np.sum(w * stats.beta.pdf(theta_1, shape_1, total - shape_1))


at = {"theta_1": [0.03, 0.2, 0.45, 0.6]}
label = "(a) the normalised posterior density of θ_1, for the prior of (c)"
if applies(label, when=x[4] <= 10 and shape_2[-1] < 25, why="the sum would cancel"):
    check_function(label, term_by_term, exact=by_mixture, at=at, answer="marginal")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its binomial expansion in (a) lacks the alternating sign, so it expands
# a power of $1 - \theta_1 + \theta_2$ in place of $1 - \theta_1 - \theta_2$. At
# $(\theta_1, \theta_2) = (0.3, 0.2)$ and the power 8, it gives $0.9^8 \approx 0.43$ for
# $0.5^8 \approx 0.0039$. Its argument does not depend on the signs, and its conclusion, that
# the marginals are explicit, stands.

# %% [markdown] tags=["problem", "method:rao-blackwell", "method:gibbs"]
# ## Exercise 7.25: Rao-Blackwellisation in five models
#
# **Problem.** In a Gibbs sampler, the *plain* estimate averages a variable's draws, and
# the *Rao–Blackwell* one averages its full conditional's mean. Derive that mean in each
# model, and compare the two over 5000 sweeps.
#
# (a) (The book's Example 7.2.) $X \mid \theta \sim \mathcal{Bin}(15, \theta)$ and
# $\theta \sim \mathcal{Be}(3, 7)$. Draw both, and estimate $\mathbb E[\theta]$.
#
# (b) (Example 7.3.) We have a day's energy intake for 16 girls and 16 boys
# (McPherson, 1990). The girls' log intakes $x_i$ are independent
# $\mathcal N(\theta, \sigma^2)$, with independent priors $\theta \sim \mathcal N(5, 10)$ and
# $\sigma^2 \sim \mathcal{IG}(3, 3)$. Estimate $\mathbb E[\theta \mid x]$.
#
# (c) (Example 7.5.) The log intakes of the girls ($i = 1$) and the boys ($i = 2$) are
# $x_{ij} \sim \mathcal N(\theta_i, \sigma^2)$, with $\theta_i \sim \mathcal N(\mu, \tau^2)$ and
# $\mu \sim \mathcal N(\mu_0, v)$.
# The variances $\sigma^2$, $\tau^2$ and $v$ have independent $\mathcal{IG}(10, 30)$ priors, and $\mu_0$
# is the mean of all 32 logarithms. Estimate $\mathbb E[\theta_1 \mid x]$.
#
# (d) (Example 7.6.) We see 20 values $y_i$ from $\mathcal N(\theta, 1)$, and ten more are
# known only to exceed 3.5. Estimate $\mathbb E[\theta \mid y]$ under a flat prior.
#
# (e) (Example 7.12.) Ten pumps had $x_i$ failures in times $t_i$ (Gaver and O'Muircheartaigh,
# 1987). Estimate $\mathbb E[\lambda_1 \mid x]$ if $x_i \sim \text{Poisson}(\lambda_i t_i)$,
# $\lambda_i \sim \mathcal{Ga}(1.8, \beta)$ and $\beta \sim \mathcal{Ga}(0.01, 1)$.

# %% tags=["problem", "parameters"]
trials, prior_a = 15, [3.0, 7.0]  # (a)
prior_theta, prior_sigma2 = [5.0, 10.0], [3.0, 3.0]  # (b)
prior_variances, sweeps = [10.0, 30.0], 5000  # (c), and all parts
y = np.array(
    [3.64, 2.78, 2.91, 2.85, 2.54, 2.62, 3.16, 2.21, 4.05, 2.19]
    + [2.97, 4.32, 3.56, 3.39, 3.59, 4.13, 4.21, 1.68, 3.88, 4.33]
)
unseen, limit = 10, 3.5  # (d)
shape, prior_beta = 1.8, [0.01, 1.0]  # (e)
note_givens("7.25")

# %% tags=["problem"]
energy, pumps = load_data("energy"), load_data("pumps")
girls = np.log(energy.intake[energy.group == "girls"].to_numpy())
boys = np.log(energy.intake[energy.group == "boys"].to_numpy())
failures, times = pumps.failures.to_numpy(), pumps.time.to_numpy()

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The first printing's code for Example 7.3 defines `sigma` for
# `sigma2`, and has `sigma2{1}` for `sigma2[1]`.

# %% [markdown] tags=["hint"]
# **Hint.** Every full conditional here is a standard law. Store its mean at each sweep,
# beside the draw.
#
# (c) Two updates from (b), one for a normal mean and one for a variance, give all the
# conditionals. At each level, ask what plays the part of the data.

# %% [markdown] tags=["answer"]
# **Answer.** The conditional means, and the exact values that both averages estimate, are
# (a) $(x + 3)/25$ and 0.3; (b) $5B + (1 - B) \bar x$, with $B = \sigma^2 / (\sigma^2 + 160)$, and
# 6.624; (c) $B \mu + (1 - B) \bar x_1$, with $B = \sigma^2 / (\sigma^2 + 16 \tau^2)$, and 6.638; (d) the
# mean of the completed sample, and 3.616; (e) $(x_1 + 1.8) / (t_1 + \beta)$ and 0.0703. The
# Rao–Blackwell average is the more precise in every model: slightly in (a), and enormously
# in (b) and (e).

# %% [markdown]
# **Solution.** Call the conditional mean the *term*. It has the same expectation as the draw,
# so both averages have the same limit. Each sampler below stores one row for each sweep,
# which starts with the draw and its term.
#
# (a) The joint density is proportional to
# $\binom{15}{x} \theta^{x + 2} (1 - \theta)^{15 - x + 6}$. So
# $\theta \mid x \sim \mathcal{Be}(x + 3, 15 - x + 7)$, and the term is $(x + 3)/25$.

# %%
rng = exercise_rng("7.25")
require(min(trials, unseen, shape) > 0, "trials, unseen and shape must be positive")
pairs = [prior_a, prior_sigma2, prior_variances, prior_beta]
rule = "prior_a, prior_sigma2, prior_variances and prior_beta must be positive pairs"
require(all(len(pair) == 2 and min(pair) > 0 for pair in pairs), rule)
require(len(prior_theta) == 2 and prior_theta[1] > 0, "prior_theta: [mean, var > 0]")


def beta_binomial(trials: int, a: float, b: float, sweeps: int) -> np.ndarray:
    theta, rows = a / (a + b), []
    for _ in range(sweeps):
        x = rng.binomial(trials, theta)
        theta = rng.beta(x + a, trials - x + b)
        rows.append([theta, (x + a) / (trials + a + b)])
    return np.array(rows)


# %% [markdown]
# (b) Let $n$ values $x_i$ come from $\mathcal N(\theta, \sigma^2)$, with the priors
# $\theta \sim \mathcal N(m, w)$ and $\sigma^2 \sim \mathcal{IG}(a, b)$. Completing the square in $\theta$,
# and collecting the factors in $\sigma^2$, gives
#
# $$
# \begin{aligned}
# \theta \mid \sigma^2, x &\sim \mathcal N\bigl(B m + (1 - B) \bar x,\ B w\bigr),
#   \qquad B = \sigma^2 / (\sigma^2 + n w), \\
# \sigma^2 \mid \theta, x &\sim \mathcal{IG}\bigl(a + n/2,\ b + \textstyle\sum_i (x_i - \theta)^2 / 2\bigr).
# \end{aligned}
# $$


# %%
def mean_law(x: np.ndarray, sigma2: float, m: float, w: float) -> tuple[float, float]:
    """The conditional mean and standard deviation of θ."""
    B = sigma2 / (sigma2 + len(x) * w)
    return B * m + (1 - B) * x.sum() / len(x), np.sqrt(B * w)


def draw_variance(errors: np.ndarray, a: float, b: float) -> float:
    return (b + errors @ errors / 2) / rng.gamma(a + len(errors) / 2)


# %% [markdown]
# The term is $5B + (1 - B) \bar x$, where the weight $B$ changes with $\sigma^2$ at every sweep.


# %%
def one_group(x: np.ndarray, normal: list, ig: list, sweeps: int) -> np.ndarray:
    sigma2, rows = 1.0, []
    for _ in range(sweeps):
        term, sd = mean_law(x, sigma2, *normal)
        theta = rng.normal(term, sd)
        sigma2 = draw_variance(x - theta, *ig)
        rows.append([theta, term])
    return np.array(rows)


# %% [markdown]
# (c) Each unknown appears only in its own prior and in the level below it, so the two
# updates of (b) give every conditional. The $\theta_i$ serve as the two observations for $\mu$
# and $\tau^2$, and $\mu$ as the one observation for $v$. The term is $B \mu + (1 - B) \bar x_1$, with
# $B = \sigma^2 / (\sigma^2 + 16 \tau^2)$.


# %%
def two_groups(x_1: np.ndarray, x_2: np.ndarray, ig: list, sweeps: int) -> np.ndarray:
    mu_0 = np.append(x_1, x_2).mean()
    thetas, sigma2, tau2, v, rows = np.full(2, mu_0), 1.0, 1.0, 1.0, []
    for _ in range(sweeps):
        mu = rng.normal(*mean_law(thetas, tau2, m=mu_0, w=v))
        term, sd = mean_law(x_1, sigma2, m=mu, w=tau2)
        thetas[0] = rng.normal(term, sd)
        thetas[1] = rng.normal(*mean_law(x_2, sigma2, m=mu, w=tau2))
        sigma2 = draw_variance(np.append(x_1 - thetas[0], x_2 - thetas[1]), *ig)
        tau2 = draw_variance(thetas - mu, *ig)
        v = draw_variance(np.array([mu - mu_0]), *ig)
        rows.append([thetas[0], term, mu, sigma2, tau2, v])
    return np.array(rows)


# %% [markdown]
# (d) By [Exercise 7.7](#Exercise-7.7:-Censored-normal-data), $\theta$ given the completed sample is
# normal around its mean. So the term is $(20 \bar y + 10 \bar z)/30$.


# %%
def censored(y: np.ndarray, unseen: int, limit: float, sweeps: int) -> np.ndarray:
    theta, rows = y.mean(), []
    for _ in range(sweeps):
        z = truncated_normal(theta, 1, lower=limit, size=unseen, rng=rng)
        term = np.append(y, z).mean()
        theta = rng.normal(term, 1 / np.sqrt(len(y) + len(z)))
        rows.append([theta, term])
    return np.array(rows)


# %% [markdown]
# (e) The posterior density is proportional to
#
# $$
# \beta^{0.01 - 1} e^{-\beta} \prod_{i=1}^{10}
#   \beta^{1.8} \lambda_i^{x_i + 1.8 - 1} e^{-(t_i + \beta) \lambda_i}.
# $$
#
# So $\lambda_i$ has the conditional law $\mathcal{Ga}(x_i + 1.8, t_i + \beta)$, and $\beta$ has
# $\mathcal{Ga}(0.01 + 10 \times 1.8,\ 1 + \sum_i \lambda_i)$. The term is $(x_1 + 1.8) / (t_1 + \beta)$.


# %%
def pump_failures(
    x: np.ndarray, t: np.ndarray, shape: float, prior: list, sweeps: int
) -> np.ndarray:
    beta, rows = 1.0, []
    for _ in range(sweeps):
        lam = rng.gamma(x + shape, scale=1 / (t + beta))
        beta = rng.gamma(prior[0] + len(x) * shape, scale=1 / (prior[1] + lam.sum()))
        rows.append([lam[0], (x[0] + shape) / (t[0] + beta), beta])
    return np.array(rows)


# %% [markdown]
# We run all five, and compare the two averages by the ratio of their squared standard
# errors. The exact value of (a) is the prior mean, and those of the other models come from
# integrating their posteriors on a grid.

# %%
burn_in = 100
runs = {
    "a": beta_binomial(trials, *prior_a, burn_in + sweeps),
    "b": one_group(girls, prior_theta, prior_sigma2, burn_in + sweeps),
    "c": two_groups(girls, boys, prior_variances, burn_in + sweeps),
    "d": censored(y, unseen, limit, burn_in + sweeps),
    "e": pump_failures(failures, times, shape, prior_beta, burn_in + sweeps),
}

# %%
table = []
for part, run in runs.items():
    plain, better = chain_mean(run[burn_in:, 0]), chain_mean(run[burn_in:, 1])
    table.append([f"({part})", plain, better, (better.se / plain.se) ** 2])
print_table(["model", "plain", "Rao–Blackwell", "variance ratio"], table, digits=2)

# %% [markdown]
# The gain is greatest when the other variables say little about the one of interest, for
# then the term barely moves. In (b), $\sigma^2$ changes only the small weight $B$, and in (e),
# $\beta$ is small beside $t_1 = 94.32$. In (a) the two averages wander together.

# %% tags=["figure"]
_, axes = plt.subplots(2, 3, figsize=(9, 5))
for ax, (part, run) in zip(axes.flat, runs.items()):
    plot_running_mean(ax, run[burn_in:, 0], label="plain", band=False)
    plot_running_mean(ax, run[burn_in:, 1], label="Rao–Blackwell", band=False)
    ax.set(title=f"({part})")
axes[1, 2].axis("off")
axes[1, 2].legend(*axes[0, 0].get_legend_handles_labels(), loc="center")
show_figure(
    "Plain and Rao–Blackwell running means in five models. In (a) they wander together. "
    "The Rao–Blackwell curve is steadier in (d), and almost flat in (b), (c) and (e)."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A Gibbs sampler has its conditional means at hand, so averaging them costs
# almost nothing. Here that divides the variance by anything from $5/3$ to several thousand.

# %% [markdown] tags=["try"]
# **Try this.** Set `trials = 300`. In (a), $X$ now almost fixes $\theta$, and the chain
# is slow. Does Rao–Blackwellisation make up for that?
#
# <details><summary>What happens</summary>
#
# No. Both error bars grow, and the variance ratio rises from 0.6 to nearly 1. The term
# removes only the noise of the last draw of $\theta$, which is now small. It does nothing
# about the slow wandering of $X$.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posteriors.** In each model we find the marginal mean and cdf, and test both
# averages and the law of the solution's draws against them. In (a) no data are fixed, so
# the marginal of $\theta$ is its prior.


# %%
def compare(part: str, name: str, mean: float, cdf: Callable) -> None:
    draws, terms = runs[part][burn_in:, :2].T
    label = f"({part}) mean of {name}"
    check(f"{label}, plain", chain_mean(draws), exact=mean, answer=f"mean_{part}")
    check(f"{label}, Rao–Blackwell", chain_mean(terms), exact=mean)
    label = f"({part}) draws of {name}"
    check_law(label, draws, cdf, chain=True, answer=f"draws_{part}")


prior = stats.beta(*prior_a)
compare("a", "θ", prior.mean(), prior.cdf)

# %% [markdown]
# In (b), let $S = \sum_i (x_i - \theta)^2$. Integrating $\sigma^2$ out leaves the factor
# $(b + S/2)^{-a - n/2}$, which multiplies the prior of $\theta$. The logarithms matter here: the
# raw intakes average about 870, which the $\mathcal N(5, 10)$ prior rules out.


# %%
def squares(x: np.ndarray, theta: np.ndarray) -> np.ndarray:
    return len(x) * (x.var() + (x.mean() - theta) ** 2)


def log_posterior_b(theta: np.ndarray) -> np.ndarray:
    (m, w), (a, b) = prior_theta, prior_sigma2
    factor = -(a + len(girls) / 2) * np.log(b + squares(girls, theta) / 2)
    return factor - (theta - m) ** 2 / (2 * w)


reach = abs(prior_theta[0]) + girls.mean() + 10 * np.sqrt(prior_theta[1])
grid, weights = on_grid(log_posterior_b, (-reach, reach), size=4001)
rises = np.diff(log_posterior_b(np.linspace(prior_theta[0], girls.mean(), 2001))) > 0
valley = np.any(~rises[:-1] & rises[1:])  # between the prior mean and the data
why = "prior_theta gives the posterior two modes, and the chain may stick in one"
if applies("(b) θ given x", when=not valley, why=why):
    compare("b", "θ given x", weights @ grid, cdf_on_grid(grid, weights))

# %% [markdown]
# Quadrature also confirms the update of a normal mean, which (b) and (c) share.


# %%
def by_quadrature(x: np.ndarray, sigma2: float, m: float, w: float) -> tuple:
    t = np.linspace(-20, 20, 2001)
    p = special.softmax(-squares(x, t) / (2 * sigma2) - (t - m) ** 2 / (2 * w))
    return p @ t, np.sqrt(p @ t**2 - (p @ t) ** 2)


at = {"x": [[1.2, 2.9], [6.1, 4.4, 7.3], [-0.8]], "sigma2": [0.6, 2.3, 4.0]}
at |= {"m": [4.0, 2.5, 1.7], "w": [3.0, 0.4, 2.2]}
label = "(b) mean and sd of θ given the array x and σ², for prior mean m and variance w"
check_function(label, mean_law, exact=by_quadrature, at=at, answer="mean_law")

# %% [markdown]
# In (c) we integrate the means out instead, and put the logarithms of the three variances on
# a grid. Each group has $n = 16$ values. Given $\mu$, a group's mean has variance
# $s = \tau^2 + \sigma^2 / n$. So $D = \bar x_1 - \bar x_2$ is $\mathcal N(0, 2s)$, and the overall mean,
# which equals $\mu_0$, has variance $v + s/2$. The squares within the groups add the usual
# factor in $\sigma^2$, with $2n - 2$ degrees of freedom.

# %%
n, D, mu_0 = len(girls), girls.mean() - boys.mean(), np.append(girls, boys).mean()
within = n * (girls.var() + boys.var())


def log_posterior_c(*logs: np.ndarray) -> np.ndarray:
    (a, b), (sigma2, tau2, v) = prior_variances, np.exp(logs)
    s = tau2 + sigma2 / n
    priors = sum(-a * t - b * np.exp(-t) for t in logs)
    means = -np.log(s * (v + s / 2)) / 2 - D**2 / (4 * s)
    return priors + means - (n - 1) * np.log(sigma2) - within / (2 * sigma2)


*logs, weights = on_grid(log_posterior_c, *[(-30, 40)] * 3, size=48)
held = weights > 1e-10
(sigma2, tau2, v), weights = np.exp(logs)[:, held], weights[held]

# %% [markdown]
# Given the variances, the average of $\theta_1$ and $\theta_2$ and half their difference are
# independent normals. Each is observed with the variance $\sigma^2 / 2n$, and shrunk towards its
# prior mean. Their sum is $\theta_1$, whose marginal is therefore a mixture of normal laws.

# %%
s, noise = tau2 + sigma2 / n, sigma2 / (2 * n)
centres = mu_0 + tau2 / s * D / 2
variances = noise * ((v + tau2 / 2) / (v + s / 2) + tau2 / s)
grid = weights @ centres + np.sqrt(weights @ variances) * np.linspace(-9, 9, 401)
bells = np.exp(-((grid[:, None] - centres) ** 2) / (2 * variances)) / np.sqrt(variances)
compare("c", "θ_1 given x", weights @ centres, cdf_on_grid(grid, bells @ weights))

# %% [markdown]
# The law of $\theta_1$ hardly depends on the upper levels of the model. So we also test the
# means of the three variances, and how the term moves with $\mu$.

# %%
_, terms, mus, *chains = runs["c"][burn_in:].T
why = "their draws may have infinite variance"
if applies("(c) the upper levels", when=prior_variances[0] > 1.5, why=why):
    for name, draws, values in zip(["σ²", "τ²", "v"], chains, [sigma2, tau2, v]):
        check(f"(c) mean of {name}", chain_mean(draws), exact=weights @ values)
    found = chain_mean((terms - girls.mean()) * (mus - mu_0))
    exact = weights @ (noise * v / (v + s / 2))
    check("(c) mean of (θ_1 − x̄_1)(μ − μ_0)", found, exact=exact)
print(f"variance within the groups: {within / (2 * n - 2):.2f}")

# %% [markdown]
# The posterior mean of $\sigma^2$ is several times the variance within the groups, because the
# $\mathcal{IG}(10, 30)$ prior, whose mean is $10/3$, outweighs these data. The sampler is right,
# but an analysis in earnest would want another prior.
#
# In (d), each censored value contributes $\Phi(\theta - 3.5)$ to the likelihood.


# %%
def log_posterior_d(theta: np.ndarray) -> np.ndarray:
    return -squares(y, theta) / 2 + unseen * special.log_ndtr(theta - limit)


box = y.mean() - 10, max(y.mean(), limit) + 10
grid, weights = on_grid(log_posterior_d, box, size=1001)
compare("d", "θ given y", weights @ grid, cdf_on_grid(grid, weights))

# %% [markdown]
# In (e), integrating out each $\lambda_i$ leaves the factor $\beta^{1.8} (t_i + \beta)^{-x_i - 1.8}$.
# We put $\log \beta$ on a grid, and the marginal of $\lambda_1$ is a mixture of gamma laws over
# it. As $\lambda_1$ depends little on $\beta$, we test the mean of $\beta$ too.


# %%
def log_posterior_e(log_beta: np.ndarray) -> np.ndarray:
    beta = np.exp(log_beta)[:, None]
    factors = shape * np.log(beta) - (failures + shape) * np.log(times + beta)
    return factors.sum(axis=1) + prior_beta[0] * log_beta - prior_beta[1] * beta[:, 0]


log_betas, weights = on_grid(log_posterior_e, (-300, 30), size=120)
betas = np.exp(log_betas)
laws = stats.gamma(failures[0] + shape, scale=1 / (times[0] + betas))
mean = laws.mean() @ weights
compare("e", "λ_1 given x", mean, lambda t: laws.cdf(t[:, None]) @ weights)
check("(e) mean of β", chain_mean(runs["e"][burn_in:, 2]), exact=weights @ betas)

# %% [markdown]
# **The exact gain in (a).** There $\mathbb E[\theta_{t+1} \mid \theta_t] = (15 \theta_t + 3)/25$ and
# $\mathbb E[X_{t+1} \mid X_t] = 15 (X_t + 3)/25$, so both sequences have the autocorrelations
# $(15/25)^k$. The averages therefore have the same ratio of variances as a single term and a
# single draw. As $X$ has variance $15 \cdot 25 \operatorname{var} \theta$, that ratio is $15/25$.

# %%
draws, terms = runs["a"][burn_in:].T - prior.mean()
found = from_batches(np.divide, terms**2, draws**2)
exact = trials / (trials + sum(prior_a))
check("(a) variance of a term over that of a draw", found, exact=exact)

# %% [markdown]
# **Must there be a gain?** A term varies less than a draw, but an average also depends on
# the autocorrelations. For a stationary sampler with two blocks, as in (a), (b), (d) and
# (e), there is a proof (Liu, Wong and Kong, 1994).
#
# List the blocks as they are drawn, $\dots, Z_t, \theta_t, Z_{t+1}, \theta_{t+1}, \dots$. Read in
# either direction, this is a Markov chain that alternates the same two conditionals. Let
# $h_0$ be the quantity to average, $h_1 = \mathbb E[h_0 \mid Z]$ the term,
# $h_2 = \mathbb E[h_1 \mid \theta]$, and so on. Conditioning never raises a variance, so
# $\operatorname{var} h_k$ cannot increase with $k$.
#
# Two draws that are $k$ sweeps apart are independent given the block halfway between them,
# and each has conditional mean $h_k$. So their covariance is $\operatorname{var} h_k$. In the same
# way, two terms that are $k$ sweeps apart have covariance $\operatorname{var} h_{k+1}$. Every
# covariance is thus at most what it was, and so is the variance of the average.
#
# The sampler of (c) has more than two blocks. Its gain is something that we observe, and
# this proof does not cover it.
