"""The committed notebooks, and what is generated from them."""

import re

import nbformat
import pytest

from helpers.manual.notebooks.chapters import all_chapters, inputs, read
from helpers.manual.notebooks.exercises import exercises, tags
from helpers.manual.notebooks.safe_writes import STAMP, digest
from tools import ROOT
from tools.generated.cover import COVER, README, cover, readme
from tools.generated.errata import ERRATA, errata

CHAPTERS = all_chapters()
each_chapter = pytest.mark.parametrize(
    "chapter", CHAPTERS, ids=lambda c: f"ch{c.number}"
)


def test_there_are_eight_chapters_and_83_exercises():
    assert [chapter.number for chapter in CHAPTERS] == list(range(1, 9))
    assert sum(len(exercises(read(c.notebook))) for c in CHAPTERS) == 83


@each_chapter
def test_the_pair_is_in_sync_and_was_built_as_it_stands(chapter):
    notebook = read(chapter.notebook)
    nbformat.validate(notebook)
    assert inputs(notebook) == inputs(read(chapter.script)), "run make notebooks"
    assert notebook.metadata.get(STAMP) == digest(notebook), "run make notebooks"


@each_chapter
def test_every_cell_was_executed_in_order(chapter):
    code = [cell for cell in read(chapter.notebook).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))


@each_chapter
def test_outputs_are_clean_and_small(chapter):
    assert chapter.notebook.stat().st_size < 2_000_000
    for exercise in exercises(read(chapter.notebook)):
        printed = ""
        for cell in exercise.cells:
            for output in cell.get("outputs", []):
                assert output.output_type in ("stream", "display_data"), cell.source
                assert output.get("name") != "stderr", output.text
                if "image/png" in output.get("data", {}):
                    words = output.metadata["image/png"]["alt"]
                    assert words == output.data["text/plain"] and words.endswith(".")
                    assert 8 <= len(words.split()) <= 80 and "$" not in words
                if "nbval-ignore-output" not in tags(cell):
                    printed += output.get("text", "")
        assert re.search("^✓ ", printed, re.MULTILINE), exercise.number


def test_links_resolve():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("data/*.md")]
    texts = {page: page.read_text("utf-8") for page in pages}
    for chapter in CHAPTERS:
        cells = read(chapter.script).cells
        prose = (cell.source for cell in cells if cell.cell_type == "markdown")
        texts[chapter.notebook] = "\n".join(prose)

    for page, text in texts.items():
        text = re.sub(r"```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$", "", text, flags=re.DOTALL)
        for name, link in re.findall(r"\[([^]]*)\]\((?!https:)([^)]*)\)", text):
            path, _, anchor = link.partition("#")
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), (page, link)
            if anchor:
                headings = re.findall("^#+ (.*)", texts[target], re.MULTILINE)
                anchors = [heading.replace(" ", "-") for heading in headings]
                if target.suffix == ".md":
                    anchors = [re.sub(r"[^\w-]", "", a).lower() for a in anchors]
                assert anchor in anchors, (page, link)
                for number in re.findall(r"\d+\.\d+", name)[:1]:
                    assert anchor.startswith(f"Exercise-{number}:"), (page, link)


def test_the_errata_page_is_current():
    assert ERRATA.read_text("utf-8") == errata(CHAPTERS), "run make notebooks"


def test_the_readmes_exercise_and_figure_are_the_notebooks_own():
    assert README.read_text("utf-8") == readme(), "run make notebooks"
    assert "**Hint.**" in readme() and "**Answer.**" in readme()
    assert COVER.read_bytes() == cover(), "run make notebooks"
