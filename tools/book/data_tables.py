"""The data sets that a problem loads: on paper, there is no file to open."""

import re
from collections.abc import Iterator

from helpers.datasets import load_data
from tools.book.markup import call

LOADED = re.compile(r'load_data\("(\w+)"\)')
FEW_VARIABLES = 3  # so few take less room with a row for each variable


def _entries(values: list) -> list[str]:
    """Numbers get as many decimals as the longest needs, so that they line up."""
    if isinstance(values[0], str):
        return values
    decimals = max(len(f"{v:.10f}".rstrip("0").partition(".")[2]) for v in values)
    return [f"{value:.{decimals}f}" for value in values]


def data_tables(code: str) -> Iterator[str]:
    for name in dict.fromkeys(LOADED.findall(code)):
        data = load_data(name)
        variables = [
            [str(key), *_entries(list(values))] for key, values in data.items()
        ]
        few = len(variables) <= FEW_VARIABLES
        yield call("data-in-rows" if few else "data-in-columns", name, variables)
