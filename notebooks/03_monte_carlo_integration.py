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
# A good $g$ saves millions of draws. A bad one gives a wrong answer with a small error
# bar, so these exercises keep asking whether the error bar can be believed.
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
# **Notation.** $f$ is the target density, $g$ the proposal density and $w = f/g$ the
# weight. $\varphi$ is the $\mathcal N(0, 1)$ density and $\bar\Phi$ its upper tail
# probability. $\mathcal{Ga}(a, b)$ and $\mathcal{Exp}(b)$ have *rate* $b$, whereas NumPy
# and SciPy ask for `scale=1 / b`. An estimate from $n$ draws has *asymptotic variance*
# $v$ if its error times $\sqrt n$ tends in law to $\mathcal N(0, v)$.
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
    sample_variance,
    use_style,
    weighted_mean,
)

use_style()


# %% jupyter={"source_hidden": true} tags=["shared"]
# Set-up for the checks under "Going further". Run it; there is no need to read it.
def phi(x: np.ndarray) -> np.ndarray:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


def cauchy(t: np.ndarray) -> np.ndarray:
    return 1 / (np.pi * (1 + t**2))


def integral(f: Callable, *breaks: float) -> float:
    """Quadrature piece by piece. SciPy's absolute tolerance would take 0 for 1e-89."""
    pieces = pairwise(breaks)
    return sum(integrate.quad(f, a, b, epsabs=0, epsrel=1e-9)[0] for a, b in pieces)


def with_error_bar(size: float, t: np.ndarray, w: np.ndarray) -> Estimate:
    """A sample size found from weighted draws is as uncertain as their variance v."""

    def v(d: float, top: float, ww: float, tww: float, ttww: float) -> float:
        return (ttww - 2 * (top / d) * tww + (top / d) ** 2 * ww) / d**2

    found = function_of_means(v, w, t * w, w**2, t * w**2, (t * w) ** 2)
    return Estimate(size, size * found.se / found.value)


def coverage(runs: list[Estimate], exact: float) -> float:
    """The share of runs within two of their own standard errors of the truth."""
    return np.mean([abs(run.z(exact)) <= 2 for run in runs])


def print_coverage(methods: dict[str, list[Estimate]], exact: float) -> None:
    rows = []
    for name, runs in methods.items():
        median = np.median([run.value for run in runs])
        rows.append([name, f"{median / exact:.2f}", f"{coverage(runs, exact):.0%}"])
    print_table(["", "median estimate / exact", "within 2 standard errors"], rows)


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
# with probability 0.95? We read this as 1.96 standard errors of $\hat\delta$ being 0.001.
#
# (c) Do the same with draws from $\mathcal N(x, 1)$, and compare.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Both integrals are expectations under the Cauchy law, so one sample
# serves for both.
#
# (b) Put $\hat\delta - \delta$ over a common denominator. The top is then an average of
# terms with mean zero.
#
# (c) As a function of $t$, $\varphi(x - t)$ is a density too.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Average the draws $t_i$ with weights $w_i = \varphi(x - t_i)$. The exact
# values are $\delta(0) = 0$, $\delta(2) = 1.282$ and $\delta(4) = 3.435$. (b) The standard
# error is $\sqrt{v/n}$, with $v = \mathbb E[w^2 (t - \delta)^2] / D^2$. Three digits take
# 1.9 million, 6.3 million and 27 million draws. (c) The weights become $c(t_i)$. Normal
# draws do a little better, and need 1.4 million, 5.2 million and 11 million.

# %% [markdown]
# **Solution.** (a) As $x$ grows, the integrands move out into the tail of the prior,
# where Cauchy draws are scarce.

# %%
rng = exercise_rng("3.1")
observations, n = (0, 2, 4), 100_000

# %% tags=["figure"]
_, axes = plt.subplots(1, len(observations), figsize=(9, 3), sharey=True)
t = np.linspace(-4, 8, 400)
for ax, x in zip(axes, observations):
    product = stats.cauchy.pdf(t) * stats.norm.pdf(x - t)
    ax.plot(t, t * product, label="numerator")
    ax.plot(t, product, label="denominator")
    ax.set(xlabel="$t$", title=f"$x$ = {x}")
axes[0].set(ylabel="integrand")
axes[-1].legend()
plt.show()

# %% [markdown]
# If $t$ is Cauchy and $w = \varphi(x - t)$, then $N = \mathbb E[tw]$ and $D = \mathbb E[w]$.
# So the weighted average $\hat\delta = \sum_i w_i t_i / \sum_i w_i$ converges to $\delta$.


# %%
def from_cauchy(x: float) -> tuple[np.ndarray, np.ndarray]:
    t = rng.standard_cauchy(n)
    return t, stats.norm.pdf(x - t)


cauchy_runs = {x: from_cauchy(x) for x in observations}
for x, (t, w) in cauchy_runs.items():
    print(f"δ({x}) ≈ {np.average(t, weights=w):.3f}")

# %% [markdown]
# (b) The numerator and the denominator share their draws, so their errors are
# related. Write the error of the ratio as
#
# $$
# \hat\delta - \delta = \frac{\frac1n \sum_i w_i (t_i - \delta)}{\frac1n \sum_i w_i}.
# $$
#
# The terms on top are bounded and have mean $N - \delta D = 0$, and the bottom tends to
# $D$. By the central limit theorem, the error is nearly normal with variance $v/n$, where
# $v = \mathbb E[w^2 (t - \delta)^2] / D^2$. Replacing expectations by averages gives a
# standard error, which an `Estimate` stores together with the value.


# %%
def weighted_average(t: np.ndarray, w: np.ndarray) -> Estimate:
    w = w / w.sum()
    mean = np.sum(w * t)
    return Estimate(mean, np.sqrt(np.sum(w**2 * (t - mean) ** 2)))


# %% [markdown]
# To monitor the run, apply this to its first $k$ draws, and draw a band of two standard
# errors. The estimate settles most slowly at $x = 4$.

# %% tags=["figure"]
_, axes = plt.subplots(1, len(observations), figsize=(9, 3))
lengths = np.geomspace(200, n, 80).round().astype(int)
for ax, (x, (t, w)) in zip(axes, cauchy_runs.items()):
    path = [weighted_average(t[:k], w[:k]) for k in lengths]
    mean, se = np.array([e.value for e in path]), np.array([e.se for e in path])
    ax.plot(lengths, mean)
    ax.fill_between(lengths, mean - 2 * se, mean + 2 * se, alpha=0.2)
    ax.set(xscale="log", xlabel="number of draws $k$", title=f"$x$ = {x}")
    ax.minorticks_off()
    ax.set(ylim=(mean[-1] - 0.6, mean[-1] + 0.6))
axes[0].set(ylabel="estimate of δ")
plt.show()

# %% [markdown]
# The standard error falls like $1/\sqrt n$, so this run tells us how long a better one
# must be.


# %%
def draws_needed(estimate: Estimate, error: float = 0.001) -> float:
    return n * (1.96 * estimate.se / error) ** 2


def report(runs: dict) -> None:
    for x, (t, w) in runs.items():
        found = weighted_average(t, w)
        print(f"δ({x}) = {found}; three digits take {draws_needed(found):.2g} draws")


report(cauchy_runs)

# %% [markdown]
# (c) Now $\varphi(x - t)$ is the density that we draw from, and the rest of the
# integrand, $c(t)$, is the weight. Nothing else changes.


# %%
def from_normal(x: float) -> tuple[np.ndarray, np.ndarray]:
    t = rng.normal(x, 1, n)
    return t, stats.cauchy.pdf(t)


normal_runs = {x: from_normal(x) for x in observations}
report(normal_runs)

# %% [markdown]
# Normal draws are better at each $x$, and most of all at $x = 4$, because they follow the
# observation into the tail. Even so, three digits cost millions of draws.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A ratio of averages has its own standard error, built from the terms
# $w\,(t - \delta)$. Each further digit costs a hundred times more draws.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (d) *(extra)* Give the exact $\delta(x)$, and for both samplers the asymptotic variance
# $v$ of the estimate.

# %% [markdown]
# **The exact mean.** The Faddeeva function, `scipy.special.wofz`, is
# $W(z) = \frac{i}{\pi} \int e^{-u^2} / (z - u)\,du$ for $\operatorname{Im} z > 0$. Put
# $z = (x + i)/\sqrt 2$ and $u = (x - t)/\sqrt 2$. Since $i/(t + i) = (1 + it)/(1 + t^2)$,
#
# $$
# W(z) = \int (1 + it)\, c(t)\, e^{-(x - t)^2/2}\,dt = \sqrt{2\pi}\,(D + iN).
# $$
#
# So $\delta$ is the imaginary part of $W$ over its real part.

# %%
D, delta = {}, {}
for x in observations:
    faddeeva = special.wofz((x + 1j) / np.sqrt(2))
    D[x], delta[x] = faddeeva.real / np.sqrt(2 * np.pi), faddeeva.imag / faddeeva.real
    found = weighted_average(*cauchy_runs[x])
    check(f"(a) δ({x})", found, exact=delta[x], answer=f"delta_{x}")
    found = weighted_average(*normal_runs[x])
    check(f"(c) δ({x}), normal draws", found, exact=delta[x])

# %% [markdown]
# **The exact variances.** One route is quadrature of $\mathbb E_g[w^2 (t - \delta)^2]/D^2$.
# For a second, note that $w/D = p/g$, where $p$ is the posterior density, and sum
# $p^2 (t - \delta)^2 / g$ over a fine grid.


# %%
def by_quadrature(x: float, g: Callable, w: Callable) -> float:
    top = integral(lambda t: g(t) * (w(t) * (t - delta[x])) ** 2, -np.inf, x, np.inf)
    return top / D[x] ** 2


def on_a_grid(x: float, g: Callable) -> float:
    t, step = np.linspace(x - 15, x + 15, 3001, retstep=True)
    p = stats.cauchy.pdf(t) * stats.norm.pdf(t, loc=x)
    p /= p.sum() * step
    return np.sum(p**2 * (t - np.average(t, weights=p)) ** 2 / g(t)) * step


# %% [markdown]
# They agree, and they confirm the sample sizes that the solution found from its draws.

# %%
for x in observations:
    g, w = cauchy, lambda t: phi(x - t)
    v, label = by_quadrature(x, g, w), f"(d) v, Cauchy draws, x = {x}"
    check_value(label, v, exact=on_a_grid(x, g), answer=f"v_cauchy_{x}")
    run, label = cauchy_runs[x], f"(b) n for 1.96 se = 0.001, x = {x}"
    size = with_error_bar(draws_needed(weighted_average(*run)), *run)
    check(label, size, exact=1.96**2 * v * 1e6, answer=f"n_cauchy_{x}")

# %%
for x in observations:
    g, w = lambda t: phi(x - t), cauchy
    v, label = by_quadrature(x, g, w), f"(d) v, normal draws, x = {x}"
    check_value(label, v, exact=on_a_grid(x, g), answer=f"v_normal_{x}")
    run, label = normal_runs[x], f"(c) n for 1.96 se = 0.001, x = {x}"
    size = with_error_bar(draws_needed(weighted_average(*run)), *run)
    check(label, size, exact=1.96**2 * v * 1e6, answer=f"n_normal_{x}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** Its estimator is ours, but it prints 3.107 for $\delta(4)$, whose
# exact value is 3.435. Its $10^4$ Cauchy draws have a standard error of
# $\sqrt{v/10^4} = 0.026$, so the gap is too large to be simulation error. Its sample
# sizes are much smaller than ours for a different reason: as it explains, they are for
# the numerator and the denominator taken separately.

# %% [markdown] tags=["problem", "method:tail-probabilities", "method:error-bars", "method:importance-sampling"]
# ## Exercise 3.3: A far tail by a change of variable
#
# **Problem.** Let $X \sim \mathcal N(0, 1)$. No feasible number of normal draws will
# contain a value above $a = 20$, so counting cannot estimate $p = P(X > 20)$.
#
# (a) Substitute $u = 1/x$ to write $p$ as an expectation under the uniform law on
# $(0, 1/20)$. Estimate it from $10^4$ draws, and assess the error.

# %% [markdown] tags=["hint"]
# **Hint.** The substitution brings a Jacobian, and the uniform density on $(0, 1/20)$ is
# not 1.

# %% [markdown] tags=["answer"]
# **Answer.** $p$ is the mean of $\varphi(1/U) / (20\,U^2)$, and its exact value is
# $2.754 \times 10^{-89}$. With $10^4$ draws the standard error is 14% of that, so the
# order of magnitude is right but the first digit is in doubt.

# %% [markdown]
# **Solution.** With $x = 1/u$ we have $|dx| = du/u^2$. The uniform density on $(0, 1/a)$
# is $a$, so for $U$ with that law
#
# $$
# p = \int_0^{1/a} \frac{\varphi(1/u)}{u^2}\,du = \mathbb E[h(U)],
# \qquad h(u) = \frac{\varphi(1/u)}{a\,u^2}.
# $$
#
# The function $h$ increases on this interval, so the terms are bounded by $h(1/a)$ and
# the usual standard error is valid.

# %%
rng = exercise_rng("3.3")
a, n = 20, 10_000


def h(u: np.ndarray) -> np.ndarray:
    return stats.norm.pdf(1 / u) / (a * u**2)


terms = h(rng.uniform(0, 1 / a, n))

# %% [markdown]
# For the exact value we use the survival function `sf`, because `1 - cdf(20)` rounds
# to 0.

# %%
p = stats.norm.sf(a)
print(f"estimate: {sample_mean(terms)}")
print(f"exact:    {p:.4g}")

# %% [markdown]
# The error is large for so many draws, and the left panel shows why: nearly all of the
# integral comes from the last 1% of the interval. Only about a hundred draws land there,
# and the running mean jumps at each of them.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
u = np.linspace(0.95 / a, 1 / a, 400)
left.plot(u, h(u) / p)
left.set(xlabel="$u$ (the last 5% of its range)", ylabel="$h(u) / p$")
plot_running_mean(right, terms / p, exact=1, first=300)
right.set(ylabel="running mean / $p$", ylim=(0, 3))
plt.show()

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A change of variable brings a probability of $10^{-89}$ within reach. It
# amounts to importance sampling from the density $a/x^2$ on $x > a$, which decays far
# more slowly than the target.
# [Exercise 3.5](#Exercise-3.5:-The-rate-of-an-exponential-proposal) matches the decay.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (b) *(extra)* Give the exact coefficient of variation of one term of the average, that
# is, its standard deviation divided by its mean.

# %% [markdown]
# Return to $x = 1/u$ in the second moment, and integrate $x \cdot x e^{-x^2}$ by parts:
#
# $$
# \mathbb E[h(U)^2] = \frac{1}{a} \int_a^\infty x^2 \varphi(x)^2\,dx
#   = \frac{2a\,e^{-a^2} + \sqrt\pi \operatorname{erfc}(a)}{8 \pi a}.
# $$
#
# The squared coefficient of variation is $\mathbb E[h(U)^2]/p^2 - 1$. Quadrature of the
# solution's $h$ agrees.

# %%
square = (2 * a * np.exp(-(a**2)) + np.sqrt(np.pi) * special.erfc(a)) / (8 * np.pi * a)
cv = np.sqrt(square / p**2 - 1)
found = np.sqrt(a * integral(lambda u: (h(u) / p - 1) ** 2, 0, 0.98 / a, 1 / a))
check_value("(b) coefficient of variation of one term", found, exact=cv, answer="cv")
print(f"relative standard error with {n:,} draws: {cv / np.sqrt(n):.1%}")

# %% [markdown]
# A standard error that rests on a hundred useful draws is itself rough, so we test the
# solution's run with the exact one. A run a hundred times longer is a sharper test.

# %%
found = Estimate(terms.mean(), cv * p / np.sqrt(n))
check(f"(a) P(X > {a})", found, exact=p, answer="p")
longer = h(rng.uniform(0, 1 / a, 100 * n))
check("(a) the same from a longer run", sample_mean(longer), exact=p)

# %% [markdown] tags=["problem", "method:importance-sampling", "method:tail-probabilities", "method:truncated-laws"]
# ## Exercise 3.5: The rate of an exponential proposal
#
# **Problem.** Let $Z \sim \mathcal N(0, 1)$ and $a = 4.5$. Estimate $p = P(Z > a)$ by
# importance sampling from $Y = a + E$, where $E \sim \mathcal{Exp}(\lambda)$.
#
# (a) Run the estimator with $n = 5 \times 10^4$ draws for $\lambda = 0.5$, $5$ and $50$.
#
# (b) Study how its variance depends on $\lambda$, over a finer grid.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The first printing refers here to the "above exercise". It
# means [Exercise 3.3](03_monte_carlo_integration.ipynb#Exercise-3.3:-A-far-tail-by-a-change-of-variable).

# %% [markdown] tags=["hint"]
# **Hint.** (a) Every draw lands in the tail, so only the weights are left to average.
#
# (b) Do not rely on sample variances alone. The second moment of a weight is a normal
# integral: complete the square.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Average the weights $\varphi(Y)\, e^{\lambda (Y - a)} / \lambda$. The
# exact value is $p = 3.398 \times 10^{-6}$. The rate 5 is excellent, 0.5 is noisier, and 50
# usually gives too low a value. (b) The variance is finite for every $\lambda$, with a
# sharp minimum at $\lambda = 4.88$. For large $\lambda$ it is enormous, although the sample
# variance does not show it.

# %% [markdown]
# **Solution.** (a) The proposal density is $\lambda e^{-\lambda (y - a)}$ on $y > a$. Every
# draw is in the tail, so the estimate is simply the average of the weights
# $w = \varphi(Y)\, e^{\lambda (Y - a)} / \lambda$.

# %%
rng = exercise_rng("3.5")
a, n, rates = 4.5, 50_000, (0.5, 5, 50)
p = stats.norm.sf(a)


def weights(rate: float, rng: np.random.Generator) -> np.ndarray:
    y = a + rng.exponential(scale=1 / rate, size=n)
    return np.exp(stats.norm.logpdf(y) + rate * (y - a)) / rate


# %%
w = {rate: weights(rate, rng) for rate in rates}
slow, matched, fast = rates
check(f"(a) P(Z > {a}), λ = {slow}", sample_mean(w[slow]), exact=p, answer="p")
check(f"(a) P(Z > {a}), λ = {matched}", sample_mean(w[matched]), exact=p)
print(f"λ = {fast}: {sample_mean(w[fast])}")

# %% [markdown]
# At $\lambda = 5$ the estimate is on target almost at once, and at $\lambda = 0.5$ it is
# noisier. At $\lambda = 50$ it usually stays too low, and climbs by sudden jumps.

# %% tags=["figure"]
_, ax = plt.subplots()
for rate in rates:
    plot_running_mean(ax, w[rate] / p, label=f"λ = {rate}", band=False)
ax.axhline(1, label="exact", **EXACT)
ax.set(ylabel="running mean / $p$", ylim=(0, 2))
ax.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))
plt.show()

# %% [markdown]
# (b) The estimate has variance $(\mathbb E[w^2] - p^2)/n$. Completing the square,
# $-y^2 + \lambda y = \lambda^2/4 - (y - \lambda/2)^2$, gives
#
# $$
# \begin{aligned}
# \mathbb E[w^2] &= \frac{1}{\lambda} \int_a^\infty \varphi(y)^2 e^{\lambda (y - a)}\,dy \\
#   &= \frac{e^{\lambda^2/4 - \lambda a}}{2 \sqrt\pi\, \lambda}\,
#      \bar\Phi\bigl(\sqrt 2\,(a - \lambda/2)\bigr).
# \end{aligned}
# $$


# %%
def relative_sd(rate: np.ndarray) -> np.ndarray:
    """The exact standard deviation of one weight, divided by p."""
    tail = stats.norm.sf(np.sqrt(2) * (a - rate / 2))
    square = np.exp(rate**2 / 4 - rate * a) * tail / (2 * np.sqrt(np.pi) * rate)
    return np.sqrt(square / p**2 - 1)


# %% [markdown]
# The formula and the sample standard deviations agree until $\lambda$ is about 10. Beyond
# that the true value leaves the page, while the sample's looks harmless.

# %% tags=["figure"]
coarse, fine = np.geomspace(0.5, 50, 25), np.geomspace(0.5, 20, 600)
_, ax = plt.subplots()
ax.plot(coarse, [weights(rate, rng).std() / p for rate in coarse], "o", label="sample")
ax.plot(fine, relative_sd(fine), label="exact", **EXACT)
ax.set(xscale="log", yscale="log", ylim=(0.02, 1000))
ax.set(xlabel="rate λ", ylabel="sd of one weight / $p$")
ax.legend(loc="upper left")
plt.show()

# %% [markdown]
# At $\lambda = 50$ the largest of the $n$ draws is near $a + (\log n)/\lambda \approx 4.72$,
# and over a third of $p$ lies beyond that point. The estimator is unbiased only thanks to
# rare, enormous weights, so its error bar in (a) cannot be believed.
#
# The minimum is near 5 because the normal tail, $\varphi(a + s) \propto e^{-as - s^2/2}$,
# is nearly exponential with a rate a little above $a$. A proposal that matches it has
# nearly constant weights. Move the slider to see the match fail on either side.


# %% tags=["figure"]
def draw_rate(rate: float = 5.0) -> None:
    y = np.linspace(a, a + 1.2, 300)
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
    left.plot(y, rate * np.exp(-rate * (y - a)), label="proposal")
    left.plot(y, stats.norm.pdf(y) / p, label="normal tail", **EXACT)
    left.set(xlabel="$y$", ylabel="density", ylim=(0, 10), title=f"λ = {rate:g}")
    left.legend()
    plot_running_mean(right, weights(rate, exercise_rng("3.5")) / p, exact=1)
    title = f"exact sd(w) / p = {relative_sd(rate):.2g}"
    right.set(ylabel="running mean / $p$", ylim=(0, 1.6), title=title)
    right.minorticks_off()


draw_rate()
plt.show()

# %% tags=["slider"]
explore(draw_rate, rate=(0.5, 50.0, 0.5))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The best proposal decays as the target does. A rate that is too small
# costs some efficiency, and the error bar says so. A rate that is too large ruins the
# estimate, and the error bar hides it.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **Which error bars hold?** At the two smaller rates, the solution's weights have the
# variance that the formula gives.

# %%
for rate in (slow, matched):
    found = sample_variance(w[rate] / p)
    check(f"(b) variance of w / p, λ = {rate}", found, exact=relative_sd(rate) ** 2)

# %% [markdown]
# At the largest, we repeat the run 100 times and count how often its error bar covers
# the truth. A sound one does so about 95% of the time.

# %%
runs = {
    f"λ = {rate}": [sample_mean(weights(rate, rng)) for _ in range(100)]
    for rate in (matched, fast)
}
print_coverage(runs, p)
share = coverage(runs[f"λ = {fast}"], p)
check_that(f"(b) the coverage is below 70% at λ = {fast}", share < 0.7)

# %% [markdown] tags=["problem"]
# (c) *(extra)* Give the best $\lambda$, and the exact coefficient of variation (standard
# deviation over mean) of one weight at $\lambda = 5$.

# %% [markdown]
# Let $S$ have a density proportional to $\varphi(a + s)^2 e^{\lambda s}$ on $s > 0$.
# Differentiating under the integral, the first two derivatives of $\log \mathbb E[w^2]$
# are $\mathbb E[S] - 1/\lambda$ and $\operatorname{var}(S) + 1/\lambda^2 > 0$. So there is a
# single minimum, where $\lambda\,\mathbb E[S] = 1$. We solve that equation by quadrature,
# and compare with a direct search.


# %%
def tilted(rate: float, power: int) -> float:
    return integral(lambda s: s**power * phi(a + s) ** 2 * np.exp(rate * s), 0, 20)


root = optimize.brentq(lambda rate: rate * tilted(rate, 1) / tilted(rate, 0) - 1, 1, 10)
best = optimize.minimize_scalar(relative_sd, bounds=(1, 10), options={"xatol": 1e-8}).x
check_value("(c) the best λ", best, exact=root, answer="best_rate")
cv, label = np.sqrt(tilted(5, 0) / 5 / p**2 - 1), "(c) coefficient of variation, λ = 5"
check_value(label, relative_sd(5), exact=cv, answer="cv")
print(f"variance of the estimate at λ = 5: {(cv * p) ** 2 / n:.2g}; p / n: {p / n:.2g}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** The estimate $\hat p$ is the mean of $n$ weights $w_i$. The manual
# estimates its variance by $\sum_i (1 - \hat p)^2 w_i / n^2$, which should be
# $\sum_i (w_i - \hat p)^2 / n^2$. Its formula is close to $p/n$ whatever the rate: at
# $\lambda = 5$ that is $6.8 \times 10^{-11}$, where the true variance is
# $4.2 \times 10^{-19}$. It finds no clear pattern in $\lambda$, but rightly observes that 5
# works well and that large rates converge slowly.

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) Write down the second moment of one term $hf/g$. Squaring turns an
# integrable pole into one that is not.
#
# (b) Look at the pole and at the tails separately.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Near $x = 1$, the integrand of the second moment is at least a constant
# over $|1 - x|$, which is not integrable. (b) The proposal needs a pole of its own, strong
# enough to make $1/\{|1 - x|\, g(x)\}$ integrable: $g \approx |1 - x|^{-\alpha}$ serves for
# $0 < \alpha < 1$. It also needs tails heavy enough to make $f^2/g$ integrable, and should
# stay away from zero in between.

# %% [markdown]
# **Solution.** (a) The integral $I$ itself is finite: on $(0, 2)$, $hf$ is at most a
# constant times $|1 - x|^{-1/2}$, and elsewhere $h \le \sqrt 2$.
#
# The estimator averages terms $T = h(X) f(X) / g(X)$, where $X \sim g$ and $g > 0$. They
# have mean $I$, so their variance is finite exactly when
#
# $$
# \mathbb E_g[T^2] = \int \frac{|x|}{|1 - x|}\, \frac{f(x)^2}{g(x)}\,dx
# $$
#
# is finite. Suppose that $g \le B$ on $|1 - x| < r$, for some $r \le 1/2$. On that
# interval $|x| f(x)^2$ stays above some $b > 0$. Hence
#
# $$
# \mathbb E_g[T^2] \ge \frac{b}{B} \int_{1 - r}^{1 + r} \frac{dx}{|1 - x|} = \infty.
# $$
#
# (b) Cut the line into $|1 - x| < 1/2$, the tails $|x| > 2$, and the rest. On the first
# piece $|x| f^2$ lies between two positive constants. In the tails $h^2$ does, and on the
# rest $f^2/|1 - x|$ does. Such factors cannot affect convergence, so the variance is
# finite if and only if all of these hold:
#
# 1. *At the pole*, $1 / \{|1 - x|\, g(x)\}$ is integrable, on both sides of 1.
# 2. *In the tails*, $f^2/g$ is integrable.
# 3. *In between*, $|x|/g$ is integrable, as it is if $g$ stays away from 0 there.
#
# If $g$ behaves like $|1 - x|^{-\alpha}$ at the pole, the first condition asks that
# $|1 - x|^{\alpha - 1}$ be integrable, so $\alpha > 0$. And $g$ must itself be integrable,
# so $\alpha < 1$.
#
# The tails are easy to forget. Drawing $|X - 1|$ from $\mathcal{Ga}(1/2, 1)$ gives the
# right pole, but exponential tails, so $f^2/g$ grows without bound. A mixture of that law
# with $f$ meets all three conditions.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A proposal must follow $|h| f$, not just $f$, at the poles and in the
# tails. A mixture with one component for each danger does both.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Take $\nu = 5$ and $g = f/2 + q/2$, where $q(x) = 1/(4\sqrt{|1 - x|})$ on
# $(0, 2)$. To draw from $q$, take $1 \pm U^2$ with $U$ uniform on $(0, 1)$ and a random
# sign. Estimate $I$ and the variance of one term $hf/g$ from $10^5$ draws.

# %% [markdown]
# On $(0, 2)$, $T \le 2hf/q = 8\sqrt{x}\, f(x)$, and elsewhere $T = 2h \le 2\sqrt 2$, so the
# terms are bounded. The code works with the offset $d = x - 1$, because $1 + d$ rounds to 1
# when $d$ is tiny.

# %%
rng = exercise_rng("3.7")
nu, n = 5, 100_000


def f(d: np.ndarray) -> np.ndarray:
    kernel = (1 + (1 + d) ** 2 / nu) ** (-(nu + 1) / 2)
    return kernel / (np.sqrt(nu) * special.beta(0.5, nu / 2))


def h(d: np.ndarray) -> np.ndarray:
    return np.sqrt(abs((1 + d) / d))


def mixture(d: np.ndarray) -> np.ndarray:
    q = (abs(d) < 1) / (4 * np.sqrt(abs(d)))
    return f(d) / 2 + q / 2


# %% [markdown]
# Each draw comes from $f$ or from $q$ on the toss of a coin. Either way, its weight
# divides by the density of the whole mixture.

# %%
from_f = rng.standard_t(nu, n) - 1
from_q = rng.choice([-1, 1], n) * rng.random(n) ** 2
d = np.where(rng.random(n) < 0.5, from_f, from_q)
terms = h(d) * f(d) / mixture(d)

# %% [markdown]
# For the exact moments, the substitution $d = \pm s^2$ removes the square-root pole.


# %%
def both_sides(function: Callable, *distances: float) -> float:
    """The integral over |d| from the first distance to the last."""
    breaks = np.sqrt(distances)
    return integral(lambda s: 2 * s * (function(s**2) + function(-(s**2))), *breaks)


def second_moment(g: Callable, *distances: float) -> float:
    return both_sides(lambda d: (h(d) * f(d)) ** 2 / g(d), *distances)


mean = both_sides(lambda d: h(d) * f(d), 0, 1, np.inf)
variance = second_moment(mixture, 0, 1, np.inf) - mean**2
check("(c) the integral I", sample_mean(terms), exact=mean, answer="integral")
found = sample_variance(terms)
check("(c) variance of one term hf/g", found, exact=variance, answer="variance")

# %% [markdown]
# **Seeing the divergence.** It is too slow to show in a sample, so we look at the
# integral itself, with $|1 - x| < \varepsilon$ left out. For $g = f$, each tenfold cut in
# $\varepsilon$ adds $2 f(1) \log 10$, for ever.

# %%
gain, limit = second_moment(f, 1e-9, 1e-8), 2 * stats.t.pdf(1, df=nu) * np.log(10)
check_value("(a) growth of the second moment per decade, g = f", gain, exact=limit)

# %% [markdown]
# Merely being unbounded does not save $g$. If it behaves like $\log(1/|d|)$, the second
# moment grows like $\log\log(1/\varepsilon)$. In the figure, only the mixture levels off.


# %% tags=["figure"]
def log_spike(d: np.ndarray) -> np.ndarray:
    return f(d) / 2 + np.maximum(-np.log(abs(d)), 0) / 4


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

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It has the right condition at the pole, but concludes that the
# proposal may tend to infinity there at any rate, and that
# $g \approx |1 - x|^{-\alpha}$ serves for every $\alpha > 0$. A logarithmic spike still gives
# infinite variance, and $\alpha \ge 1$ does not give a density.

# %% [markdown] tags=["problem", "method:accept-reject", "method:importance-sampling", "method:error-bars"]
# ## Exercise 3.9: A posterior mean by accept-reject
#
# **Problem.** As in [Exercise 3.1](#Exercise-3.1:-A-normal-Cauchy-posterior-mean),
# $x \sim \mathcal N(\theta, 1)$ and $\theta$ has the standard Cauchy prior, with density $c$.
# The posterior mean is $\delta(x) = N/D$, where $N = \int t\, c(t)\, \varphi(x - t)\,dt$ and
# $D = \int c(t)\, \varphi(x - t)\,dt$. Take $x = 3$.
#
# (a) Build an accept–reject sampler of the posterior with Cauchy candidates. Estimate
# $\delta(x)$ from 2500 accepted values, and monitor the error.
#
# (b) One can instead estimate $N$ and $D$ by averages over Cauchy draws. Compare the
# error of the ratio when the two averages share the same $n$ draws, and when each has
# its own $n$ draws.

# %% [markdown] tags=["hint"]
# **Hint.** (a) The posterior over the prior is the likelihood, up to a constant. How
# large can it be?
#
# (b) The error of $\hat N / \hat D$ is governed by $\hat N - \delta \hat D$. Which term of its
# variance depends on the sharing?

# %% [markdown] tags=["answer"]
# **Answer.** (a) Accept a Cauchy candidate $t$ with probability $e^{-(x - t)^2/2}$, which
# keeps 10.9% of them. The exact mean is $\delta(3) = 2.285$. (b) The variance of the ratio is
# close to $v/n$, with $v = 3.81$ for shared draws and $v = 60.6$ for separate ones. Sharing
# is 16 times better, because the errors of the two averages cancel.

# %% [markdown]
# **Solution.** (a) The posterior is proportional to $c(t)\, e^{-(x - t)^2/2}$. Its ratio to
# the candidates' density is $e^{-(x - t)^2/2}$, which is at most 1 and reaches 1 at $t = x$.
# So we accept a candidate with that probability.

# %%
rng = exercise_rng("3.9")
x = 3


def posterior_draws(n: int) -> tuple[np.ndarray, int]:
    """n accepted values, and the number of candidates that they took."""
    draws, candidates = [], 0
    while len(draws) < n:
        t = rng.standard_cauchy()
        candidates += 1
        if rng.random() < np.exp(-((x - t) ** 2) / 2):
            draws.append(t)
    return np.array(draws), candidates


# %% [markdown]
# The accepted values are independent draws from the posterior, so the ordinary standard
# error applies, and the band around their running mean narrows like $1/\sqrt n$.

# %%
draws, candidates = posterior_draws(2500)
print(f"δ({x}): {sample_mean(draws)}")
print(f"share accepted: {proportion(len(draws), candidates)}")

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, draws, bins=36)
left.axvline(x, color="C1", label="$x$")
left.set(xlabel="θ")
left.legend(loc="upper right")
plot_running_mean(right, draws)
right.set(xlabel="number of accepted values")
plt.show()

# %% [markdown]
# (b) Let $w = \varphi(x - t)$ with $t$ Cauchy, so that $\hat N$ averages $tw$ and $\hat D$
# averages $w$. In both versions the error of the ratio is
# $(\hat N - \delta \hat D) / \hat D$, whose top has mean 0 and whose bottom tends to $D$. Its
# asymptotic variance is therefore $n \operatorname{var}(\hat N - \delta \hat D) / D^2$.
# Separate draws make the averages independent, and shared draws add a covariance:
#
# $$
# \begin{aligned}
# v_{\text{separate}} &= \{\operatorname{var}(tw) + \delta^2 \operatorname{var}(w)\} / D^2, \\
# v_{\text{shared}} &= v_{\text{separate}} - 2 \delta \operatorname{cov}(tw, w) / D^2.
# \end{aligned}
# $$
#
# Here the covariance is large and positive, since a draw near $x$ inflates both averages.
# To see the effect, we repeat each version 1000 times.


# %%
def ratio(top: np.ndarray, bottom: np.ndarray) -> float:
    return np.mean(top * stats.norm.pdf(x - top)) / np.mean(stats.norm.pdf(x - bottom))


n, shared, separate = 5000, [], []
for _ in range(1000):
    t, other = rng.standard_cauchy(n), rng.standard_cauchy(n)
    shared.append(ratio(t, t))
    separate.append(ratio(t, other))

# %%
v_shared = sample_variance(np.sqrt(n) * np.array(shared))
v_separate = sample_variance(np.sqrt(n) * np.array(separate))
print(f"n × variance, shared draws:   {v_shared}")
print(f"n × variance, separate draws: {v_separate}")

# %% [markdown]
# Sharing is far more accurate, with half as many draws.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Accept–reject gives exact posterior draws and the simplest error bar. In a
# ratio of averages, use the same draws above and below, so that their luck cancels.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Give the exact $\delta(3)$, the acceptance probability in (a), and the
# asymptotic variance of both ratios in (b).

# %% [markdown]
# A candidate is accepted with probability $\int c(t)\, e^{-(x - t)^2/2}\,dt = \sqrt{2\pi}\, D$.
# Quadrature gives that, the mean, and the posterior cdf against which we test the draws.

# %%
D = integral(lambda t: cauchy(t) * phi(x - t), -np.inf, 0, np.inf)
delta = integral(lambda t: t * cauchy(t) * phi(x - t), -np.inf, 0, np.inf) / D
acceptance = np.sqrt(2 * np.pi) * D
grid = np.linspace(x - 12, x + 12, 4001)
cdf = integrate.cumulative_trapezoid(cauchy(grid) * phi(x - grid) / D, grid, initial=0)

check(f"(a) δ({x})", sample_mean(draws), exact=delta, answer="delta")
check_law("(a) draws of θ", draws, lambda t: np.interp(t, grid, cdf), answer="draws")
found = proportion(len(draws), candidates)
check("(c) acceptance probability", found, exact=acceptance, exact_answer="acceptance")

# %% [markdown]
# The two variances need $\mathbb E[w^2]$, $\mathbb E[t w^2]$ and $\mathbb E[t^2 w^2]$. The
# repeated runs of (b) agree with them.


# %%
def moment(power: int) -> float:
    return integral(lambda t: t**power * phi(x - t) ** 2 * cauchy(t), -20, 0, 20)


var_w, var_tw = moment(0) - D**2, moment(2) - (delta * D) ** 2
cov = moment(1) - delta * D**2
apart = (var_tw + delta**2 * var_w) / D**2
together = apart - 2 * delta * cov / D**2
check("(c) v, shared draws", v_shared, exact=together, exact_answer="shared")
check("(c) v, separate draws", v_separate, exact=apart, exact_answer="separate")
print(f"separate / shared: {apart / together:.1f}")

# %% [markdown]
# **At equal cost.** Separate draws use $2n$ values, and
# $\operatorname{var}(A - B) \le 2 \operatorname{var} A + 2 \operatorname{var} B$, so for the same
# total sharing is never worse, whatever the covariance. Accept–reject has the posterior
# variance for each accepted value, which is $1/(\pi D) - 1 - \delta^2$ because
# $t^2 c(t) = 1/\pi - c(t)$. But it discards most candidates, and weighting them all does
# better.

# %%
rows = [
    ["accept–reject", (1 / (np.pi * D) - 1 - delta**2) / acceptance],
    ["ratio, shared draws", together],
    ["ratio, separate draws", 2 * apart],
]
print_table(["method", "variance × Cauchy draws used"], rows, digits=3)

# %% [markdown] tags=["problem", "method:tail-probabilities", "method:importance-sampling", "method:truncated-laws"]
# ## Exercise 3.11: Small tail probabilities
#
# **Problem.** (a) Let $X \sim \mathcal{Exp}(1)$ and $a \ge 0$. Show that $a + X$ has the
# $\mathcal{Exp}(1)$ law truncated to $(a, \infty)$, with density $e^{-(y - a)}$.
#
# (b) Use $10^4$ draws from a proposal of this kind to estimate $P(\chi^2_3 > 25)$ and
# $P(t_5 > 50)$, where $t_5$ is Student's $t$ with 5 degrees of freedom. You may rescale
# a variable first. Compare with the exact values.
#
# (c) Let $Z \sim \mathcal N(0, 1)$ and $a = 4.5$. How many normal draws $m$ does plain
# counting need to estimate $p = P(Z > a)$ with the same variance as 100 draws of this
# importance sampler? Find $m$ by an experiment with $10^4$ weights.

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** In the first printing, part (c) lacks a line. It should ask
# for an experiment, with $a = 4.5$, to find how many $\mathcal N(0, 1)$ draws estimate
# $P(Z > 4.5)$ as accurately as 100 draws of the importance sampler.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Compare the two survival functions.
#
# (b) Before simulating, ask whether the squared weight has a finite mean. Rescaling the
# variable changes how fast its density decays.
#
# (c) A count is binomial, so its variance is known.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Both laws exceed $y$ with probability $e^{-(y - a)}$. (b) The exact values
# are $1.544 \times 10^{-5}$ and $3.024 \times 10^{-8}$. The first is estimated very well, once
# the variable is halved. The second is not: its weights have infinite variance, and the
# estimate is usually too low. (c) Counting needs $m = 100\,p(1 - p)/\operatorname{var}(w)$
# draws, which is 17 million.

# %% [markdown]
# **Solution.** (a) For $y \ge a$,
#
# $$
# P(a + X > y) = e^{-(y - a)} = \frac{P(X > y)}{P(X > a)} = P(X > y \mid X > a),
# $$
#
# and differentiating gives the density. So for any density $f$, the tail probability
# $\int_a^\infty f$ is the mean of the weight $w = f(Y)\, e^{Y - a}$, with $Y = a + X$.

# %%
rng = exercise_rng("3.11")
n = 10_000


def tail_weights(density: Callable, a: float) -> np.ndarray:
    y = a + rng.exponential(size=n)
    return density(y) * np.exp(y - a)


# %% [markdown]
# (b) The variance is finite only if $\mathbb E[w^2] = \int_a^\infty f(y)^2 e^{y - a}\,dy$ is.
# The $\chi^2_3$ density is proportional to $\sqrt y\, e^{-y/2}$, so this integral diverges.
# But $\chi^2_3 / 2$ has the law $\mathcal{Ga}(3/2, 1)$, which decays at the proposal's own rate.
# We therefore estimate $P(\chi^2_3 / 2 > 12.5)$, and the weights, proportional to $\sqrt Y$,
# hardly vary.

# %%
chi2_weights = tail_weights(stats.gamma(3 / 2).pdf, 25 / 2)
chi2_tail = stats.chi2.sf(25, df=3)
label = "(b) P(χ²₃ > 25), from weights of finite variance"
check(label, sample_mean(chi2_weights), exact=chi2_tail, answer="chi2_tail")

# %% [markdown]
# The $t_5$ density decays like $y^{-6}$, so the integrand behaves like $y^{-12} e^y$. The
# variance is infinite, no change of scale can help, and there is no valid standard error.

# %%
t_weights = tail_weights(stats.t(5).pdf, 50)
t_tail = stats.t.sf(50, df=5)
print(f"P(t₅ > 50): estimate {t_weights.mean():.3g}, exact {t_tail:.4g}")

# %% [markdown]
# The draws seldom pass $50 + \log n \approx 59$, and over 40% of the probability lies beyond
# that point. So this running mean is usually too low, and climbs by jumps.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_running_mean(left, chi2_weights / chi2_tail, exact=1)
left.set(title=r"$P(\chi^2_3 > 25)$", ylabel="running mean / exact")
plot_running_mean(right, t_weights / t_tail, exact=1, band=False)
right.set(title="$P(t_5 > 50)$", ylabel="running mean / exact", ylim=(0, None))
plt.show()

# %% [markdown]
# (c) Counting has variance $p(1 - p)/m$, and the importance sampler has variance
# $\operatorname{var}(w)/100$. We estimate $p$ and $\operatorname{var}(w)$ from the weights, and
# solve for $m$.


# %%
def matching_size(p: float, variance: float) -> float:
    return 100 * p * (1 - p) / variance


a = 4.5
w = tail_weights(stats.norm.pdf, a)
m = matching_size(w.mean(), w.var())
print(f"m ≈ {m:.3g}")

# %% [markdown]
# Running both methods shows error bars of about the same size. The normal draws come in
# 100 lots, to save memory.

# %%
lot = round(m / 100)
hits = sum(np.sum(rng.standard_normal(lot) > a) for _ in range(100))
print(f"counting, m draws:    {proportion(hits, 100 * lot)}")
print(f"weighting, 100 draws: {sample_mean(w[:100])}")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** For the normal tail, 100 weighted draws are worth millions of plain ones.
# But a shifted exponential suits only tails that decay fast enough.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The exact $m$.** By [Exercise 3.5](#Exercise-3.5:-The-rate-of-an-exponential-proposal)
# with $\lambda = 1$,
# $\mathbb E[w^2] = e^{1/4 - a}\, \bar\Phi\bigl(\sqrt 2\,(a - 1/2)\bigr) / (2\sqrt\pi)$. The
# experiment's $m$ is a function of two means, so the delta method gives it an error bar.

# %%
p = stats.norm.sf(a)
square = np.exp(0.25 - a) * stats.norm.sf(np.sqrt(2) * (a - 0.5)) / (2 * np.sqrt(np.pi))
se = function_of_means(lambda m1, m2: matching_size(m1, m2 - m1**2), w, w**2).se
exact = p * (1 - p) / ((square - p**2) / 100)
check("(c) number m of normal draws", Estimate(m, se), exact=exact, answer="m")

# %% [markdown] tags=["problem"]
# (d) *(extra)* Estimate $P(t_5 > 50)$ with a proposal that has the same power tail as the
# target.

# %% [markdown]
# The Pareto density $5 \cdot 50^5 / y^6$ on $y > 50$ is that of $50\, U^{-1/5}$, for a uniform
# $U$. Its weight is proportional to $(1 + 5/y^2)^{-3}$, which varies by only 0.6%.


# %%
def pareto_weights() -> np.ndarray:
    y = 50 * rng.random(n) ** (-1 / 5)
    return stats.t.pdf(y, df=5) * y**6 / (5 * 50**5)


check("(d) P(t₅ > 50), Pareto proposal", sample_mean(pareto_weights()), exact=t_tail)
area = integral(lambda y: 8 / (3 * np.pi * 5**0.5 * (1 + y**2 / 5) ** 3), 50, np.inf)
check_value("(b) exact value of P(t₅ > 50)", t_tail, exact=area, answer="t_tail")

# %% [markdown]
# Over 200 runs, the usual error bar holds for this proposal, and fails most of the time
# for the exponential one.

# %%
density = stats.t(5).pdf
runs = {
    "exponential": [sample_mean(tail_weights(density, 50)) for _ in range(200)],
    "Pareto": [sample_mean(pareto_weights()) for _ in range(200)],
}
print_coverage(runs, t_tail)
share = coverage(runs["exponential"], t_tail)
check_that("(b) the coverage is below 50% with the exponential proposal", share < 0.5)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** In (c) it has the right formula, $m = p(1 - p) / (1.5 \times 10^{-13})$,
# where the denominator is its estimate of the importance sampler's variance. It evaluates
# this as $0.75 \times 10^7$, but the quotient is $2.3 \times 10^7$. The exact variance gives
# $m = 1.7 \times 10^7$.

# %% [markdown] tags=["problem", "method:importance-sampling", "method:effective-size"]
# ## Exercise 3.13: Three proposals for a heavy-tailed target
#
# **Problem.** The density $f$ is proportional to $\tilde f(x) = e^{-\sqrt x} \sin^2 x$ on
# $x > 0$. Estimate $\mu = \mathbb E_f[X]$ by self-normalised importance sampling from three
# densities on the whole line: Laplace, Cauchy with scale 2, and normal,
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
# this as 1.96 standard errors of $\hat\mu$ being 0.001.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Plot each weight against its draw, and look at what happens on the right.
#
# (b) A sample size needs a finite variance. See how $\tilde f^2/g$ behaves as
# $x \to \infty$ before you trust a number.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The exact mean is $\mu = 6.449$, and only the Cauchy proposal finds it. The
# other two have tails that are too light: their weights are unbounded, and their
# estimates are usually far too low. (b) The Cauchy proposal needs 1.0 billion draws. The
# other two have infinite variance, and no feasible run gives three digits.

# %% [markdown]
# **Solution.** (a) Each draw has the weight $w = \tilde f(x) / g(x)$, which is zero when
# $x \le 0$. The estimate is the weighted average $\sum_i w_i x_i / \sum_i w_i$, in which the
# unknown constant of $f$ cancels.

# %%
rng = exercise_rng("3.13")
n = 10_000
proposals = {
    "Laplace": stats.laplace(),
    "Cauchy": stats.cauchy(scale=2),
    "normal": stats.norm(),
}


# %%
def target(x: np.ndarray) -> np.ndarray:
    return (x > 0) * np.exp(-np.sqrt(abs(x))) * np.sin(x) ** 2


def weighted_draws(name: str) -> tuple[np.ndarray, np.ndarray]:
    x = proposals[name].rvs(n, random_state=rng)
    return x, target(x) / proposals[name].pdf(x)


# %% [markdown]
# The *effective sample size* $(\sum_i w_i)^2 / \sum_i w_i^2$ sums up the weights. It is $n$
# when they are equal, and 1 when one of them swamps the rest.

# %%
samples = {name: weighted_draws(name) for name in proposals}
rows = []
for name, (x, w) in samples.items():
    size = w.sum() ** 2 / np.sum(w**2)
    rows.append([name, np.average(x, weights=w), w.max(), round(size)])
print_table(["proposal", "estimate", "largest weight", "effective size"], rows)

# %% [markdown]
# The estimates disagree badly, and the figure shows which to believe. The Cauchy weights
# rise, turn and die away. The others are still rising where their draws run out, although
# 63% of $\mu$ comes from $x > 9$.

# %% tags=["figure"]
_, ax = plt.subplots()
for name, (x, w) in samples.items():
    ax.plot(x[w > 0], w[w > 0], ".", markersize=2, label=name)
ax.set(xscale="log", yscale="log", xlim=(0.1, 500), ylim=(1e-3, 1e4))
ax.minorticks_off()
ax.set(xlabel="draw $x$", ylabel="weight")
ax.legend(markerscale=4, loc="upper left")
plt.show()

# %% [markdown]
# (b) As in [Exercise 3.1](#Exercise-3.1:-A-normal-Cauchy-posterior-mean), the standard
# error is $\sqrt{v/n}$, where
#
# $$
# v = \frac{1}{Z^2} \int_0^\infty \frac{\tilde f(x)^2}{g(x)}\, (x - \mu)^2\,dx,
# \qquad Z = \int_0^\infty \tilde f .
# $$
#
# Up to constants, $\tilde f^2/g$ is $\sin^4 x$ times
#
# $$
# e^{x - 2\sqrt x}, \qquad (4 + x^2)\, e^{-2\sqrt x}, \qquad e^{x^2/2 - 2\sqrt x}
# $$
#
# for $g_1$, $g_2$ and $g_3$. The first and last tend to infinity, and $\sin^4 x \ge 1/4$ on
# half of every period, so $v = \infty$. For them, a sample variance would give a
# meaningless size. The second decays faster than any power of $x$, so the Cauchy run has
# a valid standard error, which `weighted_mean` computes from the log weights.

# %%
x, w = samples["Cauchy"]
with np.errstate(divide="ignore"):  # a weight of 0 has the logarithm -inf
    estimate = weighted_mean(x, np.log(w))
needed = n * (1.96 * estimate.se / 0.001) ** 2
print(f"μ = {estimate}; three digits take {needed:.2g} draws")

# %% [markdown]
# Half of these draws are negative and wasted, so drawing $|X|$ instead would halve the
# number.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Compare the tails of $f$ and $g$ on paper, before simulating. When the
# proposal's tail is too light, repeated runs can agree with each other and all be wrong.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (c) *(extra)* Give the exact $Z = \int \tilde f$ and $\mu$, and the asymptotic variance $v$
# of $\hat\mu$ under the best of the three proposals.

# %% [markdown]
# One call of `quad` over $(0, \infty)$ is unreliable for this slowly decaying oscillation.
# So we put $x = s^2$ and sum over a fine grid.

# %%
s, step = np.linspace(0, 50, 50_001, retstep=True)
grid, f = s**2, np.exp(-s) * np.sin(s**2) ** 2
mass = f * 2 * s * step
z, mu = mass.sum(), np.average(grid, weights=mass)
v = np.sum(mass * f * 2 * np.pi * (1 + grid**2 / 4) * (grid - mu) ** 2) / z**2
print(f"share of μ from x > 9: {np.sum((mass * grid)[grid > 9]) / (z * mu):.0%}")

# %% [markdown]
# Quadrature over one arch of the sine at a time agrees, and so does the solution's run.

# %%
arches = np.pi * np.arange(301)
check_value("(c) the constant Z", integral(target, *arches), exact=z, answer="z")
top = integral(lambda x: 2 * (target(x) * (x - mu)) ** 2 / cauchy(x / 2), *arches[:100])
check_value("(c) v under the best proposal", top / z**2, exact=v, answer="v")
check("(a) μ, from the best of the three proposals", estimate, exact=mu, answer="mu")
found, label = with_error_bar(needed, x, w), "(b) n for 1.96 se = 0.001, best proposal"
check(label, found, exact=1.96**2 * v * 1e6, answer="n")

# %% [markdown]
# **Are the other two just coded wrongly?** No. Below $x = 3$ their weights are bounded, and
# they estimate the integral of $\tilde f$ there correctly.

# %%
below = integral(target, 0, 3)
for name in ("Laplace", "normal"):
    x, w = samples[name]
    check(f"(a) mass below 3, {name} proposal", sample_mean(w * (x < 3)), exact=below)

# %% [markdown]
# The trouble is the region that they hardly ever reach. Over 100 runs, each is usually far
# too low, and its error bar seldom reaches the truth.

# %%
runs = {name: [] for name in proposals}
for name in proposals:
    for _ in range(100):
        x, w = weighted_draws(name)
        runs[name].append(function_of_means(np.divide, x * w, w))
print_coverage(runs, mu)
share = max(coverage(runs["Laplace"], mu), coverage(runs["normal"], mu))
check_that("(a) the Laplace and normal coverage is below 50%", share < 0.5)

# %% [markdown]
# **How long would they need?** A run with no draw beyond $L$ can only learn the mean of $f$
# cut off at $L$. We find the $L$ at which that mean comes within 0.001 of $\mu$, and ask how
# many draws it takes to get there once.

# %%
cut_mean = np.cumsum(mass * grid)[1:] / np.cumsum(mass)[1:]
reach = grid[1:][np.argmax(mu - cut_mean < 0.001)]
for name in ("Laplace", "normal"):
    power = -proposals[name].logsf(reach) / np.log(10)
    print(f"{name}: one draw in 10^{power:.0f} passes L = {reach:.0f}")

# %% [markdown]
# **Multiplying by the density.** Laplace weights that multiply by $e^{-x}$, where they
# should divide, look excellent. But they aim at a density proportional to
# $\tilde f(x)\, e^{-2x}$, which has another mean.

# %%
print(f"mean of that density: {np.average(grid, weights=mass * np.exp(-2 * grid)):.2f}")

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It prefers the Laplace proposal, but only the Cauchy one gives a
# finite variance. Its code for the Laplace weight multiplies by the exponential density
# where it should divide, so that the estimator converges to 0.88, whereas the target's
# mean is 6.4. With correct weights, no sample size based on a variance is valid for the
# Laplace or the normal proposal.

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

# %% [markdown] tags=["hint"]
# **Hint.** (a) Multiply and divide by $g$.
#
# (b) See $m(x)$ as the mean of the likelihood under the prior, and self-normalise the
# weights.
#
# (c) Write out the posterior density, and see what cancels.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Average $f(x \mid \theta_i)\, \pi(\theta_i) / g(\theta_i)$ over draws from $g$.
# (b) Every term then equals the unknown $m(x)$. Self-normalising gives the harmonic mean of
# the likelihoods $f(x \mid \theta_i)$. (c) The posterior density cancels the denominator and
# leaves $\int \tau / m(x)$. So the reciprocal of the average of
# $\tau(\theta_i) / \{f(x \mid \theta_i)\, \pi(\theta_i)\}$ converges to $m(x)$.

# %% [markdown]
# **Solution.** (a) Let $g$ be positive wherever $f(x \mid \theta)\, \pi(\theta)$ is.
# Multiplying and dividing by $g$ in the integral shows that, for $\theta_i \sim g$,
#
# $$
# \hat m = \frac{1}{n} \sum_{i=1}^n \frac{f(x \mid \theta_i)\, \pi(\theta_i)}{g(\theta_i)}
# $$
#
# is unbiased, and it converges by the law of large numbers.
#
# (b) Write $p(\theta) = f(x \mid \theta)\, \pi(\theta) / m(x)$ for the posterior. With $g = p$
# every term equals $m(x)$. The variance is zero, but to compute a term we would need the
# answer.
#
# What we can do is self-normalise. The marginal is the mean of the likelihood under the
# prior, and the weight $\pi/p$ is proportional to $w = 1/f(x \mid \theta)$. So
#
# $$
# \hat m = \frac{\sum_i w_i\, f(x \mid \theta_i)}{\sum_i w_i}
#   = \left\{ \frac{1}{n} \sum_{i=1}^n \frac{1}{f(x \mid \theta_i)} \right\}^{-1}.
# $$
#
# This is the *harmonic mean* of the likelihoods. It is the case $\tau = \pi$ of the next
# part, so it converges if the likelihood is positive wherever the prior is.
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
# converges to $m(x)$. The average is unbiased for $1/m$, and its reciprocal is biased
# upwards, by Jensen's inequality.
#
# A term is $\tau / (m\, p)$, so its variance is finite when $\int \tau^2/p$ is. In (a) the
# condition is on $\int p^2/g$. The roles are reversed: $g$ should have heavier tails than the
# posterior, but $\tau$ should have *lighter* ones. The prior seldom does.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Posterior draws can estimate a marginal likelihood, through a density
# $\tau$ with lighter tails than the posterior. The harmonic mean takes the prior for
# $\tau$, which is the wrong way round, and often has infinite variance.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (d) *(extra)* Let $x \sim \mathcal N(\theta, 1)$, $\theta \sim \mathcal N(0, 1)$ and $x = 2$, so
# that the posterior is $\mathcal N(1, 1/2)$, with variance $1/2$. Give the exact $m(x)$. Give the exact relative
# variance (variance over squared mean) of one term in (a) with $g = \pi$, and in (c) with
# $\tau = \mathcal N(1, 1/4)$. Try all three estimators with $10^4$ draws.

# %% [markdown]
# Here are the terms of the estimators. With real data a likelihood underflows, and one
# would average on the log scale, with `scipy.special.logsumexp`.

# %%
rng = exercise_rng("3.15")
x, n = 2, 10_000


def likelihood(theta: np.ndarray) -> np.ndarray:
    return phi(x - theta)


def tau_term(theta: np.ndarray) -> np.ndarray:
    return stats.norm.pdf(theta, x / 2, 1 / 2) / (likelihood(theta) * phi(theta))


def prior_and_posterior() -> tuple[np.ndarray, np.ndarray]:
    return rng.normal(0, 1, n), rng.normal(x / 2, np.sqrt(1 / 2), n)


# %%
def three_estimates(prior: np.ndarray, posterior: np.ndarray) -> dict[str, Estimate]:
    return {
        "prior draws": sample_mean(likelihood(prior)),
        "narrow τ": function_of_means(np.reciprocal, tau_term(posterior)),
        "harmonic mean": function_of_means(np.reciprocal, 1 / likelihood(posterior)),
    }


# %% [markdown]
# Since $x$ is $\theta$ plus independent noise, $m$ is the $\mathcal N(0, 2)$ density.

# %%
m = stats.norm.pdf(x, scale=np.sqrt(2))
prior, posterior = prior_and_posterior()
first = three_estimates(prior, posterior)
check(f"(d) m({x})", first["prior draws"], exact=m, exact_answer="marginal")
check(f"(d) m({x}), narrow τ", first["narrow τ"], exact=m)
print(f"harmonic mean: {first['harmonic mean'].value:.3g} (no valid standard error)")

# %% [markdown]
# Both relative variances have the form $\int p_1^2/p_2 - 1$, for normal densities
# $p_j = \mathcal N(\mu_j, v_j)$. In $p_1^2/p_2$, the coefficient of $\theta^2$ in the exponent is
# $-(2 v_2 - v_1) / (2 v_1 v_2)$. So the integral is finite exactly when $v_1 < 2 v_2$, and
# then completing the square gives
#
# $$
# \int \frac{p_1^2}{p_2} = \frac{v_2}{\sqrt{v_1 (2 v_2 - v_1)}}\,
#   \exp\left\{ \frac{(\mu_1 - \mu_2)^2}{2 v_2 - v_1} \right\}.
# $$


# %%
def relative_variance(mean1: float, v1: float, mean2: float, v2: float) -> float:
    gap = 2 * v2 - v1
    return v2 / np.sqrt(v1 * gap) * np.exp((mean1 - mean2) ** 2 / gap) - 1


found = sample_variance(likelihood(prior) / m)
exact = relative_variance(x / 2, 1 / 2, 0, 1)
check("(d) relative variance, g = prior", found, exact=exact, exact_answer="prior")
found = sample_variance(tau_term(posterior) * m)
exact = relative_variance(x / 2, 1 / 4, x / 2, 1 / 2)
check("(d) relative variance, with τ", found, exact=exact, exact_answer="tau")

# %% [markdown]
# The harmonic mean has $v_1 = 1$ and $v_2 = 1/2$, so its terms have infinite variance, even
# in this gentlest of models. Over 300 runs it does aim at the right value, but its error
# bar misses far too often.

# %%
repeats = [three_estimates(*prior_and_posterior()) for _ in range(300)]
runs = {name: [repeat[name] for repeat in repeats] for name in first}
print_coverage(runs, m)
middle = np.median([run.value for run in runs["harmonic mean"]])
check_that("(b) the median harmonic mean is within 10% of m", abs(middle / m - 1) < 0.1)

# %% [markdown]
# It is also lopsided. Most runs see too few of the small likelihoods, and come out high.
# A few meet a tiny one, and come out far too low.

# %% tags=["figure"]
_, ax = plt.subplots(figsize=(7, 2.6))
for row, name in enumerate(runs):
    ratios = [run.value / m for run in runs[name]]
    ax.plot(ratios, np.full(len(ratios), row), "|", markersize=16, alpha=0.5)
ax.axvline(1, **EXACT)
ax.set(xlabel="estimate / $m(x)$ in 300 runs", ylim=(-0.5, 2.5))
ax.set_yticks(range(3), list(runs))
plt.show()

# %% [markdown] tags=["problem", "method:importance-sampling", "method:marginal-likelihood"]
# ## Exercise 3.17: Monte Carlo marginalisation
#
# **Problem.** The pairs $(X_i, Y_i)$ are independent draws from a joint density $f(x, y)$,
# which may be known only up to a constant. Fix a point $x^*$, and let $w$ be a density such
# that $f(x, y) > 0$ wherever $w(x) f(x^*, y) > 0$. Define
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
# (c) Show that $w = f_X$ works. Does this choice minimise the variance?

# %% [markdown] tags=["misprint"]
# **Misprint in the book.** The first printing misstates the model in part (b). It should
# be $Y \sim \mathcal{Exp}(1)$ and $X \mid Y = y \sim \mathcal{Ga}(1, y)$, the exponential law
# with rate $y$.

# %% [markdown] tags=["hint"]
# **Hint.** (a) Write $\mathbb E[T]$ as a double integral.
#
# (b) You must choose $w$. See what $T$ does when $X$ is much larger than $x^*$.
#
# (c) The mean of $T$ does not depend on $w$, so minimise $\mathbb E[T^2]$, with the
# Cauchy–Schwarz inequality.

# %% [markdown] tags=["answer"]
# **Answer.** (a) The joint density cancels in $\mathbb E[T]$, and $w$ integrates to 1. (b) The
# exact marginal is $1/(1 + x)^2$. The estimate follows it closely, for a $w$ with no mass far
# beyond $x^*$. (c) It works, but it is not the best. The best $w$ is proportional to $1/A$,
# where $A(x) = \int f(x^*, y)^2 / f(x, y)\,dy$. In the model of (b), $w = f_X$ even gives
# infinite variance.

# %% [markdown]
# **Solution.** (a) A constant in $f$ cancels in $T$. In the expectation $f(x, y)$ cancels too,
# and the condition on $w$ ensures that nothing is lost where it is zero:
#
# $$
# \mathbb E[T] = \iint f(x^*, y)\, w(x)\,dx\,dy = \int f(x^*, y)\,dy = f_X(x^*).
# $$
#
# The strong law of large numbers does the rest.
#
# (b) Here $f(x, y) = y\, e^{-y(1 + x)}$. Since $\int_0^\infty y\, e^{-by}\,dy = b^{-2}$ for $b > 0$,
#
# $$
# f_X(x) = \frac{1}{(1 + x)^2}, \qquad T = w(X)\, e^{Y (X - x^*)}.
# $$
#
# The term explodes when $X$ is far above $x^*$, so $w$ should vanish there. We take it uniform
# on $(0, x^* + 1/4)$.

# %%
rng = exercise_rng("3.17")
n = 10_000


def draw_pairs() -> tuple[np.ndarray, np.ndarray]:
    y = rng.exponential(size=n)
    return rng.exponential(scale=1 / y), y


# %%
def uniform(x: np.ndarray, point: float) -> np.ndarray:
    return (x < point + 0.25) / (point + 0.25)


def marginal_at(point: float, w: Callable, x: np.ndarray, y: np.ndarray) -> Estimate:
    return sample_mean(w(x, point) * np.exp(y * (x - point)))


x, y = draw_pairs()
check("(b) f_X(1)", marginal_at(1, uniform, x, y), exact=1 / 4, answer="at_1")

# %% [markdown]
# One sample serves every $x^*$. The estimate is hard to tell from the truth, so the right
# panel shows their ratio, in a band of two standard errors.

# %% tags=["figure"]
points = np.linspace(0, 5, 101)
curve = [marginal_at(point, uniform, x, y) for point in points]
value, se = np.array([e.value for e in curve]), np.array([e.se for e in curve])
truth = 1 / (1 + points) ** 2
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
left.plot(points, value, label="estimate")
left.plot(points, truth, label="exact", **EXACT)
left.set(xlabel="$x^*$", ylabel="marginal density")
left.legend()
right.plot(points, value / truth)
low, high = value - 2 * se, value + 2 * se
right.fill_between(points, low / truth, high / truth, alpha=0.2)
right.axhline(1, **EXACT)
right.set(xlabel="$x^*$", ylabel="estimate / exact")
plt.show()

# %% [markdown]
# (c) The marginal is a density, so by (a) it works whenever it meets the condition on $w$.
# It looks attractive because it makes $\mathbb E[T \mid X] = f_X(x^*)\, w(X) / f_X(X)$
# constant, but that leaves the variance of $T$ given $X$. The best $w$ minimises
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
# with equality exactly when $w \propto 1/A$. This is $f_X$ only if $A f_X$ is constant, as it
# is when $X$ and $Y$ are independent. In the model of (b), $A(x) = (c - x)^{-2}$ below
# $c = 1 + 2x^*$, and is infinite beyond. The marginal has mass there, so its variance is
# infinite.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Any suitable density $w$ gives the right limit, but $w$ decides whether the
# variance is finite. The marginal itself can be as bad a choice as any.

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %% [markdown] tags=["problem"]
# (d) *(extra)* In the model of (b), at $x^* = 1$, give the exact variance of $T$ for the best
# $w$, and for $w$ uniform on $(0, x^* + 1/4)$.

# %% [markdown]
# The best $w$ is $3 (c - x)^2 / c^3$ on $(0, c)$, with $\mathbb E[T^2] = 3/c^3$. The uniform $w$ on
# $(0, b)$ has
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


def variance(w: Callable, end: float) -> float:
    def inner(x: float) -> float:  # A(x), for x* = 1
        return integral(lambda y: y * np.exp(-4 * y + y * (1 + x)), 0, np.inf)

    return integral(lambda x: w(x, 1) ** 2 * inner(x), 0, end) - 1 / 16


b, c = 5 / 4, 3
found, exact = variance(best, c), 3 / c**3 - 1 / 16
check_value("(d) variance of T, best w", found, exact=exact, answer="best")
found, exact = variance(uniform, b), 1 / (b * c * (c - b)) - 1 / 16
check_value("(d) variance of T, uniform w", found, exact=exact, answer="uniform")

# %% [markdown]
# **Why $x^* + 1/4$?** The integral that gave $A$ also gives
#
# $$
# \mathbb E[T^k] = \int \frac{w(x)^k}{\{1 + x - k\,(x - x^*)\}^2}\,dx,
# $$
#
# provided that the term in braces is positive wherever $w$ has mass. Otherwise the moment
# is infinite. With $w$ uniform on $(0, x^* + 1/4)$, $T$ has four moments at every $x^*$, so
# even its standard error is well estimated.
#
# **What infinite variance does.** It does most harm at $x^* = 0$, where $c$ is smallest and
# $f_X = 1$. Here are 200 runs for each of four choices. The last looks innocent, but has
# nearly all of its mass beyond $c = 1$.

# %%
choices = {
    "uniform": uniform,
    "best": best,
    "marginal": lambda x, point: 1 / (1 + x) ** 2,
    "Ga(7, 3)": lambda x, point: 3**7 * x**6 * np.exp(-3 * x) / special.gamma(7),
}
runs = {name: [] for name in choices}
for _ in range(200):
    x, y = draw_pairs()
    for name, w in choices.items():
        runs[name].append(marginal_at(0, w, x, y))
print_coverage(runs, 1)
share = coverage(runs["Ga(7, 3)"], 1)
check_that("(c) the coverage is below 80% for Ga(7, 3) at x* = 0", share < 0.8)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It finds the same best $w$ as we do, and concludes that $f_X$ is
# unlikely to be optimal. But in (b) it takes the $\mathcal{Ga}(7, 3)$ density for $w$, which
# gives infinite variance at every $x^*$; at $x^* = 0$ the usual error bar misses in a large
# share of runs. Its plot could not reveal this, because it passes the whole grid to a
# function written for one $x^*$, which returns a single number.
