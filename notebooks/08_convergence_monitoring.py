# %% [markdown]
# # Chapter 8: Convergence monitoring
#
# Theory says that a Markov chain's averages converge, but seldom whether this run was
# long enough. A *diagnostic* tries to tell from the output alone, by asking if the draws
# agree with one another. It never sees the target, so a chain can pass and still be
# wrong. We shall meet an error band that is too narrow, a sampler with a bug, a chain
# with no central limit theorem and a chain trapped in a minor mode. A
# [closing table](#Which-diagnostic-catches-which-failure) shows what each diagnostic catches.
#
# **To run it.** Run the two set-up cells below, then any exercise from its first cell.
# Outside `make lab`, first install this project with `%pip install PATH`, where `PATH`
# is the folder of your clone, or `git+` and the repository's address. (`pip install
# helpers` fetches someone else's package.)
#
# **Checks.** A line that starts with ✓ compares a result with its exact value. A
# simulated result is shown ± its standard error, and passes if it is within five
# standard errors of the truth, that is, if $|z| \le 5$. A test of a whole law passes if
# its p-value is above $5.7 \times 10^{-7}$, which is the same risk. "At 19 quantiles" means
# that the share of the draws below each of 19 exact quantiles passes the test for $z$.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("8.5")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. `load_data` reads a data set, and `print_table` prints rows under a header.
# An `Estimate` is a value with its standard error: `proportion` gives one for a share of
# independent trials, and `chain_mean` for the mean of a chain, allowing for autocorrelation.
# `random_walk_metropolis` is the sampler of Exercise 6.3, and can run many chains at once.
#
# **Notation.** $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$, and $\Phi$ is the cdf of
# $\mathcal N(0, 1)$. $\mathcal{Ga}(a, b)$ has *rate* $b$, and $\mathcal{IG}(a, b)$ is the law
# of $b / \mathcal{Ga}(a, 1)$. A *sweep* updates every variable once, and the *burn-in* is the
# first part of a run, which we discard because it remembers the start. A
# stationary chain with autocorrelations $\rho_k$ has *autocorrelation time*
# $\tau = 1 + 2 \sum_{k \ge 1} \rho_k$. The mean of $T$ of its draws is as precise as that
# of $T / \tau$ independent ones, and this number is the *effective sample size* (ESS).
# These are the diagnostics, with their functions in `helpers`.
#
# - `effective_size` estimates the ESS by fitting an autoregression.
# - `geweke` is the mean of the first 10% of a chain minus that of the last 50%, in
#   standard errors. For a stationary chain it is about $\mathcal N(0, 1)$.
# - `heidelberger_welch` gives two verdicts. The chain is *stationary* if its mean does not
#   drift, once up to 40% of its early draws are dropped. If so, it passes for *precision*
#   when the half-width of a 95% interval is under a tenth of the mean of the rest.
# - `gelman_rubin` gives $\hat R$, in essence the standard deviation of several chains
#   pooled, divided by that within one chain. It is near 1 when the chains agree, and
#   the traditional limit is 1.1.
# - `rank_diagnostics` is today's version (Vehtari et al., 2021). Its $\hat R$ uses
#   ranks and half-chains, and should be below 1.01. Its *bulk* and *tail* ESS, for the
#   centre and for the 5% and 95% quantiles, should be above 400.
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

# %% tags=["setup"]
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, interpolate, linalg, special, stats

from helpers import (
    EXACT,
    Estimate,
    applies,
    chain_mean,
    check,
    check_function,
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
    note_givens,
    plot_histogram,
    plot_running_mean,
    plot_trace,
    print_table,
    proportion,
    random_walk_metropolis,
    rank_diagnostics,
    require,
    sample_mean,
    sample_variance,
    show_figure,
    use_style,
)

use_style()


# %% jupyter={"source_hidden": true} tags=["shared"]
# Set-up for the checks under "Going further". Run it; there is no need to read it.
class ExactPumps:
    """The posterior of β and its chain's transition matrix, as in Exercise 8.5."""

    def __init__(self, x: np.ndarray, t: np.ndarray, shape: float, prior: list) -> None:
        require(0.05 <= shape <= 100, "the exact values need a shape from 0.05 to 100")
        power, grid = prior[0] + len(x) * shape, np.geomspace(1e-30, 1e30, 2001)
        for _ in range(3):  # close in on the mass, with even steps in log β
            logs = power * np.log(grid) - prior[1] * grid
            logs -= np.log(t + grid[:, None]) @ (x + shape)
            self.grid, self.weights = grid, special.softmax(logs)
            low, high = grid[logs > logs.max() - 32][[0, -1]]
            grid = np.geomspace(low, high, max(121, int(4 * np.log(high / low))))
        grid, self.rates = self.grid, t + self.grid[:, None]
        self.mean = self.weights @ grid
        self.sd = np.sqrt(self.weights @ (grid - self.mean) ** 2)

        s = np.linspace(0, (x + shape + 20) @ (1.5 / self.rates[0]), 384)
        omega = 2 * np.pi * np.fft.rfftfreq(len(s), d=s[1])
        factors = (1 + 1j * omega / self.rates[..., None]) ** -(x[:, None] + shape)
        next_beta = stats.gamma.pdf(grid, power, scale=1 / (prior[1] + s[:, None]))
        widths = grid * np.log(grid[1] / grid[0])
        self.kernel = np.fft.irfft(factors.prod(axis=1)) @ next_beta * widths

        ahead = [(grid - self.mean) / self.sd]
        for _ in range(1000):
            ahead.append(self.kernel @ ahead[-1])
        self.rho = np.array(ahead) @ (self.weights * ahead[0])  # from lag 0
        self.tau = 1 + 2 * self.rho[1:].sum()

    def lag_products(self, chains: np.ndarray, lag: int) -> np.ndarray:
        """For each row, an unbiased estimate of the autocorrelation at this lag."""
        z = (chains - self.mean) / self.sd
        return np.vecdot(z[:, lag:], z[:, :-lag]) / (z.shape[1] - lag)

    def taus(self, chains: np.ndarray) -> np.ndarray:
        """For each row, an estimate of τ from the lags that are not negligible."""
        lags = range(1, min(np.sum(self.rho > 1e-5), chains.shape[1]))
        return 1 + 2 * sum(self.lag_products(chains, lag) for lag in lags)


def grid_cdf(grid: np.ndarray, masses: np.ndarray) -> Callable:
    """The cdf of a smooth law, from its masses on a grid that need not be even."""
    place = interpolate.CubicSpline(grid, np.arange(len(grid)))
    area = interpolate.CubicSpline(np.arange(len(grid)), masses).antiderivative()
    return lambda x: area(place(np.clip(x, grid[0], grid[-1]))) / area(len(grid) - 1)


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

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The authors warn that the exercise lacks an assumption: a
# finite $\mathbb E_f[h^2(X)]$ does not by itself give the averages of $h$ along the
# chain a finite variance. Starting the chain in $f$ is enough, for any finite run.

# %% [markdown] tags=["hint"]
# **Hint.** You could have begun the thinning at any of the first $k$ states. How is
# $\delta_1$ related to the $k$ estimators that result?

# %% [markdown] tags=["answer"]
# **Answer.** $\delta_1$ is the average of $k$ shifted copies of $\delta_k$. By
# stationarity they all have the same variance, and by the Cauchy–Schwarz inequality
# their average cannot have a larger one.

# %% [markdown]
# **Solution.** There are $k$ ways to keep every $k$-th state, one for each offset:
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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Once a chain is stationary, discarding draws cannot improve an average.
# Thin to save memory, or to feed a test that needs independent draws, but never to gain
# precision.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (b) *(extra)* Let $X_{t+1} = \rho X_t + \mathcal N(0, 1 - \rho^2)$, whose stationary
# law is $\mathcal N(0, 1)$, and $h(x) = x$. Give both variances exactly for
# $\rho = 0.9$, $T = 100$ and $k = 10$, and confirm them on 5,000 chains.

# %% [markdown]
# Here $\operatorname{cov}(X_s, X_t) = \rho^{|s - t|}$. The mean of $N$ terms with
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
# $\operatorname{var} \delta_k = V(\rho^k, T)$. Adding up the covariances of the states that
# each estimator uses tests the algebra.

# %% tags=["parameters"]
rho, T, k = 0.9, 100, 10
rho_c, T_c, k_c, v0 = 0.5, 10, 10, 1e4  # for (c), where X_0 has variance v0
note_givens("8.1")

# %%
require(max(abs(rho), abs(rho_c)) < 1, "rho and rho_c must lie in (-1, 1)")
require(min(T, k, T_c, k_c, v0) > 0, "T, k, T_c, k_c and v0 must be positive")


def variance_of_mean(r: float, n: int) -> float:
    return ((1 + r) / (1 - r) - 2 * r * (1 - r**n) / (n * (1 - r) ** 2)) / n


full, thinned = variance_of_mean(rho, T * k), variance_of_mean(rho**k, T)
lags = np.arange(1 - T * k, T * k)
terms = (T * k - abs(lags)) * rho ** abs(lags) / (T * k) ** 2
check_value("(b) variance of δ_1", full, exact=terms.sum(), answer="variance_full")
exact = k * terms[lags % k == 0].sum()
check_value("(b) variance of δ_k", thinned, exact=exact, answer="variance_thinned")

# %% [markdown]
# The two are close, so we compute both estimators on the same chains. Most of the noise
# then cancels in the difference. Both have mean 0, so a variance is a mean square.

# %%
rng = exercise_rng("8.1")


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
excess = sample_mean(delta_k**2 - delta_1**2)
if applies("(b) the cost of thinning", when=k > 1, why="k = 1 keeps every state"):
    check("(b) variance added by thinning", excess, exact=thinned - full)

# %% [markdown]
# Throwing away nine draws in ten adds only 9% to the variance here, because neighbours
# are nearly copies of one another. The figure shows the cost for every $k$ in a long run.
# It is small while $k$ is well below $\tau = (1 + \rho)/(1 - \rho)$. Beyond $\tau$ the
# kept draws are nearly independent, and the cost grows like $k / \tau$.


# %% tags=["figure"]
def draw_cost(rho: float = rho) -> None:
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
show_figure(
    "The variance of the thinned average over that of the full one, against k. The "
    "ratio starts flat at 1, and bends up towards the line k/τ."
)

# %% tags=["slider"]
explore(draw_cost, rho=(min(0.0, rho), max(0.98, rho), 0.02))

# %% [markdown] tags=["problem"]
# (c) *(extra)* Does the inequality survive another start? In the chain of (b), try
# $\rho = 0.5$, $T = k = 10$ and $X_0 \sim \mathcal N(0, 10^4)$.

# %% [markdown]
# It does not. If $X_0$ has variance $v_0$, the covariance of $X_s$ and $X_t$ gains the
# term $(v_0 - 1) \rho^{s + t}$. So the variance of an average gains $v_0 - 1$ times the
# square of the average of $\rho^t$ over the times that it uses.

# %%
memory = rho_c ** np.arange(1, T_c * k_c + 1)
kept = memory[k_c - 1 :: k_c]
full = variance_of_mean(rho_c, T_c * k_c) + (v0 - 1) * memory.mean() ** 2
thinned = variance_of_mean(rho_c**k_c, T_c) + (v0 - 1) * kept.mean() ** 2

delta_1, delta_k = both_estimators(rng.normal(0, np.sqrt(v0), 5000), rho_c, T_c, k_c)
check("(c) variance of δ_1, distant start", sample_mean(delta_1**2), exact=full)
check("(c) variance of δ_k, distant start", sample_mean(delta_k**2), exact=thinned)

# %% [markdown]
# Now the thinned average has a tenth of the variance. It skips the first nine states,
# which still remember the start. That is the benefit of a burn-in, not of thinning.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It rightly warns that the exercise lacks an assumption on the
# chain's convergence, and asks for a finite variance. Its proof needs a little more:
# the $k$ shifted averages must have the same variance, as they do when the chain starts
# in its stationary law. For an AR(1) chain with $\rho = 0.5$, unit stationary variance,
# $X_0 \sim \mathcal N(0, 10^4)$ and $T = k = 10$, the full average has variance 1.03 and
# the thinned one 0.10.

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

# %% [markdown] tags=["hint"]
# **Hint.** Find the first two moments of one term under $f$, and take care over the set
# on which you integrate.

# %% [markdown] tags=["answer"]
# **Answer.** If $g$ vanishes wherever $f$ does, a term has mean $1/C$ under $f$, and the
# ergodic theorem gives the limit. For a stationary chain the variance is finite exactly
# when $\int g^2/f$ is, so $g$ should have lighter tails than $f$.

# %% [markdown]
# **Solution.** Write $W = g(X) / \tilde f(X)$. The chain lives where $f > 0$, and there
# the density cancels:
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

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A chain yields its target's normalising constant if $g$ fits inside the
# target, in support and in tails. Tails that are too heavy make the average erratic. A
# support that is too wide makes it converge smoothly to the wrong number.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The two moments.** On a finite set the integrals are sums, and we can compare them with
# the moments of $W$ taken state by state.


# %%
def two_moments(f_tilde: np.ndarray, g: np.ndarray) -> tuple[float, float]:
    C, inside = f_tilde.sum(), f_tilde > 0
    f = f_tilde[inside] / C
    return g[inside].sum() / C, np.sum(g[inside] ** 2 / f) / C**2


def by_states(f_tilde: np.ndarray, g: np.ndarray) -> list[float]:
    w = g / np.where(f_tilde > 0, f_tilde, np.inf)
    return [np.average(w**power, weights=f_tilde) for power in (1, 2)]


at = {
    "f_tilde": [[2.3, 0.4], [1.7, 0.0, 4.2], [0.6, 3.1, 0.0, 1.9]],
    "g": [[0.35, 0.65], [0.15, 0.3, 0.55], [0.1, 0.2, 0.45, 0.25]],
}
label = "(a) mean and mean square of one term under f, on a finite set where f̃ and g are arrays"
check_function(label, two_moments, exact=by_states, at=at, answer="moments")

# %% [markdown] tags=["problem"]
# (b) *(extra)* Take $\tilde f(x) = e^{-x^2/2}$ and $g = \mathcal N(0, s^2)$. For
# $s = 0.8$, give exactly the limit and the variance of one term under $f$. Confirm both
# on 200 random-walk Metropolis chains of 2,000 steps, and then try $s = 2$.

# %% [markdown]
# Here $C = \sqrt{2\pi}$, and
#
# $$
# \int \frac{g^2}{f}
#   = \int \frac{e^{-x^2 (2 - s^2) / (2 s^2)}}{s^2 \sqrt{2\pi}}\, dx
#   = \frac{1}{s \sqrt{2 - s^2}}
# $$
#
# if $s^2 < 2$. Otherwise the integral is infinite. At $s = 1$, where $g = f$, every term
# equals $1/C$ and the variance is zero. Our chains start in $f$ and are independent, so
# the spread of their averages gives a standard error that allows for autocorrelation.

# %% tags=["parameters"]
s, wide = 0.8, 2.0  # two standard deviations for g
steps = 2000
note_givens("8.3")

# %%
require(min(s, wide) > 0 and steps > 1, "s and wide must be positive, and steps over 1")
rng, C = exercise_rng("8.3"), np.sqrt(2 * np.pi)


def term(x: np.ndarray, s: float) -> np.ndarray:
    log_g = -((x / s) ** 2) / 2 - np.log(s * np.sqrt(2 * np.pi))
    return np.exp(log_g + x**2 / 2)


def walks(log_target: Callable, starts: np.ndarray) -> np.ndarray:
    run = random_walk_metropolis(
        log_target, starts, steps, scale=2, rng=rng, chains=200
    )
    return run.draws


# %%
x = walks(lambda x: -(x**2) / 2, rng.standard_normal(200))
noisy, why = s**2 < 2 and s != 1, "the variance is infinite, or zero"
if applies("(b) the limit", when=noisy, why=why):
    found = sample_mean(term(x, s).mean(axis=1))
    check("(b) limit of the average", found, exact=1 / C, exact_answer="limit")
if applies("(b) the variance", when=noisy and s**2 < 4 / 3, why=f"for W², {why}"):
    found = sample_mean(np.mean((term(x, s) - 1 / C) ** 2, axis=1))
    variance = (1 / (s * np.sqrt(2 - s**2)) - 1) / C**2
    label = f"(b) variance of one term under f, s = {s}"
    check(label, found, exact=variance, exact_answer="term_variance")

# %% [markdown]
# The average is unbiased for $1/C$. Its reciprocal is consistent for $C$, but too large
# on average, by Jensen's inequality.
#
# At $s = 2$ the limit is still $1/C$, but the variance is infinite. Here are the running
# averages of the same six chains for both choices. On the right they jump whenever the
# chain visits the tail, and sink in between.

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
for ax, width in zip(axes, (s, wide)):
    for chain in x[:6]:
        plot_running_mean(ax, term(chain, width), exact=1 / C, band=False)
    ax.set(title=f"$s$ = {width}", xscale="linear", xlabel="iteration")
    ax.label_outer()
axes[0].set(ylim=(0.6 / C, 1.5 / C))
axes[0].legend()
show_figure(
    "Six running averages for each g. With the narrow g they settle on 1/C. With the "
    "wide one they jump up now and then, and sink in between."
)

# %% [markdown] tags=["problem"]
# (c) *(extra)* What happens in (b) if $\tilde f$ is set to zero for $x < 0$, and $g$ is
# kept?

# %% [markdown]
# The constant is now $C/2$, and half the mass of $g$ lies where the target vanishes. By
# (a) the limit is $\frac12 / (C/2) = 1/C$, so the estimate of the constant tends to twice
# the truth.

# %%
x = walks(
    lambda x: np.where(x > 0, -(x**2) / 2, -np.inf), abs(rng.standard_normal(200))
)
ratio = function_of_means(lambda mean: 1 / mean / (C / 2), term(x, s).mean(axis=1))
if applies("(c) the limit", when=noisy, why=why):
    check("(c) estimated constant over true constant", ratio, exact=2)

# %% [markdown] tags=["problem", "method:batch-means", "method:bootstrap", "method:error-bars", "method:gibbs"]
# ## Exercise 8.5: Batch means against the bootstrap
#
# **Problem.** (On the book's Example 8.6.) Ten pumps had $x_i$ failures in times $t_i$
# (Gaver and O'Muircheartaigh, 1987). The model is
#
# $$
# x_i \sim \text{Poisson}(\lambda_i t_i), \quad
# \lambda_i \sim \mathcal{Ga}(1.8, \beta), \quad
# \beta \sim \mathcal{Ga}(0.01, 1).
# $$
#
# The Gibbs sampler draws each $\lambda_i$ from $\mathcal{Ga}(x_i + 1.8,\ t_i + \beta)$,
# and then $\beta$ from $\mathcal{Ga}(0.01 + 10 \times 1.8,\ 1 + \sum_i \lambda_i)$. After
# $n$ sweeps, the method of *overlapping batch means* takes the means $m_j$ of all
# $n - a + 1$ windows of $a = \lfloor n^{5/8} \rfloor$ successive draws, and gives the
# overall mean $m$ the squared standard error
#
# $$
# \frac{a}{(n - a)(n - a + 1)} \sum_j (m_j - m)^2 .
# $$
#
# (a) Estimate the posterior mean of $\beta$ from 1,000 sweeps. At 25 equally spaced
# lengths from 100 to 1,000, draw a band of $\pm 2$ standard errors around the running
# mean, by batch means and by a bootstrap with 100 resamples. Compare the bands.

# %% tags=["problem", "parameters"]
shape = 1.8  # of the law of each λ
prior_shape, prior_rate = 0.01, 1.0  # of the law of β
sweeps, resamples = 1000, 100
note_givens("8.5")

# %% tags=["problem"]
failures, times = load_data("pumps")[["failures", "time"]].to_numpy().T

# %% [markdown] tags=["hint"]
# **Hint.** What becomes of a chain's autocorrelation when you resample its draws one at
# a time? Think of what else you could resample.

# %% [markdown] tags=["answer"]
# **Answer.** The exact posterior mean is 2.469. Resampling single draws ignores the
# autocorrelation, so its band is too narrow by the factor $1/\sqrt\tau$, which is 0.72
# here. Resampling windows of successive draws gives nearly the band of batch means.

# %% [markdown]
# **Solution.** We run the sampler, and drop 20 sweeps that still remember the start. The
# list `prior` holds the shape and the rate of the prior of $\beta$.

# %%
rng, prior = exercise_rng("8.5"), [prior_shape, prior_rate]
require(min(shape, *prior) > 0, "shape, prior_shape and prior_rate must be positive")
require(sweeps >= 20 and resamples >= 2, "sweeps must reach 20, and resamples 2")


# %%
def pump_gibbs(x: np.ndarray, t: np.ndarray, shape: float, prior: list, n: int) -> list:
    beta, draws = 1.0, []
    for _ in range(20 + n):
        lam = rng.gamma(x + shape, scale=1 / (t + beta))
        beta = rng.gamma(prior[0] + len(x) * shape, scale=1 / (prior[1] + lam.sum()))
        draws.append(beta)
    return draws[20:]


# %% [markdown]
# A window much longer than $\tau$ has a mean of variance about
# $\tau \operatorname{var}(\beta) / a$. Batch means measure that variance, and scale it
# from length $a$ to length $n$.


# %%
def batch_means_se(x: np.ndarray, a: int) -> float:
    n, means = len(x), np.convolve(x, np.ones(a) / a, "valid")  # of all the windows
    return np.sqrt(a * np.sum((means - x.mean()) ** 2) / ((n - a) * (n - a + 1)))


# %% [markdown]
# The *ordinary bootstrap* resamples single draws. That shuffles the order, and the
# autocorrelation goes with it. The *block bootstrap* resamples whole windows, and keeps
# the dependence inside each. One function does both, since single draws are windows of
# length 1. A resample may fall a few draws short of $n$, so we rescale its spread.


# %%
def bootstrap_se(x: np.ndarray, a: int, resamples: int) -> float:
    blocks, means = len(x) // a, np.convolve(x, np.ones(a) / a, "valid")
    picked = rng.choice(means, size=(resamples, blocks))
    return picked.mean(axis=1).std(ddof=1) * np.sqrt(blocks * a / len(x))


def standard_errors(x: np.ndarray, resamples: int = resamples) -> list[float]:
    a = int(len(x) ** (5 / 8))
    return [batch_means_se(x, a), *(bootstrap_se(x, w, resamples) for w in (1, a))]


# %% [markdown]
# At each length we use only the draws made so far. The exact mean, 2.469, comes from
# integrating the $\lambda_i$ out of the posterior, and summing over a grid in $\beta$.

# %%
betas = np.array(pump_gibbs(failures, times, shape, prior, sweeps))
lengths = np.linspace(sweeps // 10, sweeps, 25).astype(int)
batch, ordinary, block = np.transpose([standard_errors(betas[:n]) for n in lengths])
print(f"mean of β: {betas.mean():.3f}, standard error by batch means: {batch[-1]:.3f}")
print(f"ordinary bootstrap: {ordinary[-1]:.3f}, block bootstrap: {block[-1]:.3f}")

# %% tags=["figure"]
_, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
running = np.cumsum(betas)[lengths - 1] / lengths
for ax, se, name in zip(axes, (ordinary, block), ("ordinary", "block")):
    ax.plot(lengths, running, label="running mean")
    low, high = running - 2 * se, running + 2 * se
    ax.fill_between(lengths, low, high, alpha=0.25, label="bootstrap")
    ax.plot(lengths, running + 2 * batch, "C1", label="batch means")
    ax.plot(lengths, running - 2 * batch, "C1")
    ax.set(xlabel="sweeps $n$", title=f"{name} bootstrap")
axes[0].set(ylabel="mean of β, ± 2 standard errors")
axes[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
show_figure(
    "The running mean of β in shrinking bands. The ordinary bootstrap's is usually "
    "inside that of batch means, which the block bootstrap's nearly matches."
)

# %% [markdown]
# Both bands are noisy at first, but the ordinary bootstrap's is usually the
# narrower. With unlimited resamples its squared standard error is the variance of the
# draws over $n$, which is the formula for independent draws. It lacks the factor $\tau$,
# which powers of this chain's transition matrix show to be 1.93. So the band has only 72% of
# its proper width, however long the run.
#
# The block bootstrap follows batch means closely, and this is no accident. With
# unlimited resamples its squared standard error is $a/n$ times the variance of the window
# means, and batch means have $a/(n - a)$ in place of $a/n$. So the block bootstrap's band is
# a little narrower, apart from the 7% of noise that 100 resamples leave in its width.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** An error bar for a chain must respect the order of the draws. Batch means
# and the block bootstrap do, and are nearly the same method. Resampling single draws
# does not.

# %% [markdown] tags=["try"]
# **Try this.** Set `shape = 3`. The data pin down each $\lambda_i$, and its prior mean is
# the shape over $\beta$. Which way must $\beta$ move?
#
# <details><summary>What happens</summary>
#
# Its posterior mean rises from 2.469 to 4.283, nearly in proportion. The $\lambda_i$ now lean
# more on $\beta$, so the chain is slower, and the ordinary bootstrap's band falls further
# short.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (b) *(extra)* Find the marginal posterior of $\beta$, and compare it with $10^4$ sweeps.
# Give exactly its standard deviation, and the autocorrelation time $\tau$ of the chain.

# %% [markdown]
# The posterior density is proportional to
#
# $$
# \beta^{0.01 - 1} e^{-\beta} \prod_{i=1}^{10}
#   \beta^{1.8} \lambda_i^{x_i + 1.8 - 1} e^{-(t_i + \beta) \lambda_i}.
# $$
#
# Reading it one variable at a time gives the sampler. Integrating out each $\lambda_i$,
# by a gamma integral, leaves
#
# $$
# \pi(\beta \mid x) \propto \beta^{0.01 + 10 \times 1.8 - 1} e^{-\beta} \prod_i (t_i + \beta)^{-x_i - 1.8}.
# $$
#
# The second set-up cell tabulates this on a grid, and we test the solution against it.

# %%
pumps = ExactPumps(failures, times, shape, prior)
check("(a) posterior mean of β", chain_mean(betas), exact=pumps.mean, answer="mean")
longer = np.array(pump_gibbs(failures, times, shape, prior, 10_000))
cdf = grid_cdf(pumps.grid, pumps.weights)
check_law("(b) 10,000 draws of β", longer, cdf, chain=True, answer="draws")
squares = np.mean((longer.reshape(100, -1) - pumps.mean) ** 2, axis=1)  # 100 batches
found = function_of_means(np.sqrt, squares)
check("(b) posterior sd of β", found, exact=pumps.sd, exact_answer="sd")

# %% [markdown]
# **The exact $\tau$.** On the same grid, the chain of $\beta$ is a transition matrix. A
# sweep passes through $S = \sum_i \lambda_i$, a sum of independent gamma variables, whose
# characteristic function is
#
# $$
# \mathbb E[e^{\mathrm i \omega S} \mid \beta]
#   = \prod_j \Bigl(1 - \frac{\mathrm i \omega}{t_j + \beta}\Bigr)^{-x_j - 1.8}.
# $$
#
# A fast Fourier transform turns this into the law of $S$, and given $S$ the next $\beta$ is
# gamma with rate $1 + S$. The matrix makes no use of the marginal, so it is a real
# test that it leaves the marginal unchanged. Its powers give the autocorrelations.

# %%
after = pumps.weights @ pumps.kernel
check_value("(b) one sweep keeps the posterior", after, exact=pumps.weights, scale=1e-3)
print(f"τ = {pumps.tau:.3f}, 1/√τ = {pumps.tau**-0.5:.2f}")

# %% [markdown]
# To confirm $\tau$, and for the next part, we run 1,000 chains side by side, from the
# exact posterior.

# %%
chains, short = np.empty((1000, 1000)), 100  # the sizes in (c)
beta = rng.choice(pumps.grid, size=len(chains), p=pumps.weights)
for t in range(chains.shape[1]):
    lam = rng.standard_gamma(failures + shape, (len(beta), len(times)))
    rate = prior_rate + np.sum(lam / (times + beta[:, None]), axis=1)
    beta = rng.gamma(prior_shape + len(times) * shape, scale=1 / rate)
    chains[:, t] = beta
label = "(b) autocorrelation time τ = 1 + 2 Σ ρ_k"
check(label, sample_mean(pumps.taus(chains)), exact=pumps.tau, exact_answer="tau")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Over many chains, how often does each band cover the posterior mean,
# after 100 sweeps and after 1,000?

# %% [markdown]
# One chain cannot tell us which band is right, but coverage can. A band of $\pm 2$ true
# standard errors covers the mean in 95.4% of runs. The ordinary bootstrap's spans only
# $2/\sqrt\tau$ of them, so it should cover in about 85%.

# %%
names = "batch means", "ordinary bootstrap", "block bootstrap"
errors, covered = {}, {}
for x in (chains[:, :short], chains[:300]):  # long bootstraps are slow
    n = x.shape[1]
    errors[n] = np.transpose([standard_errors(chain) for chain in x])
    hits = abs(x.mean(axis=1) - pumps.mean) < 2 * errors[n]
    covered[f"n = {n}"] = [proportion(count, len(x)) for count in hits.sum(axis=1)]
print_table(["coverage", *covered], zip(names, *covered.values()))

# %% [markdown]
# The two methods that use windows cover too seldom in a short run, where a few windows
# give a noisy standard error, but they tend to improve as the run grows. The ordinary
# bootstrap misses three times as often as it claims, although this sampler mixes very
# well. At $\tau = 20$ it would cover only 35% of the time.
#
# **Testing the three standard errors.** Their mean squares are known exactly. A centred
# window mean is a linear combination $w^\top \beta$ of the draws, whose mean square is
# $w^\top \Sigma w$, and (b) gives the covariance matrix $\Sigma$. We take $n = 100$, where
# the three formulas differ most.

# %%
n, a = short, int(short ** (5 / 8))
covariance = pumps.sd**2 * linalg.toeplitz(pumps.rho[:n])
windows = linalg.convolution_matrix(np.ones(a) / a, n, "valid")  # one in each row
centred = windows - 1 / n, np.eye(n) - 1 / n, windows - windows.mean(axis=0)
factors = a / (n - a), 1 / n, a / n
for name, se, w, factor in zip(names, errors[n], centred, factors):
    expected = factor * np.diag(w @ covariance @ w.T).mean()
    check(f"(c) variance by {name}, n = {n}", sample_mean(se**2), exact=expected)
print(f"true variance of the mean, n = {n}: {covariance.mean():.4g}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its bootstrap resamples single draws of the chain, and it shows
# the band without a warning that this erases their autocorrelation. For the pump sampler
# $\tau \approx 1.9$, so the band is 28% too narrow and covers the posterior mean in 85% of
# runs, not 95%. Resampling blocks of successive draws repairs it.

# %% [markdown] tags=["problem", "method:diagnostics", "method:gibbs"]
# ## Exercise 8.7: A hierarchical model for batting averages
#
# **Problem.** The batting averages $y_i$ of $n = 18$ baseball players (Efron and Morris,
# 1975) are modelled, with $\sigma^2 = 0.00434$, by
#
# $$
# \begin{aligned}
# y_i &\sim \mathcal N(\theta_i, \sigma^2), & \theta_i &\sim \mathcal N(\mu, \alpha), \\
# \mu &\sim \mathcal N(0, 1), & \alpha &\sim \mathcal{IG}(2, 2).
# \end{aligned}
# $$
#
# (a) Derive the marginal posterior density of $\alpha$, up to a constant.
#
# (b) From $10^4$ sweeps of the Gibbs sampler, estimate the posterior mean and standard
# deviation of $\alpha$, and the posterior mean of $\mu$. Assess the chain of $\alpha$ with
# the Heidelberger–Welch and Geweke diagnostics. Over 100 growing lengths, follow the
# Kolmogorov–Smirnov p-value between its two halves, thinned to every tenth draw. Compare
# the draws with the exact marginal.

# %% tags=["problem", "parameters"]
sigma2 = 0.00434
a, b = 2.0, 2.0  # the prior of α is IG(a, b)
sweeps, thin = 10_000, 10
note_givens("8.7")

# %% tags=["problem"]
y = load_data("baseball")["average"].to_numpy()
n = len(y)

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The exercise should ask for the posterior of $\alpha$ in
# closed form, not that of $\mu$, which has none. In the baseball example on which it
# rests, $Y_k \sim \mathcal N(\theta_i, \sigma^2)$ should have $Y_i$, and the
# independent normal variables called $\mu_i$ are the $\theta_i$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) The $\theta_i$ can be removed without an integral: what is the law of $y_i$
# given $\mu$ and $\alpha$? Then complete the square in $\mu$.
#
# (b) Every prior is conjugate, so each conditional is normal or inverse gamma.

# %% [markdown] tags=["answer"]
# **Answer.** (a) With $v = \alpha + \sigma^2$ and $s = \sum_i y_i$, the density is
# proportional to
#
# $$
# \frac{\alpha^{-3}\, v^{-(n - 1)/2}}{\sqrt{v + n}}
#   \exp\Bigl\{ -\frac2\alpha - \frac{\sum_i y_i^2}{2v} + \frac{s^2}{2v(v + n)} \Bigr\}.
# $$
#
# (b) The posterior of $\alpha$ has mean 0.2183 and standard deviation 0.0749, and $\mu$ has
# mean 0.2624. The draws are nearly independent, pass the diagnostics apart from chance
# alarms, and fit the marginal.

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
# Integrating over $\mu$ replaces the first term by a factor proportional to
# $\sqrt{v/(v + n)}$, which gives the density in the Answer. The Answer's exact moments
# are sums over a grid in $(\alpha, \mu)$.

# %%
require(min(sigma2, a, b) > 0, "sigma2, a and b must be positive")
require(0 < thin <= sweeps / 100, "thin must be from 1 to sweeps / 100")


def log_marginal(alpha: np.ndarray) -> np.ndarray:
    v, log_prior = alpha + sigma2, -(a + 1) * np.log(alpha) - b / alpha
    data_terms = -(y @ y) / (2 * v) + y.sum() ** 2 / (2 * v * (v + n))
    return log_prior - n / 2 * np.log(v) + np.log(v / (v + n)) / 2 + data_terms


# %% [markdown]
# (b) The joint posterior is proportional to
#
# $$
# \alpha^{-3 - n/2} \exp\Bigl\{ -\frac2\alpha - \frac{\mu^2}{2}
#   - \sum_i \frac{(y_i - \theta_i)^2}{2\sigma^2} - \sum_i \frac{(\theta_i - \mu)^2}{2\alpha} \Bigr\}.
# $$
#
# The exponent is quadratic in $\theta_i$, which is therefore normal given the rest, with
# precision $p = 1/\sigma^2 + 1/\alpha$ and mean $(y_i/\sigma^2 + \mu/\alpha) / p$. Likewise
# $\mu$ is normal, with precision $q = 1 + n/\alpha$ and mean $\sum_i \theta_i / (\alpha q)$.
# As a function of $\alpha$, the whole is an inverse gamma density. With the weight
# $w = \alpha / (\alpha + \sigma^2)$, the conditionals are
#
# $$
# \begin{aligned}
# \theta_i &\sim \mathcal N\bigl(w y_i + (1 - w) \mu,\ w \sigma^2\bigr), \\
# \mu &\sim \mathcal N\Bigl(\frac{\sum_i \theta_i}{n + \alpha},\ \frac{\alpha}{n + \alpha}\Bigr), \\
# \alpha &\sim \mathcal{IG}\Bigl(2 + \frac n2,\ 2 + \frac12 \sum_i (\theta_i - \mu)^2\Bigr).
# \end{aligned}
# $$

# %%
rng = exercise_rng("8.7")


def gibbs(y: np.ndarray, sigma2: float, a: float, b: float, sweeps: int) -> list:
    n, mu, alpha, draws = len(y), y.mean(), y.var(), []
    for _ in range(sweeps):
        w = alpha / (alpha + sigma2)
        theta = rng.normal(w * y + (1 - w) * mu, np.sqrt(w * sigma2))
        mu = rng.normal(theta.sum() / (n + alpha), np.sqrt(alpha / (n + alpha)))
        alpha = (b + np.sum((theta - mu) ** 2) / 2) / rng.gamma(a + n / 2)
        draws.append((alpha, mu, theta))
    return [np.array(chain) for chain in zip(*draws)]


# %% [markdown]
# The chain forgets its start at once, so we keep every sweep.

# %%
alpha, mu, theta = gibbs(y, sigma2, a, b, sweeps)
print(f"α: mean {chain_mean(alpha)}, sd {alpha.std():.3g}; μ: mean {chain_mean(mu)}")
print(f"Heidelberger–Welch: {heidelberger_welch(alpha)}")
print(f"Geweke: {geweke(alpha):.2f}; effective size: {effective_size(alpha):.0f}")

# %% [markdown]
# The effective size is close to the number of sweeps, so the draws are almost
# independent. At the 5% level, the whole chain passes Heidelberger and Welch's test if it
# is "stationary from draw 1", and Geweke's if the score lies within $\pm 1.96$. Each
# still rejects a sound chain in one run in twenty, so an isolated alarm would mean
# little. The precision is ample, with a half-width under 1% of the mean. The
# Kolmogorov–Smirnov test compares the laws of the two halves. It assumes independent
# draws, hence the thinning.

# %%
lengths = np.linspace(max(sweeps // 10, 60 * thin), sweeps, 100).astype(int)
p_values = [stats.ks_2samp(*np.array_split(alpha[:t:thin], 2)).pvalue for t in lengths]

# %% [markdown]
# Successive p-values share most of their data, so they wander in long excursions, which
# may take them below 0.05 for a while. A chain that kept drifting would drive them to
# zero and keep them there. So it is such a trend that we look for, and not a single
# dip. On the right is the comparison that no diagnostic makes, with the target itself.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.plot(lengths, p_values, ".")
left.axhline(0.05, color="0.4", linestyle=":")
left.set(xlabel="sweeps", ylabel="p-value (dotted: 0.05)", ylim=(0, 1.02))
grid = np.geomspace(alpha.min() / 5, alpha.max() * 5, 2001)
density = special.softmax(log_marginal(grid) + np.log(grid)) / np.gradient(grid)
limits = 0, np.quantile(alpha, 0.998)
plot_histogram(right, alpha, lambda x: np.interp(x, grid, density), limits=limits)
right.set(xlabel="α")
right.legend()
show_figure(
    "The p-values wander between 0 and 1 as the run grows. The histogram of α is "
    "skewed to the right, and follows the exact marginal density."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Diagnostics test whether a chain has settled, not where. Only a comparison
# with something computed another way, such as an exact marginal, can expose a wrong
# conditional.

# %% [markdown] tags=["try"]
# **Try this.** The batting averages differ far less than a variance $\alpha$ of 0.2183 would
# suggest. Set `b = 0.002`, so that the prior allows a small $\alpha$. What happens to $\alpha$,
# and to the effective size?
#
# <details><summary>What happens</summary>
#
# The posterior mean of $\alpha$ falls to 0.00125, so it was the prior that held it up.
# The effective size falls several times over. A small $\alpha$ ties the $\theta_i$ to
# $\mu$, and they in turn keep $\alpha$ small. How fast a sampler mixes depends on the
# prior too.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The formula of (a).** We multiply SciPy's densities on a grid in $\mu$, with no square
# completed, and sum. The grid is finest near $\bar y$, where the mass gathers if $\alpha$
# is small.

# %%
mus = y.mean() + np.sinh(np.linspace(-9, 9, 301))[:, None] / 500


def log_joint(alpha: np.ndarray) -> np.ndarray:
    logs = sum(stats.norm.logpdf(value, mus, np.sqrt(alpha + sigma2)) for value in y)
    logs += stats.invgamma.logpdf(alpha, a, scale=b) + stats.norm.logpdf(mus)
    return logs + np.log(np.gradient(mus, axis=0))


def by_sum(alpha: float) -> float:
    return special.logsumexp(log_joint(alpha))


label = "(a) log of the marginal posterior density of α, up to a constant"
at = {"alpha": [0.17, 0.013, 0.062, 0.41, 1.3]}
check_function(label, log_marginal, exact=by_sum, at=at, up_to="term", answer="log_pdf")

# %% [markdown]
# **The exact posterior.** A second grid, with even steps in $\log \alpha$, gives the moments.

# %%
alphas = np.geomspace(b / (a + n / 2) / 30, 100 * (b + sigma2 + y @ y), 401)
joint = special.softmax(log_joint(alphas) + np.log(alphas))
summed = joint.sum(axis=0)
alpha_mean, mu_mean = summed @ alphas, np.sum(joint * mus)
alpha_sd = np.sqrt(summed @ (alphas - alpha_mean) ** 2)
formula = special.softmax(log_marginal(alphas) + np.log(alphas))
check_value("(a) the marginal of α", formula, exact=summed, scale=1e-6)

# %% [markdown]
# The checks use the very draws of the solution. For the standard deviation, the means of
# 100 long batches stand in for independent draws.

# %%
found = chain_mean(alpha)
check("(b) posterior mean of α", found, exact=alpha_mean, answer="alpha_mean")
squares = [np.mean((x - alpha_mean) ** 2) for x in np.array_split(alpha, 100)]
found = function_of_means(np.sqrt, squares)
check("(b) posterior sd of α", found, exact=alpha_sd, answer="alpha_sd")
check("(b) posterior mean of μ", chain_mean(mu), exact=mu_mean, answer="mu_mean")
cdf = grid_cdf(alphas, summed)
check_law("(b) draws of α", alpha, cdf, chain=True, answer="draws_alpha")
cdf = grid_cdf(mus.ravel(), joint.sum(axis=1))
check_law("(b) draws of μ", mu, cdf, chain=True, answer="draws_mu")

# %% [markdown]
# The variance of the data is only 0.005. It is the prior, with its factor
# $e^{-2/\alpha}$, that holds $\alpha$ near 0.22, so the players are hardly shrunk towards
# one another. As a result, a slip in the draw of $\theta$ would hardly move $\alpha$ or
# $\mu$, and needs its own test. Take the least-squares slope of the $\theta_i$ on the
# $y_i$. Given $\alpha$ and $\mu$, it has mean $w$ and variance
# $w \sigma^2 / \sum_i (y_i - \bar y)^2$.

# %%
centred, w = y - y.mean(), alphas / (alphas + sigma2)
slope, slope_mean = theta @ centred / (centred @ centred), summed @ w
variance = summed @ ((w - slope_mean) ** 2 + w * sigma2 / (centred @ centred))
check("(b) mean slope of θ on y", chain_mean(slope), exact=slope_mean)
check("(b) its variance", chain_mean((slope - slope_mean) ** 2), exact=variance)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Plant a bug in the update of $\mu$, by writing $1/\alpha$ for $\alpha$ in its
# conditional mean. Do the diagnostics notice?

# %% [markdown]
# Here is the same loop with the wrong divisor, for half as many sweeps.

# %%
m, v, faulty = y.mean(), y.var(), []  # for μ and α
for _ in range(sweeps // 2):
    w = v / (v + sigma2)
    players = rng.normal(w * y + (1 - w) * m, np.sqrt(w * sigma2))
    m = rng.normal(players.sum() / (n + 1 / v), np.sqrt(v / (n + v)))
    v = (b + np.sum((players - m) ** 2) / 2) / rng.gamma(n / 2 + a)
    faulty.append((v, m))

for name, chain, exact in zip("αμ", np.transpose(faulty), (alpha_mean, mu_mean)):
    print(f"{name}: mean {chain_mean(chain)}, exact {exact:.4g}")
    print(f"   Geweke {geweke(chain):.2f}; {heidelberger_welch(chain)}")

# %% [markdown]
# They do not. The faulty sampler is a perfectly good Markov chain, which mixes fast and
# passes the diagnostics as often as the correct one does. It just has another stationary
# law. The mean of $\alpha$ is only slightly off, and it takes $\mu$ to give the bug away.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its conditionals are right as displayed, but its code divides
# $\sum_i \theta_i$ by $n + 1/\alpha$ for the mean of $\mu$, where the divisor is $n + \alpha$.
# With $n = 18$ the mean of $\mu$ then comes out near 0.21 instead of 0.26. The code never
# sets $n$, and a larger value left from earlier work would explain why its mean of
# $\alpha$ is 0.226 and not 0.218. Separately, the displayed marginal of $\alpha$ lacks a
# factor $\frac12$ on both data terms of the exponent. Its plotting code has the factor.

# %% [markdown] tags=["problem", "method:diagnostics", "method:markov-chains", "method:independence-sampler"]
# ## Exercise 8.9: A valid chain with no central limit theorem
#
# **Problem.** From $x \in (0, 1)$, a chain moves with probability $x$ to a fresh draw
# $Y \sim \mathcal{Be}(a + 1, 1)$, a beta law. Otherwise it stays at $x$.
#
# (a) Show that $\mathcal{Be}(a, 1)$ is stationary.
#
# (b) For $a = 0.2$, run $10^4$ steps from a uniform start. Apply the convergence
# diagnostics, and plot the running quantiles. Does a run of $10^6$ steps do better?
#
# (c) Do the same for the independence Metropolis–Hastings sampler with the same target
# and the proposal $\mathcal{Be}(a + 1, 1)$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Try detailed balance.
#
# (b) How long does the chain stay at a small $x$? Look at $x^a$, which should be uniform.
#
# (c) The ratio of the two beta densities is very simple.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The flow from $x$ to $y$ is $a(a + 1)\,x^a y^a$, which is symmetric. (b) The
# chain seldom gets near 0, and freezes when it does. The diagnostics give mixed signals,
# and the mean is usually above the exact $1/6$. The long run typically only halves the
# error, and fails the stationarity tests more often. (c) The acceptance probability is
# $\min(1, x/y)$, and the defect is the same.

# %% [markdown]
# **Solution.** (a) The target has density $f(x) = a x^{a-1}$, and the proposal
# $g(y) = (a + 1) y^a$. The flow of probability from $x$ to another point $y$ is
#
# $$
# f(x)\, x\, g(y) = a (a + 1)\, x^a y^a ,
# $$
#
# which is symmetric in $x$ and $y$. So detailed balance holds, and $f$ is stationary.
#
# (b), (c) The weight $f/g$ is proportional to $1/x$, so Metropolis–Hastings accepts with
# probability $\min(1, x/y)$. The two chains differ only in their chance of moving, and
# one function runs both.

# %% tags=["parameters"]
a, short, long = 0.2, 10_000, 1_000_000
note_givens("8.9")

# %%
rng = exercise_rng("8.9")
require(a > 0 and 20 <= short < long, "a must be positive, and 20 <= short < long")


# %%
def hastings(x: float, y: float) -> float:
    return x / y if x < y else 1.0


def run(chance: Callable, a: float, x: float, steps: int) -> np.ndarray:
    proposals, uniforms, draws = rng.beta(a + 1, 1, steps), rng.random(steps), []
    for y, u in zip(proposals.tolist(), uniforms.tolist()):  # lists loop faster
        if u < chance(x, y):
            x = y
        draws.append(x)
    return np.array(draws)


# %% [markdown]
# We make the long runs, and take their beginnings as the short ones. The target's mean is
# $a/(a + 1) = 1/6$.

# %%
chances = {"(b)": lambda x, y: x, "(c)": hastings}
runs = {part: run(chance, a, rng.random(), long) for part, chance in chances.items()}
for part, chain in runs.items():
    for x in (chain[:short], chain):
        print(f"{part} {len(x):,} steps: mean {x.mean():.3f}, Geweke {geweke(x):.1f}")
        print(f"    ESS {effective_size(x):.0f}; {heidelberger_welch(x)}")

# %% [markdown]
# The verdicts change from run to run, and a run that is declared stationary may well miss
# the mean by several half-widths, even if its precision has passed. One pair of runs can
# be lucky, so to see what the longer run buys we repeat (b) 50 times. That is quick,
# because the chain just stays at each fresh $Y$ for a geometric time of mean $1/Y$. We
# draw whole stays, as many as a run has on average, which is $a/(a + 1)$ for each step.


# %%
def error_by_stays(a: float, steps: int) -> float:
    y = rng.random(1 + int(steps * a / (a + 1))) ** (1 / (a + 1))  # Be(a + 1, 1)
    return np.average(y, weights=rng.geometric(y)) - a / (a + 1)


misses = {T: [error_by_stays(a, T) for _ in range(50)] for T in (short, long)}
rows = [[T, np.median(np.abs(e)), np.mean(np.sign(e) > 0)] for T, e in misses.items()]
print_table(["steps", "median error", "share too high"], rows, digits=2)

# %% [markdown]
# A run 100 times longer has roughly half the error, where we would hope for a tenth. The
# diagnostics expect that tenth, so the long run fails their tests more often.
#
# A histogram of $x$ would look right, with its spike at 0. We get a sharper view from
# $x^a$, which is uniform under the target, so that its running quantiles should settle on
# the dashed lines.

# %% tags=["figure"]
_, axes = plt.subplots(2, 2, figsize=(9, 5), sharex="col", sharey=True)
levels, lengths = (0.025, 0.5, 0.975), np.geomspace(100, long, 25).astype(int)
for (left, right), (part, chain) in zip(axes, runs.items()):
    u = chain**a
    plot_trace(left, u[:short])
    left.set(ylim=(0, 1.02), ylabel="$x^a$", title=f"{part} the short run")
    right.semilogx(lengths, [np.quantile(u[:t], levels) for t in lengths])
    right.minorticks_off()
    right.hlines(levels, lengths[0], long, **EXACT)
    right.set(xlabel="iteration", title=f"{part} running 2.5%, 50% and 97.5% quantiles")
for ax in axes.flat:
    ax.label_outer()
show_figure(
    "For both chains, a trace with flat stretches at low values, and three running "
    "quantiles. The top one settles on its exact value, and the lowest stays too high."
)

# %% [markdown]
# The flat stretches of the traces are stays near 0. Both chains leave a small $x$ with a
# probability proportional to $x$, so they freeze there for a time of order $1/x$, and each
# long stay drags the quantiles down.
#
# Yet the chains seldom come near enough. The target has 10% of its mass below $10^{-5}$,
# where a proposal lands with probability $10^{-6}$. So at least 99 short runs in 100 never
# see that tenth of the target, and even the long run hardly ever reaches the lowest dashed
# line. The lengths of the stays have infinite variance, which makes $\tau$ infinite, and all
# three diagnostics assume that it is finite.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The right stationary law does not guarantee convergence at the rate
# $1/\sqrt T$. When a chain can stick for very long times, the usual error bars and the
# tests built on them fail together. For Metropolis–Hastings the cure is a proposal that
# puts at least as much weight near 0 as the target does.

# %% [markdown] tags=["try"]
# **Try this.** Set `a = 3`, so that the target has little mass near 0. What does the longer
# run buy now?
#
# <details><summary>What happens</summary>
#
# The median error falls to about a tenth, the flat stretches vanish, and all three quantiles
# settle. The length of a stay has a finite variance when $a > 1$, and the central limit
# theorem is back.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The acceptance probability.** SciPy's densities give the Hastings ratio with nothing
# cancelled.


# %%
def by_densities(x: float, y: float) -> float:
    f, g = stats.beta(a, 1).logpdf, stats.beta(a + 1, 1).logpdf
    return min(1, np.exp(f(y) + g(x) - f(x) - g(y)))


at = {"x": [0.13, 0.82, 0.04, 0.57], "y": [0.61, 0.35, 0.27, 0.93]}
label = "(c) probability of accepting a proposed move from x to y"
check_function(label, hastings, exact=by_densities, at=at, answer="hastings")

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give exactly the mean of the target, the stationary lag-1 autocorrelation
# in (b), and the stationary acceptance rate in (c).

# %% [markdown]
# The target's moments are $m_k = a / (a + k)$. In (b), the next state $X'$ has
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

# %%
m1, m2, m3 = (a / (a + k) for k in (1, 2, 3))
lag_one = (m2 - m3 + m2 * (a + 1) / (a + 2) - m1**2) / (m2 - m1**2)
acceptance = 2 * a / (2 * a + 1)

# %% [markdown]
# **Could the trouble be a bug?** A long run cannot settle that, because it has no valid
# standard error, but many short ones can. We start 20,000 chains from exact draws of the
# target. After five steps they must still be independent draws from it, and their first
# steps test the formulas above.

# %%
starts, steps = rng.beta(a, 1, 20_000), {}
for part, chance in chances.items():
    steps[part] = np.transpose([run(chance, a, x, 5) for x in starts])
    check_law(f"{part} the target is stationary", steps[part][-1], stats.beta(a, 1).cdf)

found = sample_mean(steps["(b)"][-1])
check("(d) mean of the target", found, exact=m1, exact_answer="mean")
found = sample_mean((starts - m1) * (steps["(b)"][0] - m1) / (m2 - m1**2))
check("(d) lag-1 autocorrelation in (b)", found, exact=lag_one, exact_answer="lag_one")
found = proportion(np.sum(steps["(c)"][0] != starts), len(starts))
check("(d) acceptance rate in (c)", found, exact=acceptance, exact_answer="acceptance")

# %% [markdown] tags=["problem"]
# (e) *(extra)* The usual 95% interval is the mean $\pm 1.96$ standard deviations over
# $\sqrt{\text{ESS}}$. Over 100 runs of $10^4$ steps, how often does it cover the true mean,
# for each chain? Explain.

# %% [markdown]
# We also measure the fit, by the Kolmogorov–Smirnov distance to the target. For $10^4$
# independent draws it would be about 0.008.

# %%
rows, uniform = [], (np.arange(short) + 0.5) / short
for part, chance in chances.items():
    x = np.array([run(chance, a, start, short) for start in rng.random(100)])
    errors, ess = x.mean(axis=1) - m1, np.array([effective_size(row) for row in x])
    covered = np.mean(abs(errors) * np.sqrt(ess) < 1.96 * x.std(axis=1))
    distance = np.median(abs(np.sort(x) ** a - uniform).max(axis=1))
    rows.append([part, covered, np.median(abs(errors)), np.mean(errors > 0), distance])
    if applies(f"(e) the low coverage in {part}"):
        check_that(f"(e) the coverage is below 70% in {part}", covered < 0.7)
header = ["", "coverage", "median error", "too high", "median KS distance"]
print_table(header, rows, digits=2)
if applies("(b) the small gain from the long run"):
    gain = np.median(np.abs(misses[short])) / np.median(np.abs(misses[long]))
    check_that("(b) the long run divides the error by less than 7", gain < 7)

# %% [markdown]
# Most intervals miss, and most means are too high, because the run has not yet had the
# long stay near 0 that the average needs.
#
# **Why $\tau$ is infinite.** Both chains leave $x$ with probability at most $cx$, where
# $c = (a + 1)/a$. A stationary chain starts below $1/(2cT)$ with probability $(2cT)^{-a}$.
# It then stays put for $T$ steps with probability at least $\frac12$, and its average
# $\bar X_T$ is off by more than $m_1/2$. Hence
#
# $$
# T \operatorname{var} \bar X_T \ge \frac{m_1^2}{8}\, (2c)^{-a}\, T^{1 - a} \longrightarrow \infty ,
# $$
#
# whereas a finite $\tau$ would give the limit $\tau \operatorname{var}_f X$. The ESS,
# Geweke's score and the Heidelberger–Welch tests all estimate that limit, and they
# return a number although it does not exist.
#
# **What replaces the central limit theorem.** Chain (b) visits independent values
# $Y_i \sim g$, and stays at each for a geometric time $N_i$ of mean $1/Y_i$. So
#
# $$
# P(N > k) = \mathbb E[(1 - Y)^k] = (a + 1)\, B(a + 1, k + 1)
#   \sim \Gamma(a + 2)\, k^{-(1 + a)} .
# $$
#
# Stay $i$ adds $N_i (Y_i - m_1)$ to $\sum_t (X_t - m_1)$. These terms are independent,
# with mean $1 - m_1 \mathbb E[1/Y] = 0$. Long stays occur near 0, so the terms have a
# left tail of index $1 + a < 2$. Sums of such terms grow like $T^{1/(1+a)}$, not
# $\sqrt T$, and their limit is a skewed stable law. The error of the mean therefore
# shrinks like $T^{-a/(1+a)} = T^{-1/6}$, and a run 100 times longer only about halves it.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It rightly finds that the diagnostics disagree, and that $10^6$ steps
# do not change the picture. But it also reports a good fit to the $\mathcal{Be}(0.2, 1)$
# target for both chains, and that fit is only apparent. After $10^4$ steps the
# Kolmogorov–Smirnov distance is typically 0.2 to 0.3, because the mass very near 0 is
# missing.

# %% [markdown] tags=["problem", "method:diagnostics", "method:data-augmentation", "method:gibbs", "method:random-walk", "method:regression"]
# ## Exercise 8.11: A probit model with an unidentified scale
#
# **Problem.** For $n = 200$ Pima women (Smith et al., 1988), $r_i$ is the diabetes
# pedigree function, a score of family history, and $d_i$ is 1 for a diabetic and 0
# otherwise. The model has no intercept, and independent priors:
#
# $$
# \begin{gathered}
# P(d_i = 1) = \Phi(r_i \beta / \sigma), \\
# \beta \sim \mathcal N(0, 25), \qquad \sigma^{-2} \sim \mathcal{Ga}(2, 1).
# \end{gathered}
# $$
#
# (a) Write the posterior, and a *Metropolis-within-Gibbs* sampler, which makes a Metropolis
# step on each variable in turn. Use a normal random walk on $\beta$ (we take the standard
# deviation $0.4\sigma$), and one of unit standard deviation on $\log \sigma^2$.
#
# (b) Run 5 chains for 4,000 sweeps each, after a burn-in of 500. Estimate the posterior
# means of $\beta$, $\beta / \sigma$ and $\log \sigma^2$, and assess the chains by the
# Gelman–Rubin diagnostic and the effective sample size.
#
# (c) Compare with the Gibbs sampler that adds latent normal variables.

# %% tags=["problem", "parameters"]
beta_variance = 25.0
prior_shape, prior_rate = 2.0, 1.0  # of the law of 1/σ²
step_sizes = [0.4, 1.0]  # for β, in units of σ, and for log σ²
sweeps, burn_in = 4000, 500
note_givens("8.11")

# %% tags=["problem"]
r, d = load_data("pima")[["pedigree", "diabetic"]].to_numpy().T

# %% [markdown] tags=["hint"]
# **Hint.** (a) A walk on $\log \sigma^2$ needs the density of $\log \sigma^2$, with its
# Jacobian.
#
# (b) Start the chains far apart, and monitor more than $\beta$.
#
# (c) Let $d_i$ record the sign of a variable $z_i \sim \mathcal N(r_i \beta, \sigma^2)$. Given
# the $z_i$, you have a linear regression.

# %% [markdown] tags=["answer"]
# **Answer.** (a) With $s_i = 2 d_i - 1$, the posterior of $(\beta, \log \sigma^2)$ is
# proportional to
#
# $$
# \prod_i \Phi(s_i r_i \beta / \sigma)\, e^{-\beta^2 / (2 \cdot 25)}\, \sigma^{-4} e^{-1/\sigma^2}.
# $$
#
# Propose a step in $\beta$, then one in $\log \sigma^2$, and accept each by the ratio of this
# density. The likelihood depends only on $\beta / \sigma$, so the posterior lies along
# a ridge. (b) The exact means are $-0.398$ for $\beta$, $-0.358$ for $\beta / \sigma$ and
# $-0.046$ for $\log \sigma^2$. The chains agree, and the ratio mixes fastest. (c) The latent
# sampler is better for $\beta / \sigma$, and much worse for $\beta$ and $\sigma$.

# %% [markdown]
# **Solution.** (a) Let $s_i = 2 d_i - 1$. As $1 - \Phi(x) = \Phi(-x)$, the likelihood is
# $\prod_i \Phi(s_i r_i \beta / \sigma)$. The data see only the ratio, and the priors alone keep
# $\beta$ and $\sigma$ from growing together without limit.
#
# The walk is on $\eta = \log \sigma^2$, so we want the density of $\eta$. The precision
# $\lambda = e^{-\eta}$ has density $\lambda e^{-\lambda}$, and the Jacobian is another factor
# $\lambda$. Hence
#
# $$
# \pi(\beta, \eta \mid d) \propto \prod_i \Phi\bigl(s_i r_i \beta e^{-\eta/2}\bigr)\,
#   \exp\Bigl\{ -\frac{\beta^2}{50} - 2\eta - e^{-\eta} \Bigr\}.
# $$

# %%
rng = exercise_rng("8.11")
sign = 2 * d - 1
require(min(beta_variance, prior_rate) > 0, "beta_variance and prior_rate must be > 0")
require(prior_shape >= 0.1, "prior_shape must be at least 0.1, or σ overflows")
require(len(step_sizes) == 2 and min(step_sizes) > 0, "step_sizes must be two sizes")
require(sweeps >= 20, "sweeps must be at least 20")


# %%
def log_posterior(beta: float, eta: float) -> float:
    ratio = beta * np.exp(-eta / 2)
    log_likelihood = special.log_ndtr(sign * r * ratio).sum()  # ndtr is Φ
    log_prior = -prior_shape * eta - prior_rate * np.exp(-eta)
    return log_likelihood + log_prior - beta**2 / (2 * beta_variance)


# %% [markdown]
# The spread of $\beta$ given $\sigma$ grows with $\sigma$, which is why its steps do too. The
# proposal is still symmetric, since $\sigma$ does not change during the step.


# %%
def metropolis(beta: float, eta: float, sweeps: int) -> np.ndarray:
    current, draws = log_posterior(beta, eta), []
    for _ in range(sweeps):
        proposal = rng.normal(beta, step_sizes[0] * np.exp(eta / 2))
        new = log_posterior(proposal, eta)
        if np.log(rng.random()) < new - current:
            beta, current = proposal, new

        proposal = rng.normal(eta, step_sizes[1])
        new = log_posterior(beta, proposal)
        if np.log(rng.random()) < new - current:
            eta, current = proposal, new
        draws.append((beta, eta))
    return np.array(draws)


# %% [markdown]
# (b) Chains can only be caught disagreeing if they start apart, so our starts are more
# dispersed than the posterior. We follow $\log \sigma^2$ because $\sigma^2$ keeps the tail of
# its prior, and has infinite variance.


# %%
def five_chains(sampler: Callable, sweeps: int, burn_in: int) -> dict[str, np.ndarray]:
    starts = [(-4, 3), (2, -2), (-1, 0), (4, 2), (0, -3)]
    draws = np.array([sampler(beta, eta, burn_in + sweeps) for beta, eta in starts])
    beta, eta = draws[:, burn_in:, 0], draws[:, burn_in:, 1]
    return {"β": beta, "β/σ": beta * np.exp(-eta / 2), "log σ²": eta}


# %% [markdown]
# We print the Gelman–Rubin factor, today's rank-based $\hat R$, and the ESS summed over the
# five chains.


# %%
def diagnose(draws: dict[str, np.ndarray]) -> None:
    rows = []
    for name, chains in draws.items():
        factors = gelman_rubin(chains).point, rank_diagnostics(chains).rhat
        size = round(sum(effective_size(chain) for chain in chains))
        rows.append([name, chain_mean(chains), *(f"{f:.3f}" for f in factors), size])
    print_table(["", "mean", "Gelman–Rubin", "rank R-hat", "ESS"], rows)


walk = five_chains(metropolis, sweeps, burn_in)
diagnose(walk)

# %% [markdown]
# The chains agree, with one another and with the Answer's exact means, which are sums over a
# grid in two dimensions. The ratio mixes several times faster than $\beta$ or $\sigma$, which
# must move along the ridge one coordinate at a time. The slope is negative only because,
# with no intercept, that is the model's one way to say that most women are not diabetic.
#
# (c) Let $z_i \sim \mathcal N(r_i \beta, \sigma^2)$, and $d_i = 1$ when $z_i > 0$. This
# happens with probability $\Phi(r_i \beta / \sigma)$, so the model is unchanged. Given $z$ it
# is a linear regression with conjugate priors. With $P = 1/25 + \lambda \sum_i r_i^2$, the
# conditionals are
#
# $$
# \begin{aligned}
# z_i &\sim \mathcal N(r_i \beta,\ 1/\lambda) \text{ restricted to } s_i z_i > 0, \\
# \beta &\sim \mathcal N\Bigl( \frac\lambda P \sum_i r_i z_i,\ \frac1P \Bigr), \\
# \lambda &\sim \mathcal{Ga}\Bigl( 2 + \frac n2,\ 1 + \frac12 \sum_i (z_i - r_i \beta)^2 \Bigr).
# \end{aligned}
# $$
#
# So $s_i z_i$ is a normal variable restricted to be positive, and we draw it by inversion. The
# unrestricted law has mass $\Phi(\text{mean}/\text{sd})$ above 0. We take a uniform share of
# that mass, and find the point that leaves just so much above it.


# %%
def positive_normal(mean: np.ndarray, sd: float) -> np.ndarray:
    above = rng.random(len(mean)) * special.ndtr(mean / sd)
    return mean - sd * special.ndtri(above)  # ndtri is the inverse of Φ


def latent_gibbs(beta: float, eta: float, sweeps: int) -> np.ndarray:
    lam, draws = np.exp(-eta), []
    for _ in range(sweeps):
        z = sign * positive_normal(sign * r * beta, 1 / np.sqrt(lam))
        precision = 1 / beta_variance + lam * (r @ r)
        beta = rng.normal(lam * (r @ z) / precision, 1 / np.sqrt(precision))
        errors = z - r * beta
        lam = rng.gamma(prior_shape + len(r) / 2) / (prior_rate + errors @ errors / 2)
        draws.append((beta, -np.log(lam)))
    return np.array(draws)


# %%
latent = five_chains(latent_gibbs, sweeps, burn_in)
diagnose(latent)

# %% [markdown]
# The ESS has about doubled for $\beta / \sigma$, and has fallen several times over for the
# other two. Their rank $\hat R$ nearly always fails the limit of 1.01, and the
# Gelman–Rubin factor can exceed even its lax limit of 1.1, most often for $\beta$.
#
# The figure shows why. Given the 200 values $z_i$, $\log \sigma^2$ has a standard deviation
# near $\sqrt{2/n} = 0.1$, against about 1 in the posterior, so it creeps along the ridge.

# %% tags=["figure"]
_, axes = plt.subplots(1, 3, figsize=(9, 3.2), sharey=True)
axes[0].plot(walk["β"][0], walk["log σ²"][0], ".", markersize=2)
axes[0].set(xlabel="β", ylabel="log σ²", title="the ridge")
for ax, draws, title in zip(axes[1:], (walk, latent), ("Metropolis", "latent Gibbs")):
    for chain in draws["log σ²"][:2, :1000]:
        plot_trace(ax, chain)
    ax.set(title=f"{title}: two chains")
show_figure(
    "The draws of β and log σ² lie on a curved ridge. Two Metropolis traces of log σ² "
    "cross its range many times, while two of the latent sampler wander slowly."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Convergence belongs to a quantity, not to a run: one chain can be
# excellent for $\beta / \sigma$ and poor for $\sigma$. Monitor everything that you report,
# on several chains from dispersed starts.

# %% [markdown] tags=["try"]
# **Try this.** Set `prior_rate = 10`, which makes $\sigma^2$ ten times as large under the
# prior. Which of the three means do 200 observations hold in place?
#
# <details><summary>What happens</summary>
#
# Only that of $\beta / \sigma$, which goes from $-0.358$ to $-0.353$. The mean of
# $\log \sigma^2$ follows its prior, from $-0.046$ to $2.207$, and $\beta$ goes from
# $-0.398$ to $-1.178$. Chains that agree do not show that the data have anything to say.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The formula of (a).** SciPy knows the law of the logarithm of a gamma variable, so its
# densities give the posterior with no Jacobian of ours.

# %%
log_precision = stats.loggamma(prior_shape, loc=-np.log(prior_rate))


def exact_log(beta: np.ndarray, eta: np.ndarray) -> np.ndarray:
    psi = np.atleast_2d(beta * np.exp(-eta / 2))[0]  # the same in each row of a grid
    logs = stats.bernoulli.logpmf(d, stats.norm.cdf(np.outer(psi, r))).sum(axis=1)
    log_beta = stats.norm.logpdf(beta, scale=np.sqrt(beta_variance))
    return np.squeeze(logs) + log_beta + log_precision.logpdf(-eta)


at = {"beta": [-0.37, -1.9, 0.24, -0.11], "eta": [0.45, 2.3, -0.8, -1.6]}
label = "(a) log posterior density of β and η = log σ², up to a constant"
check_function(
    label, log_posterior, exact=exact_log, at=at, up_to="term", answer="log_pdf"
)

# %% [markdown]
# **The exact posterior.** The likelihood depends only on $\psi = \beta / \sigma$, so we
# tabulate it once, on a grid in $(\psi, \eta)$. The change of variable brings the
# Jacobian $d\beta / d\psi = \sigma$. The grid is finest near $\psi = 0$, where a large
# $\sigma$ puts the mass.

# %%
etas = np.linspace(-log_precision.isf(1e-14), -log_precision.ppf(1e-14), 301)[:, None]
finest = min(0.1, np.sqrt(beta_variance) * np.exp(-etas.max() / 2))
reach = np.arcsinh(2 / finest)  # the data rule out |ψ| > 2
psis = finest * np.sinh(np.linspace(-reach, reach, int(50 * reach)))
betas = psis * np.exp(etas / 2)
joint = special.softmax(exact_log(betas, etas) + etas / 2 + np.log(np.gradient(psis)))

# %% [markdown]
# The Metropolis draws have the right means, and both samplers give $\psi$ the right law.
# The latent one can do so only because $\psi$ hardly depends on the slow $\sigma$.

# %%
keys = "beta", "ratio", "log_variance"
for (name, chains), key, values in zip(walk.items(), keys, (betas, psis, etas)):
    found, exact = chain_mean(chains), np.sum(joint * values)
    check(f"(b) posterior mean of {name}", found, exact=exact, answer=key)
cdf = grid_cdf(psis, joint.sum(axis=0))
check_law("(b) draws of β/σ", walk["β/σ"], cdf, chain=True, answer="draws_ratio")
label = "(c) draws of β/σ, with latent variables"
centred = psis - np.sum(joint * psis)
explained = np.sum((joint @ centred) ** 2 / (joint.sum(axis=1) + 1e-300))  # var E[ψ|σ]
free = explained < 0.01 * np.sum(joint * centred**2)
if applies("(c) the law of β/σ", when=free, why="it depends on σ, which mixes slowly"):
    check_law(label, latent["β/σ"], cdf, chain=True, answer="draws_latent")

# %% [markdown]
# For its slow coordinates, the latent sampler has too few effective draws to give a
# reliable error bar. So we start 1,000 chains from the exact posterior, and make ten
# sweeps. A correct sampler leaves the law unchanged, and neither mean should drift.

# %%
cells = rng.choice(joint.size, size=1000, p=joint.ravel())
before = np.column_stack([betas.flat[cells], etas.flat[cells // len(psis)]])
drift = np.array([latent_gibbs(*start, 10)[-1] for start in before]) - before
check("(c) drift of β in ten sweeps", sample_mean(drift[:, 0]), exact=0)
check("(c) drift of log σ² in ten sweeps", sample_mean(drift[:, 1]), exact=0)

# %% [markdown]
# **The two versions of $\hat R$.** With chains of length $T$, let $W$ be the mean of the
# variances within the chains, and $B/T$ the variance of their means. Gelman and Rubin's
# factor is, up to small corrections,
#
# $$
# \hat R = \sqrt{\frac{(1 - 1/T)\, W + B/T}{W}} .
# $$
#
# It is blind to chains that drift in step, or that differ only in spread, and it needs a
# finite variance. The rank-based version mends all three faults. It splits each chain in
# half, which exposes a drift. It replaces the draws by the normal scores of their ranks,
# which tames any tail. And it repeats the calculation on the distances from the median,
# which compares spreads, and reports the larger value.
#
# **Comparing with the 2010 manual.** Its code divides $r_i \beta$ by $\sigma^2$, not by
# $\sigma$. That is another model, and its values of $\beta$ are not comparable with ours.

# %% [markdown] tags=["problem", "method:diagnostics", "method:thinning"]
# ## Exercise 8.13: Thinning and the Kolmogorov-Smirnov diagnostic
#
# **Problem.** In the pump model of
# [Exercise 8.5](#Exercise-8.5:-Batch-means-against-the-bootstrap), ten pumps had $x_i$
# failures in times $t_i$. The Gibbs sampler draws each $\lambda_i$ from
# $\mathcal{Ga}(x_i + 1.8,\ t_i + \beta)$, and then $\beta$ from
# $\mathcal{Ga}(0.01 + 10 \times 1.8,\ 1 + \sum_i \lambda_i)$. Keep every $G$-th draw of
# $\beta$, and apply the two-sample Kolmogorov–Smirnov test to (i) the two halves of one
# chain, and (ii) two independent chains. Take $G = 1, 2, 5, 10$.
#
# (a) Follow both p-values over 100 growing lengths, from 400 to 1,000 sweeps.
#
# (b) Study the effect of $G$: in 1,000 chains of 1,000 sweeps, which make 500 pairs,
# how often does each test reject at the 5% level?

# %% tags=["problem", "parameters"]
shape, prior = 1.8, [0.01, 1.0]  # the shape of each λ, and the shape and rate of β
intervals = [1, 2, 5, 10]  # the values of G
sweeps, n_pairs = 1000, 500
note_givens("8.13")

# %% tags=["problem"]
failures, times = load_data("pumps")[["failures", "time"]].to_numpy().T

# %% [markdown] tags=["hint"]
# **Hint.** What does the test assume about the draws within each sample? These chains
# have converged, so every rejection is a false alarm.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The p-values wander widely for every $G$, so one path says little.
# (b) Without thinning, both tests reject a converged chain two or three times too often,
# because they take correlated draws for independent ones. From $G = 5$ on they keep their
# level, and further thinning only loses power.

# %% [markdown]
# **Solution.** (a) We shall need many chains, so we run them side by side.
# The argument `size` gives the numbers of chains and of sweeps.

# %%
rng = exercise_rng("8.13")
require(min(shape, *prior, n_pairs) > 0, "shape, prior and n_pairs must be positive")
require(len(prior) == 2, "prior must hold a shape and a rate")
require([0 < G <= sweeps / 50 for G in intervals], "intervals must be 1 to sweeps / 50")


# %%
def gibbs(x: np.ndarray, t: np.ndarray, shape: float, prior: list, size: tuple) -> list:
    beta, draws = np.ones(size[0]), []
    for _ in range(30 + size[1]):  # with a burn-in
        lam = rng.standard_gamma(x + shape, (len(beta), len(x))) / (t + beta[:, None])
        beta = rng.gamma(prior[0] + len(x) * shape, scale=1 / (prior[1] + lam.sum(1)))
        draws.append(beta)
    return draws[30:]


# %% [markdown]
# The test measures the largest gap between two empirical cdfs. The comparisons differ
# only in where the two samples come from.


# %%
def halves(x: np.ndarray) -> np.ndarray:
    n = x.shape[-1] // 2
    return stats.ks_2samp(x[..., :n], x[..., n : 2 * n], axis=-1).pvalue


def pairs(x: np.ndarray) -> np.ndarray:
    return stats.ks_2samp(x[::2], x[1::2], axis=1).pvalue


# %% [markdown]
# We put one chain in each row, and follow the first two as they grow.

# %%
chains = np.transpose(gibbs(failures, times, shape, prior, (2 * n_pairs, sweeps)))
lengths = np.linspace(0.4 * sweeps, sweeps, 100).astype(int)
within = {G: [halves(chains[0, :t:G]) for t in lengths] for G in intervals}
between = {G: [pairs(chains[:2, :t:G]) for t in lengths] for G in intervals}

# %% tags=["figure"]
_, axes = plt.subplots(2, len(intervals), figsize=(9, 4.2), sharex=True, sharey=True)
axes = axes.reshape(2, -1)
for row, paths, name in zip(axes, (within, between), ("(i) halves", "(ii) two chains")):
    for ax, G in zip(row, intervals):
        ax.plot(lengths, paths[G], ".", markersize=4)
        ax.axhline(0.05, color="0.4", linestyle=":")
        ax.set(xlabel="sweeps", ylabel=f"p-value, {name}", title=f"$G$ = {G}")
        ax.label_outer()
show_figure(
    "Paths of p-values against the length of the run, for each test and each G. They "
    "wander in long excursions, and follow no steady trend."
)

# %% [markdown]
# Such paths are hard to read. Successive p-values share most of their data, so they
# wander in long excursions, and may dip below the dotted line at 0.05 although these
# chains have converged.
#
# (b) To see the effect of $G$ we need independent repetitions. A test at the 5% level
# should reject at most 5% of our chains.


# %%
def rejected(p_values: np.ndarray) -> Estimate:
    return proportion(np.sum(p_values <= 0.05), len(p_values))


p_values = {G: [halves(chains[:, ::G]), pairs(chains[:, ::G])] for G in intervals}
rates = {G: [rejected(p) for p in p_values[G]] for G in intervals}
print_table(["G", "(i) halves", "(ii) two chains"], [[G, *rates[G]] for G in intervals])

# %% [markdown]
# Without thinning, the test rejects a sound chain two or three times too often. Its
# p-value assumes independent draws, and positive autocorrelation makes an empirical cdf
# vary more than that allows. The fault lies within each sample, so using two independent
# chains is no cure.
#
# By $G = 5$ the excess is too small to measure. The rate even tends to fall below 5%,
# because the statistic of a small sample takes few values. Thinning further only throws
# draws away, and makes a real difference harder to detect. A safe $G$ is two or three
# times the autocorrelation time, which is about 2 here, so a slower chain needs a larger
# one.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The Kolmogorov–Smirnov test assumes independent draws. Too little thinning
# raises false alarms, and too much hides real differences. A pass shows that two samples
# agree, not that either has the right law.

# %% [markdown] tags=["try"]
# **Try this.** Set `shape = 20` and `prior = [0.01, 0.1]`. The $\lambda_i$ now follow $\beta$
# closely, and the chain is slower. Is $G = 5$ still enough?
#
# <details><summary>What happens</summary>
#
# No. The lag-1 autocorrelation rises from 0.316 to 0.767. Without thinning the tests now reject
# about half of the sound chains, and at $G = 5$ they tend to reject nearly twice too many.
# An interval that suits one chain does not carry over to another.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact level.** Sort two samples of size $n$ together, and walk through them, one
# step up for a value of the first and one down for the second. The largest absolute
# height $K$ is $n$ times the test's statistic. If the draws are independent, with one
# continuous law, all $\binom{2n}{n}$ walks are equally likely, and the reflection principle
# gives
#
# $$
# P(K \ge k) = 2 \sum_{j \ge 1} (-1)^{j+1} \binom{2n}{n - jk} \Big/ \binom{2n}{n}.
# $$


# %%
def tail(k: int, n: int) -> float:
    j = np.arange(1, n // k + 1)
    ratios = np.cumprod((n - np.arange(n)) / (n + 1 + np.arange(n)))[j * k - 1]
    return 2 * np.sum((-1) ** (j + 1) * ratios)


def by_walking(x: np.ndarray) -> np.ndarray:
    n = x.shape[1] // 2
    heights = abs(np.where(np.argsort(x[:, : 2 * n]) < n, 1, -1).cumsum(axis=1))
    values, where = np.unique(heights.max(axis=1), return_inverse=True)
    return np.array([tail(k, n) for k in values])[where]


# %% [markdown]
# Walking through the halves of each chain reproduces the solution's p-values.

# %%
G, pumps = max(intervals), ExactPumps(failures, times, shape, prior)
kept = chains[:, ::G]
n = kept.shape[1] // 2
if applies("(b) the p-values", when=n <= 10_000, why="SciPy approximates them"):
    check_value(f"(b) p-values of (i), G = {G}", p_values[G][0], exact=by_walking(kept))

# %% [markdown]
# As $K$ is discrete, the level of the test is a little below 5%. At $G = 10$ the draws are
# as good as independent, so the rejection rate should match that level.

# %%
level = next(p for k in range(1, n + 1) if (p := tail(k, n)) <= 0.05)
se = np.sqrt(level * (1 - level) / len(chains))
independent = pumps.rho[: G + 1][-1] < 0.005
if applies("(b) the level", when=independent, why="the kept draws are correlated"):
    label = f"(b) share rejected at 5% by test (i) with exact p-values, G = {G}"
    found = Estimate(rates[G][0].value, se, rests_on=level * len(chains))
    check(label, found, exact=level, answer="level")
if applies("(b) the false alarms without thinning"):
    check_that("(b) without thinning, (i) rejects over 7%", rates[1][0].value > 0.07)

# %% [markdown]
# **The loss of power.** We give the test something to find, by multiplying the second
# half of each chain by 1.1. The more we thin, the less often it notices.

# %%
stretched = chains * np.where(np.arange(sweeps) < sweeps / 2, 1, 1.1)
rows = [[g, rejected(by_walking(stretched[:, ::g]))] for g in (G // 2 or 1, G, 2 * G)]
print_table(["G", "share detected"], rows)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Give the exact lag-1 autocorrelation of the chain of $\beta$, and use it
# to choose $G$.

# %% [markdown]
# Let $S = \sum_i \lambda_i$. The next draw $\beta'$ has mean $A / (1 + S)$ given $S$, where
# $A = 0.01 + 10 \times 1.8$, and
# $1/(1 + S) = \int_0^\infty e^{-s(1 + S)}\, ds$. Given $\beta$, the $\lambda_i$ are independent
# gamma variables, so
#
# $$
# \mathbb E[\beta' \mid \beta] = A \int_0^\infty e^{-s}
#   \prod_i \Bigl(1 + \frac{s}{t_i + \beta}\Bigr)^{-x_i - 1.8} ds .
# $$
#
# The posterior covariance of this function with $\beta$, over the variance of $\beta$, is
# $\rho_1$. It agrees with the transition matrix of Exercise 8.5, and so do our chains.


# %%
def integrand(s: float) -> np.ndarray:
    factors = (1 + s / pumps.rates) ** -(failures + shape)
    return np.exp(-prior[1] * s) * factors.prod(axis=1)


A = prior[0] + len(times) * shape
next_mean = A * integrate.quad_vec(integrand, 0, np.inf)[0]
lag_one = pumps.weights @ ((pumps.grid - pumps.mean) * next_mean) / pumps.sd**2
check_value("(c) lag-1 autocorrelation", lag_one, exact=pumps.rho[1], answer="lag_one")
for lag in (1, 2, 5):
    found = sample_mean(pumps.lag_products(chains, lag))
    check(f"(c) simulated autocorrelation, lag {lag}", found, exact=pumps.rho[lag])

# %% [markdown]
# The autocorrelation at lag $G$ is close to $\rho_1^G$. It is 0.1 at $G = 2$, and negligible
# at $G = 5$, which matches the table of (b).

# %% [markdown] tags=["problem", "method:diagnostics", "method:marginal-likelihood", "method:markov-chains"]
# ## Exercise 8.15: Weights that converge to the marginal likelihood
#
# **Problem.** An aperiodic, Harris-ergodic chain $(\theta_t)$ has as its stationary law
# the posterior $\pi(\theta \mid x)$, for the likelihood $f(x \mid \theta)$ and the
# prior $\pi(\theta)$. (*Harris-ergodic* means that from every start it is sure to reach every
# set of positive posterior probability.) Let $\theta_t$ have the marginal density $\pi_t$.
# Tanner proposed to monitor the weights
#
# $$
# w_t = \frac{f(x \mid \theta_t)\, \pi(\theta_t)}{\pi_t(\theta_t)} .
# $$
#
# (a) Show that $w_t$ converges to the marginal likelihood $m(x)$.

# %% [markdown] tags=["hint"]
# **Hint.** Rewrite the numerator by Bayes' theorem. The chain never stops moving, so look
# at the mean distance between $w_t / m(x)$ and 1.

# %% [markdown] tags=["answer"]
# **Answer.** $w_t / m(x)$ is the ratio of the posterior density to $\pi_t$, at $\theta_t$. Its
# mean distance from 1 is at most twice the total variation distance between the two
# laws, which tends to 0. So $w_t \to m(x)$ in $L^1$ and in probability.

# %% [markdown]
# **Solution.** By Bayes' theorem the numerator is $m(x)\, \pi(\theta_t \mid x)$. So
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
# The *total variation* distance between two laws is the largest difference between the
# probabilities that they give to a set, which is half the integral of the gap between their
# densities. For an aperiodic, Harris-ergodic chain it tends to 0, from any start. Hence
# $w_t \to m(x)$ in $L^1$, that is, in mean distance, and in probability by Markov's
# inequality. The chain itself keeps moving. It is the ratio of densities that flattens out.
#
# The converse fails. Suppose that the chains have settled in a mode $A$, and have not yet left
# it. Then $\pi_t$ is the posterior restricted to $A$, and every weight equals
# $m(x)\, P(A \mid x)$. The weights are constant, and as $m(x)$ is unknown, nothing shows that
# the constant is too small.
#
# The same identity underlies Chib's (1995) method. At any fixed point $\theta^*$ of
# positive posterior density,
#
# $$
# m(x) = \frac{f(x \mid \theta^*)\, \pi(\theta^*)}{\pi(\theta^* \mid x)} .
# $$
#
# Chib estimates the denominator from a chain that has converged, and so obtains $m(x)$.
# Tanner puts $\pi_t$ in its place, and asks whether the result is the same everywhere.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The weights become constant as the chain's law approaches the posterior, so a
# spread in their logarithms across parallel chains shows that it has not got there. Chains
# that are trapped together have constant weights too, so dispersed starts are still needed.
# Unlike the usual diagnostics this one uses the target, but $\pi_t$ must usually be estimated.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Convergence in distribution is not enough.** Take the uniform posterior on $(0, 1)$, and
# densities $\pi_t(\theta) = 1 + \sin 2\pi t \theta$. Their cdfs differ from the uniform one
# by at most $1/(\pi t)$. Yet the integral in (a) is
# $\int_0^1 |\sin 2\pi t \theta|\, d\theta = 2/\pi$ for every $t$, and the law of $w_t$ does not
# even depend on $t$.

# %% [markdown] tags=["problem"]
# (b) *(extra)* Let $x \mid \theta \sim \mathcal N(\theta, 1)$ and
# $\theta \sim \mathcal N(0, 1)$, with $x = 1$. From $\theta_0 = 3$, run
#
# $$
# \theta_{t+1} = \tfrac12 + 0.9\, (\theta_t - \tfrac12) + \mathcal N(0, 0.095).
# $$
#
# Give $m(x)$ and $\operatorname{sd}(w_{20}) / m(x)$ exactly. Follow the weights of 20,000
# chains for 60 steps. Then try Chib's method: estimate the posterior density at
# $\theta = \frac12$ by averaging the transition density from their last states, and deduce
# $m(x)$.

# %% [markdown]
# Marginally $x \sim \mathcal N(0, 2)$, so $m(1) = e^{-1/4} / \sqrt{4\pi}$, and the posterior is
# $\mathcal N(\frac12, \frac12)$. Each step multiplies the distance from $\frac12$ by 0.9, and
# maps the variance $v$ to $0.81 v + 0.095$. So $\pi_t = \mathcal N(\frac12 + d, v)$, with
# $d = 2.5 \times 0.9^t$ and $v = (1 - 0.81^t) / 2$.

# %% tags=["parameters"]
x, start, rho = 1.0, 3.0, 0.9  # each step multiplies the distance from x/2 by rho
chains, steps, t_sd = 20_000, 60, 20  # t_sd is the step at which the sd is asked for
note_givens("8.15")

# %%
require(0 < abs(rho) < 1, "rho must lie in (-1, 1), and at 0 the weights are constant")
require(min(chains, steps) > 1 and t_sd > 0, "chains and steps must be > 1, t_sd > 0")
rng, times = exercise_rng("8.15"), np.arange(max(steps, t_sd) + 1)
m, centre = np.exp(-(x**2) / 4) / np.sqrt(4 * np.pi), x / 2
d, v = (start - centre) * rho**times, (1 - rho ** (2 * times)) / 2


def log_joint(theta: np.ndarray) -> np.ndarray:
    return stats.norm.logpdf(x, loc=theta) + stats.norm.logpdf(theta)


theta, log_w = np.full(chains, start), {}
for t in times[1:]:
    theta = rng.normal(centre + rho * (theta - centre), np.sqrt(v[1]))
    log_w[t] = log_joint(theta) - stats.norm.logpdf(theta, centre + d[t], np.sqrt(v[t]))

# %% [markdown]
# As $\pi_t$ is positive everywhere, $\mathbb E[w_t] = m(x)$ at *every* $t$, so the expectation
# says nothing about convergence. With $u = \theta - \frac12$, completing the square gives
#
# $$
# \begin{aligned}
# \mathbb E\Bigl[\frac{w_t^2}{m(x)^2}\Bigr]
#   &= \sqrt{\frac{2v}{\pi}} \int \exp\Bigl\{ -2u^2 + \frac{(u - d)^2}{2v} \Bigr\}\, du \\
#   &= \frac{2v}{\sqrt{4v - 1}} \exp\Bigl\{ \frac{2 d^2}{4v - 1} \Bigr\}
# \end{aligned}
# $$
#
# if $v > \frac14$. For $t \le 3$ the variance is infinite. An error bar for the standard
# deviation needs a fourth moment, and so $v > \frac38$.

# %%
w, gap = np.exp(log_w[t_sd]), 4 * v[t_sd] - 1
why = "the weights' variance or fourth moment is infinite, or they barely vary"
if applies("(b) the weights' moments", when=gap > 1 / 2 and w.std() > m / 1e4, why=why):
    check("(b) m(x)", sample_mean(w), exact=m, exact_answer="marginal_likelihood")
    found = function_of_means(np.sqrt, (w / m - 1) ** 2)
    exact = np.sqrt(2 * v[t_sd] / np.sqrt(gap) * np.exp(2 * d[t_sd] ** 2 / gap) - 1)
    check(f"(b) sd(w_{t_sd}) / m(x)", found, exact=exact, exact_answer="relative_sd")

# %% [markdown]
# The weights themselves are a poor thing to watch. At first nearly all of them are tiny,
# and their mean rests on rare huge values that a sample does not contain, so they look
# more settled than they will later. Their logarithms are a better guide. With
# $u = d + \sqrt v\, Z$ for a standard normal $Z$, $\log w_t$ is a constant plus
# $-2 d \sqrt v\, Z + (\frac12 - v) Z^2$, and its variance is $4 d^2 v + 2 (\frac12 - v)^2$.

# %%
log_variance = 4 * d**2 * v + 2 * (0.5 - v) ** 2
check("(b) variance of log w_2", sample_variance(log_w[2]), exact=log_variance[2])

# %% [markdown]
# The band of the weights, on the left, starts narrow and in the wrong place. The spread
# of their logarithms, on the right, starts large, and after a few steps falls steadily.

# %% tags=["figure"]
logs = np.array(list(log_w.values()))
low, median, high = np.exp(np.quantile(logs, [0.05, 0.5, 0.95], axis=1))
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.fill_between(times[1:], low, high, alpha=0.25, label="central 90%")
left.plot(times[1:], median, label="median")
left.axhline(m, label="$m(x)$", **EXACT)
left.set(xlabel="step $t$", ylabel="weight $w_t$")
right.plot(times[1:], logs.std(axis=1), ".", label="from the chains")
right.plot(times[1:], np.sqrt(log_variance[1:]), label="exact", **EXACT)
right.set(xlabel="step $t$", ylabel="standard deviation of log $w_t$")
left.legend()
right.legend()
show_figure(
    "The central band of the weights starts near zero, widens, and closes on m(x). The "
    "standard deviation of their logarithms soon falls steadily, on its exact curve."
)

# %% [markdown]
# In practice $\pi_t$ is unknown. It is the marginal density after $t$ steps, and is estimated
# by averaging the one-step transition density over the chains' previous states. Once
# the chains have converged, that average estimates the posterior density, and its value at
# $\theta^* = \frac12$ gives Chib's estimate. (A Metropolis chain started at a point has no
# density $\pi_t$, because it may still be at that point.)

# %%
transition = stats.norm.pdf(centre, centre + rho * (theta - centre), np.sqrt(v[1]))
chib = function_of_means(lambda mean: np.exp(log_joint(centre)) / mean, transition)
converged = d[-1] ** 2 + 0.5 - v[-1] < 0.1 / np.sqrt(chains)
if applies("(b) Chib's method", when=converged, why="the chains have not converged"):
    check("(b) Chib's estimate of m(x)", chib, exact=m)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It has the right limit, and points out the link to Chib's method,
# but its argument has a gap. It deduces pointwise convergence of the densities $\pi_t$
# from convergence in distribution, which fails for $1 + \sin 2\pi t \theta$ on $(0, 1)$.
# Convergence in total variation closes the gap, and gives $w_t \to m(x)$ in $L^1$.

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
# (b) *The pump model* of [Exercise 8.5](#Exercise-8.5:-Batch-means-against-the-bootstrap),
# with $x_i$ failures in times $t_i$. A sweep draws each $\lambda_i$ from
# $\mathcal{Ga}(x_i + 1.8,\ t_i + \beta)$, and then $\beta$ from
# $\mathcal{Ga}(0.01 + 10 \times 1.8,\ 1 + \sum_i \lambda_i)$. Follow $\beta$ for 1,000 sweeps.
#
# (c) *A noisy squared autoregression.* $X_{t+1} = 0.85 X_t + \mathcal N(0, 1)$ is seen
# through $Y_t = X_t^2 + \mathcal N(0, 0.2^2)$. The target is the law of $X = X_t$ given
# its neighbours $x_- = -0.94$ and $x_+ = -1.12$, and $y = 3.17$. Run $10^4$ steps of
# random-walk Metropolis from $+\sqrt y$, with standard deviations 0.1, 0.8 and 3.

# %% tags=["problem", "parameters"]
groups, size, true_beta, true_sigma = 20, 35, -3.0, 1.0  # (a)
beta_step, sweeps = 0.3, 1000
shape, prior = 1.8, [0.01, 1.0]  # (b): the shape of each λ, and the shape and rate of β
slope, noise = 0.85, 0.2  # (c)
neighbours, seen = [-0.94, -1.12], 3.17  # x₋ and x₊, and y
step_sizes, iterations = [0.1, 0.8, 3.0], 10_000
note_givens("8.17")

# %% tags=["problem"]
failures, times = load_data("pumps")[["failures", "time"]].to_numpy().T

# %% [markdown] tags=["hint"]
# **Hint.** What shape should the plot have if $\tau$ is well estimated?
#
# (a) Given $\beta$ and $\sigma$ the effects are independent, so all twenty can step at once.
# A flat prior on $\sigma$ is not flat on $\sigma^2$.
#
# (c) Sketch the target, and compare each run's mean with your sketch.

# %% [markdown] tags=["answer"]
# **Answer.** (a), (b) The ESS grows roughly along a line of slope $1/\tau$, which is 0.518 for
# the pumps. (c) So it does for a trapped chain. The runs start in a mode that holds 0.2%
# of the mass. Step 0.1 never leaves it and reports the largest ESS, while step 3 usually
# reports a far smaller one and finds the mean, $-1.766$. Steady growth proves nothing.

# %% [markdown]
# **Solution.** After $t$ draws the estimate is $t / \hat\tau$. Once $\hat\tau$ has settled, the
# plot is a straight line of slope $1/\tau$.
#
# (a) We simulate the data, and write the log-likelihood $\ell_i$ of each group $i$. Flat
# priors are safe only if the outcomes are mixed: when the sign of $x$ predicts them
# perfectly, say, nothing bounds $\beta$.

# %%
require(min(beta_step, shape, *prior) > 0, "beta_step, shape and prior must be > 0")
require(min(noise, seen, *step_sizes) > 0, "noise, seen and step_sizes must be > 0")
require(min(sweeps, iterations) >= 50, "sweeps and iterations must be at least 50")
require(len(prior) == len(neighbours) == 2, "prior and neighbours must be pairs")

# %%
rng = exercise_rng("8.17")
x = rng.integers(-1, 2, size=(groups, size))
effects = true_sigma * rng.standard_normal((groups, 1))
y = rng.random(x.shape) < special.expit(true_beta * x + effects)
mixed = np.any(y & (x == 0), axis=1) & np.any(~y & (x == 0), axis=1)
safe = mixed.sum() >= 5 and {-1, 1} <= set(np.where(y, x, -x).flat)
require(safe, "raise groups or size, or bring true_beta or true_sigma nearer to 0")


# %%
def log_likelihoods(beta: float, u: np.ndarray) -> np.ndarray:
    logit = beta * x + u[:, None]
    return np.sum(y * logit - np.log1p(np.exp(logit)), axis=1)


# %% [markdown]
# A flat prior on $\sigma$ gives $\sigma^2$ the density $(\sigma^2)^{-1/2}$, so the posterior is
# proportional to
#
# $$
# (\sigma^2)^{-21/2} \exp \sum_i \Bigl\{ \ell_i(\beta, u_i) - \frac{u_i^2}{2\sigma^2} \Bigr\}.
# $$
#
# Given the rest, the $u_i$ are independent, each with the term in braces as its log
# density. Given the rest again, $\beta$ has the log density $\sum_i \ell_i$, and
# $\sigma^2 \sim \mathcal{IG}(\frac{19}{2}, \frac12 \sum_i u_i^2)$.


# %%
def variance_given_u(u: np.ndarray) -> tuple[float, float]:
    """The two parameters of the inverse gamma law of σ²."""
    return (len(u) - 1) / 2, u @ u / 2


# %%
def logit_sampler(groups: int, beta_step: float, sweeps: int) -> np.ndarray:
    beta, sigma, u = 0.0, 1.0, rng.standard_normal(groups)
    current, draws = log_likelihoods(beta, u), []
    for _ in range(200 + sweeps):  # with a burn-in
        proposal = u + sigma * rng.standard_normal(groups)
        new = log_likelihoods(beta, proposal)
        log_ratio = new - current - (proposal**2 - u**2) / (2 * sigma**2)
        move = np.log(rng.random(groups)) < log_ratio
        u, current = np.where(move, proposal, u), np.where(move, new, current)

        a, b = variance_given_u(u)
        sigma = np.sqrt(b / rng.gamma(a))

        proposal = rng.normal(beta, beta_step)
        new = log_likelihoods(proposal, u)
        if np.log(rng.random()) < new.sum() - current.sum():
            beta, current = proposal, new
        draws.append((beta, sigma))
    return np.transpose(draws[200:])


# %% [markdown]
# (b) The pump sampler is that of Exercise 8.5.


# %%
def pump_gibbs(x: np.ndarray, t: np.ndarray, shape: float, prior: list, n: int) -> list:
    beta, draws = 1.0, []
    for _ in range(30 + n):  # with a burn-in
        lam = rng.standard_gamma(x + shape) / (t + beta)
        beta = rng.gamma(prior[0] + len(x) * shape, scale=1 / (prior[1] + lam.sum()))
        draws.append(beta)
    return draws[30:]


# %% [markdown]
# We run both samplers, and estimate the ESS at 25 lengths. A much longer run of the
# pump sampler shows the line that its ESS should follow.


# %%
def ess_path(chain: np.ndarray) -> tuple[np.ndarray, list[float]]:
    lengths = np.linspace(max(50, len(chain) / 25), len(chain), 25).astype(int)
    return lengths, [effective_size(chain[:t]) for t in lengths]


betas, sigmas = logit_sampler(groups, beta_step, sweeps)
pump = pump_gibbs(failures, times, shape, prior, sweeps)
longer = np.array(pump_gibbs(failures, times, shape, prior, 20_000))

# %% [markdown]
# The lines rise on the whole. Their dips and jumps are the noise in $\hat\tau$, which can
# still put the slope off by a quarter after 1,000 sweeps. A sweep of the pump sampler is
# worth several of the logit sampler. The pumps' exact slope is 0.518, from the $\tau$
# that Exercise 8.5 finds with a transition matrix.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
left.plot(*ess_path(betas), label="β")
left.plot(*ess_path(sigmas), label="σ")
right.plot(*ess_path(pump), label="β")
per_sweep = effective_size(longer) / len(longer)
right.axline((0, 0), slope=per_sweep, c="k", ls=":", label=f"slope {per_sweep:.2f}")
left.set(xlabel="sweeps", ylabel="estimated ESS", title="(a) random effects")
right.set(xlabel="sweeps", title="(b) pumps")
left.legend()
right.legend()
show_figure(
    "Estimated ESS against sweeps, rising with dips and jumps. That of the pumps "
    "is much the steepest, and roughly follows the line that a long run gives."
)

# %% [markdown]
# (c) Three factors of the joint density involve $X_t$: the step into it, the step out of
# it, and the observation. The last allows two narrow modes, near $\pm\sqrt y$. Both
# neighbours are negative, so the positive mode, where we start, is much the lower.


# %%
def log_target(x: np.ndarray) -> np.ndarray:
    into, out_of = x - slope * neighbours[0], neighbours[1] - slope * x
    return -(into**2 + out_of**2 + ((seen - x**2) / noise) ** 2) / 2


root = np.sqrt(seen)
print(f"ratio of the two heights: {np.exp(log_target(root) - log_target(-root)):.3f}")

# %% [markdown]
# The modes are about equally wide, so that is also the minor one's share of the mass. A
# correct run should have a mean near $-\sqrt y$, and quadrature gives $-1.766$. One run can
# mislead, so we make twenty for each step size, and compare them by the Gelman–Rubin factor.


# %%
def walk(step: float, start: float, chains: int | None = None) -> np.ndarray:
    return random_walk_metropolis(
        log_target, start, iterations, scale=step, rng=rng, chains=chains
    ).draws


walks, rows = {step: walk(step, root, chains=20) for step in step_sizes}, []  # 20 runs
for step, runs in walks.items():
    means, ess = runs.mean(axis=1), np.median([effective_size(run) for run in runs])
    factor = f"{gelman_rubin(runs).point:.3f}"
    rows.append([step, np.median(means), np.sum(means < 0), round(ess), factor])
print_table(["step", "median mean", "means < 0", "median ESS", "Gelman–Rubin"], rows)

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for step, runs in walks.items():
    plot_trace(left, runs[0])
    right.plot(*ess_path(runs[0]), label=f"step {step:g}")
left.set(ylabel="$x$")
right.set(xlabel="iteration", ylabel="estimated ESS")
right.legend()
show_figure(
    "A trace and an ESS path for each step. The smallest stays in the positive mode as "
    "its ESS climbs. The largest soon leaves it, and usually has a far lower ESS."
)

# %% [markdown]
# Step 0.1 has the largest median ESS, and its twenty runs agree. Their mean has the wrong
# sign, because they never leave the minor mode. Step 0.8 is usually trapped too, but an
# escape collapses its ESS and raises the Gelman–Rubin factor. Step 3 has nearly all its
# proposals rejected and a far smaller median ESS, but it alone finds the major mode every
# time. In the figure, which shows the first runs, its ESS can jump either way. A few
# draws in the minor mode make much of its variance, so $\hat\tau$ is fragile, and changes
# at a stroke when the chain returns there or when the autoregression behind the estimate
# changes its order.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The effective sample size measures how fast a chain moves within the
# region that it has seen, so tuning for the largest ESS can select a trapped chain. Trust
# it only after chains from dispersed starts agree.

# %% [markdown] tags=["try"]
# **Try this.** Set `step_sizes = [0.05, 0.1, 0.2]`, as someone might who had tuned the walk by
# its acceptance rate. With three step sizes and twenty runs of each, does anything in the
# table give the trap away?
#
# <details><summary>What happens</summary>
#
# Nothing does. All the means agree, every ESS is in the hundreds or thousands, and every
# Gelman–Rubin factor passes with ease. They agree on 1.762, the mean of the minor mode, where
# the true mean is $-1.766$. All the runs had the same start.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The formulas.** We test the conditional of $\sigma^2$ by quadrature over $\sigma$,
# where the prior is flat. If $\sigma^2$ is $\mathcal{IG}(a, b)$, then $1/\sigma^2$ has
# mean $a/b$ and variance $a/b^2$. The target of (c) is a product of SciPy's three
# densities.


# %%
def by_quadrature(u: np.ndarray) -> tuple[float, float]:
    sigma = np.geomspace(1e-2, 1e6, 2001)
    p = sigma * stats.norm.pdf(u[:, None], 0, sigma).prod(axis=0)
    p /= p.sum()
    mean = p @ sigma**-2
    b = mean / (p @ (sigma**-2 - mean) ** 2)
    return mean * b, b


def by_scipy(x: np.ndarray) -> np.ndarray:
    into = stats.norm.logpdf(x, loc=slope * neighbours[0])
    out_of = stats.norm.logpdf(neighbours[1], loc=slope * x)
    return into + out_of + stats.norm.logpdf(seen, loc=x**2, scale=noise)


at = {"u": [[0.7, -1.3, 0.4], [2.1, 0.6, -0.9, 1.6], [-0.4, 0.5, 1.1, -1.7, 0.6, 2.4]]}
label = "(a) a and b in the law IG(a, b) of σ², given the array u of the effects"
check_function(label, variance_given_u, exact=by_quadrature, at=at, answer="variance")
at, label = {"x": [1.7, -1.9, -1.6, 0.4]}, "(c) log target density, up to a constant"
check_function(label, log_target, exact=by_scipy, at=at, up_to="term", answer="log_pdf")

# %% [markdown]
# **The exact posterior in (a).** The data reduce to counts of successes and failures for
# each group and each value of the covariate. We integrate each $u_i$ out numerically, at
# every point of a grid in $(\beta, \sigma)$ that reaches well beyond the draws of a longer run.

# %%
betas, sigmas = logit_sampler(groups, beta_step, 12_000)
beta_grid = betas.mean() + np.ptp(betas) * np.linspace(-1.5, 1.5, 61)
sigma_grid = sigmas.max() * np.arange(0.5, 100) / 60  # midpoints
levels, nodes = np.array([-1, 0, 1]), sigmas.max() * np.linspace(-6, 6, 301)
ones = np.array([np.sum((x == level) & y, axis=1) for level in levels])
zeros = np.array([np.sum((x == level) & ~y, axis=1) for level in levels])
logit = beta_grid[:, None, None] * levels + nodes[:, None]
logs = special.log_expit(logit) @ ones + special.log_expit(-logit) @ zeros
likelihoods = np.exp(logs - logs.max(axis=(0, 1)))
normal_weights = special.softmax(-((nodes / sigma_grid[:, None]) ** 2) / 2, axis=1)
joint = special.softmax(np.log(normal_weights @ likelihoods + 1e-300).sum(axis=2))

# %% [markdown]
# That run makes a sharp test. It would catch the tempting shape $20/2$ for $\sigma^2$, which
# belongs to the prior $1/\sigma^2$. That posterior is improper, because the likelihood stays
# positive as $\sigma \to 0$, although a run looks fine.

# %%
check("(a) mean of β", chain_mean(betas), exact=joint.sum(axis=1) @ beta_grid)
check("(a) mean of σ", chain_mean(sigmas), exact=joint.sum(axis=0) @ sigma_grid)

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give exactly the limit in (b) of the ESS divided by the number of sweeps,
# and $P(X > 0)$ and $\mathbb E[X]$ in (c).

# %% [markdown]
# The limit is $1/\tau$, and Exercise 8.5 finds $\tau$ from the chain's transition matrix. We
# confirm it on 100 stretches of the long run.

# %%
pumps = ExactPumps(failures, times, shape, prior)
check("(b) mean of β", chain_mean(longer), exact=pumps.mean)
found = function_of_means(np.reciprocal, pumps.taus(longer.reshape(100, -1)))
label = "(d) limit of the ESS per sweep in (b)"
check(label, found, exact=1 / pumps.tau, exact_answer="pump_slope")

# %% [markdown]
# For (c) we integrate 1 and $x$ against the solution's target on each side of 0, and
# compare with SciPy's densities on a grid of midpoints.

# %%
reach = np.sqrt(seen + 12 * noise) + abs(slope * sum(neighbours)) * min(1, noise)
grid = reach * (np.arange(-20_000, 20_000) + 0.5) / 20_000
weights, top = special.softmax(by_scipy(grid)), log_target(grid).max()


def integrand(x: float) -> np.ndarray:
    return np.array([1, x]) * np.exp(log_target(x) - top)


minor = integrate.quad_vec(integrand, 0, reach, points=[root])[0]
major = integrate.quad_vec(integrand, -reach, 0, points=[-root])[0]
mass, total = minor + major
positive, mean = weights[grid > 0].sum(), weights @ grid
check_value("(d) P(X > 0) in (c)", minor[0] / mass, exact=positive, answer="positive")
check_value("(d) E[X] in (c)", total / mass, exact=mean, scale=1e-3, answer="mean")

# %% [markdown]
# A trapped run is an excellent sample of the wrong law, that of $X$ given $X > 0$.

# %%
small = min(step_sizes)
if applies("(c) the trapped run", when=walks[small].min() > 0, why="a run got out"):
    found = chain_mean(walks[small][0, iterations // 100 :])
    check(f"(c) step {small} estimates E[X | X > 0]", found, exact=minor[1] / minor[0])

# %% [markdown]
# **Would today's diagnostics do better?** We give them four chains with step 0.1, first
# all from $+\sqrt y$, and then two from each mode. From one start they pass, and from
# dispersed starts they raise the alarm. It is the starts that make the difference.

# %%
together = rank_diagnostics(walks[small][:4])
apart = rank_diagnostics([*walks[small][:2], walk(small, -root), walk(small, -root)])
print(f"one mode:   {together}\nboth modes: {apart}")
if applies("(c) the two verdicts"):
    passes = together.rhat < 1.01  # the usual limit
    check_that("(c) four chains trapped together pass R-hat < 1.01", passes)
    check_that("(c) chains from both modes fail it", apart.rhat > 1.5)

# %% [markdown]
# **What an escape does.** Few runs with step 0.8 leave the minor mode, so we repeat the run
# until one is still there at iteration 3000 and has left by iteration 7000.

# %%
middle = sorted(step_sizes)[len(step_sizes) // 2]
escaped, early, late = walks[middle][0], 3 * iterations // 10, 7 * iterations // 10
if applies("(c) the search for an escape"):
    for i in range(500):
        escaped = walks[middle][i] if i < len(walks[middle]) else walk(middle, root)
        if escaped[early] > 0 > escaped[late]:
            break
    trapped, at_end = effective_size(escaped[:early]), effective_size(escaped)
    print(f"ESS: {trapped:.0f} at iteration {early}, {at_end:.1f} at the end")
    check_that("(c) an escape divides the ESS by more than ten", at_end < trapped / 10)

# %% [markdown]
# The ESS grows while the chain is trapped. It collapses at the escape, because the
# earlier draws now look like one long stay far from the mean. So the run looks worse
# for having found the right place.


# %% tags=["figure"]
def plot_run(chain: np.ndarray, step: float) -> None:
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
    plot_trace(left, chain, exact=mean)
    title = f"step {step:.2g}: mean {chain.mean():.2f}, exact {mean:.2f} (dashed)"
    left.set(ylabel="$x$", ylim=(-reach, reach), title=title)
    right.plot(*ess_path(chain))
    right.set(xlabel="iteration", ylabel="estimated ESS", ylim=0)


plot_run(escaped, middle)
show_figure(
    "A trace that drops from the positive mode to the negative one in mid-run. Its ESS "
    "climbs until then, and falls almost to zero at the escape."
)

# %% [markdown]
# **Between the step sizes.** Lengthen the step with the slider. The ESS falls, and
# somewhere around 1 the mean starts to come right. From there on the ESS is erratic, since
# it depends on how early the run escapes, and on whether it returns.


# %% tags=["figure"]
def draw_run(step: float = 1.0) -> None:
    rng = exercise_rng("8.17")
    run = random_walk_metropolis(log_target, root, iterations, scale=step, rng=rng)
    plot_run(run.draws, step)


draw_run()
show_figure(
    "The trace and the ESS path of one run, for the slider's step size. The ESS grows "
    "while the trace stays in one mode, and drops if it changes mode late."
)

# %% tags=["slider"]
explore(draw_run, step=(0.1, 4.0, 0.1))

# %% [markdown]
# ## Which diagnostic catches which failure
#
# The exercises met their failures one at a time. Here each of six diagnostics
# meets every failure, 25 times over. A run has four chains of 2,000 draws, from one of these.
#
# - *Sound*: $\mu$ in the Gibbs sampler of Exercise 8.7.
# - *Bug*: the same, with the wrong divisor of its part (c).
# - *No burn-in*: the autoregression of Exercise 8.1, with $\rho = 0.9$, from $\pm 100$.
# - *Slow*: the same with $\rho = 0.99$, from its stationary law. It creeps like the latent
#   sampler of Exercise 8.11, at a fraction of the cost.
# - *No CLT*: the first chain of Exercise 8.9, which has no central limit theorem.
# - *Trapped*: the walk of Exercise 8.17 with step 0.1, first with all four chains in the minor
#   mode, and then with two in each mode.
#
# The section needs only the set-up cells. It runs all the chains of one kind side by side.

# %%
from arviz_stats.base import array_stats

rng, repeats, length = exercise_rng("8.0"), 25, 2000
averages = load_data("baseball")["average"].to_numpy()[:, None]
k = 4 * repeats
signs = np.resize([1.0, -1.0], k)


def iterate(move: Callable, state: np.ndarray) -> np.ndarray:
    draws = []
    for _ in range(length):
        state = move(state)
        draws.append(state)
    return np.moveaxis(draws, 0, -1)


def batting(power: int) -> np.ndarray:
    """The chains of μ, whose mean has the divisor n + α**power."""

    def sweep(state: tuple) -> tuple:
        (mu, alpha), n, sigma2 = state, len(averages), 0.00434
        w, errors = alpha / (alpha + sigma2), rng.standard_normal((n, k))
        theta = w * averages + (1 - w) * mu + np.sqrt(w * sigma2) * errors
        mu = rng.normal(theta.sum(0) / (n + alpha**power), np.sqrt(alpha / (n + alpha)))
        return mu, (2 + np.sum((theta - mu) ** 2, 0) / 2) / rng.gamma(2 + n / 2, size=k)

    return iterate(sweep, (signs / 2, np.ones(k)))[0]


def autoregression(rho: float, starts: np.ndarray) -> np.ndarray:
    return iterate(lambda x: rng.normal(rho * x, np.sqrt(1 - rho**2)), starts)


def sticky(x: np.ndarray) -> np.ndarray:
    return np.where(rng.random(k) < x, rng.beta(1.2, 1, k), x)


def target(x: np.ndarray) -> np.ndarray:
    into, out_of = x + 0.85 * 0.94, 1.12 + 0.85 * x
    return -(into**2 + out_of**2 + ((3.17 - x**2) / 0.2) ** 2) / 2


starts = np.sqrt(3.17) * np.append(abs(signs), signs)
run = random_walk_metropolis(target, starts, length, scale=0.1, rng=rng, chains=2 * k)
kinds = {
    "sound": batting(1),
    "bug": batting(-1),
    "no burn-in": autoregression(0.9, 100 * signs),
    "slow": autoregression(0.99, rng.standard_normal(k)),
    "no CLT": iterate(sticky, 0.5 + signs / 4),
    "trapped, one start": run.draws[:k],
    "trapped, two starts": run.draws[k:],
}

# %% [markdown]
# The first four diagnostics see one chain. They raise the alarm at an ESS under 100, or
# when a test rejects at the 5% level: Geweke's, Heidelberger and Welch's (H–W) for
# stationarity from draw 1, or Kolmogorov and Smirnov's (KS) on the two halves, thinned to
# every tenth draw. The last two compare the four chains, with their limits of 1.1 and
# 1.01. The table gives the percentage of runs with an alarm. Each entry has a standard
# error of up to 10 points.


# %%
def alarms(chains: np.ndarray) -> dict[str, bool]:
    x, stuck = chains[0], np.ptp(chains, axis=1).min() == 0  # a chain may never move
    return {
        "ESS": effective_size(x) < 100,
        "Geweke": abs(geweke(x)) > 1.96,
        "H–W": heidelberger_welch(x).start != 1,
        "KS": stats.ks_2samp(*np.split(x[::10], 2)).pvalue <= 0.05,
        "Gelman–Rubin": stuck or gelman_rubin(chains).point > 1.1,
        "rank R-hat": array_stats.rhat(chains) > 1.01,  # as in rank_diagnostics
    }


caught = {}
for kind, chains in kinds.items():
    verdicts = [alarms(four) for four in np.split(chains, repeats)]
    caught[kind] = np.mean([list(verdict.values()) for verdict in verdicts], axis=0)
rows = [[kind, *(f"{share:.0%}" for share in caught[kind])] for kind in caught]
print_table(["", *verdicts[0]], rows)

# %% [markdown]
# The first row shows the false alarms. Each of the three tests should raise one in about
# 5% of runs, which is once or so in 25. A chain that is visibly unsettled is caught, but
# not by every diagnostic. Heidelberger and Welch's test is the one for a missing burn-in.
# Geweke's score and the Gelman–Rubin factor overlook it, because the early fall also
# inflates the spread by which they divide. The ESS exposes the slow chain. The rank-based
# $\hat R$ catches that and the chain with no central limit theorem, which mostly slips
# past the older Gelman–Rubin factor.
#
# The bug and the trap from one start look like the sound chain in every column, although
# the bug shifts the mean and the trapped chains have the wrong sign. Dispersed starts
# expose the trap, to the two diagnostics that compare chains. Nothing here exposes the
# bug. That takes a comparison with something computed another way.


# %%
def usually(kind: str) -> set[str]:
    return {name for name, share in zip(verdicts[0], caught[kind]) if share > 0.5}


found = usually("no burn-in") & {"H–W", "Geweke"}
check_that("H–W usually catches a missing burn-in, and Geweke not", found == {"H–W"})
check_that(
    "ESS and rank R-hat catch slowness", usually("slow") >= {"ESS", "rank R-hat"}
)
comparing = {"Gelman–Rubin", "rank R-hat"}
found = usually("no CLT") & comparing
check_that("with no CLT, the rank R-hat beats the older one", found == {"rank R-hat"})
quiet = [not usually(kind) for kind in ("sound", "bug", "trapped, one start")]
check_that("the bug and the trap usually pass, as the sound chain does", quiet)
check_that(
    "the bug shifts the mean", kinds["sound"].mean() - kinds["bug"].mean() > 0.04
)
check_that("the trapped chains stay positive", kinds["trapped, one start"] > 0)
found = usually("trapped, two starts")
check_that("only comparing dispersed chains exposes the trap", found == comparing)
