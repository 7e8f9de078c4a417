"""An exercise's givens: which ones a reader has changed, and what follows from that."""

import json
import sys
from pathlib import Path

import numpy as np

from helpers._console import Brief, say

BOOK = Path(__file__).with_name("givens.json")  # written by `make notebooks`

changed: list[str] = []  # in the exercise whose `parameters` cell ran last


class OutOfRange(Brief, ValueError):
    """A given for which the exercise's method does not work."""


def plain(value: object) -> object:
    """A given as JSON holds it."""
    return json.loads(json.dumps(value, default=lambda v: np.asarray(v).tolist()))


def note_givens(exercise: str, *, extra: bool = False) -> None:
    """End a cell of givens: say which differ from the book's, if any do.

    Until the next such cell, a check then says when a run is too short to judge, and
    `applies` skips the book's own findings. `extra` marks an exercise's second cell.
    """
    stored = json.loads(BOOK.read_text("utf-8"))
    book, names = stored.get(exercise + " extra" * extra, {}), sys._getframe(1).f_locals
    found = [
        name for name in book if name in names and plain(names[name]) != book[name]
    ]
    changed[:] = [name for name in changed if extra and name not in book] + found
    for name in found:
        _require_same_kind(name, plain(names[name]), book[name])
    if found:
        were = [f"{n} (was {book[n]})" if len(f"{book[n]}") < 50 else n for n in found]
        say(f"Changed: {', '.join(were)}. The text is about the original givens.")


def _require_same_kind(name: str, new: object, old: object) -> None:
    if type(old) is int:
        whole = type(new) is int and (new >= 0 or old < 0)
        require(whole, f"{name} must be a whole number, written like {old}")
    elif type(old) is float:
        finite = isinstance(new, int | float) and np.isfinite(new)
        require(finite, f"{name} must be a finite number, like {old}")
    else:
        alike = type(new) is type(old) and new != []
        require(alike, f"{name} must have the form of {old!r}")


def require(condition: object, rule: str) -> None:
    """Refuse a given outside the method's range. The `rule` names the given."""
    if not np.all(condition):  # type: ignore[call-overload]
        raise OutOfRange(rule)
