"""Comparing two functions by their values at a few points."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from helpers._inputs import real


def evaluate(function: Callable, at: Mapping[str, Sequence]) -> np.ndarray:
    """Call `function` at each point in turn. A list among its arguments is an array."""
    points = zip(*at.values(), strict=True)
    return real(
        [function(*(np.array(a) if np.ndim(a) else a for a in p)) for p in points]
    )


def agree(
    found: np.ndarray, wanted: ArrayLike, rtol: float, up_to: str | None = None
) -> bool:
    """`up_to` allows them to differ by a constant "factor" or "term"."""
    wanted = np.asarray(wanted)
    if found.shape != wanted.shape:
        return False
    with np.errstate(all="ignore"):
        if up_to == "factor":
            found, wanted = found / np.abs(found).max(), wanted / np.abs(wanted).max()
        elif up_to == "term":
            found, wanted = found - found.flat[0], wanted - wanted.flat[0]
        noise = rtol * np.median(np.abs(wanted))  # for an exact value of zero
        allowed = rtol * np.abs(wanted) + noise * (np.abs(wanted) <= noise)
        return bool((np.abs(found - wanted) <= allowed).all())
