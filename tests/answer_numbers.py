"""Reading the numbers in an exercise's Answer, and finding where each comes from."""

import re
from dataclasses import dataclass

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

    def matches(self, value):
        return abs(value - self.value) <= self.rounding + 1e-9 * abs(self.value)


def numbers(text):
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


def printed_numbers(text):
    """Those in an output, but for estimates and the lines of checks."""
    lines = (line for line in text.splitlines() if not line.startswith("✓"))
    plain = SIMULATED.sub(" ", "\n".join(lines))
    return {number.value for number in numbers(re.sub(r"[\[,]", r"\g<0> ", plain))} | {
        number.value for number in numbers(plain)
    }


def untied(exercise, run):
    """The Answer's numbers that are neither given in the problem nor computed.

    `run` had another seed than the stored outputs, so what both print is not simulated.
    """
    outputs = (output for cell in exercise.cells for output in cell.get("outputs", []))
    stored = "\n".join(output.get("text", "") for output in outputs)
    computed = printed_numbers(stored) & printed_numbers("\n".join(run.printed))
    computed |= {o.exact for o in run.outcomes if o.exact is not None}
    problem = (
        cell.source.split("\n", 1)[-1] if cell.source.startswith("## ") else cell.source
        for cell in exercise.tagged("problem")
    )
    given = {0, 1} | {abs(n.value) for text in problem for n in numbers(text)}
    (answer,) = exercise.tagged("answer")
    return [
        number.text
        for number in numbers(answer.source)
        if number.is_result
        and abs(number.value) not in given
        and not any(map(number.matches, computed))
    ]
