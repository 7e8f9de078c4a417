"""The workbooks' answers, gathered from the solutions' checks."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from math import ceil, floor, log10

from helpers._folders import PACKAGE
from helpers.checks import Z_LIMIT, Outcome
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter
from helpers.manual.notebooks.in_process import Run, run_chapter
from helpers.manual.notebooks.safe_writes import replace
from helpers.manual.notebooks.workers import process_pool
from helpers.marking import ANSWERS, load_answers

RELEASED = PACKAGE.parent / "tests" / "released"
RELATIVE_TOLERANCE = 1e-3  # for an exact answer: four significant digits meet it
WIDEST = 0.08  # five such relative errors still tell an answer from half of it
WIDEST_AT_ZERO = 0.01
NOISIER = 1.35  # a correct run's own error bar varies, and may be this much over ours


def _round_up(x: float) -> float:
    unit = 10.0 ** (floor(log10(x)) - 1)
    return float(f"{ceil(x / unit) * unit:.2g}")


def _entry(outcome: Outcome) -> dict:
    exact, se = outcome.exact, outcome.se
    if outcome.law:
        return {"label": outcome.label, "law": asdict(outcome.law)}
    if exact is None:
        raise ManualError(f"{outcome.label}: only a single number can be an answer")
    whole = isinstance(exact, int)
    entry = {"label": outcome.label, "exact": exact if whole else float(f"{exact:.8g}")}
    if se is None or outcome.wants_exact:
        tolerance = 0 if whole else float(f"{RELATIVE_TOLERANCE * abs(exact):.4g}")
        widest = max(WIDEST * abs(exact) or WIDEST_AT_ZERO, NOISIER * (se or 0))
        return entry | {"tolerance": tolerance, "widest_se": _round_up(widest)}
    # A run may be 100 times shorter than ours, if its interval still means something.
    widest = min(max(10 * se, 0.002 * abs(exact)), WIDEST * abs(exact)) or 10 * se
    return entry | {
        "tolerance": _round_up(Z_LIMIT * se),
        "widest_se": _round_up(max(widest, NOISIER * se)),
        "simulated": True,
    }


def _as_lenient_as_released(answers: dict[str, dict[str, dict]]) -> None:
    """An answer that a release marked right stays right, so no limit may shrink."""
    for path in RELEASED.glob("answers_v*.json"):
        for exercise, entries in json.loads(path.read_text("utf-8")).items():
            for key in entries.keys() & answers.get(exercise, {}).keys():
                old, new = entries[key], answers[exercise][key]
                for limit in {"tolerance", "widest_se"} & old.keys() & new.keys():
                    new[limit] = max(new[limit], old[limit])


def gather(runs: dict[str, Run]) -> dict[str, dict[str, dict]]:
    answers = {}
    for exercise, run in runs.items():
        if run.error:
            raise ManualError(f"exercise {exercise}, run by itself: {run.error}")
        answers[exercise] = {o.answer: _entry(o) for o in run.outcomes if o.answer}
    _as_lenient_as_released(answers)
    return answers


def refresh_answers(chapters: Sequence[Chapter]) -> None:
    fresh = {}
    with process_pool() as pool:
        for runs in pool.map(run_chapter, chapters):
            fresh |= gather(runs)
    replace(ANSWERS, as_json(load_answers() | fresh))


def as_json(answers: dict[str, dict]) -> str:
    """The exercises in order, and a line to a key, so that a change is easy to read."""
    blocks = []
    for exercise in sorted(answers, key=lambda e: [int(n) for n in e.split(".")]):
        lines = ",".join(
            f'\n  "{key}": {json.dumps(entry, ensure_ascii=False)}'
            for key, entry in answers[exercise].items()
        )
        blocks.append(f' "{exercise}": {{{lines}\n }}')
    return "{\n" + ",\n".join(blocks) + "\n}\n"
