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
# standard errors of the truth, that is, if $|z| \le 5$. A test of a whole sample's law
# passes if its $p$ is above $5.7 \times 10^{-7}$, which is the same risk.
#
# **Givens.** A solution's first cell holds its givens. Change one, and run the exercise
# again from there: the results and their checks follow, though the text does not.
# `note_givens` says what you have changed, and `require` refuses a value for which the
# method fails. A line that starts with ○ is a check that cannot be made with your values.
#
# **Helpers.** `exercise_rng("3.1")` is `np.random.default_rng(seed)`, with a seed of that
# exercise's own. An `Estimate` is a `value` with its standard error `se`. `sample_mean` and
# `sample_variance` make one from independent draws, and `proportion` from a number of
# successes and of trials. `print_table` aligns rows of results, and `applies` passes over
# a step that your givens rule out.
#
# **Notation.** $f$ is the target density, $g$ the proposal density and $w = f/g$ the
# weight. $\varphi$ is the $\mathcal N(0, 1)$ density and $\bar\Phi$ its upper tail
# probability. $\mathcal{Ga}(a, b)$ and $\mathcal{Exp}(b)$ have *rate* $b$, whereas NumPy
# and SciPy ask for `scale=1 / b`. An estimate from $n$ draws has *asymptotic variance*
# $v$ if its error times $\sqrt n$ tends in law to $\mathcal N(0, v)$.
# *Quadrature* is numerical integration on a set of fixed points, with no simulation.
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
    applies,
    check,
    check_function,
    check_law,
    check_that,
    check_value,
    exercise_rng,
    explore,
    function_of_means,
    note_givens,
    plot_histogram,
    plot_running_mean,
    print_table,
    proportion,
    require,
    sample_mean,
    sample_variance,
    show_figure,
    use_style,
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


def judged(estimate: Estimate, t: np.ndarray, w: np.ndarray) -> Estimate:
    """A weighted average, with the number of draws that its error bar rests on."""
    return Estimate(*estimate, sample_mean(w * (t - estimate.value)).rests_on)


def with_error_bar(size: float, t: np.ndarray, w: np.ndarray) -> Estimate:
    """A sample size found from weighted draws is as uncertain as their variance v."""
    if w.sum() < 2 * w.max():  # one draw outweighs the rest, and shows no variance
        return Estimate(size, size, rests_on=1)

    def v(d: float, top: float, ww: float, tww: float, ttww: float) -> float:
        return (ttww - 2 * (top / d) * tww + (top / d) ** 2 * ww) / d**2

    found = function_of_means(v, w, t * w, w**2, t * w**2, (t * w) ** 2)
    return Estimate(size, size * found.se / found.value, found.rests_on)


def up_to(runs: int, n: int) -> range:
    """So many runs of n draws, or fewer if a reader has made them very long."""
    return range(min(runs, 10**7 // n + 5))


def coverage(runs: list[Estimate], exact: float) -> float:
    """The share of runs within two of their own standard errors of the truth."""
    return np.mean([abs(value - exact) <= 2 * se + 1e-14 * exact for value, se in runs])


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

# %% tags=["parameters"]
observations, n = [0, 2, 4], 100_000
error = 0.001  # what 1.96 standard errors should come to
note_givens("3.1")

# %% tags=["figure"]
panels = {"ncols": len(observations), "figsize": (9, 2.8), "squeeze": False}
_, (axes,) = plt.subplots(**panels, sharey=True)
t = np.linspace(min(observations) - 4, max(observations) + 4, 400)
for ax, x in zip(axes, observations):
    product = stats.cauchy.pdf(t) * stats.norm.pdf(x - t)
    ax.plot(t, t * product, label="numerator")
    ax.plot(t, product, label="denominator")
    ax.set(xlabel="$t$", title=f"$x$ = {x}")
axes[0].set(ylabel="integrand")
axes[-1].legend()
show_figure("Both integrands for each x. They move right and flatten as x grows.")

# %% [markdown]
# If $t$ is Cauchy and $w = \varphi(x - t)$, then $N = \mathbb E[tw]$ and $D = \mathbb E[w]$.
# So the weighted average $\hat\delta = \sum_i w_i t_i / \sum_i w_i$ converges to $\delta$.
# This is *self-normalised* importance sampling.

# %%
rng = exercise_rng("3.1")
require(n >= 10 and error > 0, "n must be at least 10, and error positive")


def from_cauchy(x: float, n: int) -> tuple[np.ndarray, np.ndarray]:
    t = rng.standard_cauchy(n)
    return t, stats.norm.pdf(x - t)


cauchy_runs = {x: from_cauchy(x, n) for x in observations}
for x, (t, w) in cauchy_runs.items():
    require(w.any(), "n is too small for any draw to come near the observations")
    print(f"δ({x}) ≈ {np.average(t, weights=w):.3f}")

# %% [markdown]
# (b) The numerator and the denominator are plain averages, so each can be monitored by
# its running mean, in a band of two standard errors.

# %% tags=["figure"]
_, (axes,) = plt.subplots(**panels)
for ax, (x, (t, w)) in zip(axes, cauchy_runs.items()):
    plot_running_mean(ax, t * w, label="numerator", first=200)
    plot_running_mean(ax, w, label="denominator", first=200)
    ax.set(title=f"$x$ = {x}")
axes[0].legend(loc="center right")
show_figure("Running means of N and D. Except at x = 0, they tend to move together.")

# %% [markdown]
# But they share their draws, so their errors are related, and these bands do not give the
# error of the ratio. Write that as
#
# $$
# \hat\delta - \delta = \frac{\frac1n \sum_i w_i (t_i - \delta)}{\frac1n \sum_i w_i}.
# $$
#
# The terms on top are bounded and have mean $N - \delta D = 0$, and the bottom tends to
# $D$. By the central limit theorem, the error is nearly normal with variance $v/n$, where
# $v = \mathbb E[w^2 (t - \delta)^2] / D^2$. (Treating a function of averages as linear in
# their errors is called the *delta method*.) Replacing expectations by averages gives a
# standard error.


# %%
def weighted_average(t: np.ndarray, w: np.ndarray) -> Estimate:
    w = w / w.sum()
    mean = np.sum(w * t)
    return Estimate(mean, np.sqrt(np.sum(w**2 * (t - mean) ** 2)))


# %% [markdown]
# To monitor the ratio, apply this to the first $k$ draws. It settles most slowly at
# $x = 4$.


# %% tags=["figure"]
def monitor(runs: dict) -> None:
    _, (axes,) = plt.subplots(**panels)
    lengths = np.geomspace(min(200, n // 2), n, 50).round().astype(int)
    for ax, (x, (t, w)) in zip(axes, runs.items()):
        shown = [k for k in lengths if w[:k].any()]
        mean, se = np.array([tuple(weighted_average(t[:k], w[:k])) for k in shown]).T
        ax.plot(shown, mean)
        ax.fill_between(shown, mean - 2 * se, mean + 2 * se, alpha=0.2)
        ax.set(xscale="log", xlabel="number of draws $k$", title=f"$x$ = {x}")
        ax.minorticks_off()
        ax.set(ylim=(mean[-1] - 0.6, mean[-1] + 0.6))
    axes[0].set(ylabel="estimate of δ")


monitor(cauchy_runs)
show_figure("Running estimates of δ, in narrowing bands. The widest is at x = 4.")

# %% [markdown]
# The standard error falls like $1/\sqrt n$, so this run tells us how long a better one
# must be. The Answer has the exact figures, from the integrals $N$, $D$ and $v$ themselves.


# %%
def draws_needed(estimate: Estimate, n: int, error: float) -> float:
    return n * (1.96 * estimate.se / error) ** 2


def report(runs: dict, error: float) -> None:
    for x, (t, w) in runs.items():
        found = weighted_average(t, w)
        size = draws_needed(found, len(t), error)
        print(f"δ({x}) = {found}; an error of {error:g} takes {size:.2g} draws")


report(cauchy_runs, error)

# %% [markdown]
# (c) Now $\varphi(x - t)$ is the density that we draw from, and the rest of the
# integrand, $c(t)$, is the weight. Nothing else changes.


# %%
def from_normal(x: float, n: int) -> tuple[np.ndarray, np.ndarray]:
    t = rng.normal(x, 1, n)
    return t, stats.cauchy.pdf(t)


normal_runs = {x: from_normal(x, n) for x in observations}
report(normal_runs, error)

# %% tags=["figure"]
monitor(normal_runs)
show_figure("Running estimates of δ from normal draws, in slightly thinner bands.")

# %% [markdown]
# Normal draws are better at each $x$, and most of all at $x = 4$, because they follow the
# observation into the tail. Even so, three digits cost millions of draws.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A ratio of averages has its own standard error, built from the terms
# $w\,(t - \delta)$. Each further digit costs a hundred times more draws.

# %% [markdown] tags=["try"]
# **Try this.** Set `observations = [4, 20]`. What does an observation so far out in the
# tail of the prior do to the cost of each sampler?
#
# <details><summary>What happens</summary>
#
# Hardly any Cauchy draws come near 20, and the number needed rises from 27 million to
# 680 million. For normal draws it falls, from 11 million to 4.0 million, because
# the prior is nearly flat out there and the weights are nearly equal.
#
# </details>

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
    found = judged(weighted_average(*cauchy_runs[x]), *cauchy_runs[x])
    check(f"(a) δ({x}), Cauchy draws", found, exact=delta[x], answer=f"delta_{x}")
    found = judged(weighted_average(*normal_runs[x]), *normal_runs[x])
    check(f"(c) δ({x}), normal draws", found, exact=delta[x])

# %% [markdown]
# **The exact variances.** One route is quadrature of $\mathbb E_g[w^2 (t - \delta)^2]/D^2$.
# For a second, note that $w/D = p/g$, where $p$ is the posterior density, and sum
# $p^2 (t - \delta)^2 / g$ over a fine grid.


# %%
def by_quadrature(x: float, g: Callable, w: Callable) -> float:
    top = integral(lambda t: g(t) * (w(t) * (t - delta[x])) ** 2, x - 15, x, x + 15)
    return top / D[x] ** 2


def on_a_grid(x: float, g: Callable) -> float:
    t, step = np.linspace(x - 15, x + 15, 3001, retstep=True)
    p = stats.cauchy.pdf(t) * stats.norm.pdf(t, loc=x)
    p /= p.sum() * step
    return np.sum(p**2 * (t - np.average(t, weights=p)) ** 2 / g(t)) * step


# %% [markdown]
# They agree, and they confirm the sample sizes that the solution found from its draws.


# %%
def confirm(part: str, name: str, x: float, run: tuple, v: float, g: Callable) -> None:
    case, key = f"{name} draws, x = {x}", f"{name.lower()}_{x}"
    check_value(f"(d) v, {case}", v, exact=on_a_grid(x, g), answer=f"v_{key}")
    size = with_error_bar(draws_needed(weighted_average(*run), n, error), *run)
    label = f"{part} n that brings 1.96 standard errors to {error:g}, {case}"
    check(label, size, exact=v * (1.96 / error) ** 2, answer=f"n_{key}")


for x in observations:
    g, w = cauchy, lambda t: phi(x - t)
    confirm("(b)", "Cauchy", x, cauchy_runs[x], by_quadrature(x, g, w), g)
    g, w = lambda t: phi(x - t), cauchy
    confirm("(c)", "normal", x, normal_runs[x], by_quadrature(x, g, w), g)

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

# %% tags=["parameters"]
a, n = 20.0, 10_000
note_givens("3.3")

# %%
rng = exercise_rng("3.3")
require(0 < a <= 37 and n > 1, "need n > 1, and 0 < a <= 37 so that p can be stored")


def h(u: np.ndarray, a: float) -> np.ndarray:
    return stats.norm.pdf(1 / u) / (a * u**2)


terms = h(rng.uniform(0, 1 / a, n), a)

# %% [markdown]
# For the exact value we use the survival function `sf`, because `1 - cdf(20)` rounds
# to 0.

# %%
p = stats.norm.sf(a)
print(f"estimate: {sample_mean(terms)}")
print(f"exact:    {p:.4g}")

# %% [markdown]
# The exact standard error, which comes from the integral of $h^2$, is 14% of $p$. That is
# large for so many draws, and the left panel shows why: nearly all of the integral comes
# from the last 1% of the interval. Only about a hundred draws land there, and the running
# mean jumps at each of them.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
share = min(1, 20 / a**2)  # h falls by a factor of e over a share 1 / a² of the range
u = np.linspace((1 - share) / a, 1 / a, 400)[1:]
left.plot(u, h(u, a) / p)
left.set(xlabel=f"$u$ (the last {share:.0%} of its range)", ylabel="$h(u) / p$")
left.locator_params(axis="x", nbins=4)
plot_running_mean(right, terms / p, exact=1, first=n // 30 + 2)
right.set(ylabel="running mean / $p$", ylim=(0, 3))
show_figure("The function h spikes at the very end. Its running mean is a sawtooth.")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** A change of variable brings a probability of $10^{-89}$ within reach. It
# amounts to importance sampling from the density $a/x^2$ on $x > a$, which decays far
# more slowly than the target.
# [Exercise 3.5](#Exercise-3.5:-The-rate-of-an-exponential-proposal) matches the decay.

# %% [markdown] tags=["try"]
# **Try this.** Set `a = 30`. The probability becomes smaller by more than a hundred orders
# of magnitude. How much harder is it to estimate?
#
# <details><summary>What happens</summary>
#
# Only a little. The probability is $4.907 \times 10^{-198}$, and the exact standard error
# goes from 14% of it to 21%. The number of draws for a given relative error grows like
# $a^2$, where for counting it would grow like $1/p$.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The Jacobian.** The integral of $a\,h$ from 0 to $u$ is $P(X > 1/u)$, so differentiating
# that probability numerically must give $h$ back.


# %%
def by_differences(u: float, a: float, step: float = 1e-6) -> float:
    below, above = stats.norm.sf(1 / (u - step)), stats.norm.sf(1 / (u + step))
    return (above - below) / (2 * step * a)


at = {"u": [0.21, 0.37, 0.28, 0.9], "a": [4.2, 1.7, 3.1, 0.8]}
label = "(a) the term h(u) whose mean is P(X > a), when u is uniform on (0, 1/a)"
check_function(label, h, exact=by_differences, at=at, answer="h")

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
# solution's $h$ agrees. Both $e^{-a^2}$ and $p^2$ can underflow, so we take their ratio in
# logarithms, with `erfcx(a)` for $e^{a^2} \operatorname{erfc}(a)$.

# %%
factor = (2 * a + np.sqrt(np.pi) * special.erfcx(a)) / (8 * np.pi * a)
cv = np.sqrt(factor * np.exp(-(a**2) - 2 * np.log(p)) - 1)
breaks = 0, 1 / (a + 8 / a), 1 / a
found = np.sqrt(a * integral(lambda u: (h(u, a) / p - 1) ** 2, *breaks))
check_value("(b) coefficient of variation of one term", found, exact=cv, answer="cv")
print(f"relative standard error with {n:,} draws: {cv / np.sqrt(n):.1%}")

# %% [markdown]
# A standard error that rests on a hundred useful draws is itself rough, so we test the
# solution's run with the exact one. A run of a million draws is a sharper test.

# %%
found = Estimate(terms.mean(), cv * p / np.sqrt(n), rests_on=n / (1 + cv**2))
check(f"(a) P(X > {a:g}), from uniform draws", found, exact=p, answer="p")
longer = h(rng.uniform(0, 1 / a, 10**6), a)
check("(a) the same from a million draws", sample_mean(longer), exact=p)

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
# sharp minimum at $\lambda = 4.88$. For large $\lambda$ it is enormous, and the sample
# variance shows only a tiny part of it.

# %% [markdown]
# **Solution.** (a) The proposal density is $\lambda e^{-\lambda (y - a)}$ on $y > a$. Every
# draw is in the tail, so the estimate is simply the average of the weights
# $w = \varphi(Y)\, e^{\lambda (Y - a)} / \lambda$.

# %% tags=["parameters"]
a, n, rates = 4.5, 50_000, [0.5, 5, 50]
note_givens("3.5")

# %%
rng = exercise_rng("3.5")
require(min(rates) > 0 and n > 1, "rates must be positive, and n at least 2")
require(a <= 37, "a must be at most 37, or p is too small to store")


def weights(rate: float, a: float, n: int, rng: np.random.Generator) -> np.ndarray:
    y = a + rng.exponential(scale=1 / rate, size=n)
    return np.exp(rate * (y - a) - y**2 / 2) / (rate * np.sqrt(2 * np.pi))


# %%
p = stats.norm.sf(a)
w = {rate: weights(rate, a, n, rng) for rate in rates}
for rate in rates:
    print(f"λ = {rate}: {sample_mean(w[rate])}, exact {p:.4g}")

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
show_figure("Running means over p: 1 at rate 5, noisy at 0.5, usually low at 50.")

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
#
# Its factors can be huge or tiny, so the code adds their logarithms.


# %%
def relative_sd(rate: np.ndarray, a: float) -> np.ndarray:
    """The exact standard deviation of one weight, divided by p."""
    tail = stats.norm.logsf(np.sqrt(2) * (a - rate / 2))
    square = rate**2 / 4 - rate * a + tail - np.log(2 * np.sqrt(np.pi) * rate)
    with np.errstate(over="ignore"):  # what is too large to store becomes inf
        return np.sqrt(np.exp(square - 2 * stats.norm.logsf(a)) - 1)


rows = [[rate, np.std(w[rate] / p), relative_sd(rate, a)] for rate in rates]
print_table(["λ", "sample sd / p", "exact sd / p"], rows, digits=3)

# %% [markdown]
# On a finer grid, the two agree until $\lambda$ is about 10. Beyond that the true value
# leaves the page. The sample's grows too, but erratically and far too slowly: it can
# never exceed $\sqrt n$ times the sample mean.

# %% tags=["figure"]
ends = min(0.5, *rates), max(50, *rates)
grid, fine = np.geomspace(*ends, 25), np.geomspace(*ends, 800)
curve = np.minimum(relative_sd(fine, a), 1e6)
_, ax = plt.subplots()
ax.plot(grid, [np.std(weights(r, a, n, rng) / p) for r in grid], "o", label="sample")
ax.plot(fine, curve, label="exact", **EXACT)
ax.set(xscale="log", yscale="log", ylim=(min(curve.min() / 2, 1), 1000))
ax.set(xlabel="rate λ", ylabel="sd of one weight / $p$")
ax.legend(loc="upper left")
show_figure(
    "The standard deviation of a weight against the rate, on log scales. It dips "
    "sharply near 5. Past 10 the exact curve soars, and the sample values lag far below."
)

# %% [markdown]
# At $\lambda = 50$ the largest of the $n$ draws is near $a + (\log n)/\lambda \approx 4.72$,
# and over a third of $p$ lies beyond that point. The estimator is unbiased only thanks to
# rare, enormous weights, so its error bar in (a) cannot be believed.
#
# A numerical search of the formula puts the minimum at 4.88. The reason is that the normal
# tail, $\varphi(a + s) \propto e^{-as - s^2/2}$, is nearly exponential with a rate a little
# above $a$. A proposal that matches it has nearly constant weights. Move the slider to see
# the match fail on either side.


# %% tags=["figure"]
def draw_rate(rate: float = 5.0) -> None:
    y = np.linspace(a, stats.norm.isf(p / 500), 300)
    tail = stats.norm.pdf(y) / p
    _, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
    left.plot(y, rate * np.exp(-rate * (y - a)), label="proposal")
    left.plot(y, tail, label="normal tail", **EXACT)
    left.set(xlabel="$y$", ylabel="density", ylim=(0, 2 * max(tail)))
    left.legend(title=f"λ = {rate:g}")
    plot_running_mean(right, weights(rate, a, n, exercise_rng("3.5")) / p, exact=1)
    title = f"exact sd(w) / p = {relative_sd(rate, a):.2g}"
    right.set(ylabel="running mean / $p$", ylim=(0, 1.6), title=title)
    right.minorticks_off()


draw_rate()
show_figure("Rate 5 matches the normal tail, and its running mean hugs the truth.")

# %% tags=["slider"]
explore(draw_rate, rate=(0.5, 50.0, 0.5))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The best proposal decays as the target does. A rate that is too small
# costs some efficiency, and the error bar says so. A rate that is too large ruins the
# estimate, and the error bar hides it.

# %% [markdown] tags=["try"]
# **Try this.** Set `a = 1`, so that the event is no longer rare. Is 5 still the best of the
# three rates?
#
# <details><summary>What happens</summary>
#
# No, 0.5 is. This tail decays more slowly, and the best rate is 1.86. At $\lambda = 5$ the
# exact standard deviation of a weight rises from 0.0425 times $p$ to 2.59 times $p$.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The formula.** Quadrature of the second moment, in terms of $s = y - a$, confirms the
# completed square.


# %%
def tilted(rate: float, a: float, k: int = 0) -> float:
    p, ends = stats.norm.sf(a), (0, max(0, -a) + 12)
    return integral(lambda s: s**k * np.exp(rate * s) * (phi(a + s) / p) ** 2, *ends)


def by_quadrature(rate: float, a: float) -> float:
    return np.sqrt(tilted(rate, a) / rate - 1)


at = {"rate": [0.7, 3.2, 6.1, 8.4], "a": [4.4, 1.3, 2.6, 5.2]}
label = "(b) exact standard deviation of one weight over p, for draws a + Exp(rate)"
check_function(label, relative_sd, exact=by_quadrature, at=at, answer="relative_sd")

# %% [markdown]
# **Which error bars hold?** We check a run if its exact standard error is under a tenth
# of $p$. That is so at the two smaller rates, where the solution's weights have the mean
# and the variance that they should.

# %%
for rate in rates:
    cv = relative_sd(rate, a)
    if cv > np.sqrt(n) / 10:
        print(f"λ = {rate}: no check, as the exact se is {cv / np.sqrt(n):.2g} times p")
        continue
    keys = ("p", "variance") if rate == rates[0] else (None, None)
    label = f"(a) P(Z > {a:g}), λ = {rate}"
    check(label, sample_mean(w[rate]), exact=p, answer=keys[0])
    label = f"(b) variance of w / p, for one weight w and the exact p, λ = {rate}"
    check(label, sample_variance(w[rate] / p), exact=cv**2, answer=keys[1])

# %% [markdown]
# At the two larger rates, we repeat the run 100 times and count how often its error bar
# covers the truth. A sound one does so about 95% of the time.

# %%
runs = {}
for rate in sorted(rates)[-2:]:
    runs[f"λ = {rate}"] = [sample_mean(weights(rate, a, n, rng)) for _ in up_to(100, n)]
print_coverage(runs, p)
if applies(claim := f"(b) the coverage is below 70% at λ = {max(rates)}"):
    check_that(claim, coverage(runs[f"λ = {max(rates)}"], p) < 0.7)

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
ends = 0.1 / (1 + abs(a)), max(a, 0) + 3
root = optimize.brentq(lambda r: r * tilted(r, a, k=1) / tilted(r, a) - 1, *ends)
best = optimize.fminbound(relative_sd, *ends, args=(a,), xtol=1e-8)
check_value("(c) the best λ", best, exact=root, answer="best_rate")
cv, label = by_quadrature(5, a), "(c) coefficient of variation of one weight, λ = 5"
check_value(label, relative_sd(5, a), exact=cv, answer="cv")
if applies("the comparison with the 2010 manual"):
    print(f"variance of the mean, λ = 5: {(cv * p) ** 2 / n:.2g}; p / n: {p / n:.2g}")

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

# %% tags=["parameters"]
nu, n = 5.0, 100_000
note_givens("3.7")

# %%
rng = exercise_rng("3.7")
require(nu > 0 and n > 1, "nu must be positive, and n at least 2")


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
    # The floor avoids 0 / 0 where f underflows, far out in a light tail.
    return both_sides(lambda d: (h(d) * f(d)) ** 2 / max(g(d), 1e-300), *distances)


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
ax.set(ylim=(0, 1.5 * (variance + mean**2) + 1))
ax.legend(loc="lower right")
show_figure("Second moments as the gap closes. Only the mixture's levels off.")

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

# %% tags=["parameters"]
x, accepted = 3.0, 2500
n, repeats = 5000, 1000  # for (b)
note_givens("3.9")

# %%
rng = exercise_rng("3.9")
require(min(accepted, n, repeats) > 2, "accepted, n and repeats must be at least 3")
require(n > x**2, "n must exceed x², or hardly any Cauchy draw comes near x")


def likelihood(t: np.ndarray, x: float) -> np.ndarray:
    return np.exp(-((x - t) ** 2) / 2)


def posterior_draws(x: float, size: int) -> tuple[np.ndarray, int]:
    """The accepted values, and the number of candidates that they took."""
    draws, candidates = [], 0
    while len(draws) < size:
        t = rng.standard_cauchy()
        candidates += 1
        if rng.random() < likelihood(t, x):
            draws.append(t)
    return np.array(draws), candidates


# %% [markdown]
# The accepted values are independent draws from the posterior, so the ordinary standard
# error applies, and gives the band around their running mean. The exact
# mean $N/D$ and the exact share accepted, $\sqrt{2\pi}\,D$, are found by quadrature.

# %%
draws, candidates = posterior_draws(x, accepted)
print(f"δ({x:g}): {sample_mean(draws)}")
print(f"share accepted: {proportion(accepted, candidates)}")

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_histogram(left, draws, bins=36)
left.axvline(x, color="C1", label="$x$")
left.set(xlabel="θ")
left.legend(loc="upper right")
plot_running_mean(right, draws)
right.set(xlabel="number of accepted values")
show_figure("A bell-shaped histogram centred below x, and a settling running mean.")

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
# To see the effect, we repeat each version 1000 times. The constant of $\varphi$ cancels in
# the ratio.


# %%
def ratio(top: np.ndarray, bottom: np.ndarray, x: float) -> float:
    return np.mean(top * likelihood(top, x)) / np.mean(likelihood(bottom, x))


shared, separate = [], []
for _ in range(repeats):
    t, other = rng.standard_cauchy(n), rng.standard_cauchy(n)
    shared.append(ratio(t, t, x))
    separate.append(ratio(t, other, x))

# %%
v_shared = sample_variance(np.sqrt(n) * np.array(shared))
v_separate = sample_variance(np.sqrt(n) * np.array(separate))
print(f"n × variance, shared draws:   {v_shared}")
print(f"n × variance, separate draws: {v_separate}")

# %% [markdown]
# Sharing is far more accurate, with half as many draws. Quadrature of the two formulas
# gives 3.81 and 60.6. A variance found from 1000 repeats has a standard error of nearly
# 5%, so the run may well miss these by a tenth.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Accept–reject gives exact posterior draws and the simplest error bar. In a
# ratio of averages, use the same draws above and below, so that their luck cancels.

# %% [markdown] tags=["try"]
# **Try this.** Set `x = 0`. How much does sharing the draws gain now?
#
# <details><summary>What happens</summary>
#
# Nothing in variance: both versions have $v = 0.499$. Since $\delta = 0$, an error in the
# denominator has no effect to first order, and there is nothing to cancel. The share
# accepted rises to 52%, because the prior now agrees with the observation.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The bound.** A numerical search for the largest ratio of the target to the candidates'
# density leads to the same acceptance probability.


# %%
def by_search(t: float, x: float) -> float:
    top = optimize.minimize_scalar(lambda s: -stats.norm.logpdf(x, loc=s)).x
    return stats.norm.pdf(x, loc=t) / stats.norm.pdf(x, loc=top)


at = {"t": [2.3, -0.4, 4.1, 0.6], "x": [3.2, 1.3, 2.4, -1.5]}
label = "(a) probability of accepting the Cauchy candidate t, with the tightest bound"
check_function(label, likelihood, exact=by_search, at=at, answer="accept")

# %% [markdown] tags=["problem"]
# (c) *(extra)* Give the exact $\delta(3)$, the acceptance probability in (a), and the
# asymptotic variance of both ratios in (b).

# %% [markdown]
# A candidate is accepted with probability $\int c(t)\, e^{-(x - t)^2/2}\,dt = \sqrt{2\pi}\, D$.
# Quadrature gives that, the mean, and the posterior cdf against which we test the draws.

# %%
breaks = x - 12, np.clip(0, x - 12, x + 12), x + 12
D = integral(lambda t: cauchy(t) * phi(x - t), *breaks)
delta = integral(lambda t: t * cauchy(t) * phi(x - t), *breaks) / D
acceptance = np.sqrt(2 * np.pi) * D
grid = np.linspace(x - 12, x + 12, 4001)
cdf = integrate.cumulative_trapezoid(cauchy(grid) * phi(x - grid) / D, grid, initial=0)

check(f"(a) δ({x:g}), accept–reject", sample_mean(draws), exact=delta, answer="delta")
check_law("(a) draws of θ", draws, lambda t: np.interp(t, grid, cdf), answer="draws")
found, label = proportion(accepted, candidates), "(c) overall acceptance probability"
check(label, found, exact=acceptance, exact_answer="acceptance")

# %% [markdown]
# The two variances need $\mathbb E[w^2]$, $\mathbb E[t w^2]$ and $\mathbb E[t^2 w^2]$. The
# repeated runs of (b) agree with them, provided that $n$ is large enough for $\hat D$ to be
# close to $D$.


# %%
def moment(power: int) -> float:
    return integral(lambda t: t**power * phi(x - t) ** 2 * cauchy(t), *breaks)


var_w, var_tw = moment(0) - D**2, moment(2) - (delta * D) ** 2
cov = moment(1) - delta * D**2
apart = (var_tw + delta**2 * var_w) / D**2
together = apart - 2 * delta * cov / D**2
settled = n * D**2 / moment(0) > 5 * np.sqrt(repeats)  # or the repeats see the bias
if applies("(c) the limits v", when=settled, why="n is too small for them to hold"):
    label = "(c) asymptotic variance v, n shared draws"
    check(label, v_shared, exact=together, exact_answer="shared")
    label = "(c) asymptotic variance v, n separate draws for each average"
    check(label, v_separate, exact=apart, exact_answer="separate")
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
# (b) Before simulating, ask whether the squared weight has a finite mean, and how far the
# draws will reach. Rescaling the variable changes both.
#
# (c) A count is binomial, so its variance is known.

# %% [markdown] tags=["answer"]
# **Answer.** (a) Both laws exceed $y$ with probability $e^{-(y - a)}$. (b) The exact values
# are $1.544 \times 10^{-5}$ and $3.024 \times 10^{-8}$. The first is estimated very well, once
# the variable is halved. For the second the weights have infinite variance at every scale.
# Unscaled, the estimate is usually far too low, but $t_5/20$ gives a good one. (c) Counting
# needs $m = 100\,p(1 - p)/\operatorname{var}(w)$ draws, which is 17 million.

# %% [markdown]
# **Solution.** (a) For $y \ge a$,
#
# $$
# P(a + X > y) = e^{-(y - a)} = \frac{P(X > y)}{P(X > a)} = P(X > y \mid X > a),
# $$
#
# and differentiating gives the density. So for any density $f$, the tail probability
# $\int_a^\infty f$ is the mean of the weight $w = f(Y)\, e^{Y - a}$, with $Y = a + X$.

# %% tags=["parameters"]
n, chi2_df, chi2_cut = 10_000, 3, 25.0
t_df, t_cut, t_scale = 5, 50.0, 20.0
a, few = 4.5, 100  # for (c)
note_givens("3.11")

# %%
rng = exercise_rng("3.11")
require(min(n, few) > 1, "n and few must be at least 2, for an error bar")
require(min(chi2_df, t_df, t_scale) > 0, "chi2_df, t_df and t_scale must be positive")
require(0 < chi2_cut < 1000 and t_cut > 0, "chi2_cut must be in (0, 1000), t_cut > 0")
require(0 <= a <= 26, "a must lie in [0, 26]: beyond, var(w) is too small to store")


def tail_weights(density: Callable, a: float, n: int) -> np.ndarray:
    y = a + rng.exponential(size=n)
    return density(y) * np.exp(y - a)


# %% [markdown]
# (b) The variance is finite only if $\mathbb E[w^2] = \int_a^\infty f(y)^2 e^{y - a}\,dy$ is.
# The $\chi^2_3$ density is proportional to $\sqrt y\, e^{-y/2}$, so this integral diverges.
# But $\chi^2_3 / 2$ has the law $\mathcal{Ga}(3/2, 1)$, which decays at the proposal's own rate.
# We therefore estimate $P(\chi^2_3 / 2 > 12.5)$, and the weights, proportional to $\sqrt Y$,
# hardly vary.

# %%
chi2_weights = tail_weights(stats.gamma(chi2_df / 2).pdf, chi2_cut / 2, n)
chi2_tail = stats.chi2.sf(chi2_cut, df=chi2_df)
print(f"P(χ² > {chi2_cut:g}): {sample_mean(chi2_weights)}, exact {chi2_tail:.4g}")

# %% [markdown]
# The $t_5$ density decays like $y^{-6}$, so the integrand behaves like $y^{-12} e^y$. The
# variance is infinite at every scale, and no theorem supports a standard error. Yet the
# scale matters. The largest draw is near $50 + \log n \approx 59$, and over 40% of the
# probability lies beyond that reach. If we estimate $P(t_5/20 > 2.5)$ instead, the draws reach
# $50 + 20 \log n \approx 234$ on the original scale, and almost nothing lies beyond.


# %%
def t_weights(df: int, cut: float, scale: float, n: int) -> np.ndarray:
    return tail_weights(lambda y: scale * stats.t.pdf(scale * y, df), cut / scale, n)


t_tail = stats.t.sf(t_cut, t_df)
require(t_tail > 1e-300, "t_cut or t_df makes the tail too small to store")
t_runs = {scale: t_weights(t_df, t_cut, scale, n) for scale in (1, t_scale)}
for scale, w in t_runs.items():
    far = stats.t.sf(t_cut + scale * np.log(n), t_df) / t_tail
    print(f"t / {scale:g}: {w.mean():.4g}, exact {t_tail:.4g}; out of reach {far:.2%}")

# %% [markdown]
# So the unscaled running mean is usually too low, and climbs by jumps, while the rescaled
# one settles on the exact value.

# %% tags=["figure"]
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
plot_running_mean(left, chi2_weights / chi2_tail, exact=1)
left.set(title=f"P(χ² > {chi2_cut:g})", ylabel="running mean / exact")
for scale, w in t_runs.items():
    plot_running_mean(right, w / t_tail, exact=1, band=False, label=f"scale {scale:g}")
right.set(title=f"P(t > {t_cut:g})", ylabel="running mean / exact", ylim=(0, None))
right.legend()
show_figure(
    "Running means over the exact values. The chi-squared one settles at 1 in a thin "
    "band. For t, scale 20 settles at 1 too, and scale 1 is jagged and usually too low."
)

# %% [markdown]
# (c) Counting has variance $p(1 - p)/m$, and the importance sampler has variance
# $\operatorname{var}(w)/100$. We estimate $p$ and $\operatorname{var}(w)$ from the weights, and
# solve for $m$. Their exact values, from
# [Exercise 3.5](#Exercise-3.5:-The-rate-of-an-exponential-proposal), give the Answer's figure.

# %%
w = tail_weights(stats.norm.pdf, a, n)
m = few * w.mean() * (1 - w.mean()) / w.var()
print(f"m ≈ {m:.3g}")

# %% [markdown]
# Running both methods shows error bars of about the same size. The normal draws come in
# batches, to save memory.

# %%
if applies("(c) counting", when=m < 2e8, why="so many draws would take too long"):
    batches, size = 200, int(m / 200) + 1
    hits = sum(np.sum(rng.standard_normal(size) > a) for _ in range(batches))
    print(f"counting, m draws:    {proportion(hits, batches * size)}")
print(f"weighting, {few} draws: {sample_mean(tail_weights(stats.norm.pdf, a, few))}")

# %% [markdown] tags=["takeaway"]
# **Takeaway.** For the normal tail, 100 weighted draws are worth millions of plain ones.
# For a power tail, a shifted exponential always has infinite variance. It can still give
# a good estimate, if it is scaled so that its draws reach nearly all of the probability.

# %% [markdown] tags=["try"]
# **Try this.** Set `t_df = 1`, which is the Cauchy law. Does dividing by 20 still rescue the
# estimate?
#
# <details><summary>What happens</summary>
#
# No. This tail is so heavy that 21% of the probability is still out of reach, so both
# estimates usually fall short of the exact 0.006365. The Pareto proposal of (d), under
# *Going further*, has no such trouble.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The $\chi^2$ tail.** Its weights have a finite variance, so the usual check applies.

# %%
label = f"(b) P(χ² > {chi2_cut:g}), {chi2_df} df, from weights of finite variance"
if chi2_df == 2:  # the proposal is then the target's own tail, and no weight varies
    check_value(label, chi2_weights, exact=chi2_tail)
else:
    check(label, sample_mean(chi2_weights), exact=chi2_tail, answer="chi2_tail")

# %% [markdown]
# **The exact $m$.** By [Exercise 3.5](#Exercise-3.5:-The-rate-of-an-exponential-proposal)
# with $\lambda = 1$,
# $\mathbb E[w^2] = e^{1/4 - a}\, \bar\Phi\bigl(\sqrt 2\,(a - 1/2)\bigr) / (2\sqrt\pi)$. The
# experiment's $m$ is a function of two means, so the delta method gives it an error bar.

# %%
p = stats.norm.sf(a)
square = np.exp(0.25 - a) * stats.norm.sf(np.sqrt(2) * (a - 0.5)) / (2 * np.sqrt(np.pi))
found = function_of_means(lambda m1, m2: few * m1 * (1 - m1) / (m2 - m1**2), w, w**2)
exact = p * (1 - p) / ((square - p**2) / few)
label = f"(c) number m of normal draws that match {few} draws of a + Exp(1)"
check(label, Estimate(m, found.se, found.rests_on), exact=exact, answer="m")

# %% [markdown] tags=["problem"]
# (d) *(extra)* Estimate $P(t_5 > 50)$ with a proposal that has the same power tail as the
# target.

# %% [markdown]
# The Pareto density $5 \cdot 50^5 / y^6$ on $y > 50$ is that of $50\, U^{-1/5}$, for a uniform
# $U$. Its weight is proportional to $(1 + 5/y^2)^{-3}$, which varies by only 0.6%.


# %%
def t_density(y: np.ndarray, df: int) -> np.ndarray:
    constant = np.sqrt(df) * special.beta(0.5, df / 2)
    return (1 + y**2 / df) ** (-(df + 1) / 2) / constant


def pareto_weights(df: int, cut: float, n: int) -> np.ndarray:
    y = cut * rng.random(n) ** (-1 / df)
    return t_density(y, df) * y / df * (y / cut) ** df


event = f"P(t > {t_cut:g}), {t_df} df"
found = sample_mean(pareto_weights(t_df, t_cut, n))
check(f"(d) {event}, Pareto proposal", found, exact=t_tail)
area = integral(lambda u: t_cut * t_density(t_cut * u, t_df), 1, np.inf)
check_value(f"(b) exact value of {event}", t_tail, exact=area, answer="t_tail")

# %% [markdown]
# Over 200 runs, the usual error bar holds for this proposal, and fails most of the time
# for the unscaled exponential. After rescaling it holds in practice, because the weights
# that make the variance infinite are too rare to be met, and add almost nothing to the mean.

# %%
runs = {"Pareto": [sample_mean(pareto_weights(t_df, t_cut, n)) for _ in up_to(200, n)]}
for scale in t_runs:
    repeats = (t_weights(t_df, t_cut, scale, n) for _ in up_to(200, n))
    runs[f"scale {scale:g}"] = [sample_mean(w) for w in repeats]
print_coverage(runs, t_tail)
if applies("(b) the coverage of the exponential proposals, of infinite variance"):
    _, unscaled, scaled = (coverage(found, t_tail) for found in runs.values())
    check_that("(b) the coverage is below 50% without rescaling", unscaled < 0.5)
    check_that("(b) the coverage is above 80% after rescaling", scaled > 0.8)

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

# %% tags=["parameters"]
cauchy_scale, n, error = 2.0, 10_000, 0.001
note_givens("3.13")

# %%
rng = exercise_rng("3.13")
require(min(cauchy_scale, error) > 0 and n > 20, "need cauchy_scale, error > 0, n > 20")
proposals = {
    "Laplace": stats.laplace(),
    "Cauchy": stats.cauchy(scale=cauchy_scale),
    "normal": stats.norm(),
}


# %%
def target(x: np.ndarray) -> np.ndarray:
    return (x > 0) * np.exp(-np.sqrt(abs(x))) * np.sin(x) ** 2


def weighted_draws(g: stats.rv_continuous, n: int) -> tuple[np.ndarray, np.ndarray]:
    x = g.rvs(n, random_state=rng)
    return x, target(x) / g.pdf(x)


# %% [markdown]
# The *effective sample size* $(\sum_i w_i)^2 / \sum_i w_i^2$ sums up the weights. It is $n$
# when they are equal, and 1 when one of them swamps the rest.

# %%
samples = {name: weighted_draws(g, n) for name, g in proposals.items()}
rows = []
for name, (x, w) in samples.items():
    size = w.sum() ** 2 / np.sum(w**2)
    rows.append([name, np.average(x, weights=w), w.max(), round(size)])
print_table(["proposal", "estimate", "largest weight", "effective size"], rows)

# %% [markdown]
# The estimates disagree badly, and the figure shows which to believe. The Cauchy weights
# rise, turn and die away. The others are still rising where their draws run out, at about
# $x = 9$ or sooner. Yet quadrature of $x f(x)$ gives $\mu = 6.449$, and shows that 63% of it
# comes from $x > 9$.

# %% tags=["figure"]
_, ax = plt.subplots()
for name, (x, w) in samples.items():
    ax.plot(x[w > 0], w[w > 0], ".", markersize=2, label=name)
ax.set(xscale="log", yscale="log", xlim=(0.1, 500), ylim=(1e-3, 1e4))
ax.minorticks_off()
ax.set(xlabel="draw $x$", ylabel="weight")
ax.legend(markerscale=4, loc="upper left")
show_figure(
    "Each weight against its draw, on log scales, in arches. The Cauchy weights peak "
    "below 10 and die away. The Laplace and normal ones climb until their draws run out."
)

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
# a valid standard error, which we estimate as in Exercise 3.1.

# %%
x, w = samples["Cauchy"]
mean = np.average(x, weights=w)
estimate = Estimate(mean, np.sqrt(np.sum(w**2 * (x - mean) ** 2)) / w.sum())
needed = n * (1.96 * estimate.se / error) ** 2
print(f"μ = {estimate}; an error of {error:g} takes {needed:.2g} draws")

# %% [markdown]
# Quadrature of $v$ gives the exact number, 1.0 billion. Half of these draws are negative
# and wasted, so drawing $|X|$ instead would halve it.

# %% [markdown] tags=["takeaway"]
# **Takeaway.** Compare the tails of $f$ and $g$ on paper, before simulating. When the
# proposal's tail is too light, repeated runs can agree with each other and all be wrong.

# %% [markdown] tags=["try"]
# **Try this.** Set `cauchy_scale = 10`. The table shows that the effective sample size
# falls. Does the standard error grow?
#
# <details><summary>What happens</summary>
#
# No, it shrinks: $v$ falls from 262 to 155, and the number of draws needed falls with it.
# The effective size looks only at the weights. The error of a mean also depends on
# $(x - \mu)^2$, which rewards a proposal that goes far into the tail.
#
# </details>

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
v = np.sum(mass * f / proposals["Cauchy"].pdf(grid) * (grid - mu) ** 2) / z**2
print(f"share of μ from x > 9: {np.sum((mass * grid)[grid > 9]) / (z * mu):.0%}")

# %% [markdown]
# Quadrature over one arch of the sine at a time agrees, and so does the solution's run.


# %%
def g2(x: float) -> float:
    return cauchy(x / cauchy_scale) / cauchy_scale


arches = np.pi * np.arange(301)
check_value("(c) the constant Z", integral(target, *arches), exact=z, answer="z")
found = integral(lambda x: (target(x) * (x - mu)) ** 2 / g2(x), *arches[:100]) / z**2
check_value("(c) v under the best proposal", found, exact=v, answer="v")
label = "(a) μ, from the best of the three proposals"
check(label, judged(estimate, x, w), exact=mu, answer="mu")
label = f"(b) n that brings 1.96 standard errors to {error:g}, best of the three"
check(label, with_error_bar(needed, x, w), exact=v * (1.96 / error) ** 2, answer="n")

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
for name, g in proposals.items():
    for _ in up_to(100, n):
        x, w = weighted_draws(g, n)
        runs[name].append(function_of_means(np.divide, x * w, w))
print_coverage(runs, mu)
if applies("(a) the coverage of the two proposals of infinite variance"):
    share = max(coverage(runs["Laplace"], mu), coverage(runs["normal"], mu))
    check_that("(a) the Laplace and normal coverage is below 50%", share < 0.5)

# %% [markdown]
# **How long would they need?** A run with no draw beyond $L$ can only learn the mean of $f$
# cut off at $L$. We find the $L$ at which that mean comes within 0.001 of $\mu$, and ask how
# many draws it takes to get there once.

# %%
cut_mean = np.cumsum(mass * grid)[1:] / np.cumsum(mass)[1:]
reach = grid[1:][np.argmax(mu - cut_mean < error)]
for name in ("Laplace", "normal"):
    power = -proposals[name].logsf(reach) / np.log(10)
    print(f"{name}: one draw in 10^{power:.0f} passes L = {reach:.0f}")

# %% [markdown]
# **Multiplying by the density.** The 2010 manual's Laplace weights multiply by $e^{-x}$ where
# they should divide, and look excellent. But they aim at a density proportional to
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

# %% [markdown] tags=["try"]
# **Try this.** Part (d), under *Going further*, runs three estimators on a normal model. Set
# `prior_variance = 100` there. The prior is now vague, and $m(x)$ falls. Does the harmonic
# mean follow it?
#
# <details><summary>What happens</summary>
#
# No. The exact $m(x)$ falls from 0.104 to 0.0389, and the other two estimators find it,
# but the harmonic mean is usually several times too large. It sees only posterior draws,
# and they hardly change once the prior is flat across the likelihood.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The estimators as code.** Each takes the values of the densities at the draws. With real
# data a likelihood underflows, and one would average on the log scale, with
# `scipy.special.logsumexp`.


# %%
def harmonic_mean(likelihood: np.ndarray) -> float:
    return 1 / np.mean(1 / likelihood)


def from_tau(likelihood: np.ndarray, prior: np.ndarray, tau: np.ndarray) -> float:
    return 1 / np.mean(tau / (likelihood * prior))


# %% [markdown]
# Both are self-normalised importance sampling. The first averages $f$ with weights
# proportional to $\pi/p$, and the second averages $f\pi/\tau$ with weights proportional to
# $\tau/p$.


# %%
def by_weights(f: np.ndarray, prior: np.ndarray = 1, tau: np.ndarray = 1) -> float:
    return np.average(f * prior / tau, weights=tau / (f * prior))


at = {"likelihood": [[0.31, 0.07], [0.12, 0.4, 0.23], [1.7, 0.6, 0.09, 0.8]]}
label = "(b) the self-normalised estimate of m, from the likelihoods of posterior draws"
check_function(label, harmonic_mean, exact=by_weights, at=at, answer="self_normalised")
at["prior"] = [[0.22, 0.35], [0.6, 0.15, 0.38], [0.11, 0.27, 0.7, 0.45]]
at["tau"] = [[0.8, 0.14], [0.33, 0.9, 0.52], [1.3, 0.41, 0.06, 0.75]]
label = "(c) the estimate of m, from arrays of the three densities at posterior draws"
check_function(label, from_tau, exact=by_weights, at=at, answer="estimator")

# %% [markdown] tags=["problem"]
# (d) *(extra)* Let $x \sim \mathcal N(\theta, 1)$, $\theta \sim \mathcal N(0, 1)$ and $x = 2$, so
# that the posterior is $\mathcal N(1, 1/2)$, with variance $1/2$. Give the exact $m(x)$. Give the exact relative
# variance (variance over squared mean) of one term in (a) with $g = \pi$, and in (c) with
# $\tau = \mathcal N(1, 1/4)$. Try all three estimators with $10^4$ draws.

# %% [markdown]
# If the prior has variance $s$, the posterior has variance $v = s/(1 + s)$ and mean $vx$,
# and we centre $\tau$ there too. Since $x$ is $\theta$ plus independent noise, $m$ is the
# $\mathcal N(0, 1 + s)$ density.

# %% tags=["parameters"]
x, n = 2.0, 10_000
prior_variance, tau_variance = 1.0, 0.25
note_givens("3.15")

# %%
rng = exercise_rng("3.15")
require(prior_variance > 0 and n > 1, "need prior_variance > 0 and n > 1")
require(tau_variance > 0, "tau_variance must be positive")
v = prior_variance / (1 + prior_variance)
m = stats.norm.pdf(x, scale=np.sqrt(1 + prior_variance))
require(m > 1e-150, "x is so far out that m(x) squared is too small to store")


def normal(theta: np.ndarray, mean: float, variance: float) -> np.ndarray:
    return phi((theta - mean) / np.sqrt(variance)) / np.sqrt(variance)


def likelihood(theta: np.ndarray) -> np.ndarray:
    return phi(x - theta)


def tau_term(theta: np.ndarray) -> np.ndarray:
    tau = normal(theta, v * x, tau_variance)
    return tau / (likelihood(theta) * normal(theta, 0, prior_variance))


def prior_and_posterior() -> tuple[np.ndarray, np.ndarray]:
    return rng.normal(0, np.sqrt(prior_variance), n), rng.normal(v * x, np.sqrt(v), n)


# %% [markdown]
# The delta method gives the two reciprocals their error bars.


# %%
def three_estimates(prior: np.ndarray, posterior: np.ndarray) -> dict[str, Estimate]:
    return {
        "prior draws": sample_mean(likelihood(prior)),
        "normal τ": function_of_means(np.reciprocal, tau_term(posterior)),
        "harmonic mean": function_of_means(np.reciprocal, 1 / likelihood(posterior)),
    }


prior, posterior = prior_and_posterior()
first = three_estimates(prior, posterior)
check(f"(d) m({x:g})", first["prior draws"], exact=m, exact_answer="marginal")
print(f"harmonic mean: {harmonic_mean(likelihood(posterior)):.3g}")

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
exact = relative_variance(v * x, v, 0, prior_variance)
check("(d) relative variance, g = prior", found, exact=exact, exact_answer="prior")

# %% [markdown]
# With $\tau$, the estimate has an error bar if the variance of $\tau$ is below $2v$. The sample
# variance of its terms has one only if they have a fourth moment, which needs less than $4v/3$.

# %%
if abs(tau_variance / v - 1) < 1e-8:  # τ is the posterior itself
    check_value("(d) every term with τ is 1 / m", tau_term(posterior), exact=1 / m)
elif applies("(d) with τ", when=tau_variance < 2 * v, why="the variance is infinite"):
    check(f"(d) m({x:g}), with τ", first["normal τ"], exact=m)
    if applies("(d) its variance", when=tau_variance < 4 * v / 3, why="no 4th moment"):
        found = sample_variance(tau_term(posterior) * m)
        exact = relative_variance(v * x, tau_variance, v * x, v)
        check("(d) relative variance, with τ", found, exact=exact, exact_answer="tau")

# %% [markdown]
# The harmonic mean has $v_1 = 1$ and $v_2 = 1/2$, so its terms have infinite variance, even
# in this gentlest of models. Over 300 runs it does aim at the right value, but its error
# bar misses far too often.

# %%
repeats = [three_estimates(*prior_and_posterior()) for _ in up_to(300, n)]
runs = {name: [repeat[name] for repeat in repeats] for name in first}
print_coverage(runs, m)
if applies(claim := "(b) the median harmonic mean is within 10% of m"):
    middle = np.median([run.value for run in runs["harmonic mean"]])
    check_that(claim, abs(middle / m - 1) < 0.1)

# %% [markdown]
# It is also lopsided. Most runs see too few of the small likelihoods, and come out high.
# A few meet a tiny one, and come out far too low.

# %% tags=["figure"]
_, ax = plt.subplots(figsize=(7, 2.6))
for row, name in enumerate(runs):
    ratios = [run.value / m for run in runs[name]]
    ax.plot(ratios, np.full(len(ratios), row), "|", markersize=16, alpha=0.5)
ax.axvline(1, **EXACT)
ax.set(xlabel=f"estimate / $m(x)$ in {len(repeats)} runs", ylim=(-0.5, 2.5))
ax.set_yticks(range(3), list(runs))
show_figure("Repeated estimates of m. Only the harmonic mean's are widely spread.")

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
# on $(0, x^* + 1/4)$. The margin of $1/4$ keeps the interval from being empty at $x^* = 0$. Any
# small one would do, but by (c), one of 1 or more gives infinite variance there.

# %% tags=["parameters"]
n, margin = 10_000, 0.25
point, last = 1.0, 5.0  # an x* to print, and the last x* to plot
note_givens("3.17")

# %%
rng = exercise_rng("3.17")
require(margin > 0 and last > 0, "margin and last must be positive")
require(point >= 0 and n > 1, "point must not be negative, and n must be at least 2")


def draw_pairs(n: int) -> tuple[np.ndarray, np.ndarray]:
    y = rng.exponential(size=n)
    return rng.exponential(scale=1 / y), y


def marginal(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + x) ** 2


# %%
def uniform(x: np.ndarray, end: float) -> np.ndarray:
    return (x < end) / end


def terms_at(point: float, w: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return w * np.exp(y * (x - point))


x, y = draw_pairs(n)
terms = terms_at(point, uniform(x, point + margin), x, y)
print(f"f_X({point:g}): {sample_mean(terms)}, exact {marginal(point):.4g}")

# %% [markdown]
# One sample serves every $x^*$. The estimate is hard to tell from the truth, so the right
# panel shows their ratio, in a band of two standard errors.

# %% tags=["figure"]
points = np.linspace(0, last, 101)
curve = [sample_mean(terms_at(s, uniform(x, s + margin), x, y)) for s in points]
value, se = np.array([e.value for e in curve]), np.array([e.se for e in curve])
truth = marginal(points)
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
show_figure("The estimate lies on the falling exact density. Their ratio is near 1.")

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

# %% [markdown] tags=["try"]
# **Try this.** Set `margin = 20`, so that far fewer pairs get a weight of zero. Does using
# more of the sample improve the estimate?
#
# <details><summary>What happens</summary>
#
# No. Now $w$ has mass beyond $c = 1 + 2x^*$ at every $x^*$ in the plot, so the
# variance is infinite. The curve is usually too low, most of all near $x^* = 0$, because much
# of the mean comes from pairs with $X$ and $Y$ both large, which a run hardly ever meets.
#
# </details>

# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further
#
# **The marginal and its estimate.** Quadrature of the joint density confirms the formula.
# The solution's error bar is valid only if its $w$ vanishes beyond $c$, so we check that too.


# %%
def over_y(x: float) -> float:
    return integral(lambda y: np.exp(-y) * y * np.exp(-y * x), 0, np.inf)


at, label = {"x": [0.3, 1.4, 2.7, 4.6]}, "(b) the exact marginal density f_X(x)"
check_function(label, marginal, exact=over_y, at=at, answer="marginal")
b, c = point + margin, 1 + 2 * point
if applies("(b) the estimate", when=b < c, why="its variance is infinite"):
    label = f"(b) f_X({point:g}), estimated with a w that gives a finite variance"
    check(label, sample_mean(terms), exact=over_y(point), answer="at_1")
    check_that("(b) the terms are zero wherever X > c", not terms[x > c].any())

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
# At $x^* = 1$ we have $c = 3$ and $b = 5/4$, and we subtract $f_X(1)^2 = 1/16$. Double
# integrals test the best $w$ and both variances.


# %%
def best(x: np.ndarray, point: float) -> np.ndarray:
    c = 1 + 2 * point
    return 3 * np.maximum(c - x, 0) ** 2 / c**3


def A(x: float, point: float) -> float:
    return integral(lambda y: y * np.exp(y * (1 + x) - 2 * y * (1 + point)), 0, np.inf)


def one_over_A(x: float, point: float) -> float:
    total = integral(lambda s: 1 / A(s, point), 0, 1 + 2 * point)
    return 1 / (A(x, point) * total) if x < 1 + 2 * point else 0  # there A is infinite


at = {"x": [0.3, 2.2, 1.1, 4.5, 3.1], "point": [0.8, 1.4, 0.35, 2.6, 0.6]}
label = "(c) in the model of (b), the density w(x) of least variance for x* = point"
check_function(label, best, exact=one_over_A, at=at, answer="best_w")


# %%
def variance(w: Callable, end: float) -> float:
    return integral(lambda x: w(x) ** 2 * A(x, point), 0, end) - over_y(point) ** 2


found, exact = variance(lambda x: best(x, point), c), 3 / c**3 - marginal(point) ** 2
check_value("(d) variance of T, best w", found, exact=exact, answer="best")
if applies("(d) the uniform w", when=b < c, why="its variance is infinite"):
    found = variance(lambda x: uniform(x, b), b)
    exact = 1 / (b * c * (c - b)) - marginal(point) ** 2
    check_value("(d) variance of T, uniform w", found, exact=exact, answer="uniform")

# %% [markdown]
# **Why $x^* + 1/4$?** The integral that gave $A$ also gives
#
# $$
# \mathbb E[T^k] = \int \frac{w(x)^k}{\{1 + x - k\,(x - x^*)\}^2}\,dx,
# $$
#
# provided that the term in braces is positive wherever $w$ has mass. Otherwise the moment
# is infinite. With a margin below $1/3$, $T$ has four moments at every $x^*$, so even its
# standard error is well estimated.
#
# **What infinite variance does.** It does most harm at $x^* = 0$, where $c$ is smallest and
# $f_X = 1$. Here are 200 runs for each of four choices. The last looks innocent, but has
# nearly all of its mass beyond $c = 1$.

# %%
choices = {
    "uniform": lambda x: uniform(x, margin),
    "best": lambda x: best(x, 0),
    "marginal": marginal,
    "Ga(7, 3)": lambda x: 3**7 * x**6 * np.exp(-3 * x) / special.gamma(7),
}
runs = {name: [] for name in choices}
for _ in up_to(200, n):
    x, y = draw_pairs(n)
    for name, w in choices.items():
        runs[name].append(sample_mean(terms_at(0, w(x), x, y)))
print_coverage(runs, 1)
if applies(claim := "(c) the coverage is below 80% for Ga(7, 3) at x* = 0"):
    check_that(claim, coverage(runs["Ga(7, 3)"], 1) < 0.8)

# %% [markdown] tags=["erratum"]
# **The 2010 manual.** It finds the same best $w$ as we do, and concludes that $f_X$ is
# unlikely to be optimal. But in (b) it takes the $\mathcal{Ga}(7, 3)$ density for $w$, which
# gives infinite variance at every $x^*$; at $x^* = 0$ the usual error bar misses in a large
# share of runs. Its plot could not reveal this, because it passes the whole grid to a
# function written for one $x^*$, which returns a single number.
