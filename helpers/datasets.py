"""The data sets in `data/`."""

import codecs
import csv
import io
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING

from helpers._folders import folder

if TYPE_CHECKING:
    import pandas as pd

COLUMNS: dict[str, dict[str, type]] = {
    "baseball": {"average": float},
    "cars": {"speed": float, "dist": float},
    "challenger": {"temperature": float, "incident": int},
    "energy": {"group": str, "intake": float},
    "orange": {"tree": int, "age": float, "circumference": float},
    "pima": {"pedigree": float, "diabetic": int},
    "pumps": {"failures": int, "time": float},
    "swiss": {
        "province": str,
        "fertility": float,
        "agriculture": float,
        "examination": float,
        "education": float,
        "catholic": float,
        "infant_mortality": float,
    },
}
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def load_data(name: str) -> "pd.DataFrame":
    """Load baseball, cars, challenger, energy, orange, pima, pumps or swiss.

    A file that a spreadsheet has saved again loads the same. One that cannot be read
    without guessing raises ValueError, naming the file and the cause.
    """
    import pandas as pd  # here, so that chapters without data start faster

    if name not in COLUMNS:
        raise ValueError(f"no data set is called {name!r}; try {', '.join(COLUMNS)}")
    path = folder("data") / f"{name}.csv"
    try:
        return pd.DataFrame(_read(path, COLUMNS[name]))
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {error}") from None


def _read(path: Path, columns: dict[str, type]) -> dict[str, list]:
    """The named columns. pandas' reader would turn a damaged cell into NaN or text."""
    raw = path.read_bytes()
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError("this is not UTF-8 text; save it as 'CSV UTF-8'") from None
    if not text.strip():
        raise ValueError("the file is empty")
    delimiter = max(",;\t", key=text.strip().splitlines()[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    rows = [(line, cells) for line, cells in rows if any(cells)]
    if len(rows) < 2:
        raise ValueError("there are no rows of data under a header")

    header = [cell.lower() for cell in rows[0][1]]
    while not header[-1]:
        header.pop()
    if any(header.count(column) != 1 for column in columns):
        raise ValueError(
            f"the first row must name each of the columns {', '.join(columns)} once, "
            f"but it has {', '.join(header)}"
        )
    table: dict[str, list] = {column: [] for column in columns}
    for line, cells in rows[1:]:
        cells += [""] * (len(header) - len(cells))
        if any(cells[len(header) :]):
            raise ValueError(f"line {line} has more cells than the header")
        for column, kind in columns.items():
            cell = cells[header.index(column)]
            table[column].append(_convert(cell, kind, f"line {line}, column {column}"))
    return table


def _convert(cell: str, kind: type, place: str) -> object:
    if not cell:
        raise ValueError(f"{place} is empty")
    if kind is str:
        return cell
    if not NUMBER.fullmatch(cell) or not math.isfinite(float(cell)):
        raise ValueError(f"{place}: {cell!r} is not a number written like 1234.5")
    if kind is int and not float(cell).is_integer():
        raise ValueError(f"{place}: {cell!r} is not a whole number")
    return kind(float(cell))
