"""Marking the answers entered in a practice workbook."""

import json
from math import inf, isfinite
from numbers import Real

import numpy as np

from helpers._folders import PACKAGE
from helpers.checks import Z_LIMIT
from helpers.estimates import Estimate

# Generated from the solutions by `make notebooks`: {exercise: {key: entry}}.
ANSWERS = PACKAGE / "answers.json"


def load_answers() -> dict[str, dict[str, dict]]:
    return json.loads(ANSWERS.read_text("utf-8"))


def mark(
    exercise: str, key: str, value: float | Estimate | None, *, se: float | None = None
) -> None:
    """Print "right", "not yet" or "not attempted", and never the answer.

    A simulated `value` that comes with a standard error `se`, or as an `Estimate`, is
    right within 5 standard errors, unless the error bar is too wide to mean anything.
    Any other value is judged by the tolerance that the workbook states.
    """
    entry = load_answers().get(exercise, {}).get(key)
    if entry is None:
        raise ValueError(f"exercise {exercise!r} has no answer called {key!r}")
    if isinstance(value, Estimate):
        se, value = value.se, value.value
    print(f"{entry['label']}: {_verdict(entry, value, se)}")


def _verdict(entry: dict, value: object, se: object) -> str:
    if value is None or value is Ellipsis:
        return "not attempted"
    number, error_bar = _as_number(value), 0.0 if se is None else _as_number(se)
    if number is None:
        return "not yet (enter one finite number)"
    # A whole number may come out of floating-point arithmetic, as a determinant does.
    tolerance = entry["tolerance"] or 1e-9 * max(1, abs(entry["exact"]))
    if "widest_se" in entry:
        if error_bar is None or not 0 <= error_bar < inf:
            return "not yet (a standard error is a positive number)"
        if error_bar > entry["widest_se"]:
            return "not yet (that error bar is too wide to mean anything; run longer)"
        tolerance = Z_LIMIT * error_bar or tolerance
    return "right" if abs(number - entry["exact"]) <= tolerance else "not yet"


def _as_number(value: object) -> float | None:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return float(value) if isinstance(value, Real) and isfinite(value) else None
