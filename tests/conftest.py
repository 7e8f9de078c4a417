import os
import re
from contextlib import ExitStack

import numpy as np
import pytest

from helpers.manual import ManualError

# Saved workbooks are run by test_released.py. nbval would compare a prompt's wording.
collect_ignore_glob = ["*.ipynb"]


def pytest_addoption(parser):
    parser.addoption("--chapters", default="", help='only their tests, as in "2 7"')


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(config, items):
    """A chapter's tests are its notebook's cells, and those with an id like ch7."""
    for item in items:  # a module's site, book or server is built by one worker alone
        fixtures = getattr(item, "fixturenames", ())
        if "built" in fixtures:
            item.add_marker(pytest.mark.xdist_group("sites"))
        elif {"server", "wheel", "short", "full", "edition"} & {*fixtures}:
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    if numbers := "|".join(re.findall("[1-9]", config.getoption("chapters"))):
        theirs = re.compile(rf"[-[]ch({numbers})\b|\b0({numbers})_\w+\.ipynb::")
        items[:] = [item for item in items if theirs.search(item.nodeid)]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def browser():
    """The machine's own Chromium. Without one the test is skipped, except in CI."""
    from tools.browser import chromium

    with ExitStack() as stack:
        try:
            running = stack.enter_context(chromium())
        except ManualError as error:
            stop = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
            stop(f"browser tests not run: {error}")
        yield running


@pytest.fixture
def page(browser):
    """A page that fails its test if it asks for anything beyond this machine."""
    page, external = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.set_default_timeout(120_000)

    def refuse(route):
        external.append(route.request.url)
        route.abort()

    page.context.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), refuse)
    yield page
    page.close()
    assert external == []
