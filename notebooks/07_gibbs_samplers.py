# %% [markdown]
# # Chapter 7: Gibbs samplers
#
# A joint law can be hard to draw from when each of its variables, given all the others,
# is easy. The *Gibbs sampler* draws from these *full conditionals* in turn, and one pass
# through them is a *sweep*. To find a full conditional, write down the joint density
# and drop every factor that does not contain the variable.
#
# When the conditionals are not standard laws, more variables can make them so. This is
# *data augmentation*. The added variables here are censored values (7.7, 7.15), hidden
# counts (7.9, 7.23) and a height under the density (7.11).
#
# A Gibbs sampler rejects nothing, so nothing warns of a wrong conditional. It even runs
# when there is no joint law at all (7.17). So every sampler here is checked against an
# exact answer, found by quadrature or as a finite mixture.
#
# **Notation.** $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$, and $\varphi$ and
# $\Phi$ are the density and cdf of $\mathcal N(0, 1)$. $\mathcal{Ga}(a, b)$ and
# $\mathcal{Exp}(b)$ have *rate* $b$, and $\mathcal{IG}(a, b)$ is the law of
# $b / \mathcal{Ga}(a, 1)$. $\mathcal{Be}$ is a beta law and $\mathcal D$ a Dirichlet law.
# A stationary chain with autocorrelations $\rho_k$ has *autocorrelation time*
# $\tau = 1 + 2 \sum_{k \ge 1} \rho_k$: it needs about $\tau$ draws to do the work of one
# independent draw.
#
# **How the samplers are written.** Each is a Python generator: a loop with a line for
# each conditional, which yields the state after every sweep. Its variables are arrays,
# so hundreds of independent chains advance together. `record` collects the sweeps that
# follow a burn-in. `across_chains` averages them, and takes its standard error from the
# spread of the chains' own means, which is valid whatever the autocorrelation. The
# set-up cell also holds two models: the censored normal, derived in
# [Exercise 7.7](#Exercise-7.7:-Censored-normal-data), and the pumps, derived in [Exercise 7.25](#Exercise-7.25:-Rao-Blackwellisation-in-five-models).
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
#
# Run the cell below once, and then any exercise from its first cell. A line that starts
# with ✓ is a check: a simulated value ± its standard error, the exact value, and the
# number $z$ of standard errors between them. A check raises an error when it fails.

# %% tags=["setup"]
import timeit
from collections.abc import Callable, Iterator
from itertools import islice

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, linalg, special, stats

from helpers import (
    EXACT,
    Estimate,
    check,
    check_counts,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    function_of_means,
    load_data,
    plot_autocorrelation,
    plot_histogram,
    plot_running_mean,
    plot_trace,
    print_table,
    proportion,
    sample_mean,
    sample_variance,
    truncated_normal,
    use_style,
)

use_style()


def record(sampler: Iterator, sweeps: int, burn_in: int = 0) -> np.ndarray:
    """The states that follow the burn-in, of shape (variable, chain, sweep)."""
    states = list(islice(sampler, burn_in, burn_in + sweeps))
    return np.moveaxis(np.array(states), 0, -1)


def across_chains(draws: np.ndarray) -> Estimate:
    """The mean of independent chains, of shape (chain, sweep)."""
    return sample_mean(draws.mean(axis=1))


def dirichlet(shapes: list, rng: np.random.Generator) -> np.ndarray:
    """One Dirichlet vector for each chain: independent gammas over their sum."""
    gammas = rng.gamma(np.broadcast_arrays(*shapes))
    return gammas / gammas.sum(axis=0)


# The censored normal: 30 draws from N(θ, 1), and those not seen exceed 3.5.
SEEN = np.array(
    [3.64, 2.78, 2.91, 2.85, 2.54, 2.62, 3.16, 2.21, 4.05, 2.19]
    + [2.97, 4.32, 3.56, 3.39, 3.59, 4.13, 4.21, 1.68, 3.88, 4.33]
)
CENSORED_GRID = np.linspace(2, 5.5, 701)


def censored_gibbs(chains: int, rng: np.random.Generator) -> Iterator:
    """Yields θ, the mean of the censored values, and the mean of all 30 values."""
    theta = np.full(chains, SEEN.mean())
    while True:
        z = truncated_normal(theta, 1, lower=3.5, size=(10, chains), rng=rng)
        completed_mean = (SEEN.sum() + z.sum(axis=0)) / 30
        theta = rng.normal(completed_mean, np.sqrt(1 / 30))
        yield theta, z.mean(axis=0), completed_mean


def censored_weights(seen: np.ndarray = SEEN) -> np.ndarray:
    """The exact posterior of θ, as weights on CENSORED_GRID."""
    return special.softmax(
        -len(seen) * (CENSORED_GRID - seen.mean()) ** 2 / 2
        + (30 - len(seen)) * special.log_ndtr(CENSORED_GRID - 3.5)
    )


# The pumps.
FAILURES, TIMES = load_data("pumps")[["failures", "time"]].to_numpy().T


def pump_gibbs(chains: int, rng: np.random.Generator) -> Iterator:
    """Yields λ_1 and β, starting from β = 1."""
    beta = np.ones(chains)
    while True:
        lam = rng.gamma(FAILURES + 1.8, scale=1 / (TIMES + beta[:, None]))
        beta = rng.gamma(18.01, scale=1 / (1 + lam.sum(axis=1)))
        yield lam[:, 0], beta


# The exact posterior of β, as weights on a grid.
PUMP_GRID = np.linspace(0.1, 12, 120)
PUMP_WEIGHTS = special.softmax(
    17.01 * np.log(PUMP_GRID)
    - PUMP_GRID
    - np.log(TIMES + PUMP_GRID[:, None]) @ (FAILURES + 1.8)
)

# %% [markdown] tags=["problem", "method:gibbs", "method:markov-chains"]
# ## Exercise 7.1: The two-stage sampler and its marginal chain
#
# **Problem.** For a joint density $f(x, y)$, the two-stage Gibbs sampler draws
# $Y_t \sim f(y \mid X_{t-1})$ and then $X_t \sim f(x \mid Y_t)$.
#
# (a) Show that $(X_t)$ by itself is a Markov chain, and that the marginal $f_X$ is
# stationary for it.
#
# (b) *(extra)* Let $x$ (the row) and $y$ (the column) take the values 1, 2, 3, with
#
# $$
# f = \frac{1}{20} \begin{pmatrix} 6 & 1 & 1 \\ 2 & 3 & 1 \\ 0 & 1 & 5 \end{pmatrix}.
# $$
#
# Give the transition matrix $K$ of $(X_t)$, in particular $K(1, 1)$, and its second
# largest eigenvalue. Confirm $K$ and the Markov property by simulation.

# %% [markdown]
# **Solution.** (a) Given everything drawn up to time $t - 1$, the pair $(X_t, Y_t)$ has
# density $f(y \mid X_{t-1})\, f(x' \mid y)$ at $(x', y)$. So the pairs form a Markov chain.
#
# That does not finish the proof, because a function of a Markov chain need not be
# Markov. What helps here is that the density involves $X_{t-1}$ and not $Y_{t-1}$.
# Integrating $y$ out, $X_t$ given the whole past has density $K(X_{t-1}, \cdot)$, where
#
# $$
# K(x, x') = \int f(y \mid x)\, f(x' \mid y)\, dy .
# $$
#
# Averaging over the past values of $Y$ changes nothing, since they do not appear. So
# $X_t$ given $X_0, \dots, X_{t-1}$ has this density too, and $(X_t)$ is a Markov chain
# with the same kernel $K$ at every step.
#
# For stationarity, multiply by $f_X(x)$:
#
# $$
# f_X(x)\, K(x, x') = \int \frac{f(x, y)\, f(x', y)}{f_Y(y)}\, dy .
# $$
#
# The right side is symmetric in $x$ and $x'$, so $(X_t)$ is reversible with respect to
# $f_X$. Integrating over $x$ gives $f_X(x')$, so $f_X$ is stationary.
#
# (b) On a finite space the integral for $K$ is a product of two matrices. By hand,
# $K(1, 1) = \frac68 \cdot \frac68 + \frac18 \cdot \frac15 + \frac18 \cdot \frac17
# = \frac{339}{560}$.

# %%
rng = exercise_rng("7.1")

joint = np.array([[6, 1, 1], [2, 3, 1], [0, 1, 5]]) / 20
f_x, f_y = joint.sum(axis=1), joint.sum(axis=0)
y_given_x = joint / f_x[:, None]
x_given_y = joint.T / f_y[:, None]
K = y_given_x @ x_given_y

print_table(["K", "to 1", "to 2", "to 3"], [[f"from {i + 1}", *K[i]] for i in range(3)])
check_value("(b) K(1, 1)", K[0, 0], exact=339 / 560, answer="k_11")
check_value("(b) f_X is stationary", f_x @ K, exact=f_x)

# %% [markdown]
# Let $A$ have entries $f(x, y) / \sqrt{f_X(x) f_Y(y)}$. Then
# $(A A^\top)(x, x') = \sqrt{f_X(x)}\, K(x, x') / \sqrt{f_X(x')}$, so $K$ is similar to
# $A A^\top$. Its eigenvalues are the squared singular values of $A$, and none is negative.

# %%
second = np.sort(np.linalg.eigvals(K).real)[-2]
singular_values = linalg.svdvals(joint / np.sqrt(np.outer(f_x, f_y)))
check_value(
    "(b) second largest eigenvalue of K",
    second,
    exact=singular_values[1] ** 2,
    answer="second_eigenvalue",
)

# %% [markdown]
# The distance from stationarity shrinks by this factor at each sweep, so 30 sweeps are
# enough to forget the start. The sampler uses only the two conditionals, never $K$. In
# the code the states are numbered 0, 1, 2.


# %%
def draw_from(table: np.ndarray, given: np.ndarray) -> np.ndarray:
    """For each chain, a draw from the row `given` of the table, by inversion."""
    u = rng.random(len(given))
    return sum(u > cdf[given] for cdf in table.cumsum(axis=1).T[:-1])


def two_stage(x: np.ndarray) -> Iterator:
    while True:
        y = draw_from(y_given_x, x)
        x = draw_from(x_given_y, y)
        yield x, y


start = np.zeros(30_000, dtype=int)
x, y = record(two_stage(start), sweeps=3, burn_in=30)

# %% [markdown]
# If $(X_t)$ is Markov, the chance of staying at 1 is $K(1, 1)$ wherever the chain was
# before. More fully, a path $(a, b, c)$ has probability $f_X(a) K(a, b) K(b, c)$, which
# tests every entry of $K$.

# %%
for before in range(3):
    after = x[(x[:, 0] == before) & (x[:, 1] == 0), 2]
    stays = proportion(np.sum(after == 0), len(after))
    check(f"(b) stays at 1, having come from {before + 1}", stays, exact=K[0, 0])

paths = np.einsum("a,ab,bc->abc", f_x, K, K)
counts = np.bincount(x @ [9, 3, 1], minlength=27)
check_counts("(b) paths of three states", counts, paths.ravel())

# %% [markdown]
# Each draw must use the newest value of the other variable. A tuple assignment in Python
# uses the old values for both. It runs two separate chains, $X_0, Y_1, X_2, \dots$ and
# $Y_0, X_1, Y_2, \dots$, so from a fixed start $X_t$ and $Y_t$ are independent.


# %%
def simultaneous(x: np.ndarray, y: np.ndarray) -> Iterator:
    while True:
        x, y = draw_from(x_given_y, y), draw_from(y_given_x, x)
        yield x, y


def pair_counts(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.bincount(3 * x[:, -1] + y[:, -1], minlength=9)


in_turn = pair_counts(x, y)
at_once = pair_counts(*record(simultaneous(start, start), sweeps=1, burn_in=60))
check_counts("(b) updating in turn gives f", in_turn, joint.ravel())
check_counts("(b) updating at once gives f_X f_Y", at_once, np.outer(f_x, f_y).ravel())

# %% [markdown]
# All three tables below have the same row and column sums, up to noise. Histograms of
# $X$ and of $Y$ would not reveal that the last one is wrong.

# %%
tables = {
    "exact": joint,
    "updated in turn": in_turn.reshape(3, 3) / len(start),
    "updated at once": at_once.reshape(3, 3) / len(start),
}
_, axes = plt.subplots(1, 3, figsize=(7, 2.6))
for ax, (title, table) in zip(axes, tables.items()):
    ax.imshow(table, cmap="Blues", vmin=0, vmax=0.55, extent=(0.5, 3.5, 3.5, 0.5))
    for (i, j), share in np.ndenumerate(table):
        ax.text(j + 1, i + 1, f"{share:.2f}", ha="center", va="center")
    ax.set(xlabel="$y$", ylabel="$x$", xticks=[1, 2, 3], yticks=[1, 2, 3], title=title)
plt.show()

# %% [markdown]
# Unlike $(X_t)$, the chain of pairs need not be reversible. Here it can move from
# $(x, y) = (1, 1)$ to $(3, 2)$ in one sweep. It cannot move back in one, because
# $y = 1$ is impossible given $x = 3$.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Each half of a two-stage Gibbs sampler is a reversible Markov chain of
# its own. Test a sampler on the joint law, since a wrong one can have the right marginals.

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
# (a) Write the Gibbs sampler, and check that every marginal is $\mathcal N(0, 1)$.
#
# (b) Compare its run time for $T = 500$ draws with that of direct simulation.
#
# (c) Derive a sampler for the same law restricted to
#
# $$
# C = \{ x : x_1^2 + \dots + x_m^2 \le x_{m+1}^2 + \dots + x_p^2 \}.
# $$
#
# (d) *(extra)* For $m = 2$, estimate $P(C)$ from $10^5$ unrestricted draws. Estimate
# $\mathbb E[X_1^2 \mid C]$ and $\mathbb E[X_5^2 \mid C]$ from 1,000 chains of 100 sweeps,
# after a burn-in.

# %% [markdown]
# **Solution.** (a) First, where the conditionals come from. Since $J^2 = pJ$,
# multiplying out confirms that
#
# $$
# Q = \Sigma^{-1} = \frac{1}{1 - r} \left( I - \frac{r}{1 + (p - 1) r}\, J \right).
# $$
#
# The terms of the log density that contain $x_i$ are
# $-\frac12 Q_{ii} x_i^2 - x_i \sum_{j \ne i} Q_{ij} x_j$. So the conditional is normal, with
#
# $$
# \begin{aligned}
# \text{mean } \mu_i &= -\sum_{j \ne i} \frac{Q_{ij}}{Q_{ii}}\, x_j
#   = \frac{r}{1 + (p - 2) r} \sum_{j \ne i} x_j, \\
# \text{variance } s^2 &= \frac{1}{Q_{ii}} = \frac{(1 - r)(1 + (p - 1) r)}{1 + (p - 2) r},
# \end{aligned}
# $$
#
# as stated. The sweep takes the update of one coordinate as an argument, because (c)
# changes nothing else. A state has one row for each coordinate and one column for each
# chain.

# %%
rng = exercise_rng("7.5")

p, r, m = 5, 0.25, 2
Sigma = (1 - r) * np.eye(p) + r
s = np.sqrt((1 + (p - 2) * r - (p - 1) * r**2) / (1 + (p - 2) * r))


def conditional_mean(x: np.ndarray, i: int) -> np.ndarray:
    return r * (x.sum(axis=0) - x[i]) / (1 + (p - 2) * r)


def free_update(x: np.ndarray, i: int) -> np.ndarray:
    return conditional_mean(x, i) + s * rng.standard_normal(x.shape[1])


def gibbs(update: Callable, chains: int) -> Iterator:
    x = np.zeros((p, chains))
    x[m:] = 1  # a start inside C
    while True:
        for i in range(p):
            x[i] = update(x, i)
        yield x.copy()


# %% [markdown]
# A Kolmogorov–Smirnov test needs independent draws, so we keep one state from each of
# many chains. The variance of the sum, $p + p(p - 1) r$, tests the correlations.

# %%
x = record(gibbs(free_update, 10_000), sweeps=1, burn_in=20)[..., 0]
for i in range(p):
    check_law(f"(a) X_{i + 1} is N(0, 1)", x[i], stats.norm.cdf)
check("(a) variance of the sum", sample_variance(x.sum(axis=0)), exact=Sigma.sum())

# %% [markdown]
# (b) Direct simulation factorises $\Sigma$ once and multiplies independent normals by
# the factor. One Gibbs chain makes $pT$ updates, each of which waits for the last.

# %% tags=["timing", "nbval-ignore-output"]
methods = {
    "Gibbs": lambda: record(gibbs(free_update, 1), sweeps=500),
    "direct": lambda: rng.multivariate_normal(np.zeros(p), Sigma, size=500),
}
rows = [
    [k, 1e3 * min(timeit.repeat(f, number=1, repeat=3))] for k, f in methods.items()
]
print_table(["500 draws", "milliseconds"], rows, digits=3)

# %% [markdown]
# The ratio depends on the machine, and mostly measures the cost of a Python loop. Direct
# draws are also exact and independent, so they win on every count.
#
# (c) The restricted density is the normal one times the indicator of $C$. So each
# conditional is the same normal, restricted to the values of $x_i$ that keep $x$ in $C$.
# Solving the constraint for $x_i^2$,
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
# restriction, so we take $b = 0$. Then $x_i$ lies in one of two tails, $|x_i| \ge b$.
#
# The tails have unequal masses, $\Phi((\mu_i - b)/s)$ above and $\Phi((-\mu_i - b)/s)$
# below. Choose one in proportion to its mass, and then draw within it
# ([Exercise 7.21](#Exercise-7.21:-A-truncated-normal-by-inversion)).


# %%
def slack(x: np.ndarray) -> np.ndarray:
    """The right side of the constraint minus the left: at least 0 in C."""
    return np.sum(x[m:] ** 2, axis=0) - np.sum(x[:m] ** 2, axis=0)


def two_tails(mu: np.ndarray, b_squared: np.ndarray) -> np.ndarray:
    b = np.sqrt(np.maximum(b_squared, 0))
    log_odds = special.log_ndtr((mu - b) / s) - special.log_ndtr((-mu - b) / s)
    sign = np.where(rng.random(len(mu)) < special.expit(log_odds), 1, -1)
    return sign * truncated_normal(sign * mu, s, lower=b, rng=rng)


def truncated_update(x: np.ndarray, i: int) -> np.ndarray:
    if i < m:
        b = np.sqrt(x[i] ** 2 + slack(x))
        return truncated_normal(conditional_mean(x, i), s, -b, b, rng=rng)
    return two_tails(conditional_mean(x, i), x[i] ** 2 - slack(x))


# %% [markdown]
# A second sampler needs no bounds. Propose $x_i$ from its unrestricted conditional, and
# accept by the Metropolis–Hastings rule. Inside $C$ the target and the proposal are
# proportional, so the acceptance probability is 1 there and 0 outside. After a refusal
# the chain keeps its old value.


# %%
def metropolis_update(x: np.ndarray, i: int) -> np.ndarray:
    proposed = x.copy()
    proposed[i] = free_update(x, i)
    return np.where(slack(proposed) >= 0, proposed[i], x[i])


# %% [markdown]
# (d) For exact values, write $X_i = \sqrt r\, W + \sqrt{1 - r}\, \varepsilon_i$ with
# independent standard normals. Given $W$, the two sides of the constraint are
# independent, and each is $1 - r$ times a noncentral chi-squared variable.
#
# Such a variable is a Poisson mixture of central ones
# ([Exercise 2.21](02_random_variables.ipynb#Exercise-2.21:-The-noncentral-chi-squared-law)). So the left side is
# $2(1 - r)\, \mathcal{Ga}(u, 1)$ with $u = m/2 + N_1$, and the right side is
# $2(1 - r)\, \mathcal{Ga}(v, 1)$ with $v = (p - m)/2 + N_2$. The Poisson counts $N_1$ and
# $N_2$ have means $m\delta$ and $(p - m)\delta$, where $\delta = r W^2 / (2 - 2r)$.
#
# Given the counts, the left side's share of the total is $\mathcal{Be}(u, v)$, so $C$ has
# probability $I(u, v)$, the cdf of that law at $1/2$. Multiplying a $\mathcal{Ga}(u, 1)$
# density by its argument gives $u$ times the $\mathcal{Ga}(u + 1, 1)$ density. Hence
#
# $$
# \begin{aligned}
# P(C) &= \mathbb E[I(u, v)], \\
# m\, \mathbb E[X_1^2\, \mathbf 1_C] &= 2 (1 - r)\, \mathbb E[u\, I(u + 1, v)], \\
# (p - m)\, \mathbb E[X_5^2\, \mathbf 1_C] &= 2 (1 - r)\, \mathbb E[v\, I(u, v + 1)].
# \end{aligned}
# $$
#
# We sum over the counts, and integrate over $W$ by Gauss–Hermite quadrature.

# %%
w, w_weights = special.roots_hermitenorm(60)
delta, count = r * w**2 / (2 - 2 * r), np.arange(80)[:, None]
left, right = (stats.poisson.pmf(count, k * delta) for k in (m, p - m))
pmf = left * w_weights @ right.T / w_weights.sum()
u, v = m / 2 + count, (p - m) / 2 + count.T

prob_c = np.sum(pmf * special.betainc(u, v, 0.5))
factor = 2 * (1 - r) / prob_c
square_1 = factor * np.sum(pmf * u * special.betainc(u + 1, v, 0.5)) / m
square_5 = factor * np.sum(pmf * v * special.betainc(u, v + 1, 0.5)) / (p - m)

# %% [markdown]
# Independent draws that happen to fall in $C$ are a third way to sample the restricted
# law. All three should agree with the exact values.

# %%
direct = rng.multivariate_normal(np.zeros(p), Sigma, 100_000, method="cholesky").T
kept = direct[:, slack(direct) >= 0]
check("(d) P(C)", proportion(kept.shape[1], 100_000), exact=prob_c, answer="prob_c")
check("(d) E[X_1² | C], direct", sample_mean(kept[0] ** 2), exact=square_1)
check("(d) E[X_5² | C], direct", sample_mean(kept[4] ** 2), exact=square_5)

# %% [markdown]
# Those draws also test the bounds before any chain is run. Start from them, and update
# one coordinate: the new state must still be in $C$. Inside a chain, a wrong bound
# would show only later, as the square root of a negative number.

# %%
for i in range(p):
    moved = kept[:, :10_000].copy()
    moved[i] = truncated_update(moved, i)
    check_that(f"(c) one update of X_{i + 1} stays in C", slack(moved) >= 0)

# %% [markdown]
# Now the two samplers of (c).

# %%
x = record(gibbs(truncated_update, 1000), sweeps=100, burn_in=20)
check_that("(d) the Gibbs chains stay in C", slack(x) >= 0)
check("(d) E[X_1² | C]", across_chains(x[0] ** 2), exact=square_1, answer="square_1")
check("(d) E[X_5² | C]", across_chains(x[4] ** 2), exact=square_5, answer="square_5")

y = record(gibbs(metropolis_update, 1000), sweeps=100, burn_in=50)
check_that("(d) the Metropolis chains stay in C", slack(y) >= 0)
check("(d) E[X_1² | C], Metropolis", across_chains(y[0] ** 2), exact=square_1)
check("(d) E[X_5² | C], Metropolis", across_chains(y[4] ** 2), exact=square_5)

# %% [markdown]
# The marginals are no longer $\mathcal N(0, 1)$. The constraint squeezes the first block
# towards 0 and pushes the second away from it. The Gibbs histograms follow the outlines
# of the direct draws.

# %%
grid = np.linspace(-4, 4, 201)
_, axes = plt.subplots(1, 2, sharey=True)
for ax, i in zip(axes, (0, 4)):
    plot_histogram(ax, x[i], limits=(-4, 4), bins=40, label="Gibbs, in $C$")
    heights, edges = np.histogram(kept[i], bins=40, range=(-4, 4), density=True)
    ax.stairs(heights, edges, color="C1", label="direct, in $C$")
    ax.plot(grid, stats.norm.pdf(grid), color="0.4", label="unrestricted")
    ax.set(xlabel=f"$x_{i + 1}$")
axes[1].legend(loc="upper right")
plt.show()

# %% [markdown]
# Two slips are easy to make in the second block. One is to reverse the sign of the lower
# bound. The other, in the Metropolis test, is to miscount the sum: the old $x_i^2$ stays
# in it, and the proposal's square is added once for every term. Here are both, for
# $m = 2$.


# %%
def reversed_bound(x: np.ndarray, i: int) -> np.ndarray:
    if i < m:
        return metropolis_update(x, i)
    return two_tails(conditional_mean(x, i), slack(x) - x[i] ** 2)


def miscounted_test(x: np.ndarray, i: int) -> np.ndarray:
    if i < m:
        return metropolis_update(x, i)
    proposal = free_update(x, i)
    terms = x[2:4] if i == 2 else x[2:]  # drops x_5 in place of x_3, or drops nothing
    passes = np.sum(x[:m] ** 2, axis=0) < np.sum(terms**2 + proposal**2, axis=0)
    return np.where(passes, proposal, x[i])


# %% [markdown]
# The first slip makes a coordinate exceed the others, whose bounds then grow in their
# turn. The second lets the chain out of $C$.

# %%
runaway = record(gibbs(reversed_bound, 200), sweeps=10)[4] ** 2
leaky = record(gibbs(miscounted_test, 500), sweeps=100, burn_in=20)
print(f"reversed bound, median X_5² at sweep 10: {np.median(runaway[:, -1]):.0e}")
print(f"miscounted test, share of states outside C: {across_chains(slack(leaky) < 0)}")
check_that("(c) the reversed bound diverges", np.median(runaway[:, -1]) > 1000)
check_that("(c) the miscounted test leaves C", np.mean(slack(leaky) < 0) > 0.1)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** For a plain normal law, Gibbs sampling is slower than direct simulation.
# It earns its place under a constraint, which only truncates each conditional, however
# small the probability of the constrained set.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** In (c) its lower bound for $i > m$ has the wrong sign. The bound is
# $x_i^2 \ge \sum_{j \le m} x_j^2 - \sum_{j > m,\, j \ne i} x_j^2$, and a sampler built on
# the printed one diverges within ten sweeps. Its Metropolis alternative is a valid idea,
# but the code adds the squared proposal once for every term of the sum, and in the second
# block it drops the wrong coordinate or none. For $m = 2$, about a fifth of the states
# then violate the constraint.

# %% [markdown] tags=["problem", "method:gibbs", "method:data-augmentation", "method:truncated-laws"]
# ## Exercise 7.7: Censored normal data
#
# **Problem.** Of $n = 30$ independent $\mathcal N(\theta, 1)$ values, $m = 20$ are seen.
# They are $y_1, \dots, y_m$, called `SEEN` in the set-up cell. The other ten are known
# only to exceed $a = 3.5$. The prior on $\theta$ is flat, and the likelihood is
#
# $$
# \Phi(\theta - a)^{n - m} \prod_{i=1}^m \varphi(y_i - \theta).
# $$
#
# (a) Let $z$ hold the censored values. Show that the likelihood of the complete data
# $(y, z)$ is proportional, as a function of $\theta$, to the density of
# $\mathcal N\bigl( (m \bar y + (n - m) \bar z)/n,\ 1/n \bigr)$.
#
# (b) Write the Gibbs sampler. From 500 chains of 200 sweeps, after a burn-in, give the
# posterior mean and standard deviation of $\theta$ and the posterior mean of $\bar z$.

# %% [markdown]
# **Solution.** (a) The complete data are $n$ independent normal values $w_1, \dots, w_n$,
# with mean $\bar w = (m \bar y + (n - m) \bar z)/n$. Since
# $\sum_i (w_i - \theta)^2 = \sum_i (w_i - \bar w)^2 + n (\theta - \bar w)^2$, and the first
# sum is free of $\theta$,
#
# $$
# \prod_{i=1}^m \varphi(y_i - \theta) \prod_{j=1}^{n - m} \varphi(z_j - \theta)\,
#   \mathbf 1\{z_j > a\} \propto e^{-n (\theta - \bar w)^2 / 2}.
# $$
#
# This is the $\mathcal N(\bar w, 1/n)$ density, up to a constant.
#
# (b) Under the flat prior the left side is proportional to the joint posterior of
# $(\theta, z)$. Integrating out one $z_j$ gives $1 - \Phi(a - \theta) = \Phi(\theta - a)$, so
# its marginal in $\theta$ is the posterior that we want. Reading it as a function of $z$,
# and then of $\theta$, gives the two draws in the set-up's `censored_gibbs`:
#
# $$
# \begin{aligned}
# z_j \mid \theta &\sim \mathcal N(\theta, 1) \text{ restricted to } (a, \infty),
#   \text{ independently}, \\
# \theta \mid y, z &\sim \mathcal N(\bar w, 1/n).
# \end{aligned}
# $$
#
# The exact posterior is proportional to
# $e^{-m (\theta - \bar y)^2 / 2}\, \Phi(\theta - a)^{n - m}$, which `censored_weights` puts
# on a grid. Given $\theta$, a censored value has mean
# $\theta + \varphi(\theta - a) / \Phi(\theta - a)$ ([Exercise 7.21](#Exercise-7.21:-A-truncated-normal-by-inversion)), and
# averaging that gives the posterior mean of $\bar z$. Taking expectations in the second
# conditional shows that $n\, \mathbb E[\theta] = m \bar y + (n - m)\, \mathbb E[\bar z]$,
# which tests the quadrature.

# %%
rng = exercise_rng("7.7")

grid, weights = CENSORED_GRID, censored_weights()
mean = weights @ grid
sd = np.sqrt(weights @ (grid - mean) ** 2)
mean_z = weights @ (grid + stats.norm.pdf(grid - 3.5) / stats.norm.cdf(grid - 3.5))
check_value(
    "(b) the two exact means agree", (SEEN.sum() + 10 * mean_z) / 30, exact=mean
)

# %% [markdown]
# Now the sampler. The last states of the chains are independent, so they can also be
# tested against the whole posterior law.

# %%
theta, z_bar, _ = record(censored_gibbs(500, rng), sweeps=200, burn_in=20)
spread = function_of_means(
    lambda first, second: np.sqrt(second - first**2),
    theta.mean(axis=1),
    np.mean(theta**2, axis=1),
)
check("(b) posterior mean of θ", across_chains(theta), exact=mean, answer="mean")
check("(b) posterior sd of θ", spread, exact=sd, answer="sd")
check("(b) posterior mean of z̄", across_chains(z_bar), exact=mean_z, answer="mean_z")

cumulative = integrate.cumulative_trapezoid(weights, initial=0)
check_law("(b) law of θ", theta[:, -1], lambda t: np.interp(t, grid, cumulative))

# %% [markdown]
# The data deserve a second look. Nine of the seen values exceed 3.5, which could not
# happen if every unit were censored there. The likelihood is still right if only the ten
# other units were subject to the limit, and that is how we read the problem. If the
# limit applied to all, those nine would be censored too.

# %%
strict_weights = censored_weights(SEEN[SEEN <= 3.5])
shift = strict_weights @ grid - mean
print(f"seen values above 3.5: {np.sum(SEEN > 3.5)}")
print(f"censoring them moves the posterior mean from {mean:.3f} to {mean + shift:.3f},")
print(f"which is {shift / sd:.2f} posterior standard deviations")

# %% [markdown]
# On the left, the draws follow the exact posterior. It lies well above $\bar y = 3.25$,
# because the ten missing values are known to be large. The other reading of the data
# would move it further. On the right, the completed values average well over the limit.

# %%
step = grid[1] - grid[0]
_, (left, right) = plt.subplots(1, 2)
plot_histogram(
    left, theta, lambda t: np.interp(t, grid, weights / step), limits=(2.8, 4.6)
)
left.plot(grid, strict_weights / step, color="C1", label="nine more censored")
left.set(xlabel="θ", xlim=(2.8, 4.6), ylim=(0, 2.9))
left.legend(loc="upper left")
plot_histogram(right, z_bar, limits=(3.5, 5.4))
right.axvline(mean_z, label="exact mean", **EXACT)
right.set(xlabel=r"$\bar z$")
right.legend(loc="upper right")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Treat what is missing as more unknowns. Given them the model is the
# ordinary one, and given the parameter they are draws from the model, restricted to what
# is known about them.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors report that, in the first printing, the likelihood
# in the example on censored data should have the factor $\Phi(\theta - a)^{n - m}$ before
# the product of normal densities. To match the book's earlier examples, that example and
# this exercise should also write the seen data as $\mathbf y$, $y_i$ and $\bar y$ in place
# of $x$, $x_i$ and $\bar x$, and the censored vector as $\mathbf z$.

# %% [markdown] tags=["problem", "method:gibbs", "method:data-augmentation", "method:mixtures"]
# ## Exercise 7.9: Allele frequencies from blood groups
#
# **Problem.** The alleles A, B and O have frequencies $p_A + p_B + p_O = 1$, with the
# uniform prior $\mathcal D(1, 1, 1)$. A person inherits two alleles independently, and
# only the blood group is observed.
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
# (c) Write a Gibbs sampler. From 500 chains of 200 sweeps, after a burn-in, give the
# posterior means of $p_A$, $p_B$ and $p_O$.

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
# So the conditionals are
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

n_a, n_b, n_ab, n_o = 186, 38, 13, 284


def dirichlet_shapes(z_a: np.ndarray, z_b: np.ndarray) -> list:
    c_a, c_b = n_a + n_ab + z_a, n_b + n_ab + z_b
    c_o = (n_a - z_a) + (n_b - z_b) + 2 * n_o
    return [c_a + 1, c_b + 1, c_o + 1]


def blood_gibbs(chains: int) -> Iterator:
    p_a = p_b = p_o = np.full(chains, 1 / 3)
    while True:
        z_a = rng.binomial(n_a, p_a / (p_a + 2 * p_o))
        z_b = rng.binomial(n_b, p_b / (p_b + 2 * p_o))
        p_a, p_b, p_o = dirichlet(dirichlet_shapes(z_a, z_b), rng)
        yield p_a, p_b, p_o


# %% [markdown]
# The same completion gives the exact posterior, as a mixture of $187 \times 39$ Dirichlet
# laws. The weight of $z$ is the integral of $L(p, z)$ over $p$, which is proportional to
#
# $$
# \binom{n_A}{z_A} \binom{n_B}{z_B}\, 2^{-z_A - z_B}\, c_A!\, c_B!\, c_O! .
# $$
#
# These numbers overflow, so we work with logarithms. `softmax` subtracts the largest
# before it exponentiates and normalises.

# %%
z_a, z_b = np.indices((n_a + 1, n_b + 1)).reshape(2, -1)
shapes = np.array(dirichlet_shapes(z_a, z_b))
total = 2 * (n_a + n_b + n_ab + n_o) + 3
weights = special.softmax(
    np.log(special.comb(n_a, z_a) * special.comb(n_b, z_b))
    - (z_a + z_b) * np.log(2)
    + special.gammaln(shapes).sum(axis=0)
)
means = shapes @ weights / total
variances = (shapes * (shapes + 1)) @ weights / (total * (total + 1)) - means**2

# %% [markdown]
# A mistake in the completion would affect the mixture and the sampler alike. So we also
# integrate the likelihood of (a), which has no hidden counts, on a grid.

# %%
a, b = np.meshgrid(np.linspace(0.1, 0.35, 100), np.linspace(0.005, 0.13, 100))
o = 1 - a - b
on_grid = special.softmax(
    n_a * np.log(a**2 + 2 * a * o)
    + n_b * np.log(b**2 + 2 * b * o)
    + n_ab * np.log(2 * a * b)
    + n_o * np.log(o**2)
)
by_grid = [np.sum(on_grid * frequency) for frequency in (a, b, o)]
check_value("(b) the mixture's means match the grid's", means, exact=by_grid)

draws = record(blood_gibbs(500), sweeps=200, burn_in=20)
for allele, chains, mean, variance in zip("ABO", draws, means, variances):
    label, key = f"(c) posterior mean of p_{allele}", f"mean_{allele.lower()}"
    check(label, across_chains(chains), exact=mean, answer=key)
    squares = across_chains((chains - mean) ** 2)
    check(f"(c) posterior variance of p_{allele}", squares, exact=variance)

# %% [markdown]
# One coordinate of a Dirichlet vector has a beta law, so each exact marginal is a mixture
# of betas. The histograms follow them. The marginal of the rare allele B is the
# narrowest, and is skewed a little to the right.


# %%
def beta_mixture(p: np.ndarray, shape: np.ndarray) -> np.ndarray:
    distinct, index = np.unique(shape, return_inverse=True)
    betas = stats.beta.pdf(p[:, None], distinct, total - distinct)
    return betas @ np.bincount(index, weights)


_, axes = plt.subplots(1, 3, figsize=(7, 2.8))
for ax, allele, chains, shape in zip(axes, "ABO", draws, shapes):
    plot_histogram(ax, chains, lambda p: beta_mixture(p, shape), bins=40)
    ax.set(xlabel=f"$p_{allele}$", ylim=(0, 1.3 * ax.get_ylim()[1]))
axes[0].legend(loc="upper left", ncols=2, columnspacing=0.8, handlelength=1.4)
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A sum inside a likelihood can be split by a hidden count. Here that turns
# the problem into counting alleles, for which the Dirichlet prior is conjugate.

# %% [markdown] tags=["problem", "method:slice-sampling", "method:transformation", "method:effective-size"]
# ## Exercise 7.11: A slice sampler
#
# **Problem.** Let $f(x) = \frac12 e^{-\sqrt x}$ for $x > 0$.
#
# (a) Derive the slice sampler for $f$, and run it.
#
# (b) Find the law of $Y = \sqrt X$. Use it to simulate $X$ directly, and compare the two
# methods.
#
# (c) *(extra)* For the slice sampler's chain $(X_t)$, give the exact lag-1
# autocorrelation and the autocorrelation time $\tau$.

# %% [markdown]
# **Solution.** (a) Let $(X, U)$ be uniform on the region under the graph,
# $\{(x, u) : 0 < u < f(x)\}$, which has area 1. Integrating out $u$ shows that $X$ has
# density $f$. The slice sampler is the Gibbs sampler for this pair.
#
# Each conditional of a uniform law is uniform on a section of the region. For
# $0 < u < 1/2$, the inequality $u < f(x)$ says that $\sqrt x < -\log 2u$. So
#
# $$
# U \mid x \sim \mathcal U\bigl(0,\ \tfrac12 e^{-\sqrt x}\bigr), \qquad
# X \mid u \sim \mathcal U\bigl(0,\ (\log 2u)^2\bigr).
# $$

# %%
rng = exercise_rng("7.11")


def f(x: np.ndarray) -> np.ndarray:
    return np.exp(-np.sqrt(x)) / 2


def slice_sampler(x: np.ndarray) -> Iterator:
    while True:
        u = f(x) * rng.random(len(x))
        x = np.log(2 * u) ** 2 * rng.random(len(x))
        yield x, u


T = 200
x, u = record(slice_sampler(np.ones(4000)), sweeps=T, burn_in=50)

# %% [markdown]
# (b) With $x = y^2$ and $dx = 2y\, dy$, the density of $Y$ is $2y\, f(y^2) = y e^{-y}$. So
# $Y \sim \mathcal{Ga}(2, 1)$, and $X$ is the square of a gamma draw. It follows that
#
# $$
# P(X \le x) = 1 - (1 + \sqrt x)\, e^{-\sqrt x}, \qquad \mathbb E[Y^k] = (k + 1)!,
# $$
#
# so $X$ has mean 6 and variance $120 - 36 = 84$. The Kolmogorov–Smirnov test is not valid
# along a chain, so it gets one state from each chain.


# %%
def cdf(x: np.ndarray) -> np.ndarray:
    return 1 - (1 + np.sqrt(x)) * np.exp(-np.sqrt(x))


direct = rng.gamma(2, size=x.shape) ** 2
check_law("(a) slice draws follow f", x[:, -1], cdf)
check("(a) mean of the slice draws", across_chains(x), exact=6)
check_law("(b) direct draws follow f", direct[:, -1], cdf)
check("(b) mean of the direct draws", across_chains(direct), exact=6)

# %% [markdown]
# Both methods have the right law. They differ in precision, as the two error bars show,
# and (c) says by how much.
#
# (c) Write $U = f(X)\, e^{-E}$ with $E \sim \mathcal{Exp}(1)$. Then $-\log 2U = Y + E$, and
# the next state is $X' = (Y + E)^2\, V$ with $V$ uniform. Since $\mathbb E[V] = 1/2$,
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
# from $\gamma_0 = 84$ and $c_0 = \mathbb E[Y^3] - 6 \cdot 2 = 12$. The solution is
# $\gamma_k = 72\, (2/3)^k + 12\, (1/2)^k$. Dividing by 84 and summing the geometric series,
#
# $$
# \rho_1 = \frac{9}{14}, \qquad
# \tau = \frac67 \cdot 5 + \frac17 \cdot 3 = \frac{33}{7} \approx 4.7 .
# $$
#
# Running the recursion as a matrix tests the algebra.


# %%
def rho(k: np.ndarray) -> np.ndarray:
    return (72 * (2 / 3) ** k + 12 * (1 / 2) ** k) / 84


step, first = np.array([[1 / 2, 1], [0, 2 / 3]]), np.array([84, 12]) / 84
tau = 2 * np.linalg.solve(np.eye(2) - step, first)[0] - 1
check_value(
    "(c) lag-1 autocorrelation", rho(1), exact=(step @ first)[0], answer="rho_1"
)
check_value("(c) autocorrelation time τ", tau, exact=33 / 7, answer="tau")

# %% [markdown]
# The chains test the recursion itself. The mean of $T$ draws has variance
# $84\, \tau_T / T$, where $\tau_T = \frac1T \sum_{s, t} \rho_{|s - t|}$ is a little below
# its limit $\tau$. For independent draws $\tau_T = 1$.

# %%
products = (x[:, 1:] - 6) * (x[:, :-1] - 6) / 84
check("(c) simulated lag-1 autocorrelation", across_chains(products), exact=rho(1))

tau_T = linalg.toeplitz(rho(np.arange(T))).sum() / T
for name, draws, exact in (("slice", x, tau_T), ("direct", direct, 1)):
    inflation = sample_variance(draws.mean(axis=1) * np.sqrt(T / 84))
    check(f"(c) τ_T of the {name} draws", inflation, exact=exact)

# %% [markdown]
# On the left, a chain moves under the graph of $f$, drawn on a log scale, by vertical and
# horizontal steps. It can reach the tail only through a low slice. The histogram is of
# $\sqrt X$, because the peak at 0 and the long tail make one of $X$ hard to read. On the
# right, the slice chain remembers its past for about ten steps, and the direct draws not
# at all.

# %%
_, (left, middle, right) = plt.subplots(1, 3, figsize=(8.4, 3))
grid = np.linspace(0, np.sqrt(max(15, 1.1 * x[0, :20].max())), 200) ** 2
left.plot(x[0, :20], u[0, :20], drawstyle="steps-pre", marker=".", linewidth=0.7)
left.plot(grid, f(grid), label="$f$", **EXACT)
left.legend(loc="upper right")
left.set(xlabel="$x$", ylabel="$u$", yscale="log", title="20 sweeps")
plot_histogram(middle, np.sqrt(x), stats.gamma(2).pdf, limits=(0, 10), label="slice")
middle.set(xlabel=r"$\sqrt{x}$")
middle.legend()
plot_autocorrelation(right, x[:100].ravel(), 15, exact=rho, label="slice")
plot_autocorrelation(right, direct[:100].ravel(), 15, label="direct")
right.legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The slice sampler needs no tuning, only the set where $f$ exceeds a level.
# Its price is autocorrelation: here it takes $33/7$ times as many draws as the direct
# method to estimate the mean equally well.

# %% [markdown] tags=["problem", "method:gibbs", "method:transformation", "method:effective-size"]
# ## Exercise 7.13: Decorrelating a bivariate normal
#
# **Problem.** $(X, Y)$ is bivariate normal with means 0, variances $\sigma_x^2$ and
# $\sigma_y^2$, and correlation $\rho$, where $|\rho| < 1$.
#
# (a) If both variances are 1, show that $X + Y$ and $X - Y$ are independent.
#
# (b) Run the Gibbs sampler for $(X, Y)$. How does its autocorrelation depend on $\rho$,
# $\sigma_x^2$ and $\sigma_y^2$?
#
# (c) Show that $X + Y$ and $X - Y$ are dependent if $\sigma_x \ne \sigma_y$. Find $a$ such
# that $X + aY$ and $Y$ are independent.
#
# (d) *(extra)* For $\rho = 0.8$, $\sigma_x^2 = 50$ and $\sigma_y^2 = 100$, give the lag-1
# autocorrelation of $(X_t)$, the correlation of $X + Y$ with $X - Y$, and $a$. Use 1,000
# chains of 200 sweeps, after a burn-in.

# %% [markdown]
# **Solution.** (a) A linear image of a normal vector is normal, and the coordinates of a
# normal vector are independent exactly when they are uncorrelated. Here
#
# $$
# \operatorname{cov}(X + Y, X - Y) = \sigma_x^2 - \sigma_y^2,
# $$
#
# which is 0 for equal variances, whatever $\rho$ is.
#
# (b) In the standardised variables $u = x / \sigma_x$ and $v = y / \sigma_y$, the exponent
# of the joint density is
#
# $$
# -\frac{u^2 - 2 \rho u v + v^2}{2 (1 - \rho^2)}
#   = -\frac{(u - \rho v)^2}{2 (1 - \rho^2)} - \frac{v^2}{2}.
# $$
#
# So $u$ given $v$ is $\mathcal N(\rho v, 1 - \rho^2)$, and likewise with the roles
# exchanged. In the original units,
#
# $$
# \begin{aligned}
# Y \mid x &\sim \mathcal N\bigl(\rho\, \sigma_y x / \sigma_x,\ \sigma_y^2 (1 - \rho^2)\bigr), \\
# X \mid y &\sim \mathcal N\bigl(\rho\, \sigma_x y / \sigma_y,\ \sigma_x^2 (1 - \rho^2)\bigr).
# \end{aligned}
# $$

# %%
rng = exercise_rng("7.13")


def normal_gibbs(
    rho: float, var_x: float, var_y: float, x: np.ndarray, rng: np.random.Generator
) -> Iterator:
    sd_x, sd_y, shrink = np.sqrt([var_x, var_y, 1 - rho**2])
    while True:
        y = rho * sd_y / sd_x * x + sd_y * shrink * rng.standard_normal(len(x))
        x = rho * sd_x / sd_y * y + sd_x * shrink * rng.standard_normal(len(x))
        yield x, y


# %% [markdown]
# Substitute the first draw into the second. The ratios of standard deviations cancel,
# and the two noise terms merge into a single one:
#
# $$
# X_t = \rho^2 X_{t-1} + \varepsilon_t, \qquad
# \varepsilon_t \sim \mathcal N\bigl(0,\ \sigma_x^2 (1 - \rho^4)\bigr),
# $$
#
# with $\varepsilon_t$ independent of the past. So the autocorrelation at lag $k$ is
# $\rho^{2k}$, and $\tau = (1 + \rho^2) / (1 - \rho^2)$. Neither depends on the variances
# or on the sign of $\rho$, and $\tau$ grows without bound as $|\rho| \to 1$.


# %%
def slope(response: np.ndarray, predictor: np.ndarray) -> Estimate:
    """cov(response, predictor) / var(predictor), for chains of mean 0."""
    moments = np.mean(response * predictor, axis=1), np.mean(predictor**2, axis=1)
    return function_of_means(lambda top, bottom: top / bottom, *moments)


for rho, var_x, var_y in [(0.3, 1, 1), (0.8, 1, 1), (0.8, 1, 10_000), (-0.95, 1, 1)]:
    x, y = record(normal_gibbs(rho, var_x, var_y, np.zeros(500), rng), 200, burn_in=100)
    label = f"(b) lag 1, ρ = {rho}, variances {var_x} and {var_y}"
    check(label, slope(x[:, 1:], x[:, :-1]), exact=rho**2)

# %% [markdown]
# The figure shows why. The sampler moves parallel to the axes, and a step is seldom
# longer than the ellipse is wide in that direction. A thin, tilted ellipse takes many
# steps to cross. Changing a variance only relabels an axis. On the right, the chains'
# autocorrelations follow $\rho^{2k}$.


# %%
def draw_chain(rho: float = 0.8) -> None:
    sampler = normal_gibbs(rho, 50, 100, np.zeros(20), exercise_rng("7.13"))
    x, y = record(sampler, sweeps=2000)
    angle = np.linspace(0, 2 * np.pi, 200)
    radius = np.sqrt(-2 * np.log(0.05))
    ellipse = radius * np.cos([angle, angle - np.arccos(rho)]).T * np.sqrt([50, 100])

    # Fixed margins redraw faster than an automatic layout.
    margins = {"left": 0.09, "right": 0.98, "bottom": 0.14, "top": 0.91, "wspace": 0.28}
    _, (left, right) = plt.subplots(1, 2, layout="none", gridspec_kw=margins)
    left.plot(x[0, :30], y[0, :30], drawstyle="steps-pre", marker=".", linewidth=0.7)
    left.plot(*ellipse.T, **EXACT)
    left.set(xlabel="$x$", ylabel="$y$", xlim=(-25, 25), ylim=(-35, 35))
    left.set(title="30 sweeps and the 95% ellipse")
    plot_autocorrelation(right, x, 30, exact=lambda k: rho ** (2 * k), label="$X_t$")
    right.set(title=f"ρ = {rho:z.2f}, τ = {(1 + rho**2) / (1 - rho**2):.1f}")
    right.set(ylim=(-0.2, 1.05))
    right.legend(loc="upper right")


draw_chain()
plt.show()

# %% [markdown]
# Move $\rho$ towards 1 or $-1$. The chain slows gently at first, and then sharply:
# $\tau$ is 2.9 at $\rho = 0.7$, 9.5 at 0.9 and 99.5 at 0.99. At that extreme the chains
# are only twenty times $\tau$ long, so their autocorrelations tend to fall a little short.

# %% tags=["slider"]
explore(draw_chain, rho=(-0.99, 0.99, 0.01))

# %% [markdown]
# (c) The covariance in (a) is not 0 when the variances differ, so the sum and the
# difference are dependent. Their variances are
# $\sigma_x^2 + \sigma_y^2 \pm 2 \rho \sigma_x \sigma_y$, so
#
# $$
# \operatorname{corr}(X + Y, X - Y) = \frac{\sigma_x^2 - \sigma_y^2}
#   {\sqrt{(\sigma_x^2 + \sigma_y^2)^2 - 4 \rho^2 \sigma_x^2 \sigma_y^2}} .
# $$
#
# Next, $\operatorname{cov}(X + aY, Y) = \rho \sigma_x \sigma_y + a \sigma_y^2$, which
# vanishes for $a = -\rho\, \sigma_x / \sigma_y$. So $X + aY$ is the residual from
# regressing $X$ on $Y$. By (a), the sum and the difference of $X / \sigma_x$ and
# $Y / \sigma_y$ are another independent pair.
#
# (d) The formulas give $0.64$, $-5 / \sqrt{97}$ and $-0.8 / \sqrt 2$. Taking 50 and 100
# for standard deviations would change the last two, but not the autocorrelation.

# %%
rho, var_x, var_y = 0.8, 50, 100
a = -rho * np.sqrt(var_x / var_y)
corr = (var_x - var_y) / np.sqrt((var_x + var_y) ** 2 - 4 * rho**2 * var_x * var_y)

x, y = record(normal_gibbs(rho, var_x, var_y, np.zeros(1000), rng), 200, burn_in=50)
moments = np.mean([(x + y) * (x - y), (x + y) ** 2, (x - y) ** 2], axis=2)
found = function_of_means(lambda c, v, w: c / np.sqrt(v * w), *moments)

lag_one = slope(x[:, 1:], x[:, :-1])
check("(d) lag-1 autocorrelation of X", lag_one, exact=rho**2, answer="lag_one")
check("(d) corr(X + Y, X − Y)", found, exact=corr, answer="correlation")
check("(d) the coefficient a", slope(-x, y), exact=a, answer="a")
check("(d) variance of X", across_chains(x**2), exact=var_x)

# %% [markdown]
# Finally we put the two pairs of (c) to use. Each is $A (X, Y)^\top$ for a matrix $A$, and
# has covariance $A \Sigma A^\top$, where $\Sigma$ is that of $(X, Y)$. Run the same sampler
# on the pair, and transform back. The conditionals of an independent pair are its
# marginals, so every sweep is a fresh draw and $(X_t)$ has no autocorrelation left.

# %%
sd_x, sd_y = np.sqrt([var_x, var_y])
Sigma = np.array([[var_x, rho * sd_x * sd_y], [rho * sd_x * sd_y, var_y]])
pairs = {
    "X + aY and Y": np.array([[1, a], [0, 1]]),
    "X/σx ± Y/σy": np.array([[1, 1], [1, -1]]) / [sd_x, sd_y],
}
for name, A in pairs.items():
    (var_1, cov), (_, var_2) = A @ Sigma @ A.T
    sampler = normal_gibbs(
        cov / np.sqrt(var_1 * var_2), var_1, var_2, np.zeros(500), rng
    )
    x, y = np.tensordot(np.linalg.inv(A), record(sampler, 200), axes=1)
    check(f"(c) lag 1 of X, from {name}", slope(x[:, 1:], x[:, :-1]), exact=0)
    check(f"(c) cov(X, Y), from {name}", across_chains(x * y), exact=Sigma[0, 1])

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A Gibbs sampler is slowed by correlation between its variables, and is
# indifferent to their scales. The same target can be slow in one set of coordinates and
# give independent draws in another.

# %% [markdown] tags=["problem", "method:gibbs", "method:data-augmentation", "method:rao-blackwell", "method:truncated-laws"]
# ## Exercise 7.15: Grouped Poisson counts
#
# **Problem.** Of 360 independent $\text{Poisson}(\lambda)$ counts, 347 are at most 3 and
# are recorded exactly. Their sum is 313. The other 13 are recorded only as "4 or more".
# The prior density is $1/\lambda$. Write $N$ for a $\text{Poisson}(\lambda)$ variable.
#
# (a) Justify the likelihood $e^{-347 \lambda} \lambda^{313} P(N \ge 4)^{13}$, and the
# sampler that draws $z_1, \dots, z_{13}$ from the law of $N$ given $N \ge 4$, and then
# $\lambda \sim \mathcal{Ga}(313 + \sum_i z_i,\ 360)$.
#
# (b) Over 1,000 sweeps, compare the average of $\lambda$ with the Rao–Blackwell average
# of $R = (313 + \sum_i z_i)/360$. Give the exact posterior mean and standard deviation of
# $\lambda$, and the posterior standard deviation of $R$.
#
# (c) Compare two generators of $z_i$: redrawing $N$ until it is at least 4, and inverting
# a table of its probabilities from 4 to a largest value `top`. How should `top` be chosen?

# %% [markdown]
# **Solution.** (a) An exact count $x$ contributes $e^{-\lambda} \lambda^x / x!$ to the
# likelihood, and a grouped one contributes $P(N \ge 4)$. Multiplying and dropping the
# factorials gives the stated form.
#
# Now add the 13 unknown values, with sum $S$. Their joint posterior with $\lambda$ is
#
# $$
# \pi(\lambda, z) \propto \lambda^{313 + S - 1} e^{-360 \lambda}
#   \prod_{i=1}^{13} \frac{\mathbf 1\{z_i \ge 4\}}{z_i!}.
# $$
#
# Summing over $z$ gives back the prior times the likelihood. As a function of $\lambda$
# this is the $\mathcal{Ga}(313 + S, 360)$ density. As a function of $z$ it is a product of
# terms $\lambda^{z_i} / z_i!$ on $z_i \ge 4$, so the $z_i$ are independent truncated
# Poisson variables.
#
# We draw them by inversion. For $U$ uniform on $(0, P(N > 3))$, let $z$ be the least $k$
# with $P(N > k) \le U$. Then $P(z > k) = P(N > k) / P(N > 3)$ for $k \ge 3$, as required.
# SciPy's `pdtrc(k, lam)` is $P(N > k)$, so $P(N \ge 4)$ needs `k = 3`.

# %%
rng = exercise_rng("7.15")


def by_inversion(lam: np.ndarray) -> np.ndarray:
    """Thirteen values of z for each λ, of shape (13, len(lam))."""
    u = special.pdtrc(3, lam) * rng.random((13, len(lam)))
    z, k = np.full(u.shape, 4), 4
    while (beyond := u < special.pdtrc(k, lam)).any():
        z, k = z + beyond, k + 1
    return z


def grouped_gibbs(draw_z: Callable, chains: int) -> Iterator:
    lam = np.full(chains, 313 / 360)
    while True:
        shape = 313 + draw_z(lam).sum(axis=0)
        lam = rng.gamma(shape, scale=1 / 360)
        yield lam, shape / 360


# %% [markdown]
# (b) The posterior is a mixture of these gamma laws. Integrating $\lambda$ out, $S$ has
# probabilities proportional to $c_S\, \Gamma(313 + S) / 360^S$, where $c_S$ is the
# coefficient of $t^S$ in $(\sum_{k \ge 4} t^k / k!)^{13}$. Terms beyond $k = 20$ are too
# small to matter in double precision.
#
# Since $R = \mathbb E[\lambda \mid z]$ and $\operatorname{var}(\lambda \mid z) = R / 360$,
#
# $$
# \mathbb E[\lambda] = \mathbb E[R], \qquad
# \operatorname{var} \lambda = \operatorname{var} R + \mathbb E[R] / 360 .
# $$


# %%
def moments_of_r(top: int) -> tuple[float, float]:
    """The posterior mean and variance of R, if no count can exceed `top`."""
    terms = 1 / special.factorial(np.arange(4, top + 1))
    c = np.polynomial.polynomial.polypow(terms, 13)
    shape = 313 + 4 * 13 + np.arange(len(c))
    weights = special.softmax(np.log(c) + special.gammaln(shape) - shape * np.log(360))
    mean = weights @ shape / 360
    return mean, weights @ (shape / 360 - mean) ** 2


mean, var_r = moments_of_r(top=20)
var_lam = var_r + mean / 360

# %% [markdown]
# Quadrature of the likelihood in (a), on the log scale, reaches the same numbers without
# the completion.

# %%
grid = np.linspace(0.6, 1.6, 401)
log_tail = stats.poisson.logsf(3, grid)
weights = special.softmax(312 * np.log(grid) - 347 * grid + 13 * log_tail)
grid_mean = weights @ grid
grid_var = weights @ (grid - grid_mean) ** 2
grid_sd_r = np.sqrt(grid_var - grid_mean / 360)

check_value("(b) posterior mean of λ", mean, exact=grid_mean, answer="mean")
check_value("(b) posterior sd of λ", var_lam**0.5, exact=grid_var**0.5, answer="sd")
check_value("(b) posterior sd of R", var_r**0.5, exact=grid_sd_r, answer="sd_term")

# %% [markdown]
# We repeat the run of 1,000 sweeps on 200 chains, to see how much each average varies.
# The start $313/360$ is well below the posterior mean and is left out of the averages,
# along with ten sweeps of burn-in.

# %%
lam, term = record(grouped_gibbs(by_inversion, 200), sweeps=1000, burn_in=10)
check("(b) average of λ", across_chains(lam), exact=mean)
check("(b) average of R", across_chains(term), exact=mean)
check("(b) variance of λ", across_chains((lam - mean) ** 2), exact=var_lam)
check("(b) variance of R", across_chains((term - mean) ** 2), exact=var_r)

errors = np.std([lam.mean(axis=1), term.mean(axis=1)], axis=1, ddof=1)
print(f"standard error of one run: {errors[0]:.1e} for λ, {errors[1]:.1e} for R")

# %% [markdown]
# $R$ has about a tenth of the standard deviation of $\lambda$, so its average is about
# ten times as precise. The running means of one chain show this on the right. The left
# panel is a warning: the histogram of $R$ is not the posterior of $\lambda$. Only the
# means agree.

# %%
_, (left, right) = plt.subplots(1, 2)
step = grid[1] - grid[0]
plot_histogram(
    left,
    lam,
    lambda t: np.interp(t, grid, weights / step),
    limits=(0.8, 1.25),
    label="λ",
)
plot_histogram(
    left, term, limits=(360.5 / 360, 384.5 / 360), bins=24, label="R", color="C1"
)
left.set(xlabel="value")
left.legend()
plot_running_mean(right, lam[0], label="λ", band=False)
plot_running_mean(right, term[0], exact=mean, label="R", band=False)
right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
plt.show()

# %% [markdown]
# (c) Here are the two generators. Redrawing must start afresh at every sweep. A loop that
# kept the last sweep's values would find them all at least 4 and never draw again.


# %%
def by_redrawing(lam: np.ndarray) -> np.ndarray:
    z, waiting = np.zeros(13 * len(lam), dtype=int), np.arange(13 * len(lam))
    while len(waiting):
        z[waiting] = rng.poisson(lam[waiting % len(lam)])
        waiting = waiting[z[waiting] < 4]
    return z.reshape(13, -1)


def by_table(lam: np.ndarray, top: int = 6) -> np.ndarray:
    k = np.arange(4, top + 1)[:, None]
    cumulative = np.cumsum(lam**k / special.factorial(k), axis=0)
    u = cumulative[-1] * rng.random((13, len(lam)))
    return 4 + sum(u > level for level in cumulative)


# %% [markdown]
# Redrawing is accept–reject, so it is exact. The table gives the law of $N$ given
# $4 \le N \le$ `top`, which is a different law. We test each at the posterior mean. A
# cut shows only in the rarest values, so the two fast generators get ten times the draws.

# %%
pmf, tail = stats.poisson.pmf(np.arange(4, 21), mean), stats.poisson.sf(3, mean)
for name, z, law in [
    ("inversion is exact", by_inversion(np.full(20_000, mean)), pmf / tail),
    ("redrawing is exact", by_redrawing(np.full(2000, mean)), pmf / tail),
    ("the table stops at 6", by_table(np.full(20_000, mean)), pmf[:3] / pmf[:3].sum()),
]:
    counts = np.bincount(z.ravel() - 4, minlength=len(law))
    check_counts(f"(c) {name}", counts, law)
print(f"P(N ≥ 4) = {tail:.4f}, so redrawing takes {1 / tail:.0f} draws for each value")

# %% [markdown]
# All those rejected draws make redrawing by far the slowest.

# %% tags=["timing", "nbval-ignore-output"]
at_mean = np.full(2000, mean)
rows = [
    [f.__name__, 1e3 * min(timeit.repeat(lambda: f(at_mean), number=1, repeat=3))]
    for f in (by_redrawing, by_table, by_inversion)
]
print_table(["26,000 values", "milliseconds"], rows, digits=3)

# %% [markdown]
# A fixed `top` makes the sampler exact for another model, in which no count exceeds
# `top`. So `moments_of_r` gives its bias. The share of the conditional law that is lost
# is $P(N > \text{top}) / P(N \ge 4)$, about 49 times the unconditional tail.

# %%
rows = []
for top in (5, 6, 7, 8, 10):
    beyond = stats.poisson.sf(top, mean)
    rows.append([top, beyond, beyond / tail, moments_of_r(top)[0] - mean])
print_table(["top", "P(N > top)", "share lost", "bias of the mean"], rows, digits=2)

_, cut_term = record(grouped_gibbs(by_table, 200), sweeps=500, burn_in=10)
cut_average = across_chains(cut_term)
check("(c) average of R, top = 6", cut_average, exact=moments_of_r(6)[0])
check_that("(c) and it misses the true mean", cut_average.z(mean) < -10)

# %% [markdown]
# The value 6 looks safe, since $P(N > 6) < 10^{-4}$. Yet its bias is about three standard
# errors of one Rao–Blackwell run, and a longer run does not reduce it. Choose `top` so
# that the *share lost* is negligible for every $\lambda$ that the chain visits. For a small
# $\lambda$, a quantile of $N$ itself can even fall below 4, and leave the table empty.
# Better still, use `by_inversion`, which goes as far as each draw needs and has no `top`.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Averaging a conditional mean in place of the draws gains a digit here at
# no cost. That precision exposes small biases, so judge a truncation against the
# conditional law that it cuts.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** In (c) it proposes to end the table at the 0.9999 quantile of the
# Poisson law, and finds 6. That ignores the conditioning on $N \ge 4$, an event of
# probability 0.02. Stopping at 6 drops 0.47% of the conditional law, not 0.01%. With this
# cut held fixed, the posterior mean of $\lambda$ is too low by $5 \times 10^{-4}$, about
# three standard errors of the Rao–Blackwell average over 1,000 sweeps.

# %% [markdown] tags=["problem", "method:gibbs", "method:markov-chains", "method:truncated-laws"]
# ## Exercise 7.17: Conditionals without a joint law
#
# **Problem.** Consider the conditionals $X \mid y \sim \mathcal{Exp}(y)$ and
# $Y \mid x \sim \mathcal{Exp}(x)$, with rates $y$ and $x$.
#
# (a) Run the Gibbs sampler for 1,000 sweeps. Plot the histogram and the running mean of
# $X$, and explain them.
#
# (b) The Hammersley–Clifford formula recovers a joint density from its conditionals:
#
# $$
# f(x, y) = \frac{f(y \mid x)}{\int f(y' \mid x) / f(x \mid y')\, dy'} .
# $$
#
# Show that here it leads to $e^{-xy}$, which is not integrable.
#
# (c) Restrict both conditionals to $(0, B)$, with $B = 10$. Find the joint and marginal
# densities, and simulate them. Give the integral $Z$ of $e^{-xy}$ over $(0, B)^2$, and
# $\mathbb E[X]$.

# %% [markdown]
# **Solution.** (a) An $\mathcal{Exp}(x)$ variable is $W / x$, with
# $W \sim \mathcal{Exp}(1)$. So a sweep is $Y_t = W_t / X_{t-1}$ and then
# $X_t = W_t' / Y_t$. We store logarithms, for a reason that will appear in a moment.

# %%
rng = exercise_rng("7.17")


def log_gibbs(log_x: np.ndarray) -> Iterator:
    while True:
        log_y = np.log(rng.standard_exponential(len(log_x))) - log_x
        log_x = np.log(rng.standard_exponential(len(log_x))) - log_y
        yield (log_x,)


(log_x,) = record(log_gibbs(np.zeros(2000)), sweeps=1000)

# %% [markdown]
# Every draw is legitimate, and nothing raises an error. But the histogram of one chain
# is little more than a bar at 0, and its running mean does not settle: it jumps when the
# chain reaches new heights, and decays in between. The last panel shows the cause. Chains
# from $X_0 = 1$ spread over dozens of powers of ten, and keep spreading.

# %%
x, t = np.exp(log_x[0]), np.arange(1, 1001)
_, (left, middle, right) = plt.subplots(1, 3, figsize=(8.4, 3))
left.hist(x, bins=25, alpha=0.5)
left.set(xlabel="$x$", ylabel="count")
middle.plot(t, np.cumsum(x) / t)
middle.set(xlabel="iteration", ylabel="running mean", yscale="log")
for chain in log_x[:5]:
    plot_trace(right, chain / np.log(10))
for sign in (1, -1):
    right.plot(t, sign * 2 * np.pi * np.sqrt(t / 3) / np.log(10), **EXACT)
right.set(ylabel=r"$\log_{10} X_t$", title="five chains, and ± 2 sd")
plt.show()

# %% [markdown]
# Combining the two draws gives $X_t = X_{t-1} W_t' / W_t$, so $\log X_t$ is a random walk.
# Since $P(W' / W \le r) = r / (1 + r)$, its steps have the standard logistic law, with
# mean 0 and variance $\pi^2 / 3$.

# %%
check_law("(a) the steps are logistic", np.diff(log_x[:10]).ravel(), stats.logistic.cdf)
for t in (10, 1000):
    spread = sample_variance(log_x[:, t - 1])
    check(f"(a) variance of log X at sweep {t}", spread, exact=t * np.pi**2 / 3)

# %% [markdown]
# A random walk with centred steps returns to every interval, but the probability of
# finding it there at time $t$ tends to 0. The chain is *null recurrent*. It has no
# stationary law, and so its averages have nothing to estimate. After $10^5$ sweeps
# $\log X_t$ has standard deviation 574, and floating point overflows at $e^{710}$.
#
# (b) The ratio of the conditionals is $x e^{-xy'} / (y' e^{-xy'}) = x / y'$, so
#
# $$
# f(x, y) = \frac{x e^{-xy}}{x \int_0^\infty dy' / y'} .
# $$
#
# The denominator is infinite. If we treat it as a constant, we get
# $f(x, y) \propto e^{-xy}$, which does have the two given conditionals. But
# $\iint e^{-xy}\, dy\, dx = \int_0^\infty dx / x = \infty$.
#
# No other joint density will do. If there were one, the ratio $f(y \mid x) / f(x \mid y)$
# would equal $f_Y(y) / f_X(x)$, whose integral over $y$ is finite. The formula assumes
# that a joint density exists, and an infinite denominator proves that none does.
#
# (c) Now $f(y \mid x) = x e^{-xy} / (1 - e^{-Bx})$ on $(0, B)$, and the same with $x$ and
# $y$ exchanged. With $g(x) = (1 - e^{-Bx}) / x$ this is $e^{-xy} / g(x)$, and the ratio of
# the conditionals is $g(y') / g(x)$. The formula gives
#
# $$
# f(x, y) = \frac{e^{-xy}}{Z}, \qquad f_X(x) = \frac{g(x)}{Z}, \qquad
# Z = \int_0^B g(y)\, dy .
# $$
#
# This $Z$ is finite, because $g \le B$. In terms of Euler's constant $\gamma$ and the
# exponential integral $E_1$, we have $\int_0^x g = \gamma + \log Bx + E_1(Bx)$. So
#
# $$
# Z = \gamma + \log B^2 + E_1(B^2), \qquad
# \mathbb E[X] = \frac1Z \left( B - \frac{1 - e^{-B^2}}{B} \right).
# $$
#
# As $B$ grows, $Z$ tends to infinity, which is (b) again. Integrating over the square
# tests both formulas.

# %%
B = 10


def integral_of_g(x: np.ndarray) -> np.ndarray:
    return np.euler_gamma + np.log(B * x) + special.exp1(B * x)


def over_square(j: int, k: int) -> float:
    """The integral of x^j y^k exp(−xy) over (0, B)²."""
    return integrate.dblquad(lambda y, x: x**j * y**k * np.exp(-x * y), 0, B, 0, B)[0]


Z = integral_of_g(B)
mean = (B - (1 - np.exp(-(B**2))) / B) / Z
check_value("(c) the constant Z", Z, exact=over_square(0, 0), answer="constant")
check_value(
    "(c) E[X]", mean, exact=over_square(1, 0) / over_square(0, 0), answer="mean"
)

# %% [markdown]
# A truncated exponential has cdf $(1 - e^{-xy}) / (1 - e^{-Bx})$ at $y$. We invert it with
# `expm1` and `log1p`, which keep their digits when the rate is small. The mean of $XY$
# tests the joint law, which the marginal alone would not.


# %%
def truncated_exponential(rate: np.ndarray) -> np.ndarray:
    return -np.log1p(rng.random(len(rate)) * np.expm1(-B * rate)) / rate


def truncated_gibbs(x: np.ndarray) -> Iterator:
    while True:
        y = truncated_exponential(rate=x)
        x = truncated_exponential(rate=y)
        yield x, y


x, y = record(truncated_gibbs(np.ones(500)), sweeps=1000, burn_in=50)
check("(c) average of X", across_chains(x), exact=mean)
check("(c) average of XY", across_chains(x * y), exact=over_square(1, 1) / Z)
check_law("(c) marginal law of X", x[:, -1], lambda x: integral_of_g(x) / Z)

# %% [markdown]
# This chain has a stationary law. Its histogram matches the marginal, and its running
# mean settles. When discarding a burn-in, remove it from the sum as well as from the
# count. The orange curve keeps the first 100 draws in the sum only, and makes a good chain
# look unconverged.

# %%
miscounted = np.cumsum(x, axis=1)[:, 100:] / np.arange(1, 901)
last = sample_mean(miscounted[:, -1])
check("(c) end of the miscounted mean", last, exact=mean * 1000 / 900)

_, (left, right) = plt.subplots(1, 2)
plot_histogram(left, x, lambda x: -np.expm1(-B * x) / (x * Z), limits=(0, B), bins=100)
left.set(xlabel="$x$")
left.legend()
plot_running_mean(right, x[0, 100:], exact=mean, label="correct", band=False)
right.plot(np.arange(10, 901), miscounted[0, 9:], label="miscounted")
right.set(ylim=(0, 12))
right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1)
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Proper conditionals do not imply a proper joint law, and the Gibbs sampler
# runs either way. With an improper prior, prove that the posterior is integrable before
# sampling from it.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its running means in (a) and (c) keep the 100 burn-in draws in the
# sum but leave them out of the count. In (c) the curve therefore starts about 100 times
# too high and ends, on average, at 2.12, where $\mathbb E[X] = 1.91$. The sampler itself
# is right.

# %% [markdown] tags=["problem", "method:transformation"]
# ## Exercise 7.19: The inverse gamma law
#
# **Problem.** $X \sim \mathcal{Ga}(a, b)$ has density $b^a x^{a - 1} e^{-bx} / \Gamma(a)$
# for $x > 0$.
#
# (a) Show that $Y = 1/X$ has the $\mathcal{IG}(a, b)$ density
# $b^a y^{-a - 1} e^{-b/y} / \Gamma(a)$.
#
# (b) *(extra)* For $a = 5$ and $b = 3$, give $P(Y \le 1)$ and $\mathbb E[Y]$, and confirm
# them with $10^5$ draws.

# %% [markdown]
# **Solution.** (a) For $y > 0$ we have $P(Y \le y) = P(X \ge 1/y) = 1 - F_X(1/y)$.
# Differentiating,
#
# $$
# f_Y(y) = \frac{1}{y^2}\, f_X\!\left(\frac1y\right)
#   = \frac{1}{y^2}\, \frac{b^a}{\Gamma(a)}\, y^{-(a - 1)} e^{-b/y}
#   = \frac{b^a}{\Gamma(a)}\, y^{-a - 1} e^{-b/y} .
# $$
#
# (b) Since $bX \sim \mathcal{Ga}(a, 1)$, the cdf is $P(bX \ge b/y) = Q(a, b/y)$, the upper
# regularised incomplete gamma function. For $k < a$, a gamma integral gives
# $\mathbb E[Y^k] = b^k\, \Gamma(a - k) / \Gamma(a)$, and the moments from $k = a$ on are
# infinite. So $\mathbb E[Y] = b / (a - 1)$ if $a > 1$, and a finite variance needs $a > 2$.
#
# Integrating the density of (a) should reproduce these values.

# %%
rng = exercise_rng("7.19")

a, b = 5, 3


def density(y: np.ndarray) -> np.ndarray:
    return b**a * y ** (-a - 1) * np.exp(-b / y) / special.gamma(a)


def cdf(y: np.ndarray) -> np.ndarray:
    return special.gammaincc(a, b / y)


mean = integrate.quad(lambda y: y * density(y), 0, np.inf)[0]
below_one = integrate.quad(density, 0, 1)[0]
check_value("(a) total mass", integrate.quad(density, 0, np.inf)[0], exact=1.0)
check_value("(b) P(Y ≤ 1)", below_one, exact=cdf(1), answer="probability")
check_value("(b) E[Y]", mean, exact=b / (a - 1), answer="mean")

# %% [markdown]
# Now the draws. The same $b$ is a rate for $X$ and a scale for $Y$, so SciPy wants
# `scale=1 / b` in `gamma` but `scale=b` in `invgamma`. A test with $b = 1$ could not tell
# the two apart.

# %%
y = 1 / rng.gamma(a, scale=1 / b, size=100_000)
check("(b) share of draws at most 1", proportion(np.sum(y <= 1), len(y)), exact=cdf(1))
check("(b) mean of the draws", sample_mean(y), exact=b / (a - 1))
check_law("(b) the draws follow SciPy's invgamma", y, stats.invgamma(a, scale=b).cdf)

# %% [markdown]
# The draws follow the derived density. Forgetting the Jacobian $1/y^2$ would give, after
# normalising, $\mathcal{IG}(a - 2, b)$: the orange curve, whose mean is twice as large.

# %%
grid = np.linspace(0.01, 3, 300)
_, ax = plt.subplots()
plot_histogram(ax, y, density, limits=(0, 3), bins=75)
ax.plot(
    grid, stats.invgamma.pdf(grid, a - 2, scale=b), "C1", label="without the Jacobian"
)
ax.set(xlabel="$y$")
ax.legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** To draw from $\mathcal{IG}(a, b)$, write `b / rng.gamma(a)`. It is the full
# conditional of every variance in [Exercise 7.25](#Exercise-7.25:-Rao-Blackwellisation-in-five-models).

# %% [markdown] tags=["problem", "method:inversion", "method:truncated-laws", "method:tail-probabilities"]
# ## Exercise 7.21: A truncated normal by inversion
#
# **Problem.** To draw from $\mathcal N(\mu, \sigma^2)$ restricted to $(l, u)$, put
# $a = (l - \mu)/\sigma$ and $b = (u - \mu)/\sigma$. Draw $U$ uniformly between $\Phi(a)$
# and $\Phi(b)$, and return $\mu + \sigma\, \Phi^{-1}(U)$.
#
# (a) Justify this method. Check $10^4$ draws against the exact density for
# $\mathcal N(0, 1)$ restricted to each of $(-1, 1)$, $(-\infty, 1)$ and $(3, \infty)$.
#
# (b) *(extra)* Give the exact variance in the first case and the exact mean in the third.
#
# (c) *(extra)* Make the method work on $(10, \infty)$, and give that mean. Then try 40
# standard deviations out, on either side.

# %% [markdown]
# **Solution.** (a) Let $Z = \Phi^{-1}(U)$ and $M = \Phi(b) - \Phi(a)$. Since $\Phi$ is
# increasing, for $a < z < b$,
#
# $$
# P(Z \le z) = P\bigl(U \le \Phi(z)\bigr) = \frac{\Phi(z) - \Phi(a)}{M}.
# $$
#
# The derivative is $\varphi(z) / M$, the standard normal density restricted to $(a, b)$.
# The map $z \mapsto \mu + \sigma z$ takes this to $\mathcal N(\mu, \sigma^2)$ restricted to
# $(l, u)$. In `scipy.special`, $\Phi$ is `ndtr` and its inverse is `ndtri`.

# %%
rng = exercise_rng("7.21")

n = 10_000


def plain_inversion(mu: float, sigma: float, lower: float, upper: float) -> np.ndarray:
    a, b = (lower - mu) / sigma, (upper - mu) / sigma
    u = rng.uniform(special.ndtr(a), special.ndtr(b), size=n)
    return mu + sigma * special.ndtri(u)


cases = {"(−1, 1)": (-1, 1), "(−∞, 1)": (-np.inf, 1), "(3, ∞)": (3, np.inf)}
draws = {name: plain_inversion(0, 1, *bounds) for name, bounds in cases.items()}
for name, bounds in cases.items():
    check_law(f"(a) N(0, 1) on {name}", draws[name], stats.truncnorm(*bounds).cdf)

# %% [markdown]
# Those cases do not test $\mu$ and $\sigma$, so here is one that does. SciPy's `truncnorm`
# takes the standardised bounds $a$ and $b$, not $l$ and $u$.

# %%
law = stats.truncnorm(-1, 0.5, loc=5, scale=2)
check_law("(a) N(5, 4) on (3, 6)", plain_inversion(5, 2, 3, 6), law.cdf)

# %% [markdown]
# Each histogram follows its piece of the normal density, scaled up to have area 1.

# %%
_, axes = plt.subplots(1, 3, figsize=(7, 2.6))
for ax, (name, bounds) in zip(axes, cases.items()):
    plot_histogram(ax, draws[name], stats.truncnorm(*bounds).pdf, bins=30)
    ax.set(xlabel="$x$", title=name)
axes[2].legend()
plt.show()

# %% [markdown]
# (b) Since $\varphi'(z) = -z \varphi(z)$, integrating directly and then by parts gives
#
# $$
# \mathbb E[Z] = \frac{\varphi(a) - \varphi(b)}{M}, \qquad
# \mathbb E[Z^2] = 1 + \frac{a \varphi(a) - b \varphi(b)}{M}.
# $$
#
# On $(-1, 1)$ the mean is 0, so the variance is $1 - 2 \varphi(1) / M$. On $(a, \infty)$
# the mean is $\varphi(a) / \Phi(-a)$.


# %%
def tail_mean(a: float) -> float:
    return np.exp(stats.norm.logpdf(a) - special.log_ndtr(-a))


variance = 1 - 2 * stats.norm.pdf(1) / (special.ndtr(1) - special.ndtr(-1))
by_scipy = stats.truncnorm(-1, 1).var(), stats.truncnorm(3, np.inf).mean()
check_value("(b) variance on (−1, 1)", variance, exact=by_scipy[0], answer="variance")
check_value("(b) mean on (3, ∞)", tail_mean(3), exact=by_scipy[1], answer="mean_3")
check(
    "(b) sample variance on (−1, 1)", sample_variance(draws["(−1, 1)"]), exact=variance
)
check("(b) sample mean on (3, ∞)", sample_mean(draws["(3, ∞)"]), exact=tail_mean(3))

# %% [markdown]
# (c) The proof holds for real numbers. Floating-point numbers just below 1 are
# $2^{-53} \approx 10^{-16}$ apart, and $1 - \Phi(8)$ is only $6 \times 10^{-16}$. So far
# out in the upper tail, $U$ has few values to choose from. One of them is 1, and
# $\Phi^{-1}(1) = \infty$. The table counts the distinct values among $10^4$ draws, to two
# digits.

# %%
rows = []
for a in (3, 7, 8, 10):
    x = plain_inversion(0, 1, a, np.inf)
    distinct = int(float(f"{len(np.unique(x)):.2g}"))
    rows.append([a, distinct, f"{np.mean(np.isinf(x)):.0%}", f"{np.mean(x < a):.0%}"])
print_table(["lower bound", "distinct values", "infinite", "below the bound"], rows)
check_that("(c) plain inversion is always infinite on (10, ∞)", np.isinf(x))

# %% [markdown]
# Near 0, floating-point numbers are dense. So reflect the interval into the lower tail,
# where $\Phi$ keeps its digits: $Z = -\Phi^{-1}\bigl(V\, \Phi(-a)\bigr)$, with $V$ uniform
# on $(0, 1)$. This works until $\Phi(-a)$ underflows, near $a = 38$. To go further, use
# logarithms. SciPy has $\log \Phi$ as `log_ndtr`, and its inverse as `ndtri_exp`.


# %%
def upper_tail(a: float) -> np.ndarray:
    log_u = np.log(rng.random(n)) + special.log_ndtr(-a)
    return -special.ndtri_exp(log_u)


# %% [markdown]
# A test this far out needs an exact law that does not rely on the same functions. The
# excess $T = Z - a$ has density proportional to
# $\varphi(a + t) / \varphi(a) = e^{-at - t^2/2}$. That involves no tiny numbers, and we can
# integrate it on a grid. It also shows that $T$ is nearly $\mathcal{Exp}(a)$.


# %%
def excess_law(a: float, width: float) -> tuple[Callable, float]:
    """The cdf and the mean of Z − a, for Z standard normal on (a, a + width)."""
    t = np.linspace(0, min(width, 30 / a), 4001)
    density = np.exp(-a * t - t**2 / 2)
    mass = integrate.cumulative_simpson(density, x=t, initial=0)
    mean = integrate.simpson(t * density, x=t) / mass[-1]
    return lambda excess: np.interp(excess, t, mass / mass[-1]), mean


cdf, mean_excess = excess_law(10, np.inf)
check_value(
    "(c) mean on (10, ∞)", tail_mean(10), exact=10 + mean_excess, answer="mean_10"
)
x = upper_tail(10)
check("(c) sample mean on (10, ∞)", sample_mean(x), exact=tail_mean(10))
check_law("(c) law on (10, ∞)", x - 10, cdf)

# %% [markdown]
# Reflection alone would pass those checks. At 40 the logarithms are needed too, since
# $\Phi(-40)$ is below $10^{-349}$ and underflows to 0.

# %%
check_law("(c) law on (40, ∞)", upper_tail(40) - 40, excess_law(40, np.inf)[0])

# %% [markdown]
# `helpers.truncated_normal`, which the other exercises use, does the same for any
# interval. It reflects when the interval lies mostly above the mean, and inverts on the
# log scale. We try it 40 standard deviations out on either side, on a whole tail and on
# a narrow interval. The law is $\mathcal N(5, 4)$, so the tails start at 85 and $-75$.

# %%
excess = {}
for name, lower, upper in [
    ("(85, ∞)", 85, np.inf),
    ("(−∞, −75)", -np.inf, -75),
    ("(85, 85.1)", 85, 85.1),
    ("(−75.1, −75)", -75.1, -75),
]:
    x = truncated_normal(5, 2, lower, upper, size=n, rng=rng)
    excess[name] = np.sign(lower) * (x - 5) / 2 - 40
    cdf, mean_excess = excess_law(40, (upper - lower) / 2)
    check_law(f"(c) law on {name}", excess[name], cdf)
    check(f"(c) mean excess on {name}", sample_mean(excess[name]), exact=mean_excess)

# %% [markdown]
# On the left, plain inversion at 8 standard deviations has collapsed onto a few values,
# and its cdf stops short of 1 because the rest are infinite. On the right, at 40, the
# helper's draws on both sides lie on the exact cdf.

# %%
_, (left, right) = plt.subplots(1, 2, sharey=True)
t, x = np.linspace(-0.05, 0.6, 500), np.sort(plain_inversion(0, 1, 8, np.inf))
left.plot(t, np.searchsorted(x, 8 + t) / n, label="plain inversion")
left.plot(t, excess_law(8, np.inf)[0](t), label="exact", **EXACT)
left.set(xlabel="standard deviations beyond 8", ylabel="cdf")
left.legend(loc="lower right")
t = t / 5
for name, side, width in (("(85, ∞)", "upper", 5), ("(−∞, −75)", "lower", 2.5)):
    below = np.searchsorted(np.sort(excess[name]), t) / n
    right.plot(t, below, linewidth=width, alpha=0.6, label=f"{side} tail")
right.plot(t, excess_law(40, np.inf)[0](t), label="exact", **EXACT)
right.set(xlabel="standard deviations beyond 40")
right.legend(loc="lower right")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Inversion is exact on paper, but in floating point it fails about eight
# standard deviations into the upper tail. A Gibbs sampler with a poor start can ask for
# such a draw, so work in the lower tail and on the log scale.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors report that, in the first printing, the R function
# `rtnorm` uses a standard deviation `sigma` that is not among its arguments. Add it as an
# argument, with the default value 1.

# %% [markdown] tags=["problem", "method:gibbs", "method:data-augmentation", "method:mixtures"]
# ## Exercise 7.23: A grouped multinomial model
#
# **Problem.** The counts $x = (9, 15, 12, 7, 8)$ are multinomial, with probabilities
#
# $$
# (a_1 \theta_1 + b_1,\ a_2 \theta_1 + b_2,\ a_3 \theta_2 + b_3,\ a_4 \theta_2 + b_4,\
#   c\, \theta_3),
# $$
#
# where $\theta_3 = 1 - \theta_1 - \theta_2$, $a = (0.06, 0.14, 0.11, 0.09)$,
# $b = (0.17, 0.24, 0.19, 0.20)$ and $c = 0.2$ (a model of Tanner and Wong, 1987). The prior
# is $(\theta_1, \theta_2, \theta_3) \sim \mathcal D(\alpha_1, \alpha_2, \alpha_3)$.
#
# (a) Show that the marginal posteriors of $\theta_1$ and $\theta_2$ are explicit when the
# $\alpha_j$ are integers.
#
# (b) Find the posterior of $\xi = \theta_1 / \theta_3$.
#
# (c) Complete the data with $z_1, \dots, z_4$, where $z_i$ is the part of $x_i$ due to
# the term $a_i \theta_j$, and derive the Gibbs sampler. For $\alpha_j = 1/2$, run 1,000
# chains of 200 sweeps after a burn-in. Compare the estimated posterior means of
# $\theta_1$, $\theta_2$ and $\xi$ with their exact values.

# %% [markdown]
# **Solution.** (a) The first four cells give two polynomials with positive coefficients,
#
# $$
# \begin{aligned}
# (a_1 \theta_1 + b_1)^{x_1} (a_2 \theta_1 + b_2)^{x_2} &= \sum_{k=0}^{x_1 + x_2} A_k \theta_1^k, \\
# (a_3 \theta_2 + b_3)^{x_3} (a_4 \theta_2 + b_4)^{x_4} &= \sum_{l=0}^{x_3 + x_4} B_l \theta_2^l .
# \end{aligned}
# $$
#
# Multiplying by the fifth cell and the prior, the posterior density is proportional to
#
# $$
# \sum_{k, l} A_k B_l\, \theta_1^{k + \alpha_1 - 1} \theta_2^{l + \alpha_2 - 1}
#   \theta_3^{d - 1}, \qquad d = x_5 + \alpha_3 .
# $$
#
# Each term is an unnormalised $\mathcal D(k + \alpha_1, l + \alpha_2, d)$ density. So the
# posterior is a finite mixture of these laws, with weights
#
# $$
# w_{kl} \propto A_k B_l\,
#   \frac{\Gamma(k + \alpha_1)\, \Gamma(l + \alpha_2)}{\Gamma(k + \alpha_1 + l + \alpha_2 + d)} .
# $$
#
# A coordinate of a Dirichlet vector has a beta law, so the marginals are
#
# $$
# \begin{aligned}
# \theta_1 \mid x &\sim \sum_{k, l} w_{kl}\, \mathcal{Be}(k + \alpha_1,\ l + \alpha_2 + d), \\
# \theta_2 \mid x &\sim \sum_{k, l} w_{kl}\, \mathcal{Be}(l + \alpha_2,\ k + \alpha_1 + d).
# \end{aligned}
# $$
#
# For integer $\alpha_j$ these densities are polynomials. The argument needs no integers,
# though, and holds for any positive $\alpha_j$.

# %%
rng = exercise_rng("7.23")

x = np.array([9, 15, 12, 7, 8])
a, b = np.array([0.06, 0.14, 0.11, 0.09]), np.array([0.17, 0.24, 0.19, 0.20])


def mixture(alpha: float) -> tuple[np.ndarray, np.ndarray]:
    """The weights and the Dirichlet parameters, when every α_j equals `alpha`."""
    cells = [np.polynomial.Polynomial([b[i], a[i]]) ** x[i] for i in range(4)]
    A, B = (cells[0] * cells[1]).coef, (cells[2] * cells[3]).coef
    k, ell = np.indices((len(A), len(B))).reshape(2, -1)
    shapes = np.array([k, ell, np.full_like(k, x[4])]) + alpha
    log_integral = special.gammaln(shapes).sum(axis=0) - special.gammaln(
        shapes.sum(axis=0)
    )
    return special.softmax(np.log(A[k] * B[ell]) + log_integral), shapes


def marginal(j: int, alpha: float) -> Callable:
    """The posterior density of θ_1 (j = 0) or θ_2 (j = 1)."""
    weights, shapes = mixture(alpha)
    rest = shapes.sum(axis=0) - shapes[j]
    return lambda t: stats.beta.pdf(t[:, None], shapes[j], rest) @ weights


# %% [markdown]
# To test this with integers, take $\alpha_j = 1$. The marginal of $\theta_1$ is then the
# likelihood integrated over $0 < \theta_2 < 1 - \theta_1$, divided by its total. The
# integrands are polynomials, so Gauss–Legendre quadrature with 40 nodes is exact.


# %%
def likelihood(t1: np.ndarray, t2: np.ndarray) -> np.ndarray:
    cells = [a[i] * t + b[i] for i, t in enumerate((t1, t1, t2, t2))] + [1 - t1 - t2]
    return np.exp(sum(count * np.log(cell) for count, cell in zip(x, cells)))


nodes, node_weights = special.roots_sh_legendre(40)  # on (0, 1)
own, other = nodes[:, None], (1 - nodes[:, None]) * nodes
for j, values in enumerate([likelihood(own, other), likelihood(other, own)]):
    inner = (1 - nodes) * (values @ node_weights)
    exact = inner / (inner @ node_weights)
    check_value(f"(a) density of θ_{j + 1}, α = 1", marginal(j, 1)(nodes), exact=exact)

# %% [markdown]
# Another route for integers is to expand the last factor,
#
# $$
# (1 - \theta_1 - \theta_2)^{d - 1}
#   = \sum_{i=0}^{d-1} \binom{d - 1}{i} (1 - \theta_1)^i\, (-\theta_2)^{d - 1 - i},
# $$
#
# and integrate term by term. The signs alternate, and the terms are much larger than
# their sum, so the mixture is safer to compute with. Here is the sum at
# $(\theta_1, \theta_2) = (0.3, 0.2)$ and $d = 9$, with and without its signs.

# %%
i = np.arange(9)
terms = special.comb(8, i) * (1 - 0.3) ** i * (-0.2) ** (8 - i)
check_value("(a) the alternating sum", terms.sum(), exact=(1 - 0.3 - 0.2) ** 8)
print(f"without the signs: {np.abs(terms).sum():.4f}")

# %% [markdown]
# (b) A Dirichlet vector is a vector of independent gammas divided by their sum, and the
# sum cancels in a ratio. So within component $(k, l)$, $\xi = G_1 / G_3$ with
# $G_1 \sim \mathcal{Ga}(k + \alpha_1, 1)$ and $G_3 \sim \mathcal{Ga}(d, 1)$.
#
# Then $v = \xi / (1 + \xi) = G_1 / (G_1 + G_3)$ is $\mathcal{Be}(k + \alpha_1, d)$. Changing
# variables, with the Jacobian $dv / d\xi = (1 + \xi)^{-2}$, gives
#
# $$
# \pi(\xi \mid x) = \sum_{k, l} \frac{w_{kl}}{\mathrm B(k + \alpha_1, d)}\,
#   \frac{\xi^{k + \alpha_1 - 1}}{(1 + \xi)^{k + \alpha_1 + d}},
# $$
#
# where $\mathrm B$ is the beta function. This is a mixture of *beta prime* laws, which are
# rescaled $F$ laws. Over a common denominator, the power of $1 + \xi$ is
# $x_1 + x_2 + x_5 + \alpha_1 + \alpha_3$. Forgetting the Jacobian would make it smaller
# by 2. A component has mean
# $\mathbb E[G_1]\, \mathbb E[1 / G_3] = (k + \alpha_1) / (d - 1)$.

# %%
alpha = 0.5
weights, shapes = mixture(alpha)
means = [*(shapes[:2] / shapes.sum(axis=0)) @ weights]
means.append(weights @ (shapes[0] / (shapes[2] - 1)))


def xi_density(xi: np.ndarray) -> np.ndarray:
    first, d = shapes[0], shapes[2]
    terms = xi[:, None] ** (first - 1) / (1 + xi[:, None]) ** (first + d)
    return terms @ (weights / special.beta(first, d))


# %% [markdown]
# For $\alpha_j = 1/2$ the posterior is infinite on the edges $\theta_1 = 0$ and
# $\theta_2 = 0$, so a plain grid would be a poor test. Substitute $\theta_1 = \sin^2 u$
# and $\theta_2 = \cos^2 u\, \sin^2 v$. The prior times the Jacobian is then proportional to
# $\cos u$, on the square $(0, \pi/2)^2$, and the integrand is smooth.

# %%
u, v = np.meshgrid(nodes * np.pi / 2, nodes * np.pi / 2)
t1, t2 = np.sin(u) ** 2, (np.cos(u) * np.sin(v)) ** 2
mass = np.outer(node_weights, node_weights) * np.cos(u) * likelihood(t1, t2)
by_grid = [np.average(h, weights=mass) for h in (t1, t2, t1 / (1 - t1 - t2))]
check_value("(b) the mixture's means match quadrature", means, exact=by_grid)

by_density = integrate.quad(lambda xi: xi * xi_density(np.array([xi]))[0], 0, np.inf)[0]
check_value("(b) mean of the density of ξ", by_density, exact=by_grid[2])

# %% [markdown]
# (c) Split each of the first four cells in two, with probabilities $a_i \theta_j$ and
# $b_i$, and counts $z_i$ and $x_i - z_i$. Here $j = 1$ for $i = 1, 2$, and $j = 2$ for
# $i = 3, 4$. The joint posterior is proportional to
#
# $$
# \theta_1^{\alpha_1 - 1} \theta_2^{\alpha_2 - 1} \theta_3^{x_5 + \alpha_3 - 1}
#   \prod_{i=1}^4 \binom{x_i}{z_i} (a_i \theta_j)^{z_i}\, b_i^{x_i - z_i} .
# $$
#
# Summing over $z$ gives back the posterior of (a). Collecting the factors in $z_i$, and
# then those in $\theta$,
#
# $$
# \begin{aligned}
# z_i \mid \theta &\sim \mathcal{Bin}\bigl(x_i,\ a_i \theta_j / (a_i \theta_j + b_i)\bigr), \\
# \theta \mid z &\sim \mathcal D(z_1 + z_2 + \alpha_1,\ z_3 + z_4 + \alpha_2,\ x_5 + \alpha_3).
# \end{aligned}
# $$
#
# So the indices $k$ and $l$ of the mixture are $z_1 + z_2$ and $z_3 + z_4$, and the
# sampler moves from one component to another.


# %%
def multinomial_gibbs(chains: int) -> Iterator:
    theta = np.full((3, chains), 1 / 3)
    while True:
        part = a * theta[[0, 0, 1, 1]].T
        z1, z2, z3, z4 = rng.binomial(x[:4], part / (part + b)).T
        theta = dirichlet([z1 + z2 + alpha, z3 + z4 + alpha, x[4] + alpha], rng)
        yield theta[0], theta[1], theta[0] / theta[2]


draws = record(multinomial_gibbs(1000), sweeps=200, burn_in=80)
names = {"θ_1": "mean_theta_1", "θ_2": "mean_theta_2", "ξ": "mean_xi"}
for (name, key), chains, mean in zip(names.items(), draws, means):
    check(
        f"(c) posterior mean of {name}", across_chains(chains), exact=mean, answer=key
    )

# %% [markdown]
# The mean of $\theta_1 \theta_2$ tests the joint law, against the quadrature of (b).

# %%
product = across_chains(draws[0] * draws[1])
check("(c) posterior mean of θ_1 θ_2", product, exact=np.average(t1 * t2, weights=mass))

# %% [markdown]
# The histograms follow the exact mixtures, including the spikes at 0 that come from the
# prior. The data say rather little here, because the constants $b_i$ account for most of
# each cell's probability.

# %%
panels = [
    (r"$\theta_1$", marginal(0, alpha), 0.7),
    (r"$\theta_2$", marginal(1, alpha), 0.7),
    (r"$\xi$", xi_density, 1.5),
]
_, axes = plt.subplots(1, 3, figsize=(7, 2.8))
for ax, chains, (name, density, end) in zip(axes, draws, panels):
    plot_histogram(ax, chains, density, limits=(0, end), bins=40)
    ax.set(xlabel=name, ylim=(0, 10 / end))
axes[2].legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A completion with finitely many values makes the posterior a finite
# mixture. With $25 \times 20$ components we can sum it. The Gibbs sampler still works
# when there are far too many to list.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its binomial expansion in (a) lacks the alternating sign, so it
# expands a power of $1 - \theta_1 + \theta_2$ in place of $1 - \theta_1 - \theta_2$. At
# $(\theta_1, \theta_2) = (0.3, 0.2)$ and the power 8, it gives 0.43 for 0.0039. The
# conclusion, that the marginals are explicit, stands.

# %% [markdown] tags=["problem", "method:rao-blackwell", "method:gibbs"]
# ## Exercise 7.25: Rao-Blackwellisation in five models
#
# **Problem.** A Gibbs sampler's *plain* estimate of a mean averages the draws of the
# variable. The *Rao–Blackwell* estimate averages the mean of its full conditional. In
# each model, derive that conditional mean, compare the two running averages, and give the
# exact value that both estimate. Use 400 chains of 500 sweeps, after a burn-in.
#
# (a) $X \mid \theta \sim \mathcal{Bin}(15, \theta)$ and $\theta \sim \mathcal{Be}(3, 7)$. The
# sampler draws both $X$ and $\theta$. Estimate $\mathbb E[\theta]$.
#
# (b) `load_data("energy")` has the energy intakes over 24 hours of 16 girls and 16 boys
# (McPherson, 1990). The logarithms $x_i$ of the girls' intakes are independent
# $\mathcal N(\theta, \sigma^2)$, with independent priors $\theta \sim \mathcal N(5, 10)$ and
# $\sigma^2 \sim \mathcal{IG}(3, 3)$. Estimate $\mathbb E[\theta \mid x]$.
#
# (c) For the log intakes of the girls ($i = 1$) and the boys ($i = 2$),
#
# $$
# x_{ij} \sim \mathcal N(\theta_i, \sigma^2), \quad
# \theta_i \sim \mathcal N(\mu, \tau^2), \quad \mu \sim \mathcal N(\mu_0, v).
# $$
#
# The variances $\sigma^2$, $\tau^2$ and $v$ have independent $\mathcal{IG}(10, 30)$ priors,
# and $\mu_0$ is the mean of all 32 logarithms. Estimate $\mathbb E[\theta_1 \mid x]$.
#
# (d) In the censored normal model of [Exercise 7.7](#Exercise-7.7:-Censored-normal-data), 20 of 30
# $\mathcal N(\theta, 1)$ values are `SEEN`, the others exceed 3.5, and the prior is flat.
# Estimate $\mathbb E[\theta \mid y]$.
#
# (e) Ten pumps had $x_i$ failures in times $t_i$ (Gaver and O'Muircheartaigh, 1987;
# `load_data("pumps")`). Estimate $\mathbb E[\lambda_1 \mid x]$ in the model
#
# $$
# x_i \sim \text{Poisson}(\lambda_i t_i), \quad
# \lambda_i \sim \mathcal{Ga}(1.8, \beta), \quad
# \beta \sim \mathcal{Ga}(0.01, 1).
# $$

# %% [markdown]
# **Solution.** Call the conditional mean the *term*. By the tower property it has the
# same expectation as the draw, so both averages have the same limit. For each model we
# check both against the exact mean, check the spread of the draws against the exact
# variance, and keep the chains for a comparison at the end.

# %%
rng = exercise_rng("7.25")

chains, sweeps = 400, 500
results = {}


def compare(
    part: str, name: str, draws: np.ndarray, terms: np.ndarray, exact: tuple
) -> None:
    """Check both averages, given the exact mean and variance."""
    mean, variance = exact
    label = f"({part}) E[{name}]"
    check(label, across_chains(draws), exact=mean, answer=f"mean_{part}")
    check(f"{label}, Rao–Blackwell", across_chains(terms), exact=mean)
    spread = across_chains((draws - mean) ** 2)
    check(f"({part}) var({name})", spread, exact=variance)
    results[part] = draws, terms, mean


def moments(values: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """The mean and the variance of a law on a grid."""
    mean = np.sum(weights * values)
    return mean, np.sum(weights * (values - mean) ** 2)


# %% [markdown]
# (a) The joint density is proportional to
# $\binom{15}{x} \theta^{x + 2} (1 - \theta)^{15 - x + 6}$. So
# $\theta \mid x \sim \mathcal{Be}(x + 3, 15 - x + 7)$, and the term is $(x + 3)/25$. No data
# are fixed here, so the marginal of $\theta$ is its prior, with mean $3/10$.


# %%
def beta_binomial_gibbs() -> Iterator:
    theta = np.full(chains, 0.5)
    while True:
        x = rng.binomial(15, theta)
        theta = rng.beta(x + 3, 15 - x + 7)
        yield theta, (x + 3) / 25


theta, term = record(beta_binomial_gibbs(), sweeps, burn_in=40)
compare("a", "θ", theta, term, stats.beta(3, 7).stats())

# %% [markdown]
# (b) Two conjugate updates serve here and in (c). First, let $n$ values with mean $\bar x$
# come from $\mathcal N(\theta, \sigma^2)$, with the prior $\theta \sim \mathcal N(m, w)$.
# The log density in $\theta$ is
# $-n (\theta - \bar x)^2 / (2 \sigma^2) - (\theta - m)^2 / (2w)$ plus a constant, and
# completing the square gives
#
# $$
# \theta \mid \sigma^2, x \sim \mathcal N\bigl(B m + (1 - B) \bar x,\ B w\bigr), \qquad
# B = \frac{\sigma^2}{\sigma^2 + n w}.
# $$
#
# Second, let $\sigma^2$ have the prior $\mathcal{IG}(a, b)$, and put
# $S = \sum_i (x_i - \theta)^2$. The factors in $\sigma^2$ are
# $(\sigma^2)^{-a - 1 - n/2}\, e^{-(b + S/2) / \sigma^2}$, so by
# [Exercise 7.19](#Exercise-7.19:-The-inverse-gamma-law)
#
# $$
# \sigma^2 \mid \theta, x \sim \mathcal{IG}(a + n/2,\ b + S/2).
# $$


# %%
def draw_mean(
    x_bar: np.ndarray, n: int, sigma2: np.ndarray, m: np.ndarray, w: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A draw of a normal mean whose prior is N(m, w), and its term."""
    B = sigma2 / (sigma2 + n * w)
    term = B * m + (1 - B) * x_bar
    return term + np.sqrt(B * w) * rng.standard_normal(term.shape), term


def draw_variance(S: np.ndarray, n: int, a: float, b: float) -> np.ndarray:
    """A draw of a variance whose prior is IG(a, b), given n squares with sum S."""
    return (b + S / 2) / rng.gamma(a + n / 2, size=len(S))


def squares(x: np.ndarray, theta: np.ndarray) -> np.ndarray:
    """The sum of (x_i − θ)², for each θ."""
    return len(x) * (x.var() + (x.mean() - theta) ** 2)


# %% [markdown]
# With $m = 5$, $w = 10$ and $n = 16$, the term is $5B + (1 - B) \bar x$. The weight $B$
# changes with $\sigma^2$, so the term must be stored at every sweep. It cannot be rebuilt
# afterwards from the last $B$.
#
# For the exact value, integrate $\sigma^2$ out. The inverse gamma integral leaves a factor
# $(b + S/2)^{-a - n/2}$, so the posterior of $\theta$ is proportional to
# $e^{-(\theta - 5)^2 / 20}\, (3 + S/2)^{-11}$.

# %%
energy = load_data("energy")
girls, boys = (
    np.log(energy.intake[energy.group == group].to_numpy())
    for group in ("girls", "boys")
)


def one_group_gibbs() -> Iterator:
    sigma2 = np.ones(chains)
    while True:
        theta, term = draw_mean(girls.mean(), 16, sigma2, m=5, w=10)
        sigma2 = draw_variance(squares(girls, theta), 16, a=3, b=3)
        yield theta, term


def one_group_moments(x: np.ndarray) -> tuple[float, float]:
    grid = np.linspace(-20, 30, 2001)
    S = np.sum((x[:, None] - grid) ** 2, axis=0)
    return moments(
        grid, special.softmax(-((grid - 5) ** 2) / 20 - 11 * np.log(3 + S / 2))
    )


theta, term = record(one_group_gibbs(), sweeps, burn_in=20)
compare("b", "θ | x", theta, term, one_group_moments(girls))

# %% [markdown]
# The logarithms matter. The raw intakes average about 870, which the $\mathcal N(5, 10)$
# prior rules out. On that scale the model keeps $\theta$ near 5, and explains the data by
# an enormous variance.

# %%
print(
    f"posterior mean of θ on the raw scale: {one_group_moments(np.exp(girls))[0]:.2f}"
)

# %% [markdown]
# (c) Each unknown appears only in its own prior and in the level below it, so the two
# updates of (b) give every conditional. The $\theta_i$ are the two observations of $\mu$,
# whatever the sizes of the groups, and $\mu$ is the one observation that informs $v$. With
# $B = \sigma^2 / (\sigma^2 + 16 \tau^2)$ and $D = \tau^2 / (\tau^2 + 2v)$, and given all
# the rest,
#
# $$
# \begin{aligned}
# \theta_i &\sim \mathcal N\bigl(B \mu + (1 - B) \bar x_i,\ B \tau^2\bigr), \\
# \mu &\sim \mathcal N\bigl(D \mu_0 + (1 - D)(\theta_1 + \theta_2)/2,\ D v\bigr), \\
# \sigma^2 &\sim \mathcal{IG}\bigl(26,\ 30 + \textstyle\sum_{ij} (x_{ij} - \theta_i)^2 / 2\bigr), \\
# \tau^2 &\sim \mathcal{IG}\bigl(11,\ 30 + \textstyle\sum_i (\theta_i - \mu)^2 / 2\bigr), \\
# v &\sim \mathcal{IG}\bigl(10.5,\ 30 + (\mu - \mu_0)^2 / 2\bigr).
# \end{aligned}
# $$
#
# The term is $B \mu + (1 - B) \bar x_1$. It depends on $\mu$ and $\tau^2$ as well as on
# $\sigma^2$.

# %%
mu_0 = np.mean([girls, boys])


def two_group_gibbs() -> Iterator:
    mu = np.full(chains, mu_0)
    sigma2 = tau2 = v = np.ones(chains)
    while True:
        theta_1, term = draw_mean(girls.mean(), 16, sigma2, m=mu, w=tau2)
        theta_2, _ = draw_mean(boys.mean(), 16, sigma2, m=mu, w=tau2)
        mu, _ = draw_mean((theta_1 + theta_2) / 2, 2, tau2, m=mu_0, w=v)
        within = squares(girls, theta_1) + squares(boys, theta_2)
        sigma2 = draw_variance(within, 32, a=10, b=30)
        tau2 = draw_variance((theta_1 - mu) ** 2 + (theta_2 - mu) ** 2, 2, a=10, b=30)
        v = draw_variance((mu - mu_0) ** 2, 1, a=10, b=30)
        yield theta_1, term, mu, sigma2, tau2, v


theta, term, mu_draws, *variances = record(two_group_gibbs(), sweeps, burn_in=20)

# %% [markdown]
# Integrating out the three variances leaves one factor for each: the second parameter of
# its conditional, raised to minus the first. That is a density in
# $(\theta_1, \theta_2, \mu)$, which a grid can handle. The mean of $\theta_1$ hardly depends
# on the upper levels, so we check the means of the three variances too.

# %%
offsets = np.linspace(-1, 1, 61)
t1, t2, mu = np.ix_(
    girls.mean() + 3 * offsets, boys.mean() + 3 * offsets, mu_0 + 9 * offsets
)
conditionals = {
    "σ²": (26, 30 + (squares(girls, t1) + squares(boys, t2)) / 2),
    "τ²": (11, 30 + ((t1 - mu) ** 2 + (t2 - mu) ** 2) / 2),
    "v": (10.5, 30 + (mu - mu_0) ** 2 / 2),
}
weights = special.softmax(sum(-a * np.log(b) for a, b in conditionals.values()))

compare("c", "θ_1 | x", theta, term, moments(t1, weights))
for draws, (name, (a, b)) in zip(variances, conditionals.items()):
    exact = np.sum(weights * b) / (a - 1)
    check(f"(c) E[{name} | x]", across_chains(draws), exact=exact)
print(
    f"pooled variance of the data: {np.var([girls, boys], axis=1, ddof=1).mean():.2f}"
)

# %% [markdown]
# The posterior mean of $\sigma^2$ is several times the variance within the groups. The
# $\mathcal{IG}(10, 30)$ prior, whose mean is $10/3$, outweighs these data. The sampler is
# right, but an analysis in earnest would want another prior.
#
# The checks so far would hardly notice if $\theta_1$ were shrunk towards $\mu_0$ in place of
# $\mu$. So we pair each $\theta_1$ with the $\mu$ that it was drawn from, one sweep
# earlier. That pair also has the posterior law.

# %%
products = (theta[:, 1:] - girls.mean()) * (mu_draws[:, :-1] - mu_0)
exact = np.sum(weights * (t1 - girls.mean()) * (mu - mu_0))
check("(c) E[(θ_1 − x̄_1)(μ − μ_0) | x]", across_chains(products), exact=exact)

# %% [markdown]
# (d) By [Exercise 7.7](#Exercise-7.7:-Censored-normal-data), $\theta$ given the completed data is normal around
# their mean. So the term is $(20 \bar y + 10 \bar z)/30$, which `censored_gibbs` yields.

# %%
theta, _, term = record(censored_gibbs(chains, rng), sweeps, burn_in=20)
compare("d", "θ | y", theta, term, moments(CENSORED_GRID, censored_weights()))

# %% [markdown]
# (e) The posterior density is proportional to
#
# $$
# \beta^{0.01 - 1} e^{-\beta} \prod_{i=1}^{10}
#   \beta^{1.8} \lambda_i^{x_i + 1.8 - 1} e^{-(t_i + \beta) \lambda_i}.
# $$
#
# It is a gamma density in each variable, which gives the two draws of `pump_gibbs`:
#
# $$
# \begin{aligned}
# \lambda_i \mid \beta, x &\sim \mathcal{Ga}(x_i + 1.8,\ t_i + \beta), \\
# \beta \mid \lambda, x &\sim \mathcal{Ga}\bigl(18.01,\ 1 + \textstyle\sum_i \lambda_i\bigr).
# \end{aligned}
# $$
#
# The term is $(x_1 + 1.8) / (t_1 + \beta)$. Integrating out every $\lambda_i$ leaves
# $\pi(\beta \mid x) \propto \beta^{17.01} e^{-\beta} \prod_i (t_i + \beta)^{-x_i - 1.8}$, which
# is `PUMP_WEIGHTS`. The exact variance of $\lambda_1$ is the variance of the term plus the
# mean of the conditional variance. As $\lambda_1$ depends little on $\beta$, we check the
# mean of $\beta$ too.

# %%
shape, rates = FAILURES[0] + 1.8, TIMES[0] + PUMP_GRID
mean, variance_of_term = moments(shape / rates, PUMP_WEIGHTS)
variance = variance_of_term + PUMP_WEIGHTS @ (shape / rates**2)

lam, beta = record(pump_gibbs(chains, rng), sweeps, burn_in=20)
compare("e", "λ_1 | x", lam, shape / (TIMES[0] + beta), (mean, variance))
check("(e) E[β | x]", across_chains(beta), exact=PUMP_WEIGHTS @ PUMP_GRID)

# %% [markdown]
# **The comparison.** Each panel shows the two running averages of one chain. In (a) they
# wander together. In (b) and (e) the Rao–Blackwell average can hardly be told from the
# exact value. The gain in (c) and (d) lies in between.

# %%
titles = ["beta-binomial", "one group", "two groups", "censored normal", "pumps"]
figure, axes = plt.subplots(2, 3, figsize=(8.4, 5))
for ax, title, (part, (draws, terms, mean)) in zip(axes.flat, titles, results.items()):
    plot_running_mean(ax, draws[0], label="plain", band=False)
    plot_running_mean(ax, terms[0], exact=mean, label="Rao–Blackwell", band=False)
    ax.set(title=f"({part}) {title}")
axes[1, 2].axis("off")
axes[1, 2].legend(*axes[0, 0].get_legend_handles_labels(), loc="center")
plt.show()

# %% [markdown]
# One chain is an anecdote. The table compares the variances of the two averages over all
# 400 chains.
#
# In (a) the ratio is known. There
# $\mathbb E[\theta_{t+1} \mid \theta_t] = (15 \theta_t + 3)/25$ and
# $\mathbb E[X_{t+1} \mid X_t] = 15 (X_t + 3)/25$, so both sequences have autocorrelations
# $(15/25)^k$. The averages therefore have the same ratio of variances as a single term
# and a single draw. As $X$ has variance $15 \cdot 25 \operatorname{var} \theta$, that
# ratio is $15/25$.

# %%
ratios = {}
for part, (draws, terms, mean) in results.items():
    errors = (np.mean([terms, draws], axis=2) - mean) ** 2
    ratios[f"({part})"] = function_of_means(lambda top, bottom: top / bottom, *errors)
print_table(["model", "variance, Rao–Blackwell over plain"], ratios.items())
check("(a) ratio of the variances", ratios["(a)"], exact=15 / 25)
check_that("(a) to (e) every ratio is below 1", [r.value < 1 for r in ratios.values()])

# %% [markdown]
# The gain is greatest when the other variables say little about the one of interest, for
# then the term barely moves. In (b), $\sigma^2$ changes only the small weight $B$. In (e),
# $\beta$ is small beside $t_1 = 94.32$.
#
# Must there be a gain? A term varies less than a draw, but an average also depends on the
# autocorrelations. For a stationary sampler with two blocks, as in (a), (b), (d) and (e),
# there is a proof (Liu, Wong and Kong, 1994).
#
# List the blocks as they are drawn, $\dots, Z_t, \theta_t, Z_{t+1}, \theta_{t+1}, \dots$.
# Read in either direction, this is a Markov chain that alternates the same two
# conditionals. Let $h_0$ be the quantity to average, $h_1 = \mathbb E[h_0 \mid Z]$ the
# term, $h_2 = \mathbb E[h_1 \mid \theta]$, and so on. Conditioning never raises a variance,
# so $\operatorname{var} h_k$ cannot increase with $k$.
#
# Two draws that are $k$ sweeps apart are independent given the block halfway between
# them, and each has conditional mean $h_k$. So their covariance is
# $\operatorname{var} h_k$. In the same way, two terms that are $k$ sweeps apart have
# covariance $\operatorname{var} h_{k+1}$. Every covariance is thus at most what it was,
# and so is the variance of the average.
#
# The sampler of (c) has more than two blocks. Its gain is something that we observe, and
# this proof does not cover it.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A Gibbs sampler computes its conditional means anyway, so averaging them is
# free. With two blocks it never does worse than averaging the draws, and here it divides
# the variance by anything from $5/3$ to several thousand.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors report two typos in the R code of Example 7.3, the
# model of part (b), in the first printing. The variable defined as `sigma` should be
# `sigma2`, and `sigma2{1}` should be `sigma2[1]`.
