"""`make diagnoses`: the answers that planted and generated mistakes lead to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace as copy_with
from functools import cache
from math import hypot, isclose, isfinite

import numpy as np

from helpers.checks import Z_LIMIT, Outcome, laws
from helpers.checks.formulas import agree
from helpers.manual.notebooks.chapters import Chapter, read
from helpers.manual.notebooks.exercises import Exercise, exercises, setup_code
from helpers.manual.notebooks.safe_writes import replace
from helpers.marking import DIAGNOSES, causes, load_answers, load_diagnoses
from tools import ROOT
from tools.generated.answers import as_json
from tools.in_process import Run, run_cells
from tools.mistakes import Mistake, mistakes, run_planted
from tools.mutants import run_mutants
from tools.workers import in_parallel

# Not the manual's own, under which the tests confirm the result. Draws also get the
# third: a mistake may pick one of a few laws at random, and two runs agree by chance.
SEEDS = (101, 102, 103)
WILD_SEEDS = range(101, 141)
CACHE = ROOT / "build" / "cache" / "diagnoses"
VAGUEST = 0.1  # a relative standard error beyond which too many answers would match


def _keys_by_label(sound: Run) -> dict[str, str]:
    """Each check's key: its own, or that of another check of the same quantity."""
    keys = {o.label: o.answer for o in sound.outcomes if o.answer}
    for keyed in (o for o in sound.outcomes if o.answer and o.exact):
        # Two quantities may well share a round value, but not six digits by chance.
        if keyed.exact and not isclose(keyed.exact, float(f"{keyed.exact:.3g}")):
            for other in sound.outcomes:
                if isclose(other.exact or 0, keyed.exact, rel_tol=1e-6):
                    keys.setdefault(other.label, keys[keyed.label])
    return keys


def _numbers(entry: dict, first: Outcome, second: Outcome) -> list[dict]:
    """What both runs found, and the value that they took for exact, if wrong."""
    found = []
    noise = max(first.se or 0, second.se or 0)
    for a, b, se in (
        (first.value, second.value, noise),
        (first.exact, second.exact, 0),
    ):
        if a is None or b is None or not isfinite(a + b + se):
            continue
        value = (a + b) / 2
        repeats = abs(a - b) <= 3 * hypot(se, se) + 1e-6 * abs(value)
        margin = max(2 * Z_LIMIT * se, entry["tolerance"], 1e-9 * abs(entry["exact"]))
        distinct = abs(value - entry["exact"]) > margin
        if (
            repeats
            and distinct
            and se <= VAGUEST * max(abs(value), abs(entry["exact"]))
        ):
            found.append({"value": float(f"{value:.6g}"), "se": float(f"{se:.2g}")})
    return found


def _draws(entry: dict, first: Outcome, second: Outcome) -> list[dict]:
    """A table of the law that both runs drew from, if it is plainly the wrong one."""
    if first.draws is None:
        return []
    draws, exact = first.draws, laws.Law(**entry["law"])
    found = laws.shares(draws, exact, entry["chain"])
    if found.effective < laws.LEAST_EFFECTIVE / 2:
        return []
    quantiles = np.quantile(draws, np.linspace(0.1, 0.9, 9), method="lower")
    cuts = sorted({float(f"{x:.6g}") for x in quantiles})
    cuts = [cut for cut in cuts if draws.min() <= cut < draws.max()]
    cdf = [round(float(np.mean(draws <= cut)), 6) for cut in cuts]
    law = {"cuts": cuts, "cdf": cdf, "whole": exact.whole}
    table = {"law": law, "effective": round(found.effective)}
    distinct = found.worst(exact) > 2 * Z_LIMIT
    return [table] if distinct and (second is first or _repeats(table, second)) else []


def _repeats(table: dict, outcome: Outcome | None) -> bool:
    if outcome is None or outcome.draws is None:
        return False
    return causes.distance(table, outcome.draws, outcome.chain) <= causes.MATCH


def _function(entry: dict, first: Outcome, second: Outcome) -> list[dict]:
    found = first.results
    if found is None or found.shape != np.shape(entry["values"]):
        return []
    if not np.isfinite(found).all() or agree(
        found, entry["values"], 3e-3, entry["up_to"]
    ):
        return []
    if entry["up_to"] == "term":  # or rounding would lose the differences
        found = found - found.flat[0]
    return [{"values": np.vectorize(lambda x: float(f"{x:.5g}"))(found).tolist()}]


def _describe(entry: dict, first: Outcome, second: Outcome) -> list[dict]:
    describe = _draws if "law" in entry else _function if "at" in entry else _numbers
    return describe(entry, first, second)


def _planted(
    chapter: Chapter, mistake: Mistake, keys: dict[str, str]
) -> Iterator[tuple[str, dict]]:
    entries = load_answers()[mistake.exercise]

    @cache
    def under(seed: int) -> dict[str, Outcome]:
        return {o.label: o for o in run_planted(chapter, mistake, seed).outcomes}

    for label, key in keys.items():
        if (first := under(SEEDS[0]).get(label)) is None:
            continue
        if mistake.wild and first.kind == "estimate":
            runs = [under(seed)[label].value or 0 for seed in WILD_SEEDS]
            low, middle, high = np.quantile(runs, [0.25, 0.5, 0.75]).tolist()
            if not low <= entries[key]["exact"] <= high:
                typical = {
                    "value": round(middle, 5),
                    "se": round((high - low) / 1.35, 5),
                }
                yield key, {"name": mistake.name, "wild": True} | typical
            continue
        # What is wrong and not simulated needs no second run.
        fixed = first.kind in ("value", "function") or not _describe(
            entries[key], first, first
        )
        if second := first if fixed else under(SEEDS[1]).get(label):
            for result in _describe(entries[key], first, second):
                if "law" not in result or _repeats(result, under(SEEDS[2]).get(label)):
                    yield key, {"name": mistake.name} | result


def alike(a: dict, b: dict) -> bool:
    if "value" in a:
        margin = 2 * hypot(a["se"], b["se"]) + 1e-4 * abs(a["value"])
        return abs(a["value"] - b["value"]) <= margin
    return a.get("values") == b.get("values") and a.get("law") == b.get("law")


def diagnose(
    chapter: Chapter, setup: str, exercise: Exercise, entries: dict, planted: list
) -> dict[str, list[dict]]:
    found: dict[str, list[dict]] = defaultdict(list)
    keys = _keys_by_label(run_cells([setup, *exercise.code], {}))
    for mistake in planted:
        for key, result in _planted(chapter, mistake, keys):
            same = (m for m in found[key] if m["name"] == mistake.name)
            if not any(alike(result, known) for known in same):
                found[key].append(result)
    for kind, outcomes in run_mutants(setup, exercise, SEEDS[0]):
        for key, outcome in outcomes.items():
            if not outcome.wants_exact:  # it is the check's, and no student's
                outcome = copy_with(outcome, exact=None)
            for result in (
                _describe(entries[key], outcome, outcome) if key in entries else ()
            ):
                # Noise may blur two kinds, and then neither can be singled out.
                blurred = result.get("se") and (
                    m for m in found[key] if m["name"] == kind or "generated" not in m
                )
                if not any(alike(result, known) for known in blurred or found[key]):
                    found[key].append({"name": kind} | result | {"generated": True})
    return {key: known for key, known in found.items() if known}


def refresh_diagnoses(chapters: Sequence[Chapter], only: Sequence[str]) -> None:
    """Those of the exercises whose numbers are in `only`."""
    answers = load_answers()
    jobs = {}
    for chapter in chapters[::-1]:
        notebook = read(chapter.script)
        for exercise in exercises(notebook):
            number, setup = exercise.number, setup_code(notebook)
            planted = [m for m in mistakes(chapter) if m.exercise == number]
            if answers[number] and number in only:
                jobs[number] = (chapter, setup, exercise, answers[number], planted)
    diagnoses = load_diagnoses() | in_parallel("Diagnoses", diagnose, jobs, CACHE)
    replace(DIAGNOSES, as_json({n: found for n, found in diagnoses.items() if found}))
