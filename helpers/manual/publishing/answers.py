"""The workbooks' answers, gathered from the solutions' checks."""

import json
from collections.abc import Sequence
from math import ceil, floor, log10

from helpers.checks import Z_LIMIT, Outcome
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter
from helpers.manual.notebooks.in_process import Run, run_chapter
from helpers.manual.notebooks.safe_writes import replace
from helpers.manual.notebooks.workers import process_pool
from helpers.marking import ANSWERS, load_answers

RELATIVE_TOLERANCE = 1e-3  # for an exact answer: four significant digits meet it


def _round_up(x: float) -> float:
    unit = 10.0 ** (floor(log10(x)) - 1)
    return float(f"{ceil(x / unit) * unit:.2g}")


def _entry(outcome: Outcome) -> dict:
    exact, se = outcome.exact, outcome.se
    if exact is None:
        raise ManualError(f"{outcome.label}: only a single number can be an answer")
    if isinstance(exact, int):
        return {"label": outcome.label, "exact": exact, "tolerance": 0}
    entry = {"label": outcome.label, "exact": float(f"{exact:.8g}")}
    if se is None:
        return entry | {"tolerance": float(f"{RELATIVE_TOLERANCE * abs(exact):.4g}")}
    # A run may be 100 times shorter than ours, if its interval still tells the answer
    # from half or twice itself.
    widest = min(max(10 * se, 0.002 * abs(exact)), 0.08 * abs(exact)) or 3 * se
    return entry | {
        "tolerance": _round_up(Z_LIMIT * se),
        "widest_se": _round_up(widest),
    }


def gather(runs: dict[str, Run]) -> dict[str, dict[str, dict]]:
    answers = {}
    for exercise, run in runs.items():
        if run.error:
            raise ManualError(f"exercise {exercise}, run by itself: {run.error}")
        answers[exercise] = {o.answer: _entry(o) for o in run.outcomes if o.answer}
    return answers


def refresh_answers(chapters: Sequence[Chapter]) -> None:
    answers = load_answers()
    with process_pool() as pool:
        for runs in pool.map(run_chapter, chapters):
            answers |= gather(runs)
    in_order = {e: answers[e] for e in sorted(answers, key=_position)}
    replace(ANSWERS, json.dumps(in_order, indent=1, ensure_ascii=False) + "\n")


def _position(exercise: str) -> list[int]:
    return [int(part) for part in exercise.split(".")]
