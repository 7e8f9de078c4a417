import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from helpers import explore, plot_histogram, plot_running_mean, print_table


@pytest.fixture
def ax():
    plt.switch_backend("agg")
    yield plt.subplots()[1]
    plt.close("all")


def test_a_cut_histogram_keeps_the_scale_of_the_density(ax):
    plot_histogram(ax, np.arange(1000) / 1000, stats.uniform.pdf, limits=(0, 0.0995))
    heights, edges, _ = ax.patches[0].get_data()
    assert heights @ np.diff(edges) == approx(0.1)


def test_running_means_end_at_the_mean_and_name_the_exact_value_once(ax, rng):
    x = rng.normal(size=9999)
    for label in "ab":
        plot_running_mean(ax, x, exact=0, label=label)
    assert ax.lines[0].get_xydata()[-1] == approx([len(x), x.mean()])
    assert ax.get_legend_handles_labels()[1] == ["a", "exact", "b"]


def test_a_slider_starts_at_the_default_and_leaves_no_figure_open(ax):
    seen = []

    def draw(rate=2.5):
        seen.append(rate)
        plt.subplots()

    explore(draw, rate=(0.5, 5.0, 0.5))
    assert seen == [2.5] and len(plt.get_fignums()) == 1
    with pytest.raises(ValueError, match="no argument called scale"):
        explore(draw, scale=(0, 1, 0.1))


def test_table(capsys):
    print_table(["name", "x"], [("pi", np.pi), ("n", 123456)])
    lines = ["name       x", "----  ------", "pi     3.142", "n     123456"]
    assert capsys.readouterr().out.splitlines() == lines


def test_a_slider_is_not_misled_by_names_that_later_cells_reuse(ax, monkeypatch):
    sliders, seen = [], []
    monkeypatch.setattr(
        "ipywidgets.FloatSlider.observe",
        lambda self, handler, *_, **__: sliders.append(handler),
    )
    notebook = {"n": 1, "plt": plt, "seen": seen}
    exec("def draw(rate=1.0): seen.append(n); plt.subplots()", notebook)
    explore(notebook["draw"], rate=(0.5, 5.0, 0.5))
    notebook["n"] = 2
    sliders[-1](None)
    assert seen == [1, 1] and notebook["n"] == 2
