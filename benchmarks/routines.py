"""The samplers and diagnostics: against R, coda and emcee, and against their size."""

import importlib.util
import itertools
import shutil
import subprocess
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import signal, stats

import helpers

N, CHAINS, SCALE = 200_000, 200, 2.4
FLOORS = 2.5
Work = Callable[[], object]
rng = np.random.default_rng(0)


def log_normal(x: float) -> float:
    return -x * x / 2


def log_gamma(x: np.ndarray) -> np.ndarray:
    return 3.3 * np.log(x) - 6.2 * x


def autoregression(n: int) -> np.ndarray:
    return signal.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=n))


def workloads(n: int) -> dict[str, Work]:
    walk = partial(helpers.random_walk_metropolis, log_normal, 0, scale=SCALE, rng=rng)
    proposal, x = stats.gamma(4, scale=1 / 7), autoregression(n)
    diagnostics = helpers.effective_size, helpers.geweke, helpers.heidelberger_welch
    return {
        "random walk, one chain": lambda: walk(n),
        "random walk, 200 chains": lambda: walk(n // CHAINS, chains=CHAINS),
        "independence sampler": lambda: helpers.independence_metropolis(
            log_gamma, proposal, n, rng=rng
        ),
        "three diagnostics": lambda: [diagnostic(x) for diagnostic in diagnostics],
        "Gelman-Rubin": lambda: helpers.gelman_rubin(x.reshape(4, -1)),
        "accept-reject": lambda: helpers.accept_reject(
            log_normal, stats.laplace(), 0.5 + np.log(2), n, rng=rng
        ),
    }


def seconds(work: Work) -> float:
    return min(timeit.repeat(work, number=1, repeat=5))


def seconds_in_r(work: str) -> float | None:
    if not shutil.which("Rscript"):
        print(f"R is missing, so {work} has no baseline.")
        return None
    with TemporaryDirectory() as scratch:
        autoregression(N).tofile(chain := Path(scratch, "chain"))
        command = [
            "Rscript",
            Path(__file__).with_name("baselines.R"),
            work,
            str(N),
            chain,
        ]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:  # as when coda is not installed
        print(f"R could not run {work}: {done.stderr.splitlines()[0]}")
        return None
    return float(done.stdout)


def seconds_in_emcee() -> float | None:
    if not importlib.util.find_spec("emcee"):
        print("emcee is missing, so it gives no baseline.")
        return None
    import emcee

    def work() -> None:
        move = emcee.moves.GaussianMove(SCALE**2)
        sampler = emcee.EnsembleSampler(
            CHAINS, 1, lambda x: log_normal(x[:, 0]), moves=move, vectorize=True
        )
        sampler.run_mcmc(rng.normal(size=(CHAINS, 1)), N // CHAINS)

    return seconds(work)


def against_others() -> None:
    print(f"{N:,} steps or draws, best of 5. The R loops are our own: baselines.R.")
    ours = {name: seconds(work) for name, work in workloads(N).items()}
    r_walk, rows = seconds_in_r("random_walk"), []
    for name, rival, theirs, goal in [
        ("random walk, one chain", "R loop", r_walk, 10),
        ("random walk, 200 chains", "R loop", r_walk, 50),
        ("random walk, 200 chains", "emcee", seconds_in_emcee(), 8),
        ("independence sampler", "R loop", seconds_in_r("independence"), 25),
        ("three diagnostics", "coda", seconds_in_r("diagnostics"), 10),
    ]:
        result = ["-", "-", goal, "not measured"]
        if theirs is not None:
            ratio = theirs / ours[name]
            result = [round(1000 * theirs), ratio, goal, verdict(ratio >= goal)]
        rows.append([name, 1000 * ours[name], rival, *result])
    header = ["work", "ms", "against", "ms", "times faster", "goal", ""]
    helpers.print_table(header, rows, digits=3)
    against_floor(ours["random walk, one chain"])


def walk_floor() -> None:
    """What any single-chain walk must do: draw its numbers, and call the density."""
    rng.standard_normal(N)
    rng.standard_exponential(N)
    for x in itertools.repeat(0.5, N):
        log_normal(x)


def against_floor(walk: float) -> None:
    floor = seconds(walk_floor)
    print(
        f"One chain takes {walk / floor:.1f} times its floor of {1000 * floor:.0f} ms "
        f"(the density's calls and the random numbers). Goal {FLOORS}: "
        f"{verdict(walk <= FLOORS * floor)}."
    )


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def peak_megabytes(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth() -> None:
    allowed = 10 * np.log(10 * N) / np.log(N)
    print(f"\nAt ten times the size, where n log n grows {allowed:.1f} times.")
    small, large, rows = workloads(N), workloads(10 * N), []
    for name in small:
        row, ratios = [name], []
        for measure, unit in ((seconds, 1000), (peak_megabytes, 1)):
            before, after = measure(small[name]), measure(large[name])
            ratios.append(after / before)
            row += [unit * after, after / before]
        rows.append([*row, verdict(max(ratios) <= allowed)])
    helpers.print_table(["work", "ms", "growth", "MB", "growth", ""], rows, digits=3)
