"""The workbooks' answers, gathered from the solutions' checks."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from math import ceil, floor, log10

import numpy as np

from helpers.checks import Z_LIMIT, Outcome
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import PART, Exercise, exercises
from helpers.manual.notebooks.safe_writes import replace
from helpers.marking import ANSWERS, load_answers
from tools import ROOT
from tools.generated.supports import finding_supports
from tools.in_process import Run, run_chapter
from tools.workers import in_parallel

RELEASED = ROOT / "tests" / "released"
CHAIN = re.compile("chain_mean|from_batches|chain=True")
LIMITS = ("tolerance", "widest_se", "exact_within")
RELATIVE_TOLERANCE = 1e-3  # for an exact answer: four significant digits meet it
WIDEST = 0.08  # five such relative errors still tell an answer from half of it
WIDEST_AT_ZERO = 0.01
ROUGH = 0.02  # a relative error so large that the run's own error bar is unreliable
NOISIER = 1.35  # a correct run's own error bar varies, and may be this much over ours


def _round_up(x: float) -> float:
    unit = 10.0 ** (floor(log10(x)) - 1)
    return float(f"{ceil(x / unit) * unit:.2g}")


def _entry(outcome: Outcome) -> dict:
    exact, se = outcome.exact, outcome.se
    if outcome.law:
        law = asdict(outcome.law) | {"support": list(outcome.law.support)}
        return {"label": outcome.label, "law": law} | {"chain": outcome.chain}
    if outcome.calls:
        values = np.array(outcome.calls["values"])
        values[np.abs(values) < 1e-10 * np.median(np.abs(values))] = 0  # rounding noise
        rounded = np.vectorize(lambda x: float(f"{x:.8g}"))(values)
        return {"label": outcome.label, **outcome.calls, "values": rounded.tolist()}
    if exact is None:
        raise ManualError(f"{outcome.label}: only a single number can be an answer")
    whole = isinstance(exact, int)
    entry = {"label": outcome.label, "exact": exact if whole else float(f"{exact:.8g}")}
    if se is None or outcome.wants_exact:
        tolerance = 0 if whole else float(f"{RELATIVE_TOLERANCE * abs(exact):.4g}")
        widest = max(WIDEST * abs(exact) or WIDEST_AT_ZERO, NOISIER * (se or 0))
        limits = {"tolerance": tolerance, "widest_se": _round_up(widest)}
        return entry | limits | {"exact_within": tolerance}
    # A run may be 100 times shorter than ours, if its interval still means something.
    widest = min(max(10 * se, 0.002 * abs(exact)), WIDEST * abs(exact)) or 10 * se
    widest = max(widest, NOISIER * se)
    if Z_LIMIT * se < abs(exact):  # the run tells the answer from 0, so a bar must too
        widest = min(widest, 0.9 * abs(exact) / Z_LIMIT)
    entry |= {
        "tolerance": _round_up(Z_LIMIT * se),
        "widest_se": _round_up(widest),
        "simulated": True,
    }
    room = min(exact, 1 - exact) if 0 < exact < 1 else abs(exact)
    return entry | ({"rough": True} if 0 < ROUGH * room < se else {})


def _as_lenient_as_released(number: str, entries: dict[str, dict]) -> None:
    """An answer that a release marked right stays right, so no limit may shrink."""
    for path in RELEASED.glob("answers_v*.json"):
        released = json.loads(path.read_text("utf-8")).get(number, {})
        for key in released.keys() & entries.keys():
            old, new = released[key], entries[key]
            if "tolerance" in old and "widest_se" not in old:  # exact, in version 1
                old["exact_within"] = old["tolerance"]
            for limit in (limit for limit in LIMITS if limit in old):
                new[limit] = max(new.get(limit, 0), old[limit])


def gather(exercise: Exercise, run: Run) -> dict[str, dict]:
    if run.error:
        raise ManualError(f"exercise {exercise.number}, run by itself: {run.error}")
    entries = {o.answer: _entry(o) for o in run.outcomes if o.answer}
    _as_lenient_as_released(exercise.number, entries)
    for entry in entries.values():
        if entry.get("simulated") and CHAIN.search("".join(exercise.code)):
            entry["chain"] = True
        if exercise.extra_parts.intersection(PART.findall(entry["label"])):
            entry["extra"] = True
    return entries


def _run(chapter: Chapter) -> dict[str, Run]:
    with finding_supports():
        return run_chapter(chapter)


def refresh_answers(chapters: Sequence[Chapter]) -> None:
    fresh: dict[str, dict] = {}
    runs = in_parallel("Answers", _run, {c.name: (c,) for c in chapters})
    for chapter in chapters:
        for exercise in exercises(read(chapter.script)):
            fresh[exercise.number] = gather(
                exercise, runs[chapter.name][exercise.number]
            )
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
