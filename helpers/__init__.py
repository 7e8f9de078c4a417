"""What the chapters share: samplers, error bars, checks, diagnostics, plots, data."""

from helpers.checks import (
    CheckFailed,
    check,
    check_counts,
    check_law,
    check_that,
    check_value,
)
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
    use_style,
)
from helpers.samplers import accept_reject, truncated_normal
from helpers.sliders import explore
from helpers.streams import exercise_rng
from helpers.tables import print_table

__all__ = [
    "EXACT",
    "CheckFailed",
    "Estimate",
    "accept_reject",
    "autocorrelation",
    "chain_mean",
    "check",
    "check_counts",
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
    "plot_autocorrelation",
    "plot_histogram",
    "plot_running_mean",
    "plot_trace",
    "print_table",
    "progress",
    "proportion",
    "random_walk_metropolis",
    "rank_diagnostics",
    "running_mean",
    "sample_mean",
    "sample_quantile",
    "sample_variance",
    "truncated_normal",
    "use_style",
    "weighted_mean",
]
