"""Whether a workbook's answer is right. `causes.py` says why it may not be."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from helpers._inputs import chains_first, real
from helpers.checks import Z_LIMIT, laws
from helpers.checks.formulas import agree, evaluate
from helpers.marking import causes

RIGHT, NOT_YET, NOT_ATTEMPTED = "right", "not yet", "not attempted"
MISJUDGED = (0.1, 5.0)  # times the true error: what a rough run may take it to be
FEWEST_TO_FAULT = 50  # effective draws; below this, their number is itself a guess


@dataclass(frozen=True)
class Verdict:
    mark: str
    why: str = ""


def judge(
    entry: dict, mistakes: list[dict], value: object, se: object, keys: Sequence = ()
) -> Verdict:
    """`entry` and `mistakes` are the key's, and `keys` are all of its exercise's."""
    if value is None or value is Ellipsis:
        return Verdict(NOT_ATTEMPTED)
    others = [other for other in keys if other != entry]
    if "law" in entry:
        return _judge_draws(entry, mistakes, others, value)
    if "at" in entry:
        return _judge_function(entry, mistakes, value)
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
    return Verdict(
        NOT_YET, causes.of_number(entry, mistakes, others, number, error_bar)
    )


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


def _as_number(value: Any) -> float | None:  # noqa: ANN401
    if hasattr(value, "item") and getattr(value, "size", None) == 1:
        value = value.item()
    try:  # not float(value) alone, which would read a string
        number = float(value) if hasattr(value, "__float__") else np.nan
    except (OverflowError, TypeError, ValueError):
        return None
    return number if isfinite(number) else None


def _instead_of(value: object) -> str:
    if isinstance(value, str):
        return ", without quotes"
    if isinstance(value, tuple) and len(value) == 2:
        return ", and its standard error as se"
    return ", not an array" if isinstance(value, Sized) else ""


def _judge_function(entry: dict, mistakes: list[dict], function: object) -> Verdict:
    wanted, signature = np.array(entry["values"]), ", ".join(entry["at"])
    if not callable(function):
        return Verdict(NOT_YET, f"enter a function, as in lambda {signature}: ...")
    try:
        with np.errstate(all="ignore"):
            found = evaluate(function, entry["at"])
    except Exception as error:
        raised = f"{type(error).__name__}: {error}"
        return Verdict(NOT_YET, f"called with ({signature}), it raised {raised}")
    if found.size != wanted.size:
        counts = f"{wanted[0].size}, not {found[0].size}"
        return Verdict(
            NOT_YET, f"the number of values that it returns must be {counts}"
        )
    found = found.reshape(wanted.shape)
    if (lost := np.argwhere(~np.isfinite(found))).size:
        point = causes.point(entry, lost[0, 0])
        return Verdict(NOT_YET, f"it returns no finite number at {point}")
    if agree(found, wanted, causes.FOUR_DIGITS, entry["up_to"]):
        return Verdict(RIGHT)
    return Verdict(NOT_YET, causes.of_function(entry, mistakes, found))


def _judge_draws(
    entry: dict, mistakes: list[dict], others: list[dict], value: object
) -> Verdict:
    law = laws.Law(**entry["law"])
    try:
        draws = np.squeeze(real(chains_first("the table", value)))
    except (TypeError, ValueError):
        draws = np.array(0.0)
    if fault := _unusable(draws, law):
        return Verdict(NOT_YET, fault)
    low, high = law.support
    margin = causes.FOUR_DIGITS * (law.cuts[-1] - law.cuts[0])  # for a rounded bound
    below = low is not None and draws.min() < low - margin
    outside = below or (high is not None and draws.max() > high + margin)
    # Where there is no chain their order is nothing to us, but a chain may still serve.
    readings = [True] if entry.get("chain") else [False, True]
    found = [laws.shares(draws, law, chain) for chain in readings]
    fits = [s for s in found if s.worst(law) <= Z_LIMIT and not outside]
    if any(shares.effective >= laws.LEAST_EFFECTIVE for shares in fits):
        return Verdict(RIGHT)
    shares = found[0]
    if not outside and (shares in fits[:1] or shares.effective < FEWEST_TO_FAULT):
        return Verdict(NOT_YET, causes.of_too_few(draws, shares))
    how = "some are outside the support" if outside else laws.misfit(shares, law)
    cause = causes.of_draws(entry, mistakes, others, draws)
    return Verdict(NOT_YET, f"{how}; {cause}" if cause else how)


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
