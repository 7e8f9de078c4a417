"""The data sets in `data/`."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING

from helpers.datasets.spreadsheets import read_table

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


def folder(name: str) -> Path:
    """`data` or `notebooks`: in the package once installed, beside it in a clone."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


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
        return pd.DataFrame(read_table(path.read_bytes(), COLUMNS[name]))
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {error}") from None
