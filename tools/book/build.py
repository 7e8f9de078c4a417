"""Putting the book together, and setting it with pandoc and Typst."""

import re
import subprocess
import tempfile
from base64 import b64decode
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter
from helpers.manual.notebooks.safe_writes import replace
from tools.book import matter
from tools.book.chapters import chapter
from tools.book.figures import Picture, redraw_all
from tools.book.formulas import mend_formulas, unwrap_formulas
from tools.book.markup import join
from tools.stored import read_stored

HERE = Path(__file__).parent
MARKDOWN = "commonmark+tex_math_dollars+pipe_tables+raw_attribute+smart"
PASTED = re.compile(r"data:image/(\w+);base64,([\w+/=]+)")


def _as_file(folder: Path, pasted: re.Match[str]) -> str:
    """Typst takes a picture only from a file."""
    name = f"pasted-{pasted.start()}.{pasted[1]}"
    (folder / name).write_bytes(b64decode(pasted[2]))
    return name


def typeset(markdown: str, folder: Path) -> bytes:
    """The PDF, with its pictures from `folder`. A warning is a fault on some page."""
    # Here, since the other commands do not install them.
    import pypandoc
    import typst

    pandoc = [pypandoc.get_pandoc_path(), "--from", MARKDOWN, "--to", "typst"]
    pandoc += ["--wrap=none", "--lua-filter", str(HERE / "filter.lua")]
    markdown = unwrap_formulas(PASTED.sub(partial(_as_file, folder), markdown))
    body = subprocess.run(pandoc, input=markdown, capture_output=True, encoding="utf-8")
    if body.returncode or body.stderr:
        raise ManualError(f"pandoc cannot set the book: {body.stderr.strip()}")
    source = folder / "manual.typ"
    template = (HERE / "template.typ").read_text("utf-8")
    source.write_text(template + mend_formulas(body.stdout), "utf-8")
    try:
        # With the bundled fonts alone, the pages are the same on every machine.
        pdf, warnings = typst.compile_with_warnings(
            str(source), ignore_system_fonts=True
        )
    except typst.TypstError as error:
        raise ManualError(f"Typst cannot set the book: {error}") from None
    if warnings:
        raise ManualError(f"Typst cannot set the book: {warnings[0]}")
    assert isinstance(pdf, bytes)
    return pdf


def book(
    notebooks: Mapping[str, NotebookNode],
    redrawn: Mapping[str, Sequence[Picture]],
    full: bool,
) -> bytes:
    """The PDF. An exercise with nothing in `redrawn` shows its stored figures."""
    every = list(notebooks.values())
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        markdown = join(
            matter.front(matter.README.read_text("utf-8"), full),
            *(chapter(*named, redrawn, folder, full) for named in notebooks.items()),
            matter.errata(every),
            matter.index(every),
        )
        return typeset(markdown, folder)


def build_book(chapters: Sequence[Chapter], out: Path, *, full: bool = False) -> None:
    """Write the book to `out`. Only the `full` one has *Going further*."""
    notebooks = {chapter.name: read_stored(chapter) for chapter in chapters}
    cache = out.parent / "cache" / ("figures-full" if full else "figures")
    redrawn = redraw_all(list(notebooks.values()), full, cache)
    print("Setting the pages", flush=True)
    replace(out, book(notebooks, redrawn, full))
    print(f"Wrote {out}")
