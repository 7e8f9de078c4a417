"""`make diagnoses`: the answers that the planted mistakes lead to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from math import hypot, isclose, isfinite

import numpy as np

from helpers.checks import Z_LIMIT, Outcome, laws
from helpers.manual.notebooks.chapters import Chapter
from helpers.manual.notebooks.safe_writes import replace
from helpers.marking import DIAGNOSES, causes, load_answers, load_diagnoses
from tools.generated.answers import as_json
from tools.in_process import Run, run_chapter
from tools.mistakes import Mistake, mistakes, run_planted
from tools.workers import process_pool

# Not the manual's own, under which the tests confirm the result. Draws also get the
# third: a mistake may pick one of a few laws at random, and two runs agree by chance.
SEEDS = (101, 102, 103)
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
    found = laws.shares(draws, exact)
    if found.effective < laws.LEAST_EFFECTIVE / 2:
        return []
    quantiles = np.quantile(draws, np.linspace(0.1, 0.9, 9), method="lower")
    cuts = sorted({float(f"{x:.6g}") for x in quantiles})
    cuts = [cut for cut in cuts if draws.min() <= cut < draws.max()]
    cdf = [round(float(np.mean(draws <= cut)), 6) for cut in cuts]
    law = laws.Law(cuts, cdf, exact.whole)
    table = {"law": asdict(law), "effective": round(found.effective)}
    distinct = np.abs(found.z(exact.cdf)).max() > 2 * Z_LIMIT
    return [table] if distinct and _repeats(table, second) else []


def _repeats(table: dict, outcome: Outcome | None) -> bool:
    if outcome is None or outcome.draws is None:
        return False
    return causes.distance(table, outcome.draws) <= causes.MATCH


def _results(
    chapter: Chapter, mistake: Mistake, keys: dict[str, str]
) -> list[tuple[str, dict]]:
    if not keys:
        return []
    entries, results = load_answers()[mistake.exercise], []

    @cache
    def under(seed: int) -> dict[str, Outcome]:
        return {o.label: o for o in run_planted(chapter, mistake, seed).outcomes}

    first, second = under(SEEDS[0]), under(SEEDS[1])
    for label, key in keys.items():
        if label in first and label in second:
            describe = _draws if "law" in entries[key] else _numbers
            for result in describe(entries[key], first[label], second[label]):
                if "law" not in result or _repeats(result, under(SEEDS[2]).get(label)):
                    results.append((key, {"name": mistake.name} | result))
    return results


def refresh_diagnoses(chapters: Sequence[Chapter]) -> None:
    diagnoses = dict(load_diagnoses())
    with process_pool() as pool:
        for chapter, sound in zip(chapters, list(pool.map(run_chapter, chapters))):
            diagnoses |= {number: defaultdict(list) for number in sound}
            jobs = {
                m: pool.submit(_results, chapter, m, _keys_by_label(sound[m.exercise]))
                for m in mistakes(chapter)
            }
            for mistake, job in jobs.items():
                for key, result in job.result():
                    if result not in diagnoses[mistake.exercise][key]:
                        diagnoses[mistake.exercise][key].append(result)
            useful = sum(bool(job.result()) for job in jobs.values())
            news = f"{useful} of {len(jobs)} mistakes can be told from an answer"
            print(f"chapter {chapter.number}: {news}", flush=True)
    replace(DIAGNOSES, as_json({n: found for n, found in diagnoses.items() if found}))
    diagnosed, keys = (sum(map(len, d.values())) for d in (diagnoses, load_answers()))
    print(f"{diagnosed} of {keys} keys have a diagnosis")
