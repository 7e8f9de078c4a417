"""`make sweep`: change every given, and require a checked result or a named refusal."""

import multiprocessing
import os
import re
import resource
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import partial
from unittest import mock

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import find, read
from helpers.manual.notebooks.exercises import Exercise, setup_code
from helpers.manual.notebooks.kernel import ONE_THREAD, worker_count
from helpers.manual.notebooks.parameters import with_givens
from helpers.streams import SEED
from tools import ROOT
from tools.givens import givens_of
from tools.in_process import Run, run_cells

BY_HAND = ROOT / "tests" / "givens"
CPU_SECONDS = 60  # not the clock's, so that a busy machine fails nothing
MEMORY = 6 * 2**30
LONG = 1000  # a whole number so large is a run length, which is cut and not tripled
PRELOADED = ["tools.sweep", "scipy.stats", "arviz_stats.base", "pandas"]


@dataclass(frozen=True)
class Change:
    """Only a bold one may be refused. A mild one is then tried the other way."""

    settings: dict
    bold: bool = False
    otherwise: dict | None = None

    def __str__(self) -> str:
        return " ".join(f"{name}={value!r}" for name, value in self.settings.items())


def _typed(value: float) -> float:
    """As a reader would type it: 3 and not 3.0."""
    value = float(f"{value:.3g}")
    return int(value) if value.is_integer() else value


def _changes_of(name: str, value: float) -> Iterator[Change]:
    bold: list
    if isinstance(value, int):
        step = abs(value) // 10 + 1
        yield Change({name: value + step}, otherwise={name: value - step})
        bold = [3 * value or 3] * (value < LONG) + [value // 10] * (value >= 20)
    else:
        up, down = _typed(1.1 * value or 0.3), _typed(0.9 * value or -0.3)
        yield Change({name: up}, otherwise={name: down})
        bold = [_typed(3 * value or 3), _typed(value / 3 or -1)]
        bold += [0.99] * (0 < value < 0.99)
    yield from (Change({name: new}, bold=True) for new in dict.fromkeys(bold))


def by_hand(number: str) -> list[Change]:
    """Changes to data and lists, and those that once went wrong."""
    path = BY_HAND / f"ch{number.partition('.')[0]}.toml"
    rows = tomllib.loads(path.read_text("utf-8")).get(number, [])
    return [Change(row, bold=row.pop("may_refuse", False)) for row in rows]


def changes(exercise: Exercise) -> list[Change]:
    numbers = {k: v for k, v in givens_of(exercise).items() if type(v) in (int, float)}
    found = [change for given in numbers.items() for change in _changes_of(*given)]
    return found + by_hand(exercise.number)


def _run_within_limits(cells: list[str], seed: int) -> Run:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    # A warning from `helpers` is a right answer to bold givens. NumPy's is a fault.
    with mock.patch("helpers._inputs.warnings"):
        return run_cells(cells, {}, seed)


def run_changed(
    setup: str, exercise: Exercise, settings: dict, seed: int = SEED
) -> Run:
    """In a process of its own, which a hang cannot outlive."""
    cells = [setup, *with_givens(exercise, settings).code]
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)
    os.environ.update(ONE_THREAD)
    with ProcessPoolExecutor(1, context) as pool:
        try:
            return pool.submit(_run_within_limits, cells, seed).result()
        except BrokenProcessPool:
            return Run([], [], f"it ran for over {CPU_SECONDS} s, or crashed")


def try_change(setup: str, exercise: Exercise, change: Change) -> tuple[str, str]:
    """The verdict, "checked", "refused" or "FAULT", and what it rests on."""
    run = run_changed(setup, exercise, change.settings)
    if run.error and run.error.startswith("OutOfRange"):
        rule = run.error.partition(" [in: ")[0]
        if not set(re.findall(r"\w+", rule)) & set(change.settings):
            return "FAULT", f"the refusal does not name the given: {rule}"
        if change.otherwise:
            return try_change(setup, exercise, Change(change.otherwise))
        return "refused" if change.bold else "FAULT", rule
    if run.error:
        return "FAULT", run.error
    if nan := re.search(r".*\bnan\b.*", "".join(run.printed)):
        return "FAULT", f"it prints {nan[0]}"
    skipped = [o.label for o in run.outcomes if o.kind == "skipped"]
    passed = len(run.outcomes) - len(skipped)
    if not passed and not (change.bold and any("too short" in s for s in skipped)):
        return "FAULT", "nothing was checked"
    return "checked", "\n      ○ ".join([f"{passed} ✓", *skipped])


def sweep(numbers: Sequence[str], only: Sequence[str] = ()) -> None:
    """Report on each change of these exercises, or of `only` some givens."""
    verdicts: Counter[str] = Counter()
    for number in numbers:
        chapter, exercise = find(number)
        todo = [c for c in changes(exercise) if not only or {*only} & {*c.settings}]
        attempt = partial(try_change, setup_code(read(chapter.script)), exercise)
        with ThreadPoolExecutor(worker_count()) as pool:
            for change, (verdict, why) in zip(todo, pool.map(attempt, todo)):
                verdicts[verdict] += 1
                print(f"{number} {str(change)[:70]}: {verdict}, {why}", flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in verdicts.items()))
    if verdicts["FAULT"]:
        raise ManualError("some changes gave neither a checked result nor a refusal")
