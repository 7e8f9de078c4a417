"""What the chapters share: samplers, error bars, checks, diagnostics, plots, data.

Only NumPy is imported here. A function imports any other library when it is called.
"""

from helpers.checks import (
    CheckFailed,
    applies,
    check,
    check_counts,
    check_function,
    check_law,
    check_that,
    check_value,
)
from helpers.checks.givens import note_givens, require
from helpers.datasets import load_data
from helpers.diagnostics import (
    effective_size,
    gelman_rubin,
    geweke,
    heidelberger_welch,
    rank_diagnostics,
)
from helpers.estimates import (
    Estimate,
    autocorrelation,
    chain_mean,
    function_of_means,
    proportion,
    running_mean,
    sample_mean,
    sample_quantile,
    sample_variance,
    weighted_mean,
)
from helpers.marking import mark, progress
from helpers.metropolis import independence_metropolis, random_walk_metropolis
from helpers.plots import (
    EXACT,
    plot_autocorrelation,
    plot_histogram,
    plot_running_mean,
    plot_trace,
    show_figure,
    use_style,
)
from helpers.samplers import accept_reject, truncated_normal
from helpers.sliders import explore
from helpers.streams import exercise_rng
from helpers.tables import print_table

__all__ = [
    "CheckFailed",
    "EXACT",
    "Estimate",
    "accept_reject",
    "applies",
    "autocorrelation",
    "chain_mean",
    "check",
    "check_counts",
    "check_function",
    "check_law",
    "check_that",
    "check_value",
    "effective_size",
    "exercise_rng",
    "explore",
    "function_of_means",
    "gelman_rubin",
    "geweke",
    "heidelberger_welch",
    "independence_metropolis",
    "load_data",
    "mark",
    "note_givens",
    "plot_autocorrelation",
    "plot_histogram",
    "plot_running_mean",
    "plot_trace",
    "print_table",
    "progress",
    "proportion",
    "random_walk_metropolis",
    "rank_diagnostics",
    "require",
    "running_mean",
    "sample_mean",
    "sample_quantile",
    "sample_variance",
    "show_figure",
    "truncated_normal",
    "use_style",
    "weighted_mean",
]
