# %% [markdown]
# # Chapter 3: Monte Carlo integration
#
# An integral can be written as an expectation, and an expectation can be estimated by
# an average. *Importance sampling* uses the freedom in the first step: for any density
# $g$ that is positive wherever $hf \ne 0$,
#
# $$
# \int h(x) f(x)\,dx = \mathbb E_g\left[h(X)\,\frac{f(X)}{g(X)}\right].
# $$
#
# Every such $g$ gives an average that converges. A good one saves millions of draws. A
# bad one gives a wrong answer with a small error bar, because the usual standard error
# needs terms whose variance is finite, and a run long enough to see that variance. So
# each exercise asks first whether the error bar can be believed. Where it cannot, we
# repeat the run and count how often the bar covers the truth.
#
# **Notation.** $f$ is the target density, $g$ the proposal density and $w = f/g$ the
# weight. $\varphi$ is the $\mathcal N(0, 1)$ density and $\bar\Phi$ its upper tail
# probability. $\mathcal N(\mu, \sigma^2)$ has variance $\sigma^2$. $\mathcal{Ga}(a, b)$
# and $\mathcal{Exp}(b)$ have *rate* $b$, whereas NumPy and SciPy ask for `scale=1 / b`.
# The *coefficient of variation* is the standard deviation divided by the mean.
#
# **Exercises.**
#
# - [3.1: A normal-Cauchy posterior mean](#Exercise-3.1:-A-normal-Cauchy-posterior-mean)
# - [3.3: A far tail by a change of variable](#Exercise-3.3:-A-far-tail-by-a-change-of-variable)
# - [3.5: The rate of an exponential proposal](#Exercise-3.5:-The-rate-of-an-exponential-proposal)
# - [3.7: An integrand with a pole](#Exercise-3.7:-An-integrand-with-a-pole)
# - [3.9: A posterior mean by accept-reject](#Exercise-3.9:-A-posterior-mean-by-accept-reject)
# - [3.11: Small tail probabilities](#Exercise-3.11:-Small-tail-probabilities)
# - [3.13: Three proposals for a heavy-tailed target](#Exercise-3.13:-Three-proposals-for-a-heavy-tailed-target)
# - [3.15: Estimating a marginal likelihood](#Exercise-3.15:-Estimating-a-marginal-likelihood)
# - [3.17: Monte Carlo marginalisation](#Exercise-3.17:-Monte-Carlo-marginalisation)
#
# Run the cell below once, and then any exercise from its first cell. A line that starts
# with ✓ is a check: a simulated value ± its standard error, the exact value, and the
# number $z$ of standard errors between them. A check raises an error when it fails.

# %% tags=["setup"]
from collections.abc import Callable
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, optimize, special, stats

from helpers import (
    EXACT,
    Estimate,
    check,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    function_of_means,
    plot_histogram,
    plot_running_mean,
    print_table,
    proportion,
    sample_mean,
    sample_quantile,
    sample_variance,
    use_style,
    weighted_mean,
)

use_style()


def log_phi(x: np.ndarray) -> np.ndarray:
    return -(x**2 + np.log(2 * np.pi)) / 2


def phi(x: np.ndarray) -> np.ndarray:
    return np.exp(log_phi(x))


def cauchy(t: np.ndarray) -> np.ndarray:
    return 1 / (np.pi * (1 + t**2))


def integral(f: Callable, *breaks: float) -> float:
    """Quadrature from the first break to the last, piece by piece.

    The tolerance is relative only: SciPy's absolute one would accept 0 for 1e-89.
    """
    pieces = pairwise(breaks)
    return sum(integrate.quad(f, a, b, epsabs=0, epsrel=1e-9)[0] for a, b in pieces)


def normal_cauchy(x: float) -> tuple[float, float]:
    """The exact D(x) and δ(x) of Exercises 3.1 and 3.9, derived in 3.1 (d)."""
    faddeeva = special.wofz((x + 1j) / np.sqrt(2))
    return faddeeva.real / np.sqrt(2 * np.pi), faddeeva.imag / faddeeva.real


def coverage(runs: list[Estimate], exact: float) -> Estimate:
    """The share of runs within two of their own standard errors of the truth."""
    return proportion(sum(abs(run.z(exact)) <= 2 for run in runs), len(runs))


def print_runs(methods: dict[str, list[Estimate]], exact: float) -> None:
    """Summarise repeated runs. A sound error bar has a coverage near 0.95."""
    rows = []
    for name, runs in methods.items():
        median = sample_quantile([run.value / exact for run in runs], 0.5)
        share = coverage(runs, exact)
        rows.append([name, median, share if share.se else f"{share.value:.0%} of runs"])
    print_table(["", "median estimate / exact", "coverage"], rows)


# %% [markdown] tags=["problem", "method:importance-sampling", "method:error-bars"]
# ## Exercise 3.1: A normal-Cauchy posterior mean
#
# **Problem.** We observe one $x \sim \mathcal N(\theta, 1)$, and $\theta$ has the
# standard Cauchy prior $c(t) = 1 / \{\pi (1 + t^2)\}$. The posterior mean is
#
# $$
# \delta(x) = \frac{N(x)}{D(x)}
#   = \frac{\int t\, c(t)\, \varphi(x - t)\,dt}{\int c(t)\, \varphi(x - t)\,dt}.
# $$
#
# Take $x = 0$, $2$ and $4$.
#
# (a) Plot the two integrands, and estimate $\delta(x)$ from $10^5$ Cauchy draws.
#
# (b) Monitor the convergence with standard errors. How many draws give three digits
# with probability 0.95? We read this as an error on $\delta(x)$ below 0.001.
#
# (c) Do the same with draws from $\mathcal N(x, 1)$, and compare.
#
# (d) *(extra)* Give the exact $\delta(x)$. For both samplers, give the asymptotic
# variance $v$, that is, the variance of the limiting law of
# $\sqrt n\,(\hat\delta_n - \delta)$ for an estimate $\hat\delta_n$ from $n$ draws.

# %% [markdown]
# **Solution.** (a) As $x$ grows, both integrands shrink and move out into the tail of
# the prior, where Cauchy draws are scarce. Note the vertical scales.

# %%
rng = exercise_rng("3.1")
observations = (0, 2, 4)

_, axes = plt.subplots(1, 3, figsize=(9, 3))
t = np.linspace(-4, 8, 400)
for ax, x in zip(axes, observations):
    ax.plot(t, t * cauchy(t) * phi(x - t), label="numerator")
    ax.plot(t, cauchy(t) * phi(x - t), label="denominator")
    ax.set(xlabel="$t$", title=f"$x$ = {x}")
axes[0].set(ylabel="integrand")
axes[0].legend()
plt.show()

# %% [markdown]
# Draw $t_1, \dots, t_n$ from a density $g$, and give each the weight
# $w_i = c(t_i)\,\varphi(x - t_i) / g(t_i)$. Then $\mathbb E[w] = D$ and
# $\mathbb E[tw] = N$, so by the law of large numbers
#
# $$
# \hat\delta_n = \frac{\sum_i w_i t_i}{\sum_i w_i} = \sum_i \bar w_i t_i
#   \longrightarrow \delta, \qquad \bar w_i = \frac{w_i}{\sum_j w_j}.
# $$
#
# This is *self-normalised importance sampling*. To find its error, write
#
# $$
# \sqrt n\,(\hat\delta_n - \delta)
#   = \frac{n^{-1/2} \sum_i w_i (t_i - \delta)}{n^{-1} \sum_i w_i}.
# $$
#
# The terms on top have mean $N - \delta D = 0$, and the bottom tends to $D$. By the
# central limit theorem and Slutsky's lemma, the limit is $\mathcal N(0, v)$ with
#
# $$
# v = \frac{\mathbb E_g[w^2 (t - \delta)^2]}{D^2},
# $$
#
# provided that this is finite. Putting averages in place of expectations, the standard
# error $\sqrt{v/n}$ is estimated by $\{\sum_i \bar w_i^2 (t_i - \hat\delta_n)^2\}^{1/2}$.
#
# A constant factor in the weights cancels. So we work with log weights and subtract the
# largest, and the sum can neither overflow nor underflow to zero.


# %%
def self_normalised(values: np.ndarray, log_weights: np.ndarray) -> Estimate:
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    mean = np.sum(weights * values)
    return Estimate(mean, np.sqrt(np.sum(weights**2 * (values - mean) ** 2)))


# %% [markdown]
# For Cauchy draws, $g = c$ and $w = \varphi(x - t)$. Both $w$ and $tw$ are bounded, so
# $v$ is finite and the standard error is valid. The exact values are derived in (d).


# %%
def from_cauchy(x: float, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Draws and their log weights."""
    t = rng.standard_cauchy(n)
    return t, log_phi(x - t)


n = 100_000
delta = {x: normal_cauchy(x)[1] for x in observations}
cauchy_runs = {x: from_cauchy(x, n) for x in observations}
for x, run in cauchy_runs.items():
    check(f"(a) δ({x}), Cauchy draws", self_normalised(*run), exact=delta[x])

# %% [markdown]
# (b) To monitor an average, plot the mean of the first $k$ terms against $k$, in a band
# of two standard errors $s_k / \sqrt k$. Here $s_k^2$ is the sample variance of those
# terms. Cumulative sums of the terms and of their squares give every $k$ at once.


# %%
def running_mean_and_se(terms: np.ndarray, k: np.ndarray) -> tuple[np.ndarray, ...]:
    """The mean of the first k terms and its standard error, for each k >= 2."""
    mean = np.cumsum(terms)[k - 1] / k
    variance = (np.cumsum(terms**2)[k - 1] - k * mean**2) / (k - 1)
    return mean, np.sqrt(variance / k)


def draw_band(
    ax: plt.Axes, k: np.ndarray, mean: np.ndarray, se: np.ndarray, label: str = ""
) -> None:
    ax.plot(k, mean, label=label)
    ax.fill_between(k, mean - 2 * se, mean + 2 * se, alpha=0.2)
    ax.set(xscale="log", xlabel="number of draws")


# %% [markdown]
# Here are the numerator and the denominator at $x = 4$. The band is a 95% interval at
# each $k$ taken alone, so the exact value may leave it now and then.

# %%
k = np.geomspace(200, n, 80).round().astype(int)
t, log_w = cauchy_runs[4]
w, denominator = np.exp(log_w), normal_cauchy(4)[0]
averages = {"$N(4)$": (t * w, delta[4] * denominator), "$D(4)$": (w, denominator)}

_, axes = plt.subplots(1, 2, figsize=(9, 3))
for ax, (name, (terms, exact)) in zip(axes, averages.items()):
    draw_band(ax, k, *running_mean_and_se(terms, k))
    ax.axhline(exact, **EXACT)
    ax.set(ylabel=f"estimate of {name}")
plt.show()

# %% [markdown]
# The two curves rise and fall together, since they share their draws, and much of the
# noise cancels in the ratio. So the accuracy of $\hat\delta_n$ cannot be read from
# these bands: it is set by $v$. By the normal limit, the error is below $\varepsilon$
# with probability 0.95 when $1.96 \sqrt{v/n} = \varepsilon$, that is, when
#
# $$
# n = 1.96^2\, v / \varepsilon^2.
# $$
#
# The table in (d) gives these sizes.
#
# (c) As a function of $t$, $\varphi(x - t)$ is the $\mathcal N(x, 1)$ density. With this
# $g$ the weight is $w = c(t)$, and again $w$ and $tw$ are bounded. The draws are centred
# at $x$, but the Cauchy density in the weight stays centred at 0.


# %%
def from_normal(x: float, n: int) -> tuple[np.ndarray, np.ndarray]:
    t = rng.normal(x, 1, n)
    return t, np.log(cauchy(t))


normal_runs = {x: from_normal(x, n) for x in observations}
for x, run in normal_runs.items():
    check(f"(c) δ({x}), normal draws", self_normalised(*run), exact=delta[x])

# %% [markdown]
# Now monitor the ratio itself, by applying `self_normalised` to the first $k$ draws.
# The normal draws end with a narrower band, but not by much.

# %%
_, axes = plt.subplots(1, 3, figsize=(9, 3.2))
for ax, x in zip(axes, observations):
    for name, (t, log_w) in {
        "Cauchy": cauchy_runs[x],
        "normal": normal_runs[x],
    }.items():
        path = [self_normalised(t[:i], log_w[:i]) for i in k]
        draw_band(ax, k, *np.transpose([(e.value, e.se) for e in path]), label=name)
    ax.axhline(delta[x], label="exact", **EXACT)
    ax.set(title=f"$x$ = {x}")
axes[0].set(ylabel="estimate of δ")
axes[0].legend()
plt.show()

# %% [markdown]
# (d) The Faddeeva function, `scipy.special.wofz`, is
# $W(z) = \frac{i}{\pi} \int e^{-u^2} / (z - u)\,du$ for $\operatorname{Im} z > 0$. Put
# $z = (x + i)/\sqrt 2$ and $u = (x - t)/\sqrt 2$. Since $i/(t + i) = (1 + it)/(1 + t^2)$,
#
# $$
# W(z) = \int (1 + it)\, c(t)\, e^{-(x - t)^2/2}\,dt = \sqrt{2\pi}\,(D + iN).
# $$
#
# So $\delta = \operatorname{Im} W / \operatorname{Re} W$, which is what `normal_cauchy`
# computes, and $\delta(0) = 0$ by symmetry. Quadrature confirms it.

# %%
for x in observations:
    breaks = (-np.inf, 0, x, np.inf)
    top = integral(lambda t: t * cauchy(t) * phi(x - t), *breaks)
    bottom = integral(lambda t: cauchy(t) * phi(x - t), *breaks)
    exact = delta[x] if x else 0
    check_value(f"(d) δ({x})", top / bottom, exact=exact, scale=1, answer=f"delta_{x}")

# %% [markdown]
# The variance $v$ is one more integral. With $p = c\,\varphi(x - \cdot)/D$ the posterior
# density, $w/D = p/g$ and $v = \int p\,(w/D)\,(t - \delta)^2\,dt$.

# %%
weight = {"Cauchy": lambda t, x: phi(x - t), "normal": lambda t, x: cauchy(t)}


def v_integrand(t: np.ndarray, x: float, sampler: str) -> np.ndarray:
    d, mean = normal_cauchy(x)
    return cauchy(t) * phi(x - t) * weight[sampler](t, x) * (t - mean) ** 2 / d**2


def draws_needed(v: float, error: float = 0.001) -> float:
    return 1.96**2 * v / error**2


v, rows = {}, []
for x in observations:
    for g in weight:
        v[x, g] = integral(lambda t: v_integrand(t, x, g), -np.inf, 0, x, np.inf)
    pair = v[x, "Cauchy"], v[x, "normal"]
    rows.append([x, *pair, *map(draws_needed, pair), pair[0] / pair[1]])
print_table(["x", "v, Cauchy", "v, normal", "n, Cauchy", "n, normal", "gain"], rows)

# %% [markdown]
# Three digits cost millions of draws with either sampler. Normal draws are better at
# each $x$, but by a factor of only 1.2 to 2.4. A plain sum over a fine grid confirms the
# table.

# %%
t, step = np.linspace(-12, 16, 2801, retstep=True)
for (x, g), value in v.items():
    by_sum, key = step * v_integrand(t, x, g).sum(), f"{g.lower()}_{x}"
    part, case = "(b)" if g == "Cauchy" else "(c)", f"{g} draws, x = {x}"
    check_value(f"(d) v, {case}", value, exact=by_sum, answer=f"v_{key}")
    size, exact = draws_needed(value), (1.96 / 0.001) ** 2 * by_sum
    check_value(
        f"{part} n for three digits, {case}", size, exact=exact, answer=f"n_{key}"
    )

# %% [markdown]
# That tests the quadrature, but not the formula. Our draws test the formula, since $v$
# is the variance of the terms $w\,(t - \delta)/D$.

# %%
for g, (t, log_w) in {"Cauchy": cauchy_runs[2], "normal": normal_runs[2]}.items():
    terms = np.exp(log_w) * (t - delta[2]) / normal_cauchy(2)[0]
    check(f"(d) simulated v, {g} draws, x = 2", sample_variance(terms), exact=v[2, g])

# %% [markdown]
# Does the formula for $n$ keep its promise? An error below 0.1 takes $10^4$ times fewer
# draws, which is cheap enough to try 2000 times.

# %%
size = round(draws_needed(v[4, "Cauchy"], error=0.1))
estimates = np.array(
    [self_normalised(*from_cauchy(4, size)).value for _ in range(2000)]
)
hits = proportion(np.sum(abs(estimates - delta[4]) < 0.1), len(estimates))
check(f"(b) share of errors below 0.1, x = 4, {size} Cauchy draws", hits, exact=0.95)

# %% [markdown]
# From here on, `weighted_mean` and `plot_running_mean` from `helpers` do these two
# jobs. They compute the same standard errors as our functions.

# %%
t, log_w = cauchy_runs[4]
ours = [self_normalised(t, log_w).se, running_mean_and_se(np.exp(log_w), k)[1][-1]]
theirs = [weighted_mean(t, log_w).se, sample_mean(np.exp(log_w)).se]
check_value("(b) our standard errors against the helpers'", ours, exact=theirs)

# %% [markdown]
# **A tempting shortcut.** Suppose that $n$ is chosen to make two standard errors equal
# to 0.001 for the noisier of $\hat N$ and $\hat D$. The ratio divides their errors by
# $D$, which is only 0.023 at $x = 4$. The last column is the chance, by the normal
# approximation, that such a run gives $\delta$ to within 0.001.

# %%
rows = []
for x, g in v:
    d, mean = normal_cauchy(x)
    squares = [
        integral(lambda t: t**j * cauchy(t) * phi(x - t) * weight[g](t, x), -12, 0, 16)
        for j in (0, 2)
    ]
    size = 4e6 * max(squares[0] - d**2, squares[1] - (mean * d) ** 2)
    chance = 2 * stats.norm.cdf(0.001 * np.sqrt(size / v[x, g])) - 1
    rows.append([f"{g}, x = {x}", size, draws_needed(v[x, g]), chance])
print_table(["draws", "shortcut n", "needed n", "chance"], rows, digits=2)

# %% [markdown]
# The same $v$ says how far a short run can stray. With $10^4$ Cauchy draws, an error of
# 0.1 on $\delta(4)$ is already nearly four standard errors.

# %%
se = np.sqrt(v[4, "Cauchy"] / 10_000)
print(f"standard error of δ(4) from 10,000 Cauchy draws: {se:.3f}")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A ratio of averages has its own standard error, built from the terms
# $w\,(t - \delta)$, and neither average's error bar can stand in for it. Each extra
# digit costs a hundred times more draws.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** The posterior mean $\delta(x)$ is a ratio of two integrals. The
# manual chooses its sample sizes for the numerator and the denominator separately, which
# does not give three digits of the ratio. At $x = 4$ it finds $3.1 \times 10^5$ Cauchy
# draws or 1398 normal ones, a gain of about 220. An error below 0.001 on the ratio needs
# $2.7 \times 10^7$ or $1.1 \times 10^7$, a gain of 2.4. Also, its estimate 3.107 of
# $\delta(4)$ lies 12 standard errors below the exact 3.435, too far to be the simulation
# error of its $10^4$ draws.

# %% [markdown] tags=["problem", "method:tail-probabilities", "method:error-bars", "method:importance-sampling"]
# ## Exercise 3.3: A far tail by a change of variable
#
# **Problem.** Let $X \sim \mathcal N(0, 1)$. No feasible number of normal draws will
# contain a value above 20, so counting cannot estimate $p = P(X > 20)$.
#
# (a) Substitute $u = 1/x$ to write $p$ as an expectation under the uniform law on
# $(0, 1/20)$. Estimate it from $10^4$ draws, and assess the error.
#
# (b) *(extra)* Give the exact $p$, and the exact coefficient of variation of one term
# of the average.

# %% [markdown]
# **Solution.** (a) With $x = 1/u$ we have $|dx| = du/u^2$. The uniform density on
# $(0, 1/20)$ is 20, so for $U$ with that law
#
# $$
# p = \int_0^{1/20} \frac{\varphi(1/u)}{u^2}\,du = \mathbb E[h(U)],
# \qquad h(u) = \frac{\varphi(1/u)}{20\,u^2}.
# $$
#
# The derivative of $\log h$ is $u^{-3} - 2u^{-1}$, which is positive on this interval.
# So the terms are bounded by $h(1/20)$, and their variance is finite.
#
# The numbers need care. Dividing by $e^{1/(2u^2)}$ overflows for about half of the
# draws, so we compute $h$ through its logarithm. For the exact value, `1 - cdf(20)`
# rounds to 0, so we use the survival function `sf`.

# %%
rng = exercise_rng("3.3")


def h(u: np.ndarray) -> np.ndarray:
    return np.exp(log_phi(1 / u) - 2 * np.log(u)) / 20


p = stats.norm.sf(20)
terms = h((1 - rng.random(1_000_000)) / 20)  # 1 - random() is never 0
print(f"P(X > 20), 10,000 draws: {sample_mean(terms[:10_000])}")
check("(a) P(X > 20), 1,000,000 draws", sample_mean(terms), exact=p)

# %% [markdown]
# With $10^4$ draws the order of magnitude is right, but the first digit is in doubt. The
# left panel shows the cause: 98% of the integral comes from the last 1% of the interval.
# Only about a hundred draws land there, so the error bar is itself rough, which is why
# we went on to $10^6$ for the check. The running mean jumps at each such draw, and its
# band means little until there have been many.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
u = np.linspace(0.0475, 0.05, 400)
left.plot(u, h(u) / p)
left.set(xlabel="$u$ (the last 5% of its range)", ylabel="$h(u) / p$")
plot_running_mean(right, terms / p, exact=1, first=100)
right.set(ylabel="running mean / $p$", ylim=(0, 3))
plt.show()

# %% [markdown]
# (b) Return to $x = 1/u$ in the second moment, and integrate $x \cdot x e^{-x^2}$ by
# parts:
#
# $$
# \begin{aligned}
# \mathbb E[h(U)^2] &= \frac{1}{20} \int_{20}^\infty x^2 \varphi(x)^2\,dx \\
#   &= \frac{1}{40\pi} \left\{ 10\,e^{-400}
#      + \frac{\sqrt\pi}{4} \operatorname{erfc}(20) \right\}.
# \end{aligned}
# $$
#
# The squared coefficient of variation is $\mathbb E[h(U)^2]/p^2 - 1$. We test both exact
# values by quadrature in $u$, and then against the draws.

# %%
second_moment = (10 * np.exp(-400) + np.sqrt(np.pi) / 4 * special.erfc(20)) / (
    40 * np.pi
)
cv = np.sqrt(second_moment / p**2 - 1)

mean = 20 * integral(h, 0, 0.049, 0.05)
square = 20 * integral(lambda u: (h(u) / mean) ** 2, 0, 0.049, 0.05)
check_value("(b) P(X > 20)", mean, exact=p, answer="p")
check_value(
    "(b) coefficient of variation of one term",
    np.sqrt(square - 1),
    exact=cv,
    answer="cv",
)
check("(b) variance of h(U) / p", sample_variance(terms / p), exact=cv**2)
print(f"relative standard error with 10,000 draws: {cv / 100:.1%}")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A change of variable brings a probability of $10^{-89}$ within reach, but
# $10^4$ draws still leave a relative error of 14%. The method is importance sampling
# from the density $20/x^2$ on $x > 20$, which decays far more slowly than the target.
# [Exercise 3.5](#Exercise-3.5:-The-rate-of-an-exponential-proposal) matches the decay.

# %% [markdown] tags=["problem", "method:importance-sampling", "method:tail-probabilities", "method:truncated-laws"]
# ## Exercise 3.5: The rate of an exponential proposal
#
# **Problem.** Let $Z \sim \mathcal N(0, 1)$ and $a = 4.5$. Estimate $p = P(Z > a)$ by
# importance sampling from $Y = a + E$, where $E \sim \mathcal{Exp}(\lambda)$.
#
# (a) Run the estimator with $n = 5 \times 10^4$ draws for $\lambda = 0.5$, $5$ and $50$.
#
# (b) Study how its variance depends on $\lambda$, over a finer grid.
#
# (c) *(extra)* Give the exact $p$, the best $\lambda$, and the exact coefficient of
# variation of one weight at $\lambda = 5$.

# %% [markdown]
# **Solution.** (a) The proposal density is $\lambda e^{-\lambda (y - a)}$ on $y > a$.
# Every draw is in the tail, so the estimate $\hat p$ is the average of the weights
#
# $$
# w = \frac{\varphi(Y)\, e^{\lambda (Y - a)}}{\lambda}.
# $$
#
# Its variance is $\operatorname{var}(w)/n$, estimated by $\sum_i (w_i - \hat p)^2 / n^2$
# (`sample_mean` has $n(n - 1)$ for $n^2$).

# %%
rng = exercise_rng("3.5")
a, n = 4.5, 50_000
p = stats.norm.sf(a)


def weights(rate: float, rng: np.random.Generator) -> np.ndarray:
    y = a + rng.exponential(scale=1 / rate, size=n)
    return np.exp(log_phi(y) + rate * (y - a)) / rate


w = {rate: weights(rate, rng) for rate in (0.5, 5)}
for rate in w:
    check(f"(a) P(Z > 4.5), λ = {rate}", sample_mean(w[rate]), exact=p)
w[50] = weights(50, rng)
print(f"λ = 50: {sample_mean(w[50])} (this error bar is not to be believed)")

# %% [markdown]
# At $\lambda = 5$ the estimate is on target almost at once. At $\lambda = 0.5$ it is
# noisier, inside an honest band. At $\lambda = 50$ it usually stays too low, with sudden
# jumps, and we draw no band, for a reason that (b) will give.

# %%
_, ax = plt.subplots()
for rate in w:
    plot_running_mean(ax, w[rate] / p, label=f"λ = {rate}", band=rate < 50)
ax.axhline(1, label="exact", **EXACT)
ax.set(ylabel="running mean / $p$", ylim=(0, 2))
ax.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))
plt.show()

# %% [markdown]
# (b) The variance is $\mathbb E[w^2] - p^2$. Completing the square,
# $-y^2 + \lambda y = \lambda^2/4 - (y - \lambda/2)^2$, gives
#
# $$
# \begin{aligned}
# \mathbb E[w^2] &= \frac{1}{\lambda} \int_a^\infty \varphi(y)^2 e^{\lambda (y - a)}\,dy \\
#   &= \frac{e^{\lambda^2/4 - \lambda a}}{2 \sqrt\pi\, \lambda}\,
#      \bar\Phi\bigl(\sqrt 2\,(a - \lambda/2)\bigr).
# \end{aligned}
# $$
#
# This is finite for every $\lambda > 0$, and tends to infinity as $\lambda \to 0$ and as
# $\lambda \to \infty$. Let $S$ have a density proportional to
# $\varphi(a + s)^2 e^{\lambda s}$ on $s > 0$. Differentiating under the integral, the
# first two derivatives of $\log \mathbb E[w^2]$ are $\mathbb E[S] - 1/\lambda$ and
# $\operatorname{var}(S) + 1/\lambda^2 > 0$. So the variance falls to a single minimum,
# where $\lambda\,\mathbb E[S] = 1$, and then rises.


# %%
def exact_cv(rate: np.ndarray) -> np.ndarray:
    """sd(w) / p, through logs because the factors are huge or tiny."""
    log_tail = special.log_ndtr(-np.sqrt(2) * (a - rate / 2))
    log_square = rate**2 / 4 - rate * a + log_tail - np.log(2 * np.sqrt(np.pi) * rate)
    return np.sqrt(np.expm1(log_square - 2 * np.log(p)))


for rate in (0.5, 5):
    found = sample_variance(w[rate] / p)
    check(f"(b) variance of w / p, λ = {rate}", found, exact=exact_cv(rate) ** 2)
rows = [[rate, exact_cv(rate)] for rate in (0.5, 1, 2, 5, 10, 20, 50)]
print_table(["λ", "exact sd(w) / p"], rows, digits=3)

# %% [markdown]
# The figure sets the formula beside sample standard deviations on a finer grid. They
# agree until $\lambda$ is about 10. Beyond that the true value leaves the page, while the
# sample's looks harmless.

# %%
rates, fine = np.geomspace(0.5, 50, 25), np.geomspace(0.5, 20, 600)
_, ax = plt.subplots()
ax.plot(rates, [weights(rate, rng).std() / p for rate in rates], "o", label="sample")
ax.plot(fine, exact_cv(fine), label="exact", **EXACT)
ax.set(xscale="log", yscale="log", ylim=(0.02, 1000))
ax.set(xlabel="rate λ", ylabel="sd of one weight / $p$")
ax.legend(loc="upper left")
plt.show()

# %% [markdown]
# At $\lambda = 50$ the variance comes from draws near $y = \lambda/2 = 25$. The largest
# of $n$ draws is near $a + (\log n)/\lambda \approx 4.72$, and over a third of $p$ lies
# beyond that point. The estimator is unbiased only thanks to rare, enormous weights. Its
# variance is finite, but no feasible run can measure it, as 100 runs show.

# %%
runs = {
    f"λ = {rate}": [sample_mean(weights(rate, rng)) for _ in range(100)]
    for rate in (5, 50)
}
print_runs(runs, p)
check_that(
    "(b) coverage is below 0.7 at λ = 50", coverage(runs["λ = 50"], p).value < 0.7
)

# %% [markdown]
# (c) We minimise the logarithm of the coefficient of variation, since the variance
# itself is tiny. As a test, we solve $\lambda\,\mathbb E[S] = 1$ by quadrature.


# %%
def tilted(rate: float, power: int) -> float:
    return integral(
        lambda s: s**power * np.exp(2 * log_phi(a + s) + rate * s), 0, np.inf
    )


best = optimize.minimize_scalar(
    lambda rate: np.log(exact_cv(rate)), bounds=(1, 10), options={"xatol": 1e-8}
).x
root = optimize.brentq(lambda rate: rate * tilted(rate, 1) / tilted(rate, 0) - 1, 1, 10)
cv = np.sqrt(tilted(5, 0) / 5 / p**2 - 1)

check_value("(c) P(Z > 4.5)", integral(phi, a, np.inf), exact=p, answer="p")
check_value("(c) the best λ", best, exact=root, answer="best_rate")
check_value("(c) coefficient of variation, λ = 5", cv, exact=exact_cv(5), answer="cv")

# %% [markdown]
# Why just below 5? The ideal proposal is the normal tail itself, $\varphi/p$ on
# $y > a$, whose weights all equal $p$. It is proportional to $e^{-as - s^2/2}$ with
# $s = y - a$: nearly exponential, with a rate a little above $a$. In the left panel the
# two densities almost coincide.


# %%
def draw_rate(rate: float = 5.0) -> None:
    y = np.linspace(a, a + 1.2, 300)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
    left.plot(y, rate * np.exp(-rate * (y - a)), label="proposal")
    left.plot(y, phi(y) / p, label="normal tail", **EXACT)
    left.set(xlabel="$y$", ylabel="density", ylim=(0, 10), title=f"λ = {rate:g}")
    left.legend()
    plot_running_mean(right, weights(rate, exercise_rng("3.5")) / p, exact=1)
    title = f"exact sd(w) / p = {exact_cv(rate):.2g}"
    right.set(ylabel="running mean / $p$", ylim=(0, 1.6), title=title)
    right.minorticks_off()


draw_rate()
plt.show()

# %% [markdown]
# Lower the rate, and the band widens to report the loss. Raise it past 20, and the band
# tends to sit below the truth until a huge weight throws it open.

# %% tags=["slider"]
explore(draw_rate, rate=(0.5, 50.0, 0.5))

# %% [markdown]
# **The weight belongs inside the square.** The formula
# $\sum_i (1 - \hat p)^2 w_i / n^2$ may look like a variance for $\hat p$. But it is
# $\hat p (1 - \hat p)^2 / n \approx p/n$, the variance of counting normal draws, whatever
# the rate.

# %%
rows = []
for rate in (0.5, 5):
    outside = sample_mean((1 - w[rate].mean()) ** 2 * w[rate] / n)
    rows.append([rate, outside, (p * exact_cv(rate)) ** 2 / n])
print_table(["λ", "weight outside the square", "exact variance"], rows, digits=2)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The best proposal decays as the target does. A rate that is too small
# costs some efficiency, and the error bar says so. A rate that is too large ruins the
# estimate, and the error bar hides it.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The first printing refers here to the "above exercise". It
# means [Exercise 3.3](03_monte_carlo_integration.ipynb#Exercise-3.3:-A-far-tail-by-a-change-of-variable).
# Another exercise was inserted between the two at a late stage.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** The estimate $\hat p$ of $P(Z > 4.5)$ is the mean of $n$ weights
# $w_i$, from an exponential proposal of rate $\lambda$. The manual estimates its variance
# by $\sum_i (1 - \hat p)^2 w_i / n^2$, which should be $\sum_i (w_i - \hat p)^2 / n^2$.
# With $\lambda = 5$ and $n = 5 \times 10^4$ its formula gives $6.8 \times 10^{-11}$, and
# the true variance is $4.2 \times 10^{-19}$. It also reports no clear pattern in
# $\lambda$. The variance has a single sharp minimum just below 5, which explains its
# observation that $\lambda = 5$ works well.

# %% [markdown] tags=["problem", "method:importance-sampling", "method:mixtures"]
# ## Exercise 3.7: An integrand with a pole
#
# **Problem.** Let $f$ be the density of Student's $t$ with $\nu$ degrees of freedom, and
#
# $$
# h(x) = \sqrt{\left| \frac{x}{1 - x} \right|}, \qquad I = \mathbb E_f[h(X)].
# $$
#
# (a) Show that the importance sampling estimator of $I$ has infinite variance for every
# proposal $g$ that is bounded near $x = 1$, including $g = f$.
#
# (b) Find conditions on $g$ under which the variance is finite.
#
# (c) *(extra)* Take $\nu = 5$ and $g = f/2 + q/2$, where $q(x) = 1/(4\sqrt{|1 - x|})$ on
# $(0, 2)$. To draw from $q$, take $1 \pm U^2$ with $U$ uniform on $(0, 1)$ and a random
# sign. Compute $I$ and the variance of one term $hf/g$, and confirm both with $10^5$
# draws.

# %% [markdown]
# **Solution.** (a) First, $I$ is finite for every $\nu > 0$. On $(0, 2)$, $hf$ is at most
# a constant times $|1 - x|^{-1/2}$, which is integrable. Elsewhere $h \le \sqrt 2$.
#
# The estimator averages terms $T = h(X) f(X) / g(X)$, where $X \sim g$ and $g > 0$. They
# have mean $I$, so their variance is finite exactly when
#
# $$
# \mathbb E_g[T^2] = \int \frac{|x|}{|1 - x|}\, \frac{f(x)^2}{g(x)}\,dx
# $$
#
# is finite. Suppose that $g \le B$ on $|1 - x| < r$, for some $r \le 1/2$. On that
# interval $|x| f(x)^2 \ge b$, where $b = f(3/2)^2/2 > 0$. Hence
#
# $$
# \mathbb E_g[T^2] \ge \frac{b}{B} \int_{1 - r}^{1 + r} \frac{dx}{|1 - x|} = \infty.
# $$
#
# (b) Cut the line into $|1 - x| < 1/2$, the tails $|x| > 2$, and the rest. On the first
# piece $|x| f^2$ lies between two positive constants. In the tails $h^2$ does. On the
# rest, $f^2/|1 - x|$ does. So the variance is finite if and only if all of these hold:
#
# 1. *At the pole*, $1 / \{|1 - x|\, g(x)\}$ is integrable, on both sides of 1.
# 2. *In the tails*, $f^2/g$ is integrable.
# 3. *In between*, $|x|/g$ is integrable, as it is if $g$ stays away from 0 there.
#
# If $g$ behaves like $|1 - x|^{-\alpha}$ at the pole, the first condition asks that
# $|1 - x|^{\alpha - 1}$ be integrable, so $\alpha > 0$. And $g$ must itself be
# integrable, so $\alpha < 1$. The range is $0 < \alpha < 1$.
#
# Being unbounded is not enough. If $g$ behaves like $\log(1/d)$, where $d = |1 - x|$,
# then the integral of $1/\{d \log(1/d)\}$ from $\varepsilon$ grows like
# $\log\log(1/\varepsilon)$, and the variance is still infinite.
#
# Divergence this slow does not show in a sample, so we look at the integral itself, with
# $|1 - x| < \varepsilon$ left out. The code works with the offset $d = x - 1$, because
# $1 + d$ rounds to 1 when $d$ is tiny.

# %%
rng = exercise_rng("3.7")


def f(d: np.ndarray, nu: float = 5) -> np.ndarray:
    """The t density at x = 1 + d."""
    kernel = (1 + (1 + d) ** 2 / nu) ** (-(nu + 1) / 2)
    return kernel / (np.sqrt(nu) * special.beta(0.5, nu / 2))


def h(d: np.ndarray) -> np.ndarray:
    return np.sqrt(abs((1 + d) / d))


def mixture(d: np.ndarray) -> np.ndarray:
    q = (abs(d) < 1) / (4 * np.sqrt(abs(d)))
    return f(d) / 2 + q / 2


def log_spike(d: np.ndarray) -> np.ndarray:
    """Half f, and half the density log(1 / |d|) / 2 on |d| < 1."""
    return f(d) / 2 + np.maximum(-np.log(abs(d)), 0) / 4


# %% [markdown]
# The substitution $d = \pm s^2$ removes a square-root pole, and eases the quadrature.


# %%
def both_sides(function: Callable, *distances: float) -> float:
    """The integral over |d| from the first distance to the last."""
    breaks = np.sqrt(distances)
    return integral(lambda s: 2 * s * (function(s**2) + function(-(s**2))), *breaks)


def second_moment(g: Callable, *distances: float) -> float:
    return both_sides(lambda d: (h(d) * f(d)) ** 2 / g(d), *distances)


# %% [markdown]
# For $g = f$ the integrand is close to $f(1)/|1 - x|$ at the pole. So each tenfold cut
# in $\varepsilon$ should add $2 f(1) \log 10$, for ever.

# %%
gain, limit = second_moment(f, 1e-9, 1e-8), 2 * stats.t.pdf(1, df=5) * np.log(10)
check_value("(a) growth of the second moment per decade, g = f", gain, exact=limit)

edges = np.append(np.inf, np.logspace(0, -12, 13))
proposals = {"$g = f$": f, "logarithmic spike": log_spike, "mixture of (c)": mixture}
_, ax = plt.subplots()
for name, g in proposals.items():
    shells = [second_moment(g, inner, outer) for outer, inner in pairwise(edges)]
    ax.plot(range(13), np.cumsum(shells), "o-", markersize=3, label=name)
ax.set(xlabel=r"$\log_{10}(1/\varepsilon)$", ylabel="second moment outside the gap")
ax.set(ylim=(0, 3))
ax.legend(loc="lower right")
plt.show()

# %% [markdown]
# The line for $g = f$ leaves the page, the logarithmic spike keeps creeping up, and only
# the mixture levels off.
#
# The tail condition matters too. The natural choice
# $|X - 1| \sim \mathcal{Ga}(1/2, 1)$ has the right pole, but its tails are exponential,
# so $f^2/g$ grows without bound.


# %%
def double_gamma(d: np.ndarray) -> np.ndarray:
    return np.exp(-abs(d)) / (2 * np.sqrt(np.pi * abs(d)))


rows = [[cut, second_moment(double_gamma, 0, 1, cut)] for cut in (10, 20, 40, 60)]
print_table(["|1 - x| up to", "second moment"], rows, digits=3)

# %% [markdown]
# (c) The mixture takes its pole from $q$ and its tails from $f$. On $(0, 2)$,
# $T \le 2hf/q = 8\sqrt{x}\, f(x)$, and elsewhere $T = 2h \le 2\sqrt 2$. So the terms are
# bounded. We compute their two moments with the substitution, and again without it.

# %%
exact_mean = both_sides(lambda d: h(d) * f(d), 0, 1, np.inf)
exact_variance = second_moment(mixture, 0, 1, np.inf) - exact_mean**2

breaks = (-np.inf, -1, 0, 1, np.inf)  # x = 0, 1 and 2
mean = integral(lambda d: h(d) * f(d), *breaks)
variance = integral(lambda d: (h(d) * f(d)) ** 2 / mixture(d), *breaks) - mean**2
check_value("(c) the integral I", mean, exact=exact_mean, answer="integral")
check_value(
    "(c) variance of one term hf/g", variance, exact=exact_variance, answer="variance"
)

heavy = both_sides(lambda d: h(d) * f(d, nu=0.25), 0, 1, np.inf)
print(f"I is finite for very heavy tails too: {heavy:.4f} at ν = 1/4")

# %% [markdown]
# Each draw comes from $f$ or from $q$ on the toss of a coin. Either way, its weight
# divides by the density of the whole mixture.

# %%
n = 100_000
from_f = rng.standard_t(5, n) - 1
from_q = rng.choice([-1, 1], n) * (1 - rng.random(n)) ** 2
d = np.where(rng.random(n) < 0.5, from_f, from_q)
terms = h(d) * f(d) / mixture(d)
check("(c) I, simulated", sample_mean(terms), exact=exact_mean)
check(
    "(c) variance of one term, simulated", sample_variance(terms), exact=exact_variance
)

# %% [markdown]
# Plain draws from $f$ also converge, since $I$ is finite, but they jump when a draw
# falls near 1. They get no band: their sample variance has no finite limit, although it
# grows only like $\log n$ and usually looks stable.

# %%
_, ax = plt.subplots()
plot_running_mean(ax, terms, label="mixture", first=100)
plot_running_mean(
    ax, h(from_f), exact=exact_mean, label="$g = f$", band=False, first=100
)
ax.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A proposal must follow $|h| f$, not just $f$, at the poles and in the
# tails. A mixture with one component for each danger does both.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** For the integrand $\sqrt{|x / (1 - x)|}$, it says that the proposal
# $g$ may tend to infinity at any rate at $x = 1$, and that $g \approx |1 - x|^{-\alpha}$
# serves for every $\alpha > 0$. A logarithmic spike still gives infinite variance, and
# $\alpha \ge 1$ does not give a density: the range is $0 < \alpha < 1$. Its condition
# $\nu > 1/2$ on the degrees of freedom of the $t$ target is not needed, since the
# expectation is finite for every $\nu > 0$.

# %% [markdown] tags=["problem", "method:accept-reject", "method:importance-sampling", "method:error-bars"]
# ## Exercise 3.9: A posterior mean by accept-reject
#
# **Problem.** As in [Exercise 3.1](#Exercise-3.1:-A-normal-Cauchy-posterior-mean), $x \sim \mathcal N(\theta, 1)$ and $\theta$ has the
# standard Cauchy prior, with density $c$. The posterior mean is $\delta(x) = N/D$, where
# $N = \int t\, c(t)\, \varphi(x - t)\,dt$ and $D = \int c(t)\, \varphi(x - t)\,dt$. Take
# $x = 3$.
#
# (a) Build an accept–reject sampler of the posterior with Cauchy candidates. Estimate
# $\delta(x)$ from 2500 accepted values, and monitor the error.
#
# (b) One can instead estimate $N$ and $D$ by averages over Cauchy draws. Compare the
# error of the ratio when the two averages share the same $n$ draws, and when each has
# its own $n$ draws.
#
# (c) *(extra)* Give the exact $\delta(3)$, the acceptance probability in (a), and the
# asymptotic variance of both ratios in (b), that is, the variance of the limiting law of
# $\sqrt n\,(\hat\delta_n - \delta)$.

# %% [markdown]
# **Solution.** (a) The posterior is proportional to $c(t)\, e^{-(x - t)^2/2}$. Its ratio
# to the candidate density is $e^{-(x - t)^2/2}$, which is at most 1 and reaches 1 at
# $t = x$. So we accept a candidate $t$ with that probability. For any set $A$,
#
# $$
# P(t \in A, \text{ accepted}) = \int_A c(t)\, e^{-(x - t)^2/2}\,dt.
# $$
#
# Taking the whole line for $A$ gives the acceptance probability $\sqrt{2\pi}\, D$.
# Dividing by it shows that an accepted value has the posterior law.

# %%
rng = exercise_rng("3.9")


def posterior_draws(x: float, n: int, batch: int = 10_000) -> tuple[np.ndarray, int]:
    """n accepted values, and the number of candidates that they took."""
    kept = []
    for done in range(1000):
        t = rng.standard_cauchy(batch)
        accepted = rng.random(batch) < np.exp(-((x - t) ** 2) / 2)
        positions = np.flatnonzero(accepted)[: n - len(kept)]
        kept.extend(t[positions])
        if len(kept) == n:
            return np.array(kept), done * batch + positions[-1] + 1
    raise RuntimeError("too few candidates were accepted in 1000 batches")


# %% [markdown]
# The accepted values are independent and have a finite variance, so the ordinary
# standard error applies. We also test their law against the posterior cdf, found by
# numerical integration.

# %%
x = 3
d, delta = normal_cauchy(x)
draws, candidates = posterior_draws(x, 2500)
acceptance = np.sqrt(2 * np.pi) * d
check("(a) δ(3), simulated", sample_mean(draws), exact=delta)
check("(a) acceptance rate", proportion(len(draws), candidates), exact=acceptance)

grid = np.linspace(-8, 12, 4001)
cdf = integrate.cumulative_trapezoid(cauchy(grid) * phi(x - grid) / d, grid, initial=0)
check_law(
    "(a) the draws follow the posterior", draws, lambda t: np.interp(t, grid, cdf)
)

# %% [markdown]
# The histogram follows the posterior, and the band narrows like $1/\sqrt n$.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(
    left, draws, lambda t: cauchy(t) * phi(x - t) / d, limits=(-2, 7), bins=36
)
left.set(xlabel="θ")
left.legend()
plot_running_mean(right, draws, exact=delta)
right.set(xlabel="number of accepted values")
plt.show()

# %% [markdown]
# (b) Let $w = \varphi(x - t)$ with $t$ Cauchy, so that $\hat N$ averages $tw$ and $\hat D$
# averages $w$. In both versions
#
# $$
# \frac{\hat N}{\hat D} - \delta = \frac{\hat N - \delta \hat D}{\hat D},
# $$
#
# where the top has mean 0 and the bottom tends to $D$. The asymptotic variance is
# therefore $n \operatorname{var}(\hat N - \delta \hat D) / D^2$. Separate draws make
# $\hat N$ and $\hat D$ independent, and shared draws add a covariance:
#
# $$
# \begin{aligned}
# v_{\text{separate}} &= \frac{\operatorname{var}(tw) + \delta^2 \operatorname{var}(w)}{D^2}, \\
# v_{\text{shared}} &= v_{\text{separate}} - \frac{2 \delta \operatorname{cov}(tw, w)}{D^2}.
# \end{aligned}
# $$
#
# Sharing helps exactly when $\delta \operatorname{cov}(tw, w) > 0$. The same formulas
# hold for $\mathcal N(x, 1)$ draws, with $w = c(t)$.


# %%
def variances(x: float, weight: Callable) -> tuple[float, float]:
    """The asymptotic variances with shared and with separate draws."""
    d, delta = normal_cauchy(x)
    ww, tww, ttww = (  # E[w²], E[t w²] and E[t² w²]
        integral(
            lambda t: t**j * cauchy(t) * phi(x - t) * weight(t), -np.inf, 0, np.inf
        )
        for j in range(3)
    )
    var_w, var_tw, cov = ww - d**2, ttww - (delta * d) ** 2, tww - delta * d**2
    separate = (var_tw + delta**2 * var_w) / d**2
    return separate - 2 * delta * cov / d**2, separate


cases = {f"Cauchy, x = {y}": variances(y, lambda t: phi(y - t)) for y in (0, 2, 3, 4)}
cases["normal, x = 2"] = variances(2, cauchy)
rows = [[name, *pair, pair[1] / pair[0]] for name, pair in cases.items()]
print_table(["draws", "v, shared", "v, separate", "separate / shared"], rows)

# %% [markdown]
# With Cauchy draws, sharing changes nothing at $x = 0$ and divides the variance by 16 at
# $x = 3$, with half as many draws. A lucky draw near $x$ inflates both averages, and the
# luck cancels. This is not a general law: in the last row, sharing is 5% worse.
#
# To test the formulas, repeat both estimates 1000 times with $n = 5000$.

# %%
n, repeats = 5000, 1000
shared, separate = np.empty((2, repeats))
for i in range(repeats):
    t, other = rng.standard_cauchy((2, n))
    w = phi(x - t)
    shared[i] = np.mean(t * w) / np.mean(w)
    separate[i] = np.mean(t * w) / np.mean(phi(x - other))

v_shared, v_separate = cases["Cauchy, x = 3"]
check("(b) n × variance, shared", sample_variance(n**0.5 * shared), exact=v_shared)
check(
    "(b) n × variance, separate", sample_variance(n**0.5 * separate), exact=v_separate
)

# %% [markdown]
# (c) Everything has a closed form in the Faddeeva function $W$ of
# [Exercise 3.1](#Exercise-3.1:-A-normal-Cauchy-posterior-mean). The substitution used there, without the factor $\sqrt 2$, gives
# $\mathbb E[w^2] + i\, \mathbb E[t w^2] = W(x + i) / (2\pi)$. And since
# $t^2 c(t) = 1/\pi - c(t)$, we have
# $\mathbb E[t^2 w^2] = 1 / (2\pi^{3/2}) - \mathbb E[w^2]$. We compare these closed forms
# with quadrature.

# %%
faddeeva = special.wofz(x + 1j) / (2 * np.pi)
ww, tww, ttww = faddeeva.real, faddeeva.imag, 1 / (2 * np.pi**1.5) - faddeeva.real
closed_shared = (ttww - 2 * delta * tww + delta**2 * ww) / d**2
closed_separate = (ttww + delta**2 * ww) / d**2 - 2 * delta**2
mean = integral(lambda t: t * cauchy(t) * phi(x - t) / d, -np.inf, 0, np.inf)
rate = integral(lambda t: cauchy(t) * np.exp(-((t - x) ** 2) / 2), -np.inf, 0, np.inf)

check_value("(c) δ(3)", mean, exact=delta, answer="delta")
check_value("(c) acceptance probability", rate, exact=acceptance, answer="acceptance")
label = "(c) asymptotic variance"
check_value(f"{label}, shared draws", v_shared, exact=closed_shared, answer="shared")
check_value(
    f"{label}, separate draws", v_separate, exact=closed_separate, answer="separate"
)

# %% [markdown]
# How does accept–reject compare? Its variance per accepted value is the posterior
# variance, $1/(\pi D) - 1 - \delta^2$ by the same identity for $t^2 c(t)$. But each
# acceptance takes about 9 candidates, so the fair comparison is per Cauchy draw.

# %%
posterior_variance = 1 / (np.pi * d) - 1 - delta**2
check("(c) posterior variance", sample_variance(draws), exact=posterior_variance)
rows = [
    ["accept–reject", posterior_variance / acceptance],
    ["ratio, shared draws", v_shared],
    ["ratio, separate draws", 2 * v_separate],
]
print_table(["method", "variance × Cauchy draws used"], rows)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Accept–reject gives exact posterior draws and the simplest error bar. For
# the mean alone, it is better here to weight all the candidates than to discard most of
# them, provided that the numerator and the denominator share their draws.

# %% [markdown] tags=["problem", "method:tail-probabilities", "method:importance-sampling", "method:truncated-laws"]
# ## Exercise 3.11: Small tail probabilities
#
# **Problem.** (a) Let $X \sim \mathcal{Exp}(1)$ and $a \ge 0$. Show that $a + X$ has the
# $\mathcal{Exp}(1)$ law truncated to $(a, \infty)$, with density $e^{-(y - a)}$.
#
# (b) Use $10^4$ draws from a proposal of this kind to estimate $P(\chi^2_3 > 25)$ and
# $P(t_5 > 50)$, where $t_5$ is Student's $t$ with 5 degrees of freedom. Compare with the
# exact values.
#
# (c) Let $Z \sim \mathcal N(0, 1)$ and $a = 4.5$. How many normal draws $m$ does plain
# counting need to estimate $p = P(Z > a)$ with the same variance as 100 draws of this
# importance sampler? Find $m$ by experiment, and exactly.

# %% [markdown]
# **Solution.** (a) For $y \ge a$,
#
# $$
# P(a + X > y) = e^{-(y - a)} = \frac{P(X > y)}{P(X > a)} = P(X > y \mid X > a).
# $$
#
# So the shifted law is the truncated one, and differentiating gives the density
# $e^{-(y - a)}$. For a density $f$, the tail probability $\int_a^\infty f$ is then the mean
# of the weight $w = f(Y)\, e^{Y - a}$ with $Y = a + X$. Its second moment is
#
# $$
# \mathbb E[w^2] = \int_a^\infty f(y)^2\, e^{y - a}\,dy.
# $$
#
# (b) **Chi-squared.** The $\chi^2_3$ density is proportional to $\sqrt y\, e^{-y/2}$. With
# $Y = 25 + X$, the integrand of $\mathbb E[w^2]$ is proportional to $y$, and the variance
# is infinite. So we halve the variable first, and estimate $P(\chi^2_3 / 2 > 12.5)$. The
# law of $\chi^2_3 / 2$ is $\mathcal{Ga}(3/2, 1)$, which decays at the proposal's rate. With
# $Y = 12.5 + X$,
#
# $$
# w = \frac{\sqrt Y\, e^{-Y}}{\Gamma(3/2)}\, e^{Y - 12.5}
#   = \frac{e^{-12.5} \sqrt Y}{\Gamma(3/2)},
# $$
#
# which has every moment and hardly varies.

# %%
rng = exercise_rng("3.11")
n = 10_000

y = 12.5 + rng.exponential(size=n)
chi2_weights = np.exp(-12.5) * np.sqrt(y) / special.gamma(1.5)
chi2_tail = stats.chi2.sf(25, df=3)
check("(b) P(χ²₃ > 25)", sample_mean(chi2_weights), exact=chi2_tail, answer="chi2_tail")

# %% [markdown]
# **Student.** The $t_5$ density decays like $y^{-6}$, so the integrand of
# $\mathbb E[w^2]$ behaves like $y^{-12} e^y$. The variance is infinite, and no change of
# scale can help. The estimator is unbiased, but it has no valid standard error.
#
# The remedy *(extra)* is a proposal with the same power tail. The Pareto density
# $5 \cdot 50^5 / y^6$ on $y > 50$ is that of $50\, U^{-1/5}$, for a uniform $U$. Its weight
# is proportional to $(1 + 5/y^2)^{-3}$, which varies by only 0.6% over $y > 50$.


# %%
def t5(y: np.ndarray) -> np.ndarray:
    return 8 / (3 * np.pi * np.sqrt(5) * (1 + y**2 / 5) ** 3)


def exponential_weights() -> np.ndarray:
    y = 50 + rng.exponential(size=n)
    return t5(y) * np.exp(y - 50)


def pareto_weights() -> np.ndarray:
    y = 50 * (1 - rng.random(n)) ** (-1 / 5)
    return t5(y) * y**6 / (5 * 50**5)


t_tail = stats.t.sf(50, df=5)
exponential, pareto = exponential_weights(), pareto_weights()
check_value("(b) P(t₅ > 50)", integral(t5, 50, np.inf), exact=t_tail, answer="t_tail")
print(f"exponential proposal: {exponential.mean():.3g} (no valid standard error)")
check("(b) P(t₅ > 50), Pareto proposal", sample_mean(pareto), exact=t_tail)

# %% [markdown]
# The chi-squared estimate is close to the truth from the start. For
# $t_5$, the exponential draws seldom pass $50 + \log n \approx 59$, and over 40% of the
# probability lies beyond that point. The running mean is usually far too low, and climbs
# by jumps.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_running_mean(left, chi2_weights / chi2_tail, exact=1)
left.set(title=r"$P(\chi^2_3 > 25)$", ylabel="running mean / exact")
plot_running_mean(right, pareto / t_tail, label="Pareto")
plot_running_mean(right, exponential / t_tail, exact=1, label="exponential", band=False)
right.set(title="$P(t_5 > 50)$", ylabel="running mean / exact", ylim=(0, 2))
right.legend(ncols=3, loc="upper center")
plt.show()

# %% [markdown]
# One run may be lucky. Over 200 runs, the usual error bar fails most of the time.

# %%
runs = {
    "exponential": [sample_mean(exponential_weights()) for _ in range(200)],
    "Pareto": [sample_mean(pareto_weights()) for _ in range(200)],
}
print_runs(runs, t_tail)
share = coverage(runs["exponential"], t_tail)
check_that("(b) coverage is below 0.5 with the exponential proposal", share.value < 0.5)

# %% [markdown]
# (c) Counting has variance $p(1 - p)/m$, and the importance sampler has variance
# $\operatorname{var}(w)/100$, with $w = \varphi(Y)\, e^{Y - a}$. They are equal when
#
# $$
# m = \frac{100\, p\, (1 - p)}{\operatorname{var}(w)}.
# $$
#
# By [Exercise 3.5](#Exercise-3.5:-The-rate-of-an-exponential-proposal) with $\lambda = 1$,
# $\mathbb E[w^2] = e^{1/4 - a}\, \bar\Phi\bigl(\sqrt 2\,(a - 1/2)\bigr) / (2\sqrt\pi)$.


# %%
def matching_size(p: float, second_moment: float) -> float:
    return 100 * p * (1 - p) / (second_moment - p**2)


a = 4.5
p = stats.norm.sf(a)
closed = np.exp(0.25 - a) * stats.norm.sf(np.sqrt(2) * (a - 0.5)) / (2 * np.sqrt(np.pi))
by_quadrature = integral(lambda y: np.exp(2 * log_phi(y) + y - a), a, np.inf)
m = matching_size(p, closed)
found = matching_size(p, by_quadrature)
check_value("(c) number m of normal draws", found, exact=m, answer="m")

# %% [markdown]
# For the experiment, run the 100-draw importance sampler 2000 times, and estimate $m$
# from all the weights. Then run plain counting at size $m$, once with real normal draws.

# %%
y = a + rng.exponential(size=(2000, 100))
w = phi(y) * np.exp(y - a)
found = function_of_means(matching_size, w.ravel(), w.ravel() ** 2)
check("(c) m, by experiment", found, exact=m)

chunk = round(m / 100)  # a hundred chunks, to save memory
count = sum(np.count_nonzero(rng.standard_normal(chunk) > a) for _ in range(100))
print(f"counting, {100 * chunk:,} draws: {proportion(count, 100 * chunk)}")
print(f"importance sampling, 100 draws: {sample_mean(w[0])}")
print(f"exact: {p:.6g}")

# %% [markdown]
# The two error bars are alike. The count is binomial, so we can repeat that run too,
# without making the normal draws. Both estimators have the same variance.

# %%
counted = rng.binomial(round(m), p, size=2000) / round(m)
variance = (by_quadrature / p**2 - 1) / 100
for name, estimates in {"counting": counted, "importance": w.mean(axis=1)}.items():
    found = sample_variance(estimates / p)
    check(f"(c) variance of estimate / p, {name}", found, exact=variance)

# %% [markdown]
# A single run of 100 draws would have given only a rough variance, and so a rough $m$.
# Compare the exact variance with a plausible estimate of it, $1.5 \times 10^{-13}$.

# %%
rows = [[guess, p * (1 - p) / guess] for guess in (variance * p**2, 1.5e-13)]
print_table(["variance to match", "m"], rows, digits=3)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** For the normal tail, 100 weighted draws are worth 17 million plain ones.
# But a shifted exponential suits only tails that decay fast enough, and a power tail
# needs a proposal with a power tail.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, part (c) lacks a line. It should ask
# for an experiment, with $a = 4.5$, to find how many $\mathcal N(0, 1)$ draws estimate
# $P(Z > 4.5)$ as accurately as 100 draws of the importance sampler.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** In (c) it finds the number of normal draws that match 100 weighted
# ones as $m = p(1 - p) / (1.5 \times 10^{-13})$, where $p = P(Z > 4.5)$. It evaluates this
# as $0.75 \times 10^7$, but the quotient is $2.3 \times 10^7$. With the exact variance of
# the importance sampler in the denominator, $m = 1.7 \times 10^7$.

# %% [markdown] tags=["problem", "method:importance-sampling", "method:effective-size"]
# ## Exercise 3.13: Three proposals for a heavy-tailed target
#
# **Problem.** The density $f$ is proportional to
# $\tilde f(x) = e^{-\sqrt x} \sin^2 x$ on $x > 0$. Estimate $\mu = \mathbb E_f[X]$ by
# self-normalised importance sampling from three densities on the whole line: Laplace,
# Cauchy with scale 2, and normal,
#
# $$
# g_1(x) = \frac{e^{-|x|}}{2}, \quad
# g_2(x) = \frac{1}{2\pi (1 + x^2/4)}, \quad
# g_3(x) = \varphi(x).
# $$
#
# (a) Compare the weights and the estimates, with $n = 10^4$ draws.
#
# (b) For each proposal, how many draws give three digits with probability 0.95? We read
# this as an error on $\mu$ below 0.001.
#
# (c) *(extra)* Give the exact $Z = \int \tilde f$ and $\mu$, and the asymptotic variance
# $v$ under $g_2$, that is, the variance of the limiting law of
# $\sqrt n\,(\hat\mu_n - \mu)$.

# %% [markdown]
# **Solution.** With $w = \tilde f / g$, the estimator is $\sum_i w_i x_i / \sum_i w_i$. It
# converges to $\mu$ under all three proposals. By [Exercise 3.1](#Exercise-3.1:-A-normal-Cauchy-posterior-mean), its usual standard
# error is valid if
#
# $$
# v = \frac{1}{Z^2} \int_0^\infty \frac{\tilde f(x)^2}{g(x)}\, (x - \mu)^2\,dx
# $$
#
# is finite. So look at the tails before drawing anything. Up to constants,
# $\tilde f^2/g$ is $\sin^4 x$ times
#
# $$
# e^{x - 2\sqrt x}, \qquad (4 + x^2)\, e^{-2\sqrt x}, \qquad e^{x^2/2 - 2\sqrt x}
# $$
#
# for $g_1$, $g_2$ and $g_3$. The first and last tend to infinity, and $\sin^4 x \ge 1/4$
# on half of every period, so $v = \infty$ for $g_1$ and $g_3$. The second decays faster
# than any power of $x$. Only $g_2$ has a finite $v$, and its $w$ and $xw$ are bounded.
#
# We take (c) first, to have exact values at hand. One call of `quad` over $(0, \infty)$
# is unreliable for this slowly decaying oscillation. So we put $x = s^2$ and sum over a
# fine grid, and test the result by quadrature over one arch of the sine at a time.

# %%
rng = exercise_rng("3.13")


def target(x: np.ndarray) -> np.ndarray:
    return np.exp(-np.sqrt(x)) * np.sin(x) ** 2


def g2(x: np.ndarray) -> np.ndarray:
    return 1 / (2 * np.pi * (1 + x**2 / 4))


s, step = np.linspace(0, 50, 50_001, retstep=True)
grid = s**2
mass = target(grid) * 2 * s * step  # the integral of the target over each cell
z = mass.sum()
mu = np.average(grid, weights=mass)
v = np.sum(mass * target(grid) / g2(grid) * (grid - mu) ** 2) / z**2

# %% [markdown]
# Each arch is smooth, so `quad` handles it well.

# %%
arches = np.pi * np.arange(301)
first = integral(lambda x: x * target(x), *arches)
spread = integral(lambda x: (target(x) * (x - mu)) ** 2 / g2(x), *arches[:100]) / z**2
check_value("(c) the constant Z", integral(target, *arches), exact=z, answer="z")
check_value("(c) the mean μ", first / z, exact=mu, answer="mu")
check_value("(c) v under g₂", spread, exact=v, answer="v")

# %% [markdown]
# (a) A negative draw has weight 0, so its log weight is $-\infty$.

# %%
proposals = {
    "Laplace": (lambda n: rng.laplace(size=n), lambda x: -abs(x) - np.log(2)),
    "Cauchy": (
        lambda n: 2 * rng.standard_cauchy(n),
        lambda x: np.log(cauchy(x / 2) / 2),
    ),
    "normal": (rng.standard_normal, log_phi),
}


def weighted_draws(name: str, n: int = 10_000) -> tuple[np.ndarray, np.ndarray]:
    """Draws from a proposal, and their log weights."""
    draw, log_g = proposals[name]
    x, log_w = draw(n), np.full(n, -np.inf)
    positive = x[x > 0]
    log_target = -np.sqrt(positive) + np.log(np.sin(positive) ** 2)
    log_w[x > 0] = log_target - log_g(positive)
    return x, log_w


# %% [markdown]
# Only the Cauchy estimate is given an error bar. Its mean weight estimates $Z$, which
# tests the constant in $g_2$ as well.

# %%
samples = {name: weighted_draws(name) for name in proposals}
x, log_w = samples["Cauchy"]
check("(a) μ, Cauchy proposal", weighted_mean(x, log_w), exact=mu)
check("(a) Z, Cauchy proposal", sample_mean(np.exp(log_w)), exact=z)
for name in ("Laplace", "normal"):
    estimate = weighted_mean(*samples[name]).value
    print(f"{name} proposal: {estimate:.3g} (no valid standard error)")

# %% [markdown]
# Are the other two just coded wrongly? No: below $x = 3$ their weights are bounded, and
# both estimate the conditional mean there correctly.

# %%
below = integral(lambda x: x * target(x), 0, 3) / integral(target, 0, 3)
for name in ("Laplace", "normal"):
    x, log_w = samples[name]
    found = weighted_mean(x, np.where(x < 3, log_w, -np.inf))
    check(f"(a) E[X | X < 3], {name} proposal", found, exact=below)
print(f"share of μ from x > 9: {np.sum((mass * grid)[grid > 9]) / (z * mu):.0%}")

# %% [markdown]
# The trouble is the region that they hardly ever reach. We repeat each run 100 times,
# and record the *effective sample size* $(\sum_i w_i)^2 / \sum_i w_i^2$. It is $n$ when
# the weights are equal, and 1 when one of them swamps the rest.

# %%
runs, sizes = {name: [] for name in proposals}, {name: [] for name in proposals}
for name in proposals:
    for _ in range(100):
        x, log_w = weighted_draws(name)
        w = np.exp(log_w)
        runs[name].append(weighted_mean(x, log_w))
        sizes[name].append(w.sum() ** 2 / np.sum(w**2))

print_runs(runs, mu)
print()
rows = [[name, sample_quantile(sizes[name], 0.5)] for name in proposals]
print_table(["", "median effective sample size"], rows)
shares = [coverage(runs[name], mu).value for name in ("Laplace", "normal")]
check_that("(a) Laplace and normal coverage is below 0.5", max(shares) < 0.5)

# %% [markdown]
# On the left, the Laplace and normal weights are still rising where their draws run out.
# The Cauchy weights rise, turn and die away. On the right, most runs of each
# light-tailed proposal agree on a wrong answer, far from the dashed line at $\mu$. Their
# effective sample sizes are lower but hardly alarming, for that measure knows only the
# weights that were seen.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
for row, (name, (x, log_w)) in enumerate(samples.items()):
    left.plot(x[x > 0], np.exp(log_w[x > 0]), ".", markersize=2, label=name)
    right.plot([run.value for run in runs[name]], np.full(100, row), "|", markersize=16)
left.set(xscale="log", yscale="log", xlim=(0.1, 500), ylim=(1e-3, 1e4))
left.set(xlabel="draw $x$", ylabel="weight")
left.legend(markerscale=4, loc="upper left")
right.axvline(mu, **EXACT)
right.set(xlabel="estimates of μ in 100 runs", ylim=(-0.5, 2.5))
right.set_yticks(range(3), list(proposals))
plt.show()

# %% [markdown]
# (b) For $g_2$ the answer is $n = 1.96^2\, v / 0.001^2$, about a billion. A *relative*
# error of 0.001 takes $\mu^2$ times fewer draws. Half of the draws are negative and
# wasted. Using $|X|$ instead doubles $g_2$ on $x > 0$, which halves $v$ and $n$.

# %%
size, exact = (1.96 / 0.001) ** 2 * spread, 1.96**2 * v * 1e6
check_value("(b) n for three digits under g₂", size, exact=exact, answer="n")
print(f"n for a relative error of 0.001: {size / mu**2:.3g}")
x, log_w = weighted_draws("Cauchy", 200_000)
influence = np.exp(log_w) * (x - mu) / z
check("(b) v under g₂, simulated", sample_variance(influence), exact=v)

# %% [markdown]
# For $g_1$ and $g_3$ that formula does not apply, and a sample variance put into it gives
# a meaningless number. Here is a rough guide instead. A run with no draw beyond $L$ can
# only learn the mean of $f$ cut off at $L$. Find the $L$ at which that mean comes within
# 0.001 of $\mu$, and ask how many draws it takes to get there once.

# %%
cut_mean = np.cumsum(mass * grid)[1:] / np.cumsum(mass)[1:]
reach = grid[1:][np.argmax(mu - cut_mean < 0.001)]
print(f"the draws must reach L = {reach:.0f}")
for name, law in {"Laplace": stats.laplace, "normal": stats.norm}.items():
    print(f"{name}: one draw in 10^{-law.logsf(reach) / np.log(10):.0f} does")

# %% [markdown]
# No computer will get three digits from either.
#
# **Two pitfalls.** Multiplying by $e^{-x}$, where one should divide, gives Laplace
# weights $2 \tilde f e^{-x}$. They look excellent, but they target a density proportional
# to $\tilde f e^{-2x}$. And the rule $n = 4 \times 10^6 \operatorname{var}(xw) / \mathbb E[xw]^2$
# controls only the relative error of the numerator. The table gives, for these weights
# and for the Cauchy ones, the limit of the estimator and the $n$ of that rule.

# %%
cases = {  # w g / target, and w
    "Laplace, multiplied": (np.exp(-2 * grid), 2 * target(grid) * np.exp(-grid)),
    "Cauchy": (1, target(grid) / g2(grid)),
}
rows = []
for name, (tilt, w) in cases.items():
    top, square = np.sum(mass * tilt * grid), np.sum(mass * tilt * w * grid**2)
    rows.append([name, top / np.sum(mass * tilt), 4e6 * (square / top**2 - 1)])
print_table(["weights", "limit", "n by the numerator rule"], rows, digits=3)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Compare the tails of $f$ and $g$ on paper, before simulating. When the
# proposal's tail is too light, repeated runs can agree with each other and all be wrong.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It prefers the Laplace proposal, but only the Cauchy one gives a
# finite variance. Its code for the Laplace weight multiplies by the exponential density
# where it should divide, so that estimator converges to 0.88, whereas the target's mean
# is 6.4. Its sample sizes control the relative error of the numerator alone. For the
# Cauchy proposal it finds $4.4 \times 10^7$ draws. An error of 0.001 on the mean takes
# $2.4 \times 10^7$ if it is relative, and $1.0 \times 10^9$ if it is absolute. For the
# Laplace and normal proposals, with correct weights, no size based on a variance is valid.

# %% [markdown] tags=["problem", "method:marginal-likelihood", "method:importance-sampling"]
# ## Exercise 3.15: Estimating a marginal likelihood
#
# **Problem.** For a likelihood $f(x \mid \theta)$ and a prior density $\pi$, the marginal
# likelihood is $m(x) = \int f(x \mid \theta)\, \pi(\theta)\,d\theta$.
#
# (a) Give the importance sampling estimator of $m(x)$ for a proposal $g$.
#
# (b) Work it out when $g$ is the posterior, whose normalising constant is unknown.
#
# (c) Let $\tau$ be a density that vanishes wherever the posterior does. Show that
#
# $$
# \mathbb E\left[ \frac{\tau(\theta)}{f(x \mid \theta)\, \pi(\theta)} \,\middle|\, x \right]
#   = \frac{1}{m(x)},
# $$
#
# and deduce an estimator of $m(x)$ from posterior draws.
#
# (d) *(extra)* Let $x \sim \mathcal N(\theta, 1)$, $\theta \sim \mathcal N(0, 1)$ and
# $x = 2$, so that the posterior is $\mathcal N(1, 1/2)$. Give the exact $m(x)$. Give the
# exact relative variance (variance over squared mean) of one term in (a) with $g = \pi$,
# and in (c) with $\tau = \mathcal N(1, 1/4)$. Try all three estimators with $10^4$ draws.

# %% [markdown]
# **Solution.** (a) Let $g$ be positive wherever $f(x \mid \theta)\, \pi(\theta)$ is.
# Multiplying and dividing by $g$ in the integral shows that, for $\theta_i \sim g$,
#
# $$
# \hat m = \frac{1}{n} \sum_{i=1}^n \frac{f(x \mid \theta_i)\, \pi(\theta_i)}{g(\theta_i)}
# $$
#
# is unbiased, and it converges by the law of large numbers. Write
# $p(\theta) = f(x \mid \theta)\, \pi(\theta) / m(x)$ for the posterior. A term is $m\, p/g$,
# so its relative variance is $\int p^2/g - 1$.
#
# (b) With $g = p$ every term equals $m(x)$. The variance is zero, but to compute a term
# we would need the answer. What we can do is self-normalise. See $m(x)$ as the mean of
# the likelihood under the prior. The weight $\pi/p$ is proportional to
# $w = 1/f(x \mid \theta)$, so
#
# $$
# \hat m = \frac{\sum_i w_i\, f(x \mid \theta_i)}{\sum_i w_i}
#   = \left\{ \frac{1}{n} \sum_{i=1}^n \frac{1}{f(x \mid \theta_i)} \right\}^{-1}.
# $$
#
# This is the *harmonic mean* of the likelihoods. It converges to $m(x)$ if the likelihood
# is positive wherever the prior is, being the case $\tau = \pi$ of the next part.
#
# (c) Integrate over the set where $p > 0$, which carries all the mass of $\tau$:
#
# $$
# \int_{p > 0} \frac{\tau(\theta)}{f(x \mid \theta)\, \pi(\theta)}\, p(\theta)\,d\theta
#   = \frac{1}{m(x)} \int_{p > 0} \tau(\theta)\,d\theta = \frac{1}{m(x)}.
# $$
#
# So for posterior draws $\theta_i$,
#
# $$
# \hat m = \left\{ \frac{1}{n} \sum_{i=1}^n
#   \frac{\tau(\theta_i)}{f(x \mid \theta_i)\, \pi(\theta_i)} \right\}^{-1}
# $$
#
# converges to $m(x)$. The average is unbiased for $1/m$. Its reciprocal is biased
# upwards, by Jensen's inequality. A term is $\tau / (m\, p)$, so its relative variance is
# $\int \tau^2/p - 1$. The roles are now reversed: $g$ should have heavier tails than the
# posterior, but $\tau$ should have *lighter* ones. The prior seldom does.
#
# (d) Here $x$ is $\theta$ plus independent noise, so $m$ is the $\mathcal N(0, 2)$ density.
# Both relative variances have the form $\int p_1^2/p_2 - 1$, for normal densities
# $p_j = \mathcal N(\mu_j, v_j)$. In $p_1^2/p_2$, the coefficient of $\theta^2$ in the exponent
# is $-(2 v_2 - v_1) / (2 v_1 v_2)$. So the integral is finite exactly when $v_1 < 2 v_2$,
# and then completing the square gives
#
# $$
# \int \frac{p_1^2}{p_2} = \frac{v_2}{\sqrt{v_1 (2 v_2 - v_1)}}\,
#   \exp\left\{ \frac{(\mu_1 - \mu_2)^2}{2 v_2 - v_1} \right\}.
# $$
#
# The harmonic mean has $v_1 = 1$ and $v_2 = 1/2$, so its terms have infinite variance,
# even in this gentlest of models.

# %%
rng = exercise_rng("3.15")
x, n = 2, 10_000


def relative_variance(mean1: float, v1: float, mean2: float, v2: float) -> float:
    gap = 2 * v2 - v1
    return v2 / np.sqrt(v1 * gap) * np.exp((mean1 - mean2) ** 2 / gap) - 1


m = stats.norm.pdf(x, scale=np.sqrt(2))
spread_a = relative_variance(1, 1 / 2, 0, 1)
spread_c = relative_variance(1, 1 / 4, 1, 1 / 2)

# %% [markdown]
# Here are the logarithms of the terms. Quadrature of the terms and their squares tests
# the three formulas.


# %%
def log_likelihood(theta: np.ndarray) -> np.ndarray:
    """The log of a term of (a) with g = prior."""
    return log_phi(x - theta)


def log_tau_term(theta: np.ndarray) -> np.ndarray:
    log_tau = log_phi((theta - 1) / 0.5) - np.log(0.5)
    return log_tau - log_likelihood(theta) - log_phi(theta)


def joint(theta: float) -> float:
    return phi(x - theta) * phi(theta)


marginal = integral(joint, -12, 12)
square_a = integral(lambda t: np.exp(2 * log_likelihood(t)) * phi(t), -12, 12)
square_c = integral(lambda t: np.exp(2 * log_tau_term(t)) * joint(t) / m, -12, 12)
check_value("(d) marginal likelihood m(2)", marginal, exact=m, answer="marginal")
label = "(d) relative variance"
check_value(f"{label}, g = prior", square_a / m**2 - 1, exact=spread_a, answer="prior")
check_value(
    f"{label}, τ = N(1, 1/4)", square_c * m**2 - 1, exact=spread_c, answer="tau"
)

# %% [markdown]
# With real data a likelihood underflows, so the average is taken on the log scale, by
# `logsumexp`. To first order, an average and its reciprocal have the same relative
# standard error.


# %%
def from_log_terms(log_terms: np.ndarray, power: int) -> Estimate:
    """The average of the terms (power 1) or its reciprocal (power -1)."""
    log_average = special.logsumexp(log_terms) - np.log(len(log_terms))
    relative_se = sample_mean(np.exp(log_terms - log_average)).se
    value = np.exp(power * log_average)
    return Estimate(value, value * relative_se)


def three_estimates() -> dict[str, Estimate]:
    prior, posterior = rng.normal(0, 1, n), rng.normal(1, np.sqrt(1 / 2), n)
    return {
        "prior draws": from_log_terms(log_likelihood(prior), 1),
        "narrow τ": from_log_terms(log_tau_term(posterior), -1),
        "harmonic mean": from_log_terms(-log_likelihood(posterior), -1),
    }


first = three_estimates()
check("(d) m(2), prior draws", first["prior draws"], exact=m)
check("(d) m(2), narrow τ", first["narrow τ"], exact=m)
print(f"harmonic mean: {first['harmonic mean'].value:.3g} (no valid standard error)")

# %% [markdown]
# The terms of the first two estimators are bounded, so their sample variances can be
# tested as well.

# %%
prior, posterior = rng.standard_normal(n), 1 + rng.standard_normal(n) / np.sqrt(2)
terms_a, terms_c = np.exp(log_likelihood(prior)), np.exp(log_tau_term(posterior))
check(f"{label}, prior draws", sample_variance(terms_a / m), exact=spread_a)
check(f"{label}, narrow τ", sample_variance(terms_c * m), exact=spread_c)

# %% [markdown]
# Over 300 runs, their error bars cover the truth as they should. The same formula,
# applied to the harmonic mean, misses far too often, although that estimator does aim at
# the right value.

# %%
repeats = [three_estimates() for _ in range(300)]
runs = {name: [repeat[name] for repeat in repeats] for name in first}
ratios = {name: np.array([run.value / m for run in runs[name]]) for name in runs}
print_runs(runs, m)
middle = np.median(ratios["harmonic mean"])
check_that("(b) the median harmonic mean is within 10% of m(2)", abs(middle - 1) < 0.1)

# %% [markdown]
# The harmonic mean is also lopsided. Most runs see too few of the small likelihoods, and
# come out high. A few meet a tiny one, and come out far too low.

# %%
_, ax = plt.subplots(figsize=(7, 2.6))
for row, values in enumerate(ratios.values()):
    ax.plot(values, np.full(len(values), row), "|", markersize=16, alpha=0.5)
ax.axvline(1, **EXACT)
ax.set(xlabel="estimate / $m(x)$ in 300 runs", ylim=(-0.5, 2.5))
ax.set_yticks(range(3), list(ratios))
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Posterior draws can estimate a marginal likelihood, through a density
# $\tau$ with lighter tails than the posterior. The harmonic mean takes the prior for
# $\tau$, which is the wrong way round, and often has infinite variance.

# %% [markdown] tags=["problem", "method:importance-sampling", "method:marginal-likelihood"]
# ## Exercise 3.17: Monte Carlo marginalisation
#
# **Problem.** The pairs $(X_i, Y_i)$ are independent draws from a joint density
# $f(x, y)$, which may be known only up to a constant. Fix a point $x^*$, and let $w$ be a
# density such that $f(x, y) > 0$ wherever $w(x) f(x^*, y) > 0$. Define
#
# $$
# T_i = \frac{f(x^*, Y_i)\, w(X_i)}{f(X_i, Y_i)}.
# $$
#
# (a) Show that the average of the $T_i$ converges to the marginal density $f_X(x^*)$.
#
# (b) Let $Y \sim \mathcal{Exp}(1)$ and $X \mid Y = y \sim \mathcal{Exp}(y)$, with rate $y$.
# Plot the estimate from $10^4$ pairs against the exact marginal, for $x^*$ in $[0, 5]$.
#
# (c) Show that $w = f_X$ works. The book claims that this choice minimises the variance.
# Does it?
#
# (d) *(extra)* In the model of (b), at $x^* = 1$, give the exact variance of $T$ for the
# best $w$, and for $w$ uniform on $(0, x^* + 1/4)$.

# %% [markdown]
# **Solution.** (a) A constant in $f$ cancels in $T$. In the expectation, $f(x, y)$ cancels
# too, and the condition on $w$ ensures that nothing is lost where it is zero:
#
# $$
# \begin{aligned}
# \mathbb E[T] &= \iint f(x^*, y)\, w(x)\,dx\,dy \\
#   &= \int f(x^*, y)\,dy \int w(x)\,dx = f_X(x^*).
# \end{aligned}
# $$
#
# The $T_i$ are independent, with one law and a finite mean, so the strong law of large
# numbers applies.
#
# (b) Here $f(x, y) = y\, e^{-y(1 + x)}$ for $x \ge 0$ and $y > 0$. Since
# $\int_0^\infty y\, e^{-by}\,dy = b^{-2}$ for $b > 0$,
#
# $$
# f_X(x) = \frac{1}{(1 + x)^2}, \qquad T = w(X)\, e^{Y (X - x^*)}.
# $$
#
# The choice of $w$ needs care. The same integral gives
#
# $$
# \mathbb E[T^k] = \int \frac{w(x)^k}{\{1 + x - k\,(x - x^*)\}^2}\,dx,
# $$
#
# provided that the term in braces is positive wherever $w$ has mass. Otherwise the moment
# is infinite. So a finite variance requires $w$ to vanish beyond $c = 1 + 2x^*$. We take
# $w$ uniform on $(0, x^* + 1/4)$. Then $T$ has four moments at every $x^*$, and its
# standard error is reliable.

# %%
rng = exercise_rng("3.17")


def draw_pairs(n: int = 10_000) -> tuple[np.ndarray, np.ndarray]:
    y = rng.exponential(size=n)
    return rng.exponential(scale=1 / y), y


def uniform(x: np.ndarray, point: float) -> np.ndarray:
    return (x < point + 0.25) / (point + 0.25)


def terms(point: float, w: Callable, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return w(x, point) * np.exp(y * (x - point))


def marginal(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + x) ** 2


pairs = draw_pairs()
for point in (0, 1, 5):
    found = sample_mean(terms(point, uniform, *pairs))
    check(f"(b) marginal density at {point}", found, exact=marginal(point))

# %% [markdown]
# One sample serves every $x^*$. The estimate is hard to tell from the truth, so the right
# panel shows their ratio, in a band of two standard errors. Neighbouring points share
# their draws, and therefore err together.

# %%
points = np.linspace(0, 5, 101)
curve = [sample_mean(terms(point, uniform, *pairs)) for point in points]
value, se = np.transpose([(estimate.value, estimate.se) for estimate in curve])
truth = marginal(points)

_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.plot(points, value, label="estimate")
left.plot(points, truth, label="exact", **EXACT)
left.set(xlabel="$x^*$", ylabel="marginal density")
left.legend()
right.plot(points, value / truth)
right.fill_between(
    points, (value - 2 * se) / truth, (value + 2 * se) / truth, alpha=0.2
)
right.axhline(1, **EXACT)
right.set(xlabel="$x^*$", ylabel="estimate / exact")
plt.show()

# %% [markdown]
# (c) The marginal $f_X$ is a density, so by (a) it works whenever it meets the condition
# on $w$, as it does in (b). It gives
#
# $$
# T = f_X(x^*)\, \frac{f(Y \mid x^*)}{f(Y \mid X)},
# $$
#
# the answer times a ratio of conditional densities whose mean is 1. It looks attractive
# because, for a general $w$, $\mathbb E[T \mid X] = f_X(x^*)\, w(X) / f_X(X)$, and
# $w = f_X$ makes this constant. But that removes only the first part of
#
# $$
# \operatorname{var} T = \operatorname{var} \mathbb E[T \mid X]
#   + \mathbb E \operatorname{var}(T \mid X).
# $$
#
# The mean of $T$ is the same for every $w$, so the best $w$ minimises
#
# $$
# \mathbb E[T^2] = \int w(x)^2 A(x)\,dx, \qquad
# A(x) = \int \frac{f(x^*, y)^2}{f(x, y)}\,dy.
# $$
#
# If this is finite, $w$ vanishes where $A$ is infinite. On the remaining set, the
# Cauchy–Schwarz inequality gives
#
# $$
# 1 = \left( \int w \sqrt A\; \frac{1}{\sqrt A} \right)^2 \le \int w^2 A \int \frac{1}{A},
# $$
#
# with equality exactly when $w \propto 1/A$. That is the best $w$, and it has
# $\mathbb E[T^2] = 1 / \int A^{-1}$. It equals $f_X$ only if $A f_X$ is constant, as it is
# when $X$ and $Y$ are independent. In the model of (b), $f_X$ has mass beyond $c$, so its
# variance is *infinite*. The claim is false.
#
# (d) In that model $A(x) = (c - x)^{-2}$ for $x < c$, and $A$ is infinite beyond. So the
# best $w$ is $3 (c - x)^2 / c^3$ on $(0, c)$, with $\mathbb E[T^2] = 3/c^3$. The uniform $w$
# on $(0, b)$ has
#
# $$
# \mathbb E[T^2] = \frac{1}{b^2} \left( \frac{1}{c - b} - \frac{1}{c} \right)
#   = \frac{1}{b\, c\, (c - b)}.
# $$
#
# At $x^* = 1$ we have $c = 3$ and $b = 5/4$, and we subtract $f_X(1)^2 = 1/16$. A double
# integral tests both results.


# %%
def best(x: np.ndarray, point: float) -> np.ndarray:
    c = 1 + 2 * point
    return 3 * np.maximum(c - x, 0) ** 2 / c**3


def variance_by_quadrature(w: Callable, end: float) -> float:
    def inner(x: float) -> float:  # A(x), for x* = 1
        return integral(lambda y: y * np.exp(-4 * y + y * (1 + x)), 0, np.inf)

    return integral(lambda x: w(x, 1) ** 2 * inner(x), 0, end) - marginal(1) ** 2


b, c = 1.25, 3
exact_variance = {"best": 3 / c**3 - 1 / 16, "uniform": 1 / (b * c * (c - b)) - 1 / 16}
for name, w, end in [("best", best, c), ("uniform", uniform, b)]:
    found, exact = variance_by_quadrature(w, end), exact_variance[name]
    check_value(f"(d) variance of T, {name} w", found, exact=exact, answer=name)

# %% [markdown]
# The uniform $w$ has enough moments for a test of its sample variance. The best $w$ has
# no moment above the second. Its standard error is valid in the limit, but tends to be a
# little low, and its sample variance has no error bar.

# %%
found = sample_variance(terms(1, uniform, *draw_pairs(200_000)))
check("(d) sample variance of T, uniform w", found, exact=exact_variance["uniform"])
found = sample_mean(terms(1, best, *pairs))
check("(d) marginal density at 1, best w", found, exact=marginal(1))

# %% [markdown]
# Infinite variance does most harm at $x^* = 0$, where $c$ is smallest. Here are 200 runs
# for each of four choices. The last is a $\mathcal{Ga}(7, 3)$ density, which looks
# innocent but has nearly all of its mass beyond $c = 1$.

# %%
choices = {
    "uniform": uniform,
    "best": best,
    "marginal": lambda x, point: marginal(x),
    "Ga(7, 3)": lambda x, point: 3**7 * x**6 * np.exp(-3 * x) / special.gamma(7),
}
runs = {name: [] for name in choices}
for _ in range(200):
    x, y = draw_pairs()
    for name, w in choices.items():
        runs[name].append(sample_mean(terms(0, w, x, y)))

print_runs(runs, marginal(0))
share = coverage(runs["Ga(7, 3)"], marginal(0))
check_that("(c) coverage is below 0.8 for Ga(7, 3) at x* = 0", share.value < 0.8)

# %% [markdown]
# **One average for each point.** If the whole grid is passed as $x^*$ and recycled along
# the sample, each pair meets a different $x^*$. The result is a single number, which
# estimates the mean of $f_X$ over the grid.

# %%
recycled = np.resize(points, len(pairs[0]))
mixed = terms(recycled, uniform, *pairs)
se = sample_mean(mixed - marginal(recycled)).se  # each term has its own mean
check(
    "(b) one number for the whole grid",
    Estimate(mixed.mean(), se),
    exact=marginal(recycled).mean(),
)

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Any suitable density $w$ gives the right limit, but $w$ decides whether the
# variance is finite. The best choice is proportional to $1/A$, and the marginal itself
# can be as bad as possible.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The first printing misstates the model in part (b). It should
# be $Y \sim \mathcal{Exp}(1)$ and $X \mid Y = y \sim \mathcal{Ga}(1, y)$, the exponential law
# with rate $y$.

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** In (b) it estimates the marginal density at $x^*$ with the
# $\mathcal{Ga}(7, 3)$ density as the weight function $w$. This gives infinite variance at
# every $x^*$, as does any $w$ with mass beyond $1 + 2x^*$, and at $x^* = 0$ the usual
# error bar misses in a large share of runs. Its plot could not reveal this. It passes the
# whole grid to a function written for one $x^*$, which returns a single number, so the
# plot shows a constant minus the true curve.
