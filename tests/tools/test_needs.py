"""A notebook for the browser imports all that it needs, and no more."""

import ast
import builtins
import sys

import pytest

from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.kernel import count_checks
from tools.in_process import run_cells
from tools.site.downloads import one_workbook, standalone
from tools.site.needs import imported, names_in

NOTEBOOKS = [read(chapter.notebook) for chapter in all_chapters()]
COME_WITH = {
    "arviz_stats": "scipy",
    "statsmodels": "scipy pandas",
    "ipywidgets": "IPython",
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("notebook", "exercise"),
    [
        pytest.param(nb, e, id=f"ch{e.number}")
        for nb in NOTEBOOKS
        for e in exercises(nb)
    ],
)
def test_helpers_asks_for_no_library_that_a_cell_has_not_named(
    notebook, exercise, monkeypatch
):
    asked = set()

    def watching(name, scope=None, *rest, load=builtins.__import__, **options):
        if (scope or {}).get("__name__", "").startswith("helpers"):
            asked.add(name.partition(".")[0])
        return load(name, scope, *rest, **options)

    for made in (
        one_workbook(exercise, live=True),
        standalone(notebook, exercise, live=True),
    ):
        cells = [cell.source for cell in made.cells if cell.cell_type == "code"]
        named = imported("\n".join(cells)) | {"numpy"}
        named |= {extra for name in named for extra in COME_WITH.get(name, "").split()}
        asked.clear()
        with monkeypatch.context() as patch:
            patch.setattr(builtins, "__import__", watching)
            run = run_cells(cells, {})
        assert run.error is None and asked - sys.stdlib_module_names <= named
    assert "".join(run.printed).count("✓") == count_checks(exercise)
    aliases = (n for n in ast.walk(ast.parse(cells[0])) if isinstance(n, ast.alias))
    unused = {a.asname or a.name for a in aliases} - names_in("\n".join(cells))
    assert all(f"import {name}  # for helpers" in cells[0] for name in unused)
