# %% [markdown]
# # Chapter 7: Gibbs samplers
#
# A joint law can be hard to draw from when each of its variables, given all the others,
# is easy. The *Gibbs sampler* draws from these *full conditionals* in turn. To find one,
# write down the joint density and drop every factor that does not contain the variable.
# When the result is not a standard law, more variables can make it so. This is *data
# augmentation*, and here it adds censored values, hidden counts or a height under the
# density.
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
# standard errors of the truth, that is, if $|z| \le 5$.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("7.7")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. `chain_mean` gives the mean of a chain as an `Estimate`, which is a value
# with its standard error. `truncated_normal` draws from a normal law between two bounds.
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
from scipy import integrate, special, stats

from helpers import (
    EXACT,
    Estimate,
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
    means = [[batch.mean() for batch in np.array_split(x, 100)] for x in series]
    return function_of_means(function, *means)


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
# same kernel $K$ at every step.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Each half of a two-stage Gibbs sampler is a Markov chain of its own. We may
# study the variable that interests us, and treat the other as a device for moving it.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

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

# %% [markdown]
# On a finite space the integral for $K$ is a product of two matrices. By hand,
# $K(1, 1) = \frac68 \cdot \frac68 + \frac18 \cdot \frac15 + \frac18 \cdot \frac17
# = \frac{339}{560}$.

# %%
joint = np.array([[6, 1, 1], [2, 3, 1], [0, 1, 5]]) / 20
f_x, f_y = joint.sum(axis=1), joint.sum(axis=0)
y_given_x = joint / f_x[:, None]
x_given_y = joint.T / f_y[:, None]
K = y_given_x @ x_given_y

print_table(["K", "to 1", "to 2", "to 3"], [[f"from {i + 1}", *K[i]] for i in range(3)])
check_value("(c) K(1, 1)", K[0, 0], exact=339 / 560, answer="k_11")

# %% [markdown]
# The second eigenvalue is the rate at which the chain forgets its start. For another
# route to it, let $A$ have the entries $f(x, y) / \sqrt{f_X(x) f_Y(y)}$. Then
# $(A A^\top)(x, x') = \sqrt{f_X(x)}\, K(x, x') / \sqrt{f_X(x')}$, so $K$ is similar to
# $A A^\top$, and its eigenvalues are the squared singular values of $A$.

# %%
second = np.sort(np.linalg.eigvals(K).real)[-2]
singular = np.linalg.svd(joint / np.sqrt(np.outer(f_x, f_y)), compute_uv=False)
label = "(c) second largest eigenvalue of K"
check_value(label, second, exact=singular[1] ** 2, answer="second_eigenvalue")

# %% [markdown]
# The sampler uses only the two conditionals, never $K$. In the code the states are
# numbered 0, 1, 2, and we start from $f_X$, so that no burn-in is needed.

# %%
rng = exercise_rng("7.1")
sweeps = 10_000
xs, ys = np.empty(sweeps), np.empty(sweeps)
x = rng.choice(3, p=f_x)
for t in range(sweeps):
    y = rng.choice(3, p=y_given_x[x])
    x = rng.choice(3, p=x_given_y[y])
    xs[t], ys[t] = x, y

# %% [markdown]
# If $(X_t)$ is Markov, its chance of staying at 1 is $K(1, 1)$ wherever it was before. We
# also test the joint law, because a sampler that updates both variables at once, from
# their old values, has the right marginals but makes $X_t$ and $Y_t$ independent.

# %%
for before in range(3):
    after = xs[2:][(xs[:-2] == before) & (xs[1:-1] == 0)]
    stays = proportion(np.sum(after == 0), len(after))
    check(f"(c) stays at 1, having come from {before + 1}", stays, exact=K[0, 0])
check("(c) P(X = Y)", chain_mean(xs == ys), exact=np.trace(joint))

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
# $s$. Since $(p - 1)\, \bar x_{-i}$ is the sum of the other coordinates, one update is as
# follows.

# %%
rng = exercise_rng("7.5")
p, r, m = 5, 0.25, 2
s = np.sqrt((1 + (p - 2) * r - (p - 1) * r**2) / (1 + (p - 2) * r))


def conditional_mean(x: np.ndarray, i: int) -> float:
    return r * (x.sum() - x[i]) / (1 + (p - 2) * r)


def free_draw(x: np.ndarray, i: int) -> float:
    return rng.normal(conditional_mean(x, i), s)


# %% [markdown]
# The sampler takes the update as an argument, and starts inside $C$, so that we can use
# it again in (c).


# %%
def gibbs(draw: Callable, sweeps: int, burn_in: int = 50) -> np.ndarray:
    states = np.empty((burn_in + sweeps, p))
    x = np.append(np.zeros(m), np.ones(p - m))
    for t in range(burn_in + sweeps):
        for i in range(p):
            x[i] = draw(x, i)
        states[t] = x
    return states[burn_in:]


# %% [markdown]
# We test each marginal against the normal cdf, allowing for autocorrelation.

# %%
free = gibbs(free_draw, 3000)
check_law("(a) draws of X_1", free[:, 0], stats.norm.cdf, chain=True, answer="draws")
for i in range(1, p):
    check_law(f"(a) draws of X_{i + 1}", free[:, i], stats.norm.cdf, chain=True)

# %% [markdown]
# (b) Direct simulation factorises $\Sigma$ once, and multiplies independent normals by the
# factor. The chain makes $pT$ updates, each of which waits for the last.

# %% tags=["timing", "nbval-ignore-output"]
zero, Sigma = np.zeros(p), (1 - r) * np.eye(p) + r
methods = {
    "Gibbs": lambda: gibbs(free_draw, 500, burn_in=0),
    "direct": lambda: rng.multivariate_normal(zero, Sigma, size=500),
}
for name, method in methods.items():
    print(f"{name}: {1000 * min(timeit.repeat(method, number=1)):.2f} ms")

# %% [markdown]
# The ratio depends on the machine, but direct draws win easily, and are independent too.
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
#
# The upper tail has the mass $\Phi((\mu_i - b)/s)$, and the lower has $\Phi((-\mu_i - b)/s)$.
# We choose one in proportion to its mass, using logarithms in case both are tiny. Then
# `truncated_normal` draws within it, by the method of
# [Exercise 7.21](#Exercise-7.21:-A-truncated-normal-by-inversion).


# %%
def two_tails(mu: float, b_squared: float) -> float:
    b = np.sqrt(max(b_squared, 0))
    log_above = special.log_ndtr((mu - b) / s)  # log_ndtr is log Φ
    log_below = special.log_ndtr((-mu - b) / s)
    if rng.random() < special.expit(log_above - log_below):  # above / (above + below)
        return truncated_normal(mu, s, lower=b, rng=rng)
    return truncated_normal(mu, s, upper=-b, rng=rng)


# %% [markdown]
# Call the right side of the constraint minus its left the *slack*. Then $b^2$ is $x_i^2$
# plus the slack in the first case, and $x_i^2$ minus the slack in the second.


# %%
def slack(x: np.ndarray) -> float:
    return x[m:] @ x[m:] - x[:m] @ x[:m]


def restricted_draw(x: np.ndarray, i: int) -> float:
    if i < m:
        b = np.sqrt(x[i] ** 2 + slack(x))
        return truncated_normal(conditional_mean(x, i), s, -b, b, rng=rng)
    return two_tails(conditional_mean(x, i), x[i] ** 2 - slack(x))


# %% [markdown]
# Bounds are easy to get wrong, so we try single updates from points of $C$ before we run
# the chain.

# %%
points = [x.copy() for x in free[:500] if slack(x) >= 0]
for x in points:
    i = rng.integers(p)
    x[i] = restricted_draw(x, i)
check_that("(c) one update stays in C", [slack(x) >= 0 for x in points])

restricted = gibbs(restricted_draw, 3000)

# %% [markdown]
# The marginals are no longer $\mathcal N(0, 1)$. The constraint squeezes the first $m$
# coordinates towards 0, and pushes the others away from it.

# %% tags=["figure"]
grid = np.linspace(-4, 4, 201)
panels = [
    ("unrestricted", free, 0),
    ("in $C$", restricted, 0),
    ("in $C$", restricted, p - 1),
]
_, axes = plt.subplots(1, 3, figsize=(9, 3), sharey=True)
for ax, (title, states, i) in zip(axes, panels):
    plot_histogram(ax, states[:, i], limits=(-4, 4), bins=24)
    ax.plot(grid, stats.norm.pdf(grid), label="N(0, 1)", **EXACT)
    ax.set(xlabel=f"$x_{i + 1}$", title=title)
axes[0].legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** For a plain normal law, Gibbs sampling is slower than direct simulation. A
# constraint only truncates each conditional, however improbable the constrained set is.
# That pays when few direct draws would satisfy it; here most do, and keeping those is
# quicker.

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
#
# **The correlations.** Right marginals do not prove a right joint law. The variance of the
# sum of the coordinates, $p + p(p - 1) r$, tests the correlations as well.

# %%
check("(a) variance of the sum", chain_mean(free.sum(axis=1) ** 2), exact=Sigma.sum())

# %% [markdown] tags=["problem"]
# (d) *(extra)* For $m = 2$, estimate $P(C)$ from $10^5$ direct draws of the unrestricted law.
# Estimate $\mathbb E[X_1^2 \mid C]$ and $\mathbb E[X_5^2 \mid C]$ from the run of (c).

# %% [markdown]
# For exact values, write $X_i = \sqrt r\, W + \sqrt{1 - r}\, \varepsilon_i$ with independent
# standard normals. Given $W$, the two sides of the constraint are independent, and each is
# $1 - r$ times a noncentral chi-squared variable.
#
# Such a variable is a Poisson mixture of central ones
# ([Exercise 2.21](02_random_variables.ipynb#Exercise-2.21:-The-noncentral-chi-squared-law)).
# So the left side is $2(1 - r)\, \mathcal{Ga}(u, 1)$ with $u = m/2 + N_1$, and the right side is
# $2(1 - r)\, \mathcal{Ga}(v, 1)$ with $v = (p - m)/2 + N_2$. The Poisson counts $N_1$ and $N_2$
# have means $m\delta$ and $(p - m)\delta$, where $\delta = r W^2 / (2 - 2r)$.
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
pmf = (left * w_weights) @ right.T / w_weights.sum()
u, v = m / 2 + count, (p - m) / 2 + count.T

prob_c = np.sum(pmf * special.betainc(u, v, 0.5))
factor = 2 * (1 - r) / prob_c
square_1 = factor * np.sum(pmf * u * special.betainc(u + 1, v, 0.5)) / m
square_5 = factor * np.sum(pmf * v * special.betainc(u, v + 1, 0.5)) / (p - m)

# %% [markdown]
# The direct draws and the solution's chain agree with these values.

# %%
direct = rng.multivariate_normal(zero, Sigma, 100_000, method="cholesky")
kept = direct[np.sum(direct[:, :m] ** 2, axis=1) <= np.sum(direct[:, m:] ** 2, axis=1)]
check("(d) P(C)", proportion(len(kept), len(direct)), exact=prob_c, answer="prob_c")
first, last = restricted[:, 0] ** 2, restricted[:, -1] ** 2
check("(d) E[X_1² | C]", chain_mean(first), exact=square_1, answer="square_1")
check("(d) E[X_5² | C]", chain_mean(last), exact=square_5, answer="square_5")

# %% [markdown]
# Squares hardly notice which tail was chosen. The sum of the coordinates does, so we
# compare its mean square in the chain and in the direct draws that fell in $C$.

# %%
ours = chain_mean(restricted.sum(axis=1) ** 2)
theirs = sample_mean(kept.sum(axis=1) ** 2)
gap = Estimate(ours.value - theirs.value, np.hypot(ours.se, theirs.se))
check("(c) mean square of the sum, chain minus direct", gap, exact=0)

# %% [markdown]
# **A sampler with no bounds.** We can instead propose $x_i$ from its unrestricted
# conditional, and accept by the Metropolis–Hastings rule. Inside $C$ the target and the
# proposal are proportional, so the acceptance probability is 1 there and 0 outside.


# %%
def metropolis_draw(x: np.ndarray, i: int) -> float:
    proposed = x.copy()
    proposed[i] = free_draw(x, i)
    return proposed[i] if slack(proposed) >= 0 else x[i]


hybrid = gibbs(metropolis_draw, 3000)
check_that("(c) the Metropolis chain stays in C", [slack(x) >= 0 for x in hybrid])
check("(d) E[X_5² | C], Metropolis", chain_mean(hybrid[:, -1] ** 2), exact=square_5)

# %% [markdown]
# **Two mistakes for $i > m$.** One is to reverse the sign of the lower bound. The
# other, in the Metropolis test, is to leave the old $x_i^2$ in the sum, and to add the
# proposal's square once for every term. Here are both, for $m = 2$.


# %%
def reversed_bound(x: np.ndarray, i: int) -> float:
    if i < m:
        return metropolis_draw(x, i)
    return two_tails(conditional_mean(x, i), slack(x) - x[i] ** 2)


def miscounted_test(x: np.ndarray, i: int) -> float:
    if i < m:
        return metropolis_draw(x, i)
    proposal = free_draw(x, i)
    terms = x[m:-1] if i == m else x[m:]  # drops the wrong coordinate, or none
    return proposal if x[:m] @ x[:m] < np.sum(terms**2 + proposal**2) else x[i]


# %% [markdown]
# The first forces a coordinate to exceed the others, whose bounds then grow in their turn.
# The second lets the chain out of $C$.

# %%
runaway = gibbs(reversed_bound, 100, burn_in=0)
outside = chain_mean([slack(x) < 0 for x in gibbs(miscounted_test, 2000)])
print(f"reversed bound, largest |x_i| after 100 sweeps: {abs(runaway[-1]).max():.0e}")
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
# The chain mixes quickly. The posterior lies well above the mean of the values that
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
# **Try this.** Set `n = 300`, so that 280 values are censored. There are now ten times as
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
grid = np.linspace(
    y.mean() - 8 / np.sqrt(m), max(y.mean(), a) + 8, 8001
)  # all the mass


def posterior(seen: np.ndarray) -> np.ndarray:
    logs = -np.sum((seen[:, None] - grid) ** 2, axis=0) / 2
    return special.softmax(logs + (n - len(seen)) * stats.norm.logcdf(grid - a))


density = posterior(y)
mean = density @ grid
sd = np.sqrt(density @ (grid - mean) ** 2)
mean_z = density @ (
    grid + np.exp(stats.norm.logpdf(grid - a) - stats.norm.logcdf(grid - a))
)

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
print(
    f"with {np.sum(y > a)} more censored, the mean goes from {mean:.3f} to {moved:.3f}"
)
print(f"the shift is {(moved - mean) / sd:.2f} posterior standard deviations")

# %% [markdown]
# The solution's histogram follows the exact posterior, and the other reading of the data
# lies clearly to its right.

# %% tags=["figure"]
_, ax = plt.subplots()
plot_histogram(ax, thetas)
step = grid[1] - grid[0]
ax.plot(grid, density / step, label="exact", **EXACT)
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

# %% tags=["problem"]
n_a, n_b, n_ab, n_o = 186, 38, 13, 284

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
n = n_a + n_b + n_ab + n_o


def blood_gibbs(sweeps: int) -> np.ndarray:
    draws = np.empty((sweeps, 3))
    p_a, p_b, p_o = 1 / 3, 1 / 3, 1 / 3
    for t in range(sweeps):
        z_a = rng.binomial(n_a, p_a / (p_a + 2 * p_o))
        z_b = rng.binomial(n_b, p_b / (p_b + 2 * p_o))
        c_a, c_b = n_a + n_ab + z_a, n_b + n_ab + z_b
        c_o = 2 * n - c_a - c_b
        p_a, p_b, p_o = rng.dirichlet([c_a + 1, c_b + 1, c_o + 1])
        draws[t] = p_a, p_b, p_o
    return draws


# %% [markdown]
# We drop a hundred sweeps of burn-in, and average the rest.

# %%
burn_in = 100
draws = blood_gibbs(burn_in + 10_000)[burn_in:]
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
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A sum inside a likelihood can be split by a hidden count. Here that turns
# the problem into counting alleles, for which the Dirichlet prior is conjugate.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posterior.** There are only two free parameters, so we can put the likelihood
# of (a) on a grid. It has no hidden counts, and so it tests the completion as well as the
# code. The powers underflow unless we take logarithms, and `softmax` exponentiates and
# normalises them safely.

# %%
grid_a, grid_b = np.linspace(0.001, 0.6, 600), np.linspace(0.001, 0.39, 779)
a, b = np.meshgrid(grid_a, grid_b, indexing="ij")
o = 1 - a - b
groups = {"A": a**2 + 2 * a * o, "B": b**2 + 2 * b * o, "AB": 2 * a * b, "O": o**2}
counts = {"A": n_a, "B": n_b, "AB": n_ab, "O": n_o}
weights = special.softmax(sum(counts[g] * np.log(groups[g]) for g in groups))

# %% [markdown]
# The solution's draws have the right means, and the right marginal laws.

# %%
for allele, chain, frequency in zip("ABO", draws.T, (a, b, o)):
    label, key = f"(c) posterior mean of p_{allele}", f"mean_{allele.lower()}"
    check(label, chain_mean(chain), exact=np.sum(weights * frequency), answer=key)

cdf_a = cdf_on_grid(grid_a, weights.sum(axis=1))
cdf_b = cdf_on_grid(grid_b, weights.sum(axis=0))
check_law("(c) draws of p_A", draws[:, 0], cdf_a, chain=True, answer="draws_a")
check_law("(c) draws of p_B", draws[:, 1], cdf_b, chain=True, answer="draws_b")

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

# %%
rng = exercise_rng("7.11")
burn_in, n = 100, 50_000


def f(x: np.ndarray) -> np.ndarray:
    return np.exp(-np.sqrt(x)) / 2


# %%
def slice_sampler(sweeps: int) -> tuple[np.ndarray, np.ndarray]:
    xs, us = np.empty(sweeps), np.empty(sweeps)
    x = 1.0
    for t in range(sweeps):
        u = f(x) * rng.random()
        x = np.log(2 * u) ** 2 * rng.random()
        xs[t], us[t] = x, u
    return xs, us


xs, us = slice_sampler(burn_in + n)
xs, us = xs[burn_in:], us[burn_in:]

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
plt.show()

# %% [markdown]
# (b) With $x = y^2$ and $dx = 2y\,dy$, the density of $Y$ is $2y\, f(y^2) = y\, e^{-y}$. So
# $Y \sim \mathcal{Ga}(2, 1)$, and $X$ is the square of a gamma draw. Since
# $\mathbb E[Y^k] = (k + 1)!$, the mean of $X$ is 6, and we can test both methods on it.

# %%
direct = rng.gamma(2, size=n) ** 2
by_slices, by_gammas = chain_mean(xs), sample_mean(direct)
check("(a) mean of the slice draws", by_slices, exact=6)
check("(b) mean of the direct draws", by_gammas, exact=6)
print(f"ratio of the squared standard errors: {(by_slices.se / by_gammas.se) ** 2:.1f}")

# %% [markdown]
# Both are right, but the slice sampler's error bar is about twice as wide. The reason is
# that its chain remembers its past for about ten sweeps, while the direct draws are
# independent. The printed ratio is a rough estimate of the autocorrelation time $\tau$,
# whose exact value, $33/7 \approx 4.7$, is derived in (c).

# %% tags=["figure"]
_, ax = plt.subplots(figsize=(7, 2.8))
plot_autocorrelation(ax, xs, 15, label="slice sampler")
plot_autocorrelation(ax, direct, 15, label="direct")
ax.legend()
plt.show()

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
centred, lags = xs - 6, 20
now, *later = (centred[k : n - lags + k] for k in range(lags + 1))
lag_one = from_batches(np.divide, now * later[0], now**2)
tau = from_batches(np.divide, now * (now + 2 * sum(later)), now**2)
check("(c) lag-1 autocorrelation", lag_one, exact=9 / 14, exact_answer="rho_1")
check("(c) autocorrelation time τ", tau, exact=33 / 7, exact_answer="tau")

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
#
# (b) For unequal variances the same covariance is not 0, so the two are dependent. The
# Gibbs sampler uses the usual conditionals of a bivariate normal,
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
rho, var_x, var_y, sweeps = 0.8, 50, 100, 10_000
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
#
# The figure shows why. The sampler moves parallel to the axes, so a thin, tilted ellipse
# takes many steps to cross. Changing a variance only relabels an axis.


# %% tags=["figure"]
def draw_chain(rho: float = rho) -> None:
    x, y = normal_gibbs(rho, sd_x, sd_y, 2 * sweeps, exercise_rng("7.13"))
    angle, radius = np.linspace(0, 2 * np.pi, 200), np.sqrt(-2 * np.log(0.05))
    edge_x, edge_y = radius * np.cos(angle), radius * np.cos(angle - np.arccos(rho))
    _, (left, right) = plt.subplots(1, 2)
    left.plot(x[:30], y[:30], drawstyle="steps-pre", marker=".", linewidth=0.7)
    left.plot(sd_x * edge_x, sd_y * edge_y, **EXACT)
    left.set(xlim=(-3.5 * sd_x, 3.5 * sd_x), ylim=(-3.5 * sd_y, 3.5 * sd_y))
    left.set(xlabel="$x$", ylabel="$y$", title="30 sweeps and the 95% ellipse")
    plot_autocorrelation(right, x, 30, exact=lambda k: rho ** (2 * k), label="$X_t$")
    title = f"ρ = {rho:z.2f}, τ = {(1 + rho**2) / (1 - rho**2):.1f}"
    right.set(title=title, ylim=(-0.2, 1.05))
    right.legend(loc="upper right")


draw_chain()
plt.show()

# %% tags=["slider"]
explore(draw_chain, rho=(-0.95, 0.95, 0.05))

# %% [markdown]
# (c) The covariance of $X + aY$ and $Y$ is $\rho \sigma_x \sigma_y + a \sigma_y^2$, which vanishes
# for $a = -\rho\, \sigma_x / \sigma_y$. So $X + aY$ is the residual from regressing $X$ on $Y$. Our
# draws confirm that it is uncorrelated with $Y$.

# %%
a = -rho * sd_x / sd_y
print(f"a = {a:.4f}")
check("(c) covariance of X + aY and Y", chain_mean((x + a * y) * y), exact=0)

# %% [markdown]
# The conditionals of an independent pair are its marginals. So a Gibbs sampler in these
# new coordinates makes a fresh draw at every sweep, and has no autocorrelation at all.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A Gibbs sampler is slowed by correlation between its variables, and is
# indifferent to their scales. The same target can be slow in one set of coordinates and
# give independent draws in another.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact correlation.** The sum and the difference have variances
# $\sigma_x^2 + \sigma_y^2 \pm 2 \rho \sigma_x \sigma_y$, so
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
for r, scale in [(0.3, 1), (0.8, 1), (0.8, 100), (-0.95, 1)]:
    chain, _ = normal_gibbs(r, 1, scale, sweeps, rng)
    label = f"(b) lag 1, ρ = {r}, standard deviations 1 and {scale}"
    check(label, slope(chain[1:], chain[:-1]), exact=r**2)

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
# exact but slow: at $\lambda = 1$ it takes 53 draws for each value. The table is fast, but
# drops a tail. Choose `top` so that $P(N > \text{top}) / P(N \ge 4)$ is negligible.

# %% [markdown]
# **Solution.** (a) An exact count $x$ contributes $e^{-\lambda} \lambda^x / x!$ to the likelihood,
# and a grouped one contributes $P(N \ge 4)$. Multiplying and dropping the factorials gives
# the stated form.
#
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
# (b) The simplest way to get such a variable is to redraw until it is large enough.

# %%
rng = exercise_rng("7.15")
n, total, grouped = 360, 313, 13


def by_redrawing(lam: float, size: int) -> np.ndarray:
    z = []
    while len(z) < size:
        count = rng.poisson(lam)
        if count >= 4:
            z.append(count)
    return np.array(z)


# %% [markdown]
# The sampler stores $R$, which is the mean of the gamma law, beside each draw from it.


# %%
def grouped_gibbs(draw_z: Callable, sweeps: int) -> tuple[np.ndarray, np.ndarray]:
    lams, terms = np.empty(sweeps), np.empty(sweeps)
    lam = total / n
    for t in range(sweeps):
        shape = total + draw_z(lam, grouped).sum()
        lam = rng.gamma(shape, scale=1 / n)
        lams[t], terms[t] = lam, shape / n
    return lams, terms


# %% [markdown]
# Since $R = \mathbb E[\lambda \mid z]$, the two averages have the same limit.

# %%
burn_in = 10
lams, terms = grouped_gibbs(by_redrawing, burn_in + 1000)
lams, terms = lams[burn_in:], terms[burn_in:]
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
plt.show()

# %% [markdown]
# (c) The second generator tabulates the weights $\lambda^k / k!$, and wastes no draws.


# %%
def by_table(lam: float, size: int, top: int = 20) -> np.ndarray:
    k = np.arange(4, top + 1)
    weights = lam**k / special.gamma(k + 1)
    return rng.choice(k, size, p=weights / weights.sum())


# %% tags=["timing", "nbval-ignore-output"]
for draw_z in (by_redrawing, by_table):
    seconds = timeit.timeit(lambda: grouped_gibbs(draw_z, 100), number=1)
    print(f"{draw_z.__name__}: {1000 * seconds:.1f} ms for 100 sweeps")

# %% [markdown]
# Redrawing is slow because $N \ge 4$ is rare. But it is exact, whereas the table loses the
# share $P(N > \text{top}) / P(N \ge 4)$ of the conditional law. Here is that share at
# $\lambda = 1$.

# %%
tail = stats.poisson.sf(3, 1)
print(f"P(N ≥ 4) = {tail:.3f}, so redrawing takes {1 / tail:.0f} draws for each value")
beyond = {top: stats.poisson.sf(top, 1) for top in (6, 7, 10, 20)}
rows = [[top, mass, mass / tail] for top, mass in beyond.items()]
print_table(["top", "P(N > top)", "share lost"], rows, digits=2)

# %% [markdown]
# The share lost is far larger than $P(N > \text{top})$ suggests. It should be negligible for
# every $\lambda$ that the chain visits, and a generous `top`, such as 20, costs almost nothing.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Averaging a conditional mean in place of the draws gains a digit here at no
# cost. When you cut a table short, judge the loss against the conditional law that you
# are drawing from.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posterior.** We put the prior times the likelihood of (a) on a grid, working
# with logarithms. A table that stops at `top` is exact for another model, with
# $P(4 \le N \le \text{top})$ in place of $P(N \ge 4)$, so one function serves for both.

# %%
rough = (total + 4 * grouped) / n  # as if every grouped count were 4
grid = rough * np.linspace(0.6, 1.6, 1001)


def posterior(top: float = np.inf) -> np.ndarray:
    mass = stats.poisson.sf(3, grid) - stats.poisson.sf(top, grid)
    exact_counts = (total - 1) * np.log(grid) - (n - grouped) * grid
    return special.softmax(exact_counts + grouped * np.log(mass))


mean = posterior() @ grid
check("(b) posterior mean of λ", chain_mean(lams), exact=mean, answer="mean")
check("(b) the same, Rao–Blackwell", chain_mean(terms), exact=mean)

# %% [markdown]
# **The two generators.** Each follows the truncated Poisson law. A short table would show
# only in the rarest values, so that generator gets many more draws.

# %%
pmf = stats.poisson.pmf(np.arange(4, 21), 1) / tail
for draw_z, size in [(by_redrawing, 1000), (by_table, 1_000_000)]:
    counts = np.bincount(draw_z(1.0, size) - 4, minlength=len(pmf))
    check_counts(f"(c) law of z, {draw_z.__name__}", counts, pmf)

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
# The table is fast enough to test them, and the whole posterior, on a longer run.

# %%
sd = np.sqrt(posterior() @ (grid - mean) ** 2)
sd_term = np.sqrt(sd**2 - mean / n)
lams, terms = (chain[burn_in:] for chain in grouped_gibbs(by_table, burn_in + 10_000))
found = from_batches(np.sqrt, (lams - mean) ** 2)
check("(d) posterior sd of λ", found, exact=sd, exact_answer="sd")
found = from_batches(np.sqrt, (terms - mean) ** 2)
check("(d) posterior sd of R", found, exact=sd_term, exact_answer="sd_term")
cdf = cdf_on_grid(grid, posterior())
check_law("(b) draws of λ", lams, cdf, chain=True, answer="draws")

# %% [markdown]
# **The bias of a short table.** A fixed `top` of 6 lowers the posterior mean by about three
# standard errors of the Rao–Blackwell average in (b), and a longer run does not reduce
# the bias.

# %%
rows = [[top, posterior(top) @ grid - mean] for top in (6, 7, 10)]
print_table(["top", "bias of the mean"], rows, digits=2)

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
# can use it again in (c).

# %%
rng = exercise_rng("7.17")


def gibbs(draw: Callable, sweeps: int) -> tuple[np.ndarray, np.ndarray]:
    xs, ys = np.empty(sweeps), np.empty(sweeps)
    x = 1.0
    for t in range(sweeps):
        y = draw(rate=x)
        x = draw(rate=y)
        xs[t], ys[t] = x, y
    return xs, ys


# %%
def exponential(rate: float) -> float:
    return rng.exponential(scale=1 / rate)


walk, _ = gibbs(exponential, 1000)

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
plt.show()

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
B = 10


def g(x: np.ndarray) -> np.ndarray:
    return (1 - np.exp(-B * x)) / x


Z = integrate.quad(g, 0, B)[0]
print(f"Z = {Z:.4f}")

# %% [markdown]
# To draw $Y$, we invert its cdf, $(1 - e^{-xy}) / (1 - e^{-Bx})$. The functions `expm1` and
# `log1p` compute $e^u - 1$ and $\log(1 + u)$ accurately when the rate is small.


# %%
def truncated_exponential(rate: float) -> float:
    return -np.log1p(rng.random() * np.expm1(-B * rate)) / rate


x, y = gibbs(truncated_exponential, 50_000)
burn_in = len(x) // 10
average = chain_mean(x[burn_in:])
print(f"E[X]: {average}")

# %% [markdown]
# This time the histogram matches the marginal, and the running mean settles.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, x[burn_in:], lambda x: g(x) / Z, limits=(0, B), bins=100)
left.set(xlabel="$x$")
left.legend()
plot_running_mean(right, x[burn_in:], band=False)
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Proper conditionals do not imply a proper joint law, and the Gibbs sampler
# runs either way. With an improper prior, prove that the posterior is integrable before
# sampling from it.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The random walk.** Since $P(W' / W \le r) = r / (1 + r)$, the steps of $\log X_t$ have the
# standard logistic law, with variance $\pi^2 / 3$. Such a walk returns to every interval, but
# the probability of finding it there at time $t$ tends to 0: it is *null recurrent*. After
# $10^5$ sweeps $\log X_t$ has standard deviation 574, and floating point overflows at
# $e^{710}$, so a long run of (a) may well break down.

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
    x = np.clip(x, 1e-12, B)
    return np.euler_gamma + np.log(B * x) + special.exp1(B * x)


mean = (B - (1 - np.exp(-(B**2))) / B) / integral_of_g(B)
check_value("(c) the constant Z", Z, exact=integral_of_g(B), answer="constant")
check("(c) E[X]", average, exact=mean, answer="mean")

# %% [markdown]
# The draws also follow the marginal law, and the mean of $XY$ tests the joint one.

# %%
x, y = x[burn_in:], y[burn_in:]
check_law(
    "(c) draws of X", x, lambda x: integral_of_g(x) / Z, chain=True, answer="draws"
)
product = integrate.dblquad(lambda u, v: u * v * np.exp(-u * v), 0, B, 0, B)[0] / Z
check("(c) E[XY]", chain_mean(x * y), exact=product)

# %% [markdown]
# **Discarding a burn-in.** It must leave the sum as well as the count. If 100 of 1000 draws
# leave the count only, the running mean starts far too high, and ends too high by a ninth.

# %%
print(f"expected end of the miscounted running mean: {mean * 1000 / 900:.2f}")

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
# (a) Show that $Y = 1/X$ has the $\mathcal{IG}(a, b)$ density
# $b^a y^{-a - 1} e^{-b/y} / \Gamma(a)$.

# %% [markdown] tags=["hint"]
# **Hint.** Write the event $Y \le y$ in terms of $X$, and differentiate its probability.

# %% [markdown] tags=["answer"]
# **Answer.** The change of variable $x = 1/y$ has the Jacobian $1/y^2$, so
# $f_Y(y) = f_X(1/y) / y^2$, which is the stated density.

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

# %% [markdown] tags=["problem"]
# (b) *(extra)* For $a = 5$ and $b = 3$, give the exact $P(Y \le 1)$ and $\mathbb E[Y]$, and
# confirm them with $10^5$ draws.

# %% [markdown]
# The cdf is $P(bX \ge b/y) = Q(a, b/y)$, the upper regularised incomplete gamma function. For
# $k < a$, a gamma integral gives $\mathbb E[Y^k] = b^k\, \Gamma(a - k) / \Gamma(a)$, and the
# moments from $k = a$ on are infinite. So $\mathbb E[Y] = b / (a - 1)$ if $a > 1$. Integrating
# the density of (a) reproduces both values.

# %%
a, b = 5, 3


def density(y: np.ndarray) -> np.ndarray:
    return b**a * y ** (-a - 1) * np.exp(-b / y) / special.gamma(a)


below_one = integrate.quad(density, 0, 1)[0]
mean = integrate.quad(lambda y: y * density(y), 0, np.inf)[0]
exact = special.gammaincc(a, b)
check_value("(b) P(Y ≤ 1)", below_one, exact=exact, answer="probability")
check_value("(b) E[Y]", mean, exact=b / (a - 1), answer="mean")

# %% [markdown]
# Reciprocals of gamma draws agree. Notice that SciPy wants `scale=1 / b` for the gamma law,
# but `scale=b` for the inverse gamma.

# %%
rng = exercise_rng("7.19")
y = 1 / rng.gamma(a, scale=1 / b, size=100_000)
check("(b) share of draws at most 1", sample_mean(y <= 1), exact=below_one)
check("(b) mean of the draws", sample_mean(y), exact=mean)
check_law("(b) draws of Y", y, stats.invgamma(a, scale=b).cdf, answer="draws")

# %% [markdown]
# Forgetting the Jacobian would give, after normalising, $\mathcal{IG}(a - 2, b)$. That is the
# orange curve, whose mean is twice as large.

# %% tags=["figure"]
grid = np.linspace(0.01, 3, 300)
_, ax = plt.subplots()
plot_histogram(ax, y, density, limits=(0, 3), bins=75)
ax.plot(grid, stats.invgamma.pdf(grid, a - 2, scale=b), "C1", label="no Jacobian")
ax.set(xlabel="$y$")
ax.legend()
plt.show()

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

# %%
rng = exercise_rng("7.21")
n = 10_000


def by_inversion(mu: float, sigma: float, lower: float, upper: float) -> np.ndarray:
    a, b = (lower - mu) / sigma, (upper - mu) / sigma
    u = rng.uniform(stats.norm.cdf(a), stats.norm.cdf(b), size=n)
    return mu + sigma * stats.norm.ppf(u)


# %% [markdown]
# The draws are independent, so a Kolmogorov–Smirnov test can compare each sample with
# SciPy's truncated normal law.

# %%
cases = {"middle": (-1, 1), "left": (-np.inf, 1), "tail": (3, np.inf)}
draws = {}
for name, (lower, upper) in cases.items():
    draws[name] = by_inversion(0, 1, lower, upper)
    label, law = f"(a) draws on ({lower}, {upper})", stats.truncnorm(lower, upper)
    check_law(label, draws[name], law.cdf, answer=f"draws_{name}")

# %% [markdown]
# Each histogram follows its piece of the normal density, scaled up to have area 1. The
# last case shows the method's worth, since only about one normal draw in 740 exceeds 3.

# %% tags=["figure"]
_, axes = plt.subplots(1, len(cases), figsize=(9, 2.8))
for ax, (name, (lower, upper)) in zip(axes, cases.items()):
    plot_histogram(ax, draws[name], stats.truncnorm(lower, upper).pdf, bins=30)
    ax.set(xlabel="$x$", title=f"({lower}, {upper})".replace("inf", "∞"))
axes[-1].legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** To truncate a law, truncate the uniform draw that goes into its inverse cdf.
# This takes one uniform for each value, however improbable the interval. But rounding
# ruins it about eight standard deviations into the upper tail, where $\Phi$ is almost 1.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Another mean and variance.** The three cases do not test $\mu$ and $\sigma$, so here is one
# that does. SciPy's `truncnorm` takes the standardised bounds $a$ and $b$, not $l$ and $u$.

# %%
law = stats.truncnorm(-1, 0.5, loc=5, scale=2)
check_law("(a) N(5, 4) on (3, 6)", by_inversion(5, 2, 3, 6), law.cdf)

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
# is $\varphi(a) / \Phi(-a)$.


# %%
def tail_mean(a: float) -> float:
    return stats.norm.pdf(a) / stats.norm.cdf(-a)


variance = 1 - 2 * stats.norm.pdf(1) / (stats.norm.cdf(1) - stats.norm.cdf(-1))
found = sample_variance(draws["middle"])
check("(b) variance on (−1, 1)", found, exact=variance, exact_answer="variance")
found = sample_mean(draws["tail"])
check("(b) mean on (3, ∞)", found, exact=tail_mean(3), exact_answer="mean_3")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Try the method for $\mathcal N(0, 1)$ on $(10, \infty)$. Make it work there, and
# give the exact mean. Then make it work on $(40, \infty)$.

# %% [markdown]
# The proof holds for real numbers. Floating-point numbers just below 1 are about $10^{-16}$
# apart, and $1 - \Phi(8)$ is only $6 \times 10^{-16}$. So far out in the upper tail, $U$ has few
# values to choose from. One of them is 1, and $\Phi^{-1}(1) = \infty$.

# %%
rows = []
for a in (3, 8, 10):
    x = by_inversion(0, 1, a, np.inf)
    rows.append([a, len(np.unique(x)), f"{np.mean(np.isinf(x)):.0%}"])
print_table(["lower bound", "distinct values", "infinite"], rows)

# %% [markdown]
# Near 0, floating-point numbers are dense. So we reflect the interval into the lower tail,
# where $\Phi$ keeps its digits: $Z = -\Phi^{-1}\bigl(V\, \Phi(-a)\bigr)$, with $V$ uniform on
# $(0, 1)$. This works until $\Phi(-a)$ underflows, near $a = 38$. To go further we use
# logarithms, for SciPy has $\log \Phi$ as `log_ndtr`, and its inverse as `ndtri_exp`.


# %%
def upper_tail(a: float) -> np.ndarray:
    log_u = np.log(rng.random(n)) + special.log_ndtr(-a)
    return -special.ndtri_exp(log_u)


# %% [markdown]
# A test this far out needs an exact law that does not rely on the same functions. The
# excess $Z - a$ has a density proportional to $\varphi(a + t) / \varphi(a) = e^{-at - t^2/2}$,
# which involves no tiny numbers, and we can integrate it on a grid.

# %%
found = sample_mean(upper_tail(10))
check("(c) mean on (10, ∞)", found, exact=tail_mean(10), exact_answer="mean_10")
for a in (10, 40):
    t = np.linspace(0, 30 / a, 4001)
    cdf = cdf_on_grid(a + t, np.exp(-a * t - t**2 / 2))
    check_law(f"(c) draws on ({a}, ∞)", upper_tail(a), cdf, answer=f"draws_{a}")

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

# %% tags=["problem"]
x = np.array([9, 15, 12, 7, 8])
a = np.array([0.06, 0.14, 0.11, 0.09])
b = np.array([0.17, 0.24, 0.19, 0.20])
alpha = np.array([0.5, 0.5, 0.5])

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
# So we can compute the weights for the prior of (c).

# %%
cells = [np.polynomial.Polynomial([b[i], a[i]]) ** x[i] for i in range(4)]
A, B = (cells[0] * cells[1]).coef, (cells[2] * cells[3]).coef
k, ell = np.indices((len(A), len(B))).reshape(2, -1)  # every pair (k, l)
shape_1, shape_2, d = k + alpha[0], ell + alpha[1], x[4] + alpha[2]
total = shape_1 + shape_2 + d
integrals = special.gamma(shape_1) * special.gamma(shape_2) / special.gamma(total)
w = A[k] * B[ell] * integrals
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
# $\mathbb E[G_1]\, \mathbb E[1 / G_3] = (k + \alpha_1) / (d - 1)$. Each exact posterior mean is
# the weighted average of the components' means.

# %%
mean_1, mean_2 = w @ (shape_1 / total), w @ (shape_2 / total)
mean_xi = w @ shape_1 / (d - 1)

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


def multinomial_gibbs(sweeps: int) -> np.ndarray:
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
theta_1, theta_2, theta_3 = multinomial_gibbs(burn_in + 10_000)[burn_in:].T
xi = theta_1 / theta_3
check("(c) E[θ_1 | x]", chain_mean(theta_1), exact=mean_1, answer="mean_theta_1")
check("(c) E[θ_2 | x]", chain_mean(theta_2), exact=mean_2, answer="mean_theta_2")
check("(c) E[ξ | x]", chain_mean(xi), exact=mean_xi, answer="mean_xi")

# %% [markdown]
# The histograms follow the mixtures, including the spikes at 0 that come from the prior.

# %% tags=["figure"]
panels = [
    (r"$\theta_1$", theta_1, stats.beta(shape_1, total - shape_1), 0.7),
    (r"$\theta_2$", theta_2, stats.beta(shape_2, total - shape_2), 0.7),
    (r"$\xi$", xi, stats.betaprime(shape_1, d), 1.5),
]
_, axes = plt.subplots(1, 3, figsize=(9, 2.8))
for ax, (name, chain, laws, end) in zip(axes, panels):
    plot_histogram(
        ax, chain, lambda t: laws.pdf(t[:, None]) @ w, limits=(0, end), bins=35
    )
    ax.set(xlabel=name, ylim=(0, 10 / end))
axes[-1].legend()
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A completion with finitely many values makes the posterior a finite mixture,
# and the Gibbs sampler hops between its components. Here we can list them all, but the
# sampler still works when there are far too many.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **A test without the completion.** The mixture and the sampler rest on the same idea, so
# we also integrate the original likelihood. For $\alpha_j = 1/2$ the posterior is infinite on
# the edges $\theta_1 = 0$ and $\theta_2 = 0$, and a plain grid would do poorly. So we substitute
# $\theta_1 = \sin^2 u$ and $\theta_2 = \cos^2 u\, \sin^2 v$ on the square $(0, \pi/2)^2$. The
# Jacobian is proportional to $\sqrt{\theta_1 \theta_2 \theta_3}\, \cos u$, which makes the integrand
# smooth enough for Gauss–Legendre quadrature.

# %%
nodes, node_weights = special.roots_sh_legendre(40)  # on (0, 1)
u, v = np.meshgrid(nodes * np.pi / 2, nodes * np.pi / 2)
t1, t2 = np.sin(u) ** 2, (np.cos(u) * np.sin(v)) ** 2
t3 = 1 - t1 - t2
mass = np.outer(node_weights, node_weights) * np.cos(u) * t3 ** x[4]
for i, t in enumerate((t1, t1, t2, t2)):
    mass *= (a[i] * t + b[i]) ** x[i]
for j, t in enumerate((t1, t2, t3)):
    mass *= t ** (alpha[j] - 1 / 2)

# %% [markdown]
# These weights confirm the three exact means. The mean of $\theta_1 \theta_2$ tests the joint law of the
# solution's draws.

# %%
by_grid = [np.average(h, weights=mass) for h in (t1, t2, t1 / t3)]
check_value("(c) the mixture's means", [mean_1, mean_2, mean_xi], exact=by_grid)
product = np.average(t1 * t2, weights=mass)
check("(c) mean of θ_1 θ_2", chain_mean(theta_1 * theta_2), exact=product)

# %% [markdown]
# **The law of $\xi$.** The density of (b) has the same mean, and the draws follow it. We
# tabulate it for $s = \sqrt\xi$, whose density has no spike.


# %%
def xi_density(xi: np.ndarray) -> np.ndarray:
    terms = xi[:, None] ** (shape_1 - 1) / (1 + xi[:, None]) ** (shape_1 + d)
    return terms @ (w / special.beta(shape_1, d))


s = np.linspace(1e-6, 5, 1001)
density = 2 * s * xi_density(s**2)
found = integrate.simpson(s**2 * density, x=s)
check_value("(b) mean of the density of ξ", found, exact=by_grid[2])
root_cdf = cdf_on_grid(s, density)


def xi_cdf(t: np.ndarray) -> np.ndarray:
    return root_cdf(np.sqrt(np.maximum(t, 0)))


check_law("(c) draws of ξ", xi, xi_cdf, chain=True, answer="draws_xi")

# %% [markdown]
# **Another route to (a).** For an integer $d$ we can instead expand the last factor,
#
# $$
# (1 - \theta_1 - \theta_2)^{d - 1}
#   = \sum_{i=0}^{d-1} \binom{d - 1}{i} (1 - \theta_1)^i\, (-\theta_2)^{d - 1 - i},
# $$
#
# and integrate term by term over $0 < \theta_2 < 1 - \theta_1$. The signs alternate, and the terms
# are much larger than their sum, so the mixture is safer to compute with. We test this route
# against quadrature for $\alpha_j = 1$, at $\theta_1 = 0.3$. Only the last three factors of the
# likelihood contain $\theta_2$.


# %%
def last_factors(t: float, end: float) -> float:
    return np.prod((a[2:] * t + b[2:]) ** x[2:4]) * (end - t) ** x[4]


end, i = 1 - 0.3, np.arange(x[4] + 1)
coefficients = special.comb(x[4], i) * end**i * (-1) ** (x[4] - i)
powers = np.arange(len(B))[:, None] + x[4] - i + 1  # of θ_2, after integrating
found = B @ (end**powers / powers) @ coefficients
exact = integrate.quad(last_factors, 0, end, args=(end,), epsabs=0)[0]
check_value("(a) the integral over θ_2, term by term", found, exact=exact)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its binomial expansion in (a) lacks the alternating sign, so it expands
# a power of $1 - \theta_1 + \theta_2$ in place of $1 - \theta_1 - \theta_2$. At
# $(\theta_1, \theta_2) = (0.3, 0.2)$ and the power 8, it gives $0.9^8 \approx 0.43$ for
# $0.5^8 \approx 0.0039$. Its argument does not depend on the signs, and its conclusion, that
# the marginals are explicit, stands.

# %% [markdown] tags=["problem", "method:rao-blackwell", "method:gibbs"]
# ## Exercise 7.25: Rao-Blackwellisation in five models
#
# **Problem.** A Gibbs sampler's *plain* estimate of a mean averages the draws of the
# variable. The *Rao–Blackwell* estimate averages the mean of its full conditional. In each
# model, derive that conditional mean, and compare the two running averages over 5000
# sweeps. The data are in the cell below.
#
# (a) (The book's Example 7.2.) $X \mid \theta \sim \mathcal{Bin}(15, \theta)$ and
# $\theta \sim \mathcal{Be}(3, 7)$. The sampler draws both $X$ and $\theta$. Estimate
# $\mathbb E[\theta]$.
#
# (b) (Example 7.3.) The energy intakes of 16 girls and 16 boys were measured over 24 hours
# (McPherson, 1990). The logarithms $x_i$ of the girls' intakes are independent
# $\mathcal N(\theta, \sigma^2)$, with independent priors $\theta \sim \mathcal N(5, 10)$ and
# $\sigma^2 \sim \mathcal{IG}(3, 3)$. Estimate $\mathbb E[\theta \mid x]$.
#
# (c) (Example 7.5.) For the log intakes of the girls ($i = 1$) and the boys ($i = 2$),
#
# $$
# x_{ij} \sim \mathcal N(\theta_i, \sigma^2), \quad
# \theta_i \sim \mathcal N(\mu, \tau^2), \quad \mu \sim \mathcal N(\mu_0, v).
# $$
#
# The variances $\sigma^2$, $\tau^2$ and $v$ have independent $\mathcal{IG}(10, 30)$ priors, and $\mu_0$
# is the mean of all 32 logarithms. Estimate $\mathbb E[\theta_1 \mid x]$.
#
# (d) (Example 7.6.) As in [Exercise 7.7](#Exercise-7.7:-Censored-normal-data), we see 20 values
# $y_i$ from $\mathcal N(\theta, 1)$, ten more are known only to exceed 3.5, and the prior is flat.
# Estimate $\mathbb E[\theta \mid y]$.
#
# (e) (Example 7.12.) Ten pumps had $x_i$ failures in times $t_i$ (Gaver and O'Muircheartaigh,
# 1987). Estimate $\mathbb E[\lambda_1 \mid x]$ in the model
#
# $$
# x_i \sim \text{Poisson}(\lambda_i t_i), \quad
# \lambda_i \sim \mathcal{Ga}(1.8, \beta), \quad
# \beta \sim \mathcal{Ga}(0.01, 1).
# $$

# %% tags=["problem"]
energy, pumps = load_data("energy"), load_data("pumps")
girls = np.log(energy.intake[energy.group == "girls"].to_numpy())
boys = np.log(energy.intake[energy.group == "boys"].to_numpy())
failures, times = pumps.failures.to_numpy(), pumps.time.to_numpy()
y = np.array(
    [3.64, 2.78, 2.91, 2.85, 2.54, 2.62, 3.16, 2.21, 4.05, 2.19]
    + [2.97, 4.32, 3.56, 3.39, 3.59, 4.13, 4.21, 1.68, 3.88, 4.33]
)

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, the R code of Example 7.3 has two typos.
# The variable defined as `sigma` should be `sigma2`, and `sigma2{1}` should be `sigma2[1]`.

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


def beta_binomial(sweeps: int) -> np.ndarray:
    theta, rows = 0.5, []
    for _ in range(sweeps):
        x = rng.binomial(15, theta)
        theta = rng.beta(x + 3, 15 - x + 7)
        rows.append([theta, (x + 3) / 25])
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
def draw_mean(x: np.ndarray, sigma2: float, m: float, w: float) -> tuple[float, float]:
    B = sigma2 / (sigma2 + len(x) * w)
    term = B * m + (1 - B) * x.sum() / len(x)
    return rng.normal(term, np.sqrt(B * w)), term


def draw_variance(errors: np.ndarray, a: float, b: float) -> float:
    return (b + errors @ errors / 2) / rng.gamma(a + len(errors) / 2)


# %% [markdown]
# The term is $5B + (1 - B) \bar x$, where the weight $B$ changes with $\sigma^2$ at every sweep.


# %%
def one_group(sweeps: int) -> np.ndarray:
    sigma2, rows = 1.0, []
    for _ in range(sweeps):
        theta, term = draw_mean(girls, sigma2, m=5, w=10)
        sigma2 = draw_variance(girls - theta, a=3, b=3)
        rows.append([theta, term])
    return np.array(rows)


# %% [markdown]
# (c) Each unknown appears only in its own prior and in the level below it, so the two
# updates of (b) give every conditional. The $\theta_i$ serve as the two observations for $\mu$
# and $\tau^2$, and $\mu$ as the one observation for $v$. The term is $B \mu + (1 - B) \bar x_1$, with
# $B = \sigma^2 / (\sigma^2 + 16 \tau^2)$.

# %%
mu_0 = np.append(girls, boys).mean()


def two_groups(sweeps: int) -> np.ndarray:
    thetas, sigma2, tau2, v, rows = np.full(2, mu_0), 1.0, 1.0, 1.0, []
    for _ in range(sweeps):
        mu, _ = draw_mean(thetas, tau2, m=mu_0, w=v)
        thetas[0], term = draw_mean(girls, sigma2, m=mu, w=tau2)
        thetas[1], _ = draw_mean(boys, sigma2, m=mu, w=tau2)
        errors = np.append(girls - thetas[0], boys - thetas[1])
        sigma2 = draw_variance(errors, a=10, b=30)
        tau2 = draw_variance(thetas - mu, a=10, b=30)
        v = draw_variance(np.array([mu - mu_0]), a=10, b=30)
        rows.append([thetas[0], term, mu, sigma2, tau2, v])
    return np.array(rows)


# %% [markdown]
# (d) By [Exercise 7.7](#Exercise-7.7:-Censored-normal-data), $\theta$ given the completed sample is
# normal around its mean. So the term is $(20 \bar y + 10 \bar z)/30$.


# %%
def censored(sweeps: int) -> np.ndarray:
    theta, rows = y.mean(), []
    for _ in range(sweeps):
        z = truncated_normal(theta, 1, lower=3.5, size=10, rng=rng)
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
# $\mathcal{Ga}(18.01, 1 + \sum_i \lambda_i)$. The term is $(x_1 + 1.8) / (t_1 + \beta)$.


# %%
def pump_failures(sweeps: int) -> np.ndarray:
    beta, rows = 1.0, []
    for _ in range(sweeps):
        lam = rng.gamma(failures + 1.8, scale=1 / (times + beta))
        beta = rng.gamma(18.01, scale=1 / (1 + lam.sum()))
        rows.append([lam[0], (failures[0] + 1.8) / (times[0] + beta), beta])
    return np.array(rows)


# %% [markdown]
# We run all five, and compare the two averages by the ratio of their squared standard
# errors.

# %%
samplers = [beta_binomial, one_group, two_groups, censored, pump_failures]
burn_in, runs, table = 100, {}, []
for part, sampler in zip("abcde", samplers):
    runs[part] = sampler(burn_in + 5000)[burn_in:]
    plain, better = chain_mean(runs[part][:, 0]), chain_mean(runs[part][:, 1])
    table.append([f"({part})", plain, better, (better.se / plain.se) ** 2])
print_table(["model", "plain", "Rao–Blackwell", "variance ratio"], table, digits=2)

# %% [markdown]
# The gain is greatest when the other variables say little about the one of interest, for
# then the term barely moves. In (b), $\sigma^2$ changes only the small weight $B$, and in (e),
# $\beta$ is small beside $t_1 = 94.32$. In (a) the two averages wander together.

# %% tags=["figure"]
_, axes = plt.subplots(2, 3, figsize=(9, 5))
for ax, sampler, (part, run) in zip(axes.flat, samplers, runs.items()):
    plot_running_mean(ax, run[:, 0], label="plain", band=False)
    plot_running_mean(ax, run[:, 1], label="Rao–Blackwell", band=False)
    ax.set(title=f"({part}) {sampler.__name__.replace('_', ' ')}")
axes[1, 2].axis("off")
axes[1, 2].legend(*axes[0, 0].get_legend_handles_labels(), loc="center")
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A Gibbs sampler has its conditional means at hand, so averaging them costs
# almost nothing. Here that divides the variance by anything from $5/3$ to several thousand.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posteriors.** In each model we tabulate the marginal density on a grid, and
# test both averages and the law of the solution's draws against it. In (a) no data are
# fixed, so the marginal of $\theta$ is its prior.


# %%
def compare(part: str, name: str, grid: np.ndarray, density: np.ndarray) -> None:
    draws, terms = runs[part][:, 0], runs[part][:, 1]
    label, mean = f"({part}) mean of {name}", np.average(grid, weights=density)
    check(label, chain_mean(draws), exact=mean, answer=f"mean_{part}")
    check(f"{label}, Rao–Blackwell", chain_mean(terms), exact=mean)
    label, cdf = f"({part}) draws of {name}", cdf_on_grid(grid, density)
    check_law(label, draws, cdf, chain=True, answer=f"draws_{part}")


grid = np.linspace(0, 1, 1001)
compare("a", "θ", grid, stats.beta.pdf(grid, 3, 7))

# %% [markdown]
# In (b), let $S = \sum_i (x_i - \theta)^2$. Integrating $\sigma^2$ out leaves the factor
# $(b + S/2)^{-a - n/2}$, so the posterior of $\theta$ is proportional to
# $e^{-(\theta - 5)^2 / 20}\, (3 + S/2)^{-11}$. The logarithms matter here: the raw intakes average
# about 870, which the $\mathcal N(5, 10)$ prior rules out.


# %%
def squares(x: np.ndarray, theta: np.ndarray) -> np.ndarray:
    return len(x) * (x.var() + (x.mean() - theta) ** 2)


grid = girls.mean() + np.linspace(-3, 3, 1201)
density = np.exp(-((grid - 5) ** 2) / 20) * (3 + squares(girls, grid) / 2) ** -11
compare("b", "θ given x", grid, density)

# %% [markdown]
# In (c), each of the three variances leaves such a factor, made from the two parameters of
# its conditional. Their product is a density in $(\theta_1, \theta_2, \mu)$, which a grid can still
# handle.

# %%
grid, offsets = girls.mean() + np.linspace(-3, 3, 401), np.linspace(-1, 1, 61)
t1, t2, mu = np.ix_(grid, boys.mean() + 3 * offsets, mu_0 + 9 * offsets)
conditionals = {
    "σ²": (26, 30 + (squares(girls, t1) + squares(boys, t2)) / 2),
    "τ²": (11, 30 + ((t1 - mu) ** 2 + (t2 - mu) ** 2) / 2),
    "v": (10.5, 30 + (mu - mu_0) ** 2 / 2),
}
weights = special.softmax(sum(-a * np.log(b) for a, b in conditionals.values()))
compare("c", "θ_1 given x", grid, weights.sum(axis=(1, 2)))

# %% [markdown]
# The law of $\theta_1$ hardly depends on the upper levels of the model. So we also test the
# means of the three variances, and how the term moves with $\mu$.

# %%
_, terms, mus, *variances = runs["c"].T
for draws, (name, (a, b)) in zip(variances, conditionals.items()):
    check(f"(c) mean of {name}", chain_mean(draws), exact=np.sum(weights * b) / (a - 1))
found = chain_mean((terms - girls.mean()) * (mus - mu_0))
exact = np.sum(weights * (t1 - girls.mean()) * (mu - mu_0))
check("(c) mean of (θ_1 − x̄_1)(μ − μ_0)", found, exact=exact)
print(f"variance within the groups: {(girls.var(ddof=1) + boys.var(ddof=1)) / 2:.2f}")

# %% [markdown]
# The posterior mean of $\sigma^2$ is several times the variance within the groups, because the
# $\mathcal{IG}(10, 30)$ prior, whose mean is $10/3$, outweighs these data. The sampler is right,
# but an analysis in earnest would want another prior.
#
# In (d), each censored value contributes $\Phi(\theta - 3.5)$ to the likelihood.

# %%
grid = y.mean() + np.linspace(-3, 3, 1201)
density = np.exp(-squares(y, grid) / 2) * stats.norm.cdf(grid - 3.5) ** 10
compare("d", "θ given y", grid, density)

# %% [markdown]
# In (e), integrating out every $\lambda_i$ leaves
# $\pi(\beta \mid x) \propto \beta^{17.01} e^{-\beta} \prod_i (t_i + \beta)^{-x_i - 1.8}$, and the marginal
# of $\lambda_1$ is a mixture of gamma laws over it. As $\lambda_1$ depends little on $\beta$, we test
# the mean of $\beta$ too.

# %%
betas, grid = np.linspace(0.1, 12, 120), np.linspace(0, 0.4, 1001)
log_product = np.log(times + betas[:, None]) @ (failures + 1.8)
weights = special.softmax(17.01 * np.log(betas) - betas - log_product)
gammas = stats.gamma.pdf(grid[:, None], failures[0] + 1.8, scale=1 / (times[0] + betas))
compare("e", "λ_1 given x", grid, gammas @ weights)
check("(e) mean of β", chain_mean(runs["e"][:, 2]), exact=weights @ betas)

# %% [markdown]
# **The exact gain in (a).** There $\mathbb E[\theta_{t+1} \mid \theta_t] = (15 \theta_t + 3)/25$ and
# $\mathbb E[X_{t+1} \mid X_t] = 15 (X_t + 3)/25$, so both sequences have the autocorrelations
# $(15/25)^k$. The averages therefore have the same ratio of variances as a single term and a
# single draw. As $X$ has variance $15 \cdot 25 \operatorname{var} \theta$, that ratio is $15/25$.

# %%
draws, terms = runs["a"].T
found = from_batches(np.divide, (terms - 0.3) ** 2, (draws - 0.3) ** 2)
check("(a) variance of a term over that of a draw", found, exact=15 / 25)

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
