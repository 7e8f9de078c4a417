"""Whether a workbook's answer is right. `causes.py` says why it may not be."""

from collections.abc import Sized
from dataclasses import dataclass
from decimal import Decimal
from math import isfinite
from numbers import Real

import numpy as np

from helpers.checks import Z_LIMIT, laws
from helpers.marking import causes

RIGHT, NOT_YET, NOT_ATTEMPTED = "right", "not yet", "not attempted"
MISJUDGED = (0.1, 5.0)  # times the true error: what a rough run may take it to be
FEWEST_TO_FAULT = 50  # effective draws; below this, their number is itself a guess


@dataclass(frozen=True)
class Verdict:
    mark: str
    why: str = ""


def judge(entry: dict, mistakes: list[dict], value: object, se: object) -> Verdict:
    """`entry` and `mistakes` are what is stored under the answer's key."""
    if value is None or value is Ellipsis:
        return Verdict(NOT_ATTEMPTED)
    if "law" in entry:
        return _judge_draws(laws.Law(**entry["law"]), mistakes, value)
    number, error_bar = _as_number(value), 0.0 if se is None else _as_number(se)
    if number is None:
        return Verdict(NOT_YET, f"enter one finite number{_instead_of(value)}")
    if _has_the_digits(entry, number):
        return Verdict(RIGHT)
    if error_bar is None or error_bar < 0:
        return Verdict(NOT_YET, "a standard error is a positive number")
    close = abs(number - entry["exact"]) <= (Z_LIMIT * error_bar or entry["tolerance"])
    if close and error_bar <= entry["widest_se"]:
        return Verdict(RIGHT)
    if _fits_a_rough_run(entry, number, error_bar):
        return Verdict(RIGHT)
    return Verdict(NOT_YET, causes.of_number(entry, mistakes, number, error_bar))


def _has_the_digits(entry: dict, number: float) -> bool:
    """Whether it gives an exact value so precisely that no error bar is needed."""
    if "exact_within" not in entry:
        return False
    exact = entry["exact"]
    # A whole number may come out of floating-point arithmetic, as a determinant does.
    allowed = entry["exact_within"] or 1e-9 * max(1, abs(exact))
    return abs(number - exact) <= allowed or number == float(f"{exact:.4g}")


def _fits_a_rough_run(entry: dict, number: float, error_bar: float) -> bool:
    """A run that is worth few draws misjudges its own error, so ours stands in."""
    ours, (least, most) = entry["tolerance"] / Z_LIMIT, MISJUDGED
    widest = min(most * ours, abs(entry["exact"]) / 3)
    plausible = entry.get("rough", False) and least * ours <= error_bar <= widest
    return plausible and abs(number - entry["exact"]) <= entry["tolerance"]


def _as_number(value: object) -> float | None:
    if hasattr(value, "item") and getattr(value, "size", None) == 1:
        value = value.item()
    try:
        number = float(value) if isinstance(value, Real | Decimal) else np.nan
    except OverflowError:
        return None
    return number if isfinite(number) else None


def _instead_of(value: object) -> str:
    if isinstance(value, str):
        return ", without quotes"
    if isinstance(value, tuple) and len(value) == 2:
        return ", and its standard error as se"
    return ", not an array" if isinstance(value, Sized) else ""


def _judge_draws(law: laws.Law, mistakes: list[dict], value: object) -> Verdict:
    try:
        draws = np.squeeze(np.asarray(value, dtype=float))
    except (TypeError, ValueError):
        draws = np.array(0.0)
    if fault := _unusable(draws, law):
        return Verdict(NOT_YET, fault)
    found = laws.shares(draws, law)
    fits = np.abs(found.z(law.cdf)).max() <= Z_LIMIT
    if fits and found.effective >= laws.LEAST_EFFECTIVE:
        return Verdict(RIGHT)
    if fits or found.effective < FEWEST_TO_FAULT:
        return Verdict(NOT_YET, causes.of_too_few(draws, found))
    return Verdict(NOT_YET, causes.of_draws(law, mistakes, draws, found))


def _unusable(draws: np.ndarray, law: laws.Law) -> str:
    if draws.ndim == 0:
        return "enter the draws themselves, as an array"
    if draws.ndim > 2 or (draws.ndim == 2 and draws.shape[1] < min(len(draws), 100)):
        return "enter the draws of one quantity, with shape (draw,) or (chain, draw)"
    if not np.isfinite(draws).all():
        return "some draws are NaN or infinite"
    if draws.shape[-1] < 20:
        return "too few to tell; run longer"
    if draws.min() == draws.max():
        return "the draws are all equal; is any proposal accepted?"
    if law.whole and (draws != draws.round()).any():
        return "these draws should be whole numbers"
    return ""
