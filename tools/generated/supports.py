"""Where a law ends, so that a workbook can refuse draws that lie beyond."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from unittest import mock

import numpy as np

from helpers.checks import laws


def _end(
    mass_beyond: Callable[[float], float], inside: float, step: float
) -> float | None:
    """Walk from `inside` to where no mass is left. None, unless the law ends there."""
    outside = inside + step
    if mass_beyond(outside) > 0:
        return None
    for _ in range(50):
        middle = (inside + outside) / 2
        inside, outside = (
            (middle, outside) if mass_beyond(middle) > 0 else (inside, middle)
        )
    if abs(outside) < 1e-6 * abs(step):
        return 0.0
    # A tail that only fades, until it underflows or leaves a grid, is no end.
    if mass_beyond(outside - step / 200) > 1e-5:
        return float(f"{outside:.6g}")
    return 1.0 if 0.99 < outside <= 1 and step > 0 else None  # as a beta law's does


def support(cdf: Callable, law: laws.Law) -> list[float | None]:
    def at(x: float) -> float:
        with np.errstate(all="ignore"):
            return float(np.asarray(cdf(np.array([x])))[0])

    first, last = law.cuts[0], law.cuts[-1]
    width = last - first + law.whole
    return [_end(at, first, -width), _end(lambda x: 1 - at(x), last, width)]


def finding_supports(tabulate: Callable = laws.tabulate) -> AbstractContextManager:
    """Inside it, every law that a check tabulates has its support."""

    def with_support(cdf: Callable, draws: np.ndarray) -> laws.Law:
        law = tabulate(cdf, draws)
        return replace(law, support=support(cdf, law)) if law.cuts else law

    return mock.patch.object(laws, "tabulate", with_support)
