import pytest

from helpers.manual.notebooks.chapters import all_chapters
from tools.browser import serving
from tools.site.build import build_site


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The two sites share their frames: only a slider's ends, and its default."""
    return tmp_path_factory.mktemp("build")


@pytest.fixture(scope="session")
def site(built):
    (built / "manual.pdf").write_bytes(b"%PDF-1.7")
    build_site(all_chapters(), built / "site", most_frames=3)
    return built / "site"


@pytest.fixture(scope="session")
def live_server(built):
    """The address of the live site, which is built knowing it."""
    with serving(built / "live") as url:
        build_site(
            all_chapters(),
            built / "live",
            most_frames=3,
            url=url,
            live=True,
            own_numpy=True,
        )
        yield url


@pytest.fixture
def live_site(built, live_server):
    return built / "live"
