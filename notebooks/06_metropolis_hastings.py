# %% [markdown]
# # Chapter 6: Metropolis–Hastings algorithms
#
# When independent draws from a density $f$ are out of reach, dependent ones will do. The
# Metropolis–Hastings algorithm builds a Markov chain for which $f$ is *stationary*: if one
# state has density $f$, so has the next. It proposes a move, and either accepts it or stays
# where it is. It needs $f$ only up to a constant, and it is valid for almost any proposal.
#
# Valid does not mean useful. Several of the samplers in these exercises are correct in
# the limit and misleading after thousands of steps, and we learn to tell which.
#
# **To run it.** Run the two set-up cells below, then any exercise from its first cell.
# Outside `make lab`, first install this project with `%pip install PATH`, where `PATH`
# is the folder of your clone, or `git+` and the repository's address. (`pip install
# helpers` fetches someone else's package.)
#
# **Checks.** A line that starts with ✓ compares a result with its exact value. A
# simulated result is shown ± its standard error, and passes if it is within five
# standard errors of the truth, that is, if $|z| \le 5$. A test of a whole law passes
# if its $p$ is above $5.7 \times 10^{-7}$, which is the same risk. For a chain, "at 19
# quantiles" means that the share of states below each of 19 exact quantiles is within five
# standard errors of its probability.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("6.1")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. `chain_mean` gives the mean of a chain as an `Estimate`, which is a value
# with its standard error, and `effective_size` is defined below. `load_data` reads a data
# set into a pandas table, and `print_table` prints rows under a header.
#
# **Notation.** $f$ is the target density and $q(y \mid x)$ the proposal density. An
# *independence sampler* has $q(y \mid x) = g(y)$, and its *weight* is $w = f/g$. A
# *random walk* proposes the current state plus a symmetric increment. The *acceptance
# rate* is the share of proposals accepted, and its limit in a long run is the
# *stationary* rate. A chain's *effective size* is the number of independent draws that
# would estimate a mean as well, and `chain_mean` gives a standard error that allows for
# it. $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$. $\mathcal{Ga}(a, b)$ has *rate*
# $b$, whereas NumPy and SciPy ask for `scale=1 / b`.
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

# %% tags=["setup"]
import time
from collections.abc import Callable
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, optimize, special, stats
from scipy.stats.distributions import rv_frozen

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
    independence_metropolis,
    load_data,
    note_givens,
    plot_autocorrelation,
    plot_histogram,
    plot_running_mean,
    plot_trace,
    print_table,
    proportion,
    random_walk_metropolis,
    require,
    sample_mean,
    sample_variance,
    show_figure,
    use_style,
)

use_style()


# %% jupyter={"source_hidden": true} tags=["shared"]
# Set-up for the checks under "Going further". Run it; there is no need to read it.
STICKS = "the chain sticks: the run is too short to judge, or its variance is infinite"


def exact_rate(F: Callable, G: Callable, edges: np.ndarray) -> float:
    """An independence sampler's stationary rate (6.3), from the cdfs of f and g."""
    p, q = np.diff(F(edges)), np.diff(G(edges))
    by_weight = np.argsort(np.arctan2(p, q))  # as p / q would, but q may be 0
    p, q = p[by_weight] / p.sum(), q[by_weight]
    return q @ (2 * np.cumsum(p) - p)


def mixes(chain: np.ndarray, F: Callable, G: Callable, edges: np.ndarray) -> bool:
    """Whether stays of over 1% of the run are negligible, under f and at its start."""
    p, q, n = np.diff(F(edges)), np.diff(G(edges)), len(chain)
    sticky = p[p / p.sum() > q * n / 100].sum() / p.sum()
    return sticky < 0.1 / np.sqrt(n) and np.ptp(chain[: n // 100 + 2]) > 0


def one_step_rate(
    target: rv_frozen, proposal: rv_frozen, rng: np.random.Generator
) -> Estimate:
    """The same rate, by one step from each of 100,000 exact draws of the target."""
    x, y = (law.rvs(100_000, random_state=rng) for law in (target, proposal))
    log_w_x, log_w_y = (target.logpdf(t) - proposal.logpdf(t) for t in (x, y))
    return sample_mean(np.exp(np.minimum(log_w_y - log_w_x, 0)))


# %% [markdown] tags=["problem", "method:markov-chains", "method:error-bars"]
# ## Exercise 6.1: The stationary law of an autoregression
#
# **Problem.** Consider the Markov chain $X_{t+1} = \rho X_t + \varepsilon_t$, where
# $\rho = 0.9$, and $X_0, \varepsilon_0, \varepsilon_1, \dots$ are independent
# $\mathcal N(0, 1)$.
#
# (a) Simulate $10^4$ steps. Compare their histogram and their variance with those of the
# stationary law, $\mathcal N(0, 1/(1 - \rho^2))$.

# %% [markdown] tags=["hint"]
# **Hint.** Each state needs the one before, so write a loop. Store the states in an array
# of floats, and remember that SciPy's normal law takes a standard deviation.

# %% [markdown] tags=["answer"]
# **Answer.** The histogram of this single path fits the stationary density, whose variance
# is 5.263, although successive states are strongly correlated.

# %% [markdown]
# **Solution.** Each pass of the loop shrinks the state and adds fresh noise. With
# $|\rho| \ge 1$ it would not shrink, and there would be no stationary law.

# %% tags=["parameters"]
rho, n = 0.9, 10_000
note_givens("6.1")

# %%
require(abs(rho) < 1 and n > 8, "rho must lie in (-1, 1), and n exceed 8")
rng = exercise_rng("6.1")


def autoregression(rho: float, steps: int) -> np.ndarray:
    x, chain = rng.standard_normal(), np.empty(steps)
    for t, noise in enumerate(rng.standard_normal(steps)):
        x = rho * x + noise
        chain[t] = x
    return chain


# %% [markdown]
# The stationary law has mean 0, so the mean of $X_t^2$ estimates its variance. The states
# are correlated, and the standard error of `chain_mean` allows for that.

# %%
chain = autoregression(rho, n)
variance = 1 / (1 - rho**2)
stationary = stats.norm(0, np.sqrt(variance))
found = chain_mean(chain**2)
print(f"variance: {found}, exact {variance:.4g}")

# %% [markdown]
# The trace shows that each state stays close to the one before. Even so, the path as a
# whole spends the right share of its time in each place, and its histogram follows the
# stationary density.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_trace(left, chain[:500])
left.set(ylabel="$X_t$", title="the first steps")
plot_histogram(right, chain, stationary.pdf, bins=40)
right.set(xlabel="$x$", title="all the steps")
right.legend()
show_figure(
    "A trace that wanders slowly above and below 0, and a histogram of all the states "
    "that follows the bell-shaped stationary density."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** One long path of this Markov chain reproduces its stationary law, although
# it did not start from that law and its states are not independent. The rest of the
# chapter builds chains whose stationary law is one that we choose.

# %% [markdown] tags=["try"]
# **Try this.** Set `rho = -0.9`, so that the sign of the state tends to flip at every step.
# Which of the two panels changes?
#
# <details><summary>What happens</summary>
#
# Only the trace, which now zigzags. The stationary law depends on $\rho^2$, and still has
# variance 5.263. So a histogram says nothing about how a chain moves. Here successive errors
# cancel, and the variance of the mean is 0.053 times that for independent draws, instead of
# 19 times (part (c) below). For such a chain, `chain_mean` errs on the wide side.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %%
check("(a) variance of the states", found, exact=variance, answer="variance")

# %% [markdown] tags=["problem"]
# (b) *(extra)* Show that the law in (a) is stationary, and that the law of $X_t$ converges
# to it. Test a run of 50,000 steps against it.

# %% [markdown]
# If $X_t \sim \mathcal N(0, v_t)$, then $X_{t+1}$ is a sum of two independent centred
# normals. So it is $\mathcal N(0, v_{t+1})$, with $v_{t+1} = \rho^2 v_t + 1$. The fixed point
# of this recursion is $v = 1/(1 - \rho^2)$, so $\mathcal N(0, v)$ is stationary. Subtracting
# $v = \rho^2 v + 1$ gives $v_t - v = \rho^{2t} (v_0 - v)$, which tends to 0.
#
# A Kolmogorov–Smirnov test assumes independent draws, and would reject this correct chain
# far too often. Instead we compare the share of states below each of several exact
# quantiles with its probability, allowing for the autocorrelation.

# %%
longer = autoregression(rho, 50_000)
check_law("(b) 50,000 states", longer, stationary.cdf, chain=True, answer="draws")

# %% [markdown] tags=["problem"]
# (c) *(extra)* By exactly what factor is the variance of the mean of a very long run larger
# than for as many independent draws from the stationary law?

# %% [markdown]
# Unrolling the recursion, $X_{t+k}$ is $\rho^k X_t$ plus noise that is independent of $X_t$.
# So in the stationary chain the correlation at lag $k$ is $\rho^k$. Summing the covariances
# of all pairs of states,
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
# This factor is the *autocorrelation time*, and $n/\tau$ is the effective size. The means
# of 400 separate runs confirm it.

# %%
tau = (1 + rho) / (1 - rho)
if applies("(c)", when=1 / 50 < tau < 50, why="the runs are too short for this rho"):
    means = np.array([autoregression(rho, 1000).mean() for _ in range(400)])
    found = sample_variance(means * np.sqrt(1000 / variance))
    check("(c) variance factor", found, exact=tau, exact_answer="factor")

# %% [markdown]
# So the solution's 10,000 steps estimate the mean as well as about 526 independent draws,
# and an error bar that ignores this is over four times too short. `chain_mean` estimates
# $\tau$ from the chain's own autocorrelations.

# %%
rows = [
    ["exact, for a long run", np.sqrt(tau * variance / n)],
    ["chain_mean", chain_mean(chain).se],
    ["as if independent (wrong)", sample_mean(chain).se],
]
print_table(["standard error of the mean", "value"], rows, digits=2)

# %% [markdown] tags=["problem", "method:independence-sampler", "method:accept-reject", "method:markov-chains"]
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

# %% [markdown] tags=["hint"]
# **Hint.** Write both acceptance probabilities in terms of $w = f/g$. A number is below a
# minimum if it is below each of its two terms.

# %% [markdown] tags=["answer"]
# **Answer.** $\rho(x, y) = \min\{1, w(y)/w(x)\}$, where $w = f/g$. Accept–reject keeps $y$ with
# probability $w(y)/M$, which exceeds neither term of the minimum, because $w \le M$
# everywhere.

# %% [markdown]
# **Solution.** With $q(y \mid x) = g(y)$ and the weight $w = f/g$,
#
# $$
# \rho(x, y) = \min\left\{1, \frac{f(y)\, g(x)}{f(x)\, g(y)}\right\}
#   = \min\left\{1, \frac{w(y)}{w(x)}\right\}.
# $$
#
# So the chain always moves to a point of larger weight, and sometimes to one of smaller
# weight.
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
# and $1/M$ is the acceptance rate of accept–reject. The two are equal at a state where
# $w(x) = M$. In effect, accept–reject always behaves as the chain does at its worst state.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** With the same proposal, Metropolis–Hastings accepts at least as often as
# accept–reject, and need not know $M$. The price is that a rejection repeats the current
# state, so the draws are dependent.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the formula.** A rule leaves $f$ stationary if the flow of probability from $x$ to
# $y$, which is $f(x)\, g(y)\, \rho(x, y)$, equals the flow back. Of all the pairs of
# probabilities that balance, a linear program finds the largest, and it is that of (a).


# %%
def acceptance(f_x: float, f_y: float, g_x: float, g_y: float) -> float:
    return min(1, (f_y / g_y) / (f_x / g_x))


def largest_balanced(f_x: float, f_y: float, g_x: float, g_y: float) -> float:
    flows = [[f_x * g_y, -f_y * g_x]]
    return optimize.linprog([-1, -1], A_eq=flows, b_eq=[0], bounds=(0, 1)).x[0]


at = {"f_x": [1.7, 0.4, 0.6, 2.3], "f_y": [0.3, 0.9, 1.9, 1.4]}
at |= {"g_x": [0.8, 0.2, 1.3, 1.1], "g_y": [0.5, 1.6, 0.7, 0.4]}
label = "(a) ρ(x, y), from the values of f and g at the state x and the proposal y"
check_function(label, acceptance, exact=largest_balanced, at=at, answer="rho")

# %% [markdown] tags=["problem"]
# (b) *(extra)* Let $f$ be $\mathcal{Be}(2.7, 6.3)$ and $g$ be uniform on $(0, 1)$. Find
# the smallest $M$. Run both algorithms with 20,000 proposals each, and estimate their
# acceptance rates.

# %% [markdown]
# With a uniform proposal $w = f$, so the smallest $M$ is the density at its mode. The mode
# of $\mathcal{Be}(a, b)$ is $(a - 1)/(a + b - 2)$. With $a$ or $b$ below 1 there would be no bound.

# %% tags=["parameters"]
a, b, n = 2.7, 6.3, 20_000
note_givens("6.3")

# %%
require(min(a, b) >= 1 and a + b > 2, "a and b must be at least 1, and not both 1")
require(n > 8, "n must exceed 8, for the chain to have an error bar")
rng = exercise_rng("6.3")
target = stats.beta(a, b)
bound = target.pdf((a - 1) / (a + b - 2))
search = optimize.fminbound(lambda x: -target.logpdf(x), 0, 1, xtol=1e-10)
check_value("(b) smallest bound M", bound, exact=target.pdf(search), answer="bound")

kept = rng.random(n) < target.pdf(rng.random(n)) / bound
found = proportion(kept.sum(), n)
check("(b) acceptance rate, accept–reject", found, exact=1 / bound, answer="rate_ar")

# %% [markdown]
# Here is Metropolis–Hastings, for any proposal. It works with logarithms, so that small
# densities do not underflow, and constant factors in $f$ and $q$ cancel. The repeats that
# follow a rejection are part of the sample.


# %%
def log_beta(x: float) -> float:
    return (a - 1) * np.log(x) + (b - 1) * np.log(1 - x)


def metropolis_hastings(
    log_f: Callable, propose: Callable, log_q: Callable, x: float, n: int
) -> np.ndarray:
    """n steps from x. `propose(x)` draws y, and `log_q(y, x)` is log q(y | x)."""
    chain = np.empty(n)
    for t in range(n):
        y = propose(x)
        log_ratio = log_f(y) - log_f(x) + log_q(x, y) - log_q(y, x)
        if np.log(rng.random()) < log_ratio:
            x = y
        chain[t] = x
    return chain


# %% [markdown]
# It is valid because the flow of probability from $x$ to $y$,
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
# \text{rate} = 2\, P\bigl(w(Y) > w(X)\bigr),
# $$
#
# where $X \sim f$ and $Y \sim g$ are independent. `exact_rate`, from the second set-up cell,
# sums this over a fine grid, sorted by weight. The chain accepts more often than accept–reject, as (a) promised.

# %%
start, edges = a / (a + b), np.linspace(0, 1, 20_001)
chain = metropolis_hastings(log_beta, lambda x: rng.random(), lambda y, x: 0, start, n)
rate = exact_rate(target.cdf, stats.uniform.cdf, edges)
found = chain_mean(np.diff(chain) != 0)
check("(b) acceptance rate, Metropolis–Hastings", found, exact=rate, answer="rate_mh")
check_law("(b) states of the chain", chain, target.cdf, chain=True, answer="draws")

# %% [markdown]
# A uniform proposal cancels from the ratio, so that run would pass even if we had left
# $q$ out. The proposal $g(y) = 2(1 - y)$ tests that part of the code. Here and below, `mixes`
# asks whether the chain's stays are short enough for its error bar to mean something.

# %%
propose, log_q = lambda x: rng.beta(1, 2), lambda y, x: np.log(1 - y)
chain = metropolis_hastings(log_beta, propose, log_q, start, n)
label = "(b) mean, proposal 2(1 − y)"
if applies(label, mixes(chain, target.cdf, stats.beta(1, 2).cdf, edges), STICKS):
    check(label, chain_mean(chain), exact=target.mean())

# %% [markdown]
# The figure shows the inequality of (a), state by state, for the uniform proposal. The
# chain is hardest to move at the mode, where it accepts exactly as often as accept–reject.

# %% tags=["figure"]
grid = (np.arange(500) + 0.5) / 500
log_w = target.logpdf(grid)
leaves = [np.exp(np.minimum(0, log_w - here)).mean() for here in log_w]
_, ax = plt.subplots()
ax.plot(grid, leaves, label="the chain, $a(x)$")
ax.axhline(rate, color="C0", linestyle=":", label="its average under $f$")
ax.axhline(1 / bound, color="C1", label="accept–reject, $1/M$")
ax.set(xlabel="current state $x$", ylabel="probability of accepting", ylim=(0, 1.05))
ax.legend(loc="lower right")
show_figure(
    "The chain's probability of accepting, against its state. It dips to the constant "
    "rate of accept–reject at the target's mode, and rises towards 1 on either side."
)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Show that an independence sampler converges at a geometric rate, uniformly
# in its start, if $f/g$ is bounded. What goes wrong if it is not?

# %% [markdown]
# Let $M = \sup f/g$. By (a), accepted moves from any $x$ have density $g(y) \rho(x, y) \ge f(y)/M$. So a
# step can be seen as a mixture: with probability $1/M$ it is an exact draw from $f$,
# whatever the state. Once that has happened, the chain has law $f$ for ever, because $f$
# is stationary. It has not happened in $t$ steps with probability $(1 - 1/M)^t$.
# Therefore, for every start and every set $A$,
#
# $$
# \Bigl| P(X_t \in A) - \int_A f \Bigr| \le (1 - 1/M)^t.
# $$
#
# Such a chain is called *uniformly ergodic*.
#
# In the other direction, $\rho(x, y) \le w(y)/w(x)$ gives $a(x) \le 1/w(x)$. The stay at $x$
# is geometric with mean $1/a(x)$, so **the chain stays at $x$ for at least $w(x)$ steps on
# average**. If $w$ is unbounded, then for any $r < 1$ there is a start $x$ with
# $1 - a(x) > r$. From there, the chain is still at $x$ after $t$ steps with probability
# above $r^t$, whereas $f$ gives that point probability 0. So no geometric rate holds for all
# starts. [Exercise 6.7](#Exercise-6.7:-Beta-targets,-whole-and-truncated) shows what this does to a run.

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

# %% tags=["problem", "parameters"]
covariates = ["agriculture", "examination", "education", "catholic", "infant_mortality"]
prior_intercept = 0.0  # the prior mean of the intercept; that of each slope is 0
note_givens("6.5")

# %% tags=["problem"]
swiss = load_data("swiss")
known = set(covariates) & set(swiss.columns)
require(len(known) == len(covariates), "covariates must be distinct columns of swiss")
y = np.log(swiss["fertility"].to_numpy())
X = np.column_stack([np.ones(len(y)), swiss[covariates]])
n, k = len(y), len(covariates)

# %% [markdown] tags=["hint"]
# **Hint.** (a) Write $y$ as $X\beta$ plus independent noise.
#
# (b) $P$ is a projection, so the determinant and the inverse of $I + nP$ can be read off its
# eigenvalues. What is left is a gamma integral in $1/\sigma^2$.

# %% [markdown] tags=["answer"]
# **Answer.** (a) $X\beta$ is a linear image of a normal vector, and $y$ adds independent normal
# noise to it. (b) With $\hat\beta$ the least-squares estimate,
#
# $$
# m(y) = \frac{\Gamma(n/2)}{(n + 1)^{(k+1)/2}\, (\pi Q)^{n/2}}, \qquad
# Q = \|y - X\hat\beta\|^2 + \frac{\|X\hat\beta - X\tilde\beta\|^2}{n + 1}.
# $$
#
# For the Swiss data, $\log m(y) = -56.46$.

# %% [markdown]
# **Solution.** (a) Fix $\sigma^2$. A linear image of a normal vector is normal, so
# $X\beta$ is normal, with mean $X\tilde\beta$ and covariance
#
# $$
# X \bigl[ n\sigma^2 (X^\top X)^{-1} \bigr] X^\top = n \sigma^2 P.
# $$
#
# Next, the law of $\varepsilon = y - X\beta$ given $\beta$ is
# $\mathcal N_n(0, \sigma^2 I)$, whatever $\beta$ is. So $\varepsilon$ is independent of
# $\beta$, and $y = X\beta + \varepsilon$ is a sum of independent normal vectors. Their
# means and covariances add, to $X\tilde\beta$ and $\sigma^2 (I + nP)$.
#
# (b) The matrix $P$ is the orthogonal projection onto the span of the $k + 1$ columns of
# $X$. So $I + nP$ multiplies those columns by $n + 1$, and leaves the vectors orthogonal to them
# unchanged. Therefore
#
# $$
# \det(I + nP) = (n + 1)^{k+1}, \qquad (I + nP)^{-1} = (I - P) + \frac{P}{n + 1}.
# $$
#
# Let $\hat\beta$ be the least-squares estimate, so that $Py = X\hat\beta$. Since
# $(I - P) X = 0$, the quadratic form in the normal density of $y$ is
#
# $$
# \begin{aligned}
# Q &= (y - X\tilde\beta)^\top (I + nP)^{-1} (y - X\tilde\beta) \\
#   &= \|y - X\hat\beta\|^2 + \frac{\|X\hat\beta - X\tilde\beta\|^2}{n + 1}.
# \end{aligned}
# $$
#
# Multiply that density by the prior $1/\sigma^2$, and substitute $u = Q/(2\sigma^2)$:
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
# To evaluate this we need only the least-squares fit.


# %%
def quadratic_form(y: np.ndarray, X: np.ndarray, prior_mean: np.ndarray) -> float:
    beta_hat = np.linalg.lstsq(X, y)[0]
    residuals, gap = y - X @ beta_hat, X @ (beta_hat - prior_mean)
    return residuals @ residuals + gap @ gap / (len(y) + 1)


# %% [markdown]
# The density is tiny, so we compute its logarithm.


# %%
def log_marginal(y: np.ndarray, X: np.ndarray, prior_mean: np.ndarray) -> float:
    n, k = len(y), X.shape[1] - 1
    Q = quadratic_form(y, X, prior_mean)
    log_determinant = (k + 1) * np.log(n + 1)
    return special.gammaln(n / 2) - log_determinant / 2 - n / 2 * np.log(np.pi * Q)


prior_mean = np.append(prior_intercept, np.zeros(k))
log_m = log_marginal(y, X, prior_mean)
print(f"log m(y) = {log_m:.2f}, so m(y) = {np.exp(log_m):.2g}")

# %% [markdown]
# An improper prior has no natural constant. This value is for exactly $1/\sigma^2$, and
# can be compared only with models that use the same convention.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Under the $g$-prior, a marginal likelihood costs one least-squares fit. That
# is what lets a Metropolis–Hastings chain explore many sets of covariates.

# %% [markdown] tags=["try"]
# **Try this.** Set `covariates = ["agriculture"]`, which drops four covariates and fits much
# worse. Does $m(y)$ fall?
#
# <details><summary>What happens</summary>
#
# It rises, from $\log m(y) = -56.46$ to $-50.01$. The log fertilities are far from the prior
# mean of 0, so the second term of $Q$ swamps the residuals, and what is left to compare is the
# factor $\sqrt{n + 1}$ that each covariate costs. With `prior_intercept` near the mean of $y$,
# the five covariates win. A marginal likelihood judges the prior as well as the model.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Testing the covariance.** We simulate $\beta$ and then $y$, with $\sigma = 1$ and
# $\tilde\beta = 0$. If (a) is right, $y^\top (I + nP)^{-1} y$ is $\chi^2_n$. The factorisation
# $X = UR$, with $U$ orthonormal and $R$ triangular, gives $P = U U^\top$ and
# $X^\top X = R^\top R$, and is more accurate than inverting $X^\top X$.

# %%
rng = exercise_rng("6.5")
U, R = np.linalg.qr(X)
P = U @ U.T
covariance = np.eye(n) + n * P

beta = np.sqrt(n) * np.linalg.solve(R, rng.standard_normal((k + 1, 5000)))
simulated = X @ beta + rng.standard_normal((n, 5000))  # one data set in each column
form = np.sum(simulated * np.linalg.solve(covariance, simulated), axis=0)
check_law("(a) the quadratic form in y is χ²(n)", form, stats.chi2(n).cdf)

# %% [markdown]
# **Testing the integral.** We integrate the normal density of (a) numerically over
# $s = \log \sigma^2$, for which the prior is flat. This uses none of the algebra of (b).


# %%
def by_quadrature(y: np.ndarray, X: np.ndarray, prior_mean: np.ndarray) -> float:
    n, centred = len(y), y - X @ prior_mean
    cov = np.eye(n) + n * X @ np.linalg.pinv(X)
    s = np.log(np.mean(centred**2)) + np.linspace(-10, 20, 601)
    scaled = np.outer(np.exp(-s / 2), centred)
    log_density = stats.multivariate_normal.logpdf(scaled, cov=cov) - n * s / 2
    return special.logsumexp(log_density) + np.log(s[1] - s[0])


label = f"(b) log m(y), prior mean ({prior_intercept:g}, 0, ..., 0)"
check_value(label, log_m, exact=by_quadrature(y, X, prior_mean), answer="log_m_zero")

# %% [markdown]
# Wrong terms can cancel at a prior mean of 0, so we test the formula on small data sets too.

# %%
design = [[1, 0.3, 2.1], [1, 1.4, -0.6], [1, -0.8, 0.9], [1, 2.2, 1.7], [1, 0.5, -1.3]]
at = {
    "y": [[1.2, 0.4, 2.9, 3.3, -0.7], [0.6, 2.4, -1.1, 1.8], [4.1, 2.7, 3.6]],
    "X": [design, [row[:2] for row in design[:4]], [row[:2] for row in design[2:]]],
    "prior_mean": [[0.4, -1.2, 0.7], [2.3, 0.6], [1.5, -0.9]],
}
label = "(b) log m(y), for arrays y, X (with its ones) and the prior mean of β"
check_function(label, log_marginal, exact=by_quadrature, at=at, answer="log_m")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Evaluate $\log m(y)$ again, with $\tilde\beta$ equal to the least-squares
# estimate.

# %% [markdown]
# This choice removes the second term of $Q$, so it gives the largest possible $m(y)$. It is
# not a true prior, since it uses the data. The gap to $\tilde\beta = 0$ is huge because the
# log fertilities are all near 4, and a prior centred at 0 can explain that only by a large
# $\sigma^2$. We also test the formula halfway between the two.

# %%
beta_hat = np.linalg.lstsq(X, y)[0]
found, exact = log_marginal(y, X, beta_hat), by_quadrature(y, X, beta_hat)
check_value("(c) log m(y), least squares", found, exact=exact, answer="log_m_fitted")
half = beta_hat / 2
found, exact = log_marginal(y, X, half), by_quadrature(y, X, half)
check_value("(c) log m(y), half of least squares", found, exact=exact)

# %% [markdown]
# **A wrong formula that passes at both points.** Expanded, the quadratic form is
#
# $$
# Q = y^\top y - \frac{n\, y^\top P y + 2\, y^\top X \tilde\beta
#   - \|X\tilde\beta\|^2}{n + 1}.
# $$
#
# The 2010 manual has $+\|X\tilde\beta\|^2$ in place of the last two terms of the numerator.
# That makes no difference at $\tilde\beta = 0$ or $\hat\beta$, but it does halfway.

# %%
theirs = y @ y - (n * y @ P @ y + np.sum((X @ half) ** 2)) / (n + 1)
wrong = found - n / 2 * np.log(theirs / quadratic_form(y, X, half))
print(f"log m(y) halfway, by the 2010 formula: {wrong:.1f}")

# %% [markdown]
# **The marginal is not a Student density.** A Student law with $\nu$ degrees of freedom is
# the marginal under a *proper* inverse gamma prior, with both parameters $\nu/2$. The table
# starts from the 2010 manual's computation, and mends one thing at a time.

# %%
P_slopes = X[:, 1:] @ np.linalg.pinv(X[:, 1:])
shapes = {
    "Student, I + P, no intercept": np.eye(n) + P_slopes,
    "with the factor n": np.eye(n) + n * P_slopes,
    "and with the intercept": covariance,
}
student = stats.multivariate_t
rows = [[row, student(shape=S, df=n - 1).pdf(y)] for row, S in shapes.items()]
rows.append(["and with the prior 1/σ²: m(y)", np.exp(log_m)])
print_table(["computation", "density"], rows, digits=2)
if applies(label := "(b) the first row is the number that the 2010 manual prints"):
    check_that(label, abs(rows[0][1] / 2.096078e-63 - 1) < 1e-6)  # as published

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its formula for the marginal density omits the term
# $-2 y^\top X\tilde\beta/(n + 1)$, and has the wrong sign on
# $\|X\tilde\beta\|^2/(n + 1)$. It is right at $\tilde\beta = 0$, the case that it evaluates,
# and at the least-squares estimate, but at half that estimate it gives $\log m(y) = -50$
# instead of $-26$. Its value for the Swiss data, $2.1 \times 10^{-63}$, comes not from that
# formula but from a Student density with $n - 1$ degrees of freedom, without the factor $n$
# and without an intercept. The marginal density is $3.0 \times 10^{-25}$.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:truncated-laws", "method:programming"]
# ## Exercise 6.7: Beta targets, whole and truncated
#
# **Problem.** (On the book's Example 6.1.) The target is $\mathcal{Be}(2.7, 6.3)$. Run each
# chain for $10^4$ steps from $x = 0.3$.
#
# (a) Compare the acceptance rates and the histograms of independence samplers with beta
# proposals of decreasing variance: $\mathcal{Be}(1, 1)$, $\mathcal{Be}(2, 6)$ and
# $\mathcal{Be}(20, 60)$.
#
# (b) Truncate the target to $(c, d) = (0.1, 0.9)$, and then to $(0.25, 0.75)$. Compare the
# proposal $\mathcal{Be}(2, 6)$, whose draws outside $(c, d)$ are rejected, with the uniform
# proposal on $(c, d)$, by acceptance rate and by run time.

# %% tags=["problem", "parameters"]
a, b = 2.7, 6.3  # of the target
n, start = 10_000, 0.3
beta_proposals = [(1, 1), (2, 6), (20, 60)]  # for (a)
intervals, cut = [(0.1, 0.9), (0.25, 0.75)], (2, 6)  # for (b), with its beta proposal
note_givens("6.7")

# %% [markdown] tags=["hint"]
# **Hint.** (a) Do not judge by the acceptance rate alone. Work out $f/g$, and see what it does
# near 0 and 1.
#
# (b) The constant of the truncated density cancels, so only its support changes. SciPy's
# uniform law takes the left end and the width.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The stationary rates are 0.455, 0.795 and 0.397. The first two chains fit the
# target. The third misses its tails, so a run usually exceeds its stationary rate.
# (b) On $(0.1, 0.9)$ the beta proposal wins, with a rate of 0.724 against 0.516. On
# $(0.25, 0.75)$ the uniform one wins, with 0.570 against 0.412. Their run times are similar.

# %% [markdown]
# **Solution.** (a) An independence sampler moves from $x$ to $y$ with probability
# $\min\{1, w(y)/w(x)\}$, where $w = f/g$. Its proposals do not depend on the state, so we draw
# them and find their weights before the loop. That matters, because a call to SciPy costs
# far more than the rest of a step. The function makes $n$ steps from the state $x$.

# %%
require(n > 8 and 0 < start < 1, "n must exceed 8, and start lie in (0, 1)")
require(np.min([(a, b), *beta_proposals, cut]) > 0, "every beta law needs a, b > 0")
require([0 <= c < d <= 1 for c, d in intervals], "intervals need 0 ≤ c < d ≤ 1")
rng = exercise_rng("6.7")
target = stats.beta(a, b)


# %%
def independence_sampler(log_f: Callable, g: rv_frozen, x: float, n: int) -> np.ndarray:
    y = g.rvs(n, random_state=rng)
    log_w, log_w_x = log_f(y) - g.logpdf(y), log_f(x) - g.logpdf(x)
    chain = np.empty(n)
    for t, log_u in enumerate(np.log(rng.random(n))):
        if log_u < log_w[t] - log_w_x:
            x, log_w_x = y[t], log_w[t]
        chain[t] = x
    return chain


# %% [markdown]
# A continuous proposal changes the state whenever it is accepted, so the acceptance rate is
# the share of steps that move. Its stationary value, which the Answer gives, is the mean of
# $\min\{1, w(Y)/w(X)\}$ over $X \sim f$ and $Y \sim g$, found by numerical integration.

# %%
chains = {}
for p, q in beta_proposals:
    chains[p, q] = independence_sampler(target.logpdf, stats.beta(p, q), start, n)

# %% [markdown]
# The proposal $\mathcal{Be}(2, 6)$ resembles the target, and accepts most often. By its rate,
# $\mathcal{Be}(20, 60)$ usually looks about as good as the uniform proposal. But its chain
# sticks whenever it nears a tail, and never reaches the far tails at all.

# %% tags=["figure"]
_, axes = plt.subplots(2, len(chains), figsize=(9, 4.6), sharey="row", squeeze=False)
for (top, bottom), ((p, q), chain) in zip(axes.T, chains.items()):
    plot_trace(top, chain)
    rate = np.mean(np.diff(chain) != 0)
    top.set(ylabel="$x$", ylim=(0, 1), title=f"Be({p}, {q}) accepts {rate:.2f}")
    plot_histogram(bottom, chain, target.pdf, limits=(0, 1), bins=40)
    bottom.set(xlabel="$x$")
axes[1, 0].legend()
show_figure(
    "A trace and a histogram for each proposal. The first two chains accept about 46% and "
    "80%, and fit the target. The third keeps to a narrow band, and misses the tails."
)

# %% [markdown]
# The weight explains this. For $\mathcal{Be}(p, q)$ it is proportional to
# $x^{2.7 - p} (1 - x)^{6.3 - q}$, which is bounded for the first two proposals, and explodes at
# both ends for the third. That chain can give the tails their due only by very rare and
# very long visits.
#
# (b) The constant of the truncated density cancels from the ratio. So we only set the log
# density to $-\infty$ outside $(c, d)$, and such proposals are always rejected.


# %%
def truncated(target: rv_frozen, c: float, d: float) -> Callable:
    return lambda x: np.where((c <= x) & (x <= d), target.logpdf(x), -np.inf)


# %% [markdown]
# We run both proposals on both intervals. If the start lies outside one, we move it to the
# nearer end.

# %%
cut_chains = {}
for c, d in intervals:
    log_f, inside = truncated(target, c, d), np.clip(start, c, d)
    for name, g in [("beta", stats.beta(*cut)), ("uniform", stats.uniform(c, d - c))]:
        cut_chains[name, c, d] = independence_sampler(log_f, g, inside, n)
        print(name, (c, d), "accepts", chain_mean(np.diff(cut_chains[name, c, d]) != 0))

# %% [markdown]
# Both proposals go through the same loop, and take about the same time (they are timed under
# *Going further*), so the rates decide. On $(0.1, 0.9)$ the
# beta proposal wins, because it has the right shape and most of its draws fall inside. On
# $(0.25, 0.75)$ more than half of them fall outside. The target also varies less over that
# interval, so the uniform proposal wins.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** An independence proposal should resemble the target and have tails at
# least as heavy. One that is too narrow can show a healthy acceptance rate while it
# misses the tails altogether.

# %% [markdown] tags=["try"]
# **Try this.** Set `start = 0.7`, an unusual value for the target but a possible one. How long
# does each chain of (a) take to forget it?
#
# <details><summary>What happens</summary>
#
# The first two leave within a few steps. The third never moves: its proposal all but never
# comes near 0.7, so the weight there dwarfs that of every value proposed. With an unbounded
# weight, the start can decide the whole run.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The run times.** The two share the loop and the target's density, and the beta proposal's
# dearer draws and densities add only a fraction. We average the processor time of five runs.

# %% tags=["timing", "nbval-ignore-output"]
for name, g in [("beta", stats.beta(*cut)), ("uniform", stats.uniform(c, scale=d - c))]:
    began = time.process_time()
    for _ in range(5):
        independence_sampler(log_f, g, inside, n)
    seconds = (time.process_time() - began) / 5
    print(f"{name} proposal on ({c}, {d}): {1000 * seconds:.0f} ms a run")

# %% [markdown]
# **The exact rates.** [Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject) gives the stationary rate as an integral, which `exact_rate`
# evaluates. The two chains with bounded weights agree with it, and have the right law. The last
# chain does not mix, and is left to (c).

# %%
edges = np.linspace(0, 1, 20_001)
for k, ((p, q), chain) in enumerate(chains.items()):
    G, name = stats.beta(p, q).cdf, f"Be({p}, {q})"
    sound = p < 2 * a and q < 2 * b and mixes(chain, target.cdf, G, edges)
    if (sound or k < len(chains) - 1) and applies(f"(a) {name}", sound, STICKS):
        found, exact = chain_mean(np.diff(chain) != 0), exact_rate(target.cdf, G, edges)
        label, key = f"(a) acceptance rate, {name}", f"rate_{p}_{q}"
        check(label, found, exact=exact, answer=key)
        label, key = f"(a) states of the {name} chain", {1: "draws"}.get(k)
        check_law(label, chain, target.cdf, chain=True, answer=key)

# %% [markdown]
# The truncated cdf is the target's, rescaled to run from 0 to 1 over the interval.


# %%
def truncated_cdf(x: np.ndarray) -> np.ndarray:
    F = target.cdf if c < target.median() else target.sf  # precise in either tail
    return np.clip((F(x) - F(c)) / (F(d) - F(c)), 0, 1)


# %% [markdown]
# On an interval $(c, d)$ all four weights are bounded, so all four chains can be tested. We
# write the proposals' cdfs afresh, so that a slip in the solution's laws would show.

# %%
for (c, d), length in zip(intervals, ["wide"] + ["short"] * len(intervals)):
    cdfs = {"beta": stats.beta(*cut).cdf, "uniform": lambda x: (x - c) / (d - c)}
    for name, G in cdfs.items():
        chain, cells = cut_chains[name, c, d], np.linspace(c, d, 20_001)
        label = f"(b) acceptance rate, {name} proposal, ({c}, {d})"
        if applies(label, mixes(chain, truncated_cdf, G, cells), STICKS):
            found, key = chain_mean(np.diff(chain) != 0), f"rate_{name}_{length}"
            check(label, found, exact=exact_rate(truncated_cdf, G, cells), answer=key)

# %%
chain, label = cut_chains["beta", c, d], f"(b) states of a chain on ({c}, {d})"
if applies(label, mixes(chain, truncated_cdf, cdfs["beta"], cells), STICKS):
    check_law(label, chain, truncated_cdf, chain=True, answer="draws_short")
within = [(c <= chain) & (chain <= d) for (_, c, d), chain in cut_chains.items()]
check_that("(b) no chain leaves its interval", within)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Estimate the stationary acceptance rate for $\mathcal{Be}(20, 60)$, by one step
# from each of $10^5$ exact draws of the target. Why does a run not find it?

# %% [markdown]
# Averaging $\min\{1, w(Y)/w(X)\}$ over independent $X \sim f$ and $Y \sim g$ works however
# badly the chain mixes.

# %%
p, q = beta_proposals[-1]
narrow = stats.beta(p, q)
found = one_step_rate(target, narrow, rng)
exact = exact_rate(target.cdf, lambda x: special.betainc(p, q, x), edges)
check(f"(c) stationary rate, Be({p}, {q})", found, exact=exact, answer="rate_20_60")

# %% [markdown]
# One run of this chain has no trustworthy error bar, so we make 30. Most accept too often,
# while a few stick in a tail and accept far too seldom. Their states spread much too little.

# %%
runs = np.array(
    [independence_sampler(target.logpdf, narrow, start, n) for _ in range(30)]
)
rates, spreads = np.mean(np.diff(runs) != 0, axis=1), runs.std(axis=1)
rows = [
    ["acceptance rate", *np.quantile(rates, [0, 0.5, 1]), exact],
    ["standard deviation", *np.quantile(spreads, [0, 0.5, 1]), target.std()],
]
print_table(["30 runs", "least", "median", "most", "stationary"], rows, digits=3)
if applies(label := "(c) the runs are too narrow"):
    check_that(label, spreads.mean() < 0.85 * target.std())

# %% [markdown]
# The stationary rate counts the long stays in the tails, which last at least $w(x)$ steps on
# average ([Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject)), and a run never sees the longest.
# About 3% of the target lies above 0.6. A run of
# $10^4$ steps has less than one chance in a million of going there, and a chain *started*
# there would almost certainly never move.

# %%
x = np.array([0.4, 0.5, 0.6])
log_w = (target.logpdf(x) - narrow.logpdf(x)) / np.log(10)
rows = zip(x, target.sf(x), narrow.sf(x), log_w)
print_table(["x", "target above x", "proposal above x", "log₁₀ w(x)"], rows, digits=2)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It reports that the acceptance rate drops to zero with the
# $\mathcal{Be}(20, 60)$ proposal. Its call to the generator lacks the sample size, and so draws
# from $\mathcal{Be}(60, 1)$. The stationary rate for $\mathcal{Be}(20, 60)$ is 0.40. Its warning
# against that proposal stands, however: it starts the chain at a uniform draw, and from a
# start in a tail even the mended chain does not move.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:accept-reject", "method:error-bars"]
# ## Exercise 6.9: A gamma target, with and without a bound
#
# **Problem.** Estimate the mean of $\mathcal{Ga}(4.3, 6.2)$ from 5000 proposals in each of the
# following ways. Monitor the convergence, and give the acceptance rates.
#
# (a) By accept–reject from $\mathcal{Ga}(4, 7)$, if that is possible.
#
# (b) By an independence sampler with the proposal $\mathcal{Ga}(4, 7)$.
#
# (c) By an independence sampler with the proposal $\mathcal{Ga}(5, 6)$.

# %% tags=["problem", "parameters"]
shape, rate = 4.3, 6.2  # of the target
proposal_b, proposal_c = (4, 7), (5, 6)  # shapes and rates; (a) uses the first
n, start = 5000, 1.0
note_givens("6.9")

# %% [markdown] tags=["hint"]
# **Hint.** (a) Work out $f/g$ on paper, and let $x$ grow, before you look for its maximum.
#
# (b) The second parameter of each law is a rate. A rejected proposal repeats the current
# state, and the repeat counts in the mean.

# %% [markdown] tags=["answer"]
# **Answer.** (a) It is impossible, because $f/g$ is unbounded. (b), (c) Metropolis–Hastings
# needs no bound, and both chains converge to the exact mean, $4.3/6.2 = 0.6935$. Their
# stationary acceptance rates, 0.780 and 0.773, are nearly equal, but (c) estimates the mean
# more precisely.

# %% [markdown]
# **Solution.** (a) For the proposal $\mathcal{Ga}(a, b)$, the weight is
#
# $$
# w(x) = \frac{f(x)}{g(x)} \propto x^{4.3 - a}\, e^{(b - 6.2) x}.
# $$
#
# For $\mathcal{Ga}(4, 7)$ this is $x^{0.3} e^{0.8 x}$, which grows without limit: the proposal's
# tail is lighter than the target's. No bound $M$ exists, so accept–reject from
# $\mathcal{Ga}(4, 7)$ is impossible. A proposal of shape 4 would need a rate below 6.2.
#
# (b) Metropolis–Hastings needs no bound. It compares the weight of each proposal with that
# of the current state, and moves with probability $\min\{1, w(y)/w(x)\}$. Our function
# makes $n$ steps from the state $x$.

# %%
require(min(shape, rate, start) > 0 and n > 8, "shape, rate, start must be > 0, n > 8")
require(min(*proposal_b, *proposal_c) > 0, "proposal_b and proposal_c must be positive")
rng = exercise_rng("6.9")


def gamma(shape: float, rate: float) -> rv_frozen:
    return stats.gamma(shape, scale=1 / rate)


target, exact_mean = gamma(shape, rate), shape / rate


# %%
def independence_sampler(log_f: Callable, g: rv_frozen, x: float, n: int) -> np.ndarray:
    y = g.rvs(n, random_state=rng)
    log_w, log_w_x = log_f(y) - g.logpdf(y), log_f(x) - g.logpdf(x)
    chain = np.empty(n)
    for t, log_u in enumerate(np.log(rng.random(n))):
        if log_u < log_w[t] - log_w_x:
            x, log_w_x = y[t], log_w[t]
        chain[t] = x
    return chain


# %% [markdown]
# The start is well inside the target's range, so we keep the whole chain. The acceptance
# rate is the share of steps that move. Its stationary value, which the Answer gives, is the
# mean of $\min\{1, w(Y)/w(X)\}$ over $X \sim f$ and $Y \sim g$.

# %%
chain_b = independence_sampler(target.logpdf, gamma(*proposal_b), start, n)
rate_b = chain_mean(np.diff(chain_b) != 0)
print(f"mean {chain_mean(chain_b)}, exact {exact_mean:.4g}; accepts {rate_b}")

# %% [markdown]
# (c) Only the proposal changes.

# %%
chain_c = independence_sampler(target.logpdf, gamma(*proposal_c), start, n)
rate_c = chain_mean(np.diff(chain_c) != 0)
print(f"mean {chain_mean(chain_c)}, exact {exact_mean:.4g}; accepts {rate_c}")

# %% [markdown]
# Both running means settle on the exact value. The right panel shows that both weights are
# unbounded, one at infinity and the other at 0. But they are moderate over the range that
# holds nearly all of the target, so the chains seldom stay long in one place. Where they do
# stay matters. The chain of (b) lingers at large values, which pull hardest on the mean, so its
# standard error is usually the larger, although it accepts as often.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
grid = np.linspace(0, target.isf(1e-5), 600)[1:]
for (a, b), chain in [(proposal_b, chain_b), (proposal_c, chain_c)]:
    name = f"Ga({a}, {b})"
    plot_running_mean(left, chain, label=name, band=False, first=50)
    log_w = target.logpdf(grid) - gamma(a, b).logpdf(grid)
    right.plot(grid, np.exp(np.minimum(log_w, 5)), label=name)  # cut above the frame
left.axhline(exact_mean, label="exact", **EXACT)
left.set(xscale="linear")
left.legend()
right.axvspan(*target.interval(0.99), color="0.9")
right.set(title="shaded: 99% of the target")
right.set(xlabel="$x$", ylabel="weight $f/g$", ylim=(0, 10))
right.legend(loc="upper center")
show_figure(
    "Both running means settle near the exact mean. Beside them, one weight grows with x "
    "and the other shoots up near 0, but both are moderate over 99% of the target."
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Check that $f/g$ is bounded before you use accept–reject. Metropolis–Hastings
# remains valid without a bound, because it repeats the states that the proposal visits too
# rarely.

# %% [markdown] tags=["try"]
# **Try this.** Set `rate = 2.0`, which stretches the target to a mean of 2.15 and leaves the
# proposals as they are. The chains are still valid. Can their error bars be trusted?
#
# <details><summary>What happens</summary>
#
# No. Both weights now explode where the target has much of its mass. The chains stick at the
# largest values proposed, and miss all that lies beyond, so the running means usually end too
# low. A run with a long stay reports a wide error bar. One without it looks better and is worse:
# a narrow bar, around a mean that is far too low.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The weight.** The formula of (a) agrees with SciPy's densities. It is bounded at 0 if $a$ is
# at most the target's shape. It is bounded at infinity if $b$ is below the target's rate, or
# equal to it with $a$ at least the shape.

# %%
a, b = proposal_b
check_function(
    f"(a) log(f(x)/g(x)) for the proposal Ga({a}, {b}), up to a constant term",
    lambda x: (shape - a) * np.log(x) + (b - rate) * x,
    exact=lambda x: target.logpdf(x) - gamma(a, b).logpdf(x),
    at={"x": [0.3, 0.8, 1.7, 4.6]},
    up_to="term",
    answer="log_w",
)
bounded = a <= shape and (b < rate or (a, b) == (shape, rate))
print(f"f/g is bounded, so that accept–reject is possible: {bounded}")

# %% [markdown]
# **The exact rates.** The stationary rate is $2 P(w(Y) > w(X))$, with $X \sim f$ and
# $Y \sim g$ ([Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject)), and `exact_rate` sums this over a grid, whatever the shape of $w$.
# We test both chains, provided that their errors have a finite variance, as explained below.

# %%
low, high = max(target.ppf(1e-12), 1e-300), target.isf(1e-12)
edges = np.union1d(np.geomspace(low, high, 10_001), np.linspace(low, high, 10_001))
runs = [("b", proposal_b, chain_b, rate_b), ("c", proposal_c, chain_c, rate_c)]
for part, (a, b), chain, found in runs:
    G, name = gamma(a, b).cdf, f"proposal Ga({a}, {b})"
    finite = a < 2 * shape and b < 2 * rate
    why = STICKS if finite else "the variance is infinite, so no error bar is valid"
    if applies(f"({part}) {name}", finite and mixes(chain, target.cdf, G, edges), why):
        label, key = f"({part}) mean of the chain, {name}", {"b": "mean"}.get(part)
        check(label, chain_mean(chain), exact=exact_mean, answer=key)
        label, exact = f"({part}) acceptance rate", exact_rate(target.cdf, G, edges)
        check(label, found, exact=exact, answer=f"rate_{part}")
        label = f"({part}) states of the chain"
        check_law(label, chain, target.cdf, chain=True, answer=f"draws_{part}")

# %% [markdown]
# A monotone weight gives a closed form. In (b) the weight increases, so the rate is $2 P(Y > X)$.
# In (c) it is proportional to $x^{-0.7} e^{-0.2 x}$ and decreases, so the rate is $2 P(Y < X)$.
#
# The variables $6.2 X$ and $bY$ are independent gammas of rate 1, so
# $B = 6.2X / (6.2X + bY)$ is $\mathcal{Be}(4.3, a)$. And $Y > X$ exactly when
# $B < 6.2/(6.2 + b)$. For any weight, monotone or not, we can also test the rate by one step from
# each of many exact draws of the target.

# %%
for part, (a, b), _, _ in runs:
    exact = exact_rate(target.cdf, gamma(a, b).cdf, edges)
    check(f"({part}) one step", one_step_rate(target, gamma(a, b), rng), exact=exact)
    label, monotone = f"({part}) closed form of the rate", (shape - a) * (b - rate) >= 0
    if applies(label, when=monotone, why="it needs a monotone weight"):
        above = stats.beta.cdf(rate / (rate + b), shape, a)
        closed = 2 * above if shape > a or b > rate else 2 * (1 - above)
        check_value(label, closed, exact=exact, rtol=1e-5, scale=1e-3)

# %% [markdown]
# **Why these chains work.** Neither is uniformly ergodic, and yet they do not fail as
# $\mathcal{Be}(20, 60)$ does in [Exercise 6.7](#Exercise-6.7:-Beta-targets,-whole-and-truncated). Where $w$ is large, a stay at $x$ lasts about $w(x)$
# steps. So what matters is how often $w$ is large under the target, and the simplest measure
# of that is $\mathbb E_f[w] = \int f^2/g$.
#
# For $\mathcal{Be}(20, 60)$ this is infinite. Here $f^2/g$ is proportional to
# $x^{3.6} e^{-5.4 x}$ in (b) and to $x^{2.6} e^{-6.4 x}$ in (c). Both are gamma kernels,
# with all moments finite, so long stays are too rare to spoil the estimate of the mean. That
# holds as long as the proposal's shape and rate are both under twice the target's.

# %% [markdown] tags=["problem"]
# (d) *(extra)* Find the rate $b$ for which accept–reject from $\mathcal{Ga}(4, b)$ accepts most
# often. Run it with 5000 proposals, and estimate its acceptance rate and the mean.

# %% [markdown]
# For $b < 6.2$ the log weight is concave, and its derivative vanishes at $x = 0.3/(6.2 - b)$.
# Substituting this point, and keeping the factor $b^4$ of the proposal density,
#
# $$
# M(b) \propto b^{-4} (6.2 - b)^{-0.3}.
# $$
#
# The function $\log M$ is convex, and its derivative $-4/b + 0.3/(6.2 - b)$ vanishes at
# $b = 4 \times 6.2/4.3$. The best proposal thus has the same mean as the target, and its
# weight peaks at that mean. A numerical search confirms this.

# %%
a = proposal_b[0]
best_b = a / exact_mean
if possible := applies("(d)", a < shape, "it needs a shape below the target's"):
    grid = exact_mean * np.geomspace(0.1, 10, 5001)
    search = optimize.fminbound(
        lambda s: np.max(target.logpdf(grid) - gamma(a, s * rate).logpdf(grid)), 0, 1
    )
    found = float(f"{search * rate:.4g}")
    check_value("(d) best b", found, exact=best_b, rtol=1e-3, answer="best_b")

# %% [markdown]
# With a bound so close to 1, the sampler wastes few proposals.

# %%
if possible:
    best = gamma(a, best_b)
    bound = target.pdf(exact_mean) / best.pdf(exact_mean)
    y = best.rvs(n, random_state=rng)
    kept = y[rng.random(n) < target.pdf(y) / (bound * best.pdf(y))]
    found = proportion(len(kept), n)
    check("(d) acceptance rate, best b", found, exact=1 / bound, answer="rate_a")
    check("(d) mean, accept–reject", sample_mean(kept), exact=exact_mean)

# %% [markdown]
# **Ignoring the missing bound.** Suppose that we keep a draw of $\mathcal{Ga}(4, 7)$ when
# $U < f/g$, as if $M$ were 1. It is then kept with probability $\min\{1, f/g\}$, so the kept
# draws have a density proportional to $\min(f, g)$. The run looks healthy, but it has the
# wrong mean. Its one symptom is that the "probability" $f/g$ sometimes exceeds 1, which is
# worth testing for.

# %%
light = gamma(*proposal_b)
y = light.rvs(n, random_state=rng)
kept = y[rng.random(n) < target.pdf(y) / light.pdf(y)]

overlap = np.minimum(np.diff(target.cdf(edges)), np.diff(light.cdf(edges)))
found = proportion(len(kept), n)
check("(a) no bound: area under min(f, g)", found, exact=overlap.sum())
if applies(label := "(a) no bound: mean of min(f, g)", len(kept) > 1, "too few kept"):
    exact = np.average((edges[1:] + edges[:-1]) / 2, weights=overlap)
    check(label, sample_mean(kept), exact=exact)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It runs accept–reject for $\mathcal{Ga}(4.3, 6.2)$ from
# $\mathcal{Ga}(4, 7)$, although the ratio of these densities is unbounded. Its program
# in effect takes $M = 1$, and so samples the density proportional to $\min(f, g)$, whose
# mean is 0.62 instead of 0.69. The efficiency that it reports, 0.8374, estimates the area
# under $\min(f, g)$. Its two Metropolis–Hastings samplers are valid.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:regression", "method:diagnostics"]
# ## Exercise 6.11: A quadratic regression for braking distances
#
# **Problem.** (On the book's Example 6.3.) The data below give the speed $x_i$ (in miles per
# hour) and the stopping distance $y_i$ (in feet) of $n = 50$ cars. The model is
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
# (c) Give histograms and 95% equal-tailed credible intervals for $a$, $b$ and $c$. To judge
# them, we also ask for the exact intervals.

# %% tags=["problem", "parameters"]
steps, level = 1000, 0.95
origin = 0.0  # the speed from which x is measured
note_givens("6.11")

# %% tags=["problem"]
require(-15 <= origin <= 45, "origin must lie in [-15, 45], or X is nearly singular")
cars = load_data("cars")
y = cars["dist"].to_numpy()
X = np.vander(cars["speed"] - origin, 3, increasing=True)  # the columns 1, x and x²
n = len(y)

# %% [markdown] tags=["hint"]
# **Hint.** (a) The weight divides by the proposal densities of all four parameters.
#
# (b) Count the moves, and look at the correlations of the least-squares estimates.
#
# (c) With this prior the posterior is known exactly, so you can judge the chain's intervals.
# Integrate $\sigma^2$ out.

# %% [markdown] tags=["answer"]
# **Answer.** (a), (b) The chain accepts only a few proposals in a hundred, and has not
# converged. The coefficients are strongly correlated, and the proposal ignores that. (c) The
# chain's intervals are erratic, and usually too short. The exact ones are $(-27.3, 32.3)$ for
# $a$, $(-3.18, 5.01)$ for $b$ and $(-0.033, 0.233)$ for $c$.

# %% [markdown]
# **Solution.** (a) The proposal comes from the least-squares fit.

# %%
from statsmodels.regression.linear_model import OLS

require(steps > 1 and 0 < level < 1, "steps must exceed 1, and level lie in (0, 1)")
rng = exercise_rng("6.11")
fit = OLS(y, X).fit()
independent_normals = stats.multivariate_normal(fit.params, np.diag(fit.bse**2))
inverse_gamma = stats.invgamma(n / 2, scale=fit.ssr / 2)

# %% [markdown]
# With $\beta = (a, b, c)$, the likelihood times the prior is
#
# $$
# f(\beta, \sigma^2) \propto (\sigma^2)^{-n/2 - 1}
#   \exp\left( -\frac{\|y - X\beta\|^2}{2\sigma^2} \right).
# $$
#
# The weight divides this by the proposal densities of $\beta$ and of $\sigma^2$.


# %%
def log_f(beta: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """beta is one (a, b, c), or has one in each row."""
    squares = np.sum((y - beta @ X.T) ** 2, axis=-1)
    return -(n / 2 + 1) * np.log(variance) - squares / (2 * variance)


def log_weight(beta: np.ndarray, variance: np.ndarray, proposal: object) -> np.ndarray:
    log_g = proposal.logpdf(beta) + inverse_gamma.logpdf(variance)
    return log_f(beta, variance) - log_g


# %% [markdown]
# We draw all the proposals first, and put the start in place of the first one. The loop then
# only has to remember which of them is the current state.


# %%
def braking_chain(proposal: object, steps: int) -> np.ndarray:
    """The states, in rows (a, b, c, σ²)."""
    beta = proposal.rvs(steps, random_state=rng)
    variance = inverse_gamma.rvs(steps, random_state=rng)
    beta[0], variance[0] = fit.params, fit.mse_resid
    log_w = log_weight(beta, variance, proposal)
    current, visited = 0, np.zeros(steps, dtype=int)
    for t, log_u in enumerate(np.log(rng.random(steps - 1)), start=1):
        if log_u < log_w[t] - log_w[current]:
            current = t
        visited[t] = current
    return np.column_stack([beta, variance])[visited]


# %%
chain = braking_chain(independent_normals, steps)
moves = np.count_nonzero(np.diff(chain[:, 0]))
print(f"moves: {moves}")

# %% [markdown]
# (b) The traces are flat but for a few dozen jumps, the autocorrelations take tens of
# lags or more to die out, and the histograms are ragged. This run has not converged.

# %% tags=["figure"]
_, axes = plt.subplots(3, 3, figsize=(9, 6))
for j, (trace, memory, histogram) in enumerate(axes):
    plot_trace(trace, chain[:, j])
    trace.set(ylabel="abc"[j])
    if moves:
        plot_autocorrelation(memory, chain[:, j], min(100, steps - 1))
    plot_histogram(histogram, chain[:, j], bins=30)
    histogram.set(xlabel="abc"[j])
show_figure(
    "For each coefficient, a trace made of long flat stretches, autocorrelations that "
    "die out slowly, and a ragged histogram of separate spikes."
)

# %% [markdown]
# The cause is that the columns $1$, $x$ and $x^2$ are nearly collinear over these speeds, so
# the coefficients are strongly correlated. A change in one must be offset by the others, and
# independent proposals seldom manage that.

# %%
correlation = fit.cov_params() / np.outer(fit.bse, fit.bse)
print(correlation.round(2))

# %% [markdown]
# (c) The chain's intervals are its 2.5% and 97.5% quantiles. We can judge them, because
# integrating $\sigma^2$ out of this posterior leaves a Student law for $\beta$, whose intervals
# are the classical confidence intervals.

# %%
tails = [(1 - level) / 2, (1 + level) / 2]
ends = np.quantile(chain[:, :3], tails, axis=0).T
exact_ends = fit.conf_int(alpha=1 - level)
rows = [[name, *ends[j], *exact_ends[j]] for j, name in enumerate("abc")]
print_table(["", "chain: from", "to", "exact: from", "to"], rows, digits=3)

# %% [markdown]
# The chain's intervals rest on so few distinct states that they change a great deal from run
# to run, and they are usually too short. We should not report them.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A proposal can nearly match every marginal of the posterior and still miss it.
# It must have the correlations too.

# %% [markdown] tags=["try"]
# **Try this.** Set `origin = 15.0`, so that speeds are measured from near their mean. The model
# is the same family of parabolas. Does the sampler notice?
#
# <details><summary>What happens</summary>
#
# It moves many times as often. The columns are no longer nearly collinear, and only $a$ and $c$
# remain much correlated, so independent proposals fit far better. The coefficient $c$ has not
# changed its meaning, and the chain's interval for it is now usually close to the exact one.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact posterior.** Let $\hat\beta$ be the least-squares estimate. Its residuals are
# orthogonal to the columns of $X$, so $\|y - X\beta\|^2 = S + Q(\beta)$, where
# $Q(\beta) = (\beta - \hat\beta)^\top X^\top X (\beta - \hat\beta)$. Integrating $\sigma^2$ out, as
# in [Exercise 6.5](#Exercise-6.5:-The-marginal-likelihood-under-a-g-prior), leaves
#
# $$
# f(\beta) \propto \bigl(S + Q(\beta)\bigr)^{-n/2}
#   \propto \left( 1 + \frac{Q(\beta)}{(n - 3)\, s^2} \right)^{-n/2},
# $$
#
# where $s^2 = S/(n - 3)$. This is a three-dimensional Student law with $n - 3$ degrees of
# freedom, centre $\hat\beta$ and scale matrix $V = s^2 (X^\top X)^{-1}$, so each coefficient is
# Student too. Integrating $\beta$ out instead gives a factor $\sigma^3$, so that
# $1/\sigma^2 \sim \mathcal{Ga}((n - 3)/2, S/2)$.

# %%
V = fit.ssr / (n - 3) * np.linalg.inv(X.T @ X)
marginals = [stats.t(n - 3, fit.params[j], np.sqrt(V[j, j])) for j in range(3)]
for name, marginal, interval in zip("abc", marginals, exact_ends):
    student = marginal.interval(level)
    for end, found, exact in zip(["lower", "upper"], student, interval):
        label = f"(c) exact {100 * level:g}% interval for {name}, {end} end"
        check_value(label, found, exact=exact, answer=f"{name}_{end}")

# %% [markdown]
# **Slow, but not wrong.** The inverse gamma density cancels against the posterior, so that
# $w \propto e^{-Q(\beta)/(2\sigma^2)} / g(\beta)$, where $g$ is the proposal density of the
# coefficients. The solution's log weights should differ from this by a constant, and so should
# its log posterior from the one that SciPy's densities give.


# %%
def by_scipy(beta: np.ndarray, variance: float) -> float:
    return stats.norm.logpdf(y, X @ beta, np.sqrt(variance)).sum() - np.log(variance)


def by_hand(beta: np.ndarray, variance: float) -> float:
    shift = beta - fit.params
    Q = np.sum((X @ shift) ** 2)
    return -Q / (2 * variance) + np.sum(shift**2 / np.diag(V)) / 2


points = [[2.1, 0.9, 0.11], [-14, 3.2, 0.03], [22, -1.4, 0.17], [7.4, 0.6, 0.08]]
at = {"beta": points, "variance": [240.0, 140.0, 410.0, 650.0]}
label = "(a) log posterior density at beta = (a, b, c) and σ², up to a constant term"
check_function(label, log_f, exact=by_scipy, at=at, up_to="term", answer="log_f")
label = "(a) log weight f/g at beta = (a, b, c) and σ², up to a constant term"
ours = partial(log_weight, proposal=independent_normals)
check_function(label, ours, exact=by_hand, at=at, up_to="term", answer="log_w")

# %% [markdown]
# A hundred more runs show how short and how erratic the intervals for $a$ are.

# %%
runs = [braking_chain(independent_normals, steps)[:, 0] for _ in range(100)]
lower, upper = np.quantile(runs, tails, axis=1)
widths = (upper - lower) / np.ptp(exact_ends[0])
print(f"width / exact width: mean {widths.mean():.2f}, sd {widths.std():.2f}")
if applies(label := "(c) the intervals are too short on average"):
    check_that(label, widths.mean() < 0.9)

# %% [markdown] tags=["problem"]
# (d) *(extra)* Repeat with proposals for the coefficients that use the full covariance matrix
# $V$ of the estimates: a normal one, and a Student one with 10 degrees of freedom. Make
# $10^4$ steps.

# %% [markdown]
# In units of the standard errors, the first proposal is a round ball of variance 1. The
# posterior is a needle, whose variances along its axes are close to the eigenvalues of the
# correlation matrix.

# %%
print("eigenvalues:", ", ".join(f"{v:.2g}" for v in np.linalg.eigvalsh(correlation)))

# %% [markdown]
# So that proposal fails twice. Across the needle it is far too wide, and nearly every proposal
# misses. Along the needle it is too *narrow*, by a factor of 2.9 in variance, so the chain
# seldom reaches the ends. That is why the intervals come out short.
#
# As in [Exercise 6.9](#Exercise-6.9:-A-gamma-target,-with-and-without-a-bound), we want $w$ to have a finite mean under the target. For a given $\sigma^2$, that
# needs $\int e^{-Q/\sigma^2} / g \, d\beta$ to be finite. For a normal $g$, it diverges once
# $\sigma^2 (X^\top X)^{-1}$ reaches twice the covariance of $g$ in some direction. With the
# independent normals this happens in 98% of the posterior, and with covariance $V$ in only
# 0.2%. For the Student proposal, $1/g$ grows only like $Q^{13/2}$. The integral is then of order
# $\sigma^{16}$, which has a finite mean under the inverse gamma law, since $16 < n$.

# %%
proposals = {
    "independent normals": independent_normals,
    "normal with V": stats.multivariate_normal(fit.params, V),
    "Student with V": stats.multivariate_t(fit.params, V, df=10),
}
chains = {name: braking_chain(law, 10_000) for name, law in proposals.items()}
rows = []
for name, states in chains.items():
    ends = np.quantile(states[:, :3], tails, axis=0).T
    rows.append([name, np.mean(np.diff(states[:, 0]) != 0), *ends.ravel()])
rows.append(["exact", "", *exact_ends.ravel()])
header = ["proposal", "accepts", "a: from", "to", "b: from", "to", "c: from", "to"]
print_table(header, rows, digits=3)

# %% [markdown]
# The Student proposal gives up a little acceptance for safe tails. Its chain comes from the
# solution's own code, and has the exact marginals.

# %%
states = chains["Student with V"]
check_that("(d) most Student proposals pass", np.mean(np.diff(states[:, 0]) != 0) > 0.5)
for name, draws, marginal in zip("abc", states.T, marginals):
    label = f"(d) draws of {name}, Student proposal"
    check_law(label, draws, marginal.cdf, chain=True, answer=f"draws_{name}")
check("(d) posterior mean of σ²", chain_mean(states[:, 3]), exact=fit.ssr / (n - 5))

# %% [markdown]
# On the left, most of the independent proposals miss the needle that this chain fills. On the
# right, its histogram of $a$ follows the exact density.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
_, b, c = independent_normals.rvs(500, random_state=rng).T
left.plot(b, c, ".", color="C1", markersize=3, label="independent proposals")
left.plot(states[:1000, 1], states[:1000, 2], ".", markersize=3, label="posterior")
left.set(xlabel="b", ylabel="c")
left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, markerscale=3)
plot_histogram(right, states[:, 0], marginals[0].pdf, bins=40)
right.set(xlabel="a")
right.legend()
show_figure(
    "The posterior draws of b and c form a thin falling line through a round cloud of "
    "independent proposals. The histogram of a follows its exact density."
)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It rightly finds that 1000 iterations are too few, but goes on to give
# $(-6.46, 12.51)$ as a 95% interval for $a$, and calls such intervals converging. The exact
# interval under the prior $1/\sigma^2$ is $(-27.3, 32.3)$, about three times as wide.

# %% [markdown] tags=["problem", "method:independence-sampler", "method:random-walk", "method:regression", "method:diagnostics", "method:effective-size"]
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
# (b) Set up an independence sampler whose target is the likelihood, that is, the posterior
# under a flat prior. Propose $\alpha$ and $\beta$ from independent Laplace laws, with densities
# proportional to $e^{-|z - m|/h}$, where $m$ is the estimate in (a). We take $h$ to be 1.5
# standard errors.
#
# (c) Run it for 5000 steps from the estimates, and plot the spread of the curves $p(x)$.
#
# (d) Estimate the probability of an incident at 60, 50 and 40 °F, by the mean of $p(x)$ over
# the chain, with standard errors.

# %% tags=["problem", "parameters"]
width = 1.5  # the scale h, in standard errors
n, temperatures = 5000, [60, 50, 40]
note_givens("6.13")

# %% tags=["problem"]
challenger = load_data("challenger")
x, y = challenger["temperature"].to_numpy(), challenger["incident"].to_numpy()

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, part (b) gives $\alpha$ an exponential
# proposal, which takes only positive values. Nothing restricts the sign of $\alpha$, so its
# proposal should be a Laplace (double exponential) law too.

# %% [markdown] tags=["hint"]
# **Hint.** (a) This is a standard logistic regression, which statsmodels can fit.
#
# (b) The proposals are centred at the estimates and not at the current state, so their
# densities do not cancel from the ratio.
#
# (d) Compute $p(x)$ at every state, and then average. The standard error must allow for the
# repeats.

# %% [markdown] tags=["answer"]
# **Answer.** (a) $\hat\alpha = 15.04$ and $\hat\beta = -0.2322$, with standard errors 7.38 and
# 0.108. (b) Accept with probability $\min\{1, w(\text{new})/w(\text{old})\}$, where $w$ is the
# likelihood over the two Laplace densities. (c) Few proposals are accepted. The curves agree
# that the risk rises in the cold, but differ widely on how fast. (d) The exact means are 0.770
# at 60 °F, 0.944 at 50 °F and 0.980 at 40 °F.

# %% [markdown]
# **Solution.** (a) We fit the model with statsmodels. The slope is negative: the colder the
# launch, the higher the risk.

# %%
from statsmodels.discrete.discrete_model import Logit

require(width > 0 and n > 8, "width must be positive, and n exceed 8")
rng = exercise_rng("6.13")
X = np.column_stack([np.ones(len(x)), x])
fit = Logit(y, X).fit(disp=False)
print_table(["", "estimate", "standard error"], zip("αβ", fit.params, fit.bse))

# %% [markdown]
# (b) With $\eta_i = \alpha + \beta x_i$, the log-likelihood is
# $\ell = \sum_i \{ y_i \eta_i - \log(1 + e^{\eta_i}) \}$. It is concave with a single finite
# maximum, so it falls at least linearly in every direction, and $e^\ell$ is integrable and can
# serve as a target.


# %%
def log_likelihood(theta: np.ndarray, X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """theta is one (α, β), or has one in each row."""
    eta = theta @ X.T
    return eta @ y - np.logaddexp(0, eta).sum(axis=-1)


# %% [markdown]
# The weight is the likelihood over the two proposal densities. The likelihood's tails are
# exponential too. Scales of 1.5 standard errors keep the weight bounded, and scales of 1 would not.

# %%
proposal = stats.laplace(fit.params, scale=width * fit.bse)


def log_weight(theta: np.ndarray) -> np.ndarray:
    return log_likelihood(theta, X, y) - proposal.logpdf(theta).sum(axis=-1)


# %%
def independence_sampler(
    log_weight: Callable, g: rv_frozen, theta: np.ndarray, n: int
) -> np.ndarray:
    proposed = g.rvs((n, len(theta)), random_state=rng)
    log_w, log_w_theta = log_weight(proposed), log_weight(theta)
    chain = np.empty_like(proposed)
    for t, log_u in enumerate(np.log(rng.random(n))):
        if log_u < log_w[t] - log_w_theta:
            theta, log_w_theta = proposed[t], log_w[t]
        chain[t] = theta
    return chain


# %% [markdown]
# (c) We run the chain. Each of its states gives a whole curve $p(x)$.


# %%
def risk(theta: np.ndarray, temperature: float) -> np.ndarray:
    return special.expit(theta @ [1, temperature])


chain = independence_sampler(log_weight, proposal, fit.params, n)
print(f"acceptance rate: {np.mean(np.diff(chain[:, 0]) != 0):.3f}")

# %% [markdown]
# The left panel explains the low rate. All the temperatures are far from 0, so a change in
# $\alpha$ must be offset by one in $\beta$. The likelihood is a thin ridge, which most proposals
# miss, so the trace in the middle has long flat stretches. On the right, nearly all the curves
# rise in the cold, but they disagree on how soon, since only four flights were below 65 °F.

# %% tags=["figure"]
_, (left, middle, right) = plt.subplots(1, 3, figsize=(9, 3.2))
missed = proposal.rvs((500, 2), random_state=rng)
left.plot(*missed.T, ".", color="0.7", markersize=2, label="proposals")
left.plot(*chain.T, ".", markersize=3, label="states")
left.set(xlabel="α", ylabel="β")
left.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, markerscale=3)
plot_trace(middle, chain[:, 1])
middle.set(ylabel="β")
degrees = np.linspace(min(*temperatures, *x), max(*temperatures, *x), 42)
curves = np.array([risk(chain, t) for t in degrees])
right.plot(degrees, curves[:, :: n // 100 + 1], color="C0", alpha=0.2, linewidth=0.6)
right.plot(degrees, curves.mean(axis=1), color="C1", label="mean")
right.plot(x, y, "k.", label="flights")
right.set(xlabel="temperature (°F)", ylabel="$p(x)$")
right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
show_figure(
    "The states lie on a thin falling ridge in a wide cloud of proposals, and the trace "
    "of β has long flat stretches. The curves of risk fall with temperature, and fan out."
)

# %% [markdown]
# (d) We average $p(x)$ over the states. The Monte Carlo error, after the ±, measures how well
# the run has found that mean. With so few moves it is itself rough, and in the cold it tends to
# be too small. The standard deviation over the states measures how little 23 flights tell us,
# and a longer run would not shrink it. The fitted value is $p(x)$ at the estimates of (a). The
# Answer's exact means come from summing the likelihood over a grid.

# %%
for t in temperatures:
    p, fitted = risk(chain, t), risk(fit.params, t)
    print(f"{t} °F: mean {chain_mean(p)}, sd {p.std():.2f}; fitted value {fitted:.4f}")

# %% [markdown]
# No flight in the data was colder than 53 °F, so the last two are extrapolations that rest on
# the logistic form.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A chain on the parameters gives the uncertainty of any function of them, at no
# further cost. Here it says that an incident was very likely in the cold.

# %% [markdown] tags=["try"]
# **Try this.** Set `temperatures = [31]`, the forecast for the morning of Challenger's launch.
# Is the mean of $p(31)$ over the chain close to its value at the estimates of (a)?
#
# <details><summary>What happens</summary>
#
# The fitted value is 0.9996, and the exact mean is 0.9896. Both are near 1, but the chance of a
# flight without incident is many times larger by the second. It comes mostly from the few
# states with a nearly flat curve, which the fitted value ignores and a short run seldom visits.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# Parts (a) to (d) follow the book as its readers report it. The 2010 manual runs a different
# sampler, which is our part (e).
#
# **Checking the fit.** The gradient of $\ell$ is $X^\top (y - p)$, where $X$ has rows $(1, x_i)$.
# Minus its Hessian is the information $X^\top W X$, where $W$ is diagonal with entries
# $p_i (1 - p_i)$. Solving the likelihood equations ourselves confirms (a).

# %%
root = optimize.root(lambda theta: X.T @ (y - special.expit(X @ theta)), [0, 0]).x
fitted = special.expit(X @ root)
information = X.T @ np.diag(fitted * (1 - fitted)) @ X
errors = np.sqrt(np.diag(np.linalg.inv(information)))
for j, (name, key) in enumerate([("α", "alpha"), ("β", "beta")]):
    check_value(f"(a) estimate of {name}", fit.params[j], exact=root[j], answer=key)
    label = f"(a) standard error of {name}"
    check_value(label, fit.bse[j], exact=errors[j], answer=f"se_{key}")

# %% [markdown]
# **The exact means.** With two parameters, a sum over a grid gives the posterior. A rectangular
# grid would mostly miss the ridge, so we lay ours over $\beta$ and the *level*
# $\alpha + \beta \bar x$, the log odds at the mean temperature. This change of variables has
# Jacobian 1.


# %%
def likelihood(alpha: np.ndarray, beta: np.ndarray) -> np.ndarray:
    p = special.expit(alpha[..., None] + beta[..., None] * x)
    return np.where(y == 1, p, 1 - p).prod(axis=-1)


slopes = np.linspace(-1.6, 0.5, 211)  # all the mass, for these flights
level, beta = np.meshgrid(np.linspace(-8, 4, 61), slopes)
alpha = level - beta * x.mean()
flat_mass = likelihood(alpha, beta) / likelihood(alpha, beta).sum()


def exact_risk(mass: np.ndarray, temperature: float) -> float:
    return np.average(special.expit(alpha + beta * temperature), weights=mass)


# %% [markdown]
# The same likelihood, as a product of probabilities, tests the weight of (b).


# %%
def by_hand(theta: np.ndarray) -> float:
    return np.log(likelihood(*theta)) + np.sum(abs(theta - root) / (width * errors))


at = {"theta": [[13.0, -0.21], [4.7, -0.08], [27.0, -0.43], [18.0, -0.22]]}
label = "(b) log weight f/g at theta = (α, β), up to a constant term"
check_function(label, log_weight, exact=by_hand, at=at, up_to="term", answer="log_w")

# %% [markdown]
# A run with so few moves estimates its own standard error only roughly, so we take the spread of
# 40 more runs instead. Their estimates are skewed in the cold, since they cannot exceed 1 and a
# long stay at a flat curve pulls one far down. The log odds of an estimate are nearly normal. So
# we measure the spread there, and convert it by the slope between the estimate and the exact
# value, which makes $z$ the same on both scales.


# %%
def with_spread(runs: np.ndarray, t: float, exact: float) -> Estimate:
    """The first run's mean of p(t), with an error bar from the other runs."""
    first, *others = risk(runs, t).mean(axis=1)
    slope = (first - exact) / (special.logit(first) - special.logit(exact))
    return Estimate(first, slope * special.logit(others).std(ddof=1), len(others))


# %% [markdown]
# Pooled, those runs are also a sharper test of the code. Both tests need runs that are much
# longer than the chain's stays, which last at least $w$ steps on average.

# %%
grid, cell = np.stack([alpha, beta], axis=-1), np.ptp(level[0, :2]) * np.ptp(slopes[:2])
sticky = flat_mass > cell * proposal.pdf(grid).prod(axis=-1) * n / 20
if sound := applies("(d) the means", when=flat_mass[sticky].sum() < 0.001, why=STICKS):
    again = partial(independence_sampler, log_weight, proposal, fit.params, n)
    runs = np.array([chain] + [again() for _ in range(40)])
    for t in temperatures:
        exact, label = exact_risk(flat_mass, t), f"(d) mean of p({t})"
        check(label, with_spread(runs, t, exact), exact=exact, answer=f"risk_{t}_flat")
    found = sample_mean(runs[1:, :, 1].mean(axis=1))
    check("(d) mean of β, 40 runs", found, exact=np.average(beta, weights=flat_mass))

# %% [markdown] tags=["problem"]
# (e) *(extra)* This is the 2010 manual's sampler. Take the independent priors
# $\alpha \sim \mathcal N(0, 25)$ and $\beta \sim \mathcal N(0, 25/s^2)$, where $s^2$ is the sample
# variance of the temperatures (divisor 22). Update $\alpha$ and $\beta$ in turn, each by a random
# walk with Laplace increments, whose scale $h$ is that coefficient's standard error. Make $10^4$
# iterations from the estimates of (a), drop the first 2000, and plot diagnostics. Estimate the
# posterior mean of $p(x)$ at 40, 50, 60 and 70 °F, with a standard error from the spread of
# repeated runs. For comparison, estimate the mean of $p(70)$ from the chain of (c).

# %% [markdown]
# The log posterior adds the log prior to $\ell$.

# %% tags=["parameters"]
prior_variance = 25.0
note_givens("6.13", extra=True)

# %%
require(prior_variance >= 0.1, "prior_variance must be at least 0.1 for steps so long")
prior_sd = np.sqrt(prior_variance) * np.array([1, 1 / x.std(ddof=1)])


def log_posterior(theta: np.ndarray) -> np.ndarray:
    return log_likelihood(theta, X, y) - np.sum((theta / prior_sd) ** 2, axis=-1) / 2


# %% [markdown]
# It should match the grid's posterior. There the prior stays on the original $\alpha$: putting
# it on the level would be a different model.


# %%
def posterior(alpha: np.ndarray, beta: np.ndarray) -> np.ndarray:
    sd = np.sqrt(prior_variance)
    prior = stats.norm.pdf(alpha, 0, sd) * stats.norm.pdf(beta, 0, sd / stats.tstd(x))
    mass = likelihood(alpha, beta) * prior
    return mass / mass.sum()


mass = posterior(alpha, beta)
found = special.softmax(log_posterior(grid))
check_value("(e) posterior on the grid", found, exact=mass, scale=mass.max())

# %% [markdown]
# A Laplace increment is symmetric, so here the proposal does cancel from the ratio. Each of the
# two updates leaves the posterior stationary, and so does one after the other. (This is
# *Metropolis-within-Gibbs*.) We need repeated runs, so we advance 25 of them together, one in each row of `theta`.


# %%
def one_at_a_time(iterations: int, runs: int) -> np.ndarray:
    """The states, with shape (run, iteration, parameter)."""
    theta, states = np.tile(fit.params, (runs, 1)), np.empty((runs, iterations, 2))
    current = log_posterior(theta)
    for t in range(iterations):
        for j in (0, 1):
            proposed = theta.copy()
            proposed[:, j] += rng.laplace(scale=fit.bse[j], size=runs)
            new = log_posterior(proposed)
            accept = np.log(rng.random(runs)) < new - current
            theta[accept], current[accept] = proposed[accept], new[accept]
        states[:, t] = theta
    return states


walks = one_at_a_time(10_000, runs=25)[:, 2000:]  # as (e) asks
walk = walks[0]

# %% [markdown]
# In the cold, a whole run is worth only five or ten independent draws. That is too few
# for it to judge its own error, which is why we take the spread of the other runs.

# %%
p = risk(walks, 50)
print(f"effective size of a run, for p(50): {p.var() / p.mean(axis=1).var(ddof=1):.0f}")
asked = sorted({*temperatures, 70})
for t in asked:
    exact, label = exact_risk(mass, t), f"(e) mean of p({t}), random walk"
    check(label, with_spread(walks, t, exact), exact=exact, answer=f"walk_{t}")
if sound:
    exact, label = exact_risk(flat_mass, 70), "(e) mean of p(70), chain of (c)"
    check(label, with_spread(runs, 70, exact), exact=exact, answer="risk_70_flat")

# %% [markdown]
# The diagnostics show why the walk is so imprecise. It wanders slowly along the ridge, its two
# traces mirror each other, and its autocorrelations last for hundreds of iterations. Smaller
# steps would be accepted more often, but would not cure this: moves parallel to the axes can
# only creep along a diagonal ridge.

# %% tags=["figure"]
_, axes = plt.subplots(2, 3, figsize=(9, 4.8))
for name, draws, (trace, memory, _) in zip("αβ", walk.T, axes):
    plot_trace(trace, draws)
    trace.set(ylabel=name)
    plot_autocorrelation(memory, draws, 1000)
path, spread = axes[:, 2]
path.plot(*walk.T, linewidth=0.5)
path.set(xlabel="α", ylabel="β")
curves = [risk(walk[::80], t) for t in degrees]
spread.plot(degrees, curves, color="C0", alpha=0.2, linewidth=0.6)
spread.plot(x, y, "k.")
spread.set(xlabel="temperature (°F)", ylabel="$p(x)$")
show_figure(
    "The traces of α and β wander slowly and mirror each other, and their autocorrelations "
    "last for hundreds of lags. The path keeps to a thin ridge, and the curves fan out."
)

# %% [markdown]
# Error bars as wide as these would let many faults through, so we test the acceptance rates too.
# Either update changes the level by a Laplace increment, whose scale is $h$ for $\alpha$ and
# $h \bar x$ for $\beta$. The stationary rate is the total flow of [Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject), summed over all pairs of
# levels on a fine grid.

# %%
levels, step = np.linspace(-5, 3, 401, retstep=True)
held = mass > 1e-7 * mass.max()
a, b = (np.linspace(v[held].min(), v[held].max(), 31)[:, None] for v in (alpha, beta))
updates = [  # along a row of each table, the other coefficient is fixed
    ("α", posterior(levels - b * x.mean(), b), errors[0]),
    ("β", posterior(a, (levels - a) / x.mean()), errors[1] * x.mean()),
]
rates = np.mean(np.diff(walks, axis=1) != 0, axis=1)
for j, (name, table, scale) in enumerate(updates):
    jump = step * stats.laplace.pdf(levels[:, None] - levels, scale=scale)
    flow = sum(np.sum(np.minimum.outer(row, row) * jump) for row in table)
    check(f"(e) acceptance rate, {name}", sample_mean(rates[:, j]), exact=flow)

# %% [markdown]
# The two samplers disagree in the cold because their targets differ. A variance of 25 sounds
# vague, but $\alpha$ is the log odds at 0 °F, and its estimate lies three prior standard
# deviations from 0. The prior pulls $\alpha$ in, the ridge drags $\beta$ with it, and the risk
# at 50 °F falls from 0.94 to 0.72.

# %%
rows = [["maximum likelihood", *fit.params, risk(fit.params, 50)]]
for name, table in [("flat prior", flat_mass), ("normal priors", mass)]:
    means = [np.average(values, weights=table) for values in (alpha, beta)]
    rows.append([f"posterior mean, {name}", *means, exact_risk(table, 50)])
print_table(["", "α", "β", "p(50)"], rows, digits=3)

# %% [markdown] tags=["problem"]
# (f) *(extra)* Estimate the four posterior means of (e) again, with a random walk that mixes
# well. Keep $10^5$ draws.

# %% [markdown]
# The cure is to move both coordinates at once, along the ridge. We take normal increments with
# covariance $1.7^2 \Sigma$. Here $\Sigma$ is the inverse of the information plus the prior
# precision, a rough posterior covariance, and $1.7 \approx 2.4/\sqrt 2$ is the usual factor in two
# dimensions. We run 100 chains from the matching rough mean, and drop the first 200 steps of each.

# %%
covariance = np.linalg.inv(information + np.diag(prior_sd**-2))
L = 1.7 * np.linalg.cholesky(covariance)
mean = covariance @ information @ fit.params
run = random_walk_metropolis(log_posterior, mean, 1200, scale=L, rng=rng, chains=100)
joint = run.draws[:, 200:]
for t in asked:
    found, label = chain_mean(risk(joint, t)), f"(f) mean of p({t}), normal priors"
    check(label, found, exact=exact_risk(mass, t), answer=f"risk_{t}_normal")

# %% [markdown]
# A badly shaped walk would have the right means too, so we check the effective size as well.

# %%
size = sum(effective_size(draws) for draws in risk(joint, 50))
print(f"effective size for p(50): {size:,.0f}")
if applies(label := "(f) twenty steps are worth more than one exact draw"):
    check_that(label, size > joint[..., 0].size / 20)

# %% [markdown] tags=["problem", "method:independence-sampler", "method:random-walk", "method:effective-size"]
# ## Exercise 6.15: Tuning three samplers for a normal target
#
# **Problem.** (On the book's Example 6.9.) The target is $\mathcal N(0, 1)$. The Laplace law
# $\mathcal L(\alpha)$ has density $\frac{\alpha}{2} e^{-\alpha |x|}$. Every run has 5000 steps.
#
# (a) Run independence samplers with the proposals $\mathcal L(1)$ and $\mathcal L(3)$.
# Plot their running means and autocorrelations.
#
# (b) Estimate the acceptance rate for $\mathcal L(3)$. Plot the rate against
# $\alpha \in [1, 10]$, and comment.
#
# (c) Plot the rate for independent $\mathcal N(0, \omega)$ proposals, against the variance
# $\omega \in [0.01, 10]$, and compare.
#
# (d) Plot the rate for a random walk with $\mathcal L(\alpha)$ increments, against
# $\alpha \in [0.1, 10]$, and compare.

# %% tags=["problem", "parameters"]
n = 5000
wide, narrow = 1.0, 3.0  # the two α of (a)
alphas = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]  # for (b)
omegas = [0.01, 0.03, 0.1, 0.3, 0.6, 1, 2, 3, 5, 10]  # for (c)
walk_alphas = [0.1, 0.25, 0.5, 1, 2, 3, 5, 7, 10]  # for (d)
note_givens("6.15")

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, the proposals of part (c) are written
# $\mathcal L(0, \omega)$. They should be normal, $\mathcal N(0, \omega)$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) NumPy's and SciPy's Laplace laws take the scale $1/\alpha$.
#
# (c) One of these proposals is special. On either side of it, ask whether $f/g$ is bounded.
#
# (d) Ask how far an accepted move takes the chain.

# %% [markdown] tags=["answer"]
# **Answer.** (a) $\mathcal L(1)$ gives nearly independent draws, while $\mathcal L(3)$ sticks in
# the tails. (b) The stationary rate for $\mathcal L(3)$ is 0.486. The rate is highest near
# $\alpha = 1.13$, and falls as the proposal narrows. (c) It is 1 at $\omega = 1$, where the
# proposal is the target, and falls on both sides. Too wide is safer than too narrow. (d) The
# rate rises towards 1 with $\alpha$, but only because the steps shrink. For a random walk, a high
# rate is not a good sign.

# %% [markdown]
# **Solution.** (a) The sampler moves with probability $\min\{1, w(y)/w(x)\}$, where $w = f/g$.
# Our function makes $n$ steps from the state $x$, and we start every run at 0.

# %%
require(min(wide, narrow, *alphas) > 0, "wide, narrow and alphas must be positive")
require(min(*omegas, *walk_alphas) > 0, "omegas and walk_alphas must be positive")
require(n >= 20, "n must be at least 20, for a chain to have an effective size")
rng = exercise_rng("6.15")


def log_f(x: np.ndarray) -> np.ndarray:
    return -(x**2) / 2


def laplace(alpha: float) -> rv_frozen:
    return stats.laplace(scale=1 / alpha)


# %%
def independence_sampler(log_f: Callable, g: rv_frozen, x: float, n: int) -> np.ndarray:
    y = g.rvs(n, random_state=rng)
    log_w, log_w_x = log_f(y) - g.logpdf(y), log_f(x) - g.logpdf(x)
    chain = np.empty(n)
    for t, log_u in enumerate(np.log(rng.random(n))):
        if log_u < log_w[t] - log_w_x:
            x, log_w_x = y[t], log_w[t]
        chain[t] = x
    return chain


# %% [markdown]
# We run it for each $\alpha$ that (b) will need. The proposal $\mathcal L(1)$ gives nearly
# independent draws. The running mean of $\mathcal L(3)$ moves in jerks, each of which is a long
# stay at a large $|x|$, where that proposal seldom goes.

# %%
needed = sorted({wide, narrow, *alphas})
laplace_chains = {a: independence_sampler(log_f, laplace(a), 0, n) for a in needed}

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for alpha in (wide, narrow):
    chain, name = laplace_chains[alpha], f"L({alpha:g})"
    plot_running_mean(left, chain, exact=0, label=name, band=False, first=50)
    if np.ptp(chain) > 0:
        plot_autocorrelation(right, chain, min(40, n - 1))
left.set(xscale="linear")
left.legend()
show_figure(
    "The running mean for L(1) settles quickly at 0, and its autocorrelations vanish in a "
    "few lags. For L(3) the mean moves in jerks, and the autocorrelations die out slowly."
)

# %% [markdown]
# (b) The acceptance rate is the share of steps that move. Rejections come in bursts, so its
# standard error must allow for autocorrelation. The stationary rate, which the Answer gives, is
# the mean of $\min\{1, w(Y)/w(X)\}$ over $X \sim f$ and $Y \sim g$, found by quadrature.


# %%
def acceptance_rate(chain: np.ndarray) -> Estimate:
    return chain_mean(np.diff(chain) != 0)


print(f"acceptance rate for L({narrow:g}): {acceptance_rate(laplace_chains[narrow])}")

# %% [markdown]
# The left panel of the figure below shows the rate falling as $\alpha$ grows. (Its peak, found
# under *Going further*, lies between our first two points.) The proposal
# becomes narrower than the target, and the runs become erratic, according to whether they miss
# the tails or stick in one.
#
# (c) The same sampler serves for the normal proposals.


# %%
def normal(omega: float) -> rv_frozen:
    return stats.norm(scale=np.sqrt(omega))


normal_chains = {v: independence_sampler(log_f, normal(v), 0, n) for v in omegas}

# %% [markdown]
# At $\omega = 1$ the proposal is the target and is always accepted, which no Laplace proposal can
# match. The rate falls on both sides (middle panel), but the two sides are not equally safe. The weight
# is proportional to $e^{(1/\omega - 1) x^2/2}$, which is unbounded for $\omega < 1$. For small
# $\omega$ a run misses the tails, and its rate usually stays far above the stationary one.
#
# (d) A symmetric increment cancels from the ratio, leaving $f(y)/f(x)$.


# %%
def random_walk(log_f: Callable, alpha: float, x: float, n: int) -> np.ndarray:
    chain = np.empty(n)
    for t in range(n):
        y = x + rng.laplace(scale=1 / alpha)
        if np.log(rng.random()) < log_f(y) - log_f(x):
            x = y
        chain[t] = x
    return chain


walks = {alpha: random_walk(log_f, alpha, 0, n) for alpha in walk_alphas}

# %% tags=["figure"]
panels = [
    ("(b) independent Laplace", "α", laplace_chains),
    ("(c) independent normal", "ω", normal_chains),
    ("(d) Laplace random walk", "α", walks),
]
_, axes = plt.subplots(1, 3, figsize=(9, 3.2), sharey=True)
for ax, (title, name, chains) in zip(axes, panels):
    at = sorted(chains)
    ax.plot(at, [np.mean(np.diff(chains[value]) != 0) for value in at], "o-")
    ax.set(xlabel=name, title=title)
axes[0].set(ylabel="acceptance rate", ylim=(0, 1.05))
axes[1].set(xscale="log")
axes[1].minorticks_off()
show_figure(
    "Three curves of acceptance rates. That of the Laplace proposals falls erratically as "
    "α grows, that of the normal ones peaks at ω = 1, and the walk's rises towards 1."
)

# %% [markdown]
# The walk's rate rises with $\alpha$, but only because its steps shrink. The effective size is a
# fairer measure. By that, the walk does best for $\alpha$ between 0.25 and 1, where it rejects
# many of its proposals. Even there it is well behind the independent $\mathcal L(1)$.

# %%
rows = [[f"walk, α = {alpha}", round(effective_size(walks[alpha]))] for alpha in walks]
rows.append([f"independent L({wide:g})", round(effective_size(laplace_chains[wide]))])
print_table(["sampler", "effective size"], rows)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** For an independence sampler, aim for a high acceptance rate, and err on
# the side of a wide proposal. For a random walk, a rate near 1 means that the chain is
# hardly moving.

# %% [markdown] tags=["try"]
# **Try this.** Set `wide = 0.2` and `narrow = 5.0`. These two proposals have about the same
# stationary rate, one being too wide and the other too narrow. Are they equally good?
#
# <details><summary>What happens</summary>
#
# No. The wide one wastes proposals, but never sticks, so its autocorrelations vanish within a
# dozen lags or so, and its running mean settles. The narrow one seldom proposes a value in the
# tails, and stays long when it does. Its autocorrelations usually last much longer, and its rate
# changes a great deal from run to run.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The draws.** A well-tuned chain of each kind has the right law. We take the runs nearest to
# $\omega = 3$ and $\alpha = 0.5$. A normal proposal needs $\omega > 1/2$ for its errors to have a
# finite variance, and a walk needs many times $\alpha^2$ steps to cross the target.


# %%
def nearest(values: list[float], x: float) -> float:
    return min(values, key=lambda value: abs(np.log(value / x)))


def reaches(chain: np.ndarray, g: rv_frozen) -> bool:
    return mixes(chain, stats.norm.cdf, g.cdf, edges)


edges = np.linspace(-7, 7, 20_001)
omega, tuned = nearest(omegas, 3), nearest(walk_alphas, 0.5)
chain, label = laplace_chains[wide], f"(a) states of the L({wide:g}) chain"
if applies(label, reaches(chain, laplace(wide)), STICKS):
    check_law(label, chain, stats.norm.cdf, chain=True, answer="draws")
chain, label = normal_chains[omega], f"(c) states of the chain with ω = {omega}"
if sound := applies(label, omega > 1 / 2 and reaches(chain, normal(omega)), STICKS):
    check_law(label, chain, stats.norm.cdf, chain=True, answer="draws_normal")
label = f"(d) states of the walk with α = {tuned}"
check_law(label, walks[tuned], stats.norm.cdf, chain=True, answer="draws_walk")

# %% [markdown] tags=["problem"]
# (e) *(extra)* Find the exact stationary rates, and add them to the plots. Give their values for
# $\omega = 3$ in (c) and for $\alpha = 1$ in (d). Which $\alpha$ maximises the rate in (b)?

# %% [markdown]
# An independence sampler accepts at the rate $2 P(w(Y) > w(X))$, with $X \sim f$ and $Y \sim g$
# ([Exercise 6.3](#Exercise-6.3:-Metropolis-Hastings-accepts-more-often-than-accept-reject)). For the Laplace proposal, completing the square gives
#
# $$
# w(x) = M(\alpha)\, e^{-(|x| - \alpha)^2/2},
#   \qquad M(\alpha) = \sqrt{\frac{2}{\pi}}\, \frac{e^{\alpha^2/2}}{\alpha}.
# $$
#
# So $w(Y) > w(X)$ when $|Y|$ is within $D = \bigl| |X| - \alpha \bigr|$ of $\alpha$. Since $|Y|$ is
# exponential with rate $\alpha$, the acceptance rate is
#
# $$
# 2\, \mathbb E\left[ e^{-\alpha \max(\alpha - D,\, 0)} - e^{-\alpha (\alpha + D)} \right].
# $$


# %%
def laplace_rate(alpha: float) -> float:
    def integrand(x: float) -> float:
        d = abs(x - alpha)
        closer = np.exp(-alpha * max(alpha - d, 0)) - np.exp(-alpha * (alpha + d))
        return closer * np.sqrt(2 / np.pi) * np.exp(-(x**2) / 2)

    return 2 * integrate.quad(integrand, 0, 25, points=[alpha, 2 * alpha, 5 / alpha])[0]


chain, label = laplace_chains[narrow], f"(b) acceptance rate for L({narrow:g})"
if applies(label, reaches(chain, laplace(narrow)), STICKS):
    exact = laplace_rate(narrow)
    check(label, acceptance_rate(chain), exact=exact, answer="rate_laplace_3")

# %% [markdown]
# For the normal proposal with $\omega > 1$, the weight decreases in $|x|$, and the rate is
# $2 P(|Y| < |X|)$. With $\omega < 1$ it is $2 P(|Y| > |X|)$. The ratio $Y/(\sqrt\omega X)$ is
# standard Cauchy, so in both cases the rate is
#
# $$
# \frac{4}{\pi} \arctan \sqrt{\min(\omega, 1/\omega)}.
# $$


# %%
def normal_rate(omega: float) -> float:
    return 4 / np.pi * np.arctan(np.sqrt(min(omega, 1 / omega)))


if applies(label := f"(e) stationary rate in (c), ω = {omega}", sound, STICKS):
    found = acceptance_rate(normal_chains[omega])
    check(label, found, exact=normal_rate(omega), exact_answer="rate_normal_3")

# %% [markdown]
# For the random walk, fix the increment $u$. The chance of accepting it is the overlap of two
# normal densities that cross halfway between their centres:
#
# $$
# \int \min\{f(x), f(x + u)\} \, dx = 2\Phi(-|u|/2) = P(2|Z| > |u|),
# $$
#
# where $Z \sim \mathcal N(0, 1)$ has distribution function $\Phi$. Now $|u|$ is exponential with
# rate $\alpha$. Averaging over it, and then completing the square, gives the rate
#
# $$
# 1 - \mathbb E\bigl[e^{-2\alpha |Z|}\bigr] = 1 - 2 e^{2\alpha^2} \Phi(-2\alpha).
# $$
#
# SciPy evaluates the last product without overflow, as `erfcx` at $\alpha\sqrt 2$.


# %%
def walk_rate(alpha: float) -> float:
    return 1 - special.erfcx(alpha * np.sqrt(2))


for alpha, key in {tuned: None, nearest(walk_alphas, 1): "rate_walk_1"}.items():
    label = f"(e) stationary rate in (d), α = {alpha}"
    if applies(label, n > 50 * alpha**2, "the run is too short to judge"):
        found = acceptance_rate(walks[alpha])
        check(label, found, exact=walk_rate(alpha), exact_answer=key)

# %% [markdown]
# The best $\alpha$ in (b) is a little above the value 1 that is best for accept–reject
# ([Exercise 2.19](02_random_variables.ipynb#Exercise-2.19:-A-normal-from-a-Laplace-proposal)),
# though the gain is slight. We maximise the formula, and confirm the result with a smooth curve
# through a few rates from `exact_rate`.


# %%
def peak(rate: Callable) -> float:
    return round(optimize.minimize_scalar(lambda a: -rate(a), bounds=(0.5, 2)).x, 3)


near = np.linspace(1, 1.25, 6)  # about the peak
rates = [exact_rate(stats.norm.cdf, laplace(alpha).cdf, edges) for alpha in near]
smooth = np.polynomial.Polynomial.fit(near, rates, 4)
best, label = peak(laplace_rate), "(e) α with the highest rate in (b)"
check_value(label, best, exact=peak(smooth), answer="best_alpha")
print(f"rate at that α: {laplace_rate(best):.4f}; at α = 1: {laplace_rate(1):.4f}")

# %% [markdown]
# The runs lie on the exact curves, except where an independent proposal is too narrow.

# %% tags=["figure"]
_, axes = plt.subplots(1, 3, figsize=(9, 3.2), sharey=True)
formulas = [laplace_rate, normal_rate, walk_rate]
for ax, (title, name, chains), formula in zip(axes, panels, formulas):
    rates = [np.mean(np.diff(chain) != 0) for chain in chains.values()]
    ax.plot(list(chains), rates, "o", markersize=4, label="one run")
    fine = np.geomspace(min(*chains, 0.1), max(*chains, 1), 61)
    ax.plot(fine, [formula(value) for value in fine], label="exact", **EXACT)
    ax.set(xlabel=name, title=title)
axes[0].set(ylabel="acceptance rate", ylim=(0, 1.05))
axes[0].legend()
axes[1].set(xscale="log")
axes[1].minorticks_off()
show_figure(
    "The same three panels with the exact curves. The runs lie on them, except for the "
    "independent proposals with a large α or a small ω, where they stray from the curve."
)

# %% [markdown]
# **Proposals that are too narrow.** There it is the runs that are wrong. One step from exact draws
# of the target agrees with the formulas even at the extremes.

# %%
alpha, omega = max(laplace_chains), min(omegas)
found = one_step_rate(stats.norm(), laplace(alpha), rng)
check(f"(e) one step in (b), α = {alpha:g}", found, exact=laplace_rate(alpha))
found = one_step_rate(stats.norm(), normal(omega), rng)
check(f"(e) one step in (c), ω = {omega}", found, exact=normal_rate(omega))

# %% [markdown]
# Every Laplace proposal has a bounded weight, and so a uniformly ergodic chain, but that is no
# comfort when $M(10) = 4 \times 10^{20}$. Nearly a third of the target lies beyond $\pm 1$, and only
# one $\mathcal L(10)$ proposal in $e^{10} \approx 22{,}000$ does. So a run either misses the tails,
# or lands in one and is stuck there, on average for more than $w(1) \approx 1000$ steps.
#
# With the slider, lower $\alpha$ and watch the tails fill in.


# %% tags=["figure"]
def draw_run(alpha: float = 10.0) -> None:
    same_draws = exercise_rng("6.15")
    run = independence_metropolis(log_f, laplace(alpha), n, rng=same_draws, start=0)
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
show_figure(
    "With α = 10, the trace keeps close to 0 between long flat stretches, and the "
    "histogram is far narrower than the normal density, with spikes where it stuck."
)

# %% tags=["slider"]
explore(draw_run, alpha=(0.2, 10.0, 0.2))
