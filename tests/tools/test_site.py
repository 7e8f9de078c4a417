"""The built website: its files, and its pages in a real browser."""

import io
import re
import shutil
from base64 import b64decode
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import numpy as np
import pytest
from PIL import Image

import helpers
from helpers.manual.notebooks.chapters import all_chapters, find, read
from helpers.manual.notebooks.exercises import exercises, setup_code, tagged, tags
from helpers.manual.notebooks.kernel import count_checks, execute
from tools.browser import serving
from tools.site.addresses import sections
from tools.stored import is_picture

pytestmark = pytest.mark.slow

NOTEBOOKS = {chapter.name: read(chapter.notebook) for chapter in all_chapters()}
EXERCISES = {e.number: e for nb in NOTEBOOKS.values() for e in exercises(nb)}
RELEASED = Path(__file__).parents[1] / "released"
PHONE = {"width": 375, "height": 700}
STEPS = ["Hint", "Answer", "Solution", "Going further"]
OPEN = "details.step[open] > summary"
# MathJax draws an unknown command in red, and does not count it as an error.
SURVEY = """async () => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const root = document.documentElement;
    const folded = {height: root.scrollHeight, open: all("article [open]").length};
    all("article details").forEach(fold => { fold.open = true });
    // Leaving the page would abort the pictures and fonts that are on their way.
    const broken = [];
    await Promise.all(all("img").map(picture => {
        picture.loading = "eager";
        return picture.decode().catch(() => broken.push(picture.src));
    }));
    root.getBoundingClientRect();  // a font is asked for only when text is laid out
    await document.fonts.ready;
    const copy = (document.querySelector("article") ?? document.body).cloneNode(true);
    const code = "pre, code, .sig, script, mjx-container";
    copy.querySelectorAll(code).forEach(e => e.remove());
    const bad = 'mjx-merror, mjx-mtext[style*="red"], .math:not(:has(mjx-container))';
    return {
        ...folded,
        broken,
        width: root.scrollWidth,
        prose: copy.textContent,
        tex_errors: all(bad).map(e => e.textContent),
        links: all("a[href], img").map(e => e.href ?? e.src),
        steps: all("details.step > summary").map(e => e.textContent.trim()),
        code: all("article .highlight-python pre").map(e => e.textContent.trim()),
        copy_buttons: all("article .highlight-python .copybtn").length,
        pictures: all(".picture img").length,
        described: all(".picture img").map(e => e.alt),
        tries: all(".try details").length,
        put_away: all(".picture + details.plotting").length,
        sliders: all(".sliders:not([hidden])").length,
    };
}"""


@pytest.fixture(scope="module")
def server(site):
    with serving(site) as address:
        yield address


@pytest.fixture(params=["file", "server"])
def root(request, site):
    on_disk = request.param == "file"
    return site.as_uri() if on_disk else request.getfixturevalue("server")


@cache
def html(path):
    return path.read_text("utf-8")


def stem(number):
    return f"exercise-{number.replace('.', '-')}"


def visit(page, address):
    page.goto(address)
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")


def open_steps(page):
    return [text.strip() for text in page.locator(OPEN).all_text_contents()]


def search(page, root, query):
    page.goto(f"{root}/search.html?q={quote(query)}")
    page.get_by_text("Search finished").wait_for()
    return page.locator("#search-results li a")


def assert_shows_the_whole_exercise(found, exercise):
    number = exercise.number
    assert found["steps"] == STEPS and found["open"] == 0, number
    assert found["height"] <= 3 * PHONE["height"], number
    cells = [cell for cell in exercise.cells if cell.cell_type == "code"]
    listed = [cell.source.strip() for cell in cells if "slider" not in tags(cell)]
    assert found["code"] == listed and found["copy_buttons"] == len(listed), number
    stored = [out for c in cells for out in c.outputs if is_picture(out)]
    assert found["pictures"] == len(stored), number
    assert found["described"] == [out.data["text/plain"] for out in stored], number
    assert found["tries"] == len(exercise.tagged("try")), number
    assert found["put_away"] == len(exercise.tagged("figure")), number
    assert found["sliders"] == len(exercise.tagged("slider")), number


def test_every_page_is_whole_and_reads_on_a_phone(site, page, subtests):
    page.set_viewport_size(PHONE)
    trouble = []
    page.on("requestfailed", lambda r: trouble.append(f"{r.url}: {r.failure}"))
    page.on("pageerror", lambda error: trouble.append(error.message))
    unseen = {stem(number): exercise for number, exercise in EXERCISES.items()}
    for path in sorted(site.glob("*.html")):
        with subtests.test(path.name):
            visit(page, path.as_uri())
            found = page.evaluate(SURVEY)
            exercise = unseen.pop(path.stem, None)
            assert found["tex_errors"] == [] and found["broken"] == []
            for raw in ("$", "\\", "**", ":::", "```", "]("):
                assert raw not in found["prose"], found["prose"].partition(raw)[0][-80:]
            assert found["width"] <= PHONE["width"]
            for link in map(urlsplit, found["links"]):
                if link.scheme == "file":
                    target = Path(url2pathname(link.path))
                    assert target.is_file(), link
                    anchor = f'id="{unquote(link.fragment)}"'
                    assert not link.fragment or anchor in html(target), link
            if exercise:
                assert_shows_the_whole_exercise(found, exercise)
    assert not unseen and trouble == []


def test_next_leads_through_each_chapter_and_its_exercises(site):
    order = ["index"]
    for name, notebook in NOTEBOOKS.items():
        order += [name, *(stem(exercise.number) for exercise in exercises(notebook))]
        order += sections(notebook)
    for before, after in pairwise(order):
        assert re.search(
            rf'class="right-next"\s+href="{after}.html"', html(site / f"{before}.html")
        )
        assert re.search(
            rf'class="left-prev"\s+href="{before}.html"', html(site / f"{after}.html")
        )


def test_the_listings_are_complete(site):
    index = html(site / "methods.html").partition("<article")[2]
    for number, exercise in EXERCISES.items():
        assert f'href="{stem(number)}.html"' in index
        noted = exercise.tagged("erratum") or exercise.tagged("misprint")
        listed = f'<h3><a href="{stem(number)}.html#' in html(site / "errata.html")
        assert listed == bool(noted), number
    for name in helpers.__all__:
        assert name in html(site / "helpers.html")


def test_a_chapters_page_has_no_solution_and_no_advice_for_jupyter(site):
    for name in NOTEBOOKS:
        text = html(site / f"{name}.html")
        assert "five standard errors" in " ".join(text.split())
        assert "%pip" not in text and "Takeaway" not in text


def test_the_plain_site_offers_the_wheel_and_nothing_live(site):
    (wheel,) = site.glob("wheels/*")
    assert f'href="wheels/{wheel.name}"' in html(site / "index.html")
    assert (
        "live/" not in html(site / "exercise-6-13.html")
        and not (site / "live").exists()
    )


def test_the_pdf_is_copied_and_linked(site):
    assert (site / "manual.pdf").read_bytes() == b"%PDF-1.7"
    for name in ("index", "exercise-6-13"):
        assert 'href="manual.pdf"' in html(site / f"{name}.html")


def test_every_released_address_leads_somewhere(site, page):
    visit(page, f"{site.as_uri()}/index.html")
    moved, lost = page.evaluate("MOVED"), []
    for address in (
        a
        for path in RELEASED.glob("site_addresses*.txt")
        for a in path.read_text().split()
    ):
        name, _, anchor = address.partition("#")
        onward = moved.get(name.removesuffix(".html"), {}).get(anchor)
        if name[0] == "0" and anchor.startswith("exercise-"):
            assert onward and f'id="{anchor}"' in html(site / name), address
        assert (site / (f"{onward}.html" if onward else name)).is_file(), address
        if anchor and not onward and f'id="{anchor}"' not in html(site / name):
            lost.append(address)
    assert lost == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("06_metropolis_hastings.html#exercise-6-13", "exercise-6-13"),
        ("01_basic_programming.html#exercise-11-first-steps", "exercise-1-1"),
        (
            "01_basic_programming.html#from-r-to-numpy-and-scipy",
            "from-r-to-numpy-and-scipy",
        ),
    ],
)
def test_a_released_address_opens_the_new_page(root, page, old, new):
    page.goto(f"{root}/{old}", wait_until="commit")
    page.wait_for_url(f"{root}/{new}.html")


def test_folds_work_by_keyboard_and_one_control_opens_them_all(site, page):
    visit(page, f"{site.as_uri()}/exercise-3-5.html")
    page.get_by_role("link", name="Download notebook").focus()
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    assert open_steps(page) == ["Hint"]
    for key in ("Space", "Tab", "Space"):
        page.keyboard.press(key)
    assert open_steps(page) == ["Answer"]
    page.get_by_role("button", name="Open all").press("Enter")
    assert open_steps(page) == STEPS
    assert not page.locator(".plotting pre").first.is_visible()
    page.get_by_role("button", name="Close all").press("Enter")
    assert open_steps(page) == []


def test_a_link_into_a_fold_opens_it(site, page):
    visit(page, f"{site.as_uri()}/exercise-3-1.html#erratum")
    assert open_steps(page) == ["Going further"]
    page.wait_for_function("""() => {
        const {top} = document.querySelector(".erratum").getBoundingClientRect();
        return 0 < top && top < innerHeight;
    }""")
    page.get_by_role("link", name="Imports").click()
    page.locator(".set-up pre", has_text="use_style()").wait_for()


def test_the_copy_button_copies_the_cell(server, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visit(page, f"{server}/exercise-3-3.html#solution")
    page.locator(".solution .copybtn").first.click()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied.strip() == EXERCISES["3.3"].code[0]


def test_the_data_of_a_problem_are_shown_with_it(site, page):
    visit(page, f"{site.as_uri()}/exercise-6-13.html")
    row = page.locator(".problem .data tr", has_text="temperature")
    assert row.is_visible()
    shown = [float(text) for text in row.locator("td").all_text_contents()]
    assert shown == list(helpers.load_data("challenger")["temperature"])
    for number, exercise in EXERCISES.items():
        problem = " ".join(cell.source for cell in exercise.tagged("problem"))
        for name in re.findall(r"load_data\(\W(\w+)", problem):
            assert f"The {name} data" in html(site / f"{stem(number)}.html")


def test_looking_up_a_number_opens_the_exercise(site, page):
    visit(page, f"{site.as_uri()}/index.html")
    page.keyboard.press("Control+k")
    page.keyboard.type("6.13\n")
    page.wait_for_url("**/exercise-6-13.html")
    page.goto(f"{site.as_uri()}/search.html?q=Exercise+2.19(b)", wait_until="commit")
    page.wait_for_url("**/exercise-2-19.html")


@pytest.mark.parametrize(
    ("number", "reason", "offered"),
    [
        ("6.12", "even-numbered", "6.13"),
        ("4.7", "2010 manual, from which", "4.17"),
        ("7.3", "2010 manual, from which", "7.5"),
        ("3.19", "ends before it", "3.17"),
        ("9.1", "eight chapters", None),
    ],
)
def test_a_missing_number_is_explained(site, page, number, reason, offered):
    page.goto(f"{site.as_uri()}/search.html?q={number}")
    note = page.locator("#no-such-exercise")
    assert reason in note.inner_text()
    assert not offered or note.locator(f'a[href="{stem(offered)}.html"]').is_visible()
    assert not page.locator("#search-results").is_visible()


@pytest.mark.parametrize(
    ("query", "number"),
    [("slice sampler", "7.11"), ("slice sampling", "7.11"), ("Challenger", "6.13")],
)
def test_search_finds_exercises(site, page, query, number):
    first = search(page, site.as_uri(), query).all_text_contents()[:3]
    assert any(title.startswith(f"Exercise {number}:") for title in first), first


def test_a_search_hit_opens_its_fold_but_a_title_gives_nothing_away(root, page):
    search(page, root, "Faddeeva").filter(has_text="Exercise 3.1:").click()
    page.locator(".going-further span.highlighted").first.wait_for()
    assert open_steps(page) == ["Going further"]
    search(page, root, "exponential proposal").filter(has_text="Exercise 3.5:").click()
    page.locator("h1 span.highlighted").first.wait_for()
    assert page.locator(".step span.highlighted").count() and open_steps(page) == []


def test_a_slider_fetches_a_frame_only_when_it_moves(root, page):
    frames = []
    page.on("request", lambda r: "/frames/" in r.url and frames.append(r.url))
    visit(page, f"{root}/exercise-3-5.html#solution")
    figure = page.locator(".picture:has(.sliders)")
    figure.scroll_into_view_if_needed()
    assert figure.locator("output").inner_text() == "5" and frames == []
    figure.get_by_role("slider").press("Home")
    assert figure.locator("output").inner_text() == "0.5"
    figure.locator("img").evaluate("picture => picture.decode()")
    assert frames == [f"{root}/frames/exercise-3-5-1/0.webp"]


def grey(picture):
    small = Image.open(picture).convert("L").resize((200, 80), Image.Resampling.BOX)
    return np.asarray(small, dtype=float)


def test_each_slider_starts_at_the_notebooks_picture_and_has_every_frame(site):
    for number, exercise in EXERCISES.items():
        text = html(site / f"{stem(number)}.html")
        found = re.findall(r'data-frames="(.*?)" hidden>(.*?)</div>', text)
        for cell, (folder, controls) in zip(
            tagged(exercise.cells, "slider"), found, strict=True
        ):
            figure = exercise.cells[exercise.cells.index(cell) - 1]
            stored = grey(io.BytesIO(b64decode(figure.outputs[0].data["image/png"])))
            ends, start = zip(*re.findall(r'max="(\d+)" value="(\d+)"', controls))
            gaps = {
                name: np.abs(grey(site / folder / f"{name}.webp") - stored).mean()
                for place in np.ndindex(*(int(end) + 1 for end in ends))
                for name in ["-".join(map(str, place))]
            }
            # Compression alone changes a pixel by less than 1 of its 255 levels.
            assert gaps["-".join(start)] < 1 < max(gaps.values()), (number, gaps)


@pytest.mark.parametrize("number", EXERCISES)
def test_a_download_is_whole_and_has_no_dead_link(site, number):
    address = f"notebooks/{stem(number)}.ipynb"
    assert f'href="{address}" download' in html(site / f"{stem(number)}.html")
    notebook = read(site / address)
    nbformat.validate(notebook)
    assert [exercise.number for exercise in exercises(notebook)] == [number]
    assert (site / address).stat().st_size < 100_000
    prose = "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    assert "%pip install" in prose and "**Notation.**" in prose
    assert not re.search(r"\]\((?!https:)(#|[^)]*\.(ipynb|md|html)\b)", prose)
    # These are the cells that tests/notebooks/test_exercises.py runs by themselves.
    chapter = NOTEBOOKS[find(number)[0].name]
    assert setup_code(notebook) == setup_code(chapter)
    assert exercises(notebook)[0].code == EXERCISES[number].code


def test_a_download_with_a_slider_runs_in_a_kernel(server, page, tmp_path):
    visit(page, f"{server}/exercise-3-5.html")
    with page.expect_download() as started:
        page.get_by_role("link", name="Download notebook").click()
    notebook = read(Path(shutil.copy(started.value.path(), tmp_path / "mine.ipynb")))
    assert execute(notebook) is None
    assert count_checks(notebook) == count_checks(EXERCISES["3.5"])


def test_the_menu_and_the_search_open_on_a_phone(site, page):
    page.set_viewport_size(PHONE)
    visit(page, f"{site.as_uri()}/exercise-3-5.html")
    page.locator("button.primary-toggle").click()
    page.get_by_role("link", name="3.11: Small tail probabilities").click()
    page.wait_for_url("**/exercise-3-11.html")
    page.locator(".bd-header-article").get_by_role("button", name="Search").click()
    page.keyboard.type("7.11\n")
    page.wait_for_url("**/exercise-7-11.html")


def test_dark_mode_follows_the_system(site, page):
    page.emulate_media(color_scheme="dark")
    visit(page, f"{site.as_uri()}/index.html")
    assert page.locator("html").get_attribute("data-theme") == "dark"
