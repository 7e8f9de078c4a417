"""Small tables, printed as aligned text."""

from collections.abc import Iterable, Sequence

import numpy as np

from helpers._console import say


def print_table(
    header: Sequence[object], rows: Iterable[Sequence[object]], *, digits: int = 4
) -> None:
    """Print `rows` under `header`, with floats to `digits` significant digits."""

    def text(entry: object) -> str:
        is_float = isinstance(entry, float | np.floating)
        return f"{entry:z.{digits}g}" if is_float else str(entry)

    lines = [[text(entry) for entry in row] for row in (header, *rows)]
    if any(len(line) != len(header) for line in lines):
        raise ValueError(f"every row must have {len(header)} entries, like the header")
    widths = [max(map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    for first, *rest in lines:
        cells = [first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]
        say("  ".join(cells).rstrip())
