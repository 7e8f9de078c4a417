"""Reading the numbers that prose quotes, and finding where each comes from."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from helpers.manual.notebooks.exercises import Exercise
from helpers.manual.notebooks.parameters import read_settings
from tools.in_process import Run

NUMBER = r"(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?"
SIZES = {"%": 0.01, "thousand": 1e3, "million": 1e6, "billion": 1e9}
WRITTEN = re.compile(
    rf"(?<![\w.])(?P<sign>(?<![^\s=($~])-)?"
    rf"(?:\\[dt]?frac\{{(?P<top>\d+)\}}\{{(?P<bottom>\d+)\}}"
    rf"|(?P<digits>{NUMBER})(?:/(?P<over>\d+)(?![.,]?\d))?)"
    rf"(?:e(?P<e>[+-]?\d+)|\s*\\times\s*10\^\{{?(?P<power>-?\d+)\}}?)?"
    rf"(?:\s?(?P<size>{'|'.join(SIZES)}))?"
)
REFERENCE = re.compile(r"\[[^]]*\]\([^)]*\)|(Exercise|Example|Section)s? [\d.]+|2010")
SIMULATED = re.compile(r"\S+ ± \S+")


@dataclass(frozen=True)
class Written:
    text: str
    value: float
    rounding: float  # half a unit in its last place
    is_result: bool  # and not a whole number inside a formula

    def matches(self, value: float) -> bool:
        return abs(value - self.value) <= self.rounding + 1e-9 * abs(self.value)


def numbers(text: str) -> Iterator[Written]:
    text = REFERENCE.sub(" ", text)
    for old, new in {"−": "-", "{,}": ",", r"\%": "%", "$$": "$"}.items():
        text = text.replace(old, new)
    text = re.sub(r"(?<!times )(?<!times)\b10\^", r"1 \\times 10^", text)
    for found in WRITTEN.finditer(text):
        digits = (found["digits"] or found["top"]).replace(",", "")
        over = found["over"] or found["bottom"]
        unit = float(f"1e{found['e'] or found['power'] or 0}")
        unit *= SIZES.get(found["size"], 1)
        before, after = text[: found.start()], text[found.end() :]
        place = -len(digits.partition(".")[2])
        if re.search(r"(about|roughly|\\approx)[\s$]*$", before) and not place:
            place = len(digits) - len(digits.rstrip("0"))
        stands_alone = re.search(r"(\$|=|\\approx)\s*$", before) and re.match(
            r"[\s.,]*\$", after
        )
        yield Written(
            found[0],
            (-1 if found["sign"] else 1) * float(digits) / float(over or 1) * unit,
            5e-4 * float(digits) / float(over) if over else 10.0**place * unit / 2,
            "." in digits or before.count("$") % 2 == 0 or bool(stands_alone),
        )


def printed_numbers(text: str) -> set[float]:
    """Those in an output, but for estimates and the lines of checks."""
    lines = (line for line in text.splitlines() if not line.startswith(("✓", "○")))
    plain = SIMULATED.sub(" ", "\n".join(lines))
    return {number.value for number in numbers(re.sub(r"[\[,]", r"\g<0> ", plain))} | {
        number.value for number in numbers(plain)
    }


def computed(first: Run, second: Run) -> set[float]:
    """What runs under two seeds agree on is not simulated."""
    a, b = (printed_numbers("\n".join(run.printed)) for run in (first, second))
    return a & b | {o.exact for o in first.outcomes if o.exact is not None}


def untied(text: str, givens: Iterable[str], found: set[float]) -> list[str]:
    """The numbers in `text` that are neither written in `givens` nor `found`."""
    given = {0, 1} | {abs(n.value) for source in givens for n in numbers(source)}
    return [
        number.text
        for number in numbers(text)
        if number.is_result
        and abs(number.value) not in given
        and not any(map(number.matches, found))
    ]


def stated(exercise: Exercise) -> list[str]:
    """The problem's text without its heading, and its givens."""
    cells = exercise.tagged("problem") + exercise.tagged("parameters")
    return [
        re.sub(r"\A## .*|(?<=\d)_(?=\d)|note_givens.*", "", c.source) for c in cells
    ]


def try_this(exercise: Exercise) -> tuple[dict[str, object], str, str]:
    """The change that a *Try this* asks for, its question, and its outcome."""
    (cell,) = exercise.tagged("try")
    question, _, outcome = cell.source.partition("<details>")
    settings = re.findall(r"`(\w+ = [^`]+)`", question)
    plain = (re.sub(r"np\.array\((.*)\)", r"\1", s, flags=re.S) for s in settings)
    return read_settings(" ".join(plain)), question, outcome
