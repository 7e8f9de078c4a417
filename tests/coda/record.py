"""Record coda's answers on a varied set of chains, so that the tests need no R.

Needs Rscript and coda (Debian: r-cran-coda). Run: python tests/coda/record.py
"""

import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import signal

from helpers import random_walk_metropolis

HERE = Path(__file__).parent
ONE = """
h <- tryCatch(heidel.diag(mcmc(x)), error = function(e) matrix(NA, 1, 6))
cat(sprintf("%.17g", c(effectiveSize(x), geweke.diag(mcmc(x))$z, h[1, ])))
"""
WITH_OPTIONS = """
h <- tryCatch(heidel.diag(mcmc(x), {eps}, {pvalue}), error = \\(e) matrix(NA, 1, 6))
z <- geweke.diag(mcmc(x), {frac1}, {frac2})$z
cat(sprintf("%.17g", c(effectiveSize(x), z, h[1, ])))
"""
OPTIONS = [
    {"frac1": 0.2, "frac2": 0.3, "eps": 0.02, "pvalue": 0.3},
    {"frac1": 0.35, "frac2": 0.65, "eps": 0.9, "pvalue": 0.01},
]
SEVERAL = """
chains <- mcmc.list(lapply(asplit(matrix(x, ncol = m), 2), function(v) mcmc(c(v))))
cat(sprintf("%.17g", gelman.diag(chains, autoburnin = FALSE)$psrf))
"""
FIELDS = [
    "size",
    "geweke",
    "stationary",
    "start",
    "p_value",
    "halfwidth_passed",
    "mean",
    "halfwidth",
]


def make_chains():
    rng = np.random.default_rng(1)

    def ar(shape, *phi):
        return signal.lfilter([1], [1, *-np.array(phi)], rng.normal(size=shape))

    def metropolis(n, scale, start=0.0, **options):
        return random_walk_metropolis(
            lambda x: -x * x / 2, start, n, scale=scale, rng=rng, **options
        ).draws

    chains = {f"length {n}": 3 + ar(n, 0.5) for n in (20, 37, 50, 101, 255, 999)}
    for n, decay in [(1000, 30), (1003, 70), (1777, 200)]:
        chains[f"transient {n}"] = 2 + ar(n, 0.3) + 4 * np.exp(-np.arange(n) / decay)
    late_start = rng.binomial(1, 0.04 * (np.arange(123_459) < 30_000))

    def plain():
        shape = (
            (rng.integers(2, 5), 200) if rng.random() < 0.3 else rng.integers(200, 600)
        )
        return ar(shape, rng.uniform(-0.5, 0.9))

    def wild_start(x):
        return x + 10 ** rng.uniform(3, 30) * 0.1 ** np.arange(x.shape[-1]).clip(0, 99)

    awkward = {
        "very heavy tails": lambda: 1 / rng.gamma(0.1, size=plain().shape),
        "wild start": lambda: wild_start(plain()),
        "ties": lambda: plain().round(),
        "extreme scale": lambda: 10 ** rng.uniform(-5, 60) * (1 + plain()),
    }
    return (
        chains
        | {
            "independent": rng.normal(size=2000),
            "slow": ar(5000, 0.99),
            "alternating": 1 + ar(1500, -0.8),
            "oscillating": ar(1500, 1.2, -0.7),
            "seasonal": ar(3000, *[0] * 11, 0.7),
            "moving average": np.convolve(rng.normal(size=2000), np.ones(9), "valid"),
            "skewed": np.exp(ar(1234, 0.7)),
            "heavy tails": rng.standard_cauchy(1500),
            "binary": (ar(2001, 0.8) > 0.5) * 1.0,
            "far from zero": 1e4 + ar(1000, 0.6),
            "drifting": ar(1000, 0.2) + np.linspace(0, 0.7, 1000),
            "sticky": metropolis(3000, 30),
            "long, with a late start": rng.poisson(3, 123_459) + late_start * 1.0,
            "two chains": ar((2, 500), 0.5),
            "short chains": ar((3, 25), 0.3),
            "apart": ar((4, 400), 0.5) + np.arange(4)[:, None],
            "unequal spreads": 5 + ar((5, 301), 0.7) * np.arange(1, 6)[:, None],
            "dispersed starts": metropolis(300, 0.3, np.linspace(-9, 9, 8), chains=8),
            "jump": rng.normal(size=2000) + 50 * (np.arange(2000) >= 1000),
            "long transient": ar(2000, 0.3) + 4 * np.exp(-np.arange(2000) / 300),
            "tiny": 1e-9 * ar(1000, 0.5),
        }
        | {f"{kind} {k}": make() for kind, make in awkward.items() for k in range(6)}
    )


def ask_coda(x, options=None):
    one = WITH_OPTIONS.format(**options) if options else ONE
    with TemporaryDirectory() as scratch:
        x.astype("<f8").tofile(Path(scratch, "x"))
        read = f'library(coda); m <- {len(x)}; x <- readBin("x", "double", {x.size})'
        Path(scratch, "ask.R").write_text(read + (one if x.ndim == 1 else SEVERAL))
        words = subprocess.check_output(["Rscript", "ask.R"], cwd=scratch, text=True)
    numbers = [None if word in ("NA", "NaN") else float(word) for word in words.split()]
    return dict(zip(FIELDS if x.ndim == 1 else ["point", "upper"], numbers))


if __name__ == "__main__":
    chains = make_chains()
    np.savez_compressed(HERE / "chains.npz", **chains)
    version = ["Rscript", "-e", 'cat(format(packageVersion("coda")))']
    record = {
        "coda": subprocess.check_output(version, text=True),
        "answers": {name: ask_coda(x) for name, x in chains.items()},
        "with options": [
            {
                "options": options,
                "answers": {
                    name: ask_coda(x, options)
                    for name, x in chains.items()
                    if x.ndim == 1
                },
            }
            for options in OPTIONS
        ],
    }
    (HERE / "answers.json").write_text(json.dumps(record, indent=1) + "\n")
