"""What a notebook may store that the site and the book must cope with."""

import io
from base64 import b64encode

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter
from tools.book import build_book
from tools.book.build import typeset
from tools.site.build import build_site
from tools.stored import read_stored


def chapter_of(cell, folder):
    chapter = Chapter(folder / "03_small.py")
    nbformat.write(new_notebook(cells=[cell]), chapter.notebook)
    return chapter


@pytest.mark.parametrize("build", [build_site, build_book])
def test_a_stored_error_is_named(build, tmp_path):
    error = new_output("error", ename="NameError", evalue="x", traceback=[])
    chapter = chapter_of(new_code_cell("x", outputs=[error]), tmp_path)
    with pytest.raises(ManualError, match="03_small.*NameError.*notebooks CHAPTERS=3"):
        build([chapter], tmp_path / "out")


def test_a_pasted_picture_reaches_the_book(tmp_path):
    Image.new("RGB", (8, 8)).save(png := io.BytesIO(), "png")
    pasted = {"my plot.png": {"image/png": b64encode(png.getvalue()).decode()}}
    cell = new_markdown_cell("See ![a](attachment:my%20plot.png)", attachments=pasted)
    (cell,) = read_stored(chapter_of(cell, tmp_path)).cells
    assert b"/Image" in typeset(cell.source, tmp_path)
