"""The PDF. Each edition is built once, and only the short one draws its figures."""

import copy
import io
import re
import subprocess
import sys
import unicodedata
from functools import cached_property

import pytest
from pypdf import PdfReader

from helpers.datasets import load_data
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import all_chapters
from helpers.manual.notebooks.exercises import exercises, setup_code, tagged, tags
from tools import ROOT
from tools.book import matter
from tools.book.build import book, typeset
from tools.book.figures import redraw
from tools.book.formulas import mend_formulas
from tools.book.markup import call
from tools.generated.errata import notes
from tools.methods import METHODS
from tools.stored import read_stored

pytestmark = pytest.mark.slow

NOTEBOOKS = {chapter.name: read_stored(chapter) for chapter in all_chapters()}
EXERCISES = {e.number: e for n in NOTEBOOKS.values() for e in exercises(n)}
RIGHT_MARGIN = 185 / 25.4 * 72


def squeezed(text):
    """Without what setting a line changes: spaces, hyphens and ligatures."""
    return re.sub(r"[\s\xad-]", "", unicodedata.normalize("NFKC", text))


def heading(exercise):
    return f"Exercise {exercise.number}: {exercise.title}"


def listing(cell):
    """Its lines, cut at each combining accent, which pypdf misreads."""
    printed = "".join(output.get("text", "") for output in cell.outputs)
    return re.split("\n|.[\u0300-\u036f]", f"{cell.source}\n{printed}")


def flat(outline):
    for item in outline:
        yield from flat(item) if isinstance(item, list) else [item]


class Edition:
    def __init__(self, pdf, full):
        self.pdf, self.full, self.reader = pdf, full, PdfReader(io.BytesIO(pdf))
        self.starts = {
            mark.title: self.reader.get_destination_page_number(mark)
            for mark in reversed(
                [*flat(self.reader.outline)]
            )  # the errata repeat titles
        }

    @cached_property
    def pages(self):
        return [page.extract_text() for page in self.reader.pages]

    def text(self, first, last):
        return squeezed("".join(self.pages[first : last + 1]))

    def about(self, exercise):
        """The pages from its bookmark to the next one."""
        first = self.starts[heading(exercise)]
        return self.text(first, min(n for n in self.starts.values() if n > first))


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    command = [sys.executable, "-m", "helpers.manual", "pdf"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "stored figures" not in done.stdout
    return Edition((folder / "build" / "manual.pdf").read_bytes(), full=False)


@pytest.fixture(scope="module")
def full():
    return Edition(book(NOTEBOOKS, {}, full=True), full=True)


@pytest.fixture(params=["short", "full"])
def edition(request):
    return request.getfixturevalue(request.param)


def test_every_exercise_has_a_bookmark_and_a_line_in_the_contents(edition):
    assert len(EXERCISES) == 83
    contents = edition.text(1, 3).replace(".", "")
    for number, exercise in EXERCISES.items():
        page = edition.starts[heading(exercise)]
        assert squeezed(f"{heading(exercise)} Problem.") in edition.text(page, page)
        line = f"{number}{exercise.title}{page + 1}"
        assert squeezed(line).replace(".", "") in contents


def test_no_raw_tex_or_markdown_is_printed(edition):
    code = {
        piece
        for notebook in NOTEBOOKS.values()
        for cell in notebook.cells
        for piece in (
            listing(cell)
            if cell.cell_type == "code" and "figure" not in tags(cell)
            else re.findall(r"`([^`]+)`", cell.source)
        )
    }
    raw = re.compile(r"\$|\\[A-Za-z]|[_^]\{|\]\(#|\.ipynb#|\*\*[A-Z][a-z]+\.")
    allowed = [squeezed(piece) for piece in code if raw.search(piece)]
    for number, page in enumerate(edition.pages, start=1):
        # A backslash before a formula's italic letter is a difference of sets.
        page = squeezed(re.sub(r"\\(?=\s*[𝐴-𝑧])", "∖", page))
        for piece in sorted(allowed, key=len, reverse=True):
            page = page.replace(piece, "")
        assert not raw.findall(page), f"page {number}"


def test_code_and_outputs_are_whole_and_plotting_code_is_left_out(edition):
    for exercise in EXERCISES.values():
        text = edition.about(exercise)
        for cell in exercise.cells if edition.full else exercise.above_fold:
            if cell.cell_type == "code" and not {"figure", "slider"} & {*tags(cell)}:
                for line in listing(cell):
                    assert squeezed(line) in text, (exercise.number, line)
    whole = edition.text(0, len(edition.pages))
    assert "show_figure(" not in whole and "explore(" not in whole
    assert "%pip" not in whole


def test_figures_are_described_and_each_try_this_is_printed_whole(short):
    def descriptions(node):
        node = node.get_object()
        if isinstance(node, dict):
            yield from [node["/Alt"]] if "/Alt" in node else []
            node = [node["/K"]] if "/K" in node else []
        for child in node if isinstance(node, list) else []:
            yield from descriptions(child)

    found = set(descriptions(short.reader.root_object["/StructTreeRoot"]))
    for exercise in EXERCISES.values():
        for cell in tagged(exercise.above_fold, "figure"):
            assert cell.outputs[0].data["text/plain"] in found, exercise.number
        if exercise.tagged("try"):
            assert re.search("Trythis.*Whathappens", short.about(exercise))
    assert "details>" not in short.text(0, len(short.pages))


def test_no_page_is_nearly_empty(edition):
    lengths = {n: len(squeezed(page)) for n, page in enumerate(edition.pages, start=1)}
    assert not [number for number, length in lengths.items() if length < 200]


def test_only_the_full_edition_goes_further(short, full):
    for edition, expected in (short, 0), (full, 83):
        lines = "\n".join(edition.pages).splitlines()
        assert [line.strip() for line in lines].count("Going further") == expected


def test_each_page_of_an_exercise_names_one_in_its_running_head(edition):
    for exercise in EXERCISES.values():
        first = edition.starts[heading(exercise)]
        following = min(n for n in edition.starts.values() if n > first)
        if list(edition.starts.values()).count(first) == 1:
            for page in range(first + 1, following):
                assert squeezed(heading(exercise)) in edition.text(page, page)


def test_a_cross_reference_leads_to_its_exercise(short):
    reader, followed = short.reader, 0
    numbers = {page.indirect_reference: n for n, page in enumerate(reader.pages)}
    named = reader.named_destinations

    def target(link):
        place = link["/Dest"]
        return numbers[
            named[place].raw_get("/Page") if isinstance(place, str) else place[0]
        ]

    for exercise in EXERCISES.values():
        first = short.starts[heading(exercise)]
        last = min(n for n in short.starts.values() if n > first)
        pages = reader.pages[first : last + 1]
        links = [a.get_object() for page in pages for a in page.get("/Annots", [])]
        reached = {target(link) for link in links if "/Dest" in link}
        source = "".join(cell.source for cell in exercise.above_fold)
        for number in re.findall(r"#Exercise-(\d+\.\d+)", source):
            assert short.starts[heading(EXERCISES[number])] in reached, exercise.number
            followed += 1
    assert followed


def test_the_credit_comes_first_and_the_errata_and_the_index_last(edition):
    assert "GeorgeCasella" in edition.text(0, 0)
    start = edition.starts["Index by method"]
    errata = edition.text(edition.starts["Errata"], start - 1)
    index = edition.text(start, len(edition.pages)).replace(".", "")
    for tag, opening in (
        ("erratum", "The2010manual."),
        ("misprint", "Misprintinthebook."),
    ):
        cells = [cell for e in EXERCISES.values() for cell in e.tagged(tag)]
        assert errata.count(opening) == len(cells)
    for number, exercise in EXERCISES.items():
        page = edition.starts[heading(exercise)] + 1
        entry = squeezed(f"{number}: {exercise.title} page {page}")
        assert (entry in errata) == bool(notes(exercise))
        keys = [t[7:] for t in tags(exercise.cells[0]) if t.startswith("method:")]
        entry = squeezed(f"{number}{exercise.title}{page}").replace(".", "")
        assert index.count(entry) == len(keys)
        assert all(squeezed(METHODS[key]) in index for key in keys)


def test_a_problem_shows_the_data_that_it_loads(short):
    provinces = load_data("swiss")["province"]
    assert all(squeezed(name) in short.about(EXERCISES["6.5"]) for name in provinces)
    assert "94.32" in short.about(EXERCISES["8.5"])


def test_the_book_is_small_enough_to_send(short):
    assert len(short.pdf) < 15e6


def test_a_figure_is_redrawn_only_from_the_draws_of_the_stored_text(capsys):
    exercise = copy.deepcopy(EXERCISES["3.3"])
    setup = setup_code(NOTEBOOKS["03_monte_carlo_integration"])
    pictures = redraw(exercise, setup, full=False)
    assert [p.format for p in pictures] == ["svg"] * len(exercise.tagged("figure"))
    next(c for c in exercise.cells if c.get("outputs")).outputs[0].text = "other draws"
    assert redraw(exercise, setup, full=False) == []
    assert "3.3 does not give its stored outputs" in capsys.readouterr().out
    tagged(exercise.cells, "figure")[0].source = "1 / 0"
    with pytest.raises(ManualError, match="3.3 does not run: ZeroDivisionError"):
        redraw(exercise, setup, full=False)


def test_a_wide_formula_and_wide_code_stay_inside_the_margin(tmp_path):
    terms = " + ".join(f"x_{{{i}}}" for i in range(40))
    code = call("code", "x = " + "1 + " * 40 + "1", "12345 " * 17 + "9")
    pdf = typeset(f"$$ {terms} $$\n\n{code}", tmp_path)
    starts = []

    def record(text, page, line, *_):
        if text.strip():
            starts.append(line[4] * page[0] + page[4])

    PdfReader(io.BytesIO(pdf)).pages[0].extract_text(visitor_text=record)
    assert RIGHT_MARGIN - 30 < max(starts) < RIGHT_MARGIN


@pytest.mark.parametrize(
    ("markdown", "cause"),
    [
        (r"$\nosuch{x}$", "nosuch"),
        (r"$\alpha is open", "outside a formula"),
        ("[9.9](#Exercise-9.9:-None)", "Exercise-9-9"),
    ],
)
def test_what_cannot_be_set_stops_the_build_and_is_named(markdown, cause, tmp_path):
    with pytest.raises(ManualError, match=cause):
        typeset(markdown, tmp_path)


def test_a_line_of_a_formula_may_start_like_a_list(tmp_path):
    pdf = typeset("So\n\n$$\n1\n  + 2\n$$\n\nand $3\n- 4$.", tmp_path)
    text = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert squeezed(text) == "So1+2and3−4."


def test_formulas_are_mended_and_code_is_not():
    code = '#code("a = \\"$ parallel $\\"", "")\n`x$"cov"$y` '
    mended = mend_formulas(code + '$"cov" #h(-1em) upright("if ")$')
    assert mended == code + '$op("cov")  upright("if")$'


def test_a_readme_without_its_credit_is_refused():
    readme = (ROOT / "README.md").read_text("utf-8")
    with pytest.raises(ManualError, match="no Credit"):
        matter.front(readme.replace("## Credit", "## Thanks"), full=False)
