"""The marks: fair to a simulation, and able to say what went wrong."""

import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal, stats

from helpers import (
    Estimate,
    accept_reject,
    mark,
    marking,
    progress,
    sample_mean,
    weighted_mean,
)
from helpers.marking import load_answers, load_diagnoses
from helpers.marking.verdicts import judge

ANSWERS = load_answers()
NUMBERS = [
    (entry, load_diagnoses().get(number, {}).get(key, []))
    for number, entries in ANSWERS.items()
    for key, entry in entries.items()
    if "exact" in entry
]
RATE = np.sqrt(np.pi / 2 / np.e)  # the answer "rate_1" of Exercise 2.19
SD = ANSWERS["7.7"]["sd"]["exact"]


@pytest.mark.parametrize("x", [0, 4])
def test_a_correct_importance_sampler_is_right(x, verdict, rng):
    for _ in range(50):
        t = rng.standard_cauchy(100_000)
        found = weighted_mean(t, -((x - t) ** 2) / 2)
        assert verdict("3.1", f"delta_{x}", found) == "right"


def test_a_noisy_run_of_the_stated_length_is_right(verdict, rng):
    u = rng.uniform(0, 1 / 20, (300, 10_000))
    runs = map(sample_mean, stats.norm.pdf(1 / u) / (20 * u**2))
    assert sum(verdict("3.3", "p", run) == "right" for run in runs) >= 297


def test_a_rough_run_may_misjudge_its_error_but_not_miss_the_answer(verdict):
    exact = ANSWERS["6.13"]["walk_50"]["exact"]
    assert verdict("6.13", "walk_50", exact + 0.15, 0.02) == "right"
    assert verdict("6.13", "walk_50", exact + 0.15, 1e-4).startswith("not yet")
    assert verdict("6.13", "walk_50", exact - 0.5, 0.02).startswith("not yet")


@pytest.mark.parametrize(
    ("number", "key", "value", "se", "expected"),
    [
        ("2.19", "rate_1", None, None, "not attempted$"),
        ("2.19", "rate_1", RATE + 0.005, None, "right$"),
        ("2.19", "rate_1", RATE + 0.02, 0.01, "right$"),
        ("2.19", "rate_1", Estimate(RATE + 0.02, 0.01), None, "right$"),
        ("2.19", "rate_1", np.array([RATE]), None, "right$"),
        ("2.19", "rate_1", Fraction(19, 25), Decimal("0.002"), "right$"),
        ("2.19", "rate_1", RATE + 0.02, None, "not yet .either a mistake.*as se"),
        ("2.19", "rate_1", RATE + 0.005, 1e-4, "not yet .*looks too small"),
        ("2.19", "rate_1", RATE + 0.06, 0.1, "not yet .*too wide.*run longer"),
        ("2.19", "rate_1", RATE + 0.001, 0.43, "not yet .*standard deviation of the"),
        ("2.19", "rate_1", 40.0, 0.1, "not yet$"),
        ("2.19", "rate_1", 0.241, 0.002, "not yet .*the complement"),
        ("2.19", "rate_1", 76.1, 0.2, "not yet .*a percentage"),
        ("2.19", "rate_1", RATE, -1, "not yet .a standard error is"),
        ("2.19", "rate_1", RATE, np.nan, "not yet .a standard error is"),
        ("2.19", "rate_1", np.nan, None, "not yet .enter one"),
        ("2.19", "rate_1", "0.76", None, "not yet .enter one.*without quotes"),
        ("2.19", "rate_1", (0.76, 0.01), None, "not yet .enter one.*error as se"),
        ("2.19", "rate_1", np.ones(9), None, "not yet .enter one.*not an array"),
        ("2.19", "rate_1", RATE + 0.002, 0.0014**2, "not yet .*the square of one"),
        ("2.19", "rate_1", 10**400, None, "not yet .enter one"),
        ("2.19", "bound_1", 1.32, None, "not yet .give more digits"),
        ("2.19", "bound_1", 0.7602, None, "not yet .a reciprocal"),
        ("2.19", "bound_1", -1.315, None, "not yet .the sign"),
        ("2.19", "bound_1", 99, None, "not yet$"),
        ("2.19", "bound_1", 1.32, 0.004, "right$"),
        ("3.1", "delta_0", -3e-17, None, "right$"),
        ("3.1", "delta_4", 3.367, 0.003, "not yet"),
        ("4.17", "determinant", 518399.9999999, None, "right$"),
        ("4.17", "determinant", 518399, None, "not yet"),
        ("6.9", "mean", 26.66, 0.13, r"not yet .a rate used as a scale\?.$"),
        ("7.7", "sd", SD**2, None, "not yet .*a variance for a standard deviation"),
        ("8.11", "beta", -0.410, 0.011, "right$"),
    ],
)
def test_marks(number, key, value, se, expected, verdict):
    found = verdict(number, key, value, se)
    assert re.match(expected, found) and not re.search(r"\d", found)


def test_every_key_takes_four_digits_and_a_sound_error_bar():
    for entry, mistakes in NUMBERS:
        exact, se = entry["exact"], entry["widest_se"] / 2
        assert judge(entry, mistakes, float(f"{exact:.4g}"), None).mark == "right"
        assert judge(entry, mistakes, exact + 3 * se, se).mark == "right", entry
        assert judge(entry, mistakes, exact + 20 * se, se).mark == "not yet", entry


def test_no_error_bar_rescues_a_clearly_wrong_value():
    for entry, mistakes in NUMBERS:
        exact = entry["exact"]
        near_zero = abs(exact) <= entry["tolerance"]  # to the stated run, that is
        for wrong in (exact + 1, exact - 1) if near_zero else (2 * exact, -exact, 0):
            for se in (None, entry["widest_se"], abs(wrong - exact)):
                assert judge(entry, mistakes, wrong, se).mark == "not yet", entry


def test_a_right_answer_never_draws_a_diagnosis(rng):
    """Not even if it is rounded, or comes from too short a run, or lacks its se."""
    for entry, mistakes in NUMBERS:
        exact, tolerance = entry["exact"], entry["tolerance"]
        given = [(exact + tolerance * u, None) for u in (-0.9, 0.9)]
        given += [(float(f"{exact:.3g}"), None)]
        for se in entry["widest_se"] * np.array([0.1, 1, 3, 30]):
            given += [(exact + z * se, se) for z in rng.uniform(-4, 4, 5)]
        for value, se in given:
            assert judge(entry, mistakes, value, se) == judge(entry, [], value, se)


def chain(rng, rho, shape):
    """Stationary autoregressions whose law is N(0, 1)."""
    noise = rng.standard_normal((*shape[:-1], shape[-1] + 5000)) * np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], noise)[..., 5000:]


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda r: r.normal(size=1000).tolist(), "right$"),
        (lambda r: r.normal(size=(5000, 1)), "right$"),
        (lambda r: chain(r, 0.9, (4, 5000)), "right$"),
        (
            lambda r: accept_reject(
                lambda x: -x * x / 2, stats.laplace(), 1.2, 2000, rng=r
            ),
            "right$",
        ),
        (lambda r: r.normal(0.2, 1, 10_000), "not yet .they are shifted up"),
        (lambda r: chain(r, 0.9, (20_000,)) - 0.4, "not yet .they are shifted down"),
        (lambda r: r.normal(0, 0.8, 10_000), "not yet .they are too narrow"),
        (lambda r: r.normal(0, 1.3, 10_000), "not yet .they are too wide"),
        (lambda r: r.normal(size=10_000).clip(-2, 2), "not yet .*tails are too light"),
        (lambda r: r.standard_t(8, 5000) * 0.95, "not yet .*tails are too heavy"),
        (lambda r: r.normal(size=100), "not yet .too few to tell"),
        (lambda r: np.sort(r.normal(size=5000)), "right$"),
        (lambda r: np.sort(r.normal(0, 1.3, 5000)), "not yet .they are too wide"),
        (lambda r: r.normal(size=(5000, 2)), "not yet .*one quantity"),
        (lambda r: np.zeros(5000), "not yet .*all equal"),
        (lambda r: np.full(5000, np.nan), "not yet .*NaN"),
        (lambda r: 0.0, "not yet .*as an array"),
        (lambda r: [], "not yet .too few"),
    ],
)
def test_draws_are_told_how_they_are_off(make, expected, verdict, rng):
    assert re.match(expected, verdict("2.19", "draws", make(rng)))


def test_a_chains_draws_count_for_what_they_are_worth(verdict, rng):
    assert "are worth about" in verdict("6.15", "draws", chain(rng, 0.999, (10_000,)))
    assert "not sorted" in verdict("6.15", "draws", np.sort(rng.normal(size=5000)))
    assert (
        verdict("6.15", "draws", np.stack(list(chain(rng, 0.8, (3, 3000))))) == "right"
    )


def test_correct_chains_are_right_99_times_in_100(verdict, rng):
    marks = [verdict("2.19", "draws", x) for x in chain(rng, 0.85, (100, 10_000))]
    assert marks.count("right") >= 99


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        ((3.1, "delta_0"), 'in quotes: "3.1"'),
        (("3.1", "delta0"), "no answer called 'delta0'. Did you mean \"delta_0\""),
        (("8.7", "sd"), 'Did you mean "alpha_sd"'),
        (("3.1", 0.5), 'where KEY is one of "'),
        (("3.2", "p"), "no exercise '3.2'"),
    ],
)
def test_a_mistyped_call_says_what_to_write(arguments, cure):
    with pytest.raises(ValueError, match=cure) as raised:
        mark(*arguments, 1)
    assert len(raised.value._render_traceback_()) == 1


def test_progress_counts_the_latest_marks(capsys, monkeypatch):
    monkeypatch.setattr(marking, "_latest", {})
    mark("3.3", "p", 1.0)
    mark("3.3", "p", stats.norm.sf(20))
    mark("3.3", "cv", 1.0)
    capsys.readouterr()
    progress("3.3", "3.5")
    assert capsys.readouterr().out.splitlines() == [
        "3.3   ○ ✓   extras: ✗",
        "3.5   ○ ○ ○   extras: ○ ○",
        "The book's questions: 1 right, 0 not yet, 4 not attempted.",
        "Our extras: 0 right, 1 not yet, 2 not attempted.",
    ]
