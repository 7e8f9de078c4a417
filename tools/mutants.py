"""Running an exercise with each generated mistake, as far as its answer keys need."""

import ast
import resource
import signal
import time
from collections.abc import Iterator
from unittest import mock

import helpers
from helpers import checks
from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import Exercise, tags
from helpers.marking import load_answers
from tools.in_process import run_cells
from tools.mutations import KINDS, RATE, STUDENT, VARIANCE, mutate, mutations
from tools.sweep import MEMORY

MOST_SIMULATED = 40  # mutants of one exercise that draw random numbers, and so are slow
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


def _is_our_procedure(call: ast.expr) -> bool:
    """Called for its effect alone, so it may alter its arguments."""
    name = getattr(getattr(call, "func", None), "id", "print")
    return name != "print" and name not in helpers.__all__


def _sets(node: ast.AST) -> Iterator[str]:
    """The names that a statement binds, or whose values it alters."""
    if isinstance(node, ast.FunctionDef | ast.alias):
        yield getattr(node, "asname", None) or node.name
    elif isinstance(getattr(node, "ctx", None), ast.Store):
        yield from (n.id for n in ast.walk(node) if isinstance(n, ast.Name))
    elif isinstance(node, ast.Attribute) and node.attr in ("append", "extend", "sort"):
        yield from _names(node.value) - {"np"}
    elif isinstance(node, ast.Expr) and _is_our_procedure(node.value):
        yield from _names(node)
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


def _entered(statement: ast.stmt) -> list[ast.AST]:
    """What a student would enter, for each check with a key in this statement."""
    found: list[ast.AST] = []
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


def _mutants(code: list[ast.stmt], sites: set[int]) -> list[tuple[str, Edits]]:
    """The likeliest first. In a check, only what a student would enter is changed."""
    found: list[tuple[str, Edits]] = []
    everywhere: dict[str, Edits] = {RATE: {}, VARIANCE: {}, STUDENT: {}}
    for k in sorted(sites):
        nodes = list(ast.walk(code[k]))
        allowed = [n for root in _entered(code[k]) or [code[k]] for n in ast.walk(root)]
        for kind, place, new in mutations(code[k]):
            if nodes[place] in allowed:
                found.append((kind, {k: {place: new}}))
                everywhere.get(kind, {}).setdefault(k, {})[place] = new
    # Who makes one of these makes it at every chance.
    habits = [habit for habit in everywhere.items() if habit[1] and habit not in found]
    return sorted(habits + found, key=lambda mutant: KINDS.index(mutant[0]))


def run_mutants(
    setup: str, exercise: Exercise, seed: int
) -> Iterator[tuple[str, dict]]:
    """Each mutant's kind of mistake, and its keys' outcomes."""
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    code: list[ast.stmt] = []
    givens: set[int] = set()
    for cell in (cell for cell in exercise.cells if cell.cell_type == "code"):
        if {"figure", "slider"}.isdisjoint(tags(cell)):
            first = len(code)
            code += ast.parse(cell.source).body
            givens |= set(range(first, len(code)) if "parameters" in tags(cell) else ())

    # For each check with a key: all that it needs, and what is behind the entry alone.
    slices, students, checkers = {}, {}, set()
    for k, statement in enumerate(code):
        entered = _entered(statement)
        if isinstance(statement, ast.FunctionDef):
            checkers |= {statement.name} if entered else set()
        elif entered or checkers & _names(statement):
            roots = (isinstance(statement, ast.Expr) and entered) or [statement]
            slices[k] = {k} | _needed(code, k, _names(statement))
            students[k] = {k} | _needed(code, k, set().union(*map(_names, roots)))
    draws = {k for k, line in enumerate(code) if "exercise_rng" in _names(line)}
    simulated = {k for k in slices if slices[k] & draws}
    names: dict = {}
    run_cells([setup], names)

    def run(reached: set[int], edits: Edits, seconds: float) -> dict:
        needed = sorted(set().union(*(slices[k] for k in reached)))
        lines = [mutate(code[k], edits.get(k, {})) for k in needed]
        return _run(names, lines, seed, seconds)

    began, sound = time.process_time(), run(set(slices), {}, 60)
    keys = load_answers()[exercise.number]
    if lost := [key for key in keys if not (key in sound and sound[key].passed)]:
        raise ManualError(f"{exercise.number}: cannot find all the code behind {lost}")
    seconds, runs_left = 0.5 + 2 * (time.process_time() - began), MOST_SIMULATED
    for kind, edits in _mutants(code, set().union(*students.values()) - givens):
        reached = {k for k in slices if edits.keys() & students[k]}
        runs_left -= bool(reached & simulated)
        yield (
            kind,
            run(reached - simulated if runs_left < 0 else reached, edits, seconds),
        )
