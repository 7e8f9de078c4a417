# %% [markdown]
# # Chapter 6: Metropolis–Hastings algorithms
#
# When independent draws from a density $f$ are out of reach, dependent ones will do. The
# Metropolis–Hastings algorithm builds a Markov chain whose stationary law is $f$: it
# proposes a move, and either accepts it or stays where it is. It needs $f$ only up to a
# constant, and it is valid for almost any proposal.
#
# Valid does not mean useful. Several of the samplers prescribed here are correct in the
# limit and misleading after thousands of steps. For each of them we show the failure,
# find its cause, and compare it with a sampler that works. The algorithm is written out
# in [Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject). Later exercises import it from `helpers`, except for
# two random walks with Laplace increments, which the shared samplers do not offer.
#
# **Notation.** $f$ is the target density and $q(y \mid x)$ the proposal density. An
# *independence sampler* has $q(y \mid x) = g(y)$, and its *weight* is $w = f/g$. A
# *random walk* proposes the current state plus a symmetric increment.
# $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$, and $\mathcal{Ga}(a, b)$ has
# *rate* $b$. The *stationary acceptance rate* is the probability of a move from a state
# drawn from $f$. The set-up cell has three ways to find it, which
# [Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject) explains.
#
# **Exercises.**
#
# - [6.1: The stationary law of an autoregression](#Exercise-6.1:-The-stationary-law-of-an-autoregression)
# - [6.3: Metropolis-Hastings accepts more often than accept-reject](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject)
# - [6.5: The marginal likelihood under a g-prior](#Exercise-6.5:-The-marginal-likelihood-under-a-g-prior)
# - [6.7: Beta targets, whole and truncated](#Exercise-6.7:-Beta-targets,-whole-and-truncated)
# - [6.9: A gamma target, with and without a bound](#Exercise-6.9:-A-gamma-target,-with-and-without-a-bound)
# - [6.11: A quadratic regression for braking distances](#Exercise-6.11:-A-quadratic-regression-for-braking-distances)
# - [6.13: A logistic regression for the Challenger data](#Exercise-6.13:-A-logistic-regression-for-the-Challenger-data)
# - [6.15: Tuning three samplers for a normal target](#Exercise-6.15:-Tuning-three-samplers-for-a-normal-target)
#
# Run the cell below once, and then any exercise from its first cell. A line that starts
# with ✓ is a check: a simulated value ± its standard error, the exact value, and the
# number $z$ of standard errors between them. A check raises an error when it fails.

# %% tags=["setup"]
import math
import time
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, optimize, special, stats

from helpers import (
    EXACT,
    Estimate,
    chain_mean,
    check,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    independence_metropolis,
    load_data,
    plot_autocorrelation,
    plot_histogram,
    plot_running_mean,
    plot_trace,
    print_table,
    proportion,
    random_walk_metropolis,
    sample_mean,
    use_style,
)

use_style()
Distribution = Any  # a frozen SciPy law, or anything else with `rvs` and `logpdf`


def chain_rate(chain: np.ndarray) -> Estimate:
    """The share of steps that move. A continuous proposal moves whenever accepted."""
    return chain_mean(np.diff(chain) != 0)


def one_step_rate(
    log_f: Callable, proposal: Distribution, x: np.ndarray, rng: np.random.Generator
) -> Estimate:
    """An independence sampler's stationary rate, from exact draws x of the target."""
    y = proposal.rvs(size=len(x), random_state=rng)
    log_ratio = (log_f(y) - proposal.logpdf(y)) - (log_f(x) - proposal.logpdf(x))
    return sample_mean(np.exp(np.minimum(log_ratio, 0)))


def exact_rate(log_f: Callable, log_g: Callable, low: float, high: float) -> float:
    """The same rate by the midpoint rule, for f restricted to (low, high)."""
    width = (high - low) / 20_000
    x = low + width * (np.arange(20_000) + 0.5)
    log_p, log_q = log_f(x), log_g(x)
    by_weight = np.argsort(log_p - log_q)
    p, q = special.softmax(log_p)[by_weight], width * np.exp(log_q)[by_weight]
    return q @ (2 * np.cumsum(p) - p)


# %% [markdown] tags=["problem", "method:markov-chains", "method:error-bars"]
# ## Exercise 6.1: The stationary law of an autoregression
#
# **Problem.** Consider the Markov chain $X_{t+1} = \rho X_t + \varepsilon_t$, where
# $\rho = 0.9$, and $X_0, \varepsilon_0, \varepsilon_1, \dots$ are independent
# $\mathcal N(0, 1)$.
#
# (a) Show that $\mathcal N(0, 1/(1 - \rho^2))$ is stationary and that the law of $X_t$
# converges to it. Give its variance.
#
# (b) Simulate $10^4$ steps, and compare their histogram with the stationary density.
#
# (c) *(extra)* By what factor is the variance of the mean of a long run larger than for
# as many independent draws from the stationary law?

# %% [markdown]
# **Solution.** (a) If $X_t \sim \mathcal N(0, v_t)$, then $X_{t+1}$ is a sum of two
# independent centred normals. So it is $\mathcal N(0, v_{t+1})$, with
#
# $$
# v_{t+1} = \rho^2 v_t + 1.
# $$
#
# The fixed point of this recursion is $v = 1/(1 - \rho^2)$, so $\mathcal N(0, v)$ is
# stationary. Subtracting $v = \rho^2 v + 1$ gives $v_t - v = \rho^{2t} (v_0 - v)$, which
# tends to 0 because $|\rho| < 1$.

# %%
rng = exercise_rng("6.1")
rho = 0.9
variance = 1 / (1 - rho**2)

v_t = 1.0
for _ in range(200):
    v_t = rho**2 * v_t + 1
check_value("(a) stationary variance", variance, exact=v_t, answer="variance")

# %% [markdown]
# (b) The noise does not depend on the state, so it is drawn before the loop. The array
# of states must hold floats: one made by `np.arange` would silently cut every state to
# a whole number.


# %%
def autoregression(n: int, chains: int) -> np.ndarray:
    """The states X_0 to X_n, with one row for each chain."""
    noise = rng.standard_normal((n, chains))
    x = np.empty((n + 1, chains))
    x[0] = rng.standard_normal(chains)
    for t in range(n):
        x[t + 1] = rho * x[t] + noise[t]
    return x.T


n = 10_000
chain = autoregression(n, chains=1)[0, 1:]
stationary = stats.norm(0, np.sqrt(variance))

_, (left, middle, right) = plt.subplots(1, 3, figsize=(9, 3))
plot_trace(left, chain[:500])
left.set(ylabel="$X_t$", title="the first 500 steps")
plot_histogram(middle, chain, stationary.pdf, bins=40)
middle.set(xlabel="$x$", title="all the steps")
plot_autocorrelation(right, chain, exact=lambda lag: rho**lag, label="chain")
right.legend()
plt.show()

# %% [markdown]
# The histogram follows the dashed stationary density, although the trace shows that
# each state stays close to the one before. That dependence rules out a
# Kolmogorov–Smirnov test on the chain: the test assumes independent draws, and would
# reject this correct simulation far too often. The last states of separate chains *are*
# independent, so we test those. After 100 steps, $v_t$ is within $10^{-8}$ of $v$.

# %%
last_states = autoregression(100, chains=5000)[:, -1]
check_law("(b) X₁₀₀ has the stationary law", last_states, stationary.cdf)

# %% [markdown]
# (c) Unrolling the recursion, $X_{t+k}$ is $\rho^k X_t$ plus noise that is independent
# of $X_t$. So in the stationary chain the correlation at lag $k$ is $\rho^k$, the dashed
# curve in the right panel. Summing the covariances of all pairs of states,
#
# $$
# \operatorname{var} \bar X_n
#   = \frac{v}{n} \left[ 1 + 2 \sum_{k=1}^{n-1} \Bigl(1 - \frac kn\Bigr) \rho^k \right].
# $$
#
# By dominated convergence, the bracket tends to
#
# $$
# \tau = 1 + 2 \sum_{k \ge 1} \rho^k = \frac{1 + \rho}{1 - \rho}.
# $$
#
# This factor is the *autocorrelation time*, and $n/\tau$ is the *effective sample size*.
# The function `chain_mean` estimates $\tau$ from the chain's own autocorrelations, and
# widens the standard error by $\sqrt\tau$.

# %%
tau = 1 + 2 * np.sum(rho ** np.arange(1, 500))
check_value("(c) variance factor", tau, exact=(1 + rho) / (1 - rho), answer="factor")
check("(c) mean of the chain", chain_mean(chain), exact=0)
check("(c) second moment of the chain", chain_mean(chain**2), exact=variance)
print_table(
    ["standard error of the mean", "value"],
    [
        ["exact, for a long run", np.sqrt(tau * variance / n)],
        ["chain_mean", chain_mean(chain).se],
        ["as if independent (wrong)", sample_mean(chain).se],
    ],
    digits=2,
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** One long path of a Markov chain reproduces its stationary law. The price
# of dependence is precision: these 10,000 steps estimate the mean as well as about 526
# independent draws, and an error bar that ignores this is over four times too short.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:accept-reject", "method:markov-chains", "method:programming"]
# ## Exercise 6.3: Metropolis-Hastings accepts more often than accept-reject
#
# **Problem.** From a state $x$, the Metropolis–Hastings algorithm for a density $f$
# draws $y \sim q(\cdot \mid x)$. It moves to $y$ with probability
#
# $$
# \rho(x, y) = \min\left\{1, \frac{f(y)\, q(x \mid y)}{f(x)\, q(y \mid x)}\right\},
# $$
#
# and otherwise stays at $x$.
#
# (a) Give $\rho(x, y)$ when $q(y \mid x) = g(y)$. Show that, from any state, a proposal
# is at least as likely to be accepted as in accept–reject with the same $f$ and $g$ and
# a bound $M \ge \sup f/g$.
#
# (b) *(extra)* Let $f$ be $\mathcal{Be}(2.7, 6.3)$ and $g$ be uniform on $(0, 1)$. Find
# the smallest $M$. Estimate the acceptance rates of both algorithms, from 20,000
# proposals each.
#
# (c) *(extra)* Make the sampler fast.
#
# (d) *(extra)* Show that the chain converges at a geometric rate, uniformly in its
# start, if $f/g$ is bounded. What goes wrong if it is not?

# %% [markdown]
# **Solution.** (a) With $q(y \mid x) = g(y)$ and the weight $w = f/g$,
#
# $$
# \rho(x, y) = \min\left\{1, \frac{f(y)\, g(x)}{f(x)\, g(y)}\right\}
#   = \min\left\{1, \frac{w(y)}{w(x)}\right\}.
# $$
#
# Accept–reject keeps $y$ with probability $w(y)/M$. This is at most 1, because
# $w(y) \le M$. It is also at most $w(y)/w(x)$, because $w(x) \le M$. So it is at most
# the smaller of the two:
#
# $$
# \rho(x, y) \ge \frac{w(y)}{M} \quad \text{for all } x \text{ and } y.
# $$
#
# Now average over $y \sim g$. Since $\int w g = \int f = 1$, the probability of leaving
# $x$ is
#
# $$
# a(x) = \int \rho(x, y)\, g(y) \, dy \ge \frac1M,
# $$
#
# and $1/M$ is the acceptance rate of accept–reject.
#
# (b) Here is the algorithm, for any proposal. It works with logarithms, so that small
# densities do not underflow, and constant factors in $f$ and $q$ cancel. A rejection
# *repeats* the current state. Those repeats are part of the sample.

# %%
rng = exercise_rng("6.3")


def metropolis_hastings(
    log_f: Callable, propose: Callable, log_q: Callable, start: float, n: int
) -> np.ndarray:
    """n steps. `propose(x)` draws y, and `log_q(y, x)` is log q(y | x)."""
    x, chain = start, np.empty(n)
    for t in range(n):
        y = propose(x)
        log_ratio = log_f(y) - log_f(x) + log_q(x, y) - log_q(y, x)
        if rng.random() < math.exp(min(log_ratio, 0)):
            x = y
        chain[t] = x
    return chain


# %% [markdown]
# It is valid because the flow from $x$ to $y$,
#
# $$
# f(x)\, q(y \mid x)\, \rho(x, y)
#   = \min\{f(x)\, q(y \mid x),\ f(y)\, q(x \mid y)\},
# $$
#
# equals the flow from $y$ to $x$. Under $f$, every set therefore gains as much
# probability in a step as it loses, and $f$ is stationary.
#
# The total flow is the stationary acceptance rate. For an independence sampler, the
# minimum is $f(x)\, g(y)$ when $w(y) > w(x)$. So, if ties in $w$ have probability zero,
# symmetry gives
#
# $$
# \begin{aligned}
# \text{rate} &= \iint \min\{f(x)\, g(y),\ f(y)\, g(x)\} \, dx \, dy \\
#   &= 2\, P\bigl(w(Y) > w(X)\bigr),
# \end{aligned}
# $$
#
# where $X \sim f$ and $Y \sim g$ are independent. The set-up cell has three routes to it.
#
# - `exact_rate` sorts a fine grid by $w$, which turns this probability into one sum.
# - `one_step_rate` averages $\rho(X, Y)$ over independent pairs. It needs exact draws
#   from $f$, but it works however badly the chain mixes.
# - `chain_rate` counts a chain's moves. Acceptances are autocorrelated, like the states:
#   a chain at a large weight rejects many times in a row. So the standard error comes
#   from `chain_mean`, and not from the binomial formula.
#
# With a uniform proposal $w = f$, so the smallest $M$ is the density at its mode,
# $1.7/7$.

# %%
target, uniform = stats.beta(2.7, 6.3), stats.uniform()
bound = target.pdf(1.7 / 7)
largest = target.pdf(np.linspace(0, 1, 10_001)).max()
check_value("(b) smallest bound M", largest, exact=bound, answer="bound")

n = 20_000
kept = rng.random(n) < target.pdf(rng.random(n)) / bound
rate = proportion(kept.sum(), n)
check("(b) acceptance rate, accept–reject", rate, exact=1 / bound, answer="rate_ar")

# %% [markdown]
# That is accept–reject. The chain needs only $\log f$ up to a constant, and no bound.


# %%
def log_beta(x: float) -> float:
    return 1.7 * math.log(x) + 5.3 * math.log1p(-x)


chain = metropolis_hastings(log_beta, lambda x: rng.random(), lambda y, x: 0, 0.3, n)
mh_rate = exact_rate(target.logpdf, uniform.logpdf, 0, 1)
check(
    "(b) acceptance rate, Metropolis–Hastings",
    chain_rate(chain),
    exact=mh_rate,
    answer="rate_mh",
)
check("(b) mean, uniform proposal", chain_mean(chain), exact=target.mean())

# %% [markdown]
# The chain accepts more often, as (a) promised.
#
# A uniform proposal cancels from the ratio, so that run would pass even if we had left
# $q$ out. The proposal $g(y) = 2(1 - y)$ tests that part of the code.

# %%
chain = metropolis_hastings(
    log_beta, lambda x: rng.beta(1, 2), lambda y, x: math.log1p(-y), 0.3, n
)
check("(b) mean, proposal 2(1 − y)", chain_mean(chain), exact=target.mean())

# %% [markdown]
# The figure shows the inequality of (a), state by state, for the uniform proposal. The
# chain is hardest to move at the mode, where $w(x) = M$, and there it accepts exactly as
# often as accept–reject.

# %%
grid = (np.arange(500) + 0.5) / 500
w = target.pdf(grid)
leaving = np.minimum(1, w / w[:, None]).mean(axis=1)  # row x, averaged over y
check_value("(b) least value of a(x)", leaving.min(), exact=1 / bound, rtol=1e-4)

_, ax = plt.subplots()
ax.plot(grid, leaving, label="Metropolis–Hastings, $a(x)$")
ax.axhline(mh_rate, color="C0", linestyle=":", label="its average under $f$")
ax.axhline(1 / bound, color="C1", label="accept–reject, $1/M$")
ax.set(xlabel="current state $x$", ylabel="probability of accepting", ylim=(0, 1.05))
ax.legend(loc="lower right")
plt.show()

# %% [markdown]
# (c) It is tempting to pass `target.logpdf` and `uniform.rvs` to the loop. In R such a
# loop is reasonably quick, because a call to a density is cheap. A `scipy.stats` method
# checks and broadcasts its arguments at every call, and for one number that takes far
# longer than the arithmetic. Two habits remove the cost.
#
# 1. Draw the random numbers ahead, in one call.
# 2. Compute whatever does not depend on the state ahead, as an array.
#
# In an independence sampler, that covers all the proposals and all their weights. Also,
# $U < w(y)/w(x)$ is the same event as $\log w(y) + E > \log w(x)$, where $E = -\log U$
# is exponential. One comparison is left in the loop.


# %%
def drawn_ahead(n: int) -> np.ndarray:
    """The chain with uniform proposals. The first proposal is its start."""
    y = uniform.rvs(size=n, random_state=rng)
    log_w = target.logpdf(y) - uniform.logpdf(y)
    reach = log_w + rng.standard_exponential(n)
    current, visited = 0, np.zeros(n, dtype=int)
    for t in range(1, n):
        if reach[t] > log_w[current]:
            current = t
        visited[t] = current
    return y[visited]


check("(c) acceptance rate, drawn ahead", chain_rate(drawn_ahead(n)), exact=mh_rate)

# %% [markdown]
# The shared function `independence_metropolis` is built this way, and we use it from
# now on. Here is the cost of a step in each version.

# %% tags=["timing", "nbval-ignore-output"]
with_scipy = (
    target.logpdf,
    lambda x: uniform.rvs(random_state=rng),
    lambda y, x: uniform.logpdf(y),
    0.3,
)
with_math = (log_beta, lambda x: rng.random(), lambda y, x: 0, 0.3)
versions = [
    ("scipy.stats in the loop", 200, lambda k: metropolis_hastings(*with_scipy, k)),
    ("math in the loop", 5000, lambda k: metropolis_hastings(*with_math, k)),
    ("drawn ahead", n, drawn_ahead),
]
rows = []
for name, steps, run in versions:
    began = time.perf_counter()
    run(steps)
    rows.append([name, f"{1e6 * (time.perf_counter() - began) / steps:.1f}"])
print_table(["version", "microseconds a step"], rows)

# %% [markdown]
# SciPy in the loop is the slowest by far. The same SciPy functions, called once on whole
# arrays, are hundreds of times faster a step, and beat even the plain arithmetic.
#
# A random walk cannot evaluate its densities ahead, since they depend on the state. It
# can still draw its increments ahead, and it can advance many chains as one array, as
# in [Exercise 6.15](#Exercise-6.15:-Tuning-three-samplers-for-a-normal-target).
#
# (d) By (a), accepted moves from any $x$ have density $g(y) \rho(x, y) \ge f(y)/M$. So a
# step can be seen as a mixture: with probability $1/M$ it is an exact draw from $f$,
# whatever the state. Once that has happened, the chain has law $f$ for ever, because $f$
# is stationary. It has not happened in $t$ steps with probability $(1 - 1/M)^t$.
# Therefore, for every start and every set $A$,
#
# $$
# \Bigl| P(X_t \in A) - \int_A f \Bigr| \le (1 - 1/M)^t.
# $$
#
# Such a chain is called *uniformly ergodic*. In the other direction,
# $\rho(x, y) \le w(y)/w(x)$ gives $a(x) \le 1/w(x)$. The stay at $x$ is geometric with
# mean $1/a(x)$, so **the chain stays at $x$ for at least $w(x)$ steps on average**. If
# $w$ is unbounded, then for any $r < 1$ there is a start $x$ with $1 - a(x) > r$. From
# there, the chain is still at $x$ after $t$ steps with probability above $r^t$, whereas
# $f$ gives that point probability 0. So no geometric rate holds for all starts.
# [Exercise 6.7](#Exercise-6.7:-Beta-targets,-whole-and-truncated) shows what this does to a run.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** With the same proposal, Metropolis–Hastings accepts at least as often as
# accept–reject and need not know $M$, but its draws are dependent. The bound has not
# stopped mattering: $\sup f/g$ sets the speed of convergence.

# %% [markdown] tags=["problem", "method:marginal-likelihood", "method:regression"]
# ## Exercise 6.5: The marginal likelihood under a g-prior
#
# **Problem.** In a linear regression, the $n \times (k + 1)$ matrix $X$ has full column
# rank, and holds a column of ones and $k$ covariates. The model, with Zellner's
# $g$-prior for $g = n$, is
#
# $$
# \begin{aligned}
# y \mid \beta, \sigma^2 &\sim \mathcal N_n(X\beta,\ \sigma^2 I), \\
# \beta \mid \sigma^2 &\sim
#   \mathcal N_{k+1}\bigl(\tilde\beta,\ n \sigma^2 (X^\top X)^{-1}\bigr),
# \end{aligned}
# $$
#
# and $\sigma^2$ has the improper prior density $1/\sigma^2$. Let
# $P = X (X^\top X)^{-1} X^\top$.
#
# (a) Show that $X\beta \mid \sigma^2 \sim \mathcal N_n(X\tilde\beta, n\sigma^2 P)$ and
# that $y \mid \sigma^2 \sim \mathcal N_n(X\tilde\beta, \sigma^2 (I + nP))$.
#
# (b) Integrate $\sigma^2$ out to find the marginal density $m(y)$. Evaluate
# $\log m(y)$ for the Swiss data below, with $\tilde\beta = 0$. Here $y$ is the logarithm
# of a fertility index in $n = 47$ provinces, and there are $k = 5$ covariates.
#
# (c) *(extra)* Evaluate it again with $\tilde\beta$ equal to the least-squares estimate.

# %% tags=["problem"]
swiss = load_data("swiss")
covariates = ["agriculture", "examination", "education", "catholic", "infant_mortality"]
y = np.log(swiss["fertility"].to_numpy())
X = np.column_stack([np.ones(len(y)), swiss[covariates]])
n, k = len(y), len(covariates)

# %% [markdown]
# **Solution.** (a) Fix $\sigma^2$. A linear image of a normal vector is normal, so
# $X\beta$ is normal, with mean $X\tilde\beta$ and covariance
#
# $$
# X \bigl[ n\sigma^2 (X^\top X)^{-1} \bigr] X^\top = n \sigma^2 P.
# $$
#
# The matrix $P$ is the orthogonal projection onto the columns of $X$, and has rank
# $k + 1$. So this law lives on that subspace, and has no density in $\mathbb R^n$.
#
# Next, the law of $\varepsilon = y - X\beta$ given $\beta$ is
# $\mathcal N_n(0, \sigma^2 I)$, whatever $\beta$ is. So $\varepsilon$ is independent of
# $\beta$, and $y = X\beta + \varepsilon$ is a sum of independent normal vectors. Their
# means and covariances add, to $X\tilde\beta$ and $\sigma^2 (I + nP)$.
#
# To test this, simulate $\beta$ and then $y$, with $\sigma = 1$ and $\tilde\beta = 0$. If
# the covariance is right, $y^\top (I + nP)^{-1} y$ is $\chi^2_n$. We form $P$ from an
# orthonormal basis of the columns, which is more accurate than inverting $X^\top X$.

# %%
rng = exercise_rng("6.5")
basis, triangle = np.linalg.qr(X)  # X'X = triangle' triangle
P = basis @ basis.T
covariance = np.eye(n) + n * P

beta = np.sqrt(n) * np.linalg.solve(triangle, rng.standard_normal((k + 1, 5000)))
simulated = X @ beta + rng.standard_normal((n, 5000))  # one data set in each column
form = np.sum(simulated * np.linalg.solve(covariance, simulated), axis=0)
check_law("(a) the quadratic form in y is χ²(n)", form, stats.chi2(n).cdf)

# %% [markdown]
# (b) The matrix $I + nP$ multiplies the columns of $X$ by $n + 1$, and leaves the
# vectors orthogonal to them unchanged. Therefore
#
# $$
# \det(I + nP) = (n + 1)^{k+1}, \qquad (I + nP)^{-1} = (I - P) + \frac{P}{n + 1}.
# $$
#
# Let $\hat\beta$ be the least-squares estimate, so that $Py = X\hat\beta$. Since
# $(I - P) X = 0$, the quadratic form in the normal density is
#
# $$
# \begin{aligned}
# Q &= (y - X\tilde\beta)^\top (I + nP)^{-1} (y - X\tilde\beta) \\
#   &= \|y - X\hat\beta\|^2 + \frac{\|X\hat\beta - X\tilde\beta\|^2}{n + 1}.
# \end{aligned}
# $$
#
# Multiply that density by $1/\sigma^2$, and substitute $u = Q/(2\sigma^2)$:
#
# $$
# \begin{aligned}
# m(y) &= (n + 1)^{-(k+1)/2} \int_0^\infty (2\pi\sigma^2)^{-n/2}
#     e^{-Q/(2\sigma^2)} \, \frac{d\sigma^2}{\sigma^2} \\
#   &= (n + 1)^{-(k+1)/2} (\pi Q)^{-n/2} \int_0^\infty u^{n/2 - 1} e^{-u} \, du \\
#   &= (n + 1)^{-(k+1)/2} \, \Gamma(n/2) \, (\pi Q)^{-n/2}.
# \end{aligned}
# $$
#
# An improper prior has no natural constant. This value is for exactly $1/\sigma^2$, and
# can be compared only with models that use the same convention. The code takes
# $\hat\beta$ and the residual sum of squares from statsmodels.

# %%
from statsmodels.regression.linear_model import OLS

fit = OLS(y, X).fit()


def quadratic_form(prior_mean: np.ndarray) -> float:
    return fit.ssr + np.sum((fit.fittedvalues - X @ prior_mean) ** 2) / (n + 1)


def log_marginal(Q: float) -> float:
    log_determinant = (k + 1) * np.log(n + 1)
    return -log_determinant / 2 + special.gammaln(n / 2) - n / 2 * np.log(np.pi * Q)


# %% [markdown]
# For an independent value, integrate the normal density of (a) numerically over
# $s = \log \sigma^2$, for which the prior is flat. This uses none of the algebra of (b).

# %%
unit_normal = stats.multivariate_normal(cov=covariance)


def by_quadrature(prior_mean: np.ndarray) -> float:
    s, step = np.linspace(-10, 10, 501, retstep=True)
    scaled = (y - X @ prior_mean) * np.exp(-s / 2)[:, None]
    return special.logsumexp(unit_normal.logpdf(scaled) - n * s / 2) + np.log(step)


for label, prior_mean, key in [
    ("(b) log m(y), prior mean 0", np.zeros(k + 1), "log_m_zero"),
    ("(c) log m(y), prior mean at least squares", fit.params, "log_m_fitted"),
    ("(c) log m(y), prior mean at half of that", fit.params / 2, None),
]:
    value = log_marginal(quadratic_form(prior_mean))
    check_value(label, value, exact=by_quadrature(prior_mean), answer=key)

# %% [markdown]
# (c) The choice $\tilde\beta = \hat\beta$ removes the second term of $Q$, so it gives
# the largest possible $m(y)$. It is not a true prior, since it uses the data. The gap to
# $\tilde\beta = 0$ is huge because the log fertilities are all near 4, and a prior
# centred at 0 can explain that only by a large $\sigma^2$.
#
# **Two ways to go wrong.** The first is to lose a term when expanding the quadratic
# form. In full, it is
#
# $$
# Q = y^\top y - \frac{n\, y^\top P y + 2\, y^\top X \tilde\beta
#   - \|X\tilde\beta\|^2}{n + 1}.
# $$
#
# The 2010 manual has $+\|X\tilde\beta\|^2$ in place of the last two terms of the
# numerator. The figure follows both versions along the line $\tilde\beta = t\hat\beta$.
# They meet only at $t = 0$ and $t = 1$, the two values one would think of testing. Soon
# after $t = 1$ the manual's $Q$ turns negative.


# %%
def form_of_2010(prior_mean: np.ndarray) -> float:
    return y @ y - (n * y @ P @ y + np.sum((X @ prior_mean) ** 2)) / (n + 1)


for t in (0.5, 2):
    ours, theirs = quadratic_form(t * fit.params), form_of_2010(t * fit.params)
    print(f"t = {t}: Q = {ours:.4g}, but the 2010 formula gives {theirs:.4g}")
print(f"t = 0.5: its log m(y) is {log_marginal(form_of_2010(fit.params / 2)):.4g}")

_, ax = plt.subplots()
ts = np.linspace(0, 2, 201)
ax.plot(ts, [log_marginal(quadratic_form(t * fit.params)) for t in ts], label="formula")
theirs = [log_marginal(form_of_2010(t * fit.params)) for t in ts[:102]]
ax.plot(ts[:102], theirs, label="2010 formula")
exact = [by_quadrature(t * fit.params) for t in ts[::10]]
ax.plot(ts[::10], exact, "k.", label="quadrature")
ax.set(xlabel="prior mean, as a multiple $t$ of least squares", ylabel="log $m(y)$")
ax.legend()
plt.show()

# %% [markdown]
# The second way to go wrong is to take $m(y)$ for a Student density. A Student law with
# $\nu$ degrees of freedom is the marginal under a *proper* inverse gamma prior, with both
# parameters $\nu/2$. The table starts from the number that the 2010 manual computes for
# $\tilde\beta = 0$, and mends one thing at a time.


# %%
def student(shape: np.ndarray) -> float:
    return stats.multivariate_t(shape=shape, df=n - 1).pdf(y)


slopes_basis = np.linalg.qr(X[:, 1:])[0]
P_slopes = slopes_basis @ slopes_basis.T
printed = student(np.eye(n) + P_slopes)
check_value("(b) the 2010 manual's number", printed, exact=2.096078e-63)
print_table(
    ["computation", "density"],
    [
        ["Student, I + P, no intercept", printed],
        ["with the factor n", student(np.eye(n) + n * P_slopes)],
        ["and with the intercept", student(covariance)],
        ["and with the prior 1/σ²: m(y)", np.exp(by_quadrature(np.zeros(k + 1)))],
    ],
    digits=2,
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Under the $g$-prior, a marginal likelihood costs one least-squares fit,
# which is what lets a Metropolis–Hastings chain explore many sets of covariates. Test
# such a formula at a general point, because wrong terms can cancel at the special ones.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its formula for the marginal density omits the term
# $-2 y^\top X\tilde\beta/(n + 1)$, and has the wrong sign on
# $\|X\tilde\beta\|^2/(n + 1)$. It is right at $\tilde\beta = 0$ and at the least-squares
# estimate, but at half that estimate it gives $\log m(y) = -50$ instead of $-26$. Its
# value for the Swiss data, $2.1 \times 10^{-63}$, comes from a Student density with
# $n - 1$ degrees of freedom, without the factor $n$ and without an intercept. The
# marginal density is $3.0 \times 10^{-25}$.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:truncated-laws"]
# ## Exercise 6.7: Beta targets, whole and truncated
#
# **Problem.** The target is $\mathcal{Be}(2.7, 6.3)$. Run each chain for $10^4$ steps
# from $x = 0.3$, and give exact stationary acceptance rates beside the simulated ones.
#
# (a) Compare independence samplers with beta proposals of decreasing variance:
# $\mathcal{Be}(1, 1)$, $\mathcal{Be}(2, 6)$ and $\mathcal{Be}(20, 60)$. For the last,
# also estimate the stationary rate by one step from each of $10^5$ exact draws of the
# target.
#
# (b) Truncate the target to $(c, d) = (0.1, 0.9)$, and then to $(0.25, 0.75)$. Compare
# the proposal $\mathcal{Be}(2, 6)$, whose draws outside $(c, d)$ are rejected, with the
# uniform proposal on $(c, d)$.

# %% [markdown]
# **Solution.** (a) For the proposal $\mathcal{Be}(a, b)$, the weight is
#
# $$
# w(x) = \frac{f(x)}{g(x)} \propto x^{2.7 - a} (1 - x)^{6.3 - b}.
# $$
#
# It is bounded exactly when $a \le 2.7$ and $b \le 6.3$. So the first two proposals give
# uniformly ergodic chains ([Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject)). We run them first.

# %%
rng = exercise_rng("6.7")
target, n = stats.beta(2.7, 6.3), 10_000

chains = {}
for a, b in [(1, 1), (2, 6)]:
    proposal, name = stats.beta(a, b), f"Be({a}, {b})"
    run = independence_metropolis(target.logpdf, proposal, n, rng=rng, start=0.3)
    chains[name] = run.draws
    check(
        f"(a) acceptance rate, {name}",
        chain_rate(run.draws),
        exact=exact_rate(target.logpdf, proposal.logpdf, 0, 1),
        answer=f"rate_{a}_{b}",
    )
    squares = chain_mean((run.draws - target.mean()) ** 2)
    check(f"(a) variance, {name}", squares, exact=target.var())

# %% [markdown]
# Both recover the target's variance, and $\mathcal{Be}(2, 6)$, which resembles the
# target, accepts far more often. The stationary rate of $\mathcal{Be}(20, 60)$ looks
# respectable too: it is close to that of the uniform proposal.

# %%
narrow = stats.beta(20, 60)
narrow_rate = exact_rate(target.logpdf, narrow.logpdf, 0, 1)
check(
    "(a) stationary acceptance rate, Be(20, 60)",
    one_step_rate(target.logpdf, narrow, target.rvs(100_000, random_state=rng), rng),
    exact=narrow_rate,
    answer="rate_20_60",
)

# %% [markdown]
# But its weight is unbounded at both ends, and one run of such a chain has no
# trustworthy error bar. So we make 100 independent runs, and see what a run gives on
# average.


# %%
def log_beta(x: np.ndarray) -> np.ndarray:
    return 1.7 * np.log(x) + 5.3 * np.log1p(-x)  # quicker than SciPy's, for 10⁶ points


runs = independence_metropolis(
    log_beta, narrow, n, rng=rng, start=0.3, chains=100
).draws
rates, spreads = np.mean(np.diff(runs) != 0, axis=1), runs.std(axis=1)
print_table(
    ["Be(20, 60)", "average of 100 runs", "stationary value"],
    [
        ["acceptance rate", sample_mean(rates), narrow_rate],
        ["mean", sample_mean(runs.mean(axis=1)), target.mean()],
        ["standard deviation", sample_mean(spreads), target.std()],
    ],
)
check_that("(a) Be(20, 60) runs are too narrow", spreads.mean() < 0.85 * target.std())

# %% [markdown]
# The runs accept *more* often than they should, and their spread is much too small.
# The reason is in the tails, which this proposal almost never reaches. The chain can
# give them their due only by staying for a very long time when it does get there: at
# least $w(x)$ steps on average.

# %%
print_table(
    ["x", "target mass above x", "proposal mass above x", "w(x)"],
    [
        [x, target.sf(x), narrow.sf(x), target.pdf(x) / narrow.pdf(x)]
        for x in (0.4, 0.5, 0.6)
    ],
    digits=2,
)

# %% [markdown]
# About 3% of the target lies above 0.6. A run of $10^4$ steps has less than one chance
# in a million of going there, and a chain *started* there would almost certainly not move
# at all. In the figure, the flat stretches of the lower trace are visits to the nearer
# tails, and beyond them its histogram is empty.
#
# No practical length of run cures this. The cure is a proposal with a bounded weight,
# such as $\mathcal{Be}(2, 6)$ in the upper row, whose variance we checked above.

# %%
chains["Be(20, 60)"] = runs[0]
_, axes = plt.subplots(2, 2, figsize=(9, 4.8), width_ratios=[3, 2])
for (left, right), name in zip(axes, ["Be(2, 6)", "Be(20, 60)"]):
    plot_trace(left, chains[name])
    left.set(ylabel="$x$", ylim=(0, 1), title=f"proposal {name}")
    plot_histogram(right, chains[name], target.pdf, limits=(0, 1))
    right.set(xlabel="$x$")
axes[0, 1].legend()
plt.show()

# %% [markdown]
# (b) The truncated density is proportional to $f$ on $(c, d)$ and is zero elsewhere. Its
# constant cancels from the acceptance ratio, so all we do is return $-\infty$ for the
# log density outside. For the exact mean, note that $x f(x)$ is $0.3$ times the
# $\mathcal{Be}(3.7, 6.3)$ density.


# %%
def truncated(c: float, d: float) -> Callable:
    return lambda x: np.where((c < x) & (x < d), log_beta(x), -np.inf)


def truncated_mean(c: float, d: float) -> float:
    top, bottom = (np.ptp(special.betainc(a, 6.3, [c, d])) for a in (3.7, 2.7))
    return 0.3 * top / bottom


# %% [markdown]
# Now we run both proposals on both intervals. SciPy's uniform law takes the left end and
# the *width*, so the exact rate uses a density written by hand, which would expose a slip.

# %%
beta_2_6, stayed = stats.beta(2, 6), []
for c, d, key in [(0.1, 0.9, "wide"), (0.25, 0.75, "short")]:
    inside = beta_2_6.cdf(d) - beta_2_6.cdf(c)
    print(f"Be(2, 6) falls in ({c}, {d}) with probability {inside:.3f}")
    for name, proposal, log_g in [
        ("beta", beta_2_6, lambda x: np.log(42 * x * (1 - x) ** 5)),
        ("uniform", stats.uniform(c, d - c), lambda x: np.full_like(x, -np.log(d - c))),
    ]:
        run = independence_metropolis(truncated(c, d), proposal, n, rng=rng, start=0.3)
        case = f"{name} proposal, ({c}, {d})"
        check(
            f"(b) acceptance rate, {case}",
            chain_rate(run.draws),
            exact=exact_rate(target.logpdf, log_g, c, d),
            answer=f"rate_{name}_{key}",
        )
        check(f"(b) mean, {case}", chain_mean(run.draws), exact=truncated_mean(c, d))
        stayed.append(c < run.draws.min() and run.draws.max() < d)
check_that("(b) no chain leaves its interval", stayed)

# %% [markdown]
# The ranking changes with the interval. On $(0.1, 0.9)$ the beta proposal wins, because
# it has the right shape and most of its draws fall inside. On $(0.25, 0.75)$ more than
# half of its draws fall outside and are lost. The target varies less over that shorter
# interval, so the uniform proposal improves and wins. All four weights are bounded on
# $(c, d)$, so all four chains are reliable.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** An independence proposal should resemble the target and have tails at
# least as heavy. One that is too narrow can show a healthy acceptance rate while it
# misses the tails altogether.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It reports that the acceptance rate falls to zero with the
# $\mathcal{Be}(20, 60)$ proposal. Its call to the generator lacks the sample size, and
# so draws from $\mathcal{Be}(60, 1)$. The stationary rate for $\mathcal{Be}(20, 60)$ is
# 0.40. That proposal is still a bad one: its weight is unbounded, so a run misses the
# tails, or sticks if it starts in one. In (b), the rates 0.51 and 0.72 are those of the
# interval $(0.1, 0.9)$, although the program beside them uses $(0.25, 0.75)$.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:accept-reject", "method:error-bars"]
# ## Exercise 6.9: A gamma target, with and without a bound
#
# **Problem.** Estimate the mean of $\mathcal{Ga}(4.3, 6.2)$, where 6.2 is the rate, from
# 5000 proposals in each of the following ways. Monitor the running means, and give the
# exact mean and acceptance rates beside the simulated ones.
#
# (a) By accept–reject from $\mathcal{Ga}(4, 7)$, if that is possible. *(extra)* If it is
# not, use $\mathcal{Ga}(4, b)$ with the rate $b$ that accepts most often.
#
# (b) By an independence sampler with the proposal $\mathcal{Ga}(4, 7)$.
#
# (c) By an independence sampler with the proposal $\mathcal{Ga}(5, 6)$.

# %% [markdown]
# **Solution.** (a) For the proposal $\mathcal{Ga}(a, b)$, the weight is
#
# $$
# w(x) = \frac{f(x)}{g(x)}
#   = \frac{6.2^{4.3}\, \Gamma(a)}{b^a\, \Gamma(4.3)} \, x^{4.3 - a} e^{(b - 6.2) x}.
# $$
#
# For $\mathcal{Ga}(4, 7)$ this is proportional to $x^{0.3} e^{0.8 x}$, which is
# unbounded. No $M$ exists, so **accept–reject from $\mathcal{Ga}(4, 7)$ is impossible**.
# A numerical search for $M$ over a finite interval would only return the value at its
# right end.
#
# With $a = 4$ the weight is bounded exactly when $b < 6.2$. Then $\log w$ is concave,
# and its derivative vanishes at $x = 0.3/(6.2 - b)$. Substituting this point,
#
# $$
# M(b) \propto b^{-4} (6.2 - b)^{-0.3}.
# $$
#
# The function $\log M$ is convex, and its derivative $-4/b + 0.3/(6.2 - b)$ vanishes at
# $b = 4 \times 6.2/4.3$. The best proposal thus has the same mean as the target, and its
# weight peaks at that mean, which gives $M$.

# %%
rng = exercise_rng("6.9")


def gamma(shape: float, rate: float) -> Distribution:
    return stats.gamma(shape, scale=1 / rate)


target, exact_mean, n = gamma(4.3, 6.2), 4.3 / 6.2, 5000
best_rate = 4 * 6.2 / 4.3
best = gamma(4, best_rate)
bound = target.pdf(exact_mean) / best.pdf(exact_mean)

# %% [markdown]
# To confirm the algebra, minimise the largest log weight over $b$ numerically. A finite
# grid is safe here, because these weights are known to peak inside it.

# %%
grid = np.linspace(0.001, 5, 5000)
log_f = target.logpdf(grid)
search = optimize.minimize_scalar(
    lambda b: np.max(log_f - stats.gamma.logpdf(grid, 4, scale=1 / b)), bounds=(4, 6.1)
)
label = "(a) best value of the parameter b"
check_value(label, round(search.x, 3), exact=best_rate, rtol=1e-3, answer="best_b")
check_value("(a) its bound M", np.exp(search.fun), exact=bound, rtol=1e-5)

# %% [markdown]
# With $M$ so close to 1, the sampler wastes few proposals.

# %%
y = best.rvs(n, random_state=rng)
kept = y[rng.random(n) < target.pdf(y) / (bound * best.pdf(y))]
rate = proportion(len(kept), n)
check("(a) acceptance rate, best b", rate, exact=1 / bound, answer="rate_a")
check("(a) mean, accept–reject", sample_mean(kept), exact=exact_mean, answer="mean")

# %% [markdown]
# Suppose that we ignore the missing bound, and keep a draw of $\mathcal{Ga}(4, 7)$ when
# $U < f/g$, as if $M$ were 1. A draw $y$ is then kept with probability
# $\min\{1, f(y)/g(y)\}$, so the kept draws have a density proportional to
# $\min(f, g)$. The run looks healthy, but it has the wrong mean. Its one symptom is
# that the "probability" $f/g$ sometimes exceeds 1, which is worth testing for.

# %%
light = gamma(4, 7)
y = light.rvs(n, random_state=rng)
unbounded = y[rng.random(n) < target.pdf(y) / light.pdf(y)]

overlap = np.minimum(target.pdf(grid), light.pdf(grid))
area, moment = integrate.trapezoid([overlap, grid * overlap], grid)
check("(a) no bound: share kept", proportion(len(unbounded), n), exact=area)
check("(a) no bound: mean of min(f, g)", sample_mean(unbounded), exact=moment / area)
distance = -sample_mean(unbounded).z(exact_mean)
print(f"That is {distance:.0f} standard errors below the target's mean.")

# %% [markdown]
# (b), (c) Metropolis–Hastings needs no bound. Its stationary acceptance rate is
# $2 P(w(Y) > w(X))$, with $X \sim f$ and $Y \sim g$ ([Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject)). In
# (b) the weight increases, so the rate is $2 P(Y > X)$. In (c) it is proportional to
# $x^{-0.7} e^{-0.2 x}$ and decreases, so the rate is $2 P(Y < X)$.
#
# Both have a closed form. The variables $6.2 X$ and $bY$ are independent gammas of rate
# 1, so $B = 6.2X / (6.2X + bY)$ is $\mathcal{Be}(4.3, a)$. And $X < Y$ exactly when
# $B < 6.2/(6.2 + b)$.

# %%
samples = {"accept–reject, best b": kept, "Ga(4, 7) with no bound": unbounded}
for part, a, b, increasing in [("b", 4, 7, True), ("c", 5, 6, False)]:
    chain = independence_metropolis(target.logpdf, gamma(a, b), n, rng=rng).draws
    samples[f"chain, Ga({a}, {b})"] = chain
    y_above_x = special.betainc(4.3, a, 6.2 / (6.2 + b))
    check(
        f"({part}) acceptance rate, Ga({a}, {b})",
        chain_rate(chain),
        exact=2 * (y_above_x if increasing else 1 - y_above_x),
        answer=f"rate_{part}",
    )
    check(f"({part}) mean", chain_mean(chain), exact=exact_mean)

# %% [markdown]
# Three running means settle on the exact value. The one without a bound settles just as
# smoothly, in the wrong place. The right panel shows the three weights, of which only
# the best proposal's is bounded.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), width_ratios=[3, 2])
for name, draws in samples.items():
    plot_running_mean(left, draws, label=name, band=False, first=50)
left.axhline(exact_mean, label="exact", **EXACT)
left.set(xscale="linear", ylim=(0.55, 0.85))
left.legend(ncols=2, loc="upper right")
for name, proposal, color in [
    ("best b", best, "C0"),
    ("Ga(4, 7)", light, "C2"),
    ("Ga(5, 6)", gamma(5, 6), "C3"),
]:
    right.plot(grid, target.pdf(grid) / proposal.pdf(grid), color=color, label=name)
right.set(xlabel="$x$", ylabel="weight $f/g$", xlim=(0, 2.5), ylim=(0, 8))
right.legend(loc="upper center")
plt.show()

# %% [markdown]
# Neither chain is uniformly ergodic, since one weight is unbounded at infinity and the
# other at 0. Why do they work, when $\mathcal{Be}(20, 60)$ failed in
# [Exercise 6.7](#Exercise-6.7:-Beta-targets,-whole-and-truncated)? Where $w$ is large, a stay at $x$ lasts about $w(x)$
# steps. So what matters is how often $w$ is large under the target, and the simplest
# measure of that is
#
# $$
# \mathbb E_f[w] = \int \frac{f^2}{g} = \mathbb E_g[w^2].
# $$
#
# For $\mathcal{Be}(20, 60)$ this is infinite. Here $f^2/g$ is proportional to
# $x^{3.6} e^{-5.4 x}$ in (b) and to $x^{2.6} e^{-6.4 x}$ in (c). Both are gamma kernels,
# with all moments finite, so long stays are too rare to spoil the estimate of the mean.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Accept–reject without a true bound samples the wrong law, and a running
# mean will not show it. Metropolis–Hastings with the same proposal is valid, because it
# repeats the states that the proposal visits too rarely.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It runs accept–reject for $\mathcal{Ga}(4.3, 6.2)$ from
# $\mathcal{Ga}(4, 7)$, although the ratio of these densities is unbounded. Its program
# in effect takes $M = 1$, and so samples the density proportional to $\min(f, g)$, whose
# mean is 0.62 instead of 0.69. The efficiency that it reports, 0.8374, estimates the area
# under $\min(f, g)$. Its two Metropolis–Hastings samplers are valid.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:regression", "method:diagnostics"]
# ## Exercise 6.11: A quadratic regression for braking distances
#
# **Problem.** The data below give the speed $x_i$ (in miles per hour) and the stopping
# distance $y_i$ (in feet) of $n = 50$ cars. The model is
#
# $$
# y_i = a + b x_i + c x_i^2 + \varepsilon_i,
#   \qquad \varepsilon_i \sim \mathcal N(0, \sigma^2),
# $$
#
# with independent errors and the prior density $1/\sigma^2$ on $(a, b, c, \sigma^2)$.
# Let $S$ be the residual sum of squares of the least-squares fit. An independence
# sampler proposes all four parameters *independently*. The coefficients are normal,
# centred at their least-squares estimates, with their standard errors as standard
# deviations. The variance is inverse gamma: $1/\sigma^2 \sim \mathcal{Ga}(n/2, S/2)$.
#
# (a) Run the chain for 1000 steps from the least-squares fit.
#
# (b) Assess its convergence from the traces and the autocorrelations.
#
# (c) Give histograms and 95% equal-tailed credible intervals for $a$, $b$ and $c$.
# *(extra)* Find the exact intervals.
#
# (d) *(extra)* Explain what you see, and repeat with proposals that use the full
# covariance matrix of the estimates.

# %% tags=["problem"]
cars = load_data("cars")
y = cars["dist"].to_numpy()
X = np.vander(cars["speed"], 3, increasing=True)  # the columns are 1, x and x²
n = len(y)

# %% [markdown]
# **Solution.** (a) Write $\beta = (a, b, c)$, and $\hat\beta$ for its least-squares
# estimate. The residuals of the fit are orthogonal to the columns of $X$, so
#
# $$
# \|y - X\beta\|^2 = S + Q(\beta),
#   \qquad Q(\beta) = (\beta - \hat\beta)^\top X^\top X (\beta - \hat\beta).
# $$
#
# The posterior density is therefore
#
# $$
# f(\beta, \sigma^2) \propto (\sigma^2)^{-n/2 - 1}
#   \exp\left( -\frac{S + Q(\beta)}{2\sigma^2} \right).
# $$

# %%
from statsmodels.regression.linear_model import OLS

rng = exercise_rng("6.11")
fit = OLS(y, X).fit()
print_table(["", "estimate", "standard error"], zip("abc", fit.params, fit.bse))


def log_posterior(theta: np.ndarray) -> np.ndarray:
    """Each row of theta is (a, b, c, σ²)."""
    shift, variance = theta[:, :3] - fit.params, theta[:, 3]
    squares = fit.ssr + np.sum(shift @ (X.T @ X) * shift, axis=1)
    return -(n / 2 + 1) * np.log(variance) - squares / (2 * variance)


# %% [markdown]
# The sampler needs a proposal that can draw and can evaluate its own log density. This
# one joins any law for the coefficients to the inverse gamma law for the variance. Every
# factor must be in `logpdf`: if one is left out, the chain converges to the posterior
# *times* that factor.


# %%
class Proposal:
    dim = 4

    def __init__(self, coefficients: Distribution) -> None:
        self.coefficients = coefficients

    def rvs(self, size: int, random_state: np.random.Generator) -> np.ndarray:
        beta = self.coefficients.rvs(size, random_state=random_state).reshape(size, 3)
        precision = random_state.gamma(n / 2, scale=2 / fit.ssr, size=size)
        return np.column_stack([beta, 1 / precision])

    def logpdf(self, theta: np.ndarray) -> np.ndarray:
        log_variance_law = stats.invgamma.logpdf(theta[:, 3], n / 2, scale=fit.ssr / 2)
        return self.coefficients.logpdf(theta[:, :3]) + log_variance_law


# %% [markdown]
# We make 100 independent runs at once. The first is "the" run, and the others will show
# how much its results owe to chance.


# %%
def hundred_runs(proposal: Proposal) -> np.ndarray:
    """The draws have shape (run, step, parameter)."""
    start = [*fit.params, fit.scale]  # fit.scale is s² = S / (n − 3)
    return independence_metropolis(
        log_posterior, proposal, 1000, rng=rng, start=start, chains=100
    ).draws


prescribed = Proposal(stats.multivariate_normal(fit.params, np.diag(fit.bse**2)))
runs = hundred_runs(prescribed)
moves = np.count_nonzero(np.diff(runs[:, :, 0]), axis=1)
print(f"moves in the first run: {moves[0]}; average of all runs: {sample_mean(moves)}")

# %% [markdown]
# (b), (c) To judge the run, we first find the exact posterior. Integrating $\sigma^2$
# out, as in [Exercise 6.5](#Exercise-6.5:-The-marginal-likelihood-under-a-g-prior), leaves
#
# $$
# f(\beta) \propto \bigl(S + Q(\beta)\bigr)^{-n/2}
#   \propto \left( 1 + \frac{Q(\beta)}{(n - 3)\, s^2} \right)^{-n/2},
# $$
#
# where $s^2 = S/(n - 3)$. This is a three-dimensional Student law with $n - 3$ degrees
# of freedom, centre $\hat\beta$ and scale matrix $V = s^2 (X^\top X)^{-1}$. Each
# coefficient is then Student too, and its credible interval is the classical confidence
# interval, which statsmodels reports. Integrating $\beta$ out instead gives a factor
# $\sigma^3$, so that $1/\sigma^2 \sim \mathcal{Ga}((n - 3)/2, S/2)$.

# %%
V = fit.ssr / (n - 3) * np.linalg.inv(X.T @ X)
marginals = [stats.t(n - 3, fit.params[j], np.sqrt(V[j, j])) for j in range(3)]
exact_ends = fit.conf_int(alpha=0.05)
ENDS = [("lower", 0.025), ("upper", 0.975)]
for j, name in enumerate("abc"):
    for (end, p), exact in zip(ENDS, exact_ends[j]):
        label = f"(c) exact interval for {name}, {end} end"
        check_value(label, marginals[j].ppf(p), exact=exact, answer=f"{name}_{end}")

# %% [markdown]
# Here is the first run, with the exact posterior dashed. The traces are flat but for a
# few dozen jumps at most. The autocorrelations take tens of lags or more to die out, and
# the histograms are a handful of spikes. This run has not converged.

# %%
_, axes = plt.subplots(3, 3, figsize=(9, 6))
for j, (trace, memory, histogram) in enumerate(axes):
    draws, limits = runs[0, :, j], marginals[j].interval(0.999)
    plot_trace(trace, draws, exact=fit.params[j])
    trace.set(ylabel="abc"[j], ylim=limits)
    plot_autocorrelation(memory, draws, 100)
    plot_histogram(histogram, draws, marginals[j].pdf, limits=limits, bins=30)
    histogram.set(xlabel="abc"[j])
plt.show()

# %% [markdown]
# The intervals confirm it. One run has no valid error bar, so the table sets the first
# run beside the mean and the standard deviation of all 100. The intervals are too short
# on average, and change a great deal from run to run.

# %%
ends = np.quantile(runs[:, :, :3], [0.025, 0.975], axis=1).T  # (coefficient, run, end)
print_table(
    ["", "first run", "mean of runs", "sd of runs", "exact"],
    [
        [f"{name}, {end}", e[0], sample_mean(e), e.std(ddof=1), exact]
        for j, name in enumerate("abc")
        for (end, _), e, exact in zip(ENDS, ends[j].T, exact_ends[j])
    ],
    digits=3,
)
too_short = np.ptp(ends, axis=2).mean(axis=1) < 0.9 * np.ptp(exact_ends, axis=1)
check_that("(c) the prescribed sampler's intervals are too short", too_short)

# %% [markdown]
# (d) Over these speeds the columns $1$, $x$ and $x^2$ are nearly collinear, so the
# coefficients are very strongly correlated. In units of the standard errors, the
# proposal is a round ball of variance 1. The posterior is a needle, whose variances
# along its axes are close to the eigenvalues of its correlation matrix. We check the
# ball, whose squared radius should be $\chi^2_3$, and measure the needle.

# %%
ball = (prescribed.rvs(2000, rng)[:, :3] - fit.params) / np.sqrt(np.diag(V))
squared_radius = np.sum(ball**2, axis=1)
check_law("(d) the proposal is a round ball", squared_radius, stats.chi2(3).cdf)

correlation = V / np.outer(fit.bse, fit.bse)
for i, j in [(0, 1), (0, 2), (1, 2)]:
    print(f"correlation of {'abc'[i]} and {'abc'[j]}: {correlation[i, j]:.3f}")
print("eigenvalues:", ", ".join(f"{v:.2g}" for v in np.linalg.eigvalsh(correlation)))

# %% [markdown]
# So the proposal fails twice. Across the needle it is far too wide, and nearly every
# proposal misses. Along the needle it is too *narrow*, by a factor of 2.9 in variance,
# so the chain seldom reaches the ends. That is why the intervals come out short.
#
# The weight makes this precise. The inverse gamma density cancels against the
# posterior, and if $g$ is the proposal density of the coefficients, what remains is
#
# $$
# w(\beta, \sigma^2) \propto \frac{e^{-Q(\beta)/(2\sigma^2)}}{g(\beta)}.
# $$
#
# As in [Exercise 6.9](#Exercise-6.9:-A-gamma-target,-with-and-without-a-bound), we want $w^2$ to have a finite mean under the
# proposal. For a given $\sigma^2$, that mean is proportional to
# $\int e^{-Q/\sigma^2} / g \, d\beta$. For a normal $g$, the integral diverges as soon as
# $\sigma^2 (X^\top X)^{-1}$ reaches twice the covariance of $g$ in some direction.
#
# - For the prescribed proposal, that happens once $\sigma^2$ passes $2 s^2/2.9$, as it
#   does in 98% of the posterior.
# - For $\mathcal N_3(\hat\beta, V)$, it happens only if $\sigma^2 \ge 2 s^2$, which has
#   posterior probability 0.002. The mean is still infinite, but a run seldom feels it.
# - For a Student law with scale matrix $V$ and 10 degrees of freedom, $1/g$ grows only
#   like $Q^{13/2}$. The integral is of order $\sigma^{16}$, which has a finite mean under
#   the inverse gamma law, since $16 < n$. So the mean of $w^2$ is finite.
#
# We can draw from this posterior exactly, $\sigma^2$ first and then
# $\beta \mid \sigma^2 \sim \mathcal N_3(\hat\beta, \sigma^2 (X^\top X)^{-1})$. One step
# from such draws gives each proposal's stationary acceptance rate.

# %%
variance = fit.ssr / rng.chisquare(n - 3, size=20_000)
shift = rng.multivariate_normal(np.zeros(3), V / fit.scale, 20_000, method="cholesky")
beta = fit.params + np.sqrt(variance)[:, None] * shift
exact_draws = np.column_stack([beta, variance])

student = Proposal(stats.multivariate_t(fit.params, V, df=10))
proposals = {
    "independent normals": prescribed,
    "normal, full covariance": Proposal(stats.multivariate_normal(fit.params, V)),
    "Student, full covariance": student,
}
rates = {
    name: one_step_rate(log_posterior, g, exact_draws, rng)
    for name, g in proposals.items()
}
print_table(["proposal", "stationary acceptance rate"], rates.items())

# %% [markdown]
# The Student proposal gives up a little acceptance for safe tails, so we run that one.
# To draw the needle, we take the ellipse that holds 95% of the exact posterior of
# $(b, c)$. For a bivariate Student law, half the squared standardised radius is
# $F_{2,\, n-3}$.

# %%
better_runs = hundred_runs(student)

angle = np.linspace(0, 2 * np.pi, 200)
circle = np.sqrt(2 * stats.f.ppf(0.95, 2, n - 3)) * np.array(
    [np.cos(angle), np.sin(angle)]
)
ellipse = fit.params[1:, None] + np.linalg.cholesky(V[1:, 1:]) @ circle

# %% [markdown]
# In the left panel, most of the prescribed proposals miss the dashed ellipse, and the
# Student proposals fill it. The other two panels show one Student run, also of 1000
# steps. It forgets its past within a few steps, and its histogram has the right shape.

# %%
_, (left, middle, right) = plt.subplots(1, 3, figsize=(9, 3.2))
for name, g in [("prescribed", prescribed), ("Student", student)]:
    left.plot(*g.rvs(500, rng)[:, 1:3].T, ".", markersize=3, label=name)
left.plot(*ellipse, **EXACT)
left.set(xlabel="b", ylabel="c")
left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, markerscale=3)
plot_autocorrelation(middle, better_runs[0, :, 0], 100)
middle.lines[0].set_color("C1")
middle.set(title="Student run: a")
limits = marginals[0].interval(0.999)
draws = better_runs[0, :, 0]
plot_histogram(right, draws, marginals[0].pdf, limits=limits, bins=30, color="C1")
right.set(xlabel="a", title="Student run: a")
plt.show()

# %% [markdown]
# Finally we pool the 100 Student runs, and check their quantiles against the exact
# intervals. The spread of the separate runs' quantiles gives the standard error.

# %%
for j, name in enumerate("abc"):
    draws = better_runs[:, :, j]
    for (end, p), exact in zip(ENDS, exact_ends[j]):
        se = sample_mean(np.quantile(draws, p, axis=1)).se
        pooled = Estimate(np.quantile(draws, p), se)
        check(f"(d) Student proposal: {name}, {end} end", pooled, exact=exact)
mean_variance = chain_mean(better_runs[:, :, 3])
check("(d) Student proposal: mean of σ²", mean_variance, exact=fit.ssr / (n - 5))

# %% [markdown]
# The runs should also accept at the stationary rate in the table. Both numbers are
# simulated, so the variances of their errors add.

# %%
seen = chain_mean(np.diff(better_runs[:, 100:, 0]) != 0)  # after a short burn-in
tabled = rates["Student, full covariance"]
gap = Estimate(seen.value - tabled.value, np.hypot(seen.se, tabled.se))
check("(d) Student proposal: rate of the runs minus stationary rate", gap, exact=0)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A proposal can nearly match every marginal of the posterior and still
# miss it. Give it the correlations and slightly heavier tails, and the same algorithm
# goes from a few moves in a hundred to nearly independent draws.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It finds that 1000 iterations are too few, but then presents
# $(-6.46, 12.51)$ as a converging 95% interval for $a$. The exact interval under the
# prior $1/\sigma^2$ is $(-27.3, 32.3)$, about three times as wide.

# %% [markdown] tags=["problem", "method:random-walk", "method:regression", "method:diagnostics", "method:effective-size"]
# ## Exercise 6.13: A logistic regression for the Challenger data
#
# **Problem.** For 23 space shuttle flights before the Challenger accident, the data
# below give the temperature $x_i$ at launch (in °F), and whether an O-ring incident
# occurred ($y_i = 1$). The flights are independent, with
#
# $$
# P(y = 1 \mid x) = p(x) = \frac{e^{\alpha + \beta x}}{1 + e^{\alpha + \beta x}}.
# $$
#
# (a) Find the maximum likelihood estimates of $\alpha$ and $\beta$, and their standard
# errors.
#
# (b) Take the independent priors $\alpha \sim \mathcal N(0, 25)$ and
# $\beta \sim \mathcal N(0, 25/s^2)$, where $s^2$ is the sample variance of the
# temperatures (divisor 22). Sample the posterior by updating $\alpha$ and $\beta$ in
# turn, each by a random walk. The increments are Laplace, with density proportional to
# $e^{-|z|/h}$, where $h$ is that coefficient's standard error. Make $10^4$ iterations
# from the maximum likelihood estimate.
#
# (c) Plot diagnostics, and the spread of the fitted curves $p(x)$.
#
# (d) Estimate the posterior mean of $p(x)$ at 40, 50, 60 and 70 °F, with Monte Carlo
# errors.
#
# (e) *(extra)* Repeat (d) with a random walk that mixes well, keeping $10^5$ draws. Do so
# under the prior of (b) and under a flat prior.

# %% tags=["problem"]
challenger = load_data("challenger")
x, y = challenger["temperature"].to_numpy(), challenger["incident"].to_numpy()

# %% [markdown]
# **Solution.** (a) With $\eta_i = \alpha + \beta x_i$, the log-likelihood is
#
# $$
# \ell(\alpha, \beta) = \sum_i \bigl[ y_i \eta_i - \log(1 + e^{\eta_i}) \bigr].
# $$
#
# Let $X$ have rows $(1, x_i)$. The gradient of $\ell$ is $X^\top (y - p)$, and minus its
# Hessian is the information $X^\top W X$, where $W$ is diagonal with entries
# $p_i (1 - p_i)$. So $\ell$ is strictly concave. We fit it with statsmodels, and confirm
# the result by solving the likelihood equations with SciPy.

# %%
from statsmodels.discrete.discrete_model import Logit

rng = exercise_rng("6.13")
X = np.column_stack([np.ones(len(x)), x])
fit = Logit(y, X).fit(disp=False)

root = optimize.root(lambda theta: X.T @ (y - special.expit(X @ theta)), [0, 0]).x
fitted = special.expit(X @ root)
information = X.T * (fitted * (1 - fitted)) @ X
errors = np.sqrt(np.diag(np.linalg.inv(information)))
for j, (name, key) in enumerate([("α", "alpha"), ("β", "beta")]):
    check_value(f"(a) estimate of {name}", fit.params[j], exact=root[j], answer=key)
    label = f"(a) standard error of {name}"
    check_value(label, fit.bse[j], exact=errors[j], answer=f"se_{key}")
check_value("(a) published α", fit.params[0].round(4), exact=15.0429)
check_value("(a) published β", fit.params[1].round(4), exact=-0.2322)

# %% [markdown]
# These are the published estimates. The slope is negative: the colder the launch, the
# higher the risk.
#
# (b) The log posterior adds the log prior to $\ell$. A flat prior is the case of
# infinite standard deviations. The function `np.logaddexp` gives $\log(1 + e^\eta)$
# without overflow.

# %%
normal_prior = np.array([5, 5 / x.std(ddof=1)])  # standard deviations
flat_prior = np.array([np.inf, np.inf])


def log_posterior(theta: np.ndarray, prior_sd: np.ndarray = normal_prior) -> np.ndarray:
    """The last axis of theta is (α, β)."""
    eta = theta @ X.T
    log_likelihood = eta @ y - np.logaddexp(0, eta).sum(axis=-1)
    return log_likelihood - theta**2 @ prior_sd**-2 / 2


# %% [markdown]
# A Laplace increment is symmetric, so the proposal cancels from the acceptance ratio.
# Each of the two updates leaves the posterior stationary, and so does one after the
# other. The random numbers are drawn ahead, as in [Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject).


# %%
def one_at_a_time(start: np.ndarray, n: int) -> np.ndarray:
    """n iterations, each of which updates α and then β."""
    # Row j of steps[t] changes coordinate j only.
    steps = rng.laplace(scale=fit.bse, size=(n, 1, 2)) * np.eye(2)
    slack = rng.standard_exponential((n, 2))
    theta, current, chain = start, log_posterior(start), np.empty((n, 2))
    for t in range(n):
        for j in (0, 1):
            proposed = theta + steps[t, j]
            new = log_posterior(proposed)
            if new + slack[t, j] > current:
                theta, current = proposed, new
        chain[t] = theta
    return chain


slow = one_at_a_time(fit.params, 10_000)
rates = [chain_rate(coordinate) for coordinate in slow.T]
print(f"acceptance rates: α {rates[0]}, β {rates[1]}")
near_a_tenth = [0.075 < rate.value < 0.125 for rate in rates]
check_that("(b) about one proposal in ten is accepted", near_a_tenth)

# %% [markdown]
# These rates are low for a random walk. Their exact values are found in (d).
#
# (c) With only two parameters, the exact posterior can be had from a grid. It is a thin
# ridge in $(\alpha, \beta)$, which a rectangular grid would mostly miss. So we lay the
# grid over $\beta$ and the *level* $\alpha + \beta \bar x$, the log odds at the mean
# temperature. This change of variables has Jacobian 1. The prior stays on the original
# $\alpha$: putting it on the level would be a different model.


# %%
def density(alpha: np.ndarray, beta: np.ndarray, flat: bool = False) -> np.ndarray:
    """The posterior on a grid, scaled to sum to 1, by a route of its own."""
    p = special.expit(alpha[..., None] + beta[..., None] * x)
    mass = np.where(y == 1, p, 1 - p).prod(axis=-1)
    if not flat:
        mass *= stats.norm.pdf(alpha, 0, 5) * stats.norm.pdf(beta, 0, 5 / stats.tstd(x))
    return mass / mass.sum()


levels, slopes = np.linspace(-8, 4, 61), np.linspace(-1.6, 0.5, 211)
level, beta = np.meshgrid(levels, slopes)
alpha = level - beta * x.mean()
mass, flat_mass = density(alpha, beta), density(alpha, beta, flat=True)

# %% [markdown]
# The sampler's log posterior should give the same masses. This test is far sharper than
# any run of the chain: it notices even the divisor 23 in place of 22 in $s^2$.

# %%
from_logs = special.softmax(log_posterior(np.stack([alpha, beta], axis=-1)))
check_value("(c) log posterior on the grid", from_logs, exact=mass, scale=mass.max())

# %% [markdown]
# The covariance matrix on this grid shows how thin the ridge is.

# %%
moments = np.cov(alpha.ravel(), beta.ravel(), aweights=mass.ravel(), ddof=0)
correlation = moments[0, 1] / np.sqrt(moments[0, 0] * moments[1, 1])
print(f"posterior correlation of α and β: {correlation:.4f}")
print(f"posterior sd of α: {np.sqrt(moments[0, 0]):.2f}")
print(f"the same with β held fixed: {np.linalg.inv(moments)[0, 0] ** -0.5:.2f}")

# %% [markdown]
# This explains the low acceptance rates. The temperatures are all far from 0, so a
# change in $\alpha$ must be offset by one in $\beta$. With $\beta$ held fixed, $\alpha$
# has only about 0.5 of room (the last line, from a normal approximation), and the
# proposals have scale 7.4. Smaller steps would be accepted more often, but would not
# cure it: moves parallel to the axes can only creep along a diagonal ridge.
#
# The cure, for part (e), is to move both coordinates at once and along the ridge. We
# take normal increments with covariance $1.7^2 \Sigma$. Here $\Sigma$ is the inverse of
# the information plus the prior precision, a rough posterior covariance, and
# $1.7 \approx 2.4/\sqrt 2$ is the usual factor in two dimensions.


# %%
def along_the_ridge(prior_sd: np.ndarray, n: int, chains: int) -> np.ndarray:
    """Draws of shape (chain, n, 2), after 200 steps of burn-in."""
    covariance = np.linalg.inv(information + np.diag(prior_sd**-2))
    return random_walk_metropolis(
        lambda theta: log_posterior(theta, prior_sd),
        fit.params,
        200 + n,
        scale=1.7 * np.linalg.cholesky(covariance),
        rng=rng,
        chains=chains,
    ).draws[:, 200:]


fast = along_the_ridge(normal_prior, 1000, chains=100)

# %% [markdown]
# The diagnostic figure also needs the exact marginal densities. That of $\beta$ comes
# from our grid, and that of $\alpha$ from a second one, over $\alpha$ and the level.

# %%
intercepts = np.linspace(-12, 25, 75)
on_alpha = np.meshgrid(intercepts, levels, indexing="ij")
alpha_mass = density(on_alpha[0], (on_alpha[1] - on_alpha[0]) / x.mean())
marginals = [("α", intercepts, alpha_mass, (-8, 22)), ("β", slopes, mass, (-0.34, 0.1))]

# %% [markdown]
# Each parameter gets a row, with its trace, histogram and autocorrelations. Beside the
# prescribed chain we put $10^4$ draws of the joint walk (ten of its chains, end to end).
# Exact answers are dashed.

# %%
joint = fast[:10].reshape(-1, 2)
shown = np.arange(0, 10_000, 10)  # every tenth iteration is enough to draw
outline = {"density": True, "histtype": "step", "color": "C1"}


def draw_parameter(row: np.ndarray, j: int) -> None:
    trace, histogram, memory = row
    name, points, table, limits = marginals[j]
    trace.plot(shown, joint[shown, j], color="C1", alpha=0.4, linewidth=0.6)
    trace.plot(shown, slow[shown, j], color="C0")
    trace.set(xlabel="iteration", ylabel=name, xticks=[0, 5000, 10_000])
    plot_histogram(histogram, slow[:, j], limits=limits, bins=30)
    histogram.hist(joint[:, j], bins=30, range=limits, **outline)
    plot_autocorrelation(memory, slow[:, j], 500, label="prescribed")
    plot_autocorrelation(memory, joint[:, j], 500, label="joint")
    histogram.plot(points, table.sum(axis=1) / (points[1] - points[0]), **EXACT)
    histogram.set(xlabel=name, xlim=limits)


# %% [markdown]
# A third row has the path in the plane, the fitted curves, and the log posterior.

# %%
figure, axes = plt.subplots(3, 3, figsize=(9, 7))
for j in (0, 1):
    draw_parameter(axes[j], j)
path, curves, height = axes[2]
path.plot(*joint[::5].T, ".", color="C1", alpha=0.4, markersize=2)
path.plot(*slow.T, color="C0", linewidth=0.5)
path.set(xlabel="α", ylabel="β")
degrees = np.linspace(40, 85, 31)
sampled = special.expit(slow[::100, :1] + slow[::100, 1:] * degrees)
curves.plot(degrees, sampled.T, color="C0", alpha=0.2, linewidth=0.6)
mean_curve = [np.sum(mass * special.expit(alpha + beta * t)) for t in degrees]
curves.plot(degrees, mean_curve, **EXACT)
curves.plot(x, y, "k.")
curves.set(xlabel="temperature (°F)", ylabel="p(x)")
height.plot(shown, log_posterior(slow[shown]), linewidth=0.7)
height.set(xlabel="iteration", ylabel="log posterior", xticks=[0, 5000, 10_000])
legend = axes[0, 2].get_legend_handles_labels()
figure.legend(*legend, loc="outside upper center", ncols=2)
plt.show()

# %% [markdown]
# The prescribed chain wanders slowly, and its traces of $\alpha$ and $\beta$ mirror each
# other. Its autocorrelations last for hundreds of iterations, while those of the joint
# walk vanish within a few dozen.
#
# The bottom row shows the ridge, then the curves $p(x)$ of 100 states of the prescribed
# chain, with the data as dots and the exact posterior mean dashed. The curves fan out in
# the cold, where flights were few. The last panel is that chain's log posterior. It
# changes little along most of the ridge, so it shows the slow drift less plainly than the
# traces do, and should not be the only thing one monitors.
#
# (d) We average $p(x)$ over the chain, after dropping the first 1000 iterations. The
# effective sample size is the number of independent draws that would give the same
# standard error.


# %%
def risk(theta: np.ndarray, temperature: float) -> np.ndarray:
    return special.expit(theta[..., 0] + theta[..., 1] * temperature)


def exact_risk(mass: np.ndarray, temperature: float) -> float:
    return np.sum(mass / (1 + np.exp(-alpha - beta * temperature)))


def draws_worth(draws: np.ndarray) -> int:
    """The effective sample size."""
    return round(draws.var() / chain_mean(draws).se ** 2)


temperatures = [40, 50, 60, 70]
risks = {t: risk(slow[1000:], t) for t in temperatures}
print_table(
    ["°F", "prescribed chain", "effective size", "exact"],
    [[t, chain_mean(r), draws_worth(r), exact_risk(mass, t)] for t, r in risks.items()],
)

# %% [markdown]
# In the cold, 9000 iterations are worth a few dozen independent draws at best. With so
# few, the standard errors are themselves rough and tend to be too small, so we do not
# base a check on them.
#
# Slow is not the same as wrong, and the code can be tested without waiting for it to
# mix. Start 500 short runs from draws of the exact posterior. If the sampler is correct,
# their last states still have that law. We test the mean of the squared level, which is
# the direction in which this chain does move.

# %%
cells = rng.choice(mass.size, size=500, p=mass.ravel())
starts = np.column_stack([alpha.ravel()[cells], beta.ravel()[cells]])
short_runs = np.array([one_at_a_time(start, 10) for start in starts])
check(
    "(d) the prescribed sampler preserves the posterior",
    sample_mean((short_runs[:, -1] @ [1, x.mean()]) ** 2),
    exact=np.sum(mass * level**2),
)

# %% [markdown]
# A chain that never moved would pass that test too, so we also check the acceptance
# rates. Either update changes the level by a Laplace increment, whose scale is $h$ for
# $\alpha$ and $h \bar x$ for $\beta$. The stationary rate is the total flow of
# [Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject), summed over all pairs of levels on a fine grid.

# %%
fine, width = np.linspace(-5, 3, 401, retstep=True)
b, a = np.linspace(-0.45, 0.25, 29)[:, None], np.linspace(-15, 30, 31)[:, None]
updates = [  # along a row of each table, the other coefficient is fixed
    ("α", density(fine - b * x.mean(), b), errors[0]),
    ("β", density(a, (fine - a) / x.mean()), errors[1] * x.mean()),
]
moved = np.mean(np.diff(short_runs, axis=1) != 0, axis=1)
for j, (name, table, scale) in enumerate(updates):
    jump = width * stats.laplace.pdf(fine[:, None] - fine, scale=scale)
    flow = sum(np.sum(np.minimum.outer(row, row) * jump) for row in table)
    check(
        f"(d) stationary acceptance rate, {name}", sample_mean(moved[:, j]), exact=flow
    )

# %% [markdown]
# (e) The joint random walk gives error bars that can be trusted. A badly shaped walk
# would have the right means too, so we check its effective size as well.
#
# The flat prior gives a proper posterior: $\ell$ is concave with a single finite maximum,
# so it falls at least linearly in every direction, and $e^\ell$ is integrable.

# %%
fast_flat = along_the_ridge(flat_prior, 1000, chains=100)
for prior, draws, table in [("normal", fast, mass), ("flat", fast_flat, flat_mass)]:
    for t in temperatures:
        check(
            f"(e) posterior mean of p({t}), {prior} prior",
            chain_mean(risk(draws, t)),
            exact=exact_risk(table, t),
            answer=f"risk_{t}_{prior}",
        )
worth = draws_worth(risk(fast, 50))
print(f"effective size of p(50), normal prior: {worth:,} of 100,000")
check_that("(e) twenty joint steps are worth more than one exact draw", worth > 5000)

# %% [markdown]
# The two priors disagree in the cold, by far more than any Monte Carlo error. A variance
# of 25 sounds vague, but $\alpha$ is the log odds at 0 °F, and its estimate lies three
# prior standard deviations from 0. The prior pulls $\alpha$ in, and the ridge drags
# $\beta$ with it.

# %%
rows = [["maximum likelihood", *fit.params, risk(fit.params, 50)]]
for prior, table in [("flat", flat_mass), ("normal", mass)]:
    means = np.sum(table * alpha), np.sum(table * beta), exact_risk(table, 50)
    rows.append([f"posterior mean, {prior} prior", *means])
print_table(["", "α", "β", "p(50)"], rows, digits=3)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** When parameters are strongly correlated, move them together, with
# increments shaped like the posterior. The uncentred covariate that slows the prescribed
# chain also makes a vague-looking prior informative: it lowers the risk at 50 °F from
# 0.94 to 0.72.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, part (b) gives $\alpha$ a proposal that
# takes only positive values. Nothing restricts the sign of $\alpha$, so its proposal
# should be a Laplace (double exponential) law too.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its sampler is valid, but its predictions at 50, 60 and 70 °F
# (0.6898612, 0.4892585 and 0.265691) have no standard errors, and the first two are good
# to about one digit. Under its prior the exact values are 0.72, 0.50 and 0.26. In the
# cold, such a run is worth a few dozen independent draws at best, because the intercept
# and the slope have a posterior correlation of $-0.99$ and are updated one at a time.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:random-walk", "method:effective-size"]
# ## Exercise 6.15: Tuning three samplers for a normal target
#
# **Problem.** The target is $\mathcal N(0, 1)$. The Laplace law $\mathcal L(\alpha)$ has
# density $\frac{\alpha}{2} e^{-\alpha |x|}$. Every run has 5000 steps.
#
# (a) Run independence samplers with the proposals $\mathcal L(1)$ and $\mathcal L(3)$.
# Plot their running means and autocorrelations.
#
# (b) Estimate the acceptance rate for $\mathcal L(3)$. Plot the rate against
# $\alpha \in [1, 10]$, and comment.
#
# (c) Do the same for independent $\mathcal N(0, \omega)$ proposals, with variance
# $\omega \in [0.01, 10]$, and compare.
#
# (d) Do the same for a random walk with $\mathcal L(\alpha)$ increments,
# $\alpha \in [0.1, 10]$, and compare.
#
# (e) *(extra)* Add the exact stationary rates to the plots. Give their values for
# $\mathcal L(3)$ in (b), for $\omega = 3$ in (c) and for $\alpha = 1$ in (d). Which
# $\alpha$ maximises the rate in (b)?

# %% [markdown]
# **Solution.** (a) By [Exercise 2.19](02_random_variables.ipynb#Exercise-2.19:-A-normal-from-a-Laplace-proposal), the
# weight of the Laplace proposal is
#
# $$
# w(x) = M(\alpha)\, e^{-(|x| - \alpha)^2/2},
#   \qquad M(\alpha) = \sqrt{\frac{2}{\pi}}\, \frac{e^{\alpha^2/2}}{\alpha}.
# $$
#
# It is bounded, so every $\alpha$ gives a uniformly ergodic chain
# ([Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject)). But $M(1) = 1.3$ and $M(3) = 24$, so we expect the
# second chain to be slower. We make 100 runs of each, started from exact draws of the
# target.

# %%
rng = exercise_rng("6.15")
n = 5000


def log_normal(x: np.ndarray) -> np.ndarray:
    return -(x**2) / 2


def laplace(alpha: float) -> Distribution:
    return stats.laplace(scale=1 / alpha)


def normal(omega: float) -> Distribution:
    return stats.norm(scale=np.sqrt(omega))


runs = {}
for alpha in (1, 3):
    starts = rng.standard_normal(100)
    runs[alpha] = independence_metropolis(
        log_normal, laplace(alpha), n, rng=rng, start=starts, chains=100
    ).draws
    squares = sample_mean(np.mean(runs[alpha] ** 2, axis=1))
    check(f"(a) second moment, 100 runs of L({alpha})", squares, exact=1)

# %% [markdown]
# Both samplers are correct. Here is the first run of each.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for alpha in (1, 3):
    plot_running_mean(left, runs[alpha][0], exact=0, band=False, first=50)
    plot_autocorrelation(right, runs[alpha][0], label=f"L({alpha})")
left.set(xscale="linear")
right.legend()
plt.show()

# %% [markdown]
# The proposal $\mathcal L(1)$ gives nearly independent draws. The running mean of
# $\mathcal L(3)$ moves in jerks. Each is a long stay at a large $|x|$, where that
# proposal seldom goes.
#
# **The exact rates.** We derive these first, for part (e), so that the plots can show
# them. An independence sampler accepts at the rate $2 P(w(Y) > w(X))$, with $X \sim f$
# and $Y \sim g$ ([Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject)).
#
# For the Laplace proposal, $w(Y) > w(X)$ when $|Y|$ is closer to $\alpha$ than $|X|$ is.
# Let $D = \bigl| |X| - \alpha \bigr|$. Since $|Y|$ is exponential with rate $\alpha$, the
# acceptance rate is
#
# $$
# 2\, \mathbb E\left[ e^{-\alpha \max(\alpha - D,\, 0)} - e^{-\alpha (\alpha + D)} \right].
# $$
#
# For the normal proposal, $w(x) \propto e^{(1/\omega - 1) x^2/2}$. If $\omega > 1$, this
# decreases in $|x|$, and the rate is $2 P(|Y| < |X|)$. If $\omega < 1$, it is
# $2 P(|Y| > |X|)$. The ratio $Y/(\sqrt\omega X)$ is standard Cauchy, so in both cases the
# rate is
#
# $$
# \frac{4}{\pi} \arctan \sqrt{\min(\omega, 1/\omega)}.
# $$
#
# At $\omega = 1$ every proposal is accepted, and the formula gives 1 too.
#
# For the random walk, fix the increment $e$. The chance of accepting it is the overlap of
# two normal densities that cross halfway between their centres:
#
# $$
# \int \min\{\varphi(x), \varphi(x + e)\} \, dx = 2\Phi(-|e|/2) = P(2|Z| > |e|),
# $$
#
# where $Z \sim \mathcal N(0, 1)$ has density $\varphi$ and distribution function $\Phi$.
# Now $|e|$ is exponential with rate $\alpha$. Averaging over it, and then completing the
# square, gives the rate
#
# $$
# 1 - \mathbb E\bigl[e^{-2\alpha |Z|}\bigr] = 1 - 2 e^{2\alpha^2} \Phi(-2\alpha).
# $$
#
# SciPy evaluates the last product without overflow, as `erfcx` at $\alpha\sqrt 2$.


# %%
def laplace_rate(alpha: float) -> float:
    def integrand(x: float) -> float:
        d = abs(x - alpha)
        closer = math.exp(-alpha * max(alpha - d, 0)) - math.exp(-alpha * (alpha + d))
        return closer * math.sqrt(2 / math.pi) * math.exp(-(x**2) / 2)

    return 2 * integrate.quad(integrand, 0, 25, points=[alpha, 2 * alpha])[0]


def normal_rate(omega: np.ndarray) -> np.ndarray:
    return 4 / np.pi * np.arctan(np.sqrt(np.minimum(omega, 1 / omega)))


def walk_rate(alpha: np.ndarray) -> np.ndarray:
    return 1 - special.erfcx(alpha * np.sqrt(2))


# %% [markdown]
# Numerical integration confirms all three formulas.


# %%
def on_a_grid(proposal: Distribution) -> float:
    return exact_rate(log_normal, proposal.logpdf, -10, 10)


walk = integrate.quad(lambda e: 2 * special.ndtr(-e / 2) * math.exp(-e), 0, np.inf)[0]
for label, value, exact, key in [
    ("independent L(3)", on_a_grid(laplace(3)), laplace_rate(3), "rate_laplace_3"),
    (
        "independent normal, ω = 3",
        on_a_grid(normal(3)),
        normal_rate(3),
        "rate_normal_3",
    ),
    ("random walk, α = 1", walk, walk_rate(1), "rate_walk_1"),
]:
    check_value(f"(e) exact rate, {label}", value, exact=exact, rtol=1e-5, answer=key)

# %% [markdown]
# For the best $\alpha$ in (b), we maximise the formula. The grid's rates are too rough
# for an optimiser, so they confirm it through a smooth curve fitted near the top.


# %%
def peak(rate: Callable) -> float:
    return round(optimize.minimize_scalar(lambda a: -rate(a), bounds=(0.5, 2)).x, 3)


near = np.linspace(1, 1.25, 6)
smooth = np.polynomial.Polynomial.fit(near, [on_a_grid(laplace(a)) for a in near], 4)
best, label = peak(laplace_rate), "(e) α with the highest rate in (b)"
check_value(label, best, exact=peak(smooth), answer="best_alpha")
print(f"rate at that α: {laplace_rate(best):.4f}; at α = 1: {laplace_rate(1):.4f}")

# %% [markdown]
# (b) Here is the estimate for $\mathcal L(3)$. Rejections come in long bursts, so the
# binomial standard error is less than half of what it should be. The spread of the 100
# runs shows the true error of one run.

# %%
moved = np.diff(runs[3]) != 0
rates = moved.mean(axis=1)
print(f"first run, allowing for autocorrelation: {chain_rate(runs[3][0])}")
print(f"first run, as if binomial (wrong):       {proportion(moved[0].sum(), n - 1)}")
print(f"standard deviation of the 100 rates:     {rates.std(ddof=1):.3f}")
check(
    "(b) acceptance rate, 100 runs of L(3)", sample_mean(rates), exact=laplace_rate(3)
)

# %% [markdown]
# The plots need one run for each value of the parameter. For the random walk, the runs
# advance together as one array, each with its own $\alpha$.


# %%
def laplace_walks(alphas: np.ndarray, n: int) -> np.ndarray:
    """One stationary random walk for each α, in rows."""
    steps = rng.laplace(size=(n, len(alphas))) / alphas
    slack = rng.standard_exponential(steps.shape)
    x, chains = rng.standard_normal(len(alphas)), np.empty(steps.shape)
    for t in range(n):
        y = x + steps[t]
        chains[t] = x = np.where(log_normal(y) + slack[t] > log_normal(x), y, x)
    return chains.T


def simulated_rate(proposal: Distribution) -> float:
    run = independence_metropolis(log_normal, proposal, n, rng=rng, start=0)
    return run.acceptance_rate


alphas, walk_alphas = np.arange(1, 11), np.array([0.1, 0.5, *range(1, 11)])
omegas = np.geomspace(0.01, 10, 13)
laplace_rates = [simulated_rate(laplace(alpha)) for alpha in alphas]
normal_rates = [simulated_rate(normal(omega)) for omega in omegas]
walks = laplace_walks(walk_alphas, n)
check("(d) acceptance rate, α = 0.5", chain_rate(walks[1]), exact=walk_rate(0.5))

# %% [markdown]
# Each panel sets these runs against the exact curve. The middle one has a logarithmic
# axis, which shows the symmetry between $\omega$ and $1/\omega$.

# %%
walk_rates = np.mean(np.diff(walks) != 0, axis=1)
panels = [
    ("(b) independent Laplace", "α", alphas, laplace_rates, laplace_rate),
    ("(c) independent normal", "ω", omegas, normal_rates, normal_rate),
    ("(d) Laplace random walk", "α", walk_alphas, walk_rates, walk_rate),
]
fine = np.geomspace(0.01, 10, 100)
_, axes = plt.subplots(1, 3, figsize=(9, 3.2), sharey=True)
for ax, (title, name, points, simulated, formula) in zip(axes, panels):
    ax.plot(points, simulated, "o", markersize=4, label="one run")
    ax.plot(fine, [formula(value) for value in fine], label="exact", **EXACT)
    ax.set(xlabel=name, title=title)
axes[0].set(ylabel="acceptance rate", ylim=(0, 1.05))
axes[1].set(xscale="log")
axes[0].legend()
plt.show()

# %% [markdown]
# In (b), the rate peaks near $\alpha = 1.13$, a little above the value 1 that is best for
# accept–reject, and then falls as the proposal narrows. For large $\alpha$ the runs stray
# from the curve: above it if they miss the tails, and below it if they stick in one. They
# have not converged. Uniform ergodicity is no comfort when $M(10) = 4 \times 10^{20}$.
#
# (c) The normal proposal is perfect at $\omega = 1$, where it is the target. The values
# $\omega$ and $1/\omega$ have the same rate, but they are not equally good. For
# $\omega > 1$ the weight is bounded by $\sqrt\omega$. For $\omega < 1$ it is unbounded,
# which never happens with a Laplace proposal, and the runs leave the curve as $\omega$
# falls.
#
# **Proposals that are too narrow.** Where the runs of (b) and (c) leave the curves, it
# is the runs that are wrong. One step from exact draws of the target agrees with the
# formulas even at the extremes.

# %%
for label, proposal, exact in [
    ("(b) stationary rate, α = 10", laplace(10), laplace_rate(10)),
    ("(c) stationary rate, ω = 0.01", normal(0.01), normal_rate(0.01)),
]:
    draws = rng.standard_normal(50_000)
    check(label, one_step_rate(log_normal, proposal, draws, rng), exact=exact)

# %% [markdown]
# A run with $\mathcal L(10)$ shows what has gone wrong. Nearly a third of the target lies
# beyond $\pm 1$, but only one proposal in $e^{10} \approx 22{,}000$ does. So a run
# either misses the tails, or lands in one and is stuck there, on average for more than
# $w(1) \approx 1000$ steps.


# %%
def draw_run(alpha: float = 10.0) -> None:
    run = independence_metropolis(
        log_normal, laplace(alpha), n, rng=exercise_rng("6.15"), start=0
    )
    seen, exact = run.acceptance_rate, laplace_rate(alpha)
    title = f"α = {alpha:g}: {seen:.0%} accepted, stationary rate {exact:.0%}"
    figure = plt.figure(figsize=(9, 3.2), layout="none")  # fixed margins redraw faster
    margins = {"left": 0.07, "right": 0.98, "bottom": 0.15, "top": 0.9}
    left, right = figure.subplots(1, 2, width_ratios=[3, 2], gridspec_kw=margins)
    plot_trace(left, run.draws)
    left.set(ylabel="$x$", ylim=(-4, 4), title=title)
    plot_histogram(right, run.draws, stats.norm.pdf, limits=(-4, 4))
    right.set(xlabel="$x$")
    right.legend()


draw_run()
plt.show()

# %% [markdown]
# Lower $\alpha$ and watch the tails fill in. Then compare $\alpha = 0.2$ with
# $\alpha = 5$. They have similar stationary rates, but only the proposal that is too wide
# gives the right histogram.

# %% tags=["slider"]
explore(draw_run, alpha=(0.1, 10.0, 0.1))

# %% [markdown]
# The cure is a proposal as wide as the target. Averaged over runs with
# $\mathcal L(10)$, the second moment is far below its true value of 1. A single run with
# $\mathcal L(1)$, or with $\mathcal N(0, 3)$, gets it right.

# %%
stuck = independence_metropolis(log_normal, laplace(10), n, rng=rng, start=0, chains=30)
squares = sample_mean(np.mean(stuck.draws**2, axis=1))
print(f"second moment, average of 30 runs of L(10): {squares}")
check_that("(b) the runs of L(10) are too narrow", squares.value < 0.75)
check("(b) second moment, one run of L(1)", chain_mean(runs[1][0] ** 2), exact=1)

wide = independence_metropolis(log_normal, normal(3), n, rng=rng).draws
check("(c) second moment, one run with ω = 3", chain_mean(wide**2), exact=1)
check("(c) acceptance rate of that run", chain_rate(wide), exact=normal_rate(3))

# %% [markdown]
# (d) The random walk's rate rises towards 1 with $\alpha$, but only because its steps
# shrink. To compare the samplers fairly we need the autocorrelation time $\tau$ of
# [Exercise 6.1](#Exercise-6.1:-The-stationary-law-of-an-autoregression), the number of steps that estimate the mean as well as
# one independent draw.
#
# It can be computed without simulation. On a fine grid the sampler is a matrix $P$, with
# stationary probabilities $p$. The autocovariance at lag $k$ is
# $\sum_i p_i x_i (P^k x)_i$, and the target has variance 1. So
# $\tau = 2 \sum_i p_i x_i u_i - 1$, where $u = \sum_{k \ge 0} P^k x$. This $u$ solves
# $(I - P) u = x$ and has mean 0 under $p$. Adding $p$ to every row of $I - P$ imposes
# that condition, and makes the matrix invertible.


# %%
def autocorrelation_time(log_q: Callable) -> float:
    """τ for the mean. `log_q(y, x)` is log q(y | x)."""
    x, width = np.linspace(-6, 6, 301, retstep=True)
    p = special.softmax(log_normal(x))
    offered = p[:, None] * width * np.exp(log_q(x, x[:, None]))
    P = np.minimum(offered, offered.T) / p[:, None]  # the accepted moves
    P += np.diag(1 - P.sum(axis=1))  # the rejections
    u = np.linalg.solve(np.eye(len(x)) - P + p, x)
    return 2 * p @ (x * u) - 1


# %% [markdown]
# The table compares three independence samplers with six random walks.

# %%
rows, times = [], {}
for name, law, rate in [
    *((f"independent L({a})", laplace(a), laplace_rate(a)) for a in (1, 3)),
    ("independent N(0, 3)", normal(3), normal_rate(3)),
]:
    rows.append([name, rate, autocorrelation_time(lambda y, x: law.logpdf(y))])
for a in (0.1, 0.25, 0.45, 1, 3, 10):
    times[a] = autocorrelation_time(lambda y, x: np.log(a / 2) - a * abs(y - x))
    rows.append([f"random walk, α = {a}", walk_rate(a), times[a]])
print_table(["sampler", "acceptance rate", "τ"], rows, digits=3)

# %% [markdown]
# The random walk is best near $\alpha = 0.45$, where it accepts under half of its
# proposals. At $\alpha = 10$ it accepts 96%, and is some forty times slower. Even at its
# best it needs about four times as many steps as the independent $\mathcal L(1)$
# sampler. Its merit is that it needs only a scale, and no picture of the whole target.
#
# To test the table, we estimate $\tau = 1 + 2 \sum_k \mathbb E[X_t X_{t+k}]$ from each of 400
# stationary walks. The terms beyond lag 30 are negligible.

# %%
paths = laplace_walks(np.full(400, 0.45), 1000)
lagged = [np.mean(paths[:, k:] * paths[:, :-k], axis=1) for k in range(1, 31)]
tau = sample_mean(1 + 2 * np.sum(lagged, axis=0))
check("(d) τ of the random walk, α = 0.45", tau, exact=times[0.45])

# %% [markdown] tags=["takeaway"]
# **Takeaway.** For an independence sampler, aim for a high acceptance rate, and err on
# the side of a wide proposal. For a random walk, a rate near 1 means that the chain is
# hardly moving, and for this target the best rate is a little under a half.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, the proposals of part (c) are written
# $\mathcal L(0, \omega)$. They should be normal, $\mathcal N(0, \omega)$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It says that the independent Laplace proposal accepts most often at
# the smallest $\alpha$ in $[1, 10]$. The stationary rate peaks near $\alpha = 1.1$. The
# difference is small, 0.85 against 0.84, and about the size of the noise in one run.
