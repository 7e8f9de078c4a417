# %% [markdown]
# # Chapter 8: Convergence monitoring
#
# Theory says that a Markov chain's averages converge. It seldom says whether this run
# was long enough. A *diagnostic* tries to tell from the output alone, by asking if the
# draws agree with one another. It never sees the target, so **a chain can pass its
# diagnostics and be wrong**. This chapter has an error band that is too narrow (8.5), a
# sampler with a bug (8.7), a chain with no central limit theorem (8.9) and a chain
# trapped in a minor mode (8.17). We can catch them because every target here is also
# known exactly.
#
# | Diagnostic | What it asks | Exercises |
# | --- | --- | --- |
# | Effective sample size (ESS) | How many independent draws would give as precise a mean? | 8.9, 8.11, 8.17 |
# | Geweke | Do the start and the end of a chain have the same mean? | 8.7, 8.9 |
# | Heidelberger–Welch | Does the mean drift? Is it known to within 10%? | 8.7, 8.9 |
# | Kolmogorov–Smirnov | Do two thinned samples have the same law? | 8.7, 8.13 |
# | Gelman–Rubin | Do several chains have the same mean? | 8.11, 8.17 |
# | Rank-normalised $\hat R$ | Do the halves of several chains agree in location and spread? | 8.7, 8.9, 8.11, 8.17 |
# | Bulk and tail ESS | How well are the centre, and the 5% and 95% quantiles, known? | 8.7, 8.9, 8.11, 8.17 |
#
# **Which to use now.** The first five are the book's. The last two came later and are
# today's practice. Run at least four chains from dispersed starts. For every quantity
# that you report, ask for $\hat R < 1.01$ and for bulk and tail sizes above 400, and
# give its Monte Carlo standard error. Take a failure as a reason to distrust the run.
# Do not take a pass as a proof.
#
# **Notation.** $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$. $\mathcal{Ga}(a, b)$
# has *rate* $b$, and $\mathcal{IG}(a, b)$ is the law of $b / \mathcal{Ga}(a, 1)$. A
# stationary chain with autocorrelations $\rho_k$ has *autocorrelation time*
# $\tau = 1 + 2 \sum_{k \ge 1} \rho_k$. The mean of $T$ of its draws has about $\tau$
# times the variance that independent draws would give, so its effective sample size is
# $T / \tau$. Three exercises share the pump model of
# [Exercise 7.25](07_gibbs_samplers.ipynb#Exercise-7.25:-Rao-Blackwellisation-in-five-models). Its sampler and exact posterior
# are in the set-up cell and are derived in [Exercise 8.5](#Exercise-8.5:-Batch-means-against-the-bootstrap).
#
# **Exercises.**
#
# - [8.1: Thinning never lowers the variance](#Exercise-8.1:-Thinning-never-lowers-the-variance)
# - [8.3: A normalising constant from MCMC output](#Exercise-8.3:-A-normalising-constant-from-MCMC-output)
# - [8.5: Batch means against the bootstrap](#Exercise-8.5:-Batch-means-against-the-bootstrap)
# - [8.7: A hierarchical model for batting averages](#Exercise-8.7:-A-hierarchical-model-for-batting-averages)
# - [8.9: A valid chain with no central limit theorem](#Exercise-8.9:-A-valid-chain-with-no-central-limit-theorem)
# - [8.11: A probit model with an unidentified scale](#Exercise-8.11:-A-probit-model-with-an-unidentified-scale)
# - [8.13: Thinning and the Kolmogorov-Smirnov diagnostic](#Exercise-8.13:-Thinning-and-the-Kolmogorov-Smirnov-diagnostic)
# - [8.15: Weights that converge to the marginal likelihood](#Exercise-8.15:-Weights-that-converge-to-the-marginal-likelihood)
# - [8.17: Effective sample size along a run](#Exercise-8.17:-Effective-sample-size-along-a-run)
#
# Run the cell below once, and then any exercise from its first cell. A line that starts
# with ✓ is a check: a simulated value ± its standard error, the exact value, and the
# number $z$ of standard errors between them. A check raises an error when it fails.

# %% tags=["setup"]
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, linalg, special, stats

from helpers import (
    EXACT,
    Estimate,
    chain_mean,
    check,
    check_counts,
    check_law,
    check_that,
    check_value,
    effective_size,
    exercise_rng,
    explore,
    function_of_means,
    gelman_rubin,
    geweke,
    heidelberger_welch,
    load_data,
    plot_histogram,
    plot_running_mean,
    plot_trace,
    print_table,
    proportion,
    random_walk_metropolis,
    rank_diagnostics,
    sample_mean,
    sample_quantile,
    sample_variance,
    use_style,
)

use_style()

FAILURES, TIMES = load_data("pumps")[["failures", "time"]].to_numpy().T


def pump_gibbs(chains: int, sweeps: int, rng: np.random.Generator) -> np.ndarray:
    """Draws of β, of shape (chain, sweep), after a burn-in of 20 sweeps from β = 1."""
    beta, draws = np.ones(chains), np.empty((20 + sweeps, chains))
    for row in draws:
        lam = rng.gamma(FAILURES + 1.8, scale=1 / (TIMES + beta[:, None]))
        row[:] = beta = rng.gamma(18.01, scale=1 / (1 + lam.sum(axis=1)))
    return draws[20:].T.copy()


# The exact posterior of β, as weights on a grid.
PUMP_GRID = np.linspace(0.1, 12, 120)
PUMP_WEIGHTS = special.softmax(
    17.01 * np.log(PUMP_GRID)
    - PUMP_GRID
    - np.log(TIMES + PUMP_GRID[:, None]) @ (FAILURES + 1.8)
)
PUMP_MEAN = PUMP_WEIGHTS @ PUMP_GRID
PUMP_VARIANCE = PUMP_WEIGHTS @ (PUMP_GRID - PUMP_MEAN) ** 2


def pump_autocorrelations(degree: int = 6) -> np.ndarray:
    """The exact autocorrelations of β at lags 0 to 30, as derived in Exercise 8.5."""
    s, weights = special.roots_laguerre(100)  # a rule for integrals against exp(-s)
    laplace = np.exp(
        -np.log1p(s[:, None, None] / (TIMES + PUMP_GRID[:, None])) @ (FAILURES + 1.8)
    )
    k = np.arange(1, degree + 1)[:, None]
    # The k-th moment of the next draw, given each β of the grid.
    ahead = special.poch(18.01, k) / special.gamma(k) * weights * s ** (k - 1) @ laplace
    covariance = np.cov(PUMP_GRID**k, ahead, aweights=PUMP_WEIGHTS, ddof=0)
    C, D = np.hsplit(covariance[:degree], 2)
    step = np.linalg.solve(C, D)
    lagged = [C[0] @ np.linalg.matrix_power(step, lag)[:, 0] for lag in range(31)]
    return np.array(lagged) / C[0, 0]


# %% [markdown] tags=["problem", "method:thinning", "method:markov-chains"]
# ## Exercise 8.1: Thinning never lowers the variance
#
# **Problem.** A Markov chain $(X_t)$ starts in its stationary law $f$, and
# $\mathbb E_f[h^2(X)]$ is finite. From $Tk$ iterations, estimate $\mathbb E_f[h(X)]$
# with every state, or with every $k$-th state:
#
# $$
# \delta_1 = \frac{1}{Tk} \sum_{t=1}^{Tk} h(X_t), \qquad
# \delta_k = \frac{1}{T} \sum_{t=1}^{T} h(X_{tk}).
# $$
#
# (a) Show that $\operatorname{var} \delta_k \ge \operatorname{var} \delta_1$
# (MacEachern and Berliner, 1994).
#
# (b) *(extra)* Let $X_{t+1} = \rho X_t + \mathcal N(0, 1 - \rho^2)$, whose stationary
# law is $\mathcal N(0, 1)$, and $h(x) = x$. Give both variances exactly for
# $\rho = 0.9$, $T = 100$ and $k = 10$, and confirm them on 5,000 chains.
#
# (c) *(extra)* Does the inequality survive another start? Try $\rho = 0.5$,
# $T = k = 10$ and $X_0 \sim \mathcal N(0, 10^4)$.

# %% [markdown]
# **Solution.** (a) There are $k$ ways to keep every $k$-th state, one for each offset:
#
# $$
# \delta_k^{(i)} = \frac1T \sum_{t=1}^T h(X_{tk - i}), \qquad i = 0, \dots, k - 1.
# $$
#
# Each state belongs to exactly one of them, so $\delta_1$ is their average. The chain
# is stationary, so a shift in time does not change its law, and every $\delta_k^{(i)}$
# has the law of $\delta_k = \delta_k^{(0)}$. Their common variance $v$ is finite, since
# each is a finite sum of terms with finite variance. By the Cauchy–Schwarz inequality no
# covariance between two of them exceeds $v$. Hence
#
# $$
# \operatorname{var} \delta_1
#   = \frac{1}{k^2} \sum_{i, j} \operatorname{cov}\bigl(\delta_k^{(i)}, \delta_k^{(j)}\bigr)
#   \le v = \operatorname{var} \delta_k .
# $$
#
# (b) Here $\operatorname{cov}(X_s, X_t) = \rho^{|s - t|}$. The mean of $N$ terms with
# covariances $r^{|s - t|}$ has variance
#
# $$
# \begin{aligned}
# V(r, N) &= \frac1N + \frac{2}{N^2} \sum_{j=1}^{N-1} (N - j)\, r^j \\
#   &= \frac1N \left[ \frac{1 + r}{1 - r} - \frac{2r\,(1 - r^N)}{N (1 - r)^2} \right].
# \end{aligned}
# $$
#
# So $\operatorname{var} \delta_1 = V(\rho, Tk)$ and
# $\operatorname{var} \delta_k = V(\rho^k, T)$. The variance of a mean is also the mean
# entry of the covariance matrix, which tests the algebra.

# %%
rng = exercise_rng("8.1")


def variance_of_mean(r: float, n: int) -> float:
    return ((1 + r) / (1 - r) - 2 * r * (1 - r**n) / (n * (1 - r) ** 2)) / n


rho, T, k = 0.9, 100, 10
full, thinned = variance_of_mean(rho, T * k), variance_of_mean(rho**k, T)
matrix = linalg.toeplitz(rho ** np.arange(T * k))
check_value("(b) variance of δ_1", full, exact=matrix.mean(), answer="variance_full")
check_value(
    "(b) variance of δ_k",
    thinned,
    exact=matrix[::k, ::k].mean(),
    answer="variance_thinned",
)

# %% [markdown]
# The two are close, so we compute both estimators on the same chains. Most of the noise
# then cancels in the difference. Both have mean 0, so a variance is a mean square.


# %%
def both_estimators(x: np.ndarray, rho: float, T: int, k: int) -> tuple:
    """δ_1 and δ_k for each of the chains that start at x."""
    total, kept = 0, 0
    for t in range(1, T * k + 1):
        x = rho * x + np.sqrt(1 - rho**2) * rng.standard_normal(len(x))
        total += x
        if t % k == 0:
            kept += x
    return total / (T * k), kept / T


delta_1, delta_k = both_estimators(rng.standard_normal(5000), rho, T, k)
check("(b) simulated variance of δ_1", sample_mean(delta_1**2), exact=full)
check("(b) simulated variance of δ_k", sample_mean(delta_k**2), exact=thinned)
excess = sample_mean(delta_k**2 - delta_1**2)
check("(b) variance added by thinning", excess, exact=thinned - full)

# %% [markdown]
# Throwing away nine draws in ten adds only 9% to the variance here, because neighbours
# are nearly copies of one another. The figure shows the cost for every $k$ in a long run.
# It is small while $k$ is well below $\tau = (1 + \rho)/(1 - \rho)$. Beyond $\tau$ the
# kept draws are nearly independent, and the cost grows like $k / \tau$.


# %%
def draw_cost(rho: float = 0.9) -> None:
    k, T = np.arange(1, 61), 10_000
    ratio = variance_of_mean(rho**k, T) / variance_of_mean(rho, T * k)
    tau = (1 + rho) / (1 - rho)
    _, ax = plt.subplots()
    ax.plot(k, ratio, label=r"var $\delta_k$ / var $\delta_1$")
    ax.plot(k, np.maximum(1, k / tau), "C1:", label=r"max(1, $k/\tau$)")
    ax.set(xlabel="thinning interval $k$", ylabel="ratio of variances", ylim=0)
    ax.set_title(f"ρ = {rho:g}, τ = {tau:.3g}")
    ax.legend(loc="lower right")


draw_cost()
plt.show()

# %% [markdown]
# Raise $\rho$, and thinning becomes cheaper. The ratio never falls below 1.

# %% tags=["slider"]
explore(draw_cost, rho=(0.0, 0.98, 0.02))

# %% [markdown]
# (c) No. If $X_0$ has variance $v_0$, the covariance of $X_s$ and $X_t$ gains the term
# $(v_0 - 1) \rho^{s + t}$. So the variance of an average gains $v_0 - 1$ times the
# square of the average of $\rho^t$ over the times that it uses.

# %%
rho, T, k, v0 = 0.5, 10, 10, 1e4
memory = rho ** np.arange(1, T * k + 1)
full = variance_of_mean(rho, T * k) + (v0 - 1) * memory.mean() ** 2
thinned = variance_of_mean(rho**k, T) + (v0 - 1) * memory[k - 1 :: k].mean() ** 2

delta_1, delta_k = both_estimators(rng.normal(0, np.sqrt(v0), 5000), rho, T, k)
check("(c) variance of δ_1, distant start", sample_mean(delta_1**2), exact=full)
check("(c) variance of δ_k, distant start", sample_mean(delta_k**2), exact=thinned)

# %% [markdown]
# Now the thinned average has a tenth of the variance. It skips the first nine states,
# which still remember the start. That is the benefit of a burn-in, not of thinning.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Once a chain is stationary, discarding draws cannot improve an average.
# Thin to save memory, or to feed a test that needs independent draws, but never to gain
# precision.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors warn that the exercise lacks an assumption: a
# finite $\mathbb E_f[h^2(X)]$ does not by itself give the averages of $h$ along the
# chain a finite variance. Starting the chain in $f$ is enough, for any finite run.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its proof gives the $k$ shifted averages one common variance,
# which needs the chain to start in its stationary law. That assumption is not stated,
# and finite variances do not replace it. For an AR(1) chain with $\rho = 0.5$, unit
# stationary variance, $X_0 \sim \mathcal N(0, 10^4)$ and $T = k = 10$, the full average
# has variance 1.03 and the thinned one 0.10.

# %% [markdown] tags=["problem", "method:marginal-likelihood", "method:markov-chains"]
# ## Exercise 8.3: A normalising constant from MCMC output
#
# **Problem.** A density $f$ is known only through $\tilde f = C f$. Let $(X_t)$ be an
# ergodic chain with stationary law $f$, and $g$ a probability density.
#
# (a) Show that, under a condition on the support of $g$,
#
# $$
# \frac1T \sum_{t=1}^T \frac{g(X_t)}{\tilde f(X_t)} \longrightarrow \frac1C .
# $$
#
# When does this average have a finite variance?
#
# (b) *(extra)* Take $\tilde f(x) = e^{-x^2/2}$ and $g = \mathcal N(0, s^2)$. For
# $s = 0.8$, give the limit and the variance of one term under $f$. Confirm both on 200
# random-walk Metropolis chains of 2,000 steps, and then try $s = 2$.
#
# (c) *(extra)* What happens if $\tilde f$ is set to zero for $x < 0$, and $g$ is kept?

# %% [markdown]
# **Solution.** (a) Write $W = g(X) / \tilde f(X)$. The chain lives where $f > 0$, and
# there the density cancels:
#
# $$
# \mathbb E_f[W] = \int_{f > 0} \frac{g(x)}{C f(x)}\, f(x)\, dx
#   = \frac1C \int_{f > 0} g(x)\, dx .
# $$
#
# This is finite, so by the ergodic theorem the average converges to it almost surely.
# It equals $1/C$ exactly when $g$ puts no mass where $f$ vanishes. In the same way,
#
# $$
# \mathbb E_f[W^2] = \frac{1}{C^2} \int_{f > 0} \frac{g^2(x)}{f(x)}\, dx .
# $$
#
# For a stationary chain, the average has a finite variance if and only if this integral
# is finite. If it is, the Cauchy–Schwarz inequality bounds every covariance. If it is
# not, the average is at least $W_1 / T$, whose second moment is infinite. So $g$ should
# have *lighter* tails than $f$, the opposite of the rule for an importance proposal. In
# a long run the variance is about $\tau \operatorname{var}_f(W) / T$, provided that the
# autocorrelation time $\tau$ of the terms is finite.
#
# (b) Here $C = \sqrt{2\pi}$, and
#
# $$
# \int \frac{g^2}{f}
#   = \int \frac{e^{-x^2 (2 - s^2) / (2 s^2)}}{s^2 \sqrt{2\pi}}\, dx
#   = \frac{1}{s \sqrt{2 - s^2}}
# $$
#
# if $s^2 < 2$. Otherwise the integral is infinite. At $s = 1$, where $g = f$, every term
# equals $1/C$ and the variance is zero.

# %%
rng = exercise_rng("8.3")


def term(x: np.ndarray, s: float) -> np.ndarray:
    log_g = -((x / s) ** 2) / 2 - np.log(s * np.sqrt(2 * np.pi))
    return np.exp(log_g + x**2 / 2)


C, s = np.sqrt(2 * np.pi), 0.8
variance = (1 / (s * np.sqrt(2 - s**2)) - 1) / C**2
first = integrate.quad(lambda x: term(x, s) * np.exp(-(x**2) / 2) / C, -12, 12)[0]
second = integrate.quad(lambda x: term(x, s) ** 2 * np.exp(-(x**2) / 2) / C, -12, 12)[0]
check_value("(b) limit of the average", first, exact=1 / C, answer="limit")
check_value(
    "(b) variance of one term, s = 0.8",
    second - first**2,
    exact=variance,
    answer="term_variance",
)

# %% [markdown]
# The chains start in $f$ and are independent, so the spread of their averages gives a
# standard error that allows for autocorrelation.

# %%
x = random_walk_metropolis(
    lambda x: -(x**2) / 2,
    rng.standard_normal(200),
    2000,
    scale=2.4,
    rng=rng,
    chains=200,
).draws
light = term(x, s)
check("(b) average, s = 0.8", sample_mean(light.mean(axis=1)), exact=1 / C)
squares = ((light - 1 / C) ** 2).mean(axis=1)
check("(b) simulated variance of one term", sample_mean(squares), exact=variance)

# %% [markdown]
# The average is unbiased for $1/C$. Its reciprocal is consistent for $C$, but too large
# on average, by Jensen's inequality.
#
# At $s = 2$ the term is $e^{3x^2/8} / (2C)$. The limit is still $1/C$, but the variance
# is infinite, so no standard error is valid. What we can check is the tail that does the
# damage: the term exceeds $u / C$ when $x^2 > \frac83 \log 2u$, which has a probability
# of roughly $u^{-4/3}$, up to a slowly changing factor.

# %%
heavy = term(x, 2)
check(
    "(b) share of terms above 10/C, s = 2",
    sample_mean((heavy > 10 / C).mean(axis=1)),
    exact=stats.chi2.sf(8 / 3 * np.log(20), df=1),
)
for name, terms in (("0.8", light), ("2", heavy)):
    too_low = proportion(np.sum(terms.mean(axis=1) < 1 / C), len(terms))
    print(f"share of chains that end below 1/C, s = {name}: {too_low}")

# %% [markdown]
# The running averages of the same six chains show the difference.

# %%
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
for ax, name, terms in zip(axes, ("0.8", "2"), (light, heavy)):
    for run in terms[:6]:
        plot_running_mean(ax, run, exact=1 / C, band=False)
    ax.set(title=f"$s$ = {name}", xscale="linear", xlabel="iteration", ylim=(0.25, 0.6))
    ax.label_outer()
axes[0].legend()
plt.show()

# %% [markdown]
# On the left they settle. On the right they jump whenever the chain visits the tail, and
# sink in between. The rare large jumps make up the mean, so most runs end too low.
#
# (c) The constant is now $C/2$, and half the mass of $g$ lies where the target vanishes.
# By (a) the limit is $\frac12 / (C/2) = 1/C$, so the estimate of the constant tends to
# twice the truth.

# %%
x = random_walk_metropolis(
    lambda x: np.where(x > 0, -(x**2) / 2, -np.inf),
    abs(rng.standard_normal(200)),
    2000,
    scale=1.5,
    rng=rng,
    chains=200,
).draws
ratio = function_of_means(lambda mean: 1 / mean / (C / 2), term(x, s).mean(axis=1))
check("(c) estimated constant over true constant", ratio, exact=2)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A chain yields its target's normalising constant if $g$ fits inside the
# target, in support and in tails. Tails that are too heavy make the average erratic. A
# support that is too wide makes it converge smoothly to the wrong number.

# %% [markdown] tags=["problem", "method:batch-means", "method:bootstrap", "method:error-bars", "method:gibbs"]
# ## Exercise 8.5: Batch means against the bootstrap
#
# **Problem.** Ten pumps had $x_i$ failures in times $t_i$ (Gaver and O'Muircheartaigh,
# 1987; `load_data("pumps")`). The model is
#
# $$
# x_i \sim \text{Poisson}(\lambda_i t_i), \quad
# \lambda_i \sim \mathcal{Ga}(1.8, \beta), \quad
# \beta \sim \mathcal{Ga}(0.01, 1).
# $$
#
# The Gibbs sampler draws all the $\lambda_i$ and then $\beta$. After $n$ sweeps, the
# method of *overlapping batch means* takes the means $m_j$ of all $n - a + 1$ windows of
# $a = \lfloor n^{5/8} \rfloor$ successive draws, and gives the overall mean $m$ the
# squared standard error
#
# $$
# \frac{a}{(n - a)(n - a + 1)} \sum_j (m_j - m)^2 .
# $$
#
# (a) *(extra)* Give the exact posterior mean and standard deviation of $\beta$, and the
# autocorrelation time $\tau$ of its chain.
#
# (b) Run 1,000 sweeps. At 25 equally spaced lengths from 100 to 1,000, draw a band of
# $\pm 2$ standard errors around the running mean of $\beta$, by batch means and by a
# bootstrap with 100 resamples. Compare the bands.
#
# (c) *(extra)* Over 1,000 chains, how often does each band cover the posterior mean?

# %% [markdown]
# **Solution.** (a) The posterior density is proportional to
#
# $$
# \beta^{0.01 - 1} e^{-\beta} \prod_{i=1}^{10}
#   \beta^{1.8} \lambda_i^{x_i + 1.8 - 1} e^{-(t_i + \beta) \lambda_i}.
# $$
#
# Reading it as a function of one variable at a time gives the two lines of `pump_gibbs`:
#
# $$
# \begin{aligned}
# \lambda_i \mid \beta, x &\sim \mathcal{Ga}(x_i + 1.8,\ t_i + \beta), \\
# \beta \mid \lambda, x &\sim \mathcal{Ga}(18.01,\ 1 + S), \qquad S = \textstyle\sum_i \lambda_i .
# \end{aligned}
# $$
#
# Each $\lambda_i$ can also be integrated out, by a gamma integral, which leaves
#
# $$
# \pi(\beta \mid x) \propto \beta^{17.01} e^{-\beta} \prod_i (t_i + \beta)^{-x_i - 1.8}.
# $$
#
# The set-up cell sums this on a grid. Adaptive quadrature confirms the result.

# %%
rng = exercise_rng("8.5")


def integral(power: int) -> float:
    def integrand(beta: float) -> float:
        product = np.prod((TIMES + beta) ** -(FAILURES + 1.8))
        return beta ** (17.01 + power) * np.exp(-beta) * product

    return integrate.quad(integrand, 0, 30, epsabs=0)[0]


mean = integral(1) / integral(0)
sd = np.sqrt(integral(2) / integral(0) - mean**2)
check_value("(a) posterior mean of β", PUMP_MEAN, exact=mean, answer="mean")
check_value("(a) posterior sd of β", np.sqrt(PUMP_VARIANCE), exact=sd, answer="sd")

# %% [markdown]
# The autocorrelations can be had without simulation too. Let $\beta'$ be the draw after
# $\beta$. Given $S$, its $k$-th moment is $\Gamma(18.01 + k) / \Gamma(18.01)$ times
#
# $$
# (1 + S)^{-k} = \frac{1}{\Gamma(k)} \int_0^\infty s^{k-1} e^{-s} e^{-sS}\, ds .
# $$
#
# Given $\beta$, $S$ is a sum of independent gamma variables, so
#
# $$
# \mathbb E[e^{-sS} \mid \beta] = \prod_i \Bigl(1 + \frac{s}{t_i + \beta}\Bigr)^{-x_i - 1.8},
# $$
#
# and $\mathbb E[\beta'^k \mid \beta]$ is a single integral. It is a smooth function of
# $\beta$, which we replace by its least-squares polynomial of degree $d$ under the
# posterior. One sweep then maps polynomials to polynomials, by the matrix $C^{-1} D$,
# where $C_{jk} = \operatorname{cov}(\beta^j, \beta^k)$ and
# $D_{jk} = \operatorname{cov}(\beta^j, \beta'^k)$ for $j, k = 1, \dots, d$: these are
# the normal equations of least squares. A lag of $\ell$ sweeps applies the matrix $\ell$
# times, so the autocovariance of $\beta$ is the first entry of $C (C^{-1} D)^\ell$. This
# is `pump_autocorrelations`.
#
# Changing $d$ shows that the approximation has settled. Then 1,000 chains of
# $T = 1000$ sweeps test it independently: the variance of a chain's mean should be
# $\tau / T$ times the posterior variance.

# %%
rho = pump_autocorrelations(degree=6)
tau = 1 + 2 * rho[1:].sum()
coarser = 1 + 2 * pump_autocorrelations(degree=5)[1:].sum()
check_value("(a) autocorrelation time τ", coarser, exact=tau, rtol=1e-5, answer="tau")

T = 1000
chains = pump_gibbs(1000, T, rng)
means = chains.mean(axis=1)
check("(a) mean of the chains", sample_mean(means), exact=mean)
check("(a) τ from the chains", sample_mean(T * (means - mean) ** 2 / sd**2), exact=tau)

# %% [markdown]
# (b) A window much longer than $\tau$ has a mean of variance about
# $\tau \operatorname{var}(\beta) / a$. Batch means measure that variance, and scale it
# from length $a$ to length $n$. The functions below treat every row as a chain.


# %%
def window_length(n: int) -> int:
    return int(n ** (5 / 8))


def window_means(x: np.ndarray, a: int) -> np.ndarray:
    sums = np.cumulative_sum(x, axis=1, include_initial=True)
    return (sums[:, a:] - sums[:, :-a]) / a


def batch_means_se(x: np.ndarray) -> np.ndarray:
    n = x.shape[1]
    a = window_length(n)
    deviations = window_means(x, a) - x.mean(axis=1, keepdims=True)
    return np.sqrt(a * (deviations**2).sum(axis=1) / ((n - a) * (n - a + 1)))


# %% [markdown]
# The *ordinary bootstrap* resamples single draws. That shuffles the order, and the
# autocorrelation goes with it. The *moving-block bootstrap* resamples whole windows, and
# keeps the dependence inside each. One function does both, since single draws are
# windows of length 1.


# %%
def bootstrap_se(x: np.ndarray, a: int, resamples: int = 100) -> np.ndarray:
    """The standard error of each row's mean, from resampled windows of length a."""
    rows, n = x.shape
    blocks = n // a
    picks = rng.integers(n - a + 1, size=(rows, resamples * blocks))
    picked = np.take_along_axis(window_means(x, a), picks, axis=1)
    replicas = picked.reshape(rows, resamples, blocks).mean(axis=2)
    # A resample holds blocks * a draws, which may be a few short of n.
    return replicas.std(axis=1, ddof=1) * np.sqrt(blocks * a / n)


# %% [markdown]
# The left panel has the three bands for one chain. They are noisy, so the right panel
# averages their half-widths over ten chains, beside the exact value.

# %%
lengths = np.linspace(100, T, 25).astype(int)
running = np.array([chains[0, :n].mean() for n in lengths])
bands = {
    "batch means": batch_means_se,
    "block bootstrap": lambda x: bootstrap_se(x, window_length(x.shape[1])),
    "ordinary bootstrap": lambda x: bootstrap_se(x, 1),
}

_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for colour, (name, standard_error) in zip(("C0", "C2", "C1"), bands.items()):
    widths = 2 * np.array([standard_error(chains[:10, :n]) for n in lengths])
    left.plot(lengths, running[:, None] + widths[:, :1] * [-1, 1], color=colour)
    right.plot(lengths, widths.mean(axis=1), color=colour, label=name)
left.plot(lengths, running, color="0.5", label="running mean")
left.axhline(mean, label="exact", **EXACT)
right.plot(lengths, 2 * sd * np.sqrt(tau / lengths), label="exact", **EXACT)
left.set(xlabel="sweeps $n$", ylabel="mean of β, ± 2 standard errors")
left.set(title="one chain", ylim=np.add(left.get_ylim(), (0, 0.08)))
left.legend(ncols=2, loc="upper right")
right.set(xlabel="sweeps $n$", ylabel="half-width", title="mean of 10 chains", ylim=0)
right.legend()
plt.show()

# %% [markdown]
# Batch means and the block bootstrap move together, and this is no accident. A resample
# averages windows drawn independently, so with unlimited resamples the bootstrap's
# squared standard error is $a / n$ times the variance of the window means. Batch means
# have $a / (n - a)$ in place of $a / n$. That makes the block bootstrap's band
# narrower, by 9% at $n = 100$ and 4% at $n = 1000$. It loses a little more by centring the
# windows on their own mean, not on $m$. Stopping at 100 resamples adds 7% of noise to its
# width.
#
# For $a = 1$ the same limit is the variance of the draws over $n$. That is the formula
# for independent draws, and it makes the ordinary bootstrap's band too narrow by the
# factor $1/\sqrt\tau \approx 0.72$.
#
# We check these claims at $n = 100$, where the expectation of each squared standard error
# is known exactly. A centred window mean is a linear combination $w^\top \beta$ of the
# draws, with mean zero. Its mean square is $w^\top \Sigma w$, and (a) gives the
# covariance matrix $\Sigma$ of the draws.

# %%
n = 100
a, short = window_length(n), chains[:, :n]
covariance = sd**2 * linalg.toeplitz(np.pad(rho, (0, n - len(rho))))
windows = linalg.convolution_matrix(np.ones(a) / a, n, "valid")  # one in each row

for name, se, w, factor in (
    ("batch means", batch_means_se(short), windows - 1 / n, a / (n - a)),
    ("block bootstrap", bootstrap_se(short, a), windows - windows.mean(axis=0), a / n),
    ("ordinary bootstrap", bootstrap_se(short[:300], 1), np.eye(n) - 1 / n, 1 / n),
):
    expected = factor * np.diag(w @ covariance @ w.T).mean()
    check(f"(b) variance by {name}, n = 100", sample_mean(se**2), exact=expected)
print(f"true variance of the mean, n = 100: {covariance.mean():.4g}")

# %% [markdown]
# All three fall short of the truth. Batch means come closest: a window of 17 draws misses
# only a little of the dependence. The ordinary bootstrap finds half the variance.
#
# (c) One chain cannot tell us which band is right. Coverage can: a band of $\pm 2$ true
# standard errors covers the mean in 95.4% of runs. For speed, the ordinary bootstrap is
# replaced here by its limit. Its band spans $2/\sqrt\tau$ true standard errors each way,
# so it should cover with probability $2\Phi(2/\sqrt\tau) - 1$.


# %%
def coverage(standard_error: Callable, n: int) -> Estimate:
    x = chains[:, :n]
    return proportion(
        np.sum(abs(x.mean(axis=1) - mean) < 2 * standard_error(x)), len(x)
    )


bands["ordinary bootstrap"] = lambda x: x.std(axis=1) / np.sqrt(x.shape[1])
bands["true standard error"] = lambda x: sd * np.sqrt(tau / x.shape[1])
lengths = (100, 250, 500, T)
covered = {name: [coverage(se, n) for n in lengths] for name, se in bands.items()}
rows = [[name, row[0], row[-1]] for name, row in covered.items()]
print_table(["coverage", "n = 100", "n = 1000"], rows)
check(
    "(c) coverage of the ordinary bootstrap, n = 1000",
    covered["ordinary bootstrap"][-1],
    exact=2 * stats.norm.cdf(2 / np.sqrt(tau)) - 1,
)
final = {name: row[-1].value for name, row in covered.items()}
worse = min(final["batch means"], final["block bootstrap"])
check_that(
    "(c) windows raise the coverage by more than 0.025, n = 1000",
    worse - final["ordinary bootstrap"] > 0.025,
)

# %% [markdown]
# The figure adds two lengths in between.

# %%
_, ax = plt.subplots()
for colour, (name, row) in zip(("C0", "C2", "C1", "0.5"), covered.items()):
    values, errors = [e.value for e in row], [2 * e.se for e in row]
    ax.errorbar(
        lengths, values, errors, marker="o", capsize=3, color=colour, label=name
    )
ax.axhline(2 * stats.norm.cdf(2) - 1, label="promised", **EXACT)
ax.set(xlabel="sweeps $n$", ylabel="coverage, ± 2 standard errors")
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plt.show()

# %% [markdown]
# The two methods that use windows cover too seldom in a short run, where a few windows
# give a noisy standard error. They approach 95% as the run grows. The ordinary bootstrap
# stays near 85%: it misses three times as often as it claims, however long the run.
# And this sampler mixes very well. At $\tau = 20$ the
# ordinary bootstrap would cover 35% of the time.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** An error bar for a chain must respect the order of the draws. Batch means
# and the block bootstrap do, and are nearly the same method. Resampling single draws
# gives a band too narrow by the factor $1/\sqrt\tau$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its bootstrap resamples single draws of the chain, which erases
# their autocorrelation. For the pump sampler $\tau \approx 1.9$, so the band is 28% too
# narrow and covers the posterior mean in 85% of runs, not 95%. Resampling blocks of
# successive draws repairs it.

# %% [markdown] tags=["problem", "method:diagnostics", "method:gibbs"]
# ## Exercise 8.7: A hierarchical model for batting averages
#
# **Problem.** The batting averages $y_i$ of $n = 18$ baseball players (Efron and Morris,
# 1975; `load_data("baseball")`) are modelled, with $\sigma^2 = 0.00434$, by
#
# $$
# \begin{aligned}
# y_i &\sim \mathcal N(\theta_i, \sigma^2), & \theta_i &\sim \mathcal N(\mu, \alpha), \\
# \mu &\sim \mathcal N(0, 1), & \alpha &\sim \mathcal{IG}(2, 2).
# \end{aligned}
# $$
#
# (a) Derive the marginal posterior density of $\alpha$, up to a constant. Give the
# posterior mean and standard deviation of $\alpha$, and the posterior mean of $\mu$.
#
# (b) Run the Gibbs sampler for $10^4$ sweeps. Assess the chain of $\alpha$ with the
# Heidelberger–Welch and Geweke diagnostics, and with a Kolmogorov–Smirnov test between
# its two halves, thinned to every tenth draw. Compare it with the exact marginal.
#
# (c) *(extra)* Plant a bug in the update of $\mu$. Do the diagnostics notice?

# %% [markdown]
# **Solution.** (a) Given $\mu$ and $\alpha$, $y_i$ is $\mu$ plus two independent normal
# errors. So $y_i \sim \mathcal N(\mu, v)$ with $v = \alpha + \sigma^2$, and
#
# $$
# \pi(\alpha, \mu \mid y) \propto \alpha^{-3} e^{-2/\alpha}\, v^{-n/2}
#   \exp\Bigl\{ -\frac{\mu^2}{2} - \frac{\sum_i (y_i - \mu)^2}{2v} \Bigr\}.
# $$
#
# Write $s = \sum_i y_i$, and complete the square in $\mu$. The term in braces is
#
# $$
# -\frac{v + n}{2v} \Bigl(\mu - \frac{s}{v + n}\Bigr)^2
#   - \frac{\sum_i y_i^2}{2v} + \frac{s^2}{2v(v + n)} .
# $$
#
# Hence $\mu \mid \alpha, y \sim \mathcal N\bigl(s/(v + n),\ v/(v + n)\bigr)$. Integrating
# $\mu$ out leaves its standard deviation as a factor:
#
# $$
# \begin{aligned}
# \pi(\alpha \mid y) \propto{}& \alpha^{-3}\, v^{-n/2} \sqrt{\frac{v}{v + n}} \\
#   &\times \exp\Bigl\{ -\frac2\alpha - \frac{\sum_i y_i^2}{2v} + \frac{s^2}{2v(v + n)} \Bigr\}.
# \end{aligned}
# $$

# %%
rng = exercise_rng("8.7")
y = load_data("baseball")["average"].to_numpy()
n, sigma2 = len(y), 0.00434


def data_term(alpha: np.ndarray) -> np.ndarray:
    v = alpha + sigma2
    return -(y @ y) / (2 * v) + y.sum() ** 2 / (2 * v * (v + n))


def marginal(alpha: np.ndarray) -> np.ndarray:
    v = alpha + sigma2
    factor = alpha**-3 * v ** (-n / 2) * np.sqrt(v / (v + n))
    return factor * np.exp(-2 / alpha + data_term(alpha))


def integral(h: Callable) -> float:
    return integrate.quad(lambda alpha: h(alpha) * marginal(alpha), 0.01, 20)[0]


constant = integral(lambda alpha: 1)
alpha_mean = integral(lambda alpha: alpha) / constant
alpha_sd = np.sqrt(integral(lambda alpha: (alpha - alpha_mean) ** 2) / constant)
mu_mean = integral(lambda alpha: y.sum() / (alpha + sigma2 + n)) / constant

# %% [markdown]
# To test the algebra, multiply SciPy's densities on a grid in $(\alpha, \mu)$, with no
# square completed.

# %%
alphas, mus = np.linspace(0.02, 4, 399), np.linspace(-1.5, 2, 201)[:, None]
joint = special.softmax(
    stats.invgamma.logpdf(alphas, 2, scale=2)
    + stats.norm.logpdf(mus)
    + stats.norm.logpdf(y[:, None, None], mus, np.sqrt(alphas + sigma2)).sum(axis=0)
)
grid_mean = np.sum(joint * alphas)
grid_sd = np.sqrt(np.sum(joint * (alphas - grid_mean) ** 2))
for name, key, value, on_grid in (
    ("mean of α", "alpha_mean", alpha_mean, grid_mean),
    ("sd of α", "alpha_sd", alpha_sd, grid_sd),
    ("mean of μ", "mu_mean", mu_mean, np.sum(joint * mus)),
):
    check_value(f"(a) posterior {name}", value, exact=on_grid, rtol=1e-5, answer=key)

# %% [markdown]
# The variance of the data is only 0.005. It is the prior, with its factor
# $e^{-2/\alpha}$, that holds $\alpha$ near 0.22, so the players are hardly shrunk towards
# one another. That is a feature of this model, and no fault of the sampler.
#
# (b) The joint posterior is proportional to
#
# $$
# \alpha^{-3 - n/2} \exp\Bigl\{ -\frac2\alpha - \frac{\mu^2}{2}
#   - \sum_i \frac{(y_i - \theta_i)^2}{2\sigma^2} - \sum_i \frac{(\theta_i - \mu)^2}{2\alpha} \Bigr\}.
# $$
#
# The exponent is quadratic in $\theta_i$, with precision $1/\sigma^2 + 1/\alpha$ and
# linear coefficient $y_i/\sigma^2 + \mu/\alpha$. It is quadratic in $\mu$, with precision
# $1 + n/\alpha$ and linear coefficient $\sum_i \theta_i / \alpha$. A normal mean is the
# linear coefficient over the precision. In $\alpha$ the density is an inverse gamma. So
#
# $$
# \begin{aligned}
# \theta_i \mid \mu, \alpha, y &\sim \mathcal N\Bigl(
#   \frac{\alpha y_i + \sigma^2 \mu}{\alpha + \sigma^2},\ \frac{\alpha \sigma^2}{\alpha + \sigma^2} \Bigr), \\
# \mu \mid \theta, \alpha &\sim \mathcal N\Bigl(
#   \frac{\sum_i \theta_i}{n + \alpha},\ \frac{\alpha}{n + \alpha} \Bigr), \\
# \alpha \mid \theta, \mu &\sim \mathcal{IG}\Bigl(
#   2 + \frac n2,\ 2 + \frac12 \sum_i (\theta_i - \mu)^2 \Bigr).
# \end{aligned}
# $$


# %%
def gibbs(sweeps: int, bug: bool = False) -> list[np.ndarray]:
    """The chains of α, μ and θ, with sweeps along axis 0. The bug is for part (c)."""
    mu, alpha, draws = y.mean(), 0.2, []
    for noise in rng.standard_normal((sweeps, n)):
        shrink = sigma2 / (alpha + sigma2)
        theta = (1 - shrink) * y + shrink * mu + (alpha * shrink) ** 0.5 * noise
        divisor = n + 1 / alpha if bug else n + alpha
        mu = rng.normal(theta.sum() / divisor, (alpha / (n + alpha)) ** 0.5)
        spread = theta - mu
        alpha = (2 + spread @ spread / 2) / rng.gamma(2 + n / 2)
        draws.append((alpha, mu, theta))
    return [np.array(chain) for chain in zip(*draws)]


alpha, mu, theta = gibbs(10_000)

# %% [markdown]
# The three diagnostics compare the chain with itself.
#
# - **Geweke's** score is the mean of the first 10% minus the mean of the last 50%, over
#   a standard error that allows for autocorrelation. It is about $\mathcal N(0, 1)$ for a
#   stationary chain.
# - **Heidelberger and Welch** test whether the cumulative sums of the centred draws look
#   like a Brownian bridge. If not, they drop the first 10% and try again, up to four
#   times. They then ask that the 95% half-width be under a tenth of the mean.
# - The **Kolmogorov–Smirnov** test compares the laws of the two halves. It assumes
#   independent draws, hence the thinning ([Exercise 8.13](#Exercise-8.13:-Thinning-and-the-Kolmogorov-Smirnov-diagnostic)).
#
# Beside them are today's $\hat R$ and effective sizes, explained in
# [Exercise 8.11](#Exercise-8.11:-A-probit-model-with-an-unidentified-scale). With one chain, $\hat R$ can only compare its parts,
# so we pass the two halves.


# %%
def diagnose(chains: dict[str, np.ndarray]) -> None:
    columns = []
    for x in chains.values():
        halves = x.reshape(2, -1)
        welch, ranks = heidelberger_welch(x), rank_diagnostics(halves)
        columns.append(
            {
                "Heidelberger–Welch: stationary": welch.stationary,
                "  p-value": f"{welch.p_value:.2f}",
                "  half-width small enough": welch.halfwidth_passed,
                "Geweke's score": f"{geweke(x):z.2f}",
                "KS p-value": f"{stats.ks_2samp(*halves[:, ::10]).pvalue:.2f}",
                "rank R-hat": f"{ranks.rhat:.3f}",
                "bulk ESS": round(ranks.bulk_ess),
                "tail ESS": round(ranks.tail_ess),
            }
        )
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    print_table(["", *chains], rows)


diagnose({"α": alpha, "μ": mu})

# %% [markdown]
# A test at the 5% level rejects a sound chain in one run in twenty, so an isolated
# small p-value means little. The effective sizes are close to the number of sweeps: the
# draws are almost independent. Now for the test that no diagnostic makes, against the
# target.

# %%
check("(b) mean of α", chain_mean(alpha), exact=alpha_mean)
check("(b) mean of μ", chain_mean(mu), exact=mu_mean)
mu_variance = np.sum(joint * (mus - mu_mean) ** 2)
check("(b) variance of μ", chain_mean((mu - mu_mean) ** 2), exact=mu_variance)

grid = np.linspace(0.02, 3, 3000)
cdf = integrate.cumulative_trapezoid(marginal(grid) / constant, grid, initial=0)
check_law("(b) every fifth α", alpha[::5], lambda a: np.interp(a, grid, cdf))

# %% [markdown]
# A slip in the draw of $\theta$ would hardly move $\alpha$ or $\mu$, so it needs its own
# test. Take the least-squares slope of the $\theta_i$ on the $y_i$, which is 1 if nobody
# is shrunk. Given $\alpha$ and $\mu$, it has mean $\alpha / v$ and variance
# $(\alpha \sigma^2 / v) / \sum_i (y_i - \bar y)^2$.

# %%
centred, kept = y - y.mean(), alphas / (alphas + sigma2)
slope = theta @ centred / (centred @ centred)
slope_mean = np.sum(joint * kept)
slope_square = np.sum(joint * (kept**2 + kept * sigma2 / (centred @ centred)))
check("(b) mean slope of θ on y", chain_mean(slope), exact=slope_mean)
squares = (slope - slope_mean) ** 2
check("(b) variance of slope", chain_mean(squares), exact=slope_square - slope_mean**2)

# %% [markdown]
# (c) Confuse a variance with a precision, so that the mean of $\mu$ has the divisor
# $n + 1/\alpha$ in place of $n + \alpha$.

# %%
wrong_alpha, wrong_mu, _ = gibbs(10_000, bug=True)
diagnose({"α, with the bug": wrong_alpha, "μ, with the bug": wrong_mu})
print(f"\nmean of α: {chain_mean(wrong_alpha)}, exact {alpha_mean:.6g}")
print(f"mean of μ: {chain_mean(wrong_mu)}, exact {mu_mean:.6g}")
check_that(
    "(c) with the bug, the mean of μ is over 20 standard errors too low",
    chain_mean(wrong_mu).z(mu_mean) < -20,
)

# %% [markdown]
# Here are both samplers against the exact marginals.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, wrong_alpha, limits=(0.05, 0.6), label="with the bug", color="C1")
plot_histogram(
    left, alpha, lambda a: marginal(a) / constant, limits=(0.05, 0.6), label="correct"
)
plot_histogram(right, wrong_mu, limits=(-0.25, 0.75), color="C1")
plot_histogram(right, mu, limits=(-0.25, 0.75))
right.plot(mus, joint.sum(axis=1) / (mus[1] - mus[0]), **EXACT)
left.set(xlabel="α")
right.set(xlabel="μ", xlim=(-0.25, 0.75))
left.legend()
plt.show()

# %% [markdown]
# The faulty sampler is a perfectly good Markov chain. It mixes fast and is stationary,
# so it passes the diagnostics as often as the correct one does. It just has another
# stationary law. The histogram of $\alpha$ hides this, and that of $\mu$ gives it away.
#
# A slip in the exact formula can hide just as well. Here is the mean of $\alpha$ if the
# two data terms in the exponent of its marginal lose their factor $\frac12$.

# %%
doubled = marginal(grid) * np.exp(data_term(grid))
print(f"mean of α without the halves: {np.average(grid, weights=doubled):.4g}")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Diagnostics test whether a chain has settled, not where. Only a comparison
# with something computed another way can find a wrong conditional, and it should cover
# every parameter.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The exercise should ask for the posterior of $\alpha$ in
# closed form, not that of $\mu$, which has none. In the baseball example on which it
# rests, $Y_k \sim \mathcal N(\theta_i, \sigma^2)$ should have $Y_i$, and the
# independent normal variables called $\mu_i$ are the $\theta_i$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its code divides $\sum_i \theta_i$ by $n + 1/\alpha$ for the
# conditional mean of $\mu$. The divisor is $n + \alpha$, as its own formula implies. The
# mean of $\mu$ comes out near 0.21 instead of 0.26. The run passes its diagnostics, but
# the printed mean of $\alpha$, 0.226 with half-width 0.0016, misses the exact 0.218 (the
# divisor explains only part of that gap).
# Separately, the displayed marginal of $\alpha$ lacks a factor $\frac12$ on both data
# terms of the exponent, which moves the mean by 2%. Its plotting code has the factor.

# %% [markdown] tags=["problem", "method:diagnostics", "method:markov-chains", "method:independence-sampler"]
# ## Exercise 8.9: A valid chain with no central limit theorem
#
# **Problem.** From $x \in (0, 1)$, a chain moves with probability $x$ to a fresh draw
# $Y \sim \mathcal{Be}(a + 1, 1)$, a beta law. Otherwise it stays at $x$.
#
# (a) Show that $\mathcal{Be}(a, 1)$ is stationary.
#
# (b) For $a = 0.2$, run $10^4$ steps from a uniform start, and apply the convergence
# diagnostics.
#
# (c) Do the same for the independence Metropolis–Hastings sampler with the same target
# and the proposal $\mathcal{Be}(a + 1, 1)$.
#
# (d) *(extra)* Give exactly the mean of the target, the stationary lag-1 autocorrelation
# in (b), and the stationary acceptance rate in (c).
#
# (e) *(extra)* Over 200 runs of each chain, how often does the usual 95% interval cover
# the mean? Explain.

# %% [markdown]
# **Solution.** (a) The target has density $f(x) = a x^{a-1}$, and the proposal
# $g(y) = (a + 1) y^a$. The flow of probability from $x$ to another point $y$ is
#
# $$
# f(x)\, x\, g(y) = a (a + 1)\, x^a y^a ,
# $$
#
# which is symmetric in $x$ and $y$. Staying put is symmetric too. So detailed balance
# holds, and $f$ is stationary. The chain can reach any interval in one step, and it
# leaves every point eventually, so its averages converge from any start.
#
# (b), (c) The weight $f/g$ is proportional to $1/x$, so Metropolis–Hastings accepts with
# probability $\min(1, x/y)$. The two chains differ only in their chance of moving. Both
# beta laws are drawn by inversion: $\mathcal{Be}(b, 1)$ is the law of $U^{1/b}$.

# %%
rng = exercise_rng("8.9")
a, T = 0.2, 10_000
chances = {"(b)": lambda x, y: x, "(c)": lambda x, y: x / y}


def run(chance: Callable, x: np.ndarray, steps: int) -> np.ndarray:
    """Chains of shape (chain, step), one from each start in x."""
    draws = rng.random((steps, len(x))) ** (1 / (a + 1))
    for y, u in zip(draws, rng.random(draws.shape)):
        y[:] = x = np.where(u < chance(x, y), y, x)  # the state replaces the proposal
    return draws.T.copy()


runs = {part: run(chance, rng.random(200), T) for part, chance in chances.items()}

# %% [markdown]
# We apply the classical diagnostics ([Exercise 8.7](#Exercise-8.7:-A-hierarchical-model-for-batting-averages)) to four runs of each
# chain, and today's ([Exercise 8.11](#Exercise-8.11:-A-probit-model-with-an-unidentified-scale)) to the four together. The interval
# is the usual one: the mean $\pm 1.96$ standard deviations over $\sqrt{\text{ESS}}$.
# It uses the whole run, whereas the half-width test uses only the stretch that Heidelberger
# and Welch keep, so the two can disagree.


# %%
def usual_se(sd: np.ndarray, ess: np.ndarray) -> np.ndarray:
    # Now and then a run never moves, and both numbers are zero.
    return np.maximum(sd, 1e-12) / np.sqrt(np.maximum(ess, 1))


rows = []
for part, chains in runs.items():
    for x in chains[:4]:
        welch, ess = heidelberger_welch(x), effective_size(x)
        interval = f"{x.mean():.3f} ± {1.96 * usual_se(x.std(), ess):.3f}"
        verdicts = [welch.stationary, welch.halfwidth_passed, f"{geweke(x):z.1f}"]
        rows.append([part, interval, round(ess), *verdicts])
header = ["chain", "95% interval", "ESS", "stationary", "half-width ok", "Geweke"]
print_table(header, rows)
print(f"\nexact mean: {a / (a + 1):.4f}")
for part, chains in runs.items():
    print(part, rank_diagnostics(chains[:4]))

# %% [markdown]
# The classical verdicts change from run to run, and a run that is declared stationary may
# well have an interval that misses the mean. Today's diagnostics, on four chains
# together, nearly always raise the alarm: $\hat R$ is above 1.01, or an effective size
# is below 400.
#
# A histogram of $x$ would look right, with a spike at 0. We get a sharper view from
# $x^a$, which is uniform under the target.

# %%
_, axes = plt.subplots(2, 2, figsize=(9, 5), sharex="col", sharey="col")
for (left, right), (part, chains) in zip(axes, runs.items()):
    plot_trace(left, chains[0] ** a)
    left.set(ylim=(0, 1), ylabel="$x^a$", title=f"{part} one run")
    plot_histogram(right, chains[:20] ** a, limits=(0, 1), bins=20)
    right.axhline(1, **EXACT)
    right.set(xlabel="$x^a$", title=f"{part} 20 runs pooled, and the target (dashed)")
for ax in axes[0]:
    ax.set(xlabel="")
plt.show()

# %% [markdown]
# The flat stretches of the traces are stays at small values: the chains freeze when they
# come near 0. Yet they seldom come near enough, and the histograms are ragged or empty on
# the left. The target has 10% of its mass below $10^{-5}$, that is, at $x^a < 0.1$. A
# proposal lands there with probability $10^{-6}$, so at least 99 runs in 100 never see
# that tenth of the target.
#
# (d) The target's moments are $m_k = a / (a + k)$, so its mean is $m_1 = 1/6$. In (b),
# the next state $X'$ has
#
# $$
# \mathbb E[X' \mid x] = (1 - x)\, x + x\, \frac{a + 1}{a + 2},
# $$
#
# so $\mathbb E[X X'] = m_2 - m_3 + m_2 (a + 1)/(a + 2)$. In (c), the chance of leaving
# $x$ is
#
# $$
# \int_0^x g(y)\, dy + \int_x^1 \frac xy\, g(y)\, dy = \frac{(a + 1)\, x - x^{a + 1}}{a},
# $$
#
# and its mean under $f$ is $\bigl((a + 1)\, m_1 - m_{a+1}\bigr)/a = 2a / (2a + 1)$.
# Quadrature confirms these, with $x = u^{1/a}$ and $y = v^{1/(a+1)}$ for uniform $u, v$.

# %%
m1, m2, m3 = (a / (a + k) for k in (1, 2, 3))
lag_one = (m2 - m3 + m2 * (a + 1) / (a + 2) - m1**2) / (m2 - m1**2)
acceptance = 2 * a / (2 * a + 1)

u = (np.arange(500) + 0.5) / 500
x, y = u[:, None] ** (1 / a), u ** (1 / (a + 1))
correlation = (np.mean(x * ((1 - x) * x + x * y)) - x.mean() ** 2) / x.var()
for name, key, on_grid, exact in (
    ("mean of the target", "mean", x.mean(), m1),
    ("lag-1 autocorrelation in (b)", "lag_one", correlation, lag_one),
    ("acceptance rate in (c)", "acceptance", np.minimum(1, x / y).mean(), acceptance),
):
    check_value(f"(d) {name}", on_grid, exact=exact, rtol=1e-4, answer=key)

# %% [markdown]
# Could the trouble be a bug? A long run cannot settle that, because it has no valid
# standard error. Many short ones can. Start $10^5$ chains from exact draws of the target:
# after five steps they must still be independent draws from it.

# %%
start = rng.random(100_000) ** (1 / a)
short = {part: run(chance, start, 5) for part, chance in chances.items()}
for part, chains in short.items():
    check_law(f"{part} the target is stationary", chains[:, -1], lambda x: x**a)

products = (start - m1) * (short["(b)"][:, 0] - m1) / (m2 - m1**2)
check("(d) simulated autocorrelation", sample_mean(products), exact=lag_one)
moved = proportion(np.sum(short["(c)"][:, 0] != start), len(start))
check("(d) simulated acceptance rate", moved, exact=acceptance)

# %% [markdown]
# (e) So both samplers are correct. Now we judge their error bars on all 200 runs, and
# again on those alone that pass Geweke's test. We also measure the fit, by the
# Kolmogorov–Smirnov distance to the target. For $10^4$ independent draws that distance
# would be about 0.008.

# %%
scores, columns = {}, []
for part, chains in runs.items():
    errors = chains.mean(axis=1) - m1
    ess = np.array([effective_size(x) for x in chains])
    scores[part] = errors / usual_se(chains.std(axis=1), ess)
    covers = abs(scores[part]) < 1.96
    passes = np.array([abs(geweke(x)) < 1.96 for x in chains])
    distances = abs(np.sort(chains) ** a - (np.arange(T) + 0.5) / T).max(axis=1)
    columns.append(
        {
            "coverage of 95% intervals": proportion(covers.sum(), 200),
            "share that pass Geweke's test": proportion(passes.sum(), 200),
            "coverage among those": proportion(covers[passes].sum(), passes.sum()),
            "share of means too high": proportion(np.sum(errors > 0), 200),
            "median reported ESS": sample_quantile(ess, 0.5),
            "variance / mean squared error": function_of_means(
                lambda mse: (m2 - m1**2) / mse, errors**2
            ),
            "median KS distance": sample_quantile(distances, 0.5),
        }
    )
print_table(["", *runs], [[name, *(c[name] for c in columns)] for name in columns[0]])
check_that(
    "(e) fewer than 60% of the 95% intervals cover the mean, for both chains",
    [column["coverage of 95% intervals"].value < 0.6 for column in columns],
)

# %% [markdown]
# Most intervals miss the mean, and passing the test is no protection. The target's
# variance over the mean squared error is the number of independent draws that a run is
# really worth. The reported ESS is many times that.
#
# The reason is that **$\tau$ is infinite**. Both chains leave $x$ with probability at
# most $cx$, where $c = (a + 1)/a$. A stationary chain starts below $1/(2cT)$ with
# probability $(2cT)^{-a}$. It then stays put for $T$ steps with probability at least
# $\frac12$, and its average $\bar X_T$ is off by more than $m_1/2$. Hence
#
# $$
# T \operatorname{var} \bar X_T \ge \frac{m_1^2}{8}\, (2c)^{-a}\, T^{1 - a} \longrightarrow \infty ,
# $$
#
# whereas a finite $\tau$ would give the limit $\tau \operatorname{var}_f X$. The ESS,
# Geweke's score and the Heidelberger–Welch tests all estimate that limit. They return a
# number although it does not exist.
#
# For chain (b) we can say what replaces the central limit theorem. It visits independent
# values $Y_i \sim g$, and stays at each for a geometric time $N_i$ of mean $1/Y_i$. So
#
# $$
# P(N > k) = \mathbb E[(1 - Y)^k] = (a + 1)\, B(a + 1, k + 1)
#   \sim \Gamma(a + 2)\, k^{-(1 + a)} .
# $$
#
# Stay $i$ adds $N_i (Y_i - m_1)$ to $\sum_t (X_t - m_1)$. These terms are independent,
# with mean $1 - m_1 \mathbb E[1/Y] = 0$. Long stays occur near 0, so the terms have a
# left tail of index $1 + a < 2$. Sums of such terms grow like $T^{1/(1+a)}$, not
# $\sqrt T$, and their limit is a skewed stable law, not a normal one. The error of the
# mean therefore shrinks like $T^{-a/(1+a)} = T^{-1/6}$. Chain (c) leaves a small $x$
# about $c = 6$ times sooner, so its stays have a tail of the same index. The 200 runs
# show both the slow rate and the law that is not normal.

# %%
lengths = np.geomspace(30, T, 25).astype(int)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for colour, (part, chains) in zip(("C0", "C1"), runs.items()):
    errors = chains.cumsum(axis=1)[:, lengths - 1] / lengths - m1
    left.loglog(lengths, np.median(abs(errors), axis=0), label=part)
    plot_histogram(
        right, scores[part], limits=(-6, 12), bins=24, label=part, color=colour
    )
independent = stats.norm.ppf(0.75) * np.sqrt((m2 - m1**2) / lengths)
left.loglog(lengths, 0.4 * lengths ** (-1 / 6), ":", color="0.4", label="slope −1/6")
left.loglog(lengths, independent, label="independent draws", **EXACT)
left.set(xlabel="steps $T$", ylabel="median absolute error")
left.minorticks_off()
left.set_yticks([0.003, 0.01, 0.03, 0.1], labels=["0.003", "0.01", "0.03", "0.1"])
z = np.linspace(-6, 12, 200)
right.plot(z, stats.norm.pdf(z), label="N(0, 1)", **EXACT)
right.set(xlabel="error over reported standard error")
left.legend(loc="lower left")
right.legend()
plt.show()

# %% [markdown]
# On the left, the error falls far more slowly than $T^{-1/2}$. At the rate $T^{-1/6}$,
# halving it takes 64 times as many steps. On the right, the standardised errors would
# follow the dashed curve if the error bars were valid. Most runs are too high, because
# they have not yet had the long stay near 0 that the average needs.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The right stationary law guarantees convergence, but not at the rate
# $1/\sqrt T$. When a chain can stick for very long times, the usual error bars and the
# tests built on them fail together. For Metropolis–Hastings the cure is a proposal that
# puts at least as much weight near 0 as the target does.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It reports a good fit to the $\mathcal{Be}(0.2, 1)$ target for both
# chains, while noting that their diagnostics are mixed. The fit is poor: after $10^4$
# steps the Kolmogorov–Smirnov distance is typically 0.2 to 0.3. Its printed intervals,
# $0.225 \pm 0.037$ and $0.204 \pm 0.027$, both exclude the true mean $1/6$. Neither they
# nor its effective size of 329 are valid, because the autocorrelation time is infinite.

# %% [markdown] tags=["problem", "method:diagnostics", "method:data-augmentation", "method:gibbs", "method:random-walk", "method:regression"]
# ## Exercise 8.11: A probit model with an unidentified scale
#
# **Problem.** For $n = 200$ Pima women (Smith et al., 1988; `load_data("pima")`), $r_i$
# is the diabetes pedigree function, and $d_i$ is 1 for a diabetic and 0 otherwise. The
# model has no intercept, and independent priors:
#
# $$
# \begin{gathered}
# P(d_i = 1) = \Phi(r_i \beta / \sigma), \\
# \beta \sim \mathcal N(0, 25), \qquad \sigma^{-2} \sim \mathcal{Ga}(2, 1).
# \end{gathered}
# $$
#
# (a) Write the posterior, and a Metropolis-within-Gibbs sampler with a normal random walk
# on $\beta$ and one of unit standard deviation on $\log \sigma^2$. *(extra)* Give the
# posterior means of $\beta$, $\beta / \sigma$ and $\log \sigma^2$.
#
# (b) Run 5 chains for 5,000 sweeps after a burn-in of 500. Assess them by the
# Gelman–Rubin diagnostic and the effective sample size.
#
# (c) Compare with the Gibbs sampler that adds latent normal variables.

# %% [markdown]
# **Solution.** (a) Let $s_i = 2 d_i - 1$. As $1 - \Phi(x) = \Phi(-x)$, the likelihood is
#
# $$
# L(\psi) = \prod_i \Phi(s_i r_i \psi), \qquad \psi = \beta / \sigma .
# $$
#
# The data see only the ratio $\psi$. The priors alone keep $\beta$ and $\sigma$ from
# growing together without limit. (The 2010 manual's code divides by $\sigma^2$. That is
# another model, and its values of $\beta$ are not comparable with ours.)
#
# The walk is on $\eta = \log \sigma^2$, so we want the density of $\eta$. The precision
# $\lambda = e^{-\eta}$ has density $\lambda e^{-\lambda}$, and the Jacobian
# $|d\lambda / d\eta|$ is another factor $\lambda$. Hence
#
# $$
# \pi(\beta, \eta \mid d) \propto L\bigl(\beta e^{-\eta/2}\bigr)
#   \exp\Bigl\{ -\frac{\beta^2}{50} - 2\eta - e^{-\eta} \Bigr\}.
# $$

# %%
rng = exercise_rng("8.11")
r, d = load_data("pima")[["pedigree", "diabetic"]].to_numpy().T
sign = 2 * d - 1


def log_posterior(beta: np.ndarray, eta: np.ndarray) -> np.ndarray:
    psi = beta * np.exp(-eta / 2)
    log_likelihood = special.log_ndtr(psi[:, None] * (sign * r)).sum(axis=1)
    return log_likelihood - beta**2 / 50 - 2 * eta - np.exp(-eta)


# %% [markdown]
# For the exact means, change variables to $(\psi, \lambda)$. The Jacobian is
# $d\beta / d\psi = \lambda^{-1/2}$, so the posterior is proportional to
#
# $$
# L(\psi)\, \lambda^{1/2} \exp\{-\lambda - c / \lambda\}, \qquad c = \psi^2 / 50 .
# $$
#
# The integrals over $\lambda$ are Bessel functions:
#
# $$
# I(p) = \int_0^\infty \lambda^{p-1} e^{-\lambda - c/\lambda}\, d\lambda
#   = 2 c^{p/2} K_p(2\sqrt c).
# $$
#
# So $\psi$ has density proportional to $L(\psi)\, I(\frac32)$. Given $\psi$, the mean of
# $\sigma$ is $I(1) / I(\frac32)$, and that of $\eta$ is $-(\log I)'(\frac32)$.

# %%
psi_grid = np.linspace(-1.495, 0.795, 230)
log_likelihood = stats.bernoulli.logpmf(d, stats.norm.cdf(np.outer(psi_grid, r))).sum(1)


def log_bessel(p: float) -> np.ndarray:
    c = psi_grid**2 / 50
    return np.log(2 * c ** (p / 2) * special.kv(p, 2 * np.sqrt(c)))


weights = special.softmax(log_likelihood + log_bessel(1.5))
exact = {
    "β": weights @ (psi_grid * np.exp(log_bessel(1) - log_bessel(1.5))),
    "β/σ": weights @ psi_grid,
    "log σ²": weights @ (log_bessel(1.4999) - log_bessel(1.5001)) / 0.0002,
}

# %% [markdown]
# A grid in $(\psi, \eta)$, with SciPy's priors, confirms them.


# %%
def quantities(beta: np.ndarray, eta: np.ndarray) -> dict[str, np.ndarray]:
    return {"β": beta, "β/σ": beta / np.sqrt(np.exp(eta)), "log σ²": eta}


eta_grid = np.linspace(-4, 12, 321)[:, None] + np.zeros_like(psi_grid)
beta_grid = psi_grid * np.exp(eta_grid / 2)
joint = special.softmax(
    log_likelihood
    + stats.norm.logpdf(beta_grid, scale=5)
    + stats.loggamma.logpdf(-eta_grid, 2)
    + eta_grid / 2  # the Jacobian dβ/dψ = σ
)
for key, (name, values) in zip(
    ("beta", "ratio", "log_variance"), quantities(beta_grid, eta_grid).items()
):
    label, on_grid = f"(a) posterior mean of {name}", np.sum(joint * values)
    check_value(label, on_grid, exact=exact[name], rtol=1e-5, answer=key)

# %% [markdown]
# The same grid tests `log_posterior`. With the Jacobian added, it must differ from the log
# of the grid's weights by a constant.

# %%
some = np.s_[:160:20, ::20]  # a coarser grid, on which no weight underflows
beta, eta = beta_grid[some].ravel(), eta_grid[some].ravel()
gap = log_posterior(beta, eta) + eta / 2 - np.log(joint[some].ravel())
check_value("(a) the log posterior, up to a constant", gap, exact=gap[0])

# %% [markdown]
# The slope is negative only because there is no intercept: with every $r_i > 0$, that is
# the model's one way to say that most of the women are not diabetic. We follow
# $\log \sigma^2$ because $\sigma^2$ keeps the tail of its prior, and its variance is
# infinite.
#
# Each full conditional is the joint density with the other variable held fixed, so both
# Metropolis steps use `log_posterior`. The spread of $\beta$ given $\sigma$ grows with
# $\sigma$, and we give its steps the standard deviation $0.4\sigma$. That proposal is
# still symmetric, since $\sigma$ does not change during the step.


# %%
def metropolis(beta: np.ndarray, eta: np.ndarray, sweeps: int) -> np.ndarray:
    """β and η, each of shape (chain, sweep)."""
    shape = (sweeps, 2, len(beta))
    current, draws = log_posterior(beta, eta), []
    for step, log_u in zip(rng.standard_normal(shape), -rng.exponential(size=shape)):
        proposal = beta + 0.4 * np.exp(eta / 2) * step[0]
        new = log_posterior(proposal, eta)
        move = log_u[0] < new - current
        beta, current = np.where(move, proposal, beta), np.where(move, new, current)

        proposal = eta + step[1]
        new = log_posterior(beta, proposal)
        move = log_u[1] < new - current
        eta, current = np.where(move, proposal, eta), np.where(move, new, current)
        draws.append((beta, eta))
    return np.transpose(draws, (1, 2, 0))


# %% [markdown]
# (b) Chains can only be caught disagreeing if they start apart. So the starts are more
# dispersed than the posterior, in both coordinates.

# %%
starts = np.array([-4.0, 2.0, -1.0, 4.0, 0.0]), np.array([3.0, -2.0, 0.0, 2.0, -3.0])
walk = quantities(*metropolis(*starts, 5500)[..., 500:])
for name, chains in walk.items():
    check(f"(b) mean of {name}", chain_mean(chains), exact=exact[name])

ratio_variance = weights @ (psi_grid - exact["β/σ"]) ** 2
squares = (walk["β/σ"] - exact["β/σ"]) ** 2
check("(b) variance of β/σ", chain_mean(squares), exact=ratio_variance)

# %% [markdown]
# **Gelman and Rubin** compare two estimates of the posterior variance. With chains of
# length $T$, let $W$ be the mean of the variances within the chains, and $B/T$ the
# variance of their means. Their factor is, up to small corrections,
#
# $$
# \hat R = \sqrt{\frac{(1 - 1/T)\, W + B/T}{W}} .
# $$
#
# It exceeds 1 while the chains together cover more ground than each does alone. The
# traditional threshold is 1.1. The factor is blind to chains that drift in step, or that
# differ only in spread, and it needs a finite variance.
#
# Today's **rank-normalised $\hat R$** (Vehtari et al., 2021) mends all three faults. It
# splits each chain in half, which exposes a drift. It replaces the draws by the normal
# scores of their ranks, which tames any tail. And it repeats the calculation on the
# distances from the median, which compares spreads, and reports the larger value. Its
# threshold is 1.01.
#
# The classical **ESS** fits an autoregression to each chain to estimate $\tau$, and adds
# up the results, whether or not the chains agree. The **bulk ESS** uses the normal scores
# of all chains together, and falls when they disagree. The **tail ESS** is the smaller of
# the effective sizes for the 5% and 95% quantiles.


# %%
def diagnose(draws: dict[str, np.ndarray]) -> None:
    rows = []
    for name, chains in draws.items():
        classical, ranks = gelman_rubin(chains), rank_diagnostics(chains)
        factors = classical.point, classical.upper, ranks.rhat
        sizes = sum(map(effective_size, chains)), ranks.bulk_ess, ranks.tail_ess
        rows.append([name, *(f"{f:.3f}" for f in factors), *map(round, sizes)])
    header = [
        "Gelman–Rubin",
        "upper limit",
        "rank R-hat",
        "ESS",
        "bulk ESS",
        "tail ESS",
    ]
    print_table(["", *header], rows)


diagnose(walk)

# %% [markdown]
# The five chains agree. The ratio $\beta / \sigma$ mixes several times faster than
# $\beta$ or $\sigma$, which must move along a ridge one coordinate at a time.
#
# (c) Let $z_i \sim \mathcal N(r_i \beta, \sigma^2)$, and $d_i = 1$ when $z_i > 0$. This
# happens with probability $\Phi(r_i \beta / \sigma)$, so the model is unchanged. The
# posterior of $(z, \beta, \lambda)$ is proportional to
#
# $$
# \lambda^{1 + n/2} \exp\Bigl\{ -\lambda - \frac{\beta^2}{50}
#   - \frac\lambda2 \sum_i (z_i - r_i \beta)^2 \Bigr\}
# $$
#
# where every $s_i z_i > 0$, and is zero elsewhere. In $z_i$ this is a truncated normal
# density. In $\beta$ the exponent is quadratic, with precision
# $P = \frac{1}{25} + \lambda \sum_i r_i^2$. In $\lambda$ it is a gamma density. So
#
# $$
# \begin{aligned}
# z_i \mid \beta, \lambda, d &\sim \mathcal N(r_i \beta,\ 1/\lambda) \text{ restricted to } s_i z_i > 0, \\
# \beta \mid z, \lambda &\sim \mathcal N\Bigl( \frac\lambda P \sum_i r_i z_i,\ \frac1P \Bigr), \\
# \lambda \mid z, \beta &\sim \mathcal{Ga}\Bigl( 2 + \frac n2,\ 1 + \frac12 \sum_i (z_i - r_i \beta)^2 \Bigr).
# \end{aligned}
# $$
#
# To draw $z_i$, write it as $r_i \beta - s_i \sigma e_i$. Then $e_i$ is a standard normal
# restricted to $e_i < s_i r_i \psi$, so $e_i = \Phi^{-1}\bigl(U\, \Phi(s_i r_i \psi)\bigr)$
# for a uniform $U$. We invert on the log scale, as in
# [Exercise 7.21](07_gibbs_samplers.ipynb#Exercise-7.21:-A-truncated-normal-by-inversion).


# %%
def latent_gibbs(beta: np.ndarray, eta: np.ndarray, sweeps: int) -> np.ndarray:
    """β and η, each of shape (chain, sweep)."""
    lam, draws = np.exp(-eta), []
    for _ in range(sweeps):
        mean, signed_sd = beta[:, None] * r, sign / np.sqrt(lam[:, None])
        log_p = special.log_ndtr(mean / signed_sd) - rng.exponential(size=mean.shape)
        z = mean - signed_sd * special.ndtri_exp(log_p)
        precision = 1 / 25 + lam * (r @ r)
        beta = lam * (z @ r) / precision + rng.normal(size=len(z)) / np.sqrt(precision)
        squares = ((z - beta[:, None] * r) ** 2).sum(axis=1)
        lam = rng.gamma(2 + len(r) / 2, size=len(z)) / (1 + squares / 2)
        draws.append((beta, -np.log(lam)))
    return np.transpose(draws, (1, 2, 0))


# %% [markdown]
# It gets the same starts and the same number of sweeps.

# %%
latent = quantities(*latent_gibbs(*starts, 5500)[..., 500:])
diagnose(latent)
check("(c) mean of β/σ", chain_mean(latent["β/σ"]), exact=exact["β/σ"])
squares = (latent["β/σ"] - exact["β/σ"]) ** 2
check("(c) variance of β/σ", chain_mean(squares), exact=ratio_variance)

# %% [markdown]
# Against Metropolis, the effective size has about doubled for $\beta / \sigma$, and has fallen
# several times over for the other two. The figure shows why.

# %%
_, axes = plt.subplots(1, 3, figsize=(9, 3.2), sharey=True)
axes[0].plot(walk["β"][0, ::3], walk["log σ²"][0, ::3], ".", markersize=2)
axes[0].plot(exact["β/σ"] * np.exp(eta_grid[:, 0] / 2), eta_grid[:, 0], **EXACT)
axes[0].set(
    xlabel="β", ylabel="log σ²", title="the ridge", xlim=(-3, 0.5), ylim=(-3, 5)
)
for ax, draws, title in zip(axes[1:], (walk, latent), ("Metropolis", "latent Gibbs")):
    for chain in draws["log σ²"][:2, :1500]:
        plot_trace(ax, chain, exact=exact["log σ²"])
    ax.set(title=f"{title}: two chains")
plt.show()

# %% [markdown]
# On the dashed curve of the first panel, $\beta / \sigma$ equals its posterior mean. The
# latent sampler is the better of the two across this ridge, and much the worse along it.
# Given the 200 values $z_i$, the conditional of $\log \sigma^2$ has a standard deviation
# near $\sqrt{2/n} = 0.1$, against about 1 in the posterior. So the scale creeps.
#
# Watching $\beta / \sigma$ alone, we would call this run excellent. For $\log \sigma^2$
# it usually passes the old threshold of 1.1 and fails today's of 1.01, with a bulk ESS
# well below 400.
#
# An error bar from so few effective draws is unreliable. To test the slow coordinates we
# start 1,000 chains from the exact posterior, and make ten sweeps. A correct sampler
# leaves the law unchanged, so neither mean should drift.

# %%
cells = rng.choice(joint.size, size=1000, p=joint.ravel())
beta, eta = beta_grid.ravel()[cells], eta_grid.ravel()[cells]
new_beta, new_eta = latent_gibbs(beta, eta, 10)[..., -1]
check("(c) drift of β in ten sweeps", sample_mean(new_beta - beta), exact=0)
check("(c) drift of log σ² in ten sweeps", sample_mean(new_eta - eta), exact=0)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Convergence belongs to a quantity, not to a run: one chain can be
# excellent for $\beta / \sigma$ and poor for $\sigma$. Monitor everything that you
# report, on several dispersed chains, with the rank-normalised $\hat R$ and the bulk
# and tail effective sizes.

# %% [markdown] tags=["problem", "method:diagnostics", "method:thinning"]
# ## Exercise 8.13: Thinning and the Kolmogorov-Smirnov diagnostic
#
# **Problem.** In the pump model (`load_data("pumps")`),
# $x_i \sim \text{Poisson}(\lambda_i t_i)$, $\lambda_i \sim \mathcal{Ga}(1.8, \beta)$
# and $\beta \sim \mathcal{Ga}(0.01, 1)$. The Gibbs sampler draws all the $\lambda_i$
# and then $\beta$. Keep every $G$-th draw of $\beta$, and apply the two-sample
# Kolmogorov–Smirnov test to (i) the two halves of one chain, and (ii) two independent
# chains.
#
# (a) Follow both p-values over 100 growing lengths, up to 1,000 sweeps, for
# $G = 1, 2, 5, 10$.
#
# (b) Study the effect of $G$, using 1,000 chains.
#
# (c) *(extra)* Give the exact lag-1 autocorrelation of the chain of $\beta$, and use it
# to choose $G$.

# %% [markdown]
# **Solution.** (a) The sampler is that of [Exercise 8.5](#Exercise-8.5:-Batch-means-against-the-bootstrap). For two
# samples of size $n$, sort the $2n$ values together, and walk through them, one step up
# for a value of the first sample and one down for the second. The height of the walk is
# $n$ times the gap between the two empirical cdfs. The test's statistic is its largest
# absolute height $K$.
#
# If all the draws are independent, with one continuous law, the $\binom{2n}{n}$ possible
# walks are equally likely. Counting by the reflection principle gives the p-value:
#
# $$
# P(K \ge k) = 2 \sum_{j \ge 1} (-1)^{j+1} \binom{2n}{n - jk} \Big/ \binom{2n}{n}.
# $$
#
# We write the test out, so that it can treat many pairs at once, and compare it with
# SciPy's.

# %%
rng = exercise_rng("8.13")


def largest_height(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """K for each pair of rows."""
    order = np.argsort(np.hstack([first, second]), axis=1)
    steps = np.where(order < first.shape[1], 1, -1)
    return abs(steps.cumsum(axis=1)).max(axis=1)


def p_value(k: np.ndarray, n: int) -> np.ndarray:
    i = np.arange(1, n + 1)
    ratios = np.cumprod((n - i + 1) / (n + i))  # C(2n, n - i) / C(2n, n)
    terms = [ratios[height - 1 :: height] for height in k]
    return np.array([2 * (t[::2].sum() - t[1::2].sum()) for t in terms])


T, intervals = 1000, (1, 2, 5, 10)
chains = pump_gibbs(1000, T, rng)
first, second = chains[:5, ::10], chains[5:10, ::10]
check_value(
    "(a) p-values agree with SciPy's",
    p_value(largest_height(first, second), first.shape[1]),
    exact=stats.ks_2samp(first, second, axis=1).pvalue,
)

# %% [markdown]
# The two comparisons differ only in where the samples come from. We thin before we
# split, so that a longer run keeps the draws of a shorter one.


# %%
def halves(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    n = x.shape[1] // 2
    return x[:, :n], x[:, n : 2 * n]


def pairs(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return x[::2], x[1::2]


def compare(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return p_value(largest_height(first, second), first.shape[1])


comparisons = {"(i) halves": halves, "(ii) two chains": pairs}
lengths = np.linspace(100, T, 100).astype(int)
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
for ax, (name, split) in zip(axes, comparisons.items()):
    for G in intervals:
        path = [compare(*split(chains[:2, :t:G]))[0] for t in lengths]
        ax.plot(lengths, path, linewidth=1, label=f"$G$ = {G}")
    ax.axhline(0.05, color="0.4", linestyle=":", label="0.05")
    ax.set(xlabel="sweeps", title=name)
axes[0].set(ylabel="p-value")
axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
plt.show()

# %% [markdown]
# Such paths are hard to read. Successive p-values share most of their data, so they
# wander in long excursions and need not look uniform, even for a chain that has
# converged, as these have. With few draws kept they take only a few values.
#
# (b) To see the effect of $G$ we need independent repetitions. A test at the 5% level
# should reject a converged chain at most 5% of the time. The statistic is discrete, so
# the level for independent draws is a little lower, and we give it exactly. The last
# column measures power: it repeats (i) with the second half multiplied by 1.05.


# %%
def rejected(first: np.ndarray, second: np.ndarray) -> Estimate:
    return proportion(np.sum(compare(first, second) <= 0.05), len(first))


def level(n: int) -> float:
    attainable = p_value(np.arange(1, n + 1), n)
    return attainable[attainable <= 0.05].max()


rows = []
for G in intervals:
    kept = chains[:, ::G]
    first, second = halves(kept)
    within = rejected(first, second), level(T // 2 // G)
    between = rejected(*pairs(kept)), level(T // G)
    rows.append([G, *within, *between, rejected(first, 1.05 * second)])
header = ["G", "(i) rejects", "level", "(ii) rejects", "level", "power of (i)"]
print_table(header, rows, digits=2)
check_that("(b) without thinning, (i) rejects too often", rows[0][1].value > 0.07)

# %% [markdown]
# Without thinning, the test rejects a sound chain two or three times too often.
# Positive autocorrelation makes an empirical cdf vary more than the formula allows. That
# holds within each sample, so using two independent chains is no cure. By $G = 5$ the
# excess is too small to measure, and further thinning only loses power. At $G = 10$ the
# whole law of $K$ should be the one for independent draws.

# %%
for name, split in comparisons.items():
    first, second = split(chains[:, ::10])
    heights, n = largest_height(first, second), first.shape[1]
    law = -np.diff(p_value(np.arange(1, n + 1), n), append=0)
    counts = np.bincount(heights - 1, minlength=n)
    # Rounding can take a negligible probability just below zero.
    check_counts(f"(b) law of K at G = 10, {name}", counts, np.maximum(law, 0))

# %% [markdown]
# (c) Let $S = \sum_i \lambda_i$. The next draw $\beta'$ has mean $18.01 / (1 + S)$
# given $S$, and $1/(1 + S) = \int_0^\infty e^{-s(1 + S)}\, ds$. Given $\beta$, the
# $\lambda_i$ are independent $\mathcal{Ga}(x_i + 1.8,\ t_i + \beta)$, so
#
# $$
# \mathbb E[\beta' \mid \beta] = 18.01 \int_0^\infty e^{-s}
#   \prod_i \Bigl(1 + \frac{s}{t_i + \beta}\Bigr)^{-x_i - 1.8} ds .
# $$
#
# The posterior covariance of this function with $\beta$, over the variance of $\beta$, is
# $\rho_1$.


# %%
def integrand(s: float) -> np.ndarray:
    factors = (1 + s / (TIMES + PUMP_GRID[:, None])) ** -(FAILURES + 1.8)
    return np.exp(-s) * factors.prod(axis=1)


next_mean = 18.01 * integrate.quad_vec(integrand, 0, 30)[0]
lag_one = PUMP_WEIGHTS @ ((PUMP_GRID - PUMP_MEAN) * next_mean) / PUMP_VARIANCE
rho = pump_autocorrelations()
check_value("(c) lag-1 autocorrelation", lag_one, exact=rho[1], answer="lag_one")

scores = (chains - PUMP_MEAN) / np.sqrt(PUMP_VARIANCE)
for G in (1, 2, 5):
    products = (scores[:, G:] * scores[:, :-G]).mean(axis=1)
    check(
        f"(c) simulated autocorrelation, lag {G}", sample_mean(products), exact=rho[G]
    )

# %% [markdown]
# The autocorrelation at lag $G$ is close to $\rho_1^G$. It is 0.1 at $G = 2$, and
# negligible at $G = 5$, which matches the table. So take $G$ to be two or three times the
# autocorrelation time, which is 1.9 here. A slower chain needs a larger $G$: no one value
# suits every sampler.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The Kolmogorov–Smirnov test assumes independent draws. Too little thinning
# raises false alarms, and too much hides real differences. A pass shows that two samples
# agree, not that either has the right law.

# %% [markdown] tags=["problem", "method:diagnostics", "method:marginal-likelihood", "method:markov-chains"]
# ## Exercise 8.15: Weights that converge to the marginal likelihood
#
# **Problem.** An aperiodic, Harris-ergodic chain $(\theta_t)$ has as its stationary law
# the posterior $\pi(\theta \mid x)$, for the likelihood $f(x \mid \theta)$ and the
# prior $\pi(\theta)$. Let $\theta_t$ have the marginal density $\pi_t$. Tanner proposed
# to monitor the weights
#
# $$
# w_t = \frac{f(x \mid \theta_t)\, \pi(\theta_t)}{\pi_t(\theta_t)} .
# $$
#
# (a) Show that $w_t$ converges to the marginal likelihood $m(x)$.
#
# (b) *(extra)* Let $x \mid \theta \sim \mathcal N(\theta, 1)$ and
# $\theta \sim \mathcal N(0, 1)$, with $x = 1$. From $\theta_0 = 3$, run
#
# $$
# \theta_{t+1} = \tfrac12 + 0.9\, (\theta_t - \tfrac12) + \mathcal N(0, 0.095).
# $$
#
# Give $m(x)$ and $\operatorname{sd}(w_{20}) / m(x)$ exactly. Follow the weights of 20,000
# chains for 60 steps.

# %% [markdown]
# **Solution.** (a) By Bayes' theorem the numerator is $m(x)\, \pi(\theta_t \mid x)$. So
# $w_t / m(x) = \pi(\theta_t \mid x) / \pi_t(\theta_t)$, and since $\theta_t$ has density
# $\pi_t$,
#
# $$
# \begin{aligned}
# \mathbb E \left| \frac{w_t}{m(x)} - 1 \right|
#   &= \int_{\pi_t > 0} \bigl| \pi(\theta \mid x) - \pi_t(\theta) \bigr|\, d\theta \\
#   &\le 2\, \bigl\| \pi(\cdot \mid x) - \pi_t \bigr\|_{\text{TV}} .
# \end{aligned}
# $$
#
# For an aperiodic, Harris-ergodic chain this total variation distance tends to 0, from
# any start. Hence $w_t \to m(x)$ in $L^1$, and in probability by Markov's inequality.
# The chain itself keeps moving. It is the ratio of densities that flattens out.
#
# Convergence in distribution would not be enough. Take the uniform posterior on
# $(0, 1)$, and densities $\pi_t(\theta) = 1 + \sin 2\pi t \theta$. Their cdfs differ
# from the uniform one by at most $1/(\pi t)$. Yet the densities do not converge, and
# the integral above is $\int_0^1 |\sin 2\pi t \theta|\, d\theta = 2/\pi$ for every $t$.
# The law of $w_t$ does not even depend on $t$.
#
# (b) Marginally $x \sim \mathcal N(0, 2)$, so $m(1) = e^{-1/4} / \sqrt{4\pi}$, and the
# posterior is $\mathcal N(\frac12, \frac12)$. Each step multiplies the distance from
# $\frac12$ by 0.9, and maps the variance $v$ to $0.81 v + 0.095$. So
# $\pi_t = \mathcal N(\frac12 + d, v)$, with
#
# $$
# d = 2.5 \times 0.9^t, \qquad v = (1 - 0.81^t) / 2 .
# $$
#
# As $\pi_t$ is positive everywhere, $\mathbb E[w_t] = m(x)$ at *every* $t$. The mean of
# the weights says nothing about convergence, and their spread does. With
# $u = \theta - \frac12$,
#
# $$
# \begin{aligned}
# \mathbb E\Bigl[\frac{w_t^2}{m(x)^2}\Bigr]
#   &= \sqrt{\frac{2v}{\pi}} \int \exp\Bigl\{ -2u^2 + \frac{(u - d)^2}{2v} \Bigr\}\, du \\
#   &= \frac{2v}{\sqrt{4v - 1}} \exp\Bigl\{ \frac{2 d^2}{4v - 1} \Bigr\}
# \end{aligned}
# $$
#
# on completing the square, if $v > \frac14$. For $t \le 3$ the variance is infinite.

# %%
rng = exercise_rng("8.15")


def offset_and_variance(t: int) -> tuple[float, float]:
    return 2.5 * 0.9**t, (1 - 0.81**t) / 2


def marginal_density(theta: np.ndarray, t: int) -> np.ndarray:
    d, v = offset_and_variance(t)
    return np.exp(-((theta - 0.5 - d) ** 2) / (2 * v)) / np.sqrt(2 * np.pi * v)


def likelihood_times_prior(theta: np.ndarray) -> np.ndarray:
    return np.exp(-((1 - theta) ** 2) / 2 - theta**2 / 2) / (2 * np.pi)


m = np.exp(-1 / 4) / np.sqrt(4 * np.pi)
d, v = offset_and_variance(20)
relative_sd = np.sqrt(2 * v / np.sqrt(4 * v - 1) * np.exp(2 * d**2 / (4 * v - 1)) - 1)

grid = np.linspace(-7, 8, 3001)
posterior = likelihood_times_prior(grid) / m
evidence = integrate.trapezoid(likelihood_times_prior(grid), grid)
second = integrate.trapezoid(posterior**2 / marginal_density(grid, 20), grid)
check_value("(b) m(x)", evidence, exact=m, answer="marginal_likelihood")
check_value(
    "(b) sd(w_20) / m(x)", np.sqrt(second - 1), exact=relative_sd, answer="relative_sd"
)

# %% [markdown]
# Now the chains. The early weights are too heavy-tailed for a standard error. But
# $\min(w_t / m, 1)$ is bounded, and its mean is the overlap
# $\int \min\{\pi(\theta \mid x), \pi_t(\theta)\}\, d\theta$, which is one minus the total
# variation distance.

# %%
times = np.arange(1, 61)
theta, weights = np.full(20_000, 3.0), {}
for t in times:
    theta = rng.normal(0.5 + 0.9 * (theta - 0.5), np.sqrt(0.095))
    weights[t] = likelihood_times_prior(theta) / marginal_density(theta, t)

check("(b) mean of w_20", sample_mean(weights[20]), exact=m)
check(
    "(b) variance of w_20 / m", sample_variance(weights[20] / m), exact=relative_sd**2
)

distance, estimated = {}, {}
for t in times:
    distance[t] = (
        integrate.trapezoid(abs(posterior - marginal_density(grid, t)), grid) / 2
    )
    estimated[t] = sample_mean(1 - np.minimum(weights[t] / m, 1))
for t in (5, 40):
    check(f"(b) total variation distance, t = {t}", estimated[t], exact=distance[t])

# %% [markdown]
# The figure follows the spread of the weights, and the distance that they measure.

# %%
low, median, high = np.quantile(list(weights.values()), [0.05, 0.5, 0.95], axis=1)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.fill_between(times, low, high, alpha=0.25, label="central 90%")
left.plot(times, median, label="median")
left.axhline(m, label="$m(x)$", **EXACT)
left.set(xlabel="step $t$", ylabel="weight $w_t$")
right.semilogy(
    times, [estimated[t].value for t in times], ".", label="from the weights"
)
right.semilogy(times, list(distance.values()), label="exact", **EXACT)
right.set(xlabel="step $t$", ylabel="total variation distance")
left.legend()
right.legend()
plt.show()

# %% [markdown]
# At first nearly all the weights are tiny, and rare huge ones make up the mean. Then they
# close in on $m(x)$, as fast as the chain forgets its start.
#
# In practice $\pi_t$ is unknown. It is the marginal density after $t$ steps, not the
# one-step kernel, and has to be estimated from many parallel chains. A Metropolis chain
# started at a point has no such density, because it may still be at that point.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The weights become constant exactly as the chain's law approaches the
# posterior. Watch their spread, since their mean is right from the first step. Unlike the
# usual diagnostics this one does use the target, but it needs $\pi_t$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** The limit is right, but the argument is not. It deduces pointwise
# convergence of the densities $\pi_t$ from convergence in distribution, which fails for
# $1 + \sin 2\pi t \theta$ on $(0, 1)$. It then evaluates them at a limit of $\theta_t$,
# which does not exist. Convergence in total variation gives $w_t \to m(x)$ in $L^1$.

# %% [markdown] tags=["problem", "method:effective-size", "method:diagnostics", "method:random-walk"]
# ## Exercise 8.17: Effective sample size along a run
#
# **Problem.** For each of three samplers, plot the estimated effective sample size
# against the number of iterations, and say what it reveals.
#
# (a) *A logit model with random effects.* For $i \le 20$ and $j \le 35$,
#
# $$
# P(y_{ij} = 1) = \frac{1}{1 + e^{-\beta x_{ij} - u_i}}, \qquad u_i \sim \mathcal N(0, \sigma^2).
# $$
#
# Simulate data with $x_{ij}$ uniform on $\{-1, 0, 1\}$, $\beta = -3$ and $\sigma = 1$.
# Put flat priors on $\beta$ and $\sigma$. A sweep makes a random-walk Metropolis step
# of standard deviation $\sigma$ on each $u_i$, draws $\sigma^2$ from its conditional,
# and makes a step of standard deviation 0.3 on $\beta$. Follow $\beta$ and $\sigma$ for
# 1,000 sweeps after burn-in.
#
# (b) *The pump model* (`load_data("pumps")`): $x_i \sim \text{Poisson}(\lambda_i t_i)$,
# $\lambda_i \sim \mathcal{Ga}(1.8, \beta)$ and $\beta \sim \mathcal{Ga}(0.01, 1)$. Follow
# $\beta$ for $T = 1000$ Gibbs sweeps. *(extra)* Give the exact limit of $\text{ESS}/T$.
#
# (c) *A noisy squared autoregression:* $X_{t+1} = 0.85 X_t + \mathcal N(0, 1)$ is seen
# through $Y_t = X_t^2 + \mathcal N(0, 0.2^2)$. The target is the law of $X = X_t$ given
# its neighbours $x_- = -0.94$ and $x_+ = -1.12$, and $y = 3.17$. Run $10^4$ steps of
# random-walk Metropolis from $+\sqrt y$, with standard deviations 0.1, 0.8 and 3.
# *(extra)* Give $P(X > 0)$ and $\mathbb E[X]$ exactly.

# %% [markdown]
# **Solution.** After $t$ draws the estimate is $t / \hat\tau$, where $\hat\tau$ comes
# from an autoregression fitted to those draws. If $\hat\tau$ has settled, the plot is a
# straight line of slope $1/\tau$.
#
# An ESS is a promise: that the mean is as accurate as that of so many independent
# draws. We can hold it to that promise. Over 100 runs, the exact posterior variance
# divided by the mean squared error is the *actual* effective size.

# %%
rng = exercise_rng("8.17")


def plot_ess(ax: plt.Axes, chain: np.ndarray, **style: object) -> None:
    lengths = np.linspace(0, len(chain), 21)[1:].astype(int)
    ax.plot(lengths, [effective_size(chain[:t]) for t in lengths], **style)
    ax.set(xlabel="iterations", ylabel="estimated ESS")


def audit(cases: dict[str, tuple[np.ndarray, float, float]]) -> None:
    """Each case holds the runs, and the target's exact mean and variance."""
    rows = []
    for name, (runs, mean, variance) in cases.items():
        reported = sample_quantile([effective_size(run) for run in runs], 0.5)
        squared_errors = (runs.mean(axis=1) - mean) ** 2
        actual = function_of_means(lambda mse: variance / mse, squared_errors)
        rows.append([name, reported, actual])
    print_table(["", "median reported ESS", "actual ESS"], rows)


# %% [markdown]
# (a) The covariate takes three values, so the data reduce to $k_{ix}$ successes in
# $n_{ix}$ trials for each group $i$ and value $x$. Group $i$ has the log-likelihood
#
# $$
# \ell_i(\beta, u_i) = \sum_x \bigl\{ k_{ix} (\beta x + u_i) - n_{ix} \log(1 + e^{\beta x + u_i}) \bigr\}.
# $$
#
# A flat prior on $\sigma$ gives $\sigma^2$ the density $(\sigma^2)^{-1/2}$. So the
# posterior of $(\beta, u, \sigma^2)$ is proportional to
#
# $$
# (\sigma^2)^{-21/2} \exp \sum_i \Bigl\{ \ell_i(\beta, u_i) - \frac{u_i^2}{2\sigma^2} \Bigr\}.
# $$
#
# Given the rest, the $u_i$ are independent, each with the term in braces as its log
# density. That of $\beta$ is $\sum_i \ell_i$, and
# $\sigma^2 \sim \mathcal{IG}(\frac{19}{2}, \frac12 \sum_i u_i^2)$. The tempting shape
# $20/2$ belongs to the prior $1/\sigma^2$. Its posterior is improper, because the
# likelihood stays positive as $\sigma \to 0$, although a run would look fine.

# %%
levels = np.array([-1, 0, 1])
trials = rng.multinomial(35, [1 / 3] * 3, size=20).T  # shape (level, group)
effects = rng.standard_normal(20)
successes = rng.binomial(trials, special.expit(-3 * levels[:, None] + effects))


def group_log_likelihood(beta: np.ndarray, u: np.ndarray) -> np.ndarray:
    """β has shape (chain, 1). The effects u and the result have shape (chain, group)."""
    total = 0
    for x, k, n in zip(levels, successes, trials):
        logit = beta * x + u
        total += k * logit - n * np.log1p(np.exp(logit))
    return total


def accepts(log_ratio: np.ndarray) -> np.ndarray:
    return -rng.exponential(size=log_ratio.shape) < log_ratio


# %% [markdown]
# Since the $u_i$ are independent given the rest, all twenty can take their steps at once.
# We run 100 chains together, and drop their first 200 sweeps.


# %%
def logit_sampler(chains: int, sweeps: int) -> np.ndarray:
    """β and σ, each of shape (chain, sweep)."""
    beta, sigma = np.full((chains, 1), -2.0), np.ones((chains, 1))
    u = rng.standard_normal((chains, 20))
    current, draws = group_log_likelihood(beta, u), []
    for _ in range(sweeps):
        proposal = u + sigma * rng.standard_normal(u.shape)
        new = group_log_likelihood(beta, proposal)
        move = accepts(new - current - (proposal**2 - u**2) / (2 * sigma**2))
        u, current = np.where(move, proposal, u), np.where(move, new, current)

        half_squares = (u**2).sum(axis=1, keepdims=True) / 2
        sigma = np.sqrt(half_squares / rng.gamma(19 / 2, size=sigma.shape))

        proposal = beta + 0.3 * rng.standard_normal(beta.shape)
        new = group_log_likelihood(proposal, u)
        move = accepts((new - current).sum(axis=1, keepdims=True))
        beta, current = np.where(move, proposal, beta), np.where(move, new, current)
        draws.append((beta[:, 0], sigma[:, 0]))
    return np.transpose(draws, (1, 2, 0))


beta, sigma = logit_sampler(100, 1200)[..., 200:]

# %% [markdown]
# For the exact posterior, integrate each $u_i$ out numerically, at every point of a
# grid in $(\beta, \sigma)$.

# %%
betas, sigmas = np.linspace(-6, -1, 51), np.arange(0.02, 4, 0.04)
nodes = np.linspace(-10, 10, 201)
p = special.expit(betas[:, None, None] * levels + nodes[:, None])
likelihoods = np.exp(np.log(p) @ successes + np.log1p(-p) @ (trials - successes))
normal_weights = special.softmax(-((nodes / sigmas[:, None]) ** 2) / 2, axis=1)
joint = special.softmax(np.log(normal_weights @ likelihoods).sum(axis=2))

cases = {}
for name, runs, grid, weights in (
    ("β", beta, betas, joint.sum(axis=1)),
    ("σ", sigma, sigmas, joint.sum(axis=0)),
):
    mean = weights @ grid
    check(f"(a) mean of {name}", sample_mean(runs.mean(axis=1)), exact=mean)
    cases[f"(a) {name}"] = runs, mean, weights @ (grid - mean) ** 2

# %% [markdown]
# (b) The limit is $1/\tau$. [Exercise 8.5](#Exercise-8.5:-Batch-means-against-the-bootstrap) derives the sampler, and its
# autocorrelations by a polynomial approximation, which we take to two different degrees.

# %%
coarser, slope = (1 / (1 + 2 * pump_autocorrelations(d)[1:].sum()) for d in (5, 6))
check_value("(b) limit of ESS/T", coarser, exact=slope, rtol=1e-5, answer="pump_slope")

pump = pump_gibbs(100, 1000, rng)
check("(b) mean of β", sample_mean(pump.mean(axis=1)), exact=PUMP_MEAN)
cases["(b) β"] = pump, PUMP_MEAN, PUMP_VARIANCE
audit(cases)

# %% [markdown]
# For these two samplers the promise is roughly kept. The reported and actual sizes are of
# the same order, and 100 runs measure the actual one only to about 14%.
#
# (c) Three factors of the joint density involve $X_t$: the step into it, the step out
# of it, and the observation. So the target's log density is, up to a constant,
#
# $$
# -\frac12 \Bigl[ (x - 0.85 x_-)^2 + (x_+ - 0.85 x)^2 + \frac{(y - x^2)^2}{0.04} \Bigr].
# $$
#
# The observation allows two narrow modes, near $\pm\sqrt y$. Both neighbours are
# negative, so they favour the negative one. We integrate around each mode, and confirm
# the results by multiplying SciPy's three densities on a grid.


# %%
def log_target(x: np.ndarray) -> np.ndarray:
    into, out_of, seen = x + 0.85 * 0.94, -1.12 - 0.85 * x, (3.17 - x * x) / 0.2
    return -(into * into + out_of * out_of + seen * seen) / 2


def moments(low: float, high: float) -> np.ndarray:
    """The integrals of 1, x and x² against the unnormalised target."""
    powers = np.arange(3)
    return integrate.quad_vec(lambda x: x**powers * np.exp(log_target(x)), low, high)[0]


minor, major = moments(1, 2.5), moments(-2.5, -1)
_, exact_mean, square = (minor + major) / (minor + major)[0]
positive = minor[0] / (minor + major)[0]

grid = np.linspace(-4, 4, 1601)
weights = special.softmax(
    stats.norm.logpdf(grid, loc=0.85 * -0.94)
    + stats.norm.logpdf(-1.12, loc=0.85 * grid)
    + stats.norm.logpdf(3.17, loc=grid**2, scale=0.2)
)
check_value("(c) P(X > 0)", weights[grid > 0].sum(), exact=positive, answer="positive")
check_value("(c) E[X]", weights @ grid, exact=exact_mean, answer="mean")

# %% [markdown]
# So the runs start in a mode that holds 0.2% of the mass. We make 100 for each step size.

# %%
root, walk_length = np.sqrt(3.17), 10_000
walks = {
    step: random_walk_metropolis(
        log_target, root, walk_length, scale=step, rng=rng, chains=100
    ).draws.copy()
    for step in (0.1, 0.8, 3)
}
audit(
    {
        f"step {step}": (x, exact_mean, square - exact_mean**2)
        for step, x in walks.items()
    }
)
print()
print_table(
    ["", "runs that escape, of 100", "mean of X"],
    [
        [f"step {step}", np.sum(x.min(axis=1) < 0), sample_mean(x.mean(axis=1))]
        for step, x in walks.items()
    ],
)

# %% [markdown]
# The reported ESS ranks the three samplers in the wrong order. With step 0.1 no run
# leaves the minor mode. Each reports about two thousand effective draws, gets the sign
# of the mean wrong, and is worth far less than a single draw from the target. In fact
# these runs are excellent samples of the wrong law, that of $X$ given $X > 0$. With step
# 0.8 a few runs escape, but most do not.
#
# Step 3 has nearly all its proposals rejected and reports the smallest ESS, but it alone
# finds the major mode every time. Even its ESS is too hopeful, and its mean a little too
# high, because every run spends its first steps in the minor mode. We drop them for the
# checks.

# %%
trapped = sample_mean(walks[0.1][:, 100:].mean(axis=1))
check("(c) step 0.1 estimates E[X | X > 0]", trapped, exact=minor[1] / minor[0])
settled = walks[3][:, 1000:]
check("(c) step 3, mean of X²", sample_mean((settled**2).mean(axis=1)), exact=square)
# Returns to the minor mode are too rare for a normal error bar on the mean of X.
check_that("(c) step 3, mean of X within 0.03", abs(settled.mean() - exact_mean) < 0.03)

# %% [markdown]
# Here are the plots, for the first run of each sampler. For step 0.8 we show two: the
# run with the highest mean, which never escapes, and the run with the mean nearest 0,
# which escapes part of the way through.

# %%
_, axes = plt.subplots(1, 3, figsize=(9, 3.2))
plot_ess(axes[0], beta[0], label="β")
plot_ess(axes[0], sigma[0], label="σ")
plot_ess(axes[1], pump[0], label="β")
axes[1].plot([0, 1000], [0, 1000 * slope], label=r"$t / \tau$", **EXACT)
means = walks[0.8].mean(axis=1)
plot_ess(axes[2], walks[0.1][0], label="step 0.1")
plot_ess(axes[2], walks[0.8][means.argmax()], label="0.8, trapped")
plot_ess(axes[2], walks[0.8][abs(means).argmin()], label="0.8, escaping")
plot_ess(axes[2], walks[3][0], label="step 3")
for ax, title in zip(axes, ("(a) random effects", "(b) pumps", "(c) two modes")):
    ax.set(title=title, ylim=(0, 1.25 * ax.get_ylim()[1]))
    ax.legend(loc="upper left")
plt.show()

# %% [markdown]
# The sound chains of (a) and (b) give lines that rise on the whole. Their dips and flat
# stretches are the noise in $\hat\tau$. The trapped chains of (c) rise at least as
# steadily, so steady growth proves nothing. A collapse is informative: it marks the moment when a chain finds
# a region that it had missed, and all its earlier draws turn out to have been one long
# excursion.
#
# Would today's diagnostics ([Exercise 8.11](#Exercise-8.11:-A-probit-model-with-an-unidentified-scale)) do better? Give them four
# chains with step 0.1, first all from $+\sqrt y$, and then two from each mode.


# %%
def walk(start: float, step: float, rng: np.random.Generator) -> np.ndarray:
    return random_walk_metropolis(
        log_target, start, walk_length, scale=step, rng=rng
    ).draws


together = walks[0.1][:4]
apart = np.vstack([together[:2], walk(-root, 0.1, rng), walk(-root, 0.1, rng)])
rows, rhats = [], []
for name, chains in (("one mode", together), ("both modes", apart)):
    ranks = rank_diagnostics(chains)
    factors = gelman_rubin(chains).point, ranks.rhat
    sizes = sum(map(effective_size, chains)), ranks.bulk_ess, ranks.tail_ess
    rows.append([name, *(f"{f:.3f}" for f in factors), *map(round, sizes)])
    rhats.append(ranks.rhat)
print_table(
    ["starts", "Gelman–Rubin", "rank R-hat", "ESS", "bulk ESS", "tail ESS"], rows
)
check_that("(c) four chains trapped together pass R-hat < 1.01", rhats[0] < 1.01)
check_that("(c) chains from both modes fail it", rhats[1] > 1.5)

# %% [markdown]
# From one start, every diagnostic passes, old and new. From dispersed starts, both
# versions of $\hat R$ raise the alarm, and the bulk ESS collapses. The classical ESS,
# added up chain by chain, notices nothing. It was the starts that made the difference.
#
# The last figure shows a single run beside its ESS. The trace is flawless and the ESS
# grows steadily, on the wrong side of zero.


# %%
def draw_run(step: float = 0.1) -> None:
    chain = walk(root, step, exercise_rng("8.17"))
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
    plot_trace(left, chain, exact=exact_mean)
    title = f"step {step:.1f}: mean {chain.mean():.2f}, exact {exact_mean:.2f} (dashed)"
    left.set(ylabel="$x$", ylim=(-2.2, 2.2), title=title)
    plot_ess(right, chain)
    right.set(ylim=(0, 2800))


draw_run()
plt.show()

# %% [markdown]
# Lengthen the step. The ESS falls, and somewhere around 1 the answer starts to come
# right. From there on the ESS is erratic: the longer a run waits to escape, the smaller
# it is.

# %% tags=["slider"]
explore(draw_run, step=(0.1, 4.0, 0.1))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The effective sample size measures how fast a chain moves within the
# region that it has seen. It says nothing of the regions that it has not, so tuning for
# the largest ESS can select a trapped chain. Trust it only after chains from dispersed
# starts agree.
