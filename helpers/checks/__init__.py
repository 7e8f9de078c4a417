"""Checks that print one line when they pass, and raise when they do not.

A check with `answer=` offers its quantity in the practice workbooks, under that key.
"""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import erfc
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from helpers._console import Brief, say
from helpers._inputs import chains_first
from helpers.checks import givens, laws
from helpers.checks.formulas import agree, evaluate
from helpers.estimates import Estimate

Z_LIMIT = 5.0  # standard errors; a correct estimate strays further once in 1.7 million
P_LIMIT = erfc(Z_LIMIT / 2**0.5)  # the same risk, for a test of a sample's law
LEAST_EXPECTED = 20  # smaller cells are pooled, to keep chi-squared valid that far out
# With changed givens, an error bar that rests on fewer draws cannot pass, or fail.
FEWEST_TO_PASS, FEWEST_TO_FAIL = 5, 50
TOO_SHORT = "the run is too short to judge"


class CheckFailed(Brief, AssertionError):
    """A result disagrees with its exact value, or a claim is false."""


@dataclass(frozen=True)
class Outcome:
    """One check, as the calibration report and the workbooks read it."""

    label: str
    kind: Literal["estimate", "value", "law", "function", "claim", "skipped"]
    passed: bool
    value: float | None = None
    exact: float | None = None
    se: float | None = None
    z: float | None = None
    answer: str | None = None
    wants_exact: bool = False
    law: laws.Law | None = None
    draws: np.ndarray | None = field(default=None, compare=False, repr=False)
    chain: bool = False
    calls: dict | None = None  # a function's arguments, and its exact values there
    results: np.ndarray | None = field(default=None, compare=False, repr=False)


history: deque[Outcome] = deque(maxlen=10_000)


def _skip(label: str, why: str) -> None:
    history.append(Outcome(f"{label}: {why}", "skipped", True))
    say(f"○ {label}: {why}")


def _report(outcome: Outcome, detail: str, complaint: str, short: bool = False) -> None:
    if short and givens.changed:
        return _skip(outcome.label, f"{detail}: {TOO_SHORT}")
    history.append(outcome)
    line = f"{outcome.label}: {detail}" if detail else outcome.label
    if not outcome.passed:
        raise CheckFailed(f"✗ {line}: {complaint}")
    say(f"✓ {line}")


def applies(what: str, when: bool | None = None, why: str = "") -> bool:
    """Whether to go on with `what`, which needs the book's givens, or else `when`.

    If not, it says so, and `why`. With the book's givens, a false `when` is a failure.
    """
    if not givens.changed:
        if when is not None and not when:
            _report(Outcome(what, "claim", False), "", why or "its condition is false")
    elif when is None or not when:
        _skip(
            what, why or f"does not apply, as you changed {', '.join(givens.changed)}"
        )
        return False
    return True


def check(
    label: str,
    estimate: Estimate,
    *,
    exact: float,
    answer: str | None = None,
    exact_answer: str | None = None,
) -> None:
    """Check that a simulated estimate lies within 5 standard errors of `exact`.

    In the workbooks, an `answer` is as precise as this run. An `exact_answer` is for a
    problem that asks for the exact value, and wants four digits.
    """
    if not isinstance(estimate, Estimate):
        raise TypeError(
            f"{label}: check needs an Estimate, such as sample_mean(x); "
            "check_value is for a number with no simulation error"
        )
    value, se, exact = float(estimate.value), float(estimate.se), float(exact)
    usable = bool(np.isfinite([value, se, exact]).all() and se > 0)
    z = estimate.z(exact) if usable else None
    passed = z is not None and abs(z) <= Z_LIMIT
    key, wants_exact = answer or exact_answer, exact_answer is not None
    _report(
        Outcome(label, "estimate", passed, value, exact, se, z, key, wants_exact),
        f"{estimate}, exact {exact:z.6g}" + (f" (z = {z:+z.1f})" if usable else ""),
        f"more than {Z_LIMIT:g} standard errors apart"
        if usable
        else "the numbers must be finite and the standard error positive",
        estimate.rests_on < (FEWEST_TO_PASS if passed else FEWEST_TO_FAIL),  # type: ignore[attr-defined]
    )


def check_value(
    label: str,
    value: ArrayLike,
    *,
    exact: ArrayLike,
    rtol: float = 1e-6,
    scale: float = 0.0,
    answer: str | None = None,
) -> None:
    """Check a deterministic number or array against `exact`, by relative error.

    Where an exact value is zero, give as `scale` the size of the terms that cancel:
    the error allowed is `rtol` times the larger of `scale` and the exact value.
    """
    if not (0 <= rtol < 1 and 0 <= scale < np.inf):
        raise ValueError(f"{label}: rtol must be in [0, 1), and scale finite and >= 0")
    found, wanted = np.asarray(value, dtype=float), np.asarray(exact, dtype=float)
    if found.size == 0 or wanted.shape not in ((), found.shape):
        shapes = f"shape {found.shape}, exact {wanted.shape}"
        return _report(Outcome(label, "value", False), shapes, "nothing to compare")
    found, wanted = (a.ravel() for a in np.broadcast_arrays(found, wanted))
    allowed = rtol * np.maximum(np.abs(wanted), scale)
    with np.errstate(invalid="ignore"):
        agrees = np.isfinite(wanted) & (np.abs(found - wanted) <= allowed)
    passed = bool(agrees.all())

    if not passed:
        i = int(agrees.argmin())
        entry = f"entry {i} is " if len(found) > 1 else ""
        detail = f"{entry}{found[i]:.12g}, exact {wanted[i]:.12g}"
    elif len(found) > 1:
        margin = f" to a relative {rtol:g}" if rtol else ""
        how_many = "both" if len(found) == 2 else f"all {len(found):,}"
        detail = f"{how_many} values are exact{margin}"
    elif abs(wanted[0]) > 0 or scale == 0:
        detail = f"{found[0]:z.6g}, exact {wanted[0]:z.6g}"
    else:  # rounding noise differs between machines, so it is not printed
        detail = f"within {allowed[0]:.1g} of 0, exact 0"

    outcome = Outcome(label, "value", passed, answer=answer)
    if len(found) == 1:
        kind = int if np.asarray(exact).dtype.kind in "iu" else float
        outcome = Outcome(
            label, "value", passed, float(found[0]), kind(wanted[0]), answer=answer
        )
    _report(outcome, detail, f"not equal to within a relative {rtol:g}")


def check_function(
    label: str,
    function: Callable,
    *,
    exact: Callable,
    at: Mapping[str, Sequence],
    up_to: Literal["factor", "term", None] = None,
    rtol: float = 1e-6,
    answer: str | None = None,
) -> None:
    """Check a formula against `exact`, which finds the same numbers by another route.

    `at` gives each argument's values, as in `{"x": [1, 2, 3], "rate": [4, 5, 6]}`. Both
    functions return a number, or a tuple of them. `up_to` allows them to differ by a
    constant "factor", as densities may, or a constant "term", as their logarithms may.
    """
    results, wanted = evaluate(function, at), evaluate(exact, at)
    passed = agree(results, wanted, rtol, up_to)
    calls = {"at": givens.plain(at), "values": wanted.tolist(), "up_to": up_to}
    _report(
        Outcome(label, "function", passed, answer=answer, calls=calls, results=results),
        f"exact at {len(wanted)} points" if passed else f"{results}, exact {wanted}",
        f"not equal to within a relative {rtol:g}",
    )


def _report_law(outcome: Outcome, test: str, p_value: float) -> None:
    from scipy import stats

    z = float(stats.norm.isf(np.clip(p_value, 1e-300, 1 - 1e-6)))
    _report(
        replace(outcome, passed=bool(p_value >= P_LIMIT), z=z),
        f"{test}, p = {p_value:.2g}",
        "the sample does not follow this law",
    )


def check_law(
    label: str,
    sample: ArrayLike,
    cdf: Callable[[np.ndarray], ArrayLike],
    *,
    chain: bool = False,
    answer: str | None = None,
) -> None:
    """Check draws against the exact `cdf`, which takes an array of any real numbers.

    Independent continuous draws get the Kolmogorov–Smirnov test. For draws of integer
    type, or with `chain=True` for shape (draw,) or (chain, draw), the share below each
    of about 20 exact quantiles must be within 5 standard errors of its probability.
    """
    from scipy import stats

    if getattr(sample, "ndim", 0) == 2:
        sample = chains_first("the sample", sample)
    x, outcome = np.asarray(sample), Outcome(label, "law", False, answer=answer)
    whole = x.dtype.kind in "iu"
    x = x if whole else x.astype(float)
    if x.ndim not in (1, 1 + chain) or x.shape[-1] < 20 or not np.isfinite(x).all():
        complaint = "the sample must be a vector of 20 or more finite draws"
        return _report(outcome, f"shape {x.shape}", complaint, x.size < 20)
    if chain or whole or answer:
        law = laws.tabulate(cdf, x)
        outcome = replace(outcome, law=law, draws=x if answer else None, chain=chain)
        if chain or whole:
            return _report_shares(outcome, laws.shares(x, law), law, x.size)

    # Beyond 1000 draws the limiting law of the distance is accurate, and much faster.
    distance = stats.ks_1samp(x, cdf, method="asymp").statistic
    p_value = (
        stats.kstwobign.sf(distance * len(x) ** 0.5 + 1 / (6 * len(x) ** 0.5))
        if len(x) > 1000
        else stats.kstwo.sf(distance, len(x))
    )
    _report_law(outcome, f"KS distance {distance:.2g} on {len(x):,} draws", p_value)


def _report_shares(
    outcome: Outcome, found: laws.Shares, law: laws.Law, size: int
) -> None:
    if not law.cuts or found.effective < min(size / 2, laws.LEAST_EFFECTIVE):
        worth = f"{size:,} draws, worth {found.effective:.0f} independent ones"
        return _report(outcome, worth, "too few to tell", short=True)
    worst = found.worst(law)
    _report(
        replace(outcome, passed=bool(worst <= Z_LIMIT)),
        f"{size:,} draws at {len(law.cuts)} quantiles (largest |z| = {worst:.1f})",
        laws.misfit(found, law),
    )


def check_counts(label: str, counts: ArrayLike, probabilities: ArrayLike) -> None:
    """Check the counts of independent draws against their cells' exact probabilities.

    The test is Pearson's, with sparse cells pooled. If the probabilities sum to less
    than 1, the remainder is one more cell, in which nothing was seen.
    """
    from scipy import stats

    seen, p = np.asarray(counts, dtype=float), np.asarray(probabilities, dtype=float)
    failure = Outcome(label, "law", False)
    if seen.shape != p.shape:
        return _report(failure, f"shapes {seen.shape} and {p.shape}", "they must match")
    whole = np.isfinite(seen) & (seen >= 0) & (seen == np.round(seen))
    if not (whole.all() and (p >= 0).all() and p.sum() <= 1 + 1e-9):
        return _report(failure, "", "these are not whole counts and probabilities")
    if seen[p == 0].any():
        return _report(failure, "", "a draw fell in a cell of probability zero")

    n = int(seen.sum())
    expected = n * np.append(p, max(0, 1 - p.sum()))
    order = np.argsort(expected, kind="stable")
    seen, expected = np.append(seen, 0)[order], expected[order]
    pooled = max(
        np.searchsorted(expected, LEAST_EXPECTED),
        np.searchsorted(np.cumsum(expected), LEAST_EXPECTED) + 1,
    )
    if pooled >= len(seen):
        return _report(failure, f"{n} draws", "too few to test", short=True)
    seen, expected = (np.append(a[pooled:], a[:pooled].sum()) for a in (seen, expected))
    statistic = np.sum((seen - expected) ** 2 / expected)
    test = f"χ² = {statistic:.1f} on {len(seen)} cells, {n:,} draws"
    _report_law(failure, test, stats.chi2.sf(statistic, len(seen) - 1))


def check_that(label: str, claim: ArrayLike) -> None:
    """Check a plain claim: a Boolean, or an array of them that must all be true."""
    truth = np.asarray(claim)
    if truth.dtype != bool or truth.size == 0:  # NaN and 1e-89 both count as "true"
        complaint = f"a claim must be True or False, not {claim!r}"
        return _report(Outcome(label, "claim", False), "", complaint)
    _report(Outcome(label, "claim", bool(truth.all())), "", "this is false")
