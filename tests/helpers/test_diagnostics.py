import json
from pathlib import Path

import numpy as np
import pytest
from arviz_stats.base import array_stats
from pytest import approx

from helpers import (
    effective_size,
    gelman_rubin,
    geweke,
    heidelberger_welch,
    rank_diagnostics,
)
from helpers.diagnostics import BLOCK, _autocovariances, _cramer_von_mises_tail

FIXTURE = Path(__file__).parents[1] / "coda"
with np.load(FIXTURE / "chains.npz") as stored:
    CHAINS = dict(stored)
RECORD = json.loads((FIXTURE / "answers.json").read_text())
CODA = RECORD["answers"]
CODA_IS_WRONG = ("jump", "long transient", "tiny")
SINGLE = [n for n, x in CHAINS.items() if x.ndim == 1 and n not in CODA_IS_WRONG]
SEVERAL = [name for name, x in CHAINS.items() if x.ndim == 2]


@pytest.mark.parametrize("asked", [RECORD, *RECORD["with options"]])
@pytest.mark.parametrize("name", SINGLE)
def test_one_chain_agrees_with_coda(name, asked):
    x, coda = CHAINS[name], asked["answers"][name]
    options = list(asked.get("options", {}).items())
    assert effective_size(x) == approx(coda["size"], rel=1e-6)
    assert geweke(x, **dict(options[:2])) == approx(coda["geweke"], rel=1e-6)
    result = heidelberger_welch(x, **dict(options[2:]))
    if name.startswith("wild start"):  # the same short series lets coda keep the start
        assert coda["start"] == 1 and not (result.start == 1 or abs(result.mean) > 1)
        return
    if (name, dict(options).get("pvalue")) == ("transient 1777", 0.01):
        # coda's short series gives p = 0.0498 for the whole, whose true p is nil.
        assert coda["start"] == 1 and x[:200].mean() > 4 and result.mean < 2.1
        return
    assert result.stationary == coda["stationary"]
    assert result.p_value == approx(coda["p_value"], abs=1e-4)
    if result.stationary:
        assert result.start == round(coda["start"])
        assert result.mean == approx(coda["mean"], rel=1e-6)
        assert result.halfwidth == approx(coda["halfwidth"], rel=1e-6)
        assert result.halfwidth_passed == coda["halfwidth_passed"]
    else:
        assert result.start is None and not result.halfwidth_passed


@pytest.mark.parametrize("name", SEVERAL)
def test_several_chains_agree_with_coda(name):
    found = gelman_rubin(CHAINS[name])
    if CODA[name]["point"] is None:  # coda's NaN, where one wild start is every chain's
        assert name.startswith("wild start") and found.point == approx(1, abs=0.01)
    else:
        assert vars(found) == approx(CODA[name], rel=1e-6)


@pytest.mark.parametrize("n", [50, BLOCK, BLOCK + 1, 2 * BLOCK + 45])
def test_autocovariances_do_not_see_the_blocks(n, rng):
    x = rng.normal(size=n).cumsum()
    centred = x - x.mean()
    plain = [centred[k:] @ centred[: n - k] / n for k in range(41)]
    assert _autocovariances(x, 40) == approx(plain, rel=1e-10)


def test_a_jump_that_coda_passes_is_not_stationary():
    assert CODA["jump"]["stationary"]
    result = heidelberger_welch(CHAINS["jump"])
    assert not result.stationary and result.p_value < 1e-10


def test_a_transient_that_coda_keeps_is_not_kept():
    x = CHAINS["long transient"]
    assert x[:200].mean() > 2.5 and abs(x[1000:].mean()) < 0.3
    assert CODA["long transient"]["start"] == 1
    assert heidelberger_welch(x).start != 1


@pytest.mark.parametrize("factor", [1e9, 1e-150, 1e200])
def test_scale_does_not_matter_as_it_does_to_coda(factor):
    x = CHAINS["tiny"]
    assert CODA["tiny"]["size"] == 0
    assert effective_size(x) == approx(len(x) / 3, rel=0.3)  # AR(1), with rho = 1/2
    for diagnostic in (effective_size, geweke, lambda x: heidelberger_welch(x).p_value):
        assert diagnostic(x * factor) == approx(diagnostic(x))
    pair = x.reshape(2, -1)
    assert gelman_rubin(pair * factor).upper == approx(gelman_rubin(pair).upper)


def test_cramer_von_mises_tail_has_the_published_points_and_decreases():
    for q, p in [(0.34730, 0.10), (0.46136, 0.05), (0.74346, 0.01), (1.16786, 0.001)]:
        assert _cramer_von_mises_tail(q) == approx(p, rel=1e-3)
    tail = [_cramer_von_mises_tail(q) for q in np.geomspace(1e-4, 1e6, 200)]
    assert np.diff(tail).max() < 1e-14 and tail[0] == approx(1) and tail[-1] == 0


@pytest.mark.parametrize("level", [0.0, 0.1, 1e9])
@pytest.mark.filterwarnings("ignore:the chain in row")
def test_a_constant_chain_never_reads_as_converged(level, rng):
    x = np.full(501, level)
    assert effective_size(x) == 0
    assert abs(geweke(x)) > 5
    result = heidelberger_welch(x)
    assert not result.stationary and not result.halfwidth_passed
    for chains in ([x, x], [x, level + rng.normal(size=501)]):
        assert gelman_rubin(chains).point > 2
        assert rank_diagnostics(chains).rhat > 2


def test_a_chain_that_sticks_or_only_drifts_is_not_stationary(rng):
    stuck = np.append(rng.normal(size=100), np.full(400, 0.1))
    assert not heidelberger_welch(stuck).stationary
    assert not heidelberger_welch(np.arange(500) / 7).stationary
    assert effective_size(np.arange(500) / 7) == 0


def test_rank_diagnostics_are_those_of_arviz():
    x = CHAINS["unequal spreads"]
    result = rank_diagnostics(x)
    assert result.rhat == approx(array_stats.rhat(x))
    assert result.bulk_ess == approx(array_stats.ess(x))
    assert result.rhat > 1.1 > gelman_rubin(x - x.mean(axis=1, keepdims=True)).point


@pytest.mark.parametrize("diagnostic", [effective_size, geweke, heidelberger_welch])
@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ([], "empty"),
        ([1, 2, 3], "too short"),
        ([*range(99), np.nan], "non-finite"),
        ([*range(99), np.inf], "non-finite"),
        (np.eye(50), "shape"),
    ],
)
def test_a_bad_chain_is_refused(diagnostic, x, cause):
    with pytest.raises(ValueError, match=cause):
        diagnostic(x)


@pytest.mark.parametrize("diagnostic", [gelman_rubin, rank_diagnostics])
@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ([range(99)], "two chains"),
        (range(99), "shape"),
        (np.ones((99, 2)), "too short"),
        (np.full((2, 99), np.nan), "non-finite"),
    ],
)
def test_bad_chains_are_refused(diagnostic, x, cause):
    with pytest.raises(ValueError, match=cause):
        diagnostic(x)


def test_results_print_as_one_short_line():
    for result, word in [
        (
            heidelberger_welch(CHAINS["transient 1000"]),
            "stationary from draw",
        ),
        (heidelberger_welch(CHAINS["jump"]), "not stationary"),
        (gelman_rubin(CHAINS["apart"]), "scale reduction"),
        (rank_diagnostics(CHAINS["apart"]), "R-hat"),
    ]:
        assert str(result).startswith(word) and len(str(result)) < 88
