import io
import sys

import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from scipy import signal, stats

from helpers import (
    CheckFailed,
    Estimate,
    check,
    check_counts,
    check_law,
    check_that,
    check_value,
    checks,
    mark,
    print_table,
)
from helpers.manual.notebooks.kernel import execute

TINY = 1e-89
NORMAL = np.random.default_rng(0).normal(size=5000)
FAILURES = {
    "estimate, wrong": lambda: check("x", Estimate(1.06, 0.01), exact=1),
    "estimate, NaN": lambda: check("x", Estimate(np.nan, 0.01), exact=1),
    "estimate, NaN error": lambda: check("x", Estimate(1, np.nan), exact=1),
    "estimate, NaN exact": lambda: check("x", Estimate(1, 0.1), exact=np.nan),
    "estimate, endless error": lambda: check("x", Estimate(1, np.inf), exact=1),
    "estimate, no error": lambda: check("x", Estimate(1, 0), exact=1),
    "estimate, tiny": lambda: check("x", Estimate(2 * TINY, TINY / 10), exact=TINY),
    "value, wrong": lambda: check_value("x", 1.00001, exact=1),
    "value, one wrong": lambda: check_value("x", [1, 2, 3], exact=[1, 2, 4]),
    "value, NaN": lambda: check_value("x", np.nan, exact=np.nan),
    "value, infinite": lambda: check_value("x", 1, exact=np.inf),
    "value, tiny": lambda: check_value("x", 2 * TINY, exact=TINY),
    "value, tiny for zero": lambda: check_value("x", TINY, exact=0),
    "value, zero for tiny": lambda: check_value("x", 0, exact=TINY),
    "value, empty": lambda: check_value("x", [], exact=[]),
    "value, shapes": lambda: check_value("x", [[1], [1]], exact=[1, 1]),
    "law, wrong": lambda: check_law("x", NORMAL + 0.15, stats.norm.cdf),
    "law, NaN": lambda: check_law("x", [*NORMAL, np.nan], stats.norm.cdf),
    "law, NaN cdf": lambda: check_law("x", NORMAL, lambda x: x * np.nan),
    "law, tiny": lambda: check_law("x", 2 * TINY * NORMAL, stats.norm(0, TINY).cdf),
    "law, empty": lambda: check_law("x", [], stats.norm.cdf),
    "counts, wrong": lambda: check_counts("x", [600, 400], [0.5, 0.5]),
    "counts, NaN": lambda: check_counts("x", [500, np.nan], [0.5, 0.5]),
    "counts, tiny": lambda: check_counts("x", [500 * TINY] * 2, [0.5, 0.5]),
    "counts, impossible": lambda: check_counts("x", [500, 500, 1], [0.5, 0.5, 0]),
    "counts, missing mass": lambda: check_counts("x", [500, 500], [0.45, 0.45]),
    "counts, too few": lambda: check_counts("x", [5, 5], [0.5, 0.5]),
    "claim, wrong": lambda: check_that("x", np.array([True, False])),
    "claim, NaN": lambda: check_that("x", np.nan),
    "claim, tiny": lambda: check_that("x", TINY),
    "claim, empty": lambda: check_that("x", np.array([]) > 0),
}


@pytest.mark.parametrize("case", FAILURES)
def test_a_failure_raises_and_prints_no_tick(case, capsys):
    with pytest.raises(CheckFailed, match="✗ x: "):
        FAILURES[case]()
    assert capsys.readouterr().out == "" and not checks.history[-1].passed


def test_a_pass_prints_one_line(capsys):
    check("rate", Estimate(0.7611, 0.0013), exact=0.76017345)
    check_value("tail", 2.7536241e-89, exact=stats.norm.sf(20))
    check_value("residual", 3e-16, exact=0, scale=1)
    check_that("sorted", np.arange(3) >= 0)
    assert capsys.readouterr().out.splitlines() == [
        "✓ rate: 0.7611 ± 0.0013, exact 0.760173 (z = +0.7)",
        "✓ tail: 2.75362e-89, exact 2.75362e-89",
        "✓ residual: within 1e-06 of 0, exact 0",
        "✓ sorted",
    ]


def test_law_checks_have_scipys_p_values(rng):
    for n in (200, 1001, 5000):
        check_law("x", NORMAL[:n], stats.norm.cdf)
        expected = stats.kstest(NORMAL[:n], stats.norm.cdf, method="exact").pvalue
        assert stats.norm.sf(checks.history[-1].z) == pytest.approx(expected, abs=1e-3)
    counts = rng.multinomial(600, [1 / 6] * 6)
    check_counts("die", counts, [1 / 6] * 6)
    expected = stats.chisquare(counts).pvalue
    assert stats.norm.sf(checks.history[-1].z) == pytest.approx(expected)


def test_a_bare_number_is_not_an_estimate():
    with pytest.raises(TypeError, match="needs an Estimate"):
        check("x", 1.0, exact=1)


def slow_chain(rng, n=20_000, rho=0.9):
    return signal.lfilter([1], [1, -rho], rng.normal(0, (1 - rho**2) ** 0.5, n))[200:]


def test_a_chain_is_tested_with_its_autocorrelation(rng):
    for _ in range(20):
        check_law("x", slow_chain(rng), stats.norm.cdf, chain=True)
    with pytest.raises(CheckFailed, match="too wide"):
        check_law("x", 1.3 * slow_chain(rng), stats.norm.cdf, chain=True)
    with pytest.raises(CheckFailed, match="too few to tell"):
        check_law("x", slow_chain(rng, rho=0.999), stats.norm.cdf, chain=True)


def test_whole_numbers_are_tested_at_their_own_values(rng):
    check_law("k", rng.poisson(4, 5000), stats.poisson(4).cdf)
    assert checks.history[-1].law.cuts == list(range(12))
    with pytest.raises(CheckFailed, match="shifted up"):
        check_law("k", rng.poisson(4, 5000) + 1, stats.poisson(4).cdf)


def test_a_failure_in_a_notebook_shows_one_line():
    cell = 'from helpers import check_value\ncheck_value("sum", 3, exact=2)'
    notebook = new_notebook(cells=[new_code_cell(cell)])
    assert execute(notebook)
    (line,) = notebook.cells[0].outputs[0].traceback
    assert line.startswith("CheckFailed: ✗ sum: 3, exact 2") and "\n" not in line


def test_checks_marks_and_tables_print_on_a_windows_console(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    check("mean of θ₁", Estimate(0.5, 0.1), exact=0.5)
    mark("3.1", "delta_0", 0)
    print_table(["λ"], [[1]])
    assert console.buffer.getvalue().decode("cp1252").splitlines()[:3] == [
        "ok mean of theta1: 0.50 ± 0.10, exact 0.5 (z = +0.0)",
        "ok (a) delta(0), Cauchy draws: right",
        "lambda",
    ]
