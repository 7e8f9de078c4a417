"""Marking the answers entered in a practice workbook."""

import difflib
import json
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

from numpy.typing import ArrayLike

from helpers._console import Brief, say
from helpers.estimates import Estimate
from helpers.marking.verdicts import NOT_ATTEMPTED, NOT_YET, RIGHT, Verdict, judge
from helpers.samplers import Sample

# Both are {exercise: {key: ...}}, written by `make notebooks` and `make diagnoses`.
ANSWERS = Path(__file__).with_name("answers.json")
DIAGNOSES = ANSWERS.with_name("diagnoses.json")
SIGNS = {RIGHT: ("✓", 32), NOT_YET: ("✗", 31), NOT_ATTEMPTED: ("○", 90)}  # and colours

_latest: dict[tuple[str, str], str] = {}


class UnknownAnswer(Brief, ValueError):
    """An exercise or a key that the workbooks do not have."""


def load_answers() -> dict[str, dict[str, dict]]:
    return json.loads(ANSWERS.read_text("utf-8"))


@cache
def load_diagnoses() -> dict[str, dict[str, list[dict]]]:
    return json.loads(DIAGNOSES.read_text("utf-8"))


def mark(
    exercise: str,
    key: str,
    value: ArrayLike | Estimate | Sample | Callable | None,
    se: float | None = None,
) -> None:
    """Print "right", "not yet" or "not attempted", and never the answer.

    A `value` that comes with a standard error `se`, or as an `Estimate`, is right
    within 5 standard errors, unless the error bar is too wide to mean anything. Without
    one, it needs four significant digits, or the precision of the run that the problem
    states. Where the key asks for draws, `value` is an array of shape (draw,) or
    (chain, draw). Where it asks for a formula, `value` is a function, which is called
    at a few points. "Not yet" comes with the likely cause, where one can be told.
    """
    entry = _entry(exercise, key)
    if isinstance(value, Estimate):
        se, value = value.se, value.value
    elif isinstance(value, Sample):
        value = value.draws
    mistakes = load_diagnoses().get(exercise, {}).get(key, [])
    verdict = judge(entry, mistakes, value, se, list(_entries(exercise).values()))
    _latest[exercise, key] = verdict.mark
    say(f"{_sign(verdict.mark)} {entry['label']}: {_in_words(verdict)}")


def progress(*exercises: str) -> None:
    """Print the latest marks of exercises such as "6.9", or of a chapter such as "6".

    They are the marks given since Python started, so run the workbook's cells first.
    """
    answers = load_answers()
    numbers = [
        number
        for name in exercises
        for number in [n for n in answers if n.partition(".")[0] == str(name)] or [name]
    ]
    totals: dict[bool, list[str]] = {False: [], True: []}
    for number in numbers or answers:
        marks: dict[bool, list[str]] = {False: [], True: []}
        for key, entry in _entries(number).items():
            found = _latest.get((number, key), NOT_ATTEMPTED)
            marks[entry.get("extra", False)].append(found)
            totals[entry.get("extra", False)].append(found)
        book, extra = (" ".join(map(_sign, marks[ours])) for ours in (False, True))
        if book or extra:
            say(f"{number:5} {book or '-'}" + (f"   extras: {extra}" if extra else ""))
    for name, ours in (("The book's questions", False), ("Our extras", True)):
        if found_marks := totals[ours]:
            counts = (f"{found_marks.count(kind)} {kind}" for kind in SIGNS)
            say(f"{name}: {', '.join(counts)}.")


def _entries(exercise: object) -> dict[str, dict]:
    answers = load_answers()
    if not isinstance(exercise, str):
        raise UnknownAnswer(
            f'write the exercise\'s number in quotes: "{exercise}", not {exercise}'
        )
    if exercise not in answers:
        raise UnknownAnswer(
            f"the manual has no exercise {exercise!r}: write an odd-numbered one, "
            'such as "2.19"'
        )
    return answers[exercise]


def _entry(exercise: object, key: object) -> dict:
    entries = _entries(exercise)
    if isinstance(key, str) and key in entries:
        return entries[key]
    names = ", ".join(f'"{name}"' for name in entries)
    if not entries:
        raise UnknownAnswer(f"exercise {exercise!r} has no answer to mark")
    if not isinstance(key, str):
        raise UnknownAnswer(
            f'write mark("{exercise}", KEY, value), where KEY is one of {names}'
        )
    close = difflib.get_close_matches(key.lower(), entries, n=1)
    close = close or [name for name in entries if key.lower() in name]
    raise UnknownAnswer(
        f"exercise {exercise!r} has no answer called {key!r}. "
        + (f'Did you mean "{close[0]}"? ' if close else "")
        + f"Write one of {names}."
    )


def _in_words(verdict: Verdict) -> str:
    return f"{verdict.mark} ({verdict.why})" if verdict.why else verdict.mark


def _sign(found: str) -> str:
    sign, colour = SIGNS[found]
    in_a_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    return f"\033[1;{colour}m{sign}\033[0m" if in_a_notebook else sign
