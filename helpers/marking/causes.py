"""Why a workbook's answer is not right yet, in words that never give its value."""

import re
from collections.abc import Callable
from decimal import Decimal
from math import hypot, inf

import numpy as np

from helpers.checks import Z_LIMIT, laws

MATCH = 4.0  # standard errors between an answer and that of a known mistake
FOUR_DIGITS = 1e-3
NEAR = 0.05  # a relative error that a short simulation could explain
MOST_CAUSES = 3
SPREAD = re.compile(r"\bsd\b|standard (deviation|error)|coefficient of variation")
VARIANCE = re.compile(r"\bvar(iance)?\b|\bv\b")


def of_number(entry: dict, mistakes: list[dict], number: float, se: float) -> str:
    """`se` is 0 if none was given. The answer is "" if no cause can be told."""
    exact = entry["exact"]
    error, rounding = abs(number - exact), _last_place(number) / 2
    if error <= Z_LIMIT * se:  # so the error bar is too wide
        if error <= se / 10:
            return (
                "that error bar is too wide to mean anything; "
                "is it the standard deviation of the draws, and not of their mean?"
            )
        return "that error bar is too wide to mean anything; run longer"
    if error < 2 * rounding and error <= NEAR * abs(exact) and entry["tolerance"]:
        return "give more digits"
    if se and entry.get("simulated") and error <= entry["tolerance"]:
        if 0.1 < Z_LIMIT * se**0.5 / entry["tolerance"] < 3:
            return "that error bar looks too small; is it the square of one?"
        return "that error bar looks too small; does it allow for any autocorrelation?"

    slack = Z_LIMIT * se or min(rounding, NEAR * abs(number))
    causes = [m["name"] for m in mistakes if matches(m, exact, number, se, rounding)]
    if slack <= abs(number) / 2:
        causes = _slips(entry, number, slack, se) + causes
    if causes:
        return _as_questions(causes)
    if not se and error <= max(NEAR * abs(exact), 2 * entry["widest_se"]):
        case = "your run was short" if entry.get("simulated") else "this was simulated"
        return f"if {case}, give its standard error as se"
    return ""


def _as_questions(causes: list[str]) -> str:
    return ", or ".join(list(dict.fromkeys(causes))[:MOST_CAUSES]) + "?"


def _last_place(number: float) -> float:
    """One unit in the last digit that was typed: 0.01 for 1.32, and 100 for 1300."""
    exponent = Decimal(repr(number)).normalize().as_tuple().exponent
    return 10.0 ** int(exponent) if number else 0.0


def _slips(entry: dict, number: float, slack: float, se: float) -> list[str]:
    """The slips whose undoing takes `number`, give or take `slack`, to the answer."""
    exact, label = entry["exact"], entry["label"]
    undo: dict[str, Callable[[float], float]] = {
        "the sign": lambda x: -x,
        "a reciprocal": lambda x: 1 / x,
    }
    if 0 < exact < 1:
        undo["the complement"] = lambda x: 1 - x
        undo["a percentage"] = lambda x: x / 100
    if SPREAD.search(label) and number > 0:
        undo["a variance for a standard deviation"] = lambda x: x**0.5
    elif VARIANCE.search(label) and number > 0:
        undo["a standard deviation for a variance"] = lambda x: x * x
    if not (exact and number):
        return []
    tolerance = 0 if se else entry["tolerance"]
    found = []
    for name, function in undo.items():
        low, high = sorted([function(number - slack), function(number + slack)])
        if low - tolerance <= exact <= high + tolerance:
            found.append(name)
    return found


def matches(
    mistake: dict, exact: float, number: float, se: float, rounding: float = 0
) -> bool:
    """Whether `number` is what the mistake gives, and much nearer that than `exact`."""
    value, noise = mistake["value"], mistake["se"]
    spread = MATCH * hypot(noise, se or noise)
    digits = max(FOUR_DIGITS * abs(value), min(rounding, NEAR * abs(value)))
    return abs(number - value) <= min(spread + digits, abs(value - exact) / 2)


def of_too_few(draws: np.ndarray, found: laws.Shares) -> str:
    if (np.diff(draws) >= 0).all():
        return "enter the draws in the order in which they came, not sorted"
    if found.effective > draws.size / 2:
        return "too few to tell; run longer"
    return (
        f"too few to tell, since they are worth about {found.effective:.0f} "
        "independent draws; run longer, or make the chain mix better"
    )


def of_draws(
    law: laws.Law, mistakes: list[dict], draws: np.ndarray, found: laws.Shares
) -> str:
    causes = [m["name"] for m in mistakes if distance(m, draws) <= MATCH]
    misfit = laws.misfit(found, law)
    return f"{misfit}; {_as_questions(causes)}" if causes else misfit


def distance(mistake: dict, draws: np.ndarray) -> float:
    """In standard errors, how far the draws are from those that a mistake gave."""
    law = laws.Law(**mistake["law"])
    if not law.cuts:
        return inf
    found, p = laws.shares(draws, law), np.array(law.cdf)
    variance = p * (1 - p) * (1 / found.trials + 1 / mistake["effective"])
    return float(np.max(np.abs(found.below - p) / np.sqrt(variance)))
