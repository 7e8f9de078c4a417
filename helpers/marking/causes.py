"""Why a workbook's answer is not right yet, in words that never give its value.

A suspect is what some mistake leads to: one that is stored with the key, a slip that
needs no list, or the answer to another prompt. It is named only if it stands out.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from decimal import Decimal
from math import exp, hypot, inf, pi

import numpy as np

from helpers.checks import Z_LIMIT, laws
from helpers.checks.formulas import agree

MATCH = 4.0  # standard errors between an answer and that of a known mistake
FOUR_DIGITS = 1e-3
NEAR = 0.05  # a relative error that a short simulation could explain
# Prior weights: a mistake written for the exercise, a slip, all the generated mistakes
# together, and all the unknown ones.
PLANTED, SLIP, GENERATED, UNKNOWN = 0.1, 0.025, 0.25, 0.35
SURE = 0.8  # the posterior probability that one name, or two, must reach
ANOTHER = "the answer to another prompt"
SPREAD = re.compile(r"\bsd\b|standard (deviation|error)|coefficient of variation")
VARIANCE = re.compile(r"\bvar(iance)?\b|\bv\b")
# Too far-fetched for one number, but several that all fit are no accident.
FORMULA_SLIPS: list[tuple[str, Callable]] = [
    ("a lost square root", np.square),
    ("a lost square, or a square root too many", np.sqrt),
    ("a logarithm left out", np.exp),
    ("the logarithm of the answer", np.log),
]


def _slips(label: str, exact: np.ndarray) -> list[tuple[str, Callable]]:
    """Each with what it does to the answer."""
    slips: list[tuple[str, Callable]] = [
        ("the sign", lambda x: -x),
        ("a factor of 2", lambda x: 2 * x),
        ("a factor of 2", lambda x: x / 2),
    ]
    if np.all(exact):
        slips += [("a reciprocal", lambda x: 1 / x)]
    if np.all((exact > 0) & (exact < 1)):
        slips += [
            ("the complement", lambda x: 1 - x),
            ("a percentage", lambda x: 100 * x),
        ]
    if SPREAD.search(label):
        slips += [("a variance for a standard deviation", np.square)]
    elif VARIANCE.search(label) and np.all(exact > 0):
        slips += [("a standard deviation for a variance", np.sqrt)]
    return slips


def _name(weights: Mapping[str, float], unknown: float = 0) -> str:
    """As a question, the one or two names that carry nearly all the weight."""
    ranked = sorted(weights, key=lambda name: -weights[name])
    for few in (ranked[:1], ranked[:2]):
        if sum(weights[name] for name in few) > SURE * sum(weights.values(), unknown):
            return ", or ".join(few) + "?"
    return ""


def _prior(mistake: dict, mistakes: list[dict]) -> float:
    many = sum("generated" in other for other in mistakes)
    if "generated" in mistake:
        return min(SLIP, GENERATED / many)
    # A wild one is the very trap that its exercise is about.
    return 3 * PLANTED if "wild" in mistake else PLANTED


def of_number(
    entry: dict, mistakes: list[dict], others: list[dict], number: float, se: float
) -> str:
    """`se` is 0 if none was given. The answer is "" if no cause can be told."""
    exact = entry["exact"]
    error = abs(number - exact)
    place = 10.0 ** int(Decimal(repr(number)).normalize().as_tuple().exponent)
    if error <= Z_LIMIT * se:
        if error <= se / 10:
            why = "is it the standard deviation of the draws, and not of their mean?"
        elif se > max(abs(exact), 10 * entry["widest_se"]):
            why = "do a few draws carry the sum, as when the variance is infinite?"
        else:
            why = "run longer"
        return f"that error bar is too wide to mean anything; {why}"
    if error < place and error <= NEAR * abs(exact) and entry["tolerance"]:
        return "give more digits"
    ours = entry["tolerance"] / Z_LIMIT * entry.get("simulated", False)
    if se and error <= Z_LIMIT * ours:
        why = "; does it allow for any autocorrelation?" * entry.get("chain", False)
        why = "; is it the square of one?" if 0.1 < se**0.5 / ours < 3 else why
        return f"that error bar looks too small{why}"

    # Each suspect: its name and prior, its value, that value's noise, and a run's.
    suspects = [
        (m["name"], _prior(m, mistakes), m["value"], m["se"], m["se"]) for m in mistakes
    ]
    slips = _slips(entry["label"], np.array(exact))
    for name, slip in slips:
        suspects += [
            (name, SLIP, slip(exact), 0, abs(slip(exact + ours) - slip(exact)))
        ]
    numbers = [other for other in others if "exact" in other]
    for other in numbers:
        theirs = other["tolerance"] / Z_LIMIT * other.get("simulated", False)
        suspects += [
            (ANOTHER, min(SLIP, PLANTED / len(numbers)), other["exact"], 0, theirs)
        ]
    weights: dict[str, float] = defaultdict(float)
    digits = max(FOUR_DIGITS * abs(number), min(place / 2, NEAR * abs(number))) / MATCH
    for name, prior, value, noise, run in suspects:
        sd, gap = hypot(noise, se or run, digits, 1e-9 * error), abs(number - value)
        if gap <= min(MATCH * sd, abs(value - exact) / 2):
            weights[name] += prior * exp(-((gap / sd) ** 2) / 2) / sd / (2 * pi) ** 0.5
    # Unknown errors span three decades either way, and many are under 100%.
    unknown = UNKNOWN / min(14 * error, 3 * abs(exact) if error < abs(exact) else inf)
    known = sum(weights.values())
    # If several mistakes fit alike, a slip that fits too is true of them all.
    shared = {name: known for name, _ in slips if weights[name] > known / 30}
    if cause := _name(weights, unknown) or _name(shared, unknown):
        return cause
    if not se and error <= max(NEAR * abs(exact), 2 * entry["widest_se"]):
        case = "a shorter run than the problem's" if ours else "a simulation"
        return f"either a mistake, or {case}, which needs its standard error as se"
    return ""


def of_function(entry: dict, mistakes: list[dict], found: np.ndarray) -> str:
    def same(a: np.ndarray, b: object, up_to: str | None = entry["up_to"]) -> bool:
        return agree(a, np.asarray(b), FOUR_DIGITS, up_to)

    wanted, notes = np.array(entry["values"]), []
    weights: dict[str, float] = defaultdict(float)
    for mistake in (m for m in mistakes if same(found, m["values"])):
        weights[mistake["name"]] = _prior(mistake, mistakes)
    if wanted.ndim == 2:
        if same(found[:, ::-1], wanted):
            return _name(weights) or "the values are in the wrong order"
        off = [k for k in range(wanted.shape[1]) if not same(found[:, k], wanted[:, k])]
        if len(off) == 1:
            notes += [f"only value {off[0] + 1} of the {wanted.shape[1]} is off"]
            found, wanted = found[:, off[0]], wanted[:, off[0]]
    with np.errstate(all="ignore"):
        slips = [*_slips(entry["label"], wanted), *FORMULA_SLIPS]
        fitting = [name for name, slip in slips if same(found, slip(wanted))]
    off = [k for k in range(len(wanted)) if not same(found[k], wanted[k], None)]
    if not (entry["up_to"] or weights or fitting) and 0 < len(off) < len(wanted):
        notes += [f"it is correct at some points, but not at {point(entry, off[0])}"]
    for constant in ("factor", "term"):
        if same(found, wanted, constant):
            notes += [f"it is correct only up to a constant {constant}"]
            break
    cause = _name(weights) or _name(Counter(fitting[:1]))
    return "; ".join(filter(None, [*notes, cause]))


def point(entry: dict, k: int) -> str:
    return ", ".join(f"{name}={values[k]}" for name, values in entry["at"].items())


def of_too_few(draws: np.ndarray, found: laws.Shares) -> str:
    if found.effective > draws.size / 2:
        return "too few to tell; run longer"
    if (np.diff(draws) >= 0).all():
        return "enter the draws in the order in which they came, not sorted"
    return (
        f"too few to tell, since they are worth about {found.effective:.0f} "
        "independent draws; run longer, or make the chain mix better"
    )


def of_draws(
    entry: dict, mistakes: list[dict], others: list[dict], draws: np.ndarray
) -> str:
    # A mistake is known by its middle quantiles, so only there can it be told.
    law, chain = entry["law"], entry.get("chain", False)
    middle = [k for k, p in enumerate(law["cdf"]) if 0.04 < p < 0.96]
    law = law | {name: [law[name][k] for k in middle] for name in ("cuts", "cdf")}
    if (off := distance({"law": law}, draws, chain)) <= MATCH:
        return ""
    suspects = [(m["name"], _prior(m, mistakes), m) for m in mistakes]
    suspects += [(ANOTHER, SLIP, other) for other in others if "law" in other]
    weights: dict[str, float] = defaultdict(float)
    for name, prior, table in suspects:
        if distance(table, draws, chain) <= MATCH:
            weights[name] = max(weights[name], prior)
    # The further off the draws are, the less likely is a match by chance.
    return _name(weights, UNKNOWN / off**2)


def distance(table: dict, draws: np.ndarray, chain: bool = True) -> float:
    """In standard errors, how far the draws are from those that a mistake gave."""
    law = laws.Law(**table["law"])
    if len(law.cuts) < (1 if law.whole else 5):  # draws that pile up tell too little
        return inf
    found, p = laws.shares(draws, law, chain), np.array(law.cdf)
    variance = p * (1 - p) * (1 / found.trials + 1 / table.get("effective", inf))
    return float(np.max(np.abs(found.below - p) / np.sqrt(variance)))
