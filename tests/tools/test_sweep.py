"""The sweep and the generated mistakes can find what they are meant to."""

import ast

import pytest
from nbformat.v4 import new_code_cell

from helpers.manual.notebooks.exercises import Exercise
from tools import mutations
from tools.givens import retyped
from tools.sweep import Change, try_change


def exercise(code):
    givens = new_code_cell("shape = 1.8", metadata={"tags": ["parameters"]})
    return Exercise("9.1", "Title", [givens, new_code_cell(code)])


@pytest.mark.parametrize(
    ("code", "verdict"),
    [
        ("check_value('a', 2 * shape, exact=shape + shape)", "checked"),
        ("check_value('a', 2 * shape, exact=3.6)", "FAULT"),
        ("require(shape < 2, 'shape must be below 2')", "refused"),
        ("require(shape < 2, 'too large')", "FAULT"),
        ("print(shape)", "FAULT"),
        ("import numpy; check_that('a', numpy.log(2 - shape) != 0)", "FAULT"),
        ("import os; os._exit(1)", "FAULT"),
    ],
)
def test_verdicts(code, verdict):
    change = Change({"shape": 3}, bold=True)
    assert try_change("from helpers import *", exercise(code), change)[0] == verdict


def test_a_constant_that_is_typed_again_is_seen():
    lines = ["a = 1.8 + y", "b = 18.01", "c = 'for α = 1.8'", "d = 2 * shape + 0.01"]
    assert sorted(retyped(exercise("\n".join(lines)))) == lines[:3]


@pytest.mark.parametrize(
    ("code", "kind", "mistaken"),
    [
        ("rng.gamma(a, scale=1 / b)", "RATE", "rng.gamma(a, scale=1 / (1 / b))"),
        ("rng.normal(m, s, n)", "VARIANCE", "rng.normal(m, s ** 2, n)"),
        ("stats.t.ppf(p, df)", "STUDENT", "stats.norm.ppf(p)"),
        ("x.var(ddof=1)", "DIVISOR", "x.var(ddof=0)"),
        ("-0.5 * x", "TWO", "-x"),
        ("f / np.sqrt(np.pi)", "CONSTANT", "f"),
        ("np.arange(1, n)", "RANGE", "np.arange(1, n + 1)"),
        ("x.sum(axis=1)", "AXIS", "x.sum(axis=0)"),
        ("a - b", "TERM", "-b"),
    ],
)
def test_generated_mistakes(code, kind, mistaken):
    (line,) = ast.parse(code).body
    found = [
        (k, mutations.mutate(line, {p: new})) for k, p, new in mutations.mutations(line)
    ]
    assert (getattr(mutations, kind), mistaken) in found
