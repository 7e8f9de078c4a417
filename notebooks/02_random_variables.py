# ---
# jupyter:
#   jupytext:
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Chapter 2: Random variable generation
#
# A computer offers one kind of randomness: numbers that behave like independent
# uniforms on $(0, 1)$. This chapter turns them into draws from other laws, in three
# ways. *Inversion* feeds a uniform to the quantile function. A *transformation* builds
# the law out of simpler ones. *Accept–reject* draws from a convenient law and discards
# just enough of the draws to leave the right one.
#
# A wrong generator raises no error, and its histogram often looks fine. So each
# generator here is proved correct and then tested against the exact law.
#
# **Notation.** $U$ is uniform on $(0, 1)$. In accept–reject, $f$ is the target density,
# $g$ the proposal density and $M$ a bound on $f/g$. $\mathcal N(\mu, \sigma^2)$ has
# variance $\sigma^2$. $\mathcal{Ga}(a, b)$ and $\mathcal{Exp}(b)$ have *rate* $b$,
# whereas NumPy and SciPy ask for `scale=1 / b`.
#
# **Exercises.**
#
# - [2.19: A normal from a Laplace proposal](#Exercise-2.19:-A-normal-from-a-Laplace-proposal)
#
# Run the cell below once, and then any exercise from its first cell. A line that starts
# with ✓ is a check: a simulated value ± its standard error, the exact value, and the
# number $z$ of standard errors between them. A check raises an error when it fails.

# %% tags=["setup"]
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize, stats

from helpers import (
    EXACT,
    check,
    check_law,
    check_value,
    exercise_rng,
    explore,
    proportion,
    use_style,
)

use_style()

# %% [markdown] tags=["problem", "method:accept-reject"]
# ## Exercise 2.19: A normal from a Laplace proposal
#
# **Problem.** Generate $\mathcal N(0, 1)$ by accept–reject from the Laplace density
# $g_\alpha(x) = \frac{\alpha}{2} e^{-\alpha |x|}$, where $\alpha > 0$.
#
# (a) Find the smallest bound $M(\alpha)$ on $f / g_\alpha$.
#
# (b) Show that $\alpha = 1$ accepts most often.
#
# (c) *(extra)* Give $M(1)$ and $M(2)$. For both values of $\alpha$, make $10^5$
# proposals, estimate the acceptance rate, and test the law of the draws that are kept.

# %% [markdown]
# **Solution.** (a) Completing the square in the exponent,
#
# $$
# \frac{f(x)}{g_\alpha(x)}
#   = \sqrt{\frac{2}{\pi}}\,\frac{e^{\alpha |x| - x^2/2}}{\alpha}
#   = \underbrace{\sqrt{\frac{2}{\pi}}\,\frac{e^{\alpha^2/2}}{\alpha}}_{M(\alpha)}
#     \, e^{-(|x| - \alpha)^2 / 2}.
# $$
#
# The last factor is at most 1 and reaches 1 at $|x| = \alpha$. So $M(\alpha)$ is the
# smallest bound, and that factor is the probability of keeping a proposal $x$.
#
# (b) The acceptance rate is $1/M$ ([Exercise 2.5](#Exercise-2.5)). Up to a constant,
# $\log M = \alpha^2/2 - \log\alpha$. Its derivative $\alpha - 1/\alpha$ vanishes at
# $\alpha = 1$, and its second derivative $1 + 1/\alpha^2$ is positive, so this is the
# only minimum. The best acceptance rate is $\sqrt{\pi / (2e)} \approx 0.76$.
#
# (c) Both formulas go straight into code.

# %%
rng = exercise_rng("2.19")


def bound(alpha: float) -> float:
    return np.sqrt(2 / np.pi) * np.exp(alpha**2 / 2) / alpha


def normal_from_laplace(alpha: float, n: int) -> np.ndarray:
    """The proposals that are kept, out of n."""
    y = rng.laplace(scale=1 / alpha, size=n)
    return y[rng.random(n) < np.exp(-((abs(y) - alpha) ** 2) / 2)]


# %% [markdown]
# To test the algebra, let an optimiser find the largest ratio of SciPy's two densities,
# and then the $\alpha$ that makes it least.


# %%
def largest_ratio(alpha: float) -> float:
    def minus_log_ratio(x: float) -> float:
        return stats.laplace.logpdf(x, scale=1 / alpha) - stats.norm.logpdf(x)

    return np.exp(-optimize.minimize_scalar(minus_log_ratio, bounds=(0, 10)).fun)


check_value("(c) M(1)", bound(1), exact=largest_ratio(1), answer="bound_1")
check_value("(c) M(2)", bound(2), exact=largest_ratio(2), answer="bound_2")
best = optimize.minimize_scalar(largest_ratio, bounds=(0.1, 5)).x
check_value("(b) the best α", best, exact=1.0, rtol=1e-4)

# %% [markdown]
# Now the sampler. Confusing the rate $\alpha$ with NumPy's scale would go unnoticed at
# $\alpha = 1$, which is why $\alpha = 2$ is tried as well.

# %%
n = 100_000
for alpha in (1, 2):
    kept = normal_from_laplace(alpha, n)
    check(
        f"(c) acceptance rate, α = {alpha}",
        proportion(len(kept), n),
        exact=1 / bound(alpha),
        answer=f"rate_{alpha}",
    )
    check_law(f"(c) kept draws are N(0, 1), α = {alpha}", kept, stats.norm.cdf)

# %% [markdown]
# The envelope $M g_\alpha$ touches the target at $\pm\alpha$. The shaded area between
# the two is $M - 1$, the number of proposals wasted for each one that is kept.


# %%
def draw_envelope(alpha: float = 1.0) -> None:
    x = np.linspace(-4, 4, 401)
    envelope = bound(alpha) * stats.laplace.pdf(x, scale=1 / alpha)
    _, ax = plt.subplots()
    ax.plot(x, envelope, label=r"envelope $M g_\alpha$")
    ax.plot(x, stats.norm.pdf(x), label="target $f$", **EXACT)
    ax.fill_between(x, stats.norm.pdf(x), envelope, alpha=0.2)
    title = f"α = {alpha:g}: {1 / bound(alpha):.0%} accepted"
    ax.set(xlabel="$x$", ylabel="density", title=title)
    ax.legend()


draw_envelope()
plt.show()

# %% [markdown]
# Move $\alpha$ either way: a small one wastes proposals in the tails, and a large one
# wastes them at the centre.

# %% tags=["slider"]
explore(draw_envelope, alpha=(0.3, 3.0, 0.1))

# %% [markdown] tags=["takeaway"]
# **Takeaway.** The best envelope wastes about a quarter of its proposals. Tuning a
# proposal means minimising one number, $M$, and that can be done before drawing anything.
