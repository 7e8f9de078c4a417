"""`make calibrate`: run the manual under many seeds, and test its error bars."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy import stats

from helpers.checks import Outcome
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter
from helpers.manual.notebooks.safe_writes import replace
from helpers.marking import load_answers
from helpers.marking.verdicts import RIGHT, judge
from tools.in_process import Run, run_chapter
from tools.workers import in_parallel

COVERAGE_GOAL = (0.93, 0.97)
MARKED_RIGHT_GOAL = 0.99
FALSE_ALARM = 0.01  # the chance that a sound manual has any check flagged

Key = tuple[str, str]  # exercise and label


@dataclass
class Record:
    """One check across the seeds."""

    kind: str = ""
    runs: int = 0
    failures: int = 0
    marks: list[bool] = field(default_factory=list)  # whether a workbook says right
    z: list[float] = field(default_factory=list)

    def flag(self, level: float) -> str:
        """What is wrong with the z-scores, by two tests at the given level."""
        z, n = np.array(self.z), len(self.z)
        if n < 2:
            return ""
        faults = []
        if 2 * stats.norm.sf(abs(z.mean()) * np.sqrt(n)) < level:
            faults.append("shifted")
        squares = (n - 1) * z.var(ddof=1)
        if stats.chi2.cdf(squares, n - 1) < level / 2:
            faults.append("error bar too wide")
        if stats.chi2.sf(squares, n - 1) < level / 2:
            faults.append("error bar too narrow")
        return ", ".join(faults)


def _marked_right(entry: dict, outcome: Outcome) -> bool:
    value = outcome.value if outcome.draws is None else outcome.draws
    return judge(entry, [], value, outcome.se).mark == RIGHT


@dataclass
class Calibration:
    records: dict[Key, Record] = field(default_factory=lambda: defaultdict(Record))
    errors: list[str] = field(default_factory=list)

    def add(self, seed: int, runs: dict[str, Run]) -> None:
        answers = load_answers()
        for exercise, run in runs.items():
            if run.error:
                self.errors.append(f"seed {seed}, exercise {exercise}: {run.error}")
            for outcome in run.outcomes:
                record = self.records[exercise, outcome.label]
                record.kind = outcome.kind
                record.runs += 1
                record.failures += not outcome.passed
                if outcome.z is not None:
                    record.z.append(outcome.z)
                entry = answers.get(exercise, {}).get(outcome.answer or "")
                if entry and outcome.kind in ("estimate", "law"):
                    record.marks.append(_marked_right(entry, outcome))

    def flags(self) -> dict[Key, str]:
        tests = 2 * sum(len(record.z) > 1 for record in self.records.values())
        level = FALSE_ALARM / max(tests, 1)
        found = {key: record.flag(level) for key, record in self.records.items()}
        return {key: fault for key, fault in found.items() if fault}

    def estimates(self) -> np.ndarray:
        records = self.records.values()
        return np.array([z for r in records if r.kind == "estimate" for z in r.z])

    def coverage(self) -> float:
        z = self.estimates()
        return float(np.mean(np.abs(z) <= stats.norm.isf(0.025))) if len(z) else np.nan

    def marks(self) -> list[bool]:
        return [right for record in self.records.values() for right in record.marks]

    def missed_goals(self) -> list[str]:
        missed = sorted(self.errors)
        missed += [
            f"{e} {label}: {fault}" for (e, label), fault in self.flags().items()
        ]
        low, high = COVERAGE_GOAL
        if len(self.estimates()) and not low <= self.coverage() <= high:
            missed.append(
                f"coverage {self.coverage():.1%} is not {low:.0%} to {high:.0%}"
            )
        if self.marks() and np.mean(self.marks()) < MARKED_RIGHT_GOAL:
            missed.append(f"under {MARKED_RIGHT_GOAL:.0%} of the runs are marked right")
        return missed

    def table(self) -> str:
        flags = self.flags()
        lines = ["exercise  kind      runs  failed  mean z  sd z  check"]
        for key in sorted(
            self.records, key=lambda k: [int(n) for n in k[0].split(".")]
        ):
            r = self.records[key]
            z = f"{np.mean(r.z):+6.2f} {np.std(r.z, ddof=1):5.2f}" if r.z[1:] else ""
            flag = f"  <-- {flags[key]}" if key in flags else ""
            if not all(r.marks):
                flag += f"  <-- {r.marks.count(False)} not marked right"
            counts = f"{r.kind:8}  {r.runs:4}  {r.failures:6}"
            lines.append(f"{key[0]:8}  {counts}  {z:12}  {key[1]}{flag}")
        return "\n".join(lines) + "\n"


def calibrate(chapters: Sequence[Chapter], seeds: Iterable[int], report: Path) -> None:
    result = Calibration()
    jobs = {f"seed {s}, chapter {c.number}": (c, s) for s in seeds for c in chapters}
    for name, runs in in_parallel("Calibration", run_chapter, jobs).items():
        result.add(jobs[name][1], runs)
    replace(report, result.table())
    print(
        f"{len(result.records)} checks, each reported in {report}\n"
        f"failures: {len(result.errors)}\n"
        f"flagged checks: {len(result.flags())}\n"
        f"coverage of {len(result.estimates()):,} intervals at 95%: "
        f"{result.coverage():.1%}\n"
        f"simulated answers marked right: {sum(result.marks()):,} "
        f"of {len(result.marks()):,}"
    )
    if missed := result.missed_goals():
        raise ManualError("goals were missed:\n" + "\n".join(missed))
