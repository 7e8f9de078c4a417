"""The data sets that a problem loads: on paper, there is no file to open."""

import re
from collections.abc import Iterator

from helpers.datasets import load_data
from helpers.manual.publishing.book.markup import call

LOADED = re.compile(r'load_data\("(\w+)"\)')
FEW_VARIABLES = 3  # so few take less room with a row for each variable


def data_tables(code: str) -> Iterator[str]:
    for name in dict.fromkeys(LOADED.findall(code)):
        data = load_data(name)
        variables = [
            [str(variable), *(v if isinstance(v, str) else f"{v:.10g}" for v in values)]
            for variable, values in data.items()
        ]
        few = len(variables) <= FEW_VARIABLES
        yield call("data-in-rows" if few else "data-in-columns", name, variables)
