"""Mistakes that nobody planted, and answers that are formulas."""

import re

import numpy as np
import pytest

from helpers.marking import load_answers, load_diagnoses
from helpers.marking.verdicts import judge

ANSWERS = load_answers()
FORMULAS = {
    f"ch{number}-{key}": entry
    for number, entries in ANSWERS.items()
    for key, entry in entries.items()
    if "at" in entry
}


class Symbolic:
    """As a SymPy expression is: no `Real`, but it can be made a float."""

    def __float__(self):
        return float(np.sqrt(2 * np.e / np.pi))


@pytest.mark.parametrize(
    ("number", "key", "value", "se", "wanted", "unwanted"),
    [
        ("3.17", "at_1", 0.22347, 0.003504, "infinite variance", "run longer"),
        ("3.17", "at_1", 8.174e61, 8.174e61, "not yet", "run longer"),
        ("6.11", "a_lower", -26.57, None, "normal quantile for Student's", "simul"),
        ("6.11", "a_lower", 32.28, None, "the answer to another prompt", ", or"),
        ("7.9", "mean_b", 0.0523, None, "a mistake|\\?", "^not yet .if"),
        ("8.11", "log_variance", -0.7332, 0.0242, "Jacobian", "run longer"),
        ("4.15", "variance_b", 6.058, None, "a rate used as a scale", ", or"),
        ("1.7", "estimate", 5.9214, 0.00904, "not yet", "autocorrelation"),
        (
            "1.17",
            "sum",
            np.exp(np.arange(1, 100)).sum(),
            None,
            "not yet",
            "starts at 0",
        ),
        ("2.19", "bound_1", Symbolic(), None, "^right$", "not yet"),
        ("2.19", "bound_2", 2 * 2.9478, None, "2", "another"),
        ("2.19", "bound_1", 2.631, None, "another prompt, or a factor of 2", "^right"),
        ("6.1", "variance", 1.122, None, "^not yet$", "noise"),
        ("2.19", "uniforms", 1.3155, None, "a factor of 2", "another"),
        ("2.19", "bound_1", 1.3155 + 1j, None, "enter one finite number", "^right"),
    ],
)
def test_what_is_said(number, key, value, se, wanted, unwanted, verdict):
    said = verdict(number, key, value, se)
    assert re.search(wanted, said) and not re.search(unwanted, said), said


def test_order_does_not_matter_where_there_is_no_chain(verdict, rng):
    for _ in range(50):
        first = rng.binomial(400, 0.25)
        stacked = np.append(rng.normal(0, 1, first), rng.normal(2.5, 1, 400 - first))
        assert verdict("5.1", "draws", stacked) == "right"


def test_500_independent_draws_are_enough_and_must_lie_in_the_support(verdict, rng):
    for _ in range(50):
        assert verdict("2.11", "draws_99_percent", rng.uniform(0, 0.99, 500)) == "right"
        said = verdict("2.11", "draws_99_percent", rng.random(1000))
        assert said == "not yet (some are outside the support)"
    assert "another prompt" in verdict(
        "2.11", "draws_1_percent", rng.uniform(0, 0.5, 1000)
    )


def test_a_wrong_number_with_no_cause_is_seldom_given_one(rng):
    """The errors are spread evenly over the decades from 1% to 10 times the answer."""
    named = []
    for number, entries in ANSWERS.items():
        for key, entry in entries.items():
            mistakes = load_diagnoses().get(number, {}).get(key, [])
            for error in rng.choice([-1, 1], 10) * 10 ** rng.uniform(-2, 1, 10):
                if entry.get("exact"):
                    value = float(f"{entry['exact'] * (1 + error):.4g}")
                    found = judge(entry, mistakes, value, None, list(entries.values()))
                    named += [found.why.endswith("?")] * (found.mark != "right")
    assert len(named) > 2000 and np.mean(named) < 0.05


def replaying(values):
    rest = iter(values)
    return lambda *_: next(rest)


@pytest.mark.parametrize("name", FORMULAS)
def test_every_formula_is_told_from_others(name):
    entry = FORMULAS[name]
    values = np.array(entry["values"])

    def marked(found):
        return judge(entry, [], replaying(found), None)

    assert len(values) >= 3 and marked(values * (1 + 1e-5)).mark == "right"
    assert marked(values[::-1]).mark == marked(-values).mark == "not yet"
    assert marked(np.append(values, values).reshape(len(values), -1)).why.startswith(
        "the number"
    )
    scaled = marked(3 * values)
    assert (
        scaled.mark == "right"
        if entry["up_to"] == "factor"
        else "constant factor" in scaled.why
    )


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (lambda y, z: ((sum(y) + sum(z)) / (n := len(y) + len(z)), n**-0.5), "^right$"),
        (lambda y, z: [np.r_[y, z].mean(), 1 / np.r_[y, z].size], "variance"),
        (lambda y, z: (np.r_[y, z].size ** -0.5, np.r_[y, z].mean()), "wrong order"),
        (lambda y, z: (y.mean(), np.r_[y, z].size ** -0.5), "only value 1 of the 2"),
        (lambda y, z: y.mean(), "must be 2, not 1"),
        (lambda y, z: (np.log(-1), 1), r"no finite number at y=\[1.0, 2.5\], z="),
        (lambda y: y, r"called with \(y, z\), it raised TypeError"),
        (lambda y, z: 1 / 0, "it raised ZeroDivisionError"),
        (lambda y, z: None, "must be 2, not 1"),
        (0.5, r"enter a function, as in lambda y, z: \.\.\."),
        (None, "^not attempted$"),
    ],
)
def test_a_function_is_told_what_is_off(function, said, verdict):
    assert re.search(said, verdict("7.7", "theta_given_z", function))


def test_a_function_with_a_case_missing_is_told_where(verdict):
    def lower_half(u, alpha):
        return np.log(2 * min(u, 0.5)) / alpha

    assert "some points, but not at u=" in verdict("2.19", "inverse", lower_half)


@pytest.mark.parametrize(("slip", "said"), [(np.square, "root"), (np.log, "logarithm")])
def test_a_function_of_the_answer_is_recognised(slip, said):
    entry = ANSWERS["7.11"]["slice_end"]
    assert said in judge(entry, [], replaying(slip(entry["values"])), None).why


def test_most_exercises_mark_a_part_of_the_books():
    marking = [e for e in ANSWERS.values() if any("extra" not in k for k in e.values())]
    assert len(marking) >= 70
