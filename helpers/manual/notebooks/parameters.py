"""Changing the givens in an exercise's `parameters` cells."""

import ast
import re
from collections.abc import Iterator, Mapping
from copy import deepcopy

from helpers.manual import ManualError
from helpers.manual.notebooks.exercises import Exercise


def assignments(source: str) -> Iterator[tuple[str, ast.expr]]:
    """Each name with its value, which is taken out of any `np.array(...)`."""
    for line in ast.parse(source).body:
        if isinstance(line, ast.Assign):
            pairs = [(line.targets[0], line.value)]
            if isinstance(line.targets[0], ast.Tuple):
                pairs = list(zip(line.targets[0].elts, getattr(line.value, "elts", [])))
            for name, value in pairs:
                inner = value.args[0] if isinstance(value, ast.Call) else value
                yield ast.unparse(name), inner


def read_settings(text: str) -> dict[str, object]:
    """`r=0.9 y=[1, 2]` as names and values. Nothing is executed."""
    before, *pieces = re.split(r"(?:^|[\s,;]+)(\w+)\s*=", text.strip())
    if before:
        raise ManualError(f"cannot read {before!r}: write NAME=VALUE, as in r=0.9")
    settings = {}
    for name, written in zip(pieces[::2], pieces[1::2]):
        try:
            value = ast.literal_eval(written.strip())
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            raise ManualError(
                f"{name}={written} is not a Python literal, such as 0.9, 1e-6 or [1, 2]"
            ) from None
        count = isinstance(value, float) and value.is_integer() and "e" in written
        settings[name] = int(value) if count and abs(value) < 2**53 else value
    return settings


def with_givens(exercise: Exercise, settings: Mapping[str, object]) -> Exercise:
    """A copy of the exercise, as if a reader had typed these values over its own."""
    changed, names = deepcopy(exercise), []
    for cell in changed.tagged("parameters"):
        found = list(assignments(cell.source))
        names += [name for name, _ in found]
        lines = cell.source.encode().split(b"\n")  # ast counts columns in bytes
        for name, old in reversed(found):
            if name in settings:
                first, last = old.lineno - 1, (old.end_lineno or 0) - 1
                head = lines[first][: old.col_offset]
                tail = lines[last][old.end_col_offset :]
                lines[first : last + 1] = [head + repr(settings[name]).encode() + tail]
        cell.source = b"\n".join(lines).decode()
    for name in settings.keys() - names:
        choice = f"choose from {', '.join(names)}" if names else "it has none"
        raise ManualError(f"exercise {exercise.number} has no given {name!r}: {choice}")
    return changed
