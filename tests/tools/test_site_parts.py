"""The pieces of the site's generator that need no build."""

import subprocess
import sys

import pytest

from helpers.manual import ManualError
from tools.site.addresses import relink
from tools.site.frames import axes_of, draw_exercise


def draw(rho=0.3, n=7):
    pass


def test_a_slider_has_the_positions_that_it_has_in_jupyter():
    rho, n = axes_of(draw, {"rho": (-0.9, 0.9, 0.3), "n": (1, 10, 2)}, 100)
    assert " ".join(f"{v:g}" for v in rho.values) == "-0.9 -0.6 -0.3 0 0.3 0.6 0.9"
    assert n.values == [1, 3, 5, 7, 9] and all(type(v) is int for v in n.values)
    assert (rho.start, n.start) == (4, 3)


@pytest.mark.parametrize("most", [9, 30, 100])
def test_a_fine_grid_is_thinned_and_keeps_its_ends_and_default(most):
    rho, n = axes_of(draw, {"rho": (-0.99, 0.99, 0.01), "n": (1, 50, 1)}, most)
    assert 0.8 * most < len(rho.values) * len(n.values) <= most
    assert [rho.values[k] for k in (0, rho.start, -1)] == [-0.99, 0.3, 0.99]
    assert [n.values[k] for k in (0, n.start, -1)] == [1, 7, 50]


def test_a_frame_that_cannot_be_drawn_stops_the_build():
    with pytest.raises(ManualError, match=r"exercise 9\.1.*ZeroDivisionError"):
        draw_exercise("9.1", "", ["explore(lambda a=1: 1 / a, a=(0, 2, 1))"], 100)


@pytest.mark.parametrize(
    ("link", "on_the_site"),
    [
        ("#Exercise-3.5:-A-rate,-and-more", "exercise-3-5.md"),
        ("../notebooks/02_random_variables.ipynb#Exercise-2.19:-A", "exercise-2-19.md"),
        ("02_random_variables.ipynb", "02_random_variables.md"),
        ("#From-R-to-NumPy-and-SciPy", "from-r-to-numpy-and-scipy.md"),
        ("using.md#workbooks", "using.md#workbooks"),
    ],
)
def test_links_to_notebooks_become_links_to_pages(link, on_the_site):
    assert relink(f"[see]({link})", "01_basic_programming") == f"[see]({on_the_site})"


def test_the_other_commands_run_without_the_sites_packages():
    script = "import sys, tools.__main__; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"sphinx", "docutils", "myst_parser"} & set(loaded)
