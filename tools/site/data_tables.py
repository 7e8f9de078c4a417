"""The data sets that a problem loads, shown with it."""

import re
import shutil
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path

from nbformat import NotebookNode

from helpers.datasets import folder, load_data
from tools.site.markup import html

LOADED = re.compile(r'load_data\("(\w+)"\)')


def _table(name: str) -> str:
    """A row for each variable, so that even 200 observations take two lines."""
    data = load_data(name)
    rows = []
    for variable, values in data.items():
        shown = (v if isinstance(v, str) else f"{v:.10g}" for v in values)
        entries = "".join(f"<td>{escape(value)}</td>" for value in shown)
        rows.append(f'<tr><th scope="row">{variable}</th>{entries}</tr>')
    return html(f"""\
<div class="data">
<p>The <code>{name}</code> data, {len(data)} observations
(<a href="data/{name}.csv" download>CSV</a>)</p>
<div tabindex="0" role="region" aria-label="The {name} data">
<table>{"".join(rows)}</table>
</div>
</div>""")


def data_tables(
    cells: Iterable[NotebookNode], shown: set[str], files: Path
) -> Iterator[str]:
    """The tables that `cells` name, but for those in `shown`, which they then join."""
    for name in (name for cell in cells for name in LOADED.findall(cell.source)):
        if name not in shown:
            shown.add(name)
            yield _table(name)
            (files / "data").mkdir(exist_ok=True)
            shutil.copy(folder("data") / f"{name}.csv", files / "data")
