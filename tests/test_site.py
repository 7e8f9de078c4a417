"""The built website, in a real browser."""

from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest

import helpers
from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.publishing.site import build_site

CHAPTERS = all_chapters()
PROSE = """() => {
    const copy = document.querySelector("article").cloneNode(true);
    const code = "pre, code, .sig, script, mjx-container";
    copy.querySelectorAll(code).forEach(e => e.remove());
    return copy.textContent;
}"""
# MathJax draws an unknown command in red, and does not count it as an error.
TEX_ERRORS = 'mjx-merror, mjx-mtext[style*="red"], .math:not(:has(mjx-container))'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    build_site(CHAPTERS, out)
    return out


@cache
def html(path):
    return path.read_text("utf-8")


def visit(page, path):
    page.goto(path.as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")


def test_every_exercise_and_helper_is_there(site):
    for chapter in CHAPTERS:
        text, solved = (
            html(site / f"{chapter.name}.html"),
            exercises(read(chapter.script)),
        )
        assert text.count('class="takeaway admonition"') == len(solved)
        assert text.count('class="problem admonition"') >= len(solved)
        for exercise in solved:
            anchor = f"exercise-{exercise.number.replace('.', '-')}"
            assert f'id="{anchor}"' in text
            assert f'{chapter.name}.html#{anchor}"' in html(site / "methods.html")
    for name in helpers.__all__:
        assert name in html(site / "helpers.html")


def test_every_page_renders_at_phone_width_with_working_links(site, page):
    page.set_viewport_size({"width": 375, "height": 700})
    failed = []
    page.on("requestfailed", lambda request: failed.append(request.url))
    pages = sorted(site.glob("*.html"))
    assert len(pages) > len(CHAPTERS)
    for path in pages:
        visit(page, path)
        assert page.locator(TEX_ERRORS).all_text_contents() == [], path.name
        if page.locator("article").count():
            prose = page.evaluate(PROSE)
            for raw in ("$", "\\", "**", ":::"):
                assert raw not in prose, (path.name, prose.partition(raw)[0][-80:])
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, path.name
        for link in map(
            urlsplit, page.evaluate("[...document.links].map(a => a.href)")
        ):
            if link.scheme == "file":
                target = Path(url2pathname(link.path))
                assert target.is_file(), (path.name, link)
                anchor = f'id="{unquote(link.fragment)}"'
                assert not link.fragment or anchor in html(target), (path.name, link)
    assert failed == []


def test_looking_up_a_number_opens_the_exercise(site, page):
    visit(page, site / "index.html")
    page.keyboard.press("Control+k")
    page.keyboard.type("6.13\n")
    page.wait_for_url("**/06_metropolis_hastings.html#exercise-6-13")
    page.wait_for_selector("mjx-container", state="attached")  # it moves the text
    page.wait_for_function("""() => {
        const heading = document.getElementById("exercise-6-13");
        return Math.abs(heading.getBoundingClientRect().top) < 200;
    }""")


def test_searching_for_a_word(site, page):
    page.goto(f"{(site / 'search.html').as_uri()}?q=Challenger")
    page.locator('#search-results a[href^="06_metropolis"]').first.wait_for()


def test_dark_mode_follows_the_system(site, page):
    page.emulate_media(color_scheme="dark")
    visit(page, site / "index.html")
    assert page.locator("html").get_attribute("data-theme") == "dark"
