"""Running an exercise with each generated mistake, as far as its answer keys need."""

import ast
import resource
import signal
import time
from collections.abc import Iterator
from unittest import mock

from helpers import checks
from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import Exercise, tags
from helpers.marking import load_answers
from tools.in_process import run_cells
from tools.mutations import KINDS, RATE, STUDENT, VARIANCE, mutate, mutations
from tools.sweep import MEMORY

MOST_SIMULATED = 30  # mutants of one exercise that draw random numbers, and so are slow
Edits = dict[int, dict[int, str]]  # by statement, the code for each place in it


def _names(node: ast.AST) -> set[str]:
    """Those that it reads from outside itself."""
    names = [n for n in ast.walk(node) if isinstance(n, ast.Name)]
    own = {n.arg for n in ast.walk(node) if isinstance(n, ast.arg)}
    if isinstance(node, ast.FunctionDef):
        own |= {n.id for n in names if isinstance(n.ctx, ast.Store)}
        own -= {name for default in node.args.defaults for name in _names(default)}
    else:
        own = set()
    return {n.id for n in names if isinstance(n.ctx, ast.Load)} - own


def _sets(node: ast.AST) -> Iterator[str]:
    """The names that a statement binds, or whose values it alters."""
    if isinstance(node, ast.FunctionDef | ast.alias):
        yield getattr(node, "asname", None) or node.name
    elif isinstance(getattr(node, "ctx", None), ast.Store):
        yield from (n.id for n in ast.walk(node) if isinstance(n, ast.Name))
    elif isinstance(node, ast.Attribute) and node.attr in ("append", "extend", "sort"):
        yield from _names(node.value) - {"np"}
    elif not isinstance(node, ast.comprehension):
        for child in ast.iter_child_nodes(node):
            yield from _sets(child)


def _needed(code: list[ast.stmt], last: int, names: set[str]) -> set[int]:
    """The statements before `last` on which these names may depend."""
    found: set[int] = set()
    while more := {k for k in range(last) if names & {*_sets(code[k])}} - found:
        found |= more
        names = names.union(*(_names(code[k]) for k in more))
    return found


def _entered(statement: ast.stmt) -> list[ast.expr]:
    """What a student would enter, for each check with a key in this statement."""
    found = []
    for call in (node for node in ast.walk(statement) if isinstance(node, ast.Call)):
        named = {keyword.arg: keyword.value for keyword in call.keywords}
        found += [call.args[1]] if "answer" in named else []
        found += [named["exact"]] if "exact_answer" in named else []
    return found


def _out_of_time(*_: object) -> None:
    raise TimeoutError


def _run(setup: dict, code: list[str], seed: int, seconds: float) -> dict:
    """The outcome of each key that is reached."""
    signal.signal(signal.SIGPROF, _out_of_time)
    with mock.patch.object(
        checks, "_report", lambda o, *_, **__: checks.history.append(o)
    ):
        signal.setitimer(signal.ITIMER_PROF, seconds)
        try:
            run_cells(code, dict(setup), seed, on_warning="ignore")
            signal.setitimer(signal.ITIMER_PROF, 0)
        except TimeoutError:  # it struck between two cells
            pass
    return {outcome.answer: outcome for outcome in checks.history if outcome.answer}


def run_mutants(
    setup: str, exercise: Exercise, seed: int
) -> Iterator[tuple[str, dict]]:
    """Each mutant's kind of mistake, and its keys' outcomes."""
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    cells = [c for c in exercise.cells if c.cell_type == "code"]
    cells = [c for c in cells if {"figure", "slider"}.isdisjoint(tags(c))]
    code = ast.parse("\n".join(cell.source for cell in cells)).body
    givens = {
        ast.unparse(s)
        for c in exercise.tagged("parameters")
        for s in ast.parse(c.source).body
    }
    keyed = {k: entered for k, s in enumerate(code) if (entered := _entered(s))}
    slices = {k: {k} | _needed(code, k, _names(code[k])) for k in keyed}
    students = {  # the statements behind what is entered, as opposed to its check
        k: _needed(
            code,
            k,
            _names(code[k])
            if isinstance(code[k], ast.For)
            else set().union(*map(_names, entered)),
        )
        for k, entered in keyed.items()
    }

    mutants: list[tuple[str, Edits]] = []
    for k in sorted(set().union(*students.values(), keyed)):
        inside = {
            id(node) for entered in keyed.get(k, []) for node in ast.walk(entered)
        }
        nodes = list(ast.walk(code[k]))
        for kind, place, new in (
            mutations(code[k]) if ast.unparse(code[k]) not in givens else ()
        ):
            if k not in keyed or id(nodes[place]) in inside:
                mutants.append((kind, {k: {place: new}}))
    for kind in (RATE, VARIANCE, STUDENT):  # who makes these once makes them everywhere
        everywhere: Edits = {}
        for k, places in (
            item for name, e in mutants if name == kind for item in e.items()
        ):
            everywhere[k] = everywhere.get(k, {}) | places
        if everywhere and (kind, everywhere) not in mutants:
            mutants.insert(0, (kind, everywhere))

    names: dict = {}
    run_cells([setup], names)
    began, whole = time.process_time(), sorted(set().union(*slices.values()))
    sound = _run(names, [ast.unparse(code[k]) for k in whole], seed, 60)
    keys = load_answers()[exercise.number]
    if lost := [key for key in keys if not (key in sound and sound[key].passed)]:
        raise ManualError(
            f"{exercise.number}: the code behind {lost} was not all found"
        )
    seconds, simulated = 0.5 + 2 * (time.process_time() - began), 0
    for kind, edits in sorted(mutants, key=lambda mutant: KINDS.index(mutant[0])):
        reached = [k for k in keyed if edits.keys() & {k, *students[k]}]
        needed = sorted(set().union(*(slices[k] for k in reached)))
        lines = [mutate(code[k], edits.get(k, {})) for k in needed]
        random = any("exercise_rng(" in line for line in lines)
        simulated += random
        if random and simulated > MOST_SIMULATED:  # but a formula costs nothing
            reached = [
                k
                for k in reached
                if not any("exercise_rng(" in ast.unparse(code[j]) for j in slices[k])
            ]
            needed = sorted(set().union(*(slices[k] for k in reached)))
            lines = [mutate(code[k], edits.get(k, {})) for k in needed]
        yield kind, _run(names, lines, seed, seconds)
