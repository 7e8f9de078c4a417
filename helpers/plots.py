"""The figures' one style, and the panels that recur in every chapter."""

from __future__ import annotations

import sys
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from helpers._inputs import count, finite_array, float_array, require_room, warn
from helpers.estimates import autocorrelation, running_mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under colour blindness: "C0" to "C5".
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
EXACT: dict = {"color": "black", "linestyle": "--", "linewidth": 1.2}
MOST_POINTS = 1500  # a line with more points than pixels is only slower to draw


def _shell() -> Any:  # noqa: ANN401
    """IPython's shell, in a notebook."""
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    return shell if hasattr(shell, "kernel") else None


def use_style() -> None:
    """Apply the manual's style. Draw exact answers with `**EXACT`: black dashes."""
    import matplotlib.pyplot as plt

    # A dark style that came before would leave white text on our white ground.
    colours = plt.rcParamsDefault.find_all("color")
    plt.rcParams.update({k: v for k, v in colours.items() if v != plt.rcParams[k]})
    plt.rcParams.update(
        {
            "figure.figsize": (7, 3.4),
            "figure.dpi": 100,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "axes.prop_cycle": plt.cycler(color=PALETTE),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": "medium",
            "font.size": 10,
            "image.cmap": "viridis",
            "legend.frameon": False,
            "legend.fontsize": 9,
            "lines.linewidth": 1.4,
        }
    )
    if _shell():
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        # The layout is tight already, and Jupyter's cropping draws everything twice.
        set_matplotlib_formats("png", bbox_inches=None)


def show_figure(description: str) -> None:
    """`plt.show()`, with a `description` for a reader who cannot see the figure."""
    import matplotlib.pyplot as plt

    if not (shell := _shell()):
        return plt.show()
    from IPython.display import display

    figure = plt.gcf()
    picture = shell.display_formatter.format(figure)[0] | {"text/plain": description}
    plt.close(figure)
    display(picture, raw=True, metadata={"image/png": {"alt": description}})
    # JupyterLab gives a picture no alternative text.
    fold = f"<summary><small>The figure in words</small></summary>{escape(description)}"
    display({"text/html": f"<details>{fold}</details>"}, raw=True)


def _on_grid(function: Callable, grid: np.ndarray) -> np.ndarray:
    """A curve to plot. Unlike a log density, it may be normalised over the grid."""
    try:
        values = np.asarray(function(grid))
        if values.shape[:1] == grid.shape:
            return values
    except (TypeError, ValueError):  # as from `if x > 0` or math.exp
        pass
    return np.array([np.asarray(function(x), float).item() for x in grid])


def _draw_exact(ax: Axes, exact: float | None) -> None:
    if exact is not None:
        named = "exact" in ax.get_legend_handles_labels()[1]
        ax.axhline(exact, label=None if named else "exact", zorder=3, **EXACT)


def plot_running_mean(
    ax: Axes,
    x: ArrayLike,
    *,
    exact: float | None = None,
    label: str | None = None,
    band: bool = True,
    first: int = 10,
) -> None:
    """Plot the mean of the first n draws, from n = `first`, on a logarithmic axis.

    The band is ± 2 standard errors for independent draws: turn it off for a chain.
    """
    mean, se = running_mean(x)
    places = np.geomspace(min(first, len(mean) - 1), len(mean), MOST_POINTS)
    n = np.unique(places.round().astype(int))
    mean, se = mean[n - 1], se[n - 1]
    (line,) = ax.plot(n, mean, label=label)
    if band:
        low, high = mean - 2 * se, mean + 2 * se
        ax.fill_between(n, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
    _draw_exact(ax, exact)
    ax.set(xscale="log", xlabel="number of draws", ylabel="running mean")
    if n[-1] >= 100 * n[0]:  # two decades are labelled, and small ticks are slow
        ax.set_xticks([], minor=True)


def plot_histogram(
    ax: Axes,
    sample: ArrayLike,
    density: Callable[[np.ndarray], ArrayLike] | None = None,
    *,
    limits: tuple[float, float] | None = None,
    bins: int = 50,
    label: str | None = "draws",
    color: str = "C0",
) -> None:
    """Plot a histogram under the exact `density`. The caller labels the x-axis.

    Draws outside `limits` still count in the total, so the heights stay comparable.
    """
    x = finite_array("the sample", float_array("the sample", sample).ravel())
    if isinstance(bins, float | int):
        bins = count("bins", bins, least=1)
        require_room("bins", bins)
    counts, edges = np.histogram(x, bins=bins, range=limits)
    heights = counts / (len(x) * np.diff(edges))
    ax.stairs(heights, edges, fill=True, alpha=0.5, color=color, label=label)
    if density is not None:
        grid = np.linspace(edges[0], edges[-1], 402)[1:-1]
        curve = _on_grid(density, grid)
        if getattr(density, "__name__", "") in ("logpdf", "logpmf"):
            raise ValueError("a histogram needs the density: pass .pdf, not .logpdf")
        if np.min(curve) < -0.1 * heights.max():  # an expansion may dip a little
            warn("the density is negative in places: is it a log density?")
        ax.plot(grid, curve, label="exact", **EXACT)
    ax.set(ylabel="density")


def plot_trace(
    ax: Axes, draws: ArrayLike, *, exact: float | None = None, label: str | None = None
) -> None:
    """Plot a chain against its iterations. The caller labels the y-axis."""
    x = finite_array("the chain", draws)
    ax.plot(np.arange(1, len(x) + 1), x, linewidth=0.6, label=label)
    _draw_exact(ax, exact)
    ax.set(xlabel="iteration")


def plot_autocorrelation(
    ax: Axes,
    draws: ArrayLike,
    max_lag: int = 40,
    *,
    exact: Callable[[np.ndarray], ArrayLike] | None = None,
    label: str | None = None,
) -> None:
    """Plot a chain's autocorrelations, and the `exact` ones as a function of the lag.

    Several chains, of shape (chain, draw), are averaged.
    """
    rho = np.atleast_2d(autocorrelation(draws, max_lag)).mean(axis=0)
    lags = np.arange(len(rho))
    ax.plot(lags, rho, marker="o" if max_lag <= 60 else "", markersize=3, label=label)
    if exact is not None:
        named = "exact" in ax.get_legend_handles_labels()[1]
        ax.plot(lags, _on_grid(exact, lags), label=None if named else "exact", **EXACT)
    ax.axhline(0, color="0.7", linewidth=0.8, zorder=0)
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="lag", ylabel="autocorrelation")
